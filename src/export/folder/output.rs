//! One run's view of its output folder.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use super::atomic::AtomicFile;
use super::manifest::{Manifest, ManifestEntry, Origin};
use super::staging::Staging;
use crate::error::{Diagnostic, Error, Result};

/// Arbora's own files have a comment with this in their first bytes.
const MARK: &str = " Arbora: ";
const MARK_WITHIN_BYTES: u64 = 128;

/// Files are named by their path from the folder, with `/` between the parts.
pub struct OutputFolder {
    manifest: Manifest,
    origin: Origin,
    /// The subfolders and files at the top that this run's options apply to.
    planned: HashSet<String>,
    /// Without it, each file takes its place as soon as it is whole.
    staging: Option<Staging>,
    /// Whether publishing removes the stale files.
    clears: bool,
    /// The folder and those above it that were not there before this run, innermost first.
    new_folders: Vec<PathBuf>,
    written: Mutex<HashSet<String>>,
}

impl OutputFolder {
    /// Fails if one of the `planned` files would overwrite someone else's.
    pub fn open(folder: &Path, origin: Origin, planned: &[String]) -> Result<Self> {
        // Another run records a file before it names it, so the files are looked at first.
        let unmarked: Vec<&String> =
            planned.iter().filter(|name| is_unmarked(&folder.join(name))).collect();
        let manifest = Manifest::read(folder);
        if let Some(foreign) =
            unmarked.into_iter().find(|name| manifest.entries_of(name).is_empty())
        {
            let message = format!(
                "{} is in the way, and Arbora did not write it",
                folder.join(foreign).display()
            );
            return Err(Diagnostic::error(message)
                .help("move it, or choose another folder with `--out`")
                .into());
        }
        Ok(Self {
            manifest,
            origin,
            planned: planned.iter().map(|name| top(name).to_owned()).collect(),
            staging: None,
            clears: false,
            new_folders: folder
                .ancestors()
                .take_while(|folder| !folder.exists())
                .map(Path::to_owned)
                .collect(),
            written: Mutex::default(),
        })
    }

    /// Says that these files too are stale if they were made with other options.
    pub fn plan(&mut self, names: &[&str]) {
        self.planned.extend(names.iter().map(|name| top(name).to_owned()));
    }

    /// Sends files to a staging folder until [`Self::publish`]. With `clears`, publishing also removes
    /// the stale files.
    pub fn stage(&mut self, clears: bool) -> Result<()> {
        self.clears = clears;
        self.staging = Some(Staging::open(&self.manifest.folder, self.origin)?);
        Ok(())
    }

    /// Whether the folder holds files from other inputs or options, which this run would replace or remove.
    pub fn has_stale_files(&self) -> bool {
        let mut files = self.manifest.entries.iter();
        files.any(|(name, entries)| {
            entries.iter().any(|entry| is_stale(name, entry, self.origin, &self.planned))
        })
    }

    /// The staging folder's manifest, if there is one, and then the output folder's.
    fn manifests(&self) -> impl Iterator<Item = &Manifest> {
        self.staging.iter().map(|staging| &staging.manifest).chain([&self.manifest])
    }

    fn target(&self) -> &Manifest {
        self.staging.as_ref().map_or(&self.manifest, |staging| &staging.manifest)
    }

    /// Whether an earlier run wrote this file as this one would, and it is still as it was.
    pub fn is_current(&self, name: &str) -> bool {
        let holder = self.manifests().find(|manifest| manifest.folder.join(name).is_file());
        holder.is_some_and(|manifest| manifest.holds(name, |entry| entry.origin == self.origin))
    }

    /// Where the file now is, if this run has written it, or an earlier one from the same origin has.
    pub fn find(&self, name: &str) -> Option<PathBuf> {
        if self.written.lock().unwrap_or_else(PoisonError::into_inner).contains(name) {
            return Some(self.target().folder.join(name));
        }
        let is_known = |manifest: &&Manifest| {
            manifest.entries_of(name).iter().any(|entry| entry.origin == self.origin)
        };
        self.manifests()
            .filter(is_known)
            .map(|manifest| manifest.folder.join(name))
            .find(|path| path.is_file())
    }

    /// Whether writing this file would replace one that was made from something else.
    pub fn would_replace(&self, name: &str) -> bool {
        self.path().join(name).exists() && !self.is_current(name)
    }

    pub fn path(&self) -> &Path {
        &self.manifest.folder
    }

    pub fn write(
        &self,
        name: &str,
        write: impl FnOnce(&mut AtomicFile) -> io::Result<()>,
    ) -> Result<()> {
        let mut file = self.create(name)?;
        write(&mut file).map_err(Error::output(file.path()))?;
        self.commit(name, file)
    }

    /// For a file that is written bit by bit, and then given to [`Self::commit`].
    pub fn create(&self, name: &str) -> Result<AtomicFile> {
        AtomicFile::create(&self.target().folder.join(name))
    }

    pub fn commit(&self, name: &str, file: AtomicFile) -> Result<()> {
        self.target().commit(name, self.origin, file)?;
        self.written.lock().unwrap_or_else(PoisonError::into_inner).insert(name.to_owned());
        Ok(())
    }

    /// Moves the staged files into place. Clearing spares the stale files that someone has changed.
    pub fn publish(mut self) -> Result<()> {
        let Some(staging) = self.staging.take() else { return Ok(()) };
        // Another run may have published since this one began.
        self.manifest = Manifest::read(&self.manifest.folder);
        let replaced = staging.publish(&self.manifest)?;
        if !(self.clears && self.has_stale_files()) {
            return Ok(());
        }
        let Self { mut manifest, origin, planned, .. } = self;
        manifest.clear(
            |name, entry| is_stale(name, entry, origin, &planned),
            |name| replaced.contains(name),
        )
    }

    /// Throws the staged files away, and leaves the output folder as it was.
    pub fn discard(self) {
        if let Some(staging) = self.staging {
            staging.discard();
        }
        for folder in self.new_folders {
            _ = fs::remove_dir(folder);
        }
    }
}

/// The first part of a file's path.
fn top(name: &str) -> &str {
    name.split('/').next().unwrap_or(name)
}

/// A file is stale if it is from other inputs, or lies beside the planned ones and is from other options.
/// The number of frames is an input, so this covers those past the end.
fn is_stale(name: &str, entry: &ManifestEntry, origin: Origin, planned: &HashSet<String>) -> bool {
    entry.origin.inputs != origin.inputs || entry.origin != origin && planned.contains(top(name))
}

/// Whether there is a file without the comment that Arbora starts its own with.
fn is_unmarked(path: &Path) -> bool {
    let mut start = Vec::new();
    let is_read = path.is_file()
        && File::open(path)
            .and_then(|file| file.take(MARK_WITHIN_BYTES).read_to_end(&mut start))
            .is_ok();
    is_read && !String::from_utf8_lossy(&start).contains(MARK)
}
