//! Shows that recursive definitions end, and so have a solution, whatever their free symbols mean.
//!
//! This is size-change termination (Lee, Jones and Ben-Amram, *The Size-Change Principle for Program
//! Termination*) with the conditions under which each call is made (Manolios and Vroon, *Termination
//! Analysis with Calling Context Graphs*). A measure is a parameter of a datatype, which shrinks under
//! a selector of its own constructor, or an integer term, which shrinks if it falls while it is not
//! negative. The engines prove each such step with the recursive functions left uninterpreted.

use std::collections::{BTreeMap, BTreeSet};

use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::check::claim::Judge;
use crate::logic::{Bank, Definition, Number, Op, Sort, SortKind, Symbol, SymbolKind, Term, Terms, deep};

const MAX_MEASURES: usize = 24;
const MAX_GRAPHS: usize = 5_000;

/// How the measures change on the way from one function to another.
#[derive(Clone, PartialEq, Eq, Hash)]
struct SizeChange {
    from: Symbol,
    to: Symbol,
    /// The pairs of measures that do not grow, and whether they shrink.
    edges: BTreeMap<(Term, Term), bool>,
}

struct Call {
    caller: Symbol,
    callee: Symbol,
    arguments: Terms,
    /// Holds whenever the call's value matters.
    condition: Term,
}

/// Rewrites each body so that a call comes after its conditions. The error names a function.
pub fn check(judge: &mut Judge, functions: &mut BTreeMap<Symbol, Definition>) -> Result<(), String> {
    let mut uses = DiGraphMap::<Symbol, (), rustc_hash::FxBuildHasher>::default();
    for (&function, definition) in &*functions {
        judge.work.bank().walk([definition.body], |term| {
            if let Some(used) = judge.work.bank().top_symbol(term).filter(|used| functions.contains_key(used))
            {
                uses.add_edge(function, used, ());
            }
            true
        });
    }
    for group in kosaraju_scc(&uses) {
        let mut group =
            RecursionGroup { members: group.into_iter().collect(), has_call: FxHashMap::default() };
        let (bank, mut calls) = (judge.work.bank_mut(), Vec::new());
        for member in group.members.clone() {
            if let Some(definition) = functions.get_mut(&member) {
                definition.body = group.conditions_first(bank, definition.body, &mut FxHashMap::default());
                calls.extend(group.calls(bank, member, definition.body));
            }
        }
        calls.retain(|call| {
            let is_never_made = judge.work.bank_mut().not(call.condition);
            !judge.is_valid(Some(&judge.work.bank().signature[call.caller].name.clone()), is_never_made)
        });
        let bank = judge.work.bank_mut();
        let measures: FxHashMap<Symbol, Vec<Term>> =
            group.members.clone().into_iter().map(|f| (f, group.measures(bank, &functions[&f]))).collect();
        // Most recursions keep to one measure, and trying all pairs takes many more questions.
        let ends = [false, true].into_iter().any(|crosswise| {
            let graph =
                |call: &Call| size_change(judge, call, &functions[&call.callee], &measures, crosswise);
            every_cycle_shrinks(&calls.iter().map(graph).collect::<Vec<_>>())
        });
        if let (false, Some(call)) = (ends, calls.first()) {
            return Err(judge.work.bank().signature[call.caller].name.to_string());
        }
    }
    Ok(())
}

/// Functions that call each other.
struct RecursionGroup {
    members: BTreeSet<Symbol>,
    has_call: FxHashMap<Term, bool>,
}

impl RecursionGroup {
    fn has_call(&mut self, bank: &Bank, term: Term) -> bool {
        if let Some(&known) = self.has_call.get(&term) {
            return known;
        }
        let found = bank.top_symbol(term).is_some_and(|symbol| self.members.contains(&symbol))
            || deep(|| bank.args(term).iter().any(|&arg| self.has_call(bank, arg)));
        self.has_call.insert(term, found);
        found
    }

