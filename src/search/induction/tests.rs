//! Each kind of induction from end to end: the answer, and the checker's verdict on its evidence.

use super::Recursion;
use crate::check::tests::{assert_outcome, framed, script_problem, script_report};
use crate::{Options, Outcome, Problem, Status, Verification, prove};

const LISTS: &str = "(declare-datatype Row ((end) (cell (item Int) (more Row))))
    (define-fun-rec join ((a Row) (b Row)) Row (match a ((end b) ((cell x r) (cell x (join r b))))))
    (define-fun-rec flip ((a Row)) Row (match a ((end end) ((cell x r) (join (flip r) (cell x end))))))
    (define-fun-rec onto ((a Row) (b Row)) Row (match a ((end b) ((cell x r) (onto r (cell x b))))))
    (define-fun-rec span ((a Row)) Int (match a ((end 0) ((cell x r) (+ 1 (span r))))))
    (define-fun-rec rising ((a Row)) Bool
        (match a ((end true) ((cell x r) (and (or (= r end) (<= x (item r))) (rising r))))))
    (define-fun-rec place ((n Int) (a Row)) Row
        (match a ((end (cell n end)) ((cell x r) (ite (<= n x) (cell n a) (cell x (place n r)))))))
    (define-fun-rec order ((a Row)) Row (match a ((end end) ((cell x r) (place x (order r))))))";

const TALLIES: &str = "(declare-datatype Tally ((none) (stroke (rest Tally))))
    (declare-fun add (Tally Tally) Tally)
    (assert (forall ((b Tally)) (= b (add none b))))
    (assert (forall ((a Tally) (b Tally)) (= (add (stroke a) b) (stroke (add a b)))))";

fn attempt(problem: &Problem, strategy: &str, effort: u64) -> Outcome {
    let outcome = prove(
        problem,
        &Options::default().proof(true).cores(1).effort_limit(effort).strategy(strategy).unwrap(),
    );
    assert_ne!(outcome.status(), Status::Error, "{:?}", outcome.reason());
    if outcome.status().is_decided() {
        match outcome.verify(&Options::default()) {
            Verification::Verified(_) => {}
            Verification::Undecided(_) if !cfg!(z3) => {}
            other => panic!("{other:?}"),
        }
    }
    outcome
}

fn claim(theory: &str, variables: &str, formula: &str) -> Problem {
    Problem::from_smtlib(&format!("{theory} (assert (not (forall ({variables}) {formula}))) (check-sat)"))
        .unwrap()
}

#[track_caller]
fn assert_proved(strategy: &str, theory: &str, variables: &str, formula: &str) {
    let status = attempt(&claim(theory, variables, formula), strategy, 200_000).status();
    assert_eq!(status, Status::Unsatisfiable, "{strategy}: {formula}");
}

#[test]
fn stuck_cases_suggest_their_lemmas() {
    assert_proved("induct", LISTS, "(a Row)", "(= (flip (flip a)) a)");
    assert_proved("induct", LISTS, "(a Row)", "(rising (order a))");
    assert_proved("induct", LISTS, "(a Row)", "(= (span (order a)) (span a))");
}

#[test]
fn exploration_finds_what_an_accumulator_computes() {
    assert_proved("induct", LISTS, "(a Row)", "(= (onto a end) (flip a))");
}

#[test]
fn quantified_equations_are_definitions_whichever_side_comes_first() {
    assert_proved("induct", TALLIES, "(a Tally) (b Tally)", "(= (add a b) (add b a))");
    assert_proved("induct", TALLIES, "(a Tally)", "(= (add a (add a a)) (add (add a a) a))");
}

#[test]
fn mutual_datatypes_share_one_measure() {
    let theory = "(declare-datatypes ((Bush 0) (Hedge 0))
            (((bush (twigs Hedge))) ((gap) (beside (first Bush) (others Hedge)))))
        (define-funs-rec ((buds ((b Bush)) Int) (all ((h Hedge)) Int))
            ((+ 1 (all (twigs b))) (match h ((gap 0) ((beside b r) (+ (buds b) (all r)))))))";
    assert_proved("induct", theory, "(b Bush)", "(> (buds b) 0)");
}

#[test]
fn induction_follows_a_recursion_that_only_rearranges() {
    let theory = "(declare-datatype Fork ((tip) (fork (left Fork) (right Fork))))
        (define-fun-rec tips ((f Fork)) Int (match f ((tip 1) ((fork l r) (+ (tips l) (tips r))))))
        (define-fun-rec comb ((f Fork)) Fork (match f ((tip tip) ((fork l r)
            (match r ((tip f) ((fork m n) (comb (fork (fork l m) n)))))))))";
    assert_proved("induct", theory, "(f Fork)", "(= (tips (comb f)) (tips f))");
}

