//! Keeps the limits and answers signals, whatever the work is doing.
//!
//! The search looks at its limits itself, but reading, checking and printing do not, and a pipe may
//! block. So the work runs on a second thread and leaves last words with the first. When it must
//! stop it gets a moment to answer in full; after that the first thread says those words and exits.

use std::io::IsTerminal;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{HumanBytes, ProgressBar};
use signal_hook::consts::{SIGALRM, SIGINT, SIGTERM, SIGXCPU};

use super::arguments::Limits;
use super::console::{self, Channel, Exit};
use crate::logic::{address_space_limit, stack_bytes};
use crate::search::Progress;
use crate::session::resident_bytes;
use crate::{Cancel, Status};

const POLL: Duration = Duration::from_millis(10);
const GRACE: Duration = Duration::from_millis(60);
/// A search that is shorter shows no progress line.
const QUIET_START: Duration = Duration::from_millis(500);

/// Why the work was cut short.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Cut {
    Time,
    Memory,
    Signal,
    Panic,
}

impl Cut {
    pub fn status(self) -> Status {
        match self {
            Cut::Time => Status::Timeout,
            Cut::Memory => Status::MemoryOut,
            Cut::Signal => Status::GaveUp,
            Cut::Panic => Status::Error,
        }
    }

    pub fn reason(self) -> &'static str {
        match self {
            Cut::Time => "the time limit was reached",
            Cut::Memory => "the memory limit was reached",
            Cut::Signal => "interrupted by a signal",
            Cut::Panic => "an internal fault",
        }
    }
}

/// Gives what to print, and how to exit, if the work is cut short.
type LastWords = Box<dyn Fn(Cut) -> (String, Exit) + Send>;

#[derive(Default)]
struct State {
    deadline: Option<Instant>,
    last_words: Option<LastWords>,
    /// A search that is running, with its start.
    search: Option<(Arc<Progress>, Instant)>,
    spinner: Option<ProgressBar>,
}

pub struct Supervisor {
    pub start: Instant,
    pub cancel: Cancel,
    time_limit: Duration,
    /// In bytes.
    pub memory_limit: Option<usize>,
    signal: Arc<AtomicUsize>,
    state: Mutex<State>,
    /// Held while an answer is printed, so that last words never fall into its middle.
    voice: Mutex<()>,
}

/// Runs the work within the limits, and ends the process.
pub fn supervise(limits: &Limits, work: impl FnOnce(&Supervisor) -> Exit + Send) -> ! {
    let supervisor = Supervisor {
        start: Instant::now(),
        cancel: Cancel::default(),
        time_limit: limits.time_limit,
        memory_limit: memory_limit(limits),
        signal: Arc::default(),
        state: Mutex::default(),
        voice: Mutex::default(),
    };
    supervisor.start_clock();
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    if address_space_limit().is_some() {
        share_one_arena();
    }
    for signal in [SIGINT, SIGTERM, SIGXCPU, SIGALRM] {
        // If this fails the signal keeps its default, which also ends the process.
        let _ = signal_hook::flag::register_usize(signal, supervisor.signal.clone(), signal as usize);
    }
    std::thread::scope(|scope| {
        let body = || match catch_unwind(AssertUnwindSafe(|| work(&supervisor))) {
            Ok(exit) => exit.now(),
            Err(_) => supervisor.cut_short(Cut::Panic),
        };
        if let Err(error) =
            std::thread::Builder::new().stack_size(stack_bytes()).spawn_scoped::<_, ()>(scope, body)
        {
            console::complain(format_args!("cannot start a thread: {error}"));
            Exit::Fault.now();
        }
        supervisor.watch()
    })
}

/// Under a cap on the address space an allocation would fail, and end the process without an
/// answer. Stacks, libraries and the allocator's reserves take much of that space.
fn memory_limit(limits: &Limits) -> Option<usize> {
    let given = limits
        .memory_limit
        .filter(|&megabytes| megabytes > 0)
        .map(|megabytes| megabytes.saturating_mul(1 << 20));
    given.into_iter().chain(address_space_limit().map(|cap| cap / 5 * 2)).min()
}

