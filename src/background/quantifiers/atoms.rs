//! The normal form of arithmetic atoms.
//!
//! An atom is `p <= c`, `p < c` or `p = c` with a numeral `c`, where `p` has coprime integer
//! coefficients, the first one positive. On integers there is no `<`. So bounds on one quantity
//! share their left side, and a conjunction can merge them.

use std::collections::BTreeMap;

use super::Normalizer;
use super::terms::{as_division, as_fraction, divide, factor_sort, floor, negated, shifted, to_term};
use crate::logic::{Bank, Number, Op, Polynomial, Sort, Term};

/// What is said of a polynomial's value.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Relation {
    Negative,
    NotPositive,
    Zero,
    NotZero,
}

/// The atom of a literal, and its sign.
pub fn unsigned(bank: &Bank, literal: Term) -> (Term, bool) {
    if bank.top_op(literal) == Some(Op::Not) { (bank.args(literal)[0], false) } else { (literal, true) }
}

pub fn signed(bank: &mut Bank, atom: Term, positive: bool) -> Term {
    if positive { atom } else { bank.not(atom) }
}

/// The operator and sides of a comparison of numbers.
pub fn as_comparison(bank: &Bank, atom: Term) -> Option<(Op, Term, Term)> {
    match (bank.top_op(atom)?, bank.args(atom)) {
        (op @ (Op::Less | Op::LessEq | Op::Eq), &[left, right]) if bank.sort(left).is_number() => {
            Some((op, left, right))
        }
        _ => None,
    }
}

impl Normalizer {
    /// Reads a comparison or its negation.
    pub fn constraint(&mut self, bank: &mut Bank, literal: Term) -> Option<(Polynomial, Relation)> {
        let (atom, positive) = unsigned(bank, literal);
        let (op, left, right) = as_comparison(bank, atom)?;
        let difference = self.polynomial(bank, left).plus(negated(self.polynomial(bank, right)));
        Some(match (op, positive) {
            (Op::Eq, true) => (difference, Relation::Zero),
            (Op::Eq, false) => (difference, Relation::NotZero),
            (Op::Less, true) => (difference, Relation::Negative),
            (Op::Less, false) => (negated(difference), Relation::NotPositive),
            (_, true) => (difference, Relation::NotPositive),
            (_, false) => (negated(difference), Relation::Negative),
        })
    }

    /// A literal in normal form, or a truth value.
    pub fn atom(&mut self, bank: &mut Bank, polynomial: Polynomial, relation: Relation) -> Term {
        let constant = polynomial.constant_part();
        let Some(is_flipped) = polynomial.monomials().next().map(|(_, first)| first.is_negative()) else {
            return Term::truth(match relation {
                Relation::Negative => constant.is_negative(),
                Relation::NotPositive => !constant.is_positive(),
                Relation::Zero => constant.is_zero(),
                Relation::NotZero => !constant.is_zero(),
            });
        };
        self.effort += 1 + polynomial.monomials().count() as u64 / 2;
        let scale = if is_flipped { Number::MINUS_ONE } else { Number::ONE } / polynomial.content();
        let bound = -&constant * &scale;
        let left = shifted(polynomial, -constant).scaled(&scale);
        let (atom, positive) = match relation {
            Relation::Zero | Relation::NotZero => {
                (self.equation(bank, left, bound), relation == Relation::Zero)
            }
            _ => (
                self.upper_bound(bank, left, bound, (relation == Relation::Negative) != is_flipped),
                !is_flipped,
            ),
        };
        signed(bank, atom, positive)
    }

    fn equation(&mut self, bank: &mut Bank, left: Polynomial, value: Number) -> Term {
        let sort = factor_sort(bank, &left);
        if sort == Sort::INT && !value.is_integer() {
            return Term::FALSE;
        }
        let side = to_term(bank, &left, sort);
        let Some((dividend, divisor)) = as_division(bank, Op::RemainderE, side) else {
            return self.comparison(bank, Op::Eq, side, value);
        };
        if value.is_negative() || value >= divisor {
            return Term::FALSE;
        }
        let difference = shifted(self.polynomial(bank, dividend), -value);
        self.is_integer(bank, difference.scaled(&(Number::ONE / divisor)))
    }

    fn upper_bound(&mut self, bank: &mut Bank, left: Polynomial, bound: Number, is_strict: bool) -> Term {
        let sort = factor_sort(bank, &left);
        let side = to_term(bank, &left, sort);
        if sort != Sort::INT {
            return self.comparison(bank, if is_strict { Op::Less } else { Op::LessEq }, side, bound);
        }
        let bound = if is_strict { bound.ceil() - Number::ONE } else { bound.floor() };
        if let Some((dividend, divisor)) = as_division(bank, Op::QuotientE, side) {
            let excess = shifted(self.polynomial(bank, dividend), -(bound + Number::ONE) * divisor);
            return crate::logic::deep(|| self.atom(bank, excess, Relation::Negative));
        }
        match as_division(bank, Op::RemainderE, side) {
            Some(_) if bound.is_negative() => Term::FALSE,
            Some((_, divisor)) if &bound + Number::ONE >= divisor => Term::TRUE,
            _ => self.comparison(bank, Op::LessEq, side, bound),
        }
    }

