//! A species' `Preformed(..)` growth. The plant's traits are read over the defaults, an order's over
//! the plant's, and a branch's over its order's.

use std::sync::Arc;

use super::curve::Shape;
use super::structure::orders;
use crate::curve::Curve;
use crate::error::Result;
use crate::growth::preformed::plan::{
    Along, Attribute, Change, End, Input, Order, Plan, Range, Starts, Timing, Track, Traits,
};
use crate::growth::preformed::{MAX_IN_WHORL, Preformed};
use crate::import::Reader;
use crate::scene::ron::value::{Fields, Value};
use crate::skeleton::Looks;

const GROUPS: [&str; 5] = ["timing", "stem", "branch", "leaf", "flower"];
/// The final length of an internode that is neither measured nor given.
const DEFAULT_LENGTH: f64 = 0.05;
const MAX_FORMS: usize = 64;
const MAX_OVERRIDES: usize = 1000;

pub fn load(value: &Value, looks: Looks, reader: &mut Reader) -> Result<Preformed> {
    let fields = value.fields(&[&["orders", "unit", "overrides"][..], &GROUPS].concat())?;
    let given = fields.get("orders").ok_or_else(|| {
        value.error("the field `orders` is missing", "add `orders: [(internodes: 10)]`")
    })?;
    let unit = fields.get("unit").map_or(Ok(1.0), |unit| {
        at_least_zero(unit, Along::Constant(unit.number()?), "a unit").map(|unit| unit.least())
    })?;
    let structure = orders(given, unit, reader)?;
    let overrides = fields.get("overrides").map_or(Ok(Vec::new()), Value::list)?;
    if let Some(surplus) = overrides.get(MAX_OVERRIDES) {
        return Err(surplus.error(
            format!("this is past the limit of {MAX_OVERRIDES} overrides"),
            "use tables or curves instead",
        ));
    }
    let overrides: Vec<Override> = overrides
        .iter()
        .map(|value| Override::read(value, structure.len()))
        .collect::<Result<_>>()?;

    let mut reading = Reading { looks: &looks, reader, rows: None };
    let mut plan = Plan { orders: Vec::new(), exceptions: Vec::new() };
    for (number, order) in structure.iter().enumerate() {
        let mut traits = default_traits(order.lengths.is_some())?;
        reading.rows = (structure.len() == 1).then_some(order.internodes);
        reading.traits(&fields, &mut traits)?;
        reading.rows = Some(order.internodes);
        for own in overrides.iter().filter(|own| own.way.is_none() && own.order == number) {
            reading.traits(&own.fields, &mut traits)?;
        }
        plan.orders.push(Order {
            internodes: order.internodes,
            branches: order.branches.clone(),
            lengths: order.lengths.clone(),
            traits,
        });
    }
    for (own, way) in overrides.iter().filter_map(|own| Some((own, own.way.as_ref()?))) {
        if !plan.may_have(&way.0) {
            return Err(way.1.error(
                "the structure has no such branch",
                "each step is `(internode, branch)`, both counted from 0",
            ));
        }
        let mut traits = plan.traits(&way.0).clone();
        reading.rows = Some(plan.orders[own.order].internodes);
        reading.traits(&own.fields, &mut traits)?;
        plan.exceptions.insert(0, (way.0.clone(), traits));
    }
    Preformed::new(plan, looks, given.place())
}

/// Traits for one order, or for one branch by its way from the main axis.
struct Override<'a> {
    order: usize,
    way: Option<(Vec<(usize, usize)>, Value<'a>)>,
    fields: Fields<'a>,
}

impl<'a> Override<'a> {
    fn read(value: &Value<'a>, orders: usize) -> Result<Self> {
        let fields = value.fields(&[&["order", "at"][..], &GROUPS].concat())?;
        let (order, way) = match (fields.get("order"), fields.get("at")) {
            (Some(order), None) => (order.whole_number(0, orders - 1)?, None),
            (None, Some(at)) => {
                at.parse::<Vec<(usize, usize)>>().map(|way| (way.len(), Some((way, at.clone()))))?
            }
            _ => {
                return Err(value.error(
                    "an override is for one order or for one branch",
                    "give either `order: 1` or `at: [(3, 0)]`",
                ));
            }
        };
        Ok(Self { order, way, fields })
    }
}

