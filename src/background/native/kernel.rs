//! What all theories share: the SAT solver, the e-graph, and the meaning of their atoms and nodes.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::egraph::{Egraph, EqualityId, Function, Node, Part};
use super::meter::Meter;
use super::sat::{Conflict, Explain, Lit, Origin, Sat};
use super::trail::{IndexMap, IndexSet, TermTable};
use crate::logic::{Bank, Op, Sort, Term};

/// Which atoms a complete assignment must decide.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Coverage {
    /// All of the assertions' and of the axioms' instances. Clients can then read every subterm's value.
    Total,
    /// Enough to make the assertions true. See [`super::relevancy`].
    Relevant,
}

/// What a propositional variable means.
#[derive(Clone, Copy)]
pub enum Atom {
    Plain,
    Predicate(Node),
    Equality(EqualityId),
    /// It makes the nodes at this place of [`Kernel::groups`] differ.
    Distinct(u32),
    /// By the number that arithmetic gave it.
    Arithmetic(u32),
}

/// Who sees to it that the clauses of a new literal or node are satisfied.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Gate {
    /// They encode a term, so relevancy does, if it is on.
    Term,
    /// No term stands for them, so their atoms always need values.
    Definition,
}

/// What a term has been translated to.
#[derive(Clone, Copy, Default)]
pub struct Encoding {
    pub literal: Option<Lit>,
    pub node: Option<Node>,
    /// For an arithmetic term: whether all that it has from outside arithmetic has nodes.
    pub has_operands: bool,
}

/// How a term came onto the branch.
#[derive(Clone, Copy, Default)]
pub struct Birth {
    /// 0 for the input, and more than their matched terms' for those of an instance.
    pub generation: u32,
    pub instance: Option<u32>,
}

/// A formula that follows from a true literal.
#[derive(Clone, Copy)]
pub struct Lemma {
    pub formula: Term,
    pub premise: Lit,
    pub origin: Origin,
    pub birth: Birth,
}

/// Work on terms that a theory leaves to the engine, which can encode them.
#[derive(Clone, Copy)]
pub enum Request {
    /// Assert a valid formula, unless it is asserted already.
    Axiom(Term, Birth),
    Lemma(Lemma),
    /// Give the term an attached node.
    Attach(Term),
    MakeRelevant(Term),
    /// Make the term's operator visible to patterns.
    ExposeOperator(Term),
    /// Do that for this operator wherever it is relevant already.
    ExposeAll(Op),
}

/// A clause that was false when it came, and waits for a backtrack.
pub struct FalseClause {
    pub literals: Vec<Lit>,
    pub origin: Origin,
    pub may_forget: bool,
}

struct NodeMeaning {
    sort: Sort,
    /// The first term that was given this node.
    term: Option<Term>,
    birth: Birth,
}

/// The sizes at a `push`.
struct Scope {
    egraph: [usize; 2],
    encoded: usize,
    groups: usize,
    applications: usize,
    has_functions: bool,
}

pub struct Kernel {
    pub sat: Sat,
    pub egraph: Egraph,
    pub meter: Meter,
    /// Cleared by a backtrack, since their causes are undone with it.
    pub requests: VecDeque<Request>,
    /// The operators that active patterns use, as a set of bits.
    pub matched_operators: u64,
    /// Whether any pattern is active.
    pub has_patterns: bool,
    coverage: Coverage,
    /// By propositional variable.
    atoms: Vec<Atom>,
    groups: Vec<Box<[Node]>>,
    /// By node.
    meanings: Vec<NodeMeaning>,
    encodings: TermTable<Encoding>,
    /// The changes to `encodings` inside scopes, with what was there before.
    encoded: Vec<(Term, Encoding)>,
    encoded_count: u64,
    /// The applications of functions that no symbol names.
    applications: IndexMap<(Function, SmallVec<[Node; 2]>), Node>,
    has_functions: bool,
    /// The axioms' instances that are asserted.
    axioms: IndexSet<Term>,
    /// Their number and the matched operators, at each decision.
    levels: Vec<(usize, u64)>,
    false_clauses: VecDeque<FalseClause>,
    /// Under relevancy, the literals that a final check wants decided.
    splits: Vec<Lit>,
    is_restart_due: bool,
    scopes: Vec<Scope>,
    clause_buffer: Vec<Lit>,
}

