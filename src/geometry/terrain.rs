//! The shape of the ground, or of a prop that plants root on.

use glam::{Vec2, Vec3, Vec3Swizzles};

use super::heightfield::Heightfield;
use super::strata::Strata;
use super::triangle_mesh::Mesh;

/// A surface that is looked up from above.
pub struct Terrain {
    /// The rectangle around it, in x and z.
    pub centre: Vec2,
    pub size: Vec2,
    shape: Shape,
}

enum Shape {
    Heightfield(Heightfield),
    Mesh(Strata),
}

impl From<Heightfield> for Terrain {
    fn from(grid: Heightfield) -> Self {
        Self { centre: Vec2::ZERO, size: grid.size, shape: Shape::Heightfield(grid) }
    }
}

impl Terrain {
    /// `None` if the meshes cover no area when they are seen from above.
    pub fn of_meshes(meshes: &[&Mesh]) -> Option<Self> {
        let strata = Strata::new(meshes)?;
        let [min, max] = strata.corners();
        Some(Self { centre: min.midpoint(max), size: max - min, shape: Shape::Mesh(strata) })
    }

    pub fn is_flat(&self) -> bool {
        matches!(&self.shape, Shape::Heightfield(grid) if grid.is_flat())
    }

    pub fn into_heightfield(self) -> Option<Heightfield> {
        match self.shape {
            Shape::Heightfield(grid) => Some(grid),
            Shape::Mesh(_) => None,
        }
    }

    /// Whether it may have cliffs, overhangs and holes.
    pub fn is_mesh(&self) -> bool {
        matches!(self.shape, Shape::Mesh(_))
    }

    /// Whether it has a known surface at `at`, and not a hole or an edge.
    pub fn holds(&self, at: Vec2) -> bool {
        match &self.shape {
            Shape::Heightfield(grid) => grid.holds(at),
            Shape::Mesh(strata) => strata.top(at).is_some(),
        }
    }

    /// The height of its top, and the slope there in degrees.
    pub fn surface(&self, at: Vec2) -> (f32, f32) {
        match &self.shape {
            Shape::Heightfield(grid) => grid.surface(at),
            Shape::Mesh(_) => {
                let (height, normal) = self.plane(at);
                (height, normal.xz().length().atan2(normal.y).to_degrees())
            }
        }
    }

    /// The height and the normal of its top. Past an edge and over a hole, it has the height of the nearest rim.
    pub fn plane(&self, at: Vec2) -> (f32, Vec3) {
        match &self.shape {
            Shape::Heightfield(grid) => grid.plane(at),
            Shape::Mesh(strata) => strata.top(at).unwrap_or_else(|| (strata.rim(at), Vec3::Y)),
        }
    }

    /// As [`Self::plane`], for the floor beneath a point in the air, which may be that of a cave. For a
    /// buried point it is the first surface above.
    pub fn floor(&self, point: Vec3) -> (f32, Vec3) {
        let floor = match &self.shape {
            Shape::Heightfield(_) => None,
            Shape::Mesh(strata) => strata.floor(point),
        };
        floor.unwrap_or_else(|| self.plane(point.xz()))
    }

    /// Whether a point is inside rock, or under the lowest surface.
    pub fn buries(&self, point: Vec3) -> bool {
        point.y < self.floor(point).0
    }
}
