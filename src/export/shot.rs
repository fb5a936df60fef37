//! The camera and the lights of one frame, in the terms that renderers share.

use std::f32::consts::PI;

use glam::{Affine3A, Mat3, Quat, Vec3};

use super::Space;
use crate::light::{Lamp, LampShape, Light};
use crate::render::{Camera, Lights, Quality};

/// Where an environment map is written.
pub const SKY_FILE: &str = "textures/sky.exr";
/// Other renderers lack the preview's film curve, so they need less exposure to look as bright.
const PLAIN_EXPOSURE: f32 = 0.55;
const SUN_TINT: Vec3 = Vec3::new(1.1, 0.99, 0.82);
const SKY_TINT: Vec3 = Vec3::new(0.76, 1.0, 1.4);
/// The share of the sun that stands in for bounced light, which keeps shadows from being black.
const BOUNCED_SHARE: f32 = 0.04;

/// Lengths are in the files' space. Light is scaled so that the picture is well exposed as it is.
pub struct Shot {
    /// It looks along its -Z, with its +Y up.
    pub camera: Affine3A,
    /// Degrees across the picture's width.
    pub fov: f32,
    pub focus: f32,
    pub aperture: f32,
    pub size: [usize; 2],
    /// One for each of the scene's lights, in their order.
    pub lights: Vec<ShotLight>,
}

/// A light, which shines along the -Z of its frame.
#[derive(Clone, Copy, PartialEq)]
pub struct ShotLight {
    pub kind: LightKind,
    pub frame: Affine3A,
    pub colour: Vec3,
    /// A sun's irradiance, a sky's or rectangle's radiance, or a point's or spot's intensity.
    pub strength: f32,
}

#[derive(Clone, Copy, PartialEq)]
pub enum LightKind {
    Sun,
    Sky,
    /// An environment map, with its mean radiance above the horizon. Its frame has Y up and the map's
    /// edge toward -Z.
    Map(f32),
    Point,
    /// With the degrees from its axis to its edge.
    Spot(f32),
    Rectangle([f32; 2]),
}

impl ShotLight {
    pub fn at(&self) -> Vec3 {
        self.frame.translation.into()
    }

    pub fn facing(&self) -> Vec3 {
        (-self.frame.z_axis).into()
    }
}

impl Shot {
    pub fn new(
        camera: Camera,
        quality: Quality,
        lights: &[Light],
        exposure: f32,
        space: Space,
    ) -> Self {
        let (lights, exposure) = Lights::shown(lights, exposure);
        let gain = PLAIN_EXPOSURE * exposure;
        let scale = space.scale();
        let frame = |at: Vec3, facing: Vec3| {
            let right = facing.cross(Vec3::Y).normalize_or(Vec3::X);
            let axes = [right, right.cross(facing), -facing].map(|axis| space.direction(axis));
            Affine3A::from_mat3_translation(
                Mat3::from_cols(axes[0], axes[1], axes[2]),
                space.point(at),
            )
        };
        let emitter = |light: &Light| {
            let (kind, frame, colour, strength) = match *light {
                Light::Sun { toward, irradiance } => {
                    (LightKind::Sun, frame(Vec3::ZERO, -toward), SUN_TINT, irradiance)
                }
                Light::Sky { irradiance } => {
                    (LightKind::Sky, Affine3A::IDENTITY, SKY_TINT, irradiance / PI)
                }
                Light::Overcast { irradiance } | Light::SunPath { irradiance, .. } => {
                    (LightKind::Sky, Affine3A::IDENTITY, Vec3::ONE, irradiance / PI)
                }
                Light::Environment { ref map, strength, turn } => {
                    let frame = Affine3A::from_quat(space.turn() * Quat::from_rotation_y(-turn));
                    (LightKind::Map(map.irradiance / PI), frame, Vec3::ONE, strength)
                }
                Light::Lamp(lamp @ Lamp { at, facing, shape, .. }) => {
                    let (kind, per) = match shape {
                        LampShape::Point => (LightKind::Point, scale * scale),
                        LampShape::Spot(cosine) => {
                            (LightKind::Spot(cosine.acos().to_degrees()), scale * scale)
                        }
                        LampShape::Rectangle(size) => (
                            LightKind::Rectangle((size * scale).into()),
                            size.element_product().recip(),
                        ),
                    };
                    (kind, frame(at, facing), Vec3::ONE, lamp.intensity(facing) * per)
                }
            };
            ShotLight { kind, frame, colour, strength: strength * gain }
        };
        Self {
            camera: frame(camera.at, camera.axes()[2]),
            fov: camera.fov,
            focus: camera.focus() * scale,
            aperture: camera.aperture * scale,
            size: [quality.width, quality.height],
            lights: lights.iter().map(emitter).collect(),
        }
    }

    /// Reduces the lights at a place to one sun and a uniform sky. Gives the direction to the sun with
    /// its irradiance, and the sky's radiance.
    pub fn simplified_at(&self, place: Vec3) -> ([Vec3; 2], Vec3) {
        let (mut toward, mut sun, mut sky) = (Vec3::ZERO, Vec3::ZERO, Vec3::ZERO);
        for light in &self.lights {
            let to_lamp = (light.at() - place).normalize_or_zero();
            let squared = light.at().distance_squared(place).max(1.0);
            let (direction, share) = match light.kind {
                LightKind::Sky => (None, 1.0),
                LightKind::Map(mean) => (None, mean),
                LightKind::Sun => (Some(-light.facing()), 1.0),
                LightKind::Rectangle([width, height]) => (Some(to_lamp), width * height / squared),
                LightKind::Point | LightKind::Spot(_) => (Some(to_lamp), 1.0 / squared),
            };
            let received = light.colour * light.strength * share;
            if let Some(direction) = direction {
                toward += direction * light.strength * share;
                sun += received;
            } else {
                sky += received;
            }
        }
        ([toward.normalize_or(Vec3::Y), sun], sky + BOUNCED_SHARE * sun)
    }

    /// Half the picture's width, at a distance of 1.
    pub fn slope(&self) -> f32 {
        (self.fov / 2.0).to_radians().tan()
    }

    pub fn aspect(&self) -> f32 {
        self.size[0] as f32 / self.size[1] as f32
    }
}
