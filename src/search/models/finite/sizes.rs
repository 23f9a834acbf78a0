//! How many elements each subsort has, and which get more when there is no model (Reger, Suda and
//! Voronkov, "Finding Finite Models in Multi-Sorted First-Order Logic").
//!
//! A clause's instances are the product of its variables' sizes. So a subsort grows only if the
//! refutation needed its functions to take their values among its present elements.

use std::collections::{BTreeMap, BTreeSet};

use super::subsorts::Subsorts;
use crate::logic::Sort;

/// A subsort of constants alone soon reaches its bound, so it grows this much faster than the others.
const PACE_OF_CONSTANTS: usize = 4;

pub struct Sizes<'a> {
    subsorts: &'a Subsorts,
    /// What each subsort has been found to need.
    needed: Vec<usize>,
    of_sort: BTreeMap<Sort, usize>,
    /// The sorts that may have a model of one size and none of the next.
    non_monotonic: BTreeSet<Sort>,
}

impl<'a> Sizes<'a> {
    /// One element each.
    pub fn new(subsorts: &'a Subsorts) -> Self {
        Sizes {
            subsorts,
            needed: vec![1; subsorts.all.len()],
            of_sort: subsorts.all.iter().map(|subsort| (subsort.sort, 1)).collect(),
            non_monotonic: subsorts.all.iter().filter(|it| !it.is_monotonic).map(|it| it.sort).collect(),
        }
    }

    pub fn of_sorts(&self) -> &BTreeMap<Sort, usize> {
        &self.of_sort
    }

    pub fn of(&self, subsort: usize) -> usize {
        let known = &self.subsorts.all[subsort];
        if known.is_monotonic { self.needed[subsort] } else { self.of_sort[&known.sort] }
    }

    /// How many tuples these subsorts have.
    pub fn tuples(&self, subsorts: &[usize]) -> usize {
        subsorts.iter().fold(1, |count, &subsort| count.saturating_mul(self.of(subsort)))
    }

    /// The subsorts that more elements could help.
    pub fn growing(&self) -> impl Iterator<Item = usize> {
        let all = self.subsorts.all.iter().enumerate();
        all.filter(|(index, it)| !it.functions.is_empty() && self.can_grow(*index)).map(|(index, _)| index)
    }

    fn can_grow(&self, subsort: usize) -> bool {
        self.subsorts.all[subsort].bound.is_none_or(|bound| self.of(subsort) < bound)
    }

    /// Enlarges the smallest of the subsorts in a core, and goes on until that is `enough` or each has grown
    /// by half. No size of a non-monotonic sort is skipped.
    pub fn grow(&mut self, core: &[usize], mut enough: impl FnMut(&Sizes<'_>) -> bool) {
        let mut limits: Vec<_> =
            core.iter().map(|&it| (it, self.of(it) + (self.of(it) / 2).max(1))).collect();
        let mut is_first_step = true;
        loop {
            limits.retain(|&(subsort, limit)| self.of(subsort) < limit && self.can_grow(subsort));
            let smallest = self.smallest(limits.iter().map(|it| it.0));
            let changes_exact_size = smallest.iter().any(|&subsort| self.fills_non_monotonic_sort(subsort));
            if smallest.is_empty() || changes_exact_size && !is_first_step {
                return;
            }
            for (subsort, size) in smallest.iter().map(|&it| (it, self.of(it) + 1)).collect::<Vec<_>>() {
                self.needed[subsort] = size;
                let of_sort = self.of_sort.entry(self.subsorts.all[subsort].sort).or_default();
                *of_sort = size.max(*of_sort);
            }
            if changes_exact_size || enough(self) {
                return;
            }
            is_first_step = false;
        }
    }

    /// Those whose turn it is. A non-monotonic sort waits until its smaller subsorts have caught up.
    fn smallest(&self, candidates: impl Iterator<Item = usize>) -> Vec<usize> {
        let all = &self.subsorts.all;
        let (full, mut ready): (Vec<usize>, Vec<usize>) =
            candidates.partition(|&subsort| self.fills_non_monotonic_sort(subsort));
        let waiting: BTreeSet<Sort> = ready.iter().map(|&subsort| all[subsort].sort).collect();
        ready.extend(full.into_iter().filter(|&subsort| !waiting.contains(&all[subsort].sort)));
        let rank = |it: usize| self.of(it) * if all[it].bound.is_some() { 1 } else { PACE_OF_CONSTANTS };
        let least = ready.iter().map(|&subsort| rank(subsort)).min();
        ready.retain(|&subsort| Some(rank(subsort)) == least);
        ready
    }

    fn fills_non_monotonic_sort(&self, subsort: usize) -> bool {
        let sort = self.subsorts.all[subsort].sort;
        self.non_monotonic.contains(&sort) && self.of(subsort) == self.of_sort[&sort]
    }
}
