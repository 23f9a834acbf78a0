//! The language: sorts, symbols, the theories' values, terms, formulas and clauses.

mod annotation;
mod array;
mod clause;
mod datatype;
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
mod reduce;
mod signature;
mod sort;
mod stack;
mod term;
mod traverse;
mod unify;
mod value;
mod value_terms;

pub use array::{ArraySort, ArrayValue};
pub use clause::{Bindings, Clause, Literal, Premise, Rule};
pub use datatype::{Constructor, ConstructorDeclaration, Datatype, DatatypeError};
pub use flags::Flags;
pub use id_map::{IdMap, IdSet};
pub use matching::Matcher;
pub use model::{Definition, Model};
pub use number::Number;
pub use operator::Op;
pub use ordering::{Comparison, OrderingKind, Precedence, PrecedenceScheme, TermOrdering, WeightScheme};
pub use polynomial::{Monomial, Polynomial};
pub use problem::{Problem, RecursiveFunction, Role, Statement};
pub use signature::{Declaration, Origin, Signature, SignatureMark, Symbol, SymbolKind};
pub use sort::{Cardinality, Sort, SortKind};
pub use stack::{address_space_limit, stack_bytes};
pub use term::{Bank, BankMark, Head, Term, Terms, VariableKind};
pub use traverse::{FreeVariables, deep};
pub use unify::{Deferral, Side, Unifier};
pub use value::{Universe, Value};
pub use value_terms::ValueTerms;
