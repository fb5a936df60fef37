//! The shapes of a species' sprays. Twigs droop and leaves face the sky, so each shape is made for one slope.

use glam::{FloatExt, Quat, Vec3, Vec3Swizzles};

use super::leaves::{Bearer, LeafMaker};
use super::phyllotaxis::{about, any_direction, sideways};
use super::schema::Habit;
use crate::growth::tree::of_order;
use crate::random::Key;
use crate::skeleton::{
    Form, Looks, Organ, OrganKind, PipeModel, Profile, SprayShape, frame, gather_pipes,
};

/// The degrees above the level at which the shapes set out, toward +Z.
const SLOPES: [f32; 5] = [-40.0, -5.0, 25.0, 55.0, 90.0];
/// Each slope has this many shapes, from the shortest to the longest.
pub const LENGTHS: usize = 5;
/// An instance is tilted from its shape's slope by at most this many degrees, or its leaves would not face the sky.
const MAX_TILT: f32 = 25.0;
/// A twig has a joint at least this often, in metres, unless that would give it more than so many.
const JOINT_SPACING: f32 = 0.07;
const MAX_JOINTS: f32 = 16.0;
const TWIG_SIDES: u8 = 4;
const PIPE_MODEL: PipeModel = PipeModel { exponent: 2.8 };
/// A twig's tip counts for one pipe, and each joint below it for this much more.
const PIPES_OF_A_JOINT: f32 = 0.3;
/// Its last stem tapers to this share of its radius.
const TIP_TAPER: f32 = 0.8;
const MIN_LEAVES: f32 = 3.0;
/// A twig strays by this share of a unit vector at each joint.
const STRAY: f32 = 0.07;
/// The shares of a spray's growth that a leaf takes to open, and that lie between the first and the last of a twig.
const LEAF_OPENING: f32 = 0.13;
const LEAF_SUCCESSION: f32 = 0.22;

/// All of a species' shapes, by slope and then by length. `bud` is the look of a bud.
pub fn shapes(habit: &Habit, looks: &Looks, bud: u16) -> Vec<SprayShape> {
    let shape = |index: usize| {
        let key = Key(0).named("spray").with(index as u64);
        let (sin, cos) = SLOPES[index / LENGTHS].to_radians().sin_cos();
        // Sprays mostly point out of the crown, which is where their light comes from.
        let light = Vec3::new(0.0, 1.0, 0.35 * cos).normalize();
        let leaves = LeafMaker { habit, looks, light, tone: key.with(0).unit() as f32 };
        let mut builder = Builder { leaves, bud, organs: Vec::new(), windows: Vec::new() };
        builder.add_twig(&Twig {
            key,
            parent: None,
            heading: Vec3::new(0.0, sin, cos),
            length: length(habit, index % LENGTHS),
            order: 0,
            start: 0.0,
        });
        builder.finish()
    };
    (0..SLOPES.len() * LENGTHS).map(shape).collect()
}

/// That of the main twig of the shapes of this rank, in metres.
pub fn length(habit: &Habit, rank: usize) -> f32 {
    let [shortest, longest] = habit.sprays.length;
    shortest.lerp(longest, rank as f32 / (LENGTHS - 1) as f32)
}

/// The index of the shortest of the shapes whose slope is nearest to that of `heading`.
pub fn first_shape(heading: Vec3) -> usize {
    let miss = |index: &usize| (SLOPES[*index] - slope(heading)).abs();
    LENGTHS * (0..SLOPES.len()).min_by(|a, b| miss(a).total_cmp(&miss(b))).unwrap_or(0)
}

/// The turn that points a shape along `heading`. An upright shape is spun by `key` instead.
pub fn rotation(habit: &Habit, shape: usize, heading: Vec3, key: Key) -> Quat {
    let own = SLOPES[shape / LENGTHS];
    // Hanging twigs have to stay plumb.
    let stiffness = 1.0 / (1.0 + (habit.sprays.droop[0].max(0.0) * habit.sprays.length[1]).powi(2));
    if own == 90.0 {
        let lean = Vec3::Y.lerp(heading, stiffness).normalize_or(Vec3::Y);
        let spin = std::f32::consts::TAU * key.with(7).unit() as f32;
        return Quat::from_rotation_arc(Vec3::Y, lean) * Quat::from_rotation_y(spin);
    }
    let tilt = (slope(heading) - own).clamp(-MAX_TILT, MAX_TILT) * stiffness;
    Quat::from_rotation_y(heading.x.atan2(heading.z)) * Quat::from_rotation_x(-tilt.to_radians())
}

