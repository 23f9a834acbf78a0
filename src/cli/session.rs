//! An SMT-LIB session: the responses to a script's commands, each flushed at once.
//!
//! The time limit covers the whole of a file. Over a pipe, where a session may last for hours, each
//! query gets it anew and waiting for the caller is free.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::answer::Answer;
use super::attempt::{Needs, Prover, statistics};
use super::console::{self, Exit, commented, highlight};
use super::input::{Pipe, STANDARD_INPUT};
use super::supervisor::Cut;
use crate::syntax::smtlib::{
    Assumption, Command, Commands, Fault, Script, Sexpr, quote_string, quote_symbol,
};
use crate::syntax::{Source, one_line};
use crate::{Error, Outcome, Problem, ProofFormat, Status};

pub struct Session<'a> {
    prover: &'a Prover<'a>,
    name: &'a str,
    is_pipe: bool,
    script: Script,
    options: SessionOptions,
    last: Option<Solved>,
    record: Arc<Mutex<Record>>,
}

#[derive(Default)]
struct SessionOptions {
    print_success: bool,
    produce_models: bool,
    produce_proofs: bool,
    produce_unsat_cores: bool,
    produce_unsat_assumptions: bool,
    seed: Option<u64>,
}

/// The last query, for as long as the assertions stay as they were.
struct Solved {
    assumptions: Vec<Assumption>,
    outcome: Outcome,
    status: Status,
}

/// What the session comes to. The supervisor reads it if it has to end the session.
struct Record {
    exit: Exit,
    /// Of the last query.
    answer: Answer,
    first_error: Option<Answer>,
    /// Kept only for `--json`.
    responses: Option<Vec<String>>,
}

impl Record {
    fn json(&self, start: std::time::Instant) -> String {
        let mut answer = self.answer.clone();
        if let Some(error) = self.first_error.as_ref().filter(|_| self.exit == Exit::BadInput) {
            (answer.status, answer.error) = (error.status, error.error.clone());
        }
        Answer { responses: self.responses.clone(), ..answer }.render(true, start)
    }
}

