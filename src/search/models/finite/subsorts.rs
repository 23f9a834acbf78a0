//! Sort inference: columns that never share a variable can be given domains of their own.
//!
//! Each such subsort has its own symmetries to break. One that no clause can bound from above may
//! also be smaller than its sort, since a copy of any element will do for the missing ones (Claessen,
//! Lillieström and Smallbone, "Sort It Out with Monotonicity").

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::flatten::Flat;
use crate::logic::Sort;

pub struct Subsort {
    pub sort: Sort,
    /// The functions that have their values here.
    pub functions: Vec<usize>,
    /// Whether a model stays one when an element is copied.
    pub is_monotonic: bool,
    /// Whether some clause can say that two of its terms are equal.
    pub has_equations: bool,
    /// How many elements it can need, if that is known.
    pub bound: Option<usize>,
}

pub struct Subsorts {
    pub all: Vec<Subsort>,
    /// By relation and column.
    pub of_column: Vec<Vec<usize>>,
    /// By clause and variable.
    pub of_variable: Vec<Vec<usize>>,
}

impl Subsorts {
    pub fn infer(flat: &Flat) -> Subsorts {
        let mut sorts: Vec<Sort> = Vec::new();
        let mut number = |of: &[Sort]| {
            sorts.extend(of);
            (sorts.len() - of.len()..sorts.len()).collect::<Vec<usize>>()
        };
        let mut of_column: Vec<Vec<usize>> =
            flat.relations.iter().map(|relation| number(&relation.columns)).collect();
        let mut of_variable: Vec<Vec<usize>> =
            flat.clauses.iter().map(|clause| number(&clause.sorts)).collect();
        let mut classes = UnionFind::<usize>::new(sorts.len());
        for (clause, places) in flat.clauses.iter().zip(&of_variable) {
            for literal in &clause.literals {
                for (column, &variable) in literal.variables.iter().enumerate() {
                    let other =
                        literal.relation.map_or(places[literal.variables[0]], |r| of_column[r][column]);
                    classes.union(places[variable], other);
                }
            }
        }
        let (mut all, mut indexes) = (Vec::new(), FxHashMap::default());
        for place in of_column.iter_mut().chain(&mut of_variable).flatten() {
            *place = *indexes.entry(classes.find_mut(*place)).or_insert_with(|| {
                all.push(Subsort {
                    sort: sorts[*place],
                    functions: Vec::new(),
                    is_monotonic: true,
                    has_equations: false,
                    bound: Some(0),
                });
                all.len() - 1
            });
        }
        let mut subsorts = Subsorts { all, of_column, of_variable };
        subsorts.find_bounds(flat);
        subsorts
    }

    /// A subsort with nothing but constants needs no more elements than those, unless an equation
    /// with a bare variable speaks of all its elements.
    fn find_bounds(&mut self, flat: &Flat) {
        for (index, relation) in
            flat.relations.iter().enumerate().filter(|(_, relation)| relation.is_function)
        {
            let subsort = &mut self.all[self.of_column[index][relation.columns.len() - 1]];
            subsort.functions.push(index);
            subsort.bound = subsort.bound.filter(|_| relation.columns.len() == 1).map(|count| count + 1);
        }
        for (clause, subsorts) in flat.clauses.iter().zip(&self.of_variable) {
            let values = |positive: bool| {
                let literals = clause.literals.iter().filter(move |literal| literal.positive == positive);
                let equations = literals.filter(|l| l.relation.is_none_or(|r| flat.relations[r].is_function));
                equations.flat_map(|l| &l.variables[l.relation.map_or(0, |_| l.variables.len() - 1)..])
            };
            values(true).for_each(|&variable| self.all[subsorts[variable]].has_equations = true);
            for &variable in values(true).filter(|&variable| !values(false).any(|named| named == variable)) {
                let subsort = &mut self.all[subsorts[variable]];
                (subsort.is_monotonic, subsort.bound) = (false, None);
            }
        }
    }
}
