//! The operators on bit-vectors, each by the number that the SMT-LIB standard says it gives.

use dashu_base::{BitTest, RemEuclid};
use dashu_int::IBig;

use crate::logic::{Bank, BitOp, Number, Sort, Symbol, Term};

/// `None` unless all arguments are literals.
pub fn fold(bank: &mut Bank, symbol: Symbol, op: BitOp, args: &[Term]) -> Option<Term> {
    let number = |&arg: &Term| {
        let is_literal = bank.is_value(arg) && bank.bit_op(arg) == Some(BitOp::FromInt);
        bank.value(if is_literal { bank.args(arg)[0] } else { arg })?.to_integer()
    };
    let (x, y) = (number(args.first()?)?, number(args.last()?)?);
    let (result, operand) = (bank.signature[symbol].result, bank.sort(*args.last()?));
    let [width, operand_width] = [result, operand].map(|sort| bank.signature.width(sort) as usize);
    let power = |exponent: usize| IBig::from(2).pow(exponent);
    let signed = |number: &IBig| {
        if *number < power(operand_width - 1) { number.clone() } else { number - power(operand_width) }
    };
    let bitwise = |rule: fn(bool, bool) -> bool| {
        (0..width).filter(|&place| rule(x.bit(place), y.bit(place))).map(power).sum()
    };
    let distance = || power(usize::try_from(&y).unwrap_or(width).min(width));
    let number: IBig = match op {
        BitOp::ToInt => return Some(bank.numeral(Number::from(x), Sort::INT)),
        BitOp::Less => return Some(Term::truth(x < y)),
        BitOp::SignedLess => return Some(Term::truth(signed(&x) < signed(&y))),
        BitOp::FromInt => x,
        BitOp::Not => -x - 1,
        BitOp::And => bitwise(|a, b| a && b),
        BitOp::Or => bitwise(|a, b| a || b),
        BitOp::Xor => bitwise(|a, b| a != b),
        BitOp::Add => x + y,
        BitOp::Sub => x - y,
        BitOp::Mul => x * y,
        BitOp::Quotient if y.is_zero() => IBig::NEG_ONE,
        BitOp::Quotient => x / y,
        BitOp::Remainder if y.is_zero() => x,
        BitOp::Remainder => x % y,
        BitOp::ShiftLeft => &x * distance(),
        BitOp::ShiftRight => &x / distance(),
        BitOp::Concat => x * power(operand_width) + y,
        BitOp::Extract(low) => x / power(low as usize),
    };
    let numeral = bank.numeral(IBig::from(number.rem_euclid(power(width))).into(), Sort::INT);
    Some(bank.apply(bank.signature.bit_vector(result)?.from_int, &[numeral]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_checker_and_the_search_agree_on_all_small_words() {
        use BitOp::*;
        let mut bank = Bank::default();
        let [two, three, six] = [2, 3, 6].map(|width| bank.signature.add_bit_vector_sort("word", width));
        let alike = [And, Or, Xor, Add, Sub, Mul, Quotient, Remainder, ShiftLeft, ShiftRight]
            .map(|op| (op, 2, three));
        let others = [
            (Not, 1, three),
            (ToInt, 1, Sort::INT),
            (Extract(1), 1, two),
            (Concat, 2, six),
            (Less, 2, Sort::BOOL),
            (SignedLess, 2, Sort::BOOL),
        ];
        for (op, arity, result) in alike.into_iter().chain(others) {
            let symbol = bank.signature.bit_operator("op", op, &[three; 2][..arity], result);
            for pair in 0..64 {
                let args = [pair / 8, pair % 8].map(|value: i32| bank.bits(value.into(), three).unwrap());
                let own = fold(&mut bank, symbol, op, &args[..arity]);
                assert!(own.is_some() && own == bank.fold_bits(symbol, &args[..arity]), "{op:?} {pair}");
            }
        }
    }
}
