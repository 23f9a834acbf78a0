//! The choices of the instantiation engine, in one table.

use crate::search::option_values::{choice, number, switch};

/// Which of a clause's terms that hold all its variables serve as triggers.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum TriggerChoice {
    /// The innermost: they fire most often.
    Minimal,
    /// The outermost: they fire least often.
    Maximal,
    /// Both, the innermost at a higher cost.
    Graded,
}

/// Which ground terms of the quantified clauses may be matched from the start.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Seeds {
    Goal,
    All,
}

#[derive(Clone, Debug)]
pub struct InstantiationOptions {
    pub triggers: TriggerChoice,
    /// How many sets of several terms a clause gets where no single term will do.
    pub multi_patterns: usize,
    /// Whether clauses that have a single trigger get such sets too.
    pub always_multi_patterns: bool,
    /// Whether only the terms of one true literal of each ground clause are matched.
    pub relevance: bool,
    pub seeds: Seeds,
    /// Whether an instance waits for as long as the branch's model satisfies it.
    pub lazy: bool,
    /// Whether a round that finds false instances adds only those.
    pub conflicts_first: bool,
    /// The least number of instances that a round may add.
    pub batch: usize,
    /// The most instances of one clause in a round.
    pub quota: usize,
    /// How much dearer than the cheapest the instances of a round may be. A generation costs 4.
    pub spread: u32,
    /// The cost of each doubling of a clause's number of instances.
    pub repeat_cost: u32,
    /// The cost of each literal that the model says nothing about.
    pub open_literal_cost: u32,
    /// The cost of each step of axiom selection between the goal and the clause.
    pub distance: u32,
    /// The cost of a trigger with a sum to solve. It matches every number, and so may never end.
    pub sums: u32,
    /// The cost of a trigger that is none of the clause's conditions, where the clause has some.
    pub backward: u32,
    /// The steps that a round may spend on triggers of several terms, in thousands.
    pub joins: u64,
    /// The generation of ground terms that do not come from the goal.
    pub axiom_generation: u32,
    /// Enumerate in every so many rounds; 0 for only when matching finds nothing.
    pub enumerate: u64,
}

impl Default for InstantiationOptions {
    fn default() -> InstantiationOptions {
        InstantiationOptions {
            triggers: TriggerChoice::Minimal,
            multi_patterns: 3,
            always_multi_patterns: false,
            relevance: true,
            seeds: Seeds::Goal,
            lazy: true,
            conflicts_first: false,
            batch: 200,
            quota: 30,
            spread: 8,
            repeat_cost: 1,
            open_literal_cost: 1,
            distance: 1,
            sums: 2,
            backward: 0,
            joins: 100,
            axiom_generation: 1,
            enumerate: 0,
        }
    }
}

impl InstantiationOptions {
    pub fn set(&mut self, key: &str, value: &str) -> Result<(), String> {
        use TriggerChoice::{Graded, Maximal, Minimal};
        match key {
            "triggers" => {
                self.triggers = choice(value, &[("min", Minimal), ("max", Maximal), ("graded", Graded)])?
            }
            "covers" => self.multi_patterns = number(value)?,
            "always-cover" => self.always_multi_patterns = switch(value)?,
            "relevance" => self.relevance = switch(value)?,
            "seeds" => self.seeds = choice(value, &[("goal", Seeds::Goal), ("all", Seeds::All)])?,
            "lazy" => self.lazy = switch(value)?,
            "conflicts" => self.conflicts_first = switch(value)?,
            "batch" => self.batch = number::<u16>(value)?.max(1).into(),
            "quota" => self.quota = number::<u16>(value)?.max(1).into(),
            "spread" => self.spread = number::<u16>(value)?.into(),
            "fatigue" => self.repeat_cost = number::<u8>(value)?.into(),
            "novelty" => self.open_literal_cost = number::<u8>(value)?.into(),
            "distance" => self.distance = number::<u8>(value)?.into(),
            "sums" => self.sums = number::<u8>(value)?.into(),
            "backward" => self.backward = number::<u8>(value)?.into(),
            "joins" => self.joins = number::<u16>(value)?.into(),
            "axiom-generation" => self.axiom_generation = number::<u8>(value)?.into(),
            "enumerate" => self.enumerate = number(value)?,
            _ => return Err("no such option".to_owned()),
        }
        Ok(())
    }
}
