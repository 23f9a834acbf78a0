//! Which terms matter to the current branch (de Moura and Bjørner, *Relevancy Propagation*).
//!
//! A true disjunction needs only one true disjunct, and an if-then-else one branch. Matching the terms
//! of the others would make instances that nothing needs, and deciding their atoms would be wasted. So
//! a term is in one of three states:
//!
//! | State | When | Then it is |
//! |---|---|---|
//! | dormant | the instance that brought it was undone | kept, and costs nothing |
//! | *attached* | it occurs in an assertion or in an instance of this branch | propagated by the e-graph |
//! | *relevant* | its value is needed to justify those | also decided, matched and part of the model |
//!
//! Only what could justify a relevant formula is decided: the most active such literal, or else, following
//! the formulas' structure, the first disjunct of the oldest disjunction that has no true one.

use super::egraph::Part;
use super::encode::{Signed, conjuncts};
use super::kernel::{Atom, Birth, Kernel, Request};
use super::sat::Lit;
use super::trail::{TermTable, Trail, grown};
use crate::logic::{Bank, Op, Sort, Term, deep};

/// How far a term has come. Each state includes those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Default)]
enum State {
    #[default]
    Dormant,
    Attached,
    Relevant,
    /// It has its value, and the parts that give it that are relevant.
    Justified,
}

#[derive(Clone, Copy, Default)]
struct Status {
    state: State,
    birth: Birth,
}

/// A term that waits for a literal to become true.
struct Watch {
    literal: Lit,
    waiting: Term,
    /// What then justifies it. If that is the term itself, it waited for its own value.
    part: Term,
    /// The watch before this one on the same literal.
    previous: Option<u32>,
}

/// Relevant formulas in the order in which they came. All before `next` are justified.
#[derive(Default)]
struct Agenda {
    formulas: Trail<Term>,
    next: usize,
    next_at_levels: Vec<usize>,
}

/// What relevancy asks the search to decide.
pub enum Demand {
    True(Lit),
    /// Either value will do.
    Value(Lit),
}

#[derive(Default)]
pub struct Relevancy {
    statuses: TermTable<Status>,
    /// Each change of state, with the state before.
    changes: Trail<(Term, State)>,
    /// Relevant terms that have not been examined.
    unexamined: Vec<Term>,
    watches: Trail<Watch>,
    /// By literal.
    last_watches: Vec<Option<u32>>,
    /// The input's formulas, which are decided first, and those of instances.
    agendas: [Agenda; 2],
    /// Quantified formulas that became relevant and have a value, for the engine to take.
    pub quantifiers: Vec<(Term, Lit, Birth)>,
}

/// The subterms that are encoded with a term.
fn parts<'a>(kernel: &Kernel, bank: &'a Bank, term: Term) -> &'a [Term] {
    let args = bank.args(term);
    match bank.top_op(term) {
        Some(Op::Forall | Op::Exists) => &[],
        Some(Op::Annotated) => &args[..1],
        Some(Op::Distinct) if args.len() > 2 && bank.sort(args[0]) == Sort::BOOL => &[],
        Some(Op::Ite) if bank.sort(term) != Sort::BOOL => match kernel.encoding(args[0]).literal {
            Some(Lit::TRUE) => &args[..2],
            Some(Lit::FALSE) => &args[2..],
            _ => args,
        },
        _ => args,
    }
}

/// The literal that makes a signed formula true. A formula that has none is asserted.
fn literal_of(kernel: &Kernel, (formula, holds): Signed) -> Lit {
    kernel.encoding(formula).literal.unwrap_or(Lit::TRUE).signed(holds)
}

/// Whether the encoding found the formula true or false by its form alone, so that its terms play no part.
fn is_trivial(kernel: &Kernel, bank: &Bank, term: Term) -> bool {
    let is_constant = matches!(kernel.encoding(term).literal, Some(Lit::TRUE | Lit::FALSE));
    is_constant && bank.top_op(term) != Some(Op::Annotated)
}

impl Relevancy {
    #[inline]
    fn state(&self, term: Term) -> State {
        self.statuses.get(term).state
    }

    #[inline]
    fn advance(&mut self, term: Term, state: State) {
        let before = std::mem::replace(&mut self.statuses.entry(term).state, state);
        self.changes.push((term, before));
    }

    pub fn is_relevant(&self, term: Term) -> bool {
        self.state(term) >= State::Relevant
    }

    pub fn relevant_terms(&self) -> impl Iterator<Item = Term> {
        self.changes.iter().filter(|change| change.1 == State::Attached).map(|change| change.0)
    }

