//! Strategies, and the portfolio that runs them.

mod answers;
mod context;
mod direct;
mod ematch;
mod exchange;
mod finding;
mod ground_solver;
mod grounding;
mod induction;
mod instantiation;
mod models;
mod options;
mod portfolio;
mod preparation;
mod recursion;
mod sat_gate;
mod saturation;
mod schedule;
mod settings;
mod statistics;
mod strategy;
#[cfg(test)]
mod theory_tests;

pub use context::Context;
pub use ematch::matching_refutation;
pub use finding::{Finding, Obstacle, Stop};
pub use options::listing as option_listing;
pub use portfolio::solve;
pub use sat_gate::{SatGate, SatGround, Satisfiable};
pub use schedule::Plan;
pub use settings::{Progress, SearchOutcome, SearchReport, Settings};
pub use statistics::Statistics;
