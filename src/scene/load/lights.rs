//! Loads a scene's `lights` and `full_light`.

use std::sync::Arc;

use glam::Vec3;

use crate::error::Result;
use crate::import::{Reader, sky};
use crate::light::{Estimator, Lamp, LampShape, Light, Probe, sun_position};
use crate::scene::ron::FieldPath;
use crate::scene::schema::keyed::{KeyedNumber, KeyedPoint};
use crate::scene::schema::lights::{Environment, FullLightField, LightField, Sun, SunPath};
use crate::sim::{FullLight, KeyedLight};

const DAYS_BEFORE_MONTH: [f32; 12] =
    [0.0, 31.0, 59.0, 90.0, 120.0, 151.0, 181.0, 212.0, 243.0, 273.0, 304.0, 334.0];
/// The rays that a `Measured` full light without a radius takes.
const MEASURED_RAYS: usize = 2000;
/// A map that gives fewer W/m² than this counts as black.
const MIN_IRRADIANCE: f32 = 1e-20;

pub fn full_light(given: &FullLightField) -> FullLight {
    match *given {
        FullLightField::Open => FullLight::Open,
        FullLightField::Fluence(fluence) => FullLight::Fluence(fluence),
        FullLightField::Measured { at, radius } => {
            let estimator = radius.map_or(Estimator::Nearest(MEASURED_RAYS), Estimator::Sphere);
            FullLight::At(Probe { at: at.into(), estimator })
        }
    }
}

pub fn load(list: &FieldPath, given: &[LightField], reader: &mut Reader) -> Vec<KeyedLight> {
    let mut lights = Vec::new();
    for (index, light) in given.iter().enumerate() {
        if let Some(light) = list.document.keep(keyed_light(&list.item(index), light, reader)) {
            lights.push(light);
        }
    }
    lights
}

fn keyed_light(field: &FieldPath, light: &LightField, reader: &mut Reader) -> Result<KeyedLight> {
    Ok(match light {
        LightField::Sun(given) => sun(given),
        LightField::SunPath(given) => sun_path(given),
        LightField::Sky(sky) => {
            let irradiance = sky.irradiance.over_time();
            Box::new(move |time| Light::Sky { irradiance: irradiance(time) })
        }
        LightField::Overcast(sky) => {
            let irradiance = sky.irradiance.over_time();
            Box::new(move |time| Light::Overcast { irradiance: irradiance(time) })
        }
        LightField::Environment(given) => environment(field, given, reader)?,
        LightField::Point(point) => lamp(&point.at, None, &point.power, |_| LampShape::Point),
        LightField::Spot(spot) => {
            let angle = spot.angle.over_time();
            let shape = move |time| LampShape::Spot((angle(time) / 2.0).to_radians().cos());
            lamp(&spot.at, spot.look_at.as_ref(), &spot.power, shape)
        }
        LightField::Rectangle(rectangle) => {
            let size = rectangle.size.into();
            let shape = move |_| LampShape::Rectangle(size);
            lamp(&rectangle.at, rectangle.look_at.as_ref(), &rectangle.power, shape)
        }
    })
}

fn sun(given: &Sun) -> KeyedLight {
    let elevation = given.elevation.over_time();
    let azimuth = given.azimuth.over_time();
    let irradiance = given.irradiance.over_time();
    Box::new(move |time| {
        let irradiance = if elevation(time) < 0.0 { 0.0 } else { irradiance(time) };
        Light::sun(elevation(time), azimuth(time), irradiance)
    })
}

fn sun_path(given: &SunPath) -> KeyedLight {
    let latitude = given.latitude.over_time();
    let days_before = DAYS_BEFORE_MONTH[given.month as usize - 1];
    let day = given.day.over_time();
    let hour = given.hour.as_ref().map(KeyedNumber::over_time);
    let irradiance = given.irradiance.over_time();
    Box::new(move |time| {
        let latitude = latitude(time);
        let day = days_before + day(time);
        let irradiance = irradiance(time);
        let Some(hour) = &hour else { return Light::SunPath { latitude, day, irradiance } };
        let toward = sun_position(latitude, day, hour(time));
        Light::Sun { toward, irradiance: if toward.y < 0.0 { 0.0 } else { irradiance } }
    })
}

fn environment(field: &FieldPath, given: &Environment, reader: &mut Reader) -> Result<KeyedLight> {
    let map = Arc::new(sky::load(&field.file(&given.file), &field.at("file").place(), reader)?);
    if given.irradiance.is_some() && map.irradiance < MIN_IRRADIANCE {
        let error = field
            .at("irradiance")
            .place()
            .error("this map is black above the horizon, so it cannot be scaled to an irradiance");
        return Err(error.help("leave `irradiance` out").into());
    }
    let irradiance = given.irradiance.as_ref().map(KeyedNumber::over_time);
    let turn = given.turn.over_time();
    Ok(Box::new(move |time| {
        let strength = irradiance.as_ref().map_or(1.0, |wanted| wanted(time) / map.irradiance);
        Light::Environment { map: map.clone(), strength, turn: turn(time).to_radians() }
    }))
}

/// A lamp that has nothing to look at shines down.
fn lamp(
    at: &KeyedPoint,
    look_at: Option<&KeyedPoint>,
    power: &KeyedNumber,
    shape: impl Fn(f64) -> LampShape + Send + Sync + 'static,
) -> KeyedLight {
    let at = at.over_time();
    let look_at = look_at.map(KeyedPoint::over_time);
    let power = power.over_time();
    Box::new(move |time| {
        let facing = look_at.as_ref().and_then(|target| (target(time) - at(time)).try_normalize());
        let facing = facing.unwrap_or(Vec3::NEG_Y);
        Light::Lamp(Lamp { at: at(time), facing, power: power(time), shape: shape(time) })
    })
}
