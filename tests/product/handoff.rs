//! Formats, budgets and renders. `tests/interop` opens them in other programs.

use std::fs;

use exr::prelude::{ReadChannels, ReadLayers};

use crate::workshop::*;

const BUSH: &str =
    "derivation length: 7\naxiom: !(0.02) A\nA -> F(0.3) Leaf(0.1) [+A] /(90) [-A] /(40) [&A]\n";

fn glb(shop: &Workshop, name: &str) -> (gltf::Gltf, Vec<usize>) {
    let file = gltf::Gltf::open(shop.path(name)).unwrap();
    let count =
        |mesh: gltf::Mesh| mesh.primitives().map(|it| it.indices().unwrap().count() / 3).sum();
    let triangles = file.meshes().map(count).collect();
    (file, triangles)
}

#[test]
fn the_up_axis_and_the_unit_turn_and_scale_the_meshes() {
    let shop = Workshop::with(&[("m.l", "derivation length: 1\naxiom: !(0.001) F(2) &(90) F(1)")]);
    let corners = |options: &str| {
        shop.run(&format!(
            "grow m.l --out o --frames last --no-preview --format ply,obj {options}"
        ));
        Ply::read(&shop.path("o/ply/frame.0048.ply")).bounds()
    };
    let ((low, high), (turned_low, turned_high)) = (corners("--up y"), corners("--up Z --unit cm"));
    assert_at(turned_high / 100.0, [high.x, -low.z, high.y]);
    assert_at(turned_low / 100.0, [low.x, -high.z, low.y]);
    let obj = shop.read("o/obj/frame.0048.obj");
    let heights = obj
        .lines()
        .filter_map(|line| line.strip_prefix("v ")?.split(' ').nth(2)?.parse::<f32>().ok());
    assert_eq!(heights.fold(0.0, f32::max), turned_high.z);
}

