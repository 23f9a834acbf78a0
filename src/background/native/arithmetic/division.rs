//! Quotients and remainders.
//!
//! Division by a constant is a floor, and so is linear. Any other divisor `d` brings the product
//! `q * d` and bounds on the remainder `n - q * d`. A zero divisor gives a free function of the
//! dividend, one for each operator and sort.

use super::Arithmetic;
use super::linear::Linear;
use crate::background::native::egraph::{Function, Node};
use crate::background::native::kernel::{Gate, Kernel};
use crate::background::native::sat::Lit;
use crate::logic::{Bank, Number, Op, Sort, Term};

/// A division by a form that is not constant. The remainder is `dividend - quotient * divisor`.
pub struct Division {
    quotient: Linear,
    pub divisor: Linear,
    pub remainder: Linear,
}

/// The quotient that goes with a remainder, or the operator itself.
fn quotient_of(op: Op) -> Op {
    match op {
        Op::RemainderE => Op::QuotientE,
        Op::RemainderT => Op::QuotientT,
        Op::RemainderF => Op::QuotientF,
        quotient => quotient,
    }
}

impl Arithmetic {
    pub(super) fn divide(
        &mut self,
        kernel: &mut Kernel,
        bank: &Bank,
        op: Op,
        args: [Term; 2],
        sort: Sort,
    ) -> Linear {
        debug_assert!(op.is_division());
        let [dividend, divisor] = args.map(|arg| self.form(kernel, bank, arg));
        let quotient = match divisor.as_constant() {
            Some(constant) if constant.is_zero() => {
                let node = self.by_zero(kernel, bank, op, args[0], sort);
                return self.make_numeric(kernel, node);
            }
            Some(constant) => self.quotient_by_constant(kernel, quotient_of(op), dividend.clone(), constant),
            None => self.quotient_by_variable(kernel, bank, quotient_of(op), args),
        };
        let result = if op == quotient_of(op) {
            quotient
        } else {
            dividend - &self.multiply(kernel, quotient, divisor.clone())
        };
        if divisor.as_constant().is_some() {
            return result;
        }
        let sides = [self.node(kernel, bank, args[1]), self.node_of_form(kernel, Linear::default(), sort)];
        let is_zero = self.equal(kernel, sides);
        let branches =
            [self.by_zero(kernel, bank, op, args[0], sort), self.node_of_form(kernel, result, sort)];
        let node = self.choose_node(kernel, is_zero, branches, sort, Gate::Definition);
        self.make_numeric(kernel, node)
    }

    fn by_zero(&mut self, kernel: &mut Kernel, bank: &Bank, op: Op, dividend: Term, sort: Sort) -> Node {
        let argument = self.node(kernel, bank, dividend);
        kernel.apply(Function::Unspecified(op, bank.sort(dividend)), &[argument], sort)
    }

    fn quotient_by_constant(
        &mut self,
        kernel: &mut Kernel,
        op: Op,
        dividend: Linear,
        divisor: &Number,
    ) -> Linear {
        let exact = dividend.scaled(&(Number::ONE / divisor));
        match op {
            Op::Quotient => exact,
            Op::QuotientT => self.truncate(kernel, exact),
            Op::QuotientE if divisor.is_negative() => -self.floor(kernel, &-exact),
            _ => self.floor(kernel, &exact),
        }
    }

    /// A variable that is the quotient wherever the divisor is not zero.
    fn quotient_by_variable(&mut self, kernel: &mut Kernel, bank: &Bank, op: Op, args: [Term; 2]) -> Linear {
        if let Some(division) = self.quotients.get(&(op, args[0], args[1])) {
            return division.quotient.clone();
        }
        let [dividend, divisor] = args.map(|arg| self.form(kernel, bank, arg));
        let nodes = args.map(|arg| self.node(kernel, bank, arg));
        let node = kernel.apply(
            Function::Quotient(op),
            &nodes,
            if op == Op::Quotient { Sort::REAL } else { Sort::INT },
        );
        let quotient = self.make_numeric(kernel, node);
        let remainder = dividend.clone() - &self.multiply(kernel, quotient.clone(), divisor.clone());
        for magnitude in [divisor.clone(), -divisor.clone()] {
            let in_case = !self.at_most_zero(kernel, &magnitude);
            if op == Op::Quotient {
                self.zero_if(kernel, in_case, &remainder);
                continue;
            }
            // The remainder is smaller than the divisor, and its sign tells the operators apart.
            for signed in [remainder.clone(), -remainder.clone()] {
                let is_smaller = self.below_zero(kernel, &(signed - &magnitude));
                kernel.define(&[!in_case, is_smaller]);
            }
            let [at_most_zero, at_least_zero] = self.zero_bounds(kernel, &remainder);
            let (is_up, is_down) = match op {
                Op::QuotientT => self.zero_bounds(kernel, &-dividend.clone()).into(),
                Op::QuotientF if magnitude != divisor => (Lit::FALSE, Lit::TRUE),
                _ => (Lit::TRUE, Lit::FALSE),
            };
            kernel.define(&[!in_case, !is_up, at_least_zero]);
            kernel.define(&[!in_case, !is_down, at_most_zero]);
        }
        self.quotients
            .insert((op, args[0], args[1]), Division { quotient: quotient.clone(), divisor, remainder });
        quotient
    }
}
