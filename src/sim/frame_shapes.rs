//! A frame's plants as skeletons, each with the places where it stands.

use std::borrow::Cow;
use std::collections::BTreeMap;

use glam::Vec3;

use super::frame::Frame;
use super::frame_prototypes::PrototypePoser;
use super::plant::PlantForm;
use crate::bake::Shape;
use crate::error::Result;
use crate::geometry::{Instance, Prototype};
use crate::random::Key;
use crate::skeleton::Skeleton;

impl Frame {
    /// Those of the plants that are grown by themselves, and then those that instances share. With them come
    /// the prototypes of their sprays.
    pub(crate) fn shapes<'a>(&'a self) -> Result<(Vec<Shape<'a>>, Vec<Prototype>)> {
        let library = self.setup.prototypes();
        let poser = PrototypePoser::new(&self.setup, self.instant);
        let shape = |species: usize, skeleton: Cow<'a, Skeleton>, root, copies| {
            let mesher = &self.setup.species[species].mesher;
            let sprays = mesher.spray_instances(&skeleton, library.first_spray(species), Key(0));
            Shape { species, mesher, skeleton, root, sprays, copies }
        };
        let mut shapes = Vec::new();
        let mut instances: BTreeMap<u32, Vec<Instance>> = BTreeMap::new();
        let leaning = self.leaning_instances();
        let mut leaning = leaning.iter();
        for plant in self.plants() {
            let id = plant.identity.id;
            match &plant.form {
                PlantForm::Posed(posed) => {
                    let in_place = vec![Instance::new(id.into(), 0)];
                    shapes.push(shape(
                        plant.species_index(),
                        Cow::Borrowed(&posed.skeleton),
                        plant.root,
                        in_place,
                    ));
                }
                PlantForm::Instance(fit) => {
                    let shape = library.shown(fit, self.time()).shape;
                    instances.entry(shape).or_default().extend(leaning.next());
                }
            }
        }
        for (index, copies) in instances {
            let species = library.skeletons[index as usize].0;
            shapes.push(shape(species, poser.plant(index as usize)?, Vec3::ZERO, copies));
        }
        Ok((shapes, poser.sprays()?))
    }
}
