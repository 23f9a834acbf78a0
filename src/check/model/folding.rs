//! The theories' operators, computed as far as their arguments allow.
//!
//! Arguments may hold the variables of quantifiers. Operators of datatypes and arrays are pushed
//! through conditionals, so they vanish unless such a variable has one of their sorts. Nothing here
//! depends on a model: each result equals the plain application in every interpretation.

use rustc_hash::{FxHashMap, FxHashSet};

use super::generic_values::GenericValues;
use super::irrationals::Irrationals;
use crate::logic::{Bank, Flags, FreeVariables, Head, Number, Op, Symbol, SymbolKind, Term, Terms, deep};

/// Repeated squaring is left to the solver beyond this size.
const MAX_BITS: usize = 1 << 20;
/// A chain of stores gets a hash table once it has been read this often, if it is this deep.
const READS_BEFORE_TABLE: u32 = 16;

/// The stores at literals that a chain opens with.
struct StoreTable {
    elements: FxHashMap<Term, Term>,
    below: Term,
}

#[derive(Default)]
pub struct Folder {
    pub generic_values: GenericValues,
    irrationals: Irrationals,
    equations: FxHashMap<(Term, Term), Term>,
    /// By the operator, the conditional that it was pushed through, and its second argument.
    pushed: FxHashMap<(Symbol, Term, Option<Term>), Term>,
    own_fields: FxHashMap<(Symbol, Term), Option<Term>>,
    reads: FxHashMap<Term, u32>,
    tables: FxHashMap<Term, StoreTable>,
    free: FreeVariables,
}

/// Whether the term is a value that no other literal of its sort is equal to.
pub fn is_literal(bank: &Bank, term: Term) -> bool {
    !bank.flags(term).any(Flags::UNEVALUATED | Flags::ARRAY | Flags::IRRATIONAL)
}

fn as_conditional(bank: &Bank, term: Term) -> Option<[Term; 3]> {
    bank.args(term).try_into().ok().filter(|_| bank.top_op(term) == Some(Op::Ite))
}

fn as_store(bank: &Bank, term: Term) -> Option<[Term; 3]> {
    bank.args(term).try_into().ok().filter(|_| bank.top_kind(term) == Some(SymbolKind::Store))
}

fn constructor_of(bank: &Bank, term: Term) -> Option<u32> {
    if let SymbolKind::Constructor(place) = bank.top_kind(term)? { Some(place) } else { None }
}

impl Folder {
    /// An operator other than a quantifier.
    pub fn operation(&mut self, bank: &mut Bank, op: Op, args: &[Term]) -> Term {
        match (op, args) {
            (Op::Not, &[inner]) => bank.not(inner),
            (Op::And | Op::Or, _) => bank.junction(op, args),
            (Op::Implies, &[premise, conclusion]) => bank.implies(premise, conclusion),
            (Op::Ite, &[condition, then, otherwise]) => bank.ite(condition, then, otherwise),
            (Op::Eq, &[left, right]) => self.equation(bank, left, right),
            (Op::Distinct, _) => self.distinct(bank, args),
            _ => self.irrationals.operation(bank, op, args).unwrap_or_else(|| arithmetic(bank, op, args)),
        }
    }

    pub fn application(&mut self, bank: &mut Bank, symbol: Symbol, args: &[Term]) -> Term {
        let first = args.first().copied().unwrap_or(Term::TRUE);
        let folded = match bank.signature[symbol].kind {
            SymbolKind::Free | SymbolKind::Foreign(_) | SymbolKind::Difference => {
                return bank.apply(symbol, args);
            }
            SymbolKind::Constructor(_) | SymbolKind::Store | SymbolKind::ConstantArray => {
                return bank.apply(symbol, args);
            }
            SymbolKind::Bits(op) => {
                return super::bit_vectors::fold(bank, symbol, op, args)
                    .unwrap_or_else(|| bank.apply(symbol, args));
            }
            SymbolKind::Tester(tested) => constructor_of(bank, first).map(|own| Term::truth(own == tested)),
            SymbolKind::Selector { constructor, field } => {
                (constructor_of(bank, first) == Some(constructor)).then(|| bank.args(first)[field as usize])
            }
            SymbolKind::Select => self.select(bank, symbol, first, args[1]),
        };
        folded.or_else(|| self.push_through(bank, symbol, args)).unwrap_or_else(|| bank.apply(symbol, args))
    }

    /// A selector's value wherever the argument has its constructor. `None` if it never has.
    pub fn own_field(&mut self, bank: &mut Bank, selector: Symbol, argument: Term) -> Option<Term> {
        let Some([condition, then, otherwise]) = as_conditional(bank, argument) else {
            let SymbolKind::Selector { constructor, .. } = bank.signature[selector].kind else { return None };
            let may_fit = constructor_of(bank, argument).is_none_or(|own| own == constructor);
            return may_fit.then(|| self.application(bank, selector, &[argument]));
        };
        if let Some(&known) = self.own_fields.get(&(selector, argument)) {
            return known;
        }
        let field = match [then, otherwise].map(|branch| deep(|| self.own_field(bank, selector, branch))) {
            [Some(then), Some(otherwise)] => Some(bank.ite(condition, then, otherwise)),
            [then, otherwise] => then.or(otherwise),
        };
        self.own_fields.insert((selector, argument), field);
        field
    }

