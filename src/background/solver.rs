//! What every background engine offers.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::logic::{Bank, Literal, Term, Value};

/// An amount of work, counted so that it is the same in every run. A unit takes about a microsecond.
pub type Effort = u64;

/// A flag that asks work on other threads to end. Clones share it.
#[derive(Clone, Default, Debug)]
pub struct Interrupt(Arc<AtomicBool>);

impl Interrupt {
    pub fn raise(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    #[inline]
    pub fn is_raised(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// Why a solver did not decide.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Undecided {
    /// Asking again with more effort may help, and what was learnt is kept.
    OutOfEffort,
    Interrupted,
    /// The question is beyond the engine. Values may still be read, as a guess and not as a model.
    Incomplete(&'static str),
}

/// The answer to one check.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Verdict {
    Sat,
    Unsat,
    Unknown(Undecided),
}

impl Verdict {
    /// As SMT-LIB spells it.
    pub fn name(self) -> &'static str {
        match self {
            Verdict::Sat => "sat",
            Verdict::Unsat => "unsat",
            Verdict::Unknown(_) => "unknown",
        }
    }

    /// Whether values may be read: from a model, or as a guess.
    pub fn has_values(self) -> bool {
        matches!(self, Verdict::Sat | Verdict::Unknown(Undecided::Incomplete(_)))
    }
}

/// Assertions and assumptions that are unsatisfiable together.
#[derive(Clone, Default, Debug)]
pub struct Core {
    /// Places among the assertions now in force, counted from 0 in the order they were made.
    pub assertions: Vec<usize>,
    pub assumptions: Vec<Literal>,
}

/// An incremental solver for closed formulas that are ground or pure arithmetic, and for Boolean
/// combinations of such. Every call takes the same bank, which may have grown in between.
/// Free variables are read as constants.
pub trait Solver {
    fn assert(&mut self, bank: &mut Bank, formula: Term);

    fn push(&mut self);

    /// Forgets what was asserted since the matching [`Solver::push`].
    fn pop(&mut self);

    /// Decides the assertions together with the assumptions, within about `limit`.
    fn check(&mut self, bank: &mut Bank, assumptions: &[Literal], limit: Effort) -> Verdict;

    /// Right after a check that left a model or a guess: the value of a ground subterm of an
    /// assertion or assumption.
    fn value(&mut self, bank: &mut Bank, term: Term) -> Option<Value>;

    /// Right after `Unsat`: the assumptions that the refutation used.
    fn failed_assumptions(&mut self) -> Vec<Literal>;

    /// Right after `Unsat`: a small core, or all that is in force if none is found within `limit`.
    fn core(&mut self, bank: &mut Bank, limit: Effort) -> Core;

    /// All the work done so far.
    fn effort(&self) -> Effort;
}
