//! A folder of checkpoints. They are a cache: one that is stale or damaged is reported and ignored.

use std::fs;
use std::io::{self, Write};
use std::path::PathBuf;

use xxhash_rust::xxh3::xxh3_64;

use super::request::Request;
use crate::error::{Diagnostic, Result};
use crate::export::write_whole;
use crate::saved::Records;

const EXTENSION: &str = "checkpoint";
/// A file holds this line, the stamp, its records, and a hash of all those.
const MAGIC: &[u8] = b"Arbora checkpoint 1\n";
const MAX_WARNINGS: usize = 3;

pub struct Checkpoints {
    folder: PathBuf,
    /// A hash of the scene's files, the seed and the program's version.
    stamp: u64,
    /// Whether to use the checkpoints of earlier runs.
    is_resumed: bool,
    pub warnings: Vec<Diagnostic>,
}

impl Checkpoints {
    pub fn new(request: &Request) -> Self {
        let Request { scene, folder, is_resumed, .. } = request;
        Self {
            folder: folder.join("checkpoints"),
            stamp: scene.inputs,
            is_resumed: *is_resumed,
            warnings: Vec::new(),
        }
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.join(format!("{name}.{EXTENSION}"))
    }

    pub fn save(
        &self,
        name: &str,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<()> {
        write_whole(&self.path(name), |out| {
            out.write_all(&[MAGIC, &self.stamp.to_le_bytes()].concat())?;
            write(out)?;
            let hash = out.digest()?;
            out.write_all(&hash.to_le_bytes())
        })
    }

    pub fn load<T>(
        &mut self,
        name: &str,
        read: impl FnOnce(&mut Records) -> Option<T>,
    ) -> Option<T> {
        let path = self.path(name);
        if !self.is_resumed {
            return None;
        }
        let bytes = fs::read(&path).ok()?;
        let whole = bytes
            .split_last_chunk()
            .filter(|(content, hash)| xxh3_64(content).to_le_bytes() == **hash);
        let (found, fault) =
            match whole.and_then(|(content, _)| content.strip_prefix(MAGIC)?.split_first_chunk()) {
                Some((stamp, records)) if *stamp == self.stamp.to_le_bytes() => {
                    (read(&mut Records(records)), "is damaged")
                }
                Some(_) => (
                    None,
                    "is stale: it is from other files, another seed or another version of Arbora",
                ),
                None => (None, "is damaged"),
            };
        if found.is_none() && self.warnings.len() < MAX_WARNINGS {
            let warning = Diagnostic::error(format!("the checkpoint {} {fault}", path.display()))
                .into_warning();
            self.warnings.push(warning.help("what it held is worked out again"));
        }
        found
    }

    fn names(&self) -> Vec<String> {
        let paths =
            fs::read_dir(&self.folder).into_iter().flatten().flatten().map(|entry| entry.path());
        let own = paths.filter(|path| path.extension().is_some_and(|it| it == EXTENSION));
        own.filter_map(|path| Some(path.file_stem()?.to_str()?.to_owned())).collect()
    }

    pub fn step_name(step: usize) -> String {
        format!("step.{step:06}")
    }

    /// The steps after which the simulation was saved for a cluster's tasks, in order.
    pub fn steps(&self) -> Vec<usize> {
        let mut steps: Vec<usize> = self
            .names()
            .iter()
            .filter_map(|name| name.strip_prefix("step.")?.parse().ok())
            .collect();
        steps.sort_unstable();
        steps
    }

    pub fn clear_steps(&self) {
        self.clear(|name| name.starts_with("step."));
    }

    /// Removes the checkpoints of a finished run. Those that were prepared for a cluster stay, since
    /// its tasks may have to be run again.
    pub fn clear_spent(&self) {
        let is_prepared = !self.steps().is_empty();
        self.clear(|name| !is_prepared || name.starts_with("preview."));
    }

    /// Removes those whose names `is_spent` accepts, and the folder if that leaves it empty.
    fn clear(&self, is_spent: impl Fn(&str) -> bool) {
        for name in self.names().iter().filter(|name| is_spent(name)) {
            _ = fs::remove_file(self.path(name));
        }
        _ = fs::remove_dir(&self.folder);
    }
}
