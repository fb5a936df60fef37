//! cpfg models: words that cpfg 6.6 derived, and geometry worked out by hand.

use std::collections::BTreeMap;

use serde::Deserialize;

use crate::growth::ONE_PLANT;
use crate::smoothness::assert_smooth;
use crate::workshop::*;

#[derive(Deserialize)]
struct Case {
    name: String,
    files: BTreeMap<String, String>,
    interpreted: bool,
    word: String,
}

/// A word without its values, and its values.
fn split(word: &str) -> (String, Vec<f64>) {
    let pieces: Vec<&str> = word.split(['(', ')']).collect();
    let values = pieces.iter().skip(1).step_by(2).flat_map(|values| values.split(','));
    (
        pieces.iter().step_by(2).copied().collect::<Vec<_>>().join("()"),
        values.map(|value| value.parse().unwrap()).collect(),
    )
}

#[test]
fn words_are_those_that_cpfg_derives() {
    for case in serde_json::from_str::<Vec<Case>>(include_str!("cpfg-cases.json")).unwrap() {
        let shop = Workshop::new();
        case.files.iter().for_each(|(name, text)| shop.write(name, text));
        let word = shop.run(if case.interpreted {
            "derive model.l --interpreted"
        } else {
            "derive model.l"
        });
        let (found, wanted) = (split(&word), split(&case.word));
        let agree = found.0 == wanted.0
            && found.1.len() == wanted.1.len()
            && found.1.iter().zip(wanted.1).all(|(a, b)| (a - b).abs() < 1e-5);
        assert!(agree, "{}: {word}, not {}", case.name, case.word);
    }
}

fn cpfg(body: &str, view: &str) -> Workshop {
    Workshop::with(&[("m.l", &format!("lsystem: 1\n{body}\nendlsystem\n")), ("m.v", view)])
}

fn mesh(shop: &Workshop) -> Ply {
    shop.run("grow m.l --out o --frames last --no-preview --format ply");
    Ply::read(&shop.path("o/ply/frame.0048.ply"))
}

#[track_caller]
fn assert_box(ply: &Ply, low: [f32; 3], high: [f32; 3], tolerance: f32) {
    let used = || ply.triangles.as_flattened().iter().map(|&corner| ply.points[corner]);
    let found = (used().reduce(glam::Vec3::min).unwrap(), used().reduce(glam::Vec3::max).unwrap());
    assert!(
        found.0.abs_diff_eq(low.into(), tolerance) && found.1.abs_diff_eq(high.into(), tolerance),
        "{found:?}"
    );
}

#[test]
fn sub_l_systems_have_their_own_rules_variables_and_scale() {
    let model = "derivation length: 3\nStart: {total = 10;}\naxiom: A?(2,0.5)A$?(2,2)A$\nA --> FA\nendlsystem
lsystem: 2\ndefine: {external total;}\nStart: {n = 0;}\nStartEach: {n = n + 1; total = total + 1;}\naxiom: A\nA --> F(n)B(total)A";
    let shop = cpfg(model, "");
    assert_eq!(
        shop.run("derive m.l --steps 2"),
        "FFA?(2,0.5)F(1)B(11)F(2)B(13)A$?(2,2)F(1)B(12)F(2)B(14)A$"
    );
    assert_eq!(shop.table("inspect m.l --plants")[0].number("height"), 3.0 + 0.5 * 6.0 + 2.0 * 6.0);
}

#[test]
fn a_ring_joins_its_ends() {
    assert_eq!(
        cpfg("ring Lsystem\nderivation length: 1\naxiom: ABC\nC < A --> 1\nC > A --> 2", "")
            .run("derive m.l"),
        "1B2"
    );
}

#[test]
fn a_detached_piece_moves_to_the_end_and_stays_where_it_came_off() {
    let shop = cpfg("derivation length: 3\naxiom: F(1)[+(90)%(0)G]B\nF(x) --> F(x+1)", "");
    assert_eq!(shop.run("derive m.l"), "F(4)[+(90)]B%(0)G");
    assert_at(shop.organs("stem", "m.l")[1].tip(), [-1.0, 1.0, 0.0]);
}

