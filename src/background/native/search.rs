//! The main loop: propagate, learn, decide, and put each complete assignment to the checks that are
//! too dear to make earlier (Nieuwenhuis, Oliveras and Tinelli, *Solving SAT and SAT Modulo Theories*).

use super::egraph::Egraph;
use super::engine::{Atom, Engine};
use super::sat::{Conflict, Lit, Origin};
use super::simplex::Failure;
use crate::background::Undecided;

/// Conflicts for each unit of Luby's sequence of restart intervals.
const RESTART_UNIT: u64 = 100;
const FIRST_REDUCTION: u64 = 2000;
const REDUCTION_GROWTH: u64 = 300;

/// When to restart and when to forget clauses. It carries over from one check to the next.
#[derive(Default)]
pub struct Schedule {
    restarts: u64,
    conflicts_since_restart: u64,
    reductions: u64,
    conflicts_since_reduction: u64,
    /// Those of the last check. Each has a level of its own, from the first on.
    assumptions: Vec<Lit>,
}

/// Assumptions and assertions that cannot hold together.
pub struct Refutation {
    pub assumptions: Vec<Lit>,
    pub origin: Origin,
}

/// How a search ended.
pub enum Outcome {
    Satisfied,
    Refuted(Refutation),
    Undecided(Undecided),
}

/// What a check of a complete assignment found.
#[derive(PartialEq, Eq)]
pub enum Inspection {
    Passed,
    /// There are new clauses, atoms or values, and the search goes on.
    Revised,
}

/// Why propagation ended early.
enum Halt {
    Conflict(Conflict),
    Stopped(Undecided),
}

impl From<Conflict> for Halt {
    fn from(conflict: Conflict) -> Halt {
        Halt::Conflict(conflict)
    }
}

impl From<Failure> for Halt {
    fn from(failure: Failure) -> Halt {
        match failure {
            Failure::Infeasible(literals) => Halt::Conflict(Conflict::of_theory(literals)),
            Failure::Stopped(why) => Halt::Stopped(why),
        }
    }
}

/// The term of 1, 1, 2, 1, 1, 2, 4, ... at a place counted from 1.
fn luby(mut place: u64) -> u64 {
    while !(place + 1).is_power_of_two() {
        place -= (1 << place.ilog2()) - 1;
    }
    place.div_ceil(2)
}

/// Explains the literals that congruence closure implied.
fn explainer<'a>(egraph: &'a mut Egraph, atoms: &'a [Atom]) -> impl FnMut(Lit, &mut Vec<Lit>) + 'a {
    |literal, premises| match atoms[literal.variable()] {
        Atom::Predicate(node) => egraph.explain_predicate(node, literal, premises),
        Atom::Equality(id) => egraph.explain_equality(id, literal, premises),
        Atom::Plain | Atom::Bound(_) => unreachable!("only congruence closure defers its reasons"),
    }
}

impl Engine {
    /// Searches on from the assignment that the last call left, as far as the assumptions allow.
    pub fn search(&mut self, assumptions: Vec<Lit>) -> Outcome {
        let shared = self.schedule.assumptions.iter().zip(&assumptions).take_while(|(a, b)| a == b).count();
        if shared < assumptions.len().max(self.schedule.assumptions.len()) {
            self.backtrack(shared);
        }
        self.schedule.assumptions = assumptions;
        loop {
            if let Some(origin) = self.sat.refutation() {
                return Outcome::Refuted(Refutation { assumptions: Vec::new(), origin });
            }
            if let Err(why) = self.meter.proceed() {
                return Outcome::Undecided(why);
            }
            match self.propagate() {
                Err(Halt::Conflict(conflict)) => self.learn(conflict),
                Err(Halt::Stopped(why)) => return Outcome::Undecided(why),
                Ok(()) if self.sat.refutation().is_some() || self.restart_if_due() => {}
                Ok(()) => {
                    if let Some(outcome) = self.advance() {
                        return outcome;
                    }
                }
            }
        }
    }

    /// Makes the next assumption or decision or, if none is left, inspects the assignment.
    fn advance(&mut self) -> Option<Outcome> {
        let decision = match self.schedule.assumptions.get(self.sat.level()) {
            Some(&assumption) if self.sat.value(assumption) == Some(false) => {
                let mut explain = explainer(&mut self.egraph, &self.atoms);
                let (mut assumptions, origin) = self.sat.decisions_behind(!assumption, &mut explain);
                assumptions.push(assumption);
                return Some(Outcome::Refuted(Refutation { assumptions, origin }));
            }
            Some(&assumption) => Some(assumption),
            None => self.sat.next_undecided().map(|literal| literal.signed(self.phase(literal))),
        };
        let Some(decision) = decision else {
            return match self.inspect() {
                Ok(Inspection::Passed) => Some(Outcome::Satisfied),
                Ok(Inspection::Revised) => None,
                Err(why) => Some(Outcome::Undecided(why)),
            };
        };
        self.meter.tick(8);
        self.egraph.open_level();
        self.bounds.simplex.open_level();
        self.sat.decide(decision);
        None
    }

