//! Tests the reading, writing and transformation of trees.

use fastrand::Rng;

use super::transform::strip_label;
use super::{Brackets, NormalizeOptions, Tree, TreeBuilder, TreeReader};
use crate::source::Limits;

#[track_caller]
fn tree(text: &str) -> Tree {
    text.parse().unwrap()
}

/// Reads a file of trees, one line at a time. Returns the line of each entry, with the label of
/// the tree's root or the code of the error.
fn read_entries(text: &str) -> Vec<(usize, String)> {
    let limits = Limits::default();
    let chunks = text.split_inclusive('\n').map(str::to_owned);
    let entries = TreeReader::new(chunks, Brackets::ROUND, &limits).map(|entry| match entry {
        Ok((line, tree)) => (line, tree.root().label().to_owned()),
        Err(error) => (error.line().unwrap(), error.code().to_owned()),
    });
    entries.collect()
}

#[track_caller]
fn assert_entries(text: &str, expected: &[(usize, &str)]) {
    let found = read_entries(text);
    let found = found.iter().map(|(line, name)| (*line, name.as_str()));
    assert_eq!(Vec::from_iter(found), expected, "{text}");
}

/// Returns random trees whose labels include the characters that the transformations escape.
fn random_trees(seed: u64) -> Vec<Tree> {
    fn add_phrase(builder: &mut TreeBuilder, rng: &mut Rng, depth: usize) {
        builder.open(["S", "NP", "@S", "A+B", "\\", "\\@", "+"][rng.usize(..7)]);
        for _ in 0..[1, 1, 2, 4][rng.usize(..4)] {
            if depth == 0 || rng.u8(..4) == 0 {
                builder.word(["a", "é", "@", "+"][rng.usize(..4)]);
            } else {
                add_phrase(builder, rng, depth - 1);
            }
        }
        builder.close();
    }
    let mut rng = Rng::with_seed(seed);
    let random_tree = |_| {
        let mut builder = TreeBuilder::default();
        builder.open("TOP");
        add_phrase(&mut builder, &mut rng, 3);
        builder.finish()
    };
    (0..80).map(random_tree).collect()
}

#[test]
fn a_tree_reports_its_words_tags_spans_and_height() {
    let tree = tree("(S (NP (D the) (N dog)) (V left))");
    assert_eq!(
        tree.tagged_words(),
        [("the", "D"), ("dog", "N"), ("left", "V")]
    );
    let spans = tree.spans();
    let phrase_spans: Vec<_> = tree.subtrees().map(|node| spans[node.index()]).collect();
    assert_eq!(phrase_spans, [(0, 3), (0, 2), (0, 1), (1, 2), (2, 3)]);
    assert_eq!(tree.height(), 4);
    assert_eq!(tree.get(&[0, 1]).unwrap().to_string(), "(N dog)");
    assert!(tree.get(&[2]).is_none());
}

#[test]
fn white_space_between_tokens_is_ignored() {
    for text in [
        "(S(NP Kim)(VP left))",
        " ( S\n\t( NP Kim )\r\n (VP  left) ) ",
    ] {
        assert_eq!(tree(text).to_string(), "(S (NP Kim) (VP left))");
    }
}

#[test]
fn unescaped_brackets_in_words_are_read_as_text() {
    for (text, expected) in [
        ("(S (N Acme(tm)) (V won))", &["Acme(tm)", "won"][..]),
        ("(S (N (s)he) (V won))", &["(s)he", "won"]),
        ("(S (-LRB- () (N a) (-RRB- )))", &["(", "a", ")"]),
        ("(S (N a) (-RRB- )))", &["a", ")"]),
    ] {
        assert_eq!(tree(text).leaves(), expected);
    }
}

#[test]
fn a_label_may_have_features_with_spaces_and_parentheses() {
    let tree = tree("(NP[NUM=sg, SEM=<f(x)>] (N Kim))");
    assert_eq!(tree.root().label(), "NP[NUM=sg, SEM=<f(x)>]");
}

#[test]
fn brackets_and_spaces_in_a_word_are_encoded_for_writing() {
    let mut builder = TreeBuilder::default();
    builder.tagged("X", "f(a b)");
    let built = builder.finish();
    assert_eq!(built.to_string(), "(X f-LRB-a_b-RRB-)");
    assert_eq!(tree(&built.to_string()), built);
}

#[test]
fn text_that_is_not_one_tree_is_rejected() {
    for (text, code) in [
        ("(S (NP Kim)", "unbalanced-tree"),
        ("(S Kim))", "unbalanced-tree"),
        (")(", "unbalanced-tree"),
        ("(S Kim) left", "text-outside-tree"),
        ("(S a) (S b)", "usage"),
        ("", "usage"),
    ] {
        let error = text.parse::<Tree>().expect_err(text);
        assert_eq!(error.diagnostics()[0].code(), code, "{text}");
    }
}

#[test]
fn each_tree_of_a_file_has_the_number_of_its_first_line() {
    let text = "# a comment\n(A a) (B b)\n\n(C\n  (X x)\n)\n(D d) # another comment\n";
    assert_entries(text, &[(2, "A"), (2, "B"), (4, "C"), (7, "D")]);
}

