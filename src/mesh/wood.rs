//! All the stems of a skeleton: tubes, a skin where a close-up asks for one, and their bark.

use glam::Vec3;

use super::axes::Axes;
use super::bark::{Bark, Wrap};
use super::detail::Detail;
use super::skin::Skin;
use crate::geometry::Mesh;
use crate::skeleton::{Looks, Organ, Skeleton};

pub struct Wood<'a> {
    organs: &'a [Organ],
    bark: Option<&'a Bark>,
    skin: Option<Skin>,
    axes: Axes<'a>,
}

impl<'a> Wood<'a> {
    pub fn new(
        skeleton: &'a Skeleton,
        looks: &'a Looks,
        bark: Option<&'a Bark>,
        detail: Detail,
    ) -> Self {
        let close_up = looks.close_up.as_ref().zip(bark);
        let skin = close_up.and_then(|(look, bark)| {
            Skin::new(skeleton, look, Wrap::of(&looks.stems), bark, detail)
        });
        let axes =
            Axes::new(skeleton, looks, detail, skin.as_ref().map_or(&[], |skin| &skin.covers));
        Self { organs: &skeleton.organs, bark, skin, axes }
    }

    /// About how many vertices and triangles it has.
    pub fn size(&self) -> (usize, usize) {
        let (tubes, skin) = (self.axes.size(), self.skin.as_ref().map_or((0, 0), Skin::size));
        (tubes.0 + skin.0, tubes.1 + skin.1)
    }

    /// Adds it to an empty mesh. Unless the bark has classes, the group is left open for other woody organs.
    pub fn mesh(self, mesh: &mut Mesh) {
        let Some(bark) = self.bark else {
            return self.axes.mesh(|_| true, None, Vec3::ONE, mesh);
        };
        let (v, gain) = (bark.coordinates(self.organs), bark.gain());
        let Bark::Metric(metric) = bark else {
            self.axes.mesh(|_| true, Some(&v), gain, mesh);
            if let Some(skin) = self.skin {
                skin.mesh(bark, mesh);
            }
            return;
        };
        // Most axes are twigs from end to end, and need no sorting.
        let mut stout = Mesh::default();
        self.axes.mesh(|radius| metric.is_twig(radius), Some(&v), gain, mesh);
        self.axes.mesh(|radius| !metric.is_twig(radius), Some(&v), gain, &mut stout);
        if let Some(skin) = self.skin {
            skin.mesh(bark, &mut stout);
        }
        metric.add_by_class(&stout, self.organs, mesh);
    }
}
