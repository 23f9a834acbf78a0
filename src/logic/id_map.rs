//! A map from term ids that keeps neighbours together.
//!
//! A pass over a large input meets terms roughly in the order of their ids. An ordinary hash scatters
//! those, and every step misses the cache once the map has outgrown it.

use std::collections::{HashMap, HashSet};
use std::hash::{BuildHasherDefault, Hasher};

/// For keys that hash as one `u32`, such as terms and literals.
pub type IdMap<K, V> = HashMap<K, V, BuildHasherDefault<IdHasher>>;
pub type IdSet<K> = HashSet<K, BuildHasherDefault<IdHasher>>;

/// Ids that differ only in this many low bits get adjacent places.
const BLOCK_BITS: u32 = 6;
/// The table tells the entries of a place apart by this many high bits.
const TAG_BITS: u32 = 7;

#[derive(Default)]
pub struct IdHasher(u64);

impl Hasher for IdHasher {
    fn write(&mut self, bytes: &[u8]) {
        self.0 = bytes.iter().fold(self.0, |id, &byte| id.rotate_left(8) ^ u64::from(byte));
    }

    #[inline]
    fn write_u32(&mut self, id: u32) {
        self.0 = id.into();
    }

    #[inline]
    fn finish(&self) -> u64 {
        let scatter = |bits: u64| bits.wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let place = (scatter(self.0 >> BLOCK_BITS) >> 32) + self.0 % (1 << BLOCK_BITS);
        place | (scatter(self.0) & !(u64::MAX >> TAG_BITS))
    }
}
