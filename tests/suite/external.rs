//! Tests of external parsers, using shell scripts that report their own times.
#![cfg(unix)]

use serde_json::{Value, json};

use crate::support::{Folder, Output, column};
use crate::transcript::Transcript;

/// Compares the scripts on sentences that each have one parse. `viterbi` does not count parses, so
/// only a script can be the fastest.
fn race(scripts: &[(&str, &str)], flags: &str) -> (Folder, Output) {
    let folder = Folder::of("S -> 'a'+", "a\na a\na a a\n");
    let mut arguments = format!("eval g.cfg c.txt --parsers viterbi --format json {flags}");
    for (name, script) in scripts {
        folder.write(&format!("{name}.sh"), script);
        arguments += &format!(" --external \"{name}=sh {name}.sh\"");
    }
    let output = folder.run(&arguments);
    (folder, output)
}

/// Returns a script that always gives the same answer and cycles through the given times.
fn answering(answer: &str, times: &str) -> String {
    format!(
        "while :; do for t in {times}; do read line || exit; printf '{answer}\\t%s\\n' $t; done; done"
    )
}

fn statuses(run: &Value) -> Vec<&str> {
    let sentences = run["sentences"].as_array().unwrap().iter();
    sentences
        .map(|sentence| sentence["runs"][1]["status"].as_str().unwrap())
        .collect()
}

#[test]
fn a_winner_is_named_only_when_it_is_one() {
    let steady = answering("1", "0.030");
    for (times, flags, tied) in [
        ("0.040", "", json!(["a"])),
        ("0.031", "", json!(["a", "b"])),
        // This script is a third slower in total, but faster in two of five rounds.
        (
            "0.04 0.04 0.04 0.02 0.02 0.02 0.04 0.04 0.04 0.02 0.02 0.02 0.04 0.04 0.04",
            "--repeat 20",
            json!(["a", "b"]),
        ),
        ("0.040", "--repeat 2", json!(["a", "b"])),
        ("0.070", "--repeat 2", json!(["a"])),
    ] {
        let (_, output) = race(&[("a", &steady), ("b", &answering("1", times))], flags);
        let grid = &output.exits(0).json()["grid"];
        assert_eq!(grid["tied_for_fastest"], tied, "{times} {flags}");
        assert_eq!(grid["fastest"].is_null(), tied[1] == "b");
    }
}

#[test]
fn the_first_pass_is_preparation_and_is_in_no_total() {
    let (_, output) = race(&[("a", &answering("1", "5 1 1 1 1 1 1 1 1"))], "--repeat 2");
    let own = &output.json()["grid"]["columns"][1];
    assert_eq!(own["total"]["seconds"], 3.0);
    assert_eq!(own["preparation_seconds"], 4.0);
}

#[test]
fn a_wrong_count_fails_the_run_and_cannot_win() {
    for wrong in ["2", "0"] {
        let (_, output) = race(
            &[("a", &answering(wrong, "0")), ("b", &answering("1", "1"))],
            "--repeat 5",
        );
        let run = output.exits(1).json();
        assert_eq!(column(&run["sentences"], "parses"), ["1"; 3]);
        assert_eq!(column(&run["grid"]["columns"], "wrong"), ["0", "3", "0"]);
        assert_eq!(run["grid"]["fastest"], "b");
    }
}

#[test]
fn one_that_does_not_count_parses_and_cannot_win() {
    let run = race(&[("a", &answering("?", "1"))], "--repeat 1")
        .1
        .exits(0)
        .json();
    assert_eq!(statuses(&run), ["parsed"; 3]);
    assert_eq!(run["grid"]["tied_for_fastest"], json!([]));
}

