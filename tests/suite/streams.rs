//! Tests of long input: streamed results, constant memory use, progress display and Ctrl-C.
#![cfg(target_os = "linux")]

use std::fs::File;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use crate::support::{Folder, Output, PROGRAM};
use crate::transcript::Transcript;

/// A test that waits this long is assumed to hang.
const HANG_TIMEOUT: Duration = Duration::from_secs(120);

/// On forty words that have no parse, this command backtracks for longer than any test runs.
const ENDLESS_COMMAND: &str = "parse g.cfg --parser shift-reduce-backtrack --timeout 0";
const ENDLESS_GRAMMAR: &str = "S -> N 'end'; N -> N N | 'n'";

/// A running program. The program is killed when this value is dropped, so it does not outlive a
/// failed test.
struct RunningProgram {
    child: Child,
    lines: Receiver<String>,
}

impl RunningProgram {
    fn start(mut command: Command) -> Self {
        let mut child = command.spawn().unwrap();
        let out = BufReader::new(child.stdout.take().unwrap());
        let (sender, lines) = mpsc::channel();
        std::thread::spawn(move || {
            for line in out.lines() {
                if sender.send(line.unwrap()).is_err() {
                    break;
                }
            }
        });
        Self { child, lines }
    }

    fn send(&mut self, bytes: impl AsRef<[u8]>) {
        self.child
            .stdin
            .as_mut()
            .unwrap()
            .write_all(bytes.as_ref())
            .unwrap();
    }

    fn line(&self) -> String {
        self.lines.recv_timeout(HANG_TIMEOUT).expect("an answer")
    }

    /// Waits until the program has used enough CPU time to be busy with its main work. CPU time
    /// does not depend on the machine's load.
    fn await_work(&self) {
        let stat = || std::fs::read_to_string(format!("/proc/{}/stat", self.child.id())).unwrap();
        wait_until(|| stat().split(' ').nth(13).unwrap().parse::<u64>().unwrap() >= 30);
    }

    /// Sends SIGINT, and returns the output that had not been read.
    fn interrupt(mut self) -> Vec<String> {
        let kill = format!("kill -INT {}", self.child.id());
        assert!(
            Command::new("bash")
                .args(["-c", &kill])
                .status()
                .unwrap()
                .success()
        );
        assert_eq!(wait_for_exit(&mut self.child), Some(130));
        self.lines.iter().collect()
    }
}

