//! Evaluates formulas in a solver's model, and finds the literals that make them true.

use rustc_hash::{FxHashMap, FxHashSet};

use super::normalize::is_compound;
use crate::background::{Solver, Value};
use crate::logic::{Bank, Head, Literal, Number, Op, Term, deep};

/// A copy of part of a model, which outlasts the solver's next check.
pub struct Valuation(FxHashMap<Term, Option<Value>>);

impl Valuation {
    pub fn read(bank: &mut Bank, solver: &mut dyn Solver, leaves: &[Term]) -> Valuation {
        Valuation(leaves.iter().map(|&leaf| (leaf, solver.value(bank, leaf))).collect())
    }

    /// How many terms have been evaluated.
    pub fn size(&self) -> usize {
        self.0.len()
    }

    /// `None` if the value depends on something that was not read.
    pub fn of(&mut self, bank: &Bank, term: Term) -> Option<Value> {
        if let Some(known) = self.0.get(&term) {
            return known.clone();
        }
        let Head::Op(op) = bank.head(term) else { return bank.value(term).cloned().map(Value::Number) };
        let mut args = bank.args(term).iter().map(|&arg| deep(|| self.of(bank, arg)));
        let value = match op {
            // Most cubes that are looked at are false, and early.
            Op::And => args.find(|arg| *arg != Some(Value::Bool(true))).unwrap_or(Some(Value::Bool(true))),
            _ => args.collect::<Option<smallvec::SmallVec<[Value; 2]>>>().and_then(|args| op.evaluate(&args)),
        };
        self.0.insert(term, value.clone());
        value
    }

    pub fn truth(&mut self, bank: &Bank, formula: Term) -> Option<bool> {
        self.of(bank, formula)?.as_bool()
    }

    pub fn satisfies(&mut self, bank: &Bank, formula: Term) -> bool {
        self.truth(bank, formula) == Some(true)
    }

    pub fn number(&mut self, bank: &Bank, term: Term) -> Option<Number> {
        self.of(bank, term)?.as_number().cloned()
    }

    /// Literals that are true here and imply the formula. `None` unless it is true.
    pub fn implicant(&mut self, bank: &mut Bank, formula: Term) -> Option<Vec<Literal>> {
        let mut implicant = Implicant::default();
        implicant.explain(bank, Literal::new(formula, true), &mut |bank, part| self.truth(bank, part))?;
        Some(implicant.literals)
    }
}

/// Tells whether a formula is true in some model.
pub type Truth<'a> = dyn FnMut(&mut Bank, Term) -> Option<bool> + 'a;

/// Atoms with the signs that they have in a model.
#[derive(Default)]
pub struct Implicant {
    pub literals: Vec<Literal>,
    explained: FxHashSet<Literal>,
}

impl Implicant {
    /// Adds literals until they imply the goal. `None` if it is not true.
    pub fn explain(&mut self, bank: &mut Bank, goal: Literal, truth: &mut Truth<'_>) -> Option<()> {
        let mut pending = vec![goal];
        while let Some(goal) = pending.pop() {
            let (formula, wanted) = (goal.atom(), goal.is_positive());
            if !self.explained.insert(goal) || formula == Term::truth(wanted) {
                continue;
            }
            if !is_compound(bank, formula) {
                (truth(bank, formula)? == wanted).then(|| self.literals.push(goal))?;
                continue;
            }
            let (op, args) = (bank.top_op(formula)?, bank.args_owned(formula));
            let sign = |place: usize| wanted != (op == Op::Not || (op == Op::Implies && place == 0));
            let parts = args.iter().enumerate().map(|(place, &arg)| Literal::new(arg, sign(place)));
            match (op, wanted) {
                (Op::Not, _) | (Op::And, true) | (Op::Or | Op::Implies, false) => pending.extend(parts),
                (Op::And | Op::Or | Op::Implies, _) => {
                    if !parts.clone().any(|part| self.explained.contains(&part)) {
                        let mut parts = parts;
                        pending
                            .push(parts.find(|part| truth(bank, part.atom()) == Some(part.is_positive()))?);
                    }
                }
                _ => {
                    let first = truth(bank, args[0])?;
                    pending.push(Literal::new(args[0], first));
                    pending.push(match op {
                        Op::Ite => Literal::new(args[if first { 1 } else { 2 }], wanted),
                        _ => Literal::new(args[1], first == wanted),
                    });
                }
            }
        }
        Some(())
    }
}
