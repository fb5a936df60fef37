//! Reads one production: `label: left < pred > right : {before} cond {after} -> succ : weight`.

use std::collections::HashMap;

use super::block::block;
use super::expression::{expression, whole};
use super::lines::{find_arrow, keywords};
use super::scope::Scope;
use super::text::{Cursor, Parsed, is_name_part, string_length, to_string};
use crate::error::{Diagnostic, Place, nearest};
use crate::limits;
use crate::lsystem::expr::{Expr, Operator};
use crate::lsystem::grammar::{Descent, Pattern, Rule, Successor};
use crate::lsystem::turtle::compound_length;
use crate::lsystem::word::{Alphabet, Entry, Mark, Symbol};
use crate::random::Key;

/// Reads modules and rules, and gathers their symbols.
pub struct RuleReader {
    pub scope: Scope,
    pub alphabet: Alphabet,
    /// The names of modules, longest first.
    names: Vec<String>,
    /// The first `?` of a light probe since this was last taken.
    pub probe: Option<Place>,
}

impl RuleReader {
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

    /// Reads one module, with `parameter` for each thing in its parentheses.
    fn module(
        &mut self,
        cursor: &mut Cursor,
        mut parameter: impl FnMut(&mut Self, &mut Cursor, &str) -> Parsed<()>,
    ) -> Parsed<Symbol> {
        let place = cursor.here();
        let mut entry = Entry { letter: self.letter(cursor)?, arity: 0, label: None };
        let opening = cursor.here();
        let mut is_open = cursor.eat("(");
        while is_open {
            if entry.arity == 0 && string_length(cursor.rest()).is_some() {
                entry.label = cursor.string();
            } else {
                parameter(self, cursor, &entry.letter)?;
                entry.arity += 1;
            }
            is_open = cursor.eat(",");
            if !is_open && cursor.is_done() {
                return Err(opening.error("this parenthesis is never closed").help("add `)`"));
            } else if !is_open && !cursor.eat(")") {
                return Err(cursor.expected("`,` or `)`"));
            }
        }
        if entry.arity > limits::PARAMETERS {
            let message =
                format!("this module is past the limit of {} parameters", limits::PARAMETERS);
            return Err(place.error(message).help("split it in two"));
        }
        let full = || {
            place.error("the model is past the limit of 65,536 kinds of module").help("use fewer")
        };
        self.alphabet.intern(entry).ok_or_else(full)
    }

    /// Reads modules to match. A number among their parameters is added to `literals`.
    fn patterns(
        &mut self,
        mut cursor: Cursor,
        literals: &mut Option<Expr>,
    ) -> Parsed<Vec<Pattern>> {
        let mut patterns = Vec::new();
        if cursor.eat("*") {
            return cursor.expect_end().map(|()| patterns);
        }
        while !cursor.is_done() {
            let slot = self.scope.locals;
            let symbol = self.module(&mut cursor, |reader, cursor, _| {
                if let Some((name, place)) = cursor.name() {
                    return reader.scope.parameter(name, &place);
                }
                let wrong = cursor.expected("a parameter's name");
                let value = expression(cursor, &mut reader.scope, 0)
                    .ok()
                    .filter(|expr| expr.constant().is_some());
                let value = value.filter(|_| reader.scope.dialect.printed_notation).ok_or(wrong)?;
                let equal = Expr::binary(Operator::Equal, reader.scope.new_local(), value);
                *literals =
                    Some(literals.take().map_or(equal.clone(), |earlier| earlier.and(equal)));
                Ok(())
            })?;
            patterns.push(Pattern { symbol, slot });
        }
        Ok(patterns)
    }

