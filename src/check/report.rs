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
pub enum CheckReport {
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

/// The first word of a report, from best to worst.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum CheckStatus {
    Verified,
    NotCheckable,
    Undecided,
    Refused,
}

impl CheckReport {
    pub fn status(&self) -> CheckStatus {
        match self {
            CheckReport::Verified { .. } => CheckStatus::Verified,
            CheckReport::Refused { .. } => CheckStatus::Refused,
            CheckReport::Undecided(_) => CheckStatus::Undecided,
            CheckReport::NotCheckable(_) => CheckStatus::NotCheckable,
        }
    }

    /// What follows the status.
    pub fn details(&self) -> String {
        let counted = |count: usize, noun| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
        match self {
            CheckReport::Verified { evidence, steps, questions, has_witnesses } => {
                let mut text = match evidence {
                    Evidence::Refutation => format!("a refutation in {}", counted(*steps, "step")),
                    Evidence::Model => format!("a model of {}", counted(*steps, "formula")),
                };
                for (engine, count) in questions {
                    text += &format!("; {} settled by {engine}", counted(*count, "question"));
                }
                text + if *has_witnesses { "; the answer tuple is not checked" } else { "" }
            }
            CheckReport::Refused { step, reason } => format!("{step}: {reason}"),
            CheckReport::Undecided(steps) => {
                let lines = steps.iter().map(|(step, reason)| format!("\n  {step}: {reason}"));
                counted(steps.len(), "step") + &lines.collect::<String>()
            }
            CheckReport::NotCheckable(reason) => reason.clone(),
        }
    }

    pub fn cannot_start(cause: &std::io::Error) -> CheckReport {
        CheckReport::NotCheckable(format!("the checker cannot start: {cause}"))
    }

    pub(super) fn refused(step: &str, reason: impl AsRef<str>) -> CheckReport {
        CheckReport::Refused { step: one_line(step), reason: one_line(reason.as_ref()) }
    }
}

/// Text that cannot be read over the problem's symbols is no evidence for that problem. Text that
/// is beyond the reader's limits may be.
impl From<InputError> for CheckReport {
    fn from(error: InputError) -> CheckReport {
        let place = error.place().map(|place| format!("line {}, column {}", place.line, place.column));
        let place = place.unwrap_or_else(|| "the answer".to_owned());
        match error.kind() {
            ErrorKind::InputError => CheckReport::Undecided(vec![(place, error.message().to_owned())]),
            _ => CheckReport::refused(&place, error.message()),
        }
    }
}

impl fmt::Display for CheckStatus {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            CheckStatus::Verified => "verified",
            CheckStatus::NotCheckable => "not checkable",
            CheckStatus::Undecided => "undecided",
            CheckStatus::Refused => "refused",
        })
    }
}

impl fmt::Display for CheckReport {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}: {}", self.status(), self.details())
    }
}
