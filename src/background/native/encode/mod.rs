//! From formulas to clauses, nodes and linear forms. Each shared subterm is translated once.
//!
//! Everything made here is a definition: it constrains only what is new. So it stays true, and can
//! stay in the engine, when the assertion that brought it is popped.

mod division;
mod formulas;
mod numbers;
mod terms;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::egraph::{Function, Node};
use super::engine::Engine;
use super::irrationals::Rationality;
use super::linear::{Linear, Var};
use super::sat::{Lit, Origin};
use crate::background::Undecided;
use crate::logic::{Bank, Op, Term};

/// At most this many nested disjunctions are written into one clause, as they may be shared.
const MAX_FLATTENED: usize = 32;

/// What has been translated so far.
#[derive(Default)]
pub struct Tables {
    pub literals: FxHashMap<Term, Lit>,
    pub nodes: FxHashMap<Term, Node>,
    pub forms: FxHashMap<Term, Linear>,
    pub rationality: Rationality,
    pub quantifiers: usize,
    /// Whether a free function or predicate has been applied.
    pub has_functions: bool,
    nodes_by_form: FxHashMap<Linear, Node>,
    /// The applications of functions that no symbol names.
    applications: FxHashMap<(Function, SmallVec<[Node; 2]>), Node>,
    floors: FxHashMap<Linear, Var>,
    /// The quotients by divisors that are not constant, by operator, dividend and divisor.
    quotients: FxHashMap<(Op, Term, Term), Linear>,
    /// Parts of the current assertion that are still to be added, each with its truth value.
    conjuncts: Vec<(Term, bool)>,
    seen_conjuncts: FxHashSet<(Term, bool)>,
}

/// The parts of a formula that, with the given truth value, is a conjunction.
fn conjuncts(
    bank: &Bank,
    formula: Term,
    holds: bool,
) -> Option<impl DoubleEndedIterator<Item = (Term, bool)>> {
    let op = bank.top_op(formula)?;
    let is_conjunction = matches!((op, holds), (Op::And, true) | (Op::Or | Op::Implies, false));
    let parts = bank.args(formula).iter().enumerate();
    is_conjunction.then(|| parts.map(move |(place, &part)| (part, holds || op == Op::Implies && place == 0)))
}

fn without_negations(bank: &Bank, (mut formula, mut holds): (Term, bool)) -> (Term, bool) {
    while bank.top_op(formula) == Some(Op::Not) {
        (formula, holds) = (bank.args(formula)[0], !holds);
    }
    (formula, holds)
}

impl Engine {
    /// Adds clauses that say that `guard` implies the formula. After a stop, the next call must be
    /// for the same formula, and goes on with it.
    pub fn assert(
        &mut self,
        bank: &Bank,
        formula: Term,
        guard: Lit,
        origin: Origin,
    ) -> Result<(), Undecided> {
        if self.tables.conjuncts.is_empty() {
            self.tables.conjuncts.push((formula, true));
            self.tables.seen_conjuncts = FxHashSet::default();
        }
        while let Some(&next) = self.tables.conjuncts.last() {
            self.meter.proceed()?;
            self.tables.conjuncts.pop();
            let (part, holds) = without_negations(bank, next);
            if part != formula && !self.tables.seen_conjuncts.insert((part, holds)) {
                continue;
            }
            self.meter.tick(10);
            if let Some(parts) = conjuncts(bank, part, holds) {
                self.tables.conjuncts.extend(parts.rev());
            } else {
                let mut clause = self.disjuncts(bank, part, holds);
                clause.push(!guard);
                self.add_clause(&clause, origin);
            }
        }
        Ok(())
    }

    /// Whether an assertion was left half done.
    pub fn is_asserting(&self) -> bool {
        !self.tables.conjuncts.is_empty()
    }

    fn disjuncts(&mut self, bank: &Bank, formula: Term, holds: bool) -> SmallVec<[Lit; 8]> {
        let mut pending: SmallVec<[(Term, bool); 8]> = SmallVec::from_slice(&[(formula, holds)]);
        let (mut clause, mut flattened) = (SmallVec::new(), 0);
        while let Some(next) = pending.pop() {
            let (part, holds) = without_negations(bank, next);
            if flattened < MAX_FLATTENED
                && let Some(parts) = conjuncts(bank, part, !holds)
            {
                flattened += 1;
                pending.extend(parts.rev().map(|(part, holds)| (part, !holds)));
            } else if holds
                && bank.top_op(part) == Some(Op::Distinct)
                && !self.tables.literals.contains_key(&part)
            {
                clause.push(self.implies_distinct(bank, bank.args(part)));
            } else {
                clause.push(self.literal(bank, part).signed(holds));
            }
        }
        clause
    }
}
