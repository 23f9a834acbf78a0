//! What datatypes, arrays and bit-vectors say of a term by its form alone, variables or not.

use rustc_hash::FxHashSet;

use super::{Bank, Flags, Polynomial, SymbolKind, Term};

impl Bank {
    /// Whether the term has a subterm of a theory other than arithmetic.
    #[inline]
    pub fn has_structure(&self, term: Term) -> bool {
        self.flags(term).any(Flags::STRUCTURE)
    }

    /// The place of the constructor at the top.
    #[inline]
    pub fn top_constructor(&self, term: Term) -> Option<u32> {
        match self.top_kind(term)? {
            SymbolKind::Constructor(place) => Some(place),
            _ => None,
        }
    }

    /// The array, index and element of a store.
    #[inline]
    pub fn as_store(&self, term: Term) -> Option<[Term; 3]> {
        self.args(term).try_into().ok().filter(|_| self.top_kind(term) == Some(SymbolKind::Store))
    }

    /// The array and index of a read.
    #[inline]
    pub fn as_select(&self, term: Term) -> Option<[Term; 2]> {
        self.args(term).try_into().ok().filter(|_| self.top_kind(term) == Some(SymbolKind::Select))
    }

    /// An equal and smaller term, if a law applies at the top. It is reduced if the arguments are.
    ///
    /// ```text
    /// head(cons(x, y)) = x        select(store(a, i, v), i) = v
    /// is-cons(cons(x, y))         select(store(a, i, v), j) = select(a, j)   if i and j plainly differ
    /// ¬is-nil(cons(x, y))         select(const(v), j) = v
    ///                             store(store(a, i, v), i, w) = store(a, i, w)
    ///                             store(a, i, select(a, i)) = a
    /// ```
    pub fn reduce_top(&mut self, term: Term) -> Option<Term> {
        let (kind, &first) = (self.top_kind(term)?, self.args(term).first()?);
        let reduct = match kind {
            SymbolKind::Selector { constructor, field } if self.top_constructor(first)? == constructor => {
                self.args(first)[field as usize]
            }
            SymbolKind::Tester(constructor) => Term::truth(self.top_constructor(first)? == constructor),
            SymbolKind::Select => return self.reduce_read(term),
            SymbolKind::Bits(_) => {
                return self
                    .fold_bits(self.top_symbol(term)?, &self.args_owned(term))
                    .filter(|&value| value != term);
            }
            SymbolKind::Store => {
                let [_, index, element] = self.as_store(term)?;
                let array = self.as_store(first).filter(|inner| inner[1] == index).map_or(first, |it| it[0]);
                if self.as_select(element) == Some([array, index]) {
                    array
                } else {
                    (array != first).then(|| self.with_args(term, &[array, index, element]))?
                }
            }
            SymbolKind::Free
            | SymbolKind::Foreign(_)
            | SymbolKind::Constructor(_)
            | SymbolKind::Selector { .. }
            | SymbolKind::ConstantArray
            | SymbolKind::Difference => return None,
        };
        Some(self.stored_value(reduct))
    }

    fn reduce_read(&mut self, read: Term) -> Option<Term> {
        let [outermost, index] = self.as_select(read)?;
        let mut array = outermost;
        while let Some([below, written, element]) = self.as_store(array) {
            if written == index {
                return Some(self.stored_value(element));
            }
            if !self.plainly_differ(written, index) {
                break;
            }
            array = below;
        }
        if self.top_kind(array) == Some(SymbolKind::ConstantArray) {
            return Some(self.stored_value(self.args(array)[0]));
        }
        (array != outermost).then(|| self.with_args(read, &[array, index]))
    }

    /// A field or an element as it stands in place of its read. In a clause, a term of sort `$o` that
    /// is an argument is never an atom, so it becomes an equation with `$true`.
    pub fn stored_value(&mut self, value: Term) -> Term {
        let is_argument = self.sort(value) == super::Sort::BOOL && value > Term::FALSE;
        if is_argument { self.equation(value, Term::TRUE) } else { value }
    }

    /// Whether two terms of one sort differ under all values of their variables: by a constant, by a
    /// constructor, or since one is built from the other by constructors.
    pub fn plainly_differ(&self, left: Term, right: Term) -> bool {
        let (mut pending, mut seen) = (vec![(left, right)], FxHashSet::default());
        while let Some((s, t)) = pending.pop() {
            let differ = match (self.top_constructor(s), self.top_constructor(t)) {
                _ if s == t => false,
                (Some(c), Some(d)) => {
                    if c == d && seen.insert((s, t)) {
                        pending.extend(self.args(s).iter().copied().zip(self.args(t).iter().copied()));
                    }
                    c != d
                }
                (Some(_), None) => self.is_built_from(s, t),
                (None, Some(_)) => self.is_built_from(t, s),
                (None, None) if self.sort(s).is_number() => self.differ_by_a_constant(s, t),
                (None, None) => s.max(t) == Term::FALSE,
            };
            if differ {
                return true;
            }
        }
        false
    }

    fn differ_by_a_constant(&self, s: Term, t: Term) -> bool {
        match (self.value(s), self.value(t)) {
            (Some(a), Some(b)) => a != b,
            _ if self.top_op(s).or(self.top_op(t)).is_none() => false,
            _ => Polynomial::difference(self, s, t).as_constant().is_some_and(|gap| !gap.is_zero()),
        }
    }

    fn is_built_from(&self, whole: Term, part: Term) -> bool {
        let mut found = false;
        self.walk([whole], |term| {
            found |= term == part;
            !found && term > part && self.top_constructor(term).is_some()
        });
        found
    }
}
