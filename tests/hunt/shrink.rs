//! Makes a failing problem as small as it can be while it still fails.

use crate::formula::{Head, Node, Problem, Sort};

pub fn shrink(mut problem: Problem, mut fails: impl FnMut(&Problem) -> bool) -> Problem {
    while let Some(smaller) = smaller_problems(&problem).into_iter().find(&mut fails) {
        problem = smaller;
    }
    problem
}

fn smaller_problems(problem: &Problem) -> Vec<Problem> {
    let mut all = Vec::new();
    let mut change = |change: &dyn Fn(&mut Problem)| {
        let mut copy = problem.clone();
        change(&mut copy);
        if copy.axioms.iter().chain(&copy.conjecture).all(|formula| is_closed(formula, &mut Vec::new())) {
            all.push(copy);
        }
    };
    for (place, axiom) in problem.axioms.iter().enumerate() {
        change(&|copy| _ = copy.axioms.remove(place));
        smaller_nodes(axiom).iter().for_each(|node| change(&|copy| copy.axioms[place] = node.clone()));
    }
    if let Some(conjecture) = &problem.conjecture {
        change(&|copy| copy.conjecture = None);
        smaller_nodes(conjecture)
            .iter()
            .for_each(|node| change(&|copy| copy.conjecture = Some(node.clone())));
    }
    all.retain(|problem| !problem.nodes().is_empty());
    all.sort_by_key(|problem| problem.nodes().len());
    all
}

/// The node with one part replaced by a part of that part, or by a constant.
fn smaller_nodes(node: &Node) -> Vec<Node> {
    let mut all: Vec<Node> = node.args.iter().filter(|arg| arg.sort == node.sort).cloned().collect();
    if !node.args.is_empty() && node.sort.is_number() {
        all.extend([0, 4].map(|quarters| Node::leaf(Head::Numeral(quarters), node.sort)));
    } else if !node.args.is_empty() && node.sort == Sort::Bool {
        all.extend(["$true", "$false"].map(|name| Node::operator(name, Sort::Bool, Vec::new())));
    }
    for (place, arg) in node.args.iter().enumerate() {
        for smaller in smaller_nodes(arg) {
            let mut copy = node.clone();
            copy.args[place] = smaller;
            all.push(copy);
        }
    }
    all
}

fn is_closed<'a>(node: &'a Node, bound: &mut Vec<&'a Node>) -> bool {
    let outer = bound.len();
    match node.head {
        Head::Variable(_) => return bound.contains(&node),
        Head::Quantifier(_) => bound.push(&node.args[0]),
        _ => {}
    }
    let closed = node.args.iter().all(|arg| is_closed(arg, bound));
    bound.truncate(outer);
    closed
}

#[test]
fn shrinking_keeps_only_what_the_failure_needs() {
    let has_floor =
        |problem: &Problem| problem.nodes().iter().any(|node| node.head == Head::Operator("$floor"));
    let mut random = fastrand::Rng::with_seed(1);
    let mut problems = std::iter::repeat_with(|| crate::generate::problem(&mut random));
    let large = problems.find(|problem| has_floor(problem) && problem.nodes().len() > 40).unwrap();
    let small = shrink(large, has_floor);
    assert!(has_floor(&small) && small.nodes().len() <= 8, "{}", small.text(0));
}