impl Drop for RunningProgram {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

fn wait_until(mut condition: impl FnMut() -> bool) {
    let began = std::time::Instant::now();
    while !condition() {
        assert!(began.elapsed() < HANG_TIMEOUT, "it hangs");
        std::thread::sleep(Duration::from_millis(1));
    }
}

/// Waits for the exit status. Unlike `Child::wait`, this function leaves standard input open.
fn wait_for_exit(child: &mut Child) -> Option<i32> {
    wait_until(|| child.try_wait().unwrap().is_some());
    child.wait().unwrap().code()
}

/// Runs a command with the file `input` on standard input, and returns its peak resident memory in
/// kilobytes.
fn peak_memory(folder: &Folder, arguments: &str, input: &str) -> u64 {
    let mut command = folder.command(arguments);
    command
        .stdin(File::open(folder.path(input)).unwrap())
        .stdout(Stdio::null())
        .stderr(Stdio::null());
    let mut child = command.spawn().unwrap();
    let mut peak = 0;
    while child.try_wait().unwrap().is_none() {
        let process_status =
            std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        // Until the child process calls exec, its memory figures are those of the test process.
        if process_status.starts_with("Name:\tparsewright")
            && let Some(line) = process_status
                .lines()
                .find(|line| line.starts_with("VmHWM:"))
        {
            peak = line.split_whitespace().nth(1).unwrap().parse().unwrap();
        }
        std::thread::sleep(Duration::from_micros(200));
    }
    assert!(child.wait().unwrap().success(), "{arguments}");
    peak
}

/// Asserts that each command uses at most twice as much memory on the file `ten` as on the file
/// `one`. In a command, `@` stands for the file.
fn assert_constant_memory(folder: &Folder, commands: &[&str]) {
    for command in commands {
        let [one, ten] =
            ["one", "ten"].map(|name| peak_memory(folder, &command.replace('@', name), name));
        assert!(ten <= 2 * one, "{command}: {one} kB, and then {ten} kB");
    }
}

/// Creates the file `one`, with about two megabytes of `entry`, and the file `ten`, which is ten
/// times as long. Each `W` in `entry` is replaced by a long word.
fn small_and_large_files(header: &str, entry: &str, encode: impl Fn(&str) -> Vec<u8>) -> Folder {
    let entry = entry.replace('W', &format!("café{}", "x".repeat(1000)));
    let entries = encode(&entry).repeat(2_000_000 / encode(&entry).len());
    let folder = Folder::new();
    folder.write("one", [encode(header), entries.clone()].concat());
    folder.write("ten", [encode(header), entries.repeat(10)].concat());
    folder
}

fn utf8(text: &str) -> Vec<u8> {
    text.into()
}

fn latin1(text: &str) -> Vec<u8> {
    text.chars().map(|letter| letter as u8).collect()
}

fn utf16(text: &str) -> Vec<u8> {
    text.encode_utf16().flat_map(u16::to_le_bytes).collect()
}

const TREE: &str = "(S\n  (NP (N W))\n  (VP (V W) (NP (N W)) (PP (P W) (NP (N W)))))\n";

#[test]
#[ignore = "reads many megabytes"]
fn converting_and_searching_use_constant_memory() {
    let commands = [
        "trees convert @",
        "trees convert - --to json --binarize",
        "trees search NP @",
        "trees search NP @ --format json",
        "trees stats @",
        "trees attachments @",
        "induce @",
    ];
    assert_constant_memory(&small_and_large_files("", TREE, utf8), &commands);
}

#[test]
#[ignore = "reads many megabytes"]
fn drawing_uses_constant_memory() {
    let formats = ["text", "json", "svg", "latex", "dot"]
        .map(|format| format!("trees draw @ --format {format}"));
    let folder = small_and_large_files("", TREE, utf8);
    assert_constant_memory(&folder, &formats.each_ref().map(String::as_str));
    assert_constant_memory(&folder, &["trees draw @ --against @ --tree 2"]);
}

#[test]
#[ignore = "reads many megabytes"]
fn scoring_uses_constant_memory() {
    assert_constant_memory(&small_and_large_files("", TREE, utf8), &["score @ @"]);
    assert_constant_memory(
        &small_and_large_files("", "(S (N W) (V W))\n", utf8),
        &["score @ - --format json"],
    );
}

#[test]
#[ignore = "reads many megabytes"]
fn every_format_and_encoding_uses_constant_memory() {
    for folder in [
        small_and_large_files("\u{feff}", &TREE.replace('\n', "\r\n"), utf16),
        small_and_large_files("", &TREE.replace('\n', "\r"), latin1),
        small_and_large_files("", "W\tN\t2\nW\tV\t0\n\n", utf8),
        small_and_large_files("", "#1:1.[7] S(agent:NP(Head:Nh:W)|Head:VA:W)#\n", utf8),
        small_and_large_files("id,sentence\n", "1,\"W\nW\"\n", utf8),
    ] {
        assert_constant_memory(&folder, &["trees convert @ --to sentences"]);
    }
}

#[test]
#[ignore = "reads many megabytes"]
fn a_folder_of_many_files_uses_constant_memory() {
    let folder = Folder::with(&[("one", ""), ("ten", "")]);
    let trees = TREE.replace('W', &"x".repeat(1000)).repeat(20);
    for nth in 0..200 {
        folder.write(&format!("ten.d/{nth}"), &trees);
        folder.write(&format!("one.d/{}", nth / 10), &trees);
    }
    assert_constant_memory(&folder, &["trees convert @.d"]);
}

#[test]
#[ignore = "reads many megabytes"]
fn parsing_uses_constant_memory() {
    let folder = small_and_large_files("", "W W W W W W W W W W\n", utf8);
    folder.write("g.cfg", "S -> S N | N\nN -> 'n'");
    assert_constant_memory(
        &folder,
        &[
            "parse g.cfg --unknown-as N --format penn -j 1",
            "parse g.cfg --unknown-as N --format svg -j 1",
        ],
    );
}

#[test]
fn every_entry_of_a_long_file_is_read_correctly() {
    // Each entry is numbered, and is three lines long.
    let forms = [
        ("", "(S\n (A é#)\n (B b))\n"),
        ("", "é#\tN\t2\nb\tV\t0\n\n"),
        ("", "S(a:A:é#|b:B:b)\n\n\n"),
        ("id,sentence\n", "1,\"é#\nb\"\n\n"),
    ];
    let expected: String = (0..16_000).map(|nth| format!("é{nth} b\n")).collect();
    for (header, entry) in forms {
        let entries: String = (0..16_000)
            .map(|nth| entry.replace('#', &nth.to_string()))
            .collect();
        let text = format!("{header}{entries}");
        let folder = Folder::new();
        for bytes in [latin1(&text), utf16(&text.replace('\n', "\r\n"))] {
            folder.write("c", &bytes);
            assert!(
                folder.run("trees convert c --to sentences").exits(0).out == expected,
                "{entry}"
            );
        }
        assert!(
            folder
                .pipe("trees convert - --to sentences", &text)
                .exits(0)
                .out
                == expected,
            "{entry}"
        );
        folder.write("c", text + "(S a,b,c\n");
        let line = header.lines().count() + 3 * 16_000 + 1;
        folder
            .run("trees stats c")
            .exits(2)
            .stderr_has(&format!("c:{line}:"));
    }
}

#[test]
fn a_late_broken_tree_leaves_the_output_file_as_it_was() {
    let _transcript = Transcript::start();
    let trees = "(S (A a) (B b))\n".repeat(20_000);
    let folder = Folder::with(&[
        ("t.ptb", &format!("{trees}(S (A a)\n(S (A c))\n")),
        ("out", "old"),
    ]);
    folder
        .run("trees convert t.ptb -o out")
        .exits(2)
        .stderr_has("t.ptb:20001:")
        .snapshot();
    assert_eq!(
        (
            folder.read("out").as_str(),
            folder.root().read_dir().unwrap().count()
        ),
        ("old", 2)
    );
    assert!(trees.starts_with(&folder.run("trees convert t.ptb").exits(2).out));
    folder.run("trees convert t.ptb -o out --skip-bad").exits(0);
    assert!(folder.read("out") == trees + "(S (A c))\n");
}

#[test]
fn score_handles_a_multiline_tree_after_many_single_line_trees() {
    let trees = "(S (NP (N a)) (V b))\n".repeat(50);
    let folder = Folder::with(&[
        ("gold", &format!("{trees}(S\n (N a))\n")),
        ("test", &format!("{trees}(S (N a))\n")),
    ]);
    let score = folder.json("score gold test");
    assert_eq!(score["sentences"].as_array().unwrap().len(), 51);
    assert_eq!(
        [&score["all"]["sentences"], &score["all"]["matched"]],
        [51, 101]
    );
}

#[test]
fn a_large_chart_is_written_within_a_small_budget() {
    // With eight categories over every span, an edge of two words or more has over sixty
    // derivations.
    let mut grammar = String::new();
    for mother in 0..8 {
        grammar += &format!("C{mother} -> 'a'\n");
        for pair in 0..64 {
            grammar += &format!("C{mother} -> C{} C{}\n", pair / 8, pair % 8);
        }
    }
    let folder = Folder::with(&[("g.cfg", &grammar)]);
    let chart = |length: usize, flags: &str| {
        format!(
            "chart g.cfg \"{}\" --max-chart-mb 16 {flags}",
            "a ".repeat(length)
        )
    };
    for flags in ["--format json", "--format dot", "--all --format markdown"] {
        let [short, long] =
            [4, 12].map(|length| peak_memory(&folder, &chart(length, flags), "g.cfg"));
        assert!(long <= 2 * short, "{flags}: {short} kB, and then {long} kB");
    }
    assert_eq!(
        folder.run(&chart(4, "--format json")).json()["edges"]
            .as_array()
            .unwrap()
            .len(),
        8 * 10
    );
    // The spans of five words have 4 + 2 × 3 + 3 × 2 + 4 × 1 split points in total.
    let rows = folder
        .run(&chart(5, "--all"))
        .exits(0)
        .out
        .matches("g.cfg:")
        .count();
    assert_eq!(rows, 8 * 5 + 8 * 64 * 20);
    folder
        .run(&format!(
            "chart g.cfg \"{}\" --all --format dot --timeout 0.05",
            "a ".repeat(60)
        ))
        .exits(2)
        .stderr_has("--timeout");
}

#[test]
fn a_coprocess_gets_each_answer_before_it_writes_the_next_line() {
    let folder = Folder::of("S -> 'a' | 'café'", "");
    let forms = [("", "\n"), ("\u{feff}", "\r\n"), ("", "\r")];
    for jobs in [1, 3] {
        for (mark, end) in forms {
            for encode in [utf8, utf16, latin1] {
                if encode("é").len() == 1 && !mark.is_empty() {
                    continue;
                }
                let mut parser = RunningProgram::start(
                    folder.command(&format!("parse g.cfg --format penn -j {jobs}")),
                );
                parser.send(encode(mark));
                for (line, answer) in [
                    ("a", "(S a)"),
                    ("", "(())"),
                    ("café", "(S café)"),
                    ("a", "(S a)"),
                ] {
                    // After two carriage returns, the reader waits for the next byte, because
                    // "\r\r\n" is one line ending.
                    if line.is_empty() && end == "\r" {
                        continue;
                    }
                    parser.send(encode(&format!("{line}{end}")));
                    assert_eq!(parser.line(), answer, "{mark:?} {end:?}");
                }
                drop(parser.child.stdin.take());
                assert_eq!(
                    (
                        wait_for_exit(&mut parser.child),
                        parser.lines.iter().count()
                    ),
                    (Some(0), 0)
                );
            }
        }
    }
    for flags in [
        "--format json",
        "--format bracketed",
        "--format json --trace",
    ] {
        let mut parser = RunningProgram::start(folder.command(&format!("parse g.cfg {flags}")));
        parser.send("a\n");
        while !parser.line().contains("(S a)") {}
    }
}

#[test]
fn answers_keep_their_order_on_many_threads() {
    let folder = Folder::of("S -> S 'a' | 'a'", "");
    let lengths = (0..3000).map(|nth| 1 + nth * 7 % 11);
    folder.write(
        "c.txt",
        lengths
            .clone()
            .map(|length| "a ".repeat(length) + "\n")
            .collect::<String>(),
    );
    let out = shell(&folder, "$P parse g.cfg --format penn -j 4 < c.txt")
        .exits(0)
        .out;
    assert!(
        out.lines()
            .map(|tree| tree.matches('a').count())
            .eq(lengths)
    );
}

#[test]
fn results_before_an_unreadable_line_are_still_printed() {
    let _transcript = Transcript::start();
    let folder = Folder::of("S -> 'café'", "");
    let output = folder
        .pipe("parse g.cfg --format penn", b"caf\xc3\xa9\ncaf\xe9\n")
        .exits(2)
        .stderr_has("<stdin>:2:")
        .snapshot();
    assert_eq!(output.out, "(S café)\n");
    shell(
        &folder,
        "yes | tr -d '\\n' | $P parse g.cfg --max-file-mb 1",
    )
    .exits(2)
    .has_code("file-too-large")
    .snapshot();
}

/// Runs a shell line, in which `$P` is the program.
fn shell(folder: &Folder, line: &str) -> Output {
    let mut command = Command::new("timeout");
    command
        .args([&HANG_TIMEOUT.as_secs().to_string(), "bash", "-c", line])
        .env("P", PROGRAM)
        .current_dir(folder.root());
    command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    Output::of(command, b"")
}

#[test]
fn parsing_endless_input_stops_when_the_output_pipe_closes() {
    let folder = Folder::of("S -> 'a'", "");
    let output = shell(
        &folder,
        "yes a | $P parse g.cfg --format penn | head -1; exit ${PIPESTATUS[1]}",
    )
    .exits(0);
    assert_eq!((output.out.as_str(), output.err.as_str()), ("(S a)\n", ""));
}

#[test]
fn ctrl_c_keeps_the_results_and_drawings_so_far() {
    let folder = Folder::of(ENDLESS_GRAMMAR, "");
    for format in ["penn", "json", "svg", "latex", "dot"] {
        let command = format!("{ENDLESS_COMMAND} -j 1 --format {format}");
        let mut parser = RunningProgram::start(folder.command(&command));
        parser.send(format!("n end\n{}\nn n end\n", "n ".repeat(40)));
        parser.await_work();
        assert_eq!(
            parser.interrupt(),
            folder
                .pipe(&command, "n end\n")
                .out
                .lines()
                .collect::<Vec<_>>()
        );
    }
    let mut waiting = RunningProgram::start(folder.command("parse g.cfg --format penn"));
    waiting.send("n end\n");
    assert_eq!(waiting.line(), "(S (N n) end)");
    assert!(waiting.interrupt().is_empty());
}

#[test]
fn ctrl_c_leaves_the_output_file_as_it_was() {
    let folder = Folder::with(&[
        ("t.ptb", &"(S (A a) (B b))\n".repeat(1_000_000)),
        ("out", "old"),
    ]);
    let files = || folder.root().read_dir().unwrap().count();
    let converter = RunningProgram::start(folder.command("trees convert t.ptb --to json -o out"));
    wait_until(|| files() == 3);
    converter.interrupt();
    assert_eq!((folder.read("out").as_str(), files()), ("old", 2));

    let inducer = RunningProgram::start(folder.command("induce t.ptb t.ptb t.ptb -o out"));
    inducer.await_work();
    inducer.interrupt();
    assert_eq!((folder.read("out").as_str(), files()), ("old", 2));
}

#[test]
fn progress_shows_on_a_terminal_and_is_cleared() {
    let sentence = "n ".repeat(40);
    let folder = Folder::of(ENDLESS_GRAMMAR, &format!("n end\n{sentence}\n"));
    for (arguments, shown) in [
        (format!("{ENDLESS_COMMAND} {sentence}"), "parsing"),
        (format!("{ENDLESS_COMMAND} < c.txt"), "░"),
    ] {
        // `script` gives the program a terminal.
        let mut terminal = Command::new("script")
            .args([
                "-qec",
                &format!("exec \"$P\" {arguments} > out"),
                "/dev/null",
            ])
            .envs([("P", PROGRAM), ("TERM", "xterm"), ("SHELL", "/bin/sh")])
            .current_dir(folder.root())
            .stdin(Stdio::piped())
            .stdout(File::create(folder.path("screen")).unwrap())
            .spawn()
            .unwrap();
        let screen = || {
            let mut bytes = Vec::new();
            File::open(folder.path("screen"))
                .unwrap()
                .read_to_end(&mut bytes)
                .unwrap();
            String::from_utf8_lossy(&bytes).into_owned()
        };
        wait_until(|| screen().contains("\x1b[K"));
        terminal.stdin.as_mut().unwrap().write_all(b"\x03").unwrap();
        assert_eq!(wait_for_exit(&mut terminal), Some(130));
        assert!(
            screen().contains(shown) && screen().ends_with("\r\x1b[K"),
            "{:?}",
            screen()
        );
        assert!(!folder.read("out").contains('\x1b'));
    }
}
