//! Which recursive functions terminate, after Lee, Jones and Ben-Amram, "The Size-Change Principle for
//! Program Termination".
//!
//! Each function gets some *measures*: the height of each parameter that is a datatype or an array,
//! and integer terms taken from its comparisons. Each call gets a graph that says which measures of the
//! callee are smaller than, or at most, which of the caller. If along every cycle of calls some measure
//! comes back smaller, no chain of calls is endless. This covers lexicographic orders, mutual recursion
//! and arguments that change places.
//!
//! The solver proves each edge from the conditions of the call, for any meaning of the free symbols.

use std::collections::BTreeMap;

use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::background::{self, Effort, Solver, Verdict};
use crate::logic::{
    Bank, Definition, Flags, Number, Op, Polynomial, Sort, SortKind, Symbol, SymbolKind, Term, deep,
};
use crate::search::{Context, Stop};

const QUESTION_LIMIT: Effort = 20_000;
const MAX_INTEGER_MEASURES: usize = 24;
/// The closure of the graphs can be exponential.
const MAX_GRAPHS: usize = 5_000;
/// Nor is a large argument, which may share its parts, searched for structure.
const MAX_ARGUMENT_WEIGHT: u32 = 1_000;

/// How a measure after a call compares with one before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Change {
    NoGreater,
    Smaller,
}

/// The edges go from the place of a caller's measure to that of a callee's.
#[derive(Clone, PartialEq, Eq, Hash)]
struct SizeChangeGraph {
    caller: Symbol,
    callee: Symbol,
    edges: BTreeMap<(usize, usize), Change>,
}

struct Function<'a> {
    definition: &'a Definition,
    /// The calls of recursive functions, each with its condition.
    calls: Vec<(Term, Term)>,
}

/// The problem's recursive functions that were shown to terminate, with their definitions.
pub fn terminating_functions(context: &mut Context) -> Result<BTreeMap<Symbol, Definition>, Stop> {
    let problem = context.problem.clone();
    let symbols: FxHashSet<Symbol> =
        problem.recursive_functions.iter().map(|function| function.symbol).collect();
    let (mut functions, mut call_graph) =
        (FxHashMap::default(), DiGraphMap::<_, (), FxBuildHasher>::default());
    for function in &problem.recursive_functions {
        let calls = context.bank.guarded_calls(function.definition.body, |symbol| symbols.contains(&symbol));
        call_graph.add_node(function.symbol);
        for callee in calls.iter().filter_map(|call| context.bank.top_symbol(call.0)) {
            call_graph.add_edge(function.symbol, callee, ());
        }
        functions.insert(function.symbol, Function { definition: &function.definition, calls });
    }
    let mut terminating = BTreeMap::new();
    if functions.is_empty() {
        return Ok(terminating);
    }
    let mut analysis = Analysis { solver: background::solver(&context.settings.background), context };
    for group in kosaraju_scc(&call_graph) {
        if analysis.terminates(&group, &functions)? {
            terminating.extend(group.iter().map(|symbol| (*symbol, functions[symbol].definition.clone())));
        }
    }
    Ok(terminating)
}

struct Analysis<'a> {
    context: &'a mut Context,
    solver: Box<dyn Solver>,
}

