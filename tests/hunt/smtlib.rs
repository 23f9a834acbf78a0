//! Generated problems in SMT-LIB: for the peers, and for Harrier too if they have datatypes or arrays.
//!
//! The meaning of each TPTP operator is written out here a second time, on purpose: nothing is taken
//! from the prover's own translation.

use std::collections::BTreeSet;

use crate::formula::{Head, Node, Problem, Sort};
use crate::theories;

pub fn is_division(name: &str) -> bool {
    name.starts_with("$quotient") || name.starts_with("$remainder")
}

/// Whether reading rationals as reals keeps the problem's answer.
pub fn is_faithful(problem: &Problem) -> bool {
    let nodes = problem.nodes();
    let has = |sort| nodes.iter().any(|node| node.sort == sort);
    let varies = |node: &Node| !matches!(node.head, Head::Numeral(_));
    let any = |test: &dyn Fn(&str, &[Node]) -> bool| {
        nodes.iter().any(|node| matches!(node.head, Head::Operator(name) if test(name, &node.args)))
    };
    let nonlinear = any(&|name, args| {
        (name == "$product" && args.iter().all(varies)) || (is_division(name) && varies(&args[1]))
    });
    let tests_reals = any(&|name, args| name == "$is_rat" && args[0].sort == Sort::Real);
    !(tests_reals || (has(Sort::Rat) && (nonlinear || has(Sort::Real))))
}

/// Declarations and assertions, the conjecture negated. A salt other than 0 renames the symbols and
/// shuffles the formulas.
pub fn script(problem: &Problem, salt: usize) -> String {
    let mut declarations = BTreeSet::new();
    for (name, node) in problem.symbols(salt) {
        let arguments: Vec<String> = node.args.iter().map(|arg| arg.sort.smtlib()).collect();
        declarations.insert(format!(
            "(declare-fun {name} ({}) {})\n",
            arguments.join(" "),
            node.sort.smtlib()
        ));
    }
    let denial = problem.conjecture.iter().map(|goal| Node::operator("~", Sort::Bool, vec![goal.clone()]));
    let mut formulas: Vec<Node> = problem.axioms.iter().cloned().chain(denial).collect();
    if salt != 0 {
        fastrand::Rng::with_seed(salt as u64).shuffle(&mut formulas);
    }
    let assertions: String =
        formulas.iter().map(|f| format!("(assert {})\n", term(f, salt, &mut declarations))).collect();
    let theories = theories::declarations(problem.nodes().iter().map(|node| node.sort), &assertions);
    format!("(declare-sort Thing 0)\n{theories}{}{assertions}", String::from_iter(declarations))
}

fn term(node: &Node, salt: usize, declarations: &mut BTreeSet<String>) -> String {
    let args: Vec<String> = node.args.iter().map(|arg| term(arg, salt, declarations)).collect();
    let applied =
        |name: &str| if args.is_empty() { name.to_owned() } else { format!("({name} {})", args.join(" ")) };
    match node.head {
        Head::Numeral(quarters) => {
            let size = quarters.abs();
            let text =
                if node.sort == Sort::Int { (size / 4).to_string() } else { format!("(/ {size}.0 4.0)") };
            if quarters < 0 { format!("(- {text})") } else { text }
        }
        Head::Variable(index) => format!("X{index}"),
        Head::Symbol(_) => applied(&node.symbol_name(salt).unwrap()),
        Head::Theory(ref template) => args
            .iter()
            .enumerate()
            .fold(template.clone(), |text, (place, arg)| text.replace(&format!("#{place}"), arg)),
        Head::Quantifier(name) => {
            let name = if name == "!" { "forall" } else { "exists" };
            format!("({name} (({} {})) {})", args[0], node.args[0].sort.smtlib(), args[1])
        }
        Head::Operator(name) => match synonym(name) {
            Some(synonym) => applied(synonym),
            None if is_division(name) => {
                let (sort, result) = (node.args[0].sort, node.sort.smtlib());
                let by_zero = format!("{}_{sort:?}_by_zero", &name[1..]);
                declarations.insert(format!("(declare-fun {by_zero} ({}) {result})\n", sort.smtlib()));
                let value = match node.args[1].head {
                    Head::Numeral(0) => format!("({by_zero} x)"),
                    Head::Numeral(_) => division(name, sort),
                    _ => format!("(ite (= y {}) ({by_zero} x) {})", zero(sort), division(name, sort)),
                };
                format!("(let ((x {}) (y {})) {value})", args[0], args[1])
            }
            None => format!("(let ((x {})) {})", args[0], unary(name, node.args[0].sort)),
        },
    }
}

fn synonym(name: &str) -> Option<&'static str> {
    Some(match name {
        "$true" => "true",
        "$false" => "false",
        "~" => "not",
        "&" => "and",
        "|" => "or",
        "=>" => "=>",
        "<=>" | "=" => "=",
        "<~>" => "xor",
        "!=" | "$distinct" => "distinct",
        "$ite" => "ite",
        "$less" => "<",
        "$lesseq" => "<=",
        "$greater" => ">",
        "$greatereq" => ">=",
        "$sum" => "+",
        "$difference" | "$uminus" => "-",
        "$product" => "*",
        _ => return None,
    })
}

fn zero(sort: Sort) -> &'static str {
    if sort == Sort::Int { "0" } else { "0.0" }
}

/// An operator's value on `x`.
fn unary(name: &str, sort: Sort) -> String {
    let (floor, ceiling) = ("(to_real (to_int x))", "(- (to_real (to_int (- x))))");
    match (name, sort) {
        ("$abs", _) => format!("(ite (< x {}) (- x) x)", zero(sort)),
        ("$is_rat", _) | ("$is_int", Sort::Int) => "true".into(),
        ("$is_int", _) => format!("(= x {floor})"),
        ("$to_rat" | "$to_real", Sort::Int) => "(to_real x)".into(),
        (_, Sort::Int) | ("$to_rat" | "$to_real", _) => "x".into(),
        ("$to_int", _) => "(to_int x)".into(),
        ("$floor", _) => floor.into(),
        ("$ceiling", _) => ceiling.into(),
        ("$truncate", _) => format!("(ite (< x 0.0) {ceiling} {floor})"),
        ("$round", _) => "(let ((n (to_int x))) (let ((d (- x (to_real n))))
            (to_real (ite (< d 0.5) n (ite (> d 0.5) (+ n 1) (+ n (mod n 2)))))))"
            .into(),
        _ => panic!("{name} has no translation"),
    }
}

/// A division's value on `x` and a `y` other than zero.
fn division(name: &str, sort: Sort) -> String {
    if let Some(kind) = name.strip_prefix("$remainder") {
        return format!("(- x (* y {}))", division(&format!("$quotient{kind}"), sort));
    }
    let rounded = |how: &str| format!("(let ((x (/ x y))) {})", unary(how, sort));
    match (name, sort) {
        ("$quotient", Sort::Int) => "(/ (to_real x) (to_real y))".into(),
        ("$quotient", _) => "(/ x y)".into(),
        ("$quotient_e", Sort::Int) => "(div x y)".into(),
        ("$quotient_t", Sort::Int) => "(ite (< x 0) (- (div (- x) y)) (div x y))".into(),
        (_, Sort::Int) => "(ite (< y 0) (div (- x) (- y)) (div x y))".into(),
        ("$quotient_e", _) => format!("(ite (< y 0.0) {} {})", rounded("$ceiling"), rounded("$floor")),
        ("$quotient_t", _) => rounded("$truncate"),
        _ => rounded("$floor"),
    }
}
