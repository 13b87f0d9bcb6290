//! Tests of grammars that could be silently misread or give wrong parse counts, and of the advice
//! that `check` gives about them. The cases cover features, lexicon tables, formulas and latent
//! annotations.

use fastrand::Rng;
use parsewright::{Algorithm, Cancellation, Grammar, LoadOptions, Parser, Project};

use crate::support::{CHART_PARSERS, Folder, Output, column, grammar, words};
use crate::transcript::Transcript;

/// Runs `check` on a grammar in which `; ` separates the lines.
fn check(text: &str) -> Output {
    Folder::of(text, "").run("check g.cfg")
}

/// Returns a folder with the grammar `g.fcfg`, which uses the lexicon table `words.csv`.
fn with_table(rules: &str, table: &str) -> Folder {
    let text = format!("%lexicon 'words.csv'\n{}", rules.replace("; ", "\n"));
    Folder::with(&[("g.fcfg", &text), ("words.csv", table)])
}

fn count(grammar: &Grammar, algorithm: Algorithm, sentence: &str) -> u64 {
    let parse = Parser::new(grammar, algorithm)
        .unwrap()
        .parse(&words(sentence));
    parse.unwrap().count.unwrap().to_u64().unwrap()
}

#[test]
fn negation_is_an_error_that_says_what_to_write() {
    let _transcript = Transcript::start();
    for negation in [
        "CASE!=acc",
        "CASE != acc",
        "CASE !=acc",
        "CASE≠acc",
        "CASE~=acc",
        "CASE/=acc",
        "CASE<>acc",
        "CASE=!acc",
        "CASE=~acc",
        "CASE=¬acc",
        "CASE=not acc",
        "!CASE=acc",
        "~CASE=acc",
    ] {
        check(&format!("S -> NP; NP[{negation}] -> 'he'"))
            .exits(2)
            .stderr_has("g.cfg:2")
            .has_code("bad-features")
            .stderr_has_values(&["help", "acc"])
            .snapshot();
        let declarations = "%feature AGR; %feature CASE nom acc dat";
        check(&format!(
            "{declarations}; S -> NP[AGR=[{negation}]]; NP -> 'he'"
        ))
        .exits(2)
        .stderr_has("CASE=nom|dat")
        .snapshot();
    }
    check("S -> NP[F=1, !WH]; NP -> 'he'")
        .exits(2)
        .stderr_has("-WH")
        .snapshot();
    for cell in ["!acc", "≠acc", "~acc", "<>acc"] {
        with_table(
            "S -> NP[CASE=nom]",
            &format!("word,category,CASE\nhe,NP,{cell}\n"),
        )
        .run("check g.fcfg")
        .exits(2)
        .stderr_has("words.csv:2")
        .has_code("bad-features")
        .snapshot();
    }
    check("S -> NP[CASE=nom]; NP[CASE=nom] -> 'I'; NP[CASE:=nom] -> 'he'")
        .has_code("feature-spelling")
        .stderr_has("`CASE:`")
        .snapshot();
}

#[test]
fn a_whole_number_in_a_table_is_an_integer() {
    for cell in [
        "3", "3.0", "3.00", "\"3,0\"", " 3.0 ", "1.0|3.0", "3.00E+00", "３",
    ] {
        let folder = with_table(
            "S -> NP[PER=3]",
            &format!("word,category,PER\nhe,NP,{cell}\n"),
        );
        folder.run("check g.fcfg").stderr_is_empty();
        folder.run("parse g.fcfg he").exits(0);
    }
    for cell in ["3.5", "3.000", "'3.0'", "3e0"] {
        let folder = with_table(
            "S -> NP[PER=3]",
            &format!("word,category,PER\nhe,NP,{cell}\n"),
        );
        folder.run("parse g.fcfg he").exits(1);
    }
    // A word and a declared value keep their spelling.
    with_table(
        "%feature V 1.0 2.0; S -> N[V=2.0]",
        "word,category,V\n3.0,N,2.0\n",
    )
    .run("parse g.fcfg 3.0")
    .exits(0);
}

