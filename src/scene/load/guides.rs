//! Loads a scene's `guides`.

use std::ops::Range;
use std::sync::Arc;

use glam::{Vec3, Vec3Swizzles};

use super::audience::Sown;
use super::shapes;
use crate::direction::{
    Audience, Boundary, Direction, Guide, GuideKind, Path, Pruning, Region, Side, Subjects,
};
use crate::error::{Diagnostic, Result};
use crate::geometry::Bounds;
use crate::import::Reader;
use crate::random::Key;
use crate::raytrace::{ROOT_LIFT, Volume};
use crate::scene::ron::FieldPath;
use crate::scene::schema::guides::{GuideField, PathField};
use crate::scene::schema::shapes::ShapeFields;

/// A shape suits the plants that are rooted under it, or within so many metres of that.
const FOOTPRINT_MARGIN: f32 = 0.3;
/// A path that starts within so many metres of a root takes the plant's leading shoot.
const LEADING_GAP: f32 = 0.3;
/// One that takes it from more than so many metres to the side is probably a mistake.
const CREEPING_GAP: f32 = 1.0;
/// A tree that is clipped at least this often, in years, is a hedge and fills its shape. One that is left longer is a pollard.
const HEDGE_INTERVAL: f64 = 2.0;
/// Clippings fall in this share of the time between two cuts, and what a late guide cuts in so many units of time.
const CLIPPINGS_FADE: f64 = 0.15;
const LATE_CUT_FADES: f64 = 0.5;
/// So many points are tried in the search for room that several guides leave.
const ROOM_SAMPLES: u64 = 4000;

pub fn load(list: &FieldPath, given: &[GuideField], sown: &Sown, reader: &mut Reader) -> Direction {
    let mut loader =
        Loader { sown, reader, direction: Direction::default(), boundaries: Vec::new() };
    let paths = given.iter().filter(|guide| matches!(guide, GuideField::Path(_))).count();
    for (index, guide) in given.iter().enumerate() {
        let field = list.item(index);
        let loaded = match guide {
            GuideField::Inside(it) => loader.boundary(
                &field,
                &it.shape_fields(),
                span(&field, it.from, it.until),
                Side::Inside,
            ),
            GuideField::Outside(it) => loader.boundary(
                &field,
                &it.shape_fields(),
                span(&field, it.from, it.until),
                Side::Outside,
            ),
            GuideField::Clip(it) => {
                loader.clip(&field, &it.shape_fields(), span(&field, it.from, it.until), it.every)
            }
            GuideField::Path(it) => {
                loader.path(&field, it, paths == 1);
                Ok(())
            }
        };
        list.document.keep(loaded);
    }
    loader.direction
}

/// From a time to a later one, or for ever.
pub fn span(field: &FieldPath, from: f64, until: Option<f64>) -> Range<f64> {
    if let Some(until) = until.filter(|&until| until <= from) {
        let message = format!("it would end at time {until}, and start only at {from}");
        field.at("until").refuse(message, "give a later time, or leave it out");
    }
    from..until.unwrap_or(f64::INFINITY)
}

struct Loader<'a> {
    sown: &'a Sown<'a>,
    reader: &'a mut Reader,
    direction: Direction,
    /// The indices among its guides of those that are `Inside` or `Outside`.
    boundaries: Vec<usize>,
}

