//! The value of a term in a model.
//!
//! Values are terms too: numerals, truth values and domain elements. A variable without a value
//! stands for itself, so the same walk also unfolds a formula into one without free symbols, which
//! is how a question about all numbers becomes one that the background solver can answer.

use rustc_hash::{FxHashMap, FxHashSet};

use super::tables::elements_of;
use crate::background::{Background, Effort, WorkerError};
use crate::logic::{
    Bank, Definition, FreeVariables, Head, Literal, Model, Number, Op, Origin, Sort, Symbol, Term, Terms,
    deep,
};
use crate::search::{Context, Stop};

/// Open terms up to this weight are cheaper to evaluate again than to look up.
const SMALL_TERM: u32 = 16;
/// Repeated squaring is cut off here.
const MAX_BITS: usize = 1 << 22;
const STEPS_PER_EFFORT: u64 = 16;
const STEPS_PER_PAYMENT: u64 = 256;

/// Why there is no value.
pub enum Halt {
    Stop(Stop),
    /// A larger budget may help.
    OutOfEffort,
    /// The value is beyond the evaluator or the background solver.
    Undecided,
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Halt {
        Halt::Stop(stop)
    }
}

impl From<WorkerError> for Halt {
    fn from(error: WorkerError) -> Halt {
        Halt::Stop(error.into())
    }
}

pub type Evaluated<T> = Result<T, Halt>;

/// A chain `if X = v1 then t1 else if X = v2 ...`, indexed so that a large table costs one look-up.
struct CaseTable {
    cases: FxHashMap<Term, Term>,
    otherwise: Term,
}

/// Evaluates in one model, and remembers what it has found there.
pub struct Evaluator<'a> {
    pub context: &'a mut Context,
    pub model: &'a Model,
    /// Answers pure arithmetic questions. It holds no assertion between them.
    pub(super) arithmetic: &'a mut Background,
    /// Values to try first for quantified variables.
    pub hints: FxHashMap<Term, Term>,
    pub(super) environment: FxHashMap<Term, Term>,
    /// Names the present state of the environment. Ground terms are remembered under 0.
    scope: u64,
    scopes: u64,
    known: FxHashMap<Term, (u64, Term)>,
    applications: FxHashMap<(Symbol, Terms), Term>,
    quantifiers: FxHashMap<(Term, Terms), Term>,
    equations: FxHashMap<(Term, Term), Term>,
    switches: FxHashMap<Term, CaseTable>,
    pub(super) free: FreeVariables,
    pub(super) cuts: FxHashMap<(Symbol, usize), Option<Vec<Term>>>,
    pub(super) steps: u64,
    paid_steps: u64,
    /// What may still be spent.
    pub budget: Effort,
}

/// Whether the term is a numeral, a truth value or a domain element.
pub fn is_value(bank: &Bank, term: Term) -> bool {
    match bank.head(term) {
        Head::Numeral(_) | Head::Op(Op::True | Op::False) => true,
        Head::Symbol(symbol) => bank.signature[symbol].origin == Origin::Element,
        _ => false,
    }
}

impl<'a> Evaluator<'a> {
    pub fn new(
        context: &'a mut Context,
        arithmetic: &'a mut Background,
        model: &'a Model,
        budget: Effort,
    ) -> Self {
        Evaluator {
            context,
            model,
            arithmetic,
            hints: FxHashMap::default(),
            environment: FxHashMap::default(),
            scope: 1,
            scopes: 1,
            known: FxHashMap::default(),
            applications: FxHashMap::default(),
            quantifiers: FxHashMap::default(),
            equations: FxHashMap::default(),
            switches: FxHashMap::default(),
            free: FreeVariables::default(),
            cuts: FxHashMap::default(),
            steps: 0,
            paid_steps: 0,
            budget,
        }
    }

    /// Takes the values of some ground terms on trust.
    pub fn assume(&mut self, values: &FxHashMap<Term, Term>) {
        self.known.extend(values.iter().map(|(&term, &value)| (term, (0, value))));
    }

