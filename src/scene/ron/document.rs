//! A RON file: parsed by serde, then checked field by field, with every mistake put in its place.

use std::cell::RefCell;
use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use glam::{Vec2, Vec3};
use ron::error::{Position, SpannedError};
use ron::extensions::Extensions;
use serde::de::DeserializeOwned;

use super::locate::{Step, items, locate, strings};
use super::value::Value;
use crate::error::{Diagnostic, Error, Place, Result, Source};
use crate::limits::{self, grouped};

/// The newest version of the scene, species and curve formats.
const VERSION: u32 = 1;
/// Finding a mistake's place takes a scan of the file, so no more than this are reported.
const MAX_ERRORS: usize = 20;

pub struct Document {
    pub source: Arc<Source>,
    errors: RefCell<Vec<Diagnostic>>,
}

impl Document {
    pub fn parse<T: DeserializeOwned>(source: Arc<Source>) -> Result<(Self, T)> {
        let document = Self { source: with_forward_slashes(source), errors: RefCell::default() };
        let text = &document.source.text;
        if text.trim().is_empty() {
            let error = Place::new(&document.source, 0..0).error("this file is empty");
            return Err(error.help("`arbora new` writes an example to start from").into());
        }
        // The version goes first: a newer file's fields would only be reported as unknown.
        let version = &text[locate(text, 0, &[Step::Name("version".to_owned())])];
        if let Some(other) =
            version.parse::<u32>().ok().filter(|version| !(1..=VERSION).contains(version))
        {
            let error = document
                .root()
                .at("version")
                .place()
                .error(format!("this Arbora cannot read format version {other}"));
            return Err(error
                .help(format!("write `version: {VERSION}`, or install a newer Arbora"))
                .into());
        }
        let value = parse_part(&document.source, 0..text.len())?;
        Ok((document, value))
    }

    pub fn root(&self) -> Field<'_> {
        Field::within(self, 0)
    }

    /// Notes a failure, so that checking can go on.
    pub fn keep<T>(&self, result: Result<T>) -> Option<T> {
        if let Err(Error::Input(errors)) = &result {
            self.errors.borrow_mut().extend(errors.iter().cloned());
        }
        result.ok()
    }

    pub fn has_errors(&self) -> bool {
        !self.errors.borrow().is_empty()
    }

    /// Fails with all the mistakes found so far, if there are any.
    pub fn checked(&self) -> Result<()> {
        let errors = self.errors.take();
        if errors.is_empty() { Ok(()) } else { Err(Error::Input(errors)) }
    }
}

/// In a path from Windows, `\t` is no tab. A string counts as a path if it ends in an extension.
fn with_forward_slashes(source: Arc<Source>) -> Arc<Source> {
    if !source.text.contains('\\') {
        return source;
    }
    let mut text = source.text.clone();
    for string in strings(&source.text) {
        let content = &source.text[string.clone()];
        let ending =
            content.trim_end_matches('"').rsplit_once('.').map_or("", |(_, ending)| ending);
        if (1..=4).contains(&ending.len())
            && ending.chars().all(char::is_alphabetic)
            && !content.contains("\\\"")
            && !content.contains("\\u{")
        {
            text.replace_range(string, &content.replace('\\', "/"));
        }
    }
    Source::new(&source.path, text)
}

/// A value of a document, by the way to it.
pub struct Field<'a> {
    pub document: &'a Document,
    /// Where the value that the path starts from is.
    start: usize,
    path: Vec<Step>,
}

impl<'a> Field<'a> {
    pub fn within(document: &'a Document, start: usize) -> Self {
        Self { document, start, path: Vec::new() }
    }

