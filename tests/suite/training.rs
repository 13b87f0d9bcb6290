//! Tests of `train`, which estimates rule weights by expectation maximization, and of max-rule
//! decoding with any weighted grammar. The property tests compute their expected values from trees
//! that are listed by brute force.

use std::collections::BTreeMap;

use fastrand::Rng;
use parsewright::Tree;
use serde_json::Value;

use crate::oracle::{RandomGrammar, RandomGrammarOptions, random_grammars, sentences};
use crate::support::{Folder, column, words};
use crate::test_cases::{assert_enough_cases, case_count};
use crate::transcript::Transcript;

/// Returns the weight of each rule in a text that has one weighted rule on each line. The weights
/// of duplicate rules are added.
fn weights(text: &str) -> BTreeMap<String, f64> {
    let mut weights = BTreeMap::new();
    for (rule, weight) in text.lines().filter_map(|line| line.rsplit_once('[')) {
        let rule = words(rule).join(" ").replace(" ε", "");
        *weights.entry(rule).or_default() +=
            weight.trim_end_matches([']', ' ']).parse::<f64>().unwrap();
    }
    weights
}

/// Normalizes rule counts so that the rules with the same left-hand side sum to 1. A left-hand side
/// whose counts are all zero is omitted.
fn relative_frequencies(counts: &BTreeMap<String, f64>) -> BTreeMap<String, f64> {
    let total = |rule: &str| -> f64 {
        let same_lhs = counts
            .iter()
            .filter(|(other, _)| words(other)[0] == words(rule)[0]);
        same_lhs.map(|(_, count)| count).sum()
    };
    let used = counts.iter().filter(|(rule, _)| total(rule) > 0.0);
    used.map(|(rule, count)| (rule.clone(), count / total(rule)))
        .collect()
}

/// Returns each rule of a tree, with the start position of each daughter and the end position of
/// the last daughter.
fn anchored_rules(tree: &str) -> Vec<(String, Vec<usize>)> {
    let tree: Tree = tree.parse().unwrap();
    let (mut rules, mut pending) = (Vec::new(), vec![(tree.root(), 0)]);
    while let Some((node, mut at)) = pending.pop() {
        let (mut rule, mut boundaries) = (format!("{} ->", node.label()), vec![at]);
        for child in node.children() {
            if child.is_word() {
                rule += &format!(" '{}'", child.label());
                at += 1;
            } else {
                rule += &format!(" {}", child.label());
                pending.push((child, at));
                at += child.leaves().len();
            }
            boundaries.push(at);
        }
        rules.push((rule, boundaries));
    }
    rules
}

fn suite_of(sentences: &[Vec<&str>]) -> String {
    sentences
        .iter()
        .map(|words| format!("True: {}\n", words.join(" ")))
        .collect()
}

fn likelihoods(trained: &Value) -> Vec<f64> {
    serde_json::from_value(trained["log_likelihoods"].clone()).unwrap()
}

#[track_caller]
fn assert_near(found: &BTreeMap<String, f64>, expected: &BTreeMap<String, f64>, tolerance: f64) {
    for (rule, weight) in expected {
        assert!(
            (found[rule] - weight).abs() <= tolerance,
            "{rule}: {found:?} against {expected:?}"
        );
    }
}

#[test]
fn expected_counts_match_a_sum_over_all_trees() {
    let mut ambiguous = 0;
    for seed in 0..case_count(120) {
        let options = RandomGrammarOptions {
            has_empty_rules: seed % 2 == 0,
            has_shorthand: false,
        };
        let grammar = RandomGrammar::new(seed, options);
        let initial_weights = relative_frequencies(&weights(&grammar.text()));
        let mut counts: BTreeMap<String, f64> = initial_weights
            .keys()
            .map(|rule| (rule.clone(), 0.0))
            .collect();
        let (mut used, mut likelihood) = (Vec::new(), 0.0);
        for words in sentences(4) {
            // A cyclic forest has infinitely many trees, so the oracle cannot list them.
            let Some(trees) = grammar
                .trees(&words)
                .filter(|trees| !trees.is_empty() && !grammar.is_cyclic(trees))
            else {
                continue;
            };
            let listed: Vec<_> = trees.keys().map(|tree| anchored_rules(tree)).collect();
            let weight = |rules: &Vec<(String, _)>| {
                rules
                    .iter()
                    .map(|(rule, _)| initial_weights[rule])
                    .product::<f64>()
            };
            let total: f64 = listed.iter().map(weight).sum();
            for rules in &listed {
                for (rule, _) in rules {
                    *counts.get_mut(rule).unwrap() += weight(rules) / total;
                }
            }
            ambiguous += usize::from(listed.len() > 1);
            likelihood += total.ln();
            used.push(words);
        }
        if !used.is_empty() {
            let trained = Folder::of(&grammar.text(), &suite_of(&used))
                .json("train g.cfg c.txt --rounds 1 --smoothing 0");
            assert!(
                (likelihoods(&trained)[0] - likelihood).abs() < 1e-8,
                "seed {seed}"
            );
            assert_near(
                &weights(trained["grammar"].as_str().unwrap()),
                &relative_frequencies(&counts),
                1e-5,
            );
        }
    }
    assert_enough_cases!(ambiguous > 50, "{ambiguous}");
}

