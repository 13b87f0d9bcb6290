//! Tests the reading of test suites from lines of text and from tables.

use fastrand::Rng;

use super::{ExampleNumbering, LinePrefix, SuiteExample, format_suite_line};
use super::{glosses, reader, table};
use crate::corpus::Judgement::{Grammatical, Required, Ungrammatical, Unjudged};
use crate::corpus::{CorpusEntry, Judgement, Sentence};
use crate::forest::Count;
use crate::grammar::{Grammar, Punctuation, Tokenizer};

const WITHOUT_GRAMMAR: Tokenizer<'static> = Tokenizer {
    grammar: None,
    punctuation: Punctuation::Attached,
};

fn numbered_lines(text: &str) -> impl Iterator<Item = (usize, String)> {
    (1..).zip(text.lines().map(str::to_owned))
}

fn read_suite(text: &str, tokenizer: Tokenizer<'_>) -> Vec<CorpusEntry> {
    let examples = numbered_lines(text).map(SuiteExample::without_gloss);
    reader::read(examples, None, tokenizer).collect()
}

/// Reads a table from one chunk for each line, so that a row can span several chunks.
fn read_table(text: &str) -> Vec<CorpusEntry> {
    let chunks = text.split_inclusive('\n').map(str::to_owned);
    table::read(chunks, WITHOUT_GRAMMAR).collect()
}

#[track_caller]
fn sentences(entries: Vec<CorpusEntry>) -> Vec<Sentence> {
    entries.into_iter().map(Result::unwrap).collect()
}

/// Returns the line of each sentence, and the code and line of each error.
fn positions(entries: Vec<CorpusEntry>) -> Vec<Result<usize, (&'static str, usize)>> {
    let position = |entry: CorpusEntry| match entry {
        Ok(sentence) => Ok(sentence.line),
        Err(error) => Err((error.code(), error.line().unwrap())),
    };
    entries.into_iter().map(position).collect()
}

#[track_caller]
fn assert_line(line: &str, expected: &[(Judgement, &str)]) {
    let found: Vec<(Judgement, String)> = sentences(read_suite(line, WITHOUT_GRAMMAR))
        .iter()
        .map(|sentence| (sentence.judgement, sentence.words.join(" ")))
        .collect();
    let expected: Vec<(Judgement, String)> = expected
        .iter()
        .map(|&(judgement, text)| (judgement, text.to_owned()))
        .collect();
    assert_eq!(found, expected, "{line}");
}

#[test]
fn a_prefix_gives_the_judgement() {
    for (prefix, judgement) in [
        ("", Grammatical),
        ("*", Ungrammatical),
        ("* ", Ungrammatical),
        ("＊", Ungrammatical),
        ("?*", Ungrammatical),
        ("??", Unjudged),
        ("%", Unjudged),
        ("(?)", Unjudged),
        ("True: ", Required),
        ("false : ", Ungrammatical),
    ] {
        assert_line(&format!("{prefix}Kim left"), &[(judgement, "Kim left")]);
    }
}

#[test]
fn text_that_only_resembles_a_prefix_stays_in_the_sentence() {
    assert_line(r"\* 2", &[(Grammatical, "* 2")]);
    assert_line("10:30 is late", &[(Grammatical, "10:30 is late")]);
    assert_line("*% 3", &[(Ungrammatical, "% 3")]);
    assert_line("[ 1 ]", &[(Grammatical, "[ 1 ]")]);
}

#[test]
fn a_line_may_give_a_parse_count_and_a_known_failure() {
    for (line, count, known_failure) in [
        ("2 : Kim left", Some(2), false),
        ("0: Kim left", Some(0), false),
        ("TODO: 14 : Kim left", Some(14), true),
        ("TODO: *Kim left", None, true),
    ] {
        let sentence = &sentences(read_suite(line, WITHOUT_GRAMMAR))[0];
        assert_eq!(sentence.words, ["Kim", "left"], "{line}");
        assert_eq!(sentence.expected_parses, count.map(Count::from), "{line}");
        assert_eq!(sentence.known_failure, known_failure, "{line}");
    }
}

