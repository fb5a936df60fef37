//! The CSV tables of `inspect` and `light`.

use std::io::{self, Write};

use arbora::{Frame, OrganKind, Reading};

/// Keeps the kind of a failed write, so that a closed pipe is known for one.
fn to_io(error: csv::Error) -> io::Error {
    match error.into_kind() {
        csv::ErrorKind::Io(error) => error,
        other => io::Error::other(format!("{other:?}")),
    }
}

pub fn plants(frame: &Frame, out: impl Write) -> io::Result<()> {
    let mut table = csv::Writer::from_writer(out);
    table
        .write_record(["plant", "species", "x", "y", "z", "age", "radius", "height", "state"])
        .map_err(to_io)?;
    for plant in frame.plants() {
        let sizes = [plant.age() as f32, plant.radius() as f32, plant.height()];
        table
            .serialize((
                plant.id(),
                arbora::spreadsheet_text(plant.species()),
                plant.position(),
                sizes,
                plant.state().to_string(),
            ))
            .map_err(to_io)?;
    }
    table.flush()
}

pub fn organs(frame: &Frame, absorbed: &[Vec<Option<f32>>], out: impl Write) -> io::Result<()> {
    let mut table = csv::Writer::from_writer(out);
    table
        .write_record([
            "plant", "organ", "parent", "kind", "x0", "y0", "z0", "x1", "y1", "z1", "radius",
            "absorbed",
        ])
        .map_err(to_io)?;
    for (plant, absorbed) in frame.plants().iter().zip(absorbed) {
        for (organ, absorbed) in plant.organs().iter().zip(absorbed) {
            let kind = match organ.kind() {
                OrganKind::Stem => "stem",
                OrganKind::Leaf => "leaf",
                OrganKind::Flower => "flower",
                _ => "other",
            };
            let parent = organ.parent().map(|index| plant.organs()[index].id());
            table
                .serialize((
                    plant.id(),
                    organ.id(),
                    parent,
                    kind,
                    organ.base(),
                    organ.tip(),
                    organ.radius(),
                    absorbed,
                ))
                .map_err(to_io)?;
        }
    }
    table.flush()
}

pub fn light(points: &[[f32; 3]], readings: &[Reading], out: impl Write) -> io::Result<()> {
    let mut table = csv::Writer::from_writer(out);
    table
        .write_record(["x", "y", "z", "fluence", "dx", "dy", "dz", "intensity", "rays"])
        .map_err(to_io)?;
    for (point, reading) in points.iter().zip(readings) {
        table
            .serialize((point, reading.fluence, reading.toward, reading.intensity, reading.rays))
            .map_err(to_io)?;
    }
    table.flush()
}
