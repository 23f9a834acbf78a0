//! Induction axioms for the engines that work on clauses.
//!
//! Instantiation gets one for each variable of the goal at the start, with the other variables universal
//! in the hypotheses. Saturation gets them during the search, for ground unit clauses, with a subterm or
//! some of its occurrences generalised (Reger and Voronkov, *Induction in Saturation-Based Proof
//! Search*; Hajdú and others, *Induction with Generalization in Superposition Reasoning*). An integer
//! goes up and down from a bound (Hozzová, Kovács and Voronkov, *Integer Induction in Saturation*).

use rustc_hash::{FxHashMap, FxHashSet};

use super::quantifiers::skolemize;
use super::reading::Reading;
use super::scheme::{bases, distance, induction_axiom};
use super::terms::{disjunction, is_call, occurrences, occurs, reduce, replace, subterms};
use crate::clausify::{Clausified, ClausifyOptions, clausify};
use crate::logic::{
    Bank, Clause, Flags, InductionScheme, Literal, Op, Premise, Problem, Rule, Sort, Term, Terms,
};

const MAX_GOAL_AXIOMS: usize = 6;
/// The occurrences of a subterm in such a literal fit the bits of a word.
const MAX_LITERAL_WEIGHT: u32 = 30;
const MAX_COMPARISONS: usize = 200;
/// The subsets of so many occurrences are generalised.
const MAX_OCCURRENCES: usize = 3;
/// Saturation may take so many axioms at once, and one more for so many clauses that it activates.
const FIRST_AXIOMS: usize = 8;
const CLAUSES_PER_AXIOM: usize = 12;

/// Formulas that deny the step of an induction on each variable of the goal. An integer gets `depth`
/// hypotheses, as in k-induction.
pub fn goal_axioms(bank: &mut Bank, problem: &Problem, inputs: &[Clause], depth: u32) -> Vec<Clause> {
    let (reading, mut axioms) = (Reading::new(bank, problem, inputs), Vec::new());
    // The goal's variables are numbered like those of clauses, which no quantifier may bind.
    let fresh = |&(old, _): &(Term, Term)| (old, bank.fresh_variable(bank.sort(old)));
    let renaming: Vec<(Term, Term)> = reading.constants.iter().map(fresh).collect();
    let goal: Vec<Literal> =
        reading.goal.iter().map(|l| l.with_atom(bank.substitute(l.atom(), &renaming))).collect();
    let bindings: Vec<(Term, Term)> =
        renaming.iter().zip(&reading.constants).map(|(new, old)| (new.1, old.1)).collect();
    for &(variable, _) in &bindings {
        let mut choices = if is_inductive(bank, variable) { vec![None] } else { Vec::new() };
        if bank.sort(variable) == Sort::INT {
            choices.extend(
                bases(bank, &goal, variable).into_iter().filter(|&b| bank.is_ground(b)).take(2).map(Some),
            );
        }
        for base in choices.into_iter().take(MAX_GOAL_AXIOMS - axioms.len()) {
            let others: Terms =
                bindings.iter().map(|binding| binding.0).filter(|&own| own != variable).collect();
            let matrix = disjunction(bank, &goal);
            let property = bank.quantify(Op::Forall, &others, matrix);
            let (axiom, step) = axiom(bank, variable, property, base, depth);
            let mut premises = vec![Premise { clause: axiom, bindings: bindings.clone().into() }];
            premises.extend(reading.denied.iter().map(Premise::from));
            axioms.push(failing_step(bank, &Clause::new([!step], Rule::Inference("resolution"), premises)));
        }
    }
    axioms
}

/// The axioms that one saturation has taken.
#[derive(Default)]
pub struct ClauseInduction {
    /// The one variable of each sort that properties have.
    variables: FxHashMap<Sort, Term>,
    taken: FxHashSet<(Term, Term, Option<Term>)>,
    /// The ground comparisons so far, denied, as the goal would have them.
    comparisons: Vec<Literal>,
    clauses_seen: usize,
    /// The size of the bank at the start.
    input_terms: usize,
}

impl ClauseInduction {
    pub fn new(bank: &Bank, input: &Clausified) -> ClauseInduction {
        let mut induction = ClauseInduction { input_terms: bank.term_count(), ..ClauseInduction::default() };
        input.clauses.iter().for_each(|clause| induction.note_comparison(bank, clause));
        induction
    }

