//! Tests of `trees search`: Tregex notation on small trees, rejected patterns, and comparison with
//! a brute-force oracle.

use std::collections::BTreeMap;

use fastrand::Rng;
use serde_json::json;

use crate::support::{Folder, Output, column};
use crate::test_cases::{assert_enough_cases, case_count};
use crate::transcript::Transcript;

const TREE: &str = "(ROOT (S (NP-SBJ-1 (PRP$ my) (NN dog)) (VP (MD may) (VP (VB have) \
    (VP (VBD seen) (NP (NP (CD 132,000) (NNS cats)) (CC and/or) (NP (-NONE- *) (NN dog))) \
    (PP^VP (IN at) (NP=2 (CD 10:30))) (S (-NONE- *T*-1))))) (. ?)))";

fn search(folder: &Folder, pattern: &str, flags: &str) -> Output {
    let mut command = folder.command(&format!("trees search {flags} --"));
    command.args([pattern, "c"]);
    Output::of(command, b"")
}

/// Returns the root label of each match, separated by spaces.
fn labels(folder: &Folder, pattern: &str) -> String {
    let output = search(folder, pattern, "--format json");
    assert_eq!(output.status, 0, "{pattern}: {}", output.err);
    let found = column(&output.json()["matches"], "penn");
    let labels: Vec<&str> = found
        .iter()
        .map(|tree| tree.trim_start_matches('(').split(' ').next().unwrap())
        .collect();
    labels.join(" ")
}

#[test]
fn patterns_mean_what_they_do_in_tregex() {
    let folder = Folder::with(&[("c", TREE)]);
    for (pattern, expected) in [
        ("NP < NN=n", "NP"),
        ("NP < NN = n", "NP"),
        ("@/^NP$/", "NP-SBJ-1 NP NP NP NP=2"),
        ("@\"PP\"", "PP^VP"),
        ("S > _ROOT_", "S"),
        ("_ROOT_", "ROOT"),
        ("NP < NN | VP < VBD", "VP NP"),
        ("(NP < NN) | (VP < VBD)", "VP NP"),
        ("NP < NN | MD", "MD NP"),
        ("NP < NN|NNS", "NP NP"),
        ("(NP < NN | NNS)", "NP NP"),
        ("/^MD/|/^CC/", "MD CC"),
        ("NP < (/^NN$/|/^CD/)", "NP NP"),
        ("CD < \"132,000\"", "CD"),
        ("* < \"*\"", "-NONE-"),
        ("__ < 10:30 | < and/or | < ?", "CC CD ."),
        ("NP=2", "NP=2"),
        ("PRP$ ?< my", "PRP$"),
        ("MD$$ VP", "MD"),
        ("__ <` NNS", "NP"),
        ("__ >>` PP^VP", "NP=2 CD 10:30"),
        ("NP (< CC | < NNS)", "NP NP"),
        ("NP !(< CC | < NNS)", "NP"),
        ("NP !!< CC", "NP"),
        ("VP <+(VP) VBD", "VP VP VP"),
        ("S <+(!VP) NN", "S"),
        ("VBD >+/^V/ S", "VBD"),
        ("MD .+(VB|VBD) CD", "MD"),
        ("MD .+(VB) CD", ""),
        ("CC ,+(NNS|CD) VBD", "CC"),
        ("NP <<< cats", "NP NP"),
        ("NP <<< NNS", ""),
        ("__ <<<2 dog", "ROOT S NP-SBJ-1 NP"),
        ("__ <<<-2 at", "PP^VP"),
        ("__ >>> NP-SBJ-1", "my dog"),
        ("/^NP/ == /1$/", "NP-SBJ-1"),
        ("__ <= MD", "VP MD"),
        ("NP <... { CD ; NNS < cats }", "NP"),
        ("NP <... {NP;CC}", ""),
        ("MD : CC", "MD"),
        ("MD : XX", ""),
        ("NP < __=d : (=d < cats)", "NP"),
        ("NN < __=w .. (NN < ~w)", "NN"),
        ("@NP=a < @~a", "NP"),
        ("NP < NP=a < (NP !== =a)", "NP"),
        ("/^NP.*-(\\d)$/#1%i .. /^\\*T\\*-(\\d)/#1%i", "NP-SBJ-1"),
        ("/^NP.(\\d)$/#1%i .. /^\\*T\\*-(\\d)/#1%i", ""),
        ("/^\\p{Punct}$/ > __", "* . ?"),
        ("/\\<NP/", ""),
        ("__ ># S", "VP -NONE-"),
        ("__ <<# may", "ROOT S VP MD"),
        ("NNS >># (NP < CC)", "NNS"),
    ] {
        assert_eq!(labels(&folder, pattern), expected, "{pattern}");
    }
}