    fn phase(&mut self, literal: Lit) -> bool {
        let saved = self.sat.phase(literal);
        match self.atoms[literal.variable()] {
            Atom::Bound(id) => {
                self.meter.tick(10);
                self.bounds.phase(id, saved)
            }
            _ => saved.unwrap_or(false),
        }
    }

    fn inspect(&mut self) -> Result<Inspection, Undecided> {
        debug_assert!(self.bounds.simplex.is_consistent());
        if self.inspect_integers()? == Inspection::Revised {
            return Ok(Inspection::Revised);
        }
        self.bounds.simplex.remove_infinitesimals(&mut self.meter);
        self.patch_products();
        if self.inspect_shared_values() == Inspection::Revised
            || self.inspect_products()? == Inspection::Revised
            || self.inspect_irrationals()? == Inspection::Revised
        {
            return Ok(Inspection::Revised);
        }
        debug_assert!(self.bounds.simplex.is_consistent());
        if self.tables.quantifiers > 0 {
            return Err(Undecided::Incomplete("a quantifier"));
        }
        Ok(Inspection::Passed)
    }

    /// Propagates to a fixed point, the cheap rules before the dear ones.
    fn propagate(&mut self) -> Result<(), Halt> {
        loop {
            self.sat.propagate(&mut self.meter)?;
            self.tell_theories()?;
            self.egraph.close(&mut self.sat, &mut self.meter)?;
            self.share_equalities();
            if self.is_quiet() {
                self.bounds.simplex.make_feasible(&mut self.meter)?;
                self.bounds.propagate(&mut self.sat, &mut self.meter);
                if self.is_quiet() {
                    return Ok(());
                }
            }
            self.meter.proceed().map_err(Halt::Stopped)?;
        }
    }

    fn is_quiet(&self) -> bool {
        self.sat.is_propagated() && self.told == self.sat.trail().len()
    }

    fn tell_theories(&mut self) -> Result<(), Halt> {
        while let Some(&literal) = self.sat.trail().get(self.told) {
            self.told += 1;
            match self.atoms[literal.variable()] {
                Atom::Plain => {}
                Atom::Predicate(node) => self.egraph.assert_predicate(node, literal),
                Atom::Equality(id) => {
                    self.egraph.assert_equality(id, literal, &mut self.sat, &mut self.meter)?
                }
                Atom::Bound(id) => {
                    self.bounds.assert(id, literal, &mut self.sat, &mut self.meter)?;
                    self.meter.proceed().map_err(Halt::Stopped)?;
                }
            }
        }
        Ok(())
    }

    /// Tells arithmetic of the numeric nodes that congruence closure has merged.
    fn share_equalities(&mut self) {
        while let Some(sides) = self.egraph.next_numeric_merge() {
            let id = self.equality_atom(sides);
            let literal = self.egraph.equality(id).literal;
            if self.sat.value(literal).is_none() {
                self.sat.imply_deferred(literal);
            }
            self.link(id);
        }
    }

    fn learn(&mut self, conflict: Conflict) {
        self.schedule.conflicts_since_restart += 1;
        self.schedule.conflicts_since_reduction += 1;
        let lesson =
            self.sat.analyze(conflict, &mut explainer(&mut self.egraph, &self.atoms), &mut self.meter);
        self.meter.tick(self.egraph.take_explanation_work());
        if let Some(lesson) = lesson {
            self.backtrack(lesson.level);
            self.sat.learn(lesson);
        }
        while let Some(sides) = self.egraph.next_shortcut() {
            let id = self.equality_atom(sides);
            self.sat.require_value(self.egraph.equality(id).literal);
        }
    }

    /// Says whether anything was undone.
    fn restart_if_due(&mut self) -> bool {
        let schedule = &mut self.schedule;
        let level = if schedule.conflicts_since_reduction
            > FIRST_REDUCTION + REDUCTION_GROWTH * schedule.reductions
        {
            if self.sat.level() == 0 {
                schedule.conflicts_since_reduction = 0;
                schedule.reductions += 1;
                self.sat.reduce(&mut self.meter);
            }
            0
        } else if schedule.conflicts_since_restart >= RESTART_UNIT
            && schedule.conflicts_since_restart >= RESTART_UNIT * luby(schedule.restarts + 1)
        {
            schedule.conflicts_since_restart = 0;
            schedule.restarts += 1;
            self.sat.restart_level(schedule.assumptions.len())
        } else {
            return false;
        };
        let undoes = level < self.sat.level();
        self.backtrack(level);
        undoes
    }

    /// The places of the assertions behind an origin, if they were kept on record.
    pub fn assertions_behind(&mut self, origin: Origin) -> Option<Vec<usize>> {
        let assertions = self.sat.assertions_behind(origin, &mut explainer(&mut self.egraph, &self.atoms));
        self.meter.tick(self.egraph.take_explanation_work() + 30 * assertions.as_ref().map_or(0, Vec::len));
        assertions
    }
}
