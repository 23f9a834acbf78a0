//! Bottom-up grounding, as answer set solvers do it (Kaufmann, Leone, Perri and Schaub, "Grounding and
//! Solving in Answer Set Programming").
//!
//! An atom is *possible* if it is positive in an instance whose negative literals are all possible. Any
//! other atom can stay false, and satisfies each instance that denies it. So the solver needs only
//! those instances. Finding them takes no model, and so no round of the solver for each link of a long
//! chain, such as the steps of a bounded model check. Without function symbols there is an end of them.

mod domains;
mod possible_atoms;
#[cfg(test)]
mod tests;

use rustc_hash::FxHashMap;

use super::ground_solver::GroundSolver;
use super::{Context, Finding, Obstacle, Stop};
use crate::background::{Effort, Undecided, Verdict};
use crate::clausify::Clausified;
use crate::logic::{Bank, Clause, Flags, Literal, Matcher, Premise, Rule, Symbol, Term, Terms, deep};
use domains::Domains;
use possible_atoms::PossibleAtoms;

/// Keeps the solver within about a gigabyte.
const MAX_INSTANCES: usize = 600_000;
/// Matching recurses over a clause, and a join compares its literals in pairs.
const MAX_CLAUSE_WEIGHT: u32 = 3_000;
/// The solver is first asked at so many instances, and then whenever they have doubled.
const FIRST_CHECK: usize = 1_000;
const FIRST_LIMIT: Effort = 50_000;
const STEPS_PER_EFFORT: u64 = 12;

/// A clause with variables, and the atoms that bind them all.
struct GroundingRule {
    clause: Clause,
    body: Terms,
}

struct Grounder {
    possible: PossibleAtoms,
    domains: Domains,
    matcher: Matcher,
    solver: GroundSolver,
}

/// Searches for a refutation of clauses without equations and theories.
pub fn run(context: &mut Context, input: &Clausified) -> Result<Finding, Stop> {
    let give_up = |reason| Ok(Finding::GaveUp(Obstacle::new(reason)));
    if !input.arithmetic.is_empty() || !input.clauses.iter().all(|clause| is_plain(&context.bank, clause)) {
        return give_up("grounding takes only clauses of moderate size, without equations and theories");
    }
    let mut grounder = Grounder {
        possible: PossibleAtoms::default(),
        domains: Domains::infer(&context.bank, &input.clauses),
        matcher: Matcher::default(),
        solver: GroundSolver::new(context),
    };
    let rules = grounder.read(context, &input.clauses)?;
    let mut watchers: FxHashMap<Option<Symbol>, Vec<(&GroundingRule, usize)>> = FxHashMap::default();
    for (rule, place) in rules.iter().flat_map(|rule| (0..rule.body.len()).map(move |place| (rule, place))) {
        watchers.entry(context.bank.top_symbol(rule.body[place])).or_default().push((rule, place));
    }
    let mut next_check = FIRST_CHECK;
    loop {
        let next = grounder.possible.take_next(&context.bank).filter(|_| !grounder.is_full());
        if next.is_none() || grounder.solver.clauses().len() >= next_check {
            next_check = 2 * grounder.solver.clauses().len();
            if let Some(empty) = refutation(context, &mut grounder.solver)? {
                return Ok(Finding::Refuted(empty));
            }
        }
        let Some(atom) = next else {
            return give_up(match grounder.is_full() {
                true => "the instances would not fit in memory",
                false => "the instances over the possible atoms have a model",
            });
        };
        for &(rule, place) in watchers.get(&context.bank.top_symbol(atom)).into_iter().flatten() {
            if grounder.matcher.matches(&context.bank, rule.body[place], atom) {
                let open = (0..rule.body.len()).filter(|&other| other != place);
                grounder.join(context, rule, (place, atom), &mut open.collect())?;
            }
        }
        grounder.pay(context, 1)?;
    }
}

fn is_plain(bank: &Bank, clause: &Clause) -> bool {
    let flags = clause.flags(bank);
    !flags.any(Flags::NUMBER | Flags::NESTED_FORMULA | Flags::STRUCTURE)
        && clause.atoms().all(|atom| bank.top_symbol(atom).is_some())
        && (!flags.any(Flags::VARIABLE) || clause.weight(bank) <= MAX_CLAUSE_WEIGHT)
}

