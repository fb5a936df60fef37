//! One season of a tree, by the extended Borchert-Honda model.

use glam::{FloatExt, Quat, Vec3};

use super::crown::{Crown, Node, SeasonChange, Sprout};
use super::directing::find_way;
use super::schema::{Habit, of_order};
use crate::direction::Room;
use crate::geometry::{Cells, GOLDEN_ANGLE, sphere_direction};
use crate::light::Reading;
use crate::skeleton::gather_pipes;

/// The buds within a cell this many internodes wide crowd each other.
const CROWDING_INTERNODES: f32 = 2.0;
/// They share the light that would feed this many buds.
const UNCROWDED_BUDS: f32 = 1.6;
/// A side bud counts for this share of one that ends an axis.
const SIDE_BUD_WEIGHT: f32 = 0.3;
/// Seasons that a new branch is given to earn its keep.
const GRACE: u32 = 3;

/// The light that comes to a node from its own axis above it, and from its side branches and buds.
#[derive(Clone, Copy, Default)]
struct Flow {
    main: f32,
    side: f32,
    internodes: f32,
}

impl Flow {
    fn add(&mut self, light: f32, continues: bool) {
        *(if continues { &mut self.main } else { &mut self.side }) += light;
    }

    fn total(&self) -> f32 {
        self.main + self.side
    }

    /// The share of the node's vigour for the part of it that brings `light`.
    fn share(&self, light: f32, continues: bool, control: f32) -> f32 {
        let favour = if continues { control } else { 1.0 - control };
        favour * light / (control * self.main + (1.0 - control) * self.side).max(1e-20)
    }
}

/// What all the buds of a season grow by.
#[derive(Clone, Copy)]
struct Flush<'a> {
    habit: &'a Habit,
    room: &'a Room<'a>,
    /// The height below which its trunk is bare, in metres.
    bole: f32,
}

impl Crown {
    /// `readings` are those of its probes. It gives `None` if it would come to have more than `max_nodes` nodes and buds.
    pub fn grow(
        &mut self,
        habit: &Habit,
        readings: &[Reading],
        room: &Room,
        max_nodes: usize,
    ) -> Option<SeasonChange> {
        let is_cut_off = self.take_cuts(habit);
        let is_shaped = room.shape_height().or(room.spurs()).is_some();
        if room.shape_height().is_some() {
            self.wake_to_fill(habit);
        }
        self.start_training(habit, room);
        // A tree whose buds have all been lost has no probes.
        let readings = if readings.is_empty() { &[Reading::OVERHEAD] } else { readings };
        let bole = if is_shaped || self.is_topped { 0.0 } else { habit.bole };
        let light = self.light_of_buds(habit, readings);
        let flows = self.flows(&light);
        let vigours = self.share_out(habit, &light, &flows);
        let is_kept = self.keeps(habit, bole, &flows, &is_cut_off);
        let pipes: Vec<u32> = self.nodes.iter().map(|node| node.pipes).collect();

        self.year += 1;
        let buds = std::mem::take(&mut self.buds);
        self.buds.reserve(buds.len());
        for (bud, vigour) in buds.into_iter().zip(vigours) {
            if bud.node.is_none_or(|node| is_kept[node as usize]) {
                self.flush(
                    &Flush { habit, room, bole },
                    bud,
                    vigour,
                    &readings[bud.probe as usize],
                );
            }
            if self.nodes.len() + self.buds.len() > max_nodes {
                return None;
            }
        }
        self.thicken(pipes.len());
        let shed = self.shed(&is_kept);
        self.place_probes(habit);
        Some(SeasonChange { pipes, shed })
    }

    fn light_of_buds(&self, habit: &Habit, readings: &[Reading]) -> Vec<f32> {
        let mut cells = Cells::new(CROWDING_INTERNODES * habit.internode, self.buds.len() / 2);
        let mut counts: Vec<f32> = Vec::new();
        let mut cell_of = Vec::with_capacity(self.buds.len());
        for bud in &self.buds {
            let cell = cells.of(self.ahead_of(bud, habit));
            if cell == counts.len() {
                counts.push(0.0);
            }
            counts[cell] += if bud.continues { 1.0 } else { SIDE_BUD_WEIGHT };
            cell_of.push(cell);
        }
        let light = |(bud, cell): (&Sprout, usize)| {
            // A leader is never crowded out by its own side buds.
            let room = if bud.order == 0 { 1.0 } else { (UNCROWDED_BUDS / counts[cell]).min(1.0) };
            readings[bud.probe as usize].intensity.min(1.0)
                * room
                * (0.75 + 0.5 * bud.key.with(self.year.into()).unit() as f32)
        };
        self.buds.iter().zip(cell_of).map(light).collect()
    }

