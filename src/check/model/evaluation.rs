//! The value of a formula in a model: true, false, or a formula without free symbols.
//!
//! Quantifiers over finite sorts are expanded, and the others stay for a solver. A recursive function
//! is unfolded for as long as the conditions in its body come out true or false.

use rustc_hash::FxHashMap;

use super::enumerations::Enumerations;
use super::folding::{Folder, is_literal};
use super::read::Structure;
use crate::background::Interrupt;
use crate::check::workspace::{binder, disjuncts};
use crate::logic::{
    Bank, Definition, FreeVariables, Head, Literal, Number, Op, Origin, Sort, Symbol, SymbolKind, Term,
    Terms, deep,
};

/// Values are remembered for terms above this weight, and forgotten when there are this many.
const SMALL_TERM: u32 = 24;
const MAX_REMEMBERED: usize = 1 << 20;
const MAX_CALL_DEPTH: u32 = 200_000;
/// Below conditions that are open, unfolding may not end. It goes this deep, and this often in all.
const MAX_BLIND_DEPTH: u32 = 8;
const MAX_BLIND_CALLS: u32 = 20_000;

pub enum EvaluationError {
    /// What the model does not give.
    Missing(String),
    TooDeep,
    Stopped,
}

type Evaluated = Result<Term, EvaluationError>;

/// `$ite(X = v1, t1, $ite(X = v2, t2, ... otherwise))`, for values `vi`.
struct Table {
    rows: FxHashMap<Term, Term>,
    otherwise: Term,
}

/// Where evaluation stands among the calls of recursive functions.
#[derive(Clone, Copy, Default)]
struct CallContext {
    depth: u32,
    /// How many of these calls were made below an open condition.
    blind_depth: u32,
    /// Whether there is such a condition in the current body.
    is_blind: bool,
}

pub struct Evaluator<'a> {
    structure: &'a Structure,
    enumerations: Enumerations,
    folder: Folder,
    stop: Interrupt,
    values: FxHashMap<Term, Term>,
    tables: FxHashMap<Term, Table>,
    free: FreeVariables,
    /// By a term, the values of its free variables, and `is_in_selector`.
    remembered: FxHashMap<(Term, Terms, bool), Term>,
    /// Within the definition of a selector, others count as undefined. So those form no cycle.
    is_in_selector: bool,
    context: CallContext,
    calls: FxHashMap<(Symbol, Terms), Term>,
    blind_calls: u32,
    /// Free symbols that stand for recursive functions where they were not unfolded.
    unfinished: FxHashMap<Symbol, Symbol>,
}

impl<'a> Evaluator<'a> {
    pub fn new(bank: &mut Bank, structure: &'a Structure, stop: Interrupt) -> Evaluator<'a> {
        let enumerations = Enumerations::new(&mut bank.signature, structure);
        let (folder, values, tables, free, remembered, context, calls, unfinished) = Default::default();
        let (is_in_selector, blind_calls) = (false, 0);
        Evaluator {
            structure,
            enumerations,
            folder,
            stop,
            values,
            tables,
            free,
            remembered,
            is_in_selector,
            context,
            calls,
            blind_calls,
            unfinished,
        }
    }

    /// The value, and whether it is exact. If not, it has calls that were not unfolded, and the formula
    /// may be true although that value is not valid.
    pub fn closed_formula(
        &mut self,
        bank: &mut Bank,
        formula: Term,
    ) -> Result<(Term, bool), EvaluationError> {
        (self.context, self.is_in_selector, self.blind_calls) = Default::default();
        let value = self.value(bank, formula)?;
        Ok((value, !self.unfinished.values().any(|&symbol| bank.mentions(value, symbol))))
    }

    fn value(&mut self, bank: &mut Bank, term: Term) -> Evaluated {
        if bank.weight(term) <= SMALL_TERM {
            return self.compute(bank, term);
        }
        let values = self.free.of(bank, term).iter().map(|variable| self.values[variable]).collect();
        let key = (term, values, self.is_in_selector);
        if let Some(&known) = self.remembered.get(&key) {
            return Ok(known);
        }
        if self.stop.is_raised() {
            return Err(EvaluationError::Stopped);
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
                let (parts, outer) = (bank.args_owned(term), self.context);
                let value = junction(bank, op, parts, |bank, part| {
                    let value = self.value(bank, part)?;
                    self.context.is_blind |= value > Term::FALSE;
                    Ok(value)
                });
                self.context = outer;
                value
            }
            Head::Op(Op::Ite) => self.conditional(bank, term),
            Head::Op(Op::Lambda) => {
                let (variable, body) = (bank.args(term)[0], bank.args(term)[1]);
                let index = bank.fresh_variable(self.enumerations.sort(bank.sort(variable)));
                let element = self.with_values(bank, &[variable], &[index], body)?;
                Ok(bank.lambda(self.enumerations.sort(bank.sort(term)), index, element))
            }
            Head::Op(op) => {
                let args = self.arguments(bank, term)?;
                if op.is_division() {
                    self.division(bank, op, &args)
                } else {
                    Ok(self.folder.operation(bank, op, &args))
                }
            }
        }
    }

