//! Selectors, testers, reads of arrays and equations, on values and on terms with unknown parts.
//!
//! Each moves inwards until it meets something unknown. So no domain element and no `lambda` is left
//! for a solver to misread, unless an unknown can hold one.

use super::{Evaluated, EvaluationHost, ModelEvaluator, choose};
use crate::logic::{Cardinality, Flags, Op, Symbol, SymbolKind, Term, Terms};

impl<H: EvaluationHost> ModelEvaluator<'_, H> {
    /// `operation` on both branches, if the term is an if-then-else.
    fn in_branches(
        &mut self,
        term: Term,
        mut operation: impl FnMut(&mut Self, Term) -> Evaluated<H>,
    ) -> Result<Option<Term>, H::Halt> {
        let bank = self.host.bank();
        let (Some(Op::Ite), &[condition, then, otherwise]) = (bank.top_op(term), bank.args(term)) else {
            return Ok(None);
        };
        self.host.count(4)?;
        let (then, otherwise) = (operation(self, then)?, operation(self, otherwise)?);
        Ok(Some(choose(self.host.bank_mut(), condition, then, otherwise)))
    }

    /// A selector or a tester.
    pub(super) fn destructor(&mut self, symbol: Symbol, subject: Term) -> Evaluated<H> {
        let apply = |this: &mut Self, branch| this.application(symbol, Terms::from_slice(&[branch]));
        if let Some(result) = self.in_branches(subject, apply)? {
            return Ok(result);
        }
        let bank = self.host.bank_mut();
        match (bank.signature[symbol].kind, bank.top_kind(subject)) {
            (SymbolKind::Tester(wanted), Some(SymbolKind::Constructor(actual))) => {
                Ok(Term::truth(wanted == actual))
            }
            (SymbolKind::Selector { constructor, field }, Some(SymbolKind::Constructor(actual))) => {
                if constructor == actual {
                    Ok(bank.args(subject)[field as usize])
                } else {
                    self.wrong_selector(symbol, subject)
                }
            }
            (SymbolKind::Selector { constructor, .. }, _)
                if bank.signature.constructors(bank.sort(subject)).len() > 1 =>
            {
                let tester = bank.signature.constructors(bank.sort(subject))[constructor as usize].tester;
                let (is_own, field) = (bank.apply(tester, &[subject]), bank.apply(symbol, &[subject]));
                let otherwise = self.wrong_selector(symbol, subject)?;
                Ok(choose(self.host.bank_mut(), is_own, field, otherwise))
            }
            _ => Ok(bank.apply(symbol, &[subject])),
        }
    }

    fn wrong_selector(&mut self, selector: Symbol, subject: Term) -> Evaluated<H> {
        match self.model.wrong_selectors.get(&selector) {
            Some(definition) => self.unfold(definition, &[subject]),
            None => {
                let sort = self.host.bank().signature[selector].result;
                self.values.first(self.host.bank_mut(), sort).ok_or(H::UNDECIDED)
            }
        }
    }

    pub(super) fn select(&mut self, select: Symbol, mut array: Term, index: Term) -> Evaluated<H> {
        // The stores that may be at this index, latest first.
        let mut cases = Vec::new();
        let element = loop {
            self.host.count(1)?;
            let bank = self.host.bank();
            match (bank.top_kind(array), bank.args(array)) {
                (Some(SymbolKind::Store), &[below, place, element]) => {
                    match self.equation(index, place)? {
                        Term::TRUE => break element,
                        Term::FALSE => {}
                        condition => cases.push((condition, element)),
                    }
                    array = below;
                }
                (Some(SymbolKind::ConstantArray), &[element]) => break element,
                _ => break self.select_unstored(select, array, index)?,
            }
        };
        let bank = self.host.bank_mut();
        Ok(cases
            .into_iter()
            .rev()
            .fold(element, |rest, (condition, stored)| choose(bank, condition, stored, rest)))
    }

    fn select_unstored(&mut self, select: Symbol, array: Term, index: Term) -> Evaluated<H> {
        if let Some((variable, body)) = self.host.bank().as_lambda(array) {
            return self.resume(&[variable], &[index], body);
        }
        let read = |this: &mut Self, branch| this.application(select, Terms::from_slice(&[branch, index]));
        let result = self.in_branches(array, read)?;
        Ok(result.unwrap_or_else(|| self.host.bank_mut().apply(select, &[array, index])))
    }

    /// An equation of a free sort, a datatype or an array sort.
    pub(super) fn structure_equation(&mut self, left: Term, right: Term) -> Evaluated<H> {
        let bank = self.host.bank();
        if bank.is_value(left) && bank.is_value(right) {
            let sides = [left, right].map(|side| self.values.value(bank, side));
            self.host.count((bank.depth(left) + bank.depth(right)) as usize)?;
            let [Some(left), Some(right)] = sides else { return Err(H::UNDECIDED) };
            return Ok(Term::truth(left == right));
        }
        for (side, other) in [(right, left), (left, right)] {
            if let Some(result) = self.in_branches(side, |this, branch| this.equation(branch, other))? {
                return Ok(result);
            }
        }
        let bank = self.host.bank_mut();
        if let [Some(SymbolKind::Constructor(a)), Some(SymbolKind::Constructor(b))] =
            [left, right].map(|side| bank.top_kind(side))
        {
            if a != b {
                return Ok(Term::FALSE);
            }
            let fields = bank.args_owned(left).into_iter().zip(bank.args_owned(right));
            let parts = fields.map(|(a, b)| self.equation(a, b)).collect::<Result<Terms, _>>()?;
            return Ok(self.host.bank_mut().and(&parts));
        }
        // A solver knows neither `lambda` nor the size of a domain.
        let has_lambda = (bank.flags(left) | bank.flags(right)).any(Flags::QUANTIFIER);
        match bank.signature.array(bank.sort(left)) {
            Some(array) if has_lambda || bank.signature.cardinality(array.index) == Cardinality::Open => {
                let index = bank.fresh_variable(array.index);
                let elements = [left, right].map(|side| bank.apply(array.select, &[side, index]));
                let agree = bank.op(Op::Eq, &elements);
                let everywhere = bank.quantify(Op::Forall, &[index], agree);
                self.resume(&[], &[], everywhere)
            }
            _ => Ok(bank.equation(left, right)),
        }
    }
}
