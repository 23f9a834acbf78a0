//! Unfolds recursive functions on demand, after Suter, Köksal and Kuncak, "Satisfiability Modulo
//! Recursive Programs".
//!
//! The solver takes a call for a free term until it is given that instance of the equation. Each call
//! has a proposition that holds if evaluation reaches it, and the solver assumes that no call is reached
//! that has not been unfolded. A model under those assumptions is one of the definitions too, and a
//! conflict names the calls to unfold next. A refutation must do without the assumptions.
//!
//! A call whose arguments the other formulas fix is better evaluated than unfolded. So now and then
//! the calls are evaluated at the solver's values, and the solver is asked to accept the results.

use std::collections::{BTreeMap, VecDeque};

use rustc_hash::{FxHashMap, FxHashSet};

use super::terminating_functions;
use crate::background::{Assignment, Effort, Reply, Verdict};
use crate::logic::{
    Bank, Clause, Definition, Head, IdMap, Literal, Model, ModelEvaluator, Op, Origin, Polynomial, Premise,
    Rule, Sort, StepLimit, Symbol, SymbolKind, Term, Terms, ValueTerms,
};
use crate::search::ground_solver::GroundSolver;
use crate::search::{Context, Stop};

/// How many calls that are sure to be reached are unfolded before the first check. It doubles.
const FIRST_BATCH: usize = 64;
/// What evaluating at the solver's values may take in the first round. Each round adds as much.
const EVALUATION_STEPS: u64 = 4_000_000;
const STEPS_PER_EFFORT: u64 = 32;
/// Repeated squaring in an argument is cut off here.
const MAX_BITS: usize = 1 << 16;

#[derive(Clone)]
struct Equation {
    clause: Clause,
    parameters: Vec<Term>,
    /// The formula below the quantifier.
    matrix: Term,
    /// Those of the body, each with its condition.
    calls: Vec<(Term, Term)>,
}

/// The state of unfolding in one solver.
#[derive(Clone, Default)]
pub struct Unfolding {
    equations: BTreeMap<Symbol, Equation>,
    terminating: BTreeMap<Symbol, Definition>,
    /// The calls in the formulas that were asserted from outside.
    roots: Vec<Term>,
    /// For each call with its arguments simplified, the proposition that it is reached.
    reached: IdMap<Term, Term>,
    /// The calls that are not unfolded yet, by their propositions, which are in order of age.
    frontier: BTreeMap<Term, Term>,
    /// Calls that are reached whenever their callers are.
    unconditional: VecDeque<Term>,
    batch: usize,
    instances: Vec<Term>,
    simplified: IdMap<Term, Term>,
    rounds: u64,
    next_evaluation: u64,
    is_guess: bool,
}

impl Unfolding {
    /// Takes the equations of recursive functions out of the inputs: all, or the declared ones that
    /// terminate. An axiom that is left may have a closed form, which decides more than unfolding does.
    pub fn take_equations(
        context: &mut Context,
        inputs: &mut Vec<Clause>,
        all: bool,
    ) -> Result<Unfolding, Stop> {
        let mut terminating = terminating_functions(context)?;
        for function in context.problem.recursive_functions.iter().filter(|it| !all && !it.is_declared) {
            terminating.remove(&function.symbol);
        }
        let mut unfolding = Unfolding { terminating, batch: FIRST_BATCH, ..Unfolding::default() };
        let (problem, bank) = (context.problem.clone(), &mut context.bank);
        let functions = problem.recursive_functions.iter();
        let taken = functions.filter(|function| all || unfolding.terminating.contains_key(&function.symbol));
        let taken: FxHashMap<Literal, _> =
            taken.map(|function| (Literal::new(function.equation, true), function)).collect();
        let symbols: FxHashSet<Symbol> = taken.values().map(|function| function.symbol).collect();
        inputs.retain(|clause| {
            let &[literal] = clause.literals() else { return true };
            let Some(function) = taken.get(&literal) else { return true };
            let Definition { parameters, body } = function.definition.clone();
            let matrix = match bank.as_quantified(function.equation) {
                Some((Op::Forall, variables, matrix)) if variables == parameters => matrix,
                _ if parameters.is_empty() => function.equation,
                _ => return true,
            };
            let calls = bank.guarded_calls(body, |symbol| symbols.contains(&symbol));
            unfolding
                .equations
                .insert(function.symbol, Equation { clause: clause.clone(), parameters, matrix, calls });
            false
        });
        Ok(unfolding)
    }

    /// Whether no equation was taken.
    pub fn is_empty(&self) -> bool {
        self.equations.is_empty()
    }

    /// The functions that a model may define by their recursion.
    pub fn terminating(&self) -> &BTreeMap<Symbol, Definition> {
        &self.terminating
    }

    /// Whether the last check's values came from evaluating. Another check would then differ.
    pub fn is_guess(&self) -> bool {
        self.is_guess
    }

