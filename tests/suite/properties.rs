//! Compares every parser with a brute-force oracle on seeded random grammars.

use parsewright::{Algorithm, Budget, Grammar, Parse, Parser, Tree};

use crate::oracle::{TreeProbabilities, random_grammars, sentences};
use crate::support::{CHART_PARSERS, approximately_equal, grammar, parse};
use crate::test_cases::{assert_enough_cases, case_count};

/// Returns the trees of a parse as Penn text, in sorted order.
fn sorted_trees(parse: &Parse) -> Vec<String> {
    let mut trees: Vec<String> = parse
        .trees
        .iter()
        .map(|found| found.tree.to_string())
        .collect();
    trees.sort();
    trees
}

/// Calls `check` with each grammar, each sentence, the oracle's trees for the sentence, and whether
/// the sentence's forest is cyclic. Returns the number of ambiguous sentences and the number of
/// cyclic sentences.
fn for_each_case(
    count: u64,
    mut check: impl FnMut(&Grammar, &[&str], &TreeProbabilities, bool),
) -> (usize, usize) {
    let (mut ambiguous, mut cyclic) = (0, 0);
    for random in random_grammars(count) {
        let grammar = grammar(&random.text());
        for sentence in sentences(4) {
            let Some(trees) = random.trees(&sentence) else {
                continue;
            };
            ambiguous += usize::from(trees.len() > 1);
            cyclic += usize::from(random.is_cyclic(&trees));
            check(&grammar, &sentence, &trees, random.is_cyclic(&trees));
        }
    }
    (ambiguous, cyclic)
}

#[test]
fn complete_parsers_find_exactly_the_oracles_trees() {
    let mut backtracked = [0, 0];
    let (ambiguous, cyclic) = for_each_case(case_count(500), |grammar, sentence, trees, cyclic| {
        let backtrackers = [Algorithm::RecursiveDescent, Algorithm::ShiftReduceBacktrack];
        for algorithm in CHART_PARSERS.into_iter().chain(backtrackers) {
            let backtracker = backtrackers.iter().position(|&other| other == algorithm);
            let Ok(parser) = Parser::new(grammar, algorithm) else {
                assert!(backtracker.is_some());
                continue;
            };
            let found = parser.max_trees(usize::MAX).parse(sentence).unwrap();
            let case = format!("{algorithm} on {sentence:?} under\n{grammar}");
            assert_eq!(
                sorted_trees(&found),
                trees.keys().cloned().collect::<Vec<_>>(),
                "{case}"
            );
            assert_eq!(
                (found.count, found.cyclic),
                (Some((trees.len() as u64).into()), cyclic),
                "{case}"
            );
            assert!(
                found.trees.iter().all(|found| approximately_equal(
                    found.logprob.exp(),
                    trees[&found.tree.to_string()]
                )),
                "{case}"
            );
            // With no trees to build, `auto` counts without a chart.
            let counted = Parser::new(grammar, algorithm)
                .unwrap()
                .max_trees(0)
                .parse(sentence)
                .unwrap();
            assert_eq!(
                (counted.count, counted.parsed),
                (Some((trees.len() as u64).into()), !trees.is_empty()),
                "{case}"
            );
            if let Some(at) = backtracker {
                backtracked[at] += usize::from(trees.len() > 1);
            }
        }
    });
    assert_enough_cases!(
        ambiguous > 1000 && cyclic > 500 && backtracked.iter().all(|&cases| cases > 20),
        "{ambiguous} {cyclic} {backtracked:?}"
    );
}

