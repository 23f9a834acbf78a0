//! The value of a term in a model.
//!
//! Values are terms too, as [`Model`] lists them. A variable without a value stands for itself, so the
//! same walk also unfolds a formula into one without free symbols, which is how a question about all
//! values of an infinite sort becomes one that a solver can answer.
//!
//! Connectives and if-then-else are lazy from left to right. Termination of recursive functions
//! [rests on that](super::Bank::guarded_calls).

mod binders;
mod structures;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    Bank, Definition, Flags, FreeVariables, IdSet, Literal, Model, Number, Op, Origin, Sort, SortKind,
    Symbol, SymbolKind, Term, Terms, ValueTerms, deep,
};

/// Open terms up to this weight are cheaper to evaluate again than to look up.
const SMALL_TERM: u32 = 16;
/// Repeated squaring is cut off here.
const MAX_BITS: usize = 1 << 22;
/// A recursive call holds some stack, so counting it dearly bounds the memory too.
const STEPS_PER_CALL: usize = 64;
const STEPS_PER_IRRATIONAL: usize = 4000;

/// What an evaluation needs from its caller.
pub trait EvaluationHost: Sized {
    /// Why there is no value.
    type Halt;
    /// The value is beyond the evaluator.
    const UNDECIDED: Self::Halt;

    fn bank(&self) -> &Bank;

    fn bank_mut(&mut self) -> &mut Bank;

    /// Counts work, and may end it.
    fn count(&mut self, steps: usize) -> Result<(), Self::Halt>;

    /// Whether some values of the variables make the goal true. Its other variables have values.
    /// A host without a search of its own gives `None`, and finite sorts are then spelt out.
    fn has_witness(
        _evaluator: &mut ModelEvaluator<'_, Self>,
        _variables: &[Term],
        _goal: Literal,
    ) -> Result<Option<bool>, Self::Halt> {
        Ok(None)
    }
}

/// A host with a number of steps and no solver.
pub struct StepLimit<'b> {
    pub bank: &'b mut Bank,
    pub steps_left: u64,
}

impl EvaluationHost for StepLimit<'_> {
    type Halt = ();
    const UNDECIDED: () = ();

    fn bank(&self) -> &Bank {
        self.bank
    }

    fn bank_mut(&mut self) -> &mut Bank {
        self.bank
    }

    #[inline]
    fn count(&mut self, steps: usize) -> Result<(), ()> {
        self.steps_left = self.steps_left.checked_sub(steps as u64).ok_or(())?;
        Ok(())
    }
}

type Evaluated<H> = Result<Term, <H as EvaluationHost>::Halt>;

/// A chain `if X = v1 then t1 else if X = v2 ...`, indexed so that a large table costs one look-up.
struct CaseTable {
    cases: FxHashMap<Term, Term>,
    otherwise: Term,
}

/// Evaluates in one model, and remembers what it has found there.
pub struct ModelEvaluator<'m, H> {
    pub host: H,
    pub model: &'m Model,
    pub free: FreeVariables,
    pub values: ValueTerms,
    /// Constants that stand for themselves, like variables without a value.
    unknowns: IdSet<Term>,
    first_unknown: Option<Term>,
    environment: FxHashMap<Term, Term>,
    /// Names the present state of the environment. Ground terms are remembered under 0.
    scope: u64,
    pub cache: EvaluationCache,
    /// Whether a quantified formula counts as an unknown truth value, which other parts may still outweigh.
    pub skips_quantifiers: bool,
}

/// What has been found in one model. It can be handed on to another evaluator in that model.
#[derive(Default)]
pub struct EvaluationCache {
    scopes: u64,
    known: FxHashMap<Term, (u64, Term)>,
    applications: FxHashMap<(Symbol, Terms), Term>,
    quantifiers: FxHashMap<(Term, Terms), Term>,
    equations: FxHashMap<(Term, Term), Term>,
    switches: FxHashMap<Term, CaseTable>,
    determined: FxHashMap<Term, bool>,
}

impl EvaluationCache {
    pub fn clear(&mut self) {
        *self = EvaluationCache::default();
    }
}

