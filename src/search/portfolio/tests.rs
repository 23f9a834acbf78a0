//! The portfolio with strategies that misbehave on purpose.

use super::*;
use crate::search::Obstacle;
use crate::syntax::tptp::problem;

/// `direct` has the schedule's first turn, and cannot refute this.
const CONTRADICTION: &str = "cnf(a, axiom, p(X)). cnf(b, axiom, ~p(f(Y))).";

fn search(run: RunStrategy) -> SearchReport {
    solve_by(run, Box::new(|| MemoryPressure::Low), Arc::new(problem(CONTRADICTION)), Settings::default())
}

fn is_refuted(report: &SearchReport) -> bool {
    matches!(report.outcome, SearchOutcome::Found { finding: Finding::Refuted(_), .. })
}

#[test]
fn a_panic_is_reported_beside_another_strategy_s_answer() {
    let report = search(|strategy, context, preparations| match strategy.text() {
        "direct" => panic!("on purpose"),
        _ => strategy.run(context, preparations),
    });
    assert!(is_refuted(&report));
    assert_eq!(report.panics, ["strategy direct panicked: on purpose"]);
}

#[test]
fn a_panic_without_an_answer_is_a_fault() {
    let report = search(|strategy, _, _| match strategy.text() {
        "direct" => panic!("on purpose"),
        _ => Ok(Finding::GaveUp(Obstacle::new("it was told to"))),
    });
    assert!(matches!(report.outcome, SearchOutcome::Fault(message) if message.contains("on purpose")));
}

#[test]
fn a_stalled_turn_does_not_hold_up_the_next() {
    let report = search(|strategy, context, preparations| {
        while strategy.text() == "direct" {
            context.spend(0)?;
        }
        strategy.run(context, preparations)
    });
    assert!(is_refuted(&report));
}

/// A search of 80,000 units, in which `saturate` has two turns and no strategy ever ends.
fn idle_search(pressure: MemoryPressure) -> SearchReport {
    let run: RunStrategy = |strategy, context, _| {
        context.statistics.add("test", "starts", u64::from(strategy.text() == "saturate"));
        loop {
            context.spend(1_000)?;
        }
    };
    let settings = Settings { effort_limit: Some(80_000), ..Settings::default() };
    solve_by(run, Box::new(move || pressure), Arc::new(problem(CONTRADICTION)), settings)
}

#[test]
fn short_of_memory_a_waiting_strategy_starts_over() {
    let starts = |pressure| idle_search(pressure).statistics.sorted()[&("test", "starts")];
    assert_eq!(starts(MemoryPressure::Low), 1);
    assert_eq!(starts(MemoryPressure::High), 2);
    assert!(matches!(idle_search(MemoryPressure::Exhausted).outcome, SearchOutcome::MemoryOut));
}

#[test]
fn a_model_of_an_approximation_ends_the_search_without_an_answer() {
    let settings = Settings { approximation: Some("an assertion was not read"), ..Settings::default() };
    let outcome = solve(Arc::new(problem("cnf(a, axiom, p(a)).")), settings).outcome;
    assert!(matches!(outcome, SearchOutcome::Found { finding: Finding::OnlyApproximated(_), .. }));
}

#[test]
fn the_seed_varies_saturation_and_instantiation_and_each_seed_repeats() {
    let endless = "cnf(a, axiom, p(a)). cnf(b, axiom, p(b)). cnf(c, axiom, ~p(X) | ~p(Y) | p(g(X, Y))).
        cnf(d, axiom, ~p(g(X, X)) | p(h(X))). cnf(e, negated_conjecture, ~p(c)).";
    for strategy in ["saturate,select=heavy", "instantiate"] {
        let counts = |seed| {
            let plan = crate::search::Plan::new(strategy, &[]).unwrap();
            let settings = Settings { plan, seed, effort_limit: Some(5_000), ..Settings::default() };
            solve(Arc::new(problem(endless)), settings).statistics.sorted()
        };
        assert_eq!(counts(1), counts(1), "{strategy}");
        assert!((1..4).any(|seed| counts(seed) != counts(0)), "{strategy}");
    }
}