#[test]
fn the_likelihood_never_falls() {
    let mut rises = 0;
    for grammar in random_grammars(case_count(100)) {
        let folder = Folder::of(&grammar.text(), &suite_of(&sentences(4)));
        let done = folder.run("train g.cfg c.txt --rounds 8 --format json");
        if done.status != 0 {
            done.has_code("nothing-to-learn");
            continue;
        }
        for pair in likelihoods(&done.json()).windows(2) {
            assert!(pair[1] >= pair[0] - 1e-9, "{pair:?}\n{}", grammar.text());
            rises += usize::from(pair[1] > pair[0] + 1e-3);
        }
    }
    assert_enough_cases!(rises > 100, "{rises}");
}

#[test]
fn a_grammars_weights_are_recovered_from_its_samples() {
    let true_weights = weights(
        "S -> NP VP [1]\nVP -> V NP [0.45]\nVP -> V [0.3]\nVP -> VP PP [0.25]\nNP -> 'n' [0.6]\n\
         NP -> 'm' [0.25]\nNP -> NP PP [0.15]\nPP -> 'p' NP [1]\nV -> 'v' [1]",
    );
    let mut rng = Rng::with_seed(1);
    let mut samples = String::new();
    for _ in 0..4000 {
        let mut pending = vec!["S"];
        while let Some(symbol) = pending.pop() {
            let mut remaining_mass = rng.f64();
            let mut candidates = true_weights
                .iter()
                .filter(|(rule, _)| words(rule)[0] == symbol);
            match candidates.find(|(_, weight)| (remaining_mass -= *weight, remaining_mass < 0.0).1)
            {
                Some((rule, _)) => pending.extend(words(rule)[2..].iter().rev()),
                None => samples += &symbol.replace('\'', " "),
            }
        }
        samples += "\n";
    }
    let rules: Vec<&str> = true_weights.keys().map(|rule| &**rule).collect();
    let folder = Folder::of(&format!("%start S\n{}", rules.join("\n")), &samples);
    assert_near(
        &weights(&folder.run("train g.cfg c.txt").exits(0).out),
        &true_weights,
        0.02,
    );
}

#[test]
fn expected_counts_include_repeated_uses_of_a_cycle() {
    let _transcript = Transcript::start();
    // A tree uses the cycle n times with probability 1 / 2^(n+1), so the expected count is 1.
    let folder = Folder::of("S -> S [0.5]; S -> 'a' [0.1]; S -> 'b' [0.4]", "a\n");
    let trained = folder
        .run("train g.cfg c.txt --rounds 1 --smoothing 0")
        .stderr_has("-1.6094")
        .snapshot();
    assert_eq!(
        trained.out,
        "S -> S [0.5]\nS -> 'a' [0.5]\nS -> 'b' [0.0]\n"
    );
}

#[test]
fn training_on_trees_smooths_the_counts_and_preserves_the_file_layout() {
    let _transcript = Transcript::start();
    let grammar = "# Clauses\nS  -> NP VP   # all of them\n\nVP -> V (NP)\n    | V NP NP [0.3] # rare\n\
                   NP -> 'Kim' | 'Lee' | 'Kim'\nV  -> 'saw' |\n";
    let trees =
        "(S (NP Kim) (VP (V saw)))\n(ROOT (S (NP Kim) (VP (V saw) (NP Kim))))\n(S (VP (V saw)))\n";
    let folder = Folder::with(&[
        ("g.cfg", &grammar.replace("(NP)", "(NP) [0.7]")),
        ("t.ptb", trees),
        ("s.txt", "*Kim saw\nKim ran\nsaw saw\n"),
    ]);
    let trained = folder.run("train g.cfg t.ptb s.txt --smoothing 1").exits(0);
    let expected = "# Clauses\nS  -> NP VP [1.0]   # all of them\n\nVP -> V (NP) [0.75]\n    | V NP NP [0.25] # rare\n\
                    NP -> 'Kim' [0.4] | 'Lee' [0.2] | 'Kim' [0.4]\nV  -> 'saw' [0.75] | [0.25]\n";
    assert_eq!(trained.out, expected);
    trained
        .json_has("/trees", 2)
        .json_has("/sentences", 0)
        .stderr_has_values(&["2", "0", "4"])
        .stderr_has_values(&["1", "t.ptb:3"])
        .stderr_has_values(&["1", "s.txt:2"])
        .stderr_has_values(&["1", "s.txt:3"])
        .snapshot();
    folder.run("train g.cfg t.ptb -o g.cfg").exits(2);
    folder
        .run("train g.cfg s.txt")
        .exits(2)
        .has_code("nothing-to-learn")
        .snapshot();
}

