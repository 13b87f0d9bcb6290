//! Tests of the repairs that `why` suggests. A repair is one change to a sentence or a grammar that
//! would give the sentence a parse. The tests apply each repair as a user would, and parse the
//! sentence again.

use std::collections::BTreeSet;

use fastrand::Rng;
use serde_json::Value;

use crate::oracle::random_grammars;
use crate::support::{Folder, column};
use crate::test_cases::{assert_enough_cases, case_count};
use crate::transcript::Transcript;

/// Returns the grammar and the tokens after a repair is applied.
fn apply_repair(repair: &Value, grammar: &str, tokens: &[&str]) -> (String, Vec<String>) {
    let (mut grammar, mut tokens) = (
        grammar.to_owned(),
        Vec::from_iter(tokens.iter().map(ToString::to_string)),
    );
    let position = |key: &str| repair[key].as_u64().unwrap() as usize;
    let (word, category) = (repair["word"].as_str(), repair["category"].as_str());
    if let Some(rule) = repair["rule"].as_str() {
        let weight = repair["weight"]
            .as_f64()
            .map_or(String::new(), |weight| format!("[{weight}]"));
        grammar += &format!("{rule} {weight}\n");
    } else if repair["kind"] == "categorise" {
        let token = &mut tokens[position("start")];
        *token = format!("{}/{}", token.split('/').next().unwrap(), category.unwrap());
    } else {
        tokens.splice(
            position("start")..position("end"),
            word.or(category).map(str::to_owned),
        );
    }
    (grammar, tokens)
}

#[test]
fn the_explanation_with_suggested_flags_matches_a_run_with_those_flags() {
    // Rules that differ only in case are one rule once case is ignored.
    let extra_rules = "S -> 'X' [0.01] | 'Y' 'x'+ [0.01] | 'y' 'X'+ [0.01] | 'x' 'Y' '!' [0.01]\n";
    let vocabulary = ["x", "y", "X", "Y", "x.", "Y!", "wug", "WUG,", "Wug", "x/A"];
    let folder = Folder::new();
    let mut seen = BTreeSet::new();
    for (seed, random) in random_grammars(case_count(150)).enumerate() {
        let mut rng = Rng::with_seed(seed as u64);
        let grammar = random.text() + extra_rules + "S -> 'wug' 'x' 'wug' [0.01]\n";
        folder.write("g.cfg", &grammar);
        let tokens: Vec<&str> = (0..rng.usize(2..=4))
            .map(|_| vocabulary[rng.usize(..vocabulary.len())])
            .collect();
        let call = format!("why g.cfg {}", tokens.join(" "));
        let failure = &folder.json(&call)["failure"];
        if failure["with_flags"].is_null() {
            continue;
        }
        let flags: Vec<String> =
            serde_json::from_value(failure["flags_for_words"].clone()).unwrap();
        let again = folder.json(&format!("{call} {}", flags.join(" ")));
        let mut expected = again["failure"].clone();
        expected["words"] = again["words"].clone();
        assert_eq!(failure["with_flags"], expected, "{call} under\n{grammar}");
        seen.extend(flags);
    }
    assert_enough_cases!(seen.len() == 4, "{seen:?}");
}

#[test]
fn each_predicted_parse_count_matches_the_count_after_the_repair() {
    // Each setting has flags, lines to add to the grammar, and the tokens from which sentences are
    // made.
    let settings: [(&str, &str, &[&str]); 6] = [
        ("", "", &["x", "y", "x", "y", "z"]),
        (
            "--ignore-case",
            "S -> 'Y' 'Wug' [0.01]\n",
            &["x", "X", "y", "Y", "wug", "Wugs"],
        ),
        ("--input tags", "", &["x/S", "y/A", "x/B", "y", "x", "z/Z"]),
        ("--unknown-as S", "", &["x", "y", "z", "z"]),
        (
            "",
            "%unknown shape\nS -> '<unk-initial>' [0.01] | '<unk>' 'x' [0.01]\n",
            &["x", "y", "Zed", "z"],
        ),
        (
            "--tokenize",
            "S -> 'x.' ',' [0.01]\n",
            &["x", "y", ",", "x."],
        ),
    ];
    let (folder, weight) = (Folder::new(), regex::Regex::new(r"\[[0-9.]+\]").unwrap());
    let (mut checked, mut kinds) = ([0; 6], BTreeSet::new());
    for (seed, random) in random_grammars(case_count(480)).enumerate() {
        let (mut rng, setting) = (Rng::with_seed(seed as u64), seed / 4 % settings.len());
        let (flags, extra_rules, vocabulary) = settings[setting];
        let mut grammar = random.text() + extra_rules;
        if rng.bool() {
            grammar = weight.replace_all(&grammar, "").into_owned();
        }
        let tokens: Vec<&str> = (0..rng.usize(2..=4))
            .map(|_| vocabulary[rng.usize(..vocabulary.len())])
            .collect();
        folder.write("g.cfg", &grammar);
        let failure =
            &folder.json(&format!("why g.cfg {} --all {flags}", tokens.join(" ")))["failure"];
        if failure["repairs_assume_words"] != false {
            continue;
        }
        for repair in failure["repairs"].as_array().unwrap() {
            let (repaired_grammar, repaired_tokens) = apply_repair(repair, &grammar, &tokens);
            folder.write("mended.cfg", repaired_grammar);
            let parse = folder.json(&format!(
                "parse mended.cfg {} --max-trees 0 {flags}",
                repaired_tokens.join(" ")
            ));
            assert_eq!(
                parse["parses"], repair["parses"],
                "{repair} for {tokens:?} {flags} under\n{grammar}"
            );
            checked[setting] += 1;
            kinds.insert(repair["kind"].to_string());
        }
    }
    assert_enough_cases!(
        checked.iter().all(|&repairs| repairs > 40) && kinds.len() == 5,
        "{checked:?} {kinds:?}"
    );
}

#[test]
fn a_new_lexical_entry_applies_to_every_occurrence_of_the_word() {
    let _transcript = Transcript::start();
    let why = Folder::of("S -> X N; X -> 'f' | N; N -> 'k'", "").json("why g.cfg f f");
    let repairs = &why["failure"]["repairs"];
    let at = column(repairs, "rule")
        .iter()
        .position(|rule| rule == "N -> 'f'")
        .unwrap();
    assert_eq!(repairs[at]["parses"], "2");
    let folder = Folder::of("S -> N V; N -> 'n'; V -> 'v'", "");
    folder
        .run("why g.cfg wug wug")
        .json_has_length("/failure/unknown_words/0/categories", 0)
        .snapshot();
}

#[test]
fn a_repair_that_assumes_unknown_words_gives_no_count() {
    let _transcript = Transcript::start();
    let folder = Folder::of("S -> D N V; D -> 'd'; N -> 'n'; V -> 'v'", "");
    let why = folder.run("why g.cfg wug blick v v v");
    // A count would follow the location that ends each repair.
    why.json_has("/failure/repairs_assume_words", true)
        .stdout_lacks(") 1 ")
        .snapshot();
}

#[test]
fn a_rule_for_a_weighted_category_comes_with_a_weight() {
    let _transcript = Transcript::start();
    Folder::of("S -> N 'v' [1]; N -> 'n' [1]", "")
        .run("why g.cfg wug v")
        .stdout_has("N -> 'wug' [0.001]")
        .snapshot();
}
