//! All that is said about one problem, as SZS lines or as one JSON object.

use std::collections::BTreeMap;
use std::time::Instant;

use serde::{Serialize, Serializer};

use super::console::{Exit, commented, highlight};
use super::supervisor::Cut;
use crate::{Error, Status};

/// Rises only if a field changes its meaning or goes away.
const JSON_VERSION: u32 = 1;

#[derive(Clone, Serialize)]
pub struct Answer {
    pub problem: String,
    #[serde(serialize_with = "by_name")]
    pub status: Status,
    pub reason: Option<String>,
    /// Whether SIGINT or SIGTERM ended the search.
    pub interrupted: bool,
    pub strategy: Option<String>,
    /// The witnesses of a question, as TPTP terms.
    pub answers: Option<Vec<String>>,
    pub counterexample: Vec<Binding>,
    pub verification: Option<String>,
    pub facts_used: Option<Vec<String>>,
    pub proof: Option<String>,
    pub model: Option<String>,
    pub statistics: Option<BTreeMap<String, BTreeMap<String, u64>>>,
    pub comparison: Option<String>,
    pub error: Option<Refusal>,
    /// Of an SMT-LIB script.
    pub responses: Option<Vec<String>>,
}

#[derive(Clone, Serialize)]
pub struct Binding {
    pub variable: String,
    pub value: String,
}

#[derive(Clone, Serialize)]
pub struct Refusal {
    message: String,
    file: Option<String>,
    line: Option<usize>,
    column: Option<usize>,
}

#[derive(Serialize)]
struct Json<'a> {
    version: u32,
    #[serde(flatten)]
    answer: &'a Answer,
    seconds: f64,
}

fn by_name<S: Serializer>(status: &Status, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(status)
}

impl Answer {
    pub fn new(problem: &str, status: Status, reason: Option<&str>) -> Answer {
        Answer {
            problem: problem.to_owned(),
            status,
            reason: reason.map(str::to_owned),
            interrupted: false,
            strategy: None,
            answers: None,
            counterexample: Vec::new(),
            verification: None,
            facts_used: None,
            proof: None,
            model: None,
            statistics: None,
            comparison: None,
            error: None,
            responses: None,
        }
    }

    pub fn cut_short(problem: &str, cut: Cut) -> Answer {
        Answer { interrupted: cut == Cut::Signal, ..Answer::new(problem, cut.status(), Some(cut.reason())) }
    }

    pub fn of_error(problem: &str, error: &Error) -> Answer {
        let place = error.place();
        let refusal = Refusal {
            message: error.message().to_owned(),
            file: place.map(|(file, _, _)| file.to_owned()),
            line: place.map(|(_, line, _)| line),
            column: place.map(|(_, _, column)| column),
        };
        Answer { error: Some(refusal), ..Answer::new(problem, error.status(), None) }
    }

    pub fn exit(&self) -> Exit {
        Exit::of(self.status)
    }

    pub fn render(&self, json: bool, start: Instant) -> String {
        if !json {
            return self.szs_lines() + &commented('%', &self.figures());
        }
        let seconds = start.elapsed().as_micros() as f64 / 1e6;
        let json = serde_json::to_string(&Json { version: JSON_VERSION, answer: self, seconds });
        // The same value, but no name from the input is found by a search for the status line.
        json.unwrap_or_default().replace("SZS status", "SZS\\u0020status") + "\n"
    }

    /// A comment that starts with `mark`, or nothing.
    pub fn counterexample_line(&self, mark: char) -> String {
        let show = |binding: &Binding| format!("{} = {}", binding.variable, binding.value);
        let bindings: Vec<String> = self.counterexample.iter().map(show).collect();
        if bindings.is_empty() {
            String::new()
        } else {
            format!("{mark} counterexample: {}\n", bindings.join(", "))
        }
    }

    pub fn szs_lines(&self) -> String {
        let name = &self.problem;
        let mut text = format!("% SZS status {} for {name}\n", highlight(self.status, self.exit()));
        if let Some(tuple) = &self.answers {
            text += &format!("% SZS answers Tuple [[{}]|_] for {name}\n", tuple.join(","));
        }
        if let Some(reason) = &self.reason {
            text += &commented('%', reason);
        }
        text += &self.counterexample_line('%');
        if let Some(verification) = &self.verification {
            text += &format!("% check: {verification}\n");
        }
        text.extend([&self.proof, &self.model].into_iter().flatten().map(String::as_str));
        text
    }

    /// The statistics and the engines' comparison, where they were asked for.
    pub fn figures(&self) -> String {
        let mut text = String::new();
        if let (Some(strategy), Some(_)) = (&self.strategy, &self.statistics) {
            text += &format!("strategy: {strategy}\n");
        }
        for (group, counters) in self.statistics.iter().flatten() {
            text += &format!("{group}\n");
            text.extend(counters.iter().map(|(name, value)| format!("  {name:<36} {value:>12}\n")));
        }
        text + self.comparison.as_deref().unwrap_or_default()
    }
}
