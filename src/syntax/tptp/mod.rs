//! The TPTP languages CNF, FOF, TCF, TF0, TF1, TX0 and TX1, after Sutcliffe, *The Logic Languages of the TPTP
//! World*.
//!
//! Text becomes tokens (`lexer`), then one small tree for each statement (`parser`), then typed
//! terms (`typing`). Only one statement's tree exists at a time, so memory follows the terms kept.

mod builtins;
mod defined;
mod definitions;
mod lexer;
mod local;
mod names;
mod parser;
mod print;
mod reader;
mod transcript;
mod tree;
mod types;
mod typing;
mod vocabulary;

#[cfg(test)]
mod tests;

pub use names::{Names, VariableNames, has_own_name, leaf_name, portable, quoted, word};
pub use parser::Parser;
pub use print::{Printer, is_first_order_term, needs_types, show};
pub use reader::parse_with_transcript;
pub use transcript::{Quotation, Transcript};
pub use tree::{Annotated, Expr, Item, Kind};
pub use vocabulary::Vocabulary;

/// The version of the conventions that saved proofs and models follow.
pub const PROOF_FORMAT: u32 = 2;

/// A problem without its text.
#[cfg(test)]
pub fn parse(
    source: &super::Source,
    include_root: Option<&std::path::Path>,
) -> Result<crate::logic::Problem, super::InputError> {
    parse_with_transcript(source, include_root).map(|(problem, _)| problem)
}

/// The problem that a test's text states.
#[cfg(test)]
pub fn problem(text: &str) -> crate::logic::Problem {
    parse(&super::Source::from_text("test", text.to_owned()), None).unwrap_or_else(|error| panic!("{error}"))
}
