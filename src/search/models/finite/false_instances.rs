//! The instances of a clause that a model makes false, found by backtracking over its variables.
//!
//! A clause with millions of instances is not encoded in advance. Most of those have a literal that is
//! true early in the walk, and the solver needs few of the others.

use super::flatten::{FlatClause, FlatLiteral, Variables};

/// A walk over the tuples of a clause's variables, which stops at those that falsify it.
pub struct FalseInstances<'a> {
    /// The variables in the order of binding, each with the literals that it completes.
    levels: Vec<(usize, Vec<&'a FlatLiteral>)>,
    limits: Variables,
    tuple: Vec<usize>,
    level: usize,
}

/// What one step of the walk has come to.
pub enum Visit<'a> {
    Passed,
    False(&'a [usize]),
    End,
}

impl<'a> FalseInstances<'a> {
    /// The clause must have a variable. `limits` has the size of each.
    pub fn new(clause: &'a FlatClause, limits: Variables) -> Self {
        let mut is_bound = vec![false; limits.len()];
        let mut open: Vec<&FlatLiteral> = clause.literals.iter().collect();
        let mut levels = Vec::new();
        loop {
            let unbound = |literal: &FlatLiteral| -> Variables {
                literal.variables.iter().copied().filter(|&variable| !is_bound[variable]).collect()
            };
            let nearest =
                open.iter().map(|it| unbound(it)).filter(|it| !it.is_empty()).min_by_key(Variables::len);
            let Some(variable) = nearest.map(|variables| variables[0]) else { break };
            is_bound[variable] = true;
            let completed = open.extract_if(.., |it| it.variables.iter().all(|&other| is_bound[other]));
            levels.push((variable, completed.collect()));
        }
        FalseInstances { levels, tuple: vec![usize::MAX; limits.len()], limits, level: 0 }
    }

    /// Tries one more value of one variable.
    pub fn step(&mut self, is_true: impl Fn(&FlatLiteral, &[usize]) -> bool) -> Visit<'_> {
        let (variable, literals) = &self.levels[self.level];
        let value = self.tuple[*variable].wrapping_add(1);
        if value == self.limits[*variable] {
            let Some(above) = self.level.checked_sub(1) else { return Visit::End };
            (self.tuple[*variable], self.level) = (usize::MAX, above);
            return Visit::Passed;
        }
        self.tuple[*variable] = value;
        if literals.iter().any(|literal| is_true(literal, &self.tuple)) {
            Visit::Passed
        } else if self.level + 1 == self.levels.len() {
            Visit::False(&self.tuple)
        } else {
            self.level += 1;
            Visit::Passed
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::Sort;

    #[test]
    fn the_walk_finds_exactly_the_false_tuples() {
        // X < Y | Y < Z | r, where r is false.
        let literal =
            |variables: &[usize]| FlatLiteral { relation: None, variables: variables.into(), positive: true };
        let literals = vec![literal(&[0, 1]), literal(&[1, 2]), literal(&[])];
        let clause = FlatClause { literals, sorts: vec![Sort::BOOL; 3] };
        let is_less =
            |it: &FlatLiteral, tuple: &[usize]| matches!(it.variables[..], [a, b] if tuple[a] < tuple[b]);
        let (mut walk, mut found) = (FalseInstances::new(&clause, [2, 3, 2][..].into()), Vec::new());
        loop {
            match walk.step(is_less) {
                Visit::Passed => {}
                Visit::False(tuple) => found.push(tuple.to_vec()),
                Visit::End => break,
            }
        }
        assert_eq!(found, [[0, 0, 0], [1, 0, 0], [1, 1, 0], [1, 1, 1]]);
    }
}
