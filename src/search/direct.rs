//! Problems that the background solver can take whole.
//!
//! If every quantifier that remains after Skolemising the outermost ones is over pure arithmetic,
//! clauses would only hide structure from the solver. Its `unsat` is closed in one step, and its
//! `sat` is turned into a model and evaluated like any other. Only where that model cannot be
//! evaluated, as with an irrational value, does the answer rest on the solver's verdict.

use rustc_hash::FxHashSet;

use super::ground_solver::GroundSolver;
use super::models::{Judgement, ModelNames, Tables, conjuncts, verify_fully};
use super::{Context, Finding, Obstacle, SatGround, Stop};
use crate::background::{Assignment, Undecided, Verdict};
use crate::logic::{Bank, Clause, Flags, Literal, Op, Origin, Premise, Rule, Term};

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
    if !applies(&context.bank, inputs, max_nesting) {
        return Ok(Finding::GaveUp(Obstacle::new("a free symbol stands under a quantifier")));
    }
    let (clauses, witnesses) = skolemize(&mut context.bank, inputs, max_nesting);
    let mut ground = GroundSolver::new(context);
    clauses.iter().for_each(|clause| ground.assert(&context.bank, clause));
    let reply = ground.decide(context)?;
    let solved = reply.verdict == Verdict::Sat;
    if reply.verdict == Verdict::Unsat {
        return Ok(Finding::Refuted(ground.close(context)?));
    }
    let roots: Vec<Term> = clauses.iter().flat_map(Clause::atoms).collect();
    // Even a guess is worth evaluating.
    let judgement = match &reply.values {
        Some(values) => judge(context, &roots, &witnesses, values)?,
        None => Judgement::Undecided,
    };
    Ok(match (judgement, reply.verdict) {
        (Judgement::Accepted(finding), _) => finding,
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

/// Tables have rows only for ground terms. They miss the solver's choices for division by zero under
/// a quantifier, and for a symbol whose argument holds one.
fn tables_suffice(bank: &Bank, roots: &[Term]) -> bool {
    let mut suffice = true;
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
) -> Result<Judgement, Stop> {
    let bank = &mut context.bank;
    let mut terms = Vec::new();
    bank.walk(roots.iter().copied(), |term| {
        terms.extend(bank.is_ground(term).then_some(term));
        true
    });
    let mut names = ModelNames::default();
    let Some(tables) = Tables::read(bank, &mut names, &terms, values) else {
        return Ok(Judgement::Undecided);
    };
    let hint = |&(variable, constant): &(Term, Term)| match tables.values.get(&constant) {
        Some(&value) => (variable, value),
        None => (variable, tables.any_value(bank, bank.sort(variable))),
    };
    let hints: Vec<(Term, Term)> = witnesses.iter().map(hint).collect();
    let model = tables.to_model(bank, &mut names);
    verify_fully(context, &model, &hints)
}

/// The variables and the signed body of `? [..]: F` or `~ ! [..]: F`.
fn as_existential(bank: &Bank, literal: Literal) -> Option<(&[Term], Literal)> {
    let (quantifier, variables, body) = bank.as_quantified(literal.atom())?;
    ((quantifier == Op::Exists) == literal.is_positive()).then(|| (variables, literal.with_atom(body)))
}

/// The formulas without their outermost existential quantifiers, and the constant for each variable.
fn skolemize(bank: &mut Bank, inputs: &[Clause], max_nesting: usize) -> (Vec<Clause>, Vec<(Term, Term)>) {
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
