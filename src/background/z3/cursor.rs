//! Brings Z3 up to date with the assertions, only when it is about to be asked.

use crate::background::stack::{Scope, Stack};
use crate::logic::Term;

pub enum StackChange {
    Assert(Term),
    Push,
    Pop,
}

/// How much of a [`Stack`] a solver has been told.
#[derive(Default)]
pub struct StackCursor {
    asserted: usize,
    scopes: Vec<Scope>,
}

impl StackCursor {
    /// The next step, until the solver has caught up. Scopes that came and went are skipped.
    pub fn next(&mut self, stack: &Stack) -> Option<StackChange> {
        if let Some(&innermost) = self.scopes.last()
            && stack.scopes().get(self.scopes.len() - 1) != Some(&innermost)
        {
            self.scopes.pop();
            self.asserted = innermost.start;
            return Some(StackChange::Pop);
        }
        if let Some(&scope) = stack.scopes().get(self.scopes.len())
            && scope.start == self.asserted
        {
            self.scopes.push(scope);
            return Some(StackChange::Push);
        }
        let &formula = stack.formulas().get(self.asserted)?;
        self.asserted += 1;
        Some(StackChange::Assert(formula))
    }
}
