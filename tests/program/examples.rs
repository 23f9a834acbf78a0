//! Every example gets the answer that it states. `scripts/check-callers` runs the one for Why3.

use super::*;

#[test]
fn each_example_gets_its_stated_answer_and_passes_the_checker() {
    for path in files_in(Path::new(ROOT).join("examples")) {
        let (text, name) = (std::fs::read_to_string(&path).unwrap(), path.to_str().unwrap());
        let stated = |prefix| text.lines().filter_map(|line| line.strip_prefix(prefix)).collect::<Vec<_>>();
        match path.extension().unwrap().to_str().unwrap() {
            "p" => {
                let run = harrier(&["--verify", name], "");
                run.assert_status(stated("% Status : ")[0], 0);
                assert!(run.out.contains("% check: verified"), "{run:?}");
            }
            "smt2" => {
                let run = harrier(&["--verify", name], "");
                let answers =
                    run.out.lines().filter(|line| !line.starts_with('(')).map(|line| format!("{line})"));
                assert_eq!(answers.collect::<Vec<_>>(), stated("(set-info :status "), "{run:?}");
                assert!(run.err.lines().all(|line| line.starts_with("; check: verified")), "{run:?}");
            }
            other => assert_eq!(other, "mlw"),
        }
    }
}

#[test]
fn the_examples_show_what_their_comments_promise() {
    assert!(harrier(&["examples/age.p"], "").out.contains("\n% SZS answers Tuple [[14]|_] for age\n"));
    let meeting = harrier(&["examples/meeting.smt2"], "");
    assert_eq!(meeting.out, "sat\n((hour 14))\nunsat\n(after_lunch morning)\n");
    let binding = &harrier(&["--json", "examples/halving.p"], "").json()["counterexample"][0];
    assert_eq!(binding["variable"], "N");
    assert_ne!(binding["value"].as_str().unwrap().parse::<i64>().unwrap() % 2, 0);
}
