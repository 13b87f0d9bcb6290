//! Tests of output files: inputs are never overwritten, open streams are appended to, and the
//! reports of a failed run show the error.
#![cfg(unix)]

use crate::support::Folder;
use crate::transcript::Transcript;

const TREE: &str = "(S (N a))\n";
const FILES: [(&str, &str); 6] = [
    ("g.cfg", "S -> N\n%include \"lex/n.cfg\"\n"),
    ("lex/n.cfg", "N -> 'a'\n"),
    ("su/a.txt", "a\n"),
    ("su/deep/b.txt", "a\n"),
    ("tb/a.mrg", TREE),
    ("b.mrg", TREE),
];

#[test]
fn no_command_writes_over_a_file_that_it_read() {
    let _transcript = Transcript::start();
    let folder = Folder::with(&FILES);
    folder
        .shell("ln -s b.mrg soft && ln b.mrg hard && ln -s su link")
        .exits(0);
    folder.run("eval g.cfg su --save base.jsonl").exits(0);
    folder
        .run("eval g.cfg su --shard 1/1 --save shard.jsonl")
        .exits(0);
    let runs = [folder.read("base.jsonl"), folder.read("shard.jsonl")];
    for call in [
        "eval g.cfg su --save su/a.txt",
        "eval g.cfg su -o link/deep/../deep/b.txt",
        "eval g.cfg link --trees-out \"$PWD/su/a.txt\"",
        "eval g.cfg su --report junit=lex/n.cfg",
        "eval g.cfg su --baseline base.jsonl --report json=./base.jsonl",
        "eval g.cfg su --baseline base.jsonl --shard 1/2 --save base.jsonl",
        "eval g.cfg - --save su/a.txt < su/a.txt",
        "eval missing.cfg su --report junit=su/a.txt 2>&1 | grep -q 'no such file' && parsewright eval g.cfg su -o g.cfg",
        "merge shard.jsonl --save shard.jsonl",
        "merge shard.jsonl --baseline base.jsonl -o base.jsonl",
        "induce tb -o tb/a.mrg",
        "induce b.mrg -o soft",
        "induce soft -o hard",
        "trees convert b.mrg --to sentences -o b.mrg",
        "trees convert - -o b.mrg < b.mrg",
        "trees convert b.mrg >> b.mrg",
        "convert g.cfg --to nltk -o g.cfg",
        "convert g.cfg --to cnf -o lex/n.cfg",
        "convert g.cfg --to nltk -o /dev/stdout >> g.cfg",
        "convert g.cfg --to nltk -o /dev/fd/3 3>> g.cfg",
    ] {
        let output = folder.shell(&format!("set +o pipefail; parsewright {call}"));
        assert!(
            output.status == 2 && output.err.contains("[unwritable-file]"),
            "{call}: {output:?}"
        );
        // An absolute path differs from run to run.
        if !output.err.contains(folder.root().to_str().unwrap()) {
            output.snapshot();
        }
        for (name, text) in FILES {
            assert_eq!(folder.read(name), text, "{call}");
        }
        assert_eq!(
            [folder.read("base.jsonl"), folder.read("shard.jsonl")],
            runs,
            "{call}"
        );
    }
    assert_eq!(folder.shell("find . -name '.parsewright*'").out, "");
    // The shell makes this file before the folder is read.
    folder.shell("parsewright induce tb > tb/new.txt").exits(0);
    assert!(folder.read("tb/new.txt").contains("S -> N"));
}

