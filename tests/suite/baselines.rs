//! Tests of baselines: how sentences are matched, unchecked sentences, `--accept`, and reports for
//! CI.
//!
//! A baseline is a saved run with which a new run is compared. Every sentence that passed in the
//! baseline must still pass. Such a sentence is "lost" if it no longer parses, and "unchecked" if
//! the new run did not test it. A gate is a threshold that a run must meet.

use serde_json::Value;

use crate::support::{Folder, Output, column};
use crate::transcript::Transcript;

/// Returns the sentences that a run's baseline comparison lists under `kind`, such as `lost`.
pub fn changed_sentences(run: &Value, kind: &str) -> Vec<String> {
    column(&run["baseline"][kind], "sentence")
}

#[test]
fn a_sentence_matches_its_baseline_when_its_tokenization_changes() {
    let _transcript = Transcript::start();
    let text_field = regex::Regex::new(r#""text":"[^"]*","#).unwrap();
    for (old, new, corpus, flags) in [
        (
            "S -> 'at' 'five' 'p.m.' | 'hi'",
            "S -> 'hi'",
            "at five p.m.\nhi\n",
            "--tokenize",
        ),
        (
            "S -> 'do' \"n't\" | 'hi'",
            "S -> 'hi'",
            "don't\nhi\n",
            "--tokenize",
        ),
        (
            "S -> A/B | H",
            "S -> B B | H",
            "x/A/B\nhi/H\n",
            "--input tags",
        ),
        (
            "%input tags; S -> A | H; H -> 'hi'",
            "S -> H; H -> 'hi'",
            "x/A\nhi\n",
            "",
        ),
    ] {
        let folder = Folder::of(old, corpus);
        folder.write("new.cfg", new.replace("; ", "\n"));
        folder
            .run(&format!("eval g.cfg c.txt {flags} --save b.jsonl"))
            .exits(0);
        folder
            .run(&format!("diff g.cfg new.cfg c.txt {flags}"))
            .exits(1)
            .has_changes("lost", 1)
            .snapshot();
        let compare = || folder.run(&format!("eval new.cfg c.txt {flags} --baseline b.jsonl"));
        compare().exits(1).has_changes("lost", 1).snapshot();
        // Baselines from the first release have only the tokens, and no `text` field.
        folder.write(
            "b.jsonl",
            &*text_field.replace_all(&folder.read("b.jsonl"), ""),
        );
        compare().exits(1).has_changes("lost", 1).snapshot();
    }
}

#[test]
fn a_baseline_of_split_words_matches_the_text_that_they_came_from() {
    let folder = Folder::of("S -> 'hi' '!' | 'go'", "hi!\nbye, now\ngo\nab\n");
    let line = |words| {
        format!(r#"{{"sentence":"{words}","status":"parsed","parses":"1","file":"c.txt"}}"#)
    };
    let header =
        r#"{"format":1,"sentences":4,"weighted":false,"options":{"tokenize":""}}"#.to_owned();
    folder.write(
        "b.jsonl",
        [
            header,
            line("hi !"),
            line("bye , now"),
            line("go"),
            line("a b"),
        ]
        .join("\n"),
    );
    let run = folder.json("eval g.cfg c.txt --tokenize --baseline b.jsonl");
    assert_eq!(
        ["lost", "added", "removed"].map(|kind| changed_sentences(&run, kind)),
        [["bye , now"], ["ab"], ["a b"]]
    );
}

#[test]
fn an_option_that_changes_the_words_hides_no_loss() {
    let _transcript = Transcript::start();
    let folder = Folder::of("S -> 'hi' '!' | 'go'", "hi!\ngo\n");
    folder
        .run("eval g.cfg c.txt --tokenize --save b.jsonl")
        .exits(0);
    folder
        .run("eval g.cfg c.txt --baseline b.jsonl")
        .exits(1)
        .has_changes("lost", 1)
        .snapshot();
    folder.write("t.mrg", "(S (-NONE- *) go)\n(S hi !)\n");
    folder.run("eval g.cfg t.mrg --save b.jsonl").exits(0);
    folder
        .run("eval g.cfg t.mrg --keep-traces --baseline b.jsonl")
        .exits(1)
        .has_changes("lost", 1)
        .has_changes("gold_lost", 1)
        .snapshot();
}

const CALL_GRAMMAR: &str = "Call -> Id '(' Arg ')'; Arg -> Id | '*' Id; Id -> 'f' | 'x'";
const CALL_GRAMMAR_WITHOUT_STAR: &str = "Call -> Id '(' Arg ')' | Id; Arg -> Id; Id -> 'f' | 'x'";

/// Asserts that `diff`, `eval` and `merge` all fail and list `expected` under `kind`, also against a
/// baseline without the field `other_readings`.
#[track_caller]
fn assert_regression(grammars: [&str; 2], corpus: &str, flags: &str, kind: &str, expected: &str) {
    let folder = Folder::of(grammars[0], corpus);
    folder.write("new.cfg", grammars[1].replace("; ", "\n"));
    folder.run(&format!("eval g.cfg c.txt {flags} --save b.jsonl"));
    let earlier_format: Vec<String> = (folder.read("b.jsonl").lines())
        .map(|line| {
            let mut line: Value = serde_json::from_str(line).unwrap();
            line.as_object_mut().unwrap().remove("other_readings");
            line.to_string()
        })
        .collect();
    folder.write("earlier.jsonl", earlier_format.join("\n"));
    let eval = format!("eval new.cfg c.txt {flags}");
    for shard in 1..=2 {
        folder.run(&format!("{eval} --shard {shard}/2 --save {shard}.jsonl"));
    }
    let check = |call: String, field: &str| {
        let output = folder.run(&format!("{call} --format json")).exits(1);
        let found = column(&output.json()[field][kind], "sentence");
        assert_eq!(found, [expected], "{call}: {corpus}");
    };
    check(format!("diff g.cfg new.cfg c.txt {flags}"), "comparison");
    for baseline in ["b.jsonl", "earlier.jsonl"] {
        for call in [&eval, "merge 1.jsonl 2.jsonl"] {
            check(format!("{call} --baseline {baseline}"), "baseline");
        }
    }
}

#[test]
fn a_line_that_becomes_alternatives_is_still_lost() {
    for corpus in [
        "True: f(*x)\nTrue: f(x)\n",
        "f(x)\n1 : f(*x)\nf\n",
        "(1) f(*x)\n(2) f(x)\n",
        "id,sentence\n1,f(*x)\n2,f(x)\n",
    ] {
        let grammars = [CALL_GRAMMAR, CALL_GRAMMAR_WITHOUT_STAR];
        assert_regression(grammars, corpus, "--tokenize", "lost", "f ( * x )");
    }
    for token in ["{a/b}", "{a/*b}", "a/*b", "(?a)", "*(a)"] {
        let old = format!("S -> '{token}' | 'c'");
        let corpus = format!("{token}\nc\n");
        assert_regression([&old, "S -> 'a' | 'b' | 'c'"], &corpus, "", "lost", token);
    }
}

#[test]
fn alternatives_that_become_one_sentence_are_still_checked() {
    let _transcript = Transcript::start();
    let corpus = "f(*x)\nf(x)\n";
    assert_regression(
        [CALL_GRAMMAR_WITHOUT_STAR, CALL_GRAMMAR],
        corpus,
        "--tokenize",
        "lost",
        "f",
    );
    let grammars = ["S -> 'a' | 'c'", "S -> 'a' | 'b' | 'c' | '{a/*b}'"];
    assert_regression(grammars, "{a/*b}\nc\n", "", "newly_overgenerated", "*b");

    // The comparison passes if every alternative keeps its result.
    let folder = Folder::of(grammars[0], "{a/*b}\nc\n");
    folder.write("new.cfg", "S -> 'a' | 'c' | '{a/*b}'");
    folder
        .run("diff g.cfg new.cfg c.txt")
        .exits(0)
        .has_changes("added", 1)
        .has_changes("removed", 2)
        .snapshot();
}

#[test]
fn a_tree_whose_words_depend_on_the_grammar_is_still_lost() {
    let grammars = ["S -> 'b' <,> 'c' | 'a'; <,> ->", "S -> 'a'"];
    assert_regression(grammars, "(S b (,) c)\n(S a)\n", "", "lost", "b , c");
}

#[test]
fn a_change_in_how_a_file_is_read_hides_no_loss() {
    let _transcript = Transcript::start();
    let folder = Folder::of("S -> 'a' | 'b'", "(1) a\n(2) *a a\nb\n");
    folder.run("eval g.cfg c.txt --save b.jsonl").exits(0);
    // Most lines now have no number, so the numbers are read as words.
    folder.write("c.txt", "(1) a\n(2) *a a\nb\nb\nb\n");
    let run = folder.json("eval g.cfg c.txt --baseline b.jsonl");
    assert_eq!(changed_sentences(&run, "lost"), ["(1) a"]);
    assert_eq!(changed_sentences(&run, "unchecked"), ["(2) *a a"]);

    folder.write("g.cfg", "S -> N\nN -> 'cats' | 'dogs' | 'b'");
    folder.write("t.mrg", "(S (N cats cat))\n(S (N dogs dog))\n");
    folder.run("eval g.cfg c.txt t.mrg --save b.jsonl").exits(0);
    folder
        .run("eval g.cfg c.txt t.mrg --leaf-format words --baseline b.jsonl")
        .exits(1)
        .has_changes("lost", 2)
        .snapshot();
}

#[test]
fn a_starred_sentence_with_a_newly_unknown_word_is_listed() {
    let _transcript = Transcript::start();
    let folder = Folder::of("S -> 'a' 'b' | 'c'", "c\n*b a\n0 : b b\n*z\n*c c\n");
    folder.run("eval g.cfg c.txt --save b.jsonl").exits(0);
    folder.write("new.cfg", "S -> 'a' 'a' | 'c'");
    let call = "eval new.cfg c.txt --baseline b.jsonl";
    assert_eq!(
        changed_sentences(&folder.json(call), "no_longer_tested"),
        ["*b a", "b b"]
    );
    for call in [call, "diff g.cfg new.cfg c.txt"] {
        folder
            .run(call)
            .exits(0)
            .has_changes("no_longer_tested", 2)
            .stdout_has("c.txt:2: *b a")
            .snapshot();
    }
    folder
        .run(&format!("{call} --format github"))
        .stdout_has("::notice file=c.txt,line=2,title=no-longer-tested::");
}

#[test]
fn diff_says_what_it_compared() {
    let _transcript = Transcript::start();
    let folder = Folder::of("S -> 'a' | 'b'", "a\n*a a\n");
    folder.write("new.cfg", "S -> 'a' | 'c'");
    folder
        .run("diff g.cfg new.cfg c.txt")
        .exits(0)
        .json_has_length("/rules/added", 1)
        .json_has_length("/rules/removed", 1)
        .json_has("/comparison/compared", 2)
        .has_no_changes()
        .snapshot();
}

#[test]
fn renumbering_rows_is_not_a_change_and_does_not_hide_a_loss() {
    let _transcript = Transcript::start();
    let folder = Folder::with(&[
        ("g.cfg", "S -> 'a' | 'b'"),
        ("c.csv", "id,sentence\n1,a\n2,b\n3,c\n"),
    ]);
    folder.run("eval g.cfg c.csv --save b.jsonl").exits(0);
    let compare = |table: &str| {
        folder.write("c.csv", format!("id,sentence\n{table}"));
        folder.run("eval g.cfg c.csv --baseline b.jsonl")
    };
    compare("3,a\n1,b\n2,c\n")
        .exits(0)
        .has_no_changes()
        .snapshot();
    compare("1,b\n2,c\n3,d\n")
        .exits(0)
        .has_changes("added", 1)
        .has_changes("removed", 1)
        .snapshot();
    // If the other rows keep their ids, a row with different words counts as an edited row.
    compare("1,a a\n2,b\n3,c\n")
        .exits(1)
        .has_changes("lost", 1)
        .json_has("/baseline/lost/0/line", 2)
        .stdout_has("c.csv:2: (1) a a")
        .snapshot();
    folder.write("g.cfg", "S -> 'b'");
    compare("3,a\n1,b\n2,c\n")
        .exits(1)
        .has_changes("lost", 1)
        .json_has("/baseline/lost/0/line", 2)
        .stdout_has("c.csv:2: (3) a")
        .snapshot();
}

#[test]
fn a_run_fails_if_it_skips_a_sentence_that_passed_in_the_baseline() {
    let _transcript = Transcript::start();
    let folder = Folder::with(&[
        ("g.cfg", "S -> 'a' | 'a' 'a' 'a' 'a' | 'b'"),
        ("su/one.txt", "a\na a a a\n*b b b b\n?b a b a\n"),
        ("su/two.csv", "sentence,judgement\nb,\na a,\n"),
        ("other.txt", "b a\n"),
    ]);
    folder.run("eval g.cfg su --save b.jsonl").exits(0);
    let unchecked = |arguments: &str| {
        let run = folder
            .run(&format!("{arguments} --baseline b.jsonl --format json"))
            .exits(1);
        changed_sentences(&run.snapshot_stderr().json(), "unchecked")
    };
    assert_eq!(
        unchecked("eval g.cfg su --max-length 3"),
        ["a a a a", "*b b b b"]
    );
    assert_eq!(unchecked("eval g.cfg su/one.txt"), ["b"]);
    assert_eq!(unchecked("eval g.cfg other.txt").len(), 6);
    for format in ["junit", "github", "sarif", "markdown", "html"] {
        let run = folder
            .run(&format!(
                "eval g.cfg su/one.txt --baseline b.jsonl --format {format}"
            ))
            .exits(1);
        run.stdout_has("two.csv");
    }
    folder.edit("su/two.csv", "b,\n", "b,nonsense\n");
    assert_eq!(unchecked("eval g.cfg su --skip-bad"), ["b"]);
    folder
        .run("eval g.cfg su --skip-bad --shard 1/1 --save shard.jsonl")
        .exits(0);
    assert_eq!(unchecked("merge shard.jsonl"), ["b"]);
    folder
        .run("eval g.cfg su/one.txt --baseline misspelt.jsonl --save new.jsonl")
        .exits(2)
        .has_code("unreadable-file")
        .stderr_has("misspelt.jsonl")
        .snapshot();
}

#[test]
fn files_with_the_same_name_are_distinguished_and_a_renamed_file_is_matched() {
    let _transcript = Transcript::start();
    let folder = Folder::with(&[
        ("g.cfg", "S -> 'a' | 'b' | 'c'"),
        ("x/s.txt", "a\nc\n"),
        ("y/s.txt", "b\n"),
    ]);
    folder
        .run("eval g.cfg x/s.txt y/s.txt --save b.jsonl")
        .exits(0);
    folder
        .run("eval g.cfg x/s.txt --baseline b.jsonl")
        .exits(1)
        .has_changes("unchecked", 1)
        .snapshot();
    folder.write("z.txt", "a\n");
    folder
        .run("eval g.cfg z.txt y --baseline b.jsonl")
        .exits(0)
        .has_changes("removed", 1)
        .snapshot();
}

#[test]
fn a_loss_that_an_edit_of_the_suite_excuses_gets_a_notice_on_its_line() {
    for (line, code) in [
        ("", "sentence-removed"),
        ("TODO: b\n", "loss-excused"),
        ("?b\n", "loss-excused"),
        ("*b\n", "loss-excused"),
        ("d\n", "new-failure"),
    ] {
        let folder = Folder::of("S -> 'a' | 'b' | 'c'", "# three\na\nb\nc\n");
        folder.run("eval g.cfg c.txt --save b.jsonl").exits(0);
        folder.edit("g.cfg", "| 'b'", "");
        folder.edit("c.txt", "b\n", line);
        let run = folder
            .run("eval g.cfg c.txt --baseline b.jsonl --format github")
            .exits(0);
        run.stdout_has(&format!("::notice file=c.txt,line=3,title={code}::"))
            .stdout_lacks("::error");
    }
}

#[test]
fn a_tree_that_becomes_a_plain_sentence_is_still_compared() {
    let _transcript = Transcript::start();
    let folder = Folder::of("S -> N; N -> 'a' | 'b'", "(S (N a))\n(S (N b))\n");
    folder.run("eval g.cfg c.txt --save b.jsonl").exits(0);
    folder.write("c.txt", "a\nb\n");
    let compare = |flags: &str| folder.run(&format!("eval g.cfg c.txt --baseline b.jsonl {flags}"));
    compare("--format github")
        .exits(0)
        .stdout_has("line=1,title=sentence-removed::a ")
        .snapshot();
    folder.edit("g.cfg", "| 'b'", "");
    compare("").exits(1).has_changes("lost", 1).snapshot();
}

#[test]
fn accept_updates_the_baseline_and_reports_the_losses() {
    let _transcript = Transcript::start();
    let folder = Folder::project();
    let grammar = folder.read("grammar.cfg");
    folder.edit("grammar.cfg", "'barks' | ", "");
    folder.run("eval").exits(1).has_changes("lost", 1);
    folder
        .run("eval --accept")
        .exits(0)
        .stdout_has("suite.txt:4: the dog barks")
        .snapshot();
    folder.run("eval").exits(0).has_no_changes().snapshot();

    folder.write("grammar.cfg", &grammar);
    folder.run("eval --accept").exits(0).snapshot_stderr();
    folder.edit("grammar.cfg", "'barks' | ", "");
    folder
        .run("eval --save ./baseline.jsonl")
        .exits(1)
        .snapshot_stderr();
    folder.run("eval").exits(0);

    folder.write("grammar.cfg", &grammar);
    let accepted = folder
        .run("eval --accept --max-length 5 --format github")
        .exits(0);
    accepted
        .stdout_has("::notice file=suite.txt,line=5")
        .stdout_lacks("::error")
        .snapshot_stderr();
    folder.edit("suite.txt", "the dog barks", "True: the dog");
    folder.run("eval --accept").exits(1).snapshot_stderr();
    std::fs::remove_file(folder.path("baseline.jsonl")).unwrap();
    folder.run("eval --accept").exits(1).snapshot_stderr();
    folder
        .run("eval grammar.cfg suite.txt --accept")
        .exits(2)
        .has_code("usage")
        .snapshot();
}

#[test]
fn the_max_parses_gate_is_exact_for_very_large_counts() {
    let _transcript = Transcript::start();
    // Catalan(39), by the recurrence.
    let catalan = (1..40u128).fold(1, |count, n| count * (4 * n - 2) / (n + 1));
    assert_eq!(catalan, 680_425_371_729_975_800_390);
    let folder = Folder::of("S -> S S | 'a'", &"a ".repeat(40));
    for flags in ["", "--parsers earley,cky"] {
        let gated =
            |limit: u128| folder.run(&format!("eval g.cfg c.txt {flags} --max-parses {limit}"));
        let failed = gated(catalan - 1)
            .exits(1)
            .stdout_has_values(&["--max-parses", "680425371729975800390"]);
        // A comparison of parsers has measured times.
        if flags.is_empty() {
            failed.snapshot();
        }
        gated(catalan).exits(0);
    }
    folder
        .run("eval g.cfg c.txt --max-parses 6.804253717e20")
        .exits(1);
    folder
        .run("eval g.cfg c.txt --max-parses 6.804253718e20 --save exact.jsonl")
        .exits(0);
    folder.run("eval g.cfg c.txt --save rough.jsonl").exits(0);
    folder
        .run(&format!("merge rough.jsonl --max-parses {}", catalan - 1))
        .exits(1)
        .stdout_has("--exact")
        .snapshot();
    folder
        .run(&format!("merge exact.jsonl --max-parses {catalan}"))
        .exits(0);
}

#[test]
fn a_gate_never_rounds_a_value_across_its_threshold() {
    let _transcript = Transcript::start();
    let folder = Folder::of("S -> 'a'", "a\na\nb\n");
    folder
        .run("eval g.cfg c.txt --min-coverage 66.67")
        .exits(1)
        .stdout_has_values(&["66.667%", "2", "3"])
        .snapshot();
}

#[test]
fn sarif_has_what_github_requires_with_paths_from_the_repository_root() {
    let folder = Folder::with(&[
        (".git/HEAD", ""),
        ("en/g.cfg", "S -> 'a' | X"),
        ("en/su/c.txt", "a\n*a\nb\n"),
    ]);
    let run_in = |subfolder: &str, arguments: &str| {
        let mut command = folder.command(arguments);
        command.current_dir(folder.path(subfolder));
        Output::of(command, b"")
    };
    let result_files = |output: Output| {
        let run = &output.json()["runs"][0];
        for rule in run["tool"]["driver"]["rules"].as_array().unwrap() {
            assert!(
                ["fullDescription", "help"]
                    .iter()
                    .all(|key| rule[key]["text"].as_str().unwrap().len() > 10)
            );
        }
        let uri = |result: &Value| {
            result["locations"][0]["physicalLocation"]["artifactLocation"]["uri"].clone()
        };
        run["results"]
            .as_array()
            .unwrap()
            .iter()
            .map(uri)
            .collect::<Vec<_>>()
    };
    let gated = "--min-coverage 90 --format sarif";
    assert_eq!(
        result_files(run_in("en/su", &format!("eval ../g.cfg . {gated}"))),
        ["en/su/c.txt", "en/g.cfg", "en/g.cfg"]
    );
    assert_eq!(
        result_files(run_in("en", "check g.cfg --format sarif")),
        ["en/g.cfg"]
    );
    assert_eq!(
        result_files(run_in("en", "eval g.cfg su --accept --format sarif")),
        ["en/g.cfg"]
    );
    run_in("en", "eval g.cfg su --format github").stdout_has("::error file=en/su/c.txt,line=2,");
    run_in("en", "eval g.cfg su --shard 1/2 --save ../1.jsonl");
    run_in("en", "eval g.cfg su --shard 2/2 --save ../2.jsonl");
    assert_eq!(
        result_files(run_in("", &format!("merge 1.jsonl 2.jsonl {gated}")).exits(1)),
        ["en/su/c.txt"; 2]
    );
    folder.write(
        "en/parsewright.toml",
        "grammar = \"g.cfg\"\ncorpora = [\"su\"]\n",
    );
    run_in("en", "eval --save ../whole.jsonl");
    assert_eq!(
        result_files(run_in("en", &format!("merge ../whole.jsonl {gated}")).exits(1)),
        ["en/su/c.txt"; 2]
    );
}

#[test]
fn junit_test_cases_have_unique_names() {
    let folder = Folder::of("S -> 'a' | 'b'", "True: a\n2 : a\na\na\na (2)\nb\n");
    let xml = folder.run("eval g.cfg c.txt --format junit").exits(1).out;
    let names: Vec<&str> = xml
        .split("<testcase name=\"")
        .skip(1)
        .map(|case| case.split('"').next().unwrap())
        .collect();
    assert_eq!(names, ["True: a", "2 : a", "a", "a (2)", "a (2) (2)", "b"]);
}

#[test]
fn a_sentence_that_becomes_a_gloss_or_a_translation_is_not_checked() {
    let grammar = r#"S -> 'a' | 'b' | 'b' 'c' | 'b' 'd' | '"c"' | 'lit.' 'd'"#;
    for (below, unchecked) in [
        ("b\n\"c\"", &["b", "\"c\""][..]),
        ("b\nb c\n'x'", &["b", "b c"]),
        ("b {c/d}\n'x'", &["b c", "b d"]),
        ("\"c\"\nlit. d", &["\"c\"", "lit. d"]),
        // A line that failed in the baseline is assumed to be a gloss that was misread as a
        // sentence.
        ("x y\n'x'", &[]),
    ] {
        let suite = |gap: &str| format!("(1) a\n{gap}{below}\n(2) a\n(3) a\n(4) a\n");
        let folder = Folder::of(grammar, &suite("\n"));
        folder.run("eval g.cfg c.txt --save b.jsonl").exits(0);
        folder.write("c.txt", suite(""));
        let run = folder.run("eval g.cfg c.txt --baseline b.jsonl --format json");
        let run = run.exits(i32::from(!unchecked.is_empty())).json();
        assert_eq!(changed_sentences(&run, "unchecked"), unchecked, "{below}");
    }
}

#[test]
fn a_deleted_sentence_that_equals_an_old_gloss_is_removed() {
    let folder = Folder::of("S -> 'a' | 'b'", "(1) a\n  b\n  'b'\n(2) b\n");
    folder.run("eval g.cfg c.txt --save b.jsonl").exits(0);
    folder.edit("c.txt", "(2) b\n", "");
    let run = folder.run("eval g.cfg c.txt --baseline b.jsonl");
    run.exits(0).has_changes("removed", 1);
}

#[test]
fn a_sentence_that_is_never_finished_is_not_compared() {
    let _transcript = Transcript::start();
    let folder = Folder::of("S -> N V; N -> 'a' | 'c'; V -> 'b'", "True: a b\nc b\n");
    folder.write("new.cfg", "S -> N V\nN -> 'c'\nV -> 'b'\nX -> 'a'\n");
    for limit in ["--max-steps 1", "--max-length 1"] {
        let call = format!("diff g.cfg new.cfg c.txt {limit}");
        let text = folder.run(&call).exits(0);
        text.snapshot();
        let listed = column(
            &folder.json(&call)["comparison"]["not_compared"],
            "sentence",
        );
        assert_eq!(listed, ["a b", "c b"], "{limit}");
    }
    let finished = folder.run("diff g.cfg new.cfg c.txt").exits(1);
    finished.has_changes("not_compared", 0).snapshot();
    folder.run("diff g.cfg new.cfg").exits(0).stdout_has("a b");
}
