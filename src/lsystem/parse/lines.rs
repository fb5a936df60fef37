//! Joins lines into statements and tells what kind each is.

use super::text::{Char, Cursor, Sources, starts_with, string_length, trim};
use crate::lsystem::dialect::Dialect;
use crate::lsystem::grammar::Hook;

/// How many characters after a line are searched for an arrow that starts the next line.
const ARROW_LOOKAHEAD: usize = 200;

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
    /// A figure's caption, such as `n = 5, δ = 22.5`.
    Caption,
    /// A line of a printed listing that says nothing new, such as `alphabet:`.
    Remark,
    /// A printed listing's heading `rules:`.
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

/// One statement, which may span several lines of the file.
#[derive(Clone, Copy)]
pub struct LogicalLine<'a> {
    /// `None` for a rule.
    pub keyword: Option<Keyword>,
    pub whole: Cursor<'a>,
    /// The text after the keyword.
    pub body: Cursor<'a>,
}

/// The length of the arrow that `text` starts with, if it starts with one.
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
        // `"` is also a module, so it opens a string only after a parenthesis.
        let follows_parenthesis =
            || text[..index].iter().rfind(|c| c.value != ' ').is_some_and(|c| c.value == '(');
        index += match string_length(&text[index..]) {
            Some(length) if follows_parenthesis() => length,
            _ => 1,
        };
    }
    None
}

impl<'a> LogicalLine<'a> {
    fn new(text: &'a [Char], dialect: &Dialect, sources: &'a Sources) -> Self {
        let whole = Cursor::new(text, text.first().map_or(0, |c| c.position), sources);
        for &(words, keyword) in keywords(dialect) {
            let mut body = whole;
            let is_directive =
                matches!(keyword, Keyword::Ignore | Keyword::Consider) && body.eat("#");
            let stands_alone = matches!(
                keyword,
                Keyword::Decomposition | Keyword::Homomorphism | Keyword::EndSystem | Keyword::Ring
            );
            if body.keyword(words) && (body.eat(":") || stands_alone || is_directive) {
                return Self { keyword: Some(keyword), whole, body };
            }
        }
        let mut ahead = whole;
        let is_caption =
            dialect.printed_notation && (ahead.eat("n") || ahead.eat("δ")) && ahead.eat("=");
        Self { keyword: is_caption.then_some(Keyword::Caption), whole, body: whole }
    }

    /// Whether a line below may add to it.
    fn may_continue(&self) -> bool {
        use Keyword::{Axiom, Consider, Hook, Ignore, Modules};
        match self.keyword {
            None | Some(Axiom | Modules | Ignore | Consider | Hook(_)) => true,
            Some(Keyword::Length | Keyword::Seed) => self.body.is_done(),
            Some(_) => false,
        }
    }
}

/// The statement that lines are being joined to.
#[derive(Default)]
struct OpenStatement {
    start: usize,
    indent: usize,
    may_continue: bool,
    /// Whether it is a keyword line, or a rule past its arrow.
    is_whole: bool,
    /// Whether braces now hold statements, as in a hook or between a rule's colon and its arrow.
    /// Elsewhere they are modules.
    in_code: bool,
    open_blocks: usize,
    /// Whether it is a hook whose `{` has not come yet.
    wants_block: bool,
}

impl OpenStatement {
    fn read(&mut self, line: &[Char], dialect: &Dialect) {
        let mut index = 0;
        while let Some(c) = line.get(index) {
            match c.value {
                ':' if !self.is_whole => self.in_code = true,
                '{' if self.in_code => {
                    self.open_blocks += 1;
                    self.wants_block = false;
                }
                '}' if self.in_code => self.open_blocks = self.open_blocks.saturating_sub(1),
                _ if self.open_blocks == 0 && arrow_at(&line[index..], dialect).is_some() => {
                    self.is_whole = true;
                    self.in_code = false;
                }
                _ => {}
            }
            index += string_length(&line[index..]).unwrap_or(1);
        }
    }
}

/// Splits preprocessed text into its statements.
pub fn statements<'a>(
    text: &'a [Char],
    dialect: &Dialect,
    sources: &'a Sources,
) -> Vec<LogicalLine<'a>> {
    let mut starts = Vec::new();
    let mut current = OpenStatement::default();
    let mut offset = 0;
    for raw in text.split_inclusive(|c| c.value == '\n') {
        offset += raw.len();
        if trim(raw).is_empty() {
            continue;
        }
        let line = LogicalLine::new(raw, dialect, sources);
        let indent = raw.iter().take_while(|c| c.value.is_whitespace()).count();
        let is_indented =
            if dialect.tab_continues { raw[0].value == '\t' } else { indent > current.indent };
        let has_arrow = find_arrow(raw, dialect).is_some();
        let arrow_follows =
            arrow_at(trim(&text[offset..text.len().min(offset + ARROW_LOOKAHEAD)]), dialect)
                .is_some();
        let starts_anew =
            line.keyword.is_some() || ((has_arrow || arrow_follows) && current.is_whole);
        let continues = (current.open_blocks > 0 && line.keyword.is_none())
            || (current.wants_block && line.whole.sees("{"))
            || (is_indented && current.may_continue && !starts_anew);
        if !continues {
            let is_hook = matches!(line.keyword, Some(Keyword::Hook(_)));
            current = OpenStatement {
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
    let mut lines: Vec<LogicalLine> = starts
        .windows(2)
        .map(|pair| LogicalLine::new(&text[pair[0]..pair[1]], dialect, sources))
        .collect();
    if dialect.printed_notation && lines.iter().all(|line| line.keyword != Some(Keyword::Axiom)) {
        mark_bare_axiom(&mut lines, dialect);
    }
    lines
}

/// Printed figures give the axiom on a line of its own before the rules, alone or after `ω:`,
/// which is often typed `w:`.
fn mark_bare_axiom(lines: &mut [LogicalLine], dialect: &Dialect) {
    let Some(line) = lines.iter_mut().find(|line| line.keyword.is_none()) else { return };
    let mut body = line.body;
    let is_labelled = (body.keyword("w") || body.keyword("omega")) && body.eat(":");
    let body = if is_labelled { body } else { line.body };
    if find_arrow(body.rest(), dialect).is_none()
        && body.find(|text| text[0].value == ':' || text[0].value == '=').is_none()
        && !body.text().to_lowercase().starts_with("axiom")
    {
        line.keyword = Some(Keyword::Axiom);
        line.body = body;
    }
}
