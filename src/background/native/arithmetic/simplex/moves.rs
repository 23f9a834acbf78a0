//! Moving from one feasible assignment to another, without pivots.

use super::{Delta, Side, Simplex, cost};
use crate::background::native::arithmetic::linear::Var;
use crate::background::native::meter::Meter;
use crate::logic::Number;

/// How far a non-basic variable can move: by any multiple of `unit` from `least` to `most`.
pub struct Freedom {
    pub unit: Number,
    pub least: i64,
    pub most: i64,
}

/// A variable that may take any value in a short interval moves in this many steps.
const REAL_STEPS: i64 = 64;

impl Simplex {
    /// Adds `step` to a non-basic variable, unless that breaks a bound or makes an integer fractional.
    pub fn try_shift(&mut self, variable: Var, step: &Delta, meter: &mut Meter) -> bool {
        let stays_whole = |(changed, coefficient): (Var, &Number)| {
            let mut change = Delta::default();
            change.add_scaled(step, coefficient);
            !self.is_integer(changed) || change.is_integer() || !self.value(changed).is_integer()
        };
        meter.tick(4 * self.column(variable).len());
        let is_possible = stays_whole((variable, &Number::ONE))
            && self.column(variable).all(stays_whole)
            && self.can_shift(variable, step, meter);
        if is_possible {
            self.shift(variable, step, meter);
            self.commit();
        }
        is_possible
    }

    /// The moves of a non-basic variable, by at most `reach` units, that keep bounds and integers.
    /// No value may have an infinitesimal part. A move to the very end may break a strict bound.
    pub fn freedom(&self, variable: Var, reach: i64, meter: &mut Meter) -> Option<Freedom> {
        let (mut least, mut most) = (Number::from(-reach), Number::from(reach));
        let mut unit: Option<Number> = None;
        let one = Number::ONE;
        for (changed, coefficient) in [(variable, &one)].into_iter().chain(self.column(variable)) {
            meter.tick(4 + 2 * cost(coefficient));
            if self.is_integer(changed)
                && !(unit.as_ref().is_some_and(Number::is_one) && coefficient.is_integer())
            {
                let own = (Number::ONE / coefficient).abs();
                unit = Some(unit.map_or(own.clone(), |unit| unit.lcm(&own)));
            }
            for side in Side::BOTH {
                let Some(bound) = self.bound(changed, side) else { continue };
                let room = (&bound.value.real - &self.value(changed).real) / coefficient;
                match side.through(coefficient) {
                    Side::Lower => least = least.max(room),
                    Side::Upper => most = most.min(room),
                }
            }
            if least == most {
                return None;
            }
        }
        let unit = unit.unwrap_or_else(|| power_of_two_below(&((&most - &least) / Number::from(REAL_STEPS))));
        let (least, most) = ((least / &unit).ceil().to_i64()?, (most / &unit).floor().to_i64()?);
        (least < most).then_some(Freedom { unit, least, most })
    }

    /// Replaces δ by a number so small that every bound still holds.
    pub fn remove_infinitesimals(&mut self, meter: &mut Meter) {
        meter.tick(self.variables.len());
        if self.variables.iter().all(|variable| !variable.is_active || variable.value.delta.is_zero()) {
            return;
        }
        let mut limit = Number::ONE;
        for bound in &self.bounds {
            meter.tick(6);
            let room = self.value(bound.variable).minus(&bound.value);
            if !room.real.is_zero() && !self.value(bound.variable).delta.is_zero() {
                let closing = -(&self.value(bound.variable).delta / &room.real);
                if closing.is_positive() {
                    limit = limit.min(Number::HALF / closing);
                }
            }
        }
        let delta = power_of_two_below(&limit);
        for variable in self.variables.iter_mut().filter(|variable| !variable.value.delta.is_zero()) {
            variable.value = (&variable.value.real + &variable.value.delta * &delta).into();
        }
    }

    /// Gives original variables new values if those break no bound, and says whether it did.
    pub fn try_assign(&mut self, values: impl IntoIterator<Item = (Var, Number)>, meter: &mut Meter) -> bool {
        meter.tick(8 * self.variables.len());
        let mut old: Vec<(Var, Delta)> = Vec::new();
        let mut set = |simplex: &mut Simplex, variable: Var, value: Delta| {
            old.push((variable, std::mem::replace(&mut simplex.variables[variable.index()].value, value)));
            simplex.broken_side(variable, simplex.value(variable)).is_none()
        };
        let mut holds = values.into_iter().all(|(variable, value)| set(self, variable, value.into()));
        for slack in self.variables() {
            if holds && self.variables[slack.index()].is_active && self.definition(slack).is_some() {
                let value = self.defined_value(slack);
                holds = set(self, slack, value);
            }
        }
        if !holds {
            old.into_iter()
                .rev()
                .for_each(|(variable, value)| self.variables[variable.index()].value = value);
        }
        holds
    }
}

/// The greatest of 1, 1/2, 1/4, ... that is at most a positive number.
fn power_of_two_below(limit: &Number) -> Number {
    let mut power = Number::ONE;
    while power > *limit {
        power *= Number::HALF;
    }
    power
}
