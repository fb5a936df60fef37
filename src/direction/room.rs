//! The room that one plant has, and how a shoot finds its way in it.

use glam::{Quat, Vec3, Vec3Swizzles};

use super::guide::{Boundary, Side};
use super::path::{Path, Training};
use crate::geometry::Ray;
use crate::raytrace::{Capsule, Contact, ROOT_LIFT, Solids, Trunks};

/// A heading is turned at most so often, which is enough for the corner of a room.
const TURNS: usize = 5;
/// A shoot that is too near a surface leaves it at no more than the first sine, and one on the wrong side at the second.
const MAX_RISE: [f32; 2] = [0.5, 0.95];
/// A surface that a shoot has been turned along is not met again, since it is felt for with this share of the radius.
const TOUCH: f32 = 0.97;
/// Trees that share a shape grow into each other's part of it by so many metres, so that no seam shows.
const SHARED_MARGIN: f32 = 0.25;
/// A tree gives way to so many of the nearest of those.
const MAX_FELLOWS: usize = 8;

/// The stout wood of the plants that stand near each other.
pub struct Limbs {
    trunks: Trunks,
    /// The id of each capsule's plant.
    owners: Vec<u32>,
}

impl Limbs {
    pub fn new(limbs: Vec<(u32, Capsule)>) -> Self {
        let (owners, capsules): (Vec<u32>, Vec<Capsule>) = limbs.into_iter().unzip();
        Self { trunks: Trunks::new(&capsules), owners }
    }
}

/// A guide's boundary as it holds for a plant.
#[derive(Clone, Copy)]
pub struct Fence<'a> {
    pub boundary: &'a Boundary,
    /// How many metres the plant may be on its wrong side.
    pub slack: f32,
}

impl Fence<'_> {
    fn wants_inside(&self) -> bool {
        self.boundary.side != Side::Outside
    }

    fn contact(&self, point: Vec3, max_distance: f32) -> Option<Contact> {
        let near =
            self.boundary.volume.contact(point, self.wants_inside(), max_distance - self.slack)?;
        Some(Contact { distance: near.distance + self.slack, ..near })
            .filter(|it| it.distance < max_distance)
    }
}

