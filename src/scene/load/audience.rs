//! Works out which plants a guide or a cut is for.

use std::collections::BTreeMap;

use glam::Vec3;

use super::land::Land;
use crate::direction::Audience;
use crate::pose::Collision;
use crate::scene::ron::FieldPath;
use crate::sim::Seedling;

/// The plants that a scene sows.
pub struct Sown<'a> {
    pub land: &'a Land<'a>,
    pub seedlings: &'a [Seedling],
    /// By id.
    pub names: &'a BTreeMap<usize, String>,
}

impl Sown<'_> {
    /// Of these species and names. One that is unknown is reported.
    pub fn audience(&self, field: &FieldPath, species: &[String], plants: &[String]) -> Audience {
        let mut audience = Audience::default();
        for (index, name) in species.iter().enumerate() {
            audience.species.extend(self.land.find(&field.at("species").item(index), name));
        }
        for (index, name) in plants.iter().enumerate() {
            match self.names.iter().find(|(_, known)| *known == name) {
                Some((&id, _)) => audience.plants.push(id),
                None => field.at("plants").item(index).report(|place| {
                    let known: Vec<&str> = self.names.values().map(String::as_str).collect();
                    let error = place.error(format!("no plant is named `{name}`"));
                    error.help("give a `One` that `name`").suggest(name, &known)
                }),
            }
        }
        audience
    }

    pub fn collision(&self, seedling: &Seedling) -> Collision {
        self.land.species[seedling.species].collision
    }

    /// Those of an audience that are grown one by one, each with its id.
    pub fn members<'a>(
        &'a self,
        audience: &'a Audience,
    ) -> impl Iterator<Item = (usize, &'a Seedling)> {
        let all = (1..).zip(self.seedlings);
        all.filter(|(id, it)| !it.is_instanced && audience.includes(*id, it.species, it.site.root))
    }

    /// Those of its members that guides hold.
    pub fn guided<'a>(
        &'a self,
        audience: &'a Audience,
    ) -> impl Iterator<Item = (usize, &'a Seedling)> {
        self.members(audience).filter(|(_, seedling)| self.collision(seedling) != Collision::Off)
    }

    /// The roots of the trees among them.
    pub fn tree_roots(&self, audience: &Audience) -> Vec<Vec3> {
        let trees =
            self.members(audience).filter(|(_, it)| self.collision(it) == Collision::Steering);
        trees.map(|(_, tree)| tree.site.root).collect()
    }

    /// How a message names a plant.
    pub fn label(&self, id: usize) -> String {
        self.names.get(&id).map_or_else(|| format!("plant {id}"), |name| format!("`{name}`"))
    }
}
