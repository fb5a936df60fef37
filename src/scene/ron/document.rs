//! A RON file that has been parsed and checked, and that gathers the mistakes found while it loads.

use std::cell::RefCell;
use std::collections::HashMap;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use serde::de::DeserializeOwned;

use super::check::{Violation, violations};
use super::explain::parse_part;
use super::syntax::{Node, Step};
use super::typed::Typed;
use super::windows_paths::with_forward_slashes;
use crate::error::{Diagnostic, Error, Place, Result, Source};
use crate::schema::read::options;
use crate::schema::{self, Record, Schema};

/// The newest version of the scene, species and curve formats.
const VERSION: u32 = 1;
/// No more mistakes than this are reported for one file.
const MAX_ERRORS: usize = 20;

pub struct Document {
    pub source: Arc<Source>,
    root: Range<usize>,
    errors: RefCell<Vec<Diagnostic>>,
    /// The values that have been searched, by their start, so that none is scanned twice.
    indices: RefCell<HashMap<usize, Index>>,
}

/// The bytes of each value within one pair of brackets.
struct Index {
    by_position: Vec<Range<usize>>,
    by_name: HashMap<String, Range<usize>>,
}

impl Document {
    /// Every number of the value is within its range. A wrong one is noted in the document and
    /// replaced by a stand-in, so that loading can go on and find the file's other mistakes.
    pub fn parse<T: Schema + DeserializeOwned>(source: Arc<Source>) -> Result<(Self, T)> {
        let document = Self::new(with_forward_slashes(source));
        let text = &document.source.text;
        if text.trim().is_empty() {
            let error = Place::new(&document.source, 0..0).error("this file is empty");
            return Err(error.help("`arbora new` writes an example to start from").into());
        }
        // The version goes first: a newer file's fields would only be reported as unknown.
        document.check_version()?;
        let value = parse_part(&document.source, 0..text.len())?;

        let found = violations(&Typed::root(text, const { &T::TYPE }), MAX_ERRORS);
        if found.is_empty() {
            return Ok((document, value));
        }
        for Violation { bytes, message, help, .. } in &found {
            document
                .report(|| Place::new(&document.source, bytes.clone()).error(message).help(help));
        }
        match with_stand_ins(text, found).and_then(|mended| options().from_str(&mended).ok()) {
            Some(value) => Ok((document, value)),
            None => Err(Error::Input(document.errors.take())),
        }
    }

    fn new(source: Arc<Source>) -> Self {
        let root = Node::root(&source.text).bytes();
        Self { source, root, errors: RefCell::default(), indices: RefCell::default() }
    }

    fn check_version(&self) -> Result<()> {
        let field = self.root().at("version");
        match self.source.text[field.bytes()].parse::<u32>() {
            Ok(other) if !(1..=VERSION).contains(&other) => {
                let error =
                    field.place().error(format!("this Arbora cannot read format version {other}"));
                Err(error
                    .help(format!("write `version: {VERSION}`, or install a newer Arbora"))
                    .into())
            }
            _ => Ok(()),
        }
    }

    pub fn root(&self) -> FieldPath<'_> {
        FieldPath::within(self, self.root.clone())
    }

    /// Notes a failure, so that loading can go on.
    pub fn keep<T>(&self, result: Result<T>) -> Option<T> {
        if let Err(Error::Input(errors)) = &result {
            self.errors.borrow_mut().extend(errors.iter().cloned());
        }
        result.ok()
    }

    fn report(&self, error: impl FnOnce() -> Diagnostic) {
        if self.errors.borrow().len() < MAX_ERRORS {
            let error = error();
            self.errors.borrow_mut().push(error);
        }
    }

    pub fn has_errors(&self) -> bool {
        !self.errors.borrow().is_empty()
    }

    /// Fails with all the mistakes found so far, if there are any.
    pub fn checked(&self) -> Result<()> {
        let errors = self.errors.take();
        if errors.is_empty() { Ok(()) } else { Err(Error::Input(errors)) }
    }

    /// The bytes of a value within the value at `parent`.
    fn child(&self, parent: &Range<usize>, step: &Step) -> Option<Range<usize>> {
        let mut indices = self.indices.borrow_mut();
        let index = indices
            .entry(parent.start)
            .or_insert_with(|| Index::of(Node::at(&self.source.text, parent.clone())));
        match step {
            Step::Name(name) => index.by_name.get(name).cloned(),
            Step::Index(position) => index.by_position.get(*position).cloned(),
        }
    }
}

