//! Tests of the code, location and suggested fix of each diagnostic from `check`.

use crate::support::{Folder, column};
use crate::transcript::{Transcript, snapshot_text};

/// A grammar, the code of its problem, the line and column, and a value that the message or the help
/// must contain. The value is empty if the message is only prose.
const PROBLEMS: [(&str, &str, &str, &str); 29] = [
    (
        "N -> 'tea'; S -> N 'cools'",
        "unreachable-category",
        "2:1",
        "%start S",
    ),
    ("S -> 'go' P; P -> 'on' | ''", "empty-word", "2:13", "ε"),
    ("S -> 'New York'", "word-with-space", "1:6", "'New' 'York'"),
    (
        "S -> Noun | Nuon; Noun -> 'n'",
        "undefined-category",
        "1:13",
        "`Noun`",
    ),
    ("S -> 'a' | dog", "undefined-category", "1:12", "'dog'"),
    (
        "S -> 'a' | A; A -> A 'b'",
        "unproductive-category",
        "2:1",
        "",
    ),
    ("S -> 'a'; S -> 'a'", "duplicate-rule", "2:6", "g.cfg:1"),
    (
        "S -> 'a' 'b'?; S -> 'a'",
        "overlapping-rules",
        "2:6",
        "`'a'`",
    ),
    ("S -> 'a' [0.5] | 'b' [0.4]", "weight-sum", "1:1", "0.9"),
    ("S -> A | 'x'; A -> S", "cycle", "1:6", "S → A → S"),
    ("S -> S E | 'x'; E ->", "cycle", "1:6", ""),
    ("S -> E* 'x'; E -> 'e' |", "empty-repetition", "1:6", ""),
    (
        "S -> ('a' | 'b') 'c'",
        "optional-choice",
        "1:6",
        "{'a' | 'b'}?",
    ),
    ("S -> ('a')+", "optional-repeated", "1:11", "{'a'}+"),
    ("S -> 'a' [0.5] | 'b'", "mixed-weights", "1:18", ""),
    ("S -> 'a' [-1]", "bad-weight", "1:10", "0"),
    ("S -> 'a' [1e999]", "bad-weight", "1:10", ""),
    (
        "%start Sent; Sant -> 'a'",
        "undefined-start",
        "1:8",
        "`Sant`",
    ),
    ("%strat S; S -> 'a'", "bad-directive", "1:1", "`start`"),
    ("%include \"gone.cfg\"; S -> 'a'", "include", "1:1", ""),
    (
        "%include \"g.cfg\"; S -> 'a'",
        "include-cycle",
        "1:1",
        "g.cfg → g.cfg",
    ),
    (
        "S -> NP[NUM=?n VP[NUM=?n]; NP[NUM=sg] -> 'a'; VP[NUM=sg] -> 'b'",
        "bad-features",
        "1:8",
        "",
    ),
    ("S -> 'a", "syntax", "1:6", ""),
    ("S -> ('a'", "syntax", "1:6", ""),
    ("S -> 'a' }", "syntax", "1:10", ""),
    ("S -> 'a' , 'b'", "syntax", "1:10", "<,>"),
    ("S -> 'a'; NP Det N", "syntax", "2:1", ""),
    ("S -> 'é' * *", "syntax", "1:12", ""),
    (
        "S\tA B\t1.0; A\ta\t1.0; B\tb\t1.0; B b",
        "syntax",
        "4:1",
        "",
    ),
];

#[test]
fn each_problem_is_reported_once_at_its_line_and_column() {
    let _transcript = Transcript::start();
    for (text, code, position, value) in PROBLEMS {
        let output = Folder::of(text, "").run("check g.cfg --format json");
        let found = &output.json()["diagnostics"];
        assert_eq!(column(found, "code"), [code], "{text}");
        let problem = &found[0];
        assert_eq!(
            format!("{}:{}", problem["line"], problem["column"]),
            position,
            "{text}"
        );
        let [message, help] = ["message", "help"].map(|field| problem[field].as_str().unwrap());
        let wording = format!("{message}\nhelp: {help}");
        assert!(wording.contains(value), "{problem}");
        snapshot_text(&format!("{code}: {text}"), &wording);
        assert_eq!(
            output.status,
            if problem["severity"] == "error" { 2 } else { 0 },
            "{text}"
        );
    }
}

#[test]
fn all_problems_come_in_one_pass_with_their_lines() {
    let _transcript = Transcript::start();
    let folder = Folder::of("S -> NP VP [1.0]; NP -> 'a; VP -> Verb @; X Y -> 'b'", "");
    assert_eq!(
        column(&folder.json("check g.cfg")["diagnostics"], "line"),
        ["1", "2", "3", "3", "3", "4"]
    );
    folder
        .run("check g.cfg")
        .exits(2)
        .stderr_has("--> g.cfg:3:12")
        .stderr_has("3 | VP -> Verb @")
        .stdout_has_values(&["3", "3"])
        .snapshot();
}

#[test]
fn a_cycle_with_weight_above_one_is_reported() {
    let codes = |text| {
        column(
            &Folder::of(text, "").json("check g.cfg")["diagnostics"],
            "code",
        )
    };
    for heavy in [
        "S -> A [2] | 'x' [1]; A -> S [0.6]",
        "S -> S E [0.9] | 'x' [0.1]; E -> [1.5]",
        "S -> S S [2] | [0.9]",
        "S -> E* 'x' [1]; E -> [2]",
    ] {
        assert!(codes(heavy).contains(&"heavy-cycle".to_owned()), "{heavy}");
    }
    for light in [
        "S -> A [2] | 'x' [1]; A -> S [0.5]",
        "S -> S 'x' [5] | 'x' [5]",
    ] {
        assert!(!codes(light).contains(&"heavy-cycle".to_owned()), "{light}");
    }
}

#[test]
fn includes_are_relative_and_read_once() {
    let folder = Folder::with(&[
        (
            "a/g.cfg",
            "%include \"sub/np.cfg\"\n%include \"sub/words.cfg\"\nS -> NP V\n",
        ),
        ("a/sub/np.cfg", "%include \"words.cfg\"\nNP -> N | Nn\n"),
        ("a/sub/words.cfg", "N -> 'n'\nV -> 'v'\n"),
    ]);
    let found = &folder.json("check a/g.cfg")["diagnostics"];
    assert_eq!(
        (column(found, "file"), column(found, "line")),
        (vec!["a/sub/np.cfg".to_owned()], vec!["2".to_owned()])
    );
    folder.run("parse a/g.cfg n v").exits(0);
    folder
        .run("parse a/g.cfg v --start N --start V")
        .exits(0)
        .stdout_has("(V v)");
}

#[test]
fn warnings_fail_only_when_denied_and_can_be_allowed_on_their_line() {
    Folder::of("S -> 'a'; T -> 'b'", "")
        .run("check g.cfg --deny-warnings")
        .exits(1);
    Folder::of("S -> 'a'; T -> 'b' # allow: unreachable-category", "")
        .run("check g.cfg --deny-warnings")
        .exits(0);
    Folder::of("S -> 'a'; T -> 'b' # allow: cycle", "")
        .run("check g.cfg --deny-warnings")
        .exits(1);
}
