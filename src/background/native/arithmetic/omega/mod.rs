//! A decision procedure for conjunctions of linear constraints over integers and reals: Pugh, *The
//! Omega Test: A Fast and Practical Integer Programming Algorithm for Dependence Analysis*.
//!
//! Equations are solved exactly. Reals go by Fourier-Motzkin elimination, and so do integers where
//! that is exact. Otherwise an integer has a solution in the *dark shadow*, or lies so near one of
//! its bounds that the cases can be listed. Each constraint carries its reasons, which gives small
//! conflicts, and each step can be retraced, which gives a solution near the one to start from.

mod cube;
mod system;
#[cfg(test)]
mod tests;

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

pub use system::LinearConstraint;

use super::linear::{Linear, Var};
use crate::background::Undecided;
use crate::background::native::meter::Meter;
use crate::background::native::sat::Lit;
use crate::logic::{Number, deep};
use system::{Reasons, Relation, System, union};

/// The test gives up rather than hold more new constraints than this from one elimination.
const MAX_SHADOW: usize = 200_000;

type Values = FxHashMap<Var, Number>;

/// What the constraints come to.
pub enum Answer {
    Solution(Values),
    Conflict(Vec<Lit>),
}

/// Why a system got no solution.
enum Failure {
    Conflict(Reasons),
    Stopped(Undecided),
}

impl From<Reasons> for Failure {
    fn from(reasons: Reasons) -> Failure {
        Failure::Conflict(reasons)
    }
}

impl From<Undecided> for Failure {
    fn from(why: Undecided) -> Failure {
        Failure::Stopped(why)
    }
}

/// How to get a variable's value from those of the variables that were left.
enum BackSubstitution {
    Equals(Var, Linear),
    Between(Var, Vec<Rc<LinearConstraint>>),
}

/// A system on its way to being empty.
struct Omega<'a> {
    system: System,
    /// A point near which to look for the solution.
    near: Values,
    steps: Vec<BackSubstitution>,
    meter: &'a mut Meter,
}

/// Decides the constraints. `start` gives each variable, whether it is an integer, and a value.
pub fn solve(
    constraints: Vec<LinearConstraint>,
    start: impl Iterator<Item = (Var, bool, Number)>,
    meter: &mut Meter,
) -> Result<Answer, Undecided> {
    let (mut near, mut reals) = (Values::default(), FxHashSet::default());
    for (variable, is_integer, value) in start {
        near.insert(variable, value);
        reals.extend((!is_integer).then_some(variable));
    }
    match (Omega { system: System::new(reals), near, steps: Vec::new(), meter })
        .solve(&mut constraints.into_iter(), true)
    {
        Ok(values) => Ok(Answer::Solution(values)),
        Err(Failure::Conflict(reasons)) => Ok(Answer::Conflict(reasons)),
        Err(Failure::Stopped(why)) => Err(why),
    }
}

fn nearest(number: &Number) -> Number {
    (number + Number::HALF).floor()
}

