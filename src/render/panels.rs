//! A page of small plots, whose axes start at zero.

use glam::{DVec2, Vec2, Vec3};

use super::Picture;
use super::drawing::{BACKGROUND, LETTER};

const COLUMNS: usize = 3;
// The size of a plot and of the cell that holds it with its labels, and its corner in that, in pixels.
const PLOT: [usize; 2] = [400, 280];
const CELL: [usize; 2] = [PLOT[0] + 8 * LETTER, PLOT[1] + 7 * LETTER];
const CORNER: [usize; 2] = [6 * LETTER, 5 * LETTER / 2];
const HEADING: usize = 3 * LETTER;
const GRID: [u8; 3] = [56; 3];
const MAX_INTERVALS: usize = 6;
// The radii of marks, and half the width of an error bar's caps, in pixels.
const THIN: f32 = 0.7;
const THICK: f32 = 1.6;
const DOT: f32 = 2.5;
const BAR_DOT: f32 = 4.5;
const CAP: f32 = 5.0;

pub struct Panel {
    pub title: &'static str,
    /// The name of the horizontal axis.
    pub across: &'static str,
    /// Each with its colour. Later ones lie over earlier ones.
    pub marks: Vec<([u8; 3], Mark)>,
}

pub enum Mark {
    Line(Vec<DVec2>),
    ThinLine(Vec<DVec2>),
    Dot(DVec2),
    ErrorBar { middle: DVec2, low: f64, high: f64 },
}

impl Mark {
    fn greatest(&self) -> DVec2 {
        match self {
            Self::Line(points) | Self::ThinLine(points) => {
                points.iter().copied().fold(DVec2::ZERO, DVec2::max)
            }
            Self::Dot(point) => *point,
            Self::ErrorBar { middle, high, .. } => middle.with_y(*high),
        }
    }
}

/// From 0 until `end` is reached, in at most so many steps of 1, 2 or 5 times a power of ten.
pub fn round_steps(end: f64, most: usize) -> Vec<f64> {
    let end = if end > 0.0 { end } else { 1.0 };
    let power = (end / most as f64).log10().floor() as i32;
    // Dividing gives 0.3 where multiplying by 0.1 would not.
    let scaled = |count: usize| match power {
        0.. => count as f64 * 10f64.powi(power),
        _ => count as f64 / 10f64.powi(-power),
    };
    let step = [1, 2, 5].into_iter().find(|step| scaled(step * most) >= end).unwrap_or(10);
    let count = (1..most).find(|count| scaled(step * count) >= end).unwrap_or(most);
    (0..=count).map(|index| scaled(step * index)).collect()
}

/// The legend takes the cell after the last panel.
pub fn panels(title: &str, legend: &[([u8; 3], &str)], panels: &[Panel]) -> Picture {
    let width = COLUMNS * CELL[0] + LETTER;
    let height = HEADING + (panels.len() + 1).div_ceil(COLUMNS) * CELL[1];
    let mut picture = Picture { width, pixels: vec![BACKGROUND; width * height] };
    picture.write([CORNER[0], LETTER], title);
    let corner = |index: usize| {
        [index % COLUMNS * CELL[0] + CORNER[0], HEADING + index / COLUMNS * CELL[1] + CORNER[1]]
    };
    for (index, panel) in panels.iter().enumerate() {
        panel.draw(&mut picture, corner(index));
    }
    let [left, top] = corner(panels.len());
    for (index, &(colour, name)) in legend.iter().enumerate() {
        let top = top + 2 * LETTER * index;
        picture.paint([left, top], [LETTER; 2], |_, _| Some(colour));
        picture.write([left + 3 * LETTER / 2, top], name);
    }
    picture
}

