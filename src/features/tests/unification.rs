//! Tests unification against known answers, a brute-force model and the algebraic laws.

use fastrand::Rng;

use super::{
    CONSTITUENT_LEAVES, RULE_LEAVES, VOCABULARY, atom, feature, graph, print, random_category,
    term, unify,
};
use crate::features::{
    Atom, Feature, Term, UnificationGraph, ValueOverflow, Variable, VariableScope,
};

/// Checks each `(left, right, result)` in both orders. A result of `None` means a clash.
#[track_caller]
fn assert_unifications(cases: &[(&str, &str, Option<&str>)]) {
    for &(left, right, expected) in cases {
        for (left, right) in [(left, right), (right, left)] {
            let result = unify(&term(left), &term(right)).map(|result| print(&result));
            assert_eq!(result.as_deref(), expected, "{left} with {right}");
        }
    }
}

#[test]
fn atoms_unify_only_if_they_are_equal() {
    assert_unifications(&[
        ("a", "a", Some("a")),
        ("a", "b", None),
        ("a", "?a", Some("a")),
        ("a", "[]", None),
    ]);
}

#[test]
fn booleans_unify_with_zero_and_one_as_in_python() {
    for (left, right, expected) in [
        ("True", "1", true),
        ("False", "0", true),
        ("True", "0", false),
        ("1", "True|a", true),
    ] {
        let result = unify(&term(left), &term(right));
        assert_eq!(result.is_some(), expected, "{left} with {right}");
    }
}

#[test]
fn a_discarded_value_does_not_unify_with_itself() {
    let other = Term::Atom(Atom::OTHER);
    assert_eq!(unify(&other, &other), None);
}

#[test]
fn disjunctions_are_intersected() {
    assert_unifications(&[
        ("a|b", "b|c", Some("b")),
        ("a|b|c", "a|c", Some("a|c")),
        ("a|b", "a", Some("a")),
        ("a|b", "c", None),
    ]);
}

#[test]
fn structures_are_merged_at_every_depth() {
    assert_unifications(&[
        ("[A=a]", "[B=b]", Some("[A=a, B=b]")),
        ("[]", "[A=a]", Some("[A=a]")),
        ("[A=[B=b]]", "[A=[C=c]]", Some("[A=[B=b, C=c]]")),
        ("[A=[B=b]]", "[A=[B=c]]", None),
    ]);
}

#[test]
fn structures_with_different_names_clash() {
    assert_unifications(&[
        ("NP[A=a]", "VP[A=a]", None),
        ("NP[A=a]", "[B=b]", Some("NP[A=a, B=b]")),
    ]);
}

#[test]
fn a_category_without_a_slash_has_no_gap() {
    assert_unifications(&[
        ("VP[]", "VP[]/NP[]", None),
        ("VP[]/?a", "VP[]/NP[]", Some("VP[]/NP")),
        ("VP[]", "VP[A=?a]/?a", Some("VP[-A]")),
    ]);
}

#[test]
fn a_repeated_variable_has_one_value() {
    assert_unifications(&[
        ("[A=?a, B=?a]", "[A=a]", Some("[A=a, B=a]")),
        ("[A=?a, B=?a]", "[A=a, B=b]", None),
        ("[A=?a, B=?a]", "[B=?a, C=?a]", Some("[A=?a, B=?a, C=?a]")),
        ("[A=?a:a|b, B=?a]", "[B=c]", None),
    ]);
}

#[test]
fn the_variables_of_the_two_terms_are_distinct() {
    assert_unifications(&[
        ("[A=?a]", "[B=?a]", Some("[A=?a, B=?b]")),
        ("[A=?a, B=b]", "[A=a, B=?a]", Some("[A=a, B=b]")),
    ]);
}

#[test]
fn a_reentrant_value_receives_information_from_every_path() {
    assert_unifications(&[
        (
            "[A=(1)[], B->(1)]",
            "[A=[A=a], B=[B=b]]",
            Some("[A=(1)[A=a, B=b], B->(1)]"),
        ),
        ("[A=(1)[], B->(1)]", "[A=[A=a], B=[A=b]]", None),
        ("[A=?a, B=?a]", "[A=a|b]", Some("[A=(1)a|b, B->(1)]")),
    ]);
}