#[test]
fn posing_leaves_the_derivation_as_it_was() {
    let shop = cpfg(
        "derivation length: 4\nStart: {n = 1;}\naxiom: A\nA --> F(n + ran(1))XA\nhomomorphism\nX : 1 {n = n + ran(9);} --> *",
        "",
    );
    let derived: f64 = split(&shop.run("derive m.l")).1.iter().sum();
    assert_near(derived, 4.0 + 0.170828 + 0.749902 + 0.096372 + 0.870465, 1e-4);
    assert_near(shop.table("inspect m.l --plants")[0].number("height"), derived, 1e-4);
}

#[test]
fn each_plant_of_a_scene_has_streams_of_its_own() {
    let shop =
        cpfg("seed: 1\nderivation length: 9\naxiom: A\nA --> F(ran(1))A : 1\nA --> A : 1", "");
    shop.write(
        "s.ron",
        r#"Scene(species: {"p": "m.l"}, plants: [Scatter(species: "p", count: 12)])"#,
    );
    let heights: std::collections::HashSet<String> = shop
        .table("inspect s.ron --plants")
        .iter()
        .map(|plant| plant.text("height").to_owned())
        .collect();
    assert_eq!(heights.len(), 12);
}

#[test]
fn the_view_file_sets_angle_widths_and_scale() {
    let view = "#define SIDES 4\nangle factor: SIDES\ninitial line width: 0.5 shaded\nline width increment: 0.125\ninitial scale: 2 /* twice */\nviewpoint: 0,0,1\n";
    let shop = cpfg("axiom: F!+F#(1)F", view);
    assert_eq!(shop.warnings("check m.l"), "");
    let stems = shop.organs("stem", "m.l");
    assert_eq!(
        stems.iter().map(|stem| stem.number("radius")).collect::<Vec<_>>(),
        [0.5, 0.375, 1.0]
    );
    assert_at(stems[2].tip(), [-4.0, 2.0, 0.0]);

    shop.write("other.v", "angle increment: 180\n");
    assert_at(shop.organs("stem", "m.l --view other.v")[2].tip(), [0.0, -1.0, 0.0]);
}

#[test]
fn solids_and_polygons_have_their_size() {
    assert_box(&mesh(&cpfg("axiom: F(2)", "")), [-0.5, 0.0, -0.5], [0.5, 2.0, 0.5], 0.02);
    assert_box(&mesh(&cpfg("axiom: f(3)@O(2)", "")), [-1.0, 2.0, -1.0], [1.0, 4.0, 1.0], 1e-3);
    assert_box(&mesh(&cpfg("axiom: #(4)@c", "")), [-2.0, -2.0, 0.0], [2.0, 2.0, 0.0], 1e-3);
    // An L of three unit squares, started at a corner from which a fan would cover too much.
    assert_near(
        mesh(&cpfg("axiom: {.f+f-f-f(2)-f(2)}", "angle increment: -90\n")).area(),
        3.0,
        1e-4,
    );
}

#[test]
fn a_surface_is_scaled_and_leaves_the_turtle_at_its_end() {
    let rows: String = (0..4).map(|y| format!("1 {y} 0  2 {y} 0  3 {y} 0  4 {y} 0\n")).collect();
    let head = "1 4 0 3 0 0\nCONTACT POINT X: 1 Y: 0 Z: 0\nEND POINT X: 1 Y: 3 Z: 0\nHEADING X: 0 Y: 1 Z: 0\nUP X: 0 Y: 0 Z: -1\nSIZE: 3";
    let shop = cpfg("axiom: ~s~s(0.5)", "surface: s sheet.s 2\n");
    shop.write("sheet.s", &format!("{head}\nSheet\nTOP COLOR: 0 DIFFUSE: 0 BOTTOM COLOR: 0 DIFFUSE: 0\nAL: ~ A: ~ AR: ~\nL: ~ R: ~\nBL: ~ B: ~ BR: ~\n{rows}"));
    assert_box(&mesh(&shop), [0.0; 3], [2.0, 3.0, 0.0], 1e-3);
    assert_near(mesh(&shop).area(), 5.0, 1e-3);
}

