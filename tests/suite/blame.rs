//! Tests of which feature and which word `why` blames for a failure, of the order of repairs, and
//! of which rules count as usable for rule coverage. A clash is two values that a rule requires to
//! be equal, but that do not unify.
//!
//! The German paradigms and the expected blame are model-labelled.

use parsewright::{Grammar, LoadOptions, Project};
use serde_json::{Value, json};

use crate::support::{Folder, column, grammar, parse, repository_path, words};
use crate::transcript::Transcript;

const GERMAN: &str = "corpora/german/grammar.fcfg";

fn german_failure(sentence: &str) -> Value {
    let arguments = format!("why \"{}\" \"{sentence}\"", repository_path(GERMAN));
    Folder::new().json(&arguments)["failure"].take()
}

/// Formats each clash as its feature and the positions of the words that supply its values.
fn describe_clashes(clashes: &Value) -> String {
    let describe = |clash: &Value| {
        let mut positions = column(&clash["origins"], "position");
        positions.retain(|position| position != "null");
        let feature = clash["feature"].as_str().unwrap();
        format!("{feature} {}", positions.join(" "))
    };
    let mut clashes: Vec<_> = clashes.as_array().unwrap().iter().map(describe).collect();
    clashes.sort();
    clashes.join(", ")
}

/// Formats the clashes of each other analysis that ties with the reported analysis.
fn describe_tied_analyses(failure: &Value) -> Vec<String> {
    let ties = failure["tied_analyses"].as_array().unwrap().iter();
    ties.map(|tie| describe_clashes(&tie["clashes"])).collect()
}

#[test]
fn a_phrase_in_the_wrong_case_is_blamed_on_case() {
    for (sentence, expected) in [
        ("ich helfe den Mann", "CASE 2"),
        ("der Mann folgt die Katze", "CASE 3"),
        ("der Mann folgt die alte Katze", "CASE 4"),
        ("ich sehe ein Mann", "CASE 2"),
        ("der Mann sieht der Hund", "CASE 3"),
        ("der Katze schläft", "CASE 0"),
        // Unification notices these two clashes at the feature GAP of the clause.
        ("wem sieht der Mann ?", "CASE 0"),
        ("dem Hund sieht der Mann", "CASE 0"),
        ("ich helfe den Mann mit den Hund", "CASE 2, CASE 4 5"),
    ] {
        let failure = german_failure(sentence);
        assert_eq!(
            describe_clashes(&failure["clashes"]),
            expected,
            "{sentence}"
        );
    }
}

#[test]
fn other_mistakes_are_blamed_on_their_own_features() {
    for (sentence, expected) in [
        ("der Hund schlafen", "AGR.NUM 1 2"),
        ("ich schläft", "AGR.PER 0 1"),
        ("das Hund schläft", "AGR.GEN 0 1"),
        ("der Mann , die schläft , kommt", "AGR.GEN 1 3"),
        ("der alter Mann schläft", "DECL 0 1"),
        ("ich schlafe den Hund", "ARGS.ACC 1"),
        ("ich helfe", "ARGS.DAT 1"),
    ] {
        let failure = german_failure(sentence);
        assert_eq!(
            describe_clashes(&failure["clashes"]),
            expected,
            "{sentence}"
        );
        assert_eq!(describe_tied_analyses(&failure), [""; 0], "{sentence}");
    }
}

#[test]
fn a_real_tie_is_shown_with_a_repair_for_each_analysis() {
    let _transcript = Transcript::start();
    // Both `der Mann folgt der Katze` and `dem Mann folgt die Katze` are grammatical.
    let sentence = "der Mann folgt die Katze";
    let failure = german_failure(sentence);
    assert_eq!(describe_tied_analyses(&failure), ["CASE 0"]);
    assert_eq!(column(&failure["repairs"], "word")[..2], ["der", "dem"]);
    Folder::copy_of("corpora/german")
        .run(&format!("why grammar.fcfg \"{sentence}\""))
        .stdout_has_values(&["CASE", "[S der Mann folgt die Katze]"])
        .stdout_has_values(&["nom", "1", "`der`"])
        .snapshot();
    assert_eq!(
        describe_tied_analyses(&german_failure("ich helfe den Mann")),
        [""; 0]
    );
}

