//! Opens a file or standard input, and tells its language without waiting for a pipe to close.

use std::fs::File;
use std::io::{BufRead, BufReader, Cursor, IsTerminal, Read};
use std::os::fd::AsFd;
use std::os::unix::fs::FileTypeExt;
use std::path::Path;

use super::arguments::Input;
use super::console;
use crate::api::{Format, problem_name};
use crate::syntax::limits::MAX_FILE_BYTES;
use crate::syntax::smtlib::Stream;
use crate::syntax::{ErrorKind, Source};
use crate::{Error, Problem};

pub const STANDARD_INPUT: &str = "stdin";

/// What a pipe holds on Linux.
const PIPE_BYTES: usize = 1 << 16;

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
        let source = match self.path() {
            Some(path) => match is_named_pipe(path).then(|| File::open(path)) {
                Some(Ok(pipe)) => return self.open_stream(&path.to_string_lossy(), BufReader::new(pipe)),
                _ => Source::read(path),
            },
            None if is_redirected_file() => Source::from_reader(STANDARD_INPUT, std::io::stdin().lock()),
            None => {
                if std::io::stdin().is_terminal() {
                    console::note("reading from the terminal; end with Ctrl-D, or see harrier --help");
                }
                return self.open_stream(
                    STANDARD_INPUT,
                    BufReader::with_capacity(PIPE_BYTES, std::io::stdin().lock()),
                );
            }
        };
        source.map(|source| self.whole(source)).map_err(Error)
    }

    fn open_stream(&self, name: &str, mut reader: impl BufRead + 'static) -> Result<Text, Error> {
        let start = read_past_blanks(&mut reader)
            .map_err(|cause| Error::new(ErrorKind::InputError, format!("cannot read {name}: {cause}")))?;
        let first = significant(&start).first().copied();
        let is_utf16 = start.contains(&0) || first.is_some_and(|byte| byte >= 0xFE);
        let format = first.map(|byte| self.expected_format().unwrap_or(Format::by_first_byte(byte)));
        let reader = Cursor::new(start).chain(reader);
        if format == Some(Format::Smtlib) && !is_utf16 {
            return Ok(Text::Pipe(Stream::new(name, Box::new(reader))));
        }
        let source = Source::from_reader(name, reader).map_err(Error)?;
        Ok(self.whole(match self.path() {
            Some(path) => source.of_file(path),
            None => source,
        }))
    }

    fn whole(&self, source: Source) -> Text {
        let format = self.expected_format().unwrap_or_else(|| Format::of(&source));
        Text::Whole(source, format)
    }

    /// Whether the input comes from a caller who may take any time to send it.
    pub fn is_stream(&self) -> bool {
        self.path().map_or_else(|| !is_redirected_file(), is_named_pipe)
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

fn is_named_pipe(path: &Path) -> bool {
    path.metadata().is_ok_and(|metadata| metadata.file_type().is_fifo())
}
