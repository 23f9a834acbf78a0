//! For each rule, texts that must pass and texts that must fail.

use std::time::Duration;

use super::{CheckOptions, CheckReport, Obligation, check};
use crate::background::Backend;
use crate::logic::{Flags, Problem};
use crate::syntax::tptp::problem;
use crate::syntax::{Source, smtlib};

const DECLARATIONS: &str = "tff(t,type,n: $int). tff(t,type,g: $int > $int). tff(t,type,s: $int > $o).\n";

fn outcome_with(problem_text: &str, answer: &str, options: CheckOptions) -> CheckReport {
    let problem = problem(&format!("{DECLARATIONS}{problem_text}"));
    check(&problem, &Source::from_text("answer", answer.to_owned()), options)
}

pub fn framed(form: &str, body: &str) -> String {
    format!("% SZS output start {form} for x\n{body}\n% SZS output end {form} for x\n")
}

pub fn script_problem(script: &str) -> Problem {
    smtlib::parse(&Source::from_text("test", script.to_owned())).unwrap_or_else(|error| panic!("{error}")).0
}

/// Also sees that the native engine alone verifies the same answers.
pub fn script_report(script: &str, answer: &str) -> CheckReport {
    let (problem, answer) = (script_problem(script), Source::from_text("answer", answer.to_owned()));
    let [report, native] = [None, Some(Backend::Native)]
        .map(|engine| check(&problem, &answer, CheckOptions { engine, ..CheckOptions::default() }));
    let is_verified = |report: &CheckReport| matches!(report, CheckReport::Verified { .. });
    assert_eq!(is_verified(&native), is_verified(&report), "{script}\n{report}\n{native}");
    report
}

/// Checks steps over axioms `a1`, `a2`, ..., which are there as steps of those names. The problem
/// also has the axiom `$false`, which closes the proof.
fn steps_outcome(axioms: &[&str], steps: &str) -> CheckReport {
    let (mut stated, mut leaves) = ("tff(end,axiom,$false).".to_owned(), String::new());
    for (axiom, number) in axioms.iter().zip(1..) {
        stated += &format!("tff(a{number},axiom,{axiom}).");
        leaves += &format!("tff(a{number},axiom,{axiom},file('x',a{number})).\n");
    }
    let answer = framed("CNFRefutation", &format!("{leaves}{steps}\ntff(end,axiom,$false,file('x',end))."));
    outcome_with(&stated, &answer, CheckOptions::default())
}

/// `None` stands for verified, and a text for part of the reason for a refusal.
#[track_caller]
pub fn assert_outcome(outcome: &CheckReport, refusal: Option<&str>, case: &str) {
    match (outcome, refusal) {
        (CheckReport::Verified { .. }, None) => {}
        (CheckReport::Refused { reason, .. }, Some(cause)) if reason.contains(cause) => {}
        // Telling that a step over whole formulas is wrong takes a solver for quantifiers.
        (CheckReport::Undecided(_), Some(_)) if !cfg!(z3) => {}
        _ => panic!("{case}\n{outcome}"),
    }
}

pub const PASS: Option<&str> = None;
const NO_CONSEQUENCE: Option<&str> = Some("does not follow");

