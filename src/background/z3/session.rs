//! Runs Z3 within a limit, and stops it when the search is interrupted.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use z3::ast::Bool;
use z3::{Context, ContextHandle, SatResult, StatisticsValue};

use crate::background::{Effort, Interrupt, Undecided, Verdict};

/// Z3's resource units in one unit of effort.
const RESOURCES_PER_EFFORT: u64 = 2;
/// What a check costs before Z3 counts anything.
const CALL: Effort = 60;
const POLL: Duration = Duration::from_millis(3);

/// On non-linear or mixed input Z3 can compute for seconds without counting. A timer ends it once it
/// has taken this many times their limit and this many milliseconds more.
const OVERRUN: (u64, u64) = (3, 150);

/// The context of the check that is running, if one is, and its deadline. Z3's own timers are not used:
/// they cancel only once, and all contexts share their threads.
type Running = Mutex<Option<(ContextHandle<'static>, Option<Instant>)>>;

fn has_passed(deadline: Option<Instant>) -> bool {
    deadline.is_some_and(|deadline| deadline <= Instant::now())
}

pub struct Session {
    context: Context,
    interrupt: Interrupt,
    running: Arc<Running>,
    /// Z3 counts for the whole context, which all engines on a thread share.
    resources_counted: u64,
    pub effort: Effort,
}

impl Session {
    pub fn new(interrupt: Interrupt) -> Session {
        // Compacting turns function tables into nested terms, slowly. No setting of a solver stops it.
        z3::set_global_param("model.compact", "false");
        let running = Arc::new(Running::default());
        let (watched, watched_interrupt) = (Arc::downgrade(&running), interrupt.clone());
        // Without the thread a check still ends at its limit, unless it stalls.
        let _ = std::thread::Builder::new().name("z3 watch".into()).spawn(move || {
            while let Some(running) = watched.upgrade() {
                if let Some((context, deadline)) = &*running.lock().unwrap_or_else(PoisonError::into_inner)
                    && (watched_interrupt.is_raised() || has_passed(*deadline))
                {
                    context.interrupt();
                }
                std::thread::sleep(POLL);
            }
        });
        // The default solver takes milliseconds to set up, and any will tell the context's count.
        let resources_counted = resources(&z3::Tactic::create_skip().solver()).unwrap_or(0);
        Session { context: Context::thread_local(), interrupt, running, resources_counted, effort: 0 }
    }

    pub fn is_interrupted(&self) -> bool {
        self.interrupt.is_raised()
    }

    /// `may_stall` says that Z3's own count cannot be relied on to end the check.
    pub fn check(
        &mut self,
        solver: &z3::Solver,
        assumptions: &[Bool],
        limit: Effort,
        may_stall: bool,
    ) -> Verdict {
        let allowed = limit.saturating_mul(RESOURCES_PER_EFFORT).clamp(1, i32::MAX as u64);
        let patience = Duration::from_millis(limit / 1000 * OVERRUN.0 + OVERRUN.1);
        let deadline = Instant::now().checked_add(patience).filter(|_| may_stall);
        self.context.update_param_value("rlimit", &allowed.to_string());
        let result = self.interruptibly(deadline, || solver.check_assumptions(assumptions));
        if self.is_interrupted() || has_passed(deadline) {
            // An interruption that came too late would stay with the context, until a check clears it.
            let idle = leaving_signals_alone(z3::Solver::new());
            idle.check();
            if self.is_interrupted() {
                return Verdict::Unknown(Undecided::Interrupted);
            }
            self.resources_counted = resources(&idle).unwrap_or(self.resources_counted);
            self.effort += CALL + limit;
            return Verdict::Unknown(Undecided::OutOfEffort);
        }
        let counted = resources(solver).unwrap_or(self.resources_counted);
        // The count is 32 bits wide in older versions.
        let used = u64::from(counted.wrapping_sub(self.resources_counted) as u32);
        self.resources_counted = counted;
        let verdict = match result {
            SatResult::Sat => Verdict::Sat,
            SatResult::Unsat => Verdict::Unsat,
            SatResult::Unknown => {
                let reason = solver.get_reason_unknown().unwrap_or_default();
                if used >= allowed
                    || ["cancel", "timeout", "resource"].iter().any(|word| reason.contains(word))
                {
                    self.effort += CALL + limit;
                    return Verdict::Unknown(Undecided::OutOfEffort);
                }
                Verdict::Unknown(Undecided::Incomplete("Z3 has no procedure that decides the question"))
            }
        };
        self.effort += CALL + used / RESOURCES_PER_EFFORT;
        verdict
    }

    #[allow(unsafe_code, reason = "the watching thread needs a handle on Z3's context")]
    fn interruptibly(&self, deadline: Option<Instant>, check: impl FnOnce() -> SatResult) -> SatResult {
        struct Withdraw<'a>(&'a Running);
        impl Drop for Withdraw<'_> {
            fn drop(&mut self) {
                *self.0.lock().unwrap_or_else(PoisonError::into_inner) = None;
            }
        }
        // SAFETY: only the lifetime changes. The handle is used under the lock alone, and `Withdraw`
        // removes it under that lock before the borrow of the context ends, even on a panic.
        let handle = unsafe {
            std::mem::transmute::<ContextHandle<'_>, ContextHandle<'static>>(self.context.handle())
        };
        let _withdraw = Withdraw(&self.running);
        *self.running.lock().unwrap_or_else(PoisonError::into_inner) = Some((handle, deadline));
        check()
    }
}

/// During a check Z3 would put its own handler of SIGINT in place of the program's, and Ctrl-C would
/// end that check alone. The parameter has no effect on the context, so each solver needs it.
pub fn leaving_signals_alone(solver: z3::Solver) -> z3::Solver {
    let mut parameters = z3::Params::new();
    parameters.set_bool("ctrl_c", false);
    solver.set_params(&parameters);
    solver
}

fn resources(solver: &z3::Solver) -> Option<u64> {
    match solver.get_statistics().value("rlimit count")? {
        StatisticsValue::UInt(count) => Some(count.into()),
        StatisticsValue::Double(count) => Some(count as u64),
    }
}
