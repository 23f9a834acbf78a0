//! What all background workers of one proof attempt share.

use super::Interrupt;

/// Which solver answers the background's questions.
#[derive(Clone, Copy, PartialEq, Eq, Default, Debug)]
pub enum Engine {
    /// Whichever suits the kind of question.
    #[default]
    Auto,
    Z3,
    Native,
    /// Both; a disagreement is a fault.
    Compare,
}

/// How to start a worker.
#[derive(Clone, Default)]
pub struct Config {
    pub engine: Engine,
    pub interrupt: Interrupt,
}

/// Why a worker gives no more verdicts.
#[derive(Clone, Debug, thiserror::Error)]
pub enum WorkerError {
    #[error("the search was interrupted")]
    Interrupted,
    /// A panic in the worker, or two engines in disagreement.
    #[error("{0}")]
    Fault(String),
}
