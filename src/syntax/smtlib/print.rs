//! Prints formulas as SMT-LIB, for other solvers to judge.
//!
//! TPTP has more operators than SMT-LIB; each is written out by its definition, with one free
//! function for each kind of zero divisor. A large shared subterm becomes a `define-fun` over its
//! free variables, so the text stays linear. `$rat` is `Real` in linear problems; elsewhere its
//! symbols and variables are confined to quotients of integers.

use std::collections::BTreeSet;
use std::fmt::Write;

use rustc_hash::FxHashMap;

use crate::logic::{Bank, Flags, FreeVariables, Head, Number, Op, Origin, Problem, Sort, Symbol, Term, deep};

/// Shared subterms up to this weight are written out each time.
const MAX_REPEATED_WEIGHT: u32 = 12;

const IS_RATIONAL: &str = "(define-fun is_rational ((?a Real)) Bool \
    (exists ((?p Int) (?q Int)) (and (> ?q 0) (= (* ?a (to_real ?q)) (to_real ?p)))))\n";

/// A script that asks whether the formulas are satisfiable together. Free variables are constants.
pub fn script(bank: &Bank, assertions: &[Term]) -> String {
    let mut uses: FxHashMap<Term, u32> = FxHashMap::default();
    let mut subterms = Vec::new();
    bank.walk(assertions.iter().copied(), |term| {
        subterms.push(term);
        bank.args(term).iter().for_each(|&arg| *uses.entry(arg).or_default() += 1);
        true
    });
    subterms.sort_unstable();
    let names = Numbered(bank);
    let mut printer = Printer::new(bank, &names);
    printer.confines_rationals = rationals_differ_from_reals(bank, &subterms);
    let mut free = FreeVariables::default();
    printer.declare(&subterms, &free.of_all(bank, assertions.iter().copied()));
    for &term in &subterms {
        if uses.get(&term).is_some_and(|&count| count > 1) && bank.weight(term) > MAX_REPEATED_WEIGHT {
            printer.abbreviate(term, free.of(bank, term));
        }
    }
    for &assertion in assertions {
        printer.out += "(assert ";
        printer.term(assertion);
        printer.out += ")\n";
    }
    printer.out + "(check-sat)\n"
}

/// A script that is unsatisfiable exactly if the problem is a theorem, or has no model.
pub fn translate(problem: &Problem) -> String {
    let mut bank = problem.bank.clone();
    let formulas = |wanted: bool| -> Vec<Term> {
        let statements = problem.statements.iter().filter(|s| s.role.is_conjecture() == wanted);
        statements.map(|statement| statement.formula).collect()
    };
    let mut assertions = formulas(false);
    let objects = bank.signature.symbols().filter(|&s| bank.signature[s].origin == Origin::DistinctObject);
    let objects: Vec<Term> = objects.collect::<Vec<_>>().into_iter().map(|s| bank.apply(s, &[])).collect();
    if objects.len() > 1 {
        assertions.push(bank.op(Op::Distinct, &objects));
    }
    if problem.has_conjecture() {
        let goal = bank.and(&formulas(true));
        assertions.push(bank.not(goal));
    }
    script(&bank, &assertions)
}

/// Whether the formulas could tell if a `$rat` were irrational.
fn rationals_differ_from_reals(bank: &Bank, subterms: &[Term]) -> bool {
    let unknown = Flags::VARIABLE | Flags::FOREGROUND | Flags::PARAMETER | Flags::PARTIAL;
    subterms.iter().any(|&term| match (bank.top_op(term), bank.args(term)) {
        (Some(Op::IsRat | Op::ToRat), &[arg]) if bank.sort(arg) == Sort::REAL => bank.value(arg).is_none(),
        (Some(Op::ToReal), &[arg]) => bank.sort(arg) == Sort::RAT && bank.flags(arg).any(unknown),
        (Some(op), _) if op == Op::Mul || op.is_division() => {
            bank.sort(term) == Sort::RAT && bank.flags(term).any(Flags::NONLINEAR)
        }
        _ => false,
    })
}

/// What symbols and free sorts are called.
pub(super) trait Names {
    fn symbol(&self, symbol: Symbol) -> String;
    fn free_sort(&self, sort: Sort) -> String;
}

