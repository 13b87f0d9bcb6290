//! Tests of the diagnostics that `check` gives for common mistakes with features.

use crate::features::AGREEMENT;
use crate::support::{Folder, column};
use crate::transcript::Transcript;

/// Returns each diagnostic in the form `code line`.
fn problems(text: &str) -> Vec<String> {
    let folder = Folder::with(&[("g.fcfg", &text.replace("; ", "\n"))]);
    let found = &folder.json("check g.fcfg")["diagnostics"];
    let codes_and_lines = column(found, "code").into_iter().zip(column(found, "line"));
    codes_and_lines
        .map(|(code, line)| format!("{code} {line}"))
        .collect()
}

#[test]
fn a_correct_grammar_has_no_diagnostics() {
    assert_eq!(problems(AGREEMENT), [""; 0]);
}

#[test]
fn each_mistake_gets_one_warning_on_its_line() {
    for (text, expected) in [
        ("S -> A[F=?x] A[F=?y]; A[F=1] -> 'a'", "lone-variable 1"),
        ("S -> A[G=1]; A[F=1] -> 'a'", "unsupplied-feature 1"),
        ("S -> A[F=2]; A[F=1] -> 'a'", "unmatchable-daughter 1"),
        (
            "S -> A | B[F=1, G=2]; A -> 'a'; B[F=1, G=1] -> 'b'; B[F=2, G=2] -> 'b'",
            "unmatchable-daughter 1",
        ),
        (
            "S -> A[NUM=1]; A[NUM=1] -> 'a'; A[Num=1] -> 'b'",
            "feature-spelling 3",
        ),
        (
            "%start S; S[SEM=<?f(?y)>] -> A[SEM=?f]; A[SEM=<p>] -> 'a'",
            "unbound-variable 2",
        ),
        (
            "S -> A[F=?x] A[F=?x]; S -> A[F=?y] A[F=?y]; A[F=1] -> 'a'",
            "duplicate-rule 2",
        ),
        (
            "S -> A; A[F=[G=?x]] -> A[F=?x]; A[F=a] -> 'a'",
            "endless-growth 2",
        ),
        (
            "S -> VP/NP; VP/?x[F=?f] -> V[F=?f] NP/?x; NP/NP ->; V[F=1] -> 'v'",
            "features-on-gap 2",
        ),
        (
            "S -> A[CASE=n]; A[CASE=n] -> 'a'; A[C\u{410}SE=n] -> 'b'",
            "feature-spelling 3",
        ),
        (
            "S -> A[+WH]; A[+WH] -> 'a'; A[WH=true] -> 'b'",
            "feature-spelling 3",
        ),
        (
            "S -> A[C=nom]; A[C=nom] -> 'a'; A[C='nom, acc'] -> 'b'",
            "feature-spelling 3",
        ),
        (
            "S -> A[G=[N=1]]; A[G=[N=1]] -> 'a'; A[G.N=2] -> 'b'",
            "feature-spelling 3",
        ),
        (
            "S -> A[G=[N=1]]; A[G=[N=1]] -> 'a'; A[N=2] -> 'b'",
            "feature-spelling 3",
        ),
        ("S[N=sg] -> 'a'; S[N=pl] -> 'b'", "unreachable-category 2"),
        ("S -> A[C=n]; A[C=n -> 'a'; A -> 'b'", "bad-features 2"),
    ] {
        assert_eq!(problems(text), [expected], "{text}");
    }
}

#[test]
fn a_warning_can_be_allowed_on_its_line() {
    assert_eq!(
        problems("S -> A[F=2]  # allow: unmatchable-daughter; A[F=1] -> 'a'"),
        [""; 0]
    );
}

#[test]
fn a_misplaced_question_mark_gets_a_suggested_fix() {
    let _transcript = Transcript::start();
    let folder = Folder::of("S -> A[NUM?=n] A[NUM=?n]; A[NUM=sg] -> 'a'", "");
    folder
        .run("check g.cfg")
        .stderr_has("g.cfg:1")
        .stderr_has("NUM=?n")
        .snapshot();
}

#[test]
fn a_broken_line_is_an_error_there_and_the_rest_is_checked() {
    for (line, code) in [
        ("A[F=1 -> 'a'", "bad-features"),
        ("A -> B[F=[G=1] B", "bad-features"),
        ("A[F=1, F=2] -> 'a'", "bad-features"),
        ("A[F->(1)] -> 'a'", "bad-features"),
        ("?x/?x ->", "bad-features"),
        ("A[F=<walk] -> 'a'", "bad-formula"),
        (r"A[F=<\x.(p(x)>] -> 'a'", "bad-formula"),
        ("A[@none] -> 'a'", "bad-template"),
        ("%template t [@t]", "bad-template"),
    ] {
        let found = problems(&format!("S -> A | B; {line}; A -> Missing | 'a'; B -> 'b'"));
        assert_eq!(
            found,
            [format!("{code} 2"), "undefined-category 3".to_owned()],
            "{line}"
        );
    }
}

#[test]
fn declarations_catch_a_misspelt_name_or_value() {
    let _transcript = Transcript::start();
    let folder = Folder::of(
        "%feature NUM sg pl; %feature SEM; S[NMU=sg] -> 'a'; S[NUM=sgg] -> 'b'; S[SEM=<p>] -> 'c'",
        "",
    );
    let checked = folder
        .run("check g.cfg")
        .exits(2)
        .stdout_has_values(&["2"])
        .has_code("undeclared-feature")
        .has_code("undeclared-value");
    checked.stderr_has("`NUM`").stderr_has("`sg`").snapshot();
}

#[test]
fn each_feature_syntax_error_gets_specific_advice() {
    let _transcript = Transcript::start();
    for (text, code, values) in [
        (
            "S -> A[C=nom,acc]; A -> 'a'",
            "bad-features",
            &["C=nom|acc"][..],
        ),
        ("S -> A[C=a]; A(C=a) -> 'a'", "syntax", &[]),
        ("S -> A[C=a]; A［C=a］ -> 'a'", "syntax", &[]),
    ] {
        Folder::of(text, "")
            .run("check g.cfg")
            .exits(2)
            .has_code(code)
            .stderr_has_values(values)
            .snapshot();
    }
}