#[test]
fn integers_go_up_and_down_and_over_an_interval() {
    let steady = |guard: &str| {
        format!("(declare-fun f (Int) Int) (assert (forall ((n Int)) (=> {guard} (= (f n) (f (+ n 1))))))")
    };
    assert_proved("induct", &steady("true"), "(n Int) (m Int)", "(= (f n) (f m))");
    assert_proved("induct", &steady("(< n 7)"), "(n Int)", "(=> (<= n 7) (= (f n) (f 7)))");
    assert_proved("induct", &steady("(<= 0 n 900)"), "(n Int)", "(=> (<= 500 n 900) (= (f n) (f 0)))");
    let beyond = claim(&steady("(<= 0 n 900)"), "(n Int)", "(=> (<= 0 n 902) (= (f n) (f 0)))");
    assert_ne!(attempt(&beyond, "induct", 100_000).status(), Status::Unsatisfiable);
}

#[test]
fn a_far_bound_is_widened_rather_than_unrolled() {
    let theory = "(define-fun-rec power ((b Int) (n Int)) Int (ite (<= n 0) 1 (* b (power b (- n 1)))))";
    let problem =
        claim(theory, "(b Int) (n Int)", "(=> (>= n 20) (= (power (* b b) n) (* (power b n) (power b n))))");
    let proof = attempt(&problem, "induct", 100_000).proof(crate::ProofFormat::Text).unwrap();
    assert!(proof.lines().count() < 40, "{proof}");
}

#[test]
fn the_default_schedule_inducts_on_tptp_input() {
    let text = "tff(t, type, steps: $int > $int). tff(start, axiom, steps(0) = 0).
        tff(next, axiom, ! [N: $int] : ($greatereq(N, 0) => steps($sum(N, 1)) = $sum(steps(N), 2))).
        tff(goal, conjecture, ! [N: $int] : ($greatereq(N, 0) => steps(N) = $product(2, N))).";
    assert_eq!(attempt(&Problem::from_tptp(text).unwrap(), "auto", 600_000).status(), Status::Theorem);
}

#[test]
fn inner_quantifiers_are_opened_and_instantiated() {
    let theory = format!(
        "{LISTS} (define-fun-rec has ((n Int) (a Row)) Bool (match a ((end false) ((cell x r) (or (= n x) (has n r))))))"
    );
    assert_proved("induct", &theory, "(a Row)", "(=> (> (span a) 0) (exists ((n Int)) (has n (join a a))))");
}

#[test]
fn both_engines_take_induction_axioms() {
    for strategy in ["instantiate,goal-induction", "saturate,clause-induction"] {
        assert_proved(strategy, TALLIES, "(a Tally)", "(= (add a none) a)");
        let theory = "(declare-fun p (Int) Bool) (assert (p 3))
            (assert (forall ((n Int)) (=> (and (>= n 3) (p n)) (p (+ n 1)))))";
        assert_proved(strategy, theory, "(n Int)", "(=> (>= n 3) (p n))");
    }
    assert_proved(
        "instantiate,goal-induction",
        LISTS,
        "(a Row) (b Row)",
        "(= (span (onto a b)) (+ (span a) (span b)))",
    );
    assert_proved(
        "saturate,clause-induction",
        TALLIES,
        "(a Tally)",
        "(= (add a (add a a)) (add (add a a) a))",
    );
}

#[test]
fn a_false_claim_gets_a_smallest_counterexample() {
    let script = format!(
        "{LISTS} (declare-const a Row) (assert (rising a)) (assert (distinct (flip a) a)) (check-sat)"
    );
    let outcome = attempt(&Problem::from_smtlib(&script).unwrap(), "narrow", 100_000);
    assert_eq!(outcome.status(), Status::Satisfiable);
    let row = outcome.model().unwrap().constant("a").unwrap();
    assert_eq!(row.matches("cell").count(), 2, "{row}");
    assert_eq!(row.matches(['1', '2', '3']).collect::<String>(), "1", "{row}");
}

#[test]
fn the_checker_tries_a_counterexample_and_does_not_trust_it() {
    let problem = claim(LISTS, "(a Row) (b Row)", "(= (flip (join a b)) (join (flip a) (flip b)))");
    let outcome = attempt(&problem, "narrow", 100_000);
    let names: Vec<String> =
        outcome.model().unwrap().counterexample().into_iter().map(|pair| pair.0).collect();
    assert_eq!(names.len(), 2, "{names:?}");

    let script = "(declare-datatype row ((end) (cell (more row))))
        (assert (not (forall ((a row)) (distinct a (cell a))))) (check-sat)";
    let forged = framed("Model", "tff(m1, interpretation-counterexample, ? [A: row] : A = end).");
    assert_outcome(&script_report(script, &forged), Some("makes it false"), script);
}

#[test]
fn a_recursion_on_a_rebuilt_part_ends() {
    let shorten = |argument: &str| {
        let theory = format!(
            "{LISTS} (define-fun-rec hops ((a Row)) Int (match a ((end 0) ((cell x r)
                (match r ((end 0) ((cell y s) (+ 1 (hops {argument})))))))))"
        );
        attempt(&claim(&theory, "(a Row)", "(> (hops a) 0)"), "narrow", 50_000).status()
    };
    assert_eq!(shorten("(cell y s)"), Status::Satisfiable);
    assert!(!shorten("(cell x (cell y s))").is_decided());
    assert!(!shorten("(cell y a)").is_decided());
}

