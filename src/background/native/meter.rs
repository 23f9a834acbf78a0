//! Counts work, so that a limit ends a check at the same point in every run.

use crate::background::{Effort, Interrupt, Undecided};

/// A tick is one watch visited, or half a multiplication.
const TICKS_PER_EFFORT: u64 = 60;

/// The work done so far, and the point at which to stop.
#[derive(Clone)]
pub struct Meter {
    ticks: u64,
    deadline: u64,
    interrupt: Interrupt,
}

impl Meter {
    pub fn new(interrupt: Interrupt) -> Meter {
        Meter { ticks: 0, deadline: u64::MAX, interrupt }
    }

    #[inline]
    pub fn tick(&mut self, ticks: usize) {
        self.ticks += ticks as u64;
    }

    /// Counts work that was done elsewhere.
    pub fn spend(&mut self, effort: Effort) {
        self.ticks = self.ticks.saturating_add(effort.saturating_mul(TICKS_PER_EFFORT));
    }

    pub fn effort(&self) -> Effort {
        self.ticks / TICKS_PER_EFFORT
    }

    /// Allows `limit` more work from now on.
    pub fn allow(&mut self, limit: Effort) {
        self.deadline = self.ticks.saturating_add(limit.saturating_mul(TICKS_PER_EFFORT));
    }

    /// Runs `work` under a limit of its own, within the one in force.
    pub fn within<R>(&mut self, limit: Effort, work: impl FnOnce(&mut Meter) -> R) -> R {
        let outer = self.deadline;
        self.allow(limit);
        self.deadline = self.deadline.min(outer);
        let result = work(self);
        self.deadline = outer;
        result
    }

    /// Whether work may go on.
    #[inline]
    pub fn proceed(&self) -> Result<(), Undecided> {
        if self.interrupt.is_raised() {
            Err(Undecided::Interrupted)
        } else if self.ticks > self.deadline {
            Err(Undecided::OutOfEffort)
        } else {
            Ok(())
        }
    }
}
