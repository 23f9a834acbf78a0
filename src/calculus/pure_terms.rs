//! Datatypes and arrays as part of the background, where their terms are pure.
//!
//! A term is *pure* here if it is ground and made of the theories' operators and of constants, over
//! sorts with no free sort among their parts. Each outermost one leaves the clauses:
//!
//! - a number `t` becomes a parameter, defined as `t` for the background solver;
//! - an atom `A` becomes `α ≈ 1`, where the solver has `α ≈ ite(A, 1, 0)`;
//! - any other `t` must be the argument of a free symbol, and becomes a foreground constant `d`. For two
//!   such terms the clause `t ≉ t' ∨ d ≈ d'` is added, with its first atom treated as above.
//!
//! Beside these, only variables may have such a sort, and only as arguments of free symbols.
//!
//! What is left is a problem of the paper, and a model of it gives one of the input. Map the value of
//! each `t` to that of its `d`, which the added clauses make a function, and all other values anywhere.
//! Let the free symbols see their arguments through that map. No clause can tell, since none compares
//! two such arguments and no free function returns one.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::logic::{
    Bank, Clause, Flags, Literal, Number, Op, Origin, Premise, Rule, Sort, SortKind, SymbolKind, Term, deep,
};

/// The added clauses are quadratically many in the arguments of one sort.
const MAX_ARGUMENTS: usize = 64;

/// The clauses without their pure terms.
pub struct Purified {
    pub clauses: Vec<Clause>,
    /// Of the parameters, for the background solver.
    pub definitions: Vec<Clause>,
}

#[derive(Default)]
struct Purifier {
    /// By pure term: what stands for it, and why.
    names: FxHashMap<Term, (Term, Clause)>,
    /// The pure terms that became foreground constants, by sort.
    arguments: std::collections::BTreeMap<Sort, Vec<Term>>,
    definitions: Vec<Clause>,
    /// Sorts known to have no free sort among their parts.
    closed: FxHashSet<Sort>,
    /// The definitions that the clause under way has used.
    used: Vec<Premise>,
}

/// `None` if a term of a datatype or array sort is outside the fragment.
pub fn purify(bank: &mut Bank, input: &[Clause]) -> Option<Purified> {
    let mut purifier = Purifier::default();
    let mut clauses = input.iter().map(|clause| purifier.clause(bank, clause)).collect::<Option<Vec<_>>>()?;
    for terms in std::mem::take(&mut purifier.arguments).into_values() {
        if terms.len() > MAX_ARGUMENTS {
            return None;
        }
        for (place, &first) in terms.iter().enumerate() {
            for &second in &terms[..place] {
                let [(d, of_d), (e, of_e)] = [first, second].map(|term| purifier.names[&term].clone());
                let same = bank.equation(first, second);
                let literals =
                    [Literal::new(purifier.name(bank, same), false), Literal::new(bank.equation(d, e), true)];
                let premises: Vec<Premise> =
                    purifier.used.drain(..).chain([(&of_d).into(), (&of_e).into()]).collect();
                clauses.push(Clause::new(literals, Rule::Inference("purify"), premises));
            }
        }
    }
    Some(Purified { clauses, definitions: purifier.definitions })
}

impl Purifier {
    fn clause(&mut self, bank: &mut Bank, clause: &Clause) -> Option<Clause> {
        let literal = |literal: &Literal| Some(literal.with_atom(self.term(bank, literal.atom(), false)?));
        let literals = clause.literals().iter().map(literal).collect::<Option<Vec<_>>>()?;
        if self.used.is_empty() {
            return Some(clause.clone());
        }
        let premises: Vec<Premise> = [clause.into()].into_iter().chain(self.used.drain(..)).collect();
        Some(Clause::new(literals, Rule::Inference("purify"), premises))
    }

    fn term(&mut self, bank: &mut Bank, term: Term, is_argument_of_free_symbol: bool) -> Option<Term> {
        if !bank.has_structure(term) {
            return Some(term);
        }
        let is_structure = match bank.sort(term).kind() {
            SortKind::Datatype | SortKind::Array | SortKind::BitVector => true,
            SortKind::Bool
            | SortKind::Int
            | SortKind::Rat
            | SortKind::Real
            | SortKind::Free
            | SortKind::Foreign => false,
        };
        if is_structure && !is_argument_of_free_symbol {
            return None;
        }
        if bank.is_variable(term) {
            return Some(term);
        }
        if !bank.flags(term).any(Flags::VARIABLE | Flags::UNINTERPRETED | Flags::PROPOSITION) {
            return self.has_closed_sorts(bank, term).then(|| self.name(bank, term));
        }
        if is_structure || bank.top_kind(term).is_some_and(|kind| kind != SymbolKind::Free) {
            return None;
        }
        let (is_free, mut args) = (bank.top_symbol(term).is_some(), bank.args_owned(term));
        for arg in &mut args {
            *arg = deep(|| self.term(bank, *arg, is_free))?;
        }
        Some(bank.rebuild(term, &args))
    }

    /// Otherwise the solver could give a free sort more elements than the clauses allow it.
    fn has_closed_sorts(&mut self, bank: &Bank, term: Term) -> bool {
        let mut pending = Vec::new();
        bank.walk([term], |part| {
            pending.push(bank.sort(part));
            true
        });
        while let Some(sort) = pending.pop() {
            if sort.is_free() {
                return false;
            }
            // One failure ends the purification, so a sort may count as closed while its parts wait.
            if self.closed.insert(sort) {
                let signature = &bank.signature;
                pending.extend(signature.array(sort).iter().flat_map(|array| [array.index, array.element]));
                pending.extend(
                    signature.constructors(sort).iter().flat_map(|it| signature[it.symbol].arguments.iter()),
                );
            }
        }
        true
    }

    fn name(&mut self, bank: &mut Bank, term: Term) -> Term {
        let (name, definition) = self.names.entry(term).or_insert_with(|| {
            let [zero, one] = [Number::ZERO, Number::ONE].map(|value| bank.numeral(value, Sort::INT));
            let is_atom = bank.sort(term) == Sort::BOOL;
            let body = if is_atom { bank.op(Op::Ite, &[term, one, zero]) } else { term };
            let symbol = bank.signature.fresh_symbol("sD", &[], bank.sort(body), Origin::Definition);
            let constant = bank.apply(symbol, &[]);
            let equation = Literal::new(bank.op(Op::Eq, &[constant, body]), true);
            let definition = Clause::new([equation], Rule::Define(symbol), []);
            match bank.sort(body) {
                sort if sort.is_number() => self.definitions.push(definition.clone()),
                sort => self.arguments.entry(sort).or_default().push(term),
            }
            (if is_atom { bank.equation(constant, one) } else { constant }, definition)
        });
        self.used.push((&*definition).into());
        *name
    }
}
