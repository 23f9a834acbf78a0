//! The exact text of each form of output, on a small derivation.

use super::{Derivation, block, clause_set, counterexample, model};
use crate::logic::{
    Bank, Clause, Definition, Literal, Model, Op, Origin, Premise, Problem, Rule, Sort, Term,
};
use crate::syntax::tptp::{Transcript, problem, show};
use crate::syntax::{Source, smtlib};

fn parts(bank: &Bank, formula: Term) -> (Vec<Term>, Term) {
    bank.as_quantified(formula).map(|(_, variables, body)| (variables.to_vec(), body)).unwrap()
}

/// Skolemises two variables at once and resolves with an instance.
fn refutation() -> (Problem, Clause) {
    let mut problem = problem(
        "tff(t,type,p: ($int * $i) > $o). tff(unused,axiom,q).
         tff('some \"p\"',axiom,?[N: $int, B]: p(N,B)). tff(none,hypothesis,![N: $int, B]: ~p(N,B)).",
    );
    let [some, none] =
        [1, 2].map(|place| Clause::input(place, problem.statements[place as usize].formula, false));
    let bank = &mut problem.bank;
    let witnesses = [Sort::INT, Sort::INDIVIDUAL].map(|sort| {
        let symbol = bank.signature.fresh_symbol("sK", &[], sort, Origin::Skolem);
        bank.apply(symbol, &[])
    });
    let instance_of = |clause: Clause| {
        let (variables, _) = parts(bank, clause.literals()[0].atom());
        Premise { clause, bindings: variables.into_iter().zip(witnesses).collect() }
    };
    let [some, none] = [some, none].map(instance_of);
    let body = parts(bank, some.clause.literals()[0].atom()).1;
    let fact =
        Clause::new([Literal::new(bank.substitute(body, &some.bindings), true)], Rule::Skolemize, [some]);
    let empty = Clause::new([], Rule::Inference("resolution"), [Premise::from(&fact), none]);
    (problem, empty)
}

#[test]
fn tstp_has_declarations_single_skolem_steps_and_substitutions() {
    let (problem, empty) = refutation();
    let expected = "\
% Harrier proof, format 2, background auto
tff(t1, type, p: ($int * $i) > $o).
tff(t2, type, sK1: $int).
tff(t3, type, sK2: $i).
tff(f1, axiom, ? [N: $int, B: $i] : p(N,B), file('test', 'some \"p\"')).
tff(f2, plain, ? [B: $i] : p(sK1,B), inference(skolemize, [status(esa), new_symbols(skolem, [sK1]), skolemize(N, sK1)], [f1])).
tff(f3, plain, p(sK1,sK2), inference(skolemize, [status(esa), new_symbols(skolem, [sK2]), skolemize(B, sK2)], [f2])).
tff(f4, hypothesis, ! [N: $int, B: $i] : ~p(N,B), file('test', none)).
tff(f5, plain, $false, inference(resolution, [status(thm), bindings(f4, [bind(N,$fot(sK1)),bind(B,$fot(sK2))])], [f3, f4])).
";
    assert_eq!(
        Derivation::new(&empty).tstp(&mut problem.bank.clone(), &problem, &Transcript::default(), "auto"),
        expected
    );
}

