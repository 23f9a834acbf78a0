//! Finding the instances that one branch calls for, and choosing the cheapest.
//!
//! An instance costs more the younger its terms are, the more new terms it brings, and the more
//! instances its clause has had. So matching loops and prolific axioms slow down without being banned.

use rustc_hash::FxHashSet;

use super::InstantiationOptions;
use super::axiom::Axiom;
use super::egraph::{Classes, ModelEGraph, ValueClasses};
use super::ematching::{EMatcher, Match, MatchLimits};
use super::triggers::GENERATION_COST;
use crate::logic::Terms;
use crate::search::{Context, Stop};

/// Steps of the matcher in one unit of effort.
const STEPS_PER_EFFORT: u64 = 30;
const SINGLE_STEPS: u64 = 100_000;
const JOIN_STEPS: u64 = 3_000;
/// The steps that one match is worth.
const REWARD_STEPS: u64 = 100;

pub struct InstanceCandidate {
    pub axiom: usize,
    pub terms: Terms,
    /// That of the instance's new terms.
    pub generation: u32,
    cost: u32,
    is_conflict: bool,
}

pub struct Round<'a> {
    graph: &'a ModelEGraph,
    values: &'a mut ValueClasses,
    options: &'a InstantiationOptions,
    /// How often this branch has been searched in vain.
    widening: u32,
    seen: FxHashSet<Classes>,
    was_exhaustive: bool,
}

