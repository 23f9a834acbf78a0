//! The graph of the steps that a clause was derived by.

use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::logic::{Bank, Bindings, Clause, Literal, Op, Rule, Term, Terms};

/// A clause and its ancestors. Each edge leads from a premise to its conclusion and carries the
/// bindings of that use. Premises come before their conclusions.
#[derive(Default)]
pub struct Derivation {
    pub(super) graph: DiGraph<Clause, Bindings>,
}

impl Derivation {
    /// An instance may mention a new symbol without descending from the step that introduces it. So
    /// those steps go first, oldest first, and no symbol is used before it is introduced.
    pub fn new(root: &Clause) -> Derivation {
        let introductions = ancestors([root]).into_iter().filter_map(|step| Some((age(step)?, step)));
        let mut introductions: Vec<(Term, &Clause)> = introductions.collect();
        introductions.sort_by_key(|entry| entry.0);
        let mut derivation = Derivation::default();
        let mut nodes: FxHashMap<usize, NodeIndex> = FxHashMap::default();
        for clause in ancestors(introductions.iter().map(|entry| entry.1).chain([root])) {
            let premises = clause.premises().iter().map(|p| (nodes[&p.clause.address()], p.bindings.clone()));
            let node = derivation.add(clause.clone(), premises);
            nodes.insert(clause.address(), node);
        }
        derivation
    }

    pub fn step_count(&self) -> usize {
        self.graph.node_count()
    }

    /// The places among the problem's statements of those that are used, in order.
    pub fn used_statements(&self) -> Vec<usize> {
        let input = |clause: &Clause| {
            if let Rule::Input(place) = *clause.rule() { Some(place as usize) } else { None }
        };
        let mut places: Vec<usize> = self.graph.node_weights().filter_map(input).collect();
        places.sort_unstable();
        places.dedup();
        places
    }

    fn add(
        &mut self,
        clause: Clause,
        premises: impl IntoIterator<Item = (NodeIndex, Bindings)>,
    ) -> NodeIndex {
        let node = self.graph.add_node(clause);
        for (premise, bindings) in premises {
            self.graph.add_edge(premise, node, bindings);
        }
        node
    }

    /// In the order of the inference.
    pub(super) fn premises(&self, step: NodeIndex) -> Vec<(NodeIndex, &Bindings)> {
        let edges = self.graph.edges_directed(step, petgraph::Incoming);
        let mut premises: Vec<_> = edges.map(|edge| (edge.source(), edge.weight())).collect();
        premises.reverse();
        premises
    }

    /// The same derivation with one variable in each Skolem step, as proof verifiers want it.
    pub(super) fn with_single_skolem_steps(&self, bank: &mut Bank) -> Derivation {
        let mut result = Derivation::default();
        let mut nodes: Vec<NodeIndex> = Vec::new();
        for step in self.graph.node_indices() {
            let mut premises: Vec<(NodeIndex, Bindings)> = self
                .premises(step)
                .into_iter()
                .map(|(node, used)| (nodes[node.index()], used.clone()))
                .collect();
            if let (Rule::Skolemize, [(parent, bindings)]) = (self.graph[step].rule(), &mut premises[..])
                && let Some((&last, earlier)) = bindings.split_last()
            {
                for &binding in earlier {
                    let clause = skolemize_one(bank, &result.graph[*parent], binding);
                    *parent = result.add(clause, [(*parent, [binding].into())]);
                }
                *bindings = [last].into();
            }
            nodes.push(result.add(self.graph[step].clone(), premises));
        }
        result
    }
}

/// The roots and all that they are derived from, premises first. It loops, since a derivation can be
/// deeper than the stack.
fn ancestors<'a>(roots: impl IntoIterator<Item = &'a Clause>) -> Vec<&'a Clause> {
    let (mut order, mut seen, mut path) = (Vec::new(), FxHashSet::default(), Vec::new());
    for root in roots {
        path.extend(seen.insert(root.address()).then(|| (root, root.premises().iter())));
        while let Some((clause, unvisited)) = path.last_mut() {
            match unvisited.find(|premise| seen.insert(premise.clause.address())) {
                Some(premise) => path.push((&premise.clause, premise.clause.premises().iter())),
                None => {
                    order.push(*clause);
                    path.pop();
                }
            }
        }
    }
    order
}

/// For a step that introduces a symbol, a term that was made with it. Ids grow with time.
fn age(step: &Clause) -> Option<Term> {
    match step.rule() {
        Rule::Define(_) => step.atoms().next(),
        Rule::Skolemize => step.premises().iter().flat_map(|p| &p.bindings).map(|binding| binding.1).min(),
        _ => None,
    }
}

/// Replaces a variable of the last existential literal that binds it.
fn skolemize_one(bank: &mut Bank, parent: &Clause, (variable, witness): (Term, Term)) -> Clause {
    let mut literals = parent.literals().to_vec();
    for literal in literals.iter_mut().rev() {
        let mut inner: Literal = *literal;
        while bank.top_op(inner.atom()) == Some(Op::Not) {
            inner = !inner.with_atom(bank.args(inner.atom())[0]);
        }
        if let Some((quantifier, variables, body)) = bank.as_quantified(inner.atom())
            && variables.contains(&variable)
            && (quantifier == Op::Exists) == inner.is_positive()
        {
            let others: Terms = variables.iter().copied().filter(|&other| other != variable).collect();
            let rest = bank.quantify(quantifier, &others, body);
            *literal = inner.with_atom(bank.substitute(rest, &[(variable, witness)]));
            break;
        }
    }
    Clause::assuming(literals, parent.assumptions(), Rule::Skolemize, [])
}

/// The name of a step's rule in every form of output.
pub(super) fn rule_name(rule: &Rule) -> &'static str {
    match rule {
        Rule::Input(_) => "input",
        Rule::NegateConjecture => "negate_conjecture",
        Rule::Define(_) => "definition",
        Rule::Skolemize => "skolemize",
        Rule::Induction(_) => "induction",
        Rule::DistinctObjects => "distinct_objects",
        Rule::Tautology(name) | Rule::Inference(name) => name,
    }
}
