//! Growing instances share prototypes with those that sprouted at about the same time.

/// The times at which a species' cohorts sprout, in rising order.
#[derive(Default)]
pub struct Cohorts(Vec<f64>);

impl Cohorts {
    /// One for each of the `times` at which a species' instances sprout, or if those are too many, `most` that are
    /// evenly spaced. If they seed, they go on sprouting until `seeds_until`.
    pub fn new(mut times: Vec<f64>, seeds_until: Option<f64>, most: usize) -> Self {
        times.sort_unstable_by(f64::total_cmp);
        times.dedup();
        let (Some(&first), Some(&last)) = (times.first(), times.last()) else {
            return Self::default();
        };
        if seeds_until.is_some() || times.len() > most {
            let span = seeds_until.unwrap_or(last) - first;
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
