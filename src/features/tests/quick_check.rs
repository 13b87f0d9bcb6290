//! Tests the quick check, which may accept categories that clash but must never reject categories
//! that unify.

use fastrand::Rng;

use super::{RULE_LEAVES, VOCABULARY, print, random_category, term, unify};
use crate::features::{SignatureLayout, Term};

fn layout_for(daughters: &[Term]) -> SignatureLayout {
    SignatureLayout::new(VOCABULARY.feature_count(), [].iter(), daughters.iter())
}

/// Returns a layout with fields for the paths `A`, `B` and `C.A`.
fn example_layout() -> SignatureLayout {
    let daughters = [
        "VP[A=a, B=a, C=[A=a]]",
        "VP[A=b, B=b]",
        "VP[A=c, B=True]",
        "VP[B=False]",
    ];
    layout_for(&daughters.map(term))
}

#[test]
fn only_different_atoms_and_gaps_are_rejected() {
    let layout = example_layout();
    for (left, right, expected) in [
        ("VP[A=a]", "VP[A=a]", true),
        ("VP[A=a]", "VP[A=b]", false),
        ("VP[A=a]", "VP[B=b]", true),
        ("VP[A=a]", "VP[A=?a]", true),
        ("VP[A=a]", "VP[A=a|b]", true),
        ("VP[C=[A=a]]", "VP[C=[A=c]]", false),
        ("VP[B=True]", "VP[B=1]", true),
        ("VP[B=True]", "VP[B=0]", false),
        ("VP[]", "VP[]/NP[]", false),
        ("VP[]", "VP[]/?a", true),
    ] {
        let [a, b] = [left, right].map(|text| layout.signature(&term(text), &[]));
        assert_eq!(a.is_compatible_with(b), expected, "{left} with {right}");
    }
}

#[test]
fn a_signature_includes_the_values_of_bound_variables() {
    let layout = example_layout();
    let constituent = layout.signature(&term("VP[A=a, C=[A=a]]"), &[]);
    for (daughter, binding, expected) in [
        ("VP[A=?a]", "a", true),
        ("VP[A=?a]", "b", false),
        ("VP[C=?a]", "[A=b]", false),
        // A variable inside a binding is unbound, although it has the same number.
        ("VP[C=?a]", "[A=?a]", true),
    ] {
        let signature = layout.signature(&term(daughter), &[term(binding)]);
        let found = signature.is_compatible_with(constituent);
        assert_eq!(found, expected, "{daughter} where ?a is {binding}");
    }
}

#[test]
fn differences_are_counted_by_field_and_not_by_bit() {
    let layout = example_layout();
    let base = layout.signature(&term("VP[A=b, B=a]"), &[]);
    for (text, differences) in [
        ("VP[A=b, B=a]", 0),
        ("VP[A=c, B=a]", 1),
        ("VP[A=c, B=False]", 2),
        ("VP[A=c, B=False]/NP[]", 3),
    ] {
        let other = layout.signature(&term(text), &[]);
        for limit in 0..4 {
            let found = layout.differ_in_at_most(base, other, limit);
            assert_eq!(found, differences <= limit, "{text}, limit {limit}");
        }
    }
}

#[test]
fn categories_that_unify_are_never_rejected() {
    let mut rng = Rng::with_seed(4);
    let categories: Vec<Term> = (0..50)
        .map(|_| random_category(&mut rng, RULE_LEAVES))
        .collect();
    // Half of the categories are left out of the layout, as categories built during parsing are.
    let layout = layout_for(&categories[..25]);
    let mut rejections = 0;
    for (index, left) in categories.iter().enumerate() {
        for right in &categories[..=index] {
            let [a, b] = [left, right].map(|category| layout.signature(category, &[]));
            if !a.is_compatible_with(b) {
                assert_eq!(unify(left, right), None, "{:?}", [left, right].map(print));
                rejections += 1;
            }
        }
    }
    assert!(rejections > 100, "only {rejections} pairs were rejected");
}
