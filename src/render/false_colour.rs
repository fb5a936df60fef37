//! A grid of numbers as a picture with a scale.

use super::Picture;
use super::drawing::{BACKGROUND, INK, LETTER};

/// About how many pixels the grid's longer side takes.
const SIDE: usize = 800;
const MARGIN: usize = 24;
const BAR: usize = 24;

/// `values` are in rows of `columns`, the top one first. Each caption is a line above them.
pub fn false_colour(values: &[f32], columns: usize, captions: &[String]) -> Picture {
    let rows = values.len() / columns;
    let zoom = (SIDE / columns.max(rows)).max(1);
    let top = MARGIN + captions.len() * (LETTER + 8) + 8;
    let grid = [columns * zoom, rows * zoom];
    let bar_left = 2 * MARGIN + grid[0];
    let bar_height = grid[1].max(240);
    let widest = captions.iter().map(String::len).max().unwrap_or(0) * LETTER + 2 * MARGIN;
    let width = widest.max(bar_left + BAR + 8 * LETTER + MARGIN);
    let mut picture =
        Picture { width, pixels: vec![BACKGROUND; width * (top + bar_height + MARGIN)] };

    let (step, ticks) = scale(values);
    let colour = |value: f32| {
        colorous::INFERNO.eval_continuous((value / (step * ticks as f32)).into()).into_array()
    };
    picture.paint([MARGIN, top], grid, |x, y| Some(colour(values[y / zoom * columns + x / zoom])));
    picture.paint([bar_left, top], [BAR, bar_height], |_, y| {
        Some(colour(step * ticks as f32 * (1.0 - y as f32 / bar_height as f32)))
    });
    for tick in 0..=ticks {
        let y = top + (bar_height - 1) * (ticks - tick) / ticks;
        let value = step * tick as f32;
        picture.paint([bar_left + BAR, y], [6, 1], |_, _| Some(INK));
        let decimals = (-step.log10().floor()).max(0.0) as usize;
        picture.write(
            [bar_left + BAR + 10, y - LETTER / 2],
            &if (1e-4..1e5).contains(&step) {
                format!("{value:.decimals$}")
            } else {
                format!("{value:.1e}")
            },
        );
    }
    for (line, caption) in captions.iter().enumerate() {
        picture.write([MARGIN, MARGIN + line * (LETTER + 8)], caption);
    }
    picture
}

/// A round step, and how many of them cover all but the brightest few values, which lie beside lamps.
fn scale(values: &[f32]) -> (f32, usize) {
    let mut sorted = values.to_vec();
    let high = *sorted.select_nth_unstable_by((values.len() - 1) * 97 / 100, f32::total_cmp).1;
    let high = if high > 0.0 { high } else { values.iter().copied().fold(1e-9, f32::max) };
    let decade = 10f32.powf((high / 6.0).log10().floor());
    let step = [1.0, 2.0, 5.0]
        .into_iter()
        .map(|k| k * decade)
        .find(|step| high / step <= 6.0)
        .unwrap_or(10.0 * decade);
    (step, (high / step).ceil().max(1.0) as usize)
}
