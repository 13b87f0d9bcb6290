//! Compares `score` with the results of EVALB on the same files.

use serde_json::{Value, json};

use crate::data::data;
use crate::support::{Folder, column};
use crate::transcript::Transcript;

const TREE: &str = "(S (NP (N a)) (VP (V b)))\n";

/// Runs `score` with the text of an EVALB parameter file, and returns the JSON report.
fn scored(gold: &str, test: &str, params: &str) -> Value {
    let folder = Folder::with(&[("gold", gold), ("test", test), ("p.prm", params)]);
    folder
        .run("score -p p.prm gold test --format json")
        .exits(0)
        .json()
}

/// Returns the numbers of matched brackets, gold brackets and test brackets.
fn bracket_counts(score: &Value) -> [&Value; 3] {
    ["matched", "gold", "test"].map(|field| &score["all"][field])
}

#[test]
fn a_broken_test_line_is_an_error_sentence_and_the_rest_are_scored() {
    let _transcript = Transcript::start();
    for broken in [
        "(S (NP (N a)) (VP (V b))\n",
        "(S (NP (N a))) (VP (V b))))\n",
        "no parse found\n",
    ] {
        let folder = Folder::with(&[
            ("gold", &TREE.repeat(3)),
            ("test", &[TREE, broken, TREE].concat()),
        ]);
        let score = folder.json("score gold test");
        assert_eq!(
            column(&score["sentences"], "status"),
            ["valid", "error", "valid"]
        );
        assert_eq!(
            (bracket_counts(&score), &score["strict"]["gold"]),
            ([&json!(6); 3], &json!(9))
        );
        folder
            .run("score gold test")
            .exits(0)
            .stdout_has("test:2")
            .stdout_lacks("--skip-bad")
            .stderr_lacks("--skip-bad")
            .snapshot();
        folder
            .run("score gold test --format evalb --diff")
            .exits(0)
            .stdout_has("2 2 1 0.00 0.00");
        folder
            .run("score test gold")
            .exits(2)
            .stderr_has("test:2")
            .stderr_lacks("--skip-bad")
            .snapshot();
    }
}

#[test]
fn a_quote_that_is_deleted_from_only_one_tree_is_restored() {
    let gold = "(S (NP (`` ') (N a) ('' ')) (VP (V b) (. .)))\n";
    let test = "(S (NP (`` ') (N a) (POS ')) (VP (V b) (. .)))\n";
    let deleting = "DELETE_LABEL ``\nDELETE_LABEL ''\nDELETE_LABEL .\n";
    let params = format!("{deleting}QUOTE_LABEL ``\nQUOTE_LABEL ''\nQUOTE_LABEL POS\n");
    for (gold, test) in [(gold, test), (test, gold)] {
        let row = &scored(gold, test, &params)["sentences"][0];
        let figures = ["matched", "gold", "test", "words", "correct_tags"]
            .map(|field| row[field].as_u64().unwrap());
        assert_eq!(figures, [3, 3, 3, 3, 2]);
        assert_eq!(
            scored(gold, test, deleting)["sentences"][0]["status"],
            "error"
        );
    }
    let status =
        |gold: &str, test: &str| scored(gold, test, &params)["sentences"][0]["status"].clone();
    assert_eq!(status(gold, &test.replace("POS", "N")), "error");
    assert_eq!(
        status(&gold.replace(" ')", " ’)"), &test.replace(" ')", " ’)")),
        "error"
    );
}

#[test]
fn scoring_ignores_features_on_labels() {
    let gold =
        "(VROOT (S (NP-SB##case=nom## (N##lem=a|g=m## a)) (VP##x## (V b) (# #) (PU##_## .))))\n";
    let test = "(VROOT (S (NP (N a)) (VP (V b) (# #) (PU .))))\n";
    let score = scored(gold, test, "DELETE_LABEL VROOT\nDELETE_LABEL PU\n");
    assert_eq!(
        (bracket_counts(&score), &score["all"]["correct_tags"]),
        ([&json!(3); 3], &json!(3))
    );
}

#[test]
fn a_label_equal_to_a_deleted_one_is_deleted() {
    let (gold, test) = (
        format!("(TOP {})\n", TREE.trim()),
        format!("(ROOT {})\n", TREE.trim()),
    );
    for equal in ["EQ_LABEL TOP ROOT", "EQ_LABEL ROOT TOP"] {
        assert_eq!(
            bracket_counts(&scored(
                &gold,
                &test,
                &format!("DELETE_LABEL TOP\n{equal}\n")
            )),
            [3, 3, 3]
        );
    }
    assert_eq!(
        bracket_counts(&scored(&gold, &test, "DELETE_LABEL TOP\n")),
        [3, 3, 4]
    );
}

#[test]
fn evalbs_flags_are_taken_and_an_unknown_key_is_a_warning() {
    let _transcript = Transcript::start();
    let params = "CUTOFF_LEN 9\nDELETE_LABLE TOP\nLABELED 0\n";
    let folder = Folder::with(&[
        ("gold", TREE),
        ("test", &TREE.replace("NP", "X")),
        ("p.prm", params),
    ]);
    let run = folder
        .run("score -p p.prm -e 100 -c 1 gold test --format json")
        .exits(0);
    let score = run
        .stderr_has("p.prm:2")
        .stderr_has("`DELETE_LABEL`")
        .snapshot_stderr()
        .json();
    assert_eq!(
        [
            &score["cutoff_length"],
            &score["cutoff"]["sentences"],
            &score["all"]["matched"]
        ],
        [1, 0, 3]
    );
    assert_eq!(folder.json("score -p p.prm gold test")["cutoff_length"], 9);
    folder
        .run("score -p gold gold test")
        .exits(2)
        .has_code("bad-parameter")
        .snapshot();
    folder.write("p.prm", "LABELED yes\n");
    folder
        .run("score -p p.prm gold test")
        .exits(2)
        .stderr_has("p.prm:1")
        .snapshot();
}

#[test]
fn a_line_that_is_blank_in_both_files_keeps_its_number() {
    let statuses = |text: &str| column(&scored(text, text, "LABELED 1")["sentences"], "status");
    assert_eq!(
        statuses(&[TREE, "\n", TREE].concat()),
        ["valid", "skipped", "valid"]
    );
    assert_eq!(
        statuses(&["\n", TREE, TREE, "\n", TREE, "\n\n"].concat()),
        ["skipped", "valid", "valid", "skipped", "valid"]
    );
    assert_eq!(statuses(&format!("{TREE}\n").repeat(3)), ["valid"; 3]);
    let text = [TREE, "\n", TREE].concat();
    assert_eq!(
        scored(&text, &text, "LABELED 1")["strict"]["exact_match"],
        100.0
    );
}

#[test]
#[ignore = "needs PARSEWRIGHT_DATA"]
fn evalbs_own_sample_of_quotes_is_reproduced() {
    let [gold, test, params] =
        ["quotes.gld", "quotes.tst", "new.prm"].map(|name| data(&format!("evalb/{name}")));
    let run = Folder::new()
        .run(&format!("score -p {params} {gold} {test} --format evalb"))
        .exits(0);
    assert_eq!(
        run.out,
        std::fs::read_to_string(data("evalb/quotes.out").trim_matches('"')).unwrap()
    );
    assert_eq!(run.err, "");
    let spmrl = data("evalb/spmrl.prm");
    Folder::new()
        .run(&format!("score -p {spmrl} {gold} {test} --format evalb"))
        .exits(0)
        .stdout_has("len<=70")
        .stderr_is_empty();
}
