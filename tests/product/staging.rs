//! A run takes each step once, and a fault at any step or frame loses nothing.

use crate::workshop::*;

const SOUND: &str = "derivation length: 1\nfinal age: 2\naxiom: A\nhomomorphism\nA -> F(1 + age)";
/// It can be drawn at every step, and not at the fourth of five frames.
const FAULTY: &str =
    "derivation length: 1\nfinal age: 2\naxiom: A\nhomomorphism\nA -> F(1 / (age - 1.5))";
const FIELDS: &str = "time: (end: 2, frames: 5), preview: (size: (16, 12), samples: 1)";

#[test]
fn a_fault_between_two_steps_leaves_the_earlier_output_whole() {
    let commands = [
        "grow s.ron --out o --format usd,ply,glb",
        "grow s.ron --out o --prepare 2",
        "render s.ron --out o --samples 1",
        "render s.ron --out o --samples 1 --prepare 2",
    ];
    let shop = Workshop::one_plant(SOUND, FIELDS);
    shop.run(commands[0]);
    shop.run(commands[2]);
    let (before, names) = (shop.contents("o"), shop.list("o"));
    shop.write("m.l", FAULTY);
    for command in commands {
        shop.fails(command, 2, &["m.l:5"]);
        shop.fails(&command.replace("--out o", "--out o --frames 3-4"), 2, &["m.l:5"]);
        assert!(shop.contents("o") == before, "{command}");
    }
    assert_eq!(shop.list("o"), names);
}

#[test]
fn a_faulty_first_run_leaves_no_folder() {
    let shop = Workshop::one_plant(FAULTY, FIELDS);
    shop.fails("grow s.ron --out new/o", 2, &["m.l:5"]);
    assert!(!shop.path("new").exists());
}

#[test]
fn steps_are_taken_twice_only_for_frames_that_need_a_fitted_camera() {
    let steps = |camera: &str, options: &str| {
        let shop = Workshop::one_plant(SOUND, &format!("{FIELDS}, {camera}"));
        shop.run(&format!("grow s.ron --out o {options}"));
        serde_json::from_str::<serde_json::Value>(&shop.read("o/report.json")).unwrap()["steps_taken"].as_u64().unwrap()
    };
    assert_eq!(
        steps("camera: (at: (0, 1, 5), look_at: (0, 1, 0))", "--format usd,ply,glb,povray"),
        2
    );
    assert_eq!(steps("", "--format usd,ply,obj --no-preview"), 2);
    assert_eq!(steps("", "--frames last"), 2);
    assert_eq!(steps("", "--frames 1-2 --no-preview"), 2);
    assert_eq!(steps("", "--format usd"), 4);
}

#[test]
fn the_fitted_camera_is_the_same_whether_it_is_found_first_or_last() {
    let shop = Workshop::one_plant(SOUND, FIELDS);
    shop.run("grow s.ron --out first --format usd,ply");
    shop.run("grow s.ron --out last --format usd,ply --no-preview");
    let (first, last) = (shop.contents("first"), shop.contents("last"));
    assert!(
        last.contains_key("mitsuba/frame.0001.xml")
            && last.iter().all(|(name, bytes)| first[name] == *bytes)
    );
}

#[test]
fn two_runs_can_share_a_folder() {
    let shop = Workshop::one_plant(SOUND, "time: (end: 2, frames: 400)");
    shop.run("grow s.ron --out whole --format obj --no-preview");
    let start = |frames| {
        shop.command(&format!("grow s.ron --out o --format obj --no-preview -q --frames {frames}"))
            .spawn()
            .unwrap()
    };
    for mut run in ["1-200", "201-400"].map(start) {
        assert!(run.wait().unwrap().success());
    }
    assert!(shop.contents("o/obj") == shop.contents("whole/obj"));
    assert_eq!(shop.list("o"), shop.list("whole"));
}

#[test]
fn a_resumed_run_repeats_the_warnings_of_the_steps_that_it_skips() {
    // The plant that divides by zero is long dead by the last frame.
    let fields = "time: (end: 6, frames: 7), photons: 30, events: [Clear(time: 2, size: (1, 1))]";
    let plants = r#"species: {"a": "a.l", "b": "b.ron"}, plants: [One(species: "a"), One(species: "b", at: (3, 0, 0))]"#;
    let shop = Workshop::with(&[
        ("s.ron", &format!("Scene({plants}, {fields})")),
        ("a.l", "lsystem: 1\nderivation length: 2\naxiom: A(0)\nA(x) --> F(1/x)\nendlsystem\n"),
        ("a.v", "angle increment: 30"),
        ("b.ron", r#"Species(growth: LSystem(file: "b.l"), probes: Sphere(radius: 0.01))"#),
        ("b.l", "derivation length: 1\naxiom: F I(?)"),
    ]);
    let whole = shop.warnings("grow s.ron --out whole --no-preview -q");
    assert!(
        whole.contains("divided by zero")
            && whole.contains("a.l:4")
            && whole.contains("too few to trust"),
        "{whole}"
    );
    shop.run("grow s.ron --out o --prepare 3");
    assert_eq!(shop.warnings("grow s.ron --out o --no-preview -q --resume --frames 7"), whole);
}

#[test]
fn the_frames_of_a_killed_run_outlast_a_faulty_run_and_are_published_by_the_next() {
    let shop = Workshop::one_plant(SOUND, "time: (end: 2, frames: 50001)");
    let mut run = shop.command("grow s.ron --out o --format obj --no-preview -q").spawn().unwrap();
    while !shop.path("o/.arbora-staging/obj/frame.0003.obj").exists() {
        assert!(run.try_wait().unwrap().is_none());
        std::thread::yield_now();
    }
    run.kill().and_then(|()| run.wait()).unwrap();
    shop.write("m.l", FAULTY);
    shop.fails("grow s.ron --out o --format obj --no-preview --frames 37501", 2, &["m.l:5"]);
    shop.write("m.l", SOUND);
    shop.run("grow s.ron --out o --format obj --no-preview --frames last");
    assert!(shop.path("o/obj/frame.0003.obj").exists() && !shop.path("o/.arbora-staging").exists());
}

#[test]
fn a_stage_leaves_out_a_retouched_frame_of_another_seed() {
    let shop = Workshop::one_plant(SOUND, FIELDS);
    shop.run("grow s.ron --out o --no-preview");
    shop.write("o/usd/frame.0005.usdc", "retouched");
    shop.run("grow s.ron --out o --no-preview --seed 3 --frames 1");
    shop.run("grow s.ron --out o --no-preview --seed 3 --frames 2");
    assert_eq!(shop.read("o/usd/frame.0005.usdc"), "retouched");
    assert_eq!(shop.read("o/scene.usda").matches("usd/frame.").count(), 2);
}
