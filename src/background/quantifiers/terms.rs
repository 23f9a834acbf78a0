//! The normal form of arithmetic terms.
//!
//! A term becomes a polynomial that ignores the three number sorts, since converting changes no
//! value. All rounding and all division by constants come down to four kinds of factor:
//! `quotient_e(p, k)` and `remainder_e(p, k)` on integers with `k > 1`, `to_int(p)`, and if-then-else.

use super::Normalizer;
use super::atoms::Relation;
use crate::logic::{Bank, Monomial, Number, Op, Polynomial, Sort, Term, deep};

/// The least number sort that holds all factors.
pub fn factor_sort(bank: &Bank, polynomial: &Polynomial) -> Sort {
    let factors = polynomial.monomials().flat_map(|(monomial, _)| monomial);
    factors.map(|&factor| bank.sort(factor)).max().unwrap_or(Sort::INT)
}

/// The least number sort in which the polynomial can be written.
pub fn least_sort(bank: &Bank, polynomial: &Polynomial) -> Sort {
    let is_whole = common_denominator(polynomial).is_one();
    factor_sort(bank, polynomial).max(if is_whole { Sort::INT } else { Sort::RAT })
}

fn common_denominator(polynomial: &Polynomial) -> Number {
    let start = polynomial.constant_part().denominator();
    polynomial.monomials().fold(start, |multiple, (_, coefficient)| {
        if coefficient.is_integer() { multiple } else { multiple.lcm(&coefficient.denominator()) }
    })
}

pub fn negated(polynomial: Polynomial) -> Polynomial {
    polynomial.scaled(&Number::MINUS_ONE)
}

pub fn shifted(mut polynomial: Polynomial, amount: Number) -> Polynomial {
    polynomial.add_monomial(Monomial::new(), amount);
    polynomial
}

/// The polynomial as a term of a sort that is at least its [`least_sort`].
pub fn to_term(bank: &mut Bank, polynomial: &Polynomial, sort: Sort) -> Term {
    if polynomial.monomials().all(|(monomial, _)| monomial.iter().all(|&factor| bank.sort(factor) == sort)) {
        return polynomial.to_term(bank, sort);
    }
    let mut converted = Polynomial::constant(polynomial.constant_part());
    for (monomial, coefficient) in polynomial.monomials() {
        // A product stays in its own sort, so that it is one term wherever it occurs.
        let own = monomial.iter().map(|&factor| bank.sort(factor)).max().unwrap_or(sort);
        let factors: Monomial = monomial.iter().map(|&factor| convert(bank, factor, own)).collect();
        let product = factors[1..].iter().fold(factors[0], |left, &right| bank.op(Op::Mul, &[left, right]));
        converted.add_monomial(Monomial::from_slice(&[convert(bank, product, sort)]), coefficient.clone());
    }
    converted.to_term(bank, sort)
}

fn convert(bank: &mut Bank, term: Term, sort: Sort) -> Term {
    match sort {
        _ if bank.sort(term) == sort => term,
        Sort::RAT => bank.op(Op::ToRat, &[term]),
        _ => bank.op(Op::ToReal, &[term]),
    }
}

/// The dividend and divisor of an integer `op` by a positive numeral.
pub fn as_division(bank: &Bank, op: Op, term: Term) -> Option<(Term, Number)> {
    if bank.top_op(term) != Some(op) || bank.sort(term) != Sort::INT {
        return None;
    }
    let divisor = bank.value(bank.args(term)[1]).filter(|divisor| divisor.is_positive())?;
    Some((bank.args(term)[0], divisor.clone()))
}

/// Splits off what is plainly an integer. The rest has a constant in `[0, 1)`, and integer factors
/// only with coefficients between -1 and 1.
fn split_whole(bank: &Bank, mut rest: Polynomial) -> (Polynomial, Polynomial) {
    let mut whole = Polynomial::constant(rest.constant_part().floor());
    for (monomial, coefficient) in rest.monomials() {
        if monomial.iter().all(|&factor| bank.sort(factor) == Sort::INT) {
            let truncated = if coefficient.is_negative() { coefficient.ceil() } else { coefficient.floor() };
            whole.add_monomial(monomial.into(), truncated);
        }
    }
    rest.add_scaled(&whole, &Number::MINUS_ONE);
    (whole, rest)
}

