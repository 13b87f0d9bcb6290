//! Tests PARSEVAL scoring against worked examples and the definitions of its measures.

use fastrand::Rng;

use super::{
    BracketCounts, EvalbParams, ParsevalScore, ParsevalScorer, ScoreStatus, SentenceScore, TreePair,
};
use crate::source::Source;

fn pair(gold: &str, test: &str) -> TreePair {
    TreePair {
        file: "gold.mrg".into(),
        line: 1,
        gold: gold.parse().unwrap(),
        test: test.parse().unwrap(),
        read_error: None,
    }
}

fn params(text: &str) -> EvalbParams {
    EvalbParams::read(&Source::new("test.prm", text)).unwrap().0
}

fn score_with(params: &EvalbParams, gold: &str, test: &str) -> SentenceScore {
    ParsevalScorer::new(params).add(&pair(gold, test))
}

fn score(gold: &str, test: &str) -> SentenceScore {
    score_with(EvalbParams::standard(), gold, test)
}

fn score_all(params: &EvalbParams, pairs: &[(&str, &str)]) -> ParsevalScore {
    let mut scorer = ParsevalScorer::new(params);
    for (gold, test) in pairs {
        scorer.add(&pair(gold, test));
    }
    scorer.finish()
}

/// Returns the numbers of matched, gold and test brackets.
fn counts(brackets: BracketCounts) -> [usize; 3] {
    [brackets.matched, brackets.gold, brackets.test]
}

const GOLD: &str = "(S (NP (D the) (N dog)) (VP (V saw) (NP (N Kim))))";
const MISPARSED: &str = "(S (D the) (X (N dog) (N saw)) (NP (N Kim)))";
const NO_PARSE: &str = "(())";

#[test]
fn rates_follow_their_definitions_and_are_zero_without_brackets() {
    for ([matched, gold, test], expected) in [
        ([3, 4, 12], [75.0, 25.0, 37.5]),
        ([0, 4, 0], [0.0; 3]),
        ([0, 0, 0], [0.0; 3]),
    ] {
        let brackets = BracketCounts {
            matched,
            gold,
            test,
        };
        assert_eq!(
            [brackets.recall(), brackets.precision(), brackets.f1()],
            expected
        );
    }
}

#[test]
fn a_misparsed_sentence_has_the_scores_of_a_worked_example() {
    // `S` and the last `NP` match. `X` crosses two gold brackets, but is counted once.
    let found = score(GOLD, MISPARSED);
    assert_eq!(counts(found.brackets), [2, 4, 3]);
    assert_eq!((found.crossing, found.tagging_accuracy()), (1, 75.0));
    assert!(!found.is_exact());
}

#[test]
fn the_standard_parameters_ignore_roots_annotations_punctuation_and_traces() {
    let plain = "(S (NP (N Kim)) (VP (V left) (ADVP (R early))) (. .))";
    for variant in [
        "(TOP (S (NP (N Kim)) (VP (V left) (ADVP (R early))) (. .)))",
        "( (S (NP (N Kim)) (VP (V left) (ADVP (R early))) (. .)))",
        "(S (NP-SBJ-1 (N Kim)) (VP=2 (V left) (ADVP (R early))) (. .))",
        "(S (NP (N Kim)) (VP (V left) (ADVP (R early) (. .))))",
        "(S (NP (N Kim)) (VP (V left) (NP (-NONE- *)) (ADVP (R early))) (. .))",
        "(S (NP (N Kim)) (VP (V left) (PRT (R early))) (. .))",
    ] {
        let found = score(variant, plain);
        assert_eq!(counts(found.brackets), [4, 4, 4], "{variant}");
        assert_eq!((found.length, found.words), (4, 3), "{variant}");
    }
}

#[test]
fn a_repeated_bracket_is_matched_only_once() {
    let (single, double) = ("(NP (N Kim))", "(NP (NP (N Kim)))");
    assert_eq!(counts(score(single, double).brackets), [1, 1, 2]);
    assert_eq!(counts(score(double, single).brackets), [1, 2, 1]);
}

#[test]
fn parameters_change_which_brackets_match() {
    let (gold, test) = ("(S (NP (N a)) (V b))", "(S (XP (N a)) (V b))");
    for (text, expected) in [
        ("LABELED 1", [1, 2, 2]),
        ("LABELED 0", [2, 2, 2]),
        ("EQ_LABEL XP NP # a comment", [2, 2, 2]),
        ("DELETE_LABEL XP", [1, 2, 1]),
    ] {
        let found = score_with(&params(text), gold, test);
        assert_eq!(counts(found.brackets), expected, "{text}");
    }
}

