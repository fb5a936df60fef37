//! Warnings about a model that is valid but probably not what was meant.

use std::collections::{HashMap, HashSet};

use super::grammar::{Grammar, Pattern, Rule, Rules, System};
use super::turtle::Interpreter;
use super::word::{Alphabet, Symbol};
use crate::error::Diagnostic;

const MAX_WARNINGS: usize = 20;

pub fn lint(interpreter: &Interpreter) -> Vec<Diagnostic> {
    let grammar = &*interpreter.grammar;
    let in_word = made(grammar, grammar.axiom.successor.symbols.iter().copied().collect(), false);
    let when_drawn = made(grammar, in_word.clone(), true);
    let mut warnings = Vec::new();
    for system in &grammar.systems {
        for (set, subjects) in [
            (&system.productions, &in_word),
            (&system.decomposition, &in_word),
            (&system.homomorphism, &when_drawn),
        ] {
            let dead = |index| never_fires(grammar, system, set, index, subjects, &in_word);
            warnings.extend((0..set.rules.len()).filter_map(dead).take(MAX_WARNINGS));
            warnings.extend(cut_short(grammar, set));
        }
    }
    warnings.extend(mixed_arities(interpreter).into_iter().take(MAX_WARNINGS));
    warnings.extend(
        std::iter::once(&grammar.axiom)
            .chain(grammar.rules())
            .filter_map(unbalanced)
            .take(MAX_WARNINGS),
    );
    warnings
}

/// All that can come of these symbols, were every condition to hold.
fn made(grammar: &Grammar, mut symbols: HashSet<Symbol>, by_homomorphism: bool) -> HashSet<Symbol> {
    let mut waiting: Vec<Symbol> = symbols.iter().copied().collect();
    while let Some(symbol) = waiting.pop() {
        for system in &grammar.systems {
            let sets: &[&Rules] = if by_homomorphism {
                &[&system.homomorphism]
            } else {
                &[&system.productions, &system.decomposition]
            };
            let rules = sets.iter().flat_map(|set| {
                set.by_symbol[usize::from(symbol)].iter().map(|&index| &set.rules[index])
            });
            waiting.extend(
                rules.flat_map(|rule| &rule.successor.symbols).filter(|&&new| symbols.insert(new)),
            );
        }
    }
    symbols
}

fn describe(alphabet: &Alphabet, symbol: Symbol) -> String {
    match (alphabet.letter(symbol), alphabet.arity(symbol)) {
        (letter, 0) => format!("`{letter}` without parameters"),
        (letter, 1) => format!("`{letter}` with 1 parameter"),
        (letter, arity) => format!("`{letter}` with {arity} parameters"),
    }
}

fn never_fires(
    grammar: &Grammar,
    system: &System,
    set: &Rules,
    index: usize,
    subjects: &HashSet<Symbol>,
    in_word: &HashSet<Symbol>,
) -> Option<Diagnostic> {
    let (alphabet, rule) = (&grammar.alphabet, &set.rules[index]);
    let symbols =
        |patterns: &[Pattern]| patterns.iter().map(|pattern| pattern.symbol).collect::<Vec<_>>();
    let mut context = [symbols(&rule.left), symbols(&rule.right)].concat();
    context.retain(|&symbol| symbol != Alphabet::REST);
    let absent = symbols(&rule.predecessor).into_iter().find(|symbol| !subjects.contains(symbol));
    let (why, help) = if let Some(absent) =
        absent.or_else(|| context.iter().copied().find(|symbol| !in_word.contains(symbol)))
    {
        let namesake = subjects
            .iter()
            .copied()
            .filter(|&other| alphabet.letter(other) == alphabet.letter(absent))
            .min();
        let help = namesake.map_or("check its spelling and the axiom".to_owned(), |other| {
            format!(
                "there is {}, and the number of parameters must match",
                describe(alphabet, other)
            )
        });
        (format!("no {} is ever in the word", describe(alphabet, absent)), help)
    } else if let Some(&ignored) =
        context.iter().find(|&&symbol| system.ignored[usize::from(symbol)])
    {
        (
            format!("contexts pass over `{}`", alphabet.letter(ignored)),
            "take it out of `ignore:`, or put it in `consider:`".to_owned(),
        )
    } else if rule.left.iter().any(|pattern| pattern.symbol <= Alphabet::CLOSE) {
        (
            "a left context follows the path to the root, and never meets a bracket".to_owned(),
            "leave the bracket out".to_owned(),
        )
    } else if rule.condition.as_ref().is_some_and(|condition| condition.constant().is_some()) {
        ("its condition is always false".to_owned(), "check its constants".to_owned())
    } else if is_hidden(grammar, system, set, index) {
        (
            "an earlier rule always fires in its place".to_owned(),
            "put it first, or give the rules conditions or weights".to_owned(),
        )
    } else {
        return None;
    };
    Some(rule.place.warning(format!("this rule can never fire: {why}")).help(help))
}

