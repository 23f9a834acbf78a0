//! Linear forms over the variables of the simplex.

use std::ops::{Add, Neg, Sub};

use crate::logic::Number;

/// A variable of the simplex.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Var(pub u32);

impl Var {
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A sum of multiples of variables and a constant.
#[derive(Clone, Default, PartialEq, Eq, Hash, Debug)]
pub struct Linear {
    /// In order of variable, with no coefficient zero.
    pub terms: Vec<(Var, Number)>,
    pub constant: Number,
}

impl From<Var> for Linear {
    fn from(variable: Var) -> Linear {
        Linear { terms: vec![(variable, Number::ONE)], constant: Number::ZERO }
    }
}

impl From<Number> for Linear {
    fn from(constant: Number) -> Linear {
        Linear { terms: Vec::new(), constant }
    }
}

impl Linear {
    /// Sums terms in any order.
    pub fn collect(mut terms: Vec<(Var, Number)>, constant: Number) -> Linear {
        terms.sort_by_key(|term| term.0);
        terms.dedup_by(|later, earlier| {
            let is_same = later.0 == earlier.0;
            if is_same {
                earlier.1 += &later.1;
            }
            is_same
        });
        terms.retain(|term| !term.1.is_zero());
        Linear { terms, constant }
    }

    pub fn as_constant(&self) -> Option<&Number> {
        self.terms.is_empty().then_some(&self.constant)
    }

    pub fn variables(&self) -> impl Iterator<Item = Var> + '_ {
        self.terms.iter().map(|term| term.0)
    }

    pub fn coefficient(&self, variable: Var) -> Option<&Number> {
        self.terms.binary_search_by_key(&variable, |term| term.0).ok().map(|place| &self.terms[place].1)
    }

    /// The greatest common divisor of the coefficients.
    pub fn content(&self) -> Number {
        self.terms.iter().fold(Number::ZERO, |divisor, term| divisor.gcd(&term.1))
    }

    pub fn scaled(mut self, factor: &Number) -> Linear {
        if factor.is_zero() {
            return Linear::default();
        }
        self.terms.iter_mut().for_each(|term| term.1 *= factor);
        self.constant *= factor;
        self
    }

    pub fn shifted(mut self, offset: &Number) -> Linear {
        self.constant += offset;
        self
    }

    /// `self + factor * other`.
    pub fn plus_scaled(mut self, other: &Linear, factor: &Number) -> Linear {
        self.terms.extend(other.terms.iter().map(|(variable, c)| (*variable, c * factor)));
        Linear::collect(self.terms, self.constant + &other.constant * factor)
    }

    pub fn evaluate<'a>(&self, value: impl Fn(Var) -> &'a Number) -> Number {
        self.terms.iter().fold(self.constant.clone(), |sum, (variable, c)| sum + c * value(*variable))
    }
}

impl Add<&Linear> for Linear {
    type Output = Linear;
    fn add(self, other: &Linear) -> Linear {
        self.plus_scaled(other, &Number::ONE)
    }
}

impl Sub<&Linear> for Linear {
    type Output = Linear;
    fn sub(self, other: &Linear) -> Linear {
        self.plus_scaled(other, &Number::MINUS_ONE)
    }
}

impl Neg for Linear {
    type Output = Linear;
    fn neg(self) -> Linear {
        self.scaled(&Number::MINUS_ONE)
    }
}
