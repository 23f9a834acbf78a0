//! Standard output, standard error and the exit status. Nothing here panics on a closed stream.

use std::fmt::Display;
use std::fs::File;
use std::io::{ErrorKind, IsTerminal, Write};
use std::sync::Arc;

use clap::builder::styling::{AnsiColor, Style};

use crate::Status;

/// The exit statuses. Where several apply, the greatest counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Exit {
    Decided = 0,
    Undecided = 1,
    BadInput = 2,
    Fault = 3,
    /// Of `check`: the answer does not hold up. Of `audit`: the axioms do not.
    Refused = 4,
}

impl Exit {
    pub fn of(status: Status) -> Exit {
        match status {
            Status::Theorem | Status::CounterSatisfiable | Status::Unsatisfiable | Status::Satisfiable => {
                Exit::Decided
            }
            Status::Timeout | Status::MemoryOut | Status::GaveUp => Exit::Undecided,
            Status::Inappropriate | Status::SyntaxError | Status::TypeError | Status::InputError => {
                Exit::BadInput
            }
            Status::Error => Exit::Fault,
        }
    }

    /// Z3 exits with 0 after `unknown`, and with 1 after an error.
    pub fn as_z3(self) -> Exit {
        match self {
            Exit::Undecided => Exit::Decided,
            Exit::BadInput => Exit::Undecided,
            other => other,
        }
    }

    /// Ends the process at once: freeing takes long, and other threads may still be inside Z3.
    pub fn now(self) -> ! {
        signal_hook::low_level::exit(self as i32)
    }
}

/// Where a script's output goes.
#[derive(Clone)]
pub enum Channel {
    Output,
    Error,
    File(Arc<File>),
}

impl Channel {
    /// By SMT-LIB's name for it. A file is added to.
    pub fn open(name: &str) -> std::io::Result<Channel> {
        Ok(match name {
            "stdout" => Channel::Output,
            "stderr" => Channel::Error,
            path => Channel::File(File::options().create(true).append(true).open(path)?.into()),
        })
    }

    pub fn print(&self, text: &str, on_close: Exit) {
        match self {
            Channel::Output => print(text, on_close),
            Channel::Error => drop(std::io::stderr().write_all(text.as_bytes())),
            Channel::File(file) => write(&**file, text, on_close),
        }
    }
}

pub fn print(text: &str, on_close: Exit) {
    write(std::io::stdout().lock(), text, on_close);
}

/// Writes and flushes. If nobody reads any more, the process ends quietly with `on_close`.
fn write(mut out: impl Write, text: &str, on_close: Exit) {
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Ok(()) => {}
        Err(error) if error.kind() == ErrorKind::BrokenPipe => on_close.now(),
        Err(error) => {
            complain(format_args!("cannot write the output: {error}"));
            Exit::Fault.now()
        }
    }
}

/// Writes a line to standard error. A failure there has nowhere to be reported.
pub fn note(text: impl Display) {
    let _ = std::io::stderr().write_all(format!("{text}\n").as_bytes());
}

pub fn complain(message: impl Display) {
    let message = message.to_string();
    let label = paint("error", AnsiColor::Red, &std::io::stderr());
    note(format_args!("{label}: {}", message.strip_prefix("error: ").unwrap_or(&message)));
}

/// A word of standard output in the colour of its exit status.
pub fn highlight(word: impl Display, exit: Exit) -> String {
    let colour = match exit {
        Exit::Decided => AnsiColor::Green,
        Exit::Undecided => AnsiColor::Yellow,
        _ => AnsiColor::Red,
    };
    paint(word, colour, &std::io::stdout())
}

fn paint(word: impl Display, colour: AnsiColor, stream: &impl IsTerminal) -> String {
    let refused = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty())
        || std::env::var_os("TERM").is_some_and(|terminal| terminal == "dumb");
    let style = if stream.is_terminal() && !refused { colour.on_default().bold() } else { Style::new() };
    format!("{style}{word}{style:#}")
}

/// Each line of the text after a comment mark.
pub fn commented(mark: char, text: &str) -> String {
    text.lines().map(|line| format!("{mark} {line}\n")).collect()
}
