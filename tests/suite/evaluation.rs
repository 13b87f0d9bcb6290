//! Tests of `eval` on test suites and treebanks: judgement marks, summary statistics, gold trees,
//! unknown words, limits and output formats.

use serde_json::json;

use crate::support::{Folder, column, repository_path};
use crate::transcript::{Transcript, snapshot_text};

pub const DOG_GRAMMAR: &str = "S -> NP VP; NP -> Det N | NP PP; VP -> V | V NP | VP PP; PP -> P NP; \
    Det -> 'the' | 'a'; N -> 'dog' | 'park'; V -> 'barks' | 'saw'; P -> 'in'";

#[test]
fn judgement_marks_determine_the_summary_and_the_exit_status() {
    let _transcript = Transcript::start();
    let suite = "# comment\n[one]\nthe dog barks\ndog the\n*barks dog\n*the dog saw\n?the dog saw a park\n[two]\n\
        True: the cat barks\nFalse: the the\n2 : the dog saw a dog in the park\n3 : the dog barks\nthe dog : barks\n";
    let output = Folder::of(DOG_GRAMMAR, suite)
        .run("eval g.cfg c.txt --format json")
        .exits(1);
    let (run, summary) = (output.json(), &output.json()["summary"]);
    assert_eq!(
        column(&run["sentences"], "line"),
        ["3", "4", "5", "6", "7", "9", "10", "11", "12", "13"]
    );
    assert_eq!(
        (
            &summary["sentences"],
            &summary["parsed"],
            &summary["failed_expectations"]
        ),
        (&json!(10), &json!(5), &json!(3))
    );
    assert_eq!(
        summary["coverage"],
        json!({"count": 3, "of": 6, "percent": 50.0})
    );
    assert_eq!(
        (
            &summary["overgeneration"]["count"],
            &summary["overgeneration"]["of"]
        ),
        (&json!(1), &json!(3))
    );
    assert_eq!(
        summary["failures"],
        json!({"unknown_words": 2, "no_parse": 1, "timeout": 0, "too_long": 0})
    );
    assert_eq!(
        column(&summary["failed"]["first"], "line"),
        ["6", "9", "12"]
    );
    assert_eq!(column(&summary["by_phenomenon"], "name"), ["one", "two"]);
    assert_eq!(
        (&summary["gold_licensed"], &summary["f1"], &run["format"]),
        (&json!(null), &json!(null), &json!(1))
    );
    Folder::of(DOG_GRAMMAR, suite)
        .run("eval g.cfg c.txt")
        .stdout_has_values(&["c.txt:12: the dog barks", "3", "1"])
        .snapshot();
    Folder::of(DOG_GRAMMAR, "dog the\n")
        .run("eval g.cfg c.txt")
        .exits(0)
        .stdout_has("0.0% (0/1)")
        .snapshot();
}

#[test]
fn a_csv_suite_supplies_judgements_ids_and_lines() {
    let table = "id,sentence,judgement,parses,phenomenon\na,the dog barks,,1,one\nb,the dog saw,*,,one\nc,\"the dog , barks\",?,,two\n";
    let run = Folder::of(DOG_GRAMMAR, table).json("eval g.cfg c.txt");
    assert_eq!(
        column(&run["sentences"], "judgement"),
        ["grammatical", "ungrammatical", "unjudged"]
    );
    assert_eq!(
        column(&run["sentences"], "verdict"),
        ["fine", "failed", "fine"]
    );
    assert_eq!(
        (
            column(&run["sentences"], "id").concat(),
            column(&run["sentences"], "line").concat()
        ),
        ("abc".into(), "234".into())
    );
}

#[test]
fn gold_trees_are_normalised_and_compared_below_their_root_wrapper() {
    let trees = "( (S (NP-SBJ-1 (Det the) (N dog))\n  (VP (V barks) (NP=2 (-NONE- *)))))\n\n\
        (ROOT (S (NP (Det a) (N dog)) (VP (V saw))))\n(S (NP (Det a) (N dog)) (V barks))\n(TOP (NP (Det a) (N dog)) (VP (V saw)))\n(NP (Det a) (N dog))";
    let folder = Folder::of(DOG_GRAMMAR, trees);
    let licensed = |flags: &str| {
        column(
            &folder.json(&format!("eval g.cfg c.txt {flags}"))["sentences"],
            "gold_licensed",
        )
        .join(" ")
    };
    assert_eq!(licensed(""), "true true false false false");
    assert_eq!(licensed("--input tags"), "true true false false false");
    assert_eq!(licensed("--keep-tags"), "false true false false false");
    assert_eq!(licensed("--keep-traces"), "false true false false false");
    assert_eq!(licensed("--start NP"), "false false false false true");
    let hyphenated_label = Folder::of(
        "S -> N-PL 'go' E; N-PL -> 'we' 'all'; E ->",
        "(S (N-PL-1 we all) go (E))",
    );
    assert_eq!(
        hyphenated_label.json("eval g.cfg c.txt")["summary"]["gold_licensed"],
        1
    );
    assert_eq!(
        Folder::of("S -> S | 'x'", "(S (S (S x)))").json("eval g.cfg c.txt")["summary"]["gold_licensed"],
        1
    );
}

#[test]
fn a_folder_is_read_in_order_and_non_corpus_files_are_skipped() {
    let folder = Folder::of(DOG_GRAMMAR, "");
    for (name, text) in [
        ("b.txt", "a dog barks"),
        ("a/z.txt", "the dog saw"),
        (".hidden", "x"),
        ("README.md", "x"),
        ("LICENSE", "x"),
        ("rules.txt", "S -> A"),
    ] {
        folder.write(&format!("corpus/{name}"), text);
    }
    assert_eq!(
        column(&folder.json("eval g.cfg corpus")["sentences"], "file"),
        ["corpus/a/z.txt", "corpus/b.txt"]
    );
}

