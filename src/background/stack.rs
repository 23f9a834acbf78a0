//! The assertions in force, for layers that pass them on late or not at all.

use crate::logic::{Bank, Flags, Literal, Term};

#[cfg(z3)]
use super::Core;

/// Assertions under push and pop.
#[derive(Default)]
pub struct Stack {
    formulas: Vec<Term>,
    /// For each formula, the flags of it and all before it.
    flags: Vec<Flags>,
    scopes: Vec<Scope>,
    scopes_opened: u64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Scope {
    /// The number of formulas before it.
    pub start: usize,
    /// No other scope of the stack has had this number.
    serial: u64,
}

impl Stack {
    pub fn assert(&mut self, bank: &Bank, formula: Term) {
        self.flags.push(self.flags.last().copied().unwrap_or_default() | bank.flags(formula));
        self.formulas.push(formula);
    }

    pub fn push(&mut self) {
        self.scopes_opened += 1;
        self.scopes.push(Scope { start: self.formulas.len(), serial: self.scopes_opened });
    }

    pub fn pop(&mut self) {
        if let Some(scope) = self.scopes.pop() {
            self.formulas.truncate(scope.start);
            self.flags.truncate(scope.start);
        }
    }

    pub fn formulas(&self) -> &[Term] {
        &self.formulas
    }

    #[cfg(z3)]
    pub fn scopes(&self) -> &[Scope] {
        &self.scopes
    }

    /// What the assertions and the assumptions contain.
    pub fn flags(&self, bank: &Bank, assumptions: &[Literal]) -> Flags {
        let asserted = self.flags.last().copied().unwrap_or_default();
        assumptions.iter().fold(asserted, |flags, literal| flags | bank.flags(literal.atom()))
    }

    /// The core that is always right.
    #[cfg(z3)]
    pub fn everything(&self, assumptions: &[Literal]) -> Core {
        Core { assertions: (0..self.formulas.len()).collect(), assumptions: assumptions.to_vec() }
    }
}
