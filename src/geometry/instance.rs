//! Placed copies of a prototype.

use std::collections::HashMap;

use glam::{Affine3A, Mat3A, Quat, Vec3};

use crate::random::Hashed;

/// One copy of a prototype, which is scaled, then rotated and then moved.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Instance {
    /// It keeps this number from frame to frame. That of a whole plant is the plant's id.
    pub id: u64,
    /// An index into the frame's prototypes.
    pub prototype: u32,
    pub position: Vec3,
    pub rotation: Quat,
    /// Above 0 along each axis.
    pub scale: Vec3,
    /// It multiplies the colours of the prototype's leaves.
    pub tint: Vec3,
    /// In metres for each second of the film.
    pub velocity: Vec3,
    /// In radians for each second of the film, along the axis that it turns about.
    pub spin: Vec3,
}

impl Instance {
    /// A copy that is where the prototype is, in its colours and at rest.
    pub fn new(id: u64, prototype: u32) -> Self {
        Self {
            id,
            prototype,
            position: Vec3::ZERO,
            rotation: Quat::IDENTITY,
            scale: Vec3::ONE,
            tint: Vec3::ONE,
            velocity: Vec3::ZERO,
            spin: Vec3::ZERO,
        }
    }

    pub fn placement(&self) -> Placement {
        Placement {
            transform: Affine3A::from_scale_rotation_translation(
                self.scale,
                self.rotation,
                self.position,
            ),
            tint: self.tint,
            velocity: self.velocity,
        }
    }
}

/// What an instance, or a chain of instances within instances, does to a prototype.
#[derive(Clone, Copy, Debug)]
pub struct Placement {
    pub transform: Affine3A,
    pub tint: Vec3,
    pub velocity: Vec3,
}

impl Placement {
    /// The placement in the outer space of what `inner` places within this one's prototype.
    pub fn of(&self, inner: &Self) -> Self {
        Self {
            transform: self.transform * inner.transform,
            tint: self.tint * inner.tint,
            velocity: self.velocity + self.transform.transform_vector3(inner.velocity),
        }
    }

    /// The matrix that carries normals, which then need normalising.
    pub fn normal_matrix(&self) -> Mat3A {
        let matrix = self.transform.matrix3;
        // Cofactors stay finite where an inverse would not, and the division keeps them from underflowing.
        let largest = matrix.abs().to_cols_array().into_iter().fold(f32::MIN_POSITIVE, f32::max);
        let [x, y, z] = [matrix.x_axis, matrix.y_axis, matrix.z_axis].map(|axis| axis / largest);
        Mat3A::from_cols(y.cross(z), z.cross(x), x.cross(y))
    }
}

/// A list of instances, as one array for each field. Files and graphics cards take them in that form.
#[derive(Clone, Debug, Default)]
pub struct Instances {
    pub ids: Vec<u64>,
    pub prototypes: Vec<u32>,
    pub positions: Vec<Vec3>,
    pub rotations: Vec<Quat>,
    pub scales: Vec<Vec3>,
    /// Empty while no instance has a tint, so that a large forest does not pay for them.
    pub tints: Vec<Vec3>,
    /// Empty while no instance moves, or turns.
    pub velocities: Vec<Vec3>,
    pub spins: Vec<Vec3>,
}

impl Instances {
    pub fn len(&self) -> usize {
        self.ids.len()
    }

    pub fn is_empty(&self) -> bool {
        self.ids.is_empty()
    }

    pub fn with_capacity(count: usize) -> Self {
        Self {
            ids: Vec::with_capacity(count),
            prototypes: Vec::with_capacity(count),
            positions: Vec::with_capacity(count),
            rotations: Vec::with_capacity(count),
            scales: Vec::with_capacity(count),
            ..Self::default()
        }
    }

    pub fn push(&mut self, instance: Instance) {
        let count = self.len();
        let push_optional = |list: &mut Vec<Vec3>, value: Vec3, default: Vec3| {
            if value != default || !list.is_empty() {
                list.resize(count, default);
                list.push(value);
            }
        };
        push_optional(&mut self.tints, instance.tint, Vec3::ONE);
        push_optional(&mut self.velocities, instance.velocity, Vec3::ZERO);
        push_optional(&mut self.spins, instance.spin, Vec3::ZERO);
        self.ids.push(instance.id);
        self.prototypes.push(instance.prototype);
        self.positions.push(instance.position);
        self.rotations.push(instance.rotation);
        self.scales.push(instance.scale);
    }

    pub fn get(&self, index: usize) -> Instance {
        Instance {
            id: self.ids[index],
            prototype: self.prototypes[index],
            position: self.positions[index],
            rotation: self.rotations[index],
            scale: self.scales[index],
            tint: self.tints.get(index).copied().unwrap_or(Vec3::ONE),
            velocity: self.velocities.get(index).copied().unwrap_or(Vec3::ZERO),
            spin: self.spins.get(index).copied().unwrap_or(Vec3::ZERO),
        }
    }

    /// Gives each the velocity and the spin that took it here from where it was so many `seconds` before.
    pub fn measure_motion(&mut self, before: &Self, seconds: f32) {
        let by_id: HashMap<u64, usize, Hashed> = if self.ids == before.ids {
            HashMap::default()
        } else {
            before.ids.iter().copied().zip(0..).collect()
        };
        let motion = |now: usize| {
            let is_aligned = before.ids.get(now) == Some(&self.ids[now]);
            let Some(was) =
                (if is_aligned { Some(now) } else { by_id.get(&self.ids[now]).copied() })
            else {
                return (Vec3::ZERO, Vec3::ZERO);
            };
            let velocity = (self.positions[now] - before.positions[was]) / seconds;
            (velocity, spin(before.rotations[was], self.rotations[now], seconds))
        };
        (self.velocities, self.spins) = (0..self.len()).map(motion).unzip();
        for list in [&mut self.velocities, &mut self.spins] {
            if list.iter().all(|motion| *motion == Vec3::ZERO) {
                list.clear();
            }
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = Instance> {
        (0..self.len()).map(|index| self.get(index))
    }
}

/// That which turns one rotation into another in so many seconds. The turn is small.
pub fn spin(from: Quat, to: Quat, seconds: f32) -> Vec3 {
    if from == to {
        return Vec3::ZERO;
    }
    let turn = to * from.conjugate();
    turn.xyz() * (2f32.copysign(turn.w) / seconds)
}

impl FromIterator<Instance> for Instances {
    fn from_iter<I: IntoIterator<Item = Instance>>(instances: I) -> Self {
        let mut list = Self::default();
        for instance in instances {
            list.push(instance);
        }
        list
    }
}
