//! The search for values that make a conjunction true in a model.
//!
//! Enumerating all tuples is hopeless beyond a few variables, so this is a small constraint solver:
//! domains are filtered by the conditions on one variable, each other condition is tested as soon as
//! its variables have values, and a dead end jumps back to a variable that had a part in it.
//! Variables without a finite domain or a finite set of test points are left to the background solver.

use rustc_hash::{FxHashMap, FxHashSet};

use super::evaluate::{Evaluated, Halt, SearchHost};
use super::questions::needs_confirmation;
use super::rational_roots::limit_to_roots;
use crate::logic::{Bank, EvaluationHost, Literal, ModelEvaluator, Op, Term, Terms, deep};

/// Past this many steps among test points, one question to the solver is the cheaper way.
const STEPS_AMONG_POINTS: u64 = 300_000;

/// A set of levels. All from the last bit on share that bit.
type Levels = u128;
const ALL_LEVELS: Levels = Levels::MAX;

fn level_bit(level: usize) -> Levels {
    1 << level.min(Levels::BITS as usize - 1)
}

/// A variable with the values to try, or with none if the solver is to choose.
pub type Range = (Term, Option<Vec<Term>>);

struct SearchLevel {
    variable: Term,
    values: Vec<Term>,
    /// The conditions whose last variable this is, each with the levels of its variables.
    conditions: Vec<(Literal, Levels)>,
}

struct WitnessSearch {
    /// All variables, in the order in which a witness lists their values.
    variables: Terms,
    /// The constants that stand for the variables that the solver chooses.
    unknowns: Terms,
    /// What the conditions tested so far still ask of the unknowns.
    pending: Vec<Term>,
    answers: FxHashMap<Term, Option<Terms>>,
    found: Vec<Terms>,
    /// Whether some of them are only the solver's guesses.
    has_guesses: bool,
    wanted: usize,
    last_step: u64,
}

/// The parts of a signed formula, and whether all of them must hold or just one.
pub fn parts(bank: &Bank, literal: Literal) -> Option<(bool, Vec<Literal>)> {
    let sign = literal.is_positive();
    let signed = |args: &[Term]| args.iter().map(|&arg| Literal::new(arg, sign)).collect();
    match (bank.top_op(literal.atom())?, bank.args(literal.atom())) {
        (Op::Not, &[inner]) => Some((true, vec![Literal::new(inner, !sign)])),
        (Op::And, args) => Some((sign, signed(args))),
        (Op::Or, args) => Some((!sign, signed(args))),
        (Op::Implies, &[a, b]) => Some((!sign, vec![Literal::new(a, !sign), Literal::new(b, sign)])),
        _ => None,
    }
}

/// The same conjunction with no conjunction or negation at the top of a part.
pub fn conjuncts(bank: &Bank, goal: &[Literal]) -> Vec<Literal> {
    let mut pending: Vec<Literal> = goal.iter().rev().copied().collect();
    let (mut result, mut seen) = (Vec::new(), FxHashSet::default());
    while let Some(literal) = pending.pop() {
        match parts(bank, literal) {
            _ if !seen.insert(literal) => {}
            Some((true, parts)) => pending.extend(parts.iter().rev()),
            _ => result.push(literal),
        }
    }
    result
}

impl ModelEvaluator<'_, SearchHost<'_>> {
    /// Values of the variables that make the goal true. Its other variables must have values.
    pub fn witness(&mut self, variables: &[Term], goal: Literal) -> Evaluated<Option<Terms>> {
        let hinted: Option<Terms> =
            variables.iter().map(|variable| self.host.hints.get(variable).copied()).collect();
        if let Some(values) = hinted
            && self.with(variables, &values, |this| this.truth(goal))? == Term::TRUE
        {
            return Ok(Some(values));
        }
        let bank = &self.host.context.bank;
        let goal = conjuncts(bank, &[goal]);
        if let [only] = goal[..] {
            let existential = if only.is_positive() { Op::Exists } else { Op::Forall };
            if let Some((quantifier, inner, body)) = bank.as_quantified(only.atom())
                && quantifier == existential
                && !inner.iter().any(|variable| variables.contains(variable))
            {
                let all = [variables, inner].concat();
                let values = deep(|| self.witness(&all, only.with_atom(body)))?;
                return Ok(values.map(|values| Terms::from_slice(&values[..variables.len()])));
            }
            // Each case of a disjunction prunes by itself. Shared formulas could make this exponential.
            if bank.weight(only.atom()) < 1 << 16
                && !bank.flags(only.atom()).is_background()
                && parts(bank, only).is_some()
            {
                for case in conjuncts(bank, &[!only]) {
                    if let Some(values) = deep(|| self.witness(variables, !case))? {
                        return Ok(Some(values));
                    }
                }
                return Ok(None);
            }
        }
        Ok(self.witnesses(variables, &goal, 1)?.pop())
    }

