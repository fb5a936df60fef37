//! `#define`d names, substituted as text on whole identifiers, as in C.

use std::collections::HashMap;

use super::expression::constant;
use super::scope::Scope;
use super::text::{
    Char, Cursor, Parsed, Sources, is_name_part, is_name_start, starts_with, string_length,
    to_string, trim,
};
use crate::limits::{self, grouped};
use crate::lsystem::dialect::NATIVE;

/// An expansion of this many characters or more is not tested for being a constant sum.
const MAX_ARITHMETIC_LENGTH: usize = 1000;

#[derive(Clone)]
pub struct Macro {
    /// `None` for a macro that is written without parentheses.
    pub parameters: Option<Vec<String>>,
    pub body: Vec<Char>,
}

#[derive(Default)]
pub struct Macros {
    pub defined: HashMap<String, Macro>,
    /// Whether a constant expression is put in parentheses, as a printed `#define q c - p` assumes.
    pub keeps_values: bool,
    /// The characters handled so far. The limit on them stops macros that grow exponentially.
    work: usize,
}

/// The length of the token that `text` starts with: a string, a name, a number or one character.
pub fn token_length(text: &[Char]) -> usize {
    let word = || text.iter().take_while(|c| is_name_part(c.value)).count();
    string_length(text).unwrap_or_else(|| word().max(1))
}

impl Macros {
    pub fn expand(&mut self, text: &[Char], sources: &Sources, out: &mut Vec<Char>) -> Parsed<()> {
        self.expand_within(text, &mut Vec::new(), 0, sources, out)
    }

    /// `open` holds the macros being expanded, which do not expand again.
    fn expand_within(
        &mut self,
        mut text: &[Char],
        open: &mut Vec<String>,
        depth: usize,
        sources: &Sources,
        out: &mut Vec<Char>,
    ) -> Parsed<()> {
        while let Some(first) = text.first() {
            let (token, after) = text.split_at(token_length(text));
            let place = || sources.place(first.position, token[token.len() - 1].position);
            self.work += token.len();
            if self.work > limits::MODEL_TEXT {
                let message = format!(
                    "the model expands past the limit of {} characters",
                    grouped(limits::MODEL_TEXT)
                );
                return Err(place()
                    .error(message)
                    .help("look for macros that each use the last twice"));
            }
            text = after;
            let name = if is_name_start(first.value) { to_string(token) } else { String::new() };
            let found = self.defined.get(&name).filter(|_| !open.contains(&name));

            let Some(Macro { parameters, body }) =
                found.filter(|found| found.parameters.is_none() || opens_arguments(after)).cloned()
            else {
                out.extend_from_slice(token);
                continue;
            };
            if depth >= limits::NESTING {
                let message = format!("macros nest past the limit of {}", limits::NESTING);
                return Err(place().error(message).help("define it in fewer steps"));
            }
            // A mistake in a macro's text is shown where the macro is used.
            let mut body: Vec<Char> =
                body.iter().map(|c| Char { position: first.position, ..*c }).collect();
            if let Some(parameters) = parameters {
                let unclosed =
                    || place().error(format!("`{name}(` is never closed")).help("add `)`");
                let (given, after) = arguments(after).ok_or_else(unclosed)?;
                if given.len() != parameters.len().max(1) {
                    let message = format!(
                        "`{name}` takes {} arguments, not {}",
                        parameters.len(),
                        given.len()
                    );
                    return Err(place()
                        .error(message)
                        .help(format!("write `{name}({})`", parameters.join(", "))));
                }
                let mut expanded = vec![Vec::new(); given.len()];
                for (argument, out) in given.iter().zip(&mut expanded) {
                    self.expand_within(trim(argument), open, depth + 1, sources, out)?;
                }
                body = substitute(&body, &parameters, &expanded);
                text = after;
            }
            let start = out.len();
            open.push(name);
            self.expand_within(&body, open, depth + 1, sources, out)?;
            if let Some(call) = self.take_call(out, start, &mut text) {
                self.expand_within(&call, open, depth + 1, sources, out)?;
            }
            open.pop();
            if self.keeps_values && is_arithmetic(&out[start..], sources) {
                out.insert(start, Char { value: '(', ..*first });
                out.push(Char { value: ')', ..*first });
            }
        }
        Ok(())
    }

    /// An expansion may end in a macro's name whose arguments follow in `text`. Removes the name
    /// from `out` and the arguments from `text`, and returns them together.
    fn take_call(
        &self,
        out: &mut Vec<Char>,
        start: usize,
        text: &mut &[Char],
    ) -> Option<Vec<Char>> {
        if !opens_arguments(text) {
            return None;
        }
        let name_length = out[start..].iter().rev().take_while(|c| is_name_part(c.value)).count();
        let name_start = out.len() - name_length;
        let definition = self.defined.get(&to_string(&out[name_start..]))?;
        let (_, rest) = definition.parameters.as_ref().and_then(|_| arguments(text))?;
        let mut call = out.split_off(name_start);
        call.extend_from_slice(&text[..text.len() - rest.len()]);
        *text = rest;
        Some(call)
    }
}

/// Whether the first character of `text` that is not blank is `(`.
fn opens_arguments(text: &[Char]) -> bool {
    text.iter().find(|c| !c.value.is_whitespace()).is_some_and(|c| c.value == '(')
}

/// Whether the text is a constant expression with an operator after its start.
fn is_arithmetic(text: &[Char], sources: &Sources) -> bool {
    let has_operator = || text.iter().skip(1).any(|c| "+-*/%^<>".contains(c.value));
    text.len() < MAX_ARITHMETIC_LENGTH
        && has_operator()
        && constant(Cursor::new(text, 0, sources), &mut Scope::new(&NATIVE)).is_ok()
}

/// The arguments in the parentheses that come next, and what follows them.
fn arguments(text: &[Char]) -> Option<(Vec<&[Char]>, &[Char])> {
    let mut index = text.iter().position(|c| c.value == '(')? + 1;
    let mut found = Vec::new();
    let mut start = index;
    let mut depth = 0;
    loop {
        match text.get(index)?.value {
            '(' => depth += 1,
            ')' if depth > 0 => depth -= 1,
            end @ (')' | ',') if depth == 0 => {
                found.push(&text[start..index]);
                start = index + 1;
                if end == ')' {
                    return Some((found, &text[start..]));
                }
            }
            _ => {}
        }
        index += token_length(&text[index..]);
    }
}

/// Puts the arguments in for the parameters. `##` joins its neighbours.
fn substitute(mut body: &[Char], parameters: &[String], arguments: &[Vec<Char>]) -> Vec<Char> {
    let mut out: Vec<Char> = Vec::new();
    // The caller refuses text that is past the limit, so there is no need to make more.
    while !body.is_empty() && out.len() <= limits::MODEL_TEXT {
        if starts_with(body, "##") {
            while out.pop_if(|c| c.value.is_whitespace()).is_some() {}
            body = trim(&body[2..]);
            continue;
        }
        let (token, rest) = body.split_at(token_length(body));
        let name = to_string(token);
        let index = parameters.iter().position(|parameter| *parameter == name);
        out.extend_from_slice(index.map_or(token, |index| &arguments[index]));
        body = rest;
    }
    out
}
