//! Input text, decoded from whatever an editor saved.
//!
//! The readers see UTF-8 with `\n` line ends. Clean input, the usual case, is not copied.

use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::limits::MAX_FILE_BYTES;
use super::{ErrorKind, InputError};

/// A named text.
#[derive(Clone, Debug)]
pub struct Source {
    name: Arc<str>,
    path: Option<PathBuf>,
    first_line: usize,
    text: String,
}

impl Source {
    /// Reads a file. Its includes are looked for beside it.
    pub fn read(path: &Path) -> Result<Source, InputError> {
        let name = path.to_string_lossy();
        let failed = |cause| unreadable(&name, cause);
        if path.is_dir() {
            return Err(refusal(format!("{name} is a folder, not a file")));
        }
        let file = File::open(path).map_err(failed)?;
        let size = file.metadata().map_err(failed)?.len();
        check_size(&name, size)?;
        let mut bytes = Vec::new();
        bytes.try_reserve_exact(size as usize).map_err(|cause| failed(cause.into()))?;
        Ok(Source::read_into(&name, file, bytes)?.of_file(path))
    }

    /// Reads a stream to its end.
    pub fn from_reader(name: &str, reader: impl Read) -> Result<Source, InputError> {
        Source::read_into(name, reader, Vec::new())
    }

    fn read_into(name: &str, reader: impl Read, mut bytes: Vec<u8>) -> Result<Source, InputError> {
        reader.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes).map_err(|cause| unreadable(name, cause))?;
        Source::from_bytes(name, bytes)
    }

    /// Decodes UTF-8, UTF-16 or Latin-1. Empty and binary input is refused.
    pub fn from_bytes(name: &str, bytes: Vec<u8>) -> Result<Source, InputError> {
        check_size(name, bytes.len() as u64)?;
        if bytes.starts_with(&[0x1F, 0x8B]) || bytes.starts_with(b"PK\x03\x04") {
            return Err(refusal(format!("{name} is compressed; unpack it first")));
        }
        let source = Source::from_text(name, decode(bytes));
        if source.text.trim_start().is_empty() {
            return Err(refusal(format!("{name} is empty")));
        }
        Ok(source)
    }

    /// Takes text that is already decoded.
    pub fn from_text(name: &str, mut text: String) -> Source {
        if text.starts_with('\u{FEFF}') {
            text.remove(0);
        }
        if text.contains('\r') {
            text = text.replace("\r\n", "\n").replace('\r', "\n");
        }
        Source { name: name.into(), path: None, first_line: 1, text }
    }

    /// Says which file the text came from.
    pub fn of_file(self, path: &Path) -> Source {
        Source { path: Some(path.to_owned()), ..self }
    }

    /// Says that the text is a part of a longer one, and on which line it starts.
    pub fn starting_at(self, first_line: usize) -> Source {
        Source { first_line, ..self }
    }

    pub fn first_line(&self) -> usize {
        self.first_line
    }

    /// The path as it was given, or the name of the stream.
    pub fn name(&self) -> &Arc<str> {
        &self.name
    }

    /// The file that the text came from, if any.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// The decoded text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// An error at these bytes of the text.
    pub(crate) fn error(&self, kind: ErrorKind, span: Range<usize>, message: impl AsRef<str>) -> InputError {
        InputError::new(kind, message).at(&self.name, &self.text, self.first_line, span)
    }
}

fn refusal(message: String) -> InputError {
    InputError::new(ErrorKind::InputError, message)
}

fn unreadable(name: &str, cause: std::io::Error) -> InputError {
    refusal(format!("cannot read {name}: {cause}"))
}

fn check_size(name: &str, size: u64) -> Result<(), InputError> {
    if size > MAX_FILE_BYTES {
        return Err(refusal(format!("{name} is larger than the limit of {} MB", MAX_FILE_BYTES >> 20)));
    }
    Ok(())
}

fn decode(bytes: Vec<u8>) -> String {
    match bytes[..] {
        // Without a byte-order mark, UTF-16 shows by the zero halves of its first characters.
        [0xFF, 0xFE, ..] | [1..=255, 0, 1..=255, 0, ..] => decode_utf16(&bytes, u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, 1..=255, 0, 1..=255, ..] => decode_utf16(&bytes, u16::from_be_bytes),
        _ => String::from_utf8(bytes).unwrap_or_else(|mixed| decode_mixed(mixed.as_bytes())),
    }
}

fn decode_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let units = bytes.chunks(2).map(|pair| pair.try_into().map_or(0xFFFD, unit));
    char::decode_utf16(units).map(|decoded| decoded.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

/// Reads each byte that is not UTF-8 as Latin-1, with the quotes and dashes of Windows-1252.
fn decode_mixed(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(|&byte| match byte {
            0x91 => '\u{2018}',
            0x92 => '\u{2019}',
            0x93 => '\u{201C}',
            0x94 => '\u{201D}',
            0x96 => '\u{2013}',
            _ => char::from(byte),
        }));
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_way_of_saving_gives_the_same_text() {
        let clean = "% café\np.\n";
        let marked = format!("\u{FEFF}{clean}");
        let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
        for bytes in [
            marked.clone().into_bytes(),
            clean.replace('\n', "\r\n").into_bytes(),
            clean.replace('\n', "\r").into_bytes(),
            b"% caf\xE9\np.\n".to_vec(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(clean, u16::to_le_bytes),
            utf16(clean, u16::to_be_bytes),
        ] {
            assert_eq!(Source::from_bytes("a", bytes).unwrap().text(), clean);
        }
    }

    #[test]
    fn unreadable_input_names_the_cause() {
        let folder = tempfile::tempdir().unwrap();
        let file = |name: &str, bytes: &[u8]| {
            let path = folder.path().join(name);
            std::fs::write(&path, bytes).unwrap();
            path
        };
        let huge = file("huge", b"");
        File::create(&huge).unwrap().set_len(MAX_FILE_BYTES + 1).unwrap();
        for (path, cause) in [
            (folder.path().to_owned(), "is a folder"),
            (folder.path().join("missing"), "cannot read"),
            (file("blank", b" \n"), "is empty"),
            (file("packed", b"\x1F\x8B\x08"), "is compressed"),
            (huge, "larger than the limit"),
        ] {
            assert!(Source::read(&path).unwrap_err().message().contains(cause), "{cause}");
        }
    }
}