    /// Up to `wanted` tuples that make all of `goal` true; none only if there is none.
    pub fn witnesses(
        &mut self,
        variables: &[Term],
        goal: &[Literal],
        wanted: usize,
    ) -> Evaluated<Vec<Terms>> {
        let mut ranges: Vec<Range> = Vec::new();
        for &variable in variables {
            let sort = self.host.context.bank.sort(variable);
            ranges.push((variable, self.domain(sort)));
        }
        let has_roots = limit_to_roots(&mut self.host.context.bank, &mut ranges, goal);
        if !has_roots
            && ranges.iter().any(|range| range.1.is_none())
            && let Some(points) = self.test_points(&ranges, goal)?
            && let Some(found) = self.witnesses_among(points, goal, wanted, STEPS_AMONG_POINTS)?
        {
            return Ok(found);
        }
        self.witnesses_among(ranges, goal, wanted, u64::MAX)?.ok_or(Halt::OutOfEffort)
    }

    /// Witnesses within the ranges, or `None` if `steps` did not suffice to find one or rule them out.
    pub fn witnesses_among(
        &mut self,
        ranges: Vec<Range>,
        goal: &[Literal],
        wanted: usize,
        steps: u64,
    ) -> Evaluated<Option<Vec<Terms>>> {
        self.host.count(8 * (ranges.len() + goal.len()))?;
        let open: Terms = ranges.iter().filter(|range| range.1.is_none()).map(|range| range.0).collect();
        let unknowns: Terms =
            open.iter().map(|&variable| self.unknown(self.host.bank().sort(variable))).collect();
        let mut search = WitnessSearch {
            variables: ranges.iter().map(|range| range.0).collect(),
            unknowns: unknowns.clone(),
            pending: Vec::new(),
            answers: FxHashMap::default(),
            found: Vec::new(),
            has_guesses: false,
            wanted,
            last_step: self.host.steps.saturating_add(steps),
        };
        self.with(&open, &unknowns, |this| match this.plan(ranges, goal, &mut search.pending)? {
            Some(levels) => this.descend(&levels, 0, &mut search),
            None => Ok(0),
        })?;
        if search.has_guesses {
            search.found = self.confirmed(&search.variables, goal, search.found)?;
        }
        Ok((self.host.steps <= search.last_step || !search.found.is_empty()).then_some(search.found))
    }

    /// The guesses that make the goal true. If none does, nothing is known.
    fn confirmed(
        &mut self,
        variables: &[Term],
        goal: &[Literal],
        guesses: Vec<Terms>,
    ) -> Evaluated<Vec<Terms>> {
        let mut confirmed = Vec::new();
        for values in guesses {
            let mut holds = values.iter().all(|&value| self.is_determined(value));
            for &literal in goal {
                holds = holds && self.with(variables, &values, |this| this.truth(literal))? == Term::TRUE;
            }
            confirmed.extend(holds.then_some(values));
        }
        if confirmed.is_empty() { Err(Halt::Undecided) } else { Ok(confirmed) }
    }

