//! Limits, signals and closed pipes. A process that failed to stop would hang its test.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Stdio};

use super::*;

fn start(arguments: &[&str]) -> Child {
    let mut command = Command::new(PROGRAM);
    command
        .args(arguments)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap()
}

pub fn send_signal(child: &Child, name: &str) {
    assert!(
        Command::new("sh").arg("-c").arg(format!("kill -{name} {}", child.id())).status().unwrap().success()
    );
}

/// Waits with standard input as it is, open or not.
fn finish(mut child: Child) -> Run {
    let _input = child.stdin.take();
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Run {
        code: output.status.code().expect("killed by a signal"),
        out: text(output.stdout),
        err: text(output.stderr),
    }
}

#[test]
fn each_limit_has_its_status() {
    for (flags, status) in
        [(["-t", "0.3"], "Timeout"), (["--effort-limit", "20000"], "Timeout"), (["-m", "1"], "MemoryOut")]
    {
        harrier(&flags, endless_problem()).assert_status(status, 1);
    }
}

#[test]
fn the_time_limit_holds_while_input_is_awaited() {
    finish(start(&["-t", "0.1"])).assert_status("Timeout", 1);
    assert_eq!(finish(start(&["-t", "0.1", "--json"])).json()["status"], "Timeout");
}

#[test]
fn a_script_goes_on_after_a_query_runs_out() {
    let script = harrier(&["translate"], endless_problem()).out + "(get-info :reason-unknown)";
    let run = harrier(&["--effort-limit", "20000"], script);
    assert_eq!((&*run.out, run.code), ("unknown\n(:reason-unknown timeout)\n", 1));
}

#[test]
fn signals_get_a_status() {
    // More than a pipe holds: once it is written, the program is reading and has its handlers.
    let problem = endless_problem();
    assert!(problem.len() > 1 << 17);
    for (signal, status) in [("INT", "GaveUp"), ("TERM", "GaveUp"), ("XCPU", "Timeout"), ("ALRM", "Timeout")]
    {
        let mut child = start(&["-t", "0"]);
        child.stdin.take().unwrap().write_all(problem.as_bytes()).unwrap();
        send_signal(&child, signal);
        finish(child).assert_status(status, 1);
    }
}

#[test]
fn a_signal_ends_an_idle_session() {
    let mut child = start(&[]);
    child.stdin.as_mut().unwrap().write_all(b"(echo \"ready\")").unwrap();
    BufReader::new(child.stdout.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
    send_signal(&child, "TERM");
    let run = finish(child);
    assert_eq!((&*run.out, run.code), ("unknown\n", 1));
}

#[test]
fn a_closed_pipe_ends_quietly() {
    for input in [THEOREM, "(check-sat)(check-sat)"] {
        let mut child = start(&["--proof"]);
        drop(child.stdout.take());
        child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
        let run = finish(child);
        assert_eq!((&*run.err, run.code), ("", 0));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn the_portfolio_fits_a_capped_address_space() {
    let capped = ["-c", "ulimit -v 1000000 && exec \"$0\" --cores 16 -t 1", PROGRAM];
    run(Command::new("sh").args(capped), endless_problem()).assert_status("Timeout", 1);
}

#[cfg(target_os = "linux")]
#[test]
fn sleeping_strategies_give_their_addresses_back() {
    // Only induction refutes this, so every strategy gets its turn.
    let rising = "tff(f, type, f: $int > $int). tff(a, axiom, ![X: $int]: $less(f(X), f($sum(X, 1)))).
        tff(b, axiom, ![X: $int]: $less(f(X), 0)).";
    let capped = ["-c", "ulimit -v 260000 && exec \"$0\" --cores 1 --effort-limit 500000", PROGRAM];
    run(Command::new("sh").args(capped), rising).assert_status("Timeout", 1);
}

#[cfg(target_os = "linux")]
#[test]
fn a_file_that_does_not_fit_a_capped_address_space_is_refused() {
    let folder = folder_with(&[]);
    std::fs::File::create(folder.path().join("a.p")).unwrap().set_len(900 << 20).unwrap();
    let capped = ["-c", "ulimit -v 800000 && exec \"$0\" a.p", PROGRAM];
    let run = run(Command::new("sh").current_dir(&folder).args(capped), "");
    run.assert_status("InputError", 2);
    assert!(run.err.contains("out of memory"), "{run:?}");
}
