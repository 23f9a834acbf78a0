//! The problem without its explicit definitions.
//!
//! A definition holds in any model that takes it as the symbol's meaning. Its clauses, though, would
//! have to be made true instance by instance. So the search for a model does better on the other
//! formulas alone, with the defined symbols unfolded.

use rustc_hash::{FxHashMap, FxHashSet};

use super::quasi_macros::QuasiMacros;
use super::tables::ModelNames;
use super::witness::conjuncts;
use crate::background::Effort;
use crate::clausify::{self, Clausified};
use crate::logic::{Bank, Clause, Definition, Literal, Rule, Symbol, Term};
use crate::search::{Context, Stop};

/// Unfolding can be exponential, so it may make only this many terms more than the problem has.
const MAX_NEW_TERMS: usize = 100_000;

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

/// Clauses without the defined symbols, if there are such. They record no derivation.
pub fn unfold(context: &mut Context) -> Result<Option<Clausified>, Stop> {
    let mut names = ModelNames::default();
    let definitions = QuasiMacros::read(context, &mut names, &[])?;
    if definitions.whole.is_empty() {
        return Ok(None);
    }
    let bank = &mut context.bank;
    let before = bank.term_count();
    let limit = 2 * before + MAX_NEW_TERMS;
    let mut unfolder = MacroExpander { macros: FxHashMap::default(), results: FxHashMap::default(), limit };
    for symbol in definitions.in_order(definitions.whole.keys().copied()) {
        if definitions.whole.contains_key(&symbol)
            && let Some(body) = definitions.body(bank, symbol, Term::FALSE)
        {
            let (parameters, body) = (names.parameters_of(bank, symbol), unfolder.unfold(bank, body));
            unfolder.macros.insert(symbol, Definition { parameters, body });
        }
    }
    let inputs = clausify::inputs(&context.problem, bank);
    let inputs: Vec<Literal> = inputs.iter().flat_map(Clause::literals).copied().collect();
    let defining: FxHashSet<&Literal> = definitions.whole.values().collect();
    let mut formulas = Vec::new();
    for formula in conjuncts(bank, &inputs).into_iter().filter(|formula| !defining.contains(formula)) {
        let unfolded = formula.with_atom(unfolder.unfold(bank, formula.atom()));
        formulas.push(Clause::new([unfolded], Rule::Inference("unfold"), []));
    }
    let fits = bank.term_count() <= limit;
    let clauses = fits.then(|| clausify::clausify(bank, &formulas, &clausify::ClausifyOptions::default()));
    let made = bank.term_count() - before;
    context.spend(made as Effort)?;
    Ok(clauses)
}
