//! The files that Arbora ships.

use std::collections::HashSet;
use std::fs;

use crate::workshop::*;

/// The names of the files in one of the project's folders, but for material files.
fn files_in(folder: &str) -> Vec<String> {
    let mut names = Vec::new();
    for entry in fs::read_dir(shipped(folder)).unwrap() {
        let path = entry.unwrap().path();
        if path.extension().is_some_and(|extension| extension != "mtl") {
            names.push(path.file_name().unwrap().display().to_string());
        }
    }
    assert!(!names.is_empty());
    names
}

fn assert_all_check_without_a_warning(folder: &str) {
    let shop = Workshop::new();
    for name in files_in(folder) {
        assert_eq!(shop.warnings(&format!("check @{folder}/{name}")), "");
    }
}

#[test]
fn every_shipped_curve_and_prop_checks_without_a_warning() {
    assert_all_check_without_a_warning("curves");
    assert_all_check_without_a_warning("scenes/props");
}

#[test]
fn every_shipped_species_checks_without_a_warning() {
    assert_all_check_without_a_warning("scenes/species");
}

#[test]
fn every_shipped_tree_checks_without_a_warning() {
    assert_all_check_without_a_warning("scenes/species/trees");
}

/// Each scene is checked in the copy that `new` writes, which shows too that the copy has all it needs.
#[test]
fn new_writes_every_shipped_scene_and_it_checks_without_a_warning() {
    let shop = Workshop::new();
    let help = shop.run("new --help");
    let names: Vec<&str> =
        help.lines().filter_map(|line| line.trim().strip_prefix("- ")?.split(':').next()).collect();
    assert!(names.len() > 12 && names.contains(&"ruin"));
    for file in files_in("scenes") {
        assert!(names.contains(&file.trim_end_matches(".ron")), "`new` does not offer {file}");
    }
    for name in files_in("scenes").iter().map(|file| file.trim_end_matches(".ron")) {
        shop.run(&format!("new {name} --from {name}"));
        let original = fs::read_to_string(shipped(&format!("scenes/{name}.ron"))).unwrap();
        assert_eq!(
            shop.read(&format!("{name}/scene.ron")),
            original.replace("../curves/", "curves/")
        );
        assert_eq!(shop.warnings(&format!("check {name}/scene.ron")), "");
    }
}

#[test]
fn new_writes_every_shipped_species_with_a_scene_that_checks_without_a_warning() {
    let shop = Workshop::new();
    for folder in ["species", "species/trees", "species/stands"] {
        for file in files_in(&format!("scenes/{folder}")) {
            let name = format!("{folder}/{}", file.trim_end_matches(".ron"));
            shop.run(&format!("new {name} --from {name}"));
            assert!(shop.path(&format!("{name}/{folder}/{file}")).exists());
            assert_eq!(shop.warnings(&format!("check {name}/scene.ron")), "");
        }
    }
}

#[test]
fn new_takes_a_species_by_its_short_name_unless_that_is_shared() {
    let shop = Workshop::new();
    shop.run("new a --from daisy");
    assert_eq!(shop.list("a"), ["curves", "models", "scene.ron", "species"]);
    assert!(shop.table("inspect a/scene.ron --plants")[0].number("leaf_area") > 0.0);
    shop.run("new b --from ivy");
    assert_eq!(shop.list("b/props"), ["garden_wall.obj"]);
    shop.fails("new c --from birch", 2, &["species/birch", "species/trees/birch"]);
}

#[test]
fn in_the_glade_many_species_live_and_some_plants_lose() {
    let shop = Workshop::new();
    shop.run("grow @scenes/glade.ron --out o --frames last --no-preview");
    let table = rows(&shop.read("o/population.csv"));
    let last: Vec<&Row> = table
        .iter()
        .filter(|row| row.text("time") == table[table.len() - 1].text("time"))
        .collect();
    let living: HashSet<&str> = last
        .iter()
        .filter(|row| row.number("alive") > 0.0)
        .map(|row| row.text("species"))
        .collect();
    assert!(living.len() >= 3 && last.iter().map(|row| row.number("alive")).sum::<f32>() >= 30.0);
    assert!(
        table.iter().any(|row| row.number("died") > 0.0)
            && last.iter().any(|row| row.number("stunted") > 0.0)
    );
}