#[test]
fn a_trained_grammar_loads_without_extra_options() {
    let _transcript = Transcript::start();
    let folder = Folder::with(&[
        ("bare.cfg", "S -> N sleeps\nN -> Kim\n"),
        (
            "gaps.fcfg",
            "S -> N S/N\nS/?x -> 'sleeps' N/?x\nN/N ->\nN -> 'Kim'\n",
        ),
        ("mixed.gr", "%include \"bare.cfg\"\n# a note\n1 ROOT S\n"),
        ("c.txt", "Kim sleeps\n"),
    ]);
    for arguments in ["bare.cfg c.txt --bare-words", "gaps.fcfg c.txt"] {
        folder
            .run(&format!("train {arguments} -o new.pcfg"))
            .exits(0)
            .stderr_lacks("[incomplete]");
        folder.run("parse new.pcfg \"Kim sleeps\"").exits(0);
    }
    folder
        .run("train mixed.gr c.txt --bare-words")
        .exits(0)
        .has_code("incomplete")
        .snapshot();
}

#[test]
fn training_rejects_empty_repetitions_and_latent_grammars() {
    let _transcript = Transcript::start();
    let folder = Folder::of("S -> A* 'b'; A -> 'a' |", "a b\n");
    folder
        .run("train g.cfg c.txt")
        .exits(2)
        .stderr_has("g.cfg:1")
        .has_code("unsupported-grammar")
        .snapshot();
    folder.write("g.cfg", "S -> 'a' [1]\n\n%latent\nS\t2\n");
    folder
        .run("train g.cfg c.txt")
        .exits(2)
        .has_code("unsupported-grammar")
        .snapshot();
}

#[test]
fn ignored_features_are_dropped_from_every_rule() {
    let _transcript = Transcript::start();
    let folder = Folder::with(&[
        (
            "g.fcfg",
            "S -> A[F=?x] B[F=?x]\nA[F=1] -> 'a'\n%lexicon \"w.csv\"\n",
        ),
        ("w.csv", "word,category,F\nb,B,1\nc,B,2\n"),
        ("plain.cfg", "S -> 'a' 'b'  # kept\n"),
        ("c.txt", "a b\n"),
    ]);
    folder
        .run("train g.fcfg c.txt --ignore-features")
        .exits(0)
        .stdout_has("S -> A B [1.0]")
        .has_code("incomplete")
        .stdout_lacks("F=")
        .snapshot();
    folder
        .run("train plain.cfg c.txt --ignore-features")
        .stdout_has("# kept")
        .stderr_lacks("[incomplete]");
}

#[test]
fn other_notations_keep_their_form() {
    for (before, after) in [
        (
            "S\tN N\t1\nN\ta\t0.5\nN\tb\t0.5\n",
            "S\tN N\t1.0\nN\ta\t0.75\nN\tb\t0.25\n",
        ),
        (
            "1 ROOT N N # two\n1 N a\n1 N b\n",
            "1.0 ROOT N N # two\n0.75 N a\n0.25 N b\n",
        ),
        (
            "S --> N N\n2 N --> a\n2 N --> b\n",
            "1.0 S --> N N\n0.75 N --> a\n0.25 N --> b\n",
        ),
    ] {
        let folder = Folder::with(&[("g.gr", before), ("c.txt", "a a\na b\n")]);
        assert_eq!(
            folder.run("train g.gr c.txt --smoothing 0").exits(0).out,
            after
        );
    }
}

