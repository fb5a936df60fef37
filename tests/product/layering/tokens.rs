//! Splits Rust source into the tokens that paths are made of.

/// The words and punctuation of `source`, with `::` as one token. Comments, strings, character
/// literals and `#[cfg(test)]` code are left out.
pub fn tokens(source: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    let mut rest = source.trim_start();
    while let Some(first) = rest.chars().next() {
        if let Some(length) = comment_length(rest).or_else(|| literal_length(rest)) {
            rest = rest[length..].trim_start();
            continue;
        }
        let length = if is_word(rest) {
            rest.find(|c| !is_word_character(c)).unwrap_or(rest.len())
        } else if rest.starts_with("::") {
            2
        } else {
            first.len_utf8()
        };
        tokens.push(&rest[..length]);
        rest = rest[length..].trim_start();
    }
    without_test_code(&tokens)
}

pub fn is_word(token: &str) -> bool {
    token.starts_with(is_word_character)
}

fn is_word_character(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// The length in bytes of the comment that `text` starts with. Block comments nest.
fn comment_length(text: &str) -> Option<usize> {
    if text.starts_with("//") {
        return Some(text.find('\n').unwrap_or(text.len()));
    }
    if !text.starts_with("/*") {
        return None;
    }
    let mut depth = 1;
    let mut at = 2;
    while depth > 0 {
        match &text.as_bytes()[at..at + 2] {
            b"/*" => depth += 1,
            b"*/" => depth -= 1,
            _ => {
                at += 1;
                continue;
            }
        }
        at += 2;
    }
    Some(at)
}

/// The length in bytes of the string or character literal that `text` starts with.
fn literal_length(text: &str) -> Option<usize> {
    if let Some(raw) = text.strip_prefix('r').or_else(|| text.strip_prefix("br")) {
        let quoted = raw.trim_start_matches('#');
        let body = quoted.strip_prefix('"')?;
        let closing = format!("\"{}", &raw[..raw.len() - quoted.len()]);
        return Some(text.len() - body.len() + body.find(&closing)? + closing.len());
    }
    let quote = text.chars().next().filter(|&c| c == '"' || c == '\'')?;
    let is_lifetime = quote == '\'' && is_word(&text[1..]) && text.chars().nth(2) != Some('\'');
    if is_lifetime {
        return None;
    }
    let mut characters = text.char_indices().skip(1);
    while let Some((at, c)) = characters.next() {
        if c == '\\' {
            characters.next();
        } else if c == quote {
            return Some(at + 1);
        }
    }
    None
}

fn without_test_code<'a>(mut tokens: &[&'a str]) -> Vec<&'a str> {
    let mut kept = Vec::new();
    while let Some(&token) = tokens.first() {
        if tokens.starts_with(&["#", "[", "cfg", "(", "test", ")", "]"]) {
            tokens = &tokens[item_length(tokens)..];
        } else {
            kept.push(token);
            tokens = &tokens[1..];
        }
    }
    kept
}

/// The number of tokens in the item that `tokens` starts with. An item ends with its `;` or its
/// block, or else with whatever encloses it.
fn item_length(tokens: &[&str]) -> usize {
    let mut depth = 0;
    for (at, &token) in tokens.iter().enumerate() {
        match (token, depth) {
            (";", 0) | ("}", 1) => return at + 1,
            (")" | "]" | "}", 0) => return at,
            ("(" | "[" | "{", _) => depth += 1,
            (")" | "]" | "}", _) => depth -= 1,
            _ => {}
        }
    }
    tokens.len()
}
