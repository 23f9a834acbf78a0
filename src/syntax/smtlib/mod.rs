//! SMT-LIB 2.6 over free symbols, integers, reals and arrays.
//!
//! [`Commands`] cuts text into expressions, and a [`Script`] carries out those that change the
//! assertions. Commands that ask something go back to the caller, who has the prover.

mod arrays;
mod environment;
mod model;
mod print;
mod queries;
mod script;
mod sexpr;
mod stream;
mod term;
#[cfg(test)]
mod tests;

pub use model::Interpretation;
pub use print::{script, translate};
pub use queries::{Queries, count_queries, parse};
pub use script::{Assumption, Command, Query, Script};
pub use sexpr::{Commands, Fault, Sexpr, quote_string, quote_symbol};
pub use stream::Stream;