    fn note_comparison(&mut self, bank: &Bank, clause: &Clause) {
        if let &[literal] = clause.literals()
            && bank.is_ground(literal.atom())
            && bank.flags(literal.atom()).is_background()
            && bank.weight(literal.atom()) <= MAX_LITERAL_WEIGHT
            && self.comparisons.len() < MAX_COMPARISONS
        {
            self.comparisons.push(!literal);
        }
    }

    /// The clauses of new axioms whose conclusions contradict this one.
    pub fn consequences(&mut self, bank: &mut Bank, clause: &Clause) -> Vec<Clause> {
        self.clauses_seen += 1;
        let &[literal] = clause.literals() else { return Vec::new() };
        if !bank.is_ground(literal.atom()) || bank.weight(literal.atom()) > MAX_LITERAL_WEIGHT {
            return Vec::new();
        }
        self.note_comparison(bank, clause);
        // An equation that holds is a hypothesis, and not a claim that has failed.
        let is_fact = literal.is_positive() && bank.as_equation(literal.atom()).is_some();
        if is_fact || !bank.flags(literal.atom()).any(Flags::UNINTERPRETED) {
            return Vec::new();
        }
        let mut subjects = subterms(bank, &[literal]);
        // An induction on the counter of another only repeats it.
        let is_counter = |term: Term| {
            bank.sort(term) == Sort::INT && bank.args(term).is_empty() && term.index() < self.input_terms
        };
        let all = occurrences(bank, &[literal]);
        let is_argument = |term: Term| {
            all.iter().any(|&call| is_call(bank, call) && call != term && occurs(bank, term, call))
        };
        subjects.retain(|&term| {
            bank.top_symbol(term).is_some()
                && bank.top_constructor(term).is_none()
                && (is_inductive(bank, term) || is_counter(term))
                && is_argument(term)
        });
        subjects.sort_by_key(|&term| bank.weight(term));
        let mut formulas = Vec::new();
        for subject in subjects {
            for subset in subsets(bank, literal, subject) {
                formulas.extend(self.axioms_for(bank, !literal, subject, subset));
            }
        }
        if formulas.is_empty() {
            formulas
        } else {
            clausify(bank, &formulas, &ClausifyOptions::default()).clauses
        }
    }

    /// `subset` has a bit for each occurrence of the subject that becomes the variable.
    fn axioms_for(&mut self, bank: &mut Bank, claim: Literal, subject: Term, subset: u32) -> Vec<Clause> {
        let (sort, mut count) = (bank.sort(subject), 0);
        let variable = *self.variables.entry(sort).or_insert_with(|| bank.fresh_variable(sort));
        let general = replace(bank, claim.atom(), &mut |term| {
            count += u32::from(term == subject);
            (term == subject).then(|| if subset >> (count - 1) & 1 == 1 { variable } else { subject })
        });
        let (mut goal, mut choices) = (vec![claim.with_atom(general)], vec![None]);
        if sort == Sort::INT {
            // The bounds on the subject make the property one of an interval.
            for &bound in self
                .comparisons
                .iter()
                .filter(|bound| occurs(bank, subject, bound.atom()))
                .take(2)
                .collect::<Vec<_>>()
            {
                goal.push(bound.with_atom(replace(bank, bound.atom(), &mut |term| {
                    (term == subject).then_some(variable)
                })));
            }
            choices = bases(bank, &goal, variable).into_iter().take(1).map(Some).collect();
        }
        let (property, mut formulas) = (disjunction(bank, &goal), Vec::new());
        for base in choices {
            let has_room = self.taken.len() < FIRST_AXIOMS + self.clauses_seen / CLAUSES_PER_AXIOM;
            if has_room && self.taken.insert((property, subject, base)) {
                let (axiom, step) = axiom(bank, variable, property, base, 1);
                let conclusion = Literal::new(bank.substitute(property, &[(variable, subject)]), true);
                let premise = Premise { clause: axiom, bindings: [(variable, subject)].into() };
                formulas.push(failing_step(
                    bank,
                    &Clause::new([conclusion, !step], Rule::Inference("instantiate"), [premise]),
                ));
            }
        }
        formulas
    }
}