    /// Sums the light toward the base.
    fn flows(&self, light: &[f32]) -> Vec<Flow> {
        let mut flows = vec![Flow { internodes: 1.0, ..Flow::default() }; self.nodes.len()];
        for (bud, &light) in self.buds.iter().zip(light) {
            if let Some(node) = bud.node {
                flows[node as usize].add(light, bud.continues);
            }
        }
        for (index, node) in self.nodes.iter().enumerate().rev() {
            if let Some(parent) = node.parent {
                let own = flows[index];
                flows[parent as usize].add(own.total(), node.continues);
                flows[parent as usize].internodes += own.internodes;
            }
        }
        flows
    }

    /// The vigour of each bud.
    fn share_out(&self, habit: &Habit, light: &[f32], flows: &[Flow]) -> Vec<f32> {
        let control = habit.apical_control[0]
            .lerp(habit.apical_control[1], (2.0 * self.year as f32 / habit.years as f32).min(1.0));
        let mut vigours: Vec<f32> = Vec::with_capacity(self.nodes.len());
        let from = |vigours: &[f32], node: Option<u32>, light: f32, continues: bool| match node {
            Some(node) => {
                vigours[node as usize] * flows[node as usize].share(light, continues, control)
            }
            None => habit.vigour * light,
        };
        for (node, flow) in self.nodes.iter().zip(flows) {
            vigours.push(from(&vigours, node.parent, flow.total(), node.continues));
        }
        self.buds
            .iter()
            .zip(light)
            .map(|(bud, &light)| from(&vigours, bud.node, light, bud.continues))
            .collect()
    }

    fn keeps(&self, habit: &Habit, bole: f32, flows: &[Flow], is_cut_off: &[bool]) -> Vec<bool> {
        let mut is_held = vec![false; self.nodes.len()];
        for (index, node) in self.nodes.iter().enumerate().rev() {
            is_held[index] |= self.year < node.spared_until;
            if let Some(parent) = node.parent {
                is_held[parent as usize] |= is_held[index];
            }
        }
        let mut is_kept: Vec<bool> = Vec::with_capacity(self.nodes.len());
        let bole = bole.min(self.height() / 3.0);
        for (index, (node, flow)) in self.nodes.iter().zip(flows).enumerate() {
            let is_spared = is_held[index] || node.continues || self.year - node.born < GRACE;
            let earns = flow.total() >= habit.shedding * flow.internodes.powf(0.85)
                && self.tip_of(node.parent).y >= bole;
            is_kept.push(
                node.parent.is_none_or(|parent| is_kept[parent as usize])
                    && (is_spared || earns)
                    && !is_cut_off[index],
            );
        }
        is_kept
    }

    /// A bud with vigour v makes floor(v) internodes, as far as its order and its reach allow.
    fn flush(&mut self, flush: &Flush, mut bud: Sprout, vigour: f32, reading: &Reading) {
        let Flush { habit, room, bole } = *flush;
        let mut at = self.tip_of(bud.node);
        let is_trailing =
            bud.order > 0 && at.y < (0.6 * bole).min(self.year as f32 * habit.internode / 4.0);
        let is_trained = bud.training.is_some();
        let zest = if is_trained {
            1.0
        } else if is_trailing {
            0.0
        } else {
            1.0 - (bud.grown / bud.reach).powi(3)
        };
        let shoot = of_order(&habit.shoot, bud.order);
        let vigour = if is_trained { f32::MAX } else { vigour }.min(shoot.max(1.0));
        let count =
            if bud.key.with(self.year.into()).with(1).unit() < f64::from(zest * shoot.min(1.0)) {
                vigour as u32
            } else {
                0
            };
        if count == 0 && !bud.continues && self.year - bud.born > habit.bud_life {
            return;
        }
        for k in 0..count {
            let (heading, [u, v, w]) = (bud.rotation * Vec3::Y, bud.key.with(2).three_units());
            let pull = Vec3::from(reading.toward)
                * if bud.order == 0 { 0.4 } else { 1.0 }
                * habit.light_pull;
            let mut direction = heading
                + pull
                + Vec3::Y * of_order(&habit.rise, bud.order)
                + sphere_direction(u, v) * of_order(&habit.wander, bud.order);
            let length = habit.internode * vigour / count as f32 * (0.8 + 0.4 * w);
            // No shoot grows into the ground.
            direction.y = direction.y.max((2.0 * habit.internode - at.y).min(0.0) / length);
            let Some(direction) =
                find_way(habit, room, &mut bud, at, direction.normalize_or(heading), length)
            else {
                break;
            };
            let rotation = (Quat::from_rotation_arc(heading, direction)
                * bud.rotation
                * Quat::from_rotation_y(GOLDEN_ANGLE))
            .normalize();
            at += direction * length;
            let Sprout { key, node: parent, continues, order, .. } = bud;
            self.nodes.push(Node {
                key,
                parent,
                continues,
                born: self.year,
                tip: at,
                rotation,
                length,
                pipes: 0,
                light: reading.intensity.min(1.0),
                spared_until: if bud.training.is_some() { u32::MAX } else { 0 },
            });
            bud = Sprout {
                key: key.with(3),
                node: Some(self.nodes.len() as u32 - 1),
                continues: true,
                order,
                born: self.year,
                rotation,
                reach: bud.reach,
                grown: bud.grown + length,
                probe: bud.probe,
                training: bud.training,
            };
            if room.spurs().is_none() || bud.training.is_some() {
                let mean = of_order(if k + 1 == count { &habit.whorl } else { &habit.buds }, order);
                self.add_side_buds(habit, &bud, mean, room.spurs().unwrap_or(f32::MAX));
            }
        }
        self.buds.push(bud);
    }

