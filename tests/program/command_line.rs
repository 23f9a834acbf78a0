//! Flags, output lines and exit statuses.

use super::*;

#[test]
fn a_pipe_gets_the_answer_and_nothing_else() {
    for arguments in [&[][..], &["-"]] {
        let run = harrier(arguments, THEOREM);
        assert_eq!((&*run.out, &*run.err, run.code), ("% SZS status Theorem for stdin\n", "", 0));
    }
}

#[test]
fn each_kind_of_problem_has_its_status_and_exit() {
    for (text, status, code) in [
        (NON_THEOREM, "CounterSatisfiable", 0),
        ("cnf(a, axiom, p). cnf(b, axiom, ~p).", "Unsatisfiable", 0),
        ("cnf(a, axiom, p).", "Satisfiable", 0),
        ("fof(a, axiom, p & ).", "SyntaxError", 2),
        ("tff(a, axiom, $less(1, 2.0)).", "TypeError", 2),
        ("include('nowhere.ax').", "InputError", 2),
        ("", "InputError", 2),
        ("thf(a, axiom, ^ [X: $o] : X).", "Inappropriate", 2),
    ] {
        let run = harrier(&[], text);
        run.assert_status(status, code);
        assert_eq!(run.err.starts_with("error: "), code == 2, "{run:?}");
    }
}

#[test]
fn contradictory_axioms_are_pointed_out() {
    let text = "tff(t, type, c: $int). tff(a, axiom, $less(c, 0)). tff(b, axiom, $less(0, c)). tff(g, conjecture, c = 7).";
    for text in ["fof(a, axiom, p). fof(b, axiom, ~p). fof(g, conjecture, q).", &text.replace("c = 7", "q")] {
        let run = harrier(&[], text);
        assert_eq!(run.out, "% SZS status Theorem for stdin\n% the axioms alone are contradictory\n");
    }
}

#[test]
fn the_proof_comes_in_three_forms_and_leaves_the_file_name_alone() {
    let folder = folder_with(&[("é t.p", THEOREM)]);
    for (flag, part) in [
        ("--proof", "% SZS output start CNFRefutation for é t\n"),
        ("--proof=tstp", "% SZS output end CNFRefutation for é t\n"),
        ("--proof=text", "$false"),
        ("--proof=dot", "digraph"),
    ] {
        let run = harrier_in(folder.path(), &[flag, "é t.p"], "");
        run.assert_status("Theorem", 0);
        assert!(run.out.contains(part), "{run:?}");
    }
}

#[test]
fn json_is_one_object_and_replaces_all_output() {
    let run = harrier(&["--json", "--proof", "--stats"], THEOREM);
    let json = run.json();
    assert_eq!((&json["version"], &json["status"], &*run.err), (&1.into(), &"Theorem".into(), ""));
    assert_eq!(json["facts_used"], serde_json::json!(["a", "c"]));
    assert!(json["proof"].is_string() && json["statistics"]["search"]["effort"].is_u64());

    let run = harrier(&["--json"], "fof(a, axiom,\n  p & ).");
    let error = &run.json()["error"];
    assert_eq!((&error["line"], &error["column"], &*run.err, run.code), (&2.into(), &7.into(), "", 2));
}

