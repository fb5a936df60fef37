//! About how many leaves a species would come to have, so that a runaway one is refused before any work.

use std::f32::consts::PI;

use super::schema::{Habit, at_age};

/// Leaves fill about the outer so many metres of a crown.
const LEAFY_DEPTH: f32 = 3.0;
/// A cubic metre of that holds this much wood, over the square of the spacing.
const WOOD_PACKING: f32 = 0.9;
/// A twig of needles is about this many metres of one organ.
const NEEDLE_SHOOT: f32 = 0.07;

/// How many of the [`factors`], at the end, give the leaves of one spray.
const SPRAY_FACTORS: usize = 3;

/// The needles of a shoot count as one leaf in a tree, and one by one in a spray, whose mesh has them all.
pub struct LeafEstimate {
    pub in_a_tree: f64,
    pub in_a_spray: f64,
    /// The path of the field that adds most to them, over its default.
    pub field: &'static [&'static str],
}

pub fn estimate_leaves(habit: &Habit) -> LeafEstimate {
    let own = factors(habit);
    let usual = factors(&crate::schema::defaults());
    let excess = |index: &usize| own[*index].0 / usual[*index].0;
    let worst = (0..own.len()).max_by(|a, b| excess(a).total_cmp(&excess(b))).unwrap_or(0);
    let product = |factors: &[Factor]| factors.iter().map(|factor| factor.0).product::<f64>();
    let grouping =
        if habit.sprays.needles > 0 { (habit.sprays.leaves * NEEDLE_SHOOT).max(1.0) } else { 1.0 };
    LeafEstimate {
        in_a_tree: product(&own) / f64::from(grouping),
        in_a_spray: product(&own[own.len() - SPRAY_FACTORS..]),
        field: own[worst].1,
    }
}

/// A number, and the field that sets it.
type Factor = (f64, &'static [&'static str]);

/// Their product is the number of leaves on the full-grown tree.
fn factors(habit: &Habit) -> [Factor; 7] {
    let largest = |keys: &[[f32; 2]]| {
        (0..=habit.years).map(|age| at_age(keys, age as f32)).fold(0.0, f32::max)
    };
    let (height, radius) = (largest(&habit.height), largest(&habit.crown_radius).max(0.1));
    let sprays = &habit.sprays;
    // The metres of twig in a spray, for each metre of its main twig.
    let (mut twig, mut count, mut length) = (1.0, 1.0, sprays.length[1]);
    for density in &sprays.twigs {
        count *= density * length;
        length *= 0.9 * sprays.twig_length;
        twig += count * length / sprays.length[1];
    }
    [
        (height, &["height"][..]),
        (4.0 / 3.0 * PI * radius * LEAFY_DEPTH.min(radius / 2.0), &["crown_radius"]),
        (WOOD_PACKING / habit.limbs.spacing.powi(2), &["limbs", "spacing"]),
        (1.0 + sprays.density, &["sprays", "density"]),
        (sprays.length[0].midpoint(sprays.length[1]), &["sprays", "length"]),
        (twig, &["sprays", "twigs"]),
        (sprays.leaves.max(1.0), &["sprays", "leaves"]),
    ]
    .map(|(factor, field)| (f64::from(factor), field))
}
