//! Equality resolution.
//!
//! ```text
//! s ≉ t ∨ C
//! ─────────
//!    Cσ
//! ```
//!
//! 1. σ is a simple mgu of `s` and `t`;
//! 2. `sσ` is not a pure background term;
//! 3. `s ≉ t` is selected, or nothing is and it is maximal under σ.

use super::{Step, Used};

pub fn apply(step: &mut Step, premise: Used) -> Option<()> {
    let (s, t) = step.bank.as_equation(premise.face.literal.atom())?;
    step.unify((s, premise.side), (t, premise.side))?; // 1, 2
    step.require_eligible(premise)?; // 3
    step.keep_rest(premise);
    Some(())
}
