//! `get-model` and `get-value`.
//!
//! The prover's model treats an array as an element of a free sort. Here each such element becomes
//! the array that it stands for: stores, in order of index, on a constant array. Values are then
//! terms of one form each, and equal exactly if their ids are.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::arrays::Array;
use super::environment::Environment;
use super::print::{Names, Printer};
use super::script::{Query, Script};
use super::sexpr::{Fault, Sexpr, quote_symbol};
use super::term::TermReader;
use crate::logic::{Bank, Definition, Head, Model, Number, Op, Origin, Sort, Symbol, Term, Terms, deep};
use crate::syntax::ErrorKind;

/// A model of a script, in the script's own terms.
pub struct Interpretation {
    environment: Environment,
    model: Model,
    /// Whether arrays are values yet, rather than elements.
    has_arrays: bool,
    values: FxHashMap<Term, Term>,
}

impl Interpretation {
    /// The script must not have changed since the query, and the model lives in `bank`.
    pub fn new(
        script: &Script,
        query: &Query,
        bank: Bank,
        model: Model,
    ) -> Result<Interpretation, &'static str> {
        if query.arrays.has_axioms {
            return Err("no model is available where arrays need their quantified axioms");
        }
        let mut environment = script.environment.clone();
        environment.problem.bank = bank;
        let mut this = Interpretation { environment, model, has_arrays: false, values: FxHashMap::default() };
        if !this.environment.arrays.is_empty() {
            this.make_arrays(query).ok_or("the model's arrays could not be evaluated")?;
            if query.formulas.iter().any(|&formula| this.value(formula) == Some(Term::FALSE)) {
                return Err("the model's arrays do not satisfy the assertions");
            }
        }
        Ok(this)
    }

    fn bank(&mut self) -> &mut Bank {
        &mut self.environment.problem.bank
    }

    /// The response to `get-model`.
    pub fn definitions(&mut self) -> String {
        let declared = self.environment.declared().map(|(name, symbol)| (quote_symbol(name).into(), symbol));
        let mut definitions: Vec<(String, Definition)> = Vec::new();
        for (name, symbol) in declared.collect::<Vec<_>>() {
            definitions.push((name, self.definition(symbol)));
        }
        for (name, op, sort) in [
            ("div0", Op::QuotientE, Sort::INT),
            ("mod0", Op::RemainderE, Sort::INT),
            ("/0", Op::Quotient, Sort::REAL),
        ] {
            if let Some(definition) = self.model.zero_divisions.get(&(op, sort)) {
                definitions.push((name.into(), definition.clone()));
            }
        }
        let names = ScriptNames::new(self);
        let mut printer = Printer::new(&self.environment.problem.bank, &names);
        for (name, definition) in &definitions {
            printer.out += "\n  ";
            printer.define(name, &definition.parameters, definition.body);
        }
        format!("({}\n)", printer.out)
    }

    /// The response to `get-value`.
    pub fn values(&mut self, terms: &[Sexpr]) -> Result<String, Fault> {
        let mut values = Vec::new();
        for text in terms {
            let term = TermReader::new(&mut self.environment).term(text)?;
            let refusal = || text.fault(ErrorKind::Inappropriate, "cannot evaluate a quantified term");
            values.push(self.value(term).ok_or_else(refusal)?);
        }
        let names = ScriptNames::new(self);
        let pairs = terms.iter().zip(values).map(|(text, value)| {
            let mut printer = Printer::new(&self.environment.problem.bank, &names);
            printer.term(value);
            format!("({} {})", text.text, printer.out)
        });
        Ok(format!("({})", pairs.collect::<Vec<_>>().join(" ")))
    }

    /// A symbol that the model leaves out is in no assertion, so any value will do.
    fn definition(&mut self, symbol: Symbol) -> Definition {
        let declaration = self.bank().signature[symbol].clone();
        let mut definition = self.model.definitions.get(&symbol).cloned().unwrap_or_else(|| Definition {
            parameters: declaration.arguments.iter().map(|&sort| self.bank().fresh_variable(sort)).collect(),
            body: self.default_value(declaration.result),
        });
        if definition.parameters.is_empty() {
            definition.body = self.value(definition.body).unwrap_or(definition.body);
        }
        definition
    }

    fn array(&self, sort: Sort) -> Option<Array> {
        self.environment.arrays.get(&sort).copied().filter(|_| self.has_arrays)
    }

    fn default_value(&mut self, sort: Sort) -> Term {
        if let Some(array) = self.array(sort) {
            return self.array_value(array, BTreeMap::new());
        }
        if sort.is_number() { self.bank().numeral(Number::ZERO, sort) } else { self.domain(sort)[0] }
    }

    /// The values of `Bool` or of a free sort.
    fn domain(&mut self, sort: Sort) -> &[Term] {
        if sort == Sort::BOOL {
            return &[Term::FALSE, Term::TRUE];
        }
        let bank = &mut self.environment.problem.bank;
        self.model.domains.entry(sort).or_insert_with(|| {
            let element = bank.signature.fresh_symbol("element", &[], sort, Origin::Element);
            vec![bank.apply(element, &[])]
        })
    }

    /// The array with these entries and the default value elsewhere.
    fn array_value(&mut self, array: Array, entries: BTreeMap<Term, Term>) -> Term {
        let default = self.default_value(array.element);
        self.array_over(array, default, entries)
    }

    fn array_over(&mut self, array: Array, default: Term, entries: BTreeMap<Term, Term>) -> Term {
        let bank = self.bank();
        let constant = bank.apply(array.constant, &[default]);
        let entries = entries.into_iter().filter(|&(_, value)| value != default);
        entries.fold(constant, |rest, (index, value)| bank.apply(array.store, &[rest, index, value]))
    }

    /// An array value's default and entries.
    fn entries(&self, mut value: Term) -> (Term, BTreeMap<Term, Term>) {
        let bank = &self.environment.problem.bank;
        let mut entries = BTreeMap::new();
        while let &[rest, index, element] = bank.args(value) {
            entries.insert(index, element);
            value = rest;
        }
        (bank.args(value)[0], entries)
    }

    fn make_arrays(&mut self, query: &Query) -> Option<()> {
        let mut tables = Vec::new();
        let mut shared = FxHashSet::default();
        for (sort, array) in self.environment.arrays.clone() {
            let usage = query.arrays.usage.get(&sort).cloned().unwrap_or_default();
            let indices: Terms =
                usage.indices.iter().map(|&index| self.value(index)).collect::<Option<_>>()?;
            for &term in &usage.shared {
                shared.insert(self.value(term)?);
            }
            let elsewhere = usage.elsewhere.and_then(|index| self.value(index));
            for element in self.domain(sort).to_vec() {
                let default = elsewhere.and_then(|index| self.apply(array.select, &[element, index]));
                let read = |&index: &Term| Some((index, self.apply(array.select, &[element, index])?));
                tables.push((element, array, default, indices.iter().map(read).collect::<Option<Vec<_>>>()?));
            }
        }
        self.has_arrays = true;
        self.values.clear();
        let mut replaced: FxHashMap<Term, Term> = FxHashMap::default();
        for (element, array, default, table) in tables {
            let value = |term| replaced.get(&term).copied().unwrap_or(term);
            let entries = table.into_iter().map(|(index, entry)| (value(index), value(entry))).collect();
            let default = default.map_or_else(|| self.default_value(array.element), value);
            replaced.insert(element, self.array_over(array, default, entries));
        }
        // Only shared elements are sure to be different arrays, so only they may be tested for.
        let untested: FxHashSet<Term> = replaced.keys().copied().filter(|e| !shared.contains(e)).collect();
        for definition in self.model.definitions.values_mut() {
            definition.body =
                replace(&mut self.environment.problem.bank, definition.body, &untested, &mut replaced);
        }
        Some(())
    }

    /// `None` if that needs a quantifier.
    fn value(&mut self, term: Term) -> Option<Term> {
        if let Some(&value) = self.values.get(&term) {
            return Some(value);
        }
        let args = self.bank().args_owned(term);
        let value = deep(|| match self.bank().head(term) {
            Head::Numeral(_) => Some(term),
            Head::Variable(..) | Head::Op(Op::Forall | Op::Exists) => None,
            Head::Op(Op::Ite) => {
                let holds = self.value(args[0])? == Term::TRUE;
                self.value(args[if holds { 1 } else { 2 }])
            }
            Head::Op(op) => {
                let (values, sort) = (self.all_values(&args)?, self.bank().sort(term));
                self.operate(op, &values, sort)
            }
            Head::Symbol(symbol) if self.bank().signature[symbol].origin == Origin::Element => Some(term),
            Head::Symbol(symbol) => {
                let values = self.all_values(&args)?;
                self.apply(symbol, &values)
            }
        })?;
        self.values.insert(term, value);
        Some(value)
    }

    fn all_values(&mut self, terms: &[Term]) -> Option<Terms> {
        terms.iter().map(|&term| self.value(term)).collect()
    }

    fn apply(&mut self, symbol: Symbol, values: &[Term]) -> Option<Term> {
        let result = self.bank().signature[symbol].result;
        let first = values.first().map(|&value| self.bank().sort(value));
        if first.and_then(|sort| self.array(sort)).is_some_and(|array| array.select == symbol) {
            let (default, entries) = self.entries(values[0]);
            return Some(entries.get(&values[1]).copied().unwrap_or(default));
        }
        match self.array(result) {
            Some(array) if symbol == array.store => {
                let (default, mut entries) = self.entries(values[0]);
                entries.insert(values[1], values[2]);
                Some(self.array_over(array, default, entries))
            }
            // Over finitely many indices an array could be written on any default, so keep to one.
            Some(array)
                if symbol == array.constant
                    && !array.index.is_number()
                    && self.array(array.index).is_none() =>
            {
                let entries = self.domain(array.index).iter().map(|&index| (index, values[0])).collect();
                Some(self.array_value(array, entries))
            }
            Some(array) if symbol == array.constant => Some(self.bank().apply(symbol, values)),
            _ => {
                let definition = self.definition(symbol);
                self.call(&definition, values)
            }
        }
    }

    fn call(&mut self, definition: &Definition, values: &[Term]) -> Option<Term> {
        let bindings: Vec<_> = definition.parameters.iter().copied().zip(values.iter().copied()).collect();
        let body = self.bank().substitute(definition.body, &bindings);
        self.value(body)
    }

    fn operate(&mut self, op: Op, values: &[Term], sort: Sort) -> Option<Term> {
        let bank = &self.environment.problem.bank;
        let numbers: Vec<&Number> = values.iter().filter_map(|&value| bank.value(value)).collect();
        Some(Term::truth(match op {
            Op::True | Op::And => !values.contains(&Term::FALSE),
            Op::False | Op::Or => values.contains(&Term::TRUE),
            Op::Not => values[0] == Term::FALSE,
            Op::Implies => values != [Term::TRUE, Term::FALSE],
            Op::Eq => values[0] == values[1],
            Op::Distinct => values.iter().collect::<FxHashSet<_>>().len() == values.len(),
            _ if sort == Sort::BOOL => op.test(&numbers)?,
            _ => {
                return match (op.apply(&numbers), self.model.zero_divisions.get(&(op, bank.sort(values[0]))))
                {
                    (None, Some(definition)) => self.call(&definition.clone(), &values[..1]),
                    (number, _) => Some(self.bank().numeral(number.unwrap_or_default(), sort)),
                };
            }
        }))
    }
}