    #[inline]
    pub(super) fn count(&mut self, steps: usize) -> Evaluated<()> {
        self.steps += steps as u64;
        if self.steps - self.paid_steps < STEPS_PER_PAYMENT {
            return Ok(());
        }
        let effort = (self.steps - self.paid_steps) / STEPS_PER_EFFORT;
        self.paid_steps = self.steps;
        self.pay(effort)
    }

    pub(super) fn pay(&mut self, effort: Effort) -> Evaluated<()> {
        self.context.spend(effort)?;
        self.budget = self.budget.saturating_sub(effort);
        if self.budget == 0 { Err(Halt::OutOfEffort) } else { Ok(()) }
    }

    /// Runs `action` while the variables have these values.
    pub(super) fn with<R>(
        &mut self,
        variables: &[Term],
        values: &[Term],
        action: impl FnOnce(&mut Self) -> R,
    ) -> R {
        let pairs = variables.iter().zip(values);
        let hidden: Terms =
            pairs.map(|(&v, &value)| self.environment.insert(v, value).unwrap_or(v)).collect();
        self.scopes += 1;
        let outer = std::mem::replace(&mut self.scope, self.scopes);
        let result = action(self);
        self.scope = outer;
        self.environment.extend(variables.iter().copied().zip(hidden).rev());
        result
    }

    pub(super) fn truth(&mut self, literal: Literal) -> Evaluated<Term> {
        let value = self.value(literal.atom())?;
        Ok(if literal.is_positive() { value } else { self.context.bank.not(value) })
    }

    /// The term's value, or an equivalent term without free symbols if a variable has none.
    pub fn value(&mut self, term: Term) -> Evaluated<Term> {
        self.count(1)?;
        let bank = &self.context.bank;
        if bank.is_variable(term) {
            return Ok(self.environment.get(&term).copied().unwrap_or(term));
        }
        if is_value(bank, term) {
            return Ok(term);
        }
        let scope = if bank.is_ground(term) { 0 } else { self.scope };
        if scope != 0 && bank.weight(term) <= SMALL_TERM {
            return self.compute(term);
        }
        if let Some(&(_, value)) = self.known.get(&term).filter(|entry| entry.0 == scope) {
            return Ok(value);
        }
        let value = deep(|| self.compute(term))?;
        self.known.insert(term, (scope, value));
        Ok(value)
    }

    fn compute(&mut self, term: Term) -> Evaluated<Term> {
        let op = self.context.bank.top_op(term);
        match op {
            Some(op @ (Op::And | Op::Or)) => return self.junction(op, term),
            Some(Op::Implies) => return self.implication(term),
            Some(Op::Ite) => return self.choice(term),
            Some(Op::Forall | Op::Exists) => return self.quantified(term),
            _ => {}
        }
        let mut args = self.context.bank.args_owned(term);
        for arg in &mut args {
            *arg = self.value(*arg)?;
        }
        match (op, self.context.bank.top_symbol(term)) {
            (Some(Op::Not), _) => Ok(self.context.bank.not(args[0])),
            (Some(Op::Eq), _) => self.equation(args[0], args[1]),
            (Some(Op::Distinct), _) => self.distinct(&args),
            (Some(op), _) => self.arithmetic(op, term, &args),
            (_, Some(symbol)) => self.application(symbol, args),
            (None, None) => Ok(term),
        }
    }

    fn junction(&mut self, op: Op, term: Term) -> Evaluated<Term> {
        let absorbing = Term::truth(op == Op::Or);
        let mut parts = Terms::new();
        for place in 0..self.context.bank.args(term).len() {
            let part = self.value(self.context.bank.args(term)[place])?;
            if part == absorbing {
                return Ok(absorbing);
            }
            parts.push(part);
        }
        Ok(self.context.bank.junction(op, &parts))
    }

    fn implication(&mut self, term: Term) -> Evaluated<Term> {
        let args = self.context.bank.args_owned(term);
        let premise = self.value(args[0])?;
        let conclusion = if premise == Term::FALSE { Term::TRUE } else { self.value(args[1])? };
        Ok(self.context.bank.implies(premise, conclusion))
    }

