//! Finds where a value stands in RON text, by the fields and indices that lead to it.

use std::ops::Range;

#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(untagged)]
pub enum Step {
    /// A struct's field or a map's key.
    Name(String),
    Index(usize),
}

/// The value at the end of `path`, or if it is left out, the start of the last one that is there.
/// The path starts from the value at `start`.
pub fn locate(text: &str, start: usize, path: &[Step]) -> Range<usize> {
    let mut found = Scanner { text, at: start }.root();
    for step in path {
        let mut items = Scanner { text, at: found.start }.items().into_iter();
        let item = match step {
            Step::Index(index) => items.nth(*index),
            Step::Name(name) => items.find(|(key, _)| {
                key.as_ref().is_some_and(|key| text[key.clone()].trim_matches('"') == name)
            }),
        };
        let Some((_, value)) = item else { break };
        found = value;
    }
    found
}

/// The keys and values inside the value at `start`.
pub fn items(text: &str, start: usize) -> Vec<(Option<Range<usize>>, Range<usize>)> {
    Scanner { text, at: start }.items()
}

/// Every string, with its quotes.
pub fn strings(text: &str) -> impl Iterator<Item = Range<usize>> {
    let mut scanner = Scanner { text, at: 0 };
    let tokens =
        std::iter::from_fn(move || Some(scanner.token()).filter(|token| !token.is_empty()));
    tokens.filter(|token| text[token.clone()].starts_with('"'))
}

/// The name before the file's outermost parenthesis, if it has one.
pub fn root_name(text: &str) -> &str {
    let mut scanner = Scanner { text, at: 0 };
    scanner.at = scanner.root().start;
    &text[scanner.token()]
}

struct Scanner<'a> {
    text: &'a str,
    at: usize,
}

impl Scanner<'_> {
    fn rest(&self) -> &str {
        &self.text[self.at..]
    }

    fn skip_blanks(&mut self) {
        loop {
            self.at = self.text.len() - self.rest().trim_start().len();
            if self.rest().starts_with("//") {
                self.at += self.rest().find('\n').unwrap_or(self.rest().len());
            } else if self.rest().starts_with("/*") {
                self.at += self.rest().find("*/").map_or(self.rest().len(), |end| end + 2);
            } else {
                return;
            }
        }
    }

    /// A string, a word or number, or one other character. It is empty at the end.
    fn token(&mut self) -> Range<usize> {
        self.skip_blanks();
        let (rest, is_word) = (self.rest(), |c: char| c.is_alphanumeric() || "_.+-".contains(c));
        let mut escaped = true;
        let closes = |c: char| {
            !std::mem::replace(&mut escaped, false) && {
                escaped = c == '\\';
                c == '"'
            }
        };
        let length = match rest.chars().next() {
            Some('"') => rest.find(closes).map_or(rest.len(), |end| end + 1),
            Some(first) if is_word(first) => rest.find(|c| !is_word(c)).unwrap_or(rest.len()),
            first => first.map_or(0, char::len_utf8),
        };
        self.at += length;
        self.at - length..self.at
    }

    fn next_is(&mut self, any_of: &[char]) -> bool {
        self.skip_blanks();
        self.rest().starts_with(any_of)
    }

    /// Takes a whole value, with all that its brackets hold.
    fn value(&mut self) -> Range<usize> {
        let mut value = self.token();
        let mut depth = usize::from(matches!(&self.text[value.clone()], "(" | "[" | "{"));
        while (depth > 0
            || (self.text[value.clone()].chars().all(char::is_alphanumeric)
                && self.next_is(&['('])))
            && !self.rest().is_empty()
        {
            let token = self.token();
            match &self.text[token.clone()] {
                "(" | "[" | "{" => depth += 1,
                ")" | "]" | "}" => depth -= 1,
                _ => {}
            }
            value.end = token.end;
        }
        value
    }

    /// The outermost value, after any `#![enable(..)]` lines.
    fn root(&mut self) -> Range<usize> {
        while self.next_is(&['#']) {
            self.at += self.rest().find(']').map_or(self.rest().len(), |end| end + 1);
        }
        self.value()
    }

    /// The keys and values inside the value that comes next.
    fn items(&mut self) -> Vec<(Option<Range<usize>>, Range<usize>)> {
        if !self.next_is(&['(', '[', '{']) {
            self.token();
        }
        let mut items = Vec::new();
        let mut goes_on = self.next_is(&['(', '[', '{']);
        while goes_on {
            self.token();
            if self.next_is(&[')', ']', '}']) {
                break;
            }
            let first = self.value();
            let has_key = self.next_is(&[':']) && !self.token().is_empty();
            items.push(if has_key { (Some(first), self.value()) } else { (None, first) });
            goes_on = self.next_is(&[',']);
        }
        items
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_values_past_comments_strings_and_nesting() {
        let text = r#"#![enable(implicit_some)] // at: 0
            Scene(note: "a \" ) at: 1", map: {"k": [1, 2]}, /* at: ( */
                  plants: [One(at: (0, -1.5e3, 0)), Scatter(count: 7),],)"#;
        let find = |path: &str| {
            let step =
                |part: &str| part.parse().map_or_else(|_| Step::Name(part.to_owned()), Step::Index);
            &text[locate(text, 0, &path.split('.').map(step).collect::<Vec<_>>())]
        };
        assert_eq!(find("plants.0.at.1"), "-1.5e3");
        assert_eq!(find("plants.1.count"), "7");
        assert_eq!(find("map.k.1"), "2");
        assert_eq!(find("plants.1.absent"), "Scatter(count: 7)");
        assert_eq!(root_name(text), "Scene");
    }
}
