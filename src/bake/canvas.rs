//! Rasterises triangles, as seen from far away.

use glam::{Affine3A, Mat3A, Vec2, Vec3, Vec3A, Vec3Swizzles};

use crate::geometry::{Mesh, Placement};

/// The nearest surface at a pixel's centre.
#[derive(Clone, Copy)]
pub struct Fragment {
    /// In metres toward the viewer.
    pub nearness: f32,
    pub colour: Vec3,
    /// In the scene's space, on the viewer's side.
    pub normal: Vec3,
}

pub struct Canvas {
    pub size: [usize; 2],
    /// From the scene to columns, rows and nearness.
    projection: Affine3A,
    toward: Vec3,
    /// Row by row, from the bottom up.
    pub fragments: Vec<Option<Fragment>>,
}

impl Canvas {
    /// `axes` are to the right, upward and toward the viewer. It shows from `low` to `high` along the first two.
    pub fn new(origin: Vec3, axes: [Vec3; 3], [low, high]: [Vec2; 2], size: [usize; 2]) -> Self {
        let zoom = Vec2::from(size.map(|side| side as f32)) / (high - low);
        let turn = Mat3A::from_cols(axes[0].into(), axes[1].into(), axes[2].into()).transpose();
        let projection = Affine3A::from_scale(zoom.extend(1.0))
            * Affine3A::from_translation(-low.extend(0.0))
            * Affine3A { matrix3: turn, translation: -(turn * Vec3A::from(origin)) };
        Self { size, projection, toward: axes[2], fragments: vec![None; size[0] * size[1]] }
    }

    /// `None` stands for all the mesh's triangles.
    pub fn draw(&mut self, mesh: &Mesh, placement: &Placement, triangles: Option<&[u32]>) {
        let projection = self.projection * placement.transform;
        let mut draw = |triangle: usize| {
            let corners = mesh.corners(triangle).map(|it| projection.transform_point3a(it.into()));
            let [a, b, c] = corners;
            // Most triangles of a large tree lie between the pixels' centres.
            let first = (a.min(b).min(c) + 0.5).max(Vec3A::ZERO).as_uvec3();
            let end = (a.max(b).max(c) + 0.5).max(Vec3A::ZERO).as_uvec3();
            if first.x < end.x && first.y < end.y {
                let pixels = [first, end].map(|it| [it.x as usize, it.y as usize]);
                self.fill(mesh, placement, triangle, corners, pixels);
            }
        };
        match triangles {
            Some(some) => some.iter().for_each(|&triangle| draw(triangle as usize)),
            None => (0..mesh.triangles.len()).for_each(draw),
        }
    }

    fn fill(
        &mut self,
        mesh: &Mesh,
        placement: &Placement,
        triangle: usize,
        [a, b, c]: [Vec3A; 3],
        [first, end]: [[usize; 2]; 2],
    ) {
        let (to_b, to_c) = ((b - a).xy(), (c - a).xy());
        let doubled_area = to_b.perp_dot(to_c);
        for row in first[1]..end[1].min(self.size[1]) {
            for column in first[0]..end[0].min(self.size[0]) {
                let offset = Vec2::new(column as f32, row as f32) + 0.5 - a.xy();
                let of_b = offset.perp_dot(to_c) / doubled_area;
                let of_c = to_b.perp_dot(offset) / doubled_area;
                if !(of_b >= 0.0 && of_c >= 0.0 && of_b + of_c <= 1.0) {
                    continue;
                }
                let weights = Vec3::new(1.0 - of_b - of_c, of_b, of_c);
                let nearness = weights.dot(Vec3::new(a.z, b.z, c.z));
                let pixel = row * self.size[0] + column;
                if self.fragments[pixel].is_none_or(|known| known.nearness < nearness)
                    && let Some((colour, normal)) = self.surface(mesh, placement, triangle, weights)
                {
                    self.fragments[pixel] = Some(Fragment { nearness, colour, normal });
                }
            }
        }
    }

    /// The colour and the normal at a place on a triangle, or `None` in a hole.
    fn surface(
        &self,
        mesh: &Mesh,
        placement: &Placement,
        triangle: usize,
        weights: Vec3,
    ) -> Option<(Vec3, Vec3)> {
        let material = mesh.material(triangle);
        let uv = mesh.uv(triangle, weights);
        if material.cutout().is_some_and(|texture| !texture.covers_smoothly(uv)) {
            return None;
        }
        let (mut colour, mut normal) = (Vec3::ZERO, Vec3::ZERO);
        for (&corner, weight) in mesh.triangles[triangle].iter().zip(weights.to_array()) {
            colour += Vec3::from(mesh.vertices[corner as usize].colour) * weight;
            normal += Vec3::from(mesh.vertices[corner as usize].normal) * weight;
        }
        let normal = placement.transform.transform_vector3(normal).normalize_or(self.toward);
        let is_behind = normal.dot(self.toward) < 0.0;
        let underside = material.finish.underside.as_ref().filter(|_| is_behind);
        if let Some(texture) = underside.or(material.texture.as_ref()) {
            colour *= texture.colour(uv);
        }
        Some((colour * placement.tint, if is_behind { -normal } else { normal }))
    }
}
