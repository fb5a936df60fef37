//! The formats of a run that have a file for each frame, and the files that those share.

use std::collections::BTreeMap;

use super::request::{Request, Role};
use super::sequence::Sequence;
use rayon::prelude::*;

use crate::error::{Diagnostic, Result};
use crate::export::{
    Destination, ExportFrame, ExportScene, Exporter, Format, Map, NamedMaterial, NamedPlant,
    OutputFolder, SKY_FILE, Shot, Shots, Space,
};
use crate::geometry::FrameGeometry;
use crate::light::Light;
use crate::limits::{self, grouped};
use crate::sim::Setup;

pub type Exporters = Vec<(Format, &'static dyn Exporter)>;

pub fn exporters(formats: &[Format]) -> Exporters {
    formats.iter().filter_map(|&format| Some((format, format.exporter()?))).collect()
}

/// The scene as the exporters take it, with the prototypes of every level of detail or only of the finest.
pub fn export_scene(setup: &Setup, has_levels: bool) -> ExportScene {
    let library = setup.prototypes();
    ExportScene::new(
        setup
            .species
            .iter()
            .map(|species| (species.name.as_str(), species.mesher.materials.as_slice())),
        setup.static_geometry.named(),
        library.drawn.clone(),
        if has_levels { library.drawn.len() } else { library.sprays + library.shapes.len() },
    )
    .with_sprays(library.sprays)
    .with_changing(|index| setup.is_changing(index))
    .with_named(named_plants(setup))
}

pub fn named_plants(setup: &Setup) -> Vec<NamedPlant> {
    NamedPlant::all(
        setup.names.iter().map(|(&id, name)| (id, setup.seedlings[id - 1].species, &**name)),
    )
}

pub struct MeshSequences<'a> {
    pub request: &'a Request<'a>,
    pub exporters: &'a Exporters,
    pub to: Destination<'a>,
}

impl MeshSequences<'_> {
    /// Those in which a frame is yet to be written.
    pub fn missing(&self, frame: usize) -> Exporters {
        let is_done = |exporter: &dyn Exporter| {
            self.request.is_resumed && self.to.folder.is_current(&exporter.file(frame))
        };
        self.exporters.iter().copied().filter(|(_, exporter)| !is_done(*exporter)).collect()
    }

    pub fn write_frame(
        &self,
        number: usize,
        exporters: &Exporters,
        geometry: &FrameGeometry,
        sequence: &Sequence,
    ) -> Result<()> {
        if let Some((format, _)) =
            exporters.iter().find(|(_, exporter)| !exporter.keeps_instances())
        {
            check_flat(*format, geometry.count_triangles())?;
        }
        let frame = ExportFrame::new(number, geometry, self.shots(sequence)(number, self.to.space));
        for (_, exporter) in exporters {
            exporter.write_frame(&frame, &self.to)?;
        }
        Ok(())
    }

    /// Writes all that needs the final camera. A task leaves the files that all frames share alone.
    pub fn finish(&self, sequence: &Sequence) -> Result<()> {
        let Request { scene, frames, role, .. } = self.request;
        let timeline = &scene.setup.timeline;
        let shots = Shots {
            asked: frames.clone(),
            frames: timeline.frames,
            fps: timeline.fps,
            of_frame: &self.shots(sequence),
        };
        for (_, exporter) in self.exporters {
            for frame in self.request.own_frames() {
                exporter.write_shot(frame, &shots, &self.to)?;
            }
            if *role != Role::Task {
                exporter.write_shared(&shots, &self.to)?;
            }
        }
        if *role != Role::Task && !self.exporters.is_empty() {
            write_textures(self.to.scene, &scene.setup, self.to.folder)?;
        }
        Ok(())
    }

    /// The camera and the lights of any frame.
    fn shots(&self, sequence: &Sequence) -> impl Fn(usize, Space) -> Shot {
        let scene = self.request.scene;
        let exposure = sequence.exposure();
        move |frame, space| {
            let instant = scene.setup.timeline.instant_at(frame as f64);
            Shot::new(
                sequence.camera(instant),
                scene.preview,
                &scene.setup.lights_at(instant.growth_time),
                exposure,
                space,
            )
        }
    }
}

/// Writes each of the materials' maps once, with `prefix` before its path.
pub fn write_maps<'a>(
    prefix: &str,
    materials: impl Iterator<Item = &'a NamedMaterial>,
    folder: &OutputFolder,
) -> Result<()> {
    let mut maps = BTreeMap::new();
    for material in materials {
        for map in Map::ALL {
            if let Some(file) = material.map_file(map) {
                maps.insert(file, (material, map));
            }
        }
    }
    maps.par_iter().try_for_each(|(file, (material, map))| {
        folder.write(&format!("{prefix}{file}"), |out| material.write_map(*map, out))
    })
}

fn write_textures(scene: &ExportScene, setup: &Setup, folder: &OutputFolder) -> Result<()> {
    write_maps("", scene.materials(), folder)?;
    for light in setup.lights_at(0.0).into_iter().rev() {
        if let Light::Environment { map, .. } = light {
            return folder.write(SKY_FILE, |out| map.write_exr(out));
        }
    }
    Ok(())
}

/// Fails if a format that copies every instance would have too many triangles.
fn check_flat(format: Format, triangles: usize) -> Result<()> {
    if triangles <= limits::FRAME_TRIANGLES {
        return Ok(());
    }
    let message = format!(
        "as {format}, a frame would have {} triangles, past the limit of {}",
        grouped(triangles),
        grouped(limits::FRAME_TRIANGLES)
    );
    let help = "USD keeps instances as they are: use `--format usd` or `--format usda`, or give a budget with `--triangles`";
    Err(Diagnostic::error(message).help(help).into())
}
