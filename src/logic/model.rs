//! An interpretation of the free symbols, written as definitions.
//!
//! A model holds terms, so that it is printed like any formula. Its values are:
//!
//! | Sort | Value |
//! |---|---|
//! | `$o`, numbers | a truth value, a numeral |
//! | an irrational real | an [`Op::Root`] of its minimal polynomial |
//! | bit-vector | a literal |
//! | free | a constant of origin `Element` |
//! | datatype | a constructor on values: `cons(1, nil)` |
//! | array that is almost constant | stores of values over a constant array: `store(const(0), 3, 7)` |
//! | any other array | a closed [`Op::Lambda`], perhaps under stores: `lambda i. ite(i < 3, 0, i)` |
//!
//! Values without arrays are equal exactly if they are the same term. An array has many spellings.

use std::collections::BTreeMap;

use super::{Op, Sort, Symbol, Term};

/// A function given by a term.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Definition {
    /// Distinct variables, one for each argument.
    pub parameters: Vec<Term>,
    pub body: Term,
}

/// Finite domains for the free sorts and a definition for each free symbol.
///
/// Except in `recursive_functions`, a body has no free symbol. It is built from the parameters,
/// domain elements, `lambda`, and the operators of the theories but for `Difference`.
#[derive(Clone, Default, Debug)]
pub struct Model {
    /// The elements of each free sort: at least one, all different, constants of origin `Element`.
    pub domains: BTreeMap<Sort, Vec<Term>>,
    /// Of free symbols only.
    pub definitions: BTreeMap<Symbol, Definition>,
    /// The functions that keep the input's own recursive definitions, which were shown to terminate.
    /// They are not in `definitions`, and their bodies may use any symbol.
    pub recursive_functions: BTreeMap<Symbol, Definition>,
    /// What a selector gives on the values of other constructors. On those of its own the definition
    /// is ignored. Where there is no entry it gives [`Universe::first_value`](super::Universe::first_value).
    pub wrong_selectors: BTreeMap<Symbol, Definition>,
    /// What a division by zero gives, as a function of the dividend, by operator and the dividend's
    /// sort. Where there is no entry it gives zero.
    pub zero_divisions: BTreeMap<(Op, Sort), Definition>,
    /// The outermost universal variables of a false conjecture, with values that make it false.
    pub counterexample: Vec<(Term, Term)>,
}
