//! A whole script as problems, for callers that hold no session.

use super::script::{Command, Query, Script};
use super::sexpr::Commands;
use crate::logic::Problem;
use crate::syntax::{ErrorKind, InputError, Source};

/// Reads a script up to its first query, or to its end if it has none. It is refused at its first fault.
pub fn parse(source: &Source) -> Result<(Problem, Query), InputError> {
    let mut queries = Queries::new(source);
    queries.next().unwrap_or_else(|| Ok(queries.script.query(&[])))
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
}

impl Iterator for Queries<'_> {
    type Item = Result<(Problem, Query), InputError>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let command = match self.commands.next()? {
                Ok(command) => command,
                Err(fault) => return Some(Err(self.commands.locate(fault))),
            };
            match self.script.execute(&command) {
                Ok(Command::CheckSat(assumptions)) => return Some(Ok(self.script.query(&assumptions))),
                Ok(Command::Exit) => return None,
                Ok(_) if self.script.has_lost_its_levels() => {
                    let fault = command.fault(
                        ErrorKind::InputError,
                        "this command is unknown, and may be meant to push or pop",
                    );
                    return Some(Err(self.commands.locate(fault)));
                }
                Ok(_) => {}
                Err(fault) => return Some(Err(self.commands.locate(fault))),
            }
        }
    }
}

/// The number of a script's queries, without carrying out any command.
pub fn count_queries(source: &Source) -> usize {
    let names = Commands::new(source).flatten().filter_map(|command| Some(command.items.first()?.text));
    names.take_while(|&name| name != "exit").filter(|name| name.starts_with("check-sat")).count()
}