/// The sets of a subject's occurrences to generalise, as bits: all, the first in each argument of the
/// atom, and if there are few, every other set.
fn subsets(bank: &Bank, literal: Literal, subject: Term) -> Vec<u32> {
    let (mut count, mut leading) = (0, 0);
    for &argument in bank.args(literal.atom()) {
        let own = occurrences(bank, &[literal.with_atom(argument)])
            .into_iter()
            .filter(|&term| term == subject)
            .count();
        leading |= u32::from(own > 0) << count;
        count += own;
    }
    let all = (1 << count) - 1;
    let others = (1..all).rev().filter(|&subset| count <= MAX_OCCURRENCES && subset != leading);
    [all].into_iter().chain((leading != all).then_some(leading)).chain(others).collect()
}

fn is_inductive(bank: &Bank, term: Term) -> bool {
    bank.signature.datatype(bank.sort(term)).is_some_and(|datatype| datatype.is_recursive)
}

/// Structural induction, or with a base that on the distance from it. Also gives the axiom's premise.
fn axiom(
    bank: &mut Bank,
    variable: Term,
    property: Term,
    base: Option<Term>,
    depth: u32,
) -> (Clause, Literal) {
    let (mut smaller, sort) = (Vec::new(), bank.sort(variable));
    if let Some(base) = base {
        let (mut below, mut above) = (variable, variable);
        for step in 1..=i64::from(depth) {
            let step = bank.numeral(step.into(), Sort::INT);
            let [down, up] = [Op::Sub, Op::Add].map(|op| bank.op(op, &[variable, step]));
            smaller.push((bank.op(Op::Less, &[base, below]), down));
            smaller.push((bank.op(Op::Less, &[above, base]), up));
            (below, above) = (down, up);
        }
    }
    for constructor in bank.signature.constructors(sort).to_vec() {
        let fits = bank.apply(constructor.tester, &[variable]);
        let fields: Terms =
            constructor.selectors.iter().map(|&selector| bank.apply(selector, &[variable])).collect();
        smaller
            .extend(fields.into_iter().filter(|&field| bank.sort(field) == sort).map(|field| (fits, field)));
    }
    let hypothesis = |&(condition, value): &(Term, Term)| {
        let instance = bank.substitute(property, &[(variable, value)]);
        bank.implies(condition, instance)
    };
    let hypotheses: Terms = smaller.iter().map(hypothesis).collect();
    let (hypotheses, measure) =
        (bank.and(&hypotheses), base.map_or(variable, |base| distance(bank, variable, base)));
    let instances = smaller.iter().map(|case| vec![case.1]).collect();
    let scheme = InductionScheme { variables: vec![variable], measure: vec![measure], instances };
    let (step, axiom) = induction_axiom(bank, scheme, hypotheses, property);
    (axiom, Literal::new(bank.quantify(Op::Forall, &[variable], step), true))
}

/// Replaces the last literal, a denied step, by its failure at a new constant, written with constructors
/// so that defining equations match.
fn failing_step(bank: &mut Bank, clause: &Clause) -> Clause {
    let Some(&denied) = clause.literals().last() else { return clause.clone() };
    let (skolemized, witnesses) = skolemize(bank, clause, denied);
    let (Some(&failure), &[(_, witness)]) = (skolemized.literals().last(), &witnesses[..]) else {
        return skolemized;
    };
    let (mut cases, failure) = (Terms::new(), failure.to_formula(bank));
    for constructor in bank.signature.constructors(bank.sort(witness)).to_vec() {
        let fields: Terms =
            constructor.selectors.iter().map(|&selector| bank.apply(selector, &[witness])).collect();
        let built = bank.apply(constructor.symbol, &fields);
        cases.push(if bank.flags(failure).any(Flags::QUANTIFIER) {
            bank.equation(witness, built)
        } else {
            let case = replace(bank, failure, &mut |term| (term == witness).then_some(built));
            reduce(bank, case)
        });
    }
    if cases.is_empty() {
        return skolemized;
    }
    let mut formula = bank.or(&cases);
    if bank.flags(failure).any(Flags::QUANTIFIER) {
        formula = bank.and(&[failure, formula]);
    }
    let literals =
        [&skolemized.literals()[..skolemized.literals().len() - 1], &[Literal::new(formula, true)]].concat();
    Clause::new(literals, Rule::Inference("constructor_cases"), [Premise::from(&skolemized)])
}
