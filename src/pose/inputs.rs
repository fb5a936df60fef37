//! What the modifiers work on, and all that they may know.

use std::borrow::Cow;
use std::ops::Range;

use glam::{FloatExt, Quat, Vec3};

use super::day::Released;
use super::foot::Foot;
use super::hosts::{Anchor, Hosts};
use super::instant::Instant;
use super::offcuts::Offcuts;
use super::sagging::Sag;
use super::weather::Weather;
use crate::direction::Room;
use crate::geometry::Terrain;
use crate::random::Key;
use crate::raytrace::Supports;
use crate::skeleton::{Cuts, LeafArrangement, Skeleton, SprayShape};

/// A plant on its way through the modifiers. Its growth model starts it off.
#[derive(Default)]
pub struct Pose<'a> {
    pub skeleton: Cow<'a, Skeleton>,
    /// For a plant that is between two of its steps: the later skeleton, and how far toward it the plant is, from 0 to 1.
    pub next: Option<(Cow<'a, Skeleton>, f32)>,
    /// The leaves that the skeleton's foliage sites stand for.
    pub foliage: Option<LeafArrangement<'a>>,
    /// What the skeleton's sprays are copies of.
    pub spray_shapes: &'a [SprayShape],
    /// If its species bends under its weight.
    pub sag: Option<Sag<'a>>,
    /// Its own organs that have let go, and the skeleton as it was before the wind bent it. They fall from there.
    pub released: Vec<Released>,
    pub calm: Option<Skeleton>,
}

impl From<Skeleton> for Pose<'_> {
    fn from(skeleton: Skeleton) -> Self {
        Self { skeleton: Cow::Owned(skeleton), ..Self::default() }
    }
}

/// The default leaves a plant in its own space, at full size and without the leaves of its foliage sites.
#[derive(Default)]
pub struct PoseInputs<'a> {
    pub instant: Instant,
    pub life: Life,
    /// Whether foliage sites are turned into leaves, and sprays into organs where they have to be.
    pub has_leaves: bool,
    /// Whether sprays stay as they are all the same.
    pub keeps_sprays: bool,
    /// Where the scene's own camera stands, if the pose is for a frame.
    pub camera: Option<Vec3>,
    pub root: Vec3,
    /// About the vertical through the root.
    pub turn: Quat,
    pub attachment: Option<Attachment<'a>>,
    /// Only frames show these two. Growth and light go by the plant in a calm summer, and unloaded.
    pub weather: Option<&'a Weather<'a>>,
    pub sags: bool,
    /// What tells its gusts and its autumn from those of its neighbours.
    pub key: Key,
    /// Whether instances are to share the pose.
    pub is_prototype: bool,
    /// What fallen leaves come to lie on.
    pub terrain: Option<&'a Terrain>,
    /// The solids around it, and for a plant that cannot steer itself its guides.
    pub room: Room<'a>,
    pub collision: Collision,
    /// What has been cut off it by now, and the pieces of that which may still show.
    pub cuts: Vec<&'a Cuts>,
    pub offcuts: &'a [Offcuts],
    /// Without it, the plant's foot is left as it grew.
    pub foot: Option<&'a Foot>,
    /// A prototype's copies face all ways, so its ground is taken to fall away all round by this many metres a metre.
    pub any_slope: Option<f32>,
}

/// How the plants of a species keep out of solids.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Collision {
    /// They do not, and no guide holds them.
    #[default]
    Off,
    /// They are bent out of the way when they are posed.
    Posed,
    /// Their shoots find their own way, as a tree's do.
    Steering,
    /// So do a climber's, which lie on the solids.
    Climbing,
}

/// The spans of growth time over which a plant comes and goes.
#[derive(Clone, Default)]
pub struct Life {
    /// A plant that joins a running scene swells from nothing, so that it does not pop.
    pub emerging: Option<Range<f64>>,
    pub withering: Option<Range<f64>>,
    /// Whether it stands, falls and rots over that span, instead of withering.
    pub is_snag: bool,
}

/// What a climber rides on.
#[derive(Clone, Copy)]
pub struct Attachment<'a> {
    /// Its hosts are among them, posed at the same instant.
    pub supports: Supports<'a>,
    /// Stems up to this radius were laid clear of the props when they grew.
    pub cleared_radius: f32,
    /// How far hosts that have since died had pushed its joints, in its own space: first its foot,
    /// and then the tip of each stem.
    pub offsets: &'a [Vec3],
    /// What the tip of each stem moves with.
    pub anchors: &'a [Anchor],
    pub hosts: &'a Hosts,
}

/// Times that are this close, as a share of the span or the time, are the same. Sums of steps are not exact.
const EMERGING_TOLERANCE: f64 = 1e-9;
const WITHERING_TOLERANCE: f64 = 1e-12;

impl Life {
    /// From 0 when it joins the scene to 1 at full size.
    pub fn emerged(&self, instant: Instant) -> f32 {
        let Some(span) = &self.emerging else { return 1.0 };
        (f64::inverse_lerp(span.start, span.end, instant.growth_time) + EMERGING_TOLERANCE)
            .clamp(0.0, 1.0) as f32
    }

    /// From 0 while it lives to 1 when nothing is left.
    pub fn withered(&self, instant: Instant) -> f32 {
        match &self.withering {
            None => 0.0,
            Some(span) if instant.growth_time >= span.end * (1.0 - WITHERING_TOLERANCE) => 1.0,
            Some(span) => {
                f64::inverse_lerp(span.start, span.end, instant.growth_time).max(0.0) as f32
            }
        }
    }

    /// The share of its size that withering has left. It sinks slowly at first.
    pub fn remaining(&self, instant: Instant) -> f32 {
        if self.is_snag { 1.0 } else { 1.0 - self.withered(instant).powi(2) }
    }

    /// What emerging and withering together scale it by. They do no more than that to an instance or a shade proxy.
    pub fn scale(&self, instant: Instant) -> f32 {
        self.emerged(instant) * self.remaining(instant)
    }
}