/// Levels and scopes.
impl Kernel {
    pub fn new(meter: Meter, coverage: Coverage, records_ancestry: bool) -> Kernel {
        let truth = |term| NodeMeaning { sort: Sort::BOOL, term: Some(term), birth: Birth::default() };
        Kernel {
            sat: Sat::new(coverage == Coverage::Relevant, records_ancestry),
            egraph: Egraph::new(coverage == Coverage::Total),
            meter,
            requests: VecDeque::new(),
            matched_operators: 0,
            has_patterns: false,
            coverage,
            atoms: vec![Atom::Plain],
            groups: Vec::new(),
            meanings: vec![truth(Term::TRUE), truth(Term::FALSE)],
            encodings: TermTable::default(),
            encoded: Vec::new(),
            encoded_count: 0,
            applications: IndexMap::default(),
            has_functions: false,
            axioms: IndexSet::default(),
            levels: Vec::new(),
            false_clauses: VecDeque::new(),
            splits: Vec::new(),
            is_restart_due: false,
            scopes: Vec::new(),
            clause_buffer: Vec::new(),
        }
    }

    #[inline]
    pub fn coverage(&self) -> Coverage {
        self.coverage
    }

    /// Whether the SAT solver and the e-graph have no work left, and no theory has given them any.
    pub fn is_quiet(&self) -> bool {
        self.sat.is_propagated()
            && self.egraph.is_quiet()
            && self.requests.is_empty()
            && self.false_clauses.is_empty()
    }

    pub fn decide(&mut self, literal: Lit) {
        self.open_level();
        self.sat.decide(literal);
    }

    fn open_level(&mut self) {
        self.egraph.open_level();
        self.levels.push((self.axioms.len(), self.matched_operators));
    }

    pub fn backtrack(&mut self, level: usize) {
        let assigned = self.sat.trail().len();
        self.sat.backtrack(level);
        self.egraph.backtrack(level);
        if self.coverage == Coverage::Relevant || level < self.sat.base() {
            self.axioms.truncate(self.levels[level].0);
        }
        self.matched_operators = self.levels[level].1;
        self.levels.truncate(level);
        self.requests.clear();
        self.splits.clear();
        let restored = self.egraph.restore_pinned(&self.sat);
        self.meter.tick(10 + 4 * (assigned - self.sat.trail().len() + restored));
    }

    pub fn push(&mut self) {
        self.open_level();
        self.sat.push();
        self.scopes.push(Scope {
            egraph: self.egraph.size(),
            encoded: self.encoded.len(),
            groups: self.groups.len(),
            applications: self.applications.len(),
            has_functions: self.has_functions,
        });
    }

    /// Deletes what was made in the innermost scope, whose level has just been undone.
    pub fn pop(&mut self) {
        let Some(scope) = self.scopes.pop() else { return };
        for (term, before) in self.encoded.drain(scope.encoded..).rev() {
            let after = std::mem::replace(self.encodings.entry(term), before);
            if let Some(node) = after.node.filter(|&node| before.node.is_none() && node > Node::FALSE) {
                self.meanings[node.index()].term.take_if(|first| *first == term);
            }
        }
        self.sat.pop();
        self.egraph.truncate(scope.egraph);
        self.atoms.truncate(self.sat.variable_count());
        self.meanings.truncate(self.egraph.nodes().len());
        self.groups.truncate(scope.groups);
        self.applications.truncate(scope.applications);
        self.has_functions = scope.has_functions;
        self.false_clauses.clear();
    }
}

/// Literals and clauses.
impl Kernel {
    pub fn new_literal(&mut self, atom: Atom) -> Lit {
        self.meter.tick(20);
        self.atoms.push(atom);
        self.sat.new_variable()
    }