#[test]
fn an_output_cannot_overwrite_the_project_file_or_another_output() {
    let _transcript = Transcript::start();
    let folder = Folder::project();
    let (settings, baseline) = (
        folder.read("parsewright.toml"),
        folder.read("baseline.jsonl"),
    );
    folder
        .run("eval -o parsewright.toml")
        .exits(2)
        .has_code("unwritable-file")
        .snapshot();
    folder
        .run("merge baseline.jsonl -o parsewright.toml")
        .exits(2)
        .has_code("unwritable-file")
        .snapshot();
    folder
        .run("eval --accept --report csv=baseline.jsonl")
        .exits(2)
        .has_code("unwritable-file")
        .snapshot();
    folder
        .run("eval --report csv=r --report junit=./r")
        .exits(2)
        .has_code("unwritable-file")
        .snapshot();
    assert_eq!(
        (
            folder.read("parsewright.toml"),
            folder.read("baseline.jsonl")
        ),
        (settings, baseline)
    );
}

#[test]
fn a_projects_files_are_safe_even_when_they_are_not_read() {
    let _transcript = Transcript::start();
    let folder = Folder::project();
    folder.write(
        "grammar.cfg",
        folder.read("grammar.cfg") + "%include \"lex.cfg\"\n",
    );
    folder.write("lex.cfg", "N -> 'bird'\n");
    let names = ["grammar.cfg", "lex.cfg", "suite.txt"];
    let before = names.map(|name| folder.read(name));
    for name in names {
        folder
            .run(&format!("merge baseline.jsonl --save {name}"))
            .exits(2)
            .has_code("unwritable-file")
            .snapshot();
    }
    for command in ["convert --to cnf", "train"] {
        for name in ["suite.txt", "baseline.jsonl"] {
            folder
                .run(&format!("{command} -o {name}"))
                .exits(2)
                .has_code("unwritable-file")
                .snapshot();
        }
    }
    folder.write("parsewright.toml", "<<<<<<< HEAD\ngrammar = \n");
    for name in names {
        folder
            .run(&format!("eval --report junit={name}"))
            .exits(2)
            .has_code("bad-project")
            .snapshot();
    }
    assert_eq!(names.map(|name| folder.read(name)), before);
}

#[test]
fn a_report_path_that_collides_with_stdout_or_a_corpus_folder_is_reported() {
    let _transcript = Transcript::start();
    let folder = Folder::with(&FILES);
    folder
        .shell("parsewright eval g.cfg su --report junit=y > y")
        .exits(2)
        .has_code("unwritable-file")
        .snapshot();
    folder
        .shell("parsewright eval g.cfg su --report junit=/dev/stdout > y")
        .exits(0);
    folder
        .run("eval g.cfg su --save su/run.jsonl --report junit=su/.r.xml")
        .exits(0)
        .stderr_is_empty();
    folder
        .run("eval g.cfg su --report junit=su/deep/r.xml")
        .exits(0)
        .stderr_has("su/deep/r.xml")
        .snapshot();
}

#[test]
fn output_is_appended_to_an_open_stream() {
    let folder = Folder::with(&FILES);
    folder.write("bad.txt", "*a\n");
    folder
        .shell("ln -s /dev/stdout out && mkfifo pipe")
        .exits(0);
    for (call, expected) in [
        (
            "parsewright convert g.cfg --to nltk -o /dev/stdout >> log",
            "S -> N",
        ),
        (
            "parsewright convert g.cfg --to nltk -o out >> log",
            "S -> N",
        ),
        (
            "parsewright convert g.cfg --to nltk -o log >> log",
            "S -> N",
        ),
        ("parsewright induce tb -o /proc/self/fd/1 >> log", "S -> N"),
        ("parsewright trees convert tb -o /dev/fd/7 7>> log", TREE),
        (
            "parsewright eval g.cfg bad.txt --report github=/dev/stderr 2>> log || true",
            "::error file=bad.txt",
        ),
        (
            "cat pipe >> log & parsewright eval g.cfg su --report csv=pipe; wait",
            "file,line",
        ),
    ] {
        folder.write("log", "earlier\n");
        folder.shell(&format!("{call}; echo later >> log")).exits(0);
        let log = folder.read("log");
        assert!(
            log.starts_with("earlier\n") && log.contains(expected) && log.ends_with("later\n"),
            "{call}: {log}"
        );
    }
}

