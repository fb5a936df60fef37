//! Checks what the schema cannot of a life-size tree.

use crate::growth::life_size::{Habit, estimate_leaves};
use crate::limits::{self, grouped};
use crate::scene::ron::FieldPath;
use crate::skeleton::LeafLook;

/// The fields of a leaf that a needle has.
const NEEDLE_FIELDS: [&str; 3] = ["size", "width", "colours"];

/// `species` is the whole file.
pub fn check(species: &FieldPath, habit: &Habit) {
    let growth = species.at("growth");
    check_curves(&growth, habit);
    if habit.sprays.needles > 0 {
        check_needle(&species.at("organs").at("Leaf"));
    }
    if !growth.document.has_errors() {
        check_leaf_count(&growth, habit);
    }
}

fn check_needle(leaf: &FieldPath) {
    for field in LeafLook::RECORD.fields.iter().filter(|field| !NEEDLE_FIELDS.contains(&field.name))
    {
        if leaf.at(field.name).is_given() {
            let help = "a needle takes only `size`, `width` and `colours`; for broad leaves, leave out `sprays.needles`";
            leaf.at(field.name).refuse(format!("a needle has no `{}`", field.name), help);
        }
    }
}

fn check_curves(growth: &FieldPath, habit: &Habit) {
    let curves = [
        ("height", &habit.height),
        ("crown_radius", &habit.crown_radius),
        ("bole", &habit.bole),
        ("dbh", &habit.dbh),
    ];
    for (name, keys) in curves {
        let mut before = [0.0, 0.0];
        for (index, &[age, size]) in keys.iter().enumerate() {
            let key = growth.at(name).item(index);
            if age <= before[0] {
                let message = format!("the age {age} does not come after {}", before[0]);
                key.refuse(message, "write `(age, metres)`, with ages that rise from above 0");
            } else if size < before[1] {
                let message = format!("`{name}` falls from {} to {size}", before[1]);
                key.refuse(message, "a tree cannot shrink: keep the size, or raise it");
            }
            before = [age, size];
        }
    }
    let [height, dbh] =
        [&habit.height, &habit.dbh].map(|keys| keys.last().map_or(0.0, |key| key[1]));
    if dbh > height {
        let message = format!("a trunk of {dbh} m would be thicker than the tree is tall");
        growth.at("dbh").refuse(message, "give `dbh` in metres, not centimetres");
    }
}

fn check_leaf_count(growth: &FieldPath, habit: &Habit) {
    let estimate = estimate_leaves(habit);
    let (count, limit, what) = if estimate.in_a_spray > limits::SPRAY_LEAVES as f64 {
        (estimate.in_a_spray, limits::SPRAY_LEAVES, "spray")
    } else {
        (estimate.in_a_tree, limits::LEAVES, "tree")
    };
    if count > limit as f64 {
        let (first, rest) = (estimate.field[0], &estimate.field[1..]);
        let field = rest.iter().fold(growth.at(first), |path, name| path.at(name));
        let name = estimate.field.join(".");
        field.refuse(
            format!(
                "`{name}` would give one {what} about {} leaves, past the limit of {}",
                grouped(count as usize),
                grouped(limit)
            ),
            format!(
                "{} `{name}`; a large oak has about 250,000",
                if name == "limbs.spacing" { "raise" } else { "lower" }
            ),
        );
    }
}
