//! Curve files: `Curve(version: 1, shape: BSpline([..]))` or `Keys([..])`.

use std::sync::Arc;

use glam::DVec2;
use serde::Deserialize;

use super::document::{Document, Field};
use crate::curve::{Curve, CurveKey};
use crate::error::{Result, Source};

#[derive(Deserialize)]
#[serde(rename = "Curve", deny_unknown_fields)]
struct CurveFile {
    #[serde(default, rename = "version")]
    _version: u32,
    shape: Shape,
}

#[derive(Deserialize)]
enum Shape {
    BSpline(Vec<(f64, f64)>),
    Keys(Vec<CurveKey>),
}

pub fn parse(source: Arc<Source>) -> Result<Curve> {
    let (document, file): (_, CurveFile) = Document::parse(source)?;
    let list = document.root().at("shape").item(0);
    match file.shape {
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
            document.checked()?;
            Ok(Curve::keyed(&keys))
        }
    }
}

fn check_points(
    list: &Field,
    points: &[(f64, f64)],
    least: usize,
    is_in_order: fn(f64, f64) -> bool,
) {
    if points.len() < least {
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
