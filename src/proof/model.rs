//! Models as TPTP formulas of the role `interpretation`: first the domains, then one definition for
//! each symbol.
//!
//! TFF has no `lambda`, so an array that is given by one gets a name, and is defined at each index.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::declarations::Declarations;
use crate::logic::{
    Bank, Definition, Flags, Model, Number, Op, Origin, Problem, Sort, Symbol, SymbolKind, Term, Terms,
    ValueTerms, deep,
};
use crate::syntax::one_line;
use crate::syntax::tptp::{Names, PROOF_FORMAT, Printer, VariableNames};

/// The model as annotated formulas, which are a satisfiable problem of their own.
pub fn model(bank: &mut Bank, problem: &Problem, model: &Model) -> String {
    let mut parts: Vec<(&str, Term)> = Vec::new();
    for (&sort, elements) in &model.domains {
        if !bank.signature.is_open_sort(sort) {
            parts.push(("domains", domain(bank, sort, elements)));
        }
    }
    let mut mappings = Mappings::default();
    for (&symbol, definition) in &model.definitions {
        let head = bank.apply(symbol, &definition.parameters);
        mappings.define(bank, head, definition, Term::TRUE);
    }
    for (op, sort) in partial_divisions(bank, problem) {
        let (head, definition) = zero_division(bank, op, sort, model.zero_divisions.get(&(op, sort)));
        mappings.define(bank, head, &definition, Term::TRUE);
    }
    let mut values = ValueTerms::new(&model.domains);
    for (selector, tester) in partial_selectors(bank, problem, model) {
        let default = || {
            let (sort, result) = (bank.signature[selector].arguments[0], bank.signature[selector].result);
            Some(Definition {
                parameters: vec![bank.fresh_variable(sort)],
                body: values.first(bank, result)?,
            })
        };
        if let Some(definition) = model.wrong_selectors.get(&selector).cloned().or_else(default) {
            let [head, fits] = [selector, tester].map(|symbol| bank.apply(symbol, &definition.parameters));
            let condition = bank.not(fits);
            mappings.define(bank, head, &definition, condition);
        }
    }
    let recursive =
        problem.recursive_functions.iter().filter(|f| model.recursive_functions.contains_key(&f.symbol));
    mappings.formulas.extend(recursive.map(|function| function.equation));
    parts.extend(mappings.formulas.into_iter().map(|formula| ("mappings", formula)));
    if !model.recursive_functions.is_empty() && !model.counterexample.is_empty() {
        let (variables, values): (Vec<Term>, Vec<Term>) = model.counterexample.iter().copied().unzip();
        if values.iter().all(|&value| bank.is_ground(value)) {
            let equations: Terms =
                variables.iter().zip(values).map(|(&own, value)| bank.op(Op::Eq, &[own, value])).collect();
            let all = bank.and(&equations);
            parts.push(("counterexample", bank.quantify(Op::Exists, &variables, all)));
        }
    }
    interpretation(bank, parts)
}

/// A model whose formulas are written already.
pub fn infinite_model(bank: &Bank, domains: &[Term], mappings: &[Term]) -> String {
    let parts = domains.iter().map(|&it| ("domains", it)).chain(mappings.iter().map(|&it| ("mappings", it)));
    interpretation(bank, parts.collect())
}

/// Formulas with their subroles, after the declarations that they need.
fn interpretation(bank: &Bank, parts: Vec<(&str, Term)>) -> String {
    let names = Names::new(&bank.signature);
    let printer = Printer::new(bank, &names);
    let mut text = format!("% Harrier model, format {PROOF_FORMAT}\n");
    text += &Declarations::of(bank, &parts.iter().map(|part| part.1).collect::<Vec<_>>()).text(bank, printer);
    for ((kind, formula), number) in parts.into_iter().zip(1..) {
        let formula = printer.term(formula, &mut VariableNames::default());
        text += &format!("tff(m{number}, interpretation-{kind}, {formula}).\n");
    }
    text
}

/// The conjecture's outermost universal variables by their names, with values that make it false.
pub fn counterexample(bank: &Bank, problem: &Problem, model: &Model) -> Vec<(String, String)> {
    let names = Names::new(&bank.signature);
    let mut variables = VariableNames::default();
    let entry = |&(variable, value): &(Term, Term)| {
        let name = problem.variable_names.get(&variable).unwrap_or_else(|| variables.name(variable));
        (one_line(name), Printer::new(bank, &names).term(value, &mut VariableNames::default()))
    };
    model.counterexample.iter().map(entry).collect()
}