#[test]
fn inferences_follow_from_the_stated_instances() {
    let transitive = "![X,Y,Z]: ((r(X,Y) & r(Y,Z)) => r(X,Z))";
    let split = ["![X,Y]: (p(X) | q(Y))", "u <=> ![A]: p(A)", "v <=> ![B]: q(B)"];
    let unsplittable = ["![X]: (p(X) | q(X))", split[1], split[2]];
    let cases: &[(&[&str], &str, &str, Option<&str>)] = &[
        (&["![X]: p(X)"], "p(a)", "a1:[bind(X,$fot(a))]", PASS),
        (&["![X]: p(X)"], "p(a)", "a1:[bind(X,$fot(b))]", NO_CONSEQUENCE),
        (&["p(a)"], "![X]: p(X)", "a1", NO_CONSEQUENCE),
        (&["![X]: p(f(X))", "![X]: f(X) = X"], "![X]: p(X)", "a1, a2", PASS),
        (&["![X]: p(f(X))", "![X]: f(X) = X"], "![X]: p(X)", "a1", NO_CONSEQUENCE),
        (&["![X]: p(X)", "![Y]: ~p(Y)"], "$false", "a1, a2:[bind(Y,$fot(X))]", PASS),
        (&[transitive], "![X,Y]: (~r(X,Y) | ~r(Y,X) | r(X,X))", "a1:[bind(Z,$fot(X))]", PASS),
        (&["s($sum(n,1))"], "![X: $int]: (s(X) | X != $sum(1,n))", "a1", PASS),
        (&["s($sum(n,1))"], "![X: $int]: (s(X) | X != $sum(2,n))", "a1", NO_CONSEQUENCE),
        (&["![X: $int]: (u | $less(X,n))"], "u", "a1", PASS),
        (&["![X: $int]: $product(2,X) != n"], "$false", "a1", NO_CONSEQUENCE),
        (&["u & ![X]: (p(X) & q(X))"], "![Z]: q(Z)", "a1:[bind(X,$fot(Z))]", PASS),
        (&["(?[X]: p(X)) => u"], "~p(a) | u", "a1:[bind(X,$fot(a))]", PASS),
        (&["?[X]: p(X)"], "![Z]: p(Z)", "a1:[bind(X,$fot(Z))]", NO_CONSEQUENCE),
        (&["?[X]: p(X)"], "p(a)", "a1:[bind(X,$fot(a))]", NO_CONSEQUENCE),
        (&["u & ?[X]: p(X)"], "?[Y]: p(Y)", "a1", PASS),
        (&["![X]: ?[Y]: X != Y"], "$false", "a1:[bind(Y,$fot(X))]", NO_CONSEQUENCE),
        (&split, "u | v", "a1, a2:[bind(A,$fot(X))], a3:[bind(B,$fot(Y))]", PASS),
        (&unsplittable, "u | v", "a1, a2:[bind(A,$fot(X))], a3:[bind(B,$fot(X))]", NO_CONSEQUENCE),
        (&split, "![X]: (p(X) | ~u)", "a2:[bind(A,$fot(X))]", PASS),
        (&split, "![X]: p(X)", "a2:[bind(A,$fot(X))]", NO_CONSEQUENCE),
        (&["u"], "u", "later", Some("not an earlier step")),
        (&["u"], "$false", "step", Some("not an earlier step")),
    ];
    for &(axioms, conclusion, parents, expected) in cases {
        let step = format!("tff(step,plain,{conclusion},inference(r,[status(thm)],[{parents}])).");
        assert_outcome(&steps_outcome(axioms, &step), expected, &step);
    }
}

#[test]
fn each_list_of_bindings_is_one_instance_of_its_parent() {
    let [to_a, to_b] = ["a", "b"].map(|value| format!("bindings(a1,[bind(X,$fot({value}))])"));
    for (conclusion, details, parents, expected) in [
        ("p(a)", to_a.clone(), "a1", PASS),
        ("p(a)", to_b.clone(), "a1", NO_CONSEQUENCE),
        ("p(a) & p(b)", format!("{to_a},{to_b}"), "a1", PASS),
        ("p(a) & p(b)", to_a.clone(), "a1", NO_CONSEQUENCE),
        ("![X]: (p(X) & p(a))", format!("bindings(a1,[]),{to_a}"), "a1", PASS),
        ("p($ite(u | ~u,a,b))", "bindings(a1,[bind(X,$tff($ite(u | ~u,a,b)))])".to_owned(), "a1", PASS),
        ("p(a)", to_a.clone(), "a2", Some("not its parent")),
        ("p(a)", "bindings(a1,[bind(X,a)])".to_owned(), "a1", Some("has a detail")),
    ] {
        let step = format!("tff(b,plain,{conclusion},inference(r,[status(thm),{details}],[{parents}])).");
        assert_outcome(&steps_outcome(&["![X]: p(X)", "u"], &step), expected, &step);
    }
}

