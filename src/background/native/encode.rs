//! From terms to literals and nodes, by Tseitin's definitions. Each shared subterm is translated once.
//!
//! Everything made here is a definition: it constrains only what is new.

use smallvec::SmallVec;

use super::arithmetic::{Arithmetic, is_operation};
use super::egraph::{Function, Node};
use super::kernel::{Atom, Gate, Kernel};
use super::sat::Lit;
use crate::logic::{Bank, Head, Op, Sort, Symbol, SymbolKind, Term, deep};

/// Up to this many arguments, `distinct` is a conjunction of disequalities.
const MAX_PAIRWISE: usize = 16;
/// At most this many nested disjunctions are written into one clause, as they may be shared.
const MAX_FLATTENED: usize = 32;

pub type Lits = SmallVec<[Lit; 8]>;

/// A formula with the truth value that it is to have.
pub type Signed = (Term, bool);

/// The parts of a formula that, with its truth value, is a conjunction.
pub fn conjuncts(
    bank: &Bank,
    (formula, holds): Signed,
) -> Option<impl DoubleEndedIterator<Item = Signed> + Clone> {
    let op = bank.top_op(formula)?;
    let is_conjunction = matches!((op, holds), (Op::And, true) | (Op::Or | Op::Implies, false));
    let parts = bank.args(formula).iter().enumerate();
    is_conjunction.then(|| parts.map(move |(place, &part)| (part, holds || op == Op::Implies && place == 0)))
}

pub fn without_negations(bank: &Bank, (mut formula, mut holds): Signed) -> Signed {
    while bank.top_op(formula) == Some(Op::Not) {
        (formula, holds) = (bank.args(formula)[0], !holds);
    }
    (formula, holds)
}

/// Arithmetic is here because it has a normal form of its own. The other theories' terms are plain
/// applications.
pub struct Encoder<'a> {
    pub kernel: &'a mut Kernel,
    pub arithmetic: &'a mut Arithmetic,
    pub bank: &'a Bank,
    /// How many quantified formulas have become atoms.
    pub quantifiers: &'a mut usize,
}

