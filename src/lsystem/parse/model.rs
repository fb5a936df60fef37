//! Puts a model's statements together into a grammar.

use std::sync::Arc;

use glam::DVec3;

use super::block::block;
use super::expression::{constant, expression, whole};
use super::lines::{Keyword, LogicalLine};
use super::rule::RuleParser;
use super::scope::Scope;
use super::text::{Cursor, Parsed};
use crate::error::{Diagnostic, Error, Place, Result, Source};
use crate::limits::{self, grouped};
use crate::lsystem::cpfg::View;
use crate::lsystem::dialect::Dialect;
use crate::lsystem::expr::Expr;
use crate::lsystem::files::Files;
use crate::lsystem::grammar::{Grammar, HookBlock, Rule, Rules, System, Uses};
use crate::lsystem::machine::Machine;
use crate::lsystem::word::Alphabet;
use crate::random::Seed;

/// Reading stops after this many errors, because more are likely to follow from the first ones.
const MAX_ERRORS: usize = 20;
/// Added to a derivation length before it is rounded down, so that `0.3 / 0.1` is 3 steps.
const LENGTH_TOLERANCE: f64 = 1e-9;
const MAX_PIPE_EXPONENT: f64 = 10.0;

pub fn compile(
    source: &Arc<Source>,
    lines: &[LogicalLine],
    dialect: &'static Dialect,
    modules: &[String],
    view: View,
    files: &mut dyn Files,
) -> Result<Grammar> {
    let mut builder = GrammarBuilder {
        parser: RuleParser::new(Scope::new(dialect)),
        files,
        systems: Vec::new(),
        axiom: None,
        length: None,
        deferred: Vec::new(),
        final_age: None,
        view,
        uses: Uses::default(),
        errors: Vec::new(),
    };
    for name in modules {
        builder.parser.declare(name);
    }
    for line in lines.iter().filter(|line| line.keyword == Some(Keyword::Modules)) {
        builder.attempt(|builder| builder.declare_modules(line.body));
    }
    for system_lines in lines.chunk_by(|_, next| next.keyword != Some(Keyword::System)) {
        builder.system(system_lines);
    }
    builder.finish(source, lines)
}

struct GrammarBuilder<'a> {
    parser: RuleParser,
    files: &'a mut dyn Files,
    systems: Vec<SystemBuilder>,
    axiom: Option<Rule>,
    length: Option<(usize, Place)>,
    deferred: Vec<DeferredSetting>,
    final_age: Option<f64>,
    view: View,
    uses: Uses,
    errors: Vec<Diagnostic>,
}

/// A cpfg derivation length or seed that is not a constant, and so is evaluated last.
struct DeferredSetting {
    keyword: Keyword,
    value: Expr,
    place: Place,
}

/// An L-system whose symbols are not all known yet.
#[derive(Default)]
struct SystemBuilder {
    system: System,
    /// The letters after `ignore:` or `consider:`.
    listed: Vec<String>,
    /// Whether `listed` came after `consider:`.
    considers: bool,
    /// The heading that rules now go under. `None` is the productions.
    section: Option<Keyword>,
}

impl SystemBuilder {
    fn section(&mut self) -> &mut Rules {
        match self.section {
            Some(Keyword::Decomposition) => &mut self.system.decomposition,
            Some(Keyword::Homomorphism) => &mut self.system.homomorphism,
            _ => &mut self.system.productions,
        }
    }
}

