//! The generating rules, one to a file, and the search for their premises.
//!
//! An [`Inference`] only names its rule and premises, in a few bytes. The search draws its conclusion
//! once to weigh it, keeps the name alone, and draws it again if it is ever chosen. Most never are,
//! and so cost neither terms nor a record of their derivation.

mod chaining;
mod equality_factoring;
mod equality_resolution;
mod factoring;
mod resolution;
mod superposition;
mod term_factoring;
#[cfg(test)]
mod tests;
mod trichotomy;

use super::active::{Shelf, Site};
use super::faces::{Face, Role};
use super::linear::{as_comparison, summands};
use super::{Active, ActiveSet, Calculus, ClauseId};
use crate::index::Relation;
use crate::logic::{self, Bank, Clause, Comparison, Literal, Premise, Side, Term};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
enum Rule {
    EqualityResolution,
    Superposition,
    EqualityFactoring,
    Resolution,
    Factoring,
    Chaining,
    TermFactoring,
    Trichotomy,
}

/// A rule with premises to which it may apply.
#[derive(Clone, Copy, Debug)]
pub struct Inference {
    rule: Rule,
    first: Site,
    /// For a rule with one premise, the same as `first`.
    second: Site,
    /// The subterm, side, summand or atom that the first face is unified with.
    term: Term,
    /// For factoring, the place of the other literal.
    other: u16,
}

impl Inference {
    pub fn name(&self) -> &'static str {
        match self.rule {
            Rule::EqualityResolution => "equality_resolution",
            Rule::Superposition => "superposition",
            Rule::EqualityFactoring => "equality_factoring",
            Rule::Resolution => "resolution",
            Rule::Factoring => "factoring",
            Rule::Chaining => "chaining",
            Rule::TermFactoring => "term_factoring",
            Rule::Trichotomy => "trichotomy",
        }
    }

    /// The premises; the same one twice if there is only one.
    #[inline]
    pub fn parents(&self) -> [ClauseId; 2] {
        [self.first.clause, self.second.clause]
    }

    /// Whether the rule stands for an axiom of arithmetic.
    pub fn is_arithmetic(&self) -> bool {
        matches!(self.rule, Rule::Chaining | Rule::Trichotomy)
    }

    fn is_binary(&self) -> bool {
        matches!(self.rule, Rule::Superposition | Rule::Resolution | Rule::Chaining)
    }
}

/// A premise, the face at which it is used, and which side of the unifier it is on.
#[derive(Clone, Copy)]
struct Used<'a> {
    active: &'a Active,
    face: &'a Face,
    side: Side,
}

impl Used<'_> {
    fn placed(&self) -> (Term, Side) {
        (self.face.term, self.side)
    }

    /// The literals beside the used one, with their places.
    fn rest(&self) -> impl Iterator<Item = (usize, Literal)> {
        let literals = self.active.clause.literals().iter().copied().enumerate();
        literals.filter(|&(place, _)| place != self.face.place)
    }
}

/// What a rule works with. Its conclusion goes into `literals`.
struct Step<'a> {
    calculus: &'a mut Calculus,
    bank: &'a mut Bank,
    literals: &'a mut Vec<Literal>,
}

/// `Some` if a side condition holds, so that a rule reads as a list of them.
#[inline]
fn require(condition: bool) -> Option<()> {
    condition.then_some(())
}