#[test]
fn equal_values_are_not_reentrant() {
    assert_unifications(&[(
        "[A=[A=a], B=[A=a]]",
        "[A=[B=b]]",
        Some("[A=[A=a, B=b], B=[A=a]]"),
    )]);
}

#[test]
fn unification_can_create_a_cycle() {
    assert_unifications(&[(
        "[A=?a, B=?a]",
        "[A=[C=?a], B=?a]",
        Some("[A=(1)[C->(1)], B->(1)]"),
    )]);
}

#[test]
fn unification_of_cyclic_structures_terminates() {
    assert_unifications(&[
        // Cycles of lengths 2 and 3 collapse to their greatest common divisor.
        (
            "(1)[A=[A->(1)]]",
            "(1)[A=[A=[A->(1)]]]",
            Some("(1)[A->(1)]"),
        ),
        ("(1)[A->(1)]", "[A=[A=[B=b]]]", Some("(1)[A->(1), B=b]")),
        ("(1)[A->(1), B=a]", "[A=[A=[B=b]]]", None),
    ]);
}

#[test]
fn reading_numbers_variables_by_first_occurrence() {
    assert_unifications(&[("[A=?z, B=?c, C=?z]", "[]", Some("[A=?a, B=?b, C=?a]"))]);
}

#[test]
fn reading_for_display_repeats_shared_values_but_tags_cycles() {
    for (text, expected) in [
        ("[A=(1)[C=c], B->(1)]", "[A=[C=c], B=[C=c]]"),
        ("(1)[A->(1)]", "(1)[A->(1)]"),
    ] {
        let mut graph = graph();
        let node = graph.load(&term(text), &mut VariableScope::default());
        assert_eq!(print(&graph.read_unshared(node)), expected);
        assert_eq!(graph.overflow, None);
    }
}

#[test]
fn reading_a_structure_beyond_the_depth_limit_reports_overflow() {
    // Each step wraps the value of `?a` in one more structure.
    let wrapper = term("[A=?a]");
    for (depth, expected) in [(900, None), (1100, Some(ValueOverflow::TooLarge))] {
        let mut graph = graph();
        let mut scope = VariableScope::default();
        let mut node = graph.load(&term("a"), &mut scope);
        for _ in 0..depth {
            scope.bind(0, node);
            node = graph.load(&wrapper, &mut scope);
        }
        graph.read(node);
        assert_eq!(graph.overflow, expected, "depth {depth}");
    }
}

#[test]
fn a_clash_records_its_path_values_and_sources() {
    let mut graph = graph();
    graph.clashes = Some(Vec::new());
    let [expected, found] = [(7, "[A=[B=a], C=c]"), (8, "[A=[B=b|c]]")].map(|(source, text)| {
        graph.source = source;
        graph.load(&term(text), &mut VariableScope::default())
    });
    graph.unify(expected, found);

    let clashes = graph.clashes.unwrap();
    assert_eq!(clashes.len(), 1);
    assert_eq!(VOCABULARY.path(&clashes[0].path), "A.B");
    assert_eq!(clashes[0].values, [term("a"), term("b|c")]);
    assert_eq!(clashes[0].sources, [7, 8]);
}

#[test]
fn only_a_lenient_graph_continues_after_a_clash() {
    for (expected, found, strict_count, lenient_count) in [
        ("[A=a, B=a, C=a]", "[A=b, B=a, C=c]", 1, 2),
        // Different names are one clash, whatever the structures contain.
        ("[A=NP[B=a, C=a]]", "[A=VP[B=b, C=b]]", 1, 1),
        // The first clash widens the variable to `a|b`, so the second `b` agrees.
        ("[A=?a, B=?a, C=?a]", "[A=a, B=b, C=b]", 1, 1),
    ] {
        for (is_lenient, count) in [(false, strict_count), (true, lenient_count)] {
            let mut graph = graph();
            graph.is_lenient = is_lenient;
            graph.unify_terms(&term(expected), &term(found));
            assert_eq!(graph.clash_count, count, "{expected} with {found}");
        }
    }
}

