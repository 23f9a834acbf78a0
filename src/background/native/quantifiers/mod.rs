//! Quantifiers, by incremental E-matching (de Moura and Bjørner, *Efficient E-matching for SMT Solvers*).
//!
//! A quantified formula is an atom. When it is relevant and has a value, it is *active*: in the
//! existential sense it gets Skolem constants, and in the universal one its patterns are matched. An
//! instance is a lemma with that atom as its premise, and brings the atoms of its inner quantifiers.
//!
//! | File | Job |
//! |---|---|
//! | `patterns` | Which patterns a quantifier has, given or inferred |
//! | `trigger` | A pattern compiled to a program |
//! | `index` | Which triggers a new term or a merge can make fire |
//! | `queue` | The matches of the branch, by cost |
//! | `instances` | The formula of each match, made once |
//! | `profile` | Which quantifiers cost most, and matching loops |

mod index;
mod instances;
mod patterns;
mod profile;
mod queue;
#[cfg(test)]
mod tests;
mod trigger;

pub use instances::UsedInstance;
pub use profile::Profile;

use std::ops::Range;

use super::egraph::Node;
use super::kernel::{Birth, Kernel, Lemma, Request};
use super::sat::{Conflict, Lit, Origin};
use super::theory::{FinalCheck, Halt, Theory};
use super::trail::{IndexMap, Trail};
use crate::background::Undecided;
use crate::logic::{Bank, Op, Term};
use index::MatchIndex;
use instances::{Instances, Template};
use patterns::Universal;
use queue::MatchQueue;
use trigger::Trigger;

/// The reason that Boogie reads as "the assertion may fail".
const PATTERNS_SPENT: Undecided = Undecided::Incomplete("incomplete quantifiers");

/// Dearer instances wait for a complete assignment.
const EAGER_COST: u32 = 6;
/// The same where few matches have one cost: an unfolding chain, and no loop that multiplies.
const EAGER_COST_OF_FEW: u32 = 10;
const FEW_MATCHES: usize = 20;
/// Beyond this cost only a few matches at a time are worth their instances. More are a loop that multiplies.
const LAZY_COST: u32 = 20;
const MOST_DEAR_MATCHES: usize = 200;
/// So many instances are asserted before propagation may show the rest to be needless.
const BATCH: usize = 1000;

/// How to run a [`MatchingSolver`](super::MatchingSolver).
#[derive(Clone, Copy, Debug)]
pub struct MatchingOptions {
    pub seed: u64,
    /// Whether cores and proofs will be asked for.
    pub records_proof: bool,
    /// Dearer instances are never made. One costs its quantifier's weight, 1 by default, plus the
    /// greatest generation of the terms matched.
    pub max_cost: u32,
    /// Whether bit-vectors are taken for integers even where none is converted.
    pub int_blasting: bool,
}

impl Default for MatchingOptions {
    fn default() -> MatchingOptions {
        MatchingOptions { seed: 0, records_proof: false, max_cost: 100, int_blasting: false }
    }
}

/// A formula that has been active in the universal sense.
struct Quantifier {
    universal: Universal,
    /// What makes it so.
    premise: Lit,
    /// Empty until its patterns' ground terms have nodes.
    triggers: Range<usize>,
    /// Made for its first instance.
    template: Option<Template>,
}

pub struct Quantifiers {
    known: IndexMap<Term, Quantifier>,
    triggers: Vec<Trigger>,
    /// By place in `known`.
    active: Trail<usize>,
    /// Those that became active since the last propagation.
    starting: Vec<usize>,
    index: MatchIndex,
    queue: MatchQueue,
    instances: Instances,
    /// The sizes of `known`, `triggers` and `instances` at each `push`.
    scopes: Vec<[usize; 3]>,
    match_count: u64,
}

impl Quantifiers {
    pub fn new(max_cost: u32) -> Quantifiers {
        Quantifiers {
            known: IndexMap::default(),
            triggers: Vec::new(),
            active: Trail::default(),
            starting: Vec::new(),
            index: MatchIndex::default(),
            queue: MatchQueue::new(max_cost),
            instances: Instances::default(),
            scopes: Vec::new(),
            match_count: 0,
        }
    }

    /// Takes in a relevant quantified formula, with the true literal that gives its value.
    pub fn activate(
        &mut self,
        kernel: &mut Kernel,
        bank: &mut Bank,
        formula: Term,
        premise: Lit,
        birth: Birth,
    ) {
        let is_true = kernel.encoding(formula).literal == Some(premise);
        if is_true == (bank.top_op(formula) == Some(Op::Exists)) {
            let place = self.instances.skolemize(kernel, bank, formula, birth);
            let lemma = Lemma {
                formula: self.instances.formula(place),
                premise,
                origin: Origin::instance(place),
                birth,
            };
            return kernel.requests.push_back(Request::Lemma(lemma));
        }
        let entry = self.known.entry(formula);
        let place = entry.index();
        let quantifier = entry.or_insert_with(|| {
            let universal = Universal::new(bank, formula, &mut kernel.meter);
            Quantifier { universal, premise, triggers: 0..0, template: None }
        });
        kernel.requests.extend(quantifier.universal.ground_terms.iter().copied().map(Request::Attach));
        for &op in &quantifier.universal.operators {
            if kernel.matched_operators >> op as u32 & 1 == 0 {
                kernel.matched_operators |= 1 << op as u32;
                kernel.requests.push_back(Request::ExposeAll(op));
            }
        }
        self.active.push(place);
        self.starting.push(place);
    }

