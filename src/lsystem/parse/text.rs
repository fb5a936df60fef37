//! Text that remembers where each character came from, and a cursor over it.

use std::sync::Arc;

use crate::error::{Diagnostic, Place, Source};

pub type Parsed<T> = Result<T, Diagnostic>;

/// A character, and its byte position in the model's [`Sources`].
#[derive(Clone, Copy, Debug)]
pub struct Char {
    pub value: char,
    pub position: u32,
}

/// The files of one model, laid end to end, each with the position of its first byte.
#[derive(Clone, Default)]
pub struct Sources(Vec<(u32, Arc<Source>)>);

impl Sources {
    /// Appends a file, and returns its characters.
    pub fn add(&mut self, source: &Arc<Source>) -> Vec<Char> {
        let start = self.0.last().map_or(0, |(start, last)| start + last.text.len() as u32 + 1);
        self.0.push((start, source.clone()));
        source
            .text
            .char_indices()
            .map(|(index, value)| Char { value, position: start + index as u32 })
            .collect()
    }

    /// The place from the character at `first` to the one at `last`, cut off at the end of the file.
    pub fn place(&self, first: u32, last: u32) -> Place {
        let (start, source) = &self.0[self.0.partition_point(|&(start, _)| start <= first) - 1];
        let offset = |at: u32| at.saturating_sub(*start) as usize;
        Place::new(source, offset(first)..offset(last.max(first)) + 1)
    }
}

pub fn is_name_start(c: char) -> bool {
    c.is_alphabetic() || c == '_'
}

pub fn is_name_part(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

pub fn to_string(text: &[Char]) -> String {
    text.iter().map(|c| c.value).collect()
}

pub fn starts_with(text: &[Char], prefix: &str) -> bool {
    let mut text = text.iter();
    prefix.chars().all(|wanted| text.next().is_some_and(|c| c.value == wanted))
}

pub fn trim(text: &[Char]) -> &[Char] {
    let start = text.iter().take_while(|c| c.value.is_whitespace()).count();
    let blank_end = text[start..].iter().rev().take_while(|c| c.value.is_whitespace()).count();
    &text[start..text.len() - blank_end]
}

/// The length of the quoted string that `text` starts with, if it does, and closes it on that line.
pub fn string_length(text: &[Char]) -> Option<usize> {
    if !starts_with(text, "\"") {
        return None;
    }
    let mut is_escaped = false;
    for (index, c) in text.iter().enumerate().skip(1) {
        match c.value {
            '\n' => return None,
            _ if is_escaped => is_escaped = false,
            '\\' => is_escaped = true,
            '"' => return Some(index + 1),
            _ => {}
        }
    }
    None
}

/// Reads through a stretch of text. Blanks before whatever is read are skipped.
#[derive(Clone, Copy)]
pub struct Cursor<'a> {
    rest: &'a [Char],
    /// The position of the character before `rest`.
    previous: u32,
    sources: &'a Sources,
}

impl<'a> Cursor<'a> {
    /// `previous` is the position that errors point to when the text is empty.
    pub fn new(text: &'a [Char], previous: u32, sources: &'a Sources) -> Self {
        Self { rest: trim(text), previous, sources }
    }

