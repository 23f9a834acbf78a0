//! The active clauses and their indexes.
//!
//! Each clause is filed under a list of [`Key`]s. The same list takes it out again, so the indexes
//! cannot drift from the set.

use super::faces::{Face, Role};
use super::literal_order::Places;
use super::simplify::{Features, Pattern, specificity};
use super::{Calculus, Chaining, Deferral, each_variable};
use crate::index::{DiscriminationTree, FingerprintIndex, Relation};
use crate::logic::{Bank, Clause, Literal, Term, Terms};

/// Names an active clause. A clause that leaves and comes back gets a new id.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub struct ClauseId(u32);

impl ClauseId {
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A face of an active clause.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Site {
    pub clause: ClauseId,
    pub face: u32,
}

/// A clause with all that the rules need to know of it.
pub struct Active {
    pub clause: Clause,
    /// The places of the selected literal, or of the maximal ones.
    pub(super) eligible: Places,
    pub(super) selected: bool,
    /// Those of the eligible literals.
    pub(super) faces: Vec<Face>,
    pub(super) pattern: Pattern,
    keys: Vec<(Term, Key)>,
}

/// A unit equation, read in one direction.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rewrite {
    pub clause: ClauseId,
    pub left: Term,
    pub right: Term,
    pub is_oriented: bool,
    /// Whether `right` has no variable that `left` lacks.
    pub is_closed: bool,
    pub is_conditional: bool,
}

/// The indexes in which the rules look for partners.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Shelf {
    /// Sides of positive equations.
    Equations,
    /// Subterms of faces.
    Targets,
    PositiveAtoms,
    NegativeAtoms,
    BoundedBelow,
    BoundedAbove,
}

#[derive(Clone, Copy)]
enum Key {
    Partner(Shelf, u32),
    Rewrite(Rewrite),
    Subsumer,
    Occurrence,
}

/// The clauses among which all inferences have been made.
pub struct ActiveSet {
    clauses: Vec<Option<Box<Active>>>,
    shelves: [FingerprintIndex<Site>; 6],
    pub(super) rewrites: DiscriminationTree<Rewrite>,
    /// Grows whenever a term may have become reducible.
    pub(super) rewrite_epoch: u32,
    /// How many of the rewrites are not oriented.
    pub(super) unoriented: u32,
    /// Each clause under the one term of its pattern that says most: units, then longer clauses.
    pub(super) subsumers: [DiscriminationTree<(ClauseId, Features)>; 2],
    /// Each clause under all its atoms and subterms.
    pub(super) occurrences: FingerprintIndex<ClauseId>,
}

impl Calculus {
    /// Where a face is filed, and where its partners are.
    pub(super) fn shelves(&self, bank: &Bank, face: &Face) -> Vec<(Term, Shelf, Shelf)> {
        let mut shelves: Vec<_> = self
            .targets(bank, face)
            .into_iter()
            .map(|term| (term, Shelf::Targets, Shelf::Equations))
            .collect();
        let mut add = |own, partners| shelves.push((face.term, own, partners));
        match face.role {
            _ if !self.settings.from_variables && bank.is_variable(face.term) => {}
            Role::Atom if face.literal.is_positive() => add(Shelf::PositiveAtoms, Shelf::NegativeAtoms),
            Role::Atom => add(Shelf::NegativeAtoms, Shelf::PositiveAtoms),
            Role::Side { .. }
                if face.literal.is_positive() && !self.is_left_to_background(bank, face.term) =>
            {
                add(Shelf::Equations, Shelf::Targets);
            }
            Role::Summand { below, above } if self.settings.chaining != Chaining::Off => {
                if below {
                    add(Shelf::BoundedBelow, Shelf::BoundedAbove);
                }
                if above {
                    add(Shelf::BoundedAbove, Shelf::BoundedBelow);
                }
            }
            _ => {}
        }
        shelves
    }
}

impl ActiveSet {
    pub fn new(calculus: &Calculus) -> ActiveSet {
        let numbers_are_wild = calculus.settings.deferral != Deferral::None;
        ActiveSet {
            clauses: Vec::new(),
            shelves: std::array::from_fn(|_| FingerprintIndex::new(numbers_are_wild)),
            rewrites: DiscriminationTree::default(),
            rewrite_epoch: 1,
            unoriented: 0,
            subsumers: Default::default(),
            occurrences: FingerprintIndex::new(false),
        }
    }

    #[inline]
    pub fn get(&self, id: ClauseId) -> Option<&Active> {
        self.clauses[id.index()].as_deref()
    }

    pub fn clauses(&self) -> impl Iterator<Item = &Clause> {
        self.clauses.iter().flatten().map(|active| &active.clause)
    }

    /// Steps taken so far.
    pub fn work(&self) -> u64 {
        let shelves: u64 = self.shelves.iter().map(|shelf| shelf.work).sum();
        let subsumers: u64 = self.subsumers.iter().map(DiscriminationTree::work).sum();
        shelves + subsumers + self.rewrites.work() + self.occurrences.work
    }

