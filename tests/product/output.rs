//! The files that `grow` writes, and what a rerun does to them.

use std::fs::{self, File};
use std::io::BufReader;

use crate::workshop::*;

const WEED: &str = "derivation length: 3\naxiom: A\nA -> F(0.2 + ran(0.1))[&Leaf(0.2)]/(100)R(?, 9)[+A]A\nR(r, p) -> \\(r)&(p)/(r)";

fn weeds(frames: usize) -> String {
    let plants =
        r#"species: {"wild weed": "m.l"}, plants: [Scatter(species: "wild weed", count: 20)]"#;
    format!(
        "Scene({plants}, ground: Flat(size: (2, 2)), photons: 20000, time: (frames: {frames}), preview: (size: (96, 64), samples: 2))"
    )
}

fn garden(frames: usize) -> Workshop {
    Workshop::with(&[("m.l", WEED), ("s.ron", &weeds(frames))])
}

#[test]
fn a_run_writes_frames_previews_and_reports_in_its_default_folder() {
    let shop = garden(5);
    shop.run("grow s.ron");
    shop.run("grow s.ron --format ply --out o --no-preview");
    let names = [
        ".arbora-frames",
        "blender.json",
        "blender.py",
        "final.png",
        "map.png",
        "population.csv",
        "population.png",
        "preview.gif",
        "report.json",
        "scene.usda",
        "sheet.png",
        "usd",
    ];
    assert_eq!(shop.list("output/s"), names);
    assert_eq!([shop.list("output/s/usd").len(), shop.list("o/ply").len()], [7, 6]);
    assert_near(Ply::read(&shop.path("o/ply/static.ply")).area(), 4.0, 1e-3);

    let report: serde_json::Value =
        serde_json::from_str(&shop.read("output/s/report.json")).unwrap();
    assert_eq!(report["triangles"], Ply::read(&shop.path("o/ply/frame.0005.ply")).triangles.len());
    assert_eq!((&report["plants"], &report["probes"]), (&20.into(), &60.into()));
    assert!(report["seconds"]["light"].as_f64().unwrap() > 0.0);

    let open = |name: &str| BufReader::new(File::open(shop.path(name)).unwrap());
    assert_eq!(
        gif::Decoder::new(open("output/s/preview.gif"))
            .unwrap()
            .into_iter()
            .map(Result::unwrap)
            .count(),
        5
    );
    assert_eq!(
        png::Decoder::new(open("output/s/final.png")).read_info().unwrap().info().size(),
        (96, 64)
    );
}

#[test]
fn another_reader_finds_the_same_triangles_and_every_material_in_the_obj() {
    let shop = garden(2);
    shop.run("grow s.ron --out o --format obj,ply --no-preview");
    for name in ["frame.0002", "static"] {
        let (models, materials) =
            tobj::load_obj(shop.path(&format!("o/obj/{name}.obj")), &tobj::GPU_LOAD_OPTIONS)
                .unwrap();
        assert!(materials.is_ok() && models.iter().all(|model| model.mesh.material_id.is_some()));
        let corners = models.iter().flat_map(|model| {
            model.mesh.indices.iter().map(|&k| &model.mesh.positions[3 * k as usize..][..3])
        });
        let ply = Ply::read(&shop.path(&format!("o/ply/{name}.ply")));
        assert!(
            corners.map(glam::Vec3::from_slice).eq(ply
                .triangles
                .as_flattened()
                .iter()
                .map(|&k| ply.points[k]))
        );
    }
}

#[test]
fn a_frame_depends_on_the_seed_but_not_on_threads_range_or_frame_count() {
    let shop = garden(7);
    let frame = |arguments: &str, number: usize| {
        shop.run(&format!("grow s.ron --out o --no-preview --format ply {arguments}"));
        fs::read(shop.path(&format!("o/ply/frame.{number:04}.ply"))).unwrap()
    };
    let first = frame("--threads 3", 6);
    assert!(first == frame("--threads 1 --frames 6", 6));
    assert!(first != frame("--seed 5 --frames 6", 6));
    shop.write("s.ron", &weeds(13));
    assert!(first == frame("--frames 11-last", 11));
}

#[test]
fn a_rerun_removes_only_its_own_stale_frames() {
    let shop = garden(4);
    shop.run("grow s.ron --out o --no-preview --format ply,obj");
    shop.write("o/ply/frame.0099.ply", "someone else's");
    shop.run("grow s.ron --out o --no-preview --format ply --frames 2");
    assert_eq!(shop.list("o/ply").len(), 6);

    shop.write("o/ply/frame.0003.ply", "retouched");
    shop.write("s.ron", &weeds(3));
    shop.run("grow s.ron --out o --no-preview --format ply --frames 2");
    assert_eq!(
        shop.list("o/ply"),
        ["frame.0002.ply", "frame.0003.ply", "frame.0099.ply", "static.ply"]
    );
    assert!(shop.list("o/obj").is_empty());
    assert_eq!(shop.read("o/ply/frame.0003.ply"), "retouched");

    shop.run("grow s.ron --out o --no-preview --format ply --frames 1 --seed 9");
    assert_eq!(
        shop.list("o/ply"),
        ["frame.0001.ply", "frame.0003.ply", "frame.0099.ply", "static.ply"]
    );
}

