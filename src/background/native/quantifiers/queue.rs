//! The matches of the current branch, each once, waiting in order of cost.

use std::hash::Hasher;

use hashbrown::HashTable;
use rustc_hash::FxHasher;

use crate::background::native::egraph::{Egraph, Node};
use crate::background::native::kernel::Birth;
use crate::background::native::trail::{Trail, grown};

#[derive(Clone, Copy)]
pub struct Match {
    pub quantifier: usize,
    /// Of the youngest term matched.
    pub birth: Birth,
    cost: u32,
    /// A range of [`MatchQueue::bindings`].
    bindings: (u32, u32),
    /// Of the quantifier and the bindings' classes at the time.
    hash: u64,
}

/// The matches of one cost, of which the first so many have been taken.
#[derive(Default)]
struct Bucket {
    matches: Vec<u32>,
    taken: usize,
}

pub struct MatchQueue {
    max_cost: u32,
    matches: Trail<Match>,
    bindings: Trail<Node>,
    /// Places in `matches`. It keeps out a match that equals an earlier one modulo the classes.
    fingerprints: HashTable<u32>,
    /// By cost.
    buckets: Vec<Bucket>,
    /// The cost of each match taken.
    taken: Trail<u32>,
}

/// Above this, buckets would take more room than any search can use.
const GREATEST_COST: u32 = 10_000;

impl MatchQueue {
    pub fn new(max_cost: u32) -> MatchQueue {
        MatchQueue {
            max_cost: max_cost.min(GREATEST_COST),
            matches: Trail::default(),
            bindings: Trail::default(),
            fingerprints: HashTable::new(),
            buckets: Vec::new(),
            taken: Trail::default(),
        }
    }

    fn bindings(&self, found: &Match) -> &[Node] {
        &self.bindings[found.bindings.0 as usize..found.bindings.1 as usize]
    }

    pub fn add(&mut self, graph: &Egraph, quantifier: usize, bindings: &[Node], weight: u32, birth: Birth) {
        let cost = weight + birth.generation;
        if cost > self.max_cost {
            return;
        }
        let mut hasher = FxHasher::default();
        hasher.write_usize(quantifier);
        bindings.iter().for_each(|&node| hasher.write_usize(graph.root(node).index()));
        let hash = hasher.finish();
        let is_same = |&place: &u32| {
            let other = &self.matches[place as usize];
            other.hash == hash
                && other.quantifier == quantifier
                && self.bindings(other).iter().zip(bindings).all(|(&a, &b)| graph.root(a) == graph.root(b))
        };
        if self.fingerprints.find(hash, is_same).is_some() {
            return;
        }
        let (place, start) = (self.matches.len() as u32, self.bindings.len() as u32);
        bindings.iter().for_each(|&node| self.bindings.push(node));
        self.matches.push(Match {
            quantifier,
            birth,
            cost,
            bindings: (start, self.bindings.len() as u32),
            hash,
        });
        self.fingerprints.insert_unique(hash, place, |&place| self.matches[place as usize].hash);
        grown(&mut self.buckets, cost as usize).matches.push(place);
    }

    pub fn least_cost(&self) -> Option<u32> {
        let is_waiting = self.taken.len() < self.matches.len();
        is_waiting
            .then(|| self.buckets.iter().position(|bucket| bucket.taken < bucket.matches.len()))?
            .map(|cost| cost as u32)
    }

    pub fn waiting(&self, cost: u32) -> usize {
        self.buckets[cost as usize].matches.len() - self.buckets[cost as usize].taken
    }

    /// The oldest match of this cost that is waiting. Undoing the current level makes it wait again.
    pub fn take(&mut self, cost: u32) -> Option<(Match, &[Node])> {
        let bucket = &mut self.buckets[cost as usize];
        let found = self.matches[*bucket.matches.get(bucket.taken)? as usize];
        bucket.taken += 1;
        self.taken.push(cost);
        Some((found, self.bindings(&found)))
    }

    pub fn open_level(&mut self) {
        self.matches.open_level();
        self.bindings.open_level();
        self.taken.open_level();
    }

    pub fn backtrack(&mut self, level: usize) {
        self.taken.backtrack(level).for_each(|cost| self.buckets[cost as usize].taken -= 1);
        for found in self.matches.backtrack(level) {
            let place = self.buckets[found.cost as usize].matches.pop();
            if let Ok(entry) = self.fingerprints.find_entry(found.hash, |&other| Some(other) == place) {
                entry.remove();
            }
        }
        drop(self.bindings.backtrack(level));
    }
}
