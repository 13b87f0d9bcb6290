//! Draws a progress line on standard error during a long job, if standard error is a terminal.
//!
//! A library's progress bar is not used, because such a bar fills the whole row. The terminal's
//! echo of Ctrl-C would then wrap to the next row, and the bar would not be erased.

use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{DecimalBytes, HumanCount, HumanDuration};

use parsewright_engine::api::WorkSize;

/// How long the terminal must have had no output before the progress line appears.
const DELAY: Duration = Duration::from_secs(1);
const REDRAW_INTERVAL: Duration = Duration::from_millis(100);
const BAR_WIDTH: usize = 20;
const SPINNER: [char; 4] = ['|', '/', '-', '\\'];
const ERASE_LINE: &str = "\r\x1b[K";

/// The state of the progress line, which is set only if standard error is a terminal.
static STATE: OnceLock<Mutex<State>> = OnceLock::new();
/// The amount of completed work in the current phase.
static COMPLETED_WORK: AtomicU64 = AtomicU64::new(0);

struct State {
    phase: String,
    size: WorkSize,
    phase_began: Instant,
    /// When the job began, or when the job last resumed after waiting for the user.
    job_began: Instant,
    /// When the terminal was last written to.
    last_output_at: Instant,
    /// When the current write to a pipe began, or `None` if no such write is in progress.
    pipe_write_began: Option<Instant>,
    /// Whether output has left the cursor inside a line, which must not be drawn over.
    is_mid_line: bool,
    is_paused: bool,
    is_drawn: bool,
}

fn state() -> Option<MutexGuard<'static, State>> {
    Some(STATE.get()?.lock().unwrap_or_else(PoisonError::into_inner))
}

/// Starts the thread that draws the progress line, if standard error is a terminal.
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
        last_output_at: now,
        pipe_write_began: None,
        is_mid_line: false,
        is_paused: false,
        is_drawn: false,
    }));
    // If the thread cannot be started, the job runs without a progress line.
    _ = std::thread::Builder::new().spawn(|| {
        for tick in 0.. {
            std::thread::sleep(REDRAW_INTERVAL);
            if let Some(mut state) = state() {
                state.tick(tick);
            }
        }
    });
}

/// Erases the progress line and stops drawing. This function is called before waiting for the user,
/// and at exit.
pub(super) fn pause() {
    if let Some(mut state) = state() {
        state.is_paused = true;
        state.erase();
    }
}

/// Resumes drawing after a pause, and restarts the elapsed time.
pub(super) fn resume() {
    if let Some(mut state) = state().filter(|state| state.is_paused) {
        state.is_paused = false;
        state.job_began = Instant::now();
        state.last_output_at = state.job_began;
    }
}

/// Calls `write`, which must write `text` to a stream, and keeps the progress line from mixing with
/// that text.
pub(super) fn suspend_during_write<T>(
    text: &str,
    is_terminal: bool,
    write: impl FnOnce() -> T,
) -> T {
    if text.is_empty() {
        return write();
    }
    let Some(mut guard) = state() else {
        return write();
    };
    if is_terminal {
        guard.erase();
        let written = write();
        guard.last_output_at = Instant::now();
        // The sequence that clears the screen ends by moving the cursor to the top left corner.
        guard.is_mid_line = !text.ends_with('\n') && !text.ends_with("\x1b[H");
        return written;
    }
    guard.pipe_write_began = Some(Instant::now());
    drop(guard);
    let written = write();
    if let Some(mut state) = state() {
        state.pipe_write_began = None;
    }
    written
}

/// Starts a phase, named by a word such as "reading".
pub(super) fn begin(phase: &str, size: WorkSize) {
    if let Some(mut state) = state() {
        phase.clone_into(&mut state.phase);
        state.size = size;
        state.phase_began = Instant::now();
        COMPLETED_WORK.store(0, Ordering::Relaxed);
    }
}

/// Adds completed work, in the unit of the phase's size.
pub(super) fn advance(amount: u64) {
    if STATE.get().is_some() {
        COMPLETED_WORK.fetch_add(amount, Ordering::Relaxed);
    }
}

impl State {
    fn tick(&mut self, tick: usize) {
        // A pipe that blocks probably leads to a pager, which is using the screen and waiting for
        // the user.
        let is_paged = self
            .pipe_write_began
            .is_some_and(|since| since.elapsed() > DELAY / 2);
        if self.is_paused || self.is_mid_line || is_paged {
            self.erase();
            self.last_output_at = Instant::now();
        } else if self.last_output_at.elapsed() >= DELAY {
            let spinner = SPINNER[tick % SPINNER.len()];
            let line = self
                .bar(COMPLETED_WORK.load(Ordering::Relaxed))
                .unwrap_or_else(|| {
                    // A job can continue after the last byte or sentence of a phase, so the name of a
                    // completed phase is not shown.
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

    /// Formats the progress bar. Returns `None` if the total is unknown or has been reached.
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
        let fraction = done as f64 / total as f64;
        let filled = (fraction * BAR_WIDTH as f64) as usize;
        let spent = self.phase_began.elapsed();
        let time =
            match Duration::try_from_secs_f64(spent.as_secs_f64() * (1.0 - fraction) / fraction) {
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
            _ = io::stderr().write_all(ERASE_LINE.as_bytes());
        }
    }
}
