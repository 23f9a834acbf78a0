//! Equivalent but simpler formulas: constants folded, quantifiers moved inward or removed.
//!
//! The one-point rule, `! [X]: (X = t => F)` to `F[t]` and its dual, matters most: verifiers encode
//! `let` in this way, and Skolemising it would hide `t` behind a new function. Miniscoping gives
//! Skolem functions fewer arguments and sets pure arithmetic apart.

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::scope::{disjuncts_over, substitute};
use crate::logic::{
    Bank, Clause, Flags, FreeVariables, IdMap, Literal, Op, Premise, Rule, Sort, Term, Terms, deep,
};

#[derive(Default)]
pub struct Simplifier {
    free: FreeVariables,
    results: IdMap<Term, Term>,
}

impl Simplifier {
    pub fn into_free_variables(self) -> FreeVariables {
        self.free
    }

    pub fn clause(&mut self, bank: &mut Bank, clause: &Clause) -> Clause {
        let simplify = |literal: &Literal| literal.with_atom(self.term(bank, literal.atom()));
        let literals: Vec<Literal> = clause.literals().iter().map(simplify).collect();
        if literals == clause.literals() {
            return clause.clone();
        }
        Clause::new(literals, Rule::Inference("simplify_formula"), [Premise::from(clause)])
    }

    fn term(&mut self, bank: &mut Bank, term: Term) -> Term {
        let is_formula = bank.sort(term) == Sort::BOOL && bank.top_op(term).is_some();
        if !is_formula && !bank.flags(term).any(Flags::NESTED_FORMULA) {
            return term;
        }
        if let Some(&result) = self.results.get(&term) {
            return result;
        }
        let result = deep(|| match bank.as_quantified(term) {
            Some((quantifier, variables, body)) => {
                let variables = Terms::from_slice(variables);
                self.quantified(bank, quantifier, variables, body)
            }
            None => {
                let term = bank.map_args(term, |bank, arg| self.term(bank, arg));
                fold_constants(bank, term)
            }
        });
        self.results.insert(term, result);
        result
    }

    /// Both quantifiers are handled as a universal one over a disjunction: the body, or its negation.
    fn quantified(&mut self, bank: &mut Bank, quantifier: Op, mut variables: Terms, mut body: Term) -> Term {
        while let Some((inner, more, rest)) = bank.as_quantified(body)
            && inner == quantifier
        {
            variables.extend_from_slice(more);
            body = rest;
        }
        variables.sort_unstable();
        variables.dedup();
        // Going in, so that a chain of definitions is substituted once, and again coming out.
        body = self.one_point(bank, quantifier, &variables, body);
        body = self.term(bank, body);
        let solved = self.one_point(bank, quantifier, &variables, body);
        if solved != body {
            body = self.term(bank, solved);
        }
        self.miniscope(bank, quantifier, &variables, body)
    }

    fn one_point(&mut self, bank: &mut Bank, quantifier: Op, variables: &[Term], mut body: Term) -> Term {
        loop {
            // Definitions that mention none of each other's variables are applied together.
            let mut bindings: Vec<(Term, Term)> = Vec::new();
            let mut is_defined: FxHashMap<Term, bool> = FxHashMap::default();
            for part in
                disjuncts_over(bank, &mut self.free, Literal::new(body, quantifier == Op::Forall), variables)
            {
                let Some((left, right)) = bank.as_equation(part.atom()).filter(|_| !part.is_positive())
                else {
                    continue;
                };
                for (variable, value) in [(left, right), (right, left)] {
                    if variables.binary_search(&variable).is_err() || is_defined.contains_key(&variable) {
                        continue;
                    }
                    let used = self.free.of(bank, value);
                    if used.iter().all(|v| *v != variable && is_defined.get(v) != Some(&true)) {
                        is_defined.extend(used.iter().map(|&v| (v, false)));
                        is_defined.insert(variable, true);
                        bindings.push((variable, value));
                    }
                }
            }
            if bindings.is_empty() {
                return body;
            }
            body = substitute(bank, &mut self.free, body, &bindings);
        }
    }

    /// Gives each group of parts that share variables a quantifier of its own.
    fn miniscope(&mut self, bank: &mut Bank, quantifier: Op, variables: &[Term], body: Term) -> Term {
        let universal = quantifier == Op::Forall;
        let parts = disjuncts_over(bank, &mut self.free, Literal::new(body, universal), variables);
        let mut groups = UnionFind::new(parts.len());
        let mut first_part: Vec<Option<usize>> = vec![None; variables.len()];
        for (place, part) in parts.iter().enumerate() {
            for index in
                self.free.of(bank, part.atom()).iter().filter_map(|v| variables.binary_search(v).ok())
            {
                groups.union(*first_part[index].get_or_insert(place), place);
            }
        }
        let mut members: Vec<(Terms, Terms)> = vec![Default::default(); parts.len()];
        for (&variable, place) in variables.iter().zip(first_part) {
            if let Some(place) = place {
                members[groups.find(place)].0.push(variable);
            }
        }
        if members.iter().enumerate().all(|(place, _)| groups.equiv(0, place)) {
            return bank.quantify(quantifier, &members[groups.find(0)].0, body);
        }
        for (place, &part) in parts.iter().enumerate() {
            members[groups.find(place)].1.push(if universal { part } else { !part }.to_formula(bank));
        }
        let junction = if universal { Op::Or } else { Op::And };
        let scoped = members.iter().map(|(variables, parts)| {
            let body = bank.junction(junction, parts);
            bank.quantify(quantifier, variables, body)
        });
        let scoped: Terms = scoped.collect();
        bank.junction(junction, &scoped)
    }
}

/// Simplifies the top of a term whose arguments are simplified.
fn fold_constants(bank: &mut Bank, term: Term) -> Term {
    let Some(op) = bank.top_op(term) else { return term };
    let args = bank.args_owned(term);
    match (op, &args[..]) {
        (Op::Not, &[inner]) => bank.not(inner),
        (Op::And | Op::Or, parts) => bank.junction(op, parts),
        (Op::Implies, &[premise, conclusion]) => bank.implies(premise, conclusion),
        (Op::Ite, &[condition, then, otherwise]) => bank.ite(condition, then, otherwise),
        (Op::Eq, &[left, right]) if left == right => Term::TRUE,
        (Op::Eq, &[Term::TRUE, other] | &[other, Term::TRUE]) => other,
        (Op::Eq, &[Term::FALSE, other] | &[other, Term::FALSE]) => bank.not(other),
        _ => term,
    }
}
