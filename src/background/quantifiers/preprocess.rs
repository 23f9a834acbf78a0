//! Takes the easy quantifiers out of formulas before any engine sees them.
//!
//! An outermost existential becomes new constants, and what a little effort can eliminate is
//! eliminated. The result is mostly ground, which every engine solves incrementally.

use rustc_hash::FxHashMap;

use super::Eliminator;
use super::abstraction::{Polarity, map_signed, open};
use super::game::NewSolver;
use super::refinement::originals;
use crate::background::{Core, Effort, Interrupt, Limit, Solver, Value, Verdict};
use crate::logic::{Bank, Flags, Literal, Op, Term, deep};

/// What may be spent on one quantified formula: on shortcuts, and then on full elimination.
const SHORTCUT_LIMIT: Effort = 30_000;
const ELIMINATION_LIMIT: Effort = 1_000;

pub struct Preprocessing {
    inner: Box<dyn Solver>,
    eliminator: Eliminator,
    results: FxHashMap<(Term, Polarity), Term>,
    /// The last check's assumptions as the inner solver saw them, and as they were given.
    assumptions: Vec<(Literal, Literal)>,
}

impl Preprocessing {
    pub fn new(inner: Box<dyn Solver>, new_solver: NewSolver, interrupt: Interrupt) -> Preprocessing {
        Preprocessing {
            inner,
            eliminator: Eliminator::new(new_solver, interrupt),
            results: FxHashMap::default(),
            assumptions: Vec::new(),
        }
    }

    fn rewrite(&mut self, bank: &mut Bank, term: Term, polarity: Polarity) -> Term {
        if !bank.flags(term).any(Flags::QUANTIFIER) {
            return term;
        }
        if let Some(&known) = self.results.get(&(term, polarity)) {
            return known;
        }
        let result = match (bank.top_op(term), polarity) {
            (Some(Op::Exists), Polarity::Positive) | (Some(Op::Forall), Polarity::Negative) => {
                let (body, _) = open(bank, term);
                deep(|| self.rewrite(bank, body, polarity))
            }
            (Some(Op::Exists | Op::Forall), _) => {
                let normal = self.eliminator.normalize(bank, term, SHORTCUT_LIMIT);
                let is_hard = bank.flags(normal).any(Flags::NONLINEAR | Flags::PARTIAL);
                self.eliminator.eliminate(bank, normal, if is_hard { 0 } else { ELIMINATION_LIMIT })
            }
            _ => map_signed(bank, term, polarity, |bank, arg, own| self.rewrite(bank, arg, own)),
        };
        self.results.insert((term, polarity), result);
        result
    }
}

impl Solver for Preprocessing {
    fn assert(&mut self, bank: &mut Bank, formula: Term) {
        let formula = self.rewrite(bank, formula, Polarity::Positive);
        self.inner.assert(bank, formula);
    }

    fn push(&mut self) {
        self.inner.push();
    }

    fn pop(&mut self) {
        self.inner.pop();
    }

    fn check(&mut self, bank: &mut Bank, assumptions: &[Literal], limit: Effort) -> Verdict {
        self.check_within(bank, assumptions, limit.into())
    }

    fn check_within(&mut self, bank: &mut Bank, assumptions: &[Literal], limit: Limit) -> Verdict {
        let mut translated = assumptions.to_vec();
        for literal in &mut translated {
            let polarity = if literal.is_positive() { Polarity::Positive } else { Polarity::Negative };
            *literal = literal.with_atom(self.rewrite(bank, literal.atom(), polarity));
        }
        self.assumptions = translated.iter().copied().zip(assumptions.iter().copied()).collect();
        self.inner.check_within(bank, &translated, limit)
    }

    fn value(&mut self, bank: &mut Bank, term: Term) -> Option<Value> {
        self.inner.value(bank, term)
    }

    fn failed_assumptions(&mut self) -> Vec<Literal> {
        originals(&self.assumptions, self.inner.failed_assumptions())
    }

    fn core(&mut self, bank: &mut Bank, limit: Effort) -> Core {
        let core = self.inner.core(bank, limit);
        Core { assumptions: originals(&self.assumptions, core.assumptions), ..core }
    }

    fn effort(&self) -> Effort {
        self.inner.effort() + self.eliminator.effort()
    }
}
