//! The answer that a file claims for itself. Only the batch's report looks at it.

use std::fmt;
use std::path::Path;

use crate::api::Format;
use crate::syntax::Source;
use crate::syntax::smtlib::Commands;

/// An SZS status, or one SMT-LIB `:status` for each query; `unknown` where a query has none.
#[derive(Default)]
pub struct Stated(Vec<String>);

impl Stated {
    pub fn read(path: &Path) -> Stated {
        // Opening a named pipe a second time would wait for ever.
        let Some(Ok(source)) = path.is_file().then(|| Source::read(path)) else { return Stated::default() };
        match Format::of(&source) {
            Format::Tptp => Stated::of_header(source.text()),
            Format::Smtlib => Stated::of_script(&source),
        }
    }

    fn of_header(text: &str) -> Stated {
        let status = text.lines().find_map(|line| {
            let value = line
                .strip_prefix('%')?
                .trim_start()
                .strip_prefix("Status")?
                .trim_start()
                .strip_prefix(':')?;
            value.split(|character: char| !character.is_ascii_alphabetic()).find(|word| !word.is_empty())
        });
        Stated(status.map(str::to_owned).into_iter().collect())
    }

    fn of_script(source: &Source) -> Stated {
        let (mut statuses, mut current) = (Vec::new(), None);
        let mut commands = Commands::new(source);
        while let Some(command) = commands.read() {
            let Ok(command) = command else { continue };
            match command.items.iter().map(|item| item.text).collect::<Vec<_>>()[..] {
                ["set-info", ":status", value] => current = is_unsatisfiable(value).map(|_| value.to_owned()),
                ["check-sat" | "check-sat-assuming" | "check-sat-using", ..] => {
                    statuses.push(current.take().unwrap_or_else(|| "unknown".to_owned()))
                }
                _ => {}
            }
        }
        if statuses.iter().all(|status| status == "unknown") { Stated::default() } else { Stated(statuses) }
    }

    /// `responses` are those of an SMT-LIB script.
    pub fn contradicts(&self, status: &str, responses: Option<&[String]>) -> bool {
        let answers = responses.map_or(vec![status], |all| {
            let is_answer = |response: &&str| matches!(*response, "sat" | "unsat" | "unknown");
            let all = all.iter().map(String::as_str);
            // An error may stand for a query, and would put the answers after it out of step.
            let is_complete = all.clone().filter(is_answer).count() == self.0.len();
            all.take_while(|response| is_complete || !response.starts_with("(error"))
                .filter(is_answer)
                .collect()
        });
        self.0.iter().zip(answers).any(|(stated, answer)| {
            is_unsatisfiable(stated)
                .zip(is_unsatisfiable(answer))
                .is_some_and(|(stated, found)| stated != found)
        })
    }
}

impl fmt::Display for Stated {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.0.join(" "))
    }
}

fn is_unsatisfiable(status: &str) -> Option<bool> {
    match status {
        "Theorem" | "Unsatisfiable" | "ContradictoryAxioms" | "unsat" => Some(true),
        "CounterSatisfiable" | "Satisfiable" | "sat" => Some(false),
        _ => None,
    }
}
