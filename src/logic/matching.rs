//! One-sided unification, with bindings that can be taken back.
//!
//! Matchers are simple substitutions: an abstraction variable takes pure background terms only.

use super::{Bank, Bindings, Head, Term, Terms, VariableKind};

/// A substitution for a pattern's variables, which must have small numbers, one for each.
#[derive(Default)]
pub struct Matcher {
    values: Vec<Option<Term>>,
    /// The bound variables with their numbers, oldest first.
    trail: Vec<(Term, u32)>,
    /// Steps taken so far.
    pub work: u64,
}

impl Matcher {
    /// A state to come back to with [`Matcher::undo`].
    #[inline]
    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    #[inline]
    pub fn undo(&mut self, mark: usize) {
        for (_, number) in self.trail.drain(mark..) {
            self.values[number as usize] = None;
        }
    }

    /// Becomes the matcher from `pattern` to `target`, if there is one.
    #[inline]
    pub fn matches(&mut self, bank: &Bank, pattern: Term, target: Term) -> bool {
        self.undo(0);
        self.extend(bank, pattern, target)
    }

    /// Adds bindings that make `pattern` into `target`. After a failure some may remain.
    pub fn extend(&mut self, bank: &Bank, pattern: Term, target: Term) -> bool {
        self.work += 1;
        if bank.is_ground(pattern) {
            return pattern == target;
        }
        match bank.head(pattern) {
            Head::Variable(number, kind) => {
                if number as usize >= self.values.len() {
                    self.values.resize(number as usize + 16, None);
                }
                if let Some(value) = self.values[number as usize] {
                    return value == target;
                }
                let fits = bank.sort(pattern) == bank.sort(target)
                    && (kind == VariableKind::Ordinary || bank.flags(target).is_pure());
                if fits {
                    self.values[number as usize] = Some(target);
                    self.trail.push((pattern, number));
                }
                fits
            }
            head => {
                head == bank.head(target)
                    && bank.weight(pattern) <= bank.weight(target)
                    && bank
                        .args(pattern)
                        .iter()
                        .zip(bank.args(target))
                        .all(|(&p, &t)| self.extend(bank, p, t))
            }
        }
    }

    /// The instance of a term. Unbound variables stay.
    pub fn apply(&mut self, bank: &mut Bank, term: Term) -> Term {
        if bank.is_ground(term) {
            return term;
        }
        if let Head::Variable(number, _) = bank.head(term) {
            return self.values.get(number as usize).copied().flatten().unwrap_or(term);
        }
        self.work += 3;
        let mut args: Terms = bank.args_owned(term);
        args.iter_mut().for_each(|arg| *arg = self.apply(bank, *arg));
        bank.rebuild(term, &args)
    }

    fn pairs(&self) -> impl Iterator<Item = (Term, Term)> {
        self.trail.iter().filter_map(|&(variable, number)| Some((variable, self.values[number as usize]?)))
    }

    pub fn bindings(&self) -> Bindings {
        self.pairs().filter(|(variable, value)| variable != value).collect()
    }

    /// Whether distinct variables are bound to distinct variables.
    pub fn is_renaming(&self, bank: &Bank) -> bool {
        let mut values: Terms = self.pairs().map(|pair| pair.1).collect();
        values.sort_unstable();
        values.iter().all(|&value| bank.is_variable(value))
            && values.windows(2).all(|pair| pair[0] != pair[1])
    }
}
