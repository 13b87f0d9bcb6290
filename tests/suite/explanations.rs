//! Tests of the commands that explain parses and failures: `why`, `chart`, `parse --trace` and
//! `eval --explain`.

use serde_json::{Value, json};

use crate::cases::{MARY_GRAMMAR, VITERBI_GRAMMAR};
use crate::data::{data, read};
use crate::evaluation::DOG_GRAMMAR;
use crate::support::{Folder, approximately_equal, column, grammar, parse, repository_path};
use crate::transcript::Transcript;

fn parse_count(value: &Value) -> u64 {
    value.as_str().map_or(0, |digits| digits.parse().unwrap())
}

#[test]
fn a_failure_reports_its_position_partial_parses_and_repairs() {
    let _transcript = Transcript::start();
    let folder = Folder::of(DOG_GRAMMAR, "");
    let failure = &folder.json("why g.cfg the dog saw park")["failure"];
    assert_eq!(
        (&failure["stuck"]["position"], &failure["stuck"]["expected"]),
        (&json!(3), &json!(["Det", "P"]))
    );
    assert_eq!(failure["stuck"]["could_end"], true);
    assert_eq!(column(&failure["cover"], "category"), ["S", "N"]);
    let repairs = column(&failure["repairs"], "kind").join(" ");
    assert!(
        ["insert-word", "delete-word", "new-rule"]
            .iter()
            .all(|kind| repairs.contains(kind)),
        "{repairs}"
    );
    assert!(column(&failure["repairs"], "rule").contains(&"NP -> N".to_owned()));
    let unknown = &folder.json("why g.cfg the dgo barks")["failure"];
    assert_eq!(
        unknown["unknown_words"],
        json!([{"word": "dgo", "position": 1, "near": ["dog"], "categories": ["N"]}])
    );
    assert_eq!(unknown["repairs"][0]["word"], "dog");
    folder
        .run("why g.cfg the dog saw the")
        .exits(0)
        .json_has("/failure/stuck/position", 4)
        .stdout_has("NP -> Det • N (g.cfg:2)")
        .snapshot();
}

#[test]
fn a_rule_that_cannot_be_completed_adds_no_expected_symbols() {
    let failure = &Folder::of("S -> 'a' 'b' Dead | 'a' 'c'", "").json("why g.cfg a b b")["failure"];
    assert_eq!(
        (&failure["stuck"]["word"], &failure["stuck"]["expected"]),
        (&json!("b"), &json!(["'c'"]))
    );
}

#[test]
fn a_gold_tree_names_exactly_its_missing_local_trees() {
    let why = Folder::of(DOG_GRAMMAR, "")
        .json("why g.cfg --gold \"(S (NP (N dog)) (VP (V saw) (NP (Det a) (N saw))))\"");
    assert_eq!(
        column(&why["gold"]["missing"], "rule"),
        ["NP -> N", "N -> 'saw'"]
    );
}

#[test]
fn a_starred_sentence_that_parses_shows_the_rules_used() {
    let _transcript = Transcript::start();
    Folder::of(DOG_GRAMMAR, "")
        .run("why g.cfg \"*the dog saw\"")
        .json_has("/starred", true)
        .stdout_has("VP -> V g.cfg:3")
        .stdout_has("│")
        .snapshot();
}

#[test]
fn suggested_constraints_narrow_a_billion_parses_to_one() {
    let (folder, mut flags) = (Folder::of("N -> N N | 'n'", ""), String::new());
    let mut counts = Vec::new();
    while counts.last() != Some(&1) {
        let why = folder.json(&format!("why g.cfg {} {flags}", "n ".repeat(20)));
        counts.push(parse_count(&why["parses"]));
        let rarest = why["choices"][0]["readings"]
            .as_array()
            .and_then(|readings| readings.last()?["narrow"].as_str());
        flags += &format!(" {}", rarest.unwrap_or_default().replace('\'', "\""));
    }
    assert!(
        counts[0] == 1_767_263_190 && counts.len() < 20 && counts.is_sorted_by(|a, b| a > b),
        "{counts:?}"
    );
}