    fn push_through(&mut self, bank: &mut Bank, symbol: Symbol, args: &[Term]) -> Option<Term> {
        let [condition, then, otherwise] = as_conditional(bank, args[0])?;
        let key = (symbol, args[0], args.get(1).copied());
        if let Some(&known) = self.pushed.get(&key) {
            return Some(known);
        }
        let [then, otherwise] = [then, otherwise]
            .map(|branch| deep(|| self.application(bank, symbol, &[&[branch], &args[1..]].concat())));
        Some(*self.pushed.entry(key).or_insert(bank.ite(condition, then, otherwise)))
    }
}

/// Equality.
impl Folder {
    fn distinct(&mut self, bank: &mut Bank, args: &[Term]) -> Term {
        if args.iter().all(|&arg| is_literal(bank, arg)) {
            return Term::truth(args.iter().collect::<FxHashSet<_>>().len() == args.len());
        }
        if bank.sort(args[0]).is_arithmetic()
            && !args.iter().any(|&arg| bank.flags(arg).any(Flags::IRRATIONAL))
        {
            return bank.op(Op::Distinct, args);
        }
        let pairs =
            args.iter().enumerate().flat_map(|(place, &a)| args[..place].iter().map(move |&b| (a, b)));
        let equations: Terms = pairs.map(|(a, b)| self.equation(bank, a, b)).collect();
        let some_equal = bank.or(&equations);
        bank.not(some_equal)
    }

    fn equation(&mut self, bank: &mut Bank, left: Term, right: Term) -> Term {
        if left == right || is_literal(bank, left) && is_literal(bank, right) {
            return Term::truth(left == right);
        }
        if bank.sort(left).is_arithmetic() {
            let decided = self.irrationals.operation(bank, Op::Eq, &[left, right]);
            return decided.unwrap_or_else(|| bank.op(Op::Eq, &[left, right]));
        }
        let key = (left.min(right), left.max(right));
        if let Some(&known) = self.equations.get(&key) {
            return known;
        }
        let result = deep(|| match (as_conditional(bank, left), as_conditional(bank, right)) {
            (Some([condition, then, otherwise]), _) => {
                let [then, otherwise] = [then, otherwise].map(|branch| self.equation(bank, branch, right));
                bank.ite(condition, then, otherwise)
            }
            (None, Some(_)) => self.equation(bank, right, left),
            _ if bank.signature.array(bank.sort(left)).is_some() => self.array_equation(bank, left, right),
            _ if constructor_of(bank, left).is_some() => self.datatype_equation(bank, left, right),
            _ => self.datatype_equation(bank, right, left),
        });
        self.equations.insert(key, result);
        result
    }

    /// If only one side has a constructor on top, it is the left.
    fn datatype_equation(&mut self, bank: &mut Bank, left: Term, right: Term) -> Term {
        let may_hold_lambda = bank.flags(left).any(Flags::QUANTIFIER);
        let place =
            constructor_of(bank, left).filter(|_| may_hold_lambda || constructor_of(bank, right).is_some());
        let Some(place) = place else { return bank.equation(left, right) };
        let constructor = bank.signature.constructors(bank.sort(left))[place as usize].clone();
        let mut conditions = vec![self.application(bank, constructor.tester, &[right])];
        for (field, &selector) in bank.args_owned(left).into_iter().zip(&constructor.selectors) {
            if conditions.last() == Some(&Term::FALSE) {
                break;
            }
            let other = self.application(bank, selector, &[right]);
            conditions.push(self.equation(bank, field, other));
        }
        bank.and(&conditions)
    }

    /// Two chains of stores agree if they do at the indices written, and their bases do at all others.
    fn array_equation(&mut self, bank: &mut Bank, left: Term, right: Term) -> Term {
        let Some(array) = bank.signature.array(bank.sort(left)) else { return bank.equation(left, right) };
        let mut written = Vec::new();
        let bases = [left, right].map(|mut chain| {
            while let Some([below, index, _]) = as_store(bank, chain) {
                written.push(index);
                chain = below;
            }
            chain
        });
        written.sort_unstable();
        written.dedup();
        let are_constant = bases.iter().all(|&base| bank.top_kind(base) == Some(SymbolKind::ConstantArray));
        let has_other_index = self.generic_values.count(&bank.signature, array.index) > written.len() as u64;
        let is_unknown = |&base: &Term| as_conditional(bank, base).is_none() && !bank.is_ground(base);
        let has_binder = (bank.flags(left) | bank.flags(right)).any(Flags::QUANTIFIER);
        let (elsewhere, indices): (Term, Vec<(Term, Terms)>) =
            if bases[0] == bases[1] || are_constant && has_other_index {
                let [a, b] = bases.map(|base| if are_constant { bank.args(base)[0] } else { base });
                (self.equation(bank, a, b), written.into_iter().map(|index| (index, Terms::new())).collect())
            } else if !has_binder && !are_constant && bases.iter().any(is_unknown) {
                return bank.equation(left, right);
            } else {
                let all = self.generic_values.of(bank, array.index);
                (Term::TRUE, all.into_iter().map(|index| (index.term, index.variables)).collect())
            };
        let mut conditions = vec![elsewhere];
        for (index, variables) in indices {
            if conditions.last() == Some(&Term::FALSE) {
                break;
            }
            let [a, b] = [left, right].map(|side| self.application(bank, array.select, &[side, index]));
            let agree = self.equation(bank, a, b);
            conditions.push(bank.quantify(Op::Forall, &variables, agree));
        }
        bank.and(&conditions)
    }
}

