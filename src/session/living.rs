//! The solver that lives as long as a session, and its bank.
//!
//! It learns of assertions and levels only when a query comes. So a `push` and `pop` with no query
//! between them cost it nothing, and the new assertions of a level can be put in order first.

use std::sync::Arc;

use super::order::StructuralOrder;
use super::transfer::{Copier, Extent, Transfer};
use super::valuation::Valuation;
use crate::background::{Config, Effort, MatchingOptions, MatchingSolver, Solver, Verdict};
use crate::clausify;
use crate::logic::{Bank, BankMark, Clause, IdMap, Literal, Op, Problem, SortKind, SymbolKind, Term, Value};
use crate::search::matching_refutation;
use crate::syntax::smtlib::{Assumption, Script};

/// What the solver may spend on making a core small.
const CORE_EFFORT: Effort = 200_000;

/// What a solver must know from its start. If one of these changes, a session takes a new one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Setup {
    pub seed: u64,
    pub records_proof: bool,
}

/// The state before the solver's `push` for one of the script's levels.
struct Scope {
    assertions: usize,
    bank: BankMark,
    transfer: usize,
}

pub struct LivingSolver {
    pub setup: Setup,
    solver: MatchingSolver,
    bank: Bank,
    transfer: Transfer,
    order: StructuralOrder,
    valuation: Valuation,
    scopes: Vec<Scope>,
    /// For each of the solver's assertions, its place among the script's.
    places: Vec<usize>,
    /// Of the last query, in each bank.
    assumed: Vec<Term>,
    assumptions: Vec<Literal>,
    /// Of the script's bank at the last query. What it gets after that may be gone by the next.
    extent: Extent,
}

impl LivingSolver {
    pub fn new(config: &Config, setup: Setup) -> LivingSolver {
        let Setup { seed, records_proof } = setup;
        let bank = Bank::default();
        LivingSolver {
            setup,
            solver: MatchingSolver::new(
                config,
                MatchingOptions { seed, records_proof, ..MatchingOptions::default() },
            ),
            extent: Extent::of(&bank),
            bank,
            transfer: Transfer::default(),
            order: StructuralOrder::default(),
            valuation: Valuation::default(),
            scopes: Vec::new(),
            places: Vec::new(),
            assumed: Vec::new(),
            assumptions: Vec::new(),
        }
    }

    #[cfg(test)]
    pub fn bank(&self) -> &Bank {
        &self.bank
    }

    fn copy(&mut self, source: &Bank, term: Term) -> Term {
        Copier { known: &mut self.transfer, source, target: &mut self.bank }.term(term)
    }

    /// Follows a script that has just been popped, and has this many levels untouched.
    pub fn pop_to(&mut self, script: &Script, untouched: usize) {
        (untouched..self.scopes.len()).for_each(|_| self.solver.pop());
        let Some(scope) = self.scopes.drain(untouched.min(self.scopes.len())..).next() else { return };
        self.places.truncate(scope.assertions);
        self.valuation.retract(scope.assertions);
        self.order.truncate(script.bank());
        self.bank.rewind(scope.bank.max(self.solver.bank_in_use()));
        self.transfer.forget(scope.transfer, Extent::of(script.bank()), Extent::of(&self.bank));
    }

    /// Takes over what is new in the script, and the assumptions of the next checks.
    pub fn catch_up(&mut self, script: &Script, assumptions: &[Assumption]) {
        let source = script.bank();
        self.order.extend(source);
        self.extent = Extent::of(source);
        for level in &script.levels()[self.scopes.len()..] {
            self.assert_up_to(script, level.assertions);
            self.solver.push();
            let (bank, transfer) = (self.bank.mark(), self.transfer.checkpoint());
            self.scopes.push(Scope { assertions: level.assertions, bank, transfer });
        }
        self.assert_up_to(script, script.assertions().len());
        self.assumed = assumptions.iter().map(|assumption| assumption.formula).collect();
        self.assumptions.clear();
        for &Assumption { formula, .. } in assumptions {
            let is_negative = source.top_op(formula) == Some(Op::Not);
            let atom = self.copy(source, if is_negative { source.args(formula)[0] } else { formula });
            self.assumptions.push(Literal::new(atom, !is_negative));
        }
    }

    fn assert_up_to(&mut self, script: &Script, end: usize) {
        let (start, assertions) = (self.places.len(), script.assertions());
        self.places.extend(start..end);
        self.places[start..]
            .sort_by_cached_key(|&place| self.order.key(script.bank(), assertions[place].formula));
        for new in start..end {
            let formula = self.copy(script.bank(), assertions[self.places[new]].formula);
            self.solver.assert(&mut self.bank, formula);
        }
    }

