//! Term factoring, which lets two summands of one comparison merge or cancel (from ALASCA).
//!
//! ```text
//!   j·s + k·t + p ⋈ 0 ∨ C
//! ─────────────────────────
//! ((j + k)·s + p ⋈ 0 ∨ C)σ
//! ```
//!
//! 1. σ unifies `s` and `t`, where `s` is a maximal summand and no variable;
//! 2. the literal is eligible under σ.

use super::{RuleApplication, UsedPremise};
use crate::logic::Term;

pub fn apply(step: &mut RuleApplication, premise: UsedPremise, t: Term) -> Option<()> {
    step.unify(premise.placed(), (t, premise.side))?; // 1
    step.require_eligible(premise)?; // 2
    let (s, literal) = (step.apply(premise.at.term, premise.side), premise.at.literal);
    let atom = step.calculus.unifier.apply_replacing(step.bank, literal.atom(), premise.side, t, s);
    step.literals.push(literal.with_atom(atom));
    step.keep_rest(premise);
    Some(())
}
