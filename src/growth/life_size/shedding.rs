//! What a tree loses: sprays that are shaded or overgrown, and then the branches that no longer earn their keep.

use super::crown::{ALIVE, Apex, Node, SpraySite, Year};
use super::envelope::Envelope;
use super::species::TreeSpecies;
use crate::random::Key;

/// In years: how long a spray takes to die, how long dead wood then stays, and how long it takes to rot away.
pub const SPRAY_DYING: f32 = 0.9;
pub const DEAD_STANDING: f32 = 1.0;
pub const ROTTING: f32 = 1.5;
/// The years that a new spray or branch is given to earn its keep.
const GRACE: f32 = 2.0;
/// The share of a lost part's pipes that go on thickening the wood below it.
pub const DISUSED_SHARE: f32 = 0.6;
/// A leaf makes half the most that it can of this share of full light.
const HALF_SATURATION: f32 = 0.15;
/// In a tree that fills a shape, sprays live on this share of their species' least light, which makes its shell deep.
const SHAPED_SHADE: f32 = 0.5;
/// Branches differ by this share in what they need to live.
const HARDINESS_SPREAD: f32 = 0.3;

/// What a node and all that it bears come to.
#[derive(Clone, Copy, Default)]
struct Branch {
    /// The leaf area of its living sprays, weighted by their photosynthesis, in square metres.
    earnings: f32,
    /// In metres: all its wood, and the longest way through that to a tip.
    wood: f32,
    length: f32,
    /// Whether any of it is tied to a path, or has yet to recover from a cut.
    is_spared: bool,
}

/// What a leaf makes of this share of full light, over what it makes of full light.
fn photosynthesis(light: f32) -> f32 {
    light * (1.0 + HALF_SATURATION) / (light + HALF_SATURATION)
}

/// Where a branch has lost its end, the thickest side branch there carries it on. That gives old limbs their elbows.
fn take_over(nodes: &mut [Node]) {
    let mut heirs: Vec<Option<usize>> = vec![None; nodes.len()];
    for (index, node) in nodes.iter().enumerate() {
        let Some(parent) = node.parent.map(|parent| parent as usize) else { continue };
        let claim = |node: &Node| (node.continues, node.radius[1]);
        if heirs[parent].is_none_or(|heir| claim(node) > claim(&nodes[heir])) {
            heirs[parent] = Some(index);
        }
    }
    for (parent, heir) in heirs.into_iter().enumerate() {
        if let Some(heir) = heir.filter(|_| nodes[parent].has_lost_its_end) {
            nodes[heir].continues = true;
            nodes[parent].has_lost_its_end = false;
        }
    }
}

/// The start of the year after `last`, without what has gone by then. It renumbers the apices to suit.
pub fn carry_over(last: &Year, apices: &mut Vec<Apex>) -> Year {
    let now = last.number as f32;
    let mut nodes: Vec<Node> = Vec::with_capacity(last.nodes.len());
    let mut node_at: Vec<Option<u32>> = Vec::with_capacity(last.nodes.len());
    for node in &last.nodes {
        let parent = node.parent.map(|parent| node_at[parent as usize]);
        if now - node.dies >= SPRAY_DYING + DEAD_STANDING + ROTTING || parent == Some(None) {
            if let Some(parent) = parent.flatten().filter(|_| node.continues) {
                nodes[parent as usize].has_lost_its_end = true;
            }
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
    take_over(&mut nodes);
    let mut sites: Vec<SpraySite> = Vec::with_capacity(last.sites.len());
    let mut site_at: Vec<Option<u32>> = Vec::with_capacity(last.sites.len());
    for site in &last.sites {
        let node = node_at[site.node as usize].filter(|_| now - site.dies < SPRAY_DYING);
        site_at.push(node.map(|_| sites.len() as u32));
        if let Some(node) = node {
            sites.push(SpraySite {
                node,
                rotation: [site.rotation[1]; 2],
                scale: [site.scale[1]; 2],
                ..*site
            });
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

/// Sets the age at which each doomed spray and node dies, within this year. The light that its nodes have read is too high by the share `overrating`.
pub fn shed(species: &TreeSpecies, envelope: &Envelope, overrating: f32, year: &mut Year) {
    let habit = &species.habit;
    let least_light =
        habit.least_light * if envelope.is_shaped { SHAPED_SHADE } else { 1.0 + overrating };
    let now = year.start();
    let mut branches = vec![Branch::default(); year.nodes.len()];
    for site in year.sites.iter_mut().filter(|site| site.dies == ALIVE) {
        let node = &mut year.nodes[site.node as usize];
        let [hardiness, stoutness, moment] = site.key.with(1).three_units();
        let is_shaded =
            node.light < least_light * (0.7 + 0.6 * hardiness) && now - site.sprouts > GRACE;
        let is_overgrown = !envelope.is_shaped
            && 2.0 * node.radius[0] > habit.sprays.thickest * (0.6 + 0.8 * stoutness)
            || node.order == 0 && node.tip[0].y < envelope.bole;
        // The leader keeps its tip for as long as the tree lives.
        let dies =
            if site.is_terminal { is_shaded && node.axis > 0 } else { is_shaded || is_overgrown };
        if dies {
            site.dies = now + moment;
            node.disused_pipes += DISUSED_SHARE;
        } else {
            let earned = photosynthesis(node.light) * species.leaf_areas[usize::from(site.shape)];
            branches[site.node as usize].earnings += earned.max(f32::MIN_POSITIVE);
        }
    }
    for (index, node) in year.nodes.iter().enumerate().rev().filter(|(_, node)| node.is_alive()) {
        let length = year.span(node).length();
        branches[index].wood += length;
        branches[index].length += length;
        branches[index].is_spared |= node.is_tied || now < node.spared_until;
        let own = branches[index];
        if let Some(parent) = node.parent {
            let below = &mut branches[parent as usize];
            below.earnings += own.earnings;
            below.wood += own.wood;
            below.is_spared |= own.is_spared;
            below.length = below.length.max(own.length);
        }
    }

    let whole = branches.first().map_or(0.0, |trunk| trunk.earnings);
    let self_pruning = if envelope.is_shaped { 0.0 } else { habit.limbs.self_pruning };
    let needed = self_pruning * whole / envelope.silhouette().max(1e-3);
    for (index, branch) in branches.into_iter().enumerate() {
        let node = year.nodes[index];
        let Some(parent) = node.parent.filter(|_| node.is_alive() && node.axis > 0) else {
            continue;
        };
        let below = &mut year.nodes[parent as usize];
        let [lowness, moment, _] = node.key.with(1).three_units();
        let hardiness =
            1.0 + HARDINESS_SPREAD * (2.0 * Key(0).with(node.axis.into()).unit() as f32 - 1.0);
        let is_starved = branch.earnings * hardiness < needed * branch.length.powi(2);
        let is_on_bole = below.order == 0
            && node.order > 0
            && below.tip[0].y < envelope.bole * (0.8 + 0.4 * lowness);
        if !below.is_alive() {
            year.nodes[index].dies = below.dies;
        } else if !branch.is_spared
            && (branch.earnings == 0.0 || now - node.grows[1] > GRACE && (is_starved || is_on_bole))
        {
            below.disused_pipes += DISUSED_SHARE * branch.wood * (1.0 + habit.sprays.density);
            year.nodes[index].dies = now + moment;
        }
    }
    for site in &mut year.sites {
        site.dies = site.dies.min(year.nodes[site.node as usize].dies);
    }
}
