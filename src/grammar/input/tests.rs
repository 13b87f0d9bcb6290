//! Tests the splitting of a sentence's text into tokens.

use fastrand::Rng;

use super::{Punctuation, is_punctuation, split_tagged, split_words};
use crate::grammar::Grammar;

/// Checks each `(text, known words, tokens)`. The words and the tokens are separated by spaces.
#[track_caller]
fn assert_tokens(punctuation: Punctuation, cases: &[(&str, &str, &str)]) {
    for &(text, known, expected) in cases {
        let is_known = |word: &str| known.split_whitespace().any(|other| other == word);
        let expected: Vec<&str> = expected.split_whitespace().collect();
        assert_eq!(split_words(text, punctuation, is_known), expected, "{text}");
    }
}

#[test]
fn any_white_space_separates_tokens() {
    assert_tokens(
        Punctuation::Attached,
        &[
            (" Kim\tleft,  too. ", "", "Kim left, too."),
            ("a\u{A0}b\u{3000}c\u{200B}d", "", "a b c d"),
            (" \t", "", ""),
        ],
    );
}

#[test]
fn punctuation_is_split_from_both_ends_of_a_word() {
    assert_tokens(
        Punctuation::Split,
        &[
            ("(Kim) left?!", "", "( Kim ) left ? !"),
            ("¿qué? «oui»", "", "¿ qué ? « oui »"),
            ("好，走。", "", "好 ， 走 。"),
        ],
    );
}

#[test]
fn hyphens_and_numeric_separators_stay_inside_a_word() {
    assert_tokens(
        Punctuation::Split,
        &[
            ("well-known and/or AT&T", "", "well-known and/or AT&T"),
            ("1,000.50, 10:30.", "", "1,000.50 , 10:30 ."),
            ("yes,no a--b", "", "yes , no a - - b"),
        ],
    );
}

#[test]
fn the_longest_known_part_of_a_token_is_kept_whole() {
    assert_tokens(
        Punctuation::Split,
        &[
            ("p.m.", "", "p.m ."),
            ("(p.m.),", "p.m.", "( p.m. ) ,"),
            ("wait...", ". .. ...", "wait ..."),
        ],
    );
}

#[test]
fn a_clitic_is_split_only_if_both_parts_are_known() {
    assert_tokens(
        Punctuation::Split,
        &[
            ("dog's", "dog 's", "dog 's"),
            ("don't.", "do n't", "do n't ."),
            ("l’eau", "l’ eau", "l’ eau"),
            ("dog's", "dog", "dog's"),
            ("dog's.", "dog 's dog's", "dog's ."),
            // The position one byte before the apostrophe is inside the `é`.
            ("café's", "'s", "café's"),
        ],
    );
}

#[test]
fn ignored_punctuation_is_kept_if_it_is_known_or_is_the_whole_sentence() {
    assert_tokens(
        Punctuation::Ignored,
        &[
            ("Kim, go!", "", "Kim go"),
            ("Kim, go!", ",", "Kim , go"),
            ("?!", "", "? !"),
        ],
    );
}

#[test]
fn symbols_that_are_read_aloud_are_not_punctuation() {
    for token in [".", "...", "—", "``", "。"] {
        assert!(is_punctuation(token), "{token}");
    }
    for token in ["$", "%", "+", "&", "a.", "3"] {
        assert!(!is_punctuation(token), "{token}");
    }
}

#[test]
fn splitting_loses_no_character_and_makes_no_empty_token() {
    let pieces = ["a", "é", "語", "1", "'", "’", ".", "-", "«", " "];
    let mut rng = Rng::with_seed(1);
    for _ in 0..500 {
        let text: String = (0..rng.usize(..10))
            .map(|_| pieces[rng.usize(..pieces.len())])
            .collect();
        let is_known = |word: &str| ["a", "'a", "é’", "a.", ".."].contains(&word);
        let tokens = split_words(&text, Punctuation::Split, is_known);
        assert_eq!(tokens.concat(), text.replace(' ', ""));
        assert!(tokens.iter().all(|token| !token.is_empty()), "{text}");
    }
}

#[test]
fn the_tag_follows_the_last_slash_unless_the_grammar_has_a_longer_tag() {
    let grammar: Grammar = "%input tags\nS -> N NP VP/NP".parse().unwrap();
    for (token, word, tag) in [
        ("dog/N", "dog", "N"),
        ("1/2/N", "1/2", "N"),
        ("//N", "/", "N"),
        ("saw/VP/NP", "saw", "VP/NP"),
        ("dog/X", "dog", "X"),
        ("N", "N", "N"),
    ] {
        let expected = (vec![word.to_owned()], Some(vec![tag.to_owned()]));
        assert_eq!(
            split_tagged(token, &grammar, Punctuation::Attached),
            expected
        );
    }
}