#[test]
fn heads_follow_collins() {
    for (phrase, daughters, head) in [
        ("NP-SBJ", "DT NN NNS", "NNS"),
        ("NP", "NP POS", "POS"),
        ("NP", "NP-1 PP NP-2", "NP-1"),
        ("NP", "NN CC NNS", "NN"),
        ("NP", "DT PRP", "PRP"),
        ("VP", "VB TO VP", "TO"),
        ("S", "NP-SBJ VP-1 .", "VP-1"),
        ("PP", "IN-1 IN-2 NP", "IN-2"),
        ("SBAR", "IN WHNP S", "WHNP"),
        ("FRAG", "A B", "B"),
        ("Satz", "A B", "A"),
    ] {
        let daughters: Vec<String> = daughters.split(' ').map(|d| format!("({d} w)")).collect();
        let folder = Folder::with(&[("c", &format!("({phrase} {})", daughters.join(" ")))]);
        assert_eq!(labels(&folder, "__ ># _ROOT_"), head, "{daughters:?}");
    }
}

#[test]
fn ambiguous_or_unsupported_patterns_are_rejected() {
    let _transcript = Transcript::start();
    let folder = Folder::with(&[("c", TREE)]);
    for (pattern, values) in [
        ("CD < 132,000", &["\"132,000\""][..]),
        ("CD < 3.5", &["\"3.5\""]),
        ("Head:N", &["\"Head:N\""]),
        ("NP < /^NN/|/^CD/", &[]),
        ("S < (NP < NN | VP < VBD)", &[]),
        ("NP | < NN", &[]),
        ("S < NP=n : =n < DT", &[]),
        ("NP=noun < =nuon", &["`noun`"]),
        ("NP=a | VP < =a", &["`a`"]),
        ("NP=a < NP=a", &["`a`"]),
        ("NP !< NN=n", &[]),
        ("NP=a < !~a", &[]),
        ("NP !?< NN", &[]),
        ("NP <0 NN", &["<1"]),
        ("VP <+ VB", &["VP <+(VP) VB"]),
        ("VP <+(VP=v) VB", &[]),
        ("NP <... DT", &[]),
        ("/NP/#1%x", &[]),
        ("NP#1%x", &[]),
        ("/^NP(?!-TMP)/", &[]),
        ("/N*+P/", &[]),
    ] {
        search(&folder, pattern, "")
            .exits(2)
            .has_code("bad-pattern")
            .stderr_has_values(values)
            .snapshot();
    }
}

#[test]
fn reports_show_the_named_nodes() {
    let folder = Folder::with(&[("c", "(S (NP (DT a) (NN cat)) (NP (NN tea) (NN cup)))")]);
    let pattern = "NP < NN=noun ?< DT=det";
    assert_eq!(
        search(&folder, pattern, "").out,
        "c:1: (NP (DT a) (NN cat))\n  noun = (NN cat)\n  det = (DT a)\n\
         c:1: (NP (NN tea) (NN cup))\n  noun = (NN tea)\n"
    );
    let report = search(&folder, pattern, "--format json").json();
    assert_eq!(report["count"], 2);
    assert_eq!(report["matches"][1]["names"], json!({"noun": "(NN tea)"}));
}

