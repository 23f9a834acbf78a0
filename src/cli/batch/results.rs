//! The results file, which is also the record of what has been run.
//!
//! A row is one line, appended by one write. So an interruption can at worst leave a part of the
//! last line, which is cut off on resuming; and files can be joined with `cat`.

use std::collections::HashMap;
use std::fs::{File, TryLockError};
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use serde::{Deserialize, Serialize};

use crate::api::Format;
use crate::cli::arguments::RowFormat;
use crate::cli::console::Exit;
use crate::syntax::one_line;

/// Rises only if a column changes its meaning or goes away.
pub const VERSION: u32 = 1;
const HEADER: &str = "problem,status,seconds,stated,contradiction,verification,detail,options,version\n";
const JSON_START: &str = "{\"problem\":";

#[derive(Clone, Serialize, Deserialize)]
pub struct Row {
    pub problem: String,
    pub status: String,
    pub seconds: f64,
    pub stated: String,
    pub contradiction: bool,
    pub verification: String,
    pub detail: String,
    pub options: String,
    pub version: u32,
}

impl Row {
    pub fn exit(&self) -> Exit {
        match &*self.status {
            _ if self.contradiction => Exit::Fault,
            "Theorem" | "CounterSatisfiable" | "Unsatisfiable" | "Satisfiable" => Exit::Decided,
            "Timeout" | "MemoryOut" | "GaveUp" => Exit::Undecided,
            "Inappropriate" | "SyntaxError" | "TypeError" | "InputError" => Exit::BadInput,
            _ => Exit::Fault,
        }
    }
}

/// A path on one line. Where a spreadsheet might take it for a formula, number or date, it gets `./`.
pub fn label(path: &Path) -> String {
    let text = match path.to_str() {
        Some(text) if one_line(text) == text => text.to_owned(),
        _ => path.as_os_str().as_encoded_bytes().escape_ascii().to_string().replace("SZS ", "SZS\\x20"),
    };
    let is_plain = text.starts_with(char::is_alphabetic) && Format::by_extension(path).is_some();
    if is_plain || ["/", "./", "../"].iter().any(|start| text.starts_with(start)) {
        text
    } else {
        format!("./{text}")
    }
}

pub struct Results {
    sink: Box<dyn Write>,
    format: RowFormat,
    needs_header: bool,
    earlier: Vec<Row>,
}

impl Results {
    pub fn open(path: Option<&Path>, format: Option<RowFormat>) -> Result<Results> {
        let extension = path.and_then(Path::extension).map(|extension| extension.to_ascii_lowercase());
        let is_json = extension.is_some_and(|extension| extension == "jsonl" || extension == "json");
        let format = format.unwrap_or(if is_json { RowFormat::Jsonl } else { RowFormat::Csv });
        let mut results =
            Results { sink: Box::new(std::io::stdout()), format, needs_header: true, earlier: Vec::new() };
        if let Some(path) = path {
            results.sink =
                Box::new(results.resume(path).with_context(|| format!("cannot add to {}", path.display()))?);
        }
        Ok(results)
    }

    fn resume(&mut self, path: &Path) -> Result<File> {
        let mut file = File::options().read(true).append(true).create(true).open(path)?;
        if !file.metadata()?.is_file() {
            return Ok(file);
        }
        // A file system without locks is no reason to refuse.
        ensure!(!matches!(file.try_lock(), Err(TryLockError::WouldBlock)), "another batch is writing to it");
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes)?;
        let (whole, torn) =
            bytes.split_at(bytes.iter().rposition(|&byte| byte == b'\n').map_or(0, |at| at + 1));
        for (number, line) in String::from_utf8_lossy(whole).lines().enumerate() {
            let line = line.trim_start_matches('\u{FEFF}');
            if line.is_empty() || (self.format == RowFormat::Csv && line == HEADER.trim_end()) {
                continue;
            }
            match self.parse(line) {
                Some(row) if row.version <= VERSION => self.earlier.push(row),
                Some(_) => bail!("line {} was written by a later version", number + 1),
                None => bail!("line {} is not a row of results in this format", number + 1),
            }
        }
        let opening = if self.format == RowFormat::Csv { HEADER } else { JSON_START };
        let is_ours =
            !whole.trim_ascii().is_empty() || torn.iter().zip(opening.bytes()).all(|(&a, b)| a == b);
        ensure!(is_ours, "it holds something other than results");
        file.set_len(whole.len() as u64)?;
        self.needs_header = whole.is_empty();
        Ok(file)
    }

    fn parse(&self, line: &str) -> Option<Row> {
        match self.format {
            RowFormat::Jsonl => serde_json::from_str(line).ok(),
            RowFormat::Csv => csv::ReaderBuilder::new()
                .has_headers(false)
                .from_reader(line.as_bytes())
                .deserialize()
                .next()?
                .ok(),
        }
    }

    /// The earlier rows of these problems, and the problems without one. A path may be spelt
    /// differently from last time.
    pub fn sort_out(&self, problems: Vec<PathBuf>) -> (Vec<Row>, Vec<PathBuf>) {
        // A label with escapes names no file, but its folder may still be found.
        let identity = |label: &str| {
            let path = Path::new(label);
            let in_folder =
                || Some(Path::new(".").join(path.parent()?).canonicalize().ok()?.join(path.file_name()?));
            path.canonicalize().ok().or_else(in_folder).unwrap_or_else(|| label.into())
        };
        let known: HashMap<PathBuf, &Row> =
            self.earlier.iter().map(|row| (identity(&row.problem), row)).collect();
        let (mut rows, mut waiting) = (Vec::new(), Vec::new());
        for problem in problems {
            match known.get(&identity(&label(&problem))) {
                Some(&row) => rows.push(row.clone()),
                None => waiting.push(problem),
            }
        }
        (rows, waiting)
    }

    pub fn add(&mut self, row: &Row) -> std::io::Result<()> {
        let mut line = Vec::new();
        match self.format {
            RowFormat::Jsonl => {
                serde_json::to_writer(&mut line, row)?;
                line.push(b'\n');
            }
            RowFormat::Csv => {
                if std::mem::take(&mut self.needs_header) {
                    line.extend(HEADER.bytes());
                }
                // A message may begin with a file's name.
                let guard = if row.detail.trim_start().starts_with(['=', '+', '-', '@']) { "'" } else { "" };
                let mut writer = csv::WriterBuilder::new().has_headers(false).from_writer(&mut line);
                writer.serialize(Row { detail: format!("{guard}{}", row.detail), ..row.clone() })?;
                writer.flush()?;
            }
        }
        self.sink.write_all(&line)?;
        self.sink.flush()
    }
}
