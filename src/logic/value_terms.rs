//! Values written as terms, and read back.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Bank, Flags, Head, Model, Op, Signature, Sort, SymbolKind, Term, Terms, Universe, Value, deep};

/// Converts between [`Value`]s and the terms that a [`Model`] has for them.
/// `Value::Element(n)` is the element at place `n` of its domain. Shared parts are converted once.
#[derive(Default)]
pub struct ValueTerms {
    domain_sizes: BTreeMap<Sort, u32>,
    terms: FxHashMap<(Sort, Value), Term>,
    values: FxHashMap<Term, Value>,
    /// If this is set, an element outside the domains gets a new constant, which is listed here.
    pub new_elements: Option<Vec<Term>>,
    /// Solvers do not take such terms, so a writer of their values makes none unless told to.
    pub writes_irrationals: bool,
    fallbacks: BTreeMap<Sort, Term>,
}

impl Bank {
    /// Whether the term is a value of a model, and has no `lambda`.
    #[inline]
    pub fn is_value(&self, term: Term) -> bool {
        !self.flags(term).any(Flags::UNEVALUATED)
    }

    /// The array of this sort that has `body` at each index `variable`.
    pub fn lambda(&mut self, sort: Sort, variable: Term, body: Term) -> Term {
        self.make(Head::Op(Op::Lambda), sort, &[variable, body])
    }

    /// The variable and the body.
    pub fn as_lambda(&self, term: Term) -> Option<(Term, Term)> {
        (self.top_op(term) == Some(Op::Lambda)).then(|| (self.args(term)[0], self.args(term)[1]))
    }
}

impl ValueTerms {
    pub fn new(domains: &BTreeMap<Sort, Vec<Term>>) -> ValueTerms {
        let mut converter = ValueTerms { writes_irrationals: true, ..ValueTerms::default() };
        for (&sort, elements) in domains {
            converter.domain_sizes.insert(sort, elements.len() as u32);
            for (place, &element) in (0..).zip(elements) {
                converter.terms.insert((sort, Value::Element(place)), element);
                converter.values.insert(element, Value::Element(place));
            }
        }
        converter
    }

    /// Domains with the elements that a solver's values hold, at least one, and `spare` more. The
    /// converter that comes with them writes those values, in the solver's own numbering.
    pub fn for_solver(
        bank: &mut Bank,
        values: &[(&Value, Sort)],
        spare: usize,
        mut element: impl FnMut(&mut Bank, Sort, usize) -> Term,
    ) -> (BTreeMap<Sort, Vec<Term>>, ValueTerms) {
        let (mut domains, mut writer) = (BTreeMap::<Sort, Vec<Term>>::new(), ValueTerms::default());
        let mut pending: Vec<(&Value, Sort)> = values.iter().rev().copied().collect();
        let mut seen = FxHashSet::default();
        while let Some((value, sort)) = pending.pop() {
            match value {
                Value::Bool(_) | Value::Bits(_) | Value::Number(_) | Value::Irrational(_) => {}
                _ if !seen.insert((value, sort)) => {}
                Value::Element(_) => {
                    let domain = domains.entry(sort).or_default();
                    domain.push(element(bank, sort, domain.len()));
                    writer.terms.insert((sort, value.clone()), domain[domain.len() - 1]);
                }
                Value::Constructed(place, fields) => {
                    let constructor = bank.signature.constructors(sort).get(*place as usize);
                    let sorts =
                        constructor.into_iter().flat_map(|one| &*bank.signature[one.symbol].arguments);
                    pending.extend(fields.iter().zip(sorts.copied()));
                }
                Value::Array(table) => {
                    let Some(array) = bank.signature.array(sort) else { continue };
                    pending.push((table.default_element(), array.element));
                    let entries = table.entries().iter();
                    pending
                        .extend(entries.flat_map(|entry| [(entry.0, array.index), (entry.1, array.element)]));
                }
            }
        }
        for sort in bank.signature.sorts().filter(|sort| sort.is_free()) {
            let domain = domains.entry(sort).or_default();
            let size = (domain.len() + spare).max(1);
            domain.extend((domain.len()..size).map(|place| element(bank, sort, place)));
        }
        (domains, writer)
    }

    /// A converter that writes a solver's values with a model's elements, each given with the solver's
    /// value for it. Any other element becomes the first of its sort.
    pub fn with_elements(
        bank: &Bank,
        model: &Model,
        elements: impl IntoIterator<Item = (Term, Value)>,
    ) -> ValueTerms {
        let mut writer = ValueTerms::default();
        writer
            .fallbacks
            .extend(model.domains.iter().filter_map(|(&sort, domain)| Some((sort, *domain.first()?))));
        for (element, value) in elements {
            writer.terms.insert((bank.sort(element), value), element);
        }
        writer
    }

    pub fn universe<'a>(&'a self, signature: &'a Signature) -> Universe<'a> {
        Universe { signature, domain_sizes: &self.domain_sizes }
    }

    /// `None` if the value holds an irrational that may not be written, or an element outside the domains.
    pub fn term(&mut self, bank: &mut Bank, value: &Value, sort: Sort) -> Option<Term> {
        match value {
            Value::Bool(truth) => return Some(Term::truth(*truth)),
            Value::Number(number) => return Some(bank.numeral(number.clone(), sort)),
            Value::Irrational(number) if self.writes_irrationals && sort == Sort::REAL => {
                return Some(bank.root(number));
            }
            _ => {}
        }
        let key = (sort, value.clone());
        if let Some(&term) = self.terms.get(&key) {
            return Some(term);
        }
        let term = deep(|| self.compound_term(bank, value, sort))?;
        self.terms.insert(key, term);
        Some(term)
    }

