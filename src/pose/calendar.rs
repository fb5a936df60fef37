//! Which day of the year it is at each instant.

use glam::FloatExt;

use super::instant::Instant;

pub const YEAR: f32 = 365.0;

pub struct Calendar {
    /// Film seconds, each with a count of days that runs on past the year's end. Days pass evenly between them.
    keys: Vec<(f64, f64)>,
    /// Whether a year passes in each unit of growth time. The keys then follow that.
    is_yearly: bool,
}

/// One instant of a calendar.
#[derive(Clone, Copy)]
pub struct Date<'a> {
    calendar: &'a Calendar,
    days: f64,
    pub seconds: f64,
}

impl Calendar {
    /// From seconds and days of the year. A day that is before the last one is in the next year.
    pub fn keyed(mut keys: Vec<(f64, f64)>) -> Self {
        for index in 1..keys.len() {
            let years = ((keys[index - 1].1 - keys[index].1) / f64::from(YEAR)).ceil().max(0.0);
            keys[index].1 += years * f64::from(YEAR);
        }
        Self { keys, is_yearly: false }
    }

    /// From instants through the film, between which growth runs about evenly.
    pub fn yearly(instants: impl Iterator<Item = Instant>) -> Self {
        let keys = instants.map(|at| (at.film_time, at.growth_time * f64::from(YEAR))).collect();
        Self { keys, is_yearly: true }
    }

    /// Whether it is the same day all through the film.
    pub fn is_held(&self) -> bool {
        self.keys.iter().all(|key| key.1 == self.keys[0].1)
    }

    pub fn date(&self, instant: Instant) -> Date<'_> {
        let seconds = instant.film_time;
        let next = self.keys.partition_point(|key| key.0 < seconds);
        let days = match (next.checked_sub(1).map(|last| self.keys[last]), self.keys.get(next)) {
            _ if self.is_yearly => instant.growth_time * f64::from(YEAR),
            (Some(from), Some(to)) => seconds.remap(from.0, to.0, from.1, to.1),
            (last, _) => last.unwrap_or(self.keys[0]).1,
        };
        Date { calendar: self, days, seconds }
    }
}

impl Date<'_> {
    /// From 0 up to 365.
    pub fn day(&self) -> f32 {
        self.days.rem_euclid(YEAR.into()) as f32
    }

    /// The film seconds since the day that was so many `days` ago. Days that are passing as the film starts were passing
    /// before it too. If they are held, any earlier day is infinitely long ago.
    pub fn seconds_since(&self, days: f32) -> f32 {
        let (keys, then) = (&self.calendar.keys, self.days - f64::from(days));
        let next = keys.partition_point(|key| key.1 < then);
        let is_before_film = next == 0;
        let next = next.max(1).min(keys.len() - 1);
        let (from, to) = (keys[next.saturating_sub(1)], keys[next]);
        if from.1 == to.1 || is_before_film && from.0 > 0.0 {
            return f32::INFINITY;
        }
        (self.seconds - then.remap(from.1, to.1, from.0, to.0)).max(0.0) as f32
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn days_run_on_through_the_new_year_and_through_a_hold() {
        let calendar = Calendar::keyed(vec![(0.0, 355.0), (2.0, 10.0), (5.0, 10.0), (6.0, 20.0)]);
        let date = |film_time| calendar.date(Instant { growth_time: 0.0, film_time });
        assert_eq!(
            [0.5, 1.5, 4.0, 5.5, 9.0].map(|at| date(at).day()),
            [360.0, 5.0, 10.0, 15.0, 20.0]
        );
        assert_eq!([2.0, 10.0, 35.0].map(|days| date(5.5).seconds_since(days)), [0.2, 4.0, 6.5]);
        let held = Calendar::keyed(vec![(0.0, 300.0)]);
        assert_eq!(held.date(Instant::default()).seconds_since(1.0), f32::INFINITY);
    }
}
