//! Hierarchic reduction orderings (section 4 of Baumgartner and Waldmann).
//!
//! Both orderings are stable under simple substitutions and
//!
//! 1. are total on ground terms,
//! 2. put every other ground term above every numeral,
//! 3. put every ground foreground term above every ground background term.
//!
//! So they also put a foreground term that is no variable above any abstraction variable.

mod kbo;
mod lpo;
mod precedence;
#[cfg(test)]
mod tests;

use super::{Bank, Term};
use kbo::Kbo;
pub use precedence::{Precedence, PrecedenceScheme, WeightScheme};

/// How two terms stand to each other.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Comparison {
    Less,
    Equal,
    Greater,
    Incomparable,
}

impl Comparison {
    /// `≼`, which the calculus's side conditions mostly negate.
    #[inline]
    pub fn is_at_most(self) -> bool {
        matches!(self, Comparison::Less | Comparison::Equal)
    }
}

impl From<std::cmp::Ordering> for Comparison {
    #[inline]
    fn from(order: std::cmp::Ordering) -> Comparison {
        match order {
            std::cmp::Ordering::Less => Comparison::Less,
            std::cmp::Ordering::Equal => Comparison::Equal,
            std::cmp::Ordering::Greater => Comparison::Greater,
        }
    }
}

/// The family of an ordering.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum OrderingKind {
    Kbo,
    Lpo,
}

/// A term ordering. Variables must have small numbers, one for each.
pub struct TermOrdering {
    kind: OrderingKind,
    precedence: Precedence,
    kbo: Kbo,
    /// Steps taken so far.
    pub work: u64,
}

impl TermOrdering {
    pub fn new(kind: OrderingKind, precedence: Precedence) -> TermOrdering {
        TermOrdering { kind, precedence, kbo: Kbo::default(), work: 0 }
    }

    pub fn compare(&mut self, bank: &Bank, s: Term, t: Term) -> Comparison {
        if s == t {
            return Comparison::Equal;
        }
        let kind = self.kind;
        match kind {
            OrderingKind::Kbo => self.kbo.compare(bank, &self.precedence, s, t, &mut self.work),
            OrderingKind::Lpo if self.is_greater(bank, s, t) => Comparison::Greater,
            OrderingKind::Lpo if self.is_greater(bank, t, s) => Comparison::Less,
            OrderingKind::Lpo => Comparison::Incomparable,
        }
    }

    pub fn is_greater(&mut self, bank: &Bank, s: Term, t: Term) -> bool {
        match self.kind {
            OrderingKind::Kbo => self.compare(bank, s, t) == Comparison::Greater,
            OrderingKind::Lpo => {
                lpo::Lpo { bank, precedence: &self.precedence, work: &mut self.work }.above(s, t)
            }
        }
    }

    /// Forgets what it knew of terms that [`Bank::truncate`] takes away.
    pub fn truncate(&mut self, term_count: usize) {
        self.kbo.truncate(term_count);
    }
}
