//! Reads a PLY file, text or binary.

use glam::{DVec3, Vec3};
use ply_rs_bw::parser::Parser;
use ply_rs_bw::ply::{Property, PropertyAccess, PropertyAccessResult};

use super::faces::Faces;
use crate::colour::Colour;

/// What is read of a vertex or a face.
#[derive(Default)]
struct Element {
    position: DVec3,
    normal: Option<Vec3>,
    uv: Option<[f32; 2]>,
    colour: Option<Vec3>,
    corners: Vec<u32>,
}

impl PropertyAccess for Element {
    fn new() -> Self {
        Self::default()
    }

    fn set_property(&mut self, name: &str, property: Property) -> PropertyAccessResult {
        let number = property.to_f32_lossy().unwrap_or(f32::NAN);
        let among =
            |names: &[&str]| names.iter().position(|known| known.eq_ignore_ascii_case(name));
        if let Some(axis) = among(&["x", "y", "z"]) {
            self.position[axis] = match property {
                Property::Double(exact) => exact,
                Property::Int(whole) => whole.into(),
                _ => number.into(),
            };
        } else if let Some(axis) = among(&["nx", "ny", "nz"]) {
            self.normal.get_or_insert_default()[axis] = number;
        } else if let Some(axis) = among(&["s", "t", "u", "v", "texture_u", "texture_v"]) {
            self.uv.get_or_insert_default()[axis % 2] = number;
        } else if let Some(channel) = among(&["red", "green", "blue"]) {
            // Whole numbers are sRGB, and fractions are linear, as in the files that Arbora writes.
            let decoded = |max: f32| Colour::from_srgb(Vec3::splat(number / max)).0.x;
            self.colour.get_or_insert_default()[channel] = match property {
                Property::Float(_) | Property::Double(_) => number,
                Property::UShort(_) => decoded(65535.0),
                _ => decoded(255.0),
            };
        } else if among(&["vertex_indices", "vertex_index"]).is_some() {
            self.corners = property.to_u32_list().unwrap_or(vec![u32::MAX; 3]);
        }
        PropertyAccessResult::Set
    }
}

pub fn parse(bytes: &[u8]) -> Result<Faces, String> {
    let parser = Parser::<Element>::new();
    let bytes = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes);
    let header = parser.read_ply_header(&mut &*bytes).map_err(|error| error.to_string())?;
    if let Some(element) = header.elements.values().find(|element| element.count > bytes.len()) {
        return Err(format!(
            "it is too short for the {} `{}` elements that it names",
            element.count, element.name
        ));
    }
    let mut payload = parser.read_ply(&mut &*bytes).map_err(|error| error.to_string())?.payload;
    let [vertices, faces] =
        ["vertex", "face"].map(|name| payload.swap_remove(name).unwrap_or_default());
    let corners: Vec<u32> = faces.iter().flat_map(|face| &face.corners).copied().collect();
    let at_corners = || corners.iter().filter_map(|&corner| vertices.get(corner as usize));
    Ok(Faces {
        positions: vertices.iter().map(|vertex| vertex.position).collect(),
        colours: vertices.iter().filter_map(|vertex| vertex.colour).collect(),
        sizes: faces.iter().map(|face| face.corners.len() as u32).collect(),
        normals: at_corners().filter_map(|vertex| vertex.normal).collect(),
        uvs: at_corners().filter_map(|vertex| vertex.uv).collect(),
        corners,
        ..Faces::default()
    })
}
