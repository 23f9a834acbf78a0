//! Arrays as functions of their indices.
//!
//! A solver's arrays are constant at all but a few indices, and no instance can speak of those others.
//! So a sorted array, or one that is 0 up to `n` and 1 from there on, would never be found. But where an
//! array sort is only read, written and compared, each symbol `a` of it can be replaced by a function
//! `a'(i) = a[i]`, and then all the templates apply:
//!
//! | Formula | Becomes |
//! |---|---|
//! | `store(a, j, v)[i]` | `ite(i = j, v, a'(i))` |
//! | `a = b` | `forall i. a'(i) = b'(i)` |
//! | `forall a. p(a[i])` | `forall x. p(x)` |

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::tables::{ModelNames, Tables};
use crate::logic::{
    Bank, Definition, Flags, Head, Model, Op, Origin, Sort, SortKind, Symbol, SymbolKind, Term, Terms,
    choose, deep,
};

/// The function for each symbol of an array sort.
#[derive(Default)]
pub struct ArrayFunctions(BTreeMap<Symbol, Symbol>);

struct Eliminator {
    /// The array sorts whose values are needed whole.
    kept: BTreeSet<Sort>,
    functions: ArrayFunctions,
    /// By a term and the indices at which it is read.
    results: FxHashMap<(Term, Terms), Term>,
    /// The number of terms in the bank at which to stop.
    limit: usize,
}

/// The formulas with functions in place of arrays, unless that takes the bank beyond `limit` terms.
/// The array sorts of `untouched` stay.
pub fn eliminate_arrays(
    bank: &mut Bank,
    formulas: &[Term],
    untouched: &[Term],
    limit: usize,
) -> Option<(Vec<Term>, ArrayFunctions)> {
    let kept = kept_sorts(bank, formulas, untouched);
    let mut eliminator =
        Eliminator { kept, functions: ArrayFunctions::default(), results: FxHashMap::default(), limit };
    let formulas =
        formulas.iter().map(|&formula| eliminator.read(bank, formula, &[])).collect::<Option<_>>()?;
    Some((formulas, eliminator.functions))
}

/// The sorts of arguments, indices and fields, and the elements of such arrays.
fn kept_sorts(bank: &Bank, formulas: &[Term], untouched: &[Term]) -> BTreeSet<Sort> {
    let mut pending = Vec::new();
    bank.walk(untouched.iter().copied(), |term| {
        pending.push(bank.sort(term));
        bank.flags(term).any(Flags::ARRAY)
    });
    bank.walk(formulas.iter().copied(), |term| {
        let args = bank.args(term);
        let whole = match bank.top_kind(term) {
            None | Some(SymbolKind::ConstantArray) => &[],
            Some(SymbolKind::Select | SymbolKind::Store) => &args[1..2],
            Some(_) => args,
        };
        pending.extend(whole.iter().map(|&arg| bank.sort(arg)));
        pending.extend(bank.signature.array(bank.sort(term)).map(|array| array.index));
        bank.flags(term).any(Flags::ARRAY)
    });
    let mut kept = BTreeSet::new();
    while let Some(sort) = pending.pop() {
        if let Some(array) = bank.signature.array(sort).filter(|_| kept.insert(sort)) {
            pending.push(array.element);
        }
    }
    kept
}

impl Eliminator {
    /// The sorts of the indices that lead to an element which is not eliminated, and that element's.
    fn dimensions(&self, bank: &Bank, mut sort: Sort) -> (Vec<Sort>, Sort) {
        let mut indices = Vec::new();
        while let Some(array) = bank.signature.array(sort).filter(|_| !self.kept.contains(&sort)) {
            indices.push(array.index);
            sort = array.element;
        }
        (indices, sort)
    }

    fn is_eliminated(&self, bank: &Bank, term: Term) -> bool {
        bank.sort(term).kind() == SortKind::Array && !self.kept.contains(&bank.sort(term))
    }

    /// The term at as many indices as it has dimensions. Those are translated already.
    fn read(&mut self, bank: &mut Bank, term: Term, indices: &[Term]) -> Option<Term> {
        if !bank.flags(term).any(Flags::ARRAY) {
            return Some(term);
        }
        let key = (term, Terms::from_slice(indices));
        if let Some(&result) = self.results.get(&key) {
            return Some(result);
        }
        (bank.term_count() <= self.limit).then_some(())?;
        let result = deep(|| self.translate(bank, term, indices))?;
        self.results.insert(key, result);
        Some(result)
    }

