//! Why a problem or an option was refused.

use super::Status;
use crate::syntax::{ErrorKind, InputError};

/// A refusal of some input. It displays with the place and the source line, if there are any.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(pub(crate) InputError);

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl AsRef<str>) -> Error {
        Error(InputError::new(kind, message))
    }

    /// `SyntaxError`, `TypeError`, `InputError` or `Inappropriate`.
    pub fn status(&self) -> Status {
        super::status::of_error(self.0.kind())
    }

    /// The cause alone, on one line.
    pub fn message(&self) -> &str {
        self.0.message()
    }

    /// The file, line and column, the last two counted from 1.
    pub fn place(&self) -> Option<(&str, usize, usize)> {
        self.0.place().map(|place| (&*place.file, place.line, place.column))
    }
}
