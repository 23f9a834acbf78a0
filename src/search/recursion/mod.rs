//! Recursive functions.
//!
//! A definition means its equation, which may have no solution: `f(n) = 1 + f(n)`. So its instances
//! can always refute, but the function is evaluated, and allows a model, only if it terminates.

mod termination;
mod unfolding;

pub(super) use termination::terminating_functions;
pub(super) use unfolding::Unfolding;
