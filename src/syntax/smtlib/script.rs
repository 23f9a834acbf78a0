//! The assertion stack, and the commands that change it.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::builtin::is_in_logic;
use super::command::{Assumption, Command};
use super::environment::{Environment, Function, Mark};
use super::evaluation::Interpretation;
use super::sexpr::{Fault, Sexpr};
use super::sorts::Sorts;
use super::term::TermReader;
use crate::logic::{Bank, Definition, Flags, Sort, Symbol, Term};
use crate::syntax::ErrorKind;

pub struct Assertion {
    /// By `:named`.
    pub name: Option<Arc<str>>,
    pub line: u32,
    /// With its annotations.
    pub formula: Term,
    /// Of this formula and of all before it.
    pub flags_so_far: Flags,
    /// Whether this formula or one before it has sort parameters.
    pub(super) is_polymorphic_so_far: bool,
    /// If this is the equation of a recursive function.
    pub(super) defines: Option<Box<(Symbol, Definition)>>,
}

/// The state before one `push`, which may have opened several levels.
pub struct Level {
    /// How many assertions stand below it.
    pub assertions: usize,
    count: u64,
    names: Mark,
    has_unread: bool,
}

/// The options that change what the commands mean, so that every reader of a script must obey them.
#[derive(Clone, Default)]
pub struct Dialect {
    logic: Option<Arc<str>>,
    /// Whether an option with a dot has shown that the script is written for Z3.
    is_for_z3: bool,
    pub has_global_declarations: bool,
    /// What was declared then stays, even if the option has been switched off since.
    had_global_declarations: bool,
    /// Whether the script has asked that quantifiers be instantiated only through their patterns.
    pub has_strict_patterns: bool,
}

impl Dialect {
    pub(super) fn note_option(&mut self, key: &str, value: &str) {
        let is = |name: &str| key.len() == name.len() && key.replace('_', "-").eq_ignore_ascii_case(name);
        self.is_for_z3 |= key.contains('.');
        if is(":global-declarations") || is(":global-decls") {
            self.has_global_declarations = value.eq_ignore_ascii_case("true");
            self.had_global_declarations |= self.has_global_declarations;
        } else if is(":smt.mbqi") || is(":mbqi") {
            self.has_strict_patterns = value.eq_ignore_ascii_case("false");
        } else if is(":user-pat") {
            self.has_strict_patterns |= value.trim_matches('"') == "strict";
        }
    }
}

/// What is known after commands could not be read.
#[derive(Clone, Copy, Default)]
pub struct Losses {
    /// Whether an assertion in force may have been among them.
    pub(super) has_unread: bool,
    pub(super) has_lost_its_levels: bool,
    /// Whether the reading of format 1 has dropped a declaration that was to be global.
    pub(super) has_lost_declarations: bool,
}

/// The declarations and assertions in force.
pub struct Script {
    pub dialect: Dialect,
    /// For the caller to show and clear.
    pub warnings: Vec<String>,
    pub(super) file: Arc<str>,
    pub(super) environment: Environment,
    /// The last model. It lives in the script's bank until the next change.
    pub(super) interpretation: Option<Interpretation>,
    pub losses: Losses,
    /// Of the command in hand.
    pub(super) line: u32,
    assertions: Vec<Assertion>,
    levels: Vec<Level>,
    /// The state after the last global declaration, behind which no `pop` goes.
    floor: Mark,
    /// The axioms of lambdas among the assertions.
    lambda_axioms: FxHashSet<Term>,
    /// Format 1 freed names only on leaving the outermost level, and only once for each query.
    legacy_frees_next_level: bool,
    legacy_frees_this_level: bool,
}

impl Script {
    pub fn new(file: Arc<str>) -> Script {
        let environment = Environment::default();
        Script {
            dialect: Dialect::default(),
            warnings: Vec::new(),
            file,
            floor: environment.mark(),
            environment,
            interpretation: None,
            losses: Losses::default(),
            line: 0,
            assertions: Vec::new(),
            levels: Vec::new(),
            lambda_axioms: FxHashSet::default(),
            legacy_frees_next_level: true,
            legacy_frees_this_level: false,
        }
    }

