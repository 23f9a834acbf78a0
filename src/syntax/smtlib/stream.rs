//! Cuts a pipe into runs of whole commands, without waiting for more than has been sent.
//!
//! A caller writes a command and then waits for the response, perhaps without a line end. So the
//! bytes are scanned as they come, each once, for the bracket that closes a command.

use std::io::{BufRead, ErrorKind as IoErrorKind};

use crate::syntax::limits::MAX_FILE_BYTES;
use crate::syntax::{ErrorKind, InputError, Source};

/// Yields runs of whole commands.
pub struct Stream<R> {
    name: String,
    reader: R,
    pending: Vec<u8>,
    line: usize,
    scanner: Scanner,
}

#[derive(Default)]
struct Scanner {
    depth: usize,
    /// The byte that opened the string, quoted symbol or comment that we are in.
    inside: Option<u8>,
}

impl Scanner {
    /// Whether the text may be cut after this byte.
    fn accept(&mut self, byte: u8) -> bool {
        match (self.inside, byte) {
            (Some(b';'), b'\n' | b'\r') | (Some(b'"'), b'"') | (Some(b'|'), b'|') => self.inside = None,
            (None, b';' | b'"' | b'|') => self.inside = Some(byte),
            (None, b'(') => self.depth += 1,
            (None, b')') => self.depth = self.depth.saturating_sub(1),
            _ => {}
        }
        self.depth == 0 && self.inside.is_none() && matches!(byte, b')' | b'\n')
    }
}

impl<R: BufRead> Stream<R> {
    pub fn new(name: &str, reader: R) -> Stream<R> {
        Stream { name: name.to_owned(), reader, pending: Vec::new(), line: 1, scanner: Scanner::default() }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// Empty at the end of the input.
    fn next_run(&mut self) -> std::io::Result<Vec<u8>> {
        while self.pending.len() as u64 <= MAX_FILE_BYTES {
            let arrived = match self.reader.fill_buf() {
                Ok([]) => break,
                Err(error) if error.kind() == IoErrorKind::Interrupted => continue,
                other => other?,
            };
            let mut cut = None;
            for (offset, &byte) in arrived.iter().enumerate() {
                if self.scanner.accept(byte) {
                    cut = Some(self.pending.len() + offset + 1);
                }
            }
            self.pending.extend_from_slice(arrived);
            let length = arrived.len();
            self.reader.consume(length);
            if let Some(cut) = cut {
                let rest = self.pending.split_off(cut);
                return Ok(std::mem::replace(&mut self.pending, rest));
            }
        }
        Ok(std::mem::take(&mut self.pending))
    }
}

impl<R: BufRead> Iterator for Stream<R> {
    type Item = Result<Source, InputError>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let run = match self.next_run() {
                Ok(run) if run.is_empty() => return None,
                Ok(run) => run,
                Err(cause) => {
                    let message = format!("cannot read {}: {cause}", self.name);
                    return Some(Err(InputError::new(ErrorKind::InputError, message)));
                }
            };
            let first_line = self.line;
            self.line += run.iter().filter(|&&byte| byte == b'\n').count();
            if !run.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(&run).trim_ascii().is_empty() {
                return Some(
                    Source::from_bytes(&self.name, run).map(|source| source.starting_at(first_line)),
                );
            }
        }
    }
}
