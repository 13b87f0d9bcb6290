//! Tests of the features for continuous integration: projects, baselines, gates, shards, `diff` and
//! report formats.
//!
//! A baseline is a saved run with which a new run is compared. A gate is a threshold that a run
//! must meet. A shard is one of N parts of a run, which are evaluated separately and then merged.

use serde_json::json;

use crate::data::data;
use crate::evaluation::DOG_GRAMMAR;
use crate::support::{Folder, Output, column, repository_path};
use crate::transcript::{Transcript, snapshot_text};

#[test]
fn a_new_project_passes_and_init_overwrites_nothing() {
    let _transcript = Transcript::start();
    let folder = Folder::project();
    folder.run("check --deny-warnings").exits(0);
    folder
        .run("eval")
        .exits(0)
        .has_no_changes()
        .json_has("/summary/known_failures", 1)
        .snapshot();
    let baseline = folder.read("baseline.jsonl");
    folder.run("eval --save baseline.jsonl").exits(0);
    assert_eq!(folder.read("baseline.jsonl"), baseline);
    folder.write("grammar.cfg", "S -> 'mine'");
    folder
        .run("init")
        .exits(2)
        .has_code("file-exists")
        .snapshot();
    folder
        .run("eval --save suite.txt")
        .exits(2)
        .has_code("unwritable-file")
        .snapshot();
    assert_eq!(folder.read("grammar.cfg"), "S -> 'mine'");
}

