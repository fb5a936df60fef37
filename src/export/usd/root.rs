//! The stage that a user opens.

use std::io::{self, Write};

use glam::{Affine3A, Vec3};

use super::layer::Attribute;
use super::shots::{ORDER, Shots, matrix};
use super::{FIXTURES, INSTANCES, PROTOTYPES, Stage, arrays, materials, prototype_name, text};
use crate::export::{Item, Shot, Space, Surface};

impl Stage<'_> {
    /// `shots` are those of the frames that there are, in order.
    pub fn write_root(
        &self,
        shots: &[(usize, Shot)],
        fps: f64,
        out: &mut impl Write,
    ) -> io::Result<()> {
        let (space, first, last) = (self.space, shots[0].0, shots[shots.len() - 1].0);
        let mut stage = text::header(space);
        stage += &format!(
            "(\ndefaultPrim = \"World\"\nmetersPerUnit = {}\nupAxis = \"{:?}\"\nsubLayers = [@./{}@]\n\
             startTimeCode = {first}\nendTimeCode = {last}\nframesPerSecond = {fps}\ntimeCodesPerSecond = {fps}\n)\n",
            space.metres_per_unit(),
            space.up,
            self.format.file(0)
        );
        let each = |entry: &dyn Fn(usize, usize) -> String| -> String {
            shots.iter().enumerate().map(|(clip, (frame, _))| entry(clip, *frame) + ",\n").collect()
        };
        stage += &format!(
            "def Xform \"World\" (\nclips = {{\ndictionary default = {{\nstring primPath = \"/World\"\n\
             asset manifestAssetPath = @./{}@\nasset[] assetPaths = [\n{}]\ndouble2[] active = [\n{}]\n}}\n}}\n) {{\n",
            self.manifest_file(),
            each(&|_, frame| format!("@./{}@", self.format.file(frame))),
            each(&|clip, frame| format!("({frame}, {clip})")),
        );
        stage += &Shots(shots).camera(space);
        stage += &Shots(shots).lights(space);
        stage += &format!(
            "def Scope \"Materials\" {{\n{}}}\n",
            self.cast.surfaces().map(materials::define).collect::<String>()
        );
        stage += &self.geometry();
        stage += "}\n";
        write_indented(&stage, out)
    }

    fn geometry(&self) -> String {
        // The arrays are always in metres with Y up, and are turned and scaled here.
        let frame = Affine3A::from_scale_rotation_translation(
            Vec3::splat(self.space.scale()),
            self.space.turn(),
            Vec3::ZERO,
        );
        let placed = if self.space == Space::default() {
            String::new()
        } else {
            format!("matrix4d xformOp:transform = {}\n{ORDER}", matrix(frame))
        };
        let moving = declared(&arrays::moving(Vec::new(), self.is_binary()));
        let mut prims = String::new();
        for family in self.cast.species() {
            let meshes: String =
                family.surfaces.iter().map(|surface| mesh(surface, &moving)).collect();
            prims += &format!(
                "def Xform \"{}\" (\ncustomData = {{string species = {}}}\n) {{\n{placed}{meshes}}}\n",
                family.name,
                quoted(&family.title)
            );
        }
        let still = |name: &str, item: &Item| {
            let meshes: String = item
                .mesh
                .groups
                .iter()
                .map(|group| mesh(item.family.surface_of(group), ""))
                .collect();
            format!("def Xform \"{name}\" {{\n{meshes}}}\n")
        };
        let fixtures: String =
            self.fixtures.iter().map(|item| still(&item.family.name, item)).collect();
        prims += &format!("def Xform \"{FIXTURES}\" {{\n{placed}{fixtures}}}\n");
        if !self.prototypes.is_empty() {
            let (paths, prototypes): (String, String) = (self.prototypes.iter())
                .map(|item| (prototype_name(item), item))
                .map(|(name, item)| {
                    (format!("</World/{INSTANCES}/{PROTOTYPES}/{name}>,\n"), still(&name, item))
                })
                .unzip();
            prims += &format!(
                "def PointInstancer \"{INSTANCES}\" {{\n{placed}rel prototypes = [\n{paths}]\n{}def Scope \"{PROTOTYPES}\" {{\n{prototypes}}}\n}}\n",
                declared(&arrays::instancer(&[]))
            );
        }
        prims
    }
}

/// Every mesh declares the same three primvars, so they are left out here.
fn declared(attributes: &[Attribute]) -> String {
    let names = attributes.iter().map(|attribute| attribute.declaration);
    names.filter(|name| !PRIMVARS.contains(name)).map(|name| format!("{name}\n")).collect()
}

const PRIMVARS: [&str; 3] = [arrays::NORMALS, arrays::UVS, arrays::COLOURS];

fn mesh(surface: &Surface, attributes: &str) -> String {
    format!(
        "def Mesh \"{}\" (\nprepend apiSchemas = [\"MaterialBindingAPI\"]\n) {{\nrel material:binding = <{}>\n\
         uniform token subdivisionScheme = \"none\"\nuniform bool doubleSided = 1\n{attributes}{}}}\n",
        surface.name,
        materials::path(surface),
        PRIMVARS.map(|name| format!("{name} (interpolation = \"vertex\")\n")).concat()
    )
}

fn quoted(text: &str) -> String {
    let plain: String = text.chars().map(|c| if c.is_control() { ' ' } else { c }).collect();
    format!("\"{}\"", plain.replace('\\', "\\\\").replace('"', "\\\""))
}

/// Lines that open a bracket end with it, and those that close one start with it.
fn write_indented(text: &str, out: &mut impl Write) -> io::Result<()> {
    let mut depth = 0;
    for line in text.lines() {
        depth -= usize::from(line.starts_with([')', ']', '}']));
        writeln!(out, "{:width$}{line}", "", width = 4 * depth)?;
        depth += usize::from(line.ends_with(['(', '[', '{']));
    }
    Ok(())
}
