//! Tests of parse counts with very large exponents, which empty rules can produce from one word.

use num_bigint::BigUint;
use parsewright::Count;

use crate::support::{Folder, column};
use crate::transcript::Transcript;

/// A grammar in which `a` has 2^(2^depth) parses, each with more than 2^depth nodes.
fn tower(depth: usize) -> Folder {
    let floors: String = (0..depth)
        .map(|at| format!("A{at} -> A{0} A{0}; ", at + 1))
        .collect();
    Folder::of(
        &format!("S -> A0 'a'; {floors}A{depth} -> ε | B; B -> ε"),
        "a\n",
    )
}

/// 2^(2^40) is 8.0572…e330985980541, since 2^40 × log10(2) is 330985980541.9061….
const AT_DEPTH_40: &str = "8.1e330985980541";

#[test]
fn every_command_gives_the_count_without_building_a_tree() {
    let _transcript = Transcript::start();
    let folder = tower(40);
    for parser in ["auto", "earley", "cky", "left-corner"] {
        let parse = folder.json(&format!("parse g.cfg a --parser {parser}"));
        assert_eq!(
            (&parse["parses"], column(&parse["trees"], "penn").len()),
            (&AT_DEPTH_40.into(), 0)
        );
    }
    folder
        .run("parse g.cfg a --best 1")
        .exits(0)
        .stdout_has(AT_DEPTH_40)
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
        .stdout_has_values(&["A40 0 0", AT_DEPTH_40])
        .snapshot();
    folder
        .run("generate g.cfg --ambiguous")
        .exits(0)
        .stdout_has(AT_DEPTH_40)
        .snapshot();
    folder
        .run("eval g.cfg c.txt --explain --save run.jsonl --report html=r.html")
        .exits(0)
        .stdout_has(AT_DEPTH_40)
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
fn past_the_limit_a_count_says_so() {
    for depth in [46, 70, 1100] {
        for command in ["parse g.cfg a", "parse g.cfg a --best 1", "why g.cfg a"] {
            assert_eq!(
                tower(depth).json(command)["parses"],
                "over 1e10000000000000",
                "{command} at {depth}"
            );
        }
    }
    let over: Count = "over 1e10000000000000".parse().unwrap();
    assert!(over > AT_DEPTH_40.parse().unwrap() && over < "infinite".parse().unwrap());
}

#[test]
fn only_digits_that_are_right_are_shown() {
    for depth in 6..=18 {
        let digits = (BigUint::from(1u8) << (1usize << depth)).to_string();
        let shown = tower(depth).json("parse g.cfg a --max-trees 0")["parses"]
            .as_str()
            .unwrap()
            .to_owned();
        let (mantissa, exponent) = shown.split_once('e').unwrap();
        let truth: f64 = format!("{}.{}", &digits[..1], &digits[1..16])
            .parse()
            .unwrap();
        assert_eq!(mantissa, format!("{truth:.*}", mantissa.len() - 2));
        assert_eq!(exponent, (digits.len() - 1).to_string());
        assert_eq!(shown.parse::<Count>().unwrap().to_string(), shown);
    }
}

#[test]
fn exact_digits_are_given_up_to_a_limit() {
    let _transcript = Transcript::start();
    let exact = tower(16).json("parse g.cfg a --exact --max-trees 0");
    assert_eq!(
        exact["parses"],
        (BigUint::from(1u8) << (1usize << 16)).to_string()
    );
    // 2^(2^30) is 4.197157…e323228496.
    let refused = tower(30)
        .run("parse g.cfg a --exact --max-trees 0")
        .exits(0);
    refused
        .stdout_has("4.1972e323228496")
        .stdout_has_values(&["--exact", "500,000"])
        .snapshot();
}
