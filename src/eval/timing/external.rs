//! Someone else's parser, as a program that is sent a sentence a line and answers a line for each.
//!
//! Each of its three streams has a thread, so that nothing it does or fails to do can block the run.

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

/// How much longer it may take over its first answer, for loading its grammar.
const TIME_TO_START: Duration = Duration::from_secs(5);
/// How long it has to exit, once its input or its output has ended.
const TIME_TO_EXIT: Duration = Duration::from_millis(500);
/// How often a wait looks for Ctrl-C.
const PAUSE: Duration = Duration::from_millis(20);
const LONGEST_LINE: u64 = 1 << 20;
/// How much of a line a message quotes.
const MOST_QUOTED: usize = 200;

/// `NAME=COMMAND`.
#[derive(Clone, Debug)]
pub(crate) struct External {
    pub name: String,
    pub command: String,
}

impl FromStr for External {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let is_in_name = |c: char| c.is_ascii_alphanumeric() || "-_.+".contains(c);
        let Some((name, command)) = text.split_once('=').filter(|(name, command)| {
            !name.is_empty() && name.chars().all(is_in_name) && !command.trim().is_empty()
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

pub(super) struct Reply {
    /// `None` for a sentence that it parses but does not count.
    pub count: Option<Count>,
    /// By its own clock, if it tells that.
    pub seconds: f64,
}

/// Why there is no reply, after which the program is of no more use.
pub(super) enum Failure {
    Hung,
    Interrupted,
    /// What it did, as the end of a sentence.
    Broke(String),
}

pub(super) struct Program {
    child: Child,
    /// `None` if the system could not provide it. Only the shell can be ended then.
    process_tree: Option<ProcessTree>,
    questions: Option<Sender<String>>,
    answers: Receiver<String>,
    last_complaint: Arc<Mutex<String>>,
    has_answered: bool,
}

fn shell(line: &str) -> Command {
    let mut command;
    #[cfg(unix)]
    {
        command = Command::new("sh");
        // In a group of its own, so that whatever the shell starts can be ended with it.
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

/// Ends the shell and every process that the shell started. That happens when this value is dropped,
/// and also if this program is killed.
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

/// The lines of a stream, each cut at a length, until `take` has had enough.
fn read_lines(stream: impl Read, mut take: impl FnMut(String) -> bool) {
    let mut stream = BufReader::new(stream);
    let mut line = Vec::new();
    while let Ok(1..) = stream
        .by_ref()
        .take(LONGEST_LINE)
        .read_until(b'\n', &mut line)
        && take(String::from_utf8_lossy(&line).trim().to_owned())
    {
        line.clear();
    }
}

fn quoted(line: &str) -> String {
    format!("`{}`", line.chars().take(MOST_QUOTED).collect::<String>())
}

impl Program {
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
        let (questions, unsent) = mpsc::channel::<String>();
        thread::spawn(move || {
            unsent
                .iter()
                .try_for_each(|line| stdin.write_all(line.as_bytes()))
        });
        let (heard, answers) = mpsc::sync_channel(2);
        thread::spawn(move || read_lines(stdout, |line| heard.send(line).is_ok()));
        let last_complaint = Arc::new(Mutex::new(String::new()));
        let complaint = Arc::clone(&last_complaint);
        thread::spawn(move || {
            read_lines(stderr, |line| {
                if let (Ok(mut last), false) = (complaint.lock(), line.is_empty()) {
                    *last = line;
                }
                true
            });
        });
        Ok(Self {
            process_tree,
            child,
            questions: Some(questions),
            answers,
            last_complaint,
            has_answered: false,
        })
    }

    pub fn ask(
        &mut self,
        sentence: &str,
        mut time: Option<Duration>,
        cancellation: &Cancellation,
    ) -> Result<Reply, Failure> {
        if !self.has_answered {
            time = time.map(|time| time.saturating_add(TIME_TO_START));
        } else if let Ok(extra) = self.answers.try_recv() {
            let cause = format!("wrote a line that answers no sentence, {}", quoted(&extra));
            return Err(Failure::Broke(cause));
        }
        let began = Instant::now();
        // If it has stopped reading, that shows in its answer.
        _ = (self.questions.as_ref()).map(|questions| questions.send(format!("{sentence}\n")));
        let line = loop {
            match self.answers.recv_timeout(PAUSE) {
                Ok(line) => break line,
                Err(RecvTimeoutError::Disconnected) => return Err(self.death()),
                _ if cancellation.is_cancelled() => return Err(Failure::Interrupted),
                _ if time.is_some_and(|time| began.elapsed() > time) => return Err(Failure::Hung),
                _ => {}
            }
        };
        self.has_answered = true;
        Reply::read(&line, began.elapsed().as_secs_f64()).ok_or_else(|| {
            Failure::Broke(format!(
                "answered {}, where a count or ? should be, and perhaps a tab and seconds",
                quoted(&line)
            ))
        })
    }

    fn wait_for_exit(&mut self) -> Option<std::process::ExitStatus> {
        let began = Instant::now();
        while began.elapsed() < TIME_TO_EXIT {
            if let Ok(Some(status)) = self.child.try_wait() {
                return Some(status);
            }
            thread::sleep(PAUSE / 10);
        }
        None
    }

    fn death(&mut self) -> Failure {
        let mut cause = match self.wait_for_exit() {
            Some(status) => format!("died ({status})"),
            None => "closed its output".to_owned(),
        };
        // Its last words may still be on their way.
        let began = Instant::now();
        while Arc::strong_count(&self.last_complaint) > 1 && began.elapsed() < TIME_TO_EXIT {
            thread::sleep(PAUSE / 10);
        }
        if let Ok(last) = self.last_complaint.lock()
            && !last.is_empty()
        {
            cause += &format!(", saying {}", quoted(&last));
        }
        Failure::Broke(cause)
    }
}

impl Drop for Program {
    fn drop(&mut self) {
        self.questions = None;
        self.wait_for_exit();
        drop(self.process_tree.take());
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

impl Reply {
    fn read(line: &str, by_our_clock: f64) -> Option<Self> {
        let (count, seconds) = match line.split_once('\t') {
            Some((count, seconds)) => (count.trim(), seconds.trim().parse().ok()?),
            None => (line, by_our_clock),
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
