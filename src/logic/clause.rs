//! Literals, and clauses together with the record of how they were derived.
//!
//! A clause holds its premises by reference count. So a proof is whatever the empty clause still
//! reaches, and a deleted clause gives its memory back unless a descendant lives.

use std::sync::Arc;

use super::{Bank, Flags, Op, Symbol, Term, Terms};

/// A formula with a sign. In the clauses of the search the formula is an atom.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Literal(u32);

impl Literal {
    #[inline]
    pub fn new(atom: Term, positive: bool) -> Literal {
        Literal(atom.0 << 1 | u32::from(positive))
    }

    #[inline]
    pub fn atom(self) -> Term {
        Term(self.0 >> 1)
    }

    #[inline]
    pub fn is_positive(self) -> bool {
        self.0 & 1 == 1
    }

    /// The same sign on another atom.
    #[inline]
    pub fn with_atom(self, atom: Term) -> Literal {
        Literal::new(atom, self.is_positive())
    }

    pub fn to_formula(self, bank: &mut Bank) -> Term {
        if self.is_positive() { self.atom() } else { bank.op(Op::Not, &[self.atom()]) }
    }
}

impl std::ops::Not for Literal {
    type Output = Literal;
    #[inline]
    fn not(self) -> Literal {
        Literal(self.0 ^ 1)
    }
}

/// Why a clause holds.
#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Rule {
    /// The problem's formula with this index. A conjecture is only ever negated.
    Input(u32),
    /// The negated conjunction of the premises, which are all the problem's conjectures.
    NegateConjecture,
    /// `symbol(X1, ..., Xn) = body` as the one literal, with the new symbol on the left over distinct
    /// variables. The body has no other free variable and only older symbols.
    Define(Symbol),
    /// The one premise with a literal `? [Y1, ..., Yn]: F` or `~ ! [Y1, ..., Yn]: F` replaced by its
    /// signed body. The premise's bindings give each `Yi` a new Skolem symbol over variables, among
    /// them all that are free in that literal.
    Skolemize,
    /// Valid in arithmetic with equality; the name says which kind of lemma it is.
    Tautology(&'static str),
    /// `(! [X]: (H => P)) => ! [X]: P` as the one literal, where `H` follows from `P` for smaller values.
    Induction(Box<InductionScheme>),
    /// Quoted objects differ from each other.
    DistinctObjects,
    /// With its variables read as constants, the clause follows from the premises' instances by
    /// arithmetic, equality and propositional logic. A background premise may stay quantified.
    Inference(&'static str),
}

/// Why an induction axiom is well-founded.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct InductionScheme {
    /// Those that both of its quantifiers bind.
    pub variables: Vec<Term>,
    /// Terms over them, compared lexicographically: datatypes by size, and integers down to zero.
    pub measure: Vec<Term>,
    /// The values of the variables in each hypothesis.
    pub instances: Vec<Vec<Term>>,
}

/// Variables with the terms that replace them, all at once. Other variables stay.
pub type Bindings = Box<[(Term, Term)]>;

/// A clause as used in an inference.
#[derive(Clone, Debug)]
pub struct Premise {
    pub clause: Clause,
    /// Gives the instance that was used, in terms of the conclusion's variables. It may also bind
    /// variables of quantifiers inside the premise, to say how those were instantiated.
    pub bindings: Bindings,
}

impl From<&Clause> for Premise {
    fn from(clause: &Clause) -> Premise {
        Premise { clause: clause.clone(), bindings: Box::default() }
    }
}

/// A derived disjunction whose free variables are universal. Cloning shares it.
///
/// Before clausification ends, literals may be whole formulas.
#[derive(Clone)]
pub struct Clause(Arc<Step>);

struct Step {
    literals: Box<[Literal]>,
    assumptions: Box<[Literal]>,
    rule: Rule,
    premises: Box<[Premise]>,
    from_goal: bool,
}

