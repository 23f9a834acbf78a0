//! Reads a model, and sees that it describes a structure.
//!
//! | Formula | What must hold |
//! |---|---|
//! | `! [X: s]: (X = e1 \| ... \| X = en) & $distinct(e1, ..., en)` | `s` is free, and the `ei` are different constants that the problem lacks. |
//! | `! [X: s]: g(h(X)) = X & ! [R: $real]: h(g(R)) = R` | `s` is free and in no datatype or array, and the problem lacks `g` and `h`. Bodies may use them. |
//! | `! [X1, ..., Xn]: f(X1, ..., Xn) = body` | `f` is free. The body has no symbols but elements, the theories' operators and earlier arrays. |
//! | `! [X1, ..., Xn, I]: select(f(X1, ..., Xn), I) = body` | Likewise. If the problem lacks `f`, later bodies may use it. |
//! | `! [X]: (~'is-c'(X) => s(X) = body)` | Likewise, for a selector `s` of the constructor `c`. The body does not lead back to `s`. |
//! | `! [X]: $quotient(X, 0) = body`, and the other divisions | Likewise, and it does not divide by zero itself. |
//! | The equation of one of the problem's recursive functions | The recursion ends, which `termination` sees to. |
//! | `? [X1, ..., Xn]: (X1 = v1 & ... & Xn = vn)` | Nothing: it is true in any structure, and only suggests a counterexample. |
//!
//! Nothing is given twice, so the formulas describe a structure. What they leave open cannot be
//! relied on: a formula must hold whatever an undefined division by zero or selector gives.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::enumerations::parts;
use crate::check::CheckReport;
use crate::check::refutation::annotated;
use crate::check::workspace::{Workspace, disjuncts, strip_universals};
use crate::logic::{
    Bank, Definition, Flags, Head, Literal, Number, Op, Origin, Sort, SortKind, Symbol, SymbolKind, Term,
    Terms,
};
use crate::syntax::Source;
use crate::syntax::tptp::Parser;

const SHAPE: &str = "it is neither a domain nor a definition over distinct variables";
const NO_CONTINUUM: &str = "only a free sort outside datatypes and arrays can be a copy of the reals";
const TWICE: &str = "it defines what is defined already";

#[derive(Default)]
pub struct Structure {
    pub domain_sizes: FxHashMap<Sort, usize>,
    /// The sorts that are copies of the reals.
    pub continua: FxHashSet<Sort>,
    /// The bijections between those and the reals, in both directions.
    pub bijections: FxHashSet<Symbol>,
    /// Each element's place in its domain.
    pub elements: FxHashMap<Symbol, usize>,
    /// Of free symbols, and of selectors on the values of other constructors.
    pub definitions: FxHashMap<Symbol, Definition>,
    pub zero_divisions: FxHashMap<(Op, Sort), Definition>,
    pub recursive_functions: BTreeMap<Symbol, Definition>,
    /// The problem's formulas that define those, and so hold if their recursion ends.
    pub recursive_equations: FxHashSet<Term>,
    /// Values to try for the variables of a claim that is to be false. They are not trusted.
    pub counterexample: Vec<Term>,
    /// The arrays that the model names for its own use.
    named_arrays: FxHashSet<Symbol>,
    problem_symbols: usize,
}

pub fn structure(work: &mut Workspace, text: &Source) -> Result<Structure, CheckReport> {
    let problem_symbols = work.bank().signature.symbols().len();
    let mut structure = Structure { problem_symbols, ..Structure::default() };
    let recursive = work.vocabulary.problem.recursive_functions.clone();
    let recursive: FxHashMap<Term, _> = recursive.iter().map(|f| (work.canonical(f.equation), f)).collect();
    work.vocabulary.reads_roots = true;
    let mut parser = Parser::new(text);
    while let Some(item) = parser.item()? {
        let statement = annotated(item)?;
        if statement.role.text() == "type" {
            work.vocabulary.declare(statement.formula)?;
            continue;
        }
        let formula = work.vocabulary.formula(&statement)?;
        if let Some(values) = as_counterexample(work.bank(), formula) {
            structure.counterexample = values;
            continue;
        }
        let function = (!recursive.is_empty()).then(|| recursive.get(&work.canonical(formula))).flatten();
        let added = match (function, as_domain(work.bank(), formula)) {
            (Some(function), _) if structure.is_defined(function.symbol) => Err(TWICE),
            (Some(function), _) => {
                structure.recursive_functions.insert(function.symbol, function.definition.clone());
                structure.recursive_equations.insert(function.equation);
                Ok(())
            }
            (None, Some(elements)) => structure.add_domain(work.bank(), &elements),
            (None, None) => match as_bijection(work.bank(), formula) {
                Some(pair) => structure.add_continuum(work.bank(), pair),
                None => structure.add_mapping(work.bank_mut(), formula),
            },
        };
        added.map_err(|reason| CheckReport::refused(&statement.name.name(), reason))?;
    }
    // Only now are all sorts known.
    let signature = &work.bank().signature;
    if signature.sorts().flat_map(|outer| parts(signature, outer)).any(|it| structure.continua.contains(&it))
    {
        return Err(CheckReport::refused("the model", NO_CONTINUUM));
    }
    Ok(structure)
}