#[test]
fn blame_depends_on_no_feature_name_word_order_or_order_of_entries() {
    // An invented verb-final language. The article `ta` is singular in role 1 and plural in role 2.
    let rules = "S -> NP[R=?r] V[WANTS=?r]; NP[R=?r] -> D[R=?r, Q=?q] N[Q=?q]";
    let mut entries = [
        "D[R=1, Q=one] -> 'ta'",
        "D[R=2, Q=many] -> 'ta'",
        "D[R=2, Q=one] -> 'tu'",
        "N[Q=one] -> 'kor'",
        "N[Q=many] -> 'kori'",
        "V[WANTS=2] -> 'mel'",
        "V[WANTS=1] -> 'sin'",
    ];
    for _ in 0..2 {
        let folder = Folder::of(&format!("{rules}; {}", entries.join("; ")), "");
        let failure = &folder.json("why g.cfg \"ta kor mel\"")["failure"];
        assert_eq!(describe_clashes(&failure["clashes"]), "R 2 0");
        assert_eq!(failure["clashes"][0]["values"], json!([2, 1]));
        assert_eq!(failure["clashes"][0]["daughter"]["text"], "ta kor");
        assert_eq!(describe_tied_analyses(failure), [""; 0]);
        entries.reverse();
    }
}

/// The nouns of the suite: masculine, feminine, neuter and plural.
const NOUNS: [&str; 4] = [
    "Hund Mann Mannes Student Studenten Peter",
    "Frau Katze",
    "Kind Kindes Buch Haus",
    "Hunde Männer Kinder Kindern Frauen",
];
/// For each class of noun, the paradigms of its articles and of its relative pronoun.
const ARTICLES: [&[&str]; 4] = [
    &["der den dem des", "ein einen einem eines"],
    &["die der", "eine einer"],
    &["das dem des", "ein einem eines"],
    &["die den der"],
];
const RELATIVE_PRONOUNS: [&str; 4] = ["der den dem", "die der", "das dem", "die denen"];
const PRONOUNS: [&str; 9] = [
    "ich mich mir",
    "du dich dir",
    "er ihn ihm",
    "es ihm",
    "wir uns",
    "ihr euch",
    "sie ihnen",
    "wer wen wem",
    "was wem",
];

/// Returns the case forms of the determiner or pronoun at a position, and the last position of its
/// phrase.
fn paradigm(sentence: &[&str], at: usize) -> Option<(Vec<&'static str>, usize)> {
    let class_of = |noun: &str| NOUNS.iter().position(|row| words(row).contains(&noun));
    let row_in = |rows: &[&'static str]| {
        let mut rows = rows.iter().map(|row| words(row));
        rows.find(|row| row.contains(&sentence[at]))
    };
    if let [.., antecedent, ","] = sentence[..at]
        && let Some(class) = class_of(antecedent)
        && let Some(row) = row_in(&[RELATIVE_PRONOUNS[class]])
    {
        return Some((row, at));
    }
    let has_plural_verb = (sentence.get(at + 1)).is_some_and(|next| next.ends_with("en"));
    if sentence[at] == "sie" && !has_plural_verb {
        return Some((vec!["sie", "ihr"], at));
    }
    if let Some(row) = row_in(&PRONOUNS) {
        return Some((row, at));
    }
    let noun = (at + 1..sentence.len()).find(|&next| class_of(sentence[next]).is_some())?;
    let class = match (sentence[at], sentence[noun]) {
        ("die", "Studenten") => 3,
        (_, word) => class_of(word)?,
    };
    Some((row_in(ARTICLES[class])?, noun))
}

