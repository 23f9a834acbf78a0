//! What is known of a model at finitely many points, and how that becomes a definition.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::background::Assignment;
use crate::logic::{
    Bank, Definition, Flags, Head, IdSet, Model, Number, Op, Origin, Sort, Symbol, SymbolKind, Term, Terms,
    ValueTerms, choose, deep,
};

/// A longer table over numbers is halved, so that its text nests no deeper than readers allow.
const LONGEST_CHAIN: usize = 1000;

/// A function's values at some tuples of values.
pub type Table = BTreeMap<Terms, Term>;

/// The names of domain elements and of parameters, which one candidate hands on to the next.
#[derive(Default)]
pub struct ModelNames {
    elements: FxHashMap<Sort, Vec<Term>>,
    parameters: FxHashMap<(usize, Sort), Term>,
}

impl ModelNames {
    pub fn element(&mut self, bank: &mut Bank, sort: Sort, index: usize) -> Term {
        let elements = self.elements.entry(sort).or_default();
        while elements.len() <= index {
            let symbol = bank.signature.fresh_symbol("e", &[], sort, Origin::Element);
            elements.push(bank.apply(symbol, &[]));
        }
        elements[index]
    }

    pub fn parameters(&mut self, bank: &mut Bank, sorts: &[Sort]) -> Vec<Term> {
        let places = sorts.iter().copied().enumerate();
        places
            .map(|place| *self.parameters.entry(place).or_insert_with(|| bank.fresh_variable(place.1)))
            .collect()
    }

    pub fn parameters_of(&mut self, bank: &mut Bank, symbol: Symbol) -> Vec<Term> {
        let sorts = bank.signature[symbol].arguments.clone();
        self.parameters(bank, &sorts)
    }
}

/// Finite domains, and tables for the free symbols, for selectors of other constructors and for
/// division by zero.
#[derive(Default)]
pub struct Tables {
    pub domains: BTreeMap<Sort, Vec<Term>>,
    pub symbols: BTreeMap<Symbol, Table>,
    wrong_selectors: BTreeMap<Symbol, Table>,
    zero_divisions: BTreeMap<(Op, Sort), Table>,
    /// The value of each term that was read.
    pub values: FxHashMap<Term, Term>,
}

impl Tables {
    /// Reads the solver's values of ground terms, whose arguments must be among them. `None` if a
    /// value is irrational and may not be written. Each domain gets `spare` elements beyond those that occur.
    pub fn read(
        bank: &mut Bank,
        names: &mut ModelNames,
        terms: &[Term],
        assignment: &Assignment,
        spare: usize,
        writes_irrationals: bool,
    ) -> Option<Tables> {
        // The values along a chain of stores would take quadratic room, and evaluation needs none of them.
        let takes_rows = |&&term: &&Term| {
            bank.top_kind(term)
                .is_some_and(|kind| kind.is_free() || matches!(kind, SymbolKind::Selector { .. }))
        };
        let arguments: IdSet<Term> =
            terms.iter().filter(takes_rows).flat_map(|&term| bank.args(term)).copied().collect();
        let is_needed =
            |term: &Term| bank.top_kind(*term) != Some(SymbolKind::Store) || arguments.contains(term);
        let read: Vec<_> = terms
            .iter()
            .copied()
            .filter(is_needed)
            .filter_map(|term| Some((term, assignment.value(term)?)))
            .collect();
        let values: Vec<_> = read.iter().map(|&(term, value)| (value, bank.sort(term))).collect();
        let (domains, mut writer) = ValueTerms::for_solver(bank, &values, spare, |bank, sort, place| {
            names.element(bank, sort, place)
        });
        writer.writes_irrationals = writes_irrationals;
        let (mut converter, mut tables) =
            (ValueTerms::new(&domains), Tables { domains, ..Tables::default() });
        for (term, value) in read {
            let written = writer.term(bank, value, bank.sort(term))?;
            tables.values.insert(term, converter.canonical(bank, written));
        }
        terms.iter().for_each(|&term| _ = tables.add_row(bank, term));
        Some(tables)
    }

