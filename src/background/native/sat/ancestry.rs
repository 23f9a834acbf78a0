//! Which assertions each clause descends from.
//!
//! A learnt clause keeps the list of its parents, and a core is what the refutation reaches in that
//! graph (Zhang and Malik, *Validating SAT Solvers Using an Independent Resolution-Based Checker*).
//! Unlike a selector literal for each assertion, this leaves the search as it is.

use rustc_hash::FxHashSet;

use super::{Explain, Lit, Sat};

/// With more parents on record than this, new clauses count as descending from everything.
const MAX_PARENTS: usize = 1 << 24;

/// What a clause rests on: a kind in the two lowest bits, and an index.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Origin(pub(super) u32);

const ASSERTION: u32 = 1;
const FACT: u32 = 2;
const DERIVED: u32 = 3;

impl Origin {
    /// A definition or a theory lemma.
    pub const NONE: Origin = Origin(0);
    const EVERYTHING: Origin = Origin(4);

    pub fn assertion(place: usize) -> Origin {
        Origin((place as u32) << 2 | ASSERTION)
    }

    /// A literal that is true on level 0. Its reason stays, and is followed only for a core.
    pub(super) fn fact(literal: Lit) -> Origin {
        Origin(literal.0 << 2 | FACT)
    }
}

/// Lists of parents, each ended by [`Origin::NONE`].
#[derive(Default)]
pub struct Ancestry(Vec<Origin>);

impl Ancestry {
    /// One origin for all of `parents`, which is left empty.
    pub fn join(&mut self, parents: &mut Vec<Origin>) -> Origin {
        parents.retain(|&parent| parent != Origin::NONE);
        let joined = match parents[..] {
            [] => Origin::NONE,
            [only] => only,
            _ if self.0.len() > MAX_PARENTS => Origin::EVERYTHING,
            _ => {
                let start = self.0.len() as u32;
                self.0.append(parents);
                self.0.push(Origin::NONE);
                Origin(start << 2 | DERIVED)
            }
        };
        parents.clear();
        joined
    }
}

impl Sat {
    /// The assertions behind an origin, in order. `None` if the record was given up.
    pub fn assertions_behind(&self, origin: Origin, explain: Explain) -> Option<Vec<usize>> {
        let (mut assertions, mut premises) = (Vec::new(), Vec::new());
        let mut seen = FxHashSet::default();
        let mut pending = vec![origin];
        while let Some(origin) = pending.pop() {
            if !seen.insert(origin) {
                continue;
            }
            let index = origin.0 >> 2;
            match origin.0 & 3 {
                ASSERTION => assertions.push(index as usize),
                FACT => {
                    pending.push(self.premises_of(Lit(index), explain, &mut premises));
                    pending.extend(premises.drain(..).map(Origin::fact));
                }
                DERIVED => {
                    let parents = self.ancestry.0[index as usize..].iter();
                    pending.extend(parents.take_while(|&&parent| parent != Origin::NONE));
                }
                _ if origin == Origin::EVERYTHING => return None,
                _ => {}
            }
        }
        assertions.sort_unstable();
        Some(assertions)
    }
}
