//! Tests of the feature notation, and of commands on feature grammars. The expected counts were
//! derived without running the program.

use parsewright::{Algorithm, Grammar, Parser};
use serde_json::json;

use crate::support::{Folder, UNIFYING_PARSERS, column, grammar, repository_path, words};
use crate::transcript::{Transcript, snapshot_text};

pub const AGREEMENT: &str = "\
S -> NP[NUM=?n, CASE=nom] VP[NUM=?n]
NP[NUM=?n] -> Det[NUM=?n] N[NUM=?n]
NP[NUM=?n, CASE=?c] -> Pro[NUM=?n, CASE=?c]
VP[NUM=?n] -> Vi[NUM=?n] | Vt[NUM=?n] NP[CASE=acc] | VP[NUM=?n] 'near' NP
Det -> 'the'
Det[NUM=sg] -> 'a'
N[NUM=sg] -> 'dog' | 'sheep'
N[NUM=pl] -> 'dogs' | 'sheep'
Pro[NUM=sg, CASE=nom] -> 'he'
Pro[NUM=sg, CASE=acc] -> 'him'
Vi[NUM=sg] -> 'barks'
Vi[NUM=pl] -> 'bark'
Vi -> 'barked'
Vt[NUM=sg] -> 'sees'
";

pub fn agreement() -> Folder {
    Folder::with(&[("g.fcfg", AGREEMENT)])
}

/// Asserts that each unifying parser gives each sentence its expected number of parses.
#[track_caller]
fn assert_parse_counts(text: &str, expected: &[(&str, u64)]) {
    let grammar = grammar(text);
    for algorithm in UNIFYING_PARSERS {
        let mut parser = Parser::new(&grammar, algorithm).unwrap();
        for &(sentence, count) in expected {
            let found = parser.parse(&words(sentence)).unwrap().count;
            assert_eq!(found, Some(count.into()), "{algorithm}: {sentence}\n{text}");
        }
    }
}

/// Whether a daughter with the features `required` unifies with a word that has the features
/// `given`.
fn unifies(required: &str, given: &str) -> bool {
    let grammar = grammar(&format!("S -> A{required}; A{given} -> 'a'"));
    let mut parser = Parser::new(&grammar, Algorithm::Auto).unwrap();
    parser.parse(&["a"]).unwrap().parsed
}

#[test]
fn values_unify_as_the_manual_says() {
    for (required, given, expected) in [
        ("[F=sg]", "[F='sg']", true),
        ("[F=3]", "[F='3']", false),
        ("[+F]", "[F=True]", true),
        ("[+F,]", "[-F]", false),
        ("[F=a]", "[G=b]", true),
        ("[F=?x, G=?x]", "[F=a, G=b]", false),
        ("[F=T[G=a]]", "[F=[H=b]]", true),
        ("[F=T[G=a]]", "[F=U[G=a]]", false),
        ("[F=[G=a]]", "[F=a]", false),
        ("[F=[a, ?x]]", "[F=[a, b]]", true),
        ("[F=[a, ?x]]", "[F=[a, b, c]]", false),
        ("[F=[X=a], G=[X=b]]", "[F=(1)[], G->(1)]", false),
        ("[F=[X=a], G=[Y=b]]", "[F=(1)[], G->(1)]", true),
        ("[F=(a, b)]", "[F=(b, a)]", false),
        ("[F={a, b}]", "[F={b, a}]", true),
        ("[F=(/)]", "[F={/}]", false),
        (r"[F=<\x.p(x)>]", r"[F=<\y.p(y)>]", true),
        (r"[F=<\x.p(x)>]", r"[F=<\y.q(y)>]", false),
        ("[F=a]", "[F=a]/B", false),
        ("[F=a]/?x", "[F=a]", false),
        ("[F=a]/?x", "[F=a]/B", true),
        ("[F=nom|acc]", "[F=acc|dat]", true),
        ("[F=nom|acc]", "[F=dat]", false),
        ("[F=?c:nom|acc, G=?c]", "[G=dat]", false),
        ("[F=?c:nom|acc, G=?c]", "[G=acc]", true),
        ("[РОД=fém, P=3sg]", "[РОД=fém, P=3sg, V=past-part]", true),
        (" [F=a]", "[F=b]", false),
    ] {
        assert_eq!(unifies(required, given), expected, "{required} {given}");
    }
}

#[test]
fn rules_that_are_the_same_once_bound_are_one_parse() {
    assert_parse_counts("S -> A[F=?x] | A[F=1]; A[F=1] -> 'a'", &[("a", 1)]);
    assert_parse_counts("S -> A | A[F=1]; A[F=1] -> 'a'", &[("a", 2)]);
    assert_parse_counts("S -> A[F=a|b]; A[F=a|b|c] -> 'a'", &[("a", 1)]);
    assert_parse_counts("S[F=?x] -> S[F=?x]; S[F=1] -> 'a'", &[("a", 1)]);
}

