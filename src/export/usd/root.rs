//! The stage that a user opens.

use std::io::{self, Write};
use std::ops::Range;

use glam::{Affine3A, Vec3};

use super::layer::UsdAttribute;
use super::shots::{ORDER, ShotPrims, matrix};
use super::stage::{INSTANCES, PROTOTYPES, SPRAYS, STATIC_GEOMETRY, UsdStage, layer_file};
use super::{arrays, materials, text};
use crate::export::{NamedMaterial, Object, Shot, Space};
use crate::geometry::Instances;

impl UsdStage<'_> {
    /// `shots` has one entry for each frame on disk, in order. If it `loops`, those are all.
    pub fn write_root(
        &self,
        shots: &[(usize, Shot)],
        fps: f64,
        loops: bool,
        out: &mut impl Write,
    ) -> io::Result<()> {
        let space = self.space;
        let (first, last) = (shots[0].0, shots[shots.len() - 1].0);
        let mut stage = text::header(space);
        stage += &format!(
            "(\ndefaultPrim = \"World\"\nmetersPerUnit = {}\nupAxis = \"{:?}\"\nsubLayers = [@./{}@]\n\
             startTimeCode = {first}\nendTimeCode = {last}\nframesPerSecond = {fps}\ntimeCodesPerSecond = {fps}\n)\n",
            space.metres_per_unit(),
            space.up,
            layer_file(0, self.is_binary)
        );
        let each = |entry: &dyn Fn(usize, usize) -> String| -> String {
            shots.iter().enumerate().map(|(clip, (frame, _))| entry(clip, *frame) + ",\n").collect()
        };
        let mut active = each(&|clip, frame| format!("({frame}, {clip})"));
        if loops {
            // The shutter is open before the first frame and after the last.
            active = format!("(0, {}),\n{active}({}, 0),\n", last - 1, last + 1);
        }
        stage += &format!(
            "def Xform \"World\" (\nclips = {{\ndictionary default = {{\nstring primPath = \"/World\"\n\
             asset manifestAssetPath = @./{}@\nasset[] assetPaths = [\n{}]\ndouble2[] active = [\n{active}]\n}}\n}}\n) {{\n",
            self.manifest_file(),
            each(&|_, frame| format!("@./{}@", layer_file(frame, self.is_binary))),
        );
        stage += &ShotPrims(shots).camera(space);
        stage += &ShotPrims(shots).lights(space);
        stage += &format!(
            "def Scope \"Materials\" {{\n{}}}\n",
            self.scene.materials().map(materials::define).collect::<String>()
        );
        stage += &self.geometry();
        stage += "}\n";
        write_indented(&stage, out)
    }

    fn geometry(&self) -> String {
        let placed = placement(self.space);
        let moving = declared(&arrays::moving(Vec::new(), self.is_binary));
        let mut prims = String::new();
        for prim in self.plant_prims() {
            let mut children: String =
                prim.materials.iter().map(|material| mesh(material, &moving)).collect();
            let species = &self.scene.species()[prim.species];
            let mut data = format!("string species = {}", quoted(&species.title));
            if let Some(plant) = prim.named {
                data += &format!("; string name = {}", quoted(&plant.title));
                let sprays = self.scene.sprays_of(prim.species);
                if !sprays.is_empty() {
                    children += &self.instancer(SPRAYS, sprays, "");
                }
            }
            prims += &format!(
                "def Xform \"{}\" (\ncustomData = {{{data}}}\n) {{\n{placed}{children}}}\n",
                prim.name
            );
        }
        prims += &format!("def Xform \"{STATIC_GEOMETRY}\" {{\n{placed}");
        for object in self.scene.static_objects() {
            prims += &still(&object.asset.name, &object, "");
        }
        prims += "}\n";
        for (name, own) in self.instancers() {
            let prototypes: String = own.clone().map(|index| self.prototype_prim(index)).collect();
            prims += &self.instancer(
                name,
                own,
                &format!("{placed}def Scope \"{PROTOTYPES}\" {{\n{prototypes}}}\n"),
            );
        }
        prims
    }

    /// The instancer within a prototype names only the prototypes before it, so none holds itself.
    fn prototype_prim(&self, index: usize) -> String {
        if self.scene.is_changing(index) {
            let moving = declared(&arrays::moving(Vec::new(), self.is_binary));
            let materials = self.changing_materials(index).into_iter();
            let mut children: String = materials.map(|material| mesh(material, &moving)).collect();
            let within = self.changing_within(index);
            if !within.is_empty() {
                children += &self.instancer(INSTANCES, within, "");
            }
            return format!("def Xform \"{}\" {{\n{children}}}\n", self.prototype_name(index));
        }
        let within = match self.scene.prototypes()[index].instances.prototypes.iter().max() {
            Some(&last) => self.instancer(INSTANCES, 0..last as usize + 1, ""),
            None => String::new(),
        };
        still(&self.prototype_name(index), &self.scene.prototype(index), &within)
    }

    /// An instancer that uses these prototypes, with more `lines` in it.
    fn instancer(&self, name: &str, prototypes: Range<usize>, lines: &str) -> String {
        let path = |index: usize| {
            let owner = if index < self.scene.sprays { SPRAYS } else { INSTANCES };
            format!("</World/{owner}/{PROTOTYPES}/{}>,\n", self.prototype_name(index))
        };
        let paths: String = prototypes.map(path).collect();
        let none = Instances::default();
        let empty = arrays::instancer(name, &none, 0);
        format!(
            "def PointInstancer \"{name}\" {{\nrel prototypes = [\n{paths}]\n{}{lines}\
             def Points \"{}\" {{\nuniform token purpose = \"guide\"\n{}}}\n}}\n",
            declared(&empty.attributes),
            arrays::FOR_BLENDER,
            declared(&empty.children[0].attributes)
        )
    }
}

