//! The paper's complete fragments: all their problems are decided, and none just outside is called
//! satisfiable on their word.

use fastrand::Rng;
use harrier::{Options, Status, prove};

use crate::formula::{Head, Node, Problem, Sort};
use crate::generate::pick;
use crate::peer::Peer;
use crate::{is_satisfiable, smtlib};

#[derive(Clone, Copy, PartialEq, Debug)]
enum Fragment {
    /// Predicates over any linear terms, and no free function into the numbers.
    NoNumericFunction,
    /// Every number is a ground term.
    GroundNumbers,
    /// Numbers are ground terms or variables, and `s < X + k` may stand as a positive literal.
    Offsets(Sort),
}

struct Generator {
    random: Rng,
    fragment: Fragment,
    sort: Sort,
}

fn symbol(index: usize, sort: Sort, args: Vec<Node>) -> Node {
    Node { head: Head::Symbol(index), sort, args }
}

fn signed(atom: Node, positive: bool) -> Node {
    if positive { atom } else { Node::operator("~", Sort::Bool, vec![atom]) }
}

impl Generator {
    fn numeral(&mut self, from: i64) -> Node {
        let step = if self.sort == Sort::Int { 4 } else { 2 };
        Node::leaf(Head::Numeral(step * self.random.i64(from..4)), self.sort)
    }

    fn thing(&mut self) -> Node {
        symbol(self.random.usize(..2), Sort::Thing, Vec::new())
    }

    fn ground_number(&mut self, depth: u8) -> Node {
        let has_functions = depth > 0 && self.fragment != Fragment::NoNumericFunction;
        match self.random.u8(..7) {
            0 if has_functions => symbol(0, self.sort, vec![self.ground_number(depth - 1)]),
            1 if has_functions => symbol(0, self.sort, vec![self.thing()]),
            2 if depth > 0 => {
                Node::operator("$sum", self.sort, vec![self.ground_number(depth - 1), self.numeral(-1)])
            }
            0..5 => symbol(self.random.usize(..2), self.sort, Vec::new()),
            _ => self.numeral(-1),
        }
    }

    fn number(&mut self, open: bool) -> Node {
        if !open || self.fragment == Fragment::GroundNumbers || self.random.u8(..4) == 0 {
            return self.ground_number(1);
        }
        let variable = Node::leaf(Head::Variable(pick(&mut self.random, &[0, 0, 1])), self.sort);
        if self.fragment == Fragment::NoNumericFunction && self.random.u8(..3) == 0 {
            return Node::operator(
                pick(&mut self.random, &["$sum", "$product"]),
                self.sort,
                vec![variable, self.numeral(1)],
            );
        }
        variable
    }

    fn predicate(&mut self, index: usize, open: bool) -> Node {
        let mut args = vec![self.number(open)];
        if index == 1 {
            args.push(if open && self.random.bool() {
                Node::leaf(Head::Variable(2), Sort::Thing)
            } else {
                self.thing()
            });
        }
        symbol(index, Sort::Bool, args)
    }

    fn comparison(&mut self, open: bool) -> Node {
        let (left, right) = (self.number(open), self.number(open));
        if matches!((self.fragment, &right.head), (Fragment::Offsets(_), Head::Variable(_)))
            && self.random.bool()
        {
            let shifted = Node::operator("$sum", self.sort, vec![right, self.numeral(0)]);
            return Node::operator("$less", Sort::Bool, vec![left, shifted]);
        }
        let atom =
            Node::operator(pick(&mut self.random, &["$less", "$lesseq", "="]), Sort::Bool, vec![left, right]);
        signed(atom, self.random.bool())
    }

    /// A fact, a denial, or a rule from predicate 0 to predicate 1. Without recursion, saturation ends.
    fn clause(&mut self) -> Node {
        let open = self.random.u8(..3) > 0;
        let shapes: [&[(usize, bool)]; 7] = [
            &[],
            &[(0, true)],
            &[(0, true)],
            &[(0, false)],
            &[(1, false)],
            &[(1, true)],
            &[(0, false), (1, true)],
        ];
        let shape = pick(&mut self.random, &shapes);
        let mut literals: Vec<Node> =
            shape.iter().map(|&(p, sign)| signed(self.predicate(p, open), sign)).collect();
        let comparisons = if shape.is_empty() { self.random.usize(1..3) } else { self.random.usize(..2) };
        literals.extend((0..comparisons).map(|_| self.comparison(open)));
        let body = literals.into_iter().reduce(|a, b| Node::operator("|", Sort::Bool, vec![a, b])).unwrap();
        let mut variables: Vec<Node> = Vec::new();
        for node in body.nodes() {
            if matches!(node.head, Head::Variable(_)) && !variables.contains(node) {
                variables.push(node.clone());
            }
        }
        variables.into_iter().fold(body, |body, variable| Node::quantify("!", variable, body))
    }
}

