//! Props in each format, and textures.

use std::fs;

use glam::Vec3;

use crate::workshop::*;

const SQUARE: &str =
    "v 0 0 0\nv 1 0 0\nv 1 2 0\nv 0 2 0\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\nf 1/1 2/2 3/3 4/4\n";
const PLY_HEADER: &str = "element vertex 4\nproperty float x\nproperty float y\nproperty float z\n\
    element face 1\nproperty list uchar int vertex_indices\nend_header\n";
const CORNERS: [f32; 12] = [0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 1.0, 2.0, 0.0, 0.0, 2.0, 0.0];

/// The square as a fan, under a node that moves it 5 along X.
fn gltf(buffer: &str) -> String {
    format!(
        r#"{{"asset": {{"version": "2.0"}}, "scenes": [{{"nodes": [0]}}],
        "nodes": [{{"translation": [5, 0, 0], "children": [1]}}, {{"mesh": 0}}],
        "meshes": [{{"primitives": [{{"attributes": {{"POSITION": 0}}, "mode": 6}}]}}],
        "accessors": [{{"bufferView": 0, "componentType": 5126, "count": 4, "type": "VEC3", "min": [0, 0, 0], "max": [1, 2, 0]}}],
        "bufferViews": [{{"buffer": 0, "byteLength": 48}}], "buffers": [{{"byteLength": 48{buffer}}}]}}"#
    )
}

fn with_prop(shop: &Workshop, prop: &str) {
    shop.write("m.l", "derivation length: 1\naxiom: F(0.01)");
    let fields =
        r#"species: {"p": "m.l"}, plants: [One(species: "p", at: (9, 0, 9))], time: (frames: 1)"#;
    shop.write(
        "s.ron",
        &format!("Scene({fields}, props: [({prop})], lights: [Sun(elevation: 1, azimuth: 180)])"),
    );
}

/// Its area, and its greatest and least corner.
fn placed(shop: &Workshop, prop: &str) -> (f32, Vec3, Vec3) {
    with_prop(shop, prop);
    shop.run("grow s.ron --out o --format ply --no-preview");
    let ply = Ply::read(&shop.path("o/ply/static.ply"));
    let [least, greatest] =
        [Vec3::min, Vec3::max].map(|pick| ply.points.iter().copied().reduce(pick).unwrap());
    (ply.area(), least, greatest)
}

/// Its left half is a hole.
fn write_half_picture(shop: &Workshop, name: &str) {
    image::RgbaImage::from_fn(8, 8, |x, _| [200, 30, 30, if x < 4 { 0 } else { 255 }].into())
        .save(shop.path(name))
        .unwrap();
}

