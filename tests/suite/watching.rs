//! Tests of `eval --watch`, which runs the evaluation again whenever an input file changes.

use std::io::{BufRead, BufReader};
use std::process::Child;
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use crate::support::{Folder, contains_values};
use crate::transcript::{Transcript, snapshot_text};

/// A running `eval --watch` process and its output lines. The process is killed when this value is
/// dropped.
struct Watch {
    child: Child,
    lines: Receiver<String>,
}

impl Watch {
    fn start(folder: &Folder, arguments: &str) -> Self {
        let (reader, writer) = std::io::pipe().unwrap();
        let child = folder
            .command(arguments)
            .stdout(writer.try_clone().unwrap())
            .stderr(writer)
            .spawn()
            .unwrap();
        let (sender, lines) = channel();
        std::thread::spawn(move || {
            BufReader::new(reader)
                .lines()
                .try_for_each(|line| sender.send(line.unwrap()))
        });
        Self { child, lines }
    }

    /// Asserts that the next run prints each of the values, and takes a snapshot of its output.
    #[track_caller]
    fn next_run_has(&self, values: &[&str]) -> String {
        let screen = self.next_run();
        for value in values {
            assert!(screen.contains(value), "no {value:?} in:\n{screen}");
        }
        snapshot_text("the next run", &screen);
        screen
    }

    /// Returns everything that the next run prints, up to the line that says how to stop watching.
    fn next_run(&self) -> String {
        let mut screen = String::new();
        loop {
            let line = self
                .lines
                .recv_timeout(Duration::from_secs(60))
                .unwrap_or_else(|_| panic!("no run: {screen}"));
            if line.contains("Ctrl-C") {
                return screen;
            }
            screen += &(line + "\n");
        }
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

/// Saves a file atomically, as an editor does.
fn save(folder: &Folder, name: &str, text: &str) {
    folder.write(".swap", text);
    std::fs::create_dir_all(folder.path(name).parent().unwrap()).unwrap();
    std::fs::rename(folder.path(".swap"), folder.path(name)).unwrap();
}

#[test]
fn watch_runs_again_when_any_input_is_saved_or_created() {
    let _transcript = Transcript::start();
    let folder = Folder::with(&[
        ("g.cfg", "S -> N\n%include \"n.cfg\""),
        ("n.cfg", "N -> 'a' | 'b'"),
        ("su/c.txt", "a\nb\n"),
    ]);
    let watch = Watch::start(&folder, "eval g.cfg su --watch");
    watch.next_run_has(&["100.0% (2/2)"]);
    save(&folder, "n.cfg", "N -> 'a");
    watch.next_run_has(&["[syntax]"]);
    save(&folder, "n.cfg", "N -> 'a'");
    watch.next_run_has(&["su/c.txt:2: b", "50.0% (1/2)"]);
    save(
        &folder,
        "g.cfg",
        "S -> N\n%include \"n.cfg\"\n%include \"lex/m.cfg\"",
    );
    watch.next_run_has(&["[include]", "lex/m.cfg"]);
    save(&folder, "lex/m.cfg", "N -> 'b'");
    watch.next_run_has(&["su/c.txt:2: b", "100.0% (2/2)"]);
    save(&folder, "su/new/d.txt", "b\n");
    watch.next_run_has(&["su/new/d.txt:1: b", "100.0% (3/3)"]);
}

#[test]
fn each_change_is_shown_once_and_the_totals_come_last() {
    let _transcript = Transcript::start();
    let folder = Folder::project();
    folder.edit("suite.txt", "the dog barks", "True: the dog barks");
    let watch = Watch::start(&folder, "eval --watch --report csv=out.csv");
    watch.next_run();
    let broken = folder.read("grammar.cfg").replace("'barks' | ", "");
    for grammar in [broken.clone(), broken + "\n"] {
        save(&folder, "grammar.cfg", &grammar);
        let screen = watch.next_run_has(&[]);
        assert_eq!(
            screen.matches("suite.txt:4: the dog barks").count(),
            1,
            "{screen}"
        );
        let last: Vec<&str> = screen.trim_end().lines().rev().take(8).collect();
        assert!(
            last.iter().any(|line| line.contains("60.0% (3/5)")),
            "{screen}"
        );
        assert!(contains_values(last[0], &["baseline", "1"]), "{screen}");
    }
}
