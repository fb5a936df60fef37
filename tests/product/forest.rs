//! Life and death in whole stands.

use glam::Vec3;

use crate::placement::{hopkins, sticks};
use crate::workshop::*;

fn population(shop: &Workshop, scene: &str) -> Vec<Row> {
    shop.run(&format!("grow {scene} --out o --frames last --no-preview"));
    rows(&shop.read("o/population.csv"))
}

fn alive_at_end(shop: &Workshop) -> f32 {
    shop.table("inspect s.ron --frame last --plants")
        .iter()
        .filter(|plant| plant.text("state") != "dying")
        .count() as f32
}

#[test]
fn a_stand_thins_by_the_power_law_and_comes_to_stand_evenly() {
    let shop = Workshop::new();
    let table = population(&shop, "@scenes/self_thinning.ron");
    let (early, late) = (&table[20], &table[60]);
    let ratio = |column: &str| (late.number(column) / early.number(column)).ln();
    assert_near(ratio("mean_volume") / ratio("alive"), -1.5, 0.35);
    let roots: Vec<Vec3> = shop
        .table("inspect @scenes/self_thinning.ron --frame last --plants")
        .iter()
        .map(|plant| plant.point(["x", "y", "z"]))
        .collect();
    assert!(hopkins(&roots, 100.0) < 0.7);
}

#[test]
fn pioneers_give_way_and_return_to_a_gap() {
    // The birches' share of the area of the discs, within the gap or outside it.
    let share = |frame: &arbora::Frame, is_in_gap: bool| {
        let area = |species: &str| {
            let mut sum = 0.0;
            for plant in frame.plants().iter().filter(|plant| plant.species() == species) {
                let [x, _, z] = plant.position();
                if ((x - 10.0).hypot(z - 25.0) < 32.0) == is_in_gap {
                    sum += plant.radius().powi(2);
                }
            }
            sum
        };
        area("birch") / (area("birch") + area("spruce"))
    };
    let [young, old, after] = &frames(shipped("scenes/succession.ron"), [16, 100, 113])[..] else {
        unreachable!()
    };
    let shares = [share(young, true), share(old, true), share(after, true), share(after, false)];
    assert!(
        shares[0] > 0.8 && shares[1] < 0.25 && shares[2] > 0.6 && shares[3] < 0.25,
        "{shares:?}"
    );
}

#[test]
fn old_age_and_seeds_follow_their_rates_at_any_step() {
    for step in [1.0, 0.5] {
        let fields = format!(
            r#"time: (end: 6, step: {step}), plants: [Scatter(species: "p", count: 4000, instanced: true)]"#
        );
        let old = sticks("radius_growth: 1, max_radius: 2, old_age_survival: 0.8", &fields);
        assert_near(alive_at_end(&old), 4000.0 * 0.8f64.powi(4), 100.0);
        // Seeds that are shed in the last step have not come up yet.
        let fertile = sticks("seed_rate: 0.5, maturity: 4", &fields);
        assert_near(alive_at_end(&fertile), 4000.0 * (1.0 + 0.5 * (2.0 - step)), 130.0);
    }
}

#[test]
fn seeds_fall_at_their_mean_range_and_no_birth_or_death_goes_uncounted() {
    let shop = sticks(
        "seed_rate: 2000, maturity: 0, seed_range: 7",
        r#"time: (end: 2), plants: [One(species: "p")]"#,
    );
    let plants = shop.table("inspect s.ron --frame last --plants");
    assert_near(
        plants[1..].iter().map(|plant| plant.point(["x", "y", "z"]).length()).sum::<f32>() / 2000.0,
        7.0,
        0.5,
    );

    let fields = r#"time: (end: 12), ground: Flat(size: (9, 9)), competition: Domination, plants: [Scatter(species: "p", count: 90, time: (0, 5))]"#;
    let (mut alive, mut born) = (0.0, 0.0);
    for row in population(&sticks("seed_rate: 1, maturity: 3", fields), "s.ron")
        .iter()
        .filter(|row| row.text("species") == "p")
    {
        born += row.number("born");
        alive += row.number("born") - row.number("died");
        assert_eq!(alive, row.number("alive"));
    }
    assert!(born > 90.0 && alive < born / 2.0, "some must come from seed, and many must die");
}

