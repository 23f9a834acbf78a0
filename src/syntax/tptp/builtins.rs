//! The `$words` that name operators, for reading and for printing.

use crate::logic::Op;

/// Each arithmetic operator with its name and its number of arguments.
const ARITHMETIC: [(&str, Op, usize); 23] = [
    ("$less", Op::Less, 2),
    ("$lesseq", Op::LessEq, 2),
    ("$sum", Op::Add, 2),
    ("$difference", Op::Sub, 2),
    ("$product", Op::Mul, 2),
    ("$uminus", Op::Neg, 1),
    ("$quotient", Op::Quotient, 2),
    ("$quotient_e", Op::QuotientE, 2),
    ("$quotient_t", Op::QuotientT, 2),
    ("$quotient_f", Op::QuotientF, 2),
    ("$remainder_e", Op::RemainderE, 2),
    ("$remainder_t", Op::RemainderT, 2),
    ("$remainder_f", Op::RemainderF, 2),
    ("$floor", Op::Floor, 1),
    ("$ceiling", Op::Ceiling, 1),
    ("$truncate", Op::Truncate, 1),
    ("$round", Op::Round, 1),
    ("$abs", Op::Abs, 1),
    ("$is_int", Op::IsInt, 1),
    ("$is_rat", Op::IsRat, 1),
    ("$to_int", Op::ToInt, 1),
    ("$to_rat", Op::ToRat, 1),
    ("$to_real", Op::ToReal, 1),
];

/// The arithmetic operator of this name, and its number of arguments.
pub fn arithmetic(name: &str) -> Option<(Op, usize)> {
    ARITHMETIC.iter().find(|entry| entry.0 == name).map(|&(_, op, arity)| (op, arity))
}

/// How an operator is written.
pub fn spelling(op: Op) -> &'static str {
    match op {
        Op::True => "$true",
        Op::False => "$false",
        Op::Not => "~",
        Op::And => "&",
        Op::Or => "|",
        Op::Implies => "=>",
        Op::Eq => "=",
        Op::Distinct => "$distinct",
        Op::Ite => "$ite",
        Op::Forall => "!",
        Op::Exists => "?",
        Op::Lambda => "^",
        Op::Root => "$$root_obj",
        _ => ARITHMETIC.iter().find(|entry| entry.1 == op).map_or("", |entry| entry.0),
    }
}
