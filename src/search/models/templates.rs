//! Guesses at what a function is outside its table.
//!
//! A guess is a template: a term over the function's parameters with unknown constants in it. Each
//! counterexample asks the ground solver to make the template right at that point, so the solver
//! that finds the table also fits the unknowns.

use std::collections::BTreeMap;

use super::tables::{ModelNames, Tables};
use crate::logic::{Bank, Definition, Model, Number, Op, Origin, Sort, Symbol, Term, choose};

/// How functions of numbers go on beyond their tables.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum TemplateKind {
    /// One value everywhere else.
    Constant,
    /// The value at the nearest point of the table (Ge and de Moura's projection).
    Nearest,
    /// A value for each remainder of the sum of the integer arguments.
    Periodic(i64),
    /// A linear function, or two values on the two sides of a hyperplane.
    Linear,
}

/// The templates of one shape.
pub struct Templates {
    pub template_kind: TemplateKind,
    bodies: BTreeMap<Symbol, Term>,
    /// Each unknown, with the symbol whose usual value it has until the solver gives it one.
    unknowns: Vec<(Symbol, Option<Symbol>)>,
}

impl Templates {
    pub fn new(
        bank: &mut Bank,
        names: &mut ModelNames,
        template_kind: TemplateKind,
        symbols: &[Symbol],
    ) -> Templates {
        let mut templates = Templates { template_kind, bodies: BTreeMap::new(), unknowns: Vec::new() };
        for &symbol in symbols {
            let mut numbers = names.parameters_of(bank, symbol);
            let is_constant = numbers.is_empty();
            numbers.retain(|&parameter| bank.sort(parameter).is_number());
            let body = match template_kind {
                _ if is_constant => continue,
                TemplateKind::Nearest => continue,
                TemplateKind::Periodic(period)
                    if numbers.iter().any(|&number| bank.sort(number) == Sort::INT) =>
                {
                    templates.periodic(bank, symbol, &numbers, period)
                }
                TemplateKind::Linear if !numbers.is_empty() => templates.linear(bank, symbol, &numbers),
                _ => templates.unknown_value(bank, symbol),
            };
            templates.bodies.insert(symbol, body);
        }
        templates
    }

    pub fn body(&self, symbol: Symbol) -> Option<Term> {
        self.bodies.get(&symbol).copied()
    }

    /// Gives each unknown its value in the model.
    pub fn define_unknowns(&self, bank: &mut Bank, tables: &Tables, model: &mut Model) {
        for &(unknown, like) in &self.unknowns {
            let source = like.filter(|_| !tables.symbols.contains_key(&unknown)).unwrap_or(unknown);
            let body = tables.usual_value(bank, source);
            model.definitions.insert(unknown, Definition { parameters: Vec::new(), body });
        }
    }

    fn unknown(&mut self, bank: &mut Bank, sort: Sort, like: Option<Symbol>) -> Term {
        let unknown = bank.signature.fresh_symbol("sU", &[], sort, Origin::Skolem);
        self.unknowns.push((unknown, like));
        bank.apply(unknown, &[])
    }

    fn unknown_value(&mut self, bank: &mut Bank, symbol: Symbol) -> Term {
        self.unknown(bank, bank.signature[symbol].result, Some(symbol))
    }

    fn periodic(&mut self, bank: &mut Bank, symbol: Symbol, numbers: &[Term], period: i64) -> Term {
        let integers: Vec<Term> =
            numbers.iter().copied().filter(|&number| bank.sort(number) == Sort::INT).collect();
        let sum = integers[1..].iter().fold(integers[0], |sum, &next| bank.op(Op::Add, &[sum, next]));
        let modulus = bank.numeral(period.into(), Sort::INT);
        let remainder = bank.op(Op::RemainderE, &[sum, modulus]);
        let mut body = self.unknown_value(bank, symbol);
        for residue in (0..period - 1).rev() {
            let residue = bank.numeral(residue.into(), Sort::INT);
            let (test, value) = (bank.equation(remainder, residue), self.unknown_value(bank, symbol));
            body = bank.ite(test, value, body);
        }
        body
    }

    fn linear(&mut self, bank: &mut Bank, symbol: Symbol, numbers: &[Term]) -> Term {
        let result = bank.signature[symbol].result;
        let is_numeric = numbers.iter().any(|&number| bank.sort(number) == result);
        let sort = if is_numeric { result } else { bank.sort(numbers[0]) };
        let mut sum = self.unknown(bank, sort, is_numeric.then_some(symbol));
        for &number in numbers {
            if bank.sort(number) == sort {
                let coefficient = self.unknown(bank, sort, None);
                let product = bank.op(Op::Mul, &[coefficient, number]);
                sum = bank.op(Op::Add, &[product, sum]);
            }
        }
        if is_numeric {
            return sum;
        }
        let zero = bank.numeral(Number::ZERO, sort);
        let side = bank.op(Op::Less, &[zero, sum]);
        let (above, below) = (self.unknown_value(bank, symbol), self.unknown_value(bank, symbol));
        choose(bank, side, above, below)
    }
}