fn refutation(context: &mut Context, solver: &mut GroundSolver) -> Result<Option<Clause>, Stop> {
    let mut limit = FIRST_LIMIT;
    loop {
        match solver.check(context, &[], limit)?.verdict {
            Verdict::Unsat => return solver.close(context).map(Some),
            Verdict::Unknown(Undecided::OutOfEffort) => limit += limit / 2,
            _ => return Ok(None),
        }
    }
}

impl Grounder {
    /// Asserts the ground clauses, and gives the others as rules.
    fn read(&mut self, context: &mut Context, clauses: &[Clause]) -> Result<Vec<GroundingRule>, Stop> {
        let (bank, mut rules) = (&mut context.bank, Vec::new());
        for (number, clause) in
            clauses.iter().enumerate().filter(|it| it.1.flags(bank).any(Flags::VARIABLE)).collect::<Vec<_>>()
        {
            let denied = clause.literals().iter().filter(|literal| !literal.is_positive());
            let mut body: Terms = denied.map(|literal| literal.atom()).collect();
            let bound = bank.free_variables(body.iter().copied());
            for variable in bank.free_variables(clause.atoms()).into_iter().filter(|it| !bound.contains(it)) {
                body.push(self.domains.guard(bank, number, variable));
            }
            rules.push(GroundingRule { clause: clause.clone(), body });
        }
        self.possible.extend(self.domains.members(bank, clauses.iter().flat_map(Clause::atoms)));
        self.possible.extend(self.domains.fill_empty(bank));
        for clause in clauses {
            if !clause.flags(&context.bank).any(Flags::VARIABLE) {
                self.assert(&mut context.bank, clause);
            }
            self.pay(context, clause.weight(&context.bank).into())?;
        }
        Ok(rules)
    }

    fn is_full(&self) -> bool {
        self.solver.clauses().len() >= MAX_INSTANCES
    }

    /// Extends the matcher to the `open` places of the body in all ways. `newest` is the first place that
    /// has the newest atom, so each instance is made once: this is semi-naive evaluation.
    fn join(
        &mut self,
        context: &mut Context,
        rule: &GroundingRule,
        newest: (usize, Term),
        open: &mut Vec<usize>,
    ) -> Result<(), Stop> {
        let keys = open
            .iter()
            .map(|&place| self.possible.best_key(&mut context.bank, &mut self.matcher, rule.body[place]));
        let Some((choice, (count, key))) = keys.enumerate().min_by_key(|(_, (count, _))| *count) else {
            return self.instantiate(context, &rule.clause);
        };
        self.matcher.work += 6 * open.len() as u64;
        let (place, mark) = (open.remove(choice), self.matcher.mark());
        for number in 0..count {
            let atom = self.possible.under(key)[number];
            let is_repeated = atom == newest.1 && place < newest.0;
            if !is_repeated && !self.is_full() && self.matcher.extend(&context.bank, rule.body[place], atom) {
                deep(|| self.join(context, rule, newest, open))?;
            }
            self.matcher.undo(mark);
        }
        open.insert(choice, place);
        self.pay(context, 0)
    }

    fn instantiate(&mut self, context: &mut Context, clause: &Clause) -> Result<(), Stop> {
        let bank = &mut context.bank;
        let instance = |literal: &Literal| literal.with_atom(self.matcher.apply(bank, literal.atom()));
        let literals: Vec<Literal> = clause.literals().iter().map(instance).collect();
        let premise = Premise { clause: clause.clone(), bindings: self.matcher.bindings() };
        self.assert(bank, &Clause::new(literals, Rule::Inference("instantiate"), [premise]));
        context.statistics.add("instances", "by grounding", 1);
        self.pay(context, 2)
    }

    fn assert(&mut self, bank: &mut Bank, clause: &Clause) {
        self.solver.assert(bank, clause);
        let positive = clause.literals().iter().filter(|it| it.is_positive()).map(|it| it.atom());
        self.possible.extend(positive.clone());
        self.possible.extend(self.domains.members(bank, positive));
    }

    /// Spends this much, and the matcher's steps.
    fn pay(&mut self, context: &mut Context, effort: Effort) -> Result<(), Stop> {
        let steps = self.matcher.work / STEPS_PER_EFFORT;
        self.matcher.work %= STEPS_PER_EFFORT;
        context.spend(effort + steps)
    }
}