#[test]
fn a_slash_is_part_of_a_name_only_without_features() {
    let text = "S -> VP/NP; VP/NP -> 'a'";
    assert!(!grammar(text).has_features());
    let folder = Folder::with(&[("g.fcfg", "S -> VP/?x\nVP/NP -> 'a'\nVP -> 'b'")]);
    folder.run("parse g.fcfg a").exits(0);
    folder.run("parse g.fcfg b").exits(1);
}

#[test]
fn a_gap_is_passed_down_to_an_empty_rule() {
    assert_parse_counts(
        "%start S; S -> 'who' S/NP | NP VP; S/?x -> NP VP/?x; VP -> V[+T] NP; \
         VP/?x -> V[+T] NP/?x; NP/NP ->; NP -> 'Kim'; V[+T] -> 'sees'",
        &[
            ("who Kim sees", 1),
            ("Kim sees", 0),
            ("who Kim sees Kim", 0),
        ],
    );
}

#[test]
fn every_repetition_shares_the_rules_variables() {
    assert_parse_counts(
        "S -> (D[N=?n]) A[N=?n]* H[N=?n]; D[N=1] -> 'd'; A[N=1] -> 'a'; A[N=2] -> 'b'; H -> 'h'",
        &[("d a a h", 1), ("b b h", 1), ("a b h", 0), ("d b h", 0)],
    );
}

#[test]
fn features_can_describe_a_language_that_is_not_context_free() {
    let _transcript = Transcript::start();
    let mut text = "S -> A[N=?n] B[N=?n] C[N=?n]".to_owned();
    for (cat, word) in [("A", "a"), ("B", "b"), ("C", "c")] {
        text += &format!("; {cat}[N=0] -> '{word}'; {cat}[N=[S=?n]] -> '{word}' {cat}[N=?n]");
    }
    let long = ["a ", "b ", "c "].map(|word| word.repeat(30)).concat();
    assert_parse_counts(&text, &[(&long, 1), ("a a b b c", 0)]);
    let folder = Folder::of(&text, "");
    folder
        .run("convert g.cfg --to cfg --max-expansion 50000")
        .exits(2)
        .has_code("too-many-categories")
        .snapshot();
    let listed = folder.run("generate g.cfg -n 3 --max-expansion 50000").out;
    assert_eq!(listed, "a b c\na a b b c c\na a a b b b c c c\n");
}

#[test]
fn semantic_features_do_not_slow_parse_counting() {
    let folder = Folder::new();
    let sentence = format!("Kim barks{}", " and sleeps".repeat(20));
    let grammar = repository_path("corpora/semantics/grammar.fcfg");
    let found = folder.json(&format!(
        "parse \"{grammar}\" \"{sentence}\" --max-steps 100000"
    ));
    // The twentieth Catalan number.
    assert_eq!(found["parses"], "6564120420");
}

#[test]
fn a_formula_is_reduced_without_capture() {
    let folder = Folder::of(
        r"%start S; S[SEM=<?f(?a)>, T=(?t + ?u)] -> F[SEM=?f, T=?t] A[SEM=?a, T=?u]; F[SEM=<\y.all x.see(x,y)>, T=(p, q)] -> 'f'; A[SEM=<x>, T=r] -> 'a'",
        "",
    );
    let tree = &folder.json("parse g.cfg \"f a\"")["trees"][0];
    let formula = tree["features"]["SEM"].as_str().unwrap();
    let bound = &formula["all ".len()..formula.find('.').unwrap()];
    assert_ne!(bound, "x");
    assert_eq!(formula, format!("all {bound}.see({bound},x)"));
    folder
        .run("parse g.cfg \"f a\"")
        .stdout_has("T = (p, q, r)");
}

#[test]
fn json_has_bare_labels_and_typed_values() {
    let folder = Folder::of("S[A=x, B=3, +C, D=[E='3']] -> 'a'", "");
    let tree = &folder.json("parse g.cfg a")["trees"][0];
    assert_eq!(tree["penn"], "(S a)");
    assert_eq!(
        tree["features"],
        json!({"A": "x", "B": 3, "C": true, "D": {"E": "3"}})
    );
}

