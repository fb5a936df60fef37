//! Binary glTF, which needs no extension. An animation is a node for each frame, shown by its scale, or the
//! keys of a skin's joints.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};

use glam::{Mat4, Quat, Vec3};
use serde_json::{Value, json};

use super::numbers::little_endian;
use super::{NamedMaterial, NamedPlant, Object, Shot, Submesh, by_name};
use crate::geometry::{Armature, Bounds, Influences, MaterialKind, Vertex};
use crate::texture::Texture;

// glTF names its component types and buffer targets by OpenGL's numbers.
const FLOAT: u32 = 5126;
const UNSIGNED_BYTE: u32 = 5121;
const UNSIGNED_SHORT: u32 = 5123;
const UNSIGNED_INT: u32 = 5125;
const ARRAY_BUFFER: u32 = 34962;
const ELEMENT_ARRAY_BUFFER: u32 = 34963;

/// A viewer that lacks this extension only shows leaves opaque.
const TRANSLUCENCY: &str = "KHR_materials_diffuse_transmission";
/// One that lacks this shows cards a little paler.
const SPECULAR: &str = "KHR_materials_specular";

const HEADER_BYTES: usize = 12;
const CHUNK_HEADER_BYTES: usize = 8;
/// A position, a normal and four 16-bit colour channels. A texture adds two coordinates.
const VERTEX_BYTES: usize = 32;
const UV_BYTES: usize = 8;
/// A normal map adds a tangent.
const TANGENT_BYTES: usize = 16;
/// Bark textures are scaled down to this height. At full size one would outweigh a simplified tree.
const BARK_TEXELS: u32 = 384;
/// An upper bound on the JSON of one primitive, or of one frame's node and channel.
const JSON_BYTES: usize = 1200;

/// Materials that differ only in their vertex colours become one glTF material.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct MaterialKey {
    kind: &'static str,
    texture: u64,
    roughness_bits: u32,
    clearness_bits: u32,
}

/// One frame of the animation.
#[derive(Clone, Copy)]
struct FrameNode {
    /// When it starts to be shown.
    second: f32,
    node: usize,
    camera_rotation: Quat,
    camera_position: Vec3,
}

#[derive(Default)]
pub struct Glb {
    /// Whether primitives without a texture have texture coordinates too.
    pub always_has_uvs: bool,
    pub is_single_sided: bool,
    /// The top-level arrays of the JSON, by name.
    lists: BTreeMap<&'static str, Vec<Value>>,
    binary: Vec<u8>,
    materials: BTreeMap<MaterialKey, usize>,
    frames: Vec<FrameNode>,
}

/// The component type of a primitive's indices, and its size in bytes. glTF reserves the index 65535.
fn index_type(vertices: usize) -> (u32, usize) {
    if vertices < usize::from(u16::MAX) { (UNSIGNED_SHORT, 2) } else { (UNSIGNED_INT, 4) }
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
    MaterialKey {
        kind: material.kind.name(),
        texture: material.texture.as_ref().map_or(0, |texture| texture.id),
        roughness_bits: material.roughness().to_bits(),
        clearness_bits: material.clearness().to_bits(),
    }
}

impl Glb {
    /// An upper bound on the file's size so far, in bytes.
    pub fn size(&self) -> usize {
        let count = |name: &str| self.lists.get(name).map_or(0, Vec::len);
        self.binary.len()
            + JSON_BYTES * (2 + count("accessors") / 3 + count("nodes") + count("materials"))
    }

    /// An upper bound on the bytes that these objects would add, not counting their textures.
    pub fn cost(objects: &[Object]) -> usize {
        let primitive = |(material, submeshes): &(&NamedMaterial, Vec<Submesh>)| {
            let vertices = Submesh::count_vertices(submeshes);
            let vertex_bytes = VERTEX_BYTES
                + if material.texture.is_some() { UV_BYTES } else { 0 }
                + if material.finish.normals.is_some() { TANGENT_BYTES } else { 0 };
            let (_, index_bytes) = index_type(vertices);
            let indices = 3 * Submesh::count_triangles(submeshes);
            vertices * vertex_bytes + indices * index_bytes + 2 * JSON_BYTES
        };
        let node = |objects: &[Object]| {
            JSON_BYTES + by_material(objects).values().map(primitive).sum::<usize>()
        };
        let (unnamed, named) = by_name(objects);
        node(&unnamed)
            + named.iter().map(|(plant, own)| node(own) + 2 * plant.title.len()).sum::<usize>()
    }

