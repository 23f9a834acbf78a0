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
    /// For each open scope, the number of formulas before it and a number that no other scope has.
    scopes: Vec<(usize, u64)>,
    scopes_opened: u64,
}

impl Stack {
    pub fn assert(&mut self, bank: &Bank, formula: Term) {
        self.flags.push(self.flags.last().copied().unwrap_or_default() | bank.flags(formula));
        self.formulas.push(formula);
    }

    pub fn push(&mut self) {
        self.scopes_opened += 1;
        self.scopes.push((self.formulas.len(), self.scopes_opened));
    }

    pub fn pop(&mut self) {
        if let Some((kept, _)) = self.scopes.pop() {
            self.formulas.truncate(kept);
            self.flags.truncate(kept);
        }
    }

    pub fn formulas(&self) -> &[Term] {
        &self.formulas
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

/// One step in bringing a solver up to date.
#[cfg(z3)]
pub enum Step {
    Assert(Term),
    Push,
    Pop,
}

/// How much of a [`Stack`] some solver has been told.
#[cfg(z3)]
#[derive(Default)]
pub struct Follower {
    asserted: usize,
    scopes: Vec<(usize, u64)>,
}

#[cfg(z3)]
impl Follower {
    /// The next step, until the solver has caught up. Scopes that came and went are skipped.
    pub fn next(&mut self, stack: &Stack) -> Option<Step> {
        if let Some(&innermost) = self.scopes.last()
            && stack.scopes.get(self.scopes.len() - 1) != Some(&innermost)
        {
            self.scopes.pop();
            self.asserted = innermost.0;
            return Some(Step::Pop);
        }
        if let Some(&scope) = stack.scopes.get(self.scopes.len())
            && scope.0 == self.asserted
        {
            self.scopes.push(scope);
            return Some(Step::Push);
        }
        let &formula = stack.formulas.get(self.asserted)?;
        self.asserted += 1;
        Some(Step::Assert(formula))
    }
}