impl GrammarBuilder<'_> {
    /// Runs `read` and keeps its errors, so that reading goes on with the next statement.
    fn attempt(&mut self, read: impl FnOnce(&mut Self) -> Result<()>) {
        if self.errors.len() < MAX_ERRORS
            && let Err(Error::Input(errors)) = read(self)
        {
            self.errors.extend(errors);
        }
    }

    fn declare_modules(&mut self, mut names: Cursor) -> Result<()> {
        while !names.is_done() {
            let (name, _) = names.name().ok_or_else(|| names.expected("a module's name"))?;
            self.parser.declare(&name);
            names.eat(",");
        }
        Ok(())
    }

    fn system(&mut self, lines: &[LogicalLine]) {
        let mut current = SystemBuilder::default();
        let scope = &mut self.parser.scope;
        scope.begin_system();
        let first_global = scope.globals;
        for set in [&mut current.system.decomposition, &mut current.system.homomorphism] {
            set.max_depth = scope.dialect.default_depth;
            set.has_default_depth = set.max_depth.is_some();
        }
        // Whatever follows `endlsystem` is not part of the model.
        let lines =
            lines.split(|line| line.keyword == Some(Keyword::EndSystem)).next().unwrap_or(lines);
        // Blocks go first, since they decide which names are global.
        let (hooks, others): (Vec<&LogicalLine>, Vec<&LogicalLine>) =
            lines.iter().partition(|line| matches!(line.keyword, Some(Keyword::Hook(_))));
        for line in hooks.into_iter().chain(others) {
            self.attempt(|builder| builder.line(line, &mut current));
        }
        current.system.globals = first_global..self.parser.scope.globals;
        current.system.slots = self.parser.scope.slots();
        current.system.externals = std::mem::take(&mut self.parser.scope.externals);
        self.systems.push(current);
    }

    /// Reads a constant from `min` to `max`. `what` names it in an error.
    fn number(&mut self, cursor: Cursor, what: &str, min: f64, max: f64) -> Parsed<f64> {
        let value = constant(cursor, &mut self.parser.scope)?;
        if value > max {
            let message = format!("{what} is past its limit of {}", grouped(max as usize));
            return Err(cursor.place().error(message).help("make it smaller"));
        }
        if value < min {
            let error = cursor.place().error(format!("{what} is {value}"));
            return Err(error.help(format!("make it {min} or more")));
        }
        Ok(value)
    }

    fn line(&mut self, line: &LogicalLine, current: &mut SystemBuilder) -> Result<()> {
        let mut body = line.body;
        let is_main = self.systems.is_empty();
        let Some(keyword) = line.keyword else { return Ok(self.rule(body, current)?) };
        let scope = &mut self.parser.scope;
        match keyword {
            Keyword::System => {
                current.system.label = constant(body, &mut Scope::new(scope.dialect)).ok()
            }
            Keyword::EndSystem | Keyword::Modules | Keyword::Remark => {}
            Keyword::Rules if body.is_done() => {}
            Keyword::Rules => self.rule(body, current)?,
            Keyword::Caption => self.caption(body)?,
            Keyword::Length | Keyword::Axiom if !is_main => {}
            Keyword::Length | Keyword::Seed
                if scope.dialect.loose_variables
                    && current.section.is_none()
                    && whole(body, scope)?.constant().is_none() =>
            {
                let value = whole(body, scope)?;
                self.deferred.push(DeferredSetting { keyword, value, place: line.whole.place() });
                if keyword == Keyword::Seed {
                    // The rules read from here on need to know that there is a seed.
                    current.system.seed.get_or_insert(0.0);
                }
            }
            Keyword::Length => {
                self.set_length(body, line.whole.place())?;
            }
            Keyword::FinalAge => {
                self.final_age =
                    Some(self.number(body, "the final age", 0.0, limits::STEPS as f64)?)
            }
            Keyword::Seed if current.section.is_some() => {
                current.section().seed = Some(constant(body, scope)?)
            }
            Keyword::Seed => current.system.seed = Some(constant(body, scope)?),
            Keyword::Ignore | Keyword::Consider => {
                current.listed.clear();
                current.considers = keyword == Keyword::Consider;
                while !body.is_done() {
                    current.listed.push(self.parser.letter(&mut body)?);
                }
            }
            Keyword::Ring => current.system.is_ring = true,
            Keyword::Hook(when) => {
                let block = block(&mut body, scope, 0)?;
                current.system.hooks.push(HookBlock { when, block, place: line.whole.place() });
                body.eat(";");
                body.expect_end()?;
            }
            Keyword::Axiom if self.axiom.is_some() => {
                let error = line.whole.place().error("the model has an axiom already");
                return Err(error.help("remove one").into());
            }
            Keyword::Axiom => self.axiom = Some(self.parser.axiom(body)?),
            Keyword::Function => {
                let place = body.place();
                let path = place.source.sibling(body.text().trim_matches('"'));
                self.view.functions.push(self.files.curve(&path, &place)?);
            }
            Keyword::Angle => self.view.style.angle = constant(body, scope)?,
            Keyword::Tropism => self.view.style.tropisms[0].direction = direction(body, scope)?,
            Keyword::Elasticity => self.view.style.tropisms[0].elasticity = constant(body, scope)?,
            Keyword::PipeModel => {
                self.view.style.pipe_exponent =
                    Some(self.number(body, "the exponent", 1.0, MAX_PIPE_EXPONENT)? as f32)
            }
            Keyword::Table => {
                let condition = if body.eat("*") { Expr::Number(1.0) } else { whole(body, scope)? };
                current.system.tables.push((condition, line.whole.place()));
                current.section = None;
            }
            Keyword::Decomposition | Keyword::Homomorphism => {
                current.section = Some(keyword);
                if body.keyword("no warnings") {
                    current.section().has_default_depth = false;
                }
                body.keyword("warnings");
                body.expect_end()?;
            }
            Keyword::MaximumDepth if current.section.is_none() => {
                let error = line.whole.place().error("productions have no depth");
                return Err(error.help("put this under `decomposition` or `homomorphism`").into());
            }
            Keyword::MaximumDepth => {
                current.section().has_default_depth = false;
                current.section().max_depth =
                    Some(self.number(body, "the depth", 0.0, f64::MAX)? as usize);
            }
        }
        Ok(())
    }

    fn set_length(&mut self, steps: Cursor, place: Place) -> Parsed<()> {
        let steps = self.number(steps, "the derivation length", 0.0, limits::STEPS as f64)?;
        self.length = Some(((steps + LENGTH_TOLERANCE) as usize, place));
        Ok(())
    }

    /// Reads a figure's caption, such as `n = 5, δ = 22.5`.
    fn caption(&mut self, mut line: Cursor) -> Parsed<()> {
        while !line.is_done() {
            let mut part = line.take_until_or_rest(',');
            let place = part.place();
            match (part.name().map(|(name, _)| name).as_deref(), part.eat("=")) {
                (Some("n"), true) => self.set_length(part, place)?,
                (Some("δ" | "d" | "delta" | "angle"), true) => {
                    self.view.style.angle = constant(part, &mut self.parser.scope)?
                }
                _ => {
                    return Err(place
                        .error("unknown setting")
                        .help("write `n = steps` or `δ = angle`"));
                }
            }
        }
        Ok(())
    }

    fn rule(&mut self, text: Cursor, current: &mut SystemBuilder) -> Parsed<()> {
        let earlier = std::mem::take(&mut self.parser.scope.effects);
        self.uses.random |= earlier.draws;
        self.uses.probes |= self.parser.probe.take().is_some();
        let mut rule = self.parser.rule(text)?;
        let scope = &mut self.parser.scope;
        let is_drawn = current.section == Some(Keyword::Homomorphism);
        if is_drawn && let Some(probe) = &self.parser.probe {
            let error =
                probe.error("a homomorphism's result is not kept, so this probe is never answered");
            return Err(error.help("make the probe in a production"));
        }
        let is_sequential = scope.dialect.sequential_random;
        if is_sequential
            && rule.weight.is_some()
            && (current.system.seed.is_none() || current.section.is_some())
        {
            let warning = rule
                .place
                .warning("this weight is not used, as in cpfg: the first rule that matches fires");
            scope
                .warnings
                .push(warning.help("only productions have weights, and only with a `seed:` line"));
            rule.weight = None;
        }
        self.uses.random |= rule.weight.is_some();
        if is_drawn {
            self.uses.age_when_drawn |= scope.effects.reads_age;
        } else {
            let draws_in_order = is_sequential && scope.effects.draws;
            self.uses.order |=
                scope.effects.changes_state || draws_in_order || rule.predecessor.len() > 1;
        }
        if current.section.is_none() {
            rule.table = current.system.tables.len().checked_sub(1);
        }
        current.section().rules.push(rule);
        Ok(())
    }

    fn finish(mut self, source: &Arc<Source>, lines: &[LogicalLine]) -> Result<Grammar> {
        if !lines.iter().any(|line| line.keyword == Some(Keyword::Axiom))
            || (self.axiom.is_none() && self.errors.is_empty())
        {
            let error = Place::new(source, 0..0).error("the model has no axiom");
            self.errors.push(error.help("add a line such as `axiom: A`"));
        }
        let axiom = match self.axiom {
            Some(axiom) if self.errors.is_empty() => axiom,
            _ => return Err(Error::Input(self.errors)),
        };
        let RuleParser { scope, alphabet, probe, .. } = self.parser;
        let dialect = scope.dialect;
        let has = |letter: &str| alphabet.kinds().iter().any(|kind| kind.letter == letter);
        let has_bare = |letter: &str| {
            alphabet.kinds().iter().any(|kind| kind.letter == letter && kind.arity == 0)
        };
        let systems: Vec<System> =
            self.systems.into_iter().map(|current| current.index(&alphabet, dialect)).collect();
        let draws_in_order =
            dialect.sequential_random && systems.iter().any(|system| system.seed.is_some());
        let uses = Uses {
            probes: self.uses.probes || probe.is_some() || has("?S"),
            detaching: alphabet
                .kinds()
                .iter()
                .any(|kind| kind.letter == dialect.cut && kind.arity > 0),
            random: self.uses.random || scope.effects.draws,
            queries: ["?P", "?H", "?L", "?U", "?Q"].into_iter().any(has)
                || (!dialect.named_modules && has_bare("?")),
            order: self.uses.order || draws_in_order || has(dialect.cut) || systems.len() > 1,
            ..self.uses
        };
        let (length, length_place) = self.length.unzip();
        // cpfg, the one dialect with a default depth, takes no steps unless the model gives a length.
        let default_length = if dialect.default_depth.is_some() { Some(0) } else { None };
        let grammar = Grammar {
            dialect,
            systems,
            length: length.or(default_length),
            length_place: length_place.unwrap_or_else(|| axiom.place.clone()),
            axiom,
            final_age: self.final_age,
            globals: scope.globals,
            locals: scope.locals,
            curves: self.view.functions,
            paths: self.view.paths,
            style: self.view.style,
            uses,
            warnings: [self.view.warnings, scope.warnings].concat(),
            alphabet,
        };
        self.deferred.into_iter().try_fold(grammar, apply_deferred)
    }
}

