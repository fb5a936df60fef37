//! Brings the plants of a survey to the ages at which they have their measured sizes.

use hecs::Query;

use super::grow::grow;
use crate::ecology::Site;
use crate::error::{Diagnostic, Result};
use crate::limits::grouped;
use crate::pose::{PoseInputs, pose};
use crate::sim::components::{Clock, Grown, Identity, Instanced};
use crate::sim::light_sampler::LightSampler;
use crate::sim::parallel::in_parallel;
use crate::sim::plants::Plants;
use crate::sim::setting::Setting;
use crate::sim::setup::Setup;
use crate::sim::starting_size::StartingSize;

/// A plant that is never full grown is given up at this age.
const MAX_AGE: f64 = 500.0;
/// The unit of age in which a plant passes its size is halved so many times.
const BISECTIONS: usize = 6;
/// An instance's life is searched in so many parts.
const INSTANCE_PARTS: u32 = 400;
/// A plant that has this share of its size gets no warning.
const NEAR_ENOUGH: f32 = 0.9;

#[derive(Query)]
struct Surveyed<'a> {
    identity: &'a Identity,
    site: &'a Site,
    clock: &'a mut Clock,
    grown: Option<&'a mut Grown>,
    instanced: Option<&'a Instanced>,
}

/// A plant that is still on its way to a size, and then the share of it that it has come to.
#[derive(Clone, Copy, PartialEq)]
enum Progress {
    Growing,
    Stopped(f32),
}

/// They all grow together, a unit of age at a time and in each other's shade, while the scene's time stands
/// at 0. Each stops when it has its size. It gives a warning if some never do.
pub fn size_up(
    plants: &mut Plants,
    sampler: &mut LightSampler,
    setup: &Setup,
) -> Result<Option<Diagnostic>> {
    let Some(last) = setup.seedlings.iter().rposition(|seedling| seedling.size.is_some()) else {
        return Ok(None);
    };
    let started =
        |size: Option<StartingSize>| size.map_or(Progress::Stopped(1.0), |_| Progress::Growing);
    let mut progress: Vec<Progress> =
        setup.seedlings[..=last].iter().map(|it| started(it.size)).collect();
    while progress.contains(&Progress::Growing) {
        let mut any_grow = false;
        for Surveyed { clock, grown, .. } in waiting(plants, &progress) {
            let Some(grown) = grown else { continue };
            clock.ages = clock.ages.end..clock.ages.end + 1.0;
            grown.start_step(clock.ages.start, setup.keeps_history());
            any_grow = true;
        }
        if any_grow {
            grow(plants, sampler, setup, 0.0)?;
        }
        let judged = in_parallel(waiting(plants, &progress), |plant| {
            let index = plant.identity.id as usize - 1;
            let Some(size) = setup.seedlings[index].size else {
                return Ok((index, Progress::Stopped(1.0)));
            };
            Ok((index, settle(plant, size, setup)?))
        })?;
        for (index, now) in judged {
            progress[index] = now;
        }
        sampler.plants_changed();
    }
    let is_short = |it: &&Progress| matches!(it, Progress::Stopped(share) if *share < NEAR_ENOUGH);
    let short = progress.iter().filter(is_short).count();
    Ok((short > 0).then(|| {
        let message = format!(
            "{} of the surveyed stems are larger than their species grows there",
            grouped(short)
        );
        let help = "they start full grown: choose a larger species, or check `size_unit`";
        Diagnostic::error(message).help(help).into_warning()
    }))
}

fn waiting<'a>(plants: &'a mut Plants, progress: &[Progress]) -> Vec<Surveyed<'a>> {
    let is_waiting =
        |plant: &Surveyed| progress.get(plant.identity.id as usize - 1) == Some(&Progress::Growing);
    plants.world.query_mut::<Surveyed>().into_iter().filter(is_waiting).collect()
}

/// Sets the plant's clock to the age at which it has its size, if it has come so far.
fn settle(plant: Surveyed, size: StartingSize, setup: &Setup) -> Result<Progress> {
    let Surveyed { identity, site, clock, grown, instanced } = plant;
    let Some(grown) = grown else {
        let setting = instanced.map_or(Setting::Open, |instanced| instanced.0);
        let (age, share) = instance_age(identity, setting, site, clock.ages.end, size, setup);
        clock.ages = age..age;
        return Ok(Progress::Stopped(share));
    };
    let species = setup.species_of(identity);
    let share_at = |age: f64| -> Result<f32> {
        let inputs = PoseInputs { has_leaves: true, ..PoseInputs::default() };
        let skeleton = pose(grown.0.keyframes(age)?, &inputs).skeleton;
        Ok(size.measure(&skeleton, species.mesher.spray_shapes()) / size.metres())
    };
    let (mut young, mut old) = (clock.ages.start, clock.ages.end);
    let share = share_at(old)?;
    if share >= 1.0 {
        for _ in 0..BISECTIONS {
            let middle = young.midpoint(old);
            if share_at(middle)? >= 1.0 {
                old = middle;
            } else {
                young = middle;
            }
        }
    }
    clock.ages = old..old;
    let has_stopped = share >= 1.0 || old >= species.model.final_age().unwrap_or(MAX_AGE);
    Ok(if has_stopped { Progress::Stopped(share) } else { Progress::Growing })
}

/// The age up to `oldest` at which an instance is nearest to its size, and the share of that which it then has.
fn instance_age(
    identity: &Identity,
    setting: Setting,
    site: &Site,
    oldest: f64,
    size: StartingSize,
    setup: &Setup,
) -> (f64, f32) {
    let library = setup.prototypes();
    let mut nearest = (0.0, 0.0f32);
    for part in 1..=INSTANCE_PARTS {
        let age = oldest * f64::from(part) / f64::from(INSTANCE_PARTS);
        let fit = library.fit(identity.species as usize, setting, site, age);
        let measured = match size {
            StartingSize::Height(_) => library.stature(&fit).height,
            StartingSize::Dbh(_) => library.shape(&fit).dbh(fit.scale).unwrap_or(0.0),
        };
        let share = measured / size.metres();
        if (share - 1.0).abs() < (nearest.1 - 1.0).abs() {
            nearest = (age, share);
        }
    }
    nearest
}