fn default_traits(is_measured: bool) -> Result<Traits> {
    let track = |(attribute, .., [initial, last]): (Attribute, &str, &str, [f64; 2])| {
        let last =
            if attribute == Attribute::Length && !is_measured { DEFAULT_LENGTH } else { last };
        Arc::new(Track::between(Along::Constant(initial), Along::Constant(last)))
    };
    let timing = Timing {
        input: Input::Index,
        from: End::Base,
        range: Range::Whole,
        starts: Starts::Delays,
        start: Along::Constant(0.5),
        duration: Along::Constant(5.0),
        rate: rate(Shape::Sigmoid.ready()?),
        branch_delay: Along::Constant(0.0),
        plant_delay: Along::Constant(0.0),
    };
    Ok(Traits {
        timing,
        tracks: Attribute::ALL.map(track).to_vec(),
        stem_colours: Arc::new([]),
        branches: Along::Constant(2.0),
        leaves: Along::Constant(0.0),
        is_flat: false,
        ends_in_leaf: false,
        leaf_look: Looks::LEAF,
        ends_in_flower: None,
        flower_look: Looks::FLOWER,
    })
}

/// A growth rate is read for every attribute of every organ in every frame.
fn rate(curve: Curve) -> Arc<Curve> {
    Arc::new(if matches!(curve, Curve::Keys(_)) { curve } else { curve.tabulated(2049) })
}

fn at_least_zero(value: &Value, along: Along, what: &str) -> Result<Along> {
    if along.least() >= -1e-9 {
        return Ok(along);
    }
    Err(value.error(
        format!("{what} cannot be negative, and this goes down to {}", along.least() as f32),
        "keep it at 0 or more",
    ))
}

struct Reading<'a> {
    looks: &'a Looks,
    reader: &'a mut Reader,
    /// How many rows a table must have, where the order is known.
    rows: Option<usize>,
}

