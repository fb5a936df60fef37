//! A plant is dominated when its disc touches that of a larger plant.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use glam::DVec2;
use kiddo::{ImmutableKdTree, SquaredEuclidean};
use rayon::prelude::*;

use crate::geometry::Period;

/// Neighbours are sought tile by tile, each with about this many discs, so that the work stays in
/// the cache and grows only in step with their number.
const TILE: usize = 1 << 14;
/// About how many discs are sampled to estimate the median at which a region is split.
const MEDIAN_SAMPLES: usize = 256;
/// Widens a search, so that rounding never loses a disc that just touches.
const SEARCH_MARGIN: f64 = 1.0 + 1e-12;
/// A tile counts as crowded when its searches find more than this many discs each, on average.
const CROWDED_HITS: usize = 64;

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

    /// Whether it dominates `other` and covers it wholly. It then dominates all that `other` does.
    fn covers(&self, other: &Self) -> bool {
        self.dominates(other)
            && self.centre.distance_squared(other.centre) <= (self.radius - other.radius).powi(2)
    }
}

/// A disc, with its index in the caller's list.
struct IndexedDisc {
    disc: Disc,
    index: u32,
}

/// A line that divides a region's discs in two.
struct Split {
    axis: usize,
    /// The line's coordinate along `axis`.
    border: f64,
    /// The number of discs below the line.
    below: usize,
}

/// The discs of a crowded tile that are not dominated yet.
struct Undominated<'a> {
    discs: Vec<&'a IndexedDisc>,
    /// For a disc of at least this radius, testing each of `discs` is quicker than a search.
    min_radius: f64,
}

/// For each disc, whether it is dominated.
pub fn dominated(discs: &[Disc]) -> Vec<bool> {
    let marks: Vec<AtomicBool> = discs.iter().map(|_| AtomicBool::new(false)).collect();
    let indexed = |(index, &disc): (usize, &Disc)| IndexedDisc { disc, index: index as u32 };
    let mut own: Vec<IndexedDisc> = discs.par_iter().enumerate().map(indexed).collect();
    search(&mut own, Vec::new(), &marks);
    marks.into_iter().map(AtomicBool::into_inner).collect()
}

/// The same in a plot that repeats, where a disc also touches those at the opposite side.
pub fn dominated_in(discs: &[Disc], period: Period) -> Vec<bool> {
    let size = period.0.as_dvec2();
    let wrapped =
        |disc: &Disc| Disc { centre: disc.centre - size * (disc.centre / size).round(), ..*disc };
    let mut all: Vec<Disc> = discs.iter().map(wrapped).collect();
    for index in 0..discs.len() {
        let disc = all[index];
        // The nearest copy of a disc is never more than a plot away.
        for step in (0..9).filter(|&step| step != 4) {
            let centre =
                disc.centre + size * DVec2::new(f64::from(step % 3 - 1), f64::from(step / 3 - 1));
            if (centre.abs() - size / 2.0).max_element() <= 2.0 * disc.radius {
                all.push(Disc { centre, ..disc });
            }
        }
    }
    let mut marks = dominated(&all);
    marks.truncate(discs.len());
    marks
}

/// Marks the dominated discs among `own`. The discs of the `halo` stand outside this region, but
/// may reach into it.
fn search(own: &mut [IndexedDisc], halo: Vec<Disc>, marks: &[AtomicBool]) {
    if own.len() <= TILE {
        return search_tile(own, &halo, marks);
    }
    let Split { axis, border, below } = split(own);
    let (low, high) = own.split_at_mut(below);
    // A disc dominates only those that are no larger, so twice its own radius is as far as it reaches.
    let halo_of = |side: f64, others: &[IndexedDisc]| {
        let reaches = |disc: &&Disc| side * (border - disc.centre[axis]) <= 2.0 * disc.radius;
        let outside = halo.iter().chain(others.iter().map(|other| &other.disc));
        outside.filter(reaches).copied().collect()
    };
    let (low_halo, high_halo) = rayon::join(|| halo_of(-1.0, high), || halo_of(1.0, low));
    rayon::join(|| search(low, low_halo, marks), || search(high, high_halo, marks));
}

