//! An interpretation of the free symbols, written as definitions.

use std::collections::BTreeMap;

use super::{Op, Sort, Symbol, Term};

/// A function given by a term.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Definition {
    /// Distinct variables, one for each argument.
    pub parameters: Vec<Term>,
    /// Built from the parameters, numerals, domain elements and built-in operators.
    pub body: Term,
}

/// Finite domains for the free sorts and a definition for each free symbol.
#[derive(Clone, Default, Debug)]
pub struct Model {
    /// The elements of each free sort: at least one, all different, constants of origin `Element`.
    pub domains: BTreeMap<Sort, Vec<Term>>,
    pub definitions: BTreeMap<Symbol, Definition>,
    /// What a division by zero gives, as a function of the dividend, by operator and the dividend's
    /// sort. Where there is no entry it gives zero.
    pub zero_divisions: BTreeMap<(Op, Sort), Definition>,
    /// The outermost universal variables of a false conjecture, with values that make it false.
    pub counterexample: Vec<(Term, Term)>,
}
