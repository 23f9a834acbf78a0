//! Retrieval of terms: which stored ones may unify with a query, generalise it or be its instances.
//!
//! Both indexes filter; the caller confirms each candidate by unifying or matching.

mod discrimination;
mod fingerprint;
#[cfg(test)]
mod tests;

pub use discrimination::DiscriminationTree;
pub use fingerprint::{FingerprintIndex, Retrieval};

use crate::logic::{Bank, Head, Term};

/// The head of a term that is no variable, as a number from 4 up.
#[inline]
fn head_code(bank: &Bank, term: Term) -> u32 {
    match bank.head(term) {
        Head::Symbol(symbol) => 64 + 2 * symbol.index() as u32,
        Head::Numeral(place) | Head::Variable(place, _) => 65 + 2 * place,
        Head::Op(op) => 4 + op as u32,
    }
}

/// The edges out of a node of a trie, in order of key.
#[derive(Default)]
struct Edges(smallvec::SmallVec<[(u32, u32); 2]>);

impl Edges {
    #[inline]
    fn get(&self, key: u32) -> Option<u32> {
        if self.0.len() <= 8 {
            return self.0.iter().find(|edge| edge.0 == key).map(|edge| edge.1);
        }
        self.0.binary_search_by_key(&key, |edge| edge.0).ok().map(|place| self.0[place].1)
    }

    fn insert(&mut self, key: u32, child: u32) {
        debug_assert!(self.get(key).is_none());
        self.0.insert(self.0.partition_point(|edge| edge.0 < key), (key, child));
    }

    fn remove(&mut self, key: u32) {
        debug_assert!(self.get(key).is_some());
        self.0.remove(self.0.partition_point(|edge| edge.0 < key));
    }
}
