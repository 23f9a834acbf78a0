//! Proof by induction, with lemmas found on the way, and counterexamples to false claims.
//!
//! | File | Job |
//! |---|---|
//! | `reading`, `definitions` | The goal, the defining equations and the other axioms of a problem |
//! | `rules`, `rewriting` | Equations and lemmas as rewrite rules |
//! | `prover` | Attempts, their effort, and the lemmas so far |
//! | `scheme`, `blockers` | What to induct on, the hypotheses, and the axiom |
//! | `cases`, `quantifiers`, `solver` | The proof of one case |
//! | `generalisation`, `exploration` | Conjectures from stuck cases, and from enumerated terms |
//! | `evaluation`, `testing` | Tests of conjectures |
//! | `counterexample` | The strategy `narrow` |
//! | `axioms` | Induction axioms for saturation and instantiation |
//! | `recursion` | Which problems get turns of all this |

mod axioms;
mod blockers;
mod cases;
mod counterexample;
mod definitions;
mod evaluation;
mod exploration;
mod generalisation;
mod prover;
mod quantifiers;
mod reading;
mod recursion;
mod rewriting;
mod rules;
mod scheme;
mod solver;
mod terms;
mod testing;
#[cfg(test)]
mod tests;

pub use axioms::{ClauseInduction, goal_axioms};
pub use recursion::Recursion;

use rustc_hash::FxHashSet;

use super::options::StrategyOptions;
use super::{Context, Finding, Obstacle, Stop, exchange};
use crate::background::Effort;
use crate::clausify::{ClausifyOptions, clausify};
use crate::logic::{Bank, Clause, Literal, Symbol};
use evaluation::Interpretation;
use exploration::Explorer;
use prover::Prover;
use reading::Reading;
use rules::Rules;
use terms::{Goal, is_call, subterms};
use testing::{TestResult, Tester};

/// For each round: how deep lemmas nest, the effort for the goal, and the greatest size of terms explored.
const ROUNDS: [(u32, Effort, usize); 6] =
    [(1, 24_000, 5), (2, 60_000, 6), (2, 120_000, 7), (3, 240_000, 8), (3, 480_000, 8), (4, 2_000_000, 9)];
const MAX_TESTED_FACTS: usize = 100;

fn read(context: &mut Context, inputs: &[Clause]) -> Result<Reading, Stop> {
    let (problem, before) = (context.problem.clone(), context.bank.term_count());
    let reading = Reading::new(&mut context.bank, &problem, inputs);
    context.spend((context.bank.term_count() - before / 2) as Effort)?;
    Ok(reading)
}

/// The strategy `narrow`.
pub fn refute_goal(context: &mut Context, inputs: &[Clause]) -> Result<Finding, Stop> {
    let mut reading = read(context, inputs)?;
    let rules = Rules::new(&context.bank, std::mem::take(&mut reading.definitions));
    counterexample::search(context, &reading, &rules)
}

/// The strategy `induct`.
pub fn run(context: &mut Context, inputs: &[Clause]) -> Result<Finding, Stop> {
    let mut reading = read(context, inputs)?;
    if reading.goal.is_empty() {
        return Ok(Finding::GaveUp(Obstacle::new("there is no goal to prove by induction")));
    }
    let mut prover = start(context, &mut reading);
    if let Some(goal) = prove_goal(&mut prover, &reading.goal)? {
        return Ok(Finding::Refuted(reading.refutation(goal)));
    } else if prover.lemmas.is_empty() || prover.is_refuted(&reading.goal) {
        return Ok(Finding::GaveUp(Obstacle::new("no induction proved the goal")));
    }
    // What is left may need no induction, but axioms that rewriting cannot use.
    let formulas = [inputs, &prover.lemmas].concat();
    let clauses = clausify(&mut context.bank, &formulas, &ClausifyOptions::default());
    exchange::run(context, &clauses, &StrategyOptions::default())
}