#[test]
fn trees_show_bindings_from_above_and_the_features_that_are_chosen() {
    let _transcript = Transcript::start();
    let folder = agreement();
    let parse = |flags: &str| folder.run(&format!("parse g.fcfg \"the dog barked\" {flags}"));
    parse("")
        .stdout_has("(NP[NUM=sg,CASE=nom] (Det[NUM=sg] the)")
        .stdout_has("(Vi[NUM=sg] barked)");
    parse("--features CASE").stdout_has("(NP[CASE=nom] (Det the)");
    parse("--features none").stdout_has("(NP (Det the)");
    parse("--features CAES")
        .exits(2)
        .stderr_has("CASE")
        .snapshot();
    for format in ["svg", "latex", "dot", "drawn"] {
        parse(&format!("--format {format}"))
            .stdout_has("CASE")
            .stdout_has("nom");
    }
}

#[test]
fn ignore_features_parses_with_the_context_free_backbone() {
    let folder = agreement();
    folder.run("parse g.fcfg \"him bark\"").exits(1);
    folder
        .run("parse g.fcfg \"him bark\" --ignore-features")
        .exits(0);
    // Without features, the two entries for `sheep` are the same rule.
    folder
        .run("parse g.fcfg \"the sheep barked\"")
        .json_has("/parses", "2");
    folder
        .run("parse g.fcfg \"the sheep barked\" --ignore-features")
        .json_has("/parses", "1");
}

#[test]
fn weights_are_used_as_written() {
    let _transcript = Transcript::start();
    let folder = Folder::of(
        "S -> A[N=?n] B[N=?n] [1.0]; A[N=1] -> 'a' [0.3]; A[N=2] -> 'a' [0.7]; B[N=1] -> 'b' [0.9]; B[N=2] -> 'b' [0.1]",
        "",
    );
    for parser in ["auto", "viterbi", "recursive-descent"] {
        let run = folder.run(&format!("parse g.cfg \"a b\" --best 1 --parser {parser}"));
        run.stdout_has_values(&["0.27"])
            .stdout_has("(A[N=1] a)")
            .snapshot();
    }
}

#[test]
fn templates_and_a_table_make_entries() {
    let _transcript = Transcript::start();
    let grammar = "%feature AGR\n%feature NUM sg pl\n%feature PER 1 2 3\n%feature CASE nom acc\n\
        %template sg [AGR=[NUM=sg]]\n%template 3sg [@sg, AGR=[PER=3]]\n%lexicon \"words.csv\"\n\
        S -> NP[AGR=?a, CASE=nom] V[AGR=?a]\nV[@3sg] -> 'sleeps'\n";
    let table = "\u{feff}Word;Category;AGR.NUM;AGR.PER;CASE;# note\r\nit;NP;sg;3;nom|acc;any\r\n;;;;;\r\n\
        I;NP;sg;1;nom;\r\nhim;NP;sg;3;acc;\r\nNew York;NP;sg;;;two tokens\r\n";
    let suite = "it sleeps\nNew York sleeps\n*I sleeps\n*him sleeps\n";
    let folder = Folder::with(&[("g.fcfg", grammar), ("words.csv", table), ("c.txt", suite)]);
    folder.run("check g.fcfg --deny-warnings").exits(0);
    // The lexicon table must not be read as a corpus.
    folder
        .run("eval g.fcfg .")
        .exits(0)
        .stdout_has("100.0% (2/2)")
        .stdout_has("0.0% (0/2)");
    folder
        .run("why g.fcfg \"I sleeps\"")
        .json_has("/failure/clashes/0/feature", "AGR.PER")
        .stdout_has("words.csv:4")
        .snapshot();
    folder
        .run("convert g.fcfg --to native -o words.csv")
        .exits(2);
    folder.edit("words.csv", "him;NP;sg;3;acc", "him;NP;sg;3;ac");
    folder
        .run("check g.fcfg")
        .exits(2)
        .stderr_has("words.csv:5")
        .stderr_has("`acc`")
        .snapshot();
}

#[test]
fn gold_labels_and_constraints_match_by_the_features_that_they_have() {
    let folder = agreement();
    let trees = ["NP", "NP[CASE=nom]", "NP[CASE=acc]"]
        .map(|np| format!("(S ({np} (Pro he)) (VP (Vi barks)))\n"));
    folder.write(
        "c.ptb",
        trees.concat() + "(S (NP (Pro him)) (VP (Vi barks)))",
    );
    let run = folder.json("eval g.fcfg c.ptb");
    assert_eq!(
        column(&run["sentences"], "gold_licensed"),
        ["true", "true", "false", "false"]
    );
    for (label, parses) in [("NP", "2"), ("NP[NUM=pl]", "1"), ("VP", "0")] {
        let found = folder.json(&format!(
            "parse g.fcfg \"the sheep barked\" --require \"{label} 0 2\""
        ));
        assert_eq!(found["parses"], parses, "{label}");
    }
}

