//! Loads a species' `Preformed(..)` growth. The plant's traits are read over the defaults, an order's
//! over the plant's, and a branch's over its order's.

use std::sync::Arc;

use super::curve::ready_curve;
use super::structure::orders;
use super::varying::{curve, varying};
use crate::curve::Curve;
use crate::error::Result;
use crate::growth::preformed::Preformed;
use crate::growth::preformed::plan::{
    Along, Attribute, Change, Order, Plan, Timing, Track, Traits,
};
use crate::growth::preformed::schema::{
    BRANCH, FLOWER, FORM, LEAF, OVERRIDE, PLANT, ROUNDING, STEM, TIE, TIMING, TRACK,
};
use crate::import::Reader;
use crate::scene::ron::{Fields, Node, Value};
use crate::schema::Record;
use crate::skeleton::Looks;

/// Each group of attributes, by its name in a file.
static GROUPS: [(&str, &Record); 4] =
    [("stem", &STEM), ("branch", &BRANCH), ("leaf", &LEAF), ("flower", &FLOWER)];
/// The samples in the table that stands for a B-spline growth rate.
const RATE_SAMPLES: usize = 2049;

pub fn load(value: &Value, looks: Looks, reader: &mut Reader) -> Result<Preformed> {
    let fields = value.fields(&PLANT)?;
    let given_orders = fields.required("orders")?;
    let structure = orders(given_orders, fields.parse("unit")?, reader)?;
    let mut overrides = Vec::new();
    if let Some(list) = fields.get("overrides") {
        for value in list.list()? {
            overrides.push(Override::read(&value, structure.len())?);
        }
    }

    let mut loader = TraitsLoader { looks: &looks, reader, rows: None };
    let mut plan = Plan { orders: Vec::new(), exceptions: Vec::new() };
    for (number, order) in structure.iter().enumerate() {
        let mut traits = default_traits(order.lengths.is_some())?;
        loader.rows = if structure.len() == 1 { Some(order.internodes) } else { None };
        loader.traits(&fields, &mut traits)?;
        loader.rows = Some(order.internodes);
        for own in overrides.iter().filter(|own| own.path.is_none() && own.order == number) {
            loader.traits(&own.fields, &mut traits)?;
        }
        plan.orders.push(Order {
            internodes: order.internodes,
            branches: order.branches.clone(),
            lengths: order.lengths.clone(),
            traits,
        });
    }
    for own in &overrides {
        let Some(path) = &own.path else { continue };
        if !plan.may_have(path) {
            return Err(own.fields.required("at")?.error(
                "the structure has no such branch",
                "each step is `(internode, branch)`, both counted from 0",
            ));
        }
        let mut traits = plan.traits(path).clone();
        loader.rows = Some(plan.orders[own.order].internodes);
        loader.traits(&own.fields, &mut traits)?;
        plan.exceptions.insert(0, (path.clone(), traits));
    }
    Preformed::new(plan, looks, given_orders.place())
}

/// Traits for one order, or for one branch by its path from the main axis.
struct Override<'a> {
    order: usize,
    path: Option<Vec<(usize, usize)>>,
    fields: Fields<'a>,
}

impl<'a> Override<'a> {
    fn read(value: &Value<'a>, orders: usize) -> Result<Self> {
        let fields = value.fields(&OVERRIDE)?;
        match (fields.get("order"), fields.get("at")) {
            (Some(given), None) => {
                let order = given.parse::<f64>()? as usize;
                if order >= orders {
                    let help = format!("give a whole number from 0 to {}", orders - 1);
                    return Err(given.error(format!("the plant has no order {order}"), help));
                }
                Ok(Self { order, path: None, fields })
            }
            (None, Some(at)) => {
                let path: Vec<(usize, usize)> = at.parse()?;
                Ok(Self { order: path.len(), path: Some(path), fields })
            }
            _ => Err(value.error(
                "an override is for one order or for one branch",
                "give either `order: 1` or `at: [(3, 0)]`",
            )),
        }
    }
}

fn default_traits(is_measured: bool) -> Result<Traits> {
    let constant = |record: &Record, name: &str| Along::Constant(record.field(name).constant());
    let timing = Timing {
        input: TIMING.field("input").constant(),
        from: TIMING.field("from").constant(),
        range: TIMING.field("range").constant(),
        starts: TIMING.field("starts").constant(),
        start: constant(&TIMING, "start"),
        duration: constant(&TIMING, "duration"),
        rate: rate(ready_curve(&TIMING.field("rate").constant())?),
        branch_delay: constant(&TIMING, "branch_delay"),
        plant_delay: constant(&TIMING, "plant_delay"),
    };
    let mut tracks = Attribute::ALL.map(|(_, group, name)| default_track(group, name));
    if is_measured {
        // A length is then a share of the measured one.
        tracks[Attribute::Length as usize].changes[0].value = Along::Constant(1.0);
    }
    Ok(Traits {
        timing,
        tracks: tracks.map(Arc::new).to_vec(),
        stem_colours: Arc::new([]),
        branches: constant(&BRANCH, "count"),
        leaves: constant(&LEAF, "count"),
        is_flat: LEAF.field("flat").constant(),
        ends_in_leaf: LEAF.field("at_tip").constant(),
        leaf_look: Looks::LEAF,
        ends_in_flower: None,
        flower_look: Looks::FLOWER,
    })
}

/// An attribute's default is a plain number, or `(initial: .., final: ..)`.
fn default_track(group: &str, name: &str) -> Track {
    let (_, record) = GROUPS.iter().find(|(own, _)| *own == group).expect("a group of attributes");
    let default = Node::root(record.field(name).default.expect("an attribute has a default"));
    let [initial, last] = ["initial", "final"].map(|end| {
        let number = default.get(end).unwrap_or(default).text();
        Along::Constant(number.parse().expect("a default is made of plain numbers"))
    });
    Track::between(initial, last)
}

