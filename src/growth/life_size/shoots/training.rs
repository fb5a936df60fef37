//! Gives each of a tree's paths a shoot to follow it.

use glam::Vec3;

use super::state::Shoots;
use crate::direction::Training;
use crate::growth::life_size::crown::{Apex, Meristems, Role};

impl Shoots<'_> {
    /// The leader takes the leading path. Any other starts a limb, once the tree has grown as far as its start.
    pub(super) fn start_training(&mut self, meristems: &mut Meristems) {
        for &(guide, path, _) in &self.room.paths {
            if meristems.trained.contains(&guide) {
                continue;
            }
            let training = Some(Training { guide, along: 0.0 });
            let is_free_leader =
                |apex: &&mut Apex| apex.role == Role::Leader && apex.training.is_none();
            if let Some(leader) =
                meristems.apices.iter_mut().find(is_free_leader).filter(|_| path.leads)
            {
                leader.training = training;
            } else {
                let living = self
                    .year
                    .nodes
                    .iter()
                    .enumerate()
                    .filter(|(_, node)| node.is_alive() && (node.is_tied || node.axis == 0));
                let joints = living.map(|(index, node)| (index, self.room.to_scene(node.tip[1])));
                let Some(index) = path.starting_joint(self.room.origin, joints) else { continue };
                let node = self.year.nodes[index];
                let on = Apex {
                    node: Some(index as u32),
                    ..Apex::new(node.key, node.axis, Role::Branch, Vec3::Y)
                };
                let limb = self.new_apex(
                    &on,
                    node.key.with(32).with(guide.into()),
                    1,
                    Role::Branch,
                    Vec3::Y,
                );
                meristems.apices.push(Apex { training, ..limb });
            }
            meristems.trained.push(guide);
        }
    }

    /// Turns a trained apex along its path. At the end it lets go of it, and says so.
    pub(super) fn follows_path(&self, apex: &mut Apex, length: f32) -> bool {
        let Some(training) = &mut apex.training else { return false };
        match self.room.follow(training, self.year.tip(apex.node), length) {
            Some(heading) => (apex.course, apex.winding) = (heading, Vec3::ZERO),
            None if self.room.spurs().is_some() => {
                (apex.training, apex.role, apex.reach) = (None, Role::Branch, 0.0)
            }
            None => apex.training = None,
        }
        apex.training.is_some()
    }
}
