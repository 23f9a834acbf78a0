//! The ground clauses that the background solver holds, and how far each term is from the input.

use rustc_hash::FxHashSet;

use crate::background::{Assignment, Limit, Reply, Undecided, Value, Verdict};
use crate::logic::{Bank, Clause, Literal, Rule, Term};
use crate::search::ground_solver::GroundSolver;
use crate::search::{Context, Stop};

const FIRST_LIMIT: u64 = 20_000;

/// What the solver makes of the ground clauses.
pub enum GroundVerdict {
    Closed(Clause),
    /// A model or, beyond linear arithmetic, a guess at one.
    Open(Assignment),
    Unknown(&'static str),
}

pub struct GroundSet {
    solver: GroundSolver,
    known: FxHashSet<Box<[Literal]>>,
    /// Terms that are matched on every branch.
    seeds: Vec<Term>,
    /// By term: how many instantiations deep it is.
    generations: Vec<u32>,
}

impl GroundSet {
    pub fn new(context: &Context) -> GroundSet {
        let mut solver = GroundSolver::new(context);
        solver.accept_guesses();
        GroundSet { solver, known: FxHashSet::default(), seeds: vec![], generations: vec![] }
    }

    pub fn clauses(&self) -> &[Clause] {
        self.solver.clauses()
    }

    pub fn generation(&self, term: Term) -> u32 {
        self.generations.get(term.index()).copied().unwrap_or(u32::MAX)
    }

    /// Adds a ground or background clause, and says whether it is new.
    pub fn add(&mut self, bank: &Bank, clause: Clause, generation: u32) -> bool {
        if !self.known.insert(clause.literals().into()) {
            return false;
        }
        self.generations.resize(bank.term_count(), u32::MAX);
        let mut pending: Vec<Term> = clause.atoms().collect();
        while let Some(term) = pending.pop() {
            if generation < self.generations[term.index()] {
                self.generations[term.index()] = generation;
                pending.extend(bank.args(term));
            }
        }
        debug_assert!(clause.flags(bank).is_background() || clause.atoms().all(|atom| bank.is_ground(atom)));
        self.solver.assert(bank, &clause);
        true
    }

    /// Has the solver give the term a value.
    pub fn add_seed(&mut self, bank: &mut Bank, term: Term, generation: u32) {
        let reflexive = Literal::new(bank.equation(term, term), true);
        if self.add(bank, Clause::new([reflexive], Rule::Tautology("reflexivity"), []), generation) {
            self.seeds.push(term);
        }
    }

    pub fn solve(&mut self, context: &mut Context) -> Result<GroundVerdict, Stop> {
        let mut limit = FIRST_LIMIT;
        loop {
            self.solver.submit(&context.bank, &[], Limit { effort: limit, try_harder: limit > FIRST_LIMIT });
            let Reply { verdict, effort, values, .. } = self.solver.verdict()?;
            context.statistics.add("instantiation", "solver effort", effort);
            if verdict == Verdict::Unsat {
                return self.solver.close(context).map(GroundVerdict::Closed);
            }
            context.spend(effort + 20)?;
            match (verdict, values) {
                (Verdict::Unknown(Undecided::OutOfEffort), _) => limit += limit / 2,
                (Verdict::Unknown(Undecided::Interrupted), _) => return Err(Stop::Interrupted),
                (_, Some(values)) => return Ok(GroundVerdict::Open(values)),
                (Verdict::Unknown(Undecided::Incomplete(reason)), None) => {
                    return Ok(GroundVerdict::Unknown(reason));
                }
                (_, None) => return Ok(GroundVerdict::Unknown("the background solver gave no model")),
            }
        }
    }

    /// The terms that the branch speaks of, oldest generation first. With `relevance` those are the
    /// terms of just enough literals to satisfy every clause (de Moura and Bjørner, "Relevancy
    /// Propagation"), else all.
    pub fn terms_of_branch(&self, bank: &Bank, values: &Assignment, relevance: bool) -> Vec<Term> {
        let mut marks = Marks { is_marked: vec![false; self.generations.len()], terms: Vec::new() };
        self.seeds.iter().for_each(|&seed| marks.add(bank, seed));
        let holds =
            |literal: &&Literal| values.value(literal.atom()) == Some(&Value::Bool(literal.is_positive()));
        let mut with_choice = Vec::new();
        for clause in self.clauses() {
            let mut satisfying = clause.literals().iter().filter(holds);
            match (satisfying.next(), satisfying.next()) {
                (Some(only), None) if relevance => marks.add(bank, only.atom()),
                (Some(_), Some(_)) if relevance => with_choice.push(clause),
                _ => {
                    clause.atoms().filter(|&atom| bank.is_ground(atom)).for_each(|atom| marks.add(bank, atom))
                }
            }
        }
        for clause in with_choice {
            let satisfying = clause.literals().iter().filter(holds).map(|literal| literal.atom());
            let cheapest = satisfying.min_by_key(|&atom| {
                (!marks.is_marked[atom.index()], self.generation(atom), bank.weight(atom))
            });
            cheapest.into_iter().for_each(|atom| marks.add(bank, atom));
        }
        // Arguments are never younger than their parents and have smaller ids, so they come first.
        marks.terms.sort_unstable_by_key(|&term| (self.generations[term.index()], term));
        marks.terms
    }
}

struct Marks {
    is_marked: Vec<bool>,
    terms: Vec<Term>,
}

impl Marks {
    fn add(&mut self, bank: &Bank, term: Term) {
        if !std::mem::replace(&mut self.is_marked[term.index()], true) {
            self.terms.push(term);
            bank.args(term).iter().for_each(|&arg| self.add(bank, arg));
        }
    }
}
