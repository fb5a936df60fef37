//! Chooses the few clusters whose pictures stand for all.

use glam::Vec3;

use super::cluster::Cluster;

const ROUNDS: usize = 6;
// How much each kind of difference counts, beside that of the logarithm of a size.
const THICKNESS_WEIGHT: f32 = 0.5;
const AREA_WEIGHT: f32 = 0.5;
const HUE_WEIGHT: f32 = 1.5;
const TILT_WEIGHT: f32 = 0.8;
/// Colours are lightened by this before their logarithms are taken.
const DARKEST: f32 = 0.01;

type Traits = [Vec3; 4];

fn traits(cluster: &Cluster) -> Traits {
    let colour = (cluster.moments.colour + DARKEST).ln();
    let brightness = colour.element_sum() / 3.0;
    [
        cluster.size().ln() * Vec3::new(1.0, 1.0, THICKNESS_WEIGHT),
        Vec3::new(AREA_WEIGHT * cluster.moments.area.ln(), brightness, 0.0),
        (colour - brightness) * HUE_WEIGHT,
        Vec3::from(cluster.axes.map(|axis| axis.y)) * TILT_WEIGHT,
    ]
}

fn distance(a: &Traits, b: &Traits) -> f32 {
    a.iter().zip(b).map(|(a, b)| a.distance_squared(*b)).sum()
}

fn nearest(to: &Traits, among: impl Iterator<Item = (usize, Traits)>) -> Option<usize> {
    let distances = among.map(|(index, traits)| (index, distance(to, &traits)));
    Some(distances.min_by(|a, b| a.1.total_cmp(&b.1))?.0)
}

/// For each cluster, the index of its exemplar. There are at most `count` of those: the clusters that are
/// nearest to the means of k-means, in which a cluster weighs as much as it covers.
pub fn choose(clusters: &[&Cluster], count: usize) -> Vec<usize> {
    if clusters.len() <= count {
        return (0..clusters.len()).collect();
    }
    let all: Vec<Traits> = clusters.iter().map(|cluster| traits(cluster)).collect();
    let weights: Vec<f32> = clusters.iter().map(|cluster| cluster.moments.cover()).collect();

    // Each mean starts at the cluster that the earlier ones serve worst.
    let mut means = vec![all[0]];
    let mut misfits = vec![f32::INFINITY; all.len()];
    while means.len() < count {
        for (index, misfit) in misfits.iter_mut().enumerate() {
            *misfit = misfit.min(weights[index] * distance(&all[index], &means[means.len() - 1]));
        }
        let worst = (0..all.len()).max_by(|&a, &b| misfits[a].total_cmp(&misfits[b]));
        means.push(all[worst.unwrap_or(0)]);
    }
    for _ in 0..ROUNDS {
        let mut sums = vec![([Vec3::ZERO; 4], 0.0); count];
        for (traits, &weight) in all.iter().zip(&weights) {
            let (sum, total) =
                &mut sums[nearest(traits, means.iter().copied().enumerate()).unwrap_or(0)];
            *sum = std::array::from_fn(|k| sum[k] + traits[k] * weight);
            *total += weight;
        }
        for (mean, (sum, total)) in means.iter_mut().zip(sums) {
            if total > 0.0 {
                *mean = sum.map(|part| part / total);
            }
        }
    }
    let chosen: Vec<usize> =
        means.iter().filter_map(|mean| nearest(mean, all.iter().copied().enumerate())).collect();
    let exemplar = |traits| nearest(traits, chosen.iter().map(|&index| (index, all[index])));
    all.iter().map(|traits| exemplar(traits).unwrap_or(0)).collect()
}
