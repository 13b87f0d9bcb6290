//! Tests of how the program works with other tools: git repositories, GitHub Actions, and shells
//! that do not expand wildcards.

use crate::support::Folder;
use crate::transcript::Transcript;

const WORKFLOW: &str = ".github/workflows/grammar.yml";

fn repository() -> Folder {
    Folder::with(&[(".git/HEAD", "ref: refs/heads/main\n")])
}

/// Returns the values of a key in a workflow file, with any quotes kept.
fn values(workflow: &str, key: &str) -> Vec<String> {
    let prefix = format!("{key}: ");
    let lines = workflow.lines();
    lines
        .filter_map(|line| line.trim().strip_prefix(&prefix))
        .map(str::to_owned)
        .collect()
}

#[test]
fn init_puts_the_workflow_at_the_root_of_the_repository() {
    for (command, project, written) in [
        ("parsewright init grammar", "grammar", "grammar"),
        ("parsewright init", ".", "."),
        ("parsewright init a/b/", "a/b", "a/b"),
        ("mkdir a && cd a && parsewright init", "a", "a"),
        ("mkdir a && cd a && parsewright init ../b", "b", "b"),
        ("parsewright init \"$PWD/a\"", "a", "a"),
        (
            "mkdir -p a/b && ln -s a/b c && parsewright init c",
            "a/b",
            "a/b",
        ),
        ("parsewright init 'no: #1'", "no: #1", "\"no: #1\""),
        ("parsewright init 2024", "2024", "\"2024\""),
    ] {
        let folder = repository();
        folder.shell(command).exits(0).stdout_has(WORKFLOW);
        let directories = values(&folder.read(WORKFLOW), "working-directory");
        assert_eq!(directories, [written; 2], "{command}");
        assert!(folder.path(project).join("parsewright.toml").is_file());
        assert_eq!(
            folder.path(project).join(".github").exists(),
            project == "."
        );
    }
}

#[test]
fn init_gives_a_second_grammar_its_own_workflow_and_overwrites_nothing() {
    let _transcript = Transcript::start();
    // In a git work tree or a submodule, `.git` is a file.
    let folder = Folder::with(&[(".git", "gitdir: elsewhere\n")]);
    folder.run("init english").exits(0);
    folder.run("init languages/german").exits(0);
    let second = ".github/workflows/grammar-languages-german.yml";
    assert_eq!(
        values(&folder.read(WORKFLOW), "working-directory")[0],
        "english"
    );
    assert_eq!(
        values(&folder.read(second), "working-directory")[0],
        "languages/german"
    );
    folder
        .run("init languages-german")
        .exits(2)
        .stderr_has(second)
        .snapshot();
    assert!(!folder.path("languages-german").exists());
}

#[test]
fn init_outside_a_repository_keeps_the_workflow_in_the_project() {
    let _transcript = Transcript::start();
    let folder = Folder::new();
    folder.run("init grammar").exits(0).snapshot();
    let workflow = folder.read(&format!("grammar/{WORKFLOW}"));
    assert_eq!(values(&workflow, "working-directory"), ["."; 2]);
    assert!(!folder.path(".github").exists());
}

#[test]
fn the_starter_workflow_records_where_to_find_the_wheels() {
    for (flags, source) in [
        ("", "wheels"),
        (
            "--wheels https://example.org/w/",
            "\"https://example.org/w/\"",
        ),
    ] {
        let folder = repository();
        folder.run(&format!("init {flags}")).exits(0);
        let workflow = folder.read(WORKFLOW);
        assert_eq!(values(&workflow, "WHEELS"), [source]);
        assert!(!workflow.contains("${{"), "{workflow}");
    }
}

#[test]
fn init_writes_the_wheel_folder_from_the_root_of_the_repository() {
    let _transcript = Transcript::start();
    let init = |folder: &Folder, flags: &str| {
        folder.shell(&format!(
            "mkdir a vendor && cd a && parsewright init {flags}"
        ))
    };
    for (flags, source) in [
        ("", "wheels"),
        ("--wheels ../wheels", "wheels"),
        ("b --wheels ./dist/", "a/dist"),
        ("--wheels \"$PWD/dist\"", "a/dist"),
        ("--wheels ..", "."),
        ("--wheels vendor", "vendor"),
    ] {
        let folder = repository();
        init(&folder, flags).exits(0);
        assert_eq!(
            values(&folder.read(WORKFLOW), "WHEELS"),
            [source],
            "{flags}"
        );
    }
    let folder = repository();
    init(&folder, "--wheels ../../wheels")
        .exits(2)
        .has_code("usage")
        .snapshot();
    assert!(!folder.path(WORKFLOW).exists());
}

#[test]
fn wildcards_in_a_list_of_files_are_expanded_without_a_shell() {
    let _transcript = Transcript::start();
    let folder = Folder::of("S -> 'a' | 'a' S", "a\na a\na a a\n");
    folder.run("eval g.cfg c.txt --save whole.jsonl").exits(0);
    folder.write("[1]/more.txt", "a a a a\n");
    for k in 1..=2 {
        let shard = format!("eval g.cfg c.txt --shard {k}/2 --save [1]/shard-{k}.jsonl");
        folder.run(&shard).exits(0);
    }
    for pattern in ["[1]/shard-*.jsonl", "*/shard-?.jsonl"] {
        folder
            .run(&format!("merge {pattern} --save merged.jsonl"))
            .exits(0);
        assert_eq!(folder.read("merged.jsonl"), folder.read("whole.jsonl"));
    }
    folder
        .run("merge none-*.jsonl")
        .exits(2)
        .stderr_has("none-*.jsonl")
        .snapshot();
    assert_eq!(
        folder.json("eval g.cfg *.txt */*.txt")["summary"]["sentences"],
        4
    );
    folder.write("t1.ptb", "(S (A a))\n");
    folder.write("t2.ptb", "(S (A b))\n");
    folder
        .run("trees convert t?.ptb")
        .exits(0)
        .stdout_has("(A a)")
        .stdout_has("(A b)");
}

#[test]
fn a_sentence_or_an_existing_file_is_not_a_wildcard() {
    let folder = Folder::of("S -> '*' | 'a'", "a\na\n");
    folder.run("parse g.cfg *").exits(0).stdout_lacks("c.txt");
    folder.write("*.txt", "a\n");
    assert_eq!(folder.json("eval g.cfg *.txt")["summary"]["sentences"], 1);
}

#[test]
fn a_hard_link_to_an_input_is_not_written_over() {
    let _transcript = Transcript::start();
    let folder = Folder::of("S -> 'a'", "a\n");
    std::fs::hard_link(folder.path("c.txt"), folder.path("link.out")).unwrap();
    let output = folder.run("eval g.cfg c.txt -o link.out");
    output.exits(2).has_code("unwritable-file").snapshot();
    assert_eq!(folder.read("link.out"), "a\n");
}

#[test]
fn a_shard_says_that_its_gates_wait_for_the_merge() {
    let _transcript = Transcript::start();
    let folder = Folder::of("S -> 'a'", "b\nb\n");
    let shard = "eval g.cfg c.txt --shard 1/2 --save part.jsonl";
    folder.run(shard).exits(0).stderr_is_empty().snapshot();
    let gated = folder.run(&format!("{shard} --min-coverage 100"));
    gated.exits(0).stderr_has("parsewright merge").snapshot();
}
