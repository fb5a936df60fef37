//! Self-organising trees, alone and among neighbours.

use glam::{Vec3, Vec3Swizzles};

use crate::workshop::*;

/// The leaves of an oak at the origin, when its neighbours stand at these multiples of 2.5 m.
fn leaves_among(neighbours: impl Iterator<Item = (i32, i32)>) -> Vec<Vec3> {
    let others = neighbours.filter(|&at| at != (0, 0)).map(|(x, z)| {
        format!(r#", One(species: "t", at: ({}, 0, {}))"#, x as f32 * 2.5, z as f32 * 2.5)
    });
    let scene = format!(
        r#"Scene(time: (end: 45), photons: 30000, lights: [Overcast()], ground: Flat(), species: {{"t": "{}"}}, plants: [One(species: "t"){}])"#,
        shipped("scenes/species/trees/oak.ron"),
        others.collect::<String>()
    );
    let shop = Workshop::with(&[("s.ron", &scene)]);
    let frame = last_frame(shop.path("s.ron"));
    let oak = frame.plants().iter().find(|plant| plant.id() == 1).unwrap();
    leaves_of(oak).map(|leaf| leaf.base().into()).collect()
}

fn quantile(leaves: &[Vec3], share: f32, measure: impl Fn(&Vec3) -> f32) -> f32 {
    let mut values: Vec<f32> = leaves.iter().map(measure).collect();
    values.sort_by(f32::total_cmp);
    values[(share * values.len() as f32) as usize]
}

#[test]
fn a_tree_is_shaped_by_its_neighbours() {
    let grid = || (-2..=2).flat_map(|x| (-2..=2).map(move |z| (x, z)));
    let open = leaves_among(std::iter::empty());
    let stand = leaves_among(grid());
    let edge = leaves_among(grid().filter(|at| at.0 <= 0));
    let width = |leaves: &[Vec3]| quantile(leaves, 0.9, |leaf| leaf.xz().length());
    let lowest = |leaves: &[Vec3]| quantile(leaves, 0.1, |leaf| leaf.y);
    let eastward = |leaves: &[Vec3]| quantile(leaves, 0.5, |leaf| leaf.x);
    assert!(width(&open) > 1.2 * width(&stand), "{} {}", width(&open), width(&stand));
    assert!(lowest(&open) + 1.0 < lowest(&stand), "{} {}", lowest(&open), lowest(&stand));
    assert!(
        eastward(&edge) > eastward(&open).max(eastward(&stand)) + 0.7,
        "{} {}",
        eastward(&edge),
        eastward(&open)
    );
}

#[test]
fn a_stem_is_as_thick_as_the_pipes_that_it_carries() {
    let tree = "Species(growth: Tree(years: 9, shedding: 0, bole: 0, twig_width: 0.01, pipe_exponent: 2, leaves: 0))";
    let stems = Workshop::with(&[("t.ron", tree)]).organs("stem", "t.ron");
    // The foot flares by three tenths.
    assert!(stems.len() > 50);
    assert_near(stems[0].number("radius"), 1.3 * 0.005 * (stems.len() as f64).sqrt(), 1e-4);
}

#[test]
fn a_tree_that_starts_old_is_the_one_that_grew_old() {
    let organs = |end: u32, age: u32| {
        let scene = format!(
            r#"Scene(time: (end: {end}), photons: 20000, species: {{"t": "t.ron"}}, plants: [One(species: "t", age: {age})])"#
        );
        Workshop::with(&[("t.ron", "Species(growth: Tree())"), ("s.ron", &scene)])
            .organs("stem", "s.ron --frame last")
    };
    let grown = organs(8, 0);
    assert!(grown.len() > 20);
    assert_eq!(grown, organs(2, 6));
}

#[test]
fn a_bad_habit_is_refused() {
    let shop = Workshop::with(&[
        ("t.ron", "Species(growth: Tree(angle: [], internode: 0))"),
        ("l.ron", r#"Species(growth: Like(file: "l.ron"))"#),
    ]);
    shop.fails("check t.ron", 2, &["this list is empty", "internode"]);
    shop.fails("check l.ron", 2, &["is one itself"]);
}
