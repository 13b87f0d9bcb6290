//! Tests of parse counts, probabilities, traces and tree transforms on small inputs with known
//! results. Other tools get many of these inputs wrong.

use parsewright::{Algorithm, Parser, Tree};

use crate::support::{
    CHART_PARSERS, Folder, approximately_equal, column, contains_values, grammar, parse, words,
};
use crate::transcript::{Transcript, snapshot_text};

pub const VITERBI_GRAMMAR: &str = "s -> np vp [1]; np -> dt nbar [.5] | nbar pp [.2] | 'n' [.01]; nbar -> nbar pp [.3] | 'n' [.01]; \
    vp -> vbz np [.4] | X1 pp [.5] | X2 pp [.1]; X1 -> vbz np [1]; X2 -> X1 pp [1]; pp -> p np [1]; dt -> 'd' [.5]; \
    p -> 'p' [.5]; vbz -> 'v' [1]";
pub const MARY_GRAMMAR: &str = "S -> NP VP; VP -> V NP | V NP PP; NP -> 'Mary' | Det N | Det N PP; PP -> P NP; \
    V -> 'saw'; Det -> 'a'; N -> 'dog' | 'park'; P -> 'in'";

/// A grammar, a sentence, its number of parses, and whether its forest is cyclic.
const PARSE_COUNT_CASES: [(&str, &str, u64, bool); 20] = [
    ("S -> 'go' P; P -> 'on' | ''", "go", 0, false),
    ("S -> 'go' P; P -> 'on' |", "go", 1, false),
    ("S -> A A; A -> 'x' |", "x", 2, false),
    ("S -> A | 'x'; A -> S", "x", 1, true),
    ("S -> A | 'x'; A -> B | 'y'; B -> A", "x", 1, false),
    ("N -> N 'too' | 'tea'", "tea too", 1, false),
    (
        "S -> N VP; VP -> V N | V; N -> 'n'; V -> 'v'",
        "n v n",
        1,
        false,
    ),
    ("S -> A? A?; A -> 'a'", "a", 1, false),
    ("S -> A* A*; A -> 'a'", "a a a", 1, false),
    ("S -> A B? | A; A -> 'a'; B -> 'b'", "a", 1, false),
    ("S -> 'a' | 'a'", "a", 1, false),
    ("S->A; A --> 'a'; A ::= 'b'; A → ‘c’ | “d”", "d", 1, false),
    (
        "S -> Det N' | N' PP; Det -> 'd'; N' -> 'n'; PP -> 'p'",
        "n p",
        1,
        false,
    ),
    ("S -> A'b'; A -> 'a'", "a b", 1, false),
    (
        "S -> 'a' \\; 'b' # comment; # between; | 'c'",
        "a b",
        1,
        false,
    ),
    (
        "S -> V {NP | S} <,>?; V -> 'v'; NP -> 'n'; <,> -> ','",
        "v v n ,",
        2,
        false,
    ),
    ("% start T; S -> 'a'; T -> S S", "a a", 1, false),
    ("S -> '(' '-RRB-' '#' '\\'", "-LRB- ) # \\", 1, false),
    (
        "句 -> संज्ञा VP/NP^x<y>; संज्ञा -> 'क'; VP/NP^x<y> -> ε",
        "क",
        1,
        false,
    ),
    ("S -> [0.5] 'a' | 'b' [5e-1]", "a", 1, false),
];

#[test]
fn every_complete_parser_gives_each_count() {
    for (text, sentence, count, cyclic) in PARSE_COUNT_CASES {
        let grammar = grammar(text);
        let parsers = CHART_PARSERS.map(|parser| Parser::new(&grammar, parser).unwrap());
        let backtrackers = [Algorithm::RecursiveDescent, Algorithm::ShiftReduceBacktrack]
            .map(|parser| Parser::new(&grammar, parser));
        for mut parser in parsers
            .into_iter()
            .chain(backtrackers.into_iter().flatten())
        {
            let found = parser.parse(&words(sentence)).unwrap();
            assert_eq!(
                (found.count, found.cyclic, found.trees.len() as u64),
                (Some(count.into()), cyclic, count),
                "{text}"
            );
        }
        assert_eq!(
            Parser::new(&grammar, Algorithm::Viterbi)
                .unwrap()
                .parse(&words(sentence))
                .unwrap()
                .parsed,
            count > 0
        );
    }
}