    #[inline]
    pub fn atom(&self, literal: Lit) -> Atom {
        self.atoms[literal.variable()]
    }

    /// A literal whose truth the e-graph takes as a hint that the nodes differ. Clauses must say so too.
    pub fn new_distinct_literal(&mut self, nodes: &[Node]) -> Lit {
        self.groups.push(nodes.into());
        self.new_literal(Atom::Distinct(self.groups.len() as u32 - 1))
    }

    pub fn assert_distinct(&mut self, group: u32, literal: Lit) -> Result<(), Conflict> {
        let nodes = if literal.is_positive() { &self.groups[group as usize][..] } else { &[] };
        self.meter.tick(10 * nodes.len());
        self.egraph.assert_distinct(nodes, literal, &mut self.sat)
    }

    /// The SAT solver, with what explains the literals that congruence closure implied.
    pub fn with_explanations<R>(&mut self, work: impl FnOnce(&mut Sat, Explain, &mut Meter) -> R) -> R {
        let (egraph, atoms) = (&mut self.egraph, &self.atoms);
        let mut explain = |literal: Lit, premises: &mut Vec<Lit>| match atoms[literal.variable()] {
            Atom::Predicate(node) => egraph.explain_predicate(node, literal, premises),
            Atom::Equality(id) => egraph.explain_equality(id, literal, premises),
            Atom::Plain | Atom::Distinct(_) | Atom::Arithmetic(_) => {
                unreachable!("only congruence closure defers its reasons")
            }
        };
        let result = work(&mut self.sat, &mut explain, &mut self.meter);
        self.meter.tick(self.egraph.take_explanation_work());
        result
    }

    /// From now on no assignment is complete without this literal.
    pub fn require_value(&mut self, literal: Lit) {
        if self.coverage == Coverage::Relevant && !self.sat.needs_value(literal) {
            match self.atom(literal) {
                Atom::Predicate(node) => self.egraph.pin(Part::Node(node), &self.sat),
                Atom::Equality(id) => self.egraph.pin(Part::Equality(id), &self.sat),
                Atom::Plain | Atom::Distinct(_) | Atom::Arithmetic(_) => {}
            }
        }
        self.sat.require_value(literal);
    }

    /// Has the search give the literal a value, at least on this branch.
    pub fn ask_for_value(&mut self, literal: Lit) {
        match self.coverage {
            Coverage::Total => self.sat.require_value(literal),
            Coverage::Relevant => self.splits.push(literal),
        }
    }

    /// [`Kernel::ask_for_value`], with true tried first.
    pub fn split_on(&mut self, literal: Lit) {
        self.ask_for_value(literal);
        self.sat.prefer(literal);
    }

    /// Has the search start over, since the assignment was made without a large part of the problem.
    pub fn restart_after_final_check(&mut self) {
        self.is_restart_due = true;
    }

    pub fn take_restart(&mut self) -> bool {
        std::mem::take(&mut self.is_restart_due)
    }

    pub fn next_split(&mut self) -> Option<Lit> {
        std::iter::from_fn(|| self.splits.pop()).find(|&literal| self.sat.value(literal).is_none())
    }

    /// Adds a clause that a complete assignment must satisfy.
    pub fn add_clause(&mut self, literals: &[Lit], origin: Origin) {
        if !literals.iter().any(|&literal| self.sat.is_fact(literal)) {
            literals.iter().for_each(|&literal| self.require_value(literal));
            self.store_clause(literals, origin, false);
        }
    }

    /// Adds a clause that defines new literals or variables.
    pub fn define(&mut self, literals: &[Lit]) {
        self.add_clause(literals, Origin::NONE);
    }

    pub fn define_gate(&mut self, literals: &[Lit], gate: Gate) {
        if gate == Gate::Term && self.coverage == Coverage::Relevant {
            self.add_lemma(literals)
        } else {
            self.define(literals)
        }
    }

