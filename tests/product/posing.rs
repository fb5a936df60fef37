//! One plant is the same plant to every caller: to light, to climbers and to `inspect`.

use std::collections::HashMap;
use std::f64::consts::PI;

use arbora::{Frame, OrganKind, Scene};
use glam::Vec3;

use crate::workshop::*;

#[test]
fn a_plant_that_is_sown_late_with_an_age_shades_itself() {
    let stems = |species: &str, age: u32, time: f64| {
        let scene = Scene::builder()
            .time(time + 2.0, 2)
            .set("photons", "20000")
            .species("p", shipped(species))
            .planting(&format!("One(species: \"p\", age: {age}, time: {time}, seed: 5)"));
        let frame = scene.build().unwrap().simulate().unwrap().frame(2).unwrap();
        frame.plants()[0].organs().iter().filter(|organ| organ.kind() == OrganKind::Stem).count()
            as f64
    };
    for (species, age) in [("scenes/species/trees/oak.ron", 40), ("scenes/species/birch.ron", 16)] {
        let first = stems(species, age, 0.0);
        for time in [2.0, 2.5] {
            assert_near(stems(species, age, time) / first, 1.0, 0.1);
        }
    }
}

/// A pole whose radius grows by 3 cm in each unit of time, with a vine on it.
fn vine_on_a_pole(fields: &[(&str, &str)], planting: &str) -> Scene {
    let pole = "derivation length: 1\nfinal age: 20\naxiom: A\nhomomorphism\nA -> !(0.1 + 0.06 * age) F(3)";
    let vine = "Species(growth: Climber(pace: 12, light: Fixed(toward: (0, 1, 0)), creeping: 0))";
    let mut scene = Scene::builder()
        .time(8.0, 2)
        .set("ground", "Flat()")
        .species_text("pole", pole)
        .species_text("vine", vine);
    for (field, value) in fields {
        scene = scene.set(field, value);
    }
    let scene = scene.planting(&format!("One(species: \"pole\", {planting})"));
    scene
        .planting(&format!("One(species: \"vine\", at: (0.15, 0, 0), {planting})"))
        .build()
        .unwrap()
}

fn vine_joints(frame: &Frame) -> HashMap<u64, Vec3> {
    let organs = frame
        .plants()
        .iter()
        .filter(|plant| plant.species() == "vine")
        .flat_map(|plant| plant.organs());
    organs
        .filter(|organ| organ.kind() == OrganKind::Stem)
        .map(|stem| (stem.id(), stem.base().into()))
        .collect()
}

#[test]
fn a_climber_does_not_jump_when_it_or_its_host_dies() {
    for centre in ["(0, 0)", "(0.15, 0)"] {
        let events = format!("[Clear(time: 5.5, centre: {centre}, size: (0.1, 0.1))]");
        let mut simulation = vine_on_a_pole(&[("events", &events)], "").simulate().unwrap();
        let mut joints = |time: f64| vine_joints(&simulation.pose(time).unwrap());
        // The pole has pushed the first joints out by far more than they may jump.
        let (young, old) = (joints(1.0), joints(4.9));
        assert!(young.iter().any(|(id, at)| at.distance(old[id]) > 0.1));
        let mut compared = 0;
        for step in [5.0, 6.0, 7.0] {
            let (before, after) = (joints(step - 0.002), joints(step + 0.002));
            for (id, at) in after.iter().filter(|(id, _)| before.contains_key(id)) {
                assert!(
                    at.distance(before[id]) < 0.005,
                    "{centre} at {step}: {}",
                    at.distance(before[id])
                );
                compared += 1;
            }
        }
        assert!(compared > 100);
    }
}

#[test]
fn a_climber_that_is_sown_late_with_an_age_finds_a_host_that_is_too() {
    let top = |planting: &str| {
        let frame = vine_on_a_pole(&[], planting).simulate().unwrap().frame(2).unwrap();
        vine_joints(&frame).values().map(|at| at.y).fold(0.0, f32::max)
    };
    assert!(top("age: 4, time: 6.5") > 0.7);
}

/// A picture of which the left three quarters are opaque.
fn write_card(shop: &Workshop) {
    let texel = |x: u32, _| image::Rgba([0, 200, 0, if x < 48 { 255u8 } else { 0 }]);
    image::RgbaImage::from_fn(64, 64, texel).save(shop.path("card.png")).unwrap();
}

