//! Searches a polymorphic problem as a series of monomorphic ones, each with about twice the instances
//! and twice the effort of the one before.

use std::sync::Arc;
use std::time::Instant;

use crate::background::{Effort, Interrupt};
use crate::logic::Problem;
use crate::monomorphise::{self, Monomorphiser};
use crate::search::{self, Finding, Plan, SearchOutcome, SearchReport, Settings, Statistics};

const FIRST_TURN: Effort = 400_000;
/// After so many stages without a refutation that ended by themselves, more instances are not tried.
const MAX_DEAD_ENDS: usize = 4;
/// A complete strategy and its effort, for the problem with its types erased.
const ERASURE: (&str, Effort) = ("saturate,select=complex,ac=off,injectivity=off", 100_000);

/// Gives the last monomorphic problem, of which the report speaks.
pub fn solve(problem: &Problem, settings: Settings) -> (Arc<Problem>, SearchReport) {
    let (cancel, deadline) = (settings.cancel.clone(), settings.deadline);
    let is_stopped = || cancel.is_raised() || deadline.is_some_and(|end| Instant::now() >= end);
    let effort_left = settings.effort_limit.unwrap_or(Effort::MAX);
    let mut stages = Stages { settings, effort_left, statistics: Statistics::default(), panics: Vec::new() };
    let mut monomorphiser = Monomorphiser::new(problem);
    if monomorphiser.is_exact()
        && let Some(all) = monomorphise::all_instances(problem)
    {
        return stages.search(all, None, Effort::MAX);
    }
    let (mut turn, mut dead_ends, mut is_first_stage) = (FIRST_TURN, 0, true);
    monomorphiser.grow(is_stopped);
    loop {
        stages.book(monomorphiser.take_effort());
        stages.statistics.add("monomorphisation", "stages", 1);
        stages.statistics.add("monomorphisation", "instances", monomorphiser.instance_count() as u64);
        let last = stages.search(monomorphiser.problem(), Some(monomorphise::DOUBT), turn);
        let is_dead_end = match last.1.outcome {
            SearchOutcome::Found { finding: Finding::GaveUp(_) | Finding::OnlyApproximated(_), .. } => true,
            SearchOutcome::Timeout => false,
            _ => return last,
        };
        if is_stopped() || stages.effort_left == 0 {
            return last;
        }
        if is_dead_end {
            if let Some(all) = monomorphise::all_instances(problem).filter(|_| dead_ends == 0) {
                return stages.search(all, None, Effort::MAX);
            }
            dead_ends += 1;
            monomorphiser.widen();
        } else {
            turn = turn.saturating_mul(2);
        }
        if std::mem::take(&mut is_first_stage)
            && let Some(satisfiable) = stages.saturate_without_types(problem)
        {
            return satisfiable;
        }
        let has_grown = dead_ends < MAX_DEAD_ENDS && monomorphiser.grow(is_stopped);
        if is_dead_end && !has_grown {
            return last;
        }
    }
}

struct Stages {
    settings: Settings,
    effort_left: Effort,
    /// Of all stages so far.
    statistics: Statistics,
    panics: Vec<String>,
}

impl Stages {
    fn book(&mut self, effort: Effort) {
        self.statistics.add("search", "effort", effort);
        self.effort_left = self.effort_left.saturating_sub(effort);
    }

    /// Any answer but "satisfiable" is dropped, since erasure can make a contradiction of its own.
    fn saturate_without_types(&mut self, problem: &Problem) -> Option<(Arc<Problem>, SearchReport)> {
        let erased = monomorphise::erase_types(problem).filter(|_| self.settings.plan.is_tuned())?;
        self.statistics.add("monomorphisation", "searches with types erased", 1);
        let plan = std::mem::replace(&mut self.settings.plan, Plan::new(ERASURE.0, &[]).ok()?);
        let (erased, mut report) = self.search(erased, None, ERASURE.1);
        self.settings.plan = plan;
        let SearchOutcome::Found { finding: Finding::Satisfiable(answer), .. } = &mut report.outcome else {
            return None;
        };
        answer.note_erasure();
        Some((erased, report))
    }

    fn search(
        &mut self,
        problem: Problem,
        doubt: Option<&'static str>,
        turn: Effort,
    ) -> (Arc<Problem>, SearchReport) {
        let (problem, mut settings) = (Arc::new(problem), self.settings.clone());
        settings.approximation = settings.approximation.or(doubt);
        settings.background.interrupt = Interrupt::default();
        if turn < Effort::MAX || settings.effort_limit.is_some() {
            settings.effort_limit = Some(turn.min(self.effort_left));
        }
        let report = search::solve(problem.clone(), settings);
        let spent = report.statistics.sorted().get(&("search", "effort")).copied();
        self.effort_left = self.effort_left.saturating_sub(spent.unwrap_or(turn));
        self.statistics.merge(&report.statistics);
        self.panics.extend(report.panics);
        (problem, SearchReport { statistics: self.statistics.clone(), panics: self.panics.clone(), ..report })
    }
}
