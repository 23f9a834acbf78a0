//! The evaluator as the search uses it: paid for in effort, and with a solver for its quantifiers.

use rustc_hash::FxHashMap;

use crate::background::{Background, Effort, WorkerError};
use crate::logic::{Bank, EvaluationHost, Literal, Model, ModelEvaluator, Symbol, Term};
use crate::search::{Context, Stop};

const STEPS_PER_EFFORT: u64 = 16;
const STEPS_PER_PAYMENT: u64 = 256;

/// Why there is no value.
pub enum Halt {
    Stop(Stop),
    /// A larger budget may help.
    OutOfEffort,
    /// The value is beyond the evaluator or the background solver.
    Undecided,
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Halt {
        Halt::Stop(stop)
    }
}

impl From<WorkerError> for Halt {
    fn from(error: WorkerError) -> Halt {
        Halt::Stop(error.into())
    }
}

pub type Evaluated<T> = Result<T, Halt>;

pub type Evaluator<'a> = ModelEvaluator<'a, SearchHost<'a>>;

pub struct SearchHost<'a> {
    pub context: &'a mut Context,
    /// Answers questions without free symbols. It holds no assertion between them.
    pub(super) solver: &'a mut Background,
    /// Values to try first for quantified variables.
    pub hints: FxHashMap<Term, Term>,
    pub(super) cuts: FxHashMap<(Symbol, usize), Option<Vec<Term>>>,
    pub(super) steps: u64,
    paid_steps: u64,
    /// What may still be spent.
    pub budget: Effort,
}

impl<'a> Evaluator<'a> {
    pub fn new(
        context: &'a mut Context,
        solver: &'a mut Background,
        model: &'a Model,
        budget: Effort,
    ) -> Self {
        let (hints, cuts) = Default::default();
        ModelEvaluator::in_model(
            SearchHost { context, solver, hints, cuts, steps: 0, paid_steps: 0, budget },
            model,
        )
    }
}

impl SearchHost<'_> {
    pub(super) fn pay(&mut self, effort: Effort) -> Evaluated<()> {
        self.context.spend(effort)?;
        self.budget = self.budget.saturating_sub(effort);
        if self.budget == 0 { Err(Halt::OutOfEffort) } else { Ok(()) }
    }
}

impl EvaluationHost for SearchHost<'_> {
    type Halt = Halt;
    const UNDECIDED: Halt = Halt::Undecided;

    #[inline]
    fn bank(&self) -> &Bank {
        &self.context.bank
    }

    #[inline]
    fn bank_mut(&mut self) -> &mut Bank {
        &mut self.context.bank
    }

    #[inline]
    fn count(&mut self, steps: usize) -> Evaluated<()> {
        self.steps += steps as u64;
        if self.steps - self.paid_steps < STEPS_PER_PAYMENT {
            return Ok(());
        }
        let effort = (self.steps - self.paid_steps) / STEPS_PER_EFFORT;
        self.paid_steps = self.steps;
        self.pay(effort)
    }

    fn has_witness(
        evaluator: &mut ModelEvaluator<'_, Self>,
        variables: &[Term],
        goal: Literal,
    ) -> Evaluated<Option<bool>> {
        Ok(Some(evaluator.witness(variables, goal)?.is_some()))
    }
}