#[test]
fn a_bud_sees_the_holes_in_a_card() {
    // The card is a square of 2 m, and the bud's sphere lies under the edge of its opaque part.
    let model = "derivation length: 2\naxiom: [f(2) &(90) f(-1) Leaf(2)] f(1) I(?)\nI(x) -> f(-1) !(0.001) F(x)";
    let species = r#"Species(growth: LSystem(file: "m.l"), probes: Sphere(radius: 0.9), leaves: (reflectance: 0, transmittance: 0),
        organs: {"Leaf": Leaf(width: 1, curl: 0, fold: 0, textures: ["card.png"])})"#;
    let scene = r#"Scene(time: (end: 2, frames: 3), lights: [Sun(elevation: 90)], photons: 200000,
        species: {"p": "p.ron"}, plants: [One(species: "p")])"#;
    let shop = Workshop::with(&[("m.l", model), ("p.ron", species), ("s.ron", scene)]);
    write_card(&shop);
    // The share of a disc that lies beyond a chord half a metre from its centre.
    let half_angle = (0.5f64 / 0.9).acos();
    let lit = (half_angle - half_angle.sin() * half_angle.cos()) / PI;
    assert_near(shop.organs("stem", "s.ron")[0].length(), lit, 0.02);
    assert_near(
        shop.table("light s.ron --at 0,1,0 --radius 0.9")[0].number("intensity"),
        lit,
        0.02,
    );
    assert_near(shop.organs("leaf", "s.ron")[0].number("area"), 3.0, 0.06);
}

#[test]
fn inspect_measures_organs_and_plants() {
    let model = "derivation length: 1\naxiom: !(0.2) F(2) [+(90) !(0.02) F(1)] [-(90) !(0.02) F(1)] [&(90) Leaf(1)] [^(90) Leaf(1)] F(1)";
    let shop = Workshop::one_plant(model, "time: (end: 1, frames: 2)");
    shop.write(
        "s.ron",
        &shop
            .read("s.ron")
            .replace("species: \"p\")", "species: \"p\", name: \"hero\", at: (0, 5, 0))"),
    );
    let (stem, leaf) = (&shop.organs("stem", "s.ron")[0], &shop.organs("leaf", "s.ron")[0]);
    assert_near(stem.number("area"), PI * 0.2 * 2.0, 1e-4);
    assert_eq!([stem.text("ny"), stem.text("count"), leaf.text("count")], ["", "1", "1"]);
    assert_near(leaf.number("ny").abs(), 1.0, 1e-5);
    // The default stem is #6b6a3a.
    assert_at(stem.point(["r", "g", "b"]) * 255.0 / 100.0, [1.07, 1.06, 0.58]);

    let plant = &shop.table("inspect s.ron --plants")[0];
    assert_eq!(plant.text("name"), "hero");
    assert_near(plant.number("dbh"), 0.2, 1e-6);
    assert_near(plant.number("crown_base"), 2.0, 1e-5);
    // A cross is 2 m wide along its arms, and the root of 2 along the diagonals.
    assert_near(plant.number("crown_radius"), (2.0 + 2f64.sqrt()) / 4.0, 1e-4);

    shop.write("m.l", "derivation length: 1\naxiom: [+(40) Leaf(1)] Leaf(0.5) Flower(0.3)");
    shop.run("grow s.ron --out o --format ply --no-preview");
    let areas = |kind| {
        shop.organs(kind, "s.ron").iter().map(|organ| f64::from(organ.number("area"))).sum::<f64>()
    };
    assert_near(
        Ply::read(&shop.path("o/ply/frame.0002.ply")).area(),
        areas("leaf") + areas("flower"),
        1e-4,
    );
    let plant = &shop.table("inspect s.ron --plants")[0];
    assert_near(plant.number("leaf_area"), areas("leaf"), 1e-5);
    assert_eq!(plant.text("dbh"), "");
}

#[test]
fn two_plants_cannot_share_a_name() {
    let plants = r#"[One(species: "p", name: "a"),
        One(species: "p", name: "a"), One(species: "p", name: "")]"#;
    let shop = Workshop::with(&[
        ("m.l", "axiom: F"),
        ("s.ron", &format!(r#"Scene(species: {{"p": "m.l"}}, plants: {plants})"#)),
    ]);
    shop.fails("check s.ron", 2, &["s.ron:2:", "named `a` too", "is empty"]);
}

#[test]
fn an_instance_has_the_measures_of_its_copy() {
    let model = "derivation length: 1\naxiom: !(0.2) F(3) [&(90) Leaf(1)] [^(90) Leaf(1)]";
    let scene = r#"Scene(time: (end: 1, frames: 2), species: {"p": "m.l"}, plants: [One(species: "p"), Scatter(species: "p", count: 5, instanced: true)])"#;
    let shop = Workshop::with(&[("m.l", model), ("s.ron", scene)]);
    let plants = shop.table("inspect s.ron --plants");
    for copy in &plants[1..] {
        let scale = copy.number("crown_base") / 3.0;
        assert!((0.85..=1.15).contains(&scale) && scale != 1.0);
        for (column, power) in [("dbh", 1), ("crown_radius", 1), ("leaf_area", 2)] {
            assert_near(
                copy.number(column) / plants[0].number(column),
                scale.powi(power).into(),
                0.05,
            );
        }
    }
}
