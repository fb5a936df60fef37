//! A run's plots: numbers by species over time, and a map from above.

use glam::{FloatExt, Vec2};

use super::Picture;
use super::drawing::{BACKGROUND, INK, LETTER};

// The plot's width, and the margins to its left and above it, in pixels.
const SIDE: usize = 900;
const LEFT: usize = 9 * LETTER;
const TOP: usize = 4 * LETTER;
const GRID: [u8; 3] = [48; 3];
/// The legend has room for this many letters of a name.
const MAX_NAME_LETTERS: usize = 24;
/// A logarithmic scale has no zero, so none is drawn as half a plant, this many decades below one.
const ZERO_DECADES: f32 = 0.31;

/// A plant's disc.
pub struct Dot {
    pub centre: Vec2,
    pub radius: f32,
    pub species: usize,
    pub is_stunted: bool,
}

pub fn species_colour(species: usize) -> [u8; 3] {
    colorous::TABLEAU10[species % 10].into_array()
}

/// A blank plot of this height, with its title and the species' names beside it.
fn blank(title: &str, species: &[&str], height: usize) -> Picture {
    let longest = species.iter().map(|name| name.chars().count()).max().unwrap_or(0);
    let width = LEFT + SIDE + LETTER * (4 + longest.min(MAX_NAME_LETTERS));
    let mut picture = Picture { width, pixels: vec![BACKGROUND; width * (height + 2 * TOP)] };
    picture.write([LEFT, LETTER], title);
    for (index, name) in species.iter().enumerate() {
        let (left, top) = (LEFT + SIDE + LETTER, TOP + index * 2 * LETTER);
        picture.paint([left, top], [LETTER; 2], |_, _| Some(species_colour(index)));
        picture.write([left + 3 * LETTER / 2, top], name);
    }
    picture
}

/// `alive` has the numbers of each species after each step. The scale is logarithmic.
pub fn numbers_over_time(species: &[&str], alive: &[Vec<usize>], end: f64) -> Picture {
    const HEIGHT: usize = 480;
    let mut picture = blank("Living plants over time", species, HEIGHT);
    let decades = alive.iter().flatten().copied().fold(1, usize::max).ilog10() + 1;
    let y_of = |count: f32| {
        let share = (count.max(0.5).log10() + ZERO_DECADES) / (decades as f32 + ZERO_DECADES);
        TOP + (HEIGHT as f32 * (1.0 - share)) as usize
    };
    for count in (0..=decades).map(|decade| 10usize.pow(decade)).chain([0]) {
        picture.paint([LEFT, y_of(count as f32)], [SIDE, 1], |_, _| Some(GRID));
        picture.write([0, y_of(count as f32) - LETTER / 2], &format!("{count:8}"));
    }
    for tick in 0..=4 {
        let x = LEFT + SIDE * tick / 4;
        let label = ((end * tick as f64 / 4.0) as f32).to_string();
        picture.paint([x, TOP], [1, HEIGHT + 6], |_, _| Some(GRID));
        picture.write([x.saturating_sub(label.len() * LETTER / 2), TOP + HEIGHT + LETTER], &label);
    }
    for index in 0..species.len() {
        let y_at = |x: usize| {
            let step = (x * (alive.len() - 1)) as f32 / SIDE as f32;
            let count = |step: f32| alive[(step as usize).min(alive.len() - 1)][index] as f32;
            y_of(count(step).lerp(count(step + 1.0), step.fract()))
        };
        for x in 0..SIDE {
            let (here, next) = (y_at(x), y_at(x + 1));
            picture.paint([LEFT + x, here.min(next) - 1], [2, here.abs_diff(next) + 3], |_, _| {
                Some(species_colour(index))
            });
        }
    }
    picture
}

/// North is up. Stunted plants are dark, and larger discs lie over smaller ones.
pub fn map_from_above(species: &[&str], mut dots: Vec<Dot>, time: f64) -> Picture {
    let low =
        dots.iter().map(|dot| dot.centre - dot.radius).reduce(Vec2::min).unwrap_or(-Vec2::ONE);
    let high =
        dots.iter().map(|dot| dot.centre + dot.radius).reduce(Vec2::max).unwrap_or(Vec2::ONE);
    let size = (high - low).max(Vec2::splat(0.01));
    let zoom = SIDE as f32 / size.max_element();
    let height = ((size.y * zoom) as usize).max(2 * LETTER * species.len().min(20));
    let mut picture = blank(
        &format!("From above at time {}: {:.1} by {:.1} m", time as f32, size.x, size.y),
        species,
        height,
    );
    dots.sort_unstable_by(|a, b| a.radius.total_cmp(&b.radius));
    for dot in dots {
        let centre = (dot.centre - low) * zoom + Vec2::new(LEFT as f32, TOP as f32);
        let radius = (dot.radius * zoom).max(0.75);
        let corner = (centre - radius).floor();
        let fill =
            species_colour(dot.species).map(|value| if dot.is_stunted { value / 2 } else { value });
        picture.paint(corner.as_usizevec2().into(), [2 * radius as usize + 3; 2], |x, y| {
            let inside = radius - centre.distance(corner + Vec2::new(x as f32, y as f32) + 0.5);
            (inside >= 0.0).then_some(if inside < 1.0 && radius > 4.0 { INK } else { fill })
        });
    }
    picture
}