    /// For a field that is known to be there.
    pub fn value(&self) -> Value<'a> {
        Value {
            document: self.document,
            bytes: locate(&self.document.source.text, self.start, &self.path),
        }
    }

    fn then(&self, step: Step) -> Self {
        Self { path: self.path.iter().cloned().chain([step]).collect(), ..*self }
    }

    pub fn at(&self, name: &str) -> Self {
        self.then(Step::Name(name.to_owned()))
    }

    pub fn item(&self, index: usize) -> Self {
        self.then(Step::Index(index))
    }

    /// [`Self::item`] of 0, 1 and so on, to zip with a list. Finding a place within one of these takes
    /// a scan of that item, not of the file.
    pub fn items(&self) -> impl Iterator<Item = Self> {
        let found = items(&self.document.source.text, self.value().bytes.start);
        (0..usize::MAX).map(move |index| match found.get(index) {
            Some((_, bytes)) => Self::within(self.document, bytes.start),
            None => self.item(index),
        })
    }

    pub fn place(&self) -> Place {
        self.value().place()
    }

    fn name(&self) -> &str {
        self.path
            .iter()
            .rev()
            .find_map(|step| if let Step::Name(name) = step { Some(&**name) } else { None })
            .unwrap_or("this")
    }

    pub fn report(&self, error: impl FnOnce(Place) -> Diagnostic) {
        let mut errors = self.document.errors.borrow_mut();
        if errors.len() < MAX_ERRORS {
            errors.push(error(self.place()));
        }
    }

    pub fn refuse(&self, message: impl Into<String>, help: impl Into<String>) {
        self.report(|place| place.error(message).help(help));
    }

    /// Gives `value`, or after reporting it, the start of `range`.
    pub fn number(&self, value: impl Into<f64>, range: RangeInclusive<f64>) -> f64 {
        let (value, (least, most)) = (value.into(), range.clone().into_inner());
        if range.contains(&value) {
            return value;
        }
        let (name, shown) = (self.name(), value as f32);
        match (least, most) {
            _ if most >= 1e4 && value > most => {
                self.refuse(
                    format!("`{name}` is past its limit of {}", grouped(most as usize)),
                    "make it smaller",
                );
            }
            (f64::MIN_POSITIVE, 1e4..) => {
                self.refuse(format!("`{name}` cannot be {shown}"), "make it more than 0")
            }
            (0.0.., 1e4..) => self
                .refuse(format!("`{name}` cannot be {shown}"), format!("make it {least} or more")),
            _ => self.refuse(
                format!("`{name}` cannot be {shown}"),
                format!("give a number from {least} to {most}"),
            ),
        }
        least
    }

    pub fn positive(&self, value: impl Into<f64>) -> f64 {
        self.number(value, f64::MIN_POSITIVE..=limits::EXTENT)
    }

    pub fn not_negative(&self, value: impl Into<f64>) -> f64 {
        self.number(value, 0.0..=limits::EXTENT)
    }

    pub fn finite(&self, value: impl Into<f64>) -> f64 {
        self.number(value, -limits::EXTENT..=limits::EXTENT)
    }

    pub fn share(&self, value: impl Into<f64>) -> f64 {
        self.number(value, 0.0..=1.0)
    }

    /// Counts are read as floats, so that `1e6` is one and a huge one is named as past its limit.
    pub fn count(&self, value: impl Into<f64>, range: RangeInclusive<usize>) -> usize {
        let value = self.number(value, *range.start() as f64..=*range.end() as f64);
        if value.fract() != 0.0 {
            self.refuse(format!("`{}` cannot be {value}", self.name()), "give a whole number");
        }
        value as usize
    }

    pub fn point(&self, point: [f32; 3]) -> Vec3 {
        std::array::from_fn(|axis| self.item(axis).finite(point[axis]) as f32).into()
    }

    pub fn size(&self, size: [f32; 2]) -> Vec2 {
        std::array::from_fn(|axis| self.item(axis).positive(size[axis]) as f32).into()
    }
}

/// Parses one value of a file.
pub fn parse_part<T: DeserializeOwned>(source: &Arc<Source>, bytes: Range<usize>) -> Result<T> {
    let options = ron::Options::default()
        .with_default_extension(Extensions::IMPLICIT_SOME | Extensions::UNWRAP_VARIANT_NEWTYPES)
        .with_recursion_limit(limits::NESTING);
    Ok(options
        .from_str(&source.text[bytes.clone()])
        .map_err(|error| explain(source, bytes.start, error))?)
}

