//! The polynomials whose signs keep the roots of others in place.
//!
//! This is Collins's operator, cut down to what one sample needs (Jovanović and de Moura, *Solving
//! Non-linear Arithmetic*). Unlike McCallum's it stays correct where a polynomial vanishes identically.

use rustc_hash::FxHashMap;

use crate::logic::algebra::{Coordinate, Fuel, Fueled, Poly, sign};

/// What does not depend on the sample.
#[derive(Default)]
pub struct Memory {
    factors: FxHashMap<Poly, Vec<Poly>>,
    subresultants: FxHashMap<[Poly; 2], Vec<Poly>>,
    divisors: FxHashMap<[Poly; 2], Poly>,
}

impl Memory {
    /// Adds the factors of a polynomial to a set, and splits those that have a common divisor.
    pub fn insert(&mut self, set: &mut Vec<Poly>, poly: &Poly, fuel: &mut Fuel) -> Fueled<()> {
        fuel.burn(4 + poly.size())?;
        if !self.factors.contains_key(poly) {
            self.factors.insert(poly.clone(), poly.square_free_factors(fuel)?);
        }
        for factor in self.factors[poly].clone() {
            self.insert_factor(set, factor, fuel)?;
        }
        Ok(())
    }

    fn insert_factor(&mut self, set: &mut Vec<Poly>, mut factor: Poly, fuel: &mut Fuel) -> Fueled<()> {
        if set.contains(&factor) {
            return Ok(());
        }
        for place in 0..set.len() {
            if set[place].main_variable() != factor.main_variable() {
                continue;
            }
            fuel.burn(8 + 2 * (factor.size() + set[place].size()))?;
            let key = [set[place].clone(), factor.clone()];
            let common = match self.divisors.get(&key) {
                Some(known) => known.clone(),
                None => key[0].gcd(&key[1], fuel)?.normalized(fuel)?,
            };
            if common != Poly::ONE {
                let rest = set[place].over(&common, fuel)?;
                (set[place], factor) = (common.clone(), factor.over(&common, fuel)?);
                set.extend(rest.main_variable().map(|_| rest));
            }
            self.divisors.insert(key, common);
        }
        set.extend(factor.main_variable().map(|_| factor));
        Ok(())
    }
}

/// Collects conditions on the base. They hold on any connected set around it on which the polynomials
/// of `result` keep their signs.
pub struct Projection<'a> {
    pub base: &'a mut [Coordinate],
    pub memory: &'a mut Memory,
    pub fuel: &'a mut Fuel,
    pub result: Vec<Poly>,
}

impl Projection<'_> {
    pub fn keep_sign(&mut self, poly: &Poly) -> Fueled<()> {
        self.memory.insert(&mut self.result, poly, self.fuel)
    }

    /// Keeps the signs up to the first that is not zero, and gives the number before that.
    fn keep_leading_zeros<'p>(&mut self, polys: impl Iterator<Item = &'p Poly>) -> Fueled<usize> {
        let mut zeros = 0;
        for poly in polys {
            self.keep_sign(poly)?;
            if sign(self.base, poly, self.fuel)?.is_ne() {
                break;
            }
            zeros += 1;
        }
        Ok(zeros)
    }

    /// Keeps the degree, and gives the polynomial without the terms that vanish.
    fn keep_degree(&mut self, poly: &Poly) -> Fueled<Poly> {
        let parts = poly.coefficients(self.base.len());
        let zeros = self.keep_leading_zeros(parts.iter().rev())?;
        Ok(Poly::new(self.base.len(), parts[..parts.len() - zeros].to_vec()))
    }

    fn keep_common_roots(&mut self, mut pair: [Poly; 2]) -> Fueled<()> {
        if pair.iter().any(|poly| poly.degree(self.base.len()) == 0) {
            return Ok(());
        }
        pair.sort();
        let coefficients = match self.memory.subresultants.get(&pair) {
            Some(known) => known.clone(),
            None => pair[0].subresultant_coefficients(&pair[1], self.fuel)?,
        };
        self.memory.subresultants.entry(pair).or_insert_with(|| coefficients.clone());
        self.keep_leading_zeros(coefficients.iter()).map(drop)
    }

    /// The real roots stay as many, and move continuously.
    pub fn delineate(&mut self, poly: &Poly) -> Fueled<()> {
        let poly = self.keep_degree(poly)?;
        self.keep_common_roots([poly.derivative(), poly])
    }

    /// The second keeps its sign on each root of the first, which must be delineated.
    pub fn keep_order(&mut self, first: &Poly, second: &Poly) -> Fueled<()> {
        if first == second {
            return Ok(());
        }
        let pair = [self.keep_degree(first)?, self.keep_degree(second)?];
        self.keep_common_roots(pair)
    }
}
