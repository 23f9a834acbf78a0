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

mod branch;
mod close;
mod engine;
mod intake;
mod names;
mod options;
mod passive;
mod scoring;
mod start;
#[cfg(test)]
mod tests;

pub use engine::Engine;
pub use options::Options;

use super::{Context, Finding, Stop};
use crate::background::Effort;
use crate::clausify::Clausified;

/// Saturates the clauses until that ends or the context says stop.
pub fn run(context: &mut Context, clauses: &Clausified, options: &Options) -> Result<Finding, Stop> {
    let mut engine = Engine::new(context, clauses, options);
    loop {
        if let Some(finding) = engine.resume(context, Effort::MAX)? {
            return Ok(finding);
        }
    }
}
