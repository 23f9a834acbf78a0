//! The subcommands that convert or check instead of searching.

use super::arguments::{Check, Input};
use super::console::{self, Exit};
use super::supervisor::Supervisor;
use crate::Problem;
use crate::syntax::smtlib;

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

// PENDING
pub fn clausify(_: &Input, _: &Supervisor) -> Exit {
    Exit::Fault
}
pub fn check(_: &Check, _: &Supervisor) -> Exit {
    Exit::Fault
}