/// Evaluates a setting after the `Start` block has run, and stores it in the grammar.
fn apply_deferred(mut grammar: Grammar, setting: DeferredSetting) -> Result<Grammar> {
    let DeferredSetting { keyword, value, place } = setting;
    let mut machine = Machine::start(&grammar, Seed::Own, 0)?;
    let value = machine.value(&value);
    if keyword == Keyword::Length && value > limits::STEPS as f64 {
        let message =
            format!("the derivation length is past its limit of {}", grouped(limits::STEPS));
        machine.fail(message, "make it smaller");
    }
    machine.check(&place)?;
    if keyword == Keyword::Length {
        grammar.length = Some(value as usize);
        grammar.length_place = place;
    } else {
        grammar.systems[0].seed = Some(value);
    }
    Ok(grammar)
}

impl SystemBuilder {
    /// Builds the tables that are looked up by symbol.
    fn index(self, alphabet: &Alphabet, dialect: &Dialect) -> System {
        let mut system = self.system;
        let is_ignored = |letter: &String| {
            let always_seen = dialect.book_contexts && (letter == "[" || letter == "]");
            let is_listed = self.listed.contains(letter);
            if self.considers { !is_listed && !always_seen } else { is_listed }
        };
        system.ignored = alphabet.kinds().iter().map(|kind| is_ignored(&kind.letter)).collect();
        system.index(alphabet, dialect);
        system
    }
}

/// Reads three numbers, with commas between, as a unit vector.
fn direction(mut cursor: Cursor, scope: &mut Scope) -> Parsed<DVec3> {
    let wrong = cursor
        .place()
        .error("this is not a direction")
        .help("write three numbers, such as `0, -1, 0`");
    let mut vector = DVec3::ZERO;
    for axis in 0..3 {
        vector[axis] = expression(&mut cursor, scope, 0)
            .ok()
            .and_then(|expr| expr.constant())
            .ok_or(wrong.clone())?;
        cursor.eat(",");
    }
    match vector.try_normalize() {
        Some(direction) if cursor.is_done() => Ok(direction),
        _ => Err(wrong),
    }
}
