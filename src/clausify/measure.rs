//! What multiplying out a signed formula would cost.

use super::scope::{direct_disjuncts, strip_negations};
use crate::logic::{Bank, Flags, IdMap, Literal, Op, deep};

#[derive(Clone, Copy, Debug)]
pub struct Measure {
    /// The number of clauses if nothing gets a name. It saturates.
    pub clauses: u32,
    pub needs_skolem: bool,
    /// Whether some subformula is needed with both signs.
    pub has_equivalence: bool,
}

impl Measure {
    const ATOM: Measure = Measure { clauses: 1, needs_skolem: false, has_equivalence: false };

    fn join(self, other: Measure, clauses: u32) -> Measure {
        Measure {
            clauses,
            needs_skolem: self.needs_skolem || other.needs_skolem,
            has_equivalence: self.has_equivalence || other.has_equivalence,
        }
    }

    fn and(self, other: Measure) -> Measure {
        self.join(other, self.clauses.saturating_add(other.clauses))
    }

    fn or(self, other: Measure) -> Measure {
        self.join(other, self.clauses.saturating_mul(other.clauses))
    }
}

/// The two clauses of an equivalence or of an if-then-else between formulas.
pub fn cases(bank: &Bank, literal: Literal) -> Option<[[Literal; 2]; 2]> {
    let (condition, then, otherwise) = match (bank.top_op(literal.atom())?, bank.args(literal.atom())) {
        (Op::Ite, &[condition, then, otherwise]) => {
            (condition, literal.with_atom(then), literal.with_atom(otherwise))
        }
        _ => {
            let (left, right) = bank.as_equivalence(literal.atom())?;
            (left, literal.with_atom(right), !literal.with_atom(right))
        }
    };
    Some([[Literal::new(condition, false), then], [Literal::new(condition, true), otherwise]])
}

#[derive(Default)]
pub struct Measures(IdMap<Literal, Measure>);

impl Measures {
    pub fn of(&mut self, bank: &Bank, literal: Literal) -> Measure {
        let literal = strip_negations(bank, literal);
        if let Some(&known) = self.0.get(&literal) {
            return known;
        }
        let measure = deep(|| self.compute(bank, literal));
        self.0.insert(literal, measure);
        measure
    }

    fn compute(&mut self, bank: &Bank, literal: Literal) -> Measure {
        if let Some(parts) = direct_disjuncts(bank, literal) {
            return parts.map(|part| self.of(bank, part)).fold(Measure::ATOM, Measure::or);
        }
        if let Some(negated) = direct_disjuncts(bank, !literal) {
            return negated.map(|part| self.of(bank, !part)).reduce(Measure::and).unwrap_or(Measure::ATOM);
        }
        if let Some(clauses) = cases(bank, literal) {
            let [first, second] = clauses.map(|[a, b]| self.of(bank, a).or(self.of(bank, b)));
            return Measure { has_equivalence: true, ..first.and(second) };
        }
        if let Some((quantifier, _, body)) = bank.as_quantified(literal.atom()) {
            let inner = self.of(bank, literal.with_atom(body));
            let existential = (quantifier == Op::Exists) == literal.is_positive();
            return Measure { needs_skolem: inner.needs_skolem || existential, ..inner };
        }
        let arity = bank.args(literal.atom()).len() as u32;
        let clauses = match bank.top_op(literal.atom()) {
            Some(Op::Distinct) if literal.is_positive() => arity.saturating_mul(arity - 1) / 2,
            _ => 1 + u32::from(bank.flags(literal.atom()).any(Flags::NESTED_FORMULA)),
        };
        Measure { clauses, ..Measure::ATOM }
    }
}
