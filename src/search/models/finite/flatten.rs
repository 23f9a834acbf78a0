//! Flat clauses: every argument is a variable, so an instance is a propositional clause.
//!
//! A clause has `size ^ variables` instances, so all here serves to keep variables few: ground
//! subterms get constants of their own, and long clauses are split.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::logic::{Bank, Clause, Literal, Sort, Symbol, Term, deep};

/// A wider part would need a larger table to link it than the lazy instances of the whole clause take.
const MAX_SPLIT_WIDTH: usize = 6;

pub type Variables = SmallVec<[usize; 4]>;

/// A predicate, or the graph of a function with the value as its last column.
pub struct Relation {
    /// `None` for those that flattening introduces.
    pub symbol: Option<Symbol>,
    pub columns: Vec<Sort>,
    pub is_function: bool,
}

/// A relation over variables, or without one an equation between two.
#[derive(Clone, PartialEq, Eq)]
pub struct FlatLiteral {
    pub relation: Option<usize>,
    pub variables: Variables,
    pub positive: bool,
}

pub struct FlatClause {
    pub literals: Vec<FlatLiteral>,
    /// The sort of each variable.
    pub sorts: Vec<Sort>,
}

#[derive(Default)]
pub struct Flat {
    pub relations: Vec<Relation>,
    pub clauses: Vec<FlatClause>,
    of_symbol: FxHashMap<Symbol, usize>,
    of_ground_term: FxHashMap<Term, usize>,
}

/// A clause being flattened.
#[derive(Default)]
struct FlatDraft {
    literals: Vec<FlatLiteral>,
    sorts: Vec<Sort>,
    variable_of: FxHashMap<Term, usize>,
    /// Pairs of variables that the clause asks to differ, and which can therefore be one.
    merged: Vec<(usize, usize)>,
}

impl FlatDraft {
    fn new_variable(&mut self, sort: Sort) -> usize {
        self.sorts.push(sort);
        self.sorts.len() - 1
    }
}

impl Flat {
    /// Adds a clause over free sorts.
    pub fn add(&mut self, bank: &Bank, clause: &Clause) {
        let mut draft = FlatDraft::default();
        // Equations come last, when it is known which terms have variables anyway.
        let (equations, others): (Vec<Literal>, Vec<Literal>) =
            clause.literals().iter().partition(|l| l.is_positive() && bank.as_equation(l.atom()).is_some());
        for literal in others.into_iter().chain(equations) {
            let (atom, positive) = (literal.atom(), literal.is_positive());
            match bank.as_equation(atom) {
                None if bank.top_symbol(atom).is_none() && (atom == Term::TRUE) == positive => return,
                None if bank.top_symbol(atom).is_none() => {}
                None => self.application(bank, &mut draft, atom, None, positive),
                Some((left, right)) if positive => self.equation(bank, &mut draft, left, right),
                Some((left, right)) => {
                    let pair =
                        (self.variable(bank, &mut draft, left), self.variable(bank, &mut draft, right));
                    draft.merged.push(pair);
                }
            }
        }
        self.finish(draft);
    }

    fn equation(&mut self, bank: &Bank, draft: &mut FlatDraft, left: Term, right: Term) {
        let is_named =
            |draft: &FlatDraft, term: Term| bank.is_variable(term) || draft.variable_of.contains_key(&term);
        let cost = |term: Term| (!is_named(draft, term), bank.weight(term));
        let (light, heavy) = if cost(left) <= cost(right) { (left, right) } else { (right, left) };
        let value = self.variable(bank, draft, light);
        if bank.is_variable(heavy) {
            let variables = [value, self.variable(bank, draft, heavy)][..].into();
            draft.literals.push(FlatLiteral { relation: None, variables, positive: true });
        } else {
            self.application(bank, draft, heavy, Some(value), true);
        }
    }

    /// The variable that stands for a term.
    fn variable(&mut self, bank: &Bank, draft: &mut FlatDraft, term: Term) -> usize {
        if let Some(&variable) = draft.variable_of.get(&term) {
            return variable;
        }
        let variable = draft.new_variable(bank.sort(term));
        draft.variable_of.insert(term, variable);
        if bank.is_ground(term) && !bank.args(term).is_empty() {
            let relation = Some(deep(|| self.constant_for(bank, term)));
            draft.literals.push(FlatLiteral { relation, variables: [variable][..].into(), positive: false });
        } else if !bank.is_variable(term) {
            deep(|| self.application(bank, draft, term, Some(variable), false));
        }
        variable
    }

