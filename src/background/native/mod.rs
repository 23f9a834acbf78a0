//! An SMT solver for ground formulas over free functions and arithmetic.
//!
//! This file keeps the stack of assertions. The [`Engine`] under it only grows, which keeps it simple
//! and fast. So a scope's clauses are guarded by a literal that `pop` makes false, and when the
//! leftovers outweigh the rest, a new engine is built from the stack. A scope that outweighs all
//! below it needs no guard: building anew when it is popped costs less than it did itself.

mod bounds;
mod combine;
mod egraph;
mod encode;
mod engine;
mod integers;
mod irrationals;
mod linear;
mod meter;
mod model;
mod nonlinear;
mod omega;
mod products;
mod propositional;
mod sat;
mod search;
mod simplex;
mod substitution;
#[cfg(test)]
mod tests;

use rustc_hash::FxHashSet;

pub use propositional::Propositional;
pub use sat::Lit;

use super::{Core, Effort, Interrupt, Solver, Undecided, Value, Verdict};
use crate::logic::{Bank, Literal, Term};
use engine::Engine;
use meter::Meter;
use model::Model;
use sat::Origin;
use search::Outcome;

/// What lies between a `push` and its `pop`.
struct Scope {
    first_assertion: usize,
    /// `None` until the engine is given one of its assertions. [`Lit::TRUE`] if it has no guard.
    guard: Option<Lit>,
    /// The live size of the engine at that time.
    size_before: usize,
    hardness_before: usize,
}

/// What the last check left to be read.
enum Finding {
    Nothing,
    Model(Model),
    Refutation { assumptions: Vec<Literal>, origin: Origin },
}

/// The solver.
pub struct Native {
    assertions: Vec<Term>,
    scopes: Vec<Scope>,
    engine: Box<Engine>,
    /// How many of the assertions the engine has been given.
    translated: usize,
    /// The part of the engine's size that popped scopes brought.
    leftovers: usize,
    /// Assumptions that the engine may be unable to decide.
    hard_assumptions: Vec<Term>,
    /// Whether the engine holds something popped that it cannot ignore.
    is_stale: bool,
    finding: Finding,
}

impl Native {
    pub fn new(interrupt: Interrupt) -> Native {
        Native {
            assertions: Vec::new(),
            scopes: Vec::new(),
            engine: Box::new(Engine::new(Meter::new(interrupt))),
            translated: 0,
            leftovers: 0,
            hard_assumptions: Vec::new(),
            is_stale: false,
            finding: Finding::Nothing,
        }
    }

    fn live_size(&self) -> usize {
        self.engine.sat.variable_count() + self.engine.egraph.nodes().len() - self.leftovers
    }

    /// Counts what can keep the engine from finding a model even where no assertion uses it.
    fn hardness(&self) -> usize {
        let tables = &self.engine.tables;
        self.engine.products.given + tables.quantifiers + tables.rationality.atom_count()
    }

    fn start_afresh(&mut self) {
        self.engine.meter.tick(100 + 5 * self.live_size());
        *self.engine = Engine::new(self.engine.meter.clone());
        self.scopes.iter_mut().for_each(|scope| scope.guard = None);
        self.hard_assumptions.clear();
        (self.translated, self.leftovers, self.is_stale) = (0, 0, false);
    }

    /// Gives the engine the assertions that it has not seen.
    fn translate(&mut self, bank: &Bank) -> Result<(), Undecided> {
        while let Some(&formula) = self.assertions.get(self.translated) {
            let depth = self.scopes.partition_point(|scope| scope.first_assertion <= self.translated);
            let guard = if depth == 0 { Lit::TRUE } else { self.guard(bank, depth - 1) };
            self.engine.assert(bank, formula, guard, Origin::assertion(self.translated))?;
            self.translated += 1;
        }
        Ok(())
    }

    fn guard(&mut self, bank: &Bank, scope: usize) -> Lit {
        if let Some(guard) = self.scopes[scope].guard {
            return guard;
        }
        let size_before = self.live_size();
        let end = self.scopes.get(scope + 1).map_or(self.assertions.len(), |next| next.first_assertion);
        let weights =
            self.assertions[self.translated..end].iter().map(|&formula| bank.weight(formula) as usize);
        let guard =
            if weights.sum::<usize>() > 2 * size_before { Lit::TRUE } else { self.engine.new_literal() };
        self.scopes[scope] =
            Scope { guard: Some(guard), size_before, hardness_before: self.hardness(), ..self.scopes[scope] };
        guard
    }

