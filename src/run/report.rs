//! `report.json`.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::time::{Duration, Instant};

use serde::ser::{SerializeMap, Serializer};

use crate::error::Diagnostic;
use crate::scene::Scene;

/// What a run of [`grow`](crate::grow) or [`render`](crate::render) did.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// The version of Arbora.
    pub version: &'static str,
    /// The scene's name.
    pub scene: String,
    /// How many threads there were.
    pub threads: usize,
    /// Steps of the simulation.
    pub steps: usize,
    /// Steps that this run took: none that a checkpoint held, and some twice if a camera had to be fitted first.
    pub steps_taken: usize,
    /// Frames written.
    pub frames: usize,
    /// Plants that the scene sows, without their offspring.
    pub plants: usize,
    /// Plants alive at the scene's end.
    pub alive: usize,
    /// Light probes answered.
    pub probes: usize,
    /// Photons traced, in whole or in part. Paths that last from step to step count once.
    pub photons: usize,
    /// Triangles of the last frame written.
    pub triangles: usize,
    /// Wall time by stage, and in `total`.
    pub seconds: BTreeMap<&'static str, f64>,
    /// The most memory that the process has held, where the system tells.
    pub peak_memory_bytes: Option<u64>,
    /// What came up while growing.
    pub warnings: Vec<Diagnostic>,
}

impl Report {
    pub(super) fn new(scene: &Scene, frames: usize) -> Self {
        Self {
            version: env!("CARGO_PKG_VERSION"),
            scene: scene.name().to_owned(),
            threads: rayon::current_num_threads(),
            steps: scene.setup.timeline.steps(),
            frames,
            plants: scene.setup.seedlings.len(),
            ..Self::default()
        }
    }

    /// By hand, so that no trait of `serde` becomes part of the API.
    pub(super) fn write(&self, out: impl Write) -> io::Result<()> {
        let mut json = serde_json::Serializer::pretty(out);
        let mut map = json.serialize_map(None)?;
        map.serialize_entry("version", self.version)?;
        map.serialize_entry("scene", &self.scene)?;
        for (name, count) in [
            ("threads", self.threads),
            ("steps", self.steps),
            ("steps_taken", self.steps_taken),
            ("frames", self.frames),
            ("plants", self.plants),
            ("alive", self.alive),
            ("probes", self.probes),
            ("photons", self.photons),
            ("triangles", self.triangles),
        ] {
            map.serialize_entry(name, &count)?;
        }
        map.serialize_entry("seconds", &self.seconds)?;
        map.serialize_entry("peak_memory_bytes", &self.peak_memory_bytes)?;
        Ok(map.end()?)
    }

    pub(super) fn spend(&mut self, stage: &'static str, time: Duration) {
        *self.seconds.entry(stage).or_default() += time.as_secs_f64();
    }

    /// Books a `part` of a stage's time as a stage of its own.
    pub(super) fn split_off(&mut self, stage: &'static str, part: &'static str, time: Duration) {
        self.spend(part, time);
        let rest = self.seconds.entry(stage).or_default();
        *rest = (*rest - time.as_secs_f64()).max(0.0);
    }

    pub(super) fn time<T>(&mut self, stage: &'static str, work: impl FnOnce() -> T) -> T {
        let started = Instant::now();
        let result = work();
        self.spend(stage, started.elapsed());
        result
    }
}

pub fn peak_memory() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.trim().strip_suffix("kB")?;
    Some(kilobytes.trim().parse::<u64>().ok()? * 1024)
}
