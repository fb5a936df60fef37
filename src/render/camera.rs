//! A thin-lens camera.

use std::f32::consts::TAU;

use glam::{Vec2, Vec3};

use crate::geometry::{Bounds, Ray};

/// A fitted camera fills this share of the picture's width or height.
const FRAME_FILL: f32 = 0.92;

#[derive(Clone, Copy, Debug)]
pub struct Camera {
    pub at: Vec3,
    /// The point in the middle of the picture, which is in focus.
    pub look_at: Vec3,
    /// Degrees across the picture's width.
    pub fov: f32,
    /// The lens's diameter. With 0, all is sharp.
    pub aperture: f32,
}

impl Camera {
    pub const DEFAULT_FOV: f32 = 45.0;

    /// Looks from the south, and a little from above, from just far enough to show all the boxes.
    pub fn framing(boxes: &[Bounds], aspect: f32) -> Self {
        let mut corners: Vec<Vec3> =
            boxes.iter().filter(|b| !b.is_empty()).flat_map(|b| b.corners()).collect();
        if corners.is_empty() {
            corners.extend(Bounds::around(Vec3::Y / 2.0, 0.5).corners());
        }
        let all = Bounds::of(corners.iter().copied());
        let size = all.size();
        // A wide, low scene is seen from higher up.
        let lowness = 1.0 - (size.y / size.z.max(1e-9)).min(1.0);
        let back = Vec3::new(0.12, 0.16 + 0.45 * lowness, 1.0).normalize();
        let mut camera = Self {
            at: all.centre() + back,
            look_at: all.centre(),
            fov: Self::DEFAULT_FOV,
            aperture: 0.0,
        };
        let [right, up, _] = camera.axes();
        let slope = FRAME_FILL * camera.slope();
        // Each pair of the view's side planes is pushed in until both touch a corner. That gives a
        // shift of the camera along `axis`, and its distance.
        let touch = |axis: Vec3, slope: f32| {
            let reach = |sign: f32| {
                corners
                    .iter()
                    .map(|&p| (p - all.centre()).dot(axis * sign + back * slope))
                    .fold(f32::MIN, f32::max)
            };
            (axis * (reach(1.0) - reach(-1.0)) / 2.0, (reach(1.0) + reach(-1.0)) / (2.0 * slope))
        };
        let (shift_right, distance_for_width) = touch(right, slope);
        let (shift_up, distance_for_height) = touch(up, slope / aspect);
        camera.look_at += shift_right + shift_up;
        camera.at = camera.look_at + back * distance_for_width.max(distance_for_height).max(1e-4);
        camera
    }

    /// Right, up and forward.
    pub fn axes(&self) -> [Vec3; 3] {
        let forward = (self.look_at - self.at).normalize_or(Vec3::NEG_Z);
        let right = forward.cross(Vec3::Y).normalize_or(Vec3::X);
        [right, right.cross(forward), forward]
    }

    /// Whether any of a sphere is in the picture.
    pub fn sees(&self, centre: Vec3, radius: f32, aspect: f32) -> bool {
        let [right, up, forward] = self.axes();
        let slope = self.slope();
        let sides = [(right, slope), (-right, slope), (up, slope / aspect), (-up, slope / aspect)];
        sides.into_iter().all(|(side, slope)| {
            (centre - self.at).dot((side - forward * slope).normalize()) <= radius
        })
    }

    /// Half the picture's width, at a distance of 1.
    pub fn slope(&self) -> f32 {
        (self.fov / 2.0).to_radians().tan()
    }

    pub fn focus(&self) -> f32 {
        self.at.distance(self.look_at)
    }

    /// Makes rays from a place on the film, which runs from -1 to 1 across, and a point of the unit
    /// square that picks the place on the lens.
    pub fn rays(&self) -> impl Fn(Vec2, Vec2) -> Ray + Sync {
        let [right, up, forward] = self.axes();
        let focus = self.focus();
        let slope = self.slope();
        move |film, lens| {
            let sharp = (forward + (right * film.x + up * film.y) * slope) * focus;
            let lens = Vec2::from_angle(TAU * lens.x) * lens.y.sqrt() * self.aperture / 2.0;
            let shift = right * lens.x + up * lens.y;
            Ray { origin: self.at + shift, direction: (sharp - shift).normalize_or(forward) }
        }
    }
}
