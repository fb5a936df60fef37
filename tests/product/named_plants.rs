//! Plants that have a name: their own objects, and `--only`.

use std::fs;

use serde_json::Value;

use crate::workshop::*;

/// Sticks of one metre at x = 0, 10, 20 and so on. An empty name is none.
fn row_of(names: &[&str]) -> Workshop {
    let mut plants = String::new();
    for (index, name) in names.iter().enumerate() {
        let name = if name.is_empty() { "None".to_owned() } else { format!("{name:?}") };
        plants += &format!(r#"One(species: "oak", name: {name}, at: ({}, 0, 0)), "#, 10 * index);
    }
    let scene = format!(
        r#"Scene(time: (frames: 3), ground: Flat(), species: {{"oak": "m.l"}}, plants: [{plants}])"#
    );
    Workshop::with(&[("m.l", "derivation length: 1\naxiom: F\n"), ("s.ron", &scene)])
}

/// Where the sticks of a PLY file stand.
fn places(shop: &Workshop, file: &str) -> Vec<i32> {
    let points = Ply::read(&shop.path(file)).points;
    let mut places: Vec<i32> = points.iter().map(|point| point.x.round() as i32).collect();
    places.dedup();
    places
}

fn lines_after(text: &str, start: &str) -> Vec<String> {
    let rests = text.lines().filter_map(|line| line.strip_prefix(start));
    rests.map(|rest| rest.split('"').next().unwrap().to_owned()).collect()
}

#[test]
fn each_format_gives_a_named_plant_its_own_object() {
    let shop = row_of(&["", "hero", ""]);
    shop.run("grow s.ron --out o --frames last --no-preview --format usda,obj,ply,povray,glb");
    assert_eq!(lines_after(&shop.read("o/obj/frame.0003.obj"), "o "), ["oak_1", "hero", "oak_3"]);
    assert_eq!(places(&shop, "o/ply/frame.0003.ply"), [0, 10, 20]);
    assert_eq!(places(&shop, "o/plants/hero.frame.0003.ply"), [10]);
    assert!(shop.read("o/povray/frame.0003.pov").contains("object { Plant_hero }"));

    let frame = shop.read("o/usd/frame.0003.usda");
    let (_, own) = frame.split_once("over \"hero\"").unwrap();
    let (_, extent) = own.split_once("extent.timeSamples = {3: [(").unwrap();
    assert_near(extent.split(',').next().unwrap().parse::<f64>().unwrap(), 10.0, 0.5);

    let glb = fs::read(shop.path("o/growth.glb")).unwrap();
    let length = u32::from_le_bytes(glb[12..16].try_into().unwrap()) as usize;
    let json: Value = serde_json::from_slice(&glb[20..20 + length]).unwrap();
    let item = |list: &str, index: &Value| &json[list][index.as_u64().unwrap() as usize];
    let frame =
        json["nodes"].as_array().unwrap().iter().find(|it| it["name"] == "frame 3").unwrap();
    let hero = item("nodes", &frame["children"][0]);
    let points = &item("meshes", &hero["mesh"])["primitives"][0]["attributes"]["POSITION"];
    assert_eq!(hero["name"], "hero");
    for end in ["min", "max"] {
        assert_near(item("accessors", points)[end][0].as_f64().unwrap(), 10.0, 0.5);
    }
}

#[test]
fn names_become_identifiers_that_differ() {
    let shop = row_of(&["", "old oak", "old_oak", "Camera", "oak_1", "7", "松", "Old_Oak"]);
    let warnings = shop.warnings("grow s.ron --out o --frames last --no-preview --format usd,obj");
    let names =
        ["oak_1_", "old_oak_2", "old_oak", "Camera_2", "oak_1", "_7", "plant_7", "Old_Oak_3"];
    let prims = lines_after(&shop.read("o/scene.usda"), "    def Xform \"");
    assert_eq!(prims, [&names[..], &["Fixtures"]].concat());
    assert_eq!(lines_after(&shop.read("o/obj/frame.0003.obj"), "o "), names);
    assert!(warnings.contains("`Camera` is written as `Camera_2`"));
    assert_eq!(warnings.matches("is written as").count(), 3);
}

#[test]
fn only_writes_one_plant_and_a_resumed_run_does_not_mix_it_with_others() {
    let shop = row_of(&["left", "hero", ""]);
    let grow = "grow s.ron --out o --no-preview --format ply --resume";
    for (only, wanted) in [(" --only hero", &[10][..]), (" --only left", &[0]), ("", &[0, 10, 20])]
    {
        shop.run(&format!("{grow}{only}"));
        assert_eq!(places(&shop, "o/ply/frame.0002.ply"), wanted);
        assert_eq!(places(&shop, "o/ply/static.ply").is_empty(), !only.is_empty());
        assert_eq!(shop.list("o/plants").len(), 3 * wanted.len().min(2));
    }
    shop.fails(&format!("{grow} --only heron"), 2, &["`heron`", "did you mean `hero`?"]);
    row_of(&[""]).fails("grow s.ron --only hero", 2, &["`One(species: .., name: \"hero\")`"]);
}

#[test]
fn the_only_plant_is_as_its_neighbour_stunted_it() {
    let scene = r#"Scene(time: (end: 6, frames: 2), competition: Domination, species: {"p": "p.ron"},
        plants: [One(species: "p", age: 3), One(species: "p", name: "hero", at: (0.1, 0, 0))])"#;
    let species =
        r#"Species(growth: LSystem(file: "m.l"), ecology: (shade_survival: 1, shade_vigour: 0.5))"#;
    let model = "derivation length: 9\naxiom: A\nA -> F A\n";
    let shop = Workshop::with(&[("s.ron", scene), ("p.ron", species), ("m.l", model)]);
    shop.run("grow s.ron --out o --no-preview --format ply --only hero");
    assert_near(Ply::read(&shop.path("o/ply/frame.0002.ply")).bounds().1.y, 3.0, 0.1);
}

#[test]
fn jobs_pass_only_on_to_their_tasks() {
    let shop = row_of(&["hero"]);
    shop.run("jobs s.ron --engine slurm --out o --only hero");
    for script in ["simulate", "frames"] {
        assert!(shop.read(&format!("o/jobs/{script}.sbatch")).contains("'--only' 'hero'"));
    }
    shop.fails("jobs s.ron --engine slurm --only heron", 2, &["did you mean `hero`?"]);
}
