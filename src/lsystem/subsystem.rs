//! Entering and leaving sub-L-systems. Each occurrence of one has variables of its own.

use super::grammar::{Grammar, Hook};
use super::pass::{Caller, Pass};
use super::word::{Modules, Symbol};
use crate::error::Result;
use crate::limits::{self, grouped};

/// What a module does to the L-system in force.
#[derive(Clone, Copy, PartialEq)]
pub enum Switch {
    Enter,
    Leave,
}

impl Grammar {
    pub(super) fn switch(&self, symbol: Symbol) -> Option<Switch> {
        match (self.alphabet.letter(symbol), self.alphabet.arity(symbol)) {
            ("?", 1..) if !self.dialect.sys_turtle => Some(Switch::Enter),
            (letter, _) if letter == self.dialect.subsystem_end => Some(Switch::Leave),
            _ => None,
        }
    }
}

impl Pass<'_> {
    /// Enters or leaves a sub-L-system if the module says to. Its `StartEach` and `EndEach` blocks
    /// run only while `rewriting`, not while drawing.
    pub fn switch(&mut self, module: Modules, rewriting: bool) -> Result<()> {
        match self.grammar().switch(module.symbols[0]) {
            Some(Switch::Enter) => self.enter(module.values[0], module.first_id(), rewriting),
            Some(Switch::Leave) => self.leave(rewriting),
            None => Ok(()),
        }
    }

    fn enter(&mut self, label: f64, occurrence: u64, rewriting: bool) -> Result<()> {
        let grammar = self.grammar();
        let found = grammar.systems.iter().position(|system| system.label == Some(label));
        if found.is_none() {
            self.machine.warn("`?(n)` names a sub-L-system that the model does not have, so the rules stay the same");
            self.machine.check(&grammar.axiom.place)?;
        }
        let Some(entered) = found.filter(|&entered| entered != 0 || self.system != 0) else {
            self.callers.push(Caller {
                system: self.system,
                table: self.table,
                occurrence: None,
                displaced: Vec::new(),
            });
            return Ok(());
        };
        let system = &grammar.systems[entered];
        let state = self.machine.state.to_mut();
        let kept = state.occurrences.get(&occurrence).cloned();
        let is_new = kept.is_none();
        let mut displaced = kept.unwrap_or_else(|| vec![0.0; system.globals.len()]);
        // The external values are read before the swap, because a sub-L-system may enter itself.
        let shared: Vec<(usize, f64)> = system
            .shared_with(&grammar.systems[self.system])
            .map(|(own_slot, caller_slot)| (own_slot, state.globals[caller_slot]))
            .collect();
        displaced.swap_with_slice(&mut state.globals[system.globals.clone()]);
        for (slot, value) in shared {
            state.globals[slot] = value;
        }
        self.callers.push(Caller {
            system: self.system,
            table: self.table,
            occurrence: Some(occurrence),
            displaced,
        });
        self.system = entered;
        if is_new {
            self.machine.run_hook(system, Hook::Define, occurrence)?;
            self.machine.run_hook(system, Hook::Start, occurrence)?;
        }
        if rewriting {
            self.machine.run_hook(system, Hook::StartEach, occurrence)?;
            self.table = self.machine.choose_table(system)?;
        }
        Ok(())
    }

    fn leave(&mut self, rewriting: bool) -> Result<()> {
        let Some(Caller { system, table, occurrence: Some(occurrence), mut displaced }) =
            self.callers.pop()
        else {
            return Ok(());
        };
        let left = self.current_system();
        if rewriting {
            self.machine.run_hook(left, Hook::EndEach, occurrence)?;
        }
        let grammar = self.grammar();
        let state = self.machine.state.to_mut();
        let shared: Vec<(usize, f64)> = left
            .shared_with(&grammar.systems[system])
            .map(|(own_slot, caller_slot)| (caller_slot, state.globals[own_slot]))
            .collect();
        displaced.swap_with_slice(&mut state.globals[left.globals.clone()]);
        for (slot, value) in shared {
            state.globals[slot] = value;
        }
        if rewriting && !displaced.is_empty() {
            state.occurrences.insert(occurrence, displaced);
            if state.occurrences.len() * left.globals.len() > limits::VARIABLES {
                let limit = grouped(limits::VARIABLES);
                let message =
                    format!("the sub-L-systems have more than the limit of {limit} variables");
                return Err(grammar.length_place.error(message).help("derive fewer steps").into());
            }
        }
        self.system = system;
        self.table = table;
        Ok(())
    }

    pub fn is_in_subsystem(&self) -> bool {
        !self.callers.is_empty()
    }

    /// Leaves the sub-L-systems that the word did not close.
    pub fn leave_all(&mut self, rewriting: bool) -> Result<()> {
        while self.is_in_subsystem() {
            self.leave(rewriting)?;
        }
        Ok(())
    }
}
