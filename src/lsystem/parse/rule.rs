//! Reads one production: `label: left < pred > right : {before} cond {after} -> succ : weight`.

use super::block::block;
use super::descent::descent;
use super::expression::{expression, whole};
use super::lines::{find_arrow, keywords};
use super::scope::Scope;
use super::text::{Cursor, Parsed, is_name_part, string_length, to_string};
use crate::error::{Diagnostic, Place, nearest};
use crate::limits;
use crate::lsystem::expr::{Expr, Operator};
use crate::lsystem::grammar::{Pattern, Rule, Successor};
use crate::lsystem::turtle::compound_length;
use crate::lsystem::word::{Alphabet, ModuleKind, Offset, Symbol};

/// Reads modules and rules, and gathers their symbols.
pub struct RuleParser {
    pub scope: Scope,
    pub alphabet: Alphabet,
    /// The declared names of modules, longest first.
    names: Vec<String>,
    /// The place of the first light probe read since the caller last cleared this.
    pub probe: Option<Place>,
}

impl RuleParser {
    pub fn new(scope: Scope) -> Self {
        Self { scope, alphabet: Alphabet::new(), names: Vec::new(), probe: None }
    }

    pub fn declare(&mut self, name: &str) {
        let index = self.names.partition_point(|longer| longer.len() > name.len());
        self.names.insert(index, name.to_owned());
    }

    /// Takes a module's letter or name.
    pub fn letter(&self, cursor: &mut Cursor) -> Parsed<String> {
        if cursor.peek().is_none_or(|c| self.scope.dialect.reserved.contains(c)) {
            let error = cursor.expected("a module");
            return Err(
                error.help("a module is a character other than `< > : * ( )`, or a declared name")
            );
        }
        let mut length = 1;
        if self.scope.dialect.named_modules {
            let named =
                self.names.iter().find(|name| cursor.sees(name)).map(|name| name.chars().count());
            let ahead = &cursor.rest()[..cursor.rest().len().min(3)];
            length = named.unwrap_or_else(|| compound_length(&to_string(ahead)));
        }
        Ok(cursor.take(length).text())
    }

    /// Reads one module. `parameter` reads each item in its parentheses, and is given its letter.
    fn module(
        &mut self,
        cursor: &mut Cursor,
        mut parameter: impl FnMut(&mut Self, &mut Cursor, &str) -> Parsed<()>,
    ) -> Parsed<Symbol> {
        let place = cursor.here();
        let mut kind = ModuleKind { letter: self.letter(cursor)?, arity: 0, label: None };
        let opening = cursor.here();
        let mut is_open = cursor.eat("(");
        while is_open {
            if kind.arity == 0 && string_length(cursor.rest()).is_some() {
                kind.label = cursor.string();
            } else {
                parameter(self, cursor, &kind.letter)?;
                kind.arity += 1;
            }
            is_open = cursor.eat(",");
            if !is_open && cursor.is_done() {
                return Err(opening.error("this parenthesis is never closed").help("add `)`"));
            } else if !is_open && !cursor.eat(")") {
                return Err(cursor.expected("`,` or `)`"));
            }
        }
        if kind.arity > limits::PARAMETERS {
            let message =
                format!("this module is past the limit of {} parameters", limits::PARAMETERS);
            return Err(place.error(message).help("split it in two"));
        }
        let full = || {
            place.error("the model is past the limit of 65,536 kinds of module").help("use fewer")
        };
        self.alphabet.intern(kind).ok_or_else(full)
    }

