//! The systems of one step, a file each. `Simulation::take_step` runs them in order.

mod age;
mod catch_up;
mod clear_withered;
mod compete;
mod die;
mod disperse;
mod grow;
mod prune;
mod size_up;
mod sow;

pub use age::{age, start_step};
pub use catch_up::catch_up;
pub use clear_withered::clear_withered;
pub use compete::compete;
pub use die::die;
pub use disperse::disperse;
pub use grow::grow;
pub use prune::{forget_cuts, prune};
pub use size_up::size_up;
pub use sow::sow;
