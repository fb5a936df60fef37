//! All the stems of a skeleton: tubes, a skin where a close-up asks for one, and their bark.

use glam::Vec3;

use super::axes::Axes;
use super::bark::{Bark, Wrap};
use super::detail::Detail;
use super::pieces::Pieces;
use super::skin::Skin;
use super::station::Station;
use super::sweep;
use crate::geometry::Mesh;
use crate::skeleton::{Looks, Organ, Skeleton};

/// Where a stem flares by more than this many metres of radius a metre, its bark stretches instead of
/// keeping its scale, since the furrows would otherwise run aslant.
const MAX_BARK_TAPER: f32 = 0.05;

pub struct Wood<'a> {
    looks: &'a Looks,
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
        Self { looks, organs: &skeleton.organs, bark, skin, axes }
    }

    /// About how many vertices and triangles it has.
    pub fn size(&self) -> (usize, usize) {
        let (tubes, skin) = (self.axes.size(), self.skin.as_ref().map_or((0, 0), Skin::size));
        let vertices = tubes.0 + skin.0;
        // The ring between two classes of bark is doubled.
        let doubled = if matches!(self.bark, Some(Bark::Metric(_))) { vertices / 4 } else { 0 };
        (vertices + doubled, tubes.1 + skin.1)
    }

    /// Adds it to an empty mesh. Unless the bark has classes, the group is left open for other woody organs.
    pub fn mesh(self, mesh: &mut Mesh) {
        let wrap = Wrap::of(&self.looks.stems);
        let covering = self.bark.map(|bark| (bark.coordinates(self.organs), bark.gain()));
        let metric = match self.bark {
            Some(Bark::Metric(metric)) => Some(metric),
            _ => None,
        };
        let class_of = |diameter: f32| metric.map_or(0, |metric| metric.class_of(diameter));
        let mut pieces = Pieces::new(wrap, self.looks.stems.is_blunt);
        // Surfaces that are no plain tubes are sorted into classes afterward, triangle by triangle.
        let mut unsorted = Mesh::default();
        self.axes.for_each(|stations, sides, has_contour| {
            if let Some((v, gain)) = &covering {
                cover(stations, wrap, v, *gain);
            }
            if has_contour {
                let into = if metric.is_some() { &mut unsorted } else { &mut *mesh };
                sweep::mesh(stations, pieces.circles.of(sides), &self.looks.contours, into);
            } else {
                pieces.add_tube(stations, sides, class_of, mesh);
            }
        });
        if let Some((skin, bark)) = self.skin.zip(self.bark) {
            skin.mesh(bark, if metric.is_some() { &mut unsorted } else { mesh });
        }

        let Some(metric) = metric else { return };
        let owners = owners(&unsorted);
        let class_of_triangle = |&[a, b, c]: &[u32; 3]| {
            let [base, tip] = self.organs[owners[a.max(b).max(c) as usize] as usize].radii;
            class_of(base + tip)
        };
        let classes: Vec<usize> = unsorted.triangles.iter().map(class_of_triangle).collect();
        for (class, &material) in metric.materials.iter().enumerate() {
            pieces.mesh_waiting(class, mesh);
            copy_triangles(&unsorted, &owners, |triangle| classes[triangle] == class, mesh);
            mesh.close_group_of(material);
        }
    }
}

/// Gives an axis's stations the bark's coordinates. `v` has those at each stem's base and tip, and `gain`
/// multiplies the colours.
fn cover(stations: &mut [Station], wrap: Wrap, v: &[[f32; 2]], gain: Vec3) {
    let (mut radius, mut distance) = (f32::INFINITY, 0.0);
    for station in stations.iter_mut().rev() {
        radius = station.radius.min(radius + MAX_BARK_TAPER * (distance - station.distance));
        distance = station.distance;
        station.u_scale = wrap.repeats(radius);
        station.v = v[station.index as usize][usize::from(!station.is_base)];
        station.colour = (station.colour * gain).min(Vec3::ONE);
    }
}

/// The index of the organ that each vertex moves with.
fn owners(mesh: &Mesh) -> Vec<u32> {
    let mut owners = Vec::with_capacity(mesh.vertices.len());
    for (index, &[_, organ]) in mesh.runs.iter().enumerate() {
        let end = mesh.runs.get(index + 1).map_or(mesh.vertices.len(), |next| next[0] as usize);
        owners.resize(end, organ);
    }
    owners
}

/// Adds the triangles of `from` whose index `is_wanted`, and the vertices that they use.
fn copy_triangles(from: &Mesh, owners: &[u32], is_wanted: impl Fn(usize) -> bool, to: &mut Mesh) {
    let mut copies = vec![None; from.vertices.len()];
    for triangle in (0..from.triangles.len()).filter(|&triangle| is_wanted(triangle)) {
        let corners = from.triangles[triangle].map(|corner| {
            *copies[corner as usize].get_or_insert_with(|| {
                to.start_run(owners[corner as usize]);
                to.vertices.push(from.vertices[corner as usize]);
                to.vertices.len() as u32 - 1
            })
        });
        to.triangles.push(corners);
    }
}
