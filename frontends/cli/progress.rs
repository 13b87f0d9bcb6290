//! One line on a terminal's standard error, which shows that a long job is alive and how far it has
//! come.
//!
//! It is drawn here rather than by a library's bar, which fills the whole row: the terminal's echo
//! of Ctrl-C would wrap, and leave the bar behind.

use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{DecimalBytes, HumanCount, HumanDuration};

use parsewright_engine::api::WorkSize;

/// How long the terminal must have been still before the line appears.
const DELAY: Duration = Duration::from_secs(1);
const TICK: Duration = Duration::from_millis(100);
const BAR_WIDTH: usize = 20;
const SPINNER: [char; 4] = ['|', '/', '-', '\\'];
const ERASE: &str = "\r\x1b[K";

/// Set only if standard error is a terminal.
static STATE: OnceLock<Mutex<State>> = OnceLock::new();
static DONE: AtomicU64 = AtomicU64::new(0);

struct State {
    phase: String,
    size: WorkSize,
    phase_began: Instant,
    /// When the job began, or last waited for a person.
    job_began: Instant,
    /// When the terminal was last written to.
    still_since: Instant,
    /// When a write to a pipe began, if it has not ended.
    piping_since: Option<Instant>,
    /// Whether output has left the cursor inside a line, which must not be drawn over.
    is_mid_line: bool,
    is_paused: bool,
    is_drawn: bool,
}

fn state() -> Option<MutexGuard<'static, State>> {
    Some(STATE.get()?.lock().unwrap_or_else(PoisonError::into_inner))
}

/// Begins to watch the clock, if there is a terminal to draw on.
pub(super) fn start() {
    if !io::stderr().is_terminal() || std::env::var_os("TERM").is_some_and(|kind| kind == "dumb") {
        return;
    }
    let now = Instant::now();
    _ = STATE.set(Mutex::new(State {
        phase: "working".to_owned(),
        size: WorkSize::Unknown,
        phase_began: now,
        job_began: now,
        still_since: now,
        piping_since: None,
        is_mid_line: false,
        is_paused: false,
        is_drawn: false,
    }));
    // A job is no worse done for want of this thread.
    _ = std::thread::Builder::new().spawn(|| {
        for tick in 0.. {
            std::thread::sleep(TICK);
            if let Some(mut state) = state() {
                state.tick(tick);
            }
        }
    });
}

/// Clears the line and keeps it away: while a person is waited for, and at the end.
pub(super) fn pause() {
    if let Some(mut state) = state() {
        state.is_paused = true;
        state.erase();
    }
}

/// Ends a pause. The time is counted afresh.
pub(super) fn resume() {
    if let Some(mut state) = state().filter(|state| state.is_paused) {
        state.is_paused = false;
        state.job_began = Instant::now();
        state.still_since = state.job_began;
    }
}

/// Lets `write` put `text` on a stream, without its ever meeting the line.
pub(super) fn make_way<T>(text: &str, is_terminal: bool, write: impl FnOnce() -> T) -> T {
    if text.is_empty() {
        return write();
    }
    let Some(mut held) = state() else {
        return write();
    };
    if is_terminal {
        held.erase();
        let written = write();
        held.still_since = Instant::now();
        // Clearing the screen ends by sending the cursor home.
        held.is_mid_line = !text.ends_with('\n') && !text.ends_with("\x1b[H");
        return written;
    }
    held.piping_since = Some(Instant::now());
    drop(held);
    let written = write();
    if let Some(mut state) = state() {
        state.piping_since = None;
    }
    written
}

/// Starts a phase, named by a word such as "reading".
pub(super) fn begin(phase: &str, size: WorkSize) {
    if let Some(mut state) = state() {
        phase.clone_into(&mut state.phase);
        state.size = size;
        state.phase_began = Instant::now();
        DONE.store(0, Ordering::Relaxed);
    }
}

/// Counts work done, in the unit of the phase's size.
pub(super) fn advance(amount: u64) {
    if STATE.get().is_some() {
        DONE.fetch_add(amount, Ordering::Relaxed);
    }
}

impl State {
    fn tick(&mut self, tick: usize) {
        // A pipe that takes no more is most likely a pager, which has the screen and is waiting for
        // a person.
        let is_paged = self
            .piping_since
            .is_some_and(|since| since.elapsed() > DELAY / 2);
        if self.is_paused || self.is_mid_line || is_paged {
            self.erase();
            self.still_since = Instant::now();
        } else if self.still_since.elapsed() >= DELAY {
            let spinner = SPINNER[tick % SPINNER.len()];
            let line = self.bar(DONE.load(Ordering::Relaxed)).unwrap_or_else(|| {
                // Work goes on after the last of a phase's bytes or sentences.
                let phase = if matches!(self.size, WorkSize::Unknown) {
                    &self.phase
                } else {
                    "working"
                };
                format!(
                    "{spinner} {phase}, {} s",
                    self.job_began.elapsed().as_secs()
                )
            });
            let columns =
                terminal_size::terminal_size_of(io::stderr()).map_or(80, |(columns, _)| columns.0);
            // Room is left for the echo of Ctrl-C.
            let line: String = line
                .chars()
                .take(usize::from(columns).saturating_sub(3))
                .collect();
            _ = io::stderr().write_all(format!("\r{line}\x1b[K").as_bytes());
            self.is_drawn = true;
        }
    }

    /// `None` unless a known amount is left to do.
    fn bar(&self, done: u64) -> Option<String> {
        let (total, amounts) = match self.size {
            WorkSize::Bytes(total) => (
                total,
                format!("{} of {}", DecimalBytes(done), DecimalBytes(total)),
            ),
            WorkSize::Sentences(total) => (
                total,
                format!("{} of {} sentences", HumanCount(done), HumanCount(total)),
            ),
            WorkSize::Edges(total) => (
                total,
                format!("{} of {} edges", HumanCount(done), HumanCount(total)),
            ),
            WorkSize::Rounds(total) => (total, format!("{done} of {total} rounds")),
            _ => return None,
        };
        if done >= total {
            return None;
        }
        let share = done as f64 / total as f64;
        let filled = (share * BAR_WIDTH as f64) as usize;
        let spent = self.phase_began.elapsed();
        let time = match Duration::try_from_secs_f64(spent.as_secs_f64() * (1.0 - share) / share) {
            Ok(left) => format!("{} left", HumanDuration(left)),
            Err(_) => format!("{} s", spent.as_secs()),
        };
        Some(format!(
            "{} {}{} {amounts}, {time}",
            self.phase,
            "█".repeat(filled),
            "░".repeat(BAR_WIDTH - filled)
        ))
    }

    fn erase(&mut self) {
        if std::mem::take(&mut self.is_drawn) {
            _ = io::stderr().write_all(ERASE.as_bytes());
        }
    }
}
