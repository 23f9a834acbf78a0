//! Witnesses for a question that has been proved.
//!
//! A refutation need not name one: the background solver may have chosen it, or the proof may go by
//! cases. So candidates are gathered from the proof and from models of its axioms, and each is
//! proved in its own right before it is given out.

use std::sync::Arc;
use std::time::Instant;

use rustc_hash::FxHashSet;

use super::{Finding, Plan, SearchOutcome, Settings, solve};
use crate::background::{Effort, Interrupt};
use crate::logic::{Bank, Clause, Model, Op, Origin, Polynomial, Problem, Role, Rule, Statement, Term};

const MAX_CANDIDATES: usize = 16;
const MAX_MODELS: usize = 4;
/// Paths through a proof can be exponentially many.
const MAX_VISITS: usize = 20_000;
const MAX_WEIGHT: u32 = 1_000;
const LEAST_EFFORT: Effort = 500_000;

/// Terms of the input's own symbols for the question's outermost existential variables. `effort` is
/// what the refutation took.
pub(super) fn find(
    problem: &Problem,
    settings: &Settings,
    bank: &mut Bank,
    refutation: &Clause,
    effort: Effort,
) -> Option<Vec<Term>> {
    let question = problem.statements.iter().find(|statement| statement.role == Role::Question)?;
    let (mut variables, mut body) = (Vec::new(), question.formula);
    while let Some((Op::Exists, bound, inner)) = bank.as_quantified(body) {
        variables.extend_from_slice(bound);
        body = inner;
    }
    if variables.is_empty() {
        return None;
    }
    let steps = steps(refutation);
    let axioms = steps.iter().filter_map(|step| match step.rule() {
        Rule::Input(index) => problem.statements.get(*index as usize),
        _ => None,
    });
    // The status is known, and must still be printed in time.
    let now = Instant::now();
    let deadline = settings.deadline.map(|end| now + end.saturating_duration_since(now) / 2);
    let effort_limit = Some(effort.saturating_mul(2).max(LEAST_EFFORT));
    let mut search = AnswerSearch {
        axioms: axioms.filter(|statement| !statement.role.is_conjecture()).cloned().collect(),
        question: question.clone(),
        variables,
        body,
        settings: Settings {
            plan: Plan::default(),
            proof: false,
            deadline,
            effort_limit,
            ..settings.clone()
        },
        tried: Vec::new(),
    };
    let traced = trace(bank, refutation, &search.variables);
    search.first_confirmed(bank, traced).or_else(|| search.ask_models(bank)).or_else(|| {
        let tuples = tuples_in(bank, &steps, &search.variables);
        search.first_confirmed(bank, tuples)
    })
}

struct AnswerSearch {
    /// Those that the refutation used.
    axioms: Vec<Statement>,
    question: Statement,
    variables: Vec<Term>,
    body: Term,
    settings: Settings,
    tried: Vec<Vec<Term>>,
}

impl AnswerSearch {
    fn attempt(&self, bank: &Bank, conjecture: Term) -> Option<(Finding, Box<Bank>)> {
        let goal = Statement { role: Role::Conjecture, formula: conjecture, ..self.question.clone() };
        let statements = self.axioms.iter().cloned().chain([goal]).collect();
        let problem = Problem { bank: bank.clone(), statements, ..Problem::default() };
        let mut settings = self.settings.clone();
        settings.background.interrupt = Interrupt::default();
        match solve(Arc::new(problem), settings).outcome {
            SearchOutcome::Found { finding, bank, .. } => Some((finding, bank)),
            _ => None,
        }
    }

    fn first_confirmed(&mut self, bank: &mut Bank, candidates: Vec<Vec<Term>>) -> Option<Vec<Term>> {
        let last = self.tried.len() + MAX_CANDIDATES;
        for tuple in candidates {
            let tuple: Vec<Term> = tuple.into_iter().map(|term| normalize(bank, term)).collect();
            if self.tried.len() < last && !self.tried.contains(&tuple) {
                let bindings: Vec<_> = self.variables.iter().copied().zip(tuple.iter().copied()).collect();
                let claim = bank.substitute(self.body, &bindings);
                if let Some((Finding::Refuted(_), _)) = self.attempt(bank, claim) {
                    return Some(tuple);
                }
                self.tried.push(tuple);
            }
        }
        None
    }

    /// An answer is one in every model, so it is among the counterexamples to "there is no answer".
    fn ask_models(&mut self, bank: &mut Bank) -> Option<Vec<Term>> {
        for _ in 0..MAX_MODELS {
            let mut cases = vec![bank.not(self.body)];
            for tuple in &self.tried {
                let same: Vec<Term> =
                    self.variables.iter().zip(tuple).map(|(&v, &t)| bank.equation(v, t)).collect();
                cases.push(bank.and(&same));
            }
            let denial = bank.or(&cases);
            let denial = bank.op(Op::Forall, &[&self.variables[..], &[denial]].concat());
            let (Finding::Satisfiable(found), theirs) = self.attempt(bank, denial)? else { return None };
            let model = found.model()?;
            let values = model.counterexample.get(..self.variables.len())?;
            let tuple =
                values.iter().map(|&(_, value)| name(bank, &theirs, model, value)).collect::<Option<_>>()?;
            if let Some(answer) = self.first_confirmed(bank, vec![tuple]) {
                return Some(answer);
            }
        }
        None
    }
}