impl Analysis<'_> {
    /// Whether functions that call each other terminate, given values for all other symbols.
    fn terminates(
        &mut self,
        group: &[Symbol],
        functions: &FxHashMap<Symbol, Function<'_>>,
    ) -> Result<bool, Stop> {
        let bank = &mut self.context.bank;
        let mut floor = Number::ZERO;
        let measures: FxHashMap<Symbol, Vec<Term>> = group
            .iter()
            .map(|symbol| (*symbol, measures(bank, functions[symbol].definition, group, &mut floor)))
            .collect();
        let floor = bank.numeral(floor, Sort::INT);
        let mut graphs = Vec::new();
        for &caller in group {
            for &(call, condition) in &functions[&caller].calls {
                let bank = &mut self.context.bank;
                let Some(callee) = bank.top_symbol(call).filter(|callee| group.contains(callee)) else {
                    continue;
                };
                // A variable that is bound inside the body could not be told from a parameter of its name.
                if rebinds_variable(bank, functions[&caller].definition) {
                    return Ok(false);
                }
                let parameters = functions[&callee].definition.parameters.iter().copied();
                let bindings: Vec<(Term, Term)> = parameters.zip(bank.args_owned(call)).collect();
                let after = bank.substitute_all(&measures[&callee], &bindings);
                if !self.entails(condition, Term::FALSE)? {
                    let edges = self.edges(condition, &measures[&caller], &after, floor)?;
                    graphs.push(SizeChangeGraph { caller, callee, edges });
                }
            }
        }
        every_cycle_descends(self.context, &graphs)
    }

    fn edges(
        &mut self,
        condition: Term,
        before: &[Term],
        after: &[Term],
        floor: Term,
    ) -> Result<BTreeMap<(usize, usize), Change>, Stop> {
        let mut edges = BTreeMap::new();
        for (from, &old) in before.iter().enumerate() {
            let is_integer = self.context.bank.sort(old) == Sort::INT;
            let is_bounded = is_integer && self.compares(condition, Op::LessEq, floor, old)?;
            for (to, &new) in after.iter().enumerate() {
                let bank = &self.context.bank;
                let change = match (is_integer, bank.sort(new) == Sort::INT) {
                    (true, true) => self.integer_change(condition, old, new, is_bounded)?,
                    (false, false) if bank.weight(new) <= MAX_ARGUMENT_WEIGHT => {
                        self.height_change(condition, old, new)?
                    }
                    _ => None,
                };
                edges.extend(change.map(|change| ((from, to), change)));
            }
        }
        Ok(edges)
    }

    /// An integer counts as smaller only while it is above a fixed floor.
    fn integer_change(
        &mut self,
        condition: Term,
        old: Term,
        new: Term,
        is_bounded: bool,
    ) -> Result<Option<Change>, Stop> {
        let bank = &self.context.bank;
        let (is_no_greater, is_smaller) = match Polynomial::difference(bank, old, new).as_constant() {
            Some(gap) => (!gap.is_negative(), gap.is_positive()),
            None if bank.is_ground(new)
                || bank.free_variables([old]).iter().any(|&v| bank.contains(new, v)) =>
            {
                let is_no_greater = self.compares(condition, Op::LessEq, new, old)?;
                (is_no_greater, is_no_greater && is_bounded && self.compares(condition, Op::Less, new, old)?)
            }
            None => (false, false),
        };
        Ok(is_no_greater.then_some(if is_smaller && is_bounded {
            Change::Smaller
        } else {
            Change::NoGreater
        }))
    }

    /// A field is lower than its constructor, and an element no higher than its array. A selector of
    /// another constructor can give anything.
    fn height_change(&mut self, condition: Term, parameter: Term, new: Term) -> Result<Option<Change>, Stop> {
        let bank = &mut self.context.bank;
        let args = bank.args_owned(new);
        if new == parameter {
            return Ok(Some(Change::NoGreater));
        }
        if !bank.contains(new, parameter) {
            return Ok(None);
        }
        // A pattern that was matched and is written again, as in `cons(head(t), tail(t))`, is `t`.
        if let Some(whole) = selected_from(bank, new)
            && self.compares(condition, Op::Eq, new, whole)?
        {
            return deep(|| self.height_change(condition, parameter, whole));
        }
        deep(|| match (self.context.bank.top_op(new), self.context.bank.top_kind(new)) {
            (Some(Op::Ite), _) => {
                let bank = &mut self.context.bank;
                let [then, otherwise] = [args[0], bank.not(args[0])].map(|test| bank.and(&[condition, test]));
                Ok(self
                    .height_change(then, parameter, args[1])?
                    .min(self.height_change(otherwise, parameter, args[2])?))
            }
            (_, Some(SymbolKind::Select)) => self.height_change(condition, parameter, args[0]),
            (_, Some(SymbolKind::Selector { constructor, .. })) => {
                let bank = &mut self.context.bank;
                let tester = bank.signature.constructors(bank.sort(args[0]))[constructor as usize].tester;
                let is_own = bank.apply(tester, &args);
                let descends = self.height_change(condition, parameter, args[0])?.is_some()
                    && self.entails(condition, is_own)?;
                Ok(descends.then_some(Change::Smaller))
            }
            _ if self.context.bank.sort(new) == self.context.bank.sort(parameter) => {
                Ok(self.compares(condition, Op::Eq, new, parameter)?.then_some(Change::NoGreater))
            }
            _ => Ok(None),
        })
    }

    fn compares(&mut self, condition: Term, op: Op, left: Term, right: Term) -> Result<bool, Stop> {
        let claim = self.context.bank.op(op, &[left, right]);
        self.entails(condition, claim)
    }

    fn entails(&mut self, condition: Term, claim: Term) -> Result<bool, Stop> {
        let (bank, before) = (&mut self.context.bank, self.solver.effort());
        let denial = bank.not(claim);
        let counterexample = bank.and(&[condition, denial]);
        self.solver.push();
        self.solver.assert(bank, counterexample);
        let verdict = self.solver.check(bank, &[], QUESTION_LIMIT);
        self.solver.pop();
        self.context.spend(5 + self.solver.effort() - before)?;
        Ok(verdict == Verdict::Unsat)
    }
}