#[test]
fn best_parses_have_the_expected_probabilities() {
    let best = |text, sentence| parse(&grammar(text), sentence).trees[0].logprob.exp();
    assert!(approximately_equal(
        best("S -> A 'x' [1.0]; A -> [0.4] | 'y' [0.6]", "x"),
        0.4
    ));
    assert!(approximately_equal(
        best("S -> 'x' [0.25] | 'x' [0.5] | 'y' [0.25]", "x"),
        0.75
    ));
    assert!(approximately_equal(
        best("S -> A [1.0]; A -> 'x' | 'y' | 'z' | 'w'", "x"),
        0.25
    ));
    assert!(approximately_equal(
        best("S -> 'x' 'y'* [0,5] | 'z' [0.5]", "x y y"),
        0.5
    ));
    assert_eq!(
        format!("{:.4e}", best(VITERBI_GRAMMAR, "d n v n p d n p d n")),
        "5.8594e-12"
    );
    let rescaled = Folder::of("S -> 'x' [3] | 'y' [1]", "").json("parse g.cfg x --normalize");
    assert!(approximately_equal(
        rescaled["trees"][0]["logprob"].as_f64().unwrap().exp(),
        0.75
    ));
}

#[test]
fn a_huge_forest_is_counted_listed_and_searched_without_enumerating_its_trees() {
    let gold = format!("{}(N n){}", "(N (N n) ".repeat(29), ")".repeat(29));
    let folder = Folder::of("N -> N N | 'n'", &gold);
    let sentence = &folder.json("eval g.cfg c.txt")["sentences"][0];
    assert_eq!(
        (
            sentence["parses"].as_str(),
            sentence["gold_licensed"].as_bool()
        ),
        (Some("1002242216651368"), Some(true))
    );
    folder
        .pipe("parse g.cfg --max-trees 1", "n ".repeat(30))
        .exits(0)
        .stdout_has("1,002,242,216,651,368")
        .stdout_has("(N (N n)");
}

#[test]
fn a_parser_that_rejects_a_grammar_names_the_cause() {
    let _transcript = Transcript::start();
    let refusal = |text, algorithm| {
        let error = Parser::new(&grammar(text), algorithm)
            .err()
            .unwrap()
            .to_string();
        snapshot_text(&format!("{algorithm} with {text}"), &error);
        error
    };
    let direct = refusal("N -> N 'too' | 'tea'", Algorithm::RecursiveDescent);
    assert!(
        contains_values(&direct, &["N -> N 'too'", "gll"]),
        "{direct}"
    );
    let hidden = refusal(
        "S -> E A; A -> S 'x' | 'y'; E ->",
        Algorithm::RecursiveDescent,
    );
    assert!(
        hidden.contains("S → A → S") && contains_values(&hidden, &["S -> E A", "E"]),
        "{hidden}"
    );
    assert!(refusal("S -> 'x' E; E ->", Algorithm::ShiftReduceBacktrack).contains("E -> ε"));
    assert!(refusal("S -> A | 'x'; A -> S", Algorithm::ShiftReduceBacktrack).contains("S → A → S"));
    let found = Folder::of("N -> N 'too' | 'tea'", "")
        .run("parse g.cfg tea --parser recursive-descent --format json")
        .exits(2);
    assert_eq!(found.json()["status"], "unsupported");
}

#[test]
fn no_parse_and_an_unknown_word_are_different_messages() {
    let _transcript = Transcript::start();
    let folder = Folder::of("S -> 'we' 'sing'", "");
    folder
        .run("parse g.cfg sing we")
        .exits(1)
        .json_has("/status", "no-parse")
        .snapshot();
    folder
        .run("parse g.cfg we hum")
        .exits(1)
        .json_has("/status", "unknown-words")
        .stdout_has("`hum`")
        .snapshot();
}

#[test]
fn tags_match_categories_or_else_words() {
    let _transcript = Transcript::start();
    let folder = Folder::of("S -> N V", "");
    let found = folder
        .run("parse g.cfg \"yaks/N hum/V\" --input tags")
        .exits(0);
    found
        .stdout_has("(S (N yaks) (V hum))")
        .json_has("/parses", "1")
        .stderr_is_empty()
        .snapshot();
    Folder::of("S -> 'N' 'V'", "")
        .run("parse g.cfg \"1/2/N V\" --input tags")
        .stdout_has("(S (N 1/2) V)");
}

#[test]
fn shift_reduce_misses_a_parse_and_shows_the_conflict() {
    let _transcript = Transcript::start();
    let folder = Folder::of("S -> N VP; VP -> V N | V; N -> 'n'; V -> 'v'", "");
    let missed = folder
        .run("parse g.cfg n v n --parser shift-reduce --trace")
        .exits(1);
    missed
        .stdout_has_values(&["shift-reduce", "VP -> V", "VP -> V • (N)"])
        .snapshot();
    folder
        .run("parse g.cfg n v n --parser shift-reduce --policy shift-first")
        .exits(0);
    let longer = Folder::of("S -> C; D -> B; C -> A B; A -> 'a'; B -> 'b'", "");
    longer
        .run("parse g.cfg a b --parser shift-reduce --trace")
        .exits(1)
        .stdout_has("reduce-reduce")
        .snapshot();
    longer
        .run("parse g.cfg a b --parser shift-reduce --policy longest")
        .exits(0);
}