/// Its points and directions are in the scene's space, or after [`Self::seen_from`] in a plant's own. The default is open space.
#[derive(Clone, Default)]
pub struct Room<'a> {
    pub solids: Option<Solids<'a>>,
    pub fences: Vec<Fence<'a>>,
    /// Those that shoots may grow out of, until they are clipped.
    pub clips: Vec<Fence<'a>>,
    /// Each with the index of its guide, and its strength from 0 to 1.
    pub paths: Vec<(u32, &'a Path, f32)>,
    /// With the plant's own id.
    pub neighbours: Option<(&'a Limbs, u32)>,
    /// The roots of the other trees that fill its shape, in the scene's space.
    pub fellows: Vec<Vec3>,
    pub origin: Vec3,
    pub turn: Quat,
}

impl<'a> Room<'a> {
    /// In the space of a plant that is rooted and turned so.
    pub fn seen_from(self, root: Vec3, turn: Quat) -> Self {
        let mut fellows: Vec<Vec3> =
            self.shapes().flat_map(|shape| &shape.roots).copied().collect();
        fellows.retain(|&other| other != root);
        fellows.sort_by(|a, b| a.distance(root).total_cmp(&b.distance(root)));
        fellows.truncate(MAX_FELLOWS);
        Self { origin: root, turn, fellows, ..self }
    }

    /// Only the guides, in the scene's space.
    pub fn guides(&self) -> Self {
        Self { fences: self.fences.clone(), paths: self.paths.clone(), ..Self::default() }
    }

    /// What twigs and leaves keep out of. They may brush a neighbour.
    pub fn for_foliage(&self) -> Self {
        Self { neighbours: None, ..self.clone() }
    }

    /// That, and within the shapes that the plant is clipped to.
    pub fn for_clipped_foliage(&self) -> Self {
        Self { fences: [&self.fences[..], &self.clips].concat(), ..self.for_foliage() }
    }

    /// Whether nothing is in a plant's way.
    pub fn is_open(&self) -> bool {
        self.solids.is_none_or(|solids| solids.is_empty())
            && self.fences.is_empty()
            && self.neighbours.is_none()
    }

    fn shapes(&self) -> impl Iterator<Item = &'a Boundary> {
        let all = self.fences.iter().chain(&self.clips).map(|fence| fence.boundary);
        all.filter(|boundary| boundary.side != Side::Outside)
    }

    /// If the plant has a shape to fill: how far that reaches above its root, in metres.
    pub fn shape_height(&self) -> Option<f32> {
        self.shapes().map(|shape| shape.volume.bounds().max.y - self.origin.y).reduce(f32::min)
    }

    /// If the plant is kept to its paths: how far those reach above its root, in metres.
    pub fn espalier_height(&self) -> Option<f32> {
        self.spurs()?;
        self.paths.iter().map(|(_, path, _)| path.top() - self.origin.y).reduce(f32::max)
    }

    /// How many metres long side shoots may be, if a path says.
    pub fn spurs(&self) -> Option<f32> {
        self.paths.iter().filter_map(|(_, path, _)| path.spurs).reduce(f32::min)
    }

    #[inline]
    pub fn to_scene(&self, point: Vec3) -> Vec3 {
        self.origin + self.turn * point
    }

    /// See [`Path::follow`]. It also gives `None` if that guide no longer holds.
    pub fn follow(&self, training: &mut Training, from: Vec3, length: f32) -> Option<Vec3> {
        let (_, path, _) = self.paths.iter().find(|(guide, ..)| *guide == training.guide)?;
        Some(
            self.turn.conjugate()
                * path.follow(self.to_scene(from), &mut training.along, length)?,
        )
    }

    /// Whether a point is on the right side of every guide, or on the wrong side by less than `slack`.
    pub fn allows(&self, point: Vec3, slack: f32) -> bool {
        self.fences.iter().all(|fence| fence.contact(self.to_scene(point), -slack).is_none())
    }

    /// Whether a point is in this tree's part of a shape that it shares.
    pub fn is_own(&self, point: Vec3) -> bool {
        let at = self.to_scene(point).xz();
        let own = at.distance(self.origin.xz());
        self.fellows.iter().all(|other| own < at.distance(other.xz()) + SHARED_MARGIN)
    }

    /// The y of the ground or the prop that is beneath a point, both in the scene's space.
    pub fn floor(&self, point: Vec3) -> Option<f32> {
        self.solids?.floor(point)
    }

    /// The nearest surface within `max_distance`. The distance is negative under the ground, in a neighbour's wood and
    /// on the wrong side of a guide.
    pub fn nearest(&self, point: Vec3, max_distance: f32) -> Option<Contact> {
        self.nearest_of_each(point, max_distance, max_distance).map(|(contact, _)| contact)
    }

    /// As [`Self::nearest`], with a radius of its own for guides. It also gives the radius that was not kept.
    fn nearest_of_each(
        &self,
        point: Vec3,
        radius: f32,
        guide_radius: f32,
    ) -> Option<(Contact, f32)> {
        let at = self.to_scene(point);
        let mut solid = self.solids.and_then(|solids| solids.nearest(at, radius));
        if let Some((limbs, own)) = self.neighbours {
            let wood = limbs.trunks.nearest_among(at, radius, |index| limbs.owners[index] != own);
            solid = Contact::nearer(solid, wood);
        }
        let guide = self
            .fences
            .iter()
            .map(|fence| fence.contact(at, guide_radius))
            .fold(None, Contact::nearer);
        let both =
            solid.map(|it| (it, radius)).into_iter().chain(guide.map(|it| (it, guide_radius)));
        let (contact, radius) =
            both.min_by(|a, b| (a.0.distance - a.1).total_cmp(&(b.0.distance - b.1)))?;
        Some((Contact { normal: self.turn.conjugate() * contact.normal, ..contact }, radius))
    }

    /// The radius, up to `most`, of a ball around a point in which nothing is in the way.
    pub fn gap(&self, point: Vec3, most: f32) -> f32 {
        let gap = self.nearest(point, most).map_or(most, |near| near.distance.max(0.0));
        // A face within a guide may hide one behind it.
        self.fences
            .iter()
            .fold(gap, |gap, fence| fence.boundary.volume.gap(self.to_scene(point), gap))
    }

    /// The first prop or guide that a segment passes through: how far along it is, and its plane relative to `from`.
    pub fn crossing(&self, from: Vec3, to: Vec3) -> Option<(f32, Contact)> {
        let (heading, length) = (to - from).normalize_and_length();
        // A root lies on a surface, which its first stem must not be taken to cross.
        let lift = if from == Vec3::ZERO { ROOT_LIFT.min(length / 2.0) } else { 0.0 };
        let ray =
            Ray { origin: self.to_scene(from) + Vec3::Y * lift, direction: self.turn * heading };
        let mut first = self.solids.and_then(|solids| solids.ahead(&ray, length));
        for fence in self.fences.iter().filter(|fence| fence.slack == 0.0) {
            let (volume, inside) = (&fence.boundary.volume, fence.wants_inside());
            let exit = volume.exit(&ray, inside, first.map_or(length, |(distance, _)| distance));
            first = exit.filter(|_| volume.contains(ray.origin) == inside).or(first);
        }
        first.map(|(distance, plane)| {
            (distance, Contact { normal: self.turn.conjugate() * plane.normal, ..plane })
        })
    }

    /// The plane, relative to `from`, of what a segment passes through or ends too near to, and the radius to keep from it.
    pub(super) fn obstacle(
        &self,
        from: Vec3,
        to: Vec3,
        radius: f32,
        guide_radius: f32,
    ) -> Option<(Contact, f32)> {
        let near = self.nearest_of_each(to, TOUCH * radius, TOUCH * guide_radius);
        let near = near.map(|(near, radius)| {
            (
                Contact { distance: near.distance + near.normal.dot(from - to), ..near },
                radius / TOUCH,
            )
        });
        let Some((_, plane)) = self.crossing(from, to) else { return near };
        let is_guide = !self.fences.is_empty() && !self.allows(to, 0.0);
        Some((plane, if is_guide { guide_radius } else { radius }))
    }

    /// The unit heading nearest to `heading` on which a segment ends `radius` clear of everything, or is at least leaving
    /// what it is too near to. `None` if it is boxed in. Head on, it turns toward `aside`.
    pub fn steer(
        &self,
        from: Vec3,
        mut heading: Vec3,
        length: f32,
        radius: f32,
        aside: Vec3,
    ) -> Option<Vec3> {
        let mut followed: Option<(Vec3, f32)> = None;
        for _ in 0..TURNS {
            let to = from + heading * length;
            let Some((plane, _)) = self.obstacle(from, to, radius, radius) else {
                return Some(heading);
            };
            let most = MAX_RISE[usize::from(plane.distance < 0.0)];
            let rise = ((radius - plane.distance) / length).clamp(-1.0, most);
            if heading.dot(plane.normal) > rise - 1e-3 {
                return self.crossing(from, to).is_none().then_some(heading);
            }
            heading = turned(heading, plane.normal, rise, followed, aside);
            followed = Some((plane.normal, rise));
        }
        None
    }
}

/// The heading nearest to `heading` that has this `rise` along a normal. It keeps to the rise of a surface that it has `followed` too.
fn turned(
    heading: Vec3,
    normal: Vec3,
    rise: f32,
    followed: Option<(Vec3, f32)>,
    aside: Vec3,
) -> Vec3 {
    let onward = (heading + aside * 1e-2)
        .reject_from_normalized(normal)
        .normalize_or(normal.any_orthonormal_vector());
    let slid = onward * (1.0 - rise * rise).sqrt() + normal * rise;
    let Some((other, other_rise)) =
        followed.filter(|(other, least)| slid.dot(*other) < least - 1e-3)
    else {
        return slid;
    };
    // Between two surfaces it follows their crease.
    let cosine = normal.dot(other);
    let Some(crease) = normal.cross(other).try_normalize().filter(|_| cosine.abs() < 0.98) else {
        return slid;
    };
    let across = (normal * (rise - cosine * other_rise) + other * (other_rise - cosine * rise))
        / (1.0 - cosine * cosine);
    let along = (1.0 - across.length_squared()).max(0.0).sqrt();
    (across + crease * along.copysign(crease.dot(heading + aside * 1e-2))).normalize_or(slid)
}
