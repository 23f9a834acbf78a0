//! The language: sorts, symbols, numbers, terms, formulas and clauses.

mod clause;
mod flags;
mod formula;
mod id_map;
mod matching;
mod model;
mod number;
mod operator;
mod ordering;
mod polynomial;
mod problem;
#[cfg(test)]
pub mod random;
mod signature;
mod stack;
mod term;
mod traverse;
mod unify;

pub use clause::{Bindings, Clause, Literal, Premise, Rule};
pub use flags::Flags;
pub use id_map::{IdMap, IdSet};
pub use matching::Matcher;
pub use model::{Definition, Model};
pub use number::Number;
pub use operator::Op;
pub use ordering::{Comparison, OrderingKind, Precedence, PrecedenceScheme, TermOrdering, WeightScheme};
pub use polynomial::{Monomial, Polynomial};
pub use problem::{Problem, Role, Statement};
pub use signature::{Origin, Signature, Sort, Symbol};
pub use stack::{address_space_limit, stack_bytes};
pub use term::{Bank, Head, Term, Terms, VariableKind};
pub use traverse::{FreeVariables, deep};
pub use unify::{Deferral, Side, Unifier};
