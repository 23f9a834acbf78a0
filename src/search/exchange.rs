//! Saturation and instantiation in turns over one bank, each feeding the other.
//!
//! Superposition derives short general lemmas that matching would need many generations for, and
//! instantiation then puts them before a solver that is good at cases and arithmetic. In return, the
//! ground units that instantiation finds go back to simplify the saturation.

use rustc_hash::FxHashSet;

use super::instantiation::Instantiation;
use super::options::{ExchangeOptions, StrategyOptions};
use super::saturation::{Progress, Saturator};
use super::{Context, Finding, Obstacle, Stop};
use crate::background::Effort;
use crate::clausify::Clausified;
use crate::logic::{Bank, Clause, Literal};

const FIRST_TURN: Effort = 5_000;

pub fn run(
    context: &mut Context,
    clausified: &Clausified,
    options: &StrategyOptions,
) -> Result<Finding, Stop> {
    let ExchangeOptions { share, lemma_weight } = options.exchange;
    context.sat_gate.report_loss(Obstacle::new("instances joined the saturation"));
    let mut saturation = Saturator::new(context, clausified, &options.saturation);
    let mut instantiation = Instantiation::new(context, clausified, &options.instantiation)?;
    let mut passed: FxHashSet<Box<[Literal]>> =
        clausified.clauses.iter().map(|c| c.literals().into()).collect();
    let mut is_worth_passing = |bank: &Bank, clause: &Clause| {
        clause.weight(bank) <= lemma_weight && passed.insert(clause.literals().into())
    };
    let mut turn = FIRST_TURN;
    let mut ground_seen = instantiation.ground_clauses().len();
    loop {
        let is_saturated = match saturation.resume(context, turn * share / 100)? {
            Progress::Ended(Finding::GaveUp(_)) | Progress::Unconfirmed => true,
            Progress::Ended(finding) => return Ok(finding),
            Progress::Unfinished => false,
        };
        let lemmas: Vec<Clause> =
            saturation.lemmas().filter(|lemma| is_worth_passing(&context.bank, lemma)).cloned().collect();
        context.statistics.add("exchange", "lemmas to instantiation", lemmas.len() as u64);
        for lemma in &lemmas {
            instantiation.add(context, lemma, 1, 2)?;
        }

        let end = if is_saturated { Effort::MAX } else { context.spent() + turn * (100 - share) / 100 };
        while context.spent() < end {
            match instantiation.round(context)? {
                Some(Finding::GaveUp(_)) if !is_saturated => break,
                Some(finding) => return Ok(finding),
                None => {}
            }
        }
        for fact in &instantiation.ground_clauses()[ground_seen..] {
            if fact.literals().len() == 1 && is_worth_passing(&context.bank, fact) {
                context.statistics.add("exchange", "facts to saturation", 1);
                saturation.add(context, fact);
            }
        }
        ground_seen = instantiation.ground_clauses().len();
        turn += turn / 2;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::clausify;
    use crate::search::strategy::Strategy;
    use crate::syntax::tptp::problem;

    #[test]
    fn lemmas_and_facts_cross_over() {
        let text = "cnf(a, axiom, ~p(X) | q(f(X))). cnf(b, axiom, ~q(X) | p(g(X))). cnf(c, axiom, p(a)).
            cnf(d, axiom, h(h(X)) = X). cnf(e, axiom, h(f(X)) = k(X)). cnf(f, negated_conjecture, ~p(h(b))).
            cnf(g, axiom, ~p(X) | ~p(Y) | p(m(X, Y))).";
        let mut context = Context::for_test(problem(text), 15_000);
        let formulas = clausify::inputs(&context.problem, &mut context.bank);
        let clausified =
            clausify::clausify(&mut context.bank, &formulas, &clausify::ClausifyOptions::default());
        let strategy = Strategy::parse("exchange,select=complex,enumerate=1", &[]).unwrap();
        let end = run(&mut context, &clausified, strategy.options());
        assert!(!matches!(end, Ok(Finding::Refuted(_) | Finding::Satisfiable(_))));
        let counts = context.statistics.sorted();
        for direction in ["lemmas to instantiation", "facts to saturation"] {
            assert!(counts.get(&("exchange", direction)).is_some_and(|&count| count > 0), "{direction}");
        }
    }
}