    /// Adds a valid clause for its propagations only: its atoms need no values for its sake.
    pub fn add_lemma(&mut self, literals: &[Lit]) {
        self.store_clause(literals, Origin::NONE, false);
    }

    /// [`Kernel::add_lemma`] for a clause that may go the way of a learnt one.
    pub fn add_forgettable_lemma(&mut self, literals: &[Lit]) {
        self.store_clause(literals, Origin::NONE, true);
    }

    pub fn store_clause(&mut self, literals: &[Lit], origin: Origin, may_forget: bool) {
        self.meter.tick(20 + 4 * literals.len());
        if self.sat.level_to_admit(literals).is_some() {
            return self.false_clauses.push_back(FalseClause {
                literals: literals.to_vec(),
                origin,
                may_forget,
            });
        }
        self.clause_buffer.clear();
        self.clause_buffer.extend_from_slice(literals);
        self.sat.add_clause(&mut self.clause_buffer, origin, may_forget);
    }

    pub fn next_false_clause(&mut self) -> Option<FalseClause> {
        self.false_clauses.pop_front()
    }

    /// A literal for the conjunction.
    pub fn all(&mut self, parts: impl IntoIterator<Item = Lit>, gate: Gate) -> Lit {
        let mut negated: SmallVec<[Lit; 8]> =
            parts.into_iter().filter(|&part| part != Lit::TRUE).map(|part| !part).collect();
        match negated[..] {
            [] => return Lit::TRUE,
            [only] => return !only,
            _ if negated.contains(&Lit::TRUE) => return Lit::FALSE,
            _ => {}
        }
        let whole = self.new_literal(Atom::Plain);
        negated.iter().for_each(|&part| self.define_gate(&[!whole, !part], gate));
        negated.push(whole);
        self.define_gate(&negated, gate);
        whole
    }

    pub fn any(&mut self, parts: impl IntoIterator<Item = Lit>, gate: Gate) -> Lit {
        !self.all(parts.into_iter().map(|part| !part), gate)
    }

    /// Has a valid formula asserted, which was found at this node. Says whether it is new.
    pub fn instantiate_axiom(&mut self, formula: Term, at: Node) -> bool {
        let is_new = formula != Term::TRUE && !self.axioms.contains(&formula);
        if is_new {
            self.requests.push_back(Request::Axiom(formula, self.birth(at)));
        }
        is_new
    }

    /// Says whether the formula is new.
    pub fn note_axiom(&mut self, formula: Term) -> bool {
        self.axioms.insert(formula)
    }
}

/// Nodes and terms.
impl Kernel {
    #[inline]
    pub fn encoding(&self, term: Term) -> Encoding {
        self.encodings.get(term)
    }

    /// How often a term was encoded, in any scope.
    pub fn encoded_count(&self) -> u64 {
        self.encoded_count
    }

    #[inline]
    pub fn encode(&mut self, term: Term, change: impl FnOnce(&mut Encoding)) {
        self.encoded_count += 1;
        let encoding = self.encodings.entry(term);
        if !self.scopes.is_empty() {
            self.encoded.push((term, *encoding));
        }
        change(encoding);
        if let Some(node) = encoding.node {
            self.meanings[node.index()].term.get_or_insert(term);
        }
    }

    #[inline]
    pub fn sort(&self, node: Node) -> Sort {
        self.meanings[node.index()].sort
    }

    /// A term with this node. The arguments of a symbol always have one.
    #[inline]
    pub fn term(&self, node: Node) -> Option<Term> {
        self.meanings[node.index()].term
    }

    /// The same at a given sort. Numbers with one form share a node, whatever their sorts.
    #[inline]
    pub fn term_of_sort(&self, bank: &mut Bank, node: Node, sort: Sort) -> Option<Term> {
        let term = self.term(node)?;
        Some(match (bank.value(term), sort) {
            _ if bank.sort(term) == sort => term,
            (Some(value), _) if sort != Sort::INT || value.is_integer() => bank.numeral(value.clone(), sort),
            (_, Sort::INT) => bank.op(Op::ToInt, &[term]),
            (_, Sort::RAT) => bank.op(Op::ToRat, &[term]),
            _ => bank.op(Op::ToReal, &[term]),
        })
    }