/// For a polynomial over integers, `p` and the least `k` such that it is `p / k`.
pub fn as_fraction(polynomial: Polynomial) -> (Polynomial, Number) {
    let denominator = common_denominator(&polynomial);
    (polynomial.scaled(&denominator), denominator)
}

pub fn divide(bank: &mut Bank, op: Op, dividend: &Polynomial, divisor: Number) -> Term {
    let args = [to_term(bank, dividend, Sort::INT), bank.numeral(divisor, Sort::INT)];
    bank.op(op, &args)
}

pub fn floor(bank: &mut Bank, polynomial: Polynomial) -> Polynomial {
    let (whole, rest) = split_whole(bank, polynomial);
    if rest.as_constant().is_some() {
        return whole;
    }
    let factor = match factor_sort(bank, &rest) {
        Sort::INT => {
            // The constant's denominator is of no account: floor((2x + 1) / 4) is floor(x / 2).
            let constant = rest.constant_part();
            let (dividend, divisor) = as_fraction(shifted(rest, -&constant));
            divide(bank, Op::QuotientE, &shifted(dividend, (constant * &divisor).floor()), divisor)
        }
        sort => {
            let argument = to_term(bank, &rest, sort);
            bank.op(Op::ToInt, &[argument])
        }
    };
    whole.plus(Polynomial::atom(factor))
}

pub fn ceiling(bank: &mut Bank, polynomial: Polynomial) -> Polynomial {
    negated(floor(bank, negated(polynomial)))
}

impl Normalizer {
    pub fn polynomial(&mut self, bank: &mut Bank, term: Term) -> Polynomial {
        if let Some(value) = bank.value(term) {
            return Polynomial::constant(value.clone());
        }
        if bank.top_op(term).is_none() {
            return Polynomial::atom(term);
        }
        if let Some(known) = self.polynomials.get(&term) {
            return known.clone();
        }
        let raw = Polynomial::of(bank, term);
        let is_plain =
            raw.monomials().all(|(monomial, _)| monomial.iter().all(|&f| bank.top_op(f).is_none()));
        let result = match raw.coefficient(term) {
            _ if is_plain => raw,
            Some(_) => deep(|| self.factor(bank, term)),
            None => deep(|| self.with_normal_factors(bank, &raw)),
        };
        self.effort += 1 + result.monomials().count() as u64 / 2;
        self.polynomials.insert(term, result.clone());
        result
    }

    fn with_normal_factors(&mut self, bank: &mut Bank, raw: &Polynomial) -> Polynomial {
        let mut result = Polynomial::constant(raw.constant_part());
        for (monomial, coefficient) in raw.monomials() {
            let first = self.polynomial(bank, monomial[0]);
            match monomial[1..].iter().try_fold(first, |product, &f| product.times(&self.polynomial(bank, f)))
            {
                Some(product) => result.add_scaled(&product, coefficient),
                None => result.add_monomial(monomial.into(), coefficient.clone()),
            }
        }
        result
    }

    /// Reads a term that [`Polynomial::of`] leaves whole.
    fn factor(&mut self, bank: &mut Bank, term: Term) -> Polynomial {
        let args = bank.args_owned(term);
        let Some(op) = bank.top_op(term).filter(|&op| op != Op::Mul) else { return Polynomial::atom(term) };
        if op == Op::Ite {
            let condition = self.formula(bank, args[0]);
            let [then, otherwise] = [args[1], args[2]].map(|branch| self.polynomial(bank, branch));
            return self.choice(bank, condition, then, otherwise);
        }
        let first = self.polynomial(bank, args[0]);
        if op.is_division() {
            let divisor = self.polynomial(bank, args[1]);
            return match divisor.as_constant().filter(|divisor| !divisor.is_zero()) {
                Some(divisor) => self.division(bank, op, first, divisor),
                None => opaque(bank, term, &[first, divisor]),
            };
        }
        match op {
            Op::ToRat if factor_sort(bank, &first) == Sort::REAL => opaque(bank, term, &[first]),
            Op::ToRat | Op::ToReal => first,
            Op::Abs => self.by_sign(bank, &first, negated(first.clone()), first.clone()),
            _ => self.rounded(bank, op, first),
        }
    }