/// A numeral, truth value or input constant for a value of a model that lives in another bank.
fn name(bank: &mut Bank, theirs: &Bank, model: &Model, value: Term) -> Option<Term> {
    if let Some(number) = theirs.value(value) {
        return Some(bank.numeral(number.clone(), theirs.sort(value)));
    }
    if theirs.top_op(value).is_some() {
        return Some(Term::truth(value == Term::TRUE));
    }
    let (&symbol, _) = model.definitions.iter().find(|(_, d)| d.parameters.is_empty() && d.body == value)?;
    Some(bank.apply(symbol, &[]))
}

fn steps(refutation: &Clause) -> Vec<Clause> {
    let (mut steps, mut seen) = (vec![refutation.clone()], FxHashSet::default());
    let mut next = 0;
    while let Some(step) = steps.get(next).cloned() {
        let premises = step.premises().iter().map(|premise| &premise.clause);
        steps.extend(premises.filter(|clause| seen.insert(clause.address())).cloned());
        next += 1;
    }
    steps
}

/// The instances of the negated question, found by composing the bindings on the way up to it.
fn trace(bank: &mut Bank, refutation: &Clause, variables: &[Term]) -> Vec<Vec<Term>> {
    let mut tuples = Vec::new();
    let mut pending: Vec<(Clause, Vec<(Term, Term)>)> = vec![(refutation.clone(), Vec::new())];
    for _ in 0..MAX_VISITS {
        let Some((clause, below)) = pending.pop() else { break };
        if *clause.rule() == Rule::NegateConjecture {
            let tuple: Vec<Term> =
                variables.iter().map(|&variable| bank.substitute(variable, &below)).collect();
            tuples.extend(tuple.iter().all(|&term| is_presentable(bank, term)).then_some(tuple));
            continue;
        }
        for premise in clause.premises().iter().filter(|premise| premise.clause.is_from_goal()) {
            let mut bindings: Vec<_> =
                premise.bindings.iter().map(|&(v, t)| (v, bank.substitute(t, &below))).collect();
            bindings.extend(below.iter().filter(|old| premise.bindings.iter().all(|new| new.0 != old.0)));
            pending.push((premise.clause.clone(), bindings));
        }
    }
    tuples
}

/// Some tuples of the proof's ground terms, the lightest first.
fn tuples_in(bank: &Bank, steps: &[Clause], variables: &[Term]) -> Vec<Vec<Term>> {
    let mut terms = Vec::new();
    bank.walk(steps.iter().flat_map(Clause::atoms), |term| {
        let fits = variables.iter().any(|&variable| bank.sort(variable) == bank.sort(term));
        terms.extend((fits && is_presentable(bank, term)).then_some(term));
        true
    });
    terms.sort_by_key(|&term| bank.weight(term));
    variables.iter().fold(vec![Vec::new()], |tuples, &variable| {
        let fitting = terms.iter().filter(|&&term| bank.sort(term) == bank.sort(variable));
        let longer = fitting.flat_map(|&term| tuples.iter().map(move |tuple| [&tuple[..], &[term]].concat()));
        longer.take(2 * MAX_CANDIDATES).collect()
    })
}

fn is_presentable(bank: &Bank, term: Term) -> bool {
    let mut fits = bank.is_ground(term) && bank.weight(term) <= MAX_WEIGHT;
    bank.walk([term], |part| {
        let origin = bank.top_symbol(part).map_or(Origin::Input, |symbol| bank.signature[symbol].origin);
        fits &= matches!(origin, Origin::Input | Origin::DistinctObject);
        fits
    });
    fits
}

/// Does the sums, so that an answer reads `7` and not `12 - 5`.
fn normalize(bank: &mut Bank, term: Term) -> Term {
    let term = bank.map_args(term, normalize);
    let sort = bank.sort(term);
    if sort.is_number() { Polynomial::of(bank, term).to_term(bank, sort) } else { term }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::tptp::{problem, show};

    fn answer(text: &str) -> Option<String> {
        let settings = Settings { effort_limit: Some(3_000_000), ..Settings::default() };
        let report = solve(Arc::new(problem(text)), settings);
        let SearchOutcome::Found { finding: Finding::Refuted(_), bank, .. } = report.outcome else {
            panic!("{text}")
        };
        Some(report.answer?.iter().map(|&term| show(&bank, term)).collect::<Vec<_>>().join(" "))
    }

    #[test]
    fn numbers_come_from_the_solver_or_the_proof() {
        let system = "tff(q, question, ? [X: $int, Y: $int]: ($sum(X, Y) = 9 & $difference(X, Y) = 1)).";
        assert_eq!(answer(system).as_deref(), Some("5 4"));
        let shifted = "tff(t, type, due: $int > $o). tff(a, axiom, due(30)).
            tff(q, question, ? [X: $int]: due($sum(X, 8))).";
        assert_eq!(answer(shifted).as_deref(), Some("22"));
    }

    #[test]
    fn terms_are_traced_through_the_proof() {
        let text = "fof(a, axiom, odd(s(z))). fof(b, axiom, ! [X]: (odd(X) => even(s(X)))).
            fof(q, question, ? [X]: even(X)).";
        assert_eq!(answer(text).as_deref(), Some("s(s(z))"));
    }

    #[test]
    fn neither_a_skolem_term_nor_a_case_is_an_answer() {
        assert_eq!(answer("fof(a, axiom, ? [X]: p(X)). fof(q, question, ? [Y]: p(Y))."), None);
        assert_eq!(answer("fof(a, axiom, p(a) | p(b)). fof(q, question, ? [Y]: p(Y))."), None);
    }
}
