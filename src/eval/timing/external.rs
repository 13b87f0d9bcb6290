//! Runs an external parser as a child process.
//!
//! The protocol is line-based. The process receives one sentence per line on standard input. For
//! each sentence it writes one line with the parse count, or `?` for a parse without a count,
//! optionally followed by a tab and its own time in seconds.
//!
//! Each of the three standard streams has its own thread, so a misbehaving process cannot block the
//! evaluation.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::{Child, Command, Stdio};
use std::str::FromStr;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use crate::forest::Count;
use crate::option_names::Named;
use crate::parse::Algorithm;
use crate::source::Cancellation;

/// The extra time that is allowed for the first reply, so that the process can load its grammar.
const STARTUP_ALLOWANCE: Duration = Duration::from_secs(5);
/// The time that the process is given to exit after its input or its output is closed.
const EXIT_GRACE_PERIOD: Duration = Duration::from_millis(500);
/// The interval at which a wait for a reply checks for cancellation and timeout.
const POLL_INTERVAL: Duration = Duration::from_millis(20);
const MAX_LINE_BYTES: u64 = 1 << 20;
/// The maximum number of characters of the process's output that an error message quotes.
const MAX_QUOTED_CHARS: usize = 200;

/// An external parser as the user specifies it, in the form `NAME=COMMAND`.
#[derive(Clone, Debug)]
pub(crate) struct ExternalParserSpec {
    pub name: String,
    pub command: String,
}

impl FromStr for ExternalParserSpec {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let is_name_char = |c: char| c.is_ascii_alphanumeric() || "-_.+".contains(c);
        let Some((name, command)) = text.split_once('=').filter(|(name, command)| {
            !name.is_empty() && name.chars().all(is_name_char) && !command.trim().is_empty()
        }) else {
            return Err(
                "write NAME=COMMAND, with a name of letters and digits, such as \
                        \"mine=python3 mine.py grammar.cfg\""
                    .to_owned(),
            );
        };
        if Algorithm::from_name(name).is_ok() {
            return Err(format!(
                "{name} is one of Parsewright's own; call it my-{name}"
            ));
        }
        Ok(Self {
            name: name.to_owned(),
            command: command.to_owned(),
        })
    }
}

pub(super) struct ExternalReply {
    /// The parse count. `None` if the sentence parsed but the parser does not count.
    pub count: Option<Count>,
    /// The time that the parser reported, or else the measured time.
    pub seconds: f64,
}

/// The reason that there is no valid reply. The process cannot be used after a failure.
pub(super) enum ExternalFailure {
    TimedOut,
    Interrupted,
    /// The process died or violated the protocol. The text is a verb phrase, such as "closed its
    /// output".
    Failed(String),
}

/// A running external parser. Dropping this value terminates the process.
pub(super) struct ExternalProcess {
    child: Child,
    /// `None` if the guard could not be created, in which case only the shell process can be
    /// killed.
    process_tree: Option<ProcessTree>,
    /// Sends lines to the thread that writes standard input. Dropping the sender closes that
    /// stream.
    stdin_sender: Option<Sender<String>>,
    stdout_receiver: Receiver<String>,
    last_stderr_line: Arc<Mutex<String>>,
    has_answered: bool,
}

/// Returns a command that runs `line` in the system's shell.
fn shell(line: &str) -> Command {
    let mut command;
    #[cfg(unix)]
    {
        command = Command::new("sh");
        // Start a new process group, so that the shell's descendants can be killed with the shell.
        std::os::unix::process::CommandExt::process_group(command.args(["-c", line]), 0);
    }
    #[cfg(windows)]
    {
        command = Command::new("cmd");
        // With /S, cmd removes the outer quotes and keeps any quotes inside the line.
        std::os::windows::process::CommandExt::raw_arg(
            command.args(["/S", "/C"]),
            format!("\"{line}\""),
        );
    }
    command
}

/// A guard that kills the shell and every process that the shell started. The processes are killed
/// when the guard is dropped, and also if this program is killed.
struct ProcessTree {
    /// A process that kills the shell's process group when its own input closes.
    #[cfg(unix)]
    watchdog: Child,
    /// Windows ends the processes of this job object when its handle closes.
    #[cfg(windows)]
    _job: win32job::Job,
}

impl ProcessTree {
    #[cfg(unix)]
    fn of(child: &Child) -> Option<Self> {
        let watchdog = shell(&format!("read end; kill -s KILL -- -{}", child.id()))
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .ok()?;
        Some(Self { watchdog })
    }

    #[cfg(windows)]
    fn of(child: &Child) -> Option<Self> {
        use std::os::windows::io::AsRawHandle;
        let mut limits = win32job::ExtendedLimitInfo::new();
        let job = win32job::Job::create_with_limit_info(limits.limit_kill_on_job_close()).ok()?;
        job.assign_process(child.as_raw_handle() as isize).ok()?;
        Some(Self { _job: job })
    }
}

#[cfg(unix)]
impl Drop for ProcessTree {
    fn drop(&mut self) {
        // Waiting closes the watchdog's input.
        _ = self.watchdog.wait();
    }
}

/// Passes each trimmed line of a stream to `on_line`, until the stream ends or `on_line` returns
/// false. A line of more than `MAX_LINE_BYTES` is split.
fn read_lines(stream: impl Read, mut on_line: impl FnMut(String) -> bool) {
    let mut stream = BufReader::new(stream);
    let mut line = Vec::new();
    while let Ok(1..) = stream
        .by_ref()
        .take(MAX_LINE_BYTES)
        .read_until(b'\n', &mut line)
        && on_line(String::from_utf8_lossy(&line).trim().to_owned())
    {
        line.clear();
    }
}