#[test]
fn a_lost_sentence_is_named_in_every_format() {
    let _transcript = Transcript::start();
    let folder = Folder::project();
    folder.edit("grammar.cfg", "VP -> Vi\n", "");
    let text = folder
        .run("eval --report junit=j.xml --report sarif=s.json --report markdown=m.md --report github=g.txt")
        .exits(1);
    text.has_changes("lost", 2)
        .stdout_has_values(&[
            "suite.txt:4: the dog barks",
            "1",
            "suite.txt:11: the cat sleeps in the park",
        ])
        .snapshot();
    let junit = folder.read("j.xml");
    assert!(
        junit.contains(r#"tests="8" skipped="1" failures="2""#)
            && junit.contains(r#"<testsuite name="attachment""#),
        "{junit}"
    );
    assert!(
        junit
            .split("<testcase")
            .any(|case| case.contains("the dog barks") && case.contains("<failure"))
    );
    assert!(
        folder
            .read("g.txt")
            .starts_with("::error file=suite.txt,line=4,title=sentence-lost::the dog barks")
    );
    assert!(
        folder
            .read("g.txt")
            .contains("::warning file=grammar.cfg,line=16,col=1,title=unreachable-category::")
    );
    assert!(folder.read("m.md").contains("- suite.txt:4: the dog barks"));
    snapshot_text("m.md", &folder.read("m.md"));
    let sarif: serde_json::Value = serde_json::from_str(&folder.read("s.json")).unwrap();
    let location = &sarif["runs"][0]["results"][1]["locations"][0]["physicalLocation"];
    assert_eq!(
        (
            &location["artifactLocation"]["uri"],
            &location["region"]["startLine"]
        ),
        (&json!("suite.txt"), &json!(11))
    );
    folder.write("grammar.cfg", "S -> 'a");
    folder
        .run("eval --format github")
        .exits(2)
        .stdout_has("::error file=grammar.cfg,line=1,col=6,title=syntax::");
}

#[test]
fn reordering_changes_nothing_and_inserting_changes_one_line() {
    let _transcript = Transcript::start();
    let folder = Folder::project();
    let before = folder.read("baseline.jsonl");
    folder.edit("suite.txt", "[clauses]\n", "[clauses]\nKim barks\n");
    folder
        .run("eval --save new.jsonl")
        .exits(0)
        .has_changes("added", 1)
        .snapshot();
    let new = folder.read("new.jsonl");
    assert_eq!(
        new.lines()
            .skip(1)
            .filter(|line| !before.contains(line))
            .count(),
        1
    );
    assert!(!new.contains("seconds") && !new.contains(folder.root().to_str().unwrap()));
    let suite = folder.read("suite.txt");
    folder.write(
        "suite.txt",
        suite.lines().rev().collect::<Vec<_>>().join("\n"),
    );
    folder
        .run("eval --baseline new.jsonl")
        .exits(0)
        .has_no_changes();
}

#[test]
fn every_kind_of_change_is_listed() {
    let _transcript = Transcript::start();
    let folder = Folder::with(&[
        (
            "old.cfg",
            "S -> A [0.5] | B [0.3] | 'lost' [0.1] | 'fixed' [0.1]\nA -> 'tree' [0.4] | 'less' [0.2] | 'more' [0.2] | 'gold' [0.2]\nB -> 'tree' [0.5] | 'less' [0.5]",
        ),
        (
            "new.cfg",
            "S -> A [0.1] | B [0.7] | 'gained' [0.1] | 'over' [0.1]\nA -> 'tree' [0.4] | 'less' [0.4] | 'more' [0.2]\nB -> 'tree' [0.5] | 'more' [0.01] | 'gold' [0.49]",
        ),
        (
            "c/suite.csv",
            "id,sentence\n1,lost\n2,gained\n3,*over\n4,*fixed\n5,tree\n6,less\n7,more\n8,gone\n9,tree tree",
        ),
        ("c/trees.ptb", "(S (A gold))"),
    ]);
    folder.run("eval old.cfg c --save old.jsonl");
    folder.edit("c/suite.csv", "8,gone\n9,tree tree", "10,fresh\n9,renamed");
    let output = folder
        .run("eval new.cfg c --baseline old.jsonl --ignore-case --format json")
        .exits(1);
    let changes = &output.json()["baseline"];
    let kinds = [
        "lost",
        "gained",
        "newly_overgenerated",
        "newly_rejected",
        "gold_lost",
        "tree_changed",
        "less_ambiguous",
        "more_ambiguous",
        "added",
        "removed",
    ];
    assert_eq!(
        kinds.map(|kind| column(&changes[kind], "sentence").join("+")),
        [
            "lost",
            "gained",
            "*over",
            "*fixed",
            "gold",
            "tree+less+gold",
            "less",
            "more",
            "fresh",
            "gone"
        ]
    );
    let [option] = &changes["other_options"].as_array().unwrap()[..] else {
        panic!("{changes}");
    };
    assert!(option.as_str().unwrap().contains("--ignore-case"));
    snapshot_text("the changed option", option.as_str().unwrap());
    folder
        .run("diff old.cfg new.cfg c")
        .exits(1)
        .json_has_length("/rules/added", 4)
        .json_has_length("/rules/removed", 4)
        .json_has_length("/rules/reweighted", 3)
        .stdout_has("- (A tree)) + (B tree))")
        .has_changes("gold_lost", 1)
        .snapshot();
}

#[test]
fn each_gate_passes_and_fails_at_its_threshold() {
    let _transcript = Transcript::start();
    let folder = Folder::of(
        DOG_GRAMMAR,
        "the dog barks\nthe dog saw a dog in the park\ndog\n*the dog saw\n*saw\n",
    );
    folder.run("eval g.cfg c.txt --save base.jsonl").exits(1);
    let gated =
        |gate: &str| folder.run(&format!("eval g.cfg c.txt --max-overgeneration 50 {gate}"));
    for (passing_gate, failing_gate, values) in [
        (
            "--min-coverage 66",
            "--min-coverage 67",
            &["--min-coverage", "66.67%", "2", "3", "67"][..],
        ),
        (
            "",
            "--max-overgeneration 49",
            &["--max-overgeneration", "50.00%", "1", "2", "49"],
        ),
        (
            "--max-parses 2",
            "--max-parses 1",
            &["--max-parses", "2", "1", "c.txt:2"],
        ),
        ("--min-rule-coverage 100", "--min-f1 0", &["--min-f1"]),
    ] {
        gated(passing_gate).exits(0);
        gated(failing_gate)
            .exits(1)
            .stdout_has_values(values)
            .snapshot();
    }
    gated("--format junit --min-coverage 99")
        .exits(1)
        .stderr_has("--min-coverage")
        .stdout_has(r#"failures="1""#)
        .snapshot_stderr();
    gated("--baseline base.jsonl --max-steps-growth 0").exits(0);
    gated("--max-steps-growth 0")
        .exits(2)
        .stderr_has("--baseline")
        .snapshot();
    folder.edit(
        "g.cfg",
        "NP -> Det N |",
        "X -> Det\nNP -> X N 'x' | X N PP 'x' | Det N |",
    );
    gated("--baseline base.jsonl --max-steps-growth 1")
        .exits(1)
        .stdout_has_values(&["--max-steps-growth", "+"])
        .snapshot();
    gated("--min-rule-coverage 100")
        .exits(1)
        .stdout_has_values(&["--min-rule-coverage", "82.35%", "14", "17"])
        .snapshot();
    let toy = |gate| {
        folder.run(&format!(
            "eval \"{}\" \"{}\" {gate}",
            repository_path("corpora/toy/grammar.pcfg"),
            repository_path("corpora/toy/trees.ptb")
        ))
    };
    toy("--min-f1 94").exits(0);
    toy("--min-f1 95")
        .exits(1)
        .stdout_has_values(&["--min-f1", "94.74"]);
}

#[test]
fn a_gate_fails_without_judged_sentences_or_after_timeouts() {
    let _transcript = Transcript::start();
    Folder::of(DOG_GRAMMAR, "?the dog barks\n")
        .run("eval g.cfg c.txt --min-coverage 0")
        .exits(1)
        .json_has("/gates/0/passed", false)
        .snapshot();
    Folder::of(DOG_GRAMMAR, "# no sentences\n")
        .run("eval g.cfg c.txt --min-coverage 0")
        .exits(2);
    Folder::of(DOG_GRAMMAR, "*the dog the\n")
        .run("eval g.cfg c.txt --max-overgeneration 50 --max-steps 1")
        .exits(1)
        .json_has("/summary/starred_undecided", 1)
        .snapshot();
}

#[test]
fn a_known_failure_is_reported_when_it_starts_to_pass() {
    let _transcript = Transcript::start();
    let folder = Folder::of(
        DOG_GRAMMAR,
        "TODO: dog barks\nTODO: *the dog saw\nTODO: 2 : the dog barks\n",
    );
    folder
        .run("eval g.cfg c.txt")
        .exits(0)
        .json_has("/summary/known_failures", 3)
        .json_has("/summary/now_passing/count", 0)
        .snapshot();
    folder.write("c.txt", "TODO: the dog barks\n");
    folder
        .run("eval g.cfg c.txt")
        .exits(0)
        .json_has("/summary/now_passing/count", 1)
        .stdout_has("c.txt:1")
        .snapshot();
}

#[test]
fn project_paths_are_relative_to_the_project_and_flags_override_its_options() {
    let _transcript = Transcript::start();
    let settings = "grammar = \"g/g.cfg\"\ncorpora = [\"g/c.txt\"]\nallow = [\"unreachable-category\"]\n\
        [options]\nignore_case = true\nstart = [\"NP\"]\ndeny-warnings = true\n[gates]\nmin-coverage = 50.0\n[reports]\ncsv = \"out.csv\"\n";
    let folder = Folder::with(&[
        ("parsewright.toml", settings),
        ("g/g.cfg", &DOG_GRAMMAR.replace("; ", "\n")),
        ("g/c.txt", "The Dog\na dog barks\nbarks\na park\n"),
    ]);
    let mut below = folder.command("eval");
    below.current_dir(folder.path("g"));
    Output::of(below, b"")
        .exits(0)
        .stdout_has("50.0% (2/4)")
        .stderr_is_empty();
    assert!(folder.read("out.csv").starts_with("file,line"));
    folder.run("check").exits(0);
    folder
        .run("check --no-project g/g.cfg --start NP --deny-warnings")
        .exits(1);
    folder
        .run("eval --start S")
        .exits(1)
        .stdout_has("25.0% (1/4)");
    folder.run("eval --start S --min-coverage 25").exits(0);
    folder
        .run("eval g/g.cfg g/c.txt")
        .exits(0)
        .json_has_length("/gates", 0)
        .snapshot();
    for (from, to, location, values) in [
        ("grammar =", "grammer =", "toml:1:1", &["`grammar`"][..]),
        (
            "min-coverage",
            "min-covrage",
            "toml:9:1",
            &["`min-coverage`"],
        ),
        ("ignore_case = true", "min-f1 = 1", "toml:5:1", &["[gates]"]),
        ("50.0", "150", "toml:9:16", &["help", "0", "100"]),
        (
            "\"unreachable-category\"",
            "\"unreachable\"",
            "toml:3:9",
            &["`allow`"],
        ),
        ("[gates]", "[gates", "toml:8:", &[]),
    ] {
        folder.write("parsewright.toml", settings.replace(from, to));
        folder
            .run("eval")
            .exits(2)
            .stderr_has(location)
            .has_code("bad-project")
            .stderr_has_values(values)
            .snapshot();
    }
    Folder::new()
        .run("eval")
        .exits(2)
        .stderr_has("parsewright init")
        .snapshot();
}

/// Asserts that merging three shards gives the same results as running the `eval` command once.
fn assert_merged_shards_match_single_run(folder: &Folder, eval: &str) {
    folder.run(&format!("{eval} --save whole.jsonl"));
    for shard in 1..=3 {
        folder.run(&format!(
            "{eval} --shard {shard}/3 --jobs {shard} --save {shard}.jsonl"
        ));
    }
    let merged = folder.json("merge 3.jsonl 1.jsonl 2.jsonl --save merged.jsonl");
    assert_eq!(folder.read("merged.jsonl"), folder.read("whole.jsonl"));
    let single = folder.json(eval);
    for figure in [
        "sentences",
        "coverage",
        "overgeneration",
        "f1",
        "gold_licensed",
        "by_length",
        "labels",
    ] {
        assert_eq!(merged["summary"][figure], single["summary"][figure]);
    }
    assert_eq!(
        column(&merged["sentences"], "line"),
        column(&single["sentences"], "line")
    );
}

#[test]
fn merged_shards_equal_a_single_run_and_mismatched_shards_are_rejected() {
    let _transcript = Transcript::start();
    let folder = Folder::new();
    let eval = format!(
        "eval \"{}\" \"{}\"",
        repository_path("corpora/toy/grammar.pcfg"),
        repository_path("corpora/toy")
    );
    assert_merged_shards_match_single_run(&folder, &eval);
    folder
        .run("merge 1.jsonl 3.jsonl")
        .exits(2)
        .has_code("shard-mismatch")
        .stderr_has("2/3")
        .snapshot();
    folder
        .run("merge 1.jsonl 2.jsonl 2.jsonl 3.jsonl")
        .exits(2)
        .has_code("shard-mismatch")
        .stderr_has("2/3")
        .snapshot();
    folder
        .run("merge 1.jsonl whole.jsonl")
        .exits(2)
        .has_code("shard-mismatch")
        .snapshot();
    folder
        .run("merge 1.jsonl 2.jsonl 3.jsonl --min-coverage 95")
        .exits(1);
    for other in [
        eval.replace("toy/grammar.pcfg", "english/grammar.cfg"),
        format!("{eval} --exact"),
        eval.replace("toy\"", "toy/suite.txt\""),
    ] {
        folder.run(&format!("{other} --shard 2/3 --save 2.jsonl"));
        folder
            .run("merge 1.jsonl 2.jsonl 3.jsonl")
            .exits(2)
            .has_code("shard-mismatch")
            .snapshot();
    }
}

#[test]
#[ignore = "needs PARSEWRIGHT_DATA"]
fn three_merged_shards_of_a_treebank_equal_a_single_run() {
    let folder = Folder::new();
    folder
        .run(&format!(
            "induce {} --unknown simple -o g.pcfg",
            data("treebanks/gum/train")
        ))
        .exits(0);
    assert_merged_shards_match_single_run(
        &folder,
        &format!("eval g.pcfg {}", data("treebanks/gum/dev")),
    );
}

/// Never regenerate the fixture. It represents the files that users have in their repositories.
#[test]
fn a_saved_run_in_format_1_is_read_without_loss() {
    let _transcript = Transcript::start();
    let fixture =
        std::fs::read_to_string(repository_path("tests/fixtures/run-format-1.jsonl")).unwrap();
    let folder = Folder::with(&[("run.jsonl", &fixture)]);
    let run = folder.json("merge run.jsonl --save again.jsonl");
    assert_eq!(folder.read("again.jsonl"), fixture);
    assert_eq!(
        column(&run["sentences"], "status"),
        [
            "parsed",
            "parsed",
            "no-parse",
            "unknown-words",
            "parsed",
            "too-long",
            "timeout",
            "parsed"
        ]
    );
    assert_eq!(
        column(&run["sentences"], "parses"),
        [
            "2",
            "1.234567890e57",
            "0",
            "0",
            "infinite",
            "null",
            "null",
            "1"
        ]
    );
    assert_eq!(
        (
            &run["summary"]["f1"],
            &run["summary"]["known_failures"],
            &run["options"]["max-length"]
        ),
        (&json!(100.0), &json!(1), &json!("5"))
    );

    folder.write("run.jsonl", fixture.replace("\"format\":1", "\"format\":2"));
    folder
        .run("merge run.jsonl")
        .exits(2)
        .has_code("newer-format")
        .snapshot();
    folder.write(
        "run.jsonl",
        fixture.lines().take(4).collect::<Vec<_>>().join("\n"),
    );
    folder
        .run("merge run.jsonl")
        .exits(2)
        .has_code("bad-run")
        .stderr_has_values(&["8"])
        .snapshot();
}

#[test]
fn diff_finds_the_shortest_difference_and_never_claims_equivalence() {
    let _transcript = Transcript::start();
    let folder = Folder::with(&[
        ("old.cfg", "S -> 'a' S 'b' | 'a' 'b'"),
        ("same.cfg", "S  →  \"a\" \"b\"\nS -> 'a' S 'b'"),
        ("new.cfg", "S -> 'a' 'b' | 'a' 'a' 'b' 'b' | 'b' 'a' 'b'"),
    ]);
    folder
        .run("diff old.cfg same.cfg")
        .exits(0)
        .json_has_length("/rules/added", 0)
        .json_has_length("/rules/removed", 0)
        .json_has_length("/only_old/sentences", 0)
        .json_has_length("/only_new/sentences", 0)
        .json_has("/only_old/searched_up_to", 8)
        .json_has("/only_old/exhaustive", false)
        .snapshot();
    let found = folder.json("diff old.cfg new.cfg --max-length 6");
    assert_eq!(
        (
            &found["only_old"]["sentences"],
            &found["only_new"]["sentences"]
        ),
        (
            &json!([["a", "a", "a", "b", "b", "b"]]),
            &json!([["b", "a", "b"]])
        )
    );
}
