//! The simplex of Dutertre and de Moura, *A Fast Linear-Arithmetic Solver for DPLL(T)*: every
//! constraint is a bound on a variable, so backtracking only loosens bounds and keeps the basis.
//!
//! A *slack* variable names a sum of *original* ones. Its row enters the tableau with its first
//! bound and leaves when a pivot finds it without any, so sums that nothing bounds cost nothing.

mod delta;
mod moves;
mod repair;
mod tableau;

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Not;
use std::sync::Arc;

use rustc_hash::FxHashMap;

pub use delta::Delta;
pub use repair::Failure;
pub use tableau::{Entry, cost};

use super::linear::{Linear, Var};
use crate::background::native::meter::Meter;
use crate::background::native::sat::Lit;
use crate::logic::Number;
use tableau::Tableau;

/// Which way a bound limits its variable.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Side {
    Lower,
    Upper,
}

impl Side {
    pub const BOTH: [Side; 2] = [Side::Lower, Side::Upper];

    /// The side of a variable that limits this side of its multiple.
    #[inline]
    pub fn through(self, coefficient: &Number) -> Side {
        if coefficient.is_negative() { !self } else { self }
    }

    /// Whether `value` lies beyond a bound of this side.
    #[inline]
    pub fn excludes(self, bound: &Delta, value: &Delta) -> bool {
        if self == Side::Lower { value < bound } else { value > bound }
    }
}

impl Not for Side {
    type Output = Side;
    #[inline]
    fn not(self) -> Side {
        if self == Side::Lower { Side::Upper } else { Side::Lower }
    }
}

/// A bound in force.
pub struct Bound {
    pub value: Delta,
    pub reason: Lit,
    variable: Var,
    side: Side,
    /// The weaker bound that this one replaced.
    previous: Option<u32>,
}

/// A sum with coprime integer coefficients, the first of them positive.
type Sum = Arc<[(Var, Number)]>;

struct Variable {
    value: Delta,
    /// By side: places in [`Simplex::bounds`].
    bounds: [Option<u32>; 2],
    is_integer: bool,
    /// False for a slack variable whose row is not in the tableau. Its value is stale then.
    is_active: bool,
    is_suspect: bool,
    is_saved: bool,
    definition: Option<Sum>,
}

/// Variables, bounds on them, and an assignment that satisfies the definitions.
#[derive(Default)]
pub struct Simplex {
    variables: Vec<Variable>,
    slacks: FxHashMap<Sum, Var>,
    tableau: Tableau,
    bounds: Vec<Bound>,
    /// The number of bounds at each decision.
    levels: Vec<usize>,
    /// Includes every basic variable that is out of its bounds. No non-basic one ever is.
    suspects: BinaryHeap<Reverse<Var>>,
    /// How the last feasible assignment differs from the present one.
    saved_values: Vec<(Var, Delta)>,
    /// The slack variables that became active since then.
    activated: Vec<Var>,
    /// Repairs since then.
    repairs: usize,
}

impl Simplex {
    pub fn add_variable(&mut self, is_integer: bool, value: Number) -> Var {
        self.variables.push(Variable {
            value: value.into(),
            bounds: [None; 2],
            is_integer,
            is_active: true,
            is_suspect: false,
            is_saved: false,
            definition: None,
        });
        self.tableau.add_variable();
        Var(self.variables.len() as u32 - 1)
    }

    /// Deletes all but so many variables. The others may have no bound, and the assignment must be
    /// feasible. Once the new sums have left the tableau, no row mentions a new original variable.
    pub fn truncate(&mut self, variables: usize, meter: &mut Meter) {
        for slack in (variables..self.variables.len()).map(|index| Var(index as u32)) {
            let Some(sum) = self.variables[slack.index()].definition.take() else { continue };
            self.slacks.remove(&sum);
            let rows = self.tableau.column(slack).map(|cell| cell.0);
            if let Some(leaving) = rows.min_by_key(|&basic| self.tableau.row(basic).len()) {
                self.tableau.pivot(leaving, slack, meter);
            }
            if self.tableau.is_basic(slack) {
                self.tableau.remove_row(slack);
            }
        }
        self.variables.truncate(variables);
        self.tableau.truncate(variables);
    }

