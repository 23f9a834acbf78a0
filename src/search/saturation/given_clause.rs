//! The given-clause loop, and the state of a saturation.

use std::collections::VecDeque;

use super::SaturationOptions;
use super::avatar::Avatar;
use super::clause_selection::{Lineage, Scorer, input_depths};
use super::close::{Close, SolverResult};
use super::component_names::ComponentNames;
use super::duplicates::Duplicates;
use super::options::{Inputs, TheoryAtoms};
use super::passive::{Passive, Pending, PendingSource};
use super::pre_derivation::PreDerivation;
use crate::background::Effort;
use crate::calculus::{self, Abstraction, ActiveSet, Calculus, CalculusSettings, Definitions};
use crate::clausify::Clausified;
use crate::logic::{Clause, Flags, Precedence, PrecedenceScheme, TermOrdering, VariableKind};
use crate::search::ground_solver::GroundSolver;
use crate::search::induction::ClauseInduction;
use crate::search::{Context, Finding, Obstacle, SatGround, Stop};

/// How many of the calculus's steps make one unit of effort.
const STEPS_PER_EFFORT: u64 = 60;

/// How far a saturation has come.
pub enum Progress {
    Unfinished,
    /// No inference is left, and nothing but liberal simplification stands in the way of an answer.
    Unconfirmed,
    Ended(Finding),
}

/// A saturation that can be run in stages.
pub struct Saturator {
    pub(super) options: SaturationOptions,
    pub(super) calculus: Calculus,
    pub(super) active: ActiveSet,
    /// Of the active clauses, by id.
    pub(super) lineages: Vec<Lineage>,
    pub(super) passive: Passive,
    /// The unprocessed clauses: they are simplified and queued before the next one is chosen.
    pub(super) unprocessed: VecDeque<Pending>,
    /// Clauses that are chosen before those of the passive set.
    pub(super) preferred: VecDeque<Pending>,
    pub(super) scorer: Scorer,
    /// `None` for as long as duplicates are kept.
    pub(super) duplicates: Option<Duplicates>,
    pub(super) avatar: Avatar,
    pub(super) close: Close,
    pub(super) induction: Option<ClauseInduction>,
    /// `None` where Define is off.
    pub(super) definitions: Option<Definitions>,
    /// Whether the branch is refuted, and the solver has yet to give another.
    pub(super) is_in_conflict: bool,
    pub(super) refutation: Option<Clause>,
    /// Steps that no part counts for itself.
    pub(super) work: u64,
    charged: Effort,
    variables: VariableKind,
    fragment: Result<&'static str, Obstacle>,
}

impl Saturator {
    pub fn new(context: &mut Context, input: &Clausified, options: &SaturationOptions) -> Saturator {
        Saturator::with_redundancy(context, input, options, true)
    }

    /// Unless `may_be_liberal`, every simplification keeps to the paper's redundancy criterion.
    pub(super) fn with_redundancy(
        context: &mut Context,
        input: &Clausified,
        options: &SaturationOptions,
        may_be_liberal: bool,
    ) -> Saturator {
        let prepared = PreDerivation::new(context, input, options);
        let bank = &context.bank;
        let theories = Flags::NUMBER | Flags::STRUCTURE;
        let has_theory = input.clauses.iter().any(|clause| clause.flags(bank).any(theories));
        let theory_atoms = match options.theory_atoms {
            TheoryAtoms::Arithmetic if has_theory => TheoryAtoms::All,
            TheoryAtoms::Arithmetic => TheoryAtoms::Off,
            other => other,
        };
        let scheme = match options.precedence {
            PrecedenceScheme::Random(_) => PrecedenceScheme::Random(context.seed),
            other => other,
        };
        let precedence = Precedence::new(bank, &prepared.clauses, scheme, options.weights);
        // In the paper's fragments its calculus is promised to be complete.
        let is_promised = has_theory && prepared.fragment.is_ok() && !options.unabstraction;
        let settings = CalculusSettings { liberal: may_be_liberal && !is_promised, ..options.calculus() };
        let calculus = Calculus::new(settings, TermOrdering::new(options.ordering, precedence));
        let defines = options.define && options.abstraction != Abstraction::None;
        let mut solver = GroundSolver::new(context);
        if theory_atoms == TheoryAtoms::All {
            solver.accept_guesses();
        }
        let mut saturator = Saturator {
            options: options.clone(),
            active: ActiveSet::new(&calculus),
            calculus,
            lineages: Vec::new(),
            passive: Passive::new(options.queues, options.capacity as usize * 1000),
            unprocessed: VecDeque::new(),
            preferred: VecDeque::new(),
            scorer: Scorer::new(bank, &prepared.clauses, options, context.variation()),
            duplicates: (!options.keeps_duplicates).then(Duplicates::default),
            avatar: Avatar::new(ComponentNames::new(theory_atoms, options.abstraction != Abstraction::None)),
            work: prepared.clauses.iter().map(|clause| 20 * u64::from(clause.weight(bank))).sum(),
            close: Close::new(solver),
            induction: options.clause_induction.then(|| ClauseInduction::new(bank, input)),
            definitions: defines.then_some(prepared.definitions),
            is_in_conflict: false,
            refutation: None,
            charged: 0,
            variables: prepared.variables,
            fragment: prepared.fragment,
        };
        for formula in input.arithmetic.iter().chain(&prepared.for_solver) {
            saturator.close.tell(context, formula);
        }
        prepared.oversized.iter().for_each(|clause| saturator.inform_solver(context, clause));
        saturator.enter_axioms(prepared.theory_axioms);
        saturator.enter_input(context, prepared.clauses);
        saturator
    }