/// Reading arrays.
impl Folder {
    fn select(&mut self, bank: &mut Bank, select: Symbol, array: Term, index: Term) -> Option<Term> {
        if bank.top_kind(array) == Some(SymbolKind::ConstantArray) {
            return Some(bank.args(array)[0]);
        }
        if let Some((variable, body)) = bank.as_lambda(array) {
            return Some(self.instance(bank, body, (variable, index), &mut FxHashMap::default()));
        }
        as_store(bank, array)?;
        let mut chain = array;
        if let Some(table) = self.table(bank, array).filter(|_| is_literal(bank, index)) {
            if let Some(&element) = table.elements.get(&index) {
                return Some(element);
            }
            chain = table.below;
        }
        let mut cases = Vec::new();
        let last = loop {
            let Some([below, written, element]) = as_store(bank, chain) else {
                break self.application(bank, select, &[chain, index]);
            };
            match self.equation(bank, index, written) {
                Term::TRUE => break element,
                Term::FALSE => {}
                open => cases.push((open, element)),
            }
            chain = below;
        };
        Some(
            cases
                .into_iter()
                .rfold(last, |otherwise, (condition, then)| bank.ite(condition, then, otherwise)),
        )
    }

    fn table(&mut self, bank: &Bank, array: Term) -> Option<&StoreTable> {
        if bank.depth(array) < READS_BEFORE_TABLE {
            return None;
        }
        let reads = self.reads.entry(array).or_default();
        *reads = reads.saturating_add(1);
        (*reads >= READS_BEFORE_TABLE).then(|| {
            &*self.tables.entry(array).or_insert_with(|| {
                let mut table = StoreTable { elements: FxHashMap::default(), below: array };
                while let Some([below, index, element]) = as_store(bank, table.below)
                    && is_literal(bank, index)
                {
                    table.elements.entry(index).or_insert(element);
                    table.below = below;
                }
                table
            })
        })
    }

    /// The term with a value for one variable, folded again.
    fn instance(
        &mut self,
        bank: &mut Bank,
        term: Term,
        binding: (Term, Term),
        known: &mut FxHashMap<Term, Term>,
    ) -> Term {
        if !self.free.has(bank, term, binding.0) {
            return term;
        }
        if let Some(&result) = known.get(&term) {
            return result;
        }
        let result = deep(|| {
            if let Some((variables, body)) = bank.as_binder(term) {
                // New variables, since the value may come from another instance of this binder.
                let old = Terms::from_slice(variables);
                let new: Terms =
                    old.iter().map(|&variable| bank.fresh_variable(bank.sort(variable))).collect();
                let body =
                    bank.substitute(body, &old.into_iter().zip(new.iter().copied()).collect::<Vec<_>>());
                let body = self.instance(bank, body, binding, known);
                return match bank.top_op(term) {
                    Some(op @ (Op::Forall | Op::Exists)) => bank.quantify(op, &new, body),
                    _ => bank.lambda(bank.sort(term), new[0], body),
                };
            }
            if let Some([condition, then, otherwise]) = as_conditional(bank, term)
                && let settled @ (Term::TRUE | Term::FALSE) = self.instance(bank, condition, binding, known)
            {
                return self.instance(
                    bank,
                    if settled == Term::TRUE { then } else { otherwise },
                    binding,
                    known,
                );
            }
            let args: Terms =
                bank.args_owned(term).iter().map(|&arg| self.instance(bank, arg, binding, known)).collect();
            match bank.head(term) {
                Head::Variable(..) | Head::Numeral(_) => binding.1,
                Head::Symbol(symbol) => self.application(bank, symbol, &args),
                Head::Op(op) => self.operation(bank, op, &args),
            }
        });
        known.insert(term, result);
        result
    }
}

fn arithmetic(bank: &mut Bank, op: Op, args: &[Term]) -> Term {
    let unevaluated = bank.op(op, args);
    let numbers = args.iter().map(|&arg| bank.value(arg).filter(|number| number.bits() < MAX_BITS));
    let Some(numbers) = numbers.collect::<Option<Vec<&Number>>>() else { return unevaluated };
    match (op.test(&numbers), op.apply(&numbers)) {
        (Some(truth), _) => Term::truth(truth),
        (_, Some(number)) => bank.numeral(number, bank.sort(unevaluated)),
        _ => unevaluated,
    }
}
