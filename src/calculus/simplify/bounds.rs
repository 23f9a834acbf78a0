//! Two inequalities of one clause that bound the same polynomial `p`.
//!
//! - `p ≤ 3 ∨ p ≤ 5` is `p ≤ 5`.
//! - `p ≤ 5 ∨ p ≥ 3` is a tautology.
//! - `p < 3 ∨ p > 3` is `p ≉ 3`. This is done only where it may let a variable be eliminated or no
//!   foreground term is involved, since trichotomy goes the other way.

use smallvec::SmallVec;

use super::{ClauseDraft, Deleted};
use crate::calculus::linear::{Inequality, PolynomialLiteral, Sign, summands};
use crate::calculus::{Calculus, is_arithmetic};
use crate::logic::{Bank, Literal};

impl Calculus {
    pub(super) fn merge_bounds(&mut self, bank: &mut Bank, draft: &mut ClauseDraft) -> Result<(), Deleted> {
        let read = |&literal: &Literal| Some((literal, self.settings.inequality(bank, literal)?));
        let mut bounds: SmallVec<[(Literal, Inequality); 4]> =
            draft.literals.iter().filter_map(read).collect();
        self.work += 5 * bounds.len() as u64;
        bounds.sort_by_key(|(_, bound)| (bound.left.min(bound.right), bound.left.max(bound.right)));
        let mut changed = false;
        let mut previous: Option<&(Literal, Inequality)> = None;
        for next in &bounds {
            let Some(((first, a), (second, b))) = previous.replace(next).map(|previous| (previous, next))
            else {
                continue;
            };
            if (a.left, a.right) == (b.left, b.right) {
                let tighter = if a.is_as_tight_as(b) { first } else { second };
                draft.literals.retain(|literal| literal != tighter);
                changed = true;
            } else if (a.left, a.right) == (b.right, b.left) {
                if a.negated().is_as_tight_as(b) {
                    return Err(Deleted("tautology"));
                }
                if let Some(disequation) = single_gap(bank, *first, a, b) {
                    draft.literals.retain(|literal| literal != first && literal != second);
                    draft.literals.push(disequation);
                    changed = true;
                }
            }
        }
        if changed {
            draft.commit("merge_bounds");
        }
        Ok(())
    }
}

/// The disequation that says the same as two opposite bounds, of which `a` is read from `literal`.
fn single_gap(bank: &mut Bank, literal: Literal, a: &Inequality, b: &Inequality) -> Option<Literal> {
    let (not_a, not_b) = (a.negated(), b.negated());
    if not_a.strict || not_b.strict || !(&not_a.bound + &not_b.bound).is_zero() {
        return None;
    }
    let has_variable = summands(bank, &[a.left, a.right]).iter().any(|&summand| bank.is_variable(summand));
    if !has_variable && !is_arithmetic(bank, literal.atom()) {
        return None;
    }
    // The negation's normal form is `q ≥ 0`, and the gap is where `q` is zero.
    let negation = PolynomialLiteral::of(bank, !literal)?.to_literal(bank);
    Some(PolynomialLiteral { sign: Sign::NotZero, ..PolynomialLiteral::of(bank, negation)? }.to_literal(bank))
}