    /// Has the triggers of the quantifiers that just became active look at all terms, and at all to come.
    fn start(&mut self, kernel: &mut Kernel, bank: &Bank) {
        for place in self.starting.drain(..) {
            let quantifier = &mut self.known[place];
            if quantifier.triggers.is_empty() {
                let first = self.triggers.len();
                for pattern in &quantifier.universal.patterns {
                    let compile = |part| {
                        Trigger::new(kernel, bank, place, &quantifier.universal.variables, pattern, part)
                    };
                    self.triggers.extend((0..pattern.len()).map(compile));
                }
                quantifier.triggers = first..self.triggers.len();
                kernel.meter.tick(150 * quantifier.triggers.len());
            }
            quantifier.triggers.clone().for_each(|id| self.index.add_trigger(kernel, id, &self.triggers[id]));
        }
    }

    fn find_matches(&mut self, kernel: &mut Kernel) -> Result<(), Undecided> {
        self.index.gather_candidates(kernel, &self.triggers);
        let mut registers = Vec::new();
        while let Some((id, node)) = self.index.next_candidate() {
            let trigger = &self.triggers[id];
            let weight = self.known[trigger.quantifier].universal.weight;
            let steps = trigger.run(kernel, &self.index, node, &mut registers, &mut |bindings, birth| {
                self.match_count += 1;
                self.queue.add(&kernel.egraph, trigger.quantifier, bindings, weight, birth);
            });
            kernel.meter.tick(steps);
            kernel.meter.proceed()?;
        }
        Ok(())
    }

    /// Asserts the instances of the cheapest matches, if they cost at most so much. Says whether there were any.
    fn instantiate(&mut self, kernel: &mut Kernel, bank: &mut Bank, max_cost: u32) -> bool {
        let Some(cost) = self.queue.least_cost().filter(|&cost| cost <= max_cost) else { return false };
        for _ in 0..BATCH {
            let Some((found, bindings)) = self.queue.take(cost) else { break };
            let Some((&formula, quantifier)) = self.known.get_index_mut(found.quantifier) else { continue };
            let template =
                quantifier.template.get_or_insert_with(|| Template::new(bank, &quantifier.universal));
            let generation = cost.max(found.birth.generation + 1);
            let place = self.instances.instantiate(
                kernel,
                bank,
                formula,
                template,
                bindings,
                Birth { generation, ..found.birth },
            );
            kernel.requests.push_back(Request::Lemma(Lemma {
                formula: self.instances.formula(place),
                premise: quantifier.premise,
                origin: Origin::instance(place),
                birth: Birth { generation, instance: Some(place as u32) },
            }));
        }
        true
    }

    /// Whether there are matches that only a final check instantiates.
    pub fn is_waiting(&self) -> bool {
        self.queue
            .least_cost()
            .is_some_and(|cost| cost <= LAZY_COST || self.queue.waiting(cost) <= MOST_DEAR_MATCHES)
    }

    pub fn used_instance(&self, bank: &Bank, place: usize) -> UsedInstance {
        self.instances.used(bank, place)
    }

    pub fn profile(&self, bank: &Bank) -> Profile {
        Profile::new(bank, self.instances.all())
    }

    /// The matches found and the different instances made.
    pub fn counts(&self) -> (u64, u64) {
        (self.match_count, self.instances.count)
    }
}

impl Theory for Quantifiers {
    fn became_relevant(&mut self, kernel: &mut Kernel, _: &mut Bank, node: Node) {
        if kernel.coverage() == super::kernel::Coverage::Relevant {
            self.index.add_term(kernel, node);
        }
    }

    fn merged(
        &mut self,
        kernel: &mut Kernel,
        _: &mut Bank,
        absorbed: Node,
        root: Node,
    ) -> Result<(), Conflict> {
        self.index.merge(kernel, absorbed, root);
        Ok(())
    }

    fn propagate(&mut self, kernel: &mut Kernel, bank: &mut Bank) -> Result<(), Halt> {
        kernel.has_patterns = !self.active.is_empty();
        if kernel.has_patterns {
            self.start(kernel, bank);
            self.find_matches(kernel)?;
            let is_few = self.queue.least_cost().is_some_and(|cost| self.queue.waiting(cost) <= FEW_MATCHES);
            self.instantiate(kernel, bank, if is_few { EAGER_COST_OF_FEW } else { EAGER_COST });
        }
        Ok(())
    }

    fn final_check(&mut self, kernel: &mut Kernel, bank: &mut Bank) -> Result<FinalCheck, Halt> {
        if self.active.is_empty() {
            Ok(FinalCheck::Passed)
        } else if self.is_waiting() && self.instantiate(kernel, bank, u32::MAX) {
            Ok(FinalCheck::Revised)
        } else {
            Err(PATTERNS_SPENT.into())
        }
    }

    fn open_level(&mut self) {
        debug_assert!(self.starting.is_empty());
        self.active.open_level();
        self.index.open_level();
        self.queue.open_level();
    }

    fn backtrack(&mut self, level: usize) {
        self.starting.clear();
        drop(self.active.backtrack(level));
        self.index.backtrack(level);
        self.queue.backtrack(level);
    }

    fn push(&mut self) {
        self.scopes.push([self.known.len(), self.triggers.len(), self.instances.all().len()]);
    }

    fn pop(&mut self, _: &mut Kernel) {
        let Some([known, triggers, instances]) = self.scopes.pop() else { return };
        for trigger in self.triggers.drain(triggers..) {
            self.known[trigger.quantifier].triggers = 0..0;
        }
        self.known.truncate(known);
        self.instances.truncate(instances);
    }
}
