//! From the caller's choice and the problem to a list of turns.

use super::Schedule;
use super::features::{ProblemClass, flags_of};
use crate::background::Effort;
use crate::logic::{Flags, Problem};
use crate::search::induction::Recursion;
use crate::search::strategy::{Strategy, StrategyError};

/// The tuned lists. A line is the total effort, in thousands, at which a turn ends, and a strategy.
/// The turns before an empty line fill about five seconds, and those after it about a minute.
const WITH_THEORIES: &str = include_str!("turns/arithmetic.txt");
const LARGE: &str = include_str!("turns/large.txt");
const EQUATIONS: &str = include_str!("turns/equations.txt");
const PLAIN: &str = include_str!("turns/plain.txt");
/// Hierarchic superposition alone.
const HIERARCHIC: &str = include_str!("turns/hierarchic.txt");
/// The automatic mode of Baumgartner and Waldmann's experiments.
const PAPER_AUTO: &str = include_str!("turns/paper.txt");

/// The turns that go before the others where functions are defined by recursion.
const RECURSION: &str = include_str!("turns/recursion.txt");
/// Where induction only may be needed: so many of the others' turns come before each of its own.
const POSSIBLE_RECURSION: [(usize, &str); 5] = [
    (6, "30 induct"),
    (18, "150 induct"),
    (18, "40 instantiate,goal-induction=on"),
    (18, "10 saturate,clause-induction=on"),
    (24, "100 instantiate,goal-induction=on,induction-depth=3"),
];
/// The first turn where axioms define a recursive program.
const SMALL_COUNTEREXAMPLE: &str = "20 narrow";
/// The first turns where there are bit-vectors and quantifiers.
const BIT_VECTORS: &str = include_str!("turns/bit_vectors.txt");
/// The first turn where the background solver decides the whole problem.
const DECIDABLE: &str = "6000 direct";

/// How much longer a search without variants gets before the minute's turns begin.
const PROLONGATION: Effort = 4;

#[derive(Clone, Default, Debug)]
enum Turns {
    /// Those tuned for the problem's class.
    #[default]
    Automatic,
    Hierarchic,
    /// Just these, with no variants.
    Listed(String),
}

/// The caller's choice of strategies.
#[derive(Clone, Default, Debug)]
pub struct Plan {
    turns: Turns,
    /// Options that every saturating strategy takes over its own.
    calculus: Vec<(String, String)>,
}

impl Plan {
    /// `name` is `auto`, `hierarchic`, `paper-auto` or a strategy. `calculus` has keys and values for
    /// saturation.
    pub fn new(name: &str, calculus: &[(&str, &str)]) -> Result<Plan, StrategyError> {
        let calculus: Vec<_> =
            calculus.iter().map(|&(key, value)| (key.to_owned(), value.to_owned())).collect();
        let (turns, sample) = match name {
            "auto" => (Turns::Automatic, "paper"),
            "hierarchic" => (Turns::Hierarchic, "paper"),
            "paper-auto" => (Turns::Listed(PAPER_AUTO.to_owned()), "paper"),
            _ => (Turns::Listed(format!("{} {name}", Effort::MAX)), name),
        };
        Strategy::parse(sample, &calculus)?;
        Ok(Plan { turns, calculus })
    }

    /// The one strategy that instantiates a quantifier only through its patterns.
    pub fn matching_alone() -> Plan {
        Plan { turns: Turns::Listed(format!("{} ematch", Effort::MAX)), calculus: Vec::new() }
    }

    /// Whether the caller has left every choice to the tuned schedule.
    pub fn is_tuned(&self) -> bool {
        matches!(self.turns, Turns::Automatic) && self.calculus.is_empty()
    }

