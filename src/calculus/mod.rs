//! The hierarchic superposition calculus of Baumgartner and Waldmann, "Hierarchic Superposition
//! Revisited" ("the paper"), and its extension by reasoning modulo arithmetic.
//!
//! [`rules`] make new clauses from those in an [`ActiveSet`]; [`simplify`] makes a clause smaller or
//! shows it redundant. What to do next is the search's business.
//!
//! Atoms are kept as they are instead of being written `p(..) ≈ true`, so resolution and factoring
//! stand beside the equality rules of which they are special cases.

mod abstraction;
mod active;
mod arithmetic_axioms;
mod components;
mod define;
mod eligible_terms;
mod fragments;
mod goal_terms;
mod linear;
mod literal_order;
mod literal_selection;
mod pure_terms;
pub mod rules;
pub mod simplify;
#[cfg(test)]
mod testing;

pub use active::{ActiveClause, ActiveSet, ClauseId};
pub use arithmetic_axioms::arithmetic_axioms;
pub use components::{canonical_form, components};
pub use define::Definitions;
pub use fragments::Fragment;
pub use goal_terms::name_goal_terms;
pub use linear::{PolynomialLiteral, Sign};
pub use literal_selection::LiteralSelection;
pub use pure_terms::purify;

use crate::logic::{
    Bank, Clause, Deferral, Flags, Head, Literal, Matcher, Premise, Rule, Term, TermOrdering, Unifier,
    VariableKind,
};

/// How foreground and background terms are kept apart.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Abstraction {
    /// Section 5 of the paper.
    Weak,
    /// No literal mixes the two, as with Bachmair, Ganzinger and Waldmann.
    Full,
    /// They are not: the rules work modulo arithmetic, on polynomial normal forms.
    None,
}

/// Which inequalities take part in chaining.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Chaining {
    Off,
    /// Any two, on their maximal summands.
    Maximal,
    /// Never two ground ones, which the background solver combines; but a ground one on any summand.
    Mixed,
}

/// The choices that make one calculus of the family.
#[derive(Clone, Copy, Debug)]
pub struct CalculusSettings {
    pub abstraction: Abstraction,
    /// Whether impure and foreground terms are brought into polynomial form too.
    pub aggressive: bool,
    /// If not, all foreground literals count as maximal. That makes more inferences, and shorter proofs.
    pub literal_order: bool,
    pub selection: LiteralSelection,
    /// Whether a positive literal may be selected, which is incomplete.
    pub select_positive: bool,
    /// Whether superposition may use a variable as the left side of an equation, as completeness asks.
    pub from_variables: bool,
    /// Whether atoms of free predicates are greater than all equations.
    pub predicates_first: bool,
    /// Which mismatches unification with abstraction turns into constraints. Modulo arithmetic only,
    /// as are the next two.
    pub deferral: Deferral,
    pub chaining: Chaining,
    pub trichotomy: bool,
    /// Whether equations that follow from associativity and commutativity are deleted.
    pub ac: bool,
    /// Whether equations between applications of an injective function are taken apart.
    pub injectivity: bool,
    /// Whether clauses are kept, simplified and split with abstraction undone, and are abstracted only
    /// as premises of the generating rules. With abstraction only.
    pub unabstraction: bool,
    /// Whether demodulation and equality resolution may simplify beyond the paper's redundancy criterion.
    pub liberal: bool,
    pub condensation: bool,
    /// Whether linear arithmetic takes implied literals out of clauses.
    pub implied_literals: bool,
}

impl CalculusSettings {
    #[inline]
    pub fn is_modulo_arithmetic(&self) -> bool {
        self.abstraction == Abstraction::None
    }
}

/// Clauses heavier than this are not handled, which bounds the cost of each step on shared terms.
pub const MAX_CLAUSE_WEIGHT: u32 = 20_000;

/// The settings, the ordering, and the tools that the rules share.
pub struct Calculus {
    pub settings: CalculusSettings,
    ordering: TermOrdering,
    unifier: Unifier,
    matcher: Matcher,
    cache: simplify::SimplificationCache,
    /// Why a saturated set may have no model, if a simplification has given cause.
    pub lost_completeness: Option<&'static str>,
    /// Steps that none of the tools counts.
    work: u64,
}