    fn choice(&mut self, term: Term) -> Evaluated<Term> {
        if let Some(branch) = self.table_entry(term) {
            return self.value(branch);
        }
        let args = self.context.bank.args_owned(term);
        match self.value(args[0])? {
            Term::TRUE => self.value(args[1]),
            Term::FALSE => self.value(args[2]),
            condition => {
                let (then, otherwise) = (self.value(args[1])?, self.value(args[2])?);
                Ok(choose(&mut self.context.bank, condition, then, otherwise))
            }
        }
    }

    /// The branch that a chain of tests on one variable takes, if that variable has a value.
    fn table_entry(&mut self, chain: Term) -> Option<Term> {
        let bank = &self.context.bank;
        let test = |term: Term| {
            let condition = *bank.args(term).first().filter(|_| bank.top_op(term) == Some(Op::Ite))?;
            bank.as_equation(condition).filter(|&(_, value)| is_value(bank, value))
        };
        let (variable, _) = test(chain)?;
        let key = self.environment.get(&variable).filter(|&&value| is_value(bank, value))?;
        let switch = self.switches.entry(chain).or_insert_with(|| {
            let mut switch = CaseTable { cases: FxHashMap::default(), otherwise: chain };
            while let Some((_, value)) = test(switch.otherwise).filter(|test| test.0 == variable) {
                let args = bank.args(switch.otherwise);
                switch.cases.entry(value).or_insert(args[1]);
                switch.otherwise = args[2];
            }
            switch
        });
        Some(switch.cases.get(key).copied().unwrap_or(switch.otherwise))
    }

    fn application(&mut self, symbol: Symbol, args: Terms) -> Evaluated<Term> {
        let key = (symbol, args);
        if let Some(&value) = self.applications.get(&key) {
            return Ok(value);
        }
        let value = self.unfold(self.model.definitions.get(&symbol).ok_or(Halt::Undecided)?, &key.1)?;
        self.applications.insert(key, value);
        Ok(value)
    }

    fn unfold(&mut self, definition: &Definition, args: &[Term]) -> Evaluated<Term> {
        self.with(&definition.parameters, args, |this| this.value(definition.body))
    }

    fn equation(&mut self, left: Term, right: Term) -> Evaluated<Term> {
        let bank = &mut self.context.bank;
        if left == right || (is_value(bank, left) && is_value(bank, right)) {
            return Ok(Term::truth(left == right));
        }
        let (left, right) = if bank.top_op(right) == Some(Op::Ite) { (right, left) } else { (left, right) };
        match (left, right) {
            (Term::TRUE, other) | (other, Term::TRUE) => return Ok(other),
            (Term::FALSE, other) | (other, Term::FALSE) => return Ok(bank.not(other)),
            _ if !bank.sort(left).is_free() || bank.top_op(left) != Some(Op::Ite) => {
                return Ok(bank.equation(left, right));
            }
            _ => {}
        }
        // Arithmetic knows no domain elements, so the comparison moves into the branches.
        let args = bank.args_owned(left);
        if let Some(&known) = self.equations.get(&(left, right)) {
            return Ok(known);
        }
        self.count(4)?;
        let then = deep(|| self.equation(args[1], right))?;
        let otherwise = deep(|| self.equation(args[2], right))?;
        let result = choose(&mut self.context.bank, args[0], then, otherwise);
        self.equations.insert((left, right), result);
        Ok(result)
    }

    fn distinct(&mut self, args: &[Term]) -> Evaluated<Term> {
        if args.iter().all(|&arg| is_value(&self.context.bank, arg)) {
            return Ok(Term::truth(args.iter().collect::<FxHashSet<_>>().len() == args.len()));
        }
        let mut parts = Vec::new();
        for (place, &left) in args.iter().enumerate() {
            self.count(place)?;
            for &right in &args[..place] {
                let equal = self.equation(left, right)?;
                parts.push(self.context.bank.not(equal));
            }
        }
        Ok(self.context.bank.and(&parts))
    }

