//! Axiom selection (Hoder and Voronkov, "Sine Qua Non for Large Theory Reasoning").
//!
//! An axiom is taken to be about its rarest symbols. Starting from the goal, each round adds the
//! axioms about the symbols met so far. Most of what a verifier sends is never reached.

use std::collections::VecDeque;

use crate::logic::{Bank, Clause, Problem, Role, Rule, Symbol};

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct Sine {
    /// The number of rounds; 0 switches selection off.
    pub depth: u32,
    /// An axiom is about each symbol that is at most this common, relative to its rarest.
    pub tolerance_percent: u32,
}

impl Default for Sine {
    fn default() -> Sine {
        Sine { depth: 0, tolerance_percent: 150 }
    }
}

/// The distinct free symbols of a clause.
pub(super) fn symbols_of(bank: &Bank, clause: &Clause) -> Vec<Symbol> {
    let mut symbols = Vec::new();
    bank.walk(clause.atoms(), |term| {
        symbols.extend(bank.top_symbol(term));
        true
    });
    symbols.sort_unstable();
    symbols.dedup();
    symbols
}

impl Sine {
    /// The selected formulas, in their order.
    pub fn apply(&self, bank: &Bank, problem: &Problem, formulas: &[Clause]) -> Vec<Clause> {
        let distances = self.distances(bank, formulas, seeds(bank, problem, formulas));
        let selected = formulas.iter().zip(distances).filter(|&(_, distance)| distance <= self.depth);
        selected.map(|(formula, _)| formula.clone()).collect()
    }

    /// For each formula, the round in which it is reached from those at `seeds`, or `u32::MAX`.
    pub fn distances(&self, bank: &Bank, formulas: &[Clause], seeds: Vec<usize>) -> Vec<u32> {
        let symbols: Vec<Vec<Symbol>> = formulas.iter().map(|formula| symbols_of(bank, formula)).collect();
        let mut about = self.axioms_by_subject(bank, &symbols);
        let mut distances: Vec<u32> =
            symbols.iter().map(|s| if s.is_empty() { 1 } else { u32::MAX }).collect();
        seeds.iter().for_each(|&seed| distances[seed] = 0);
        let mut pending = VecDeque::from(seeds);
        while let Some(reached) = pending.pop_front() {
            for axiom in symbols[reached].iter().flat_map(|symbol| std::mem::take(&mut about[symbol.index()]))
            {
                if distances[axiom] == u32::MAX {
                    distances[axiom] = distances[reached] + 1;
                    pending.push_back(axiom);
                }
            }
        }
        distances
    }

    fn axioms_by_subject(&self, bank: &Bank, symbols: &[Vec<Symbol>]) -> Vec<Vec<usize>> {
        let mut uses = vec![0_u64; bank.signature.symbols().len()];
        symbols.iter().flatten().for_each(|symbol| uses[symbol.index()] += 1);
        let mut about = vec![Vec::new(); uses.len()];
        for (axiom, symbols) in symbols.iter().enumerate() {
            let rarest = symbols.iter().map(|symbol| uses[symbol.index()]).min().unwrap_or(0);
            let is_subject =
                |s: &&Symbol| uses[s.index()] * 100 <= rarest * u64::from(self.tolerance_percent.max(100));
            symbols.iter().filter(is_subject).for_each(|symbol| about[symbol.index()].push(axiom));
        }
        about
    }
}

/// The goal and the hypotheses. Where the input marks no goal, its ground formulas stand in.
fn seeds(bank: &Bank, problem: &Problem, formulas: &[Clause]) -> Vec<usize> {
    let is_hypothesis = |formula: &Clause| matches!(formula.rule(), Rule::Input(index) if problem.statements[*index as usize].role == Role::Hypothesis);
    let has_goal =
        formulas.iter().any(|formula| formula.is_from_goal() && !symbols_of(bank, formula).is_empty());
    let is_seed = |formula: &Clause| {
        formula.is_from_goal()
            || is_hypothesis(formula)
            || (!has_goal && formula.atoms().all(|atom| bank.is_ground(atom)))
    };
    (0..formulas.len())
        .filter(|&place| is_seed(&formulas[place]) || (!has_goal && place + 1 == formulas.len()))
        .collect()
}