    fn add_row(&mut self, bank: &Bank, term: Term) -> Option<()> {
        let args =
            || bank.args(term).iter().map(|arg| self.values.get(arg).copied()).collect::<Option<Terms>>();
        let (mut row, table) = match bank.head(term) {
            Head::Symbol(symbol) => match bank.signature[symbol].kind {
                SymbolKind::Free | SymbolKind::Foreign(_) => {
                    (args()?, self.symbols.entry(symbol).or_default())
                }
                SymbolKind::Selector { constructor, .. } => {
                    let row = args()
                        .filter(|row| bank.top_kind(row[0]) != Some(SymbolKind::Constructor(constructor)))?;
                    (row, self.wrong_selectors.entry(symbol).or_default())
                }
                SymbolKind::Constructor(_) | SymbolKind::Tester(_) | SymbolKind::Bits(_) => return None,
                SymbolKind::Select
                | SymbolKind::Store
                | SymbolKind::ConstantArray
                | SymbolKind::Difference => return None,
            },
            Head::Op(op) if op.is_division() && bank.flags(term).any(Flags::PARTIAL) => {
                let row = args().filter(|row| bank.value(row[1]).is_some_and(Number::is_zero))?;
                let key = (op, bank.sort(row[0]));
                (row, self.zero_divisions.entry(key).or_default())
            }
            _ => return None,
        };
        if bank.top_op(term).is_some() {
            row.pop();
        }
        table.entry(row).or_insert(*self.values.get(&term)?);
        Some(())
    }

    /// Gives an element to each free sort that has none.
    pub fn fill_domains(&mut self, bank: &mut Bank, names: &mut ModelNames) {
        for sort in bank.signature.sorts().filter(|sort| sort.is_free()) {
            self.domains.entry(sort).or_insert_with(|| vec![names.element(bank, sort, 0)]);
        }
    }

    /// The value that the symbol has most often, or any value of its sort.
    pub fn usual_value(&self, bank: &mut Bank, symbol: Symbol) -> Term {
        let usual = self.symbols.get(&symbol).and_then(|table| commonest(table.values().copied()));
        usual.unwrap_or_else(|| self.any_value(bank, bank.signature[symbol].result))
    }

    pub fn any_value(&self, bank: &mut Bank, sort: Sort) -> Term {
        match self.domains.get(&sort) {
            Some(elements) => elements[0],
            None if sort.is_number() => bank.numeral(Number::ZERO, sort),
            None if sort == Sort::BOOL => Term::FALSE,
            None => ValueTerms::new(&self.domains).first(bank, sort).expect("every free sort has a domain"),
        }
    }

    /// The symbol's table, continued by `otherwise`: a term over the symbol's parameters. Without
    /// it, each argument is moved to the nearest one below that the table has.
    pub fn define(
        &self,
        bank: &mut Bank,
        names: &mut ModelNames,
        symbol: Symbol,
        otherwise: Option<Term>,
    ) -> Definition {
        let parameters = names.parameters_of(bank, symbol);
        let body = match self.symbols.get(&symbol).filter(|table| !table.is_empty()) {
            Some(table) => decision_tree(bank, &parameters, &table.iter().collect::<Vec<_>>(), 0, otherwise),
            None => otherwise.unwrap_or_else(|| self.usual_value(bank, symbol)),
        };
        Definition { parameters, body }
    }

    /// The symbol's table, and its usual value elsewhere.
    pub fn define_plainly(&self, bank: &mut Bank, names: &mut ModelNames, symbol: Symbol) -> Definition {
        let usual = self.usual_value(bank, symbol);
        self.define(bank, names, symbol, Some(usual))
    }

    /// The domains and what the theories leave open, with no free symbol defined yet.
    pub fn frame(&self, bank: &mut Bank, names: &mut ModelNames) -> Model {
        let mut model = Model { domains: self.domains.clone(), ..Model::default() };
        let mut define = |bank: &mut Bank, sort: Sort, table: &Table| {
            let parameters = names.parameters(bank, &[sort]);
            let usual = commonest(table.values().copied());
            let body = decision_tree(bank, &parameters, &table.iter().collect::<Vec<_>>(), 0, usual);
            Definition { parameters, body }
        };
        for (&(op, sort), table) in self.zero_divisions.iter().filter(|(_, table)| !table.is_empty()) {
            model.zero_divisions.insert((op, sort), define(bank, sort, table));
        }
        for (&selector, table) in self.wrong_selectors.iter().filter(|(_, table)| !table.is_empty()) {
            model
                .wrong_selectors
                .insert(selector, define(bank, bank.signature[selector].arguments[0], table));
        }
        model
    }