    pub(super) fn legacy(file: Arc<str>) -> Script {
        let mut script = Script::new(file);
        script.environment.legacy_arrays = Some(Default::default());
        script
    }

    pub fn bank(&self) -> &Bank {
        &self.environment.bank
    }

    pub fn assertions(&self) -> &[Assertion] {
        &self.assertions
    }

    /// Outermost first.
    pub fn levels(&self) -> &[Level] {
        &self.levels
    }

    pub fn depth(&self) -> u64 {
        self.levels().iter().fold(0, |depth, level| depth.saturating_add(level.count))
    }

    /// Whether a `push`, `pop` or `reset` may have been lost. The assertions in force are then not
    /// those that the caller means, and no answer is safe.
    pub fn has_lost_its_levels(&self) -> bool {
        self.losses.has_lost_its_levels
    }

    /// Makes a change, or else leaves all as it was.
    pub(super) fn atomically<R>(
        &mut self,
        change: impl FnOnce(&mut Script) -> Result<R, Fault>,
    ) -> Result<R, Fault> {
        self.forget_model();
        let (names, assertions) = (self.environment.mark(), self.assertions.len());
        let result = change(self);
        if result.is_err() {
            self.retract(assertions);
            self.environment.undo(names);
        } else if self.keeps_declarations() && self.environment.mark().bindings > names.bindings {
            self.floor = self.environment.mark();
        }
        result
    }

    fn keeps_declarations(&self) -> bool {
        self.dialect.has_global_declarations && !self.environment.is_legacy()
    }

    fn ignores_global_declarations(&self) -> bool {
        self.dialect.had_global_declarations && self.environment.is_legacy()
    }

    pub(super) fn set_logic(&mut self, logic: &Sexpr) -> Result<(), Fault> {
        let name = logic.symbol()?;
        if let Some(old) = self.dialect.logic.as_ref().filter(|_| !self.environment.is_legacy()) {
            return Err(logic.fault(ErrorKind::InputError, format!("the logic is already set, to {old}")));
        }
        if name.starts_with("HO_") {
            return Err(logic.unsupported("higher-order logics"));
        }
        self.environment.numerals_are_real = ["LRA", "NRA", "RDL"].iter().any(|reals| name.ends_with(reals));
        self.dialect.logic = Some(name.into());
        Ok(())
    }

    pub(super) fn declare(&mut self, name: &Sexpr, arguments: &[Sexpr], result: &Sexpr) -> Result<(), Fault> {
        let environment = &mut self.environment;
        let arguments: Sorts =
            arguments.iter().map(|sort| environment.sort(sort)).collect::<Result<_, _>>()?;
        let result = environment.sort(result)?;
        // Z3 reports this and goes on with the first declaration, and verifiers do not notice.
        if self.dialect.is_for_z3 && environment.is_declared(name.symbol()?, &arguments, result) {
            self.warnings.push(format!("{}:{}: `{}` is declared again", self.file, name.line, name.text));
            return Ok(());
        }
        environment.declare(name, &arguments, result)?;
        self.warn_of_hiding(name)
    }

    fn warn_of_hiding(&mut self, name: &Sexpr) -> Result<(), Fault> {
        let text = name.symbol()?;
        if let Some(logic) = self.dialect.logic.as_ref().filter(|logic| is_in_logic(text, logic)) {
            self.warnings
                .push(format!("{}:{}: `{text}` hides a function of the logic {logic}", self.file, name.line));
        }
        Ok(())
    }

    fn definition(&mut self, parameters: &Sexpr, sort: &Sexpr, body: &Sexpr) -> Result<Definition, Fault> {
        let sort = self.environment.sort(sort)?;
        let mut reader = TermReader::new(&mut self.environment);
        let parameters = reader.variables(parameters)?;
        Ok(Definition { parameters: parameters.into_vec(), body: reader.of_sort(body, sort)? })
    }

