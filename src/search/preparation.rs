//! From the problem to the clauses that a strategy starts with. Strategies that prepare alike share
//! the work.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use indexmap::IndexMap;

use super::options::PreparationOptions;
use super::{Context, Obstacle, Stop};
use crate::background::Effort;
use crate::clausify::{self, Clausified, ClausifyOptions, Sine};
use crate::logic::{Bank, Problem};

impl PreparationOptions {
    fn apply(&self, problem: &Problem) -> Prepared {
        let mut bank = problem.bank.clone();
        let mut formulas = clausify::inputs(problem, &mut bank);
        let all = formulas.len();
        if self.sine_depth > 0 {
            let sine = Sine { tolerance_percent: self.sine_tolerance, ..Sine::default() };
            formulas = sine.select(&bank, problem, &formulas, self.sine_depth);
        }
        if (1..formulas.len()).contains(&(self.axiom_count as usize)) {
            formulas = clausify::most_relevant(&bank, problem, &formulas, self.axiom_count as usize);
        }
        let dropped_axioms = formulas.len() < all;
        if self.prune {
            formulas = clausify::prune_definitions(&mut bank, &formulas);
        }
        if self.goal_induction {
            let axioms = super::induction::goal_axioms(&mut bank, problem, &formulas, self.induction_depth);
            formulas.extend(axioms);
        }
        let options = ClausifyOptions {
            naming_threshold: self.naming,
            keep_arithmetic_whole: self.eliminate_quantifiers,
        };
        let mut clausified = clausify::clausify(&mut bank, &formulas, &options);
        if self.unfold {
            clausify::unfold_definitions(&mut bank, &mut clausified);
        }
        if self.prune {
            clausify::drop_pure_predicates(&bank, &mut clausified.clauses);
        }
        Prepared { bank, clausified: Arc::new(clausified), dropped_axioms }
    }
}

struct Prepared {
    bank: Bank,
    clausified: Arc<Clausified>,
    dropped_axioms: bool,
}

/// The kept preparations hold at most about this many terms, since each has a bank of its own.
const MAX_KEPT_TERMS: usize = 2_000_000;

type SharedPreparation = Arc<OnceLock<Prepared>>;

/// The preparations made so far for one problem, the most recently used last.
#[derive(Default)]
pub(super) struct Preparations(Mutex<IndexMap<PreparationOptions, SharedPreparation>>);

impl Preparations {
    fn cell(&self, problem: &Problem, options: &PreparationOptions) -> SharedPreparation {
        let options = PreparationOptions { seed: 0, ..options.clone() };
        let mut kept = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let cell = kept.shift_remove(&options).unwrap_or_default();
        if kept.len() * problem.bank.term_count() > MAX_KEPT_TERMS {
            kept.shift_remove_index(0);
        }
        kept.insert(options, cell.clone());
        cell
    }

    /// Gives the clauses, and puts the bank that holds them into the context.
    pub fn prepare(
        &self,
        context: &mut Context,
        preparation: &PreparationOptions,
    ) -> Result<Arc<Clausified>, Stop> {
        let cell = self.cell(&context.problem, preparation);
        let is_new = cell.get().is_none();
        let prepared = cell.get_or_init(|| preparation.apply(&context.problem));
        context.bank = prepared.bank.clone();
        if prepared.dropped_axioms {
            context.sat_gate.report_loss(Obstacle::new("axiom selection left out some axioms"));
        }
        let terms = context.bank.term_count() as Effort;
        let unclausified =
            if prepared.dropped_axioms { context.problem.bank.term_count() as Effort / 4 } else { 0 };
        context.spend(if is_new { terms / 2 - unclausified } else { terms / 50 })?;
        Ok(prepared.clausified.clone())
    }
}
