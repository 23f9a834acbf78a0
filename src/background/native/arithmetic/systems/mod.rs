//! Conjunctions of polynomial constraints, solved exactly. Nothing here knows the engine.
//!
//! Linear equations are solved first. Then several searches take turns, since each may be far quicker
//! than the others: coverings under different orders of the variables, and for integers a walk through
//! small points. A [`System`] keeps its state between turns.

mod covering;
mod lattice;
mod projection;
#[cfg(test)]
mod tests;

use std::cmp::{Ordering, Reverse};

use crate::logic::algebra::{Coordinate, Exhausted, Fuel, Fueled, Poly, Real, roots};
use covering::Covering;
use lattice::Lattice;

/// With more variables than this after solving, no search starts.
const MAX_VARIABLES: usize = 24;
/// The fuel of a step at first. A step that fails is tried again with more, up to the second figure.
const STEP_FUEL: std::ops::Range<u64> = 60_000..20_000_000;
/// What is spent on looking for a rational solution once there is another.
const RATIONAL_FUEL: u64 = 20_000;

/// How a polynomial compares with zero.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Relation {
    Zero,
    Positive,
    NotNegative,
}

impl Relation {
    fn admits(self, sign: Ordering) -> bool {
        match self {
            Relation::Zero => sign.is_eq(),
            Relation::Positive => sign.is_gt(),
            Relation::NotNegative => sign.is_ge(),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Constraint {
    pub poly: Poly,
    pub relation: Relation,
    /// The caller's numbers for what it follows from.
    pub sources: Vec<usize>,
}

pub enum Outcome {
    Solved(Solution),
    /// These sources cannot hold together.
    Refuted(Vec<usize>),
}

/// A value for each variable.
#[derive(Clone)]
pub struct Solution {
    point: Vec<Coordinate>,
    /// The variable of each coordinate.
    order: Vec<usize>,
}

impl Solution {
    fn is_rational(&self) -> bool {
        self.point.iter().all(|coordinate| matches!(coordinate, Coordinate::Rational(_)))
    }

    /// The quotient of a polynomial by a constant.
    pub fn value(&mut self, poly: &Poly, divisor: &Poly, fuel: &mut Fuel) -> Fueled<Real> {
        Real::at(&mut self.point, &in_order(poly, &self.order, fuel)?, divisor, fuel)
    }
}

/// With each variable numbered by its place in an order that has them all.
fn in_order(poly: &Poly, order: &[usize], fuel: &mut Fuel) -> Fueled<Poly> {
    poly.renamed(&|variable| order.iter().position(|&other| other == variable).unwrap_or(0), fuel)
}

enum Method {
    Covering(Covering),
    Lattice(Lattice),
}

struct Search {
    method: Method,
    spent: u64,
    step_fuel: u64,
}

pub struct System {
    is_integer: Vec<bool>,
    constraints: Vec<Constraint>,
    /// Variables with the linear equations that give them. A later one may occur in an earlier equation.
    solved: Vec<(usize, Poly)>,
    /// The other variables.
    open: Vec<usize>,
    searches: Vec<Search>,
    refutation: Option<Vec<usize>>,
}

impl System {
    /// The variables are the places of `is_integer`.
    pub fn new(constraints: Vec<Constraint>, is_integer: Vec<bool>, fuel: &mut Fuel) -> Fueled<System> {
        let open = (0..is_integer.len()).collect();
        let (solved, searches) = (Vec::new(), Vec::new());
        let mut system = System { is_integer, constraints, solved, open, searches, refutation: None };
        system.solve_linear_equations(fuel)?;
        let is_false =
            |c: &&Constraint| c.poly.as_constant().is_some() && !c.relation.admits(c.poly.leading_sign());
        let is_whole =
            |c: &&Constraint| c.poly.variables().iter().all(|&variable| system.is_integer[variable]);
        let mut diophantine =
            system.constraints.iter().filter(|c| c.relation == Relation::Zero).filter(is_whole);
        let refuted = system.constraints.iter().find(is_false);
        let refuted = refuted.or_else(|| diophantine.find(|c| lattice::has_no_residues(&c.poly, fuel)));
        system.refutation = refuted.map(|constraint| constraint.sources.clone());
        system.constraints.retain(|constraint| constraint.poly.as_constant().is_none());
        if system.refutation.is_none() && system.open.len() <= MAX_VARIABLES {
            let orders = system.orders();
            let mut methods: Vec<Method> =
                orders.into_iter().map(|o| Method::Covering(Covering::new(o))).collect();
            if system.has_integers() {
                methods.extend(Lattice::new(&system.constraints, &system.open).map(Method::Lattice));
            }
            let start = |method| Search { method, spent: 0, step_fuel: STEP_FUEL.start };
            system.searches = methods.into_iter().map(start).collect();
        }
        Ok(system)
    }

    /// Whether the searches may never end.
    pub fn has_integers(&self) -> bool {
        self.open.iter().any(|&variable| self.is_integer[variable])
    }

    /// A variable that the equation gives as a polynomial in the others, a whole one if need be.
    fn solvable_variable(&self, equation: &Poly) -> Option<usize> {
        let (mut alone, mut in_products) = (Vec::new(), Vec::new());
        equation.for_each_term(&mut |powers, coefficient| match powers {
            &[(variable, 1)] => alone.push((variable, coefficient.is_one() || (-coefficient).is_one())),
            _ => in_products.extend(powers.iter().map(|power| power.0)),
        });
        let is_whole = equation.variables().iter().all(|&variable| self.is_integer[variable]);
        alone.retain(|(v, is_unit)| {
            !in_products.contains(v) && (!self.is_integer[*v] || is_whole && *is_unit)
        });
        let degree = |variable| self.constraints.iter().map(|other| other.poly.degree(variable)).max();
        // A product in place of a variable of high degree would make the rest harder.
        let keeps_degrees = |&variable: &usize| in_products.is_empty() || degree(variable) <= Some(2);
        alone.into_iter().map(|term| term.0).filter(keeps_degrees).min_by_key(|&variable| degree(variable))
    }

    fn solve_linear_equations(&mut self, fuel: &mut Fuel) -> Fueled<()> {
        self.constraints.sort_by_key(|constraint| constraint.poly.size());
        let (mut place, top) = (0, self.is_integer.len());
        while let Some(equation) = self.constraints.get(place) {
            fuel.burn(10 + 2 * equation.poly.size())?;
            let is_equation = equation.relation == Relation::Zero;
            let Some(variable) = is_equation.then(|| self.solvable_variable(&equation.poly)).flatten() else {
                place += 1;
                continue;
            };
            let equation = self.constraints.remove(place);
            let raise = |other: usize| if other == variable { top } else { other };
            let divisor = equation.poly.renamed(&raise, fuel)?.normalized(fuel)?;
            for other in self.constraints.iter_mut().filter(|other| other.poly.degree(variable) > 0) {
                other.poly =
                    other.poly.renamed(&raise, fuel)?.pseudo_remainder(&divisor, fuel)?.primitive(fuel)?;
                other.sources = union(&other.sources, &equation.sources);
            }
            self.open.retain(|&other| other != variable);
            self.solved.push((variable, equation.poly));
            place = 0;
        }
        Ok(())
    }

    /// Orders in which to give the variables values. A variable that an equation determines comes at
    /// once. Otherwise the first order takes the one of highest degree (Brown, *Companion to the Tutorial
    /// Cylindrical Algebraic Decomposition*), the second the most constrained, the third the simplest.
    fn orders(&self) -> Vec<Vec<usize>> {
        let variables: Vec<Vec<usize>> = self.constraints.iter().map(|c| c.poly.variables()).collect();
        // By variable: its degree, the greatest degree of a term with it, and the number of those terms.
        let mut weights = vec![(0, 0, 0); self.is_integer.len()];
        for constraint in &self.constraints {
            constraint.poly.for_each_term(&mut |powers, _| {
                let total: usize = powers.iter().map(|power| power.1).sum();
                for &(variable, exponent) in powers {
                    let (degree, term_degree, terms) = weights[variable];
                    weights[variable] = (degree.max(exponent), term_degree.max(total), terms + 1);
                }
            });
        }
        let mut orders: Vec<Vec<usize>> = Vec::new();
        for style in 0..3 {
            let (mut order, mut rest) = (Vec::new(), self.open.clone());
            rest.sort_by_key(|&variable| Reverse(weights[variable]));
            if style == 2 {
                rest.reverse();
            }
            while !rest.is_empty() {
                let urgency = |variable: usize| {
                    let is_last = |own: &Vec<usize>| own.iter().filter(|v| rest.contains(v)).eq([&variable]);
                    let completed = self.constraints.iter().zip(&variables).filter(|pair| is_last(pair.1));
                    let is_determined = completed.clone().any(|pair| pair.0.relation == Relation::Zero);
                    (is_determined, if style == 1 { completed.count() } else { 0 })
                };
                let next = (0..rest.len()).min_by_key(|&place| Reverse(urgency(rest[place]))).unwrap_or(0);
                order.push(rest.remove(next));
            }
            if !orders.contains(&order) {
                orders.push(order);
            }
        }
        orders
    }

    /// Whether every search has given up.
    pub fn is_stuck(&self) -> bool {
        self.searches.is_empty() && self.refutation.is_none()
    }

    /// One step of the search that has had least. Gives the fuel that it took.
    pub fn step(&mut self) -> (Option<Outcome>, u64) {
        if let Some(sources) = &self.refutation {
            return (Some(Outcome::Refuted(sources.clone())), 0);
        }
        // Coverings seldom end on integers, so all of them together get less than the walk.
        let weight = |search: &Search| if let Method::Lattice(_) = search.method { 1 } else { 8 };
        let next =
            (0..self.searches.len()).min_by_key(|&p| self.searches[p].spent * weight(&self.searches[p]));
        let Some(place) = next else { return (None, 0) };
        let search = &mut self.searches[place];
        let (allowed, mut fuel) = (search.step_fuel, Fuel(search.step_fuel));
        let stepped = match &mut search.method {
            Method::Covering(covering) => covering.step(&self.constraints, &self.is_integer, &mut fuel),
            Method::Lattice(lattice) => lattice.step(&mut fuel).map(|found| found.map(Outcome::Solved)),
        };
        let outcome = match stepped {
            Ok(Some(Outcome::Solved(solution))) => {
                self.complete(solution, &mut fuel).map(Outcome::Solved).map(Some)
            }
            other => other,
        };
        let (search, spent) = (&mut self.searches[place], allowed - fuel.0 + 20);
        search.spent += spent;
        search.step_fuel *= if outcome.is_err() { 4 } else { 1 };
        if search.step_fuel > STEP_FUEL.end {
            self.searches.remove(place);
        }
        (outcome.unwrap_or(None), spent)
    }

    /// Prefers a small whole solution to an irrational one, and adds the solved variables.
    fn complete(&self, mut solution: Solution, fuel: &mut Fuel) -> Fueled<Solution> {
        if !solution.is_rational()
            && let Some(mut lattice) = Lattice::new(&self.constraints, &self.open)
        {
            fuel.burn(RATIONAL_FUEL as usize)?;
            let spare = &mut Fuel(RATIONAL_FUEL);
            let found = std::iter::repeat_with(|| lattice.step(spare)).map_while(Result::ok).flatten().next();
            solution = found.unwrap_or(solution);
        }
        for (variable, equation) in self.solved.iter().rev() {
            solution.order.push(*variable);
            let equation = in_order(equation, &solution.order, fuel)?;
            let value = roots(&mut solution.point, &equation, fuel)?.pop().ok_or(Exhausted)?;
            solution.point.push(value);
        }
        Ok(solution)
    }
}

fn union<T: Ord + Clone>(left: &[T], right: &[T]) -> Vec<T> {
    let mut all = [left, right].concat();
    all.sort_unstable();
    all.dedup();
    all
}
