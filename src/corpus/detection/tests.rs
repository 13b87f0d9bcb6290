//! Tests the detection of corpus formats.

use std::path::Path;

use super::format::is_grammar;
use super::{Format, is_corpus};

fn detect(text: &str, file_name: &str) -> Format {
    Format::detect(text, Path::new(file_name))
}

#[test]
fn each_format_is_detected_from_its_content_alone() {
    for (text, expected) in [
        ("Kim left\n*Kim leave\n", Format::Suite),
        ("(1) Kim left\n(2) *Kim leave\n", Format::Numbered),
        ("id,sentence\n1,Kim left\n", Format::Csv),
        ("(S (NP Kim) (VP left))\n", Format::Penn),
        ("( (S\n    (NP Kim)\n    (VP left)))\n", Format::Penn),
        ("[S [NP Kim] [VP left]]\n", Format::Square),
        (r#"["S", ["NP", "Kim"], ["VP", "left"]]"#, Format::Json),
        ("#1:1.[7] S(agent:Nh:他|Head:VA:走)#。\n", Format::Sinica),
        ("Kim\tN\t2\nleft\tV\t0\n", Format::Conll),
        ("1\tGo\tgo\tVERB\tVB\t_\t0\troot\t_\t_\n", Format::Conll),
        ("Kim N (S(NP*)\nleft V (VP*))\n", Format::Conll2012),
    ] {
        assert_eq!(detect(text, "corpus.txt"), expected, "{text}");
    }
}

#[test]
fn sentences_with_brackets_or_commas_are_a_suite() {
    for text in [
        "",
        "( a + b ) * c\n",
        "(a + (b * c))\n",
        "( ( ) ( ) )\n",
        "(*the) Kim left\n",
        "[agreement]\nKim left\n",
        "sentence , please\n",
    ] {
        assert_eq!(detect(text, "corpus.txt"), Format::Suite, "{text}");
    }
}

#[test]
fn the_extension_decides_when_the_content_is_ambiguous() {
    for (text, file_name, expected) in [
        ("sentence\nKim left\n", "corpus.CSV", Format::Csv),
        ("a,b\nc,d\n", "corpus.csv", Format::Csv),
        ("(a b)\n", "corpus.mrg", Format::Penn),
    ] {
        assert_eq!(detect(text, file_name), expected, "{text}");
        assert_eq!(detect(text, "corpus.txt"), Format::Suite, "{text}");
    }
}

#[test]
fn trees_are_detected_among_comments_ids_and_log_lines() {
    for text in [
        "# a comment\n\n(S (NP Kim) (VP left))\n",
        "s1\t(S (NP Kim) (VP left))\ns2\t(S (NP Lee) (VP left))\n",
        "Loading\nParsing\n(ROOT (S (NP Kim) (VP left)))\nDone\n",
    ] {
        assert_eq!(detect(text, "corpus.txt"), Format::Penn, "{text}");
    }
}

#[test]
fn a_grammar_and_a_corpus_are_told_apart() {
    for (text, is_a_grammar) in [
        ("S -> NP VP\nNP -> 'Kim'\n", true),
        ("1 ROOT S\n1 S Kim left\n", true),
        ("S\tNP VP\t1.0\n", true),
        ("Kim left\nLee left\n", false),
        ("(S (NP Kim) (VP left))\n", false),
    ] {
        assert_eq!(is_grammar(text), is_a_grammar, "{text}");
        assert_eq!(
            is_corpus(text, Path::new("file.txt")),
            !is_a_grammar,
            "{text}"
        );
    }
}