    pub fn birth(&self, term: Term) -> Birth {
        self.statuses.get(term).birth
    }

    pub fn is_quiet(&self) -> bool {
        self.unexamined.is_empty() && self.quantifiers.is_empty()
    }

    /// Attaches the nodes and atoms of an encoded term.
    pub fn attach(&mut self, kernel: &mut Kernel, bank: &Bank, term: Term, birth: Birth) {
        if self.state(term) != State::Dormant {
            return;
        }
        kernel.meter.tick(8);
        self.advance(term, State::Attached);
        self.statuses.entry(term).birth = birth;
        if is_trivial(kernel, bank, term) {
            return;
        }
        let parts = parts(kernel, bank, term);
        if !parts.is_empty() {
            deep(|| parts.iter().for_each(|&part| self.attach(kernel, bank, part, birth)));
        }
        let encoding = kernel.encoding(term);
        if let Some(node) = encoding.node {
            kernel.attach(node, birth);
            if bank.top_op(term) == Some(Op::Ite) {
                for &branch in &bank.args(term)[1..] {
                    let atom = kernel
                        .encoding(branch)
                        .node
                        .and_then(|branch| kernel.egraph.find_equality([node, branch]));
                    atom.into_iter().for_each(|id| kernel.egraph.attach(Part::Equality(id), &kernel.sat));
                }
            }
        }
        if let Some(Atom::Equality(id)) = encoding.literal.map(|literal| kernel.atom(literal)) {
            kernel.egraph.attach(Part::Equality(id), &kernel.sat);
        }
    }

    /// Makes an attached term relevant. [`Relevancy::propagate`] draws the consequences.
    #[inline]
    pub fn make_relevant(&mut self, term: Term) {
        debug_assert!(self.state(term) != State::Dormant);
        if self.state(term) == State::Attached {
            self.advance(term, State::Relevant);
            self.unexamined.push(term);
        }
    }

    pub fn propagate(&mut self, kernel: &mut Kernel, bank: &Bank) {
        let mut examined = 0;
        while let Some(&term) = self.unexamined.get(examined) {
            examined += 1;
            self.examine(kernel, bank, term);
        }
        kernel.meter.tick(10 * examined);
        self.unexamined.clear();
    }

    fn examine(&mut self, kernel: &mut Kernel, bank: &Bank, term: Term) {
        if is_trivial(kernel, bank, term) {
            return self.advance(term, State::Justified);
        }
        let (encoding, op) = (kernel.encoding(term), bank.top_op(term));
        if let Some(node) = encoding.node {
            kernel.attach(node, self.birth(term));
            kernel.egraph.make_relevant(node);
        }
        if op.is_some_and(|op| kernel.matched_operators >> op as u32 & 1 == 1) {
            kernel.requests.push_back(Request::ExposeOperator(term));
        }
        match op {
            Some(Op::And | Op::Or | Op::Implies | Op::Forall | Op::Exists) => {}
            Some(Op::Ite) => return self.examine_choice(kernel, bank, term),
            _ => parts(kernel, bank, term).iter().for_each(|&part| self.make_relevant(part)),
        }
        let Some(literal) = encoding.literal.filter(|_| !matches!(op, Some(Op::Not | Op::Annotated))) else {
            return;
        };
        match kernel.sat.value(literal) {
            Some(truth) => self.justify(kernel, bank, (term, truth)),
            None => [literal, !literal].into_iter().for_each(|value| self.watch(kernel, value, term, term)),
        }
        if self.state(term) != State::Justified {
            self.agendas[usize::from(self.birth(term).generation > 0)].formulas.push(term);
        }
    }

    fn examine_choice(&mut self, kernel: &mut Kernel, bank: &Bank, term: Term) {
        let &[condition, then, otherwise] = bank.args(term) else { return };
        let literal = literal_of(kernel, (condition, true));
        if literal != Lit::FALSE {
            self.make_relevant(condition);
        }
        match kernel.sat.value(literal) {
            Some(truth) => self.justify_by(term, if truth { then } else { otherwise }),
            None => {
                self.watch(kernel, literal, term, then);
                self.watch(kernel, !literal, term, otherwise);
            }
        }
    }

