//! The `#` directives of a model: macros, conditionals and includes.

use std::path::PathBuf;
use std::sync::Arc;

use super::comments::{DIRECTIVES, clean, is_directive, slash_warnings};
use super::expression::constant;
use super::macros::{Macro, Macros, token_length};
use super::scope::Scope;
use super::text::{Char, Cursor, Parsed, Sources, is_name_start, starts_with, to_string};
use crate::error::{Diagnostic, Place, Source};
use crate::limits::{self, grouped};
use crate::lsystem::dialect::Dialect;
use crate::lsystem::files::Files;

/// Each include counts as this many more bytes toward the limit on a model's text, so that the
/// limit also bounds the number of empty ones.
const INCLUDE_COST: usize = 1000;
/// How deep includes may nest. No real model comes near it.
const INCLUDE_DEPTH: usize = 32;

pub struct Preprocessor<'a> {
    pub sources: Sources,
    pub warnings: Vec<Diagnostic>,
    dialect: &'static Dialect,
    files: &'a mut dyn Files,
    macros: Macros,
    /// The constants that the species sets, each with whether the model defines or tests it.
    overrides: Vec<(String, bool)>,
    /// The files that are being read, outermost first.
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
        let mut macros = Macros::default();
        macros.keeps_values = dialect.printed_notation;
        Self {
            sources: Sources::default(),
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
        let body = text.chars().map(|value| Char { value, position: 0 }).collect();
        self.macros.defined.insert(name.to_owned(), Macro { parameters: None, body });
    }

    /// Defines a constant that overrides the text's own definition of it.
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
        self.bytes_read += source.text.len();
        if !self.including.is_empty() {
            self.bytes_read += INCLUDE_COST;
        }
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
        let text = clean(&raw, self.dialect, &self.sources)?;
        if !self.dialect.c_lines {
            self.warnings.extend(slash_warnings(&raw, &text, &self.sources));
        }
        let mut open: Vec<Conditional> = Vec::new();
        // The lines since the last directive. They are expanded together, as a macro's arguments may
        // span lines.
        let mut plain = Vec::new();
        for line in text.split_inclusive(|c| c.value == '\n') {
            if is_directive(line, &self.sources) {
                self.macros.expand(&std::mem::take(&mut plain), &self.sources, &mut self.out)?;
                self.directive(line, &mut open)?;
            } else if open.iter().all(|conditional| conditional.is_active) {
                plain.extend_from_slice(line);
            }
        }
        if let Some(&last) = raw.last() {
            plain.push(Char { value: '\n', ..last });
        }
        self.macros.expand(&plain, &self.sources, &mut self.out)?;
        self.including.pop();
        match open.pop() {
            Some(last) => Err(last.place.error("this `#if` never ends").help("add `#endif`")),
            None => Ok(()),
        }
    }

    fn directive(&mut self, line: &[Char], open: &mut Vec<Conditional>) -> Parsed<()> {
        let sources = self.sources.clone();
        let mut cursor = Cursor::new(line, 0, &sources);
        cursor.eat("#");
        let Some((word, place)) = cursor.name() else { return Ok(()) };
        let word = word.to_lowercase();
        let rest = cursor.rest();
        let is_active = open.iter().all(|conditional| conditional.is_active);
        let stray =
            || place.error(format!("`#{word}` has no `#if`")).help("remove it, or add the `#if`");
        match word.as_str() {
            "if" | "ifdef" | "ifndef" => {
                if open.len() >= limits::NESTING {
                    let message = format!("`#if`s nest past the limit of {}", limits::NESTING);
                    return Err(place.error(message).help("close each with `#endif`"));
                }
                let holds = is_active && self.test(&word, rest, line[0].position)?;
                open.push(Conditional { place, is_active: holds, is_settled: holds || !is_active });
            }
            "elif" | "else" => {
                let last = open.last_mut().ok_or_else(stray)?;
                last.is_active = !last.is_settled
                    && (word == "else" || self.test("if", rest, line[0].position)?);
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
            // Printed models name a predefined surface by `#include` and its letter.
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

    /// Records that the model uses `name`. Returns whether the species overrides it.
    fn note_use(&mut self, name: &str) -> bool {
        let Some((_, is_used)) = self.overrides.iter_mut().find(|(set, _)| set == name) else {
            return false;
        };
        *is_used = true;
        true
    }

    fn is_defined(&mut self, name: &str) -> bool {
        self.note_use(name) || self.macros.defined.contains_key(name)
    }

    /// Whether the condition of an `#if`, `#ifdef` or `#ifndef` holds. As in C, a name that is not
    /// defined is 0.
    fn test(&mut self, directive: &str, mut text: &[Char], at: u32) -> Parsed<bool> {
        if directive != "if" {
            return Ok(self.is_defined(&to_string(text)) == (directive == "ifdef"));
        }
        let digit =
            |holds: bool, at: u32| Char { value: if holds { '1' } else { '0' }, position: at };
        let mut decided = Vec::new();
        let mut follows_defined = false;
        while !text.is_empty() {
            let (token, rest) = text.split_at(token_length(text));
            match to_string(token).as_str() {
                "defined" => follows_defined = true,
                name if is_name_start(token[0].value) && follows_defined => {
                    follows_defined = false;
                    decided.push(digit(self.is_defined(name), token[0].position));
                }
                name if is_name_start(token[0].value) && !self.is_defined(name) => {
                    decided.push(digit(false, token[0].position))
                }
                _ => decided.extend_from_slice(token),
            }
            text = rest;
        }
        let mut expanded = Vec::new();
        self.macros.expand(&decided, &self.sources, &mut expanded)?;
        let condition = Cursor::new(&expanded, at, &self.sources);
        Ok(constant(condition, &mut Scope::for_directives(self.dialect))? != 0.0)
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

/// Reads the name and the macro that follow `#define`.
fn definition(mut cursor: Cursor) -> Parsed<(String, Macro)> {
    let line = cursor.rest();
    let (name, _) = cursor.name().ok_or_else(|| cursor.expected("a name"))?;
    let mut parameters = None;
    if starts_with(&line[name.chars().count()..], "(") {
        let names = parameters.insert(Vec::new());
        cursor.eat("(");
        while !cursor.eat(")") {
            let (name, _) =
                cursor.name().ok_or_else(|| cursor.expected("a parameter's name or `)`"))?;
            names.push(name);
            cursor.eat(",");
        }
    }
    Ok((name, Macro { parameters, body: cursor.rest().to_vec() }))
}