enum Response {
    Success,
    Text(String),
    /// The command does not fit the session's state. That does not make the input bad.
    Unavailable(&'static str),
    Exit,
}

const UNSUPPORTED: &str = "unsupported";

impl<'a> Session<'a> {
    pub fn new(prover: &'a Prover<'a>, name: &'a str) -> Session<'a> {
        let record = Arc::new(Mutex::new(Record {
            exit: Exit::Decided,
            answer: Answer::new(name, Status::GaveUp, Some("the script has no query")),
            first_error: None,
            responses: prover.output.json.then(Vec::new),
        }));
        let (shared, start) = (record.clone(), prover.supervisor.start);
        prover.supervisor.if_cut_short(move |cut| {
            let mut record = shared.lock().unwrap_or_else(PoisonError::into_inner);
            let response = match cut {
                Cut::Panic => format!("(error {})", quote_string(cut.reason())),
                _ => "unknown".to_owned(),
            };
            // A query that ran into this limit has said so already.
            let response =
                Some(response).filter(|_| record.answer.status != cut.status() || cut == Cut::Signal);
            record.answer = Answer::cut_short(&record.answer.problem, cut);
            record.exit = record.exit.max(record.answer.exit());
            let Some(responses) = &mut record.responses else {
                console::note(format_args!("the session ends: {}", cut.reason()));
                return (response.map(|text| text + "\n").unwrap_or_default(), record.exit);
            };
            responses.extend(response);
            (record.json(start), record.exit)
        });
        let script = Script::new(STANDARD_INPUT.into());
        Session {
            prover,
            name,
            is_pipe: false,
            script,
            options: SessionOptions::default(),
            last: None,
            record,
        }
    }

    pub fn run_file(mut self, source: &Source) -> Exit {
        self.script = Script::new(source.name().clone());
        self.run(source);
        self.finish()
    }

    pub fn run_pipe(mut self, pipe: Pipe) -> Exit {
        self.script = Script::new(pipe.name().into());
        self.is_pipe = true;
        self.prover.supervisor.stop_clock();
        for run in pipe {
            self.prover.supervisor.start_clock();
            match run {
                Ok(source) => self.run(&source),
                Err(error) => return self.refuse(&Error(error)),
            }
            self.prover.supervisor.stop_clock();
        }
        self.finish()
    }

    /// Ends a session whose input cannot be read.
    pub fn refuse(mut self, error: &Error) -> Exit {
        self.report(error);
        self.finish()
    }

    fn record(&self) -> MutexGuard<'_, Record> {
        self.record.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn finish(&self) -> ! {
        let (supervisor, record) = (self.prover.supervisor, self.record());
        let text = if self.prover.output.json { record.json(supervisor.start) } else { String::new() };
        let exit = record.exit;
        drop(record);
        supervisor.conclude(&text, exit)
    }

    fn run(&mut self, source: &Source) {
        let mut commands = Commands::new(source);
        while let Some(command) = commands.next() {
            if command.is_err() {
                self.script.note_unread(commands.last_text());
            }
            let was_printing_success = self.options.print_success;
            match command.and_then(|command| self.execute(&command)) {
                Ok(Response::Success) if self.options.print_success => self.respond("success"),
                Ok(Response::Success) => {}
                Ok(Response::Text(text)) => self.respond(&text),
                Ok(Response::Unavailable(cause)) => self.respond(&format!("(error {})", quote_string(cause))),
                Ok(Response::Exit) => {
                    if was_printing_success {
                        self.respond("success");
                    }
                    self.finish()
                }
                Err(fault) => self.report(&Error(commands.locate(fault))),
            }
            self.script
                .warnings
                .drain(..)
                .for_each(|text| console::note(format_args!("warning: {}", one_line(&text))));
            if self.prover.supervisor.signalled().is_some()
                && self.last.as_ref().is_some_and(|last| !last.status.is_decided())
            {
                self.finish();
            }
        }
    }

    fn respond(&self, text: &str) {
        let mut record = self.record();
        let exit = record.exit;
        match &mut record.responses {
            Some(responses) => responses.push(text.to_owned()),
            None => {
                drop(record);
                self.prover.supervisor.say(&format!("{text}\n"), exit);
            }
        }
    }

    fn report(&mut self, error: &Error) {
        let mut record = self.record();
        record.exit = record.exit.max(Exit::BadInput);
        record.first_error.get_or_insert_with(|| Answer::of_error(self.name, error));
        drop(record);
        let place = error.place().map(|(file, line, column)| format!("{}:{line}:{column}: ", one_line(file)));
        self.respond(&format!("(error {})", quote_string(&(place.unwrap_or_default() + error.message()))));
        if !self.is_pipe && !self.prover.output.json {
            console::complain(error);
        }
    }

    fn execute(&mut self, command: &Sexpr) -> Result<Response, Fault> {
        // Even where these fail, the last answer no longer speaks of what the caller means.
        if command
            .items
            .first()
            .is_some_and(|head| head.text == "assert" || head.text.starts_with("check-sat"))
        {
            self.last = None;
        }
        Ok(match self.script.execute(command)? {
            Command::Noted => Response::Success,
            Command::Changed | Command::Popped(_) | Command::ResetAssertions => {
                self.last = None;
                Response::Success
            }
            Command::Reset => {
                // A caller who asked for `success` is still waiting for this one.
                let old = std::mem::take(&mut self.options);
                self.last = None;
                if old.print_success { Response::Text("success".into()) } else { Response::Success }
            }
            Command::Exit => Response::Exit,
            Command::Unsupported => Response::Text(UNSUPPORTED.into()),
            Command::Echo(text) => Response::Text(text.into()),
            Command::CheckSat(assumptions) => Response::Text(self.check_sat(&assumptions)),
            Command::GetModel => {
                self.model().map_or_else(Response::Unavailable, |model| Response::Text(model.show_model()))
            }
            Command::GetValue(terms) => match self.model() {
                Ok(model) => Response::Text(model.show_values(terms)?),
                Err(cause) => Response::Unavailable(cause),
            },
            Command::Evaluate(term) => match self.model() {
                Ok(model) => Response::Text(model.show_value(term)?),
                Err(cause) => Response::Unavailable(cause),
            },
            Command::GetAssignment => self.model().map_or_else(Response::Unavailable, |model| {
                let named = model.named_formulas().into_iter();
                let pairs = named.filter_map(|(name, formula)| {
                    model.value(formula).map(|value| format!("({name} {})", model.show(value)))
                });
                Response::Text(format!("({})", pairs.collect::<Vec<_>>().join(" ")))
            }),
            Command::GetLabels => Response::Text(UNSUPPORTED.into()),
            Command::GetUnsatCore => self.core(|_, index| {
                Some(quote_symbol(self.script.assertions().get(index)?.name.as_ref()?).into())
            }),
            Command::GetUnsatAssumptions => self.core(|assumptions, index| {
                Some(assumptions.get(index.checked_sub(self.script.assertions().len())?)?.text.to_string())
            }),
            Command::GetProof => match self.refuted().map(|solved| solved.outcome.proof(ProofFormat::Tstp)) {
                Ok(Some(proof)) => Response::Text(format!("(tstp {})", quote_string(&proof))),
                Ok(None) => Response::Unavailable("set :produce-proofs to true before the query"),
                Err(cause) => Response::Unavailable(cause),
            },
            Command::GetInfo(key) => self.info(key),
            Command::GetOption(":random-seed") => {
                Response::Text(self.options.seed.unwrap_or_default().to_string())
            }
            Command::GetOption(key) => {
                Response::Text(self.options.switch(key).map_or(UNSUPPORTED.into(), |on| on.to_string()))
            }
            Command::SetOption(key, value) => self.options.set(key, value)?,
        })
    }

    fn check_sat(&mut self, assumptions: &[Assumption]) -> String {
        let (prover, options) = (self.prover, &self.options);
        if self.script.has_lost_its_levels() {
            let mut record = self.record();
            record.answer =
                Answer::new(self.name, Status::GaveUp, Some("a push, pop or reset could not be read"));
            record.exit = record.exit.max(Exit::Undecided);
            return "unknown".to_owned();
        }
        if self.is_pipe {
            prover.supervisor.start_clock();
        }
        self.record().answer = Answer::new(self.name, Status::GaveUp, None);
        let (formulas, query) = self.script.query(assumptions);
        let proof =
            options.produce_proofs || options.produce_unsat_cores || options.produce_unsat_assumptions;
        let needs = Needs { proof, model: options.produce_models, seed: options.seed };
        let (outcome, mut answer) = prover.search(&Problem::new(formulas, self.name, query.doubt), needs);
        if self.is_pipe {
            prover.supervisor.start_clock();
        }
        prover.add_evidence(&mut answer, &outcome);
        self.last = Some(Solved { assumptions: assumptions.to_vec(), outcome, status: answer.status });
        let evidence = if prover.output.proof.is_some() {
            (answer.proof.is_some() || answer.model.is_some()).then(|| answer.szs_lines())
        } else {
            answer.model = prover.output.model.then(|| self.model().ok().map(Script::show_model)).flatten();
            answer.model.clone()
        };
        let word = match answer.status {
            Status::Unsatisfiable => "unsat".to_owned(),
            Status::Satisfiable => "sat".to_owned(),
            Status::Error => {
                format!("(error {})", quote_string(answer.reason.as_deref().unwrap_or_default()))
            }
            _ => "unknown".to_owned(),
        };
        let verification = answer.verification.iter().map(|verification| format!("check: {verification}\n"));
        let reason = || format!("{}\n", answer.reason.clone().unwrap_or_else(|| answer.status.to_string()));
        let reason = prover.output.stats.then(reason).into_iter();
        let (remarks, exit) =
            (reason.chain(verification).collect::<String>() + &answer.figures(), answer.exit());
        let mut record = self.record();
        (record.exit, record.answer) = (record.exit.max(exit), answer);
        drop(record);
        if prover.output.json {
            return word;
        }
        if !remarks.is_empty() {
            console::note(commented(';', &remarks).trim_end());
        }
        highlight(word, exit) + &evidence.map(|text| format!("\n{}", text.trim_end())).unwrap_or_default()
    }

    fn model(&mut self) -> Result<&mut Script, &'static str> {
        let solved = self.last.as_mut().filter(|solved| solved.status == Status::Satisfiable);
        let solved = solved.ok_or("a model is available only right after sat")?;
        if !self.script.has_model() {
            let found = solved.outcome.raw_model();
            let (bank, model) = found.ok_or("sat was shown without a model that could be written")?;
            self.script.adopt_model(bank, model);
        }
        Ok(&mut self.script)
    }

