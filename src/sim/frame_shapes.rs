//! A frame's plants as skeletons, each with the places where it stands.

use std::collections::BTreeMap;

use glam::Vec3;

use super::frame::Frame;
use super::plant::PlantForm;
use crate::bake::Shape;
use crate::geometry::{Instance, Prototype};
use crate::mesh::spray_instances;
use crate::random::Key;

impl Frame {
    /// Those of the plants that are grown by themselves, and then those that instances share.
    pub(crate) fn shapes(&self) -> Vec<Shape<'_>> {
        let library = self.setup.prototypes();
        let shape = |species: usize, skeleton, root, copies| Shape {
            species,
            mesher: &self.setup.species[species].mesher,
            skeleton,
            root,
            sprays: spray_instances(skeleton, library.first_spray(species), Key(0)),
            copies,
        };
        let mut shapes = Vec::new();
        let mut instances: BTreeMap<u32, Vec<Instance>> = BTreeMap::new();
        for plant in self.plants() {
            let id = plant.identity.id;
            match &plant.form {
                PlantForm::Posed(posed) => {
                    let in_place = vec![Instance::new(id.into(), 0)];
                    shapes.push(shape(
                        plant.species_index(),
                        &posed.skeleton,
                        plant.root,
                        in_place,
                    ));
                }
                PlantForm::Instance(fit) => {
                    instances.entry(fit.shape).or_default().push(fit.instance(id, plant.root, 0));
                }
            }
        }
        for (index, copies) in instances {
            let (species, skeleton) = &library.skeletons[index as usize];
            shapes.push(shape(*species, skeleton, Vec3::ZERO, copies));
        }
        shapes
    }

    /// The prototypes of the shapes' sprays.
    pub(crate) fn spray_prototypes(&self) -> &[Prototype] {
        let library = self.setup.prototypes();
        &library.drawn[..library.sprays]
    }
}