#[test]
fn no_pattern_hangs_or_overflows_the_stack() {
    let _transcript = Transcript::start();
    let folder = Folder::with(&[("c", &format!("(S {})", "(A a) ".repeat(40)))]);
    let count = |pattern: &str| search(&folder, pattern, "--count --max-nesting 1000");
    let nested = |depth| format!("S=s{}{}", " == (~s".repeat(depth), ")".repeat(depth));
    assert_eq!(count(&nested(1000)).exits(0).out, "1\n");
    count(&nested(1001))
        .exits(2)
        .has_code("bad-pattern")
        .snapshot();
    let long = format!("S=s{}", " < (A > =s)".repeat(5000));
    assert_eq!(count(&long).exits(0).out, "1\n");
    // There are 40^12 paths, and each fails at its end.
    let paths = format!("A=a{} < =a{}", " $ (A".repeat(12), ")".repeat(12));
    assert_eq!(count(&paths).exits(0).out, "0\n");

    let names: String = (0..30).map(|nth| format!(" < A=n{nth}")).collect();
    assert_eq!(count(&format!("S{names}")).exits(0).out, "1\n");
    let uses: String = (0..30).map(|nth| format!(" < =n{nth} |")).collect();
    count(&format!("S{names} < (A {uses} > B)"))
        .exits(2)
        .has_code("bad-pattern")
        .stderr_has("c:1")
        .snapshot();
}

/// A node of the oracle's tree. A tree is a list of nodes in preorder.
struct OracleNode {
    label: &'static str,
    /// The index of the daughter taken at each step from the root.
    address: Vec<usize>,
    daughters: usize,
    penn: String,
}

const LABELS: [&str; 3] = ["A", "B", "C"];

/// Appends the nodes of a random subtree to `tree`, and returns the subtree's Penn text.
fn add_random_subtree(rng: &mut Rng, address: Vec<usize>, tree: &mut Vec<OracleNode>) -> String {
    let label = LABELS[rng.usize(..3)];
    let daughters = match address.len() {
        0 => rng.usize(2..4),
        1 | 2 => rng.usize(0..3),
        _ => 0,
    };
    let at = tree.len();
    tree.push(OracleNode {
        label,
        address: address.clone(),
        daughters,
        penn: label.to_owned(),
    });
    if daughters > 0 {
        let inside: Vec<String> = (0..daughters)
            .map(|nth| add_random_subtree(rng, [&address[..], &[nth]].concat(), tree))
            .collect();
        tree[at].penn = format!("({label} {})", inside.join(" "));
    }
    tree[at].penn.clone()
}

/// Each relation, with its converse if the notation has a converse.
const RELATIONS: [(&str, &str); 21] = [
    ("<", ">"),
    ("<2", ">2"),
    ("<-", ">-"),
    ("<:", ">:"),
    ("<#", ">#"),
    ("<<", ">>"),
    ("<<,", ">>,"),
    ("<<-", ">>-"),
    ("<<:", ">>:"),
    ("<<#", ">>#"),
    ("<<<", ">>>"),
    ("<<<2", ">>>2"),
    ("<<<-1", ">>>-1"),
    ("<+(A|B)", ">+(A|B)"),
    (".+(A|B)", ",+(A|B)"),
    (".", ","),
    ("..", ",,"),
    ("$+", "$-"),
    ("$++", "$--"),
    ("$", "$$"),
    ("<=", "=="),
];