#[test]
fn nine_in_ten_case_mutations_are_blamed_on_case_in_the_changed_phrase() {
    let loaded = Grammar::load(repository_path(GERMAN), &LoadOptions::default()).unwrap();
    let workbench = Project::default().with_grammar(loaded);
    let suite = std::fs::read_to_string(repository_path("corpora/german/suite.txt")).unwrap();
    let (mut total, mut missed) = (0, Vec::new());
    for (_, sentence) in suite.lines().filter_map(|line| line.split_once(" : ")) {
        let sentence = words(sentence);
        for at in 0..sentence.len() {
            let Some((forms, last)) = paradigm(&sentence, at) else {
                continue;
            };
            let blames_case = |clashes: &Value| {
                let mut positions = (0..2).map(|side| &clashes[0]["origins"][side]["position"]);
                clashes[0]["feature"] == "CASE"
                    && positions.any(|position| (at..=last).any(|index| *position == index))
            };
            for form in forms.into_iter().filter(|&form| form != sentence[at]) {
                let mut mutated = sentence.clone();
                mutated[at] = form;
                // With a star, `why` skips the search for repairs.
                let mutated = format!("*{}", mutated.join(" "));
                let why = workbench.why(&mutated).unwrap().to_json();
                let failure = &serde_json::from_str::<Value>(&why).unwrap()["failure"];
                if failure.is_null() {
                    continue;
                }
                total += 1;
                if !blames_case(&failure["clashes"]) {
                    let mut ties = failure["tied_analyses"].as_array().unwrap().iter();
                    assert!(ties.any(|tie| blames_case(&tie["clashes"])), "{mutated}");
                    missed.push(mutated);
                }
            }
        }
    }
    println!("{} of {total} are blamed on CASE", total - missed.len());
    assert!(total > 300, "{total}");
    assert!(10 * missed.len() <= total, "of {total}: {missed:#?}");
}

#[test]
fn an_unconstrained_variable_is_reported_first() {
    let _transcript = Transcript::start();
    let entry = "V[TENSE=pres, SUBCAT=tr] -> 'devours'";
    for rules in [
        "S -> V[SUBCAT=?s]",
        "%start S; S[SUBCAT=?s] -> V[SUBCAT=?s]",
        "S -> V[SUBCAT=?s] (NP[ROLE=?s]); NP[ROLE=tr] -> 'it'",
        "S -> V | V[SUBCAT=tr] 'it'",
        "S -> VP; VP[SUBCAT=?s] -> V[SUBCAT=?s]",
    ] {
        let why = Folder::of(&format!("{rules}; {entry}"), "").json("why g.cfg *devours");
        let features = column(&why["unconstrained"], "feature");
        assert_eq!(features, ["SUBCAT", "TENSE"], "{rules}");
    }
    Folder::of(&format!("S -> V[SUBCAT=?s]; {entry}"), "")
        .run("why g.cfg *devours")
        .stdout_has_values(&["SUBCAT=tr", "S -> V[SUBCAT=?s] (g.cfg:1)", "?s"])
        .snapshot();
}

#[test]
fn an_entry_that_contradicts_the_lexicon_is_the_last_repair() {
    // No other form of either word exists, but the sentence parses without its subject.
    let folder = Folder::of(
        "S -> Pro[PER=?p] V[PER=?p] | V; Pro[PER=1] -> 'I'; V[PER=3] -> 'sleeps'",
        "",
    );
    let repairs = &folder.json("why g.cfg \"I sleeps\"")["failure"]["repairs"];
    assert_eq!(repairs[0]["kind"], "delete-word");
    assert_eq!(
        column(repairs, "rule")[1..],
        ["V[PER=1] -> 'sleeps'", "Pro[PER=3] -> 'I'"]
    );
    assert_eq!(
        column(repairs, "contradicts_lexicon"),
        ["false", "true", "true"]
    );
    let repairs = &german_failure("heute schläft")["repairs"];
    assert_eq!(repairs[0]["kind"], "insert-word");
    assert!(column(repairs, "contradicts_lexicon").is_sorted());
}

