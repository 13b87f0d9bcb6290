//! Tests the reading of grammar files and lexicon tables.

use super::{Lexicon, Notation, is_lexicon};
use crate::grammar::{Grammar, LoadOptions};

#[track_caller]
fn load(text: &str) -> Grammar {
    match text.parse() {
        Ok(grammar) => grammar,
        Err(error) => panic!("cannot load {text:?}: {error}"),
    }
}

fn rules(text: &str) -> Vec<String> {
    let grammar = load(text);
    grammar.rule_ids().map(|id| grammar.rule_text(id)).collect()
}

fn weights(text: &str) -> Vec<f64> {
    load(text).rules.iter().map(|rule| rule.weight).collect()
}

/// Returns the code, line and column of each error in a grammar that must fail to load.
fn errors(text: &str) -> Vec<(&'static str, usize, usize)> {
    let error = text.parse::<Grammar>().expect_err(text);
    let errors = error.diagnostics().iter().filter(|it| it.is_error());
    errors
        .map(|it| (it.code(), it.line().unwrap(), it.column().unwrap()))
        .collect()
}

#[test]
fn every_arrow_is_accepted_with_or_without_spaces() {
    for arrow in ["->", "-->", "::=", "→", "⟶", "⇒", "–>", "—>"] {
        assert_eq!(rules(&format!("S {arrow} 'a' 'b'")), ["S -> 'a' 'b'"]);
        assert_eq!(rules(&format!("S {arrow}'a''b'")), ["S -> 'a' 'b'"]);
    }
}

#[test]
fn line_breaks_and_comments_do_not_change_the_rules() {
    for text in [
        "S -> 'a' 'b' | 'c'",
        "S -> 'a' 'b'\nS -> 'c'",
        "S -> 'a' 'b'\n   | 'c'",
        "S -> 'a' \\\n 'b' | 'c'",
        "# first\n\nS -> 'a' 'b' # second\r\nS -> 'c'\r\n",
    ] {
        assert_eq!(rules(text), ["S -> 'a' 'b'", "S -> 'c'"], "{text:?}");
    }
}