#[test]
fn a_feature_grammar_trains_with_what_it_includes() {
    let folder = Folder::with(&[
        (
            "g.fcfg",
            "%include \"verbs.fcfg\"\n%lexicon \"nouns.csv\"\nS -> N[NUM=?n] V[NUM=?n]\n",
        ),
        (
            "verbs.fcfg",
            "%start V\n# Verbs\nV[NUM=sg] -> 'sleeps'\nV[NUM=pl] -> 'sleep'\nV -> 'slept'\n",
        ),
        ("nouns.csv", "word,category,NUM\nsheep,N,sg\nsheep,N,pl\n"),
        (
            "c.txt",
            "sheep sleeps\nsheep sleep\nsheep sleep\nsheep slept\n",
        ),
        ("t.ptb", "(S (N[NUM=pl] sheep) (V slept))\n"),
    ]);
    // The ambiguous noun of the last sentence is counted in the same ratio as the other nouns: one
    // singular to three plurals.
    folder
        .run("train g.fcfg c.txt t.ptb --start S --smoothing 0 -o t.fcfg")
        .exits(0);
    let expected =
        weights("N[NUM=sg] -> 'sheep' [0.25]\nV[NUM=pl] -> 'sleep' [0.4]\nV -> 'slept' [0.4]");
    let text = folder.read("t.fcfg");
    assert!(text.contains("# Verbs"), "{text}");
    assert_near(&weights(&text), &expected, 1e-3);
    let best = folder.json("parse t.fcfg \"sheep slept\" --best 1");
    assert!((best["trees"][0]["logprob"].as_f64().unwrap() - 0.3f64.ln()).abs() < 1e-2);
}

#[test]
fn the_count_of_a_gold_tree_is_divided_among_its_annotated_derivations() {
    let grammar = "%annotation '^'\n%hidden '_'\nS -> A^1 _R [0.6]\nS -> A^2 A^1 A^1 [0.4]\n_R -> A^1 A^1 [0.5]\n\
                   _R -> A^1 [0.5]\nA^1 -> 'a' [1]\nA^2 -> 'a' [1]\n";
    let folder = Folder::with(&[("g.cfg", grammar), ("t.ptb", "(S (A a) (A a) (A a))")]);
    let trained = folder
        .run("train g.cfg t.ptb --rounds 1 --smoothing 0")
        .exits(0);
    assert_near(
        &weights(&trained.out),
        &weights("S -> A^1 _R [0.428571]\n_R -> A^1 [0]"),
        1e-6,
    );
}

#[test]
fn max_rule_gives_the_tree_with_the_likeliest_rules() {
    let mut differing = 0;
    for seed in 0..case_count(150) {
        let options = RandomGrammarOptions {
            has_empty_rules: false,
            has_shorthand: seed % 2 == 0,
        };
        let grammar = RandomGrammar::new(seed, options);
        let listed = sentences(5)
            .into_iter()
            .filter_map(|words| Some((grammar.trees(&words)?, words)));
        let listed: Vec<_> = listed
            .filter(|(trees, _)| trees.len() > 2 && !grammar.is_cyclic(trees))
            .collect();
        if listed.is_empty() {
            continue;
        }
        let (all, sentences): (Vec<_>, Vec<_>) = listed.into_iter().unzip();
        let run = Folder::of(&grammar.text(), &suite_of(&sentences))
            .json("eval g.cfg c.txt --decode max-rule");
        for (trees, found) in all.iter().zip(column(&run["sentences"], "best_tree")) {
            let total: f64 = trees.values().sum();
            let mut posteriors = BTreeMap::new();
            for (tree, weight) in trees {
                for rule in anchored_rules(tree) {
                    *posteriors.entry(rule).or_insert(0.0) += weight / total;
                }
            }
            let score = |tree: &str| {
                anchored_rules(tree)
                    .iter()
                    .map(|rule| posteriors[rule].ln())
                    .sum::<f64>()
            };
            let best = trees
                .keys()
                .map(|tree| score(tree))
                .fold(f64::MIN, f64::max);
            assert!(
                score(&found) > best - 1e-8,
                "{found} under\n{}",
                grammar.text()
            );
            differing += usize::from(trees.values().any(|&weight| weight > trees[&found] * 1.001));
        }
    }
    assert_enough_cases!(differing > 0);
}

#[test]
fn max_rule_sums_over_annotations_and_says_that_it_is_approximate() {
    let _transcript = Transcript::start();
    let rules = "%annotation '^'; S -> A [0.4] | B^1 [0.3] | B^2 [0.3]; A -> 'a' [1]; B^1 -> 'a' [1]; B^2 -> 'a' [1]";
    let folder = Folder::of(&format!("%decode max-rule; {rules}"), "a\n");
    folder
        .run("parse g.cfg a --best 1")
        .stdout_has("(S (B a))")
        .stdout_has("max-rule")
        .snapshot();
    folder
        .run("parse g.cfg a --best 1 --decode viterbi")
        .stdout_has("(S (A a))")
        .stdout_lacks("max-rule")
        .snapshot();
    folder
        .run("parse g.cfg a --parser viterbi")
        .stdout_has("(S (A a))")
        .stdout_lacks("max-rule")
        .snapshot();
    folder
        .run("eval g.cfg c.txt")
        .stdout_has("max-rule")
        .snapshot();
    assert_eq!(folder.json("eval g.cfg c.txt")["decode"], "max-rule");
    assert_eq!(folder.json("parse g.cfg a")["parses"], "3");
}