    /// The variable `v` and the factor `k` for which a form with variables is `k * v + constant`.
    pub fn variable_for(&mut self, form: &Linear) -> (Var, Number) {
        if let [only] = &form.terms[..] {
            return only.clone();
        }
        let factor = if form.terms[0].1.is_negative() { -form.content() } else { form.content() };
        let sum: Sum = form.terms.iter().map(|(variable, c)| (*variable, c / &factor)).collect();
        if let Some(&slack) = self.slacks.get(&sum) {
            return (slack, factor);
        }
        debug_assert!(form.variables().all(|variable| self.definition(variable).is_none()));
        let slack = self.add_variable(form.variables().all(|v| self.is_integer(v)), Number::ZERO);
        self.variables[slack.index()].is_active = false;
        self.variables[slack.index()].definition = Some(sum.clone());
        self.slacks.insert(sum, slack);
        (slack, factor)
    }

    pub fn variables(&self) -> impl ExactSizeIterator<Item = Var> + use<> {
        (0..self.variables.len() as u32).map(Var)
    }

    #[inline]
    pub fn is_integer(&self, variable: Var) -> bool {
        self.variables[variable.index()].is_integer
    }

    /// The sum that a slack variable names.
    #[inline]
    pub fn definition(&self, variable: Var) -> Option<&[(Var, Number)]> {
        self.variables[variable.index()].definition.as_deref()
    }

    /// Any variable as a form over the original ones.
    pub fn form_of(&self, variable: Var) -> Linear {
        self.definition(variable)
            .map_or(variable.into(), |sum| Linear { terms: sum.to_vec(), ..Linear::default() })
    }

    /// The value of an original variable, or of a slack variable with a bound.
    #[inline]
    pub fn value(&self, variable: Var) -> &Delta {
        debug_assert!(self.variables[variable.index()].is_active);
        &self.variables[variable.index()].value
    }

    /// The value of any variable.
    pub fn current_value(&self, variable: Var) -> Delta {
        if self.variables[variable.index()].is_active {
            self.value(variable).clone()
        } else {
            self.defined_value(variable)
        }
    }

    fn defined_value(&self, slack: Var) -> Delta {
        let mut value = Delta::default();
        self.definition(slack).into_iter().flatten().for_each(|(v, c)| value.add_scaled(self.value(*v), c));
        value
    }

    /// The value of a form, once [`Simplex::remove_infinitesimals`] has run.
    pub fn evaluate(&self, form: &Linear) -> Number {
        form.evaluate(|variable| &self.value(variable).real)
    }

    #[inline]
    pub fn bound(&self, variable: Var, side: Side) -> Option<&Bound> {
        self.variables[variable.index()].bounds[side as usize].map(|place| &self.bounds[place as usize])
    }

