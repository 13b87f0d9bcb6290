//! Tests of grammars with latent annotations, in which each category is split into learned
//! subcategories (Petrov et al. 2006). The tests cover training, the file format and decoding.

use fastrand::Rng;
use serde_json::Value;

use crate::data::{data, read};
use crate::support::{Folder, column};
use crate::transcript::Transcript;

/// `x` is more likely to be an A, but the split of A that precedes a C rarely produces `x`.
const LATENT_GRAMMAR: &str = "%start S\n%decode max-rule\nS -> A C [0.6] | B C [0.4]\nA -> 'x' [0.5] | 'y' [0.5]\n\
    B -> 'x' [0.5] | 'z' [0.5]\nC -> 'c' [1]\n\n%latent\nA\t2\nB\t2\nS -> A C\t.75 .25\nS -> B C\t.5 .5\n\
    A -> 'x'\t_1 2\nA -> 'y'\t2 _1\nB -> 'x'\t.6 .6\nB -> 'z'\t1.4 1.4\n";

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[test]
fn latent_splits_rank_the_trees_and_base_rules_give_the_count() {
    let folder = Folder::with(&[("g.pcfg", &LATENT_GRAMMAR.replace(".6 .6", ".9 .9"))]);
    folder.run("check g.pcfg").exits(0).stderr_is_empty();
    // There is one derivation through A, with probability 0.6 × 0.25 × 1. There are two through B,
    // each with probability 0.4 × 0.5 × 0.45.
    let found = folder.json("parse g.pcfg \"x c\" --best 5");
    assert_eq!(found["parses"], "2");
    assert_eq!(
        column(&found["trees"], "penn"),
        ["(S (B x) (C c))", "(S (A x) (C c))"]
    );
    for (tree, expected) in [(0, 0.18f64), (1, 0.15)] {
        assert!((number(&found["trees"][tree]["logprob"]) - expected.ln()).abs() < 1e-5);
    }
    assert!((number(&found["inside_logprob"]) - 0.33f64.ln()).abs() < 1e-5);
    for flags in ["--best 1 --decode viterbi", "--parser viterbi"] {
        let exact = folder.json(&format!("parse g.pcfg \"x c\" {flags}"));
        assert_eq!(exact["trees"][0]["penn"], "(S (A x) (C c))");
        assert!((number(&exact["trees"][0]["logprob"]) - 0.15f64.ln()).abs() < 1e-5);
    }
    assert_eq!(
        folder.json("why g.pcfg \"x c\"")["trees"][0],
        "(S (B x) (C c))"
    );
}

#[test]
fn a_product_of_grammars_avoids_a_tree_that_one_member_finds_unlikely() {
    let second =
        &LATENT_GRAMMAR[LATENT_GRAMMAR.find("\n%latent").unwrap()..].replace(".75 .25", ".99 .01");
    let folder = Folder::with(&[
        ("one.pcfg", LATENT_GRAMMAR),
        ("two.pcfg", &format!("{LATENT_GRAMMAR}{second}")),
    ]);
    folder
        .run("parse one.pcfg \"x c\" --best 1")
        .stdout_has("(A x)");
    folder
        .run("parse two.pcfg \"x c\" --best 1")
        .stdout_has("(B x)");
}

#[test]
fn every_sentence_that_the_base_rules_parse_gets_a_tree() {
    // No split produces the word `y`. The only tree of `x u` has a chain of twelve unary rules.
    let chain: String = (0..12)
        .map(|nth| format!("U{nth} -> U{} [1]\n", nth + 1))
        .collect();
    let text = LATENT_GRAMMAR.replace("2 _1", "_2").replace(
        "C -> 'c' [1]\n",
        &format!("C -> 'c' [0.5] | U0 [0.5]\n{chain}U12 -> 'u' [1]\n"),
    );
    let folder = Folder::with(&[("g.pcfg", &text)]);
    folder
        .run("parse g.pcfg \"y c\" --best 1")
        .exits(0)
        .stdout_has("(A y)");
    folder
        .run("parse g.pcfg \"x u\" --best 1")
        .exits(0)
        .stdout_has("(U12 u)");
    folder.run("parse g.pcfg \"c c\" --best 1").exits(1);
}

