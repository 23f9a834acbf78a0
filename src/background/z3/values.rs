//! Reads values from a Z3 model.
//!
//! Z3 evaluates each term afresh and scans a function's whole table for every application, which is
//! quadratic over a large query. So tables are read once, and terms are evaluated here from the leaves.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use z3::ast::{Algebraic, Ast, Dynamic};
use z3::{AstKind, SortKind};

use super::encode::Encoder;
use crate::background::Value;
use crate::logic::{Bank, Flags, Head, Number, Symbol, Term, deep};

type Arguments = SmallVec<[Value; 2]>;

#[derive(Default)]
struct Table {
    entries: FxHashMap<Arguments, Value>,
    otherwise: Option<Value>,
}

pub struct Values {
    model: z3::Model,
    known: FxHashMap<Term, Option<Value>>,
    tables: FxHashMap<Symbol, Table>,
    elements: FxHashMap<Dynamic, u32>,
    irrationals: Vec<Algebraic>,
}

impl Values {
    pub fn new(model: z3::Model) -> Values {
        Values {
            model,
            known: FxHashMap::default(),
            tables: FxHashMap::default(),
            elements: FxHashMap::default(),
            irrationals: Vec::new(),
        }
    }

    /// `None` for a term with quantifiers.
    pub fn of(&mut self, bank: &Bank, encoder: &mut Encoder, term: Term) -> Option<Value> {
        if let Some(value) = self.known.get(&term) {
            return value.clone();
        }
        if bank.flags(term).any(Flags::QUANTIFIER) {
            return None;
        }
        let args: Option<Arguments> =
            deep(|| bank.args(term).iter().map(|&arg| self.of(bank, encoder, arg)).collect());
        let computed = args.and_then(|args| match bank.head(term) {
            Head::Op(op) => op.evaluate(&args),
            Head::Symbol(symbol) if !args.is_empty() => {
                let table = self.table(bank, encoder, symbol);
                table.entries.get(&args).or(table.otherwise.as_ref()).cloned()
            }
            _ => bank.value(term).cloned().map(Value::Number),
        });
        let value = computed.or_else(|| self.ask_z3(&encoder.term(bank, term).0));
        self.known.insert(term, value.clone());
        value
    }

    pub fn ask_z3(&mut self, expression: &Dynamic) -> Option<Value> {
        let value = self.model.eval(expression, true)?;
        self.read(&value)
    }

    fn table(&mut self, bank: &Bank, encoder: &mut Encoder, symbol: Symbol) -> &Table {
        if !self.tables.contains_key(&symbol) {
            let table = self.read_table(encoder.symbol(bank, symbol)).unwrap_or_default();
            self.tables.insert(symbol, table);
        }
        &self.tables[&symbol]
    }

    fn read_table(&mut self, function: &z3::FuncDecl) -> Option<Table> {
        let interpretation = self.model.get_func_interp(function)?;
        let mut table = Table::default();
        for entry in interpretation.get_entries() {
            let args = entry.get_args().iter().map(|arg| self.read(arg)).collect::<Option<_>>()?;
            let value = self.read(&entry.get_value())?;
            table.entries.entry(args).or_insert(value);
        }
        table.otherwise = interpretation.get_else().and_then(|value| self.read(&value));
        Some(table)
    }

    /// `None` unless the expression is a constant of the model.
    fn read(&mut self, value: &Dynamic) -> Option<Value> {
        match value.sort_kind() {
            SortKind::Bool => value.as_bool()?.as_bool().map(Value::Bool),
            SortKind::Int | SortKind::Real if value.kind() == AstKind::Numeral => {
                let small = value.as_int().and_then(|integer| integer.as_i64()).map(Number::from);
                small.or_else(|| parse_numeral(&value.to_string())).map(Value::Number)
            }
            SortKind::Int | SortKind::Real => {
                let number = Algebraic::try_from(value.as_real()?).ok()?;
                let known = self.irrationals.iter().position(|other| Algebraic::eq_algebraic(other, &number));
                let place = known.unwrap_or_else(|| {
                    self.irrationals.push(number);
                    self.irrationals.len() - 1
                });
                Some(Value::Irrational(place as u32))
            }
            _ if value.is_const() => {
                let next = self.elements.len() as u32;
                Some(Value::Element(*self.elements.entry(value.clone()).or_insert(next)))
            }
            _ => None,
        }
    }
}

/// Reads `7`, `7.0`, `(- 7)`, `(/ 7.0 2.0)` and `(- (/ 7.0 2.0))`.
fn parse_numeral(text: &str) -> Option<Number> {
    let words = text.split(|c: char| c.is_whitespace() || "()/-".contains(c)).filter(|word| !word.is_empty());
    let mut integers =
        words.map(|word| word.trim_end_matches(".0").parse::<dashu_int::IBig>().ok().map(Number::from));
    let numerator = integers.next()??;
    let magnitude = numerator / integers.next().unwrap_or(Some(Number::ONE))?;
    Some(if text.contains('-') { -magnitude } else { magnitude })
}