impl Step<'_> {
    /// Finds σ, and requires that it does not make the terms pure background terms.
    fn unify(&mut self, s: (Term, Side), t: (Term, Side)) -> Option<()> {
        require(self.calculus.unifier.unify(self.bank, s, t))?;
        if self.calculus.settings.is_modulo_arithmetic() || !super::is_arithmetic(self.bank, s.0) {
            return Some(());
        }
        let instance = self.apply(s.0, s.1);
        require(!self.calculus.is_left_to_background(self.bank, instance))
    }

    #[inline]
    fn apply(&mut self, term: Term, side: Side) -> Term {
        self.calculus.unifier.apply(self.bank, term, side)
    }

    /// For a face `s` of `s ≈ t` or `s ≉ t`, requires `tσ ⋡ sσ`.
    fn require_not_smaller(&mut self, used: Used) -> Option<()> {
        let Role::Side { other, is_greater: false } = used.face.role else { return Some(()) };
        let (s, t) = (self.apply(used.face.term, used.side), self.apply(other, used.side));
        require(s != t && !self.calculus.is_greater(self.bank, t, s))
    }

    /// Requires that the used literal is selected, or else maximal under σ.
    fn require_eligible(&mut self, used: Used) -> Option<()> {
        self.require_rank(used, |order| order != Comparison::Less)
    }

    /// As [`Step::require_eligible`], but a positive literal must be strictly maximal.
    fn require_strictly_eligible(&mut self, used: Used) -> Option<()> {
        match used.face.literal.is_positive() {
            true => self.require_rank(used, |order| !order.is_at_most()),
            false => self.require_eligible(used),
        }
    }

    /// Only literals that were maximal before σ can be in the way: the others are below one of them.
    fn require_rank(&mut self, used: Used, is_fine: impl Fn(Comparison) -> bool) -> Option<()> {
        if used.active.selected || used.active.eligible.len() == 1 {
            return Some(());
        }
        let own = self.calculus.unifier.apply_to_literal(self.bank, used.face.literal, used.side);
        for &place in used.active.eligible.iter().filter(|&&place| place != used.face.place) {
            let rival = used.active.clause.literals()[place];
            let rival = self.calculus.unifier.apply_to_literal(self.bank, rival, used.side);
            require(is_fine(self.calculus.compare_literals(self.bank, own, rival)))?;
        }
        Some(())
    }

    fn keep(&mut self, literal: Literal, side: Side) {
        self.literals.push(self.calculus.unifier.apply_to_literal(self.bank, literal, side));
    }

    /// Adds the instances of the literals beside the used one.
    fn keep_rest(&mut self, used: Used) {
        used.rest().for_each(|(_, literal)| self.keep(literal, used.side));
    }
}

impl Calculus {
    /// Puts the conclusion into `literals`, if the premises are active and the side conditions hold.
    pub fn conclude(
        &mut self,
        bank: &mut Bank,
        active: &ActiveSet,
        inference: &Inference,
        literals: &mut Vec<Literal>,
    ) -> Option<()> {
        let used = |site: Site, side| {
            let active = active.get(site.clause)?;
            Some(Used { active, face: &active.faces[site.face as usize], side })
        };
        let (first, second) = (used(inference.first, Side::Left)?, used(inference.second, Side::Right)?);
        let (term, other) = (inference.term, usize::from(inference.other));
        literals.clear();
        self.work += 10;
        let step = &mut Step { calculus: self, bank, literals };
        match inference.rule {
            Rule::EqualityResolution => equality_resolution::apply(step, first),
            Rule::Superposition => superposition::apply(step, first, second, term),
            Rule::EqualityFactoring => equality_factoring::apply(step, first, other, term),
            Rule::Resolution => resolution::apply(step, first, second),
            Rule::Factoring => factoring::apply(step, first, other),
            Rule::Chaining => chaining::apply(step, first, second),
            Rule::TermFactoring => term_factoring::apply(step, first, term),
            Rule::Trichotomy => trichotomy::apply(step, first),
        }?;
        self.unifier.constraints(bank, literals);
        Some(())
    }

    /// The conclusion with the record of its derivation.
    pub fn derive(&mut self, bank: &mut Bank, active: &ActiveSet, inference: &Inference) -> Option<Clause> {
        let mut literals = Vec::new();
        self.conclude(bank, active, inference, &mut literals)?;
        self.work += 40;
        let uses = inference.parents().into_iter().zip([Side::Left, Side::Right]);
        let premises = uses.take(1 + usize::from(inference.is_binary())).map(|(id, side)| {
            Some(Premise {
                clause: active.get(id)?.clause.clone(),
                bindings: self.unifier.bindings(bank, side),
            })
        });
        let premises: Vec<Premise> = premises.collect::<Option<_>>()?;
        Some(Clause::new(literals, logic::Rule::Inference(inference.name()), premises))
    }

