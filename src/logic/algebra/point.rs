//! Points with real algebraic coordinates, and the signs of polynomials there.
//!
//! Coordinate `k` is the value of variable `k`. It is a root of a polynomial whose coefficients are
//! polynomials in the coordinates before it, its *base*. Intervals decide a sign that is not zero, and a
//! common divisor with that polynomial decides zero, so no minimal polynomial is needed (de Moura and
//! Passmore, *Computation in Real Closed Infinitesimal and Transcendental Extensions of the Rationals*).

use std::cmp::Ordering;

use dashu_int::IBig;

use super::factor::irreducible_factors;
use super::{Exhausted, Fuel, Fueled, Poly};
use crate::logic::Number;

/// Rounds of narrowing before the test for zero, which is dearer.
const ROUNDS_BEFORE_ZERO_TEST: usize = 2;

/// A real number over a base. Its methods narrow it and the base, and change no value.
#[derive(Clone, Debug)]
pub enum Coordinate {
    Rational(Number),
    /// It may be rational all the same.
    Root(Root),
}
use Coordinate::Rational;

/// The only root in a closed interval. It is simple, and is neither end.
#[derive(Clone, Debug)]
pub struct Root {
    /// Its leading coefficient is positive at the base.
    pub(super) polynomial: Poly,
    pub(super) low: Number,
    pub(super) high: Number,
    /// That of the polynomial at `high`.
    pub(super) sign_above: Ordering,
}

/// A positive multiple at the point, of low degree in its coordinates. Further variables stay.
pub fn reduce(point: &[Coordinate], poly: &Poly, fuel: &mut Fuel) -> Fueled<Poly> {
    let mut poly = poly.clone();
    for (variable, coordinate) in point.iter().enumerate().rev() {
        fuel.burn(1 + poly.size() / 4)?;
        poly = match coordinate {
            _ if poly.degree(variable) == 0 => continue,
            Rational(value) => poly.at(variable, value, fuel)?,
            Coordinate::Root(root) => poly.pseudo_remainder(&root.polynomial, fuel)?,
        };
    }
    poly.primitive(fuel)
}

/// Bounds on the value times `2^precision`.
fn enclose(point: &[[IBig; 2]], poly: &Poly, precision: usize) -> [IBig; 2] {
    match poly {
        Poly::Constant(value) => [value << precision, value << precision],
        Poly::In(variable, parts) => parts.iter().rev().fold([IBig::ZERO; 2], |[a, b], part| {
            let ([c, d], [low, high]) = (&point[*variable], enclose(point, part, precision));
            let mut corners = [&a * c, &a * d, &b * c, &b * d];
            corners.sort_unstable();
            let [least, _, _, most] = corners;
            [low + (least >> precision) - 1, high + (most >> precision) + 1]
        }),
    }
}

/// The sign at a point that has all of the polynomial's variables.
pub fn sign(point: &mut [Coordinate], poly: &Poly, fuel: &mut Fuel) -> Fueled<Ordering> {
    if poly.as_constant().is_some() {
        return Ok(poly.leading_sign());
    }
    let poly = reduce(point, poly, fuel)?;
    let Some(main) = poly.main_variable() else { return Ok(poly.leading_sign()) };
    let (variables, mut round) = (poly.variables(), 0);
    loop {
        let ends = |variable: usize| point[variable].interval();
        let precision = 32 + 16 * round + variables.iter().map(|&v| ends(v)[0].bits()).max().unwrap_or(0);
        fuel.burn(poly.size() * (12 + precision / 16) + 40 * variables.len())?;
        let mut intervals = vec![[IBig::ZERO; 2]; main + 1];
        for &variable in &variables {
            let [low, high] = ends(variable).map(|end| end.to_big() * (IBig::ONE << precision));
            intervals[variable] = [low.floor(), high.ceil()];
        }
        let [low, high] = enclose(&intervals, &poly, precision);
        if low > IBig::ZERO || high < IBig::ZERO {
            return Ok(low.cmp(&IBig::ZERO));
        } else if round == ROUNDS_BEFORE_ZERO_TEST && vanishes(&mut point[..=main], &poly, fuel)? {
            return Ok(Ordering::Equal);
        }
        for &variable in &variables {
            let (base, rest) = point.split_at_mut(variable);
            // A zero is met again and again, and must not narrow the point without end.
            let is_wide = round >= ROUNDS_BEFORE_ZERO_TEST || rest[0].interval()[0].bits() < 48;
            (0..if is_wide { 4 << round.min(3) } else { 0 }).try_for_each(|_| rest[0].bisect(base, fuel))?;
        }
        round += 1;
    }
}

/// The polynomial's main variable is the point's last.
fn vanishes(point: &mut [Coordinate], poly: &Poly, fuel: &mut Fuel) -> Fueled<bool> {
    let (base, last) = point.split_at_mut(point.len() - 1);
    let Coordinate::Root(root) = &mut last[0] else { return Ok(sign(point, poly, fuel)?.is_eq()) };
    let common = gcd(base, &root.polynomial, poly, fuel)?;
    root.adopt(base, common, fuel)
}

/// The sign with a number for the variable after the base.
pub(super) fn sign_at(
    base: &mut [Coordinate],
    poly: &Poly,
    at: &Number,
    fuel: &mut Fuel,
) -> Fueled<Ordering> {
    let value = poly.at(base.len(), at, fuel)?;
    sign(base, &value, fuel)
}

