//! The engine as a plain SAT solver, for clients whose clauses are too many to build as terms.

use super::engine::Engine;
use super::meter::Meter;
use super::sat::{Lit, Origin};
use super::search::Outcome;
use crate::background::{Effort, Interrupt, Verdict};

/// A set of propositional clauses.
pub struct Propositional(Box<Engine>);

impl Propositional {
    pub fn new(interrupt: Interrupt) -> Propositional {
        Propositional(Box::new(Engine::new(Meter::new(interrupt))))
    }

    /// The positive literal of a new variable. It is first tried false.
    pub fn new_variable(&mut self) -> Lit {
        let literal = self.0.new_literal();
        self.0.sat.require_value(literal);
        literal
    }

    pub fn add_clause(&mut self, literals: &[Lit]) {
        self.0.add_clause(literals, Origin::NONE);
    }

    /// After running out of effort, another call goes on where this one stopped.
    pub fn solve(&mut self, limit: Effort) -> Verdict {
        self.0.meter.allow(limit);
        match self.0.search(Vec::new()) {
            Outcome::Satisfied => Verdict::Sat,
            Outcome::Refuted(_) => Verdict::Unsat,
            Outcome::Undecided(why) => Verdict::Unknown(why),
        }
    }

    /// Right after `Sat`: the literal's value.
    pub fn is_true(&self, literal: Lit) -> bool {
        self.0.sat.value(literal) == Some(true)
    }

    pub fn effort(&self) -> Effort {
        self.0.meter.effort()
    }
}
