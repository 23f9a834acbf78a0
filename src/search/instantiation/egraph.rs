//! The terms of one branch, grouped by their values in the solver's model: an E-graph that needs no
//! congruence closure of its own, and in which arithmetic equalities hold too.
//!
//! It is stored as one table for each function, so that matching is a join (Zhang, Wang, Willsey and
//! Tatlock, "Relational E-matching").

use std::cell::OnceCell;
use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use crate::background::{Assignment, Value};
use crate::logic::{Bank, Head, Number, Op, Sort, SymbolKind, Term, Universe};

/// A value of the model.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct ValueClass(u32);

pub type Classes = SmallVec<[ValueClass; 6]>;

impl ValueClass {
    pub const NONE: ValueClass = ValueClass(u32::MAX);

    pub fn truth(value: bool) -> ValueClass {
        ValueClass(u32::from(value))
    }
}

/// A function's place among the tables.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct TableId(usize);

const OPERATOR_TABLES: usize = Op::ToReal as usize + 1;

impl TableId {
    /// The table that the term's top is matched in. Linear arithmetic has none: it is solved.
    pub fn of(bank: &Bank, term: Term) -> Option<TableId> {
        match bank.head(term) {
            Head::Symbol(symbol) if !bank.args(term).is_empty() => {
                Some(TableId(OPERATOR_TABLES + symbol.index()))
            }
            Head::Op(Op::Mul) if bank.args(term).iter().any(|&arg| bank.value(arg).is_some()) => None,
            Head::Op(op)
                if op == Op::Eq || op.is_function() && !matches!(op, Op::Add | Op::Sub | Op::Neg) =>
            {
                Some(TableId(op as usize))
            }
            _ => None,
        }
    }
}

/// One application for each list of argument values.
#[derive(Clone, Copy)]
pub struct TableRow {
    pub term: Term,
    pub generation: u32,
    /// Where its columns start: the arguments' classes, then its own.
    start: u32,
}

#[derive(Default)]
struct FunctionTable {
    /// Oldest generation first.
    rows: Vec<TableRow>,
    /// For each column, the rows in order of their class there. Built when a trigger first asks.
    indexes: Vec<OnceCell<Vec<(ValueClass, u32)>>>,
}

/// A term with its value on the branch.
#[derive(Clone, Copy)]
pub struct BranchTerm {
    pub class: ValueClass,
    pub term: Term,
    pub generation: u32,
}

/// Gives values their classes.
pub struct ValueClasses {
    values: Vec<Value>,
    classes: FxHashMap<Value, ValueClass>,
}

impl Default for ValueClasses {
    fn default() -> ValueClasses {
        let mut values = ValueClasses { values: Vec::new(), classes: FxHashMap::default() };
        values.class(&Value::Bool(false));
        values.class(&Value::Bool(true));
        values
    }
}

impl ValueClasses {
    pub fn class(&mut self, value: &Value) -> ValueClass {
        if let Some(&class) = self.classes.get(value) {
            return class;
        }
        let class = ValueClass(self.values.len() as u32);
        self.values.push(value.clone());
        self.classes.insert(value.clone(), class);
        class
    }

    pub fn value(&self, class: ValueClass) -> &Value {
        &self.values[class.0 as usize]
    }

    pub fn number(&self, class: ValueClass) -> Option<&Number> {
        self.value(class).as_number()
    }
}

pub struct ModelEGraph {
    pub assignment: Assignment,
    /// By term, for the terms of the branch.
    classes: Vec<ValueClass>,
    tables: Vec<FunctionTable>,
    columns: Vec<ValueClass>,
    by_arguments: HashTable<(TableId, TableRow)>,
    /// By sort.
    members: Vec<Vec<BranchTerm>>,
}

impl ModelEGraph {
    /// `terms` has arguments before their parents.
    pub fn new(bank: &Bank, terms: &[BranchTerm], assignment: Assignment) -> ModelEGraph {
        let mut graph = ModelEGraph {
            assignment,
            classes: vec![ValueClass::NONE; bank.term_count()],
            tables: (0..OPERATOR_TABLES + bank.signature.symbols().len())
                .map(|_| FunctionTable::default())
                .collect(),
            columns: Vec::with_capacity(terms.len() * 3),
            by_arguments: HashTable::with_capacity(terms.len()),
            members: vec![Vec::new(); bank.signature.sorts().len()],
        };
        let mut has_member = rustc_hash::FxHashSet::default();
        for &BranchTerm { term, class, generation } in terms {
            debug_assert!(graph.class(term).is_none(), "a term is listed twice");
            let sort = bank.sort(term);
            graph.classes[term.index()] = class;
            if sort != Sort::BOOL && has_member.insert((sort, class)) {
                graph.members[sort.index()].push(BranchTerm { class, term, generation });
            }
            // Of equations, only the false ones outside arithmetic are ever matched.
            let is_idle = |(left, _)| class == ValueClass::truth(true) || bank.sort(left).is_arithmetic();
            if let Some(table) =
                TableId::of(bank, term).filter(|_| !bank.as_equation(term).is_some_and(is_idle))
            {
                graph.add_row(bank, table, term, generation);
            }
        }
        let truth =
            |value| BranchTerm { class: ValueClass::truth(value), term: Term::truth(value), generation: 0 };
        graph.members[Sort::BOOL.index()] = vec![truth(false), truth(true)];
        graph
    }

