//! The subcommands that convert or check instead of searching.

use super::arguments::{Check, Input};
use super::console::{self, Exit};
use super::supervisor::Supervisor;
use crate::syntax::smtlib;
use crate::{Problem, clausify, proof};

/// As much as the search's threads have for the same work.
const STACK_BYTES: usize = 256 << 20;

pub fn clausify(input: &Input, supervisor: &Supervisor) -> Exit {
    convert(input, supervisor, |problem| {
        let mut bank = problem.formulas.bank.clone();
        stacker::grow(STACK_BYTES, || {
            let inputs = clausify::inputs(&problem.formulas, &mut bank);
            let clausified = clausify::clausify(&mut bank, &inputs, &clausify::Options::default());
            proof::clause_set(&mut bank, &[clausified.clauses, clausified.arithmetic].concat())
        })
    })
}

pub fn translate(input: &Input, supervisor: &Supervisor) -> Exit {
    convert(input, supervisor, |problem| smtlib::translate(&problem.formulas))
}

fn convert(input: &Input, supervisor: &Supervisor, conversion: impl FnOnce(&Problem) -> String) -> Exit {
    match input.problem() {
        Ok(problem) => supervisor.conclude(&conversion(&problem), Exit::Decided),
        Err(error) => {
            console::complain(error);
            Exit::BadInput
        }
    }
}

pub fn check(_: &Check, _: &Supervisor) -> Exit {
    Exit::Fault
}
