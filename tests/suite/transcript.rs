//! Snapshots of the program's messages, with one transcript file for each test.
//!
//! A test starts a [`Transcript`] and calls [`Output::snapshot`] on each command whose wording it
//! covers. When the test ends, the transcript is compared with `snapshots/MODULE/TEST.snap`.
//!
//! After you reword a message, run `INSTA_UPDATE=always cargo test` and review the changes with
//! `git diff`, or run `cargo insta test --review`.
//!
//! A snapshot must be the same on every machine, so it must not contain absolute paths or measured
//! times. The tests that read `PARSEWRIGHT_DATA` take no snapshots, because that data must stay out
//! of the repository.
//!
//! A snapshot records what the program printed, so it cannot show that the output is correct. Use
//! snapshots only for wording, and write an explicit assertion for each expected value.

use std::cell::RefCell;
use std::sync::LazyLock;

use regex::Regex;

use crate::support::Output;

/// A longer text is shown as its first and last lines.
const MAX_LINES: usize = 120;
/// A longer line is shown as its first and last characters.
const MAX_LINE_LENGTH: usize = 500;

struct Entry {
    heading: String,
    body: String,
}

thread_local! {
    /// The entries of the current test. Each test runs on its own thread.
    static ENTRIES: RefCell<Option<Vec<Entry>>> = const { RefCell::new(None) };
}

/// Collects the snapshots of one test, and compares them with the saved file when it is dropped.
#[must_use = "the transcript ends when this value is dropped"]
pub struct Transcript(());

impl Transcript {
    pub fn start() -> Self {
        let previous = ENTRIES.replace(Some(Vec::new()));
        assert!(previous.is_none(), "this test already has a transcript");
        Self(())
    }
}

impl Drop for Transcript {
    fn drop(&mut self) {
        let entries = ENTRIES.take().unwrap();
        // A test that has failed must not overwrite its snapshot with an incomplete transcript.
        if std::thread::panicking() {
            return;
        }
        let mut text = String::new();
        let mut previous_body = None;
        for Entry { heading, body } in &entries {
            if previous_body.replace(body) == Some(body) {
                text += &format!("{heading}\n(same as above)\n\n");
            } else {
                text += &format!("{heading}\n{body}\n");
            }
        }
        // The test harness names each thread after its test.
        let thread = std::thread::current();
        let (module, test) = thread.name().unwrap().rsplit_once("::").unwrap();
        let mut settings = insta::Settings::clone_current();
        settings.set_snapshot_path(format!("snapshots/{module}"));
        settings.set_prepend_module_to_snapshot(false);
        settings.set_omit_expression(true);
        settings.bind(|| insta::assert_snapshot!(test, text));
    }
}

impl Output {
    /// Adds the command line, the exit status and both output streams to the transcript.
    #[track_caller]
    pub fn snapshot(self) -> Self {
        self.record(&self.out);
        self
    }

    /// Like [`Self::snapshot`], but leaves out standard output. Use this method when standard
    /// output holds measured times or data that is not a message.
    #[track_caller]
    pub fn snapshot_stderr(self) -> Self {
        self.record(if self.out.is_empty() {
            ""
        } else {
            "[not recorded]"
        });
        self
    }

    #[track_caller]
    fn record(&self, stdout: &str) {
        let mut heading = format!("$ {}", abbreviate(&self.invocation.command_line(), 160));
        if !self.invocation.input.is_empty() {
            let input = String::from_utf8_lossy(&self.invocation.input);
            heading += &format!("\nstdin: {}", abbreviate(&format!("{input:?}"), 160));
        }
        let mut body = format!("exit status: {}\n", self.status);
        for (stream, text) in [("stdout", stdout), ("stderr", &self.err)] {
            if !text.is_empty() {
                body += &format!("--- {stream}\n{}", normalize(text));
            }
        }
        add_entry(Entry { heading, body });
    }
}

/// Adds other text to the transcript, such as an error's message or a report in a file.
#[track_caller]
pub fn snapshot_text(title: &str, text: &str) {
    add_entry(Entry {
        heading: format!("# {title}"),
        body: normalize(text),
    });
}

#[track_caller]
fn add_entry(entry: Entry) {
    // Replacing an absolute path would not be enough, because its length changes where lines wrap.
    let repository = concat!(env!("CARGO_MANIFEST_DIR"), "/corpora");
    let scratch_folders = std::env::temp_dir().join(".tmp");
    for path in [repository, &scratch_folders.to_string_lossy()] {
        assert!(
            !entry.heading.contains(path) && !entry.body.contains(path),
            "a snapshot must not contain {path}; copy the file into the folder and use a relative path"
        );
    }
    assert!(
        !entry.body.contains(" µs") && !entry.body.contains(" ms "),
        "a snapshot must not contain measured times"
    );
    let is_added = ENTRIES.with_borrow_mut(|entries| entries.as_mut().map(|list| list.push(entry)));
    is_added.expect("the test should begin with `let _transcript = Transcript::start();`");
}

/// Makes a text short enough to review, and the same on every machine.
fn normalize(text: &str) -> String {
    static OS_ERROR: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r"[^:\s][^:\n]* \(os error [0-9]+\)").unwrap());
    let text = if text.starts_with("<!doctype html>") {
        visible_text(text)
    } else {
        text.to_owned()
    };
    let mut lines: Vec<String> = (OS_ERROR.replace_all(&text, "[OS error]").lines())
        .map(|line| abbreviate(line.trim_end(), MAX_LINE_LENGTH))
        .collect();
    if lines.len() > MAX_LINES {
        let omitted = MAX_LINES / 4..lines.len() - MAX_LINES / 4;
        let marker = format!("[{} lines not recorded]", omitted.len());
        lines.splice(omitted, [marker]);
    }
    lines.join("\n") + "\n"
}

/// The text of an HTML report, without drawings, measured times and the listings of input files.
fn visible_text(page: &str) -> String {
    static PATTERNS: LazyLock<[Regex; 3]> = LazyLock::new(|| {
        [
            r#"(?s)<head>.*?</head>|<script>.*?</script>|<svg.*?</svg>|<section id="(time|source|corpus)">.*?</section>"#,
            r"</(div|h[1-6]|li|p|summary|tr)>",
            r"<[^>]*>",
        ]
        .map(|pattern| Regex::new(pattern).unwrap())
    });
    let [hidden_element, block_end, tag] = &*PATTERNS;
    let page = hidden_element.replace_all(page, "");
    let page = block_end.replace_all(&page, "\n");
    let page = tag.replace_all(&page, " ");
    let lines = page.lines().filter(|line| !line.trim().is_empty());
    lines
        .map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ") + "\n")
        .collect()
}

/// Removes the middle of a line that has more than `max_length` characters.
fn abbreviate(line: &str, max_length: usize) -> String {
    let mut characters: Vec<char> = line.chars().collect();
    if characters.len() > max_length {
        let omitted = max_length / 4..characters.len() - max_length / 4;
        characters.splice(omitted, " […] ".chars());
    }
    String::from_iter(characters)
}