    fn arithmetic(&mut self, op: Op, term: Term, args: &[Term]) -> Evaluated<Term> {
        let bank = &mut self.context.bank;
        if op.is_division() && bank.value(args[1]).is_none_or(Number::is_zero) {
            return self.partial_division(op, term, args);
        }
        let (Some(first), Some(last)) = (bank.value(args[0]), bank.value(args[args.len() - 1])) else {
            // A model does not say what `$to_rat` makes of an irrational.
            let unspecified = op == Op::ToRat && bank.sort(args[0]) == Sort::REAL;
            return if unspecified { Err(Halt::Undecided) } else { Ok(bank.with_args(term, args)) };
        };
        let numbers = &[first, last][..args.len()];
        if let Some(truth) = op.test(numbers) {
            return Ok(Term::truth(truth));
        }
        let number = op.apply(numbers).filter(|number| number.bits() <= MAX_BITS).ok_or(Halt::Undecided)?;
        let cost = 2 + number.bits() / 16;
        let value = bank.numeral(number, bank.sort(term));
        self.count(cost)?;
        Ok(value)
    }

    /// A division whose divisor is zero or is not known.
    fn partial_division(&mut self, op: Op, term: Term, args: &[Term]) -> Evaluated<Term> {
        let (argument, result) = (self.context.bank.sort(args[0]), self.context.bank.sort(term));
        let by_zero = match self.model.zero_divisions.get(&(op, argument)) {
            Some(definition) => self.unfold(definition, &args[..1])?,
            None => self.context.bank.numeral(Number::ZERO, result),
        };
        let zero = self.context.bank.numeral(Number::ZERO, argument);
        let is_zero = self.equation(args[1], zero)?;
        let quotient = self.context.bank.with_args(term, args);
        Ok(self.context.bank.ite(is_zero, by_zero, quotient))
    }

    fn quantified(&mut self, formula: Term) -> Evaluated<Term> {
        let bank = &self.context.bank;
        let Some((quantifier, variables, body)) = bank.as_quantified(formula) else { return Ok(formula) };
        let variables = Terms::from_slice(variables);
        let outer = self.free.of(bank, formula).iter().map(|v| *self.environment.get(v).unwrap_or(v));
        let key = (formula, outer.collect::<Terms>());
        if let Some(&value) = self.quantifiers.get(&key) {
            return Ok(value);
        }
        let value = if key.1.iter().all(|&value| is_value(bank, value)) {
            let exists = quantifier == Op::Exists;
            Term::truth(self.witness(&variables, Literal::new(body, exists))?.is_some() == exists)
        } else {
            self.expand(quantifier, &variables, body)?
        };
        self.quantifiers.insert(key, value);
        Ok(value)
    }

    /// Spells out the finite domains of a quantifier that depends on a variable without a value.
    fn expand(&mut self, quantifier: Op, variables: &[Term], body: Term) -> Evaluated<Term> {
        let Some((&variable, rest)) = variables.split_first() else { return self.value(body) };
        let inner = |this: &mut Self| deep(|| this.expand(quantifier, rest, body));
        let sort = self.context.bank.sort(variable);
        if !self.free.has(&self.context.bank, body, variable) {
            return inner(self);
        }
        if sort.is_number() {
            // A new name, since the values of outer variables may mention the old one.
            let renamed = self.context.bank.fresh_variable(sort);
            let body = self.with(&[variable], &[renamed], inner)?;
            return Ok(self.context.bank.quantify(quantifier, &[renamed], body));
        }
        let elements = elements_of(self.model, sort).iter();
        let parts =
            elements.map(|&value| self.with(&[variable], &[value], inner)).collect::<Evaluated<Terms>>()?;
        Ok(self.context.bank.junction(if quantifier == Op::Forall { Op::And } else { Op::Or }, &parts))
    }
}

/// If-then-else, written with connectives where a branch is a truth value.
pub fn choose(bank: &mut Bank, condition: Term, then: Term, otherwise: Term) -> Term {
    match (then, otherwise) {
        _ if then == otherwise => then,
        (Term::TRUE, _) => bank.or(&[condition, otherwise]),
        (_, Term::FALSE) => bank.and(&[condition, then]),
        (Term::FALSE, _) | (_, Term::TRUE) => {
            let negated = bank.not(condition);
            choose(bank, negated, otherwise, then)
        }
        _ => bank.ite(condition, then, otherwise),
    }
}
