//! Mistakes are named with their place and a fix, and limits hold.

use crate::workshop::*;

#[test]
fn mistakes_in_a_scene() {
    let cases: &[(&str, &[&str])] = &[
        ("photnos: 5", &["s.ron:2:1", "photnos: 5", "did you mean `photons`?"]),
        ("lights: [Snu()]", &["s.ron:2:10", "did you mean `Sun`?"]),
        (
            r#"species: {"oak": "m.l"}, plants: [One(species: "oka")]"#,
            &["s.ron:2:48", "did you mean `oak`?"],
        ),
        (r#"species: {"oak": "n.l"}"#, &["s.ron:2:18", "no such file", "did you mean `m.l`?"]),
        ("seed: 1\nphotons: 5", &["s.ron:3:1", "missing comma"]),
        ("time: (step: 0)", &["s.ron:2:14", "more than 0"]),
        ("time: (end: NaN, frames: 2.5)", &["`end` cannot be NaN", "whole number"]),
        ("time: (frames: 1e9)", &["`frames`", "limit of 100,000"]),
        ("time: (end: 1e6, step: 1e-9)", &["limit of 100,000 steps"]),
        ("photons: 99999999999999999999999", &["`photons`", "limit of 100,000,000"]),
        (
            r#"species: {"p": "m.l"}, plants: [Scatter(species: "p", count: 1e12)]"#,
            &["`count`", "limit"],
        ),
        ("ground: Flat(reflectance: 1.5)", &["s.ron:2:27", "from 0 to 1"]),
        ("lights: [Point(at: (0, 0, 0), power: -1)]", &["s.ron:2:38", "0 or more"]),
        ("lights: [Point(at: (0, 0))]", &["s.ron:2:", "(x, y, z)"]),
        ("lights: [Sky(irradiance: [(0, 1), (0, 2)])]", &["s.ron:2:35", "order of time"]),
        ("lights: [Spot(at: (0, 0, 0), power: [(0, 1), (2, -2)])]", &["s.ron:2:50", "0 or more"]),
        ("lights: [Environment(file: \"m.l\")]", &["s.ron:2:28", "OpenEXR"]),
        (
            r#"props: [(mesh: "m.l", reflectance: 0.7, transmittance: 0.4)]"#,
            &["s.ron:2:56", "more than 1"],
        ),
        ("version: 2, novelty: 1", &["s.ron:2:10", "format version 2"]),
        (r#"props: [(mesh: "bad.obj")]"#, &["bad.obj:2:1", "v 1 x 0"]),
        (r#"props: [(mesh: "far.obj")]"#, &["far.obj:4:1", "f 1 2 9"]),
        (r#"props: [(mesh: "nan.obj")]"#, &["nan.obj:1:1", "not finite"]),
        (r#"props: [(mesh: ".")]"#, &["not a plain file"]),
    ];
    let shop = Workshop::with(&[
        ("m.l", "axiom: F"),
        ("bad.obj", "v 0 0 0\nv 1 x 0\nv 0 1 0\nf 1 2 3\n"),
        ("far.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 9\n"),
        ("nan.obj", "v nan 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n"),
    ]);
    for (fields, parts) in cases {
        shop.write("s.ron", &format!("Scene(\n{fields}\n)"));
        shop.fails("check s.ron", 2, parts);
    }
}

#[test]
fn mistakes_in_species_and_curves() {
    let cases: &[(&str, &[&str])] = &[
        (
            r#"Species(growth: LSystem(file: "m.l"), ecology: (shade_survival: 2))"#,
            &["f.ron:1:65", "from 0 to 1"],
        ),
        (
            r#"Species(growth: LSystem(file: "m.l"), organs: {"L": Leaf(colours: ["green"])})"#,
            &["f.ron:1:69", "#5a7d2a"],
        ),
        (
            r#"Species(growth: LSystem(file: "m.l"), organs: {"L": Leaf(segments: 0)})"#,
            &["f.ron:1:68", "from 2 to 200"],
        ),
        (
            r#"Species(growth: LSystem(file: "m.l"), probes: Sphere(radius: 0))"#,
            &["f.ron:1:62", "more than 0"],
        ),
        ("Species(version: 1)", &["`growth` is missing"]),
        (
            "Curve(shape: BSpline([(0, 0), (0.6, 0), (0.4, 1), (1, 1)]))",
            &["f.ron:1:41", "doubles back at point 3"],
        ),
        ("Curve(shape: BSpline([(0, 0), (1, 1)]))", &["4 or more"]),
    ];
    for (text, parts) in cases {
        Workshop::with(&[("m.l", "axiom: F"), ("f.ron", text)]).fails("check f.ron", 2, parts);
    }
}

#[test]
fn mistakes_in_a_model() {
    let cases: &[(&str, &[&str])] = &[
        ("axiom: A(1)\nA(size) -> F(szie)", &["m.l:2:14", "did you mean `size`?"]),
        ("axiom: A\nA -> F(sine(1))", &["m.l:2:8", "did you mean `sin`?"]),
        ("axoim: A", &["m.l:1:1", "did you mean `axiom`?", "no axiom"]),
        ("axiom: A\nA -> F(1\nB = F", &["m.l:2:7", "never closed", "m.l:3:1", "no arrow"]),
        ("axiom: A\nA -> B\n-> F", &["m.l:3:1", "no predecessor"]),
        ("lsystem: 1\naxiom: A\nA -> B", &["m.l:3:1", "write `-->`"]),
        ("axiom: A\nA ->", &["m.l:2:4", "`*`"]),
        ("#defien N 2\naxiom: F", &["did you mean `define`?"]),
        ("#define BAD (1 +)\naxiom: F\nF -> F(BAD)", &["m.l:3:8"]),
        ("axiom: F /* to do", &["m.l:1:10", "never ends"]),
        ("axiom: A(?)", &["m.l:1:8", "I(?)"]),
        ("axiom: F(sqrt(-1))", &["m.l:1:8", "NaN"]),
        ("axiom: F(func(1, 0))", &["no curve 1", "function: FILE"]),
        (
            "derivation length: 30\naxiom: F(1)\nF(x) -> F(x * 10)",
            &["limit of 1,000,000,000 metres"],
        ),
    ];
    cases
        .iter()
        .for_each(|(model, parts)| Workshop::with(&[("m.l", model)]).fails("check m.l", 2, parts));
}

#[test]
fn a_runaway_model_is_refused_by_name() {
    let deep = format!("axiom: F({}1{})", "(".repeat(5000), ")".repeat(5000));
    let exploding: String = (1..=40).map(|k| format!("#define M{k} M{0} M{0}\n", k - 1)).collect();
    let exploding = format!("#define M0 F\n{exploding}axiom: M40");
    let long = format!("axiom: A(1)\nA(x) -> F({}1)", "x+".repeat(5000));
    let cases: &[(&str, &str, &[&str])] = &[
        (
            "derive",
            "derivation length: 60\naxiom: A\nB -> B\nA -> AAAAAAAAAAAAAAAA",
            &["m.l:4:1", "limit of 100,000,000 modules"],
        ),
        (
            "derive",
            "derivation length: 1\naxiom: A\ndecomposition\nA -> FA",
            &["m.l:4:1", "depth limit"],
        ),
        ("derive", "derivation length: 1e9\naxiom: A", &["m.l:1:20", "limit of 100,000"]),
        ("derive", "Start: {while (1) {}}\naxiom: A", &["m.l:1:1", "limit of 200,000,000 turns"]),
        ("derive", "#include \"m.l\"\naxiom: A", &["m.l:1:10", "cycle", "limit"]),
        ("derive", &exploding, &["m.l:42:8", "limit of 10,000,000 characters"]),
        ("derive", "define: {array a[99999][99999];}\naxiom: A", &["m.l:1:16", "limit"]),
        ("derive", &deep, &["limit of 200"]),
        ("derive", &long, &["limit of 200"]),
        ("grow", "derivation length: 20\naxiom: A\nA -> [AA", &["branches nest past the limit"]),
        (
            "grow",
            "derivation length: 9\naxiom: Flower\nFlower -> Flower Flower Flower Flower Flower Flower",
            &["m.l:1:1", "limit of 100,000,000"],
        ),
    ];
    for (command, model, parts) in cases {
        let shop = Workshop::with(&[("m.l", model)]);
        shop.fails(&format!("{command} m.l"), 2, parts);
        assert_eq!(shop.list("."), ["m.l"]);
    }
}

#[test]
fn a_budget_lets_through_a_frame_that_is_past_the_limit_of_triangles() {
    let model = "derivation length: 7\naxiom: F(99) Flower\nFlower -> Flower Flower Flower Flower Flower Flower Flower";
    let shop = Workshop::with(&[("m.l", model)]);
    let grow = "grow m.l --out o --frames last --no-preview --format ply";
    shop.fails(grow, 2, &["limit of 100,000,000"]);
    shop.run(&format!("{grow} --triangles 9000"));
    assert!(Ply::read(&shop.path("o/ply/frame.0048.ply")).area() > 0.0);
}

#[test]
fn a_model_that_draws_nothing_says_why() {
    let cases = [
        ("derivation length: 3\naxiom: A\nA -> AB", "none of its modules draws"),
        ("derivation length: 3\naxiom: A\nA(x) -> F", "does not fire"),
        ("derivation length: 0\naxiom: A\nA -> F", "takes no steps"),
        ("derivation length: 1\naxiom: !(0)F", "no length or no width"),
    ];
    for (model, why) in cases {
        let shop = Workshop::with(&[("m.l", model)]);
        shop.fails("grow m.l", 2, &["draws nothing", why]);
        assert!(shop.warnings("check m.l").contains(why));
    }
}

#[test]
fn mistakes_on_the_command_line() {
    let shop = Workshop::one_plant("axiom: F", "time: (frames: 5)");
    shop.fails("grow s.ron --frames 4-6", 2, &["no frame 6", "1 to 5"]);
    shop.fails("grow s.ron --frames 4-2", 2, &["backward"]);
    shop.fails("inspect s.ron --frame 0 --plants", 2, &["no frame 0"]);
    shop.fails("grow s.ron --format fbx", 2, &["ply"]);
    shop.fails("light s.ron --at 0,0,0 --radius 0", 2, &["radius cannot be 0"]);
    shop.fails("derive s.ron", 2, &["not a model"]);
}

#[test]
fn a_scene_as_windows_and_a_word_processor_leave_it_gives_the_clean_result() {
    let clean = "Scene(species: {\"p\": \"trees/new.L\"},\n plants: [One(species: \"p\", at: (-1, 0, 2e-1))])";
    let typed = clean
        .replace('/', "\\")
        .replace('\n', "\r")
        .replace("(-1, ", "(−1,\u{202f}")
        .replace("e-1", "e–1");
    let shop = Workshop::with(&[("clean.ron", clean), ("typed.RON", &format!("\u{feff}{typed}"))]);
    std::fs::create_dir(shop.path("trees")).unwrap();
    shop.write("trees/new.L", "derivation length: 1\naxiom: F");
    assert_eq!(shop.table("inspect typed.RON --plants"), shop.table("inspect clean.ron --plants"));
}
