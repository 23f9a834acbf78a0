//! Puts an outcome's evidence before the checker, as the text that a user would have saved.

use std::fmt;

use super::{Options, Outcome, ProofFormat};
use crate::check;
use crate::syntax::Source;

/// What the checker says of a proof or model. It displays as the text that it holds.
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum Verification {
    /// Every step of the proof follows, or every formula is true in the model.
    Verified(String),
    /// A step is wrong.
    Refused(String),
    /// Nothing was found wrong, but some steps stay open.
    Undecided(String),
    /// There is neither a proof nor a model.
    NotCheckable(String),
}

impl Verification {
    pub(crate) fn new(outcome: &check::CheckReport) -> Verification {
        let kind = match outcome {
            check::CheckReport::Verified { .. } => Verification::Verified,
            check::CheckReport::Refused { .. } => Verification::Refused,
            check::CheckReport::Undecided(_) => Verification::Undecided,
            check::CheckReport::NotCheckable(_) => Verification::NotCheckable,
        };
        kind(outcome.to_string())
    }
}

impl fmt::Display for Verification {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        use Verification::{NotCheckable, Refused, Undecided, Verified};
        let (Verified(text) | Refused(text) | Undecided(text) | NotCheckable(text)) = self;
        out.write_str(text)
    }
}

impl Outcome {
    /// Checks the proof or model by code that the search does not use. Of the options, the time
    /// limit and [`Cancel`](super::Cancel) apply.
    pub fn verify(&self, options: &Options) -> Verification {
        let evidence = self.proof(ProofFormat::Tstp).or_else(|| self.satisfaction()).unwrap_or_default();
        let answer = format!("% SZS status {} for {}\n{evidence}", self.status(), self.problem.name);
        let options = check::CheckOptions {
            time_limit: Some(options.time_limit),
            interrupt: options.settings.cancel.clone(),
            ..check::CheckOptions::default()
        };
        Verification::new(&check::check(
            &self.problem.formulas,
            &Source::from_text("answer", answer),
            options,
        ))
    }
}
