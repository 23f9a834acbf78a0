//! An order of assertions by their structure alone (Amrollahi and others, *Towards SMT Solver
//! Stability via Input Normalization*), so that a search does not change with names or with the order
//! of the text.
//!
//! Each term gets a hash in which a symbol counts by its colour. A new symbol's first colour is its
//! type, and each round adds the hashes of the places where it occurs, as in colour refinement of
//! graphs. Only what is new since the last query is hashed; older terms and symbols keep what they have.

use crate::logic::{Bank, Flags, Head, Op, Sort, SymbolKind, Term};

/// After these, symbols of one colour are so alike that their order seldom matters.
const ROUNDS: usize = 3;

#[derive(Default)]
pub struct StructuralOrder {
    /// By term.
    hashes: Vec<u64>,
    /// By symbol. It is 0 until the symbol occurs.
    colours: Vec<u64>,
    /// By symbol: the sum over its occurrences in this round.
    contexts: Vec<u64>,
}

#[inline]
fn mix(hash: u64, part: u64) -> u64 {
    let product = u128::from(hash ^ 0x9E37_79B9_7F4A_7C15) * u128::from(part ^ 0xD1B5_4A32_D192_ED03);
    (product >> 64) as u64 ^ product as u64
}

fn sort_colour(sort: Sort) -> u64 {
    sort.kind() as u64
}

fn first_colour(bank: &Bank, term: Term) -> u64 {
    let kind = match bank.top_kind(term) {
        Some(SymbolKind::Constructor(place)) => mix(1, place.into()),
        Some(SymbolKind::Selector { constructor, field }) => mix(mix(2, constructor.into()), field.into()),
        Some(SymbolKind::Tester(place)) => mix(3, place.into()),
        kind => kind.is_some_and(SymbolKind::is_free).into(),
    };
    mix(kind, sort_colour(bank.sort(term))) | 1
}

impl StructuralOrder {
    /// Axioms come before facts, and small before large, which leaves a verifier's goal last.
    pub fn key(&self, bank: &Bank, formula: Term) -> impl Ord + use<> {
        let is_axiom = bank.top_op(formula) == Some(Op::Forall);
        let is_negated = bank.top_op(formula) == Some(Op::Not) && bank.flags(formula).any(Flags::ANNOTATION);
        (!is_axiom, is_negated, bank.weight(formula), self.hashes[formula.index()])
    }

    /// Follows a bank that was rewound.
    pub fn truncate(&mut self, bank: &Bank) {
        self.hashes.truncate(bank.term_count());
        self.colours.truncate(bank.signature.symbols().len());
    }

    /// Hashes the bank's new terms.
    pub fn extend(&mut self, bank: &Bank) {
        let (known, symbols) = (self.hashes.len(), bank.signature.symbols().len());
        self.hashes.resize(bank.term_count(), 0);
        self.colours.resize(symbols, 0);
        self.contexts.resize(symbols, 0);
        let mut new_symbols = Vec::new();
        for term in bank.terms_since(known) {
            self.prepare(bank, term, &mut new_symbols);
        }
        for round in (0..if new_symbols.is_empty() { 1 } else { ROUNDS }).rev() {
            new_symbols.iter().for_each(|&symbol| self.contexts[symbol] = 0);
            bank.terms_since(known).for_each(|term| self.rehash(bank, term, round > 0));
            for &symbol in new_symbols.iter().filter(|_| round > 0) {
                self.colours[symbol] = mix(self.colours[symbol], self.contexts[symbol]) | 1;
            }
        }
    }

    /// Gives leaves their hashes, and new symbols their first colours.
    fn prepare(&mut self, bank: &Bank, term: Term, new_symbols: &mut Vec<usize>) {
        use std::hash::BuildHasher;
        if let Some(symbol) = bank.top_symbol(term).filter(|symbol| self.colours[symbol.index()] == 0) {
            self.colours[symbol.index()] = first_colour(bank, term);
            new_symbols.push(symbol.index());
        } else if let Some(number) = bank.value(term) {
            self.hashes[term.index()] =
                mix(rustc_hash::FxBuildHasher.hash_one(number), sort_colour(bank.sort(term)));
        } else if let Some((_, variables, _)) = bank.as_quantified(term) {
            for (place, &variable) in (0..).zip(variables) {
                self.hashes[variable.index()] =
                    mix(mix(place, variables.len() as u64), sort_colour(bank.sort(variable)));
            }
        }
    }

    #[inline]
    fn rehash(&mut self, bank: &Bank, term: Term, notes_contexts: bool) {
        let (head, args) = (bank.head(term), bank.args(term));
        let over_args = |top: u64| args.iter().fold(top, |hash, arg| mix(hash, self.hashes[arg.index()]));
        let hash = match head {
            Head::Variable(..) | Head::Numeral(_) => return,
            Head::Op(op @ (Op::Name | Op::PositiveLabel | Op::NegativeLabel)) => op as u64,
            Head::Op(op) => over_args(op as u64),
            Head::Symbol(symbol) => over_args(self.colours[symbol.index()]),
        };
        self.hashes[term.index()] = hash;
        for (place, &arg) in (0..).zip(args).filter(|_| notes_contexts) {
            if let Head::Symbol(symbol) = bank.head(arg) {
                let context = &mut self.contexts[symbol.index()];
                *context = context.wrapping_add(mix(hash, place));
            }
        }
    }
}