    fn push(&mut self, list: &'static str, value: Value) -> usize {
        let list = self.lists.entry(list).or_default();
        list.push(value);
        list.len() - 1
    }

    fn uses(&mut self, extension: &str) {
        let used = self.lists.entry("extensionsUsed").or_default();
        if !used.contains(&extension.into()) {
            used.push(extension.into());
        }
    }

    fn view(&mut self, bytes: &[u8], target: Option<u32>) -> usize {
        let mut view =
            json!({"buffer": 0, "byteOffset": self.binary.len(), "byteLength": bytes.len()});
        if let Some(target) = target {
            view["target"] = target.into();
        }
        self.binary.extend_from_slice(bytes);
        self.binary.resize(self.binary.len().next_multiple_of(4), 0);
        self.push("bufferViews", view)
    }

    /// Adds the bytes and an accessor for them. `fields` holds the accessor's type and other settings.
    fn accessor(
        &mut self,
        bytes: &[u8],
        count: usize,
        target: Option<u32>,
        mut fields: Value,
    ) -> usize {
        fields["bufferView"] = self.view(bytes, target).into();
        fields["count"] = count.into();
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
        fields["min"] = min.into();
        fields["max"] = max.into();
        accessor
    }

    /// Adds a texture of at most this height, and gives a material's reference to it.
    fn texture(&mut self, texture: &Texture, max_height: u32) -> io::Result<Value> {
        let mut png = Vec::new();
        texture.no_taller_than(max_height).write_png(&mut png)?;
        let view = self.view(&png, None);
        let image = self.push("images", json!({"bufferView": view, "mimeType": "image/png"}));
        Ok(json!({"index": self.push("textures", json!({"source": image}))}))
    }

