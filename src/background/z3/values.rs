//! Reads values from a Z3 model.
//!
//! Z3 evaluates each term afresh and scans a function's whole table for every application, which is
//! quadratic over a large query. So tables are read once, and terms are evaluated here from the leaves.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use z3::ast::{Ast, Dynamic};
use z3::{AstKind, DeclKind};

use super::encode::Encoder;
use crate::background::Value;
use crate::logic::{Bank, Flags, Head, Number, Sort, SortKind, Symbol, Term, Universe, deep};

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
    /// Values of datatypes and arrays. One that is being read is `None`, which ends a cycle.
    compounds: FxHashMap<(Dynamic, Sort), Option<Value>>,
}

impl Values {
    pub fn new(model: z3::Model) -> Values {
        Values {
            model,
            known: FxHashMap::default(),
            tables: FxHashMap::default(),
            elements: FxHashMap::default(),
            compounds: FxHashMap::default(),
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
        let value = match (bank.head(term), args) {
            (Head::Numeral(_), _) => bank.value(term).cloned().map(Value::Number),
            (Head::Symbol(symbol), Some(args)) => {
                let computed = Universe::unbounded(&bank.signature).evaluate(Head::Symbol(symbol), &args);
                computed.or_else(|| self.look_up(bank, encoder, term, symbol, args))
            }
            (Head::Op(op), Some(args)) => op.evaluate(&args).or_else(|| self.ask_z3(bank, encoder, term)),
            _ if bank.flags(term).any(Flags::STRUCTURE) && !bank.is_variable(term) => None,
            _ => self.ask_z3(bank, encoder, term),
        };
        self.known.insert(term, value.clone());
        value
    }

    pub fn ask_z3(&mut self, bank: &Bank, encoder: &mut Encoder, term: Term) -> Option<Value> {
        let value = self.model.eval(&encoder.term(bank, term).0, true)?;
        self.read(bank, encoder, &value, bank.sort(term))
    }

    /// The value that the model chooses. What Z3 adds enters the table, so the symbol stays a function.
    fn look_up(
        &mut self,
        bank: &Bank,
        encoder: &mut Encoder,
        term: Term,
        symbol: Symbol,
        args: Arguments,
    ) -> Option<Value> {
        if !self.tables.contains_key(&symbol) {
            let has_table = !args.is_empty();
            let table = has_table.then(|| self.read_table(bank, encoder, symbol)).flatten();
            self.tables.insert(symbol, table.unwrap_or_default());
        }
        let table = &self.tables[&symbol];
        if let Some(value) = table.entries.get(&args).or(table.otherwise.as_ref()) {
            return Some(value.clone());
        }
        let value = self.ask_z3(bank, encoder, term)?;
        self.tables.get_mut(&symbol)?.entries.insert(args, value.clone());
        Some(value)
    }

    fn read_table(&mut self, bank: &Bank, encoder: &mut Encoder, symbol: Symbol) -> Option<Table> {
        let interpretation =
            self.model.get_func_interp(encoder.theories.free_function(&bank.signature, symbol))?;
        let declaration = &bank.signature[symbol];
        self.read_interpretation(bank, encoder, &interpretation, &declaration.arguments, declaration.result)
    }

    fn read_interpretation(
        &mut self,
        bank: &Bank,
        encoder: &Encoder,
        interpretation: &z3::FuncInterp,
        arguments: &[Sort],
        result: Sort,
    ) -> Option<Table> {
        let mut table = Table::default();
        for entry in interpretation.get_entries() {
            let args = entry.get_args().into_iter().zip(arguments);
            let args =
                args.map(|(arg, &sort)| self.read(bank, encoder, &arg, sort)).collect::<Option<_>>()?;
            let value = self.read(bank, encoder, &entry.get_value(), result)?;
            table.entries.entry(args).or_insert(value);
        }
        table.otherwise =
            interpretation.get_else().and_then(|value| self.read(bank, encoder, &value, result));
        Some(table)
    }

    /// `None` unless the expression is a value of the model.
    fn read(&mut self, bank: &Bank, encoder: &Encoder, value: &Dynamic, sort: Sort) -> Option<Value> {
        match sort.kind() {
            SortKind::Bool => value.as_bool()?.as_bool().map(Value::Bool),
            SortKind::Real => self.read_number(value),
            SortKind::Int | SortKind::Rat => {
                self.read_number(value).filter(|number| matches!(number, Value::Number(_)))
            }
            SortKind::BitVector => super::bit_vectors::read(value).map(Value::Bits),
            SortKind::Free | SortKind::Foreign => value.is_const().then(|| {
                let next = self.elements.len() as u32;
                Value::Element(*self.elements.entry(value.clone()).or_insert(next))
            }),
            SortKind::Datatype | SortKind::Array => {
                let key = (value.clone(), sort);
                if let Some(known) = self.compounds.get(&key) {
                    return known.clone();
                }
                self.compounds.insert(key.clone(), None);
                let result = deep(|| match sort.kind() {
                    SortKind::Array => self.read_array(bank, encoder, value, sort),
                    _ => self.read_constructed(bank, encoder, value, sort),
                });
                self.compounds.insert(key, result.clone());
                result
            }
        }
    }

    fn read_number(&mut self, value: &Dynamic) -> Option<Value> {
        if value.kind() == AstKind::Numeral {
            let small = value.as_int().and_then(|integer| integer.as_i64()).map(Number::from);
            return small.or_else(|| parse_numeral(&value.to_string())).map(Value::Number);
        }
        parse_root(&value.to_string())
    }

    fn read_constructed(
        &mut self,
        bank: &Bank,
        encoder: &Encoder,
        value: &Dynamic,
        sort: Sort,
    ) -> Option<Value> {
        let place = encoder.theories.constructor_place(&value.safe_decl().ok()?)?;
        let selectors = &bank.signature.constructors(sort).get(place as usize)?.selectors;
        let mut fields = Vec::new();
        for (&selector, mut field) in selectors.iter().zip(value.children()) {
            if let Some(content) = encoder.theories.unboxed(selector, &field) {
                field = self.model.eval(&content, true)?;
            }
            fields.push(self.read(bank, encoder, &field, bank.signature[selector].result)?);
        }
        Some(Value::Constructed(place, fields.into()))
    }

    /// Stores over a constant array or over a function's table.
    fn read_array(&mut self, bank: &Bank, encoder: &Encoder, value: &Dynamic, sort: Sort) -> Option<Value> {
        let array = bank.signature.array(sort)?;
        let (mut entries, mut below) = (BTreeMap::new(), value.clone());
        while below.safe_decl().ok()?.kind() == DeclKind::Store {
            let index = self.read(bank, encoder, &below.nth_child(1)?, array.index)?;
            entries.entry(index).or_insert(self.read(bank, encoder, &below.nth_child(2)?, array.element)?);
            below = below.nth_child(0)?;
        }
        let default = if below.decl().kind() == DeclKind::ConstArray {
            self.read(bank, encoder, &below.nth_child(0)?, array.element)?
        } else {
            let function = self.model.get_func_interp(&below.as_array()?.as_array_func_decl()?)?;
            let table = self.read_interpretation(bank, encoder, &function, &[array.index], array.element)?;
            for (mut indices, element) in table.entries {
                entries.entry(indices.pop()?).or_insert(element);
            }
            table.otherwise?
        };
        Universe::unbounded(&bank.signature).array(sort, default, entries)
    }
}

/// Reads `(root-obj (+ (* 4 (^ x 3)) (* (- 3) x) (- 2)) 1)`.
fn parse_root(text: &str) -> Option<Value> {
    let (polynomial, index) =
        text.strip_prefix("(root-obj")?.strip_suffix(')')?.rsplit_once(char::is_whitespace)?;
    let mut words =
        polynomial.split(|c: char| c.is_whitespace() || "()+".contains(c)).filter(|w| !w.is_empty());
    let mut coefficients = Vec::new();
    while let Some(first) = words.next() {
        let mut integer = |word: &str| match word {
            "-" => words.next()?.parse::<dashu_int::IBig>().ok().map(|size| -size),
            _ => word.parse().ok(),
        };
        let (coefficient, power) = match first {
            "^" | "x" => (1.into(), first),
            "*" => match words.next()? {
                "-" => (-words.next()?.parse::<dashu_int::IBig>().ok()?, words.next()?),
                size => (size.parse().ok()?, words.next()?),
            },
            _ => (integer(first)?, ""),
        };
        let degree = if power == "^" { words.nth(1)?.parse().ok()? } else { usize::from(power == "x") };
        coefficients.resize(coefficients.len().max(degree + 1), dashu_int::IBig::ZERO);
        coefficients[degree] = coefficient;
    }
    Value::root(&coefficients, index.parse().ok()?)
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
