//! Finite models of problems without arithmetic, after Claessen and Sörensson, "New Techniques that
//! Improve MACE-style Finite Model Finding".
//!
//! For one size after another, all instances of the flattened clauses go to a SAT solver.

mod encode;
mod flatten;
mod subsorts;

use super::tables::ModelNames;
use super::verify::{Judgement, verify_fully};
use crate::background::{Effort, Undecided, Verdict};
use crate::clausify::Clausified;
use crate::logic::{Bank, Clause, Flags, Sort};
use crate::search::{Context, Finding, Obstacle, Stop};
use encode::Encoding;
use flatten::Flat;
use subsorts::Subsorts;

/// Keeps the SAT solver within a few hundred megabytes.
const MAX_LITERALS: usize = 40_000_000;
/// Splitting takes time quadratic in the length of a clause.
const MAX_CLAUSE_WEIGHT: u32 = 2_000;
const SLICE: Effort = 20_000;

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
    let largest = subsorts.all.iter().try_fold(1, |largest, subsort| Some(subsort.bound?.max(largest)));
    for size in 1..=largest.unwrap_or(usize::MAX) {
        if encode::cost(&flat, &subsorts, size) > MAX_LITERALS {
            return give_up("no small model exists, and the search for a larger one would not fit in memory");
        }
        context.statistics.add("model search", "domain sizes tried", 1);
        let mut encoding = Encoding::new(context, &flat, &subsorts, size)?;
        if is_satisfiable(context, &mut encoding)? {
            let mut names = ModelNames::default();
            let model = encoding.tables(context, &mut names)?.to_model(&mut context.bank, &mut names);
            return match verify_fully(context, &model, &[])? {
                Judgement::Accepted(finding) => Ok(finding),
                _ => give_up("a finite model of the clauses is none of the input"),
            };
        }
    }
    give_up("no model exists, but a search for one gives no proof")
}

fn is_plain(bank: &Bank, clause: &Clause) -> bool {
    let compares_truths = |atom| bank.args(atom).first().is_some_and(|&arg| bank.sort(arg) == Sort::BOOL);
    !clause.flags(bank).any(Flags::NUMBER | Flags::NESTED_FORMULA | Flags::STRUCTURE)
        && !clause.atoms().any(compares_truths)
        && clause.weight(bank) <= MAX_CLAUSE_WEIGHT
}

fn is_satisfiable(context: &mut Context, encoding: &mut Encoding<'_>) -> Result<bool, Stop> {
    loop {
        let before = encoding.solver.effort();
        let verdict = encoding.solver.solve(SLICE);
        context.spend(encoding.solver.effort() - before)?;
        match verdict {
            Verdict::Unknown(Undecided::OutOfEffort) => {}
            Verdict::Unknown(_) => return Err(Stop::Interrupted),
            _ => return Ok(verdict == Verdict::Sat),
        }
    }
}
