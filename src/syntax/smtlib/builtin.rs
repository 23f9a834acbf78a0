//! The functions of the core theory and of arithmetic, with Z3's other names for them.

use super::sexpr::Fault;
use super::term::{Call, TermReader};
use crate::logic::{Bank, Number, Op, Sort, Term, Terms};
use crate::syntax::limits::MAX_DIGITS;

/// Longer sums and products are split in halves, to keep them shallow.
const LONGEST_CHAIN: usize = 16;

/// Whether no script may declare this name.
#[inline]
pub fn is_core(name: &str) -> bool {
    matches!(name, "true" | "false" | "not" | "and" | "or" | "xor" | "=>" | "=" | "distinct" | "ite")
}

/// Whether the standard's logic has a function of this name beside those of the core theory.
pub fn is_in_logic(name: &str, logic: &str) -> bool {
    let has = |parts: &[&str]| logic == "ALL" || parts.iter().any(|part| logic.ends_with(part));
    match name {
        "select" | "store" => logic.trim_start_matches("QF_").starts_with('A'),
        "+" | "-" | "*" | "<" | "<=" | ">" | ">=" => has(&["IA", "RA", "DL"]),
        "div" | "mod" | "abs" => has(&["IA", "IRA"]),
        "/" => has(&["RA"]),
        "to_real" | "to_int" | "is_int" => has(&["IRA"]),
        _ => false,
    }
}

type Equate = fn(&mut Bank, Term, Term) -> Term;

impl TermReader<'_, '_> {
    /// An equation keeps its sides as written. Ordering them by id, as format 1 did, would make a formula
    /// depend on what was read before it.
    pub fn equate(&self) -> Equate {
        if self.environment.is_legacy() {
            Bank::equation
        } else {
            |bank, left, right| bank.op(Op::Eq, &[left, right])
        }
    }

    /// `None` if there is no such function.
    pub fn built_in(&mut self, call: &mut Call, name: &str) -> Result<Option<Term>, Fault> {
        let Some((least, most, operands)) = operands_of(name) else { return Ok(None) };
        call.wants(least, most)?;
        let (conditions, sort) = match operands {
            Operands::Of(sort) => (0, sort),
            Operands::Alike => (0, self.common_sort(&call.args)),
            Operands::Numbers => {
                (0, Some(self.common_sort(&call.args)).filter(|sort| sort.is_number()).unwrap_or(Sort::INT))
            }
            Operands::Branches => (1, self.common_sort(&call.args[1..])),
        };
        for (place, (arg, written)) in call.args.iter_mut().zip(call.written).enumerate() {
            *arg = self.convert(written, *arg, if place < conditions { Sort::BOOL } else { sort })?;
        }
        let equate = self.equate();
        Ok(Some(build(self.bank(), name, &call.args, equate)))
    }
}

/// The sorts that a built-in function takes.
#[derive(Clone, Copy)]
enum Operands {
    Of(Sort),
    Alike,
    Numbers,
    Branches,
}

/// The least and greatest number of arguments, and their sorts.
fn operands_of(name: &str) -> Option<(usize, usize, Operands)> {
    const ANY: usize = usize::MAX;
    Some(match name {
        "true" | "false" => (0, 0, Operands::Of(Sort::BOOL)),
        "not" => (1, 1, Operands::Of(Sort::BOOL)),
        "and" | "or" => (0, ANY, Operands::Of(Sort::BOOL)),
        "=>" | "implies" | "xor" | "iff" => (2, ANY, Operands::Of(Sort::BOOL)),
        "=" => (2, ANY, Operands::Alike),
        "distinct" => (1, ANY, Operands::Alike),
        "ite" | "if" => (3, 3, Operands::Branches),
        "<" | "<=" | ">" | ">=" => (2, ANY, Operands::Numbers),
        "+" | "-" | "*" => (1, ANY, Operands::Numbers),
        "abs" => (1, 1, Operands::Numbers),
        "/" => (2, ANY, Operands::Of(Sort::REAL)),
        "div" => (2, ANY, Operands::Of(Sort::INT)),
        "mod" | "rem" => (2, 2, Operands::Of(Sort::INT)),
        "to_real" | "to_int" | "is_int" => (1, 1, Operands::Of(Sort::REAL)),
        _ => return None,
    })
}