    /// Reads modules to match. A number among their parameters is added to `literals`.
    fn patterns(
        &mut self,
        mut cursor: Cursor,
        literals: &mut Option<Expr>,
    ) -> Parsed<Vec<Pattern>> {
        let mut patterns = Vec::new();
        if cursor.eat("*") {
            cursor.expect_end()?;
            return Ok(patterns);
        }
        while !cursor.is_done() {
            let slot = self.scope.locals;
            let symbol = self.module(&mut cursor, |parser, cursor, _| {
                if let Some((name, place)) = cursor.name() {
                    return parser.scope.parameter(name, &place);
                }
                let wrong = cursor.expected("a parameter's name");
                let value = match expression(cursor, &mut parser.scope, 0) {
                    Ok(value)
                        if value.constant().is_some() && parser.scope.dialect.printed_notation =>
                    {
                        value
                    }
                    _ => return Err(wrong),
                };
                let equal = Expr::binary(Operator::Equal, parser.scope.new_local(), value);
                *literals = Some(match literals.take() {
                    Some(earlier) => earlier.and(equal),
                    None => equal,
                });
                Ok(())
            })?;
            patterns.push(Pattern { symbol, slot });
        }
        Ok(patterns)
    }

    fn successor(&mut self, mut cursor: Cursor, predecessor: &[Pattern]) -> Parsed<Successor> {
        let mut successor = Successor::default();
        if cursor.eat("*") || (self.scope.dialect.printed_notation && cursor.eat("ε")) {
            cursor.expect_end()?;
            return Ok(successor);
        }
        if cursor.is_done() {
            return Err(cursor.expected("modules").help("write `*` for none"));
        }
        while !cursor.is_done() {
            let first = successor.values.len();
            let place = cursor.here();
            let symbol = self.module(&mut cursor, |parser, cursor, letter| {
                let is_question_mark = parser.scope.dialect.senses_environment && cursor.eat("?");
                let value = if !is_question_mark {
                    expression(cursor, &mut parser.scope, 0)?
                } else if letter.starts_with('?') {
                    // The turtle overwrites a query's values, so they need no marker.
                    Expr::Number(0.0)
                } else {
                    Expr::Pending
                };
                successor.values.push(value);
                Ok(())
            })?;
            if successor.values[first..].iter().any(|value| matches!(value, Expr::Pending)) {
                if !matches!(
                    (self.alphabet.letter(symbol), self.alphabet.arity(symbol)),
                    ("I", 1) | ("R", 2)
                ) {
                    let error = place.error("nothing answers a `?` in this module");
                    return Err(error.help("the probes are `I(?)`, `R(?, ?)` and `R(?, max)`"));
                }
                self.probe.get_or_insert(place);
            }
            successor.symbols.push(symbol);
        }
        successor.descent = descent(&self.alphabet, predecessor, &successor.symbols);
        Ok(successor)
    }

    pub fn axiom(&mut self, cursor: Cursor) -> Parsed<Rule> {
        self.scope.begin_rule();
        let successor = self.successor(cursor, &[]);
        self.scope.end_rule();
        Ok(Rule { successor: successor?, ..Rule::empty(cursor.place()) })
    }

    pub fn rule(&mut self, cursor: Cursor) -> Parsed<Rule> {
        self.scope.begin_rule();
        let rule = self.parts(cursor);
        self.scope.end_rule();
        rule
    }

