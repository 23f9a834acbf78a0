//! Named counters, summed over all strategies of a run.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

/// A counter's group, such as "clauses made", and its name there, such as a rule's.
pub type Counter = (&'static str, &'static str);

#[derive(Clone, Default, Debug)]
pub struct Statistics(FxHashMap<Counter, u64>);

impl Statistics {
    #[inline]
    pub fn add(&mut self, group: &'static str, name: &'static str, amount: u64) {
        *self.0.entry((group, name)).or_default() += amount;
    }

    pub fn merge(&mut self, other: &Statistics) {
        other.0.iter().for_each(|(&(group, name), &amount)| self.add(group, name, amount));
    }

    pub fn sorted(&self) -> BTreeMap<Counter, u64> {
        self.0.iter().map(|(&counter, &amount)| (counter, amount)).collect()
    }
}
