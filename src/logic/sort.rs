//! Sorts, their kinds and their sizes.

/// The theory that gives a sort its values. Match on it without a wildcard, so that the compiler
/// lists every place that a new theory must reach.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum SortKind {
    Bool,
    Int,
    Rat,
    Real,
    /// A model chooses the domain.
    Free,
    /// Of a theory that Harrier lacks. It is treated as free, which is sound for refutations only.
    Foreign,
    Datatype,
    Array,
    BitVector,
}

/// In the order of their discriminants.
const KINDS: [SortKind; 9] = [
    SortKind::Bool,
    SortKind::Int,
    SortKind::Rat,
    SortKind::Real,
    SortKind::Free,
    SortKind::Foreign,
    SortKind::Datatype,
    SortKind::Array,
    SortKind::BitVector,
];
const KIND_BITS: u32 = 4;

/// A sort of a [`Signature`](super::Signature). It carries its kind, which hot paths ask for.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Sort(u32);

impl Sort {
    pub const BOOL: Sort = Sort::new(0, SortKind::Bool);
    pub const INT: Sort = Sort::new(1, SortKind::Int);
    pub const RAT: Sort = Sort::new(2, SortKind::Rat);
    pub const REAL: Sort = Sort::new(3, SortKind::Real);
    /// TPTP's default sort `$i`.
    pub const INDIVIDUAL: Sort = Sort::new(4, SortKind::Free);

    pub(super) const fn new(index: usize, kind: SortKind) -> Sort {
        Sort((index as u32) << KIND_BITS | kind as u32)
    }

    #[inline]
    pub fn kind(self) -> SortKind {
        KINDS[(self.0 as usize % (1 << KIND_BITS)).min(KINDS.len() - 1)]
    }

    #[inline]
    pub fn is_number(self) -> bool {
        use SortKind::*;
        match self.kind() {
            Int | Rat | Real => true,
            Bool | Free | Foreign | Datatype | Array | BitVector => false,
        }
    }

    /// Whether the search is free to choose this sort's domain.
    #[inline]
    pub fn is_free(self) -> bool {
        use SortKind::*;
        match self.kind() {
            Free | Foreign => true,
            Bool | Int | Rat | Real | Datatype | Array | BitVector => false,
        }
    }

    /// Whether this is a number sort or `$o`: all that pure arithmetic speaks of.
    #[inline]
    pub fn is_arithmetic(self) -> bool {
        self == Sort::BOOL || self.is_number()
    }

    #[inline]
    pub fn index(self) -> usize {
        (self.0 >> KIND_BITS) as usize
    }
}

impl std::fmt::Debug for Sort {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{:?}#{}", self.kind(), self.index())
    }
}

/// How many values a sort has.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Cardinality {
    /// The count saturates.
    Finite(u64),
    /// It depends on the domains of free sorts.
    Open,
    Infinite,
}

impl Cardinality {
    /// Of a disjoint union.
    pub fn plus(self, other: Cardinality) -> Cardinality {
        self.combine(other, u64::saturating_add)
    }

    /// Of pairs.
    pub fn times(self, other: Cardinality) -> Cardinality {
        self.combine(other, u64::saturating_mul)
    }

    /// Of the functions into a sort of this size.
    pub fn power(self, domain: Cardinality) -> Cardinality {
        match self {
            // An open sort may have one element, and then there is one function.
            Cardinality::Finite(1) | Cardinality::Open => self,
            _ => self.combine(domain, |base, exponent| base.saturating_pow(exponent.min(64) as u32)),
        }
    }

    /// No sort is empty, so infinity always wins.
    fn combine(self, other: Cardinality, finite: fn(u64, u64) -> u64) -> Cardinality {
        match (self, other) {
            (Cardinality::Infinite, _) | (_, Cardinality::Infinite) => Cardinality::Infinite,
            (Cardinality::Open, _) | (_, Cardinality::Open) => Cardinality::Open,
            (Cardinality::Finite(a), Cardinality::Finite(b)) => Cardinality::Finite(finite(a, b)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sort_gives_back_its_kind_and_index() {
        for kind in KINDS {
            let sort = Sort::new(1000, kind);
            assert_eq!((sort.kind(), sort.index()), (kind, 1000));
        }
    }
}
