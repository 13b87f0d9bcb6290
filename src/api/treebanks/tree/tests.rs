//! Tests of building trees, of typed feature values, and of deep features on a small stack.

use super::{FeatureValue, TreeBuilder};
use crate::api::{Algorithm, Grammar, Parser, Tree};

fn first_tree(grammar: &str, words: &[&str]) -> Tree {
    let grammar: Grammar = grammar.parse().unwrap();
    let parser = Parser::new(&grammar, Algorithm::Auto).unwrap();
    let mut parse = parser.max_trees(1).parse(words).unwrap();
    parse.trees.remove(0).tree
}

#[test]
fn the_builder_rejects_nodes_that_are_not_one_tree() {
    let error_after = |build: fn(&mut TreeBuilder) -> &mut TreeBuilder| {
        let mut builder = TreeBuilder::new();
        build(&mut builder);
        let error = builder.finish().unwrap_err();
        error.diagnostics()[0].message().to_owned()
    };
    let outside = "a node was added outside the root phrase";
    assert_eq!(error_after(|builder| builder), "the tree has no nodes");
    assert_eq!(error_after(|builder| builder.word("a")), outside);
    assert_eq!(
        error_after(|builder| builder.tagged_word("A", "a").open("B")),
        outside
    );
    assert_eq!(
        error_after(|builder| builder.tagged_word("A", "a").close()),
        "`close` was called when no phrase was open"
    );
}

#[test]
fn the_builder_copies_subtrees() {
    let source: Tree = "(S (N Kim) (V left))".parse().unwrap();
    let mut builder = TreeBuilder::new();
    builder.open("X");
    for index in [3, 2] {
        builder.subtree(source.node_at(index).unwrap());
    }
    assert_eq!(builder.finish().unwrap().to_string(), "(X (V left) Kim)");
}

#[test]
fn each_kind_of_value_has_its_variant() {
    let grammar = "S[+B, C=nom|acc, L=[a, b], T=(c, d), U={e}, N=None]/NP -> 'a'";
    let tree = first_tree(&format!("R -> S/NP\n{grammar}"), &["a"]);
    let features = tree.node_at(1).unwrap().features().unwrap();
    let members = |name| -> (&str, Vec<&str>) {
        let (kind, values): (_, Vec<_>) = match features.get(name).unwrap() {
            FeatureValue::Disjunction(values) => ("disjunction", values),
            FeatureValue::List(values) => ("list", values.iter().collect()),
            FeatureValue::Tuple(values) => ("tuple", values.iter().collect()),
            FeatureValue::Set(values) => ("set", values.iter().collect()),
            other => panic!("{name} is {other:?}"),
        };
        (
            kind,
            values.iter().filter_map(FeatureValue::as_text).collect(),
        )
    };
    assert_eq!(members("C"), ("disjunction", vec!["nom", "acc"]));
    assert_eq!(members("L"), ("list", vec!["a", "b"]));
    assert_eq!(members("T"), ("tuple", vec!["c", "d"]));
    assert_eq!(members("U"), ("set", vec!["e"]));
    assert!(matches!(
        features.get("B"),
        Some(FeatureValue::Boolean(true))
    ));
    assert!(matches!(features.get("N"), Some(FeatureValue::Null)));
    assert!(features.get("MISSING").is_none());
    let names: Vec<&str> = features.iter().map(|(name, _)| name).collect();
    assert_eq!(names, ["B", "C", "L", "T", "U", "N"]);
    let gap = features.gap().unwrap().as_structure().unwrap();
    assert_eq!(gap.name().as_deref(), Some("NP"));
    assert!(tree.root().features().unwrap().gap().is_none());
    assert!(tree.node_at(2).unwrap().features().is_none());
}

#[test]
fn a_shared_value_appears_under_each_of_its_features() {
    let tree = first_tree("S[A=(1)[NUM=sg], B->(1)] -> 'a'", &["a"]);
    let features = tree.root().features().unwrap();
    for name in ["A", "B"] {
        assert_eq!(features.at(&[name, "NUM"]).unwrap().as_text(), Some("sg"));
    }
}

#[test]
fn features_are_available_as_json_and_in_labels() {
    let tree = first_tree("S[N=?n] -> V[N=?n]\nV[N=sg] -> 'a'", &["a"]);
    let json = tree.features_json().unwrap();
    assert_eq!(json, r#"[{"N":"sg"},{"N":"sg"},{}]"#);
    assert_eq!(tree.root().features_json().unwrap(), r#"{"N":"sg"}"#);
    assert_eq!(tree.labels_with_features(), ["S[N=sg]", "V[N=sg]", "a"]);
    let rules: Vec<_> = tree.preorder().map(|node| node.rule_index()).collect();
    assert_eq!(rules, [Some(0), Some(1), None]);
}

#[test]
fn deep_features_are_safe_on_a_small_stack() {
    const LEVELS_PER_RULE: usize = 30;
    const RULE_USES: usize = 30;
    let (opening, closing) = ("[F=".repeat(LEVELS_PER_RULE), "]".repeat(LEVELS_PER_RULE));
    let grammar = format!("S[F={opening}?x{closing}] -> 'a' S[F=?x]\nS[F=end] -> 'b'");
    let mut words = vec!["a"; RULE_USES];
    words.push("b");
    let thread = |bytes| std::thread::Builder::new().stack_size(bytes);
    let parsing = thread(64 << 20).spawn(move || first_tree(&grammar, &words));
    let tree = parsing.unwrap().join().unwrap();

    let inspect = move || {
        let depth = LEVELS_PER_RULE * RULE_USES;
        let copy = tree.root().to_tree().unbinarize().collapse_unary();
        let features = copy.root().features().unwrap();
        let deepest = features.at(&vec!["F"; depth + 1]).unwrap();
        assert_eq!(deepest.as_text(), Some("end"));
        assert_eq!(features.to_string().matches('[').count(), depth + 1);
        let json = copy.root().features_json().unwrap();
        assert_eq!(json.matches('{').count(), depth + 1);
        assert!(copy.features_json().unwrap().contains(json.trim_end()));
        assert!(copy.labels_with_features()[0].starts_with("S[F=[F="));
        assert_eq!(tree.binarize().expand_unary(), tree);
        for drawing in [tree.drawn(80), tree.to_svg(), tree.to_latex()] {
            assert!(drawing.contains("end"));
        }
    };
    thread(128 << 10).spawn(inspect).unwrap().join().unwrap();
}