    fn parts(&mut self, mut cursor: Cursor) -> Parsed<Rule> {
        let dialect = self.scope.dialect;
        let mut rule = Rule::empty(cursor.place());
        let (at, length) =
            find_arrow(cursor.rest(), dialect).ok_or_else(|| self.not_a_rule(cursor))?;
        let mut head = cursor.take(at);
        cursor.take(length);

        self.skip_label(&mut head);
        let mut patterns = head.take_until_or_rest(':');
        if let Some(left) = patterns.take_until('<') {
            rule.left = self.patterns(left, &mut rule.literals)?;
        }
        let predecessor = patterns.take_until_or_rest('>');
        rule.predecessor = self.patterns(predecessor, &mut rule.literals)?;
        if rule.predecessor.is_empty() {
            return Err(predecessor
                .place()
                .error("this rule has no predecessor")
                .help("put a module before the arrow"));
        }
        rule.right = self.patterns(patterns, &mut rule.literals)?;
        let consume =
            |size: Offset, pattern: &Pattern| size.past(self.alphabet.arity(pattern.symbol));
        rule.consumes = rule.predecessor.iter().fold(Offset::default(), consume);

        let first_variable = self.scope.locals;
        self.guard(head, &mut rule)?;
        rule.scratch = first_variable..self.scope.locals;
        // A probability that is printed over the arrow is typed just after it.
        let is_fraction = cursor
            .text()
            .trim_start_matches('0')
            .strip_prefix('.')
            .is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()));
        if dialect.printed_notation && cursor.eat("(") {
            rule.weight = Some(expression(&mut cursor, &mut self.scope, 0)?);
            cursor.expect(")")?;
        } else if dialect.printed_notation && is_fraction {
            rule.weight = cursor.number().map(Expr::Number);
        }
        if let Some(modules) = cursor.take_until(':') {
            rule.successor = self.successor(modules, &rule.predecessor)?;
            rule.weight = Some(whole(cursor, &mut self.scope)?);
        } else {
            rule.successor = self.successor(cursor, &rule.predecessor)?;
        }
        Ok(rule)
    }

    /// Reads `{before} condition {after}`, any of which may be left out.
    fn guard(&mut self, mut cursor: Cursor, rule: &mut Rule) -> Parsed<()> {
        if cursor.sees("{") {
            rule.before = block(&mut cursor, &mut self.scope, 0)?;
        }
        if !cursor.is_done() && !cursor.eat("*") && !cursor.sees("{") {
            let condition = expression(&mut cursor, &mut self.scope, 0)?;
            let is_always_true = condition.constant().is_some_and(|value| value != 0.0);
            if !is_always_true {
                rule.condition = Some(condition);
            }
        }
        if cursor.sees("{") {
            rule.after = block(&mut cursor, &mut self.scope, 0)?;
        }
        if cursor.is_done() { Ok(()) } else { Err(cursor.expected("an operator or the arrow")) }
    }

    /// Skips a label such as `p1:` or `grow:`. Only its spelling tells it from a predecessor that is
    /// followed by a condition.
    fn skip_label(&self, head: &mut Cursor) {
        let mut ahead = *head;
        let Some(label) = ahead.take_until(':').map(|label| label.text()) else { return };
        let is_word = (label.chars().count() > 1 || label == "p")
            && label.chars().all(is_name_part)
            && !self.names.contains(&label);
        let looks_like_one =
            label.starts_with(char::is_lowercase) || label.ends_with(char::is_numeric);
        let has_own_condition = ahead.text().contains(':') && !ahead.text().contains('?');
        if self.scope.dialect.printed_notation && is_word && (looks_like_one || has_own_condition) {
            *head = ahead;
        }
    }

    /// The error for a line that has no arrow, with the likeliest cause.
    fn not_a_rule(&self, mut cursor: Cursor) -> Diagnostic {
        let dialect = self.scope.dialect;
        let known: Vec<String> = keywords(dialect).map(|(words, _)| words.to_string()).collect();
        let line = cursor;
        let head = cursor.take_until(':').unwrap_or(line);
        match nearest(&head.text(), &known) {
            Some(keyword) if keyword.eq_ignore_ascii_case(&head.text()) => line
                .place()
                .error(format!("`{keyword}` needs a colon"))
                .help(format!("write `{keyword}: ...`")),
            Some(_) => head
                .place()
                .error(format!("unknown keyword `{}`", head.text()))
                .suggest(&head.text(), known),
            None if line.text().contains("->") => {
                line.place().error("`->` is not an arrow in a cpfg model").help("write `-->`")
            }
            None => {
                let arrow = if dialect.printed_notation { "->" } else { "-->" };
                let indent = if dialect.tab_continues { "a tab" } else { "an indent" };
                let help = format!(
                    "write a rule as `A {arrow} B`; a line that continues one starts with {indent}"
                );
                line.place()
                    .error("this line is neither a setting nor a rule: it has no arrow")
                    .help(help)
            }
        }
    }
}
