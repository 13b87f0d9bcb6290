//! Differential tests that compare the dense kernel with the chart parsers on random grammars. The
//! integration tests check the chart parsers against a brute-force oracle.

use fastrand::Rng;

use super::{DenseKernel, KernelInput, WeightedTables};
use crate::forest::{Budget, BudgetTracker, Count};
use crate::grammar::{Grammar, Input, InputOptions};
use crate::parse::algorithms::{AutoParser, Earley};
use crate::parse::{Answer, AutoChartParser, Engine, Request, RuleWeights};
use crate::test_cases::{assert_enough_cases, case_count};
use crate::tree::Tree;

/// Returns a random weighted grammar. It has few distinct weights, so that ties are common.
pub(crate) fn random_grammar(rng: &mut Rng) -> Grammar {
    let symbols = ["S", "A", "B", "C", "D", "'x'", "'y'"];
    let mut text = String::new();
    for lhs in &symbols[..5] {
        for _ in 0..rng.usize(2..6) {
            let rhs: Vec<&str> = (0..[1, 2, 2, 3, 4][rng.usize(..5)])
                .map(|_| symbols[rng.usize(..7)])
                .collect();
            text += &format!(
                "{lhs} -> {} [{}]\n",
                rhs.join(" "),
                [0.125, 0.1][rng.usize(..2)]
            );
        }
        text += &format!("{lhs} -> {} [0.25]\n", symbols[rng.usize(5..7)]);
    }
    text.parse().unwrap()
}

pub(crate) fn random_input(grammar: &Grammar, length: usize, rng: &mut Rng) -> Input {
    let words: Vec<&str> = (0..length)
        .map(|_| ["x", "y", "x", "y", "unknown"][rng.usize(..5)])
        .collect();
    grammar.input(
        &words,
        None,
        &InputOptions {
            unknown_as: grammar.cat_ids().skip(2).take(2).collect(),
            ..InputOptions::default()
        },
    )
}

/// The parts of an answer that must be bit-for-bit identical between parsers.
#[derive(Debug, PartialEq)]
struct ExactResults {
    count: Count,
    cyclic: bool,
    best: Option<(Tree, f64)>,
}

fn exact_results(answer: &Answer) -> ExactResults {
    let tally = answer.parse_count.clone().unwrap();
    ExactResults {
        count: tally.count,
        cyclic: tally.cyclic,
        best: answer
            .trees
            .first()
            .map(|best| (best.tree.clone(), best.logprob)),
    }
}

#[test]
fn dense_kernel_matches_earley() {
    let mut parsed = 0;
    let mut large = 0;
    let mut dense = DenseKernel::default();
    for seed in 0..case_count(150) {
        let mut rng = Rng::with_seed(seed);
        let grammar = random_grammar(&mut rng);
        let tables = WeightedTables::new(&grammar).unwrap();
        for length in [1, 2, 3, 5, 8, 9, 17, if seed % 15 == 0 { 66 } else { 24 }] {
            let input = random_input(&grammar, length, &mut rng);
            let request = Request {
                needs_count: true,
                needs_exact_count: true,
                max_trees: seed as usize % 2,
                best_first: true,
                needs_inside: true,
                ..Request::default()
            };
            let expected = Earley::new(&grammar)
                .answer(&input, &request, &mut default_budget(), None)
                .unwrap();
            let found = dense
                .answer(
                    KernelInput {
                        grammar: &grammar,
                        weighted: &tables,
                        input: &input,
                    },
                    &request,
                    &mut default_budget(),
                )
                .unwrap()
                .unwrap();
            assert_eq!(
                exact_results(&found),
                exact_results(&expected),
                "seed {seed}"
            );
            assert!(
                (found.inside_logprob.unwrap_or(0.0) - expected.inside_logprob.unwrap_or(0.0))
                    .abs()
                    < 1e-9
            );
            parsed += usize::from(found.parsed);
            large += usize::from(exact_results(&found).count.log10() > 17.0);
        }
    }
    assert_enough_cases!(parsed > 500 && large > 10, "{parsed} {large}");
}

fn default_budget() -> BudgetTracker {
    BudgetTracker::new(&Budget::default(), &Default::default())
}

#[test]
fn outside_pass_matches_expected_counts_from_chart() {
    let mut compared = 0;
    for seed in 0..case_count(100) {
        let mut rng = Rng::with_seed(seed);
        let grammar = random_grammar(&mut rng);
        let weights = RuleWeights::new(
            &grammar,
            grammar.rules.iter().map(|_| rng.f64() / 6.0).collect(),
        );
        let (tables, mut chart) = (
            WeightedTables::new(&grammar).unwrap(),
            AutoChartParser::new(&grammar),
        );
        for length in [1, 2, 5, 9, 17, if seed % 20 == 0 { 66 } else { 35 }] {
            let input = random_input(&grammar, length, &mut rng);
            let kernel_input = KernelInput {
                grammar: &grammar,
                weighted: &tables,
                input: &input,
            };
            let found = weights
                .expected_counts_by_kernel(
                    &mut DenseKernel::default(),
                    kernel_input,
                    &mut default_budget(),
                )
                .unwrap()
                .unwrap();
            let expected = chart
                .expected_counts(&input, &weights, &mut default_budget())
                .unwrap();
            assert!(found.0 == expected.0 || (found.0 - expected.0).abs() < 1e-9);
            let mut differences = vec![0.0; grammar.rule_count()];
            for (counts, sign) in [(found.1, 1.0), (expected.1, -1.0)] {
                for (rule, count) in counts {
                    differences[rule] += sign * count;
                    compared += 1;
                }
            }
            assert!(
                differences.iter().all(|difference| difference.abs() < 1e-8),
                "seed {seed}"
            );
        }
    }
    assert_enough_cases!(compared > 5000, "{compared}");
}

#[test]
fn pruned_k_best_trees_match_full_chart_in_order() {
    let mut listed = 0;
    for seed in 0..100 {
        let mut rng = Rng::with_seed(seed);
        let grammar = random_grammar(&mut rng);
        let engines: [&mut dyn Engine; 2] = [
            &mut AutoParser::for_dense(&grammar),
            &mut Earley::new(&grammar),
        ];
        let input = random_input(&grammar, rng.usize(1..14), &mut rng);
        let request = Request {
            max_trees: [2, 10, 100][seed as usize % 3],
            best_first: true,
            ..Request::default()
        };
        let [found, expected] = engines.map(|engine| {
            let trees = engine
                .answer(&input, &request, &mut default_budget(), None)
                .unwrap()
                .trees;
            Vec::from_iter(trees.into_iter().map(|found| (found.tree, found.logprob)))
        });
        assert_eq!(found, expected, "seed {seed}");
        listed += found.len();
    }
    assert!(listed > 1000, "{listed}");
}
