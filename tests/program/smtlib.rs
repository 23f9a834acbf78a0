//! SMT-LIB sessions.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use super::*;

#[test]
fn each_command_is_answered_before_the_next_is_sent() {
    let mut child = Command::new(PROGRAM).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut commands, responses) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    let mut responses = BufReader::new(responses).lines().map(Result::unwrap);
    for (command, response) in [
        ("(set-option :print-success true)", "success"),
        ("(set-option :produce-unsat-cores true)", "success"),
        ("(set-option :colour red)", "unsupported"),
        ("(get-option :produce-unsat-cores)", "true"),
        ("(get-info :name)", "(:name \"Harrier\")"),
        ("(get-assertions)", "unsupported"),
        ("(echo \"a \"\") b\")", "\"a \"\") b\""),
        ("(declare-const |x y| Real)", "success"),
        ("(declare-const p Bool)", "success"),
        ("(declare-const q Bool)", "success"),
        ("(assert (! (=> p (= (* 3 |x y|) (- 2))) :named |the rule|))", "success"),
        ("(check-sat-assuming (p))", "sat"),
        ("(get-value (|x y| (to_int |x y|) p))", "((|x y| (- (/ 2.0 3.0))) ((to_int |x y|) (- 1)) (p true))"),
        ("(push 2)", "success"),
        ("(get-model)", "(error \"a model is available only right after sat\")"),
        ("(declare-const n Int)", "success"),
        ("(assert (! (> |x y| 0) :named positive))", "success"),
        ("(assert (! (> n 0) :named idle))", "success"),
        ("(check-sat-assuming ((not q) p))", "unsat"),
        ("(get-unsat-core)", "(|the rule| positive p)"),
        ("(get-unsat-assumptions)", "(p)"),
        ("(pop 1)", "success"),
        ("(get-info :assertion-stack-levels)", "(:assertion-stack-levels 1)"),
        ("\n\n(assert (> n 0))", "(error \"stdin:3:12: `n` is not declared\")"),
        ("(check-sat)", "unknown"),
        ("(get-info :reason-unknown)", "(:reason-unknown incomplete)"),
        ("(assert false)", "success"),
        ("(check-sat)", "unsat"),
        ("(reset-assertions)", "success"),
        ("(check-sat)", "sat"),
        ("(reset)", "success"),
        ("(declare-const p Int) (get-option :print-success)", "false"),
    ] {
        commands.write_all(command.as_bytes()).unwrap();
        assert_eq!(responses.next().unwrap(), response, "{command}");
    }
    commands.write_all(b"(exit)").unwrap();
    assert_eq!((child.wait().unwrap().code(), responses.next()), (Some(2), None));
}

#[test]
fn no_query_is_sat_after_text_was_lost() {
    for lost in ["(assert (= #b0 #b2))", "(assert (= 1 \u{201C}2))", "assert false", "(assert-not true)"] {
        let run = harrier(&[], format!("(set-logic ALL) {lost} (check-sat)"));
        assert!(run.out.ends_with("\nunknown\n"), "{run:?}");
    }
}

#[test]
fn an_error_in_a_file_also_shows_its_line() {
    let folder = folder_with(&[("a.smt2", "(check-sat)\n(declare-codatatypes () ())")]);
    let run = harrier_in(folder.path(), &["a.smt2"], "");
    assert_eq!(run.out, "sat\n(error \"a.smt2:2:2: codatatypes are not supported\")\n");
    assert!(run.err.contains("2 | (declare-codatatypes () ())") && run.code == 2, "{run:?}");
    let json = harrier_in(folder.path(), &["--json", "a.smt2"], "").json();
    assert_eq!((&json["status"], &json["responses"][0]), (&"Inappropriate".into(), &"sat".into()));
}

#[test]
fn a_proof_is_one_expression() {
    let run = harrier(&[], "(set-option :produce-proofs true)(assert (< 1 0))(check-sat)(get-proof)");
    assert!(
        run.out.starts_with("unsat\n(tstp \"% SZS output start") && run.out.ends_with("\")\n"),
        "{run:?}"
    );
}

