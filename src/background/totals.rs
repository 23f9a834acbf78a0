//! What the solvers of one proof attempt have done, summed for the user. Nothing here steers them.

use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use super::Verdict;

const SLOWEST_KEPT: usize = 5;

/// A [`Tally`] that clones share.
#[derive(Clone, Default, Debug)]
pub struct Totals(Arc<Mutex<Tally>>);

impl Totals {
    pub fn snapshot(&self) -> Tally {
        self.update(|tally| tally.clone())
    }

    pub(super) fn update<R>(&self, change: impl FnOnce(&mut Tally) -> R) -> R {
        change(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

#[derive(Clone, Default, Debug)]
pub struct Tally {
    pub batches: u64,
    /// Checks that clients asked for.
    pub calls: u64,
    /// All the workers' time, with that for reading batches, values and cores.
    pub time: Duration,
    pub native: Work,
    pub z3: Work,
    /// Empty unless the engines are compared.
    pub comparison: Comparison,
}

/// One engine's share of some queries.
#[derive(Clone, Copy, Default, Debug)]
pub struct Work {
    pub calls: u64,
    pub unknowns: u64,
    pub time: Duration,
}

impl Work {
    pub(super) fn add(&mut self, (verdict, time): TimedVerdict) {
        self.calls += 1;
        self.unknowns += u64::from(matches!(verdict, Verdict::Unknown(_)));
        self.time += time;
    }
}

/// What an engine said, and how long it took.
pub type TimedVerdict = (Verdict, Duration);

/// A query that was put to both engines.
#[derive(Clone, Copy, Debug)]
pub struct Compared {
    pub assertions: usize,
    pub is_linear: bool,
    pub native: TimedVerdict,
    pub z3: TimedVerdict,
}

/// The two engines on the same queries. It prints as a table.
#[derive(Clone, Default, Debug)]
pub struct Comparison {
    pub queries: u64,
    /// Queries that both engines decided, and alike.
    pub agreements: u64,
    pub disagreements: u64,
    pub native: Work,
    pub z3: Work,
    pub native_linear: Work,
    pub z3_linear: Work,
    /// With their numbers, counted from 1.
    pub slowest: Vec<(u64, Compared)>,
}

impl Comparison {
    pub(super) fn add(&mut self, query: Compared) {
        self.queries += 1;
        match (query.native.0, query.z3.0) {
            (Verdict::Unknown(_), _) | (_, Verdict::Unknown(_)) => {}
            (native, z3) if native == z3 => self.agreements += 1,
            _ => self.disagreements += 1,
        }
        self.native.add(query.native);
        self.z3.add(query.z3);
        if query.is_linear {
            self.native_linear.add(query.native);
            self.z3_linear.add(query.z3);
        }
        self.slowest.push((self.queries, query));
        self.slowest.sort_by_key(|(_, query)| std::cmp::Reverse(query.native.1.max(query.z3.1)));
        self.slowest.truncate(SLOWEST_KEPT);
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Comparison { queries, agreements, disagreements, .. } = self;
        writeln!(out, "queries {queries}, agreements {agreements}, disagreements {disagreements}")?;
        writeln!(out, "engine  queries  unknown    seconds   linear  unknown    seconds")?;
        for (name, parts) in
            [("native", [self.native, self.native_linear]), ("z3", [self.z3, self.z3_linear])]
        {
            write!(out, "{name:6}")?;
            for work in parts {
                write!(out, " {:8} {:8} {:10.6}", work.calls, work.unknowns, work.time.as_secs_f64())?;
            }
            writeln!(out)?;
        }
        writeln!(out, "slowest  assertions  kind        native     seconds  z3         seconds")?;
        for (number, query) in &self.slowest {
            let kind = if query.is_linear { "linear" } else { "non-linear" };
            write!(out, "{number:7} {:11}  {kind:10}", query.assertions)?;
            for (verdict, time) in [query.native, query.z3] {
                write!(out, "  {:7} {:10.6}", verdict.name(), time.as_secs_f64())?;
            }
            writeln!(out)?;
        }
        Ok(())
    }
}
