//! `eval --watch`.

use std::io::{BufRead, BufReader};
use std::process::Child;
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use crate::support::Folder;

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

    /// All that the next run prints.
    fn next_run(&self) -> String {
        let mut screen = String::new();
        loop {
            let line = self
                .lines
                .recv_timeout(Duration::from_secs(60))
                .unwrap_or_else(|_| panic!("no run: {screen}"));
            if line.starts_with("Watching") {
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

/// As an editor saves: in one step.
fn save(folder: &Folder, name: &str, text: &str) {
    folder.write(".swap", text);
    std::fs::create_dir_all(folder.path(name).parent().unwrap()).unwrap();
    std::fs::rename(folder.path(".swap"), folder.path(name)).unwrap();
}

#[test]
fn it_runs_again_when_any_input_is_saved_or_made() {
    let folder = Folder::with(&[
        ("g.cfg", "S -> N\n%include \"n.cfg\""),
        ("n.cfg", "N -> 'a' | 'b'"),
        ("su/c.txt", "a\nb\n"),
    ]);
    let watch = Watch::start(&folder, "eval g.cfg su --watch");
    assert!(watch.next_run().contains("100.0% (2/2)"));
    save(&folder, "n.cfg", "N -> 'a");
    assert!(watch.next_run().contains("never closed"));
    save(&folder, "n.cfg", "N -> 'a'");
    assert!(watch.next_run().contains("Since the last run: 1 lost"));
    save(
        &folder,
        "g.cfg",
        "S -> N\n%include \"n.cfg\"\n%include \"lex/m.cfg\"",
    );
    assert!(watch.next_run().contains("cannot include lex/m.cfg"));
    save(&folder, "lex/m.cfg", "N -> 'b'");
    assert!(watch.next_run().contains("Since the last run: 1 gained"));
    save(&folder, "su/new/d.txt", "b\n");
    assert!(watch.next_run().contains("Since the last run: 1 added"));
}

#[test]
fn each_change_is_shown_once_and_the_totals_come_last() {
    let folder = Folder::project();
    folder.edit("suite.txt", "the dog barks", "True: the dog barks");
    let watch = Watch::start(&folder, "eval --watch --report csv=out.csv");
    watch.next_run();
    let broken = folder.read("grammar.cfg").replace("'barks' | ", "");
    for (grammar, since) in [(broken.clone(), "1 lost"), (broken + "\n", "no change")] {
        save(&folder, "grammar.cfg", &grammar);
        let screen = watch.next_run();
        assert!(
            screen.contains(&format!("Since the last run: {since}")),
            "{screen}"
        );
        assert_eq!(
            screen.matches("suite.txt:4: the dog barks").count(),
            1,
            "{screen}"
        );
        let last: Vec<&str> = screen.trim_end().lines().rev().take(8).collect();
        assert!(
            last.iter().any(|line| line.starts_with("Coverage")),
            "{screen}"
        );
        assert!(
            last[0].starts_with("Against the baseline") && last[0].contains("1 lost"),
            "{screen}"
        );
    }
}
