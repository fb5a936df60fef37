//! Puts a model's statements together into a grammar.

use std::sync::Arc;

use glam::DVec3;

use super::Files;
use super::block::block;
use super::expression::{constant, expression, whole};
use super::lines::{Keyword, Line};
use super::rule::RuleReader;
use super::scope::Scope;
use super::text::{Cursor, Parsed};
use crate::error::{Diagnostic, Error, Place, Result, Source};
use crate::limits::{self, grouped};
use crate::lsystem::cpfg::View;
use crate::lsystem::dialect::Dialect;
use crate::lsystem::expr::Expr;
use crate::lsystem::grammar::{Grammar, Rule, Rules, System, Uses};
use crate::lsystem::machine::Machine;
use crate::lsystem::word::Alphabet;
use crate::random::Seed;

/// After this many, more mistakes are likely to be echoes.
const MAX_ERRORS: usize = 20;

pub fn compile(
    source: &Arc<Source>,
    lines: &[Line],
    dialect: &'static Dialect,
    modules: &[String],
    view: View,
    files: &mut dyn Files,
) -> Result<Grammar> {
    let mut model = Model {
        reader: RuleReader::new(Scope::new(dialect)),
        files,
        systems: Vec::new(),
        axiom: None,
        length: None,
        late: Vec::new(),
        final_age: None,
        view,
        uses: Uses::default(),
        errors: Vec::new(),
    };
    modules.iter().for_each(|name| model.reader.declare(name));
    for line in lines.iter().filter(|line| line.keyword == Some(Keyword::Modules)) {
        model.attempt(|model| model.declare_modules(line.body));
    }
    lines
        .chunk_by(|_, next| next.keyword != Some(Keyword::System))
        .for_each(|lines| model.system(lines));
    model.finish(source, lines)
}

struct Model<'a> {
    reader: RuleReader,
    files: &'a mut dyn Files,
    systems: Vec<Draft>,
    axiom: Option<Rule>,
    length: Option<(usize, Place)>,
    /// A cpfg derivation length or seed that is not a constant.
    late: Vec<(Keyword, Expr, Place)>,
    final_age: Option<f64>,
    view: View,
    uses: Uses,
    errors: Vec<Diagnostic>,
}

/// An L-system whose symbols are not all known yet.
#[derive(Default)]
struct Draft {
    system: System,
    /// The letters after `ignore:` or `consider:`.
    listed: Vec<String>,
    considers: bool,
    section: Option<Keyword>,
}

impl Draft {
    fn section(&mut self) -> &mut Rules {
        match self.section {
            Some(Keyword::Decomposition) => &mut self.system.decomposition,
            Some(Keyword::Homomorphism) => &mut self.system.homomorphism,
            _ => &mut self.system.productions,
        }
    }
}

