//! Saturation by the given-clause algorithm, in its Discount form: only active clauses simplify and
//! are simplified.
//!
//! ```text
//!            choose          simplify            activate
//! passive ─────────▶ given ───────────▶ split? ──────────▶ active
//!    ▲                                    │                  │ infer, weigh
//!    │              components            ▼                  │
//!    ├──────────────────────── background solver             │
//!    └───────────────────────────────────────────────────────┘
//! ```

mod avatar;
mod clause_selection;
mod close;
mod component_names;
mod given_clause;
mod intake;
mod options;
mod passive;
mod pre_derivation;
#[cfg(test)]
mod tests;

pub use clause_selection::{Queue, QueueShares, Queues};
pub use given_clause::Saturator;
pub use options::{Inputs, Splitting, TheoryAtoms};

use super::options::SaturationOptions;
use super::{Context, Finding, Stop};
use crate::background::Effort;
use crate::clausify::Clausified;

/// Saturates the clauses until that ends or the context says stop.
pub fn run(
    context: &mut Context,
    clauses: &Clausified,
    options: &SaturationOptions,
) -> Result<Finding, Stop> {
    let mut saturator = Saturator::new(context, clauses, options);
    loop {
        if let Some(finding) = saturator.resume(context, Effort::MAX)? {
            return Ok(finding);
        }
    }
}
