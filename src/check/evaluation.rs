//! The value of a formula in a model: true, false, or a formula of pure arithmetic.
//!
//! The elements of a domain are read as the integers 0, 1, ... Quantifiers over domains and truth
//! values are expanded, and those over numbers stay for a solver.

use rustc_hash::FxHashMap;

use super::workspace::{binder, disjuncts};
use crate::background::Interrupt;
use crate::logic::{
    Bank, Definition, FreeVariables, Head, Literal, Number, Op, Sort, Symbol, Term, Terms, deep,
};

/// Values are remembered for terms above this weight, and forgotten when there are this many.
const SMALL_TERM: u32 = 24;
const MAX_REMEMBERED: usize = 1 << 20;
/// Repeated squaring is left to the solver beyond this size.
const MAX_BITS: usize = 1 << 20;

#[derive(Default)]
pub struct Structure {
    pub domain_sizes: FxHashMap<Sort, usize>,
    /// Each element's place in its domain.
    pub elements: FxHashMap<Symbol, usize>,
    pub definitions: FxHashMap<Symbol, Definition>,
    pub zero_divisions: FxHashMap<(Head, Sort), Definition>,
}

pub enum Failure {
    /// What the model does not give.
    Missing(String),
    Stopped,
}

type Evaluated = Result<Term, Failure>;

/// `$ite(X = v1, t1, $ite(X = v2, t2, ... otherwise))`, for values `vi`.
struct Table {
    rows: FxHashMap<Term, Term>,
    otherwise: Term,
}

pub struct Evaluator<'a> {
    structure: &'a Structure,
    stop: Interrupt,
    values: FxHashMap<Term, Term>,
    tables: FxHashMap<Term, Table>,
    free: FreeVariables,
    /// By a term and the values of its free variables.
    remembered: FxHashMap<(Term, Terms), Term>,
}