impl<'m, H: EvaluationHost> ModelEvaluator<'m, H> {
    pub fn in_model(host: H, model: &'m Model) -> Self {
        // Only datatypes and arrays need the domains converted, and evaluators are made often.
        let is_structure = |sort: Sort| matches!(sort.kind(), SortKind::Datatype | SortKind::Array);
        let has_structures = host.bank().signature.sorts().any(is_structure);
        ModelEvaluator {
            host,
            model,
            free: FreeVariables::default(),
            values: if has_structures { ValueTerms::new(&model.domains) } else { ValueTerms::default() },
            unknowns: IdSet::default(),
            first_unknown: None,
            environment: FxHashMap::default(),
            scope: 1,
            cache: EvaluationCache::default(),
            skips_quantifiers: false,
        }
    }

    /// Takes the values of some ground terms on trust.
    pub fn assume(&mut self, values: &FxHashMap<Term, Term>) {
        self.cache.known.extend(values.iter().map(|(&term, &value)| (term, (0, value))));
    }

    /// The value of a closed term, with arrays in their canonical spelling.
    pub fn closed_value(&mut self, term: Term) -> Evaluated<H> {
        let value = self.value(term)?;
        if self.is_determined(value) {
            Ok(self.values.canonical(self.host.bank_mut(), value))
        } else {
            Err(H::UNDECIDED)
        }
    }

    /// A new constant that stands for itself, so that a solver can choose its value.
    pub fn unknown(&mut self, sort: Sort) -> Term {
        let bank = self.host.bank_mut();
        let symbol = bank.signature.fresh_symbol("sV", &[], sort, Origin::Skolem);
        let unknown = bank.apply(symbol, &[]);
        self.unknowns.insert(unknown);
        self.first_unknown.get_or_insert(unknown);
        unknown
    }

    /// Runs `action` while the variables have these values.
    pub fn with<R>(&mut self, variables: &[Term], values: &[Term], action: impl FnOnce(&mut Self) -> R) -> R {
        let pairs = variables.iter().zip(values);
        let hidden: Terms =
            pairs.map(|(&v, &value)| self.environment.insert(v, value).unwrap_or(v)).collect();
        self.cache.scopes += 1;
        let outer = std::mem::replace(&mut self.scope, self.cache.scopes + 1);
        let result = action(self);
        self.scope = outer;
        self.environment.extend(variables.iter().copied().zip(hidden).rev());
        result
    }

    /// Evaluates again what was evaluated before, with one more value. Its other variables stood for
    /// themselves and still do, whatever they mean in the present scope.
    fn resume(&mut self, variables: &[Term], values: &[Term], evaluated: Term) -> Evaluated<H> {
        let outer = std::mem::take(&mut self.environment);
        let result = self.with(variables, values, |this| deep(|| this.value(evaluated)));
        self.environment = outer;
        result
    }

    pub fn truth(&mut self, literal: Literal) -> Evaluated<H> {
        let value = self.value(literal.atom())?;
        Ok(if literal.is_positive() { value } else { self.host.bank_mut().not(value) })
    }

    /// The term's value, or an equivalent term without free symbols if a variable has none.
    pub fn value(&mut self, term: Term) -> Evaluated<H> {
        self.host.count(1)?;
        let bank = self.host.bank();
        if bank.is_variable(term) {
            return Ok(self.environment.get(&term).copied().unwrap_or(term));
        }
        if bank.is_value(term) {
            return Ok(term);
        }
        let scope = if bank.is_ground(term) { 0 } else { self.scope };
        if scope != 0 && bank.weight(term) <= SMALL_TERM {
            return self.compute(term);
        }
        if let Some(&(_, value)) = self.cache.known.get(&term).filter(|entry| entry.0 == scope) {
            return Ok(value);
        }
        let value = deep(|| self.compute(term))?;
        self.cache.known.insert(term, (scope, value));
        Ok(value)
    }

    fn compute(&mut self, term: Term) -> Evaluated<H> {
        let op = self.host.bank().top_op(term);
        match op {
            Some(op @ (Op::And | Op::Or)) => return self.junction(op, term),
            Some(Op::Implies) => return self.implication(term),
            Some(Op::Ite) => return self.choice(term),
            Some(Op::Forall | Op::Exists) => return self.quantified(term),
            Some(Op::Lambda) => return self.lambda(term),
            Some(Op::Annotated) => return self.value(self.host.bank().unannotated(term)),
            None if self.unknowns.contains(&term) => return Ok(term),
            _ => {}
        }
        let mut args = self.host.bank().args_owned(term);
        for arg in &mut args {
            *arg = self.value(*arg)?;
        }
        match (op, self.host.bank().top_symbol(term)) {
            (Some(Op::Not), _) => Ok(self.host.bank_mut().not(args[0])),
            (Some(Op::Eq), _) => self.equation(args[0], args[1]),
            (Some(Op::Distinct), _) => self.distinct(&args),
            (Some(op), _) => self.arithmetic(op, term, &args),
            (_, Some(symbol)) => self.application(symbol, args),
            (None, None) => Ok(term),
        }
    }