/// Evaluates the suite that `generate --cover` writes. Returns the folder and the rules of the
/// report.
fn evaluate_covering_suite(rules: &str) -> (Folder, Vec<Value>) {
    let folder = Folder::of(rules, "");
    folder.write("c.txt", folder.run("generate g.cfg --cover").exits(0).out);
    let report = folder.json("eval g.cfg c.txt --explain");
    let rules = report["explain"]["rules"].as_array().unwrap().clone();
    (folder, rules)
}

/// Returns the line numbers of the rules whose `field` has the given value.
fn lines_where(rules: &[Value], field: &str, value: bool) -> Vec<u64> {
    let rules = rules.iter().filter(|rule| rule[field] == value);
    rules.map(|rule| rule["line"].as_u64().unwrap()).collect()
}

#[test]
fn the_covering_suite_reaches_full_rule_coverage() {
    for (text, unusable) in [
        (
            "S -> NP[CASE=nom] 'runs'; NP[CASE=nom] -> 'he'; NP[CASE=acc] -> 'him'",
            &[3][..],
        ),
        // The value reaches the entry through a variable.
        (
            "S -> NP[C=nom]; NP[C=?c] -> Pro[C=?c]; Pro[C=nom] -> 'he'; Pro[C=acc] -> 'him'",
            &[4],
        ),
        // No sister agrees with the second entry.
        (
            "S -> A[N=?n] B[N=?n]; A[N=1] -> 'a'; A[N=2] -> 'aa'; B[N=1] -> 'b'",
            &[3],
        ),
        // The second rule never applies, so the entry that only this rule needs is unusable too.
        ("S -> A; S -> A[N=2] B; A[N=1] -> 'a'; B -> 'b'", &[2, 4]),
        ("S -> A[N=1] | A[N=2] 'x'; A[N=1|2] -> 'a'", &[]),
    ] {
        let (folder, rules) = evaluate_covering_suite(text);
        assert_eq!(lines_where(&rules, "usable", false), unusable, "{text}");
        assert_eq!(lines_where(&rules, "undecided", true), [0; 0], "{text}");
        let gate = folder.run("eval g.cfg c.txt --min-rule-coverage 100");
        gate.exits(0);
    }
}

#[test]
fn the_report_names_the_unusable_rules_and_counts_the_unused_rules() {
    let _transcript = Transcript::start();
    let folder = Folder::of(
        "S -> NP[CASE=nom] 'runs'; NP[CASE=nom] -> 'he'; NP[CASE=nom] -> 'she'; NP[CASE=acc] -> 'him'",
        "he runs\n",
    );
    folder
        .run("eval g.cfg c.txt --explain --min-rule-coverage 100")
        .exits(1)
        .json_has("/explain/rule_coverage/of", 3)
        .stdout_has("NP[CASE=acc] -> 'him' g.cfg:4")
        .snapshot();
}

#[test]
fn a_rule_whose_usability_is_undecided_stays_in_rule_coverage() {
    let _transcript = Transcript::start();
    // The grammar counts without limit, so it cannot be expanded. Only line 5 is unusable.
    let text = "S -> A[N=?n, K=1] B[N=?n]; A[N=[S=?n], K=1] -> 'a' A[N=?n, K=1]; \
                A[N=0, K=1] -> 'z'; B[N=[S=[S=0]]] -> 'two'; A[N=0, K=2] -> 'y'; B[N=0] -> 'none'";
    let usable_example = parse(&grammar(text), "a a z two");
    assert_eq!(usable_example.trees.len(), 1);
    let folder = Folder::of(text, "z none\n");
    let report = folder.json("eval g.cfg c.txt --explain");
    let rules = report["explain"]["rules"].as_array().unwrap();
    assert_eq!(lines_where(rules, "usable", false), [5]);
    assert_eq!(lines_where(rules, "undecided", true), [2, 4]);
    folder.run("eval g.cfg c.txt --explain").snapshot();
}

