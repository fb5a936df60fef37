//! Checks what the schema cannot of a life-size tree.

use crate::error::Diagnostic;
use crate::growth::life_size::{Habit, estimate_leaves};
use crate::limits::{self, grouped};
use crate::scene::ron::FieldPath;
use crate::skeleton::{LeafLook, Looks, OrganLook};

/// The fields of a leaf that a needle has.
const NEEDLE_FIELDS: [&str; 3] = ["size", "width", "colours"];

/// The organs that such a tree has.
const ORGANS: [&str; 6] = ["Leaf", "SeedLeaf", "Seed", "Bud", "Flower", "Fruit"];
/// No real tree is taller than this many diameters, or has leaves that are longer than so many of its sprays.
const MAX_SLENDERNESS: f32 = 250.0;
const MAX_LEAF_SPRAYS: f32 = 2.0;

/// `species` is the whole file. It gives what is doubtful in it.
pub fn check(species: &FieldPath, habit: &Habit, looks: &Looks) -> Vec<Diagnostic> {
    let growth = species.at("growth");
    check_curves(&growth, habit);
    if habit.sprays.needles > 0 {
        check_needle(&species.at("organs").at("Leaf"));
    }
    if !growth.document.has_errors() {
        check_leaf_count(&growth, habit);
    }
    for (name, _) in looks.organs.iter().filter(|(name, _)| !ORGANS.contains(&name.as_str())) {
        let organ = species.at("organs").at(name);
        if organ.is_given() {
            let message = format!("a life-size tree has no organ named `{name}`");
            organ.refuse(message, format!("its organs are `{}`", ORGANS.join("`, `")));
        }
    }
    doubts(species, habit, looks)
}

fn last_size(keys: &[[f32; 2]]) -> f32 {
    keys.last().map_or(0.0, |key| key[1])
}

fn doubts(species: &FieldPath, habit: &Habit, looks: &Looks) -> Vec<Diagnostic> {
    let growth = species.at("growth");
    let [height, bole, dbh] = [&habit.height, &habit.bole, &habit.dbh].map(|keys| last_size(keys));
    let mut warnings = Vec::new();
    if height > MAX_SLENDERNESS * dbh {
        let message = format!("the tree would be {height} m tall on a trunk of {dbh} m");
        warnings
            .push(growth.at("height").place().warning(message).help("keys are `(age, metres)`"));
    }
    if bole >= height && growth.at("bole").is_given() {
        let message =
            format!("a bare trunk of {bole} m leaves a tree of {height} m next to no crown");
        warnings.push(growth.at("bole").place().warning(message).help("lower `bole`"));
    }
    if let OrganLook::Leaf(leaf) = looks.organ(Looks::LEAF)
        && leaf.size > MAX_LEAF_SPRAYS * habit.sprays.length[1]
    {
        let message =
            format!("a leaf of {} m is far longer than the twig that bears it", leaf.size);
        let place = species.at("organs").at("Leaf").at("size").place();
        warnings.push(
            place.warning(message).help("give `size` in metres, which is 1 if it is left out"),
        );
    }
    warnings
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
    let [height, dbh] = [&habit.height, &habit.dbh].map(|keys| last_size(keys));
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
                "`{name}` could give one {what} up to about {} leaves, past the limit of {}",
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
