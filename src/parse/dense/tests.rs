//! The kernel against the chart parser, which the integration tests hold to a brute-force oracle.

use fastrand::Rng;

use super::{Dense, WeightedTables};
use crate::forest::{Budget, Count, Meter};
use crate::grammar::{Grammar, InputOptions};
use crate::parse::earley::Earley;
use crate::parse::{Answer, Engine, Request};
use crate::tree::Tree;

/// Few distinct weights, so that ties are common.
fn random_grammar(rng: &mut Rng) -> Grammar {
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

/// What must be the same to the last bit.
#[derive(Debug, PartialEq)]
struct Facts {
    count: Count,
    cyclic: bool,
    best: Option<(Tree, f64)>,
}

fn facts(answer: &Answer) -> Facts {
    let tally = answer.tally.clone().unwrap();
    Facts {
        count: tally.count,
        cyclic: tally.cyclic,
        best: answer
            .trees
            .first()
            .map(|best| (best.tree.clone(), best.logprob)),
    }
}

#[test]
fn the_kernel_gives_the_charts_answers() {
    let mut parsed = 0;
    let mut large = 0;
    let mut dense = Dense::default();
    for seed in 0..150 {
        let mut rng = Rng::with_seed(seed);
        let grammar = random_grammar(&mut rng);
        let tables = WeightedTables::new(&grammar).unwrap();
        for length in [1, 2, 3, 5, 8, 9, 17, if seed % 15 == 0 { 66 } else { 24 }] {
            let words: Vec<&str> = (0..length)
                .map(|_| ["x", "y", "x", "y", "unknown"][rng.usize(..5)])
                .collect();
            let input = grammar.input(
                &words,
                None,
                &InputOptions {
                    unknown_as: grammar.cat_ids().skip(2).take(2).collect(),
                    ..InputOptions::default()
                },
            );
            let request = Request {
                count: true,
                exact: true,
                trees: seed as usize % 2,
                best: true,
                inside: true,
                ..Request::default()
            };
            let meter = || Meter::new(&Budget::default(), &Default::default());
            let expected = Earley::new(&grammar)
                .answer(&input, &request, &mut meter(), None)
                .unwrap();
            let found = dense
                .answer(&grammar, &tables, &input, &request, &mut meter())
                .unwrap()
                .unwrap();
            assert_eq!(
                facts(&found),
                facts(&expected),
                "{words:?} under\n{grammar}"
            );
            assert!((found.inside.unwrap_or(0.0) - expected.inside.unwrap_or(0.0)).abs() < 1e-9);
            parsed += usize::from(found.parsed);
            large += usize::from(facts(&found).count.log10() > 17.0);
        }
    }
    assert!(parsed > 500 && large > 10, "{parsed} {large}");
}
