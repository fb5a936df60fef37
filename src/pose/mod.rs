//! The posing stage: from what a growth model yields to a plant's skeleton at one instant.

mod attach;
mod emerge;
mod foliate;
mod in_between;
mod inputs;
mod keep_offsets;
mod modifiers;
mod place;
mod unfold;
mod wither;

pub use inputs::{Attachment, Instant, Life, Pose, PoseInputs};
pub use keep_offsets::offsets_between;
pub use modifiers::pose;