impl Loader<'_> {
    fn boundary(
        &mut self,
        field: &FieldPath,
        shape: &ShapeFields,
        span: Range<f64>,
        side: Side,
    ) -> Result<()> {
        let volume = shapes::load(field, shape, self.reader)?;
        let audience = self.audience(field, shape, &volume, side);
        if span.start > 0.0 {
            let region = if side == Side::Inside {
                Region::Beyond(volume.clone())
            } else {
                Region::Within(volume.clone())
            };
            let cut = Pruning {
                region,
                times: span.start..span.start,
                every: None,
                fades: LATE_CUT_FADES,
                is_tidy: false,
                subjects: Subjects::Steering,
                place: field.place(),
            };
            self.direction.prunings.push((audience.clone(), cut));
        }
        self.boundaries.push(self.direction.guides.len());
        self.add_boundary(audience, volume, side, span);
        self.check_room(field)
    }

    fn clip(
        &mut self,
        field: &FieldPath,
        shape: &ShapeFields,
        span: Range<f64>,
        every: f64,
    ) -> Result<()> {
        let volume = shapes::load(field, shape, self.reader)?;
        let audience = self.audience(field, shape, &volume, Side::Clipped);
        let cut = Pruning {
            region: Region::Beyond(volume.clone()),
            times: span.start + every..span.end,
            every: Some(every),
            fades: CLIPPINGS_FADE * every,
            is_tidy: true,
            subjects: Subjects::Guided,
            place: field.place(),
        };
        self.direction.prunings.push((audience.clone(), cut));
        if every <= HEDGE_INTERVAL {
            self.add_boundary(audience, volume, Side::Clipped, span);
        }
        Ok(())
    }

    fn add_boundary(
        &mut self,
        audience: Audience,
        volume: Arc<Volume>,
        side: Side,
        span: Range<f64>,
    ) {
        let roots =
            if side == Side::Outside { Vec::new() } else { self.sown.tree_roots(&audience) };
        let kind = GuideKind::Boundary(Boundary { volume, side, roots });
        self.direction.guides.push((audience, Guide { kind, span }));
    }

    /// Unless it names its plants, a shape to fill is for those that are rooted in it or under it, if there are any.
    fn audience(
        &mut self,
        field: &FieldPath,
        shape: &ShapeFields,
        volume: &Volume,
        side: Side,
    ) -> Audience {
        let sown = self.sown;
        let mut audience = sown.audience(field, shape.species, shape.plants);
        let Bounds { min, max } = volume.bounds().widened(FOOTPRINT_MARGIN);
        let footprint = Bounds { min: min.with_y(f32::MIN), max };
        let is_under = |root: Vec3| footprint.meets(&Bounds::around(root, 0.0));
        if side != Side::Outside
            && shape.plants.is_empty()
            && sown.guided(&audience).any(|(_, it)| is_under(it.site.root))
        {
            audience.footprint = Some(footprint);
        }
        let is_astray = |root: Vec3| match side {
            Side::Outside => volume.contains(root + Vec3::Y * ROOT_LIFT),
            _ => !is_under(root),
        };
        let astray =
            sown.guided(&audience).find(|(_, it)| is_astray(it.site.root)).map(|(id, _)| {
                let (is, help) = match side {
                    Side::Outside => (
                        "inside this shape",
                        "its stem takes the nearest way out; move it, or name the guide's `plants`",
                    ),
                    Side::Inside => (
                        "outside this shape, and not under it",
                        "its stem makes for the shape; move it, or name the guide's `plants`",
                    ),
                    Side::Clipped => (
                        "outside this shape, and not under it",
                        "all but its trunk is cut off; move it, or name the guide's `plants`",
                    ),
                };
                field.place().warning(format!("{} is rooted {is}", sown.label(id))).help(help)
            });
        self.reader.warn(astray.or_else(|| self.unheeded(field, &audience)));
        audience
    }

    /// Warns of a guide that holds none of its plants, or not one that it names.
    fn unheeded(&self, field: &FieldPath, audience: &Audience) -> Option<Diagnostic> {
        let guided: Vec<usize> = self.sown.guided(audience).map(|(id, _)| id).collect();
        let message = match audience.plants.iter().find(|id| !guided.contains(id)) {
            Some(&id) => format!("this guide does not hold {}", self.sown.label(id)),
            None if guided.is_empty() => "this guide holds no plant".to_owned(),
            None => return None,
        };
        let help =
            "guides hold trees, climbers and species that have `collides: true`, but no instances";
        Some(field.place().warning(message).help(help))
    }

    /// Refuses the latest boundary if, with the earlier ones, it leaves a plant no room.
    fn check_room(&self, field: &FieldPath) -> Result<()> {
        let guides: Vec<_> =
            self.boundaries.iter().map(|&index| &self.direction.guides[index]).collect();
        let (audience, latest) = guides[guides.len() - 1];
        let mut tried: Vec<Vec<usize>> = Vec::new();
        for (id, seedling) in self.sown.guided(audience) {
            let holds = |index: &usize| {
                let (audience, guide) = guides[*index];
                let is_at_once =
                    guide.span.start < latest.span.end && latest.span.start < guide.span.end;
                is_at_once && audience.includes(id, seedling.species, seedling.site.root)
            };
            let own: Vec<usize> = (0..guides.len()).filter(holds).collect();
            if tried.contains(&own) {
                continue;
            }
            let boundaries: Vec<&Boundary> = (own.iter())
                .filter_map(|&index| match &guides[index].1.kind {
                    GuideKind::Boundary(boundary) => Some(boundary),
                    GuideKind::Path(_) => None,
                })
                .collect();
            if own.len() > 1 && !leave_room(&boundaries) {
                let message = format!(
                    "this guide and the ones before it leave {} no room",
                    self.sown.label(id)
                );
                let help = "a plant keeps to all its guides at once: give each its own `plants` or `species`, or its own `from` and `until`";
                return Err(field.place().error(message).help(help).into());
            }
            tried.push(own);
        }
        Ok(())
    }

    fn path(&mut self, field: &FieldPath, given: &PathField, is_only: bool) {
        let mut points: Vec<Vec3> = given.points.iter().map(|&point| point.into()).collect();
        points.dedup();
        if points.len() < 2 {
            field
                .at("points")
                .refuse("this path has no length", "give two or more points that differ");
            return;
        }
        let mut audience = self.sown.audience(field, &given.species, &given.plants);
        let gaps =
            self.sown.guided(&audience).map(|(id, it)| (id, it.site.root.distance(points[0])));
        let nearest = gaps.min_by(|a, b| a.1.total_cmp(&b.1));
        if audience.plants.is_empty() {
            audience.plants.extend(nearest.map(|(id, _)| id));
        }
        let unheeded = self.unheeded(field, &audience);
        self.reader.warn(unheeded);
        let leads = is_only || nearest.is_some_and(|(_, gap)| gap < LEADING_GAP);
        let astray = nearest.and_then(|(id, _)| self.astray(field, &points, id, leads));
        self.reader.warn(astray);
        let kind = GuideKind::Path(Path::new(&points, given.smooth, leads, given.spurs));
        self.direction
            .guides
            .push((audience, Guide { kind, span: span(field, given.from, given.until) }));
    }

    /// Warns of a path that the plant of this id cannot sensibly take.
    fn astray(
        &self,
        field: &FieldPath,
        points: &[Vec3],
        id: usize,
        leads: bool,
    ) -> Option<Diagnostic> {
        let (root, label) = (self.sown.seedlings[id - 1].site.root, self.sown.label(id));
        let (first, last) = (points[0] - root, points[points.len() - 1] - root);
        let terrain = self.sown.land.static_geometry.terrain.as_ref();
        let is_buried = |point: &Vec3| {
            terrain.is_some_and(|terrain| {
                point.y < terrain.plane(point.xz()).0.min(root.y) - LEADING_GAP
            })
        };
        let (message, help) = if let Some(index) = points.iter().position(is_buried) {
            (
                format!(
                    "point {} of this path is under the ground, where a shoot cannot follow",
                    index + 1
                ),
                "y is up, and points are in the scene's coordinates",
            )
        } else if last.length() < LEADING_GAP && first.length() > LEADING_GAP {
            (
                format!(
                    "this path ends at the root of {label}, so a shoot would grow back down it"
                ),
                "list its points from the root to the tip",
            )
        } else if leads && first.xz().length() > first.y.max(CREEPING_GAP) {
            (
                format!(
                    "this path starts {:.1} m from the root of {label}, which has to creep there first",
                    first.length()
                ),
                "start it at the root: its points are in the scene's coordinates",
            )
        } else {
            return None;
        };
        Some(field.at("points").place().warning(message).help(help))
    }
}

/// Whether any point is on the right side of them all.
fn leave_room(boundaries: &[&Boundary]) -> bool {
    let insides =
        boundaries.iter().filter(|it| it.side == Side::Inside).map(|it| it.volume.bounds());
    let Some(shared) =
        insides.reduce(|a, b| Bounds { min: a.min.max(b.min), max: a.max.min(b.max) })
    else {
        return true;
    };
    let is_allowed = |number: u64| {
        let point =
            shared.min + (shared.max - shared.min) * Vec3::from(Key(0).with(number).three_units());
        boundaries.iter().all(|it| it.volume.contains(point) == (it.side == Side::Inside))
    };
    shared.min.cmplt(shared.max).all() && (0..ROOM_SAMPLES).any(is_allowed)
}
