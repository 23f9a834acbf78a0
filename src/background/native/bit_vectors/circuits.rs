//! Gates and the circuits of the operators. Constants are propagated and equal gates are shared, so what
//! a mask or a shift by a literal does costs nothing.

use crate::background::native::kernel::{Atom, Kernel};
use crate::background::native::sat::Lit;
use crate::background::native::trail::IndexMap;

/// The lowest bit first.
pub type Word = Vec<Lit>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Gate {
    And(Lit, Lit),
    Xor(Lit, Lit),
    Choice(Lit, Lit, Lit),
    Majority(Lit, Lit, Lit),
}

pub struct Circuits<'a> {
    pub kernel: &'a mut Kernel,
    pub gates: &'a mut IndexMap<Gate, Lit>,
}

impl Circuits<'_> {
    pub fn input(&mut self) -> Lit {
        let bit = self.kernel.new_literal(Atom::Plain);
        self.kernel.require_value(bit);
        bit
    }

    fn gate(&mut self, gate: Gate) -> Lit {
        if let Some(&known) = self.gates.get(&gate) {
            return known;
        }
        let out = self.input();
        self.gates.insert(gate, out);
        let mut clause = |literals: &[Lit]| self.kernel.add_lemma(literals);
        // Each of these but the first is its own dual, so the clauses for false mirror those for true.
        for (sign, out) in [(true, out), (false, !out)] {
            match gate {
                Gate::And(a, b) if sign => clause(&[!a, !b, out]),
                Gate::And(a, b) => [a, b].into_iter().for_each(|part| clause(&[part, out])),
                Gate::Xor(a, b) => {
                    [(a, b), (!a, !b)].into_iter().for_each(|(a, b)| clause(&[!a, b.signed(sign), out]))
                }
                Gate::Choice(condition, a, b) => {
                    let [a, b] = [a, b].map(|branch| !branch.signed(sign));
                    [[!condition, a], [condition, b], [a, b]]
                        .into_iter()
                        .for_each(|[x, y]| clause(&[x, y, out]));
                }
                Gate::Majority(a, b, c) => {
                    let [a, b, c] = [a, b, c].map(|vote| !vote.signed(sign));
                    [[a, b], [a, c], [b, c]].into_iter().for_each(|[x, y]| clause(&[x, y, out]));
                }
            }
        }
        out
    }

    pub fn and(&mut self, a: Lit, b: Lit) -> Lit {
        match (a.min(b), a.max(b)) {
            (Lit::TRUE, other) => other,
            (Lit::FALSE, _) => Lit::FALSE,
            (a, b) if a == b => a,
            (a, b) if a == !b => Lit::FALSE,
            (a, b) => self.gate(Gate::And(a, b)),
        }
    }

    pub fn or(&mut self, a: Lit, b: Lit) -> Lit {
        !self.and(!a, !b)
    }

    pub fn xor(&mut self, a: Lit, b: Lit) -> Lit {
        let is_plain = a.is_positive() == b.is_positive();
        let [a, b] = [a.min(b), a.max(b)].map(|bit| bit.signed(bit.is_positive()));
        match a {
            _ if a == b => Lit::FALSE,
            Lit::TRUE => !b,
            _ => self.gate(Gate::Xor(a, b)),
        }
        .signed(is_plain)
    }

    pub fn choice(&mut self, condition: Lit, then: Lit, otherwise: Lit) -> Lit {
        match (condition, then, otherwise) {
            _ if !condition.is_positive() => self.choice(!condition, otherwise, then),
            _ if condition == Lit::TRUE || then == otherwise => then,
            (_, Lit::TRUE, _) => self.or(condition, otherwise),
            (_, Lit::FALSE, _) => self.and(!condition, otherwise),
            (_, _, Lit::TRUE) => self.or(!condition, then),
            (_, _, Lit::FALSE) => self.and(condition, then),
            _ if then == !otherwise => self.xor(condition, otherwise),
            _ => self.gate(Gate::Choice(condition, then, otherwise)),
        }
    }

    fn majority(&mut self, mut votes: [Lit; 3]) -> Lit {
        votes.sort_unstable();
        match votes {
            [Lit::TRUE, b, c] => self.or(b, c),
            [Lit::FALSE, b, c] => self.and(b, c),
            [a, b, c] if a == b || b == c => b,
            [a, b, c] if a == !b => c,
            [a, b, c] if b == !c => a,
            [a, b, c] => self.gate(Gate::Majority(a, b, c)),
        }
    }

    pub fn bitwise(
        &mut self,
        a: &[Lit],
        b: &[Lit],
        mut gate: impl FnMut(&mut Self, Lit, Lit) -> Lit,
    ) -> Word {
        a.iter().zip(b).map(|(&a, &b)| gate(self, a, b)).collect()
    }

    pub fn choose(&mut self, condition: Lit, then: &[Lit], otherwise: &[Lit]) -> Word {
        self.bitwise(then, otherwise, |circuits, then, otherwise| circuits.choice(condition, then, otherwise))
    }

    pub fn add(&mut self, a: &[Lit], b: &[Lit], mut carry: Lit) -> Word {
        let mut previous = None;
        self.bitwise(a, b, |circuits, a, b| {
            if let Some([a, b]) = previous.replace([a, b]) {
                carry = circuits.majority([a, b, carry]);
            }
            let half = circuits.xor(a, b);
            circuits.xor(half, carry)
        })
    }

    pub fn subtract(&mut self, a: &[Lit], b: &[Lit]) -> Word {
        self.add(a, &inverted(b), Lit::TRUE)
    }

    pub fn less(&mut self, a: &[Lit], b: &[Lit]) -> Lit {
        a.iter().zip(b).fold(Lit::FALSE, |below, (&a, &b)| self.majority([!a, b, below]))
    }

    pub fn multiply(&mut self, a: &[Lit], b: &[Lit]) -> Word {
        // Each bit of the multiplier that may be set costs an adder, and so the order is the same for both spellings.
        let cost = |word: &[Lit]| word.iter().filter(|&&bit| bit != Lit::FALSE).count();
        let (a, b) = if (cost(a), a) < (cost(b), b) { (b, a) } else { (a, b) };
        let mut product = vec![Lit::FALSE; a.len()];
        for (place, &bit) in b.iter().enumerate().filter(|(_, bit)| **bit != Lit::FALSE) {
            let row: Word = a[..a.len() - place].iter().map(|&digit| self.and(digit, bit)).collect();
            let high = self.add(&product[place..], &row, Lit::FALSE);
            product[place..].copy_from_slice(&high);
        }
        product
    }

    /// The quotient and the remainder, by long division. That gives a zero divisor its meaning too.
    pub fn divide(&mut self, dividend: &[Lit], divisor: &[Lit]) -> [Word; 2] {
        // By place: whether the divisor has no bit set from there up.
        let mut is_short = vec![Lit::TRUE; divisor.len() + 1];
        for place in (0..divisor.len()).rev() {
            is_short[place] = self.and(!divisor[place], is_short[place + 1]);
        }
        let (mut quotient, mut remainder) = (Word::new(), Word::new());
        for &bit in dividend.iter().rev() {
            remainder.insert(0, bit);
            let low = &divisor[..remainder.len()];
            let is_below = self.less(&remainder, low);
            let fits = self.and(is_short[low.len()], !is_below);
            let difference = self.subtract(&remainder, low);
            remainder = self.choose(fits, &difference, &remainder);
            quotient.push(fits);
        }
        quotient.reverse();
        [quotient, remainder]
    }

    /// A barrel shifter.
    pub fn shift_right(&mut self, word: &[Lit], amount: &[Lit]) -> Word {
        let (mut result, mut is_emptied) = (word.to_vec(), Lit::FALSE);
        for (place, &bit) in amount.iter().enumerate() {
            match 1usize.checked_shl(place as u32).filter(|&distance| distance < word.len()) {
                Some(distance) => {
                    let shifted: Word =
                        result[distance..].iter().copied().chain(vec![Lit::FALSE; distance]).collect();
                    result = self.choose(bit, &shifted, &result);
                }
                None => is_emptied = self.or(is_emptied, bit),
            }
        }
        result.into_iter().map(|bit| self.and(!is_emptied, bit)).collect()
    }
}

pub fn inverted(word: &[Lit]) -> Word {
    word.iter().map(|&bit| !bit).collect()
}

pub fn reversed(word: &[Lit]) -> Word {
    word.iter().rev().copied().collect()
}