    fn rounded(&mut self, bank: &mut Bank, op: Op, value: Polynomial) -> Polynomial {
        match op {
            Op::Ceiling => ceiling(bank, value),
            Op::Truncate => {
                let (up, down) = (ceiling(bank, value.clone()), floor(bank, value.clone()));
                self.by_sign(bank, &value, up, down)
            }
            Op::Round => {
                let raised = shifted(value, Number::HALF);
                let is_odd =
                    self.is_integer(bank, shifted(raised.clone(), Number::ONE).scaled(&Number::HALF));
                let correction =
                    self.choice(bank, is_odd, Polynomial::constant(Number::MINUS_ONE), Polynomial::default());
                floor(bank, raised).plus(correction)
            }
            _ => floor(bank, value),
        }
    }

    fn division(&mut self, bank: &mut Bank, op: Op, mut dividend: Polynomial, divisor: Number) -> Polynomial {
        let exact = dividend.clone().scaled(&(Number::ONE / &divisor));
        let rounding = match op {
            Op::Quotient => return exact,
            Op::RemainderE | Op::RemainderF
                if divisor.is_positive() && factor_sort(bank, &exact) == Sort::INT =>
            {
                return self.fractional_part(bank, exact).scaled(&divisor);
            }
            Op::QuotientT | Op::RemainderT => Op::Truncate,
            Op::QuotientE | Op::RemainderE if divisor.is_negative() => Op::Ceiling,
            _ => Op::Floor,
        };
        let quotient = self.rounded(bank, rounding, exact);
        if op < Op::RemainderE {
            return quotient;
        }
        dividend.add_scaled(&quotient, &-divisor);
        dividend
    }

    /// `value - floor(value)` for a polynomial over integers.
    fn fractional_part(&mut self, bank: &mut Bank, value: Polynomial) -> Polynomial {
        let rest = self.modulo_one(bank, value);
        if rest.as_constant().is_some() {
            return rest;
        }
        let (dividend, divisor) = as_fraction(rest);
        let unit = Number::ONE / &divisor;
        Polynomial::atom(divide(bank, Op::RemainderE, &dividend, divisor)).scaled(&unit)
    }

    /// A simpler polynomial that differs from this one by an integer.
    pub(super) fn modulo_one(&mut self, bank: &mut Bank, value: Polynomial) -> Polynomial {
        let mut result = Polynomial::constant(value.constant_part());
        for (monomial, coefficient) in value.monomials() {
            match as_division(bank, Op::RemainderE, monomial[0]) {
                Some((dividend, divisor)) if monomial.len() == 1 && (&divisor * coefficient).is_integer() => {
                    result.add_scaled(&self.polynomial(bank, dividend), coefficient);
                }
                _ => result.add_monomial(monomial.into(), coefficient.clone()),
            }
        }
        split_whole(bank, result).1
    }

    fn by_sign(
        &mut self,
        bank: &mut Bank,
        tested: &Polynomial,
        negative: Polynomial,
        other: Polynomial,
    ) -> Polynomial {
        let condition = self.atom(bank, tested.clone(), Relation::Negative);
        self.choice(bank, condition, negative, other)
    }

    fn choice(
        &mut self,
        bank: &mut Bank,
        condition: Term,
        then: Polynomial,
        otherwise: Polynomial,
    ) -> Polynomial {
        if condition == Term::TRUE || then == otherwise {
            return then;
        }
        if condition == Term::FALSE {
            return otherwise;
        }
        let sort = least_sort(bank, &then).max(least_sort(bank, &otherwise));
        let [then, otherwise] = [then, otherwise].map(|branch| to_term(bank, &branch, sort));
        Polynomial::atom(bank.ite(condition, then, otherwise))
    }
}

/// The term's own operator and sorts over normal arguments.
fn opaque(bank: &mut Bank, term: Term, args: &[Polynomial]) -> Polynomial {
    let sort = bank.sort(bank.args(term)[0]);
    let args: Monomial = args.iter().map(|arg| to_term(bank, arg, sort)).collect();
    Polynomial::atom(bank.with_args(term, &args))
}
