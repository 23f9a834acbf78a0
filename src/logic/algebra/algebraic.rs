//! Real algebraic numbers as values: each has one representation, whatever point it came from.

use std::cmp::Ordering;
use std::sync::Arc;

use dashu_int::IBig;

use super::point::reduce;
use super::{Coordinate, Exhausted, Fuel, Fueled, Poly, roots, sign};
use crate::logic::Number;

/// An irrational number. The derived order is not that of the reals.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Algebraic {
    /// Of its minimal polynomial, from degree 0 up: coprime, and the last one positive.
    pub coefficients: Vec<IBig>,
    /// Its place among that polynomial's real roots, counted from 1 upwards.
    pub index: usize,
}

/// A real algebraic number.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub enum Real {
    Rational(Number),
    Irrational(Arc<Algebraic>),
}

impl Real {
    /// The real root of any polynomial at a place counted from 1, if it has so many different ones.
    #[cfg(any(z3, test))]
    pub fn root(coefficients: &[IBig], index: usize, fuel: &mut Fuel) -> Fueled<Option<Real>> {
        let all = roots(&mut [], &Poly::univariate(0, coefficients), fuel)?;
        all.into_iter().nth(index.wrapping_sub(1)).map(|root| Real::of_first(root, fuel)).transpose()
    }

    /// A coordinate over the empty base.
    fn of_first(mut coordinate: Coordinate, fuel: &mut Fuel) -> Fueled<Real> {
        coordinate.simplify(&mut [], fuel)?;
        let root = match coordinate {
            Coordinate::Rational(number) => return Ok(Real::Rational(number)),
            Coordinate::Root(root) => root,
        };
        let mut index = 0;
        for mut conjugate in roots(&mut [], &root.polynomial, fuel)? {
            index += usize::from(conjugate.compare_with(&mut [], &root.high, fuel)?.is_lt());
        }
        let coefficients = root.polynomial.as_univariate().ok_or(Exhausted)?;
        Ok(Real::Irrational(Arc::new(Algebraic { coefficients, index })))
    }

    /// The quotient of two polynomials at a point where the second is not zero.
    pub fn at(point: &mut [Coordinate], above: &Poly, below: &Poly, fuel: &mut Fuel) -> Fueled<Real> {
        let equation = Poly::new(point.len(), vec![above.negated(), below.clone()]);
        let mut value = match roots(point, &equation, fuel)?.pop().ok_or(Exhausted)? {
            Coordinate::Rational(number) => return Ok(Real::Rational(number)),
            root => root,
        };
        // The value becomes the least variable, and resultants remove the others.
        let count = point.len() + 1;
        let rotate = |variable: usize| (variable + 1) % count;
        let mut norm = reduce(point, &equation, fuel)?.renamed(&rotate, fuel)?;
        while let Some(variable) = norm.main_variable().filter(|&variable| variable > 0) {
            let definition = match &point[variable - 1] {
                Coordinate::Rational(number) => Poly::with_root(variable, number),
                Coordinate::Root(root) => root.polynomial.renamed(&rotate, fuel)?,
            };
            norm = norm.resultant(&definition, fuel)?.primitive(fuel)?;
        }
        for candidate in roots(&mut [], &norm, fuel)? {
            if value.compare_with(point, candidate.interval()[1], fuel)?.is_le() {
                return Real::of_first(candidate, fuel);
            }
        }
        Err(Exhausted)
    }

    /// The point with these coordinates.
    fn point(numbers: &[&Real], fuel: &mut Fuel) -> Fueled<Vec<Coordinate>> {
        let mut point = Vec::new();
        for number in numbers {
            let coordinate = match number {
                Real::Rational(number) => Coordinate::Rational(number.clone()),
                Real::Irrational(number) => {
                    let polynomial = Poly::univariate(point.len(), &number.coefficients);
                    roots(&mut point, &polynomial, fuel)?
                        .into_iter()
                        .nth(number.index - 1)
                        .ok_or(Exhausted)?
                }
            };
            point.push(coordinate);
        }
        Ok(point)
    }

    /// The quotient of two polynomials in these numbers. The second must not be zero there.
    pub fn quotient(numbers: &[&Real], above: &Poly, below: &Poly, fuel: &mut Fuel) -> Fueled<Real> {
        if let [first, second] = numbers
            && first == second
        {
            let (above, below) = (above.renamed(&|_| 0, fuel)?, below.renamed(&|_| 0, fuel)?);
            return Real::quotient(&[first], &above, &below, fuel);
        }
        Real::at(&mut Real::point(numbers, fuel)?, above, below, fuel)
    }

    pub fn compare(&self, other: &Real, fuel: &mut Fuel) -> Fueled<Ordering> {
        let difference = Poly::variable(0).plus(&Poly::variable(1).negated());
        sign(&mut Real::point(&[self, other], fuel)?, &difference, fuel)
    }

    pub fn floor(&self, fuel: &mut Fuel) -> Fueled<Number> {
        Real::point(&[self], fuel)?[0].floor(&mut [], fuel)
    }
}
