//! `harrier check`: the verdict on a problem's answer, or on each of a script's.

use std::path::Path;

use anyhow::{Context, Result};

use super::arguments::Check;
use super::console::{self, Exit};
use super::input::read_whole;
use super::supervisor::{Cut, Supervisor};
use crate::api::Format;
use crate::background::Engine;
use crate::check::{self, Evidence, Obligation, Outcome};
use crate::syntax::{Source, one_line, smtlib};
use crate::{Error, Options, Problem};

/// A report that opens with its verdict and a colon.
type Report = (Exit, String);

struct Checker<'a> {
    supervisor: &'a Supervisor,
    engine: Option<Engine>,
    export: Option<&'a Path>,
    exported: usize,
}

pub fn run(arguments: &Check, supervisor: &Supervisor) -> Result<Exit> {
    supervisor.if_cut_short(|cut| {
        let exit = if cut == Cut::Panic { Exit::Fault } else { Exit::Undecided };
        (format!("undecided: {}\n", cut.reason()), exit)
    });
    let engine =
        arguments.background.map(|engine| Options::default().background(engine.into())).transpose()?;
    let engine = engine.map(|options| options.settings.background.engine);
    let source = read_whole(&arguments.problem)?;
    let problem = Problem::parse(&source, None)?;
    // The answer may come through a pipe from a search that has a time limit of its own.
    supervisor.stop_clock();
    let answer = read_whole(&arguments.answer)?;
    supervisor.start_clock();
    if let Some(folder) = &arguments.export {
        std::fs::create_dir_all(folder).with_context(|| format!("cannot make {}", folder.display()))?;
    }
    let mut checker = Checker { supervisor, engine, export: arguments.export.as_deref(), exported: 0 };
    let parts = (Format::of(&source) == Format::Smtlib).then(|| check::by_query(&answer));
    let count = parts.as_ref().map_or(1, |parts| parts.len().max(smtlib::count_queries(&source)));
    let (exit, text) = match parts {
        Some(parts) if count > 1 => checker.script(&source, parts, count)?,
        _ => checker.problem(&problem, &answer)?,
    };
    let (verdict, details) = text.split_at(text.find(':').unwrap_or(text.len()));
    supervisor.conclude(&format!("{}{details}\n", console::highlight(verdict, exit)), exit)
}

impl Checker<'_> {
    /// The worst of the `count` queries' verdicts, and then each one's report.
    fn script(
        &mut self,
        script: &Source,
        parts: impl Iterator<Item = Option<Source>>,
        count: usize,
    ) -> Result<Report> {
        let (mut queries, mut reports) = (smtlib::Queries::new(script), Vec::new());
        for part in parts {
            reports.push(match (queries.next().transpose().map_err(Error)?, part) {
                (None, _) => (Exit::Refused, "refused: the script has no such query".to_owned()),
                (_, None) => (Exit::Undecided, "not checkable: the response is unknown".to_owned()),
                (Some((formulas, query)), Some(part)) => {
                    self.problem(&Problem::new(formulas, script.name(), query.doubt), &part)?
                }
            });
        }
        let unanswered = (Exit::Undecided, "not checkable: there is no response".to_owned());
        reports.resize(count, unanswered);
        let (exit, worst) = reports.iter().max().cloned().context("the answer has no response")?;
        let verdict = worst.split(':').next().unwrap_or_default();
        let alike = reports.iter().filter(|report| report.1.split(':').next() == Some(verdict));
        let mut text = format!("{verdict}: {} of {} queries", alike.count(), reports.len());
        for (number, (_, report)) in (1..).zip(&reports) {
            text += &format!("\n  query {number}: {}", report.replace('\n', "\n  "));
        }
        Ok((exit, text))
    }

    fn problem(&mut self, problem: &Problem, answer: &Source) -> Result<Report> {
        let mut written = Ok(());
        let mut export = |obligation: Obligation| {
            self.exported += 1;
            if let (Some(folder), Ok(())) = (self.export, &written) {
                written = write_obligation(folder, self.exported, &obligation);
            }
        };
        let options = check::Options {
            engine: self.engine,
            time_limit: Some(self.supervisor.time_left()),
            export: self.export.is_some().then_some(&mut export),
            ..check::Options::default()
        };
        let outcome = check::check(&problem.formulas, answer, options);
        written?;
        Ok(match (&outcome, problem.doubt) {
            (Outcome::Verified { evidence: Evidence::Model, .. }, Some(doubt)) => {
                (Exit::Undecided, format!("undecided: {doubt}"))
            }
            (Outcome::Verified { .. }, _) => (Exit::Decided, outcome.to_string()),
            (Outcome::Refused { .. }, _) => (Exit::Refused, outcome.to_string()),
            _ => (Exit::Undecided, outcome.to_string()),
        })
    }
}

fn write_obligation(folder: &Path, number: usize, obligation: &Obligation) -> Result<()> {
    let path = folder.join(format!("step-{number:06}.smt2"));
    let script = smtlib::script(obligation.bank, obligation.assertions);
    let text = format!("; {} holds if this is unsat\n{script}", one_line(obligation.step));
    std::fs::write(&path, text).with_context(|| format!("cannot write {}", path.display()))
}
