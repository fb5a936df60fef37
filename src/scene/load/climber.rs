//! Checks a species' `Climber(..)`.

use glam::Vec3;

use crate::growth::climber::{Habit, Lighting, Sizes};
use crate::limits::STEPS;
use crate::scene::ron::document::Field;

pub fn check(field: &Field, habit: &Habit) {
    for (name, value, range) in [
        ("pace", habit.pace, 1..=1000),
        ("steps", habit.steps.unwrap_or(1), 1..=STEPS),
        ("shoots", habit.shoots, 1..=1000),
        ("hang", habit.hang, 0..=STEPS),
        ("branch_every", habit.branch_every, 1..=STEPS),
        ("regrowth", habit.regrowth, 0..=1000),
        ("max_depth", habit.max_depth, 0..=STEPS),
        ("max_tips", habit.max_tips, habit.shoots.clamp(1, 1000) as usize..=1_000_000),
        ("death_every", habit.death_every, 1..=STEPS),
        ("leaf_every", habit.leaf_every, 1..=STEPS),
    ] {
        field.at(name).count(value, range);
    }
    let (strength, chance, distance) = (-10.0..=10.0, 0.0..=1.0, 0.0..=1000.0);
    for (name, value, range) in [
        ("length", habit.length, &(0.001..=100.0)),
        ("radius", habit.radius, &(0.0001..=10.0)),
        ("pipe_radius", habit.pipe_radius, &(0.0..=1.0)),
        ("gravity", habit.gravity, &strength),
        ("up", habit.up, &strength),
        ("adhesion", habit.adhesion, &(0.0..=10.0)),
        ("light_pull", habit.light_pull, &strength),
        ("random", habit.random, &(0.0..=10.0)),
        ("random_angle", habit.random_angle, &(0.0..=90.0)),
        ("bare_pull", habit.bare_pull, &strength),
        ("grip", habit.grip, &distance),
        ("seek", habit.seek, &distance),
        ("gap", habit.gap, &(0.0001..=10.0)),
        ("let_go", habit.let_go, &chance),
        ("branch_chance", habit.branch_chance, &chance),
        ("creeping", habit.creeping, &(0.0..=100.0)),
        ("death_chance", habit.death_chance, &chance),
        ("spacing", habit.spacing, &(0.001..=100.0)),
        ("crowded_death", habit.crowded_death, &chance),
        ("shade_death", habit.shade_death, &chance),
        ("leaf_chance", habit.leaf_chance, &chance),
        ("leaf_variance", habit.leaf_variance, &(0.0..=0.9)),
        ("droop", habit.droop, &chance),
        ("tilt", habit.tilt, &(0.0..=2.0)),
        ("leaf_growth", habit.leaf_growth, &(0.01..=1e6)),
        ("leaf_fade", habit.leaf_fade, &(0.01..=1e6)),
        ("leaf_life", habit.leaf_life.unwrap_or(1.0), &(0.01..=1e6)),
        ("flower_chance", habit.flower_chance, &chance),
        ("flower_delay", habit.flower_delay, &(0.0..=1e6)),
    ] {
        field.at(name).number(value, range.clone());
    }
    for (name, [low, high], most) in [
        ("branch_angle", habit.branch_angle, 180.0),
        ("leaf_angle", habit.leaf_angle, 180.0),
        ("leaf_lift", habit.leaf_lift, 90.0),
    ] {
        let low = field.at(name).item(0).number(low, 0.0..=most);
        field.at(name).item(1).number(high, low..=most);
    }
    for (name, Sizes { length, radius, leaf }) in [("shrink", habit.shrink), ("floor", habit.floor)]
    {
        for (size, share) in [("length", length), ("radius", radius), ("leaf", leaf)] {
            field.at(name).at(size).number(share, 0.01..=1.0);
        }
    }
    match habit.light {
        Lighting::Traced { every } => _ = field.at("light").at("every").count(every, 1..=STEPS),
        Lighting::Fixed { toward } => check_direction(&field.at("light").at("toward"), toward),
    }
    for (index, tropism) in habit.tropisms.iter().enumerate() {
        let field = field.at("tropisms").item(index);
        check_direction(&field.at("toward"), tropism.toward);
        field.at("strength").number(tropism.strength, strength.clone());
    }
}

fn check_direction(field: &Field, direction: [f32; 3]) {
    if field.point(direction) == Vec3::ZERO {
        field
            .refuse("this direction points nowhere", "give one such as `(1, 0, 0)`, which is east");
    }
}
