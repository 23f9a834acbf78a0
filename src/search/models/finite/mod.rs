//! Finite models of problems without arithmetic, after Claessen and Sörensson, "New Techniques that
//! Improve MACE-style Finite Model Finding".
//!
//! For growing sizes of the domains, the instances of the flattened clauses go to a SAT solver.

mod encode;
mod false_instances;
mod flatten;
mod sizes;
mod subsorts;

use rustc_hash::FxHashSet;

use super::verify::{Judgement, verify_fully};
use crate::background::{Effort, Lit, Undecided};
use crate::clausify::Clausified;
use crate::logic::{Bank, Clause, Flags, Sort};
use crate::search::{Context, Finding, Obstacle, Stop};
use encode::Encoding;
use flatten::Flat;
use sizes::Sizes;
use subsorts::Subsorts;

/// Keeps the SAT solver within a few hundred megabytes.
const MAX_LITERALS: usize = 40_000_000;
/// Splitting takes time quadratic in the length of a clause.
const MAX_CLAUSE_WEIGHT: u32 = 2_000;
const SLICE: Effort = 20_000;

const TOO_LARGE: &str = "no small model exists, and the search for a larger one would not fit in memory";

/// Searches for a finite model. It never refutes.
pub fn run(context: &mut Context, input: &Clausified) -> Result<Finding, Stop> {
    let give_up = |reason| Ok(Finding::GaveUp(Obstacle::new(reason)));
    if !input.arithmetic.is_empty() || !input.clauses.iter().all(|clause| is_plain(&context.bank, clause)) {
        return give_up("finite models are sought only for clauses of moderate size over free sorts");
    }
    let mut flat = Flat::default();
    for clause in &input.clauses {
        flat.add(&context.bank, clause);
        let weight = Effort::from(clause.weight(&context.bank));
        context.spend(weight + weight * weight / 64)?;
    }
    let subsorts = Subsorts::infer(&flat);
    let mut sizes = Sizes::new(&subsorts);
    loop {
        let cost = encode::cost(&flat, &subsorts, &sizes);
        if cost > MAX_LITERALS {
            return give_up(TOO_LARGE);
        }
        context.statistics.add("model search", "domain sizes tried", 1);
        let mut encoding = Encoding::new(context, &flat, &subsorts, &sizes)?;
        let failed = loop {
            if let Some(failed) = failed_assumptions(context, &mut encoding)? {
                break failed;
            } else if !encoding.add_false_instances(context)? {
                return verified(context, &encoding);
            } else if encoding.literals > MAX_LITERALS {
                return give_up(TOO_LARGE);
            }
        };
        let failed = with_further_cores(context, &mut encoding, failed)?;
        let core = encoding.too_small(&sizes, &failed);
        if core.is_empty() {
            return give_up("no model exists, but a search for one gives no proof");
        }
        // If each encoding is much larger than the last, all together cost little more than one.
        sizes.grow(&core, |sizes| encode::cost(&flat, &subsorts, sizes) > cost + cost / 2);
    }
}

fn verified(context: &mut Context, encoding: &Encoding<'_>) -> Result<Finding, Stop> {
    let model = encoding.model(context)?;
    Ok(match verify_fully(context, &model, &[])? {
        Judgement::Accepted(finding) => finding,
        _ => Finding::GaveUp(Obstacle::new("a finite model of the clauses is none of the input")),
    })
}

fn is_plain(bank: &Bank, clause: &Clause) -> bool {
    let compares_truths = |atom| bank.args(atom).first().is_some_and(|&arg| bank.sort(arg) == Sort::BOOL);
    !clause.flags(bank).any(Flags::NUMBER | Flags::NESTED_FORMULA | Flags::STRUCTURE)
        && !clause.atoms().any(compares_truths)
        && clause.weight(bank) <= MAX_CLAUSE_WEIGHT
}

/// `None` if the clauses added so far have a model.
fn failed_assumptions(context: &mut Context, encoding: &mut Encoding<'_>) -> Result<Option<Vec<Lit>>, Stop> {
    let assumptions = encoding.assumptions();
    loop {
        let before = encoding.solver.effort();
        let result = encoding.solver.solve(&assumptions, SLICE);
        context.spend(encoding.solver.effort() - before)?;
        match result {
            Ok(failed) => return Ok(failed),
            Err(Undecided::OutOfEffort) => {}
            Err(_) => return Err(Stop::Interrupted),
        }
    }
}

/// Adds cores among the other assumptions, for about what the encoding cost. Otherwise each of many
/// independent subsorts would take an encoding of its own.
fn with_further_cores(
    context: &mut Context,
    encoding: &mut Encoding<'_>,
    mut core: Vec<Lit>,
) -> Result<FxHashSet<Lit>, Stop> {
    let (mut failed, mut others) = (FxHashSet::default(), encoding.assumptions());
    let end = context.spent() + encoding.literals as Effort / 4;
    while !core.is_empty() {
        failed.extend(core.drain(..));
        others.retain(|assumption| !failed.contains(assumption));
        if !others.is_empty() && context.spent() < end {
            let before = encoding.solver.effort();
            core = encoding.solver.solve(&others, end - context.spent()).ok().flatten().unwrap_or_default();
            context.spend(encoding.solver.effort() - before + others.len() as Effort / 256)?;
        }
    }
    Ok(failed)
}
