//! Small random problems.
//!
//! Each problem draws its own few sorts, operators and symbols (Groce et al., "Swarm Testing"), so
//! that terms meet again and about as many problems have a model as have none.

use fastrand::Rng;

use crate::formula::{Head, Node, Problem, Sort};
use crate::smtlib::is_division;
use crate::theories::{self, Operation, TheorySort};

const FUNCTIONS: [&str; 17] = [
    "$sum",
    "$difference",
    "$uminus",
    "$product",
    "$quotient",
    "$quotient_e",
    "$quotient_t",
    "$quotient_f",
    "$remainder_e",
    "$remainder_t",
    "$remainder_f",
    "$floor",
    "$ceiling",
    "$truncate",
    "$round",
    "$abs",
    "$ite",
];

const SORTS: [&[Sort]; 12] = {
    use Sort::*;
    [
        &[Int],
        &[Int],
        &[Int],
        &[Real],
        &[Rat],
        &[Thing],
        &[Int, Thing],
        &[Int, Thing],
        &[Real, Thing],
        &[Int, Real],
        &[Int, Rat],
        &[Int, Rat, Real],
    ]
};

/// Lists and plain arrays are drawn most often, as verifiers use them most.
const THEORY_SORTS: [TheorySort; 26] = {
    use TheorySort::*;
    [
        List, List, List, Count, Count, Tree, Colour, Paint, Switches, Slot, Unit, Buffer, Memory, Memory,
        Memory, Grid, Palette, Gate, Blank, Register, Shelves, Scores, Crumb, Crumb, Nibble, Store,
    ]
};

struct Generator<'a> {
    random: &'a mut Rng,
    sorts: &'a [Sort],
    operations: Vec<Operation>,
    functions: Vec<&'static str>,
    /// The argument sorts and the result of each free symbol.
    symbols: Vec<(Vec<Sort>, Sort)>,
    nonlinear: bool,
    /// Out of 10, how often a formula is quantified.
    quantifiers: u8,
    scope: Vec<Node>,
    /// Atoms so far, to be used again where their variables are in scope.
    atoms: Vec<Node>,
    /// How many more formulas may stand inside terms.
    inner_formulas: u8,
}

pub fn pick<T: Clone>(random: &mut Rng, choices: &[T]) -> T {
    choices[random.usize(..choices.len())].clone()
}

pub fn problem(random: &mut Rng) -> Problem {
    let has_theories = random.bool();
    let sorts = &if has_theories { theory_sorts(random) } else { pick(random, &SORTS).to_vec() };
    let (with_extensions, with_recursion) = (random.u8(..4) == 0, has_theories && random.u8(..3) == 0);
    let operations = theories::operations(sorts, with_extensions, with_recursion);
    let mut functions = vec!["$sum"];
    functions.extend((0..random.usize(..4)).map(|_| pick(random, &FUNCTIONS)));
    let mut symbols: Vec<(Vec<Sort>, Sort)> = sorts.iter().map(|&sort| (Vec::new(), sort)).collect();
    symbols
        .extend(sorts.iter().filter(|sort| matches!(sort, Sort::Theory(_))).map(|&sort| (Vec::new(), sort)));
    for _ in 0..random.usize(1..5) {
        let argument = |random: &mut Rng| if random.u8(..24) == 0 { Sort::Bool } else { pick(random, sorts) };
        let arguments = (0..pick(random, &[0, 1, 1, 1, 2])).map(|_| argument(random)).collect();
        symbols.push((arguments, if random.bool() { Sort::Bool } else { pick(random, sorts) }));
    }
    let (nonlinear, quantifiers) = (random.u8(..6) == 0, pick(random, &[0, 3, 5, 7]));
    let quantifiers = if has_theories && random.bool() { 0 } else { quantifiers };
    let (scope, atoms) = (Vec::new(), Vec::new());
    let inner_formulas = pick(random, &[0, 0, 2, 4]);
    let mut generator = Generator {
        random,
        sorts,
        operations,
        functions,
        symbols,
        nonlinear,
        quantifiers,
        scope,
        atoms,
        inner_formulas,
    };
    let count = generator.random.usize(1..6);
    let mut axioms: Vec<Node> = (0..count).map(|_| generator.formula(3)).collect();
    axioms.extend(generator.trap());
    generator.random.shuffle(&mut axioms);
    let conjecture = if random.bool() { axioms.pop() } else { None };
    Problem { axioms, conjecture }
}

/// One or two of the theories' sorts, with all that they are made of.
fn theory_sorts(random: &mut Rng) -> Vec<Sort> {
    let chosen: Vec<Sort> =
        (0..pick(random, &[1, 1, 2])).map(|_| Sort::Theory(pick(random, &THEORY_SORTS))).collect();
    let parts = theories::with_parts(chosen.iter().copied());
    chosen.into_iter().chain(parts).filter(|&sort| sort != Sort::Bool).collect()
}