    /// An equal term in which the parts of a connective that have calls come last, and no two
    /// quantifiers over calls share a variable.
    fn conditions_first(&mut self, bank: &mut Bank, term: Term, known: &mut FxHashMap<Term, Term>) -> Term {
        if !self.has_call(bank, term) {
            return term;
        }
        if let Some(&result) = known.get(&term) {
            return result;
        }
        let rebuilt = bank.map_args(term, |bank, arg| self.conditions_first(bank, arg, known));
        let mut args = bank.args_owned(rebuilt);
        let result = match bank.top_op(rebuilt) {
            Some(op @ (Op::And | Op::Or | Op::Implies)) => {
                if op == Op::Implies {
                    args[0] = bank.not(args[0]);
                }
                args.sort_by_key(|&part| self.has_call(bank, part));
                bank.op(if op == Op::And { Op::And } else { Op::Or }, &args)
            }
            Some(Op::Forall | Op::Exists) => {
                let bound = &args[..args.len() - 1];
                let renaming: Vec<_> =
                    bound.iter().map(|&v| (v, bank.fresh_variable(bank.sort(v)))).collect();
                let args = bank.substitute_all(&args, &renaming);
                bank.with_args(rebuilt, &args)
            }
            _ => rebuilt,
        };
        known.insert(term, result);
        result
    }

    /// Visits parents before their arguments, so a shared part is met once, with all its conditions.
    fn calls(&mut self, bank: &mut Bank, caller: Symbol, body: Term) -> Vec<Call> {
        let (mut pending, mut calls) = (BTreeMap::from([(body, vec![Term::TRUE])]), Vec::new());
        while let Some((term, conditions)) = pending.pop_last() {
            let (arguments, op) = (bank.args_owned(term), bank.top_op(term));
            let mut condition = bank.or(&conditions);
            if let Some(callee) = bank.top_symbol(term).filter(|symbol| self.members.contains(symbol)) {
                calls.push(Call { caller, callee, arguments: arguments.clone(), condition });
            }
            for (place, &argument) in arguments.iter().enumerate() {
                let guard = match (op, place) {
                    (Some(Op::Ite), 1) => arguments[0],
                    (Some(Op::Ite), 2) => bank.not(arguments[0]),
                    (Some(Op::And), 1..) => arguments[place - 1],
                    (Some(Op::Or), 1..) => bank.not(arguments[place - 1]),
                    _ => Term::TRUE,
                };
                let guarded = bank.and(&[condition, guard]);
                if op != Some(Op::Ite) {
                    condition = guarded;
                }
                if self.has_call(bank, argument) {
                    pending.entry(argument).or_default().push(guarded);
                }
            }
        }
        calls
    }

    /// The parameters, the distances that the body's comparisons speak of, and absolute values.
    fn measures(&mut self, bank: &mut Bank, definition: &Definition) -> Vec<Term> {
        let parameters = &definition.parameters;
        let is_measured = |&&p: &&Term| matches!(bank.sort(p).kind(), SortKind::Datatype | SortKind::Int);
        let mut measures: Vec<Term> = parameters.iter().filter(is_measured).copied().collect();
        let mut compared = Vec::new();
        bank.walk([definition.body], |term| {
            if let (Some(Op::Less | Op::LessEq), &[a, b]) = (bank.top_op(term), bank.args(term))
                && bank.sort(a) == Sort::INT
                && !self.has_call(bank, term)
                && bank.free_variables([term]).iter().all(|variable| parameters.contains(variable))
            {
                compared.extend([[a, b], [b, a]]);
            }
            true
        });
        measures.extend(compared.iter().map(|sides| bank.op(Op::Sub, sides)));
        for &parameter in parameters {
            if bank.sort(parameter) == Sort::INT {
                measures.push(bank.op(Op::Abs, &[parameter]));
            }
        }
        let mut seen = FxHashSet::default();
        measures.into_iter().filter(|&measure| seen.insert(measure)).take(MAX_MEASURES).collect()
    }
}

