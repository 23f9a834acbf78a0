//! The command line.

mod answer;
mod arguments;
mod attempt;
mod batch;
mod console;
mod input;
mod session;
mod supervisor;
mod tools;

use clap::{CommandFactory, Parser};

use self::answer::Answer;
use self::arguments::{Arguments, Tool};
use self::attempt::Prover;
use self::console::Exit;
use self::input::Text;
use self::session::Session;
use self::supervisor::{Supervisor, supervise};
use crate::api::Format;
use crate::{Error, Problem};

/// Runs the `harrier` program and ends the process. This is not part of the library's interface.
pub fn run_command_line() -> ! {
    let arguments = Arguments::parse();
    let text = match &arguments.tool {
        None if arguments.version => arguments::version(),
        None => supervise(&arguments.limits, |supervisor| solve(&arguments, supervisor)),
        Some(Tool::Check(check)) => {
            supervise(&check.limits, |supervisor| report(tools::check(check, supervisor)))
        }
        Some(Tool::Batch(batch)) => report(batch::run(batch)).now(),
        Some(Tool::Clausify(job)) => {
            supervise(&job.limits, |supervisor| report(tools::clausify(&job.input, supervisor)))
        }
        Some(Tool::Translate(job)) => {
            supervise(&job.limits, |supervisor| report(tools::translate(&job.input, supervisor)))
        }
        Some(Tool::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Arguments::command(), "harrier", &mut script);
            String::from_utf8_lossy(&script).into_owned()
        }
        Some(Tool::Man) => {
            let mut page = Vec::new();
            let manual = clap_mangen::Man::new(Arguments::command());
            // Writing to memory cannot fail.
            let _ = manual.source(concat!("harrier ", env!("CARGO_PKG_VERSION"))).render(&mut page);
            String::from_utf8_lossy(&page).into_owned()
        }
    };
    console::print(&text, Exit::Decided);
    Exit::Decided.now()
}

fn report(result: anyhow::Result<Exit>) -> Exit {
    result.unwrap_or_else(|error| {
        console::complain(format_args!("{error:#}"));
        Exit::BadInput
    })
}

fn solve(arguments: &Arguments, supervisor: &Supervisor) -> Exit {
    let prover = match Prover::new(arguments, supervisor) {
        Ok(prover) => prover,
        Err(error) => return report(Err(error)),
    };
    let name = arguments.input.problem_name();
    let json = arguments.output.json;
    let format = arguments.input.expected_format().unwrap_or(Format::Tptp);
    match format {
        Format::Tptp => prover.answer_if_cut_short(&name),
        Format::Smtlib => drop(Session::new(&prover, &name)),
    }
    let refuse = |error: Error| {
        if !json {
            console::complain(&error);
        }
        Answer::of_error(&name, &error)
    };
    let answer = match arguments.input.open() {
        Ok(Text::Whole(source, Format::Smtlib)) => return Session::new(&prover, &name).run_file(&source),
        Ok(Text::Pipe(stream)) => return Session::new(&prover, &name).run_pipe(stream),
        Err(error) if format == Format::Smtlib => return Session::new(&prover, &name).refuse(&error),
        Err(error) => refuse(error),
        Ok(Text::Whole(source, Format::Tptp)) => match Problem::parse(&source, Some(Format::Tptp)) {
            Ok(problem) => {
                drop(source);
                prover.answer(&problem)
            }
            Err(error) => refuse(error),
        },
    };
    supervisor.conclude(&answer.render(json, supervisor.start), answer.exit())
}
