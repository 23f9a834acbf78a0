//! The language: sorts, symbols, numbers, terms, formulas and clauses.

mod clause;
mod flags;
mod formula;
mod model;
mod number;
mod operator;
mod polynomial;
mod problem;
mod signature;
mod stack;
mod term;
mod traverse;

pub use clause::{Bindings, Clause, Literal, Premise, Rule};
pub use flags::Flags;
pub use model::{Definition, Model};
pub use number::Number;
pub use operator::Op;
pub use polynomial::{Monomial, Polynomial};
pub use problem::{Problem, Role, Statement};
pub use signature::{Origin, Signature, Sort, Symbol};
pub use stack::{address_space_limit, stack_bytes};
pub use term::{Bank, Head, Term, Terms, VariableKind};
pub use traverse::{FreeVariables, deep};