/// Partitions `own` into near halves along its longer axis.
fn split(own: &mut [IndexedDisc]) -> Split {
    let mut sample: Vec<DVec2> =
        own.iter().step_by(own.len() / MEDIAN_SAMPLES).map(|entry| entry.disc.centre).collect();
    let extent = sample.iter().copied().fold(DVec2::MIN, DVec2::max)
        - sample.iter().copied().fold(DVec2::MAX, DVec2::min);
    let axis = extent.max_position();
    let middle = sample.len() / 2;
    let (_, median, _) = sample.select_nth_unstable_by(middle, |a, b| a[axis].total_cmp(&b[axis]));
    let border = median[axis];
    // The swap is unconditional, because a jump here would be mispredicted half of the time.
    let mut below = 0;
    for index in 0..own.len() {
        let is_below = own[index].disc.centre[axis] < border;
        own.swap(below, index);
        below += usize::from(is_below);
    }
    let half = own.len() / 2;
    if below.abs_diff(half) < half / 2 {
        return Split { axis, border, below };
    }
    // Many discs share a coordinate, so only the true median divides them.
    let (_, median, _) = own
        .select_nth_unstable_by(half, |a, b| a.disc.centre[axis].total_cmp(&b.disc.centre[axis]));
    Split { axis, border: median.disc.centre[axis], below: half }
}

fn search_tile(own: &[IndexedDisc], halo: &[Disc], marks: &[AtomicBool]) {
    let centres: Vec<[f64; 2]> = own.iter().map(|entry| entry.disc.centre.into()).collect();
    let Ok(tree) = ImmutableKdTree::<f64, 2>::new_from_slice(&centres) else { return };
    // The largest discs go first, because in a crowd they soon leave few discs unmarked.
    let mut by_size: Vec<&Disc> = own.iter().map(|entry| &entry.disc).chain(halo).collect();
    by_size.sort_unstable_by_key(|disc| (std::cmp::Reverse(disc.radius.to_bits()), disc.id));
    let mut total_hits = 0;
    let mut previous: Option<&Disc> = None;
    let mut undominated: Option<Undominated> = None;
    for (rank, disc) in by_size.into_iter().enumerate() {
        if previous.is_some_and(|previous| previous.covers(disc)) {
            continue;
        }
        previous = Some(disc);
        let mark_if_dominated = |other: &IndexedDisc| {
            let is_dominated = disc.dominates(&other.disc);
            if is_dominated {
                marks[other.index as usize].store(true, Relaxed);
            }
            is_dominated
        };
        if let Some(left) = &mut undominated
            && disc.radius >= left.min_radius
        {
            // A disc larger than this one is dropped too, since no later disc can dominate it.
            left.discs
                .retain(|other| other.disc.radius <= disc.radius && !mark_if_dominated(other));
            continue;
        }
        let reach_squared = (2.0 * disc.radius).powi(2) * SEARCH_MARGIN;
        let earlier_hits = total_hits;
        tree.query(&disc.centre.into())
            .within::<SquaredEuclidean<f64>>(reach_squared)
            .unsorted()
            .visit(|hit| {
                total_hits += 1;
                mark_if_dominated(&own[hit.item as usize]);
            });
        // Listing the undominated discs reads the whole tile, so it is done only after as many hits.
        let is_due = total_hits / own.len() > earlier_hits / own.len();
        if is_due && total_hits > CROWDED_HITS * (rank + 1) {
            let discs: Vec<_> =
                own.iter().filter(|entry| !marks[entry.index as usize].load(Relaxed)).collect();
            let beats_search = discs.len() < total_hits - earlier_hits;
            undominated =
                beats_search.then_some(Undominated { discs, min_radius: disc.radius / 2.0 });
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
    fn in_a_plot_that_repeats_it_agrees_with_brute_force() {
        let unit = |id: u32, part| crate::random::Key(id.into()).with(part).unit();
        let disc = |id: u32| Disc {
            centre: (DVec2::new(unit(id, 0), unit(id, 1)) - 0.5) * 10.0,
            radius: 0.6 * unit(id, 2),
            id,
        };
        let discs: Vec<Disc> = (0..150).map(disc).collect();
        let gap = |a: &Disc, b: &Disc| {
            let apart = (a.centre - b.centre).abs();
            apart.min(10.0 - apart).length()
        };
        let is_beaten = |b: &Disc| {
            discs.iter().any(|a| a.radius > b.radius && gap(a, b) <= a.radius + b.radius)
        };
        let found = dominated_in(&discs, Period(glam::Vec2::splat(10.0)));
        assert_eq!(found, discs.iter().map(is_beaten).collect::<Vec<_>>());
        assert_ne!(found, dominated(&discs));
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
