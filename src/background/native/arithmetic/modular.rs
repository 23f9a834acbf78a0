//! Reasoning modulo a divisor that is not constant.
//!
//! The divisor `d` is taken to be zero, and the remainders get normal forms under that and the equations
//! in force. Where they cancel, a sum `t` of remainders is a multiple of `d`, so for any integer `k` it
//! is not strictly between `k * d` and `(k + 1) * d`. That is linear, and with the bounds on remainders
//! it decides `t`.

use super::Arithmetic;
use super::groebner::{Rewritten, Rules, Scalars};
use super::linear::Linear;
use crate::background::native::kernel::Kernel;
use crate::background::native::sat::Lit;
use crate::logic::Number;

/// What one round attends to.
const MAX_DIVISORS: usize = 4;
const MAX_REMAINDERS: usize = 16;
/// Sums of three remainders are tried only among so many.
const MAX_FOR_TRIPLES: usize = 6;
/// The greatest `k` in size. A sum of three remainders is no further out.
const MAX_MULTIPLE: i64 = 3;

/// A form, and a polynomial that it is congruent to.
#[derive(Clone)]
struct Congruence {
    form: Linear,
    residue: Rewritten,
}

impl Congruence {
    fn plus(&self, scale: &Number, other: &Congruence) -> Congruence {
        let mut residue = self.residue.clone();
        residue.add(&[], scale, &other.residue);
        Congruence { form: self.form.clone().plus_scaled(&other.form, scale), residue }
    }
}

impl Arithmetic {
    pub(super) fn modular_lemmas(&mut self, kernel: &mut Kernel, lemmas: &mut Vec<Vec<Lit>>) {
        kernel.meter.tick(20 * self.quotients.len());
        let mut divisions: Vec<(Linear, Linear)> = (self.quotients.values())
            .filter(|division| self.is_integral(&division.divisor) && self.is_integral(&division.remainder))
            .filter(|division| !self.bounds.simplex.evaluate(&division.divisor).is_zero())
            .map(|division| (division.divisor.clone(), division.remainder.clone()))
            .collect();
        self.random.shuffle(&mut divisions);
        let mut divisors: Vec<Linear> = Vec::new();
        for (divisor, _) in &divisions {
            if divisors.len() < MAX_DIVISORS && !divisors.contains(divisor) {
                divisors.push(divisor.clone());
            }
        }
        for divisor in divisors {
            // Another divisor may equal this one, or be a multiple of it.
            divisions.sort_by_key(|division| division.0 != divisor);
            let remainders = divisions.iter().take(MAX_REMAINDERS).map(|division| &division.1);
            for congruence in self.congruences(kernel, &divisor, remainders) {
                lemmas.extend(self.exclude_gap(kernel, congruence, &divisor));
            }
        }
    }

    /// Of each remainder, and of the short sums in which all but a constant cancels.
    fn congruences<'a>(
        &self,
        kernel: &mut Kernel,
        divisor: &Linear,
        remainders: impl Iterator<Item = &'a Linear>,
    ) -> Vec<Congruence> {
        let expand = |form: &Linear| Rewritten::new(self.products.expand(form, &Number::ONE.into()));
        let mut rules = Rules::new(Scalars::Integers);
        rules.add(expand(divisor), |variable, _| variable, &mut kernel.meter);
        self.add_equations(kernel, &mut rules, Scalars::Integers);
        rules.complete(&mut kernel.meter);
        let reduce = |form: &Linear| {
            Some(Congruence { form: form.clone(), residue: rules.reduce(expand(form), &mut kernel.meter)? })
        };
        let singles: Vec<Congruence> = remainders.filter_map(reduce).collect();
        let mut sums = Vec::new();
        for (place, first) in singles.iter().enumerate() {
            for second in &singles[..place] {
                let sum = first.plus(&Number::ONE, second);
                let thirds = singles.iter().filter(|_| singles.len() <= MAX_FOR_TRIPLES);
                sums.extend(thirds.map(|third| sum.plus(&Number::MINUS_ONE, third)));
                sums.extend([sum, first.plus(&Number::MINUS_ONE, second)]);
            }
        }
        kernel.meter.tick(60 * sums.len());
        sums.retain(|sum| sum.residue.polynomial.iter().all(|term| term.0.is_empty()));
        sums.extend(
            singles.into_iter().filter(|single| self.products.missing(&single.residue.polynomial) == 0),
        );
        sums
    }

    /// A clause against the present assignment, if that breaks the congruence.
    fn exclude_gap(
        &mut self,
        kernel: &mut Kernel,
        congruence: Congruence,
        divisor: &Linear,
    ) -> Option<Vec<Lit>> {
        let (Congruence { form, residue }, simplex) = (congruence, &mut self.bounds.simplex);
        let multiple = form - &self.products.form(residue.polynomial, false, simplex);
        let size = if simplex.evaluate(divisor).is_negative() { -divisor.clone() } else { divisor.clone() };
        let ratio = simplex.evaluate(&multiple) / simplex.evaluate(&size);
        if ratio.is_integer() || ratio.abs() > Number::from(MAX_MULTIPLE) {
            return None;
        }
        let excess = multiple.plus_scaled(&size, &-ratio.floor());
        let sides =
            [self.lemma_atom(kernel, &excess, false), self.lemma_atom(kernel, &(size - &excess), false)];
        Some(residue.reasons.into_iter().map(|reason| !reason).chain(sides).collect())
    }
}