    fn refuted(&self) -> Result<&Solved, &'static str> {
        let solved = self.last.as_ref().filter(|solved| solved.status == Status::Unsatisfiable);
        solved.ok_or("proofs and cores are available only right after unsat")
    }

    /// The list of those statements in the proof that `describe` has a text for.
    fn core(&self, describe: impl Fn(&[Assumption], usize) -> Option<String>) -> Response {
        let list = self.refuted().and_then(|solved| {
            let used = solved.outcome.statements_used();
            let used = used
                .ok_or("set :produce-unsat-cores or :produce-unsat-assumptions to true before the query")?;
            Ok(used.into_iter().filter_map(|index| describe(&solved.assumptions, index)).collect::<Vec<_>>())
        });
        list.map_or_else(Response::Unavailable, |list| Response::Text(format!("({})", list.join(" "))))
    }

    fn info(&self, key: &str) -> Response {
        let value = match (key, &self.last) {
            (":name", _) => quote_string("Harrier"),
            (":version", _) => quote_string(env!("CARGO_PKG_VERSION")),
            (":authors", _) => quote_string("The Harrier project"),
            (":error-behavior", _) => "continued-execution".to_owned(),
            (":assertion-stack-levels", _) => self.script.depth().to_string(),
            (":reason-unknown", Some(last)) if !last.status.is_decided() => match last.status {
                Status::Timeout => "timeout".to_owned(),
                Status::MemoryOut => "memout".to_owned(),
                _ => "incomplete".to_owned(),
            },
            (":reason-unknown", _) if self.script.has_lost_its_levels() => "incomplete".to_owned(),
            (":reason-unknown", _) => {
                return Response::Unavailable("a reason is available only right after unknown");
            }
            (":all-statistics", last) => {
                let groups = last.as_ref().map(|last| statistics(&last.outcome)).unwrap_or_default();
                let counters = groups.iter().flat_map(|(group, counters)| {
                    counters.iter().map(move |(name, value)| {
                        let keyword = format!("{group}.{name}")
                            .replace(|c: char| !c.is_ascii_alphanumeric() && c != '.', "-");
                        format!(":{keyword} {value}")
                    })
                });
                return Response::Text(format!("({})", counters.collect::<Vec<_>>().join(" ")));
            }
            _ => return Response::Text(UNSUPPORTED.into()),
        };
        Response::Text(format!("({key} {value})"))
    }
}