#[test]
fn a_rule_that_only_a_guessed_word_can_use_stays_in_rule_coverage() {
    let folder = Folder::of(
        "S -> N[NUM=?n] V[NUM=?n]; N[NUM=sg] -> 'dog' | 'cat'; V[NUM=sg] -> 'barks'; V[NUM=pl] -> 'bark'",
        "dog barks\n",
    );
    folder
        .run("parse g.cfg \"wugs bark\" --unknown-as N")
        .exits(0);
    for (flags, unusable) in [("", &[4][..]), ("--unknown-as N", &[])] {
        let report = folder.json(&format!("eval g.cfg c.txt --explain {flags}"));
        let rules = report["explain"]["rules"].as_array().unwrap();
        assert_eq!(lines_where(rules, "usable", false), unusable, "{flags}");
    }
}

#[test]
fn a_value_that_rules_build_can_be_required_without_a_warning() {
    let _transcript = Transcript::start();
    // The rule for `and` builds infinitely many formulas, so the lint cannot list them all.
    let rules = r"S[SEM=<?v(?s)>] -> NP[SEM=?s] V[SEM=?v]; NP[SEM=<kim>] -> 'Kim'; V[SEM=<\x.run(x)>] -> 'runs'; S[SEM=<(?a & ?b)>] -> S[SEM=?a] 'and' S[SEM=?b]";
    Folder::of(&format!("%start S; {rules}"), "")
        .run("parse g.cfg \"Kim runs\" --start S[SEM=<run(kim)>]")
        .exits(0)
        .stderr_is_empty();
    for text in [
        format!("%start S[SEM=<run(kim)>]; {rules}"),
        format!("%start T; T -> S[SEM=<run(kim)>]; {rules}"),
        "%start S[L=(a, a)]; S[L=(?x + ?y)] -> A[L=?x] A[L=?y]; A[L=(a)] -> 'a'; A[L=(?x + ?y)] -> 'b' A[L=?x] A[L=?y]".to_owned(),
    ] {
        let check = Folder::of(&text, "").run("check g.cfg");
        check.exits(0).stderr_lacks("unmatchable-daughter");
    }
    // A start category that no rule can build still gets the warning.
    Folder::of(&format!("%start S[SEM=<run(kim)>]/NP; {rules}"), "")
        .run("check g.cfg")
        .has_code("unmatchable-daughter")
        .snapshot();
}

#[test]
fn a_repair_changes_every_word_of_a_phrase_in_the_wrong_case() {
    let failure = german_failure("ich helfe die Kinder");
    let forms = column(&failure["other_forms"]["changes"], "word");
    assert_eq!(forms, ["den", "Kindern"]);
}

#[test]
fn another_form_is_suggested_for_each_word_of_a_clash() {
    let words = column(
        &german_failure("die Frau sehen den Mann")["repairs"],
        "word",
    );
    assert_eq!(words, ["Frauen", "sieht"]);
}

#[test]
fn an_analysis_that_blames_an_empty_constituent_is_no_tie() {
    let failure = german_failure("die Katze schlafen");
    assert_eq!(column(&failure["clashes"], "feature"), ["AGR.NUM"]);
    assert_eq!(failure["tied_analyses"], json!([]));
}

#[test]
fn a_phrase_repair_changes_inflections_but_not_lexemes() {
    let rules = "S -> NP[N=?n] VP[N=?n]; NP[N=?n] -> A[N=?n] B[N=?n]; VP[N=?n] -> V[N=?n] O[N=?n]; \
        A[N=1] -> 'nova'; A[N=2] -> 'novae'; B[N=1] -> 'stella'; B[N=2] -> 'stellae'; \
        V[N=1] -> 'videt'; V[N=2] -> 'amant'; O[N=1] -> 'lunam'; O[N=2] -> 'pueros'";
    let folder = Folder::of(rules, "");
    let failure = &folder.json("why g.cfg \"novae stellae videt lunam\"")["failure"];
    assert_eq!(
        column(&failure["other_forms"]["changes"], "word"),
        ["nova", "stella"]
    );
}
