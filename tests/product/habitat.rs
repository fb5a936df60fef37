//! Habitats without hard lines.

use glam::Vec3;

use crate::mesh_ground::roots;
use crate::placement::sticks;
use crate::workshop::*;

/// The altitude is x + 50.
const RAMP: &str = "0,100\n0,100\n";
const GROUND: &str = r#"ground: Heightmap(file: "h.csv", size: (100, 100))"#;

fn on_heights(heights: &str, ecology: &str, fields: &str) -> Workshop {
    let shop = sticks(ecology, &format!("{GROUND}, {fields}"));
    shop.write("h.csv", heights);
    shop
}

fn share(roots: &[Vec3], is_counted: impl Fn(&Vec3) -> bool) -> f32 {
    roots.iter().filter(|root| is_counted(root)).count() as f32 / roots.len() as f32
}

/// The best range has an area of 20. A smoothstep over 40 m has 20 more, of which 13/16 lie in its first half.
#[test]
fn every_pattern_thins_out_through_the_tolerance() {
    for pattern in ["Random", r#"Density(file: "d.csv")"#, "Kernel(radius: 1, own: 1)"] {
        let shop = on_heights(
            RAMP,
            "habitat: (altitude: (best: (20, 40), tolerance: (0, 40)))",
            &format!(
                r#"time: (end: 0), plants: [Scatter(species: "p", count: 4000, pattern: {pattern})]"#
            ),
        );
        shop.write("d.csv", "1\n");
        let roots = roots(&shop);
        assert!(roots.len() > 3900 && roots.iter().all(|root| (20.0..80.0).contains(&root.y)));
        assert_near(share(&roots, |root| root.y < 40.0), 0.5, 0.03);
        assert_near(share(&roots, |root| root.y > 60.0), 3.0 / 32.0, 0.02);
    }
}

#[test]
fn seeds_come_up_by_the_suitability_of_where_they_land() {
    let count = |ecology: &str| {
        let seeding = format!("seed_rate: 2000, maturity: 0, seed_range: 0.1, {ecology}");
        roots(&on_heights(RAMP, &seeding, r#"time: (end: 2), plants: [One(species: "p")]"#)).len()
            as f32
    };
    let halfway = "habitat: (slope: (best: (0, 35), tolerance: 20), limit_vigour: 1)";
    assert_near(count(halfway) / count(""), 0.5, 0.04);
}

#[test]
fn aspect_tells_the_sides_of_a_ridge_apart() {
    for (heights, best, side) in [
        ("0,0\n30,30\n0,0\n", "(315, 45)", Vec3::NEG_Z),
        ("0,0\n30,30\n0,0\n", "(170, 190)", Vec3::Z),
        ("0,30,0\n0,30,0\n", "(80, 100)", Vec3::X),
    ] {
        let ecology = format!("habitat: (aspect: (best: {best}, tolerance: 90))");
        let shop = on_heights(heights, &ecology, r#"plants: [Scatter(species: "p", count: 99)]"#);
        assert_eq!(share(&roots(&shop), |root| root.dot(side) > 0.0), 1.0);
    }
}

#[test]
fn moisture_gathers_in_a_valley_or_comes_from_a_map() {
    let valley = "30,10,30\n20,0,20\n";
    let plants = r#"plants: [Scatter(species: "p", count: 500)]"#;
    let likes = |best: &str| format!("habitat: (moisture: (best: {best}, tolerance: 0.02))");
    let wet = roots(&on_heights(valley, &likes("(0.95, 1)"), plants));
    assert!(share(&wet, |root| root.x.abs() < 10.0) > 0.95);
    let dry = roots(&on_heights(valley, &likes("(0, 0.1)"), plants));
    assert!(share(&dry, |root| root.x.abs() > 40.0 || root.z < -40.0) > 0.95);

    let mapped = |range: &str| {
        let shop = on_heights(
            valley,
            &likes("(0.8, 1)"),
            &format!(r#"moisture: Map(file: "m.csv", {range}), {plants}"#),
        );
        shop.write("m.csv", "2,2\n12,12\n");
        shop
    };
    assert_eq!(share(&roots(&mapped("range: (2, 12)")), |root| root.z > 28.0), 1.0);
    mapped("").fails("check s.ron", 2, &["not from 0 to 1", "`range: (2, 12)`"]);
}

#[test]
fn a_moisture_map_lies_where_its_coordinates_put_it() {
    let shop = sticks(
        "habitat: (moisture: (best: (0.5, 1), tolerance: 0))",
        r#"ground: Heightmap(file: "h.asc"), moisture: Map(file: "m.asc"), plants: [Scatter(species: "p", count: 300)]"#,
    );
    shop.write(
        "h.asc",
        "ncols 2\nnrows 2\nxllcenter 500000\nyllcenter 5100000\ncellsize 100\n0 1\n0 1\n",
    );
    shop.write(
        "m.asc",
        "ncols 2\nnrows 2\nxllcenter 499980\nyllcenter 5099900\ncellsize 200\n0 1\n0 1\n",
    );
    assert_near(roots(&shop).iter().map(|root| root.x).fold(f32::MAX, f32::min), 30.0, 0.5);
}

#[test]
fn plants_shorten_toward_their_limit_and_stay_short() {
    let habitat = "habitat: (altitude: (best: (0, 10), tolerance: 80), limit_vigour: 0.2)";
    for (instanced, end, age) in [
        (false, 5.0, 0.0),
        (false, 0.0, 5.0),
        (true, 5.0, 0.0),
        (true, 0.0, 5.0),
        (false, 99.0, 0.0),
    ] {
        let plants = format!(
            r#"plants: [Stems(species: "p", file: "t.csv", age: {age}, instanced: {instanced})]"#
        );
        let shop = on_heights(RAMP, habitat, &format!("time: (end: {end}), {plants}"));
        shop.write("m.l", "derivation length: 10\naxiom: A\nA -> F A\n");
        shop.write("t.csv", "x,y\n-45,0\n0,0\n45,0\n");
        let tallest = f64::min(end + age, 10.0);
        for (plant, vigour) in shop.table("inspect s.ron --plants").iter().zip([1.0, 0.6, 0.2]) {
            let tolerance = if instanced { 0.16 } else { 0.02 };
            assert_near(plant.number("height"), tallest * vigour, tallest * vigour * tolerance);
        }
    }
}
