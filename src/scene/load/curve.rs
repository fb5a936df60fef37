//! Curve files: `Curve(version: 1, shape: BSpline([..]))` or `Keys([..])`.

use std::path::Path;
use std::sync::Arc;

use glam::DVec2;
use serde::Deserialize;

use crate::curve::{Curve, CurveKey, Span};
use crate::error::{Place, Result, Source};
use crate::import::Reader;
use crate::scene::ron::document::{Document, Field};
use crate::scene::ron::locate::{Step, locate};

#[derive(Deserialize)]
#[serde(rename = "Curve", deny_unknown_fields)]
struct CurveFile {
    #[serde(default, rename = "version")]
    _version: u32,
    shape: Shape,
}

#[derive(Debug, Deserialize)]
pub enum Shape {
    BSpline(Vec<(f64, f64)>),
    Keys(Vec<CurveKey>),
    /// From (0, 0) to (1, 1). All but the first are the files of `curves/`.
    Linear,
    Sigmoid,
    Ease,
    Overshoot,
}

impl Shape {
    /// The curve of a shape that has no points of its own.
    pub fn ready(&self) -> Result<Curve> {
        shape_from_text(ready_shape(&format!("{self:?}")).unwrap_or(LINEAR))
    }
}

const LINEAR: &str = "Keys([(x: 0, y: 0), (x: 1, y: 1)])";

/// The points that a shape's name stands for, as they would be written.
pub fn ready_shape(name: &str) -> Option<&'static str> {
    let file = match name {
        "Linear" => return Some(LINEAR),
        "Sigmoid" => include_str!("../../../curves/sigmoid.ron"),
        "Ease" => include_str!("../../../curves/ease.ron"),
        "Overshoot" => include_str!("../../../curves/overshoot.ron"),
        _ => return None,
    };
    Some(&file[locate(file, 0, &[Step::Name("shape".to_owned())])])
}

pub fn shape_from_text(shape: &str) -> Result<Curve> {
    parse(Source::new("", format!("Curve(shape: {shape})")))
}

impl Reader {
    /// Reads one of ours, or cpfg's `.func`.
    pub fn curve_file(&mut self, path: &Path, place: &Place) -> Result<Curve> {
        let source = self.text(path, Some(place))?;
        if source.has_extension("func") {
            Ok(crate::lsystem::function_file(&source)?)
        } else {
            parse(source)
        }
    }
}

pub fn parse(source: Arc<Source>) -> Result<Curve> {
    let (document, file): (_, CurveFile) = Document::parse(source)?;
    from_shape(file.shape, &document.root().at("shape"))
}

pub fn from_shape(shape: Shape, field: &Field) -> Result<Curve> {
    let (document, list) = (field.document, field.item(0));
    match shape {
        Shape::BSpline(points) => {
            check_points(&list, &points, 4, |before, after| after >= before);
            document.checked()?;
            Ok(Curve::BSpline(points.into_iter().map(DVec2::from).collect()))
        }
        Shape::Keys(keys) => {
            check_points(
                &list,
                &keys.iter().map(|key| (key.x, key.y)).collect::<Vec<_>>(),
                2,
                |before, after| after > before,
            );
            for (index, key) in keys.iter().enumerate() {
                if let Span::Bezier(out, into) = key.then {
                    [out, into].into_iter().for_each(|y| _ = list.item(index).at("then").finite(y));
                }
            }
            document.checked()?;
            Ok(Curve::keyed(&keys))
        }
        ready => ready.ready(),
    }
}

fn check_points(
    list: &Field,
    points: &[(f64, f64)],
    least: usize,
    is_in_order: fn(f64, f64) -> bool,
) {
    if points.len() >= least && points[0].0 == points[points.len() - 1].0 {
        list.refuse("this curve starts and ends at the same x", "spread its points out in x");
    } else if points.len() < least {
        list.refuse(
            format!("this curve has {} points", points.len()),
            format!("give it {least} or more"),
        );
    }
    for (index, &(x, y)) in points.iter().enumerate() {
        let point = list.item(index);
        point.finite(x);
        point.finite(y);
        if index > 0 && !is_in_order(points[index - 1].0, x) {
            let message = format!(
                "the curve doubles back at point {}: x goes from {} to {x}",
                index + 1,
                points[index - 1].0
            );
            point.refuse(message, "a curve has one y for each x, so put the points in order of x");
        }
    }
}
