//! Wind and weight bend plants, and change nothing else.

use std::f32::consts::PI;

use arbora::{Frame, Organ, OrganKind, Scene, SceneBuilder};
use glam::{Vec3, Vec3Swizzles};

use crate::workshop::*;

fn posed(scene: SceneBuilder, numbers: impl IntoIterator<Item = usize>) -> Vec<Frame> {
    let mut simulation = scene.build().unwrap().simulate().unwrap();
    numbers.into_iter().map(|number| simulation.frame(number).unwrap()).collect()
}

fn stems(frame: &Frame, plant: usize) -> Vec<Organ> {
    frame.plants()[plant]
        .organs()
        .iter()
        .filter(|organ| organ.kind() == OrganKind::Stem)
        .copied()
        .collect()
}

fn tip(stem: &Organ) -> Vec3 {
    stem.tip().into()
}

fn length(stem: &Organ) -> f32 {
    tip(stem).distance(stem.base().into())
}

/// A species of one beam of 40 stems, which is held for 240 frames.
fn beam(shop: &Workshop, turn: &str, length: f32, width: &str, wood: &str) -> SceneBuilder {
    let stems = format!("F({})", length / 40.0).repeat(40);
    shop.write("beam.l", &format!("derivation length: 1\nfinal age: 40\naxiom: A\nhomomorphism\nA -> {turn} !({width}) {stems}"));
    shop.write("beam.ron", &format!("Species(growth: LSystem(file: \"beam.l\"), wood: (modulus: 1e10, density: 900, {wood}))"));
    Scene::builder()
        .set("time", "(frames: 241, remap: [(1, 1)])")
        .species("beam", shop.path("beam.ron"))
}

#[test]
fn a_pole_leans_as_far_as_its_drag_bends_it() {
    let (shop, length, radius, speed) = (Workshop::new(), 4f32, 0.02f32, 8f32);
    let scene = beam(&shop, "", length, "0.04", "").plant("beam", [0.0; 3]);
    let frame = &posed(scene.set("wind", "(speed: 8, from: 0, gusts: 0)"), [1])[0];
    // The load grows as the root of the height. A force at y moves the tip by y^2 (3 L - y) / (6 E I).
    let load_at_top = 0.5 * 1.2 * 1.1 * 2.0 * radius * speed * speed * (length / 10.0).sqrt();
    let exact = load_at_top * length.powi(4) * (3.0 / 3.5 - 1.0 / 4.5)
        / (6.0 * 1e10 * PI / 4.0 * radius.powi(4));
    let top = tip(&stems(frame, 0)[39]);
    assert_near(top.z / exact, 1.0, 0.01);
    assert!(top.x.abs() < 1e-6);
}

#[test]
fn a_wind_veers_the_shorter_way() {
    let shop = Workshop::new();
    let scene = beam(&shop, "", 4.0, "0.04", "").plant("beam", [0.0; 3]);
    let frame = &posed(scene.set("wind", "(from: [(1, 350), (101, 10)], gusts: 0)"), [51])[0];
    assert!(tip(&stems(frame, 0)[39]).xz().normalize().y > 0.999);
}

#[test]
fn every_growth_model_moves_and_loops_but_grows_the_same() {
    for (species, age) in
        [("trees/weeping_birch", 7), ("trees/birch", 8), ("poppy", 20), ("sage", 14)]
    {
        let scene = || {
            let scene =
                Scene::builder().set("time", "(end: 0, frames: 60)").set("photons", "20000");
            let scene = scene.species("p", shipped(&format!("scenes/species/{species}.ron")));
            scene.planting(&format!("One(species: \"p\", age: {age}, at: (3, 0, 1))"))
        };
        let calm = stems(&posed(scene(), [1])[0], 0);
        let windy = posed(scene().set("wind", "(speed: 12, period: 2)"), [1, 9, 49]);
        let [first, later, looped] = [0, 1, 2].map(|frame| stems(&windy[frame], 0));
        assert!(
            first == looped && first.iter().map(Organ::id).eq(calm.iter().map(Organ::id)),
            "{species}"
        );
        assert_eq!(first[0].base(), calm[0].base());
        assert!(
            calm.iter().zip(&later).all(|(calm, bent)| (length(calm) - length(bent)).abs() < 1e-4),
            "{species}"
        );
        let travel =
            first.iter().zip(&later).map(|(a, b)| tip(a).distance(tip(b))).fold(0.0, f32::max);
        let share = travel / windy[0].plants()[0].height();
        assert!((0.002..0.4).contains(&share), "{species}: {share}");
    }
}

#[test]
fn a_hurricane_lays_a_hair_flat_and_no_more() {
    let shop = Workshop::new();
    let scene = beam(&shop, "", 2.0, "0.00001", "sags: true").plant("beam", [0.0; 3]);
    for frame in posed(scene.set("wind", "(speed: 150, gusts: 1)"), (1..200).step_by(9)) {
        assert!(stems(&frame, 0).iter().all(|stem| tip(stem).length() < 2.001));
        assert!(
            frame.meshes().unwrap()[0]
                .vertices()
                .iter()
                .all(|it| Vec3::from(it.position).length() < 2.01)
        );
    }
}

