//! The turtle, which reads a word and builds a skeleton.

mod command;
mod organs;
mod pen;
mod pose;
mod question;
mod shapes;
mod style;
mod tube;

use std::collections::HashMap;
use std::sync::Arc;

pub use command::compound_length;
pub use pen::{Detached, Turtle};
pub use question::Question;
pub use style::{MAX_TROPISMS, Style, Surface, Tropism};

use self::command::Command;
use super::grammar::{Grammar, Rule};
use super::word::Symbol;
use crate::error::Diagnostic;
use crate::skeleton::{Looks, MeshLook, OrganLook};

/// A grammar together with what its modules look like.
#[derive(Debug)]
pub struct Interpreter {
    pub grammar: Arc<Grammar>,
    /// The species' looks, and after them the model's own surfaces.
    pub looks: Looks,
    /// The look that each bound module draws.
    bound: HashMap<String, u16>,
    /// The index of the sphere's look. The disc's and the ring's follow it.
    solids: u16,
    /// Where each surface leaves the turtle, by look.
    ends: HashMap<u16, glam::Vec3>,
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
        let shapes = [MeshLook::sphere(), MeshLook::disc(0.0), MeshLook::disc(0.85)];
        looks.organs.extend(shapes.map(|shape| (String::new(), OrganLook::Mesh(shape))));
        looks.contours =
            grammar.style.contours.iter().map(|(_, contour)| contour.clone()).collect();
        looks.stems.is_blunt = grammar.dialect.cpfg_turtle;
        let mut interpreter = Self { grammar, looks, bound, solids, ends, commands: Vec::new() };
        let entries = interpreter.grammar.alphabet.entries();
        interpreter.commands =
            entries.iter().map(|entry| interpreter.command(&entry.letter, entry.arity)).collect();
        interpreter
    }

    fn command(&self, letters: &str, arity: usize) -> Command {
        let dialect = self.grammar.dialect;
        // The book's predefined surfaces are leaves, but for its flowers `~K` and `~W`.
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
            (_, Command::Nothing) if letters.starts_with('~') && letters.len() > 1 => {
                Command::Unsupported("this surface is not in the view file, so it is not drawn")
            }
            (_, command) => command,
        }
    }

    /// The command that `symbol` completes after `prefix`, which is kept up to date.
    fn decode(&self, prefix: &mut String, symbol: Symbol) -> Command {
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
        let names_a_variant = prefix.starts_with('@') && prefix.len() == 2;
        prefix.clear();
        if command == Command::Nothing && !names_a_variant {
            self.decode(prefix, symbol)
        } else {
            command
        }
    }

    /// Each module of the axiom and the successors, with its command and its rule. A module that
    /// only completes a longer command is not given.
    fn written(&self) -> impl Iterator<Item = (Command, Option<Symbol>, &Rule)> {
        std::iter::once(&self.grammar.axiom).chain(self.grammar.rules()).flat_map(move |rule| {
            let mut prefix = String::new();
            rule.successor.symbols.iter().map(move |&symbol| {
                let whole = prefix.is_empty().then_some(symbol);
                (self.decode(&mut prefix, symbol), whole, rule)
            })
        })
    }

    /// The modules that are made or rewritten, and that mean nothing to the turtle.
    pub(super) fn inert_modules(&self) -> impl Iterator<Item = (Symbol, &Rule)> {
        let made = self.written().filter_map(|(_, symbol, rule)| Some((symbol?, rule)));
        let rewritten = self
            .grammar
            .rules()
            .filter(|rule| rule.predecessor.len() == 1)
            .map(|rule| (rule.predecessor[0].symbol, rule));
        made.chain(rewritten).filter(|(symbol, _)| {
            matches!(self.commands[usize::from(*symbol)], Command::Nothing | Command::Probe)
        })
    }

    /// Names what the model asks for and will not get: an error if it would run a program.
    pub fn unsupported(&self) -> Result<Vec<Diagnostic>, Diagnostic> {
        let mut warnings: Vec<Diagnostic> = Vec::new();
        for (command, _, rule) in self.written() {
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
        let (grammar, drawing) = (&self.grammar, self.written().find(|written| draws(written.0)));
        let (place, why, help) = match drawing {
            None => (
                &grammar.axiom.place,
                "none of its modules draws",
                "`F` draws a stem, `Leaf` a leaf and `Flower` a flower; to draw an `A`, add the lines `homomorphism` and `A -> F`",
            ),
            Some((.., rule)) if has_organs => (
                &rule.place,
                "all that it makes has no length or no width",
                "check the values of `F` and `!`",
            ),
            Some(_) if grammar.length == Some(0) => {
                (&grammar.length_place, "it takes no steps", "raise the derivation length")
            }
            Some((.., rule)) => (
                &rule.place,
                "this rule would, but it does not fire in the steps taken",
                "check its predecessor, number of parameters and condition, or derive more steps",
            ),
        };
        place.error(format!("the model draws nothing: {why}")).help(help)
    }

    /// A turtle at the root. Without `organs` it only keeps its place and gathers questions.
    pub(super) fn turtle<'a>(&'a self, organs: bool, detached: &'a Detached) -> Turtle<'a> {
        Turtle::new(self, organs, detached)
    }
}
