//! New symbols that stand for formulas and terms, each with an explicit definition.

use rustc_hash::{FxHashMap, FxHashSet};

use super::expand::{Expander, GeneralisedClause};
use super::scope::strip_negations;
use crate::logic::{Clause, Literal, Number, Op, Origin, Premise, Rule, Sort, Symbol, Term, Terms};

/// A new symbol applied to the free variables of what it stands for.
#[derive(Clone)]
pub struct DefinedName {
    pub term: Term,
    pub definition: Clause,
}

#[derive(Default)]
pub struct DefinedNames {
    formulas: FxHashMap<Term, DefinedName>,
    terms: FxHashMap<Term, DefinedName>,
    /// The signs with which named formulas have been used. Each needs one direction of the definition.
    used: FxHashSet<Literal>,
    /// Names of sort `$o` that are arguments and never atoms.
    pub truth_values: FxHashSet<Symbol>,
}

impl Expander<'_> {
    pub(super) fn define(&mut self, prefix: &str, parameters: &[Term], body: Term) -> DefinedName {
        let sorts: Vec<Sort> = parameters.iter().map(|&parameter| self.bank.sort(parameter)).collect();
        let result = self.bank.sort(body);
        let symbol = self.bank.signature.fresh_symbol(prefix, &sorts, result, Origin::Definition);
        let term = self.bank.apply(symbol, parameters);
        let equation = Literal::new(self.bank.op(Op::Eq, &[term, body]), true);
        DefinedName { term, definition: Clause::new([equation], Rule::Define(symbol), []) }
    }

    fn define_over_free_variables(&mut self, prefix: &str, body: Term) -> DefinedName {
        let parameters = Terms::from_slice(self.free.of(self.bank, body));
        self.define(prefix, &parameters, body)
    }

    fn enqueue(&mut self, name: &DefinedName, literals: Vec<Literal>) {
        self.queue.push(GeneralisedClause::new(literals, name.definition.clone(), self.bank.args(name.term)));
    }

    /// A literal that implies the signed formula.
    pub(super) fn name_formula(&mut self, draft: &mut GeneralisedClause, literal: Literal) -> Literal {
        let literal = strip_negations(self.bank, literal);
        let name = match self.names.formulas.get(&literal.atom()) {
            Some(name) => name.clone(),
            None => self.define_over_free_variables("sP", literal.atom()),
        };
        if self.names.used.insert(literal) {
            self.enqueue(&name, vec![literal, !literal.with_atom(name.term)]);
            self.names.formulas.insert(literal.atom(), name.clone());
        }
        draft.premises.push(name.definition);
        literal.with_atom(name.term)
    }

    /// A term that equals `term`, which may be a formula that stands as an argument.
    pub(super) fn name_term(&mut self, draft: &mut GeneralisedClause, term: Term) -> Term {
        if !self.names.terms.contains_key(&term) {
            let name = self.define_over_free_variables("sF", term);
            match (self.bank.top_op(term), self.bank.args(term)) {
                _ if self.bank.sort(term) == Sort::BOOL => {
                    self.names.truth_values.extend(self.bank.top_symbol(name.term));
                    self.define_by_cases(&name, term, [Term::TRUE, Term::FALSE]);
                }
                (Some(Op::Ite), &[condition, then, otherwise]) => {
                    self.define_by_cases(&name, condition, [then, otherwise]);
                }
                _ => self.define_by_arguments(&name, term),
            }
            self.names.terms.insert(term, name);
        }
        let name = &self.names.terms[&term];
        draft.premises.push(name.definition.clone());
        name.term
    }

    fn define_by_cases(&mut self, name: &DefinedName, condition: Term, values: [Term; 2]) {
        let [then, otherwise] = values.map(|value| self.bank.op(Op::Eq, &[name.term, value]));
        let by_cases = self.bank.ite(condition, then, otherwise);
        self.enqueue(name, vec![Literal::new(by_cases, true)]);
    }

    /// The term's top stays and its atom is finished, or the definition would be named in its turn.
    fn define_by_arguments(&mut self, name: &DefinedName, term: Term) {
        let mut definition = GeneralisedClause::new(Vec::new(), name.definition.clone(), &[]);
        let body = self.plain_arguments(&mut definition, term);
        let equation = Literal::new(self.bank.op(Op::Eq, &[name.term, body]), true);
        let premises: Vec<Premise> = definition.premises.iter().map(Premise::from).collect();
        let definition = Clause::new([equation], Rule::Inference("clausify"), premises);
        self.queue.push(GeneralisedClause::of_atom(equation, definition, self.bank.args(name.term)));
    }

    /// A background literal that implies the closed background formula, which goes to the solver whole.
    /// The name is a parameter and not a proposition, so that no foreground symbol ties the two.
    pub(super) fn name_arithmetic(&mut self, draft: &mut GeneralisedClause, literal: Literal) -> Literal {
        let [zero, one] = [Number::ZERO, Number::ONE].map(|value| self.bank.numeral(value, Sort::INT));
        let indicator = self.bank.op(Op::Ite, &[literal.atom(), one, zero]);
        let name = self.define("sF", &[], indicator);
        let stand_in = literal.with_atom(self.bank.equation(name.term, one));
        let premises = [Premise::from(&name.definition)];
        self.output.arithmetic.push(Clause::new([!stand_in, literal], Rule::Inference("clausify"), premises));
        draft.premises.push(name.definition);
        stand_in
    }
}
