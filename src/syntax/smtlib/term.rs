//! Reads and type-checks terms.
//!
//! `let` and defined functions are inlined; the bank keeps their sharing. An integer is accepted
//! where a real is wanted, as the mixed logics allow and other solvers do everywhere.

use rustc_hash::FxHashMap;

use super::environment::{Environment, Function};
use super::sexpr::{Fault, Kind, Sexpr};
use crate::logic::{Bank, Definition, Number, Op, Sort, Term, Terms, deep};
use crate::syntax::limits::{MAX_DEPTH, MAX_DIGITS, MAX_INLINED_TERMS};
use crate::syntax::{ErrorKind, parse_numeral};

/// Longer sums and products are split in halves, to keep them shallow.
const LONGEST_CHAIN: usize = 16;

pub struct TermReader<'e, 'a> {
    environment: &'e mut Environment,
    locals: FxHashMap<&'a str, Term>,
    /// What each binding in force hides.
    hidden: Vec<(&'a str, Option<Term>)>,
    inlined_terms: usize,
}

/// A function applied to arguments that have been read.
struct Call<'s, 'a> {
    whole: &'s Sexpr<'a>,
    name: &'s Sexpr<'a>,
    written: &'s [Sexpr<'a>],
    args: Terms,
}

impl Call<'_, '_> {
    fn wants(&self, least: usize, most: usize) -> Result<(), Fault> {
        if (least..=most).contains(&self.args.len()) {
            return Ok(());
        }
        let (name, given) = (self.name.text, self.args.len());
        let (bound, plural) =
            (if least == most { "" } else { "at least " }, if least == 1 { "" } else { "s" });
        let message = format!("`{name}` takes {bound}{least} argument{plural}, not {given}");
        Err(self.whole.fault(ErrorKind::TypeError, message))
    }
}

impl<'e, 'a> TermReader<'e, 'a> {
    pub fn new(environment: &'e mut Environment) -> Self {
        TermReader { environment, locals: FxHashMap::default(), hidden: Vec::new(), inlined_terms: 0 }
    }

    fn bank(&mut self) -> &mut Bank {
        &mut self.environment.problem.bank
    }

    fn sort_of(&self, term: Term) -> Sort {
        self.environment.problem.bank.sort(term)
    }

    pub fn of_sort(&mut self, text: &Sexpr<'a>, sort: Sort) -> Result<Term, Fault> {
        let term = self.term(text)?;
        self.convert(text, term, sort)
    }

    /// Binds a list of sorted variables for as long as this reader lives.
    pub fn variables(&mut self, list: &Sexpr<'a>) -> Result<Vec<Term>, Fault> {
        let mut variables = Vec::new();
        for declaration in list.list("a list of variables with their sorts")? {
            let [name, sort] = &declaration.items[..] else {
                return Err(declaration.expected("(variable sort)"));
            };
            let (name, sort) = (name.symbol()?, self.environment.sort(sort)?);
            let variable = self.bank().fresh_variable(sort);
            self.environment.problem.variable_names.insert(variable, name.into());
            self.bind(name, variable);
            variables.push(variable);
        }
        Ok(variables)
    }

    fn bind(&mut self, name: &'a str, value: Term) {
        self.hidden.push((name, self.locals.insert(name, value)));
    }

    fn unbind(&mut self, count: usize) {
        for (name, hidden) in self.hidden.drain(self.hidden.len() - count..).rev() {
            match hidden {
                Some(value) => self.locals.insert(name, value),
                None => self.locals.remove(name),
            };
        }
    }

    pub fn term(&mut self, text: &Sexpr<'a>) -> Result<Term, Fault> {
        let term = match text.kind {
            Kind::Symbol => match self.locals.get(text.symbol()?) {
                Some(&value) => value,
                None => self.application(text, text, &[])?,
            },
            Kind::Numeral if !self.environment.numerals_are_real => self.numeral(text, Sort::INT)?,
            Kind::Numeral | Kind::Decimal => self.numeral(text, Sort::REAL)?,
            Kind::List => deep(|| self.compound(text))?,
            Kind::Bits => return Err(text.unsupported("bit-vectors")),
            Kind::String => return Err(text.unsupported("strings")),
            Kind::Keyword => return Err(text.expected("a term")),
        };
        if self.bank().depth(term) > MAX_DEPTH {
            let message = format!("this term nests deeper than the limit of {MAX_DEPTH}");
            return Err(text.fault(ErrorKind::InputError, message));
        }
        Ok(term)
    }

