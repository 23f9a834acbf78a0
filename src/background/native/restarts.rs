//! When to restart (Biere and Fröhlich, *Evaluating CDCL Restart Schemes*).
//!
//! Refutations come sooner from restarts whenever recent clauses have more glue than usual. Models come
//! sooner from long runs that keep aiming at the largest consistent assignment so far (Biere and Fleury,
//! *Chasing Target Phases*). Nothing tells which is wanted, so the search alternates between the two modes.

/// Conflicts for each unit of Luby's sequence of restart intervals, in stable mode.
const STABLE_UNIT: u64 = 512;
/// The conflicts of the first stretch in one mode. The `n`th pair of stretches has `n` times as many.
const FIRST_STRETCH: u64 = 2000;
/// Most checks end before this many conflicts, and are better off keeping their assignment.
const GRACE: u64 = 100;

/// An exponential moving average, which is the plain mean while it has few samples.
#[derive(Default)]
struct Average {
    value: f64,
    samples: u32,
}

impl Average {
    fn add(&mut self, sample: f64, window: u32) {
        self.samples = window.min(self.samples + 1);
        self.value += (sample - self.value) / f64::from(self.samples);
    }
}

#[derive(Default)]
pub struct Restarts {
    recent_glue: Average,
    usual_glue: Average,
    /// Conflicts since the last verdict, restart and change of mode.
    in_check: u64,
    in_run: u64,
    in_stretch: u64,
    stretches: u64,
    stable_runs: u64,
}

/// The term of 1, 1, 2, 1, 1, 2, 4, ... at a place counted from 1.
fn luby(mut place: u64) -> u64 {
    while !(place + 1).is_power_of_two() {
        place -= (1 << place.ilog2()) - 1;
    }
    place.div_ceil(2)
}

impl Restarts {
    pub fn is_stable(&self) -> bool {
        self.stretches % 2 == 1
    }

    pub fn note_conflict(&mut self, glue: u32) {
        self.recent_glue.add(glue.into(), 32);
        self.usual_glue.add(glue.into(), 8192);
        self.in_check += 1;
        self.in_run += 1;
        self.in_stretch += 1;
    }

    pub fn note_verdict(&mut self) {
        self.in_check = 0;
    }

    /// Says whether to restart now. `least_run` is what makes up for the cost of one.
    pub fn take(&mut self, least_run: u64) -> bool {
        if self.in_run < least_run || self.in_check < GRACE {
            return false;
        }
        if self.in_stretch > FIRST_STRETCH * (1 + self.stretches / 2) {
            (self.stretches, self.in_stretch) = (self.stretches + 1, 0);
        } else if self.is_stable() && self.in_run >= STABLE_UNIT * luby(self.stable_runs + 1) {
            self.stable_runs += 1;
        } else if self.is_stable() || self.recent_glue.value <= 1.1 * self.usual_glue.value {
            return false;
        }
        self.in_run = 0;
        true
    }
}
