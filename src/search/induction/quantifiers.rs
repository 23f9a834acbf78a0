//! Quantified literals of a case: one that is to be proved for all values gets new variables, and one
//! that is assumed for all values gets the instances that the case's terms match.

use super::cases::{Attempt, Case};
use super::prover::Prover;
use super::scheme::Scheme;
use super::terms::{Substitution, goal_variables, is_call, matches, occurs, subterms, variable};
use crate::logic::{Bank, Clause, Literal, Origin, Premise, Rule, Term, Terms};

/// On one branch.
const MAX_INSTANCES: usize = 12;

/// From a clause whose last literal is existential: that literal's body over new Skolem functions.
pub fn skolemize(bank: &mut Bank, clause: &Clause, literal: Literal) -> (Clause, Substitution) {
    let (bound, body) = parts(bank, literal);
    let free = bank.free_variables([literal.atom()]);
    let sorts: Vec<_> = free.iter().map(|&variable| bank.sort(variable)).collect();
    let witness = |variable: Term| {
        let symbol = bank.signature.fresh_symbol("sK", &sorts, bank.sort(variable), Origin::Skolem);
        (variable, bank.apply(symbol, &free))
    };
    let witnesses: Substitution = bound.into_iter().map(witness).collect();
    let mut literals = clause.literals().to_vec();
    literals.pop();
    literals.push(literal.with_atom(bank.substitute(body, &witnesses)));
    let premise = Premise { clause: clause.clone(), bindings: witnesses.clone().into() };
    (Clause::new(literals, Rule::Skolemize, [premise]), witnesses)
}

fn parts(bank: &Bank, literal: Literal) -> (Terms, Term) {
    bank.as_binder(literal.atom())
        .map_or((Terms::new(), literal.atom()), |(bound, body)| (bound.into(), body))
}

fn excluded_middle(literal: Literal) -> Clause {
    Clause::new([literal, !literal], Rule::Tautology("excluded_middle"), [])
}

impl Prover<'_> {
    pub fn open_quantifier(&mut self, scheme: &Scheme, case: Case, literal: Literal) -> Attempt {
        let bank = &mut self.context.bank;
        let (bound, body) = parts(bank, literal);
        let numbered = (case.next_variable..).zip(&bound);
        let renaming: Substitution =
            numbered.map(|(number, &old)| (old, variable(bank, number, bank.sort(old)))).collect();
        let opened = literal.with_atom(bank.substitute(body, &renaming));
        let mut child = case.exchanging(bank, Some(literal), &[opened]);
        child.next_variable += bound.len() as u32;
        let proof = self.prove_case(scheme, child)?;

        let bank = &mut self.context.bank;
        let (counterexample, witnesses) = skolemize(bank, &excluded_middle(literal), !literal);
        let bindings: Substitution =
            renaming.iter().zip(witnesses).map(|(new, witness)| (new.1, witness.1)).collect();
        let lifted: Vec<_> =
            proof.hypotheses.iter().map(|one| one.lifted(bank, Term::TRUE, &bindings)).collect();
        let premises =
            vec![Premise { clause: proof.clause, bindings: bindings.into() }, (&counterexample).into()];
        Ok(scheme.conclude(bank, &case.goal, "generalisation", premises, lifted))
    }

    /// `None` if there is no new instance. All quantified literals left in the case are assumptions.
    pub fn instantiate_quantifiers(&mut self, scheme: &Scheme, case: &Case) -> Option<Attempt> {
        let bank = &mut self.context.bank;
        let quantified: Vec<Literal> =
            case.goal.iter().copied().filter(|l| bank.as_quantified(l.atom()).is_some()).collect();
        if quantified.is_empty() {
            return None;
        }
        let terms = [&subterms(bank, &case.goal)[..], &goal_variables(bank, &case.goal)].concat();
        let (mut child, mut premises) = (case.clone(), Vec::new());
        for literal in quantified {
            let (bound, body) = parts(bank, literal);
            for bindings in instances(bank, &bound, body, &terms) {
                let instance = literal.with_atom(bank.substitute(body, &bindings));
                if child.instances.len() < MAX_INSTANCES && !child.instances.contains(&instance.atom()) {
                    child = child.exchanging(bank, None, &[instance]);
                    child.instances.push(instance.atom());
                    let premise = Premise { clause: excluded_middle(literal), bindings: bindings.into() };
                    premises.push(
                        (&Clause::new([literal, !instance], Rule::Inference("instantiate"), [premise]))
                            .into(),
                    );
                }
            }
        }
        if premises.is_empty() {
            return None;
        }
        Some(self.prove_case(scheme, child).map(|proof| {
            premises.push(Premise::from(&proof.clause));
            scheme.conclude(&mut self.context.bank, &case.goal, "instantiation", premises, proof.hypotheses)
        }))
    }
}

/// By matching the body's calls, and for a single variable also by the case's own variables.
fn instances(bank: &Bank, bound: &[Term], body: Term, terms: &[Term]) -> Vec<Substitution> {
    let mut triggers = subterms(bank, &[Literal::new(body, true)]);
    triggers
        .retain(|&call| is_call(bank, call) && bound.iter().all(|&variable| occurs(bank, variable, call)));
    let mut found = Vec::new();
    for trigger in triggers {
        let free = bank.free_variables([trigger]).into_iter().filter(|variable| !bound.contains(variable));
        let fixed: Substitution = free.map(|variable| (variable, variable)).collect();
        for &term in terms {
            let mut bindings = fixed.clone();
            if matches(bank, trigger, term, &mut bindings) {
                found.push(bindings.split_off(fixed.len()));
            }
        }
    }
    if let &[only] = bound {
        let fits = |&&term: &&Term| bank.is_variable(term) && bank.sort(term) == bank.sort(only);
        found.extend(terms.iter().filter(fits).map(|&term| vec![(only, term)]));
    }
    found
}
