//! Trichotomy, which opens a disequation between numbers to chaining.
//!
//! ```text
//!     s ≉ t ∨ C
//! ─────────────────
//! s < t ∨ t < s ∨ C
//! ```
//!
//! 1. `s ≉ t` is eligible;
//! 2. it has a foreground symbol: the background solver needs no help with the rest.

use super::{RuleApplication, UsedPremise, require};
use crate::calculus::is_arithmetic;
use crate::logic::{Literal, Op};

pub fn apply(step: &mut RuleApplication, premise: UsedPremise) -> Option<()> {
    let atom = premise.at.literal.atom();
    require(!is_arithmetic(step.bank, atom))?; // 2
    let (s, t) = step.bank.as_equation(atom)?;
    step.calculus.unifier.reset();
    for sides in [[s, t], [t, s]] {
        let less = step.bank.op(Op::Less, &sides);
        step.keep(Literal::new(less, true), premise.side);
    }
    step.keep_rest(premise);
    Some(())
}
