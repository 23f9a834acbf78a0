//! `harrier batch`.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use super::*;

fn problems() -> tempfile::TempDir {
    folder_with(&[
        ("set/a.p", &format!("% Status : Theorem\n{THEOREM}")),
        ("set/b,\"c\".P", NON_THEOREM),
        ("set/deeper/d.smt2", "(set-info :status sat)(check-sat)(assert false)(check-sat)"),
        ("set/axioms.ax", "fof(a, axiom, p)."),
    ])
}

/// The named columns of each row, sorted.
fn columns(text: &str, names: &[&str]) -> Vec<String> {
    let rows = csv::Reader::from_reader(text.as_bytes()).into_deserialize();
    let pick = |row: std::collections::HashMap<String, String>| {
        names.iter().map(|&name| &*row[name]).collect::<Vec<_>>().join(" ")
    };
    let mut rows: Vec<String> = rows.map(|row| pick(row.unwrap())).collect();
    rows.sort();
    rows
}

#[test]
fn each_problem_gets_one_row() {
    let folder = problems();
    let run = harrier_in(folder.path(), &["batch", "--verify", "set", "set/a.p"], "");
    assert_eq!(
        columns(&run.out, &["problem", "status", "stated", "contradiction"]),
        [
            "set/a.p Theorem Theorem false",
            "set/b,\"c\".P CounterSatisfiable  false",
            "set/deeper/d.smt2 Unsatisfiable sat unknown false"
        ]
    );
    assert!(columns(&run.out, &["verification"]).iter().all(|cell| cell.starts_with("verified")), "{run:?}");
    assert!(run.err.contains("3 of 3 decided") && run.code == 0, "{run:?}");
}

#[test]
fn an_answer_against_the_stated_status_is_flagged() {
    let folder = folder_with(&[
        ("a.p", &format!("% Status   : CounterSatisfiable\n{THEOREM}")),
        ("b.smt2", "(check-sat)(set-info :status unsat)(check-sat)"),
    ]);
    let run = harrier_in(folder.path(), &["batch", "."], "");
    assert_eq!(columns(&run.out, &["contradiction"]), ["true", "true"]);
    assert!(run.err.contains("./a.p states CounterSatisfiable, but the answer is Theorem") && run.code == 3);
}

#[test]
fn names_stay_text_and_a_bad_problem_costs_one_row() {
    let names = ["=1+1.p", "-2.p", "1e5", "MAR1", "line\nbreak.p"];
    let folder = folder_with(&names.map(|name| (name, if name == "=1+1.p" { "" } else { THEOREM })));
    let run = harrier_in(folder.path(), &[&["batch", "--"][..], &names].concat(), "");
    let expected = [
        "./-2.p Theorem ",
        "./1e5 Theorem ",
        "./=1+1.p InputError '=1+1.p is empty",
        "./MAR1 Theorem ",
        "line\\nbreak.p Theorem ",
    ];
    assert_eq!(
        (columns(&run.out, &["problem", "status", "detail"]), run.code),
        (expected.map(String::from).to_vec(), 2)
    );
}

#[test]
fn resuming_neither_loses_nor_repeats_a_row() {
    for name in ["rows.csv", "rows.jsonl"] {
        let folder = problems();
        let rows = folder.path().join(name);
        harrier_in(folder.path(), &["batch", "set", "-o", name], "");
        let whole = std::fs::read_to_string(&rows).unwrap();
        std::fs::write(&rows, &whole[..whole.len() - 20]).unwrap();
        for earlier in [2, 3] {
            let run = harrier_in(folder.path(), &["batch", "./set/", "-o", name], "");
            assert!(
                run.out.contains("3 of 3 decided") && run.out.contains(&format!("{earlier} from earlier"))
            );
            assert_eq!(std::fs::read_to_string(&rows).unwrap().lines().count(), whole.lines().count());
        }
    }
}

#[test]
fn shards_cover_the_set_and_their_results_concatenate() {
    for format in ["csv", "jsonl"] {
        let folder = problems();
        let batch = |flags: &[&str]| {
            harrier_in(folder.path(), &[&["batch", "set", "--format", format], flags].concat(), "")
        };
        let joined = batch(&["--shard", "1/2"]).out + &batch(&["--shard", "2/2"]).out;
        assert_eq!(joined.matches("set/").count(), 3);
        std::fs::write(folder.path().join("all"), joined).unwrap();
        assert!(batch(&["-o", "all"]).out.contains("3 from earlier runs"));
        assert_eq!(batch(&["--shard", "3/2"]).code, 2);
    }
}