/// The arrays are always in metres with Y up. These lines of a prim turn and scale them.
pub fn placement(space: Space) -> String {
    if space == Space::default() {
        return String::new();
    }
    let scale = Vec3::splat(space.scale());
    let frame = Affine3A::from_scale_rotation_translation(scale, space.turn(), Vec3::ZERO);
    format!("matrix4d xformOp:transform = {}\n{ORDER}", matrix(frame))
}

/// An object whose arrays are in the static layer, with more `children` beside its meshes.
fn still(name: &str, object: &Object, children: &str) -> String {
    let meshes: String = object.submeshes().map(|(material, _)| mesh(material, "")).collect();
    format!("def Xform \"{name}\" {{\n{meshes}{children}}}\n")
}

/// Every mesh declares the same three primvars, so they are left out here.
fn declared(attributes: &[UsdAttribute]) -> String {
    let mut lines = String::new();
    for &UsdAttribute { declaration, .. } in attributes {
        if [arrays::TINTS, arrays::SPINS].contains(&declaration) {
            lines += &format!("{declaration} (interpolation = \"vertex\")\n");
        } else if !PRIMVARS.contains(&declaration) {
            lines += &format!("{declaration}\n");
        }
    }
    lines
}

const PRIMVARS: [&str; 3] = [arrays::NORMALS, arrays::UVS, arrays::COLOURS];

fn mesh(material: &NamedMaterial, attributes: &str) -> String {
    mesh_with(material, &[], attributes)
}

/// A mesh that has more `schemas` than that of its material.
pub fn mesh_with(material: &NamedMaterial, schemas: &[&str], attributes: &str) -> String {
    let schemas: String = schemas.iter().map(|name| format!(", \"{name}\"")).collect();
    format!(
        "def Mesh \"{}\" (\nprepend apiSchemas = [\"MaterialBindingAPI\"{schemas}]\n) {{\nrel material:binding = <{}>\n\
         uniform token subdivisionScheme = \"none\"\nuniform bool doubleSided = 1\n{attributes}{}}}\n",
        material.name,
        materials::path(material),
        PRIMVARS.map(|name| format!("{name} (interpolation = \"vertex\")\n")).concat()
    )
}

fn quoted(text: &str) -> String {
    let plain: String = text.chars().map(|c| if c.is_control() { ' ' } else { c }).collect();
    format!("\"{}\"", plain.replace('\\', "\\\\").replace('"', "\\\""))
}

/// Lines that open a bracket end with it, and those that close one start with it.
pub fn write_indented(text: &str, out: &mut impl Write) -> io::Result<()> {
    let mut depth = 0;
    for line in text.lines() {
        depth -= usize::from(line.starts_with([')', ']', '}']));
        writeln!(out, "{:width$}{line}", "", width = 4 * depth)?;
        depth += usize::from(line.ends_with(['(', '[', '{']));
    }
    Ok(())
}
