//! Unit tests of feature structures, and the helpers that the tests share: a reader for a small
//! part of the grammar notation, and a generator of random structures.

mod quick_check;
mod terms;
mod unification;

use std::sync::LazyLock;

use fastrand::Rng;

use super::{Atom, Feature, Term, TermNotation, UnificationGraph, Variable, Vocabulary};

static VOCABULARY: LazyLock<Vocabulary> = LazyLock::new(|| {
    let mut vocabulary = Vocabulary::default();
    for name in ["A", "B", "C"] {
        vocabulary.add_feature(name);
    }
    for text in ["a", "b", "c", "NP", "VP"] {
        vocabulary.add_text(text);
    }
    vocabulary
});

fn feature(name: &str) -> Feature {
    VOCABULARY.feature(name).expect("a known feature")
}

fn atom(text: &str) -> Atom {
    match text {
        // These values have the same id in every vocabulary.
        "True" | "False" | "0" | "1" => Vocabulary::default().add_unquoted(text),
        _ => VOCABULARY.find_text(text).expect("a known atom"),
    }
}

fn graph() -> UnificationGraph<'static> {
    UnificationGraph::new(&VOCABULARY)
}

fn print(term: &Term) -> String {
    VOCABULARY.writer(TermNotation::Native).value(term)
}

/// Unifies two terms, and returns the result or `None` after a clash.
fn unify(left: &Term, right: &Term) -> Option<Term> {
    let mut graph = graph();
    let node = graph.unify_terms(left, right)?;
    Some(graph.read(node))
}

/// Reads a term such as `VP[A=a|b, B=(1)[C=?a], C->(1)]/NP[]`. Features must be in alphabetical
/// order, and variables are single letters.
fn term(mut text: &str) -> Term {
    let term = read_term(&mut text);
    assert_eq!(text, "", "unread text");
    term
}

fn read_term(rest: &mut &str) -> Term {
    if consume(rest, "?") {
        let variable = Variable::Named(u32::from(read_name(rest).as_bytes()[0] - b'a'));
        return if consume(rest, ":") {
            Term::Bound(variable, Box::new(read_term(rest)))
        } else {
            Term::Variable(variable)
        };
    }
    if consume(rest, "->(") {
        return Term::Variable(read_tag(rest));
    }
    if consume(rest, "(") {
        return Term::Bound(read_tag(rest), Box::new(read_term(rest)));
    }
    let name = read_name(rest);
    if consume(rest, "[") {
        return read_structure(name, rest);
    }
    let mut atoms = vec![atom(name)];
    while consume(rest, "|") {
        atoms.push(atom(read_name(rest)));
    }
    Term::disjunction(atoms).unwrap()
}

fn read_structure(name: &str, rest: &mut &str) -> Term {
    let mut features = Vec::new();
    if !name.is_empty() {
        features.push((Feature::TYPE, Term::Atom(atom(name))));
    }
    while !consume(rest, "]") {
        let feature = feature(read_name(rest));
        consume(rest, "=");
        features.push((feature, read_term(rest)));
        consume(rest, ", ");
    }
    if consume(rest, "/") {
        features.push((Feature::GAP, read_term(rest)));
    }
    features.sort();
    Term::Structure(features.into())
}

fn read_tag(rest: &mut &str) -> Variable {
    let number: u32 = read_name(rest).parse().unwrap();
    assert!(consume(rest, ")"));
    Variable::Tag(number - 1)
}

fn read_name<'a>(rest: &mut &'a str) -> &'a str {
    let length = rest.bytes().take_while(u8::is_ascii_alphanumeric).count();
    let name = &rest[..length];
    *rest = &rest[length..];
    name
}

fn consume(rest: &mut &str, prefix: &str) -> bool {
    let after = rest.strip_prefix(prefix);
    *rest = after.unwrap_or(rest);
    after.is_some()
}

/// Returns a random category named `VP`. Its values are taken from `leaves`, or are nested
/// structures. Repeated variables make the results of unification reentrant or cyclic.
fn random_category(rng: &mut Rng, leaves: &[&str]) -> Term {
    let gap = ["", "", "", "", "/?a", "/NP[]", "/NP[A=?b]"][rng.usize(..7)];
    term(&format!("VP{}{gap}", random_brackets(rng, leaves, 2)))
}

fn random_brackets(rng: &mut Rng, leaves: &[&str], depth: usize) -> String {
    let mut features = Vec::new();
    for name in ["A", "B", "C"] {
        let value = match rng.u8(..6) {
            0 | 1 => continue,
            2 if depth > 0 => random_brackets(rng, leaves, depth - 1),
            _ => leaves[rng.usize(..leaves.len())].to_owned(),
        };
        features.push(format!("{name}={value}"));
    }
    format!("[{}]", features.join(", "))
}

/// The leaves of a constituent's category, in which no variable has a value.
const CONSTITUENT_LEAVES: &[&str] = &["a", "b", "a|b", "b|c", "?a", "?a", "?b", "?c"];
/// The leaves of a category in a rule.
const RULE_LEAVES: &[&str] = &["a", "b", "a|b", "?a", "?a", "?b", "?c", "?b:a|c"];
