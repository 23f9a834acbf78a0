//! Models as TPTP formulas of the role `interpretation`: first the domains, then one definition for
//! each symbol.

use std::collections::BTreeSet;

use super::declarations::Declarations;
use crate::logic::{Bank, Definition, Flags, Model, Number, Op, Problem, Sort, Term, Terms};
use crate::syntax::one_line;
use crate::syntax::tptp::{Names, PROOF_FORMAT, Printer, VariableNames};

/// The model as annotated formulas, which are a satisfiable problem of their own.
pub fn model(bank: &mut Bank, problem: &Problem, model: &Model) -> String {
    let mut parts: Vec<(&str, Term)> = Vec::new();
    for (&sort, elements) in &model.domains {
        parts.push(("domains", domain(bank, sort, elements)));
    }
    for (&symbol, definition) in &model.definitions {
        let head = bank.apply(symbol, &definition.parameters);
        parts.push(("mappings", mapping(bank, head, definition)));
    }
    for (op, sort) in partial_divisions(bank, problem) {
        parts.push(("mappings", zero_division(bank, op, sort, model.zero_divisions.get(&(op, sort)))));
    }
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

fn mapping(bank: &mut Bank, head: Term, definition: &Definition) -> Term {
    let equation = bank.op(Op::Eq, &[head, definition.body]);
    bank.quantify(Op::Forall, &definition.parameters, equation)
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

fn zero_division(bank: &mut Bank, op: Op, sort: Sort, definition: Option<&Definition>) -> Term {
    let dividend = definition.map_or_else(|| bank.fresh_variable(sort), |given| given.parameters[0]);
    let zero = bank.numeral(Number::ZERO, sort);
    let head = bank.op(op, &[dividend, zero]);
    let body = definition.map_or_else(|| bank.numeral(Number::ZERO, bank.sort(head)), |given| given.body);
    mapping(bank, head, &Definition { parameters: vec![dividend], body })
}
