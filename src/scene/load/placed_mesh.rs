//! Loads a mesh file with its looks, and puts it in its place: a prop, or a ground.

use std::f32::consts::FRAC_PI_2;

use glam::{Affine3A, EulerRot, Quat, Vec3};

use crate::colour::Colour;
use crate::error::Result;
use crate::geometry::{MaterialKind, Mesh, Optics};
use crate::import::{Faces, Reader, mesh, picture};
use crate::limits;
use crate::scene::ron::FieldPath;
use crate::scene::schema::props::{Scale, Up};

/// The fields that a prop and a mesh ground have in common.
pub struct PlacedMesh<'a> {
    /// The name of the field that names the file, and its value.
    pub file: (&'static str, &'a str),
    pub at: [f32; 3],
    pub turn: f32,
    pub tilt: [f32; 2],
    pub scale: Scale,
    pub up: Up,
    pub colour: Option<Colour>,
    pub texture: Option<&'a str>,
    pub kind: MaterialKind,
    pub optics: Optics,
}

impl PlacedMesh<'_> {
    /// `plain` gives the colour at each place of a part that has none.
    pub fn load(
        &self,
        field: &FieldPath,
        plain: impl Fn(Vec3) -> Vec3,
        reader: &mut Reader,
    ) -> Result<Mesh> {
        let mut parts = self.parts(field, reader)?;
        let is_painted =
            parts.iter().flat_map(|part| &part.colours).any(|&colour| colour != Vec3::ONE);
        let texture_of = |part: &Faces| part.texture.as_ref().map(|texture| texture.id);
        parts.sort_by_key(texture_of);

        let transform = self.transform();
        let normal_matrix = transform.matrix3.inverse().transpose();
        let mut mesh = Mesh::default();
        for group in parts.chunk_by(|a, b| texture_of(a) == texture_of(b)) {
            for part in group {
                let first = mesh.vertices.len();
                let tint =
                    part.colour.or((is_painted || part.texture.is_some()).then_some(Vec3::ONE));
                part.append_to(&mut mesh);
                for vertex in &mut mesh.vertices[first..] {
                    let position = transform.transform_point3(vertex.position.into());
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
    fn parts(&self, field: &FieldPath, reader: &mut Reader) -> Result<Vec<Faces>> {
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
    pub fn transform(&self) -> Affine3A {
        let upright = match self.up {
            Up::X => Quat::from_rotation_z(FRAC_PI_2),
            Up::Y => Quat::IDENTITY,
            Up::Z => Quat::from_rotation_x(-FRAC_PI_2),
        };
        let scale = match self.scale {
            Scale::Even(scale) => Vec3::splat(scale),
            Scale::Axes(x, y, z) => Vec3::new(x, y, z),
        };
        let [about_x, about_z] = self.tilt.map(f32::to_radians);
        let turn = Quat::from_euler(EulerRot::YXZ, self.turn.to_radians(), about_x, about_z);
        Affine3A::from_scale_rotation_translation(scale, turn, self.at.into())
            * Affine3A::from_quat(upright)
    }
}