/// Returns whether a flat structure describes the assignment of `values` to `A`, `B` and `C`.
fn describes(structure: &Term, values: [Atom; 3]) -> bool {
    let features: [Feature; 3] = ["A", "B", "C"].map(feature);
    let mut bindings: Vec<(Variable, Atom)> = Vec::new();
    for (feature, value) in features.into_iter().zip(values) {
        let Some(constraint) = structure.get(feature) else {
            continue;
        };
        if let Term::Variable(variable) | Term::Bound(variable, _) = constraint {
            if bindings.iter().any(|&(v, a)| v == *variable && a != value) {
                return false;
            }
            bindings.push((*variable, value));
        }
        if !matches!(constraint, Term::Variable(_)) && !constraint.atoms().contains(&value) {
            return false;
        }
    }
    true
}

#[test]
fn the_result_describes_exactly_the_assignments_that_both_terms_describe() {
    let atoms = ["a", "b", "c"].map(atom);
    let mut rng = Rng::with_seed(1);
    for _ in 0..300 {
        let [left, right] = [(); 2].map(|()| super::random_brackets(&mut rng, RULE_LEAVES, 0));
        let (left_term, right_term) = (term(&left), term(&right));
        let result = unify(&left_term, &right_term);
        let mut is_satisfiable = false;
        for number in 0..27 {
            let values = [number % 3, number / 3 % 3, number / 9].map(|digit| atoms[digit]);
            let expected = describes(&left_term, values) && describes(&right_term, values);
            let found = result.as_ref().is_some_and(|term| describes(term, values));
            assert_eq!(found, expected, "{left} with {right}");
            is_satisfiable |= expected;
        }
        assert_eq!(result.is_some(), is_satisfiable, "{left} with {right}");
    }
}

#[test]
fn unification_is_commutative_associative_and_idempotent() {
    let mut rng = Rng::with_seed(2);
    let mut successes = 0;
    for _ in 0..400 {
        let [a, b, c] = [(); 3].map(|()| random_category(&mut rng, RULE_LEAVES));
        let context = [&a, &b, &c].map(print);
        let a_with_b = unify(&a, &b);
        assert_eq!(a_with_b, unify(&b, &a), "{context:?}");

        let from_left = a_with_b.as_ref().and_then(|ab| unify(ab, &c));
        let from_right = unify(&b, &c).and_then(|bc| unify(&a, &bc));
        assert_eq!(from_left, from_right, "{context:?}");

        if let Some(ab) = &a_with_b {
            assert_eq!(unify(ab, ab), a_with_b, "{context:?}");
            assert_eq!(unify(ab, &a), a_with_b, "{context:?}");
            successes += 1;
        }
    }
    assert!(successes > 50, "only {successes} pairs unified");
}

/// Returns the values of `?a`, `?b` and `?c`, or `None` after a clash.
fn bindings(graph: &mut UnificationGraph<'_>, scope: &mut VariableScope) -> Option<Box<[Term]>> {
    let nodes = [0, 1, 2].map(|number| graph.variable(Variable::Named(number), scope));
    (graph.clash_count == 0).then(|| graph.read_together(&nodes))
}

#[test]
fn the_fast_path_binds_variables_as_general_unification_does() {
    let mut rng = Rng::with_seed(3);
    let mut successes = 0;
    for _ in 0..600 {
        let daughter = random_category(&mut rng, RULE_LEAVES);
        let constituent = random_category(&mut rng, CONSTITUENT_LEAVES);

        let (mut general, mut scope) = (graph(), VariableScope::default());
        let daughter_node = general.load(&daughter, &mut scope);
        let constituent_node = general.load(&constituent, &mut VariableScope::default());
        general.unify(daughter_node, constituent_node);
        let expected = bindings(&mut general, &mut scope);

        let (mut fast, mut scope) = (graph(), VariableScope::default());
        let constituent_scope = &mut VariableScope::default();
        fast.match_daughter(&daughter, &mut scope, &constituent, constituent_scope);
        let found = bindings(&mut fast, &mut scope);

        assert_eq!(
            found,
            expected,
            "{:?}",
            [&daughter, &constituent].map(print)
        );
        successes += usize::from(expected.is_some());
    }
    assert!(successes > 75, "only {successes} pairs unified");
}
