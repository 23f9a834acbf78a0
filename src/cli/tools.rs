//! The subcommands that convert or check instead of searching.

use std::path::Path;

use anyhow::{Context, Result, bail};

use super::arguments::{Check, Input};
use super::console::{self, Exit};
use super::input::read_whole;
use super::supervisor::{Cut, Supervisor};
use crate::check::{self, Obligation};
use crate::syntax::{one_line, smtlib};
use crate::{Options, Problem, clausify, proof};

/// The problem, unless its formulas say less than its text does.
fn exact_problem(input: &Input) -> Result<Problem> {
    let problem = input.problem()?;
    match problem.doubt {
        Some(doubt) => bail!("the result could be satisfiable where the input is not: {doubt}"),
        None => Ok(problem),
    }
}

pub fn clausify(input: &Input, supervisor: &Supervisor) -> Result<Exit> {
    let problem = exact_problem(input)?;
    let mut bank = problem.formulas.bank.clone();
    let inputs = clausify::inputs(&problem.formulas, &mut bank);
    let clausified = clausify::clausify(&mut bank, &inputs, &clausify::Options::default());
    let text = proof::clause_set(&mut bank, &[clausified.clauses, clausified.arithmetic].concat());
    supervisor.conclude(&text, Exit::Decided)
}

pub fn translate(input: &Input, supervisor: &Supervisor) -> Result<Exit> {
    supervisor.conclude(&smtlib::translate(&exact_problem(input)?.formulas), Exit::Decided)
}

pub fn check(arguments: &Check, supervisor: &Supervisor) -> Result<Exit> {
    supervisor.if_cut_short(|cut| {
        let exit = if cut == Cut::Panic { Exit::Fault } else { Exit::Undecided };
        (format!("undecided: {}\n", cut.reason()), exit)
    });
    let engine =
        arguments.background.map(|engine| Options::default().background(engine.into())).transpose()?;
    let problem = Problem::parse(&read_whole(&arguments.problem)?, None)?;
    // The answer may come through a pipe from a search that has a time limit of its own.
    supervisor.stop_clock();
    let answer = read_whole(&arguments.answer)?;
    supervisor.start_clock();
    if let Some(folder) = &arguments.export {
        std::fs::create_dir_all(folder).with_context(|| format!("cannot make {}", folder.display()))?;
    }
    let (mut count, mut exported) = (0, Ok(()));
    let mut export = |obligation: Obligation| {
        count += 1;
        if let (Some(folder), Ok(())) = (&arguments.export, &exported) {
            exported = write_obligation(folder, count, &obligation);
        }
    };
    let options = check::Options {
        engine: engine.map(|options| options.settings.background.engine),
        time_limit: Some(supervisor.time_left()),
        export: arguments.export.is_some().then_some(&mut export),
        ..check::Options::default()
    };
    let outcome = check::check(&problem.formulas, &answer, options);
    exported?;
    let (text, exit) = match (&outcome, problem.doubt) {
        (check::Outcome::Verified { evidence: check::Evidence::Model, .. }, Some(doubt)) => {
            (format!("undecided: {doubt}"), Exit::Undecided)
        }
        (check::Outcome::Verified { .. }, _) => (outcome.to_string(), Exit::Decided),
        (check::Outcome::Refused { .. }, _) => (outcome.to_string(), Exit::Refused),
        _ => (outcome.to_string(), Exit::Undecided),
    };
    let (verdict, details) = text.split_at(text.find(':').unwrap_or(text.len()));
    supervisor.conclude(&format!("{}{details}\n", console::highlight(verdict, exit)), exit)
}

fn write_obligation(folder: &Path, number: usize, obligation: &Obligation) -> Result<()> {
    let path = folder.join(format!("step-{number:06}.smt2"));
    let script = smtlib::script(obligation.bank, obligation.assertions);
    let text = format!("; {} holds if this is unsat\n{script}", one_line(obligation.step));
    std::fs::write(&path, text).with_context(|| format!("cannot write {}", path.display()))
}