/// Whether a relation holds between two nodes, computed directly from its definition.
fn relation_holds(tree: &[OracleNode], relation: &str, a: usize, b: usize) -> bool {
    let is_related = |relation, a, b| relation_holds(tree, relation, a, b);
    let (from, to) = (&tree[a].address, &tree[b].address);
    let nodes = || 0..tree.len();
    let leaves = || nodes().filter(|&leaf| is_related("<<<", a, leaf));
    let chain = |step, through: fn(&str) -> bool| {
        is_related(step, a, b)
            || nodes().any(|c| {
                is_related(step, a, c) && through(tree[c].label) && is_related(relation, c, b)
            })
    };
    match relation {
        "==" => a == b,
        "<=" => a == b || is_related("<", a, b),
        "<<" => a != b && to.starts_with(from),
        "<" => is_related("<<", a, b) && to.len() == from.len() + 1,
        // These labels have no head rule, so the first daughter is the head.
        "<1" | "<#" => is_related("<", a, b) && to[from.len()] == 0,
        "<2" => is_related("<", a, b) && to[from.len()] == 1,
        "<-" => is_related("<", a, b) && to[from.len()] + 1 == tree[a].daughters,
        "<:" => is_related("<", a, b) && tree[a].daughters == 1,
        "<<," | "<<#" => chain("<1", |_| true),
        "<<-" => chain("<-", |_| true),
        "<<:" => chain("<:", |_| true),
        "<+(A|B)" => chain("<", |label| label != "C"),
        ".+(A|B)" => chain(".", |label| label != "C"),
        "<<<" => is_related("<<", a, b) && tree[b].daughters == 0,
        "<<<2" => leaves().nth(1) == Some(b),
        "<<<-1" => leaves().next_back() == Some(b),
        ".." => from < to && !is_related("<<", a, b),
        "." => {
            is_related("..", a, b)
                && !nodes().any(|c| is_related("..", a, c) && is_related("..", c, b))
        }
        "$" => a != b && nodes().any(|c| is_related("<", c, a) && is_related("<", c, b)),
        "$++" => is_related("$", a, b) && from < to,
        "$+" => is_related("$", a, b) && is_related(".", a, b),
        _ => {
            let (converse, _) = RELATIONS.iter().find(|pair| pair.1 == relation).unwrap();
            is_related(converse, b, a)
        }
    }
}

