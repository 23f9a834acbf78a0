//! A whole problem: its statements' roles, and the files that it includes.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::parser::Parser;
use super::transcript::Transcript;
use super::tree::{Annotated, Expr, Item};
use super::vocabulary::Vocabulary;
use crate::logic::{Problem, Role, Statement};
use crate::syntax::limits::{MAX_FILE_BYTES, MAX_INCLUDE_DEPTH, MAX_INCLUDES};
use crate::syntax::{ErrorKind, InputError, Source};

/// Reads and type-checks a problem. An include is looked for beside its file, then under
/// `include_root`.
pub fn parse_with_transcript(
    source: &Source,
    include_root: Option<&Path>,
) -> Result<(Problem, Transcript), InputError> {
    let mut reader = Reader { include_root, ..Reader::default() };
    reader.open_files.extend(source.path().and_then(|path| path.canonicalize().ok()));
    if reader.read(source)? == 0 {
        let message = format!("{} is empty apart from comments", source.name());
        return Err(InputError::new(ErrorKind::InputError, message));
    }
    add_witnesses(&mut reader.vocabulary.problem);
    super::definitions::mark_recursive_functions(&mut reader.vocabulary.problem);
    // A proof speaks of a tuple's components, so the problem's own text would not fit it.
    let transcript = if reader.vocabulary.has_tuples { Transcript::default() } else { reader.transcript };
    Ok((reader.vocabulary.problem, transcript))
}

/// Names the Skolem type constructors. This comes last, so that no statement can mention one.
fn add_witnesses(problem: &mut Problem) {
    let (signature, mut names) = (&mut problem.bank.signature, (1_u64..).map(|number| format!("sT{number}")));
    for statement in &mut problem.statements {
        let mut arity = 0;
        for binder in &mut statement.type_prefix {
            if binder.is_universal == statement.role.is_conjecture() {
                let name = names.find(|name| !signature.has_name(name));
                binder.witness = name.map(|name| signature.add_type_constructor(&name, arity));
            } else {
                arity += 1;
            }
        }
    }
}

#[derive(Default)]
struct Reader<'a> {
    vocabulary: Vocabulary,
    transcript: Transcript,
    include_root: Option<&'a Path>,
    /// The chain of files that led here.
    open_files: Vec<PathBuf>,
    /// The name lists of the includes that led here, and whether each name has been met.
    selections: Vec<FxHashMap<String, bool>>,
    includes: usize,
    bytes: u64,
}

impl Reader<'_> {
    /// Gives the number of statements and includes in the text.
    fn read(&mut self, source: &Source) -> Result<usize, InputError> {
        self.bytes += source.text().len() as u64;
        let (mut parser, mut count) = (Parser::new(source), 0);
        while let Some(item) = parser.item()? {
            count += 1;
            match item {
                Item::Include { file, selection } => self.include(source, file, selection)?,
                Item::Annotated(statement) => self.statement(source, statement)?,
            }
        }
        Ok(count)
    }

    fn statement(&mut self, source: &Source, statement: Annotated) -> Result<(), InputError> {
        let name = statement.name.name();
        let mut innermost_first = self.selections.iter_mut().rev();
        if !innermost_first.all(|names| names.get_mut(&*name).map(|met| *met = true).is_some()) {
            return Ok(());
        }
        let role = match statement.role.text() {
            "type" => return self.vocabulary.declare(statement.formula),
            "axiom" | "definition" | "lemma" | "theorem" | "corollary" | "plain" | "unknown" => Role::Axiom,
            "interpretation" | "fi_domain" | "fi_functors" | "fi_predicates" => Role::Axiom,
            "hypothesis" | "assumption" => Role::Hypothesis,
            "conjecture" => Role::Conjecture,
            "question" => Role::Question,
            "negated_conjecture" => Role::NegatedConjecture,
            other => {
                let roles = "`axiom`, `hypothesis`, `conjecture` or `type`";
                let message = format!("expected a role such as {roles}, but found `{other}`");
                return Err(statement.role.error(ErrorKind::SyntaxError, message));
            }
        };
        let (prefix, formula) = self.vocabulary.polymorphic_formula(&statement)?;
        self.transcript.push(statement.text);
        let (name, file) = (name.into(), source.name().clone());
        self.vocabulary.problem.statements.push(Statement {
            name,
            file,
            role,
            type_prefix: prefix.into(),
            formula,
        });
        Ok(())
    }

    fn include(&mut self, from: &Source, file: Expr, selection: Option<Expr>) -> Result<(), InputError> {
        let refuse = |message: String| file.error(ErrorKind::InputError, message);
        let path = self.find(from, &file.name()).map_err(refuse)?;
        let identity = path.canonicalize().unwrap_or_else(|_| path.clone());
        if self.open_files.contains(&identity) {
            return Err(refuse(format!("{} includes itself, in a cycle", path.display())));
        }
        self.includes += 1;
        self.check_limits().map_err(refuse)?;
        let source = Source::read(&path).map_err(|error| refuse(error.message().to_owned()))?;
        let unmet = |names: Expr| names.children().map(|name| (name.name().into_owned(), false)).collect();
        self.selections.extend(selection.map(unmet));
        self.open_files.push(identity);
        self.read(&source)?;
        self.open_files.pop();
        let Some(names) = selection else { return Ok(()) };
        let met = self.selections.pop().unwrap_or_default();
        names.children().find(|name| !met[&*name.name()]).map_or(Ok(()), |missing| {
            let message = format!("{} has no formula named {}", path.display(), missing.sketch());
            Err(missing.error(ErrorKind::InputError, message))
        })
    }

    fn check_limits(&self) -> Result<(), String> {
        if self.open_files.len() >= MAX_INCLUDE_DEPTH {
            Err(format!("includes are nested deeper than the limit of {MAX_INCLUDE_DEPTH}"))
        } else if self.includes > MAX_INCLUDES {
            Err(format!("there are more includes than the limit of {MAX_INCLUDES}"))
        } else if self.bytes > MAX_FILE_BYTES {
            Err(format!("the files together are larger than the limit of {} MB", MAX_FILE_BYTES >> 20))
        } else {
            Ok(())
        }
    }

    fn find(&self, from: &Source, name: &str) -> Result<PathBuf, String> {
        let beside = from.path().and_then(Path::parent).unwrap_or(Path::new("")).join(name);
        let candidates: Vec<PathBuf> =
            [beside].into_iter().chain(self.include_root.map(|r| r.join(name))).collect();
        if let Some(found) = candidates.iter().find(|path| path.is_file()) {
            return Ok(found.clone());
        }
        if let Some(other) = candidates.iter().find(|path| path.exists()) {
            let what = if other.is_dir() { "a folder" } else { "a pipe or device" };
            return Err(format!("the include {} is {what}, not a file", other.display()));
        }
        let tried: Vec<String> = candidates.iter().map(|path| path.display().to_string()).collect();
        let hint =
            if self.include_root.is_none() { ", and TPTP is not set to the library's folder" } else { "" };
        Err(format!("cannot find the include '{name}': there is no {}{hint}", tried.join(" and no ")))
    }
}
