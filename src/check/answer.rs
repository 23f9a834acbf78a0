//! Finds the evidence in a prover's output, and sees that it is evidence for the status given.

use std::ops::Range;

use super::{CheckReport, Evidence};
use crate::logic::{Problem, Signature};
use crate::syntax::tptp::{Names, PROOF_FORMAT};
use crate::syntax::{Source, one_line};

pub struct SavedAnswer {
    pub evidence: Evidence,
    /// Evidence that states no format has the first.
    pub format: u32,
    /// The lines of the evidence.
    pub block: Source,
    pub found_by_z3: bool,
    pub has_witnesses: bool,
}

impl SavedAnswer {
    pub fn find(output: &Source, problem: &Problem) -> Result<SavedAnswer, CheckReport> {
        let lines: Vec<&str> = output.text().lines().collect();
        let marked = |marker: &'static str| {
            lines.iter().enumerate().filter_map(move |(place, line)| Some((place, word_after(line, marker)?)))
        };
        let starts: Vec<(usize, &str)> = marked("SZS output start").collect();
        let (start, evidence) = match starts[..] {
            [(start, "CNFRefutation" | "Refutation" | "Proof")] => (start, Evidence::Refutation),
            [(start, "Model" | "FiniteModel")] => (start, Evidence::Model),
            [(_, "Saturation")] => {
                return Err(unfit("a saturation rests on the completeness of the calculus"));
            }
            [(_, "Assurance")] => return Err(unfit("the answer rests on the background solver's verdict")),
            [(_, form)] => return Err(unfit(&format!("the output form `{form}` is unknown"))),
            [] => {
                return Err(unfit(
                    "the answer holds no TSTP proof or model; save the plain output of --proof --model",
                ));
            }
            _ => return Err(unfit("the answer holds more than one proof or model")),
        };
        let end = marked("SZS output end").map(|(place, _)| place).find(|&end| end > start);
        let end =
            end.ok_or_else(|| CheckReport::refused("the answer", "it is cut off before its end line"))?;

        let responses = lines.iter().map(|line| line.trim()).filter(|line| is_response(line));
        let mut statuses = marked("SZS status").map(|(_, status)| status).chain(responses);
        if let Some(status) = statuses.find(|status| !supports(evidence, problem, status)) {
            let reason = format!("its evidence does not support the status `{status}` for this problem");
            return Err(CheckReport::refused("the answer", reason));
        }

        let field = |name| header_field(lines[start + 1], name);
        let format = field("format ").map(|version| {
            let known = version.trim().parse().ok().filter(|format| (1..=PROOF_FORMAT).contains(format));
            known.ok_or_else(|| {
                unfit(&format!(
                    "the answer has format {version}, and this version reads up to {PROOF_FORMAT}"
                ))
            })
        });
        Ok(SavedAnswer {
            evidence,
            format: format.transpose()?.unwrap_or(1),
            block: part(output, &lines, start..end),
            found_by_z3: field("background ") == Some("z3"),
            has_witnesses: marked("SZS answers").next().is_some(),
        })
    }

    /// What the evidence calls the problem's sorts and symbols.
    pub fn names(&self, signature: &Signature) -> Names {
        match (self.evidence, self.format) {
            (Evidence::Refutation, 2..) => Names::portable(signature),
            _ => Names::new(signature),
        }
    }
}

/// Whether the output's evidence says that it has format 1, which rests on another reading of scripts.
pub fn has_format_1(output: &Source) -> bool {
    let lines = output.text().lines();
    let headers =
        lines.clone().zip(lines.skip(1)).filter(|it| word_after(it.0, "SZS output start").is_some());
    let mut formats = headers.filter_map(|(_, header)| header_field(header, "format ")).peekable();
    formats.peek().is_some() && formats.all(|version| version.trim() == "1")
}

/// What follows `name` in the comment that opens a proof or model.
fn header_field<'a>(line: &'a str, name: &str) -> Option<&'a str> {
    line.strip_prefix("% Harrier ")?.split(", ").find_map(|field| field.strip_prefix(name))
}

/// The output of an SMT-LIB script, cut before each response to a query. A part is `None` if its
/// response is `unknown`.
pub fn by_query(output: &Source) -> impl ExactSizeIterator<Item = Option<Source>> {
    let lines: Vec<&str> = output.text().lines().collect();
    let mut cuts: Vec<usize> = (0..lines.len()).filter(|&place| is_response(lines[place].trim())).collect();
    cuts.push(lines.len());
    (1..cuts.len()).map(move |number| {
        let start = if number == 1 { 0 } else { cuts[number - 1] };
        (lines[cuts[number - 1]].trim() != "unknown").then(|| part(output, &lines, start..cuts[number]))
    })
}

fn part(output: &Source, lines: &[&str], range: Range<usize>) -> Source {
    let first_line = output.first_line() + range.start;
    Source::from_text(output.name(), lines[range].join("\n")).starting_at(first_line)
}

fn is_response(line: &str) -> bool {
    matches!(line, "sat" | "unsat" | "unknown")
}

fn unfit(reason: &str) -> CheckReport {
    CheckReport::NotCheckable(one_line(reason))
}

/// The word after a marker that opens a comment line.
fn word_after<'a>(line: &'a str, marker: &str) -> Option<&'a str> {
    line.trim_start_matches(['%', '#', ' ', '\t']).strip_prefix(marker)?.split_whitespace().next()
}

fn supports(evidence: Evidence, problem: &Problem, status: &str) -> bool {
    matches!(
        (evidence, problem.has_conjecture(), status),
        (Evidence::Refutation, true, "Theorem")
            | (Evidence::Refutation, false, "Unsatisfiable" | "unsat")
            | (Evidence::Model, true, "CounterSatisfiable")
            | (Evidence::Model, false, "Satisfiable" | "sat")
    )
}