#[test]
fn the_shift_reduce_trace_has_eleven_moves() {
    let trace = &Folder::of(MARY_GRAMMAR, "")
        .json("parse g.cfg Mary saw a dog --parser shift-reduce --trace")["trace"];
    let moves = column(trace, "move")
        .into_iter()
        .zip(column(trace, "detail"));
    let moves: Vec<String> = moves
        .map(|(name, detail)| {
            if name == "shift" {
                name
            } else {
                words(&detail)[0].to_owned()
            }
        })
        .collect();
    assert_eq!(moves, words("shift NP shift V shift Det shift N NP VP S"));
}

#[test]
fn info_reports_left_corners_and_recursion() {
    let _transcript = Transcript::start();
    let text = "S -> NP VP; NP -> Det Nom | Det Nom PP | PropN; Nom -> Adj Nom | N; VP -> V | V NP | V S; PP -> P NP; \
        Det -> 'a'; PropN -> 'b'; Adj -> 'c'; N -> 'd'; V -> 'e'; P -> 'f'";
    let info = Folder::of(text, "").json("info g.cfg");
    let corners: Vec<String> = column(&info["left_corners"], "category")
        .iter()
        .zip(column(&info["left_corners"], "preterminals"))
        .map(|(cat, tags)| format!("{cat}{tags}"))
        .collect();
    assert_eq!(
        corners,
        [
            r#"S["Det","PropN"]"#,
            r#"NP["Det","PropN"]"#,
            r#"VP["V"]"#,
            r#"Nom["Adj","N"]"#,
            r#"PP["P"]"#
        ]
    );
    assert_eq!(info["directly_recursive"], serde_json::json!(["Nom"]));
    assert_eq!(
        info["indirectly_recursive"],
        serde_json::json!(["S", "NP", "VP", "PP"])
    );
    assert_eq!(info["left_recursive"], serde_json::json!([]));
    let hidden = Folder::of("S -> E S 'x' | 'y'; E -> 'e' |", "");
    hidden
        .run("info g.cfg")
        .exits(0)
        .json_has("/nullable", ["E"])
        .stdout_has("S → S")
        .json_has("/left_recursive/0/hidden_behind", ["E"])
        .stdout_has("g.cfg:1")
        .snapshot();
    hidden.run("check g.cfg --deny-warnings").exits(0);
}

#[test]
fn tree_transforms_reverse_exactly() {
    let tree = |text: &str| text.parse::<Tree>().unwrap();
    assert_eq!(
        tree("(NP (N tea) or (N milk))").binarize(),
        tree("(NP (N tea) (@NP or (N milk)))")
    );
    assert_eq!(
        tree("(S (VP (NP (N a) (N b))))").collapse_unary(),
        tree("(S+VP+NP (N a) (N b))")
    );
    for text in [
        "(NP (N tea) or (N milk))",
        r"(@A (B+C (\D (@ a b c) (E))) (+ (\ (x y))) z)",
        "( (S (T (U a b))))",
    ] {
        let tree = tree(text);
        assert!(
            tree.binarize()
                .subtrees()
                .all(|node| node.children().count() <= 2)
        );
        assert_eq!(tree.binarize().unbinarize(), tree);
        assert_eq!(tree.collapse_unary().expand_unary(), tree);
        assert_eq!(
            tree.collapse_unary().binarize().unbinarize().expand_unary(),
            tree
        );
    }
}

#[test]
fn a_bracket_in_a_word_survives_writing_and_reading() {
    let tree = &parse(&grammar("S -> E; E -> ':)'"), ":)").trees[0].tree;
    assert_eq!(tree.to_string(), "(S (E :-RRB-))");
    assert_eq!(tree.to_string().parse::<Tree>().unwrap(), *tree);
    assert_eq!(
        Folder::of("S -> E; E -> ':)'", &tree.to_string()).json("eval g.cfg c.txt")["summary"]["gold_licensed"],
        1
    );
}

#[test]
fn tree_methods_give_tags_height_productions_and_subtrees() {
    let tree: Tree = "(S (NP the dog) (VP (V barks)) (Gap))".parse().unwrap();
    assert_eq!(
        tree.tagged_words(),
        [("the", "NP"), ("dog", "NP"), ("barks", "V")]
    );
    assert_eq!((tree.height(), tree.subtrees().count()), (4, 5));
    let rules: Vec<_> = tree
        .productions()
        .map(|(mother, daughters)| (mother.label(), daughters.len()))
        .collect();
    assert_eq!(
        rules,
        [("S", 3), ("NP", 2), ("VP", 1), ("V", 1), ("Gap", 0)]
    );
    assert_eq!(
        tree.get(&[1]).unwrap().to_tree().to_string(),
        "(VP (V barks))"
    );
    assert!(tree.get(&[0, 1]).unwrap().is_word() && tree.get(&[3]).is_none());
}
