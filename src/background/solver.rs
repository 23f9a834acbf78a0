//! What every background engine offers.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::logic::{Bank, Literal, Term, Value};

/// An amount of work, counted so that it is the same in every run. A unit takes about a microsecond.
pub type Effort = u64;

/// How much a check may spend.
#[derive(Clone, Copy, Debug)]
pub struct Limit {
    pub effort: Effort,
    /// For a client that accepts guesses: a full attempt comes first, and a guess only if that fails.
    pub try_harder: bool,
}

impl From<Effort> for Limit {
    fn from(effort: Effort) -> Limit {
        Limit { effort, try_harder: false }
    }
}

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
/// Free variables are read as constants. For each term `difference(a, b)` a solver assumes that
/// `a` and `b` are equal or differ at that index.
pub trait Solver {
    fn assert(&mut self, bank: &mut Bank, formula: Term);

    fn push(&mut self);

    /// Forgets what was asserted since the matching [`Solver::push`].
    fn pop(&mut self);

    /// Decides the assertions together with the assumptions, within about `limit`.
    fn check(&mut self, bank: &mut Bank, assumptions: &[Literal], limit: Effort) -> Verdict;

    /// [`Solver::check`] with a say in how hard to try. Only a solver that chooses among engines
    /// has a harder way.
    fn check_within(&mut self, bank: &mut Bank, assumptions: &[Literal], limit: Limit) -> Verdict {
        self.check(bank, assumptions, limit.effort)
    }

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
