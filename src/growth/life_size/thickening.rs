//! What a year does to the wood that is there already: it thickens, outgrows its small bends, and settles.

use glam::{FloatExt, Quat, Vec3};

use super::crown::{ALIVE, Node, Year};
use super::envelope::Envelope;
use super::skeleton::spray_maturity;
use super::species::TreeSpecies;
use crate::direction::Room;
use crate::growth::tree::of_order;
use crate::skeleton::{BREAST_HEIGHT, gather_pipes};

/// A metre of wood counts for as many pipes as this many sprays.
const PIPES_A_METRE: f32 = 1.0;
/// A seedling's tip is at most this share of its trunk's diameter.
const SEEDLING_TAPER: f32 = 0.8;
/// A radius goes as its pipes to a power between these.
const POWERS: [f32; 2] = [0.1, 0.62];
/// Rings hide the bends of a stem that are shorter than about this many of its radii.
const SMOOTHED_RADII: f32 = 1.6;
/// In years: the time in which a branch does two thirds of its settling.
const SETTLING_TIME: f32 = 12.0;
/// A branch is fully loaded once it bears this many metres of wood.
const FULL_LOAD: f32 = 4.0;
/// No branch settles lower than this, in metres.
const LOWEST: f32 = 0.12;

/// A limb comes to rest so many metres from a surface.
const RESTING_GAP: f32 = 0.08;

/// By the pipe model, with the exponent that gives the trunk this `diameter`.
pub fn thicken(species: &TreeSpecies, envelope: &Envelope, diameter: f32, year: &mut Year) {
    let maturity = spray_maturity(&species.habit, year.height[1]);
    let twig_radius = species.habit.sprays.twig_width / 2.0;
    let thinnest = twig_radius.lerp(species.spray_radius, maturity * maturity);
    let thinnest = thinnest.min(SEEDLING_TAPER * diameter / 2.0).max(year.thinnest[0]);
    year.thinnest[1] = thinnest;

    let mut pipes: Vec<f32> = Vec::with_capacity(year.nodes.len());
    for node in &year.nodes {
        pipes.push(if node.is_alive() {
            node.disused_pipes + PIPES_A_METRE * year.span(node).length()
        } else {
            0.0
        });
    }
    for site in year.sites.iter().filter(|site| site.dies == ALIVE) {
        pipes[site.node as usize] += 1.0;
    }
    gather_pipes(&mut pipes, |index| year.nodes[index].parent);
    let measured_at = BREAST_HEIGHT.min(year.height[1] / 4.0);
    let is_measured =
        |index: &usize| year.nodes[*index].axis == 0 && year.nodes[*index].tip[1].y >= measured_at;
    // The trunk of a tree that has been cut or trained may bear little of it, so that is measured at its foot.
    let is_worked =
        envelope.is_shaped || year.nodes.iter().any(|node| node.spared_until > 0.0 || node.is_tied);
    let Some(trunk) = (0..pipes.len()).find(|index| is_worked || is_measured(index)) else {
        return;
    };
    // A tree that has lost most of its crown must not swell its twigs to make up its trunk.
    let of_trunk = pipes[trunk].max(1.5).ln();
    let power = ((diameter / 2.0 / thinnest).ln() / of_trunk).clamp(POWERS[0], POWERS[1]);
    for (node, pipes) in year.nodes.iter_mut().zip(pipes) {
        if node.is_alive() {
            // From 0 at a twig to 1 at the trunk. Stoutness bows the line between them.
            let rank = pipes.max(1.0).ln() / of_trunk;
            let rank =
                rank + species.habit.limbs.stoutness * rank * rank * (1.0 - rank).max(0.0) * 3.0;
            node.radius[1] = node.radius[1].max(thinnest * (rank * of_trunk * power).exp());
        }
    }
}

/// Moves the joints to where they are at the year's end. A limb comes to rest on what is in its way.
pub fn settle(species: &TreeSpecies, envelope: &Envelope, room: &Room, year: &mut Year) {
    let mut loads: Vec<f32> = year.nodes.iter().map(|node| year.span(node).length()).collect();
    gather_pipes(&mut loads, |index| year.nodes[index].parent);
    let mut turns: Vec<Quat> = Vec::with_capacity(loads.len());
    let mut tips: Vec<Vec3> = Vec::with_capacity(loads.len());
    for (node, load) in year.nodes.iter().zip(loads) {
        let (mut turn, base) = match node.parent {
            Some(parent) => (turns[parent as usize], tips[parent as usize]),
            None => (Quat::IDENTITY, Vec3::ZERO),
        };
        let span = year.span(node);
        let settling = of_order(&species.habit.limbs.settling, node.order);
        let carried = turn;
        if settling > 0.0 && node.is_alive() && !envelope.is_shaped {
            let pace =
                (-(year.number as f32 - node.grows[1]) / SETTLING_TIME).exp() / SETTLING_TIME;
            // The axis is as long as the segment's lever arm.
            let bend =
                Vec3::Y.cross(span) * settling.to_radians() * pace * (load / FULL_LOAD).min(1.0);
            turn = (Quat::from_scaled_axis(bend) * turn).normalize();
        }
        let mut tip = base + turn * span;
        tip.y = tip.y.max(LOWEST.min(node.tip[1].y));
        if node.is_tied {
            (tip, turn) = (node.tip[1], Quat::IDENTITY);
        } else if let Some(resting) = resting_place(room, node, base, tip) {
            let bend = Quat::from_rotation_arc(
                (carried * span).normalize_or(Vec3::Y),
                (resting - base).normalize_or(Vec3::Y),
            );
            (tip, turn) = (resting, (bend * carried).normalize());
        }
        turns.push(turn);
        tips.push(tip);
    }

    // Each joint moves toward the line between its neighbours, as heat would spread.
    let mut smoothed = tips.clone();
    for (index, next) in year.nodes.iter().enumerate().filter(|(_, node)| node.continues) {
        let Some(joint) = next.parent.map(|parent| parent as usize) else { continue };
        let node = &year.nodes[joint];
        let before = node.parent.map_or(Vec3::ZERO, |parent| tips[parent as usize]);
        let [below, above] = [before, tips[index]].map(|end| end.distance(tips[joint]).max(1e-6));
        let spread = SMOOTHED_RADII.powi(2) * (node.radius[1].powi(2) - node.radius[0].powi(2));
        let straight = before.lerp(tips[index], below / (below + above));
        smoothed[joint] = tips[joint].lerp(straight, (spread / (below * above)).min(0.6));
    }
    for (node, tip) in year.nodes.iter_mut().zip(smoothed) {
        node.tip[1] = tip;
    }
}

/// Where a joint stays if something is in the way as it settles to `tip`. It comes no nearer to that than it was.
fn resting_place(room: &Room, node: &Node, base: Vec3, tip: Vec3) -> Option<Vec3> {
    let was = node.tip[1];
    if room.is_open() || tip == was {
        return None;
    }
    let clearance = node.radius[1] + RESTING_GAP;
    if room.crossing(was, tip).is_some() || room.crossing(base, tip).is_some() {
        return Some(was);
    }
    let near = room.nearest(tip, clearance)?;
    let approach = near.normal.dot(was - tip);
    (approach > 0.0).then(|| tip + near.normal * approach.min(clearance - near.distance))
}
