//! Bit-vectors of fixed width: their sorts, and the few operators that all of SMT-LIB's are written with.
//!
//! A literal is [`BitOp::FromInt`] of a numeral that is in range, so it needs no kind of term of its own.

use dashu_base::BitTest;
use dashu_int::{IBig, UBig};

use super::signature::Structure;
use super::{Bank, Cardinality, Number, Signature, Sort, SortKind, Symbol, SymbolKind, Term, Value};

/// The widths are those of the symbol's sorts. Numbers are unsigned unless the name says otherwise.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum BitOp {
    /// An integer modulo 2 to the width.
    FromInt,
    ToInt,
    Not,
    And,
    Or,
    Xor,
    Add,
    Sub,
    Mul,
    /// All ones for a zero divisor.
    Quotient,
    /// The dividend for a zero divisor.
    Remainder,
    ShiftLeft,
    ShiftRight,
    /// The first argument gives the high bits.
    Concat,
    /// As many bits as the result has, from this one up.
    Extract(u32),
    Less,
    SignedLess,
}

/// The width and the conversions of one sort.
#[derive(Clone, Copy, Debug)]
pub struct BitVectorSort {
    pub width: u32,
    pub from_int: Symbol,
    pub to_int: Symbol,
}

pub fn power_of_two(exponent: u32) -> UBig {
    UBig::ONE << exponent as usize
}

impl BitOp {
    /// As SMT-LIB spells it, without indices.
    pub fn name(self) -> &'static str {
        match self {
            BitOp::FromInt => "int2bv",
            BitOp::ToInt => "bv2nat",
            BitOp::Not => "bvnot",
            BitOp::And => "bvand",
            BitOp::Or => "bvor",
            BitOp::Xor => "bvxor",
            BitOp::Add => "bvadd",
            BitOp::Sub => "bvsub",
            BitOp::Mul => "bvmul",
            BitOp::Quotient => "bvudiv",
            BitOp::Remainder => "bvurem",
            BitOp::ShiftLeft => "bvshl",
            BitOp::ShiftRight => "bvlshr",
            BitOp::Concat => "concat",
            BitOp::Extract(_) => "extract",
            BitOp::Less => "bvult",
            BitOp::SignedLess => "bvslt",
        }
    }
}

impl Signature {
    /// Adds a sort of at least one bit. The caller sees to it that each width is added once.
    pub fn add_bit_vector_sort(&mut self, name: &str, width: u32) -> Sort {
        let sort = self.add_sort_of_kind(name, SortKind::BitVector);
        let mut conversion = |op: BitOp, argument, result| {
            self.add_operator(&format!("{}_{width}", op.name()), &[argument], result, SymbolKind::Bits(op))
        };
        let (from_int, to_int) =
            (conversion(BitOp::FromInt, Sort::INT, sort), conversion(BitOp::ToInt, sort, Sort::INT));
        self.sorts[sort.index()].structure = Structure::BitVector(BitVectorSort { width, from_int, to_int });
        self.sorts[sort.index()].cardinality = Cardinality::Finite(2u64.saturating_pow(width));
        sort
    }

    /// The conversions come with their sort. Any other operator is new, and the caller keeps it.
    pub fn bit_operator(&mut self, name: &str, op: BitOp, arguments: &[Sort], result: Sort) -> Symbol {
        match (op, self.bit_vector(result), self.bit_vector(arguments[0])) {
            (BitOp::FromInt, Some(sort), _) => sort.from_int,
            (BitOp::ToInt, _, Some(sort)) => sort.to_int,
            _ => self.add_operator(name, arguments, result, SymbolKind::Bits(op)),
        }
    }

    #[inline]
    pub fn bit_vector(&self, sort: Sort) -> Option<BitVectorSort> {
        match self.sorts[sort.index()].structure {
            Structure::BitVector(bit_vector) => Some(bit_vector),
            _ => None,
        }
    }

    /// 0 for any other sort.
    #[inline]
    pub fn width(&self, sort: Sort) -> u32 {
        self.bit_vector(sort).map_or(0, |sort| sort.width)
    }

