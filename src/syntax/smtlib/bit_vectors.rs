//! SMT-LIB's operators on bit-vectors, written with the few of [`BitOp`] by the standard's definitions.

use dashu_int::{IBig, UBig};

use super::environment::{Environment, Made};
use super::sexpr::{Fault, Sexpr};
use super::sorts::{Meaning, Sorts};
use super::term::{Call, TermReader};
use crate::logic::{BitOp, Op, Sort, Term, power_of_two};
use crate::syntax::ErrorKind;
use crate::syntax::limits::{MAX_BIT_WIDTH, MAX_DIGITS};

/// What an operator takes, besides its indices.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Operands {
    Integer,
    One,
    /// Of one sort.
    Two,
    /// Two or more of one sort, taken from the left.
    Several,
    /// Two or more of any widths.
    Pieces,
}

/// The operators, with the number of their indices.
const OPERATORS: &[(Operands, usize, &str)] = &[
    (Operands::Integer, 1, "int2bv nat2bv int_to_bv"),
    (Operands::One, 0, "bvnot bvneg bvnego bvredand bvredor bv2nat bv2int ubv_to_int sbv_to_int"),
    (Operands::One, 1, "zero_extend sign_extend repeat rotate_left rotate_right bv2nat bv2int"),
    (Operands::One, 2, "extract"),
    (Operands::Several, 0, "bvand bvor bvxor bvadd bvsub bvmul"),
    (Operands::Pieces, 0, "concat"),
    (
        Operands::Two,
        0,
        "bvnand bvnor bvxnor bvcomp bvudiv bvurem bvsdiv bvsrem bvsmod bvshl bvlshr bvashr ext_rotate_left \
         ext_rotate_right bvult bvule bvugt bvuge bvslt bvsle bvsgt bvsge bvuaddo bvsaddo bvumulo bvsmulo bvusubo \
         bvssubo bvsdivo bvumul_noovfl bvsmul_noovfl bvsmul_noudfl",
    ),
];

fn bad_width(place: &Sexpr) -> Fault {
    place.fault(ErrorKind::InputError, format!("a bit-vector must have from 1 to {MAX_BIT_WIDTH} bits"))
}

impl Environment {
    /// `None` if the width is out of range.
    pub fn bit_vectors(&mut self, width: u64) -> Option<Sort> {
        let width = u32::try_from(width).ok().filter(|width| (1..=MAX_BIT_WIDTH).contains(width))?;
        let family = self.built_in_family(&format!("(_ BitVec {width})"), 0, Meaning::BitVector(width));
        self.instance(family, &[])
    }

    pub fn bit_vector_sort(&mut self, width: u64, place: &Sexpr) -> Result<Sort, Fault> {
        self.bit_vectors(width).ok_or_else(|| bad_width(place))
    }

    fn bit_operation(&mut self, op: BitOp, args: &[Term], result: Sort) -> Term {
        let sorts: Sorts = args.iter().map(|&arg| self.bank.sort(arg)).chain([result]).collect();
        let mut name = format!("{}_{}", op.name(), self.bank.signature.width(sorts[0]));
        if let BitOp::Extract(low) = op {
            name += &format!("_{}_{low}", low + self.bank.signature.width(result) - 1);
        }
        let key = (name, sorts);
        let symbol = self.operator_symbols.get(&key).copied().unwrap_or_else(|| {
            let name = self.unique_name(&key.0);
            let symbol = self.bank.signature.bit_operator(&name, op, &key.1[..args.len()], result);
            self.made.push(Made::OperatorSymbol(key.0.clone(), key.1.clone()));
            self.operator_symbols.insert(key, symbol);
            symbol
        });
        self.bank.fold_bits(symbol, args).unwrap_or_else(|| self.bank.apply(symbol, args))
    }
}

/// Writes terms over bit-vectors. Its methods give `None` where a width would be out of range.
struct Words<'a>(&'a mut Environment);