    /// Gives the material's index, after adding it and its texture if they are new.
    pub fn material(&mut self, material: &NamedMaterial) -> io::Result<usize> {
        if let Some(&known) = self.materials.get(&key(material)) {
            return Ok(known);
        }
        let mut description = json!({
            "name": if material.texture.is_some() { &material.name } else { material.kind.name() },
            "doubleSided": !self.is_single_sided,
            "pbrMetallicRoughness": {"metallicFactor": u8::from(material.is_mirror()), "roughnessFactor": material.roughness()},
        });
        let height = if material.kind == MaterialKind::Bark { BARK_TEXELS } else { u32::MAX };
        if let Some(texture) = &material.texture {
            description["pbrMetallicRoughness"]["baseColorTexture"] =
                self.texture(texture, height)?;
        }
        if let Some(normals) = &material.finish.normals {
            description["normalTexture"] = self.texture(normals, height)?;
        }
        if let Some(through) = &material.finish.translucency {
            // Vertex colours do not tint it, and the factor dims it.
            let factor = material.translucency();
            description["extensions"][TRANSLUCENCY] = json!({
                "diffuseTransmissionFactor": factor,
                "diffuseTransmissionColorTexture": self.texture(&through.tinted(material.tint / factor), height)?,
            });
            self.uses(TRANSLUCENCY);
        }
        if let Some(factor) = material.finish.specular {
            description["extensions"][SPECULAR] = json!({"specularFactor": factor});
            self.uses(SPECULAR);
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
        let Bounds { min, max } = Bounds::of(positions.iter().copied());
        let count = positions.len();
        let position = self.floats(&positions, Some(ARRAY_BUFFER));
        let colours = each(submeshes, |it| {
            (Vec3::from(it.colour).extend(1.0) * 65535.0)
                .round()
                .as_u16vec4()
                .to_array()
                .map(u16::to_le)
        });
        let colour = json!({"componentType": UNSIGNED_SHORT, "type": "VEC4", "normalized": true});
        let mut attributes = json!({
            "POSITION": self.bound(position, min.as_ref(), max.as_ref()),
            "NORMAL": self.floats(&each(submeshes, |it| Vec3::from(it.normal).normalize_or(Vec3::Y)), Some(ARRAY_BUFFER)),
            "COLOR_0": self.accessor(bytemuck::cast_slice(&colours), count, Some(ARRAY_BUFFER), colour),
        });
        if material.texture.is_some() || self.always_has_uvs {
            attributes["TEXCOORD_0"] = self
                .floats(&each(submeshes, |it| [it.uv[0], 1.0 - it.uv[1]]), Some(ARRAY_BUFFER))
                .into();
        }
        if material.finish.normals.is_some() {
            let tangents: Vec<_> = submeshes.iter().flat_map(Submesh::tangents).collect();
            attributes["TANGENT"] = self.floats(&tangents, Some(ARRAY_BUFFER)).into();
        }
        let influences: Vec<&Influences> = submeshes.iter().flat_map(Submesh::influences).collect();
        if !influences.is_empty() {
            [attributes["JOINTS_0"], attributes["WEIGHTS_0"]] =
                self.influences(&influences).map(Value::from);
        }
        let corners = Submesh::numbered(submeshes)
            .flat_map(|(submesh, first)| submesh.triangles(first))
            .flatten();
        let (kind, width) = index_type(count);
        let bytes: Vec<u8> =
            corners.flat_map(|corner| corner.to_le_bytes().into_iter().take(width)).collect();
        let indices = self.accessor(
            &bytes,
            bytes.len() / width,
            Some(ELEMENT_ARRAY_BUFFER),
            json!({"componentType": kind, "type": "SCALAR"}),
        );
        Ok(
            json!({"attributes": attributes, "indices": indices, "material": self.material(material)?}),
        )
    }

    /// Gives the accessors of the joints and of the weights.
    fn influences(&mut self, all: &[&Influences]) -> [usize; 2] {
        let joints: Vec<u8> = all.iter().flat_map(|it| it.joints).collect();
        let weights = all.iter().flat_map(|it| {
            let mut parts = it.weights.map(|weight| (weight * f32::from(u16::MAX)) as u16);
            // They must add up exactly.
            parts[0] = u16::MAX - parts[1..].iter().sum::<u16>();
            parts
        });
        let weights: Vec<u8> = weights.flat_map(u16::to_le_bytes).collect();
        [
            (joints, json!({"componentType": UNSIGNED_BYTE, "type": "VEC4"})),
            (weights, json!({"componentType": UNSIGNED_SHORT, "type": "VEC4", "normalized": true})),
        ]
        .map(|(bytes, fields)| self.accessor(&bytes, all.len(), Some(ARRAY_BUFFER), fields))
    }

    /// Adds skinned nodes for the objects, a node for each joint, and their loop.
    pub fn add_skinned(
        &mut self,
        name: &str,
        objects: &[Object],
        armature: &Armature,
    ) -> io::Result<()> {
        // A skinned node may have no parent, so the named plants stand beside the rest.
        let (unnamed, named) = by_name(objects);
        let mut skinned = self.add_named(&named)?;
        let node = self.add_joined(name, &unnamed)?;
        if objects.is_empty() {
            return Ok(());
        } else if !unnamed.is_empty() {
            skinned.push(node);
        }
        let (first, joints) = (node + 1, &armature.joints);
        for (index, joint) in joints.iter().enumerate() {
            let mut own =
                json!({"name": Armature::name(index), "translation": armature.offset(joint)});
            let children = (0..joints.len()).filter(|&child| joints[child].parent == Some(index));
            let children: Vec<usize> = children.map(|child| first + child).collect();
            if !children.is_empty() {
                own["children"] = children.into();
            }
            self.push("nodes", own);
        }
        let unbound: Vec<Mat4> =
            joints.iter().map(|it| Mat4::from_translation(-it.pivot)).collect();
        let fields = json!({"componentType": FLOAT, "type": "MAT4"});
        let unbound = self.accessor(&little_endian(&unbound), joints.len(), None, fields);
        let nodes: Vec<usize> = (first..first + joints.len()).collect();
        let skin = json!({"name": name, "joints": nodes, "skeleton": first, "inverseBindMatrices": unbound});
        let skin = self.push("skins", skin);
        for node in skinned {
            self.lists.entry("nodes").or_default()[node]["skin"] = skin.into();
        }
        self.animate_joints(armature, first);
        Ok(())
    }

    /// The joints' nodes start with `first`.
    fn animate_joints(&mut self, Armature { joints, keys, seconds }: &Armature, first: usize) {
        let last = keys.len() - 1;
        let times: Vec<f32> =
            (0..=last).map(|it| (seconds * it as f64 / last as f64) as f32).collect();
        let input = self.floats(&times, None);
        self.bound(input, &times[..1], &times[last..]);
        let (mut channels, mut samplers) = (Vec::new(), Vec::new());
        for joint in 1..joints.len() {
            let (places, turns): (Vec<Vec3>, Vec<Quat>) = keys.iter().map(|key| key[joint]).unzip();
            for (path, output) in [
                ("translation", self.floats(&places, None)),
                ("rotation", self.floats(&turns, None)),
            ] {
                let target = json!({"node": first + joint, "path": path});
                channels.push(json!({"sampler": samplers.len(), "target": target}));
                samplers.push(json!({"input": input, "output": output}));
            }
        }
        self.push(
            "animations",
            json!({"name": "wind", "channels": channels, "samplers": samplers}),
        );
    }

    /// Adds a node that is always shown, with a child for each named plant.
    pub fn add(&mut self, name: &str, objects: &[Object]) -> io::Result<usize> {
        let (unnamed, named) = by_name(objects);
        let children = self.add_named(&named)?;
        let node = self.add_joined(name, &unnamed)?;
        if !children.is_empty() {
            self.lists.entry("nodes").or_default()[node]["children"] = children.into();
        }
        Ok(node)
    }

    fn add_named(&mut self, named: &[(&NamedPlant, Vec<Object>)]) -> io::Result<Vec<usize>> {
        named.iter().map(|(plant, own)| self.add_joined(&plant.title, own)).collect()
    }

    /// Adds a node with one mesh for all the objects.
    fn add_joined(&mut self, name: &str, objects: &[Object]) -> io::Result<usize> {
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
        let node = self.add(name, objects)?;
        let (_, rotation, camera_position) = shot.camera.to_scale_rotation_translation();
        let camera_rotation = rotation.normalize();
        self.frames.push(FrameNode { second, node, camera_rotation, camera_position });
        let lens = json!({"aspectRatio": shot.aspect(), "yfov": 2.0 * (shot.slope() / shot.aspect()).atan(), "znear": shot.focus * 0.01});
        self.lists.insert("cameras", vec![json!({"type": "perspective", "perspective": lens})]);
        Ok(())
    }

    /// Adds the camera and the animation. The last frame is held for `rest` seconds.
    fn animate(&mut self, rest: f32) {
        let frames = std::mem::take(&mut self.frames);
        let Some(&last) = frames.last() else { return };
        let (rotation, position) = (last.camera_rotation, last.camera_position);
        let camera = self.push(
            "nodes",
            json!({"name": "camera", "camera": 0, "rotation": rotation, "translation": position}),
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
        for (index, &FrameNode { second, node, .. }) in frames.iter().enumerate() {
            let end = match frames.get(index + 1) {
                Some(next) => (next.second, Vec3::ZERO),
                None => (last.second + rest, Vec3::ONE),
            };
            let keys = [(0.0, Vec3::ZERO), (second, Vec3::ONE), end];
            let (seconds, scales): (Vec<f32>, Vec<Vec3>) =
                keys[usize::from(index == 0)..].iter().copied().unzip();
            // A viewer that does not play shows the last frame.
            self.lists.entry("nodes").or_default()[node]["scale"] = json!(end.1);
            let output = self.floats(&scales, None);
            key(self, node, "scale", &seconds, output);
        }
        if frames.iter().any(|it| it.camera_rotation != rotation || it.camera_position != position)
        {
            let seconds: Vec<f32> = frames.iter().map(|frame| frame.second).collect();
            let rotations: Vec<Quat> = frames.iter().map(|frame| frame.camera_rotation).collect();
            let positions: Vec<Vec3> = frames.iter().map(|frame| frame.camera_position).collect();
            for (path, output) in [
                ("rotation", self.floats(&rotations, None)),
                ("translation", self.floats(&positions, None)),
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
        let all = self.lists.get("nodes").map_or(&[][..], Vec::as_slice);
        let children = all.iter().filter_map(|it| it["children"].as_array()).flatten();
        let children: BTreeSet<u64> = children.filter_map(Value::as_u64).collect();
        let nodes: Vec<usize> =
            (0..all.len()).filter(|&node| !children.contains(&(node as u64))).collect();
        let mut root = json!({"asset": {"version": "2.0", "generator": "Arbora"}, "scene": 0, "scenes": [{"nodes": nodes}]});
        for (name, list) in self.lists {
            root[name] = list.into();
        }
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
        let chunk_bytes: usize = chunks.clone().map(|(_, it)| CHUNK_HEADER_BYTES + it.len()).sum();
        let whole = length(HEADER_BYTES + chunk_bytes)?;
        out.write_all([*b"glTF", 2u32.to_le_bytes(), whole].as_flattened())?;
        for (kind, bytes) in chunks {
            out.write_all([length(bytes.len())?, **kind].as_flattened())?;
            out.write_all(bytes)?;
        }
        Ok(())
    }
}
