//! Binds each module of a grammar to a command of the turtle or to an organ's look.

use std::collections::HashMap;
use std::sync::Arc;

use super::command::Command;
use crate::error::Diagnostic;
use crate::lsystem::grammar::{Grammar, Rule};
use crate::lsystem::word::Symbol;
use crate::skeleton::{Looks, MeshLook, OrganLook};

/// The radius of a ring's hole, as a share of the ring's radius.
const RING_HOLE: f32 = 0.85;

/// The built-in shapes, in the order of their looks.
#[derive(Clone, Copy)]
pub(super) enum Solid {
    Sphere,
    Disc,
    Ring,
}

/// A module as it is written in the axiom or in a successor.
struct WrittenModule<'a> {
    command: Command,
    /// `None` if the module only completes a longer command.
    symbol: Option<Symbol>,
    rule: &'a Rule,
}

/// A grammar together with what its modules look like.
#[derive(Debug)]
pub struct Interpreter {
    pub grammar: Arc<Grammar>,
    /// The species' looks, and after them the model's own surfaces.
    pub looks: Looks,
    /// The look that each bound module draws.
    bound: HashMap<String, u16>,
    /// The index of the look of the first [`Solid`].
    pub(super) solids: u16,
    /// Where each surface leaves the turtle, by the index of its look.
    pub(super) ends: HashMap<u16, glam::Vec3>,
    /// The command of each symbol.
    commands: Vec<Command>,
}

impl Interpreter {
    pub fn new(grammar: Arc<Grammar>, mut looks: Looks) -> Self {
        let mut ends = HashMap::new();
        for surface in &grammar.style.surfaces {
            let name = format!("~{}", surface.letter);
            if looks.organs.iter().all(|(bound, _)| *bound != name) {
                ends.insert(looks.organs.len() as u16, surface.end);
                looks.organs.push((name, OrganLook::Mesh(surface.look.clone())));
            }
        }
        let bound =
            looks.organs.iter().zip(0..).map(|((name, _), index)| (name.clone(), index)).collect();
        let solids = looks.organs.len() as u16;
        let shapes = [MeshLook::sphere(), MeshLook::disc(0.0), MeshLook::disc(RING_HOLE)];
        looks.organs.extend(shapes.map(|shape| (String::new(), OrganLook::Mesh(shape))));
        looks.contours =
            grammar.style.contours.iter().map(|(_, contour)| contour.clone()).collect();
        looks.stems.is_blunt = grammar.dialect.cpfg_turtle;
        let mut interpreter = Self { grammar, looks, bound, solids, ends, commands: Vec::new() };
        let kinds = interpreter.grammar.alphabet.kinds();
        interpreter.commands =
            kinds.iter().map(|kind| interpreter.command(&kind.letter, kind.arity)).collect();
        interpreter
    }

    fn command(&self, letters: &str, arity: usize) -> Command {
        let dialect = self.grammar.dialect;
        // The predefined surfaces of "The Algorithmic Beauty of Plants" are drawn as leaves, except
        // for `~K` and `~W`, which are flowers.
        let stand_in = || {
            let surface = letters
                .strip_prefix('~')
                .filter(|name| dialect.named_modules && !name.is_empty())?;
            self.bound.get(if matches!(surface, "K" | "W") { "Flower" } else { "Leaf" })
        };
        match (self.bound.get(letters).or_else(stand_in), Command::of(letters, arity)) {
            (Some(&look), _) => Command::Organ(look),
            _ if dialect.sys_turtle => Command::of_sys(letters),
            _ if letters == dialect.subsystem_end => Command::LeaveSystem,
            (_, Command::Prefix) if dialect.named_modules => Command::Nothing,
            (_, Command::Feel) if !dialect.named_modules || arity != 1 => Command::Nothing,
            (_, Command::Nothing) if letters.starts_with('~') && letters.len() > 1 => {
                Command::Unsupported("this surface is not in the view file, so it is not drawn")
            }
            (_, command) => command,
        }
    }

