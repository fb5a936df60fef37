//! The record of the files that Arbora has written into a folder, by which a rerun tells its own
//! stale files from current ones and from other people's files. Several runs may share it.

use std::collections::BTreeMap;
use std::fs::{self, File, OpenOptions};
use std::io::{self, Read, Write};
use std::path::{Component, Path, PathBuf};

use xxhash_rust::xxh3::Xxh3;

use super::atomic::AtomicFile;
use crate::error::{Error, Result};

const NAME: &str = ".arbora-frames";

/// What a file was made from.
#[derive(Clone, Copy, PartialEq)]
pub struct Origin {
    /// A hash of the scene's files, the seed and the program's version.
    pub inputs: u64,
    /// A hash of the options that change what is written from those.
    pub options: u64,
}

/// A line of the manifest is `INPUTS OPTIONS CONTENT PATH`.
#[derive(Clone, Copy, PartialEq)]
pub struct ManifestEntry {
    pub origin: Origin,
    /// A hash of the file's bytes.
    content: u64,
}

impl ManifestEntry {
    fn parse(line: &str) -> Option<(String, Self)> {
        let hash = |digits| u64::from_str_radix(digits, 16).ok();
        let [inputs, options, content, name] = line.split(' ').collect::<Vec<_>>()[..] else {
            return None;
        };
        // A line must not lead a rerun to remove a file outside the folder.
        if !Path::new(name).components().all(|part| matches!(part, Component::Normal(_))) {
            return None;
        }
        let origin = Origin { inputs: hash(inputs)?, options: hash(options)? };
        Some((name.to_owned(), Self { origin, content: hash(content)? }))
    }

    fn line(self, name: &str) -> String {
        let Origin { inputs, options } = self.origin;
        format!("{inputs:016x} {options:016x} {:016x} {name}\n", self.content)
    }
}

pub struct Manifest {
    pub folder: PathBuf,
    /// By the file's path from the folder, as they were when the manifest was read.
    pub entries: BTreeMap<String, Vec<ManifestEntry>>,
}

impl Manifest {
    /// A folder that has no manifest has an empty one.
    pub fn read(folder: &Path) -> Self {
        Self {
            folder: folder.to_owned(),
            entries: parse(&fs::read(folder.join(NAME)).unwrap_or_default()),
        }
    }

    pub fn entries_of(&self, name: &str) -> &[ManifestEntry] {
        self.entries.get(name).map_or(&[], Vec::as_slice)
    }

    /// Whether the file has the content of one of the entries that `accepts` takes.
    pub fn holds(&self, name: &str, accepts: impl Fn(&ManifestEntry) -> bool) -> bool {
        let entries = self.entries_of(name).iter().filter(|entry| accepts(entry));
        let contents: Vec<u64> = entries.map(|entry| entry.content).collect();
        !contents.is_empty()
            && digest(&self.folder.join(name)).is_ok_and(|found| contents.contains(&found))
    }

    /// Whether the file is just as a stale entry records it, and so can be removed without loss.
    fn is_obsolete(&self, name: &str, is_stale: impl Fn(&ManifestEntry) -> bool) -> bool {
        self.holds(name, &is_stale) && !self.holds(name, |entry| !is_stale(entry))
    }

    /// Gives a finished file its name. The record goes first: a record without its file is harmless,
    /// and the reverse is not.
    pub fn commit(&self, name: &str, origin: Origin, mut file: AtomicFile) -> Result<()> {
        let content = file.digest().map_err(Error::output(file.path()))?;
        self.record([(name, ManifestEntry { origin, content })])?;
        file.commit()
    }

    pub fn record<'a>(
        &self,
        entries: impl IntoIterator<Item = (&'a str, ManifestEntry)>,
    ) -> Result<()> {
        let new =
            entries.into_iter().filter(|(name, entry)| !self.entries_of(name).contains(entry));
        let lines: String = new.map(|(name, entry)| entry.line(name)).collect();
        if lines.is_empty() {
            return Ok(());
        }
        let appended = self.lock().and_then(|mut manifest| manifest.write_all(lines.as_bytes()));
        appended.map_err(Error::output(&self.folder.join(NAME)))
    }

    /// Forgets the stale entries, and removes their files unless those have been changed or replaced.
    pub fn clear(
        &mut self,
        is_stale: impl Fn(&str, &ManifestEntry) -> bool,
        is_replaced: impl Fn(&str) -> bool,
    ) -> Result<()> {
        let path = self.folder.join(NAME);
        let mut manifest = self.lock().map_err(Error::output(&path))?;
        let mut bytes = Vec::new();
        manifest.read_to_end(&mut bytes).map_err(Error::output(&path))?;
        self.entries = parse(&bytes);
        let mut kept = String::new();
        for (name, entries) in &self.entries {
            if !is_replaced(name) && self.is_obsolete(name, |entry| is_stale(name, entry)) {
                let file = self.folder.join(name);
                fs::remove_file(&file).map_err(Error::output(&file))?;
            }
            let current = entries.iter().filter(|entry| !is_stale(name, entry));
            kept.extend(current.map(|entry| entry.line(name)));
        }
        let rewritten = manifest.set_len(0).and_then(|()| manifest.write_all(kept.as_bytes()));
        rewritten.map_err(Error::output(&path))
    }

    /// Where the system has no locks, appending whole lines is still safe.
    fn lock(&self) -> io::Result<File> {
        let file =
            OpenOptions::new().create(true).read(true).append(true).open(self.folder.join(NAME))?;
        _ = file.lock();
        Ok(file)
    }
}

fn parse(bytes: &[u8]) -> BTreeMap<String, Vec<ManifestEntry>> {
    let mut entries = BTreeMap::<String, Vec<ManifestEntry>>::new();
    for (name, entry) in String::from_utf8_lossy(bytes).lines().filter_map(ManifestEntry::parse) {
        let known = entries.entry(name).or_default();
        if !known.contains(&entry) {
            known.push(entry);
        }
    }
    entries
}

fn digest(path: &Path) -> io::Result<u64> {
    let mut file = File::open(path)?;
    let mut hash = Xxh3::new();
    let mut buffer = vec![0; 1 << 18];
    loop {
        match file.read(&mut buffer)? {
            0 => return Ok(hash.digest()),
            count => hash.update(&buffer[..count]),
        }
    }
}
