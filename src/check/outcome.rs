//! What a check ends with.

use std::fmt;

use crate::syntax::{ErrorKind, InputError, one_line};

/// What stands behind an answer.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Evidence {
    Refutation,
    Model,
}

/// The result of a check.
#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Outcome {
    Verified {
        evidence: Evidence,
        /// The steps of a refutation, or the formulas that a model satisfies.
        steps: usize,
        /// How many questions each engine settled.
        questions: Vec<(&'static str, usize)>,
        /// Whether the answer also gives a question's witnesses, which are not checked.
        has_witnesses: bool,
    },
    /// The first step found to be wrong.
    Refused { step: String, reason: String },
    /// Nothing was found wrong, but these steps are open, each for its reason.
    Undecided(Vec<(String, String)>),
    /// The answer holds nothing that could be checked.
    NotCheckable(String),
}

impl Outcome {
    pub(super) fn refused(step: &str, reason: impl AsRef<str>) -> Outcome {
        Outcome::Refused { step: one_line(step), reason: one_line(reason.as_ref()) }
    }
}

/// Text that cannot be read over the problem's symbols is no evidence for that problem. Text that
/// is beyond the reader's limits may be.
impl From<InputError> for Outcome {
    fn from(error: InputError) -> Outcome {
        let place = error.place().map(|place| format!("line {}, column {}", place.line, place.column));
        let place = place.unwrap_or_else(|| "the answer".to_owned());
        match error.kind() {
            ErrorKind::InputError => Outcome::Undecided(vec![(place, error.message().to_owned())]),
            _ => Outcome::refused(&place, error.message()),
        }
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let counted = |count: usize, noun| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
        match self {
            Outcome::Verified { evidence, steps, questions, has_witnesses } => {
                match evidence {
                    Evidence::Refutation => {
                        write!(out, "verified: a refutation in {}", counted(*steps, "step"))?
                    }
                    Evidence::Model => write!(out, "verified: a model of {}", counted(*steps, "formula"))?,
                }
                for (engine, count) in questions {
                    write!(out, "; {} settled by {engine}", counted(*count, "question"))?;
                }
                out.write_str(if *has_witnesses { "; the answer tuple is not checked" } else { "" })
            }
            Outcome::Refused { step, reason } => write!(out, "refused: {step}: {reason}"),
            Outcome::Undecided(steps) => {
                write!(out, "undecided: {}", counted(steps.len(), "step"))?;
                steps.iter().try_for_each(|(step, reason)| write!(out, "\n  {step}: {reason}"))
            }
            Outcome::NotCheckable(reason) => write!(out, "not checkable: {reason}"),
        }
    }
}
