//! Tests of parse counts with very large exponents, which empty rules can produce from one word.

use num_bigint::BigUint;
use parsewright::Count;

use crate::support::{Folder, column};
use crate::transcript::Transcript;

/// Returns a folder with a grammar in which `a` has 2^(2^depth) parses, each with more than 2^depth
/// nodes.
fn squaring_grammar(depth: usize) -> Folder {
    let squaring_rules: String = (0..depth)
        .map(|at| format!("A{at} -> A{0} A{0}; ", at + 1))
        .collect();
    Folder::of(
        &format!("S -> A0 'a'; {squaring_rules}A{depth} -> ε | B; B -> ε"),
        "a\n",
    )
}

/// 2^(2^40) is 8.0572…e330985980541, since 2^40 × log10(2) is 330985980541.9061….
const COUNT_AT_DEPTH_40: &str = "8.1e330985980541";

#[test]
fn every_command_gives_the_count_without_building_a_tree() {
    let _transcript = Transcript::start();
    let folder = squaring_grammar(40);
    for parser in ["auto", "earley", "cky", "left-corner"] {
        let parse = folder.json(&format!("parse g.cfg a --parser {parser}"));
        assert_eq!(
            (&parse["parses"], column(&parse["trees"], "penn").len()),
            (&COUNT_AT_DEPTH_40.into(), 0)
        );
    }
    folder
        .run("parse g.cfg a --best 1")
        .exits(0)
        .stdout_has(COUNT_AT_DEPTH_40)
        .stdout_has("--max-chart-mb")
        .snapshot();
    folder
        .run("parse g.cfg a --format penn")
        .exits(1)
        .stderr_has("--max-chart-mb")
        .snapshot();
    folder
        .run("why g.cfg a")
        .exits(0)
        .stdout_has_values(&["A40 0 0", COUNT_AT_DEPTH_40])
        .snapshot();
    folder
        .run("generate g.cfg --ambiguous")
        .exits(0)
        .stdout_has(COUNT_AT_DEPTH_40)
        .snapshot();
    folder
        .run("eval g.cfg c.txt --explain --save run.jsonl --report html=r.html")
        .exits(0)
        .stdout_has(COUNT_AT_DEPTH_40)
        .snapshot();
    folder
        .run("eval g.cfg c.txt --baseline run.jsonl")
        .exits(0)
        .has_no_changes();
    folder.run("eval g.cfg c.txt --max-parses 100").exits(1);
    for command in [
        "check g.cfg",
        "chart g.cfg a",
        "convert g.cfg --to cnf",
        "generate g.cfg --cover",
    ] {
        folder.run(command).exits(0);
    }
}

#[test]
fn a_count_beyond_the_limit_is_shown_as_a_lower_bound() {
    for depth in [46, 70, 1100] {
        for command in ["parse g.cfg a", "parse g.cfg a --best 1", "why g.cfg a"] {
            assert_eq!(
                squaring_grammar(depth).json(command)["parses"],
                "over 1e10000000000000",
                "{command} at {depth}"
            );
        }
    }
    let over: Count = "over 1e10000000000000".parse().unwrap();
    assert!(over > COUNT_AT_DEPTH_40.parse().unwrap() && over < "infinite".parse().unwrap());
}

#[test]
fn only_digits_that_are_right_are_shown() {
    for depth in 6..=18 {
        let digits = (BigUint::from(1u8) << (1usize << depth)).to_string();
        let shown = squaring_grammar(depth).json("parse g.cfg a --max-trees 0")["parses"]
            .as_str()
            .unwrap()
            .to_owned();
        let (mantissa, exponent) = shown.split_once('e').unwrap();
        let exact_mantissa: f64 = format!("{}.{}", &digits[..1], &digits[1..16])
            .parse()
            .unwrap();
        assert_eq!(mantissa, format!("{exact_mantissa:.*}", mantissa.len() - 2));
        assert_eq!(exponent, (digits.len() - 1).to_string());
        assert_eq!(shown.parse::<Count>().unwrap().to_string(), shown);
    }
}

#[test]
fn exact_digits_are_given_up_to_a_limit() {
    let _transcript = Transcript::start();
    let exact = squaring_grammar(16).json("parse g.cfg a --exact --max-trees 0");
    assert_eq!(
        exact["parses"],
        (BigUint::from(1u8) << (1usize << 16)).to_string()
    );
    // 2^(2^30) is 4.197157…e323228496.
    let refused = squaring_grammar(30)
        .run("parse g.cfg a --exact --max-trees 0")
        .exits(0);
    refused
        .stdout_has("4.1972e323228496")
        .stdout_has_values(&["--exact", "500,000"])
        .snapshot();
}
