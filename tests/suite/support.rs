//! Helpers that run the program in a temporary folder and make assertions about its output.
//!
//! The assertions here are for values, such as counts, trees, locations, flags and diagnostic
//! codes. Snapshots cover the wording of messages: see [`crate::transcript`].

use std::cell::OnceCell;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use parsewright::{Algorithm, Grammar, Parse, Parser};
use serde_json::Value;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_parsewright");
const SHELL_PRELUDE: &str = r#"parsewright() { "$PARSEWRIGHT_PROGRAM" "$@"; }; "#;
/// The most bytes that may separate two values in [`Output::stdout_has_values`].
const MAX_GAP_BETWEEN_VALUES: usize = 200;
/// The fields of a comparison with a baseline that list changed sentences.
const CHANGE_KINDS: [&str; 15] = [
    "lost",
    "newly_overgenerated",
    "gold_lost",
    "unchecked",
    "not_compared",
    "gained",
    "newly_rejected",
    "no_longer_tested",
    "gold_gained",
    "unjudged_changed",
    "more_ambiguous",
    "less_ambiguous",
    "tree_changed",
    "added",
    "removed",
];
/// The parsers that build a forest.
pub const CHART_PARSERS: [Algorithm; 6] = [
    Algorithm::Auto,
    Algorithm::LeftCorner,
    Algorithm::Earley,
    Algorithm::Cky,
    Algorithm::Gll,
    Algorithm::Glr,
];
/// The chart parsers that accept any feature grammar.
pub const UNIFYING_PARSERS: [Algorithm; 4] = [
    Algorithm::Auto,
    Algorithm::LeftCorner,
    Algorithm::Earley,
    Algorithm::Cky,
];

/// The absolute path of a file in the repository.
pub fn repository_path(path: &str) -> String {
    format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))
}

/// Loads a grammar from text in which `; ` separates the lines.
pub fn grammar(text: &str) -> Grammar {
    text.replace("; ", "\n")
        .parse()
        .unwrap_or_else(|error| panic!("{text}\n{error}"))
}

pub fn words(sentence: &str) -> Vec<&str> {
    sentence.split_whitespace().collect()
}

/// Parses a sentence with the default parser, and returns up to 1,000 of the best trees.
pub fn parse(grammar: &Grammar, sentence: &str) -> Parse {
    Parser::new(grammar, Algorithm::Auto)
        .unwrap()
        .best(1000)
        .parse(&words(sentence))
        .unwrap()
}

/// Whether two numbers are equal to within a relative error of 1e-8.
pub fn approximately_equal(a: f64, b: f64) -> bool {
    a == b || (a - b).abs() <= 1e-8 * a.abs().max(b.abs())
}

/// A temporary folder in which the program runs.
pub struct Folder(tempfile::TempDir);

/// The result of a command that has finished.
#[derive(Debug)]
pub struct Output {
    pub status: i32,
    /// Standard output.
    pub out: String,
    /// Standard error.
    pub err: String,
    pub invocation: Invocation,
    /// The output of the same command with `--format json`, once an assertion has needed it.
    json_report: OnceCell<Value>,
}

