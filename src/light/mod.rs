//! Light, as the density of photon rays around a point (Van Haevre, Di Fiore, Bekaert and Van
//! Reeth, "A Ray Density Estimation Approach to Take into Account Environment Illumination in
//! Plant Growth Simulation").

mod changes;
mod distant;
mod emission;
mod estimate;
mod lamp;
mod octree;
mod paths;
mod region;
mod source;

pub use distant::{Patches, SkyMap, sun_position};
pub use emission::{Emission, Floor};
pub use estimate::{Estimator, Probe, Reading, SavedReading};
pub use lamp::{Lamp, LampShape};
pub use paths::PhotonMap;
pub use region::lit_region;
pub use source::Light;

#[cfg(test)]
mod tests;