/// The C library reserves 64 MB of address space for each thread, so a portfolio's threads alone
/// would exceed the 1000 MB that Why3 allows.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[allow(unsafe_code)]
fn share_one_arena() {
    // SAFETY: the call only sets a parameter of the allocator, and no other thread runs yet.
    unsafe { libc::mallopt(libc::M_ARENA_MAX, 1) };
}

impl Supervisor {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Grants the whole time limit from now on.
    pub fn start_clock(&self) {
        self.state().deadline = Instant::now().checked_add(self.time_limit);
    }

    pub fn stop_clock(&self) {
        self.state().deadline = None;
    }

    pub fn time_left(&self) -> Duration {
        self.state()
            .deadline
            .map_or(Duration::MAX, |deadline| deadline.saturating_duration_since(Instant::now()))
    }

    pub fn if_cut_short(&self, last_words: impl Fn(Cut) -> (String, Exit) + Send + 'static) {
        self.state().last_words = Some(Box::new(last_words));
    }

    /// Runs a search while a terminal shows its progress.
    pub fn showing<R>(&self, progress: &Arc<Progress>, search: impl FnOnce() -> R) -> R {
        self.state().search = Some((progress.clone(), Instant::now()));
        let result = search();
        self.state().hide_progress();
        result
    }

    /// Prints part of the output.
    pub fn say(&self, channel: &Channel, text: &str, on_close: Exit) {
        let _voice = self.voice.lock();
        channel.print(text, on_close);
    }

    /// Prints the rest of the output and exits. Only a signal ends the wait for a slow reader.
    pub fn conclude(&self, text: &str, exit: Exit) -> ! {
        let _voice = self.voice.lock();
        console::print(text, exit);
        exit.now()
    }

    /// The signal that has come, if any.
    pub fn signalled(&self) -> Option<Cut> {
        match self.signal.load(Ordering::Relaxed) as i32 {
            0 => None,
            SIGXCPU | SIGALRM => Some(Cut::Time),
            _ => Some(Cut::Signal),
        }
    }

    fn watch(&self) -> ! {
        let is_terminal = std::io::stdout().is_terminal() && std::io::stderr().is_terminal();
        let mut due: Option<(Cut, Instant)> = None;
        loop {
            std::thread::sleep(POLL);
            if self.signalled().is_some() {
                self.cancel.cancel();
            }
            // A limit stops pressing when a session moves on to its next query.
            due = self
                .signalled()
                .or_else(|| self.limit_reached())
                .map(|cut| (cut, due.map_or_else(Instant::now, |(_, since)| since)));
            match due {
                Some((cut, since)) if since.elapsed() >= GRACE => match self.voice.try_lock() {
                    Ok(_voice) => self.cut_short(cut),
                    Err(_) if self.signalled().is_some() && since.elapsed() >= 2 * GRACE => {
                        Exit::Undecided.now()
                    }
                    Err(_) => {}
                },
                None if is_terminal => self.state().show_progress(),
                _ => {}
            }
        }
    }

    fn limit_reached(&self) -> Option<Cut> {
        if self.time_left().is_zero() {
            return Some(Cut::Time);
        }
        self.memory_limit.is_some_and(|limit| resident_bytes() > limit).then_some(Cut::Memory)
    }

    fn cut_short(&self, cut: Cut) -> ! {
        let mut state = self.state();
        state.hide_progress();
        let (text, exit) = state.last_words.as_ref().map_or_else(
            || {
                console::complain(cut.reason());
                (String::new(), Exit::of(cut.status()))
            },
            |last_words| last_words(cut),
        );
        console::print(&text, exit);
        exit.now()
    }
}

impl State {
    fn show_progress(&mut self) {
        let Some((progress, start)) = self.search.as_ref().filter(|(_, start)| start.elapsed() > QUIET_START)
        else {
            return;
        };
        let (seconds, memory) = (start.elapsed().as_secs_f64(), HumanBytes(resident_bytes() as u64));
        let strategy: String = progress.strategy().chars().take(40).collect();
        let line = format!("{seconds:.1} s, {memory}, effort {}, {strategy}", progress.effort());
        self.spinner.get_or_insert_with(ProgressBar::new_spinner).set_message(line);
    }

    fn hide_progress(&mut self) {
        self.search = None;
        if let Some(spinner) = self.spinner.take() {
            spinner.finish_and_clear();
        }
    }
}
