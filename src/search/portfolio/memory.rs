//! How near the process is to its limits on memory.

use memory_stats::MemoryStats;

use crate::logic::address_space_limit;

/// Beyond this percentage of a limit, only running strategies keep their state.
const HIGH_PERCENT: usize = 60;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum MemoryPressure {
    Low,
    High,
    Exhausted,
}

/// In bytes.
pub struct MemoryLimits {
    resident: Option<usize>,
    /// Threads and solvers reserve far more addresses than they use.
    addresses: Option<usize>,
}

impl MemoryLimits {
    pub fn new(resident: Option<usize>) -> MemoryLimits {
        MemoryLimits { resident, addresses: address_space_limit() }
    }

    pub fn pressure(&self) -> MemoryPressure {
        let used = self.resident.or(self.addresses).and_then(|_| memory_stats::memory_stats());
        used.map_or(MemoryPressure::Low, |used| self.pressure_at(used))
    }

    fn pressure_at(&self, used: MemoryStats) -> MemoryPressure {
        let is_high =
            |bytes, limit: Option<usize>| limit.is_some_and(|limit| bytes > limit / 100 * HIGH_PERCENT);
        if self.resident.is_some_and(|limit| used.physical_mem > limit) {
            MemoryPressure::Exhausted
        } else if is_high(used.physical_mem, self.resident) || is_high(used.virtual_mem, self.addresses) {
            MemoryPressure::High
        } else {
            MemoryPressure::Low
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn either_limit_raises_the_pressure_and_only_resident_memory_runs_out() {
        let limits = MemoryLimits { resident: Some(1000), addresses: Some(5000) };
        for (physical_mem, virtual_mem, pressure) in [
            (600, 3000, MemoryPressure::Low),
            (601, 3000, MemoryPressure::High),
            (600, 3001, MemoryPressure::High),
            (1000, 9000, MemoryPressure::High),
            (1001, 2000, MemoryPressure::Exhausted),
        ] {
            assert_eq!(limits.pressure_at(MemoryStats { physical_mem, virtual_mem }), pressure);
        }
    }
}
