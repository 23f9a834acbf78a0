use super::*;
use crate::logic::{Bank, Number, Op, Problem, Sort, Term};
use crate::syntax::{ErrorKind, InputError, Source};

const DECLARATIONS: &str = "(declare-sort U 0) (declare-const u U) (declare-fun f (Int) Int) \
    (declare-const x Int) (declare-const y Int) (declare-const r Real) (declare-const p Bool) \
    (declare-const q Bool) (declare-const a (Array Int Int)) (declare-const b (Array Int Int))\n";

const LIST: &str =
    "(declare-datatype L (par (T) ((nil) (cons (hd T) (tl (L T)))))) (declare-const l (L Int))";

fn read(text: &str) -> Result<(Problem, Query), InputError> {
    parse(&Source::from_text("test", format!("{DECLARATIONS}{text}")))
}

/// Runs every command, whatever faults there are, and then asks.
fn after_errors(text: &str) -> (Problem, Query) {
    let source = Source::from_text("test", text.into());
    let mut script = Script::new("test".into());
    let mut commands = Commands::new(&source);
    while let Some(command) = commands.read() {
        drop(script.execute(&command.ok().unwrap()));
    }
    script.query(&[])
}

/// The values of terms where every free symbol has its default value.
fn evaluate(terms: &str) -> String {
    let source = Source::from_text("test", terms.into());
    let mut commands = Commands::new(&source);
    let terms = commands.read().unwrap().ok().unwrap();
    let mut script = Script::new("test".into());
    let pairs = terms.items.iter().map(|text| {
        let (term, _) = script.read_term(text).unwrap();
        let value = script.value(term).unwrap();
        format!("({} {})", text.text, script.show(value))
    });
    format!("({})", pairs.collect::<Vec<_>>().join(" "))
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
        ("", "(iff (implies p q) (if p q p))", "(= (=> p q) (ite p q p))"),
        ("", "(< -3 x -2.5)", "(< (- 3) x (- 2.5))"),
        ("", "(= (rem x y) (rem x -2))", "(= (ite (< y 0) (- (mod x y)) (mod x y)) (- (mod x -2)))"),
        ("", "(= #x0a (_ bv10 8))", "(= #b00001010 #x0A)"),
        ("", "(< 0 (select (lambda ((i Int)) (+ i y)) x))", "(< 0 (+ x y))"),
        ("", "(select (lambda ((i Int) (j Int)) (< i j)) x y)", "(< x y)"),
        ("", "(= 0 (select ((_ map +) a (_ as-array f)) x))", "(= 0 (+ (select a x) (f x)))"),
        (LIST, "(is-cons l)", "((_ is cons) l)"),
        (LIST, "(= l (cons 1 nil))", "(= l ((as cons (L Int)) 1 (as nil (L Int))))"),
        (LIST, "(match l ((nil p) ((cons h t) (< h 1))))", "(ite (is-nil l) p (< (hd l) 1))"),
        (LIST, "(match l (((cons h t) q) (k (= k l)) (nil p)))", "(ite (is-cons l) q (= l l))"),
        (LIST, "(= l ((_ update-field hd) l 1))", "(= l (ite (is-cons l) (cons 1 (tl l)) l))"),
        (
            "(declare-datatypes (T) ((M no (so (it T) (more M)))))",
            "(is-no (more (so p (as no (M Bool)))))",
            "(is-no (more (so p no)))",
        ),
        (
            "(declare-datatypes ((A 0) (B 0)) (((c (s Int))) ((d (s Bool)))))",
            "(s (d (< 0 (s (c 1)))))",
            "(s (d (> (s (c 1)) 0)))",
        ),
        (
            "(declare-fun f (Real) Int) (define-fun f ((z U)) Int 7)",
            "(= (f u) (f r) (f x))",
            "(= 7 (f (as r Real)) (f x))",
        ),
        ("(set-option :smt.relevancy 2) (define-const c Int x) (declare-fun x () Int)", "(< x 1)", "(< c 1)"),
        ("(define-const x Bool p)", "(as x Bool)", "p"),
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
        ("(declare-const x U) (assert (= x x))", TypeError, 32, "ambiguous"),
        ("(push 2) (pop 3)", InputError, 10, "cannot pop 3 of 2"),
        ("(assert (< x 1.))", SyntaxError, 14, "numeral"),
        ("(assert (and p", SyntaxError, 1, "never closed"),
        ("(assert |p)", SyntaxError, 9, "never closed"),
        ("(assert\u{A0}p)", SyntaxError, 8, "non-breaking space"),
        ("(assert p))", SyntaxError, 11, "a command"),
        ("(assert p q)", SyntaxError, 1, "(assert formula)"),
        ("(declare-codatatypes ((T 0)) (((c))))", Inappropriate, 2, "codatatypes"),
        ("(declare-datatype T ((c (s T))))", TypeError, 19, "no finite value"),
        ("(declare-datatype T (par (X) ((c (s (T X))))))", TypeError, 19, "no finite value"),
        ("(declare-datatype T ((c) (d (s (Array T Int)))))", TypeError, 19, "index of an array"),
        ("(declare-datatype T (par (X) ((c) (d (s (T (T X)))))))", InputError, 19, "limit"),
        ("(declare-datatype T ((c) (d))) (assert (match c ((c p))))", TypeError, 49, "do not cover"),
        ("(declare-datatype T (par (X) ((c)))) (assert (= c c))", TypeError, 49, "ambiguous"),
        ("(declare-datatype T ((c (s Int)))) (assert (= (s 1) 1))", TypeError, 47, "no selector"),
        ("(assert (= #b1 ((_ extract 9 9) #xff)))", TypeError, 16, "indices and arguments"),
        ("(set-logic ALL) (set-logic ALL)", InputError, 28, "already set"),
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
        ("(assert (str.< \"a\" \"b\"))", true),
        ("(asert false)", true),
        ("(define-fun-rec g ((x Int)) Int (+ 1 (g z)))", true),
        ("(assert z) (push) (pop)", true),
        ("(push 2) (assert z) (pop)", false),
        ("(assert z) (reset-assertions)", false),
        ("(declare-const s String) (get-assertions) (simplify 1) (eval z)", false),
    ] {
        assert_eq!(after_errors(text).1.doubt.is_some(), doubted, "{text}");
    }
}