#[test]
fn quotes_protect_the_characters_of_a_word() {
    for (written, word) in [
        ("\"o'clock\"", "o'clock"),
        ("'#'", "#"),
        ("'|'", "|"),
        ("'->'", "->"),
        (r"'\'", r"\"),
        ("‘dog’", "dog"),
        ("`'\"`", "'\""),
    ] {
        let grammar = load(&format!("S -> {written}"));
        assert_eq!(Vec::from_iter(grammar.words()), [word]);
    }
}

#[test]
fn category_names_may_contain_punctuation() {
    for (written, name) in [
        ("VP/NP", "VP/NP"),
        ("PRP$", "PRP$"),
        ("N''", "N''"),
        ("名詞", "名詞"),
        ("<,>", ","),
        (r"<a\>b>", "a>b"),
    ] {
        let grammar = load(&format!("S -> {written}\n{written} -> 'a'"));
        assert_eq!(Vec::from_iter(grammar.categories()), ["S", name]);
    }
}

#[test]
fn a_quote_after_a_name_is_a_prime_unless_it_begins_a_word() {
    for (text, expected) in [
        ("S -> D N' | N' P", &["S -> D N'", "S -> N' P"][..]),
        ("S -> A'b'", &["S -> A 'b'"]),
        ("S -> A'+'A", &["S -> A '+' A"]),
    ] {
        assert_eq!(rules(text), expected);
    }
}

#[test]
fn an_empty_rule_differs_from_an_empty_word() {
    for (text, expected) in [("S -> 'a' | ε", 0), ("S -> 'a' |", 0), ("S -> 'a' | ''", 1)] {
        let grammar = load(text);
        let second_rule = grammar.rule_ids().nth(1).unwrap();
        assert_eq!(grammar.symbols(second_rule).len(), expected, "{text}");
    }
}

#[test]
fn weights_are_read_shared_equally_or_added() {
    for (text, expected) in [
        ("S -> 'a' [0.25] | 'b' [7.5e-1]", [0.25, 0.75]),
        ("S -> 'a' [0,25] | 'b' [.75]", [0.25, 0.75]),
        ("S -> 'a' | 'b'", [0.5, 0.5]),
        ("S -> 'a' [0.25] | 'b' [0.25] | 'a' [0.5]", [0.75, 0.25]),
    ] {
        assert_eq!(weights(text), expected, "{text}");
    }
}

#[test]
fn the_start_category_is_declared_or_is_the_first_left_side() {
    for (text, expected) in [
        ("B -> A\nA -> 'a'", &["B"][..]),
        ("%start A\nB -> A\nA -> 'a'", &["A"]),
        ("%start A B\nB -> A\nA -> 'a'", &["A", "B"]),
    ] {
        assert_eq!(Vec::from_iter(load(text).start_categories()), expected);
    }
}

#[test]
fn bare_words_are_the_names_without_rules() {
    let expected = ["S -> N 'bellt'", "N -> 'Hund'"];
    assert_eq!(rules("%words bare\nS -> N bellt\nN -> Hund"), expected);
}

#[test]
fn every_notation_is_detected_and_gives_the_same_grammar() {
    for (notation, text) in [
        (
            Notation::Native,
            "S -> N N [1]\nN -> 'a' [0.25]\nN -> 'b' [0.75]",
        ),
        (Notation::TabSeparated, "S\tN N\t1\nN\ta\t0.25\nN\tb\t0.75"),
        (Notation::Eisner, "1 S N N\n1 N a\n3 N b"),
        (Notation::Johnson, "1 S --> N N\n1 N --> a\n3 N --> b"),
        (
            Notation::WeightLast,
            "S -> N N ; 1\nN -> a ; 0.25\nN -> b ; 0.75",
        ),
    ] {
        assert_eq!(Notation::detect(text), notation);
        assert_eq!(rules(text), ["S -> N N", "N -> 'a'", "N -> 'b'"], "{text}");
        assert_eq!(weights(text), [1.0, 0.25, 0.75], "{text}");
    }
}

#[test]
fn numbered_rules_and_sentences_are_not_mistaken_for_weighted_rules() {
    for text in [
        "1. S -> NP VP\n2. NP -> Det N",
        "1 Kim left\n2 Lee left\n3 Kim ran\n4 Lee ran",
    ] {
        assert_eq!(Notation::detect(text), Notation::Native, "{text}");
    }
}

#[test]
fn an_error_has_a_code_and_points_at_its_cause() {
    for (text, expected) in [
        ("S -> 'a", ("syntax", 1, 6)),
        ("S -> ('a'", ("syntax", 1, 6)),
        ("S -> * 'a'", ("syntax", 1, 6)),
        // A column is counted in characters and not in bytes.
        ("S -> 'é')", ("syntax", 1, 9)),
        ("S -> A\nA 'a'", ("syntax", 2, 1)),
        ("S -> 'a' [-1]", ("bad-weight", 1, 10)),
        ("S -> 'a' | 'b' [0.5]", ("mixed-weights", 1, 6)),
        ("%stat S\nS -> 'a'", ("bad-directive", 1, 1)),
        ("%start T\nS -> 'a'", ("undefined-start", 1, 8)),
        ("S -> A[N=sg, N=pl]\nA -> 'a'", ("bad-features", 1, 14)),
        ("S[SEM=<f(>] -> 'a'", ("bad-formula", 1, 10)),
    ] {
        assert_eq!(errors(text), [expected], "{text}");
    }
}

#[test]
fn reading_continues_after_a_broken_line() {
    let text = "S -> A B C\nA -> 'a\nB -> 'b'\nC -> 'c')";
    assert_eq!(errors(text), [("syntax", 2, 6), ("syntax", 4, 9)]);
}

#[test]
fn brackets_may_nest_up_to_the_limit() {
    let mut options = LoadOptions::default();
    options.read.limits.nesting = 5;
    for (depth, is_within_limit) in [(5, true), (6, false)] {
        let text = format!("S -> {}{}", "('a' ".repeat(depth), ")".repeat(depth));
        assert_eq!(Grammar::from_text(&text, &options).is_ok(), is_within_limit);
    }
}

#[test]
fn a_printed_grammar_loads_as_the_same_grammar() {
    for text in [
        "S -> (A) {'x' | <,> A}* [0.1] | ε [0.9]\nA -> \"o'clock\"\n<,> -> ','",
        "S -> N' `'\"`\nN' -> '#'",
        "S[SEM=<?v(a)>] -> V[N=sg|pl, SEM=?v]\nV[+F, N=sg, SEM=<\\x.go(x)>] -> 'go'",
    ] {
        let printed = load(text).to_string();
        assert_eq!(rules(&printed), rules(text));
        assert_eq!(weights(&printed), weights(text));
    }
}

fn lexicon(text: &str) -> Lexicon {
    Lexicon::read(text, 0).ok().expect("a valid header")
}

#[test]
fn lexicon_columns_are_found_by_heading_with_any_separator() {
    for separator in [",", ";", "\t"] {
        let text = "NUM,Cat,# note,Word\nsg,N,,dog\n".replace(',', separator);
        let table = lexicon(&text);
        assert_eq!([table.separator], separator.as_bytes());
        assert_eq!((table.word_column, table.category_column), (3, 1));
        assert_eq!(table.feature_columns, [(0, "NUM".to_owned())]);
    }
}

#[test]
fn lexicon_rows_keep_their_positions_among_titles_blanks_and_comments() {
    let text = "Nouns\nword,cat\n\ndog,N\n# a comment\n,\n\"a,b\",N\n";
    let rows = lexicon(text).rows;
    let found: Vec<(&str, &str)> = rows
        .iter()
        .map(|(span, row)| (&text[span.bytes()], &row.as_ref().ok().unwrap()[0]))
        .collect();
    assert_eq!(found, [("dog,N", "dog"), ("\"a,b\",N", "a,b")]);
}

#[test]
fn a_malformed_lexicon_row_does_not_affect_the_next_row() {
    for row in ["a,N,,extra", "\"a\"b,N", "a,N,no heading"] {
        let rows = lexicon(&format!("word,cat,\n{row}\ndog,N\n")).rows;
        let codes: Vec<Option<&str>> = rows
            .iter()
            .map(|(_, row)| row.as_ref().err().map(|error| error.diagnostic.code()))
            .collect();
        assert_eq!(codes, [Some("bad-row"), None], "{row}");
    }
}

#[test]
fn a_lexicon_header_must_have_the_required_columns_and_no_duplicates() {
    for header in ["form,cat", "word,NUM", "word,cat,NUM,NUM"] {
        let (span, error) = Lexicon::read(&format!("{header}\na,b\n"), 0).err().unwrap();
        assert_eq!(error.diagnostic.code(), "bad-table");
        assert_eq!(span.bytes(), 0..header.len());
    }
}

#[test]
fn a_table_with_a_sentence_column_is_not_a_lexicon() {
    assert!(is_lexicon("word,category\n"));
    assert!(!is_lexicon("word,category,sentence\n"));
}
