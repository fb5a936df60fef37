//! Parses RON with `serde`, and gives each of its errors a place and a likely fix.

use std::ops::Range;
use std::sync::Arc;

use ron::error::{Position, SpannedError};
use serde::de::DeserializeOwned;

use crate::error::{Diagnostic, Place, Result, Source};
use crate::limits;
use crate::schema::read::options;

/// Parses one value of a file.
pub fn parse_part<T: DeserializeOwned>(source: &Arc<Source>, bytes: Range<usize>) -> Result<T> {
    let parsed = options().from_str(&source.text[bytes.clone()]);
    Ok(parsed.map_err(|error| explain(source, bytes.start, error))?)
}

/// The byte offset of a line and column.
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

/// Puts one of `ron`'s errors in a user's words. `from` is the offset at which parsing began.
fn explain(source: &Arc<Source>, from: usize, error: SpannedError) -> Diagnostic {
    use ron::Error::*;
    let start = from + offset(&source.text[from..], error.span.start);
    let end = from + offset(&source.text[from..], error.span.end);
    let start = end - source.text[start.min(end)..end].trim_start().len();
    let rest = &source.text[end..];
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
        SuggestRawIdentifier(found) => next
            .error(format!("expected the name of a choice, found `{found}`"))
            .help("docs/reference.md lists this field's choices; a value goes after its name, as in `Day(290)`"),
        ExpectedNamedStructLike(_) => next
            .error("expected fields in parentheses")
            .help("write them as `(name: value)`; docs/reference.md lists their names"),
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
                ExpectedStructLike | ExpectedDifferentLength { .. } => {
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