impl<'a> Round<'a> {
    pub fn new(
        graph: &'a ModelEGraph,
        values: &'a mut ValueClasses,
        options: &'a InstantiationOptions,
        widening: u32,
    ) -> Round<'a> {
        Round { graph, values, options, widening, seen: FxHashSet::default(), was_exhaustive: true }
    }

    /// Whether nothing was found and no limit hid anything.
    pub fn was_exhaustive(&self) -> bool {
        self.was_exhaustive
    }

    pub fn matches(
        &mut self,
        context: &mut Context,
        axioms: &mut [Axiom],
        batch: usize,
    ) -> Result<Vec<InstanceCandidate>, Stop> {
        let debt_limit = self.debt_limit(axioms, batch);
        let mut candidates = Vec::new();
        // No instance above this cost can be chosen, given those found so far.
        let mut ceiling = u32::MAX;
        for (place, axiom) in axioms.iter_mut().enumerate() {
            let first = candidates.len();
            let mut is_prepared = false;
            for index in 0..axiom.programs.len() {
                let (program, mut account) = (&axiom.programs[index].0, axiom.programs[index].1);
                let Some(room) = ceiling.checked_sub(self.base_cost(axiom) + program.cost) else { break };
                if !program.can_match(self.graph) {
                    continue;
                }
                if program.is_join && account.debt > debt_limit {
                    self.was_exhaustive = false;
                    continue;
                }
                if !std::mem::replace(&mut is_prepared, true) {
                    self.begin_axiom(context, axiom)?;
                }
                let limits = MatchLimits {
                    matches: self.options.quota * 2,
                    steps: if program.is_join {
                        JOIN_STEPS << account.doublings
                    } else {
                        SINGLE_STEPS << self.widening
                    },
                    generation: room / GENERATION_COST,
                    width: if program.enumerates { 3 << self.widening } else { 0 },
                    lazy: self.options.lazy,
                };
                let (found, steps) =
                    self.run(context, axiom.variables.len(), |matcher| matcher.run(program, limits))?;
                account.debt += steps.saturating_sub(found.len() as u64 * REWARD_STEPS);
                account.last_steps = steps;
                account.doublings += u32::from(steps > limits.steps && found.is_empty());
                for found in found {
                    let candidate = self.price(place, axiom, program.cost, found);
                    ceiling = ceiling.min(candidate.cost + self.options.spread + GENERATION_COST);
                    candidates.push(candidate);
                }
                axiom.programs[index].1 = account;
            }
            candidates[first..]
                .sort_by_key(|candidate: &InstanceCandidate| (!candidate.is_conflict, candidate.cost));
            candidates.truncate(first + self.options.quota);
        }
        Ok(self.cheapest(candidates, batch))
    }

    /// The greatest debt at which a join still runs: those with the least go first, while the steps last.
    fn debt_limit(&self, axioms: &[Axiom], batch: usize) -> u64 {
        let programs = axioms.iter().flat_map(|axiom| &axiom.programs);
        let joins = programs.filter(|(program, _)| program.is_join && program.can_match(self.graph));
        let mut accounts: Vec<(u64, u64)> =
            joins.map(|(_, account)| (account.debt, account.last_steps)).collect();
        accounts.sort_unstable();
        let mut left = (self.options.joins * 1000 + batch as u64 * REWARD_STEPS) << self.widening;
        let last = accounts.iter().find(|(_, steps)| {
            left = left.saturating_sub(*steps);
            left == 0
        });
        last.map_or(u64::MAX, |&(debt, _)| debt)
    }

    fn base_cost(&self, axiom: &Axiom) -> u32 {
        axiom.cost + (axiom.instance_count() + 1).ilog2() * self.options.repeat_cost
    }

    /// For each clause, the first few instances over the oldest terms that the model does not satisfy.
    pub fn enumerate(
        &mut self,
        context: &mut Context,
        axioms: &mut [Axiom],
        batch: usize,
    ) -> Result<Vec<InstanceCandidate>, Stop> {
        let mut candidates = Vec::new();
        for (place, axiom) in axioms.iter_mut().enumerate() {
            self.begin_axiom(context, axiom)?;
            let (variables, limit) = (axiom.variables.len(), JOIN_STEPS << self.widening);
            let program = axiom.enumeration(&mut context.bank);
            let (found, _) = self.run(context, variables, |matcher| {
                let mut width = 1;
                loop {
                    matcher.was_cut = false;
                    matcher.run(
                        program,
                        MatchLimits { matches: 2, steps: limit, generation: u32::MAX, width, lazy: true },
                    );
                    if !matcher.was_cut || !matcher.found.is_empty() || matcher.steps > limit {
                        break;
                    }
                    width += width.div_ceil(variables);
                }
            })?;
            let cost = GENERATION_COST + variables as u32;
            candidates.extend(found.into_iter().map(|found| self.price(place, axiom, cost, found)));
        }
        Ok(self.cheapest(candidates, batch))
    }

    fn begin_axiom(&mut self, context: &mut Context, axiom: &Axiom) -> Result<(), Stop> {
        self.seen = FxHashSet::with_capacity_and_hasher(axiom.instance_count(), Default::default());
        axiom.collect_made(&context.bank, self.graph, self.values, &mut self.seen);
        context.spend(axiom.instance_count() as u64 / 16)
    }

    fn run(
        &mut self,
        context: &mut Context,
        variables: usize,
        search: impl FnOnce(&mut EMatcher<'_>),
    ) -> Result<(Vec<Match>, u64), Stop> {
        let (bank, graph, values, seen) = (&mut context.bank, self.graph, &mut *self.values, &mut self.seen);
        let mut matcher =
            EMatcher { bank, graph, values, seen, variables, found: Vec::new(), steps: 0, was_cut: false };
        search(&mut matcher);
        let EMatcher { found, steps, was_cut, .. } = matcher;
        self.was_exhaustive &= !was_cut && found.is_empty();
        context.statistics.add("instantiation", "matching steps", steps);
        context.spend(steps.div_ceil(STEPS_PER_EFFORT))?;
        Ok((found, steps))
    }

    fn price(&self, place: usize, axiom: &Axiom, trigger_cost: u32, found: Match) -> InstanceCandidate {
        InstanceCandidate {
            axiom: place,
            terms: found.terms,
            generation: found.generation + 1 + trigger_cost / GENERATION_COST,
            cost: found.generation * GENERATION_COST
                + trigger_cost
                + self.base_cost(axiom)
                + found.open_literals * self.options.open_literal_cost,
            is_conflict: found.open_literals == 0,
        }
    }

    fn cheapest(&self, mut candidates: Vec<InstanceCandidate>, batch: usize) -> Vec<InstanceCandidate> {
        if self.options.conflicts_first && candidates.iter().any(|candidate| candidate.is_conflict) {
            candidates.retain(|candidate| candidate.is_conflict);
        }
        let least = candidates.iter().map(|candidate| candidate.cost).min().unwrap_or(0);
        candidates.retain(|candidate| candidate.is_conflict || candidate.cost <= least + self.options.spread);
        candidates.sort_by_key(|candidate| (!candidate.is_conflict, candidate.cost));
        candidates.truncate(batch);
        candidates
    }
}
