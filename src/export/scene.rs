//! What a scene has to write, with names that are safe in every format.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::io::{self, Write};
use std::ops::{Deref, Range};
use std::sync::Arc;

use super::names::NamedPlant;
use super::submesh::Submesh;
use crate::geometry::{Material, Mesh, PlantMesh, Prototype};
use crate::random::Key;
use crate::texture::Texture;

pub struct ExportScene {
    /// The species, and then the ground and each prop.
    assets: Vec<Asset>,
    /// The meshes of the ground and the props.
    static_meshes: Vec<Arc<Mesh>>,
    prototypes: Arc<[Prototype]>,
    /// How many of the prototypes the frames can use.
    prototypes_used: usize,
    /// How many of them, at the start, are sprays. The rest are whole plants.
    pub sprays: usize,
    /// For each, whether the frames bring their own.
    changing: Vec<bool>,
    /// In order of id.
    named: Vec<NamedPlant>,
    /// Whether the frames hold no plants but the named ones.
    pub has_only_named: bool,
}

/// A species, the ground or a prop.
pub struct Asset {
    /// As the user wrote it.
    pub title: String,
    /// Letters, digits and underscores of ASCII, and unique.
    pub name: String,
    /// Indexed by the `material` of its meshes' groups.
    pub materials: Vec<NamedMaterial>,
}

/// One material of one asset.
pub struct NamedMaterial {
    /// Unique, and made of ASCII letters, digits and underscores.
    pub name: String,
    /// Unique too, but keeps the letters of the asset's title. OBJ files use it.
    pub label: String,
    material: Material,
}

/// One plant, prototype or prop, or the ground.
#[derive(Clone, Copy)]
pub struct Object<'a> {
    pub asset: &'a Asset,
    pub number: usize,
    pub mesh: &'a Mesh,
    /// The plant that it is, or is a part of, if that has a name.
    pub named: Option<&'a NamedPlant>,
}

/// A title that is safe in OBJ, where names end at a blank and `#` starts a comment.
pub fn obj_name(title: &str) -> String {
    title.chars().map(|c| if c.is_alphanumeric() || c == '-' { c } else { '_' }).collect()
}

fn identifier(title: &str, number: usize) -> String {
    // Blender cuts names at 63 bytes.
    let letters: String =
        title.chars().take(32).map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect();
    format!(
        "{}{letters}_{number}",
        if letters.starts_with(|c: char| c.is_ascii_digit()) { "_" } else { "" }
    )
}

/// `leaf` for the first of its kind, `leaf2` for the second, and so on.
fn numbered(kind: &str, earlier: usize) -> String {
    if earlier == 0 { kind.to_owned() } else { format!("{kind}{}", earlier + 1) }
}

/// Gives out labels, each once.
#[derive(Default)]
struct Labels {
    taken: HashSet<String>,
    /// The next number to try for each title and kind of material, since thousands of props may share a title.
    untried: HashMap<(String, &'static str), usize>,
}

impl Labels {
    fn take(&mut self, title: &str, kind: &'static str) -> String {
        let stem = obj_name(title);
        let next = self.untried.entry((stem.clone(), kind)).or_insert(0);
        loop {
            let label = format!("{stem}_{}", numbered(kind, *next));
            *next += 1;
            if self.taken.insert(label.clone()) {
                return label;
            }
        }
    }
}

impl Asset {
    fn new(title: &str, number: usize, materials: &[Material], labels: &mut Labels) -> Self {
        let name = identifier(title, number);
        let named = |(index, material): (usize, &Material)| {
            let kind = material.kind.name();
            let earlier =
                materials[..index].iter().filter(|other| other.kind == material.kind).count();
            NamedMaterial {
                name: format!("{name}_{}", numbered(kind, earlier)),
                label: labels.take(title, kind),
                material: material.clone(),
            }
        };
        let materials = materials.iter().enumerate().map(named).collect();
        Self { title: title.to_owned(), name, materials }
    }
}

impl ExportScene {
    /// Only the first `prototypes_used` of the prototypes are written.
    pub fn new<'a>(
        species: impl Iterator<Item = (&'a str, &'a [Material])>,
        static_geometry: impl Iterator<Item = (&'a str, &'a Arc<Mesh>)>,
        prototypes: Arc<[Prototype]>,
        prototypes_used: usize,
    ) -> Self {
        let mut scene = Self {
            assets: Vec::new(),
            static_meshes: Vec::new(),
            prototypes,
            prototypes_used,
            sprays: 0,
            changing: vec![false; prototypes_used],
            named: Vec::new(),
            has_only_named: false,
        };
        let mut labels = Labels::default();
        for (title, materials) in species {
            scene.assets.push(Asset::new(title, scene.assets.len() + 1, materials, &mut labels));
        }
        for (title, mesh) in static_geometry {
            scene.assets.push(Asset::new(
                title,
                scene.assets.len() + 1,
                &mesh.materials,
                &mut labels,
            ));
            scene.static_meshes.push(mesh.clone());
        }
        scene
    }

    pub fn with_sprays(self, sprays: usize) -> Self {
        Self { sprays, ..self }
    }

    pub fn with_changing(self, is_changing: impl Fn(usize) -> bool) -> Self {
        Self { changing: (0..self.prototypes_used).map(is_changing).collect(), ..self }
    }

    /// A species' prim gives way to a plant that has its name.
    pub fn with_named(mut self, named: Vec<NamedPlant>) -> Self {
        let taken: HashSet<&str> = named.iter().map(|plant| &*plant.name).collect();
        for asset in &mut self.assets {
            while taken.contains(&*asset.name) {
                asset.name.push('_');
            }
        }
        Self { named, ..self }
    }

