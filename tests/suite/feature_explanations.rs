//! Tests of `why` and `eval --explain` on feature grammars. A clash is two values that a rule
//! requires to be equal, but that do not unify.

use serde_json::json;

use crate::features::agreement;
use crate::support::{Folder, column, repository_path};
use crate::transcript::Transcript;

#[test]
fn a_clash_has_its_values_words_entries_and_rule() {
    let failure = &agreement().json("why g.fcfg \"the dogs barks\"")["failure"];
    let [clash] = &failure["clashes"].as_array().unwrap()[..] else {
        panic!("{failure}");
    };
    assert_eq!(clash["feature"], "NUM");
    assert_eq!(clash["values"], json!(["pl", "sg"]));
    assert_eq!(
        (&clash["rule"]["file"], &clash["rule"]["line"]),
        (&json!("g.fcfg"), &json!(1))
    );
    assert_eq!(column(&clash["origins"], "word"), ["dogs", "barks"]);
    assert_eq!(
        [0, 1].map(|side| &clash["origins"][side]["rule"]["line"]),
        [8, 11]
    );
    assert_eq!(column(&failure["repairs"], "word"), ["bark", "dog"]);
}

#[test]
fn the_analysis_with_the_fewest_clashes_is_the_one_explained() {
    let folder = Folder::of(
        "S -> A[F=2, G=2] | B; B -> A[F=1, G=[H=2]]; A[F=1, G=[H=1]] -> 'a'",
        "",
    );
    let clashes = &folder.json("why g.cfg a")["failure"]["clashes"];
    assert_eq!(column(clashes, "feature"), ["G.H"]);
    assert_eq!(clashes[0]["rule"]["line"], 2);
}

#[test]
fn two_clashes_are_repaired_together() {
    let failure = &agreement().json("why g.fcfg \"him sees he\"")["failure"];
    assert_eq!(column(&failure["clashes"], "feature"), ["CASE", "CASE"]);
    assert_eq!(
        column(&failure["other_forms"]["changes"], "word"),
        ["he", "him"]
    );
}

#[test]
fn a_sentence_in_the_wrong_order_has_no_clash() {
    let failure = &agreement().json("why g.fcfg \"dogs the barks\"")["failure"];
    assert_eq!(failure["clashes"], json!([]));
    assert_eq!(failure["stuck"]["position"], 0);
}

#[test]
fn a_starred_sentence_shows_its_unconstrained_features() {
    let _transcript = Transcript::start();
    let why = agreement().run("why g.fcfg \"*he barks near he\"");
    why.stdout_has_values(&[
        "[NP he]",
        "CASE=nom",
        "VP[NUM=?n] -> VP[NUM=?n] 'near' NP (g.fcfg:4)",
    ])
    .snapshot();
}

#[test]
fn parses_with_the_same_tree_shape_show_how_they_differ() {
    let _transcript = Transcript::start();
    agreement()
        .run("why g.fcfg \"the sheep barked\"")
        .stdout_has("[N sheep] NUM sg pl")
        .snapshot();
    let folder = Folder::of("S -> A; S -> A[F=1]; A[F=1] -> 'a'", "");
    folder
        .run("why g.cfg a")
        .stdout_has("g.cfg:1 g.cfg:2")
        .snapshot();
}

#[test]
fn a_corpus_ranks_its_clashes() {
    let _transcript = Transcript::start();
    let folder = agreement();
    folder.write(
        "c.txt",
        "him barks\nthe dogs barks\nhe bark\nthe dog bark\n*a dogs bark\n",
    );
    let clashes = &folder.json("eval g.fcfg c.txt --explain")["explain"]["clashes"];
    assert_eq!(column(clashes, "feature"), ["NUM", "CASE"]);
    assert_eq!(column(clashes, "sentences"), ["3", "1"]);
    let page = folder.run("eval g.fcfg c.txt --format html");
    page.snapshot();
}

#[test]
fn a_repair_that_causes_unbounded_feature_growth_is_omitted() {
    let folder = Folder::of(
        "S -> A 'x' | 'c' Y; Y -> 'y'; A[F=[G=?x]] -> A[F=?x]; A[F=a] -> 'a'",
        "",
    );
    for sentence in ["c x", "c a"] {
        let why = folder.json(&format!("why g.cfg \"{sentence}\""));
        assert_eq!(why["status"], "no-parse");
        assert!(column(&why["failure"]["repairs"], "category").contains(&"Y".to_owned()));
    }
}

#[test]
fn an_irregular_verb_is_blamed_on_number_rather_than_case() {
    let grammar = repository_path("corpora/german/grammar.fcfg");
    for (sentence, form) in [("er sind gekommen", "ist"), ("er können kommen", "kann")] {
        let failure = &Folder::new().json(&format!("why \"{grammar}\" \"{sentence}\""))["failure"];
        assert_eq!(column(&failure["clashes"], "feature"), ["AGR.NUM"]);
        assert!(column(&failure["repairs"], "word").contains(&form.to_owned()));
    }
}

#[test]
fn a_word_is_blamed_only_for_a_value_that_it_has() {
    let folder = Folder::of("S -> V[C=?c:a|b] W[C=?c]; V[C=n] -> 'v'; W[C=z] -> 'w'", "");
    let clashes = &folder.json("why g.cfg \"v w\"")["failure"]["clashes"];
    assert_eq!(clashes[1]["values"], json!(["n", "z"]));
}

#[test]
fn an_implicit_start_category_is_not_quoted_as_a_directive() {
    let _transcript = Transcript::start();
    let why = Folder::of("S[N=sg] -> 'a'; S[N=pl] -> 'b'", "").run("why g.cfg b");
    why.stdout_has_values(&["S[N=sg]", "%start"]).snapshot();
}
