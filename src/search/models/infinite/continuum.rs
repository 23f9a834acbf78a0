//! A model in which each free sort is a copy of the reals: its evaluation, and its formulas.
//!
//! Evaluation does not rest on order types. Each input formula becomes one of real arithmetic by the
//! definitions that will be printed, and the background solver must find its negation unsatisfiable.

use std::collections::BTreeMap;

use indexmap::IndexSet;

use super::order_types::OrderType;
use crate::background::{Effort, Undecided, Verdict};
use crate::logic::{Bank, Definition, Head, IdMap, Number, Op, Origin, Sort, Symbol, Term, Terms, deep};
use crate::search::ground_solver::GroundSolver;
use crate::search::{Context, Finding, Obstacle, SatGround, Stop};

const FIRST_LIMIT: Effort = 50_000;

pub struct Continuum {
    /// With reals in place of all elements.
    definitions: BTreeMap<Symbol, Definition>,
    translated: IdMap<Term, Term>,
}

impl Continuum {
    /// The constants take the first marks. Each predicate holds at the order types listed for it.
    pub fn new(
        bank: &mut Bank,
        constants: &IndexSet<Term>,
        marks: u32,
        truths: BTreeMap<Symbol, Vec<OrderType>>,
    ) -> Continuum {
        let mut definitions = BTreeMap::new();
        for (&constant, number) in constants.iter().zip(1..) {
            let definition = Definition { parameters: Vec::new(), body: mark(bank, number) };
            definitions.extend(bank.top_symbol(constant).map(|symbol| (symbol, definition)));
        }
        for (predicate, order_types) in truths {
            let arity = bank.signature[predicate].arguments.len();
            let parameters: Vec<Term> = (0..arity).map(|_| bank.fresh_variable(Sort::REAL)).collect();
            let cases: Terms = order_types.iter().map(|it| describe(bank, marks, it, &parameters)).collect();
            definitions.insert(predicate, Definition { parameters, body: bank.or(&cases) });
        }
        Continuum { definitions, translated: IdMap::default() }
    }

    pub fn judge(mut self, context: &mut Context, formulas: &[Term]) -> Result<Finding, Stop> {
        for &formula in formulas {
            let arithmetic = self.translate(context, formula)?;
            let (denial, mut solver) = (context.bank.not(arithmetic), GroundSolver::new(context));
            solver.steer(&context.bank, denial);
            let mut limit = FIRST_LIMIT;
            loop {
                match solver.check(context, &[], limit)?.verdict {
                    Verdict::Unsat => break,
                    Verdict::Unknown(Undecided::OutOfEffort) => limit = limit.saturating_mul(2),
                    _ => {
                        return Ok(Finding::GaveUp(Obstacle::new(
                            "an infinite model could not be confirmed",
                        )));
                    }
                }
            }
        }
        let ground = self.into_ground(&mut context.bank, formulas);
        Ok(context.sat_gate.decide(ground))
    }

    fn translate(&mut self, context: &mut Context, term: Term) -> Result<Term, Stop> {
        if let Some(&known) = self.translated.get(&term) {
            return Ok(known);
        }
        let args = context.bank.args_owned(term).into_iter().map(|arg| deep(|| self.translate(context, arg)));
        let args: Terms = args.collect::<Result<_, _>>()?;
        let result = match context.bank.head(term) {
            Head::Symbol(symbol) => {
                let definition = &self.definitions[&symbol];
                context.spend(Effort::from(context.bank.weight(definition.body)) / 8)?;
                apply(&mut context.bank, definition, &args)
            }
            Head::Op(op) => context.bank.op(op, &args),
            Head::Variable(..) | Head::Numeral(_) => context.bank.fresh_variable(Sort::REAL),
        };
        self.translated.insert(term, result);
        Ok(result)
    }

    /// A bijection with the reals for each sort, and the definitions in terms of those.
    fn into_ground(self, bank: &mut Bank, formulas: &[Term]) -> SatGround {
        let mut sorts = IndexSet::new();
        bank.walk(formulas.iter().copied(), |term| {
            sorts.extend(Some(bank.sort(term)).filter(|sort| sort.is_free()));
            true
        });
        let (mut bijections, mut domains, mut mappings) = (BTreeMap::new(), Vec::new(), Vec::new());
        for sort in sorts {
            let position = bank.signature.fresh_symbol("position", &[sort], Sort::REAL, Origin::Definition);
            let point = bank.signature.fresh_symbol("point", &[Sort::REAL], sort, Origin::Definition);
            let inverses = [undoes(bank, point, position), undoes(bank, position, point)];
            domains.push(bank.and(&inverses));
            bijections.insert(sort, (position, point));
        }
        for (&symbol, definition) in &self.definitions {
            let declaration = bank.signature[symbol].clone();
            let variables: Terms =
                declaration.arguments.iter().map(|&sort| bank.fresh_variable(sort)).collect();
            let positions: Terms =
                variables.iter().map(|&it| bank.apply(bijections[&bank.sort(it)].0, &[it])).collect();
            let body = apply(bank, definition, &positions);
            let value =
                bijections.get(&declaration.result).map_or(body, |&(_, point)| bank.apply(point, &[body]));
            let head = bank.apply(symbol, &variables);
            let equation = bank.op(Op::Eq, &[head, value]);
            mappings.push(bank.quantify(Op::Forall, &variables, equation));
        }
        SatGround::InfiniteModel { domains, mappings }
    }
}

fn mark(bank: &mut Bank, number: u32) -> Term {
    bank.numeral(Number::from(i64::from(number)), Sort::REAL)
}

fn apply(bank: &mut Bank, definition: &Definition, args: &[Term]) -> Term {
    let bindings: Vec<_> = definition.parameters.iter().copied().zip(args.iter().copied()).collect();
    bank.substitute(definition.body, &bindings)
}

/// `! [X]: outer(inner(X)) = X`
fn undoes(bank: &mut Bank, outer: Symbol, inner: Symbol) -> Term {
    let variable = bank.fresh_variable(bank.signature[outer].result);
    let there = bank.apply(inner, &[variable]);
    let back = bank.apply(outer, &[there]);
    let equation = bank.op(Op::Eq, &[back, variable]);
    bank.quantify(Op::Forall, &[variable], equation)
}

/// The comparisons that give the reals this order type.
fn describe(bank: &mut Bank, marks: u32, order_type: &OrderType, reals: &[Term]) -> Term {
    let mut comparisons = Vec::new();
    for (place, (point, &real)) in order_type.iter().zip(reals).enumerate() {
        let below = point.region / 2;
        if point.is_mark() {
            comparisons.push((Op::Eq, real, mark(bank, below + 1)));
            continue;
        }
        comparisons.extend((below > 0).then(|| (Op::Less, mark(bank, below), real)));
        comparisons.extend((below < marks).then(|| (Op::Less, real, mark(bank, below + 1))));
        for (earlier, &other) in
            order_type[..place].iter().zip(reals).filter(|it| it.0.region == point.region)
        {
            comparisons.push(match earlier.cmp(point) {
                std::cmp::Ordering::Less => (Op::Less, other, real),
                std::cmp::Ordering::Equal => (Op::Eq, other, real),
                std::cmp::Ordering::Greater => (Op::Less, real, other),
            });
        }
    }
    let atoms: Terms = comparisons.into_iter().map(|(op, left, right)| bank.op(op, &[left, right])).collect();
    bank.and(&atoms)
}