#[test]
fn text_and_drawing_show_each_step_once() {
    let (problem, empty) = refutation();
    let (derivation, bank) = (Derivation::new(&empty), &mut problem.bank.clone());
    let expected = "\
1. ? [N: $int, B: $i] : p(N,B)   [axiom 'some \"p\"']
2. p(sK1,sK2)   [skolemize 1]
3. ! [N: $int, B: $i] : ~p(N,B)   [hypothesis none]
4. $false   [resolution 2, 3]
";
    assert_eq!(derivation.text(bank, &problem), expected);
    assert_eq!(derivation.used_statements(), [1, 2]);
    let drawing = derivation.dot(bank, &problem);
    assert!(drawing.contains(r#"'some \"p\"'"#) && drawing.matches(" -> ").count() == 3, "{drawing}");
}

#[test]
fn names_and_paths_cannot_forge_a_status() {
    let (mut problem, empty) = refutation();
    let forged = "x\n% SZS status Satisfiable for x";
    (problem.statements[1].name, problem.statements[1].file) = (forged.into(), forged.into());
    let (derivation, bank) = (Derivation::new(&empty), &mut problem.bank.clone());
    let forms = [
        derivation.tstp(bank, &problem, &Transcript::default(), "z3"),
        derivation.text(bank, &problem),
        derivation.dot(bank, &problem),
    ];
    assert!(forms.iter().all(|body| !block("Proof", forged, body).contains("SZS status")));
}

#[test]
fn a_symbol_is_introduced_before_an_instance_mentions_it() {
    let (problem, empty) = refutation();
    let [fact, none] = empty.premises() else { panic!() };
    let instance = Clause::new([!fact.clause.literals()[0]], Rule::Inference("instantiate"), [none.clone()]);
    let empty = Clause::new([], Rule::Inference("close"), [Premise::from(&instance), fact.clone()]);
    let text = Derivation::new(&empty).text(&mut problem.bank.clone(), &problem);
    assert!(text.find("skolemize").unwrap() < text.find("instantiate").unwrap(), "{text}");
}

#[test]
fn a_long_derivation_needs_no_stack() {
    let first = Clause::input(0, Term::FALSE, false);
    let last = (0..100_000).fold(first, |c, _| Clause::new([], Rule::Inference("copy"), [Premise::from(&c)]));
    assert_eq!(Derivation::new(&last).step_count(), 100_001);
}

#[test]
fn clause_sets_read_back() {
    for text in [
        "cnf(a,axiom,p(X) | X != 'a b').",
        "tff(t,type,p: $real > $o). tff(a,axiom,![X: $real]: p($sum(X,0.5))).",
    ] {
        let mut original = problem(text);
        let (bank, formula) = (&mut original.bank, original.statements[0].formula);
        let clause = Clause::input(0, parts(bank, formula).1, false);
        let printed = clause_set(bank, &[clause]);
        let again = problem(&printed);
        assert_eq!(printed[..3], text[..3]);
        assert_eq!(show(&again.bank, again.statements[0].formula), show(bank, formula));
    }
    assert_eq!(problem(&clause_set(&mut Bank::default(), &[])).statements[0].formula, Term::TRUE);
}

#[test]
fn a_model_names_its_lambdas_and_defines_selectors_everywhere() {
    let script = "(declare-datatype box ((empty) (full (cells (Array Int Int))))) (declare-fun f (Int) box)
        (declare-const a (Array Int Int)) (assert (= a (cells (f 0))))";
    let problem = smtlib::parse(&Source::from_text("test", script.to_owned())).unwrap().0;
    let bank = &mut problem.bank.clone();
    let symbol = |name: &str| bank.signature.symbols().find(|&s| *bank.signature[s].name == *name).unwrap();
    let [f, a, full] = ["f", "a", "full"].map(symbol);
    let (sort, [n, i]) = (bank.signature[a].result, [(); 2].map(|()| bank.fresh_variable(Sort::INT)));
    let sum = bank.op(Op::Add, &[n, i]);
    let [identity, shifted] = [i, sum].map(|element| bank.lambda(sort, i, element));
    let definitions = [
        (f, Definition { parameters: vec![n], body: bank.apply(full, &[shifted]) }),
        (a, Definition { parameters: vec![], body: identity }),
    ];
    let text = model(bank, &problem, &Model { definitions: definitions.into(), ..Model::default() });
    let expected = "\
tff(m1, interpretation-mappings, ! [X0: $int, X1: $int] : select(array1(X0),X1) = $sum(X0,X1)).
tff(m2, interpretation-mappings, ! [X0: $int] : f(X0) = full(array1(X0))).
tff(m3, interpretation-mappings, ! [X0: $int] : select(a,X0) = X0).
tff(m4, interpretation-mappings, ! [X0: box] : (~'is-full'(X0) => cells(X0) = const(0))).
";
    assert!(text.ends_with(expected), "{text}");
}

#[test]
fn a_model_gives_domains_definitions_and_zero_divisions() {
    let problem =
        problem("tff(t,type,n: $int). tff(c,conjecture,![Thing]: (Thing = a & $quotient_e(1,n) = 1)).");
    let bank = &mut problem.bank.clone();
    let symbols: Vec<_> = bank.signature.symbols().collect();
    let elements = [(); 2].map(|()| {
        let symbol = bank.signature.fresh_symbol("e", &[], Sort::INDIVIDUAL, Origin::Element);
        bank.apply(symbol, &[])
    });
    let values =
        [bank.numeral(0.into(), Sort::INT), elements[0]].map(|body| Definition { parameters: vec![], body });
    let found = Model {
        domains: [(Sort::INDIVIDUAL, elements.to_vec())].into(),
        definitions: symbols.into_iter().zip(values).collect(),
        counterexample: vec![(parts(bank, problem.statements[0].formula).0[0], elements[1])],
        ..Model::default()
    };
    let expected = "\
tff(m1, interpretation-domains, ! [X0: $i] : (X0 = e1 | X0 = e2) & $distinct(e1,e2)).
tff(m2, interpretation-mappings, n = 0).
tff(m3, interpretation-mappings, a = e1).
tff(m4, interpretation-mappings, ! [X0: $int] : $quotient_e(X0,0) = 0).
";
    let text = model(bank, &problem, &found);
    assert!(text.ends_with(expected), "{text}");
    assert_eq!(counterexample(bank, &problem, &found), [("Thing".to_owned(), "e2".to_owned())]);
}
