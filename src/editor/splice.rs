//! Changes to RON text that leave every other byte as it was.

use std::ops::Range;

use crate::scene::locate::{Step, items, locate};

/// The text with its lone carriage returns as line feeds, for scanning. Offsets are the same.
pub fn scannable(text: &str) -> String {
    text.replace('\r', "\n")
}

/// A value, with the way to it from the root.
pub struct Node {
    pub path: Vec<Step>,
    pub bytes: Range<usize>,
}

/// Visits the values depth first, and goes into those for which `visit` says so.
pub fn walk(text: &str, visit: &mut impl FnMut(&Node, &str) -> bool) {
    fn down(text: &str, node: Node, visit: &mut impl FnMut(&Node, &str) -> bool) {
        let value = &text[node.bytes.clone()];
        if visit(&node, value) && value.ends_with([')', ']', '}']) && node.path.len() < 16 {
            for (index, (key, bytes)) in items(text, node.bytes.start).into_iter().enumerate() {
                let step = key.map_or(Step::Index(index), |key| {
                    Step::Name(text[key].trim_matches('"').to_owned())
                });
                down(text, Node { path: [&node.path[..], &[step]].concat(), bytes }, visit);
            }
        }
    }
    let text = scannable(text);
    down(&text, Node { path: Vec::new(), bytes: locate(&text, 0, &[]) }, visit);
}

/// `None` if the value is not there.
pub fn find(text: &str, path: &[Step]) -> Option<Range<usize>> {
    let text = scannable(text);
    let found = locate(&text, 0, path);
    path.split_last().is_none_or(|(_, above)| locate(&text, 0, above) != found).then_some(found)
}

pub fn label(path: &[Step]) -> String {
    let part = |step: &Step| match step {
        Step::Name(name) => name.clone(),
        Step::Index(index) => (index + 1).to_string(),
    };
    path.iter().map(part).collect::<Vec<_>>().join(" › ")
}

/// Each item of the brackets at `start`, with its key.
fn entries(text: &str, start: usize) -> Vec<Range<usize>> {
    items(&scannable(text), start)
        .into_iter()
        .map(|(key, value)| key.unwrap_or(value.clone()).start..value.end)
        .collect()
}

/// The line end and the indentation before an item that starts its line.
fn line_start(text: &str, at: usize) -> Option<&str> {
    let before = text[..at].trim_end_matches([' ', '\t', '\u{a0}']);
    let above = before.strip_suffix("\r\n").or(before.strip_suffix(['\n', '\r']))?;
    Some(&text[above.len()..at])
}

/// Puts an item at `index` in the list or struct at `start`, or last if there are fewer, in its neighbours' style.
pub fn insert(text: &mut String, start: usize, index: usize, item: &str) {
    let entries = entries(text, start);
    let Some(neighbour) = entries.get(index).or(entries.last()) else {
        let open = text[start..].find(['(', '[', '{']).map_or(start, |offset| start + offset + 1);
        return text.insert_str(open, item);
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
    let entries = entries(text, start);
    let Some(Range { start, end }) = entries.get(index).cloned() else { return };
    let after = text[end..].trim_start_matches(' ');
    let gone = match (
        after.strip_prefix(',').map(|rest| rest.trim_start_matches(' ')),
        line_start(text, start),
    ) {
        (Some(rest), Some(gap)) if rest.starts_with(['\r', '\n']) => {
            start - gap.len()..text.len() - rest.len()
        }
        (Some(rest), _) => start..text.len() - rest.len(),
        (None, _) => text[..start].trim_end().strip_suffix(',').map_or(start, str::len)..end,
    };
    text.replace_range(gone, "");
}

/// Gives the struct at `above` a field, unless it has it.
pub fn ensure(text: &mut String, above: &[Step], name: &str, value: &str) {
    if let (Some(within), None) =
        (find(text, above), find(text, &[above, &[Step::Name(name.to_owned())]].concat()))
    {
        insert(text, within.start, usize::MAX, &format!("{name}: {value}"));
    }
}

/// Writes a number, unless what is there means the same.
pub fn set_number(text: &mut String, bytes: Range<usize>, value: f64) {
    if text[bytes.clone()].parse() != Ok(value) {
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
}