impl Words<'_> {
    fn width(&self, word: Term) -> u64 {
        self.0.bank.signature.width(self.0.bank.sort(word)).into()
    }

    fn constant(&mut self, value: impl Into<IBig>, width: u64) -> Option<Term> {
        let sort = self.0.bit_vectors(width)?;
        self.0.bank.bits(value.into(), sort)
    }

    fn apply(&mut self, op: BitOp, args: &[Term]) -> Term {
        let result = match op {
            BitOp::Less | BitOp::SignedLess => Sort::BOOL,
            BitOp::ToInt => Sort::INT,
            _ => self.0.bank.sort(args[0]),
        };
        self.0.bit_operation(op, args, result)
    }

    fn concat(&mut self, high: Term, low: Term) -> Option<Term> {
        let sort = self.0.bit_vectors(self.width(high) + self.width(low))?;
        Some(self.0.bit_operation(BitOp::Concat, &[high, low], sort))
    }

    fn extract(&mut self, word: Term, high: u64, low: u64) -> Option<Term> {
        let sort = self.0.bit_vectors((low <= high && high < self.width(word)).then(|| high - low + 1)?)?;
        Some(if sort == self.0.bank.sort(word) {
            word
        } else {
            self.0.bit_operation(BitOp::Extract(low as u32), &[word], sort)
        })
    }

    fn equals(&mut self, word: Term, value: impl Into<IBig>) -> Option<Term> {
        let constant = self.constant(value, self.width(word))?;
        Some(self.equal(word, constant))
    }

    fn equal(&mut self, left: Term, right: Term) -> Term {
        let bank = &mut self.0.bank;
        let is_plain = left == right || [left, right].iter().all(|&side| bank.is_value(side));
        if is_plain { Term::truth(left == right) } else { bank.equation(left, right) }
    }

    fn not(&mut self, formula: Term) -> Term {
        self.0.bank.not(formula)
    }

    fn choose(&mut self, condition: Term, then: Term, otherwise: Term) -> Term {
        self.0.bank.ite(condition, then, otherwise)
    }

    fn is_negative(&mut self, word: Term) -> Option<Term> {
        let zero = self.constant(0, self.width(word))?;
        Some(self.apply(BitOp::SignedLess, &[word, zero]))
    }

    fn negated_if(&mut self, condition: Term, word: Term) -> Option<Term> {
        let zero = self.constant(0, self.width(word))?;
        let negated = self.apply(BitOp::Sub, &[zero, word]);
        Some(self.choose(condition, negated, word))
    }

    /// One bit that is set if the formula holds, so many times.
    fn spread(&mut self, formula: Term, width: u64) -> Option<Term> {
        let [ones, zeros] = [self.constant(-1, width)?, self.constant(0, width)?];
        Some(self.choose(formula, ones, zeros))
    }

    fn extend(&mut self, word: Term, more: u64, is_signed: bool) -> Option<Term> {
        if more == 0 {
            return Some(word);
        }
        let is_negative = if is_signed { self.is_negative(word)? } else { Term::FALSE };
        let high = self.spread(is_negative, more)?;
        self.concat(high, word)
    }

    fn repeat(&mut self, word: Term, times: u64) -> Option<Term> {
        if times <= 1 {
            return (times == 1).then_some(word);
        }
        let half = self.repeat(word, times / 2)?;
        let even = self.concat(half, half)?;
        if times.is_multiple_of(2) { Some(even) } else { self.concat(even, word) }
    }

    fn rotate_left(&mut self, word: Term, amount: u64) -> Option<Term> {
        let width = self.width(word);
        if amount.is_multiple_of(width) {
            return Some(word);
        }
        let kept = width - amount % width;
        let [high, low] = [self.extract(word, kept - 1, 0)?, self.extract(word, width - 1, kept)?];
        self.concat(high, low)
    }

    fn rotate_by_word(&mut self, word: Term, amount: Term, [first, second]: [BitOp; 2]) -> Option<Term> {
        let width = self.constant(self.width(word), self.width(word))?;
        let amount = self.apply(BitOp::Remainder, &[amount, width]);
        let rest = self.apply(BitOp::Sub, &[width, amount]);
        let parts = [self.apply(first, &[word, amount]), self.apply(second, &[word, rest])];
        Some(self.apply(BitOp::Or, &parts))
    }

    fn signed_division(&mut self, name: &str, a: Term, b: Term) -> Option<Term> {
        let signs = [self.is_negative(a)?, self.is_negative(b)?];
        let magnitudes = [self.negated_if(signs[0], a)?, self.negated_if(signs[1], b)?];
        let signs_agree = self.equal(signs[0], signs[1]);
        if name == "bvsdiv" {
            let (quotient, signs_differ) = (self.apply(BitOp::Quotient, &magnitudes), self.not(signs_agree));
            return self.negated_if(signs_differ, quotient);
        }
        let magnitude = self.apply(BitOp::Remainder, &magnitudes);
        let remainder = self.negated_if(signs[0], magnitude)?;
        if name == "bvsrem" {
            return Some(remainder);
        }
        let cases = [self.equals(magnitude, 0)?, signs_agree];
        let (stays, moved) = (self.0.bank.or(&cases), self.apply(BitOp::Add, &[remainder, b]));
        Some(self.choose(stays, remainder, moved))
    }

    /// Whether the exact result lies below the range, and whether above.
    fn overflows(&mut self, op: BitOp, a: Term, b: Term, is_signed: bool) -> Option<[Term; 2]> {
        let width = self.width(a);
        let more = if op == BitOp::Mul { width } else { 1 };
        let wide = [self.extend(a, more, is_signed)?, self.extend(b, more, is_signed)?];
        let exact = self.apply(op, &wide);
        let end = IBig::from(power_of_two(width as u32 - u32::from(is_signed)));
        let [least, greatest] = [self.constant(-&end, width + more)?, self.constant(end - 1, width + more)?];
        Some(match is_signed {
            true => [
                self.apply(BitOp::SignedLess, &[exact, least]),
                self.apply(BitOp::SignedLess, &[greatest, exact]),
            ],
            false => [Term::FALSE, self.apply(BitOp::Less, &[greatest, exact])],
        })
    }

    fn leaves_range(&mut self, op: BitOp, a: Term, b: Term, is_signed: bool) -> Option<Term> {
        let sides = self.overflows(op, a, b, is_signed)?;
        Some(self.0.bank.or(&sides))
    }

    fn is_least(&mut self, word: Term) -> Option<Term> {
        self.equals(word, power_of_two(self.width(word) as u32 - 1))
    }

    fn unary(&mut self, name: &str, indices: &[u64], a: Term) -> Option<Term> {
        match (name, indices) {
            ("int2bv" | "nat2bv" | "int_to_bv", &[width]) => {
                let sort = self.0.bit_vectors(width)?;
                Some(self.0.bit_operation(BitOp::FromInt, &[a], sort))
            }
            ("bvnot", _) => Some(self.apply(BitOp::Not, &[a])),
            ("bvneg", _) => self.negated_if(Term::TRUE, a),
            ("bvnego", _) => self.is_least(a),
            ("bvredand", _) => self.equals(a, -1).and_then(|all| self.spread(all, 1)),
            ("bvredor", _) => {
                self.equals(a, 0).map(|none| self.not(none)).and_then(|any| self.spread(any, 1))
            }
            ("sbv_to_int", _) => {
                let (unsigned, is_negative) = (self.apply(BitOp::ToInt, &[a]), self.is_negative(a)?);
                let modulus = IBig::from(power_of_two(self.width(a) as u32));
                let modulus = self.0.bank.numeral(modulus.into(), Sort::INT);
                let lowered = self.0.bank.op(Op::Sub, &[unsigned, modulus]);
                Some(self.choose(is_negative, lowered, unsigned))
            }
            ("zero_extend" | "sign_extend", &[more]) => self.extend(a, more, name == "sign_extend"),
            ("repeat", &[times]) => self.repeat(a, times),
            ("rotate_left", &[amount]) => self.rotate_left(a, amount),
            ("rotate_right", &[amount]) => self.rotate_left(a, self.width(a) - amount % self.width(a)),
            ("extract", &[high, low]) => self.extract(a, high, low),
            _ => Some(self.apply(BitOp::ToInt, &[a])),
        }
    }

    fn binary(&mut self, name: &str, a: Term, b: Term) -> Option<Term> {
        use BitOp::*;
        if let Some(op) =
            [And, Or, Xor, Add, Sub, Mul, Quotient, Remainder, ShiftLeft, ShiftRight, Less, SignedLess]
                .into_iter()
                .find(|op| op.name() == name)
        {
            return Some(self.apply(op, &[a, b]));
        }
        let mut inverted = |op: BitOp, args: [Term; 2]| {
            let plain = self.apply(op, &args);
            Some(if matches!(op, Less | SignedLess) { self.not(plain) } else { self.apply(Not, &[plain]) })
        };
        match name {
            "bvnand" => inverted(And, [a, b]),
            "bvnor" => inverted(Or, [a, b]),
            "bvxnor" => inverted(Xor, [a, b]),
            "bvule" => inverted(Less, [b, a]),
            "bvuge" => inverted(Less, [a, b]),
            "bvsle" => inverted(SignedLess, [b, a]),
            "bvsge" => inverted(SignedLess, [a, b]),
            "bvugt" => Some(self.apply(Less, &[b, a])),
            "bvsgt" => Some(self.apply(SignedLess, &[b, a])),
            "bvusubo" => Some(self.apply(Less, &[a, b])),
            "concat" => self.concat(a, b),
            "bvcomp" => Some(self.equal(a, b)).and_then(|same| self.spread(same, 1)),
            "bvsdiv" | "bvsrem" | "bvsmod" => self.signed_division(name, a, b),
            "bvashr" => {
                let (is_negative, inverse) = (self.is_negative(a)?, self.apply(Not, &[a]));
                let [zeros, inverse] = [a, inverse].map(|word| self.apply(ShiftRight, &[word, b]));
                let ones = self.apply(Not, &[inverse]);
                Some(self.choose(is_negative, ones, zeros))
            }
            "ext_rotate_left" => self.rotate_by_word(a, b, [ShiftLeft, ShiftRight]),
            "ext_rotate_right" => self.rotate_by_word(a, b, [ShiftRight, ShiftLeft]),
            "bvuaddo" | "bvsaddo" => self.leaves_range(Add, a, b, name == "bvsaddo"),
            "bvumulo" | "bvsmulo" => self.leaves_range(Mul, a, b, name == "bvsmulo"),
            "bvssubo" => self.leaves_range(Sub, a, b, true),
            "bvsdivo" => Some([self.is_least(a)?, self.equals(b, -1)?]).map(|both| self.0.bank.and(&both)),
            _ => {
                let [below, above] = self.overflows(Mul, a, b, name != "bvumul_noovfl")?;
                Some(self.not(if name == "bvsmul_noudfl" { below } else { above }))
            }
        }
    }
}

