//! Splitting a clause into components, the parts that share no variable.
//!
//! `∀x y. C(x) ∨ D(y)` is `(∀x. C(x)) ∨ (∀y. D(y))`, so each component can be assumed on a branch
//! of its own. A ground literal is a component by itself.

use std::hash::{Hash, Hasher};

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHasher;
use smallvec::SmallVec;

use super::each_variable;
use crate::logic::{Bank, Head, Literal, Side, Term, Unifier};

/// The components, if there are several.
pub fn components(bank: &Bank, literals: &[Literal]) -> Option<Vec<Vec<Literal>>> {
    if literals.len() < 2 {
        return None;
    }
    let mut parts = UnionFind::<usize>::new(literals.len());
    let mut count = literals.len();
    let mut first_place = SmallVec::<[Option<usize>; 16]>::new();
    for (place, literal) in literals.iter().enumerate() {
        each_variable(bank, literal.atom(), &mut |_, number| {
            let number = number as usize;
            if number >= first_place.len() {
                first_place.resize(number + 1, None);
            }
            count -= usize::from(parts.union(*first_place[number].get_or_insert(place), place));
        });
    }
    (count > 1).then(|| {
        let mut components = vec![Vec::new(); literals.len()];
        literals.iter().enumerate().for_each(|(place, &literal)| components[parts.find(place)].push(literal));
        components.retain(|component| !component.is_empty());
        components
    })
}

/// A variant that most variants of these literals share, and the variables that its own stand for,
/// by number.
pub fn canonical_form(bank: &mut Bank, literals: &[Literal]) -> (Vec<Literal>, Vec<Term>) {
    let mut literals = literals.to_vec();
    literals.sort_by_cached_key(|literal| (literal.is_positive(), shape(bank, literal.atom())));
    let mut originals = Vec::new();
    for literal in &literals {
        let mut roots = bank.args_owned(literal.atom());
        if bank.as_equation(literal.atom()).is_some() {
            roots.sort_by_key(|&side| shape(bank, side));
        }
        for root in roots {
            each_variable(bank, root, &mut |variable, _| {
                if !originals.contains(&variable) {
                    originals.push(variable);
                }
            });
        }
    }
    let mut renaming = Unifier::default();
    for &variable in &originals {
        renaming.apply(bank, variable, Side::Left);
    }
    (
        literals.iter().map(|&literal| renaming.apply_to_literal(bank, literal, Side::Left)).collect(),
        originals,
    )
}

/// A hash that ignores the names of variables and the order of an equation's sides.
fn shape(bank: &Bank, term: Term) -> u64 {
    let mut hasher = FxHasher::default();
    match (bank.head(term), bank.as_equation(term)) {
        _ if bank.is_ground(term) => term.hash(&mut hasher),
        (Head::Variable(..), _) => {}
        (_, Some((s, t))) => hasher.write_u64(shape(bank, s).wrapping_add(shape(bank, t))),
        (head, _) => {
            head.hash(&mut hasher);
            bank.args(term).iter().for_each(|&arg| hasher.write_u64(shape(bank, arg)));
        }
    }
    hasher.finish()
}
