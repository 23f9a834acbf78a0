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

use super::{RuleApplication, UsedPremise};

pub fn apply(step: &mut RuleApplication, premise: UsedPremise) -> Option<()> {
    let (s, t) = step.bank.as_equation(premise.at.literal.atom())?;
    step.unify((s, premise.side), (t, premise.side))?; // 1, 2
    step.require_eligible(premise)?; // 3
    step.keep_rest(premise);
    Some(())
}