/// A growth rate is read for every attribute of every organ in every frame, so a slow one is tabulated.
fn rate(curve: Curve) -> Arc<Curve> {
    Arc::new(if matches!(curve, Curve::Keys(_)) { curve } else { curve.tabulated(RATE_SAMPLES) })
}

/// Replaces those traits that a layer of the file gives.
struct TraitsLoader<'a> {
    looks: &'a Looks,
    reader: &'a mut Reader,
    /// How many rows a table must have, where the order is known.
    rows: Option<usize>,
}

impl TraitsLoader<'_> {
    fn along(&mut self, value: &Value) -> Result<Along> {
        varying(value, self.rows, self.reader)
    }

    /// A range cannot check a growth time, which may come from a curve in another file.
    fn duration(&mut self, value: &Value) -> Result<Along> {
        let duration = self.along(value)?;
        let least = duration.least();
        if least >= -ROUNDING {
            return Ok(duration);
        }
        Err(value.error(
            format!("a growth time cannot be negative, and this goes down to {}", least as f32),
            "keep it at 0 or more",
        ))
    }

    fn rate(&mut self, value: &Value) -> Result<Arc<Curve>> {
        curve(value, self.reader).map(rate)
    }

    fn look(&self, value: &Value) -> Result<u16> {
        let name: String = value.parse()?;
        let names = || self.looks.organs.iter().map(|(name, _)| name);
        let Some(index) = names().position(|known| *known == name) else {
            let error = value.place().error(format!("the species has no organ `{name}`"));
            return Err(error.suggest(&name, names()).into());
        };
        Ok(index as u16)
    }

    fn traits(&mut self, fields: &Fields, traits: &mut Traits) -> Result<()> {
        if let Some(timing) = fields.get("timing") {
            self.timing(timing, &mut traits.timing)?;
        }
        for (group, record) in GROUPS {
            let Some(value) = fields.get(group) else { continue };
            let given = value.fields(record)?;
            for (attribute, own_group, name) in Attribute::ALL {
                if own_group == group
                    && let Some(value) = given.get(name)
                {
                    self.track(
                        value,
                        group,
                        Arc::make_mut(&mut traits.tracks[attribute as usize]),
                    )?;
                }
            }
            self.settings(group, &given, traits)?;
        }
        Ok(())
    }

    /// The fields of a group that do not change with age.
    fn settings(&mut self, group: &str, fields: &Fields, traits: &mut Traits) -> Result<()> {
        match group {
            "stem" => fields.update("colours", &mut traits.stem_colours, |value| {
                value.parse::<Vec<_>>().map(Into::into)
            }),
            "branch" => fields.update("count", &mut traits.branches, |value| self.along(value)),
            "leaf" => {
                fields.update("count", &mut traits.leaves, |value| self.along(value))?;
                fields.update("flat", &mut traits.is_flat, Value::parse)?;
                fields.update("at_tip", &mut traits.ends_in_leaf, Value::parse)?;
                fields.update("organ", &mut traits.leaf_look, |value| self.look(value))
            }
            _ => {
                let at_tip = traits.ends_in_flower.get_or_insert(FLOWER.field("at_tip").constant());
                fields.update("at_tip", at_tip, Value::parse)?;
                fields.update("organ", &mut traits.flower_look, |value| self.look(value))
            }
        }
    }

    fn timing(&mut self, value: &Value, timing: &mut Timing) -> Result<()> {
        let fields = value.fields(&TIMING)?;
        fields.update("input", &mut timing.input, Value::parse)?;
        fields.update("from", &mut timing.from, Value::parse)?;
        fields.update("range", &mut timing.range, Value::parse)?;
        fields.update("starts", &mut timing.starts, Value::parse)?;
        fields.update("start", &mut timing.start, |value| self.along(value))?;
        fields.update("duration", &mut timing.duration, |value| self.duration(value))?;
        fields.update("rate", &mut timing.rate, |value| self.rate(value))?;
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
        let fields = value.fields(&TRACK)?;
        fields.update("initial", &mut track.initial, |value| self.along(value))?;
        self.change(&fields, &mut track.changes[0])?;
        if let Some(then) = fields.get("then") {
            track.changes.truncate(1);
            for form in then.list()? {
                let mut change = Change { duration: None, rate: None, ..track.changes[0].clone() };
                self.change(&form.fields(&FORM)?, &mut change)?;
                track.changes.push(change);
            }
        }
        fields.update("tie", &mut track.tie, |value| tie(value, group).map(Some))
    }

    fn change(&mut self, fields: &Fields, change: &mut Change) -> Result<()> {
        fields.update("final", &mut change.value, |value| self.along(value))?;
        fields.update("start", &mut change.start, |value| self.along(value))?;
        fields.update("duration", &mut change.duration, |value| self.duration(value).map(Some))?;
        fields.update("rate", &mut change.rate, |value| self.rate(value).map(Some))
    }
}

/// `(to: "stem.length", power: 3)`. The other attribute is the same organ's, or its internode's.
fn tie(value: &Value, group: &str) -> Result<(Attribute, f64)> {
    let fields = value.fields(&TIE)?;
    let wanted: String = fields.parse("to")?;
    let mut names = Vec::new();
    for (attribute, own_group, name) in Attribute::ALL {
        if own_group == "stem" || own_group == group {
            let name = format!("{own_group}.{name}");
            if name == wanted {
                return Ok((attribute, fields.parse("power")?));
            }
            names.push(name);
        }
    }
    let error = fields.required("to")?.place().error(format!("this cannot be tied to `{wanted}`"));
    Err(error.suggest(&wanted, names).into())
}
