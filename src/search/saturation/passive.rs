//! The passive set: clauses that wait to be chosen, in several queues at once.
//!
//! Nearly all of them are only [`Inference`]s, to be computed again when their turn comes. One whose
//! premise has left the active set is an orphan, and is redundant.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::clause_selection::{Lineage, QUEUES, QueueShares};
use crate::calculus::ActiveSet;
use crate::calculus::rules::Inference;
use crate::logic::Clause;

#[derive(Clone)]
pub enum PendingSource {
    Inference(Inference),
    Clause(Clause),
}

/// A clause that is not active.
#[derive(Clone)]
pub struct Pending {
    pub source: PendingSource,
    pub lineage: Lineage,
}

impl Pending {
    pub fn clause(clause: Clause, lineage: Lineage) -> Pending {
        Pending { source: PendingSource::Clause(clause), lineage }
    }

    pub fn is_orphan(&self, active: &ActiveSet) -> bool {
        matches!(&self.source, PendingSource::Inference(it) if it.parents().iter().any(|&id| active.get(id).is_none()))
    }
}

struct Heap {
    queue: usize,
    share: usize,
    /// A score and a place in [`Passive::entries`], which breaks ties by age.
    keys: BinaryHeap<Reverse<(u32, u32)>>,
}

pub struct Passive {
    /// Oldest first. A taken entry leaves a gap, and stale keys in the other heaps.
    entries: Vec<Option<Pending>>,
    heaps: Vec<Heap>,
    /// The heap of each turn in a round.
    round: Vec<usize>,
    turn: usize,
    capacity: usize,
    /// The number of entries at which the set is next trimmed.
    limit: usize,
}

impl Passive {
    pub fn new(shares: QueueShares, capacity: usize) -> Passive {
        let used = shares.0.into_iter().enumerate().filter(|&(_, share)| share > 0);
        let heaps: Vec<Heap> =
            used.map(|(queue, share)| Heap { queue, share: share.into(), keys: BinaryHeap::new() }).collect();
        let most = heaps.iter().map(|heap| heap.share).max().unwrap_or(0);
        let with_turn =
            |nth| heaps.iter().enumerate().filter(move |(_, heap)| heap.share > nth).map(|it| it.0);
        let round: Vec<usize> = (0..most).flat_map(with_turn).collect();
        debug_assert!(!round.is_empty(), "no queue has a turn");
        Passive { entries: Vec::new(), heaps, round, turn: 0, capacity, limit: capacity }
    }

    pub fn push(&mut self, pending: Pending, scores: [u32; QUEUES]) {
        let place = self.entries.len() as u32;
        self.heaps.iter_mut().for_each(|heap| heap.keys.push(Reverse((scores[heap.queue], place))));
        self.entries.push(Some(pending));
    }

    /// The best clause of the queue whose turn it is.
    pub fn pop(&mut self) -> Option<Pending> {
        let keys = &mut self.heaps[self.round[self.turn]].keys;
        std::iter::from_fn(|| keys.pop()).find_map(|Reverse((_, place))| self.entries[place as usize].take())
    }

    /// Ends a queue's turn. It lasts until the queue has given a clause that was not redundant.
    pub fn pass_turn(&mut self) {
        self.turn = (self.turn + 1) % self.round.len();
    }

    pub fn is_full(&self) -> bool {
        self.entries.len() >= self.limit
    }

    /// Drops orphans, and then the inferences that no queue would reach among the next half of its
    /// capacity. Gives the number of the latter.
    pub fn trim(&mut self, active: &ActiveSet) -> usize {
        self.entries.iter_mut().for_each(|entry| drop(entry.take_if(|pending| pending.is_orphan(active))));
        let is_crowded = self.entries.iter().flatten().count() > self.capacity / 2;
        let is_safe = |pending: &Pending| !is_crowded || matches!(pending.source, PendingSource::Clause(_));
        let mut keep: Vec<bool> =
            self.entries.iter().map(|entry| entry.as_ref().is_some_and(is_safe)).collect();
        let mut all_keys = Vec::new();
        for heap in &mut self.heaps {
            let mut keys = std::mem::take(&mut heap.keys).into_vec();
            keys.retain(|key| self.entries[key.0.1 as usize].is_some());
            let quota = self.capacity / 2 * heap.share / self.round.len();
            if quota < keys.len() {
                keys.select_nth_unstable_by_key(quota, |key| key.0);
            }
            keys.iter().take(quota).for_each(|key| keep[key.0.1 as usize] = true);
            all_keys.push(keys);
        }
        let (mut new_places, mut dropped) = (Vec::with_capacity(keep.len()), 0);
        for (entry, &is_kept) in std::mem::take(&mut self.entries).into_iter().zip(&keep) {
            new_places.push(self.entries.len() as u32);
            if is_kept { self.entries.push(entry) } else { dropped += usize::from(entry.is_some()) }
        }
        for (heap, keys) in self.heaps.iter_mut().zip(all_keys) {
            let kept = keys.into_iter().filter(|key| keep[key.0.1 as usize]);
            heap.keys =
                kept.map(|Reverse((score, place))| Reverse((score, new_places[place as usize]))).collect();
        }
        debug_assert!(
            self.heaps.iter().all(|heap| heap.keys.len() == self.entries.len()),
            "a queue lost a clause"
        );
        self.limit = self.capacity.max(self.entries.len() * 3 / 2);
        dropped
    }
}