impl Panel {
    fn draw(&self, picture: &mut Picture, [left, top]: [usize; 2]) {
        let greatest =
            self.marks.iter().map(|mark| mark.1.greatest()).fold(DVec2::ZERO, DVec2::max);
        let [across, up] = greatest.to_array().map(|end| round_steps(end, MAX_INTERVALS));
        let end = DVec2::new(across[across.len() - 1], up[up.len() - 1]);
        let bottom = top + PLOT[1];
        let place = |point: DVec2| {
            let share = (point / end).as_vec2();
            Vec2::new(
                left as f32 + share.x * PLOT[0] as f32,
                bottom as f32 - share.y * PLOT[1] as f32,
            )
        };
        let centred = |x: usize, text: &str| x.saturating_sub(text.len() * LETTER / 2);

        picture.write([left, top - 2 * LETTER], self.title);
        picture.write([centred(left + PLOT[0] / 2, self.across), bottom + 2 * LETTER], self.across);
        for value in across {
            let x = place(DVec2::new(value, 0.0)).x as usize;
            let label = value.to_string();
            picture.paint([x, top], [1, PLOT[1]], |_, _| Some(GRID));
            picture.write([centred(x, &label), bottom + 2 * LETTER / 3], &label);
        }
        for value in up {
            let y = place(DVec2::new(0.0, value)).y as usize;
            let label = value.to_string();
            picture.paint([left, y], [PLOT[0], 1], |_, _| Some(GRID));
            picture.write(
                [left.saturating_sub(label.len() * LETTER + LETTER / 2), y - LETTER / 2],
                &label,
            );
        }
        for (colour, mark) in &self.marks {
            let mut stroke =
                |from: Vec2, to: Vec2, radius| picture.stroke(from, to, radius, *colour);
            match mark {
                Mark::Line(points) | Mark::ThinLine(points) => {
                    let radius = if matches!(mark, Mark::Line(_)) { THICK } else { THIN };
                    for pair in points.windows(2) {
                        stroke(place(pair[0]), place(pair[1]), radius);
                    }
                }
                Mark::Dot(point) => stroke(place(*point), place(*point), DOT),
                Mark::ErrorBar { middle, low, high } => {
                    let ends = [*low, *high].map(|y| place(middle.with_y(y)));
                    stroke(ends[0], ends[1], THIN);
                    for end in ends {
                        stroke(end - CAP * Vec2::X, end + CAP * Vec2::X, THIN);
                    }
                    stroke(place(*middle), place(*middle), BAR_DOT);
                }
            }
        }
    }
}

impl Picture {
    /// Draws a line with round ends and smooth edges.
    fn stroke(&mut self, from: Vec2, to: Vec2, radius: f32, colour: [u8; 3]) {
        let first = (from.min(to) - radius - 1.0).as_usizevec2();
        let last = (from.max(to) + radius + 1.0).as_usizevec2();
        let along = to - from;
        let ink = Vec3::from(colour.map(f32::from));
        for y in first.y..=last.y.min(self.height() - 1) {
            for x in first.x..=last.x.min(self.width - 1) {
                let offset = Vec2::new(x as f32, y as f32) - from;
                let share = offset.dot(along) / along.length_squared().max(f32::MIN_POSITIVE);
                let distance = offset.distance(along * share.clamp(0.0, 1.0));
                let cover = (radius + 0.5 - distance).clamp(0.0, 1.0);
                let pixel = &mut self.pixels[y * self.width + x];
                *pixel =
                    Vec3::from(pixel.map(f32::from)).lerp(ink, cover).round().as_u8vec3().into();
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::round_steps;

    #[test]
    fn steps_are_round_and_reach_the_end() {
        assert_eq!(round_steps(0.35, 6), [0.0, 0.1, 0.2, 0.3, 0.4]);
        assert_eq!(round_steps(60.0, 3), [0.0, 20.0, 40.0, 60.0]);
        assert_eq!(round_steps(61.0, 3), [0.0, 50.0, 100.0]);
        assert_eq!(round_steps(1900.0, 2), [0.0, 1000.0, 2000.0]);
    }
}