#[test]
fn rectifying_only_renames() {
    for (conclusion, expected) in [("![X]: (p(X) | ![Y]: q(Y))", PASS), ("![X]: p(X)", NO_CONSEQUENCE)] {
        let step = format!("tff(b,plain,{conclusion},inference(rectify,[status(thm)],[a1])).");
        assert_outcome(&steps_outcome(&["![X]: (p(X) | ![X]: q(X))"], &step), expected, &step);
    }
}

#[test]
fn several_conjectures_are_joined_before_they_are_negated() {
    let stated = "fof(x,axiom,u & v). fof(c,conjecture,u). fof(d,conjecture,v).";
    let proof = "fof(1,axiom,u & v,file(f,x)). fof(2,conjecture,u,file(f,c)). fof(3,conjecture,v,file(f,d)).
        fof(4,conjecture,u & v,inference(conjoin_conjectures,[status(thm)],[2,3])).
        fof(5,negated_conjecture,~(u & v),inference(negate,[status(cth)],[4])).
        fof(6,plain,$false,inference(r,[status(thm)],[1,5])).";
    for (old, new, expected) in [
        ("", "", PASS),
        ("4,conjecture,u & v", "4,conjecture,u", Some("conjunction of them all")),
        ("4,conjecture,u & v", "4,conjecture,u | v", Some("conjunction of them all")),
        ("4,conjecture", "4,plain", Some("may only be negated")),
        ("[2,3]", "[2]", Some("leaves out a conjecture")),
        ("[2,3]", "[1]", Some("not a conjecture")),
        ("[1,5]", "[4,5]", Some("may only be negated")),
        ("~(u & v)", "~u", NO_CONSEQUENCE),
    ] {
        let answer = framed("CNFRefutation", &proof.replacen(old, new, 1));
        assert_outcome(&outcome_with(stated, &answer, CheckOptions::default()), expected, new);
    }
}

#[test]
fn rewriting_below_quantifiers_needs_no_quantified_question() {
    for (premise, conclusion, holds) in [
        ("![X,Y]: (p(X) | q(Y) | $false)", "(![X]: p(X)) | ![Y]: q(Y)", true),
        ("![X]: (p(X) | q(X))", "(![X]: p(X)) | ![X]: q(X)", false),
        ("u <=> ?[X,Y]: (X = f(Y) & ![Z]: r(X,Z))", "u <=> ?[Y]: ![Z]: r(f(Y),Z)", true),
        ("?[X,Y]: (X = a & X = f(Y) & p(X) & q(Y))", "p(a) & ?[Y]: (f(Y) = a & q(Y))", true),
        ("?[X,Y]: (X = a & X = f(Y) & p(X))", "?[Y]: (a = f(Y) & p(f(Y)))", true),
        ("![X]: (X = f(X) => p(X))", "![X]: p(f(X))", false),
        ("![X: $int]: ?[Y: $int]: s($sum(X,Y))", "![X: $int]: ?[Y: $int]: s($sum(Y,X))", true),
        ("![X]: ?[Y]: r(X,Y)", "?[Y]: ![X]: r(X,Y)", false),
    ] {
        let stated = format!("tff(a,axiom,{premise}). tff(end,axiom,$false).");
        let steps = format!(
            "tff(a,axiom,{premise},file(x,a)).
             tff(b,plain,{conclusion},inference(simplify_formula,[status(thm)],[a])).
             tff(end,axiom,$false,file(x,end))."
        );
        let mut quantified = false;
        let mut export = |obligation: Obligation| {
            quantified |=
                obligation.assertions.iter().any(|&a| obligation.bank.flags(a).any(Flags::QUANTIFIER));
        };
        let options = CheckOptions { export: Some(&mut export), ..CheckOptions::default() };
        let outcome = outcome_with(&stated, &framed("CNFRefutation", &steps), options);
        assert_outcome(&outcome, if holds { PASS } else { NO_CONSEQUENCE }, conclusion);
        assert!(!holds || !quantified, "{conclusion}");
    }
}

