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

#[derive(Clone)]
pub struct Macro {
    /// `None` for a macro that is written without parentheses.
    pub parameters: Option<Vec<String>>,
    pub body: Vec<Char>,
}

#[derive(Default)]
pub struct Macros {
    pub defined: HashMap<String, Macro>,
    /// Whether a name for a sum stays one value, as the book's `#define q c - p` has to.
    pub keeps_values: bool,
    /// Characters handled so far, which bounds a macro that explodes.
    work: usize,
}

/// The length of the token that `text` starts with: a string, a name, a number or one character.
pub fn token_length(text: &[Char]) -> usize {
    let word = || text.iter().take_while(|c| is_name_part(c.is)).count();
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
            let place = || sources.place(first.at, token[token.len() - 1].at);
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
            let name = if is_name_start(first.is) { to_string(token) } else { String::new() };
            let found = self.defined.get(&name).filter(|_| !open.contains(&name));
            let is_called =
                || after.iter().find(|c| !c.is.is_whitespace()).is_some_and(|c| c.is == '(');
            let Some(Macro { parameters, body }) =
                found.filter(|m| m.parameters.is_none() || is_called()).cloned()
            else {
                out.extend_from_slice(token);
                continue;
            };
            if depth >= limits::NESTING {
                let message = format!("macros nest past the limit of {}", limits::NESTING);
                return Err(place().error(message).help("define it in fewer steps"));
            }
            // A mistake in a macro's text is shown where the macro is used.
            let mut body: Vec<Char> = body.iter().map(|c| Char { at: first.at, ..*c }).collect();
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
                (body, text) = (substitute(&body, &parameters, &expanded), after);
            }
            let start = out.len();
            open.push(name);
            self.expand_within(&body, open, depth + 1, sources, out)?;
            if let Some(call) = self.take_call(out, start, &mut text) {
                self.expand_within(&call, open, depth + 1, sources, out)?;
            }
            open.pop();
            if self.keeps_values && is_arithmetic(&out[start..], sources) {
                out.insert(start, Char { is: '(', ..*first });
                out.push(Char { is: ')', ..*first });
            }
        }
        Ok(())
    }

    /// An expansion may end in a macro's name whose arguments follow in `text`. Takes them both.
    fn take_call(
        &self,
        out: &mut Vec<Char>,
        start: usize,
        text: &mut &[Char],
    ) -> Option<Vec<Char>> {
        text.iter().find(|c| !c.is.is_whitespace()).filter(|c| c.is == '(')?;
        let name = out.len() - out[start..].iter().rev().take_while(|c| is_name_part(c.is)).count();
        self.defined.get(&to_string(&out[name..]))?.parameters.as_ref()?;
        let (given, rest) = text.split_at(text.len() - arguments(text)?.1.len());
        *text = rest;
        Some([&out.split_off(name)[..], given].concat())
    }
}

/// Whether the text is a constant expression with an operator after its start.
fn is_arithmetic(text: &[Char], sources: &Sources) -> bool {
    let has_operator = || text.iter().skip(1).any(|c| "+-*/%^<>".contains(c.is));
    text.len() < 1000
        && has_operator()
        && constant(Cursor::new(text, 0, sources), &mut Scope::new(&NATIVE)).is_ok()
}

/// The arguments in the parentheses that come next, and what follows them.
fn arguments(text: &[Char]) -> Option<(Vec<&[Char]>, &[Char])> {
    let mut index = text.iter().position(|c| c.is == '(')? + 1;
    let (mut found, mut start, mut depth) = (Vec::new(), index, 0);
    loop {
        match text.get(index)?.is {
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
    // Expanding what is past the limit fails, so there is no need to make more.
    while !body.is_empty() && out.len() <= limits::MODEL_TEXT {
        if starts_with(body, "##") {
            while out.pop_if(|c| c.is.is_whitespace()).is_some() {}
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
