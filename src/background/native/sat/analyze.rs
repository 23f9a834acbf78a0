//! Learning from a conflict: resolution up to the first unique implication point, then removal of
//! the literals that the others imply (Sörensson and Biere, *Minimizing Learned Clauses*).

use super::{Conflict, Explain, Lit, Origin, Reason, Sat};
use crate::background::native::meter::Meter;

const MAX_MINIMIZATION_DEPTH: usize = 64;
/// Below this depth minimisation does not ask the e-graph for reasons, which it has to search for.
const MAX_EXPLANATION_DEPTH: usize = 4;

/// A jump over more levels than this goes back one level only, since nearly all that it would undo
/// is unrelated (Nadel and Ryvchin, *Chronological Backtracking*).
const MAX_JUMP: usize = 100;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    Unseen,
    /// In the clause, or implied by what is.
    Covered,
    /// A fact, or as good as one.
    Given,
    NotImplied,
}

/// What one analysis notes. All of it is cleared afterwards.
#[derive(Default)]
pub struct Analysis {
    marks: Vec<Mark>,
    marked: Vec<usize>,
    parents: Vec<Origin>,
    /// By level: whether the clause has a literal of it.
    has_level: Vec<bool>,
}

impl Analysis {
    pub fn add_variable(&mut self) {
        self.marks.push(Mark::Unseen);
    }

    pub fn truncate(&mut self, variables: usize) {
        self.marks.truncate(variables);
    }

    fn mark(&mut self, literal: Lit, mark: Mark) {
        self.marks[literal.variable()] = mark;
        self.marked.push(literal.variable());
    }
}

/// A learnt clause, to be added after going back to `level`.
pub struct LearntClause {
    pub level: usize,
    literals: Vec<Lit>,
    origin: Origin,
    pub glue: u32,
}

impl Sat {
    /// Appends the true literals that made `literal` true, and gives the origin of that step.
    pub(super) fn premises_of(&self, literal: Lit, explain: Explain, premises: &mut Vec<Lit>) -> Origin {
        match self.variables[literal.variable()].reason {
            Reason::Clause(clause) => {
                premises.extend(self.clauses.literals(clause).filter(|&l| l != literal).map(|l| !l));
                return self.clauses.origin(clause);
            }
            Reason::Theory(start, end) => premises.extend(&self.premises[start as usize..end as usize]),
            Reason::Lemma(premise, origin) => {
                premises.push(premise);
                return origin;
            }
            Reason::Deferred => explain(literal, premises),
            Reason::Decision => {}
        }
        Origin::NONE
    }

    /// Records a conflict among facts.
    pub(super) fn refute(&mut self, conflict: Conflict) {
        debug_assert!(conflict.literals.iter().all(|&literal| self.is_fact(literal)));
        self.analysis.parents.extend(conflict.literals.into_iter().map(Origin::fact));
        self.analysis.parents.push(conflict.origin);
        self.refutation = Some(self.finish_analysis());
    }

    /// Marks a true literal, and says whether it is new and needs a place in the clause.
    #[inline]
    fn meet(&mut self, literal: Lit) -> bool {
        debug_assert_eq!(self.value(literal), Some(true));
        if self.analysis.marks[literal.variable()] != Mark::Unseen {
            return false;
        }
        if self.level_of(literal) <= self.base() {
            self.analysis.mark(literal, Mark::Given);
            self.analysis.parents.push(Origin::fact(literal));
            return false;
        }
        if let Some((premise, origin)) = self.lemma_from_fact(literal) {
            self.analysis.mark(literal, Mark::Given);
            self.analysis.parents.extend([Origin::fact(premise), origin]);
            return false;
        }
        self.analysis.mark(literal, Mark::Covered);
        true
    }

    /// Such a lemma is as good as a fact, on whichever level it was found.
    #[inline]
    fn lemma_from_fact(&self, literal: Lit) -> Option<(Lit, Origin)> {
        match self.variables[literal.variable()].reason {
            Reason::Lemma(premise, origin) if self.level_of(premise) <= self.base() => {
                Some((premise, origin))
            }
            _ => None,
        }
    }

    fn finish_analysis(&mut self) -> Origin {
        for variable in self.analysis.marked.drain(..) {
            self.analysis.marks[variable] = Mark::Unseen;
        }
        self.ancestry.join(&mut self.analysis.parents)
    }

    /// The clause that a conflict teaches, or `None` if it refutes the clauses.
    pub fn analyze(
        &mut self,
        conflict: Conflict,
        explain: Explain,
        meter: &mut Meter,
    ) -> Option<LearntClause> {
        let mut earlier = conflict.literals;
        earlier.retain(|&literal| self.meet_and_bump(literal));
        self.analysis.parents.push(conflict.origin);
        let (point, level) = loop {
            let Some(level) = earlier.iter().map(|&literal| self.level_of(literal)).max() else {
                self.refutation = Some(self.finish_analysis());
                return None;
            };
            if let Some(point) = self.resolve_on_level(&mut earlier, level, explain, meter) {
                break (point, level);
            }
        };
        let glue = self.minimize(&mut earlier, explain) + 1;
        meter.tick(60 + 5 * self.analysis.marked.len());
        self.order.decay();
        let unit_level = earlier.iter().map(|&literal| self.level_of(literal)).max().unwrap_or(self.base());
        Some(LearntClause {
            level: if level - unit_level > MAX_JUMP { level - 1 } else { unit_level },
            literals: earlier.into_iter().chain([point]).map(|literal| !literal).collect(),
            origin: self.finish_analysis(),
            glue,
        })
    }

