//! The table and the plots of a scene's population.

use std::path::Path;

use glam::{Vec3, Vec3Swizzles};

use super::survey::Survey;
use crate::error::Result;
use crate::export::write_whole;
use crate::render::{Dot, map_from_above, numbers_over_time};
use crate::sim::{Frame, PlantState, Setup};

fn names(setup: &Setup) -> Vec<&str> {
    setup.species.iter().map(|species| &*species.name).collect()
}

pub fn population(survey: &Survey, setup: &Setup, folder: &Path) -> Result<()> {
    survey.table.write(&folder.join("population.csv"))?;
    let picture = numbers_over_time(&names(setup), &survey.alive, setup.timeline.end);
    write_whole(&folder.join("population.png"), |out| picture.write_png(out))
}

pub fn map(frame: &Frame, folder: &Path) -> Result<()> {
    let living = frame.plants().iter().filter(|plant| plant.state() != PlantState::Dying);
    let dots = living.map(|plant| Dot {
        centre: Vec3::from(plant.position()).xz(),
        radius: plant.radius() as f32,
        species: plant.species_index,
        is_stunted: plant.state() == PlantState::Stunted,
    });
    let picture = map_from_above(&names(&frame.setup), dots.collect(), frame.time());
    write_whole(&folder.join("map.png"), |out| picture.write_png(out))
}
