//! The type declarations that make printed formulas stand on their own.

use std::collections::BTreeSet;

use crate::logic::{Bank, Origin, Sort, Term};
use crate::syntax::tptp::Printer;

/// Declares the sorts and symbols that occur in these terms.
pub fn declarations(bank: &Bank, printer: Printer, terms: &[Term]) -> String {
    let (mut sorts, mut symbols) = (BTreeSet::new(), BTreeSet::new());
    bank.walk(terms.iter().copied(), |term| {
        sorts.extend(Some(bank.sort(term)).filter(|&sort| sort > Sort::INDIVIDUAL));
        symbols.extend(bank.top_symbol(term).filter(|&s| bank.signature[s].origin != Origin::DistinctObject));
        true
    });
    let sorts = sorts.into_iter().map(|sort| format!("{}: $tType", printer.sort(sort)));
    let symbols = symbols.into_iter().map(|symbol| {
        let declaration = &bank.signature[symbol];
        let stated = printer.function_type(&declaration.arguments, declaration.result);
        format!("{}: {stated}", printer.symbol(symbol))
    });
    sorts.chain(symbols).zip(1..).map(|(text, number)| format!("tff(t{number}, type, {text}).\n")).collect()
}
