//! `.sys` files (Randleff-Rasmussen, "Procedural Modelling of Plant Scenes", section 3.2): the word
//! `LSYSTEM`, the number of rules, the axiom, and a line `symbol replacement chance` for each rule.

use std::sync::Arc;

use super::rule::{RuleReader, descent};
use super::scope::Scope;
use super::text::{Cursor, Parsed, Sources, trim};
use crate::error::{Place, Source};
use crate::lsystem::dialect::SYS;
use crate::lsystem::expr::Expr;
use crate::lsystem::grammar::{Grammar, Pattern, Rule, Rules, Successor, System, Uses};
use crate::lsystem::turtle::Style;
use crate::lsystem::word::{Alphabet, Mark, Symbol};

/// The paper gives no angle for a turn without one.
const DEFAULT_ANGLE: f64 = 25.0;
const MAX_RULES: usize = 1000;

pub fn is_sys(source: &Source) -> bool {
    source.text.split_whitespace().next() == Some("LSYSTEM") || source.has_extension("sys")
}

/// A rule as it is written.
struct Replacement {
    letter: String,
    by: Rule,
    chance: f64,
}

pub fn parse(source: &Arc<Source>) -> Parsed<Grammar> {
    let mut sources = Sources::default();
    let text = sources.add(source);
    let mut lines = text
        .split(|c| c.is == '\n')
        .filter(|line| !trim(line).is_empty())
        .map(|line| Cursor::new(line, 0, &sources));
    let end = source.text.trim_end().len();
    let mut next = |what: &str| {
        let error = Place::new(source, end.saturating_sub(1)..end)
            .error(format!("the file ends before {what}"));
        lines
            .next()
            .ok_or(error.help("it holds `LSYSTEM`, the number of rules, the axiom, then the rules"))
    };
    next("its header")?.expect("LSYSTEM")?;
    let mut count_line = next("the number of rules")?;
    let count_place = count_line.place();
    let count =
        count_line.number().filter(|count| count.fract() == 0.0 && *count <= MAX_RULES as f64);
    let wrong_count = || {
        count_place
            .error("this is not the number of rules")
            .help(format!("give a whole number, up to the limit of {MAX_RULES}"))
    };
    let count = count.filter(|_| count_line.is_done()).ok_or_else(wrong_count)? as usize;

    let mut reader = RuleReader::new(Scope::new(&SYS));
    let axiom = reader.axiom(next("the axiom")?)?;
    let mut replacements = Vec::new();
    for number in 1..=count {
        replacements.push(replacement(next(&format!("rule {number} of {count}"))?, &mut reader)?);
    }
    if let Some(extra) = lines.next() {
        return Err(extra
            .place()
            .error(format!("the file says that it has {count} rules"))
            .help("raise the number on its second line"));
    }

    let (alphabet, mut productions) = (reader.alphabet, Rules::default());
    for symbol in 0..alphabet.entries().len() {
        productions.rules.extend(rules_for(symbol as Symbol, &replacements, &alphabet));
    }
    let random = productions.rules.iter().any(|rule| rule.weight.is_some());
    let mut system =
        System { productions, ignored: vec![false; alphabet.entries().len()], ..System::default() };
    system.index(&alphabet, &SYS);
    let unused = replacements
        .iter()
        .filter(|rule| alphabet.entries().iter().all(|entry| entry.letter != rule.letter));
    let warning = |rule: &Replacement| {
        rule.by
            .place
            .warning(format!("this rule can never fire: no `{}` is ever made", rule.letter))
    };
    Ok(Grammar {
        dialect: &SYS,
        warnings: unused.map(warning).collect(),
        alphabet,
        systems: vec![system],
        length: None,
        length_place: axiom.place.clone(),
        axiom,
        final_age: None,
        globals: 0,
        locals: crate::limits::PARAMETERS,
        curves: Vec::new(),
        paths: Vec::new(),
        style: Style { angle: DEFAULT_ANGLE, width: None, sides: 0, ..Style::new(&SYS) },
        uses: Uses { random, ..Uses::default() },
    })
}

fn replacement(mut line: Cursor, reader: &mut RuleReader) -> Parsed<Replacement> {
    let place = line.place();
    let symbol = line.take(line.find(|text| text[0].is.is_whitespace()).ok_or_else(|| {
        place.error("this rule has no replacement").help("write `symbol replacement chance`")
    })?);
    let letter = reader.letter(&mut { symbol })?;
    let last_blank = line.rest().iter().rposition(|c| c.is.is_whitespace());
    let chance = last_blank.and_then(|blank| {
        let mut ahead = line;
        let word = ahead.take(blank);
        Some((word, ahead.text().parse::<f64>().ok()?, ahead.place()))
    });
    let (word, chance, chance_place) = chance.unwrap_or((line, 1.0, place.clone()));
    if !(0.0..=1.0).contains(&chance) {
        return Err(chance_place
            .error(format!("a rule's chance cannot be {chance}"))
            .help("give a number from 0 to 1"));
    }
    Ok(Replacement { letter, by: Rule { place, ..reader.axiom(word)? }, chance })
}

/// A symbol is replaced whatever its parameters. The chance that is left over goes to a rule that keeps it.
fn rules_for(symbol: Symbol, replacements: &[Replacement], alphabet: &Alphabet) -> Vec<Rule> {
    let (predecessor, arity) = ([Pattern { symbol, slot: 0 }], alphabet.arity(symbol));
    let own: Vec<&Replacement> =
        replacements.iter().filter(|rule| rule.letter == alphabet.letter(symbol)).collect();
    let is_certain = matches!(own[..], [Replacement { chance: 1.0, .. }]);
    let rule = |place: &Place, symbols: Vec<Symbol>, values: Vec<Expr>, chance: f64| Rule {
        predecessor: predecessor.to_vec(),
        consumes: Mark::default().past(arity),
        successor: Successor {
            descent: descent(alphabet, &predecessor, &symbols),
            symbols,
            values,
        },
        weight: (!is_certain).then_some(Expr::Number(chance)),
        ..Rule::empty(place.clone())
    };
    let written = |own: &&Replacement| {
        rule(
            &own.by.place,
            own.by.successor.symbols.clone(),
            own.by.successor.values.clone(),
            own.chance,
        )
    };
    let left_over = 1.0 - own.iter().map(|rule| rule.chance).sum::<f64>();
    let keeping = own.first().filter(|_| left_over > 1e-9);
    let keeping = keeping.map(|first| {
        rule(&first.by.place, vec![symbol], (0..arity).map(Expr::Local).collect(), left_over)
    });
    own.iter().map(written).chain(keeping).collect()
}
