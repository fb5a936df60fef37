//! What a tree loses: sprays that are shaded or overgrown, and then the branches that no longer earn their keep.

use super::crown::{ALIVE, Apex, Node, Site, Year};
use super::envelope::Envelope;
use super::species::Species;
use crate::skeleton::gather_pipes;

/// In years: how long a spray takes to die, how long dead wood then stays, and how long it takes to rot away.
pub const SPRAY_DYING: f32 = 0.9;
pub const DEAD_STANDING: f32 = 1.0;
pub const ROTTING: f32 = 1.5;
/// The years that a new spray or branch is given to earn its keep.
const GRACE: f32 = 2.0;
/// The share of a lost part's pipes that go on thickening the wood below it.
const DISUSED_SHARE: f32 = 0.6;
/// A branch needs, for each metre of its wood, this share of the light that a metre of barely living sprays would give.
const UPKEEP: f32 = 0.55;

/// The start of the year after `last`, without what has gone by then. It renumbers the apices to suit.
pub fn carry_over(last: &Year, apices: &mut Vec<Apex>) -> Year {
    let now = last.number as f32;
    let mut nodes: Vec<Node> = Vec::with_capacity(last.nodes.len());
    let mut node_at: Vec<Option<u32>> = Vec::with_capacity(last.nodes.len());
    for node in &last.nodes {
        let parent = node.parent.map(|parent| node_at[parent as usize]);
        if now - node.dies >= SPRAY_DYING + DEAD_STANDING + ROTTING || parent == Some(None) {
            node_at.push(None);
            continue;
        }
        node_at.push(Some(nodes.len() as u32));
        nodes.push(Node {
            parent: parent.flatten(),
            tip: [node.tip[1]; 2],
            radius: [node.radius[1]; 2],
            ..*node
        });
    }
    let mut sites: Vec<Site> = Vec::with_capacity(last.sites.len());
    let mut site_at: Vec<Option<u32>> = Vec::with_capacity(last.sites.len());
    for site in &last.sites {
        let node = node_at[site.node as usize].filter(|_| now - site.dies < SPRAY_DYING);
        site_at.push(node.map(|_| sites.len() as u32));
        if let Some(node) = node {
            sites.push(Site { node, rotation: [site.rotation[1]; 2], ..*site });
        }
    }
    apices.retain(|apex| apex.node.is_none_or(|node| node_at[node as usize].is_some()));
    apices.retain(|apex| apex.site.is_none_or(|site| site_at[site as usize].is_some()));
    for apex in apices {
        apex.node = apex.node.and_then(|node| node_at[node as usize]);
        apex.site = apex.site.and_then(|site| site_at[site as usize]);
    }
    Year {
        number: last.number + 1,
        nodes,
        sites,
        height: [last.height[1]; 2],
        thinnest: [last.thinnest[1]; 2],
        measures: last.measures,
    }
}

/// Sets the age at which each doomed spray and node dies, within this year.
pub fn shed(species: &Species, envelope: &Envelope, year: &mut Year) {
    let habit = &species.habit;
    let now = year.start();
    // For each node: the light of the living sprays on it, and its length. Then the same with all that it bears.
    let mut earnings = vec![glam::Vec2::ZERO; year.nodes.len()];
    for site in year.sites.iter_mut().filter(|site| site.dies == ALIVE) {
        let node = &mut year.nodes[site.node as usize];
        let [hardiness, stoutness, moment] = site.key.with(1).three_units();
        let is_shaded =
            node.light < habit.least_light * (0.7 + 0.6 * hardiness) && now - site.sprouts > GRACE;
        let is_overgrown = 2.0 * node.radius[0] > habit.sprays.thickest * (0.6 + 0.8 * stoutness)
            || node.order == 0 && node.tip[0].y < envelope.bole;
        // The leader keeps its tip for as long as the tree lives.
        if if site.is_terminal { is_shaded && node.axis > 0 } else { is_shaded || is_overgrown } {
            site.dies = now + moment;
            node.disused_pipes += DISUSED_SHARE;
        } else {
            earnings[site.node as usize].x += node.light.max(f32::MIN_POSITIVE);
        }
    }
    for (node, earned) in year.nodes.iter().zip(&mut earnings) {
        earned.y = if node.is_alive() { year.span(node).length() } else { 0.0 };
    }
    gather_pipes(&mut earnings, |index| year.nodes[index].parent);

    let upkeep = UPKEEP * habit.least_light * habit.sprays.density;
    for (index, earned) in earnings.into_iter().enumerate() {
        let node = year.nodes[index];
        let Some(parent) = node.parent.filter(|_| node.is_alive() && node.axis > 0) else {
            continue;
        };
        let below = &mut year.nodes[parent as usize];
        let [lowness, moment, _] = node.key.with(1).three_units();
        let is_branch = !node.continues && now - node.grows[1] > GRACE;
        let is_on_bole = below.order == 0
            && node.order > 0
            && below.tip[0].y < envelope.bole * (0.8 + 0.4 * lowness);
        let is_doomed =
            earned.x == 0.0 || is_branch && (earned.x < upkeep * earned.y || is_on_bole);
        if !below.is_alive() {
            year.nodes[index].dies = below.dies;
        } else if is_doomed {
            below.disused_pipes += DISUSED_SHARE * earned.y * (1.0 + habit.sprays.density);
            year.nodes[index].dies = now + moment;
        }
    }
    for site in &mut year.sites {
        site.dies = site.dies.min(year.nodes[site.node as usize].dies);
    }
}
