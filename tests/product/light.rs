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
        shop.write(
            "p.ron",
            r#"Species(growth: LSystem(file: "m.l"), probes: Sphere(radius: 0.2))"#,
        );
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

/// A scene of one shipped model with these constants, under a lamp 2 m to the east.
fn by_a_lamp(model: &str, constants: &str, fields: &str) -> Workshop {
    let species = format!(
        r#"Species(growth: LSystem(file: "{}", constants: {{{constants}}}))"#,
        shipped(&format!("scenes/models/{model}"))
    );
    let plant = r#"species: {"p": "p.ron"}, plants: [One(species: "p")]"#;
    Workshop::with(&[
        ("p.ron", &species),
        (
            "s.ron",
            &format!("Scene({plant}, photons: 200000, lights: [Point(at: (2, 1, 0))], {fields})"),
        ),
    ])
}

fn to_the_lamp(organ: &Row) -> f32 {
    (organ.tip() - organ.base())
        .normalize()
        .dot((Vec3::new(2.0, 1.0, 0.0) - organ.base()).normalize())
}

/// The lamp gives about 1.7 W/m2 at the plant.
const DIM: &str = "full_light: Fluence(15)";
const BRIGHT: &str = "full_light: Fluence(1)";

#[test]
fn a_negative_limit_bends_away_and_the_light_can_set_the_limit() {
    let last = |model, constants, fields| {
        to_the_lamp(&by_a_lamp(model, constants, fields).organs("stem", "s.ron")[18])
    };
    assert!(
        last("phototropism.l", "", "") > 0.98
            && last("phototropism.l", r#""MAX_BEND": -8"#, "") < -0.9
    );
    assert!(last("shade_bending.l", "", DIM) > 0.95 && last("shade_bending.l", "", BRIGHT) < 0.1);
}

#[test]
fn leaves_and_flowers_face_the_light_or_shun_it() {
    let [facing, shunning] =
        ["", r#""SHUN": 1"#].map(|constants| by_a_lamp("facing.l", constants, ""));
    assert!(
        to_the_lamp(&facing.organs("flower", "s.ron")[0]) > 0.95
            && to_the_lamp(&shunning.organs("flower", "s.ron")[0]) < -0.95
    );
    let absorbed = |shop: &Workshop| {
        shop.organs("leaf", "s.ron").iter().map(|leaf| leaf.number("absorbed")).sum::<f32>()
    };
    assert!(absorbed(&facing) > 2.0 * absorbed(&shunning));
}

#[test]
fn in_the_dark_a_shoot_is_long_and_thin_with_small_leaves_and_no_flower() {
    let [dark, lit] = [DIM, BRIGHT].map(|fields| by_a_lamp("etiolation.l", "", fields));
    let measure = |shop: &Workshop| {
        let (stem, leaf) = (&shop.organs("stem", "s.ron")[5], &shop.organs("leaf", "s.ron")[5]);
        (stem.length(), stem.number("radius"), leaf.length(), shop.organs("flower", "s.ron").len())
    };
    let (dark, lit) = (measure(&dark), measure(&lit));
    assert!(
        dark.0 > 2.0 * lit.0
            && dark.1 < lit.1 / 2.0
            && dark.2 < lit.2 / 2.0
            && (dark.3, lit.3) == (0, 1),
        "{dark:?} {lit:?}"
    );
}

#[test]
fn the_plant_under_the_table_gets_out_and_flowers() {
    let organs = Workshop::new().table("inspect @scenes/room.ron --organs");
    let first: Vec<&Row> = organs.iter().filter(|organ| organ.text("plant") == "1").collect();
    let is_beside_top = |at: Vec3| (at.x + 0.85).abs() > 0.65 || (at.z + 0.75).abs() > 0.4;
    assert!(!is_beside_top(first[0].base()));
    // No stem goes through the top, whose underside is at 0.71 m.
    assert!(
        first
            .iter()
            .filter(|organ| organ.text("kind") == "stem")
            .all(|stem| !(0.69..0.78).contains(&stem.tip().y) || is_beside_top(stem.tip()))
    );
    assert!(
        first.iter().any(|organ| organ.text("kind") == "flower" && is_beside_top(organ.base()))
    );
    assert!(first.iter().any(|organ| organ.tip().y > 0.75));
}

#[test]
fn each_bush_has_more_leaf_area_on_its_lit_side() {
    let toward_sun = Vec3::new(-0.94, 0.0, 0.34);
    let frame = last_frame(shipped("scenes/bushes.ron"));
    assert!(!frame.plants().is_empty());
    for plant in frame.plants() {
        let root = Vec3::from(plant.position());
        let area = |is_lit: bool| {
            let mut sum = 0.0;
            for leaf in leaves_of(plant) {
                let base = Vec3::from(leaf.base());
                if ((base - root).dot(toward_sun) > 0.0) == is_lit {
                    sum += base.distance(leaf.tip().into()) * leaf.radius();
                }
            }
            sum
        };
        assert!(area(true) > 1.5 * area(false), "{} {}", area(true), area(false));
    }
}

#[test]
fn a_leaf_absorbs_its_share_of_the_light_on_its_area() {
    let species = r#"Species(growth: LSystem(file: "m.l"), leaves: (reflectance: 0.1, transmittance: 0.3), organs: {"Leaf": Leaf(curl: 0, fold: 0)})"#;
    let shop = Workshop::one_plant(
        "derivation length: 0\naxiom: !(0)F&(90)Leaf(1)",
        "lights: [Sun(elevation: 30, irradiance: 100)], time: (frames: 1)",
    );
    shop.write("p.ron", species);
    shop.write("s.ron", &shop.read("s.ron").replace("m.l", "p.ron"));
    shop.run("grow s.ron --out o --no-preview --format ply");
    let area = f64::from(Ply::read(&shop.path("o/ply/frame.0001.ply")).area());
    assert_near(shop.organs("leaf", "s.ron")[0].number("absorbed"), 100.0 * 0.5 * area * 0.6, 0.1);
    assert_eq!(shop.organs("stem", "s.ron")[0].text("absorbed"), "");
}

#[test]
fn lights_are_keyed_and_the_reference_can_be_placed() {
    let lamp = "Point(at: [(0, (0, 0, 0)), (4, (0, -2, 0))], power: [(0, 100), (4, 500)])";
    let shop = Workshop::with(&[(
        "s.ron",
        &format!(
            "Scene(time: (end: 4, frames: 3), lights: [{lamp}], full_light: Measured(at: (0, 3, 0)))"
        ),
    )]);
    for estimator in ["--radius 0.25", "--nearest 2000"] {
        let row = &shop.table(&format!("light s.ron --frame 2 --at=0,1,0 {estimator}"))[0];
        assert_near(row.number("fluence"), 300.0 / (16.0 * std::f64::consts::PI), 0.15);
        assert_near(row.number("intensity"), 4.0, 0.15);
        assert_near(row.number("dy"), -1.0, 1e-3);
    }
}

#[test]
fn an_environment_map_is_read_scaled_and_turned() {
    let shop = Workshop::with(&[(
        "s.ron",
        r#"Scene(lights: [Environment(file: "sky.exr", irradiance: 50, turn: 180)])"#,
    )]);
    // Only the upper half of the east is lit.
    exr::prelude::write_rgb_file(shop.path("sky.exr"), 64, 32, |x, y| {
        if x >= 32 && y < 16 { (3f32, 3f32, 3f32) } else { (0.0, 0.0, 0.0) }
    })
    .unwrap();
    let row = &shop.table("light s.ron --at 0,0,0 --radius 1")[0];
    assert_near(row.number("fluence"), 100.0, 1.0);
    assert!(row.point(["dx", "dy", "dz"]).distance(Vec3::new(-1.0, 1.0, 0.0).normalize()) < 0.02);
}

#[test]
fn a_slice_shows_a_shadow_where_it_falls() {
    let props = r#"[(mesh: "roof.obj", at: (1, 2, -1), reflectance: 0), (mesh: "roof.obj", scale: 2, reflectance: 0)]"#;
    let shop = Workshop::with(&[
        ("s.ron", &format!("Scene(props: {props}, lights: [Sun(elevation: 90, irradiance: 100)])")),
        ("roof.obj", "v -1 0 -1\nv -1 0 1\nv 1 0 1\nv 1 0 -1\nf 1 2 3 4\n"),
    ]);
    shop.run("light s.ron --slice y=1 --radius 0.2 --size 4 --out o");
    let image = exr::prelude::read_first_flat_layer_from_file(shop.path("o/light.exr")).unwrap();
    let fluence =
        image.layer_data.channel_data.list.iter().find(|channel| channel.name == *"Y").unwrap();
    for (index, found) in fluence.sample_data.values_as_f32().enumerate() {
        assert_near(found, if index < 8 && index % 4 >= 2 { 0.0 } else { 100.0 }, 3.0);
    }
    assert!(
        png::Decoder::new(std::io::Cursor::new(std::fs::read(shop.path("o/light.png")).unwrap()))
            .read_info()
            .is_ok()
    );
}

#[test]
fn too_few_rays_are_warned_of_once_with_advice_that_works() {
    let scene = |photons: &str| {
        Workshop::one_plant(SHOOT, &format!("lights: [Point(at: (9, 1, 0))], {photons}"))
    };
    let warnings = scene("photons: 5000").warnings("inspect s.ron --plants");
    assert_eq!(warnings.matches("too few").count(), 1, "{warnings}");
    assert_eq!(scene(warnings.split('`').nth(1).unwrap()).warnings("inspect s.ron --plants"), "");
}