/// Puts arrays for elements, and falsity for each test whether a parameter is an untested one.
fn replace(
    bank: &mut Bank,
    term: Term,
    untested: &FxHashSet<Term>,
    done: &mut FxHashMap<Term, Term>,
) -> Term {
    if let Some(&result) = done.get(&term) {
        return result;
    }
    let result = match bank.as_equation(term) {
        Some((left, right)) if untested.contains(&left) || untested.contains(&right) => {
            Term::truth(left == right)
        }
        _ => bank.map_args(term, |bank, arg| replace(bank, arg, untested, done)),
    };
    done.insert(term, result);
    result
}

/// The script's spelling of sorts, array functions and abstract values.
struct ScriptNames<'a> {
    environment: &'a Environment,
    symbols: FxHashMap<Symbol, String>,
}

impl<'a> ScriptNames<'a> {
    fn new(Interpretation { environment, model, .. }: &'a Interpretation) -> ScriptNames<'a> {
        let bank = &environment.problem.bank;
        let mut symbols = FxHashMap::default();
        for (&sort, array) in &environment.arrays {
            symbols.insert(array.store, "store".to_owned());
            symbols.insert(array.constant, format!("(as const {})", environment.spelling(sort)));
        }
        for (&sort, elements) in &model.domains {
            for (place, symbol) in elements.iter().filter_map(|&element| bank.top_symbol(element)).enumerate()
            {
                let name = format!("@{}_{place}", bank.signature.sort_name(sort));
                symbols
                    .insert(symbol, format!("(as {} {})", quote_symbol(&name), environment.spelling(sort)));
            }
        }
        ScriptNames { environment, symbols }
    }
}

impl Names for ScriptNames<'_> {
    fn symbol(&self, symbol: Symbol) -> String {
        let name = &self.environment.problem.bank.signature[symbol].name;
        self.symbols.get(&symbol).cloned().unwrap_or_else(|| quote_symbol(name).into_owned())
    }

    fn free_sort(&self, sort: Sort) -> String {
        self.environment.spelling(sort).to_owned()
    }
}
