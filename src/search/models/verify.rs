//! The evaluation of the input in a candidate model, which is the first ground for "satisfiable".
//!
//! It reads the problem's own formulas, not clauses, and the model as it will be printed. So no
//! fault in clausification or in the search for the model can give a wrong "satisfiable".

use rustc_hash::FxHashSet;

use super::evaluate::{Evaluated, Evaluator, Halt};
use super::quasi_macros::symbols_of;
use crate::background::{Background, Effort};
use crate::logic::{Bank, Literal, Model, Op, Origin, Term};
use crate::search::recursion::terminating_functions;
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

impl Judgement {
    pub fn of_halt(halt: Halt) -> Result<Judgement, Stop> {
        match halt {
            Halt::OutOfEffort => Ok(Judgement::OutOfEffort),
            Halt::Undecided => Ok(Judgement::Undecided),
            Halt::Stop(stop) => Err(stop),
        }
    }
}

/// Evaluates every input formula, the conjectures negated. `hints` are values to try first for
/// quantified variables; they save work and are not trusted.
pub fn verify(
    context: &mut Context,
    solver: &mut Background,
    mut model: Model,
    hints: &[(Term, Term)],
    budget: Effort,
) -> Result<Judgement, Stop> {
    let signature = &context.bank.signature;
    model
        .definitions
        .retain(|&symbol, _| matches!(signature[symbol].origin, Origin::Input | Origin::DistinctObject));
    if !keeps_to_its_domains(&context.bank, &model, hints) {
        return Ok(Judgement::Rejected);
    }
    let mut evaluator = Evaluator::new(context, solver, &model, budget);
    evaluator.host.hints.extend(hints.iter().copied());
    match satisfies(&mut evaluator) {
        Ok(Some(counterexample)) => {
            if !recursion_is_well_founded(context, &model)? {
                return Ok(Judgement::Undecided);
            }
            let model =
                without_idle_selectors(context, solver, Model { counterexample, ..model }, hints, budget)?;
            let ground = SatGround::EvaluatedModel(model);
            Ok(Judgement::Accepted(context.sat_gate.decide(ground)))
        }
        Ok(None) => Ok(Judgement::Rejected),
        Err(halt) => Judgement::of_halt(halt),
    }
}

/// Whether each element that the model or a hint names is one that quantifiers range over.
fn keeps_to_its_domains(bank: &Bank, model: &Model, hints: &[(Term, Term)]) -> bool {
    let elements: FxHashSet<Term> = model.domains.values().flatten().copied().collect();
    let bodies = model.definitions.values().chain(model.wrong_selectors.values()).map(|it| it.body);
    let mut keeps = true;
    bank.walk(bodies.chain(hints.iter().map(|hint| hint.1)), |term| {
        let is_element = model.domains.contains_key(&bank.sort(term)) && bank.is_value(term);
        keeps &= !is_element || elements.contains(&term);
        keeps
    });
    keeps
}

/// Like [`verify`], with budgets that grow until they suffice.
pub fn verify_fully(context: &mut Context, model: &Model, hints: &[(Term, Term)]) -> Result<Judgement, Stop> {
    let mut solver = context.background();
    let mut budget: Effort = 1_000_000;
    loop {
        match verify(context, &mut solver, model.clone(), hints, budget)? {
            Judgement::OutOfEffort => budget = budget.saturating_mul(4),
            judgement => return Ok(judgement),
        }
    }
}

/// The solver chooses values for wrong selectors also in branches that are never taken. The model is
/// easier to read without them, if it remains one.
fn without_idle_selectors(
    context: &mut Context,
    solver: &mut Background,
    model: Model,
    hints: &[(Term, Term)],
    budget: Effort,
) -> Result<Model, Stop> {
    if model.wrong_selectors.is_empty() {
        return Ok(model);
    }
    let plainer = Model { wrong_selectors: Default::default(), ..model.clone() };
    let mut evaluator = Evaluator::new(context, solver, &plainer, budget);
    evaluator.host.hints.extend(hints.iter().copied());
    match satisfies(&mut evaluator) {
        Ok(Some(counterexample)) => Ok(Model { counterexample, ..plainer }),
        Err(Halt::Stop(stop)) => Err(stop),
        Ok(None) | Err(_) => Ok(model),
    }
}

