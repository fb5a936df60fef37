//! Comments, `#` directives and printed symbols: what is settled before parsing.

use std::path::PathBuf;
use std::sync::Arc;

use super::expression::constant;
use super::macros::{Macro, Macros, token_length};
use super::text::{
    Char, Cursor, Parsed, Sources, is_name_start, starts_with, string_length, to_string, trim,
};
use super::{Files, scope::Scope};
use crate::error::{Diagnostic, Place, Source};
use crate::limits::{self, grouped};
use crate::lsystem::dialect::Dialect;

const DIRECTIVES: [&str; 11] = [
    "define", "undef", "include", "if", "ifdef", "ifndef", "elif", "else", "endif", "error",
    "pragma",
];
/// Deep enough for any real model, and shallow enough that two includes a file stay quick.
const INCLUDE_DEPTH: usize = 32;

pub struct Preprocessor<'a> {
    pub sources: Sources,
    pub warnings: Vec<Diagnostic>,
    dialect: &'static Dialect,
    files: &'a mut dyn Files,
    macros: Macros,
    /// Constants that the species sets, and whether the model has defined each.
    overrides: Vec<(String, bool)>,
    including: Vec<PathBuf>,
    bytes_read: usize,
    out: Vec<Char>,
}

/// One `#if` that is open.
struct Conditional {
    place: Place,
    is_active: bool,
    /// Whether no later branch may be taken.
    is_settled: bool,
}

impl<'a> Preprocessor<'a> {
    pub fn new(dialect: &'static Dialect, files: &'a mut dyn Files) -> Self {
        let (sources, mut macros) = (Sources::default(), Macros::default());
        macros.keeps_values = dialect.printed_notation;
        Self {
            sources,
            dialect,
            files,
            macros,
            overrides: vec![],
            including: vec![],
            bytes_read: 0,
            out: vec![],
            warnings: vec![],
        }
    }

    /// Defines a constant ahead of the text.
    pub fn define(&mut self, name: &str, value: f64) {
        let text = if value < 0.0 { format!("({value})") } else { value.to_string() };
        let body = text.chars().map(|is| Char { is, at: 0 }).collect();
        self.macros.defined.insert(name.to_owned(), Macro { parameters: None, body });
    }

    /// Defines a constant for good: the text's own definition of it is passed over.
    pub fn set(&mut self, name: &str, value: f64) {
        self.define(name, value);
        self.overrides.push((name.to_owned(), false));
    }

    /// The constants that the text defines or tests for.
    pub fn constants(&self) -> Vec<String> {
        let is_used = |name: &&String| !self.overrides.contains(&((*name).clone(), false));
        let mut names: Vec<String> = self.macros.defined.keys().filter(is_used).cloned().collect();
        names.sort();
        names
    }

    pub fn run(&mut self, source: &Arc<Source>) -> Parsed<Vec<Char>> {
        self.file(source)?;
        Ok(std::mem::take(&mut self.out))
    }

    fn file(&mut self, source: &Arc<Source>) -> Parsed<()> {
        // Even an empty include costs something, or they could be without number.
        self.bytes_read += source.text.len() + if self.including.is_empty() { 0 } else { 1000 };
        if self.bytes_read > limits::MODEL_TEXT {
            let message = format!(
                "the model is past the limit of {} characters",
                grouped(limits::MODEL_TEXT)
            );
            return Err(Place::new(source, 0..0)
                .error(message)
                .help("shorten it, or include less"));
        }
        self.including.push(source.path.clone());
        let raw = self.sources.add(source);
        let text = self.clean(&raw)?;
        self.doubt_slashes(&raw, &text);
        let (mut open, mut plain) = (Vec::<Conditional>::new(), Vec::new());
        for line in text.split_inclusive(|c| c.is == '\n') {
            if self.is_directive(line) {
                self.macros.expand(&std::mem::take(&mut plain), &self.sources, &mut self.out)?;
                self.directive(line, &mut open)?;
            } else if open.iter().all(|conditional| conditional.is_active) {
                plain.extend_from_slice(line);
            }
        }
        plain.extend(raw.last().map(|last| Char { is: '\n', ..*last }));
        self.macros.expand(&plain, &self.sources, &mut self.out)?;
        self.including.pop();
        open.pop().map_or(Ok(()), |last| {
            Err(last.place.error("this `#if` never ends").help("add `#endif`"))
        })
    }

