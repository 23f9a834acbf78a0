//! What the caller asks of a search, and what it gets back.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use super::{Finding, Plan, Statistics};
use crate::background::{self, Effort, Interrupt};
use crate::logic::{Bank, Term};

/// The choices that hold for all strategies of one search.
#[derive(Clone, Default)]
pub struct Settings {
    pub plan: Plan,
    /// How many strategies run at a time; 0 counts as 1.
    pub cores: usize,
    pub deadline: Option<Instant>,
    /// In bytes, of the whole process.
    pub memory_limit: Option<usize>,
    /// A limit on all strategies' work together which, unlike the deadline, cuts every run alike.
    pub effort_limit: Option<Effort>,
    pub seed: u64,
    /// Why the problem's formulas say less than the caller's input, if they do.
    pub approximation: Option<&'static str>,
    /// Whether a refutation will be read, so that cores are worth finding.
    pub proof: bool,
    /// Whether a model will be read, so that one is worth seeking after a saturation.
    pub model: bool,
    /// Its interrupt belongs to the search, which raises it when it ends.
    pub background: background::Config,
    /// Raised by the caller to end the search.
    pub cancel: Interrupt,
    pub progress: Arc<Progress>,
}

/// A running search as seen from another thread.
#[derive(Default, Debug)]
pub struct Progress {
    strategy: Mutex<String>,
    effort: AtomicU64,
}

impl Progress {
    /// The strategy whose turn began last.
    pub fn strategy(&self) -> String {
        self.strategy.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// The work of all strategies so far.
    pub fn effort(&self) -> Effort {
        self.effort.load(Ordering::Relaxed)
    }

    pub(super) fn begin_turn(&self, strategy: &str) {
        strategy.clone_into(&mut self.strategy.lock().unwrap_or_else(PoisonError::into_inner));
    }

    pub(super) fn add_effort(&self, effort: Effort) {
        self.effort.fetch_add(effort, Ordering::Relaxed);
    }
}

/// Why a search ended.
pub enum SearchOutcome {
    /// An answer or, if every strategy gave up, the most telling reason.
    Found {
        finding: Finding,
        /// Holds the finding's terms, and the problem's.
        bank: Box<Bank>,
        strategy: String,
    },
    /// The deadline or the effort limit.
    Timeout,
    MemoryOut,
    Cancelled,
    /// A worker failed, or a strategy panicked and no other found an answer.
    Fault(String),
}

/// The result of a search.
pub struct SearchReport {
    pub outcome: SearchOutcome,
    /// The witnesses of a proved question, in the outcome's bank.
    pub answer: Option<Vec<Term>>,
    pub statistics: Statistics,
    /// The messages of strategies that panicked while the others went on.
    pub panics: Vec<String>,
}