    pub(super) fn define(
        &mut self,
        name: &Sexpr,
        list: Option<&Sexpr>,
        sort: &Sexpr,
        body: &Sexpr,
    ) -> Result<(), Fault> {
        let sort = self.environment.sort(sort)?;
        let definition = TermReader::new(&mut self.environment).defined_function(list, sort, body)?;
        let function = self.environment.generalise(name, Function::Defined(definition.into()))?;
        self.environment.define(name, function)?;
        self.warn_of_hiding(name)
    }

    /// As the standard has it: declares the functions and asserts their equations. A header is a
    /// name, parameters and a sort.
    pub(super) fn define_recursively(&mut self, headers: &[&[Sexpr]], bodies: &[Sexpr]) -> Result<(), Fault> {
        let mut symbols = Vec::new();
        for header in headers {
            let parameters = TermReader::new(&mut self.environment).variables(&header[1])?;
            let sorts: Sorts = parameters.iter().map(|&parameter| self.bank().sort(parameter)).collect();
            let result = self.environment.sort(&header[2])?;
            symbols.push(self.environment.declare(&header[0], &sorts, result)?);
            self.warn_of_hiding(&header[0])?;
        }
        for ((header, body), symbol) in headers.iter().zip(bodies).zip(symbols) {
            let definition = self.definition(&header[1], &header[2], body)?;
            let declaration = &self.bank().signature[symbol];
            let parameters = self
                .environment
                .parameters_in(declaration.arguments.iter().copied().chain([declaration.result]));
            self.environment.ensure_within(&header[0], definition.body, &parameters)?;
            let mut reader = TermReader::new(&mut self.environment);
            let call = reader.bank().apply(symbol, &definition.parameters);
            let equation =
                reader.defining_equation(&header[0], &definition.parameters, call, definition.body);
            self.add_assertion(None, equation, Some(Box::new((symbol, definition))));
        }
        Ok(())
    }

    pub(super) fn assert(&mut self, text: &Sexpr) -> Result<(), Fault> {
        let formula = TermReader::new(&mut self.environment).of_sort(text, Sort::BOOL)?;
        self.environment.ensure_instantiable(text, formula)?;
        let layers = std::iter::successors(Some(text), |layer| layer.items.get(1));
        let annotations = layers.take_while(|layer| layer.items.first().is_some_and(|head| head.text == "!"));
        let name = annotations.flat_map(|layer| layer.items.windows(2)).find(|pair| pair[0].text == ":named");
        let name = name.map(|pair| pair[1].symbol()).transpose()?.map(Arc::from);
        self.add_assertion(name, formula, None);
        Ok(())
    }

    fn add_assertion(
        &mut self,
        name: Option<Arc<str>>,
        formula: Term,
        defines: Option<Box<(Symbol, Definition)>>,
    ) {
        self.define_lambdas(formula);
        self.append(name, formula, defines);
    }

    fn append(&mut self, name: Option<Arc<str>>, formula: Term, defines: Option<Box<(Symbol, Definition)>>) {
        let flags_so_far = self.flags() | self.bank().flags(formula);
        let is_polymorphic_so_far =
            self.is_polymorphic(&[]) || !self.environment.parameters_of(formula).is_empty();
        self.assertions.push(Assertion {
            name,
            line: self.line,
            formula,
            flags_so_far,
            is_polymorphic_so_far,
            defines,
        });
    }

    /// Of all assertions together.
    pub fn flags(&self) -> Flags {
        self.assertions.last().map_or(Flags::NONE, |last| last.flags_so_far)
    }

    /// Asserts the axioms of the formula's lambdas, unless they are in force.
    fn define_lambdas(&mut self, formula: Term) {
        if self.environment.lambdas.is_empty() {
            return;
        }
        let mut pending = vec![formula];
        while let Some(formula) = pending.pop() {
            let (Environment { bank, lambdas, .. }, known) = (&self.environment, pending.len());
            bank.walk([formula], |term| {
                let lambda = bank.top_symbol(term).and_then(|symbol| lambdas.get(&symbol));
                pending.extend(
                    lambda.map(|lambda| lambda.axiom).filter(|&axiom| self.lambda_axioms.insert(axiom)),
                );
                bank.flags(term).any(Flags::ARRAY)
            });
            pending[known..].iter().for_each(|&axiom| self.append(None, axiom, None));
        }
    }

