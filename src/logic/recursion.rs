//! The calls that evaluating a term makes, and when it makes them.

use std::collections::BTreeMap;

use super::{Bank, IdSet, Op, Symbol, Term, Terms};

impl Bank {
    /// Each application of a wanted function in the term, with the condition under which lazy
    /// evaluation reaches it: in `ite(n <= 0, 1, n * f(n - 1))`, the call `f(n - 1)` under `~(n <= 0)`.
    /// Both may have variables that are bound inside the term.
    pub fn guarded_calls(&mut self, root: Term, is_wanted: impl Fn(Symbol) -> bool) -> Vec<(Term, Term)> {
        let mut subterms = Vec::new();
        self.walk([root], |term| {
            subterms.push(term);
            true
        });
        subterms.sort_unstable();
        let is_call = |bank: &Bank, term| bank.top_symbol(term).is_some_and(&is_wanted);
        let mut callers = IdSet::default();
        for term in subterms {
            if is_call(self, term) || self.args(term).iter().any(|arg| callers.contains(arg)) {
                callers.insert(term);
            }
        }
        // Parents have greater ids, so a shared term has all its conditions by the time of its turn.
        let (mut pending, mut calls) = (BTreeMap::from([(root, vec![Term::TRUE])]), Vec::new());
        while let Some((term, conditions)) = pending.pop_last() {
            let mut reached = self.or(&conditions);
            calls.extend(is_call(self, term).then_some((term, reached)));
            let (op, args): (_, Terms) = (self.top_op(term), self.args_owned(term));
            let last = args.iter().rposition(|arg| callers.contains(arg)).map_or(0, |place| place + 1);
            for (place, &arg) in args[..last].iter().enumerate() {
                let (test, holds) = match (op, place) {
                    (Some(Op::Ite), 1 | 2) => (args[0], place == 1),
                    (Some(Op::And | Op::Implies | Op::Or), 1..) => (args[place - 1], op != Some(Op::Or)),
                    _ => (Term::TRUE, true),
                };
                let passed = if holds { test } else { self.not(test) };
                let condition = self.and(&[reached, passed]);
                if op != Some(Op::Ite) {
                    reached = condition;
                }
                if callers.contains(&arg) {
                    pending.entry(arg).or_default().push(condition);
                }
            }
        }
        calls
    }
}
