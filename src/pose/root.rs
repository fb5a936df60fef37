//! Takes a plant's foot into a slope all round, and spreads its surface roots over the ground.

use std::f32::consts::TAU;

use glam::{FloatExt, Vec2, Vec3};

use super::foot::Foot;
use super::inputs::{Pose, PoseInputs};
use super::phenology::eased;
use crate::raytrace::ROOT_LIFT;
use crate::skeleton::{Form, Organ, OrganKind, Profile, Skeleton, frame};

/// The ground is felt at so many points round a foot, at this many of its radii.
const SOUNDINGS: u32 = 8;
const SOUNDING_RADII: f32 = 1.25;
/// A foot goes down by at most so many of its radii, which serves slopes up to 65 degrees.
const MAX_DEPTH: f32 = 2.7;
/// Roots start to show at the first radius of the foot, in metres, and stand out fully at the second.
const SHOWING: [f32; 2] = [0.06, 0.3];
const ROOT_SEGMENTS: u32 = 14;
const ROOT_SIDES: u8 = 8;
/// In radii of the foot: how far from the axis a root starts, how high, and how thick it is there.
const START: f32 = 0.2;
const START_HEIGHT: f32 = 1.6;
const THICKNESS: f32 = 0.38;
/// It comes down by two thirds over so many radii.
const DESCENT: f32 = 0.45;
/// It winds to either side by up to so many radians, as seen from the trunk.
const WINDING: f32 = 0.3;
/// Beyond its buttress it has this share of its thickness, and the second share where it goes under.
const TAPER: [f32; 2] = [0.55, 0.3];
/// On its way it dips and rises by so many of its own radii, so that the soil covers it in places.
const UNDULATION: f32 = 0.4;
/// Soil and moss stain it, by this factor on the trunk's colour, over so many radii of the foot.
const STAIN: Vec3 = Vec3::new(0.3, 0.29, 0.18);
const STAINED_FROM: [f32; 2] = [0.7, 1.8];

pub fn apply(pose: &mut Pose, inputs: &PoseInputs) {
    let Some(foot) = inputs.foot.filter(|_| inputs.sags) else { return };
    let is_foot = |organ: &Organ| {
        let is_upright = (organ.rotation * Vec3::Y).y > 0.5 && organ.length > 0.0;
        organ.parent.is_none()
            && organ.kind == OrganKind::Stem
            && is_upright
            && organ.base.distance(inputs.root) <= organ.radius()
    };
    let Some(&trunk) = pose.skeleton.organs.first().filter(|organ| is_foot(organ)) else { return };
    let ground = Ground { inputs, radius: trunk.radius() };
    if ground
        .height(Vec2::ZERO)
        .is_none_or(|y| (y - inputs.root.y).abs() > ROOT_LIFT + trunk.radius())
    {
        return;
    }
    let lowest = ground.lowest();
    if lowest < inputs.root.y - ROOT_LIFT * trunk.radius() {
        let Skeleton { organs, sprays, .. } = pose.skeleton.to_mut();
        for (index, stem) in organs.iter_mut().enumerate().filter(|(_, organ)| is_foot(organ)) {
            let heading = stem.rotation * Vec3::Y;
            let more = (stem.base.y - lowest).max(0.0) / heading.y;
            for spray in sprays.iter_mut().filter(|spray| spray.stem as usize == index) {
                spray.along = (spray.along * stem.length + more) / (stem.length + more);
            }
            stem.base -= heading * more;
            stem.length += more;
        }
    }
    if trunk.radius() > SHOWING[0] {
        for number in 0..foot.roots.unwrap_or(0) {
            ground.add_root(foot, number, &trunk, &mut pose.skeleton.to_mut().organs);
        }
    }
}

struct Ground<'a> {
    inputs: &'a PoseInputs<'a>,
    /// That of the plant's foot.
    radius: f32,
}

