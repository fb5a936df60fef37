//! Leaves, blossom and fruit come and go by the date.

use std::collections::HashMap;

use arbora::{Frame, Organ, OrganKind, Scene, SceneBuilder};
use glam::Vec3;

use crate::workshop::*;

fn tree(species: &str, age: u32) -> SceneBuilder {
    let scene = Scene::builder().ground(100.0).set("photons", "20000");
    let scene = scene.species("p", shipped(&format!("scenes/species/trees/{species}.ron")));
    scene.planting(&format!("One(species: \"p\", age: {age})"))
}

/// The plant on each of these days, with one frame for each.
fn on_days<const N: usize>(scene: SceneBuilder, days: [u32; N]) -> [Frame; N] {
    let keys: Vec<(usize, u32)> = (1..).zip(days).collect();
    let scene = scene
        .set("time", &format!("(end: 0, frames: {N}, fps: 0.01)"))
        .set("season", &format!("Day({keys:?})"));
    let mut simulation = scene.build().unwrap().simulate().unwrap();
    std::array::from_fn(|index| simulation.frame(index + 1).unwrap())
}

/// Those of this kind that are on the plant, or else those that have let go.
fn organs(frame: &Frame, kind: OrganKind, is_attached: bool) -> Vec<Organ> {
    let all = frame.plants()[0].organs().iter();
    all.filter(|organ| organ.kind() == kind && organ.parent().is_some() == is_attached)
        .copied()
        .collect()
}

fn mean_colour(organs: &[Organ]) -> Vec3 {
    organs.iter().map(|organ| Vec3::from(organ.srgb())).sum::<Vec3>() / organs.len() as f32
}

#[test]
fn a_cherry_goes_through_its_year() {
    let [winter, blossom, spring, summer, autumn, late] =
        on_days(tree("flowering_cherry", 9), [60, 108, 128, 185, 295, 335]);
    let [leaves, flowers] =
        [OrganKind::Leaf, OrganKind::Flower].map(|kind| move |frame| organs(frame, kind, true));
    assert!(leaves(&winter).is_empty() && flowers(&winter).is_empty() && leaves(&late).is_empty());
    assert!(
        flowers(&blossom).len() > leaves(&summer).len()
            && blossom.plants()[0].leaf_area() < 0.1
            && flowers(&summer).is_empty()
    );
    assert!(!organs(&spring, OrganKind::Flower, false).is_empty());

    let [young, green, turned] =
        [&spring, &summer, &autumn].map(|frame| mean_colour(&leaves(frame)));
    assert!(
        young.y > green.y && green.y > green.x && turned.x > turned.y,
        "{young} {green} {turned}"
    );
    assert!(spring.plants()[0].leaf_area() < 0.9 * summer.plants()[0].leaf_area());
    let fruit = |frame| {
        organs(frame, OrganKind::Other, true)
            .iter()
            .filter(|it| it.srgb()[0] > 3.0 * it.srgb()[1])
            .count()
    };
    assert!(fruit(&summer) > leaves(&summer).len() / 20 && fruit(&autumn) == 0);

    let litter = organs(&late, OrganKind::Leaf, false);
    assert!(
        litter.len() > leaves(&summer).len() / 2
            && litter.iter().all(|leaf| (0.0..0.06).contains(&leaf.base()[1]))
    );
    assert_eq!(late.plants()[0].leaf_area(), 0.0);
    let tips =
        |frame| organs(frame, OrganKind::Stem, true).iter().map(Organ::tip).collect::<Vec<_>>();
    assert!(tips(&winter) == tips(&summer));
}

#[test]
fn a_leaf_falls_at_a_leafs_speed_and_with_the_wind() {
    let scene = tree("birch", 9)
        .set("time", "(end: 0, frames: 240)")
        .set("season", "Day([(1, 300), (240, 304)])");
    let mut simulation =
        scene.set("wind", "(speed: 4, from: 0)").build().unwrap().simulate().unwrap();
    let mut places = |number| -> HashMap<u64, Vec3> {
        leaves_of(&simulation.frame(number).unwrap().plants()[0])
            .map(|leaf| (leaf.id(), leaf.base().into()))
            .collect()
    };
    let (before, after) = (places(120), places(121));
    let velocities: Vec<Vec3> =
        after.iter().filter_map(|(id, at)| Some((at - before.get(id)?) * 24.0)).collect();
    assert!(velocities.iter().all(|velocity| velocity.length() < 4.0));
    let falling: Vec<Vec3> = velocities.into_iter().filter(|velocity| velocity.y < -0.5).collect();
    let mean = falling.iter().sum::<Vec3>() / falling.len() as f32;
    // Dry leaves of 40 to 200 grams a square metre fall at 0.7 to 1.7 m/s.
    assert!(
        falling.len() > 20 && (0.7..1.7).contains(&-mean.y) && mean.z > 0.3,
        "{} {mean}",
        falling.len()
    );
}

#[test]
fn a_pine_loses_only_its_oldest_needles() {
    let [winter, summer] =
        on_days(tree("scots_pine", 7), [30, 220]).map(|frame| frame.plants()[0].leaf_area());
    assert!((0.6..0.95).contains(&(winter / summer)), "{}", winter / summer);
}

#[test]
fn each_unit_of_a_yearly_scene_has_a_summer_and_a_winter_for_instances_too() {
    for planting in [
        r#"One(species: "p", age: 5)"#,
        r#"Scatter(species: "p", count: 1, age: 5, instanced: true)"#,
    ] {
        let scene = Scene::builder()
            .time(2.0, 5)
            .set("season", "Yearly")
            .set("instances", "Growing")
            .set("photons", "20000");
        let scene =
            scene.species("p", shipped("scenes/species/trees/birch.ron")).planting(planting);
        let mut simulation = scene.build().unwrap().simulate().unwrap();
        let is_green = |number: usize| {
            let mesh = &simulation.frame(number).unwrap().meshes().unwrap()[0];
            mesh.vertices().iter().any(|it| it.colour[1] > 1.3 * it.colour[0])
        };
        assert_eq!([1, 2, 3, 4, 5].map(is_green), [false, true, false, true, false], "{planting}");
    }
}

#[test]
fn dates_out_of_order_and_a_sagging_climber_are_refused() {
    for (fields, message) in [
        ("growth: Tree(),\nseasons: (fall: 250)", "does not come between"),
        ("growth: Tree(),\nseasons: (fruit: (drops: 150))", "does not come between"),
        ("growth: Climber(),\nwood: (sags: true)", "supports bear its weight"),
    ] {
        Workshop::with(&[("p.ron", &format!("Species({fields})"))]).fails(
            "check p.ron",
            2,
            &["p.ron:2:", message],
        );
    }
}
