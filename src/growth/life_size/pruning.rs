//! What a cut does to a life-size tree: the wood beyond it goes, a stub stays, and sleeping buds below it wake.

use super::crown::{ALIVE, Meristems, Year};
use super::shedding::DISUSED_SHARE;
use super::species::TreeSpecies;
use crate::random::Key;
use crate::skeleton::{Cuts, gather_pipes};

/// The death age of what has been cut off, which is long enough ago for nothing to be left of it.
const CUT_OFF: f32 = -1e3;
/// A shorter stub, in metres, is not kept.
const MIN_STUB: f32 = 0.01;
/// The years that cut wood lives without leaves: a twig, and more for each metre of its radius.
const SPARED: f32 = 2.0;
const SPARED_A_METRE: f32 = 80.0;

/// A place where buds wake.
pub struct Wound {
    /// The key of the node at whose tip they do.
    pub node: Key,
    /// That of the wood that was cut, in metres.
    pub radius: f32,
}

/// `year` is as it was when it was cut. What is cut off is marked as long dead, so that the next year starts without it.
pub fn prune(
    species: &TreeSpecies,
    cuts: &Cuts,
    year: &mut Year,
    meristems: &mut Meristems,
) -> Vec<Wound> {
    let mut wood: Vec<f32> = year.nodes.iter().map(|node| year.span(node).length()).collect();
    let lengths = wood.clone();
    gather_pipes(&mut wood, |index| year.nodes[index].parent);
    // For each node, the share of its length that is left, if it is cut.
    let mut shares: Vec<Option<f32>> = vec![None; year.nodes.len()];
    let mut wounds = Vec::new();
    for index in 0..year.nodes.len() {
        let node = year.nodes[index];
        if node.parent.is_some_and(|parent| shares[parent as usize].is_some()) {
            shares[index] = Some(0.0);
            year.nodes[index].dies = CUT_OFF;
            continue;
        }
        let Some(&kept) = cuts.get(&node.key.0) else { continue };
        let share = (kept.max(MIN_STUB) / lengths[index].max(MIN_STUB)).min(1.0);
        shares[index] = Some(share);
        let end = match node.parent.filter(|_| kept < MIN_STUB) {
            Some(parent) => {
                year.nodes[index].dies = CUT_OFF;
                parent as usize
            }
            None => {
                year.nodes[index].tip[1] = year.tip(node.parent).lerp(node.tip[1], share);
                year.nodes[index].is_stub = true;
                index
            }
        };
        if node.is_alive() {
            let radius = node.radius[1];
            let end = &mut year.nodes[end];
            end.disused_pipes += DISUSED_SHARE * wood[index] * (1.0 + species.habit.sprays.density);
            end.spared_until = year.number as f32 + SPARED + SPARED_A_METRE * radius;
            wounds.push(Wound { node: end.key, radius });
        }
    }
    for site in &mut year.sites {
        let node = &year.nodes[site.node as usize];
        let share = shares[site.node as usize];
        let kept = cuts.get(&site.key.0).copied();
        if kept == Some(0.0) || share.is_some_and(|share| site.along >= share) {
            // A shoot that has lost only its tip branches too.
            if site.is_terminal && site.dies == ALIVE && share.is_none() {
                wounds.push(Wound { node: node.key, radius: 0.0 });
            }
            site.dies = CUT_OFF;
        } else {
            site.along /= share.unwrap_or(1.0);
            site.scale[1] = site.scale[1].min(kept.unwrap_or(f32::MAX));
        }
    }
    meristems.apices.retain(|apex| apex.node.is_none_or(|node| shares[node as usize].is_none()));
    wounds
}
