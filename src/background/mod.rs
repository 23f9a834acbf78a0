//! The background reasoner: arithmetic solvers behind one trait, on a worker thread.

mod config;
mod solver;

pub use config::{Config, Engine, WorkerError};
pub use solver::{Core, Effort, Interrupt, Solver, Undecided, Value, Verdict};