#[test]
fn an_unbalanced_tree_does_not_affect_the_following_trees() {
    for broken in ["(S (A a)\n  (B b)", "(S (A a)\n  (B b)))"] {
        let text = format!("(R r)\n{broken}\n(T (A a))\n(U u)\n");
        assert_entries(
            &text,
            &[(1, "R"), (2, "unbalanced-tree"), (4, "T"), (5, "U")],
        );
    }
}

#[test]
fn a_phrase_is_indented_only_if_it_does_not_fit() {
    let tree = tree("(S (NP (D the) (N dog)) (V left))");
    for (width, expected) in [
        (33, "(S (NP (D the) (N dog)) (V left))"),
        (32, "(S\n  (NP (D the) (N dog))\n  (V left))"),
        (0, "(S\n  (NP\n    (D the)\n    (N dog))\n  (V left))"),
    ] {
        assert_eq!(tree.indented(width), expected);
    }
}

#[test]
fn a_written_tree_reads_back_as_the_same_tree() {
    for original in random_trees(1) {
        assert_eq!(tree(&original.to_string()), original);
        assert_eq!(tree(&original.indented(20)), original);
        let json = serde_json::to_string(&original).unwrap();
        assert_eq!(serde_json::from_str::<Tree>(&json).unwrap(), original);
    }
}

#[test]
fn a_deep_tree_is_processed_on_a_small_stack() {
    const DEPTH: usize = 3000;
    let process = || {
        let text = format!("{}a{}", "(S ".repeat(DEPTH), ")".repeat(DEPTH));
        let deep = tree(&text);
        assert_eq!(deep.height(), DEPTH + 1);
        assert_eq!(
            deep.binarize().collapse_unary().expand_unary().to_string(),
            text
        );
    };
    let thread = std::thread::Builder::new().stack_size(128 << 10);
    thread.spawn(process).unwrap().join().unwrap();
}

#[test]
fn binarization_factors_to_the_right() {
    for (text, expected) in [
        ("(S a b)", "(S a b)"),
        ("(S a b c d)", "(S a (@S b (@S c d)))"),
        ("(S (NP a b c) d)", "(S (NP a (@NP b c)) d)"),
        ("(S (@X a))", r"(S (\@X a))"),
    ] {
        assert_eq!(tree(text).binarize().to_string(), expected);
    }
}

#[test]
fn binarization_leaves_at_most_two_daughters_and_is_reversible() {
    for original in random_trees(2) {
        let binary = original.binarize();
        assert!(binary.subtrees().all(|node| node.children().count() <= 2));
        assert_eq!(binary.unbinarize(), original);
    }
}

#[test]
fn unary_chains_collapse_down_to_the_tag() {
    for (text, expected) in [
        ("(S (VP (V go)))", "(S+VP (V go))"),
        (
            "(S (X (Y (A a) (B b))) (C c))",
            "(S (X+Y (A a) (B b)) (C c))",
        ),
        ("(A+B (C (D d)))", r"(A\+B+C (D d))"),
    ] {
        assert_eq!(tree(text).collapse_unary().to_string(), expected);
    }
}

#[test]
fn collapsing_unary_chains_is_reversible() {
    for original in random_trees(3) {
        assert_eq!(original.collapse_unary().expand_unary(), original);
    }
}

#[test]
fn a_label_is_stripped_down_to_its_longest_defined_prefix() {
    for (label, defined, expected) in [
        ("NP-SBJ-1", "", "NP"),
        ("NP=2", "", "NP"),
        ("NP##case=nom##", "", "NP"),
        ("-LRB-", "", "-LRB-"),
        ("NP-SBJ-1", "NP-SBJ", "NP-SBJ"),
    ] {
        assert_eq!(strip_label(label, &|name| name == defined), expected);
    }
}

#[test]
fn normalization_removes_function_tags_and_traces_independently() {
    let original = "(S (NP-SBJ (NP (-NONE- *))) (VP-1 (V go)))";
    for (keep_tags, keep_traces, expected) in [
        (true, true, original),
        (true, false, "(S (VP-1 (V go)))"),
        (false, true, "(S (NP (NP (-NONE- *))) (VP (V go)))"),
        (false, false, "(S (VP (V go)))"),
    ] {
        let options = NormalizeOptions {
            keep_tags,
            keep_traces,
        };
        assert_eq!(
            options.apply(tree(original), &|_| false).to_string(),
            expected
        );
    }
}

#[test]
fn normalization_keeps_hyphens_that_belong_to_a_tag() {
    let original = tree("(S (v-fin a) (NNFS1-----A---- b) (NN-HL c))");
    let found = NormalizeOptions::default().apply(original, &|_| false);
    assert_eq!(
        found.to_string(),
        "(S (v-fin a) (NNFS1-----A---- b) (NN c))"
    );
}

#[test]
fn a_wrapper_root_is_removed_only_to_match_a_tree_without_a_wrapper() {
    for (text, other, expected) in [
        ("(TOP (S a))", "(S a)", "(S a)"),
        ("(TOP (S a))", "(ROOT (S a))", "(TOP (S a))"),
        ("(TOP (S a) (S b))", "(S a b)", "(TOP (S a) (S b))"),
    ] {
        assert_eq!(
            tree(text).unwrapped_to_match(&tree(other)).to_string(),
            expected
        );
    }
}
