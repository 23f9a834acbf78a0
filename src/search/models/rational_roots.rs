//! The rational root theorem as a source of test points.
//!
//! Solvers treat rationals as reals, and so cannot tell that `X * X = 2` has no rational solution.
//! But a rational root of an integer polynomial, in lowest terms, divides the lowest coefficient by
//! its numerator and the highest by its denominator.

use std::collections::BTreeMap;

use super::witness::Range;
use crate::logic::{Bank, Flags, Literal, Number, Op, Polynomial, Sort, Term};

/// Divisors are found by trial.
const MAX_COEFFICIENT: i64 = 10_000;

/// Gives a finite range to each rational variable that an equation of the goal holds alone. Says
/// whether there was one.
pub fn limit_to_roots(bank: &mut Bank, ranges: &mut [Range], goal: &[Literal]) -> bool {
    let mut found = false;
    for literal in goal.iter().filter(|literal| literal.is_positive()) {
        let is_nonlinear = bank.flags(literal.atom()).any(Flags::NONLINEAR);
        let Some((left, right)) = bank.as_equation(literal.atom()).filter(|_| is_nonlinear) else { continue };
        let (sort, polynomial) = (bank.sort(left), Polynomial::difference(bank, left, right));
        for (variable, values) in ranges.iter_mut().filter(|range| range.1.is_none()) {
            let says_rational = |other: &Literal| {
                other.is_positive()
                    && bank.top_op(other.atom()) == Some(Op::IsRat)
                    && bank.args(other.atom()) == [*variable]
            };
            if (sort == Sort::RAT || (sort == Sort::REAL && goal.iter().any(says_rational)))
                && let Some(roots) = possible_roots(&polynomial, *variable)
            {
                *values = Some(roots.into_iter().map(|root| bank.numeral(root, sort)).collect());
                found = true;
            }
        }
    }
    found
}

/// Numbers among which are all rational roots, if the polynomial has this variable and nothing else.
fn possible_roots(polynomial: &Polynomial, variable: Term) -> Option<Vec<Number>> {
    let mut by_degree = BTreeMap::new();
    for (monomial, coefficient) in polynomial.monomials() {
        by_degree.insert(
            monomial.len(),
            monomial.iter().all(|&factor| factor == variable).then_some(coefficient)?,
        );
    }
    let constant = polynomial.constant_part();
    let highest = *by_degree.values().next_back()?;
    let lowest = if constant.is_zero() { *by_degree.values().next()? } else { &constant };
    let unit = polynomial.content().gcd(&constant);
    let divisors = |coefficient: &Number| {
        let whole = (coefficient / &unit).abs().to_i64().filter(|&whole| whole <= MAX_COEFFICIENT)?;
        Some((1..=whole).filter(|divisor| whole % divisor == 0).map(Number::from).collect::<Vec<_>>())
    };
    let (numerators, denominators) = (divisors(lowest)?, divisors(highest)?);
    let sizes =
        numerators.iter().flat_map(|numerator| denominators.iter().map(move |below| numerator / below));
    Some(sizes.flat_map(|size| [-&size, size]).chain([Number::ZERO]).collect())
}
