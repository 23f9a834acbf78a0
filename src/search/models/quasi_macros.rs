//! Macros and quasi-macros: definitions read off the axioms, whole or by cases.
//!
//! `C(X) | f(X) = t(X)` forces the value of `f` wherever `C` is false, which no finite table can
//! express. Such cases are collected for each symbol, as long as no symbol comes to depend on itself.
//! They are only guesses at a model: the clauses are checked all the same.

use std::collections::{BTreeMap, BTreeSet};

use super::tables::ModelNames;
use super::witness::conjuncts;
use crate::logic::{Bank, Clause, Definition, Literal, Number, Op, Symbol, SymbolKind, Term, choose};
use crate::search::{Context, Stop};

/// More cases than this make a definition too costly to unfold.
const MAX_CASES: usize = 24;
const MAX_LITERALS: usize = 32;

/// A condition and the value under it, both over the symbol's parameters.
type Case = (Term, Term);

#[derive(Default)]
pub struct QuasiMacros {
    cases: BTreeMap<Symbol, Vec<Case>>,
    uses: BTreeMap<Symbol, BTreeSet<Symbol>>,
    recursive: BTreeSet<Symbol>,
    /// The symbols that one input formula defines outright, with that formula.
    pub whole: BTreeMap<Symbol, Literal>,
}

impl QuasiMacros {
    /// Whole definitions among the input formulas come first, since clauses show only their pieces.
    /// No definition is of a function in `recursive`, or uses one.
    pub fn read(
        context: &mut Context,
        names: &mut ModelNames,
        axioms: &[Literal],
        clauses: &[Clause],
        recursive: &BTreeMap<Symbol, Definition>,
    ) -> Result<QuasiMacros, Stop> {
        let mut definitions =
            QuasiMacros { recursive: recursive.keys().copied().collect(), ..QuasiMacros::default() };
        for (axiom, equation) in universal_equations(&context.bank, axioms) {
            definitions.consider_whole(context, names, axiom, equation)?;
        }
        for clause in clauses.iter().filter(|clause| clause.literals().len() <= MAX_LITERALS) {
            definitions.consider(context, names, clause.literals())?;
        }
        Ok(definitions)
    }

    /// The whole definitions, with `forall x, i. f(x)[i] = t` read as `f(x) = lambda i. t`.
    pub fn of_arrays(
        context: &mut Context,
        names: &mut ModelNames,
        axioms: &[Literal],
        recursive: &BTreeMap<Symbol, Definition>,
    ) -> Result<QuasiMacros, Stop> {
        let mut definitions = QuasiMacros::read(context, names, &[], &[], recursive)?;
        for (axiom, mut equation) in universal_equations(&context.bank, axioms) {
            let bank = &mut context.bank;
            while let Some((left, right)) = bank.as_equation(equation)
                && let (Some(SymbolKind::Select), &[array, index]) = (bank.top_kind(left), bank.args(left))
                && bank.is_variable(index)
                && !bank.contains(array, index)
            {
                let function = bank.lambda(bank.sort(array), index, right);
                equation = bank.op(Op::Eq, &[array, function]);
            }
            definitions.consider_whole(context, names, axiom, equation)?;
        }
        Ok(definitions)
    }

    fn consider_whole(
        &mut self,
        context: &mut Context,
        names: &mut ModelNames,
        axiom: Literal,
        equation: Term,
    ) -> Result<(), Stop> {
        let symbol = self.consider(context, names, &[Literal::new(equation, true)])?;
        let is_whole = |symbol: &Symbol| matches!(self.cases[symbol][..], [(Term::TRUE, _)]);
        self.whole.extend(symbol.filter(is_whole).map(|symbol| (symbol, axiom)));
        Ok(())
    }

    /// Whether the cases leave no argument of the symbol open.
    pub fn is_total(&self, symbol: Symbol) -> bool {
        self.cases.get(&symbol).and_then(|cases| cases.last()).is_some_and(|case| case.0 == Term::TRUE)
    }

    /// The symbol's cases in front of `otherwise`, if it has any.
    pub fn body(&self, bank: &mut Bank, symbol: Symbol, otherwise: Term) -> Option<Term> {
        let cases = self.cases.get(&symbol)?.iter().rev();
        Some(cases.fold(otherwise, |rest, &(condition, value)| choose(bank, condition, value, rest)))
    }

    /// The roots and all that their cases use, each after the symbols that it uses.
    pub fn in_order(&self, roots: impl IntoIterator<Item = Symbol>) -> Vec<Symbol> {
        let mut pending: Vec<(Symbol, bool)> = roots.into_iter().map(|symbol| (symbol, false)).collect();
        let (mut order, mut seen) = (Vec::new(), BTreeSet::new());
        while let Some((symbol, is_ready)) = pending.pop() {
            if is_ready {
                order.push(symbol);
            } else if seen.insert(symbol) {
                pending.push((symbol, true));
                pending.extend(self.uses.get(&symbol).into_iter().flatten().map(|&used| (used, false)));
            }
        }
        order
    }

