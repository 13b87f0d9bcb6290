//! Tests of `generate`, which lists the sentences of a grammar, samples random sentences, writes a
//! suite that covers every rule, or searches for an ambiguous sentence.

use std::collections::BTreeSet;

use crate::oracle::{random_grammars, sentences};
use crate::support::{Folder, grammar, parse, repository_path, words};
use crate::test_cases::{assert_enough_cases, case_count};
use crate::transcript::Transcript;

#[test]
fn a_recursive_grammar_gives_each_length_in_turn() {
    let _transcript = Transcript::start();
    let lines = Folder::of("S -> 'ha' S | 'ha'", "")
        .run("generate g.cfg -n 1500")
        .exits(0)
        .out;
    assert!(lines.lines().map(|line| words(line).len()).eq(1..=1500));
    assert_eq!(
        Folder::of("S -> A A; A -> 'a' | 'b' | ε", "")
            .run("generate g.cfg")
            .out
            .lines()
            .count(),
        7
    );
    assert_eq!(
        Folder::of("S -> Det? N", "")
            .run("generate g.cfg --input tags")
            .out,
        "N\nDet N\n"
    );
    Folder::of("S -> S 'a'", "")
        .run("generate g.cfg")
        .exits(2)
        .has_code("empty-language")
        .snapshot();
}

#[test]
fn every_mode_agrees_with_the_oracle() {
    let (folder, mut ambiguous) = (Folder::new(), 0);
    for random in random_grammars(case_count(80)) {
        let Some(counts) = sentences(4)
            .iter()
            .map(|words| Some((words.join(" "), random.trees(words)?.len())))
            .collect::<Option<Vec<_>>>()
        else {
            continue;
        };
        let language: BTreeSet<&str> = counts
            .iter()
            .filter(|(_, trees)| *trees > 0)
            .map(|(sentence, _)| &**sentence)
            .collect();
        let (text, compiled) = (random.text(), grammar(&random.text()));
        folder.write("g.cfg", &text);
        let listed = folder.run("generate g.cfg --max-length 4").out;
        assert_eq!(
            (
                listed.lines().collect::<BTreeSet<_>>(),
                listed.lines().count()
            ),
            (language.clone(), language.len()),
            "{text}"
        );
        assert!(listed.lines().map(|line| words(line).len()).is_sorted());
        if language.is_empty() {
            continue;
        }
        let drawn = folder.run("generate g.cfg --random --max-length 9").out;
        assert!(
            drawn
                .lines()
                .all(|line| words(line).len() <= 9 && parse(&compiled, line).parsed),
            "{text}"
        );

        folder.write("cover.txt", folder.run("generate g.cfg --cover").out);
        let run = folder.json("eval g.cfg cover.txt --explain");
        assert!(
            run["summary"]["coverage"]["percent"] == 100.0
                && run["explain"]["rule_coverage"]["percent"] == 100.0,
            "{text}"
        );

        let shortest = counts
            .iter()
            .find(|(_, trees)| *trees > 1)
            .map(|(sentence, _)| words(sentence).len());
        let found = folder.json("generate g.cfg --ambiguous --max-length 4");
        assert_eq!(
            found["sentence"].as_array().map(Vec::len),
            shortest,
            "{text}"
        );
        assert!(shortest.is_none() || found["trees"][0] != found["trees"][1]);
        ambiguous += usize::from(shortest.is_some());
    }
    assert_enough_cases!(ambiguous > 15);
}

#[test]
fn random_sentences_follow_the_weights_within_the_bound() {
    let folder = Folder::of("S -> 'a' S [0.5] | 'a' [0.1] | 'b' [0.4]", "");
    let draw = |seed| {
        folder
            .run(&format!(
                "generate g.cfg --random --seed {seed} -n 6000 --max-length 2"
            ))
            .out
    };
    let drawn = draw(1);
    assert!(drawn == draw(1) && drawn != draw(2));
    for (sentence, probability) in [("a", 0.1), ("b", 0.4), ("a a", 0.05), ("a b", 0.2)] {
        let share = drawn.lines().filter(|line| *line == sentence).count() as f64 / 6000.0;
        assert!(
            (share - probability / 0.75).abs() < 0.02,
            "{sentence}: {share}"
        );
    }
}

#[test]
fn random_generation_replaces_unknown_word_signatures_with_real_words() {
    let folder = Folder::of(
        "%unknown shape; S -> N [0.5] | V [0.4] | X [0.1]; V -> 'v' [1]; X -> '<unk>' [1]; \
         N -> 'a' [0.15] | 'b' [0.05] | '<unk>' [0.4] | '<unk-lower~s>' [0.4]",
        "",
    );
    let drawn = folder.run("generate g.cfg --random --seed 1 -n 6000").out;
    // An N is still half of all sentences, and X has no real word.
    for (sentence, probability) in [("a", 0.375), ("b", 0.125), ("v", 0.4), ("<unk>", 0.1)] {
        let share = drawn.lines().filter(|line| *line == sentence).count() as f64 / 6000.0;
        assert!((share - probability).abs() < 0.02, "{sentence}: {share}");
    }
    assert!(!drawn.contains("<unk-"));
}

#[test]
fn random_sentences_without_weights_are_mostly_short_and_varied() {
    let folder = Folder::new();
    folder.run("init").exits(0);
    for grammar in [
        "grammar.cfg".to_owned(),
        repository_path("corpora/english/grammar.cfg"),
    ] {
        let drawn = folder
            .run(&format!("generate \"{grammar}\" --random -n 200"))
            .out;
        let short = drawn.lines().filter(|line| words(line).len() <= 10).count();
        let distinct: BTreeSet<&str> = drawn.lines().collect();
        assert!(short > 160 && distinct.len() > 120, "{drawn}");
        let adjectives = words(&drawn)
            .into_iter()
            .filter(|word| ["old", "small"].contains(word))
            .count();
        assert!(adjectives * 4 < words(&drawn).len(), "{drawn}");
    }
}

#[test]
fn a_covering_suite_is_small_and_reads_back() {
    let _transcript = Transcript::start();
    let folder = Folder::of("S -> '*' 'a' | '#' | '[x]' | '2' ':' | ε | '\\*'", "");
    folder.write("cover.txt", folder.run("generate g.cfg --cover").out);
    folder
        .run("eval g.cfg cover.txt --min-rule-coverage 100 --min-coverage 100")
        .exits(0)
        .json_has("/summary/sentences", 6)
        .snapshot();
    let english = repository_path("corpora/english/grammar.cfg");
    folder.write(
        "cover.txt",
        folder.run(&format!("generate \"{english}\" --cover")).out,
    );
    assert!(folder.read("cover.txt").lines().count() < 100);
    folder
        .run(&format!(
            "eval \"{english}\" cover.txt --min-rule-coverage 100"
        ))
        .exits(0);
}

#[test]
fn a_search_that_finds_no_ambiguity_reports_its_length_bound() {
    let _transcript = Transcript::start();
    Folder::of("S -> 'a' S 'b' | ε", "")
        .run("generate g.cfg --ambiguous --max-length 12")
        .exits(0)
        .json_has("/sentence", serde_json::Value::Null)
        .json_has("/searched_up_to", 12)
        .snapshot();
}
