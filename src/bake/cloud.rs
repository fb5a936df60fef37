//! Spends one plant's triangles on wood, on cards and on pieces that stay as they are.

use super::cluster::{self, Cluster};
use super::source::{Part, Source};
use super::wood::{Limbs, Wood};

/// The share of the triangles that wood gets in a plant that is all leaves, and in one that is all bark.
const WOOD_SHARES: [f32; 2] = [0.25, 0.7];
/// Cards that leave more than this share of their triangles unused already have a piece each.
const SPARE: f32 = 0.05;

/// One plant at one level of detail.
#[derive(Default)]
pub struct Cloud {
    pub wood: Wood,
    pub clusters: Vec<Cluster>,
    /// The pieces that keep their own triangles.
    pub real: Vec<u32>,
}

impl Cloud {
    pub fn within(triangles: usize, source: &Source, limbs: &Limbs) -> Self {
        let (bark_share, bark_triangles) = source.bark();
        let share = WOOD_SHARES[0] + (WOOD_SHARES[1] - WOOD_SHARES[0]) * bark_share;
        let with_wood = |of_wood: usize| {
            let wood = limbs.within(of_wood.min(bark_triangles), source.shape.mesher);
            let mut rest = source.all_pieces();
            rest.retain(|&piece| match source.pieces[piece as usize].part {
                Part::Organ(organ, _) => !wood.covers(organ),
                Part::Spray(_) => true,
            });
            let clusters = cluster::gather(source, rest, triangles - wood.mesh.triangles.len());
            Self { wood, clusters, real: Vec::new() }
        };
        let mut cloud = with_wood((share * triangles as f32) as usize);
        let spare = triangles - cloud.count_triangles();
        if spare as f32 > SPARE * triangles as f32 {
            cloud = with_wood(cloud.wood.mesh.triangles.len() + spare / 2);
            cloud.restore(triangles - cloud.count_triangles(), source);
        }
        cloud
    }

    fn count_triangles(&self) -> usize {
        self.wood.mesh.triangles.len()
            + self.clusters.iter().map(Cluster::count_triangles).sum::<usize>()
    }

    /// Gives the largest clusters their own triangles back, while there are some to spare.
    fn restore(&mut self, mut spare: usize, source: &Source) {
        self.clusters.sort_by(|a, b| b.moments.area.total_cmp(&a.moments.area));
        self.clusters.retain(|cluster| {
            let own: usize =
                cluster.pieces.iter().map(|&piece| source.count_triangles(piece)).sum();
            let Some(left) = (spare + cluster.count_triangles()).checked_sub(own) else {
                return true;
            };
            spare = left;
            self.real.extend(&cluster.pieces);
            false
        });
    }
}