#[test]
fn a_generalized_cylinder_follows_its_spline_and_takes_its_contour() {
    // Tangents of 1.17 chords make a Hermite span all but a quarter circle.
    let arc = cpfg("axiom: #(0.1)@Gt(1.1716,1.1716)@Gsf-(90)f@Ge(16)", "").organs("stem", "m.l");
    assert_eq!(arc.len(), 16);
    arc.iter().for_each(|strip| assert_near(strip.tip().distance(glam::Vec3::X), 1.0, 1e-3));

    let ribbon = cpfg("axiom: @#(7)#(2){(1).f(2)f(3)}(1)", "contour: 7 flat.con\n");
    ribbon.write(
        "flat.con",
        "cver 1 3\nname: flat\npoints: 2 6\ntype: or\nsamples: 8\n0 -1 0 3\n0 2 0 3\n",
    );
    assert_box(&mesh(&ribbon), [-1.0, 0.0, 0.0], [2.0, 5.0, 0.0], 1e-3);
    assert_near(mesh(&ribbon).area(), 15.0, 1e-2);
}

#[test]
fn colours_come_from_a_map_or_a_material_file() {
    let mut map = vec![0; 768];
    map[9..12].copy_from_slice(&[255, 0, 255]);
    for (name, bytes) in
        [("m.map", map), ("any.mat", vec![3, 0, 9, 9, 9, 255, 0, 255, 0, 0, 0, 0, 0, 0, 0])]
    {
        let shop = cpfg("axiom: ;(2);F", "");
        std::fs::write(shop.path(name), bytes).unwrap();
        shop.run("grow m.l --out o --frames last --no-preview --format obj");
        let obj = shop.read("o/obj/frame.0048.obj");
        assert!(
            obj.lines()
                .find(|line| line.starts_with("v "))
                .unwrap()
                .ends_with(" 1.0000 0.0000 1.0000")
        );
    }
}

#[test]
fn polygons_spheres_and_cylinders_grow_smoothly() {
    let rules = [
        "A --> {.+f-f-f}f@O(0.5)A",
        "A --> {.[+B][-B]}\nB --> +(20)fB",
        "A --> @Gs+(20)f@GcfC\nC --> &(30)f@GcC",
    ];
    for rules in rules {
        let shop = cpfg(&format!("derivation length: 3\naxiom: #(0.2)A\n{rules}"), "");
        assert_smooth(&shop, ONE_PLANT, 3);
    }
}

#[test]
fn what_is_not_supported_is_named() {
    let warnings = cpfg(
        "derivation length: 1\naxiom: F?E(0)~q@L(\"a\")A\nA : vvXmin(0) < 1 --> F",
        "texture: F: a.rgb\nfoo: 1\n",
    )
    .warnings("check m.l");
    for part in ["`?E`", "not in the view file", "`@L`", "`vvXmin`", "`texture:`", "m.v:2:1"] {
        assert!(warnings.contains(part), "no {part} in\n{warnings}");
    }
}

#[test]
fn a_model_can_start_no_program_and_open_no_file() {
    for (body, name) in [
        ("axiom: @S(\"touch x\")", "`@S`"),
        ("Start: {f = fopen(\"x\", \"w\");}\naxiom: F", "`fopen`"),
    ] {
        let shop = cpfg(body, "");
        shop.fails("derive m.l", 2, &[name, "m.l:2:"]);
        assert_eq!(shop.list("."), ["m.l", "m.v"]);
    }
}

#[test]
fn the_preprocessor_is_cs() {
    let model = "#define STEM SEGMENT\n#define SEGMENT(l,w) !(w)F(l)\n#if 3/2 == 1 && (3 & 1) && !(2^2)\nderivation length: 1\n#endif
axiom: A\nA --> STEM(2,1)\n/*\tX */\n\tY";
    assert_eq!(cpfg(model, "").run("derive m.l"), "!(1)F(2)Y");
}

#[test]
fn an_external_variable_is_the_callers() {
    let model = "Start: {x = 4; n = 1;}\nderivation length: n\naxiom: ?(3)?(2)A$$?(2)A$B\nB --> B(x)\nendlsystem
lsystem: 2\ndefine: {external x;}\naxiom: A\nA : 1 {x = x + 1;} --> C(x)\nendlsystem\nlsystem: 3\nStart: {x = 9;}\naxiom: A";
    assert_eq!(cpfg(model, "").run("derive m.l"), "?(3)?(2)C(10)$$?(2)C(5)$B(5)");
}

#[test]
fn an_undefined_value_is_warned_of_in_its_place() {
    let shop = cpfg("derivation length: 1\naxiom: A(2)\nA(x) --> B(acos(x))", "");
    assert_eq!(shop.run("derive m.l"), "B(0)");
    assert!(shop.warnings("derive m.l").contains("m.l:4:1"));
}