    fn add_side_buds(&mut self, habit: &Habit, end: &Sprout, mean: f32, max_reach: f32) {
        let order = end.order.saturating_add(1);
        // A branch near the end of its parent stays short.
        let reach =
            of_order(&habit.reach, order) * (1.0 - 0.65 * (end.grown / end.reach).min(1.0).powi(2));
        let count = if reach > 0.0 { (mean + end.key.with(4).unit() as f32) as u32 } else { 0 };
        let heading = end.rotation * Vec3::Y;
        for k in 0..count {
            let key = end.key.with(u64::from(k) + 10);
            let [a, b, c] = key.three_units();
            let angle = (of_order(&habit.angle, end.order) * (0.85 + 0.3 * a)).to_radians();
            let rotation = if habit.flat_sprays && end.order > 0 {
                let to_left = if count == 1 { b < 0.5 } else { k % 2 == 0 };
                Quat::from_axis_angle(
                    Vec3::Y.reject_from_normalized(heading).normalize_or(Vec3::X),
                    if to_left { angle } else { -angle },
                ) * end.rotation
            } else {
                end.rotation
                    * Quat::from_rotation_y(
                        std::f32::consts::TAU * (k as f32 + 0.3 * b) / count as f32,
                    )
                    * Quat::from_rotation_x(angle)
            };
            self.buds.push(Sprout {
                key,
                continues: false,
                order,
                rotation,
                reach: (reach * (0.55 + 0.6 * c)).min(max_reach),
                training: None,
                grown: 0.0,
                ..*end
            });
        }
    }

    /// Each new internode, from `first_new` on, adds a pipe all the way down. None is ever taken away.
    fn thicken(&mut self, first_new: usize) {
        let mut added: Vec<u32> =
            (0..self.nodes.len()).map(|index| u32::from(index >= first_new)).collect();
        gather_pipes(&mut added, |index| self.nodes[index].parent);
        for (node, added) in self.nodes.iter_mut().zip(added) {
            node.pipes += added;
        }
    }

    /// Removes the old nodes that are not kept, and gives them with the indices that they had.
    fn shed(&mut self, is_kept: &[bool]) -> Vec<(u32, Node)> {
        let mut shed = Vec::new();
        if !is_kept.contains(&false) {
            return shed;
        }
        let mut now_at: Vec<u32> = Vec::with_capacity(self.nodes.len());
        self.nodes.retain_mut(|node| {
            let index = now_at.len();
            now_at.push((index - shed.len()) as u32);
            if is_kept.get(index) == Some(&false) {
                shed.push((index as u32, *node));
                return false;
            }
            node.parent = node.parent.map(|parent| now_at[parent as usize]);
            true
        });
        for bud in &mut self.buds {
            bud.node = bud.node.map(|node| now_at[node as usize]);
        }
        shed
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Key;

    #[test]
    fn undoing_a_season_gives_back_the_nodes_before_it() {
        let habit = Habit { shedding: 0.3, ..crate::schema::defaults() };
        let mut crown = Crown::new(&habit, Key(4));
        let mut shed = 0;
        for _ in 0..25 {
            let before = crate::saved::to_bytes(&crown.nodes);
            let readings = vec![Reading::OVERHEAD; crown.probes.len()];
            let change = crown.grow(&habit, &readings, &Room::default(), usize::MAX).unwrap();
            assert!(crate::saved::to_bytes(&change.undo(&crown.nodes)) == before);
            shed += change.shed.len();
        }
        assert!(shed > 20, "{shed}");
    }
}
