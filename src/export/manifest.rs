//! The record of the files that Arbora has written into a folder, by which a rerun tells its own
//! stale files from current ones and from other people's files. Several runs may share it.

use std::collections::{BTreeMap, HashSet};
use std::fs::{self, File, OpenOptions};
use std::io::{self, Read, Write};
use std::path::{Component, Path, PathBuf};

use xxhash_rust::xxh3::Xxh3;

use super::AtomicFile;
use crate::error::{Diagnostic, Error, Result};

const NAME: &str = ".arbora-frames";

pub struct Manifest {
    folder: PathBuf,
    /// Hashes of the scene's files, and of the options that change what is written from them.
    origin: [u64; 2],
    /// By the file's path from the folder, as they were when it was opened.
    entries: BTreeMap<String, Vec<Entry>>,
}

/// A line of the manifest is `INPUTS OPTIONS CONTENT PATH`.
#[derive(Clone, Copy, PartialEq)]
struct Entry {
    origin: [u64; 2],
    content: u64,
}

impl Entry {
    fn parse(line: &str) -> Option<(String, Self)> {
        let hash = |digits| u64::from_str_radix(digits, 16).ok();
        let [inputs, options, content, name] = line.split(' ').collect::<Vec<_>>()[..] else {
            return None;
        };
        let is_within =
            Path::new(name).components().all(|part| matches!(part, Component::Normal(_)));
        is_within.then_some((
            name.to_owned(),
            Self { origin: [hash(inputs)?, hash(options)?], content: hash(content)? },
        ))
    }

    fn line(self, name: &str) -> String {
        format!("{:016x} {:016x} {:016x} {name}\n", self.origin[0], self.origin[1], self.content)
    }
}

fn parse(bytes: &[u8]) -> BTreeMap<String, Vec<Entry>> {
    let mut entries = BTreeMap::<String, Vec<Entry>>::new();
    for (name, entry) in String::from_utf8_lossy(bytes).lines().filter_map(Entry::parse) {
        let known = entries.entry(name).or_default();
        known.extend((!known.contains(&entry)).then_some(entry));
    }
    entries
}

impl Manifest {
    /// Makes sure that none of the `planned` files would overwrite someone else's.
    pub fn open(folder: &Path, origin: [u64; 2], planned: &[String]) -> Result<Self> {
        // Another run records a file before it names it, so the files are looked at first.
        let unmarked: Vec<&String> =
            planned.iter().filter(|name| is_unmarked(&folder.join(name))).collect();
        let entries = parse(&fs::read(folder.join(NAME)).unwrap_or_default());
        if let Some(foreign) = unmarked.into_iter().find(|name| !entries.contains_key(*name)) {
            let message = format!(
                "{} is in the way, and Arbora did not write it",
                folder.join(foreign).display()
            );
            return Err(Diagnostic::error(message)
                .help("move it, or choose another folder with `--out`")
                .into());
        }
        Ok(Self { folder: folder.to_owned(), origin, entries })
    }

    /// Removes the files that Arbora made from other inputs, and those beside the `planned` ones that it
    /// made with other options, unless they have been changed since. The number of frames is an input, so
    /// this covers those past the end.
    pub fn clear_stale(&mut self, planned: &[String]) -> Result<()> {
        let top = |name: &str| name.split('/').next().map(str::to_owned);
        let (tops, origin): (HashSet<_>, _) =
            (planned.iter().map(|name| top(name)).collect(), self.origin);
        let is_stale = |name: &str, entry: &Entry| {
            entry.origin[0] != origin[0] || entry.origin != origin && tops.contains(&top(name))
        };
        if !self
            .entries
            .iter()
            .any(|(name, entries)| entries.iter().any(|entry| is_stale(name, entry)))
        {
            return Ok(());
        }
        let (path, mut bytes, mut kept) = (self.folder.join(NAME), Vec::new(), String::new());
        let mut manifest = self.locked().map_err(Error::output(&path))?;
        manifest.read_to_end(&mut bytes).map_err(Error::output(&path))?;
        self.entries = parse(&bytes);
        for (name, entries) in &mut self.entries {
            let file = self.folder.join(name);
            let stale: Vec<Entry> = entries.extract_if(.., |entry| is_stale(name, entry)).collect();
            if !stale.is_empty() && holds(&file, &stale) && !holds(&file, entries) {
                fs::remove_file(&file).map_err(Error::output(&file))?;
            }
            kept.extend(entries.iter().map(|entry| entry.line(name)));
        }
        manifest
            .set_len(0)
            .and_then(|()| manifest.write_all(kept.as_bytes()))
            .map_err(Error::output(&path))
    }

    /// Where there are no locks, appending whole lines is still safe.
    fn locked(&self) -> io::Result<File> {
        let file =
            OpenOptions::new().create(true).read(true).append(true).open(self.folder.join(NAME))?;
        _ = file.lock();
        Ok(file)
    }

    pub fn exists(&self, name: &str) -> bool {
        self.folder.join(name).is_file()
    }

    /// Whether an earlier run wrote this file as this one would, and it is still as it was.
    pub fn is_current(&self, name: &str) -> bool {
        let entries = self.entries.get(name).into_iter().flatten();
        holds(
            &self.folder.join(name),
            &entries.copied().filter(|entry| entry.origin == self.origin).collect::<Vec<_>>(),
        )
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
        AtomicFile::create(&self.folder.join(name))
    }

    pub fn commit(&self, name: &str, mut file: AtomicFile) -> Result<()> {
        let content = file.digest().map_err(Error::output(file.path()))?;
        // The record goes first: a record without its file is harmless, and the reverse is not.
        let entry = Entry { origin: self.origin, content };
        if !self.entries.get(name).is_some_and(|known| known.contains(&entry)) {
            let record = self
                .locked()
                .and_then(|mut manifest| manifest.write_all(entry.line(name).as_bytes()));
            record.map_err(Error::output(&self.folder.join(NAME)))?;
        }
        file.commit()
    }
}

/// Whether there is a file without the comment that Arbora starts its own with.
fn is_unmarked(path: &Path) -> bool {
    let mut start = Vec::new();
    let is_read = path.is_file()
        && File::open(path).and_then(|file| file.take(128).read_to_end(&mut start)).is_ok();
    is_read && !String::from_utf8_lossy(&start).contains(" Arbora: ")
}

/// Whether the file has the content that one of the entries records.
fn holds(path: &Path, entries: &[Entry]) -> bool {
    !entries.is_empty()
        && digest(path).is_ok_and(|content| entries.iter().any(|entry| entry.content == content))
}

fn digest(path: &Path) -> io::Result<u64> {
    let (mut file, mut hash, mut buffer) = (File::open(path)?, Xxh3::new(), vec![0; 1 << 18]);
    loop {
        match file.read(&mut buffer)? {
            0 => return Ok(hash.digest()),
            count => hash.update(&buffer[..count]),
        }
    }
}