    /// Leaves out all but the named plant that has this id.
    pub fn with_only(mut self, id: usize) -> Self {
        self.assets.truncate(self.species().len());
        self.static_meshes.clear();
        self.named.retain(|plant| plant.id == id);
        Self { prototypes_used: self.sprays, has_only_named: true, ..self }
    }

    pub fn named(&self) -> &[NamedPlant] {
        &self.named
    }

    pub fn named_plant(&self, id: usize) -> Option<&NamedPlant> {
        let index = self.named.binary_search_by_key(&id, |plant| plant.id).ok()?;
        Some(&self.named[index])
    }

    pub fn is_changing(&self, prototype: usize) -> bool {
        self.changing[prototype]
    }

    /// The prototypes of a species' sprays.
    pub fn sprays_of(&self, species: usize) -> Range<usize> {
        let sprays = &self.prototypes[..self.sprays];
        sprays.partition_point(|it| it.species < species)
            ..sprays.partition_point(|it| it.species <= species)
    }

    pub fn species(&self) -> &[Asset] {
        &self.assets[..self.assets.len() - self.static_meshes.len()]
    }

    pub fn materials(&self) -> impl Iterator<Item = &NamedMaterial> {
        self.assets.iter().flat_map(|asset| &asset.materials)
    }

    /// The ground and the props, numbered from 1.
    pub fn static_objects(&self) -> Vec<Object<'_>> {
        let assets = self.assets[self.species().len()..].iter().zip(&self.static_meshes);
        assets
            .zip(1..)
            .map(|((asset, mesh), number)| Object { asset, number, mesh, named: None })
            .collect()
    }

    pub fn prototypes(&self) -> &[Prototype] {
        &self.prototypes[..self.prototypes_used]
    }

    /// A prototype's own mesh, without the instances within it.
    pub fn prototype(&self, index: usize) -> Object<'_> {
        let Prototype { species, mesh, .. } = &self.prototypes[index];
        Object { asset: &self.assets[*species], number: index, mesh, named: None }
    }

    /// The plants, numbered by their ids.
    pub fn plants<'a>(&'a self, meshes: &'a [PlantMesh]) -> Vec<Object<'a>> {
        let object = |plant: &'a PlantMesh| Object {
            asset: &self.assets[plant.species],
            number: plant.id,
            mesh: &plant.mesh,
            named: self.named_plant(plant.id),
        };
        meshes.iter().map(object).collect()
    }
}

impl Deref for NamedMaterial {
    type Target = Material;

    fn deref(&self) -> &Material {
        &self.material
    }
}

/// One of the pictures that a material may have.
#[derive(Clone, Copy, PartialEq)]
pub enum Map {
    Colour,
    Normals,
    Underside,
    Translucency,
}

impl Map {
    pub const ALL: [Self; 4] = [Self::Colour, Self::Normals, Self::Underside, Self::Translucency];
}

impl NamedMaterial {
    fn map(&self, map: Map) -> Option<&Texture> {
        match map {
            Map::Colour => self.texture.as_deref(),
            Map::Normals => self.finish.normals.as_deref(),
            Map::Underside => self.finish.underside.as_deref(),
            Map::Translucency => self.finish.translucency.as_deref(),
        }
    }

    /// The path of one of its maps from the output folder. Materials that look alike share the file.
    pub fn map_file(&self, map: Map) -> Option<String> {
        let mut key = Key(self.map(map)?.id);
        for part in self.tint.to_array() {
            key = key.with(part.to_bits().into());
        }
        let suffix = match map {
            Map::Colour => "",
            Map::Normals => ".normal",
            Map::Underside => ".underside",
            Map::Translucency => ".translucency",
        };
        Some(format!("textures/{}_{:012x}{suffix}.png", self.kind.name(), key.0 >> 16))
    }

    pub fn texture_file(&self) -> Option<String> {
        self.map_file(Map::Colour)
    }

    /// A map of colours has the tint in it, since few formats can multiply by vertex colours.
    pub fn write_map(&self, map: Map, out: impl Write) -> io::Result<()> {
        match self.map(map) {
            Some(normals) if map == Map::Normals => normals.write_png(out),
            Some(colours) => colours.tinted(self.tint).write_png(out),
            None => Ok(()),
        }
    }
}

impl<'a> Object<'a> {
    pub fn submeshes(&self) -> impl Iterator<Item = (&'a NamedMaterial, Submesh<'a>)> + use<'a> {
        let Self { asset, mesh, .. } = *self;
        mesh.groups
            .iter()
            .map(move |group| (&asset.materials[group.material], Submesh { mesh, group }))
    }
}

/// The objects that have no name, and then each named plant with its own, in order of id.
pub fn by_name<'a>(
    objects: &[Object<'a>],
) -> (Vec<Object<'a>>, Vec<(&'a NamedPlant, Vec<Object<'a>>)>) {
    let mut unnamed = Vec::new();
    let mut named = BTreeMap::new();
    for &object in objects {
        match object.named {
            Some(plant) => named.entry(plant.id).or_insert((plant, Vec::new())).1.push(object),
            None => unnamed.push(object),
        }
    }
    (unnamed, named.into_values().collect())
}

/// The parts of the objects that have this material.
pub fn submeshes<'a>(objects: &[Object<'a>], material: &NamedMaterial) -> Vec<Submesh<'a>> {
    let all = objects.iter().flat_map(Object::submeshes);
    all.filter(|(own, _)| std::ptr::eq(*own, material)).map(|(_, submesh)| submesh).collect()
}