    fn compound_term(&mut self, bank: &mut Bank, value: &Value, sort: Sort) -> Option<Term> {
        match value {
            Value::Constructed(place, fields) => {
                let symbol = bank.signature.constructors(sort).get(*place as usize)?.symbol;
                let sorts = bank.signature[symbol].arguments.clone();
                let fields = fields.iter().zip(&*sorts).map(|(field, &sort)| self.term(bank, field, sort));
                let fields = fields.collect::<Option<Terms>>()?;
                Some(bank.apply(symbol, &fields))
            }
            Value::Array(table) => {
                let array = bank.signature.array(sort)?;
                let default = self.term(bank, table.default_element(), array.element)?;
                let constant = bank.apply(array.constant, &[default]);
                table.entries().iter().try_fold(constant, |below, (index, element)| {
                    let index = self.term(bank, index, array.index)?;
                    let element = self.term(bank, element, array.element)?;
                    Some(bank.apply(array.store, &[below, index, element]))
                })
            }
            Value::Bits(bits) => bank.bits(bits.clone().into(), sort),
            Value::Element(_) if self.fallbacks.contains_key(&sort) => Some(self.fallbacks[&sort]),
            Value::Element(_) => {
                let new_elements = self.new_elements.as_mut()?;
                let symbol = bank.signature.fresh_symbol("element", &[], sort, super::Origin::Element);
                let element = bank.apply(symbol, &[]);
                new_elements.push(element);
                self.values.insert(element, value.clone());
                Some(element)
            }
            Value::Bool(_) | Value::Number(_) | Value::Irrational(_) => None,
        }
    }

    /// `None` unless [`Bank::is_value`] holds.
    pub fn value(&mut self, bank: &Bank, term: Term) -> Option<Value> {
        if let Some(value) = self.values.get(&term) {
            return Some(value.clone());
        }
        let value = match (bank.head(term), bank.top_kind(term)) {
            (Head::Op(op @ (Op::True | Op::False)), _) => return Some(Value::Bool(op == Op::True)),
            (Head::Op(Op::Root), _) => Value::Irrational(bank.as_root(term)?.into()),
            (_, Some(SymbolKind::Constructor(place))) => {
                let fields = bank.args(term).iter().map(|&field| deep(|| self.value(bank, field)));
                Value::Constructed(place, fields.collect::<Option<Vec<Value>>>()?.into())
            }
            (_, Some(SymbolKind::Store | SymbolKind::ConstantArray)) => {
                deep(|| self.array_value(bank, term))?
            }
            (_, Some(SymbolKind::Bits(_))) => Value::Bits(bank.as_bits(term)?),
            _ => return bank.value(term).cloned().map(Value::Number),
        };
        self.values.insert(term, value.clone());
        Some(value)
    }

    /// Reads a chain of stores as a whole, since the values of its parts would take quadratic room.
    fn array_value(&mut self, bank: &Bank, array: Term) -> Option<Value> {
        let (mut entries, mut below) = (BTreeMap::new(), array);
        while bank.top_kind(below)? == SymbolKind::Store {
            let args = bank.args(below);
            entries.entry(self.value(bank, args[1])?).or_insert(self.value(bank, args[2])?);
            below = args[0];
        }
        (bank.top_kind(below)? == SymbolKind::ConstantArray).then_some(())?;
        let default = self.value(bank, bank.args(below)[0])?;
        self.universe(&bank.signature).array(bank.sort(array), default, entries)
    }

    /// The one spelling that all equal values share. Any other term stays as it is.
    pub fn canonical(&mut self, bank: &mut Bank, term: Term) -> Term {
        let value = bank.flags(term).any(Flags::ARRAY).then(|| self.value(bank, term)).flatten();
        value.and_then(|value| self.term(bank, &value, bank.sort(term))).unwrap_or(term)
    }

    /// [`Universe::first_value`] as a term. `None` if it needs a free sort that has no domain.
    pub fn first(&mut self, bank: &mut Bank, sort: Sort) -> Option<Term> {
        let value = self.universe(&bank.signature).first_value(sort);
        self.term(bank, &value, sort)
    }

    /// All values of the sort, if there are at most `limit`.
    pub fn all(&mut self, bank: &mut Bank, sort: Sort, limit: usize) -> Option<Vec<Term>> {
        let values = self.universe(&bank.signature).values(sort, limit)?;
        values.iter().map(|value| self.term(bank, value, sort)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::Origin;

    #[test]
    fn every_value_of_a_nested_sort_is_read_back_from_its_term() {
        let mut bank = Bank::default();
        let option = bank.signature.add_datatype_sort("option");
        bank.signature.define_for_test(option, &[("none", &[]), ("some", &[Sort::INDIVIDUAL])]).unwrap();
        let sort = bank.signature.add_array_sort("a", option, option);
        let elements = ["u", "v"].map(|name| {
            let symbol = bank.signature.add_symbol(name, &[], Sort::INDIVIDUAL, Origin::Element);
            bank.apply(symbol, &[])
        });
        let mut converter = ValueTerms::new(&[(Sort::INDIVIDUAL, elements.into())].into());
        let values = converter.universe(&bank.signature).values(sort, 27).unwrap();
        assert_eq!(values.len(), 27);
        for value in values {
            let term = converter.term(&mut bank, &value, sort).unwrap();
            assert!(bank.is_value(term));
            assert_eq!(converter.value(&bank, term), Some(value));
        }
    }
}
