//! A scene's plants and fixtures, as the writers take them.

use crate::export::{Cast, Item};
use crate::geometry::Mesh;
use crate::sim::{Frame, Scenery, Setup};

pub struct Roster<'a> {
    setup: &'a Setup,
    pub cast: Cast,
}

impl<'a> Roster<'a> {
    pub fn new(setup: &'a Setup) -> Self {
        let species =
            setup.species.iter().map(|species| (&*species.name, &*species.mesher.materials));
        Self { setup, cast: Cast::new(species, setup.static_geometry.named()) }
    }

    pub fn fixtures(&self) -> Vec<Item<'_>> {
        let meshes = self.cast.fixtures().iter().zip(&self.setup.static_geometry.body.meshes);
        meshes.zip(1..).map(|((family, mesh), number)| Item { family, number, mesh }).collect()
    }

    /// Those of the finest level of detail, or of every level.
    pub fn prototypes(&self, has_levels: bool) -> Vec<Item<'_>> {
        let nursery = self.setup.nursery();
        let count = if has_levels { nursery.bodies.len() } else { nursery.prototypes.len() };
        let item = |number: usize| Item {
            family: &self.cast.species()
                [nursery.prototypes[number % nursery.prototypes.len()].species],
            number,
            mesh: &nursery.bodies[number].meshes[0],
        };
        (0..count).map(item).collect()
    }

    /// The plants that have meshes of their own, and then the `copies` of instances.
    pub fn plants<'b>(
        &'b self,
        frame: &Frame,
        scenery: &'b Scenery,
        copies: &'b [(usize, Mesh)],
    ) -> Vec<Item<'b>> {
        let own = scenery.meshes.iter().enumerate().filter(|(_, mesh)| !mesh.triangles.is_empty());
        let item = |(index, mesh): (usize, &'b Mesh)| {
            let plant = &frame.plants()[index];
            Item { family: &self.cast.species()[plant.species_index], number: plant.id(), mesh }
        };
        own.chain(copies.iter().map(|(index, mesh)| (*index, mesh))).map(item).collect()
    }
}