#[test]
fn k_best_is_the_sorted_listing_and_inside_is_its_sum() {
    let (ambiguous, _) =
        for_each_case(case_count(300), |grammar, sentence, trees, cyclic| {
            let mut expected: Vec<f64> = trees.values().copied().collect();
            expected.sort_by(|a, b| b.total_cmp(a));
            let mut orders = Vec::new();
            for algorithm in CHART_PARSERS.into_iter().chain([Algorithm::Viterbi]) {
                let found = Parser::new(grammar, algorithm)
                    .unwrap()
                    .best(usize::MAX)
                    .parse(sentence)
                    .unwrap();
                let case = format!("{algorithm} on {sentence:?} under\n{grammar}");
                assert_eq!(
                    sorted_trees(&found),
                    trees.keys().cloned().collect::<Vec<_>>(),
                    "{case}"
                );
                assert!(
                    found.trees.iter().zip(&expected).all(
                        |(found, &expected)| approximately_equal(found.logprob.exp(), expected)
                    ),
                    "{case}"
                );
                let (inside, sum) = (
                    found.inside_logprob.map_or(0.0, f64::exp),
                    expected.iter().sum(),
                );
                assert!(
                    if cyclic {
                        inside > sum
                    } else {
                        approximately_equal(inside, sum)
                    },
                    "{inside} against {sum}: {case}"
                );
                orders.push(
                    found
                        .trees
                        .into_iter()
                        .map(|found| found.tree)
                        .collect::<Vec<_>>(),
                );
            }
            assert!(
                orders.iter().all(|order| *order == orders[0]),
                "ties differ on {sentence:?} under\n{grammar}"
            );
        });
    assert_enough_cases!(ambiguous > 500);
}

#[test]
fn shift_reduce_terminates_and_finds_only_valid_trees() {
    let mut found_some = 0;
    for_each_case(case_count(200), |grammar, sentence, trees, _| {
        for policy in [
            parsewright::Policy::First,
            parsewright::Policy::Longest,
            parsewright::Policy::ShiftFirst,
        ] {
            let found = Parser::shift_reduce(grammar, policy)
                .parse(sentence)
                .unwrap();
            assert!(
                sorted_trees(&found)
                    .iter()
                    .all(|tree| trees.contains_key(tree)),
                "{sentence:?} under\n{grammar}"
            );
            found_some += found.trees.len();
        }
    });
    assert_enough_cases!(found_some > 300);
}

#[test]
fn a_written_grammar_reads_back_as_itself() {
    for random in random_grammars(300) {
        let first = grammar(&random.text());
        let second = grammar(&first.to_string());
        assert_eq!(first.to_string(), second.to_string());
        assert_eq!(parse(&first, "x y x").count, parse(&second, "x y x").count);
    }
    let awkward = grammar(
        r#"<a b\>> -> <ε> <-LRB-> N' PRP$ `'"\`\\` "o'clock" '\' <A->B> <x’>"#
            .replace("A->B", r"A-\>B")
            .as_str(),
    );
    assert_eq!(
        awkward.categories().collect::<Vec<_>>(),
        ["a b>", "ε", "-LRB-", "N'", "PRP$", "A->B", "x’"]
    );
    assert_eq!(
        awkward.words().collect::<Vec<_>>(),
        ["'\"`\\", "o'clock", "\\"]
    );
    let again = grammar(&awkward.to_string());
    assert!(again.categories().eq(awkward.categories()) && again.words().eq(awkward.words()));
}

#[test]
fn inside_probabilities_with_cycles_match_their_closed_forms() {
    // The derivations through the cycle S → A → S form a geometric series with ratio 0.3 × 0.5.
    let unary = parse(
        &grammar("S -> A [0.3] | 'x' [0.7]; A -> S [0.5] | 'x' [0.5]"),
        "x",
    );
    assert!(approximately_equal(
        unary.inside_logprob.unwrap().exp(),
        (0.7 + 0.3 * 0.5) / (1.0 - 0.15)
    ));
    // The least root of e = 0.4 e² + 0.3.
    let empty = parse(&grammar("S -> S S [0.4] | [0.3] | 'x' [0.3]"), "");
    assert!(approximately_equal(
        empty.inside_logprob.unwrap().exp(),
        (1.0 - (1.0f64 - 4.0 * 0.4 * 0.3).sqrt()) / 0.8
    ));
    assert_eq!(
        parse(&grammar("S -> S [1.0] | 'x' [0.5]"), "x").inside_logprob,
        Some(f64::INFINITY)
    );
}

#[test]
fn three_hundred_words_do_not_underflow() {
    let grammar = grammar("S -> S S [0.01] | 'x' [0.001]");
    let log_catalan: f64 = (2..=299)
        .map(|k| ((299.0 + f64::from(k)) / f64::from(k)).ln())
        .sum();
    let one_tree = 299.0 * 0.01f64.ln() + 300.0 * 0.001f64.ln();
    for algorithm in [Algorithm::Auto, Algorithm::Cky] {
        let found = Parser::new(&grammar, algorithm)
            .unwrap()
            .best(1)
            .parse(&["x"; 300])
            .unwrap();
        assert!(
            approximately_equal(found.trees[0].logprob, one_tree)
                && approximately_equal(found.inside_logprob.unwrap(), one_tree + log_catalan)
        );
        assert!(approximately_equal(
            found.count.unwrap().log10(),
            log_catalan / 10f64.ln()
        ));
    }
}

