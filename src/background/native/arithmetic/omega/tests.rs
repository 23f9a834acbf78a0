//! The Omega test by itself, since branching decides most small problems before its turn comes.

use fastrand::Rng;

use super::{Answer, LinearConstraint, solve};
use crate::background::Interrupt;
use crate::background::native::arithmetic::linear::{Linear, Var};
use crate::background::native::meter::Meter;
use crate::background::native::sat::Sat;
use crate::logic::Number;

const RADIUS: i64 = 3;
const INTEGERS: [Var; 3] = [Var(0), Var(1), Var(2)];
const REAL: Var = Var(3);

fn holds(constraint: &LinearConstraint, values: &[Number]) -> bool {
    constraint.admits(&constraint.form.evaluate(|variable| &values[variable.index()]))
}

/// Tries each point of the box and, for the real, each limit, a point between each two, and beyond.
fn has_solution_in_box(constraints: &[&LinearConstraint]) -> bool {
    let width = 2 * RADIUS + 1;
    (0..width.pow(3)).any(|code| {
        let mut values: Vec<Number> =
            (0..3).map(|place| (code / width.pow(place) % width - RADIUS).into()).collect();
        values.push(Number::ZERO);
        let (mixed, pure): (Vec<&LinearConstraint>, Vec<_>) =
            constraints.iter().partition(|c| !c.at(REAL).is_zero());
        if !pure.iter().all(|constraint| holds(constraint, &values)) {
            return false;
        }
        let mut limits: Vec<Number> =
            mixed.iter().map(|c| -c.form.evaluate(|v| &values[v.index()]) / c.at(REAL)).collect();
        limits.extend([-1000, 1000].map(Number::from));
        limits.sort();
        let middles: Vec<Number> =
            limits.windows(2).map(|pair| (&pair[0] + &pair[1]) * Number::HALF).collect();
        limits.into_iter().chain(middles).any(|real| {
            values[REAL.index()] = real;
            mixed.iter().all(|constraint| holds(constraint, &values))
        })
    })
}

#[test]
fn solutions_hold_and_conflicts_have_none() {
    let (mut solutions, mut conflicts) = (0, 0);
    for seed in 0..600 {
        let (mut rng, mut sat) = (Rng::with_seed(seed), Sat::new(false, false));
        let mut forms = Vec::new();
        if rng.bool() {
            let sides = INTEGERS.into_iter().flat_map(|v| [Linear::from(v), -Linear::from(v)]);
            forms.extend(sides.map(|side| side.shifted(&RADIUS.into())));
        }
        for _ in 0..rng.usize(2..5) {
            let real = (seed % 3 == 0 && rng.bool()).then_some(REAL);
            let terms = INTEGERS.into_iter().chain(real).map(|v| (v, rng.i64(-9..=9).into())).collect();
            let form = Linear::collect(terms, rng.i64(-12..=12).into());
            forms.extend(rng.bool().then(|| (-form.clone()).shifted(&rng.i64(0..9).into())));
            forms.push(form);
        }
        let all: Vec<_> = forms
            .into_iter()
            .map(|f| LinearConstraint::new(f, rng.u8(..4) == 0, sat.new_variable()))
            .collect();
        let start = (0..4).map(|v| (Var(v), Var(v) != REAL, Number::from(rng.i64(-9..9)) * Number::HALF));
        match solve(all.clone(), start, &mut Meter::new(Interrupt::default())).unwrap() {
            Answer::Solution(values) => {
                solutions += 1;
                let values: Vec<Number> = (0..4).map(|v| values[&Var(v)].clone()).collect();
                assert!(values[..3].iter().all(Number::is_integer), "seed {seed}");
                assert!(all.iter().all(|constraint| holds(constraint, &values)), "seed {seed}");
            }
            Answer::Conflict(reasons) => {
                conflicts += 1;
                let used: Vec<_> = all.iter().filter(|c| reasons.contains(&c.reasons[0])).collect();
                assert!(!has_solution_in_box(&used), "seed {seed}");
            }
        }
    }
    assert!(solutions > 100 && conflicts > 100, "{solutions} and {conflicts}");
}