impl Omega<'_> {
    fn add_all(&mut self, constraints: impl IntoIterator<Item = LinearConstraint>) -> Result<(), Failure> {
        for constraint in constraints {
            self.meter.proceed()?;
            self.system.add(constraint, self.meter)?;
        }
        Ok(())
    }

    fn solve(
        mut self,
        more: &mut dyn Iterator<Item = LinearConstraint>,
        mut may_try_cube: bool,
    ) -> Result<Values, Failure> {
        self.add_all(more)?;
        let mut values = loop {
            self.meter.proceed()?;
            if let Some(equation) = self.system.take_equation() {
                self.solve_equation(Rc::unwrap_or_clone(equation))?;
                continue;
            }
            let Some((is_inexact, growth, variable)) = self.cheapest_variable() else { break self.rounded() };
            if (is_inexact || growth > 0)
                && std::mem::take(&mut may_try_cube)
                && let Some(centre) = cube::centre(&self.system, &self.near, self.meter)
            {
                self.near.extend(centre);
                break self.rounded();
            }
            if is_inexact {
                break deep(|| self.split(variable))?;
            }
            let bounds = self.system.take_containing(variable);
            self.add_all(shadow(variable, &bounds, false)?)?;
            self.steps.push(BackSubstitution::Between(variable, bounds));
        };
        for step in self.steps.iter().rev() {
            let (variable, value) = match step {
                BackSubstitution::Equals(variable, form) => (variable, form.evaluate(|v| &values[&v])),
                BackSubstitution::Between(variable, bounds) => {
                    (variable, self.pick(*variable, bounds, &values).unwrap_or_default())
                }
            };
            values.insert(*variable, value);
        }
        Ok(values)
    }

    fn rounded(&mut self) -> Values {
        self.meter.tick(15 * self.near.len());
        let round = |(&v, value): (&Var, &Number)| {
            (v, if self.system.is_real(v) { value.clone() } else { nearest(value) })
        };
        self.near.iter().map(round).collect()
    }

    /// Eliminates a variable by an equation or, as in Euclid's algorithm, shrinks its coefficients.
    fn solve_equation(&mut self, equation: LinearConstraint) -> Result<(), Failure> {
        let key =
            |(v, c): &&(Var, Number)| (!self.system.is_real(*v), c.abs(), self.system.containing(*v).count());
        let Some((variable, coefficient)) = equation.form.terms.iter().min_by_key(key).cloned() else {
            return Ok(());
        };
        let mut change = equation.form.clone().scaled(&(Number::MINUS_ONE / &coefficient));
        let mut affected = self.system.take_containing(variable);
        let mut reasons = equation.reasons.clone();
        if !self.system.is_real(variable) && !coefficient.abs().is_one() {
            // A change of coordinates, which needs no reason. The variable's name passes to the new one.
            let others = change.terms.iter().filter(|term| term.0 != variable);
            change =
                Linear::collect(others.map(|(v, c)| (*v, nearest(c))).collect(), nearest(&change.constant));
            let shifted = &self.near[&variable] - change.evaluate(|v| &self.near[&v]);
            self.near.insert(variable, shifted);
            reasons.clear();
            affected.push(Rc::new(equation));
        }
        let substitute = |old: &Rc<LinearConstraint>| LinearConstraint {
            form: old.form.clone().plus_scaled(&change, &old.at(variable)),
            relation: old.relation,
            reasons: union(&old.reasons, &reasons),
        };
        self.add_all(affected.iter().map(substitute))?;
        self.steps.push(BackSubstitution::Equals(variable, change + &variable.into()));
        Ok(())
    }

    /// Whether eliminating it is inexact, by how many constraints the system grows, and the variable.
    fn cheapest_variable(&mut self) -> Option<(bool, i64, Var)> {
        let mut best = None;
        for variable in self.system.variables() {
            let (mut counts, mut are_units, mut meets_real) = ([0, 0], [true, true], false);
            for constraint in self.system.containing(variable) {
                let coefficient = constraint.at(variable);
                let side = usize::from(coefficient.is_negative());
                counts[side] += 1;
                are_units[side] &= matches!(coefficient.to_i64(), Some(1 | -1));
                meets_real |= !self.system.is_integral(&constraint.form);
            }
            self.meter.tick(3 + 3 * (counts[0] + counts[1]) as usize);
            let is_real = self.system.is_real(variable);
            // An integer waits until the reals beside it are gone, unless it is unbounded on one side.
            if counts == [0, 0] || !is_real && meets_real && !counts.contains(&0) {
                continue;
            }
            let is_inexact = !is_real && !are_units.contains(&true);
            let candidate = (is_inexact, counts[0] * counts[1] - counts[0] - counts[1], variable);
            if !is_inexact && candidate.1 < 0 {
                return Some(candidate);
            }
            best = Some(best.map_or(candidate, |best| candidate.min(best)));
        }
        best
    }

    /// Solves a copy of a system with more constraints.
    fn attempt(
        &mut self,
        system: &System,
        more: impl IntoIterator<Item = LinearConstraint>,
    ) -> Result<Values, Failure> {
        self.meter.tick(3 * self.near.len());
        let (system, near) = (system.fork(self.meter), self.near.clone());
        Omega { system, near, steps: Vec::new(), meter: self.meter }.solve(&mut more.into_iter(), false)
    }

    /// Solves the system by cases on an integer that cannot be eliminated exactly.
    fn split(&mut self, variable: Var) -> Result<Values, Failure> {
        let whole = self.system.fork(self.meter);
        let mut rest = self.system.fork(self.meter);
        let bounds = rest.take_containing(variable);
        let (mut reasons, mut cases) = (Reasons::new(), splinters(variable, &bounds));
        let count: Number = cases.iter().fold(Number::ZERO, |sum, case| sum + &case.1);
        if let Some((width, pair)) = self.narrowest_range().filter(|range| range.0 < count) {
            reasons = union(&pair[0].reasons, &pair[1].reasons);
            cases = vec![(pair[0].form.clone(), width + Number::ONE)];
        } else {
            for is_dark in [false, true] {
                match self.attempt(&rest, shadow(variable, &bounds, is_dark)?) {
                    Ok(mut values) => {
                        if let Some(value) = self.pick(variable, &bounds, &values) {
                            values.insert(variable, value);
                            return Ok(values);
                        }
                    }
                    Err(Failure::Conflict(conflict)) if is_dark => {
                        reasons = bounds.iter().fold(conflict, |all, bound| union(&all, &bound.reasons));
                    }
                    Err(failure) => return Err(failure),
                }
            }
        }
        for (form, count) in cases {
            let mut offset = Number::ZERO;
            while offset < count {
                let case = LinearConstraint {
                    form: form.clone().shifted(&-&offset),
                    relation: Relation::Zero,
                    reasons: vec![],
                };
                match self.attempt(&whole, [case]) {
                    Err(Failure::Conflict(conflict)) => reasons = union(&reasons, &conflict),
                    result => return result,
                }
                offset += Number::ONE;
            }
        }
        Err(Failure::Conflict(reasons))
    }

    /// The two opposite inequalities over integers that leave the least room between them.
    fn narrowest_range(&mut self) -> Option<(Number, [Rc<LinearConstraint>; 2])> {
        let integral =
            self.system.constraints().filter(|constraint| self.system.is_integral(&constraint.form));
        let pairs =
            integral.inspect(|_| self.meter.tick(20)).filter_map(|c| Some([c, self.system.opposite(c)?]));
        let ranges = pairs.map(|[a, b]| (&a.form.constant + &b.form.constant, [a.clone(), b.clone()]));
        ranges.min_by(|a, b| a.0.cmp(&b.0))
    }

    /// A value within the bounds, if there is one, as near as can be to the one to start from.
    fn pick(&self, variable: Var, bounds: &[Rc<LinearConstraint>], values: &Values) -> Option<Number> {
        let (is_real, zero) = (self.system.is_real(variable), Number::ZERO);
        let limit = |bound: &LinearConstraint| {
            -bound.form.evaluate(|v| if v == variable { &zero } else { &values[&v] }) / bound.at(variable)
        };
        let limits = |is_lower| {
            bounds.iter().filter(move |b| b.at(variable).is_positive() == is_lower).map(|b| limit(b))
        };
        let (lower, upper) = (limits(true).max(), limits(false).min());
        let near = if is_real { self.near[&variable].clone() } else { nearest(&self.near[&variable]) };
        let mut candidates = vec![near];
        if let Some(lower) = &lower {
            candidates
                .extend([if is_real { lower.clone() } else { lower.ceil() }, lower.floor() + Number::ONE]);
        }
        if let Some(upper) = &upper {
            candidates
                .extend([if is_real { upper.clone() } else { upper.floor() }, upper.ceil() - Number::ONE]);
        }
        candidates.extend(lower.zip(upper).filter(|_| is_real).map(|(a, b)| (a + b) * Number::HALF));
        candidates.sort_by_cached_key(|candidate| (candidate - &self.near[&variable]).abs());
        candidates.into_iter().find(|candidate| {
            bounds
                .iter()
                .all(|b| b.admits(&b.form.evaluate(|v| if v == variable { candidate } else { &values[&v] })))
        })
    }
}

