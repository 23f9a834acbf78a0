use super::*;
use crate::background::{self, Verdict};
use crate::logic::{Flags, Head, Sort};
use crate::syntax::tptp::{problem, show};

fn run(text: &str) -> (Bank, Clausified) {
    let problem = problem(text);
    let mut bank = problem.bank.clone();
    let formulas = inputs(&problem, &mut bank);
    let clausified = clausify(&mut bank, &formulas, &ClausifyOptions::default());
    (bank, clausified)
}

fn skolem_arities(bank: &Bank) -> Vec<usize> {
    let declarations = bank.signature.symbols().map(|symbol| &bank.signature[symbol]);
    declarations.filter(|d| d.origin == Origin::Skolem).map(|d| d.arguments.len()).collect()
}

fn total_weight(text: &str) -> u32 {
    let (bank, clausified) = run(text);
    clausified.clauses.iter().map(|clause| clause.weight(&bank)).sum()
}

fn input_names(problem: &Problem, formulas: &[Clause]) -> Vec<String> {
    let name = |formula: &Clause| match formula.rule() {
        Rule::Input(index) => problem.statements[*index as usize].name.to_string(),
        Rule::Inference(rule) => (*rule).to_owned(),
        _ => "goal".to_owned(),
    };
    formulas.iter().map(name).collect()
}

#[test]
fn skolem_functions_take_only_the_variables_that_they_depend_on() {
    let (bank, _) = run("fof(a, axiom, ![X,Y]: ?[Z,W]: (p(X,Z) & q(W) & r(Y))).");
    assert_eq!(skolem_arities(&bank), [1, 0]);
}

#[test]
fn a_defined_variable_needs_no_skolem_function() {
    let (bank, clausified) = run("fof(a, axiom, ![X]: ?[Y]: (Y = f(X) & p(Y))).");
    assert_eq!(skolem_arities(&bank), [0; 0]);
    assert_eq!(clausified.clauses.len(), 1);
}

#[test]
fn an_existential_is_skolemised_once_although_its_clause_is_multiplied() {
    let (bank, _) = run("fof(a, axiom, (a & b) | (c & ?[X]: p(X)) | (d & ?[X]: q(X))).");
    assert_eq!(skolem_arities(&bank), [0, 0]);
}

