//! What directs a plant: the solids, guides and neighbours that leave it room, the paths that it is trained
//! along, and the cuts that are made in it.

mod deflection;
mod fitting;
mod guide;
mod path;
mod pruning;
mod room;

pub use deflection::{Deflection, deflect};
pub use guide::{Audience, Boundary, Direction, Guide, GuideKind, Side};
pub use path::{Path, Training};
pub use pruning::{Pruning, Region, Subjects};
pub use room::{Fence, Limbs, Room};
