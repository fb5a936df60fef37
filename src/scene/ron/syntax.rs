//! The values of RON text and where each stands. `ron`'s own parser skips each value and each blank,
//! so comments, strings and attributes are read here just as they are when the file is parsed.
//!
//! `ron`'s `RawValue` cannot do this job: it parses its text again without our extensions, and so
//! refuses `Some(a: 1)`.

use std::borrow::Cow;
use std::ops::Range;

use ron::Deserializer;
use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};

use crate::schema::read::options;

/// One step of the path from a value to a value within it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Step {
    /// A struct's field or a map's key.
    Name(String),
    Index(usize),
}

/// One value of a text, without the blanks and comments around it.
#[derive(Clone, Copy)]
pub struct Node<'a> {
    whole: &'a str,
    start: usize,
    end: usize,
}

/// An item of a list or tuple, or with a key, of a struct or map.
#[derive(Clone, Copy)]
pub struct Entry<'a> {
    pub key: Option<Node<'a>>,
    pub value: Node<'a>,
}

/// What follows the blanks, comments and `#![..]` attributes that a text starts with.
pub fn skip_blanks(text: &str) -> &str {
    Deserializer::from_str(text).map_or(&text[text.len()..], |parser| parser.remainder())
}

/// The length of the identifier that a text starts with.
fn identifier_length(text: &str) -> usize {
    let rest = text.strip_prefix("r#").unwrap_or(text);
    if !rest.starts_with(|first: char| first.is_alphabetic() || first == '_') {
        return 0;
    }
    text.len() - rest.trim_start_matches(|c: char| c.is_alphanumeric() || c == '_').len()
}

/// The length of the value that a text starts with, if that is well-formed.
fn value_length(text: &str) -> Option<usize> {
    let mut parser = Deserializer::from_str_with_options(text, &options()).ok()?;
    IgnoredAny::deserialize(&mut parser).ok()?;
    // After a bare name, the parser has gone on past the comments in search of a parenthesis.
    let name = identifier_length(text);
    let is_bare_name = name > 0 && skip_blanks(&text[name..]).len() == parser.remainder().len();
    Some(if is_bare_name { name } else { text.len() - parser.remainder().len() })
}

impl<'a> Node<'a> {
    /// The outermost value. If it is malformed, it reaches to the end of the text.
    pub fn root(whole: &'a str) -> Self {
        let text = skip_blanks(whole).trim_end();
        // The text is scanned only if it may end in a comment.
        let last_line = text.rsplit('\n').next().unwrap_or_default();
        if !text.ends_with("*/") && !last_line.contains("//") {
            return Self::of_slice(whole, text);
        }
        Self::of_slice(whole, &text[..value_length(text).unwrap_or(text.len())])
    }

    /// A value whose bytes were found earlier.
    pub fn at(whole: &'a str, bytes: Range<usize>) -> Self {
        Self { whole, start: bytes.start, end: bytes.end }
    }

    /// `part` is a slice of `whole`.
    fn of_slice(whole: &'a str, part: &str) -> Self {
        let start = part.as_ptr().addr() - whole.as_ptr().addr();
        Self { whole, start, end: start + part.len() }
    }

    pub fn bytes(&self) -> Range<usize> {
        self.start..self.end
    }

    pub fn text(&self) -> &'a str {
        &self.whole[self.bytes()]
    }

    pub fn is_well_formed(&self) -> bool {
        value_length(self.text()) == Some(self.text().len())
    }

    /// The name of a struct or variant, or nothing.
    pub fn name(&self) -> &'a str {
        let name = &self.text()[..identifier_length(self.text())];
        name.strip_prefix("r#").unwrap_or(name)
    }

    /// Its text from the opening bracket on, if it has one.
    pub fn brackets(&self) -> Option<Self> {
        let rest = skip_blanks(&self.text()[identifier_length(self.text())..]);
        rest.starts_with(['(', '[', '{']).then(|| Self::of_slice(self.whole, rest))
    }

    /// What is within its brackets, up to the first mistake. A key with a malformed value is given
    /// an empty one.
    pub fn entries(&self) -> Vec<Entry<'a>> {
        let mut entries = Vec::new();
        let Some(brackets) = self.brackets() else { return entries };
        let mut rest = &brackets.text()[1..];
        while let Some(first) = self.take_value(&mut rest) {
            let mut entry = Entry { key: None, value: first };
            if let Some(after_colon) = skip_blanks(rest).strip_prefix(':') {
                rest = after_colon;
                let empty = Self { start: first.end, ..first };
                entry =
                    Entry { key: Some(first), value: self.take_value(&mut rest).unwrap_or(empty) };
            }
            entries.push(entry);
            let Some(after_comma) = skip_blanks(rest).strip_prefix(',') else { break };
            rest = after_comma;
        }
        entries
    }

    /// Takes the next value off the front of `rest`, if a well-formed one is there.
    fn take_value(&self, rest: &mut &'a str) -> Option<Self> {
        let text = skip_blanks(rest);
        let (value, after) = text.split_at(value_length(text)?);
        *rest = after;
        Some(Self::of_slice(self.whole, value))
    }

    /// The value within `Some(..)`, or else the value itself. `Some(a: 1)` and `Some(1, 2)` share
    /// their parentheses with their struct or tuple, and so stay as they are.
    pub fn without_some(self) -> Self {
        if self.name() == "Some"
            && let [Entry { key: None, value }] = self.entries()[..]
        {
            return value;
        }
        self
    }

    /// The value of a field or key. Where a map repeats a key, the last one counts.
    pub fn get(&self, name: &str) -> Option<Self> {
        let entries = self.entries();
        let entry = entries.iter().rfind(|entry| entry.name().is_some_and(|own| own == name))?;
        Some(entry.value)
    }

    pub fn find(&self, path: &[Step]) -> Option<Self> {
        path.iter().try_fold(*self, |node, step| match step {
            Step::Name(name) => node.get(name),
            Step::Index(index) => Some(node.entries().get(*index)?.value),
        })
    }
}

