//! Loads a scene's `wind` and `season`.

use crate::curve::Curve;
use crate::pose::{Calendar, Climate, Wind};
use crate::random::Key;
use crate::scene::schema::climate::SeasonField;
use crate::scene::schema::keyed::KeyedNumber;
use crate::scene::schema::scene::SceneFile;
use crate::sim::Timeline;

/// A yearly calendar follows growth through so many parts of the film.
const YEARLY_PARTS: usize = 1024;

pub fn load(file: &SceneFile, timeline: &Timeline, key: Key) -> Climate {
    let by_seconds = |keyed: &KeyedNumber| -> Vec<(f64, f64)> {
        let keys = keyed.points(|value| value).into_iter();
        keys.map(|(frame, value)| (timeline.seconds_at(frame), value)).collect()
    };
    let wind = file.wind.as_ref().map(|wind| {
        let mut from = by_seconds(&wind.from);
        for index in 1..from.len() {
            from[index].1 -= 360.0 * ((from[index].1 - from[index - 1].1) / 360.0).round();
        }
        let [speed, from] = [by_seconds(&wind.speed), from].map(|keys| Curve::eased(&keys));
        let seconds = timeline.seconds_at(timeline.frames as f64);
        Wind::new(speed, from, wind.gusts, wind.period, seconds, key.named("wind"))
    });
    let calendar = file.season.as_ref().map(|season| match season {
        SeasonField::Day(day) => Calendar::keyed(by_seconds(day)),
        SeasonField::Yearly => Calendar::yearly(timeline.spread(YEARLY_PARTS)),
    });
    Climate { wind, calendar }
}
