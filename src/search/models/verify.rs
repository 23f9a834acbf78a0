//! The evaluation of the input in a candidate model, which is the first ground for "satisfiable".
//!
//! It reads the problem's own formulas, not clauses, and the model as it will be printed. So no
//! fault in clausification or in the search for the model can give a wrong "satisfiable".

use rustc_hash::FxHashSet;

use super::evaluate::{Evaluated, Evaluator, Halt, is_value};
use crate::background::{Background, Effort};
use crate::logic::{Literal, Model, Op, Origin, Term};
use crate::search::{Context, Finding, SatGround, Stop};

/// What evaluating the input in a model has shown.
pub enum Judgement {
    Accepted(Finding),
    /// An input formula is false.
    Rejected,
    OutOfEffort,
    /// A formula's value is beyond the background solver.
    Undecided,
}

/// Evaluates every input formula, the conjectures negated. `hints` are values to try first for
/// quantified variables; they save work and are not trusted.
pub fn verify(
    context: &mut Context,
    arithmetic: &mut Background,
    mut model: Model,
    hints: &[(Term, Term)],
    budget: Effort,
) -> Result<Judgement, Stop> {
    let signature = &context.bank.signature;
    model
        .definitions
        .retain(|&symbol, _| matches!(signature[symbol].origin, Origin::Input | Origin::DistinctObject));
    let mut evaluator = Evaluator::new(context, arithmetic, &model, budget);
    evaluator.hints.extend(hints.iter().copied());
    match satisfies(&mut evaluator) {
        Ok(Some(counterexample)) => {
            let ground = SatGround::EvaluatedModel(Model { counterexample, ..model });
            Ok(Judgement::Accepted(context.sat_gate.decide(ground)))
        }
        Ok(None) => Ok(Judgement::Rejected),
        Err(Halt::OutOfEffort) => Ok(Judgement::OutOfEffort),
        Err(Halt::Undecided) => Ok(Judgement::Undecided),
        Err(Halt::Stop(stop)) => Err(stop),
    }
}

/// Like [`verify`], with budgets that grow until they suffice.
pub fn verify_fully(context: &mut Context, model: &Model, hints: &[(Term, Term)]) -> Result<Judgement, Stop> {
    let mut arithmetic = context.background();
    let mut budget: Effort = 1_000_000;
    loop {
        match verify(context, &mut arithmetic, model.clone(), hints, budget)? {
            Judgement::OutOfEffort => budget = budget.saturating_mul(4),
            judgement => return Ok(judgement),
        }
    }
}

/// The counterexample to the conjecture, perhaps empty, if the model is one of the problem.
fn satisfies(evaluator: &mut Evaluator<'_>) -> Evaluated<Option<Vec<(Term, Term)>>> {
    let problem = evaluator.context.problem.clone();
    if evaluator.model.domains.values().any(Vec::is_empty) || !quoted_objects_differ(evaluator) {
        return Ok(None);
    }
    let (conjectures, assumed): (Vec<_>, Vec<_>) =
        problem.statements.iter().partition(|s| s.role.is_conjecture());
    for statement in assumed {
        if evaluator.value(statement.formula)? != Term::TRUE {
            return Ok(None);
        }
    }
    for statement in &conjectures {
        if let Some(counterexample) = counterexample(evaluator, statement.formula)? {
            return Ok(Some(counterexample));
        }
    }
    Ok(conjectures.is_empty().then(Vec::new))
}

fn quoted_objects_differ(evaluator: &Evaluator<'_>) -> bool {
    let bank = &evaluator.context.bank;
    let mut taken = FxHashSet::default();
    let mut quoted = bank.signature.symbols().filter(|&s| bank.signature[s].origin == Origin::DistinctObject);
    quoted.all(|symbol| {
        let definition = evaluator.model.definitions.get(&symbol);
        definition.is_some_and(|definition| is_value(bank, definition.body) && taken.insert(definition.body))
    })
}

/// Values of the conjecture's outermost universal variables that make it false, if it is false.
fn counterexample(evaluator: &mut Evaluator<'_>, conjecture: Term) -> Evaluated<Option<Vec<(Term, Term)>>> {
    let (mut variables, mut body) = (Vec::new(), conjecture);
    while let Some((Op::Forall, bound, inner)) = evaluator.context.bank.as_quantified(body) {
        variables.extend_from_slice(bound);
        body = inner;
    }
    if variables.is_empty() {
        return Ok((evaluator.value(body)? == Term::FALSE).then(Vec::new));
    }
    let Some(values) = evaluator.witness(&variables, Literal::new(body, false))? else { return Ok(None) };
    // An irrational witness cannot be written down.
    let written = values.iter().all(|&value| is_value(&evaluator.context.bank, value));
    Ok(Some(variables.into_iter().zip(values).filter(|_| written).collect()))
}
