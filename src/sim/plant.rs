//! One plant of a frame.

use std::fmt;
use std::sync::{Arc, OnceLock};

use glam::Vec3;
use hecs::Entity;

use super::components::Identity;
use super::prototypes::Fit;
use super::setup::Setup;
use crate::geometry::Bounds;
use crate::mesh::{Detail, Mesher};
use crate::skeleton::{BREAST_HEIGHT, Organ, Skeleton};

/// One plant of a [`Frame`](crate::Frame). Its measures are in metres.
pub struct Plant {
    pub(super) setup: Arc<Setup>,
    pub(super) identity: Identity,
    pub(super) root: Vec3,
    pub(super) age: f64,
    pub(super) radius: f64,
    pub(super) state: PlantState,
    pub(super) form: PlantForm,
}

pub(super) enum PlantForm {
    Posed(Arc<PosedPlant>),
    Instance(Fit),
}

pub(super) struct PosedPlant {
    pub entity: Entity,
    pub identity: Identity,
    pub skeleton: Skeleton,
    pub bounds: Bounds,
    /// The skeleton with its sprays as organs, once those are asked for.
    pub unfolded: OnceLock<Skeleton>,
}

/// How a plant is faring.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PlantState {
    /// Nothing holds it back.
    Growing,
    /// A larger neighbour dominates it, and it ages slowly.
    Stunted,
    /// It has died, and is withering away.
    Dying,
}

impl fmt::Display for PlantState {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Growing => "growing",
            Self::Stunted => "stunted",
            Self::Dying => "dying",
        })
    }
}

impl Plant {
    /// Counts from 1, in the order of the scene's `plants`, and on through those that grow from seed.
    pub fn id(&self) -> usize {
        self.identity.id as usize
    }

    /// The name that the scene gives to this one plant, if any.
    pub fn name(&self) -> Option<&str> {
        self.setup.names.get(&self.id()).map(String::as_str)
    }

    /// The name of its species in the scene.
    pub fn species(&self) -> &str {
        &self.setup.species_of(&self.identity).name
    }

    /// Where it is rooted.
    pub fn position(&self) -> [f32; 3] {
        self.root.into()
    }

    /// By its own clock, which runs slowly while it is stunted.
    pub fn age(&self) -> f64 {
        self.age
    }

    /// Of the disc with which it competes.
    pub fn radius(&self) -> f64 {
        self.radius
    }

    /// From its root to its highest organ.
    pub fn height(&self) -> f32 {
        match &self.form {
            PlantForm::Instance(fit) => self.setup.prototypes().stature(fit).height,
            PlantForm::Posed(posed) => {
                let top = posed.skeleton.top(self.mesher().spray_shapes());
                top.map_or(0.0, |top| (top - self.root.y).max(0.0))
            }
        }
    }

    /// The diameter at breast height: that of its thickest stem 1.3 m above the root, if it has one there.
    pub fn dbh(&self) -> Option<f32> {
        match &self.form {
            PlantForm::Instance(fit) => self.setup.prototypes().shape(fit).dbh(fit.scale),
            PlantForm::Posed(posed) => posed.skeleton.diameter_at(self.root.y + BREAST_HEIGHT),
        }
    }

    /// Half the mean of its widths, seen from above, along four compass lines.
    pub fn crown_radius(&self) -> f32 {
        match &self.form {
            PlantForm::Instance(fit) => {
                self.setup.prototypes().shape(fit).crown_radius * fit.scale.radius
            }
            PlantForm::Posed(posed) => posed.skeleton.crown_radius(self.mesher().spray_shapes()),
        }
    }

    /// From its root up to its lowest leaf, or without leaves to its lowest side branch, if it has one.
    pub fn crown_base(&self) -> Option<f32> {
        let height = match &self.form {
            PlantForm::Instance(fit) => {
                self.setup.prototypes().shape(fit).crown_base? * fit.scale.height
            }
            PlantForm::Posed(posed) => {
                posed.skeleton.crown_base(self.mesher().spray_shapes())? - self.root.y
            }
        };
        Some(height.max(0.0))
    }

    /// The area of one side of all its leaves, in square metres.
    pub fn leaf_area(&self) -> f32 {
        match &self.form {
            PlantForm::Instance(fit) => self.setup.prototypes().shape(fit).leaf_area(fit.scale),
            PlantForm::Posed(posed) => self.mesher().leaf_area(&posed.skeleton),
        }
    }

    /// How it is faring.
    pub fn state(&self) -> PlantState {
        self.state
    }

    /// Whether it is a scaled copy of a prototype, and so has no organs of its own.
    pub fn is_instanced(&self) -> bool {
        matches!(self.form, PlantForm::Instance(_))
    }

    /// Parents come before their children. The twigs and leaves of a tree's sprays are among them, and are made
    /// by the first call. Last come those that have fallen, which have no parent.
    pub fn organs(&self) -> &[Organ] {
        &self.unfolded().organs
    }

    fn unfolded(&self) -> &Skeleton {
        match &self.form {
            PlantForm::Posed(posed) if !posed.skeleton.is_unfolded() => {
                posed.unfolded.get_or_init(|| posed.skeleton.unfolded(self.mesher().spray_shapes()))
            }
            _ => self.skeleton(),
        }
    }

    /// Whether any of it is drawn as a copy: all of it, its sprays, or what has fallen.
    pub(super) fn has_copies(&self) -> bool {
        self.is_instanced() || !self.skeleton().is_unfolded()
    }

    /// How many [`Self::organs`] gives, without making them.
    pub(super) fn count_organs(&self) -> usize {
        self.skeleton().count_organs(self.mesher().spray_shapes())
    }

    /// The area of each of [`Self::organs`], in square metres: the sides of a stem, and one side of any other
    /// organ. That of a leaf is within its real outline, also where a texture cuts that from a card.
    pub fn organ_areas(&self) -> Vec<f32> {
        self.organs().iter().map(|organ| self.mesher().area(organ, self.unfolded())).collect()
    }

    pub(crate) fn species_index(&self) -> usize {
        self.identity.species as usize
    }

    pub(crate) fn mesher(&self) -> &Mesher {
        &self.setup.species_of(&self.identity).mesher
    }

    /// Empty for an instance.
    pub(crate) fn skeleton(&self) -> &Skeleton {
        static EMPTY: Skeleton = Skeleton {
            organs: Vec::new(),
            corners: Vec::new(),
            sites: Vec::new(),
            sprays: Vec::new(),
            shapes_now: None,
            fallen: Vec::new(),
        };
        match &self.form {
            PlantForm::Posed(posed) => &posed.skeleton,
            PlantForm::Instance(_) => &EMPTY,
        }
    }

    pub(crate) fn bounds(&self) -> Bounds {
        match &self.form {
            PlantForm::Posed(posed) => posed.bounds,
            PlantForm::Instance(fit) => self.setup.prototypes().bounds(fit, self.root),
        }
    }

    /// For an instance whose level of detail must never change: the size that it comes to.
    pub(crate) fn final_size(&self) -> Option<f32> {
        match &self.form {
            PlantForm::Instance(fit) => self.setup.prototypes().final_size(fit),
            PlantForm::Posed(_) => None,
        }
    }

    /// About how many it has at this detail, without making them.
    pub(crate) fn count_triangles(&self, detail: Detail) -> usize {
        let library = self.setup.prototypes();
        match &self.form {
            PlantForm::Posed(posed) => self.mesher().count_triangles(&posed.skeleton, detail),
            PlantForm::Instance(fit) => library.count_triangles(library.drawn_index(fit, detail)),
        }
    }
}
