//! Terrain in the formats that it is downloaded in.

use std::collections::HashMap;
use std::fs::{self, File};

use glam::{Vec3, Vec3Swizzles};
use tiff::encoder::{Compression, TiffEncoder, colortype};
use tiff::tags::Tag;

use crate::mesh_ground::roots;
use crate::placement::sticks;
use crate::workshop::*;

/// North at the top, and 10 m apart.
const HEIGHTS: [[i32; 5]; 4] = [
    [104, 101, 107, 102, 105],
    [100, 106, 103, 108, 101],
    [107, 102, 100, 104, 106],
    [103, 105, 108, 101, 102],
];
const ESRI: &str = "ncols 5\nnrows 4\nxllcorner 500000\nyllcorner 5100000\n";

/// Each row as `write` gives it, from its number and its cells.
fn lines(write: impl Fn(usize, [String; 5]) -> String) -> String {
    HEIGHTS
        .iter()
        .enumerate()
        .map(|(row, cells)| write(row, cells.map(|it| it.to_string())) + "\n")
        .collect()
}

/// Each point as `write` gives it, from its easting, its northing and its height.
fn points(write: impl Fn(usize, usize, &str) -> String) -> String {
    lines(|row, cells| {
        let each = cells
            .iter()
            .enumerate()
            .map(|(column, it)| write(500_005 + 10 * column, 5_100_035 - 10 * row, it));
        each.collect::<Vec<_>>().join("\n")
    })
}

