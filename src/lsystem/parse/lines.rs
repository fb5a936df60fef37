//! Joins lines into statements and tells what kind each is.

use super::text::{Char, Cursor, Sources, starts_with, string_length, trim};
use crate::lsystem::dialect::Dialect;
use crate::lsystem::grammar::Hook;

/// What a line that is not a rule sets or starts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Keyword {
    System,
    EndSystem,
    Length,
    FinalAge,
    Seed,
    Ignore,
    Consider,
    Ring,
    Hook(Hook),
    Axiom,
    Modules,
    Function,
    Angle,
    Tropism,
    Elasticity,
    PipeModel,
    Table,
    Decomposition,
    Homomorphism,
    MaximumDepth,
    /// `n = 5, δ = 22.5`.
    Caption,
    /// Lines of a printed listing that say nothing new, and its heading of the rules.
    Remark,
    Rules,
}

const COMMON: &[(&str, Keyword)] = &[
    ("derivation length", Keyword::Length),
    ("seed", Keyword::Seed),
    ("ignore", Keyword::Ignore),
    ("consider", Keyword::Consider),
    ("ring lsystem", Keyword::Ring),
    ("define", Keyword::Hook(Hook::Define)),
    ("start", Keyword::Hook(Hook::Start)),
    ("starteach", Keyword::Hook(Hook::StartEach)),
    ("start each", Keyword::Hook(Hook::StartEach)),
    ("endeach", Keyword::Hook(Hook::EndEach)),
    ("end each", Keyword::Hook(Hook::EndEach)),
    ("end", Keyword::Hook(Hook::End)),
    ("axiom", Keyword::Axiom),
    ("decomposition", Keyword::Decomposition),
    ("homomorphism", Keyword::Homomorphism),
    ("maximum depth", Keyword::MaximumDepth),
];

const NATIVE: &[(&str, Keyword)] = &[
    ("final age", Keyword::FinalAge),
    ("modules", Keyword::Modules),
    ("function", Keyword::Function),
    ("angle", Keyword::Angle),
    ("tropism", Keyword::Tropism),
    ("elasticity", Keyword::Elasticity),
    ("pipe model", Keyword::PipeModel),
    ("table", Keyword::Table),
    ("subsystem", Keyword::System),
    ("ω", Keyword::Axiom),
    ("δ", Keyword::Angle),
    ("alphabet", Keyword::Remark),
    ("constants", Keyword::Remark),
    ("rules", Keyword::Rules),
];

const CPFG: &[(&str, Keyword)] =
    &[("lsystem", Keyword::System), ("endlsystem", Keyword::EndSystem)];

pub fn keywords(dialect: &Dialect) -> impl Iterator<Item = &'static (&'static str, Keyword)> {
    COMMON.iter().chain(if dialect.printed_notation { NATIVE } else { CPFG })
}

/// One statement: its keyword if it has one, and the text after that.
#[derive(Clone, Copy)]
pub struct Line<'a> {
    pub keyword: Option<Keyword>,
    pub whole: Cursor<'a>,
    pub body: Cursor<'a>,
}

fn arrow_at(text: &[Char], dialect: &Dialect) -> Option<usize> {
    dialect.arrows.iter().find(|arrow| starts_with(text, arrow)).map(|arrow| arrow.chars().count())
}

/// The index and the length of the first arrow outside strings.
pub fn find_arrow(text: &[Char], dialect: &Dialect) -> Option<(usize, usize)> {
    let mut index = 0;
    while index < text.len() {
        if let Some(length) = arrow_at(&text[index..], dialect) {
            return Some((index, length));
        }
        let is_quoted = || text[..index].iter().rfind(|c| c.is != ' ').is_some_and(|c| c.is == '(');
        index += string_length(&text[index..]).filter(|_| is_quoted()).unwrap_or(1);
    }
    None
}

impl<'a> Line<'a> {
    fn new(text: &'a [Char], dialect: &Dialect, sources: &'a Sources) -> Self {
        let whole = Cursor::new(text, text.first().map_or(0, |c| c.at), sources);
        let with = |&(words, keyword): &(&str, Keyword)| {
            let mut body = whole;
            let is_directive =
                matches!(keyword, Keyword::Ignore | Keyword::Consider) && body.eat("#");
            let stands_alone = matches!(
                keyword,
                Keyword::Decomposition | Keyword::Homomorphism | Keyword::EndSystem | Keyword::Ring
            );
            let found = body.keyword(words) && (body.eat(":") || stands_alone || is_directive);
            found.then_some(Self { keyword: Some(keyword), whole, body })
        };
        let mut ahead = whole;
        let is_caption =
            dialect.printed_notation && (ahead.eat("n") || ahead.eat("δ")) && ahead.eat("=");
        keywords(dialect).find_map(with).unwrap_or(Self {
            keyword: is_caption.then_some(Keyword::Caption),
            whole,
            body: whole,
        })
    }

