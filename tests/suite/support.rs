//! Running the program in a scratch folder.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use parsewright::{Algorithm, Grammar, Parse, Parser};
use serde_json::Value;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_parsewright");
/// The parsers that build a forest.
pub const CHART_PARSERS: [Algorithm; 6] = [
    Algorithm::Auto,
    Algorithm::LeftCorner,
    Algorithm::Earley,
    Algorithm::Cky,
    Algorithm::Gll,
    Algorithm::Glr,
];
/// Those of them that take any grammar with features.
pub const UNIFYING_PARSERS: [Algorithm; 4] = [
    Algorithm::Auto,
    Algorithm::LeftCorner,
    Algorithm::Earley,
    Algorithm::Cky,
];

/// A path in the repository.
pub fn shipped(path: &str) -> String {
    format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))
}

/// `;` separates the lines.
pub fn grammar(text: &str) -> Grammar {
    text.replace("; ", "\n")
        .parse()
        .unwrap_or_else(|error| panic!("{text}\n{error}"))
}

pub fn words(sentence: &str) -> Vec<&str> {
    sentence.split_whitespace().collect()
}

pub fn parse(grammar: &Grammar, sentence: &str) -> Parse {
    Parser::new(grammar, Algorithm::Auto)
        .unwrap()
        .best(1000)
        .parse(&words(sentence))
        .unwrap()
}

pub fn close(a: f64, b: f64) -> bool {
    a == b || (a - b).abs() <= 1e-8 * a.abs().max(b.abs())
}

pub struct Folder(tempfile::TempDir);

#[derive(Debug)]
pub struct Output {
    pub status: i32,
    pub out: String,
    pub err: String,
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

    /// A folder with the grammar `g.cfg`, in which `;` separates the lines, and the corpus `c.txt`.
    pub fn of(grammar: &str, corpus: &str) -> Self {
        Self::with(&[("g.cfg", &grammar.replace("; ", "\n")), ("c.txt", corpus)])
    }

    /// A folder in which `init` has been run.
    pub fn project() -> Self {
        let folder = Self::new();
        folder.run("init").exits(0);
        folder
    }

    #[track_caller]
    pub fn edit(&self, name: &str, from: &str, to: &str) {
        assert!(self.read(name).contains(from), "no {from:?} in {name}");
        self.write(name, self.read(name).replace(from, to));
    }

    /// Runs a line of bash, in which `parsewright` is the program.
    pub fn shell(&self, line: &str) -> Output {
        let mut command = Command::new("bash");
        command.args([
            "-o",
            "pipefail",
            "-c",
            &format!("parsewright() {{ '{PROGRAM}' \"$@\"; }}; {line}"),
        ]);
        command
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

    /// Arguments are split at spaces, except inside double quotes.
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

    pub fn run(&self, arguments: &str) -> Output {
        self.pipe(arguments, "")
    }

    pub fn pipe(&self, arguments: &str, input: impl AsRef<[u8]>) -> Output {
        Output::of(self.command(arguments), input.as_ref())
    }

    /// Runs with `--format json`.
    pub fn json(&self, arguments: &str) -> Value {
        self.run(&format!("{arguments} --format json")).json()
    }
}

impl Output {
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
        };
        assert!(!output.err.contains("panicked"), "{}", output.err);
        output
    }

    pub fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap_or_else(|error| panic!("{error}: {self:?}"))
    }

    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, status, "{}{}", self.out, self.err);
        self
    }

    /// Asserts that either stream holds the text, with any run of white space counting as one
    /// space.
    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(
            self.flat().contains(text),
            "no {text:?} in:\n{}{}",
            self.out,
            self.err
        );
        self
    }

    #[track_caller]
    pub fn omits(self, text: &str) -> Self {
        assert!(
            !self.flat().contains(text),
            "{text:?} in:\n{}{}",
            self.out,
            self.err
        );
        self
    }

    fn flat(&self) -> String {
        words(&format!("{}\n{}", self.out, self.err)).join(" ")
    }
}

/// One field of each element of an array, with strings unquoted.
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