#[test]
fn a_gust_reaches_an_instance_downwind_later() {
    let shop = Workshop::new();
    let mut scene =
        beam(&shop, "", 0.5, "0.01", "damping: 1").set("wind", "(speed: 6, from: 270, period: 10)");
    for x in [0, 12] {
        scene = scene.planting(&format!("Scatter(species: \"beam\", count: 1, centre: ({x}, 0), size: (0.01, 0.01), instanced: true)"));
    }
    let leans = |frame: &Frame| -> Vec<f32> {
        let top = |mesh: &arbora::Mesh| {
            let points = mesh.vertices().iter().map(|it| Vec3::from(it.position));
            points.clone().map(|it| it.x).sum::<f32>() / points.len() as f32
        };
        frame
            .meshes()
            .unwrap()
            .iter()
            .zip(frame.plants())
            .map(|(mesh, plant)| top(mesh) - plant.position()[0])
            .collect()
    };
    let tracks: Vec<Vec<f32>> = posed(scene, 1..=240).iter().map(leans).collect();
    let likeness = |lag: usize| -> f32 {
        (0..240).map(|at| tracks[at][0] * tracks[(at + lag) % 240][1]).sum()
    };
    // Twelve metres take two seconds.
    let lag = (0..240).max_by(|&a, &b| likeness(a).total_cmp(&likeness(b))).unwrap();
    assert!(lag.abs_diff(48) <= 1, "{lag}");
}

#[test]
fn a_limb_that_thickens_keeps_its_bend_only_if_it_is_woody() {
    let shop = Workshop::new();
    let drops = |wood: &str| {
        let scene = beam(&shop, "&(90)", 2.0, "0.04 + 0.001 * age", wood)
            .time(40.0, 2)
            .plant("beam", [0.0; 3]);
        posed(scene, [1, 2])
            .iter()
            .map(|frame| -f64::from(tip(&stems(frame, 0)[39]).y))
            .collect::<Vec<_>>()
    };
    let elastic = 900.0 * 9.81 * 16.0 / (2.0 * 1e10 * 0.02 * 0.02);
    let (herb, woody) = (drops("sags: true, keeps_bend: false"), drops("sags: true"));
    assert_near(herb[0] / elastic, 1.0, 0.01);
    assert_near(herb[1] / elastic, 0.25, 0.01);
    assert_near(woody[1] / elastic, 1.75, 0.05);
    assert_near(drops("")[1], 0.0, 1e-5);
}

const VINE: &str =
    "Species(growth: Climber(pace: 12, light: Fixed(toward: (0, 1, 0)), creeping: 0))";

#[test]
fn a_vine_rides_the_pole_that_it_is_on() {
    let shop = Workshop::new();
    let scene = || {
        let scene = beam(&shop, "", 6.0, "0.06", "")
            .set("time", "(frames: 48, remap: [(1, 8)])")
            .ground(10.0);
        scene.species_text("vine", VINE).plant("beam", [0.0; 3]).plant("vine", [0.06, 0.0, 0.0])
    };
    let calm = &posed(scene(), [1])[0];
    let gaps = |frame: &Frame| -> Vec<f32> {
        let pole = stems(frame, 0);
        let gap = |at: Vec3| {
            let to_stem = |stem: &Organ| {
                let (base, axis) = (Vec3::from(stem.base()), tip(stem) - Vec3::from(stem.base()));
                at.distance(
                    base + axis * ((at - base).dot(axis) / axis.length_squared()).clamp(0.0, 1.0),
                )
            };
            pole.iter().map(to_stem).fold(f32::MAX, f32::min)
        };
        stems(frame, 1).iter().map(tip).map(gap).collect()
    };
    for frame in posed(scene().set("wind", "(speed: 30)"), [1, 20, 40]) {
        let moves = stems(&frame, 1)
            .into_iter()
            .zip(stems(calm, 1))
            .map(|(now, was)| (tip(&now) - tip(&was)).xz().length());
        assert!(moves.fold(0.0, f32::max) > 0.05);
        assert!(
            gaps(&frame)
                .iter()
                .zip(gaps(calm))
                .all(|(now, was)| was > 0.06 || (now - was).abs() < 0.005)
        );
    }
}

#[test]
fn ivy_holds_its_wall_while_its_leaves_shiver() {
    let scene = Scene::builder()
        .set("time", "(frames: 24, remap: [(1, 6)])")
        .ground(10.0)
        .set("wind", "(speed: 15)");
    let scene =
        scene.set("props", &format!("[(mesh: {:?})]", shipped("scenes/props/garden_wall.obj")));
    let frames = posed(scene.species_text("vine", VINE).plant("vine", [0.0, 0.0, 0.25]), [1, 5]);
    let pairs = || frames[0].plants()[0].organs().iter().zip(frames[1].plants()[0].organs());
    let on_wall = pairs().filter(|(a, _)| a.kind() == OrganKind::Stem && tip(a).z < 0.2);
    assert!(
        on_wall.clone().count() > 30
            && on_wall.clone().all(|(a, b)| tip(a).distance(tip(b)) < 1e-5)
    );
    assert!(
        pairs().filter(|(a, _)| a.kind() == OrganKind::Leaf).all(|(a, b)| a.normal() != b.normal())
    );
}