#[test]
fn skolem_symbols_are_new_and_take_every_free_variable() {
    for (parent, conclusion, choice, expected) in [
        ("![X]: (p(X) | ?[Y]: r(X,Y))", "![X]: (p(X) | r(X,k(X)))", "Y,k(X)", PASS),
        ("![X]: (p(X) | ?[Y]: q(Y))", "![X]: (p(X) | q(k))", "Y,k", PASS),
        ("?[Y]: u", "u", "Y,k", PASS),
        ("~![X,Y]: r(X,Y)", "~![Y]: r(k,Y)", "X,k", PASS),
        ("![X]: ?[Y]: r(X,Y)", "![X]: r(X,k)", "Y,k", Some("not among its arguments")),
        ("![X]: ?[Y]: r(X,Y)", "![X]: r(X,k(f(X)))", "Y,k(f(X))", Some("distinct variables")),
        ("?[Y]: r(a,Y)", "r(a,a)", "Y,a", Some("not new")),
        ("?[Y]: p(Y)", "p(\"x\")", "Y,\"x\"", Some("introduces no symbol")),
        ("?[Y]: p(Y)", "![X]: p(X)", "Y,X", Some("introduces no symbol")),
        ("?[Y]: p(Y)", "q(k)", "Y,k", NO_CONSEQUENCE),
        ("u | ![Y]: p(Y)", "u | p(k)", "Y,k", Some("no existential literal")),
    ] {
        let step =
            format!("tff(b,plain,{conclusion},inference(skolemize,[status(esa),skolemize({choice})],[a1])).");
        assert_outcome(&steps_outcome(&[parent], &step), expected, &step);
    }
    let twice = "tff(b,plain,p(k),inference(skolemize,[status(esa),skolemize(Y,k)],[a1])).
                 tff(c,plain,~p(k),inference(skolemize,[status(esa),skolemize(Y,k)],[a2])).";
    assert_outcome(&steps_outcome(&["?[Y]: p(Y)", "?[Y]: ~p(Y)"], twice), Some("not new"), twice);
}

#[test]
fn definitions_are_conservative_and_tautologies_valid() {
    for (kind, formula, expected) in [
        ("definition", "![X]: (d(X) <=> ?[Y]: r(X,Y))", PASS),
        ("definition", "d = f(a)", PASS),
        ("definition", "![X]: (p(X) <=> $true)", Some("not new")),
        ("definition", "d <=> ~d", Some("by itself")),
        ("definition", "![X]: (d <=> p(X))", Some("not among its arguments")),
        ("definition", "![X]: d(X,X) = a", Some("distinct variables")),
        ("definition", "d => u", Some("must be an equation")),
        ("tautology", "![X: $int]: $lesseq(X,$abs(X))", PASS),
        ("tautology", "(?[X: $int]: $product(2,X) = n) <=> $remainder_e(n,2) = 0", PASS),
        ("tautology", "$quotient_e(n,0) = 0", Some("not valid")),
        ("tautology", "\"x\" != \"y\"", PASS),
        ("tautology", "\"x\" != \"new\"", Some("not valid")),
        ("assumption", "u", Some("its source")),
    ] {
        let step = format!("tff(b,plain,{formula},introduced({kind},[],[])).");
        assert_outcome(&steps_outcome(&["p(\"x\") | p(\"y\")"], &step), expected, &step);
    }
    let circle = "tff(b,definition,d <=> e,introduced(definition,[],[])).
                  tff(c,definition,e <=> ~d,introduced(definition,[],[])).";
    assert_outcome(&steps_outcome(&[], circle), Some("not new"), circle);
}

