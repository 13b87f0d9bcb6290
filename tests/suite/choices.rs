//! Compares the parse counts that `why` gives for an ambiguous sentence with trees that are
//! enumerated by brute force.
//!
//! A choice is a constituent that has more than one analysis, and a reading is one sequence of
//! daughters for that constituent. `why` also suggests `--require` and `--forbid` flags that narrow
//! the set of parses.

use serde_json::Value;

use crate::oracle::{RandomGrammar, RandomGrammarOptions, random_grammars, sentences};
use crate::support::{Folder, column};
use crate::test_cases::{assert_enough_cases, case_count};
use crate::transcript::Transcript;

/// A tree's constituents, each as `CAT START END` with its daughters in the same form. A word's
/// category is `-`.
struct Parse(Vec<(String, Vec<String>)>);

impl Parse {
    /// Reads a tree in Penn brackets.
    fn from_penn(penn: &str) -> Self {
        let (mut open, mut found, mut at) =
            (Vec::<(&str, usize, Vec<String>)>::new(), Vec::new(), 0);
        let spaced = penn.replace(')', " )");
        for token in spaced.split(' ') {
            if let Some(label) = token.strip_prefix('(') {
                open.push((label, at, Vec::new()));
                continue;
            }
            let name = if token == ")" {
                let (label, start, daughters) = open.pop().unwrap();
                found.push((format!("{label} {start} {at}"), daughters));
                format!("{label} {start} {at}")
            } else {
                at += 1;
                format!("- {} {at}", at - 1)
            };
            if let Some((_, _, daughters)) = open.last_mut() {
                daughters.push(name);
            }
        }
        Self(found)
    }

    /// Returns the daughters of each occurrence of a constituent. An empty constituent can occur
    /// more than once.
    fn readings_of(&self, name: &str) -> Vec<&Vec<String>> {
        self.0
            .iter()
            .filter(|(constituent, _)| constituent == name)
            .map(|(_, daughters)| daughters)
            .collect()
    }

    fn has(&self, name: &str) -> bool {
        !self.readings_of(name).is_empty()
    }
}

fn parse_count(value: &Value) -> usize {
    value.as_str().map_or(0, |digits| digits.parse().unwrap())
}

/// Formats a constituent from the JSON report as `CAT START END`.
fn constituent_name(part: &Value) -> String {
    format!(
        "{} {} {}",
        part["category"].as_str().unwrap_or("-"),
        part["start"],
        part["end"]
    )
}

/// Returns one of the first ambiguous sentences of a grammar, with its parses.
fn ambiguous_sentence(random: &RandomGrammar, seed: usize) -> Option<(String, Vec<Parse>)> {
    let ambiguous = sentences(4).into_iter().skip(1).filter_map(|words| {
        let trees = random.trees(&words).filter(|trees| trees.len() > 1)?;
        Some((
            words.join(" "),
            trees.keys().map(|tree| Parse::from_penn(tree)).collect(),
        ))
    });
    ambiguous.take(1 + seed % 6).last()
}

#[test]
fn the_parse_counts_of_choices_and_readings_match_the_oracle() {
    let (folder, mut checked, mut repeating, mut flags) = (Folder::new(), 0, 0, 0);
    for seed in 0..case_count(400) {
        let random = match seed % 4 {
            0 => RandomGrammar::new(
                seed,
                RandomGrammarOptions {
                    has_empty_rules: seed % 8 == 0,
                    has_shorthand: true,
                },
            ),
            _ => RandomGrammar::mostly_nullable(seed),
        };
        let Some((sentence, parses)) = ambiguous_sentence(&random, seed as usize) else {
            continue;
        };
        let count =
            |test: &dyn Fn(&Parse) -> bool| parses.iter().filter(|parse| test(parse)).count();
        folder.write("g.cfg", random.text());
        let why = folder.json(&format!("why g.cfg {sentence} --all"));
        assert_ne!(
            why["choice_count"],
            0,
            "{sentence} under\n{}",
            random.text()
        );
        for choice in why["choices"].as_array().unwrap() {
            let (constituent, readings) = (
                constituent_name(choice),
                choice["readings"].as_array().unwrap(),
            );
            let case = format!("{constituent} in {sentence} under\n{}", random.text());
            assert_eq!(
                parse_count(&choice["parses"]),
                count(&|parse| parse.has(&constituent)),
                "{case}"
            );
            assert_eq!(
                choice["repeats"],
                count(&|parse| parse.readings_of(&constituent).len() > 1) > 0,
                "{case}"
            );
            assert!(
                readings.len() > 1 && choice["other_parses"].is_null(),
                "{case}"
            );
            for reading in readings {
                let daughters: Vec<String> = reading["daughters"]
                    .as_array()
                    .unwrap()
                    .iter()
                    .map(constituent_name)
                    .collect();
                let has_reading =
                    |parse: &Parse| parse.readings_of(&constituent).contains(&&daughters);
                assert_eq!(
                    parse_count(&reading["parses"]),
                    count(&has_reading),
                    "{daughters:?} of {case}"
                );
                let Some((flag, span)) = reading["narrow"]
                    .as_str()
                    .and_then(|flag| flag.split_once(' '))
                else {
                    continue;
                };
                let is_kept =
                    |parse: &Parse| parse.has(span.trim_matches('\'')) == (flag == "--require");
                assert_eq!(
                    parse_count(&reading["narrowed_parses"]),
                    count(&is_kept),
                    "{flag} {span} for {case}"
                );
                assert!(count(&is_kept) < parses.len(), "{flag} {span} for {case}");
                assert!(
                    count(&|parse| is_kept(parse) && has_reading(parse)) > 0,
                    "{flag} {span} for {case}"
                );
                flags += 1;
            }
            checked += 1;
            repeating += usize::from(choice["repeats"] == true);
        }
    }
    assert_enough_cases!(
        checked > 400 && repeating > 20 && flags > 400,
        "{checked} {repeating} {flags}"
    );
}

