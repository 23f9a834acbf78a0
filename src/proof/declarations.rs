//! The type declarations that make printed formulas stand on their own.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use crate::logic::{Bank, Origin, Sort, Symbol, Term};
use crate::syntax::tptp::Printer;

/// The sorts and symbols to declare.
#[derive(Default)]
pub struct Declarations {
    sorts: BTreeSet<Sort>,
    symbols: BTreeSet<Symbol>,
}

impl Declarations {
    /// Those that occur in these terms.
    pub fn of(bank: &Bank, terms: &[Term]) -> Declarations {
        let mut all = Declarations::default();
        bank.walk(terms.iter().copied(), |term| {
            all.sorts.insert(bank.sort(term));
            all.symbols.extend(bank.top_symbol(term));
            true
        });
        all
    }

    /// Adds those with these names. A text may mention more than its term has, in an unused `$let`
    /// or as the sort of an unused variable.
    pub fn add_named(&mut self, bank: &Bank, names: &FxHashSet<&str>) {
        let signature = &bank.signature;
        self.sorts.extend(signature.sorts().filter(|&sort| names.contains(signature.sort_name(sort))));
        for symbol in signature.symbols().filter(|&symbol| names.contains(&*signature[symbol].name)) {
            self.symbols.insert(symbol);
            self.sorts.extend(signature[symbol].arguments.iter().chain([&signature[symbol].result]));
        }
    }

    pub fn text(&self, bank: &Bank, printer: Printer) -> String {
        let sorts = self.sorts.iter().filter(|&&sort| sort > Sort::INDIVIDUAL);
        let sorts = sorts.map(|&sort| format!("{}: $tType", printer.sort(sort)));
        let symbols = self.symbols.iter().filter(|&&s| bank.signature[s].origin != Origin::DistinctObject);
        let symbols = symbols.map(|&symbol| {
            let declaration = &bank.signature[symbol];
            let stated = printer.function_type(&declaration.arguments, declaration.result);
            format!("{}: {stated}", printer.symbol(symbol))
        });
        sorts
            .chain(symbols)
            .zip(1..)
            .map(|(text, number)| format!("tff(t{number}, type, {text}).\n"))
            .collect()
    }
}