fn start<'a>(context: &'a mut Context, reading: &mut Reading) -> Prover<'a> {
    let definitions = std::mem::take(&mut reading.definitions);
    let sources: Vec<_> = definitions.iter().map(|rule| (rule.source.clone(), rule.left)).collect();
    let mut rules = Rules::new(&context.bank, definitions);
    rules.axiomatised =
        reading.facts.iter().flat_map(|fact| called(&context.bank, fact.literals())).collect();
    let patterns: Goal = sources
        .iter()
        .flat_map(|source| context.bank.args(source.1))
        .map(|&arg| Literal::new(arg, true))
        .collect();
    let mut closures = called(&context.bank, &patterns);
    closures.retain(|&symbol| !rules.is_defined(symbol));
    let mut prover = Prover::new(context, rules, std::mem::take(&mut reading.numerals));
    sources.iter().for_each(|(source, left)| prover.add_definition(source, *left));
    reading.facts.iter().for_each(|fact| prover.add_fact(fact));

    // The values that are chosen where the equations give none must not contradict an axiom or the goal.
    let arbitrary = Interpretation { closures, ..Interpretation::default() };
    let defaulted = sources.iter().filter_map(|source| prover.context.bank.top_symbol(source.1)).collect();
    let restricted = prover.rules.axiomatised.clone();
    let others = [
        Interpretation { defaulted, ..arbitrary.clone() },
        Interpretation { restricted, ..arbitrary.clone() },
    ];
    for interpretation in [arbitrary].into_iter().chain(others) {
        prover.tester = Tester::new(interpretation);
        let mut claims =
            reading.facts.iter().take(MAX_TESTED_FACTS).map(Clause::literals).chain([&reading.goal[..]]);
        if claims.all(|claim| prover.test(claim) != TestResult::Failed) {
            break;
        }
    }
    prover
}

fn called(bank: &Bank, literals: &[Literal]) -> FxHashSet<Symbol> {
    let calls = subterms(bank, literals).into_iter().filter(|&term| is_call(bank, term));
    calls.filter_map(|call| bank.top_symbol(call)).collect()
}

/// Attempts at the goal, ever deeper, in turn with the exploration of ever larger terms.
fn prove_goal(prover: &mut Prover, goal: &[Literal]) -> Result<Option<Clause>, Stop> {
    let interpretation = prover.tester.evaluator.interpretation.clone();
    let mut explorer = Explorer::new(prover, goal, interpretation);
    let mut conjectures: Vec<Goal> = Vec::new();
    for (depth, effort, size) in ROUNDS {
        prover.forget_failures();
        let proof = attempt(prover, goal, depth, effort)?;
        if proof.is_some() || prover.is_refuted(goal) {
            return Ok(proof);
        }
        let end = prover.context.spent() + effort / 4;
        while explorer.size < size && prover.context.spent() < end {
            conjectures.extend(explorer.grow(prover)?);
        }
        // Easy lemmas first: they make the others easy, or needless.
        for (own_depth, share) in [(0, effort / 16), (depth.min(3).div_ceil(2), effort / 6)] {
            let (known, end) = (prover.lemmas.len(), prover.context.spent() + effort);
            prover.forget_failures();
            conjectures = prove_conjectures(prover, conjectures, own_depth, share, end)?;
            if prover.lemmas.len() > known
                && let Some(proof) = prover.prove(goal, 1, effort / 6)?
            {
                return Ok(Some(proof));
            }
        }
    }
    Ok(None)
}

fn attempt(
    prover: &mut Prover,
    goal: &[Literal],
    depth: u32,
    effort: Effort,
) -> Result<Option<Clause>, Stop> {
    let mut proof = prover.prove(goal, 0, effort / 4)?;
    if proof.is_none() {
        proof = prover.prove_with_weaker_bound(goal, depth - 1, effort / 2)?;
    }
    if proof.is_none() {
        proof = prover.prove(goal, depth, effort * 2 / 3)?;
    }
    if proof.is_none() && !prover.is_refuted(goal) {
        proof = prover.prove_by_lemmas(goal, depth, effort / 3)?;
    }
    Ok(proof)
}

/// Tries conjectures, each with a share of effort, until the total reaches `end`. Gives those still open.
fn prove_conjectures(
    prover: &mut Prover,
    conjectures: Vec<Goal>,
    depth: u32,
    share: Effort,
    end: Effort,
) -> Result<Vec<Goal>, Stop> {
    let (mut untried, mut failed) = (Vec::new(), Vec::new());
    for conjecture in conjectures {
        if prover.context.spent() >= end {
            untried.push(conjecture);
        } else if !prover.is_evident(&conjecture) && prover.test(&conjecture) == TestResult::Passed {
            prover.context.statistics.add("induction", "conjectures from exploration", 1);
            let general = prover.generalised(&conjecture);
            let is_open = prover.prove(&general, depth, share)?.is_none() && !prover.is_refuted(&general);
            failed.extend((is_open && !failed.contains(&general)).then_some(general));
        }
    }
    Ok(if depth == 0 { [failed, untried] } else { [untried, failed] }.concat())
}