    /// The instances asserted since this was last called.
    pub fn take_instances(&mut self) -> Vec<Term> {
        std::mem::take(&mut self.instances)
    }

    /// Takes note of the calls in formulas that the solver has been given.
    pub fn add_roots(&mut self, bank: &mut Bank, solver: &mut GroundSolver, formulas: &[Term]) {
        if self.is_empty() {
            return;
        }
        let mut calls = Vec::new();
        bank.walk(formulas.iter().copied(), |term| {
            let is_call = bank.top_symbol(term).is_some_and(|symbol| self.equations.contains_key(&symbol));
            calls.extend((is_call && bank.is_ground(term)).then_some(term));
            true
        });
        for call in calls {
            self.roots.push(call);
            self.add_call(bank, solver, call, Term::TRUE, Term::TRUE);
        }
    }

    fn add_call(
        &mut self,
        bank: &mut Bank,
        solver: &mut GroundSolver,
        call: Term,
        caller: Term,
        condition: Term,
    ) {
        let condition = if bank.is_ground(condition) { self.simplify(bank, condition) } else { Term::TRUE };
        if condition == Term::FALSE || !bank.is_ground(call) {
            return;
        }
        let call = self.simplify(bank, call);
        let reached = *self.reached.entry(call).or_insert_with(|| {
            let symbol = bank.signature.fresh_symbol("sR", &[], Sort::BOOL, Origin::Definition);
            let reached = bank.apply(symbol, &[]);
            self.frontier.insert(reached, call);
            reached
        });
        self.unconditional.extend((condition == Term::TRUE).then_some(reached));
        let cause = bank.and(&[caller, condition]);
        let link = bank.implies(cause, reached);
        solver.steer(bank, link);
    }

    /// Asserts the instance for a call of the frontier.
    fn unfold(
        &mut self,
        context: &mut Context,
        solver: &mut GroundSolver,
        reached: Term,
    ) -> Result<(), Stop> {
        let bank = &mut context.bank;
        let Some(call) = self.frontier.remove(&reached) else { return Ok(()) };
        let Some(equation) = bank.top_symbol(call).and_then(|symbol| self.equations.get(&symbol)) else {
            return Ok(());
        };
        let before = bank.term_count();
        let bindings: Vec<(Term, Term)> =
            equation.parameters.iter().copied().zip(bank.args_owned(call)).collect();
        let parts: Vec<Term> = [equation.matrix]
            .into_iter()
            .chain(equation.calls.iter().flat_map(|call| [call.0, call.1]))
            .collect();
        let parts = bank.substitute_all(&parts, &bindings);
        let premise = Premise { clause: equation.clause.clone(), bindings: bindings.into() };
        solver.assert(
            bank,
            &Clause::new([Literal::new(parts[0], true)], Rule::Inference("instantiation"), [premise]),
        );
        self.instances.push(parts[0]);
        parts[1..].chunks(2).for_each(|inner| self.add_call(bank, solver, inner[0], reached, inner[1]));
        let made = bank.term_count() - before;
        context.statistics.add("recursion", "calls unfolded", 1);
        context.spend(4 + made as Effort)
    }

    /// Checks under the caller's assumptions, unfolding as needed. An `Unsat` rests on no others.
    pub fn check(
        &mut self,
        context: &mut Context,
        solver: &mut GroundSolver,
        assumed: &[Literal],
        limit: Effort,
    ) -> Result<Reply, Stop> {
        self.is_guess = false;
        while !self.frontier.is_empty() {
            if self.rounds >= self.next_evaluation {
                let reply = solver.check(context, assumed, limit)?;
                let Some(values) = &reply.values else { return Ok(reply) };
                self.next_evaluation = self.rounds + 1 + self.rounds / 4;
                if let Some(results) = self.evaluate_roots(context, values)? {
                    let reply = solver.check(context, &[assumed, &results].concat(), limit)?;
                    if reply.verdict.has_values() {
                        self.is_guess = true;
                        return Ok(reply);
                    }
                }
            }
            self.rounds += 1;
            self.unfold_unconditional(context, solver)?;
            let unreached = self.frontier.keys().map(|&reached| Literal::new(reached, false));
            let reply = solver.check(
                context,
                &assumed.iter().copied().chain(unreached).collect::<Vec<_>>(),
                limit,
            )?;
            let mut needed: Vec<Term> =
                reply.failed_assumptions.iter().map(|literal| literal.atom()).collect();
            needed.retain(|reached| self.frontier.contains_key(reached));
            if reply.verdict != Verdict::Unsat || needed.is_empty() {
                return Ok(reply);
            }
            // Conflicts may lead ever deeper down one branch, while a refutation needs another.
            needed.extend(self.frontier.keys().next());
            needed.into_iter().try_for_each(|reached| self.unfold(context, solver, reached))?;
        }
        solver.check(context, assumed, limit)
    }

