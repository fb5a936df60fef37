//! Terrain, and where plants take root.

use std::fs::File;

use glam::{Vec2, Vec3, Vec3Swizzles};

use crate::workshop::*;

/// With a stick `p` of this ecology, a stick `q`, and `s.ron` with these fields.
pub fn sticks(ecology: &str, fields: &str) -> Workshop {
    let species = format!(r#"Species(growth: LSystem(file: "m.l"), ecology: ({ecology}))"#);
    let scene = format!(r#"Scene(species: {{"p": "p.ron", "q": "m.l"}}, {fields})"#);
    Workshop::with(&[
        ("m.l", "derivation length: 1\naxiom: F\n"),
        ("p.ron", &species),
        ("s.ron", &scene),
    ])
}

fn roots(shop: &Workshop) -> Vec<Vec3> {
    shop.table("inspect s.ron --frame last --plants")
        .iter()
        .map(|plant| plant.point(["x", "y", "z"]))
        .collect()
}

/// The mean distance to a plant from anywhere, over that from another plant: 1 at random, more when clustered.
pub fn hopkins(roots: &[Vec3], side: f32) -> f32 {
    let nearest = |from: Vec2| {
        roots
            .iter()
            .map(|root| root.xz().distance(from))
            .filter(|&gap| gap > 0.0)
            .fold(f32::MAX, f32::min)
    };
    let anywhere =
        (0..1600).map(|k| (Vec2::new((k % 40) as f32, (k / 40) as f32) / 39.0 - 0.5) * side * 0.95);
    anywhere.map(nearest).sum::<f32>()
        / 1600.0
        / (roots.iter().map(|root| nearest(root.xz())).sum::<f32>() / roots.len() as f32)
}

fn write_png(shop: &Workshop, name: &str, width: u32, depth: png::BitDepth, bytes: &[u8]) {
    let height = bytes.len() as u32 / width / (depth as u32 / 8);
    let mut encoder = png::Encoder::new(File::create(shop.path(name)).unwrap(), width, height);
    encoder.set_color(png::ColorType::Grayscale);
    encoder.set_depth(depth);
    encoder.write_header().unwrap().write_image_data(bytes).unwrap();
}

#[test]
fn every_kind_of_heightmap_gives_the_same_slope() {
    for (file, height) in [
        ("h.csv", 1),
        ("de.csv", 1),
        ("titled.csv", 1),
        ("h.asc", 1),
        ("h.exr", 1),
        ("8.png", 255),
        ("16.png", 65535),
    ] {
        let shop = sticks(
            "",
            &format!(
                r#"ground: Heightmap(file: "{file}", size: (20, 10), height: {height}), plants: [Scatter(species: "p", count: 30)]"#
            ),
        );
        shop.write("h.csv", "4,6,8\r\n1,3,5\r\n");
        shop.write("titled.csv", "sep=,\nHeights; in metres,,\n,,\n4,6,8,\n1,3,5,\n");
        shop.write("de.csv", "4,0;6,0;8,0\n1,0;3,0;5,0\n\n");
        shop.write("h.asc", "NCOLS 3\nNROWS 2\nXLLCORNER 0\nYLLCORNER 0\nCELLSIZE 1\n4 6\n8 1 3 5");
        exr::prelude::write_rgb_file(shop.path("h.exr"), 3, 2, |x, y| {
            <(f32, f32, f32)>::from([(4 + 2 * x - 3 * y) as f32; 3])
        })
        .unwrap();
        write_png(&shop, "8.png", 3, png::BitDepth::Eight, &[4, 6, 8, 1, 3, 5]);
        write_png(
            &shop,
            "16.png",
            3,
            png::BitDepth::Sixteen,
            &[0, 4, 0, 6, 0, 8, 0, 1, 0, 3, 0, 5],
        );
        let roots = roots(&shop);
        assert_eq!(roots.len(), 30);
        roots
            .iter()
            .for_each(|root| assert_near(root.y, (4.5 + 0.2 * root.x - 0.3 * root.z).into(), 1e-3));
    }
}

#[test]
fn a_survey_in_the_millions_lands_on_its_terrain_but_not_where_there_is_no_data() {
    let shop = sticks(
        "",
        r#"ground: Heightmap(file: "h.asc"), plants: [Stems(species: "p", file: "t.csv")]"#,
    );
    shop.write("h.asc", "ncols 3\nnrows 3\nxllcorner 625000\nyllcorner 9011000\ncellsize 10\nNODATA_value -1\n7 7 -1\n7 7 7\n7 7 7\n");
    shop.write(
        "t.csv",
        "X,Y,tag\n625012.25,9011018.125,a\n625024,9011024,no data\n625900,9011015,far\n",
    );
    assert!(shop.warnings("check s.ron").contains("2 of the 3 stems are off the ground"));
    assert_eq!(roots(&shop), [Vec3::new(-2.75, 7.0, -3.125)]);
}

#[test]
fn kernels_cluster_and_space() {
    let index = |pattern: &str| {
        hopkins(
            &roots(&sticks(
                "",
                &format!(
                    r#"plants: [Scatter(species: "p", count: 600, size: (100, 100), pattern: {pattern})]"#
                ),
            )),
            100.0,
        )
    };
    assert_near(index("Random"), 1.0, 0.1);
    assert!(index("Kernel(radius: 3, own: 6)") > 1.6);
    assert!(index("Kernel(radius: 5, own: 0)") < 0.7);
}

#[test]
fn a_mix_has_its_shares_and_its_ages() {
    let shop = sticks(
        "",
        r#"time: (end: 0), plants: [Scatter(mix: {"p": 1, "q": 3}, count: 2000, age: (2, 4))]"#,
    );
    let plants = shop.table("inspect s.ron --frame 1 --plants");
    assert_near(
        plants.iter().filter(|plant| plant.text("species") == "p").count() as f32,
        500.0,
        60.0,
    );
    assert!(plants.iter().all(|plant| (2.0..=4.0).contains(&plant.number("age"))));
    assert_near(plants.iter().map(|plant| plant.number("age")).sum::<f32>() / 2000.0, 3.0, 0.05);
}

#[test]
fn a_density_image_and_a_mask_say_where_and_how_many() {
    let shop = sticks(
        "",
        r#"plants: [Scatter(species: "p", count: 800, size: (30, 10), mask: "m.png", pattern: Density(file: "d.png"))]"#,
    );
    write_png(&shop, "d.png", 3, png::BitDepth::Eight, &[0, 60, 180]);
    write_png(&shop, "m.png", 1, png::BitDepth::Eight, &[255, 0]);
    let roots = roots(&shop);
    assert!(roots.iter().all(|root| root.x >= -5.1 && root.z <= 0.0));
    assert_near(roots.iter().filter(|root| root.x < 5.0).count() as f32, 200.0, 15.0);
    write_png(&shop, "d.png", 3, png::BitDepth::Eight, &[0, 0, 0]);
    shop.fails("check s.ron", 2, &["d.png is all black"]);
}

#[test]
fn slope_altitude_and_props_keep_plants_out() {
    let fields = r#"ground: Heightmap(file: "h.csv", size: (30, 10)), plants: [Scatter(species: "p", count: 200)]"#;
    for (ecology, range) in [
        ("slope: (30, 60)", -5.0..=5.0),
        ("altitude: (5, 99)", 0.0..=15.0),
        ("slope: (0, 5), altitude: (0, 1)", -15.0..=-5.0),
    ] {
        let shop = sticks(ecology, fields);
        shop.write("h.csv", "0,0,10,10\n0,0,10,10");
        let roots = roots(&shop);
        assert!(
            roots.len() == 200 && roots.iter().all(|root| range.contains(&root.x)),
            "{ecology}"
        );
    }
    let shop = sticks(
        "",
        r#"ground: Flat(size: (4, 4)), props: [(mesh: "o.obj")], plants: [Scatter(species: "p", count: 2000)]"#,
    );
    shop.write("o.obj", "v 1 0 0\nv 0 0 1\nv -1 0 0\nv 0 0 -1\nv 0 1 0\nv 0 -1 0\nf 1 2 5\nf 2 3 5\nf 3 4 5\nf 4 1 5\nf 1 2 6\nf 2 3 6\nf 3 4 6\nf 4 1 6\n");
    let nearest =
        roots(&shop).iter().map(|root| root.x.abs() + root.z.abs()).fold(f32::MAX, f32::min);
    assert_near(nearest, 1.0, 0.03);
}

#[test]
fn bad_maps_are_refused_with_their_cause() {
    let shop = sticks(
        "",
        r#"ground: Heightmap(file: "h.csv"), plants: [Stems(species: "p", file: "t.csv")]"#,
    );
    for (heights, stems, parts) in [
        ("1,2\n3,4", "x,z\n", ["t.csv", "has no stems"]),
        ("1,2\n3,4", "x,z\n50,50\n", ["off the ground", "`origin: (50, 50)`"]),
        ("1,2\n3,4", "x,z,radius\n0,0,-1\n", ["t.csv:2", "`radius` cannot be -1"]),
        ("1,2\n3", "x,z\n0,0\n", ["h.csv:2", "this row has 1 cells"]),
        ("1,2\n3,high", "x,z\n0,0\n", ["h.csv:2:3", "not a number"]),
        ("NA,NA\nNA,NA", "x,z\n0,0\n", ["h.csv", "none of its cells has data"]),
    ] {
        shop.write("h.csv", heights);
        shop.write("t.csv", stems);
        shop.fails("check s.ron", 2, &parts);
    }
}
