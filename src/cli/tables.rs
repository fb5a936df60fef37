//! The CSV tables of `inspect` and `light`.

use std::io::{self, Write};

use arbora::{Frame, OrganKind, Reading, spreadsheet_text};

/// Keeps the kind of an I/O error, so that a closed pipe can be recognised.
fn to_io(error: csv::Error) -> io::Error {
    match error.into_kind() {
        csv::ErrorKind::Io(error) => error,
        other => io::Error::other(format!("{other:?}")),
    }
}

const PLANT_COLUMNS: &str =
    "plant,species,x,y,z,age,radius,height,state,name,dbh,crown_radius,crown_base,leaf_area";
const ORGAN_COLUMNS: &str =
    "plant,organ,parent,kind,x0,y0,z0,x1,y1,z1,radius,absorbed,area,nx,ny,nz,r,g,b,count";

pub fn plants(frame: &Frame, out: impl Write) -> io::Result<()> {
    let mut table = csv::Writer::from_writer(out);
    table.write_record(PLANT_COLUMNS.split(',')).map_err(to_io)?;
    for plant in frame.plants() {
        let sizes = [plant.age() as f32, plant.radius() as f32, plant.height()];
        let measures =
            [plant.dbh(), Some(plant.crown_radius()), plant.crown_base(), Some(plant.leaf_area())];
        let species = spreadsheet_text(plant.species());
        let name = plant.name().map(spreadsheet_text);
        let row = (
            plant.id(),
            species,
            plant.position(),
            sizes,
            plant.state().to_string(),
            name,
            measures,
        );
        table.serialize(row).map_err(to_io)?;
    }
    table.flush()
}

pub fn organs(frame: &Frame, absorbed: &[Vec<Option<f32>>], out: impl Write) -> io::Result<()> {
    let mut table = csv::Writer::from_writer(out);
    table.write_record(ORGAN_COLUMNS.split(',')).map_err(to_io)?;
    for (plant, absorbed) in frame.plants().iter().zip(absorbed) {
        for ((organ, absorbed), area) in
            plant.organs().iter().zip(absorbed).zip(plant.organ_areas())
        {
            let kind = match organ.kind() {
                OrganKind::Stem => "stem",
                OrganKind::Leaf => "leaf",
                OrganKind::Flower => "flower",
                OrganKind::Root => "root",
                _ => "other",
            };
            let parent = organ.parent().map(|index| plant.organs()[index].id());
            let normal = organ.normal().map_or([None; 3], |normal| normal.map(Some));
            let place = (organ.base(), organ.tip(), organ.radius());
            let surface = (area, normal, organ.srgb());
            table
                .serialize((
                    plant.id(),
                    organ.id(),
                    parent,
                    kind,
                    place,
                    absorbed,
                    surface,
                    organ.count(),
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
