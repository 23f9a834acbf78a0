//! Puts every query to both engines, and tallies how they do.

use std::time::{Duration, Instant};

use super::stack::Stack;
use super::totals::Compared;
use super::{Config, Core, Effort, Query, Solver, Undecided, Value, Verdict};
use crate::logic::{Bank, Flags, Literal, Term};

/// The native engine and Z3, in that order.
pub struct Comparing {
    engines: [Box<dyn Solver>; 2],
    config: Config,
    stack: Stack,
    /// Each engine's time since the last check, which counts towards the next.
    preparation: [Duration; 2],
    /// The engine whose verdict was given last.
    answered: usize,
    /// The effort of the engines whose verdicts were given, so that the search runs as with one.
    effort: Effort,
    counted: [Effort; 2],
}

impl Comparing {
    pub fn new(native: Box<dyn Solver>, z3: Box<dyn Solver>, config: &Config) -> Comparing {
        Comparing {
            engines: [native, z3],
            config: config.clone(),
            stack: Stack::default(),
            preparation: [Duration::ZERO; 2],
            answered: 0,
            effort: 0,
            counted: [0; 2],
        }
    }

    fn timed<R>(&mut self, mut action: impl FnMut(&mut dyn Solver) -> R) -> [R; 2] {
        [0, 1].map(|engine| {
            let start = Instant::now();
            let result = action(self.engines[engine].as_mut());
            self.preparation[engine] += start.elapsed();
            result
        })
    }
}

impl Solver for Comparing {
    fn assert(&mut self, bank: &mut Bank, formula: Term) {
        self.stack.assert(bank, formula);
        self.timed(|engine| engine.assert(bank, formula));
    }

    fn push(&mut self) {
        self.stack.push();
        self.timed(|engine| engine.push());
    }

    fn pop(&mut self) {
        self.stack.pop();
        self.timed(|engine| engine.pop());
    }

    /// A disagreement is tallied and gives no verdict. The worker turns that into a fault.
    fn check(&mut self, bank: &mut Bank, assumptions: &[Literal], limit: Effort) -> Verdict {
        let verdicts = self.timed(|engine| engine.check(bank, assumptions, limit));
        let [native, z3] =
            [0, 1].map(|engine| (verdicts[engine], std::mem::take(&mut self.preparation[engine])));
        if verdicts.contains(&Verdict::Unknown(Undecided::Interrupted)) {
            return Verdict::Unknown(Undecided::Interrupted);
        }
        let disagree = verdicts.contains(&Verdict::Sat) && verdicts.contains(&Verdict::Unsat);
        if let Some(hook) = self.config.on_disagreement.as_ref().filter(|_| disagree) {
            hook(&Query { bank, assertions: self.stack.formulas(), assumptions });
        }
        let is_linear = !self.stack.flags(bank, assumptions).any(Flags::NONLINEAR);
        let query = Compared { assertions: self.stack.formulas().len(), is_linear, native, z3 };
        self.config.totals.update(|tally| tally.comparison.add(query));
        self.answered =
            verdicts.iter().position(|verdict| !matches!(verdict, Verdict::Unknown(_))).unwrap_or(0);
        let counted =
            std::mem::replace(&mut self.counted, [0, 1].map(|engine| self.engines[engine].effort()));
        self.effort += self.counted[self.answered] - counted[self.answered];
        if disagree {
            Verdict::Unknown(Undecided::Incomplete("the two engines disagree"))
        } else {
            verdicts[self.answered]
        }
    }

    fn value(&mut self, bank: &mut Bank, term: Term) -> Option<Value> {
        self.engines[self.answered].value(bank, term)
    }

    fn failed_assumptions(&mut self) -> Vec<Literal> {
        self.engines[self.answered].failed_assumptions()
    }

    fn core(&mut self, bank: &mut Bank, limit: Effort) -> Core {
        self.engines[self.answered].core(bank, limit)
    }

    fn effort(&self) -> Effort {
        self.effort
    }
}