/// A built-in function of [`operands_of`] on arguments of the right number and sorts.
fn build(bank: &mut Bank, name: &str, args: &[Term], equate: Equate) -> Term {
    let chain = |bank: &mut Bank, link: &dyn Fn(&mut Bank, Term, Term) -> Term| {
        let links: Terms = args.windows(2).map(|pair| link(bank, pair[0], pair[1])).collect();
        bank.and(&links)
    };
    match (name, args) {
        ("true" | "false", _) => Term::truth(name == "true"),
        ("not", _) => bank.not(args[0]),
        ("and", _) => bank.and(args),
        ("or", _) => bank.or(args),
        ("=>" | "implies", [premises @ .., conclusion]) => {
            let premise = bank.and(premises);
            bank.implies(premise, *conclusion)
        }
        ("xor", _) | ("distinct", [_, _]) => args[1..].iter().fold(args[0], |left, &right| {
            let same = equate(bank, left, right);
            bank.not(same)
        }),
        ("distinct", [_]) => Term::TRUE,
        ("distinct", _) if bank.sort(args[0]) == Sort::BOOL => Term::FALSE,
        ("distinct", _) => bank.op(Op::Distinct, args),
        ("ite" | "if", _) => bank.ite(args[0], args[1], args[2]),
        ("=" | "iff", [a, b]) => equate(bank, *a, *b),
        ("=" | "iff", _) => chain(bank, &equate),
        ("<", _) => chain(bank, &|bank, a, b| bank.op(Op::Less, &[a, b])),
        ("<=", _) => chain(bank, &|bank, a, b| bank.op(Op::LessEq, &[a, b])),
        (">", _) => chain(bank, &|bank, a, b| bank.op(Op::Less, &[b, a])),
        (">=", _) => chain(bank, &|bank, a, b| bank.op(Op::LessEq, &[b, a])),
        ("+", _) => associate(bank, Op::Add, args),
        ("*", _) => associate(bank, Op::Mul, args),
        ("-", [_]) => literal_or(bank, Op::Neg, args),
        ("-", [first, rest @ ..]) => {
            let subtrahend = associate(bank, Op::Add, rest);
            bank.op(Op::Sub, &[*first, subtrahend])
        }
        ("/", _) => args[1..].iter().fold(args[0], |a, &b| literal_or(bank, Op::Quotient, &[a, b])),
        ("div", _) => args[1..].iter().fold(args[0], |a, &b| bank.op(Op::QuotientE, &[a, b])),
        ("mod", _) => bank.op(Op::RemainderE, args),
        ("rem", _) => signed_remainder(bank, args),
        ("abs", _) => bank.op(Op::Abs, args),
        ("to_int", _) => bank.op(Op::ToInt, args),
        ("is_int", _) => bank.op(Op::IsInt, args),
        // `to_real`, whose argument has been converted.
        _ => args[0],
    }
}

/// Z3's `rem` has the sign of the divisor.
fn signed_remainder(bank: &mut Bank, args: &[Term]) -> Term {
    let (remainder, zero) = (bank.op(Op::RemainderE, args), bank.numeral(Number::ZERO, Sort::INT));
    let is_negative = match bank.value(args[1]) {
        Some(divisor) => Term::truth(divisor.is_negative()),
        None => bank.op(Op::Less, &[args[1], zero]),
    };
    let negated = bank.op(Op::Neg, &[remainder]);
    bank.ite(is_negative, negated, remainder)
}

fn associate(bank: &mut Bank, op: Op, args: &[Term]) -> Term {
    if args.len() <= LONGEST_CHAIN {
        return args[1..].iter().fold(args[0], |left, &right| bank.op(op, &[left, right]));
    }
    let (left, right) = args.split_at(args.len() / 2);
    let halves = [associate(bank, op, left), associate(bank, op, right)];
    bank.op(op, &halves)
}

/// SMT-LIB has no other way to write a negative number or a fraction, so these become numerals.
fn literal_or(bank: &mut Bank, op: Op, args: &[Term]) -> Term {
    let small = |&arg: &Term| bank.value(arg).filter(|value| value.bits() <= 8 * MAX_DIGITS);
    match args.iter().map(small).collect::<Option<Vec<_>>>().and_then(|values| op.apply(&values)) {
        Some(value) => bank.numeral(value, bank.sort(args[0])),
        None => bank.op(op, args),
    }
}
