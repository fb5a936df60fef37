//! A hidden folder within the output folder, which holds a run's files until all of them are made.

use std::collections::BTreeSet;
use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};

use super::atomic::{create_folder, write_whole};
use super::manifest::{Manifest, Origin};
use crate::error::{Error, Result};

const PREFIX: &str = ".arbora-staging";
/// The run that owns a staging folder holds a lock on this file in it. The lock ends with the process,
/// which tells a folder that a killed run has left from one that is in use.
const LOCK: &str = ".lock";

pub struct Staging {
    pub manifest: Manifest,
    lock: File,
}

impl Staging {
    /// Takes the first staging folder of `output` that is neither in use nor holds files of another origin.
    /// What a stopped run left in it is as good as new, and is published with the rest.
    pub fn open(output: &Path, origin: Origin) -> Result<Self> {
        create_folder(output)?;
        let mut slot = 0;
        loop {
            let folder = slot_folder(output, slot);
            create_folder(&folder)?;
            if let Some(lock) = try_lock(&folder).map_err(Error::output(&folder))? {
                let manifest = Manifest::read(&folder);
                if manifest.entries.values().flatten().all(|entry| entry.origin == origin) {
                    return Ok(Self { manifest, lock });
                }
            }
            slot += 1;
        }
    }

    /// Moves every file into the folder of `target`, and gives their names. If that fails part way,
    /// the rest stay here for a resumed run.
    pub fn publish(self, target: &Manifest) -> Result<BTreeSet<String>> {
        let Manifest { folder, mut entries } = Manifest::read(&self.manifest.folder);
        entries.retain(|name, _| folder.join(name).is_file());
        // Every check that can fail is made before any file is replaced.
        for name in entries.keys() {
            let path = target.folder.join(name);
            create_folder(path.parent().unwrap_or(&target.folder))?;
            if path.is_dir() {
                return Err(Error::output(&path)(io::ErrorKind::IsADirectory.into()));
            }
        }
        target.record(
            entries.iter().flat_map(|(name, all)| all.iter().map(|&entry| (name.as_str(), entry))),
        )?;
        // Frames go first, so that a stage never names a frame that is not there yet.
        let (in_subfolders, at_top): (Vec<&String>, Vec<&String>) =
            entries.keys().partition(|name| name.contains('/'));
        for name in in_subfolders.into_iter().chain(at_top) {
            move_file(&folder.join(name), &target.folder.join(name))?;
        }
        self.discard();
        clear_abandoned(&target.folder);
        Ok(entries.into_keys().collect())
    }

    pub fn discard(self) {
        remove(&self.manifest.folder, self.lock);
    }
}

fn slot_folder(output: &Path, slot: usize) -> PathBuf {
    output.join(if slot == 0 { PREFIX.to_owned() } else { format!("{PREFIX}-{slot}") })
}

/// `None` if another run holds it. Where the system has no locks, a folder counts as free.
fn try_lock(folder: &Path) -> io::Result<Option<File>> {
    let lock = File::create(folder.join(LOCK))?;
    Ok(match lock.try_lock() {
        Err(TryLockError::WouldBlock) => None,
        _ => Some(lock),
    })
}

/// Removes all but the lock.
fn empty(folder: &Path) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        if entry.file_type()?.is_dir() {
            fs::remove_dir_all(entry.path())?;
        } else if entry.file_name() != LOCK {
            fs::remove_file(entry.path())?;
        }
    }
    Ok(())
}

/// A folder that cannot be removed does no harm, and the next run tries again.
fn remove(folder: &Path, lock: File) {
    _ = empty(folder);
    _ = fs::remove_file(folder.join(LOCK));
    drop(lock);
    _ = fs::remove_dir(folder);
}

/// Removes the staging folders that stopped runs of other inputs or options have left.
fn clear_abandoned(output: &Path) {
    for entry in fs::read_dir(output).into_iter().flatten().flatten() {
        let name = entry.file_name();
        let suffix = name.to_str().and_then(|name| name.strip_prefix(PREFIX));
        if suffix.is_some_and(|suffix| suffix.chars().all(|c| c == '-' || c.is_ascii_digit()))
            && let Ok(Some(lock)) = try_lock(&entry.path())
        {
            remove(&entry.path(), lock);
        }
    }
}

/// A subfolder of the output may be a link to another disk, to which a file has to be copied.
fn move_file(from: &Path, to: &Path) -> Result<()> {
    match fs::rename(from, to) {
        Err(error) if error.kind() == io::ErrorKind::CrossesDevices => {
            write_whole(to, |out| io::copy(&mut File::open(from)?, out).map(drop))?;
            fs::remove_file(from).map_err(Error::output(from))
        }
        moved => moved.map_err(Error::output(to)),
    }
}
