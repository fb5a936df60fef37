//! The record of the frames that Arbora has written into a folder, by which a rerun tells its own
//! stale frames from current ones and from other people's files.

use std::collections::{BTreeSet, HashSet};
use std::fs::{self, File, OpenOptions};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use xxhash_rust::xxh3::Xxh3;

use super::{AtomicFile, Content, Format, write_whole};
use crate::error::{Diagnostic, Error, Result};

const NAME: &str = ".arbora-frames";

pub struct Ledger {
    folder: PathBuf,
    /// A hash of all that the frames depend on.
    inputs: u64,
}

/// A line of the ledger: `ply 12 INPUTS CONTENT`. Frame 0 stands for the ground and props.
struct Entry {
    format: Format,
    frame: usize,
    inputs: u64,
    content: u64,
}

impl Entry {
    fn parse(line: &str) -> Option<Self> {
        let [format, frame, inputs, content] = line.split(' ').collect::<Vec<_>>()[..] else {
            return None;
        };
        let hash = |digits| u64::from_str_radix(digits, 16).ok();
        Some(Self {
            format: format.parse().ok()?,
            frame: frame.parse().ok()?,
            inputs: hash(inputs)?,
            content: hash(content)?,
        })
    }
}

impl Ledger {
    /// Removes the frames in `folder` that Arbora made from other inputs, unless they have been
    /// changed since. The number of frames is an input, so this covers those past the end.
    ///
    /// First it makes sure that none of the `planned` frames would overwrite someone else's file.
    pub fn open(
        folder: &Path,
        inputs: u64,
        planned: impl Iterator<Item = (Format, usize)>,
    ) -> Result<Self> {
        let (ledger, path) = (Self { folder: folder.to_owned(), inputs }, folder.join(NAME));
        let text = String::from_utf8_lossy(&fs::read(&path).unwrap_or_default()).into_owned();
        let recorded: HashSet<PathBuf> = text
            .lines()
            .filter_map(Entry::parse)
            .map(|entry| ledger.path(entry.format, entry.frame))
            .collect();
        let mut planned = planned.map(|(format, frame)| ledger.path(format, frame));
        if let Some(foreign) = planned.find(|file| !recorded.contains(file) && is_foreign(file)) {
            let error = Diagnostic::error(format!(
                "{} is in the way, and Arbora did not write it",
                foreign.display()
            ));
            return Err(error.help("move it, or choose another folder with `--out`").into());
        }
        let mut current = BTreeSet::new();
        for (line, entry) in text.lines().filter_map(|line| Some((line, Entry::parse(line)?))) {
            let file = ledger.path(entry.format, entry.frame);
            if entry.inputs == inputs {
                current.insert(line);
            } else if digest(&file).is_ok_and(|content| content == entry.content) {
                fs::remove_file(&file).map_err(Error::output(&file))?;
            }
        }
        if current.len() < text.lines().count() {
            write_whole(&path, |out| current.iter().try_for_each(|line| writeln!(out, "{line}")))?;
        }
        Ok(ledger)
    }

    pub fn has(&self, format: Format, frame: usize) -> bool {
        self.path(format, frame).is_file()
    }

    fn path(&self, format: Format, frame: usize) -> PathBuf {
        let name = if frame == 0 {
            format!("static.{format}")
        } else {
            format!("frame.{frame:04}.{format}")
        };
        self.folder.join(format.folder()).join(name)
    }

    /// Writes a frame, or with number 0 the ground and props.
    pub fn write(&self, format: Format, frame: usize, content: &Content) -> Result<()> {
        let mut file = AtomicFile::create(&self.path(format, frame))?;
        format.write(frame, content, &mut file).map_err(Error::output(file.path()))?;
        // The record goes first: a record without its file is harmless, and the reverse is not.
        let (line, path) = (
            format!("{format} {frame} {:016x} {:016x}\n", self.inputs, file.digest()),
            self.folder.join(NAME),
        );
        let record = OpenOptions::new().create(true).append(true).open(&path);
        record
            .and_then(|mut ledger| ledger.write_all(line.as_bytes()))
            .map_err(Error::output(&path))?;
        file.commit()
    }
}

/// Whether there is a file without the comment that Arbora starts its own with.
fn is_foreign(path: &Path) -> bool {
    let mut start = Vec::new();
    let is_read = path.is_file()
        && File::open(path).and_then(|file| file.take(64).read_to_end(&mut start)).is_ok();
    is_read && !String::from_utf8_lossy(&start).contains(" Arbora: ")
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
