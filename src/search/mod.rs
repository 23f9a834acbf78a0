//! Strategies, and the portfolio that runs them.

mod finding;
mod statistics;

pub use finding::{Completeness, Finding, Obstacle, Saturation, Stop};
pub use statistics::Statistics;
