//! What a run writes, apart from its previews and its report.

use std::ops::RangeInclusive;
use std::path::Path;

use glam::{Vec3, Vec3Swizzles};

use super::survey::Survey;
use crate::error::{Diagnostic, Result};
use crate::export::{
    Content, Format, Item, Ledger, MATERIALS_FILE, usda, write_materials, write_whole,
};
use crate::geometry::Mesh;
use crate::limits::{self, grouped};
use crate::preview::{Dot, map_from_above, numbers_over_time};
use crate::scene::Scene;
use crate::sim::{Frame, PlantState, Scenery, Setup};

pub struct Output<'a> {
    setup: &'a Setup,
    formats: &'a [Format],
    folder: &'a Path,
    species: Vec<&'a str>,
    ledger: Ledger,
}

impl<'a> Output<'a> {
    /// Clears stale frames, and writes all that does not change from frame to frame.
    pub fn begin(
        scene: &'a Scene,
        formats: &'a [Format],
        frames: &RangeInclusive<usize>,
        folder: &'a Path,
        survey: &Survey,
    ) -> Result<Self> {
        let (setup, timeline) = (&*scene.setup, scene.setup.timeline);
        let most = frames
            .clone()
            .map(|frame| survey.triangles[timeline.steps_to(timeline.frame_time(frame))])
            .max()
            .unwrap_or(0);
        if let Some(format) = formats
            .iter()
            .find(|format| format.is_flat() && scene.economy.is_none() && most > limits::TRIANGLES)
        {
            let message = format!(
                "as {format}, a frame would have {} triangles, past the limit of {}",
                grouped(most),
                grouped(limits::TRIANGLES)
            );
            return Err(Diagnostic::error(message).help("USD keeps instances as they are: use `--format usda`, or give the scene `detail: (triangles: ..)`").into());
        }
        let planned = formats
            .iter()
            .flat_map(|&format| frames.clone().chain([0]).map(move |frame| (format, frame)));
        let ledger = Ledger::open(folder, scene.inputs, planned)?;
        let species: Vec<&str> = setup.species.iter().map(|species| &*species.name).collect();
        survey.table.write(&folder.join("population.csv"))?;
        write_whole(&folder.join("population.png"), |out| {
            numbers_over_time(&species, &survey.alive, timeline.end).write_png(out)
        })?;

        let items: Vec<Item> = setup
            .fixtures
            .named()
            .zip(1..)
            .map(|((family, mesh), number)| Item { family, number, mesh })
            .collect();
        // Without a camera to go by, only the finest level of detail is used.
        let nursery = setup.nursery();
        let used =
            if scene.economy.is_some() { nursery.bodies.len() } else { nursery.prototypes.len() };
        let prototypes: Vec<&Mesh> =
            nursery.bodies[..used].iter().map(|body| &body.meshes[0]).collect();
        for &format in formats {
            ledger.write(
                format,
                0,
                &Content {
                    items: &items,
                    species: &species,
                    prototypes: &prototypes,
                    instances: &[],
                },
            )?;
            match format {
                Format::Obj => write_whole(&folder.join("obj").join(MATERIALS_FILE), |out| {
                    write_materials(&materials(setup), out)
                })?,
                Format::Usda => {
                    let there: Vec<usize> = (1..=timeline.frames)
                        .filter(|&frame| frames.contains(&frame) || ledger.has(format, frame))
                        .collect();
                    write_whole(&folder.join("usd").join(usda::MANIFEST), |out| {
                        usda::write_manifest(&species, out)
                    })?;
                    write_whole(&folder.join("scene.usda"), |out| {
                        usda::write_root(&species, used, &there, timeline.fps, out)
                    })?;
                }
                Format::Ply => {}
            }
        }
        Ok(Self { setup, formats, folder, species, ledger })
    }

    /// Gives the frame's triangles, counting those of every instance.
    pub fn frame(&self, number: usize, frame: &Frame, scenery: &Scenery) -> Result<usize> {
        let instances: Vec<_> = scenery
            .instances
            .iter()
            .map(|&(index, instance)| (frame.plants()[index].id(), instance))
            .collect();
        for &format in self.formats {
            let copies = if format.is_flat() { frame.copy_instances(scenery) } else { Vec::new() };
            let own = scenery
                .meshes
                .iter()
                .enumerate()
                .filter(|(index, _)| !frame.plants()[*index].is_instanced());
            let items: Vec<Item> = own
                .chain(copies.iter().map(|(index, mesh)| (*index, mesh)))
                .map(|(index, mesh)| Item {
                    family: frame.plants()[index].species(),
                    number: frame.plants()[index].id(),
                    mesh,
                })
                .collect();
            self.ledger.write(
                format,
                number,
                &Content {
                    items: &items,
                    species: &self.species,
                    prototypes: &[],
                    instances: &instances,
                },
            )?;
        }
        let instanced =
            instances.iter().map(|(_, instance)| &self.setup.nursery().body(instance).meshes[0]);
        Ok(scenery.meshes.iter().chain(instanced).map(|mesh| mesh.triangles.len()).sum())
    }

    pub fn map(&self, frame: &Frame) -> Result<()> {
        let living = frame.plants().iter().filter(|plant| plant.state() != PlantState::Dying);
        let dots = living.map(|plant| Dot {
            centre: Vec3::from(plant.position()).xz(),
            radius: plant.radius() as f32,
            species: plant.species_index,
            is_stunted: plant.state() == PlantState::Stunted,
        });
        let picture = map_from_above(&self.species, dots.collect(), frame.time());
        write_whole(&self.folder.join("map.png"), |out| picture.write_png(out))
    }
}

/// A typical colour for each material of each species and fixture.
fn materials(setup: &Setup) -> Vec<(&str, crate::geometry::Material, Vec3)> {
    let mut materials = Vec::new();
    for species in &setup.species {
        materials.extend(
            species
                .model
                .looks()
                .colours()
                .map(|(material, colour)| (&*species.name, material, colour)),
        );
    }
    for (name, mesh) in setup.fixtures.named() {
        let colour = mesh.vertices.iter().map(|vertex| Vec3::from(vertex.colour)).sum::<Vec3>()
            / mesh.vertices.len() as f32;
        if materials
            .iter()
            .all(|known| (known.0, known.1.name()) != (name, mesh.material(0).name()))
        {
            materials.push((name, mesh.material(0), colour));
        }
    }
    materials
}