    /// Takes back all assertions but the first `kept`.
    fn retract(&mut self, kept: usize) -> Vec<Assertion> {
        let retracted = self.assertions.split_off(kept);
        if !self.lambda_axioms.is_empty() {
            for assertion in &retracted {
                self.lambda_axioms.remove(&assertion.formula);
            }
        }
        retracted
    }

    pub(super) fn assumptions(&mut self, literals: &[Sexpr]) -> Result<Vec<Assumption>, Fault> {
        self.legacy_frees_next_level = true;
        self.atomically(|script| {
            let read = |text| {
                let formula = TermReader::new(&mut script.environment).of_sort(text, Sort::BOOL)?;
                script.environment.ensure_instantiable(text, formula)?;
                script.define_lambdas(formula);
                Ok(Assumption { formula, text: text.text.into() })
            };
            literals.iter().map(read).collect()
        })
    }

    pub fn push(&mut self, count: u64) -> Command<'static, 'static> {
        self.forget_model();
        if count > 0 {
            if self.levels.is_empty() {
                self.legacy_frees_this_level = std::mem::take(&mut self.legacy_frees_next_level);
            }
            let (names, assertions) = (self.environment.mark(), self.assertions.len());
            self.levels.push(Level { count, names, assertions, has_unread: self.losses.has_unread });
        }
        Command::Changed
    }

    /// Gives the number of [`Level`]s that it has not touched.
    pub(super) fn pop(&mut self, command: &Sexpr, count: u64) -> Result<usize, Fault> {
        let (mut untouched, mut open) = (self.levels.len(), 0u64);
        while open < count {
            let Some(below) = untouched.checked_sub(1) else {
                return Err(
                    command.fault(ErrorKind::InputError, format!("cannot pop {count} of {open} levels"))
                );
            };
            (untouched, open) = (below, open.saturating_add(self.levels[below].count));
        }
        self.forget_model();
        let Some(level) = self.levels.drain(untouched..).next() else { return Ok(untouched) };
        let is_last = self.levels.is_empty() && open == count;
        self.losses.has_lost_declarations |=
            self.ignores_global_declarations() && self.environment.mark().bindings > level.names.bindings;
        if self.environment.is_legacy() && !(is_last && self.legacy_frees_this_level) {
            self.environment.unbind(level.names);
        } else {
            self.environment.undo(level.names.max(self.floor));
        }
        self.retract_to_definitions(level.assertions);
        self.losses.has_unread = level.has_unread;
        if open > count {
            self.levels.push(Level { count: open - count, assertions: self.assertions.len(), ..level });
        }
        Ok(untouched)
    }

    /// A function that outlives its level keeps its equation.
    fn retract_to_definitions(&mut self, kept: usize) {
        for Assertion { formula, defines, .. } in self.retract(kept) {
            if defines.is_some()
                && !self.environment.is_legacy()
                && formula.index() < self.bank().term_count()
            {
                self.add_assertion(None, formula, defines);
            }
        }
    }

    pub(super) fn reset(&mut self) {
        let new = if self.environment.is_legacy() { Script::legacy } else { Script::new };
        *self = new(self.file.clone());
    }

    pub(super) fn reset_assertions(&mut self) {
        if self.keeps_declarations() {
            self.forget_model();
            self.levels.clear();
            self.environment.undo(self.floor);
            self.retract_to_definitions(0);
            self.losses = Losses::default();
        } else {
            let kept = (self.dialect.clone(), self.environment.numerals_are_real);
            self.reset();
            (self.dialect, self.environment.numerals_are_real) = kept;
            self.losses.has_lost_declarations = self.ignores_global_declarations();
        }
    }
}
