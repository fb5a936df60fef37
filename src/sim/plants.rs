//! The ECS world, and the query that most systems share.

use std::ops::Range;

use hecs::{Entity, Query, ViewBorrow, World};
use rayon::prelude::*;

use super::components::{Birth, Clock, Dying, Grown, Identity, Instanced, Pruned};
use super::setting::Setting;
use crate::ecology::Site;
use crate::memory;
use crate::pose::{Instant, Life};

/// A plant whose birth is later than a time by less than this share is born by then.
const BIRTH_TOLERANCE: f64 = 1e-12;
/// A list of more bytes than this may set the run's peak of memory.
const LARGE_LIST_BYTES: usize = 16 << 20;

#[derive(Default)]
pub struct Plants {
    pub world: World,
    /// Every plant, in order of id. Queries come in no fixed order, so whatever depends on order goes by this.
    pub order: Vec<Entity>,
}

#[derive(Query, Clone, Copy)]
pub struct AnyPlant<'a> {
    pub entity: Entity,
    pub identity: &'a Identity,
    pub site: &'a Site,
    pub clock: &'a Clock,
    pub birth: &'a Birth,
    pub dying: Option<&'a Dying>,
    /// An instance has none.
    pub grown: Option<&'a Grown>,
    pub pruned: Option<&'a Pruned>,
    pub instanced: Option<&'a Instanced>,
}

impl AnyPlant<'_> {
    /// `step_length` is how long it takes to emerge, if it joins a running scene.
    pub fn life(&self, step_length: f64) -> Life {
        let born = self.birth.time;
        Life {
            emerging: (born > 0.0).then_some(born..born + step_length),
            ..self.life_at_full_size()
        }
    }

    /// For growth and light, in which a plant has its full size from when it is sown.
    pub fn life_at_full_size(&self) -> Life {
        Life {
            emerging: None,
            withering: self.dying.map(|dying| dying.span.clone()),
            is_snag: self.dying.is_some_and(|dying| dying.is_snag),
        }
    }

    /// That of the prototypes that it borrows from.
    pub fn setting(&self) -> Setting {
        self.instanced.map_or(Setting::Open, |instanced| instanced.0)
    }

    pub fn has_withered_away(&self, instant: Instant) -> bool {
        self.life_at_full_size().withered(instant) >= 1.0
    }

    pub fn is_in_scene(&self, instant: Instant) -> bool {
        self.birth.time <= instant.growth_time * (1.0 + BIRTH_TOLERANCE)
            && !self.has_withered_away(instant)
    }

    pub fn age_at(&self, instant: Instant, step: &Range<f64>) -> f64 {
        self.clock.age_at(instant.growth_time, step, self.birth)
    }
}

/// Looks plants up from any thread. `hecs` allows that for tuples, and not for derived queries.
pub struct PlantView<'a>(ViewBorrow<'a, Components<'a>>);

type Components<'a> = (
    &'a Identity,
    &'a Site,
    &'a Clock,
    &'a Birth,
    Option<&'a Dying>,
    Option<&'a Grown>,
    Option<&'a Pruned>,
    Option<&'a Instanced>,
);

impl PlantView<'_> {
    pub fn get(&self, entity: Entity) -> AnyPlant<'_> {
        let (identity, site, clock, birth, dying, grown, pruned, instanced) =
            self.0.get(entity).expect("the entity is a plant");
        AnyPlant { entity, identity, site, clock, birth, dying, grown, pruned, instanced }
    }

    pub fn each<'a>(&'a self, entities: &'a [Entity]) -> impl Iterator<Item = AnyPlant<'a>> {
        entities.iter().map(|&entity| self.get(entity))
    }
}

impl Plants {
    pub fn view(&self) -> PlantView<'_> {
        PlantView(self.world.view())
    }

    /// Takes in entities that have just been spawned.
    pub fn add(&mut self, entities: Vec<Entity>) {
        if entities.is_empty() {
            return;
        }
        if self.order.is_empty() {
            self.order = entities;
        } else {
            self.order.extend(entities);
        }
        let identities = self.world.view_mut::<&Identity>();
        self.order
            .par_sort_unstable_by_key(|&entity| identities.get(entity).map(|identity| identity.id));
    }

    /// What `read` makes of each of the entities, which are plants, on all threads and in their order.
    pub fn map<T: Send>(&self, entities: &[Entity], read: impl Fn(AnyPlant) -> T + Sync) -> Vec<T> {
        if entities.len() * size_of::<T>() > LARGE_LIST_BYTES {
            memory::release_freed();
        }
        let plants = self.view();
        entities.par_iter().map(|&entity| read(plants.get(entity))).collect()
    }

    /// The plants that `accepts` takes, in order of id.
    pub fn select(&self, accepts: impl Fn(AnyPlant) -> bool) -> Vec<Entity> {
        let plants = self.view();
        // A list that grew step by step would leave each of its old blocks behind.
        let mut selected = Vec::with_capacity(self.order.len());
        selected.extend(self.order.iter().filter(|&&entity| accepts(plants.get(entity))));
        selected
    }

    /// Calls `read` with the plants that are grown one by one, in order of id.
    pub fn with_grown<T>(&self, read: impl FnOnce(Vec<(AnyPlant, &Grown)>) -> T) -> T {
        let mut query = self.world.query::<(AnyPlant, &Grown)>();
        let mut plants: Vec<_> = query.iter().collect();
        plants.sort_unstable_by_key(|(plant, _)| plant.identity.id);
        read(plants)
    }
}
