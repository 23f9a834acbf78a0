//! Normal forms of polynomials under equations.
//!
//! An equation is solved for a variable that occurs in it only linearly. The rest become rules for their
//! greatest monomials, and a bounded run of Buchberger's algorithm adds what follows from them (*An
//! Algorithm for Finding the Basis Elements of the Residue Class Ring of a Zero Dimensional Polynomial
//! Ideal*). Each result names the literals that it rests on.

use std::cmp::Ordering;

use rustc_hash::FxHashMap;

use super::linear::Var;
use super::products::{Expansion, Factors, MAX_BITS, MAX_DEGREE, collect_like_terms};
use crate::background::native::meter::Meter;
use crate::background::native::sat::Lit;
use crate::logic::Number;

/// Rewriting gives up beyond these sizes.
pub const MAX_TERMS: usize = 48;
const MAX_STEPS: usize = 64;
/// The unsolved equations that become rules, all rules, and the critical pairs that are tried.
const MAX_GIVEN_RULES: usize = 12;
const MAX_RULES: usize = 24;
const MAX_PAIRS: usize = 40;

/// A polynomial that equals something because of these literals.
#[derive(Clone)]
pub struct Rewritten {
    pub polynomial: Expansion,
    pub reasons: Vec<Lit>,
}

impl Rewritten {
    pub fn new(polynomial: Expansion) -> Rewritten {
        Rewritten { polynomial, reasons: Vec::new() }
    }

    /// Adds a multiple of another.
    pub fn add(&mut self, factors: &[Var], scale: &Number, other: &Rewritten) {
        self.extend(factors, scale, &other.polynomial);
        self.settle(&other.reasons);
    }

    fn extend(&mut self, factors: &[Var], scale: &Number, terms: &Expansion) {
        self.polynomial.extend(terms.iter().map(|(own, coefficient)| {
            let mut product: Factors = factors.iter().chain(own).copied().collect();
            product.sort_unstable();
            (product, coefficient * scale)
        }));
    }

    fn settle(&mut self, more_reasons: &[Lit]) {
        self.polynomial = collect_like_terms(std::mem::take(&mut self.polynomial));
        self.reasons.extend(more_reasons);
        self.reasons.sort_unstable();
        self.reasons.dedup();
    }

    fn is_large(&self) -> bool {
        let is_large = |term: &(Factors, Number)| term.0.len() > MAX_DEGREE || term.1.bits() > MAX_BITS;
        self.polynomial.len() > MAX_TERMS || self.polynomial.iter().any(is_large)
    }
}

/// By degree, and then by the greatest variables.
fn graded(left: &Factors, right: &Factors) -> Ordering {
    left.len().cmp(&right.len()).then_with(|| left.iter().rev().cmp(right.iter().rev()))
}

/// What is left of a monomial without the factors of another.
fn without(monomial: &Factors, other: &Factors) -> Factors {
    let mut rest = monomial.clone();
    for factor in other {
        rest.iter().position(|own| own == factor).map(|place| rest.remove(place));
    }
    rest
}

/// The numbers by which equations may be multiplied.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scalars {
    Rationals,
    /// So an equation may be a congruence.
    Integers,
}

/// A polynomial that is zero, with its greatest term.
struct Rule {
    leading: (Factors, Number),
    zero: Rewritten,
}

pub struct Rules {
    scalars: Scalars,
    places: FxHashMap<Var, usize>,
    /// None contains a variable that an earlier one was solved for.
    solved: Vec<(Var, Rewritten)>,
    unsolved: Vec<Rewritten>,
    basis: Vec<Rule>,
}

impl Rules {
    pub fn new(scalars: Scalars) -> Rules {
        let (places, solved, unsolved, basis) = Default::default();
        Rules { scalars, places, solved, unsolved, basis }
    }

    /// `None` if it grows too large.
    pub fn reduce(&self, mut current: Rewritten, meter: &mut Meter) -> Option<Rewritten> {
        for _ in 0..MAX_STEPS {
            meter.tick((20 + 2 * self.basis.len()) * current.polynomial.len());
            if !self.substitute(&mut current, meter) && !self.rewrite(&mut current, meter) {
                return Some(current);
            } else if current.is_large() {
                return None;
            }
        }
        None
    }