/// What each lower and each upper bound on a variable say of the others. The dark shadow asks for so
/// much room between them that an integer is sure to fit.
fn shadow(
    variable: Var,
    bounds: &[Rc<LinearConstraint>],
    is_dark: bool,
) -> Result<impl Iterator<Item = LinearConstraint>, Undecided> {
    let (lowers, uppers): (Vec<&Rc<LinearConstraint>>, Vec<_>) =
        bounds.iter().partition(|bound| bound.at(variable).is_positive());
    if lowers.len() * uppers.len() > MAX_SHADOW {
        return Err(Undecided::OutOfEffort);
    }
    let combine = move |lower: &LinearConstraint, upper: &LinearConstraint| {
        let (a, b) = (lower.at(variable), -upper.at(variable));
        let room = if is_dark { (&a - Number::ONE) * (&b - Number::ONE) } else { Number::ZERO };
        LinearConstraint {
            form: lower.form.clone().scaled(&b).plus_scaled(&upper.form, &a).shifted(&-room),
            relation: lower.relation.min(upper.relation),
            reasons: union(&lower.reasons, &upper.reasons),
        }
    };
    let pairs = 0..lowers.len() * uppers.len();
    Ok(pairs.map(move |pair| combine(lowers[pair / uppers.len()], uppers[pair % uppers.len()])))
}

/// Outside the dark shadow, the form of some bound is below its count here. Either side's bounds do.
fn splinters(variable: Var, bounds: &[Rc<LinearConstraint>]) -> Vec<(Linear, Number)> {
    let of_side = |is_lower: bool| -> Vec<(Linear, Number)> {
        let (own, others): (Vec<_>, Vec<_>) =
            bounds.iter().partition(|b| b.at(variable).is_positive() == is_lower);
        let steepest = others.iter().map(|bound| bound.at(variable).abs()).max().unwrap_or(Number::ONE);
        let count = |a: Number| ((&steepest * &a - a - &steepest) / &steepest).floor() + Number::ONE;
        own.iter().map(|bound| (bound.form.clone(), count(bound.at(variable).abs()))).collect()
    };
    let total = |cases: &Vec<(Linear, Number)>| cases.iter().fold(Number::ZERO, |sum, case| sum + &case.1);
    std::cmp::min_by_key(of_side(true), of_side(false), total)
}
