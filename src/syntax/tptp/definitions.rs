//! TPTP has no `define-fun-rec`, so a recursive program is written as axioms, one for each function:
//!
//! ```text
//! ! [N: $int]: (($lesseq(N, 0) => f(N) = 1) & (~$lesseq(N, 0) => f(N) = $product(N, f($difference(N, 1)))))
//! ```
//!
//! Such an axiom says what the equation `f(N) = $ite(...)` does. Marking it as a definition changes
//! no meaning, and lets a model use it in place of a closed form, if the recursion ends.

use petgraph::algo::toposort;
use petgraph::graphmap::DiGraphMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::logic::{Bank, Definition, Flags, Op, Problem, RecursiveFunction, Role, Sort, SymbolKind, Term};

/// The most nested distinctions of cases.
const MAX_DEPTH: u32 = 8;

/// Fills in the recursive functions of a problem whose quantified axioms are all definitions.
pub fn mark_recursive_functions(problem: &mut Problem) {
    if problem.is_polymorphic() {
        return;
    }
    let bank = &problem.bank;
    let axioms = problem.statements.iter().filter(|it| matches!(it.role, Role::Axiom | Role::Hypothesis));
    let quantified = axioms.map(|it| it.formula).filter(|&it| bank.flags(it).any(Flags::QUANTIFIER));
    let Some(axioms) = quantified.map(|it| DefiningAxiom::of(bank, it)).collect::<Option<Vec<_>>>() else {
        return;
    };
    if form_a_recursive_program(bank, &axioms) {
        problem.recursive_functions =
            axioms.iter().filter_map(|axiom| axiom.function(&mut problem.bank)).collect();
    }
}

struct DefiningAxiom {
    formula: Term,
    /// The function, applied to the axiom's variables.
    head: Term,
    cases: Cases,
}

enum Cases {
    Value(Term),
    Branch(Term, Box<[Cases; 2]>),
}

impl DefiningAxiom {
    fn of(bank: &Bank, formula: Term) -> Option<DefiningAxiom> {
        let (Op::Forall, variables, matrix) = bank.as_quantified(formula)? else { return None };
        let (head, cases) = Cases::of(bank, matrix, MAX_DEPTH)?;
        let is_head = bank.top_kind(head) == Some(SymbolKind::Free)
            && bank.args(head) == variables
            && variables.iter().collect::<FxHashSet<_>>().len() == variables.len();
        // Over a free sort, a finite model can list the function.
        let is_infinite = variables.iter().any(|&variable| bank.sort(variable) == Sort::INT);
        (is_head && is_infinite).then_some(DefiningAxiom { formula, head, cases })
    }

    fn function(&self, bank: &mut Bank) -> Option<RecursiveFunction> {
        let definition =
            Definition { parameters: bank.args(self.head).to_vec(), body: self.cases.body(bank) };
        Some(RecursiveFunction {
            symbol: bank.top_symbol(self.head)?,
            definition,
            equation: self.formula,
            is_declared: false,
        })
    }
}

impl Cases {
    /// The left side that all cases share, if the formula is an equation or `(C => F) & (~C => G)`.
    fn of(bank: &Bank, formula: Term, depth: u32) -> Option<(Term, Cases)> {
        if let Some((head, value)) = bank.as_equation(formula) {
            return Some((head, Cases::Value(value)));
        }
        let (Op::And, &[first, second]) = (bank.top_op(formula)?, bank.args(formula)) else { return None };
        let case = |implication| match (bank.top_op(implication)?, bank.args(implication)) {
            (Op::Implies, &[condition, rest]) => {
                Some((condition, Cases::of(bank, rest, depth.checked_sub(1)?)?))
            }
            _ => None,
        };
        let ((condition, (head, then)), (opposite, (other_head, otherwise))) = (case(first)?, case(second)?);
        let negates = |one, other| bank.top_op(one) == Some(Op::Not) && bank.args(one) == [other];
        (head == other_head && (negates(opposite, condition) || negates(condition, opposite)))
            .then(|| (head, Cases::Branch(condition, Box::new([then, otherwise]))))
    }

    fn body(&self, bank: &mut Bank) -> Term {
        match self {
            Cases::Value(value) => *value,
            Cases::Branch(condition, cases) => {
                let [then, otherwise] = cases.each_ref().map(|case| case.body(bank));
                bank.ite(*condition, then, otherwise)
            }
        }
    }

    /// The conditions and the values.
    fn terms(&self) -> Vec<Term> {
        match self {
            Cases::Value(value) => vec![*value],
            Cases::Branch(condition, cases) => {
                cases.iter().flat_map(Cases::terms).chain([*condition]).collect()
            }
        }
    }
}

/// Whether no function is defined twice, and one calls itself. Without recursion they are macros.
fn form_a_recursive_program(bank: &Bank, axioms: &[DefiningAxiom]) -> bool {
    let mut calls = DiGraphMap::<_, (), FxBuildHasher>::default();
    axioms.iter().for_each(|axiom| _ = calls.add_node(bank.top_symbol(axiom.head)));
    if calls.node_count() < axioms.len() {
        return false;
    }
    for axiom in axioms {
        bank.walk(axiom.cases.terms(), |term| {
            if calls.contains_node(bank.top_symbol(term)) {
                calls.add_edge(bank.top_symbol(axiom.head), bank.top_symbol(term), ());
            }
            true
        });
    }
    // Unlike `is_cyclic_directed`, this does not recurse along a chain of definitions.
    toposort(&calls, None).is_err()
}

#[cfg(test)]
mod tests {
    use crate::syntax::tptp::problem;

    fn defined(axioms: &[&str]) -> usize {
        let axioms: String =
            axioms.iter().map(|axiom| format!("tff(a, axiom, ![N: $int]: ({axiom})).")).collect();
        let types = "tff(f, type, f: $int > $int). tff(g, type, g: $int > $int).";
        problem(&format!("{types} {axioms}")).recursive_functions.len()
    }

    const SUM: &str =
        "($lesseq(N, 0) => f(N) = 0) & (~$lesseq(N, 0) => f(N) = $sum(N, f($difference(N, 1))))";

    #[test]
    fn a_program_of_definitions_is_marked() {
        assert_eq!(defined(&[SUM]), 1);
        assert_eq!(defined(&[SUM, "g(N) = f($sum(N, N))"]), 2);
        assert_eq!(defined(&["f(N) = $ite($less(N, 1), 0, f($difference(N, 1)))"]), 1);
    }

    #[test]
    fn near_misses_are_not() {
        for axioms in [
            &["g(N) = f(N)"][..],
            &[SUM, "f(N) = g(N)"],
            &[SUM, "$less(g(N), f(N))"],
            &["f($sum(N, 1)) = f(N)"],
            &["($lesseq(N, 0) => f(N) = 0) & (~$less(N, 0) => f(N) = f($difference(N, 1)))"],
            &["($lesseq(N, 0) => f(N) = 0) & (~$lesseq(N, 0) => g(N) = f($difference(N, 1)))"],
        ] {
            assert_eq!(defined(axioms), 0, "{axioms:?}");
        }
    }
}
