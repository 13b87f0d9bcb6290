//! Tests of `induce`, which estimates a grammar from a treebank, and of `score`, which compares
//! parsed trees with gold trees.

use serde_json::json;

use crate::support::{Folder, approximately_equal, column, repository_path};
use crate::transcript::Transcript;

const TREES: &str = "( (S (NP-SBJ (D the) (N dog)) (VP (V barks)) (. .)))\n\
    (ROOT (S (NP (D the) (A old) (N cat)) (VP (V sees) (NP (N dogs) (, ,) (N cats))) (. .)))\n";

#[test]
fn a_plain_grammar_is_the_sorted_relative_frequencies() {
    let folder = Folder::of("", TREES);
    let expected = "%start ROOT\n%input tags\n\n\
        NP -> D A N [0.3333333333333333]\nNP -> D N [0.3333333333333333]\n\
        NP -> N <,> N [0.3333333333333333]\n\nROOT -> S [1.0]\n\nS -> NP VP <.> [1.0]\n\n\
        VP -> V [0.5]\nVP -> V NP [0.5]\n";
    assert_eq!(
        folder.run("induce c.txt --input tags").exits(0).out,
        expected
    );
    folder
        .run("induce c.txt")
        .stdout_has("N -> 'cat' [0.25]")
        .stdout_has("D -> 'the' [1.0]");
    let reversed: Vec<&str> = TREES.lines().rev().collect();
    assert_eq!(
        folder
            .pipe("induce - --preset accurate", reversed.join("\n"))
            .out,
        folder.run("induce c.txt --preset accurate").out
    );
}

#[test]
fn every_induced_grammar_licenses_its_training_trees_and_prints_their_labels() {
    let folder = Folder::of(
        "",
        "(ROOT (A^B (_x a) (A^ b) c (<> d) (_A^B (_x e) (_x \"') (_x f))))\n(ROOT (_x a) (_x a))",
    );
    for treebank in [
        "c.txt".to_owned(),
        format!("\"{}\"", repository_path("corpora/english/trees.ptb")),
    ] {
        for flags in [
            "",
            "--input tags",
            "--vertical 3",
            "--horizontal 0",
            "--vertical 2 --horizontal 2 --unknown simple",
            "--preset accurate",
            "--preset accurate --input tags",
        ] {
            folder
                .run(&format!("induce {treebank} {flags} -o g.pcfg"))
                .exits(0);
            let text = folder.read("g.pcfg");
            assert_eq!(
                text.parse::<parsewright::Grammar>().unwrap().to_string(),
                text
            );
            let run = folder.json(&format!("eval g.pcfg {treebank} --trees-out best.ptb"));
            assert_eq!(
                run["summary"]["gold_licensed"], run["summary"]["sentences"],
                "{flags}"
            );
            let labels = run["summary"]["labels"].as_object().unwrap();
            assert!(
                labels.values().all(|label| label["gold"] != 0),
                "{flags}: {labels:?}"
            );
            assert_eq!(
                folder.json(&format!("score {treebank} best.ptb"))["strict"]["f1"],
                run["summary"]["f1"]
            );
        }
    }
}

#[test]
fn min_count_removes_rare_rules_and_the_rules_that_depend_on_them() {
    let _transcript = Transcript::start();
    let folder = Folder::of("", "(S (A x))\n(S (A x))\n(S (B y))\n(S (B z))\n");
    assert_eq!(
        folder.run("induce c.txt --min-count 2").out,
        "%start S\n\nS -> A [1.0]\n\nA -> 'x' [1.0]\n"
    );
    folder
        .run("induce c.txt --min-count 9")
        .exits(2)
        .stderr_has("--min-count")
        .snapshot();
}

#[test]
fn word_shapes_tag_unknown_words_in_any_script() {
    let names = ["Анна", "Борис", "Вера", "Глеб", "Дарья"]
        .iter()
        .map(|word| format!("(S (Name {word}))\n"));
    let verbs = ["читать", "писать", "играть", "думать", "искать"]
        .iter()
        .map(|word| format!("(S (V {word}))\n"));
    let numbers = ["١", "٢٣", "45", "6.7", "89"]
        .iter()
        .map(|word| format!("(S (Num {word}))\n"));
    let folder = Folder::of("", &names.chain(verbs).chain(numbers).collect::<String>());
    folder
        .run("induce c.txt --unknown shape -o g.pcfg")
        .exits(0);
    let found = folder
        .pipe("parse g.pcfg --format penn", "Олег\nделать\n١٢\n")
        .exits(0);
    assert_eq!(found.out, "(S (Name Олег))\n(S (V делать))\n(S (Num ١٢))\n");
}

#[test]
fn best_trees_have_their_shares_of_the_total_probability() {
    let found = Folder::new().json(&format!(
        "parse \"{}\" Kim saw a dog with a telescope --best 5",
        repository_path("corpora/toy/grammar.pcfg")
    ));
    let shares: Vec<f64> = column(&found["trees"], "share")
        .iter()
        .map(|share| share.parse().unwrap())
        .collect();
    // The readings differ in 0.3 × 0.5 against 0.6 × 0.2.
    assert!(
        shares.len() == 2
            && approximately_equal(shares[0], 0.15 / 0.27)
            && approximately_equal(shares[1], 0.12 / 0.27)
    );
}

#[test]
fn the_strict_score_includes_the_sentences_that_evalb_skips() {
    let _transcript = Transcript::start();
    let gold = "(ROOT (S (NP (N a)) (VP (V b) (NP (N c))) (. .)))\n".repeat(3);
    let test = "(ROOT (S (X (N a) (V b)) (NP (V c)) (. .)))\n\n\
        (ROOT (S (NP (N a)) (VP (V b) (NP (N c))) (N .)))\n";
    let folder = Folder::with(&[("gold", &gold), ("test", test)]);
    let score = folder.json("score gold test");
    assert_eq!(
        column(&score["sentences"], "status"),
        ["valid", "skipped", "error"]
    );
    assert_eq!(
        (
            &score["all"]["matched"],
            &score["all"]["gold"],
            &score["all"]["test"],
            &score["all"]["crossing"]
        ),
        (&json!(2), &json!(4), &json!(3), &json!(1))
    );
    assert_eq!(
        (
            &score["strict"]["matched"],
            &score["strict"]["gold"],
            &score["strict"]["test"]
        ),
        (&json!(6), &json!(12), &json!(7))
    );
    folder
        .run("score gold test --diff")
        .stdout_has("+ (X")
        .stdout_has("gold:2")
        .snapshot();
}

#[test]
fn files_of_different_lengths_are_one_error() {
    let _transcript = Transcript::start();
    let folder = Folder::with(&[
        ("gold", "(S (A a))\n(S (A b))\n(S (A c))\n"),
        ("test", "(S (A a))\n(S (A c))\n"),
    ]);
    let output = folder
        .run("score gold test")
        .exits(2)
        .has_code("tree-counts-differ")
        .stderr_has_values(&["3", "2", "2"])
        .stderr_has("gold:2")
        .snapshot();
    assert_eq!(output.err.lines().count(), 1);
}