    /// Drops comments, joins lines that end in a backslash, and spells printed symbols in ASCII.
    fn clean(&self, mut text: &[Char]) -> Parsed<Vec<Char>> {
        let (mut out, mut line_start) = (Vec::<Char>::with_capacity(text.len()), 0);
        while let Some(&first) = text.first() {
            let line = &out[line_start..];
            let mut length = 1;
            if starts_with(text, "/*") {
                let unclosed = || {
                    self.sources
                        .place(first.at, text[1].at)
                        .error("this comment never ends")
                        .help("add `*/`")
                };
                length = 4 + text[2..]
                    .windows(2)
                    .position(|pair| starts_with(pair, "*/"))
                    .ok_or_else(unclosed)?;
                // A comment before a rule does not indent it.
                if line.is_empty() {
                    length += text[length..].iter().take_while(|c| c.is == ' ').count();
                } else {
                    out.push(Char { is: ' ', ..first });
                }
            } else if starts_with(text, "//") && (self.dialect.c_lines || trim(line).is_empty()) {
                length = text.iter().take_while(|c| c.is != '\n').count();
            } else if starts_with(text, "\\\n") && (self.dialect.c_lines || self.is_directive(line))
            {
                length = 2;
            } else if let Some(quoted) = string_length(text) {
                length = quoted;
                out.extend_from_slice(&text[..length]);
            } else if let Some(ascii) =
                ascii_form(first.is).filter(|_| self.dialect.printed_notation)
            {
                out.extend(ascii.chars().map(|is| Char { is, ..first }));
            } else {
                out.push(first);
                line_start = if first.is == '\n' { out.len() } else { line_start };
            }
            text = &text[length..];
        }
        Ok(out)
    }

    /// Natively `//` is a comment at the start of a line and two rolls elsewhere, and either may surprise.
    fn doubt_slashes(&mut self, raw: &[Char], cleaned: &[Char]) {
        if self.dialect.c_lines {
            return;
        }
        let is_rolls = |line: &&[Char]| {
            let after = to_string(trim(line))
                .strip_prefix("//")
                .map(|rest| rest.trim_start_matches('/').starts_with(['[', '&', '^', '+', '(']));
            after == Some(true) && line[0].is.is_whitespace()
        };
        if let Some(line) = raw.split(|c| c.is == '\n').find(is_rolls).map(trim) {
            let warning = self
                .sources
                .place(line[0].at, line[1].at)
                .warning("this line is a comment, as it starts with `//`");
            self.warnings.push(warning.help("to start it with rolls, write `/ /`"));
        }
        let is_prose = |text: &&[Char]| {
            starts_with(text, " // ") && text[5..].iter().all(|c| c.is.is_lowercase())
        };
        if let Some(text) = cleaned.windows(7).find(is_prose) {
            let warning = self
                .sources
                .place(text[1].at, text[2].at)
                .warning("within a line `//` is two rolls, not a comment");
            self.warnings.push(warning.help("write the comment as `/* ... */`"));
        }
    }

    /// A line may also start with `#` the module, and the book writes `#ignore:`.
    fn is_directive(&self, line: &[Char]) -> bool {
        let mut cursor = Cursor::new(line, 0, &self.sources);
        let Some((word, _)) = cursor.eat("#").then(|| cursor.name()).flatten() else {
            return false;
        };
        let is_header = ["ignore", "consider"].contains(&word.to_lowercase().as_str());
        let is_lower_case_word = word.len() > 3 && word.chars().all(|c| c.is_ascii_lowercase());
        DIRECTIVES.contains(&word.to_lowercase().as_str())
            || (line[0].is == '#' && is_lower_case_word && !is_header)
    }

