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
mod duplicates;
mod given_clause;
mod intake;
mod options;
mod passive;
mod pre_derivation;
#[cfg(test)]
mod tests;

pub use clause_selection::{Queue, QueueShares, Queues};
pub use given_clause::{Progress, Saturator};
pub use options::{Inputs, Splitting, TheoryAtoms};

use super::options::SaturationOptions;
use super::{Context, Finding, Stop};
use crate::background::Effort;
use crate::clausify::Clausified;

/// Saturates the clauses until that ends or the context says stop. If it ends after liberal
/// simplification, it is repeated without.
pub fn run(
    context: &mut Context,
    clauses: &Clausified,
    options: &SaturationOptions,
) -> Result<Finding, Stop> {
    let mut saturator = Saturator::new(context, clauses, options);
    loop {
        match saturator.resume(context, Effort::MAX)? {
            Progress::Unconfirmed => {
                context.statistics.add("search", "saturations repeated strictly", 1);
                saturator = Saturator::with_redundancy(context, clauses, options, false);
            }
            Progress::Ended(finding) => return Ok(finding),
            Progress::Unfinished => {}
        }
    }
}