    fn comparison(&mut self, bank: &mut Bank, op: Op, side: Term, value: Number) -> Term {
        let numeral = bank.numeral(value, bank.sort(side));
        let atom = bank.op(op, &[side, numeral]);
        self.note_normal(atom)
    }

    /// Over integers this is a congruence, written `remainder_e(p, k) = c`.
    pub fn is_integer(&mut self, bank: &mut Bank, value: Polynomial) -> Term {
        let rest = self.modulo_one(bank, value);
        let constant = rest.constant_part();
        let Some(is_flipped) = rest.monomials().next().map(|(_, first)| first.is_negative()) else {
            return Term::truth(constant.is_zero());
        };
        if factor_sort(bank, &rest) != Sort::INT {
            let whole = floor(bank, rest.clone());
            return self.atom(bank, rest.plus(negated(whole)), Relation::Zero);
        }
        let (dividend, divisor) = as_fraction(shifted(rest, -&constant));
        let wanted = -constant * &divisor;
        if !wanted.is_integer() {
            return Term::FALSE;
        }
        // The coefficients' common factor is coprime to the divisor, so it can be cancelled.
        let common = if is_flipped { -dividend.content() } else { dividend.content() };
        let wanted = modulo(&(wanted * inverse(&common, &divisor)), &divisor);
        let side = divide(bank, Op::RemainderE, &dividend.scaled(&(Number::ONE / common)), divisor);
        self.comparison(bank, Op::Eq, side, wanted)
    }

    /// Replaces the comparisons among conjoined literals by fewer that say the same. `None` if they
    /// contradict each other.
    pub(super) fn merge_bounds(&mut self, bank: &mut Bank, literals: &[Term]) -> Option<Vec<Term>> {
        let mut merged = Vec::with_capacity(literals.len());
        let mut ranges: BTreeMap<Term, Range> = BTreeMap::new();
        for &literal in literals {
            let (atom, positive) = unsigned(bank, literal);
            match as_comparison(bank, atom).and_then(|(op, side, right)| Some((op, side, bank.value(right)?)))
            {
                Some((op, side, value)) => {
                    ranges.entry(side).or_default().add(literal, op, positive, value, bank.sort(side));
                }
                None => merged.push(literal),
            }
        }
        for (side, Range { lower, upper, mut excluded }) in ranges {
            excluded.retain(|(value, _)| {
                lower.as_ref().is_none_or(|low| low.admits(value))
                    && upper.as_ref().is_none_or(|up| up.admits(&-value))
            });
            match (&lower, &upper) {
                (Some(low), Some(up)) if !low.admits(&-&up.value) || !up.admits(&-&low.value) => return None,
                (Some(low), Some(up)) if low.value == -&up.value => {
                    let difference = shifted(self.polynomial(bank, side), up.value.clone());
                    let is_given = low.literal == up.literal;
                    merged.push(if is_given {
                        low.literal
                    } else {
                        self.atom(bank, difference, Relation::Zero)
                    });
                    if !excluded.is_empty() {
                        return None;
                    }
                }
                _ => merged.extend(lower.iter().chain(&upper).map(|end| end.literal)),
            }
            merged.extend(excluded.iter().map(|pair| pair.1));
        }
        Some(merged)
    }
}

/// A lower bound. An upper bound is held as one on the negated quantity.
struct End {
    value: Number,
    is_strict: bool,
    literal: Term,
}

impl End {
    fn admits(&self, value: &Number) -> bool {
        if self.is_strict { *value > self.value } else { *value >= self.value }
    }
}

#[derive(Default)]
struct Range {
    lower: Option<End>,
    upper: Option<End>,
    excluded: Vec<(Number, Term)>,
}

impl Range {
    fn add(&mut self, literal: Term, op: Op, positive: bool, value: &Number, sort: Sort) {
        let tighten = |end: &mut Option<End>, value: Number, is_strict: bool| {
            if end.as_ref().is_none_or(|old| (&value, is_strict) > (&old.value, old.is_strict)) {
                *end = Some(End { value, is_strict, literal });
            }
        };
        match (op, positive) {
            (Op::Eq, false) => self.excluded.push((value.clone(), literal)),
            (Op::Eq, true) => {
                tighten(&mut self.lower, value.clone(), false);
                tighten(&mut self.upper, -value, false);
            }
            (_, true) => tighten(&mut self.upper, -value, op == Op::Less),
            (Op::LessEq, false) if sort == Sort::INT => tighten(&mut self.lower, value + Number::ONE, false),
            (_, false) => tighten(&mut self.lower, value.clone(), op == Op::LessEq),
        }
    }
}

fn modulo(value: &Number, modulus: &Number) -> Number {
    value - modulus * (value / modulus).floor()
}

/// By Euclid's algorithm. The two numbers must be coprime.
fn inverse(value: &Number, modulus: &Number) -> Number {
    let (mut previous, mut current) =
        ((modulus.clone(), Number::ZERO), (modulo(value, modulus), Number::ONE));
    while !current.0.is_zero() {
        let quotient = (&previous.0 / &current.0).floor();
        let next = (&previous.0 - &quotient * &current.0, &previous.1 - &quotient * &current.1);
        previous = std::mem::replace(&mut current, next);
    }
    previous.1
}
