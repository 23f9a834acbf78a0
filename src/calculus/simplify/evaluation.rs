//! Arithmetic simplification of terms and literals (section 12 of the paper).
//!
//! **Cautious** simplification evaluates operators on numerals, and comparisons of a term with itself.
//! It also brings *pure* comparisons into the normal form of [`crate::calculus::linear`]: only their
//! truth in the background matters, so that loses nothing.
//!
//! **Aggressive** simplification also makes every arithmetic term a polynomial in normal form. That can
//! lose refutations: `p(1 + (2 + f(X)))` no longer unifies with `¬p(1 + (X + f(X)))`.
//!
//! Modulo arithmetic, every comparison is brought into normal form.

use smallvec::SmallVec;

use super::{ClauseDraft, note};
use crate::calculus::linear::{Inequality, PolynomialLiteral, as_comparison};
use crate::calculus::{Calculus, CalculusSettings, is_arithmetic};
use crate::logic::{Bank, Flags, Literal, Number, Op, Polynomial, Sort, Term};

/// Larger numerals are not computed with, since repeated squaring would never end.
const MAX_BITS: usize = 1 << 16;

impl CalculusSettings {
    /// Whether the atom is a comparison that is kept in normal form.
    #[inline]
    pub(in crate::calculus) fn normalises(&self, bank: &Bank, atom: Term) -> bool {
        as_comparison(bank, atom).is_some()
            && (self.is_modulo_arithmetic()
                || is_arithmetic(bank, atom) && (self.aggressive || bank.flags(atom).is_pure()))
    }

    /// The literal as an inequality, if it is one that is kept in normal form.
    #[inline]
    pub(in crate::calculus) fn inequality(&self, bank: &Bank, literal: Literal) -> Option<Inequality> {
        self.normalises(bank, literal.atom()).then(|| Inequality::of(bank, literal))?
    }
}

impl Calculus {
    pub(super) fn evaluate(&mut self, bank: &mut Bank, draft: &mut ClauseDraft) {
        let mut changed = false;
        for literal in &mut draft.literals {
            let evaluated = self.evaluate_literal(bank, *literal);
            changed |= std::mem::replace(literal, evaluated) != evaluated;
        }
        if changed {
            draft.commit("evaluation");
        }
    }

    fn is_evaluated(&self, bank: &Bank, term: Term) -> bool {
        !bank.flags(term).any(Flags::NUMBER)
            || bank.args(term).is_empty()
            || self.cache.is_evaluated.get(term.index()) == Some(&true)
    }

    fn evaluate_literal(&mut self, bank: &mut Bank, literal: Literal) -> Literal {
        let atom = literal.atom();
        if !self.settings.normalises(bank, atom) {
            return literal.with_atom(self.evaluate_term(bank, atom));
        }
        if self.is_evaluated(bank, atom) && (literal.is_positive() || bank.as_equation(atom).is_some()) {
            return literal;
        }
        self.work += 40 + 6 * u64::from(bank.weight(atom));
        let mut sides = bank.args_owned(atom);
        sides.iter_mut().for_each(|side| *side = self.evaluate_factors(bank, *side));
        let literal = literal.with_atom(bank.with_args(atom, &sides));
        let normal =
            PolynomialLiteral::of(bank, literal).map_or(literal, |constraint| constraint.to_literal(bank));
        note(&mut self.cache.is_evaluated, bank, normal.atom(), true);
        normal
    }

    fn evaluate_term(&mut self, bank: &mut Bank, term: Term) -> Term {
        if self.is_evaluated(bank, term) {
            return term;
        }
        self.work += 5;
        let result = if is_ring_operation(bank, term)
            && (self.settings.aggressive || self.settings.is_modulo_arithmetic())
        {
            self.work += 20 + 6 * u64::from(bank.weight(term));
            let inner = self.evaluate_factors(bank, term);
            Polynomial::of(bank, inner).to_term(bank, bank.sort(term))
        } else {
            let mut args = bank.args_owned(term);
            args.iter_mut().for_each(|arg| *arg = self.evaluate_term(bank, *arg));
            let term = bank.rebuild(term, &args);
            evaluate_top(bank, term).unwrap_or(term)
        };
        // A comparison that has only now become pure is still to be brought into normal form.
        if !self.settings.normalises(bank, result) {
            note(&mut self.cache.is_evaluated, bank, result, true);
        }
        result
    }

    /// Evaluates what a polynomial is made of, and leaves its sums and products as they are.
    fn evaluate_factors(&mut self, bank: &mut Bank, term: Term) -> Term {
        if !is_ring_operation(bank, term) || self.is_evaluated(bank, term) {
            return self.evaluate_term(bank, term);
        }
        let mut args = bank.args_owned(term);
        args.iter_mut().for_each(|arg| *arg = self.evaluate_factors(bank, *arg));
        bank.with_args(term, &args)
    }
}

/// Whether [`Polynomial::of`] looks inside the term.
fn is_ring_operation(bank: &Bank, term: Term) -> bool {
    match (bank.top_op(term), bank.args(term)) {
        (Some(Op::Quotient), &[_, divisor]) => {
            bank.sort(divisor) != Sort::INT && bank.value(divisor).is_some_and(|divisor| !divisor.is_zero())
        }
        (op, _) => matches!(op, Some(Op::Add | Op::Sub | Op::Neg | Op::Mul)),
    }
}

/// A simpler term for an operator over evaluated arguments.
fn evaluate_top(bank: &mut Bank, term: Term) -> Option<Term> {
    let (op, args) = (bank.top_op(term)?, bank.args(term));
    let (&first, sort) = (args.first()?, bank.sort(term));
    let small = |&arg: &Term| bank.value(arg).filter(|value| value.bits() <= MAX_BITS);
    let values = args.iter().map(small).collect::<Option<SmallVec<[&Number; 2]>>>();
    if let Some((truth, value)) = values.map(|values| (op.test(&values), op.apply(&values))) {
        return truth.map(Term::truth).or_else(|| Some(bank.numeral(value?, sort)));
    }
    let is_integer = bank.sort(first) == Sort::INT;
    match op {
        Op::Less | Op::LessEq if first == args[1] => Some(Term::truth(op == Op::LessEq)),
        Op::IsInt if is_integer => Some(Term::TRUE),
        Op::IsRat if bank.sort(first) != Sort::REAL => Some(Term::TRUE),
        Op::Floor | Op::Ceiling | Op::Truncate | Op::Round if is_integer => Some(first),
        Op::ToInt | Op::ToRat | Op::ToReal if bank.sort(first) == sort => Some(first),
        _ => None,
    }
}
