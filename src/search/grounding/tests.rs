//! Grounding from end to end, with each proof checked.

use crate::{Options, Problem, Status, Verification, prove};

fn status(strategy: &str, text: &str) -> Status {
    let options = Options::default().proof(true).cores(1).effort_limit(200_000).strategy(strategy).unwrap();
    let outcome = prove(&Problem::from_tptp(text).unwrap(), &options);
    if outcome.status() == Status::Unsatisfiable {
        assert!(matches!(outcome.verify(&Options::default()), Verification::Verified(_)), "{text}");
    }
    outcome.status()
}

#[test]
fn a_long_chain_of_steps_is_followed_to_its_end() {
    let steps: String = (0..301).map(|n| format!("cnf(s, axiom, next(s{n}, s{})).", n + 1)).collect();
    let lamp = "cnf(a, axiom, ~next(X, Y) | lit(L, X) | lit(L, Y)). cnf(b, axiom, ~next(X, Y) | ~lit(L, X) | ~lit(L, Y)).
        cnf(c, axiom, lit(lamp, s0)).";
    let with = |claim: &str| status("ground", &format!("{steps} {lamp} cnf(d, axiom, {claim})."));
    assert_eq!(with("lit(lamp, s301)"), Status::Unsatisfiable);
    assert_eq!(with("lit(lamp, s300)"), Status::GaveUp);
}

#[test]
fn terms_may_grow_and_a_sort_without_terms_has_an_element() {
    let growing =
        "cnf(a, axiom, p(X)). cnf(b, axiom, ~p(X) | q(f(X))). cnf(c, axiom, ~q(f(X)) | ~p(f(f(X))) | ~q(X)).";
    assert_eq!(status("ground", &format!("{growing} cnf(d, axiom, ~q(X) | p(X)).")), Status::Unsatisfiable);
    assert_eq!(status("ground", "cnf(a, axiom, p(X)). cnf(b, axiom, ~p(X))."), Status::Unsatisfiable);
}

/// Without function symbols, the possible atoms suffice for every refutation.
#[test]
fn it_refutes_exactly_the_function_free_clauses_that_have_no_finite_model() {
    let (mut random, mut refuted) = (fastrand::Rng::with_seed(3), 0);
    for _ in 0..120 {
        let mut literal = || {
            let [x, y] = [(); 2].map(|()| ["X", "Y", "Z", "a", "b"][random.usize(..5)]);
            let atom = [format!("p({x})"), format!("q({x}, {y})"), format!("r({y}, {x})")];
            format!("{}{}", ["~", ""][random.usize(..2)], atom[random.usize(..3)])
        };
        let text: String = (0..9).map(|_| format!("cnf(c, axiom, {} | {}).", literal(), literal())).collect();
        let is_refuted = status("ground,prune=off", &text) == Status::Unsatisfiable;
        assert_eq!(is_refuted, status("finite", &text) != Status::Satisfiable, "{text}");
        refuted += u32::from(is_refuted);
    }
    assert!((15..105).contains(&refuted), "{refuted}");
}