/// For a constructor's application, the term of its sort that its first field is selected from.
fn selected_from(bank: &Bank, term: Term) -> Option<Term> {
    let &field = bank.top_constructor(term).and(bank.args(term).first())?;
    let is_selected = matches!(bank.top_kind(field), Some(SymbolKind::Selector { .. }));
    bank.args(field).first().copied().filter(|&whole| is_selected && bank.sort(whole) == bank.sort(term))
}

/// Whether a binder hides a parameter or an outer binder's variable. A condition on one would then be
/// taken for a condition on the other.
fn rebinds_variable(bank: &Bank, definition: &Definition) -> bool {
    let binds = |root: Term, variables: &[Term]| {
        let mut found = false;
        bank.walk([root], |term| {
            found |=
                bank.as_binder(term).is_some_and(|(bound, _)| bound.iter().any(|v| variables.contains(v)));
            bank.flags(term).any(Flags::QUANTIFIER)
        });
        found
    };
    let mut found = binds(definition.body, &definition.parameters);
    bank.walk([definition.body], |term| {
        found |= bank.as_binder(term).is_some_and(|(bound, body)| binds(body, bound));
        bank.flags(term).any(Flags::QUANTIFIER)
    });
    found
}

/// Terms over the parameters that may decrease. `floor` is lowered below each bound that they meet.
fn measures(bank: &mut Bank, definition: &Definition, group: &[Symbol], floor: &mut Number) -> Vec<Term> {
    let parameters = &definition.parameters;
    let integers: Vec<Term> = parameters.iter().copied().filter(|&p| bank.sort(p) == Sort::INT).collect();
    let mut differences: Vec<Polynomial> =
        integers.iter().map(|&parameter| Polynomial::atom(parameter)).collect();
    bank.walk([definition.body], |term| {
        if let (Some(Op::Less | Op::LessEq | Op::Eq), &[left, right]) = (bank.top_op(term), bank.args(term))
            && bank.sort(left) == Sort::INT
            && bank.free_variables([term]).iter().all(|variable| parameters.contains(variable))
            && !group.iter().any(|&symbol| bank.mentions(term, symbol))
        {
            differences.push(Polynomial::difference(bank, left, right));
        }
        !bank.is_ground(term)
    });
    let mut measures: Vec<Term> = integers.iter().map(|&parameter| bank.op(Op::Abs, &[parameter])).collect();
    for difference in differences {
        let constant = difference.constant_part();
        *floor = floor.clone().min(-constant.abs());
        let varying = difference.plus(Polynomial::constant(-constant));
        for measure in
            [varying.to_term(bank, Sort::INT), varying.scaled(&Number::MINUS_ONE).to_term(bank, Sort::INT)]
        {
            if !bank.is_ground(measure)
                && !measures.contains(&measure)
                && measures.len() < MAX_INTEGER_MEASURES
            {
                measures.push(measure);
            }
        }
    }
    measures.extend(
        parameters.iter().filter(|&&p| matches!(bank.sort(p).kind(), SortKind::Datatype | SortKind::Array)),
    );
    measures
}

impl SizeChangeGraph {
    /// The graph of this call and then the next.
    fn then(&self, next: &SizeChangeGraph) -> SizeChangeGraph {
        let mut edges = BTreeMap::new();
        for (&(from, middle), &first) in &self.edges {
            for (&(_, to), &second) in next.edges.range((middle, 0)..(middle + 1, 0)) {
                let change = edges.entry((from, to)).or_insert(Change::NoGreater);
                *change = first.max(second).max(*change);
            }
        }
        SizeChangeGraph { caller: self.caller, callee: next.callee, edges }
    }
}

/// By Ramsey's theorem it is enough that each composition of calls which equals its own square has a
/// measure that is smaller than itself.
fn every_cycle_descends(context: &mut Context, calls: &[SizeChangeGraph]) -> Result<bool, Stop> {
    let (mut pending, mut known) = (calls.to_vec(), calls.iter().cloned().collect::<FxHashSet<_>>());
    while let Some(graph) = pending.pop() {
        context.spend(1 + (graph.edges.len() * calls.len()) as Effort / 4)?;
        let descends =
            graph.edges.iter().any(|(&(from, to), &change)| from == to && change == Change::Smaller);
        if known.len() > MAX_GRAPHS
            || (graph.caller == graph.callee && !descends && graph.then(&graph) == graph)
        {
            return Ok(false);
        }
        let longer = calls.iter().filter(|call| call.caller == graph.callee).map(|call| graph.then(call));
        pending.extend(longer.filter(|longer| known.insert(longer.clone())));
    }
    Ok(true)
}