#[test]
fn unbounded_feature_growth_names_its_rule_and_is_not_reported_as_no_parse() {
    let _transcript = Transcript::start();
    for (text, line) in [
        ("S -> A; A[F=[G=?x]] -> A[F=?x]; A[F=a] -> 'a'", "g.cfg:2"),
        (
            "S -> A; A[F=[G=?x, H=?x]] -> A[F=?x]; A[F=a] -> 'a'",
            "g.cfg:2",
        ),
        (
            r"%start S; S[F=<?p(?p)>] -> A[F=?p]; A[F=<\P.P(P)>] -> 'a'",
            "g.cfg:2",
        ),
    ] {
        let folder = Folder::of(text, "");
        for parser in ["auto", "earley", "cky", "viterbi"] {
            let found = folder.json(&format!("parse g.cfg a --parser {parser}"));
            let reason = found["reason"].as_str().unwrap();
            assert_ne!(found["status"], "no-parse");
            assert!(reason.contains(line), "{reason}");
            snapshot_text(&format!("{parser} with {text}"), reason);
        }
    }
}

#[test]
fn deeply_nested_features_are_an_error() {
    let nested = format!("S -> A{}[]{}", "[F=".repeat(5000), "]".repeat(5000));
    let error = nested.parse::<Grammar>().err().unwrap().to_string();
    assert!(error.contains("nesting-too-deep"), "{error}");
}

#[test]
fn baselines_shards_and_diff_see_a_changed_feature() {
    let _transcript = Transcript::start();
    let folder = agreement();
    folder.write("c.txt", "the dogs barked\nhe barked\n*him barked\n");
    folder.run("eval g.fcfg c.txt --save all.jsonl").exits(0);
    for shard in [1, 2] {
        folder.run(&format!(
            "eval g.fcfg c.txt --shard {shard}/2 --save {shard}.jsonl"
        ));
    }
    folder
        .run("merge 1.jsonl 2.jsonl --save merged.jsonl")
        .exits(0);
    assert_eq!(folder.read("merged.jsonl"), folder.read("all.jsonl"));
    folder.write("new.fcfg", AGREEMENT.replace("Vi -> ", "Vi[NUM=sg] -> "));
    for command in [
        "eval new.fcfg c.txt --baseline all.jsonl",
        "diff g.fcfg new.fcfg c.txt",
    ] {
        folder
            .run(command)
            .exits(1)
            .has_changes("lost", 1)
            .stdout_has("c.txt:1: the dogs barked")
            .snapshot();
    }
    folder
        .run("diff g.fcfg new.fcfg")
        .stdout_has("Vi[NUM=sg] -> 'barked'")
        .stdout_has("the dogs barked")
        .snapshot();
}

#[test]
fn charts_traces_and_steps_show_features() {
    let _transcript = Transcript::start();
    let folder = agreement();
    folder
        .run("chart g.fcfg \"he barks\"")
        .stdout_has("NP[NUM=sg,CASE=nom](0,1)")
        .snapshot();
    folder
        .run("parse g.fcfg \"he barks\" --trace --parser earley")
        .stdout_has("{?n=sg}");
    let stepped = folder.pipe(
        "step g.fcfg \"he barks\" --parser shift-reduce",
        "shift\nreduce\n",
    );
    stepped.stdout_has("reduce Pro[NUM=sg,CASE=nom] -> 'he'");
    folder
        .run("info g.fcfg")
        .stdout_has("CASE nom, acc NP, Pro")
        .snapshot();
}

#[test]
fn recursive_descent_gives_a_repeated_daughter_its_own_rule() {
    let folder = Folder::of("S -> A[F=?x]* B[F=?x]; A[F=1] -> 'a'; B -> 'b'", "");
    let parsed = folder.run("parse g.cfg \"a a b\" --parser recursive-descent");
    parsed.stdout_has("(S (A[F=1] a) (A[F=1] a) (B[F=1] b))");
}

#[test]
fn spaces_around_a_slash_and_triple_quotes_load_as_in_nltk() {
    for left in ["A / B", "A/ B", "A /B", "A[F=1]/ B", "A[F=1] / B[G=1]"] {
        assert_parse_counts(&format!("S -> A[F=1]/B; {left} -> 'a'"), &[("a", 1)]);
    }
    assert!(unifies("[F=x]", r#"[F="""x"""]"#));
    assert!("S -> 'a'\nA/ B -> 'b'".parse::<Grammar>().is_err());
}

#[test]
fn a_predicate_of_one_letter_is_shown_as_written() {
    let folder = Folder::of(
        r"%start S; S[M=<?p(kim)>] -> A[M=?p]; A[M=<\x.p(x)>] -> 'a'",
        "",
    );
    folder.run("parse g.cfg a").stdout_has("M = p(kim)");
    folder
        .run("convert g.cfg --to native")
        .stdout_has(r"<\x.p(x)>");
}
