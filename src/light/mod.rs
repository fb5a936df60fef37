//! Light, as the density of photon rays around a point (Van Haevre, Di Fiore, Bekaert and Van
//! Reeth, "A Ray Density Estimation Approach to Take into Account Environment Illumination in
//! Plant Growth Simulation").

mod density;
mod emission;
mod photons;
mod source;

pub use density::{Probe, Reading};
pub use emission::Emission;
pub use photons::Lighting;
pub use source::{Light, full_light};

#[cfg(test)]
mod tests;