/// How a command was run.
#[derive(Debug)]
pub struct Invocation {
    program: String,
    arguments: Vec<String>,
    directory: PathBuf,
    /// Standard input.
    pub input: Vec<u8>,
}

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// A folder with these files.
    pub fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self::new();
        for (name, text) in files {
            folder.write(name, text);
        }
        folder
    }

    /// A folder with the grammar `g.cfg`, in which `; ` separates the lines, and the corpus `c.txt`.
    pub fn of(grammar: &str, corpus: &str) -> Self {
        Self::with(&[("g.cfg", &grammar.replace("; ", "\n")), ("c.txt", corpus)])
    }

    /// A folder with copies of the files in a folder of the repository.
    pub fn copy_of(path: &str) -> Self {
        let folder = Self::new();
        for entry in std::fs::read_dir(repository_path(path)).unwrap() {
            let entry = entry.unwrap();
            std::fs::copy(entry.path(), folder.root().join(entry.file_name())).unwrap();
        }
        folder
    }

    /// A folder in which `init` has been run.
    pub fn project() -> Self {
        let folder = Self::new();
        folder.run("init").exits(0);
        folder
    }

    /// Replaces every occurrence of `from` in a file. Panics if there is no occurrence.
    #[track_caller]
    pub fn edit(&self, name: &str, from: &str, to: &str) {
        assert!(self.read(name).contains(from), "no {from:?} in {name}");
        self.write(name, self.read(name).replace(from, to));
    }

    /// Runs a line of bash, in which `parsewright` is the program.
    pub fn shell(&self, line: &str) -> Output {
        let mut command = Command::new("bash");
        command
            .args(["-o", "pipefail", "-c", &format!("{SHELL_PRELUDE}{line}")])
            .env("PARSEWRIGHT_PROGRAM", PROGRAM)
            .env_remove("COLUMNS")
            .current_dir(self.root())
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        Output::of(command, b"")
    }

    pub fn root(&self) -> &Path {
        self.0.path()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.root().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// Builds a command that runs the program. Arguments are split at spaces, except inside double quotes.
    pub fn command(&self, arguments: &str) -> Command {
        let parts = arguments
            .split('"')
            .enumerate()
            .flat_map(|(at, part)| if at % 2 == 1 { vec![part] } else { words(part) });
        let mut command = Command::new(PROGRAM);
        command
            .args(parts)
            .current_dir(self.root())
            .env_remove("COLUMNS");
        command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    /// Runs the program with empty standard input.
    pub fn run(&self, arguments: &str) -> Output {
        self.pipe(arguments, "")
    }

    /// Runs the program with `input` as its standard input.
    pub fn pipe(&self, arguments: &str, input: impl AsRef<[u8]>) -> Output {
        Output::of(self.command(arguments), input.as_ref())
    }

    /// Runs the program with `--format json`, and parses its standard output.
    pub fn json(&self, arguments: &str) -> Value {
        self.run(&format!("{arguments} --format json")).json()
    }
}

impl Invocation {
    /// The command as a user would type it in a shell.
    pub fn command_line(&self) -> String {
        if self.program != PROGRAM {
            let script = self.arguments.last().unwrap();
            return script.trim_start_matches(SHELL_PRELUDE).to_owned();
        }
        let mut line = "parsewright".to_owned();
        for argument in &self.arguments {
            if argument.is_empty() || argument.contains(' ') {
                line += &format!(" \"{argument}\"");
            } else {
                line += &format!(" {argument}");
            }
        }
        line
    }
}

impl Output {
    /// Runs a command to completion. Panics if the program panics or is killed by a signal.
    pub fn of(mut command: Command, input: &[u8]) -> Self {
        let mut child = command.spawn().unwrap();
        // A command that does not read its input may have closed it.
        _ = child.stdin.take().unwrap().write_all(input);
        let done = child.wait_with_output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        let output = Self {
            status: done.status.code().expect("no signal"),
            out: text(done.stdout),
            err: text(done.stderr),
            invocation: Invocation {
                program: command.get_program().display().to_string(),
                arguments: (command.get_args())
                    .map(|argument| argument.display().to_string())
                    .collect(),
                directory: command.get_current_dir().unwrap().to_owned(),
                input: input.to_owned(),
            },
            json_report: OnceCell::new(),
        };
        assert!(!output.err.contains("panicked"), "{}", output.err);
        output
    }

    /// Parses standard output as JSON.
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap_or_else(|error| panic!("{error}: {self:?}"))
    }

    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, status, "{}{}", self.out, self.err);
        self
    }

    /// Asserts that standard output contains `text`. Any run of white space counts as one space.
    #[track_caller]
    pub fn stdout_has(self, text: &str) -> Self {
        assert!(
            collapse_spaces(&self.out).contains(text),
            "no {text:?} in {}",
            self.describe()
        );
        self
    }

    /// Asserts that standard output does not contain `text`.
    #[track_caller]
    pub fn stdout_lacks(self, text: &str) -> Self {
        assert!(
            !collapse_spaces(&self.out).contains(text),
            "{text:?} in {}",
            self.describe()
        );
        self
    }

    /// Asserts that standard output contains the values in order, with any short wording between
    /// them. A value does not match a part of a longer word or number.
    #[track_caller]
    pub fn stdout_has_values(self, values: &[&str]) -> Self {
        assert!(
            contains_values(&self.out, values),
            "no {values:?} in {}",
            self.describe()
        );
        self
    }

    /// Asserts that standard error contains `text`. Any run of white space counts as one space.
    #[track_caller]
    pub fn stderr_has(self, text: &str) -> Self {
        assert!(
            collapse_spaces(&self.err).contains(text),
            "no {text:?} in {}",
            self.describe()
        );
        self
    }

    /// Asserts that standard error does not contain `text`.
    #[track_caller]
    pub fn stderr_lacks(self, text: &str) -> Self {
        assert!(
            !collapse_spaces(&self.err).contains(text),
            "{text:?} in {}",
            self.describe()
        );
        self
    }

    /// Asserts that standard error contains the values in order, with any short wording between
    /// them. A value does not match a part of a longer word or number.
    #[track_caller]
    pub fn stderr_has_values(self, values: &[&str]) -> Self {
        assert!(
            contains_values(&self.err, values),
            "no {values:?} in {}",
            self.describe()
        );
        self
    }

    /// Asserts that the program printed no warning, note or error on standard error.
    #[track_caller]
    pub fn stderr_is_empty(self) -> Self {
        assert!(self.err.is_empty(), "{}", self.describe());
        self
    }

    /// Asserts that standard error has a diagnostic with this code.
    #[track_caller]
    pub fn has_code(self, code: &str) -> Self {
        self.stderr_has(&format!("[{code}]"))
    }

    /// Asserts the value at a JSON pointer in the [JSON report](Self::json_report).
    #[track_caller]
    pub fn json_has(self, pointer: &str, expected: impl Into<Value>) -> Self {
        let report = self.json_report();
        assert_eq!(
            report.pointer(pointer),
            Some(&expected.into()),
            "{pointer} in {report}"
        );
        self
    }

    /// Asserts that the [JSON report](Self::json_report) has no value at a JSON pointer.
    #[track_caller]
    pub fn json_lacks(self, pointer: &str) -> Self {
        assert_eq!(self.json_report().pointer(pointer), None, "{pointer}");
        self
    }

    /// Asserts the length of the array at a JSON pointer in the [JSON report](Self::json_report).
    #[track_caller]
    pub fn json_has_length(self, pointer: &str, expected: usize) -> Self {
        let report = self.json_report();
        let length = report
            .pointer(pointer)
            .and_then(Value::as_array)
            .map(Vec::len);
        assert_eq!(length, Some(expected), "{pointer} in {report}");
        self
    }

    /// Asserts how many sentences have changed in one way, such as `lost`, according to the
    /// [JSON report](Self::json_report) of `diff` or of `eval` with a baseline.
    #[track_caller]
    pub fn has_changes(self, kind: &str, count: usize) -> Self {
        let is_diff = self.invocation.arguments[0] == "diff";
        let field = if is_diff { "comparison" } else { "baseline" };
        self.json_has_length(&format!("/{field}/{kind}"), count)
    }

    /// Asserts that no sentence has changed in any way. See [`Self::has_changes`].
    #[track_caller]
    pub fn has_no_changes(mut self) -> Self {
        for kind in CHANGE_KINDS {
            self = self.has_changes(kind, 0);
        }
        self
    }

    /// Runs the same command again with `--format json`, and returns its report. The folder must
    /// still exist, and the first run must not have changed the command's input files.
    pub fn json_report(&self) -> &Value {
        self.json_report.get_or_init(|| {
            let mut command = Command::new(&self.invocation.program);
            command
                .args(&self.invocation.arguments)
                .args(["--format", "json"])
                .current_dir(&self.invocation.directory)
                .stdin(Stdio::piped())
                .stdout(Stdio::piped())
                .stderr(Stdio::piped());
            Self::of(command, &self.invocation.input).json()
        })
    }

    fn describe(&self) -> String {
        let command = self.invocation.command_line();
        format!(
            "`{command}`\n--- stdout\n{}--- stderr\n{}",
            self.out, self.err
        )
    }
}

