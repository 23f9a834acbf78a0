//! Whether a problem has recursion for an induction to follow. It decides the schedule, so it takes one
//! walk over the input.

use rustc_hash::FxHashMap;

use super::terms::is_call;
use crate::logic::{Bank, Op, Problem, Sort, Symbol, Term};

/// In rising order of how likely induction is to be needed.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Recursion {
    None,
    /// A formula relates a function's values at `x` and at `x + k`, or quantifies over a recursive datatype.
    Possible,
    /// A function is declared recursive, or is given on the constructors of a recursive datatype.
    Defined,
}

/// Among more statements, recursion is likelier to be part of a prelude than the subject.
const FEW_STATEMENTS: usize = 150;

impl Recursion {
    pub fn of(problem: &Problem) -> Recursion {
        let bank = &problem.bank;
        let is_recursive =
            |term: Term| bank.signature.datatype(bank.sort(term)).is_some_and(|one| one.is_recursive);
        let is_declared = problem.recursive_functions.iter().any(|function| function.is_declared);
        let mut found = if is_declared { Recursion::Defined } else { Recursion::None };
        // For an argument's place and a variable, the first term over it that stood there.
        let mut arguments: FxHashMap<(Option<Symbol>, usize, Term), Term> = FxHashMap::default();
        bank.walk(problem.statements.iter().map(|statement| statement.formula), |term| {
            if bank.is_variable(term) && is_recursive(term) {
                found = found.max(Recursion::Possible);
            }
            for (place, &arg) in bank.args(term).iter().enumerate().filter(|_| is_call(bank, term)) {
                if is_recursive(arg) && bank.top_constructor(arg).is_some() && !bank.is_ground(arg) {
                    found = Recursion::Defined;
                } else if let Some(variable) = counter(bank, arg)
                    && *arguments.entry((bank.top_symbol(term), place, variable)).or_insert(arg) != arg
                {
                    found = found.max(Recursion::Possible);
                }
            }
            !bank.is_ground(term)
        });
        if problem.statements.len() > FEW_STATEMENTS { found.min(Recursion::Possible) } else { found }
    }
}

/// The integer variable of `x`, `x + k`, `k + x` or `x - k`.
fn counter(bank: &Bank, term: Term) -> Option<Term> {
    let variable = match (bank.top_op(term), bank.args(term)) {
        (Some(Op::Add | Op::Sub), &[variable, step]) if bank.value(step).is_some() => variable,
        (Some(Op::Add), &[step, variable]) if bank.value(step).is_some() => variable,
        _ => term,
    };
    (bank.is_variable(variable) && bank.sort(variable) == Sort::INT).then_some(variable)
}