#[test]
fn a_rerun_leaves_no_picture_or_stage_of_another_scene() {
    let shop = garden(2);
    shop.run("grow s.ron --out o --format usd,glb --lods 500");
    shop.write("o/sheet.png", "retouched");
    let left = |options: &str| {
        shop.run(&format!("grow s.ron --out o --no-preview --format ply {options}"));
        ["preview.gif", "final.png", "growth.glb", "lod/lod0.glb", "scene.usda", "blender.py"]
            .map(|name| shop.path("o").join(name).exists())
    };
    assert_eq!(left("--frames 1"), [true; 6]);
    assert_eq!(left("--seed 9"), [false; 6]);
    assert_eq!(shop.read("o/sheet.png"), "retouched");
}

#[test]
fn a_stage_goes_when_its_frames_do() {
    let shop = garden(2);
    shop.run("grow s.ron --out o --no-preview --format usd,usda");
    let left = |options: &str| {
        shop.run(&format!("grow s.ron --out o --no-preview {options}"));
        ["scene.text.usda", "usd/frame.0001.usda"].map(|name| shop.path("o").join(name).exists())
    };
    assert_eq!(left("--up y"), [true; 2]);
    assert_eq!(left("--up z"), [false; 2]);
}

#[test]
fn a_run_that_fails_late_leaves_the_earlier_output_alone() {
    let shop = garden(3);
    shop.run("grow s.ron --out o --no-preview --format ply");
    shop.write("m.l", "derivation length: 3\naxiom: F(2)\nF(x) -> F(x - 1)f(1 / x)");
    shop.fails("grow s.ron --out o --no-preview --format ply", 2, &["m.l:3:1", "inf"]);
    assert_eq!(shop.list("o/ply").len(), 4);
}

#[test]
fn a_killed_run_leaves_only_whole_frames() {
    let shop = Workshop::one_plant(
        "derivation length: 1\naxiom: A(12)\ndecomposition\nA(n) : n > 0 -> F[+A(n-1)][-A(n-1)]",
        "time: (frames: 5000)",
    );
    let mut child = shop
        .command("grow s.ron --out o --frames 4000-last --no-preview --format ply")
        .spawn()
        .unwrap();
    while !shop.path("o/.arbora-staging/ply/frame.4002.ply").exists()
        && child.try_wait().unwrap().is_none()
    {
        std::thread::yield_now();
    }
    child.kill().unwrap();
    child.wait().unwrap();
    let frames =
        shop.list("o/.arbora-staging/ply").into_iter().filter(|name| name.starts_with("frame"));
    assert!(
        frames.map(|name| Ply::read(&shop.path(&format!("o/.arbora-staging/ply/{name}")))).count()
            >= 3
    );
}

#[test]
fn a_folder_that_cannot_be_made_is_a_failure_but_not_bad_input() {
    garden(2).fails(
        "grow s.ron --out m.l/o --no-preview --format ply",
        1,
        &["cannot write", "m.l/o"],
    );
}

#[test]
fn a_concave_prop_is_placed_scaled_and_not_filled_in() {
    let shop = Workshop::one_plant(
        "axiom: F",
        r#"props: [(mesh: "ell.obj", at: (5, 1, 0), scale: 2)], time: (frames: 1)"#,
    );
    shop.write(
        "ell.obj",
        "mtllib none.mtl\nv 2 0 1\nv 1 0 1\nv 1 0 2\nv 0 0 2\nv 0 0 0\nv 2 0 0\nf 1 2 3 4 5 6\n",
    );
    shop.run("grow s.ron --out o --no-preview --format ply");
    let prop = Ply::read(&shop.path("o/ply/static.ply"));
    assert_near(prop.area(), 12.0, 1e-4);
    assert_at(prop.bounds().1, [9.0, 1.0, 4.0]);
}

#[test]
fn someone_elses_file_is_not_overwritten_by_a_frame() {
    let shop = garden(2);
    fs::create_dir_all(shop.path("o/ply")).unwrap();
    shop.write("o/ply/frame.0002.ply", "someone else's");
    shop.fails(
        "grow s.ron --out o --no-preview --format ply",
        2,
        &["frame.0002.ply", "did not write"],
    );
    assert_eq!(shop.read("o/ply/frame.0002.ply"), "someone else's");
}
