//! Polymorphic problems in both languages, from their text to a checked answer.

use super::*;

const DECLARATIONS: &str = "tff(t,type,s: $tType). tff(t,type,p: !>[A: $tType]: (A > $o)).
    tff(t,type,k: !>[A: $tType]: $o). tff(t,type,c: !>[A: $tType]: A).\n";
const LISTS: &str = "tff(t,type,list: $tType > $tType). tff(t,type,one: !>[A: $tType]: (A > list(A))).\n";
const THREE: &str = "tff(a,axiom,![A: $tType]: ?[X: A, Y: A, Z: A]: $distinct(X,Y,Z)).";

#[track_caller]
fn assert_verified(text: &str, status: &str) {
    let run = harrier(&["--cores", "1", "--verify", "--proof", "--model"], format!("{DECLARATIONS}{text}"));
    run.assert_status(status, 0);
    assert!(run.out.contains("% check: verified"), "{text}\n{run:?}");
}

#[test]
fn theorems_are_proved_at_the_types_that_they_need() {
    for text in [
        "tff(a,axiom,![A: $tType, X: A]: p(A,X)). tff(c,conjecture,p($int,1) & p(s,c(s))).",
        "tff(a,axiom,![A: $tType, X: A]: p(A,X)). tff(c,conjecture,![B: $tType]: p(B,c(B))).",
        "tff(a,axiom,k(s) | k($int)). tff(c,conjecture,?[A: $tType]: k(A)).",
        "tff(a,axiom,?[A: $tType]: k(A)). tff(c,conjecture,~ ![A: $tType]: ~k(A)).",
        "tff(a,axiom,u => ![A: $tType]: k(A)). tff(c,conjecture,u => k(s)). tff(d,conjecture,![A: $tType]: (u => k(A))).",
        "tff(a,axiom,![A: $tType]: ?[B: $tType]: (k(A) <~> k(B))). tff(c,conjecture,?[A: $tType]: k(A)).",
        "tff(a,axiom,![A: $tType]: u). tff(c,conjecture,u).",
        "tff(c,conjecture,$let(id: !>[A: $tType]: (A > A), id(B,X) := X, id($int,1) = 1 & id($o,$true))).",
        "tff(t,type,two: !>[A: $tType]: (A > [A,A])). tff(a,axiom,![A: $tType, X: A]: two(A,X) = [X,X]).
         tff(c,conjecture,two($int,1) != [1,2]).",
        &format!(
            "{LISTS} tff(a,axiom,![A: $tType, X: A]: (p(A,X) => p(list(A),one(A,X)))). tff(b,axiom,p($int,1)).
             tff(c,conjecture,?[X: list(list(list($int)))]: p(list(list(list($int))),X))."
        ),
    ] {
        assert_verified(text, "Theorem");
    }
}

#[test]
fn an_axiom_binds_types_that_the_problem_never_mentions() {
    let singletons = "tff(a,axiom,![A: $tType, X: A, Y: A]: X = Y).";
    assert_verified(singletons, "Unsatisfiable");
    assert_verified(&format!("{LISTS}{singletons}"), "Unsatisfiable");
}

#[test]
fn a_model_needs_all_instances() {
    assert_verified("tff(a,axiom,k(s)). tff(c,conjecture,![A: $tType]: k(A)).", "CounterSatisfiable");
    assert_verified(&format!("{LISTS} tff(a,axiom,p(list(s),one(s,c(s))) & ~p(s,c(s)))."), "Satisfiable");
    assert_verified(
        "tff(a,axiom,![A: $tType]: p(A,c(A))). tff(c,conjecture,![X: s]: p(s,X)).",
        "CounterSatisfiable",
    );
    assert_verified("tff(a,axiom,?[A: $tType]: k(A)). tff(b,axiom,?[A: $tType]: ~k(A)).", "Satisfiable");
    let run = harrier(
        &[],
        format!("{DECLARATIONS}{LISTS} tff(a,axiom,![A: $tType]: p(A,c(A))). tff(b,axiom,p($int,1))."),
    );
    run.assert_status("GaveUp", 1);
    assert!(run.out.contains("only some type instances"), "{run:?}");
}

#[test]
fn erasing_types_shows_only_that_there_is_a_model() {
    let answer = |text: &str| {
        harrier(&["--model"], format!("{DECLARATIONS}{LISTS} tff(a,axiom,![A: $tType]: p(A,c(A))). {text}"))
    };
    answer("").assert_status("Satisfiable", 0);
    assert!(answer("").out.contains("the types erased"));
    answer("tff(c,conjecture,![A: $tType, X: A]: p(A,X)).").assert_status("CounterSatisfiable", 0);
    // Erased, this is a contradiction; yet `s` may have one element.
    answer("tff(b,axiom,![X: s]: X = c(s)).").assert_status("GaveUp", 1);
    // Erased, this would have a model but for the axiom of infinity; yet `$int` is a type.
    answer("tff(b,axiom,![A: $tType, X: A]: X = c(A)).").assert_status("Unsatisfiable", 0);
}

#[test]
fn erasing_types_does_not_make_the_reals_countable() {
    let text = "tff(l,type,list: $tType > $tType). tff(f,type,f: !>[A: $tType, B: $tType]: (A > B)).
        tff(a,axiom,![A: $tType, B: $tType, X: A]: f(B,A,f(A,B,X)) = X).";
    let run = harrier(&["--effort-limit", "300000"], text);
    assert!(run.code == 1 && !run.out.contains("Satisfiable"), "{run:?}");
}

