//! What users stored with an earlier release opens in this one. Each folder of `tests/saved/` was
//! written by the release that it is named after, and is never written again.

use super::*;

fn releases() -> Vec<PathBuf> {
    files_in(Path::new(ROOT).join("tests/saved"))
}

/// Each problem with the output that `--proof --model` gave for it.
fn saved_answers() -> Vec<(String, String)> {
    let mut answers: Vec<PathBuf> = releases().iter().flat_map(files_in).collect();
    answers.retain(|file| file.extension().is_some_and(|extension| extension == "answer"));
    let read = |file: &PathBuf| {
        (file.with_extension("").display().to_string(), std::fs::read_to_string(file).unwrap())
    };
    answers.iter().map(read).collect()
}

#[test]
fn saved_proofs_and_models_are_verified() {
    let answers = saved_answers();
    assert!(answers.len() >= 10);
    for (problem, answer) in answers {
        let run = harrier(&["check", &problem, "-"], answer);
        assert!(run.out.starts_with("verified") && run.code == 0, "{problem}: {run:?}");
    }
}

#[test]
fn an_old_format_lets_no_wrong_answer_through() {
    let saved = |name: &str| format!("tests/saved/0.1.0/{name}");
    for (name, old, new) in [
        ("swap.smt2", "left) = select(memory,right), file", "left) = select(memory,left), file"),
        ("array_ground.smt2", "array_elsewhere1 != 3", "array_elsewhere1 != 4"),
        ("array_ground.smt2", "array_elsewhere1 = 25", "array_elsewhere1 = 11"),
        ("array_quantified.smt2", "select(X0,X1) = 5", "select(X0,X1) = X1"),
    ] {
        let answer = std::fs::read_to_string(Path::new(ROOT).join(saved(name) + ".answer")).unwrap();
        let run = harrier(&["check", &saved(name), "-"], answer.replacen(old, new, 1));
        assert!(run.out.starts_with("refused"), "{new}: {run:?}");
    }
    // With one array the axioms hold, and so would these assertions.
    let model = "sat\n% SZS output start Model\n% Harrier model, format 1
        tff(t,type,e: 'Array'). tff(m,interpretation,![X: 'Array']: X = e).
        tff(m,interpretation,![X: 'Array', I: $int]: select(X,I) = 0).\n% SZS output end Model";
    for script in [
        "(assert (forall ((a (Array Int Int))) (= (select a 0) 0)))",
        "(declare-datatype Box ((box (cells (Array Int Int))))) (assert (forall ((a Box) (b Box)) (= a b)))",
    ] {
        let folder = folder_with(&[("a.smt2", script)]);
        let run = harrier_in(folder.path(), &["check", "a.smt2", "-"], model);
        assert_ne!(run.code, 0, "{run:?}");
    }
}

#[test]
fn format_1_does_not_excuse_ignoring_global_declarations() {
    let proof = |formula| {
        format!(
            "unsat\n% SZS output start CNFRefutation for a\n% Harrier proof, format 1
             tff(f1,axiom,{formula},file('a',assertion_1)). tff(f2,plain,$false,inference(r,[status(thm)],[f1])).
% SZS output end CNFRefutation for a"
        )
    };
    let model =
        "sat\n% SZS output start Model for a\n% Harrier model, format 1\n% SZS output end Model for a";
    for (declared, asserted, answer, status) in [
        (
            "(declare-fun abs (Int) Int)",
            "(assert (< (abs 1) 0))",
            &proof("$less($abs(1),0)")[..],
            "undecided",
        ),
        ("(define-fun-rec f () Int (+ f 1))", "", model, "undecided"),
        ("(define-fun-rec f () Int (+ f 1)) (set-option :global-declarations false)", "", model, "undecided"),
        ("(declare-const c Int)", "(assert (< 1 0))", &proof("$less(1,0)"), "verified"),
    ] {
        let script = format!(
            "(set-option :global-declarations true) (push 1) {declared} (pop 1) {asserted} (check-sat)"
        );
        let folder = folder_with(&[("a.smt2", &script)]);
        let run = harrier_in(folder.path(), &["check", "a.smt2", "-"], answer);
        assert!(run.out.starts_with(status), "{script}: {run:?}");
    }
}

#[test]
fn only_the_header_of_the_evidence_gives_its_format() {
    let script =
        "(declare-const a (Array Int Int)) (assert (distinct (select (store a 1 2) 1) 2)) (check-sat)";
    let folder = folder_with(&[("a.smt2", script)]);
    let answer = harrier_in(folder.path(), &["--proof", "a.smt2"], "").out + "% Harrier proof, format 1\n";
    let run = harrier_in(folder.path(), &["check", "a.smt2", "-"], &answer);
    assert!(run.out.starts_with("verified"), "{run:?}");
}

#[test]
fn saved_batches_are_resumed_without_running_anything() {
    for release in releases() {
        let folder = folder_with(&[]);
        for file in files_in(&release) {
            std::fs::copy(&file, folder.path().join(file.file_name().unwrap())).unwrap();
        }
        for rows in ["rows.csv", "rows.jsonl"] {
            let run =
                harrier_in(folder.path(), &["batch", "stock.p", "halving.p", "meeting.smt2", "-o", rows], "");
            assert!(run.out.contains("3 of 3 decided") && run.out.contains("3 from earlier runs"), "{run:?}");
            assert_eq!(
                std::fs::read(folder.path().join(rows)).unwrap(),
                std::fs::read(release.join(rows)).unwrap()
            );
        }
    }
}
