//! S-expressions, read one command at a time.
//!
//! Brackets are matched with an explicit stack, so depth costs no recursion. After a fault the
//! reader goes on to the end of the command, since a session outlives its errors.

use std::borrow::Cow;
use std::ops::Range;

use crate::syntax::limits::MAX_DEPTH;
use crate::syntax::{ErrorKind, InputError, Source, pasted_character};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Kind {
    List,
    Symbol,
    Keyword,
    Numeral,
    Decimal,
    Bits,
    String,
}

/// A token or a bracketed list.
pub struct Sexpr<'a> {
    pub kind: Kind,
    start: u32,
    pub line: u32,
    /// As written, with any quotes or brackets.
    pub text: &'a str,
    pub items: Box<[Sexpr<'a>]>,
}

/// An error that knows its bytes but not yet its file and line.
#[derive(Debug)]
pub struct Fault {
    kind: ErrorKind,
    span: Range<usize>,
    message: String,
}

impl Fault {
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

impl<'a> Sexpr<'a> {
    /// A symbol's name, without bars.
    #[inline]
    pub fn symbol(&self) -> Result<&'a str, Fault> {
        match self.kind {
            Kind::Symbol if self.text.starts_with('|') => Ok(&self.printable()?[1..self.text.len() - 1]),
            Kind::Symbol => Ok(self.text),
            _ => Err(self.expected("a symbol")),
        }
    }

    /// The text of a name or string. Responses repeat these, and SMT-LIB has no escape for them.
    pub fn printable(&self) -> Result<&'a str, Fault> {
        if self.text.contains("SZS status") {
            return Err(self.fault(ErrorKind::InputError, "a name or string may not imitate a status line"));
        }
        Ok(self.text)
    }

    /// The items of a list; `what` names it in the error.
    pub fn list(&self, what: &str) -> Result<&[Sexpr<'a>], Fault> {
        if self.kind == Kind::List { Ok(&self.items) } else { Err(self.expected(what)) }
    }

    pub fn count(&self) -> Result<u64, Fault> {
        self.text.parse().ok().filter(|_| self.kind == Kind::Numeral).ok_or_else(|| self.expected("a count"))
    }

    pub fn truth(&self) -> Result<bool, Fault> {
        self.text.parse().map_err(|_| self.expected("`true` or `false`"))
    }

    pub fn fault(&self, kind: ErrorKind, message: impl Into<String>) -> Fault {
        let start = self.start as usize;
        Fault { kind, span: start..start + self.text.len(), message: message.into() }
    }

    pub fn expected(&self, what: &str) -> Fault {
        self.fault(ErrorKind::SyntaxError, format!("expected {what}"))
    }

    pub fn unsupported(&self, feature: &str) -> Fault {
        self.fault(ErrorKind::Inappropriate, format!("{feature} are not supported"))
    }
}

/// Frees the items in a loop, since lists nest deeper than the stack.
impl Drop for Sexpr<'_> {
    fn drop(&mut self) {
        let mut pending = std::mem::take(&mut self.items).into_vec();
        while let Some(mut item) = pending.pop() {
            pending.extend(std::mem::take(&mut item.items));
        }
    }
}

/// The top-level expressions of a text.
pub struct Commands<'a> {
    source: &'a Source,
    position: usize,
    line: u32,
    last_start: usize,
    /// The start and number of the last line with a fault, from which the next one is counted.
    known_line: (usize, usize),
}

impl<'a> Commands<'a> {
    pub fn new(source: &'a Source) -> Commands<'a> {
        let line = source.first_line() as u32;
        Commands { source, position: 0, line, last_start: 0, known_line: (0, source.first_line()) }
    }

    /// All the text of the last command, or of what was skipped in its place.
    pub fn last_text(&self) -> &'a str {
        &self.source.text()[self.last_start..self.position]
    }

