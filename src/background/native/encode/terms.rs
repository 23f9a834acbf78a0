//! A node for each argument of a function and each side of an equation.

use smallvec::SmallVec;

use crate::background::native::egraph::{Function, Node};
use crate::background::native::engine::{Atom, Engine, NodeMeaning};
use crate::background::native::linear::Linear;
use crate::background::native::sat::Lit;
use crate::logic::{Bank, Head, Number, Op, Sort, Symbol, Term, deep};

impl Engine {
    pub(super) fn node(&mut self, bank: &Bank, term: Term) -> Node {
        self.meter.tick(4);
        if let Some(&node) = self.tables.nodes.get(&term) {
            return node;
        }
        let node = deep(|| self.define_node(bank, term));
        self.tables.nodes.insert(term, node);
        node
    }

    fn define_node(&mut self, bank: &Bank, term: Term) -> Node {
        let (sort, args) = (bank.sort(term), bank.args(term));
        match bank.head(term) {
            _ if sort == Sort::BOOL => self.formula_node(bank, term),
            Head::Symbol(symbol) if !args.is_empty() => self.apply_symbol(bank, symbol, args),
            Head::Symbol(_) | Head::Variable(..) => self.leaf(sort),
            Head::Op(Op::Ite) => match self.literal(bank, args[0]) {
                Lit::TRUE => self.node(bank, args[1]),
                Lit::FALSE => self.node(bank, args[2]),
                condition => {
                    let branches = [self.node(bank, args[1]), self.node(bank, args[2])];
                    self.choose_node(condition, branches, sort)
                }
            },
            Head::Op(_) | Head::Numeral(_) => {
                let form = self.form(bank, term);
                self.node_of_form(form, sort)
            }
        }
    }

    fn formula_node(&mut self, bank: &Bank, formula: Term) -> Node {
        match (self.literal(bank, formula), self.tables.nodes.get(&formula)) {
            (_, Some(&predicate)) => predicate,
            (Lit::TRUE, _) => Node::TRUE,
            (Lit::FALSE, _) => Node::FALSE,
            (literal, _) => {
                let node = self.leaf(Sort::BOOL);
                let name = self.name_predicate(node);
                self.define(&[!name, literal]);
                self.define(&[name, !literal]);
                node
            }
        }
    }

    /// Gives a new node of sort `$o` a literal.
    pub(super) fn name_predicate(&mut self, node: Node) -> Lit {
        let literal = self.new_literal();
        self.atoms[literal.variable()] = Atom::Predicate(node);
        self.egraph.set_literal(node, literal);
        self.sat.require_value(literal);
        literal
    }

    /// A node that equals the first branch if the condition holds, and else the second.
    pub(super) fn choose_node(&mut self, condition: Lit, [then, otherwise]: [Node; 2], sort: Sort) -> Node {
        if then == otherwise {
            return then;
        }
        let node = self.leaf(sort);
        for (condition, branch) in [(condition, then), (!condition, otherwise)] {
            let is_branch = self.equal([node, branch]);
            self.define(&[!condition, is_branch]);
        }
        node
    }

    fn register(&mut self, node: Node, sort: Sort) -> Node {
        self.meter.tick(25);
        self.meanings.push(NodeMeaning { sort, form: None });
        node
    }

    pub(super) fn leaf(&mut self, sort: Sort) -> Node {
        let node = self.egraph.add_leaf();
        self.register(node, sort)
    }

    pub(super) fn value_node(&mut self, sort: Sort) -> Node {
        let node = self.egraph.add_value();
        self.register(node, sort)
    }

    fn new_application(&mut self, function: Function, args: &[Node], sort: Sort) -> Node {
        self.backtrack(0);
        self.meter.tick(10 + 5 * args.len());
        let node = self.egraph.add_application(function, args);
        self.register(node, sort)
    }

    pub(super) fn apply_symbol(&mut self, bank: &Bank, symbol: Symbol, args: &[Term]) -> Node {
        self.tables.has_functions = true;
        let args: SmallVec<[Node; 4]> = args.iter().map(|&arg| self.node(bank, arg)).collect();
        self.new_application(Function::Free(symbol), &args, bank.signature[symbol].result)
    }

    /// The one application of a function that no symbol names.
    pub(super) fn apply(&mut self, function: Function, args: &[Node], sort: Sort) -> Node {
        let key = (function, SmallVec::from_slice(args));
        self.tables.applications.get(&key).copied().unwrap_or_else(|| {
            let node = self.new_application(function, args, sort);
            self.tables.applications.insert(key, node);
            node
        })
    }

    /// The one node with this form, so `x + 1` and `1 + x` need no reasoning to be equal.
    pub(super) fn node_of_form(&mut self, form: Linear, sort: Sort) -> Node {
        if let Some(&node) = self.tables.nodes_by_form.get(&form) {
            return node;
        }
        let node = if form.terms.is_empty() { self.value_node(sort) } else { self.leaf(sort) };
        self.set_form(node, form);
        node
    }

    /// The form of a node of a number sort, which becomes a variable if it had none.
    pub(super) fn make_numeric(&mut self, node: Node) -> Linear {
        if let Some(form) = self.form_of(node) {
            return form.clone();
        }
        if !self.egraph.is_alone(node) {
            self.backtrack(0);
        }
        // Beside functions, a value of its own saves moving the variable away from all others later.
        let start = if self.tables.has_functions { self.random.i64(1..self.spreading_range()) } else { 0 };
        let is_integer = self.meanings[node.index()].sort == Sort::INT;
        let form = Linear::from(self.bounds.simplex.add_variable(is_integer, Number::from(start)));
        self.set_form(node, form.clone());
        form
    }

    fn set_form(&mut self, node: Node, form: Linear) {
        self.meter.tick(40);
        self.tables.nodes_by_form.insert(form.clone(), node);
        self.meanings[node.index()].form = Some(form);
        self.numeric_nodes.push(node);
        self.egraph.set_numeric(node);
    }
}
