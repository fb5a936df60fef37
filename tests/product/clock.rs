//! The film's clock: remapped growth, a camera that goes by frames or follows a plant, and growth that does not jump.

use std::collections::HashMap;

use arbora::{Frame, OrganKind, Scene};
use glam::Vec3;

use crate::workshop::*;

/// It is as many metres tall as it is old.
const SHOOT: &str = "derivation length: 8\naxiom: !(0.02) A\nA -> F(1) A";

/// The numbers of the first array of this name in a text layer.
fn numbers(layer: &str, name: &str) -> Vec<f32> {
    let after = &layer[layer.find(name).unwrap()..];
    let list = &after[after.find(": [").unwrap() + 3..];
    let list = &list[..list.find(']').unwrap()];
    list.split(['(', ')', ',', ' ', '\n']).filter_map(|number| number.parse().ok()).collect()
}

/// Where the stage's camera stands in each frame.
fn camera_places(shop: &Workshop) -> Vec<Vec3> {
    let stage = shop.read("out/scene.usda");
    let samples = stage.split("xformOp:transform.timeSamples = {").nth(1).unwrap();
    let place = |line: &str| {
        let row = line.rsplit('(').next().unwrap().split(", ");
        Vec3::from_slice(&row.take(3).map(|it| it.parse().unwrap()).collect::<Vec<f32>>())
    };
    samples[..samples.find('}').unwrap()].trim().lines().map(place).collect()
}

#[test]
fn growth_meets_its_keys_and_has_no_velocity_while_it_is_held() {
    let shop = Workshop::one_plant(
        SHOOT,
        "time: (frames: 20, fps: 10, remap: [(3, 1), (7, 2), (10, 2), (18, 8)])",
    );
    let heights: Vec<f32> =
        frames(shop.path("s.ron"), 1..=20).iter().map(|it| it.plants()[0].height()).collect();
    assert!(heights.is_sorted());
    assert_eq!(
        [1, 3, 7, 9, 10, 18, 20].map(|frame| heights[frame - 1]),
        [1.0, 1.0, 2.0, 2.0, 2.0, 8.0, 8.0]
    );

    shop.run("grow s.ron --out out --format usda --no-preview");
    let fastest = |frame: usize| {
        numbers(&shop.read(&format!("out/usd/frame.{frame:04}.usda")), "velocities")
            .into_iter()
            .fold(0.0, f32::max)
    };
    assert_eq!([2, 8, 10, 19, 20].map(fastest), [0.0; 5]);
    // Half way through an eased span, it goes one and a half times as fast as on average.
    assert_near(fastest(14), 1.5 * 6.0 / 0.8, 0.2);
}

#[test]
fn a_camera_can_move_by_frames_while_growth_is_held() {
    let camera = "camera: (keys: Frames, eases: true, at: [(1, (0, 1, 10)), (5, (16, 1, 10))])";
    let shop = Workshop::one_plant(SHOOT, &format!("time: (frames: 5, remap: [(1, 2)]), {camera}"));
    shop.run("grow s.ron --out out --no-preview");
    let eastings: Vec<f32> = camera_places(&shop).iter().map(|place| place.x).collect();
    // 3 t^2 - 2 t^3, at quarters.
    assert_eq!(eastings, [0.0, 2.5, 8.0, 13.5, 16.0]);
}

#[test]
fn a_following_camera_keeps_its_plant_the_same_size() {
    let scene = r#"Scene(
        time: (end: 8, frames: 9), species: {"p": "m.l"}, preview: (size: (100, 100)),
        plants: [One(species: "p", age: 8, at: (30, 0, 0)), One(species: "p", name: "hero", at: (2, 0, 0))],
        camera: (fov: 90, follow: (plant: "hero", azimuth: 90, elevation: 0, fill: 0.5)),
    )"#;
    let shop = Workshop::with(&[("m.l", SHOOT), ("s.ron", scene)]);
    shop.run("grow s.ron --out out --no-preview");
    for (height, place) in camera_places(&shop).into_iter().enumerate().skip(1) {
        let height = height as f32;
        assert!(
            place.distance(Vec3::new(2.0 + height, height / 2.0, 0.0)) < 0.04,
            "{height}: {place}"
        );
    }
}

#[test]
fn faults_in_a_shot_are_shown_on_their_lines() {
    for (fields, message) in [
        ("time: (remap: [(9, 1), (3, 2)])", "key 2 is not later"),
        ("time: (remap: [(1, 3), (9, 2)])", "would run backward"),
        ("time: (end: 2, remap: [(1, 0), (9, 3)])", "past the scene's end"),
        ("wind: (speed: -1)", "`speed`"),
        ("wind: (speed: [(1, 2), (9, -1)])", "`speed`"),
        ("wind: (from: [(9, 2), (1, 1)])", "key 2 is not later"),
        ("wind: (period: 0)", "`period`"),
        ("season: Day(400)", "366"),
        ("season: Day([(1, 3), (9, 400)])", "366"),
        ("camera: (fov: 30)", "has no `at`"),
        ("camera: (at: (1, 1, 1), follow: ())", "takes the place of `at`"),
        ("camera: (follow: (plant: \"hero\"))", "no plant is named `hero`"),
    ] {
        Workshop::one_plant(SHOOT, &format!("\n\n{fields}")).fails(
            "check s.ron",
            2,
            &["s.ron:3:", message],
        );
    }
}

