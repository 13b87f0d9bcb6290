//! Tests of behaviour specific to GLL, GLR and Leo's optimisation. `properties.rs` compares their
//! results with the oracle.

use crate::support::{CHART_PARSERS, Folder, column, contains_values, grammar};
use crate::transcript::{Transcript, snapshot_text};
use parsewright::{Algorithm, Parser};

const ATTACHMENT: &str =
    "S -> NP VP; NP -> 'I' | 'fish' | NP PP; VP -> 'eat' NP | VP PP; PP -> 'with' NP";

/// Returns the number of steps that a parser takes on a sentence of each length.
fn steps(rules: &str, parser: &str, lengths: [usize; 3]) -> Vec<f64> {
    let corpus = lengths.map(|length| "a ".repeat(length) + "\n").concat();
    let run =
        Folder::of(rules, &corpus).json(&format!("eval g.cfg c.txt --parsers {parser} --repeat 1"));
    assert_eq!(run["summary"]["parsed"], 3);
    let sentences = run["sentences"].as_array().unwrap().iter();
    sentences
        .map(|sentence| sentence["runs"][0]["steps"].as_f64().unwrap())
        .collect()
}

#[test]
fn earley_is_linear_on_right_recursion_at_every_length() {
    for rules in [
        "S -> 'a' S | 'a'",
        "S -> 'a' S |",
        "S -> 'a' (S)",
        "S -> L I; L -> I L | I; I -> 'a'",
        "S -> 'a' T | 'a'; T -> U; U -> S",
    ] {
        for lengths in [[10, 20, 30], [200, 400, 600]] {
            let steps = steps(rules, "earley", lengths);
            assert_eq!(steps[2] - steps[1], steps[1] - steps[0], "{rules}");
        }
    }
}

#[test]
fn the_generalised_parsers_are_cubic_at_worst() {
    for parser in ["gll", "glr"] {
        // Popping a whole rule at once would take O(n^5) steps.
        let steps = steps("S -> S S S S | S S | 'a'", parser, [20, 40, 80]);
        assert!(steps[2] / steps[1] < 9.0, "{parser}: {steps:?}");
    }
}

#[test]
fn long_chains_keep_their_counts() {
    // Each `a` has two analyses, and the list may end at any `a`.
    let chain = "S -> L R; L -> I L | I; I -> 'a' | J; J -> 'a'; R -> | R 'a'";
    // This grammar has hidden left recursion: the recursive category follows an empty category.
    let hidden = "S -> E S 'a' | 'a'; E ->";
    for (rules, expected) in [(chain, (1u64 << 41) - 2), (hidden, 1)] {
        let grammar = grammar(rules);
        for algorithm in CHART_PARSERS {
            let parse = Parser::new(&grammar, algorithm)
                .unwrap()
                .parse(&["a"; 40])
                .unwrap();
            assert_eq!(parse.count, Some(expected.into()), "{algorithm}: {rules}");
        }
    }
}

#[test]
fn a_very_long_sentence_needs_no_deep_stack() {
    for rules in ["S -> 'a' S | 'a'", "S -> S 'a' | 'a'", "S -> 'a'+"] {
        let grammar = grammar(rules);
        for algorithm in [Algorithm::Earley, Algorithm::Gll, Algorithm::Glr] {
            let mut parser = Parser::new(&grammar, algorithm).unwrap();
            assert_eq!(parser.parse(&["a"; 20_000]).unwrap().count, Some(1.into()));
        }
    }
}

#[test]
fn gll_glr_and_earley_trace_their_own_moves() {
    let _transcript = Transcript::start();
    let folder = Folder::of(ATTACHMENT, "");
    let trace = |parser| {
        folder.run(&format!(
            "parse g.cfg \"I eat fish with fish\" --trace --parser {parser}"
        ))
    };
    trace("gll")
        .stdout_has_values(&["call NP", "0", "[0:0] NP -> • NP PP ("])
        .stdout_has("return [1:5] VP -> 'eat' NP")
        .snapshot();
    trace("glr")
        .stdout_has_values(&["5", "shift, reduce VP -> 'eat' NP"])
        .stdout_has_values(&["shift [3:4] 'with'", "7", "6"])
        .stdout_has("reduce [0:5] S -> NP VP accept")
        .snapshot();
    let hidden = Folder::of("S -> A S 'b' | 'x'; A ->", "");
    hidden
        .run("parse g.cfg \"x b\" --trace --parser glr")
        .stdout_has("reduce [0:2] S -> A S 'b' accept");
    let list = Folder::of("S -> 'a' S | 'a'", "");
    list.run("parse g.cfg \"a a a a a\" --trace --parser earley")
        .stdout_has_values(&["leo S", "4", "3"])
        .snapshot();
}

#[test]
fn an_unsupported_grammar_message_quotes_the_rule_and_suggests_a_parser() {
    let _transcript = Transcript::start();
    let folder = Folder::of("S -> 'x' | S Conj S; Conj -> 'and' |", "x\n");
    let grid =
        &folder.json("eval g.cfg c.txt --parsers recursive-descent,shift-reduce-backtrack")["grid"];
    let causes = column(&grid["columns"], "unsupported");
    assert!(
        contains_values(&causes[0], &["S -> S Conj S", "gll"]),
        "{causes:?}"
    );
    assert!(
        contains_values(&causes[1], &["Conj -> ε", "glr"]),
        "{causes:?}"
    );
    snapshot_text("why each parser refuses the grammar", &causes.join("\n"));
}