fn offset(text: &str, position: Position) -> usize {
    let line_start: usize =
        text.split_inclusive('\n').take(position.line.saturating_sub(1)).map(str::len).sum();
    line_start
        + text[line_start..]
            .chars()
            .take(position.col.saturating_sub(1))
            .map(char::len_utf8)
            .sum::<usize>()
}

/// Puts one of RON's errors in a user's words.
fn explain(source: &Arc<Source>, from: usize, error: SpannedError) -> Diagnostic {
    use ron::Error::*;
    let (start, end) = (
        from + offset(&source.text[from..], error.span.start),
        from + offset(&source.text[from..], error.span.end),
    );
    let spanned = &source.text[start.min(end)..end];
    let (start, rest) = (end - spanned.trim_start().len(), &source.text[end..]);
    let place = Place::new(source, start..end.max(start + 1));
    let next = Place::new(source, source.text.len() - rest.trim_start().len()..end + 1);
    let text = error.code.to_string();
    let mut letters = text.chars();
    let message: String =
        letters.next().into_iter().flat_map(char::to_lowercase).chain(letters).collect();
    match error.code {
        NoSuchStructField { expected, found, .. } => {
            place.error(format!("unknown field `{found}`")).suggest(&found, expected)
        }
        NoSuchEnumVariant { expected, found, .. } => {
            place.error(format!("unknown name `{found}`")).suggest(&found, expected)
        }
        MissingStructField { field, .. } => place
            .error(format!("the field `{field}` is missing"))
            .help(format!("add `{field}: ...`")),
        DuplicateStructField { field, .. } => {
            place.error(format!("`{field}` is given twice")).help("remove one")
        }
        ExpectedDifferentStructName { expected, found } => place
            .error(format!("expected `{expected}(..)`, found `{found}`"))
            .help(format!("write `{expected}` here, or check that this is the right file")),
        ExceededRecursionLimit => place
            .error(format!("values nest past the limit of {}", limits::NESTING))
            .help("remove some brackets"),
        code => {
            let help = match code {
                ExpectedComma | ExpectedStructLikeEnd | ExpectedArrayEnd | ExpectedMapEnd => {
                    "look for a missing comma or closing bracket, here or just above"
                }
                ExpectedMapColon => "write `name: value`",
                ExpectedString | ExpectedStringEnd => "put the text between straight double quotes",
                InvalidEscape(_) => "write paths with `/`",
                ExpectedFloat | FloatUnderscore => "write a number, such as `1.5`",
                ExpectedInteger | IntegerOutOfBounds | InvalidIntegerDigit { .. } => {
                    "write a whole number of 0 or more"
                }
                ExpectedArray => "write a list as `[a, b]`",
                ExpectedMap => "write it as `{\"name\": value}`",
                ExpectedStructLike
                | ExpectedNamedStructLike(_)
                | ExpectedDifferentLength { .. } => {
                    "write a point as `(x, y, z)`, a size as `(x, z)`, and fields as `(name: value)`"
                }
                ExpectedIdentifier => "write a name here, without quotes",
                TrailingCharacters => "remove this, or a closing bracket too many above it",
                Eof | UnclosedBlockComment => "close every bracket, quote and comment",
                _ => "compare it with the examples in docs/scenes.md",
            };
            // These are about what comes next, not about what was last read.
            let is_about_next = !matches!(
                code,
                Message(_)
                    | InvalidValueForType { .. }
                    | ExpectedDifferentLength { .. }
                    | IntegerOutOfBounds
            );
            if is_about_next { next } else { place }.error(message).help(help)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_items_of_a_list_are_where_their_indices_lead() {
        let text = "Scene(seed: 1, plants: [One(at: (1, 2, 3)), /* ( */ (count: 7), One()])";
        let document = Document { source: Source::new("", text), errors: RefCell::default() };
        let list = document.root().at("plants");
        for (index, item) in list.items().take(4).enumerate() {
            assert_eq!(item.place(), list.item(index).place());
            assert_eq!(item.at("count").place(), list.item(index).at("count").place());
        }
    }
}