    /// The value of an operator, whose symbol gives the widths.
    pub fn evaluate_bits(&self, symbol: Symbol, op: BitOp, arguments: &[Value]) -> Option<Value> {
        let declaration = &self[symbol];
        let width = self.width(declaration.result);
        let modulus = || power_of_two(width);
        let (a, b) = match (op, arguments) {
            (BitOp::FromInt, [Value::Number(number)]) => {
                return Some(Value::Bits(low_bits(number.to_integer()?, width)));
            }
            (_, [Value::Bits(a)]) => (a, a),
            (_, [Value::Bits(a), Value::Bits(b)]) => (a, b),
            _ => return None,
        };
        let shift = || usize::try_from(b).map_or(width as usize, |amount| amount.min(width as usize));
        let result = match op {
            BitOp::FromInt => return None,
            BitOp::ToInt => return Some(Value::Number(Number::from(IBig::from(a.clone())))),
            BitOp::Less => return Some(Value::Bool(a < b)),
            BitOp::SignedLess => {
                let is_positive = |bits: &UBig| !bits.bit(self.width(declaration.arguments[0]) as usize - 1);
                return Some(Value::Bool((is_positive(a), a) < (is_positive(b), b)));
            }
            BitOp::Not => modulus() - UBig::ONE - a,
            BitOp::And => a & b,
            BitOp::Or => a | b,
            BitOp::Xor => a ^ b,
            BitOp::Add => a + b,
            BitOp::Sub => modulus() + a - b,
            BitOp::Mul => a * b,
            BitOp::Quotient if b.is_zero() => modulus() - UBig::ONE,
            BitOp::Quotient => a / b,
            BitOp::Remainder if b.is_zero() => a.clone(),
            BitOp::Remainder => a % b,
            BitOp::ShiftLeft => a << shift(),
            BitOp::ShiftRight => a >> shift(),
            BitOp::Concat => a << self.width(declaration.arguments[1]) as usize | b,
            BitOp::Extract(low) => a >> low as usize,
        };
        Some(Value::Bits(result.split_bits(width as usize).0))
    }
}

/// An integer modulo 2 to the width.
pub fn low_bits(integer: IBig, width: u32) -> UBig {
    use dashu_base::RemEuclid;
    integer.rem_euclid(IBig::from(power_of_two(width)))
}

impl Bank {
    /// The literal of this sort whose value is the integer modulo 2 to the width.
    pub fn bits(&mut self, value: IBig, sort: Sort) -> Option<Term> {
        let sort = self.signature.bit_vector(sort)?;
        let numeral = self.numeral(IBig::from(low_bits(value, sort.width)).into(), Sort::INT);
        Some(self.apply(sort.from_int, &[numeral]))
    }

    /// The value of a literal.
    pub fn as_bits(&self, term: Term) -> Option<UBig> {
        (self.bit_op(term)? == BitOp::FromInt)
            .then(|| self.numeral_in_range(self.args(term)[0], self.sort(term)))?
    }

    pub(super) fn numeral_in_range(&self, term: Term, sort: Sort) -> Option<UBig> {
        let value = UBig::try_from(self.value(term)?.to_integer()?).ok()?;
        (value.bit_len() <= self.signature.width(sort) as usize).then_some(value)
    }

    #[inline]
    pub fn bit_op(&self, term: Term) -> Option<BitOp> {
        if let SymbolKind::Bits(op) = self.top_kind(term)? { Some(op) } else { None }
    }

    /// The value of an operator on literals, or `None` if an argument is none.
    pub fn fold_bits(&mut self, symbol: Symbol, args: &[Term]) -> Option<Term> {
        let SymbolKind::Bits(op) = self.signature[symbol].kind else { return None };
        let value = |&arg: &Term| {
            self.as_bits(arg).map(Value::Bits).or_else(|| self.value(arg).cloned().map(Value::Number))
        };
        match self.signature.evaluate_bits(
            symbol,
            op,
            &args.iter().map(value).collect::<Option<Vec<_>>>()?,
        )? {
            Value::Bool(truth) => Some(Term::truth(truth)),
            Value::Number(number) => Some(self.numeral(number, Sort::INT)),
            Value::Bits(bits) => self.bits(bits.into(), self.signature[symbol].result),
            _ => None,
        }
    }
}
