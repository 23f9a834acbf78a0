//! What is wrong with the input, and where.
//!
//! An error keeps a clipped copy of its source line, so it outlives the text and stays short when
//! the line holds megabytes.

use std::fmt;
use std::ops::Range;

use codespan_reporting::diagnostic::{Diagnostic, Label};
use codespan_reporting::files::{self, Files};
use codespan_reporting::term;

/// The characters shown on each side of a fault, and of the fault itself.
const CONTEXT: usize = 60;
const MAX_MESSAGE: usize = 600;

/// The kinds of bad input, named as their SZS statuses.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum ErrorKind {
    /// The text does not follow the grammar.
    SyntaxError,
    /// A symbol or variable is used against its type.
    TypeError,
    /// The input cannot be read, or is beyond a limit.
    InputError,
    /// The input is in a logic that is not supported.
    Inappropriate,
}

/// A position in a file.
#[derive(Clone, Debug)]
pub struct Place {
    /// The file's name as it was given.
    pub file: String,
    /// Counted from 1.
    pub line: usize,
    /// In characters, counted from 1.
    pub column: usize,
    excerpt: String,
    marked: Range<usize>,
}

/// Why a text was refused. It displays with its source line.
#[derive(Clone, Debug)]
pub struct InputError(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    kind: ErrorKind,
    message: String,
    place: Option<Place>,
}

impl InputError {
    /// An error about the input as a whole.
    pub(crate) fn new(kind: ErrorKind, message: impl AsRef<str>) -> InputError {
        let message = message.as_ref();
        let kept = prefix(message, MAX_MESSAGE);
        let message = one_line(kept) + if kept.len() < message.len() { "..." } else { "" };
        InputError(Box::new(Details { kind, message, place: None }))
    }

    /// Places the error at these bytes of a text whose first line has the number `first_line`.
    pub(crate) fn at(mut self, file: &str, text: &str, first_line: usize, span: Range<usize>) -> InputError {
        let start = (0..=span.start.min(text.len())).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0);
        let (before, after) = text.split_at(start);
        let line = first_line + before.bytes().filter(|&byte| byte == b'\n').count();
        let before = before.rsplit('\n').next().unwrap_or("");
        let after = after.split('\n').next().unwrap_or("");
        let shown_from = before.char_indices().rev().take(CONTEXT).last().map_or(0, |(at, _)| at);
        let marked = after.char_indices().take_while(|&(at, _)| at < span.len()).take(CONTEXT).count();
        let (marked, rest) = after.split_at(prefix(after, marked).len());
        let dots = |clipped| if clipped { "..." } else { "" };
        let mut excerpt = dots(shown_from > 0).to_owned() + &one_line(&before[shown_from..]);
        let marked_from = excerpt.len();
        excerpt += &one_line(marked);
        let marked = marked_from..excerpt.len();
        excerpt += &one_line(prefix(rest, CONTEXT));
        excerpt += dots(prefix(rest, CONTEXT).len() < rest.len());
        // The words may straddle the mark. Mending them moves no byte.
        let excerpt = one_line(&excerpt);
        let column = before.chars().count() + 1;
        self.0.place = Some(Place { file: file.to_owned(), line, column, excerpt, marked });
        self
    }

    /// The SZS status that answers this input.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The cause, on one line and without the place.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// Where the fault is, unless it concerns the input as a whole.
    pub fn place(&self) -> Option<&Place> {
        self.0.place.as_ref()
    }
}

impl fmt::Display for InputError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(place) = self.place() else { return write!(out, "error: {}", self.message()) };
        let label = Label::primary((), place.marked.clone());
        let diagnostic = Diagnostic::error().with_message(self.message()).with_label(label);
        let config = term::Config { chars: term::Chars::ascii(), ..term::Config::default() };
        let text = term::emit_into_string(&config, &Excerpt(place), &diagnostic).map_err(|_| fmt::Error)?;
        out.write_str(text.trim_end())
    }
}

impl std::error::Error for InputError {}

/// Presents an excerpt as a file of one line that has its original line and column numbers.
struct Excerpt<'a>(&'a Place);

impl<'a> Files<'a> for Excerpt<'a> {
    type FileId = ();
    type Name = String;
    type Source = &'a str;

    fn name(&self, (): ()) -> Result<String, files::Error> {
        Ok(one_line(&self.0.file))
    }

    fn source(&self, (): ()) -> Result<&'a str, files::Error> {
        Ok(&self.0.excerpt)
    }

    fn line_index(&self, (): (), _byte: usize) -> Result<usize, files::Error> {
        Ok(0)
    }

    fn line_number(&self, (): (), _line: usize) -> Result<usize, files::Error> {
        Ok(self.0.line)
    }

    fn column_number(&self, (): (), _line: usize, _byte: usize) -> Result<usize, files::Error> {
        Ok(self.0.column)
    }

    fn line_range(&self, (): (), _line: usize) -> Result<Range<usize>, files::Error> {
        Ok(0..self.0.excerpt.len())
    }
}

fn prefix(text: &str, characters: usize) -> &str {
    &text[..text.char_indices().nth(characters).map_or(text.len(), |(at, _)| at)]
}

/// Text from the input, made safe to show: it stays on its line, and callers that search the output
/// for `SZS status` do not find it there.
pub fn one_line(text: &str) -> String {
    let breaks = |c: char| c.is_control() || matches!(c, '\u{2028}' | '\u{2029}');
    text.replace(breaks, " ").replace("SZS ", "SZS_")
}

/// The cause and the cure, if word processors and web pages put this character in place of ASCII.
pub fn pasted_character(character: char) -> Option<&'static str> {
    Some(match character {
        '\u{2018}' | '\u{2019}' => "a curly quote; write a straight quote (')",
        '\u{201C}' | '\u{201D}' => "a curly quote; write a straight quote (\")",
        '\u{A0}' | '\u{202F}' | '\u{2007}' => "a non-breaking space; write an ordinary space",
        '\u{200B}'..='\u{200F}' | '\u{2060}' | '\u{FEFF}' => "an invisible character; delete it",
        '\u{2010}'..='\u{2015}' | '\u{2212}' => "a typographic dash; write a hyphen (-)",
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_error_shows_its_place_and_line() {
        let error = InputError::new(ErrorKind::SyntaxError, "bad").at("a.p", "x\nné oops y\n", 1, 6..10);
        assert_eq!(error.to_string(), "error: bad\n  --> a.p:2:4\n  |\n2 | né oops y\n  |    ^^^^");
    }

    #[test]
    fn a_long_line_is_clipped_and_keeps_its_column() {
        let text = "é".repeat(100_000);
        let shown = InputError::new(ErrorKind::SyntaxError, "bad").at("a.p", &text, 1, 100_000..100_002);
        let shown = shown.to_string();
        assert!(shown.contains("a.p:1:50001") && shown.len() < 500, "{shown}");
    }

    #[test]
    fn the_input_cannot_forge_a_status() {
        let forged = "x\n% SZS status Theorem for x";
        let shown = InputError::new(ErrorKind::InputError, forged).at(forged, forged, 1, 3..7).to_string();
        assert!(!shown.contains("SZS status"), "{shown}");
    }
}
