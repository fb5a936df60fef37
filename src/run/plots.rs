//! The table and the plots of a scene's population.

use glam::{Vec3, Vec3Swizzles};

use super::stand_chart;
use super::summary::RunSummary;
use crate::error::Result;
use crate::export::OutputFolder;
use crate::render::{Dot, map_from_above, numbers_over_time};
use crate::sim::{Frame, PlantState, Setup};

fn names(setup: &Setup) -> Vec<&str> {
    setup.species.iter().map(|species| &*species.name).collect()
}

pub fn population(summary: &RunSummary, setup: &Setup, folder: &OutputFolder) -> Result<()> {
    folder.write("population.csv", |out| summary.table.write(out))?;
    if let Some(chart) = stand_chart::draw(setup, &summary.stands) {
        folder.write("stand.png", |out| chart.write_png(out))?;
    }
    let picture = numbers_over_time(&names(setup), &summary.alive, setup.timeline.end);
    folder.write("population.png", |out| picture.write_png(out))
}

pub fn map(frame: &Frame, folder: &OutputFolder) -> Result<()> {
    let living = frame.plants().iter().filter(|plant| plant.state() != PlantState::Dying);
    let dots = living.map(|plant| Dot {
        centre: Vec3::from(plant.position()).xz(),
        radius: plant.radius() as f32,
        species: plant.species_index(),
        is_stunted: plant.state() == PlantState::Stunted,
    });
    let picture = map_from_above(&names(&frame.setup), dots.collect(), frame.time());
    folder.write("map.png", |out| picture.write_png(out))
}
