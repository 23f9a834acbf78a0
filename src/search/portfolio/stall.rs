//! When a turn has stalled, and no longer holds up the others. Z3 overruns its limits on some questions.

use std::time::{Duration, Instant};

use rustix::time::{ClockId, clock_gettime};

use crate::background::Effort;

/// A turn may take this long, and [`FACTOR`] times what its effort should.
const LEAST: Duration = Duration::from_millis(700);
const FACTOR: u64 = 4;

/// Runs from the start of a turn.
pub struct StallTimer {
    length: Duration,
    start: Instant,
    processor_start: Duration,
}

impl StallTimer {
    pub fn new(effort: Effort) -> StallTimer {
        let length = LEAST + Duration::from_micros(effort.saturating_mul(FACTOR));
        StallTimer { length, start: Instant::now(), processor_start: processor_time() }
    }

    /// The processor's time must have passed too, or a loaded machine would change which strategy wins.
    pub fn has_expired(&self) -> bool {
        self.start.elapsed() > self.length
            && processor_time().saturating_sub(self.processor_start) > self.length
    }
}

fn processor_time() -> Duration {
    clock_gettime(ClockId::ProcessCPUTime).try_into().unwrap_or_default()
}