    pub fn rest(&self) -> &'a [Char] {
        self.rest
    }

    pub fn is_done(&self) -> bool {
        self.rest.is_empty()
    }

    pub fn peek(&self) -> Option<char> {
        self.rest.first().map(|c| c.value)
    }

    /// Takes the next `count` characters.
    pub fn take(&mut self, count: usize) -> Self {
        let (taken, rest) = self.rest.split_at(count);
        let before = Self::new(taken, self.previous, self.sources);
        self.previous = taken.last().map_or(self.previous, |c| c.position);
        self.rest = trim(rest);
        before
    }

    /// Whether `text` comes next.
    pub fn sees(&self, text: &str) -> bool {
        starts_with(self.rest, text)
    }

    /// Takes `text` if it comes next, and returns whether it did.
    pub fn eat(&mut self, text: &str) -> bool {
        let seen = self.sees(text);
        if seen {
            self.take(text.chars().count());
        }
        seen
    }

    pub fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    pub fn expect_end(&self) -> Parsed<()> {
        if self.is_done() { Ok(()) } else { Err(self.expected("nothing more")) }
    }

    /// Takes a name, and gives its place too.
    pub fn name(&mut self) -> Option<(String, Place)> {
        if !self.peek().is_some_and(is_name_start) {
            return None;
        }
        let name = self.take(self.rest.iter().take_while(|c| is_name_part(c.value)).count());
        Some((name.text(), name.place()))
    }

    /// Takes these words, in either case, if they come next and end there.
    pub fn keyword(&mut self, words: &str) -> bool {
        let mut ahead = *self;
        let mut next_is =
            |word: &str| ahead.name().is_some_and(|(name, _)| name.eq_ignore_ascii_case(word));
        let seen = words.split(' ').all(&mut next_is);
        if seen {
            *self = ahead;
        }
        seen
    }

    pub fn number(&mut self) -> Option<f64> {
        let is = |index: usize, test: fn(char) -> bool| {
            self.rest.get(index).is_some_and(|c| test(c.value))
        };
        let digits_from = |start: usize| {
            start + self.rest[start..].iter().take_while(|c| c.value.is_ascii_digit()).count()
        };
        let mut end = digits_from(0);
        if is(end, |c| c == '.') {
            end = digits_from(end + 1);
        }
        let exponent = end + 1 + usize::from(is(end + 1, |c| c == '-' || c == '+'));
        if is(end, |c| c == 'e' || c == 'E') && is(exponent, |c| c.is_ascii_digit()) {
            end = digits_from(exponent);
        }
        let number = to_string(&self.rest[..end]).parse().ok()?;
        self.take(end);
        Some(number)
    }

    /// Takes a quoted string.
    pub fn string(&mut self) -> Option<String> {
        let quoted = self.take(string_length(self.rest)?).rest;
        Some(to_string(&quoted[1..quoted.len() - 1]))
    }

    /// The index of the first character outside parentheses and strings for which `stop` holds.
    pub fn find(&self, mut stop: impl FnMut(&[Char]) -> bool) -> Option<usize> {
        let (mut index, mut depth) = (0, 0usize);
        while let Some(c) = self.rest.get(index) {
            if depth == 0 && stop(&self.rest[index..]) {
                return Some(index);
            }
            match c.value {
                '(' => depth += 1,
                ')' => depth = depth.saturating_sub(1),
                '"' if depth > 0 => {
                    index += string_length(&self.rest[index..]).map_or(0, |length| length - 1)
                }
                _ => {}
            }
            index += 1;
        }
        None
    }

    /// Takes what comes before the first `separator` outside parentheses, and skips the separator.
    pub fn take_until(&mut self, separator: char) -> Option<Self> {
        let before = self.take(self.find(|text| text[0].value == separator)?);
        self.take(1);
        Some(before)
    }

    /// As [`Self::take_until`], but takes all that is left if there is no `separator`.
    pub fn take_until_or_rest(&mut self, separator: char) -> Self {
        self.take_until(separator).unwrap_or_else(|| self.take(self.rest.len()))
    }

    pub fn text(&self) -> String {
        to_string(self.rest)
    }

    /// The place of all the text that is left.
    pub fn place(&self) -> Place {
        let at = |c: Option<&Char>| c.map_or(self.previous, |c| c.position);
        self.sources.place(at(self.rest.first()), at(self.rest.last()))
    }

    /// The place of the next character.
    pub fn here(&self) -> Place {
        Self { rest: &self.rest[..self.rest.len().min(1)], ..*self }.place()
    }

    /// The error that `what` should have come next.
    pub fn expected(&self, what: &str) -> Diagnostic {
        let (message, help) = match self.peek() {
            Some(found) => {
                (format!("expected {what}, found `{found}`"), format!("put {what} here"))
            }
            None => (format!("expected {what} after this"), format!("add {what}")),
        };
        self.here().error(message).help(help)
    }
}