#[test]
fn the_glb_keeps_to_its_size_and_uses_most_of_it() {
    let shop = Workshop::with(&[("m.l", BUSH)]);
    for megabytes in [1, 4] {
        shop.run(&format!(
            "grow m.l --out o --no-preview --format glb --glb-megabytes {megabytes}"
        ));
        assert_near(
            fs::metadata(shop.path("o/growth.glb")).unwrap().len() as f64 / 1e6,
            0.8 * f64::from(megabytes),
            0.2 * f64::from(megabytes),
        );
    }
    let (file, triangles) = glb(&shop, "o/growth.glb");
    assert_eq!(file.animations().next().unwrap().channels().count(), 48);
    assert!(triangles[triangles.len() - 1] > 4 * triangles[10]);
    // Only the last frame shows when it is not played, and that is what a prop is made of.
    shop.write("s.ron", r#"Scene(props: [(mesh: "o/growth.glb")], time: (frames: 1))"#);
    shop.run("grow s.ron --out p --no-preview --format ply");
    assert_eq!(
        Ply::read(&shop.path("p/ply/static.ply")).triangles.len(),
        triangles[triangles.len() - 1]
    );
}

#[test]
fn levels_of_detail_meet_their_budgets_and_keep_the_plants_size() {
    let shop = Workshop::with(&[("m.l", BUSH)]);
    shop.run("grow m.l --out o --frames last --no-preview --format ply,glb --lods 1000000,5000,600 --triangles 2000");
    let counts = [0, 1, 2].map(|level| glb(&shop, &format!("o/lod/lod{level}.glb")).1[0]);
    assert!(
        counts[0] > 40_000
            && (2500..=5000).contains(&counts[1])
            && (200..=600).contains(&counts[2]),
        "{counts:?}"
    );
    let ply = Ply::read(&shop.path("o/ply/frame.0048.ply"));
    assert_eq!(glb(&shop, "o/growth.glb").1, [ply.triangles.len()]);
    assert!((800..=2000).contains(&ply.triangles.len()) && ply.bounds().1.y > 1.8);
}

#[test]
fn a_render_has_the_alpha_depth_and_normals_of_what_it_sees() {
    let fields = r#"props: [(mesh: "p.obj")], camera: (at: (0, 1, 5), look_at: (0, 1, 0), fov: 60), time: (frames: 3)"#;
    let shop = Workshop::one_plant("derivation length: 1\naxiom: F(0.01)", fields);
    shop.write("p.obj", "v 0 -9 1\nv 9 -9 1\nv 9 9 1\nv 0 9 1\nf 1 2 3 4\n");
    shop.run("render s.ron --out o --frames 2-3 --size 20x10 --samples 8 --transparent");
    assert_eq!(
        shop.list("o/render")[1..5],
        ["frame.0002.exr", "frame.0002.png", "frame.0003.exr", "frame.0003.png"]
    );
    let read = exr::prelude::read()
        .no_deep_data()
        .largest_resolution_level()
        .all_channels()
        .first_valid_layer();
    let layer =
        read.all_attributes().from_file(shop.path("o/render/frame.0002.exr")).unwrap().layer_data;
    let at = |name: &str, x: usize| {
        layer
            .channel_data
            .list
            .iter()
            .find(|it| it.name == *name)
            .unwrap()
            .sample_data
            .value_by_flat_index(40 + x)
            .to_f32()
    };
    assert_eq!(
        [at("A", 3), at("G", 3), at("A", 18), at("N.Z", 18), at("N.X", 18)],
        [0.0, 0.0, 1.0, 1.0, 0.0]
    );
    assert!(at("Z", 3).is_infinite() && (at("Z", 18) - 4.0).abs() < 1e-4 && at("G", 18) > 0.1);
    let png = image::open(shop.path("o/render/frame.0002.png")).unwrap().into_rgba8();
    assert_eq!((png.dimensions(), png[(3, 2)][3], png[(18, 2)][3]), ((20, 10), 0, 255));
    shop.fails("render s.ron --size 0x10", 2, &["0 by 10"]);
    shop.fails("render s.ron --size 90000x90000", 2, &["limit"]);
    shop.fails("render s.ron --samples 0", 2, &["0 samples"]);
}

#[test]
fn awkward_names_stay_plain_text() {
    let scene = r#"Scene(species: {"=a b": "m.l", "=a_b": "m.l"}, plants: [One(species: "=a b"), One(species: "=a_b")])"#;
    let shop = Workshop::with(&[("m.l", "derivation length: 1\naxiom: F"), ("s.ron", scene)]);
    shop.run("grow s.ron --out o --frames last --no-preview --format obj");
    assert_eq!(rows(&shop.read("o/population.csv"))[0].text("species"), "'=a b");
    assert_eq!(shop.table("inspect s.ron --plants")[1].text("species"), "'=a_b");
    let obj = shop.read("o/obj/frame.0048.obj");
    assert!(obj.contains("usemtl _a_b_bark\n") && obj.contains("usemtl _a_b_bark2\n"));
}

#[test]
fn a_missing_texture_is_named_before_anything_is_grown_or_written() {
    let shop = Workshop::with(&[(
        "c.ron",
        r#"Species(growth: Climber(), organs: {"Leaf": Leaf(textures: ["leaf.png"])}, close_up: (bark: Picture(file: "c.ron")))"#,
    )]);
    shop.fails(
        "grow c.ron --out o",
        2,
        &["leaf.png", "no such file", "cannot use c.ron as a texture"],
    );
    assert!(!shop.path("o").exists());
}

/// A cap on the size of files fails a write in the same way that a full disk does.
#[cfg(unix)]
#[test]
fn a_write_that_fails_is_reported_and_leaves_the_finished_frames_whole() {
    let shop = Workshop::with(&[("m.l", BUSH)]);
    shop.run("grow m.l --out whole --no-preview");
    let script = r#"trap '' XFSZ; ulimit -f 1200; exec "$0" grow m.l --out o --no-preview"#;
    let mut command = std::process::Command::new("sh");
    let capped = command
        .args(["-c", script, env!("CARGO_BIN_EXE_arbora")])
        .current_dir(shop.path(""))
        .output()
        .unwrap();
    assert!(
        capped.status.code() == Some(1)
            && String::from_utf8_lossy(&capped.stderr)
                .contains("cannot write o/.arbora-staging/usd/frame.")
    );
    let (found, whole) = (shop.contents("o/.arbora-staging"), shop.contents("whole"));
    assert!(found.len() > 20 && found.iter().all(|(name, bytes)| whole[name] == *bytes));
    shop.run("grow m.l --out o --no-preview --resume");
    assert!(shop.contents("o") == whole);
}
