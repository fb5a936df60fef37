//! Grounds that are meshes, and plants that root on props.

use arbora::OrganKind;
use glam::Vec3;

use crate::placement::sticks;
use crate::workshop::*;

/// An OBJ file of lines of (x, y) points, each drawn out from z = -5 to 5.
fn ribbons(lines: &[&[[f32; 2]]]) -> String {
    let mut text = String::new();
    for ends in lines.iter().flat_map(|line| line.windows(2)) {
        for (end, z) in [(0, -5), (0, 5), (1, 5), (1, -5)] {
            text += &format!("v {} {} {z}\n", ends[end][0], ends[end][1]);
        }
        text += "f -4 -3 -2 -1\n";
    }
    text
}

/// A floor at 0, and a cliff whose top at 4 overhangs it from x = 0 to 3.
const OVERHANG: &[[f32; 2]] = &[[-9., 0.], [3., 0.], [3., 3.], [0., 3.], [0., 4.], [9., 4.]];

pub fn roots(shop: &Workshop) -> Vec<Vec3> {
    let plants = shop.table("inspect s.ron --frame last --plants");
    plants.iter().map(|plant| plant.point(["x", "y", "z"])).collect()
}

#[test]
fn plants_and_their_seeds_root_on_the_top_and_not_in_a_hole() {
    let shop = sticks(
        "seed_rate: 2, maturity: 0, seed_range: 3",
        r#"time: (end: 2), ground: Mesh(file: "g.obj", at: (100, 1, 0)), plants: [Scatter(species: "p", count: 200)]"#,
    );
    shop.write("g.obj", &ribbons(&[OVERHANG, &[[12., 0.], [16., 2.]]]));
    let roots = roots(&shop);
    assert!(roots.len() > 350);
    for root in &roots {
        let x = root.x - 100.0;
        let top = match x {
            -9.0..0.0 => 0.0,
            0.0..=9.0 => 4.0,
            12.0..=16.0 => (x - 12.0) / 2.0,
            _ => panic!("{root} is in the air"),
        };
        assert_near(root.y, (top + 1.0).into(), 1e-3);
    }
    assert!(roots.iter().any(|root| root.x < 92.0) && roots.iter().any(|root| root.x > 115.0));
}

#[test]
fn slope_limits_hold_on_a_mesh_that_is_stood_up_and_scaled() {
    let shop = sticks(
        "slope: (40, 50)",
        r#"ground: Mesh(file: "g.obj", up: Z, scale: (1, 2, 1)), plants: [Scatter(species: "p", count: 50)]"#,
    );
    let points = "v 0 0 0\nv 0 4 0\nv 2 4 0\nv 2 0 0\nv 4 4 1\nv 4 0 1\n";
    shop.write("g.obj", &format!("{points}f 1 2 3 4\nf 4 3 5 6\n"));
    let roots = roots(&shop);
    assert_eq!(roots.len(), 50);
    for root in roots {
        assert!(root.x >= 2.0 && (-4.0..=0.0).contains(&root.z));
        assert_near(root.y, (root.x - 2.0).into(), 1e-3);
    }
}

#[test]
fn a_ground_on_its_side_and_a_plant_over_a_hole_are_pointed_out() {
    let shop = sticks("", r#"ground: Mesh(file: "g.obj"), plants: [One(species: "p")]"#);
    shop.write("g.obj", "v 0 0 0\nv 9 0 0\nv 9 9 0\nf 1 2 3\n");
    shop.fails("check s.ron", 2, &["has no top", "`up: Z`"]);
    shop.write("g.obj", "v 0 0 0\nv 9 0 0\nv 9 9 1\nf 1 2 3\n");
    assert!(shop.warnings("check s.ron").contains("on its side"));
    shop.write("g.obj", &ribbons(&[&[[-9., 0.], [-1., 2.]], &[[3., 7.], [9., 0.]]]));
    assert!(shop.warnings("check s.ron").contains("over a hole"));
    assert_at(roots(&shop)[0], [0.0, 2.0, 0.0]);
}

#[test]
fn a_cave_is_dark() {
    let shop = sticks(
        "",
        r#"lights: [Sky()], ground: Mesh(file: "g.obj", scale: (4, 0.2, 4), reflectance: 0.5),
        plants: [One(species: "p", at: (9, -0.8, 0))], time: (end: 0)"#,
    );
    shop.write("g.obj", &ribbons(&[OVERHANG]));
    let intensity = |at: &str| {
        shop.table(&format!("light s.ron --at {at} --radius 0.2"))[0].number("intensity")
    };
    assert!(intensity("9,0.3,0") < 0.02);
    assert!(intensity("9,1.2,0") > 0.9);
}

#[test]
fn ivy_under_an_overhang_climbs_the_cliff_and_stays_out_of_the_rock() {
    let ivy = shipped("scenes/species/ivy.ron");
    let scene = format!(
        r#"Scene(time: (end: 150, frames: 2), ground: Mesh(file: "g.obj"), species: {{"p": "{ivy}"}},
        plants: [One(species: "p", at: (2.8, -4, 0))])"#
    );
    let shop = Workshop::with(&[("s.ron", &scene), ("g.obj", &ribbons(&[OVERHANG]))]);
    let frame = last_frame(shop.path("s.ron"));
    let stems = frame.plants()[0].organs().iter().filter(|it| it.kind() == OrganKind::Stem);
    let tips: Vec<Vec3> = stems.map(|stem| stem.tip().into()).collect();
    let is_in_rock =
        |at: &Vec3| at.y < 0.0 || at.y < 4.0 && (at.x > 3.0 || at.x > 0.0 && at.y > 3.0);
    assert!(!tips.iter().filter(|at| at.z.abs() < 5.0).any(is_in_rock));
    assert!(tips.iter().filter(|at| at.x > 2.9 && (1.0..3.0).contains(&at.y)).count() > 30);
}

#[test]
fn plants_and_their_seeds_root_on_a_roof_where_it_is_above_the_ground() {
    let fields = |on: &str| {
        format!(
            r#"time: (end: 2), ground: Flat(size: (99, 99)), plants: [Scatter(species: "p", on: "{on}", count: 100)],
            props: [(mesh: "r.obj", name: "roof", at: (20, 0, 0)), (mesh: "o.obj")]"#
        )
    };
    for on in ["roof", "r.obj", "rof"] {
        let shop = sticks("seed_rate: 2, maturity: 0, seed_range: 1", &fields(on));
        shop.write("r.obj", &ribbons(&[&[[-4., -1.], [0., 3.], [2., 1.]]]));
        shop.write("o.obj", &ribbons(&[OVERHANG]));
        if on == "rof" {
            shop.fails("check s.ron", 2, &["no prop is named `rof`", "did you mean `roof`"]);
            continue;
        }
        let roots = roots(&shop);
        let is_over_roof = |root: &Vec3| (17.0..=22.0).contains(&root.x) && root.z.abs() <= 5.0;
        assert!(roots[..100].iter().all(is_over_roof));
        assert!(roots[100..].iter().filter(|root| is_over_roof(root)).count() > 100);
        for root in roots {
            let height = if is_over_roof(&root) { 3.0 - (root.x - 20.0).abs() } else { 0.0 };
            assert_near(root.y, height.into(), 1e-3);
        }
    }
}
