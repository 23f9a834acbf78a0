//! The answers, named as in Sutcliffe's SZS ontology.

use std::fmt;

use crate::syntax::ErrorKind;

/// How a problem was answered. It displays as its SZS name.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
#[non_exhaustive]
pub enum Status {
    /// The conjectures follow from the axioms.
    Theorem,
    /// The axioms have a model in which a conjecture is false.
    CounterSatisfiable,
    /// There is no conjecture, and the formulas have no model.
    Unsatisfiable,
    /// There is no conjecture, and the formulas have a model.
    Satisfiable,
    /// The limit on time or effort was reached.
    Timeout,
    /// The limit on memory was reached.
    MemoryOut,
    /// The search was cancelled or has nothing more to try.
    GaveUp,
    /// The input is in a logic that is not supported.
    Inappropriate,
    /// The input does not follow the grammar.
    SyntaxError,
    /// The input uses a symbol against its type.
    TypeError,
    /// The input cannot be read or is beyond a limit, or an option is not valid.
    InputError,
    /// A fault in the prover, or two background engines in disagreement.
    Error,
}

impl Status {
    /// Whether the problem was proved or disproved.
    pub fn is_decided(self) -> bool {
        self.is_refutation() || matches!(self, Status::CounterSatisfiable | Status::Satisfiable)
    }

    pub(crate) fn is_refutation(self) -> bool {
        matches!(self, Status::Theorem | Status::Unsatisfiable)
    }
}

impl fmt::Display for Status {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(&format!("{self:?}"))
    }
}

pub(super) fn of_error(kind: ErrorKind) -> Status {
    match kind {
        ErrorKind::SyntaxError => Status::SyntaxError,
        ErrorKind::TypeError => Status::TypeError,
        ErrorKind::InputError => Status::InputError,
        ErrorKind::Inappropriate => Status::Inappropriate,
    }
}
