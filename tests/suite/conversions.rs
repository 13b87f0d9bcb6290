//! Tests that `convert` preserves the language and, for some targets, the probabilities.

use parsewright::{Algorithm, Grammar, Parser};

use crate::oracle::{random_grammars, sentences};
use crate::support::{Folder, approximately_equal, grammar, parse};
use crate::test_cases::{assert_enough_cases, case_count};
use crate::transcript::Transcript;

/// Returns the inside probability of a sentence, or `None` if the sentence has no parse.
fn inside_probability(grammar: &Grammar, sentence: &[&str]) -> Option<f64> {
    Parser::new(grammar, Algorithm::Earley)
        .unwrap()
        .best(0)
        .parse(sentence)
        .unwrap()
        .inside_logprob
        .map(f64::exp)
}

#[test]
fn conversions_keep_the_language_and_the_probabilities() {
    let (folder, mut compared) = (Folder::new(), 0);
    for random in random_grammars(case_count(80)) {
        folder.write("g.cfg", random.text());
        let original = grammar(&random.text());
        let probabilities: Vec<Option<f64>> = sentences(4)
            .iter()
            .map(|sentence| inside_probability(&original, sentence))
            .collect();
        for target in ["cnf", "no-left-recursion", "nltk", "tsv"] {
            let output = folder.run(&format!("convert g.cfg --to {target}"));
            let case = format!("{target} of\n{original}\n{output:?}");
            if output.status != 0 {
                let diverges = output.err.contains("heavy-cycle")
                    && probabilities.contains(&Some(f64::INFINITY));
                assert!(
                    diverges
                        || probabilities[usize::from(target == "tsv")..]
                            .iter()
                            .all(Option::is_none),
                    "{case}"
                );
                continue;
            }
            let converted = grammar(&output.out);
            for (sentence, &before) in sentences(4)
                .iter()
                .zip(&probabilities)
                .skip(usize::from(target == "tsv"))
            {
                let after = inside_probability(&converted, sentence);
                let in_language = random
                    .trees(sentence)
                    .map_or(before.is_some(), |trees| !trees.is_empty());
                assert_eq!(after.is_some(), in_language, "{sentence:?} by {case}");
                assert!(
                    target == "nltk"
                        || before
                            .zip(after)
                            .is_none_or(|(a, b)| approximately_equal(a, b)),
                    "{before:?} {after:?} {sentence:?} by {case}"
                );
                compared += usize::from(in_language);
            }
            for rule in output
                .out
                .lines()
                .filter_map(|line| line.split_once(" -> "))
                .filter(|_| target == "cnf")
            {
                let words: Vec<bool> = rule
                    .1
                    .split(' ')
                    .filter(|part| !part.starts_with('['))
                    .map(|part| part.starts_with('\''))
                    .collect();
                assert!(
                    words == [true]
                        || words == [false, false]
                        || (rule.1.starts_with('ε') && rule.0 == "S0"),
                    "{case}"
                );
            }
            assert!(
                target != "no-left-recursion"
                    || Parser::new(&converted, Algorithm::RecursiveDescent).is_ok(),
                "{case}"
            );
        }
    }
    assert_enough_cases!(compared > 1000);
}

#[test]
fn a_long_rule_keeps_its_probability_in_normal_form() {
    let folder = Folder::of("S -> A A A [1.0]; A -> 'x' [0.5] | 'y' [0.5]", "");
    folder.run("convert g.cfg --to cnf -o cnf.pcfg").exits(0);
    assert!(approximately_equal(
        parse(&grammar(&folder.read("cnf.pcfg")), "x y x").trees[0]
            .logprob
            .exp(),
        0.125
    ));
}

#[test]
fn proper_weights_stay_proper() {
    let folder = Folder::of(
        "S -> S A [0.3] | A B [0.7]; A -> B [0.5] | S 'a' [0.1] | 'a' [0.4]; \
         B -> 'b' [0.8] | [0.2]",
        "",
    );
    for target in ["cnf", "no-left-recursion"] {
        folder
            .run(&format!("convert g.cfg --to {target} -o new.pcfg"))
            .exits(0);
        folder.run("check new.pcfg --deny-warnings").exits(0);
    }
}

#[test]
fn conversion_to_nltk_uses_only_nltk_syntax_and_reports_changes() {
    let _transcript = Transcript::start();
    let folder = Folder::of(
        "S -> N' <,>? [0.99999] | PRP$ [1e-5]; N' -> `'\"` [0.2]; <,> -> ','; PRP$ -> 'his'",
        "",
    );
    let output = folder
        .run("convert g.cfg --to nltk")
        .stderr_has_values(&["N'", "NPRIME"])
        .stderr_has("”")
        .snapshot();
    assert!(
        output.out.contains("COMMA -> ',' [1]") && output.out.contains("[0.000005"),
        "{}",
        output.out
    );
    assert!(!output.out.contains(['?', '$', '`']) && !output.out.contains("e-"));
}
