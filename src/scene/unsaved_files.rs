//! A scene's files with changes that are not saved, and what has happened to them on disk meanwhile.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};

use super::file_kind::FileKind;
use super::open::{LoadOptions, Scene};
use crate::error::{Result, Source};
use crate::import::{Reader, Stamp, encoding_of, mesh, stamp};

/// A larger file is data, and is not offered for editing.
const MAX_BYTES: usize = 1 << 20;

#[derive(Clone, Copy, PartialEq)]
pub enum Syntax {
    Ron,
    Model,
    /// cpfg's `.func` and `.fset`.
    Functions,
}

pub struct UnsavedFile {
    /// Its canonical path.
    pub path: PathBuf,
    pub syntax: Syntax,
    /// Its text, with its own line ends and without its byte-order mark.
    pub text: String,
    /// Whether the scene, with its unsaved changes, names it.
    pub is_used: bool,
    /// The file as it was read or last saved.
    saved: Vec<u8>,
}

impl UnsavedFile {
    fn decoded(bytes: &[u8]) -> String {
        encoding_of(bytes).decode(bytes).0.into_owned()
    }

    pub fn is_edited(&self) -> bool {
        self.text != Self::decoded(&self.saved)
    }

    /// Its text in the encoding that the file had.
    pub fn bytes(&self) -> Vec<u8> {
        let (encoding, mark) =
            Encoding::for_bom(&self.saved).unwrap_or((encoding_of(&self.saved), 0));
        let units = self.text.encode_utf16();
        let text: Vec<u8> = match encoding {
            wide if wide == UTF_16LE => units.flat_map(u16::to_le_bytes).collect(),
            wide if wide == UTF_16BE => units.flat_map(u16::to_be_bytes).collect(),
            narrow => narrow.encode(&self.text).0.into_owned(),
        };
        [&self.saved[..mark], &text].concat()
    }

    pub fn has_changed_on_disk(&self) -> bool {
        Reader::default().bytes(&self.path, None).map_or(true, |bytes| bytes != self.saved)
    }

    pub fn mark_saved(&mut self) {
        self.saved = self.bytes();
    }

    pub fn discard(&mut self) {
        self.text = Self::decoded(&self.saved);
    }
}

pub struct UnsavedFiles {
    /// The scene's path as the user gave it. The paths in the scene are relative to this one.
    path: PathBuf,
    /// The scene is the first. Each file keeps its index, by which the page knows it.
    pub files: Vec<UnsavedFile>,
    pub is_scene: bool,
    /// Every file that the last load read or missed.
    watched: HashMap<PathBuf, Stamp>,
}

impl UnsavedFiles {
    pub fn open(path: &Path) -> Result<Self> {
        let mut unsaved = Self {
            path: path.to_owned(),
            files: Vec::new(),
            is_scene: false,
            watched: HashMap::new(),
        };
        unsaved.add(&*Reader::default().text(path, None)?)?;
        Ok(unsaved)
    }

    fn add(&mut self, source: &Source) -> Result<usize> {
        let path = fs::canonicalize(&source.path).unwrap_or_else(|_| source.path.clone());
        if let Some(known) = self.files.iter().position(|file| file.path == path) {
            return Ok(known);
        }
        let syntax = match FileKind::of(source) {
            _ if source.has_extension("func") || source.has_extension("fset") => Syntax::Functions,
            FileKind::Model => Syntax::Model,
            _ => Syntax::Ron,
        };
        let saved = Reader::default().bytes(&path, None)?;
        self.files.push(UnsavedFile {
            path,
            syntax,
            text: UnsavedFile::decoded(&saved),
            is_used: true,
            saved,
        });
        Ok(self.files.len() - 1)
    }

    /// Reads the scene as `grow` does, but with the edited texts in the place of their files.
    pub fn load(&mut self, options: &LoadOptions) -> Result<Scene> {
        let edited = self.files.iter().filter(|file| file.is_edited());
        let mut reader =
            Reader::with_unsaved(edited.map(|file| (file.path.clone(), file.bytes())).collect());
        let scene = self.read_scene(options, &mut reader);
        let log = reader.log.unwrap_or_default();
        // A load that fails may not have got to every file, so the earlier ones are kept then.
        if scene.is_ok() {
            for file in &mut self.files {
                file.is_used = false;
            }
            self.watched.clear();
        }
        for (path, old) in &mut self.watched {
            *old = stamp(path);
        }
        // Of a file that was read twice, the earlier stamp counts, so that a change in between shows.
        self.watched.extend(log.stamps.into_iter().rev());
        for source in log.texts {
            if source.text.len() <= MAX_BYTES
                && !mesh::is_mesh(&source.path)
                && let Ok(index) = self.add(&source)
            {
                self.files[index].is_used = true;
            }
        }
        scene
    }

    fn read_scene(&mut self, options: &LoadOptions, reader: &mut Reader) -> Result<Scene> {
        let source = reader.text(&self.path, None)?;
        self.is_scene = FileKind::of(&source) == FileKind::Scene;
        Scene::from_source(source, options, reader)
    }

    pub fn have_changed(&self) -> bool {
        self.watched.iter().any(|(path, old)| stamp(path) != *old)
    }

    /// Reads again the files that have no changes of their own, and gives those that differ.
    pub fn refresh(&mut self) -> Vec<usize> {
        let mut changed = Vec::new();
        for (index, file) in self.files.iter_mut().enumerate() {
            if !file.is_edited()
                && let Ok(on_disk) = Reader::default().bytes(&file.path, None)
                && on_disk != file.saved
            {
                file.saved = on_disk;
                file.discard();
                changed.push(index);
            }
        }
        changed
    }
}