#[test]
fn every_example_model_grows_a_mesh_without_a_warning() {
    let shop = Workshop::new();
    for entry in fs::read_dir(shipped("scenes/models")).unwrap().map(Result::unwrap) {
        let model = format!("@scenes/models/{}", entry.file_name().display());
        let warnings = shop.warnings(&format!(
            "grow {model} --out o --frames last --no-preview --quiet --format ply"
        ));
        assert!(warnings.is_empty() || model.ends_with(".sys"), "{warnings}");
        assert!(Ply::read(&shop.path("o/ply/frame.0048.ply")).area() > 0.0);
    }
}

#[test]
fn the_classic_examples_have_their_known_words_and_sizes() {
    let shop = Workshop::new();
    let derive = |arguments: &str| shop.run(&format!("derive @scenes/models/{arguments}"));
    let stems = |model: &str| shop.organs("stem", &format!("@scenes/models/{model}"));
    let end = |model: &str| stems(model).last().unwrap().tip();
    assert_eq!(derive("algae.l --steps 5"), "ABAABABAABAAB");
    let word = derive("fibonacci.l");
    assert_eq!((word.matches("Young").count(), word.matches("Mature").count()), (13, 21));
    assert_at(end("koch.l"), [27.0, 0.0, 0.0]);
    assert_at(end("sierpinski.l"), [64.0, 0.0, 0.0]);
    assert_near(end("dragon.l").length(), 32.0, 1e-2);
    assert_eq!(derive("fractal_plant.l").matches('X').count(), 4usize.pow(5));
    assert_eq!(stems("fractal_bush.l").len(), 8usize.pow(4));
    assert_at(end("top_down.l"), [0.0, 211.0, 0.0]);
    assert_eq!(derive("tree.sys --steps 2"), "F[<F][>F]F[<F[<F][>F]F][>F[<F][>F]F]F[<F][>F]F");
    assert_eq!(stems("tree_3d.l").len(), 1023);
    assert_ne!(derive("stochastic.l --seed 1"), derive("stochastic.l --seed 2"));
}

#[test]
fn the_signal_brings_the_lowest_branch_into_flower_first() {
    let shop = Workshop::new();
    let word = |steps: usize| shop.run(&format!("derive @scenes/models/signal.l --steps {steps}"));
    let first = (0..).map(word).find(|word| word.contains("Bloom")).unwrap();
    assert!(first.find("Bloom") < first.find("Bud") && first.contains("Bud(0"));
    assert!(!word(24).contains("Bud"));
}

#[test]
fn vogels_seeds_are_evenly_packed() {
    let seeds = Workshop::new().organs("other", "@scenes/models/vogel.l");
    let seeds: Vec<_> = seeds[1..=420].iter().map(Row::base).collect();
    let gap = |k: usize| {
        (0..420)
            .filter(|&other| other != k)
            .map(|other| seeds[other].distance(seeds[k]))
            .fold(f32::MAX, f32::min)
    };
    assert!((5..420).all(|k| (0.009..0.0115).contains(&gap(k))));
}

#[test]
fn new_writes_only_what_an_example_needs_and_overwrites_nothing() {
    let shop = Workshop::new();
    shop.run("new ivy_porch --from ivy_porch");
    shop.run("new fern --from fern");
    assert_eq!(shop.list("ivy_porch/props"), ["porch.mtl", "porch.obj"]);
    shop.write("fern/scene.ron", "mine");
    shop.fails("new fern", 2, &["scene.ron is there already"]);
    assert!(shop.read("fern/scene.ron") == "mine" && shop.list("fern/props") == ["boulder.obj"]);
    shop.fails("new other --from ivy_wal", 2, &["ivy_wall"]);
    assert!(shop.run("completions bash").contains("--glb-megabytes"));
}