fn symbol_names(problem: &Problem) -> Vec<&str> {
    let signature = &problem.bank.signature;
    signature.symbols().map(|symbol| &*signature[symbol].name).collect()
}

fn read_as_format_1(text: &str) -> (Problem, Query) {
    Queries::of_format_1(&Source::from_text("test", text.into())).first().unwrap()
}

#[test]
fn a_pop_frees_all_that_its_level_made() {
    let level = format!("(push) {LIST} (declare-const s (Seq Int)) (assert (= (seq.len s) (hd l) 5)) (pop)");
    let (problem, _) = after_errors(&format!("{level} {level} (declare-const l Int)"));
    assert_eq!((symbol_names(&problem), problem.bank.term_count()), (vec!["l"], 2));
}

#[test]
fn a_global_function_keeps_its_equation() {
    let level = "(push 2) (assert false) (define-fun-rec g ((x Int)) Int (g x)) (assert false) (pop)";
    for (option, count) in [("true", 1), ("false", 0)] {
        let (problem, _) = after_errors(&format!("(set-option :global-decls {option}) {level} (pop)"));
        assert_eq!((problem.statements.len(), problem.recursive_functions.len()), (count, count));
    }
}

#[test]
fn format_1_keeps_its_names() {
    let level = "(push) (declare-const c Int) (pop)";
    let (problem, _) = read_as_format_1(&format!("{level} {level} (declare-const c (Array Int Int))"));
    assert_eq!(symbol_names(&problem), ["c", "select", "store", "constant_array", "array_difference", "c_1"]);
}

