//! A species as a scene uses it, and the limits that its plants are held to.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::ecology::Ecology;
use crate::error::{Error, Result};
use crate::growth::climber::Climbing;
use crate::growth::{Model, Size};
use crate::light::Estimator;
use crate::limits::{self, grouped};
use crate::mesh::Mesher;
use crate::pose::{Collision, Foot, Seasons, Wood};

pub struct Species {
    pub name: String,
    pub model: Box<dyn Model>,
    /// Set if its plants grow on what is around them.
    pub climbing: Option<Climbing>,
    pub mesher: Mesher,
    pub wood: Wood,
    pub collision: Collision,
    pub foot: Foot,
    /// Set for a life-size tree: the years over which one that has starved stands, falls and rots.
    pub rots_in: Option<f64>,
    /// Its top height in metres, stems a hectare and mean diameter in centimetres.
    pub yield_table: Vec<[f64; 3]>,
    /// Without them, it is the same all year.
    pub seasons: Option<Seasons>,
    pub ecology: Ecology,
    /// `None` is a sphere that suits the plant and the photons.
    pub estimator: Option<Estimator>,
}

impl Species {
    pub fn is_life_size(&self) -> bool {
        self.rots_in.is_some()
    }

    /// How long a scene runs for it, unless the scene says.
    pub fn usual_age(&self) -> Option<f64> {
        self.climbing.map(|climbing| climbing.usual_age).or(self.model.usual_age())
    }

    /// An error at the setting that makes its plants so large.
    pub fn too_large(&self, message: String, help: &str) -> Error {
        self.model.size_place().error(message).help(help).into()
    }
}

/// Counts what all plants together hold, so that many middling ones cannot exhaust the memory either.
#[derive(Default)]
pub struct SizeLimit {
    modules: AtomicUsize,
    organs: AtomicUsize,
}

impl SizeLimit {
    pub fn add(&self, size: Size, species: &Species) -> Result<()> {
        let add = |total: &AtomicUsize, more: usize, limit: usize, what: &str| {
            if total.fetch_add(more, Relaxed) + more <= limit {
                return Ok(());
            }
            let message = format!(
                "`{}` takes the scene past the limit of {} {what}",
                species.name,
                grouped(limit)
            );
            Err(species.too_large(
                message,
                "derive fewer steps, grow fewer plants, or use a shorter `time.step`",
            ))
        };
        add(&self.modules, size.modules, limits::MODULES, "modules")?;
        add(&self.organs, size.organs, limits::ORGANS, "organs")
    }
}

/// Takes each plant's triangles and species. If they are too many, it blames the species of the largest plant.
pub fn check_triangles<'a>(
    counts: impl Iterator<Item = (usize, &'a Species)> + Clone,
) -> Result<()> {
    let total: usize = counts.clone().map(|(count, _)| count).sum();
    match counts.max_by_key(|(count, _)| *count) {
        Some((_, species)) if total > limits::FRAME_TRIANGLES => {
            let message = format!(
                "`{}` takes a frame to {} triangles, past the limit of {}",
                species.name,
                grouped(total),
                grouped(limits::FRAME_TRIANGLES)
            );
            let help = "derive fewer steps, grow fewer plants, lower the species' `sides` and `segments`, or give the scene `detail: (triangles: ..)`";
            Err(species.too_large(message, help))
        }
        _ => Ok(()),
    }
}
