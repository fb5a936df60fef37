//! A scene's files with changes that are not saved, and what has happened to them on disk meanwhile.

use std::fs;
use std::path::{Path, PathBuf};

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};

use super::file_kind::FileKind;
use super::open::{LoadOptions, Scene};
use crate::error::{Result, Source};
use crate::import::{Reader, Stamp, encoding_of, mesh, stamp};

/// A larger file is data, and is not offered for editing.
const LARGEST: usize = 1 << 20;

#[derive(Clone, Copy, PartialEq)]
pub enum Syntax {
    Ron,
    Model,
    /// cpfg's `.func` and `.fset`.
    Functions,
}

pub struct Draft {
    /// With no links in it.
    pub path: PathBuf,
    pub syntax: Syntax,
    /// With its own line ends, and without its byte-order mark.
    pub text: String,
    /// Whether the scene names it as it now is.
    pub is_used: bool,
    /// The file as it was read or last saved.
    saved: Vec<u8>,
}

impl Draft {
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
    /// As the user gave it, which is what its paths are relative to.
    path: PathBuf,
    /// The scene is the first, and each keeps its place.
    pub files: Vec<Draft>,
    pub is_scene: bool,
    /// Every file that the last load read or missed.
    watched: Vec<(PathBuf, Stamp)>,
}

impl UnsavedFiles {
    pub fn open(path: &Path) -> Result<Self> {
        let (mut drafts, source) = (
            Self { path: path.to_owned(), files: Vec::new(), is_scene: false, watched: Vec::new() },
            Reader::default().text(path, None)?,
        );
        drafts.add(&source)?;
        Ok(drafts)
    }

    fn add(&mut self, source: &Source) -> Result<usize> {
        let path = fs::canonicalize(&source.path).unwrap_or_else(|_| source.path.clone());
        if let Some(known) = self.files.iter().position(|draft| draft.path == path) {
            return Ok(known);
        }
        let syntax = match FileKind::of(source) {
            _ if source.has_extension("func") || source.has_extension("fset") => Syntax::Functions,
            FileKind::Model => Syntax::Model,
            _ => Syntax::Ron,
        };
        let saved = Reader::default().bytes(&path, None)?;
        self.files.push(Draft { path, syntax, text: Draft::decoded(&saved), is_used: true, saved });
        Ok(self.files.len() - 1)
    }

    /// Reads the scene as `grow` does, but with the edited texts in the place of their files.
    pub fn load(&mut self, options: &LoadOptions) -> Result<Scene> {
        let edited = self.files.iter().filter(|draft| draft.is_edited());
        let mut reader =
            Reader::with_drafts(edited.map(|draft| (draft.path.clone(), draft.bytes())).collect());
        let scene = reader.text(&self.path, None).map_err(Into::into).and_then(|source| {
            self.is_scene = FileKind::of(&source) == FileKind::Scene;
            Scene::from_source(source, options, &mut reader)
        });
        let trail = reader.trail.unwrap_or_default();
        // A load that fails may not have got to every file.
        if scene.is_ok() {
            self.files.iter_mut().for_each(|draft| draft.is_used = false);
            self.watched.clear();
        }
        self.watched.retain(|(path, _)| trail.stamps.iter().all(|known| known.0 != *path));
        self.watched.iter_mut().for_each(|(path, old)| *old = stamp(path));
        self.watched.extend(trail.stamps);
        for source in
            trail.texts.iter().filter(|it| it.text.len() <= LARGEST && !mesh::is_mesh(&it.path))
        {
            if let Ok(file) = self.add(source) {
                self.files[file].is_used = true;
            }
        }
        scene
    }

    pub fn have_changed(&self) -> bool {
        self.watched.iter().any(|(path, old)| stamp(path) != *old)
    }

    /// Reads again the files that have no changes of their own, and gives those that differ.
    pub fn refresh(&mut self) -> Vec<usize> {
        let refreshed = |(file, draft): (usize, &mut Draft)| {
            draft.saved = Reader::default()
                .bytes(&draft.path, None)
                .ok()
                .filter(|now| *now != draft.saved && !draft.is_edited())?;
            draft.discard();
            Some(file)
        };
        self.files.iter_mut().enumerate().filter_map(refreshed).collect()
    }
}