fn under_paper(text: &str, effort: u64) -> Status {
    let options = Options::default().strategy("paper").unwrap().effort_limit(effort).proof(false);
    prove(&harrier::Problem::from_tptp(text).unwrap(), &options).status()
}

fn is_decided_throughout(fragment: Fragment) {
    let mut z3 = Peer::z3(300);
    let (mut answers, mut compared) = ([0; 2], 0);
    for seed in 0..crate::setting("HUNT_FRAGMENT_PROBLEMS", 40) {
        let sort = if let Fragment::Offsets(sort) = fragment { sort } else { Sort::Int };
        let mut generator = Generator { random: Rng::with_seed(seed), fragment, sort };
        let count = generator.random.usize(3..9);
        let problem = Problem { axioms: (0..count).map(|_| generator.clause()).collect(), conjecture: None };
        let decide = |problem: &Problem| is_satisfiable(under_paper(&problem.tptp(0), 3_000_000));
        let Some(answer) = decide(&problem) else {
            panic!("seed {seed} is not decided:\n{}", problem.tptp(0));
        };
        answers[usize::from(answer)] += 1;
        if let Some(expected) = z3.as_mut().and_then(|z3| z3.solve(&smtlib::script(&problem, 0))) {
            assert_eq!(answer, expected, "seed {seed}:\n{}", problem.tptp(0));
            compared += 1;
        }
    }
    assert!(answers.iter().all(|&count| count >= 4), "one answer is too rare: {answers:?}");
    assert!(z3.is_none() || compared >= 10, "Z3 decided only {compared}");
}

#[test]
fn problems_without_numeric_functions_are_decided() {
    is_decided_throughout(Fragment::NoNumericFunction);
}

#[test]
fn problems_with_ground_numbers_are_decided() {
    is_decided_throughout(Fragment::GroundNumbers);
}

#[test]
fn integer_problems_with_offsets_are_decided() {
    is_decided_throughout(Fragment::Offsets(Sort::Int));
}

#[test]
fn rational_problems_with_offsets_are_decided() {
    is_decided_throughout(Fragment::Offsets(Sort::Rat));
}

/// None of these has a model, yet each either saturates or has only satisfiable finite parts.
#[test]
fn near_misses_are_not_called_satisfiable() {
    let types = "tff(t, type, f: $int > $int). tff(t, type, h: $i > $int). tff(t, type, p: $int > $o).
        tff(t, type, a: $int).";
    for k in [0, 1, 5] {
        let next = k + 1;
        for axioms in [
            format!("! [X: $i]: $less({k}, h(X)); ! [X: $i]: $less(h(X), {next})"),
            format!("! [X: $int]: $less({k}, f(X)); ! [X: $int]: $less(f(X), {next})"),
            format!("! [X: $int]: $product(2, f(X)) = $sum(X, {k})"),
            format!("! [X: $int]: ($less({k}, f(X)) & $less(f($sum(X, 1)), f(X)))"),
            format!(
                "! [X: $int]: p($sum(f(X), {k})); ! [X: $int]: (~ p(X) | $less(X, a)); ! [X: $int]: $less(X, f(X))"
            ),
            format!("! [X: $int]: ? [Y: $int]: ($less(X, Y) & $less(Y, $sum(X, 1)) & p($sum(Y, {k})))"),
            format!("p(0); ! [X: $int]: (p(X) => $less(X, a)); ! [X: $int]: (p(X) => p($sum(X, {next})))"),
            format!(
                "p(0); ! [X: $int]: (p(X) => $less(X, a));
                ! [X: $int, Y: $int]: (~ p(X) | $less($sum(X, {next}), Y) | p(Y))"
            ),
            format!(
                "p(0); ! [X: $int]: (p(X) => $less(X, a));
                ! [X: $int, Y: $int]: (~ p(X) | $less(X, $sum(Y, -{next})) | p(Y))"
            ),
        ] {
            let text =
                axioms.split(';').fold(types.to_owned(), |text, f| text + &format!("\ntff(a, axiom, {f})."));
            let status = under_paper(&text, 10_000);
            assert!(
                matches!(status, Status::Unsatisfiable | Status::GaveUp | Status::Timeout),
                "{status}: {text}"
            );
        }
    }
}