    /// Axioms are active from the start, and make no inferences among themselves.
    fn enter_axioms(&mut self, axioms: Vec<Clause>) {
        self.preferred.extend(axioms.into_iter().map(|axiom| Pending::clause(axiom, Lineage::of_axiom())));
    }

    fn enter_input(&mut self, context: &mut Context, mut clauses: Vec<Clause>) {
        if self.options.select_positive {
            context.sat_gate.report_loss(Obstacle::new("positive literals were selected"));
        }
        if !self.options.from_variables {
            context.sat_gate.report_loss(Obstacle::new("superposition from variables was left out"));
        }
        if self.calculus.settings.unabstraction {
            context.sat_gate.report_loss(Obstacle::new("clauses were simplified with abstraction undone"));
        }
        if self.options.name_goal {
            let lineage = Lineage { from_goal: true, ..Lineage::default() };
            let names = calculus::name_goal_terms(&mut context.bank, &clauses);
            self.preferred.extend(names.into_iter().map(|definition| Pending::clause(definition, lineage)));
        }
        if self.options.arithmetic_axioms {
            self.enter_axioms(calculus::arithmetic_axioms(&mut context.bank, &clauses));
        }
        let has_support = self.options.inputs == Inputs::Support && clauses.iter().any(Clause::is_from_goal);
        if has_support {
            context.sat_gate.report_loss(Obstacle::new("the set of support left out some inferences"));
        }
        if let Some(mut random) = context.variation() {
            random.shuffle(&mut clauses);
        }
        clauses.sort_by_cached_key(|clause| clause.weight(&context.bank));
        let depths = input_depths(&context.bank, &clauses, self.options.input_depth);
        for (clause, depth) in clauses.into_iter().zip(depths) {
            let mut lineage = Lineage { depth, ..Lineage::of_input(&clause) };
            lineage.is_outside_support = has_support && !clause.is_from_goal();
            let is_preferred = lineage.is_outside_support || self.options.inputs == Inputs::First;
            if is_preferred { &mut self.preferred } else { &mut self.unprocessed }
                .push_back(Pending::clause(clause, lineage));
        }
    }

    /// Takes in a clause that follows from the problem, has atoms only, and has no assumptions.
    pub fn add(&mut self, context: &mut Context, clause: &Clause) {
        if clause.weight(&context.bank) <= calculus::MAX_CLAUSE_WEIGHT {
            let clause = calculus::with_variables(&mut context.bank, clause, self.variables);
            let lineage = Lineage::of_input(&clause);
            self.unprocessed.push_back(Pending::clause(clause, lineage));
        }
    }

    /// The active clauses that hold on every branch, oldest first.
    pub fn lemmas(&self) -> impl Iterator<Item = &Clause> {
        self.active.clauses().filter(|clause| clause.assumptions().is_empty())
    }

    /// Goes on for about this much effort, or until the search ends.
    pub fn resume(&mut self, context: &mut Context, effort: Effort) -> Result<Progress, Stop> {
        let until = context.spent().saturating_add(effort);
        while context.spent() < until {
            let has_worked = self.step(context)?;
            if let Some(refutation) = self.refutation.clone() {
                return Ok(Progress::Ended(Finding::Refuted(refutation)));
            }
            if !has_worked && self.close.is_settled() && !self.close.insist() {
                return Ok(self.conclusion(context));
            }
            if self.unprocessed.is_empty() {
                self.consult_solver(context, !has_worked)?;
            }
            self.charge(context)?;
        }
        Ok(Progress::Unfinished)
    }