#[test]
fn errors_in_a_latent_section_are_reported_at_their_lines() {
    let _transcript = Transcript::start();
    for (from, to, values) in [
        (".75 .25", ".75", &["g.pcfg:11"][..]),
        (
            ".75 .25",
            ".75 _99999999999999999999",
            &["`_99999999999999999999`"],
        ),
        (".75 .25", ".75 NaN", &["`NaN`"]),
        (".75 .25", ".75 .25 1", &["3", "2"]),
        ("A\t2", "A\t0", &["1", "64"]),
        ("A\t2", "A 2", &["g.pcfg:9"]),
        ("1.4 1.4", "1.4 1.4\nC\t2", &["g.pcfg:17"]),
        ("B C [0.4]", "B C C [0.4]", &["g.pcfg:3"]),
    ] {
        Folder::with(&[("g.pcfg", &LATENT_GRAMMAR.replace(from, to))])
            .run("check g.pcfg")
            .exits(2)
            .has_code("bad-latent")
            .stderr_has_values(values)
            .snapshot();
    }
}

#[test]
fn a_truncated_latent_section_is_reported_by_check_and_diff() {
    let _transcript = Transcript::start();
    let words: String = (0..300).map(|nth| format!("A -> 'w{nth}' [0]\n")).collect();
    let cut = LATENT_GRAMMAR
        .replace("\n%latent", &format!("{words}\n%latent"))
        .replace("2 _1", "1 1");
    let folder = Folder::with(&[("whole.pcfg", LATENT_GRAMMAR), ("cut.pcfg", &cut)]);
    folder
        .run("check cut.pcfg")
        .has_code("bad-latent")
        .stderr_has_values(&["300"])
        .snapshot();
    folder
        .run("diff whole.pcfg cut.pcfg")
        .json_has("/rules/latent_splits_changed", true)
        .snapshot();
    for text in [
        format!("{LATENT_GRAMMAR}\n%latent\n\n"),
        LATENT_GRAMMAR.replace("%latent", "%latent pruning"),
    ] {
        folder.write("cut.pcfg", text);
        folder
            .run("check cut.pcfg")
            .has_code("bad-latent")
            .snapshot();
    }
}

#[test]
fn a_pruned_tree_list_is_not_blamed_on_max_trees() {
    let _transcript = Transcript::start();
    let folder = Folder::with(&[(
        "g.pcfg",
        &LATENT_GRAMMAR.replace("[0.6] | B C [0.4]", "[1] | B C [1e-9]"),
    )]);
    folder
        .run("parse g.pcfg \"x c\"")
        .json_has("/parses", "2")
        .json_has_length("/trees", 1)
        .stdout_lacks("--max-trees")
        .snapshot();
    folder
        .run("parse g.pcfg \"x c\" --max-trees 1")
        .json_has_length("/trees", 1)
        .stdout_has("--max-trees")
        .snapshot();
}

#[test]
fn merged_shards_report_their_decoding_method() {
    let _transcript = Transcript::start();
    let folder = Folder::with(&[
        ("g.pcfg", LATENT_GRAMMAR),
        ("t.ptb", &"(S (A x) (C c))\n".repeat(2)),
    ]);
    folder.run("eval g.pcfg t.ptb --save whole.jsonl").exits(0);
    for nth in [1, 2] {
        folder
            .run(&format!(
                "eval g.pcfg t.ptb --shard {nth}/2 --save {nth}.jsonl"
            ))
            .exits(0);
    }
    folder
        .run("merge 1.jsonl 2.jsonl --save merged.jsonl")
        .stdout_has("max-rule")
        .snapshot();
    assert_eq!(folder.read("merged.jsonl"), folder.read("whole.jsonl"));
    folder
        .run("eval g.pcfg t.ptb --shard 2/2 --decode viterbi --save 2.jsonl")
        .exits(0);
    folder
        .run("merge 1.jsonl 2.jsonl")
        .exits(2)
        .has_code("shard-mismatch")
        .snapshot();
}