    fn junction(&mut self, op: Op, term: Term) -> Evaluated<H> {
        let absorbing = Term::truth(op == Op::Or);
        let mut parts = Terms::new();
        for place in 0..self.host.bank().args(term).len() {
            let part = self.value(self.host.bank().args(term)[place])?;
            if part == absorbing {
                return Ok(absorbing);
            }
            parts.push(part);
        }
        Ok(self.host.bank_mut().junction(op, &parts))
    }

    fn implication(&mut self, term: Term) -> Evaluated<H> {
        let args = self.host.bank().args_owned(term);
        let premise = self.value(args[0])?;
        let conclusion = if premise == Term::FALSE { Term::TRUE } else { self.value(args[1])? };
        Ok(self.host.bank_mut().implies(premise, conclusion))
    }

    fn choice(&mut self, term: Term) -> Evaluated<H> {
        if let Some(branch) = self.table_entry(term) {
            return self.value(branch);
        }
        let args = self.host.bank().args_owned(term);
        match self.value(args[0])? {
            Term::TRUE => self.value(args[1]),
            Term::FALSE => self.value(args[2]),
            condition => {
                let (then, otherwise) = (self.value(args[1])?, self.value(args[2])?);
                Ok(choose(self.host.bank_mut(), condition, then, otherwise))
            }
        }
    }