impl<'a> Evaluator<'a> {
    pub fn new(structure: &'a Structure, stop: Interrupt) -> Evaluator<'a> {
        let (values, tables, free, remembered) = Default::default();
        Evaluator { structure, stop, values, tables, free, remembered }
    }

    pub fn value(&mut self, bank: &mut Bank, term: Term) -> Evaluated {
        if bank.weight(term) <= SMALL_TERM {
            return self.compute(bank, term);
        }
        let values = self.free.of(bank, term).iter().map(|variable| self.values[variable]).collect();
        let key = (term, values);
        if let Some(&known) = self.remembered.get(&key) {
            return Ok(known);
        }
        if self.stop.is_raised() {
            return Err(Failure::Stopped);
        }
        let value = deep(|| self.compute(bank, term))?;
        if self.remembered.len() >= MAX_REMEMBERED {
            self.remembered.clear();
        }
        self.remembered.insert(key, value);
        Ok(value)
    }

    fn compute(&mut self, bank: &mut Bank, term: Term) -> Evaluated {
        match bank.head(term) {
            Head::Variable(..) => Ok(self.values[&term]),
            Head::Numeral(_) => Ok(term),
            Head::Symbol(symbol) => self.application(bank, symbol, term),
            Head::Op(op @ (Op::Forall | Op::Exists)) => self.quantified(bank, term, op == Op::Forall),
            Head::Op(op @ (Op::And | Op::Or)) => {
                let parts = bank.args_owned(term);
                junction(bank, op, parts, |bank, part| self.value(bank, part))
            }
            Head::Op(Op::Ite) => self.conditional(bank, term),
            Head::Op(op) => {
                let args = self.arguments(bank, term)?;
                if op.is_division() { self.division(bank, op, &args) } else { Ok(fold(bank, op, &args)) }
            }
        }
    }

    fn arguments(&mut self, bank: &mut Bank, term: Term) -> Result<Terms, Failure> {
        bank.args_owned(term).into_iter().map(|arg| self.value(bank, arg)).collect()
    }

    /// Chains of conditions are long, so the cases that are passed over take no stack or memory.
    fn conditional(&mut self, bank: &mut Bank, mut term: Term) -> Evaluated {
        while let (Some(Op::Ite), &[condition, then, otherwise]) = (bank.top_op(term), bank.args(term)) {
            if let Some(row) = self.look_up(bank, term) {
                term = row;
                continue;
            }
            term = match self.value(bank, condition)? {
                Term::TRUE => then,
                Term::FALSE => otherwise,
                open => {
                    let (then, otherwise) = (self.value(bank, then)?, self.value(bank, otherwise)?);
                    return Ok(bank.ite(open, then, otherwise));
                }
            };
        }
        self.value(bank, term)
    }

    /// The branch that counts, if a long chain opens with a table whose variable has a value.
    fn look_up(&mut self, bank: &mut Bank, chain: Term) -> Option<Term> {
        let (variable, _) =
            bank.as_equation(bank.args(chain)[0]).filter(|_| bank.weight(chain) > SMALL_TERM)?;
        let value = self.values.get(&variable).filter(|&&value| bank.value(value).is_some())?;
        let table =
            self.tables.entry(chain).or_insert_with(|| Table::of(self.structure, bank, variable, chain));
        (!table.rows.is_empty()).then(|| *table.rows.get(value).unwrap_or(&table.otherwise))
    }

    fn application(&mut self, bank: &mut Bank, symbol: Symbol, term: Term) -> Evaluated {
        if let Some(&place) = self.structure.elements.get(&symbol) {
            return Ok(element(bank, place));
        }
        let definition = self.structure.definitions.get(&symbol);
        let missing = || Failure::Missing(format!("a definition of `{}`", bank.signature[symbol].name));
        let definition = definition.ok_or_else(missing)?;
        let args = self.arguments(bank, term)?;
        self.call(bank, definition, &args)
    }

    /// A body holds no call of its own definition, so its parameters need not be saved.
    fn call(&mut self, bank: &mut Bank, definition: &Definition, args: &[Term]) -> Evaluated {
        self.values.extend(definition.parameters.iter().copied().zip(args.iter().copied()));
        self.value(bank, definition.body)
    }

    fn division(&mut self, bank: &mut Bank, op: Op, args: &[Term]) -> Evaluated {
        let (ordinary, sort) = (fold(bank, op, args), bank.sort(args[0]));
        let zero = bank.numeral(Number::ZERO, sort);
        let by_zero = fold(bank, Op::Eq, &[args[1], zero]);
        match self.structure.zero_divisions.get(&(Head::Op(op), sort)) {
            Some(definition) if by_zero != Term::FALSE => {
                let special = self.call(bank, definition, args)?;
                Ok(bank.ite(by_zero, special, ordinary))
            }
            _ => Ok(ordinary),
        }
    }

    /// An existential formula is the negation of a universal one, whose body is taken as a
    /// disjunction. Each part is evaluated as soon as its variables have values, and a true one cuts
    /// off all values of the later variables.
    fn quantified(&mut self, bank: &mut Bank, formula: Term, is_universal: bool) -> Evaluated {
        let (mut variables, body) = binder(bank, formula);
        variables.retain(|variable| self.free.has(bank, body, *variable));
        // Numbers come last, so that their quantifiers end up small.
        variables.sort_by_key(|&variable| bank.sort(variable).is_number());
        let level: FxHashMap<Term, usize> = variables.iter().copied().zip(1..).collect();
        let mut levels = vec![Vec::new(); variables.len() + 1];
        for part in disjuncts(bank, Literal::new(body, is_universal)) {
            let needed =
                self.free.of(bank, part.atom()).iter().filter_map(|variable| level.get(variable)).max();
            levels[needed.copied().unwrap_or(0)].push(part);
        }
        // Shared subformulas can nest a quantifier inside one over the same variables.
        let outer: Vec<_> = variables.iter().filter_map(|&v| Some((v, *self.values.get(&v)?))).collect();
        let value = self.expand(bank, &variables, &levels)?;
        self.values.extend(outer);
        Ok(if is_universal { value } else { bank.not(value) })
    }

    fn expand(&mut self, bank: &mut Bank, variables: &[Term], levels: &[Vec<Literal>]) -> Evaluated {
        if self.stop.is_raised() {
            return Err(Failure::Stopped);
        }
        let here = junction(bank, Op::Or, &levels[0], |bank, part| {
            let value = self.value(bank, part.atom())?;
            Ok(if part.is_positive() { value } else { bank.not(value) })
        })?;
        let Some((&variable, later)) = variables.split_first().filter(|_| here != Term::TRUE) else {
            return Ok(here);
        };
        let sort = bank.sort(variable);
        let size = self.structure.domain_sizes.get(&sort).copied();
        let mut with_value = |bank: &mut Bank, value: Term| {
            self.values.insert(variable, value);
            deep(|| self.expand(bank, later, &levels[1..]))
        };
        let rest = if sort.is_number() {
            let number = bank.fresh_variable(sort);
            let body = with_value(bank, number)?;
            bank.quantify(Op::Forall, &[number], body)
        } else if sort == Sort::BOOL {
            junction(bank, Op::And, [Term::TRUE, Term::FALSE], with_value)?
        } else {
            let missing = || Failure::Missing(format!("a domain for `{}`", bank.signature.sort_name(sort)));
            let places = 0..size.ok_or_else(missing)?;
            junction(bank, Op::And, places, |bank, place| {
                let value = element(bank, place);
                with_value(bank, value)
            })?
        };
        Ok(bank.or(&[here, rest]))
    }
}

impl Table {
    fn of(structure: &Structure, bank: &mut Bank, variable: Term, mut term: Term) -> Table {
        let mut rows = FxHashMap::default();
        while let (Some(Op::Ite), &[condition, then, otherwise]) = (bank.top_op(term), bank.args(term))
            && let Some((_, constant)) = bank.as_equation(condition).filter(|sides| sides.0 == variable)
        {
            let value = match bank.top_symbol(constant).and_then(|symbol| structure.elements.get(&symbol)) {
                Some(&place) => element(bank, place),
                None if bank.value(constant).is_some() => constant,
                None => break,
            };
            rows.entry(value).or_insert(then);
            term = otherwise;
        }
        Table { rows, otherwise: term }
    }
}

fn element(bank: &mut Bank, place: usize) -> Term {
    bank.numeral((place as i64).into(), Sort::INT)
}

/// The conjunction or disjunction of the items' values, up to the first that settles it.
fn junction<T>(
    bank: &mut Bank,
    op: Op,
    items: impl IntoIterator<Item = T>,
    mut value_of: impl FnMut(&mut Bank, T) -> Evaluated,
) -> Evaluated {
    let mut open = Terms::new();
    for item in items {
        match value_of(bank, item)? {
            value if value == Term::truth(op == Op::Or) => return Ok(value),
            value if value == Term::truth(op == Op::And) || open.last() == Some(&value) => {}
            value => open.push(value),
        }
    }
    Ok(bank.junction(op, &open))
}

/// An operator over values, computed as far as they allow.
fn fold(bank: &mut Bank, op: Op, args: &[Term]) -> Term {
    let is_value = |&arg: &Term| arg <= Term::FALSE || bank.value(arg).is_some_and(|n| n.bits() < MAX_BITS);
    let all_values = args.iter().all(is_value);
    match (op, args) {
        (Op::Not, &[inner]) => bank.not(inner),
        (Op::Implies, &[premise, conclusion]) => bank.implies(premise, conclusion),
        (Op::Eq, &[left, right]) if left == right || all_values => Term::truth(left == right),
        (Op::Distinct, _) if all_values => {
            Term::truth(args.iter().collect::<rustc_hash::FxHashSet<_>>().len() == args.len())
        }
        _ if op.is_arithmetic() && all_values => {
            let unevaluated = bank.op(op, args);
            let numbers: Vec<&Number> = args.iter().filter_map(|&arg| bank.value(arg)).collect();
            match (op.test(&numbers), op.apply(&numbers)) {
                (Some(truth), _) => Term::truth(truth),
                (_, Some(number)) => bank.numeral(number, bank.sort(unevaluated)),
                _ => unevaluated,
            }
        }
        _ => bank.op(op, args),
    }
}
