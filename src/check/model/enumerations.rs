//! How the elements of a model's domains are represented.
//!
//! As a rule they are the integers 0, 1, ..., so that what is left of a formula is pure arithmetic.
//! Inside a datatype or an array that would give the sort too many values. There the domain becomes
//! an enumeration, and every datatype and array sort gets a copy over the enumerations. A sort that is a
//! copy of the reals is represented by them.

use rustc_hash::FxHashMap;

use super::read::Structure;
use crate::logic::{Bank, ConstructorDeclaration, Signature, Sort, SortKind, Symbol, Term};

#[derive(Default)]
pub struct Enumerations {
    /// Of the continua, the enumerated domains, and all datatypes and arrays if there are such domains.
    sorts: FxHashMap<Sort, Sort>,
    symbols: FxHashMap<Symbol, Symbol>,
}

impl Enumerations {
    pub fn new(signature: &mut Signature, structure: &Structure) -> Enumerations {
        let mut copies = Enumerations::default();
        copies.sorts.extend(structure.continua.iter().map(|&sort| (sort, Sort::REAL)));
        let sorts: Vec<Sort> = signature.sorts().collect();
        let mut inner: Vec<Sort> = sorts.iter().flat_map(|&sort| parts(signature, sort)).collect();
        inner.retain(|sort| sort.is_free());
        inner.sort_unstable();
        inner.dedup();
        if inner.is_empty() {
            return copies;
        }
        let mut datatypes = Vec::new();
        for sort in inner {
            // A model that says nothing of a sort leaves its size to be chosen.
            let size = structure.domain_sizes.get(&sort).copied().unwrap_or(1);
            let name = signature.sort_name(sort).to_owned();
            let element =
                |place| ConstructorDeclaration { name: format!("{name}!{place}").into(), fields: vec![] };
            let enumeration = signature.add_datatype_sort(&format!("{name}!"));
            copies.sorts.insert(sort, enumeration);
            datatypes.push((enumeration, (0..size).map(element).collect()));
        }
        copies.copy_theory_sorts(signature, &sorts, datatypes);
        copies
    }

    fn copy_theory_sorts(
        &mut self,
        signature: &mut Signature,
        sorts: &[Sort],
        mut datatypes: Vec<(Sort, Vec<ConstructorDeclaration>)>,
    ) {
        // An array sort is younger than its parts.
        for &sort in sorts {
            let name = format!("{}!", signature.sort_name(sort));
            let copy = match signature.array(sort) {
                Some(array) => {
                    signature.add_array_sort(&name, self.sort(array.index), self.sort(array.element))
                }
                None if sort.kind() == SortKind::Datatype => signature.add_datatype_sort(&name),
                None => continue,
            };
            self.sorts.insert(sort, copy);
        }
        for &sort in sorts.iter().filter(|sort| sort.kind() == SortKind::Datatype) {
            let name = |symbol: Symbol| format!("{}!", signature[symbol].name).into();
            let field = |&selector: &Symbol| (name(selector), self.sort(signature[selector].result));
            let constructors =
                signature.constructors(sort).iter().map(|constructor| ConstructorDeclaration {
                    name: name(constructor.symbol),
                    fields: constructor.selectors.iter().map(field).collect(),
                });
            datatypes.push((self.sorts[&sort], constructors.collect()));
        }
        signature.define_datatypes(&datatypes).expect("a copy of well-founded datatypes is well-founded");
        for &sort in sorts.iter().filter(|sort| !sort.is_free()) {
            self.symbols
                .extend(operators(signature, sort).into_iter().zip(operators(signature, self.sort(sort))));
        }
    }

    /// The sort of the terms that stand for this sort's values.
    pub fn sort(&self, sort: Sort) -> Sort {
        self.sorts.get(&sort).copied().unwrap_or(if sort.is_free() { Sort::INT } else { sort })
    }

    /// A theory's operator on those terms.
    pub fn symbol(&self, symbol: Symbol) -> Symbol {
        self.symbols.get(&symbol).copied().unwrap_or(symbol)
    }

    pub fn element(&self, bank: &mut Bank, sort: Sort, place: usize) -> Term {
        match self.sorts.get(&sort) {
            Some(&enumeration) => bank.apply(bank.signature.constructors(enumeration)[place].symbol, &[]),
            None => bank.numeral((place as i64).into(), Sort::INT),
        }
    }
}

/// The sorts that a datatype or an array sort is made of.
pub fn parts(signature: &Signature, sort: Sort) -> Vec<Sort> {
    let fields = signature.constructors(sort).iter().flat_map(|one| &*signature[one.symbol].arguments);
    fields
        .copied()
        .chain(signature.array(sort).into_iter().flat_map(|array| [array.index, array.element]))
        .collect()
}

fn operators(signature: &Signature, sort: Sort) -> Vec<Symbol> {
    let mut all = Vec::new();
    for constructor in signature.constructors(sort) {
        all.extend([constructor.symbol, constructor.tester].iter().chain(&constructor.selectors));
    }
    all.extend(
        signature.array(sort).into_iter().flat_map(|array| [array.select, array.store, array.constant]),
    );
    all
}
