//! The subcommands that convert a problem instead of searching.

use anyhow::{Result, bail};

use super::arguments::Input;
use super::console::Exit;
use super::supervisor::Supervisor;
use crate::syntax::smtlib;
use crate::{Problem, clausify, proof};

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
    let clausified = clausify::clausify(&mut bank, &inputs, &clausify::ClausifyOptions::default());
    let text = proof::clause_set(&mut bank, &[clausified.clauses, clausified.arithmetic].concat());
    supervisor.conclude(&text, Exit::Decided)
}

pub fn translate(input: &Input, supervisor: &Supervisor) -> Result<Exit> {
    supervisor.conclude(&smtlib::translate(&exact_problem(input)?.formulas), Exit::Decided)
}