impl Index {
    fn of(node: Node) -> Self {
        let mut index = Self { by_position: Vec::new(), by_name: HashMap::new() };
        for entry in node.without_some().entries() {
            index.by_position.push(entry.value.bytes());
            if let Some(name) = entry.name() {
                index.by_name.insert(name.into_owned(), entry.value.bytes());
            }
        }
        index
    }
}

/// The text with every violation mended, or `None` if a stand-in cannot mend them all.
fn with_stand_ins(text: &str, mut found: Vec<Violation>) -> Option<String> {
    // Past this many, the rest of the file has not been checked.
    if found.len() >= MAX_ERRORS {
        return None;
    }
    found.sort_by_key(|violation| violation.bytes.start);
    let mut mended = text.to_owned();
    for violation in found.into_iter().rev() {
        mended.replace_range(violation.bytes, &violation.stand_in?.to_string());
    }
    Some(mended)
}

/// The path to a field of a document. It is followed only when the field's place is needed.
#[derive(Clone)]
pub struct FieldPath<'a> {
    pub document: &'a Document,
    /// The bytes of the value that the path starts from.
    origin: Range<usize>,
    steps: Vec<Step>,
}

impl<'a> FieldPath<'a> {
    pub(super) fn within(document: &'a Document, origin: Range<usize>) -> Self {
        Self { document, origin, steps: Vec::new() }
    }

    fn then(&self, step: Step) -> Self {
        let mut steps = self.steps.clone();
        steps.push(step);
        Self { document: self.document, origin: self.origin.clone(), steps }
    }

    pub fn at(&self, name: &str) -> Self {
        self.then(Step::Name(name.to_owned()))
    }

    pub fn item(&self, index: usize) -> Self {
        self.then(Step::Index(index))
    }

    /// The field's bytes, or if it is left out, those of the nearest value around it as the error.
    fn follow(&self) -> Result<Range<usize>, Range<usize>> {
        let mut bytes = self.origin.clone();
        for step in &self.steps {
            bytes = self.document.child(&bytes, step).ok_or(bytes)?;
        }
        Ok(bytes)
    }

    pub(super) fn bytes(&self) -> Range<usize> {
        self.follow().unwrap_or_else(|around| around)
    }

    /// Whether the file gives the field a value other than `None`.
    pub fn is_given(&self) -> bool {
        self.follow().is_ok_and(|bytes| &self.document.source.text[bytes] != "None")
    }

    /// The field's place, or if it is left out, that of the nearest value around it.
    pub fn place(&self) -> Place {
        Place::new(&self.document.source, self.bytes())
    }

    /// The path of a file that the document names.
    pub fn file(&self, name: &str) -> PathBuf {
        self.document.source.sibling(name)
    }

    pub fn report(&self, error: impl FnOnce(Place) -> Diagnostic) {
        self.document.report(|| error(self.place()));
    }

    pub fn refuse(&self, message: impl Into<String>, help: impl Into<String>) {
        self.report(|place| place.error(message).help(help));
    }

    /// Holds the field `name` of this struct to a range that depends on other fields. It gives the
    /// value, or after reporting it, a stand-in.
    pub fn held_to(&self, name: &str, value: f64, range: schema::Range) -> f64 {
        let Some(fault) = range.fault(name, value) else { return value };
        self.at(name).refuse(fault.message, fault.help);
        range.stand_in()
    }

    /// Holds a default that was computed from other fields to the range that `record` declares.
    pub fn computed(&self, record: &Record, name: &str, value: impl Into<f64>) -> f64 {
        self.held_to(name, value.into(), record.field(name).range.unwrap_or(schema::Range::FINITE))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_leads_to_its_value_or_to_the_nearest_one_around_it() {
        let text = "Scene(seed: 1, plants: [One(at: (1, 2, 3)), /* ( */ (count: 7), One()])";
        let document = Document::new(Source::new("", text));
        let list = document.root().at("plants");
        let counts: Vec<&str> =
            (0..4).map(|index| &text[list.item(index).at("count").bytes()]).collect();
        assert_eq!(counts, ["One(at: (1, 2, 3))", "7", "One()", &text[23..text.len() - 1]]);
    }
}
