//! Domination beside SciPy, and its cost against the number of plants.
//! `PYTHON` names an interpreter that has SciPy.

use std::fs;
use std::process::Command;

use arbora::internals::dominated;
use rand::{RngExt, SeedableRng};

use crate::measure::{output, project, quickest};
use crate::targets::Targets;

pub fn run(targets: &mut Targets) {
    beside_scipy(targets);
    among_giants(targets);
}

/// Discs as x, z and radius, one to the square metre. `radius` is given a disc's index and a random
/// number from 0 to 1.
fn discs(count: usize, radius: impl Fn(usize, f64) -> f64) -> Vec<[f64; 3]> {
    let mut random = rand_pcg::Pcg32::seed_from_u64(1);
    let side = (count as f64).sqrt();
    let disc = |index| {
        let x = side * random.random::<f64>();
        let z = side * random.random::<f64>();
        [x, z, radius(index, random.random())]
    };
    (0..count).map(disc).collect()
}

fn beside_scipy(targets: &mut Targets) {
    let discs = discs(1_000_000, |_, chance| 0.1 + 0.7 * chance);
    let folder = tempfile::tempdir().unwrap();
    let input = folder.path().join("discs");
    let verdicts = folder.path().join("dominated");
    fs::write(&input, bytemuck::cast_slice(&discs)).unwrap();
    let mut scipy = Command::new(std::env::var("PYTHON").unwrap_or("python3".to_owned()));
    scipy.arg(project("benches/peers/kdtree.py")).args([&input, &verdicts]);
    let theirs: f64 = output(&mut scipy).parse().unwrap();
    let (ours, found) = quickest(3, || dominated(&discs));
    assert!(
        found.into_iter().map(u8::from).eq(fs::read(verdicts).unwrap()),
        "the verdicts differ from SciPy's"
    );
    let threads = rayon::current_num_threads();
    println!("a million discs: {ours:.3} s on {threads} threads; SciPy {theirs:.3} s on one");
    targets.at_least("domination against SciPy", theirs / ours, 3.0);
}

/// Eight times the seedlings should cost no more than n log n says. The same numbers without giants
/// show how much of the cost is due to the cache alone.
fn among_giants(targets: &mut Targets) {
    let seconds = |count: usize, giants: usize| {
        let discs = discs(count, |index, chance| {
            if index < giants { (count as f64).sqrt() / 12.0 } else { 0.05 + 0.2 * chance }
        });
        quickest(5, || dominated(&discs)).0
    };
    for (count, is_known_missed) in [(250_000, true), (1_000_000, false)] {
        let cost = |giants| seconds(8 * count, giants) / seconds(count, giants);
        let n_log_n = 8.0 * (8.0 * count as f64).ln() / (count as f64).ln();
        let target = (n_log_n * 100.0).round() / 100.0;
        let what = format!("8 times {count} seedlings among ten giants, cost");
        if is_known_missed {
            targets.at_most_known_missed(&what, cost(10), target);
        } else {
            targets.at_most(&what, cost(10), target);
        }
        println!("  without giants: {:.2}", cost(0));
    }
}