/// With a stick at each x and z of a heightmap that has these fields.
fn probed(fields: &str, places: &[[f32; 2]]) -> Workshop {
    let ones: String =
        places.iter().map(|[x, z]| format!(r#"One(species: "p", at: ({x}, 0, {z})), "#)).collect();
    sticks("", &format!("ground: Heightmap({fields}), plants: [{ones}]"))
}

/// Probes at the second point of the first row, the last of the second, and the first of the last.
fn three_probes(fields: &str) -> Workshop {
    probed(fields, &[[-10.0, -15.0], [20.0, -5.0], [-20.0, 15.0]])
}

#[track_caller]
fn assert_heights(shop: &Workshop, wanted: &[f64], tolerance: f64) {
    let found = roots(shop);
    assert_eq!(found.len(), wanted.len());
    for (root, &height) in found.iter().zip(wanted) {
        assert!(
            (f64::from(root.y) - height).abs() <= tolerance,
            "{found:?} for {wanted:?} in {}",
            shop.read("s.ron")
        );
    }
}

#[test]
fn every_way_of_writing_a_grid_gives_its_heights_without_a_warning() {
    let spaced = lines(|_, cells| cells.join(" "));
    let labelled = |mark: &str, label: fn(usize) -> String| {
        lines(|row, cells| format!("{}{mark}{}", label(row), cells.join(mark)))
    };
    let upward: String = points(|x, y, z| format!("{x};{y};{z},0"))
        .lines()
        .rev()
        .map(|it| format!("{it}\n"))
        .collect();
    let size = "size: (40, 30)";
    for (name, text, more) in [
        (
            "dx.asc",
            format!("{ESRI}dx 10\ndy 10\nNODATA_value null\n{}", spaced.replacen("104", "null", 1)),
            "",
        ),
        (
            "grass.txt",
            format!(
                "north: 40\nsouth: 0\neast: 50\nwest: 0\nrows: 4\ncols: 5\n{}",
                spaced.replacen("104", "*", 1)
            ),
            "",
        ),
        ("plain.xyz", points(|x, y, z| format!("{x} {y} {z}")), ""),
        ("upward.txt", upward, ""),
        (
            "named.csv",
            format!("elev,Northing,Easting\n{}", points(|x, y, z| format!("{z},{y},{x}"))),
            "",
        ),
        ("pandas.csv", format!(",0,1,2,3,4\n{}", labelled(",", |row| row.to_string())), size),
        (
            "pivot.csv",
            format!(
                "y,500005,500015,500025,500035,500045\n{}",
                labelled(",", |row| (5_100_035 - 10 * row).to_string())
            ),
            "",
        ),
        (
            "r.csv",
            format!(
                "\"\",\"V1\",\"V2\",\"V3\",\"V4\",\"V5\"\n{}",
                labelled(",", |row| format!("\"{}\"", row + 1))
            ),
            size,
        ),
        (
            "r.txt",
            format!(
                "\"V1\" \"V2\" \"V3\" \"V4\" \"V5\"\n{}",
                labelled(" ", |row| format!("\"{}\"", row + 1))
            ),
            size,
        ),
        (
            "printed.txt",
            format!(
                "     [,1] [,2] [,3] [,4] [,5]\n{}",
                labelled("  ", |row| format!("[{},]", row + 1))
            ),
            size,
        ),
        (
            "titled.csv",
            format!("Heights,,,,,\n,0,1,2,3,4\n{}", labelled(",", |row| row.to_string())),
            size,
        ),
        (
            "noted.csv",
            format!("x,y,z,note\n{}", points(|x, y, z| format!("{x},{y},{z},checked"))),
            "",
        ),
        ("void.csv", lines(|_, cells| cells.join(",")).replacen("104", "-32768", 1), size),
        (
            "south.txt",
            spaced.lines().rev().map(|it| format!("{it}\n")).collect(),
            "size: (40, 30), first_row: South",
        ),
        ("index.csv", labelled(",", |row| row.to_string()), "size: (40, 30), layout: Index"),
    ] {
        let shop = three_probes(&format!("file: {name:?}, {more}"));
        shop.write(name, &text);
        assert_eq!(shop.warnings("check s.ron"), "");
        assert_heights(&shop, &[101.0, 101.0, 103.0], 1e-3);
    }
}

#[test]
fn what_is_ambiguous_in_a_text_gets_a_message_with_the_field_that_settles_it() {
    let plain = lines(|_, cells| cells.join(","));
    for (text, cause, settled) in [
        (format!("0,1,2,3,4\n{plain}"), "first row counts up", "layout: Header"),
        (plain.replacen("108", "-999", 1), "-999 is taken for a height", "no_data: -999"),
    ] {
        let shop = three_probes(r#"file: "h.csv", size: (40, 30)"#);
        shop.write("h.csv", &text);
        let warnings = shop.warnings("check s.ron");
        assert!(warnings.contains(cause) && warnings.contains(settled), "{warnings}");
        let shop = three_probes(&format!(r#"file: "h.csv", size: (40, 30), {settled}"#));
        shop.write("h.csv", &text);
        assert_eq!(shop.warnings("check s.ron"), "");
        assert_heights(&shop, &[101.0, 101.0, 103.0], 1e-3);
    }
}

#[test]
fn scattered_points_are_triangulated() {
    let shop = probed(r#"file: "p.xyz""#, &[[-7.0, 3.0], [11.0, -9.0]]);
    let places = [
        [-20.0, -20.0],
        [20.0, -20.0],
        [20.0, 20.0],
        [-20.0, 20.0],
        [3.3, 7.1],
        [-8.7, -2.9],
        [-1.1, 13.7],
    ];
    let text: String = places
        .iter()
        .map(|[x, y]| format!("{} {} {}\n", x + 7e5, y + 4e6, 50.0 + 0.2 * x + 0.1 * y))
        .collect();
    shop.write("p.xyz", &text);
    assert_heights(&shop, &[48.3, 53.1], 1e-3);
}

/// A thousandth of a degree at 60 north is 55.80 m eastward and 111.41 m northward, on WGS 84.
#[test]
fn a_grid_in_degrees_is_projected_and_one_in_feet_is_scaled() {
    let ramp = "0 10 20\n20 30 40\n40 50 60\n";
    let esri = |corner: &str| format!("ncols 3\nnrows 3\n{corner}\n{ramp}");
    let feet = r#"PROJCS["a",GEOGCS["b",UNIT["Degree",0.0174]],UNIT["Foot",0.3048]]"#;
    for (text, projection, [east, south], scale) in [
        (esri("xllcenter 10\nyllcenter 59.999\ncellsize 0.001"), "", [55.80, 111.41], 1.0),
        (
            format!(
                "north: 60:00:05.4N\nsouth: 59:59:54.6N\neast: 9:59:49.2W\nwest: 10W\nrows: 3\ncols: 3\n{ramp}"
            ),
            "",
            [55.80, 111.41],
            1.0,
        ),
        (esri("xllcorner 2000000\nyllcorner 700000\ncellsize 100"), feet, [30.48, 30.48], 0.3048),
    ] {
        let shop = probed(r#"file: "h.asc""#, &[[east / 2.0, 0.0], [0.0, south / 2.0]]);
        shop.write("h.asc", &text);
        if !projection.is_empty() {
            shop.write("h.prj", projection);
            assert!(shop.warnings("check s.ron").contains("`height: 0.3048`"));
        }
        assert_heights(&shop, &[35.0 * scale, 40.0 * scale], 2e-3);
    }
}

/// In decimetres above 100 m, in strips of one row, with a void at the first point.
fn write_geotiff(shop: &Workshop, compression: Compression) {
    let mut encoder = TiffEncoder::new(File::create(shop.path("h.tif")).unwrap())
        .unwrap()
        .with_compression(compression);
    let mut image = encoder.new_image::<colortype::GrayI16>(5, 4).unwrap();
    image.rows_per_strip(1).unwrap();
    let tags = image.encoder();
    tags.write_tag(Tag::ModelPixelScaleTag, &[10.0, 10.0, 0.0][..]).unwrap();
    tags.write_tag(Tag::ModelTiepointTag, &[0.0, 0.0, 0.0, 500_000.0, 5_100_040.0, 0.0][..])
        .unwrap();
    tags.write_tag(Tag::GdalNodata, "-7").unwrap();
    let items = r#"<Item name="OFFSET" sample="0" role="offset">100</Item><Item name="SCALE" sample="0" role="scale">0.1</Item>"#;
    tags.write_tag(Tag::Unknown(42112), &*format!("<GDALMetadata>{items}</GDALMetadata>")).unwrap();
    let mut values: Vec<i16> =
        HEIGHTS.as_flattened().iter().map(|it| 10 * (it - 100) as i16).collect();
    values[0] = -7;
    image.write_data(&values).unwrap();
}

#[test]
fn a_geotiff_has_its_scale_and_its_voids() {
    for compression in [Compression::Lzw, Compression::Deflate(Default::default())] {
        let shop = three_probes(r#"file: "h.tif""#);
        write_geotiff(&shop, compression);
        assert_heights(&shop, &[101.0, 101.0, 103.0], 1e-3);
    }
    let shop = sticks(
        "",
        r#"ground: Heightmap(file: "h.tif"), plants: [Scatter(species: "p", count: 999)]"#,
    );
    write_geotiff(&shop, Compression::Uncompressed);
    assert!(
        roots(&shop).iter().all(|root| root.y >= 100.0 && (root.x >= -15.0 || root.z >= -10.0))
    );
    let whole = fs::read(shop.path("h.tif")).unwrap();
    fs::write(shop.path("h.tif"), &whole[..whole.len() / 2]).unwrap();
    shop.fails("check s.ron", 2, &["cannot use", "a whole TIFF file"]);
}

#[test]
fn a_window_takes_a_part_and_keeps_it_on_the_map() {
    for (window, file) in [
        ("Around(centre: (500035, 5100015), size: (20, 20))", "h.tif"),
        ("Between(south_west: (500027, 5100006), north_east: (500044, 5100023))", "h.asc"),
        ("Points(first: (2, 1), count: (3, 3))", "h.tif"),
    ] {
        let ground = format!("ground: Heightmap(file: {file:?}, window: {window})");
        let shop =
            sticks("", &format!(r#"{ground}, plants: [Stems(species: "p", file: "t.csv")]"#));
        write_geotiff(&shop, Compression::Lzw);
        shop.write("h.asc", &format!("{ESRI}cellsize 10\n{}", lines(|_, cells| cells.join(" "))));
        shop.write("t.csv", "x,y\n500025,5100005\n500045,5100025\n500005,5100005\n");
        assert_eq!(roots(&shop), [Vec3::new(-10.0, 108.0, 10.0), Vec3::new(10.0, 101.0, -10.0)]);
    }
    let shop = three_probes(r#"file: "h.tif", window: Around(centre: (0, 0), size: (9, 9))"#);
    write_geotiff(&shop, Compression::Lzw);
    shop.fails("check s.ron", 2, &["lies outside", "(500005, 5100005) in the south-west"]);
}

#[test]
fn raw_files_and_srtm_tiles_need_no_header() {
    let bytes = |each: fn(i32) -> Vec<u8>| {
        HEIGHTS.as_flattened().iter().flat_map(|&it| each(it)).collect::<Vec<u8>>()
    };
    for (name, more, content) in [
        ("h.r16", "height: 655.35", bytes(|it| (100 * it as u16).to_le_bytes().into())),
        ("h.raw", "height: 655.35", bytes(|it| (100 * it as u16).to_be_bytes().into())),
        ("h.raw", "encoding: I16", bytes(|it| (it as i16).to_le_bytes().into())),
        ("h.r32", "", bytes(|it| (it as f32).to_le_bytes().into())),
    ] {
        let shop = three_probes(&format!("file: {name:?}, size: (40, 30), columns: 5, {more}"));
        fs::write(shop.path(name), content).unwrap();
        assert_heights(&shop, &[101.0, 101.0, 103.0], 1e-3);
    }
    let shop = three_probes(r#"file: "h.r16""#);
    fs::write(shop.path("h.r16"), [0; 40]).unwrap();
    shop.fails("check s.ron", 2, &["no square", "`columns`"]);

    // At 45.5 south a degree is 78,158 m eastward and 111,142 m northward.
    let tile: Vec<u8> = [0i16, 100, 200, 300, 400, 500, 600, 700, -32768]
        .iter()
        .flat_map(|it| it.to_be_bytes())
        .collect();
    let shop =
        probed(r#"file: "S46W071.hgt""#, &[[-19539.5, 0.0], [0.0, -27785.5], [39000.0, 55000.0]]);
    fs::write(shop.path("S46W071.hgt"), &tile).unwrap();
    let found = roots(&shop);
    assert_near(found[0].y, 350.0, 0.01);
    assert_near(found[1].y, 250.0, 0.01);
    assert!(found[2].y > 400.0);
    let shop = three_probes(r#"file: "tile.hgt""#);
    fs::write(shop.path("tile.hgt"), tile).unwrap();
    shop.fails("check s.ron", 2, &["where the tile lies", "`size`"]);
}

#[test]
fn an_exr_may_be_red_and_have_voids() {
    for void in [-9999.0, f32::NAN] {
        let shop = probed(r#"file: "h.exr", size: (40, 30)"#, &[[20.0, -5.0], [-20.0, -15.0]]);
        let red = |x: usize, y: usize| if x + y == 0 { void } else { HEIGHTS[y][x] as f32 };
        exr::prelude::write_rgb_file(shop.path("h.exr"), 5, 4, |x, y| (red(x, y), 0f32, 0f32))
            .unwrap();
        assert_heights(&shop, &[101.0, 100.5], 0.5);
    }
}

#[test]
fn a_thinned_ground_is_exact_under_its_plants_and_has_no_cracks() {
    const SIDE: usize = 303;
    let height =
        |column: usize, row: usize| ((column * 7 + row * row * 3 + column * row) % 5) as f32;
    let shop = sticks(
        "seed_rate: 50, maturity: 0, seed_range: 80",
        r#"time: (end: 2), ground: Heightmap(file: "h.r32", stride: 4), plants: [One(species: "p", at: (-130, 0, -100))]"#,
    );
    let values = (0..SIDE * SIDE).flat_map(|it| height(it % SIDE, it / SIDE).to_le_bytes());
    fs::write(shop.path("h.r32"), values.collect::<Vec<u8>>()).unwrap();
    let roots = roots(&shop);
    assert_near(roots[0].y, height(21, 51).into(), 1e-3);

    shop.run("grow s.ron --out o --frames last --no-preview --format ply");
    let ground = Ply::read(&shop.path("o/ply/static.ply"));
    assert!(ground.triangles.len() < SIDE * SIDE);
    let mut edges = HashMap::<[usize; 2], i32>::new();
    for &[a, b, c] in &ground.triangles {
        for [from, to] in [[a, b], [b, c], [c, a]] {
            *edges.entry([from.min(to), from.max(to)]).or_default() +=
                if from < to { 1 } else { -1 };
        }
    }
    let is_on_rim = |point: &usize| ground.points[*point].xz().abs().max_element() > 150.9;
    assert!(edges.iter().all(|(ends, &balance)| balance == 0 || ends.iter().all(is_on_rim)));

    assert!(roots.iter().any(|root| root.xz().distance(roots[0].xz()) > 160.0));
    for root in roots {
        let height_under = |triangle: &[usize; 3]| {
            let [a, b, c] = triangle.map(|corner| ground.points[corner] - root);
            let weights = Vec3::new(b.cross(c).y, c.cross(a).y, a.cross(b).y);
            (weights.min_element() >= 0.0)
                .then(|| weights.dot(Vec3::new(a.y, b.y, c.y)) / weights.element_sum())
        };
        assert_near(ground.triangles.iter().find_map(height_under).unwrap(), 0.0, 1e-3);
    }
}
