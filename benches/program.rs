//! Whole runs of `arbora grow`, by this checkout's program or the released one.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fmt, fs};

use crate::measure::{output, timed};

pub struct Program(PathBuf);

/// What one run cost.
#[derive(Clone, Copy)]
pub struct Cost {
    pub seconds: f64,
    /// The process's peak, or NaN where the system does not tell.
    pub memory_megabytes: f64,
    pub disk_megabytes: f64,
    /// The plants that are alive at the end.
    pub alive: u64,
}

impl Program {
    pub fn current() -> Self {
        Self(env!("CARGO_BIN_EXE_arbora").into())
    }

    pub fn released() -> Self {
        let path = env::var_os("ARBORA_RELEASED");
        Self(
            path.expect("ARBORA_RELEASED names the released program; `benches/run` sets it").into(),
        )
    }

    pub fn command(&self) -> Command {
        Command::new(&self.0)
    }

    /// Writes one of the program's own examples in `folder`, and gives its scene file.
    pub fn write_example(&self, name: &str, folder: &Path) -> PathBuf {
        output(self.command().arg("new").arg(folder).args(["--from", name]));
        folder.join("scene.ron")
    }

    /// Grows a scene on two threads.
    pub fn grow(&self, scene: &Path, flags: &[&str]) -> Cost {
        self.grow_on_threads(2, scene, flags)
    }

    pub fn grow_on_threads(&self, threads: usize, scene: &Path, flags: &[&str]) -> Cost {
        let out = tempfile::tempdir().unwrap();
        let mut command = self.command();
        command.arg("grow").arg(scene).arg("--out").arg(out.path());
        command.args(["--threads", &threads.to_string()]).args(flags);
        let (seconds, _) = timed(|| output(&mut command));
        let report: serde_json::Value =
            serde_json::from_slice(&fs::read(out.path().join("report.json")).unwrap()).unwrap();
        Cost {
            seconds,
            memory_megabytes: report["peak_memory_bytes"].as_f64().unwrap_or(f64::NAN) / 1e6,
            disk_megabytes: bytes_in(out.path()) as f64 / 1e6,
            alive: report["alive"].as_u64().unwrap(),
        }
    }
}

impl Cost {
    /// The least time and memory of two runs of the same job.
    pub fn best(self, other: Self) -> Self {
        Self {
            seconds: self.seconds.min(other.seconds),
            memory_megabytes: self.memory_megabytes.min(other.memory_megabytes),
            ..self
        }
    }
}

impl fmt::Display for Cost {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(
            out,
            "{:.1} s, {:.0} MB of memory, {:.0} MB on disk, {} plants alive",
            self.seconds, self.memory_megabytes, self.disk_megabytes, self.alive
        )
    }
}

fn bytes_in(path: &Path) -> u64 {
    if path.is_dir() {
        fs::read_dir(path).unwrap().map(|entry| bytes_in(&entry.unwrap().path())).sum()
    } else {
        fs::metadata(path).unwrap().len()
    }
}