/// What a solver of datatypes and arrays most easily gets wrong.
impl Generator<'_> {
    /// One of them, now and then under a connective so that it does not settle the problem alone.
    fn trap(&mut self) -> Option<Node> {
        let sort @ Sort::Theory(theory) = pick(self.random, self.sorts) else { return None };
        let trap = match self.random.u8(..4) {
            0 => self.cycle(sort),
            1 => theory.size().map(|size| self.pigeonhole(sort, size)),
            2 => self.wrong_selectors(sort),
            _ => None,
        }?;
        Some(if self.random.bool() {
            Node::operator("|", Sort::Bool, vec![trap, self.formula(1)])
        } else {
            trap
        })
    }

    /// A term is equal to constructors around a term that may be the same.
    fn cycle(&mut self, sort: Sort) -> Option<Node> {
        let outer = self.term(sort, 1);
        let mut inner = if self.random.bool() { outer.clone() } else { self.term(sort, 1) };
        for _ in 0..self.random.usize(1..4) {
            let around =
                self.operation_where(|one| one.is_constructor && one.arguments.contains(&inner.sort))?;
            let place = around.arguments.iter().position(|&argument| argument == inner.sort)?;
            let mut wrapped = self.applied(&around, 1);
            wrapped.args[place] = inner;
            inner = wrapped;
        }
        (inner.sort == sort).then(|| Node::operator("=", Sort::Bool, vec![outer, inner]))
    }

    /// As many terms are distinct as the sort has values, or one more.
    fn pigeonhole(&mut self, sort: Sort, size: usize) -> Node {
        let mut terms = vec![self.term(sort, 1)];
        while terms.len() < 2.max(size + self.random.usize(..2)) {
            terms.push(Node::leaf(Head::Symbol(self.symbols.len()), sort));
            self.symbols.push((Vec::new(), sort));
        }
        Node::operator("$distinct", Sort::Bool, terms)
    }

    /// A selector has two values on terms that may be equal, and that may lack its constructor.
    fn wrong_selectors(&mut self, sort: Sort) -> Option<Node> {
        let selector = self.operation_where(|one| one.arguments == [sort] && !one.is_constructor)?;
        let constructor = self.operation_where(|one| one.result == sort && one.is_constructor)?;
        let [mut first, second] = [(); 2].map(|()| self.applied(&selector, 1));
        first.args[0] = self.applied(&constructor, 1);
        Some(Node::operator("!=", Sort::Bool, vec![first, second]))
    }

    fn operation_where(&mut self, fits: impl Fn(&Operation) -> bool) -> Option<Operation> {
        self.random.choice(self.operations.iter().filter(|one| fits(one)).collect::<Vec<_>>()).cloned()
    }

    fn operation(&mut self, sort: Sort, depth: u8) -> Option<Node> {
        let operation =
            self.operation_where(|one| one.result == sort && (depth > 0 || one.arguments.is_empty()))?;
        Some(self.applied(&operation, depth))
    }

    fn applied(&mut self, operation: &Operation, depth: u8) -> Node {
        let args = operation.arguments.iter().map(|&sort| self.term(sort, depth - 1)).collect();
        Node { head: Head::Theory(operation.template.clone()), sort: operation.result, args }
    }
}

