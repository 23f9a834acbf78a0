//! Opens a file or standard input, and tells its language without waiting for a pipe to close.

use std::fs::File;
use std::io::{BufRead, Cursor, IsTerminal, Read};
use std::os::fd::AsFd;
use std::path::Path;

use super::arguments::Input;
use super::console;
use crate::api::{Format, problem_name};
use crate::syntax::limits::MAX_FILE_BYTES;
use crate::syntax::smtlib::Stream;
use crate::syntax::{ErrorKind, Source};
use crate::{Error, Problem};

pub const STANDARD_INPUT: &str = "stdin";

pub type Pipe = Stream<Box<dyn BufRead>>;

pub enum Text {
    Whole(Source, Format),
    /// SMT-LIB from a caller who may be waiting for responses.
    Pipe(Pipe),
}

impl Input {
    fn path(&self) -> Option<&Path> {
        self.file.as_deref().filter(|&path| path != Path::new("-"))
    }

    pub fn problem_name(&self) -> String {
        self.path().map_or_else(|| STANDARD_INPUT.to_owned(), problem_name)
    }

    /// The language, so far as it is known before reading.
    pub fn expected_format(&self) -> Option<Format> {
        self.input_format.chosen().or_else(|| Format::by_extension(self.path()?))
    }

    pub fn open(&self) -> Result<Text, Error> {
        let chosen = self.input_format.chosen();
        let source = match self.path() {
            Some(path) => Source::read(path),
            None => {
                let mut reader = std::io::stdin().lock();
                if reader.is_terminal() {
                    console::note("reading from the terminal; end with Ctrl-D, or see harrier --help");
                }
                let start = read_past_blanks(&mut reader).map_err(|cause| {
                    Error::new(ErrorKind::InputError, format!("cannot read {STANDARD_INPUT}: {cause}"))
                })?;
                let first = significant(&start).first().copied();
                let is_utf16 = start.contains(&0) || first.is_some_and(|byte| byte >= 0xFE);
                let is_script =
                    first.is_some_and(|byte| chosen.unwrap_or(Format::by_first_byte(byte)) == Format::Smtlib);
                let reader = Cursor::new(start).chain(reader);
                if is_script && !is_utf16 && !is_redirected_file() {
                    return Ok(Text::Pipe(Stream::new(STANDARD_INPUT, Box::new(reader))));
                }
                Source::from_reader(STANDARD_INPUT, reader)
            }
        };
        let source = source.map_err(Error)?;
        let format = chosen.unwrap_or_else(|| Format::of(&source));
        Ok(Text::Whole(source, format))
    }

    /// Reads all of the input as one problem.
    pub fn problem(&self) -> Result<Problem, Error> {
        Problem::parse(&read_whole(self.path().unwrap_or(Path::new("-")))?, self.input_format.chosen())
    }
}

/// A file, or standard input for `-`.
pub fn read_whole(path: &Path) -> Result<Source, Error> {
    if path == Path::new("-") {
        return Source::from_reader(STANDARD_INPUT, std::io::stdin().lock()).map_err(Error);
    }
    Source::read(path).map_err(Error)
}

fn significant(bytes: &[u8]) -> &[u8] {
    bytes.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(bytes).trim_ascii_start()
}

fn read_past_blanks(reader: &mut impl BufRead) -> std::io::Result<Vec<u8>> {
    let mut start = Vec::new();
    loop {
        let arrived = reader.fill_buf()?;
        let (length, is_blank) = (arrived.len(), significant(arrived).is_empty());
        start.extend_from_slice(arrived);
        reader.consume(length);
        if length == 0 || !is_blank || start.len() as u64 > MAX_FILE_BYTES {
            return Ok(start);
        }
    }
}

fn is_redirected_file() -> bool {
    let file = std::io::stdin().as_fd().try_clone_to_owned().map(File::from);
    file.and_then(|file| file.metadata()).is_ok_and(|metadata| metadata.is_file())
}
