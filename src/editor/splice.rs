//! Changes to RON text that leave every other byte as it was.

use std::ops::Range;

use crate::import::plain_form;
use crate::scene::ron::{Node, Step, mask_backslashes, skip_blanks};

/// Values that are nested deeper than this are not offered for editing.
const MAX_DEPTH: usize = 16;

/// The text as `ron` can scan it, with every byte at its own offset. The editor keeps a file's line
/// ends, typographic signs and Windows paths, which loading makes plain.
pub fn scannable(text: &str) -> String {
    let masked = mask_backslashes(text);
    let mut plain = String::with_capacity(text.len());
    for (offset, letter) in masked.char_indices() {
        let length = letter.len_utf8();
        match plain_form(letter, &masked[..offset], &masked[offset + length..]) {
            // Leading zeros fill the bytes of a wide minus sign.
            Some('-') => plain.push_str(&format!("{:0<length$}", '-')),
            Some(_) => plain.push_str(&" ".repeat(length)),
            None if letter == '\r' => plain.push('\n'),
            None => plain.push(letter),
        }
    }
    plain
}

/// The values within a value, each with the step to it.
fn children(node: Node<'_>) -> Vec<(Step, Node<'_>)> {
    let mut children = Vec::new();
    for (index, entry) in node.entries().into_iter().enumerate() {
        let step = entry.name().map_or(Step::Index(index), |name| Step::Name(name.into_owned()));
        children.push((step, entry.value));
    }
    children
}

/// Visits the values of a scannable text depth first, each with the path to it. It goes into those
/// for which `visit` returns true.
pub fn walk<'a>(text: &'a str, visit: &mut dyn FnMut(&[Step], Node<'a>) -> bool) {
    fn descend<'a>(
        path: &mut Vec<Step>,
        node: Node<'a>,
        visit: &mut dyn FnMut(&[Step], Node<'a>) -> bool,
    ) {
        if !visit(path, node) || path.len() == MAX_DEPTH {
            return;
        }
        for (step, child) in children(node) {
            path.push(step);
            descend(path, child, visit);
            path.pop();
        }
    }
    descend(&mut Vec::new(), Node::root(text), visit);
}

/// `None` if the value is not there, or has a mistake in it.
pub fn find(text: &str, path: &[Step]) -> Option<Range<usize>> {
    let text = scannable(text);
    Node::root(&text).find(path).filter(Node::is_well_formed).map(|node| node.bytes())
}

pub fn named(name: &str) -> Step {
    Step::Name(name.to_owned())
}

pub fn label(path: &[Step]) -> String {
    let part = |step: &Step| match step {
        Step::Name(name) => name.clone(),
        Step::Index(index) => (index + 1).to_string(),
    };
    path.iter().map(part).collect::<Vec<_>>().join(" › ")
}

/// The bytes of each item, with its key, of the value at `start` in a scannable text.
fn entries(plain: &str, start: usize) -> Vec<Range<usize>> {
    Node::at(plain, start..plain.len()).entries().iter().map(|entry| entry.bytes()).collect()
}

/// The offset of the comma that follows an item of a scannable text, if one does.
fn comma_after(plain: &str, end: usize) -> Option<usize> {
    let rest = skip_blanks(&plain[end..]);
    rest.starts_with(',').then(|| plain.len() - rest.len())
}

/// The line end and the indentation before an item that starts its line.
fn line_start(text: &str, at: usize) -> Option<&str> {
    let before = text[..at].trim_end_matches([' ', '\t', '\u{a0}']);
    let above = before.strip_suffix("\r\n").or(before.strip_suffix(['\n', '\r']))?;
    Some(&text[above.len()..at])
}

/// Puts an item at `index` in the list or struct at `start`, or last if there are fewer, in its neighbours' style.
pub fn insert(text: &mut String, start: usize, index: usize, item: &str) {
    let plain = scannable(text);
    let entries = entries(&plain, start);
    let Some(neighbour) = entries.get(index).or(entries.last()) else {
        if let Some(brackets) = Node::at(&plain, start..plain.len()).brackets() {
            text.insert_str(brackets.bytes().start + 1, item);
        }
        return;
    };
    let gap = line_start(text, neighbour.start).unwrap_or(" ").to_owned();
    if index < entries.len() {
        return text.insert_str(neighbour.start, &format!("{item},{gap}"));
    }
    // A comment at the end of the line stays with its item.
    let rest = text[neighbour.end..].split(['\r', '\n']).next().unwrap_or_default();
    match rest.strip_prefix(',').map(str::trim) {
        Some(after) if gap != " " && (after.is_empty() || after.starts_with("//")) => {
            text.insert_str(neighbour.end + rest.len(), &format!("{gap}{item},"))
        }
        _ => text.insert_str(neighbour.end, &format!(",{gap}{item}")),
    }
}