    /// Replaces the earliest solved variable, once in each term.
    fn substitute(&self, current: &mut Rewritten, meter: &mut Meter) -> bool {
        let variables = current.polynomial.iter().flat_map(|term| &term.0);
        let Some(&place) = variables.filter_map(|variable| self.places.get(variable)).min() else {
            return false;
        };
        let (variable, value) = &self.solved[place];
        for (mut factors, coefficient) in std::mem::take(&mut current.polynomial) {
            match factors.iter().position(|factor| factor == variable) {
                Some(position) => {
                    factors.remove(position);
                    meter.tick(15 * value.polynomial.len());
                    current.extend(&factors, &coefficient, &value.polynomial);
                }
                None => current.polynomial.push((factors, coefficient)),
            }
        }
        current.settle(&value.reasons);
        true
    }

    /// Rewrites the greatest term that a rule applies to.
    fn rewrite(&self, current: &mut Rewritten, meter: &mut Meter) -> bool {
        let steps =
            self.basis.iter().flat_map(|rule| current.polynomial.iter().map(move |term| (rule, term)));
        let steps =
            steps.filter(|(rule, term)| without(&rule.leading.0, &term.0).is_empty()).map(|(rule, term)| {
                let ratio = &term.1 / &rule.leading.1;
                (rule, &term.0, if self.scalars == Scalars::Integers { ratio.floor() } else { ratio })
            });
        let step = steps.filter(|step| !step.2.is_zero()).max_by(|a, b| graded(a.1, b.1));
        let Some((rule, monomial, ratio)) = step else { return false };
        meter.tick(15 * rule.zero.polynomial.len());
        current.add(&without(monomial, &rule.leading.0), &-ratio, &rule.zero);
        true
    }

    /// Takes in `zero = 0`. It is solved for the least variable by `rank` that occurs in no product there.
    pub fn add<Rank: Ord>(
        &mut self,
        zero: Rewritten,
        rank: impl Fn(Var, &Number) -> Rank,
        meter: &mut Meter,
    ) {
        let Some(mut zero) = self.reduce(zero, meter) else { return };
        let terms = &zero.polynomial;
        let is_solvable = |&place: &usize| match &terms[place] {
            (factors, coefficient) if factors.len() == 1 => {
                terms.iter().filter(|term| term.0.contains(&factors[0])).count() == 1
                    && (self.scalars == Scalars::Rationals || coefficient.abs().is_one())
            }
            _ => false,
        };
        let solvable = (0..terms.len()).filter(is_solvable);
        let Some(place) = solvable.min_by_key(|&place| rank(terms[place].0[0], &terms[place].1)) else {
            return self.unsolved.extend((!terms.is_empty()).then_some(zero));
        };
        let (factors, coefficient) = zero.polynomial.remove(place);
        let scale = Number::MINUS_ONE / coefficient;
        zero.polynomial.iter_mut().for_each(|term| term.1 *= &scale);
        self.places.insert(factors[0], self.solved.len());
        self.solved.push((factors[0], zero));
    }

    fn add_rule(&mut self, zero: Rewritten, meter: &mut Meter) {
        let Some(mut zero) = self.reduce(zero, meter) else { return };
        let Some((monomial, coefficient)) = zero.polynomial.iter().max_by(|a, b| graded(&a.0, &b.0)).cloned()
        else {
            return;
        };
        if coefficient.is_negative() {
            zero.polynomial.iter_mut().for_each(|term| term.1 = -&term.1);
        }
        self.basis.push(Rule { leading: (monomial, coefficient.abs()), zero });
    }

    /// Makes rules of the equations that were not solved, and of their critical pairs.
    pub fn complete(&mut self, meter: &mut Meter) {
        let mut unsolved = std::mem::take(&mut self.unsolved);
        unsolved.sort_by_key(|zero| zero.polynomial.len());
        unsolved.into_iter().take(MAX_GIVEN_RULES).for_each(|zero| self.add_rule(zero, meter));
        let mut tried = 0;
        for (later, earlier) in
            (1..MAX_RULES).flat_map(|later| (0..later).map(move |earlier| (later, earlier)))
        {
            if !(later + 1..MAX_RULES).contains(&self.basis.len()) || tried == MAX_PAIRS {
                break;
            }
            let (a, b) = (&self.basis[later], &self.basis[earlier]);
            let missing = without(&b.leading.0, &a.leading.0);
            if missing.len() < b.leading.0.len() {
                let (mut pair, common) = (Rewritten::new(Vec::new()), a.leading.1.lcm(&b.leading.1));
                pair.add(&missing, &(&common / &a.leading.1), &a.zero);
                pair.add(&without(&a.leading.0, &b.leading.0), &-(&common / &b.leading.1), &b.zero);
                self.add_rule(pair, meter);
                tried += 1;
            }
        }
    }

    /// The polynomials that [`Rules::complete`] has found to be zero.
    pub fn zeros(&self) -> impl Iterator<Item = &Rewritten> {
        self.basis.iter().map(|rule| &rule.zero)
    }
}