    /// The command of `symbol`. In cpfg a command such as `@Gc` spans several modules, so `prefix`
    /// holds the letters of an unfinished command from one call to the next.
    pub(super) fn decode(&self, prefix: &mut String, symbol: Symbol) -> Command {
        let own = self.commands[usize::from(symbol)];
        if prefix.is_empty() && own != Command::Prefix {
            return own;
        }
        let alphabet = &self.grammar.alphabet;
        prefix.push_str(alphabet.letter(symbol));
        let command = self.command(prefix, alphabet.arity(symbol));
        if command == Command::Prefix {
            return command;
        }
        // An unknown letter after `@` belongs to that command. After any other prefix it stands alone.
        let names_a_variant = prefix.starts_with('@') && prefix.len() == 2;
        prefix.clear();
        if command == Command::Nothing && !names_a_variant {
            self.decode(prefix, symbol)
        } else {
            command
        }
    }

    /// Each module of the axiom and the successors.
    fn written(&self) -> impl Iterator<Item = WrittenModule<'_>> {
        std::iter::once(&self.grammar.axiom).chain(self.grammar.rules()).flat_map(move |rule| {
            let mut prefix = String::new();
            rule.successor.symbols.iter().map(move |&symbol| {
                let stands_alone = prefix.is_empty();
                let command = self.decode(&mut prefix, symbol);
                WrittenModule { command, symbol: stands_alone.then_some(symbol), rule }
            })
        })
    }

    /// The modules that are made or rewritten, and that mean nothing to the turtle.
    pub(in crate::lsystem) fn inert_modules(&self) -> impl Iterator<Item = (Symbol, &Rule)> {
        let made = self.written().filter_map(|module| Some((module.symbol?, module.rule)));
        let rewritten = self
            .grammar
            .rules()
            .filter(|rule| rule.predecessor.len() == 1)
            .map(|rule| (rule.predecessor[0].symbol, rule));
        made.chain(rewritten).filter(|(symbol, _)| {
            matches!(
                self.commands[usize::from(*symbol)],
                Command::Nothing | Command::Probe | Command::Feel
            )
        })
    }

    /// Warns of each unsupported command in the model. Fails on `@S`, which would run a program.
    pub fn unsupported(&self) -> Result<Vec<Diagnostic>, Diagnostic> {
        let mut warnings: Vec<Diagnostic> = Vec::new();
        for WrittenModule { command, rule, .. } in self.written() {
            match command {
                Command::Unsupported(what) if command == Command::of("@S", 0) => {
                    return Err(rule.place.error(what).help("remove it"));
                }
                Command::Unsupported(what)
                    if warnings.iter().all(|warning| warning.message() != what) =>
                {
                    warnings.push(rule.place.warning(what));
                }
                _ => {}
            }
        }
        Ok(warnings)
    }

    /// The likeliest reason why a plant of this model has no triangles.
    pub fn why_invisible(&self, has_organs: bool) -> Diagnostic {
        use Command::*;
        let draws = |command| {
            matches!(
                command,
                Move { draws: true, .. }
                    | Taper
                    | Organ(_)
                    | Sphere
                    | Disc
                    | Ring
                    | OpenShape
                    | EndTube
                    | ContinueTube
                    | DrawPatch
            )
        };
        let grammar = &self.grammar;
        let drawing_rule =
            self.written().find(|module| draws(module.command)).map(|module| module.rule);
        let (place, why, help) = match drawing_rule {
            None => (
                &grammar.axiom.place,
                "none of its modules draws",
                "`F` draws a stem, `Leaf` a leaf and `Flower` a flower; to draw an `A`, add the lines `homomorphism` and `A -> F`",
            ),
            Some(rule) if has_organs => (
                &rule.place,
                "all that it makes has no length or no width",
                "check the values of `F` and `!`",
            ),
            Some(_) if grammar.length == Some(0) => {
                (&grammar.length_place, "it takes no steps", "raise the derivation length")
            }
            Some(rule) => (
                &rule.place,
                "this rule would, but it does not fire in the steps taken",
                "check its predecessor, number of parameters and condition, or derive more steps",
            ),
        };
        place.error(format!("the model draws nothing: {why}")).help(help)
    }
}
