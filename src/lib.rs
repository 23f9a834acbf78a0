//! A theorem prover for first-order logic with arithmetic.

mod background;
mod clausify;
mod logic;
mod search;
mod syntax;