#[test]
fn a_spreadsheet_error_is_not_read_as_a_value() {
    let _transcript = Transcript::start();
    for row in ["#NAME?,N,sg,", "owl,N,#N/A,"] {
        with_table(
            "S -> N",
            &format!("word,category,NUM,# note\n{row}\nvole,N,sg,#REF!\n"),
        )
        .run("check g.fcfg")
        .exits(2)
        .stderr_has("words.csv:2")
        .has_code("bad-row")
        .stderr_lacks("words.csv:3")
        .snapshot();
    }
}

#[test]
fn an_unused_column_that_multiplies_parses_is_reported() {
    let _transcript = Transcript::start();
    let rules = "S -> N[NUM=sg]";
    for rows in [
        "dog,N,sg,pet\ndog,N,sg,animal",
        "dog,N,sg,\ndog,N,sg,see p. 4",
    ] {
        let folder = with_table(rules, &format!("word,category,NUM,Notes\n{rows}\n"));
        let found = &folder.json("check g.fcfg")["diagnostics"];
        assert_eq!(column(found, "code"), ["unused-column"]);
        assert_eq!(column(found, "column"), ["19"]);
        folder
            .run("check g.fcfg")
            .stderr_has("`Notes`")
            .stderr_has_values(&["words.csv:2", "words.csv:3"])
            .stderr_has("`# Notes`")
            .snapshot();
        folder.edit("words.csv", "Notes", "# Notes");
        folder.run("parse g.fcfg dog").json_has("/parses", "1");
    }
    // These rows also differ in a feature that a rule uses, or in the word.
    with_table(
        rules,
        "word,category,NUM,Notes\nsheep,N,sg,a\nsheep,N,pl,b\ndog,N,sg,c\n",
    )
    .run("check g.fcfg")
    .exits(0)
    .stderr_is_empty();
}

#[test]
fn a_proposition_cannot_be_applied_to_an_argument() {
    let _transcript = Transcript::start();
    for formula in [
        r"\P.all x.(owl(x) -> P(x))(hoot)",
        r"(p & q)(r)",
        r"(-p)(r)",
        r"(exists x.owl(x))(kim)",
        r"(\x.owl(x) & hoot(x))(kim)",
        r"(\x.(owl(x) & hoot(x)))(kim,lee)",
    ] {
        check(&format!("S[SEM=<{formula}>] -> 'a'"))
            .exits(2)
            .has_code("bad-formula")
            .snapshot();
    }
    Folder::of(r"S[SEM=<(\P.all x.(owl(x) -> P(x)))(hoot)>] -> 'a'", "")
        .run("parse g.cfg a")
        .stdout_has("SEM = all x.(owl(x) -> hoot(x))");
}

#[test]
fn the_depth_limit_of_a_formula_has_a_clear_error() {
    let _transcript = Transcript::start();
    let nested = |levels: usize| {
        let (open, close) = ("f(".repeat(levels - 1), ")".repeat(levels - 1));
        check(&format!("S[SEM=<{open}a{close}>] -> 'a'"))
    };
    nested(200).exits(0);
    nested(201)
        .exits(2)
        .stderr_has("g.cfg:1")
        .has_code("bad-formula")
        .stderr_has_values(&["200"])
        .snapshot();
    let chain = vec!["p"; 1200].join(" & ");
    check(&format!("S[SEM=<{chain}>] -> 'a'"))
        .exits(2)
        .has_code("bad-formula")
        .stderr_has_values(&["1,000"])
        .snapshot();
}

