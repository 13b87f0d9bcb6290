//! Tests of `eval --external`, which compares other parser programs with the built-in parsers. The
//! external parsers here are shell scripts that report their own times.
#![cfg(unix)]

use serde_json::{Value, json};

use crate::support::{Folder, Output, column};
use crate::transcript::Transcript;

/// Compares the scripts on sentences that each have one parse. `viterbi` does not count parses, so
/// only a script can be the fastest.
fn compare_parsers(scripts: &[(&str, &str)], flags: &str) -> (Folder, Output) {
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
fn constant_answer_script(answer: &str, times: &str) -> String {
    format!(
        "while :; do for t in {times}; do read line || exit; printf '{answer}\\t%s\\n' $t; done; done"
    )
}

/// Returns the status of the first external parser on each sentence.
fn statuses(run: &Value) -> Vec<&str> {
    let sentences = run["sentences"].as_array().unwrap().iter();
    sentences
        .map(|sentence| sentence["runs"][1]["status"].as_str().unwrap())
        .collect()
}

#[test]
fn a_fastest_parser_is_named_only_when_it_is_clearly_faster() {
    let steady = constant_answer_script("1", "0.030");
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
        let (_, output) = compare_parsers(
            &[("a", &steady), ("b", &constant_answer_script("1", times))],
            flags,
        );
        let grid = &output.exits(0).json()["grid"];
        assert_eq!(grid["tied_for_fastest"], tied, "{times} {flags}");
        assert_eq!(grid["fastest"].is_null(), tied[1] == "b");
    }
}

#[test]
fn the_first_pass_is_preparation_and_is_in_no_total() {
    let (_, output) = compare_parsers(
        &[("a", &constant_answer_script("1", "5 1 1 1 1 1 1 1 1"))],
        "--repeat 2",
    );
    let script_column = &output.json()["grid"]["columns"][1];
    assert_eq!(script_column["total"]["seconds"], 3.0);
    assert_eq!(script_column["preparation_seconds"], 4.0);
}

#[test]
fn a_wrong_count_fails_the_run_and_cannot_win() {
    for wrong in ["2", "0"] {
        let (_, output) = compare_parsers(
            &[
                ("a", &constant_answer_script(wrong, "0")),
                ("b", &constant_answer_script("1", "1")),
            ],
            "--repeat 5",
        );
        let run = output.exits(1).json();
        assert_eq!(column(&run["sentences"], "parses"), ["1"; 3]);
        assert_eq!(column(&run["grid"]["columns"], "wrong"), ["0", "3", "0"]);
        assert_eq!(run["grid"]["fastest"], "b");
    }
}

#[test]
fn an_external_parser_that_gives_no_count_cannot_be_the_fastest() {
    let run = compare_parsers(&[("a", &constant_answer_script("?", "1"))], "--repeat 1")
        .1
        .exits(0)
        .json();
    assert_eq!(statuses(&run), ["parsed"; 3]);
    assert_eq!(run["grid"]["tied_for_fastest"], json!([]));
}

#[test]
fn a_failed_external_parser_is_reported_and_the_run_continues() {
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
        let (_, output) = compare_parsers(
            &[("a", &script), ("b", &constant_answer_script("1", "1"))],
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
fn an_external_parser_that_hangs_is_killed_with_its_child_processes() {
    let _transcript = Transcript::start();
    let script = "read line; echo 1; sleep 100 & echo $! > pid; wait";
    let (folder, output) = compare_parsers(&[("a", script)], "--repeat 1 --timeout 0.5");
    let run = output.exits(0).snapshot_stderr().json();
    assert_eq!(statuses(&run), ["parsed", "timeout", "not-tried"]);
    // The process may be a zombie, so its entry in /proc may still exist.
    let state = folder.shell("sleep 0.2; cat /proc/$(cat pid)/status").out;
    assert!(!state.contains("sleeping"), "{state}");
}

#[test]
fn an_external_parser_that_changes_its_answer_is_stopped() {
    let _transcript = Transcript::start();
    let script = "for count in 1 1 1 1 7 1 1; do read line; echo $count; done";
    compare_parsers(&[("a", script)], "--repeat 3")
        .1
        .stderr_has("c.txt:2")
        .snapshot_stderr();
}

#[test]
fn an_external_parser_can_be_given_only_on_the_command_line() {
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
        folder.write("a.sh", constant_answer_script(count, "9"));
        let run = folder.run("eval g.cfg c.txt --repeat 1 --external \"a=sh a.sh\"");
        run.exits(status)
            .json_has("/grid/columns/1/overstates_time", true);
    }
}

#[test]
fn an_external_parser_stops_when_parsewright_is_killed() {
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
