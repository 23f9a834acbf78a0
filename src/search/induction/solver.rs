//! Closes the cases that need arithmetic, congruence or a lemma that is no rewrite rule, by a few
//! generations of E-matching.

use rustc_hash::FxHashMap;

use super::terms::{goal_variables, instantiate_goal, replace, variables};
use crate::background::{Config, Effort, MatchingOptions, MatchingSolver, Solver, Verdict};
use crate::logic::{Bank, Clause, Flags, IdMap, Literal, Op, Origin, Premise, Term};

const GENERATIONS: u32 = 3;
/// Closed scopes leave traces, so the solver starts afresh after so many.
const QUESTIONS_PER_START: u32 = 200;

pub struct CaseSolver {
    config: Config,
    solver: Option<MatchingSolver>,
    questions: u32,
    /// Each known clause with its closed formula.
    known: Vec<(Clause, Term)>,
    /// By the closed formula without patterns.
    sources: FxHashMap<Term, Clause>,
    /// The constant that each variable is read as, and the other way round.
    constants: FxHashMap<Term, Term>,
    plain: IdMap<Term, Term>,
}

impl CaseSolver {
    pub fn new(config: &Config) -> CaseSolver {
        let (known, sources, constants, plain) = Default::default();
        CaseSolver { config: config.clone(), solver: None, questions: 0, known, sources, constants, plain }
    }

    /// Each pattern must hold all the clause's variables. Without any, the solver infers some.
    pub fn add(&mut self, bank: &mut Bank, clause: &Clause, patterns: &[Term]) {
        if clause.flags(bank).any(Flags::QUANTIFIER) {
            return;
        }
        let (body, own) = (clause.to_formula(bank), variables(bank, clause.atoms()));
        let patterns = patterns.iter().filter(|_| !own.is_empty());
        let patterns: Vec<Term> = patterns.map(|&pattern| bank.op(Op::Pattern, &[pattern])).collect();
        let annotated = bank.annotate(body, &patterns);
        let formula = bank.quantify(Op::Forall, &own, annotated);
        self.sources.insert(bank.quantify(Op::Forall, &own, body), clause.clone());
        self.known.push((clause.clone(), formula));
        self.solver.iter_mut().for_each(|solver| solver.assert(bank, formula));
    }

    /// The instances from which the goal follows, if they were found within `limit`, and the effort.
    pub fn prove(
        &mut self,
        bank: &mut Bank,
        goal: &[Literal],
        limit: Effort,
    ) -> (Option<Vec<Premise>>, Effort) {
        let mut solver = self.solver.take().unwrap_or_else(|| {
            let options =
                MatchingOptions { records_proof: true, max_cost: GENERATIONS, ..Default::default() };
            let mut solver = MatchingSolver::new(&self.config, options);
            self.known.iter().for_each(|known| solver.assert(bank, known.1));
            solver
        });
        let before = solver.effort();
        let as_constants: Vec<(Term, Term)> = goal_variables(bank, goal)
            .into_iter()
            .map(|variable| (variable, self.constant(bank, variable)))
            .collect();
        solver.push();
        for literal in instantiate_goal(bank, goal, &as_constants) {
            if !bank.flags(literal.atom()).any(Flags::QUANTIFIER) {
                let denial = (!literal).to_formula(bank);
                solver.assert(bank, denial);
            }
        }
        let verdict = solver.check(bank, &[], limit);
        let premises = if verdict == Verdict::Unsat { self.premises(bank, &mut solver) } else { None };
        solver.pop();
        let effort = solver.effort() - before;
        self.questions += 1;
        self.solver = (!self.questions.is_multiple_of(QUESTIONS_PER_START)).then_some(solver);
        (premises, effort)
    }

    fn constant(&mut self, bank: &mut Bank, variable: Term) -> Term {
        if let Some(&known) = self.constants.get(&variable) {
            return known;
        }
        let symbol = bank.signature.fresh_symbol("sV", &[], bank.sort(variable), Origin::Skolem);
        let constant = bank.apply(symbol, &[]);
        self.constants.extend([(variable, constant), (constant, variable)]);
        constant
    }

    fn premises(&mut self, bank: &mut Bank, solver: &mut MatchingSolver) -> Option<Vec<Premise>> {
        let core = solver.core(bank, Effort::MAX).assertions;
        let ground = core
            .into_iter()
            .filter_map(|place| self.known.get(place))
            .filter(|known| bank.is_ground(known.1));
        let mut premises: Vec<Premise> = ground.map(|known| Premise::from(&known.0)).collect();
        for instance in solver.used_instances(bank)? {
            let clause =
                self.sources.get(&bank.without_annotations(instance.quantified, &mut self.plain))?.clone();
            let back = |(variable, term)| {
                (variable, replace(bank, term, &mut |part| self.constants.get(&part).copied()))
            };
            premises.push(Premise { clause, bindings: instance.bindings.into_iter().map(back).collect() });
        }
        Some(premises)
    }
}
