//! The eligible terms of a literal: those at which it can enter an inference.
//!
//! Of `p(t)` that is the atom, and of an equation each side that is not the smaller. Modulo
//! arithmetic, a comparison has one for each maximal summand that is no variable, and an equation is
//! solved for that summand: `f(x) + a ≈ 0` has the eligible term `f(x)`, with the other side `-a`.
//! The rules see only eligible terms, and so are the same in both settings.

use rustc_hash::FxHashSet;

use super::linear::{PolynomialLiteral, Sign, as_comparison, is_linear_combination, summands};
use super::{Calculus, Chaining, is_arithmetic};
use crate::logic::{Bank, Comparison, Flags, Literal, Term};

/// What a literal says of one of its eligible terms.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum TermRole {
    /// It is the atom.
    Atom,
    /// It equals `other`, or differs from it if the literal is negative.
    Side { other: Term, is_greater: bool },
    /// It is bounded from below, from above, or both by an equation that cannot be solved for it.
    Summand { below: bool, above: bool },
}

#[derive(Clone, Copy, Debug)]
pub struct EligibleTerm {
    /// The place of the literal in its clause.
    pub place: usize,
    pub literal: Literal,
    pub term: Term,
    pub role: TermRole,
}

impl EligibleTerm {
    /// What a positive equation lets the term be replaced by.
    #[inline]
    pub fn replacement(&self) -> Option<Term> {
        match self.role {
            TermRole::Side { other, .. } if self.literal.is_positive() => Some(other),
            _ => None,
        }
    }
}

impl Calculus {
    pub(super) fn eligible_terms(
        &mut self,
        bank: &mut Bank,
        place: usize,
        literal: Literal,
    ) -> Vec<EligibleTerm> {
        let atom = literal.atom();
        let eligible = |term, role| EligibleTerm { place, literal, term, role };
        if self.settings.is_modulo_arithmetic() && as_comparison(bank, atom).is_some() {
            return self
                .summand_roles(bank, literal)
                .into_iter()
                .map(|(term, role)| eligible(term, role))
                .collect();
        }
        if self.is_left_to_background(bank, atom) {
            return Vec::new();
        }
        let Some((s, t)) = bank.as_equation(atom) else { return vec![eligible(atom, TermRole::Atom)] };
        let side = |term, other, is_greater| eligible(term, TermRole::Side { other, is_greater });
        match self.compare(bank, s, t) {
            Comparison::Greater => vec![side(s, t, true)],
            Comparison::Less => vec![side(t, s, true)],
            _ => vec![side(s, t, false), side(t, s, false)],
        }
    }

    fn summand_roles(&mut self, bank: &mut Bank, literal: Literal) -> Vec<(Term, TermRole)> {
        let Some(constraint) = PolynomialLiteral::of(bank, literal) else { return Vec::new() };
        let atom = literal.atom();
        let all = summands(bank, bank.args(atom));
        self.work += 30 * all.len() as u64;
        let maximal = self.maximal_terms(bank, &all);
        let takes_all =
            self.settings.chaining == Chaining::Mixed && bank.is_ground(atom) && constraint.is_inequality();
        let mut roles = Vec::new();
        for &term in if takes_all { &all } else { &maximal } {
            let Some(coefficient) = constraint.coefficient(bank, term) else { continue };
            let role = match constraint.sign {
                _ if bank.is_variable(term) => continue,
                // The background solver does better at combining bounds on parameters.
                _ if constraint.is_inequality()
                    && is_arithmetic(bank, term)
                    && bank.args(term).is_empty() =>
                {
                    continue;
                }
                Sign::NotNegative | Sign::Positive => {
                    TermRole::Summand { below: coefficient.is_positive(), above: coefficient.is_negative() }
                }
                _ => match constraint.solve_for(bank, term) {
                    Some(rest) => {
                        let other = rest.to_term(bank, constraint.sort);
                        TermRole::Side { other, is_greater: self.is_greater(bank, term, other) }
                    }
                    None => TermRole::Summand { below: literal.is_positive(), above: literal.is_positive() },
                },
            };
            roles.push((term, role));
        }
        roles
    }

    /// The distinct subterms of the roots that an equation may replace: no variable, no atom, and
    /// nothing that belongs to the background.
    pub(super) fn replaceable(&self, bank: &Bank, roots: impl IntoIterator<Item = Term>) -> Vec<Term> {
        let mut pending: Vec<Term> = roots.into_iter().collect();
        let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
        while let Some(term) = pending.pop() {
            if bank.is_variable(term) || self.is_left_to_background(bank, term) {
                continue;
            }
            let is_new = if found.len() < 24 { !found.contains(&term) } else { seen.insert(term) };
            if !is_new {
                continue;
            }
            pending.extend_from_slice(bank.args(term));
            let is_linear = bank.flags(term).any(Flags::NUMBER) && is_linear_combination(bank, term);
            if !(is_linear && self.settings.is_modulo_arithmetic()) {
                found.push(term);
                if found.len() == 24 {
                    seen.extend(found.iter().copied());
                }
            }
        }
        found
    }

    /// The subterms of an eligible term into which superposition goes.
    pub(super) fn targets(&self, bank: &Bank, at: &EligibleTerm) -> Vec<Term> {
        match at.role {
            TermRole::Atom => self.replaceable(bank, bank.args(at.term).iter().copied()),
            _ => self.replaceable(bank, [at.term]),
        }
    }
}