    fn translate(&mut self, bank: &mut Bank, term: Term, indices: &[Term]) -> Option<Term> {
        let args = bank.args_owned(term);
        let takes_array = args.first().is_some_and(|&first| self.is_eliminated(bank, first));
        match (bank.head(term), bank.top_kind(term), indices.split_first()) {
            (_, Some(SymbolKind::Select), _) if takes_array => {
                let index = self.read(bank, args[1], &[])?;
                self.read(bank, args[0], &[&[index], indices].concat())
            }
            (_, Some(SymbolKind::Store), Some((&index, inner))) => {
                let (place, stored) = (self.read(bank, args[1], &[])?, self.read(bank, args[2], inner)?);
                if place == index {
                    return Some(stored);
                }
                let below = self.read(bank, args[0], indices)?;
                let are_numerals = bank.value(place).is_some() && bank.value(index).is_some();
                let is_here = if are_numerals { Term::FALSE } else { bank.equation(index, place) };
                Some(choose(bank, is_here, stored, below))
            }
            (_, Some(SymbolKind::ConstantArray), Some((_, inner))) => self.read(bank, args[0], inner),
            (Head::Op(Op::Lambda), _, Some((&index, inner))) => {
                let element = bank.substitute(args[1], &[(args[0], index)]);
                self.read(bank, element, inner)
            }
            (Head::Op(Op::Ite), _, Some(_)) => {
                let condition = self.read(bank, args[0], &[])?;
                let (then, otherwise) =
                    (self.read(bank, args[1], indices)?, self.read(bank, args[2], indices)?);
                Some(choose(bank, condition, then, otherwise))
            }
            (Head::Op(Op::Eq), ..) if takes_array => self.equation(bank, args[0], args[1]),
            (Head::Op(Op::Distinct), ..) if takes_array => {
                let pairs = (0..args.len()).flat_map(|second| (0..second).map(move |first| (first, second)));
                let equations =
                    pairs.map(|(a, b)| self.equation(bank, args[a], args[b])).collect::<Option<Terms>>()?;
                let some_are_equal = bank.or(&equations);
                Some(bank.not(some_are_equal))
            }
            (Head::Op(quantifier @ (Op::Forall | Op::Exists)), ..) => {
                let (&body, variables) = args.split_last()?;
                let body = self.read(bank, body, &[])?;
                Some(without_array_variables(bank, quantifier, variables, body))
            }
            (head, kind, _) => {
                let mut args =
                    args.iter().map(|&arg| self.read(bank, arg, &[])).collect::<Option<Terms>>()?;
                if let (Head::Symbol(symbol), Some(SymbolKind::Free), 1..) = (head, kind, indices.len()) {
                    args.extend_from_slice(indices);
                    let function = self.function(bank, symbol);
                    return Some(bank.apply(function, &args));
                }
                // A variable, a field or an element of a kept array is still read by `select`.
                indices.iter().try_fold(bank.with_args(term, &args), |array, &index| {
                    Some(bank.apply(bank.signature.array(bank.sort(array))?.select, &[array, index]))
                })
            }
        }
    }

    fn equation(&mut self, bank: &mut Bank, left: Term, right: Term) -> Option<Term> {
        let (sorts, _) = self.dimensions(bank, bank.sort(left));
        let indices: Terms = sorts.into_iter().map(|sort| bank.fresh_variable(sort)).collect();
        let elements = [self.read(bank, left, &indices)?, self.read(bank, right, &indices)?];
        let agree = bank.op(Op::Eq, &elements);
        (bank.term_count() <= self.limit).then(|| bank.quantify(Op::Forall, &indices, agree))
    }

    fn function(&mut self, bank: &mut Bank, symbol: Symbol) -> Symbol {
        if let Some(&function) = self.functions.0.get(&symbol) {
            return function;
        }
        let (indices, element) = self.dimensions(bank, bank.signature[symbol].result);
        let arguments = [&*bank.signature[symbol].arguments, &indices].concat();
        let function = bank.signature.fresh_symbol("sA", &arguments, element, Origin::Definition);
        self.functions.0.insert(symbol, function);
        function
    }
}

fn without_array_variables(bank: &mut Bank, quantifier: Op, variables: &[Term], mut body: Term) -> Term {
    let (mut pending, mut bound) = (variables.to_vec(), Vec::new());
    while let Some(variable) = pending.pop() {
        match bank.ackermannize(quantifier, variable, body) {
            Some((elements, reduced)) => {
                pending.extend(elements);
                body = reduced;
            }
            None => bound.push(variable),
        }
    }
    bound.reverse();
    bank.quantify(quantifier, &bound, body)
}

impl ArrayFunctions {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Defines each array by its function, which the model or else the tables give.
    pub fn restore(&self, bank: &mut Bank, names: &mut ModelNames, tables: &Tables, model: &mut Model) {
        for (&symbol, &function) in &self.0 {
            let Definition { mut parameters, body } = model
                .definitions
                .get(&function)
                .cloned()
                .unwrap_or_else(|| tables.define_plainly(bank, names, function));
            let indices = parameters.split_off(bank.signature[symbol].arguments.len());
            let body = bank.tabulate(bank.signature[symbol].result, &indices, body);
            model.definitions.insert(symbol, Definition { parameters, body });
        }
    }
}