    fn application(
        &mut self,
        bank: &Bank,
        draft: &mut FlatDraft,
        term: Term,
        value: Option<usize>,
        positive: bool,
    ) {
        let mut variables: Variables =
            bank.args(term).iter().map(|&arg| self.variable(bank, draft, arg)).collect();
        variables.extend(value);
        let relation = bank.top_symbol(term).map(|symbol| {
            *self.of_symbol.entry(symbol).or_insert_with(|| {
                let columns = variables.iter().map(|&variable| draft.sorts[variable]).collect();
                self.relations.push(Relation { symbol: Some(symbol), columns, is_function: value.is_some() });
                self.relations.len() - 1
            })
        });
        draft.literals.push(FlatLiteral { relation, variables, positive });
    }

    /// A new constant that equals the ground term.
    fn constant_for(&mut self, bank: &Bank, term: Term) -> usize {
        if let Some(&constant) = self.of_ground_term.get(&term) {
            return constant;
        }
        let constant = self.relations.len();
        self.relations.push(Relation { symbol: None, columns: vec![bank.sort(term)], is_function: true });
        self.of_ground_term.insert(term, constant);
        let mut draft = FlatDraft::default();
        let value = draft.new_variable(bank.sort(term));
        draft.literals.push(FlatLiteral {
            relation: Some(constant),
            variables: [value][..].into(),
            positive: false,
        });
        self.application(bank, &mut draft, term, Some(value), true);
        self.finish(draft);
        constant
    }

    fn finish(&mut self, draft: FlatDraft) {
        let mut classes = petgraph::unionfind::UnionFind::<usize>::new(draft.sorts.len());
        draft.merged.iter().for_each(|&(a, b)| _ = classes.union(a, b));
        let mut literals = draft.literals;
        literals
            .iter_mut()
            .flat_map(|literal| &mut literal.variables)
            .for_each(|v| *v = classes.find_mut(*v));
        while let Some(part) = self.split_off(&mut literals, &draft.sorts) {
            self.keep(part, &draft.sorts);
        }
        self.keep(literals, &draft.sorts);
    }

    /// Turns `C(X, Y) | D(Y, Z)` into `C(X, Y) | s(Y)`, which it gives, and `~s(Y) | D(Y, Z)`, for the
    /// variable `X` with the fewest neighbours.
    fn split_off(&mut self, literals: &mut Vec<FlatLiteral>, sorts: &[Sort]) -> Option<Vec<FlatLiteral>> {
        let mut neighbours: Vec<BTreeSet<usize>> = vec![BTreeSet::new(); sorts.len()];
        for literal in literals.iter() {
            literal.variables.iter().for_each(|&variable| neighbours[variable].extend(&literal.variables));
        }
        let used = neighbours.iter().filter(|near| !near.is_empty());
        let (count, near) = (used.clone().count(), used.min_by_key(|near| near.len())?);
        if near.len() == count || near.len() > MAX_SPLIT_WIDTH {
            return None;
        }
        let is_inside =
            |literal: &FlatLiteral| literal.variables.iter().all(|variable| near.contains(variable));
        let (mut part, rest): (Vec<_>, Vec<_>) = literals.drain(..).partition(is_inside);
        let outside: BTreeSet<usize> =
            rest.iter().flat_map(|literal| literal.variables.iter().copied()).collect();
        let variables: Variables = near.intersection(&outside).copied().collect();
        let columns = variables.iter().map(|&variable| sorts[variable]).collect();
        let link = FlatLiteral { relation: Some(self.relations.len()), variables, positive: true };
        self.relations.push(Relation { symbol: None, columns, is_function: false });
        part.push(link.clone());
        *literals = rest;
        literals.push(FlatLiteral { positive: false, ..link });
        Some(part)
    }

    /// Stores a clause with its variables numbered without gaps.
    fn keep(&mut self, mut literals: Vec<FlatLiteral>, sorts: &[Sort]) {
        let mut old: Vec<usize> = Vec::new();
        for variable in literals.iter_mut().flat_map(|literal| &mut literal.variables) {
            *variable = old.iter().position(|other| other == variable).unwrap_or_else(|| {
                old.push(*variable);
                old.len() - 1
            });
        }
        self.clauses
            .push(FlatClause { literals, sorts: old.into_iter().map(|variable| sorts[variable]).collect() });
    }
}