#[test]
fn likely_slips_in_a_shot_get_a_warning() {
    for (fields, message) in [
        ("time: (remap: [(1, 0), (96, 2)])", "the frames are 1 to 48"),
        ("time: (end: 0), camera: (at: [(1, (0, 1, 9)), (30, (4, 1, 9))])", "keys: Frames"),
        ("camera: (follow: (azimuth: [(1, 0), (48, 90)]))", "keys: Frames"),
        ("wind: (period: 48)", "write 2"),
        ("wind: (period: 2, speed: [(1, 2), (9, 3)])", "a keyed wind does not"),
        ("time: (remap: [(1, 2)]), season: Yearly", "no year passes"),
        ("time: (frames: 9), season: Yearly", "too few frames"),
    ] {
        let warnings = Workshop::one_plant(SHOOT, fields).warnings("check s.ron");
        assert!(warnings.contains(message), "{fields}: {warnings}");
    }
}

#[test]
fn a_camera_that_follows_a_seedling_stays_above_the_ground() {
    let scene = format!(
        r#"Scene(time: (end: 1, frames: 5), photons: 5000, ground: Flat(), camera: (follow: (elevation: 0)),
        species: {{"p": {:?}}}, plants: [One(species: "p")])"#,
        shipped("scenes/species/trees/english_oak.ron")
    );
    let shop = Workshop::with(&[("s.ron", &scene)]);
    shop.run("grow s.ron --out out --no-preview");
    assert!(camera_places(&shop).iter().all(|place| place.y > 0.02));
}

fn lengths(frame: &Frame, kind: OrganKind) -> HashMap<u64, f32> {
    let organs = frame.plants()[0].organs().iter().filter(|organ| organ.kind() == kind);
    organs
        .map(|organ| (organ.id(), Vec3::from(organ.tip()).distance(organ.base().into())))
        .collect()
}

#[test]
fn a_tree_bears_leaves_all_year_and_sheds_limbs_where_they_are() {
    let scene = Scene::builder().time(2.0, 25).set("photons", "20000");
    let scene = scene
        .species("p", shipped("scenes/species/trees/birch.ron"))
        .planting(r#"One(species: "p", age: 24)"#);
    let mut simulation = scene.build().unwrap().simulate().unwrap();
    let months: Vec<Frame> = (1..=25).map(|number| simulation.frame(number).unwrap()).collect();
    let (mut births, mut shed) = (Vec::new(), 0);
    for [before, after] in months.array_windows() {
        let [old, new] = [before, after].map(|frame| lengths(frame, OrganKind::Leaf));
        births.push(new.keys().filter(|id| !old.contains_key(id)).count());
        let [old, new] = [before, after].map(|frame| lengths(frame, OrganKind::Stem));
        shed += old.keys().filter(|id| !new.contains_key(id)).count();
        assert!(old.iter().all(|(id, length)| new.get(id).is_none_or(|now| now + 1e-4 > *length)));
    }
    let mean = births.iter().sum::<usize>() / 24;
    assert!(shed > 0 && births.iter().all(|&born| born < 2 * mean), "{shed} {births:?}");
}

#[test]
fn growing_instances_never_jump() {
    // Staged, its second shape would come with a whole arm at once.
    let model = "derivation length: 4\naxiom: !(0.02) A\nA -> F(0.5) [&(90) F(1)] /(90) A";
    let largest_jump = |mode: &str| {
        let scene = Scene::builder().time(4.0, 81).set("instances", mode).species_text("p", model);
        let scene = scene.planting(r#"Scatter(species: "p", count: 1, instanced: true)"#);
        let mut simulation = scene.build().unwrap().simulate().unwrap();
        let points = |number| -> Vec<Vec3> {
            let meshes = simulation.frame(number).unwrap().meshes().unwrap();
            meshes[0].vertices().iter().map(|vertex| vertex.position.into()).collect()
        };
        let all: Vec<Vec<Vec3>> = (3..=81).map(points).collect();
        let gap = |point: &Vec3, others: &[Vec3]| {
            others.iter().map(|it| it.distance(*point)).fold(f32::MAX, f32::min)
        };
        all.array_windows()
            .flat_map(|[a, b]| b.iter().map(|point| gap(point, a)))
            .fold(0.0, f32::max)
    };
    let [growing, staged] = ["Growing", "Staged"].map(largest_jump);
    assert!(growing < 0.15 && staged > 0.3, "{growing} {staged}");
}
