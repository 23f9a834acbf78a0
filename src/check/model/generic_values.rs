//! Terms that between them stand for every value of a sort.
//!
//! A quantifier over pairs of integers becomes one over two integers, and one over arrays from `$o`
//! to `$o` becomes four cases. A recursive datatype, and an array with many indices, stay a variable.

use rustc_hash::FxHashMap;

use crate::logic::{Bank, Signature, Sort, SortKind, Term, Terms, deep};

/// A sort is taken apart only if that makes no more terms than this.
const MAX_TERMS: usize = 20_000;
/// An array is taken apart only if it has no more indices than this.
const MAX_INDICES: u64 = 64;

/// A term for all values of its variables.
#[derive(Clone)]
pub struct GenericValue {
    pub term: Term,
    pub variables: Terms,
}

#[derive(Default)]
pub struct GenericValues {
    counts: FxHashMap<Sort, u64>,
    terms_left: usize,
}

impl GenericValues {
    /// With new variables at each call.
    pub fn of(&mut self, bank: &mut Bank, sort: Sort) -> Vec<GenericValue> {
        self.terms_left = MAX_TERMS + bank.signature.constructors(sort).len();
        self.cases(bank, sort).unwrap_or_else(|| vec![variable(bank, sort)])
    }

    /// The number of the sort's values, where `u64::MAX` stands for that many or more. Of a free
    /// sort nothing is known but that it has one.
    pub fn count(&mut self, signature: &Signature, sort: Sort) -> u64 {
        if let Some(&count) = self.counts.get(&sort) {
            return count;
        }
        // A sort that is met again on the way down holds itself, and so is infinite.
        self.counts.insert(sort, u64::MAX);
        let mut count = |part| deep(|| self.count(signature, part));
        let count = match sort.kind() {
            SortKind::Bool => 2,
            SortKind::BitVector => 2u64.saturating_pow(signature.width(sort)),
            SortKind::Int | SortKind::Rat | SortKind::Real => u64::MAX,
            SortKind::Free | SortKind::Foreign => 1,
            SortKind::Datatype => signature.constructors(sort).iter().fold(0, |sum: u64, constructor| {
                let fields = signature[constructor.symbol].arguments.iter();
                sum.saturating_add(fields.map(|&field| count(field)).fold(1, u64::saturating_mul))
            }),
            SortKind::Array => signature
                .array(sort)
                .map_or(1, |array| count(array.element).saturating_pow(count(array.index).min(64) as u32)),
        };
        self.counts.insert(sort, count);
        count
    }

    /// `None` if there would be too many.
    fn cases(&mut self, bank: &mut Bank, sort: Sort) -> Option<Vec<GenericValue>> {
        if sort == Sort::BOOL {
            return Some(
                [Term::TRUE, Term::FALSE].map(|term| GenericValue { term, variables: Terms::new() }).into(),
            );
        }
        let mut cases = Vec::new();
        if let Some(datatype) =
            bank.signature.datatype(sort).filter(|datatype| !datatype.is_recursive).cloned()
        {
            for constructor in &datatype.constructors {
                let sorts = bank.signature[constructor.symbol].arguments.clone();
                for (fields, variables) in self.tuples(bank, &sorts)? {
                    self.terms_left = self.terms_left.checked_sub(1)?;
                    cases.push(GenericValue { term: bank.apply(constructor.symbol, &fields), variables });
                }
            }
        } else if let Some(array) = bank.signature.array(sort)
            && self.count(&bank.signature, array.index) <= MAX_INDICES
            && let indices = deep(|| self.cases(bank, array.index))?
            && indices.iter().all(|index| index.variables.is_empty())
        {
            for (elements, variables) in self.tuples(bank, &vec![array.element; indices.len()])? {
                let constant = bank.apply(array.constant, &elements[..1]);
                let cells = indices.iter().zip(elements).skip(1);
                let term = cells
                    .fold(constant, |below, (index, e)| bank.apply(array.store, &[below, index.term, e]));
                cases.push(GenericValue { term, variables });
            }
        } else {
            cases.push(variable(bank, sort));
        }
        Some(cases)
    }

    /// The components and the variables of each generic tuple.
    fn tuples(&mut self, bank: &mut Bank, sorts: &[Sort]) -> Option<Vec<(Terms, Terms)>> {
        let mut tuples = vec![(Terms::new(), Terms::new())];
        for (place, &sort) in sorts.iter().enumerate() {
            let cases = deep(|| self.cases(bank, sort))?;
            self.terms_left = self.terms_left.checked_sub(tuples.len() * cases.len() * (place + 1))?;
            let pairs = tuples.iter().flat_map(|tuple| cases.iter().map(move |case| (tuple.clone(), case)));
            let extend = |((mut components, mut variables), case): ((Terms, Terms), &GenericValue)| {
                components.push(case.term);
                variables.extend_from_slice(&case.variables);
                (components, variables)
            };
            tuples = pairs.map(extend).collect();
        }
        Some(tuples)
    }
}

fn variable(bank: &mut Bank, sort: Sort) -> GenericValue {
    let term = bank.fresh_variable(sort);
    GenericValue { term, variables: Terms::from_slice(&[term]) }
}
