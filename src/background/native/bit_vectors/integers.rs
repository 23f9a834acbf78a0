//! Int-blasting (Zohar and others, *Bit-Precise Reasoning via Int-Blasting*): axioms that give the number
//! of each word from those of its operands, so that arithmetic decides.
//!
//! A bitwise operation of two unknowns and a shift by an unknown have no short axiom. They get bounds, and
//! then a lemma for each bit or amount that an assignment gets wrong.

use dashu_base::BitTest;
use dashu_int::{IBig, UBig};

use super::operator;
use crate::background::native::egraph::{Function, Node};
use crate::background::native::kernel::Kernel;
use crate::logic::{Bank, BitOp, Number, Op, Sort, Term, Value, power_of_two};

/// A mask with more runs of ones than this is treated as an unknown.
const MAX_RUNS: usize = 8;

/// Writes integer terms.
struct Integers<'a>(&'a mut Bank);

impl Integers<'_> {
    fn number(&mut self, value: impl Into<IBig>) -> Term {
        self.0.numeral(Number::from(value.into()), Sort::INT)
    }

    fn converted(&mut self, word: Term) -> Option<Term> {
        let sort = self.0.signature.bit_vector(self.0.sort(word))?;
        Some(self.0.apply(sort.to_int, &[word]))
    }

    fn of(&mut self, word: Term) -> Option<Term> {
        if self.0.as_bits(word).is_some() { Some(self.0.args(word)[0]) } else { self.converted(word) }
    }

    fn op(&mut self, op: Op, left: Term, right: Term) -> Term {
        if op == Op::Eq { self.0.equation(left, right) } else { self.0.op(op, &[left, right]) }
    }

    fn with_power(&mut self, op: Op, left: Term, exponent: u32) -> Term {
        let power = self.number(power_of_two(exponent));
        if exponent == 0 && matches!(op, Op::Mul | Op::QuotientE) { left } else { self.op(op, left, power) }
    }

    /// The number that `length` bits of one with `width` bits make, from `low` up.
    fn field(&mut self, number: Term, low: u32, length: u32, width: u32) -> Term {
        let shifted = self.with_power(Op::QuotientE, number, low);
        if low + length >= width { shifted } else { self.with_power(Op::RemainderE, shifted, length) }
    }

    fn masked(&mut self, number: Term, mask: &UBig, width: u32) -> Option<Term> {
        let places: Vec<u32> = (0..width).filter(|&place| mask.bit(place as usize)).collect();
        let runs: Vec<&[u32]> = places.chunk_by(|a, b| a + 1 == *b).collect();
        let zero = self.number(0);
        (runs.len() <= MAX_RUNS).then(|| {
            runs.into_iter().fold(zero, |sum, run| {
                let field = self.field(number, run[0], run.len() as u32, width);
                let in_place = self.with_power(Op::Mul, field, run[0]);
                self.op(Op::Add, sum, in_place)
            })
        })
    }

    /// A bitwise operation or a shift whose second operand is known.
    fn with_constant(&mut self, op: BitOp, x: Term, constant: &UBig, width: u32) -> Option<Term> {
        let amount = u32::try_from(constant).unwrap_or(width).min(width);
        let overlaps = match op {
            BitOp::ShiftRight => return Some(self.with_power(Op::QuotientE, x, amount)),
            BitOp::ShiftLeft => {
                let kept = self.field(x, 0, width - amount, width);
                return Some(self.with_power(Op::Mul, kept, amount));
            }
            BitOp::And => return self.masked(x, constant, width),
            _ => u32::from(op == BitOp::Xor),
        };
        // The sum counts the bits that both have twice.
        let (both, y) = (self.masked(x, constant, width)?, self.number(constant.clone()));
        let (sum, excess) = (self.op(Op::Add, x, y), self.with_power(Op::Mul, both, overlaps));
        Some(self.op(Op::Sub, sum, excess))
    }

    fn signed(&mut self, number: Term, width: u32) -> Term {
        let (is_positive, lowered) =
            (self.with_power(Op::Less, number, width - 1), self.with_power(Op::Sub, number, width));
        self.0.ite(is_positive, number, lowered)
    }

    /// What an operation is, in terms of its operands' numbers. `None` if that has no short form.
    fn meaning(&mut self, op: BitOp, term: Term) -> Option<Term> {
        let args = self.0.args_owned(term);
        let [a, b] = [args[0], args[args.len() - 1]];
        let [width, first_width, second_width] =
            [term, a, b].map(|word| self.0.signature.width(self.0.sort(word)));
        if op == BitOp::FromInt {
            return Some(if self.0.as_bits(term).is_some() {
                a
            } else {
                self.with_power(Op::RemainderE, a, width)
            });
        }
        let (x, y, zero, ones) =
            (self.of(a)?, self.of(b)?, self.number(0), self.number(power_of_two(width) - UBig::ONE));
        Some(match op {
            BitOp::FromInt | BitOp::ToInt => return None,
            BitOp::Not => self.op(Op::Sub, ones, x),
            BitOp::Add => {
                let sum = self.op(Op::Add, x, y);
                let (fits, wrapped) = (self.op(Op::LessEq, sum, ones), self.with_power(Op::Sub, sum, width));
                self.0.ite(fits, sum, wrapped)
            }
            BitOp::Sub => {
                let difference = self.op(Op::Sub, x, y);
                let (fits, wrapped) =
                    (self.op(Op::LessEq, y, x), self.with_power(Op::Add, difference, width));
                self.0.ite(fits, difference, wrapped)
            }
            BitOp::Mul => {
                let product = self.op(Op::Mul, x, y);
                self.with_power(Op::RemainderE, product, width)
            }
            BitOp::Quotient | BitOp::Remainder => {
                let (division, by_zero) =
                    if op == BitOp::Quotient { (Op::QuotientE, ones) } else { (Op::RemainderE, x) };
                let (is_zero, result) = (self.op(Op::Eq, y, zero), self.op(division, x, y));
                self.0.ite(is_zero, by_zero, result)
            }
            BitOp::And | BitOp::Or | BitOp::Xor if self.0.as_bits(b).is_none() => {
                self.with_constant(op, y, &self.0.as_bits(a)?, width)?
            }
            BitOp::And | BitOp::Or | BitOp::Xor | BitOp::ShiftLeft | BitOp::ShiftRight => {
                self.with_constant(op, x, &self.0.as_bits(b)?, width)?
            }
            BitOp::Concat => {
                let high = self.with_power(Op::Mul, x, second_width);
                self.op(Op::Add, high, y)
            }
            BitOp::Extract(low) => self.field(x, low, width, first_width),
            BitOp::Less => self.op(Op::Less, x, y),
            BitOp::SignedLess => {
                let [x, y] = [x, y].map(|number| self.signed(number, first_width));
                self.op(Op::Less, x, y)
            }
        })
    }

    /// Pairs of a lesser and a greater number, for an operation that has no short form.
    fn bounds(&mut self, op: BitOp, term: Term) -> Option<Vec<[Term; 2]>> {
        let &[a, b] = self.0.args(term) else { return None };
        let (result, x, y) = (self.of(term)?, self.of(a)?, self.of(b)?);
        let sum = self.op(Op::Add, x, y);
        Some(match op {
            BitOp::And => vec![[result, x], [result, y]],
            BitOp::Or => vec![[x, result], [y, result], [result, sum]],
            BitOp::Xor => vec![[result, sum]],
            BitOp::ShiftRight => vec![[result, x]],
            _ => Vec::new(),
        })
    }

    fn axioms(&mut self, op: Option<BitOp>, term: Term) -> Option<Vec<Term>> {
        let Some(sort) = self.0.signature.bit_vector(self.0.sort(term)) else {
            let meaning = self.meaning(op?, term)?;
            return Some(vec![self.0.equation(term, meaning)]);
        };
        // This is the image of a word that has its own axioms. Going on would never end.
        if op == Some(BitOp::FromInt) && self.0.top_symbol(self.0.args(term)[0]) == Some(sort.to_int) {
            return None;
        }
        let (number, zero) = (self.converted(term)?, self.number(0));
        let back = self.0.apply(sort.from_int, &[number]);
        let mut axioms = vec![
            self.op(Op::LessEq, zero, number),
            self.with_power(Op::Less, number, sort.width),
            self.0.equation(back, term),
        ];
        match op.and_then(|op| self.meaning(op, term)) {
            Some(meaning) => axioms.push(self.0.equation(number, meaning)),
            None => {
                let bounds = op.and_then(|op| self.bounds(op, term)).unwrap_or_default();
                axioms.extend(bounds.into_iter().map(|[less, greater]| self.op(Op::LessEq, less, greater)));
            }
        }
        Some(axioms)
    }
}