#[test]
fn two_uses_of_one_shared_quantifier_keep_their_variables_apart() {
    let (bank, clausified) = run("tff(p, type, p: ($i * $i) > $o).
        tff(a, axiom, $let(all: $i > $o, all(Y) := (![X]: p(X,Y)), all(a) | all(b))).");
    let only_p = |clause: &&Clause| clause.atoms().all(|atom| bank.args(atom).len() == 2);
    let merged = clausified.clauses.iter().filter(only_p).any(|c| bank.free_variables(c.atoms()).len() < 2);
    assert!(!merged);
}

#[test]
fn pure_arithmetic_gets_no_skolem_function() {
    let (bank, clausified) = run("tff(p, type, p: $int > $o). tff(c, type, c: $real).
        tff(a, axiom, ![X: $int]: (p(X) => ?[Y: $int]: X = $product(2,Y))).
        tff(b, axiom, ![X: $real]: ?[Y: $real]: $less($product(c,X), $product(Y,$product(Y,Y)))).");
    assert_eq!(skolem_arities(&bank), [0; 0]);
    assert_eq!(clausified.arithmetic.len(), 1);
    assert!(clausified.clauses.iter().all(|clause| !clause.flags(&bank).any(Flags::QUANTIFIER)));
}

#[test]
fn the_result_grows_linearly() {
    let equivalences = |n| (0..n).fold("p".to_owned(), |inner, i| format!("(q{i} <=> {inner})"));
    let products = |n| (0..n).map(|i| format!("(a{i} & b{i})")).collect::<Vec<_>>().join(" | ");
    let alternation = |n| (0..n).fold("p".to_owned(), |inner, i| format!("(a{i} | (b{i} & {inner}))"));
    let doubling =
        |n| (0..n).fold("p(c)".to_owned(), |inner, _| format!("$let(c: $i, c := f(c,c), {inner})"));
    let families: [&dyn Fn(u32) -> String; 4] = [&equivalences, &products, &alternation, &doubling];
    for family in families {
        let [small, large] = [100, 400].map(|n| total_weight(&format!("tff(a, axiom, {}).", family(n))));
        assert!(large < 5 * small, "{small} grew to {large} on {}", family(2));
    }
}

fn random_formula(
    bank: &mut Bank,
    random: &mut fastrand::Rng,
    symbols: &[crate::logic::Symbol],
    depth: u32,
) -> Term {
    let (&predicate, propositions) = symbols.split_last().unwrap();
    if depth == 0 {
        return bank.apply(propositions[random.usize(..propositions.len())], &[]);
    }
    let choice = random.u32(..8);
    let [a, b, c] = [(); 3].map(|()| {
        let depth = random.u32(..depth);
        random_formula(bank, random, symbols, depth)
    });
    match choice {
        0 => bank.op(Op::Not, &[a]),
        1 => bank.op(Op::And, &[a, b, c]),
        2 => bank.op(Op::Or, &[a, b]),
        3 => bank.op(Op::Implies, &[a, b]),
        4 | 5 => bank.op(Op::Eq, &[a, b]),
        6 => bank.op(Op::Ite, &[a, b, c]),
        _ => bank.apply(predicate, &[a]),
    }
}

fn verdict(bank: &mut Bank, clauses: &[Clause]) -> Verdict {
    let mut solver = background::solver(&background::Config::default());
    for clause in clauses {
        let formula = clause.to_formula(bank);
        solver.assert(bank, formula);
    }
    solver.check(bank, &[], 10_000_000)
}

#[test]
fn clauses_are_satisfiable_exactly_if_the_formulas_are() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut unsatisfiable = 0;
    for _ in 0..300 {
        let mut bank = Bank::default();
        let mut symbols: Vec<_> =
            (0..3).map(|_| bank.signature.fresh_symbol("p", &[], Sort::BOOL, Origin::Input)).collect();
        symbols.push(bank.signature.fresh_symbol("q", &[Sort::BOOL], Sort::BOOL, Origin::Input));
        let formulas: Vec<_> = (0..4)
            .map(|i| Clause::input(i, random_formula(&mut bank, &mut random, &symbols, 6), false))
            .collect();
        let options = ClausifyOptions { naming_threshold: random.u32(1..30), ..ClausifyOptions::default() };
        let pruned = prune_definitions(&mut bank, &formulas);
        let mut clauses = clausify(&mut bank, &pruned, &options).clauses;
        drop_pure_predicates(&bank, &mut clauses);
        for atom in clauses.iter().flat_map(Clause::atoms) {
            assert!(matches!(bank.head(atom), Head::Symbol(_) | Head::Op(Op::Eq)), "{}", show(&bank, atom));
        }
        let expected = verdict(&mut bank, &formulas);
        assert_eq!(verdict(&mut bank, &clauses), expected);
        unsatisfiable += u32::from(expected == Verdict::Unsat);
    }
    assert!((30..270).contains(&unsatisfiable));
}

#[test]
fn selection_follows_rare_symbols_from_the_goal() {
    let problem = problem(
        "fof(near, axiom, ![X]: (cat(X) => pet(X))). fof(far, axiom, ![X]: (pet(X) => fed(X))).
         fof(other, axiom, ![X]: (ship(X) => fed(X))). fof(goal, conjecture, cat(tom)).",
    );
    let mut bank = problem.bank.clone();
    let formulas = inputs(&problem, &mut bank);
    let select = |depth| {
        input_names(
            &problem,
            &Sine { tolerance_percent: 100, ..Sine::default() }.select(&bank, &problem, &formulas, depth),
        )
    };
    assert_eq!(select(1), ["near", "goal"]);
    assert_eq!(select(9), ["near", "far", "goal"]);
}

#[test]
fn definitions_go_only_if_they_constrain_nothing() {
    let problem = problem(
        "fof(unused, axiom, ![X]: f(X) = g(X,X)). fof(half, axiom, ![X]: (p(X) <=> (q(X) & r(X)))).
         fof(loop1, axiom, a <=> ~b). fof(loop2, axiom, b <=> (a & c)). fof(partial, axiom, ![X,Y]: h(X) = k(Y)).
         fof(goal, conjecture, p(d)).",
    );
    let mut bank = problem.bank.clone();
    let formulas = inputs(&problem, &mut bank);
    let kept = prune_definitions(&mut bank, &formulas);
    assert_eq!(input_names(&problem, &kept), ["weaken_definition", "loop1", "loop2", "partial", "goal"]);
}

#[test]
fn unfolding_leaves_recursive_definitions() {
    let (mut bank, mut clausified) = run(
        "cnf(f, axiom, f(X,Y) = k(g(X),c)). cnf(g, axiom, g(X) = k(X,X)). cnf(r, axiom, r(X) = k(r(c),X)).
         cnf(use, axiom, p(f(a,Z), r(a))).",
    );
    unfold_definitions(&mut bank, &mut clausified);
    assert_eq!(clausified.clauses.len(), 2);
    let last = show(&bank, clausified.clauses[1].literals()[0].atom());
    assert_eq!(last.replace(' ', ""), "p(k(k(a,a),c),r(a))");
}
