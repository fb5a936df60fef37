//! Warnings about a model that is valid but probably not what was meant.

use std::collections::{HashMap, HashSet};

use super::grammar::{Grammar, Pattern, Rule, Rules, System};
use super::turtle::Interpreter;
use super::word::{Alphabet, Symbol};
use crate::error::Diagnostic;

/// The most warnings of one kind that are given.
const MAX_WARNINGS: usize = 20;
/// The most earlier rules that a rule is compared with, which keeps a huge model's check quick.
const MAX_RULES_COMPARED: usize = 1000;

pub fn lint(interpreter: &Interpreter) -> Vec<Diagnostic> {
    let grammar = &*interpreter.grammar;
    let in_axiom = grammar.axiom.successor.symbols.iter().copied().collect();
    let in_word = reachable_symbols(grammar, in_axiom, false);
    let when_drawn = reachable_symbols(grammar, in_word.clone(), true);
    let mut warnings = Vec::new();
    for system in &grammar.systems {
        for (set, subjects) in [
            (&system.productions, &in_word),
            (&system.decomposition, &in_word),
            (&system.homomorphism, &when_drawn),
        ] {
            let dead = |index| never_fires(grammar, system, set, index, subjects, &in_word);
            warnings.extend((0..set.rules.len()).filter_map(dead).take(MAX_WARNINGS));
            if let Some(warning) = stopped_by_default_depth(grammar, set) {
                warnings.push(warning);
            }
        }
    }
    warnings.extend(mixed_arities(interpreter).into_iter().take(MAX_WARNINGS));
    let rules = std::iter::once(&grammar.axiom).chain(grammar.rules());
    warnings.extend(rules.filter_map(unbalanced_brackets).take(MAX_WARNINGS));
    warnings
}