/// Names with a number after them, which clash neither with each other nor with a solver's own.
struct Numbered<'a>(&'a Bank);

impl Numbered<'_> {
    fn name(name: &str, number: usize) -> String {
        let plain = name.replace(|character: char| !character.is_ascii_alphanumeric(), "_");
        let lead = if plain.starts_with(|first: char| first.is_ascii_alphabetic()) { "" } else { "n" };
        format!("{lead}{plain}!{number}")
    }
}

impl Names for Numbered<'_> {
    fn symbol(&self, symbol: Symbol) -> String {
        Numbered::name(&self.0.signature[symbol].name, symbol.index())
    }

    fn free_sort(&self, sort: Sort) -> String {
        Numbered::name(self.0.signature.sort_name(sort), sort.index()) + "s"
    }
}

pub(super) struct Printer<'a> {
    bank: &'a Bank,
    names: &'a dyn Names,
    abbreviations: FxHashMap<Term, String>,
    confines_rationals: bool,
    pub out: String,
}

impl<'a> Printer<'a> {
    pub fn new(bank: &'a Bank, names: &'a dyn Names) -> Printer<'a> {
        Printer {
            bank,
            names,
            abbreviations: FxHashMap::default(),
            confines_rationals: false,
            out: String::new(),
        }
    }

    fn sort(&self, sort: Sort) -> String {
        match sort {
            Sort::BOOL => "Bool".into(),
            Sort::INT => "Int".into(),
            Sort::RAT | Sort::REAL => "Real".into(),
            _ => self.names.free_sort(sort),
        }
    }

    fn write(&mut self, text: std::fmt::Arguments) {
        // Writing to a string cannot fail.
        let _ = self.out.write_fmt(text);
    }

    fn declare(&mut self, subterms: &[Term], free_variables: &[Term]) {
        let bank = self.bank;
        self.out += "(set-logic ALL)\n";
        let sorts: BTreeSet<Sort> = subterms.iter().map(|&term| bank.sort(term)).collect();
        for sort in sorts.into_iter().filter(|sort| sort.is_free()) {
            self.write(format_args!("(declare-sort {} 0)\n", self.sort(sort)));
        }
        if self.confines_rationals {
            self.out += IS_RATIONAL;
        }
        for symbol in subterms.iter().filter_map(|&term| bank.top_symbol(term)).collect::<BTreeSet<_>>() {
            let declaration = &bank.signature[symbol];
            self.declare_function(&self.names.symbol(symbol), &declaration.arguments, declaration.result);
        }
        for &variable in free_variables {
            self.declare_function(&variable_name(variable), &[], bank.sort(variable));
        }
        let unspecified = subterms.iter().filter_map(|&term| {
            Some((self.unspecified_value(term)?, bank.sort(bank.args(term)[0]), bank.sort(term)))
        });
        for (name, argument, result) in unspecified.collect::<BTreeSet<_>>() {
            self.declare_function(&name, &[argument], result);
        }
    }

    fn declare_function(&mut self, name: &str, arguments: &[Sort], result: Sort) {
        let sorts: Vec<String> = arguments.iter().map(|&sort| self.sort(sort)).collect();
        self.write(format_args!("(declare-fun {name} ({}) {})\n", sorts.join(" "), self.sort(result)));
        if result != Sort::RAT || !self.confines_rationals {
            return;
        }
        if sorts.is_empty() {
            return self.write(format_args!("(assert (is_rational {name}))\n"));
        }
        let bound: String =
            sorts.iter().enumerate().map(|(place, sort)| format!("(?a{place} {sort})")).collect();
        let args: String = (0..sorts.len()).map(|place| format!(" ?a{place}")).collect();
        self.write(format_args!("(assert (forall ({bound}) (is_rational ({name}{args}))))\n"));
    }

    /// The free function that gives the term's value where its operator does not.
    fn unspecified_value(&self, term: Term) -> Option<String> {
        let (op, args) = (self.bank.top_op(term)?, self.bank.args(term));
        let sort = self.bank.sort(*args.first()?);
        let partial = match op {
            Op::ToRat => sort == Sort::REAL && self.bank.value(args[0]).is_none(),
            _ => op.is_division() && self.bank.value(args[1]).is_none_or(Number::is_zero),
        };
        let sort = self.bank.signature.sort_name(sort).trim_start_matches('$');
        partial.then(|| format!("unspecified_{op:?}_{sort}"))
    }

    fn abbreviate(&mut self, term: Term, variables: &[Term]) {
        let name = format!("$t{}", term.index());
        self.define(&name, variables, term);
        self.out.push('\n');
        let args: String =
            variables.iter().map(|&variable| format!(" {}", variable_name(variable))).collect();
        self.abbreviations.insert(term, if args.is_empty() { name } else { format!("({name}{args})") });
    }

    pub fn define(&mut self, name: &str, parameters: &[Term], body: Term) {
        self.write(format_args!("(define-fun {name} "));
        self.variables(parameters);
        self.write(format_args!(" {} ", self.sort(self.bank.sort(body))));
        self.term(body);
        self.out.push(')');
    }

    fn variables(&mut self, variables: &[Term]) {
        let declare = |&v: &Term| format!("({} {})", variable_name(v), self.sort(self.bank.sort(v)));
        let declarations: Vec<String> = variables.iter().map(declare).collect();
        self.write(format_args!("({})", declarations.join(" ")));
    }

    pub fn term(&mut self, term: Term) {
        let bank = self.bank;
        if let Some(abbreviation) = self.abbreviations.get(&term) {
            return self.out.push_str(abbreviation);
        }
        if let Some(value) = bank.value(term) {
            return self.out.push_str(&numeral(value, bank.sort(term)));
        }
        match bank.head(term) {
            Head::Symbol(symbol) => self.application(&self.names.symbol(symbol), bank.args(term)),
            Head::Op(op) => self.operation(op, term),
            _ => self.out += &variable_name(term),
        }
    }

    fn application(&mut self, head: &str, args: &[Term]) {
        if args.is_empty() {
            return self.out.push_str(head);
        }
        self.write(format_args!("({head}"));
        for &arg in args {
            self.out.push(' ');
            deep(|| self.term(arg));
        }
        self.out.push(')');
    }

    fn quantified(&mut self, quantifier: Op, variables: &[Term], body: Term) {
        let (binder, connective) =
            if quantifier == Op::Forall { ("forall", "=>") } else { ("exists", "and") };
        self.write(format_args!("({binder} "));
        self.variables(variables);
        let rational =
            variables.iter().filter(|&&v| self.confines_rationals && self.bank.sort(v) == Sort::RAT);
        let guards: String = rational.map(|&v| format!(" (is_rational {})", variable_name(v))).collect();
        self.out.push(' ');
        if guards.is_empty() {
            deep(|| self.term(body));
        } else {
            self.application(&format!("{connective}{guards}"), &[body]);
        }
        self.out.push(')');
    }

    fn operation(&mut self, op: Op, term: Term) {
        let bank = self.bank;
        if let Some((quantifier, variables, body)) = bank.as_quantified(term) {
            return self.quantified(quantifier, variables, body);
        }
        let args = bank.args(term);
        let sort = args.first().map_or(Sort::BOOL, |&arg| bank.sort(arg));
        let expansion = match (spelling(op, sort), self.unspecified_value(term)) {
            (Spelling::Identity, Some(free)) => format!("(ite (is_rational ?a) ?a ({free} ?a))"),
            (Spelling::Identity, None) => return deep(|| self.term(args[0])),
            (Spelling::Named("is_rational"), _) if bank.value(args[0]).is_some() => "true".into(),
            (Spelling::Named(name), None) => return self.application(name, args),
            (Spelling::Expanded(text), None) => text,
            (Spelling::Named(name), Some(free)) => unless_zero(&format!("({name} ?a ?b)"), &free, sort),
            (Spelling::Expanded(text), Some(free)) => unless_zero(&text, &free, sort),
        };
        self.out += "(let (";
        self.application("?a", &args[..1]);
        if args.len() > 1 {
            self.application("?b", &args[1..]);
        }
        self.write(format_args!(") {expansion})"));
    }
}