/// The syntax tree of a search pattern. A name is identified by its number.
enum Query {
    Label(&'static str),
    Named(&'static str, usize),
    /// Matches the named node itself, as `=name` does.
    SameNode(usize),
    /// Matches a node that has the same label as the named node, as `~name` does.
    SameLabel(usize),
    Related(&'static str, Box<Query>),
    Not(Box<Query>),
    Optional(Box<Query>),
    And(Box<Query>, Box<Query>),
    Or(Box<Query>, Box<Query>),
}

/// Generates a random query together with its text.
struct QueryGenerator {
    rng: Rng,
    name_count: usize,
    /// The names that a later part of the query may refer to.
    names_in_scope: Vec<usize>,
}

impl QueryGenerator {
    fn node(&mut self, depth: usize, may_name: bool) -> (Query, String) {
        let label = ["A", "B", "__", "__"][self.rng.usize(..4)];
        let (query, text) = match (self.rng.usize(..6), self.rng.choice(&self.names_in_scope)) {
            (0, Some(&name)) => (Query::SameNode(name), format!("=n{name}")),
            (1 | 2, Some(&name)) => (Query::SameLabel(name), format!("~n{name}")),
            (0..=3, _) if may_name => {
                self.name_count += 1;
                self.names_in_scope.push(self.name_count);
                let text = format!("{label}=n{}", self.name_count);
                (Query::Named(label, self.name_count), text)
            }
            _ => (Query::Label(label), label.to_owned()),
        };
        if depth == 0 {
            return (query, text);
        }
        let (condition, more) = self.condition(depth, may_name);
        let both = Query::And(query.into(), condition.into());
        (both, format!("({text} {more})"))
    }

    fn condition(&mut self, depth: usize, may_name: bool) -> (Query, String) {
        let kind = if depth == 0 { 9 } else { self.rng.usize(..9) };
        let below = depth.saturating_sub(1);
        match kind {
            0 => {
                let (inner, text) = self.condition(below, false);
                (Query::Not(inner.into()), format!("![{text}]"))
            }
            1 => {
                let (inner, text) = self.condition(below, may_name);
                (Query::Optional(inner.into()), format!("?[{text}]"))
            }
            2..=4 => {
                let (a, first) = self.condition(below, may_name);
                let (b, second) = self.condition(below, may_name);
                (Query::And(a.into(), b.into()), format!("{first} {second}"))
            }
            5 => {
                let before = self.names_in_scope.len();
                let (a, first) = self.condition(below, may_name);
                let hidden = self.names_in_scope.split_off(before);
                let (b, second) = self.condition(below, may_name);
                self.names_in_scope.extend(hidden);
                let text = format!("[{first} | {second}]");
                (Query::Or(a.into(), b.into()), text)
            }
            _ => {
                let (one, other) = RELATIONS[self.rng.usize(..RELATIONS.len())];
                let relation = if self.rng.bool() { one } else { other };
                let (inner, text) = self.node(below, may_name);
                let text = format!("{relation} {text}");
                (Query::Related(relation, inner.into()), text)
            }
        }
    }
}

/// A map from the number of each name to the index of its node.
type Bindings = BTreeMap<usize, usize>;

/// Returns the bindings of every match of a query at a node.
fn find_matches(
    tree: &[OracleNode],
    query: &Query,
    at: usize,
    bindings: &Bindings,
) -> Vec<Bindings> {
    let only_if = |is_true: bool| vec![bindings.clone(); usize::from(is_true)];
    match query {
        Query::Label(label) => only_if(*label == "__" || *label == tree[at].label),
        Query::Named(label, name) => {
            let mut bindings = bindings.clone();
            bindings.insert(*name, at);
            find_matches(tree, &Query::Label(label), at, &bindings)
        }
        Query::SameNode(name) => only_if(bindings.get(name) == Some(&at)),
        Query::SameLabel(name) => {
            only_if(bindings.get(name).map(|&node| tree[node].label) == Some(tree[at].label))
        }
        Query::Related(relation, other) => (0..tree.len())
            .filter(|&node| relation_holds(tree, relation, at, node))
            .flat_map(|node| find_matches(tree, other, node, bindings))
            .collect(),
        Query::Not(inner) => only_if(find_matches(tree, inner, at, bindings).is_empty()),
        Query::Optional(inner) => {
            let found = find_matches(tree, inner, at, bindings);
            if found.is_empty() {
                only_if(true)
            } else {
                found
            }
        }
        Query::And(a, b) => find_matches(tree, a, at, bindings)
            .iter()
            .flat_map(|bindings| find_matches(tree, b, at, bindings))
            .collect(),
        Query::Or(a, b) => [
            find_matches(tree, a, at, bindings),
            find_matches(tree, b, at, bindings),
        ]
        .concat(),
    }
}

#[test]
fn matches_and_names_agree_with_brute_force() {
    let mut rng = Rng::with_seed(1);
    let mut trees = Vec::new();
    let mut corpus = String::new();
    for _ in 0..12 {
        let mut tree = Vec::new();
        corpus += &(add_random_subtree(&mut rng, Vec::new(), &mut tree) + "\n");
        trees.push(tree);
    }
    let folder = Folder::with(&[("c", &corpus)]);
    let mut with_references = 0;
    for round in 0..case_count(600) as usize {
        let mut generator = QueryGenerator {
            rng: rng.fork(),
            name_count: 0,
            names_in_scope: Vec::new(),
        };
        let (query, pattern) = generator.node(1 + round % 3, round % 4 > 0);
        let mut expected = String::new();
        for (line, tree) in (1..).zip(&trees) {
            for (at, node_info) in tree.iter().enumerate() {
                if let Some(bindings) = find_matches(tree, &query, at, &Bindings::new()).first() {
                    expected += &format!("c:{line}: {}\n", node_info.penn);
                    for (name, &node) in bindings {
                        expected += &format!("  n{name} = {}\n", tree[node].penn);
                    }
                }
            }
        }
        let found = search(&folder, &pattern, "");
        assert_eq!(found.out, expected, "{pattern}: {}", found.err);
        let refers = pattern.contains(" =n") || pattern.contains('~');
        with_references += usize::from(refers && !expected.is_empty());
    }
    assert_enough_cases!(with_references > 50, "{with_references}");
}
