//! Eliminates the unknowns of a system of linear constraints: reals first, then integers.
//!
//! Equations and Fourier-Motzkin steps are exact. Otherwise a model picks the tightest bound: for a
//! real as in Loos and Weispfenning's "Applying Linear Quantifier Elimination", for an integer like
//! a splinter of Pugh's Omega test. A bound's part without unknowns is rounded by a `floor` term, so
//! a large coefficient does not cost one case for each residue as it does in Cooper's method.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::Normalizer;
use super::atoms::Relation;
use super::terms::{ceiling, floor, shifted};
use super::valuation::Valuation;
use crate::logic::{Bank, Number, Polynomial, Sort, Term};

/// How many constraints an exact step may add where no model offers a cheaper one.
const MAX_GROWTH: isize = 12;

#[derive(Clone)]
pub struct LinearAtom {
    pub polynomial: Polynomial,
    pub relation: Relation,
}

impl LinearAtom {
    fn is_strict(&self) -> bool {
        self.relation == Relation::Negative
    }

    fn coefficient(&self, unknown: Term) -> Number {
        self.polynomial.coefficient(unknown).cloned().unwrap_or_default()
    }

    /// With the unknown replaced by its value where `equation` is zero.
    fn at_zero_of(mut self, equation: &Polynomial, unknown: Term) -> LinearAtom {
        if let (Some(own), Some(other)) =
            (self.polynomial.coefficient(unknown), equation.coefficient(unknown))
        {
            let factor = -own / other;
            self.polynomial.add_scaled(equation, &factor);
        }
        self
    }
}

fn inequality(is_strict: bool) -> Relation {
    if is_strict { Relation::Negative } else { Relation::NotPositive }
}

#[derive(Default)]
pub struct System {
    pub constraints: Vec<LinearAtom>,
    /// With their values, if there is a model. They occur only as monomials by themselves.
    pub unknowns: BTreeMap<Term, Number>,
    /// Literals without unknowns.
    pub results: Vec<Term>,
}

/// The places of the constraints on one unknown.
#[derive(Default)]
struct Bounds {
    /// Lower bounds and upper bounds.
    sides: [Vec<usize>; 2],
    equations: Vec<usize>,
    disequations: Vec<usize>,
}

impl System {
    /// `None` if a case split is needed and there is no model.
    pub fn eliminate(
        mut self,
        normalizer: &mut Normalizer,
        bank: &mut Bank,
        mut model: Option<&mut Valuation>,
    ) -> Option<Vec<Term>> {
        loop {
            self.tidy(normalizer, bank);
            let bounds = self.bounds(bank);
            if bounds.is_empty() {
                return Some(self.results);
            }
            let equations = bounds
                .iter()
                .flat_map(|(&unknown, own)| own.equations.iter().map(move |&place| (unknown, place)));
            if let Some((unknown, place)) =
                equations.min_by_key(|&(unknown, place)| self.constraints[place].coefficient(unknown).abs())
            {
                let equation = self.constraints.swap_remove(place).polynomial;
                match bank.sort(unknown) {
                    Sort::INT => self.solve_over_integers(normalizer, bank, equation),
                    _ => self.substitute(&equation, unknown),
                }
                continue;
            }
            let exact = bounds
                .iter()
                .filter_map(|(&unknown, own)| Some((self.exact_step(bank, unknown, own)?, unknown)))
                .min();
            match (exact, &mut model) {
                (Some(((growth, side), unknown)), _) if growth <= 0 => {
                    self.combine(bank, unknown, &bounds[&unknown], side)
                }
                (_, Some(model)) => self.choose_bound(normalizer, bank, &bounds, model),
                (Some(((growth, side), unknown)), None)
                    if growth <= MAX_GROWTH && normalizer.effort < normalizer.deadline =>
                {
                    self.combine(bank, unknown, &bounds[&unknown], side);
                }
                _ => return None,
            }
        }
    }

