//! Tests the readers of constituency and dependency treebanks.

use super::{TreeFileFormat, dependency};
use crate::corpus::{CorpusEntry, Format};
use crate::source::{Diagnostic, Limits};

/// A tree in Penn brackets, or the code and line of an error.
type TreeOrError = Result<String, (&'static str, usize)>;

fn code_and_line(error: Diagnostic) -> (&'static str, usize) {
    (error.code(), error.line().unwrap())
}

fn read_trees(format: Format, text: &str, limits: &Limits) -> Vec<TreeOrError> {
    let format = TreeFileFormat {
        format,
        has_metadata: false,
    };
    let entries = format.read_raw_trees(std::iter::once(text.to_owned()), limits);
    entries
        .map(|entry| entry.map(|raw| raw.tree.to_string()).map_err(code_and_line))
        .collect()
}

const TREE: &str = "(S (NP (N Kim)) (V left))";

/// `TREE` in every constituency format.
const TREE_IN_EACH_FORMAT: [(Format, &str); 7] = [
    (Format::Penn, TREE),
    (Format::Square, "[S [NP [N Kim]] [V left]]"),
    (
        Format::Json,
        r#"["S", ["NP", ["N", "Kim"]], ["V", "left"]]"#,
    ),
    (Format::Json, r#"{"penn": "(S (NP (N Kim)) (V left))"}"#),
    (
        Format::Sinica,
        "#1:1.[7] S(agent:NP(Head:N:Kim)|Head:V:left)#.",
    ),
    (Format::Conll2012, "Kim N (S(NP*)\nleft V *)"),
    (
        Format::Conll2012,
        "doc 0 0 Kim N (S(NP*) -\ndoc 0 1 left V *) -",
    ),
];

#[test]
fn every_constituency_format_gives_the_same_tree() {
    for (format, text) in TREE_IN_EACH_FORMAT {
        let found = read_trees(format, text, &Limits::default());
        assert_eq!(found, [Ok(TREE.to_owned())], "{text}");
    }
}

#[test]
fn a_malformed_tree_is_reported_at_its_line_and_the_next_tree_is_read() {
    for (format, broken, line) in [
        (Format::Json, r#"["S", [1, 2]]"#, 1),
        (Format::Sinica, "S(Head:N:Kim", 1),
        (Format::Sinica, "S(Kim)", 1),
        (Format::Sinica, "Head:N:Kim|Head:V:left)", 1),
        (Format::Sinica, "S(Head:N:Kim))", 1),
        (Format::Conll2012, "Kim N (S*\nleft V *", 1),
        (Format::Conll2012, "Kim N (S*\nleft V *))", 2),
        (Format::Conll2012, "Kim N (S*)\nleft V (S*)", 2),
    ] {
        let (_, valid) = TREE_IN_EACH_FORMAT
            .iter()
            .find(|it| it.0 == format)
            .unwrap();
        let found = read_trees(
            format,
            &format!("{broken}\n\n{valid}\n"),
            &Limits::default(),
        );
        assert_eq!(
            found,
            [Err(("bad-tree", line)), Ok(TREE.to_owned())],
            "{broken}"
        );
    }
}

/// Reads dependency rows whose columns are written here with spaces instead of tabs.
fn read_dependencies(text: &str, needs_heads: bool) -> Vec<CorpusEntry> {
    let lines = text.lines().map(|line| line.replace(' ', "\t"));
    dependency::read((1..).zip(lines), needs_heads).collect()
}

fn dependency_trees(text: &str) -> Vec<TreeOrError> {
    let entries = read_dependencies(text, true).into_iter();
    entries
        .map(|entry| {
            Ok(entry
                .map_err(code_and_line)?
                .dependencies
                .unwrap()
                .to_string())
        })
        .collect()
}

#[test]
fn every_dependency_format_gives_the_same_sentence() {
    for text in [
        "Kim N 2\nleft V 0",
        "Kim N 2 subj\nleft V 0 root",
        "1 Kim _ N _ _ 2 subj\n2 left _ V _ _ 0 root",
        "1 Kim Kim PROPN N _ 2 subj _ _\n2 left leave VERB V _ 0 root _ _",
        "1 Kim _ _ N X _ _ 2 0 _ _ _ _\n2 left _ _ _ V _ _ _ 0 _ _ _ _",
    ] {
        let sentence = read_dependencies(text, true).remove(0).unwrap();
        assert_eq!(sentence.words, ["Kim", "left"], "{text}");
        assert_eq!(sentence.tags.unwrap(), ["N", "V"], "{text}");
        assert_eq!(sentence.dependencies.unwrap().to_string(), "(left Kim)");
    }
}

#[test]
fn conllu_comments_multiword_tokens_and_empty_nodes_are_not_words() {
    let lines = [
        "# sent_id = es-1",
        "1-2\tdel\t_\t_\t_\t_\t_\t_\t_\t_",
        "1\tde\t_\tADP\t_\t_\t2\tcase\t_\t_",
        "2\tel\t_\tDET\t_\t_\t0\troot\t_\t_",
        "2.1\tes\t_\tAUX\t_\t_\t_\t_\t_\t_",
    ];
    let mut entries = dependency::read((1..).zip(lines.map(str::to_owned)), true);
    let sentence = entries.next().unwrap().unwrap();
    assert_eq!(sentence.words, ["de", "el"]);
    assert_eq!((sentence.id.as_deref(), sentence.line), (Some("es-1"), 2));
}

#[test]
fn each_head_is_the_parent_of_its_dependents() {
    for (text, expected) in [
        ("the D 2\ndog N 3\nsaw V 0\nKim N 3", "(saw (dog the) Kim)"),
        ("yes X 0\nno X 0", "(ROOT yes no)"),
        ("# X 2\none N 0", "(one #)"),
    ] {
        assert_eq!(dependency_trees(text), [Ok(expected.to_owned())]);
    }
}

#[test]
fn a_dependency_error_points_at_its_row() {
    for (text, expected) in [
        ("a X 0\nb X", ("bad-row", 2)),
        ("1 a _ X _ _ 0 _\n3 b _ X _ _ 1 _", ("bad-row", 2)),
        ("a X 0\nb X 3", ("missing-head", 2)),
        ("a X 0\nb X 2", ("dependency-cycle", 2)),
        // The first word leads to the cycle, but is not on the cycle.
        ("a X 3\nb X 3\nc X 2\nd X 0", ("dependency-cycle", 2)),
    ] {
        let found = dependency_trees(&format!("{text}\n\ngo V 0"));
        assert_eq!(found, [Err(expected), Ok("(go)".to_owned())], "{text}");
    }
}

#[test]
fn heads_may_be_omitted_unless_they_are_needed() {
    let text = "1 go _ V _ _ _ _";
    let sentence = read_dependencies(text, false).remove(0).unwrap();
    assert_eq!(sentence.words, ["go"]);
    assert_eq!(sentence.dependencies, None);
    assert_eq!(dependency_trees(text), [Err(("missing-head", 1))]);
}

#[test]
fn every_constituency_format_applies_the_same_depth_limit() {
    for (format, text) in TREE_IN_EACH_FORMAT {
        for (tree_depth, expected) in [(3, Ok(TREE.to_owned())), (2, Err(("tree-too-deep", 1)))] {
            let limits = Limits {
                tree_depth,
                ..Limits::default()
            };
            assert_eq!(read_trees(format, text, &limits), [expected], "{text}");
        }
    }
}
