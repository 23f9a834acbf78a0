//! Reads a model, and sees that it is one and that it satisfies the problem.
//!
//! | Formula | What must hold |
//! |---|---|
//! | `! [X: s]: (X = e1 \| ... \| X = en) & $distinct(e1, ..., en)` | The `ei` are different constants that the problem lacks. |
//! | `! [X1, ..., Xn]: f(X1, ..., Xn) = body` | The body has no symbols but elements. |
//! | `! [X]: $quotient(X, 0) = body`, and the other divisions | Likewise, and it does not divide by zero itself. |
//!
//! Nothing is given twice, so the formulas describe a structure. What they leave open cannot be
//! relied on: a formula must hold whatever a division by zero gives that the model does not define.

use rustc_hash::FxHashSet;

use super::CheckReport;
use super::claim::{Claim, Judge};
use super::evaluation::{Evaluator, Failure, Structure};
use super::refutation::annotated;
use super::workspace::{disjuncts, strip_universals};
use crate::logic::{Bank, Definition, Flags, Head, Literal, Number, Op, Origin, Term, Terms};
use crate::syntax::Source;
use crate::syntax::tptp::Parser;

/// Gives the number of the problem's formulas.
pub fn check(judge: &mut Judge, text: &Source) -> Result<usize, CheckReport> {
    let structure = read(judge, text)?;
    let problem = &mut judge.work.vocabulary.problem;
    let (conjectures, assumed): (Vec<_>, Vec<_>) =
        problem.statements.iter().partition(|s| s.role.is_conjecture());
    let mut goals: Vec<_> =
        assumed.iter().map(|s| (s.name.to_string(), s.formula, "the model makes it false")).collect();
    if let Some(first) = conjectures.first() {
        let all = problem.bank.and(&conjectures.iter().map(|statement| statement.formula).collect::<Terms>());
        goals.push((
            first.name.to_string(),
            problem.bank.not(all),
            "the model does not make the conjecture false",
        ));
    }
    if judge.work.objects.len() > 1 {
        let different = problem.bank.op(Op::Distinct, &judge.work.objects);
        goals.push(("the quoted objects".to_owned(), different, "the model gives two of them one value"));
    }
    let mut evaluator = Evaluator::new(&structure, judge.work.stop.clone());
    for (name, formula, complaint) in goals {
        match evaluator.value(judge.work.bank_mut(), formula) {
            Ok(Term::TRUE) => {}
            Ok(Term::FALSE) => return Err(CheckReport::refused(&name, complaint)),
            Ok(conclusion) => {
                let claim = Claim::Follows { conclusion, premises: Vec::new(), axioms: Vec::new() };
                judge.submit(&name, &claim, complaint)?;
            }
            Err(Failure::Missing(what)) => {
                return Err(CheckReport::refused(&name, format!("the model lacks {what}")));
            }
            Err(Failure::Stopped) => return Err(judge.stopped_at(&name)),
        }
    }
    Ok(judge.work.vocabulary.problem.statements.len())
}

fn read(judge: &mut Judge, text: &Source) -> Result<Structure, CheckReport> {
    let vocabulary = &mut judge.work.vocabulary;
    let problem_symbols = vocabulary.problem.bank.signature.symbols().len();
    let (mut parser, mut structure) = (Parser::new(text), Structure::default());
    while let Some(item) = parser.item()? {
        let statement = annotated(item)?;
        if statement.role.text() == "type" {
            vocabulary.declare(statement.formula)?;
            continue;
        }
        let formula = vocabulary.formula(&statement)?;
        let bank = &vocabulary.problem.bank;
        let added = match as_domain(bank, formula) {
            Some(elements) => add_domain(bank, &mut structure, &elements, problem_symbols),
            None => add_mapping(bank, &mut structure, formula),
        };
        added.map_err(|reason| CheckReport::refused(&statement.name.name(), reason))?;
    }
    Ok(structure)
}

/// The elements, if the formula lists a domain.
fn as_domain(bank: &Bank, formula: Term) -> Option<Terms> {
    let (complete, different) = match (bank.top_op(formula), bank.args(formula)) {
        (Some(Op::And), &[complete, different]) if bank.top_op(different) == Some(Op::Distinct) => {
            (complete, Some(bank.args(different)))
        }
        _ => (formula, None),
    };
    let (Op::Forall, &[variable], cases) = bank.as_quantified(complete)? else { return None };
    let element = |case: Literal| {
        let (left, right) = bank.as_equation(case.atom()).filter(|_| case.is_positive())?;
        (left == variable).then_some(right)
    };
    let elements: Terms =
        disjuncts(bank, Literal::new(cases, true)).into_iter().map(element).collect::<Option<_>>()?;
    different.map_or(elements.len() == 1, |listed| *listed == elements[..]).then_some(elements)
}

fn add_domain(
    bank: &Bank,
    structure: &mut Structure,
    elements: &[Term],
    problem_symbols: usize,
) -> Result<(), &'static str> {
    let sort = bank.sort(elements[0]);
    if !sort.is_free() || structure.domain_sizes.insert(sort, elements.len()).is_some() {
        return Err("its sort has a domain already");
    }
    for (place, &element) in elements.iter().enumerate() {
        let symbol = bank.top_symbol(element).filter(|&symbol| {
            let is_constant = bank.args(element).is_empty() && bank.signature[symbol].origin == Origin::Input;
            is_constant && symbol.index() >= problem_symbols && !structure.definitions.contains_key(&symbol)
        });
        structure.elements.insert(symbol.ok_or("a domain's elements must be new constants")?, place);
    }
    Ok(())
}

fn add_mapping(bank: &Bank, structure: &mut Structure, formula: Term) -> Result<(), &'static str> {
    const SHAPE: &str = "it is neither a domain nor a definition over distinct variables";
    let (head, body) = bank.as_equation(strip_universals(bank, formula).1).ok_or(SHAPE)?;
    let parameters = match (bank.head(head), bank.args(head)) {
        (Head::Symbol(symbol), args) if !structure.elements.contains_key(&symbol) => args,
        (Head::Op(op), args @ &[_, zero]) if op.is_division() && bank.value(zero) == Some(&Number::ZERO) => {
            &args[..1]
        }
        _ => return Err(SHAPE),
    };
    let variables: FxHashSet<Term> =
        parameters.iter().copied().filter(|&term| bank.is_variable(term)).collect();
    if variables.len() < parameters.len()
        || !bank.free_variables([body]).iter().all(|v| variables.contains(v))
    {
        return Err(SHAPE);
    }
    let mut is_explicit = true;
    bank.walk([body], |term| {
        is_explicit &= bank.top_symbol(term).is_none_or(|symbol| structure.elements.contains_key(&symbol));
        is_explicit
    });
    if !is_explicit {
        return Err("its body has a symbol that is no element of an earlier domain");
    }
    if bank.top_op(head).is_some() && bank.flags(body).any(Flags::PARTIAL) {
        return Err("it defines a division by zero by what may be one");
    }
    let definition = Definition { parameters: parameters.to_vec(), body };
    let earlier = match bank.head(head) {
        Head::Symbol(symbol) => structure.definitions.insert(symbol, definition),
        top => structure.zero_divisions.insert((top, bank.sort(parameters[0])), definition),
    };
    earlier.map_or(Ok(()), |_| Err("it defines what is defined already"))
}
