//! What each stem has to bear: the mass and the drag of all that is beyond its middle. Each stem is a hinge
//! there, as stiff as the beam that it is.

use std::f32::consts::{PI, TAU};

use glam::{Quat, Vec3};

use super::wood::Wood;
use crate::skeleton::{Form, Organ, OrganKind, Skeleton, SprayShape, frustum_volume};

pub const GRAVITY: f32 = 9.81;
/// In kg/m³.
pub const AIR_DENSITY: f32 = 1.2;
/// Drag coefficients: across a stem, and on one side of leaves, which shelter each other.
const STEM_DRAG: f32 = 1.1;
const LEAF_DRAG: f32 = 0.4;
/// Leaves roll up and stream, which halves their drag at this speed, in metres a second.
const STREAMING_SPEED: f32 = 4.0;
/// The height at which a wind's speed is given, in metres.
const REFERENCE_HEIGHT: f32 = 10.0;
/// A polygon's area over its length squared.
const SHEET_FILL: f32 = 0.3;
/// Of a fruit or any other solid organ, in kg/m³ of the box around it.
const SOLID_DENSITY: f32 = 400.0;
/// In finding a frequency, no hinge gives more than so many radians to an acceleration of 1 m/s². A few limp
/// twigs would otherwise set the pace of their whole tree.
const MAX_GIVE: f32 = 0.05;
/// In hertz.
const FREQUENCIES: [f32; 2] = [0.03, 40.0];

/// The square of the wind's speed at a height above the ground, over that at 10 m.
#[inline]
pub fn exposure(height: f32) -> f32 {
    (height.max(0.0) / REFERENCE_HEIGHT).sqrt()
}

/// The share of their drag that leaves keep in a wind of this speed.
pub fn streaming(speed: f32) -> f32 {
    STREAMING_SPEED / (STREAMING_SPEED + speed)
}

/// Sums over a part of a plant, with places measured from one point.
#[derive(Clone, Copy, Default)]
pub struct Load {
    /// In kilograms, and then weighted by place and by squared distance.
    pub mass: f32,
    pub mass_moment: Vec3,
    pub inertia: f32,
    /// The area that the wind's pressure at 10 m acts on, in square metres, and that weighted by place.
    pub drag: f32,
    pub drag_moment: Vec3,
    /// For Rayleigh's quotient. With `y` the deflection under a sideways acceleration of 1 m/s², these are the sums of
    /// the mass times the size of `y`, its square, `y` itself, and its dot product with the place.
    work: f32,
    kinetic: f32,
    momentum: Vec3,
    spin: f32,
}

impl Load {
    fn at_point(mass: f32, drag: f32) -> Self {
        Self { mass, drag, ..Self::default() }
    }

    /// Adds a part whose own point is at `offset`.
    #[inline]
    fn add(&mut self, part: &Self, offset: Vec3) {
        self.mass += part.mass;
        self.mass_moment += part.mass_moment + part.mass * offset;
        self.inertia += part.inertia + (2.0 * part.mass_moment + part.mass * offset).dot(offset);
        self.drag += part.drag;
        self.drag_moment += part.drag_moment + part.drag * offset;
        self.work += part.work;
        self.kinetic += part.kinetic;
        self.momentum += part.momentum;
        self.spin += part.spin + part.momentum.dot(offset);
    }

    /// Lets all of it turn about its point, on a hinge.
    #[inline]
    fn hinge(&mut self, compliance: f32) {
        let moment = self.mass_moment.length();
        let angle = (compliance * moment).min(MAX_GIVE);
        self.work += angle * moment;
        self.kinetic += angle * (2.0 * self.spin + angle * self.inertia);
        self.momentum += angle * self.mass_moment;
        self.spin += angle * self.inertia;
    }

    /// Its first natural frequency, in hertz.
    #[inline]
    pub fn frequency(&self) -> f32 {
        let hertz = (self.work / self.kinetic).sqrt() / TAU;
        if hertz.is_nan() { FREQUENCIES[1] } else { hertz.clamp(FREQUENCIES[0], FREQUENCIES[1]) }
    }

    /// That of a spray which is turned, scaled and so exposed. Its leaves make most of it, so it goes as their area.
    #[inline]
    fn of_copy(&self, rotation: Quat, scale: f32, share: f32, exposure: f32) -> Self {
        let area = scale * scale * share;
        Self {
            mass: self.mass * area,
            mass_moment: rotation * self.mass_moment * (area * scale),
            inertia: self.inertia * area * scale * scale,
            drag: self.drag * area * exposure,
            drag_moment: rotation * self.drag_moment * (area * scale * exposure),
            ..Self::default()
        }
    }
}

/// Works out loads for one species in one wind.
pub struct Scales<'a> {
    pub wood: &'a Wood,
    /// The drag coefficient of leaves.
    leaf_drag: f32,
    /// That of each shape of spray, about its base.
    pub sprays: Vec<Load>,
}

#[inline]
pub fn middle(organ: &Organ) -> Vec3 {
    organ.base.midpoint(organ.end())
}

