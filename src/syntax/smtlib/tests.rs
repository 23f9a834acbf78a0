use super::*;
use crate::logic::{Bank, Model, Number, Op, Problem, Sort, Term};
use crate::syntax::{ErrorKind, InputError, Source};

const DECLARATIONS: &str = "(declare-sort U 0) (declare-const u U) (declare-fun f (Int) Int) \
    (declare-const x Int) (declare-const y Int) (declare-const r Real) (declare-const p Bool) \
    (declare-const q Bool) (declare-const a (Array Int Int)) (declare-const b (Array Int Int))\n";

fn read(text: &str) -> Result<(Problem, Query), InputError> {
    parse(&Source::from_text("test", format!("{DECLARATIONS}{text}")))
}

/// Runs every command, whatever faults there are, and then asks.
fn after_errors(text: &str) -> (Problem, Query) {
    let source = Source::from_text("test", text.into());
    let mut script = Script::new("test".into());
    for command in Commands::new(&source) {
        drop(script.execute(&command.unwrap()));
    }
    script.query(&[])
}

/// The values of terms where every free symbol has its default value.
fn evaluate(terms: &str) -> String {
    let source = Source::from_text("test", terms.into());
    let script = Script::new("test".into());
    let (problem, query) = script.query(&[]);
    let mut model = Interpretation::new(&script, &query, problem.bank, Model::default()).unwrap();
    model.values(&Commands::new(&source).next().unwrap().unwrap().items).unwrap()
}

#[test]
fn abbreviations_mean_what_the_standard_says() {
    for (setup, short, long) in [
        ("", "(< 1 x y)", "(and (< 1 x) (< x y))"),
        ("", "(>= x y 1)", "(and (<= y x) (<= 1 y))"),
        ("", "(= x y 1)", "(and (= x y) (= y 1))"),
        ("", "(distinct x y)", "(not (= x y))"),
        ("", "(distinct p q (not p))", "false"),
        ("", "(=> p q (> x 0))", "(=> (and p q) (> x 0))"),
        ("", "(xor p q p)", "(not (= (not (= p q)) p))"),
        ("", "(= 0 (- x y 1))", "(= 0 (- x (+ y 1)))"),
        ("", "(= 0 (div x y 2))", "(= 0 (div (div x y) 2))"),
        ("", "((_ divisible 3) x)", "(= (mod x 3) 0)"),
        ("", "(< x r 1)", "(< (to_real x) r 1.0)"),
        ("", "(= r (/ (- 1) 4))", "(= r (- 0.25))"),
        ("", "(let ((x y) (y x)) (< x y))", "(< y x)"),
        ("", "(and (let ((x 1)) (< x y)) (< x y))", "(and (< 1 y) (< x y))"),
        ("", "(|and| |p| (as q Bool))", "(and p q)"),
        ("(define-fun g ((x Int) (z Real)) Bool (< x y z))", "(g y 2)", "(< y y 2.0)"),
        ("(define-fun g () Bool (! (< x y) :named n))", "(and g n)", "(and (< x y) (< x y))"),
        ("(define-sort M (K) (Array K K)) (define-const c (M Int) a)", "(= c b)", "(= a b)"),
        ("(set-logic LRA)", "(= r (ite p 1 2))", "(= r (ite p 1.0 2.0))"),
        ("(declare-fun abs (Int) U) (define-const c U (abs x))", "(= c u)", "(= (abs x) u)"),
    ] {
        let (problem, _) = read(&format!("{setup} (assert {short}) (assert {long})")).unwrap();
        assert_eq!(problem.statements[0].formula, problem.statements[1].formula, "{short}");
    }
}

