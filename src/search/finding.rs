//! What a strategy ends with. Its terms live in that strategy's bank.

use super::Satisfiable;
use crate::background::WorkerError;
use crate::logic::{Clause, Term};

/// The result of a strategy that ran to its end.
pub enum Finding {
    /// The empty clause, without assumptions.
    Refuted(Clause),
    Satisfiable(Satisfiable),
    /// The formulas are satisfiable, but only approximate what the caller asked. No other strategy
    /// can do better, so this ends the search.
    OnlyApproximated(Obstacle),
    GaveUp(Obstacle),
}

#[cfg(test)]
impl Finding {
    pub fn model(&self) -> Option<&crate::logic::Model> {
        match self {
            Finding::Satisfiable(satisfiable) => satisfiable.model(),
            _ => None,
        }
    }
}

/// What stands in the way of calling a problem satisfiable.
#[derive(Clone, Debug)]
pub struct Obstacle {
    /// A clause of plain English. The term, if there is one, is printed after it and a colon.
    pub reason: &'static str,
    pub term: Option<Term>,
}

impl Obstacle {
    pub fn new(reason: &'static str) -> Obstacle {
        Obstacle { reason, term: None }
    }

    pub fn at(reason: &'static str, term: Term) -> Obstacle {
        Obstacle { reason, term: Some(term) }
    }
}

/// Why a strategy ended early.
#[derive(Clone, Debug)]
pub enum Stop {
    /// A limit was reached, the caller cancelled, or another strategy won.
    Interrupted,
    Fault(String),
}

impl From<WorkerError> for Stop {
    fn from(error: WorkerError) -> Stop {
        match error {
            WorkerError::Interrupted => Stop::Interrupted,
            WorkerError::Fault(message) => Stop::Fault(message),
        }
    }
}
