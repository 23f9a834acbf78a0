//! The engine as a plain SAT solver, for clients whose clauses are too many to build as terms.

use super::engine::SmtEngine;
use super::kernel::Atom;
use super::meter::Meter;
use super::sat::Lit;
use super::search::Cdcl;
use crate::background::{Effort, Interrupt, Undecided};
use crate::logic::{Bank, Term};

/// A set of propositional clauses.
pub struct Propositional {
    engine: Box<SmtEngine>,
    cdcl: Cdcl,
}

impl Propositional {
    pub fn new(interrupt: Interrupt) -> Propositional {
        let mut engine = Box::new(SmtEngine::new(Meter::new(interrupt), None));
        engine.forgo_cores();
        Propositional { engine, cdcl: Cdcl::default() }
    }

    /// The positive literal of a new variable. It is first tried false.
    pub fn new_variable(&mut self) -> Lit {
        let kernel = self.engine.kernel_mut();
        let literal = kernel.new_literal(Atom::Plain);
        kernel.require_value(literal);
        literal
    }

    pub fn add_clause(&mut self, literals: &[Lit]) {
        self.engine.backtrack_to_base();
        self.engine.kernel_mut().define(literals);
    }

    /// Assumptions that cannot hold together, or `None` if there is a model. After running out of effort,
    /// another call goes on where this one stopped.
    pub fn solve(&mut self, assumptions: &[Lit], limit: Effort) -> Result<Option<Vec<Lit>>, Undecided> {
        self.engine.kernel_mut().meter.allow(limit);
        let assumptions = assumptions.iter().map(|&literal| (literal, Term::TRUE)).collect();
        let refutation = self.cdcl.search(&mut self.engine, &mut Bank::default(), assumptions)?;
        Ok(refutation.map(|refutation| refutation.assumptions))
    }

    /// Right after a model was found: the literal's value.
    pub fn is_true(&self, literal: Lit) -> bool {
        self.engine.kernel().sat.value(literal) == Some(true)
    }

    pub fn effort(&self) -> Effort {
        self.engine.kernel().meter.effort()
    }
}