#[test]
fn a_fault_names_its_cause_and_column() {
    use ErrorKind::*;
    for (text, kind, column, cause) in [
        ("(assert (< x u))", TypeError, 14, "sort Int, found U"),
        ("(assert (= (f 1.5) 1))", TypeError, 15, "sort Int, found Real"),
        ("(assert x)", TypeError, 9, "sort Bool"),
        ("(assert (= (f x y) z))", TypeError, 12, "takes 1 argument, not 2"),
        ("(assert z)", TypeError, 9, "`z` is not declared"),
        ("(assert (= x (select x 1)))", TypeError, 22, "an array"),
        ("(assert (forall ((z Int)) (! (< z 1) :named n)))", TypeError, 45, "closed"),
        ("(declare-const x Int)", TypeError, 16, "already declared"),
        ("(push) (declare-const z Int) (pop) (assert (= z 1))", TypeError, 47, "not declared"),
        ("(push 2) (pop 3)", InputError, 10, "cannot pop 3 of 2"),
        ("(assert (< x -1))", SyntaxError, 14, "(- 1)"),
        ("(assert (< x 1.))", SyntaxError, 14, "numeral"),
        ("(assert (and p", SyntaxError, 1, "never closed"),
        ("(assert |p)", SyntaxError, 9, "never closed"),
        ("(assert\u{A0}p)", SyntaxError, 8, "non-breaking space"),
        ("(assert p))", SyntaxError, 11, "a command"),
        ("(assert p q)", SyntaxError, 1, "(assert formula)"),
        ("(declare-const v (_ BitVec 8))", Inappropriate, 21, "bit-vectors"),
        ("(assert (= #xff #xff))", Inappropriate, 12, "bit-vectors"),
        ("(declare-const s String)", Inappropriate, 18, "strings"),
        ("(declare-const s Float32)", Inappropriate, 18, "floating-point"),
        ("(declare-datatypes ((T 0)) (((c))))", Inappropriate, 2, "datatypes"),
        ("(set-logic QF_SLIA)", Inappropriate, 12, "strings"),
    ] {
        let Err(error) = read(text) else { panic!("{text} was accepted") };
        let place = error.place().unwrap();
        assert_eq!((error.kind(), place.line, place.column), (kind, 2, column), "{error}");
        assert!(error.message().contains(cause), "{error}");
    }
}

#[test]
fn a_lost_assertion_casts_doubt_until_it_is_popped() {
    for (text, doubted) in [
        ("(assert (bvult #b0 #b1))", true),
        ("(asert false)", true),
        ("(define-fun-rec g ((x Int)) Int (+ 1 (g z)))", true),
        ("(assert z) (push) (pop)", true),
        ("(push 2) (assert z) (pop)", false),
        ("(assert z) (reset-assertions)", false),
        ("(declare-const s String) (get-assignment)", false),
    ] {
        assert_eq!(after_errors(text).1.doubt.is_some(), doubted, "{text}");
    }
}

#[test]
fn a_name_used_again_is_another_symbol() {
    let text =
        "(push) (push) (declare-const c Int) (pop) (declare-const c Bool) (declare-sort c 0) (assert c)";
    let (problem, _) = after_errors(text);
    let signature = &problem.bank.signature;
    let names: Vec<&str> = signature.symbols().map(|symbol| &*signature[symbol].name).collect();
    assert_eq!(names, ["c", "c_1"]);
}

#[test]
fn the_names_of_a_closed_level_are_freed_once_for_each_query() {
    let level = "(push) (declare-const c Int) (pop)";
    let symbols = |text: String| after_errors(&text).0.bank.signature.symbols().count();
    assert_eq!(symbols(format!("{level} (check-sat) {level}")), 0);
    assert_eq!(symbols(format!("{level} {level}")), 1);
}

#[test]
fn patterns_become_triggers() {
    let text =
        "(assert (forall ((i Int) (j Int)) (! (< (f i) (f j)) :qid k :pattern ((f i) (f j)) :weight 2)))";
    let (problem, _) = read(text).unwrap();
    let (_, _, body) = problem.bank.as_quantified(problem.statements[0].formula).unwrap();
    assert_eq!(problem.triggers, [problem.bank.args(body)]);
}

#[test]
fn arrays_get_instances_where_those_are_enough() {
    for (formula, facts, has_axioms, doubted) in [
        ("(< (select a x) (select b y))", 0, false, false),
        ("(= b (store a x 1))", 1, false, false),
        ("(not (= b (store a x 1)))", 3, false, false),
        ("(forall ((i Int)) (< 0 (select a i)))", 0, true, false),
        ("(forall ((i Int)) (< 0 (select (store a x 1) i)))", 2, true, false),
        ("(forall ((c (Array Int Int))) (not (= c a)))", 1, true, true),
    ] {
        let (problem, query) = read(&format!("(assert {formula})")).unwrap();
        let found = (problem.statements.len() - 1, query.arrays.has_axioms, query.doubt.is_some());
        assert_eq!(found, (facts, has_axioms, doubted), "{formula}");
    }
}