#[test]
fn a_sentence_with_other_words_is_an_error_and_one_without_words_is_skipped() {
    for (test, expected) in [
        ("(S (N a) (V b))", ScoreStatus::Valid),
        ("(S (N a) (V c))", ScoreStatus::Error),
        ("(S (N a))", ScoreStatus::Error),
        (NO_PARSE, ScoreStatus::Skipped),
    ] {
        assert_eq!(score("(S (N a) (V b))", test).status, expected, "{test}");
    }
}

#[test]
fn a_deleted_quotation_mark_is_restored_to_align_the_trees() {
    let (gold, test) = ("(S (N dogs) ('' ') (V go))", "(S (N dogs) (POS ') (V go))");
    for (text, expected) in [
        ("DELETE_LABEL ''", ScoreStatus::Error),
        (
            "DELETE_LABEL ''\nQUOTE_LABEL ''\nQUOTE_LABEL POS",
            ScoreStatus::Valid,
        ),
    ] {
        assert_eq!(
            score_with(&params(text), gold, test).status,
            expected,
            "{text}"
        );
    }
}

#[test]
fn only_strict_totals_count_the_brackets_of_an_unparsed_sentence() {
    let pairs = [
        (GOLD, GOLD),
        (GOLD, MISPARSED),
        (GOLD, NO_PARSE),
        (GOLD, NO_PARSE),
    ];
    let found = score_all(EvalbParams::standard(), &pairs);
    assert_eq!(counts(found.all.brackets), [6, 8, 7]);
    assert_eq!(
        (found.all.exact_match, found.all.average_crossing),
        (50.0, 0.5)
    );
    assert_eq!(counts(found.strict.brackets), [6, 16, 7]);
    assert_eq!(found.strict.exact_match, 25.0);
    assert_eq!(counts(found.labels["NP"]), [3, 8, 3]);
}

#[test]
fn strict_scoring_deletes_punctuation_by_the_gold_tags() {
    let pairs = [("(S (V go) (. !))", "(S (V go) (N !))")];
    let found = score_all(EvalbParams::standard(), &pairs);
    assert_eq!((found.all.valid, found.all.errors), (0, 1));
    assert_eq!(counts(found.strict.brackets), [1, 1, 1]);
}

#[test]
fn the_cutoff_includes_sentences_of_exactly_that_length() {
    for (text, expected) in [("CUTOFF_LEN 4", 1), ("CUTOFF_LEN 3", 0)] {
        let found = score_all(&params(text), &[(GOLD, GOLD)]);
        assert_eq!(found.cutoff.sentences, expected, "{text}");
    }
}

#[test]
fn an_unknown_parameter_is_a_warning_and_a_malformed_one_is_an_error() {
    let source = Source::new("test.prm", "# a comment\nLABELLED 1\nCUTOFF_LEN many\n");
    let error = EvalbParams::read(&source).unwrap_err();
    let found = error
        .diagnostics()
        .iter()
        .map(|it| (it.code(), it.line(), it.is_error()));
    let expected = [
        ("ignored-parameter", Some(2), false),
        ("bad-parameter", Some(3), true),
    ];
    assert_eq!(Vec::from_iter(found), expected);
}

/// Returns a random tree over the words from `start` to `end`, and appends its brackets to
/// `brackets`.
fn random_tree(
    rng: &mut Rng,
    start: usize,
    end: usize,
    brackets: &mut Vec<(usize, usize, char)>,
) -> String {
    let daughters = if end - start == 1 {
        format!("(T w{start})")
    } else {
        let split = rng.usize(start + 1..end);
        random_tree(rng, start, split, brackets) + &random_tree(rng, split, end, brackets)
    };
    let label = ['A', 'B'][rng.usize(..2)];
    brackets.push((start, end, label));
    format!("({label} {daughters})")
}

#[test]
fn matches_and_crossings_agree_with_a_comparison_of_all_pairs_of_brackets() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..100 {
        let length = rng.usize(1..9);
        let (mut gold, mut test) = (Vec::new(), Vec::new());
        let gold_text = random_tree(&mut rng, 0, length, &mut gold);
        let test_text = random_tree(&mut rng, 0, length, &mut test);
        let matched = test.iter().filter(|bracket| gold.contains(bracket)).count();
        let crossing = test.iter().filter(|&&(a, b, _)| {
            gold.iter()
                .any(|&(c, d, _)| (a < c && c < b && b < d) || (c < a && a < d && d < b))
        });
        let found = score(&gold_text, &test_text);
        assert_eq!(
            (counts(found.brackets), found.crossing),
            ([matched, gold.len(), test.len()], crossing.count()),
            "{gold_text} and {test_text}"
        );
    }
}
