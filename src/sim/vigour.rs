//! How fast a plant's clock runs when nothing shades it, and where a poor site stops it.

use super::components::Clock;
use super::setup::Setup;
use super::species::Species;
use crate::ecology::Site;

/// A site that gives more than this share of a plant's pace sets no limit to its age.
const FULL_VIGOUR: f32 = 0.999;

/// The share of its species' pace that a plant has by its own nature.
pub fn inborn(setup: &Setup, species: &Species, site: &Site) -> f32 {
    let spread = if setup.is_specimen { 0.0 } else { species.ecology.vigour_spread };
    (1.0 - spread * site.key.named("vigour").unit()) as f32
}

/// The share that its site gives it. A prototype is grown on the best.
pub fn of_site(setup: &Setup, species: &Species, site: &Site) -> f32 {
    if setup.is_specimen {
        1.0
    } else {
        setup.static_geometry.vigour_at(site.root, &species.ecology)
    }
}

/// The age past which a plant does not grow, where its site gives it this share. With a slow clock alone, it would
/// in the end be as tall as any other.
pub fn age_limit(species: &Species, of_site: f32) -> f64 {
    let full_grown = species.model.final_age().filter(|_| of_site < FULL_VIGOUR);
    full_grown.map_or(f64::INFINITY, |age| age * f64::from(of_site))
}

/// As [`age_limit`], for a plant that has been sown. Its clock has the product of the two shares.
pub fn own_age_limit(setup: &Setup, species: &Species, site: &Site, clock: &Clock) -> f64 {
    match species.ecology.habitat {
        Some(_) => age_limit(species, clock.vigour / inborn(setup, species, site)),
        None => f64::INFINITY,
    }
}