fn collapse_spaces(text: &str) -> String {
    words(text).join(" ")
}

/// Whether `text` contains the values in order. See [`Output::stdout_has_values`].
pub fn contains_values(text: &str, values: &[&str]) -> bool {
    fn search(text: &str, from: usize, max_gap: usize, values: &[&str]) -> bool {
        let [value, rest @ ..] = values else {
            return true;
        };
        let is_word_boundary = |at: usize| {
            !(text[..at].ends_with(char::is_alphanumeric)
                && text[at..].starts_with(char::is_alphanumeric))
        };
        text[from..]
            .match_indices(value)
            .take_while(|&(gap, _)| gap <= max_gap)
            .any(|(gap, _)| {
                let (start, end) = (from + gap, from + gap + value.len());
                is_word_boundary(start)
                    && is_word_boundary(end)
                    && search(text, end, MAX_GAP_BETWEEN_VALUES, rest)
            })
    }
    search(&collapse_spaces(text), 0, usize::MAX, values)
}

/// Returns one field of each element of a JSON array as text. Strings have no quotes.
pub fn column(array: &Value, field: &str) -> Vec<String> {
    let text = |value: &Value| {
        value
            .as_str()
            .map_or_else(|| value.to_string(), str::to_owned)
    };
    array
        .as_array()
        .unwrap_or_else(|| panic!("not an array: {array}"))
        .iter()
        .map(|row| text(&row[field]))
        .collect()
}
