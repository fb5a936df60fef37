//! Adds plants to the world.

use hecs::EntityBuilder;

use crate::error::Result;
use crate::sim::components::{Birth, CatchingUp, Climbs, Clock, Grown, Identity, Instanced};
use crate::sim::parallel::in_parallel;
use crate::sim::plants::Plants;
use crate::sim::setting::Setting;
use crate::sim::setup::{Seedling, Setup};
use crate::sim::species::SizeLimit;
use crate::sim::vigour;

/// Sows the seedlings, each with its id, in the step that starts at `time`.
pub fn sow<'a>(
    plants: &mut Plants,
    setup: &Setup,
    time: f64,
    seedlings: impl Iterator<Item = (u32, &'a Seedling)> + Clone,
) -> Result<()> {
    // A plant starts at the age that it would have come to on its site, unless a survey has measured it.
    let start = |seedling: &Seedling| {
        let species = &setup.species[seedling.species];
        let of_site = vigour::of_site(setup, species, &seedling.site);
        let mut age = f64::from(seedling.age);
        if seedling.size.is_none() && seedling.head_start == 0.0 {
            age = (age * f64::from(of_site)).min(vigour::age_limit(species, of_site));
        }
        (age, of_site * vigour::inborn(setup, species, &seedling.site))
    };
    let components = |id: u32, seedling: &Seedling, age: f64, vigour: f32| {
        (
            Identity { id, species: seedling.species as u32 },
            seedling.site,
            Clock { ages: age..age, vigour, is_stunted: false },
            Birth { time: seedling.time.max(time), head_start: seedling.head_start },
        )
    };
    let limit = SizeLimit::default();
    let individuals = seedlings.clone().filter(|(_, seedling)| !seedling.is_instanced).collect();
    let sprouted = in_parallel(individuals, |(id, seedling): (u32, &Seedling)| {
        let species = &setup.species[seedling.species];
        let growth = species.model.sprout(seedling.seed())?;
        limit.add(growth.size(), species)?;
        Ok((id, seedling, growth))
    })?;

    let mut entities = Vec::new();
    let mut entity = EntityBuilder::new();
    for (id, seedling, growth) in sprouted {
        let (age, vigour) = start(seedling);
        entity.add_bundle(components(id, seedling, 0.0, vigour)).add(Grown(growth));
        if age > 0.0 {
            entity.add(CatchingUp { age });
        }
        if setup.species[seedling.species].climbing.is_some() {
            entity.add(Climbs::default());
        }
        entities.push(plants.world.spawn(entity.build()));
    }
    let instances =
        seedlings.filter(|(_, seedling)| seedling.is_instanced).map(|(id, seedling)| {
            let (age, vigour) = start(seedling);
            let (identity, mut site, clock, birth) = components(id, seedling, age, vigour);
            let canopy = setup.prototypes().canopies[seedling.species].as_ref();
            let (setting, turn) =
                canopy.map_or((Setting::Open, None), |canopy| canopy.setting(site.root));
            site.turn = turn.unwrap_or(site.turn);
            (identity, site, clock, birth, Instanced(setting))
        });
    entities.extend(plants.world.spawn_batch(instances));
    plants.add(entities);
    Ok(())
}