fn quoted(line: &str) -> String {
    format!(
        "`{}`",
        line.chars().take(MAX_QUOTED_CHARS).collect::<String>()
    )
}

impl ExternalProcess {
    pub fn start(command: &str) -> io::Result<Self> {
        let mut child = shell(command)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()?;
        let process_tree = ProcessTree::of(&child);
        let streams = (child.stdin.take(), child.stdout.take(), child.stderr.take());
        let (Some(mut stdin), Some(stdout), Some(stderr)) = streams else {
            unreachable!("all three are piped");
        };
        let (stdin_sender, stdin_receiver) = mpsc::channel::<String>();
        thread::spawn(move || {
            stdin_receiver
                .iter()
                .try_for_each(|line| stdin.write_all(line.as_bytes()))
        });
        let (stdout_sender, stdout_receiver) = mpsc::sync_channel(2);
        thread::spawn(move || read_lines(stdout, |line| stdout_sender.send(line).is_ok()));
        let last_stderr_line = Arc::new(Mutex::new(String::new()));
        let shared_stderr_line = Arc::clone(&last_stderr_line);
        thread::spawn(move || {
            read_lines(stderr, |line| {
                if let (Ok(mut last_line), false) = (shared_stderr_line.lock(), line.is_empty()) {
                    *last_line = line;
                }
                true
            });
        });
        Ok(Self {
            process_tree,
            child,
            stdin_sender: Some(stdin_sender),
            stdout_receiver,
            last_stderr_line,
            has_answered: false,
        })
    }

    /// Sends one sentence, and waits up to `time_limit` for the reply.
    pub fn request_parse(
        &mut self,
        sentence: &str,
        mut time_limit: Option<Duration>,
        cancellation: &Cancellation,
    ) -> Result<ExternalReply, ExternalFailure> {
        if !self.has_answered {
            time_limit = time_limit.map(|time_limit| time_limit.saturating_add(STARTUP_ALLOWANCE));
        } else if let Ok(unexpected_line) = self.stdout_receiver.try_recv() {
            let cause = format!(
                "wrote a line that answers no sentence, {}",
                quoted(&unexpected_line)
            );
            return Err(ExternalFailure::Failed(cause));
        }
        let started = Instant::now();
        // A send error is ignored, because a process that has stopped reading also fails to reply.
        _ = (self.stdin_sender.as_ref())
            .map(|stdin_sender| stdin_sender.send(format!("{sentence}\n")));
        let line = loop {
            match self.stdout_receiver.recv_timeout(POLL_INTERVAL) {
                Ok(line) => break line,
                Err(RecvTimeoutError::Disconnected) => return Err(self.exit_failure()),
                _ if cancellation.is_cancelled() => return Err(ExternalFailure::Interrupted),
                _ if time_limit.is_some_and(|time_limit| started.elapsed() > time_limit) => {
                    return Err(ExternalFailure::TimedOut);
                }
                _ => {}
            }
        };
        self.has_answered = true;
        ExternalReply::parse(&line, started.elapsed().as_secs_f64()).ok_or_else(|| {
            ExternalFailure::Failed(format!(
                "answered {}, where a count or ? should be, and perhaps a tab and seconds",
                quoted(&line)
            ))
        })
    }

    /// Waits up to `EXIT_GRACE_PERIOD` for the process to exit. Returns `None` if the process is
    /// still running.
    fn wait_for_exit(&mut self) -> Option<std::process::ExitStatus> {
        let started = Instant::now();
        while started.elapsed() < EXIT_GRACE_PERIOD {
            if let Ok(Some(status)) = self.child.try_wait() {
                return Some(status);
            }
            thread::sleep(POLL_INTERVAL / 10);
        }
        None
    }

    /// Describes a process whose output has ended, with its exit status and its last line of
    /// standard error.
    fn exit_failure(&mut self) -> ExternalFailure {
        let mut cause = match self.wait_for_exit() {
            Some(status) => format!("died ({status})"),
            None => "closed its output".to_owned(),
        };
        // Wait for the thread that reads standard error to finish, which drops its `Arc`.
        let started = Instant::now();
        while Arc::strong_count(&self.last_stderr_line) > 1 && started.elapsed() < EXIT_GRACE_PERIOD
        {
            thread::sleep(POLL_INTERVAL / 10);
        }
        if let Ok(last_line) = self.last_stderr_line.lock()
            && !last_line.is_empty()
        {
            cause += &format!(", saying {}", quoted(&last_line));
        }
        ExternalFailure::Failed(cause)
    }
}

impl Drop for ExternalProcess {
    fn drop(&mut self) {
        self.stdin_sender = None;
        self.wait_for_exit();
        drop(self.process_tree.take());
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

impl ExternalReply {
    /// Parses a reply line. Returns `None` if the line is malformed, or if its time is negative,
    /// not a number or implausibly large.
    fn parse(line: &str, measured_seconds: f64) -> Option<Self> {
        let (count, seconds) = match line.split_once('\t') {
            Some((count, seconds)) => (count.trim(), seconds.trim().parse().ok()?),
            None => (line, measured_seconds),
        };
        let count = match count {
            "?" => None,
            count => Some(count.parse().ok()?),
        };
        (0.0..1e9)
            .contains(&seconds)
            .then_some(Self { count, seconds })
    }
}