#[test]
fn a_closed_pipe_is_no_error_and_hides_no_failure() {
    let words: Vec<String> = (0..20_000).map(|n| format!("'w{n}'")).collect();
    let folder = Folder::of(
        &format!("S -> {}", words.join(" | ")),
        &"*w1\n".repeat(5000),
    );
    let output = folder
        .shell("parsewright convert g.cfg --to nltk -o /dev/stdout | head -1")
        .exits(0);
    assert_eq!(output.err, "");
    folder
        .shell("parsewright eval g.cfg c.txt --report json=/dev/stdout | head -c 1")
        .exits(1)
        .stderr_is_empty();
}

#[test]
fn output_follows_a_symlink_even_if_its_target_does_not_exist() {
    let folder = Folder::with(&FILES);
    folder
        .shell("ln -s lex/new.cfg link && parsewright induce tb -o link && test -L link")
        .exits(0);
    assert!(folder.read("lex/new.cfg").contains("S -> N"));
}

const FORMATS: [&str; 9] = [
    "text", "json", "csv", "markdown", "html", "junit", "sarif", "github", "lcov",
];

#[test]
fn every_report_shows_the_error_and_not_the_earlier_pass() {
    let _transcript = Transcript::start();
    let reports: String = FORMATS
        .iter()
        .map(|format| format!(" --report {format}=r.{format}"))
        .collect();
    for (file, broken, code) in [
        ("grammar.cfg", "S -> 'a", "syntax"),
        ("suite.txt", "?\n", "bad-sentence"),
        ("baseline.jsonl", "nonsense\n", "bad-run"),
        ("parsewright.toml", "grammer = 1\n", "bad-project"),
    ] {
        let folder = Folder::project();
        let call = format!("eval --save run.jsonl --format junit -o main.xml{reports}");
        folder.run(&call).exits(0);
        let saved = folder.read("run.jsonl");
        folder.write(file, broken);
        folder.run(&call).exits(2).has_code(code).snapshot();
        let error: serde_json::Value = folder.read("r.json").parse().unwrap();
        let message = error["diagnostics"][0]["message"].as_str().unwrap();
        // Each format escapes punctuation in its own way.
        let longest_phrase = message
            .split(|c: char| c.is_ascii_punctuation())
            .max_by_key(|part| part.len())
            .unwrap()
            .trim();
        for format in FORMATS {
            let report = folder.read(&format!("r.{format}"));
            assert!(
                report.contains(longest_phrase) && report.contains(file),
                "{format}: {report}"
            );
        }
        assert!(
            folder.read("main.xml").contains(r#"tests="1""#)
                && folder.read("main.xml").contains("<error")
        );
        assert_eq!(folder.read("run.jsonl"), saved);
    }
}

#[test]
fn the_reports_of_a_broken_project_file_or_merge_show_the_error() {
    let _transcript = Transcript::start();
    let folder = Folder::project();
    let settings = folder.read("parsewright.toml") + "[reports]\njunit = \"r.xml\"\n";
    for (from, to) in [
        ("max-parses", "max-parse"),
        ("allow = []", "allow = \""),
        ("# Paths", "<<<<<<< HEAD"),
        ("txt\"]", "txt\""),
    ] {
        folder.write("parsewright.toml", &settings);
        folder.run("eval").exits(0);
        folder.edit("parsewright.toml", from, to);
        folder.run("eval").exits(2);
        assert!(folder.read("r.xml").contains("bad-project"), "{to}");
    }
    folder.write("parsewright.toml", &settings);
    folder
        .run("eval --shard 1/2 --save 1.jsonl")
        .exits(0)
        .stderr_has("parsewright merge")
        .json_has("/baseline", serde_json::Value::Null)
        .snapshot_stderr();
    folder.run("merge 1.jsonl").exits(2).snapshot();
    assert!(folder.read("r.xml").contains("shard-mismatch"));
}
