//! Tests the normalisation and printing of terms.

use serde_json::json;

use super::{VOCABULARY, print, term};
use crate::features::{Formula, SequenceKind, Term, TermNotation, Vocabulary, nltk_name};

fn sequence(kind: SequenceKind, parts: &[&str]) -> Term {
    Term::sequence(kind, parts.iter().map(|part| term(part)).collect())
}

#[test]
fn a_set_ignores_order_and_repetition_but_a_tuple_does_not() {
    let parts = ["b", "a", "b"];
    assert_eq!(print(&sequence(SequenceKind::Set, &parts)), "{a, b}");
    assert_eq!(print(&sequence(SequenceKind::Tuple, &parts)), "(b, a, b)");
}

#[test]
fn concatenation_and_union_are_evaluated_once_no_part_is_a_variable() {
    use SequenceKind::{Concatenation, Set, Tuple, Union};
    for (operation, first, second, expected) in [
        (Concatenation, Tuple, term("a"), "(a, b, a)"),
        (Concatenation, Tuple, sequence(Tuple, &[]), "(a, b)"),
        (Concatenation, Tuple, term("?a"), "((a, b) + ?a)"),
        (Union, Set, sequence(Set, &["c", "a"]), "{a, b, c}"),
    ] {
        let parts = vec![sequence(first, &["a", "b"]), second];
        assert_eq!(print(&Term::sequence(operation, parts)), expected);
    }
}

#[test]
fn filling_the_slots_of_a_formula_reduces_it() {
    let read = |text| Formula::read(text).ok().unwrap().0;
    let verb = Term::Formula(read(r"\x.see(x,?o)"), [term("?c")].into());
    let filled = Term::formula(&read("?v(?s)"), &[verb, term("a")], true, &VOCABULARY);
    assert_eq!(print(&filled.unwrap()), "<see(a,?c)>");
}

#[test]
fn an_atom_is_quoted_if_it_would_be_read_as_something_else() {
    for (text, native, nltk) in [
        ("sg", "sg", "sg"),
        ("3sg", "3sg", "'3sg'"),
        ("non-finite", "non-finite", "'non-finite'"),
        ("3", "'3'", "'3'"),
        ("True", "'True'", "'True'"),
        ("", "''", "''"),
        ("it's", r"'it\'s'", r"'it\'s'"),
    ] {
        let mut vocabulary = Vocabulary::default();
        let atom = vocabulary.add_text(text);
        assert_eq!(vocabulary.writer(TermNotation::Native).atom(atom), native);
        assert_eq!(vocabulary.writer(TermNotation::Nltk).atom(atom), nltk);
    }
}

#[test]
fn names_for_nltk_contain_only_word_characters() {
    for (name, expected) in [("N'", "N_PRIME"), ("A-B", "A_B"), ("PRP$", "PRPU0024")] {
        assert_eq!(nltk_name(name), expected);
    }
}

#[test]
fn json_omits_unbound_features() {
    let writer = VOCABULARY.writer(TermNotation::Native);
    let found = writer.json(&term("[A=?a, B=True, C=[A=1, B=b]]"));
    assert_eq!(found, json!({"B": true, "C": {"A": 1, "B": "b"}}));
}
