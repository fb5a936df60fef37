//! What solids, guides and cuts do to a tree's buds.

use std::f32::consts::TAU;

use glam::{Quat, Vec3};

use super::crown::{Crown, Sprout};
use super::schema::{Habit, last_order, of_order};
use crate::direction::{Room, Training};
use crate::geometry::sphere_direction;
use crate::random::Key;

/// In internodes: how far wood of each order keeps from a solid, for its leaves and its later thickening.
const CLEARANCE: [f32; 3] = [1.2, 0.9, 0.7];
/// And how far it keeps from the boundary of a shape that it fills.
const SHAPE_CLEARANCE: f32 = 0.5;
/// A shoot feels its way so many internodes ahead, and stops rather than turn by more than the angle of this cosine.
const FEELING: f32 = 1.5;
const SHARPEST_TURN: f32 = 0.3;
/// A cut wakes two buds, and one more for each doubling of the twigs that it took.
const WOUND_BUDS: u32 = 2;
/// The seasons for which cut wood is not shed.
const SPARED: u32 = 6;
/// A shorter stub, in internodes, is not kept.
const MIN_STUB: f32 = 0.05;
/// Each season, a node of a tree that fills a shape wakes a bud with this chance.
const WAKING_CHANCE: f64 = 0.12;

impl Crown {
    /// Shortens the nodes that have been cut and wakes buds below them. It gives which nodes are cut off.
    pub(super) fn take_cuts(&mut self, habit: &Habit) -> Vec<bool> {
        let cuts = std::mem::take(&mut self.cuts);
        let mut is_gone = vec![false; self.nodes.len()];
        if cuts.is_empty() {
            return is_gone;
        }
        // Whether each has lost its tip.
        let mut is_cut = is_gone.clone();
        let mut wounds = Vec::new();
        for index in 0..self.nodes.len() {
            let node = self.nodes[index];
            if node.parent.is_some_and(|parent| is_cut[parent as usize]) {
                (is_cut[index], is_gone[index]) = (true, true);
            } else if let Some(&kept) = cuts.get(&node.key.0) {
                (is_cut[index], is_gone[index]) = (true, kept < MIN_STUB * habit.internode);
                self.is_topped |= 2 * node.pipes > self.nodes[0].pipes;
                let tip = self.tip_of(node.parent).move_towards(node.tip, kept);
                let stub = &mut self.nodes[index];
                (stub.tip, stub.length, stub.spared_until) =
                    (tip, kept.min(node.length), self.year + SPARED);
                wounds.push(node);
            }
        }
        let probe = self.buds.first().map_or(0, |bud| bud.probe);
        self.buds.retain(|bud| bud.node.is_none_or(|node| !is_cut[node as usize]));
        for node in wounds {
            if let Some(parent) = node.parent {
                self.nodes[parent as usize].spared_until = self.year + SPARED;
            }
            let size = node.pipes.max(1).ilog2();
            let order =
                if self.is_topped && size > 4 { 1 } else { last_order(&habit.reach).min(2) };
            for number in 0..WOUND_BUDS + size {
                self.wake(habit, node.parent, order, node.key.with(50 + u64::from(number)), probe);
            }
        }
        is_gone
    }

    /// Wakes buds all over a tree that fills a shape, so that it finds the room that is left.
    pub(super) fn wake_to_fill(&mut self, habit: &Habit) {
        let probe = self.buds.first().map_or(0, |bud| bud.probe);
        for index in 0..self.nodes.len() as u32 {
            let key = self.nodes[index as usize].key.with(self.year.into()).with(49);
            if key.unit() < WAKING_CHANCE {
                self.wake(habit, Some(index), last_order(&habit.reach).min(2), key, probe);
            }
        }
    }

    fn wake(&mut self, habit: &Habit, node: Option<u32>, order: u8, key: Key, probe: u32) {
        let key = key.with(self.year.into());
        let [around, out, reach] = key.with(0).three_units();
        let frame = node.map_or(Quat::IDENTITY, |node| self.nodes[node as usize].rotation);
        self.buds.push(Sprout {
            key,
            node,
            continues: false,
            order,
            born: self.year,
            rotation: frame
                * Quat::from_rotation_y(TAU * around)
                * Quat::from_rotation_x(0.4 + out),
            reach: of_order(&habit.reach, order) * (0.55 + 0.6 * reach),
            grown: 0.0,
            probe,
            training: None,
        });
    }

    /// The first trunk takes the leading path. Any other starts a limb, once the tree has grown as far as its start.
    pub(super) fn start_training(&mut self, habit: &Habit, room: &Room) {
        for &(guide, path, _) in &room.paths {
            if self.trained.contains(&guide) {
                continue;
            }
            let is_free_trunk =
                |bud: &Sprout| path.leads && bud.order == 0 && bud.training.is_none();
            let bud = match self.buds.iter().position(is_free_trunk) {
                Some(trunk) => trunk,
                None => {
                    let joints = self.nodes.iter().map(|node| room.to_scene(node.tip)).enumerate();
                    let Some(index) = path.starting_joint(room.origin, joints) else { continue };
                    let key = self.nodes[index].key.with(48).with(guide.into());
                    self.wake(habit, Some(index as u32), last_order(&habit.reach).min(1), key, 0);
                    self.buds.len() - 1
                }
            };
            self.buds[bud].training = Some(Training { guide, along: 0.0 });
            self.trained.push(guide);
        }
    }
}

/// The direction in which a bud at `at` can grow an internode of this `length`, if it wants to grow along `direction`.
pub fn find_way(
    habit: &Habit,
    room: &Room,
    bud: &mut Sprout,
    at: Vec3,
    mut direction: Vec3,
    length: f32,
) -> Option<Vec3> {
    if let Some(training) = &mut bud.training {
        match room.follow(training, at, length) {
            Some(along) => return room.steer(at, along, length, habit.twig_width, Vec3::Y),
            None => bud.training = None,
        }
        if room.spurs().is_some() {
            bud.reach = 0.0;
            return None;
        }
    }
    if room.is_open() {
        return room.is_own(at).then_some(direction);
    }
    // Only a trunk goes on from the wrong side of a guide, to get to the right one.
    let is_allowed = room.allows(at, 0.02);
    let (clearance, ahead) = match room.shape_height() {
        Some(_) => (SHAPE_CLEARANCE, length),
        None => (of_order(&CLEARANCE, bud.order), FEELING * length),
    };
    let [u, v, _] = bud.key.with(47).three_units();
    let wanted = direction;
    direction = room.steer(
        at,
        wanted,
        ahead,
        (clearance * habit.internode).min(at.length()),
        sphere_direction(u, v) + Vec3::Y,
    )?;
    let end = at + direction * length;
    let may_grow = if is_allowed {
        (bud.order == 0 || direction.dot(wanted) > SHARPEST_TURN)
            && room.allows(end, 0.02)
            && room.is_own(end)
    } else {
        bud.order == 0
    };
    may_grow.then_some(direction)
}
