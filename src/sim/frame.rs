//! The plants at one instant.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::parallel::in_parallel;
use super::plant::{Plant, PlantForm, PlantState, PosedPlant};
use super::plants::{AnyPlant, Plants};
use super::poser::{Poser, disc_radius};
use super::setup::Setup;
use crate::error::Result;
use crate::geometry::Bounds;
use crate::pose::Instant;

/// Every plant, posed at one instant.
pub struct Frame {
    pub(crate) setup: Arc<Setup>,
    pub(crate) instant: Instant,
    pub(super) plants: Vec<Plant>,
}

impl Frame {
    /// `step` is the span of the last step, which holds the instant.
    pub(super) fn new(
        plants: &Plants,
        setup: &Arc<Setup>,
        instant: Instant,
        step: Range<f64>,
    ) -> Result<Self> {
        let poser = Poser::for_frame(plants, setup, instant, step).shown()?;
        let posed = plants.with_grown(|mut grown| {
            grown.retain(|(plant, _)| plant.is_in_scene(instant));
            in_parallel(grown, |(plant, grown)| {
                let skeleton = poser.pose(&plant, grown)?;
                let bounds = skeleton
                    .bounds_with_sprays(setup.species_of(plant.identity).mesher.spray_shapes());
                Ok(Arc::new(PosedPlant {
                    entity: plant.entity,
                    identity: *plant.identity,
                    skeleton,
                    bounds,
                    unfolded: OnceLock::new(),
                }))
            })
        })?;
        let describe = |plant: AnyPlant| {
            let age = poser.age(&plant);
            let form =
                match posed.binary_search_by_key(&plant.identity.id, |posed| posed.identity.id) {
                    Ok(index) => PlantForm::Posed(posed[index].clone()),
                    Err(_) => PlantForm::Instance(poser.fit(&plant)),
                };
            let state = match (plant.dying, plant.clock.is_stunted) {
                (Some(_), _) => PlantState::Dying,
                (None, true) => PlantState::Stunted,
                (None, false) => PlantState::Growing,
            };
            let radius = disc_radius(setup, &plant, age);
            Plant {
                setup: setup.clone(),
                identity: *plant.identity,
                root: plant.site.root,
                age,
                radius,
                state,
                form,
            }
        };
        let shown = plants.select(|plant| plant.is_in_scene(instant));
        Ok(Self { setup: setup.clone(), instant, plants: plants.map(&shown, describe) })
    }

    /// The scene's time.
    pub fn time(&self) -> f64 {
        self.instant.growth_time
    }

    /// In order of id.
    pub fn plants(&self) -> &[Plant] {
        &self.plants
    }

    /// The place in [`Self::plants`] of the plant that has this id.
    pub(super) fn index_of(&self, id: usize) -> usize {
        self.plants.partition_point(|plant| plant.id() < id)
    }

    /// A box around its plants.
    pub(crate) fn bounds(&self) -> Bounds {
        self.plants.iter().map(Plant::bounds).collect()
    }
}