#[test]
fn a_quantifier_keeps_its_attributes_and_gets_a_name() {
    let text = "(assert (forall ((i Int) (j Int)) (! (< (f i) (f j)) :qid k :pattern ((f i) (f j)) :weight 2)))
        (assert (exists ((i Int)) (let ((v (f i))) (! (! (< v 0) :lblneg +1) :pattern (f i) :no-pattern v))))";
    let (problem, _) = read(text).unwrap();
    let bank = &problem.bank;
    let body = |formula| bank.as_quantified(formula).unwrap().2;
    let [first, second] = [0, 1].map(|place| body(problem.annotated[&problem.statements[place].formula]));
    let counts = |body| [Op::Pattern, Op::NoPattern, Op::Weight].map(|op| bank.attributes(body, op).count());
    let text = |body, op| bank.attribute_texts(body, op).next().unwrap().to_string();
    assert_eq!([counts(first), counts(second)], [[1, 0, 1], [1, 1, 0]]);
    assert_eq!(
        [text(first, Op::Name), text(second, Op::Name), text(second, Op::NegativeLabel)],
        ["k", "line 3", "+1"]
    );
    assert_eq!(problem.triggers[0], bank.args(body(problem.statements[0].formula)));
}

#[test]
fn a_lambda_is_defined_once_and_only_where_it_is_left() {
    let lambda = "(define-fun k ((v Int)) (Array Int Int) (lambda ((i Int)) (+ i v)))";
    for (assertions, count) in [
        ("(assert (= 1 (select (k 1) 0)))", 1),
        ("(assert (= a (k 1))) (assert (= b (k 2)))", 3),
        ("(push) (assert (= a (k 1))) (pop) (assert (= b (k 2)))", 2),
    ] {
        assert_eq!(
            read(&format!("{lambda} {assertions}")).unwrap().0.statements.len(),
            count,
            "{assertions}"
        );
    }
}

#[test]
fn a_foreign_theory_is_named_only_if_it_is_used() {
    for (formula, theory) in [("(= s \"a\")", Some("strings")), ("(bvult #b0 #b1)", None), ("p", None)] {
        let (_, query) =
            read(&format!("(declare-const s String) (assert q) (assert {formula}) (assert q)")).unwrap();
        assert_eq!(query.doubt.and_then(|doubt| doubt.split(' ').next()), theory);
    }
}

#[test]
fn format_1_gives_arrays_instances_where_those_are_enough() {
    for (formula, facts, doubted) in [
        ("(< (select a x) (select b y))", 0, false),
        ("(= b (store a x 1))", 1, false),
        ("(not (= b (store a x 1)))", 3, false),
        ("(forall ((i Int)) (< 0 (select a i)))", 0, false),
        ("(forall ((i Int)) (< 0 (select (store a x 1) i)))", 2, false),
        ("(forall ((c (Array Int Int))) (not (= c a)))", 1, true),
    ] {
        let (problem, query) = read_as_format_1(&format!("{DECLARATIONS}(assert {formula})"));
        assert_eq!((problem.statements.len() - 1, query.doubt.is_some()), (facts, doubted), "{formula}");
    }
}

#[test]
fn printed_theories_are_read_back() {
    let text = "(declare-datatypes ((T 0) (F 0)) (((leaf) (node (kids (Array U F)))) ((one (it T) (l Int)))))
        (declare-const t T) (declare-const m (Array Int U Bool))
        (define-fun-rec size ((t T)) Int (match t ((leaf 0) ((node k) (size (it (select k u)))))))
        (assert (= (store m x u p) (lambda ((i Int) (v U)) (< i (size t)))))
        (assert (distinct a ((as const (Array Int Int)) 1) ((as const (Array Int Int)) x)))";
    let printed = translate(&read(text).unwrap().0);
    let (problem, _) = parse(&Source::from_text("printed", printed.clone())).unwrap();
    assert_eq!((problem.statements.len(), problem.triggers.len()), (5, 3), "{printed}");
}

#[test]
fn an_array_is_read_and_written_though_it_is_a_lambda() {
    let terms = "((select (store (lambda ((i Int)) (* i i)) 2 0) 3) (store ((as const (Array Int Bool Int)) 0) 1 true 2))";
    assert!(evaluate(terms).contains(" 3) 9)"));
    assert!(evaluate(terms).ends_with(") (store ((as const (Array Int Bool Int)) 0) 1 true 2)))"));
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