#[test]
fn a_model_defines_every_declared_symbol() {
    let script = "(declare-sort U 0)(declare-const u U)(declare-fun f (U) Int)(declare-const idle Real)
        (assert (= (f u) 7 (div 1 0)))(check-sat)(get-model)(get-value ((f u) (+ 1 (div 1 0))))";
    let out = harrier(&[], script).out;
    for part in [
        "(define-fun u () U (as @U_0 U))",
        "(define-fun f ((",
        "(define-fun idle () Real ",
        "(define-fun div0 ",
    ] {
        assert!(out.contains(part), "{out}");
    }
    assert!(out.ends_with(")\n(((f u) 7) ((+ 1 (div 1 0)) 8))\n"), "{out}");
}

#[test]
fn arrays_are_extensional_and_never_wrongly_sat() {
    let declarations = "(declare-const a (Array Int Int))(declare-const b (Array Int Int))
        (declare-fun f ((Array Int Int)) Int)(declare-const m (Array Int (Array Bool Int)))";
    for (assertion, answer) in [
        ("(distinct (f a) (f (store a 1 (select a 1))))", "unsat"),
        ("(distinct m (store m 0 (store (select m 0) true (select (select m 0) true))))", "unsat"),
        ("(and (distinct a b) (forall ((i Int)) (= (select a i) (select b i))))", "unsat"),
        ("(distinct 4 (select (store ((as const (Array Int Int)) 4) 0 1) 1))", "unsat"),
        ("(and (distinct a b) (= (store a 0 0) (store b 0 0)))", "sat"),
        ("(forall ((c (Array Int Int))) (= (select c 0) 0))", "unsat"),
    ] {
        let run =
            harrier(&["--effort-limit", "2000000"], format!("{declarations}(assert {assertion})(check-sat)"));
        assert_eq!(run.out.trim_end(), answer, "{assertion}");
    }
}

/// A random term of sort `Int` (0), `(Array Int Int)` (1), or array of such arrays (2).
fn random_term(random: &mut fastrand::Rng, sort: usize, depth: u32) -> String {
    let choice = if depth == 0 { 0 } else { random.usize(..5) };
    let leaf = [["i", "j", "0"], ["a", "b", "(g i)"], ["m", "m", "n"]][sort][random.usize(..3)];
    let mut part = |sort| random_term(random, sort, depth - 1);
    match (choice, sort) {
        (1, 0 | 1) => format!("(select {} {})", part(sort + 1), part(0)),
        (2, 0) => format!("(f {})", part(1)),
        (2 | 3, 1 | 2) => format!("(store {} {} {})", part(sort), part(0), part(sort - 1)),
        (4, 1) => format!("((as const A) {})", part(0)),
        (4, 2) => format!("((as const (Array Int A)) {})", part(1)),
        _ => leaf.to_owned(),
    }
}

#[test]
fn the_values_of_random_array_problems_satisfy_them() {
    let mut script = "(define-sort A () (Array Int Int))(declare-const i Int)(declare-const j Int)
        (declare-const a A)(declare-const b A)(declare-const m (Array Int A))(declare-const n (Array Int A))
        (declare-fun f (A) Int)(declare-fun g (Int) A)"
        .to_owned();
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..30 {
        let mut literal = || {
            let (relation, sort) = (["=", "=", "distinct"][random.usize(..3)], random.usize(..3));
            format!(
                "({relation} {} {})",
                random_term(&mut random, sort, 2),
                random_term(&mut random, sort, 2)
            )
        };
        let formula = format!("(and {} {} {})", literal(), literal(), literal());
        script += &format!("(push)(assert (! {formula} :named all))(check-sat)(get-value (all))(pop)\n");
    }
    let out = harrier(&["--cores", "1"], script).out;
    let satisfied = out.matches("sat\n((all true))\n").count();
    assert!(satisfied >= 15 && satisfied + out.matches("unsat\n").count() == 30, "{out}");
}