    fn successor(&mut self, mut cursor: Cursor, predecessor: &[Pattern]) -> Parsed<Successor> {
        let mut successor = Successor::default();
        if cursor.eat("*") || (self.scope.dialect.printed_notation && cursor.eat("ε")) {
            return cursor.expect_end().map(|()| successor);
        }
        if cursor.is_done() {
            return Err(cursor.expected("modules").help("write `*` for none"));
        }
        while !cursor.is_done() {
            let first = successor.values.len();
            let place = cursor.here();
            let symbol = self.module(&mut cursor, |reader, cursor, letter| {
                let is_open = reader.scope.dialect.senses_environment && cursor.eat("?");
                successor.values.push(match is_open {
                    true if letter.starts_with('?') => Expr::Number(0.0),
                    true => Expr::Pending,
                    false => expression(cursor, &mut reader.scope, 0)?,
                });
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
        let (dialect, mut rule) = (self.scope.dialect, Rule::empty(cursor.place()));
        let (at, length) =
            find_arrow(cursor.rest(), dialect).ok_or_else(|| self.not_a_rule(cursor))?;
        let mut head = cursor.take(at);
        cursor.take(length);

        self.skip_label(&mut head);
        let mut patterns = head.take_until(':').unwrap_or_else(|| head.take(head.rest().len()));
        if let Some(left) = patterns.take_until('<') {
            rule.left = self.patterns(left, &mut rule.literals)?;
        }
        let predecessor =
            patterns.take_until('>').unwrap_or_else(|| patterns.take(patterns.rest().len()));
        rule.predecessor = self.patterns(predecessor, &mut rule.literals)?;
        if rule.predecessor.is_empty() {
            return Err(predecessor
                .place()
                .error("this rule has no predecessor")
                .help("put a module before the arrow"));
        }
        rule.right = self.patterns(patterns, &mut rule.literals)?;
        let consume =
            |size: Mark, pattern: &Pattern| size.past(self.alphabet.arity(pattern.symbol));
        rule.consumes = rule.predecessor.iter().fold(Mark::default(), consume);

        let first_variable = self.scope.locals;
        self.guard(head, &mut rule)?;
        rule.scratch = first_variable..self.scope.locals;
        // The book prints a probability over the arrow, and it is typed just after.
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
        let modules = cursor.take_until(':');
        rule.successor = self.successor(modules.unwrap_or(cursor), &rule.predecessor)?;
        rule.weight = modules.map(|_| whole(cursor, &mut self.scope)).transpose()?.or(rule.weight);
        Ok(rule)
    }

    /// `{before} condition {after}`, any of which may be left out.
    fn guard(&mut self, mut cursor: Cursor, rule: &mut Rule) -> Parsed<()> {
        if cursor.sees("{") {
            rule.before = block(&mut cursor, &mut self.scope, 0)?;
        }
        if !cursor.is_done() && !cursor.eat("*") && !cursor.sees("{") {
            let condition = expression(&mut cursor, &mut self.scope, 0)?;
            rule.condition = Some(condition)
                .filter(|condition| condition.constant().is_none_or(|value| value == 0.0));
        }
        if cursor.sees("{") {
            rule.after = block(&mut cursor, &mut self.scope, 0)?;
        }
        if cursor.is_done() { Ok(()) } else { Err(cursor.expected("an operator or the arrow")) }
    }

    /// A label such as `p1:` or `grow:` is told from a predecessor with a condition by its spelling.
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

    fn not_a_rule(&self, mut cursor: Cursor) -> Diagnostic {
        let dialect = self.scope.dialect;
        let known: Vec<String> = keywords(dialect).map(|keyword| keyword.0.to_owned()).collect();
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
                let arrow = dialect.arrows[usize::from(dialect.printed_notation)];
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

/// Chooses each predecessor module's heir. It is the one most likely to be the same organ: the
/// first with its letter outside brackets, else the first letter outside them, else the first with
/// its letter. The others are told apart by their letter and how often it has come before.
pub fn descent(alphabet: &Alphabet, predecessor: &[Pattern], symbols: &[Symbol]) -> Vec<Descent> {
    let (mut seen, mut depth) = (HashMap::new(), 0);
    let (mut descent, mut is_outside) = (Vec::new(), Vec::new());
    for &symbol in symbols {
        depth += i32::from(symbol == Alphabet::OPEN) - i32::from(symbol == Alphabet::CLOSE);
        is_outside.push(depth <= 0);
        let count: &mut u64 = seen.entry(alphabet.letter(symbol)).or_default();
        descent.push(Descent::New(Key(*count).named(alphabet.letter(symbol)).0));
        *count += 1;
    }
    let mut heirless: Vec<usize> = (0..predecessor.len()).collect();
    for (by_letter, only_outside) in [(true, true), (false, true), (true, false)] {
        let group = |symbol: Symbol| by_letter.then(|| alphabet.letter(symbol));
        // The candidates of each group, with the first on top.
        let mut free = HashMap::<_, Vec<usize>>::new();
        for (at, &symbol) in symbols.iter().enumerate().rev() {
            let suits = (is_outside[at] || !only_outside)
                && (by_letter || alphabet.letter(symbol).starts_with(char::is_alphabetic));
            if suits && matches!(descent[at], Descent::New(_)) {
                free.entry(group(symbol)).or_default().push(at);
            }
        }
        heirless.retain(|&index| {
            let heir = free.get_mut(&group(predecessor[index].symbol)).and_then(Vec::pop);
            if let Some(heir) = heir {
                descent[heir] = Descent::Inherited(index);
            }
            heir.is_none()
        });
    }
    descent
}