    /// It goes on where the last one ran out of effort.
    pub fn check(&mut self, limit: Effort) -> Verdict {
        self.solver.check(&mut self.bank, &self.assumptions, limit)
    }

    pub fn effort(&self) -> Effort {
        self.solver.effort()
    }

    /// The value of any ground term of the script, in the model or the candidate model.
    pub fn value(&mut self, source: &Bank, term: Term) -> Option<Value> {
        let checkpoint = self.transfer.checkpoint();
        let copy = self.copy(source, term);
        self.transfer.forget(checkpoint, self.extent, Extent::of(&self.bank));
        self.solver.value(&mut self.bank, copy)
    }

    /// Whether every assertion and assumption is evaluated true in the solver's model.
    pub fn has_model(&mut self, script: &Script) -> bool {
        let (mut valuation, assumed) = (std::mem::take(&mut self.valuation), self.assumed.clone());
        let oracle = &mut |term| self.value(script.bank(), term);
        let holds = valuation.confirms(script.bank(), script.assertions(), &assumed, oracle);
        self.valuation = valuation;
        holds
    }

    /// Whether they are true in it whatever the foreign symbols and sorts mean.
    pub fn has_model_without_foreign_values(&mut self, script: &Script) -> bool {
        let (bank, assumed) = (script.bank(), self.assumed.clone());
        let is_known = |term: Term| {
            let sort = bank.sort(term);
            (sort.is_arithmetic() || sort.kind() == SortKind::Free)
                && !matches!(bank.top_kind(term), Some(SymbolKind::Foreign(_)))
        };
        let oracle = &mut |term| is_known(term).then(|| self.value(bank, term)).flatten();
        Valuation::default().confirms(bank, script.assertions(), &assumed, oracle)
    }

    /// See [`Valuation::points`].
    pub fn points(&mut self, script: &Script) -> Vec<(Term, Vec<Value>, Value)> {
        let asserted = script.assertions().iter().map(|assertion| assertion.formula);
        let formulas: Vec<Term> = asserted.chain(self.assumed.iter().copied()).collect();
        Valuation::points(script.bank(), &formulas, &mut |term| self.value(script.bank(), term))
    }

    /// In order: places among the script's assertions and, after those, the assumptions.
    pub fn core(&mut self) -> Vec<usize> {
        let core = self.solver.core(&mut self.bank, CORE_EFFORT);
        let mut failed: rustc_hash::FxHashSet<Literal> = core.assumptions.into_iter().collect();
        let assumed =
            (self.places.len()..).zip(&self.assumptions).filter(|(_, literal)| failed.remove(literal));
        let mut places: Vec<usize> = core.assertions.iter().map(|&place| self.places[place]).collect();
        places.extend(assumed.map(|(place, _)| place));
        places.sort_unstable();
        places
    }

    /// The refutation as one of `problem`, which is the script's last query, with the bank that holds it.
    pub fn refutation(&mut self, script: &Script, problem: &Problem) -> (Clause, Bank) {
        let (mark, mut plain) = (self.bank.mark(), IdMap::default());
        let failed = self.solver.failed_assumptions();
        let mut input = |bank: &mut Bank, place: usize, formula: Term| {
            Clause::input(place as u32, bank.without_annotations(formula, &mut plain), false)
        };
        let copies = self
            .places
            .iter()
            .filter_map(|&place| Some((place, self.transfer.copy_of(script.assertions()[place].formula)?)));
        let asserted: Vec<Clause> =
            copies.map(|(place, formula)| input(&mut self.bank, place, formula)).collect();
        let mut assumed = Vec::new();
        for (place, literal) in
            (self.places.len()..).zip(&self.assumptions).filter(|pair| failed.contains(pair.1))
        {
            let formula = literal.to_formula(&mut self.bank);
            assumed.push(input(&mut self.bank, place, formula));
        }
        let empty = matching_refutation(&mut self.bank, &mut self.solver, &asserted, &assumed);

        let mut target = problem.bank.clone();
        let (inputs, known) =
            (clausify::inputs(problem, &mut target), &mut self.transfer.inverse(script.bank()));
        let mut copier = Copier { known, source: &self.bank, target: &mut target };
        let empty = copier.proof(&empty, &inputs, &mut Default::default());
        self.bank.rewind(mark.max(self.solver.bank_in_use()));
        (empty, target)
    }

    pub fn counters(&self) -> impl Iterator<Item = (&'static str, u64)> + use<> {
        self.solver.counters().into_iter()
    }

    pub fn labels(&self) -> Vec<Arc<str>> {
        self.solver.labels(&self.bank)
    }

    /// For people: the quantifiers with the most instances, and any matching loop.
    pub fn profile(&self) -> String {
        self.solver.profile(&self.bank).to_string()
    }
}