impl<'a> Entry<'a> {
    /// The field's name, or the string that is the map's key.
    pub fn name(&self) -> Option<Cow<'a, str>> {
        let key = self.key?;
        if key.text().contains('"') {
            return ron::from_str(key.text()).ok().map(Cow::Owned);
        }
        Some(Cow::Borrowed(key.text().strip_prefix("r#").unwrap_or(key.text())))
    }

    /// From the start of its key to the end of its value.
    pub fn bytes(&self) -> Range<usize> {
        self.key.unwrap_or(self.value).start..self.value.end
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn find<'a>(text: &'a str, path: &str) -> Option<&'a str> {
        let step =
            |part: &str| part.parse().map_or_else(|_| Step::Name(part.to_owned()), Step::Index);
        let path: Vec<Step> = path.split('.').map(step).collect();
        Node::root(text).find(&path).map(|node| node.text())
    }

    #[test]
    fn finds_values_past_comments_strings_and_nesting() {
        let text = r#"#![enable(implicit_some)] // at: 0
            Scene(note: "a \" ) at: 1", map: {"k": [1, 2]}, /* at: ( */
                  plants: [One(at: (0, -1.5e3, 0)), Scatter(count: 7),],)"#;
        assert_eq!(find(text, "plants.0.at.1"), Some("-1.5e3"));
        assert_eq!(find(text, "plants.1.count"), Some("7"));
        assert_eq!(find(text, "map.k.1"), Some("2"));
        assert_eq!(find(text, "plants.1.absent"), None);
        assert_eq!(Node::root(text).name(), "Scene");
    }

    #[test]
    fn a_malformed_struct_gives_its_fields_up_to_the_mistake() {
        let text = "(seed: 3, growth: Tree(years: 1 2), stems: ())";
        assert_eq!(
            ["seed", "growth", "stems"].map(|name| find(text, name)),
            [Some("3"), Some(""), None]
        );
        assert!(!Node::root(text).is_well_formed());
    }

    const BLANKS: [&str; 7] =
        ["", " ", "\n", "/* a /* b: ( */ \" */", "// c: ) ' \"\n", "/**/ // */\n", "/* // */"];
    const VALUES: [&str; 12] = [
        "-1.5e3",
        "0x1f",
        "Sigmoid",
        "None",
        "()",
        "Some(a: 1)",
        "Tree /* ( */ (years: 3)",
        r#""/* \" // ""#,
        r##"r#"a " ) \"#"##,
        r#"'"'"#,
        "')'",
        r#"{"]": [1, 2]}"#,
    ];

    proptest! {
        #![proptest_config(crate::seeded(300))]

        #[test]
        fn every_value_is_found_exactly_whatever_surrounds_it(
            blanks in prop::array::uniform12(prop::sample::select(&BLANKS[..])),
            [first, second] in prop::array::uniform2(prop::sample::select(&VALUES[..])),
        ) {
            let tokens =
                ["#![enable(implicit_some)]", "Scene", "(", "r#a", ":", first, ", b: [", second, "]", ",", ")", ""];
            let text: String = blanks.iter().zip(tokens).flat_map(|(&blank, token)| [blank, token]).collect();
            let root = Node::root(&text);
            prop_assert_eq!(root.name(), "Scene");
            prop_assert!(root.is_well_formed());
            prop_assert_eq!(find(&text, "a"), Some(first));
            prop_assert_eq!(find(&text, "b.0"), Some(second));
        }
    }
}
