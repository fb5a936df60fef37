//! A scene's own camera, at any instant.

use glam::Vec3;

use crate::geometry::Bounds;
use crate::pose::Instant;
use crate::render::Camera;

pub type Keyed<T> = Box<dyn Fn(Instant) -> T + Send + Sync>;

/// A follower measures to a plane that is this share of the plant's radius in front of its middle.
const NEAR_SIDE: f32 = 0.5;

pub struct SceneCamera {
    pub aim: Aim,
    pub fov: Keyed<f32>,
    pub aperture: Keyed<f32>,
}

pub enum Aim {
    Keyed { at: Keyed<Vec3>, look_at: Keyed<Vec3> },
    Follow(Follow),
}

pub struct Follow {
    /// The id of the plant. Without one, it follows them all.
    pub plant: Option<u32>,
    /// In degrees.
    pub azimuth: Keyed<f32>,
    pub elevation: Keyed<f32>,
    pub fill: Keyed<f32>,
}

impl SceneCamera {
    pub fn follow(&self) -> Option<&Follow> {
        if let Aim::Follow(follow) = &self.aim { Some(follow) } else { None }
    }

    /// `subject` gives the box that it is to keep in a picture of this `aspect`, if it follows a plant.
    pub fn at(&self, instant: Instant, aspect: f32, subject: impl FnOnce() -> Bounds) -> Camera {
        let (fov, aperture) = ((self.fov)(instant), (self.aperture)(instant));
        let (at, look_at) = match &self.aim {
            Aim::Keyed { at, look_at } => (at(instant), look_at(instant)),
            Aim::Follow(follow) => {
                follow.place(instant, subject(), (fov / 2.0).to_radians().tan(), aspect)
            }
        };
        Camera { at, look_at, fov, aperture }
    }
}

impl Follow {
    /// Where it stands and what it looks at. `slope` is half the picture's width at a distance of 1.
    fn place(&self, instant: Instant, subject: Bounds, slope: f32, aspect: f32) -> (Vec3, Vec3) {
        let subject = if subject.is_empty() { Bounds::around(Vec3::Y / 2.0, 0.5) } else { subject };
        let (up, level) = (self.elevation)(instant).to_radians().sin_cos();
        let (east, north) = (self.azimuth)(instant).to_radians().sin_cos();
        let half = subject.size() / 2.0;
        let radius = half.x.max(half.z);
        let half_height = (half.y * level).hypot(radius * up);
        let distance = (half_height * aspect).max(radius) / (slope * (self.fill)(instant))
            + NEAR_SIDE * radius;
        (
            subject.centre() + Vec3::new(east * level, up, -north * level) * distance.max(1e-3),
            subject.centre(),
        )
    }
}