    fn decide(&mut self, bank: &Bank, assumptions: &[Literal]) -> Result<Verdict, Undecided> {
        self.translate(bank)?;
        let guards = self.scopes.iter().filter_map(|scope| scope.guard).filter(|&guard| guard != Lit::TRUE);
        let mut literals: Vec<Lit> = guards.collect();
        let first_assumption = literals.len();
        for assumption in assumptions {
            let atom = assumption.atom();
            let hardness = self.hardness();
            literals.push(self.engine.literal(bank, atom).signed(assumption.is_positive()));
            if self.hardness() > hardness {
                self.hard_assumptions.push(atom);
            }
        }
        match self.engine.search(literals.clone()) {
            Outcome::Satisfied => Ok(Verdict::Sat),
            Outcome::Undecided(why) => Err(why),
            Outcome::Refuted(refutation) => {
                let mut failed: FxHashSet<Lit> = refutation.assumptions.into_iter().collect();
                let pairs = assumptions.iter().zip(&literals[first_assumption..]);
                let assumptions = pairs.filter(|pair| failed.remove(pair.1)).map(|pair| *pair.0).collect();
                self.finding = Finding::Refutation { assumptions, origin: refutation.origin };
                Ok(Verdict::Unsat)
            }
        }
    }

    /// Whether the engine holds a hard formula that was assumed once and is not now.
    fn has_hard_leftovers(&self, assumptions: &[Literal]) -> bool {
        if self.hard_assumptions.is_empty() {
            return false;
        }
        let current: FxHashSet<Term> = assumptions.iter().map(|assumption| assumption.atom()).collect();
        self.hard_assumptions.iter().any(|atom| !current.contains(atom))
    }
}

impl Solver for Native {
    fn assert(&mut self, _: &mut Bank, formula: Term) {
        self.assertions.push(formula);
    }

    fn push(&mut self) {
        self.scopes.push(Scope {
            first_assertion: self.assertions.len(),
            guard: None,
            size_before: 0,
            hardness_before: 0,
        });
    }

    fn pop(&mut self) {
        let Some(scope) = self.scopes.pop() else { return };
        self.finding = Finding::Nothing;
        self.assertions.truncate(scope.first_assertion);
        self.translated = self.translated.min(scope.first_assertion);
        let Some(guard) = scope.guard else { return };
        self.leftovers += self.live_size().saturating_sub(scope.size_before);
        self.is_stale |= guard == Lit::TRUE
            || self.engine.is_asserting()
            || self.hardness() > scope.hardness_before
            || self.leftovers > self.live_size();
        if !self.is_stale {
            self.engine.backtrack(0);
            self.engine.add_lemma(&[!guard]);
        }
    }

    fn check(&mut self, bank: &mut Bank, assumptions: &[Literal], limit: Effort) -> Verdict {
        self.finding = Finding::Nothing;
        self.engine.meter.allow(limit);
        if self.is_stale || self.has_hard_leftovers(assumptions) {
            self.start_afresh();
        }
        let verdict = self.decide(bank, assumptions).unwrap_or_else(Verdict::Unknown);
        if verdict != Verdict::Unknown(Undecided::OutOfEffort) {
            (self.engine.products.rounds, self.engine.tables.rationality.rounds) = (0, 0);
        }
        if matches!(verdict, Verdict::Sat | Verdict::Unknown(Undecided::Incomplete(_))) {
            self.finding = Finding::Model(Model::default());
        }
        verdict
    }

    fn value(&mut self, bank: &mut Bank, term: Term) -> Option<Value> {
        let Finding::Model(model) = &mut self.finding else { return None };
        model.value(&mut self.engine, bank, term)
    }

    fn failed_assumptions(&mut self) -> Vec<Literal> {
        match &self.finding {
            Finding::Refutation { assumptions, .. } => assumptions.clone(),
            _ => Vec::new(),
        }
    }

    fn core(&mut self, _: &mut Bank, _: Effort) -> Core {
        let assertions = match self.finding {
            Finding::Refutation { origin, .. } => self.engine.assertions_behind(origin),
            _ => None,
        };
        let assertions = assertions.unwrap_or_else(|| (0..self.assertions.len()).collect());
        Core { assertions, assumptions: self.failed_assumptions() }
    }

    fn effort(&self) -> Effort {
        self.engine.meter.effort()
    }
}
