//! A script's queries as problems.

use std::sync::Arc;

use super::command::{Assumption, Command};
use super::foreign;
use super::legacy::Theory;
use super::script::Script;
use super::sexpr::Commands;
use crate::logic::{
    Definition, Flags, IdMap, Problem, RecursiveFunction, Role, Statement, Term, TypeBinder, TypeRange,
};
use crate::syntax::{ErrorKind, InputError, Source};

/// What one `check-sat` asked, beside its [`Problem`]. The assertions are the problem's first
/// statements, and the assumptions its next.
pub struct Query {
    /// Why a model of the problem would not show the script satisfiable.
    pub doubt: Option<&'static str>,
    /// Whether the script has asked that quantifiers be instantiated only through their patterns.
    pub has_strict_patterns: bool,
    /// Whether the reading of format 1 may have made another problem of it.
    pub may_be_misread: bool,
}

impl Script {
    /// Why a model of the assertions and these assumptions would not show the script satisfiable.
    pub fn doubt(&self, assumptions: &[Assumption]) -> Option<&'static str> {
        if self.losses.has_unread {
            return Some("a command that may have been an assertion could not be read");
        }
        self.foreign_theory(assumptions).map(foreign::doubt)
    }

    /// Whether that doubt is about powers. It falls for a model that needs none of those left open.
    pub fn doubts_powers(&self, assumptions: &[Assumption]) -> bool {
        self.doubt(assumptions) == Some(foreign::doubt(foreign::POWERS))
    }

    /// A theory that the assertions or these assumptions use, and that Harrier lacks.
    pub fn foreign_theory(&self, assumptions: &[Assumption]) -> Option<&'static str> {
        let first =
            self.assertions().partition_point(|assertion| !assertion.flags_so_far.any(Flags::FOREIGN));
        let asserted = self.assertions().get(first).map(|assertion| assertion.formula);
        let mut formulas = asserted.into_iter().chain(assumptions.iter().map(|literal| literal.formula));
        formulas.find_map(|formula| foreign::theory(self.bank(), formula))
    }

    /// Whether the assertions or these assumptions have sort parameters.
    pub fn is_polymorphic(&self, assumptions: &[Assumption]) -> bool {
        self.assertions().last().is_some_and(|last| last.is_polymorphic_so_far)
            || assumptions.iter().any(|literal| !self.environment.parameters_of(literal.formula).is_empty())
    }

    /// The question whether the assertions and these assumptions are satisfiable.
    pub fn query(&self, assumptions: &[Assumption]) -> (Problem, Query) {
        let variable_names = self.environment.variable_names.iter().cloned().collect();
        let is_polymorphic = self.is_polymorphic(assumptions);
        let bank = if is_polymorphic { self.environment.polymorphic_bank() } else { self.bank().clone() };
        let type_range = TypeRange { has_bool: true, is_open_ended: true };
        let mut problem = Problem { bank, variable_names, type_range, ..Problem::default() };
        let (assertions, mut plain) = (self.assertions(), IdMap::default());
        let asserted = assertions.iter().map(|assertion| assertion.formula);
        let written: Vec<Term> = asserted.chain(assumptions.iter().map(|literal| literal.formula)).collect();
        for (place, &written) in written.iter().enumerate() {
            let (formula, assertion) =
                (problem.bank.without_annotations(written, &mut plain), assertions.get(place));
            if formula != written {
                problem.annotated.insert(formula, written);
            }
            // Verifiers state the negated goal last. The role guides the search and no more.
            let role = if place + 1 >= assertions.len() { Role::NegatedConjecture } else { Role::Axiom };
            let kind = if assertion.is_some() { "assertion" } else { "assumption" };
            self.state(&mut problem, assertion.and_then(|one| one.name.clone()), kind, role, formula);
            if is_polymorphic {
                let binder = |variable| TypeBinder { variable, is_universal: true, witness: None };
                let parameters = self.environment.parameters_of(written);
                problem.statements[place].type_prefix = parameters.into_iter().map(binder).collect();
            }
            if let Some(&(symbol, ref definition)) = assertion.and_then(|one| one.defines.as_deref()) {
                let body = problem.bank.without_annotations(definition.body, &mut plain);
                let definition = Definition { parameters: definition.parameters.clone(), body };
                problem.recursive_functions.push(RecursiveFunction {
                    symbol,
                    definition,
                    equation: formula,
                    is_declared: true,
                });
            }
        }
        problem.triggers = problem.bank.triggers(&written, &mut plain);
        let mut doubt = self.doubt(assumptions);
        if let Some(arrays) = &self.environment.legacy_arrays {
            let theory = Theory::new(&mut problem, arrays, &written);
            theory
                .facts
                .iter()
                .for_each(|&(kind, fact)| self.state(&mut problem, None, kind, Role::Axiom, fact));
            let approximation = "the axioms of arrays have a model, but it may not hold every array";
            // Format 1 had no datatypes, and the facts do not reach the arrays inside one.
            let has_datatypes =
                written.iter().any(|&formula| problem.bank.flags(formula).any(Flags::DATATYPE));
            doubt = doubt.or((theory.is_approximate || has_datatypes).then_some(approximation));
        }
        let (has_strict_patterns, may_be_misread) =
            (self.dialect.has_strict_patterns, self.losses.has_lost_declarations);
        (problem, Query { doubt, has_strict_patterns, may_be_misread })
    }

    fn state(&self, problem: &mut Problem, name: Option<Arc<str>>, kind: &str, role: Role, formula: Term) {
        let name = name.unwrap_or_else(|| format!("{kind}_{}", problem.statements.len() + 1).into());
        problem.statements.push(Statement::new(name, self.file.clone(), role, formula));
    }
}

