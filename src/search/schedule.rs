//! Which strategy runs when.
//!
//! A schedule is a list of turns, the cheap and likely ones first, so that any prefix is a good
//! schedule for a short time limit. When the list is through it starts over with longer turns.

use super::induction::Recursion;
use super::strategy::{Strategy, StrategyError};
use crate::background::Effort;
use crate::logic::{Flags, Problem};

/// The tuned schedules. A line is the total effort, in thousands, at which a turn ends, and a strategy.
const WITH_THEORIES: &str = include_str!("schedules/arithmetic.txt");
const WITHOUT_THEORIES: &str = include_str!("schedules/plain.txt");
/// The turns that go before the others where functions are defined by recursion.
const RECURSION: &str = include_str!("schedules/recursion.txt");
/// Where induction only may be needed: so many of the others' turns come before each of its own.
const POSSIBLE_RECURSION: [(usize, &str); 3] =
    [(6, "30 induct"), (18, "150 induct"), (18, "40 instantiate,goal-induction=on")];
/// The automatic mode of Baumgartner and Waldmann's experiments.
const PAPER_AUTO: &str = include_str!("schedules/paper.txt");

/// The first turns where there are bit-vectors and quantifiers.
const BIT_VECTORS: &str = include_str!("schedules/bit_vectors.txt");
/// The first turn where the background solver decides the whole problem.
const DECIDABLE: &str = "6000 direct";

/// How much longer the turns of each pass are than those of the pass before.
const GROWTH: Effort = 4;

/// The caller's choice of strategies.
#[derive(Clone, Default, Debug)]
pub struct Plan {
    /// `None` for the tuned schedule.
    lines: Option<String>,
    /// Options that every saturating strategy takes over its own.
    calculus: Vec<(String, String)>,
}

impl Plan {
    /// `name` is `auto`, `paper-auto` or a strategy. `calculus` has keys and values for saturation.
    pub fn new(name: &str, calculus: &[(&str, &str)]) -> Result<Plan, StrategyError> {
        let calculus: Vec<_> =
            calculus.iter().map(|&(key, value)| (key.to_owned(), value.to_owned())).collect();
        let (lines, sample) = match name {
            "auto" => (None, "paper"),
            "paper-auto" => (Some(PAPER_AUTO.to_owned()), "paper"),
            _ => (Some(format!("{} {name}", Effort::MAX)), name),
        };
        Strategy::parse(sample, &calculus)?;
        Ok(Plan { lines, calculus })
    }

    /// The one strategy that instantiates a quantifier only through its patterns.
    pub fn matching_alone() -> Plan {
        Plan { lines: Some(format!("{} ematch", Effort::MAX)), calculus: Vec::new() }
    }

    /// Whether the caller has left every choice to the tuned schedule.
    pub fn is_tuned(&self) -> bool {
        self.lines.is_none() && self.calculus.is_empty()
    }

    pub(super) fn schedule(&self, problem: &Problem) -> Schedule {
        let theories = Flags::NUMBER | Flags::STRUCTURE;
        let has_theory = problem.statements.iter().any(|s| problem.bank.flags(s.formula).any(theories));
        let tuned = if has_theory { WITH_THEORIES } else { WITHOUT_THEORIES };
        let mut schedule = Schedule::default();
        let mut lines = turns(self.lines.as_deref().unwrap_or(tuned));
        match if self.lines.is_none() && has_theory { Recursion::of(problem) } else { Recursion::None } {
            Recursion::None => {}
            Recursion::Possible => {
                POSSIBLE_RECURSION
                    .iter()
                    .rev()
                    .for_each(|&(place, line)| lines.insert(place.min(lines.len()), line));
            }
            Recursion::Defined => drop(lines.splice(0..0, turns(RECURSION))),
        }
        let flags =
            problem.statements.iter().fold(Flags::NONE, |flags, s| flags | problem.bank.flags(s.formula));
        if self.lines.is_none() && !flags.any(Flags::QUANTIFIER | Flags::NONLINEAR) {
            lines.insert(0, DECIDABLE);
        } else if self.lines.is_none() && flags.any(Flags::BIT_VECTOR) {
            drop(lines.splice(0..0, turns(BIT_VECTORS)));
        }
        for line in lines {
            // `new` has read the caller's part, and a test reads the built-in lines.
            if let Some((thousands, text)) = line.split_once(' ')
                && let Ok(thousands) = thousands.parse::<Effort>()
                && let Ok(strategy) = Strategy::parse(text, &self.calculus)
            {
                schedule.add(strategy, thousands.saturating_mul(1000));
            }
        }
        schedule
    }
}

fn turns(text: &str) -> Vec<&str> {
    text.lines().filter(|line| !line.starts_with('#')).collect()
}

/// One strategy's permission to run.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) struct Turn {
    pub strategy: usize,
    /// The strategy's total effort at which the turn ends.
    pub until: Effort,
    /// Whether the strategy's state is dropped afterwards. In long runs that bounds the memory.
    pub is_last: bool,
}

#[derive(Default)]
pub(super) struct Schedule {
    strategies: Vec<Strategy>,
    /// Each strategy's latest turn among those planned.
    longest: Vec<Effort>,
    waiting: Vec<Turn>,
}

impl Schedule {
    fn add(&mut self, strategy: Strategy, until: Effort) {
        let known = self.strategies.iter().position(|other| other.text() == strategy.text());
        let index = known.unwrap_or_else(|| {
            self.strategies.push(strategy);
            self.longest.push(0);
            self.strategies.len() - 1
        });
        self.longest[index] = self.longest[index].max(until);
        self.waiting.push(Turn { strategy: index, until, is_last: false });
    }

    pub fn strategies(&self) -> &[Strategy] {
        &self.strategies
    }

    /// The first waiting turn of a strategy that is ready; `None` if none is.
    pub fn next_turn(&mut self, is_ready: impl Fn(usize) -> bool) -> Option<Turn> {
        if !self.waiting.iter().any(|turn| is_ready(turn.strategy)) {
            for strategy in (0..self.strategies.len()).filter(|&strategy| is_ready(strategy)) {
                let until = self.longest[strategy].saturating_mul(GROWTH);
                self.longest[strategy] = until;
                self.waiting.push(Turn { strategy, until, is_last: true });
            }
        }
        let place = self.waiting.iter().position(|turn| is_ready(turn.strategy))?;
        Some(self.waiting.remove(place))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_built_in_line_is_a_turn() {
        for lines in [WITH_THEORIES, WITHOUT_THEORIES, RECURSION, PAPER_AUTO, BIT_VECTORS, DECIDABLE] {
            let plan = Plan { lines: Some(lines.to_owned()), calculus: Vec::new() };
            let expected = lines.lines().filter(|line| !line.starts_with('#')).count();
            assert_eq!(plan.schedule(&Problem::default()).waiting.len(), expected);
        }
    }

    #[test]
    fn later_passes_are_longer_and_skip_strategies_that_gave_up() {
        let plan = Plan { lines: Some("1 instantiate\n2 paper\n3 instantiate".into()), calculus: Vec::new() };
        let mut schedule = plan.schedule(&Problem::default());
        let ends: Vec<Effort> =
            (0..4).filter_map(|_| schedule.next_turn(|s| s == 0)).map(|t| t.until).collect();
        assert_eq!(ends, [1000, 3000, 12_000, 48_000]);
        assert_eq!(schedule.next_turn(|_| false), None);
    }
}
