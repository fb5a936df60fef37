//! A plant is dominated when its disc touches that of a larger plant.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use glam::DVec2;
use kiddo::{ImmutableKdTree, SquaredEuclidean};
use rayon::prelude::*;

#[derive(Clone, Copy, Debug)]
pub struct Disc {
    pub centre: DVec2,
    pub radius: f64,
}

/// Which of the discs are dominated. Of two equal ones, the earlier wins.
pub fn dominated(discs: &[Disc]) -> Vec<bool> {
    let centres: Vec<[f64; 2]> = discs.iter().map(|disc| disc.centre.into()).collect();
    let Ok(tree) = ImmutableKdTree::<f64, 2>::new_from_slice(&centres) else {
        return vec![false; discs.len()];
    };
    let marks: Vec<AtomicBool> = discs.iter().map(|_| AtomicBool::new(false)).collect();
    // Each disc looks for those that it dominates. They are no larger, so twice its own radius is
    // far enough, and a giant does not widen any seedling's search.
    discs.par_iter().enumerate().for_each(|(index, disc)| {
        let reach = (2.0 * disc.radius).powi(2) * (1.0 + 1e-12);
        for found in
            tree.query(&centres[index]).within::<SquaredEuclidean<f64>>(reach).unsorted().execute()
        {
            let (other_index, other) = (found.item as usize, &discs[found.item as usize]);
            let is_lesser =
                other.radius < disc.radius || (other.radius == disc.radius && other_index > index);
            if is_lesser && disc.centre.distance(other.centre) <= disc.radius + other.radius {
                marks[other_index].store(true, Relaxed);
            }
        }
    });
    marks.into_iter().map(AtomicBool::into_inner).collect()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn brute_force(discs: &[Disc]) -> Vec<bool> {
        let beats = |a: usize, b: usize| {
            let touch =
                discs[a].centre.distance(discs[b].centre) <= discs[a].radius + discs[b].radius;
            touch && (discs[a].radius, b) > (discs[b].radius, a)
        };
        (0..discs.len()).map(|b| (0..discs.len()).any(|a| beats(a, b))).collect()
    }

    proptest! {
        #![proptest_config(crate::seeded(64))]

        /// A coarse grid and few radii make ties, exact touches and plants on one spot common.
        #[test]
        fn agrees_with_brute_force(cells in prop::collection::vec((0..30, 0..30, 0..5usize), 0..300)) {
            let disc = |&(x, z, size): &(i32, i32, usize)| Disc {
                centre: DVec2::new(x.into(), z.into()),
                radius: [0.0, 0.25, 0.5, 0.6, 1.5][size],
            };
            let discs: Vec<Disc> = cells.iter().map(disc).collect();
            prop_assert_eq!(dominated(&discs), brute_force(&discs));
        }
    }

    #[test]
    fn of_many_plants_on_one_spot_only_the_first_is_free() {
        let found = dominated(&[Disc { centre: DVec2::ONE, radius: 1.0 }; 2000]);
        assert!(!found[0] && found[1..].iter().all(|&is_dominated| is_dominated));
    }
}
