//! Records as their fields.
//!
//! Verifiers keep an array in a record with its length. There it is a field, and no symbol that could
//! [become a function](super::array_elimination). So each symbol of such a record sort is replaced by the
//! constructor on new symbols, one for each field, and the selectors cancel that constructor.

use std::collections::{BTreeMap, BTreeSet};

use super::tables::ModelNames;
use crate::logic::{
    Bank, Constructor, Definition, Flags, IdMap, Literal, Op, Origin, Sort, SortKind, Symbol, SymbolKind,
    Term, Terms, deep,
};

struct Splitter<'a> {
    /// The sorts of arguments, whose values are needed whole.
    whole: BTreeSet<Sort>,
    kept: &'a BTreeSet<Symbol>,
    /// The symbols for the fields of each symbol that was split.
    fields: BTreeMap<Symbol, Vec<Symbol>>,
    results: IdMap<Term, Term>,
}

/// Splits the symbols, but for those of `kept`. Gives their definitions, each after those that it uses.
pub fn split_records(
    bank: &mut Bank,
    names: &mut ModelNames,
    kept: &BTreeSet<Symbol>,
    formulas: &mut [Literal],
) -> Vec<(Symbol, Definition)> {
    let mut whole = BTreeSet::new();
    bank.walk(formulas.iter().map(|formula| formula.atom()), |term| {
        if bank.top_kind(term).is_some_and(|kind| !matches!(kind, SymbolKind::Selector { .. })) {
            whole.extend(bank.args(term).iter().map(|&arg| bank.sort(arg)));
        }
        bank.flags(term).any(Flags::DATATYPE)
    });
    let mut splitter = Splitter { whole, kept, fields: BTreeMap::new(), results: IdMap::default() };
    formulas
        .iter_mut()
        .for_each(|formula| *formula = formula.with_atom(splitter.split(bank, formula.atom())));
    // The symbol of a field is younger than that of its record.
    let definitions = splitter.fields.iter().rev().map(|(&symbol, fields)| {
        let parameters = names.parameters_of(bank, symbol);
        let fields: Terms = fields.iter().map(|&field| bank.apply(field, &parameters)).collect();
        let constructor = bank.signature.constructors(bank.signature[symbol].result)[0].symbol;
        (symbol, Definition { body: bank.apply(constructor, &fields), parameters })
    });
    definitions.collect()
}

impl Splitter<'_> {
    /// The only constructor of a sort that is to be split: one with an array among its fields.
    fn record(&self, bank: &Bank, sort: Sort) -> Option<Constructor> {
        let [only] = bank.signature.constructors(sort) else { return None };
        let has_array =
            bank.signature[only.symbol].arguments.iter().any(|field| field.kind() == SortKind::Array);
        let is_flat = bank.signature.datatype(sort).is_some_and(|datatype| !datatype.is_recursive);
        (has_array && is_flat && !self.whole.contains(&sort)).then(|| only.clone())
    }

    fn split(&mut self, bank: &mut Bank, term: Term) -> Term {
        if !bank.flags(term).any(Flags::DATATYPE) {
            return term;
        }
        if let Some(&known) = self.results.get(&term) {
            return known;
        }
        let rebuilt = bank.map_args(term, |bank, arg| self.split(bank, arg));
        let result = deep(|| self.split_top(bank, rebuilt)).unwrap_or(rebuilt);
        self.results.insert(term, result);
        result
    }

    fn split_top(&mut self, bank: &mut Bank, term: Term) -> Option<Term> {
        let args = bank.args_owned(term);
        match (bank.top_op(term), bank.top_kind(term)) {
            (_, Some(SymbolKind::Selector { field, .. })) => {
                let record = self.record(bank, bank.sort(args[0]))?;
                Some(fields(bank, &record, args[0])[field as usize])
            }
            (Some(Op::Eq), _) => {
                let record = self.record(bank, bank.sort(args[0]))?;
                let pairs = fields(bank, &record, args[0]).into_iter().zip(fields(bank, &record, args[1]));
                let equations: Terms = pairs.map(|(left, right)| bank.op(Op::Eq, &[left, right])).collect();
                Some(bank.and(&equations))
            }
            (Some(Op::Ite), _) => {
                let record = self.record(bank, bank.sort(term))?;
                let pairs = fields(bank, &record, args[1]).into_iter().zip(fields(bank, &record, args[2]));
                let choices: Terms =
                    pairs.map(|(then, otherwise)| bank.ite(args[0], then, otherwise)).collect();
                Some(bank.apply(record.symbol, &choices))
            }
            (_, Some(SymbolKind::Free)) => {
                let record = self.record(bank, bank.sort(term))?;
                let symbol = bank.top_symbol(term).filter(|symbol| !self.kept.contains(symbol))?;
                let signature = &mut bank.signature;
                let (arguments, results) =
                    (signature[symbol].arguments.clone(), signature[record.symbol].arguments.clone());
                let declare =
                    |&result: &Sort| signature.fresh_symbol("sF", &arguments, result, Origin::Definition);
                let symbols = self
                    .fields
                    .entry(symbol)
                    .or_insert_with(|| results.iter().map(declare).collect())
                    .clone();
                let field = |symbol| {
                    let field = bank.apply(symbol, &args);
                    self.split_top(bank, field).unwrap_or(field)
                };
                let fields: Terms = symbols.into_iter().map(field).collect();
                Some(bank.apply(record.symbol, &fields))
            }
            _ => None,
        }
    }
}

fn fields(bank: &mut Bank, record: &Constructor, term: Term) -> Terms {
    if bank.top_symbol(term) == Some(record.symbol) {
        return bank.args_owned(term);
    }
    record.selectors.iter().map(|&selector| bank.apply(selector, &[term])).collect()
}
