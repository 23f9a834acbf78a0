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

pub use recursion::Recursion;

use rustc_hash::FxHashSet;

use super::{Context, Finding, Obstacle, Stop};
use crate::background::Effort;
use crate::logic::{Bank, Clause, Literal, Symbol};
use evaluation::Interpretation;
use exploration::Explorer;
use prover::Prover;
use reading::Reading;
use rules::Rules;
use terms::{Goal, is_call, subterms};
use testing::{TestResult, Tester};

/// For each round: how deep lemmas nest, the effort for the goal, and the size of terms then explored.
const ROUNDS: [(u32, Effort, usize); 7] = [
    (1, 30_000, 3),
    (2, 60_000, 4),
    (2, 60_000, 5),
    (2, 100_000, 6),
    (3, 200_000, 7),
    (3, 400_000, 8),
    (4, 1_600_000, 0),
];
const EFFORT_PER_CONJECTURE: Effort = 12_000;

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
    Ok(match prove_goal(&mut prover, &reading.goal)? {
        Some(goal) => Finding::Refuted(reading.refutation(goal)),
        None => Finding::GaveUp(Obstacle::new("no induction proved the goal")),
    })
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

    // Arbitrary values where the equations give none must not contradict an axiom, nor overlapping equations.
    let mut interpretation = Interpretation { closures, restricted: FxHashSet::default() };
    prover.tester = Tester::new(interpretation.clone());
    let mut claims = reading.facts.iter().map(Clause::literals).chain([&reading.goal[..]]);
    if claims.any(|claim| prover.test(claim) == TestResult::Failed) {
        interpretation.restricted = prover.rules.axiomatised.clone();
        prover.tester = Tester::new(interpretation);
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
    let mut unproved: Vec<Goal> = Vec::new();
    for (depth, effort, size) in ROUNDS {
        prover.forget_failures();
        if let Some(proof) = prover.prove(goal, depth, effort / 2)? {
            return Ok(Some(proof));
        } else if prover.is_refuted(goal) {
            break;
        } else if let Some(proof) = prover.prove_by_lemmas(goal, depth, effort / 2)? {
            return Ok(Some(proof));
        }
        let mut conjectures = Vec::new();
        while explorer.size < size {
            conjectures.extend(explorer.grow(prover)?);
        }
        prover.context.statistics.add("induction", "conjectures explored", conjectures.len() as u64);
        let (end, earlier) = (prover.context.spent() + 3 * effort, std::mem::take(&mut unproved));
        for conjecture in conjectures.into_iter().chain(earlier) {
            if prover.context.spent() >= end {
                unproved.push(conjecture);
            } else if !prover.is_evident(&conjecture) && prover.test(&conjecture) == TestResult::Passed {
                let general = prover.generalised(&conjecture);
                let is_proved = prover.prove(&general, 1, EFFORT_PER_CONJECTURE)?.is_some();
                unproved.extend((!is_proved && !unproved.contains(&general)).then_some(general));
            }
        }
    }
    Ok(None)
}
