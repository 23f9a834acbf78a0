//! Random values: the inputs of tests, and the results of calls that no equation covers.

use std::hash::{Hash, Hasher};

use rustc_hash::FxHasher;

use super::{Data, Datum, ELEMENTS, Evaluator};
use crate::logic::{Bank, Sort, SortKind};

impl Evaluator {
    /// A lemma must hold whatever the equations leave open, so any fixed choice is a fair test.
    pub(super) fn unspecified(&mut self, bank: &Bank, place: u32) -> Datum {
        let (symbol, arguments) = self.parts(place);
        if self.interpretation.closures.contains(&symbol) {
            return Datum::Built(place);
        } else if self.interpretation.restricted.contains(&symbol) {
            return Datum::Unknown;
        }
        if self.interpretation.defaulted.contains(&symbol) {
            return match bank.signature[symbol].result {
                Sort::BOOL => Datum::Bool(false),
                sort => self.random(bank, sort, 0, &mut fastrand::Rng::with_seed(0)),
            };
        }
        let mut hasher = FxHasher::default();
        symbol.hash(&mut hasher);
        if let Some(open) = self.hash_structure(arguments, &mut hasher, &mut 200) {
            return open;
        }
        let mut random = fastrand::Rng::with_seed(hasher.finish());
        self.random(bank, bank.signature[symbol].result, random.u32(..4), &mut random)
    }

    /// Hashes the first so many nodes, or gives one that is not chosen.
    fn hash_structure(&self, data: &[Datum], hasher: &mut FxHasher, nodes: &mut u32) -> Option<Datum> {
        for &datum in data {
            *nodes = nodes.checked_sub(1)?;
            match datum {
                Datum::Blocked(_) | Datum::Unknown => return Some(datum),
                Datum::Built(place) => {
                    self.parts(place).0.hash(hasher);
                    if let Some(open) = self.hash_structure(self.parts(place).1, hasher, nodes) {
                        return Some(open);
                    }
                }
                _ => datum.hash(hasher),
            }
        }
        None
    }

    /// A value with about `size` constructors of its own sort, and small values in their other fields.
    pub fn random(&mut self, bank: &Bank, sort: Sort, size: u32, random: &mut fastrand::Rng) -> Datum {
        self.random_within(bank, sort, size, 4, random)
    }

    fn random_within(
        &mut self,
        bank: &Bank,
        sort: Sort,
        size: u32,
        levels: u32,
        random: &mut fastrand::Rng,
    ) -> Datum {
        let datatype = match (sort.kind(), bank.signature.datatype(sort)) {
            (SortKind::Bool, _) => return Datum::Bool(random.bool()),
            (SortKind::Int, _) if random.u8(..8) == 0 => return Datum::Int(-random.i32(1..4)),
            (SortKind::Int, _) => return Datum::Int(size as i32),
            (SortKind::Free, _) => return Datum::Element(random.u32(..ELEMENTS)),
            (_, Some(datatype)) => datatype,
            _ => return Datum::Unknown,
        };
        let fields = |place: usize| &bank.signature[datatype.constructors[place].symbol].arguments;
        let fitting =
            (0..datatype.constructors.len()).filter(|&place| fields(place).contains(&sort) == (size > 0));
        let fitting: Vec<usize> = fitting.collect();
        let place = match levels {
            0 => datatype.base,
            _ => random.choice(fitting).unwrap_or_else(|| random.usize(..datatype.constructors.len())),
        };
        let (mut own_left, mut size_left) =
            (fields(place).iter().filter(|&&field| field == sort).count(), size.saturating_sub(1));
        let mut data = Data::new();
        for &field in fields(place).iter() {
            data.push(if field == sort {
                own_left -= 1;
                let share = if own_left == 0 { size_left } else { random.u32(..=size_left) };
                size_left -= share;
                self.random_within(bank, field, share, if size == 0 { 0 } else { levels }, random)
            } else if levels == 0 && random.u8(..64) == 0 {
                // Even the shallowest value of a sort can be huge.
                Datum::Unknown
            } else {
                self.random_within(bank, field, random.u32(..4), levels.saturating_sub(1), random)
            });
            if data.last() == Some(&Datum::Unknown) && levels == 0 {
                return Datum::Unknown;
            }
        }
        self.build(datatype.constructors[place].symbol, &data)
    }
}
