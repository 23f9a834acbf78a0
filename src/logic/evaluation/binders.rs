//! Quantifiers and `lambda`.

use super::{Evaluated, EvaluationHost, ModelEvaluator};
use crate::logic::{Literal, Op, Origin, Sort, SortKind, SymbolKind, Term, Terms, deep};

/// A datatype or an array sort with more values than this is not enumerated.
const MAX_ENUMERATED: usize = 256;

impl<H: EvaluationHost> ModelEvaluator<'_, H> {
    /// What a variable stands for at present.
    pub fn binding(&self, variable: Term) -> Term {
        self.environment.get(&variable).copied().unwrap_or(variable)
    }

    /// All values of the sort, if they are few enough to try.
    pub fn domain(&mut self, sort: Sort) -> Option<Vec<Term>> {
        match sort.kind() {
            SortKind::Bool => Some(vec![Term::FALSE, Term::TRUE]),
            SortKind::Int | SortKind::Rat | SortKind::Real => None,
            SortKind::Free | SortKind::Foreign => self.model.domains.get(&sort).cloned(),
            SortKind::Datatype | SortKind::Array | SortKind::BitVector => {
                self.values.all(self.host.bank_mut(), sort, MAX_ENUMERATED)
            }
        }
    }

    /// Whether an evaluated term is a value, perhaps with closed `lambda`s in it.
    pub fn is_determined(&mut self, term: Term) -> bool {
        let bank = self.host.bank();
        if bank.is_value(term) || bank.sort(term).is_arithmetic() {
            return bank.is_value(term);
        }
        if let Some(&known) = self.cache.determined.get(&term) {
            return known;
        }
        let mut result = false;
        if bank.as_lambda(term).is_some() {
            result = self.free.of(bank, term).is_empty();
            bank.walk([term], |part| {
                let declaration = bank.top_symbol(part).map(|symbol| &bank.signature[symbol]);
                result &= declaration.is_none_or(|one| !one.kind.is_free() || one.origin == Origin::Element);
                result
            });
        } else if let Some(SymbolKind::Constructor(_) | SymbolKind::Store | SymbolKind::ConstantArray) =
            bank.top_kind(term)
        {
            result = bank.args_owned(term).into_iter().all(|arg| deep(|| self.is_determined(arg)));
        }
        self.cache.determined.insert(term, result);
        result
    }

    pub(super) fn lambda(&mut self, term: Term) -> Evaluated<H> {
        let bank = self.host.bank_mut();
        let (Some((variable, body)), sort) = (bank.as_lambda(term), bank.sort(term)) else { return Ok(term) };
        // A new name, since the values of outer variables may mention the old one.
        let renamed = bank.fresh_variable(bank.sort(variable));
        let body = self.with(&[variable], &[renamed], |this| this.value(body))?;
        Ok(self.host.bank_mut().tabulate(sort, &[renamed], body))
    }

    pub(super) fn quantified(&mut self, formula: Term) -> Evaluated<H> {
        let bank = self.host.bank();
        let Some((quantifier, variables, body)) = bank.as_quantified(formula) else { return Ok(formula) };
        if self.skips_quantifiers {
            return Ok(self.host.bank_mut().fresh_variable(Sort::BOOL));
        }
        let variables = Terms::from_slice(variables);
        let outer = self.free.of(bank, formula).iter().map(|v| *self.environment.get(v).unwrap_or(v));
        let key = (formula, outer.collect::<Terms>());
        if let Some(&value) = self.cache.quantifiers.get(&key) {
            return Ok(value);
        }
        let exists = quantifier == Op::Exists;
        let is_closed =
            key.1.iter().all(|&value| self.is_determined(value)) && !self.mentions_unknown(formula);
        let found =
            if is_closed { H::has_witness(self, &variables, Literal::new(body, exists))? } else { None };
        let value = match found {
            Some(found) => Term::truth(found == exists),
            None => self.expand(quantifier, &variables, body)?,
        };
        self.cache.quantifiers.insert(key, value);
        Ok(value)
    }

    /// Only a formula that was evaluated before can, and it is younger than the unknown.
    fn mentions_unknown(&self, formula: Term) -> bool {
        let mut found = false;
        if self.first_unknown.is_some_and(|first| first < formula) {
            self.host.bank().walk([formula], |part| {
                found |= self.unknowns.contains(&part);
                !found
            });
        }
        found
    }

    /// An equivalent formula that quantifies over numbers only, as far as that can be done.
    fn expand(&mut self, quantifier: Op, variables: &[Term], body: Term) -> Evaluated<H> {
        let Some((&variable, rest)) = variables.split_first() else { return self.value(body) };
        let inner = |this: &mut Self| deep(|| this.expand(quantifier, rest, body));
        let sort = self.host.bank().sort(variable);
        if !self.free.has(self.host.bank(), body, variable) {
            return inner(self);
        }
        let junction = if quantifier == Op::Forall { Op::And } else { Op::Or };
        if let Some(values) = self.domain(sort) {
            let parts = values.iter().map(|&value| self.with(&[variable], &[value], inner));
            let parts = parts.collect::<Result<Terms, _>>()?;
            return Ok(self.host.bank_mut().junction(junction, &parts));
        }
        let bank = self.host.bank_mut();
        if let Some(datatype) =
            bank.signature.datatype(sort).filter(|datatype| !datatype.is_recursive).cloned()
        {
            let mut parts = Terms::new();
            for constructor in &datatype.constructors {
                let bank = self.host.bank_mut();
                let sorts = bank.signature[constructor.symbol].arguments.clone();
                let fields: Terms = sorts.iter().map(|&field| bank.fresh_variable(field)).collect();
                let value = bank.apply(constructor.symbol, &fields);
                let case = self.with(&[variable], &[value], inner)?;
                parts.push(self.requantify(quantifier, &fields, case)?);
            }
            return Ok(self.host.bank_mut().junction(junction, &parts));
        }
        // A new name, since the values of outer variables may mention the old one.
        let renamed = bank.fresh_variable(sort);
        let body = self.with(&[variable], &[renamed], inner)?;
        match self.host.bank_mut().ackermannize(quantifier, renamed, body) {
            Some((elements, body)) => self.requantify(quantifier, &elements, body),
            None => Ok(self.host.bank_mut().quantify(quantifier, &[renamed], body)),
        }
    }

    /// Binds new variables in a formula that was evaluated before.
    fn requantify(&mut self, quantifier: Op, variables: &[Term], evaluated: Term) -> Evaluated<H> {
        let bank = self.host.bank_mut();
        if variables.iter().all(|&variable| bank.sort(variable).is_number()) {
            return Ok(bank.quantify(quantifier, variables, evaluated));
        }
        let outer = std::mem::take(&mut self.environment);
        let result = self.with(&[], &[], |this| deep(|| this.expand(quantifier, variables, evaluated)));
        self.environment = outer;
        result
    }
}
