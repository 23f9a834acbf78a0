//! Asks the native engine first, and starts Z3 only for what that cannot decide.
//!
//! Starting Z3 takes longer than the native engine needs for most questions. On a hard one the two
//! take turns of growing length, since either may be far quicker than the other.

use super::stack::Stack;
use super::{Core, Effort, Limit, Solver, Undecided, Value, Verdict};
use crate::logic::{Bank, Flags, Literal, Term};

const FIRST_TURN: Effort = 40_000;
/// A large question is not yet a hard one, and Z3's copy of it would double the memory.
const MANY_TERMS: usize = 50_000;
const LEAST_TURN_PER_TERM: Effort = 10;

/// For a client that accepts guesses: the first limit for Z3, and the effort that Z3 may take
/// beyond what the native engine has taken.
const FIRST_ATTEMPT: Effort = 20_000;
const ALLOWANCE: Effort = 80_000;

const NATIVE: usize = 0;
const Z3: usize = 1;

/// Z3 is told every assertion, but does no work before its first check.
pub struct Auto {
    engines: [Box<dyn Solver>; 2],
    stack: Stack,
    /// The engine whose verdict was given last.
    answered: usize,
    accepts_guesses: bool,
    attempt: Effort,
    /// The length of the next turn, and the native effort since the last verdict or Z3's last turn.
    turn: Effort,
    stuck_for: Effort,
}

impl Auto {
    pub fn new(native: Box<dyn Solver>, z3: Box<dyn Solver>, accepts_guesses: bool) -> Auto {
        Auto {
            engines: [native, z3],
            stack: Stack::default(),
            answered: NATIVE,
            accepts_guesses,
            attempt: FIRST_ATTEMPT,
            turn: FIRST_TURN,
            stuck_for: 0,
        }
    }

    fn ask(&mut self, engine: usize, bank: &mut Bank, assumptions: &[Literal], limit: Effort) -> Verdict {
        self.answered = engine;
        self.engines[engine].check(bank, assumptions, limit)
    }

    fn take_turns(
        &mut self,
        bank: &mut Bank,
        assumptions: &[Literal],
        limit: Effort,
        try_harder: bool,
    ) -> Verdict {
        let end = self.effort().saturating_add(limit);
        let is_linear = !self.stack.flags(bank, assumptions).any(Flags::NONLINEAR);
        if bank.term_count() > MANY_TERMS {
            self.turn = self.turn.max(bank.term_count() as Effort * LEAST_TURN_PER_TERM);
        }
        loop {
            let share = end.saturating_sub(self.effort()).min(self.turn - self.stuck_for).max(1);
            match self.ask(NATIVE, bank, assumptions, share) {
                Verdict::Unknown(Undecided::OutOfEffort) => self.stuck_for += share,
                guess @ Verdict::Unknown(Undecided::Incomplete(_)) => {
                    let rest = end.saturating_sub(self.effort()).max(limit / 2);
                    return self.improve(bank, assumptions, guess, rest, try_harder);
                }
                verdict => return verdict,
            }
            if self.stuck_for >= self.turn {
                let share = if is_linear { self.turn / 2 } else { self.turn * 2 };
                (self.turn, self.stuck_for) = (self.turn * 2, 0);
                match self.ask(Z3, bank, assumptions, share.min(limit)) {
                    Verdict::Unknown(Undecided::OutOfEffort | Undecided::Incomplete(_)) => {}
                    verdict => return verdict,
                }
            }
            if self.effort() >= end {
                return Verdict::Unknown(Undecided::OutOfEffort);
            }
        }
    }

    /// Tries Z3 on a question that is beyond the native engine. A client that accepts guesses gets
    /// a full attempt only by asking to try harder.
    fn improve(
        &mut self,
        bank: &mut Bank,
        assumptions: &[Literal],
        guess: Verdict,
        limit: Effort,
        try_harder: bool,
    ) -> Verdict {
        let is_rationed = self.accepts_guesses && !try_harder;
        if is_rationed && self.engines[Z3].effort() + self.attempt > self.engines[NATIVE].effort() + ALLOWANCE
        {
            return guess;
        }
        match self.ask(Z3, bank, assumptions, if is_rationed { limit.min(self.attempt) } else { limit }) {
            Verdict::Unknown(Undecided::OutOfEffort) if self.accepts_guesses => {
                self.attempt += self.attempt / 2
            }
            Verdict::Unknown(Undecided::Incomplete(_)) => {}
            verdict => return verdict,
        }
        self.answered = NATIVE;
        guess
    }
}

impl Solver for Auto {
    fn assert(&mut self, bank: &mut Bank, formula: Term) {
        self.stack.assert(bank, formula);
        self.engines.iter_mut().for_each(|engine| engine.assert(bank, formula));
    }

    fn push(&mut self) {
        self.stack.push();
        self.engines.iter_mut().for_each(|engine| engine.push());
    }

    fn pop(&mut self) {
        self.stack.pop();
        self.engines.iter_mut().for_each(|engine| engine.pop());
    }

    fn check(&mut self, bank: &mut Bank, assumptions: &[Literal], limit: Effort) -> Verdict {
        self.check_within(bank, assumptions, limit.into())
    }

    fn check_within(&mut self, bank: &mut Bank, assumptions: &[Literal], limit: Limit) -> Verdict {
        let verdict = self.take_turns(bank, assumptions, limit.effort, limit.try_harder);
        if verdict != Verdict::Unknown(Undecided::OutOfEffort) {
            (self.turn, self.stuck_for) = (FIRST_TURN, 0);
        }
        verdict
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
        self.engines.iter().map(|engine| engine.effort()).sum()
    }
}
