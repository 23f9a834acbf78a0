//! Finds unifiable terms and instances by fingerprints (Schulz, "Fingerprint Indexing for
//! Paramodulation and Rewriting").
//!
//! A fingerprint says what a term has at a few fixed positions. It costs the same for any size of
//! term, which suits indexes that hold every subterm of every active clause. Entries are grouped by
//! term, so that the caller unifies once for all of them.

use rustc_hash::FxHashMap;

use super::{Edges, head_code};
use crate::logic::{Bank, Term};

const POSITIONS: [&[usize]; 11] =
    [&[], &[0], &[1], &[2], &[0, 0], &[1, 0], &[0, 1], &[1, 1], &[3], &[0, 0, 0], &[2, 0]];

/// For a symbol with so many arguments that the others would miss some, as a state or a table row has.
/// Terms that can unify have the same head, or one is a variable, so they agree on their positions.
const WIDE_POSITIONS: [&[usize]; POSITIONS.len()] =
    [&[], &[0], &[1], &[2], &[3], &[4], &[5], &[6], &[7], &[8], &[9]];
const WIDE_ARITY: usize = 6;

/// What a position holds, if not a head.
const VARIABLE: u32 = 0;
const BELOW_VARIABLE: u32 = 1;
const ABSENT: u32 = 2;

type Fingerprint = [u32; POSITIONS.len()];

/// What the stored terms are to be to the query.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Retrieval {
    Unifiable,
    Instance,
}

impl Retrieval {
    /// Whether a stored term may have `stored` at a position where the query has `query`.
    #[inline]
    fn allows(self, query: u32, stored: u32) -> bool {
        match (query, stored) {
            (BELOW_VARIABLE, _) => true,
            (_, BELOW_VARIABLE) => self == Retrieval::Unifiable,
            (ABSENT, _) | (_, ABSENT) => query == stored,
            (VARIABLE, _) => true,
            (_, VARIABLE) => self == Retrieval::Unifiable,
            _ => query == stored,
        }
    }
}

#[derive(Default)]
struct TrieNode {
    edges: Edges,
    /// How many entries lie at or below it.
    size: u32,
    /// At a leaf, the terms with its fingerprint.
    terms: Vec<Term>,
}

/// Entries filed under terms.
pub struct FingerprintIndex<T> {
    nodes: Vec<TrieNode>,
    entries: FxHashMap<Term, Vec<T>>,
    numbers_are_wild: bool,
    /// Steps taken so far.
    pub work: u64,
}

impl<T: Copy + PartialEq> FingerprintIndex<T> {
    /// With `numbers_are_wild`, arguments of a number sort count as variables, as they must where
    /// unification defers them.
    pub fn new(numbers_are_wild: bool) -> Self {
        FingerprintIndex {
            nodes: vec![TrieNode::default()],
            entries: FxHashMap::default(),
            numbers_are_wild,
            work: 0,
        }
    }

    fn fingerprint(&self, bank: &Bank, root: Term) -> Fingerprint {
        let is_wild = |term| {
            bank.is_variable(term) || self.numbers_are_wild && term != root && bank.sort(term).is_number()
        };
        let is_wide = bank.args(root).len() >= WIDE_ARITY && bank.top_symbol(root).is_some();
        if is_wide { WIDE_POSITIONS } else { POSITIONS }.map(|position| {
            let mut term = root;
            for &place in position {
                match bank.args(term).get(place) {
                    _ if is_wild(term) => return BELOW_VARIABLE,
                    Some(&arg) => term = arg,
                    None => return ABSENT,
                }
            }
            if is_wild(term) { VARIABLE } else { head_code(bank, term) }
        })
    }

    /// Changes the sizes along the term's path, and gives its leaf.
    fn resize_path(&mut self, bank: &Bank, term: Term, change: i32) -> &mut TrieNode {
        self.work += 25;
        let mut node = 0;
        for feature in self.fingerprint(bank, term) {
            node = self.nodes[node].edges.get(feature).unwrap_or_else(|| {
                let child = self.nodes.len() as u32;
                self.nodes.push(TrieNode::default());
                self.nodes[node].edges.insert(feature, child);
                child
            }) as usize;
            debug_assert!(self.nodes[node].size.checked_add_signed(change).is_some());
            self.nodes[node].size = self.nodes[node].size.wrapping_add_signed(change);
        }
        &mut self.nodes[node]
    }

    pub fn insert(&mut self, bank: &Bank, term: Term, entry: T) {
        let entries = self.entries.entry(term).or_default();
        entries.push(entry);
        let is_first = entries.len() == 1;
        let leaf = self.resize_path(bank, term, 1);
        if is_first {
            leaf.terms.push(term);
        }
    }

    pub fn remove(&mut self, bank: &Bank, term: Term, entry: T) {
        let entries = self.entries.entry(term).or_default();
        let place = entries.iter().rposition(|&other| other == entry);
        debug_assert!(place.is_some(), "the entry is not filed under this term");
        let Some(place) = place else { return };
        self.work += (entries.len() - place) as u64 / 16;
        entries.remove(place);
        let was_last = entries.is_empty();
        let leaf = self.resize_path(bank, term, -1);
        if was_last && let Some(place) = leaf.terms.iter().rposition(|&other| other == term) {
            leaf.terms.remove(place);
            debug_assert_eq!(leaf.terms.is_empty(), leaf.size == 0);
            self.entries.remove(&term);
        }
    }

    /// The entries under exactly this term.
    pub fn entries(&self, term: Term) -> &[T] {
        self.entries.get(&term).map_or(&[], Vec::as_slice)
    }

    /// Stored terms, among them all that stand in the relation to `query`.
    pub fn candidates(&mut self, bank: &Bank, relation: Retrieval, query: Term) -> Vec<Term> {
        let mut terms = Vec::new();
        self.leaves(bank, relation, query, |leaf| terms.extend_from_slice(&leaf.terms));
        terms
    }

    /// How many entries the candidates have.
    pub fn estimate(&mut self, bank: &Bank, relation: Retrieval, query: Term) -> u32 {
        let mut count = 0;
        self.leaves(bank, relation, query, |leaf| count += leaf.size);
        count
    }

    fn leaves(&mut self, bank: &Bank, relation: Retrieval, query: Term, mut visit: impl FnMut(&TrieNode)) {
        let fingerprint = self.fingerprint(bank, query);
        let mut pending = vec![(0, 0)];
        self.work += 10;
        while let Some((node, level)) = pending.pop() {
            self.work += 2;
            let node = &self.nodes[node as usize];
            if node.size == 0 && level > 0 {
                continue;
            }
            let Some(&feature) = fingerprint.get(level) else {
                visit(node);
                continue;
            };
            let is_head = feature > ABSENT;
            let scanned = node.edges.0.iter().take_while(|edge| edge.0 <= ABSENT || feature < ABSENT);
            let allowed = scanned.filter(|edge| relation.allows(feature, edge.0)).map(|edge| edge.1);
            let same_head = is_head.then(|| node.edges.get(feature)).flatten();
            pending.extend(allowed.chain(same_head).map(|child| (child, level + 1)));
        }
    }
}