    fn unknowns_of<'a>(&'a self, polynomial: &'a Polynomial) -> impl Iterator<Item = (Term, &'a Number)> {
        let pairs = polynomial.monomials().map(|(monomial, coefficient)| (monomial[0], coefficient));
        pairs.filter(|pair| self.unknowns.contains_key(&pair.0))
    }

    /// The part with unknowns, and the rest.
    fn split(&self, polynomial: &Polynomial) -> (Polynomial, Polynomial) {
        let (mut open, mut rest) = (Polynomial::default(), polynomial.clone());
        for (unknown, coefficient) in self.unknowns_of(polynomial) {
            open.add_monomial([unknown][..].into(), coefficient.clone());
            rest.remove(unknown);
        }
        (open, rest)
    }

    /// Makes the unknowns' coefficients coprime integers, keeps the tighter of two parallel bounds,
    /// and moves what has no unknowns to the results.
    fn tidy(&mut self, normalizer: &mut Normalizer, bank: &mut Bank) {
        let mut parallel: FxHashMap<Polynomial, usize> = FxHashMap::default();
        for LinearAtom { polynomial, relation } in std::mem::take(&mut self.constraints) {
            normalizer.effort += 1;
            let content = self.unknowns_of(&polynomial).fold(Number::ZERO, |gcd, pair| gcd.gcd(pair.1));
            if content.is_zero() {
                self.results.push(normalizer.atom(bank, polynomial, relation));
                continue;
            }
            let mut constraint =
                LinearAtom { polynomial: polynomial.scaled(&(Number::ONE / content)), relation };
            if matches!(relation, Relation::Negative | Relation::NotPositive) {
                let is_whole = |(monomial, coefficient): (&[Term], &Number)| {
                    coefficient.is_integer() && monomial.iter().all(|&f| bank.sort(f) == Sort::INT)
                };
                if constraint.polynomial.monomials().all(is_whole) {
                    constraint = LinearAtom {
                        polynomial: self.rounded(bank, &constraint),
                        relation: Relation::NotPositive,
                    };
                }
                let tightness = |bound: &LinearAtom| (bound.polynomial.constant_part(), bound.is_strict());
                let direction =
                    shifted(constraint.polynomial.clone(), -constraint.polynomial.constant_part());
                let place = *parallel.entry(direction).or_insert(self.constraints.len());
                if let Some(other) = self.constraints.get_mut(place) {
                    if tightness(&constraint) > tightness(other) {
                        *other = constraint;
                    }
                    continue;
                }
            }
            self.constraints.push(constraint);
        }
    }

    /// The constraints on the unknowns that are next: the reals, or if there are none the integers.
    fn bounds(&self, bank: &Bank) -> BTreeMap<Term, Bounds> {
        let mut all: BTreeMap<Term, Bounds> = BTreeMap::new();
        for (place, constraint) in self.constraints.iter().enumerate() {
            for (unknown, coefficient) in self.unknowns_of(&constraint.polynomial) {
                let bounds = all.entry(unknown).or_default();
                match constraint.relation {
                    Relation::Zero => bounds.equations.push(place),
                    Relation::NotZero => bounds.disequations.push(place),
                    _ => bounds.sides[usize::from(coefficient.is_positive())].push(place),
                }
            }
        }
        if all.keys().any(|&unknown| bank.sort(unknown) != Sort::INT) {
            all.retain(|&unknown, _| bank.sort(unknown) != Sort::INT);
        }
        all
    }

    fn substitute(&mut self, equation: &Polynomial, unknown: Term) {
        let constraints = std::mem::take(&mut self.constraints).into_iter();
        self.constraints = constraints.map(|constraint| constraint.at_zero_of(equation, unknown)).collect();
    }

    /// Changes the unknowns by Euclid's algorithm until one has the coefficient 1 or -1.
    fn solve_over_integers(
        &mut self,
        normalizer: &mut Normalizer,
        bank: &mut Bank,
        mut equation: Polynomial,
    ) {
        self.results.push(normalizer.is_integer(bank, self.split(&equation).1));
        while let Some((pivot, least)) = self.unknowns_of(&equation).min_by_key(|pair| pair.1.abs()) {
            normalizer.effort += 1 + self.constraints.len() as u64 / 2;
            if least.abs().is_one() {
                return self.substitute(&equation, pivot);
            }
            // From here on the pivot stands for itself plus `shift`.
            let (mut shift, mut value) = (Polynomial::default(), self.unknowns[&pivot].clone());
            for (other, coefficient) in self.unknowns_of(&equation).filter(|pair| pair.0 != pivot) {
                let quotient = (coefficient / least + Number::HALF).floor();
                value += &quotient * &self.unknowns[&other];
                shift.add_monomial([other][..].into(), quotient);
            }
            self.unknowns.insert(pivot, value);
            for polynomial in self
                .constraints
                .iter_mut()
                .map(|constraint| &mut constraint.polynomial)
                .chain([&mut equation])
            {
                if let Some(factor) = polynomial.coefficient(pivot).map(|coefficient| -coefficient) {
                    polynomial.add_scaled(&shift, &factor);
                }
            }
        }
    }

    /// For a bound on integers, an integer that is at most zero exactly if the bound holds.
    fn rounded(&self, bank: &mut Bank, bound: &LinearAtom) -> Polynomial {
        let (open, rest) = self.split(&bound.polynomial);
        open.plus(if bound.is_strict() {
            shifted(floor(bank, rest), Number::ONE)
        } else {
            ceiling(bank, rest)
        })
    }

    /// If combining all bounds is exact: by how much it grows the system, and the side to solve.
    fn exact_step(&self, bank: &Bank, unknown: Term, bounds: &Bounds) -> Option<(isize, usize)> {
        let [lower, upper] = [0, 1].map(|side| bounds.sides[side].len() as isize);
        let growth = lower * upper - lower - upper - bounds.disequations.len() as isize;
        if lower == 0 || upper == 0 {
            return Some((growth, 0));
        }
        let all_on = |side: usize, test: &dyn Fn(&LinearAtom) -> bool| {
            bounds.sides[side].iter().all(|&place| test(&self.constraints[place]))
        };
        if bank.sort(unknown) != Sort::INT {
            // A range with an open end is empty or infinite, so disequations don't matter.
            let is_open = (0..2).any(|side| all_on(side, &LinearAtom::is_strict));
            return (bounds.disequations.is_empty() || is_open).then_some((growth, 0));
        }
        let unit_sides =
            (0..2).filter(|&side| all_on(side, &|bound| bound.coefficient(unknown).abs().is_one()));
        let needs_no_floor = |bound: &LinearAtom| bound.polynomial.content().is_integer();
        let side = unit_sides.min_by_key(|&side| !all_on(side, &needs_no_floor))?;
        bounds.disequations.is_empty().then_some((growth, side))
    }

    /// Replaces the constraints on the unknown by those between its lower and upper bounds.
    fn combine(&mut self, bank: &mut Bank, unknown: Term, bounds: &Bounds, side: usize) {
        let mut combined = Vec::new();
        for solved in bounds.sides[side].iter().map(|&place| &self.constraints[place]) {
            let (equation, is_strict) = match bank.sort(unknown) {
                Sort::INT => (self.rounded(bank, solved), false),
                _ => (solved.polynomial.clone(), solved.is_strict()),
            };
            for opposite in bounds.sides[1 - side].iter().map(|&place| self.constraints[place].clone()) {
                let relation = inequality(is_strict || opposite.is_strict());
                combined.push(LinearAtom { relation, ..opposite.at_zero_of(&equation, unknown) });
            }
        }
        self.constraints.retain(|constraint| constraint.polynomial.coefficient(unknown).is_none());
        self.constraints.append(&mut combined);
    }

    fn value(&self, bank: &Bank, model: &mut Valuation, polynomial: &Polynomial) -> Number {
        let mut sum = polynomial.constant_part();
        for (monomial, coefficient) in polynomial.monomials() {
            sum += monomial.iter().fold(coefficient.clone(), |product, factor| {
                product
                    * self
                        .unknowns
                        .get(factor)
                        .cloned()
                        .or_else(|| model.number(bank, *factor))
                        .unwrap_or_default()
            });
        }
        sum
    }

    /// Moves some unknown to its nearest bound in the model, and takes that bound for its value.
    fn choose_bound(
        &mut self,
        normalizer: &mut Normalizer,
        bank: &mut Bank,
        bounds: &BTreeMap<Term, Bounds>,
        model: &mut Valuation,
    ) {
        let slacks: Vec<Number> =
            self.constraints.iter().map(|bound| -self.value(bank, model, &bound.polynomial)).collect();
        normalizer.effort += slacks.len() as u64;
        let nearest = |unknown: Term, side: &Vec<usize>| {
            let distance = |&place: &usize| {
                (
                    &slacks[place] / self.constraints[place].coefficient(unknown).abs(),
                    !self.constraints[place].is_strict(),
                )
            };
            let place = side.iter().copied().min_by_key(distance)?;
            let residues = if bank.sort(unknown) == Sort::INT {
                self.constraints[place].coefficient(unknown).abs()
            } else {
                Number::ONE
            };
            Some((residues, side.len(), unknown, place))
        };
        let choices = bounds
            .iter()
            .flat_map(|(&unknown, own)| own.sides.iter().filter_map(move |side| nearest(unknown, side)));
        let Some((residues, _, unknown, place)) = choices.min() else { return };
        let bound = self.constraints.swap_remove(place);
        let coefficient = bound.coefficient(unknown);
        if bank.sort(unknown) == Sort::INT {
            let rounded = self.rounded(bank, &bound);
            let slack = (-self.value(bank, model, &rounded)).max(Number::ZERO);
            let steps = (&slack / &residues).floor();
            *self.unknowns.entry(unknown).or_default() += &steps * &coefficient / &residues;
            return self.solve_over_integers(normalizer, bank, shifted(rounded, slack - steps * residues));
        }
        // Just inside a strict bound, the bounds on its side need not be strict and the others must be.
        for other in self.constraints.iter_mut().filter(|_| bound.is_strict()) {
            if let Some(own) = other.polynomial.coefficient(unknown) {
                other.relation = inequality(own.is_positive() != coefficient.is_positive());
            }
        }
        self.substitute(&bound.polynomial, unknown);
    }
}