impl SessionOptions {
    fn switch(&mut self, key: &str) -> Option<&mut bool> {
        Some(match key {
            ":print-success" => &mut self.print_success,
            ":produce-models" => &mut self.produce_models,
            ":produce-proofs" => &mut self.produce_proofs,
            ":produce-unsat-cores" => &mut self.produce_unsat_cores,
            ":produce-unsat-assumptions" => &mut self.produce_unsat_assumptions,
            _ => return None,
        })
    }

    fn set(&mut self, key: &str, value: &Sexpr) -> Result<Response, Fault> {
        match (self.switch(key), key, value.text) {
            (Some(switch), ..) => *switch = value.truth()?,
            (_, ":random-seed", _) => self.seed = Some(value.count()?),
            (_, ":global-declarations" | ":global-decls" | ":produce-assignments", "true") => {}
            // These ask for what is so already: a session has no diagnostics of its own.
            (_, ":global-declarations" | ":produce-assertions" | ":produce-assignments", "false")
            | (_, ":diagnostic-output-channel", "\"stdout\"" | "\"stderr\"")
            | (_, ":regular-output-channel", "\"stdout\"")
            | (_, ":verbosity", "0") => {}
            _ => return Ok(Response::Text(UNSUPPORTED.into())),
        }
        Ok(Response::Success)
    }
}