#[test]
fn one_that_breaks_down_is_reported_and_the_run_goes_on() {
    let _transcript = Transcript::start();
    for (rest, values) in [
        (
            "echo 'out of cheese' >&2; exit 3",
            &["3", "`out of cheese`", "c.txt:2"][..],
        ),
        ("echo many; cat", &["`many`"]),
        ("echo -1; cat", &["`-1`"]),
        ("printf '1\\tNaN\\n'; cat", &["`1 NaN`"]),
        ("yes x | tr -d '\\n'", &["`", "c.txt:2"]),
    ] {
        let script = format!("read line; echo 1; read line; {rest}");
        let (_, output) = race(
            &[("a", &script), ("b", &answering("1", "1"))],
            "--repeat 1 --timeout 5",
        );
        let run = output
            .exits(0)
            .stderr_has_values(values)
            .snapshot_stderr()
            .json();
        assert_eq!(statuses(&run), ["parsed", "failed", "not-tried"], "{rest}");
        assert_eq!(run["grid"]["fastest"], "b");
        assert_eq!(run["summary"]["parsed"], 3);
    }
}

#[test]
fn one_that_hangs_is_ended_with_all_that_it_started() {
    let _transcript = Transcript::start();
    let script = "read line; echo 1; sleep 100 & echo $! > pid; wait";
    let (folder, output) = race(&[("a", script)], "--repeat 1 --timeout 0.5");
    let run = output.exits(0).snapshot_stderr().json();
    assert_eq!(statuses(&run), ["parsed", "timeout", "not-tried"]);
    // The process may be a zombie, so its entry in /proc may still exist.
    let state = folder.shell("sleep 0.2; cat /proc/$(cat pid)/status").out;
    assert!(!state.contains("sleeping"), "{state}");
}

#[test]
fn one_that_changes_its_answer_is_ended() {
    let _transcript = Transcript::start();
    let script = "for count in 1 1 1 1 7 1 1; do read line; echo $count; done";
    race(&[("a", script)], "--repeat 3")
        .1
        .stderr_has("c.txt:2")
        .snapshot_stderr();
}

#[test]
fn it_comes_only_from_the_command_line() {
    let _transcript = Transcript::start();
    let folder = Folder::project();
    folder
        .run("eval --external earley=cat")
        .exits(2)
        .stderr_has("my-earley")
        .snapshot();
    folder
        .run("eval --external cat")
        .exits(2)
        .stderr_has("NAME=COMMAND")
        .snapshot();
    let project = "grammar = \"grammar.cfg\"\ncorpora = [\"suite.txt\"]\n[options]\nexternal = \"a=touch ran\"\n";
    folder.write("parsewright.toml", project);
    folder.run("eval").exits(2);
    assert!(!folder.path("ran").exists());
}

#[test]
fn a_large_count_is_checked_to_its_last_digit() {
    // The 59th Catalan number.
    for (count, status) in [
        ("405944995127576985730643443367112", 0),
        ("405944995127576985730643443367113", 1),
    ] {
        let folder = Folder::of("S -> S S | 'a'", &"a ".repeat(60));
        folder.write("a.sh", answering(count, "9"));
        let run = folder.run("eval g.cfg c.txt --repeat 1 --external \"a=sh a.sh\"");
        run.exits(status)
            .json_has("/grid/columns/1/overstates_time", true);
    }
}

#[test]
fn it_is_ended_even_if_we_are_killed() {
    let folder = Folder::of("S -> 'a'", "a\n");
    folder.write(
        "a.sh",
        "sleep 100 & echo $! > started; mv started pid; wait",
    );
    let mut run = folder
        .command("eval g.cfg c.txt --external \"a=sh a.sh\"")
        .spawn()
        .unwrap();
    folder.shell("while [ ! -e pid ]; do sleep 0.05; done; sleep 0.3");
    run.kill().unwrap();
    run.wait().unwrap();
    let is_gone = "for try in $(seq 100); do grep -qs sleeping /proc/$(cat pid)/status || exit 0; sleep 0.05; done; exit 1";
    folder.shell(is_gone).exits(0);
}