    /// The variables with a bound, each once.
    pub fn bounded_variables(&self) -> impl Iterator<Item = Var> + '_ {
        let is_first = |bound: &&Bound| {
            bound.previous.is_none()
                && (bound.side == Side::Lower || self.bound(bound.variable, Side::Lower).is_none())
        };
        self.bounds.iter().filter(is_first).map(|bound| bound.variable)
    }

    pub fn is_fixed(&self, variable: Var) -> bool {
        let bounds = self.bound(variable, Side::Lower).zip(self.bound(variable, Side::Upper));
        bounds.is_some_and(|(lower, upper)| lower.value == upper.value)
    }

    /// The side whose bound the variable would break with this value.
    #[inline]
    fn broken_side(&self, variable: Var, value: &Delta) -> Option<Side> {
        let breaks = |side: Side| self.bound(variable, side).is_some_and(|b| side.excludes(&b.value, value));
        if breaks(Side::Lower) { Some(Side::Lower) } else { breaks(Side::Upper).then_some(Side::Upper) }
    }

    /// The sum of non-basic variables that a variable equals, if it is basic.
    #[inline]
    pub fn row(&self, variable: Var) -> Option<&[Entry]> {
        self.tableau.is_basic(variable).then(|| self.tableau.row(variable))
    }

    /// The basic variables that depend on this one, with its coefficient in their rows.
    #[inline]
    pub fn column(&self, variable: Var) -> impl ExactSizeIterator<Item = (Var, &Number)> {
        self.tableau.column(variable)
    }

    /// Adds a bound, and says whether it is tighter than the one before.
    pub fn assert_bound(
        &mut self,
        variable: Var,
        side: Side,
        value: Delta,
        reason: Lit,
        meter: &mut Meter,
    ) -> Result<bool, Failure> {
        meter.tick(3);
        if self.bound(variable, side).is_some_and(|old| !side.excludes(&value, &old.value)) {
            return Ok(false);
        }
        if let Some(opposite) = self.bound(variable, !side).filter(|b| side.excludes(&value, &b.value)) {
            return Err(Failure::Infeasible(vec![reason, opposite.reason]));
        }
        meter.tick(8);
        self.activate(variable, meter);
        if side.excludes(&value, self.value(variable)) {
            if self.tableau.is_basic(variable) {
                self.suspect(variable);
            } else {
                self.shift(variable, &value.minus(self.value(variable)), meter);
            }
        }
        let previous =
            self.variables[variable.index()].bounds[side as usize].replace(self.bounds.len() as u32);
        self.bounds.push(Bound { value, reason, variable, side, previous });
        Ok(true)
    }

    fn activate(&mut self, slack: Var, meter: &mut Meter) {
        let variable = &self.variables[slack.index()];
        if let Some(sum) = variable.definition.as_ref().filter(|_| !variable.is_active) {
            self.tableau.add_row(slack, sum, meter);
            self.variables[slack.index()].value = self.defined_value(slack);
            self.variables[slack.index()].is_active = true;
            self.activated.push(slack);
        }
    }

    #[inline]
    fn suspect(&mut self, basic: Var) {
        if !std::mem::replace(&mut self.variables[basic.index()].is_suspect, true) {
            self.suspects.push(Reverse(basic));
        }
    }

    /// Opens a level. The assignment must be feasible.
    pub fn open_level(&mut self) {
        debug_assert!(self.suspects.is_empty() && self.saved_values.is_empty());
        self.levels.push(self.bounds.len());
    }

    pub fn level(&self) -> usize {
        self.levels.len()
    }

    /// Drops the bounds above `level` and returns to the last feasible assignment.
    pub fn backtrack(&mut self, level: usize) {
        for bound in self.bounds.drain(self.levels[level]..).rev() {
            self.variables[bound.variable.index()].bounds[bound.side as usize] = bound.previous;
        }
        self.levels.truncate(level);
        for (variable, value) in self.saved_values.drain(..) {
            self.variables[variable.index()].value = value;
            self.variables[variable.index()].is_saved = false;
        }
        while let Some(slack) = self.activated.pop() {
            self.variables[slack.index()].value = self.defined_value(slack);
        }
        for Reverse(variable) in self.suspects.drain() {
            self.variables[variable.index()].is_suspect = false;
        }
        self.repairs = 0;
    }

    /// Makes the present assignment, which must be feasible, the one to return to.
    fn commit(&mut self) {
        for (variable, _) in self.saved_values.drain(..) {
            self.variables[variable.index()].is_saved = false;
        }
        self.activated.clear();
        self.repairs = 0;
    }

    /// Whether every definition and every bound holds. For debug assertions.
    pub fn is_consistent(&self) -> bool {
        self.variables().filter(|v| self.variables[v.index()].is_active).all(|variable| {
            let value = self.value(variable);
            self.broken_side(variable, value).is_none()
                && (self.definition(variable).is_none() || *value == self.defined_value(variable))
        })
    }
}