#[test]
fn datatypes_and_arrays_mean_what_the_problem_declares() {
    let script = "(declare-datatype list ((nil) (cons (head Int) (tail list)))) (declare-datatype coin ((up) (down)))
        (declare-const a (Array Int Int)) (declare-const xs list) (assert (= xs (cons 1 (tail xs)))) (assert false)";
    let invalid = Some("not valid");
    let [tautology, definition] = ["tautology", "definition"].map(|kind| format!("introduced({kind},[],[])"));
    let inference = "inference(injectivity,[status(thm)],[a])".to_owned();
    for (formula, source, expected) in [
        (
            "![X: $int, Y: list]: (cons(X,Y) != nil & cons(X,cons(X,Y)) != Y & tail(cons(X,Y)) = Y)",
            &tautology,
            PASS,
        ),
        ("![Y: list]: (Y = nil | Y = cons(head(Y),tail(Y)))", &tautology, PASS),
        ("![Y: list]: tail(Y) != Y", &tautology, invalid),
        ("head(nil) = 0", &tautology, invalid),
        ("![X: coin, Y: coin, Z: coin]: (X = Y | X = Z | Y = Z)", &tautology, PASS),
        ("![X: coin, Y: coin]: X = Y", &tautology, invalid),
        ("![I: $int, J: $int]: (I = J | select(store(a,I,1),J) = select(a,J))", &tautology, PASS),
        ("![I: $int, J: $int]: select(store(a,I,1),J) = select(a,J)", &tautology, invalid),
        ("![B: 'Array']: (a = B | select(a,difference(a,B)) != select(B,difference(a,B)))", &tautology, PASS),
        (
            "![B: 'Array']: (a = B | select(a,difference(B,B)) != select(B,difference(B,B)))",
            &tautology,
            invalid,
        ),
        ("look_alike(1,nil) != nil", &tautology, invalid),
        ("head(xs) = 1", &inference, PASS),
        ("tail(xs) = nil", &inference, NO_CONSEQUENCE),
        ("![Y: list]: head(Y) = 0", &definition, Some("not new")),
        ("![A: 'Array', B: 'Array']: difference(A,B) = 0", &definition, Some("not new")),
        ("![Y: list]: ('is-nil'(Y) <=> $true)", &definition, Some("not new")),
    ] {
        let steps = format!(
            "tff(t,type,look_alike: ($int * list) > list).
             tff(a,axiom,xs = cons(1,tail(xs)),file(x,assertion_1)). tff(b,plain,{formula},{source}).
             tff(end,axiom,$false,file(x,assertion_2))."
        );
        assert_outcome(&script_report(script, &framed("CNFRefutation", &steps)), expected, formula);
    }
}

#[test]
fn leaves_are_the_problems_and_all_conjectures_are_negated() {
    let stated = "fof(x,axiom,![X]: p(X)). fof(x,axiom,u). fof(c,conjecture,u). fof(d,conjecture,p(a)).";
    let proof = "fof(1,axiom,![Y]: p(Y),file(f,x)). fof(2,axiom,u,file(f,x)).
        fof(3,conjecture,u,file(f,c)). fof(4,conjecture,p(a),file(f,d)).
        fof(5,negated_conjecture,~(u & p(a)),inference(negate,[status(cth)],[3,4])).
        fof(6,plain,$false,inference(r,[status(thm)],[1:[bind(Y,$fot(a))],2,5])).";
    for (old, new, expected) in [
        ("", "", PASS),
        ("2,axiom,u", "2,axiom,v", Some("differs from")),
        ("file(f,d)", "file(f,e)", Some("no formula named")),
        ("4,conjecture", "4,axiom", Some("role")),
        ("[3,4]", "[3]", Some("leaves out a conjecture")),
        ("[3,4]", "[3,4,2]", Some("not a conjecture")),
        (",2,5]", ",3,5]", Some("may only be negated")),
        ("~(u & p(a))", "~u", NO_CONSEQUENCE),
        ("fof(2,", "fof(1,", Some("same name")),
        ("$false", "u", Some("last step")),
        ("[status(thm)]", "[status(sab)]", Some("status")),
        ("u,file(f,x)", "u", Some("no source")),
        ("fof(6", "include('x'). fof(6", Some("include")),
    ] {
        let answer = framed("CNFRefutation", &proof.replacen(old, new, 1));
        assert_outcome(&outcome_with(stated, &answer, CheckOptions::default()), expected, new);
    }
}

