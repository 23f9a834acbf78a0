//! Runs an SMT-LIB script in a [`Session`], and prints its responses.
//!
//! The time limit covers the whole of a file. Over a pipe, where a session may last for hours, each
//! query gets it anew and waiting for the caller is free.

use std::io::IsTerminal;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::answer::Answer;
use super::attempt::Prover;
use super::console::{self, Channel, Exit, commented, highlight};
use super::input::{Pipe, STANDARD_INPUT};
use super::supervisor::Cut;
use crate::session::{Reply, error_response, response_to_query};
use crate::syntax::smtlib::{Assumption, Commands};
use crate::syntax::{Source, one_line};
use crate::{Error, Session, Status};

pub struct ScriptRunner<'a> {
    prover: &'a Prover<'a>,
    name: &'a str,
    is_pipe: bool,
    is_terminal: bool,
    session: Session,
    diagnostics: Channel,
    record: Arc<Mutex<Record>>,
}

/// What the script comes to. The supervisor reads it if it has to end the session.
struct Record {
    exit: Exit,
    /// Of the last query.
    answer: Answer,
    first_error: Option<Answer>,
    /// Kept only for `--json`.
    responses: Option<Vec<String>>,
    channel: Channel,
    /// Each `success` waits here while the caller has sent more, which saves a system call.
    unsent: String,
}

impl Record {
    fn json(&self, start: std::time::Instant) -> String {
        let mut answer = self.answer.clone();
        if let Some(error) = self.first_error.as_ref().filter(|_| self.exit == Exit::BadInput) {
            (answer.status, answer.error) = (error.status, error.error.clone());
        }
        Answer { responses: self.responses.clone(), ..answer }.render(true, start)
    }

    /// What is left for standard output.
    fn last_words(&mut self, cut: Cut, start: std::time::Instant) -> String {
        let response = if cut == Cut::Panic { error_response(cut.reason()) } else { "unknown".to_owned() };
        // A query that ran into this limit has said so already.
        let response = Some(response).filter(|_| self.answer.status != cut.status() || cut == Cut::Signal);
        self.answer = Answer::cut_short(&self.answer.problem, cut);
        self.exit = self.exit.max(self.answer.exit());
        if let Some(responses) = &mut self.responses {
            responses.extend(response);
            return self.json(start);
        }
        console::note(format_args!("the session ends: {}", cut.reason()));
        let text = std::mem::take(&mut self.unsent) + &response.map(|text| text + "\n").unwrap_or_default();
        self.channel.print(&text, self.exit);
        String::new()
    }
}