#[test]
fn halving_the_step_hardly_changes_a_stand() {
    let [whole, half] = [1.0, 0.5].map(|step| {
        let fields = format!(r#"time: (end: 25, step: {step}), competition: Domination, plants: [Scatter(species: "p", count: 20000, size: (150, 150), instanced: true)]"#);
        alive_at_end(&sticks("radius_growth: 0.06, shade_survival: 0.7, vigour_spread: 0.3", &fields))
    });
    assert!(whole < 4000.0);
    assert_near(half / whole, 1.0, 0.08);
}

#[test]
fn a_clearing_takes_what_is_in_it_and_an_end_to_all_is_told() {
    let fields = |size: u32| {
        format!(
            r#"time: (end: 4), plants: [Scatter(species: "p", count: 300)], events: [Clear(time: 2, centre: (5, 0), size: ({size}, 99))]"#
        )
    };
    let shop = sticks("", &fields(10));
    let west = shop
        .table("inspect s.ron --frame 20 --plants")
        .iter()
        .filter(|plant| plant.number("x") < 0.0)
        .count();
    assert!((100..200).contains(&west) && alive_at_end(&shop) == west as f32);
    assert!(
        sticks("", &fields(99))
            .warnings("grow s.ron --frames last --no-preview")
            .contains("every plant is dead by time 3")
    );
}

#[test]
fn an_explosion_names_its_species() {
    let shop =
        sticks("seed_rate: 9000, maturity: 0", r#"time: (end: 9), plants: [One(species: "p")]"#);
    shop.fails("grow s.ron", 2, &["the seeds of `p`", "seed_rate"]);
}

#[test]
fn a_disc_can_follow_the_crown() {
    let shop = sticks(
        "disc: Crown",
        r#"time: (end: 2), competition: Domination, plants: [One(species: "p"), One(species: "q", at: (1.9, 0, 0)), One(species: "q", at: (0, 0, 3))]"#,
    );
    shop.write(
        "cross.l",
        "derivation length: 1\naxiom: !(0.001) F [+(90)F(2)] [-(90)F(2)] [&(90)F(2)] [^(90)F(2)]\n",
    );
    shop.write("p.ron", r#"Species(growth: LSystem(file: "cross.l"), ecology: (disc: Crown))"#);
    let plants = shop.table("inspect s.ron --frame 2 --plants");
    assert_near(plants[0].number("radius"), 2.0, 0.01);
    assert_eq!(
        plants.iter().map(|plant| plant.text("state") == "growing").collect::<Vec<_>>(),
        [true, false, true]
    );
}

#[test]
fn instances_and_individuals_shade_each_other_to_death() {
    for (roof, under) in [(true, false), (false, true)] {
        let one = |species: &str, x: i32, instanced: bool| {
            format!(
                r#"Scatter(species: "{species}", count: 1, centre: ({x}, 0), size: (0.1, 0.1), instanced: {instanced})"#
            )
        };
        let plants = [one("q", 0, roof), one("p", 0, under), one("p", 12, under)].join(",");
        let shop = sticks("shade_survival: 0, shade_below: 0.5", "");
        shop.write("s.ron", &format!(r#"Scene(time: (end: 3), photons: 100000, competition: Light, lights: [Sun(elevation: 90)], species: {{"p": "p.ron", "q": "q.l"}}, plants: [{plants}])"#));
        shop.write("q.l", "derivation length: 1\naxiom: f(5) &(90) f(-4) Leaf(8)\n");
        let left = shop.table("inspect s.ron --frame last --plants");
        assert_eq!(left.iter().map(|plant| plant.text("plant")).collect::<Vec<_>>(), ["1", "3"]);
    }
}

#[test]
fn a_latecomer_starts_at_its_very_time() {
    let shop = sticks(
        "",
        r#"time: (end: 4, frames: 9), plants: [One(species: "p", time: 2.75), One(species: "p", time: 4)]"#,
    );
    assert!(shop.table("inspect s.ron --frame 6 --plants").is_empty());
    assert_near(shop.table("inspect s.ron --frame 8 --plants")[0].number("age"), 0.75, 1e-6);
    assert!(shop.warnings("check s.ron").contains("ends before 1 of its plants"));
}
