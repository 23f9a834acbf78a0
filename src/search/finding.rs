//! What a strategy ends with, and the one gate through which a saturation becomes "satisfiable".

use crate::background::WorkerError;
use crate::logic::{Clause, Model, Term};

/// The result of a strategy that ran to its end. Its terms live in that strategy's bank.
pub enum Finding {
    /// The empty clause, without assumptions.
    Refuted(Clause),
    /// A model in which every input formula was evaluated true, the conjectures negated.
    Model(Model),
    Saturated(Saturation),
    GaveUp(Obstacle),
}

/// A saturated clause set that has a model. Only [`Completeness::conclude`] makes one.
pub struct Saturation {
    clauses: Vec<Clause>,
    justification: &'static str,
}

impl Saturation {
    pub fn clauses(&self) -> &[Clause] {
        &self.clauses
    }

    /// The completeness result that applies.
    pub fn justification(&self) -> &'static str {
        self.justification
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

/// Every step that drops or approximates something reports here.
#[derive(Clone, Default, Debug)]
pub struct Completeness {
    first_obstacle: Option<Obstacle>,
}

impl Completeness {
    pub fn lose(&mut self, obstacle: Obstacle) {
        self.first_obstacle.get_or_insert(obstacle);
    }

    #[cfg(test)]
    pub fn is_intact(&self) -> bool {
        self.first_obstacle.is_none()
    }

    /// Judges a saturated set whose background clauses the solver has called satisfiable.
    /// `fragment` names the completeness result that covers the input, or says why none does.
    pub fn conclude(&self, clauses: Vec<Clause>, fragment: Result<&'static str, Obstacle>) -> Finding {
        match (fragment, self.first_obstacle.clone()) {
            (Err(obstacle), _) | (_, Some(obstacle)) => Finding::GaveUp(obstacle),
            (Ok(justification), None) => Finding::Saturated(Saturation { clauses, justification }),
        }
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
