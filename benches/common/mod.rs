//! What the benchmarks share. Each prints its figures beside a peer's or a target.

#![allow(dead_code, reason = "each benchmark uses a part of this")]

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub fn arbora() -> Command {
    Command::new(env!("CARGO_BIN_EXE_arbora"))
}

/// What a command prints. It must succeed.
pub fn output(command: &mut Command) -> String {
    let done = command.output().unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
    assert!(done.status.success(), "{command:?}: {}", String::from_utf8_lossy(&done.stderr));
    String::from_utf8_lossy(&done.stdout).trim().to_owned()
}

/// The seconds of the quickest of several runs, which noise disturbs least, and the last result.
pub fn quickest<T>(runs: usize, mut work: impl FnMut() -> T) -> (f64, T) {
    let mut timed = || {
        let started = Instant::now();
        let result = std::hint::black_box(work());
        (started.elapsed().as_secs_f64(), result)
    };
    let least = (1..runs).map(|_| timed().0).fold(f64::INFINITY, f64::min);
    let (seconds, result) = timed();
    (seconds.min(least), result)
}

pub fn on_one_thread<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(1).build().expect("a thread starts").install(work)
}

pub fn at_least(what: &str, found: f64, target: f64) {
    println!(
        "{what}: {found:.2} (target {target} or more: {})",
        if found >= target { "met" } else { "MISSED" }
    );
}

pub fn at_most(what: &str, found: f64, target: f64) {
    println!(
        "{what}: {found:.2} (target {target} or less: {})",
        if found <= target { "met" } else { "MISSED" }
    );
}

/// The most memory that this process has held. NaN where the system does not tell.
pub fn peak_megabytes() -> f64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let kilobytes = status.lines().find_map(|line| {
        line.strip_prefix("VmHWM:")?.split_whitespace().next()?.parse::<f64>().ok()
    });
    kilobytes.map_or(f64::NAN, |kilobytes| kilobytes * 1024.0 / 1e6)
}

pub struct Run {
    pub seconds: f64,
    pub megabytes: f64,
    pub disk_megabytes: f64,
}

fn bytes_in(path: &Path) -> u64 {
    match fs::read_dir(path) {
        Ok(entries) => entries.flatten().map(|entry| bytes_in(&entry.path())).sum(),
        Err(_) => fs::metadata(path).map_or(0, |file| file.len()),
    }
}

/// A whole run of the program.
pub fn grow(scene: &Path, arguments: &[&str]) -> Run {
    let out = tempfile::tempdir().unwrap();
    output(arbora().arg("grow").arg(scene).arg("--out").arg(out.path()).args(arguments));
    let report: serde_json::Value =
        serde_json::from_slice(&fs::read(out.path().join("report.json")).unwrap()).unwrap();
    Run {
        seconds: report["seconds"]["total"].as_f64().unwrap(),
        megabytes: report["peak_memory_bytes"].as_f64().unwrap_or(f64::NAN) / 1e6,
        disk_megabytes: bytes_in(out.path()) as f64 / 1e6,
    }
}