    /// Gives a fault its place. Faults must come in the order of the text.
    pub fn locate(&mut self, fault: Fault) -> InputError {
        let (text, (from, line)) = (self.source.text(), self.known_line);
        let skipped = &text[from..fault.span.start];
        let from = from + skipped.rfind('\n').map_or(0, |at| at + 1);
        let line = line + skipped.matches('\n').count();
        self.known_line = (from, line);
        let span = fault.span.start - from..fault.span.end - from;
        InputError::new(fault.kind, fault.message).at(self.source.name(), &text[from..], line, span)
    }

    /// Moves to the next token and gives its first byte.
    fn skip_blanks(&mut self) -> Option<u8> {
        loop {
            match *self.source.text().as_bytes().get(self.position)? {
                b';' => self.skip_while(|byte| byte != b'\n'),
                b'\n' => (self.position, self.line) = (self.position + 1, self.line.wrapping_add(1)),
                byte if byte.is_ascii_whitespace() => self.position += 1,
                byte => return Some(byte),
            }
        }
    }

    fn skip_while(&mut self, test: impl Fn(u8) -> bool) {
        let rest = &self.source.text().as_bytes()[self.position..];
        self.position += rest.iter().position(|&byte| !test(byte)).unwrap_or(rest.len());
    }

    fn fault_since(&self, start: usize, message: impl Into<String>) -> Fault {
        Fault { kind: ErrorKind::SyntaxError, span: start..self.position, message: message.into() }
    }

    fn since(&self, start: usize, kind: Kind, items: Box<[Sexpr<'a>]>) -> Sexpr<'a> {
        Sexpr {
            kind,
            start: start as u32,
            line: self.line,
            text: &self.source.text()[start..self.position],
            items,
        }
    }

    fn token(&mut self, first: u8) -> Result<Sexpr<'a>, Fault> {
        let (text, start) = (self.source.text(), self.position);
        if first == b'|' || first == b'"' {
            return self.quoted(first);
        }
        if !is_symbol_byte(first) && first != b':' && first != b'#' {
            let character = text[start..].chars().next().unwrap_or_default();
            self.position += character.len_utf8();
            let found = pasted_character(character).map_or_else(|| format!("{character:?}"), str::to_owned);
            return Err(self.fault_since(start, format!("unexpected character: {found}")));
        }
        self.position += 1;
        self.skip_while(is_symbol_byte);
        let digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
        let word = &text[start..self.position];
        let kind = match first {
            b':' => Kind::Keyword,
            b'#' if word.starts_with("#b") || word.starts_with("#x") => Kind::Bits,
            b'0'..=b'9' if digits(word) => Kind::Numeral,
            b'0'..=b'9' if word.splitn(2, '.').all(digits) => Kind::Decimal,
            b'0'..=b'9' | b'#' => return Err(self.fault_since(start, "expected a numeral such as 7 or 2.5")),
            _ => Kind::Symbol,
        };
        Ok(self.since(start, kind, Box::default()))
    }

    fn quoted(&mut self, quote: u8) -> Result<Sexpr<'a>, Fault> {
        let (bytes, start) = (self.source.text().as_bytes(), self.position);
        loop {
            self.position += 1;
            self.skip_while(|byte| byte != quote);
            if self.position == bytes.len() {
                return Err(self.fault_since(start, format!("this {} is never closed", char::from(quote))));
            }
            self.position += 1;
            // A doubled quote stands for one inside a string.
            if quote == b'|' || bytes.get(self.position) != Some(&quote) {
                let kind = if quote == b'|' { Kind::Symbol } else { Kind::String };
                let token = self.since(start, kind, Box::default());
                self.line =
                    self.line.wrapping_add(token.text.bytes().filter(|&byte| byte == b'\n').count() as u32);
                return Ok(token);
            }
        }
    }