/// A reduced polynomial in the variable after the base, with the same roots. It is zero, or its leading
/// coefficient is positive there.
pub(super) fn trim(base: &mut [Coordinate], poly: &Poly, fuel: &mut Fuel) -> Fueled<Poly> {
    let mut parts = reduce(base, poly, fuel)?.coefficients(base.len()).to_vec();
    while let Some(leading) = parts.last() {
        match sign(base, leading, fuel)? {
            Ordering::Equal => drop(parts.pop()),
            Ordering::Less => return Ok(Poly::new(base.len(), parts).negated()),
            Ordering::Greater => break,
        }
    }
    Ok(Poly::new(base.len(), parts))
}

/// The common divisor at the base, trimmed as the first polynomial must be.
pub(super) fn gcd(base: &mut [Coordinate], first: &Poly, second: &Poly, fuel: &mut Fuel) -> Fueled<Poly> {
    let (mut a, mut b) = (first.clone(), trim(base, second, fuel)?);
    if a.as_univariate().is_some() && b.as_univariate().is_some() {
        return a.gcd(&b, fuel)?.normalized(fuel);
    }
    while b.degree(base.len()) > 0 {
        let remainder = a.pseudo_remainder(&b, fuel)?;
        (a, b) = (b, trim(base, &remainder, fuel)?);
    }
    Ok(if b.is_zero() { a } else { Poly::ONE })
}

impl Root {
    /// Takes a trimmed divisor of its polynomial in place of that, if it is a root of it.
    fn adopt(&mut self, base: &mut [Coordinate], divisor: Poly, fuel: &mut Fuel) -> Fueled<bool> {
        let sign_above = sign_at(base, &divisor, &self.high, fuel)?;
        let is_root = sign_above != sign_at(base, &divisor, &self.low, fuel)?;
        if is_root {
            (self.polynomial, self.sign_above) = (divisor, sign_above);
        }
        Ok(is_root)
    }
}

impl Coordinate {
    /// Closed bounds.
    pub fn interval(&self) -> [&Number; 2] {
        match self {
            Rational(value) => [value, value],
            Coordinate::Root(root) => [&root.low, &root.high],
        }
    }

    pub fn bisect(&mut self, base: &mut [Coordinate], fuel: &mut Fuel) -> Fueled<()> {
        let [low, high] = self.interval();
        fuel.burn(30 + low.bits() / 2)?;
        self.compare_with(base, &((low + high) * Number::HALF), fuel).map(drop)
    }

    pub fn compare_with(
        &mut self,
        base: &mut [Coordinate],
        number: &Number,
        fuel: &mut Fuel,
    ) -> Fueled<Ordering> {
        let root = match self {
            Rational(value) => return Ok((*value).cmp(number)),
            Coordinate::Root(root) if *number <= root.low => return Ok(Ordering::Greater),
            Coordinate::Root(root) if *number >= root.high => return Ok(Ordering::Less),
            Coordinate::Root(root) => root,
        };
        let sign = sign_at(base, &root.polynomial, number, fuel)?;
        Ok(if sign.is_eq() {
            *self = Rational(number.clone());
            Ordering::Equal
        } else if sign == root.sign_above {
            root.high = number.clone();
            Ordering::Less
        } else {
            root.low = number.clone();
            Ordering::Greater
        })
    }

    pub fn compare(
        &mut self,
        base: &mut [Coordinate],
        other: &mut Coordinate,
        fuel: &mut Fuel,
    ) -> Fueled<Ordering> {
        let mut round = 0;
        loop {
            let (a, b) = match (&*self, &*other) {
                (_, Rational(number)) => return self.compare_with(base, number, fuel),
                (Rational(number), _) => return Ok(other.compare_with(base, number, fuel)?.reverse()),
                (Coordinate::Root(a), Coordinate::Root(b)) => (a, b),
            };
            let (low, high) = ((&a.low).max(&b.low), (&a.high).min(&b.high));
            if low >= high {
                return Ok(a.low.cmp(&b.low));
            } else if round == 4 * ROUNDS_BEFORE_ZERO_TEST {
                let common = gcd(base, &a.polynomial, &b.polynomial, fuel)?;
                if sign_at(base, &common, low, fuel)? != sign_at(base, &common, high, fuel)? {
                    return Ok(Ordering::Equal);
                }
            }
            if &a.high - &a.low > &b.high - &b.low {
                self.bisect(base, fuel)?
            } else {
                other.bisect(base, fuel)?
            }
            round += 1;
        }
    }

    /// Afterwards an integer is `Rational`.
    pub fn floor(&mut self, base: &mut [Coordinate], fuel: &mut Fuel) -> Fueled<Number> {
        loop {
            let [low, high] = self.interval();
            let (floor, ceiling) = (low.floor(), high.ceil());
            if &ceiling - &floor <= Number::ONE {
                return Ok(floor);
            }
            self.compare_with(base, &((floor + ceiling) * Number::HALF).floor(), fuel)?;
        }
    }

    /// Gives a root whose polynomial has numbers as coefficients its minimal polynomial.
    pub fn simplify(&mut self, base: &mut [Coordinate], fuel: &mut Fuel) -> Fueled<()> {
        let Coordinate::Root(root) = self else { return Ok(()) };
        let Some(coefficients) = root.polynomial.as_univariate() else { return Ok(()) };
        for factor in irreducible_factors(&Poly::univariate(0, &coefficients).normalized(fuel)?, fuel)? {
            let coefficients = factor.as_univariate().unwrap_or_default();
            if root.adopt(base, Poly::univariate(base.len(), &coefficients), fuel)? {
                if let [constant, slope] = &coefficients[..] {
                    *self = Rational(Number::from(-constant) / Number::from(slope.clone()));
                }
                return Ok(());
            }
        }
        // One factor has the root. Callers rely on the polynomial being irreducible.
        Err(Exhausted)
    }
}
