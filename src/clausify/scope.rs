//! Looking through negations at what a signed formula really is, and substituting in it cheaply.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::logic::{Bank, FreeVariables, Literal, Op, Term, Terms};

const LARGE_FORMULA: u32 = 1000;

/// The literal without the negations at its top.
pub fn strip_negations(bank: &Bank, mut literal: Literal) -> Literal {
    while bank.top_op(literal.atom()) == Some(Op::Not) {
        literal = !literal.with_atom(bank.args(literal.atom())[0]);
    }
    literal
}

/// The parts of a signed formula whose top makes it a disjunction.
pub fn direct_disjuncts(bank: &Bank, literal: Literal) -> Option<impl DoubleEndedIterator<Item = Literal>> {
    let op = bank.top_op(literal.atom())?;
    let is_disjunction =
        matches!((op, literal.is_positive()), (Op::Or | Op::Implies, true) | (Op::And, false));
    let part =
        move |(place, &arg)| Literal::new(arg, literal.is_positive() != (op == Op::Implies && place == 0));
    is_disjunction.then(|| bank.args(literal.atom()).iter().enumerate().map(part))
}

/// The signed formula as a disjunction of distinct parts that are neither disjunctions nor negations.
pub fn disjuncts(bank: &Bank, literal: Literal) -> Vec<Literal> {
    disjuncts_where(bank, literal, |_| true)
}

/// Like [`disjuncts`], but a large part stays whole unless one of the sorted variables is free in it.
/// Each of many nested quantifiers would otherwise take apart all that is below it.
pub fn disjuncts_over(
    bank: &Bank,
    free: &mut FreeVariables,
    literal: Literal,
    variables: &[Term],
) -> Vec<Literal> {
    disjuncts_where(bank, literal, |part| {
        bank.weight(part) < LARGE_FORMULA
            || free.of(bank, part).iter().any(|v| variables.binary_search(v).is_ok())
    })
}

fn disjuncts_where(bank: &Bank, literal: Literal, mut opens: impl FnMut(Term) -> bool) -> Vec<Literal> {
    let (mut parts, mut pending, mut seen) = (Vec::new(), vec![literal], FxHashSet::default());
    while let Some(next) = pending.pop() {
        let next = strip_negations(bank, next);
        if seen.insert(next) {
            match direct_disjuncts(bank, next).filter(|_| opens(next.atom())) {
                Some(inner) => pending.extend(inner.rev()),
                None => parts.push(next),
            }
        }
    }
    parts
}

/// Like [`Bank::substitute`], but it enters only subterms in which a replaced variable is free.
/// A chain of nested quantifiers would otherwise be walked once for each of them.
pub fn substitute(bank: &mut Bank, free: &mut FreeVariables, term: Term, bindings: &[(Term, Term)]) -> Term {
    let incoming = free.of_all(bank, bindings.iter().map(|binding| binding.1));
    let replaced = bindings.iter().copied().collect();
    PrunedSubstitution { free, bindings, replaced, incoming, results: FxHashMap::default() }.apply(bank, term)
}

struct PrunedSubstitution<'a> {
    free: &'a mut FreeVariables,
    bindings: &'a [(Term, Term)],
    replaced: FxHashMap<Term, Term>,
    incoming: Terms,
    results: FxHashMap<Term, Term>,
}

impl PrunedSubstitution<'_> {
    fn apply(&mut self, bank: &mut Bank, term: Term) -> Term {
        if let Some(&result) = self.replaced.get(&term).or(self.results.get(&term)) {
            return result;
        }
        if !self.free.of(bank, term).iter().any(|variable| self.replaced.contains_key(variable)) {
            return term;
        }
        let clashes = |v: &Term| self.replaced.contains_key(v) || self.incoming.binary_search(v).is_ok();
        let result = match bank.as_quantified(term) {
            Some((_, bound, _)) if bound.iter().any(clashes) => bank.substitute(term, self.bindings),
            _ => bank.map_args(term, |bank, arg| self.apply(bank, arg)),
        };
        self.results.insert(term, result);
        result
    }
}