fn size_change(
    judge: &mut Judge,
    call: &Call,
    callee: &Definition,
    measures: &FxHashMap<Symbol, Vec<Term>>,
    crosswise: bool,
) -> SizeChange {
    let bindings: Vec<_> = callee.parameters.iter().copied().zip(call.arguments.iter().copied()).collect();
    let step = judge.work.bank().signature[call.caller].name.clone();
    let always = |judge: &mut Judge, claim: Term| {
        let formula = judge.work.bank_mut().implies(call.condition, claim);
        judge.is_valid(Some(&step), formula)
    };
    let mut edges = BTreeMap::new();
    for &measure in &measures[&call.callee] {
        let after = judge.work.bank_mut().substitute(measure, &bindings);
        for &before in &measures[&call.caller] {
            if !(crosswise || before == measure || call.caller != call.callee) {
                continue;
            }
            let bank = judge.work.bank_mut();
            let (shrinks, stays) = if bank.sort(before) == Sort::INT && bank.sort(after) == Sort::INT {
                let zero = bank.numeral(Number::ZERO, Sort::INT);
                let falls = [bank.op(Op::Less, &[after, before]), bank.op(Op::LessEq, &[zero, before])];
                (Some(bank.and(&falls)), Some(bank.op(Op::LessEq, &[after, before])))
            } else {
                let is_same = (bank.sort(after) == bank.sort(before)
                    && bank.top_constructor(after).is_some())
                .then(|| bank.equation(after, before));
                (is_part_if(bank, after, before).or_else(|| is_rebuilt_part_if(bank, after, before)), is_same)
            };
            if after == before {
                edges.insert((before, measure), false);
            } else if shrinks.is_some_and(|claim| always(judge, claim)) {
                edges.insert((before, measure), true);
            } else if stays.is_some_and(|claim| always(judge, claim)) {
                edges.insert((before, measure), false);
            }
        }
    }
    SizeChange { from: call.caller, to: call.callee, edges }
}

/// A condition under which `part` is a proper part of the value `whole`: each selector on the way
/// meets its own constructor.
fn is_part_if(bank: &mut Bank, part: Term, whole: Term) -> Option<Term> {
    let (mut below, mut tests) = (part, Terms::new());
    while below != whole {
        let argument = *bank.args(below).first()?;
        match bank.top_kind(below)? {
            SymbolKind::Selector { constructor, .. } => {
                let constructors = bank.signature.constructors(bank.sort(argument));
                tests.push(bank.apply(constructors[constructor as usize].tester, &[argument]));
            }
            SymbolKind::Select => {}
            _ => return None,
        }
        below = argument;
    }
    (!tests.is_empty() && bank.sort(part).kind() == SortKind::Datatype).then(|| bank.and(&tests))
}

/// The same for a constructor on the fields of a part, as in `cons(head(t), tail(t))`.
fn is_rebuilt_part_if(bank: &mut Bank, rebuilt: Term, whole: Term) -> Option<Term> {
    let &field = bank.args(rebuilt).first()?;
    let part = bank.args(field).first().copied().filter(|&part| bank.sort(part) == bank.sort(rebuilt))?;
    let conditions = [is_part_if(bank, part, whole)?, bank.equation(rebuilt, part)];
    Some(bank.and(&conditions))
}

/// Whether each chain of calls that is its own square has a measure that shrinks.
fn every_cycle_shrinks(calls: &[SizeChange]) -> bool {
    let mut pending = calls.to_vec();
    let mut seen: FxHashSet<SizeChange> = calls.iter().cloned().collect();
    while let Some(chain) = pending.pop() {
        let shrinks = chain.edges.iter().any(|(&(before, after), &shrinks)| shrinks && before == after);
        if seen.len() > MAX_GRAPHS || chain.from == chain.to && !shrinks && chain.then(&chain) == chain {
            return false;
        }
        let longer = calls.iter().filter(|call| call.from == chain.to).map(|call| chain.then(call));
        pending.extend(longer.filter(|longer| seen.insert(longer.clone())));
    }
    true
}

impl SizeChange {
    fn then(&self, next: &SizeChange) -> SizeChange {
        let mut edges = BTreeMap::new();
        for (&(before, middle), &first) in &self.edges {
            let onward = next.edges.range((middle, Term::TRUE)..).take_while(|edge| edge.0.0 == middle);
            for (&(_, after), &second) in onward {
                *edges.entry((before, after)).or_insert(false) |= first || second;
            }
        }
        SizeChange { from: self.from, to: next.to, edges }
    }
}