    fn numeral(&mut self, text: &Sexpr, sort: Sort) -> Result<Term, Fault> {
        let value = parse_numeral(text.text).map_err(|cause| text.fault(ErrorKind::InputError, cause))?;
        Ok(self.bank().numeral(value, sort))
    }

    fn compound(&mut self, whole: &Sexpr<'a>) -> Result<Term, Fault> {
        let Some((head, rest)) = whole.items.split_first() else { return Err(whole.expected("a term")) };
        match (head.text, rest) {
            ("let", [bindings, body]) => self.let_term(bindings, body),
            ("let", _) => Err(whole.expected("(let ((name term) ...) term)")),
            ("forall", [variables, body]) => self.quantified(Op::Forall, variables, body),
            ("exists", [variables, body]) => self.quantified(Op::Exists, variables, body),
            ("forall" | "exists", _) => Err(whole.expected("a list of variables and one formula")),
            ("!", [body, attributes @ ..]) => self.annotated(body, attributes),
            ("as", [name, sort]) => {
                let sort = self.environment.sort(sort)?;
                self.of_sort(name, sort)
            }
            ("_", [name, ..]) => Err(unknown_function(name)),
            ("match", _) => Err(head.unsupported("datatypes")),
            ("lambda", _) => Err(head.unsupported("higher-order terms")),
            _ if head.kind == Kind::List => self.qualified(whole, head, rest),
            _ => self.application(whole, head, rest),
        }
    }

    fn let_term(&mut self, bindings: &Sexpr<'a>, body: &Sexpr<'a>) -> Result<Term, Fault> {
        let mut values = Vec::new();
        for binding in bindings.list("a list of bindings")? {
            let [name, value] = &binding.items[..] else { return Err(binding.expected("(name term)")) };
            values.push((name.symbol()?, self.term(value)?));
        }
        values.iter().for_each(|&(name, value)| self.bind(name, value));
        let body = self.term(body)?;
        self.unbind(values.len());
        Ok(body)
    }

    fn quantified(&mut self, quantifier: Op, variables: &Sexpr<'a>, body: &Sexpr<'a>) -> Result<Term, Fault> {
        let variables = self.variables(variables)?;
        let body = self.of_sort(body, Sort::BOOL)?;
        self.unbind(variables.len());
        Ok(self.bank().quantify(quantifier, &variables, body))
    }

