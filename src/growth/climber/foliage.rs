//! Where a climber's leaves and flowers go.

use glam::{FloatExt, Quat, Vec3};
use serde::{Deserialize, Serialize};

use super::schema::Habit;
use super::tip::Tip;
use crate::direction::Room;
use crate::geometry::sphere_direction;
use crate::random::Key;
use crate::raytrace::Supports;
use crate::skeleton::{Hinge, LeafLook, frame};

/// One way to fit a leaf in.
struct LeafFit {
    tilt_share: f32,
    size_share: f32,
    /// In radians.
    raised: f32,
}

/// A leaf that would touch something is tried flatter, and then smaller and higher.
const LEAF_FITS: [LeafFit; 4] = [
    LeafFit { tilt_share: 1.0, size_share: 1.0, raised: 0.0 },
    LeafFit { tilt_share: 0.3, size_share: 1.0, raised: 0.15 },
    LeafFit { tilt_share: 0.0, size_share: 0.75, raised: 0.4 },
    LeafFit { tilt_share: 0.0, size_share: 0.5, raised: 0.8 },
];
/// The mesher varies a blade's curl and fold, up to this many times the look's own.
const MAX_BEND: f32 = 1.45;
/// A leaf may pass a guide's boundary by this share of its size.
const GUIDE_SLACK: f32 = 0.3;
/// Points round a blade of length and width 1, which enclose any outline or card.
const RIM: [[f32; 2]; 5] = [[-0.5, -0.22], [-0.5, 1.0], [0.0, 1.0], [0.5, 1.0], [0.5, -0.22]];

/// A leaf or a flower, at the tip of a node.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Lateral {
    pub node: u32,
    pub rotation: Quat,
    /// A leaf's blade, in its stalk's frame. A flower has none.
    pub hinge: Option<Hinge>,
    pub size: f32,
}

/// The leaf on one `side` of a tip, 1 or -1, if there is room for it.
pub fn leaf(
    tip: &Tip,
    side: f32,
    key: Key,
    habit: &Habit,
    look: &LeafLook,
    supports: &Supports,
    guides: &Room,
) -> Option<Lateral> {
    let [a, b, c] = key.three_units();
    let [u, v, w] = key.with(0).three_units();
    let between = |[low, high]: [f32; 2], share: f32| low.lerp(high, share).to_radians().sin_cos();
    let (out, onward) = between(habit.leaf_angle, a);
    let (up, level) = between(habit.leaf_lift, b);
    let across = tip.normal.cross(tip.heading) * side;
    let stalk = tip.heading * onward + (across * level + tip.normal * up) * out;
    let size = look.size * tip.sizes.leaf * (1.0 + habit.leaf_variance * (2.0 * c - 1.0));

    // Blades shingle: they face out and toward the light, and hang from their stalks.
    let tilt = (tip.toward_light + Vec3::Y) * 0.6 + sphere_direction(u, v) * 0.7;
    let hanging = across * (1.4 * w - 0.3) - Vec3::Y;
    let pointing = stalk.lerp(hanging, habit.droop * (1.0 - tip.normal.y.powi(2)));
    // The most that any copy of the blade curls, or its edges sink.
    let curl = MAX_BEND * look.curl.to_radians().max(0.0);
    let sink = (-MAX_BEND * look.fold.to_radians()).max(0.0);
    let rotation = frame(stalk, tip.normal);
    for LeafFit { tilt_share, size_share, raised } in LEAF_FITS {
        let face = (tip.normal + tilt * habit.tilt * tilt_share).normalize_or(tip.normal);
        let size = size * size_share;
        let heading = pointing.reject_from_normalized(face).normalize_or(across);
        let blade = frame(heading, face) * Quat::from_rotation_x(0.35 * curl + raised);
        let hinge = tip.at + stalk * size * look.stalk;
        let length = size * (1.0 - look.stalk);
        let rim = RIM.map(|[x, y]| {
            let x = x * look.width * size;
            let (drop, reach) = (curl * y / 2.0).sin_cos();
            hinge + blade * Vec3::new(x, y * length * reach, -y * length * drop - x.abs() * sink)
        });
        let straight = [tip.at, tip.at + stalk * size];
        let edge = |from: usize, to: usize| [rim[from], rim[to]];
        let is_free = |point: &Vec3| {
            supports.ground(*point).distance > 0.0
                && supports.nearest_trunk(*point, 0.0).is_none()
                && guides.allows(*point, GUIDE_SLACK * size)
        };
        let segments = [[hinge, rim[2]], edge(0, 1), edge(1, 3), edge(3, 4), edge(4, 0), straight];
        if rim.iter().chain(&straight[1..]).all(is_free) && !supports.blocks(&segments) {
            let hinge = Some(Hinge::new(rotation.conjugate() * blade));
            return Some(Lateral { node: tip.node.unwrap_or(0), rotation, hinge, size });
        }
    }
    None
}

/// How long a flower's stalk is, over the flower's diameter.
pub const FLOWER_STALK: f32 = 1.3;

/// A flower of about this diameter, held out from the surface, if there is room for it.
pub fn flower(tip: &Tip, size: f32, key: Key, supports: &Supports) -> Option<Lateral> {
    let [u, v, w] = key.three_units();
    let heading =
        (tip.normal + Vec3::Y * 0.3 + sphere_direction(u, v) * 0.55).normalize_or(tip.normal);
    let size = size * (0.7 + 0.5 * w);
    let head = tip.at + heading * size * FLOWER_STALK;
    let has_room = supports.ground(head).distance > size / 2.0
        && supports.nearest(head, size / 2.0, &mut None).is_none()
        && !supports.blocks(&[[tip.at, head]]);
    has_room.then(|| Lateral {
        node: tip.node.unwrap_or(0),
        rotation: frame(heading, tip.heading),
        hinge: None,
        size,
    })
}
