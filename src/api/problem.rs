//! A problem, and the choice of the reader for a text.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Error;
use crate::logic;
use crate::syntax::{Source, one_line, smtlib, tptp};

/// Axioms and conjectures, read and type-checked. Clones share them.
#[derive(Clone)]
pub struct Problem {
    pub(crate) formulas: Arc<logic::Problem>,
    pub(crate) name: Arc<str>,
    /// The formulas as written, if that was in TPTP.
    pub(super) transcript: Arc<tptp::Transcript>,
    /// Why a model of the formulas would not show the input satisfiable.
    pub(crate) doubt: Option<&'static str>,
    /// Whether the input asks that quantifiers be instantiated only through their patterns.
    pub(super) has_strict_patterns: bool,
}

impl Problem {
    /// Reads TPTP. Includes are looked for in the current folder, then under `$TPTP`.
    pub fn from_tptp(text: &str) -> Result<Problem, Error> {
        Problem::parse(&Source::from_text("text", text.to_owned()), Some(Format::Tptp))
    }

    /// Reads the assertions that are in force at an SMT-LIB script's first query, or at its end.
    pub fn from_smtlib(text: &str) -> Result<Problem, Error> {
        Problem::parse(&Source::from_text("text", text.to_owned()), Some(Format::Smtlib))
    }

    /// Reads a file in either language, which is told by its extension or else by its content.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Problem, Error> {
        Problem::parse(&Source::read(path.as_ref()).map_err(Error)?, None)
    }

    pub(crate) fn new(formulas: logic::Problem, name: &str, doubt: Option<&'static str>) -> Problem {
        Problem {
            formulas: Arc::new(formulas),
            name: name.into(),
            transcript: Arc::default(),
            doubt,
            has_strict_patterns: false,
        }
    }

    pub(super) fn has_patterns(&self) -> bool {
        let (bank, mut found) = (&self.formulas.bank, false);
        bank.walk(self.formulas.annotated.values().copied(), |term| {
            found |= bank.attributes(term, logic::Op::Pattern).next().is_some();
            !found && bank.flags(term).any(logic::Flags::ANNOTATION)
        });
        found
    }

    pub(crate) fn parse(source: &Source, format: Option<Format>) -> Result<Problem, Error> {
        let name = problem_name(Path::new(&**source.name()));
        Ok(match format.unwrap_or_else(|| Format::of(source)) {
            Format::Tptp => {
                let root = std::env::var_os("TPTP").map(PathBuf::from);
                let (formulas, transcript) =
                    tptp::parse_with_transcript(source, root.as_deref()).map_err(Error)?;
                Problem { transcript: Arc::new(transcript), ..Problem::new(formulas, &name, None) }
            }
            Format::Smtlib => {
                let (formulas, query) = smtlib::parse(source).map_err(Error)?;
                Problem {
                    has_strict_patterns: query.has_strict_patterns,
                    ..Problem::new(formulas, &name, query.doubt)
                }
            }
        })
    }
}

impl fmt::Debug for Problem {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Problem").field("name", &self.name).finish_non_exhaustive()
    }
}

/// What status lines call the problem in this file.
pub(crate) fn problem_name(path: &Path) -> String {
    one_line(&path.file_stem().unwrap_or(path.as_os_str()).to_string_lossy())
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Format {
    Tptp,
    Smtlib,
}

impl Format {
    pub fn of(source: &Source) -> Format {
        let by_content =
            || source.text().trim_start().bytes().next().map_or(Format::Tptp, Format::by_first_byte);
        source.path().and_then(Format::by_extension).unwrap_or_else(by_content)
    }

    pub fn by_extension(path: &Path) -> Option<Format> {
        match path.extension()?.to_ascii_lowercase().to_str()? {
            "p" | "tptp" => Some(Format::Tptp),
            "smt2" | "smt" => Some(Format::Smtlib),
            _ => None,
        }
    }

    /// By the first byte that is not blank.
    pub fn by_first_byte(byte: u8) -> Format {
        if matches!(byte, b'(' | b';') { Format::Smtlib } else { Format::Tptp }
    }
}