    fn annotated(&mut self, body: &Sexpr<'a>, attributes: &[Sexpr<'a>]) -> Result<Term, Fault> {
        let term = self.term(body)?;
        for attribute in attributes.chunk_by(|_, next| next.kind != Kind::Keyword) {
            match (attribute[0].text, &attribute[1..]) {
                (":named", [name]) => {
                    if !self.locals.is_empty() && !self.bank().free_variables([term]).is_empty() {
                        return Err(name.fault(ErrorKind::TypeError, "a named term must be closed"));
                    }
                    let definition = Definition { parameters: Vec::new(), body: term };
                    self.environment.define(name, Function::Defined(definition))?;
                }
                (":pattern", [pattern]) => {
                    let parts = pattern.list("a list of terms")?.iter().map(|part| self.term(part));
                    let trigger = parts.collect::<Result<Vec<_>, _>>()?;
                    if trigger.iter().any(|&part| !self.bank().is_ground(part)) {
                        self.environment.problem.triggers.push(trigger);
                    }
                }
                (":named" | ":pattern", _) => return Err(attribute[0].expected("one value after this")),
                (_, [] | [_]) if attribute[0].kind == Kind::Keyword => {}
                _ => return Err(attribute[0].expected("a keyword with at most one value")),
            }
        }
        Ok(term)
    }

    /// An application whose head is `(as ...)` or `(_ ...)`.
    fn qualified(&mut self, whole: &Sexpr<'a>, head: &Sexpr<'a>, args: &[Sexpr<'a>]) -> Result<Term, Fault> {
        let [marker, name, rest @ ..] = &head.items[..] else { return Err(head.expected("a function")) };
        match (marker.text, name.text, rest, args) {
            ("as", "const", [sort], [value]) => {
                let array = self.environment.sort(sort)?;
                let array =
                    *self.environment.arrays.get(&array).ok_or_else(|| sort.expected("an array sort"))?;
                let value = self.of_sort(value, array.element)?;
                Ok(self.bank().apply(array.constant, &[value]))
            }
            ("as", _, [sort], _) => {
                let (term, sort) = (self.application(whole, name, args)?, self.environment.sort(sort)?);
                self.convert(whole, term, sort)
            }
            ("_", "divisible", [divisor], [dividend]) => {
                if divisor.kind != Kind::Numeral || divisor.text.trim_matches('0').is_empty() {
                    return Err(divisor.expected("a positive numeral"));
                }
                let operands = [self.of_sort(dividend, Sort::INT)?, self.numeral(divisor, Sort::INT)?];
                let bank = self.bank();
                let (remainder, zero) =
                    (bank.op(Op::RemainderE, &operands), bank.numeral(Number::ZERO, Sort::INT));
                Ok(bank.equation(remainder, zero))
            }
            ("_", ..) => Err(unknown_function(name)),
            _ => Err(head.expected("a function")),
        }
    }

    fn application(
        &mut self,
        whole: &Sexpr<'a>,
        name: &Sexpr<'a>,
        args: &[Sexpr<'a>],
    ) -> Result<Term, Fault> {
        if self.locals.contains_key(name.symbol()?) {
            return Err(name.fault(ErrorKind::TypeError, format!("`{}` is not a function here", name.text)));
        }
        let terms = args.iter().map(|arg| self.term(arg)).collect::<Result<_, _>>()?;
        let mut call = Call { whole, name, written: args, args: terms };
        match self.environment.function(name.symbol()?).cloned() {
            Some(Function::Declared(symbol)) => {
                let sorts = self.bank().signature[symbol].arguments.clone();
                self.convert_each(&mut call, &sorts)?;
                Ok(self.bank().apply(symbol, &call.args))
            }
            Some(Function::Defined(definition)) => self.inline(call, &definition),
            None => self.built_in(call),
        }
    }

    fn inline(&mut self, mut call: Call, definition: &Definition) -> Result<Term, Fault> {
        let sorts: Vec<Sort> = definition.parameters.iter().map(|&variable| self.sort_of(variable)).collect();
        self.convert_each(&mut call, &sorts)?;
        let bindings: Vec<(Term, Term)> = definition.parameters.iter().copied().zip(call.args).collect();
        let before = self.bank().term_count();
        let term = self.bank().substitute(definition.body, &bindings);
        self.inlined_terms += self.bank().term_count() - before;
        if self.inlined_terms > MAX_INLINED_TERMS {
            let message =
                format!("inlining definitions makes more than the limit of {MAX_INLINED_TERMS} terms");
            return Err(call.whole.fault(ErrorKind::InputError, message));
        }
        Ok(term)
    }

    fn built_in(&mut self, mut call: Call) -> Result<Term, Fault> {
        let name = call.name.symbol()?;
        let Some((least, most, operands)) = operands_of(name) else {
            return Err(unknown_function(call.name));
        };
        if self.environment.unreadable.contains(name) {
            let message = format!("the script's own `{name}` could not be read");
            return Err(call.name.fault(ErrorKind::TypeError, message));
        }
        call.wants(least, most)?;
        let first = call.args.first().map(|&arg| self.sort_of(arg));
        let array = first.and_then(|sort| Some((sort, *self.environment.arrays.get(&sort)?)));
        let sorts = match (operands, array) {
            (Operands::Of(sort), _) => vec![sort; call.args.len()],
            (Operands::Alike, _) => vec![self.common_sort(&call.args); call.args.len()],
            (Operands::Numbers, _) => {
                let sort = self.common_sort(&call.args);
                vec![if sort.is_number() { sort } else { Sort::INT }; call.args.len()]
            }
            (Operands::Branches, _) => {
                let sort = self.common_sort(&call.args[1..]);
                vec![Sort::BOOL, sort, sort]
            }
            (Operands::Array, Some((sort, array))) => {
                self.convert_each(&mut call, &[sort, array.index, array.element][..least])?;
                let symbol = if name == "select" { array.select } else { array.store };
                return Ok(self.bank().apply(symbol, &call.args));
            }
            (Operands::Array, None) => {
                return Err(call.written[0].fault(ErrorKind::TypeError, "expected an array"));
            }
        };
        self.convert_each(&mut call, &sorts)?;
        Ok(build(self.bank(), name, &call.args))
    }

    fn common_sort(&self, terms: &[Term]) -> Sort {
        match self.sort_of(terms[0]) {
            Sort::INT if terms.iter().any(|&term| self.sort_of(term) == Sort::REAL) => Sort::REAL,
            first => first,
        }
    }

    fn convert_each(&mut self, call: &mut Call, sorts: &[Sort]) -> Result<(), Fault> {
        call.wants(sorts.len(), sorts.len())?;
        for ((arg, written), &sort) in call.args.iter_mut().zip(call.written).zip(sorts) {
            *arg = self.convert(written, *arg, sort)?;
        }
        Ok(())
    }

    fn convert(&mut self, text: &Sexpr, term: Term, wanted: Sort) -> Result<Term, Fault> {
        match (self.sort_of(term), wanted, self.bank().value(term).cloned()) {
            (found, ..) if found == wanted => Ok(term),
            (Sort::INT, Sort::REAL, Some(value)) => Ok(self.bank().numeral(value, wanted)),
            (Sort::INT, Sort::REAL, None) => Ok(self.bank().op(Op::ToReal, &[term])),
            (found, ..) => {
                let [wanted, found] = [wanted, found].map(|sort| self.environment.spelling(sort));
                Err(text
                    .fault(ErrorKind::TypeError, format!("expected a term of sort {wanted}, found {found}")))
            }
        }
    }
}

/// The sorts that a built-in function takes.
#[derive(Clone, Copy)]
enum Operands {
    Of(Sort),
    Alike,
    Numbers,
    Branches,
    Array,
}

/// The least and greatest number of arguments, and their sorts.
fn operands_of(name: &str) -> Option<(usize, usize, Operands)> {
    const ANY: usize = usize::MAX;
    Some(match name {
        "true" | "false" => (0, 0, Operands::Of(Sort::BOOL)),
        "not" => (1, 1, Operands::Of(Sort::BOOL)),
        "and" | "or" => (0, ANY, Operands::Of(Sort::BOOL)),
        "=>" | "xor" => (2, ANY, Operands::Of(Sort::BOOL)),
        "=" | "distinct" => (2, ANY, Operands::Alike),
        "ite" => (3, 3, Operands::Branches),
        "<" | "<=" | ">" | ">=" => (2, ANY, Operands::Numbers),
        "+" | "-" | "*" => (1, ANY, Operands::Numbers),
        "abs" => (1, 1, Operands::Numbers),
        "/" => (2, ANY, Operands::Of(Sort::REAL)),
        "div" => (2, ANY, Operands::Of(Sort::INT)),
        "mod" => (2, 2, Operands::Of(Sort::INT)),
        "to_real" | "to_int" | "is_int" => (1, 1, Operands::Of(Sort::REAL)),
        "select" => (2, 2, Operands::Array),
        "store" => (3, 3, Operands::Array),
        _ => return None,
    })
}

/// A built-in function of [`operands_of`] on arguments of the right number and sorts.
fn build(bank: &mut Bank, name: &str, args: &[Term]) -> Term {
    let chain = |bank: &mut Bank, link: &dyn Fn(&mut Bank, Term, Term) -> Term| {
        let links: Terms = args.windows(2).map(|pair| link(bank, pair[0], pair[1])).collect();
        bank.and(&links)
    };
    match (name, args) {
        ("true" | "false", _) => Term::truth(name == "true"),
        ("not", _) => bank.not(args[0]),
        ("and", _) => bank.and(args),
        ("or", _) => bank.or(args),
        ("=>", [premises @ .., conclusion]) => {
            let premise = bank.and(premises);
            bank.implies(premise, *conclusion)
        }
        ("xor", _) | ("distinct", [_, _]) => args[1..].iter().fold(args[0], |left, &right| {
            let same = bank.equation(left, right);
            bank.not(same)
        }),
        ("distinct", _) if bank.sort(args[0]) == Sort::BOOL => Term::FALSE,
        ("distinct", _) => bank.op(Op::Distinct, args),
        ("ite", _) => bank.ite(args[0], args[1], args[2]),
        ("=", _) => chain(bank, &Bank::equation),
        ("<", _) => chain(bank, &|bank, a, b| bank.op(Op::Less, &[a, b])),
        ("<=", _) => chain(bank, &|bank, a, b| bank.op(Op::LessEq, &[a, b])),
        (">", _) => chain(bank, &|bank, a, b| bank.op(Op::Less, &[b, a])),
        (">=", _) => chain(bank, &|bank, a, b| bank.op(Op::LessEq, &[b, a])),
        ("+", _) => associate(bank, Op::Add, args),
        ("*", _) => associate(bank, Op::Mul, args),
        ("-", [_]) => literal_or(bank, Op::Neg, args),
        ("-", [first, rest @ ..]) => {
            let subtrahend = associate(bank, Op::Add, rest);
            bank.op(Op::Sub, &[*first, subtrahend])
        }
        ("/", _) => args[1..].iter().fold(args[0], |a, &b| literal_or(bank, Op::Quotient, &[a, b])),
        ("div", _) => args[1..].iter().fold(args[0], |a, &b| bank.op(Op::QuotientE, &[a, b])),
        ("mod", _) => bank.op(Op::RemainderE, args),
        ("abs", _) => bank.op(Op::Abs, args),
        ("to_int", _) => bank.op(Op::ToInt, args),
        ("is_int", _) => bank.op(Op::IsInt, args),
        // `to_real`, whose argument has been converted.
        _ => args[0],
    }
}

fn associate(bank: &mut Bank, op: Op, args: &[Term]) -> Term {
    if args.len() <= LONGEST_CHAIN {
        return args[1..].iter().fold(args[0], |left, &right| bank.op(op, &[left, right]));
    }
    let (left, right) = args.split_at(args.len() / 2);
    let halves = [associate(bank, op, left), associate(bank, op, right)];
    bank.op(op, &halves)
}

/// SMT-LIB has no other way to write a negative number or a fraction, so these become numerals.
fn literal_or(bank: &mut Bank, op: Op, args: &[Term]) -> Term {
    let small = |&arg: &Term| bank.value(arg).filter(|value| value.bits() <= 8 * MAX_DIGITS);
    match args.iter().map(small).collect::<Option<Vec<_>>>().and_then(|values| op.apply(&values)) {
        Some(value) => bank.numeral(value, bank.sort(args[0])),
        None => bank.op(op, args),
    }
}

fn unknown_function(name: &Sexpr) -> Fault {
    let text = name.text;
    let among = |names: &str| names.split(' ').any(|known| known == text);
    let begins = |prefixes: &str| prefixes.split(' ').any(|prefix| text.starts_with(prefix));
    if begins("bv") || among("concat extract zero_extend sign_extend int2bv nat2bv") {
        name.unsupported(&format!("`{text}` is not declared, and bit-vectors"))
    } else if begins("str. re. seq.") {
        name.unsupported("strings and sequences")
    } else if begins("fp. to_fp") || among("fp RNE RNA RTP RTN RTZ +zero -zero +oo -oo NaN") {
        name.unsupported("floating-point numbers")
    } else if among("^ exp sin cos tan sqrt real.pi") {
        name.unsupported(&format!("`{text}` is not declared, and powers and transcendental functions"))
    } else if let Some(digits) = text.strip_prefix('-').filter(|rest| rest.starts_with(char::is_numeric)) {
        name.expected(&format!("(- {digits}) for a negative number"))
    } else {
        name.fault(ErrorKind::TypeError, format!("`{text}` is not declared"))
    }
}
