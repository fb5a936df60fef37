//! What each level is to show of each plant, before there are pictures.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::atlas::Exemplar;
use super::budget::{self, Form};
use super::cloud::Cloud;
use super::cluster::{Cluster, Layout};
use super::exemplars;
use super::source::Source;
use super::wood::Limbs;

/// The exemplars of a level at which all clusters are of one pool.
const EXEMPLARS: f32 = 24.0;
/// The billboards' claim on the atlas, beside 1 for each other level.
const BILLBOARD_CLAIM: f32 = 0.5;

pub struct Plan<'a> {
    pub sources: &'a [Source<'a>],
    /// By level, and then by source.
    pub forms: Vec<Vec<Form>>,
    /// By source, and then by level. One is empty unless its form is a cloud.
    pub clouds: Vec<Vec<Cloud>>,
    billboards: Vec<Cluster>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct ClusterId {
    /// `None` for a billboard, which all levels share.
    pub level: Option<usize>,
    pub source: usize,
    pub index: usize,
}

impl ClusterId {
    pub fn billboard(source: usize) -> Self {
        Self { level: None, source, index: 0 }
    }
}

/// Clusters may borrow each other's pictures if they have all this in common.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Pool {
    level: Option<usize>,
    species: usize,
    layout: Layout,
}

impl<'a> Plan<'a> {
    /// The billboards come last, within the smallest of the budgets.
    pub fn new(sources: &'a [Source], budgets: &[usize]) -> Self {
        let billboards: Vec<Cluster> = sources.par_iter().map(Cluster::billboard).collect();
        let share = |triangles, is_last| budget::share(sources, &billboards, triangles, is_last);
        let mut forms: Vec<Vec<Form>> = budgets.iter().map(|&it| share(it, false)).collect();
        forms.push(share(budgets.iter().copied().min().unwrap_or(0), true));
        let clouds = |(index, source): (usize, &Source)| {
            let limbs = Limbs::new(&source.shape.skeleton);
            let cloud = |forms: &Vec<Form>| match forms[index] {
                Form::Cloud(triangles) => Cloud::within(triangles, source, &limbs),
                _ => Cloud::default(),
            };
            forms.par_iter().map(cloud).collect()
        };
        let clouds = sources.par_iter().enumerate().map(clouds).collect();
        Self { sources, forms, clouds, billboards }
    }

    pub fn cluster(&self, id: ClusterId) -> &Cluster {
        match id.level {
            Some(level) => &self.clouds[id.source][level].clusters[id.index],
            None => &self.billboards[id.source],
        }
    }

    fn pools(&self) -> BTreeMap<Pool, Vec<ClusterId>> {
        let mut pools: BTreeMap<Pool, Vec<ClusterId>> = BTreeMap::new();
        for (source, clouds) in self.clouds.iter().enumerate() {
            let species = self.sources[source].shape.species;
            let mut add = |id: ClusterId| {
                let pool = Pool { level: id.level, species, layout: self.cluster(id).layout };
                pools.entry(pool).or_default().push(id);
            };
            add(ClusterId::billboard(source));
            for (level, cloud) in clouds.iter().enumerate() {
                for index in 0..cloud.clusters.len() {
                    add(ClusterId { level: Some(level), source, index });
                }
            }
        }
        pools
    }

    /// The exemplars, and the index among them of each cluster's. Pools and exemplars have shares by the square
    /// root of what they cover, which keeps a rare species or a few flowers from being crowded out.
    pub fn exemplars(&self) -> (Vec<Exemplar<'_>>, BTreeMap<ClusterId, usize>) {
        let pools = self.pools();
        let cover = |id: &ClusterId| self.cluster(*id).moments.cover().max(f32::MIN_POSITIVE);
        let weight = |ids: &[ClusterId]| ids.iter().map(cover).sum::<f32>().sqrt();
        let mut totals: BTreeMap<Option<usize>, f32> = BTreeMap::new();
        for (pool, ids) in &pools {
            *totals.entry(pool.level).or_default() += weight(ids);
        }
        let (mut exemplars, mut borrowed) = (Vec::new(), BTreeMap::new());
        for (pool, ids) in &pools {
            let share = weight(ids) / totals[&pool.level];
            let clusters: Vec<&Cluster> = ids.iter().map(|&id| self.cluster(id)).collect();
            let count = (EXEMPLARS * share.sqrt()).ceil() as usize;
            let mut borrowers: BTreeMap<usize, Vec<ClusterId>> = BTreeMap::new();
            for (&id, chosen) in ids.iter().zip(exemplars::choose(&clusters, count)) {
                borrowers.entry(chosen).or_default().push(id);
            }
            let claim = if pool.level.is_some() { share } else { share * BILLBOARD_CLAIM };
            let total: f32 = borrowers.values().map(|ids| weight(ids)).sum();
            for (chosen, users) in borrowers {
                borrowed.extend(users.iter().map(|&id| (id, exemplars.len())));
                exemplars.push(Exemplar {
                    source: &self.sources[ids[chosen].source],
                    cluster: clusters[chosen],
                    claim: claim * weight(&users) / total,
                });
            }
        }
        (exemplars, borrowed)
    }
}