#[test]
fn every_format_gives_the_same_square() {
    let text =
        format!("ply\r\nformat ascii 1.0\n{PLY_HEADER}0 0 0\n1 0 0\n1 2 0\n0 2 0\n4 0 1 2 3\n");
    let shop = Workshop::with(&[
        ("a.obj", SQUARE),
        ("b.PLY", &text),
        ("d.gltf", &gltf(r#", "uri": "d%20d.bin""#)),
    ]);
    let header = format!("ply\nformat binary_big_endian 1.0\n{PLY_HEADER}");
    let face = [0, 1, 2, 3].map(i32::to_be_bytes);
    fs::write(
        shop.path("c.ply"),
        [
            header.as_bytes(),
            CORNERS.map(f32::to_be_bytes).as_flattened(),
            &[4],
            face.as_flattened(),
        ]
        .concat(),
    )
    .unwrap();
    let points = CORNERS.map(f32::to_le_bytes).concat();
    fs::write(shop.path("d d.bin"), &points).unwrap();
    let data = base64::Engine::encode(&base64::engine::general_purpose::STANDARD, &points);
    shop.write(
        "e.gltf",
        &gltf(&format!(r#", "uri": "data:application/octet-stream;base64,{data}""#)),
    );
    let json = format!("{:1000}", gltf(""));
    let words =
        |words: &[u32]| words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<u8>>();
    let glb = [
        b"glTF",
        &*words(&[2, 1076, 1000]),
        b"JSON",
        json.as_bytes(),
        &words(&[48]),
        b"BIN\0",
        &points,
    ]
    .concat();
    fs::write(shop.path("f.glb"), &glb).unwrap();
    for (file, x) in [
        ("a.obj", 0.0),
        ("b.PLY", 0.0),
        ("c.ply", 0.0),
        ("d.gltf", 5.0),
        ("e.gltf", 5.0),
        ("f.glb", 5.0),
    ] {
        assert_eq!(
            placed(&shop, &format!("mesh: {file:?}")),
            (2.0, Vec3::X * x, Vec3::new(x + 1.0, 2.0, 0.0))
        );
        assert_eq!(shop.warnings(&format!("check {file}")), "");
    }
    for length in (0..glb.len()).step_by(97).chain([9, 13]) {
        fs::write(shop.path("cut.glb"), &glb[..length]).unwrap();
        shop.fails("check cut.glb", 2, &["cannot use cut.glb"]);
    }
}

#[test]
fn a_prop_is_stood_up_scaled_tilted_turned_and_moved_in_that_order() {
    let shop = Workshop::with(&[("a.obj", SQUARE)]);
    let (_, least, greatest) =
        placed(&shop, r#"mesh: "a.obj", up: Z, scale: (3, 1, 2), at: (0, 1, 0)"#);
    assert_at(least, [0.0, 1.0, -4.0]);
    assert_at(greatest, [3.0, 1.0, 0.0]);
    assert_at(placed(&shop, r#"mesh: "a.obj", tilt: (90, 0), turn: 90"#).2, [2.0, 0.0, 0.0]);
    assert_at(placed(&shop, r#"mesh: "a.obj", up: X"#).1, [-2.0, 0.0, 0.0]);
}

#[test]
fn faulty_meshes_are_named_with_the_cause() {
    let ply = |body: &str| format!("ply\nformat ascii 1.0\n{PLY_HEADER}{body}");
    let good = gltf(r#", "uri": "d.bin""#);
    let shop = Workshop::with(&[
        ("far.ply", &ply("0 0 0\n1 0 0\n1 2 0\n0 2 0\n3 0 1 9\n")),
        ("short.ply", &ply("0 0 0\n")),
        ("huge.ply", &ply("").replace("vertex 4", "vertex 4000000000")),
        ("lost.gltf", &gltf(r#", "uri": "lost.bin""#)),
        ("loop.gltf", &good.replace(r#"{"mesh": 0}"#, r#"{"children": [0]}"#)),
        (
            "draco.gltf",
            &good.replacen('{', r#"{"extensionsRequired": ["KHR_draco_mesh_compression"], "#, 1),
        ),
        ("type.gltf", &good.replace("5126", "5121")),
        ("index.gltf", &good.replace(r#""POSITION": 0"#, r#""POSITION": 7"#)),
        ("d.bin", &" ".repeat(48)),
    ]);
    for (file, cause) in [
        ("far.ply", "a vertex that the file does not have"),
        ("short.ply", "short.ply"),
        ("huge.ply", "too short"),
        ("lost.gltf", "lost.bin"),
        ("loop.gltf", "loop"),
        ("draco.gltf", "KHR_draco"),
        ("type.gltf", "wrong type"),
        ("index.gltf", "accessor"),
    ] {
        with_prop(&shop, &format!("mesh: {file:?}"));
        shop.fails("check s.ron", 2, &["s.ron:1:", file, cause]);
    }
}

#[test]
fn an_objs_materials_are_used_and_missed_with_a_warning() {
    let shop = Workshop::with(&[("a.obj", &format!("mtllib a.mtl\nusemtl red\n{SQUARE}"))]);
    with_prop(&shop, r#"mesh: "a.obj""#);
    assert!(shop.warnings("check s.ron").contains("a.mtl"));
    shop.write("a.mtl", "newmtl red\nKd 1 0 0\nmap_Kd -s 1 1 1 t.png\n");
    assert!(shop.warnings("grow s.ron --out o --format obj --no-preview").contains("t.png"));
    assert!(shop.read("o/obj/materials.mtl").contains("Kd 1.0000 0.0000 0.0000"));
}

#[test]
fn light_goes_through_the_holes_of_a_texture() {
    let shop = Workshop::with(&[("a.obj", SQUARE)]);
    with_prop(&shop, r#"mesh: "a.obj", texture: "t.png", reflectance: 0"#);
    shop.fails("check s.ron", 2, &["s.ron:1:", "t.png", "no such file"]);
    write_half_picture(&shop, "t.png");
    let readings = shop.table("light s.ron --at 0.25,1,-0.3 --at 0.75,1,-0.3 --radius 0.2");
    assert_near(readings[0].number("fluence"), 400.0, 40.0);
    assert_eq!(readings[1].number("fluence"), 0.0);
}

#[test]
fn a_leaf_card_absorbs_light_only_where_its_texture_is() {
    let shop = Workshop::with(&[("m.l", "derivation length: 1\naxiom: Leaf(1)")]);
    write_half_picture(&shop, "t.png");
    let absorbed = |look: &str| {
        let leaf = format!("Leaf(width: 1, curl: 0, fold: 0, {look})");
        shop.write(
            "c.ron",
            &format!(r#"Species(growth: LSystem(file: "m.l"), organs: {{"Leaf": {leaf}}})"#),
        );
        shop.write("s.ron", r#"Scene(species: {"c": "c.ron"}, plants: [One(species: "c")], lights: [Sun(elevation: 0, azimuth: 180)])"#);
        shop.organs("leaf", "s.ron")[0].number("absorbed")
    };
    assert_near(absorbed(r#"textures: ["t.png"]"#), 400.0 * 0.8 * 0.5, 5.0);
    // A drawn card has its outline's area, less its margin.
    assert_near(
        absorbed("outline: Elliptic, card: true") / absorbed("outline: Elliptic, segments: 60"),
        0.92,
        0.06,
    );
}
