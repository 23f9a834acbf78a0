//! Walks over terms that visit a shared subterm once and survive any depth.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Bank, Flags, Head, IdMap, IdSet, Symbol, Term, Terms};

/// Runs one level of a recursion, on a new piece of stack if the current one is nearly used up.
#[inline]
pub fn deep<R>(level: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(256 << 10, 8 << 20, level)
}

impl Bank {
    /// Visits each distinct subterm of the roots, parents first, and descends where `enter` says so.
    pub fn walk(&self, roots: impl IntoIterator<Item = Term>, mut enter: impl FnMut(Term) -> bool) {
        let mut pending: Vec<Term> = roots.into_iter().collect();
        pending.reverse();
        let mut seen = IdSet::default();
        while let Some(term) = pending.pop() {
            if seen.insert(term) && enter(term) {
                pending.extend(self.args(term).iter().rev());
            }
        }
    }

    /// Whether `part` occurs in `term`, bound or not.
    pub fn contains(&self, term: Term, part: Term) -> bool {
        let mut found = false;
        self.walk([term], |subterm| {
            found |= subterm == part;
            !found && subterm > part
        });
        found
    }

    /// The free variables of the roots, in order of id.
    pub fn free_variables(&self, roots: impl IntoIterator<Item = Term>) -> Terms {
        FreeVariables::default().of_all(self, roots)
    }

    /// Replaces free variables, all at once, renaming bound ones where they would capture.
    pub fn substitute(&mut self, term: Term, bindings: &[(Term, Term)]) -> Term {
        if bindings.is_empty() || self.is_ground(term) {
            return term;
        }
        Substitution::new(self, bindings, self.flags(term).any(Flags::QUANTIFIER)).apply(self, term)
    }

    /// [`Bank::substitute`] on several terms, sharing the work.
    pub fn substitute_all(&mut self, terms: &[Term], bindings: &[(Term, Term)]) -> Terms {
        let under_quantifiers = terms.iter().any(|&term| self.flags(term).any(Flags::QUANTIFIER));
        let mut substitution = Substitution::new(self, bindings, under_quantifiers);
        terms.iter().map(|&term| substitution.apply(self, term)).collect()
    }

    /// Whether the symbol occurs in the term.
    pub fn mentions(&self, term: Term, symbol: Symbol) -> bool {
        let mut found = false;
        self.walk([term], |subterm| {
            found |= self.top_symbol(subterm) == Some(symbol);
            !found
        });
        found
    }

    /// The term with `change` applied to each argument.
    #[inline]
    pub fn map_args(&mut self, term: Term, mut change: impl FnMut(&mut Bank, Term) -> Term) -> Term {
        let mut args = self.args_owned(term);
        if args.is_empty() {
            return term;
        }
        deep(|| args.iter_mut().for_each(|arg| *arg = change(self, *arg)));
        self.with_args(term, &args)
    }
}

/// Free variables, remembered for each subterm.
#[derive(Default)]
pub struct FreeVariables(IdMap<Term, Terms>);

impl FreeVariables {
    /// In order of id.
    pub fn of(&mut self, bank: &Bank, term: Term) -> &[Term] {
        if bank.is_ground(term) {
            return &[];
        }
        if !self.0.contains_key(&term) {
            let variables = deep(|| match bank.as_binder(term) {
                Some((bound, body)) => {
                    let bound: FxHashSet<&Term> = bound.iter().collect();
                    self.of(bank, body).iter().copied().filter(|v| !bound.contains(v)).collect()
                }
                None if bank.is_variable(term) => Terms::from_slice(&[term]),
                None => self.of_all(bank, bank.args(term).iter().copied()),
            });
            self.0.insert(term, variables);
        }
        &self.0[&term]
    }

    pub fn of_all(&mut self, bank: &Bank, terms: impl IntoIterator<Item = Term>) -> Terms {
        let mut all = Terms::new();
        terms.into_iter().for_each(|term| all.extend_from_slice(self.of(bank, term)));
        all.sort_unstable();
        all.dedup();
        all
    }

    pub fn has(&mut self, bank: &Bank, term: Term, variable: Term) -> bool {
        self.of(bank, term).binary_search(&variable).is_ok()
    }
}

struct Substitution {
    bindings: FxHashMap<Term, Term>,
    /// The variables that are replaced or brought in. A quantifier over one opens a new scope.
    involved: FxHashSet<Term>,
    results: FxHashMap<Term, Term>,
}

impl Substitution {
    fn new(bank: &Bank, bindings: &[(Term, Term)], under_quantifiers: bool) -> Substitution {
        let mut involved = FxHashSet::default();
        if under_quantifiers {
            involved.extend(bindings.iter().map(|binding| binding.0));
            involved.extend(bank.free_variables(bindings.iter().map(|binding| binding.1)));
        }
        Substitution { bindings: bindings.iter().copied().collect(), involved, results: FxHashMap::default() }
    }

    fn apply(&mut self, bank: &mut Bank, term: Term) -> Term {
        if bank.is_ground(term) {
            return term;
        }
        if let Head::Variable(..) = bank.head(term) {
            return self.bindings.get(&term).copied().unwrap_or(term);
        }
        if let Some(&result) = self.results.get(&term) {
            return result;
        }
        let result = match bank.as_binder(term) {
            Some((bound, _)) if bound.iter().any(|v| self.involved.contains(v)) => {
                deep(|| self.apply_in_new_scope(bank, term))
            }
            _ => bank.map_args(term, |bank, arg| self.apply(bank, arg)),
        };
        self.results.insert(term, result);
        result
    }

    fn apply_in_new_scope(&self, bank: &mut Bank, quantified: Term) -> Term {
        let free = bank.free_variables([quantified]);
        let mut bindings: Vec<(Term, Term)> =
            free.iter().filter_map(|v| Some((*v, *self.bindings.get(v)?))).collect();
        if bindings.is_empty() {
            return quantified;
        }
        let incoming = bank.free_variables(bindings.iter().map(|binding| binding.1));
        let args = bank.args_owned(quantified);
        for &bound in args[..args.len() - 1].iter().filter(|bound| incoming.contains(bound)) {
            bindings.push((bound, bank.fresh_variable(bank.sort(bound))));
        }
        let mut inner = Substitution::new(bank, &bindings, true);
        bank.map_args(quantified, |bank, arg| inner.apply(bank, arg))
    }
}

#[cfg(test)]
mod tests {
    use crate::logic::{Bank, Op, Sort};

    #[test]
    fn substitution_neither_captures_nor_touches_bound_variables() {
        let mut bank = Bank::default();
        let [x, y] = [(); 2].map(|()| bank.fresh_variable(Sort::INT));
        let body = bank.op(Op::Less, &[x, y]);
        let formula = bank.quantify(Op::Exists, &[y], body);
        assert_eq!(bank.substitute(formula, &[(y, x)]), formula);
        let result = bank.substitute(formula, &[(x, y)]);
        assert_eq!(bank.free_variables([result])[..], [y]);
    }

    #[test]
    fn deep_and_doubling_terms_take_linear_work() {
        let mut bank = Bank::default();
        let [x, y] = [(); 2].map(|()| bank.fresh_variable(Sort::INT));
        let [over_x, over_y] = [x, y].map(|v| (0..30_000).fold(v, |t, _| bank.op(Op::Add, &[t, t])));
        assert_eq!(bank.substitute(over_x, &[(x, y)]), over_y);
        assert_eq!(bank.free_variables([over_x])[..], [x]);
    }
}
