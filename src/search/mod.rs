//! Strategies, and the portfolio that runs them.

mod answers;
mod context;
mod direct;
mod exchange;
mod finding;
mod instantiation;
mod models;
mod option_values;
mod portfolio;
mod preparation;
mod saturation;
mod schedule;
mod settings;
mod statistics;
mod strategy;

pub use context::Context;
pub use finding::{Completeness, Finding, Obstacle, Stop};
pub use portfolio::solve;
pub use schedule::Plan;
pub use settings::{SearchOutcome, Progress, SearchReport, Settings};
pub use statistics::Statistics;