#[test]
fn a_problem_without_a_conjecture_has_none_to_negate() {
    let answer = framed("CNFRefutation", "fof(1,plain,$false,inference(n,[status(cth)],[])).");
    let outcome = outcome_with("fof(a,axiom,p).", &answer, CheckOptions::default());
    assert_outcome(&outcome, Some("negates no conjecture"), &answer);
}

#[test]
fn a_conjecture_that_is_false_does_not_close_a_proof() {
    let answer = framed("CNFRefutation", "fof(1,conjecture,$false,file(f,c)).");
    let outcome = outcome_with("fof(c,conjecture,$false).", &answer, CheckOptions::default());
    assert_outcome(&outcome, Some("only quotes a conjecture"), &answer);
}

#[test]
fn a_long_conjunction_gives_its_conjuncts_and_no_more() {
    let facts: Vec<String> = (0..300).map(|number| format!("s({number})")).collect();
    let long = format!("{} & ~(u | ?[X]: p(X))", facts.join(" & "));
    for (conclusion, expected) in [
        ("s(7) & ~u", PASS),
        ("~?[Y]: p(Y)", PASS),
        ("s(7) & s(300)", NO_CONSEQUENCE),
        ("~s(7)", NO_CONSEQUENCE),
        ("u", NO_CONSEQUENCE),
    ] {
        let step = format!("tff(b,plain,{conclusion},inference(r,[status(thm)],[a1])).");
        assert_outcome(&steps_outcome(&[&long], &step), expected, &step);
    }
}

#[test]
fn the_first_row_of_a_long_table_that_fits_counts() {
    let rows = (0..30).chain([7]).enumerate().map(|(place, value)| format!("$ite(X = {value},{place},"));
    let table = format!("{}$uminus(X){}", rows.collect::<String>(), ")".repeat(31));
    let answer = framed("Model", &format!("tff(m,interpretation,![X: $int]: g(X) = {table})."));
    for (formula, expected) in [
        ("g(7) = 7 & g(29) = 29 & g(40) = -40", PASS),
        ("?[X: $int]: g(X) = 29", PASS),
        ("g(7) = 30", Some("makes it false")),
    ] {
        let outcome = outcome_with(&format!("tff(a,axiom,{formula})."), &answer, CheckOptions::default());
        assert_outcome(&outcome, expected, formula);
    }
}

#[test]
fn an_answer_beyond_the_limits_is_not_called_wrong() {
    let outcome = steps_outcome(&[], "tff(b,plain,$less(0.0,1e999999),introduced(tautology,[],[])).");
    assert!(matches!(outcome, CheckReport::Undecided(_)), "{outcome}");
}

