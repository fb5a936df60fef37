//! A plant is dominated when its disc touches that of a larger plant.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use glam::DVec2;
use kiddo::{ImmutableKdTree, SquaredEuclidean};
use rayon::prelude::*;

/// Neighbours are sought tile by tile, each with about this many discs, so that the work stays in
/// the cache and grows only in step with their number.
const TILE: usize = 1 << 14;

#[derive(Clone, Copy, Debug)]
pub struct Disc {
    pub centre: DVec2,
    pub radius: f64,
    /// Of two equal discs, the one with the lower id wins.
    pub id: u32,
}

impl Disc {
    #[inline]
    fn dominates(&self, other: &Self) -> bool {
        let is_greater =
            self.radius > other.radius || (self.radius == other.radius && self.id < other.id);
        is_greater
            && self.centre.distance_squared(other.centre) <= (self.radius + other.radius).powi(2)
    }

    /// Then it also dominates whatever the other does.
    fn swallows(&self, other: &Self) -> bool {
        self.dominates(other)
            && self.centre.distance_squared(other.centre) <= (self.radius - other.radius).powi(2)
    }
}

/// Which of the discs are dominated.
pub fn dominated(discs: &[Disc]) -> Vec<bool> {
    let marks: Vec<AtomicBool> = discs.iter().map(|_| AtomicBool::new(false)).collect();
    let mut own: Vec<(Disc, u32)> =
        discs.par_iter().enumerate().map(|(index, disc)| (*disc, index as u32)).collect();
    search(&mut own, Vec::new(), &marks);
    marks.into_iter().map(AtomicBool::into_inner).collect()
}

/// Marks the dominated among `own`. `visitors` stand elsewhere, but may reach them.
fn search(own: &mut [(Disc, u32)], visitors: Vec<Disc>, marks: &[AtomicBool]) {
    if own.len() <= TILE {
        return search_tile(own, &visitors, marks);
    }
    let (axis, border, below) = split(own);
    let (low, high) = own.split_at_mut(below);
    // A disc dominates only those that are no larger, so twice its own radius is as far as it reaches.
    let reaching = |side: f64, others: &[(Disc, u32)]| {
        let reaches = |disc: &&Disc| side * (border - disc.centre[axis]) <= 2.0 * disc.radius;
        visitors
            .iter()
            .chain(others.iter().map(|entry| &entry.0))
            .filter(reaches)
            .copied()
            .collect()
    };
    let (to_low, to_high) = rayon::join(|| reaching(-1.0, high), || reaching(1.0, low));
    rayon::join(|| search(low, to_low, marks), || search(high, to_high, marks));
}

/// Puts about half of the discs first. Gives the axis and the place of the border, and how many they are.
fn split(own: &mut [(Disc, u32)]) -> (usize, f64, usize) {
    let mut sample: Vec<DVec2> =
        own.iter().step_by(own.len() / 256).map(|entry| entry.0.centre).collect();
    let extent = sample.iter().copied().fold(DVec2::MIN, DVec2::max)
        - sample.iter().copied().fold(DVec2::MAX, DVec2::min);
    let (axis, middle, half) = (extent.max_position(), sample.len() / 2, own.len() / 2);
    let border = sample.select_nth_unstable_by(middle, |a, b| a[axis].total_cmp(&b[axis])).1[axis];
    let mut below = 0;
    for index in 0..own.len() {
        let is_below = own[index].0.centre[axis] < border;
        own.swap(below, index);
        below += usize::from(is_below);
    }
    if below.abs_diff(half) < half / 2 {
        return (axis, border, below);
    }
    // Many share a coordinate, so only the true median divides them.
    let median =
        own.select_nth_unstable_by(half, |a, b| a.0.centre[axis].total_cmp(&b.0.centre[axis])).1;
    (axis, median.0.centre[axis], half)
}

