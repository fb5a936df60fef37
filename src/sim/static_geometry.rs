//! The ground and the props, and where among them a plant can take root.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::{Vec2, Vec3, Vec3Swizzles};

use crate::ecology::{Conditions, Ecology, Moisture};
use crate::geometry::{Bounds, MaterialKind, Mesh, Ray, Terrain};
use crate::light::Floor;
use crate::raytrace::{Blas, RayScene};

/// How far a ray starts from the surface that it leaves.
const CLEARANCE: f32 = 1e-3;

/// The ground and the props.
pub struct StaticGeometry {
    /// One for each mesh.
    pub names: Vec<String>,
    pub blas: Blas,
    pub floor: Option<Floor>,
    pub props: Bounds,
    pub terrain: Option<Terrain>,
    /// The props that plants are scattered on, by the name that the scatter gives.
    pub beds: BTreeMap<String, Terrain>,
    /// Without it, the moisture is middling everywhere.
    pub moisture: Option<Moisture>,
}

fn floor(ground: &Mesh) -> Floor {
    Floor {
        bounds: ground.bounds(),
        reflectance: ground.material(0).optics.reflectance,
        is_periodic: false,
    }
}

impl StaticGeometry {
    pub fn new(named: Vec<(String, Mesh)>, terrain: Option<Terrain>) -> Self {
        let (names, meshes): (Vec<String>, Vec<Mesh>) = named.into_iter().unzip();
        let of = |material: MaterialKind| {
            meshes.iter().filter(move |mesh| mesh.material(0).kind == material)
        };
        let floor = of(MaterialKind::Ground).next().map(floor);
        let props = of(MaterialKind::Prop).map(Mesh::bounds).collect();
        Self {
            names,
            blas: Blas::new(meshes),
            floor,
            props,
            terrain,
            beds: BTreeMap::new(),
            moisture: None,
        }
    }

    /// Puts another ground in the place of the one that it has.
    pub fn replace_ground(&mut self, mesh: Mesh, terrain: Terrain) {
        let props =
            std::mem::take(&mut self.blas.meshes).into_iter().skip(1).map(Arc::unwrap_or_clone);
        self.floor = Some(floor(&mesh));
        self.blas = Blas::new([mesh].into_iter().chain(props).collect());
        self.terrain = Some(terrain);
    }

    pub fn named(&self) -> impl Iterator<Item = (&str, &Arc<Mesh>)> {
        self.names.iter().map(String::as_str).zip(&self.blas.meshes)
    }

    /// The ground's height. Without a ground it is 0 everywhere.
    pub fn height_at(&self, at: Vec2) -> f32 {
        self.terrain.as_ref().map_or(0.0, |terrain| terrain.surface(at).0)
    }

    /// A box without the part that the ground hides, such as a seedling's root.
    pub fn above_ground(&self, bounds: Bounds) -> Bounds {
        let Some(terrain) = self.terrain.as_ref().filter(|_| !bounds.is_empty()) else {
            return bounds;
        };
        let heights = bounds.corners().map(|corner| terrain.floor(corner).0);
        let lowest = heights.into_iter().fold(bounds.max.y, f32::min);
        Bounds { min: bounds.min.with_y(bounds.min.y.max(lowest)), ..bounds }
    }

    /// The root of a plant on the ground, as [`Self::root_on`] finds it.
    pub fn root_at(&self, at: Vec2, ecology: &Ecology) -> Option<Vec3> {
        self.root_on(None, at, ecology)
    }

    /// The root of a plant on one of the `beds`, or else on the ground. `None` where that has no surface, outside
    /// the species' slopes and altitudes, inside a prop, and where the bed is under the ground.
    pub fn root_on(&self, bed: Option<&Terrain>, at: Vec2, ecology: &Ecology) -> Option<Vec3> {
        let (height, slope) = match bed.or(self.terrain.as_ref()) {
            Some(terrain) => terrain.holds(at).then(|| terrain.surface(at))?,
            None => (0.0, 0.0),
        };
        let within = |[low, high]: [f32; 2], value| (low..=high).contains(&value);
        if !within(ecology.slope, slope) || !within(ecology.altitude, height) {
            return None;
        }
        let root = Vec3::new(at.x, height, at.y);
        let is_buried = bed.is_some()
            && self.terrain.as_ref().is_some_and(|ground| {
                ground.holds(at) && ground.buries(root + Vec3::Y * CLEARANCE)
            });
        (!is_buried && !self.encloses(root)).then_some(root)
    }

    /// How well a place suits a species, from 0 to 1. It is the chance that a seed comes up there.
    pub fn suitability(&self, root: Vec3, ecology: &Ecology) -> f32 {
        let Some(habitat) = &ecology.habitat else { return 1.0 };
        let surface = self.bed_of(root).or(self.terrain.as_ref());
        habitat.suitability(&Conditions {
            altitude: root.y,
            normal: surface.map_or(Vec3::Y, |surface| surface.floor(root + Vec3::Y * CLEARANCE).1),
            moisture: self.moisture.as_ref().map_or(Moisture::MIDDLING, |it| it.at(root.xz())),
        })
    }

    /// The share of its pace, and of its full-grown age, that a plant has in this place.
    pub fn vigour_at(&self, root: Vec3, ecology: &Ecology) -> f32 {
        ecology
            .habitat
            .as_ref()
            .map_or(1.0, |habitat| habitat.vigour(self.suitability(root, ecology)))
    }

    /// The bed that a plant is rooted on, if it is on any.
    pub fn bed_of(&self, root: Vec3) -> Option<&Terrain> {
        let bears = |bed: &&Terrain| {
            bed.holds(root.xz()) && (bed.plane(root.xz()).0 - root.y).abs() < CLEARANCE
        };
        self.beds.values().find(bears)
    }

    /// From inside a prop, every way out crosses an odd number of its faces. From under a roof, only some do.
    pub fn encloses(&self, root: Vec3) -> bool {
        let point = root + Vec3::Y * 10.0 * CLEARANCE;
        if !(point.cmpge(self.props.min).all() && point.cmple(self.props.max).all()) {
            return false;
        }
        let scene = RayScene::new([&self.blas]);
        let is_odd = |direction: Vec3| {
            let next = |from: Vec3| {
                scene.hit(&Ray {
                    origin: from + direction * CLEARANCE * (1.0 + from.length() * 1e-3),
                    direction,
                })
            };
            let hits = std::iter::successors(next(point), |hit| next(hit.point)).take(1000);
            hits.filter(|hit| hit.material().kind == MaterialKind::Prop).count() % 2 == 1
        };
        [[0.013, 1.0, 0.027], [1.0, 0.1, 0.37], [-1.0, 0.1, 0.61], [0.21, 0.1, -1.0]]
            .into_iter()
            .all(|way| is_odd(Vec3::from(way).normalize()))
    }
}
