//! One year of a life-size tree.

use std::borrow::Cow;

use glam::{FloatExt, Vec3, Vec4};
use serde::{Deserialize, Serialize};

use super::crown::{Apex, Meristems, Role, Year};
use super::envelope::Envelope;
use super::pruning::{Wound, prune};
use super::schema::at_age;
use super::shoots::Shoots;
use super::sites::Sites;
use super::species::TreeSpecies;
use super::vitality::Vitality;
use super::{shedding, skeleton, thickening};
use crate::geometry::Cells;
use crate::growth::{Measures, Surroundings};
use crate::random::Key;
use crate::skeleton::Cuts;

/// A crown is probed on a grid of about this many cells along its height, none smaller than so many metres.
const PROBES_ALONG: f32 = 14.0;
const MIN_PROBE_SPACING: f32 = 0.15;
/// The weight of this year's reading in a node's light.
const NEW_LIGHT_WEIGHT: f32 = 0.6;
/// A shoot comes up with this share of the diameter that it has after a year, and at least so many metres.
const FIRST_WIDTH: f32 = 0.55;
const MIN_WIDTH: f32 = 1e-4;
/// A tree whose trunk has been cut keeps what grows above this share of that height.
const TOPPED_BOLE: f32 = 0.8;

/// What a tree carries from year to year beside its wood.
#[derive(Serialize, Deserialize)]
pub struct TreeState {
    pub key: Key,
    pub vitality: Vitality,
    meristems: Meristems,
    /// Those that have been made since its last year.
    pub cuts: Cuts,
    /// The height of the lowest cut through its trunk, in metres, above which its bole never reaches.
    topped_at: f32,
    /// Whether it has lost most of its wood again since it was topped. Its bole is then kept clean up to its head.
    is_pollard: bool,
    /// Where it reads the light for its next year.
    pub probes: Vec<Vec3>,
}

impl TreeState {
    /// A seed, and the year that ends as it is sown.
    pub fn new(species: &TreeSpecies, key: Key) -> (Self, Year) {
        let leader = Apex::new(key, 0, Role::Leader, Vec3::Y);
        let probes = vec![Vec3::Y * MIN_PROBE_SPACING];
        let tree = Self {
            key,
            vitality: Vitality::default(),
            meristems: Meristems { apices: vec![leader], axes: 1, trained: Vec::new() },
            cuts: Cuts::default(),
            topped_at: f32::MAX,
            is_pollard: false,
            probes,
        };
        let habit = &species.habit;
        let first_width =
            habit.sprays.twig_width.min(FIRST_WIDTH * at_age(&habit.dbh, 1.0)).max(MIN_WIDTH);
        let mut sown = Year {
            number: 0,
            nodes: Vec::new(),
            sites: Vec::new(),
            height: [0.0; 2],
            thinnest: [first_width / 2.0; 2],
            measures: Measures::NOTHING,
        };
        sown.measures = skeleton::measures(species, key, &sown);
        (tree, sown)
    }

    /// It gives `None` if it would come to have more than `max_nodes`.
    pub fn grow(
        &mut self,
        species: &TreeSpecies,
        last: &Year,
        around: &Surroundings,
        max_nodes: usize,
    ) -> Option<Year> {
        let (readings, room) = (around.readings, &around.room);
        let (last, wounds) = self.take_cuts(species, last);
        let mut year = shedding::carry_over(&last, &mut self.meristems.apices);
        for node in &mut year.nodes {
            if let Some(probe) = node.probe {
                node.light =
                    node.light.lerp(readings[probe as usize].intensity.min(1.0), NEW_LIGHT_WEIGHT);
            }
        }

        let envelope = self.envelope(species, around, &year);
        year.height[1] = envelope.height.max(year.height[0]);

        shedding::shed(species, &envelope, self.vitality.overrating, &mut year);
        let foliage_room = room.for_clipped_foliage();
        Shoots::new(species, &envelope, readings, [room, &foliage_room], &mut year).grow(
            &mut self.meristems,
            &wounds,
            max_nodes,
        )?;
        thickening::thicken(species, &envelope, self.vitality.diameter, &mut year);
        thickening::settle(species, &envelope, &room.for_foliage(), &mut year);
        Sites { species, envelope: &envelope, room: &foliage_room, year: &mut year }.fit_all();
        self.place_probes(species, envelope.size, &mut year);
        year.measures = skeleton::measures(species, self.key, &year);
        Some(year)
    }

    /// The last year without what has been cut off it, and the wounds that this has left.
    fn take_cuts<'a>(
        &mut self,
        species: &TreeSpecies,
        last: &'a Year,
    ) -> (Cow<'a, Year>, Vec<Wound>) {
        if self.cuts.is_empty() {
            return (Cow::Borrowed(last), Vec::new());
        }
        let (cuts, mut year) = (std::mem::take(&mut self.cuts), last.clone());
        let was_topped = self.topped_at < f32::MAX;
        for node in
            last.nodes.iter().filter(|node| node.axis == 0 && cuts.contains_key(&node.key.0))
        {
            self.topped_at = self.topped_at.min(last.tip(node.parent).y);
        }
        let wounds = prune(species, &cuts, &mut year, &mut self.meristems);
        let living = |year: &Year| year.nodes.iter().filter(|node| node.is_alive()).count();
        self.is_pollard |= was_topped && 2 * living(&year) < living(last);
        (Cow::Owned(year), wounds)
    }

    /// The room that its crown may fill this year.
    fn envelope(&mut self, species: &TreeSpecies, around: &Surroundings, year: &Year) -> Envelope {
        let mut envelope = self.vitality.live(species, self.key, year, around);
        if let Some(tied) = year.nodes.iter().rfind(|node| node.axis == 0 && node.is_tied) {
            envelope = envelope.leaning_to(tied.tip[1]);
        }
        let highest = (TOPPED_BOLE * self.topped_at).max(0.0);
        let is_kept_clean = self.is_pollard && !envelope.is_shaped;
        let bole = if is_kept_clean { highest } else { envelope.bole.min(highest) };
        envelope.with_bole(bole)
    }

    /// The living wood that is thin enough to have sprays or buds is probed. Nodes that are close together share a probe.
    fn place_probes(&mut self, species: &TreeSpecies, size: f32, year: &mut Year) {
        let spacing = (size / PROBES_ALONG).max(MIN_PROBE_SPACING);
        let mut cells = Cells::new(spacing, self.probes.len());
        let mut sums: Vec<Vec4> = Vec::new();
        for node in &mut year.nodes {
            node.probe = None;
            if node.is_alive()
                && node.radius[1] < species.habit.sprays.thickest.max(2.0 * year.thinnest[1])
            {
                let cell = cells.of(node.tip[1]);
                if cell == sums.len() {
                    sums.push(Vec4::ZERO);
                }
                sums[cell] += node.tip[1].extend(1.0);
                node.probe = Some(cell as u32);
            }
        }
        self.probes = sums.into_iter().map(|sum| sum.truncate() / sum.w).collect();
        // Its pace goes by its best light, which it must have some reading of.
        self.probes.push(Vec3::Y * size.max(MIN_PROBE_SPACING));
    }
}