#[test]
fn eval_names_a_flag_that_would_fix_a_sentence() {
    let _transcript = Transcript::start();
    let folder = Folder::of(
        "S -> 'at' 'six' 'p.m.' '?' | 'it' \"'s\" 'six'",
        "At six p.m. ?\nat six p.m.?\nIt's six\nat seven\n",
    );
    let reasons = column(&folder.json("eval g.cfg c.txt")["sentences"], "reason");
    let flags: Vec<Vec<&str>> = (reasons.iter())
        .map(|reason| {
            reason
                .split(' ')
                .filter(|word| word.starts_with("--"))
                .collect()
        })
        .collect();
    assert_eq!(
        flags,
        [
            &["--ignore-case"][..],
            &["--tokenize"],
            &["--tokenize", "--ignore-case"],
            &[]
        ]
    );
    assert_eq!(reasons[3], "null");
    snapshot_text("the reason for each sentence", &reasons.join("\n"));
    assert_eq!(
        folder.json("eval g.cfg c.txt --tokenize --ignore-case")["summary"]["parsed"],
        3
    );
}

#[test]
fn unknown_words_may_try_categories_and_are_marked() {
    let _transcript = Transcript::start();
    let folder = Folder::of(DOG_GRAMMAR, "the wug glorps\nthe dog barks\n");
    let run = folder.json("eval g.cfg c.txt --unknown-as N,V");
    assert_eq!(
        column(&run["sentences"], "guessed_words"),
        [r#"["wug","glorps"]"#, "[]"]
    );
    assert_eq!(
        (&run["summary"]["parsed"], &run["summary"]["guessed"]),
        (&json!(2), &json!(1))
    );
    folder
        .run("parse g.cfg the wug barks --unknown-as N")
        .stdout_has("`wug`")
        .stdout_has("(N wug)")
        .snapshot();
    folder
        .run("parse g.cfg the wug barks --unknown-as Dett")
        .exits(2)
        .stderr_has("`Det`")
        .snapshot();
}

#[test]
fn results_do_not_depend_on_the_thread_count() {
    let folder = Folder::new();
    let run = |jobs| {
        let mut run = folder.json(&format!(
            "eval \"{}\" \"{}\" --jobs {jobs}",
            repository_path("corpora/english/grammar.cfg"),
            repository_path("corpora/english")
        ));
        for sentence in run["sentences"].as_array_mut().unwrap() {
            sentence["runs"][0]["seconds"] = json!(0);
        }
        run
    };
    let one = run(1);
    assert_eq!(one, run(5));
    assert_eq!(
        (
            &one["summary"]["failed_expectations"],
            &one["summary"]["coverage"]["percent"]
        ),
        (&json!(0), &json!(100.0))
    );
    assert_eq!(
        one["summary"]["gold_licensed"],
        one["summary"]["gold_trees"]
    );
}

#[test]
fn a_timeout_is_never_a_rejection() {
    let folder = Folder::of(
        "N -> N N | 'n' | 'm' 'm'",
        &format!("*{}m\n", "n ".repeat(20)),
    );
    folder.run("eval g.cfg c.txt").exits(0);
    let output = folder
        .run("eval g.cfg c.txt --max-steps 10 --format json")
        .exits(1);
    assert_eq!(
        (
            &output.json()["sentences"][0]["status"],
            &output.json()["sentences"][0]["parses"]
        ),
        (&json!("timeout"), &json!(null))
    );
    folder
        .run("eval g.cfg c.txt --timeout 0.000000001")
        .exits(1)
        .json_has("/sentences/0/status", "timeout");
    let left_out = folder
        .run("eval g.cfg c.txt --max-length 5 --format json")
        .exits(0)
        .json();
    assert_eq!(
        (
            &left_out["sentences"][0]["status"],
            &left_out["summary"]["left_out"]
        ),
        (&json!("too-long"), &json!(1))
    );
}

#[test]
fn csv_and_markdown_hold_the_same_result() {
    let _transcript = Transcript::start();
    let folder = Folder::of(DOG_GRAMMAR, "the dog saw a dog in the park\n");
    let csv = folder
        .run("eval g.cfg c.txt --parsers earley --format csv")
        .out;
    let rows: Vec<Vec<&str>> = csv.lines().map(|line| line.split(',').collect()).collect();
    let cell = |name: &str| rows[1][rows[0].iter().position(|heading| *heading == name).unwrap()];
    assert_eq!(
        [
            cell("line"),
            cell("status"),
            cell("parses"),
            cell("earley_parses")
        ],
        ["1", "parsed", "2", "2"]
    );
    folder
        .run("eval g.cfg c.txt --format markdown")
        .stdout_has("| 100.0% (1/1) |")
        .snapshot();
}

#[test]
fn penn_output_stays_aligned_with_its_input() {
    let _transcript = Transcript::start();
    let found = Folder::of(DOG_GRAMMAR, "")
        .pipe(
            "parse g.cfg --format penn --jobs 2",
            "dog\n\nthe dog saw a dog in the park\nthe cat\n",
        )
        .exits(1);
    let lines: Vec<bool> = found.out.lines().map(|line| line == "(())").collect();
    assert_eq!(lines, [true, true, false, true]);
    found.stderr_has_values(&["<stdin>:4", "`cat`"]).snapshot();
}
