//! Reads the meshes of a glTF or GLB file's scene, each where its node puts it.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use base64::Engine;
use glam::{DMat4, DQuat, DVec3, Mat3, Vec3};
use gltf::accessor::{DataType, Dimensions};
use gltf::material::AlphaMode;
use gltf::mesh::Mode;
use gltf::{Accessor, Gltf, Primitive, Semantic, buffer, image};
use serde::Deserialize;

use super::faces::Faces;
use super::picture;
use super::reader::Reader;
use crate::error::Place;
use crate::limits::{self, grouped};
use crate::texture::Texture;

/// The most nodes that are followed. A file whose nodes form a loop runs into it.
const MAX_NODES: usize = 1_000_000;

struct File<'a> {
    path: &'a Path,
    place: Option<&'a Place>,
    reader: &'a mut Reader,
    buffers: Vec<Vec<u8>>,
    /// The decoded textures, by their image's index and by whether its alpha counts.
    textures: HashMap<(usize, bool), Arc<Texture>>,
}

pub fn parse(
    bytes: &[u8],
    path: &Path,
    place: Option<&Place>,
    reader: &mut Reader,
) -> Result<Vec<Faces>, String> {
    let bytes = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes);
    let Gltf { document, mut blob } = parse_document(bytes)?;
    let transforms = transforms(bytes)?;
    let mut file = File { path, place, reader, buffers: Vec::new(), textures: HashMap::new() };
    for buffer in document.buffers() {
        let bytes = match buffer.source() {
            buffer::Source::Bin => blob.take().unwrap_or_default(),
            buffer::Source::Uri(uri) => file.fetch(uri)?,
        };
        file.buffers.push(bytes);
    }
    let scene = document.default_scene().or(document.scenes().next()).ok_or("it has no scene")?;
    let mut stack: Vec<_> = scene.nodes().map(|node| (node, DMat4::IDENTITY)).collect();
    let mut parts = Vec::new();
    let mut nodes = stack.len();
    let mut triangles = 0;
    while let Some((node, parent_transform)) = stack.pop() {
        let transform = parent_transform * transforms[node.index()];
        // What is scaled to nothing is hidden, as the other frames of a flip-book are.
        for primitive in node
            .mesh()
            .iter()
            .filter(|_| transform.determinant() != 0.0)
            .flat_map(gltf::Mesh::primitives)
        {
            let faces = file.faces(&primitive, transform)?;
            triangles += faces.sizes.len();
            parts.push(faces);
            if triangles > limits::TRIANGLES {
                return Err(format!(
                    "it is past the limit of {} triangles",
                    grouped(limits::TRIANGLES)
                ));
            }
        }
        nodes += node.children().len();
        if nodes > MAX_NODES {
            return Err(format!(
                "its nodes form a loop, or are past the limit of {}",
                grouped(MAX_NODES)
            ));
        }
        stack.extend(node.children().map(|child| (child, transform)));
    }
    Ok(parts)
}

/// Each node's transform. The `gltf` crate would round a place on a map to half a metre.
fn transforms(bytes: &[u8]) -> Result<Vec<DMat4>, String> {
    #[derive(Deserialize)]
    struct Root {
        #[serde(default)]
        nodes: Vec<Node>,
    }
    #[derive(Deserialize)]
    struct Node {
        matrix: Option<DMat4>,
        scale: Option<DVec3>,
        rotation: Option<DQuat>,
        translation: Option<DVec3>,
    }
    let json = gltf::Glb::from_slice(bytes).map_or(bytes.into(), |glb| glb.json);
    let root: Root = serde_json::from_slice(&json).map_err(|error| error.to_string())?;
    let transform = |node: Node| {
        let rotation = node.rotation.filter(|it| it.length() > 0.0).unwrap_or_default().normalize();
        let (scale, at) = (node.scale.unwrap_or(DVec3::ONE), node.translation.unwrap_or_default());
        node.matrix.unwrap_or(DMat4::from_scale_rotation_translation(scale, rotation, at))
    };
    Ok(root.nodes.into_iter().map(transform).collect())
}

/// Parses the file, and first refuses what the `gltf` crate would panic on.
fn parse_document(bytes: &[u8]) -> Result<Gltf, String> {
    if bytes.starts_with(b"glTF")
        && bytes.get(8..12).is_none_or(|length| length[1..] == [0; 3] && length[0] < 20)
    {
        return Err("it is cut short".to_owned());
    }
    let unchecked =
        Gltf::from_slice_without_validation(bytes).map_err(|error| error.to_string())?;
    let root = unchecked.document.into_json();
    if let Some(needed) = root.extensions_required.first() {
        return Err(format!("it needs the extension {needed}"));
    }
    let mut accessors =
        root.meshes.iter().flat_map(|mesh| &mesh.primitives).flat_map(|it| it.attributes.values());
    if accessors.any(|accessor| accessor.value() >= root.accessors.len()) {
        return Err("a mesh names an accessor that the file does not have".to_owned());
    } else if root
        .images
        .iter()
        .any(|it| if it.buffer_view.is_some() { it.mime_type.is_none() } else { it.uri.is_none() })
    {
        return Err("an image has no data, or no type".to_owned());
    }
    let document = gltf::Document::from_json(root).map_err(|error| error.to_string())?;
    Ok(Gltf { document, blob: unchecked.blob })
}