/// Returns a random, fully bracketed formula. If `has_variables` is true, the formula may contain
/// the feature variables `?v` and `?w`.
fn random_formula(rng: &mut Rng, depth: usize, has_variables: bool) -> String {
    let pick = |rng: &mut Rng, items: &[&'static str]| items[rng.usize(..items.len())];
    if depth == 0 {
        let leaves = ["p", "q", "x", "y", "P", "kim", "?v", "?w"];
        return pick(rng, &leaves[..if has_variables { 8 } else { 6 }]).to_owned();
    }
    let [left, right] = [(); 2].map(|()| {
        let depth = rng.usize(..depth);
        random_formula(rng, depth, has_variables)
    });
    match rng.u8(..10) {
        0..=4 => {
            let operator = pick(rng, &["&", "&", "&", "|", "|", "->", "<->", "=", "!="]);
            format!("(({left}) {operator} ({right}))")
        }
        5 => format!("-({left})"),
        6 | 7 => {
            let binder = pick(rng, &["\\", "all ", "exists ", "iota "]);
            format!("{binder}{}.({left})", pick(rng, &["x", "y", "P"]))
        }
        8 if has_variables => format!("?v({left})"),
        _ => format!("{}({left},{right})", pick(rng, &["see", "P", "x"])),
    }
}

#[test]
fn a_printed_formula_reads_back_as_an_equal_one() {
    let mut cases = vec![["(p & ?v)".to_owned(), "(q & r)".to_owned(), "a".to_owned()]];
    let rng = &mut Rng::with_seed(7);
    let atoms = [
        "kim",
        "x",
        "3",
        "-1",
        "all",
        "past-part",
        "'New York'",
        "'a.b'",
        "'?x'",
    ];
    for _ in 0..300 {
        let atom = atoms[rng.usize(..atoms.len())].to_owned();
        cases.push([
            random_formula(rng, 4, true),
            random_formula(rng, 2, false),
            atom,
        ]);
    }
    let rules = cases.iter().enumerate().map(|(nth, [outer, inner, atom])| {
        format!("S[SEM=<{outer}>] -> V{nth}[SEM=?v, W=?w]\nV{nth}[SEM=<{inner}>, W={atom}] -> 'w{nth}'\n")
    });
    let rules: Vec<String> = rules.collect();
    let folder = Folder::with(&[("g.fcfg", &format!("%start S\n{}", rules.concat()))]);
    let sentences: String = (0..cases.len()).map(|nth| format!("w{nth}\n")).collect();
    let json = folder.pipe("parse g.fcfg --format json", sentences).out;
    assert_eq!(json.lines().count(), cases.len());
    for (nth, line) in json.lines().enumerate() {
        let result: serde_json::Value = line.parse().unwrap();
        let printed = result["trees"][0]["features"]["SEM"].as_str().unwrap();
        let parses_with_start = |formula: &str| {
            let mut options = LoadOptions::default();
            options.starts = vec![format!("S[SEM=<{formula}>]")];
            let grammar = Grammar::from_text(&rules[nth], &options)
                .unwrap_or_else(|error| panic!("{error}\n{}", rules[nth]));
            count(&grammar, Algorithm::Auto, &format!("w{nth}"))
        };
        assert_eq!(parses_with_start(printed), 1, "{printed}\n{}", rules[nth]);
        assert_eq!(parses_with_start(&format!("-({printed})")), 0);
    }
    folder
        .run("parse g.fcfg w0")
        .stdout_has("SEM = (p & (q & r))");
}

const OLD_LATENT_FILE: &str = "%start S\nS -> A A [1.0]\nA -> 'x' [1.0]\n\n\
    %latent pruning\nA\t1\n\n%latent\nA\t2\nS -> A A\t.25 .25 .25 .25\n\n\
    %latent\nA\t2\nS -> A A\t.15 .35 .15 .35\n";

#[test]
fn every_truncation_of_a_written_latent_grammar_is_an_error() {
    let _transcript = Transcript::start();
    let old: Grammar = OLD_LATENT_FILE.parse().unwrap();
    assert!(old.warnings().is_empty());
    let written = old.to_string();
    assert_eq!(written.parse::<Grammar>().unwrap().to_string(), written);
    for length in 0..written.trim_end().len() {
        let cut = &written[..length];
        assert!(cut.parse::<Grammar>().is_err(), "{cut}");
    }
    let last_section = written.rfind("%latent").unwrap();
    let folder = Folder::with(&[
        ("old.pcfg", OLD_LATENT_FILE),
        ("new.pcfg", &written),
        (
            "crlf.pcfg",
            &(written.replace('\n', "\r\n") + "# a note\r\n"),
        ),
        ("cut.pcfg", &written[..last_section]),
        (
            "edited.pcfg",
            &format!("{}%end\n", &written[..last_section]),
        ),
    ]);
    folder
        .run("check crlf.pcfg")
        .exits(0)
        .stderr_is_empty()
        .snapshot();
    folder
        .run("check cut.pcfg")
        .exits(2)
        .has_code("bad-latent")
        .snapshot();
    folder
        .run("check edited.pcfg")
        .exits(2)
        .stderr_has("%sections 2")
        .snapshot();
    folder
        .run("diff old.pcfg new.pcfg")
        .json_has("/rules/latent_splits_changed", false);
}

#[test]
fn an_induced_latent_grammar_is_protected_against_truncation() {
    let _transcript = Transcript::start();
    let trees = "(S (NP (D the) (N owl)) (VP (V hoots)))\n".repeat(40);
    let folder = Folder::with(&[("t.ptb", &trees)]);
    folder
        .run("induce t.ptb --preset latent -o g.pcfg")
        .exits(0);
    folder.run("check g.pcfg").exits(0);
    let text = folder.read("g.pcfg");
    folder.write("g.pcfg", &text[..text.find("%latent").unwrap()]);
    folder
        .run("check g.pcfg")
        .exits(2)
        .has_code("bad-latent")
        .snapshot();
}

#[test]
fn overlapping_choices_of_values_give_one_parse() {
    let verb_phrase =
        "VP -> V (NP[CASE=acc|dat]) (NP[CASE=dat|gen]); V -> 'v'; NP[CASE=dat] -> 'n'";
    for (text, sentence, expected) in [
        (verb_phrase, "v n", 1),
        (verb_phrase, "v n n", 1),
        ("S -> A[F=1|2] | A[F=1]; A[F=1] -> 'a'", "a", 1),
        ("S -> A[F=1|2] | A[F=?x] | A[F=1|3]; A[F=1] -> 'a'", "a", 1),
        (
            "S -> A[G=[F=1|2]] | A[G=[F=1]]; A[G=[F=1, H=2]] -> 'a'",
            "a",
            1,
        ),
        ("S -> A[F=1|2|3] | A[F=1|2|4]; A[F=1|2] -> 'a'", "a", 1),
        (
            "S -> A[F=1|2]* A[F=2|3]*; A[F=1] -> 'a'; A[F=2] -> 'b'",
            "a b b",
            1,
        ),
        (
            "S -> A[F=1|2, G=?x] B[G=?x] | A[F=1, G=1] B[G=1]; A[F=?y, G=?y] -> 'a'; B[G=1] -> 'b'",
            "a b",
            1,
        ),
        // Here the rules still differ after the daughter has narrowed their choices.
        ("S -> A[F=1|2] | A[F=1]; A[F=1|2] -> 'a'", "a", 2),
        ("S -> A[F=1|2] | A[F=1]; A -> 'a'", "a", 2),
        ("S -> A[F=1|2] | A; A[F=1] -> 'a'", "a", 2),
    ] {
        for algorithm in CHART_PARSERS {
            let found = count(&grammar(text), algorithm, sentence);
            assert_eq!(found, expected, "{algorithm}: {text}");
        }
    }
}

#[test]
fn generate_does_not_report_an_empty_language_when_expansion_hits_its_limit() {
    let _transcript = Transcript::start();
    let rows = (0..1200).map(|nth| format!("w{nth},{},l{nth}\n", ["N", "V"][nth % 2]));
    let folder = with_table(
        "S[LEMMA=?l] -> NP VP[LEMMA=?l]; NP[LEMMA=?l] -> N[LEMMA=?l]; VP[LEMMA=?l] -> V[LEMMA=?l] NP",
        &format!("word,category,LEMMA\n{}", rows.collect::<String>()),
    );
    folder.run("parse g.fcfg \"w0 w1 w2\"").exits(0);
    for flags in ["", "--random", "--cover", "--max-length 3"] {
        folder
            .run(&format!("generate g.fcfg --max-expansion 100000 {flags}"))
            .exits(2)
            .stderr_lacks("empty-language")
            .has_code("too-many-categories")
            .stderr_has("--max-expansion")
            .snapshot();
    }
    Folder::of("S -> A[F=1]; A[F=2] -> 'a'", "")
        .run("generate g.cfg")
        .has_code("empty-language")
        .snapshot();
}

#[test]
fn an_abbreviated_value_that_cannot_agree_is_reported() {
    let _transcript = Transcript::start();
    let rule = "S -> V[TENSE=?t] Adv[TENSE=?t]";
    for (usual, rare) in [
        ("fut", "future"),
        ("future", "fut"),
        ("sg", "singular"),
        ("future", "futrue"),
    ] {
        check(&format!(
            "{rule}; V[TENSE={usual}] -> 'will' | 'shall'; Adv[TENSE={rare}] -> 'soon'"
        ))
        .has_code("feature-spelling")
        .stderr_has("g.cfg:3")
        .stderr_has_values(&["help", usual])
        .snapshot();
    }
    for text in [
        "S -> VP[A=?a] Adv[A=?a]; VP[A=?a] -> V[A=?a]; V[A=[T=fut]] -> 'v'; Adv[A=[T=future]] -> 'a'",
        "S -> V[TENSE=?t] Adv[TIME=?t]; V[TENSE=fut] -> 'v'; Adv[TIME=future] -> 'a'",
        "S -> V[T=past|future]; V[T=fut] -> 'v'; V[T=past] -> 'w'",
    ] {
        check(text).has_code("feature-spelling").snapshot();
    }
    check("S -> V[T=future]; V[T=fut] -> 'v'")
        .stderr_has_values(&["help", "`fut`"])
        .snapshot();
    for text in [
        "S -> V[F=?f] A[F=?f]; V[F=past] -> 'v'; V[F=pastpart] -> 'w'; A[F=past] -> 'a'",
        "S -> V[F=?f] A[F=?f]; V[F=1|2] -> 'v'; A[F=10|2] -> 'a'",
        "S -> V A; V[F=fut] -> 'v'; A[F=future] -> 'a'",
    ] {
        check(text).exits(0).stderr_is_empty();
    }
}

#[test]
fn the_rarer_spelling_of_a_category_is_the_one_to_change() {
    let _transcript = Transcript::start();
    let rules = "S -> Name VP; VP -> 'saw' Name";
    check(&format!("{rules}; Namee -> 'Kim' | 'Lee' | 'Sam'"))
        .stderr_has_values(&["help: `Namee`", "`Name`"])
        .snapshot();
    check(&format!("{rules}; Name -> 'Lee'; Namee -> 'Kim'"))
        .stderr_has_values(&["help", "`Name`"])
        .snapshot();
    check("S -> Name Namee; Name -> 'Lee'")
        .stderr_has_values(&["help", "`Name`"])
        .snapshot();
    with_table("S -> Det N", "word,category\nthe,Det\na,Dett\nowl,N\n")
        .run("check g.fcfg")
        .stderr_has("words.csv:3")
        .stderr_has_values(&["help", "`Det`"])
        .snapshot();
    check("S -> Adj N; Adj -> 'a'; N -> 'n'; Adv -> 'b'; AdjP -> Adj; NP -> 'c'")
        .stderr_lacks("`Adj`")
        .stderr_lacks("`N`")
        .snapshot();
}

#[test]
fn the_advice_for_a_repeated_feature_fits_its_values() {
    let _transcript = Transcript::start();
    for (features, values) in [
        ("AGR=?x, AGR=[PER=3]", &["AGR=?x:[PER=3]"][..]),
        ("AGR=[PER=3], AGR=?x", &["AGR=?x:[PER=3]"][..]),
        ("CASE=?c, CASE=nom|acc", &["CASE=?c:nom|acc"]),
        ("AGR=[NUM=sg], AGR=[PER=3]", &["AGR=[NUM=sg, PER=3]"]),
        ("CASE=nom, CASE=acc", &["CASE=nom|acc"]),
        ("CASE=nom, CASE=nom", &[]),
        ("+WH, -WH", &["help", "WH"]),
        ("AGR=[PER=1], AGR=[PER=3]", &[]),
    ] {
        check(&format!("S -> NP[{features}]; NP -> 'he'"))
            .exits(2)
            .has_code("bad-features")
            .stderr_has_values(values)
            .snapshot();
    }
}

#[test]
fn spaces_around_the_arrow_do_not_change_how_a_file_is_read() {
    let _transcript = Transcript::start();
    for (text, values) in [
        (
            "S -> N V 1.0",
            &["[unsupported-notation]", "`S -> N V [1.0]`"][..],
        ),
        (
            "S -> N V 1.0; N -> dogs 1.0; V -> bark 1.0",
            &["[unsupported-notation]", "`S -> N V [1.0]`"][..],
        ),
        (
            "S → N V 1.0; N → dogs 1.0; V → bark 1.0",
            &["[unsupported-notation]", "`S -> N V [1.0]`"][..],
        ),
        (
            "[1.0] S -> N V; [1.0] N -> dogs; [1.0] V -> bark",
            &["[unsupported-notation]", "`S -> N V [1.0]`"],
        ),
        (
            "1. S -> N V; 2. N -> 'dogs'; 3. V -> 'bark'",
            &["[unsupported-notation]", "`S -> N V`"],
        ),
        ("1.0 S --> N V; 1.0 N --> dogs; 1.0 V --> bark", &[]),
    ] {
        let spaced = check(text).stderr_has_values(values).snapshot();
        assert_eq!(spaced.err.is_empty(), values.is_empty());
        for arrow in ["-->", "->", "→"] {
            for tight in [arrow.to_owned(), format!("{arrow} "), format!(" {arrow}")] {
                let found = check(&text.replace(&format!(" {arrow} "), &tight));
                assert_eq!((&found.out, &found.err), (&spaced.out, &spaced.err));
            }
        }
    }
}

#[test]
fn too_many_choices_for_nltk_are_refused_before_any_is_expanded() {
    let _transcript = Transcript::start();
    let category = |choices: usize| {
        let features: Vec<String> = (0..choices).map(|nth| format!("F{nth}=a|b")).collect();
        format!("A[{}]", features.join(", "))
    };
    // With this limit, the test would not finish if the rules were expanded before the check.
    for text in [
        format!("S -> {}; A -> 'a'", category(40)),
        format!("S -> {}; A -> 'a'", category(80)),
        format!("%start {}; A -> 'a'", category(40)),
    ] {
        Folder::of(&text, "")
            .run("convert g.cfg --to nltk --max-expansion 1000000000")
            .exits(2)
            .has_code("too-many-categories")
            .snapshot();
    }
    let converted = Folder::of(&format!("S -> {}; A -> 'a'", category(5)), "")
        .run("convert g.cfg --to nltk")
        .exits(0);
    assert_eq!(converted.out.matches("S ->").count(), 32);
}

#[test]
fn loading_and_lints_obey_cancellation() {
    let folder = with_table("S -> N[NUM=pl]", "word,category,NUM\nowl,N,sg\n");
    let mut project = Project::default();
    project.grammar = Some(folder.path("g.fcfg"));
    let cancellation = Cancellation::default();
    let project = project.cancellation(cancellation.clone());
    let workbench = project.load().unwrap();
    assert_eq!(workbench.warnings().len(), 1);
    cancellation.cancel();
    assert!(workbench.warnings().is_empty());
    let error = project.load().err().unwrap();
    assert_eq!(error.diagnostics()[0].code(), "partial-run");
}