    /// Finds the parts that give a formula the value that it has, or waits for one.
    fn justify(&mut self, kernel: &mut Kernel, bank: &Bank, (formula, truth): Signed) {
        if let Some(disjuncts) = conjuncts(bank, (formula, !truth)) {
            let disjuncts = disjuncts.map(|(part, holds)| (part, !holds));
            let true_ones =
                disjuncts.clone().filter(|&part| kernel.sat.value(literal_of(kernel, part)) == Some(true));
            // One that is relevant already brings no new terms.
            match true_ones.min_by_key(|part| !self.is_relevant(part.0)) {
                Some((part, _)) => self.justify_by(formula, part),
                None => {
                    disjuncts.for_each(|part| self.watch(kernel, literal_of(kernel, part), formula, part.0))
                }
            }
            return;
        }
        self.advance(formula, State::Justified);
        if bank.as_quantified(formula).is_some() {
            self.quantifiers.push((formula, literal_of(kernel, (formula, truth)), self.birth(formula)));
        }
        conjuncts(bank, (formula, truth))
            .into_iter()
            .flatten()
            .for_each(|(part, _)| self.make_relevant(part));
    }

    fn justify_by(&mut self, term: Term, part: Term) {
        self.advance(term, State::Justified);
        self.make_relevant(part);
    }

    fn watch(&mut self, kernel: &mut Kernel, literal: Lit, waiting: Term, part: Term) {
        if kernel.sat.value(literal).is_none() {
            let previous = grown(&mut self.last_watches, literal.index()).replace(self.watches.len() as u32);
            self.watches.push(Watch { literal, waiting, part, previous });
            kernel.sat.offer(literal);
        }
    }

    #[inline]
    fn last_watch(&self, literal: Lit) -> Option<u32> {
        self.last_watches.get(literal.index()).copied().flatten()
    }

    /// Wakes the terms that waited for a literal which is now true.
    #[inline]
    pub fn assigned(&mut self, kernel: &mut Kernel, bank: &Bank, literal: Lit) {
        let mut next = self.last_watch(literal);
        while let Some(&Watch { waiting, part, previous, .. }) =
            next.map(|place| &self.watches[place as usize])
        {
            next = previous;
            if self.state(waiting) == State::Justified {
                continue;
            } else if part == waiting {
                self.justify(kernel, bank, (waiting, literal == literal_of(kernel, (waiting, true))));
            } else {
                self.justify_by(waiting, part);
            }
        }
    }

    /// What the terms that wait for this variable ask of it.
    pub fn demand_on(&self, variable: Lit) -> Option<Demand> {
        let is_awaited = |literal: Lit| {
            let watch = |place: Option<u32>| Some(&self.watches[place? as usize]);
            let mut watches =
                std::iter::successors(watch(self.last_watch(literal)), |one| watch(one.previous));
            watches.any(|watch| self.state(watch.waiting) != State::Justified)
        };
        match [variable, !variable].map(is_awaited) {
            [true, true] => Some(Demand::Value(variable)),
            [false, false] => None,
            [positive, _] => Some(Demand::True(variable.signed(positive))),
        }
    }

    /// The decision that the oldest formula without a justification asks for.
    pub fn next_demand(&mut self, kernel: &Kernel, bank: &Bank) -> Option<Demand> {
        for agenda in &mut self.agendas {
            while let Some(&formula) = agenda.formulas.get(agenda.next) {
                if self.statuses.get(formula).state != State::Justified {
                    let literal = literal_of(kernel, (formula, true));
                    let Some(truth) = kernel.sat.value(literal) else { return Some(Demand::Value(literal)) };
                    let mut disjuncts = conjuncts(bank, (formula, !truth))
                        .into_iter()
                        .flatten()
                        .map(|part| !literal_of(kernel, part));
                    let open = disjuncts.find(|&disjunct| kernel.sat.value(disjunct).is_none());
                    debug_assert!(open.is_some(), "propagation is complete");
                    if let Some(open) = open {
                        return Some(Demand::True(open));
                    }
                }
                agenda.next += 1;
            }
        }
        None
    }

    pub fn open_level(&mut self) {
        debug_assert!(self.is_quiet());
        self.changes.open_level();
        self.watches.open_level();
        for agenda in &mut self.agendas {
            agenda.formulas.open_level();
            agenda.next_at_levels.push(agenda.next);
        }
    }

    pub fn backtrack(&mut self, level: usize) {
        self.unexamined.clear();
        self.quantifiers.clear();
        self.changes.backtrack(level).for_each(|(term, state)| self.statuses.entry(term).state = state);
        self.watches
            .backtrack(level)
            .for_each(|watch| self.last_watches[watch.literal.index()] = watch.previous);
        for agenda in &mut self.agendas {
            drop(agenda.formulas.backtrack(level));
            agenda.next = agenda.next_at_levels[level];
            agenda.next_at_levels.truncate(level);
        }
    }
}
