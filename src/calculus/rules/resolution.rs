//! Resolution: negative superposition of `A ≈ true` into `B ≉ true`, and then equality resolution.
//!
//! ```text
//! A ∨ C     ¬B ∨ D
//! ────────────────
//!     (C ∨ D)σ
//! ```
//!
//! 1. σ is a simple mgu of `A` and `B`;
//! 2. `Aσ` is not a pure background atom;
//! 3. the first premise has no selected literal, and `A` is strictly maximal under σ;
//! 4. `¬B` is selected, or nothing is and it is maximal under σ.

use super::{RuleApplication, UsedPremise};

pub fn apply(step: &mut RuleApplication, positive: UsedPremise, negative: UsedPremise) -> Option<()> {
    step.unify(positive.placed(), negative.placed())?; // 1, 2
    step.require_strictly_eligible(positive)?; // 3
    step.require_eligible(negative)?; // 4
    step.keep_rest(negative);
    step.keep_rest(positive);
    Some(())
}
