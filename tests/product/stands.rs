//! Plots without an edge, stands that thin themselves by light, and instances that suit their places.

use std::f32::consts::FRAC_PI_4;

use arbora::{OrganKind, Plant, PlantState};
use glam::Vec3;

use crate::workshop::*;

fn tree(name: &str) -> String {
    format!("species: {{\"p\": {:?}}}", shipped(&format!("scenes/species/trees/{name}.ron")))
}

#[test]
fn black_leaves_on_a_plot_that_repeats_catch_what_beers_law_says() {
    // Level leaves at random heights and places, with a leaf area index of about 1.
    let model = "axiom: f(0.2 + ran(1.5)) &(90) Leaf(0.12)";
    let shop = Workshop::with(&[("m.l", model)]);
    shop.write("p.ron", r#"Species(growth: LSystem(file: "m.l"), leaves: (reflectance: 0, transmittance: 0), organs: {"Leaf": Leaf(curl: 0, fold: 0)})"#);
    for elevation in [20f32, 70.0] {
        shop.write("s.ron", &format!(r#"Scene(periodic: true, ground: Flat(size: (2, 1.5), reflectance: 0), photons: 100000, time: (frames: 2),
            lights: [Sun(elevation: {elevation}, azimuth: 60, irradiance: 100)], species: {{"p": "p.ron"}}, plants: [Scatter(species: "p", count: 700)])"#));
        let leaves = shop.organs("leaf", "s.ron");
        let sum = |column: &str| leaves.iter().map(|leaf| leaf.number(column)).sum::<f32>() / 3.0;
        let caught = sum("absorbed") / (100.0 * elevation.to_radians().sin());
        assert!(sum("area") > 0.6);
        assert_near(caught, (1.0 - (-sum("area")).exp()).into(), 0.04);
    }
}

#[test]
fn no_seed_is_lost_over_the_side_of_a_plot_that_repeats() {
    let shop = Workshop::with(&[("m.l", "axiom: F")]);
    shop.write("p.ron", r#"Species(growth: LSystem(file: "m.l"), ecology: (seed_rate: 50, maturity: 0, seed_range: 30))"#);
    let plot = r#"time: (end: 2, frames: 2), species: {"p": "p.ron"}, plants: [One(species: "p")]"#;
    shop.write("s.ron", &format!("Scene(periodic: true, ground: Flat(size: (4, 4)), {plot})"));
    let plants = shop.table("inspect s.ron --plants");
    assert!(
        plants.len() == 51
            && plants.iter().all(|plant| plant.point(["x", "y", "z"]).abs().max_element() <= 2.0)
    );
    shop.write("s.ron", &format!("Scene(periodic: true, ground: Noise(), {plot})"));
    shop.fails("check s.ron", 2, &["only a level ground can repeat"]);
}

#[test]
fn a_spruce_stand_thins_as_its_yield_table_does_and_its_dead_fall() {
    let shop = Workshop::new();
    shop.write("s.ron", &format!(r#"Scene(time: (end: 40, frames: 2), periodic: true, ground: Flat(size: (12, 12)), photons: 20000,
        competition: Light, {}, plants: [Scatter(species: "p", count: 86)])"#, tree("norway_spruce")));
    shop.run("grow s.ron --out o --frames last --no-preview");
    assert!(shop.list("o").contains(&"stand.png".to_owned()));
    let last = rows(&shop.read("o/population.csv")).pop().unwrap();
    // At a top height of 19 m, the table of Albert and others has 863 stems a hectare of 20.3 cm.
    assert!((17.0..21.5).contains(&last.number("top_height")));
    assert!((0.8..2.5).contains(&(last.number("stems_ha") / 863.0)), "{last:?}");
    assert!((0.65..1.25).contains(&(last.number("mean_dbh") / 0.203)), "{last:?}");

    let frame = last_frame(shop.path("s.ron"));
    let (dead, living): (Vec<&Plant>, Vec<&Plant>) =
        frame.plants().iter().partition(|it| it.state() == PlantState::Dying);
    let sum =
        |figure: fn(&Plant) -> f32| living.iter().map(|&plant| figure(plant)).sum::<f32>() / 144.0;
    assert_near(last.number("stems_ha") / sum(|_| 1e4), 1.0, 1e-3);
    assert_near(
        last.number("basal_area") / sum(|it| 1e4 * FRAC_PI_4 * it.dbh().unwrap().powi(2)),
        1.0,
        0.02,
    );
    assert_near(last.number("lai") / sum(Plant::leaf_area), 1.0, 0.1);
    assert!(living.iter().all(|plant| plant.crown_base().unwrap() > 0.3 * plant.height()));

    let is_lying = |plant: &&&Plant| {
        let stems = || plant.organs().iter().filter(|it| it.kind() == OrganKind::Stem);
        plant.height() < 2.0
            && stems().any(|stem| Vec3::from(stem.tip()).distance(plant.position().into()) > 4.0)
    };
    assert!(dead.iter().filter(is_lying).count() > 0);
    assert!(dead.iter().any(|plant| plant.height() > 6.0 && plant.leaf_area() == 0.0));
}

#[test]
fn instances_take_the_form_of_their_place() {
    let shop = Workshop::new();
    let crowns = |prototypes: &str| {
        shop.write(
            "s.ron",
            &format!(
                r#"Scene(time: (end: 26, frames: 2), {prototypes} {}, plants: [
            Scatter(species: "p", count: 900, size: (50, 50), instanced: true),
            Scatter(species: "p", count: 1, centre: (200, 0), instanced: true)])"#,
                tree("scots_pine")
            ),
        );
        let frame = last_frame(shop.path("s.ron"));
        let inner: Vec<&Plant> =
            frame.plants().iter().filter(|it| Vec3::from(it.position()).length() < 15.0).collect();
        let over_lone = |figure: fn(&Plant) -> f32| {
            inner.iter().map(|&plant| figure(plant)).sum::<f32>()
                / inner.len() as f32
                / figure(&frame.plants()[900])
        };
        [over_lone(Plant::crown_radius), over_lone(|plant| plant.dbh().unwrap())]
    };
    let [suited, open] = ["", "prototypes: Open,"].map(crowns);
    assert!(suited[0] < 0.85 * open[0] && suited[1] < 0.75 * open[1], "{suited:?} {open:?}");
}