impl Generator<'_> {
    fn formula(&mut self, depth: u8) -> Node {
        if depth > 0 && self.scope.len() < 3 && self.random.u8(..10) < self.quantifiers {
            let sort = if self.random.u8(..30) == 0 { Sort::Bool } else { pick(self.random, self.sorts) };
            let variable = Node::leaf(Head::Variable(self.scope.len()), sort);
            self.scope.push(variable.clone());
            let body = self.formula(depth - u8::from(self.scope.len() > 1));
            self.scope.pop();
            return Node::quantify(pick(self.random, &["!", "!", "?"]), variable, body);
        }
        if depth == 0 || self.random.u8(..5) < 2 {
            let atom = self.atom();
            return if self.random.u8(..3) == 0 { Node::operator("~", Sort::Bool, vec![atom]) } else { atom };
        }
        let choices = [
            ("&", 2),
            ("|", 2),
            ("|", 2),
            ("=>", 2),
            ("=>", 2),
            ("<=>", 2),
            ("<~>", 2),
            ("~", 1),
            ("$ite", 3),
        ];
        let (name, arity) = pick(self.random, &choices);
        Node::operator(name, Sort::Bool, (0..arity).map(|_| self.formula(depth - 1)).collect())
    }

    fn atom(&mut self) -> Node {
        if !self.atoms.is_empty() && self.random.u8(..4) == 0 {
            let atom = pick(self.random, &self.atoms);
            return self.instance(atom);
        }
        let (sort, inner_formulas) = (pick(self.random, self.sorts), self.inner_formulas);
        let atom = match self.random.u8(..16) {
            0..6 => self.application(Sort::Bool, 2),
            6 if sort.is_number() => {
                let name = pick(self.random, &["$is_int", "$is_int", "$is_rat"]);
                Some(Node::operator(name, Sort::Bool, vec![self.term(sort, 2)]))
            }
            7 => self.variable(Sort::Bool),
            8..11 => self.operation(Sort::Bool, 2),
            _ => None,
        };
        let atom = atom.unwrap_or_else(|| {
            let names = ["=", "=", "!=", "$less", "$lesseq", "$greater", "$greatereq"];
            let name = pick(self.random, &names[..if sort.is_number() { 7 } else { 3 }]);
            Node::operator(name, Sort::Bool, vec![self.term(sort, 2), self.term(sort, 1)])
        });
        // An instance of an inner formula would lose the variables that it binds.
        self.atoms.extend((self.inner_formulas == inner_formulas).then(|| atom.clone()));
        atom
    }

    fn inner_formula(&mut self, one_in: u8) -> Option<Node> {
        (self.inner_formulas > 0 && self.random.u8(..one_in) == 0).then(|| {
            self.inner_formulas -= 1;
            self.formula(1)
        })
    }

    /// The node with other terms for the variables that are out of scope.
    fn instance(&mut self, node: Node) -> Node {
        if matches!(node.head, Head::Variable(_)) && !self.scope.contains(&node) {
            return self.term(node.sort, 0);
        }
        Node { args: node.args.into_iter().map(|arg| self.instance(arg)).collect(), ..node }
    }

    fn variable(&mut self, sort: Sort) -> Option<Node> {
        let fitting: Vec<&Node> = self.scope.iter().filter(|variable| variable.sort == sort).collect();
        self.random.choice(fitting).cloned()
    }

    fn application(&mut self, sort: Sort, depth: u8) -> Option<Node> {
        let fits =
            |&index: &usize| self.symbols[index].1 == sort && (depth > 0 || self.symbols[index].0.is_empty());
        let index = self.random.choice((0..self.symbols.len()).filter(fits).collect::<Vec<_>>())?;
        let args = self.symbols[index].0.clone().into_iter().map(|sort| self.term(sort, depth - 1)).collect();
        Some(Node { head: Head::Symbol(index), sort, args })
    }

    fn numeral(&mut self, sort: Sort) -> Node {
        let whole = sort == Sort::Int || self.random.bool();
        let quarters = match self.random.u8(..100) {
            0 => pick(self.random, &[1 << 33, -(1 << 34)]),
            _ if whole => 4 * self.random.i64(-3..=4),
            _ => self.random.i64(-10..=10),
        };
        Node::leaf(Head::Numeral(quarters), sort)
    }

    fn term(&mut self, sort: Sort, depth: u8) -> Node {
        if sort == Sort::Bool {
            let truth = Node::operator(pick(self.random, &["$true", "$false"]), sort, Vec::new());
            let term = self.inner_formula(2).or_else(|| self.variable(sort));
            return term.or_else(|| self.application(sort, depth)).unwrap_or(truth);
        }
        if let Some(condition) = self.inner_formula(12) {
            return Node::operator("$ite", sort, vec![condition, self.term(sort, depth), self.term(sort, 0)]);
        }
        if let Some(term) = self.random.bool().then(|| self.operation(sort, depth)).flatten() {
            return term;
        }
        let term = match self.random.u8(..10) {
            0..4 if depth > 0 && sort.is_number() => self.computation(sort, depth - 1),
            0..6 if depth > 0 && self.random.bool() => self.application(sort, depth),
            0..8 => self.variable(sort),
            _ => None,
        };
        let term = term.or_else(|| (sort.is_number() && self.random.bool()).then(|| self.numeral(sort)));
        term.or_else(|| self.application(sort, depth)).expect("each sort has a constant")
    }

    fn computation(&mut self, sort: Sort, depth: u8) -> Option<Node> {
        let other = pick(self.random, self.sorts);
        if other.is_number() && (other != sort || self.random.u8(..30) == 0) {
            // What `$to_rat` makes of a real is unspecified.
            let name = ["$to_int", "$to_rat", "$to_real"][sort.place() - 1];
            let is_specified = (sort, other) != (Sort::Rat, Sort::Real);
            return is_specified.then(|| Node::operator(name, sort, vec![self.term(other, depth)]));
        }
        let name = pick(self.random, &self.functions);
        let from = match (name, sort) {
            ("$quotient", Sort::Int) => return None,
            ("$quotient", Sort::Rat) if self.sorts.contains(&Sort::Int) && self.random.bool() => Sort::Int,
            _ => sort,
        };
        let mut args = vec![self.term(from, depth)];
        if name == "$ite" {
            let condition = Node::operator("$less", Sort::Bool, vec![self.term(sort, 0), self.term(sort, 0)]);
            args = vec![condition, args.remove(0), self.term(sort, depth)];
        } else if (name == "$product" || is_division(name)) && !self.nonlinear {
            args.push(self.numeral(from));
        } else if matches!(name, "$sum" | "$difference" | "$product") || is_division(name) {
            args.push(self.term(from, depth));
        }
        Some(Node::operator(name, sort, args))
    }
}
