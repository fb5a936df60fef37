//! What every growth model yields: a tree of organs, each with an id that it keeps for life.

mod bark_look;
mod blade;
mod cutting;
mod flower_look;
mod foliage;
mod joints;
mod lamina;
mod leaf_look;
mod look;
mod mensuration;
mod mesh_look;
mod organ;
mod pipe_model;
mod saving;
mod sheet;
mod spray;
mod spray_shape;
mod stem_look;
mod structure;
mod tufts;
mod unfolding;

pub use bark_look::BarkLook;
pub use blade::{Blade, Outline};
pub use cutting::Cuts;
pub use flower_look::{
    CorollaLook, FULL_BLOWN, FloretsLook, FlowerLook, GOLDEN_ANGLE, SepalsLook, StamensLook,
};
pub use foliage::LeafArrangement;
pub use lamina::{Lamina, Laterals, Teeth, Veins};
pub use leaf_look::LeafLook;
pub use look::{CloseUp, Contour, LeavesField, Looks, OrganLook, Pattern};
pub use mensuration::BREAST_HEIGHT;
pub use mesh_look::MeshLook;
pub use organ::{Form, Hinge, Needles, Organ, OrganKind, Profile, Sheet, frame};
pub use pipe_model::{PipeModel, gather_pipes};
pub use sheet::blend_sheet;
pub use spray::{DYING_STAGES, Spray};
pub use spray_shape::SprayShape;
pub use stem_look::StemLook;
#[cfg(test)]
pub use structure::samples;
pub use structure::{Corner, FoliageSite, Skeleton, frustum_volume};
