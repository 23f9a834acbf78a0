//! Replacing defined functions by their bodies, so that the search never meets them.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Clausified;
use super::prune::is_definable;
use super::sine::symbols_of;
use crate::logic::{Bank, Bindings, Clause, Head, Literal, Premise, Rule, Symbol, Term, Terms, deep};

/// A definition whose body grows beyond this weight is not unfolded.
const MAX_BODY_WEIGHT: u32 = 60;
/// Nor are any if a clause would grow beyond this factor, as nested uses can make it.
const MAX_GROWTH: u32 = 32;

/// A unit clause `head = body`, with no unfolded symbol in the body.
struct DefiningEquation {
    clause: Clause,
    head: Term,
    body: Term,
}

#[derive(Default)]
struct Unfolder {
    definitions: FxHashMap<Symbol, DefiningEquation>,
}

/// Unfolds unit equations `f(X1, ..., Xn) = t` that are not recursive, and drops them.
pub fn unfold_definitions(bank: &mut Bank, clausified: &mut Clausified) {
    let reserved: FxHashSet<Symbol> =
        clausified.arithmetic.iter().flat_map(|f| symbols_of(bank, f)).collect();
    let mut candidates: FxHashMap<Symbol, usize> = FxHashMap::default();
    let mut order = Vec::new();
    for (place, clause) in clausified.clauses.iter().enumerate() {
        let is_new = |symbol: &Symbol| !reserved.contains(symbol) && !candidates.contains_key(symbol);
        if let Some(symbol) =
            orientations(bank, clause).filter_map(|(head, _)| bank.top_symbol(head)).find(is_new)
        {
            candidates.insert(symbol, place);
            order.push(symbol);
        }
    }
    let mut unfolder = Unfolder::default();
    let mut used_up = FxHashSet::default();
    let mut dependency_order = DependencyOrder {
        clauses: &clausified.clauses,
        candidates,
        open: FxHashSet::default(),
        used_up: &mut used_up,
    };
    order.into_iter().for_each(|symbol| dependency_order.visit(bank, &mut unfolder, symbol));

    let rest = clausified.clauses.iter().enumerate().filter(|(place, _)| !used_up.contains(place));
    let unfolded: Option<Vec<Clause>> = rest
        .map(|(_, clause)| {
            let result = unfolder.clause(bank, clause);
            (result.weight(bank) / MAX_GROWTH <= clause.weight(bank)).then_some(result)
        })
        .collect();
    if let Some(unfolded) = unfolded {
        clausified.clauses = unfolded;
    }
}

/// The ways to read a clause as `head = body` with all variables in the head.
fn orientations(bank: &Bank, clause: &Clause) -> impl Iterator<Item = (Term, Term)> {
    let sides = match clause.literals() {
        [only] if only.is_positive() => bank.as_equation(only.atom()),
        _ => None,
    };
    sides.into_iter().flat_map(|(left, right)| [(left, right), (right, left)]).filter(|&(head, body)| {
        // A constant for a compound term is more use as it is: it keeps clauses small.
        let shrinks = bank.args(head).is_empty() && !bank.args(body).is_empty();
        is_definable(bank, head)
            && !shrinks
            && bank.free_variables([body]).iter().all(|v| bank.args(head).contains(v))
    })
}

/// Accepts candidates in order of dependence, so that each body is final when it is used.
struct DependencyOrder<'a> {
    clauses: &'a [Clause],
    candidates: FxHashMap<Symbol, usize>,
    /// Symbols that are being visited, or that a body in the making has already relied on staying.
    open: FxHashSet<Symbol>,
    used_up: &'a mut FxHashSet<usize>,
}

impl DependencyOrder<'_> {
    fn visit(&mut self, bank: &mut Bank, unfolder: &mut Unfolder, symbol: Symbol) {
        let Some(&place) = self.candidates.get(&symbol) else { return };
        if !self.open.insert(symbol) {
            // Met again from inside its own definition: it is recursive, and stays.
            self.candidates.remove(&symbol);
            return;
        }
        for used in symbols_of(bank, &self.clauses[place]).into_iter().filter(|&used| used != symbol) {
            deep(|| self.visit(bank, unfolder, used));
        }
        if self.candidates.remove(&symbol).is_none() {
            return;
        }
        let clause = unfolder.clause(bank, &self.clauses[place]);
        let Some((head, body)) =
            orientations(bank, &clause).find(|&(head, _)| bank.top_symbol(head) == Some(symbol))
        else {
            return;
        };
        if bank.weight(body) <= MAX_BODY_WEIGHT && !bank.mentions(body, symbol) {
            unfolder.definitions.insert(symbol, DefiningEquation { clause, head, body });
            self.used_up.insert(place);
        }
    }
}

impl Unfolder {
    fn clause(&self, bank: &mut Bank, clause: &Clause) -> Clause {
        let (mut premises, mut results) = (Vec::new(), FxHashMap::default());
        let unfold = |literal: &Literal| {
            let atom = self.term(bank, literal.atom(), &mut premises, &mut results);
            literal.with_atom(bank.as_equation(atom).map_or(atom, |(left, right)| bank.equation(left, right)))
        };
        let literals: Vec<Literal> = clause.literals().iter().map(unfold).collect();
        if premises.is_empty() {
            return clause.clone();
        }
        premises.insert(0, Premise::from(clause));
        let unfolded = Clause::new(literals, Rule::Inference("unfold_definition"), premises);
        close_gaps(bank, unfolded)
    }

    fn term(
        &self,
        bank: &mut Bank,
        term: Term,
        premises: &mut Vec<Premise>,
        results: &mut FxHashMap<Term, Term>,
    ) -> Term {
        if let Some(&result) = results.get(&term) {
            return result;
        }
        let mut result = bank.map_args(term, |bank, arg| self.term(bank, arg, premises, results));
        if let Some(definition) = bank.top_symbol(result).and_then(|symbol| self.definitions.get(&symbol)) {
            let bindings: Bindings =
                bank.args(definition.head).iter().copied().zip(bank.args_owned(result)).collect();
            result = bank.substitute(definition.body, &bindings);
            premises.push(Premise { clause: definition.clause.clone(), bindings });
        }
        results.insert(term, result);
        result
    }
}

/// Numbers the variables from 0 again, after a step that has removed some.
pub(super) fn close_gaps(bank: &mut Bank, clause: Clause) -> Clause {
    let mut variables = bank.free_variables(clause.atoms());
    variables.sort_unstable_by_key(|&variable| bank.head(variable));
    let renumber = |(index, variable): (usize, Term)| match bank.head(variable) {
        Head::Variable(old, kind) if old as usize != index => {
            Some((variable, bank.variable(index as u32, kind, bank.sort(variable))))
        }
        _ => None,
    };
    let bindings: Bindings = variables.into_iter().enumerate().filter_map(renumber).collect();
    if bindings.is_empty() {
        return clause;
    }
    let atoms = bank.substitute_all(&clause.atoms().collect::<Terms>(), &bindings);
    let literals: Vec<Literal> =
        clause.literals().iter().zip(atoms).map(|(literal, atom)| literal.with_atom(atom)).collect();
    Clause::new(literals, Rule::Inference("rename_variables"), [Premise { clause, bindings }])
}