    /// Takes the clause as a case of the latest symbol that it can define, and gives that symbol.
    fn consider(
        &mut self,
        context: &mut Context,
        names: &mut ModelNames,
        literals: &[Literal],
    ) -> Result<Option<Symbol>, Stop> {
        let bank = &mut context.bank;
        let variables = bank.free_variables(literals.iter().map(|literal| literal.atom()));
        let mut heads = Vec::new();
        for (place, &literal) in literals.iter().enumerate() {
            for (head, value) in solutions(bank, literal) {
                let is_general = !variables.is_empty() || bank.as_lambda(value).is_some();
                let covers = is_general && variables.iter().all(|v| bank.args(head).contains(v));
                let is_open = |symbol: &Symbol| {
                    bank.signature[*symbol].kind.is_free() && !self.recursive.contains(symbol)
                };
                let symbol = bank.top_symbol(head).filter(|symbol| covers && is_open(symbol));
                heads.extend(symbol.map(|symbol| (symbol, place, head, value)));
            }
        }
        heads.sort_unstable();
        context.spend(2 + literals.len() as u64)?;
        for &(symbol, place, head, value) in heads.iter().rev() {
            if self.is_total(symbol) || self.cases.get(&symbol).is_some_and(|cases| cases.len() >= MAX_CASES)
            {
                continue;
            }
            let others = literals.iter().enumerate().filter(|other| other.0 != place).map(|other| !*other.1);
            let case = case(&mut context.bank, names, symbol, head, value, others.collect());
            let used = symbols_of(&context.bank, [case.0, case.1]);
            let reached = self.in_order(used.iter().copied());
            context.spend(4 + reached.len() as u64)?;
            if !reached.contains(&symbol) && used.is_disjoint(&self.recursive) {
                self.uses.entry(symbol).or_default().extend(used);
                self.cases.entry(symbol).or_default().push(case);
                return Ok(Some(symbol));
            }
        }
        Ok(None)
    }
}

/// The statements that are not conjectures.
pub fn assumed_formulas(context: &Context) -> Vec<Literal> {
    let assumed = context.problem.statements.iter().filter(|statement| !statement.role.is_conjecture());
    assumed.map(|statement| Literal::new(statement.formula, true)).collect()
}

/// The conjuncts that are equations under universal quantifiers, each with its equation.
fn universal_equations(bank: &Bank, axioms: &[Literal]) -> Vec<(Literal, Term)> {
    let equation = |axiom: Literal| {
        let mut body = axiom.atom();
        while let Some((Op::Forall, _, inner)) = bank.as_quantified(body) {
            body = inner;
        }
        (axiom.is_positive() && body != axiom.atom() && bank.as_equation(body).is_some())
            .then_some((axiom, body))
    };
    conjuncts(bank, axioms).into_iter().filter_map(equation).collect()
}

/// The free symbols.
pub fn symbols_of(bank: &Bank, roots: impl IntoIterator<Item = Term>) -> BTreeSet<Symbol> {
    let mut symbols = BTreeSet::new();
    bank.walk(roots, |term| {
        symbols.extend(bank.top_symbol(term).filter(|&symbol| bank.signature[symbol].kind.is_free()));
        true
    });
    symbols
}

/// Terms of the literal, each with a value for it that makes the literal true.
fn solutions(bank: &mut Bank, literal: Literal) -> Vec<(Term, Term)> {
    let (atom, positive) = (literal.atom(), literal.is_positive());
    match (bank.top_op(atom), bank.args(atom)) {
        (None, _) => vec![(atom, Term::truth(positive))],
        (Some(Op::Eq), &[left, right]) if positive => vec![(left, right), (right, left)],
        // A fixed bound is better met by a template, which can heed several.
        (Some(op @ (Op::Less | Op::LessEq)), &[left, right])
            if !bank.is_ground(left) && !bank.is_ground(right) =>
        {
            let (low, high) = if positive { (left, right) } else { (right, left) };
            if (op == Op::LessEq) == positive {
                return vec![(low, high), (high, low)];
            }
            let one = bank.numeral(Number::ONE, bank.sort(low));
            vec![(low, bank.op(Op::Sub, &[high, one])), (high, bank.op(Op::Add, &[low, one]))]
        }
        _ => Vec::new(),
    }
}

/// "`head` is `value` where all of `conditions` hold", over the parameters of the head's symbol.
fn case(
    bank: &mut Bank,
    names: &mut ModelNames,
    symbol: Symbol,
    head: Term,
    value: Term,
    conditions: Vec<Literal>,
) -> Case {
    let mut conditions: Vec<Term> = conditions.into_iter().map(|literal| literal.to_formula(bank)).collect();
    let mut bindings: Vec<(Term, Term)> = Vec::new();
    for (arg, parameter) in bank.args_owned(head).into_iter().zip(names.parameters_of(bank, symbol)) {
        if bank.is_variable(arg) && bindings.iter().all(|binding| binding.0 != arg) {
            bindings.push((arg, parameter));
        } else {
            conditions.push(bank.equation(parameter, arg));
        }
    }
    let condition = bank.and(&conditions);
    (bank.substitute(condition, &bindings), bank.substitute(value, &bindings))
}