    /// Reads the list that opens here. On a fault, `depth` brackets are still open.
    fn list(&mut self, depth: &mut u32) -> Result<Sexpr<'a>, Fault> {
        let outermost = self.position;
        let mut items = Vec::new();
        let mut open = Vec::new();
        while let Some(byte) = self.skip_blanks() {
            let start = self.position;
            if byte == b'(' {
                self.position += 1;
                *depth += 1;
                if *depth > MAX_DEPTH {
                    let message = format!("brackets nest deeper than the limit of {MAX_DEPTH}");
                    return Err(Fault { kind: ErrorKind::InputError, ..self.fault_since(start, message) });
                }
                open.push((start, self.line, items.len()));
            } else if byte == b')'
                && let Some((opened_at, line, first_item)) = open.pop()
            {
                self.position += 1;
                *depth -= 1;
                let mut list = self.since(opened_at, Kind::List, items.drain(first_item..).collect());
                list.line = line;
                if open.is_empty() {
                    return Ok(list);
                }
                items.push(list);
            } else {
                items.push(self.token(byte)?);
            }
        }
        Err(Fault { span: outermost..outermost + 1, ..self.fault_since(outermost, "this ( is never closed") })
    }

    fn skip_open_lists(&mut self, mut depth: u32) {
        while depth > 0
            && let Some(byte) = self.skip_blanks()
        {
            match byte {
                b'(' => (self.position, depth) = (self.position + 1, depth + 1),
                b')' => (self.position, depth) = (self.position + 1, depth - 1),
                _ => drop(self.token(byte)),
            }
        }
    }

    /// Skips text between commands, so that a run of it is one fault.
    fn stray_text(&mut self, first: u8) -> Fault {
        let start = self.position;
        let fault = match self.token(first) {
            Err(fault) if first != b')' => fault,
            _ => self.fault_since(start, "expected ( and a command"),
        };
        while let Some(byte) = self.skip_blanks().filter(|&byte| byte != b'(') {
            drop(self.token(byte));
        }
        fault
    }
}

impl<'a> Iterator for Commands<'a> {
    type Item = Result<Sexpr<'a>, Fault>;

    fn next(&mut self) -> Option<Self::Item> {
        let first = self.skip_blanks()?;
        self.last_start = self.position;
        if first != b'(' {
            return Some(Err(self.stray_text(first)));
        }
        let mut depth = 0;
        let command = self.list(&mut depth);
        self.skip_open_lists(depth);
        Some(command)
    }
}

#[inline]
fn is_symbol_byte(byte: u8) -> bool {
    static TABLE: [bool; 256] = {
        let (mut table, mut byte) = ([false; 256], 0u8);
        while byte < 128 {
            table[byte as usize] = byte.is_ascii_graphic()
                && !matches!(byte, b'(' | b')' | b'[' | b']' | b'{' | b'}' | b'"' | b'\'' | b'`')
                && !matches!(byte, b'|' | b'\\' | b'#' | b':' | b';' | b',');
            byte += 1;
        }
        table
    };
    TABLE[usize::from(byte)]
}

/// The standard's reserved words, which include the names of its commands.
const RESERVED: &str = "! _ as BINARY DECIMAL exists HEXADECIMAL forall lambda let match NUMERAL par STRING \
    assert check-sat check-sat-assuming declare-const declare-datatype declare-datatypes declare-fun \
    declare-sort declare-sort-parameter define-const define-fun define-fun-rec define-funs-rec define-sort \
    echo exit get-assertions get-assignment get-info get-model get-option get-proof get-unsat-assumptions \
    get-unsat-core get-value pop push reset reset-assertions set-info set-logic set-option";

/// A name as a symbol, between bars where it needs them.
pub fn quote_symbol(name: &str) -> Cow<'_, str> {
    let reserved = RESERVED.split(' ').any(|word| word == name);
    let simple = name.bytes().all(is_symbol_byte) && name.starts_with(|first: char| !first.is_ascii_digit());
    if simple && !reserved { name.into() } else { format!("|{name}|").into() }
}

pub fn quote_string(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\""))
}
