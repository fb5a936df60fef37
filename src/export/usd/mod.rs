//! USD: a root stage in text, whose value clips are the frames, over a layer with all that stands still.
//!
//! The root defines every prim and declares its attributes without values, since a default there would
//! hide the clips. The other layers hold nothing but arrays, and are written as text or as crate files.

mod arrays;
mod binary;
mod layer;
mod materials;
mod packing;
mod root;
mod shots;
mod text;

use std::io::{self, Write};

use rayon::prelude::*;

use self::layer::{Array, Layer, Over};
use super::{Cast, Format, Item, Space, pieces};
use crate::raytrace::Instance;

const INSTANCES: &str = "Instances";
const PROTOTYPES: &str = "Prototypes";
const FIXTURES: &str = "Fixtures";

pub struct Stage<'a> {
    pub format: Format,
    pub space: Space,
    pub cast: &'a Cast,
    pub fixtures: &'a [Item<'a>],
    /// Numbered from 0, as instances know them.
    pub prototypes: &'a [Item<'a>],
}

fn prototype_name(item: &Item) -> String {
    format!("plant_{}", item.number)
}

impl Stage<'_> {
    fn is_binary(&self) -> bool {
        self.format == Format::Usd
    }

    pub fn manifest_file(&self) -> &'static str {
        if self.is_binary() { "usd/manifest.usda" } else { "usd/manifest.text.usda" }
    }

    pub fn write_static(&self, out: &mut (impl Write + Send)) -> io::Result<()> {
        let fixtures =
            self.fixtures.par_iter().map(|item| self.still(&item.family.name, item)).collect();
        let mut prims = vec![Over::above(FIXTURES, fixtures)];
        if !self.prototypes.is_empty() {
            let prototypes = self
                .prototypes
                .par_iter()
                .map(|item| self.still(&prototype_name(item), item))
                .collect();
            prims.push(Over::above(INSTANCES, vec![Over::above(PROTOTYPES, prototypes)]));
        }
        for family in self.cast.species().iter().filter(|_| self.is_binary()) {
            let meshes = family
                .surfaces
                .iter()
                .map(|surface| Over::with(&surface.name, vec![arrays::all_normals()]));
            prims.push(Over::above(&family.name, meshes.collect()));
        }
        self.write(&[], || Layer::new(prims, None), out)
    }

    fn still<'a>(&self, name: &str, item: &Item<'a>) -> Over<'a> {
        let mesh = |(piece, group)| {
            Over::with(&item.family.surface_of(group).name, arrays::still(piece, self.is_binary()))
        };
        Over::above(name, item.pieces().zip(&item.mesh.groups).map(mesh).collect())
    }

    /// `instances` have their plants' ids.
    pub fn write_frame(
        &self,
        frame: usize,
        items: &[Item],
        instances: &[(usize, Instance)],
        out: &mut (impl Write + Send),
    ) -> io::Result<()> {
        let surfaces = self.cast.species().iter().flat_map(|family| &family.surfaces);
        let motion: Vec<Array> = surfaces
            .map(|surface| pieces(items, surface))
            .flat_map(|pieces| [Array::Points(pieces.clone()), Array::Velocities(pieces)])
            .collect();
        self.write(&motion, || self.frame(frame, items, instances), out)
    }

    fn frame<'a>(
        &self,
        frame: usize,
        items: &[Item<'a>],
        instances: &[(usize, Instance)],
    ) -> Layer<'a> {
        let mesh = |surface: &super::Surface| {
            Over::with(&surface.name, arrays::moving(pieces(items, surface), self.is_binary()))
        };
        let species = self.cast.species().par_iter().with_max_len(1);
        let mut prims: Vec<Over> = species
            .map(|it| Over::above(&it.name, it.surfaces.par_iter().map(mesh).collect()))
            .collect();
        prims.extend(
            (!self.prototypes.is_empty())
                .then(|| Over::with(INSTANCES, arrays::instancer(instances))),
        );
        Layer::new(prims, Some(frame))
    }

    /// It names the attributes that the clips hold, which are those of an empty frame.
    pub fn write_manifest(&self, out: &mut (impl Write + Send)) -> io::Result<()> {
        text::write(&self.frame(0, &[], &[]), false, self.space, out)
    }

    fn write<'a>(
        &self,
        early: &[Array<'a>],
        layer: impl FnOnce() -> Layer<'a> + Send,
        out: &mut (impl Write + Send),
    ) -> io::Result<()> {
        if self.is_binary() {
            binary::write(early, layer, self.space, out)
        } else {
            text::write(&layer(), true, self.space, out)
        }
    }
}
