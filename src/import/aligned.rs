//! Tables whose cells are set apart by blanks, as R prints and writes them.

use std::ops::Range;

use csv::{Position, StringRecord};

/// A word, or a text in quotes, and the characters of its line that it covers.
struct Word<'a> {
    text: &'a str,
    span: Range<usize>,
}

/// The header and the rows under it. The header is the first of so many lines that `is_header` takes.
pub fn records(
    text: &str,
    within_lines: usize,
    is_header: impl Fn(&StringRecord) -> bool,
) -> Option<(StringRecord, Vec<StringRecord>)> {
    let has_content = |line: &&str| line.contains(char::is_alphanumeric);
    let mut lines = text.lines().filter(has_content);
    let record = |line: &str, cells: Vec<String>| {
        let mut record = StringRecord::from(cells);
        let mut position = Position::new();
        position.set_byte((line.as_ptr() as usize - text.as_ptr() as usize) as u64);
        record.set_position(Some(position));
        record
    };
    let plain = |words: &[Word]| words.iter().map(|word| word.text.to_owned()).collect();
    let (line, headings) = lines.by_ref().take(within_lines).find_map(|line| {
        let headings = headings(line);
        is_header(&record(line, plain(&headings))).then_some((line, headings))
    })?;
    let rows: Vec<(&str, Vec<Word>)> = lines.map(|line| (line, words(line))).collect();
    // Blank cells, and blanks within cells, can be placed only where the columns are lined up.
    let is_lined_up = line.trim().contains("  ") || line.starts_with(' ');
    let has_row_names = |words: &[Word]| {
        words[0].span.end <= headings[0].span.start && words.len() > headings.len()
    };
    let row =
        |(line, words): &(&str, Vec<Word>)| match words.len() == headings.len() || !is_lined_up {
            true => record(line, plain(words)),
            false => record(line, under(&headings, &words[has_row_names(words).into()..])),
        };
    Some((record(line, plain(&headings)), rows.iter().map(row).collect()))
}

/// A `#` before the header is dropped, and a unit in brackets stays with its heading.
fn headings(line: &str) -> Vec<Word<'_>> {
    let mut headings: Vec<Word> = Vec::new();
    for word in words(line).into_iter().filter(|word| word.text != "#") {
        match headings.last_mut() {
            Some(last) if word.text.starts_with(['(', '[']) => {
                let offset = |text: &str| text.as_ptr() as usize - line.as_ptr() as usize;
                last.text = &line[offset(last.text)..offset(word.text) + word.text.len()];
                last.span.end = word.span.end;
            }
            _ => headings.push(word),
        }
    }
    headings
}

fn words(line: &str) -> Vec<Word<'_>> {
    let mut is_quoted = false;
    let is_gap = |letter: char| {
        is_quoted ^= letter == '"';
        letter.is_whitespace() && !is_quoted
    };
    let mut words = Vec::new();
    let mut start = 0;
    for text in line.split(is_gap) {
        let end = start + text.chars().count();
        if !text.is_empty() {
            words.push(Word { text: text.trim_matches('"'), span: start..end });
        }
        start = end + 1;
    }
    words
}

/// Puts each word in the column whose heading it overlaps most, or is nearest to.
fn under(headings: &[Word], words: &[Word]) -> Vec<String> {
    let mut cells = vec![String::new(); headings.len()];
    for word in words {
        let gap = |column: &usize| {
            let heading = &headings[*column].span;
            heading.start.max(word.span.start) as isize - heading.end.min(word.span.end) as isize
        };
        let cell = &mut cells[(0..headings.len()).min_by_key(gap).unwrap_or(0)];
        if !cell.is_empty() {
            cell.push(' ');
        }
        cell.push_str(word.text);
    }
    cells
}