/// The values, if the formula is `? [X1, ..., Xn]: (X1 = v1 & ... & Xn = vn)`.
fn as_counterexample(bank: &Bank, formula: Term) -> Option<Vec<Term>> {
    let (Op::Exists, variables, body) = bank.as_quantified(formula)? else { return None };
    let equations = if bank.top_op(body) == Some(Op::And) { bank.args(body) } else { &[body] };
    let value = |(&variable, &equation): (&Term, &Term)| {
        let (left, right) = bank.as_equation(equation)?;
        (left == variable && bank.is_ground(right)).then_some(right)
    };
    let values: Vec<Term> = variables.iter().zip(equations).map(value).collect::<Option<_>>()?;
    let is_distinct = variables.iter().collect::<FxHashSet<_>>().len() == variables.len();
    (is_distinct && equations.len() == variables.len()).then_some(values)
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

/// `g` and `h`, if the formula is `! [X]: g(h(X)) = X & ! [Y]: h(g(Y)) = Y`.
fn as_bijection(bank: &Bank, formula: Term) -> Option<[Symbol; 2]> {
    let (Op::And, &[first, second]) = (bank.top_op(formula)?, bank.args(formula)) else { return None };
    let inverses = |law: Term| {
        let (Op::Forall, &[variable], equation) = bank.as_quantified(law)? else { return None };
        let (back, _) = bank.as_equation(equation).filter(|sides| sides.1 == variable)?;
        let &[there] = bank.args(back) else { return None };
        (bank.args(there) == [variable]).then_some([bank.top_symbol(back)?, bank.top_symbol(there)?])
    };
    inverses(first).filter(|&[outer, inner]| inverses(second) == Some([inner, outer]))
}

/// The application and the body, if the formula is `~is-c(X) => s(X) = body` for a selector of `c`.
fn as_wrong_selector(bank: &Bank, formula: Term) -> Option<(Term, Term)> {
    let (Some(Op::Implies), &[condition, equation]) = (bank.top_op(formula), bank.args(formula)) else {
        return None;
    };
    let (Some(Op::Not), &[test]) = (bank.top_op(condition), bank.args(condition)) else { return None };
    let (head, body) = bank.as_equation(equation)?;
    let SymbolKind::Selector { constructor, .. } = bank.top_kind(head)? else { return None };
    let fits =
        bank.top_kind(test) == Some(SymbolKind::Tester(constructor)) && bank.args(test) == bank.args(head);
    fits.then_some((head, body))
}

impl Structure {
    fn is_defined(&self, symbol: Symbol) -> bool {
        self.definitions.contains_key(&symbol)
            || self.recursive_functions.contains_key(&symbol)
            || self.bijections.contains(&symbol)
    }

    fn add_continuum(&mut self, bank: &Bank, pair: [Symbol; 2]) -> Result<(), &'static str> {
        let signature = &bank.signature;
        let [sort, positions] = pair.map(|symbol| signature[symbol].result);
        if sort.kind() != SortKind::Free || positions != Sort::REAL {
            return Err(NO_CONTINUUM);
        }
        let is_new = |symbol: Symbol| {
            let is_plain =
                signature[symbol].kind == SymbolKind::Free && signature.symbol_instance(symbol).is_none();
            is_plain && symbol.index() >= self.problem_symbols && !self.is_defined(symbol)
        };
        if !pair.into_iter().all(is_new) {
            return Err("a bijection with the reals must have new symbols");
        }
        if self.domain_sizes.contains_key(&sort) || !self.continua.insert(sort) {
            return Err("its sort has a domain already");
        }
        self.bijections.extend(pair);
        Ok(())
    }

    fn add_domain(&mut self, bank: &Bank, elements: &[Term]) -> Result<(), &'static str> {
        let sort = bank.sort(elements[0]);
        if !sort.is_free()
            || self.continua.contains(&sort)
            || self.domain_sizes.insert(sort, elements.len()).is_some()
        {
            return Err("its sort has a domain already");
        }
        for (place, &element) in elements.iter().enumerate() {
            let symbol = bank.top_symbol(element).filter(|&symbol| {
                let is_constant =
                    bank.args(element).is_empty() && bank.signature[symbol].origin == Origin::Input;
                is_constant && symbol.index() >= self.problem_symbols && !self.is_defined(symbol)
            });
            self.elements.insert(symbol.ok_or("a domain's elements must be new constants")?, place);
        }
        Ok(())
    }

    fn add_mapping(&mut self, bank: &mut Bank, formula: Term) -> Result<(), &'static str> {
        let matrix = strip_universals(bank, formula).1;
        let wrong_selector = as_wrong_selector(bank, matrix);
        let (mut head, mut body) = wrong_selector.or_else(|| bank.as_equation(matrix)).ok_or(SHAPE)?;
        let is_pointwise = bank.top_kind(head) == Some(SymbolKind::Select);
        if let (true, &[array, index]) = (is_pointwise, bank.args(head)) {
            if !bank.is_variable(index) || bank.args(array).contains(&index) {
                return Err(SHAPE);
            }
            (head, body) = (array, bank.lambda(bank.sort(array), index, body));
        }
        let parameters = match (bank.head(head), bank.args(head)) {
            (Head::Symbol(symbol), _)
                if wrong_selector.is_none() && !bank.signature[symbol].kind.is_free() =>
            {
                return Err("it defines an operator of a theory");
            }
            (Head::Symbol(symbol), args) if !self.elements.contains_key(&symbol) => args,
            (Head::Op(op), args @ &[_, zero])
                if op.is_division() && bank.value(zero) == Some(&Number::ZERO) =>
            {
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
        if !super::irrationals::are_defined(bank, body) {
            return Err("it names a root that its polynomial does not have, or one of too high a degree");
        }
        if !self.is_explicit(bank, body) {
            return Err("its body has a symbol that is no element of an earlier domain");
        }
        // The theories' operators may stand in any body, so only their definitions can form a cycle.
        let is_operator =
            wrong_selector.is_some() || bank.top_op(head).is_some() && !bank.flags(body).any(Flags::PARTIAL);
        if is_operator && self.leads_to(bank, body, head) {
            return Err("its body depends on what it defines");
        }
        let definition = Definition { parameters: parameters.to_vec(), body };
        let is_new = match bank.head(head) {
            Head::Symbol(symbol) => {
                self.named_arrays
                    .extend(Some(symbol).filter(|_| is_pointwise && symbol.index() >= self.problem_symbols));
                !self.is_defined(symbol) && self.definitions.insert(symbol, definition).is_none()
            }
            // A named array may hide a division.
            _ if bank.flags(body).any(Flags::PARTIAL)
                || self.named_arrays.iter().any(|&a| bank.mentions(body, a)) =>
            {
                return Err("it defines a division by zero by what may be one");
            }
            Head::Op(op) => self.zero_divisions.insert((op, bank.sort(parameters[0])), definition).is_none(),
            Head::Variable(..) | Head::Numeral(_) => return Err(SHAPE),
        };
        if is_new { Ok(()) } else { Err(TWICE) }
    }

    /// Whether the body, or a definition that it uses, may apply the selector or the division of `head`.
    fn leads_to(&self, bank: &Bank, body: Term, head: Term) -> bool {
        let (mut pending, mut seen, mut is_found) = (vec![body], FxHashSet::default(), false);
        while let Some(body) = pending.pop() {
            bank.walk([body], |term| {
                let definition = match (bank.head(term), bank.args(term)) {
                    (Head::Symbol(symbol), _) => self.definitions.get(&symbol),
                    (Head::Op(op), &[dividend, divisor]) if op.is_division() && bank.may_be_zero(divisor) => {
                        self.zero_divisions.get(&(op, bank.sort(dividend)))
                    }
                    _ => return true,
                };
                is_found |= (bank.head(term), bank.sort(term)) == (bank.head(head), bank.sort(head));
                pending
                    .extend(definition.map(|definition| definition.body).filter(|&body| seen.insert(body)));
                !is_found
            });
        }
        is_found
    }

    fn is_explicit(&self, bank: &Bank, body: Term) -> bool {
        let has_meaning = |symbol: Symbol| {
            let kind = bank.signature[symbol].kind;
            let is_operator = !kind.is_free() && kind != SymbolKind::Difference;
            is_operator
                || self.elements.contains_key(&symbol)
                || self.bijections.contains(&symbol)
                || self.named_arrays.contains(&symbol)
        };
        let mut is_explicit = true;
        bank.walk([body], |term| {
            is_explicit &= bank.top_symbol(term).is_none_or(has_meaning);
            is_explicit
        });
        is_explicit
    }
}