    pub fn learn(&mut self, mut learnt: LearntClause) {
        self.attach(&mut learnt.literals, learnt.origin, learnt.glue);
    }

    #[inline]
    fn meet_and_bump(&mut self, literal: Lit) -> bool {
        let is_new = self.meet(literal);
        if is_new {
            self.order.bump(literal.variable());
        }
        is_new
    }

    /// Replaces the literals of their highest level by earlier ones, but for one, which is given back.
    /// None is left where that one was implied late, from earlier levels alone.
    fn resolve_on_level(
        &mut self,
        literals: &mut Vec<Lit>,
        level: usize,
        explain: Explain,
        meter: &mut Meter,
    ) -> Option<Lit> {
        let mut place = self.levels.get(level).map_or(self.trail.len(), |next| next.trail);
        let (count, mut premises) = (literals.len(), Vec::new());
        literals.retain(|&literal| self.level_of(literal) < level);
        let mut open = count - literals.len();
        meter.tick(2 + count);
        while open > 0 {
            place -= 1;
            while self.analysis.marks[self.trail[place].variable()] != Mark::Covered {
                place -= 1;
            }
            let literal = self.trail[place];
            open -= 1;
            match self.variables[literal.variable()].reason {
                Reason::Lemma(premise, _) if self.level_of(premise) < level => {}
                _ if open == 0 => return Some(literal),
                Reason::Clause(clause) => self.clauses.mark_used(clause),
                _ => {}
            }
            let origin = self.premises_of(literal, explain, &mut premises);
            self.analysis.parents.push(origin);
            meter.tick(2 + premises.len());
            for premise in premises.drain(..) {
                if self.meet_and_bump(premise) {
                    if self.level_of(premise) == level { open += 1 } else { literals.push(premise) }
                }
            }
        }
        None
    }

    /// Drops the literals that follow from the others, and counts the levels.
    fn minimize(&mut self, literals: &mut Vec<Lit>, explain: Explain) -> u32 {
        if self.analysis.has_level.len() <= self.level() {
            self.analysis.has_level.resize(self.level() + 1, false);
        }
        let mut levels = Vec::new();
        for &literal in literals.iter() {
            let level = self.level_of(literal);
            if !std::mem::replace(&mut self.analysis.has_level[level], true) {
                levels.push(level);
            }
        }
        literals.retain(|&literal| !self.premises_are_covered(literal, 0, explain));
        levels.iter().for_each(|&level| self.analysis.has_level[level] = false);
        levels.len() as u32
    }

    fn premises_are_covered(&mut self, literal: Lit, depth: usize, explain: Explain) -> bool {
        match self.variables[literal.variable()].reason {
            Reason::Clause(clause) => {
                let mut place = 0;
                while let Some(other) = self.clauses.literal(clause, place) {
                    if other != literal && !self.is_covered(!other, depth + 1, explain) {
                        return false;
                    }
                    place += 1;
                }
                self.analysis.parents.push(self.clauses.origin(clause));
                true
            }
            Reason::Theory(start, end) => {
                (start..end).all(|place| self.is_covered(self.premises[place as usize], depth + 1, explain))
            }
            Reason::Lemma(premise, origin) => {
                let is_covered = self.is_covered(premise, depth + 1, explain);
                self.analysis.parents.extend(is_covered.then_some(origin));
                is_covered
            }
            Reason::Deferred if depth < MAX_EXPLANATION_DEPTH => {
                let mut premises = Vec::new();
                explain(literal, &mut premises);
                premises.into_iter().all(|premise| self.is_covered(premise, depth + 1, explain))
            }
            Reason::Decision | Reason::Deferred => false,
        }
    }

    fn is_covered(&mut self, literal: Lit, depth: usize, explain: Explain) -> bool {
        let level = self.level_of(literal);
        match self.analysis.marks[literal.variable()] {
            Mark::Covered | Mark::Given => true,
            Mark::NotImplied => false,
            Mark::Unseen if level <= self.base() || self.lemma_from_fact(literal).is_some() => {
                !self.meet(literal)
            }
            Mark::Unseen if depth > MAX_MINIMIZATION_DEPTH || !self.analysis.has_level[level] => false,
            Mark::Unseen => {
                let covered = self.premises_are_covered(literal, depth, explain);
                self.analysis.mark(literal, if covered { Mark::Covered } else { Mark::NotImplied });
                covered
            }
        }
    }

    /// The decisions that make a literal true, and the origin of the steps from them to it.
    pub fn decisions_behind(&mut self, literal: Lit, explain: Explain) -> (Vec<Lit>, Origin) {
        let (mut decisions, mut pending) = (Vec::new(), vec![literal]);
        while let Some(literal) = pending.pop() {
            if !self.meet(literal) {
                continue;
            }
            if self.variables[literal.variable()].reason == Reason::Decision {
                decisions.push(literal);
            }
            let origin = self.premises_of(literal, explain, &mut pending);
            self.analysis.parents.push(origin);
        }
        (decisions, self.finish_analysis())
    }
}