    pub(super) fn shelf(&mut self, shelf: Shelf) -> &mut FingerprintIndex<Site> {
        &mut self.shelves[shelf as usize]
    }

    /// About how many inferences the literal would take part in.
    pub(super) fn estimate_partners(
        &mut self,
        calculus: &mut Calculus,
        bank: &mut Bank,
        literal: Literal,
    ) -> u32 {
        let faces = calculus.faces(bank, 0, literal);
        let queries = faces.iter().flat_map(|face| calculus.shelves(bank, face));
        queries
            .map(|(term, _, partners)| self.shelf(partners).estimate(bank, Relation::Unifiable, term))
            .sum()
    }

    /// Adds a simplified clause that is not empty.
    pub fn insert(&mut self, calculus: &mut Calculus, bank: &mut Bank, clause: Clause) -> ClauseId {
        let id = ClauseId(self.clauses.len() as u32);
        let literals = clause.literals();
        let eligible = calculus.eligible(bank, self, literals);
        let faces: Vec<Face> =
            eligible.places.iter().flat_map(|&place| calculus.faces(bank, place, literals[place])).collect();
        let pattern = Pattern::new(&calculus.settings, bank, literals);
        let mut keys = vec![(pattern.key(bank), Key::Subsumer)];
        for (number, face) in (0..).zip(&faces) {
            let shelves = calculus.shelves(bank, face).into_iter();
            keys.extend(shelves.map(|(term, shelf, _)| (term, Key::Partner(shelf, number))));
        }
        let occurrences = calculus.replaceable(bank, pattern.terms());
        keys.extend(occurrences.into_iter().map(|term| (term, Key::Occurrence)));
        let (eligible, selected) = (eligible.places, eligible.selected);
        let mut active = Active { clause, eligible, selected, faces, pattern, keys };
        let rewrites: Vec<Rewrite> = active.rewrites(bank, id).collect();
        active.keys.extend(rewrites.into_iter().map(|rewrite| (rewrite.left, Key::Rewrite(rewrite))));
        for &(term, key) in &active.keys {
            match key {
                Key::Partner(shelf, face) => self.shelf(shelf).insert(bank, term, Site { clause: id, face }),
                Key::Rewrite(rewrite) => {
                    self.rewrites.insert(bank, term, rewrite);
                    self.rewrite_epoch += 1;
                    self.unoriented += u32::from(!rewrite.is_oriented);
                }
                Key::Subsumer => {
                    self.subsumers[active.length_class()].insert(bank, term, (id, active.pattern.features));
                }
                Key::Occurrence => self.occurrences.insert(bank, term, id),
            }
        }
        calculus.work += 150;
        calculus.learn_laws(bank, &active.clause);
        self.clauses.push(Some(Box::new(active)));
        id
    }

    /// Takes a clause out, if it is still there.
    pub fn remove(&mut self, bank: &Bank, id: ClauseId) -> Option<Clause> {
        let active = self.clauses[id.index()].take()?;
        for &(term, key) in &active.keys {
            match key {
                Key::Partner(shelf, face) => self.shelf(shelf).remove(bank, term, Site { clause: id, face }),
                Key::Rewrite(rewrite) => {
                    self.rewrites.remove(bank, term, |other| other.clause == id);
                    self.unoriented -= u32::from(!rewrite.is_oriented);
                }
                Key::Subsumer => {
                    self.subsumers[active.length_class()].remove(bank, term, |entry| entry.0 == id)
                }
                Key::Occurrence => self.occurrences.remove(bank, term, id),
            }
        }
        Some(active.clause)
    }
}

impl Active {
    fn length_class(&self) -> usize {
        usize::from(self.clause.literals().len() > 1)
    }

    /// The subterm that the fewest other clauses are likely to have an instance of.
    pub(super) fn rarest_subterm(&self, bank: &Bank) -> Option<Term> {
        let subterms = self.keys.iter().filter(|(_, key)| matches!(key, Key::Occurrence));
        subterms.map(|&(term, _)| term).max_by_key(|&term| specificity(bank, term))
    }

    /// The directions in which a positive unit equation may be used to simplify.
    pub(super) fn rewrites(&self, bank: &Bank, id: ClauseId) -> impl Iterator<Item = Rewrite> {
        let faces = if self.clause.literals().len() == 1 { &self.faces[..] } else { &[] };
        faces.iter().filter(|face| !bank.is_variable(face.term)).filter_map(move |face| {
            let (left, right) = (face.term, face.replacement()?);
            let (mut bound, mut is_closed) = (Terms::new(), true);
            each_variable(bank, left, &mut |variable, _| bound.push(variable));
            each_variable(bank, right, &mut |variable, _| is_closed &= bound.contains(&variable));
            let is_oriented = matches!(face.role, Role::Side { is_greater: true, .. });
            let is_conditional = !self.clause.assumptions().is_empty();
            Some(Rewrite { clause: id, left, right, is_oriented, is_closed, is_conditional })
        })
    }
}