impl Ground<'_> {
    /// The y of the surface at this offset from the root, in metres.
    fn height(&self, offset: Vec2) -> Option<f32> {
        let root = self.inputs.root;
        if let Some(slope) = self.inputs.any_slope {
            return Some(root.y - slope * offset.length());
        }
        self.inputs.room.floor(root + Vec3::new(offset.x, offset.length() + ROOT_LIFT, offset.y))
    }

    fn lowest(&self) -> f32 {
        let sounding = |number: u32| {
            self.height(
                Vec2::from_angle(TAU * number as f32 / SOUNDINGS as f32)
                    * SOUNDING_RADII
                    * self.radius,
            )
        };
        let lowest = (0..SOUNDINGS).filter_map(sounding).fold(self.inputs.root.y, f32::min);
        lowest.max(self.inputs.root.y - MAX_DEPTH * self.radius)
    }

    /// It is a function of the foot's radius, so it grows with the tree.
    fn add_root(&self, foot: &Foot, number: u32, trunk: &Organ, organs: &mut Vec<Organ>) {
        let (root, unit) = (self.inputs.root, self.radius);
        let key = self.inputs.key.named("roots").with(number.into());
        let [stray, vigour, phase] = key.three_units();
        let bearing = TAU * (number as f32 + 0.6 * stray) / foot.roots.unwrap_or(1) as f32;
        let showing = eased(unit, SHOWING[0], SHOWING[1] - SHOWING[0]);
        let mut reach = foot.reach * (0.55 + vigour * vigour) * 0.7.lerp(1.0, showing);
        // It goes under before it comes to a wall.
        let level = root + Vec3::Y * unit / 2.0;
        let out = Vec3::new(bearing.cos(), 0.0, bearing.sin());
        if let Some((distance, _)) =
            self.inputs.room.crossing(level, level + out * unit * reach * 1.3)
        {
            reach = (distance / unit / 1.3).max(2.0 * START);
        }
        let joint = |joint: u32| {
            let share = (joint as f32 / ROOT_SEGMENTS as f32).powf(1.5);
            let distance = START.lerp(reach, share);
            let winding = WINDING * share.sqrt() * (TAU * phase + 1.3 * distance).sin()
                / (distance / 3.0).max(1.0);
            let offset = Vec2::from_angle(bearing + winding) * distance * unit;
            let taper = TAPER[0].lerp(TAPER[1], share).lerp(1.0, (-(distance - START) / 1.2).exp());
            let radius = unit * THICKNESS * (0.75 + 0.5 * vigour) * taper;
            let buttress =
                START_HEIGHT * (0.7 + 0.5 * phase) * (-(distance - START) / DESCENT).exp();
            let dip = UNDULATION * share.sqrt() * (TAU * stray + 2.1 * distance).sin();
            let sunk = 0.3 + dip + 1.3 * share.powi(5) + 1.3 * (1.0 - showing).powi(4);
            let lowest = root.y - MAX_DEPTH * offset.length();
            let y = self.height(offset).unwrap_or(root.y).max(lowest) + unit * buttress * showing
                - radius * sunk;
            (Vec3::new(root.x + offset.x, y, root.z + offset.y), radius)
        };
        let mut parent = None;
        for segment in 0..ROOT_SEGMENTS {
            let ((base, base_radius), (tip, tip_radius)) = (joint(segment), joint(segment + 1));
            let (heading, length) = (tip - base).normalize_and_length();
            let stained = eased(base.distance(root) / unit, STAINED_FROM[0], STAINED_FROM[1]);
            organs.push(Organ {
                kind: OrganKind::Root,
                continues: parent.is_some(),
                form: Form::Tube(Profile { sides: ROOT_SIDES, ..Profile::default() }),
                length,
                radii: [base_radius, tip_radius],
                ..Organ::stub(
                    key.with(segment.into()).0,
                    parent,
                    base,
                    frame(heading, out.cross(Vec3::Y)),
                    trunk.colour * Vec3::ONE.lerp(STAIN, stained),
                )
            });
            parent = Some(organs.len() as u32 - 1);
        }
    }
}