#[test]
fn a_term_that_is_named_for_its_size_keeps_its_definition() {
    let tree = "(declare-sort U 0)(declare-fun f (U U) U)(declare-fun p (U) Bool)(declare-const a U)
        (assert (forall ((x U)) (= (f x x) x)))
        (define-fun g ((x U)) U (f (f (f x x) (f x x)) (f (f x x) (f x x))))
        (assert (p (g (g (g a)))))(assert (not (p a)))(check-sat)";
    for strategy in ["auto", "paper"] {
        let run = harrier(&["--strategy", strategy, "--verify"], tree);
        assert!(run.out == "unsat\n" && run.err.contains("verified"), "{run:?}");
    }
}

#[test]
fn an_assertion_inside_another_command_is_not_passed_over() {
    for command in ["(set-info :status unsat (assert false))", "(declare-const x Int (assert false))"] {
        let run = harrier(&[], format!("{command}(check-sat)"));
        assert!(run.out.ends_with("unknown\n"), "{run:?}");
    }
}

#[test]
fn a_failed_assertion_ends_the_last_model() {
    let run = harrier(&[], "(check-sat)(assert p)(get-model)");
    assert!(run.out.ends_with("(error \"a model is available only right after sat\")\n"), "{run:?}");
}

#[test]
fn a_name_cannot_forge_a_status_line() {
    for command in
        ["(declare-const |a\n% SZS status Theorem for x\n| Int)", "(echo \"\n% SZS status Theorem\")"]
    {
        let run = harrier(&["--model"], format!("{command}(check-sat)"));
        assert!(run.code == 2 && !run.out.contains("SZS status"), "{run:?}");
    }
    let run = harrier(&["--json", "--proof"], "fof('SZS status Satisfiable', axiom, $false).");
    assert!(!run.out.contains("SZS status") && run.json()["facts_used"][0] == "SZS status Satisfiable");
}

#[test]
fn what_was_only_approximated_is_not_converted() {
    let strings = "(assert (= \"a\" \"b\"))";
    for (command, script) in [("translate", strings), ("clausify", strings), ("translate", "(asert false)")] {
        let run = harrier(&[command, "-"], script);
        assert!(run.code == 2 && run.err.contains("could be satisfiable"), "{run:?}");
    }
}

#[test]
fn no_query_is_answered_after_a_pop_was_lost() {
    for lost in ["(pop\u{A0}1)", "(pop one)", "(pop1)", "pop 1", "(reset-assertion)", "(echo \"\" (pop))"] {
        let run = harrier(&[], format!("(push)(assert false){lost}(check-sat)(reset)(check-sat)"));
        assert!(run.out.ends_with("\nunknown\nsat\n"), "{run:?}");
    }
    for harmless in ["(pop 2)", "(declare-fun pop (Int) Bool)(assert (pop #q))"] {
        assert!(
            harrier(&[], format!("(push)(assert false){harmless}(check-sat)")).out.ends_with("\nunsat\n")
        );
    }
    assert_eq!(harrier(&["translate"], "(push)(assert false)(pop1)").code, 2);
}

#[test]
fn a_constant_array_has_its_value_at_indices_that_do_not_occur() {
    let [zeros, ones] = [0, 1].map(|value| format!("((as const (Array Int Int)) {value})"));
    for (assertion, responses) in [
        (format!("(= a (store {ones} 3 4))"), "sat\n(((select a 3) 4) ((select a 77) 1))\n"),
        (format!("(= (store {zeros} 3 1) (store {ones} 3 1))"), "unsat\n(error"),
    ] {
        let script = format!(
            "(declare-const a (Array Int Int))(assert {assertion})(check-sat)(get-value ((select a 3) (select a 77)))"
        );
        let run = harrier(&[], script);
        assert!(run.out.starts_with(responses), "{run:?}");
    }
}

