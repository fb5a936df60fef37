//! A laid-out plant at any age.

use std::f32::consts::TAU;

use glam::{Quat, Vec3};

use super::layout::{Layout, OrganRole, PlannedOrgan, Whorl};
use crate::colour::gradient;
use crate::skeleton::{Looks, Organ, Skeleton};

/// The turtle's `+`, `&` and `/`, in degrees.
fn turn(degrees: f32) -> Quat {
    Quat::from_rotation_z(degrees.to_radians())
}

fn pitch(degrees: f32) -> Quat {
    Quat::from_rotation_x(-degrees.to_radians())
}

fn roll(degrees: f32) -> Quat {
    Quat::from_rotation_y(-degrees.to_radians())
}

impl Whorl {
    fn round(self) -> Quat {
        Quat::from_rotation_y(-TAU * self.index as f32 / self.count as f32)
    }
}

pub fn skeleton(layout: &Layout, looks: &Looks, age: f64) -> Skeleton {
    let mut organs: Vec<Organ> = Vec::with_capacity(layout.parts.len());
    for part in &layout.parts {
        let parent = part.parent.map(|index| organs[index as usize]);
        let (base, frame) = Organ::tip_of(parent.as_ref());
        let mut organ = Organ::stub(part.id, part.parent, base, frame, looks.stems.colour.0);
        match part.role {
            OrganRole::Internode { .. } => internode(layout, part, age, &mut organ),
            OrganRole::Leaf { look, whorl, is_flat } => {
                let [length, width, angle, lift, asymmetry, tone] = layout.values(part, age);
                let is_second = whorl.is_some_and(|whorl| whorl.index % 2 == 1);
                let side = if is_second && is_flat { -1.0 } else { 1.0 };
                organ.rotation *= match whorl {
                    Some(_) if is_flat => turn(side * angle) * pitch(-lift),
                    Some(whorl) => whorl.round() * pitch(angle - lift),
                    None => Quat::IDENTITY,
                };
                if let Some(parent) = parent.filter(|_| is_second) {
                    organ.base = base.lerp(parent.base, asymmetry.clamp(0.0, 1.0));
                }
                looks.dress(&mut organ, look, length, 1.0, tone);
                let width = width.clamp(0.0, 100.0);
                organ.radii = [side * organ.radii[0] * width, organ.radii[1] * width];
            }
            OrganRole::Flower { look } => {
                let [size, opening, tone] = layout.values(part, age);
                looks.dress(&mut organ, look, size, opening, tone);
            }
        }
        // An axis tapers from each internode's width to the next one's.
        if let Some(parent) = organ.parent().filter(|_| organ.continues) {
            organs[parent].radii[1] = organ.radii[0].max(0.6 * organs[parent].radii[0]);
            organ.radii[0] = organs[parent].radii[1]
                .min(organ.radii[0] + 2.0 * organ.length)
                .max(organ.radii[0]);
        }
        organs.push(organ);
    }
    Skeleton::of(organs)
}

fn internode(layout: &Layout, part: &PlannedOrgan, age: f64, organ: &mut Organ) {
    let OrganRole::Internode { unit, starts, ref colours } = part.role else { return };
    let [length, width, turned, pitched, rolled, elasticity, tone, elevation, angle, spin] =
        layout.values(part, age);
    let leaving = match starts {
        Some(_) if part.parent.is_none() => pitch(90.0 - elevation),
        Some(whorl) => roll(spin) * whorl.round() * pitch(angle),
        None => Quat::IDENTITY,
    };
    let rotation = organ.rotation * leaving * roll(rolled) * turn(turned) * pitch(pitched);
    let sag = ((rotation * Vec3::Y).cross(Vec3::NEG_Y) * elasticity).clamp_length_max(1.0);
    organ.rotation = (Quat::from_scaled_axis(sag) * rotation).normalize();
    organ.length = (length * unit).clamp(0.0, 1e9);
    organ.radii = [width.max(0.0) / 2.0; 2];
    organ.continues = starts.is_none();
    if !colours.is_empty() {
        organ.colour = gradient(colours, tone);
    }
}
