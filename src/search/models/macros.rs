//! The problem without its explicit definitions.
//!
//! A definition holds in any model that takes it as the symbol's meaning. Its clauses, though, would
//! have to be made true instance by instance. So the search for a model does better on the other
//! formulas alone, with the defined symbols unfolded.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::quasi_macros::QuasiMacros;
use super::tables::ModelNames;
use crate::logic::{Bank, Definition, Literal, Symbol, Term};

struct MacroExpander {
    macros: FxHashMap<Symbol, Definition>,
    results: FxHashMap<Term, Term>,
    /// The number of terms in the bank at which to stop.
    limit: usize,
}

impl MacroExpander {
    fn unfold(&mut self, bank: &mut Bank, term: Term) -> Term {
        if bank.term_count() > self.limit {
            return term;
        }
        if let Some(&result) = self.results.get(&term) {
            return result;
        }
        let mut result = bank.map_args(term, |bank, arg| self.unfold(bank, arg));
        if let Some(definition) = bank.top_symbol(result).and_then(|symbol| self.macros.get(&symbol)) {
            let bindings: Vec<_> =
                definition.parameters.iter().copied().zip(bank.args_owned(result)).collect();
            result = bank.substitute(definition.body, &bindings);
        }
        self.results.insert(term, result);
        result
    }
}

/// Takes the whole definitions out of the formulas, but for those of `kept`, and unfolds them in the
/// rest. Gives them, each after those that it uses. It stops when the bank has `limit` terms.
pub fn expand_macros(
    bank: &mut Bank,
    names: &mut ModelNames,
    definitions: &QuasiMacros,
    kept: &BTreeSet<Symbol>,
    formulas: &mut Vec<Literal>,
    limit: usize,
) -> Vec<(Symbol, Definition)> {
    let mut expander = MacroExpander { macros: FxHashMap::default(), results: FxHashMap::default(), limit };
    let (mut expanded, mut defining) = (Vec::new(), FxHashSet::default());
    for symbol in definitions.in_order(definitions.whole.keys().copied()) {
        if let Some(axiom) = definitions.whole.get(&symbol).filter(|_| !kept.contains(&symbol))
            && let Some(body) = definitions.body(bank, symbol, Term::FALSE)
        {
            let (parameters, unfolded) = (names.parameters_of(bank, symbol), expander.unfold(bank, body));
            expander.macros.insert(symbol, Definition { parameters: parameters.clone(), body: unfolded });
            expanded.push((symbol, Definition { parameters, body }));
            defining.insert(axiom);
        }
    }
    if !expanded.is_empty() {
        formulas.retain(|formula| !defining.contains(formula));
        formulas
            .iter_mut()
            .for_each(|formula| *formula = formula.with_atom(expander.unfold(bank, formula.atom())));
    }
    expanded
}
