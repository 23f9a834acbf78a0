//! Arrays as functions: a quantified array as its elements, and a function's body as an array.

use super::{Bank, Flags, FreeVariables, IdMap, IdSet, Op, Sort, SymbolKind, Term, Terms, deep};

/// The result grows with the square of this.
const MAX_READS: usize = 64;

/// Replaces the reads of one array variable.
struct Reads {
    array: Term,
    /// The variables that are bound inside the formula. No index may have one.
    inner: Vec<Term>,
    /// The indices of each read so far, with the variable for its element.
    elements: Vec<(Terms, Term)>,
    results: IdMap<Term, Term>,
    free: FreeVariables,
}

impl Bank {
    /// Ackermann's reduction for a quantified array that is only read. Gives new variables, to be bound
    /// in its place by the same quantifier, and their formula: in `forall a. p(a[i], a[j])` they are `x`
    /// and `y`, with `p(x, ite(j = i, x, y))`.
    pub fn ackermannize(&mut self, quantifier: Op, array: Term, body: Term) -> Option<(Vec<Term>, Term)> {
        self.signature.array(self.sort(array))?;
        let (mut variables, mut free) = (Vec::new(), FreeVariables::default());
        let is_universal = quantifier == Op::Forall;
        let body = self.pull_quantifiers(
            body,
            is_universal,
            array,
            &mut free,
            &mut variables,
            &mut IdSet::default(),
        );
        let mut inner = Vec::new();
        self.walk([body], |term| {
            inner.extend(self.as_binder(term).iter().flat_map(|binder| binder.0));
            self.flags(term).any(Flags::QUANTIFIER)
        });
        let mut reads = Reads { array, inner, elements: Vec::new(), results: IdMap::default(), free };
        let body = (!reads.inner.contains(&array)).then(|| reads.replace(self, body))??;
        variables.extend(reads.elements.iter().map(|read| read.1));
        Some((variables, body))
    }

    /// Moves out the quantifiers of one kind around `array`, so that their variables may be its indices.
    /// `done` has the parts that were met before; one that is shared keeps its quantifiers.
    fn pull_quantifiers(
        &mut self,
        formula: Term,
        is_universal: bool,
        array: Term,
        free: &mut FreeVariables,
        pulled: &mut Vec<Term>,
        done: &mut IdSet<Term>,
    ) -> Term {
        if !self.flags(formula).any(Flags::QUANTIFIER)
            || !free.has(self, formula, array)
            || !done.insert(formula)
        {
            return formula;
        }
        match (self.top_op(formula), self.as_quantified(formula)) {
            (Some(op @ (Op::Not | Op::And | Op::Or | Op::Implies)), _) => {
                let mut is_negated = matches!(op, Op::Not | Op::Implies);
                self.map_args(formula, |bank, part| {
                    let kind = is_universal != std::mem::take(&mut is_negated);
                    bank.pull_quantifiers(part, kind, array, free, pulled, done)
                })
            }
            (_, Some((quantifier, variables, body))) if (quantifier == Op::Forall) == is_universal => {
                let variables = Terms::from_slice(variables);
                let renaming: Vec<(Term, Term)> =
                    variables.iter().map(|&old| (old, self.fresh_variable(self.sort(old)))).collect();
                pulled.extend(renaming.iter().map(|pair| pair.1));
                let body = self.substitute(body, &renaming);
                deep(|| self.pull_quantifiers(body, is_universal, array, free, pulled, done))
            }
            _ => formula,
        }
    }

    /// The array of this sort that has `body` at `indices`, which are variables for it and for the
    /// arrays inside it. It is written with stores as far as `body` is a table, and else with `lambda`.
    pub fn tabulate(&mut self, sort: Sort, indices: &[Term], mut body: Term) -> Term {
        let (Some((&index, inner)), Some(array)) = (indices.split_first(), self.signature.array(sort)) else {
            return body;
        };
        let (mut entries, mut free) = (Vec::new(), FreeVariables::default());
        while let (Some(Op::Ite), &[condition, then, otherwise]) = (self.top_op(body), self.args(body))
            && let Some((left, right)) = self.as_equation(condition)
            && let Some(place) =
                [(left, right), (right, left)].iter().find(|sides| sides.0 == index).map(|sides| sides.1)
            && self.is_value(place)
            && !free.has(self, then, index)
        {
            entries.push((place, then));
            body = otherwise;
        }
        let element = self.tabulate(array.element, inner, body);
        let base = match free.has(self, body, index) {
            true => self.lambda(sort, index, element),
            false => self.apply(array.constant, &[element]),
        };
        entries.into_iter().rev().fold(base, |below, (place, entry)| {
            let element = self.tabulate(array.element, inner, entry);
            self.apply(array.store, &[below, place, element])
        })
    }
}

impl Reads {
    fn replace(&mut self, bank: &mut Bank, term: Term) -> Option<Term> {
        if !self.free.has(bank, term, self.array) {
            return Some(term);
        }
        if let Some(&result) = self.results.get(&term) {
            return Some(result);
        }
        let (mut indices, mut base) = (Terms::new(), term);
        while bank.top_kind(base) == Some(SymbolKind::Select) {
            indices.push(bank.args(base)[1]);
            base = bank.args(base)[0];
        }
        let is_read = base == self.array;
        if is_read && bank.signature.array(bank.sort(term)).is_some() {
            return None;
        }
        let parts = if is_read { indices } else { bank.args_owned(term) };
        let parts = deep(|| parts.iter().map(|&part| self.replace(bank, part)).collect::<Option<Terms>>())?;
        let result =
            if is_read { self.element(bank, parts, bank.sort(term))? } else { bank.with_args(term, &parts) };
        self.results.insert(term, result);
        Some(result)
    }

    fn element(&mut self, bank: &mut Bank, indices: Terms, sort: Sort) -> Option<Term> {
        let variables = self.free.of_all(bank, indices.iter().copied());
        if self.elements.len() == MAX_READS || variables.iter().any(|variable| self.inner.contains(variable))
        {
            return None;
        }
        let own = bank.fresh_variable(sort);
        let result = self.elements.iter().rev().fold(own, |rest, (earlier, element)| {
            let pairs = indices.iter().zip(earlier).filter(|pair| pair.0 != pair.1);
            let equations: Terms = pairs.map(|(&a, &b)| bank.equation(a, b)).collect();
            let same = bank.and(&equations);
            bank.ite(same, *element, rest)
        });
        self.elements.push((indices, own));
        Some(result)
    }
}
