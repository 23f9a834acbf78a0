//! The one call to prove, and what it gives back.

use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::{Options, Problem, Status};
use crate::background::{Backend, Comparison, Tally};
use crate::logic::{self, Bank, Clause, Term};
use crate::proof::{self, Derivation};
use crate::search::{self, Finding, SatGround};
use crate::syntax::{one_line, tptp};

/// Decides whether the conjectures follow or, if there are none, whether the formulas have a model.
///
/// The work is done on other threads, which end shortly after the call does.
pub fn prove(problem: &Problem, options: &Options) -> Outcome {
    let (start, mut settings) = (Instant::now(), options.fresh_settings());
    settings.approximation = problem.doubt;
    if options.patterns.is_strict(problem.has_strict_patterns) && problem.has_patterns() {
        settings.plan = search::Plan::matching_alone();
    }
    let totals = settings.background.totals.clone();
    let (searched, report) = if problem.formulas.is_polymorphic() {
        super::stages::solve(&problem.formulas, settings)
    } else {
        (problem.formulas.clone(), search::solve(problem.formulas.clone(), settings))
    };
    Outcome { searched, ..conclude(problem, options, report, totals.snapshot(), start.elapsed()) }
}

fn conclude(
    problem: &Problem,
    options: &Options,
    report: search::SearchReport,
    background: Tally,
    elapsed: Duration,
) -> Outcome {
    let mut outcome = Outcome {
        problem: problem.clone(),
        searched: problem.formulas.clone(),
        status: Status::GaveUp,
        reason: None,
        finding: None,
        witnesses: report.answer,
        bank: Mutex::default(),
        strategy: None,
        has_proof: options.settings.proof,
        counters: report.statistics,
        engine: options.settings.background.engine,
        background,
        panics: report.panics,
        elapsed,
    };
    (outcome.status, outcome.reason) = match report.outcome {
        search::SearchOutcome::Found { finding, bank, strategy } => {
            let (status, reason) = judge(problem, &finding, &bank);
            if status.is_decided() {
                (outcome.finding, outcome.bank, outcome.strategy) =
                    (Some(finding), Mutex::new(*bank), Some(strategy));
            }
            (status, reason)
        }
        search::SearchOutcome::Timeout => (Status::Timeout, None),
        search::SearchOutcome::MemoryOut => (Status::MemoryOut, None),
        search::SearchOutcome::Cancelled => (Status::GaveUp, Some("the search was cancelled".to_owned())),
        search::SearchOutcome::Fault(message) => (Status::Error, Some(one_line(&message))),
    };
    outcome
}

fn judge(problem: &Problem, finding: &Finding, bank: &Bank) -> (Status, Option<String>) {
    let has_conjecture = problem.formulas.has_conjecture();
    let satisfiable = if has_conjecture { Status::CounterSatisfiable } else { Status::Satisfiable };
    let (status, reason) = match finding {
        Finding::Refuted(_) if !has_conjecture => return (Status::Unsatisfiable, None),
        Finding::Refuted(empty) if empty.is_from_goal() => return (Status::Theorem, None),
        Finding::Refuted(_) => (Status::Theorem, "the axioms alone are contradictory".to_owned()),
        Finding::GaveUp(obstacle) | Finding::OnlyApproximated(obstacle) => {
            let term = obstacle.term.map(|term| format!(": {}", tptp::show(bank, term)));
            (Status::GaveUp, format!("{}{}", obstacle.reason, term.unwrap_or_default()))
        }
        Finding::Satisfiable(found) => (satisfiable, found.reason()),
    };
    (status, Some(one_line(&reason)))
}

/// The result of [`prove`].
pub struct Outcome {
    pub(super) problem: Problem,
    /// The problem's formulas or, if they are polymorphic, the instances that the finding speaks of.
    searched: Arc<logic::Problem>,
    status: Status,
    reason: Option<String>,
    /// Only of a decided problem.
    finding: Option<Finding>,
    witnesses: Option<Vec<Term>>,
    /// Holds the finding's terms. Printing adds to it.
    bank: Mutex<Bank>,
    strategy: Option<String>,
    has_proof: bool,
    counters: search::Statistics,
    engine: Backend,
    background: Tally,
    pub(crate) panics: Vec<String>,
    elapsed: Duration,
}

/// The forms in which a proof can be written.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum ProofFormat {
    /// The TPTP's format for derivations, between its SZS lines.
    Tstp,
    /// Numbered steps, for people.
    Text,
    /// A Graphviz graph.
    Dot,
}

impl Outcome {
    /// Of a session's living solver, which is native E-matching.
    pub(crate) fn of_refutation(problem: &Problem, empty: Clause, bank: Bank) -> Outcome {
        let (finding, bank, strategy) = (Finding::Refuted(empty), Box::new(bank), "ematch".to_owned());
        let outcome = search::SearchOutcome::Found { finding, bank, strategy };
        let report = search::SearchReport {
            outcome,
            answer: None,
            statistics: Default::default(),
            panics: Vec::new(),
        };
        conclude(problem, &Options::default(), report, Tally::default(), Duration::ZERO)
    }

    /// The answer.
    pub fn status(&self) -> Status {
        self.status
    }

    /// One line for people: why the search gave up or failed, why the formulas are satisfiable, or
    /// that the axioms alone are contradictory.
    pub fn reason(&self) -> Option<&str> {
        self.reason.as_deref()
    }

    /// The strategy that decided the problem, as [`Options::strategy`] takes it.
    pub fn strategy(&self) -> Option<&str> {
        self.strategy.as_deref()
    }

