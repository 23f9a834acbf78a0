//! Bringing basic variables back within their bounds, or showing that it cannot be done.

use std::cmp::Reverse;

use super::{Bound, Delta, Entry, Side, Simplex, cost};
use crate::background::Undecided;
use crate::background::native::arithmetic::linear::Var;
use crate::background::native::meter::Meter;
use crate::background::native::sat::Lit;
use crate::logic::Number;

/// After this many repairs in a row, and one for each bound, Bland's rule ensures an end.
const REPAIRS_BEFORE_BLAND: usize = 200;

/// Why there is no feasible assignment.
pub enum Failure {
    /// The reasons of bounds that contradict each other.
    Infeasible(Vec<Lit>),
    Stopped(Undecided),
}

impl Simplex {
    /// Finds an assignment within all bounds. After a stop it goes on where it was.
    pub fn make_feasible(&mut self, meter: &mut Meter) -> Result<(), Failure> {
        while let Some(&Reverse(basic)) = self.suspects.peek() {
            meter.tick(4);
            let broken = self.tableau.is_basic(basic).then(|| self.broken_side(basic, self.value(basic)));
            if let Some(side) = broken.flatten() {
                self.repair(basic, side, meter)?;
                meter.proceed().map_err(Failure::Stopped)?;
            } else {
                self.suspects.pop();
                self.variables[basic.index()].is_suspect = false;
            }
        }
        self.commit();
        Ok(())
    }

    /// Moves a basic variable onto the bound that it breaks.
    fn repair(&mut self, basic: Var, side: Side, meter: &mut Meter) -> Result<(), Failure> {
        self.repairs += 1;
        let by_bland = self.repairs > REPAIRS_BEFORE_BLAND + self.bounds.len();
        let row = self.tableau.row(basic);
        meter.tick(10 + 2 * row.len());
        let can_help = |entry: &&Entry| {
            let limit = self.bound(entry.variable, (!side).through(&entry.coefficient));
            limit.is_none_or(|limit| limit.value != *self.value(entry.variable))
        };
        let fill = |entry: &Entry| if by_bland { 0 } else { self.pivot_cost(entry) };
        let gap =
            self.bound(basic, side).map(|bound| bound.value.minus(self.value(basic))).unwrap_or_default();
        let Some(entry) = row.iter().filter(can_help).min_by_key(|entry| (fill(entry), entry.variable))
        else {
            return Err(Failure::Infeasible(self.explain_row(basic, side, gap)));
        };
        let (entering, step) = (entry.variable, gap.divided(&entry.coefficient));
        // A step that breaks nothing needs no pivot, and so the tableau stays sparse.
        let is_harmless = !by_bland
            && (step.is_integer() || !self.is_integer(entering))
            && self.can_shift(entering, &step, meter);
        if is_harmless {
            self.shift(entering, &step, meter);
        } else {
            self.drop_idle_rows(entering);
            self.shift(entering, &step, meter);
            self.tableau.pivot(basic, entering, meter);
            self.suspect(entering);
        }
        Ok(())
    }

    /// Short columns make little fill, and unit coefficients no fractions.
    fn pivot_cost(&self, entry: &Entry) -> usize {
        let is_unit = matches!(entry.coefficient.to_i64(), Some(1 | -1));
        2 * self.tableau.column(entry.variable).len() + usize::from(!is_unit)
    }

    /// Removes the rows of slack variables without bounds from a column, rather than update them.
    fn drop_idle_rows(&mut self, variable: Var) {
        let is_idle = |basic: &Var| {
            let basic = &self.variables[basic.index()];
            basic.definition.is_some() && basic.bounds == [None; 2]
        };
        let idle: Vec<Var> = self.tableau.column(variable).map(|cell| cell.0).filter(is_idle).collect();
        for slack in idle {
            self.tableau.remove_row(slack);
            self.variables[slack.index()].is_active = false;
        }
    }

    /// The bounds of a row that keep its basic variable `gap` away from its own. Each is replaced by
    /// an older and weaker one as long as a gap remains, which makes the learnt clause more general.
    fn explain_row(&self, basic: Var, side: Side, gap: Delta) -> Vec<Lit> {
        let mut gap = if side == Side::Lower { gap } else { Delta::default().minus(&gap) };
        let mut weakest = |bound: &Bound, coefficient: &Number| {
            let (mut value, mut reason, mut previous) = (bound.value.clone(), bound.reason, bound.previous);
            let factor = if bound.side == Side::Upper { -coefficient.abs() } else { coefficient.abs() };
            while let Some(older) = previous.map(|place| &self.bounds[place as usize]) {
                let mut rest = gap.clone();
                rest.add_scaled(&older.value.minus(&value), &factor);
                if rest <= Delta::default() {
                    break;
                }
                (gap, value, reason, previous) = (rest, older.value.clone(), older.reason, older.previous);
            }
            reason
        };
        let limits = self.tableau.row(basic).iter().map(|entry| {
            (self.bound(entry.variable, (!side).through(&entry.coefficient)), &entry.coefficient)
        });
        let one = Number::ONE;
        let all = [(self.bound(basic, side), &one)].into_iter().chain(limits);
        all.filter_map(|(bound, coefficient)| Some(weakest(bound?, coefficient))).collect()
    }

    /// Adds `step` to a non-basic variable, and its due to each basic one.
    pub(super) fn shift(&mut self, variable: Var, step: &Delta, meter: &mut Meter) {
        let one = Number::ONE;
        for (changed, coefficient) in self.tableau.column(variable).chain([(variable, &one)]) {
            let data = &mut self.variables[changed.index()];
            if !std::mem::replace(&mut data.is_saved, true) {
                self.saved_values.push((changed, data.value.clone()));
            }
            data.value.add_scaled(step, coefficient);
            meter.tick(3 + cost(&data.value.real));
            let breaks = |side: Side| {
                let bound = data.bounds[side as usize].map(|place| &self.bounds[place as usize]);
                bound.is_some_and(|bound| side.excludes(&bound.value, &data.value))
            };
            if !data.is_suspect && changed != variable && (breaks(Side::Lower) || breaks(Side::Upper)) {
                data.is_suspect = true;
                self.suspects.push(Reverse(changed));
            }
        }
    }

    /// Whether adding `step` to a non-basic variable breaks no bound that holds now.
    pub(super) fn can_shift(&self, variable: Var, step: &Delta, meter: &mut Meter) -> bool {
        let one = Number::ONE;
        [(variable, &one)].into_iter().chain(self.tableau.column(variable)).all(|(changed, coefficient)| {
            meter.tick(1);
            if self.variables[changed.index()].bounds == [None; 2] {
                return true;
            }
            let mut value = self.value(changed).clone();
            value.add_scaled(step, coefficient);
            meter.tick(2 + cost(&value.real));
            self.broken_side(changed, &value)
                .is_none_or(|side| self.broken_side(changed, self.value(changed)) == Some(side))
        })
    }
}