    fn add_row(&mut self, bank: &Bank, table: TableId, term: Term, generation: u32) {
        let arguments: Classes = bank.args(term).iter().map(|arg| self.classes[arg.index()]).collect();
        // An operator's table mixes sorts, whose elements may be numbered alike.
        let is_duplicate = |row: TableRow| bank.sort(bank.args(row.term)[0]) == bank.sort(bank.args(term)[0]);
        if arguments.contains(&ValueClass::NONE) || self.find(table, &arguments).is_some_and(is_duplicate) {
            return;
        }
        debug_assert!(
            self.rows(table).last().is_none_or(|last| last.generation <= generation),
            "scans stop at the first young row"
        );
        let row = TableRow { term, generation, start: self.columns.len() as u32 };
        self.columns.extend_from_slice(&arguments);
        self.columns.push(self.classes[term.index()]);
        self.tables[table.0].rows.push(row);
        self.tables[table.0].indexes.resize_with(arguments.len() + 1, OnceCell::new);
        let (columns, arity) = (&self.columns, |row: &TableRow| bank.args(row.term).len());
        let rehash =
            |(table, row): &(TableId, TableRow)| hash(*table, &columns[row.start as usize..][..arity(row)]);
        self.by_arguments.insert_unique(hash(table, &arguments), (table, row), rehash);
    }

    pub fn find(&self, table: TableId, arguments: &[ValueClass]) -> Option<TableRow> {
        let same = |(other, row): &(TableId, TableRow)| {
            *other == table && self.columns[row.start as usize..].starts_with(arguments)
        };
        self.by_arguments.find(hash(table, arguments), same).map(|&(_, row)| row)
    }

    #[inline]
    pub fn column(&self, row: TableRow, column: usize) -> ValueClass {
        self.columns[row.start as usize + column]
    }

    pub fn rows(&self, table: TableId) -> &[TableRow] {
        &self.tables[table.0].rows
    }

    /// The places in [`ModelEGraph::rows`] of the rows that have `class` in `column`.
    pub fn rows_with(&self, table: TableId, column: usize, class: ValueClass) -> &[(ValueClass, u32)] {
        let table = &self.tables[table.0];
        let Some(index) = table.indexes.get(column) else { return &[] };
        let index = index.get_or_init(|| {
            let mut index: Vec<_> =
                (0..).zip(&table.rows).map(|(place, &row)| (self.column(row, column), place)).collect();
            index.sort_unstable();
            index
        });
        let from = &index[index.partition_point(|entry| entry.0 < class)..];
        &from[..from.partition_point(|entry| entry.0 == class)]
    }

    /// The class of a term of the branch.
    #[inline]
    pub fn class(&self, term: Term) -> Option<ValueClass> {
        self.classes.get(term.index()).copied().filter(|&class| class != ValueClass::NONE)
    }

    /// One term for each value of the sort, oldest generation first.
    pub fn members(&self, sort: Sort) -> &[BranchTerm] {
        &self.members[sort.index()]
    }

    /// The value of a term whose variables have the given classes; `None` if that needs an
    /// application that the branch does not have.
    pub fn evaluate(
        &self,
        bank: &Bank,
        values: &mut ValueClasses,
        term: Term,
        variables: &[ValueClass],
    ) -> Option<ValueClass> {
        let op = match bank.head(term) {
            Head::Variable(index, _) => return Some(variables[index as usize]),
            _ if self.class(term).is_some() => return self.class(term),
            Head::Numeral(_) => {
                return bank.value(term).map(|number| values.class(&Value::Number(number.clone())));
            }
            Head::Symbol(_) if bank.args(term).is_empty() => {
                let given = self.assignment.value(term).map(|value| values.class(value));
                return given.or_else(|| theory_value(bank, values, term, &[]));
            }
            Head::Symbol(_) => None,
            Head::Op(op) => Some(op),
        };
        let mut arguments = Classes::new();
        for &arg in bank.args(term) {
            arguments.push(self.evaluate(bank, values, arg, variables)?);
        }
        match op {
            None => {
                let row = self.find(TableId::of(bank, term)?, &arguments);
                row.map(|row| self.column(row, arguments.len()))
                    .or_else(|| theory_value(bank, values, term, &arguments))
            }
            Some(Op::True | Op::False) => Some(ValueClass::truth(term == Term::TRUE)),
            Some(Op::Eq) => Some(ValueClass::truth(arguments[0] == arguments[1])),
            Some(op) => {
                let numbers: SmallVec<[&Number; 2]> =
                    arguments.iter().map(|&class| values.number(class)).collect::<Option<_>>()?;
                if let Some(truth) = op.test(&numbers) {
                    return Some(ValueClass::truth(truth));
                }
                // A product that the solver only guessed at keeps the value of the guess.
                if let Some(row) = TableId::of(bank, term).and_then(|table| self.find(table, &arguments)) {
                    return Some(self.column(row, arguments.len()));
                }
                let result = Value::Number(op.apply(&numbers)?);
                drop(numbers);
                Some(values.class(&result))
            }
        }
    }
}

/// The value that a datatype's or an array's operator gives. A read that the branch lacks has none, so
/// that an instance which would bring it is made.
fn theory_value(
    bank: &Bank,
    values: &mut ValueClasses,
    term: Term,
    arguments: &[ValueClass],
) -> Option<ValueClass> {
    bank.top_kind(term).filter(|&kind| !kind.is_free() && kind != SymbolKind::Select)?;
    let arguments: Vec<Value> = arguments.iter().map(|&class| values.value(class).clone()).collect();
    Some(values.class(&Universe::unbounded(&bank.signature).evaluate(bank.head(term), &arguments)?))
}

fn hash(table: TableId, arguments: &[ValueClass]) -> u64 {
    FxBuildHasher.hash_one((table, arguments))
}