    fn arguments(&mut self, bank: &mut Bank, term: Term) -> Result<Terms, EvaluationError> {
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
                    let was_blind = std::mem::replace(&mut self.context.is_blind, true);
                    let (then, otherwise) = (self.value(bank, then)?, self.value(bank, otherwise)?);
                    self.context.is_blind = was_blind;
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
        let value = self.values.get(&variable).filter(|&&value| is_literal(bank, value))?;
        let table = self.tables.entry(chain);
        let table =
            table.or_insert_with(|| Table::of(self.structure, &self.enumerations, bank, variable, chain));
        (!table.rows.is_empty()).then(|| *table.rows.get(value).unwrap_or(&table.otherwise))
    }

    fn application(&mut self, bank: &mut Bank, symbol: Symbol, term: Term) -> Evaluated {
        let (structure, kind) = (self.structure, bank.signature[symbol].kind);
        if let Some(&place) = structure.elements.get(&symbol) {
            return Ok(self.enumerations.element(bank, bank.sort(term), place));
        }
        let args = self.arguments(bank, term)?;
        match (structure.definitions.get(&symbol), kind) {
            (Some(definition), SymbolKind::Selector { constructor, .. }) if !self.is_in_selector => {
                self.selection(bank, self.enumerations.symbol(symbol), constructor, definition, args[0])
            }
            (Some(definition), _) if kind.is_free() => self.call(bank, definition, &args),
            _ if structure.bijections.contains(&symbol) => Ok(args[0]),
            _ if structure.recursive_functions.contains_key(&symbol) => {
                self.recursive_call(bank, symbol, args)
            }
            _ if kind.is_free() || kind == SymbolKind::Difference => {
                Err(EvaluationError::Missing(format!("a definition of `{}`", bank.signature[symbol].name)))
            }
            _ => Ok(self.folder.application(bank, self.enumerations.symbol(symbol), &args)),
        }
    }

    fn call(&mut self, bank: &mut Bank, definition: &Definition, args: &[Term]) -> Evaluated {
        self.with_values(bank, &definition.parameters, args, definition.body)
    }

    fn with_values(&mut self, bank: &mut Bank, variables: &[Term], values: &[Term], body: Term) -> Evaluated {
        let mut hidden = smallvec::SmallVec::<[(Term, Term); 4]>::new();
        for (&variable, &value) in variables.iter().zip(values) {
            hidden.extend(self.values.insert(variable, value).map(|outer| (variable, outer)));
        }
        let value = deep(|| self.value(bank, body));
        self.values.extend(hidden);
        value
    }

    fn recursive_call(&mut self, bank: &mut Bank, function: Symbol, args: Terms) -> Evaluated {
        let (key, outer) = ((function, args), self.context);
        if let Some(&known) = self.calls.get(&key) {
            return Ok(known);
        }
        let is_blind = outer.is_blind && outer.depth > 0;
        if self.stop.is_raised() {
            return Err(EvaluationError::Stopped);
        } else if outer.depth == MAX_CALL_DEPTH {
            return Err(EvaluationError::TooDeep);
        } else if is_blind && (outer.blind_depth == MAX_BLIND_DEPTH || self.blind_calls == MAX_BLIND_CALLS) {
            let stand_in = self.unfinished(bank, function);
            return Ok(bank.apply(stand_in, &key.1));
        }
        self.blind_calls += u32::from(is_blind);
        let blind_depth = outer.blind_depth + u32::from(is_blind);
        self.context = CallContext { depth: outer.depth + 1, blind_depth, is_blind: false };
        let value = self.call(bank, &self.structure.recursive_functions[&function], &key.1)?;
        self.context = outer;
        self.calls.insert(key, value);
        Ok(value)
    }

