//! `.func` files, and `.fset` files of several named functions.

use std::sync::Arc;

use glam::DVec2;

use super::data::{DataLine, lines, numbers, repeats, value};
use crate::curve::Curve;
use crate::error::{Diagnostic, Place, Source};

const MAX_SAMPLES: usize = 100_000;

/// Each function of the file, with its name. `samples` overrides their own number of samples.
pub fn parse(
    source: &Arc<Source>,
    samples: Option<f64>,
) -> Result<Vec<(String, Curve)>, Diagnostic> {
    let lines = lines(source);
    let is_set = value(&lines, "funcgalleryver").is_some();
    // Each function starts with an `fver` line. A set has a header before the first.
    let headers = usize::from(is_set);
    let bodies = lines.chunk_by(|_, next| next.after("fver").is_none()).skip(headers);
    bodies.map(|body| function(body, samples)).collect()
}

/// The one function of a `.func` file.
pub fn function_file(source: &Arc<Source>) -> Result<Curve, Diagnostic> {
    match parse(source, None)?.pop() {
        Some((_, curve)) => Ok(curve),
        None => Err(missing(&Place::new(source, 0..0))),
    }
}

/// The error for a file that should hold a function and does not.
pub fn missing(place: &Place) -> Diagnostic {
    place.error("this file holds no function").help("it needs `points: 4` and four points")
}

fn function(lines: &[DataLine], samples: Option<f64>) -> Result<(String, Curve), Diagnostic> {
    let start = lines.iter().position(|line| line.after("points:").is_some()).unwrap_or(0);
    let count = numbers(lines[start].text).first().map_or(0, |&count| count as usize);
    let mut points = Vec::new();
    for line in lines[start + 1..].iter().take(count) {
        let [x, y, ref rest @ ..] = line.only_numbers().unwrap_or_default()[..] else {
            return Err(line
                .place
                .error("this is not a point of the function")
                .help("write its x and its y"));
        };
        points.extend(std::iter::repeat_n(DVec2::new(x, y), repeats(rest.first())));
    }
    if points.len() < 4 {
        let error = lines[start].place.error(format!("this function has {} points", points.len()));
        return Err(error.help("a function needs a `points:` line and four or more points"));
    }
    let samples = samples
        .or_else(|| numbers(value(lines, "samples:")?).first().copied())
        .unwrap_or(0.0) as usize;
    let curve = Curve::Bisected(points);
    let curve = if samples > 2 { curve.tabulated(samples.min(MAX_SAMPLES)) } else { curve };
    Ok((value(lines, "name:").unwrap_or("").to_owned(), curve))
}
