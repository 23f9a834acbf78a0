//! The Knuth-Bendix ordering in linear time (after Löchner, "Things to Know when Implementing KBO").
//!
//! A weight is a pair, compared lexicographically: that of the foreground symbols, then that of the
//! background symbols. So one foreground symbol outweighs any background term. An abstraction
//! variable stands for background terms only, and so its occurrences matter only where the
//! foreground weights are level.
//!
//! Weights are remembered for each term. One descent finds the pair of subterms that decides, and
//! the variables are counted on the way back, each once.

use super::precedence::is_parameter;
use super::{Comparison, Precedence};
use crate::logic::{Bank, Head, Term, VariableKind};

/// The foreground part is the upper half of a weight.
const FOREGROUND_SHIFT: u32 = 32;

#[derive(Default)]
pub struct Kbo {
    /// By term; 0 where not yet known.
    weights: Vec<u64>,
    /// For each variable and kind, occurrences on the left less those on the right.
    balances: Vec<i32>,
    counted: Vec<usize>,
    /// For each kind, how many variables occur more often on the left, and on the right.
    surplus: [u32; 2],
    deficit: [u32; 2],
}

impl Kbo {
    pub fn truncate(&mut self, term_count: usize) {
        self.weights.truncate(term_count);
    }

    /// Compares two different terms.
    pub fn compare(
        &mut self,
        bank: &Bank,
        heads: &Precedence,
        s: Term,
        t: Term,
        work: &mut u64,
    ) -> Comparison {
        let result = self.descend(bank, heads, s, t, work);
        self.counted.drain(..).for_each(|place| self.balances[place] = 0);
        (self.surplus, self.deficit) = ([0; 2], [0; 2]);
        result
    }

    /// Unless the terms are incomparable, the balances are theirs afterwards.
    fn descend(&mut self, bank: &Bank, heads: &Precedence, s: Term, t: Term, work: &mut u64) -> Comparison {
        *work += 2;
        let (left, right) = (self.weight(bank, heads, s), self.weight(bank, heads, t));
        let mut order = left.cmp(&right);
        if order.is_eq() {
            if bank.is_variable(s) || bank.is_variable(t) {
                return Comparison::Incomparable;
            }
            order = heads.compare(bank, s, t);
        }
        let tentative = if order.is_eq() {
            let mut pairs = bank.args(s).iter().zip(bank.args(t)).skip_while(|(a, b)| a == b);
            let inner =
                pairs.next().map_or(Comparison::Equal, |(&a, &b)| self.descend(bank, heads, a, b, work));
            if inner == Comparison::Incomparable {
                return inner;
            }
            pairs.for_each(|(&a, &b)| self.count_both(bank, a, b, work));
            inner
        } else {
            self.count_both(bank, s, t, work);
            order.into()
        };
        let level = left >> FOREGROUND_SHIFT == right >> FOREGROUND_SHIFT;
        let [ordinary, abstraction] =
            if tentative == Comparison::Greater { self.deficit } else { self.surplus };
        if ordinary > 0 || level && abstraction > 0 { Comparison::Incomparable } else { tentative }
    }

    #[inline]
    fn weight(&mut self, bank: &Bank, heads: &Precedence, term: Term) -> u64 {
        match self.weights.get(term.index()) {
            Some(&weight) if weight > 0 => weight,
            _ => self.weigh(bank, heads, term),
        }
    }

    fn weigh(&mut self, bank: &Bank, heads: &Precedence, term: Term) -> u64 {
        let own = match bank.head(term) {
            Head::Symbol(symbol) if !is_parameter(bank, term) => {
                u64::from(heads.weight(symbol)) << FOREGROUND_SHIFT
            }
            // A variable weighs as much as its lightest instance.
            Head::Variable(..) if !bank.sort(term).is_arithmetic() => 1 << FOREGROUND_SHIFT,
            _ => 1,
        };
        let weight =
            bank.args(term).iter().fold(own, |sum, &arg| sum.saturating_add(self.weight(bank, heads, arg)));
        if term.index() >= self.weights.len() {
            self.weights.resize(bank.term_count(), 0);
        }
        self.weights[term.index()] = weight;
        weight
    }

    #[inline]
    fn count_both(&mut self, bank: &Bank, s: Term, t: Term, work: &mut u64) {
        if s != t {
            self.count(bank, s, 1, work);
            self.count(bank, t, -1, work);
        }
    }

    fn count(&mut self, bank: &Bank, term: Term, sign: i32, work: &mut u64) {
        if bank.is_ground(term) {
            return;
        }
        *work += 1;
        let Head::Variable(number, kind) = bank.head(term) else {
            return bank.args(term).iter().for_each(|&arg| self.count(bank, arg, sign, work));
        };
        let kind = usize::from(kind == VariableKind::Abstraction);
        let place = number as usize * 2 + kind;
        if place >= self.balances.len() {
            self.balances.resize(place + 16, 0);
        }
        let before = self.balances[place];
        self.balances[place] += sign;
        match (before, sign) {
            (0, 1) => self.surplus[kind] += 1,
            (0, _) => self.deficit[kind] += 1,
            (1, -1) => self.surplus[kind] -= 1,
            (-1, 1) => self.deficit[kind] -= 1,
            _ => {}
        }
        if before == 0 {
            self.counted.push(place);
        }
    }
}