    pub(in crate::search) fn schedule(&self, problem: &Problem) -> Schedule {
        let (early, late) = match &self.turns {
            Turns::Automatic => automatic_turns(problem),
            Turns::Hierarchic => early_and_late(HIERARCHIC),
            Turns::Listed(text) => early_and_late(text),
        };
        let has_variants = !matches!(self.turns, Turns::Listed(_));
        let mut schedule = Schedule { has_variants, ..Schedule::default() };
        self.add_all(&mut schedule, &early);
        schedule.prolong(PROLONGATION);
        self.add_all(&mut schedule, &late);
        schedule
    }

    fn add_all(&self, schedule: &mut Schedule, lines: &[&str]) {
        // `new` has read the caller's part, and a test reads the built-in lines.
        for (strategy, until) in lines.iter().filter_map(|line| self.read(line)) {
            schedule.add(strategy, until);
        }
    }

    fn read(&self, line: &str) -> Option<(Strategy, Effort)> {
        let (thousands, text) = line.split_once(' ')?;
        Some((
            Strategy::parse(text, &self.calculus).ok()?,
            thousands.parse::<Effort>().ok()?.saturating_mul(1000),
        ))
    }
}

fn automatic_turns(problem: &Problem) -> (Vec<&'static str>, Vec<&'static str>) {
    let class = ProblemClass::of(problem);
    let (mut early, mut late) = early_and_late(match class {
        ProblemClass::Theories => WITH_THEORIES,
        ProblemClass::Large => LARGE,
        ProblemClass::Equations => EQUATIONS,
        ProblemClass::Plain => PLAIN,
    });
    match if class == ProblemClass::Theories { Recursion::of(problem) } else { Recursion::None } {
        Recursion::None => {}
        Recursion::Possible => {
            POSSIBLE_RECURSION
                .iter()
                .rev()
                .for_each(|&(place, line)| early.insert(place.min(early.len()), line));
        }
        Recursion::Defined => drop(early.splice(0..0, lines(RECURSION))),
    }
    if problem.recursive_functions.iter().any(|function| !function.is_declared) {
        // While a claim about such functions holds, `direct` finds no end of calls to unfold.
        if let Some(longest) = early.iter().rposition(|line| line.ends_with(" direct")) {
            early[longest..].rotate_left(1);
        }
        early.insert(0, SMALL_COUNTEREXAMPLE);
    }
    let flags = flags_of(problem);
    if !flags.any(Flags::QUANTIFIER | Flags::NONLINEAR) {
        early.insert(0, DECIDABLE);
        late.clear();
    } else if flags.any(Flags::BIT_VECTOR) {
        drop(early.splice(0..0, lines(BIT_VECTORS)));
    }
    (early, late)
}

fn early_and_late(text: &str) -> (Vec<&str>, Vec<&str>) {
    let (early, late) = text.split_once("\n\n").unwrap_or((text, ""));
    (lines(early), lines(late))
}

fn lines(text: &str) -> Vec<&str> {
    text.lines().filter(|line| !line.is_empty() && !line.starts_with('#')).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::calculus::Abstraction;

    #[test]
    fn every_built_in_line_is_a_turn() {
        let lists = [
            WITH_THEORIES,
            LARGE,
            EQUATIONS,
            PLAIN,
            HIERARCHIC,
            RECURSION,
            PAPER_AUTO,
            BIT_VECTORS,
            DECIDABLE,
            SMALL_COUNTEREXAMPLE,
        ];
        for line in lists.into_iter().flat_map(lines).chain(POSSIBLE_RECURSION.map(|it| it.1)) {
            assert!(Plan::default().read(line).is_some(), "{line}");
        }
    }

    #[test]
    fn the_hierarchic_schedule_only_saturates_under_weak_abstraction() {
        let schedule = Plan::new("hierarchic", &[]).unwrap().schedule(&Problem::default());
        assert!(schedule.strategies().len() > 1);
        for strategy in schedule.strategies() {
            let engine = strategy.text().split(',').next();
            assert!(matches!(engine, Some("paper" | "saturate")), "{}", strategy.text());
            assert_eq!(strategy.options().saturation.abstraction, Abstraction::Weak, "{}", strategy.text());
        }
    }
}