    fn directive(&mut self, line: &[Char], open: &mut Vec<Conditional>) -> Parsed<()> {
        let sources = self.sources.clone();
        let mut cursor = Cursor::new(line, 0, &sources);
        cursor.eat("#");
        let Some((word, place)) = cursor.name() else { return Ok(()) };
        let (word, rest) = (word.to_lowercase(), cursor.rest());
        let is_active = open.iter().all(|conditional| conditional.is_active);
        let stray =
            || place.error(format!("`#{word}` has no `#if`")).help("remove it, or add the `#if`");
        match word.as_str() {
            "if" | "ifdef" | "ifndef" => {
                if open.len() >= limits::NESTING {
                    let message = format!("`#if`s nest past the limit of {}", limits::NESTING);
                    return Err(place.error(message).help("close each with `#endif`"));
                }
                let holds = is_active && self.test(&word, rest, line[0].at)?;
                open.push(Conditional { place, is_active: holds, is_settled: holds || !is_active });
            }
            "elif" | "else" => {
                let last = open.last_mut().ok_or_else(stray)?;
                last.is_active =
                    !last.is_settled && (word == "else" || self.test("if", rest, line[0].at)?);
                last.is_settled |= last.is_active;
            }
            "endif" => _ = open.pop().ok_or_else(stray)?,
            _ if !is_active => {}
            "define" => {
                let (name, definition) = definition(cursor)?;
                if !self.note_use(&name) {
                    self.macros.defined.insert(name, definition);
                }
            }
            "undef" => _ = self.macros.defined.remove(&to_string(rest)),
            // The book names its predefined surfaces so.
            "include" if rest.len() == 1 && self.dialect.printed_notation => {}
            "include" => self.include(&to_string(rest), &cursor.place())?,
            "error" => return Err(cursor.place().error(to_string(rest))),
            "pragma" => {}
            _ => {
                return Err(place
                    .error(format!("unknown directive `#{word}`"))
                    .suggest(&word, DIRECTIVES));
            }
        }
        Ok(())
    }

    /// Whether the species sets this constant.
    fn note_use(&mut self, name: &str) -> bool {
        let found = self.overrides.iter_mut().find(|(set, _)| set == name);
        found.map(|(_, is_used)| *is_used = true).is_some()
    }

    fn is_defined(&mut self, name: &str) -> bool {
        self.note_use(name) || self.macros.defined.contains_key(name)
    }

    fn test(&mut self, directive: &str, mut text: &[Char], at: u32) -> Parsed<bool> {
        if directive != "if" {
            return Ok(self.is_defined(&to_string(text)) == (directive == "ifdef"));
        }
        let digit = |holds: bool, at: u32| Char { is: if holds { '1' } else { '0' }, at };
        let (mut decided, mut asks) = (Vec::new(), false);
        while !text.is_empty() {
            let (token, rest) = text.split_at(token_length(text));
            match to_string(token).as_str() {
                "defined" => asks = true,
                name if is_name_start(token[0].is) && std::mem::take(&mut asks) => {
                    decided.push(digit(self.is_defined(name), token[0].at));
                }
                name if is_name_start(token[0].is) && !self.is_defined(name) => {
                    decided.push(digit(false, token[0].at))
                }
                _ => decided.extend_from_slice(token),
            }
            text = rest;
        }
        let mut expanded = Vec::new();
        self.macros.expand(&decided, &self.sources, &mut expanded)?;
        Ok(constant(
            Cursor::new(&expanded, at, &self.sources),
            &mut Scope::for_directives(self.dialect),
        )? != 0.0)
    }

    fn include(&mut self, quoted: &str, place: &Place) -> Parsed<()> {
        let source =
            self.files.text(&place.source.sibling(quoted.trim_matches(['"', '<', '>'])), place)?;
        if self.including.len() > INCLUDE_DEPTH {
            let is_cycle =
                self.including.iter().any(|path| path.file_name() == source.path.file_name());
            let cause =
                if is_cycle { "these includes form a cycle, and nest" } else { "includes nest" };
            let message = format!("{cause} past the limit of {INCLUDE_DEPTH}");
            return Err(place
                .error(message)
                .help("no file may include itself, even through others"));
        }
        self.file(&source)
    }
}

fn definition(mut cursor: Cursor) -> Parsed<(String, Macro)> {
    let line = cursor.rest();
    let (name, _) = cursor.name().ok_or_else(|| cursor.expected("a name"))?;
    let mut parameters = None;
    if starts_with(&line[name.chars().count()..], "(") {
        let names = parameters.insert(Vec::new());
        cursor.eat("(");
        while !cursor.eat(")") {
            names
                .push(cursor.name().ok_or_else(|| cursor.expected("a parameter's name or `)`"))?.0);
            cursor.eat(",");
        }
    }
    Ok((name, Macro { parameters, body: cursor.rest().to_vec() }))
}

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
