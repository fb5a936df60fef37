//! A skinned mesh as `UsdSkel`: a stage in text with the joints and their keys, over a binary layer of arrays.

use std::collections::BTreeMap;

use glam::{Affine3A, Quat, Vec3};

use super::layer::{Layer, Over};
use super::root::{mesh_with, placement, write_indented};
use super::shots::matrix;
use super::{arrays, binary, materials, text};
use crate::error::Result;
use crate::export::{NamedMaterial, Object, OutputFolder, Space, Submesh, by_name};
use crate::geometry::Armature;

const STAGE_FILE: &str = "plants.usda";
const ARRAYS_FILE: &str = "meshes.usdc";
const PLANTS: &str = "Plants";
/// Under it, no plant's name can be that of a mesh or of the skeleton.
const NAMED: &str = "Named";

/// By the names of their materials.
type Meshes<'a> = BTreeMap<&'a str, (&'a NamedMaterial, Vec<Submesh<'a>>)>;

/// The files' names start with `prefix`. The materials look for their textures beside them.
pub fn write_usd_skin(
    prefix: &str,
    plants: &[Object],
    armature: &Armature,
    space: Space,
    folder: &OutputFolder,
) -> Result<()> {
    let (unnamed, named) = by_name(plants);
    let unnamed = by_material(&unnamed);
    let named: Vec<(&str, Meshes)> =
        named.iter().map(|(plant, own)| (&*plant.name, by_material(own))).collect();
    let layer = || {
        let mut prims = overs(&unnamed);
        if !named.is_empty() {
            let each = named.iter().map(|(name, own)| Over::above(name, overs(own)));
            prims.push(Over::above(NAMED, each.collect()));
        }
        Layer::new(vec![Over::above(PLANTS, prims)], None)
    };
    folder.write(&format!("{prefix}{ARRAYS_FILE}"), |out| binary::write(&[], layer, space, out))?;
    let stage = stage(&by_material(plants), &prims(&unnamed, &named), armature, space);
    folder.write(&format!("{prefix}{STAGE_FILE}"), |out| write_indented(&stage, out))
}

fn by_material<'a>(plants: &[Object<'a>]) -> Meshes<'a> {
    let mut meshes = Meshes::new();
    for (material, submesh) in plants.iter().flat_map(Object::submeshes) {
        meshes.entry(&material.name).or_insert((material, Vec::new())).1.push(submesh);
    }
    meshes
}

fn overs<'a>(meshes: &Meshes<'a>) -> Vec<Over<'a>> {
    meshes.iter().map(|(name, (_, own))| Over::with(name, arrays::skinned(own))).collect()
}

/// The definitions of the meshes.
fn prims(unnamed: &Meshes, named: &[(&str, Meshes)]) -> String {
    let sized = "(\nelementSize = 4\ninterpolation = \"vertex\"\n)";
    let binding = format!(
        "rel skel:skeleton = </World/{PLANTS}/Skeleton>\n\
         matrix4d primvars:skel:geomBindTransform = {}\n{} {sized}\n{} {sized}\n",
        matrix(Affine3A::IDENTITY),
        arrays::JOINTS,
        arrays::WEIGHTS
    );
    let bound = |meshes: &Meshes| -> String {
        meshes.values().map(|(it, _)| mesh_with(it, &["SkelBindingAPI"], &binding)).collect()
    };
    let group = |name: &str, children: String| format!("def Xform \"{name}\" {{\n{children}}}\n");
    let mut prims = bound(unnamed);
    if !named.is_empty() {
        prims += &group(NAMED, named.iter().map(|(name, own)| group(name, bound(own))).collect());
    }
    prims
}

fn stage(all: &Meshes, prims: &str, armature: &Armature, space: Space) -> String {
    let keys = armature.keys.len();
    let rate = (keys - 1) as f64 / armature.seconds;
    format!(
        "{}(\ndefaultPrim = \"World\"\nmetersPerUnit = {}\nupAxis = \"{:?}\"\nsubLayers = [@./{ARRAYS_FILE}@]\n\
         startTimeCode = 1\nendTimeCode = {keys}\nframesPerSecond = {rate}\ntimeCodesPerSecond = {rate}\n)\n\
         def Xform \"World\" {{\ndef Scope \"Materials\" {{\n{}}}\ndef SkelRoot \"{PLANTS}\" {{\n{}{}{}}}\n}}\n",
        text::header(space),
        space.metres_per_unit(),
        space.up,
        all.values().map(|(it, _)| materials::define(it)).collect::<String>(),
        placement(space),
        prims,
        skeleton(armature),
    )
}

fn list(items: impl Iterator<Item = String>) -> String {
    format!("[{}]", items.collect::<Vec<_>>().join(","))
}

fn skeleton(armature: &Armature) -> String {
    let mut paths: Vec<String> = Vec::new();
    for (index, joint) in armature.joints.iter().enumerate() {
        let above = joint.parent.map_or(String::new(), |parent| format!("{}/", paths[parent]));
        paths.push(above + &Armature::name(index));
    }
    let names = list(paths.iter().map(|path| format!("\"{path}\"")));
    let moved = |by: Vec3| matrix(Affine3A::from_translation(by));
    let joints = || armature.joints.iter();
    let samples = |value: fn(&(Vec3, Quat)) -> String| -> String {
        let keys = armature.keys.iter().zip(1..);
        keys.map(|(key, time)| format!("{time}: {},\n", list(key.iter().map(value)))).collect()
    };
    format!(
        "def Skeleton \"Skeleton\" (\nprepend apiSchemas = [\"SkelBindingAPI\"]\n) {{\n\
         uniform token[] joints = {names}\nuniform matrix4d[] bindTransforms = {}\n\
         uniform matrix4d[] restTransforms = {}\nrel skel:animationSource = </World/{PLANTS}/Skeleton/Wind>\n\
         def SkelAnimation \"Wind\" {{\nuniform token[] joints = {names}\nhalf3[] scales = {}\n\
         float3[] translations.timeSamples = {{\n{}}}\nquatf[] rotations.timeSamples = {{\n{}}}\n}}\n}}\n",
        list(joints().map(|joint| moved(joint.pivot))),
        list(joints().map(|joint| moved(armature.offset(joint)))),
        list(joints().map(|_| "(1,1,1)".to_owned())),
        samples(|(at, _)| format!("({:.5},{:.5},{:.5})", at.x, at.y, at.z)),
        samples(|(_, it)| format!("({:.6},{:.6},{:.6},{:.6})", it.w, it.x, it.y, it.z)),
    )
}