/// Asserts the axioms of a word or a comparison.
pub fn translate(kernel: &mut Kernel, bank: &mut Bank, node: Node) {
    kernel.meter.tick(200);
    let axioms = kernel.term(node).and_then(|term| {
        let op = bank.bit_op(term);
        Integers(bank).axioms(op, term)
    });
    axioms.into_iter().flatten().for_each(|axiom| _ = kernel.instantiate_axiom(axiom, node));
}

/// The node of a word's number.
pub fn integer_node(kernel: &Kernel, bank: &Bank, word: Node) -> Option<Node> {
    let conversion = Function::Symbol(bank.signature.bit_vector(kernel.sort(word))?.to_int);
    kernel
        .egraph
        .parents(word)
        .iter()
        .copied()
        .find(|&parent| kernel.egraph.function(parent) == Some(conversion))
}

/// Adds a lemma if a bitwise operation or a shift has the wrong number. Says whether it is new.
pub fn refine(
    kernel: &mut Kernel,
    bank: &mut Bank,
    node: Node,
    number: &impl Fn(&Kernel, Node) -> Option<Number>,
) -> Option<bool> {
    let op = operator(kernel, bank, node)?;
    let is_shift = matches!(op, BitOp::ShiftLeft | BitOp::ShiftRight);
    let term = kernel.term(node).filter(|_| is_shift || matches!(op, BitOp::And | BitOp::Or | BitOp::Xor))?;
    kernel.meter.tick(60);
    let value = |word: Node| {
        let integer = kernel.egraph.members(word).find_map(|member| integer_node(kernel, bank, member))?;
        UBig::try_from(number(kernel, integer)?.to_integer()?).ok()
    };
    let operands = [0, 1].map(|place| kernel.egraph.args(node)[place]);
    let (own, known) = (value(node)?, [value(operands[0])?, value(operands[1])?]);
    let Value::Bits(due) =
        bank.signature.evaluate_bits(bank.top_symbol(term)?, op, &known.clone().map(Value::Bits))?
    else {
        return None;
    };
    let wrong_bit = (own ^ due).bit_len().checked_sub(1)? as u32;
    let is_literal = |&place: &usize| {
        kernel
            .egraph
            .members(operands[place])
            .any(|member| kernel.term(member).is_some_and(|one| bank.as_bits(one).is_some()))
    };
    let fixed = if is_shift { Some(1) } else { [1, 0].into_iter().find(is_literal) };
    let (width, args) = (bank.signature.width(bank.sort(term)), bank.args_owned(term));
    let mut integers = Integers(bank);
    let (result, numbers) = (integers.of(term)?, [integers.of(args[0])?, integers.of(args[1])?]);
    let by_value = fixed.and_then(|place| {
        Some((place, integers.with_constant(op, numbers[1 - place], &known[place], width)?))
    });
    let lemma = if let Some((place, meaning)) = by_value {
        let is_beyond = is_shift && known[place] >= UBig::from(width);
        let bound = if is_beyond { integers.number(width) } else { integers.number(known[place].clone()) };
        let case = integers.op(if is_beyond { Op::LessEq } else { Op::Eq }, bound, numbers[place]);
        let holds = integers.op(Op::Eq, result, meaning);
        let cases = [holds, bank.not(case)];
        bank.or(&cases)
    } else {
        let [result, x, y] = [result, numbers[0], numbers[1]].map(|number| {
            let (bit, zero) = (integers.field(number, wrong_bit, 1, width), integers.number(0));
            integers.op(Op::Less, zero, bit)
        });
        let due = match op {
            BitOp::And => bank.and(&[x, y]),
            BitOp::Or => bank.or(&[x, y]),
            _ => bank.op(Op::Distinct, &[x, y]),
        };
        bank.equation(result, due)
    };
    Some(kernel.instantiate_axiom(lemma, node))
}
