//! Paths that were typed on Windows, in which `\t` is a separator and a letter, not a tab.

use std::fmt;
use std::sync::Arc;

use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};

use crate::error::Source;
use crate::schema::read::options;

/// The longest extension that makes a string count as a path.
const MAX_EXTENSION: usize = 4;

/// The source with `/` for each `\` in its paths. Every byte keeps its offset.
pub fn with_forward_slashes(source: Arc<Source>) -> Arc<Source> {
    if !source.text.contains('\\') {
        return source;
    }
    let masked = mask_backslashes(&source.text);
    let mut strings = Vec::new();
    // Mistakes are reported when the file is parsed.
    _ = options().from_str_seed(&masked, StringCollector(&mut strings));

    let mut text = source.text.clone();
    for string in strings {
        let start = string.as_ptr().addr() - masked.as_ptr().addr();
        let bytes = start..start + string.len();
        let written = &source.text[bytes.clone()];
        if is_path(written) {
            text.replace_range(bytes, &written.replace('\\', "/"));
        }
    }
    Source::new(&source.path, text)
}

fn is_path(string: &str) -> bool {
    let extension = string.rsplit_once('.').map_or("", |(_, extension)| extension);
    (1..=MAX_EXTENSION).contains(&extension.len())
        && extension.chars().all(char::is_alphabetic)
        && !string.contains("\\\"")
        && !string.contains("\\u{")
}

/// The text with `_` for each backslash that does not escape a quote, so that `ron` can scan it.
pub fn mask_backslashes(text: &str) -> String {
    let text = text.replace("\\\\", "__");
    let mut masked = String::with_capacity(text.len());
    let mut letters = text.chars().peekable();
    while let Some(letter) = letters.next() {
        let is_separator = letter == '\\' && !matches!(letters.peek(), Some('"' | '\''));
        masked.push(if is_separator { '_' } else { letter });
    }
    masked
}

/// Gathers the strings that have no escapes, as slices of the text.
struct StringCollector<'a, 's>(&'s mut Vec<&'a str>);

impl<'a> DeserializeSeed<'a> for StringCollector<'a, '_> {
    type Value = ();

    fn deserialize<D: Deserializer<'a>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_any(self)
    }
}

macro_rules! skip {
    ($($method:ident($($ty:ty)?)),+) => {
        $(fn $method<E: de::Error>(self $(, _: $ty)?) -> Result<(), E> {
            Ok(())
        })+
    };
}

impl<'a> Visitor<'a> for StringCollector<'a, '_> {
    type Value = ();

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("any value")
    }

    skip!(visit_unit(), visit_none(), visit_bool(bool), visit_i64(i64), visit_u64(u64));
    skip!(visit_f64(f64), visit_str(&str), visit_bytes(&[u8]));

    fn visit_borrowed_str<E: de::Error>(self, string: &'a str) -> Result<(), E> {
        // A range such as `1..2` gives names that are not in the text. No path lacks a dot.
        if string.contains('.') {
            self.0.push(string);
        }
        Ok(())
    }

    fn visit_some<D: Deserializer<'a>>(self, deserializer: D) -> Result<(), D::Error> {
        self.deserialize(deserializer)
    }

    fn visit_seq<A: SeqAccess<'a>>(self, mut seq: A) -> Result<(), A::Error> {
        while seq.next_element_seed(StringCollector(self.0))?.is_some() {}
        Ok(())
    }

    fn visit_map<A: MapAccess<'a>>(self, mut map: A) -> Result<(), A::Error> {
        while map.next_key_seed(StringCollector(self.0))?.is_some() {
            map.next_value_seed(StringCollector(self.0))?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_paths_change_whatever_quotes_come_before_them() {
        let text = |path: &str| {
            format!(
                r##"(/* /* */ " */ a: '"', b: r#"" \"#, c: "x\n", d: "\"a.l", e: Some(["{path}"]))"##
            )
        };
        let mended = with_forward_slashes(Source::new("", text(r"trees\\old\new.l")));
        assert_eq!(mended.text, text("trees//old/new.l"));
    }
}
