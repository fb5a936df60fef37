//! The wind and the season at one instant, as all the plants of a species meet them.

use std::sync::Arc;

use glam::Vec3;

use super::calendar::{Calendar, Date};
use super::day::{Day, Released};
use super::flutter::Flutter;
use super::gusts::{Air, Wind};
use super::instant::Instant;
use super::loads::Scales;
use super::phenology::{Patch, Seasons};
use super::wood::Wood;
use crate::random::Key;
use crate::skeleton::{Form, Looks, OrganKind, SprayShape};

/// Within a crown, the wind has this share of its speed at 10 m.
const CROWN_SPEED: f32 = 0.8;

/// A scene's wind and seasons. Only frames meet them, never growth or light.
#[derive(Default)]
pub struct Climate {
    pub wind: Option<Wind>,
    pub calendar: Option<Calendar>,
}

pub struct Weather<'a> {
    pub(super) wind: Option<&'a Wind>,
    pub(super) air: Option<(Air<'a>, Flutter)>,
    pub(super) date: Option<Date<'a>>,
    /// If the species follows the seasons.
    pub(super) day: Option<Day<'a>>,
    pub(super) scales: Scales<'a>,
    /// The shapes of its sprays, if they are not those of a calm summer. Every copy shows the same flutter and
    /// the same leaves, and so can stay an instance.
    pub shapes: Option<Arc<[SprayShape]>>,
    /// What has let go of each shape.
    pub(super) released: Vec<Vec<Released>>,
}

impl Climate {
    /// `None` if it would leave the species as it is.
    pub fn weather<'a>(
        &'a self,
        instant: Instant,
        looks: &'a Looks,
        wood: &'a Wood,
        seasons: Option<&'a Seasons>,
    ) -> Option<Weather<'a>> {
        let (wind, seconds) = (self.wind.as_ref(), instant.film_time);
        let air = wind.and_then(|wind| Some((wind.air(seconds)?, Flutter::new(wind, seconds))));
        let date = self.calendar.as_ref().map(|calendar| calendar.date(instant));
        let day = seasons.zip(date).map(|(seasons, date)| Day { seasons, looks, day: date.day() });
        if air.is_none() && day.is_none() {
            return None;
        }
        let speed = air.as_ref().map_or(0.0, |(air, _)| air.speed);
        let mut released = Vec::new();
        let mut shapes = Vec::new();
        for (shape, number) in looks.spray_shapes.iter().zip(0..) {
            let mut organs = shape.organs.clone();
            let dress =
                |day: Day| day.of_plant(Key(number)).dress(&mut organs, true, |_| Patch::TYPICAL);
            released.push(day.map(dress).unwrap_or_default());
            shapes.push(shape.with_organs(organs));
        }
        // Loads leave the flutter out, which would only shake the frequencies.
        let scales = Scales::new(wood, &shapes, speed);
        if let Some((_, flutter)) = &air {
            let strength = Flutter::strength(CROWN_SPEED * speed) * wood.flutter;
            for organ in shapes.iter_mut().flat_map(|shape| &mut shape.organs) {
                if organ.kind == OrganKind::Leaf && !matches!(organ.form, Form::Needles(_)) {
                    organ.rotation *= flutter.turn(organ, strength);
                }
            }
        }
        let shapes = (!shapes.is_empty()).then(|| shapes.into());
        Some(Weather { wind, air, date, day, scales, shapes, released })
    }
}

impl Weather<'_> {
    pub(super) fn has_released(&self) -> bool {
        self.released.iter().any(|released| !released.is_empty())
    }

    /// The factor on the leaves of the instance of this key, which puts its autumn out of step with that of its shape.
    pub fn instance_tint(&self, key: Key) -> Vec3 {
        match self.day {
            Some(day) if day.seasons.renewed() == 1.0 => {
                day.seasons.tint(day.day, day.looks.foliage(), day.plant_patch(key))
            }
            _ => Vec3::ONE,
        }
    }
}