#[test]
fn the_language_is_told_by_flag_then_extension_then_content() {
    let script = "; a comment\n(assert false)(check-sat)";
    let folder =
        folder_with(&[("plain", script), ("UPPER.SMT2", script), ("wrong.p", script), ("tptp", THEOREM)]);
    let run = |arguments: &[&str]| harrier_in(folder.path(), arguments, "");
    for arguments in [&["plain"][..], &["UPPER.SMT2"], &["--input-format", "smtlib", "wrong.p"]] {
        assert_eq!(run(arguments).out, "unsat\n");
    }
    run(&["wrong.p"]).assert_status("SyntaxError", 2);
    run(&["tptp"]).assert_status("Theorem", 0);
    assert!(run(&["missing.smt2"]).out.starts_with("(error \"cannot read missing.smt2"));

    let utf16: Vec<u8> = format!("\u{FEFF}{script}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [utf16, format!("\u{FEFF}\n{script}").into_bytes(), script.replace('\n', "\r").into_bytes()]
    {
        assert_eq!(harrier(&[], bytes).out, "unsat\n");
    }
}

#[test]
fn a_file_name_cannot_forge_a_status() {
    let name = "x\n% SZS status Theorem for x.p";
    let folder = folder_with(&[(name, NON_THEOREM)]);
    let run = harrier_in(folder.path(), &["--model", name], "");
    assert_eq!(run.out.matches("SZS status").count(), 1, "{run:?}");
    assert!(run.out.contains("% SZS output start Model"), "{run:?}");
}

#[test]
fn bad_usage_is_explained_on_standard_error() {
    for (arguments, cause) in [
        (["-t", "soon"], "number of seconds"),
        (["-t", "nan"], "number of seconds"),
        (["--cores", "0"], "--cores"),
        (["--strategy", "guess"], "no strategy is called `guess`"),
        (["--ordering", "rpo"], "kbo, lpo"),
    ] {
        let run = harrier(&arguments, "");
        assert!(run.code == 2 && run.out.is_empty() && run.err.contains(cause), "{run:?}");
    }
}

#[test]
fn the_calculus_flags_are_those_of_the_strategies() {
    for flags in [
        "--abstraction weak --variables ordinary --simplify cautious --define on --ordering kbo",
        "--abstraction full --variables abstraction --simplify aggressive --define off --ordering lpo",
    ] {
        let arguments: Vec<&str> = flags.split(' ').chain(["--strategy", "paper"]).collect();
        harrier(&arguments, THEOREM).assert_status("Theorem", 0);
    }
}

#[test]
fn the_version_says_whether_z3_can_be_chosen() {
    let version = harrier(&["--version"], "").out;
    assert!(version.starts_with(concat!("harrier ", env!("CARGO_PKG_VERSION"), " (engines: native")));
    assert_eq!(version.contains("Z3 "), cfg!(z3));
    let run = harrier(&["--background", "compare", "examples/halving.p"], "");
    if cfg!(z3) {
        run.assert_status("CounterSatisfiable", 0);
        assert!(run.out.contains("disagreements 0"), "{run:?}");
    } else {
        assert!(run.code == 2 && run.err.contains("libz3-dev"), "{run:?}");
    }
}

#[test]
fn help_is_short_and_the_manual_and_completions_have_the_flags() {
    let help = harrier(&["--help"], "").out;
    assert!(help.lines().count() <= 60 && help.contains("Examples:") && !help.contains('\x1B'));
    let manual = harrier(&["man"], "").out;
    assert!(manual.contains(r"time\-limit") && manual.contains(r"\-\-shard"));
    for shell in ["bash", "zsh", "fish"] {
        assert!(harrier(&["completions", shell], "").out.contains("time-limit"));
    }
}

#[test]
fn clauses_and_translations_read_back_with_the_same_answer() {
    harrier(&[], harrier(&["clausify", "examples/stock.p"], "").out).assert_status("Unsatisfiable", 0);
    assert_eq!(harrier(&[], harrier(&["translate", "examples/stock.p"], "").out).out, "unsat\n");
    assert_eq!(harrier(&[], harrier(&["translate"], NON_THEOREM).out).out, "sat\n");
    let objects = "fof(c, conjecture, \"a\" != \"b\").";
    assert_eq!(harrier(&[], harrier(&["translate"], objects).out).out, "unsat\n");
}

#[test]
fn dumped_queries_are_scripts_that_give_the_verdict() {
    let folder = folder_with(&[]);
    let text = "tff(c, conjecture, ! [X: $int, Y: $int] : ($less(X, Y) => $lesseq($sum(X, 1), Y))).";
    let flags = ["--strategy", "instantiate,whole=off", "--dump-background", "queries"];
    harrier_in(folder.path(), &flags, text).assert_status("Theorem", 0);
    let last = files_in(folder.path().join("queries")).pop().unwrap();
    assert_eq!(harrier(&[last.to_str().unwrap()], "").out, "unsat\n");
}

#[test]
fn one_core_and_one_seed_give_one_proof() {
    let proof = || harrier(&["--cores", "1", "--seed", "5", "--proof", "examples/sorted.p"], "").out;
    assert!(proof().contains("CNFRefutation"));
    assert_eq!(proof(), proof());
}

#[test]
fn a_named_pipe_has_its_includes_beside_it() {
    let folder = folder_with(&[("facts.ax", "fof(a, axiom, ~p)."), ("deep/facts.ax", "fof(a, axiom, p).")]);
    let piped = ["-c", "mkfifo deep/a.p; echo \"$1\" > deep/a.p & exec \"$0\" deep/a.p", PROGRAM];
    let problem = "include('facts.ax'). fof(c, conjecture, p).";
    run(Command::new("sh").current_dir(&folder).args(piped).arg(problem), "").assert_status("Theorem", 0);
}

#[test]
fn only_typed_formulas_may_be_equated() {
    let problem = "fof(a, axiom, p | q | r). fof(c, conjecture, p = q | q = r | p = r).";
    harrier(&[], problem).assert_status("TypeError", 2);
    harrier(&[], problem.replace("fof", "tff")).assert_status("Theorem", 0);
}