    /// Deals with one clause, if there is one.
    fn step(&mut self, context: &mut Context) -> Result<bool, Stop> {
        if self.refutation.is_some() {
            return Ok(true);
        }
        if let Some(pending) = self.unprocessed.pop_front() {
            self.simplify_and_queue(context, pending);
            return Ok(true);
        }
        self.limit_memory(context);
        let Some(given) = self.preferred.pop_front().or_else(|| self.passive.pop()) else { return Ok(false) };
        self.process(context, given)?;
        Ok(true)
    }

    fn consult_solver(&mut self, context: &mut Context, is_idle: bool) -> Result<(), Stop> {
        loop {
            match self.close.poll(context, is_idle || self.is_in_conflict)? {
                Some(SolverResult::Refuted(clause)) => self.refutation = Some(clause),
                // The verdict is older than the conflict.
                Some(SolverResult::Values(_)) if self.is_in_conflict && !self.close.is_settled() => continue,
                Some(SolverResult::Values(values)) => {
                    let change = self.avatar.follow(&values);
                    for id in change.dropped {
                        let is_removed = self.active.remove(&context.bank, id).is_some();
                        context.statistics.add("clauses deleted", "off the branch", is_removed.into());
                    }
                    self.unprocessed.extend(change.added);
                }
                None => {}
            }
            self.is_in_conflict = false;
            return Ok(());
        }
    }

    /// Reports the work done since the last call.
    pub(super) fn charge(&mut self, context: &mut Context) -> Result<(), Stop> {
        let total =
            (self.work + self.calculus.work() + self.active.work() + self.avatar.work) / STEPS_PER_EFFORT;
        context.spend(total - std::mem::replace(&mut self.charged, total))
    }

    pub(super) fn limit_memory(&mut self, context: &mut Context) {
        let capacity = self.options.capacity as usize * 1000;
        let mut dropped = 0;
        if self.passive.is_full() {
            self.work += 15 * capacity as u64;
            dropped += self.passive.trim(&self.active);
        }
        if self.avatar.frozen_count > 2 * capacity {
            self.work += 5 * capacity as u64;
            self.avatar.sweep(|pending| !pending.is_orphan(&self.active));
            if self.avatar.frozen_count > capacity {
                dropped += self.avatar.frozen_count;
                self.avatar.sweep(|pending| matches!(pending.source, PendingSource::Clause(_)));
                if self.avatar.frozen_count > capacity {
                    self.avatar.sweep(|_| false);
                }
                dropped -= self.avatar.frozen_count;
            }
        }
        if dropped > 0 {
            self.duplicates.get_or_insert_default();
            context.statistics.add("clauses deleted", "memory limit", dropped as u64);
            context.sat_gate.report_loss(Obstacle::new("clauses were dropped to save memory"));
        }
    }

    /// What it means that no inference is left and the solver has nothing more to say.
    fn conclusion(&self, context: &mut Context) -> Progress {
        debug_assert!(self.unprocessed.is_empty() && self.preferred.is_empty() && self.close.is_settled());
        debug_assert!(
            self.active.clauses().all(|clause| self.avatar.holds(clause.assumptions())),
            "an active clause assumes a component that is not on the branch"
        );
        let justification = match &self.fragment {
            Ok(justification) => justification,
            Err(obstacle) => return Progress::Ended(Finding::GaveUp(obstacle.clone())),
        };
        let open_split = (!self.avatar.is_total()).then_some("the background solver left a split undecided");
        let duplicates = self.duplicates.as_ref().map(|_| "conclusions were dropped as duplicates");
        let reasons = [self.close.doubt(), self.calculus.lost_completeness, open_split, duplicates];
        for reason in reasons.into_iter().flatten() {
            context.sat_gate.report_loss(Obstacle::new(reason));
        }
        if self.calculus.settings.liberal && !context.sat_gate.has_loss() {
            return Progress::Unconfirmed;
        }
        let active: rustc_hash::FxHashSet<usize> = self.active.clauses().map(Clause::address).collect();
        let told = self.close.told().iter().filter(|clause| !active.contains(&clause.address()));
        let clauses = self.active.clauses().chain(told).cloned().collect();
        Progress::Ended(context.sat_gate.decide(SatGround::Saturation { clauses, justification }))
    }
}
