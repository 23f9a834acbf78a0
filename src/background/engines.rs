//! Puts together the solver that a [`Config`] asks for.

use super::z3::{Quantifiers, Z3};
use super::{Config, Solver};

/// A solver that works in the caller's thread.
pub fn solver(config: &Config) -> Box<dyn Solver> {
    Box::new(Z3::new(config.interrupt.clone(), Quantifiers::PureArithmetic))
}

/// Z3 with no restriction on quantified formulas, if it is linked. For checking proofs, never for
/// finding them.
pub fn unrestricted_z3(config: &Config) -> Option<Box<dyn Solver>> {
    Some(Box::new(Z3::new(config.interrupt.clone(), Quantifiers::All)))
}

/// The version of Z3, if it is linked.
pub fn z3_version() -> Option<String> {
    Some(super::z3::version())
}
