//! Proves goals by induction, and keeps each as a lemma for all later ones.

use rustc_hash::{FxHashMap, FxHashSet};

use super::blockers::measures;
use super::cases::Case;
use super::evaluation::{Interpretation, Program};
use super::rewriting::Rewriter;
use super::rules::Rules;
use super::scheme::{Measure, Proof, Scheme};
use super::solver::CaseSolver;
use super::terms::{Goal, canonical, has_arithmetic, is_call, occurs, variables};
use super::testing::{TestResult, Tester};
use crate::background::Effort;
use crate::logic::{Clause, Literal, Number, Premise, Rule, Term};
use crate::search::{Context, Stop};

const SOLVER_EFFORT: Effort = 1200;
/// How many conjectures are tried for one case.
const MAX_CONJECTURES: usize = 3;

pub enum Failure {
    Stuck,
    /// A test has refuted the goal of the induction.
    False,
    OutOfEffort,
    Stopped(Stop),
}

pub struct Prover<'a> {
    pub context: &'a mut Context,
    pub rules: Rules,
    pub tester: Tester,
    solver: CaseSolver,
    /// The problem's integers, in order.
    pub numerals: Vec<Number>,
    /// Those that took an induction, oldest first.
    pub lemmas: Vec<Clause>,
    proved: FxHashMap<Goal, Clause>,
    refuted: FxHashSet<Goal>,
    /// The depth at which each goal has failed, since the last [`Prover::forget_failures`].
    failed: FxHashMap<Goal, u32>,
    /// The cases that the solver has left open, since the last lemma.
    unsolved: FxHashSet<Goal>,
    /// The goals of the inductions under way.
    open: Vec<Goal>,
    /// The total effort at which the current attempt ends.
    deadline: Effort,
    /// Work that the context has not been told of.
    pub unpaid: Effort,
    /// How often a term has been split into its constructors.
    pub splits: u64,
}