/// `symbols`, and all that the rules could make of them if every condition held.
fn reachable_symbols(
    grammar: &Grammar,
    mut symbols: HashSet<Symbol>,
    by_homomorphism: bool,
) -> HashSet<Symbol> {
    let mut waiting: Vec<Symbol> = symbols.iter().copied().collect();
    while let Some(symbol) = waiting.pop() {
        for system in &grammar.systems {
            let sets: &[&Rules] = if by_homomorphism {
                &[&system.homomorphism]
            } else {
                &[&system.productions, &system.decomposition]
            };
            for rule in sets.iter().flat_map(|set| set.rules_for(symbol)) {
                for &made in &rule.successor.symbols {
                    if symbols.insert(made) {
                        waiting.push(made);
                    }
                }
            }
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

/// Warns if rule `index` of `set` can never fire. `subjects` are the symbols that the set may be
/// applied to, and `in_word` those that its contexts may meet.
fn never_fires(
    grammar: &Grammar,
    system: &System,
    set: &Rules,
    index: usize,
    subjects: &HashSet<Symbol>,
    in_word: &HashSet<Symbol>,
) -> Option<Diagnostic> {
    let alphabet = &grammar.alphabet;
    let rule = &set.rules[index];
    let warn = |why: &str, help: &str| {
        Some(rule.place.warning(format!("this rule can never fire: {why}")).help(help))
    };
    let mut context: Vec<Symbol> =
        rule.left.iter().chain(&rule.right).map(|pattern| pattern.symbol).collect();
    context.retain(|&symbol| symbol != Alphabet::REST);
    let absent = rule
        .predecessor
        .iter()
        .map(|pattern| pattern.symbol)
        .find(|symbol| !subjects.contains(symbol))
        .or_else(|| context.iter().copied().find(|symbol| !in_word.contains(symbol)));
    if let Some(absent) = absent {
        let has_same_letter = |&other: &Symbol| alphabet.letter(other) == alphabet.letter(absent);
        let help = match subjects.iter().copied().filter(has_same_letter).min() {
            Some(other) => format!(
                "there is {}, and the number of parameters must match",
                describe(alphabet, other)
            ),
            None => "check its spelling and the axiom".to_owned(),
        };
        warn(&format!("no {} is ever in the word", describe(alphabet, absent)), &help)
    } else if let Some(&ignored) =
        context.iter().find(|&&symbol| system.ignored[usize::from(symbol)])
    {
        let why = format!("contexts pass over `{}`", alphabet.letter(ignored));
        warn(&why, "take it out of `ignore:`, or put it in `consider:`")
    } else if rule
        .left
        .iter()
        .any(|pattern| matches!(pattern.symbol, Alphabet::OPEN | Alphabet::CLOSE))
    {
        warn(
            "a left context follows the path to the root, and never meets a bracket",
            "leave the bracket out",
        )
    } else if rule.condition.as_ref().is_some_and(|condition| condition.constant().is_some()) {
        // The parser drops a condition that is always true.
        warn("its condition is always false", "check its constants")
    } else if is_shadowed(grammar, system, set, rule) {
        warn(
            "an earlier rule always fires in its place",
            "put it first, or give the rules conditions or weights",
        )
    } else {
        None
    }
}

/// Whether an earlier rule of `set` fires wherever `rule` would.
fn is_shadowed(grammar: &Grammar, system: &System, set: &Rules, rule: &Rule) -> bool {
    let all_compete = grammar.dialect.sequential_random
        && system.seed.is_some()
        && std::ptr::eq(set, &system.productions);
    if all_compete {
        return false;
    }
    set.rules_for(rule.predecessor[0].symbol)
        .take_while(|&earlier| !std::ptr::eq(earlier, rule) && earlier.weight.is_none())
        .take(MAX_RULES_COMPARED)
        .any(|earlier| covers(earlier, rule))
}

/// Whether `general` matches everything that `specific` does.
fn covers(general: &Rule, specific: &Rule) -> bool {
    fn symbols(patterns: &[Pattern]) -> impl DoubleEndedIterator<Item = Symbol> {
        patterns.iter().map(|pattern| pattern.symbol)
    }
    let starts_with = |patterns: &[Pattern], prefix: &[Pattern]| {
        symbols(patterns).take(prefix.len()).eq(symbols(prefix))
    };
    let ends_with = |patterns: &[Pattern], suffix: &[Pattern]| {
        symbols(patterns).rev().take(suffix.len()).eq(symbols(suffix).rev())
    };
    general.condition.is_none()
        && general.literals.is_none()
        && general.table.is_none_or(|table| specific.table == Some(table))
        && (general.right.is_empty() || general.consumes == specific.consumes)
        && ends_with(&specific.left, &general.left)
        && starts_with(&specific.predecessor, &general.predecessor)
        && starts_with(&specific.right, &general.right)
}

/// Warns if a rule makes a module for another rule, which cpfg's default depth of 1 never applies.
fn stopped_by_default_depth(grammar: &Grammar, set: &Rules) -> Option<Diagnostic> {
    if !set.has_default_depth {
        return None;
    }
    let for_another = |rule: &Rule| {
        rule.successor
            .symbols
            .iter()
            .copied()
            .find(|&symbol| set.has_rule_for(symbol) && symbol != rule.predecessor[0].symbol)
    };
    let (rule, symbol) = set.rules.iter().find_map(|rule| Some((rule, for_another(rule)?)))?;
    let warning = rule.place.warning(format!(
        "the `{}` that this rule makes is not rewritten, as in cpfg",
        grammar.alphabet.letter(symbol)
    ));
    Some(warning.help("the default depth is 1: add `maximum depth: n` under the section's heading"))
}

/// Warns of letters that are used with different numbers of parameters. The turtle's own modules
/// are exempt, since their parameters are optional.
fn mixed_arities(interpreter: &Interpreter) -> Vec<Diagnostic> {
    let alphabet = &interpreter.grammar.alphabet;
    let mut first_use = HashMap::new();
    let mut reported = HashSet::new();
    let mut warnings = Vec::new();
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
            let help = "rules treat modules with different parameter counts as different modules";
            warnings.push(rule.place.warning(message).help(help));
        }
    }
    warnings
}

/// The brackets of a sequence of modules that have no partner in it.
#[derive(Default, PartialEq)]
struct UnmatchedBrackets {
    opening: usize,
    closing: usize,
}

impl UnmatchedBrackets {
    fn count(symbols: impl Iterator<Item = Symbol>) -> Self {
        let mut unmatched = Self::default();
        for symbol in symbols {
            match symbol {
                Alphabet::OPEN => unmatched.opening += 1,
                Alphabet::CLOSE if unmatched.opening > 0 => unmatched.opening -= 1,
                Alphabet::CLOSE => unmatched.closing += 1,
                _ => {}
            }
        }
        unmatched
    }
}

/// Warns unless a rule's successor has the same unmatched brackets as its predecessor.
fn unbalanced_brackets(rule: &Rule) -> Option<Diagnostic> {
    let taken = UnmatchedBrackets::count(rule.predecessor.iter().map(|pattern| pattern.symbol));
    let made = UnmatchedBrackets::count(rule.successor.symbols.iter().copied());
    if taken == made {
        return None;
    }
    let closes_too_many = made.closing > taken.closing || made.opening < taken.opening;
    let which = if closes_too_many { "a `]` has no `[`" } else { "a `[` has no `]`" };
    let warning = rule.place.warning(format!("the brackets are unbalanced: {which}"));
    Some(warning.help("each branch is written `[...]`"))
}