    fn unfold_unconditional(&mut self, context: &mut Context, solver: &mut GroundSolver) -> Result<(), Stop> {
        for _ in 0..self.batch {
            let Some(reached) = self.unconditional.pop_front() else { return Ok(()) };
            self.unfold(context, solver, reached)?;
        }
        self.batch *= 2;
        Ok(())
    }

    /// Equations that give the calls and their arguments the values that they have if the constants
    /// keep the solver's. `None` if that takes anything else of a model, or too long.
    fn evaluate_roots(
        &mut self,
        context: &mut Context,
        values: &Assignment,
    ) -> Result<Option<Vec<Literal>>, Stop> {
        let (bank, mut model) = (&mut context.bank, Model::default());
        let mut constants = Vec::new();
        bank.walk(self.roots.iter().copied(), |term| {
            let symbol = bank.top_symbol(term).filter(|&symbol| bank.signature[symbol].kind.is_free());
            constants.extend(symbol.filter(|_| bank.args(term).is_empty()).map(|symbol| (symbol, term)));
            true
        });
        let mut writer = ValueTerms::default();
        for (symbol, constant) in constants {
            let body = values.value(constant).and_then(|value| writer.term(bank, value, bank.sort(constant)));
            model.definitions.extend(body.map(|body| (symbol, Definition { parameters: Vec::new(), body })));
        }
        model.recursive_functions = self.terminating.clone();
        let terms: Vec<Term> =
            self.roots.iter().flat_map(|call| bank.args(*call).iter().chain([call])).copied().collect();
        let steps = EVALUATION_STEPS * (1 + self.rounds);
        let mut evaluator = ModelEvaluator::in_model(StepLimit { bank, steps_left: steps }, &model);
        let results: Result<Vec<Term>, ()> = terms.iter().map(|&term| evaluator.closed_value(term)).collect();
        let StepLimit { bank, steps_left } = evaluator.host;
        let results = results.ok().filter(|results| results.iter().all(|&result| bank.is_value(result)));
        let equations = results.map(|results| {
            let pairs = terms.into_iter().zip(results).filter(|pair| pair.0 != pair.1);
            pairs.map(|(term, result)| Literal::new(bank.equation(term, result), true)).collect()
        });
        context.spend((steps - steps_left) / STEPS_PER_EFFORT)?;
        Ok(equations)
    }

    /// An equal term, so that `f(n - 1 - 1)` is the call `f(n - 2)` and settled conditions are seen.
    fn simplify(&mut self, bank: &mut Bank, term: Term) -> Term {
        if let Some(&known) = self.simplified.get(&term) {
            return known;
        }
        let rebuilt = bank.map_args(term, |bank, arg| self.simplify(bank, arg));
        let result = simplify_top(bank, rebuilt).unwrap_or(rebuilt);
        self.simplified.extend([(term, result), (result, result)]);
        result
    }
}

fn simplify_top(bank: &mut Bank, term: Term) -> Option<Term> {
    let (args, sort): (Terms, Sort) = (bank.args_owned(term), bank.sort(term));
    let constructor = |bank: &Bank, term: Term| match bank.top_kind(term)? {
        SymbolKind::Constructor(place) => Some(place),
        _ => None,
    };
    match (bank.head(term), bank.top_kind(term)) {
        (_, Some(SymbolKind::Tester(place))) => Some(Term::truth(constructor(bank, args[0])? == place)),
        (_, Some(SymbolKind::Selector { constructor: place, field })) => {
            (constructor(bank, args[0])? == place).then(|| bank.args(args[0])[field as usize])
        }
        (Head::Op(Op::Not), _) => Some(bank.not(args[0])),
        (Head::Op(op @ (Op::And | Op::Or)), _) => Some(bank.junction(op, &args)),
        (Head::Op(Op::Ite), _) => Some(bank.ite(args[0], args[1], args[2])),
        (Head::Op(Op::Eq), _) if args[0] == args[1] => Some(Term::TRUE),
        (Head::Op(Op::Eq), _) if sort != bank.sort(args[0]) && !bank.sort(args[0]).is_number() => {
            (constructor(bank, args[0])? != constructor(bank, args[1])?).then_some(Term::FALSE)
        }
        (Head::Op(Op::Add | Op::Sub), _) => Some(Polynomial::of(bank, term).to_term(bank, sort)),
        (Head::Op(op), _) => {
            let numbers = args.iter().map(|&arg| bank.value(arg)).collect::<Option<Vec<_>>>()?;
            let truth = op.test(&numbers).map(Term::truth);
            let number = op.apply(&numbers).filter(|number| number.bits() <= MAX_BITS);
            truth.or_else(|| Some(bank.numeral(number?, sort)))
        }
        _ => None,
    }
}