#[test]
fn the_chart_matches_a_worked_viterbi_example() {
    let folder = Folder::of(VITERBI_GRAMMAR, "");
    let chart = folder.run("chart g.cfg d n v n p d n p d n").exits(0);
    let chart =
        chart.stdout_has("vp(2,10) * X1(2,4) pp(4,10) 0.01 × 4.6875e-07 0.5 2.3438e-09 g.cfg:4 X");
    let chart = chart
        .stdout_has("g.cfg:4 vbz(2,3) np(3,10) 1 × 9.375e-10 0.4 3.75e-10")
        .stdout_has("X2(2,7) pp(7,10) 1.25e-05 × 0.00125 0.1 1.5625e-09");
    let chart = chart
        .stdout_has("X1(2,7) pp(7,10) 2.5e-06 × 0.00125 0.5 1.5625e-09")
        .stdout_has("1 5.8594e-12");
    chart.stdout_has(
        "np(3,10) * nbar(3,4) pp(4,10) 0.01 × 4.6875e-07 0.2 9.375e-10 g.cfg:2 \
         * nbar(3,7) pp(7,10)",
    );
    folder
        .run("chart g.cfg d n v n --format triangle")
        .stdout_has("0 dt np · s 1 np · s");
    folder
        .run("chart g.cfg n v n --format dot --used")
        .stdout_has("-> \"vp(1,3)\"")
        .stdout_lacks("nbar");
}

#[test]
fn every_parser_traces_its_own_moves_at_two_levels() {
    let _transcript = Transcript::start();
    let folder = Folder::of(&format!("{MARY_GRAMMAR}; N -> 'cat'"), "");
    for (parser, moves) in [
        ("recursive-descent", "backtrack expand found match"),
        ("shift-reduce", "conflict reduce shift"),
        (
            "shift-reduce-backtrack",
            "backtrack conflict found reduce shift",
        ),
        ("left-corner", "build complete project"),
        ("earley", "build complete predict scan"),
        ("cky", "build combine project scan"),
        ("viterbi", "build"),
    ] {
        let trace = |level| {
            folder.json(&format!(
                "parse g.cfg Mary saw a dog in a park --parser {parser} --trace={level}"
            ))["trace"]
                .clone()
        };
        let kinds: std::collections::BTreeSet<String> =
            column(&trace(1), "move").into_iter().collect();
        assert_eq!(Vec::from_iter(kinds).join(" "), moves, "{parser}");
        assert!(
            trace(2).to_string().contains("g.cfg:") && !trace(1).to_string().contains("g.cfg:"),
            "{parser}"
        );
    }
    Folder::of(VITERBI_GRAMMAR, "")
        .run("parse g.cfg d n v n p d n p d n --parser viterbi --trace")
        .exits(0)
        .stdout_has("5.8594e-12 kept")
        .stdout_has("1.5625e-09 discarded")
        .snapshot();
    folder
        .run("parse g.cfg Mary saw Mary --derivation")
        .stdout_has("S ⇒ NP VP ⇒ Mary VP ⇒ Mary V NP ⇒ Mary saw NP ⇒ Mary saw Mary");
}

#[test]
fn explain_reports_unused_rules_and_sources_of_ambiguity() {
    let folder = Folder::of(
        &format!("{DOG_GRAMMAR}; Lost -> 'x'"),
        "the dog saw the dog in the dog in the dog\nthe dog barks\n*a park barks\n",
    );
    let explain = &folder.json("eval g.cfg c.txt --explain")["explain"];
    assert_eq!(
        (
            &explain["rule_coverage"]["count"],
            &explain["rule_coverage"]["of"]
        ),
        (&json!(12), &json!(14))
    );
    let bits: f64 = column(&explain["ambiguous_rules"], "bits")
        .iter()
        .map(|bits| bits.parse::<f64>().unwrap())
        .sum();
    assert!(approximately_equal(bits, 5f64.log2()));
    let lcov = folder
        .run("eval g.cfg c.txt --format lcov")
        .stdout_has("SF:g.cfg")
        .stdout_has("BRDA:5,0,0,2 BRDA:5,0,1,0");
    lcov.stdout_has("DA:1,2")
        .stdout_has("BRF:14 BRH:12")
        .stdout_lacks("DA:9");
}

/// Returns a temporary folder with the English grammar and its corpora, and the text of the
/// grammar.
fn english() -> (Folder, String) {
    let text = |name: &str| {
        std::fs::read_to_string(repository_path(&format!("corpora/english/{name}"))).unwrap()
    };
    let folder = Folder::new();
    for name in ["grammar.cfg", "lexicon.cfg", "suite.txt", "trees.ptb"] {
        folder.write(name, text(name));
    }
    (folder, text("grammar.cfg"))
}