    /// Filters the domains and orders the variables. `None` if that already rules out a witness.
    fn plan(
        &mut self,
        ranges: Vec<Range>,
        goal: &[Literal],
        pending: &mut Vec<Term>,
    ) -> Evaluated<Option<Vec<SearchLevel>>> {
        let level = |(variable, values): Range| {
            Some(SearchLevel { variable, values: values?, conditions: Vec::new() })
        };
        let mut levels: Vec<SearchLevel> = ranges.into_iter().filter_map(level).collect();
        let places: FxHashMap<Term, usize> =
            levels.iter().enumerate().map(|(i, l)| (l.variable, i)).collect();
        let mut conditions: Vec<(Literal, Vec<usize>)> = Vec::new();
        for &literal in goal {
            let variables = self.free.of(&self.host.context.bank, literal.atom());
            let used: Vec<usize> = variables.iter().filter_map(|v| places.get(v).copied()).collect();
            let mut possible = true;
            if let [place] = used[..] {
                let level = &mut levels[place];
                let mut kept = Vec::new();
                for &value in &level.values {
                    if self.with(&[level.variable], &[value], |this| this.truth(literal))? != Term::FALSE {
                        kept.push(value);
                    }
                }
                possible = !kept.is_empty();
                level.values = kept;
            } else if used.is_empty() {
                pending.push(self.truth(literal)?);
                possible = pending.last() != Some(&Term::FALSE);
            }
            if !possible {
                return Ok(None);
            }
            conditions.push((literal, used));
        }
        self.host.count(levels.len() * (levels.len() + conditions.len()) / 4)?;
        Ok(Some(order(levels, &conditions)))
    }

    /// Tries the values of one level. Gives the earlier levels that share the blame for failing.
    fn descend(
        &mut self,
        levels: &[SearchLevel],
        depth: usize,
        search: &mut WitnessSearch,
    ) -> Evaluated<Levels> {
        let Some(level) = levels.get(depth) else {
            self.complete(search)?;
            return Ok(ALL_LEVELS);
        };
        let mut blamed = 0;
        for &value in &level.values {
            let pending = search.pending.len();
            let blame = self.with(&[level.variable], &[value], |this| {
                for &(condition, used) in &level.conditions {
                    match this.truth(condition)? {
                        Term::FALSE => return Ok(used),
                        Term::TRUE => {}
                        rest => search.pending.push(rest),
                    }
                }
                deep(|| this.descend(levels, depth + 1, search))
            })?;
            search.pending.truncate(pending);
            if blame & level_bit(depth) == 0
                || search.found.len() >= search.wanted
                || self.host.steps > search.last_step
            {
                return Ok(blame);
            }
            blamed |= blame;
        }
        Ok(blamed)
    }

    /// Records a witness if the unknowns can meet what is still asked of them.
    fn complete(&mut self, search: &mut WitnessSearch) -> Evaluated<()> {
        let question = self.host.context.bank.and(&search.pending);
        if !search.answers.contains_key(&question) {
            let answer = self.solve(question, &search.unknowns)?;
            search.answers.insert(question, answer);
        }
        if let Some(chosen) = &search.answers[&question] {
            let values = search.variables.iter().map(|&variable| self.binding(variable));
            let resolve =
                |value| search.unknowns.iter().position(|&u| u == value).map_or(value, |i| chosen[i]);
            search.has_guesses |= needs_confirmation(self.host.bank(), question);
            search.found.push(values.map(resolve).collect());
        }
        Ok(())
    }
}

/// Puts first the variable with the fewest values for each condition that it completes.
fn order(levels: Vec<SearchLevel>, conditions: &[(Literal, Vec<usize>)]) -> Vec<SearchLevel> {
    let mut waiting: Vec<Option<SearchLevel>> = levels.into_iter().map(Some).collect();
    let mut uses: Vec<Vec<usize>> = vec![Vec::new(); waiting.len()];
    for (index, (_, used)) in conditions.iter().enumerate() {
        used.iter().for_each(|&place| uses[place].push(index));
    }
    let mut missing: Vec<usize> = conditions.iter().map(|(_, used)| used.len()).collect();
    let mut masks: Vec<Levels> = vec![0; conditions.len()];
    let mut ordered = Vec::new();
    loop {
        let cost = |place: usize, level: &SearchLevel| {
            let joined = uses[place].iter().filter(|&&index| masks[index] != 0);
            let gain: usize = joined.map(|&index| if missing[index] == 1 { 4 } else { 1 }).sum();
            (level.values.len() * 1024 / (1 + gain), usize::MAX - uses[place].len(), place)
        };
        let best = waiting.iter().enumerate().filter_map(|(place, l)| Some(cost(place, l.as_ref()?))).min();
        let Some((place, mut level)) = best.and_then(|(_, _, place)| Some((place, waiting[place].take()?)))
        else {
            return ordered;
        };
        for &index in &uses[place] {
            masks[index] |= level_bit(ordered.len());
            missing[index] -= 1;
            if missing[index] == 0 {
                level.conditions.push((conditions[index].0, masks[index]));
            }
        }
        ordered.push(level);
    }
}