    #[inline]
    pub fn birth(&self, node: Node) -> Birth {
        self.meanings[node.index()].birth
    }

    /// Attaches a node until the current level is undone.
    #[inline]
    pub fn attach(&mut self, node: Node, birth: Birth) {
        if !self.egraph.is_attached(node) {
            self.meanings[node.index()].birth = birth;
            self.egraph.attach(Part::Node(node), &self.sat);
        }
    }

    /// Has a node made relevant. Says whether it was not.
    pub fn require_relevant(&mut self, node: Node) -> bool {
        let term = self.term(node).filter(|_| !self.egraph.is_relevant(node));
        self.requests.extend(term.map(Request::MakeRelevant));
        term.is_some()
    }

    /// The first of these nodes in each class.
    pub fn representatives(&self, nodes: impl Iterator<Item = Node>) -> Vec<Node> {
        let mut classes = FxHashSet::default();
        nodes.filter(|&node| classes.insert(self.egraph.root(node))).collect()
    }

    /// Whether a symbol has been applied.
    pub fn has_functions(&self) -> bool {
        self.has_functions
    }

    /// Whether an equality between the application's arguments and others could give a new match.
    pub fn is_exposed_to_matching(&self, application: Node) -> bool {
        self.has_patterns && self.egraph.is_relevant(application)
    }

    fn add_node(&mut self, function: Option<Function>, args: &[Node], is_value: bool, sort: Sort) -> Node {
        self.meter.tick(25);
        self.meanings.push(NodeMeaning { sort, term: None, birth: Birth::default() });
        let node = self.egraph.add_node(function, args, is_value);
        if self.coverage == Coverage::Total {
            self.egraph.pin(Part::Node(node), &self.sat);
        }
        node
    }

    pub fn new_leaf(&mut self, sort: Sort) -> Node {
        self.add_node(None, &[], false, sort)
    }

    /// A new node that differs from all others made this way.
    pub fn new_value(&mut self, sort: Sort) -> Node {
        self.add_node(None, &[], true, sort)
    }

    pub fn new_application(&mut self, function: Function, args: &[Node], sort: Sort) -> Node {
        self.meter.tick(10 + 5 * args.len());
        self.has_functions |= matches!(function, Function::Symbol(_));
        self.add_node(Some(function), args, false, sort)
    }

    /// The one application of a function that no symbol names.
    pub fn apply(&mut self, function: Function, args: &[Node], sort: Sort) -> Node {
        let key = (function, SmallVec::from_slice(args));
        self.applications.get(&key).copied().unwrap_or_else(|| {
            let node = self.new_application(function, args, sort);
            self.applications.insert(key, node);
            node
        })
    }

    /// Gives a new node of sort `$o` a literal.
    pub fn name_predicate(&mut self, node: Node) -> Lit {
        let literal = self.new_literal(Atom::Predicate(node));
        self.egraph.set_literal(node, literal);
        if self.coverage == Coverage::Total {
            self.sat.require_value(literal);
        }
        literal
    }

    /// The atom that says that two different nodes are equal. It may not be attached yet.
    pub fn find_or_add_equality(&mut self, sides: [Node; 2]) -> EqualityId {
        self.meter.tick(8);
        self.egraph.find_equality(sides).unwrap_or_else(|| {
            let literal = self.new_literal(Atom::Equality(self.egraph.size()[1] as EqualityId));
            let id = self.egraph.add_equality(sides, literal);
            if self.coverage == Coverage::Total {
                self.egraph.pin(Part::Equality(id), &self.sat);
            }
            id
        })
    }

    /// The same, attached at least on this branch.
    pub fn equality_atom(&mut self, sides: [Node; 2]) -> EqualityId {
        let id = self.find_or_add_equality(sides);
        self.egraph.attach(Part::Equality(id), &self.sat);
        id
    }
}