/// Run this test with `--nocapture` to see how often the deleted rule is found.
#[test]
#[ignore = "explains hundreds of failures"]
fn a_deleted_rule_is_suggested_as_a_missing_rule_or_a_repair() {
    let (folder, text) = english();
    let (mut with_gold, mut trials, mut found) = (0, 0, 0);
    for rule in text.lines().filter(|line| line.contains(" -> ")) {
        folder.write("grammar.cfg", text.replace(&format!("\n{rule}\n"), "\n"));
        // Whether a plain rule is the deleted rule or an expansion of the deleted rule.
        let matches_deleted_rule = |candidate: &String| {
            let (lhs, rhs) = candidate.split_once(" -> ").unwrap_or_default();
            let as_words: String = rhs
                .split(' ')
                .filter(|cat| !cat.starts_with('\'') && *cat != "ε")
                .map(|cat| format!("; {cat} -> \"{cat}\""))
                .collect();
            let deleted_rule_grammar = format!(
                "Top -> {}{as_words}",
                rule.split(['>', '#']).nth(1).unwrap()
            );
            rule.starts_with(&format!("{lhs} "))
                && parse(&grammar(&deleted_rule_grammar), rhs).parsed
        };
        let run = folder.json("eval grammar.cfg trees.ptb --explain");
        if let Some(top) = column(&run["explain"]["missing_rules"], "rule").first() {
            assert!(matches_deleted_rule(top), "{top} for {rule}");
            with_gold += 1;
        }
        let run = folder.json("eval grammar.cfg suite.txt");
        let is_lost = |sentence: &&Value| {
            sentence["judgement"] == "grammatical" && sentence["status"] == "no-parse"
        };
        if let Some(lost) = run["sentences"].as_array().unwrap().iter().find(is_lost) {
            let words: Vec<&str> = lost["words"]
                .as_array()
                .unwrap()
                .iter()
                .filter_map(Value::as_str)
                .collect();
            let repairs = column(
                &folder.json(&format!("why grammar.cfg {}", words.join(" ")))["failure"]["repairs"],
                "rule",
            );
            trials += 1;
            let hit = repairs
                .iter()
                .take(5)
                .filter(|repair| *repair != "null")
                .any(matches_deleted_rule);
            found += usize::from(hit);
            if !hit {
                println!("missed {rule} on {words:?}: {repairs:?}");
            }
        }
    }
    println!(
        "top missing rule in {with_gold} of {with_gold}; \
         among the first five repairs in {found} of {trials}"
    );
    assert!(with_gold > 100 && trials > 100 && found * 4 > trials * 3);
}

#[test]
fn error_mining_ranks_a_deleted_word_first() {
    let (folder, _) = english();
    let lexicon = folder.read("lexicon.cfg");
    // The last two words stay in the lexicon under other categories, so only error mining can find
    // them.
    for (word, entry) in [
        ("telescope", " | 'telescope'"),
        ("the", "'the' | "),
        ("because", "'because' | "),
        ("chased", " | 'chased'\nVt_pl"),
        ("to", "To -> 'to'"),
    ] {
        let replacement = if word == "chased" {
            "\nVt_pl"
        } else if word == "to" {
            "Other -> 'to'"
        } else {
            ""
        };
        folder.write("lexicon.cfg", lexicon.replace(entry, replacement));
        let run = folder.json("eval grammar.cfg suite.txt --explain");
        assert_eq!(run["explain"]["suspect_words"][0]["form"], word);
    }
}

#[test]
#[ignore = "needs PARSEWRIGHT_DATA"]
fn every_failing_atis_sentence_is_explained_in_a_screenful() {
    let folder = Folder::new();
    folder.write("atis.cfg", read("grammars/large/atis.cfg"));
    let suite = read("grammars/large/atis_sentences.txt");
    let sentences: Vec<&str> = suite
        .lines()
        .filter_map(|line| line.strip_prefix("0 : ").or(line.strip_prefix("36122 : ")))
        .collect();
    assert_eq!(sentences.len(), 29);
    let mut repaired = 0;
    for sentence in sentences {
        let output = folder
            .run(&format!("why atis.cfg \"{sentence}\""))
            .exits(0)
            .stdout_has("atis.cfg:");
        let (why, failure) = (&output.out, &output.json_report()["failure"]);
        let has_cover = failure["cover"][0].is_object();
        assert!(
            why.lines().count() <= 45 && (has_cover || why.contains("--require")),
            "{why}"
        );
        repaired += usize::from(failure["repairs"][0].is_object());
    }
    assert!(repaired >= 24, "{repaired}");
    let run = folder.json(&format!(
        "eval atis.cfg {} --explain",
        data("grammars/large/atis_sentences.txt")
    ));
    assert_eq!(run["explain"]["unexamined"], 0);
}
