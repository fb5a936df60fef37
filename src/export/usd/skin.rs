//! A skinned mesh as `UsdSkel`: a stage in text with the joints and their keys, over a binary layer of arrays.

use std::collections::BTreeMap;

use glam::{Affine3A, Quat, Vec3};

use super::layer::{Layer, Over};
use super::root::{mesh_with, placement, write_indented};
use super::shots::matrix;
use super::{arrays, binary, materials, text};
use crate::error::Result;
use crate::export::{NamedMaterial, Object, OutputFolder, Space, Submesh};
use crate::geometry::Armature;

const STAGE_FILE: &str = "plants.usda";
const ARRAYS_FILE: &str = "meshes.usdc";
const PLANTS: &str = "Plants";

/// The files' names start with `prefix`. The materials look for their textures beside them.
pub fn write_usd_skin(
    prefix: &str,
    plants: &[Object],
    armature: &Armature,
    space: Space,
    folder: &OutputFolder,
) -> Result<()> {
    let mut meshes: BTreeMap<&str, (&NamedMaterial, Vec<Submesh>)> = BTreeMap::new();
    for (material, submesh) in plants.iter().flat_map(Object::submeshes) {
        meshes.entry(&material.name).or_insert((material, Vec::new())).1.push(submesh);
    }
    let layer = || {
        let each = meshes.iter().map(|(name, (_, own))| Over::with(name, arrays::skinned(own)));
        Layer::new(vec![Over::above(PLANTS, each.collect())], None)
    };
    folder.write(&format!("{prefix}{ARRAYS_FILE}"), |out| binary::write(&[], layer, space, out))?;
    let materials: Vec<&NamedMaterial> = meshes.values().map(|(material, _)| *material).collect();
    let stage = stage(&materials, armature, space);
    folder.write(&format!("{prefix}{STAGE_FILE}"), |out| write_indented(&stage, out))
}

fn stage(materials: &[&NamedMaterial], armature: &Armature, space: Space) -> String {
    let keys = armature.keys.len();
    let rate = (keys - 1) as f64 / armature.seconds;
    let sized = "(\nelementSize = 4\ninterpolation = \"vertex\"\n)";
    let binding = format!(
        "rel skel:skeleton = </World/{PLANTS}/Skeleton>\n\
         matrix4d primvars:skel:geomBindTransform = {}\n{} {sized}\n{} {sized}\n",
        matrix(Affine3A::IDENTITY),
        arrays::JOINTS,
        arrays::WEIGHTS
    );
    let meshes = materials.iter().map(|it| mesh_with(it, &["SkelBindingAPI"], &binding));
    format!(
        "{}(\ndefaultPrim = \"World\"\nmetersPerUnit = {}\nupAxis = \"{:?}\"\nsubLayers = [@./{ARRAYS_FILE}@]\n\
         startTimeCode = 1\nendTimeCode = {keys}\nframesPerSecond = {rate}\ntimeCodesPerSecond = {rate}\n)\n\
         def Xform \"World\" {{\ndef Scope \"Materials\" {{\n{}}}\ndef SkelRoot \"{PLANTS}\" {{\n{}{}{}}}\n}}\n",
        text::header(space),
        space.metres_per_unit(),
        space.up,
        materials.iter().map(|it| materials::define(it)).collect::<String>(),
        placement(space),
        meshes.collect::<String>(),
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
