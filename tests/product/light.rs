//! Plants that answer to traced light.

use glam::Vec3;

use crate::workshop::*;

const SHOOT: &str =
    "derivation length: 20\naxiom: !(0.01) A\nA -> F(0.05) R(?, 8) A\nR(r, p) -> \\(r) &(p) /(r)";
/// Its last stem is as long as the light at 1 m is strong.
const METER: &str = "derivation length: 1\naxiom: f(1) I(?)\nI(light) -> F(light + 1e-3)";

#[test]
fn a_shoot_bends_toward_a_lamp_by_no_more_than_its_limit() {
    for (lamp, turn) in [(Vec3::new(2.0, 1.0, 0.0), 0), (Vec3::new(-1.0, 1.0, 1.5), 70)] {
        let plants =
            format!(r#"species: {{"p": "m.l"}}, plants: [One(species: "p", turn: {turn})]"#);
        let scene = format!(
            "Scene({plants}, photons: 100000, lights: [Point(at: {:?}, power: 100)])",
            (lamp.x, lamp.y, lamp.z)
        );
        let stems = Workshop::with(&[("m.l", SHOOT), ("s.ron", &scene)]).organs("stem", "s.ron");
        let headings: Vec<Vec3> = stems.iter().map(|stem| stem.tip() - stem.base()).collect();
        assert!(headings.windows(2).all(|pair| pair[0].angle_between(pair[1]).to_degrees() < 8.01));
        assert!(headings[18].angle_between(lamp - stems[18].base()).to_degrees() < 3.0);
    }
}

#[test]
fn intensity_is_one_in_the_open_and_less_under_a_prop() {
    let light = |fields: &str| {
        let shop = Workshop::one_plant(METER, fields);
        shop.write("roof.obj", "v -1 0 -1\nv -1 0 1\nv 1 0 1\nv 1 0 -1\nf 1 2 3 4\n");
        shop.write("p.ron", r#"Species(growth: LSystem(file: "m.l"), probe_radius: 0.2)"#);
        shop.write("s.ron", &shop.read("s.ron").replace("m.l", "p.ron"));
        shop.organs("stem", "s.ron")[0].length()
    };
    assert_near(light(""), 1.0, 0.03);
    // Seen from half its side away, a square is one face of a cube: a third of the sky.
    assert_near(
        light(
            r#"lights: [Sky(irradiance: 5)], props: [(mesh: "roof.obj", at: (0, 3, 0), scale: 2, reflectance: 0)]"#,
        ),
        2.0 / 3.0,
        0.05,
    );
    assert_near(light("lights: []"), 0.0, 2e-3);
}

#[test]
fn a_shoot_in_the_dark_grows_straight_with_a_warning() {
    let shop = Workshop::one_plant(SHOOT, "lights: []");
    assert_at(shop.organs("stem", "s.ron")[19].tip(), [0.0, 1.0, 0.0]);
    assert!(shop.warnings("check s.ron").contains("no light"));
}

#[test]
fn trees_lean_away_from_each_others_shade() {
    let maple = shipped("scenes/species/maple.ron");
    let crown_offsets = |gap: f32| {
        let plants = format!(
            r#"[One(species: "b", at: (-{gap}, 0, 0), seed: 1), One(species: "b", at: ({gap}, 0, 0), seed: 2)]"#
        );
        let fields = "time: (end: 18), photons: 150000, lights: [Sky(irradiance: 100)]";
        let shop = Workshop::with(&[(
            "s.ron",
            &format!(r#"Scene(species: {{"b": "{maple}"}}, plants: {plants}, {fields})"#),
        )]);
        let leaves = shop.organs("leaf", "s.ron");
        let outward =
            |leaf: &Row| leaf.base().x * if leaf.text("plant") == "1" { -1.0 } else { 1.0 } - gap;
        leaves.iter().map(outward).sum::<f32>() / leaves.len() as f32
    };
    let (crowded, apart) = (crown_offsets(0.6), crown_offsets(6.0));
    assert!(crowded > apart + 0.1, "{crowded} {apart}");
}