#[test]
fn a_heading_names_the_phenomenon_until_the_next_heading() {
    let text = "a\n[case] # a comment\n\n# another comment\nb\n[]\nc";
    let sentences = sentences(read_suite(text, WITHOUT_GRAMMAR));
    let found = sentences
        .iter()
        .map(|it| (it.line, it.phenomenon.as_deref()));
    assert_eq!(
        Vec::from_iter(found),
        [(1, None), (5, Some("case")), (7, None)]
    );
}

#[test]
fn a_mark_without_a_sentence_is_an_error_unless_it_tests_the_empty_sentence() {
    let found = positions(read_suite("True:\n?\n1 :", WITHOUT_GRAMMAR));
    assert_eq!(found, [Ok(1), Err(("bad-sentence", 2)), Ok(3)]);
}

#[test]
fn alternatives_give_one_sentence_for_each_option() {
    let expected = [(Grammatical, "Kim sees"), (Ungrammatical, "Kim see")];
    for line in ["Kim {sees/*see}", "Kim {sees, *see}", "Kim sees/*see"] {
        assert_line(line, &expected);
    }
    assert_line("{a/?∅} dog", &[(Grammatical, "a dog"), (Unjudged, "dog")]);
}

#[test]
fn a_star_inside_parentheses_forbids_a_word_and_a_star_outside_requires_it() {
    assert_line(
        "(*the) Kim",
        &[(Grammatical, "Kim"), (Ungrammatical, "the Kim")],
    );
    assert_line(
        "*(the) dog",
        &[(Grammatical, "the dog"), (Ungrammatical, "dog")],
    );
}

#[test]
fn several_groups_give_every_combination_with_its_worst_judgement() {
    assert_line(
        "{a/?b} {c/*d}",
        &[
            (Grammatical, "a c"),
            (Ungrammatical, "a d"),
            (Unjudged, "b c"),
            (Ungrammatical, "b d"),
        ],
    );
}

#[test]
fn unmarked_or_escaped_brackets_and_slashes_are_ordinary_text() {
    for line in [
        "and/or",
        "a (b) c",
        "{ a / b }",
        "{a, b}",
        "{1/2}",
        "x {a/b",
    ] {
        assert_line(line, &[(Grammatical, line)]);
    }
    assert_line(r"x \{a/*b}", &[(Grammatical, "x {a/*b}")]);
}

#[test]
fn a_line_expands_to_at_most_1024_sentences() {
    let read = |groups| positions(read_suite(&"{a/b} ".repeat(groups), WITHOUT_GRAMMAR));
    assert_eq!(read(10), vec![Ok(1); 1024]);
    assert_eq!(read(11), [Err(("bad-sentence", 1))]);
}

#[test]
fn a_line_is_not_expanded_if_the_grammar_has_all_of_its_tokens() {
    let grammar: Grammar = "S -> 'f' '(' '*' 'x' ')'".parse().unwrap();
    let tokenizer = Tokenizer {
        grammar: Some(&grammar),
        punctuation: Punctuation::Split,
    };
    let found = sentences(read_suite("f(*x)", tokenizer));
    assert_eq!(found.len(), 1);
    assert_eq!(found[0].words, ["f", "(", "*", "x", ")"]);
    // The reading with two alternatives is kept for comparison with other runs.
    assert_eq!(
        Vec::from_iter(found[0].other_readings.iter().map(Vec::len)),
        [2]
    );
}

#[test]
fn formatted_words_read_back_as_the_same_words() {
    let pieces: Vec<&str> = "a * ? # % : 2 TODO: True: [x] (1) {a/b} (*a) *(a) a/*b"
        .split(' ')
        .collect();
    let mut rng = Rng::with_seed(1);
    for _ in 0..400 {
        let words: Vec<String> = (0..rng.usize(..4))
            .map(|_| pieces[rng.usize(..pieces.len())].to_owned())
            .collect();
        let line = format_suite_line(&words);
        let found = sentences(read_suite(&line, WITHOUT_GRAMMAR));
        assert_eq!(found.len(), 1, "{line}");
        assert_eq!(found[0].words, words, "{line}");
        assert!(found[0].judgement.is_grammatical(), "{line}");
    }
}

