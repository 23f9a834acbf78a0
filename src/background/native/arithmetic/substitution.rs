//! Rewriting monomials by the equations in force.
//!
//! The simplex knows that `a = 3 * y` but not that `a * x` is then `3 * x * y`. Here each equation is
//! solved for a variable that occurs in it only linearly, and a monomial is rewritten until no such
//! variable is left. That is the reduction of Buchberger's algorithm without its critical pairs.

use rustc_hash::FxHashMap;

use super::Arithmetic;
use super::linear::Var;
use super::products::{Expansion, Factors, MAX_BITS, MAX_DEGREE, Product, collect_like_terms};
use super::simplex::Side;
use crate::background::native::kernel::Kernel;
use crate::background::native::meter::Meter;
use crate::background::native::sat::Lit;
use crate::logic::Number;

/// Rewriting gives up beyond these sizes.
const MAX_TERMS: usize = 48;
const MAX_STEPS: usize = 64;

/// A polynomial that equals something because of these literals.
#[derive(Clone)]
struct Rewritten {
    polynomial: Expansion,
    reasons: Vec<Lit>,
}

/// Solved equations. None contains a variable that an earlier one was solved for.
#[derive(Default)]
struct Rules {
    places: FxHashMap<Var, usize>,
    solved: Vec<(Var, Rewritten)>,
}

impl Rules {
    fn reduce(&self, mut current: Rewritten, meter: &mut Meter) -> Option<Rewritten> {
        for _ in 0..MAX_STEPS {
            meter.tick(20 * current.polynomial.len());
            let variables = current.polynomial.iter().flat_map(|term| &term.0);
            let Some(&place) = variables.filter_map(|variable| self.places.get(variable)).min() else {
                return Some(current);
            };
            let (variable, rule) = &self.solved[place];
            let mut terms = Expansion::new();
            for (mut factors, coefficient) in current.polynomial {
                let Some(position) = factors.iter().position(|factor| factor == variable) else {
                    terms.push((factors, coefficient));
                    continue;
                };
                factors.remove(position);
                meter.tick(15 * rule.polynomial.len());
                for (more, scale) in &rule.polynomial {
                    let mut product: Factors = factors.iter().chain(more).copied().collect();
                    product.sort_unstable();
                    terms.push((product, &coefficient * scale));
                }
            }
            current.polynomial = collect_like_terms(terms);
            current.reasons.extend(&rule.reasons);
            current.reasons.sort_unstable();
            current.reasons.dedup();
            let is_large = |term: &(Factors, Number)| term.0.len() > MAX_DEGREE || term.1.bits() > MAX_BITS;
            if current.polynomial.len() > MAX_TERMS || current.polynomial.iter().any(is_large) {
                return None;
            }
        }
        None
    }

    /// Solves `zero = 0` for the least variable by `rank` that occurs in no product there.
    fn add<Rank: Ord>(&mut self, mut zero: Rewritten, rank: impl Fn(Var, &Number) -> Rank) {
        let terms = &zero.polynomial;
        let occurs_once = |variable: &Var| terms.iter().filter(|term| term.0.contains(variable)).count() == 1;
        let linear =
            (0..terms.len()).filter(|&place| terms[place].0.len() == 1 && occurs_once(&terms[place].0[0]));
        let Some(place) = linear.min_by_key(|&place| rank(terms[place].0[0], &terms[place].1)) else {
            return;
        };
        let (factors, coefficient) = zero.polynomial.remove(place);
        let scale = Number::MINUS_ONE / coefficient;
        zero.polynomial.iter_mut().for_each(|term| term.1 *= &scale);
        self.places.insert(factors[0], self.solved.len());
        self.solved.push((factors[0], zero));
    }
}

impl Arithmetic {
    fn rules(&mut self, kernel: &mut Kernel) -> Rules {
        let (simplex, products) = (&self.bounds.simplex, &self.products);
        let mut rules = Rules::default();
        for fixed in simplex.bounded_variables().filter(|&variable| simplex.is_fixed(variable)) {
            let form = simplex.form_of(fixed).shifted(&-&simplex.value(fixed).real);
            if form.terms.len() > MAX_TERMS || kernel.meter.proceed().is_err() {
                continue;
            }
            let bounds = Side::BOTH.into_iter().filter_map(|side| simplex.bound(fixed, side));
            let zero = Rewritten {
                polynomial: products.expand(&form, &Number::ONE.into()),
                reasons: bounds.map(|bound| bound.reason).collect(),
            };
            kernel.meter.tick(80);
            if let Some(zero) = rules.reduce(zero, &mut kernel.meter) {
                // Variables outside products go first, so that chains of equations connect factors.
                rules.add(zero, |v, c| (products.involves(v), !c.abs().is_one(), std::cmp::Reverse(v)));
            }
        }
        rules
    }

    /// Clauses that equate products with their normal forms, where the assignment does not.
    pub(super) fn substitution_lemmas(
        &mut self,
        kernel: &mut Kernel,
        wrong: &[Product],
        lemmas: &mut Vec<Vec<Lit>>,
    ) {
        let rules = self.rules(kernel);
        for product in wrong.iter().filter(|product| product.is_given) {
            let polynomial = vec![(self.products.factors_of(product.variable), Number::ONE)];
            let reduced = rules.reduce(Rewritten { polynomial, reasons: Vec::new() }, &mut kernel.meter);
            let Some(Rewritten { polynomial, reasons }) = reduced else { continue };
            if self.products.missing(&polynomial) > 0 && !self.products.has_room() {
                continue;
            }
            let difference =
                self.products.form(polynomial, false, &mut self.bounds.simplex) - &product.variable.into();
            if !self.bounds.simplex.evaluate(&difference).is_zero() {
                let clause = |bound| reasons.iter().map(|&reason| !reason).chain([bound]).collect();
                lemmas.extend(self.zero_bounds(kernel, &difference).map(clause));
            }
        }
    }
}
