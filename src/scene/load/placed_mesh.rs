//! Loads a mesh file with its looks, and puts it in its place: a prop, or a ground.

use std::f64::consts::FRAC_PI_2;

use glam::{DAffine3, DQuat, DVec2, DVec3, EulerRot, Vec3, Vec3Swizzles};

use crate::colour::Colour;
use crate::error::Result;
use crate::geometry::{MaterialKind, Mesh, Optics};
use crate::import::map::{FAR_OUT, mirrored};
use crate::import::{Faces, Reader, mesh, picture};
use crate::limits;
use crate::scene::ron::FieldPath;
use crate::scene::schema::props::{Scale, Up};

/// A file's vertices are measured from their own middle if that is further out than this, to keep their digits.
const MAX_LOCAL: f64 = 1000.0;

/// The fields that a prop and a mesh ground have in common.
pub struct PlacedMesh<'a> {
    /// The name of the field that names the file, and its value.
    pub file: (&'static str, &'a str),
    pub at: [f64; 3],
    pub turn: f32,
    pub tilt: [f32; 2],
    pub scale: Scale,
    pub up: Up,
    pub colour: Option<Colour>,
    pub texture: Option<&'a str>,
    pub kind: MaterialKind,
    pub optics: Optics,
}

/// The rectangle that a placed mesh covers, in metres east and north.
#[derive(Clone, Copy)]
pub struct Footprint {
    low: DVec2,
    high: DVec2,
}

impl Footprint {
    pub fn middle(self) -> DVec2 {
        self.low.midpoint(self.high)
    }

    pub fn distance(self, place: DVec2) -> f64 {
        place.distance(place.max(self.low).min(self.high))
    }

    pub fn is_far_out(self) -> bool {
        self.distance(DVec2::ZERO) > FAR_OUT
    }
}

/// The least and the greatest coordinates of the parts' vertices, once those are transformed.
fn corners(parts: &[Faces], transform: DAffine3) -> [DVec3; 2] {
    let mut corners = [DVec3::INFINITY, DVec3::NEG_INFINITY];
    for part in parts {
        for &corner in &part.corners {
            let point = transform.transform_point3(part.positions[corner as usize]);
            corners = [corners[0].min(point), corners[1].max(point)];
        }
    }
    corners
}

impl PlacedMesh<'_> {
    pub fn footprint(&self, parts: &[Faces]) -> Footprint {
        let [first, second] = corners(parts, self.transform()).map(|corner| mirrored(corner.xz()));
        Footprint { low: first.min(second), high: first.max(second) }
    }

    /// `origin` is the place, in metres east and north, that is to lie at the scene's origin. `plain` gives the
    /// colour at each place of a part that has none.
    pub fn mesh(
        &self,
        field: &FieldPath,
        mut parts: Vec<Faces>,
        origin: DVec2,
        plain: impl Fn(Vec3) -> Vec3,
    ) -> Result<Mesh> {
        let is_painted =
            parts.iter().flat_map(|part| &part.colours).any(|&colour| colour != Vec3::ONE);
        let texture_of = |part: &Faces| part.texture.as_ref().map(|texture| texture.id);
        parts.sort_by_key(texture_of);

        let [low, high] = corners(&parts, DAffine3::IDENTITY);
        let middle =
            Some(low.midpoint(high)).filter(|it| it.length() > MAX_LOCAL).unwrap_or_default();
        let to_scene = DAffine3::from_translation(DVec3::new(-origin.x, 0.0, origin.y));
        let transform = to_scene * self.transform() * DAffine3::from_translation(middle);
        let normal_matrix = transform.matrix3.inverse().transpose().as_mat3();
        let mut mesh = Mesh::default();
        for group in parts.chunk_by(|a, b| texture_of(a) == texture_of(b)) {
            for part in group {
                let first = mesh.vertices.len();
                let tint =
                    part.colour.or((is_painted || part.texture.is_some()).then_some(Vec3::ONE));
                part.append_from(middle, &mut mesh);
                for vertex in &mut mesh.vertices[first..] {
                    let position =
                        transform.transform_point3(Vec3::from(vertex.position).into()).as_vec3();
                    let colour =
                        tint.unwrap_or_else(|| plain(position)) * Vec3::from(vertex.colour);
                    vertex.position = position.into();
                    vertex.normal =
                        (normal_matrix * Vec3::from(vertex.normal)).normalize_or(Vec3::Y).into();
                    vertex.colour = colour.max(Vec3::ZERO).min(Vec3::ONE).into();
                }
            }
            mesh.close_textured(self.kind, self.optics, group[0].texture.clone());
        }
        let bounds = mesh.bounds();
        if f64::from(bounds.min.abs().max(bounds.max.abs()).max_element()) > limits::EXTENT {
            let message = format!("the {} reaches past the limit of 1e9 metres", self.kind.name());
            return Err(field.at("scale").place().error(message).help("scale it down").into());
        }
        Ok(mesh)
    }

    /// The file's faces, with the colour and the texture that replace its materials.
    pub fn parts(&self, field: &FieldPath, reader: &mut Reader) -> Result<Vec<Faces>> {
        let (name, file) = self.file;
        let mut parts = mesh::load(&field.file(file), Some(&field.at(name).place()), reader)?;
        let texture = match self.texture {
            Some(file) => {
                Some(picture::load(&field.file(file), &field.at("texture").place(), reader)?)
            }
            None => None,
        };
        if texture.is_some() && parts.iter().all(|part| part.uvs.is_empty()) {
            field.at("texture").refuse("the mesh has no texture coordinates", "export it with UVs");
        }
        if self.colour.is_some() || texture.is_some() {
            for part in &mut parts {
                part.colour = self.colour.map(|colour| colour.0);
                part.texture = texture.clone();
            }
        }
        Ok(parts)
    }

    /// Stands the mesh up, then scales, tilts, turns and moves it.
    pub fn transform(&self) -> DAffine3 {
        let upright = match self.up {
            Up::X => DQuat::from_rotation_z(FRAC_PI_2),
            Up::Y => DQuat::IDENTITY,
            Up::Z => DQuat::from_rotation_x(-FRAC_PI_2),
        };
        let scale = match self.scale {
            Scale::Even(scale) => [scale; 3],
            Scale::Axes(x, y, z) => [x, y, z],
        };
        let [about_x, about_z] = self.tilt.map(|it| as_written(it).to_radians());
        let turn =
            DQuat::from_euler(EulerRot::YXZ, as_written(self.turn).to_radians(), about_x, about_z);
        DAffine3::from_scale_rotation_translation(
            scale.map(as_written).into(),
            turn,
            self.at.into(),
        ) * DAffine3::from_quat(upright)
    }
}

/// The shortest decimal that rounds to this number. The float nearest to 0.3048 would move a map by centimetres.
fn as_written(number: f32) -> f64 {
    number.to_string().parse().unwrap_or(number.into())
}
