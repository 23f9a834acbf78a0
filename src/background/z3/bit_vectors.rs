//! Bit-vectors as Z3's own.

use dashu_int::UBig;
use z3::ast::{BV, Dynamic};

use super::encode::SORTED;
use crate::logic::BitOp;

/// `width` is that of the result.
pub fn apply(op: BitOp, args: &[Dynamic], width: u32) -> Dynamic {
    let word = |place: usize| args[place].as_bv().expect(SORTED);
    match op {
        BitOp::FromInt => {
            let integer = args[0].as_int().expect(SORTED);
            let digits = (z3::ast::Ast::kind(&integer) == z3::AstKind::Numeral).then(|| integer.to_string());
            let value = digits.and_then(|digits| digits.parse().ok());
            value.map_or_else(|| BV::from_int(&integer, width).into(), |value| literal(&value, width))
        }
        BitOp::ToInt => word(0).to_int(false).into(),
        BitOp::Not => word(0).bvnot().into(),
        BitOp::And => word(0).bvand(word(1)).into(),
        BitOp::Or => word(0).bvor(word(1)).into(),
        BitOp::Xor => word(0).bvxor(word(1)).into(),
        BitOp::Add => word(0).bvadd(word(1)).into(),
        BitOp::Sub => word(0).bvsub(word(1)).into(),
        BitOp::Mul => word(0).bvmul(word(1)).into(),
        BitOp::Quotient => word(0).bvudiv(word(1)).into(),
        BitOp::Remainder => word(0).bvurem(word(1)).into(),
        BitOp::ShiftLeft => word(0).bvshl(word(1)).into(),
        BitOp::ShiftRight => word(0).bvlshr(word(1)).into(),
        BitOp::Concat => word(0).concat(word(1)).into(),
        BitOp::Extract(low) => word(0).extract(low + width - 1, low).into(),
        BitOp::Less => word(0).bvult(word(1)).into(),
        BitOp::SignedLess => word(0).bvslt(word(1)).into(),
    }
}

pub fn literal(value: &UBig, width: u32) -> Dynamic {
    BV::from_str(width, &value.to_string()).expect("a natural number is a numeral").into()
}

/// The value of a literal, which Z3 prints as `#b101` or `#xff`.
pub fn read(value: &Dynamic) -> Option<UBig> {
    let text = value.to_string();
    let digits = |prefix: &str, radix: u32| UBig::from_str_radix(text.strip_prefix(prefix)?, radix).ok();
    digits("#b", 2).or_else(|| digits("#x", 16))
}