impl<'a> Scales<'a> {
    pub fn new(wood: &'a Wood, shapes: &[SprayShape], speed: f32) -> Self {
        let mut scales = Self { wood, leaf_drag: LEAF_DRAG * streaming(speed), sprays: Vec::new() };
        let of_shape = |shape: &SprayShape| {
            let mut whole = Load::default();
            for organ in &shape.organs {
                whole.add(&scales.own(organ, 1.0), middle(organ));
            }
            whole
        };
        scales.sprays = shapes.iter().map(of_shape).collect();
        scales
    }

    /// That of one organ, about its middle.
    #[inline]
    pub fn own(&self, organ: &Organ, exposure: f32) -> Load {
        let (length, radius) = (organ.length, organ.radius());
        let thin = |area: f32, weight: f32| {
            Load::at_point(area * weight, area * self.leaf_drag * exposure)
        };
        match (organ.kind, organ.form) {
            (OrganKind::Root, _) => Default::default(),
            (OrganKind::Stem, _) => {
                let mass = self.wood.density * frustum_volume(organ.radii, length) as f32;
                let drag = STEM_DRAG * (organ.radii[0] + organ.radii[1]) * length * exposure;
                Load { inertia: mass * length * length / 12.0, ..Load::at_point(mass, drag) }
            }
            (_, Form::Sheet(_)) => thin(SHEET_FILL * length * length, self.wood.leaf_weight),
            (OrganKind::Leaf, _) => thin(organ.rough_leaf_area(), self.wood.leaf_weight),
            (OrganKind::Flower, _) => thin(PI * radius * radius, self.wood.flower_weight),
            (OrganKind::Other, _) => Load::at_point(
                SOLID_DENSITY * 4.0 * radius * radius * length,
                radius * length * exposure,
            ),
        }
    }

    /// For each organ that is a stem, the load on its hinge. The last entry is that of the whole plant, about its `root`.
    pub fn gather(&self, skeleton: &Skeleton, root: Vec3) -> Vec<Load> {
        let organs = &skeleton.organs;
        let middles: Vec<Vec3> = organs.iter().map(middle).chain([root]).collect();
        let mut loads = vec![Load::default(); organs.len() + 1];
        for spray in &skeleton.sprays {
            let (base, rotation, scale) = spray.placement(organs);
            let own = &self.sprays[usize::from(spray.shape)];
            let copy = own.of_copy(rotation, scale, 1.0 - spray.dead, exposure(base.y - root.y));
            loads[spray.stem as usize].add(&copy, base - middles[spray.stem as usize]);
        }
        for (index, organ) in organs.iter().enumerate().rev() {
            let own = self.own(organ, exposure(middles[index].y - root.y));
            let parent = organ.parent().unwrap_or(organs.len());
            let offset = middles[index] - middles[parent];
            if organ.kind != OrganKind::Stem {
                loads[parent].add(&own, offset);
                continue;
            }
            let mut load = loads[index];
            load.add(&own, Vec3::ZERO);
            // An even load bends a beam as if it were a sixth of the length beyond the hinge.
            let lever = (middles[index] - organ.base) / 3.0;
            load.mass_moment += own.mass * lever;
            load.drag_moment += own.drag * lever;
            load.hinge(self.wood.compliance(organ.length, organ.radii));
            loads[index] = load;
            load.mass_moment -= own.mass * lever;
            load.drag_moment -= own.drag * lever;
            loads[parent].add(&load, offset);
        }
        loads
    }
}

#[cfg(test)]
pub mod tests {
    use super::*;

    pub fn wood(fields: &str) -> Wood {
        crate::schema::read::options()
            .from_str(&format!("(modulus: 1e10, density: 900, {fields})"))
            .unwrap()
    }

    /// Of 40 stems, narrowing evenly to `taper` times its radius.
    pub fn beam(length: f32, radius: f32, taper: f32, rotation: Quat) -> Skeleton {
        let radius_at = |joint: u32| radius * (1.0 - (1.0 - taper) * joint as f32 / 40.0);
        let stem = |number: u32| {
            let base = rotation * Vec3::Y * length * number as f32 / 40.0;
            Organ {
                length: length / 40.0,
                radii: [radius_at(number), radius_at(number + 1)],
                continues: number > 0,
                ..Organ::stub(number.into(), number.checked_sub(1), base, rotation, Vec3::ONE)
            }
        };
        Skeleton::of((0..40).map(stem).collect())
    }

    #[test]
    fn a_tapered_beam_has_the_first_frequency_of_beam_theory() {
        let wood = wood("");
        for (taper, constant) in
            [(1.0, 3.516), (0.75, 3.957), (0.5, 4.625), (0.25, 5.823), (0.1, 7.205)]
        {
            let loads = Scales::new(&wood, &[], 0.0)
                .gather(&beam(2.0, 0.02, taper, Quat::IDENTITY), Vec3::ZERO);
            let exact = constant * 0.02 * (1e10f32 / 900.0).sqrt() / (4.0 * PI * 4.0);
            assert!(
                (loads[0].frequency() / exact - 1.0).abs() < 0.05,
                "{taper}: {}",
                loads[0].frequency() / exact
            );
        }
    }
}
