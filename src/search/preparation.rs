//! From the problem to the clauses that a strategy starts with. Strategies that prepare alike share
//! the work.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rustc_hash::FxHashMap;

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
        let dropped_axioms = formulas.len() < all;
        if self.prune {
            formulas = clausify::prune_definitions(&mut bank, &formulas);
        }
        if self.goal_induction {
            let axioms = super::induction::goal_axioms(&mut bank, problem, &formulas);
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

/// The preparations made so far for one problem.
#[derive(Default)]
pub(super) struct Preparations(Mutex<FxHashMap<PreparationOptions, Arc<OnceLock<Prepared>>>>);

impl Preparations {
    /// Gives the clauses, and puts the bank that holds them into the context.
    pub fn prepare(
        &self,
        context: &mut Context,
        preparation: &PreparationOptions,
    ) -> Result<Arc<Clausified>, Stop> {
        let cell = self
            .0
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .entry(preparation.clone())
            .or_default()
            .clone();
        let is_new = cell.get().is_none();
        let prepared = cell.get_or_init(|| preparation.apply(&context.problem));
        context.bank = prepared.bank.clone();
        if prepared.dropped_axioms {
            context.sat_gate.report_loss(Obstacle::new("axiom selection left out some axioms"));
        }
        let terms = context.bank.term_count() as Effort;
        context.spend(if is_new { terms / 2 } else { terms / 50 })?;
        Ok(prepared.clausified.clone())
    }
}
