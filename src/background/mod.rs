//! The background reasoner: arithmetic solvers behind one trait, on a worker thread.

mod auto;
mod compare;
mod config;
mod engines;
mod handle;
mod mirror;
mod native;
mod observe;
mod quantifiers;
mod solver;
mod stack;
#[cfg(test)]
mod tests;
mod totals;
mod worker;
#[cfg(z3)]
mod z3;

pub use crate::logic::Value;
pub use config::{Config, Engine, Hook, Query, WorkerError};
pub use engines::{eliminate, solver, unrestricted_z3, z3_version};
pub use handle::Background;
pub use mirror::Assignment;
pub use native::{Lit, Propositional};
pub use solver::{Core, Effort, Interrupt, Solver, Undecided, Verdict};
pub use totals::{Comparison, Tally, Totals};
pub use worker::Reply;
