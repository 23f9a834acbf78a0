//! The unit cube test (Bromberger and Weidenbach, *Fast Cube Tests for LIA LinearConstraint Solving*): if a
//! cube with edges of length one fits inside the inequalities, its centre rounds to a solution.

use rustc_hash::FxHashMap;

use super::system::{Relation, System};
use crate::background::native::arithmetic::linear::{Linear, Var};
use crate::background::native::arithmetic::simplex::{Delta, Side, Simplex};
use crate::background::native::meter::Meter;
use crate::background::native::sat::Lit;
use crate::logic::Number;

/// The centre of such a cube, looked for from `start`. The system must have no equations.
pub fn centre(
    system: &System,
    start: &FxHashMap<Var, Number>,
    meter: &mut Meter,
) -> Option<Vec<(Var, Number)>> {
    let mut simplex = Simplex::default();
    // The variables are added in order, so sums stay sorted.
    let originals: Vec<Var> = system.variables().collect();
    let copies: FxHashMap<Var, Var> =
        originals.iter().map(|v| (*v, simplex.add_variable(false, start[v].floor()))).collect();
    for constraint in system.constraints() {
        let terms = &constraint.form.terms;
        meter.tick(60 + 20 * terms.len());
        let integers = terms.iter().filter(|term| !system.is_real(term.0));
        let mut margin = integers.fold(Number::ZERO, |sum, term| sum + term.1.abs()) * Number::HALF;
        let mut is_strict = constraint.relation == Relation::Positive;
        if system.is_integral(&constraint.form) {
            // An integer above -1 is not negative.
            (margin, is_strict) = (margin - Number::ONE, true);
        }
        let sum = Linear {
            terms: terms.iter().map(|(v, c)| (copies[v], c.clone())).collect(),
            ..Linear::default()
        };
        let (variable, factor) = simplex.variable_for(&sum);
        let least = Delta { real: margin - &constraint.form.constant, delta: i64::from(is_strict).into() };
        simplex
            .assert_bound(variable, Side::Lower.through(&factor), least.divided(&factor), Lit::TRUE, meter)
            .ok()?;
    }
    simplex.make_feasible(meter).ok()?;
    simplex.remove_infinitesimals(meter);
    Some(originals.iter().map(|v| (*v, simplex.value(copies[v]).real.clone())).collect())
}