impl Model<'_> {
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
            self.reader.declare(&name);
            names.eat(",");
        }
        Ok(())
    }

    fn system(&mut self, lines: &[Line]) {
        let mut draft = Draft::default();
        let scope = &mut self.reader.scope;
        scope.begin_system();
        let first_global = scope.globals;
        for set in [&mut draft.system.decomposition, &mut draft.system.homomorphism] {
            (set.max_depth, set.has_default_depth) =
                (scope.dialect.default_depth, scope.dialect.default_depth.is_some());
        }
        // Whatever follows `endlsystem` is not part of the model.
        let lines =
            lines.split(|line| line.keyword == Some(Keyword::EndSystem)).next().unwrap_or(lines);
        // Blocks go first, since they decide which names are global.
        let (hooks, others): (Vec<&Line>, Vec<&Line>) =
            lines.iter().partition(|line| matches!(line.keyword, Some(Keyword::Hook(_))));
        for line in hooks.into_iter().chain(others) {
            self.attempt(|model| model.line(line, &mut draft));
        }
        draft.system.globals = first_global..self.reader.scope.globals;
        draft.system.slots = self.reader.scope.slots();
        draft.system.externals = std::mem::take(&mut self.reader.scope.externals);
        self.systems.push(draft);
    }

    fn number(&mut self, cursor: Cursor, what: &str, least: f64, most: f64) -> Parsed<f64> {
        let value = constant(cursor, &mut self.reader.scope)?;
        if value > most {
            let error = cursor
                .place()
                .error(format!("{what} is past its limit of {}", grouped(most as usize)));
            return Err(error.help("make it smaller"));
        } else if value < least {
            return Err(cursor
                .place()
                .error(format!("{what} is {value}"))
                .help(format!("make it {least} or more")));
        }
        Ok(value)
    }

    fn line(&mut self, line: &Line, draft: &mut Draft) -> Result<()> {
        let (mut body, is_main) = (line.body, self.systems.is_empty());
        let Some(keyword) = line.keyword else { return Ok(self.rule(body, draft)?) };
        let scope = &mut self.reader.scope;
        match keyword {
            Keyword::System => {
                draft.system.label = constant(body, &mut Scope::new(scope.dialect)).ok()
            }
            Keyword::EndSystem | Keyword::Modules | Keyword::Remark => {}
            Keyword::Rules if body.is_done() => {}
            Keyword::Rules => self.rule(body, draft)?,
            Keyword::Caption => self.caption(body)?,
            Keyword::Length | Keyword::Axiom if !is_main => {}
            Keyword::Length | Keyword::Seed
                if scope.dialect.loose_variables
                    && draft.section.is_none()
                    && whole(body, scope)?.constant().is_none() =>
            {
                self.late.push((keyword, whole(body, scope)?, line.whole.place()));
                draft.system.seed = draft.system.seed.or((keyword == Keyword::Seed).then_some(0.0));
            }
            Keyword::Length => {
                self.set_length(body, line.whole.place())?;
            }
            Keyword::FinalAge => {
                self.final_age =
                    Some(self.number(body, "the final age", 0.0, limits::STEPS as f64)?)
            }
            Keyword::Seed if draft.section.is_some() => {
                draft.section().seed = Some(constant(body, scope)?)
            }
            Keyword::Seed => draft.system.seed = Some(constant(body, scope)?),
            Keyword::Ignore | Keyword::Consider => {
                (draft.listed, draft.considers) = (Vec::new(), keyword == Keyword::Consider);
                while !body.is_done() {
                    draft.listed.push(self.reader.letter(&mut body)?);
                }
            }
            Keyword::Ring => draft.system.is_ring = true,
            Keyword::Hook(hook) => {
                draft.system.hooks.push((hook, block(&mut body, scope, 0)?, line.whole.place()));
                body.eat(";");
                body.expect_end()?;
            }
            Keyword::Axiom if self.axiom.is_some() => {
                return Err(line
                    .whole
                    .place()
                    .error("the model has an axiom already")
                    .help("remove one")
                    .into());
            }
            Keyword::Axiom => self.axiom = Some(self.reader.axiom(body)?),
            Keyword::Function => {
                let place = body.place();
                self.view.functions.push(
                    self.files
                        .curve(&place.source.sibling(body.text().trim_matches('"')), &place)?,
                );
            }
            Keyword::Angle => self.view.style.angle = constant(body, scope)?,
            Keyword::Tropism => self.view.style.tropisms[0].direction = direction(body, scope)?,
            Keyword::Elasticity => self.view.style.tropisms[0].elasticity = constant(body, scope)?,
            Keyword::PipeModel => {
                self.view.style.pipe_exponent =
                    Some(self.number(body, "the exponent", 1.0, 10.0)? as f32)
            }
            Keyword::Table => {
                let condition = if body.eat("*") { Expr::Number(1.0) } else { whole(body, scope)? };
                draft.system.tables.push((condition, line.whole.place()));
                draft.section = None;
            }
            Keyword::Decomposition | Keyword::Homomorphism => {
                draft.section = Some(keyword);
                draft.section().has_default_depth &= !body.keyword("no warnings");
                body.keyword("warnings");
                body.expect_end()?;
            }
            Keyword::MaximumDepth if draft.section.is_none() => {
                let error = line.whole.place().error("productions have no depth");
                return Err(error.help("put this under `decomposition` or `homomorphism`").into());
            }
            Keyword::MaximumDepth => {
                draft.section().has_default_depth = false;
                draft.section().max_depth =
                    Some(self.number(body, "the depth", 0.0, f64::MAX)? as usize);
            }
        }
        Ok(())
    }

    fn set_length(&mut self, steps: Cursor, place: Place) -> Parsed<()> {
        let steps = self.number(steps, "the derivation length", 0.0, limits::STEPS as f64)?;
        self.length = Some(((steps + 1e-9) as usize, place));
        Ok(())
    }

    /// `n = 5, δ = 22.5`, as under the book's figures.
    fn caption(&mut self, mut line: Cursor) -> Parsed<()> {
        while !line.is_done() {
            let mut part = line.take_until(',').unwrap_or_else(|| line.take(line.rest().len()));
            let place = part.place();
            match (part.name().map(|name| name.0).as_deref(), part.eat("=")) {
                (Some("n"), true) => self.set_length(part, place)?,
                (Some("δ" | "d" | "delta" | "angle"), true) => {
                    self.view.style.angle = constant(part, &mut self.reader.scope)?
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

    fn rule(&mut self, text: Cursor, draft: &mut Draft) -> Parsed<()> {
        let earlier = std::mem::take(&mut self.reader.scope.effects);
        self.uses.random |= earlier.draws;
        self.uses.probes |= self.reader.probe.take().is_some();
        let mut rule = self.reader.rule(text)?;
        let (scope, is_drawn) =
            (&mut self.reader.scope, draft.section == Some(Keyword::Homomorphism));
        if let Some(probe) = self.reader.probe.as_ref().filter(|_| is_drawn) {
            let error =
                probe.error("a homomorphism's result is not kept, so this probe is never answered");
            return Err(error.help("make the probe in a production"));
        }
        let is_sequential = scope.dialect.sequential_random;
        if is_sequential
            && rule.weight.is_some()
            && (draft.system.seed.is_none() || draft.section.is_some())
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
        rule.table = draft.system.tables.len().checked_sub(1).filter(|_| draft.section.is_none());
        draft.section().rules.push(rule);
        Ok(())
    }

    fn finish(mut self, source: &Arc<Source>, lines: &[Line]) -> Result<Grammar> {
        if !lines.iter().any(|line| line.keyword == Some(Keyword::Axiom))
            || (self.axiom.is_none() && self.errors.is_empty())
        {
            let error = Place::new(source, 0..0).error("the model has no axiom");
            self.errors.push(error.help("add a line such as `axiom: A`"));
        }
        let (Some(axiom), true) = (self.axiom, self.errors.is_empty()) else {
            return Err(Error::Input(self.errors));
        };
        let RuleReader { scope, alphabet, probe, .. } = self.reader;
        let dialect = scope.dialect;
        let has = |letter: &str| alphabet.entries().iter().any(|entry| entry.letter == letter);
        let has_bare = |letter: &str| {
            alphabet.entries().iter().any(|entry| entry.letter == letter && entry.arity == 0)
        };
        let systems: Vec<System> =
            self.systems.into_iter().map(|draft| draft.index(&alphabet, dialect)).collect();
        let draws_in_order =
            dialect.sequential_random && systems.iter().any(|system| system.seed.is_some());
        let uses = Uses {
            probes: self.uses.probes || probe.is_some(),
            detaching: alphabet
                .entries()
                .iter()
                .any(|entry| entry.letter == dialect.cut && entry.arity > 0),
            random: self.uses.random || scope.effects.draws,
            queries: ["?P", "?H", "?L", "?U", "?Q"].into_iter().any(has)
                || (!dialect.named_modules && has_bare("?")),
            order: self.uses.order || draws_in_order || has(dialect.cut) || systems.len() > 1,
            ..self.uses
        };
        let (length, length_place) = self.length.unzip();
        let grammar = Grammar {
            dialect,
            systems,
            length: length.or(dialect.default_depth.map(|_| 0)),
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
        self.late.into_iter().try_fold(grammar, settle)
    }
}

/// Works out a setting as it stands once the `Start` block has run.
fn settle(mut grammar: Grammar, (keyword, expr, place): (Keyword, Expr, Place)) -> Result<Grammar> {
    let mut machine = Machine::start(&grammar, Seed::Own, 0)?;
    let value = machine.value(&expr);
    if keyword == Keyword::Length && value > limits::STEPS as f64 {
        let message =
            format!("the derivation length is past its limit of {}", grouped(limits::STEPS));
        machine.fail(message, "make it smaller");
    }
    machine.check(&place)?;
    match keyword {
        Keyword::Length => (grammar.length, grammar.length_place) = (Some(value as usize), place),
        _ => grammar.systems[0].seed = Some(value),
    }
    Ok(grammar)
}

impl Draft {
    /// Builds the tables that are looked up by symbol.
    fn index(self, alphabet: &Alphabet, dialect: &Dialect) -> System {
        let mut system = self.system;
        let is_ignored = |letter: &String| {
            let always_seen =
                dialect.book_contexts && self.considers && (letter == "[" || letter == "]");
            !always_seen && self.listed.contains(letter) != self.considers
        };
        system.ignored = alphabet.entries().iter().map(|entry| is_ignored(&entry.letter)).collect();
        system.index(alphabet, dialect);
        system
    }
}

/// Three numbers, with commas between.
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
    vector.try_normalize().filter(|_| cursor.is_done()).ok_or(wrong)
}