#[test]
fn deep_long_and_doubling_input_is_read_and_printed() {
    let deep = format!("{}x{}", "(f ".repeat(10_000), ")".repeat(10_000));
    let long = format!("(+ {})", "x ".repeat(150_000));
    let doubling = format!("{}x{}", "(let ((x (+ x x))) ".repeat(1_000), ")".repeat(1_000));
    for term in [deep, long, doubling] {
        let (problem, _) = read(&format!("(assert (forall ((x Int)) (= y {term})))")).unwrap();
        let printed = translate(&problem);
        assert!(printed.len() < 4 * term.len());
        assert_eq!(parse(&Source::from_text("printed", printed)).unwrap().0.statements.len(), 1);
    }
}

#[test]
fn input_beyond_a_limit_is_refused() {
    let sorts: String = (0..40).map(|n| format!("(define-sort S{} () (Array S{n} S{n}))", n + 1)).collect();
    for text in [
        format!("(assert {}p{})", "(not ".repeat(100_001), ")".repeat(100_001)),
        format!("(assert (= x {}))", "9".repeat(100_001)),
        format!("(define-sort S0 () Int) {sorts}"),
    ] {
        assert!(read(&text).is_err_and(|error| error.message().contains("limit")));
    }
}

#[test]
fn a_stream_is_cut_only_between_commands() {
    let text = "(echo \"a)\"\"\")(assert ; )\n |)|)\n\n(exit";
    let byte_by_byte = std::io::BufReader::with_capacity(1, text.as_bytes());
    let runs: Vec<_> = Stream::new("test", byte_by_byte).map(Result::unwrap).collect();
    let runs: Vec<_> = runs.iter().map(|run| (run.text(), run.first_line())).collect();
    assert_eq!(runs, [("(echo \"a)\"\"\")", 1), ("(assert ; )\n |)|)", 1), ("(exit", 4)]);
}

#[test]
fn each_printed_operator_has_its_value() {
    use Op::*;
    let unary = [Neg, Floor, Ceiling, Truncate, Round, Abs, ToInt, ToRat, ToReal];
    let binary =
        [Add, Sub, Mul, Quotient, QuotientE, QuotientT, QuotientF, RemainderE, RemainderT, RemainderF];
    for (sort, denominator) in [(Sort::INT, 1), (Sort::RAT, 2), (Sort::REAL, 4)] {
        let numbers = [-7, -6, -2, 3, 5, 6, 10].map(|n| Number::from(n) / Number::from(denominator));
        let singles = numbers.iter().flat_map(|a| unary.map(|op| (op, vec![a])));
        let pairs = numbers.iter().flat_map(|a| numbers.iter().map(move |b| vec![a, b]));
        for (op, values) in singles.chain(pairs.flat_map(|pair| binary.map(|op| (op, pair.clone())))) {
            let mut bank = Bank::default();
            let args: Vec<Term> = values.iter().map(|&value| bank.numeral(value.clone(), sort)).collect();
            let term = bank.op(op, &args);
            let expected = bank.numeral(op.apply(&values).unwrap(), bank.sort(term));
            let claim = bank.equation(term, expected);
            let printed = script(&bank, &[claim]);
            let formula = printed.lines().find_map(|line| line.strip_prefix("(assert ")).unwrap();
            assert!(evaluate(&format!("({formula}")).ends_with(" true))"), "{printed}");
        }
    }
}

#[test]
fn zero_divisors_and_rationals_are_not_mistaken_for_reals() {
    let mut bank = Bank::default();
    let [x, y] = [(); 2].map(|()| bank.fresh_variable(Sort::RAT));
    let [sum, quotient, remainder] = [Op::Add, Op::Quotient, Op::RemainderT].map(|op| bank.op(op, &[x, y]));
    let [linear, partial] = [(sum, x), (quotient, remainder)].map(|(left, right)| {
        let body = bank.equation(left, right);
        bank.quantify(Op::Exists, &[x], body)
    });
    assert!(!script(&bank, &[linear]).contains("is_rational"));
    let printed = script(&bank, &[partial]);
    for part in [
        "(ite (= ?b 0.0) (unspecified_Quotient_rat ?a) (/ ?a ?b))",
        "(is_rational (unspecified_RemainderT_rat ?a0))",
        "(exists ((?x2 Real)) (and (is_rational ?x2) ",
        "(assert (is_rational ?x3))",
    ] {
        assert!(printed.contains(part), "{printed}");
    }
    parse(&Source::from_text("printed", printed)).unwrap();
}