/// `! [X]: (X = e1 | ... | X = en) & $distinct(e1, ..., en)`
fn domain(bank: &mut Bank, sort: Sort, elements: &[Term]) -> Term {
    let variable = bank.fresh_variable(sort);
    let cases: Terms = elements.iter().map(|&element| bank.op(Op::Eq, &[variable, element])).collect();
    let some_case = bank.or(&cases);
    let complete = bank.quantify(Op::Forall, &[variable], some_case);
    let different = if elements.len() > 1 { bank.op(Op::Distinct, elements) } else { Term::TRUE };
    bank.and(&[complete, different])
}

#[derive(Default)]
struct Mappings {
    formulas: Vec<Term>,
    without_lambdas: FxHashMap<Term, Term>,
}

impl Mappings {
    /// `! [X]: (condition => head = body)`, after the definitions of the arrays that it needs.
    fn define(&mut self, bank: &mut Bank, mut head: Term, definition: &Definition, condition: Term) {
        let Definition { mut parameters, mut body } = definition.clone();
        if let (Some((index, element)), Some(array), Term::TRUE) =
            (bank.as_lambda(body), bank.signature.array(bank.sort(body)), condition)
        {
            (head, body) = (bank.apply(array.select, &[head, index]), element);
            parameters.push(index);
        }
        let body = self.name_lambdas(bank, body);
        let equation = bank.op(Op::Eq, &[head, body]);
        let formula = bank.implies(condition, equation);
        self.formulas.push(bank.quantify(Op::Forall, &parameters, formula));
    }

    fn name_lambdas(&mut self, bank: &mut Bank, term: Term) -> Term {
        if !bank.flags(term).any(Flags::QUANTIFIER) {
            return term;
        }
        if let Some(&known) = self.without_lambdas.get(&term) {
            return known;
        }
        let result = if bank.as_lambda(term).is_some() {
            let parameters = bank.free_variables([term]).to_vec();
            let sorts: Vec<Sort> = parameters.iter().map(|&parameter| bank.sort(parameter)).collect();
            let sort = bank.sort(term);
            let symbol = bank.signature.fresh_symbol("array", &sorts, sort, Origin::Definition);
            let name = bank.apply(symbol, &parameters);
            deep(|| self.define(bank, name, &Definition { parameters, body: term }, Term::TRUE));
            name
        } else {
            bank.map_args(term, |bank, arg| self.name_lambdas(bank, arg))
        };
        self.without_lambdas.insert(term, result);
        result
    }
}

/// The selectors that might meet another constructor, each with the tester of its own.
fn partial_selectors(bank: &Bank, problem: &Problem, model: &Model) -> BTreeSet<(Symbol, Symbol)> {
    let definitions = model.definitions.values().chain(model.wrong_selectors.values());
    let formulas = problem.statements.iter().map(|statement| statement.formula);
    let mut selectors = BTreeSet::new();
    bank.walk(formulas.chain(definitions.map(|definition| definition.body)), |term| {
        if let (Some(symbol), Some(SymbolKind::Selector { constructor, .. })) =
            (bank.top_symbol(term), bank.top_kind(term))
            && let constructors @ [_, _, ..] = bank.signature.constructors(bank.sort(bank.args(term)[0]))
        {
            selectors.insert((symbol, constructors[constructor as usize].tester));
        }
        bank.flags(term).any(Flags::DATATYPE)
    });
    selectors
}

/// The operators and sorts at which the problem might divide by zero.
fn partial_divisions(bank: &Bank, problem: &Problem) -> BTreeSet<(Op, Sort)> {
    let mut divisions = BTreeSet::new();
    bank.walk(problem.statements.iter().map(|statement| statement.formula), |term| {
        if let (Some(op), &[dividend, divisor]) = (bank.top_op(term), bank.args(term))
            && op.is_division()
            && bank.value(divisor).is_none_or(Number::is_zero)
        {
            divisions.insert((op, bank.sort(dividend)));
        }
        bank.flags(term).any(Flags::PARTIAL)
    });
    divisions
}

fn zero_division(bank: &mut Bank, op: Op, sort: Sort, definition: Option<&Definition>) -> (Term, Definition) {
    let dividend = definition.map_or_else(|| bank.fresh_variable(sort), |given| given.parameters[0]);
    let zero = bank.numeral(Number::ZERO, sort);
    let head = bank.op(op, &[dividend, zero]);
    let body = definition.map_or_else(|| bank.numeral(Number::ZERO, bank.sort(head)), |given| given.body);
    (head, Definition { parameters: vec![dividend], body })
}
