//! Problems that the background solver can take whole.
//!
//! If every quantifier that remains after Skolemising the outermost ones is over pure arithmetic,
//! clauses would only hide structure from the solver. Its `unsat` is closed in one step, and its
//! `sat` is turned into a model and evaluated like any other. Recursive functions are unfolded on demand. Only where that model cannot be
//! evaluated, as with an irrational value under a quantifier, does the answer rest on the solver's verdict.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::ground_solver::GroundSolver;
use super::models::{Judgement, ModelNames, Tables, conjuncts, verify_fully};
use super::recursion::Unfolding;
use super::{Context, Finding, Obstacle, SatGround, Stop};
use crate::background::{Assignment, Effort, Undecided, Verdict};
use crate::logic::{
    Bank, Cardinality, Clause, Definition, Flags, Literal, Model, Op, Origin, Premise, Rule, Symbol, Term,
};

/// Limits start small, so that the portfolio's other strategies get their turn.
const FIRST_LIMIT: Effort = 50_000;

/// Each existential quantifier that is opened rewrites all that is below it, so deeper ones stay.
/// A proof would print each of those formulas.
fn max_nesting(context: &Context) -> usize {
    if context.settings.proof { 256 } else { 2048 }
}

/// Whether [`run`] can take these formulas.
fn applies(bank: &Bank, inputs: &[Clause], max_nesting: usize) -> bool {
    let mixed =
        |term: Term| bank.flags(term).any(Flags::QUANTIFIER) && bank.flags(term).any(Flags::FOREGROUND);
    let mut pending: Vec<(Literal, usize)> =
        inputs.iter().flat_map(Clause::literals).map(|&literal| (literal, 0)).collect();
    let (mut rest, mut seen) = (Vec::new(), FxHashSet::default());
    while let Some((literal, nesting)) = pending.pop() {
        if mixed(literal.atom()) && seen.insert(literal) {
            for part in conjuncts(bank, &[literal]) {
                match as_existential(bank, part).filter(|_| nesting < max_nesting) {
                    Some((_, body)) => pending.push((body, nesting + 1)),
                    None => rest.push(part.atom()),
                }
            }
        }
    }
    let mut fits = true;
    bank.walk(rest, |term| {
        fits &= !(mixed(term) && bank.as_quantified(term).is_some());
        fits && mixed(term)
    });
    fits
}

/// Decides the formulas by the background solver alone.
pub fn run(context: &mut Context, inputs: &[Clause]) -> Result<Finding, Stop> {
    let max_nesting = max_nesting(context);
    let mut inputs = inputs.to_vec();
    let mut unfolding = Unfolding::take_equations(context, &mut inputs, true)?;
    if !applies(&context.bank, &inputs, max_nesting) {
        return Ok(Finding::GaveUp(Obstacle::new("a free symbol stands under a quantifier")));
    }
    let (clauses, witnesses) = skolemize(&mut context.bank, &inputs, max_nesting);
    let mut ground = GroundSolver::new(context);
    ground.expect_whole_problem();
    // Other engines can take a program's axioms, so its ever larger products are not worth insisting on.
    if context.problem.recursive_functions.iter().any(|function| !function.is_declared) {
        ground.accept_guesses();
    }
    clauses.iter().for_each(|clause| ground.assert(&context.bank, clause));
    let mut roots: Vec<Term> = clauses.iter().flat_map(Clause::atoms).collect();
    unfolding.add_roots(&mut context.bank, &mut ground, &roots);
    let mut limit = FIRST_LIMIT;
    let (judgement, verdict) = loop {
        let reply = unfolding.check(context, &mut ground, &[], limit)?;
        roots.extend(unfolding.take_instances());
        // Even a guess is worth evaluating.
        let judgement = match (reply.verdict, &reply.values) {
            (Verdict::Unsat, _) => return Ok(Finding::Refuted(ground.close(context)?)),
            (Verdict::Unknown(Undecided::OutOfEffort), _) => {
                limit = limit.saturating_mul(3);
                continue;
            }
            (_, Some(values)) => judge(context, &roots, &witnesses, values, unfolding.terminating())?,
            (_, None) => Judgement::Undecided,
        };
        if matches!(judgement, Judgement::Accepted(_)) || !unfolding.is_guess() {
            break (judgement, reply.verdict);
        }
    };
    let solved = verdict == Verdict::Sat;
    Ok(match (judgement, verdict) {
        (Judgement::Accepted(finding), _) => finding,
        _ if !unfolding.is_empty() => Finding::GaveUp(recursion_obstacle(context, &unfolding)),
        (_, Verdict::Unknown(Undecided::Incomplete(reason))) => Finding::GaveUp(Obstacle::new(reason)),
        (Judgement::Rejected, _) if solved && tables_suffice(&context.bank, &roots) => {
            return Err(Stop::Fault("the background solver's model makes an input formula false".into()));
        }
        (judgement, _) if solved => {
            if matches!(judgement, Judgement::Rejected) {
                context.sat_gate.report_failed_evaluation();
            }
            context.sat_gate.decide(SatGround::SolverVerdict { formulas: clauses })
        }
        _ => Finding::GaveUp(Obstacle::new("the background solver gave up")),
    })
}

