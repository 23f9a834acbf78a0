//! The evidence for an answer, as text: refutations, models and clause sets.
//!
//! Every name from the input passes through the TPTP printer's quoting, so none can break a line or
//! spell a status.

mod declarations;
mod derivation;
mod model;
mod readable;
#[cfg(test)]
mod tests;
mod tstp;

pub use derivation::Derivation;
pub use model::{counterexample, infinite_model, model};
pub use tstp::clause_set;

use crate::syntax::one_line;

/// Evidence of an SZS form, such as `CNFRefutation`, between the lines that mark it.
pub fn block(form: &str, problem_name: &str, body: &str) -> String {
    // The name ends a line and the next line starts with other words, so no status can be pieced together.
    let name = one_line(problem_name);
    format!("% SZS output start {form} for {name}\n{body}% SZS output end {form} for {name}\n")
}
