//! The assertion stack, and the commands that change it.

use std::sync::Arc;

use super::arrays::Theory;
use super::environment::{Environment, Function, Mark};
use super::sexpr::{Fault, Kind, Sexpr};
use super::term::TermReader;
use crate::logic::{Definition, Op, Problem, Role, Sort, Statement, Term};
use crate::syntax::ErrorKind;

/// What is left for the caller to do about a command.
pub enum Command<'s, 'a> {
    /// Nothing: the command was a remark.
    Noted,
    /// Declarations or assertions changed, so the last answer no longer stands.
    Changed,
    Reset,
    Exit,
    Unsupported,
    CheckSat(Vec<Assumption>),
    GetModel,
    GetValue(&'s [Sexpr<'a>]),
    GetUnsatCore,
    GetUnsatAssumptions,
    GetProof,
    GetInfo(&'a str),
    GetOption(&'a str),
    SetOption(&'a str, &'s Sexpr<'a>),
    Echo(&'a str),
}

pub struct Assumption {
    text: Arc<str>,
    formula: Term,
}

#[derive(Clone)]
struct Assertion {
    name: Option<Arc<str>>,
    formula: Term,
}

/// The state before one `push`, which may have opened several levels.
struct Level {
    count: u64,
    names: Mark,
    assertions: usize,
    has_unread: bool,
}

/// The declarations and assertions in force.
pub struct Script {
    file: Arc<str>,
    pub(super) environment: Environment,
    assertions: Vec<Assertion>,
    levels: Vec<Level>,
    /// The environment below all levels. Going back to it frees their terms.
    bottom: Option<Environment>,
    /// Copying the environment costs as much as a query, so it is done at most once for each.
    may_copy: bool,
    /// Whether an assertion in force could not be read.
    has_unread: bool,
    has_lost_its_levels: bool,
}

/// What one `check-sat` asked, beside its [`Problem`].
pub struct Query {
    /// The `:named` name of each assertion. The assertions are the problem's first statements.
    pub names: Vec<Option<Arc<str>>>,
    /// The text of each assumption. They are the next statements.
    pub assumptions: Vec<Arc<str>>,
    /// Why a model of the problem would not show the script satisfiable.
    pub doubt: Option<&'static str>,
    pub(super) formulas: Vec<Term>,
    pub(super) arrays: Theory,
}

impl Script {
    pub fn new(file: Arc<str>) -> Script {
        let environment = Environment::default();
        Script {
            file,
            environment,
            assertions: Vec::new(),
            levels: Vec::new(),
            bottom: None,
            may_copy: true,
            has_unread: false,
            has_lost_its_levels: false,
        }
    }

    /// Records that this text, which may have held an assertion, was lost.
    pub fn note_unread(&mut self, text: &str) {
        self.has_unread = true;
        self.has_lost_its_levels |= text.split('(').any(|part| self.names_a_level_command(part));
    }

    /// Whether the text's first word is `push`, `pop` or `reset`, and no function of the script.
    fn names_a_level_command(&self, text: &str) -> bool {
        let mut words = text.split(|letter: char| !letter.is_ascii_alphabetic() && letter != '_');
        words.find(|word| !word.is_empty()).is_some_and(|word| {
            ["push", "pop", "reset"].iter().any(|name| word.eq_ignore_ascii_case(name))
                && self.environment.function(word).is_none()
        })
    }

    /// Whether a `push`, `pop` or `reset` may have been lost. The assertions in force are then not
    /// those that the caller means, and no answer is safe.
    pub fn has_lost_its_levels(&self) -> bool {
        self.has_lost_its_levels
    }

    pub fn depth(&self) -> u64 {
        self.levels.iter().fold(0, |depth, level| depth.saturating_add(level.count))
    }

    /// Carries a command out, or else leaves all as it was.
    pub fn execute<'s, 'a>(&mut self, command: &'s Sexpr<'a>) -> Result<Command<'s, 'a>, Fault> {
        let (names, assertions) = (self.environment.mark(), self.assertions.len());
        self.dispatch(command).inspect_err(|fault| {
            self.environment.undo(names);
            self.assertions.truncate(assertions);
            // Where a declaration is lost, the assertions that need it fail in their turn.
            let harmless = ["declare-", "set-", "get-", "check-", "echo", "pop"];
            let name = command.items.first().map_or("", |name| name.text);
            self.has_unread |= !harmless.iter().any(|prefix| name.starts_with(prefix));
            if name.starts_with("de") && !name.ends_with("sort") {
                let lost = command.items.get(1).and_then(|symbol| symbol.symbol().ok());
                self.environment.unreadable.extend(lost.map(Arc::from));
            }
            // A missing bracket can put the next assertion inside this command.
            let is_assertion = |item: &Sexpr| item.items.first().is_some_and(|head| head.text == "assert");
            self.has_unread |= command.items.iter().any(is_assertion);
            let is_garbled =
                |item: &Sexpr| item.items.first().is_some_and(|head| self.names_a_level_command(head.text));
            // The standard says what a `pop` of too many levels does: nothing.
            let is_lost = fault.kind() == ErrorKind::SyntaxError
                && (is_garbled(command) || command.items.iter().any(is_garbled));
            self.has_lost_its_levels |= is_lost;
        })
    }

    fn dispatch<'s, 'a>(&mut self, command: &'s Sexpr<'a>) -> Result<Command<'s, 'a>, Fault> {
        let Some((head, args)) = command.items.split_first() else {
            return Err(command.expected("a command"));
        };
        let keyword = |item: &Sexpr| item.kind == Kind::Keyword;
        self.may_copy |= head.text.starts_with("check-sat");
        Ok(match (head.symbol()?, args) {
            ("set-info", [key] | [key, _]) if keyword(key) => Command::Noted,
            ("set-option", [key, value]) if keyword(key) => Command::SetOption(key.text, value),
            ("get-option", [key]) if keyword(key) => Command::GetOption(key.text),
            ("get-info", [key]) if keyword(key) => Command::GetInfo(key.text),
            ("echo", [text]) if text.kind == Kind::String => Command::Echo(text.printable()?),
            ("check-sat", []) => Command::CheckSat(Vec::new()),
            ("check-sat-assuming", [list]) => Command::CheckSat(self.assumptions(list)?),
            ("get-model", []) => Command::GetModel,
            ("get-value", [terms]) if !terms.items.is_empty() => Command::GetValue(&terms.items),
            ("get-unsat-core", []) => Command::GetUnsatCore,
            ("get-unsat-assumptions", []) => Command::GetUnsatAssumptions,
            ("get-proof", []) => Command::GetProof,
            ("exit", []) => Command::Exit,
            ("reset", []) => {
                *self = Script::new(self.file.clone());
                Command::Reset
            }
            (name, _) if usage(name).is_some() => {
                self.change(command, head, args)?;
                Command::Changed
            }
            ("declare-datatype" | "declare-datatypes" | "declare-codatatypes", _) => {
                return Err(head.unsupported("datatypes"));
            }
            (name, _) => {
                // It may be a misspelt `assert`, or another solver's way to assert.
                self.has_unread |= !name.starts_with("get-");
                self.has_lost_its_levels |=
                    self.names_a_level_command(name.split('_').next().unwrap_or(name));
                Command::Unsupported
            }
        })
    }

    fn change(&mut self, command: &Sexpr, head: &Sexpr, args: &[Sexpr]) -> Result<(), Fault> {
        let environment = &mut self.environment;
        match (head.symbol()?, args) {
            ("set-logic", [logic]) => self.set_logic(logic)?,
            ("assert", [formula]) => self.assert(formula)?,
            ("declare-sort", [name]) => environment.declare_sort(name, 0)?,
            ("declare-sort", [name, arity]) => environment.declare_sort(name, arity.count()? as usize)?,
            ("define-sort", [name, parameters, body]) => {
                environment.define_sort(name, parameters.list("a list of parameters")?, body)?;
            }
            ("declare-const", [name, sort]) => self.declare(name, &[], sort)?,
            ("declare-fun", [name, sorts, sort]) => {
                self.declare(name, sorts.list("a list of sorts")?, sort)?
            }
            ("define-const", [name, sort, body]) => self.define(name, None, sort, body)?,
            ("define-fun", [name, parameters, sort, body]) => {
                self.define(name, Some(parameters), sort, body)?
            }
            ("define-fun-rec", [header @ .., body]) if header.len() == 3 => {
                self.define_recursively(&[header], std::slice::from_ref(body))?;
            }
            ("define-funs-rec", [headers, bodies])
                if headers.items.len() == bodies.items.len()
                    && headers.items.iter().all(|header| header.items.len() == 3) =>
            {
                let headers: Vec<&[Sexpr]> = headers.items.iter().map(|header| &*header.items).collect();
                self.define_recursively(&headers, &bodies.items)?;
            }
            ("push", []) => self.push(1),
            ("push", [count]) => self.push(count.count()?),
            ("pop", []) => self.pop(command, 1)?,
            ("pop", [count]) => self.pop(command, count.count()?)?,
            ("reset-assertions", []) => {
                let numerals_are_real = environment.numerals_are_real;
                *self = Script::new(self.file.clone());
                self.environment.numerals_are_real = numerals_are_real;
            }
            (name, _) => {
                return Err(command.expected(&format!("({name}{})", usage(name).unwrap_or_default())));
            }
        }
        Ok(())
    }

    fn set_logic(&mut self, logic: &Sexpr) -> Result<(), Fault> {
        let name = logic.symbol()?;
        let theories = name.trim_start_matches("QF_");
        for (present, feature) in [
            (theories.contains("BV"), "bit-vectors"),
            (theories.contains("FP"), "floating-point numbers"),
            (theories.contains("DT"), "datatypes"),
            (theories.trim_start_matches('A').trim_start_matches("UF").starts_with('S'), "strings"),
            (theories.starts_with("HO_"), "higher-order logics"),
        ] {
            if present {
                return Err(logic.unsupported(feature));
            }
        }
        self.environment.numerals_are_real = ["LRA", "NRA", "RDL"].iter().any(|reals| name.ends_with(reals));
        Ok(())
    }

    fn declare(&mut self, name: &Sexpr, arguments: &[Sexpr], result: &Sexpr) -> Result<(), Fault> {
        let environment = &mut self.environment;
        let arguments: Vec<Sort> =
            arguments.iter().map(|sort| environment.sort(sort)).collect::<Result<_, _>>()?;
        let result = environment.sort(result)?;
        environment.declare(name, &arguments, result).map(drop)
    }

    fn definition(
        &mut self,
        parameters: Option<&Sexpr>,
        sort: &Sexpr,
        body: &Sexpr,
    ) -> Result<Definition, Fault> {
        let sort = self.environment.sort(sort)?;
        let mut reader = TermReader::new(&mut self.environment);
        let parameters = parameters.map_or(Ok(Vec::new()), |list| reader.variables(list))?;
        Ok(Definition { parameters, body: reader.of_sort(body, sort)? })
    }

    fn define(
        &mut self,
        name: &Sexpr,
        list: Option<&Sexpr>,
        sort: &Sexpr,
        body: &Sexpr,
    ) -> Result<(), Fault> {
        let older_triggers = self.environment.problem.triggers.len();
        let definition = self.definition(list, sort, body)?;
        // A pattern over the parameters would match none of the inlined copies.
        let Problem { bank, triggers, .. } = &mut self.environment.problem;
        let mut patterns = triggers.split_off(older_triggers);
        let mentions =
            |part: &Term| definition.parameters.iter().any(|&parameter| bank.contains(*part, parameter));
        patterns.retain(|pattern| !pattern.iter().any(mentions));
        triggers.extend(patterns);
        self.environment.define(name, Function::Defined(definition))
    }

    /// As the standard has it: declares the functions and asserts their equations. A header is a
    /// name, parameters and a sort.
    fn define_recursively(&mut self, headers: &[&[Sexpr]], bodies: &[Sexpr]) -> Result<(), Fault> {
        let mut symbols = Vec::new();
        for header in headers {
            let parameters = TermReader::new(&mut self.environment).variables(&header[1])?;
            let sorts: Vec<Sort> =
                parameters.iter().map(|&p| self.environment.problem.bank.sort(p)).collect();
            let result = self.environment.sort(&header[2])?;
            symbols.push(self.environment.declare(&header[0], &sorts, result)?);
        }
        for ((header, body), symbol) in headers.iter().zip(bodies).zip(symbols) {
            let Definition { parameters, body } = self.definition(Some(&header[1]), &header[2], body)?;
            let bank = &mut self.environment.problem.bank;
            let call = bank.apply(symbol, &parameters);
            let equation = bank.op(Op::Eq, &[call, body]);
            let formula = bank.quantify(Op::Forall, &parameters, equation);
            self.assertions.push(Assertion { name: None, formula });
        }
        Ok(())
    }

    fn assert(&mut self, text: &Sexpr) -> Result<(), Fault> {
        let formula = TermReader::new(&mut self.environment).of_sort(text, Sort::BOOL)?;
        let layers = std::iter::successors(Some(text), |layer| layer.items.get(1));
        let annotations = layers.take_while(|layer| layer.items.first().is_some_and(|head| head.text == "!"));
        let name = annotations.flat_map(|layer| layer.items.windows(2)).find(|pair| pair[0].text == ":named");
        let name = name.map(|pair| pair[1].symbol()).transpose()?.map(Arc::from);
        self.assertions.push(Assertion { name, formula });
        Ok(())
    }

    fn assumptions(&mut self, list: &Sexpr) -> Result<Vec<Assumption>, Fault> {
        let mut reader = TermReader::new(&mut self.environment);
        let read =
            |text| Ok(Assumption { formula: reader.of_sort(text, Sort::BOOL)?, text: text.text.into() });
        list.list("a list of literals")?.iter().map(read).collect()
    }

    fn push(&mut self, count: u64) {
        if count == 0 {
            return;
        }
        if self.levels.is_empty() && std::mem::take(&mut self.may_copy) {
            self.bottom = Some(self.environment.clone());
        }
        let (names, assertions) = (self.environment.mark(), self.assertions.len());
        self.levels.push(Level { count, names, assertions, has_unread: self.has_unread });
    }

    fn pop(&mut self, command: &Sexpr, mut count: u64) -> Result<(), Fault> {
        let mut open = 0u64;
        let enough = self.levels.iter().rev().any(|level| {
            open = open.saturating_add(level.count);
            open >= count
        });
        if count > 0 && !enough {
            let message = format!("cannot pop {count} of {open} levels");
            return Err(command.fault(ErrorKind::InputError, message));
        }
        while count > 0
            && let Some(level) = self.levels.pop()
        {
            self.environment.undo(level.names);
            self.assertions.truncate(level.assertions);
            self.has_unread = level.has_unread;
            if level.count > count {
                self.levels.push(Level { count: level.count - count, ..level });
            }
            count = count.saturating_sub(level.count);
        }
        if let Some(bottom) = self.bottom.take_if(|_| self.levels.is_empty()) {
            self.environment = bottom;
        }
        Ok(())
    }

    /// The question whether the assertions and these assumptions are satisfiable.
    pub fn query(&self, assumptions: &[Assumption]) -> (Problem, Query) {
        let mut problem = self.environment.problem.clone();
        let asserted = self.assertions.iter().map(|assertion| assertion.formula);
        let formulas: Vec<Term> = asserted.chain(assumptions.iter().map(|literal| literal.formula)).collect();
        let arrays = Theory::new(&mut problem, &self.environment.arrays, &formulas);
        let names: Vec<_> = self.assertions.iter().map(|assertion| assertion.name.clone()).collect();
        let mut state = |name: Option<Arc<str>>, kind: &str, role, formula| {
            let name = name.unwrap_or_else(|| format!("{kind}_{}", problem.statements.len() + 1).into());
            problem.statements.push(Statement { name, file: self.file.clone(), role, formula });
        };
        for (place, &formula) in formulas.iter().enumerate() {
            // Verifiers state the negated goal last. The role guides the search and no more.
            let role = if place + 1 >= names.len() { Role::NegatedConjecture } else { Role::Axiom };
            match names.get(place) {
                Some(name) => state(name.clone(), "assertion", role, formula),
                None => state(None, "assumption", role, formula),
            }
        }
        arrays.facts.iter().for_each(|&(kind, fact)| state(None, kind, Role::Axiom, fact));
        let doubt = match (self.has_unread, arrays.is_approximate) {
            (true, _) => Some("a command that may have been an assertion could not be read"),
            (_, true) => Some("the axioms of arrays have a model, but it may not hold every array"),
            _ => None,
        };
        let assumptions = assumptions.iter().map(|literal| literal.text.clone()).collect();
        (problem, Query { names, assumptions, doubt, formulas, arrays })
    }
}

/// The arguments of each command that is supported.
fn usage(command: &str) -> Option<&'static str> {
    Some(match command {
        "assert" => " formula",
        "check-sat-assuming" => " (literal ...)",
        "declare-const" => " name sort",
        "declare-fun" => " name (sort ...) sort",
        "declare-sort" => " name arity",
        "define-const" => " name sort term",
        "define-fun" | "define-fun-rec" => " name ((variable sort) ...) sort term",
        "define-funs-rec" => " ((name ((variable sort) ...) sort) ...) (term ...)",
        "define-sort" => " name (parameter ...) sort",
        "echo" => " \"text\"",
        "get-info" | "get-option" => " :keyword",
        "get-value" => " (term ...)",
        "pop" | "push" => " count",
        "set-info" | "set-option" => " :keyword value",
        "set-logic" => " name",
        "check-sat" | "exit" | "get-model" | "get-proof" | "get-unsat-assumptions" | "get-unsat-core" => "",
        "reset" | "reset-assertions" => "",
        _ => return None,
    })
}
