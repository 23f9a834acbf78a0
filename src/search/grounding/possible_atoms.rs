//! The possible atoms: a queue of those that wait, and an index of the others by their arguments.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::logic::{Bank, Matcher, Symbol, Term};

/// A predicate, and perhaps an argument with its place.
pub type AtomKey = (Option<Symbol>, Option<(usize, Term)>);

#[derive(Default)]
pub struct PossibleAtoms {
    /// Oldest first.
    all: IndexSet<Term, FxBuildHasher>,
    taken: usize,
    index: FxHashMap<AtomKey, Vec<Term>>,
}

impl PossibleAtoms {
    pub fn extend(&mut self, atoms: impl IntoIterator<Item = Term>) {
        self.all.extend(atoms);
    }

    /// Moves the oldest waiting atom into the index.
    pub fn take_next(&mut self, bank: &Bank) -> Option<Term> {
        let atom = *self.all.get_index(self.taken)?;
        self.taken += 1;
        for argument in bank.args(atom).iter().copied().enumerate().map(Some).chain([None]) {
            self.index.entry((bank.top_symbol(atom), argument)).or_default().push(atom);
        }
        Some(atom)
    }

    pub fn under(&self, key: AtomKey) -> &[Term] {
        self.index.get(&key).map_or(&[], Vec::as_slice)
    }

    /// The key with the fewest atoms, and their number, that has all to which the matcher may extend.
    pub fn best_key(&self, bank: &mut Bank, matcher: &mut Matcher, pattern: Term) -> (usize, AtomKey) {
        let symbol = bank.top_symbol(pattern);
        let mut best = (self.under((symbol, None)).len(), (symbol, None));
        for (place, argument) in bank.args_owned(pattern).into_iter().enumerate() {
            let value = if bank.is_variable(argument) { matcher.apply(bank, argument) } else { argument };
            let key = (symbol, Some((place, value)));
            if bank.is_ground(value) && self.under(key).len() < best.0 {
                best = (self.under(key).len(), key);
            }
        }
        best
    }
}
