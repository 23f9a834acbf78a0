//! `harrier check`: each verdict has its own exit status.

use super::*;

const PROBLEM: &str = "examples/stock.p";

#[test]
fn a_saved_proof_is_verified_and_a_damaged_one_refused() {
    let answer = harrier(&["--proof", PROBLEM], "").out;
    for (problem, answer, verdict, code) in [
        (PROBLEM, &*answer, "verified", 0),
        (PROBLEM, &answer.replace("10", "11"), "refused", 4),
        ("examples/sorted.p", &answer, "refused", 4),
        (PROBLEM, "% SZS status Timeout for stock\n", "not checkable", 1),
        ("missing.p", &answer, "", 2),
    ] {
        let run = harrier(&["check", problem, "-"], answer);
        assert!(run.out.starts_with(verdict) && run.code == code, "{run:?}");
    }
}

#[test]
fn models_and_answers_to_scripts_are_checked_too() {
    for problem in ["examples/halving.p", "examples/swap.smt2"] {
        let run = harrier(&["check", problem, "-"], harrier(&["--proof", "--model", problem], "").out);
        assert!(run.out.starts_with("verified") && run.code == 0, "{run:?}");
    }
}

#[test]
fn exported_steps_are_unsatisfiable() {
    let folder = folder_with(&[]);
    let export = folder.path().to_str().unwrap();
    let run = harrier(&["check", "--export", export, PROBLEM, "-"], harrier(&["--proof", PROBLEM], "").out);
    let steps = files_in(export);
    assert!(run.code == 0 && !steps.is_empty(), "{run:?}");
    for step in steps {
        assert_eq!(harrier(&[step.to_str().unwrap()], "").out, "unsat\n");
    }
}

/// Its queries have a model with a list, an array and a selector of the wrong constructor; a proof by
/// acyclicity; one by extensionality; and one by unfolding.
const THEORIES: &str = "(declare-datatype Stack ((empty) (push (top Int) (below Stack))))
    (define-fun-rec height ((s Stack)) Int (ite (= s empty) 0 (+ 1 (height (below s)))))
    (declare-const s Stack) (declare-const a (Array Int Stack)) (declare-const i Int)
    (assert (= (select a i) (push 1 s))) (assert (= (top empty) 7))
    (push) (assert (= (height s) 1)) (check-sat) (pop)
    (push) (assert (= s (push 2 (select a i)))) (check-sat) (pop)
    (push) (assert (distinct a (store a i (push 1 s)))) (check-sat) (pop)
    (assert (= (height (select a i)) (height s))) (check-sat)";

#[test]
fn evidence_with_theories_is_verified_and_exported_with_each_background() {
    for engine in if cfg!(z3) { &["native", "z3"][..] } else { &["native"] } {
        let folder = folder_with(&[("a.smt2", THEORIES)]);
        let run = |arguments: &[&str], input: &str| harrier_in(folder.path(), arguments, input);
        let answer = run(&["--cores", "1", "--proof", "--model", "--background", engine, "a.smt2"], "").out;
        let checked = run(&["check", "--background", engine, "--export", "steps", "a.smt2", "-"], &answer);
        assert!(checked.out.starts_with("verified: 4 of 4"), "{checked:?}\n{answer}");
        let steps = files_in(folder.path().join("steps"));
        assert!(steps.len() >= 4);
        for step in steps {
            assert_eq!(
                run(&["--cores", "1", step.to_str().unwrap()], "").out,
                "unsat\n",
                "{}",
                step.display()
            );
        }
    }
}

#[test]
fn a_model_is_sought_after_a_saturation_if_one_is_wanted() {
    let finite = "fof(a, axiom, ![X]: (p(X) <~> p(f(X)))).";
    assert!(harrier(&["--cores", "1"], finite).out.contains("saturated"));
    assert!(harrier(&["--cores", "1", "--verify"], finite).out.contains("check: verified"));

    let infinite = "fof(a, axiom, ![X]: g(f(X)) = X). fof(b, axiom, ![X]: f(X) != c).";
    let run = harrier(&["--cores", "1", "--model", "--effort-limit", "150000"], infinite);
    run.assert_status("Satisfiable", 0);
    assert!(run.out.contains("SZS output start Saturation"), "{run:?}");
}

#[test]
fn each_response_to_a_script_is_checked_against_its_own_query() {
    let script = "examples/meeting.smt2";
    let answer = harrier(&["--proof", "--model", script], "").out;
    for (answer, verdict, code) in [
        (answer.clone(), "verified: 2 of 2 queries", 0),
        (answer.replacen("sat", "unsat", 1), "refused: 1 of 2 queries", 4),
        (answer.replacen("sat", "unknown", 1), "not checkable: 1 of 2 queries", 1),
        (answer[..answer.find("unsat").unwrap()].to_owned(), "not checkable: 1 of 2 queries", 1),
        (format!("unsat\n{answer}"), "refused: 2 of 3 queries", 4),
    ] {
        let run = harrier(&["check", script, "-"], answer);
        assert!(run.out.starts_with(verdict) && run.code == code, "{run:?}");
    }
}

#[test]
fn deeply_nested_quantifiers_give_a_short_proof() {
    let nested: String = (0..400).map(|level| format!("![X{level}]: (p(X{level}) => ")).collect();
    let problem = format!("fof(g, conjecture, {nested}p(X0){}).", ")".repeat(400));
    let run = harrier(&["--cores", "1", "--proof", "--verify"], problem);
    assert!(run.out.contains("check: verified") && run.out.len() < 100_000, "{}", run.out.len());
}

#[test]
fn a_long_table_is_halved() {
    let facts: String = (0..1500).map(|point| format!("(assert (= (f {point}) {point}))")).collect();
    let run = harrier(
        &["--cores", "1", "--model", "--verify"],
        format!("(declare-fun f (Int) Int){facts}(check-sat)"),
    );
    assert!(run.out.matches("(ite (< ").count() == 1 && run.err.contains("check: verified"), "{}", run.err);
}

#[test]
fn a_proof_names_the_engine_that_was_chosen_whether_or_not_it_has_replied() {
    for (engine, problem) in [("auto", PROBLEM), ("native", "-")] {
        let run = harrier(&["--proof", "--strategy", "saturate", "--background", engine, problem], THEOREM);
        assert!(run.out.contains(&format!("format 2, background {engine}\n")), "{run:?}");
    }
}