fn search_tile(own: &[(Disc, u32)], visitors: &[Disc], marks: &[AtomicBool]) {
    let centres: Vec<[f64; 2]> = own.iter().map(|entry| entry.0.centre.into()).collect();
    let Ok(tree) = ImmutableKdTree::<f64, 2>::new_from_slice(&centres) else { return };
    // The large go first. In a crowd they soon leave nothing to mark but the winners.
    let mut seekers: Vec<&Disc> = own.iter().map(|entry| &entry.0).chain(visitors).collect();
    let (mut found_so_far, mut last) = (0, None::<&Disc>);
    seekers.sort_unstable_by_key(|disc| (std::cmp::Reverse(disc.radius.to_bits()), disc.id));
    // Those that are still free, and the least radius for which trying them all beats a search.
    let mut free: Option<(Vec<&(Disc, u32)>, f64)> = None;
    for (rank, disc) in seekers.into_iter().enumerate() {
        if last.is_some_and(|last| last.swallows(disc)) {
            continue;
        }
        last = Some(disc);
        let mark = |entry: &(Disc, u32)| {
            disc.dominates(&entry.0).then(|| marks[entry.1 as usize].store(true, Relaxed)).is_some()
        };
        if let Some((free, _)) = free.as_mut().filter(|free| disc.radius >= free.1) {
            free.retain(|entry| entry.0.radius <= disc.radius && !mark(entry));
            continue;
        }
        let (reach, before) = ((2.0 * disc.radius).powi(2) * (1.0 + 1e-12), found_so_far);
        tree.query(&disc.centre.into()).within::<SquaredEuclidean<f64>>(reach).unsorted().visit(
            |found| {
                found_so_far += 1;
                mark(&own[found.item as usize]);
            },
        );
        // Once a search finds more than are still free, it is quicker to try each of those.
        if found_so_far / own.len() > before / own.len() && found_so_far > 64 * (rank + 1) {
            let left: Vec<_> =
                own.iter().filter(|entry| !marks[entry.1 as usize].load(Relaxed)).collect();
            free = (left.len() < found_so_far - before).then_some((left, disc.radius / 2.0));
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn brute_force(discs: &[Disc]) -> Vec<bool> {
        let beats = |a: usize, b: usize| {
            let touch = discs[a].centre.distance_squared(discs[b].centre)
                <= (discs[a].radius + discs[b].radius).powi(2);
            touch && (discs[a].radius, b) > (discs[b].radius, a)
        };
        (0..discs.len()).map(|b| (0..discs.len()).any(|a| beats(a, b))).collect()
    }

    proptest! {
        #![proptest_config(crate::seeded(64))]

        /// A coarse grid and few radii make ties, exact touches and plants on one spot common.
        #[test]
        fn agrees_with_brute_force(cells in prop::collection::vec((0..30, 0..30, 0..5usize), 0..300)) {
            let disc = |(&(x, z, size), id): (&(i32, i32, usize), u32)| Disc {
                id,
                centre: DVec2::new(x.into(), z.into()),
                radius: [0.0, 0.25, 0.5, 0.6, 1.5][size],
            };
            let discs: Vec<Disc> = cells.iter().zip(0..).map(disc).collect();
            prop_assert_eq!(dominated(&discs), brute_force(&discs));
        }
    }

    #[test]
    fn giants_and_seedlings_across_tiles_agree_with_brute_force() {
        for side in [20.0, 600.0] {
            let unit = |id: u32, part| crate::random::Key(id.into()).with(part).unit();
            let disc = |id: u32| Disc {
                centre: DVec2::new(unit(id, 0), unit(id, 1)) * side,
                radius: if id.is_multiple_of(5000) { side / 15.0 } else { unit(id, 2) },
                id,
            };
            let discs: Vec<Disc> = (0..70_000).map(disc).collect();
            let found = dominated(&discs);
            let is_beaten = |b: &Disc| {
                discs.iter().any(|a| {
                    (a.radius, b.id) > (b.radius, a.id)
                        && a.centre.distance(b.centre) <= a.radius + b.radius
                })
            };
            let sample = (0..discs.len()).filter(|&k| k % 97 == 0 || (side < 100.0 && !found[k]));
            assert!(sample.into_iter().all(|k| found[k] == is_beaten(&discs[k])));
        }
    }

    #[test]
    fn of_many_plants_on_one_spot_only_the_first_is_free() {
        let found = dominated(
            &(0..100_000)
                .map(|id| Disc { centre: DVec2::ONE, radius: 1.0, id })
                .collect::<Vec<_>>(),
        );
        assert!(!found[0] && found[1..].iter().all(|&is_dominated| is_dominated));
    }
}