impl Clause {
    /// A clause that depends on the assumptions of all its premises.
    pub fn new(
        literals: impl Into<Box<[Literal]>>,
        rule: Rule,
        premises: impl Into<Box<[Premise]>>,
    ) -> Clause {
        let premises = premises.into();
        let mut assumptions: Vec<Literal> =
            premises.iter().flat_map(|p| p.clause.assumptions()).copied().collect();
        assumptions.sort_unstable();
        assumptions.dedup();
        Clause::assuming(literals, assumptions, rule, premises)
    }

    /// A clause with exactly these assumptions, for steps that open or discharge some.
    pub fn assuming(
        literals: impl Into<Box<[Literal]>>,
        assumptions: impl Into<Box<[Literal]>>,
        rule: Rule,
        premises: impl Into<Box<[Premise]>>,
    ) -> Clause {
        let premises = premises.into();
        let from_goal = rule == Rule::NegateConjecture || premises.iter().any(|p| p.clause.is_from_goal());
        Clause(Arc::new(Step {
            literals: literals.into(),
            assumptions: assumptions.into(),
            rule,
            premises,
            from_goal,
        }))
    }

    /// The problem's formula number `index`. `from_goal` marks a negated conjecture.
    pub fn input(index: u32, formula: Term, from_goal: bool) -> Clause {
        Clause(Arc::new(Step {
            literals: [Literal::new(formula, true)].into(),
            assumptions: Box::default(),
            rule: Rule::Input(index),
            premises: Box::default(),
            from_goal,
        }))
    }

    #[inline]
    pub fn literals(&self) -> &[Literal] {
        &self.0.literals
    }

    /// Ground literals, in order, under which alone the clause holds: the branch that it lives on.
    #[inline]
    pub fn assumptions(&self) -> &[Literal] {
        &self.0.assumptions
    }

    pub fn rule(&self) -> &Rule {
        &self.0.rule
    }

    pub fn premises(&self) -> &[Premise] {
        &self.0.premises
    }

    /// Whether the negated conjecture is among its ancestors.
    #[inline]
    pub fn is_from_goal(&self) -> bool {
        self.0.from_goal
    }

    /// Tells steps apart while they live. It varies between runs, so nothing may be ordered by it.
    pub fn address(&self) -> usize {
        Arc::as_ptr(&self.0) as usize
    }

    pub fn atoms(&self) -> impl Iterator<Item = Term> + '_ {
        self.literals().iter().map(|literal| literal.atom())
    }

    pub fn flags(&self, bank: &Bank) -> Flags {
        self.atoms().fold(Flags::NONE, |flags, atom| flags | bank.flags(atom))
    }

    pub fn weight(&self, bank: &Bank) -> u32 {
        self.atoms().fold(0, |weight, atom| weight.saturating_add(bank.weight(atom)))
    }

    /// What the clause says: its literals or a negated assumption, with its variables left free.
    pub fn to_formula(&self, bank: &mut Bank) -> Term {
        let negated_assumptions = self.assumptions().iter().map(|&assumption| !assumption);
        let literals = self.literals().iter().copied().chain(negated_assumptions);
        let parts: Terms = literals.map(|literal| literal.to_formula(bank)).collect();
        match parts[..] {
            [] => Term::FALSE,
            [only] => only,
            _ => bank.op(Op::Or, &parts),
        }
    }
}

impl std::fmt::Debug for Clause {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{:?} <- {:?} by {:?}", self.literals(), self.assumptions(), self.rule())
    }
}

/// Frees a chain of ancestors in a loop, since a derivation can be deeper than the stack.
impl Drop for Step {
    fn drop(&mut self) {
        let mut pending = std::mem::take(&mut self.premises).into_vec();
        while let Some(premise) = pending.pop() {
            if let Some(mut step) = Arc::into_inner(premise.clause.0) {
                pending.extend(std::mem::take(&mut step.premises));
            }
        }
    }
}
