//! A skeleton as the points where its stems meet. This suits one whose stems come first, start at
//! their parents' tips, and share one foot, as a climber's do.

use glam::{Quat, Vec3};

use super::organ::{Organ, OrganKind};
use super::structure::Skeleton;

impl Organ {
    /// The index among [`Skeleton::joints`] of the one that it starts from.
    pub(crate) fn base_joint(&self) -> usize {
        self.parent().map_or(0, |parent| parent + 1)
    }
}

impl Skeleton {
    /// The foot, and then the tip of each stem. A skeleton without stems has none.
    pub fn joints(&self) -> Vec<Vec3> {
        let stems =
            &self.organs[..self.organs.partition_point(|organ| organ.kind == OrganKind::Stem)];
        let foot = stems.first().map(|stem| stem.base);
        foot.into_iter().chain(stems.iter().map(Organ::end)).collect()
    }

    /// Puts the joints at these places. Stems turn and stretch between them, and other organs ride along.
    pub fn move_joints(&mut self, joints: &[Vec3]) {
        let before = self.joints();
        let (stems, others) = self.organs.split_at_mut(before.len().saturating_sub(1));
        for (index, stem) in stems.iter_mut().enumerate() {
            let (base, tip) = (stem.base_joint(), index + 1);
            if joints[base] == before[base] && joints[tip] == before[tip] {
                continue;
            }
            let (heading, length) = (joints[tip] - joints[base]).normalize_and_length();
            if length > 0.0 {
                stem.rotation = (Quat::from_rotation_arc(stem.rotation * Vec3::Y, heading)
                    * stem.rotation)
                    .normalize();
            }
            stem.base = joints[base];
            stem.length = length;
        }
        for organ in others {
            organ.base += joints[organ.base_joint()] - before[organ.base_joint()];
        }
    }
}