/// Whether the reader can take an accessor as one of these shapes and types.
fn is_usable(accessor: &Accessor, shapes: &[Dimensions], types: &[DataType]) -> bool {
    let is_spaced =
        |view: buffer::View| view.stride().is_none_or(|stride| stride >= accessor.size());
    shapes.contains(&accessor.dimensions())
        && types.contains(&accessor.data_type())
        && (1..=3 * limits::TRIANGLES).contains(&accessor.count())
        && accessor.offset() as u64 <= limits::FILE_BYTES
        && accessor.view().is_some_and(is_spaced)
        && accessor.sparse().is_none()
}

impl File<'_> {
    /// Data within the file, or a file beside it. Nothing is fetched from a network.
    fn fetch(&mut self, uri: &str) -> Result<Vec<u8>, String> {
        if let Some((_, data)) =
            uri.strip_prefix("data:").and_then(|rest| rest.split_once("base64,"))
        {
            return base64::engine::general_purpose::STANDARD
                .decode(data)
                .map_err(|error| error.to_string());
        }
        let name = percent_encoding::percent_decode_str(uri).decode_utf8_lossy().replace('\\', "/");
        self.reader
            .bytes(&self.path.with_file_name(name), self.place)
            .map_err(|error| error.message().to_owned())
    }

    fn faces(&mut self, primitive: &Primitive, transform: DMat4) -> Result<Faces, String> {
        use DataType::{F32, U8, U16, U32};
        let wanted: [(_, &[_], &[_]); 5] = [
            (primitive.get(&Semantic::Positions), &[Dimensions::Vec3], &[F32]),
            (primitive.get(&Semantic::Normals), &[Dimensions::Vec3], &[F32]),
            (primitive.get(&Semantic::TexCoords(0)), &[Dimensions::Vec2], &[U8, U16, F32]),
            (
                primitive.get(&Semantic::Colors(0)),
                &[Dimensions::Vec3, Dimensions::Vec4],
                &[U8, U16, F32],
            ),
            (primitive.indices(), &[Dimensions::Scalar], &[U8, U16, U32]),
        ];
        if wanted
            .iter()
            .any(|(it, shapes, types)| it.as_ref().is_some_and(|it| !is_usable(it, shapes, types)))
        {
            return Err("a mesh's data is empty, sparse or of the wrong type".to_owned());
        }
        let texture = self.texture(primitive)?;
        let material = primitive.material();
        let data = primitive.reader(|buffer| self.buffers.get(buffer.index()).map(Vec::as_slice));
        let short = "a mesh's data is cut short";
        let positions = data.read_positions().ok_or(short)?;
        let positions: Vec<DVec3> =
            positions.map(|at| transform.transform_point3(Vec3::from(at).into())).collect();
        let listed: Vec<u32> = match primitive.indices() {
            Some(_) => data.read_indices().ok_or(short)?.into_u32().collect(),
            None => (0..positions.len() as u32).collect(),
        };
        let corners: Vec<u32> = match primitive.mode() {
            Mode::Triangles => listed.as_chunks::<3>().0.concat(),
            Mode::TriangleStrip => listed
                .windows(3)
                .zip(0..)
                .flat_map(|(it, k)| [it[k % 2], it[1 - k % 2], it[2]])
                .collect(),
            Mode::TriangleFan => {
                listed.windows(2).skip(1).flat_map(|it| [listed[0], it[0], it[1]]).collect()
            }
            _ => Vec::new(),
        };
        let normal_matrix = Mat3::from_mat4(transform.as_mat4()).inverse().transpose();
        let normals: Vec<Vec3> = data
            .read_normals()
            .into_iter()
            .flatten()
            .map(|it| (normal_matrix * Vec3::from(it)).normalize_or_zero())
            .collect();
        let uvs: Vec<[f32; 2]> =
            data.read_tex_coords(0).into_iter().flat_map(|it| it.into_f32()).collect();
        let [red, green, blue, _] = material.pbr_metallic_roughness().base_color_factor();
        Ok(Faces {
            positions,
            colours: data
                .read_colors(0)
                .into_iter()
                .flat_map(|it| it.into_rgb_f32())
                .map(Vec3::from)
                .collect(),
            sizes: vec![3; corners.len() / 3],
            normals: corners.iter().filter_map(|&k| normals.get(k as usize).copied()).collect(),
            // glTF's v runs downward.
            uvs: corners
                .iter()
                .filter_map(|&k| uvs.get(k as usize))
                .map(|&[u, v]| [u, 1.0 - v])
                .collect(),
            corners,
            colour: material.index().map(|_| Vec3::new(red, green, blue)),
            texture,
        })
    }

    fn texture(&mut self, primitive: &Primitive) -> Result<Option<Arc<Texture>>, String> {
        let material = primitive.material();
        let Some(used) = material.pbr_metallic_roughness().base_color_texture() else {
            return Ok(None);
        };
        let picture = used.texture().source();
        let has_holes = material.alpha_mode() != AlphaMode::Opaque;
        if let Some(known) = self.textures.get(&(picture.index(), has_holes)) {
            return Ok(Some(known.clone()));
        }
        let bytes = match picture.source() {
            image::Source::Uri { uri, .. } => self.fetch(uri)?,
            image::Source::View { view, .. } => {
                let rest = self.buffers[view.buffer().index()].get(view.offset()..);
                rest.and_then(|rest| rest.get(..view.length()))
                    .ok_or("an image is cut short")?
                    .to_vec()
            }
        };
        let texture = picture::decode(&bytes)
            .map_err(|error| format!("its image {}: {error}", picture.index()))?;
        let texture = if has_holes { texture } else { Arc::new(texture.without_holes()) };
        Ok(Some(self.textures.entry((picture.index(), has_holes)).or_insert(texture).clone()))
    }
}