    /// The inferences of an active clause with itself and the other active clauses, and some whose
    /// side conditions will fail.
    pub fn inferences(&mut self, bank: &Bank, active: &mut ActiveSet, id: ClauseId) -> Vec<Inference> {
        let mut found = Vec::new();
        let faces = active.get(id).map_or(Vec::new(), |given| given.faces.clone());
        for (number, face) in (0..).zip(&faces) {
            let site = Site { clause: id, face: number };
            if let Some(given) = active.get(id) {
                self.unary_inferences(bank, Used { active: given, face, side: Side::Left }, site, &mut found);
            }
            for (term, own, partners) in self.shelves(bank, face) {
                let shelf = active.shelf(partners);
                for stored in shelf.candidates(bank, Relation::Unifiable, term) {
                    if self.unifier.unify(bank, (term, Side::Left), (stored, Side::Right)) {
                        let pair = |&partner| binary_inference(own, (site, term), (partner, stored));
                        found.extend(shelf.entries(stored).iter().filter_map(pair));
                    }
                }
            }
        }
        found
    }

    fn unary_inferences(&self, bank: &Bank, used: Used, site: Site, found: &mut Vec<Inference>) {
        let (face, atom) = (used.face, used.face.literal.atom());
        let mut add = |rule, term, other: usize| {
            found.push(Inference { rule, first: site, second: site, term, other: other as u16 });
        };
        let alike = used.rest().filter(|(_, other)| {
            other.is_positive() == face.literal.is_positive() && bank.head(other.atom()) == bank.head(atom)
        });
        let is_first_face = site.face == 0 || used.active.faces[site.face as usize - 1].place != face.place;
        let is_disequation = !face.literal.is_positive() && bank.as_equation(atom).is_some();
        if is_disequation && is_first_face {
            add(Rule::EqualityResolution, atom, 0);
        }
        if face.replacement().is_some() {
            for (place, other) in alike {
                bank.args(other.atom()).iter().for_each(|&side| add(Rule::EqualityFactoring, side, place));
            }
        } else if face.role == Role::Atom && face.literal.is_positive() {
            alike.for_each(|(place, other)| add(Rule::Factoring, other.atom(), place));
        }
        if self.settings.is_modulo_arithmetic() && as_comparison(bank, atom).is_some() {
            if is_disequation && is_first_face && self.settings.trichotomy {
                add(Rule::Trichotomy, atom, 0);
            }
            let is_alike = |&other: &Term| other != face.term && bank.head(other) == bank.head(face.term);
            let others = summands(bank, bank.args(atom)).into_iter().filter(is_alike);
            others.for_each(|other| add(Rule::TermFactoring, other, 0));
        }
    }
}

/// The inference between the given clause's face on shelf `own` and a partner's, each with its term.
fn binary_inference(own: Shelf, given: (Site, Term), partner: (Site, Term)) -> Option<Inference> {
    let (rule, given_is_first) = match own {
        Shelf::Equations => (Rule::Superposition, true),
        Shelf::Targets => (Rule::Superposition, false),
        Shelf::PositiveAtoms => (Rule::Resolution, true),
        Shelf::NegativeAtoms => (Rule::Resolution, false),
        Shelf::BoundedBelow => (Rule::Chaining, true),
        Shelf::BoundedAbove => (Rule::Chaining, false),
    };
    // An inference of a clause with itself is found from both ends.
    require(given_is_first || given.0.clause != partner.0.clause)?;
    let (first, second) = if given_is_first { (given, partner) } else { (partner, given) };
    Some(Inference { rule, first: first.0, second: second.0, term: second.1, other: 0 })
}
