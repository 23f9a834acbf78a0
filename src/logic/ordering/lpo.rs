//! The lexicographic path ordering, with the cases arranged so that no pair of subterms is compared
//! twice (after Löchner, "Things to Know when Implementing LPO").

use std::cmp::Ordering;

use super::Precedence;
use crate::logic::{Bank, Head, Term};

pub struct Lpo<'a> {
    pub bank: &'a Bank,
    pub precedence: &'a Precedence,
    pub work: &'a mut u64,
}

impl Lpo<'_> {
    /// `s ≻ t`.
    pub fn above(&mut self, s: Term, t: Term) -> bool {
        *self.work += 2;
        let bank = self.bank;
        if s == t || bank.is_variable(s) {
            return false;
        }
        if bank.flags(t).is_pure() && !bank.flags(s).is_background() {
            return true;
        }
        let (left, right) = (bank.args(s), bank.args(t));
        if let Head::Variable(..) = bank.head(t) {
            return !bank.is_ground(s) && self.any_at_least(left, t);
        }
        match self.precedence.compare(bank, s, t) {
            Ordering::Greater => self.above_all(s, right),
            Ordering::Less => self.any_at_least(left, t),
            Ordering::Equal => match left.iter().zip(right).position(|(a, b)| a != b) {
                Some(first) if self.above(left[first], right[first]) => {
                    self.above_all(s, &right[first + 1..])
                }
                Some(first) => self.any_at_least(&left[first + 1..], t),
                None => false,
            },
        }
    }

    fn above_all(&mut self, s: Term, terms: &[Term]) -> bool {
        terms.iter().all(|&t| self.above(s, t))
    }

    fn any_at_least(&mut self, terms: &[Term], t: Term) -> bool {
        terms.iter().any(|&s| s == t || self.above(s, t))
    }
}
