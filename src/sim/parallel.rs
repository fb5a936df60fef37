//! Work on many plants that may fail.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use crate::error::Result;

/// Plants differ vastly in cost, so they are handed to the threads at most so many at a time.
pub const PLANTS_PER_JOB: usize = 16;

/// Runs `work` on all threads. Of several failures, the first in order is reported.
pub fn in_parallel<T: Send, U: Send>(
    items: Vec<T>,
    work: impl Fn(T) -> Result<U> + Sync,
) -> Result<Vec<U>> {
    let first_failure = AtomicUsize::new(usize::MAX);
    let attempt = |(index, item): (usize, T)| {
        if index > first_failure.load(Relaxed) {
            return None;
        }
        Some(work(item).inspect_err(|_| _ = first_failure.fetch_min(index, Relaxed)))
    };
    let results: Vec<_> =
        items.into_par_iter().enumerate().with_max_len(PLANTS_PER_JOB).map(attempt).collect();
    results.into_iter().flatten().collect()
}