impl Encoder<'_> {
    /// Literals whose disjunction implies the signed formula, and can be made true wherever it is.
    pub fn clause(&mut self, formula: Signed) -> Lits {
        let bank = self.bank;
        let mut pending: SmallVec<[Signed; 8]> = SmallVec::from_slice(&[formula]);
        let (mut clause, mut flattened) = (SmallVec::new(), 0);
        while let Some(next) = pending.pop() {
            let (part, holds) = without_negations(bank, next);
            if flattened < MAX_FLATTENED
                && let Some(parts) = conjuncts(bank, (part, !holds))
            {
                flattened += 1;
                pending.extend(parts.rev().map(|(part, holds)| (part, !holds)));
            } else {
                clause.push(self.sufficient_literal((part, holds)));
            }
        }
        clause
    }

    /// A literal that implies the signed formula. For a long `distinct` that is cheaper than an equivalent one.
    pub fn sufficient_literal(&mut self, (formula, holds): Signed) -> Lit {
        if holds
            && self.bank.top_op(formula) == Some(Op::Distinct)
            && self.kernel.encoding(formula).literal.is_none()
        {
            return self.implies_distinct(self.bank.args(formula));
        }
        self.literal(formula).signed(holds)
    }

    /// A literal that is equivalent to the formula.
    pub fn literal(&mut self, formula: Term) -> Lit {
        self.kernel.meter.tick(4);
        if let Some(literal) = self.kernel.encoding(formula).literal {
            return literal;
        }
        let literal = deep(|| self.define_formula(formula));
        self.kernel.encode(formula, |encoding| encoding.literal = Some(literal));
        literal
    }

    fn literals(&mut self, formulas: &[Term]) -> Lits {
        formulas.iter().map(|&formula| self.literal(formula)).collect()
    }

    fn define_formula(&mut self, formula: Term) -> Lit {
        self.kernel.meter.tick(10);
        let args = self.bank.args(formula);
        match self.bank.head(formula) {
            Head::Op(op) => self.define_operator(op, args),
            Head::Symbol(symbol) if !args.is_empty() => {
                let node = self.application(symbol, args);
                self.kernel.encode(formula, |encoding| encoding.node = Some(node));
                self.kernel.name_predicate(node)
            }
            _ => self.kernel.new_literal(Atom::Plain),
        }
    }

    fn define_operator(&mut self, op: Op, args: &[Term]) -> Lit {
        match (op, args) {
            (Op::True | Op::False, _) => Lit::TRUE.signed(op == Op::True),
            (Op::Not, &[part]) => !self.literal(part),
            (Op::Annotated, &[part, ..]) => self.literal(part),
            (Op::And, _) => {
                let parts = self.literals(args);
                self.kernel.all(parts, Gate::Term)
            }
            (Op::Or, _) => {
                let parts = self.literals(args);
                self.kernel.any(parts, Gate::Term)
            }
            (Op::Implies, &[premise, conclusion]) => {
                let parts = [!self.literal(premise), self.literal(conclusion)];
                self.kernel.any(parts, Gate::Term)
            }
            (Op::Ite, _) => {
                let parts = self.literals(args);
                self.choice(parts[0], parts[1], parts[2], Gate::Term)
            }
            (Op::Eq, &[left, right]) => self.equation(left, right, Gate::Term),
            (Op::Distinct, _) => self.distinct(args),
            (Op::Less | Op::LessEq | Op::IsInt | Op::IsRat, _) => {
                args.iter().for_each(|&arg| self.operands(arg));
                self.arithmetic.atom(self.kernel, self.bank, op, args)
            }
            _ => {
                debug_assert!(op.is_quantifier());
                *self.quantifiers += 1;
                self.kernel.new_literal(Atom::Plain)
            }
        }
    }

    fn choice(&mut self, condition: Lit, then: Lit, otherwise: Lit, gate: Gate) -> Lit {
        match (condition, then) {
            (Lit::TRUE, _) => return then,
            (Lit::FALSE, _) => return otherwise,
            _ if then == otherwise => return then,
            (_, Lit::TRUE) => return self.kernel.any([condition, otherwise], gate),
            (_, Lit::FALSE) => return self.kernel.all([!condition, otherwise], gate),
            _ => {}
        }
        let whole = self.kernel.new_literal(Atom::Plain);
        for (condition, branch) in [(condition, then), (!condition, otherwise)] {
            self.kernel.define_gate(&[!condition, !branch, whole], gate);
            self.kernel.define_gate(&[!condition, branch, !whole], gate);
        }
        whole
    }

    fn equation(&mut self, left: Term, right: Term, gate: Gate) -> Lit {
        if self.bank.sort(left) == Sort::BOOL {
            let (left, right) = (self.literal(left), self.literal(right));
            return self.choice(left, right, !right, gate);
        }
        let sides = [self.node(left), self.node(right)];
        self.arithmetic.equal(self.kernel, sides)
    }

    fn distinct(&mut self, args: &[Term]) -> Lit {
        let whole = self.implies_distinct(args);
        if args.len() > MAX_PAIRWISE && whole != Lit::FALSE {
            // If it is false, two of the arguments equal a witness.
            let witness = self.kernel.new_leaf(self.bank.sort(args[0]));
            let (mut earlier, mut clause) = (Lit::FALSE, vec![whole]);
            for &arg in args {
                let node = self.node(arg);
                let here = self.arithmetic.equal(self.kernel, [node, witness]);
                clause.push(self.kernel.all([earlier, here], Gate::Definition));
                earlier = self.kernel.any([earlier, here], Gate::Definition);
            }
            self.kernel.define(&clause);
        }
        whole
    }

    /// A literal that makes the arguments differ, and is equivalent to that if they are few. Many
    /// are kept apart in linear size, by a function that sends each to a value of its own.
    fn implies_distinct(&mut self, args: &[Term]) -> Lit {
        if args.len() > 2 && self.bank.sort(args[0]) == Sort::BOOL {
            return Lit::FALSE;
        }
        if args.len() <= MAX_PAIRWISE {
            let pairs = (0..args.len()).flat_map(|j| (0..j).map(move |i| (args[i], args[j])));
            let different: Lits =
                pairs.map(|(left, right)| !self.equation(left, right, Gate::Definition)).collect();
            return self.kernel.all(different, Gate::Definition);
        }
        let nodes: Vec<Node> = args.iter().map(|&arg| self.node(arg)).collect();
        let whole = self.kernel.new_distinct_literal(&nodes);
        for node in nodes {
            let tag = self.kernel.apply(Function::Tag(whole), &[node], Sort::INDIVIDUAL);
            let sides = [tag, self.kernel.new_value(Sort::INDIVIDUAL)];
            let is_tagged = self.arithmetic.equal(self.kernel, sides);
            self.kernel.define(&[!whole, is_tagged]);
        }
        whole
    }

    /// The node of an argument of a function, or of a side of an equation.
    pub fn node(&mut self, term: Term) -> Node {
        self.kernel.meter.tick(4);
        if let Some(node) = self.kernel.encoding(term).node {
            return node;
        }
        let node = deep(|| self.define_node(term));
        self.kernel.encode(term, |encoding| encoding.node = Some(node));
        node
    }

    fn define_node(&mut self, term: Term) -> Node {
        let (sort, args) = (self.bank.sort(term), self.bank.args(term));
        match self.bank.head(term) {
            _ if sort == Sort::BOOL => self.formula_node(term),
            _ if self.bank.as_bits(term).is_some() => self.kernel.new_value(sort),
            Head::Symbol(symbol) if !args.is_empty() => self.application(symbol, args),
            _ if matches!(self.bank.top_kind(term), Some(SymbolKind::Constructor(_))) => {
                self.kernel.new_value(sort)
            }
            Head::Symbol(_) | Head::Variable(..) => self.kernel.new_leaf(sort),
            Head::Op(Op::Ite) => match self.literal(args[0]) {
                Lit::TRUE => self.node(args[1]),
                Lit::FALSE => self.node(args[2]),
                condition => {
                    let branches = [self.node(args[1]), self.node(args[2])];
                    self.arithmetic.choose_node(self.kernel, condition, branches, sort, Gate::Term)
                }
            },
            Head::Op(_) | Head::Numeral(_) => {
                self.operands(term);
                self.arithmetic.node(self.kernel, self.bank, term)
            }
        }
    }

    /// Gives nodes to all that a number has from outside arithmetic.
    fn operands(&mut self, number: Term) {
        if !is_operation(self.bank, number) {
            self.node(number);
        } else if !self.bank.args(number).is_empty() && !self.kernel.encoding(number).has_operands {
            self.kernel.encode(number, |encoding| encoding.has_operands = true);
            deep(|| self.bank.args(number).iter().for_each(|&arg| self.operands(arg)));
        }
    }

    fn formula_node(&mut self, formula: Term) -> Node {
        match (self.literal(formula), self.kernel.encoding(formula).node) {
            (_, Some(predicate)) => predicate,
            (Lit::TRUE, _) => Node::TRUE,
            (Lit::FALSE, _) => Node::FALSE,
            (literal, _) => {
                let node = self.kernel.new_leaf(Sort::BOOL);
                let name = self.kernel.name_predicate(node);
                self.kernel.define_gate(&[!name, literal], Gate::Term);
                self.kernel.define_gate(&[name, !literal], Gate::Term);
                node
            }
        }
    }

    fn application(&mut self, symbol: Symbol, args: &[Term]) -> Node {
        let args: SmallVec<[Node; 4]> = args.iter().map(|&arg| self.node(arg)).collect();
        self.kernel.new_application(Function::Symbol(symbol), &args, self.bank.signature[symbol].result)
    }

    /// The term's operator as an application that patterns can match.
    pub fn operator_application(&mut self, op: Op, term: Term) -> Node {
        let args: SmallVec<[Node; 4]> = self.bank.args(term).iter().map(|&arg| self.node(arg)).collect();
        self.kernel.apply(Function::Operator(op), &args, self.bank.sort(term))
    }
}
