//! From the problem to the clauses that a strategy starts with. Strategies that prepare alike share
//! the work.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rustc_hash::FxHashMap;

use super::option_values::{number, switch};
use super::{Context, Obstacle, Stop};
use crate::background::Effort;
use crate::clausify::{self, Clausified, Sine};
use crate::logic::{Bank, Problem};

/// The options that act before the search.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub(super) struct Preparation {
    clausify: clausify::ClausifyOptions,
    selection: Sine,
    prune: bool,
    unfold: bool,
}

impl Default for Preparation {
    fn default() -> Preparation {
        Preparation { prune: true, ..Preparation::plain() }
    }
}

impl Preparation {
    /// Clausification and nothing else.
    pub fn plain() -> Preparation {
        Preparation {
            clausify: clausify::ClausifyOptions::default(),
            selection: Sine::default(),
            prune: false,
            unfold: false,
        }
    }

    /// `None` if the key is not one of these options.
    pub fn set(&mut self, key: &str, value: &str) -> Option<Result<(), String>> {
        Some(match key {
            "sine" => number(value).map(|depth| self.selection.depth = depth),
            "tolerance" => number(value).map(|percent| self.selection.tolerance_percent = percent),
            "prune" => switch(value).map(|on| self.prune = on),
            "unfold" => switch(value).map(|on| self.unfold = on),
            "naming" => number(value).map(|clauses| self.clausify.naming_threshold = clauses),
            "whole" => switch(value).map(|on| self.clausify.keep_arithmetic_whole = on),
            _ => return None,
        })
    }

    fn apply(&self, problem: &Problem) -> Prepared {
        let mut bank = problem.bank.clone();
        let mut formulas = clausify::inputs(problem, &mut bank);
        let all = formulas.len();
        if self.selection.depth > 0 {
            formulas = self.selection.apply(&bank, problem, &formulas);
        }
        let dropped_axioms = formulas.len() < all;
        if self.prune {
            formulas = clausify::prune_definitions(&mut bank, &formulas);
        }
        let mut clausified = clausify::clausify(&mut bank, &formulas, &self.clausify);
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
pub(super) struct Preparations(Mutex<FxHashMap<Preparation, Arc<OnceLock<Prepared>>>>);

impl Preparations {
    /// Gives the clauses, and puts the bank that holds them into the context.
    pub fn prepare(&self, context: &mut Context, preparation: &Preparation) -> Result<Arc<Clausified>, Stop> {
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
            context.completeness.lose(Obstacle::new("axiom selection left out some axioms"));
        }
        let terms = context.bank.term_count() as Effort;
        context.spend(if is_new { terms / 2 } else { terms / 50 })?;
        Ok(prepared.clausified.clone())
    }
}
