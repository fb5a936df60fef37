//! Growing instances share prototypes with those that sprouted at about the same time.

use super::setup::Setup;

/// The times at which a species' cohorts sprout, in rising order.
#[derive(Default)]
pub struct Cohorts(Vec<f64>);

impl Cohorts {
    /// One for each time at which instances of the species sprout, or if those are too many, `most` that are evenly spaced.
    pub fn new(setup: &Setup, species: usize, most: usize) -> Self {
        let own = setup.seedlings.iter().filter(|it| it.is_instanced && it.species == species);
        let mut times: Vec<f64> = own.map(|it| it.time - f64::from(it.age)).collect();
        times.sort_unstable_by(f64::total_cmp);
        times.dedup();
        let (Some(&first), Some(&last)) = (times.first(), times.last()) else {
            return Self::default();
        };
        let seeds = setup.species[species].ecology.seed_rate > 0.0;
        if seeds || times.len() > most {
            let span = if seeds { setup.timeline.end } else { last } - first;
            times = (0..most).map(|number| first + span * number as f64 / most as f64).collect();
        }
        Self(times)
    }

    /// The last to sprout by this time, so that a plant never outgrows its prototype.
    pub fn of(&self, sprouted: f64) -> u8 {
        (self.0.partition_point(|&time| time <= sprouted + 1e-9).max(1) - 1) as u8
    }

    pub fn age(&self, cohort: usize, time: f64) -> f64 {
        time - self.0[cohort]
    }
}