#[test]
fn models_are_structures_that_satisfy_every_formula() {
    let stated = "tff(a,axiom,![X]: (f(X) != X & f(f(X)) = X)). tff(b,axiom,![X: $int]: $less(X,g(X))).
        tff(c,axiom,$quotient_e(n,0) = 7 & \"x\" != a & f(\"y\") != \"y\"). tff(goal,conjecture,![X]: X = a).";
    let model = "tff(t,type,e1: $i). tff(t,type,e2: $i).
        tff(m,interpretation,![X]: (X = e1 | X = e2) & $distinct(e1,e2)).
        tff(m,interpretation,![X]: f(X) = $ite(X = e1,e2,e1)). tff(m,interpretation,a = e1).
        tff(m,interpretation,\"x\" = e2). tff(m,interpretation,\"y\" = e1). tff(m,interpretation,n = 6).
        tff(m,interpretation,![X: $int]: g(X) = $ite($less(X,0),0,$sum(X,1))).
        tff(m,interpretation,![X: $int]: $quotient_e(X,0) = $sum(X,1)).";
    let falsifies = Some("makes it false");
    for (old, new, expected) in [
        ("", "", PASS),
        ("e2,e1))", "e2,e2))", falsifies),
        ("$less(X,0)", "$less(X,1)", falsifies),
        ("n = 6", "n = 5", falsifies),
        ("$quotient_e(X,0)", "$quotient_t(X,0)", falsifies),
        ("0) = $sum(X,1)", "0) = $remainder_e(X,0)", Some("what may be one")),
        ("\"y\" = e1", "\"y\" = e2", Some("one value")),
        ("n = 6", "u <=> $true", Some("lacks a definition of `n`")),
        ("n = 6", "n = g(5)", Some("no element")),
        ("n = 6", "a = e2", Some("defined already")),
        ("n = 6", "e1 = e2", Some("neither")),
        ("n = 6", "g(1) = 2", Some("neither")),
        ("n = 6", "![X: $int]: n = X", Some("neither")),
        ("n = 6", "![X: $int]: X = n", Some("domain already")),
        (" & $distinct(e1,e2)", "", Some("neither")),
        ("X = e2) & $distinct(e1,e2)", "X = a) & $distinct(e1,a)", Some("new constants")),
    ] {
        let answer = framed("Model", &model.replacen(old, new, 1));
        assert_outcome(&outcome_with(stated, &answer, CheckOptions::default()), expected, new);
    }
    let true_goal = stated.replace("![X]: X = a)", "?[X]: X = a)");
    let outcome = outcome_with(&true_goal, &framed("Model", model), CheckOptions::default());
    assert_outcome(&outcome, Some("conjecture false"), &true_goal);
}

#[test]
fn the_evidence_must_fit_the_status() {
    let proof = framed("CNFRefutation", "fof(a,axiom,$false,file(f,a)).");
    let outcome = |answer: &str| outcome_with("fof(a,axiom,$false).", answer, CheckOptions::default());
    for (status, expected) in [
        ("% SZS status Unsatisfiable for x", PASS),
        ("unsat", PASS),
        ("sat", Some("status")),
        ("sat\nunsat", Some("status")),
        (" # SZS status Satisfiable for x", Some("status")),
        ("% SZS status Theorem for x", Some("status")),
        ("% SZS status Satisfiable for x", Some("status")),
    ] {
        assert_outcome(&outcome(&format!("{status}\n{proof}")), expected, status);
    }
    assert_outcome(&outcome(&proof.replace("end", "")), Some("cut off"), &proof);
    let from_the_future = framed("Model", "% Harrier model, format 99");
    for answer in ["unsat", &framed("Saturation", "cnf(a,axiom,p)."), &proof.repeat(2), &from_the_future] {
        assert!(matches!(outcome(answer), CheckReport::NotCheckable(_)), "{answer}");
    }
}

#[test]
fn a_check_that_runs_out_of_time_is_undecided() {
    let options = CheckOptions { time_limit: Some(Duration::ZERO), ..CheckOptions::default() };
    let proof = framed("CNFRefutation", "fof(a,axiom,$false,file(f,a)).");
    assert!(matches!(outcome_with("fof(a,axiom,$false).", &proof, options), CheckReport::Undecided(_)));
}
