//! Harrier's own SMT solver.
//!
//! | Layer | Files |
//! |---|---|
//! | What clients see | [`Native`] for ground formulas, [`MatchingSolver`] for quantified ones, [`Propositional`] |
//! | The loop | `search`, over the state in `engine` |
//! | The theories, behind one trait | `theory`; `arithmetic/`, `arrays/`, `bit_vectors/`, `datatypes/`, `quantifiers/` |
//! | What they share | `kernel`, with `sat/` and `egraph/` |
//! | Terms | `encode`, `relevancy`, `model` |

mod arithmetic;
mod arrays;
mod bit_vectors;
mod datatypes;
mod egraph;
mod encode;
mod engine;
mod kernel;
mod matching_solver;
mod meter;
mod model;
mod propositional;
mod quantifiers;
mod relevancy;
mod restarts;
mod sat;
mod search;
mod solver;
#[cfg(test)]
mod tests;
mod theory;
mod trail;

pub use matching_solver::MatchingSolver;
pub use propositional::Propositional;
pub use quantifiers::{MatchingOptions, UsedInstance};
pub use sat::Lit;
pub use solver::Native;
