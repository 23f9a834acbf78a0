//! Why a query is slow: the quantifiers with the most instances, and a matching loop if there is one.

use std::fmt;
use std::sync::Arc;

use super::instances::InstanceTable;
use crate::background::native::trail::IndexMap;
use crate::logic::{Bank, Op, Term};

/// A cycle is a loop once a chain of instances has gone round it so often.
const LOOP_ROUNDS: usize = 4;
const LISTED: usize = 10;

/// The instances of the quantifiers with one name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct QuantifierCost {
    pub name: Arc<str>,
    pub instances: usize,
    /// The greatest generation among them.
    pub depth: u32,
}

#[derive(Clone, Debug, Default)]
pub struct Profile {
    /// The dearest first.
    pub quantifiers: Vec<QuantifierCost>,
    /// Quantifiers each of which brings a term that the next matches, and the last for the first.
    pub matching_loop: Vec<Arc<str>>,
}

fn name(bank: &Bank, quantified: Term) -> Arc<str> {
    let name =
        bank.as_quantified(quantified).and_then(|(_, _, body)| bank.attribute_texts(body, Op::Name).next());
    name.cloned().unwrap_or_else(|| "(unnamed)".into())
}

impl Profile {
    pub(super) fn new(bank: &Bank, table: &InstanceTable) -> Profile {
        let matched = || table.iter().enumerate().filter(|(_, (key, _))| !key.1.is_empty());
        let mut costs: IndexMap<Arc<str>, QuantifierCost> = IndexMap::default();
        for (_, (key, instance)) in matched() {
            let cost = costs.entry(name(bank, key.0)).or_insert_with_key(|name| QuantifierCost {
                name: name.clone(),
                instances: 0,
                depth: 0,
            });
            cost.instances += 1;
            cost.depth = cost.depth.max(instance.birth.generation);
        }
        let mut quantifiers: Vec<QuantifierCost> = costs.into_values().collect();
        quantifiers.sort_by_key(|cost| std::cmp::Reverse(cost.instances));
        let deepest =
            matched().max_by_key(|(_, (_, instance))| instance.birth.generation).map(|found| found.0);
        let causes = std::iter::successors(deepest, |&place| {
            table[place].birth.instance.map(|cause| cause as usize).filter(|&cause| cause < place)
        });
        let chain: Vec<Arc<str>> =
            causes.filter_map(|place| Some(name(bank, table.get_index(place)?.0.0))).collect();
        Profile { quantifiers, matching_loop: cycle(&chain).iter().rev().cloned().collect() }
    }
}

/// The shortest stretch that the chain repeats often enough in a row.
fn cycle(chain: &[Arc<str>]) -> &[Arc<str>] {
    let repeating = |period: usize| {
        let mut run = 0;
        (period..chain.len()).find_map(|end| {
            run = if chain[end] == chain[end - period] { run + 1 } else { 0 };
            (run >= period * (LOOP_ROUNDS - 1)).then(|| &chain[end + 1 - period..=end])
        })
    };
    (1..=chain.len() / LOOP_ROUNDS).find_map(repeating).unwrap_or_default()
}

/// One line for each of the dearest quantifiers, and one for a loop.
impl fmt::Display for Profile {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        for QuantifierCost { name, instances, depth } in self.quantifiers.iter().take(LISTED) {
            writeln!(formatter, "quantifier {name}: {instances} instances, depth {depth}")?;
        }
        match self.matching_loop.first() {
            Some(first) => {
                writeln!(formatter, "matching loop: {} -> {first}", self.matching_loop.join(" -> "))
            }
            None => Ok(()),
        }
    }
}