impl Reading<'_> {
    fn along(&mut self, value: &Value) -> Result<Along> {
        value.along(self.rows, self.reader)
    }

    fn duration(&mut self, value: &Value) -> Result<Along> {
        at_least_zero(value, self.along(value)?, "a growth time")
    }

    fn count(&mut self, value: &Value) -> Result<Along> {
        match self.along(value)? {
            Along::Constant(_) => Ok(Along::Constant(value.whole_number(0, MAX_IN_WHORL)? as f64)),
            varying => Ok(varying),
        }
    }

    fn look(&self, value: &Value) -> Result<u16> {
        let (name, names) =
            (value.parse::<String>()?, self.looks.organs.iter().map(|organ| &organ.0));
        let unknown = || {
            value
                .place()
                .error(format!("the species has no organ `{name}`"))
                .suggest(&name, names.clone())
        };
        Ok(names.clone().position(|known| *known == name).ok_or_else(unknown)? as u16)
    }

    fn traits(&mut self, fields: &Fields, traits: &mut Traits) -> Result<()> {
        if let Some(timing) = fields.get("timing") {
            self.timing(timing, &mut traits.timing)?;
        }
        let settings: [(&str, &[&str]); 4] = [
            ("stem", &["colours"]),
            ("branch", &["count"]),
            ("leaf", &["count", "flat", "at_tip", "organ"]),
            ("flower", &["at_tip", "organ"]),
        ];
        for (group, settings) in settings {
            let Some(value) = fields.get(group) else { continue };
            let attributes = Attribute::ALL.into_iter().filter(|attribute| attribute.1 == group);
            let own = value.fields(
                &attributes
                    .clone()
                    .map(|attribute| attribute.2)
                    .chain(settings.iter().copied())
                    .collect::<Vec<_>>(),
            )?;
            for (attribute, _, name, _) in attributes {
                if let Some(value) = own.get(name) {
                    self.track(
                        value,
                        group,
                        Arc::make_mut(&mut traits.tracks[attribute as usize]),
                    )?;
                }
            }
            self.settings(group, &own, traits)?;
        }
        Ok(())
    }

    fn settings(&mut self, group: &str, fields: &Fields, traits: &mut Traits) -> Result<()> {
        match group {
            "stem" => fields.update("colours", &mut traits.stem_colours, |value| {
                value.parse::<Vec<_>>().map(Into::into)
            }),
            "branch" => fields.update("count", &mut traits.branches, |value| self.count(value)),
            "leaf" => {
                fields.update("count", &mut traits.leaves, |value| self.count(value))?;
                fields.update("flat", &mut traits.is_flat, Value::parse)?;
                fields.update("at_tip", &mut traits.ends_in_leaf, Value::parse)?;
                fields.update("organ", &mut traits.leaf_look, |value| self.look(value))
            }
            _ => {
                fields.update("at_tip", traits.ends_in_flower.get_or_insert(true), Value::parse)?;
                fields.update("organ", &mut traits.flower_look, |value| self.look(value))
            }
        }
    }

    fn timing(&mut self, value: &Value, timing: &mut Timing) -> Result<()> {
        let fields = value.fields(&[
            "start",
            "starts",
            "duration",
            "rate",
            "input",
            "from",
            "range",
            "branch_delay",
            "plant_delay",
        ])?;
        fields.update("input", &mut timing.input, Value::parse)?;
        fields.update("from", &mut timing.from, Value::parse)?;
        fields.update("range", &mut timing.range, Value::parse)?;
        fields.update("starts", &mut timing.starts, Value::parse)?;
        fields.update("start", &mut timing.start, |value| self.along(value))?;
        fields.update("duration", &mut timing.duration, |value| self.duration(value))?;
        fields.update("rate", &mut timing.rate, |value| value.curve(self.reader).map(rate))?;
        fields.update("branch_delay", &mut timing.branch_delay, |value| self.along(value))?;
        fields.update("plant_delay", &mut timing.plant_delay, |value| self.along(value))
    }

    /// A plain value never changes. Otherwise only the fields that are given are replaced.
    fn track(&mut self, value: &Value, group: &str, track: &mut Track) -> Result<()> {
        if !value.text().starts_with('(') {
            let constant = self.along(value)?;
            *track = Track::between(constant.clone(), constant);
            return Ok(());
        }
        let fields =
            value.fields(&["initial", "final", "start", "duration", "rate", "then", "tie"])?;
        fields.update("initial", &mut track.initial, |value| self.along(value))?;
        self.change(&fields, &mut track.changes[0])?;
        if let Some(then) = fields.get("then") {
            track.changes.truncate(1);
            for form in then.list()? {
                let fields = form.fields(&["final", "start", "duration", "rate"])?;
                if fields.get("final").and(fields.get("start")).is_none() {
                    return Err(form.error(
                        "a further form needs a value and a time",
                        "give it `final` and `start`",
                    ));
                } else if track.changes.len() == MAX_FORMS {
                    return Err(form.error(
                        format!("this is past the limit of {MAX_FORMS} forms"),
                        "draw the rest as a `rate` curve",
                    ));
                }
                let mut change = Change { duration: None, rate: None, ..track.changes[0].clone() };
                self.change(&fields, &mut change)?;
                track.changes.push(change);
            }
        }
        fields.update("tie", &mut track.tie, |value| tie(value, group).map(Some))
    }

    fn change(&mut self, fields: &Fields, change: &mut Change) -> Result<()> {
        fields.update("final", &mut change.value, |value| self.along(value))?;
        fields.update("start", &mut change.start, |value| self.along(value))?;
        fields.update("duration", &mut change.duration, |value| self.duration(value).map(Some))?;
        fields
            .update("rate", &mut change.rate, |value| value.curve(self.reader).map(rate).map(Some))
    }
}

/// `(to: "stem.length", power: 3)`. The other attribute is the same organ's, or its internode's.
fn tie(value: &Value, group: &str) -> Result<(Attribute, f64)> {
    let fields = value.fields(&["to", "power"])?;
    let to = fields
        .get("to")
        .ok_or_else(|| value.error("the field `to` is missing", "add `to: \"stem.length\"`"))?;
    let reachable = Attribute::ALL
        .into_iter()
        .filter(|attribute| attribute.1 == "stem" || attribute.1 == group);
    let (wanted, mut names) = (
        to.parse::<String>()?,
        reachable.map(|(attribute, group, name, _)| (attribute, format!("{group}.{name}"))),
    );
    let unknown = to
        .place()
        .error(format!("this cannot be tied to `{wanted}`"))
        .suggest(&wanted, names.clone().map(|name| name.1));
    let mut power = 1.0;
    fields.update("power", &mut power, |power| {
        Some(power.number()?).filter(|power| (0.0..=10.0).contains(power)).ok_or_else(|| {
            power.error("this cannot be a tie's power", "give a number from 0 to 10")
        })
    })?;
    Ok((names.find(|name| name.1 == wanted).ok_or(unknown)?.0, power))
}
