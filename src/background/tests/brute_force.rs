//! Evaluation by trying values: the tests' oracle. It shares only [`Op::apply`] with the engines.

use super::generator::BOUND;
use crate::background::Value;
use crate::logic::{Bank, Head, Number, Op, Sort, Term};

/// The values that a bounded quantity can take.
pub fn domain(sort: Sort) -> Vec<Value> {
    match sort {
        Sort::BOOL => vec![Value::Bool(false), Value::Bool(true)],
        Sort::INT => (-BOUND..=BOUND).map(|value| Value::Number(value.into())).collect(),
        _ => (-2 * BOUND..=2 * BOUND)
            .map(|halves| Value::Number(Number::from(halves) * Number::HALF))
            .collect(),
    }
}

pub struct BruteForce<'a> {
    pub bank: &'a Bank,
    /// Whether finding no witness among the bounded values means that there is none.
    pub is_bounded: bool,
    pub known: Vec<(Term, Value)>,
    /// How many more values may be tried.
    pub tries: u32,
}

impl BruteForce<'_> {
    /// `None` where the known values and the values tried don't settle it.
    pub fn truth(&mut self, formula: Term) -> Option<bool> {
        self.value(formula)?.as_bool()
    }

    /// Whether some values of the unknowns give all the formulas the wanted truth value.
    pub fn find(&mut self, unknowns: &[Term], formulas: &[Term], wanted: bool) -> Option<bool> {
        let Some((&unknown, others)) = unknowns.split_first() else {
            return self.any(formulas, !wanted).map(|found| !found);
        };
        let mut result = self.is_bounded.then_some(false);
        for value in domain(self.bank.sort(unknown)) {
            self.tries = self.tries.checked_sub(1)?;
            self.known.push((unknown, value));
            let found = self.find(others, formulas, wanted);
            self.known.pop();
            match found {
                Some(true) => return found,
                Some(false) => {}
                None => result = None,
            }
        }
        result
    }

    fn any(&mut self, formulas: &[Term], wanted: bool) -> Option<bool> {
        let mut result = Some(false);
        for &formula in formulas {
            match self.truth(formula) {
                Some(truth) if truth == wanted => return Some(true),
                Some(_) => {}
                None => result = None,
            }
        }
        result
    }

    fn value(&mut self, term: Term) -> Option<Value> {
        let (bank, args) = (self.bank, self.bank.args(term));
        let look_up = |known: &[(Term, Value)]| {
            known.iter().rev().find(|pair| pair.0 == term).map(|pair| pair.1.clone())
        };
        match bank.head(term) {
            Head::Numeral(_) => bank.value(term).cloned().map(Value::Number),
            Head::Op(op @ (Op::Forall | Op::Exists)) => {
                let (variables, body) = args.split_at(args.len() - 1);
                Some(Value::Bool(self.find(variables, body, op == Op::Exists)? == (op == Op::Exists)))
            }
            Head::Op(Op::And) => Some(Value::Bool(!self.any(args, false)?)),
            Head::Op(Op::Or) => Some(Value::Bool(self.any(args, true)?)),
            Head::Op(op) => {
                let values: Option<smallvec::SmallVec<[Value; 3]>> =
                    args.iter().map(|&arg| self.value(arg)).collect();
                values.and_then(|values| op.evaluate(&values)).or_else(|| look_up(&self.known))
            }
            _ => look_up(&self.known),
        }
    }
}
