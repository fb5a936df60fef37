//! The first pass over a model's text: comments, continued lines and printed symbols.

use super::text::{Char, Cursor, Parsed, Sources, starts_with, string_length, to_string, trim};
use crate::error::Diagnostic;
use crate::lsystem::dialect::Dialect;

pub const DIRECTIVES: [&str; 11] = [
    "define", "undef", "include", "if", "ifdef", "ifndef", "elif", "else", "endif", "error",
    "pragma",
];
/// A lower-case word this long after a line's `#` is taken for a misspelt directive, not for modules.
const MIN_UNKNOWN_DIRECTIVE_LENGTH: usize = 4;

/// Drops comments, joins lines that end in a backslash, and spells printed symbols in ASCII.
pub fn clean(mut text: &[Char], dialect: &Dialect, sources: &Sources) -> Parsed<Vec<Char>> {
    let mut out: Vec<Char> = Vec::with_capacity(text.len());
    let mut line_start = 0;
    while let Some(&first) = text.first() {
        let line = &out[line_start..];
        let mut length = 1;
        if starts_with(text, "/*") {
            length = block_comment_length(text, sources)?;
            // A comment before a rule does not indent it.
            if line.is_empty() {
                length += text[length..].iter().take_while(|c| c.value == ' ').count();
            } else {
                out.push(Char { value: ' ', ..first });
            }
        } else if starts_with(text, "//") && (dialect.c_lines || trim(line).is_empty()) {
            length = text.iter().take_while(|c| c.value != '\n').count();
        } else if starts_with(text, "\\\n") && (dialect.c_lines || is_directive(line, sources)) {
            length = 2;
        } else if let Some(quoted) = string_length(text) {
            length = quoted;
            out.extend_from_slice(&text[..length]);
        } else if dialect.printed_notation
            && let Some(ascii) = ascii_form(first.value)
        {
            out.extend(ascii.chars().map(|value| Char { value, ..first }));
        } else {
            out.push(first);
            if first.value == '\n' {
                line_start = out.len();
            }
        }
        text = &text[length..];
    }
    Ok(out)
}

/// The length of the `/* ... */` that `text` starts with.
fn block_comment_length(text: &[Char], sources: &Sources) -> Parsed<usize> {
    match text[2..].windows(2).position(|pair| starts_with(pair, "*/")) {
        Some(inside) => Ok("/*".len() + inside + "*/".len()),
        None => {
            let place = sources.place(text[0].position, text[1].position);
            Err(place.error("this comment never ends").help("add `*/`"))
        }
    }
}

/// In a native model `//` is a comment at the start of a line and two rolls elsewhere. Warns of the
/// first comment that looks like modules, and of the first rolls that look like a comment.
pub fn slash_warnings(raw: &[Char], cleaned: &[Char], sources: &Sources) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    let looks_like_modules = |line: &&[Char]| {
        let text = to_string(trim(line));
        text.starts_with("//")
            && line[0].value.is_whitespace()
            && text.trim_start_matches('/').starts_with(['[', '&', '^', '+', '('])
    };
    if let Some(line) = raw.split(|c| c.value == '\n').find(looks_like_modules).map(trim) {
        let place = sources.place(line[0].position, line[1].position);
        let warning = place.warning("this line is a comment, as it starts with `//`");
        warnings.push(warning.help("to start it with rolls, write `/ /`"));
    }
    // Prose is recognised by a word whose second and third letters are in lower case.
    let looks_like_prose = |text: &&[Char]| {
        starts_with(text, " // ") && text[" // A".len()..].iter().all(|c| c.value.is_lowercase())
    };
    if let Some(text) = cleaned.windows(" // Abc".len()).find(looks_like_prose) {
        let place = sources.place(text[1].position, text[2].position);
        let warning = place.warning("within a line `//` is two rolls, not a comment");
        warnings.push(warning.help("write the comment as `/* ... */`"));
    }
    warnings
}

/// Whether `line` is for the preprocessor. A line may also start with the module `#`, and printed
/// models write `#ignore:` and `#consider:`.
pub fn is_directive(line: &[Char], sources: &Sources) -> bool {
    let mut cursor = Cursor::new(line, 0, sources);
    if !cursor.eat("#") {
        return false;
    }
    let Some((word, _)) = cursor.name() else { return false };
    let is_misspelt = line[0].value == '#'
        && word.len() >= MIN_UNKNOWN_DIRECTIVE_LENGTH
        && word.chars().all(|c| c.is_ascii_lowercase())
        && !["ignore", "consider"].contains(&word.as_str());
    is_misspelt || DIRECTIVES.contains(&word.to_lowercase().as_str())
}

/// How a symbol that is copied from a printed page is typed.
fn ascii_form(printed: char) -> Option<&'static str> {
    Some(match printed {
        '≤' => "<=",
        '≥' => ">=",
        '≠' => "!=",
        '−' | '–' | '‐' | '‑' => "-",
        '∧' | 'ˆ' => "^",
        '∗' | '×' | '·' => "*",
        '′' | '’' => "'",
        '∣' => "|",
        '∼' => "~",
        '⟶' => "→",
        '°' | '◦' => "",
        _ => return None,
    })
}
