//! Binary glTF, without extensions. An animation is a node for each frame, shown by its scale.

use std::collections::BTreeMap;
use std::io::{self, Write};

use glam::{Quat, Vec3};
use serde_json::{Value, json};

use super::numbers::little_endian;
use super::{NamedMaterial, Object, Shot, Submesh};
use crate::geometry::{Bounds, MaterialKind, Vertex};

const FLOAT: u32 = 5126;
const SHORT: u32 = 5123;
const INT: u32 = 5125;
const VERTICES: u32 = 34962;
const INDICES: u32 = 34963;
/// Bark at its full size would outweigh a simplified tree.
const BARK_TEXELS: u32 = 384;
/// More than the JSON of one primitive, or of one frame's node and channel, takes.
const DESCRIPTION: usize = 1200;

/// Materials that differ only in their vertex colours share a material.
type MaterialKey = (&'static str, u64, [u32; 2]);

#[derive(Default)]
pub struct Glb {
    /// The lists of the JSON, by name.
    lists: BTreeMap<&'static str, Vec<Value>>,
    binary: Vec<u8>,
    materials: BTreeMap<MaterialKey, usize>,
    /// The second at which each frame is shown, its node and its camera.
    frames: Vec<(f32, usize, (Quat, Vec3))>,
}

fn by_material<'a>(
    objects: &[Object<'a>],
) -> BTreeMap<MaterialKey, (&'a NamedMaterial, Vec<Submesh<'a>>)> {
    let mut sorted = BTreeMap::new();
    for object in objects {
        for (material, submesh) in object.submeshes() {
            sorted.entry(key(material)).or_insert((material, Vec::new())).1.push(submesh);
        }
    }
    sorted
}

fn key(material: &NamedMaterial) -> MaterialKey {
    let finish = [material.roughness(), material.clearness()].map(f32::to_bits);
    (material.kind.name(), material.texture.as_ref().map_or(0, |texture| texture.id), finish)
}

impl Glb {
    /// At least the size of the file so far.
    pub fn size(&self) -> usize {
        let count = |name: &str| self.lists.get(name).map_or(0, Vec::len);
        self.binary.len()
            + DESCRIPTION * (2 + count("accessors") / 3 + count("nodes") + count("materials"))
    }

    /// At least what these objects would add to it, textures aside.
    pub fn cost(objects: &[Object]) -> usize {
        let primitive = |(material, submeshes): &(&NamedMaterial, Vec<Submesh>)| {
            let vertices = Submesh::count_vertices(submeshes);
            let per_vertex = if material.texture.is_some() { 40 } else { 32 };
            vertices * per_vertex
                + Submesh::count_triangles(submeshes) * if vertices < 65535 { 6 } else { 12 }
                + 2 * DESCRIPTION
        };
        DESCRIPTION + by_material(objects).values().map(primitive).sum::<usize>()
    }

    fn push(&mut self, list: &'static str, value: Value) -> usize {
        let list = self.lists.entry(list).or_default();
        list.push(value);
        list.len() - 1
    }

    fn view(&mut self, bytes: &[u8], target: Option<u32>) -> usize {
        let mut view =
            json!({"buffer": 0, "byteOffset": self.binary.len(), "byteLength": bytes.len()});
        target.into_iter().for_each(|target| view["target"] = target.into());
        self.binary.extend_from_slice(bytes);
        self.binary.resize(self.binary.len().next_multiple_of(4), 0);
        self.push("bufferViews", view)
    }

    /// `fields` are its type and whatever else it needs.
    fn accessor(
        &mut self,
        bytes: &[u8],
        count: usize,
        target: Option<u32>,
        mut fields: Value,
    ) -> usize {
        (fields["bufferView"], fields["count"]) = (self.view(bytes, target).into(), count.into());
        self.push("accessors", fields)
    }

    fn floats<T: bytemuck::Pod>(&mut self, values: &[T], target: Option<u32>) -> usize {
        let kind = ["SCALAR", "VEC2", "VEC3", "VEC4"][size_of::<T>() / 4 - 1];
        self.accessor(
            &little_endian(values),
            values.len(),
            target,
            json!({"componentType": FLOAT, "type": kind}),
        )
    }

    fn bound(&mut self, accessor: usize, min: &[f32], max: &[f32]) -> usize {
        let fields = &mut self.lists.entry("accessors").or_default()[accessor];
        (fields["min"], fields["max"]) = (min.into(), max.into());
        accessor
    }

    /// Adds it, with its texture, unless it is there.
    pub fn material(&mut self, material: &NamedMaterial) -> io::Result<usize> {
        if let Some(&known) = self.materials.get(&key(material)) {
            return Ok(known);
        }
        let mut description = json!({
            "name": if material.texture.is_some() { &material.name } else { material.kind.name() },
            "doubleSided": true,
            "pbrMetallicRoughness": {"metallicFactor": u8::from(material.is_mirror()), "roughnessFactor": material.roughness()},
        });
        if let Some(texture) = &material.texture {
            let mut png = Vec::new();
            texture
                .no_taller_than(if material.kind == MaterialKind::Bark {
                    BARK_TEXELS
                } else {
                    u32::MAX
                })
                .write_png(&mut png)?;
            let view = self.view(&png, None);
            let image = self.push("images", json!({"bufferView": view, "mimeType": "image/png"}));
            let texture = self.push("textures", json!({"source": image}));
            description["pbrMetallicRoughness"]["baseColorTexture"] = json!({"index": texture});
        }
        if material.clearness() > 0.0 {
            description["pbrMetallicRoughness"]["baseColorFactor"] =
                json!([1, 1, 1, 1.0 - material.clearness()]);
            description["alphaMode"] = "BLEND".into();
        } else if material.is_cutout() {
            description["alphaMode"] = "MASK".into();
        }
        let index = self.push("materials", description);
        self.materials.insert(key(material), index);
        Ok(index)
    }

    fn primitive(&mut self, material: &NamedMaterial, submeshes: &[Submesh]) -> io::Result<Value> {
        fn each<T>(submeshes: &[Submesh], field: impl Fn(&Vertex) -> T) -> Vec<T> {
            submeshes.iter().flat_map(Submesh::vertices).map(field).collect()
        }
        let positions = each(submeshes, |vertex| Vec3::from(vertex.position));
        let (Bounds { min, max }, count) = (Bounds::of(positions.iter().copied()), positions.len());
        let position = self.floats(&positions, Some(VERTICES));
        let colours = each(submeshes, |it| {
            (Vec3::from(it.colour).extend(1.0) * 65535.0)
                .round()
                .as_u16vec4()
                .to_array()
                .map(u16::to_le)
        });
        let colour = json!({"componentType": SHORT, "type": "VEC4", "normalized": true});
        let mut attributes = json!({
            "POSITION": self.bound(position, min.as_ref(), max.as_ref()),
            "NORMAL": self.floats(&each(submeshes, |it| Vec3::from(it.normal).normalize_or(Vec3::Y)), Some(VERTICES)),
            "COLOR_0": self.accessor(bytemuck::cast_slice(&colours), count, Some(VERTICES), colour),
        });
        if material.texture.is_some() {
            attributes["TEXCOORD_0"] = self
                .floats(&each(submeshes, |it| [it.uv[0], 1.0 - it.uv[1]]), Some(VERTICES))
                .into();
        }
        let corners = Submesh::numbered(submeshes)
            .flat_map(|(submesh, first)| submesh.triangles(first))
            .flatten();
        let (kind, width) = if count < 65535 { (SHORT, 2) } else { (INT, 4) };
        let bytes: Vec<u8> =
            corners.flat_map(|corner| corner.to_le_bytes().into_iter().take(width)).collect();
        let indices = self.accessor(
            &bytes,
            bytes.len() / width,
            Some(INDICES),
            json!({"componentType": kind, "type": "SCALAR"}),
        );
        Ok(
            json!({"attributes": attributes, "indices": indices, "material": self.material(material)?}),
        )
    }

    /// Adds a node that is always shown.
    pub fn add(&mut self, name: &str, objects: &[Object]) -> io::Result<usize> {
        let sorted = by_material(objects).into_values();
        let primitives: Vec<Value> = sorted
            .map(|(material, submeshes)| self.primitive(material, &submeshes))
            .collect::<io::Result<_>>()?;
        let mut node = json!({"name": name});
        if !primitives.is_empty() {
            node["mesh"] =
                self.push("meshes", json!({"name": name, "primitives": primitives})).into();
        }
        Ok(self.push("nodes", node))
    }

    /// Adds a node that is shown from `second` until the next frame's. The last one's camera gives the lens.
    pub fn add_frame(
        &mut self,
        name: &str,
        objects: &[Object],
        second: f32,
        shot: &Shot,
    ) -> io::Result<()> {
        let (node, (_, turn, at)) =
            (self.add(name, objects)?, shot.camera.to_scale_rotation_translation());
        self.frames.push((second, node, (turn.normalize(), at)));
        let lens = json!({"aspectRatio": shot.aspect(), "yfov": 2.0 * (shot.slope() / shot.aspect()).atan(), "znear": shot.focus * 0.01});
        self.lists.insert("cameras", vec![json!({"type": "perspective", "perspective": lens})]);
        Ok(())
    }

    /// `rest` is how long the last frame is held.
    fn animate(&mut self, rest: f32) {
        let frames = std::mem::take(&mut self.frames);
        let Some(&(last, _, (turn, at))) = frames.last() else { return };
        let camera = self.push(
            "nodes",
            json!({"name": "camera", "camera": 0, "rotation": turn, "translation": at}),
        );
        if frames.len() == 1 {
            return;
        }
        let (mut channels, mut samplers) = (Vec::new(), Vec::new());
        let mut key = |glb: &mut Self, node: usize, path: &str, seconds: &[f32], output: usize| {
            let input = glb.floats(seconds, None);
            glb.bound(input, &seconds[..1], &seconds[seconds.len() - 1..]);
            channels
                .push(json!({"sampler": samplers.len(), "target": {"node": node, "path": path}}));
            samplers.push(json!({"input": input, "output": output, "interpolation": "STEP"}));
        };
        for (index, &(second, node, _)) in frames.iter().enumerate() {
            let end =
                frames.get(index + 1).map_or((last + rest, Vec3::ONE), |next| (next.0, Vec3::ZERO));
            let keys = [(0.0, Vec3::ZERO), (second, Vec3::ONE), end];
            let (seconds, scales): (Vec<f32>, Vec<Vec3>) =
                keys[usize::from(index == 0)..].iter().copied().unzip();
            // A viewer that does not play shows the last frame.
            self.lists.entry("nodes").or_default()[node]["scale"] = json!(end.1);
            let output = self.floats(&scales, None);
            key(self, node, "scale", &seconds, output);
        }
        if frames.iter().any(|frame| frame.2 != (turn, at)) {
            let (seconds, (turns, places)): (Vec<f32>, (Vec<Quat>, Vec<Vec3>)) =
                frames.iter().map(|it| (it.0, it.2)).unzip();
            for (path, output) in [
                ("rotation", self.floats(&turns, None)),
                ("translation", self.floats(&places, None)),
            ] {
                key(self, camera, path, &seconds, output);
            }
        }
        self.push(
            "animations",
            json!({"name": "growth", "channels": channels, "samplers": samplers}),
        );
    }

    pub fn write(mut self, rest: f32, out: &mut impl Write) -> io::Result<()> {
        self.animate(rest);
        let nodes: Vec<usize> = (0..self.lists.get("nodes").map_or(0, Vec::len)).collect();
        let mut root = json!({"asset": {"version": "2.0", "generator": "Arbora"}, "scene": 0, "scenes": [{"nodes": nodes}]});
        self.lists.into_iter().for_each(|(name, list)| root[name] = list.into());
        if !self.binary.is_empty() {
            root["buffers"] = json!([{"byteLength": self.binary.len()}]);
        }
        let mut text = serde_json::to_vec(&root)?;
        text.resize(text.len().next_multiple_of(4), b' ');
        let chunks = [(b"JSON", text), (b"BIN\0", self.binary)];
        let chunks = chunks.iter().filter(|chunk| !chunk.1.is_empty());
        let length = |bytes: usize| {
            u32::try_from(bytes)
                .map(u32::to_le_bytes)
                .map_err(|_| io::Error::other("a GLB file holds 4 GB at most"))
        };
        let whole = length(12 + chunks.clone().map(|chunk| 8 + chunk.1.len()).sum::<usize>())?;
        out.write_all([*b"glTF", 2u32.to_le_bytes(), whole].as_flattened())?;
        for (kind, bytes) in chunks {
            out.write_all([length(bytes.len())?, **kind].as_flattened())?;
            out.write_all(bytes)?;
        }
        Ok(())
    }
}
