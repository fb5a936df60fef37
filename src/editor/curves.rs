//! The curves of a file, and the changes that the function editor makes to them.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::splice::{self, find, number_at, scannable, set_number, walk};
use crate::curve::Curve;
use crate::error::Source;
use crate::scene::ron::{Node, Step};
use crate::scene::{ready_shape, shape_from_text};

/// The straight pieces that a curve is drawn with.
const SAMPLES: u32 = 100;
/// The fewest points of a keyed curve, and of a B-spline.
const MIN_KEYS: usize = 2;
const MIN_CONTROL_POINTS: usize = 4;

/// A curve as the page draws it. The line comes from the curve that the plants grow by.
#[derive(Serialize)]
pub struct CurvePlot {
    /// The path to the curve, or in a file of cpfg's, the function's number.
    pub path: Vec<Step>,
    label: String,
    /// Whether the line goes through the points.
    is_keyed: bool,
    points: Vec<[f64; 2]>,
    line: Vec<[f64; 2]>,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Change {
    Move(usize, [f64; 2]),
    Add([f64; 2]),
    Remove(usize),
}

/// Where each point's x and y are written.
struct Points(Vec<[Range<usize>; 2]>);

impl Points {
    fn values(&self, text: &str) -> Option<Vec<[f64; 2]>> {
        self.0
            .iter()
            .map(|[x, y]| Some([number_at(text, x.clone())?, number_at(text, y.clone())?]))
            .collect()
    }
}

pub fn is_curve(path: &[Step], node: Node) -> bool {
    // `Linear` also names a span and an outline.
    let is_other =
        matches!(path.last(), Some(Step::Name(name)) if name == "then" || name == "outline");
    matches!(node.name(), "BSpline" | "Keys") || (!is_other && ready_shape(node.text()).is_some())
}

/// Where the list of the shape at `start` is, and its points.
fn ron_points(text: &str, start: usize) -> Option<(usize, Points)> {
    let text = scannable(text);
    let list = Node::at(&text, start..text.len()).entries().first()?.value;
    let mut points = Vec::new();
    for entry in list.entries() {
        let coordinate = |name: &str, index: usize| {
            let node = entry.value.get(name).or(entry.value.find(&[Step::Index(index)]))?;
            Some(node.bytes())
        };
        points.push([coordinate("x", 0)?, coordinate("y", 1)?]);
    }
    Some((list.bytes().start, Points(points)))
}

/// For each function of a `.func` or `.fset` file: where its count is, and its points.
fn cpfg_points(text: &str) -> Vec<(Range<usize>, Points)> {
    let place = |word: &str| {
        let start = word.as_ptr().addr() - text.as_ptr().addr();
        start..start + word.len()
    };
    let mut lines = text.split(['\r', '\n']).filter(|line| !line.trim().is_empty());
    let mut found = Vec::new();
    while let Some(count) = lines.find_map(|line| Some(line.trim().strip_prefix("points:")?.trim()))
    {
        let point = |line: &str| {
            let mut words = line.split_whitespace().map(place);
            Some([words.next()?, words.next()?])
        };
        found.push((
            place(count),
            Points(lines.by_ref().take(count.parse().unwrap_or(0)).filter_map(point).collect()),
        ));
    }
    found
}

fn line(curve: Option<&Curve>) -> Vec<[f64; 2]> {
    let sample = |curve: &Curve| {
        let [first, last] = curve.range();
        let xs = (0..=SAMPLES).map(|k| first + (last - first) * f64::from(k) / f64::from(SAMPLES));
        xs.map(|x| [x, curve.at(x)]).collect()
    };
    curve.map(sample).unwrap_or_default()
}

pub fn of_ron(text: &str) -> Vec<CurvePlot> {
    let mut curves = Vec::new();
    walk(&scannable(text), &mut |path, node| {
        if !is_curve(path, node) {
            return true;
        }
        let shape = ready_shape(node.text()).unwrap_or(node.text());
        if let Some(points) = ron_points(shape, 0).and_then(|(_, points)| points.values(shape)) {
            curves.push(CurvePlot {
                path: path.to_vec(),
                label: splice::label(path.get(1..).unwrap_or_default()),
                is_keyed: Node::root(shape).name() == "Keys",
                points,
                line: line(shape_from_text(shape).ok().as_ref()),
            });
        }
        false
    });
    curves
}

pub fn of_cpfg(text: &str) -> Vec<CurvePlot> {
    let functions =
        crate::lsystem::named_functions(&Source::new("", text.replace('\r', "\n")), None)
            .unwrap_or_default();
    let drawn = |(index, (_, points)): (usize, (_, Points))| {
        let (name, curve) = functions.get(index).map(|(name, curve)| (name.clone(), curve)).unzip();
        let path = vec![Step::Index(index)];
        Some(CurvePlot {
            path,
            label: name.unwrap_or_default(),
            is_keyed: false,
            points: points.values(text)?,
            line: line(curve),
        })
    };
    cpfg_points(text).into_iter().enumerate().filter_map(drawn).collect()
}

/// Refuses a change that would leave too few points or two ys for one x. A move is held between its neighbours.
fn checked(
    change: Change,
    points: &[[f64; 2]],
    min_points: usize,
) -> Result<(usize, Change), String> {
    match change {
        Change::Move(index, [x, y]) if index < points.len() => {
            let low = index.checked_sub(1).map(|before| points[before][0]);
            let high = points.get(index + 1).map(|after| after[0]);
            let is_between = low.is_none_or(|low| x > low) && high.is_none_or(|high| x < high);
            Ok((index, Change::Move(index, [if is_between { x } else { points[index][0] }, y])))
        }
        Change::Add([x, _]) if points.iter().any(|point| point[0] == x) => {
            Err("the curve has a point at that x already".to_owned())
        }
        Change::Add([x, _]) => Ok((points.partition_point(|point| point[0] < x), change)),
        Change::Remove(_) if points.len() <= min_points => {
            Err(format!("this curve needs at least {min_points} points"))
        }
        Change::Remove(index) if index < points.len() => Ok((index, change)),
        _ => Err("the curve has no such point".to_owned()),
    }
}

/// The later number goes first, so that the other stays where it is.
fn move_point(text: &mut String, [x, y]: [Range<usize>; 2], to: [f64; 2]) {
    let mut parts = [(x, to[0]), (y, to[1])];
    parts.sort_by_key(|part| std::cmp::Reverse(part.0.start));
    for (bytes, value) in parts {
        set_number(text, bytes, value);
    }
}

const GONE: &str = "the file no longer has that curve";

pub fn change_ron(text: &mut String, path: &[Step], change: Change) -> Result<(), String> {
    let shape = find(text, path).ok_or(GONE)?;
    if let Some(points) = ready_shape(&text[shape.clone()]) {
        text.replace_range(shape.clone(), points);
    }
    let is_keyed = Node::at(text, shape.start..text.len()).name() == "Keys";
    let (list, points) = ron_points(text, shape.start).ok_or(GONE)?;
    match checked(
        change,
        &points.values(text).ok_or(GONE)?,
        if is_keyed { MIN_KEYS } else { MIN_CONTROL_POINTS },
    )? {
        (index, Change::Move(_, to)) => move_point(text, points.0[index].clone(), to),
        (index, Change::Add([x, y])) if is_keyed => {
            splice::insert(text, list, index, &format!("(x: {x}, y: {y})"))
        }
        (index, Change::Add([x, y])) => splice::insert(text, list, index, &format!("({x}, {y})")),
        (index, Change::Remove(_)) => splice::remove(text, list, index),
    }
    Ok(())
}

pub fn change_cpfg(text: &mut String, path: &[Step], change: Change) -> Result<(), String> {
    let &[Step::Index(function)] = path else { return Err(GONE.to_owned()) };
    let (count, points) = cpfg_points(text).into_iter().nth(function).ok_or(GONE)?;
    let values = points.values(text).filter(|values| !values.is_empty()).ok_or(GONE)?;
    let Points(points) = points;
    // The offset at which the line above that of a point ends.
    let end_above = |text: &str, index: usize| {
        let within = index.checked_sub(1).map_or(count.end, |above| points[above][1].end);
        text[within..].find(['\r', '\n']).map_or(text.len(), |offset| within + offset)
    };
    let line_end = ["\r\n", "\r"].into_iter().find(|end| text.contains(end)).unwrap_or("\n");
    let added = match checked(change, &values, MIN_CONTROL_POINTS)? {
        (index, Change::Move(_, to)) => {
            move_point(text, points[index].clone(), to);
            0.0
        }
        (index, Change::Add([x, y])) => {
            text.insert_str(end_above(text, index), &format!("{line_end}{x} {y}"));
            1.0
        }
        (index, Change::Remove(_)) => {
            text.replace_range(end_above(text, index)..end_above(text, index + 1), "");
            -1.0
        }
    };
    set_number(text, count.clone(), points.len() as f64 + added);
    Ok(())
}