/// Whether the model's recursive functions are the input's and terminate, so that their equations hold.
/// No other definition may call them, which could close a new cycle.
fn recursion_is_well_founded(context: &mut Context, model: &Model) -> Result<bool, Stop> {
    if model.recursive_functions.is_empty() {
        return Ok(true);
    }
    let others =
        model.definitions.values().chain(model.wrong_selectors.values()).chain(model.zero_divisions.values());
    let used = symbols_of(&context.bank, others.map(|definition| definition.body));
    let terminating = terminating_functions(context)?;
    Ok(model.recursive_functions.iter().all(|(symbol, definition)| {
        terminating.get(symbol) == Some(definition)
            && !used.contains(symbol)
            && !model.definitions.contains_key(symbol)
    }))
}

/// The counterexample to the conjecture, perhaps empty, if the model is one of the problem.
fn satisfies(evaluator: &mut Evaluator<'_>) -> Evaluated<Option<Vec<(Term, Term)>>> {
    let problem = evaluator.host.context.problem.clone();
    if evaluator.model.domains.values().any(Vec::is_empty) || !quoted_objects_differ(evaluator) {
        return Ok(None);
    }
    let (conjectures, assumed): (Vec<_>, Vec<_>) =
        problem.statements.iter().partition(|s| s.role.is_conjecture());
    let recursive = problem.recursive_functions.iter();
    let solved =
        recursive.filter(|function| evaluator.model.recursive_functions.contains_key(&function.symbol));
    let solved: FxHashSet<Term> = solved.map(|function| function.equation).collect();
    let mut of_denied_claim = Vec::new();
    for statement in assumed.into_iter().filter(|statement| !solved.contains(&statement.formula)) {
        // A script states its claim as `(not (forall ...))`. Over recursive functions, nobody could find the values again.
        let bank = &evaluator.host.context.bank;
        let denied = bank.args(statement.formula).first().copied().filter(|&claim| {
            bank.top_op(statement.formula) == Some(Op::Not) && bank.top_op(claim) == Some(Op::Forall)
        });
        if let Some(claim) = denied.filter(|_| !solved.is_empty()) {
            let Some(values) = counterexample(evaluator, claim)? else { return Ok(None) };
            of_denied_claim = values;
        } else if evaluator.closed_value(statement.formula)? != Term::TRUE {
            return Ok(None);
        }
    }
    for statement in &conjectures {
        if let Some(counterexample) = counterexample(evaluator, statement.formula)? {
            return Ok(Some(counterexample));
        }
    }
    Ok(conjectures.is_empty().then_some(of_denied_claim))
}

fn quoted_objects_differ(evaluator: &Evaluator<'_>) -> bool {
    let bank = &evaluator.host.context.bank;
    let mut taken = FxHashSet::default();
    let mut quoted = bank.signature.symbols().filter(|&s| bank.signature[s].origin == Origin::DistinctObject);
    quoted.all(|symbol| {
        let definition = evaluator.model.definitions.get(&symbol);
        definition.is_some_and(|definition| bank.is_value(definition.body) && taken.insert(definition.body))
    })
}

/// Values of the conjecture's outermost universal variables that make it false, if it is false.
fn counterexample(evaluator: &mut Evaluator<'_>, conjecture: Term) -> Evaluated<Option<Vec<(Term, Term)>>> {
    let (mut variables, mut body) = (Vec::new(), conjecture);
    while let Some((Op::Forall, bound, inner)) = evaluator.host.context.bank.as_quantified(body) {
        variables.extend_from_slice(bound);
        body = inner;
    }
    if variables.is_empty() {
        return Ok((evaluator.closed_value(body)? == Term::FALSE).then(Vec::new));
    }
    let Some(values) = evaluator.witness(&variables, Literal::new(body, false))? else { return Ok(None) };
    // An irrational witness cannot be written down.
    let written = values.iter().all(|&value| evaluator.is_determined(value));
    Ok(Some(variables.into_iter().zip(values).filter(|_| written).collect()))
}
