//! Loads curves, from their own files or from where a species writes them.

use std::path::Path;
use std::sync::Arc;

use glam::DVec2;

use crate::curve::{Curve, Shape};
use crate::error::{Place, Result, Source};
use crate::import::Reader;
use crate::scene::ron::{Document, FieldPath, Node};
use crate::scene::schema::curve::CurveFile;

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
    Some(Node::root(file).get("shape")?.text())
}

pub fn shape_from_text(shape: &str) -> Result<Curve> {
    parse(Source::new("", format!("Curve(shape: {shape})")))
}

/// Reads a curve file, or cpfg's `.func`. `place` is where the file is named.
pub fn load(path: &Path, place: &Place, reader: &mut Reader) -> Result<Curve> {
    let source = reader.text(path, Some(place))?;
    if source.has_extension("func") {
        Ok(crate::lsystem::function_file(&source)?)
    } else {
        parse(source)
    }
}

pub fn parse(source: Arc<Source>) -> Result<Curve> {
    let (document, file): (_, CurveFile) = Document::parse(source)?;
    from_shape(file.shape, &document.root().at("shape"))
}

pub fn from_shape(shape: Shape, field: &FieldPath) -> Result<Curve> {
    match shape {
        Shape::BSpline(points) => {
            let xs: Vec<f64> = points.iter().map(|&[x, _]| x).collect();
            check_order(&field.item(0), &xs, |before, after| after >= before)?;
            Ok(Curve::BSpline(points.into_iter().map(DVec2::from).collect()))
        }
        Shape::Keys(keys) => {
            let xs: Vec<f64> = keys.iter().map(|key| key.x).collect();
            check_order(&field.item(0), &xs, |before, after| after > before)?;
            Ok(Curve::keyed(&keys))
        }
        ready => ready_curve(&ready),
    }
}

/// The curve of a shape that has no points of its own.
pub fn ready_curve(shape: &Shape) -> Result<Curve> {
    shape_from_text(ready_shape(&format!("{shape:?}")).unwrap_or(LINEAR))
}

/// Fails unless the points' `xs` go forward, and the document has no other mistake so far.
fn check_order(list: &FieldPath, xs: &[f64], is_in_order: fn(f64, f64) -> bool) -> Result<()> {
    if xs.first() == xs.last() {
        list.refuse("this curve starts and ends at the same x", "spread its points out in x");
    }
    for index in 1..xs.len() {
        let before = xs[index - 1];
        let x = xs[index];
        if !is_in_order(before, x) {
            list.item(index).refuse(
                format!(
                    "the curve doubles back at point {}: x goes from {before} to {x}",
                    index + 1
                ),
                "a curve has one y for each x, so put the points in order of x",
            );
        }
    }
    list.document.checked()
}
