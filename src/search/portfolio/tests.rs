//! The portfolio with strategies that misbehave on purpose.

use super::*;
use crate::search::Obstacle;
use crate::syntax::tptp::problem;

/// `direct` has the schedule's first turn, and cannot refute this.
const CONTRADICTION: &str = "cnf(a, axiom, p(X)). cnf(b, axiom, ~p(f(Y))).";

fn search(run: RunStrategy) -> SearchReport {
    solve_by(run, Arc::new(problem(CONTRADICTION)), Settings::default())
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