    /// The refutation, if there is one and [`Options::proof`] was on.
    pub fn proof(&self, format: ProofFormat) -> Option<String> {
        let (derivation, problem) = (Derivation::new(self.refutation()?), &self.problem);
        let bank = &mut self.bank();
        Some(match format {
            ProofFormat::Text => derivation.text(bank, &self.searched),
            ProofFormat::Dot => derivation.dot(bank, &self.searched),
            ProofFormat::Tstp => {
                let found_by = match self.engine {
                    Backend::Z3 => "z3",
                    Backend::Native => "native",
                    Backend::Auto | Backend::Compare => "auto",
                };
                proof::block(
                    "CNFRefutation",
                    &problem.name,
                    &derivation.tstp(bank, &self.searched, &problem.transcript, found_by),
                )
            }
        })
    }

    /// The names of the formulas that the proof rests on, conjectures included, in the problem's order.
    pub fn facts_used(&self) -> Option<Vec<&str>> {
        let statements = &self.problem.formulas.statements;
        Some(self.statements_used()?.into_iter().map(|index| &*statements[index].name).collect())
    }

    /// For a proved TPTP `question`: values of its variables that make it true, if any were found.
    pub fn witnesses(&self) -> Option<Vec<String>> {
        Some(self.witnesses.as_ref()?.iter().map(|&term| tptp::show(&self.bank(), term)).collect())
    }

    /// The model, if one with finite free sorts was built. A saturation or the solver's verdict shows that there is one
    /// without building it.
    pub fn model(&self) -> Option<Model<'_>> {
        match &self.finding {
            Some(Finding::Satisfiable(found)) => Some(Model { outcome: self, model: found.model()? }),
            _ => None,
        }
    }

    /// Counters as group, name and value, for people: the names may change between versions.
    pub fn statistics(&self) -> Vec<(&str, &str, u64)> {
        let microseconds = |time: Duration| time.as_micros() as u64;
        let background = &self.background;
        let mut all = self.counters.sorted();
        all.extend([
            (("background", "batches"), background.batches),
            (("background", "solver calls"), background.calls),
            (("background", "native calls"), background.native.calls),
            (("background", "z3 calls"), background.z3.calls),
            (("time in microseconds", "search"), microseconds(self.elapsed)),
            (
                ("time in microseconds", "foreground"),
                microseconds(self.elapsed.saturating_sub(background.time)),
            ),
            (("time in microseconds", "background"), microseconds(background.time)),
            (("time in microseconds", "native"), microseconds(background.native.time)),
            (("time in microseconds", "z3"), microseconds(background.z3.time)),
        ]);
        all.into_iter().map(|((group, name), value)| (group, name, value)).collect()
    }

    pub(crate) fn comparison(&self) -> &Comparison {
        &self.background.comparison
    }

    pub(crate) fn statements_used(&self) -> Option<Vec<usize>> {
        let mut places = Derivation::new(self.refutation()?).used_statements();
        places.iter_mut().for_each(|place| *place = self.searched.input_place(*place));
        places.dedup();
        Some(places)
    }

    /// The model, the saturated set or the formulas that the solver decided, between its SZS lines.
    pub(crate) fn satisfaction(&self) -> Option<String> {
        let Some(Finding::Satisfiable(found)) = &self.finding else { return None };
        let (form, clauses) = match found.ground() {
            SatGround::EvaluatedModel(_) => return self.model().map(|model| model.to_string()),
            SatGround::InfiniteModel { domains, mappings } => {
                let formulas = proof::infinite_model(&self.bank(), domains, mappings);
                return Some(proof::block("Model", &self.problem.name, &formulas));
            }
            SatGround::Saturation { clauses, .. } => ("Saturation", clauses),
            SatGround::SolverVerdict { formulas } => ("Assurance", formulas),
        };
        Some(proof::block(form, &self.problem.name, &proof::clause_set(&mut self.bank(), clauses)))
    }

    /// The model with the bank that holds it.
    pub(crate) fn raw_model(&self) -> Option<(Bank, logic::Model)> {
        self.model().map(|model| (self.bank().clone(), model.model.clone()))
    }

    fn refutation(&self) -> Option<&Clause> {
        match &self.finding {
            Some(Finding::Refuted(empty)) if self.has_proof => Some(empty),
            _ => None,
        }
    }

    fn bank(&self) -> MutexGuard<'_, Bank> {
        self.bank.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl fmt::Debug for Outcome {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Outcome")
            .field("status", &self.status)
            .field("reason", &self.reason)
            .finish_non_exhaustive()
    }
}

/// An interpretation in which the axioms hold and some conjecture fails. It displays as TPTP.
#[derive(Clone, Copy, Debug)]
pub struct Model<'a> {
    outcome: &'a Outcome,
    model: &'a logic::Model,
}

impl Model<'_> {
    /// The value of the constant with this name, as TPTP writes it: `-7`, `2/3`, `$true`,
    /// `cons(1,nil)`, `store(const(0),3,7)`.
    pub fn constant(&self, name: &str) -> Option<String> {
        let bank = self.outcome.bank();
        let mut constants = self.model.definitions.iter().filter(|(_, value)| value.parameters.is_empty());
        let (_, value) = constants.find(|&(&symbol, _)| {
            &*bank.signature[symbol].name == name && bank.signature.symbol_instance(symbol).is_none()
        })?;
        Some(tptp::show(&bank, value.body))
    }

    /// The outermost universal variables of a false conjecture, with values that make it false.
    pub fn counterexample(&self) -> Vec<(String, String)> {
        proof::counterexample(&self.outcome.bank(), &self.outcome.searched, self.model)
    }
}

impl fmt::Display for Model<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let problem = &self.outcome.problem;
        let formulas = proof::model(&mut self.outcome.bank(), &self.outcome.searched, self.model);
        out.write_str(&proof::block("Model", &problem.name, &formulas))
    }
}