fn recursion_obstacle(context: &mut Context, unfolding: &Unfolding) -> Obstacle {
    let mut functions = context.problem.recursive_functions.iter();
    match functions.find(|function| !unfolding.terminating().contains_key(&function.symbol)) {
        Some(function) => {
            let call = context.bank.apply(function.symbol, &function.definition.parameters);
            Obstacle::at("a recursive definition is not known to have a solution", call)
        }
        None => Obstacle::new("the recursive functions could not be evaluated in the solver's model"),
    }
}

/// Whether the equality of some arrays depends on the size of a free sort, which a solver does not report.
fn counts_indices(bank: &Bank) -> bool {
    let mut arrays = bank.signature.sorts().filter_map(|sort| bank.signature.array(sort));
    arrays.any(|array| bank.signature.cardinality(array.index) == Cardinality::Open)
}

/// Tables have rows only for ground terms. They miss the solver's choices for division by zero under
/// a quantifier, and for a symbol whose argument holds one.
fn tables_suffice(bank: &Bank, roots: &[Term]) -> bool {
    let mut suffice = !counts_indices(bank);
    bank.walk(roots.iter().copied(), |term| {
        let has_quantifier = bank.flags(term).any(Flags::QUANTIFIER);
        let needs_rows = bank.flags(term).any(Flags::PARTIAL) || bank.top_symbol(term).is_some();
        suffice &= !(has_quantifier && needs_rows);
        suffice && has_quantifier
    });
    suffice
}

/// Evaluates the input in the solver's model.
fn judge(
    context: &mut Context,
    roots: &[Term],
    witnesses: &[(Term, Term)],
    values: &Assignment,
    recursive: &BTreeMap<Symbol, Definition>,
) -> Result<Judgement, Stop> {
    let mut terms = Vec::new();
    context.bank.walk(roots.iter().copied(), |term| {
        terms.extend(context.bank.is_ground(term).then_some(term));
        true
    });
    let (mut names, mut judgement) = (ModelNames::default(), Judgement::Undecided);
    // Arrays may differ only at elements that no term names. Two such are as good as any number.
    for spare in 0..=if counts_indices(&context.bank) { 2 } else { 0 } {
        let bank = &mut context.bank;
        let Some(tables) = Tables::read(bank, &mut names, &terms, values, spare, true) else { break };
        let hint = |&(variable, constant): &(Term, Term)| match tables.values.get(&constant) {
            Some(&value) => (variable, value),
            None => (variable, tables.any_value(bank, bank.sort(variable))),
        };
        let hints: Vec<(Term, Term)> = witnesses.iter().map(hint).collect();
        let mut model = Model { recursive_functions: recursive.clone(), ..tables.frame(bank, &mut names) };
        tables.complete(bank, &mut names, &mut model);
        judgement = verify_fully(context, &model, &hints)?;
        if !matches!(judgement, Judgement::Rejected) {
            break;
        }
    }
    Ok(judgement)
}

/// The variables and the signed body of `? [..]: F` or `~ ! [..]: F`.
fn as_existential(bank: &Bank, literal: Literal) -> Option<(&[Term], Literal)> {
    let (quantifier, variables, body) = bank.as_quantified(literal.atom())?;
    ((quantifier == Op::Exists) == literal.is_positive()).then(|| (variables, literal.with_atom(body)))
}

/// The formulas without their outermost existential quantifiers, and the constant for each variable.
pub(super) fn skolemize(
    bank: &mut Bank,
    inputs: &[Clause],
    max_nesting: usize,
) -> (Vec<Clause>, Vec<(Term, Term)>) {
    let (mut done, mut witnesses, mut seen) = (Vec::new(), Vec::new(), FxHashSet::default());
    let mut pending: Vec<(Clause, usize)> = inputs.iter().rev().map(|input| (input.clone(), 0)).collect();
    while let Some((clause, nesting)) = pending.pop() {
        let parts = match *clause.literals() {
            [literal] if !seen.insert(literal) => continue,
            [literal] if bank.flags(literal.atom()).any(Flags::QUANTIFIER) => conjuncts(bank, &[literal]),
            _ => Vec::new(),
        };
        if nesting == max_nesting || parts.iter().all(|&part| as_existential(bank, part).is_none()) {
            done.push(clause);
        } else if parts != clause.literals() {
            let split = |&part| Clause::new([part], Rule::Inference("conjunct"), [Premise::from(&clause)]);
            pending.extend(parts.iter().rev().map(|part| (split(part), nesting)));
        } else if let Some((variables, body)) = as_existential(bank, parts[0]) {
            let mut bindings: Vec<(Term, Term)> =
                variables.iter().map(|&variable| (variable, variable)).collect();
            for (variable, constant) in &mut bindings {
                let symbol = bank.signature.fresh_symbol("sK", &[], bank.sort(*variable), Origin::Skolem);
                *constant = bank.apply(symbol, &[]);
            }
            let instance = body.with_atom(bank.substitute(body.atom(), &bindings));
            witnesses.extend_from_slice(&bindings);
            let premise = Premise { clause, bindings: bindings.into() };
            pending.push((Clause::new([instance], Rule::Skolemize, [premise]), nesting + 1));
        }
    }
    (done, witnesses)
}
