//! Monomials as variables of the simplex.
//!
//! There is one variable for each multiset of factors, so equal polynomials have equal forms. Each is
//! the product of the variable for all factors but the last, and the last.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::linear::{Linear, Var};
use super::simplex::Simplex;
use crate::background::Effort;
use crate::logic::Number;

/// Factors are not merged beyond this degree, which keeps repeated squaring small.
pub const MAX_DEGREE: usize = 16;
/// Numbers longer than this are not multiplied with each other.
pub const MAX_BITS: usize = 2048;

/// Variables in order, with repeats.
pub type Factors = SmallVec<[Var; 4]>;

/// A polynomial whose monomials need not have variables yet.
pub type Expansion = Vec<(Factors, Number)>;

pub fn collect_like_terms(mut terms: Expansion) -> Expansion {
    terms.sort_by(|a, b| a.0.cmp(&b.0));
    let like = terms.chunk_by(|a, b| a.0 == b.0);
    let sums =
        like.map(|like| (like[0].0.clone(), like.iter().fold(Number::ZERO, |sum, term| sum + &term.1)));
    sums.filter(|term| !term.1.is_zero()).collect()
}

/// `variable = left * right`.
#[derive(Clone, Copy)]
pub struct Product {
    pub variable: Var,
    pub left: Var,
    pub right: Var,
    /// False if only lemmas use it. A model need not get it right then.
    pub is_given: bool,
}

impl Product {
    /// What the variable's value should be, unless that is too long to compute.
    pub fn due(&self, simplex: &Simplex) -> Option<Number> {
        let [left, right] = [self.left, self.right].map(|factor| &simplex.value(factor).real);
        (left.bits().min(right.bits()) <= MAX_BITS).then(|| left * right)
    }

    pub fn holds(&self, simplex: &Simplex) -> bool {
        self.due(simplex).is_some_and(|due| due == simplex.value(self.variable).real)
    }
}

/// All monomials of degree two or more.
#[derive(Default)]
pub struct Products {
    /// Each comes after its left factor.
    pub all: Vec<Product>,
    places: FxHashMap<Factors, usize>,
    factors: FxHashMap<Var, Factors>,
    /// How often each variable is a product or a factor.
    involved: FxHashMap<Var, u32>,
    /// The places of those that are given.
    given: Vec<usize>,
    /// Rounds of lemmas in this check.
    pub rounds: usize,
    /// The effort at the first of them.
    pub first_round: Effort,
}

impl Products {
    pub fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    /// How many there are, and how many of them are given.
    pub fn size(&self) -> [usize; 2] {
        [self.all.len(), self.given.len()]
    }

    pub fn truncate(&mut self, [all, given]: [usize; 2]) {
        self.given.drain(given..).for_each(|place| self.all[place].is_given = false);
        for product in self.all.drain(all..) {
            self.factors.remove(&product.variable).and_then(|factors| self.places.remove(&factors));
            for variable in [product.variable, product.left, product.right] {
                match self.involved.get_mut(&variable) {
                    Some(count) if *count > 1 => *count -= 1,
                    _ => drop(self.involved.remove(&variable)),
                }
            }
        }
    }

    /// Whether the variable is a product or a factor.
    pub fn involves(&self, variable: Var) -> bool {
        self.involved.contains_key(&variable)
    }

    pub fn factors_of(&self, variable: Var) -> Factors {
        self.factors.get(&variable).cloned().unwrap_or_else(|| Factors::from_slice(&[variable]))
    }

    /// The variable of a monomial other than 1, if it has one.
    pub fn find(&self, factors: &[Var]) -> Option<Var> {
        match factors {
            &[only] => Some(only),
            _ => self.places.get(factors).map(|&place| self.all[place].variable),
        }
    }

    pub fn expand(&self, left: &Linear, right: &Linear) -> Expansion {
        let linear = |form: &Linear, factor: &Number| -> Expansion {
            form.terms.iter().map(|(variable, c)| (self.factors_of(*variable), c * factor)).collect()
        };
        let mut terms = [linear(left, &right.constant), linear(right, &left.constant)].concat();
        terms.push((Factors::new(), &left.constant * &right.constant));
        for (x, a) in &left.terms {
            for (y, b) in &right.terms {
                let mut factors = self.factors_of(*x);
                factors.extend(self.factors_of(*y));
                if factors.len() > MAX_DEGREE {
                    factors = Factors::from_slice(&[*x, *y]);
                }
                factors.sort_unstable();
                terms.push((factors, a * b));
            }
        }
        collect_like_terms(terms)
    }

    /// Whether lemmas may bring more monomials.
    pub fn has_room(&self) -> bool {
        self.all.len() < 4 * self.given.len() + 32
    }

    /// Whether the variable is a product that only lemmas use.
    pub fn is_auxiliary(&self, variable: Var) -> bool {
        self.factors.get(&variable).is_some_and(|factors| !self.all[self.places[factors]].is_given)
    }

    /// How many monomials of an expansion have no variable.
    pub fn missing(&self, expansion: &Expansion) -> usize {
        expansion.iter().filter(|(factors, _)| !factors.is_empty() && self.find(factors).is_none()).count()
    }

    /// The form of an expansion. New variables start with the value that is due.
    pub fn form(&mut self, expansion: Expansion, is_given: bool, simplex: &mut Simplex) -> Linear {
        let (mut terms, mut constant) = (Vec::new(), Number::ZERO);
        for (factors, coefficient) in expansion {
            if factors.is_empty() {
                constant = coefficient;
            } else {
                terms.push((self.monomial(&factors, is_given, simplex), coefficient));
            }
        }
        Linear::collect(terms, constant)
    }

    fn monomial(&mut self, factors: &[Var], is_given: bool, simplex: &mut Simplex) -> Var {
        let (others, right) = (&factors[..factors.len() - 1], factors[factors.len() - 1]);
        if others.is_empty() {
            return right;
        }
        let left = self.monomial(others, is_given, simplex);
        if let Some(&place) = self.places.get(factors) {
            self.given.extend((is_given && !self.all[place].is_given).then_some(place));
            self.all[place].is_given |= is_given;
            return self.all[place].variable;
        }
        let mut product = Product { variable: left, left, right, is_given };
        let is_integer = simplex.is_integer(left) && simplex.is_integer(right);
        let due = product.due(simplex).unwrap_or_default();
        product.variable = simplex.add_variable(is_integer, if is_integer { due.floor() } else { due });
        self.places.insert(factors.into(), self.all.len());
        self.factors.insert(product.variable, factors.into());
        for variable in [product.variable, left, right] {
            *self.involved.entry(variable).or_default() += 1;
        }
        self.given.extend(is_given.then_some(self.all.len()));
        self.all.push(product);
        product.variable
    }
}