fn slope(heading: Vec3) -> f32 {
    heading.y.atan2(heading.xz().length()).to_degrees()
}

struct Twig {
    key: Key,
    parent: Option<usize>,
    heading: Vec3,
    length: f32,
    order: u8,
    /// The share of the spray's growth at which it sprouts.
    start: f32,
}

struct Builder<'a> {
    leaves: LeafMaker<'a>,
    bud: u16,
    organs: Vec<Organ>,
    windows: Vec<[f32; 2]>,
}

impl Builder<'_> {
    fn push(&mut self, organ: Organ, window: [f32; 2]) {
        self.organs.push(organ);
        self.windows.push(window);
    }

    fn add_twig(&mut self, twig: &Twig) {
        let habit = self.leaves.habit;
        let at_a_node = habit.phyllotaxis.at_a_node();
        let density = habit.sprays.twigs.get(usize::from(twig.order)).copied().unwrap_or(0.0);
        let nodes = about(density * twig.length / at_a_node as f32, twig.key.with(1));
        // Side twigs leave from joints, of which each node has the same number below it.
        let wanted = (twig.length / JOINT_SPACING).min(MAX_JOINTS);
        let stride = ((wanted / (nodes + 1) as f32).round() as usize).max(1);
        let stems = self.add_stems(twig, stride * (nodes as usize + 1));
        self.add_leaves(twig, stems.clone());
        self.add_bud(twig, stems.end - 1);

        let phase = twig.key.with(2).0 as u32 % 8 * at_a_node;
        for number in 0..nodes * at_a_node {
            let node = (number / at_a_node) as usize + 1;
            let parent = stems.start + node * stride - 1;
            let along = node as f32 / (nodes + 1) as f32;
            let key = twig.key.with(100 + u64::from(number));
            let [length, angle, turn] = key.with(0).three_units();
            let heading = sideways(
                self.organs[parent].rotation * Vec3::Y,
                habit.phyllotaxis.azimuth(number + phase) + 0.6 * (turn - 0.5),
                habit.sprays.twig_angle * (0.8 + 0.4 * angle),
                habit.sprays.flatness,
            );
            self.add_twig(&Twig {
                key,
                parent: Some(parent),
                heading,
                length: twig.length
                    * habit.sprays.twig_length
                    * (1.25 - 0.75 * along)
                    * (0.6 + 0.8 * length),
                order: twig.order + 1,
                start: twig.start.lerp(1.0, 0.25 + 0.3 * along),
            });
        }
    }

    /// Gives the indices of the stems.
    fn add_stems(&mut self, twig: &Twig, count: usize) -> std::ops::Range<usize> {
        let sprays = &self.leaves.habit.sprays;
        let first = self.organs.len();
        let mut course = twig.heading;
        let mut parent = twig.parent;
        for number in 0..count {
            let key = twig.key.with(10).with(number as u64);
            let length = twig.length / count as f32 * (0.7 + 0.6 * key.with(0).unit() as f32);
            let droop = of_order(&sprays.droop, twig.order) * length;
            // A twig that points straight up has to choose a side to fall to.
            let fall = Vec3::NEG_Y + Vec3::Z * course.y.max(0.0) * droop.signum().max(0.0) * 0.6;
            if number > 0 || twig.order > 0 {
                course += fall * droop.clamp(-0.8, 0.8) + any_direction(key.with(1)) * STRAY;
                course = course.normalize_or(twig.heading);
            }
            let azimuth = self.leaves.habit.phyllotaxis.azimuth(number as u32);
            let heading =
                sideways(course, azimuth, sprays.zigzag * (0.5 + key.with(2).unit() as f32), 0.0);
            let base = parent.map_or(Vec3::ZERO, |parent| self.organs[parent].end());
            let stem = Organ {
                continues: number > 0,
                form: Form::Tube(Profile { sides: TWIG_SIDES, ..Profile::default() }),
                length,
                ..Organ::stub(
                    key.0,
                    parent.map(|it| it as u32),
                    base,
                    frame(heading, Vec3::Y),
                    Vec3::ONE,
                )
            };
            parent = Some(self.organs.len());
            // All the internodes of a shoot are there in its bud, and they lengthen together.
            self.push(stem, [twig.start, 1.0]);
        }
        first..self.organs.len()
    }

    fn add_leaves(&mut self, twig: &Twig, stems: std::ops::Range<usize>) {
        let habit = self.leaves.habit;
        // An upright shoot may be a seedling's leader. It has leaves all along it, and opens those at its tip first.
        let is_upright = twig.heading.y == 1.0;
        let leafy = if is_upright { 1.0 } else { of_order(&habit.sprays.leafy, twig.order) };
        let window = |rank: f32| {
            let start = twig.start + (1.0 - twig.start) * LEAF_SUCCESSION * rank;
            [start, (start + LEAF_OPENING).min(1.0)]
        };
        if habit.sprays.leaves == 0.0 {
            return;
        }
        if habit.sprays.needles > 0 {
            let bare = (stems.len() as f32 * (1.0 - leafy)).round() as usize;
            for index in stems.clone().skip(bare.min(stems.len() - 1)) {
                let stem = &self.organs[index];
                let count = (habit.sprays.leaves * stem.length).round() as u32;
                let needles =
                    self.leaves.needles(Bearer { stem, index }, count, Key(stem.id).with(3));
                self.push(needles, window(0.0));
            }
            return;
        }
        let at_a_node = habit.phyllotaxis.at_a_node();
        // Even a spur has a few leaves.
        let wanted = (habit.sprays.leaves * twig.length).max(MIN_LEAVES);
        let nodes = about(wanted / at_a_node as f32, twig.key.with(3)).max(1);
        for number in 0..nodes * at_a_node {
            let rank = (number / at_a_node + 1) as f32 / nodes as f32;
            let place = (1.0 - leafy * (1.0 - rank)) * stems.len() as f32;
            let below = (place as usize).min(stems.len() - 1);
            let index = stems.start + below;
            let on = Bearer { stem: &self.organs[index], index };
            let key = twig.key.with(11).with(number.into());
            let leaf = self.leaves.leaf(on, place - below as f32, number, key);
            self.push(leaf, window(if is_upright { 1.0 - rank } else { rank }));
        }
    }

    fn add_bud(&mut self, twig: &Twig, tip: usize) {
        let size = self.leaves.habit.sprays.bud;
        if size > 0.0 {
            let stem = &self.organs[tip];
            let mut bud = Organ::stub(
                twig.key.with(12).0,
                Some(tip as u32),
                stem.end(),
                stem.rotation,
                Vec3::ONE,
            );
            self.leaves.looks.dress(&mut bud, self.bud, size, 1.0, 0.5);
            self.push(bud, [twig.start, (twig.start + LEAF_OPENING).min(1.0)]);
        }
    }

    /// Thickens each stem by the twigs that it bears.
    fn finish(mut self) -> SprayShape {
        let twig_radius = self.leaves.habit.sprays.twig_width / 2.0;
        let is_stem = |organ: &Organ| organ.kind == OrganKind::Stem;
        let mut pipes: Vec<f32> =
            self.organs.iter().map(|organ| f32::from(is_stem(organ))).collect();
        for stem in self.organs.iter().filter(|organ| is_stem(organ) && organ.continues) {
            if let Some(parent) = stem.parent() {
                pipes[parent] = PIPES_OF_A_JOINT;
            }
        }
        gather_pipes(&mut pipes, |index| self.organs[index].parent);
        for (index, pipes) in pipes.into_iter().enumerate() {
            let organ = &mut self.organs[index];
            if !is_stem(organ) {
                continue;
            }
            let radius = twig_radius * PIPE_MODEL.radius(pipes.into());
            organ.radii = [radius, TIP_TAPER * radius];
            organ.colour = self.leaves.looks.stems.colour_by_width(2.0 * radius);
            if let Some(parent) = organ.parent().filter(|_| organ.continues) {
                self.organs[parent].radii[1] = radius;
            }
        }
        SprayShape::new(self.organs, self.windows, twig_radius)
    }
}
