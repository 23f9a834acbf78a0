//! How near the process is to its limits on memory.

use memory_stats::MemoryStats;

use crate::logic::address_space_limit;

/// Beyond this percentage of a limit, only running strategies keep their state.
const CROWDED_PERCENT: usize = 60;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Room {
    Ample,
    Crowded,
    Exhausted,
}

/// In bytes.
pub struct Limits {
    resident: Option<usize>,
    /// Threads and solvers reserve far more addresses than they use.
    addresses: Option<usize>,
}

impl Limits {
    pub fn new(resident: Option<usize>) -> Limits {
        Limits { resident, addresses: address_space_limit() }
    }

    pub fn room(&self) -> Room {
        let used = self.resident.or(self.addresses).and_then(|_| memory_stats::memory_stats());
        used.map_or(Room::Ample, |used| self.room_beside(used))
    }

    fn room_beside(&self, used: MemoryStats) -> Room {
        let crowds =
            |bytes, limit: Option<usize>| limit.is_some_and(|limit| bytes > limit / 100 * CROWDED_PERCENT);
        if self.resident.is_some_and(|limit| used.physical_mem > limit) {
            Room::Exhausted
        } else if crowds(used.physical_mem, self.resident) || crowds(used.virtual_mem, self.addresses) {
            Room::Crowded
        } else {
            Room::Ample
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn either_limit_crowds_and_only_resident_memory_runs_out() {
        let limits = Limits { resident: Some(1000), addresses: Some(5000) };
        for (physical_mem, virtual_mem, room) in [
            (600, 3000, Room::Ample),
            (601, 3000, Room::Crowded),
            (600, 3001, Room::Crowded),
            (1000, 9000, Room::Crowded),
            (1001, 2000, Room::Exhausted),
        ] {
            assert_eq!(limits.room_beside(MemoryStats { physical_mem, virtual_mem }), room);
        }
    }
}
