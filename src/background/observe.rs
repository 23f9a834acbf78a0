//! Tallies a solver's checks and shows its queries to a hook, without changing any answer.

use std::time::Instant;

use super::stack::Stack;
use super::totals::TimedVerdict;
use super::{Core, Effort, Hook, Limit, Query, Solver, Tally, Totals, Value, Verdict};
use crate::logic::{Bank, Literal, Term};

pub struct Observed {
    inner: Box<dyn Solver>,
    totals: Totals,
    record: fn(&mut Tally, TimedVerdict),
    hook: Option<(Hook, Stack)>,
}

impl Observed {
    pub fn new(
        inner: Box<dyn Solver>,
        totals: &Totals,
        record: fn(&mut Tally, TimedVerdict),
        hook: Option<Hook>,
    ) -> Observed {
        Observed { inner, totals: totals.clone(), record, hook: hook.map(|hook| (hook, Stack::default())) }
    }
}

impl Solver for Observed {
    fn assert(&mut self, bank: &mut Bank, formula: Term) {
        self.hook.iter_mut().for_each(|(_, stack)| stack.assert(bank, formula));
        self.inner.assert(bank, formula);
    }

    fn push(&mut self) {
        self.hook.iter_mut().for_each(|(_, stack)| stack.push());
        self.inner.push();
    }

    fn pop(&mut self) {
        self.hook.iter_mut().for_each(|(_, stack)| stack.pop());
        self.inner.pop();
    }

    fn check(&mut self, bank: &mut Bank, assumptions: &[Literal], limit: Effort) -> Verdict {
        self.check_within(bank, assumptions, limit.into())
    }

    fn check_within(&mut self, bank: &mut Bank, assumptions: &[Literal], limit: Limit) -> Verdict {
        if let Some((hook, stack)) = &self.hook {
            hook(&Query { bank, assertions: stack.formulas(), assumptions });
        }
        let start = Instant::now();
        let verdict = self.inner.check_within(bank, assumptions, limit);
        self.totals.update(|tally| (self.record)(tally, (verdict, start.elapsed())));
        verdict
    }

    fn value(&mut self, bank: &mut Bank, term: Term) -> Option<Value> {
        self.inner.value(bank, term)
    }

    fn failed_assumptions(&mut self) -> Vec<Literal> {
        self.inner.failed_assumptions()
    }

    fn core(&mut self, bank: &mut Bank, limit: Effort) -> Core {
        self.inner.core(bank, limit)
    }

    fn effort(&self) -> Effort {
        self.inner.effort()
    }
}
