//! Rewriting monomials by the equations in force.
//!
//! The simplex knows that `a = 3 * y` but not that `a * x` is then `3 * x * y`. Lemmas tell it that each
//! product equals its [normal form](super::groebner).

use super::Arithmetic;
use super::groebner::{MAX_TERMS, Rewritten, Rules, Scalars};
use super::products::Product;
use super::simplex::Side;
use crate::background::native::kernel::Kernel;
use crate::background::native::sat::Lit;
use crate::logic::Number;

/// Most checks end in fewer rounds, and are spared the critical pairs.
const ROUNDS_BEFORE_COMPLETION: usize = 3;

impl Arithmetic {
    /// Adds the equations in force. Over the integers these are the given ones that have no other variables.
    pub(super) fn add_equations(&self, kernel: &mut Kernel, rules: &mut Rules, scalars: Scalars) {
        let (simplex, products) = (&self.bounds.simplex, &self.products);
        for fixed in simplex.bounded_variables().filter(|&variable| simplex.is_fixed(variable)) {
            let form = simplex.form_of(fixed).shifted(&-&simplex.value(fixed).real);
            let bounds = Side::BOTH.into_iter().filter_map(|side| simplex.bound(fixed, side));
            let is_given = |side| {
                let given = self.bounds.given_bound(fixed, side, &kernel.sat);
                given.is_some_and(|(value, _)| value == *simplex.value(fixed))
            };
            let is_usable = scalars == Scalars::Rationals
                || self.is_integral(&form) && Side::BOTH.into_iter().all(is_given);
            if !is_usable || form.terms.len() > MAX_TERMS || kernel.meter.proceed().is_err() {
                continue;
            }
            let zero = Rewritten {
                polynomial: products.expand(&form, &Number::ONE.into()),
                reasons: bounds.map(|bound| bound.reason).collect(),
            };
            kernel.meter.tick(80);
            // Variables outside products go first, so that chains of equations connect factors.
            let rank = |v, c: &Number| (products.involves(v), !c.abs().is_one(), std::cmp::Reverse(v));
            rules.add(zero, rank, &mut kernel.meter);
        }
    }

    /// Clauses that equate products with their normal forms, where the assignment does not.
    pub(super) fn substitution_lemmas(
        &mut self,
        kernel: &mut Kernel,
        wrong: &[Product],
        lemmas: &mut Vec<Vec<Lit>>,
    ) {
        let mut rules = Rules::new(Scalars::Rationals);
        self.add_equations(kernel, &mut rules, Scalars::Rationals);
        if self.products.rounds >= ROUNDS_BEFORE_COMPLETION {
            rules.complete(&mut kernel.meter);
        }
        for zero in
            rules.zeros().filter(|zero| self.products.missing(&zero.polynomial) == 0).collect::<Vec<_>>()
        {
            self.require_zero(kernel, zero.clone(), lemmas);
        }
        for product in wrong.iter().filter(|product| product.is_given) {
            let monomial = Rewritten::new(vec![(self.products.factors_of(product.variable), Number::ONE)]);
            let Some(mut zero) = rules.reduce(monomial.clone(), &mut kernel.meter) else { continue };
            if self.products.missing(&zero.polynomial) == 0 || self.products.has_room() {
                zero.add(&[], &Number::MINUS_ONE, &monomial);
                self.require_zero(kernel, zero, lemmas);
            }
        }
    }

    fn require_zero(&mut self, kernel: &mut Kernel, zero: Rewritten, lemmas: &mut Vec<Vec<Lit>>) {
        let form = self.products.form(zero.polynomial, false, &mut self.bounds.simplex);
        if !self.bounds.simplex.evaluate(&form).is_zero() {
            let bounds = [self.lemma_atom(kernel, &form, false), !self.lemma_atom(kernel, &form, true)];
            lemmas.extend(
                bounds.map(|bound| zero.reasons.iter().map(|&reason| !reason).chain([bound]).collect()),
            );
        }
    }
}