fn is_hidden(grammar: &Grammar, system: &System, set: &Rules, index: usize) -> bool {
    let rule = &set.rules[index];
    let all_compete = grammar.dialect.sequential_random
        && system.seed.is_some()
        && std::ptr::eq(set, &system.productions);
    let earlier = set.by_symbol[usize::from(rule.predecessor[0].symbol)]
        .iter()
        .take_while(|&&other| other != index);
    let same = |(a, b): (&Pattern, &Pattern)| a.symbol == b.symbol;
    let covers = |other: &Rule| {
        let is_unconditional = other.condition.is_none()
            && other.literals.is_none()
            && other.table.is_none_or(|table| rule.table == Some(table));
        let lengths = [
            other.left.len() <= rule.left.len(),
            other.right.len() <= rule.right.len(),
            other.predecessor.len() <= rule.predecessor.len(),
        ];
        let mut pairs = other
            .left
            .iter()
            .rev()
            .zip(rule.left.iter().rev())
            .chain(other.right.iter().zip(&rule.right))
            .chain(other.predecessor.iter().zip(&rule.predecessor));
        is_unconditional
            && lengths == [true; 3]
            && (other.right.is_empty() || other.consumes == rule.consumes)
            && pairs.all(same)
    };
    !all_compete
        && earlier
            .map(|&other| &set.rules[other])
            .take_while(|other| other.weight.is_none())
            .take(1000)
            .any(covers)
}

/// cpfg's default depth of 1 leaves alone what a rule makes for another.
fn cut_short(grammar: &Grammar, set: &Rules) -> Option<Diagnostic> {
    let for_another = |rule: &Rule| {
        rule.successor
            .symbols
            .iter()
            .copied()
            .find(|&symbol| set.rewrite(symbol) && symbol != rule.predecessor[0].symbol)
    };
    let (rule, symbol) = set
        .rules
        .iter()
        .filter(|_| set.has_default_depth)
        .find_map(|rule| Some((rule, for_another(rule)?)))?;
    let warning = rule.place.warning(format!(
        "the `{}` that this rule makes is not rewritten, as in cpfg",
        grammar.alphabet.letter(symbol)
    ));
    Some(warning.help("the default depth is 1: add `maximum depth: n` under the section's heading"))
}

/// The turtle's own modules are exempt, since their parameters are optional.
fn mixed_arities(interpreter: &Interpreter) -> Vec<Diagnostic> {
    let alphabet = &interpreter.grammar.alphabet;
    let (mut first_use, mut reported, mut warnings) = (HashMap::new(), HashSet::new(), Vec::new());
    for (symbol, rule) in interpreter.inert_modules() {
        let first = *first_use.entry(alphabet.letter(symbol)).or_insert(symbol);
        if alphabet.arity(first) != alphabet.arity(symbol)
            && reported.insert(alphabet.letter(symbol))
        {
            let message = format!(
                "this has {}, and elsewhere there is {}",
                describe(alphabet, symbol),
                describe(alphabet, first)
            );
            warnings.push(
                rule.place.warning(message).help(
                    "rules treat modules with different parameter counts as different modules",
                ),
            );
        }
    }
    warnings
}

/// A rule may leave as many brackets open, or close as many, as its predecessor does.
fn unbalanced(rule: &Rule) -> Option<Diagnostic> {
    let strays = |symbols: &mut dyn Iterator<Item = Symbol>| {
        symbols.fold((0usize, 0usize), |(closed, open), symbol| match symbol {
            Alphabet::OPEN => (closed, open + 1),
            Alphabet::CLOSE if open > 0 => (closed, open - 1),
            Alphabet::CLOSE => (closed + 1, 0),
            _ => (closed, open),
        })
    };
    let (taken, made) = (
        strays(&mut rule.predecessor.iter().map(|pattern| pattern.symbol)),
        strays(&mut rule.successor.symbols.iter().copied()),
    );
    let which =
        if made.0 > taken.0 || made.1 < taken.1 { "a `]` has no `[`" } else { "a `[` has no `]`" };
    (taken != made).then(|| {
        rule.place
            .warning(format!("the brackets are unbalanced: {which}"))
            .help("each branch is written `[...]`")
    })
}