impl<'a> Prover<'a> {
    pub fn new(context: &'a mut Context, rules: Rules, numerals: Vec<Number>) -> Prover<'a> {
        let (lemmas, proved, refuted, failed, unsolved, open) = Default::default();
        let (solver, tester) =
            (CaseSolver::new(&context.settings.background), Tester::new(Interpretation::default()));
        let (deadline, unpaid, splits) = (Effort::MAX, 0, 0);
        Prover {
            context,
            rules,
            tester,
            solver,
            numerals,
            lemmas,
            proved,
            refuted,
            failed,
            unsolved,
            open,
            deadline,
            unpaid,
            splits,
        }
    }

    pub fn add_definition(&mut self, source: &Clause, left: Term) {
        self.solver.add(&mut self.context.bank, source, &[left]);
    }

    /// Lets rewriting and the solver use a clause whose variables are numbered from 0.
    pub fn add_fact(&mut self, fact: &Clause) {
        let bank = &mut self.context.bank;
        let mut patterns = self.rules.add_lemma(bank, fact);
        patterns.retain(|&left| is_call(bank, left) && !has_arithmetic(bank, left));
        if let (&[literal], &[left]) = (fact.literals(), &patterns[..])
            && let Some(sides) = bank.as_equation(literal.atom())
        {
            let right = if sides.0 == left { sides.1 } else { sides.0 };
            let has_all = variables(bank, [left]).iter().all(|&variable| occurs(bank, variable, right));
            patterns.extend(
                (is_call(bank, right)
                    && !has_arithmetic(bank, right)
                    && has_all
                    && bank.weight(right) >= bank.weight(left))
                .then_some(right),
            );
        }
        self.solver.add(bank, fact, &patterns);
        self.unsolved.clear();
    }

    pub fn forget_failures(&mut self) {
        self.failed.clear();
    }

    /// Tells the context of the work done, and ends an attempt that has had its share.
    pub fn pay(&mut self) -> Result<(), Failure> {
        let tests = std::mem::take(&mut self.tester.evaluator.work) / 100;
        self.context.statistics.add("induction", "effort of tests", tests);
        self.context.spend(std::mem::take(&mut self.unpaid) + tests).map_err(Failure::Stopped)?;
        if self.context.spent() < self.deadline { Ok(()) } else { Err(Failure::OutOfEffort) }
    }

    pub fn test(&mut self, goal: &[Literal]) -> TestResult {
        self.tester.test(Program { bank: &self.context.bank, rules: &self.rules }, goal)
    }

    pub fn ask_solver(&mut self, scheme: &Scheme, case: &[Literal]) -> Result<Option<Proof>, Failure> {
        self.pay()?;
        let bank = &mut self.context.bank;
        let (key, _) = canonical(bank, case);
        if self.unsolved.contains(&key) {
            return Ok(None);
        }
        let (premises, effort) = self.solver.prove(bank, case, SOLVER_EFFORT);
        self.context.statistics.add("induction", "effort of the solver", effort);
        self.unpaid += effort + 10;
        self.unsolved.extend(premises.is_none().then_some(key));
        Ok(premises.map(|premises| scheme.conclude(bank, case, "theories", premises, [])))
    }

    /// Runs an attempt within a share of effort. Only the end of the search is an error.
    fn within<T>(
        &mut self,
        effort: Effort,
        attempt: impl FnOnce(&mut Self) -> Result<T, Failure>,
    ) -> Result<Option<T>, Stop> {
        let outer = self.deadline;
        self.deadline = outer.min(self.context.spent().saturating_add(effort));
        let result = attempt(self);
        self.deadline = outer;
        match result {
            Err(Failure::Stopped(stop)) => Err(stop),
            other => Ok(other.ok()),
        }
    }

    /// Proves a canonical goal, with lemmas nested so deep.
    pub fn prove(&mut self, goal: &[Literal], depth: u32, effort: Effort) -> Result<Option<Clause>, Stop> {
        if let Some(known) = self.proved.get(goal) {
            return Ok(Some(known.clone()));
        }
        if self.is_hopeless(goal, depth) {
            return Ok(None);
        }
        self.context.statistics.add("induction", "goals tried", 1);
        self.open.push(goal.to_vec());
        let result = self.within(effort, |prover| prover.induct(goal, depth));
        self.open.pop();
        let Some((lemma, is_inductive)) = result? else {
            self.failed.insert(goal.to_vec(), depth);
            return Ok(None);
        };
        self.proved.insert(goal.to_vec(), lemma.clone());
        if is_inductive {
            self.context.statistics.add("induction", "lemmas proved", 1);
            self.add_fact(&lemma);
            self.lemmas.push(lemma.clone());
        }
        Ok(Some(lemma))
    }

    /// Whether rewriting alone proves the goal.
    pub fn is_evident(&mut self, goal: &[Literal]) -> bool {
        let mut rewriter = Rewriter::new(&mut self.context.bank, &self.rules);
        let is_true = rewriter.simplify(goal).is_none();
        self.unpaid += 2 + rewriter.work / 10;
        is_true
    }

    pub fn is_refuted(&self, goal: &[Literal]) -> bool {
        self.refuted.contains(goal)
    }

    fn is_hopeless(&self, goal: &[Literal], depth: u32) -> bool {
        self.is_refuted(goal)
            || self.failed.get(goal).is_some_and(|&tried| tried >= depth)
            || self.open.iter().any(|open| open == goal)
    }

    /// The proof, and whether it took more than rewriting and the solver.
    fn induct(&mut self, goal: &[Literal], depth: u32) -> Result<(Clause, bool), Failure> {
        let mut measures = measures(&mut self.context.bank, &self.rules, goal);
        measures.extend(measures.is_empty().then_some(Measure::None));
        // Any induction without lemmas is cheaper than the first with them.
        let depths = if depth > 0 && measures.len() > 1 { vec![0, depth] } else { vec![depth] };
        for own_depth in depths {
            for (place, measure) in measures.iter().enumerate() {
                let left = self.deadline.saturating_sub(self.context.spent());
                let share = if place + 1 == measures.len() && own_depth == depth { left } else { left / 2 };
                let scheme = Scheme::new(&self.context.bank, goal, measure.clone());
                let root = Case::root(&self.context.bank, &scheme, own_depth);
                let splits = self.splits;
                let attempt = |prover: &mut Self| {
                    let result = prover.prove_case(&scheme, root);
                    prover.refuted.extend(matches!(result, Err(Failure::False)).then(|| goal.to_vec()));
                    result
                };
                if let Some(proof) = self.within(share, attempt).map_err(Failure::Stopped)? {
                    let is_inductive = !proof.hypotheses.is_empty() || self.splits > splits;
                    return Ok((scheme.discharge(&mut self.context.bank, proof), is_inductive));
                } else if self.is_refuted(goal) {
                    return Err(Failure::False);
                }
            }
        }
        Err(Failure::Stuck)
    }

    /// Proves a goal from one that has a wider range for an integer.
    pub fn prove_with_weaker_bound(
        &mut self,
        goal: &[Literal],
        depth: u32,
        effort: Effort,
    ) -> Result<Option<Clause>, Stop> {
        let conjectures = self.weakened_bounds(goal);
        let share = effort / conjectures.len().max(1) as Effort;
        for conjecture in conjectures {
            if let Some(clause) = self.prove(&conjecture.goal, depth, share)? {
                let premise = Premise { clause, bindings: conjecture.bindings.into() };
                return Ok(Some(Clause::new(goal, Rule::Inference("by_lemma"), [premise])));
            }
        }
        Ok(None)
    }

    /// Proves a goal by cases, each of which takes a lemma of its own.
    pub fn prove_by_lemmas(
        &mut self,
        goal: &[Literal],
        depth: u32,
        effort: Effort,
    ) -> Result<Option<Clause>, Stop> {
        let scheme = Scheme::new(&self.context.bank, goal, Measure::None);
        let root = Case::root(&self.context.bank, &scheme, depth + 1);
        let proof = self.within(effort, |prover| prover.prove_case(&scheme, root))?;
        Ok(proof.map(|proof| scheme.discharge(&mut self.context.bank, proof)))
    }

    /// Closes a case by an instance of a generalisation of it.
    pub fn by_lemma(&mut self, scheme: &Scheme, case: &Case) -> Result<Option<Proof>, Failure> {
        let Some(depth) = case.depth.checked_sub(1) else { return Ok(None) };
        let mut conjectures = self.conjectures(&case.goal);
        conjectures
            .retain(|one| self.proved.contains_key(&one.goal) || !self.is_hopeless(&one.goal, u32::MAX));
        conjectures.truncate(MAX_CONJECTURES);

        for own_depth in if depth > 0 { vec![0, depth] } else { vec![0] } {
            for conjecture in &conjectures {
                self.pay()?;
                let share = self.deadline.saturating_sub(self.context.spent()) / 2;
                if let Some(clause) =
                    self.prove(&conjecture.goal, own_depth, share).map_err(Failure::Stopped)?
                {
                    let premise = Premise { clause, bindings: conjecture.bindings.clone().into() };
                    return Ok(Some(scheme.conclude(
                        &mut self.context.bank,
                        &case.goal,
                        "by_lemma",
                        vec![premise],
                        [],
                    )));
                }
            }
        }
        Ok(None)
    }
}
