//! What has been cut off a plant falls, tips over and withers away.

use std::ops::Range;

use glam::{FloatExt, Quat, Vec3};
use serde::{Deserialize, Serialize};

use super::loads::GRAVITY;
use super::phenology::eased;
use crate::direction::Room;
use crate::random::Key;
use crate::skeleton::{Organ, OrganKind, Skeleton};

/// In a time-lapse a piece is hurried, to land within this share of the time that it lasts.
const LANDS_WITHIN: f32 = 0.5;
/// It falls at this share of gravity's pace, since its leaves hold it back.
const FALLING_SHARE: f32 = 0.6;
/// It takes at least so many seconds to tip over.
const MIN_DURATION: f32 = 0.5;
/// It comes to rest with this upward part in the line from its butt to its middle, propped on its branches.
const RESTING_SLOPE: f32 = 0.1;
/// In shares of the time that it lies: when its foliage is gone, and how long any part takes to go. The stoutest wood goes last.
const BARE: f32 = 0.5;
const GOING: f32 = 0.25;
/// What has gone keeps this share of its size, so that a mesh keeps its topology.
const LEAST_SHARE: f32 = 0.005;

/// What one cut took off a plant, in the scene's space.
#[derive(Clone, Serialize, Deserialize)]
pub struct Offcuts {
    /// The growth time over which they fall and fade.
    pub span: Range<f64>,
    /// The film's seconds at its start, unless growth is held all through the film.
    pub film_time: Option<f64>,
    pub pieces: Skeleton,
}

/// How one piece has moved.
#[derive(Clone, Copy)]
struct Motion {
    butt: Vec3,
    drop: f32,
    turn: Quat,
}

impl Offcuts {
    /// The pieces as they are at these two times, if any is left.
    pub(super) fn at(
        &self,
        growth_time: f64,
        film_time: f64,
        room: &Room,
        root: Vec3,
    ) -> Option<Skeleton> {
        if !self.span.contains(&growth_time) {
            return None;
        }
        let progress = ((growth_time - self.span.start) / (self.span.end - self.span.start)) as f32;
        let seconds = self.film_time.map_or(0.0, |start| (film_time - start).max(0.0) as f32);
        let mut pieces = self.pieces.clone();
        let mut middles: Vec<Vec3> =
            pieces.organs.iter().map(|it| (it.end() - it.base) * it.length).collect();
        for (index, organ) in pieces.organs.iter().enumerate().rev() {
            if let Some(parent) = organ.parent() {
                middles[parent] = middles[parent] + middles[index];
            }
        }
        let mut motions: Vec<Motion> = Vec::with_capacity(middles.len());
        for (organ, middle) in pieces.organs.iter_mut().zip(middles) {
            let motion = match organ.parent() {
                Some(parent) => motions[parent],
                None => {
                    let height =
                        (organ.base.y - room.floor(organ.base).unwrap_or(root.y) - organ.radius())
                            .max(0.0);
                    let duration =
                        (2.0 * height / (FALLING_SHARE * GRAVITY)).sqrt().max(MIN_DURATION);
                    let fallen = (seconds / duration).max(progress / LANDS_WITHIN).min(1.0).powi(2);
                    Motion {
                        butt: organ.base,
                        drop: height * fallen,
                        turn: Quat::IDENTITY.slerp(tipping(middle, organ.id), fallen),
                    }
                }
            };
            motions.push(motion);
            organ.base =
                motion.butt - Vec3::Y * motion.drop + motion.turn * (organ.base - motion.butt);
            organ.rotation = motion.turn * organ.rotation;
        }
        wither(&mut pieces, (progress - LANDS_WITHIN).max(0.0) / (1.0 - LANDS_WITHIN));
        Some(pieces)
    }
}

/// The pieces stay where they lie. Their leaves brown and shrivel, and then their wood goes, the thinnest first.
fn wither(pieces: &mut Skeleton, progress: f32) {
    let left = |gone: f32| (1.0 - eased(progress, gone - GOING, GOING)).max(LEAST_SHARE);
    let stems = pieces.organs.iter().filter(|organ| organ.kind == OrganKind::Stem);
    let stoutest = stems.map(Organ::radius).fold(f32::MIN_POSITIVE, f32::max);
    for organ in &mut pieces.organs {
        if organ.kind == OrganKind::Stem {
            let left =
                |radius: f32| left(BARE.lerp(1.0, (radius.abs() / stoutest).min(1.0).sqrt()));
            organ.radii = organ.radii.map(|radius| radius * left(radius));
            organ.weather(progress / BARE);
        } else {
            organ.brown(progress / GOING);
            organ.resize(left(BARE));
        }
    }
    for spray in &mut pieces.sprays {
        spray.dead = spray.dead.max(progress.min(BARE));
        spray.scale *= left(BARE);
    }
}

/// The turn that lays a piece down, if it mostly runs along `middle`.
fn tipping(middle: Vec3, id: u64) -> Quat {
    let Some(way) = middle.try_normalize() else { return Quat::IDENTITY };
    let [x, z, _] = Key(id).with(43).three_units();
    let bearing = (way + Vec3::new(x - 0.5, 0.0, z - 0.5) * 0.1).with_y(0.0).normalize_or(Vec3::X);
    Quat::from_rotation_arc(way, (bearing + Vec3::Y * RESTING_SLOPE).normalize())
}