#[test]
fn lettered_examples_take_the_number_above_them() {
    let text = "(1) a. Kim left\n    b. *Kim leave\n(2) Lee left";
    let examples = glosses::group_examples(numbered_lines(text));
    let numbering = Some(ExampleNumbering::default());
    let found = sentences(reader::read(examples, numbering, WITHOUT_GRAMMAR).collect());
    let found = found
        .iter()
        .map(|it| (it.id.as_deref().unwrap(), it.judgement));
    let expected = [
        ("1a", Grammatical),
        ("1b", Ungrammatical),
        ("2", Grammatical),
    ];
    assert_eq!(Vec::from_iter(found), expected);
}

#[test]
fn the_prefix_of_a_line_ends_where_the_sentence_begins() {
    for (line, is_numbered) in [
        ("Kim left", false),
        ("  TODO: * Kim left", false),
        ("2 : Kim left", false),
        ("(12) b. TODO: ?Kim left", true),
    ] {
        let prefix = LinePrefix::parse(line, is_numbered, WITHOUT_GRAMMAR);
        assert_eq!(&line[prefix.sentence_start()..], "Kim left", "{line}");
    }
}

#[test]
fn table_columns_are_found_by_heading_with_any_separator() {
    let text = "Judgment,notes,ID,Sentence,phenomenon,todo\n*,x,7,Kim leave,agreement,yes\n";
    for separator in [",", ";", "\t"] {
        let sentence = &sentences(read_table(&text.replace(',', separator)))[0];
        assert_eq!(sentence.words, ["Kim", "leave"]);
        assert_eq!(sentence.judgement, Ungrammatical);
        assert_eq!(sentence.id.as_deref(), Some("7"));
        assert_eq!(sentence.phenomenon.as_deref(), Some("agreement"));
        assert!(sentence.known_failure);
    }
}

#[test]
fn table_rows_keep_their_line_numbers() {
    let text = "A title\nsentence,id\n\n\"two\nlines\",1\n# a comment\n,\nlast,2";
    assert_eq!(positions(read_table(text)), [Ok(4), Ok(8)]);
}

#[test]
fn a_comma_is_part_of_the_sentence_in_a_table_with_one_column() {
    let found = sentences(read_table("sentence\nyes, please\n"));
    assert_eq!(found[0].words, ["yes,", "please"]);
}

#[test]
fn a_parse_count_may_be_formatted_by_a_spreadsheet() {
    for (cell, expected) in [
        ("2085", Some(2085)),
        ("2,085", Some(2085)),
        ("2 085", Some(2085)),
        ("2.0", Some(2)),
        ("2.000", None),
        ("2.5", None),
        ("-1", None),
    ] {
        let entry = read_table(&format!("sentence\tparses\na\t{cell}\n")).remove(0);
        let found = entry.map(|it| it.expected_parses).map_err(|it| it.code());
        let expected = expected.map(|count| Some(Count::from(count)));
        assert_eq!(found, expected.ok_or("bad-row"), "{cell}");
    }
}

#[test]
fn a_malformed_table_row_does_not_affect_the_next_row() {
    for row in ["a,perhaps", "*a,ok", ",ok", "a,ok,extra", "\"a\"b,ok"] {
        let found = positions(read_table(&format!("sentence,judgement\n{row}\nb,ok\n")));
        assert_eq!(found, [Err(("bad-row", 2)), Ok(3)], "{row}");
    }
}

#[test]
fn a_missing_or_misspelt_heading_rejects_the_table() {
    for header in ["text,id", "sentence,judgemnet"] {
        let found = positions(read_table(&format!("{header}\na,1\n")));
        assert_eq!(found, [Err(("bad-table", 1))], "{header}");
    }
}
