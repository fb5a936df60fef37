//! A scene's `lights` and `full_light`.

use std::sync::Arc;

use glam::Vec3;
use serde::Deserialize;

use super::keyed::{Keyed, number, point};
use crate::error::Result;
use crate::import::Reader;
use crate::import::sky;
use crate::light::{Estimator, Lamp, LampShape, Light, Probe, sun_position};
use crate::limits::EXTENT;
use crate::scene::ron::document::Field;
use crate::sim::{FullLight, KeyedLight};

const MAX_LIGHTS: usize = 1000;
const DAYS_BEFORE_MONTH: [f32; 12] =
    [0.0, 31.0, 59.0, 90.0, 120.0, 151.0, 181.0, 212.0, 243.0, 273.0, 304.0, 334.0];

type Number = Option<Keyed<f64>>;
type Point = Keyed<(f64, f64, f64)>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub enum LightField {
    Sun { elevation: Number, azimuth: Number, irradiance: Number },
    SunPath { latitude: Number, month: Option<f64>, day: Number, hour: Number, irradiance: Number },
    Sky { irradiance: Number },
    Overcast { irradiance: Number },
    Environment { file: String, irradiance: Number, turn: Number },
    Point { at: Point, power: Number },
    Spot { at: Point, look_at: Option<Point>, angle: Number, power: Number },
    Rectangle { at: Point, look_at: Option<Point>, size: Option<[f32; 2]>, power: Number },
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum FullLightField {
    #[default]
    Open,
    Fluence(f32),
    Measured {
        at: [f32; 3],
        radius: Option<f32>,
    },
}

pub fn full_light(field: &Field, given: &FullLightField) -> FullLight {
    match *given {
        FullLightField::Open => FullLight::Open,
        FullLightField::Fluence(fluence) => FullLight::Fluence(field.positive(fluence) as f32),
        FullLightField::Measured { at, radius } => {
            let estimator = radius.map_or(Estimator::Nearest(2000), |radius| {
                Estimator::Sphere(field.at("radius").positive(radius) as f32)
            });
            FullLight::At(Probe { at: field.at("at").point(at), estimator })
        }
    }
}

/// Without any `lights`, a default sun and sky.
pub fn keyed_lights(
    list: &Field,
    given: Option<&[LightField]>,
    reader: &mut Reader,
) -> Vec<KeyedLight> {
    let Some(given) = given else {
        return Light::daylight()
            .into_iter()
            .map(|light| Box::new(move |_| light.clone()) as KeyedLight)
            .collect();
    };
    if given.len() > MAX_LIGHTS {
        list.refuse(format!("the scene is past the limit of {MAX_LIGHTS} lights"), "use fewer");
        return Vec::new();
    }
    let lights = given.iter().enumerate().filter_map(|(index, light)| {
        list.document.keep(keyed_light(&list.item(index), light, reader))
    });
    let lights = lights.collect();
    // A light with faulty keys must not be asked for its value.
    if list.document.has_errors() { Vec::new() } else { lights }
}

fn keyed_light(field: &Field, light: &LightField, reader: &mut Reader) -> Result<KeyedLight> {
    let amount = |name: &str, given: &Number, default: f64| {
        number(field.at(name), given, default, 0.0..=EXTENT)
    };
    let any = |name: &str, given: &Number, default: f64| {
        number(field.at(name), given, default, -EXTENT..=EXTENT)
    };
    let lamp = |at: &Point, look_at: &Option<Point>, power: &Number| {
        let (at, power) = (point(field.at("at"), at), amount("power", power, 100.0));
        let target = look_at.as_ref().map(|target| point(field.at("look_at"), target));
        move |time: f64, shape: LampShape| {
            let facing = target
                .as_ref()
                .and_then(|target| (target(time) - at(time)).try_normalize())
                .unwrap_or(Vec3::NEG_Y);
            Light::Lamp(Lamp { at: at(time), facing, power: power(time), shape })
        }
    };
    Ok(match light {
        LightField::Sun { elevation, azimuth, irradiance } => {
            let elevation = number(field.at("elevation"), elevation, 50.0, -90.0..=90.0);
            let (azimuth, irradiance) =
                (any("azimuth", azimuth, 140.0), amount("irradiance", irradiance, 400.0));
            Box::new(move |time| {
                Light::sun(
                    elevation(time),
                    azimuth(time),
                    if elevation(time) < 0.0 { 0.0 } else { irradiance(time) },
                )
            })
        }
        LightField::SunPath { latitude, month, day, hour, irradiance } => {
            let latitude = number(field.at("latitude"), latitude, 45.0, -90.0..=90.0);
            let month =
                DAYS_BEFORE_MONTH[field.at("month").count(month.unwrap_or(6.0), 1..=12) - 1];
            let (day, irradiance) =
                (any("day", day, 21.0), amount("irradiance", irradiance, 400.0));
            let hour = hour.is_some().then(|| any("hour", hour, 12.0));
            Box::new(move |time| {
                let (latitude, day, irradiance) =
                    (latitude(time), month + day(time), irradiance(time));
                match hour.as_ref().map(|hour| sun_position(latitude, day, hour(time))) {
                    Some(toward) => Light::Sun {
                        toward,
                        irradiance: if toward.y < 0.0 { 0.0 } else { irradiance },
                    },
                    None => Light::SunPath { latitude, day, irradiance },
                }
            })
        }
        LightField::Sky { irradiance } => {
            let irradiance = amount("irradiance", irradiance, 100.0);
            Box::new(move |time| Light::Sky { irradiance: irradiance(time) })
        }
        LightField::Overcast { irradiance } => {
            let irradiance = amount("irradiance", irradiance, 100.0);
            Box::new(move |time| Light::Overcast { irradiance: irradiance(time) })
        }
        LightField::Environment { file, irradiance, turn } => {
            let map = Arc::new(sky::load(
                &field.document.source.sibling(file),
                &field.at("file").place(),
                reader,
            )?);
            let (wanted, turn) = (
                irradiance.is_some().then(|| amount("irradiance", irradiance, 0.0)),
                any("turn", turn, 0.0),
            );
            if wanted.is_some() && map.irradiance < 1e-20 {
                field.at("irradiance").refuse(
                    "this map is black above the horizon, so it cannot be scaled to an irradiance",
                    "leave `irradiance` out",
                );
            }
            Box::new(move |time| {
                let strength = wanted.as_ref().map_or(1.0, |wanted| wanted(time) / map.irradiance);
                Light::Environment { map: map.clone(), strength, turn: turn(time).to_radians() }
            })
        }
        LightField::Point { at, power } => {
            let lamp = lamp(at, &None, power);
            Box::new(move |time| lamp(time, LampShape::Point))
        }
        LightField::Spot { at, look_at, angle, power } => {
            let (lamp, angle) =
                (lamp(at, look_at, power), number(field.at("angle"), angle, 60.0, 0.5..=360.0));
            Box::new(move |time| {
                lamp(time, LampShape::Spot((angle(time) / 2.0).to_radians().cos()))
            })
        }
        LightField::Rectangle { at, look_at, size, power } => {
            let (lamp, size) =
                (lamp(at, look_at, power), field.at("size").size(size.unwrap_or([1.0; 2])));
            Box::new(move |time| lamp(time, LampShape::Rectangle(size)))
        }
    })
}
