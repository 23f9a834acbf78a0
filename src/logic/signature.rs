//! Sorts and free symbols.

use std::sync::Arc;

use rustc_hash::FxHashSet;

/// A sort: one of the five built in, or a declared one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Sort(u32);

impl Sort {
    pub const BOOL: Sort = Sort(0);
    pub const INT: Sort = Sort(1);
    pub const RAT: Sort = Sort(2);
    pub const REAL: Sort = Sort(3);
    /// TPTP's default sort `$i`.
    pub const INDIVIDUAL: Sort = Sort(4);

    #[inline]
    pub fn is_number(self) -> bool {
        matches!(self, Sort::INT | Sort::RAT | Sort::REAL)
    }

    /// Whether a model is free to choose this sort's domain.
    #[inline]
    pub fn is_free(self) -> bool {
        self >= Sort::INDIVIDUAL
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A free function, predicate or constant.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Symbol(u32);

impl Symbol {
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Where a symbol comes from.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Origin {
    Input,
    /// A `"quoted object"`, which differs from every other one. Its name is without the quotes.
    DistinctObject,
    Skolem,
    /// A name for a formula, a term or a split component.
    Definition,
    /// An element of a model's finite domain.
    Element,
}

/// A symbol's name and type.
#[derive(Clone, Debug)]
pub struct Declaration {
    /// The name without quotes or escapes.
    pub name: Arc<str>,
    pub arguments: Arc<[Sort]>,
    pub result: Sort,
    pub origin: Origin,
}

/// All sorts and symbols known so far. Resolving names is the readers' job.
#[derive(Clone, Debug)]
pub struct Signature {
    sort_names: Vec<Arc<str>>,
    declarations: Vec<Declaration>,
    used_names: FxHashSet<Arc<str>>,
    fresh_names: u32,
}

impl Default for Signature {
    fn default() -> Signature {
        Signature {
            sort_names: ["$o", "$int", "$rat", "$real", "$i"].map(Arc::from).into(),
            declarations: Vec::new(),
            used_names: FxHashSet::default(),
            fresh_names: 0,
        }
    }
}

impl Signature {
    pub fn add_sort(&mut self, name: &str) -> Sort {
        let name: Arc<str> = name.into();
        self.used_names.insert(name.clone());
        self.sort_names.push(name);
        Sort(self.sort_names.len() as u32 - 1)
    }

    pub fn sort_name(&self, sort: Sort) -> &str {
        &self.sort_names[sort.index()]
    }

    pub fn sorts(&self) -> impl ExactSizeIterator<Item = Sort> + use<> {
        (0..self.sort_names.len() as u32).map(Sort)
    }

    pub fn add_symbol(&mut self, name: &str, arguments: &[Sort], result: Sort, origin: Origin) -> Symbol {
        let name: Arc<str> = name.into();
        self.used_names.insert(name.clone());
        self.declarations.push(Declaration { name, arguments: arguments.into(), result, origin });
        Symbol(self.declarations.len() as u32 - 1)
    }

    /// Adds a symbol named `prefix` and a number, so that the name clashes with no other.
    pub fn fresh_symbol(&mut self, prefix: &str, arguments: &[Sort], result: Sort, origin: Origin) -> Symbol {
        loop {
            self.fresh_names += 1;
            let name = format!("{prefix}{}", self.fresh_names);
            if !self.used_names.contains(name.as_str()) {
                return self.add_symbol(&name, arguments, result, origin);
            }
        }
    }

    pub fn symbols(&self) -> impl ExactSizeIterator<Item = Symbol> + use<> {
        (0..self.declarations.len() as u32).map(Symbol)
    }
}

impl std::ops::Index<Symbol> for Signature {
    type Output = Declaration;
    #[inline]
    fn index(&self, symbol: Symbol) -> &Declaration {
        &self.declarations[symbol.index()]
    }
}