    fn unfinished(&mut self, bank: &mut Bank, function: Symbol) -> Symbol {
        *self.unfinished.entry(function).or_insert_with(|| {
            let declaration = bank.signature[function].clone();
            let sorts: Vec<Sort> =
                declaration.arguments.iter().map(|&sort| self.enumerations.sort(sort)).collect();
            let (name, result) =
                (format!("{}!", declaration.name), self.enumerations.sort(declaration.result));
            bank.signature.fresh_symbol(&name, &sorts, result, Origin::Skolem)
        })
    }

    fn selection(
        &mut self,
        bank: &mut Bank,
        selector: Symbol,
        constructor: u32,
        elsewhere: &Definition,
        value: Term,
    ) -> Evaluated {
        let tester = bank.signature.constructors(bank.sort(value))[constructor as usize].tester;
        let fits = self.folder.application(bank, tester, &[value]);
        let field = self.folder.own_field(bank, selector, value);
        if let (Term::TRUE, Some(field)) = (fits, field) {
            return Ok(field);
        }
        self.is_in_selector = true;
        let otherwise = self.call(bank, elsewhere, &[value])?;
        self.is_in_selector = false;
        Ok(field.map_or(otherwise, |field| bank.ite(fits, field, otherwise)))
    }

    fn division(&mut self, bank: &mut Bank, op: Op, args: &[Term]) -> Evaluated {
        let (ordinary, sort) = (self.folder.operation(bank, op, args), bank.sort(args[0]));
        let zero = bank.numeral(Number::ZERO, sort);
        let by_zero = self.folder.operation(bank, Op::Eq, &[args[1], zero]);
        match self.structure.zero_divisions.get(&(op, sort)) {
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
        // Infinite sorts come last, so that their quantifiers end up small.
        variables
            .sort_by_key(|&v| self.folder.generic_values.count(&bank.signature, bank.sort(v)) == u64::MAX);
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
            return Err(EvaluationError::Stopped);
        }
        let outer = self.context;
        let here = junction(bank, Op::Or, &levels[0], |bank, part| {
            let value = self.value(bank, part.atom())?;
            self.context.is_blind |= value > Term::FALSE;
            Ok(if part.is_positive() { value } else { bank.not(value) })
        })?;
        let Some((&variable, later)) = variables.split_first().filter(|_| here != Term::TRUE) else {
            self.context = outer;
            return Ok(here);
        };
        let sort = bank.sort(variable);
        let with_value = |this: &mut Self, bank: &mut Bank, value: Term| {
            this.values.insert(variable, value);
            deep(|| this.expand(bank, later, &levels[1..]))
        };
        let rest = if sort.is_free() && !self.structure.continua.contains(&sort) {
            let missing =
                || EvaluationError::Missing(format!("a domain for `{}`", bank.signature.sort_name(sort)));
            let size = *self.structure.domain_sizes.get(&sort).ok_or_else(missing)?;
            junction(bank, Op::And, 0..size, |bank, place| {
                let element = self.enumerations.element(bank, sort, place);
                with_value(self, bank, element)
            })?
        } else {
            let cases = self.folder.generic_values.of(bank, self.enumerations.sort(sort));
            junction(bank, Op::And, cases, |bank, case| {
                let body = with_value(self, bank, case.term)?;
                Ok(bank.quantify(Op::Forall, &case.variables, body))
            })?
        };
        self.context = outer;
        Ok(bank.or(&[here, rest]))
    }
}

impl Table {
    fn of(
        structure: &Structure,
        enumerations: &Enumerations,
        bank: &mut Bank,
        variable: Term,
        mut term: Term,
    ) -> Table {
        let mut rows = FxHashMap::default();
        while let (Some(Op::Ite), &[condition, then, otherwise]) = (bank.top_op(term), bank.args(term))
            && let Some((_, constant)) = bank.as_equation(condition).filter(|sides| sides.0 == variable)
        {
            let sort = bank.sort(constant);
            let value = match bank.top_symbol(constant).and_then(|symbol| structure.elements.get(&symbol)) {
                Some(&place) => enumerations.element(bank, sort, place),
                None if is_literal(bank, constant) && enumerations.sort(sort) == sort => constant,
                None => break,
            };
            rows.entry(value).or_insert(then);
            term = otherwise;
        }
        Table { rows, otherwise: term }
    }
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