fn variable_name(variable: Term) -> String {
    format!("?x{}", variable.index())
}

fn numeral(value: &Number, sort: Sort) -> String {
    let size = value.abs();
    let unsigned = match sort {
        Sort::INT => size.to_string(),
        _ if size.is_integer() => format!("{size}.0"),
        _ => format!("(/ {}.0 {}.0)", size.numerator(), size.denominator()),
    };
    if value.is_negative() { format!("(- {unsigned})") } else { unsigned }
}

fn unless_zero(quotient: &str, free: &str, sort: Sort) -> String {
    format!("(ite (= ?b {}) ({free} ?a) {quotient})", numeral(&Number::ZERO, sort))
}

enum Spelling {
    Named(&'static str),
    Identity,
    /// A term over `?a` and `?b`, which stand for the arguments.
    Expanded(String),
}

/// How an operator is written when its first argument has this sort. Divisors are not zero.
fn spelling(op: Op, sort: Sort) -> Spelling {
    use Spelling::{Expanded, Identity, Named};
    let integer = sort == Sort::INT;
    let floor = |x: &str| format!("(to_real (to_int {x}))");
    let ceiling = |x: &str| format!("(- {})", floor(&format!("(- {x})")));
    let truncate = |x: &str| format!("(ite (< {x} 0.0) {} {})", ceiling(x), floor(x));
    let quotient = |op| match op {
        Op::QuotientT | Op::RemainderT if integer => "(ite (< ?a 0) (- (div (- ?a) ?b)) (div ?a ?b))".into(),
        Op::QuotientF | Op::RemainderF if integer => "(ite (< ?b 0) (div (- ?a) (- ?b)) (div ?a ?b))".into(),
        Op::QuotientT | Op::RemainderT => truncate("(/ ?a ?b)"),
        Op::QuotientF | Op::RemainderF => floor("(/ ?a ?b)"),
        _ => format!("(ite (< ?b 0.0) {} {})", ceiling("(/ ?a ?b)"), floor("(/ ?a ?b)")),
    };
    match op {
        Op::Lambda => Named("lambda"),
        Op::True => Named("true"),
        Op::False => Named("false"),
        Op::Not => Named("not"),
        Op::And => Named("and"),
        Op::Or => Named("or"),
        Op::Implies => Named("=>"),
        Op::Eq => Named("="),
        Op::Distinct => Named("distinct"),
        Op::Ite => Named("ite"),
        Op::Forall => Named("forall"),
        Op::Exists => Named("exists"),
        Op::Less => Named("<"),
        Op::LessEq => Named("<="),
        Op::Add => Named("+"),
        Op::Sub | Op::Neg => Named("-"),
        Op::Mul => Named("*"),
        Op::IsInt if !integer => Named("is_int"),
        Op::IsRat if sort == Sort::REAL => Named("is_rational"),
        Op::IsInt | Op::IsRat => Expanded("true".into()),
        Op::Quotient if integer => Expanded("(/ (to_real ?a) (to_real ?b))".into()),
        Op::Quotient => Named("/"),
        Op::QuotientE if integer => Named("div"),
        Op::RemainderE if integer => Named("mod"),
        Op::QuotientE | Op::QuotientT | Op::QuotientF => Expanded(quotient(op)),
        Op::RemainderE | Op::RemainderT | Op::RemainderF => Expanded(format!("(- ?a (* ?b {}))", quotient(op))),
        Op::Floor | Op::Ceiling | Op::Truncate | Op::Round | Op::ToInt if integer => Identity,
        Op::Floor => Expanded(floor("?a")),
        Op::Ceiling => Expanded(ceiling("?a")),
        Op::Truncate => Expanded(truncate("?a")),
        Op::Round => Expanded(
            "(let ((?n (to_int (+ ?a 0.5)))) (to_real (ite (= (to_real ?n) (+ ?a 0.5)) (- ?n (mod ?n 2)) ?n)))"
                .into(),
        ),
        Op::Abs if integer => Named("abs"),
        Op::Abs => Expanded("(ite (< ?a 0.0) (- ?a) ?a)".into()),
        Op::ToInt => Named("to_int"),
        Op::ToRat | Op::ToReal if integer => Named("to_real"),
        Op::ToRat | Op::ToReal | Op::Annotated => Identity,
        Op::Pattern | Op::NoPattern | Op::Weight | Op::Name | Op::PositiveLabel | Op::NegativeLabel => Named("true"),
    }
}
