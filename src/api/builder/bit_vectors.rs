//! Bit-vectors, made in code.

use super::{Builder, Function, Operator, Sort, Term, type_error};
use crate::api::Error;
use crate::logic::{self, BitOp};
use crate::syntax::limits::MAX_BIT_WIDTH;

impl Operator {
    fn on_words(self, arity: usize) -> Option<BitOp> {
        Some(match (self, arity) {
            (Operator::Not, 1) => BitOp::Not,
            (Operator::ToInt, 1) => BitOp::ToInt,
            (Operator::And, 2) => BitOp::And,
            (Operator::Or, 2) => BitOp::Or,
            (Operator::Xor, 2) => BitOp::Xor,
            (Operator::Add, 2) => BitOp::Add,
            (Operator::Subtract, 2) => BitOp::Sub,
            (Operator::Multiply, 2) => BitOp::Mul,
            (Operator::Quotient, 2) => BitOp::Quotient,
            (Operator::Remainder, 2) => BitOp::Remainder,
            (Operator::ShiftLeft, 2) => BitOp::ShiftLeft,
            (Operator::ShiftRight, 2) => BitOp::ShiftRight,
            (Operator::Concat, 2) => BitOp::Concat,
            (Operator::Less, 2) => BitOp::Less,
            (Operator::SignedLess, 2) => BitOp::SignedLess,
            _ => return None,
        })
    }
}

impl Builder {
    /// The sort of the bit-vectors of this width. Asking twice gives the same sort.
    ///
    /// On bit-vectors, [`Operator::Not`], `And` and `Or` work bit by bit. `Add`, `Subtract`, `Multiply`,
    /// `Quotient`, `Remainder`, `Less`, `LessEqual` and `ToInt` read them as unsigned, and wrap around.
    ///
    /// ```
    /// use harrier::{Builder, Operator, Options, Status};
    ///
    /// let mut builder = Builder::default();
    /// let byte = builder.bit_vector_sort(8)?;
    /// let (x, one) = (builder.constant("x", byte)?, builder.integer(1));
    /// let one = builder.to_bit_vector(one, byte)?;
    /// let next = builder.operator(Operator::Add, &[x, one])?;
    /// let grows = builder.operator(Operator::Less, &[x, next])?;
    /// builder.conjecture("grows", grows)?;
    ///
    /// assert_eq!(harrier::prove(&builder.build(), &Options::default()).status(), Status::CounterSatisfiable);
    /// # Ok::<(), harrier::Error>(())
    /// ```
    pub fn bit_vector_sort(&mut self, width: u32) -> Result<Sort, Error> {
        if !(1..=MAX_BIT_WIDTH).contains(&width) {
            return Err(type_error(format!("a bit-vector must have from 1 to {MAX_BIT_WIDTH} bits")));
        }
        let signature = &mut self.problem.bank.signature;
        let sort = self
            .bit_vectors
            .entry(width)
            .or_insert_with(|| signature.add_bit_vector_sort(&format!("bits_{width}"), width));
        Ok(Sort(*sort, Some(self.owner)))
    }

    /// The bit-vector of this sort whose number is the integer modulo 2 to the width.
    pub fn to_bit_vector(&mut self, integer: Term, sort: Sort) -> Result<Term, Error> {
        let sort = self.problem.bank.signature.bit_vector(self.own_sort(sort)?);
        let sort = sort.ok_or_else(|| type_error("expected a bit-vector sort"))?;
        self.apply(Function(sort.from_int, self.owner), &[integer])
    }

    /// The bits from `low` to `high`, both included. The lowest is 0.
    pub fn extract(&mut self, word: Term, high: u32, low: u32) -> Result<Term, Error> {
        let args = self.own_terms(&[word])?;
        if low > high || high >= self.width(args[0]) {
            return Err(type_error(format!("expected a bit-vector with the bits from {low} to {high}")));
        }
        let result = self.bit_vector_sort(high - low + 1)?.0;
        self.bit_operation(BitOp::Extract(low), &args, result)
    }

    fn width(&self, word: logic::Term) -> u32 {
        self.problem.bank.signature.width(self.problem.bank.sort(word))
    }

    /// `None` unless the operator takes these bit-vectors.
    pub(super) fn operator_on_words(
        &mut self,
        operator: Operator,
        args: &[logic::Term],
    ) -> Result<Option<Term>, Error> {
        let widths: Vec<u32> = args.iter().map(|&arg| self.width(arg)).collect();
        if widths.contains(&0)
            || operator != Operator::Concat && widths.iter().any(|&width| width != widths[0])
        {
            return Ok(None);
        }
        if let (Operator::LessEqual, &[left, right]) = (operator, args) {
            let greater = self.bit_operation(BitOp::Less, &[right, left], logic::Sort::BOOL)?;
            return self.operator(Operator::Not, &[greater]).map(Some);
        }
        let Some(op) = operator.on_words(args.len()) else { return Ok(None) };
        let result = match op {
            BitOp::Less | BitOp::SignedLess => logic::Sort::BOOL,
            BitOp::ToInt => logic::Sort::INT,
            BitOp::Concat => self.bit_vector_sort(widths.iter().sum())?.0,
            _ => self.problem.bank.sort(args[0]),
        };
        self.bit_operation(op, args, result).map(Some)
    }

    fn bit_operation(&mut self, op: BitOp, args: &[logic::Term], result: logic::Sort) -> Result<Term, Error> {
        let bank = &mut self.problem.bank;
        let sorts: Vec<logic::Sort> = args.iter().map(|&arg| bank.sort(arg)).collect();
        let make = || bank.signature.bit_operator(op.name(), op, &sorts, result);
        let symbol = *self.bit_operators.entry((op, sorts[0], result)).or_insert_with(make);
        let term = bank.apply(symbol, args);
        self.handle(term)
    }
}