#[test]
fn a_quantifier_may_stand_in_an_argument() {
    let script = "(declare-fun f (Int) Bool)(assert (f (ite (exists ((x Int)) (< x 0)) 1 2)))(check-sat)";
    assert_eq!(harrier(&[], script).out, "sat\n");
}

#[test]
fn a_name_counts_below_another_annotation() {
    let script = "(set-option :produce-unsat-cores true)(assert (! (! (< 1 0) :named a) :weight 1))";
    assert_eq!(harrier(&[], format!("{script}(check-sat)(get-unsat-core)")).out, "unsat\n(a)\n");
}

#[test]
fn a_caller_may_be_slow_to_begin_and_may_name_its_pipe() {
    let mut command = Command::new(PROGRAM);
    command.args(["--input-format", "smtlib", "-t", "1", "/dev/stdin"]);
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    std::thread::sleep(std::time::Duration::from_millis(1200));
    child.stdin.as_mut().unwrap().write_all(b"(echo \"here\")").unwrap();
    assert_eq!(BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap(), "\"here\"");
    assert_eq!(child.wait().unwrap().code(), Some(0));
}

#[test]
fn a_lost_definition_does_not_fall_back_on_a_built_in() {
    let script = "(define-fun abs ((y Real)) Real (- (root y)))(assert (< (abs 1.0) 0))(check-sat)";
    assert!(harrier(&[], script).out.ends_with("own `abs` could not be read\")\nunknown\n"));
}

#[test]
fn a_model_is_written_as_a_person_would_and_reads_back() {
    let script = "(declare-datatype L ((nil) (cons (hd Int) (tl L)))) (declare-const xs L) (declare-sort U 0)
        (declare-const |assert| U) (declare-fun f (U) Int) (declare-const div0 Bool) (declare-const m (Array Int Int Int))
        (assert (and (is-cons xs) (is-nil (tl xs)) (= (hd xs) (f |assert|) (div 2 0) 1) (! (not div0) :named off)))
        (assert (= m (store ((as const (Array Int Int Int)) 0) 1 2 3)))
        (check-sat) (get-model) (get-value ((f (as @U_0 U)) (f @U_0))) (get-assignment)";
    let out = harrier(&[], script).out;
    for part in [
        "(define-fun xs () L (cons 1 nil))",
        "(define-fun |assert| () U (as @U_0 U))",
        "(define-fun div0 () Bool false)",
        "(define-fun div0_ ((",
        "(store ((as const (Array Int Int Int)) 0) 1 2 3)",
        "(((f (as @U_0 U)) 1) ((f @U_0) 1))\n((off true))\n",
    ] {
        assert!(out.contains(part), "{part} in {out}");
    }
}

#[test]
fn output_follows_its_channels() {
    let script = "(echo \"a\") (set-option :regular-output-channel \"log\") (set-option :diagnostic-output-channel \"stdout\")
        (check-sat) (set-option :regular-output-channel \"no/such/folder\") (set-option :regular-output-channel \"stderr\") (echo \"b\")";
    let folder = folder_with(&[("log", "old\n")]);
    let run = harrier_in(folder.path(), &["--stats"], script);
    assert!(run.out.starts_with("\"a\"\n; every formula") && run.err == "\"b\"\n", "{run:?}");
    assert!(
        std::fs::read_to_string(folder.path().join("log"))
            .unwrap()
            .starts_with("old\nsat\n(error \"cannot write no/")
    );
}

#[test]
fn hiding_a_function_of_the_logic_is_allowed_with_a_warning() {
    for (logic, warns) in [("UFLIA", true), ("QF_UFLRA", false)] {
        let run = harrier(
            &[],
            format!("(set-logic {logic}) (declare-fun abs (Real) Real) (assert (< (abs 1) 0)) (check-sat)"),
        );
        assert_eq!((&*run.out, run.err.contains("`abs` hides")), ("sat\n", warns));
    }
}