#[test]
fn required_and_forbidden_constituents_narrow_exactly() {
    let folder = Folder::new();
    for (seed, random) in random_grammars(case_count(160)).enumerate() {
        let Some((sentence, parses)) = ambiguous_sentence(&random, seed) else {
            continue;
        };
        let case = format!("{sentence} under\n{}", random.text());
        folder.write("g.cfg", random.text());
        let names = parses
            .iter()
            .flat_map(|parse| &parse.0)
            .map(|(name, _)| name);
        let mut nonempty: Vec<&String> = names.filter(|name| name[2..3] != name[4..]).collect();
        fastrand::Rng::with_seed(seed as u64).shuffle(&mut nonempty);
        let [a, b, c] = [0, 1, 2].map(|at| nonempty[at % nonempty.len()]);
        let both = folder.json(&format!(
            "parse g.cfg {sentence} --require \"{a}\" --require \"{b}\" --max-trees 1000"
        ));
        let expected = parses
            .iter()
            .filter(|parse| parse.has(a) && parse.has(b))
            .count();
        assert_eq!(
            (
                parse_count(&both["parses"]),
                column(&both["trees"], "penn").len()
            ),
            (expected, expected),
            "{case}"
        );
        let one = folder.json(&format!(
            "why g.cfg {sentence} --require \"{a}\" --forbid \"{c}\""
        ));
        let expected = parses
            .iter()
            .filter(|parse| parse.has(a) && !parse.has(c))
            .count();
        assert_eq!(
            parse_count(&one["parses"]),
            expected,
            "{a}, not {c}: {case}"
        );
    }
}

#[test]
fn an_empty_constituent_that_a_parse_has_twice_is_counted_once() {
    let _transcript = Transcript::start();
    let folder = Folder::of("S -> E E 'a'; E -> ε | F; F -> ε", "");
    folder
        .run("why g.cfg a")
        .json_has("/parses", "4")
        .stdout_has_values(&["E 0 0", "4"])
        .stdout_has("3 [F]")
        .json_has("/choices/0/repeats", true)
        .snapshot();
    // Of the 25 pairs of readings, 9 use only the three listed readings. The other 16 use an
    // unlisted reading.
    let folder = Folder::of(
        "S -> E E 'a'; E -> A | B | C | D | F; A ->; B ->; C ->; D ->; F ->",
        "",
    );
    folder
        .run("why g.cfg a")
        .stdout_has_values(&["E 0 0", "25"])
        .stdout_has_values(&["16"])
        .snapshot();
}

#[test]
fn a_small_count_of_other_parses_is_exact_when_the_total_is_huge() {
    let _transcript = Transcript::start();
    let text = "S -> N | A | B | C | D; N -> N N | 'n'; A -> N; B -> N; C -> 'n'+; D -> 'n'+";
    let folder = Folder::of(text, "");
    let why = folder.run(&format!(
        "why g.cfg {} --forbid \"N 1 39\"",
        "n ".repeat(40)
    ));
    // The line for the readings that are not listed begins with their number of parses.
    let mut lines = why.out.lines();
    assert!(
        lines.any(|line| line.trim_start().starts_with("2 ")),
        "{}",
        why.out
    );
    why.stdout_has("S 0 40").snapshot();
}

#[test]
fn a_finite_choice_has_a_finite_count_when_the_total_is_infinite() {
    let why = Folder::of("S -> E* 'a' | X; E -> ε; X -> 'a' | Y; Y -> 'a'", "").json("why g.cfg a");
    let choice = why["choices"]
        .as_array()
        .unwrap()
        .iter()
        .find(|choice| choice["category"] == "X")
        .unwrap();
    assert_eq!(
        (&why["parses"], &choice["parses"]),
        (&"infinite".into(), &"2".into())
    );
    assert_eq!(column(&choice["readings"], "parses"), ["1", "1"]);
}