    /// Whether a line below may add to it.
    fn may_continue(&self) -> bool {
        use Keyword::{Axiom, Consider, Hook, Ignore, Modules};
        self.body.is_done() && matches!(self.keyword, Some(Keyword::Length | Keyword::Seed))
            || matches!(self.keyword, None | Some(Axiom | Modules | Ignore | Consider | Hook(_)))
    }
}

/// How far a statement has got, from the lines joined so far.
#[derive(Default)]
struct Progress {
    start: usize,
    indent: usize,
    may_continue: bool,
    /// A keyword line, or a rule past its arrow.
    is_whole: bool,
    /// Braces hold statements in a hook and between a rule's colon and its arrow.
    in_code: bool,
    open_blocks: usize,
    wants_block: bool,
}

impl Progress {
    fn read(&mut self, line: &[Char], dialect: &Dialect) {
        let mut index = 0;
        while let Some(c) = line.get(index) {
            match c.is {
                ':' if !self.is_whole => self.in_code = true,
                '{' if self.in_code => {
                    (self.open_blocks, self.wants_block) = (self.open_blocks + 1, false)
                }
                '}' if self.in_code => self.open_blocks = self.open_blocks.saturating_sub(1),
                _ if self.open_blocks == 0 && arrow_at(&line[index..], dialect).is_some() => {
                    (self.is_whole, self.in_code) = (true, false);
                }
                _ => {}
            }
            index += string_length(&line[index..]).unwrap_or(1);
        }
    }
}

pub fn statements<'a>(text: &'a [Char], dialect: &Dialect, sources: &'a Sources) -> Vec<Line<'a>> {
    let (mut starts, mut current, mut offset) = (Vec::new(), Progress::default(), 0);
    for raw in text.split_inclusive(|c| c.is == '\n') {
        offset += raw.len();
        if trim(raw).is_empty() {
            continue;
        }
        let line = Line::new(raw, dialect, sources);
        let indent = raw.iter().take_while(|c| c.is.is_whitespace()).count();
        let is_indented =
            if dialect.tab_continues { raw[0].is == '\t' } else { indent > current.indent };
        let has_arrow = find_arrow(raw, dialect).is_some();
        let arrow_follows =
            arrow_at(trim(&text[offset..text.len().min(offset + 200)]), dialect).is_some();
        let starts_anew =
            line.keyword.is_some() || ((has_arrow || arrow_follows) && current.is_whole);
        let continues = (current.open_blocks > 0 && line.keyword.is_none())
            || (current.wants_block && line.whole.sees("{"))
            || (is_indented && current.may_continue && !starts_anew);
        if !continues {
            let is_hook = matches!(line.keyword, Some(Keyword::Hook(_)));
            current = Progress {
                start: offset - raw.len(),
                indent,
                may_continue: line.may_continue(),
                is_whole: line.keyword.is_some(),
                in_code: is_hook,
                open_blocks: 0,
                wants_block: is_hook,
            };
            starts.push(current.start);
        }
        current.read(raw, dialect);
    }
    starts.push(text.len());
    let mut lines: Vec<Line> = starts
        .windows(2)
        .map(|pair| Line::new(&text[pair[0]..pair[1]], dialect, sources))
        .collect();
    if dialect.printed_notation && lines.iter().all(|line| line.keyword != Some(Keyword::Axiom)) {
        mark_bare_axiom(&mut lines, dialect);
    }
    lines
}

/// The book's figures give the axiom on a line of its own before the rules, alone or after `ω:`,
/// which is often typed `w:`.
fn mark_bare_axiom(lines: &mut [Line], dialect: &Dialect) {
    let Some(line) = lines.iter_mut().find(|line| line.keyword.is_none()) else { return };
    let mut body = line.body;
    let is_labelled = (body.keyword("w") || body.keyword("omega")) && body.eat(":");
    let body = if is_labelled { body } else { line.body };
    if find_arrow(body.rest(), dialect).is_none()
        && body.find(|text| text[0].is == ':' || text[0].is == '=').is_none()
        && !body.text().to_lowercase().starts_with("axiom")
    {
        (line.keyword, line.body) = (Some(Keyword::Axiom), body);
    }
}