#[test]
fn bool_is_a_type_only_where_the_problem_makes_it_one() {
    assert_verified(THREE, "Satisfiable");
    assert_verified(&format!("{THREE} tff(b,axiom,k($o))."), "Unsatisfiable");
    harrier(&[], format!("{THREE} tff(b,axiom,?[X: $o]: X).")).assert_status("GaveUp", 1);
}

#[test]
fn a_problem_is_translated_only_with_all_its_instances() {
    let axiom = "tff(a,axiom,![A: $tType]: k(A)).";
    let finite = harrier(&["translate"], format!("{DECLARATIONS}{axiom}"));
    assert_eq!(finite.out.matches("(assert ").count(), 5, "{finite:?}");
    let endless = harrier(&["clausify"], format!("{DECLARATIONS}{LISTS}{axiom}"));
    assert!(endless.code != 0 && endless.err.contains("only some type instances"), "{endless:?}");
}

#[test]
fn facts_are_named_once_however_many_instances_they_have() {
    let text = std::fs::read_to_string(Path::new(ROOT).join("examples/lists.p")).unwrap();
    let outcome = harrier::prove(&harrier::Problem::from_tptp(&text).unwrap(), &harrier::Options::default());
    assert_eq!(outcome.facts_used().unwrap(), ["length_nil", "length_cons", "same_length"]);
}

const PARAMETERS: &str = "(declare-sort-parameter A) (declare-sort-parameter B)
    (declare-datatype List (par (T) ((nil) (cons (head T) (tail (List T))))))
    (declare-fun f (A) B) (declare-fun p (A) Bool) (declare-const c A)\n";

fn responses(script: &str) -> Run {
    harrier(&["--cores", "1", "--verify"], format!("{PARAMETERS}{script}"))
}

#[test]
fn scripts_are_refuted_at_the_sorts_that_they_need() {
    for script in [
        "(assert (forall ((x A)) (p x))) (assert (not (p (cons 1 (as nil (List Int))))))",
        "(assert (forall ((x A)) (= ((as f A) x) x))) (assert (< ((as f Int) 1) 1))",
        "(assert (exists ((x A) (y A) (z A)) (distinct x y z)))",
        "(define-fun twice ((x B)) (List B) (cons x (cons x (as nil (List B)))))
         (assert (distinct (head (tail (twice true))) (= 2 (head (twice 2)))))",
        "(assert (forall ((a (Array A B B)) (i A) (j B)) (p (select a i j))))
         (assert (forall ((x A)) (=> (p x) (p (cons x (as nil (List A)))))))
         (assert (not (p (cons #b1 (as nil (List (_ BitVec 1)))))))",
        "(define-fun-rec size ((l (List A))) Int (match l ((nil 0) ((cons h t) (+ 1 (size t))))))
         (declare-const l (List Real)) (assert (< (size l) 0))",
        "(set-option :smt.mbqi false) (assert (forall ((x A)) (! (p x) :pattern ((p x))))) (assert (not (p 3)))",
    ] {
        let run = responses(&format!("{script} (check-sat)"));
        assert!(run.out == "unsat\n" && run.err.starts_with("; check: verified"), "{script}\n{run:?}");
    }
}

#[test]
fn a_script_is_satisfiable_only_while_no_assertion_is_polymorphic() {
    let run = responses(
        "(set-option :produce-unsat-cores true) (assert (! (not (p 1)) :named one)) (assert (= (as c Int) 7))
         (push) (assert (p (as c (List A)))) (check-sat)
         (assert (! (forall ((x B)) (p x)) :named all)) (check-sat) (get-unsat-core) (pop)
         (check-sat) (get-value ((as c Int) (p 1))) (get-model)",
    );
    assert!(
        run.out.starts_with("unknown\nunsat\n(one all)\nsat\n(((as c Int) 7) ((p 1) false))\n"),
        "{run:?}"
    );
    assert!(run.out.contains("(define-fun c () Int 7)") && !run.out.contains(" A"), "{run:?}");
}

#[test]
fn strict_patterns_hold_for_instances() {
    let script = "(set-option :smt.mbqi false)
        (assert (forall ((x A)) (! (p x) :pattern (((as f Int) x))))) (assert (not (p 3))) (check-sat)";
    assert_eq!(responses(script).out, "unknown\n");
}

#[test]
fn ill_sorted_scripts_are_told_where_and_why() {
    for (script, cause) in [
        ("(assert (p c))", "the sort of `c` is ambiguous"),
        ("(assert (= 1 (f 1)))", "the sort of `f` is ambiguous"),
        ("(assert (forall ((x A)) (< x 1)))", "found A"),
        ("(assert (forall ((x A) (y B)) (= x y)))", "expected a term of sort A, found B"),
        (
            "(declare-fun g ((List A)) Int) (assert (= 0 (g 1)))",
            "an instance of the sort (List A), found Int",
        ),
        ("(declare-fun g (A A) Int) (assert (= 0 (g 1 true)))", "expected a term of sort Int, found Bool"),
        ("(define-fun g () Bool (p (as c A)))", "the body of `g` has the parameter A"),
        ("(define-fun-rec g ((x B)) Bool (p (as c A)))", "the body of `g` has the parameter A"),
        ("(declare-datatype D ((d (field A))))", "cannot use a declared sort parameter"),
        ("(declare-sort-parameter A)", "already declared"),
        ("(assert (p (lambda ((i Int)) (p (as c A)))))", "lambdas over sort parameters"),
        ("(assert (forall ((s (Seq A))) (= 0 (seq.len s))))", "over sort parameters"),
    ] {
        let run = responses(script);
        assert!(run.out.starts_with("(error \"stdin:4:") && run.out.contains(cause), "{script}\n{run:?}");
    }
}