    /// Defines each of the input's free symbols that the model lacks, by its table and usual value.
    pub fn complete(&self, bank: &mut Bank, names: &mut ModelNames, model: &mut Model) {
        for symbol in bank.signature.symbols() {
            let from_input = matches!(bank.signature[symbol].origin, Origin::Input | Origin::DistinctObject);
            let is_defined =
                model.definitions.contains_key(&symbol) || model.recursive_functions.contains_key(&symbol);
            if from_input && bank.signature[symbol].kind.is_free() && !is_defined {
                model.definitions.insert(symbol, self.define_plainly(bank, names, symbol));
            }
        }
    }

    /// The plainest model that agrees with the tables.
    #[cfg(test)]
    pub fn to_model(&self, bank: &mut Bank, names: &mut ModelNames) -> Model {
        let mut model = self.frame(bank, names);
        self.complete(bank, names, &mut model);
        model
    }
}

pub(super) fn commonest(values: impl Iterator<Item = Term>) -> Option<Term> {
    let mut counts: BTreeMap<Term, usize> = BTreeMap::new();
    values.for_each(|value| *counts.entry(value).or_default() += 1);
    counts.into_iter().max_by_key(|&(_, count)| count).map(|(value, _)| value)
}

/// Tests the parameters from `depth` on, for sorted rows that agree before it.
fn decision_tree(
    bank: &mut Bank,
    parameters: &[Term],
    rows: &[(&Terms, &Term)],
    depth: usize,
    otherwise: Option<Term>,
) -> Term {
    let Some(&parameter) = parameters.get(depth) else { return *rows[0].1 };
    let mut branches: Vec<(Term, Term)> = rows
        .chunk_by(|a, b| a.0[depth] == b.0[depth])
        .map(|rows| (rows[0].0[depth], deep(|| decision_tree(bank, parameters, rows, depth + 1, otherwise))))
        .collect();
    branches.sort_by(|a, b| bank.value(a.0).cmp(&bank.value(b.0)));
    if otherwise.is_none() && bank.sort(parameter).is_number() && bank.value(branches[0].0).is_some() {
        branches.dedup_by_key(|branch| branch.1);
        return steps(bank, parameter, &branches);
    }
    let last =
        otherwise.or_else(|| commonest(branches.iter().map(|branch| branch.1))).unwrap_or(branches[0].1);
    branches.retain(|branch| branch.1 != last);
    cases(bank, parameter, &branches, last)
}

/// Each branch at its point, and `otherwise` at all others.
pub(super) fn cases(bank: &mut Bank, parameter: Term, branches: &[(Term, Term)], otherwise: Term) -> Term {
    if branches.len() > LONGEST_CHAIN
        && bank.sort(parameter).is_number()
        && bank.value(branches[0].0).is_some()
    {
        let (lower, upper) = branches.split_at(branches.len() / 2);
        let test = bank.op(Op::Less, &[parameter, upper[0].0]);
        let [below, above] = [lower, upper].map(|half| cases(bank, parameter, half, otherwise));
        return bank.ite(test, below, above);
    }
    branches.iter().rev().fold(otherwise, |rest, &(value, branch)| {
        let test = bank.op(Op::Eq, &[parameter, value]);
        bank.ite(test, branch, rest)
    })
}

/// The step function that takes each branch from its point up to the next, by binary search.
fn steps(bank: &mut Bank, parameter: Term, branches: &[(Term, Term)]) -> Term {
    let (lower, upper) = branches.split_at(branches.len() / 2);
    if lower.is_empty() {
        return upper[0].1;
    }
    let test = bank.op(Op::Less, &[parameter, upper[0].0]);
    let (below, above) = (steps(bank, parameter, lower), steps(bank, parameter, upper));
    choose(bank, test, below, above)
}
