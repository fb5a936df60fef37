//! Life-size trees. A forester's curves say how large a tree may be at each age. Within that envelope its
//! shoots compete for room and light, and what is shaded dies. It stores only its wood: twigs and leaves are sprays.

mod crown;
mod envelope;
mod estimate;
mod leaves;
mod model;
mod organ_looks;
mod phyllotaxis;
mod pruning;
mod schema;
mod season;
mod seedling;
mod shedding;
mod shoots;
mod sites;
mod skeleton;
mod space;
mod species;
mod thickening;
mod twigs;
mod vitality;

pub use estimate::estimate_leaves;
pub use model::LifeSizeTree;
pub use schema::Habit;

#[cfg(test)]
mod tests;
