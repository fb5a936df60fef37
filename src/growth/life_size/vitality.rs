//! How a life-size tree fares on the light that it catches. One that catches little thickens slowly, so its crown stays
//! narrow and is drawn up. One that cannot pay for its upkeep starves.

use std::f32::consts::FRAC_PI_2;

use glam::FloatExt;
use serde::{Deserialize, Serialize};

use super::crown::{ALIVE, Year};
use super::envelope::Envelope;
use super::schema::at_age;
use super::species::TreeSpecies;
use crate::growth::Surroundings;
use crate::random::Key;

/// A tree whose best-lit part has this many times its species' least light gains height at the full pace.
const FULL_PACE_LIGHT: f32 = 3.0;
/// Below this height, in metres, it has too few sprays for its catch to say how it should thicken.
const SAPLING_HEIGHT: f32 = 3.0;
/// Trees of one species differ by up to this share in diameter.
const DIAMETER_SPREAD: f32 = 0.1;
/// A tree that has this share of the diameter of one in the open has its form too. A thinner one has a crown
/// whose width goes as its diameter to this power.
const FREE_GIRTH: f32 = 0.7;
const CROWN_POWER: f32 = 1.15;
/// Before its diameter shows it, a crown stops spreading once it catches less than this share of its silhouette in the open.
const FREE_VIGOUR: f32 = 0.55;
/// Leaves that face all ways intercept half their area, and their rough area is a fifth more than that.
const CATCH_OF_INTERCEPTION: f32 = 2.4;
/// Probes are taken at their word until they read the first of these times the light that there is, and are doubted up to the second.
const USUAL_OVERRATING: f32 = 1.2;
const MAX_OVERRATING: f32 = 2.5;
/// The weight of this year in what it has lacked of late.
const NEW_HUNGER_WEIGHT: f32 = 0.4;

#[derive(Default, Serialize, Deserialize)]
pub struct Vitality {
    /// The age at which a tree in the open has its size. In shade it falls behind the true age.
    pub development: f32,
    /// In metres: that of its trunk, and the height that crowding has added.
    pub diameter: f32,
    drawn_up: f32,
    /// From 0 to 1: the share of its upkeep that it has lacked of late.
    pub hunger: f32,
    /// And the share that it has lacked of the light on which its crown would spread freely.
    want: f32,
    /// The share by which its probes read more light than its leaves can have had this year.
    pub overrating: f32,
}

/// What its living sprays come to.
struct Foliage {
    /// Their leaf area, weighted by light, in square metres.
    catch: f32,
    /// Their mean height, in metres, by that weight.
    middle: f32,
}

impl Foliage {
    fn of(species: &TreeSpecies, year: &Year) -> Self {
        let (mut catch, mut moment) = (0.0, 0.0);
        for site in year.sites.iter().filter(|site| site.dies == ALIVE) {
            let node = &year.nodes[site.node as usize];
            let caught = species.leaf_areas[usize::from(site.shape)] * node.light;
            catch += caught;
            moment += caught * node.tip[1].y;
        }
        Self { catch, middle: moment / catch.max(1e-6) }
    }
}

impl Vitality {
    /// Moves on by the `year` that is starting, and gives the room that the crown may fill in it.
    pub fn live(
        &mut self,
        species: &TreeSpecies,
        key: Key,
        year: &Year,
        around: &Surroundings,
    ) -> Envelope {
        let brightest = around.readings.iter().map(|reading| reading.intensity).fold(0.0, f32::max);
        let habit = &species.habit;
        let before = self.development;
        // The first year is paid for by the seed.
        let needed = (FULL_PACE_LIGHT * habit.least_light).clamp(0.05, 0.7);
        self.development += if year.number == 1 { 1.0 } else { (brightest / needed).min(1.0) };
        let [was, open] = [before, self.development].map(|age| Envelope::new(habit, key, age));
        let own = 1.0 + DIAMETER_SPREAD * (2.0 * key.named("diameter").unit() as f32 - 1.0);
        let [open_before, open_now] =
            [before, self.development].map(|age| own * at_age(&habit.dbh, age));
        let girth = if open_before > 0.0 {
            (self.diameter / open_before / FREE_GIRTH).clamp(1e-3, 1.0)
        } else {
            1.0
        };
        let ring = (open_now - open_before).max(0.0);

        let mut foliage = Foliage::of(species, year);
        // Probes overrate the light within a dense canopy, while the photons that leaves stop add up to what there is.
        self.overrating = 0.0;
        if let Some(interception) = around.interception {
            let most = CATCH_OF_INTERCEPTION * interception;
            self.overrating =
                (foliage.catch / most / USUAL_OVERRATING).clamp(1.0, MAX_OVERRATING) - 1.0;
            foliage.catch = foliage.catch.min(most);
        }
        let vigour = if year.height[0] < SAPLING_HEIGHT {
            1.0
        } else {
            foliage.catch / was.silhouette().max(1e-6)
        };
        if let Some(height) = around.room.shape_height().or(around.room.espalier_height()) {
            self.diameter += ring * vigour.min((height / open.height).powi(2)).min(1.0);
            self.hunger = 0.0;
            return open.shaped(height);
        }
        // A wall's shade only slows it. Among other trees, it comes down to the wood that its catch pays for.
        let plenty =
            if around.interception.is_some() { (vigour / FREE_VIGOUR).min(1.0) } else { 1.0 };
        let freely = vigour * plenty * plenty;
        let paid_for =
            habit.thickening * 1e-4 * foliage.catch / (FRAC_PI_2 * self.diameter.max(1e-3));
        self.diameter += (ring * freely).max(paid_for).min(ring);
        // Wood that has been cut lives on its reserves, and is not held back by neighbours.
        if year.nodes.iter().any(|node| node.spared_until > year.start()) {
            return open.crowded(1.0, self.drawn_up, 0.0);
        }
        let upkeep = habit.upkeep * year.height[0].powi(2);
        let lack = if upkeep > 0.0 { (1.0 - foliage.catch / upkeep).max(0.0) } else { 0.0 };
        self.hunger = if lack == 0.0 { 0.0 } else { self.hunger.lerp(lack, NEW_HUNGER_WEIGHT) };
        self.want = self.want.lerp(1.0 - plenty, NEW_HUNGER_WEIGHT);
        let girth = if around.interception.is_some() { girth } else { 1.0 };
        let freedom = girth.powf(CROWN_POWER).min((1.0 - self.want).sqrt());
        self.drawn_up += (open.height - was.height).max(0.0) * habit.drawn_up * (1.0 - freedom);
        open.crowded(freedom, self.drawn_up, foliage.middle)
    }
}
