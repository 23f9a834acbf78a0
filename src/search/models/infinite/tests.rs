//! Infinite models from end to end, with each one checked.

use crate::{Options, Problem, Status, Verification, prove};

const ORDER: &str =
    "fof(a, axiom, ![X]: ~lt(X, X)). fof(b, axiom, ![X, Y, Z]: ((lt(X, Y) & lt(Y, Z)) => lt(X, Z))).
    fof(c, axiom, ![X]: ?[Y]: lt(X, Y)).";

fn status(strategy: &str, text: &str) -> Status {
    let options = Options::default().cores(1).effort_limit(300_000).strategy(strategy).unwrap();
    let outcome = prove(&Problem::from_tptp(text).unwrap(), &options);
    if strategy == "infinite" && outcome.status().is_decided() {
        let verdict = outcome.verify(&Options::default());
        assert!(matches!(verdict, Verification::Verified(_)), "{text}: {verdict}");
    }
    assert_ne!(outcome.reason(), Some("an infinite model could not be confirmed"), "{text}");
    outcome.status()
}

#[test]
fn an_order_without_a_last_element_has_a_model() {
    for (more, expected) in [
        ("", Status::Satisfiable),
        ("fof(d, axiom, ?[X]: ![Y]: (X = Y | lt(X, Y))).", Status::Satisfiable),
        (
            "fof(d, axiom, lt(b, a)). fof(e, conjecture, ?[X]: (lt(b, X) & lt(X, a))).",
            Status::CounterSatisfiable,
        ),
        ("fof(d, axiom, ?[X]: ![Y]: (X = Y | lt(Y, X))).", Status::GaveUp),
        ("fof(d, axiom, ![X]: lt(X, next(X))).", Status::GaveUp),
    ] {
        assert_eq!(status("infinite", &format!("{ORDER} {more}")), expected, "{more}");
    }
}

#[test]
fn the_encoding_agrees_with_real_arithmetic_on_random_formulas() {
    fn formula(random: &mut fastrand::Rng, depth: u32) -> String {
        let [x, y] = [(); 2].map(|()| ["X", "Y", "Z", "c"][random.usize(..4)]);
        let (choice, variable) =
            (random.u8(..if depth == 0 { 3 } else { 10 }), ["X", "Y", "Z"][random.usize(..3)]);
        let mut part = || formula(random, depth - 1);
        match choice {
            0 => format!("({x} = {y})"),
            1 | 2 => format!("r({x}, {y})"),
            3 => format!("(~{})", part()),
            4..=6 => format!("({} {} {})", part(), ["&", "=>", "<=>"][usize::from(choice) - 4], part()),
            7 | 8 => format!("(![{variable}]: {})", part()),
            _ => format!("(?[{variable}]: {})", part()),
        }
    }
    let (mut random, mut models) = (fastrand::Rng::with_seed(7), 0);
    for _ in 0..30 {
        let text = format!("fof(a, axiom, ![X]: ?[Y]: ![Z]: {}).", formula(&mut random, 3));
        models += u32::from(status("infinite", &text) == Status::Satisfiable);
    }
    assert!((10..30).contains(&models), "{models}");
}

#[test]
fn a_sort_that_a_datatype_holds_stays_finite() {
    let script = "(declare-sort U 0) (declare-datatype Box ((box (content U)))) (declare-fun p (U) Bool)
        (assert (forall ((x U)) (p x))) (check-sat)";
    let options = Options::default().strategy("infinite").unwrap();
    assert_eq!(prove(&Problem::from_smtlib(script).unwrap(), &options).status(), Status::GaveUp);
}

#[test]
fn large_input_is_refused_or_paid_for() {
    let variables: Vec<String> = (0..100).map(|n| format!("X{n}")).collect();
    assert_eq!(
        status("infinite", &format!("fof(a, axiom, ![{}]: p(X0)).", variables.join(","))),
        Status::GaveUp
    );
    let facts: String =
        (0..500).map(|n| format!("fof(a, axiom, p(c{}, c{}, c{})).", n % 8, n / 8 % 8, n / 64)).collect();
    let options = Options::default().cores(1).effort_limit(10_000).strategy("infinite").unwrap();
    assert!(!prove(&Problem::from_tptp(&facts).unwrap(), &options).status().is_decided());
}