    /// The branch that a chain of tests on one variable takes, if that variable has a value.
    fn table_entry(&mut self, chain: Term) -> Option<Term> {
        let bank = self.host.bank();
        let is_key = |term: Term| has_one_spelling(bank, term);
        let test = |term: Term| {
            let condition = *bank.args(term).first().filter(|_| bank.top_op(term) == Some(Op::Ite))?;
            bank.as_equation(condition).filter(|&(_, value)| is_key(value))
        };
        let (variable, _) = test(chain)?;
        let key = self.environment.get(&variable).filter(|&&value| is_key(value))?;
        let switch = self.cache.switches.entry(chain).or_insert_with(|| {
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

    fn application(&mut self, symbol: Symbol, args: Terms) -> Evaluated<H> {
        let kind = self.host.bank().signature[symbol].kind;
        if matches!(kind, SymbolKind::Constructor(_) | SymbolKind::Store | SymbolKind::ConstantArray) {
            return Ok(self.host.bank_mut().apply(symbol, &args));
        }
        let key = (symbol, args);
        if let Some(&value) = self.cache.applications.get(&key) {
            return Ok(value);
        }
        let args = &key.1;
        let value = deep(|| match kind {
            SymbolKind::Free | SymbolKind::Foreign(_) => self.call(symbol, args),
            SymbolKind::Selector { .. } | SymbolKind::Tester(_) => self.destructor(symbol, args[0]),
            SymbolKind::Bits(_) => {
                let bank = self.host.bank_mut();
                Ok(bank.fold_bits(symbol, args).unwrap_or_else(|| bank.apply(symbol, args)))
            }
            SymbolKind::Select => self.select(symbol, args[0], args[1]),
            SymbolKind::Constructor(_)
            | SymbolKind::Store
            | SymbolKind::ConstantArray
            | SymbolKind::Difference => Err(H::UNDECIDED),
        })?;
        self.cache.applications.insert(key, value);
        Ok(value)
    }

    /// A recursive function is unfolded on values only, since only there it is sure to end.
    fn call(&mut self, symbol: Symbol, args: &[Term]) -> Evaluated<H> {
        match self.model.recursive_functions.get(&symbol) {
            Some(definition) if args.iter().all(|&arg| self.is_determined(arg)) => {
                self.host.count(STEPS_PER_CALL)?;
                self.unfold(definition, args)
            }
            Some(_) => Ok(self.host.bank_mut().apply(symbol, args)),
            None => self.unfold(self.model.definitions.get(&symbol).ok_or(H::UNDECIDED)?, args),
        }
    }

    fn unfold(&mut self, definition: &Definition, args: &[Term]) -> Evaluated<H> {
        self.with(&definition.parameters, args, |this| this.value(definition.body))
    }

    fn equation(&mut self, left: Term, right: Term) -> Evaluated<H> {
        let bank = self.host.bank_mut();
        if left == right || (has_one_spelling(bank, left) && has_one_spelling(bank, right)) {
            return Ok(Term::truth(left == right));
        }
        match (left, right) {
            (Term::TRUE, other) | (other, Term::TRUE) => return Ok(other),
            (Term::FALSE, other) | (other, Term::FALSE) => return Ok(bank.not(other)),
            _ if bank.sort(left).is_arithmetic() => return Ok(bank.equation(left, right)),
            _ => {}
        }
        if let Some(&known) = self.cache.equations.get(&(left, right)) {
            return Ok(known);
        }
        self.host.count(4)?;
        let result = deep(|| self.structure_equation(left, right))?;
        self.cache.equations.insert((left, right), result);
        Ok(result)
    }

    fn distinct(&mut self, args: &[Term]) -> Evaluated<H> {
        if args.iter().all(|&arg| has_one_spelling(self.host.bank(), arg)) {
            return Ok(Term::truth(args.iter().collect::<FxHashSet<_>>().len() == args.len()));
        }
        let mut parts = Vec::new();
        for (place, &left) in args.iter().enumerate() {
            self.host.count(place)?;
            for &right in &args[..place] {
                let equal = self.equation(left, right)?;
                parts.push(self.host.bank_mut().not(equal));
            }
        }
        Ok(self.host.bank_mut().and(&parts))
    }

    fn arithmetic(&mut self, op: Op, term: Term, args: &[Term]) -> Evaluated<H> {
        let bank = self.host.bank_mut();
        if op.is_division() && bank.may_be_zero(args[1]) && bank.top_op(args[1]) != Some(Op::Root) {
            return self.partial_division(op, term, args);
        } else if args.iter().all(|&arg| bank.is_value(arg))
            && args.iter().any(|&arg| bank.value(arg).is_none())
        {
            return self.irrational_arithmetic(op, term, args);
        }
        let (Some(first), Some(last)) = (bank.value(args[0]), bank.value(args[args.len() - 1])) else {
            // A model does not say what `$to_rat` makes of an irrational.
            let unspecified = op == Op::ToRat && bank.sort(args[0]) == Sort::REAL;
            return if unspecified { Err(H::UNDECIDED) } else { Ok(bank.with_args(term, args)) };
        };
        let numbers = &[first, last][..args.len()];
        if let Some(truth) = op.test(numbers) {
            return Ok(Term::truth(truth));
        }
        let number = op.apply(numbers).filter(|number| number.bits() <= MAX_BITS).ok_or(H::UNDECIDED)?;
        let cost = 2 + number.bits() / 16;
        let value = bank.numeral(number, bank.sort(term));
        self.host.count(cost)?;
        Ok(value)
    }

    fn irrational_arithmetic(&mut self, op: Op, term: Term, args: &[Term]) -> Evaluated<H> {
        self.host.count(STEPS_PER_IRRATIONAL)?;
        self.values.writes_irrationals = true;
        let bank = self.host.bank_mut();
        let values: Option<Vec<_>> = args.iter().map(|&arg| self.values.value(bank, arg)).collect();
        let (value, sort) = (values.and_then(|values| op.evaluate(&values)), bank.sort(term));
        value.and_then(|value| self.values.term(bank, &value, sort)).ok_or(H::UNDECIDED)
    }

    /// A division whose divisor is zero or is not known.
    fn partial_division(&mut self, op: Op, term: Term, args: &[Term]) -> Evaluated<H> {
        let (argument, result) = (self.host.bank().sort(args[0]), self.host.bank().sort(term));
        let by_zero = match self.model.zero_divisions.get(&(op, argument)) {
            Some(definition) => self.unfold(definition, &args[..1])?,
            None => self.host.bank_mut().numeral(Number::ZERO, result),
        };
        let zero = self.host.bank_mut().numeral(Number::ZERO, argument);
        let is_zero = self.equation(args[1], zero)?;
        let quotient = self.host.bank_mut().with_args(term, args);
        Ok(self.host.bank_mut().ite(is_zero, by_zero, quotient))
    }
}

/// Whether the term is a value that equals no other term that is one.
#[inline]
fn has_one_spelling(bank: &Bank, term: Term) -> bool {
    !bank.flags(term).any(Flags::UNEVALUATED | Flags::ARRAY)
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
