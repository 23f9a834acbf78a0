//! Real proofs, damaged so that they cannot be right, must be refused.
//!
//! A damage is known to be fatal without asking the checker: afterwards the text would refute a
//! satisfiable problem, deny a consequence of consistent axioms, or use one witness for two things.

use assert_cmd::cargo::cargo_bin_cmd;

const REFUSED: i32 = 4;

const DECLARATIONS: &str =
    "tff(t,type,cost: $i > $int). tff(t,type,cheap: $i > $o). tff(t,type,next: $i > $i).\n";
/// Without any one of these, the others are satisfiable.
const FORMULAS: [(&str, &str, &str); 5] = [
    ("some_cheap", "axiom", "? [X] : cheap(X)"),
    ("some_dear", "axiom", "? [Y] : $less(71,cost(Y))"),
    ("meaning", "axiom", "! [X] : (cheap(X) <=> $less(cost(X),17))"),
    ("rises", "axiom", "! [X] : cost(next(X)) = $sum(cost(X),5)"),
    ("goal", "conjecture", "? [A, B] : $less($sum(cost(A),60),cost(next(B)))"),
];

fn problem() -> String {
    FORMULAS.iter().fold(DECLARATIONS.to_owned(), |text, (name, role, formula)| {
        text + &format!("tff({name}, {role}, {formula}).\n")
    })
}

fn proof() -> String {
    let mut command = cargo_bin_cmd!("harrier");
    let output = command.args(["--proof", "--cores", "1"]).write_stdin(problem()).assert().success();
    let proof = String::from_utf8(output.get_output().stdout.clone()).unwrap();
    assert_eq!(check(&problem(), &proof).0, 0, "{proof}");
    proof
}

fn check(problem: &str, answer: &str) -> (i32, String) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("problem.p");
    std::fs::write(&path, problem).unwrap();
    let output =
        cargo_bin_cmd!("harrier").arg("check").arg(path).arg("-").write_stdin(answer).output().unwrap();
    (output.status.code().unwrap(), String::from_utf8(output.stdout).unwrap())
}

/// Without Z3, a wrong step over whole formulas may stay undecided.
#[track_caller]
fn assert_refused(problem: &str, answer: &str) {
    let (status, report) = check(problem, answer);
    assert!(status == REFUSED || status == 1 && !cfg!(z3), "{report}\n{answer}");
}

/// The name of the step on a line.
fn name(line: &str) -> &str {
    &line[line.find('(').unwrap() + 1..line.find(',').unwrap()]
}

#[test]
fn a_premise_is_dropped() {
    let proof = proof();
    for (axiom, ..) in &FORMULAS[..4] {
        let leaf = proof.lines().find(|line| line.ends_with(&format!(", {axiom})).")));
        let leaf = leaf.unwrap_or_else(|| panic!("{axiom} is not used"));
        assert_refused(&problem(), &proof.replace(leaf, ""));
        let says_nothing = format!("tff({}, plain, $true, introduced(tautology, [], [])).", name(leaf));
        assert_refused(&problem(), &proof.replace(leaf, &says_nothing));
    }
}

#[test]
fn a_numeral_is_changed() {
    let proof = proof();
    for (old, new) in [("(71,", "(69,"), (",17)", ",19)"), (",60)", ",62)")] {
        let weaker = problem().replace(old, new);
        assert_refused(&problem(), &proof.replace(old, new));
        assert_refused(&weaker, &proof.replace(old, new));
        assert_refused(&weaker, &proof);
    }
}

#[test]
fn a_step_is_negated() {
    let (proof, mut from_goal, mut damaged) = (proof(), Vec::new(), 0);
    for line in proof.lines().filter(|line| line.contains(", inference(")) {
        let (claim, source) = line.split_once(", inference(").unwrap();
        let mut cited = source.split(|c: char| !c.is_alphanumeric());
        if source.contains("cth") || cited.any(|word| from_goal.contains(&word)) {
            from_goal.push(name(line));
            continue;
        }
        let negated = format!("{}), inference({source}", claim.replacen("plain, ", "plain, ~(", 1));
        assert_refused(&problem(), &proof.replace(line, &negated));
        damaged += 1;
    }
    assert!(damaged >= 2, "{proof}");
}

#[test]
fn a_skolem_symbol_is_used_twice() {
    let proof = proof();
    let introduced = proof.split("new_symbols(skolem, [").skip(1);
    let symbols: Vec<&str> = introduced.map(|rest| &rest[..rest.find(']').unwrap()]).collect();
    let (status, report) = check(&problem(), &proof.replace(symbols[1], symbols[0]));
    assert!(status == REFUSED && report.contains("is not new"), "{report}");
}

#[test]
fn another_problem_is_swapped_in() {
    let proof = proof();
    assert_refused("fof(goal, conjecture, p).", &proof);
    assert_refused(&problem().replace("rises, axiom", "rises, conjecture"), &proof);
    assert_refused(&(problem() + "tff(more, conjecture, cheap(next(thing)))."), &proof);
}