impl<'a> ScriptRunner<'a> {
    pub fn new(prover: &'a Prover<'a>, name: &'a str) -> ScriptRunner<'a> {
        let record = Arc::new(Mutex::new(Record {
            exit: Exit::Decided,
            answer: Answer::new(name, Status::GaveUp, Some("the script has no query")),
            first_error: None,
            responses: prover.output.json.then(Vec::new),
            channel: Channel::Output,
            unsent: String::new(),
        }));
        let (shared, start) = (record.clone(), prover.supervisor.start);
        prover.supervisor.if_cut_short(move |cut| {
            let mut record = shared.lock().unwrap_or_else(PoisonError::into_inner);
            (record.last_words(cut, start), record.exit)
        });
        let session = Session::of_file(prover.options.clone(), name, STANDARD_INPUT.into());
        let is_terminal = std::io::stdout().is_terminal();
        ScriptRunner {
            prover,
            name,
            is_pipe: false,
            is_terminal,
            session,
            diagnostics: Channel::Error,
            record,
        }
    }

    fn begin(&mut self, file: &str) {
        self.session = Session::of_file(self.prover.options.clone(), self.name, file.into());
        self.session.imitates_z3 = self.prover.z3_options.is_some();
        for (name, value) in self.prover.z3_options.into_iter().flatten() {
            if let Err(error) = self.session.set_default(name, value) {
                self.report(&error);
            }
        }
    }

    pub fn run_file(mut self, source: &Source) -> Exit {
        self.begin(source.name());
        self.run(source);
        self.finish()
    }

    pub fn run_pipe(mut self, pipe: Pipe) -> Exit {
        self.begin(pipe.name());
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
        self.flush();
        let (supervisor, record) = (self.prover.supervisor, self.record());
        let text = if self.prover.output.json { record.json(supervisor.start) } else { String::new() };
        let exit = if self.prover.z3_options.is_some() { record.exit.as_z3() } else { record.exit };
        drop(record);
        supervisor.conclude(&text, exit)
    }

    fn run(&mut self, source: &Source) {
        let mut commands = Commands::new(source);
        while let Some(reply) = self.session.execute_next(&mut commands) {
            match reply {
                Ok(reply) => self.deliver(reply),
                Err(error) => self.report(&error),
            }
            for warning in self.session.script.warnings.drain(..) {
                console::note(format_args!("warning: {}", one_line(&warning)));
            }
            if self.prover.supervisor.signalled().is_some()
                && self.session.last.as_ref().is_some_and(|last| !last.status.is_decided())
            {
                self.finish();
            }
        }
        self.flush();
    }

    fn deliver(&mut self, reply: Reply) {
        match reply {
            Reply::Success if self.session.prints_success() => self.hold("success"),
            Reply::Success => {}
            Reply::Text(text) => self.respond(&text),
            Reply::Unavailable(cause) => self.respond(&error_response(cause)),
            Reply::Query(assumptions) => {
                let response = self.check_sat(assumptions);
                self.respond(&response);
            }
            Reply::Redirect { is_regular, target } => match Channel::open(&target) {
                Ok(channel) => {
                    self.flush();
                    if is_regular {
                        self.record().channel = channel
                    } else {
                        self.diagnostics = channel
                    }
                    self.deliver(Reply::Success);
                }
                Err(cause) => {
                    self.respond(&error_response(&one_line(&format!("cannot write {target}: {cause}"))))
                }
            },
            Reply::Exit => {
                self.deliver(Reply::Success);
                self.finish()
            }
        }
    }

    fn hold(&self, text: &str) {
        let record = &mut *self.record();
        match &mut record.responses {
            Some(responses) => responses.push(text.to_owned()),
            None => record.unsent.extend([text, "\n"]),
        }
    }

    fn flush(&self) {
        let mut record = self.record();
        if !record.unsent.is_empty() {
            let (text, channel, exit) =
                (std::mem::take(&mut record.unsent), record.channel.clone(), record.exit);
            drop(record);
            self.prover.supervisor.say(&channel, &text, exit);
        }
    }

    fn respond(&self, text: &str) {
        self.hold(text);
        self.flush();
    }

    fn report(&mut self, error: &Error) {
        let mut record = self.record();
        record.exit = record.exit.max(Exit::BadInput);
        record.first_error.get_or_insert_with(|| Answer::of_error(self.name, error));
        drop(record);
        let place = error.place().map(|(file, line, column)| format!("{}:{line}:{column}: ", one_line(file)));
        self.respond(&error_response(&(place.unwrap_or_default() + error.message())));
        if !self.is_pipe && !self.prover.output.json {
            console::complain(error);
        }
    }

    /// Over a pipe, the search and the evidence each get the whole time limit.
    fn set_time_limit(&mut self) {
        if self.is_pipe {
            self.prover.supervisor.start_clock();
        }
        self.session.options.time_limit = self.prover.supervisor.time_left();
    }

    fn check_sat(&mut self, assumptions: Vec<Assumption>) -> String {
        let (prover, output) = (self.prover, self.prover.output);
        self.set_time_limit();
        self.record().answer.status = Status::GaveUp;
        let session = &mut self.session;
        session.options.settings.progress = Arc::default();
        let progress = session.options.settings.progress.clone();
        let solved = prover.supervisor.showing(&progress, || session.decide(assumptions));
        let mut answer = prover.verdict(self.name, solved.status, solved.reason.as_deref());
        answer.strategy = solved.status.is_decided().then(|| "ematch".to_owned());
        solved.outcome.iter().for_each(|outcome| prover.describe(&mut answer, outcome));
        let profile = output.stats.then(|| session.profile()).flatten().unwrap_or_default();
        answer.statistics = output.stats.then(|| session.figures());
        self.set_time_limit();
        let evidence = self.add_evidence(&mut answer);

        let verification = answer.verification.iter().map(|verification| format!("check: {verification}\n"));
        let reason = || format!("{}\n", answer.reason.clone().unwrap_or_else(|| answer.status.to_string()));
        let reason = output.stats.then(reason).into_iter();
        let remarks = reason.chain(verification).collect::<String>() + &answer.figures() + &profile;
        let (word, exit) = (response_to_query(answer.status, answer.reason.as_deref()), answer.exit());
        let mut record = self.record();
        (record.exit, record.answer) = (record.exit.max(exit), answer);
        let is_plain = !self.is_terminal || !matches!(record.channel, Channel::Output);
        drop(record);
        if output.json {
            return word;
        }
        if !remarks.is_empty() {
            prover.supervisor.say(&self.diagnostics, &commented(';', &remarks), exit);
        }
        let word = if is_plain { word } else { highlight(word, exit) };
        word + &evidence.map(|text| format!("\n{}", text.trim_end())).unwrap_or_default()
    }

    /// Gives what is printed after the response.
    fn add_evidence(&mut self, answer: &mut Answer) -> Option<String> {
        let (prover, output) = (self.prover, self.prover.output);
        let is_printed = output.proof.is_some() && (answer.status == Status::Unsatisfiable || output.model);
        if prover.verifies() && answer.status.is_decided() {
            prover.note_verification(answer, &self.session.verify());
        }
        if is_printed && answer.status.is_decided() {
            prover.add_evidence(answer, self.session.evidence()?);
            return (answer.proof.is_some() || answer.model.is_some()).then(|| answer.szs_lines());
        }
        if output.model && answer.status == Status::Satisfiable {
            let comment = answer.counterexample_line(';');
            answer.model = self.session.model_text().ok().map(|model| comment + &model);
        }
        answer.model.clone()
    }
}