#[test]
fn a_definition_without_a_solution_allows_no_counterexample() {
    let theory = "(define-fun-rec up ((n Int)) Int (ite (< n 50) 0 (+ 1 (up n))))";
    assert!(!attempt(&claim(theory, "(n Int)", "(= (up n) 1)"), "narrow", 50_000).status().is_decided());
}

#[test]
fn only_problems_with_recursion_get_turns_of_induction() {
    let recursion = |script: &str| Recursion::of(&script_problem(&format!("{script} (check-sat)")));
    assert_eq!(recursion(TALLIES), Recursion::Defined);
    let axiom = |formula: &str| format!("(declare-fun f (Int) Int) (assert (forall ((n Int)) {formula}))");
    assert_eq!(recursion(&axiom("(< (f n) (f (+ n 1)))")), Recursion::Possible);
    assert_eq!(recursion(&axiom("(< (f n) (+ n 1))")), Recursion::None);
}

/// Most random equations are false, and some take an induction. The evidence of every answer is checked.
#[test]
fn random_claims_are_never_both_proved_and_refuted() {
    fn row(random: &mut fastrand::Rng, depth: u32) -> String {
        let choice = random.u8(..if depth == 0 { 3 } else { 8 });
        let mut part = || row(random, depth - 1);
        match choice {
            0 | 1 => "a".to_owned(),
            2 => "b".to_owned(),
            3 => format!("(join {} {})", part(), part()),
            4 => format!("(onto {} {})", part(), part()),
            5 | 6 => format!("(flip {})", part()),
            _ => format!("(order {})", part()),
        }
    }
    let (mut random, mut proved, mut refuted) = (fastrand::Rng::with_seed(5), 0, 0);
    for _ in 0..16 {
        let (left, right) = (row(&mut random, 2), row(&mut random, 2));
        let problem = claim(LISTS, "(a Row) (b Row)", &format!("(<= (span {left}) (span {right}))"));
        let [proof, model] =
            ["induct", "narrow"].map(|strategy| attempt(&problem, strategy, 30_000).status());
        assert!(!(proof.is_decided() && model.is_decided()), "{left} {right}");
        (proved, refuted) = (proved + u32::from(proof.is_decided()), refuted + u32::from(model.is_decided()));
    }
    assert!(proved > 2 && refuted > 2, "{proved} proved, {refuted} refuted");
}

#[test]
fn a_program_in_tptp_axioms_allows_a_counterexample_only_if_it_ends() {
    let outcome = |step: &str| {
        let text = format!(
            "tff(f, type, f: $int > $int). tff(g, type, g: $int > $int).
             tff(f, axiom, ![N: $int]: (($lesseq(N, 0) => f(N) = 1) & (~$lesseq(N, 0) => f(N) = $product(N, f({step}))))).
             tff(g, axiom, ![N: $int]: g(N) = $sum(f(N), 1)).
             tff(c, conjecture, ![N: $int]: $less(g(N), 100))."
        );
        attempt(&Problem::from_tptp(&text).unwrap(), "auto", 100_000)
    };
    assert_eq!(
        outcome("$difference(N, 1)").model().unwrap().counterexample(),
        [("N".to_owned(), "5".to_owned())]
    );
    assert!(!outcome("$sum(N, 1)").status().is_decided());
}

#[test]
fn a_recurrence_over_two_steps_takes_two_hypotheses() {
    let recurrence = |name: &str| {
        format!(
            "(declare-fun {name} (Int) Int) (assert (= ({name} 0) ({name} 1) 1))
             (assert (forall ((n Int)) (=> (< 1 n) (= ({name} n) (+ ({name} (- n 1)) ({name} (- n 2)))))))"
        )
    };
    let (theory, formula) = (recurrence("f") + &recurrence("g"), "(=> (<= 0 k) (= (f k) (g k)))");
    assert_proved("instantiate,goal-induction=on,induction-depth=2", &theory, "(k Int)", formula);
    let shallow = attempt(&claim(&theory, "(k Int)", formula), "instantiate,goal-induction=on", 20_000);
    assert!(!shallow.status().is_decided());
}

#[test]
fn an_implication_in_place_of_a_variable_is_not_taken_for_an_assumed_one() {
    let padding: String = (1..=40).map(|n| format!("(< 0 {n})")).collect();
    let script = format!(
        "(declare-const b Bool) (declare-const x Int)
         (assert (and {padding} (= b (=> (<= x x) (< x x))) (not b))) (check-sat)"
    );
    let problem = Problem::from_smtlib(&script).unwrap();
    assert_eq!(attempt(&problem, "induct", 30_000).status(), Status::GaveUp);
    assert_eq!(attempt(&problem, "auto", 30_000).status(), Status::Satisfiable);
}
