//! Quotients and remainders.
//!
//! Division by a constant is a floor, and so is linear. Any other divisor `d` brings the product
//! `q * d` and bounds on the remainder `n - q * d`. A zero divisor gives a free function of the
//! dividend, one for each operator and sort.

use crate::background::native::egraph::{Function, Node};
use crate::background::native::engine::Engine;
use crate::background::native::linear::Linear;
use crate::background::native::sat::Lit;
use crate::logic::{Bank, Number, Op, Sort, Term};

/// The quotient that goes with a remainder, or the operator itself.
fn quotient_of(op: Op) -> Op {
    match op {
        Op::RemainderE => Op::QuotientE,
        Op::RemainderT => Op::QuotientT,
        Op::RemainderF => Op::QuotientF,
        quotient => quotient,
    }
}

impl Engine {
    pub(super) fn divide(&mut self, bank: &Bank, op: Op, args: [Term; 2], sort: Sort) -> Linear {
        debug_assert!(op.is_division());
        let [dividend, divisor] = args.map(|arg| self.form(bank, arg));
        let quotient = match divisor.as_constant() {
            Some(constant) if constant.is_zero() => {
                let node = self.by_zero(bank, op, args[0], sort);
                return self.make_numeric(node);
            }
            Some(constant) => self.quotient_by_constant(quotient_of(op), dividend.clone(), constant),
            None => self.quotient_by_variable(bank, quotient_of(op), args),
        };
        let result = if op == quotient_of(op) {
            quotient
        } else {
            dividend - &self.multiply(quotient, divisor.clone())
        };
        if divisor.as_constant().is_some() {
            return result;
        }
        let sides = [self.node(bank, args[1]), self.node_of_form(Linear::default(), sort)];
        let is_zero = self.equal(sides);
        let branches = [self.by_zero(bank, op, args[0], sort), self.node_of_form(result, sort)];
        let node = self.choose_node(is_zero, branches, sort);
        self.make_numeric(node)
    }

    fn by_zero(&mut self, bank: &Bank, op: Op, dividend: Term, sort: Sort) -> Node {
        let argument = self.node(bank, dividend);
        self.apply(Function::Unspecified(op, bank.sort(dividend)), &[argument], sort)
    }

    fn quotient_by_constant(&mut self, op: Op, dividend: Linear, divisor: &Number) -> Linear {
        let exact = dividend.scaled(&(Number::ONE / divisor));
        match op {
            Op::Quotient => exact,
            Op::QuotientT => self.truncate(exact),
            Op::QuotientE if divisor.is_negative() => -self.floor(&-exact),
            _ => self.floor(&exact),
        }
    }

    /// A variable that is the quotient wherever the divisor is not zero.
    fn quotient_by_variable(&mut self, bank: &Bank, op: Op, args: [Term; 2]) -> Linear {
        if let Some(quotient) = self.tables.quotients.get(&(op, args[0], args[1])) {
            return quotient.clone();
        }
        let [dividend, divisor] = args.map(|arg| self.form(bank, arg));
        let nodes = args.map(|arg| self.node(bank, arg));
        let node = self.apply(
            Function::Quotient(op),
            &nodes,
            if op == Op::Quotient { Sort::REAL } else { Sort::INT },
        );
        let quotient = self.make_numeric(node);
        let remainder = dividend.clone() - &self.multiply(quotient.clone(), divisor.clone());
        for magnitude in [divisor.clone(), -divisor.clone()] {
            let in_case = !self.at_most_zero(&magnitude);
            if op == Op::Quotient {
                self.zero_if(in_case, &remainder);
                continue;
            }
            // The remainder is smaller than the divisor, and its sign tells the operators apart.
            for signed in [remainder.clone(), -remainder.clone()] {
                let is_smaller = self.below_zero(&(signed - &magnitude));
                self.define(&[!in_case, is_smaller]);
            }
            let [at_most_zero, at_least_zero] = self.zero_bounds(&remainder);
            let (is_up, is_down) = match op {
                Op::QuotientT => self.zero_bounds(&-dividend.clone()).into(),
                Op::QuotientF if magnitude != divisor => (Lit::FALSE, Lit::TRUE),
                _ => (Lit::TRUE, Lit::FALSE),
            };
            self.define(&[!in_case, !is_up, at_least_zero]);
            self.define(&[!in_case, !is_down, at_most_zero]);
        }
        self.tables.quotients.insert((op, args[0], args[1]), quotient.clone());
        quotient
    }
}
