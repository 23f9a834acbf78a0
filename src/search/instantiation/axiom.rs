//! A clause with variables, with its triggers and the instances made of it.

use rustc_hash::FxHashSet;

use super::InstantiationOptions;
use super::egraph::{Classes, ModelEGraph, ValueClasses};
use super::ematching::fill;
use super::normal_form::{InstanceNormalizer, solve};
use super::program::{Program, compile};
use super::triggers::{self, Trigger};
use crate::logic::{
    Bank, Bindings, Clause, Head, Literal, Polynomial, Premise, Rule, Sort, Term, Terms, VariableKind,
};

pub struct Axiom {
    pub clause: Clause,
    /// By number.
    pub variables: Terms,
    /// Cheapest first.
    pub programs: Vec<(Program, JoinAccount)>,
    /// What each of its instances costs, for its distance from the goal.
    pub cost: u32,
    /// The program of the empty trigger. Compiled when enumeration first needs it.
    enumeration: Option<Program>,
    made: Vec<Terms>,
}

/// What a program has cost so far. A multi-pattern can take any time to match, so in each round those
/// with the least debt run first.
#[derive(Clone, Copy, Default)]
pub struct JoinAccount {
    /// The steps of all its runs, less a reward for what they found.
    pub debt: u64,
    pub last_steps: u64,
    /// How often its limit has been doubled because it was reached with nothing found.
    pub doublings: u32,
}

impl Axiom {
    /// The clause is one that [`prepare`] gave.
    pub fn new(
        bank: &mut Bank,
        clause: Clause,
        cost: u32,
        given: &[Vec<Term>],
        options: &InstantiationOptions,
    ) -> Axiom {
        let variables = variables_by_number(bank, &clause);
        debug_assert!(
            (0..)
                .zip(&variables)
                .all(|(number, &it)| bank.head(it) == Head::Variable(number, VariableKind::Ordinary)),
            "a variable's number is its register"
        );
        let mut triggers = triggers::infer(bank, &clause, given, options);
        if triggers.is_empty() {
            triggers.push(Trigger { terms: Terms::new(), cost: 0 });
        }
        let programs = triggers
            .iter()
            .map(|trigger| (compile(bank, &clause, &variables, trigger), JoinAccount::default()))
            .collect();
        Axiom { clause, variables, programs, cost, enumeration: None, made: Vec::new() }
    }

    pub fn enumeration(&mut self, bank: &mut Bank) -> &Program {
        let nothing = Trigger { terms: Terms::new(), cost: 0 };
        self.enumeration.get_or_insert_with(|| compile(bank, &self.clause, &self.variables, &nothing))
    }

    pub fn instance_count(&self) -> usize {
        self.made.len()
    }

    /// Adds to `seen` the values, on this branch, of the variables in each instance made so far.
    pub fn collect_made(
        &self,
        bank: &Bank,
        graph: &ModelEGraph,
        values: &mut ValueClasses,
        seen: &mut FxHashSet<Classes>,
    ) {
        for terms in &self.made {
            let mut class = |&term: &Term| match graph.class(term) {
                Some(class) => Some(class),
                None => graph
                    .assignment
                    .value(term)
                    .map(|value| values.class(value))
                    .or_else(|| graph.evaluate(bank, values, term, &[])),
            };
            seen.extend(terms.iter().map(&mut class).collect::<Option<Classes>>());
        }
    }

    /// The instance in normal form, unless that is plainly true.
    pub fn instantiate(
        &mut self,
        bank: &mut Bank,
        normalizer: &mut InstanceNormalizer,
        terms: &[Term],
    ) -> Option<Clause> {
        let terms: Terms = terms.iter().map(|&term| normalizer.term(bank, term)).collect();
        debug_assert!(
            terms
                .iter()
                .zip(&self.variables)
                .all(|(&term, &it)| bank.is_ground(term) && bank.sort(term) == bank.sort(it)),
            "an instance is ground and well sorted"
        );
        let bindings: Bindings = self.variables.iter().copied().zip(terms.iter().copied()).collect();
        let instance = |literal: &Literal| literal.with_atom(fill(bank, &terms, literal.atom()));
        let literals: Vec<Literal> = self.clause.literals().iter().map(instance).collect();
        self.made.push(terms);
        let premise = Premise { clause: self.clause.clone(), bindings };
        Some(Clause::new(normalizer.clause(bank, &literals)?, Rule::Inference("instantiate"), [premise]))
    }
}

fn variables_by_number(bank: &Bank, clause: &Clause) -> Terms {
    let mut variables = bank.free_variables(clause.atoms());
    variables.sort_unstable_by_key(|&variable| bank.head(variable));
    variables
}

fn instance(
    bank: &mut Bank,
    normalizer: &mut InstanceNormalizer,
    clause: &Clause,
    bindings: Bindings,
    rule: &'static str,
) -> Option<Clause> {
    let atoms = bank.substitute_all(&clause.atoms().collect::<Terms>(), &bindings);
    let literals: Vec<Literal> =
        clause.literals().iter().zip(atoms).map(|(literal, atom)| literal.with_atom(atom)).collect();
    let literals = normalizer.clause(bank, &literals)?;
    if literals == clause.literals() {
        return Some(clause.clone());
    }
    Some(Clause::new(literals, Rule::Inference(rule), [Premise { clause: clause.clone(), bindings }]))
}

/// The clause in normal form, without variables that a disequation defines, and with ordinary
/// variables numbered from 0. `None` if it is plainly true.
pub fn prepare(bank: &mut Bank, normalizer: &mut InstanceNormalizer, clause: &Clause) -> Option<Clause> {
    let mut clause = instance(bank, normalizer, clause, Bindings::default(), "normalize")?;
    while let Some(binding) = clause.literals().iter().find_map(|&literal| defined_variable(bank, literal)) {
        clause = instance(bank, normalizer, &clause, [binding].into(), "equality_resolution")?;
    }
    let variables = variables_by_number(bank, &clause);
    // Renaming can reorder a sum, but cannot cancel one: no variable is lost in this step.
    let rename = |(number, variable): (u32, Term)| {
        let is_in_place = bank.head(variable) == Head::Variable(number, VariableKind::Ordinary);
        (!is_in_place).then(|| (variable, bank.variable(number, VariableKind::Ordinary, bank.sort(variable))))
    };
    let bindings: Bindings = (0..).zip(variables).filter_map(rename).collect();
    if bindings.is_empty() {
        Some(clause)
    } else {
        instance(bank, normalizer, &clause, bindings, "rename_variables")
    }
}

/// A variable and the one value for which the literal is false.
fn defined_variable(bank: &mut Bank, literal: Literal) -> Option<(Term, Term)> {
    let (left, right) = bank
        .as_equation(literal.atom())
        .filter(|_| !literal.is_positive() && !bank.is_ground(literal.atom()))?;
    let is_solved =
        |&(variable, value): &(Term, Term)| bank.is_variable(variable) && !bank.contains(value, variable);
    if let Some(binding) = [(left, right), (right, left)].into_iter().find(is_solved) {
        return Some(binding);
    }
    if !bank.sort(left).is_number() {
        return None;
    }
    let difference = Polynomial::difference(bank, left, right);
    bank.free_variables([literal.atom()]).into_iter().find_map(|variable| {
        let is_exact = bank.sort(variable) != Sort::INT || difference.coefficient(variable)?.abs().is_one();
        Some((variable, solve(bank, difference.clone(), variable).filter(|_| is_exact)?))
    })
}
