//! Tests with known answers on third-party feature grammars. `tests/interop` checks the formulas.

use std::collections::BTreeMap;

use serde_json::Value;

use crate::data::{data, read};
use crate::support::{Folder, column};

/// Returns the sentences of each grammar, with their expected numbers of parses.
fn expected() -> BTreeMap<String, Vec<(String, String)>> {
    let mut by_grammar: BTreeMap<String, Vec<_>> = BTreeMap::new();
    for line in read("features/nltk/expected.jsonl").lines() {
        let row: Value = serde_json::from_str(line).unwrap();
        let text = |field: &str| row[field].as_str().unwrap().to_owned();
        let rows = by_grammar.entry(text("grammar")).or_default();
        rows.push((text("sentence"), row["parses"].to_string()));
    }
    by_grammar
}

#[test]
#[ignore = "needs PARSEWRIGHT_DATA"]
fn the_small_grammars_give_every_count_and_few_warnings() {
    let (folder, mut checked) = (Folder::new(), 0);
    for (name, rows) in expected() {
        let grammar = data(&format!("features/nltk/{name}"));
        let (sentences, counts): (Vec<String>, Vec<String>) = rows.into_iter().unzip();
        for parser in ["left-corner", "earley", "cky"] {
            let command = format!("parse {grammar} --parser {parser} --format json");
            let lines = folder.pipe(&command, sentences.join("\n")).out;
            let found: Value = lines
                .lines()
                .map(|line| line.parse::<Value>().unwrap())
                .collect();
            assert_eq!(column(&found, "parses"), counts, "{name}, {parser}");
        }
        let warnings = column(
            &folder.json(&format!("check {grammar}"))["diagnostics"],
            "code",
        );
        assert!(warnings.len() <= 3, "{name}: {warnings:?}");
        checked += counts.len();
    }
    assert_eq!(checked, 329);
}

#[test]
#[ignore = "needs PARSEWRIGHT_DATA"]
fn each_chart_parser_gives_every_count_of_alvey() {
    let grammar = data("features/alvey/alvey.fcfg");
    let suite = data("features/alvey/alvey_sentences.txt");
    let counts = read("features/alvey/counts.txt");
    let counts: Vec<&str> = counts.lines().collect();
    assert_eq!(counts.len(), 229);
    for parser in ["left-corner", "earley", "cky"] {
        let run = Folder::new().json(&format!("eval {grammar} {suite} --parser {parser}"));
        assert_eq!(column(&run["sentences"], "parses"), counts, "{parser}");
    }
    let checked = Folder::new().json(&format!("check {grammar}"));
    assert!(column(&checked["diagnostics"], "code").len() <= 25);
}

#[test]
#[ignore = "needs PARSEWRIGHT_DATA"]
fn a_number_agreement_error_in_alvey_is_found_and_repaired() {
    let grammar = data("features/alvey/alvey.fcfg");
    for (sentence, form) in [
        ("he are allowed into the abbey", "is"),
        ("what does lee sees and hear", "see"),
        ("he were asked by them whether he would help", "was"),
    ] {
        let failure = &Folder::new().json(&format!("why {grammar} \"{sentence}\""))["failure"];
        assert_eq!(
            column(&failure["clashes"], "feature").len(),
            1,
            "{sentence}"
        );
        assert!(
            column(&failure["repairs"], "word").contains(&form.to_owned()),
            "{sentence}"
        );
    }
}
