//! Reading, type-checking and printing the input languages.

mod error;
pub mod limits;
mod numeral;
pub mod smtlib;
mod source;
pub mod tptp;

pub use error::{ErrorKind, InputError, one_line, pasted_character};
pub use numeral::parse_numeral;
pub use source::Source;