impl Calculus {
    pub fn new(settings: CalculusSettings, ordering: TermOrdering) -> Calculus {
        let deferral = if settings.is_modulo_arithmetic() { settings.deferral } else { Deferral::None };
        let (unifier, matcher) = (Unifier::new(deferral), Matcher::default());
        let unabstraction = settings.unabstraction && !settings.is_modulo_arithmetic();
        let settings = CalculusSettings { deferral, unabstraction, ..settings };
        Calculus {
            settings,
            ordering,
            unifier,
            matcher,
            cache: simplify::SimplificationCache::default(),
            lost_completeness: None,
            work: 0,
        }
    }

    /// Steps taken so far.
    pub fn work(&self) -> u64 {
        self.work + self.ordering.work + self.unifier.work + self.matcher.work
    }

    /// Gives back the terms made since the bank had `term_count`. Nothing may refer to them.
    pub fn discard_terms(&mut self, bank: &mut Bank, term_count: usize) {
        self.work += 4 * (bank.term_count() - term_count) as u64;
        self.ordering.truncate(term_count);
        self.cache.truncate(term_count);
        bank.truncate(term_count);
    }

    /// Whether the paper's rules must leave the term to the background solver.
    #[inline]
    fn is_left_to_background(&self, bank: &Bank, term: Term) -> bool {
        !self.settings.is_modulo_arithmetic() && is_arithmetic(bank, term) && bank.flags(term).is_pure()
    }
}

/// Whether a term or atom is made of arithmetic, parameters and variables alone.
#[inline]
pub fn is_arithmetic(bank: &Bank, term: Term) -> bool {
    bank.flags(term).is_background() && bank.flags(term).any(Flags::NUMBER)
}

pub fn weight_of(bank: &Bank, literals: &[Literal]) -> u32 {
    literals.iter().fold(0, |sum, literal| sum.saturating_add(bank.weight(literal.atom())))
}

/// The clause with its variables numbered from 0, those of a number sort being of this kind.
pub fn with_variables(bank: &mut Bank, clause: &Clause, kind: VariableKind) -> Clause {
    let mut variables = bank.free_variables(clause.atoms());
    variables.sort_unstable_by_key(|&variable| bank.head(variable));
    let mut bindings = Vec::new();
    for (number, variable) in (0..).zip(variables) {
        let sort = bank.sort(variable);
        let kind = if sort.is_number() { kind } else { VariableKind::Ordinary };
        if bank.head(variable) != Head::Variable(number, kind) {
            bindings.push((variable, bank.variable(number, kind, sort)));
        }
    }
    if bindings.is_empty() {
        return clause.clone();
    }
    let literals = substituted(bank, clause.literals(), &bindings);
    let premise = Premise { clause: clause.clone(), bindings: bindings.into() };
    Clause::new(literals, Rule::Inference("rename"), [premise])
}

fn substituted(bank: &mut Bank, literals: &[Literal], bindings: &[(Term, Term)]) -> Vec<Literal> {
    literals.iter().map(|literal| literal.with_atom(bank.substitute(literal.atom(), bindings))).collect()
}

/// Whether `variable` occurs in `term`, which is small enough to be walked as a tree.
fn occurs(bank: &Bank, variable: Term, term: Term) -> bool {
    term == variable
        || term > variable
            && !bank.is_ground(term)
            && bank.args(term).iter().any(|&arg| occurs(bank, variable, arg))
}

/// Shows `visit` each occurrence of a variable in a term that is small enough to be walked as a tree.
fn each_variable(bank: &Bank, term: Term, visit: &mut impl FnMut(Term, u32)) {
    match bank.head(term) {
        Head::Variable(number, _) => visit(term, number),
        _ if bank.is_ground(term) => {}
        _ => bank.args(term).iter().for_each(|&arg| each_variable(bank, arg, visit)),
    }
}