impl TermReader<'_, '_> {
    /// `None` if the name is no operator on bit-vectors.
    pub fn bit_vector_call(&mut self, call: &Call, indices: &[Sexpr]) -> Result<Option<Term>, Fault> {
        let name = call.name.symbol()?;
        if let (Some(digits), [width], []) = (name.strip_prefix("bv"), indices, call.written) {
            return self.bit_vector(call.name, digits, 10, width.count()?).map(Some);
        }
        let mut rows = OPERATORS.iter().filter(|row| row.2.split(' ').any(|known| known == name)).peekable();
        if rows.peek().is_none() {
            return Ok(None);
        }
        let misfit = || {
            call.whole
                .fault(ErrorKind::TypeError, format!("`{name}` does not take these indices and arguments"))
        };
        let operands = rows.find(|row| row.1 == indices.len()).ok_or_else(misfit)?.0;
        let indices = indices.iter().map(Sexpr::count).collect::<Result<Vec<u64>, Fault>>()?;
        let sorts: Sorts = call.args.iter().map(|&arg| self.sort_of(arg)).collect();
        let are_words = sorts.iter().all(|&sort| self.environment.bank.signature.width(sort) > 0);
        let are_alike = are_words && sorts.iter().all(|&sort| sort == sorts[0]);
        let fits = match operands {
            Operands::Integer => sorts[..] == [Sort::INT],
            Operands::One => are_words && sorts.len() == 1,
            Operands::Two => are_alike && sorts.len() == 2,
            Operands::Several => are_alike && !sorts.is_empty(),
            Operands::Pieces => are_words && !sorts.is_empty(),
        };
        let mut words = Words(self.environment);
        let term = match (operands, &call.args[..]) {
            (Operands::Integer | Operands::One, &[only]) if fits => words.unary(name, &indices, only),
            (_, [first, rest @ ..]) if fits => {
                rest.iter().try_fold(*first, |left, &right| words.binary(name, left, right))
            }
            _ => return Err(misfit()),
        };
        term.map(Some).ok_or_else(|| if name == "extract" { misfit() } else { bad_width(call.whole) })
    }

    /// `#b101` or `#xff`.
    pub fn bit_vector_literal(&mut self, text: &Sexpr) -> Result<Term, Fault> {
        let (prefix, digits) = text.text.split_at("#b".len());
        let bits = if prefix == "#b" { 1 } else { 4 };
        self.bit_vector(text, digits, 1 << bits, bits * digits.len() as u64)
    }

    fn bit_vector(&mut self, text: &Sexpr, digits: &str, radix: u32, width: u64) -> Result<Term, Fault> {
        let is_readable = digits.len() <= MAX_DIGITS.max(MAX_BIT_WIDTH as usize)
            && digits.chars().all(|c| c.is_digit(radix));
        let value = is_readable.then(|| UBig::from_str_radix(digits, radix).ok()).flatten();
        let value = value.ok_or_else(|| text.expected("a bit-vector such as #b101, #xff or (_ bv5 3)"))?;
        Words(self.environment).constant(value, width).ok_or_else(|| bad_width(text))
    }
}
