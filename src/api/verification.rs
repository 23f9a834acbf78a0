//! Puts an outcome's evidence before the checker, as the text that a user would have saved.

use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Arc, Mutex, PoisonError};

use crossbeam::channel::{Sender, bounded};

use super::{Options, Outcome, ProofFormat};
use crate::check::{self, CheckOptions, CheckReport};
use crate::logic::stack_bytes;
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
    pub(crate) fn new(outcome: &CheckReport) -> Verification {
        let kind = match outcome {
            CheckReport::Verified { .. } => Verification::Verified,
            CheckReport::Refused { .. } => Verification::Refused,
            CheckReport::Undecided(_) => Verification::Undecided,
            CheckReport::NotCheckable(_) => Verification::NotCheckable,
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
    /// limit and [`Cancel`](super::Cancel) apply. Calls with the same options, or clones of them, share
    /// the cost of starting Z3.
    pub fn verify(&self, options: &Options) -> Verification {
        let evidence = self.proof(ProofFormat::Tstp).or_else(|| self.satisfaction()).unwrap_or_default();
        let answer = format!("% SZS status {} for {}\n{evidence}", self.status(), self.problem.name);
        let (problem, answer) = (self.problem.formulas.clone(), Source::from_text("answer", answer));
        let (time_limit, interrupt) = (Some(options.time_limit), options.settings.cancel.clone());
        Verification::new(&options.checker_threads.run(move || {
            check::check(&problem, &answer, CheckOptions { time_limit, interrupt, ..CheckOptions::default() })
        }))
    }
}

type Job = Box<dyn FnOnce() + Send>;

/// Threads that have checked before and are idle, each with its context of Z3. They end when the last
/// clone is dropped.
#[derive(Clone, Default)]
pub(super) struct CheckerThreads(Arc<Mutex<Vec<Sender<Job>>>>);

impl CheckerThreads {
    fn run(&self, check: impl FnOnce() -> CheckReport + Send + 'static) -> CheckReport {
        let idle = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let waiting = idle().pop();
        let thread = match waiting.map_or_else(CheckerThreads::start, Ok) {
            Ok(thread) => thread,
            Err(cause) => return CheckReport::cannot_start(&cause),
        };
        let (reply, replied) = bounded(1);
        // The thread lives as long as `thread` does, and a job replies even if it panics.
        drop(thread.send(Box::new(move || drop(reply.send(catch_unwind(AssertUnwindSafe(check)))))));
        let report =
            replied.recv().expect("a job always replies").unwrap_or_else(|panic| resume_unwind(panic));
        idle().push(thread);
        report
    }

    fn start() -> std::io::Result<Sender<Job>> {
        let (sender, jobs) = bounded::<Job>(1);
        std::thread::Builder::new()
            .stack_size(stack_bytes())
            .spawn(move || jobs.iter().for_each(|job| job()))?;
        Ok(sender)
    }
}