/// Reads a script up to its first query, or to its end if it has none. It is refused at its first fault.
pub fn parse(source: &Source) -> Result<(Problem, Query), InputError> {
    Queries::new(source).first()
}

/// A script's queries, one after another.
pub struct Queries<'a> {
    script: Script,
    commands: Commands<'a>,
}

impl<'a> Queries<'a> {
    pub fn new(source: &'a Source) -> Queries<'a> {
        Queries { script: Script::new(source.name().clone()), commands: Commands::new(source) }
    }

    /// As proofs and models of format 1 refer to them, with or without arrays: symbols have the names
    /// that they had then, and arrays are free sorts with their facts as further statements.
    pub fn of_format_1(source: &'a Source) -> Queries<'a> {
        Queries { script: Script::legacy(source.name().clone()), commands: Commands::new(source) }
    }

    /// The next query, or else the assertions at the script's end.
    pub fn first(self) -> Result<(Problem, Query), InputError> {
        self.into_script().map(|(script, assumptions)| script.query(&assumptions))
    }

    /// The script at its next query, with that query's assumptions, or else at its end.
    pub fn into_script(mut self) -> Result<(Script, Vec<Assumption>), InputError> {
        let assumptions = self.advance()?.unwrap_or_default();
        Ok((self.script, assumptions))
    }

    /// Carries out the commands up to the next query, and gives its assumptions.
    fn advance(&mut self) -> Result<Option<Vec<Assumption>>, InputError> {
        let fault = loop {
            let command = match self.commands.read() {
                Some(Ok(command)) => command,
                Some(Err(unreadable)) => break unreadable.fault,
                None => return Ok(None),
            };
            match self.script.execute(&command) {
                Ok(Command::CheckSat(assumptions)) => return Ok(Some(assumptions)),
                Ok(Command::Exit) => return Ok(None),
                Ok(_) if self.script.has_lost_its_levels() => {
                    break command.fault(
                        ErrorKind::InputError,
                        "this command is unknown, and may be meant to push or pop",
                    );
                }
                Ok(_) => {}
                Err(fault) => break fault,
            }
        };
        Err(self.commands.locate(fault))
    }
}

impl Iterator for Queries<'_> {
    type Item = Result<(Problem, Query), InputError>;

    fn next(&mut self) -> Option<Self::Item> {
        Some(self.advance().transpose()?.map(|assumptions| self.script.query(&assumptions)))
    }
}

/// The number of a script's queries, without carrying out any command.
pub fn count_queries(source: &Source) -> usize {
    let (mut commands, mut count) = (Commands::new(source), 0);
    while let Some(command) = commands.read() {
        match command.ok().and_then(|command| command.items.first()).map_or("", |name| name.text) {
            "exit" => break,
            name => count += usize::from(name.starts_with("check-sat")),
        }
    }
    count
}