#[test]
fn a_file_that_is_not_results_is_left_alone() {
    for text in ["my notes", "my notes\nmore"] {
        let folder = folder_with(&[("a.p", THEOREM), ("notes", text)]);
        assert_eq!(harrier_in(folder.path(), &["batch", "a.p", "-o", "notes"], "").code, 2);
        assert_eq!(std::fs::read_to_string(folder.path().join("notes")).unwrap(), text);
    }
}

#[test]
fn an_interrupted_problem_gets_no_row() {
    let folder = folder_with(&[("a.p", THEOREM), ("b.p", &endless_problem())]);
    let mut command = Command::new(PROGRAM);
    command.current_dir(&folder).args(["batch", ".", "-j", "1", "-t", "0", "--format", "jsonl"]);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let mut rows = BufReader::new(child.stdout.take().unwrap()).lines();
    assert!(rows.next().unwrap().unwrap().contains("a.p"));
    stopping::send_signal(&child, "TERM");
    assert!(rows.next().is_none());
    assert_eq!(child.wait().unwrap().code(), Some(1));
}

#[cfg(target_os = "linux")]
#[test]
fn a_process_that_is_killed_costs_one_row() {
    let folder = folder_with(&[("a.p", &endless_problem()), ("b.p", THEOREM)]);
    // With equal soft and hard limits on processor time, the kernel kills without warning.
    let limited = ["-c", "ulimit -t 1 && exec \"$0\" batch . -j 1", PROGRAM];
    let run = run(Command::new("sh").current_dir(&folder).args(limited), "");
    assert_eq!(
        (columns(&run.out, &["problem", "status"]).join(", "), run.code),
        ("./a.p Error, ./b.p Theorem".into(), 3)
    );
}

#[test]
fn stated_statuses_are_paired_with_their_queries() {
    let folder = folder_with(&[
        ("a.smt2", "(set-info :source |a; check-sat|)(set-info :status unsat)(check-sat)"),
        (
            "b.smt2",
            "(set-info :status sat)(check-sat-assuming (p))(assert false)(set-info :status unsat)(check-sat)",
        ),
    ]);
    let run = harrier_in(folder.path(), &["batch", "."], "");
    assert_eq!(columns(&run.out, &["problem", "contradiction"]), ["./a.smt2 true", "./b.smt2 false"]);
}

#[test]
fn a_name_with_escapes_is_not_run_again_under_another_spelling() {
    let folder = folder_with(&[("set/line\nbreak.p", THEOREM)]);
    for spelling in ["set", "set/../set"] {
        assert_eq!(harrier_in(folder.path(), &["batch", "--output", "rows.csv", spelling], "").code, 0);
    }
    let rows = std::fs::read_to_string(folder.path().join("rows.csv")).unwrap();
    assert_eq!(columns(&rows, &["status"]), ["Theorem"]);
}

#[test]
fn a_script_is_decided_only_if_all_its_queries_are() {
    let folder = folder_with(&[("SZS status.smt2", "(assert-not true)(check-sat)(assert false)(check-sat)")]);
    let run = harrier_in(folder.path(), &["batch", "."], "");
    assert_eq!(columns(&run.out, &["problem", "status", "stated"]), ["./SZS\\x20status.smt2 GaveUp "]);
    assert_eq!(run.code, 1);
}

#[cfg(target_os = "linux")]
#[test]
fn a_process_that_is_interrupted_alone_gets_no_row() {
    let folder = folder_with(&[("b.p", THEOREM)]);
    let pipe = folder.path().join("a.p");
    assert!(Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    let mut command = Command::new(PROGRAM);
    let batch = command
        .current_dir(&folder)
        .args(["batch", "-j1", "."])
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    // This returns once the process is reading, and so has its handlers.
    let _writer = std::fs::File::create(&pipe).unwrap();
    let children = format!("grep -ls '^PPid:.{}$' /proc/[0-9]*/status | cut -d/ -f3", batch.id());
    assert!(Command::new("sh").arg("-c").arg(format!("kill $({children})")).status().unwrap().success());
    let output = batch.wait_with_output().unwrap();
    assert_eq!(columns(std::str::from_utf8(&output.stdout).unwrap(), &["problem"]), ["./b.p"]);
    assert_eq!(output.status.code(), Some(1));
}
