//! The layers of arrays: one for all that stands still, and one for each frame.

use std::io::{self, Write};
use std::ops::Range;
use std::sync::LazyLock;

use rayon::prelude::*;

use super::layer::{Array, Layer, Over};
use super::{arrays, binary, text};
use crate::export::exporter::stem;
use crate::export::{ExportScene, Motion, NamedMaterial, NamedPlant, Object, Space, submeshes};
use crate::geometry::{FrameGeometry, Instances, MaterialKind, PlantMesh, Prototype};

// The names of prims.
pub const INSTANCES: &str = "Instances";
pub const SPRAYS: &str = "Sprays";
pub const PROTOTYPES: &str = "Prototypes";
pub const STATIC_GEOMETRY: &str = "Fixtures";

static NO_INSTANCES: LazyLock<Instances> = LazyLock::new(Instances::default);

/// The prim of one named plant, or of all the other plants of a species.
pub struct PlantPrim<'a> {
    pub name: &'a str,
    pub species: usize,
    pub named: Option<&'a NamedPlant>,
    pub materials: &'a [NamedMaterial],
}

pub struct UsdStage<'a> {
    pub is_binary: bool,
    pub space: Space,
    pub scene: &'a ExportScene,
    pub motion: &'a Motion,
}

/// The file of a frame, or with 0 of all that stands still.
pub fn layer_file(frame: usize, is_binary: bool) -> String {
    format!("usd/{}.{}", stem(frame), if is_binary { "usdc" } else { "usda" })
}

/// A named plant's mesh, if it has one in this frame.
fn own_mesh<'a>(plant: &NamedPlant, geometry: &'a FrameGeometry) -> &'a [PlantMesh] {
    let found = geometry.meshes.binary_search_by_key(&plant.id, |mesh| mesh.id);
    found.map_or(&[], |index| &geometry.meshes[index..=index])
}

impl<'a> UsdStage<'a> {
    /// The name of each instancer that the stage has, and the prototypes that are under it.
    pub(super) fn instancers(&self) -> impl Iterator<Item = (&'static str, Range<usize>)> {
        let (sprays, all) = (self.scene.sprays, self.scene.prototypes().len());
        [(SPRAYS, 0..sprays), (INSTANCES, sprays..all)]
            .into_iter()
            .filter(|(_, own)| !own.is_empty())
    }

