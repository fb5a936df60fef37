//! A whole tile of 3,601 by 3,601 heights, from its file to a frame with plants all over it.

use std::fmt::Write;
use std::fs::{self, File};
use std::path::Path;

use tiff::encoder::{Compression, TiffEncoder, colortype};

use crate::program::Program;
use crate::targets::Targets;

const SIDE: usize = 3601;

pub fn run(targets: &mut Targets) {
    let folder = tempfile::tempdir().unwrap();
    write_tiles(folder.path());
    fs::write(folder.path().join("stick.l"), "derivation length: 1\naxiom: F\n").unwrap();
    for file in ["N46E007.hgt", "tile.tif", "tile.asc"] {
        let scene = folder.path().join("tile.ron");
        let text = format!(
            r#"Scene(ground: Heightmap(file: "{file}", size: (77000, 111000)), species: {{"s": "stick.l"}},
                plants: [Scatter(species: "s", count: 1000)])"#
        );
        fs::write(&scene, text).unwrap();
        let cost = Program::current().grow(&scene, &["--frames", "last", "--no-preview"]);
        println!("{file}: {cost}");
        targets.at_most("  seconds", cost.seconds, 5.0);
        targets.at_most("  MB of memory", cost.memory_megabytes, 1000.0);
    }
}

/// Mountains with a few metres of noise, and a void in every so many points.
fn write_tiles(folder: &Path) {
    let height = |index: usize| {
        let (x, y) = ((index % SIDE) as f32, (index / SIDE) as f32);
        let land = 1500.0 + 900.0 * (x / 90.0).sin() * (y / 130.0).cos() + 9.0 * (x * y).sin();
        if index.is_multiple_of(9973) { i16::MIN } else { land as i16 }
    };
    let heights: Vec<i16> = (0..SIDE * SIDE).map(height).collect();
    let bytes: Vec<u8> = heights.iter().flat_map(|height| height.to_be_bytes()).collect();
    fs::write(folder.join("N46E007.hgt"), bytes).unwrap();

    let floats: Vec<f32> = heights.iter().map(|&height| height.into()).collect();
    let encoder = TiffEncoder::new(File::create(folder.join("tile.tif")).unwrap()).unwrap();
    let mut encoder = encoder.with_compression(Compression::Deflate(Default::default()));
    encoder.write_image::<colortype::Gray32Float>(SIDE as u32, SIDE as u32, &floats).unwrap();

    let mut text = format!("ncols {SIDE}\nnrows {SIDE}\n");
    for row in heights.chunks(SIDE) {
        for height in row {
            write!(text, "{height} ").unwrap();
        }
        text.push('\n');
    }
    fs::write(folder.join("tile.asc"), text).unwrap();
}