/// Returns trees in which PP attachment depends on a verb class that the labels do not show.
fn treebank(rng: &mut Rng, trees: usize) -> String {
    let tree = |_| {
        let (kind, nth) = (rng.usize(..2), rng.usize(..3));
        let verb = format!("(V {}{nth})", ["hi", "lo"][kind]);
        let rest = [
            "(NP (N it)) (PP by (N it))",
            "(NP (NP (N it)) (PP by (N it)))",
        ][kind];
        format!("(VP {verb} {rest})\n")
    };
    (0..trees).map(tree).collect()
}

#[test]
fn splits_are_learned_alike_on_any_number_of_threads() {
    let rng = &mut Rng::with_seed(0);
    let folder = Folder::with(&[
        ("train.ptb", &treebank(rng, 160)),
        ("test.ptb", &treebank(rng, 40)),
    ]);
    let f1 = |flags: &str| {
        folder
            .run(&format!("induce train.ptb {flags} -o g.pcfg"))
            .exits(0);
        number(&folder.json("eval g.pcfg test.ptb")["summary"]["f1"])
    };
    assert!(f1("--vertical 2") < 97.0);
    assert_eq!(f1("--preset best"), 100.0);
    assert_eq!(f1("--preset latent --jobs 1"), 100.0);
    folder.run("check g.pcfg").exits(0);
    folder.run("info g.pcfg").stdout_has("latent");
    assert_eq!(
        folder.run("induce train.ptb --preset latent --jobs 3").out,
        folder.read("g.pcfg")
    );
    assert_ne!(
        folder.run("induce train.ptb --preset latent --seed 1").out,
        folder.read("g.pcfg")
    );
}

#[test]
fn any_treebank_gives_a_latent_grammar_that_has_its_trees() {
    for trees in [
        "(S a)",
        "(S (A a) b (B c d))\n(T (S (A a)) (A (A a)))",
        "(_S (A^ a) (B b) (C c) (D d))",
    ] {
        for flags in ["", "--input tags", "--vertical 2 --horizontal 1"] {
            let folder = Folder::with(&[("t.ptb", trees)]);
            if folder
                .run(&format!("induce t.ptb --preset latent {flags} -o g.pcfg"))
                .status
                != 0
            {
                folder.run(&format!("induce t.ptb {flags}")).exits(2);
                continue;
            }
            let summary = &folder.json("eval g.pcfg t.ptb")["summary"];
            assert_eq!(summary["parsed"], trees.lines().count(), "{trees} {flags}");
            assert_eq!(
                summary["gold_licensed"], summary["parsed"],
                "{trees} {flags}"
            );
        }
    }
}

#[test]
#[ignore = "needs PARSEWRIGHT_DATA"]
fn latent_beats_parent_annotation_on_sinica() {
    let text = read("treebanks/other/sinica.txt");
    let trees: Vec<&str> = text
        .lines()
        .filter(|line| !line.trim().is_empty())
        .collect();
    let part = |is_test: bool| {
        let selected = trees
            .iter()
            .enumerate()
            .filter(|(nth, _)| (nth % 5 == 0) == is_test);
        selected
            .map(|(_, tree)| format!("{tree}\n"))
            .collect::<String>()
    };
    let folder = Folder::with(&[("train.txt", &part(false)), ("test.txt", &part(true))]);
    let [plain, latent] = ["--unknown shape --vertical 2", "--preset latent"].map(|flags| {
        folder
            .run(&format!("induce train.txt {flags} -o g.pcfg"))
            .exits(0);
        number(&folder.json("eval g.pcfg test.txt")["summary"]["f1"])
    });
    assert!(latent > plain, "{latent} {plain}");
}

#[test]
#[ignore = "needs PARSEWRIGHT_DATA"]
fn the_kernel_and_the_chart_parser_give_the_same_k_best_trees() {
    let sentences = read("bench/gum/sentences.txt");
    let short: String = sentences
        .lines()
        .filter(|line| line.len() < 60)
        .map(|line| format!("{line}\n"))
        .collect();
    let [kernel, chart] = ["auto", "viterbi"].map(|parser| {
        let arguments = format!(
            "parse {} --best 20 --format penn --parser {parser}",
            data("bench/gum/gum.pcfg")
        );
        Folder::new().pipe(&arguments, &short).out
    });
    assert!(kernel.lines().count() > 1000 && kernel == chart);
}