/// Takes out an item and its comma. Comments stay.
pub fn remove(text: &mut String, start: usize, index: usize) {
    let plain = scannable(text);
    let entries = entries(&plain, start);
    let Some(item) = entries.get(index).cloned() else { return };
    if let Some(comma) = comma_after(&plain, item.end) {
        let rest = text[comma + 1..].trim_start_matches(' ');
        let after_comma = text.len() - rest.len();
        if !text[item.end..comma].trim().is_empty() {
            text.replace_range(comma..after_comma, "");
            return text.replace_range(item, "");
        }
        // An item that has a line to itself takes the line with it.
        let gap = line_start(text, item.start).filter(|_| rest.starts_with(['\r', '\n']));
        return text.replace_range(item.start - gap.map_or(0, str::len)..after_comma, "");
    }
    // The last item has no comma of its own, and takes the one before it.
    let comma = index.checked_sub(1).and_then(|before| comma_after(&plain, entries[before].end));
    text.replace_range(item.clone(), "");
    if let Some(comma) = comma {
        let has_comment = !text[comma + 1..item.start].trim().is_empty();
        text.replace_range(comma..if has_comment { comma + 1 } else { item.start }, "");
    }
}

/// Gives the struct at `parent` a field, unless it has it.
pub fn ensure(text: &mut String, parent: &[Step], name: &str, value: &str) {
    let Some(within) = find(text, parent) else { return };
    if Node::at(&scannable(text), within.clone()).get(name).is_none() {
        insert(text, within.start, usize::MAX, &format!("{name}: {value}"));
    }
}

/// The number at these bytes, if there is one.
pub fn number_at(text: &str, bytes: Range<usize>) -> Option<f64> {
    scannable(&text[bytes]).parse().ok()
}

/// Writes a number, unless what is there means the same.
pub fn set_number(text: &mut String, bytes: Range<usize>, value: f64) {
    if number_at(text, bytes.clone()) != Some(value) {
        // Adding 0 turns -0 into 0.
        text.replace_range(bytes, &(value + 0.0).to_string());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn items_come_and_go_in_their_neighbours_style() {
        let changed = |text: &str, change: fn(&mut String)| {
            let mut text = text.to_owned();
            change(&mut text);
            text
        };
        let (lines, last): (_, fn(&mut String)) =
            ("[\r\n  1,\r\n  2, // two\r\n]", |text| insert(text, 0, 9, "3"));
        assert_eq!(changed(lines, last), "[\r\n  1,\r\n  2, // two\r\n  3,\r\n]");
        assert_eq!(
            changed(lines, |text| insert(text, 0, 1, "3")),
            "[\r\n  1,\r\n  3,\r\n  2, // two\r\n]"
        );
        assert_eq!(changed(lines, |text| remove(text, 0, 0)), "[\r\n  2, // two\r\n]");
        assert_eq!(changed(lines, |text| remove(text, 0, 1)), "[\r\n  1,\r\n  // two\r\n]");
        assert_eq!([changed("[1, 2]", last), changed("A()", last)], ["[1, 2, 3]", "A(3)"]);
        assert_eq!(changed("[1, 2]", |text| remove(text, 0, 1)), "[1]");
    }

    #[test]
    fn brackets_and_commas_in_comments_are_left_alone() {
        let removed = |text: &str, index: usize| {
            let mut text = text.to_owned();
            remove(&mut text, 0, index);
            text
        };
        assert_eq!(removed("[1, // one,\n 2]", 1), "[1 // one,\n ]");
        assert_eq!(removed("[1 /* , */, 2]", 0), "[ /* , */2]");
        let mut text = "Tree /* /* ( */ ( */ ()".to_owned();
        ensure(&mut text, &[], "years", "3");
        assert_eq!(text, "Tree /* /* ( */ ( */ (years: 3)");
    }
}
