//! Another solver, kept alive behind a pipe, since starting it costs more than most problems do.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

/// Solvers grow slow on what earlier problems left behind.
const PROBLEMS_PER_PROCESS: u32 = 200;

pub struct Peer {
    pub name: &'static str,
    arguments: Vec<String>,
    limit: Duration,
    process: Option<Process>,
}

struct Process {
    child: Child,
    lines: Receiver<String>,
    problems: u32,
}

impl Drop for Process {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

impl Peer {
    pub fn z3(milliseconds: u64) -> Option<Peer> {
        Peer::new("z3", &["-in", &format!("-t:{milliseconds}")], milliseconds)
    }

    pub fn cvc5(milliseconds: u64) -> Option<Peer> {
        let limit = format!("--tlimit-per={milliseconds}");
        Peer::new("cvc5", &["--lang=smt2", "--incremental", "--full-saturate-quant", &limit], milliseconds)
    }

    /// `None` if the program is not installed.
    fn new(name: &'static str, arguments: &[&str], milliseconds: u64) -> Option<Peer> {
        let arguments = arguments.iter().map(|&argument| argument.to_owned()).collect();
        let mut peer = Peer { name, arguments, limit: Duration::from_millis(milliseconds), process: None };
        peer.process = peer.start();
        if peer.process.is_none() {
            eprintln!("{name} is not installed, so nothing is compared with it");
        }
        peer.process.is_some().then_some(peer)
    }

    fn start(&self) -> Option<Process> {
        let mut command = Command::new(self.name);
        command.args(&self.arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        let mut child = command.spawn().ok()?;
        writeln!(child.stdin.as_mut()?, "(set-logic ALL)").ok()?;
        let output = BufReader::new(child.stdout.take()?);
        let (sender, lines) = channel();
        std::thread::spawn(move || {
            output.lines().map_while(Result::ok).try_for_each(|line| sender.send(line))
        });
        Some(Process { child, lines, problems: 0 })
    }

    /// Whether the assertions are satisfiable. A peer that hangs or dies is replaced.
    pub fn solve(&mut self, script: &str) -> Option<bool> {
        let fresh = self.process.take().filter(|process| process.problems < PROBLEMS_PER_PROCESS);
        let mut process = fresh.or_else(|| self.start())?;
        process.problems += 1;
        let request = format!("(push 1)\n{script}(check-sat)\n(pop 1)\n");
        process.child.stdin.as_mut()?.write_all(request.as_bytes()).ok()?;
        let answer =
            match process.lines.recv_timeout(self.limit * 2 + Duration::from_millis(500)).ok()?.as_str() {
                "sat" => Some(true),
                "unsat" => Some(false),
                "unknown" => None,
                // Anything else is an error message, after which the peer's state is in doubt.
                _ => return None,
            };
        self.process = Some(process);
        answer
    }
}
