//! Compares the parsers with a brute-force oracle on seeded random feature grammars.

use std::collections::BTreeSet;

use parsewright::{Algorithm, Budget, Grammar, LoadOptions, Parser, Stop};

use crate::feature_oracle::{RandomGrammar, sentences};
use crate::support::{Folder, UNIFYING_PARSERS, column};
use crate::test_cases::{assert_enough_cases, case_count};

const COMPLETE_PARSERS: [Algorithm; 8] = [
    Algorithm::Auto,
    Algorithm::LeftCorner,
    Algorithm::Earley,
    Algorithm::Cky,
    Algorithm::Gll,
    Algorithm::Glr,
    Algorithm::RecursiveDescent,
    Algorithm::ShiftReduceBacktrack,
];

/// Returns the seeds for a test. The variable `PARSEWRIGHT_SEEDS` overrides the number of seeds.
fn seeds(default_count: u64) -> std::ops::Range<u64> {
    0..std::env::var("PARSEWRIGHT_SEEDS")
        .map_or(case_count(default_count), |seeds| seeds.parse().unwrap())
}

/// The sentences for which the oracle has an answer, with their trees.
type OracleResults = Vec<(Vec<&'static str>, Vec<String>)>;

/// Runs the oracle on the sentences of up to `max_length` words, and stops at the first sentence
/// that exceeds the oracle's limits.
fn run_oracle(random: &RandomGrammar, max_length: usize) -> OracleResults {
    let with_trees = |words: Vec<&'static str>| random.parses(&words).map(|trees| (words, trees));
    sentences(max_length)
        .into_iter()
        .map_while(with_trees)
        .collect()
}

/// Loads a grammar with a low expansion limit, so that expanding infinitely many categories stops
/// early.
fn load(text: &str) -> Grammar {
    let mut options = LoadOptions::default();
    options.read.limits.expansion = 10_000;
    Grammar::from_text(text, &options).unwrap_or_else(|error| panic!("{text}\n{error}"))
}

fn count_parses(grammar: &Grammar, words: &[&str]) -> Option<u64> {
    let mut parser = Parser::new(grammar, Algorithm::Auto).unwrap().max_trees(0);
    parser.parse(words).unwrap().count.unwrap().to_u64()
}

#[test]
fn every_parser_gives_the_oracles_trees() {
    let (mut parsed, mut ambiguous, mut non_unifying_parses) = (0, 0, 0);
    for seed in seeds(250) {
        let random = RandomGrammar::new(seed);
        let text = random.text();
        let grammar = load(&text);
        let oracle_results = run_oracle(&random, 4);
        for algorithm in COMPLETE_PARSERS {
            let Ok(parser) = Parser::new(&grammar, algorithm) else {
                assert!(!UNIFYING_PARSERS.contains(&algorithm));
                continue;
            };
            let mut parser = parser.max_trees(1000);
            if !UNIFYING_PARSERS.contains(&algorithm) {
                let mut budget = Budget::default();
                budget.steps = Some(20_000);
                parser = parser.budget(budget);
            }
            for (words, expected) in &oracle_results {
                let context = format!("seed {seed}, {algorithm}, {words:?}\n{text}");
                let parse = match parser.parse(words) {
                    Ok(parse) => parse,
                    Err(Stop::Steps) => break,
                    Err(stop) => panic!("{stop}: {context}"),
                };
                let mut trees: Vec<String> = parse
                    .trees
                    .iter()
                    .map(|found| found.tree.to_string())
                    .collect();
                trees.sort();
                assert_eq!(&trees, expected, "{context}");
                assert_eq!(
                    parse.count,
                    Some((expected.len() as u64).into()),
                    "{context}"
                );
                non_unifying_parses +=
                    usize::from(parse.parsed && !UNIFYING_PARSERS.contains(&algorithm));
            }
        }
        for (words, expected) in &oracle_results {
            let best = Parser::new(&grammar, Algorithm::Viterbi)
                .unwrap()
                .parse(words)
                .unwrap();
            assert_eq!(
                best.parsed,
                !expected.is_empty(),
                "seed {seed}, {words:?}\n{text}"
            );
            let mut found = best.trees;
            if let Ok(mut greedy) = Parser::new(&grammar, Algorithm::ShiftReduce) {
                found.extend(greedy.parse(words).unwrap().trees);
            }
            for tree in found.iter().map(|found| found.tree.to_string()) {
                assert!(expected.contains(&tree), "seed {seed}, {tree}\n{text}");
            }
            parsed += usize::from(!expected.is_empty());
            ambiguous += usize::from(expected.windows(2).any(|pair| pair[0] == pair[1]));
        }
    }
    assert_enough_cases!(
        parsed > 600 && ambiguous > 200 && non_unifying_parses > 100,
        "{parsed} {ambiguous} {non_unifying_parses}"
    );
}

#[test]
fn a_grammar_reads_back_as_itself() {
    for seed in seeds(120) {
        let grammar: Grammar = RandomGrammar::new(seed).text().parse().unwrap();
        let again: Grammar = grammar.to_string().parse().unwrap();
        assert_eq!(again.to_string(), grammar.to_string());
        assert!(again.has_features());
        for words in sentences(3) {
            let outcome = |grammar| {
                let parse = Parser::new(grammar, Algorithm::Auto).unwrap().parse(&words);
                parse
                    .map(|parse| parse.count)
                    .map_err(|stop| matches!(stop, Stop::Runaway(_)))
            };
            assert_eq!(outcome(&again), outcome(&grammar), "seed {seed}");
        }
    }
}

#[test]
fn expansion_preserves_counts_and_generation_lists_the_language() {
    let (mut converted, mut generated) = (0, 0);
    for seed in seeds(150) {
        let random = RandomGrammar::new(seed);
        let (text, oracle_results) = (random.text(), run_oracle(&random, 4));
        let folder = Folder::with(&[("g.fcfg", &text)]);
        let expanded = folder.run("convert g.fcfg --to cfg --max-expansion 10000");
        if expanded.status == 0 {
            let plain: Grammar = expanded.out.parse().unwrap();
            assert!(!plain.has_features());
            // The auxiliary category for a repetition can be part of a cycle, which changes the
            // count.
            let has_helpers_in_cycles = expanded.out.contains("_rest")
                && plain.warnings().iter().any(|it| it.code() == "cycle");
            for (words, expected) in oracle_results.iter().filter(|_| !has_helpers_in_cycles) {
                assert_eq!(
                    count_parses(&plain, words),
                    Some(expected.len() as u64),
                    "seed {seed}, {words:?}\n{text}"
                );
            }
            converted += 1;
        }
        let listed = folder.run("generate g.fcfg --max-length 4 --max-expansion 10000");
        if oracle_results.len() == sentences(4).len()
            && listed.status == 0
            && !listed.err.contains("--max-expansion")
        {
            let parsed = oracle_results.iter().filter(|(_, trees)| !trees.is_empty());
            let expected: BTreeSet<String> = parsed.map(|(words, _)| words.join(" ")).collect();
            assert_eq!(
                listed
                    .out
                    .lines()
                    .map(str::to_owned)
                    .collect::<BTreeSet<_>>(),
                expected,
                "seed {seed}\n{text}"
            );
            generated += 1;
        }
    }
    assert_enough_cases!(converted > 50 && generated > 50, "{converted} {generated}");
}

#[test]
fn a_gold_tree_is_licensed_exactly_when_it_is_a_parse() {
    let (mut licensed, mut rejected) = (0, 0);
    for seed in seeds(150) {
        let random = RandomGrammar::new(seed);
        let folder = Folder::with(&[("g.fcfg", &random.text())]);
        // The hardest trees to reject are those of the context-free backbone. Cyclic grammars are
        // skipped, because they license trees that the oracle does not list.
        if folder
            .run("check g.fcfg --ignore-features")
            .err
            .contains("cycle")
            || seed % 3 == 0
        {
            continue;
        }
        let oracle_results = run_oracle(&random, 3);
        let lines: String = oracle_results
            .iter()
            .skip(1)
            .map(|(words, _)| words.join(" ") + "\n")
            .collect();
        let backbone_output = folder
            .pipe(
                "parse g.fcfg --ignore-features --format penn --max-trees 8",
                lines,
            )
            .out;
        let trees: Vec<&str> = backbone_output
            .lines()
            .filter(|tree| *tree != "(())")
            .collect();
        if trees.is_empty() {
            continue;
        }
        folder.write("c.ptb", trees.join("\n"));
        let run = folder.json("eval g.fcfg c.ptb --corpus-format penn");
        for (tree, verdict) in trees.iter().zip(column(&run["sentences"], "gold_licensed")) {
            let is_parse = oracle_results
                .iter()
                .any(|(_, parses)| parses.iter().any(|parse| parse == tree));
            assert_eq!(
                verdict,
                is_parse.to_string(),
                "seed {seed}, {tree}\n{}",
                random.text()
            );
            *(if is_parse {
                &mut licensed
            } else {
                &mut rejected
            }) += 1;
        }
    }
    assert_enough_cases!(licensed > 50 && rejected > 20, "{licensed} {rejected}");
}

#[test]
fn a_failure_has_a_clash_exactly_when_the_backbone_parses_and_repair_counts_are_correct() {
    let (mut clashes, mut repairs) = (0, 0);
    // With no empty rules, no clash can hide inside an empty constituent.
    for seed in seeds(90).filter(|seed| seed % 3 != 0 && seed % 4 != 1) {
        let random = RandomGrammar::new(seed);
        let (text, oracle_results) = (random.text(), run_oracle(&random, 3));
        let folder = Folder::with(&[("g.fcfg", &text)]);
        for (words, _) in oracle_results
            .iter()
            .filter(|(words, trees)| trees.is_empty() && words.len() > 1)
            .take(4)
        {
            let sentence = words.join(" ");
            let why = folder.json(&format!("why g.fcfg \"{sentence}\""));
            let backbone_parses = folder
                .run(&format!("parse g.fcfg \"{sentence}\" --ignore-features"))
                .status
                == 0;
            let found = why["failure"]["clashes"].as_array().unwrap();
            if why["status"] == "no-parse" && !folder.run("check g.fcfg").err.contains("cycle") {
                assert_eq!(
                    !found.is_empty(),
                    backbone_parses,
                    "seed {seed}, {sentence}\n{text}"
                );
            }
            clashes += found.len();
            for repair in why["failure"]["repairs"].as_array().unwrap() {
                let mut changed: Vec<&str> = words.clone();
                let mut grammar = text.clone();
                match repair["rule"].as_str() {
                    Some(rule) => grammar += rule,
                    None => {
                        let [start, end] =
                            ["start", "end"].map(|key| repair[key].as_u64().unwrap() as usize);
                        changed.splice(start..end, repair["word"].as_str());
                    }
                }
                let parses = count_parses(&grammar.parse().unwrap(), &changed).unwrap();
                assert_eq!(
                    repair["parses"],
                    parses.to_string(),
                    "seed {seed}, {repair}\n{text}"
                );
                repairs += 1;
            }
        }
    }
    assert_enough_cases!(clashes > 10 && repairs > 100, "{clashes} {repairs}");
}
