//! From the flags to one search, and from its outcome to the answer that they ask for.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use anyhow::Context;

use super::answer::{Answer, Binding};
use super::arguments::{Arguments, Engine, Output, PatternMode, ProofForm, Search};
use super::console;
use super::supervisor::Supervisor;
use crate::background::{Hook, Query};
use crate::session::figures;
use crate::syntax::smtlib;
use crate::{Options, Outcome, Problem, ProofFormat, Status, Verification};

/// Up to this many terms, cores are found even if no proof is printed. They cost little there, and
/// show whether the axioms alone are contradictory.
const SMALL_PROBLEM: usize = 500;

pub struct Prover<'a> {
    pub supervisor: &'a Supervisor,
    pub output: &'a Output,
    search: &'a Search,
    pub options: Options,
    /// Where the program stands in for Z3: the options of its command line.
    pub z3_options: Option<&'a [(String, String)]>,
}

impl Search {
    pub fn options(&self) -> Result<Options, crate::Error> {
        let all_cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let mut options = Options::default()
            .cores(self.cores.map_or_else(all_cores, usize::from))
            .patterns(self.patterns.unwrap_or(PatternMode::Auto).into())
            .seed(self.seed.unwrap_or_default())
            .background(self.background.unwrap_or(Engine::Auto).into())?
            .strategy_with(self.strategy.as_deref().unwrap_or("auto"), &self.calculus.given())?;
        options.settings.effort_limit = self.effort_limit.filter(|&units| units > 0);
        Ok(options)
    }
}

impl<'a> Prover<'a> {
    pub fn new(arguments: &'a Arguments, supervisor: &'a Supervisor) -> anyhow::Result<Prover<'a>> {
        let Arguments { search, output, .. } = arguments;
        let mut options = search.options()?.cancel_with(&supervisor.cancel);
        options.settings.memory_limit = supervisor.memory_limit;
        options.settings.proof = output.proof.is_some() || search.verify;
        options.settings.model = output.model || search.verify;
        if let Some(folder) = &output.dump_background {
            std::fs::create_dir_all(folder).with_context(|| format!("cannot make {}", folder.display()))?;
            options.settings.background.on_query = Some(dump_queries(folder.clone()));
        }
        let folder = output.dump_background.clone().unwrap_or_default();
        options.settings.background.on_disagreement = Some(Arc::new(move |query| {
            let path = folder.join(format!("harrier-disagreement-{}.smt2", std::process::id()));
            if write_query(&path, query) {
                console::note(format_args!(
                    "the query on which the engines disagree is in {}",
                    path.display()
                ));
            }
        }));
        Ok(Prover { supervisor, output, search, options, z3_options: None })
    }

    pub fn answer_if_cut_short(&self, name: &str) {
        let (name, json, start) = (name.to_owned(), self.output.json, self.supervisor.start);
        self.supervisor.if_cut_short(move |cut| {
            let answer = Answer::cut_short(&name, cut);
            (answer.render(json, start), answer.exit())
        });
    }

    /// The whole answer to a TPTP problem.
    pub fn answer(&self, problem: &Problem) -> Answer {
        let is_small = problem.formulas.bank.term_count() <= SMALL_PROBLEM;
        let mut options = self.options.clone().time_limit(self.supervisor.time_left());
        options.settings.proof |= is_small && problem.formulas.has_conjecture();
        let outcome = self.supervisor.showing(&options.settings.progress, || crate::prove(problem, &options));
        let mut answer = self.verdict(&problem.name, outcome.status(), outcome.reason());
        self.describe(&mut answer, &outcome);
        answer.statistics = self.output.stats.then(|| figures(Some(&outcome)));
        if self.verifies() && answer.status.is_decided() {
            self.note_verification(
                &mut answer,
                &outcome.verify(&options.time_limit(self.supervisor.time_left())),
            );
        }
        let (bare, json, start) = (answer.clone(), self.output.json, self.supervisor.start);
        self.supervisor.if_cut_short(move |cut| {
            console::complain(format_args!("the output is incomplete: {}", cut.reason()));
            (bare.render(json, start), bare.exit())
        });
        self.add_evidence(&mut answer, &outcome);
        std::mem::forget(outcome);
        answer
    }

    /// The answer with no more than its status and reason.
    pub fn verdict(&self, name: &str, status: Status, reason: Option<&str>) -> Answer {
        match self.supervisor.signalled() {
            Some(cut) if status == Status::GaveUp => Answer::cut_short(name, cut),
            _ => Answer::new(name, status, reason),
        }
    }

    /// Adds what the portfolio has to say beside its proof or model.
    pub fn describe(&self, answer: &mut Answer, outcome: &Outcome) {
        outcome.panics.iter().for_each(console::complain);
        answer.strategy = outcome.strategy().map(str::to_owned);
        answer.answers = outcome.witnesses();
        let bindings = outcome.model().map(|model| model.counterexample()).unwrap_or_default();
        answer.counterexample =
            bindings.into_iter().map(|(variable, value)| Binding { variable, value }).collect();
        if self.search.background == Some(Engine::Compare) {
            answer.comparison = Some(outcome.comparison().to_string());
        }
    }

    pub fn verifies(&self) -> bool {
        self.search.verify
    }

    pub fn note_verification(&self, answer: &mut Answer, verification: &Verification) {
        if let Verification::Refused(_) = verification {
            let reason = format!("the search said {}, but the checker refuses its evidence", answer.status);
            *answer = Answer::new(&answer.problem, Status::Error, Some(&reason));
        }
        answer.verification =
            Some(verification.to_string().lines().map(str::trim).collect::<Vec<_>>().join("; "));
    }

    /// Adds the proof or the model, where they were asked for.
    pub fn add_evidence(&self, answer: &mut Answer, outcome: &Outcome) {
        if let Some(form) = self.output.proof {
            answer.proof = outcome.proof(match form {
                ProofForm::Tstp => ProofFormat::Tstp,
                ProofForm::Text => ProofFormat::Text,
                ProofForm::Dot => ProofFormat::Dot,
            });
            answer.facts_used =
                outcome.facts_used().map(|names| names.into_iter().map(str::to_owned).collect());
        }
        if self.output.model {
            answer.model = outcome.satisfaction();
        }
    }
}

fn dump_queries(folder: PathBuf) -> Hook {
    let count = AtomicU64::new(0);
    Arc::new(move |query| {
        let number = count.fetch_add(1, Ordering::Relaxed) + 1;
        write_query(&folder.join(format!("query-{number:06}.smt2")), query);
    })
}

/// Whether it worked. The file appears whole or not at all, since the process may end at any moment.
fn write_query(path: &std::path::Path, query: &Query) -> bool {
    let mut bank = query.bank.clone();
    let mut formulas = query.assertions.to_vec();
    formulas.extend(query.assumptions.iter().map(|literal| literal.to_formula(&mut bank)));
    let draft = path.with_extension("part");
    std::fs::write(&draft, smtlib::script(&bank, &formulas))
        .and_then(|()| std::fs::rename(&draft, path))
        .inspect_err(|cause| console::complain(format_args!("cannot write {}: {cause}", path.display())))
        .is_ok()
}