    pub(super) fn plant_prims(&self) -> Vec<PlantPrim<'a>> {
        let all = self.scene.species();
        let prim = |name, species: usize, named| PlantPrim {
            name,
            species,
            named,
            materials: &all[species].materials,
        };
        let mut prims = Vec::new();
        if !self.scene.has_only_named {
            prims.extend(
                all.iter().zip(0..).map(|(asset, species)| prim(&*asset.name, species, None)),
            );
        }
        prims.extend(self.scene.named().iter().map(|it| prim(&it.name, it.species, Some(it))));
        prims
    }

    /// The meshes that a prim has in a frame.
    fn plants_of<'b>(&self, prim: &PlantPrim, geometry: &'b FrameGeometry) -> Vec<Object<'b>>
    where
        'a: 'b,
    {
        match prim.named {
            Some(plant) => self.scene.plants(own_mesh(plant, geometry)),
            None => {
                let mut plants = self.scene.plants(&geometry.meshes);
                plants.retain(|plant| plant.named.is_none());
                plants
            }
        }
    }

    /// The sprays of all the plants that have no instancer of their own.
    fn shared_sprays(&self, geometry: &FrameGeometry) -> Instances {
        let unnamed = geometry.meshes.iter().filter(|it| self.scene.named_plant(it.id).is_none());
        unnamed.flat_map(|plant| plant.sprays.iter()).collect()
    }

    pub(super) fn prototype_name(&self, index: usize) -> String {
        match index.checked_sub(self.scene.sprays) {
            Some(plant) => format!("plant_{plant}"),
            None => format!("spray_{index}"),
        }
    }

    pub fn manifest_file(&self) -> &'static str {
        match (self.is_binary, &self.motion.held) {
            (true, Some(_)) => "usd/manifest.usdc",
            (true, None) => "usd/manifest.usda",
            (false, _) => "usd/manifest.text.usda",
        }
    }

    pub fn write_static(&self, out: &mut (impl Write + Send)) -> io::Result<()> {
        let objects = self.scene.static_objects();
        let objects = objects.par_iter().map(|object| self.still(&object.asset.name, object));
        let mut prims = vec![Over::above(STATIC_GEOMETRY, objects.collect())];
        for (name, own) in self.instancers() {
            let prototypes = own.into_par_iter().map(|index| self.prototype(index)).collect();
            prims.push(Over::above(name, vec![Over::above(PROTOTYPES, prototypes)]));
        }
        for prim in self.plant_prims().iter().filter(|_| self.is_binary) {
            prims.push(self.shared_by_frames(prim.name, prim.materials));
        }
        let sprays = self.motion.held.as_ref().map(|held| self.shared_sprays(&held.first));
        let mut layer = Layer::new(prims, None);
        if let Some((held, sprays)) = self.motion.held.as_ref().zip(sprays.as_ref()) {
            layer.world.merge(held.fixed(self.frame(None, &held.first, sprays)).world);
        }
        self.write(&[], || layer, out)
    }

    /// What the static layer holds for meshes whose arrays are in the frames.
    fn shared_by_frames<'m>(
        &self,
        name: &str,
        materials: impl IntoIterator<Item = &'m NamedMaterial>,
    ) -> Over<'a> {
        let mesh =
            |material: &NamedMaterial| Over::with(&material.name, vec![arrays::all_normals()]);
        Over::above(name, materials.into_iter().filter(|_| self.is_binary).map(mesh).collect())
    }

    /// The materials that a changing prototype may have in any frame. A spray has no thick wood, and so only
    /// the bark that it has in summer.
    pub(super) fn changing_materials(&self, index: usize) -> Vec<&'a NamedMaterial> {
        let summer = self.scene.prototype(index);
        let may_have = |(number, material): &(usize, &NamedMaterial)| {
            let is_used = summer.mesh.groups.iter().any(|group| group.material == *number);
            index >= self.scene.sprays
                || is_used
                || material.kind != MaterialKind::Bark
                || material.texture.is_none()
        };
        summer
            .asset
            .materials
            .iter()
            .enumerate()
            .filter(may_have)
            .map(|(_, material)| material)
            .collect()
    }

    /// The prototypes that may be within a changing one.
    pub(super) fn changing_within(&self, index: usize) -> Range<usize> {
        if index < self.scene.sprays {
            0..0
        } else {
            self.scene.sprays_of(self.scene.prototypes()[index].species)
        }
    }

    /// A changing prototype in a frame. Without `now`, its arrays are empty.
    fn changed<'b>(&self, index: usize, now: Option<&'b Prototype>) -> Over<'b>
    where
        'a: 'b,
    {
        let objects: Vec<Object> = now
            .iter()
            .map(|now| Object { mesh: &now.mesh, ..self.scene.prototype(index) })
            .collect();
        let mesh = |material: &NamedMaterial| {
            Over::with(
                &material.name,
                arrays::moving(submeshes(&objects, material), self.is_binary),
            )
        };
        let meshes = self.changing_materials(index).into_iter().map(mesh).collect();
        let mut prim = Over::above(&self.prototype_name(index), meshes);
        let within = self.changing_within(index);
        if !within.is_empty() {
            let instances = now.map_or(&*NO_INSTANCES, |now| &now.instances);
            prim.children.push(arrays::instancer(INSTANCES, instances, within.start));
        }
        prim
    }

    fn still(&self, name: &str, object: &Object<'a>) -> Over<'a> {
        let meshes = object.submeshes();
        let meshes = meshes.map(|(material, submesh)| {
            Over::with(&material.name, arrays::still(submesh, self.is_binary))
        });
        Over::above(name, meshes.collect())
    }

    fn prototype(&self, index: usize) -> Over<'a> {
        if self.scene.is_changing(index) {
            return self
                .shared_by_frames(&self.prototype_name(index), self.changing_materials(index));
        }
        let mut prim = self.still(&self.prototype_name(index), &self.scene.prototype(index));
        let within = &self.scene.prototypes()[index].instances;
        if !within.is_empty() {
            prim.children.push(arrays::instancer(INSTANCES, within, 0));
        }
        prim
    }

    pub fn write_frame(
        &self,
        frame: usize,
        geometry: &FrameGeometry,
        out: &mut (impl Write + Send),
    ) -> io::Result<()> {
        let sprays = self.shared_sprays(geometry);
        let layer = || self.frame(Some(frame), geometry, &sprays);
        if let Some(held) = &self.motion.held {
            let first_sprays = self.shared_sprays(&held.first);
            let first = || self.frame(None, &held.first, &first_sprays);
            return self.write(&[], || held.changes(layer(), first, self.is_binary), out);
        }
        let mut motion = Vec::new();
        for prim in self.plant_prims() {
            let plants = self.plants_of(&prim, geometry);
            for material in prim.materials {
                let submeshes = submeshes(&plants, material);
                motion.push(Array::Points(submeshes.clone()));
                motion.extend(self.motion.has_velocities.then_some(Array::Velocities(submeshes)));
            }
        }
        self.write(&motion, layer, out)
    }

    fn frame<'b>(
        &self,
        frame: Option<usize>,
        geometry: &'b FrameGeometry,
        sprays: &'b Instances,
    ) -> Layer<'b>
    where
        'a: 'b,
    {
        let prims = self.plant_prims().into_par_iter().with_max_len(1);
        let mut prims: Vec<Over> = prims.map(|prim| self.plants(&prim, geometry)).collect();
        for (name, own) in self.instancers() {
            let list = if name == SPRAYS { sprays } else { &geometry.instances };
            let mut instancer = arrays::instancer(name, list, own.start);
            let changing = own.into_par_iter().filter(|&index| self.scene.is_changing(index));
            let changed: Vec<Over> =
                changing.map(|index| self.changed(index, geometry.prototypes.get(index))).collect();
            if !changed.is_empty() {
                instancer.children.push(Over::above(PROTOTYPES, changed));
            }
            prims.push(instancer);
        }
        let mut layer = Layer::new(prims, frame);
        if !self.motion.has_velocities {
            layer.world.retain(&mut |attribute| !arrays::is_velocity(attribute));
        }
        layer
    }

    /// What a frame holds for one prim of plants.
    fn plants<'b>(&self, prim: &PlantPrim, geometry: &'b FrameGeometry) -> Over<'b>
    where
        'a: 'b,
    {
        let plants = self.plants_of(prim, geometry);
        let mesh = |material: &NamedMaterial| {
            Over::with(&material.name, arrays::moving(submeshes(&plants, material), self.is_binary))
        };
        let mut over = Over::above(prim.name, prim.materials.par_iter().map(mesh).collect());
        let prototypes = self.scene.sprays_of(prim.species);
        if let Some(plant) = prim.named.filter(|_| !prototypes.is_empty()) {
            let sprays = own_mesh(plant, geometry).first().map_or(&*NO_INSTANCES, |it| &it.sprays);
            over.children.push(arrays::instancer(SPRAYS, sprays, prototypes.start));
        }
        over
    }

    /// The manifest names the attributes that the clips hold, which are those of an empty frame. In a held
    /// shot it has the first frame's values for them.
    pub fn write_manifest(&self, out: &mut (impl Write + Send)) -> io::Result<()> {
        if let Some(held) = &self.motion.held {
            let sprays = self.shared_sprays(&held.first);
            return self.write(&[], || held.varying(self.frame(None, &held.first, &sprays)), out);
        }
        let empty = FrameGeometry::default();
        text::write(&self.frame(None, &empty, &empty.instances), false, self.space, out)
    }

    fn write<'b>(
        &self,
        early: &[Array<'b>],
        layer: impl FnOnce() -> Layer<'b> + Send,
        out: &mut (impl Write + Send),
    ) -> io::Result<()> {
        if self.is_binary {
            binary::write(early, layer, self.space, out)
        } else {
            text::write(&layer(), true, self.space, out)
        }
    }
}
