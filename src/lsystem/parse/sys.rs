//! `.sys` files (Randleff-Rasmussen, "Procedural Modelling of Plant Scenes", section 3.2): the word
//! `LSYSTEM`, the number of rules, the axiom, and a line `symbol replacement chance` for each rule.

use std::sync::Arc;

use super::descent::descent;
use super::rule::RuleParser;
use super::scope::Scope;
use super::text::{Cursor, Parsed, Sources, trim};
use crate::error::{Place, Source};
use crate::lsystem::dialect::SYS;
use crate::lsystem::expr::Expr;
use crate::lsystem::grammar::{Grammar, Pattern, Rule, Rules, Successor, System, Uses};
use crate::lsystem::style::Style;
use crate::lsystem::word::{Alphabet, Offset, Symbol};

/// The angle of a turn that has no parameter, in degrees. The paper gives none.
const DEFAULT_ANGLE: f64 = 25.0;
const MAX_RULES: usize = 1000;
/// Chances that fall short of 1 by less than this count as adding up to 1.
const CHANCE_TOLERANCE: f64 = 1e-9;

pub fn is_sys(source: &Source) -> bool {
    source.text.split_whitespace().next() == Some("LSYSTEM") || source.has_extension("sys")
}

/// A rule as it is written.
struct Replacement {
    letter: String,
    /// A rule without a predecessor, which holds the replacement and its place.
    by: Rule,
    chance: f64,
}

pub fn parse(source: &Arc<Source>) -> Parsed<Grammar> {
    let mut sources = Sources::default();
    let text = sources.add(source);
    let mut lines = text
        .split(|c| c.value == '\n')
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
    let count = match count_line.number() {
        Some(count)
            if count.fract() == 0.0 && count <= MAX_RULES as f64 && count_line.is_done() =>
        {
            count as usize
        }
        _ => {
            let help = format!("give a whole number, up to the limit of {MAX_RULES}");
            return Err(count_place.error("this is not the number of rules").help(help));
        }
    };

    let mut parser = RuleParser::new(Scope::new(&SYS));
    let axiom = parser.axiom(next("the axiom")?)?;
    let mut replacements = Vec::new();
    for number in 1..=count {
        replacements.push(replacement(next(&format!("rule {number} of {count}"))?, &mut parser)?);
    }
    if let Some(extra) = lines.next() {
        return Err(extra
            .place()
            .error(format!("the file says that it has {count} rules"))
            .help("raise the number on its second line"));
    }

    let alphabet = parser.alphabet;
    let mut productions = Rules::default();
    for symbol in 0..alphabet.kinds().len() {
        productions.rules.extend(rules_for(symbol as Symbol, &replacements, &alphabet));
    }
    let random = productions.rules.iter().any(|rule| rule.weight.is_some());
    let mut system =
        System { productions, ignored: vec![false; alphabet.kinds().len()], ..System::default() };
    system.index(&alphabet, &SYS);
    let unused = replacements
        .iter()
        .filter(|rule| alphabet.kinds().iter().all(|kind| kind.letter != rule.letter));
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

fn replacement(mut line: Cursor, parser: &mut RuleParser) -> Parsed<Replacement> {
    let place = line.place();
    let Some(blank) = line.find(|text| text[0].value.is_whitespace()) else {
        return Err(place
            .error("this rule has no replacement")
            .help("write `symbol replacement chance`"));
    };
    let letter = parser.letter(&mut line.take(blank))?;
    let last_blank = line.rest().iter().rposition(|c| c.value.is_whitespace());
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
    Ok(Replacement { letter, by: Rule { place, ..parser.axiom(word)? }, chance })
}

/// The rules for `symbol`. A replacement applies to its letter with any number of parameters. If the
/// chances add up to less than 1, a last rule keeps the module as it is.
fn rules_for(symbol: Symbol, replacements: &[Replacement], alphabet: &Alphabet) -> Vec<Rule> {
    let predecessor = [Pattern { symbol, slot: 0 }];
    let arity = alphabet.arity(symbol);
    let own: Vec<&Replacement> =
        replacements.iter().filter(|rule| rule.letter == alphabet.letter(symbol)).collect();
    let is_certain = matches!(own[..], [Replacement { chance: 1.0, .. }]);
    let rule = |place: &Place, symbols: Vec<Symbol>, values: Vec<Expr>, chance: f64| Rule {
        predecessor: predecessor.to_vec(),
        consumes: Offset::default().past(arity),
        successor: Successor {
            descent: descent(alphabet, &predecessor, &symbols),
            symbols,
            values,
        },
        weight: (!is_certain).then_some(Expr::Number(chance)),
        ..Rule::empty(place.clone())
    };
    let mut rules = Vec::new();
    for Replacement { by, chance, .. } in &own {
        rules.push(rule(
            &by.place,
            by.successor.symbols.clone(),
            by.successor.values.clone(),
            *chance,
        ));
    }
    let left_over = 1.0 - own.iter().map(|rule| rule.chance).sum::<f64>();
    if left_over > CHANCE_TOLERANCE
        && let Some(first) = own.first()
    {
        let own_values = (0..arity).map(Expr::Local).collect();
        rules.push(rule(&first.by.place, vec![symbol], own_values, left_over));
    }
    rules
}
