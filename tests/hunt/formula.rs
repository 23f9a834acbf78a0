//! Generated problems, and how they are written in TPTP.

use std::fmt::Write;

use crate::theories::TheorySort;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Sort {
    Bool,
    Int,
    Rat,
    Real,
    /// The one free sort.
    Thing,
    /// Only SMT-LIB has these.
    Theory(TheorySort),
}

impl Sort {
    pub fn is_number(self) -> bool {
        matches!(self, Sort::Int | Sort::Rat | Sort::Real)
    }

    fn tptp(self) -> &'static str {
        ["$o", "$int", "$rat", "$real", "thing"][self.place()]
    }

    pub fn smtlib(self) -> String {
        match self {
            Sort::Theory(sort) => sort.name(),
            _ => ["Bool", "Int", "Real", "Real", "Thing"][self.place()].to_owned(),
        }
    }

    pub fn place(self) -> usize {
        match self {
            Sort::Bool => 0,
            Sort::Int => 1,
            Sort::Rat => 2,
            Sort::Real => 3,
            Sort::Thing => 4,
            Sort::Theory(sort) => 5 + sort as usize,
        }
    }
}

#[derive(Clone, PartialEq, Debug)]
pub enum Head {
    /// This many quarters.
    Numeral(i64),
    Variable(usize),
    /// A free symbol. Its type is read off its uses, and is part of its name.
    Symbol(usize),
    /// A connective or defined symbol, as TPTP spells it.
    Operator(&'static str),
    /// `!` or `?`, over the first argument.
    Quantifier(&'static str),
    /// The template of a theory's [`Operation`](crate::theories::Operation).
    Theory(String),
}

#[derive(Clone, PartialEq, Debug)]
pub struct Node {
    pub head: Head,
    pub sort: Sort,
    pub args: Vec<Node>,
}

impl Node {
    pub fn leaf(head: Head, sort: Sort) -> Node {
        Node { head, sort, args: Vec::new() }
    }

    pub fn operator(name: &'static str, sort: Sort, args: Vec<Node>) -> Node {
        Node { head: Head::Operator(name), sort, args }
    }

    pub fn quantify(quantifier: &'static str, variable: Node, body: Node) -> Node {
        Node { head: Head::Quantifier(quantifier), sort: Sort::Bool, args: vec![variable, body] }
    }

    /// The node and all below it, parents first.
    pub fn nodes(&self) -> Vec<&Node> {
        [self].into_iter().chain(self.args.iter().flat_map(Node::nodes)).collect()
    }

    /// The name of a free symbol. Each `salt` gives other names, in another alphabetical order.
    pub fn symbol_name(&self, salt: usize) -> Option<String> {
        let Head::Symbol(index) = self.head else { return None };
        let letter = |node: &Node| b"oiqrtABCDEFGHIJKLMNOPQRSTU"[node.sort.place()] as char;
        let sorts: String = self.args.iter().chain([self]).map(letter).collect();
        let initial = (b'a' + ((index + salt * (index + 3 * sorts.len())) % 26) as u8) as char;
        Some(format!("{initial}{index}_{sorts}"))
    }

    fn tptp(&self, salt: usize) -> String {
        let args: Vec<String> = self.args.iter().map(|arg| arg.tptp(salt)).collect();
        let applied = |name: &str| {
            if args.is_empty() { name.to_owned() } else { format!("{name}({})", args.join(", ")) }
        };
        match self.head {
            Head::Numeral(quarters) if self.sort == Sort::Int => (quarters / 4).to_string(),
            Head::Numeral(quarters) if self.sort == Sort::Rat => format!("{quarters}/4"),
            Head::Numeral(quarters) => format!("{:.2}", quarters as f64 / 4.0),
            Head::Variable(index) => format!("X{index}"),
            Head::Symbol(_) => applied(&self.symbol_name(salt).unwrap()),
            Head::Operator(name) if name.starts_with('$') => applied(name),
            Head::Operator("~") => format!("(~ {})", args[0]),
            Head::Operator(name) => format!("({})", args.join(&format!(" {name} "))),
            Head::Theory(_) => unreachable!("such problems are written in SMT-LIB"),
            Head::Quantifier(name) => {
                format!("({name} [{}: {}]: {})", args[0], self.args[0].sort.tptp(), args[1])
            }
        }
    }
}

#[derive(Clone, Debug)]
pub struct Problem {
    pub axioms: Vec<Node>,
    pub conjecture: Option<Node>,
}

impl Problem {
    pub fn nodes(&self) -> Vec<&Node> {
        self.axioms.iter().chain(&self.conjecture).flat_map(Node::nodes).collect()
    }

    /// One use of each free symbol, in the order of their names.
    pub fn symbols(&self, salt: usize) -> Vec<(String, &Node)> {
        let mut symbols: Vec<_> =
            self.nodes().into_iter().filter_map(|n| Some((n.symbol_name(salt)?, n))).collect();
        symbols.sort_by(|a, b| a.0.cmp(&b.0));
        symbols.dedup_by(|a, b| a.0 == b.0);
        symbols
    }

    pub fn has_theories(&self) -> bool {
        self.nodes()
            .iter()
            .any(|node| matches!(node.sort, Sort::Theory(_)) || matches!(node.head, Head::Theory(_)))
    }

    /// In TPTP if it can be, and otherwise in SMT-LIB.
    pub fn text(&self, salt: usize) -> String {
        if self.has_theories() {
            crate::smtlib::script(self, salt) + "(check-sat)\n"
        } else {
            self.tptp(salt)
        }
    }

    /// A salt other than 0 renames the symbols and shuffles the formulas.
    pub fn tptp(&self, salt: usize) -> String {
        let mut text = String::new();
        if self.nodes().iter().any(|node| node.sort == Sort::Thing) {
            text += "tff(thing, type, thing: $tType).\n";
        }
        for (name, node) in self.symbols(salt) {
            let sorts: Vec<&str> = node.args.iter().map(|arg| arg.sort.tptp()).collect();
            let arguments = match sorts[..] {
                [] => String::new(),
                [only] => format!("{only} > "),
                _ => format!("({}) > ", sorts.join(" * ")),
            };
            writeln!(text, "tff({name}, type, {name}: {arguments}{}).", node.sort.tptp()).unwrap();
        }
        let mut formulas: Vec<(&str, &Node)> = self.axioms.iter().map(|axiom| ("axiom", axiom)).collect();
        formulas.extend(self.conjecture.iter().map(|conjecture| ("conjecture", conjecture)));
        if salt != 0 {
            fastrand::Rng::with_seed(salt as u64).shuffle(&mut formulas);
        }
        for (index, (role, formula)) in formulas.into_iter().enumerate() {
            writeln!(text, "tff(f{index}, {role}, {}).", formula.tptp(salt)).unwrap();
        }
        text
    }
}