#[test]
fn exact_counts_have_every_digit() {
    let grammar = grammar("N -> N N | 'n'");
    for algorithm in CHART_PARSERS {
        let count = |parser: Parser<'_>| {
            parser
                .max_trees(0)
                .parse(&["n"; 201])
                .unwrap()
                .count
                .unwrap()
                .to_string()
        };
        let catalan = (0..200u32)
            .fold(num_bigint::BigUint::from(1u8), |c, n| {
                c * (4 * n + 2) / (n + 2)
            })
            .to_string();
        assert_eq!(
            count(Parser::new(&grammar, algorithm).unwrap().exact()),
            catalan
        );
        let approximate = count(Parser::new(&grammar, algorithm).unwrap());
        assert!(
            approximate.starts_with(&format!("{}.{}", &catalan[..1], &catalan[1..9]))
                && approximate.ends_with(&format!("e{}", catalan.len() - 1)),
            "{approximate}"
        );
    }
}

#[test]
fn cycle_free_trees_are_counted_unless_the_cycle_is_too_large() {
    let clique = |size: usize| {
        let rules = (0..size).flat_map(|a| {
            (0..size).map(move |b| {
                if a == b {
                    format!("C{a} -> 'x'")
                } else {
                    format!("C{a} -> C{b}")
                }
            })
        });
        grammar(&rules.collect::<Vec<_>>().join("; "))
    };
    // The number of simple paths from one vertex of a complete graph on 8 vertices is the sum of
    // 7!/k!.
    assert_eq!(parse(&clique(8), "x").count, Some(13_700.into()));
    let large = parse(&clique(30), "x");
    assert_eq!(
        (
            large.count.unwrap().to_string().as_str(),
            large.cyclic,
            large.trees.len()
        ),
        ("infinite", true, 1000)
    );
    let repeated = parse(&grammar("S -> A* 'x'; A -> ε"), "x");
    assert_eq!(
        (
            repeated.count.unwrap().to_string().as_str(),
            repeated.cyclic
        ),
        ("infinite", true)
    );
}

#[test]
fn lists_parse_in_linear_steps_and_deep_trees_do_not_overflow_the_stack() {
    let sentence = vec!["x"; 10_000];
    let mut budget = Budget::default();
    budget.steps = Some(20 * 10_000);
    for text in [
        "L -> L I | I; I -> 'x'",
        "L -> I L | I; I -> 'x'",
        "L -> I L | ε; I -> 'x'",
        "L -> I+; I -> 'x'",
    ] {
        for algorithm in [Algorithm::Earley, Algorithm::LeftCorner, Algorithm::Auto] {
            let found = Parser::new(&grammar(text), algorithm)
                .unwrap()
                .budget(budget)
                .parse(&sentence)
                .unwrap();
            assert_eq!(found.count, Some(1.into()), "{algorithm} {text}");
            let tree = &found.trees[0].tree;
            assert_eq!(tree.leaves(), sentence);
            assert!(
                tree.indented(80).parse::<Tree>().unwrap() == *tree
                    && tree.binarize().unbinarize() == *tree
            );
        }
    }
}

/// For sentences of 100 words or more, the parsers also filter constituents by lookahead.
#[test]
fn long_sentences_lose_no_parse_to_the_lookahead() {
    let mut parsed = 0;
    for random in random_grammars(150) {
        let padded = grammar(&format!(
            "T -> Pad S [1.0]; Pad -> {} [1.0]; {}",
            "'p' ".repeat(100),
            random.text()
        ));
        for sentence in sentences(3) {
            let Some(trees) = random.trees(&sentence) else {
                continue;
            };
            let long = [vec!["p"; 100], sentence].concat();
            for algorithm in [Algorithm::Earley, Algorithm::LeftCorner, Algorithm::Auto] {
                let found = Parser::new(&padded, algorithm)
                    .unwrap()
                    .max_trees(0)
                    .parse(&long)
                    .unwrap();
                assert_eq!(found.count, Some((trees.len() as u64).into()), "{padded}");
            }
            parsed += usize::from(!trees.is_empty());
        }
    }
    assert!(parsed > 300);
}
