//! Tests of the advice that commands give, such as a suggested flag, spelling or repair. The advice
//! must be correct, must name the most likely cause first, and must not be repeated.
//!
//! A starred sentence is a sentence that `*` marks as ungrammatical. A repair is one change to a
//! sentence or a grammar that would give the sentence a parse.

use serde_json::json;

use crate::evaluation::DOG_GRAMMAR;
use crate::support::{Folder, column, contains_values};
use crate::transcript::{Transcript, snapshot_text};

const PUNCTUATION_AND_CASE_FLAGS: &[&str] = &["--ignore-punctuation", "--ignore-case"];

const VERB_GRAMMAR: &str = "S -> NP VP; NP -> Det Adj* N | Name | NP PP; VP -> Vi | Vt NP | VP PP; \
    PP -> P NP; Det -> 'the' | 'a'; Adj -> 'big' | 'old'; N -> 'dog' | 'park' | 'cat'; \
    Name -> 'Kim'; Vi -> 'barks'; Vt -> 'sees'; P -> 'in'";

#[test]
fn flags_that_fix_a_sentence_are_suggested_first_and_replace_other_advice() {
    let _transcript = Transcript::start();
    let folder = Folder::of(DOG_GRAMMAR, "The dog barks.\n");
    let why = folder
        .run("why g.cfg The dog barks.")
        .stdout_lacks("->")
        .stdout_lacks("`barks`")
        .snapshot();
    assert!(
        why.out
            .lines()
            .take(3)
            .any(|line| contains_values(line, PUNCTUATION_AND_CASE_FLAGS)),
        "{}",
        why.out
    );
    let failure = &folder.json("why g.cfg The dog barks.")["failure"];
    assert!(contains_values(
        failure["hint"].as_str().unwrap(),
        PUNCTUATION_AND_CASE_FLAGS
    ));
    assert_eq!(failure["repairs"], json!([]));
    assert_eq!(
        failure["flags"],
        json!(["--ignore-punctuation", "--ignore-case"])
    );
    folder
        .run("parse g.cfg The dog barks.")
        .exits(1)
        .stdout_has_values(PUNCTUATION_AND_CASE_FLAGS)
        .snapshot();
    folder
        .run("eval g.cfg c.txt")
        .stdout_has_values(PUNCTUATION_AND_CASE_FLAGS)
        .snapshot();
    folder
        .run("parse g.cfg The dog barks. --ignore-punctuation --ignore-case")
        .exits(0);
    folder
        .run("why g.cfg the dog barks. --all")
        .stdout_has("--ignore-punctuation")
        .stdout_has("`barks`")
        .json_has("/failure/repairs/0/word", "barks")
        .snapshot();
    folder
        .run("why g.cfg The barks dog.")
        .json_has("/failure/flags_for_words", PUNCTUATION_AND_CASE_FLAGS)
        .stdout_has_values(PUNCTUATION_AND_CASE_FLAGS)
        .snapshot();
}

#[test]
fn only_the_flags_that_are_still_needed_are_named() {
    let folder = Folder::of(&format!("{DOG_GRAMMAR}; S -> NP VP '!' | 'at' 'p.m.'"), "");
    for (call, flags) in [
        (
            "The dog barks. --ignore-case",
            json!(["--ignore-punctuation"]),
        ),
        (
            "The dog barks. --ignore-punctuation",
            json!(["--ignore-case"]),
        ),
        ("the dog barks. --tokenize", json!(["--ignore-punctuation"])),
        ("the dog barks!", json!(["--tokenize"])),
        ("at P.M. --tokenize", json!(["--ignore-case"])),
        (
            "a/Det b/N c/V ./. --input tags",
            json!(["--ignore-punctuation"]),
        ),
        ("The dog dog.", json!([])),
        ("the dog + barks", json!([])),
    ] {
        assert_eq!(
            folder.json(&format!("why g.cfg {call}"))["failure"]["flags"],
            flags,
            "{call}"
        );
    }
    // No flag splits the words of a gold tree, so no flag is suggested.
    folder.write("t.mrg", "(S (NP (Det the) (N dog)) (VP (V barks!)))");
    assert_eq!(
        column(&folder.json("eval g.cfg t.mrg")["sentences"], "reason"),
        ["null"]
    );
}

#[test]
fn ignore_punctuation_keeps_the_grammars_punctuation_and_is_a_project_option() {
    let folder = Folder::of("S -> 'well' ',' 'hi'", "“well, hi!”\n...\n");
    folder.write(
        "parsewright.toml",
        "grammar = 'g.cfg'\ncorpora = ['c.txt']\n[options]\nignore-punctuation = true\n",
    );
    let run = folder.json("eval");
    assert_eq!(
        column(&run["sentences"], "words"),
        [r#"["well",",","hi"]"#, r#"[".",".","."]"#]
    );
    assert_eq!(run["options"], json!({"ignore-punctuation": ""}));
}

#[test]
fn a_starred_sentence_gets_a_failure_position_and_no_repairs() {
    let _transcript = Transcript::start();
    let folder = Folder::of(DOG_GRAMMAR, "*the barks dog\n");
    for star in ["*", "∗", "?*"] {
        let why = folder
            .run(&format!("why g.cfg {star}the barks dog"))
            .json_has("/starred", true)
            .json_has("/status", "no-parse");
        why.stdout_has_values(&["2", "`barks`"])
            .json_has_length("/failure/repairs", 0)
            .snapshot();
    }
    assert_eq!(
        folder.json("why g.cfg *the barks dog --all")["failure"]["repairs"],
        json!([])
    );
    folder
        .run("why g.cfg *the wug barks")
        .json_has("/failure/only_unknown_words", true)
        .stdout_has("`wug`")
        .stdout_lacks("->")
        .snapshot();
    folder
        .run("why g.cfg *the barks wug")
        .json_has("/failure/only_unknown_words", false)
        .json_has("/failure/stuck/word", "barks")
        .snapshot();
    folder
        .run("why g.cfg *The dog barks.")
        .stdout_has_values(PUNCTUATION_AND_CASE_FLAGS)
        .json_has("/failure/flags", PUNCTUATION_AND_CASE_FLAGS)
        .snapshot();
    folder
        .run("eval g.cfg c.txt --format html")
        .stdout_has("Det • N")
        .snapshot();
}

#[test]
fn flags_are_suggested_even_if_a_word_stays_unknown() {
    let _transcript = Transcript::start();
    let folder = Folder::of(VERB_GRAMMAR, "");
    for (sentence, flags, unknown_word) in [
        (
            "The dog barks loudly.",
            PUNCTUATION_AND_CASE_FLAGS,
            "loudly",
        ),
        ("The dog barkz.", PUNCTUATION_AND_CASE_FLAGS, "barkz"),
        ("Kim sees the Dgo.", &["--ignore-punctuation"][..], "Dgo"),
        ("The dog barkz", &["--ignore-case"][..], "barkz"),
    ] {
        folder
            .run(&format!("why g.cfg {sentence}"))
            .json_has("/failure/flags_for_words", flags)
            .stdout_has_values(flags)
            .stdout_has(&format!("`{unknown_word}`"))
            .stdout_lacks("`The`")
            .stdout_lacks(&format!("{unknown_word}.'"))
            .snapshot();
        let quoted_word = format!("`{unknown_word}`");
        let hint = [flags, &[&quoted_word]].concat();
        folder
            .run(&format!("parse g.cfg {sentence}"))
            .exits(1)
            .stdout_has_values(&hint)
            .snapshot();
        folder.write("c.txt", sentence);
        folder
            .run("eval g.cfg c.txt")
            .stdout_has_values(&hint)
            .snapshot();
    }
    for sentence in [
        "the dog barks loudly",
        "the dog and/or barks",
        "the dog C++",
        "Kim 's dog barks",
    ] {
        folder
            .run(&format!("why g.cfg {sentence}"))
            .json_has_length("/failure/flags_for_words", 0)
            .stdout_lacks("--ignore")
            .snapshot();
    }
}

#[test]
fn a_failure_is_explained_with_the_suggested_flags_applied() {
    let _transcript = Transcript::start();
    let folder = Folder::of(VERB_GRAMMAR, "The dog sees.\n");
    for call in ["why g.cfg The dog sees.", "eval g.cfg c.txt --format html"] {
        folder
            .run(call)
            .stdout_has("The dog sees")
            .stdout_has("Vt • NP")
            .stdout_has_values(PUNCTUATION_AND_CASE_FLAGS)
            .stdout_lacks("`sees.`")
            .snapshot();
    }
    folder
        .run("why g.cfg The dog sees. --all")
        .stdout_has("Vt • NP")
        .stdout_has_values(PUNCTUATION_AND_CASE_FLAGS)
        .stdout_has("`sees.`")
        .snapshot();
    let failure = &folder.json("why g.cfg The dog sees.")["failure"];
    assert_eq!(column(&failure["unknown_words"], "word"), ["The", "sees."]);
    assert_eq!(
        failure["with_flags"]["words"],
        json!(["The", "dog", "sees"])
    );
    folder
        .run("why g.cfg *The dog barks.")
        .stdout_has_values(PUNCTUATION_AND_CASE_FLAGS)
        .stdout_lacks("`barks.`")
        .snapshot();
}

#[test]
fn a_judgement_mark_is_not_taken_for_punctuation() {
    let _transcript = Transcript::start();
    let folder = Folder::of(
        &format!("{VERB_GRAMMAR}; S -> NP VP '?' | '*' Name | '?x'"),
        "",
    );
    for mark in ["*", "?", "??", "?*", "∗"] {
        let quoted_mark = format!("`{mark}`");
        let sentence = format!("{mark}the dog barks");
        for flags in ["", "--unknown-as N"] {
            folder
                .run(&format!("parse g.cfg {sentence} {flags}"))
                .exits(1)
                .stdout_has(&quoted_mark)
                .stdout_lacks("--ignore-punctuation")
                .snapshot();
        }
        folder
            .pipe("parse g.cfg", &sentence)
            .exits(1)
            .stdout_has(&quoted_mark)
            .snapshot();
        let why = folder.json(&format!("why g.cfg {sentence}"));
        assert_eq!(why["parses"], "1");
        assert_eq!(why["starred"], mark.contains(['*', '∗']));
    }
    // In these sentences, the marks are words of the grammar.
    folder
        .run("parse g.cfg *Kim")
        .stdout_has("--tokenize")
        .snapshot();
    assert_eq!(folder.json("why g.cfg ?x")["words"], json!(["?x"]));
}

#[test]
fn why_distinguishes_rejection_by_the_rules_from_unknown_words() {
    let _transcript = Transcript::start();
    let folder = Folder::of(VERB_GRAMMAR, "");
    for (sentence, unknown) in [
        ("*the dog barks loudly", "loudly"),
        ("*the dog often barks", "often"),
        ("*The dog barks loudly.", "loudly"),
    ] {
        folder
            .run(&format!("why g.cfg {sentence}"))
            .json_has("/status", "unknown-words")
            .stdout_has(&format!("`{unknown}`"))
            .snapshot();
    }
    for (sentence, expected_values) in [
        ("*the dgo sees", &["Vt • NP"][..]),
        ("*The dog the barks.", &["3", "`the`"]),
        ("*the dgo barks Kim", &["4", "`Kim`"]),
        ("*the barks wug", &["2", "`barks`"]),
    ] {
        folder
            .run(&format!("why g.cfg {sentence}"))
            .json_has("/starred", true)
            .stdout_has_values(expected_values)
            .snapshot();
    }
}

#[test]
fn spelling_corrections_for_several_words_are_tried_together() {
    let _transcript = Transcript::start();
    let folder = Folder::of(VERB_GRAMMAR, "");
    folder
        .run("why g.cfg the dgo seez Kim")
        .json_has(
            "/failure/respelling",
            json!({"words":["dog","sees"],"parses":"1"}),
        )
        .json_has("/failure/unknown_words/0/categories", ["N"])
        .snapshot();
    // The prepositional phrase can attach to the noun or to the verb.
    folder
        .run("why g.cfg Kim sees the dgo in the dgo")
        .json_has("/failure/respelling/parses", "2")
        .stdout_has_values(&["`dog`", "`dgo`"])
        .snapshot();
    // `barks` has a smaller edit distance than `park`, but gives no parse.
    folder
        .run("why g.cfg the barkz seez Kim")
        .json_has("/failure/respelling/words", ["park", "sees"])
        .snapshot();
    folder
        .run("why g.cfg the dgo seez")
        .json_lacks("/failure/respelling")
        .snapshot();
}

#[test]
fn eval_hints_at_flags_for_starred_sentences_and_before_unknown_words() {
    let _transcript = Transcript::start();
    let grammar = format!("{VERB_GRAMMAR}; Name -> 'Park'");
    let report = Folder::of(&grammar, "*The dog barks.\n*the Park barks\n*the barks\n")
        .run("eval g.cfg c.txt")
        .stdout_has_values(&[
            "c.txt:1: *The dog barks.",
            "The, barks.",
            PUNCTUATION_AND_CASE_FLAGS[0],
            PUNCTUATION_AND_CASE_FLAGS[1],
        ])
        .stdout_has_values(&["c.txt:2: *the Park barks", "--ignore-case"])
        .stdout_lacks("c.txt:3");
    report.snapshot();
}

#[test]
#[cfg(target_os = "linux")]
fn an_interrupted_run_does_not_report_unused_rules() {
    let _transcript = Transcript::start();
    let corpus = format!("n n\n{}\nv\n", "n ".repeat(40));
    let folder = Folder::of("N -> N N | 'n' | 'v'", &corpus);
    let child = folder
        .command(
            "eval g.cfg c.txt --explain --parsers shift-reduce-backtrack --timeout 0 \
             --report text=r.txt --report html=r.html --report lcov=r.info",
        )
        .spawn()
        .unwrap();
    // Wait until the program is parsing the second sentence. CPU time does not depend on the
    // machine's load.
    let cpu_ticks = || {
        let stat = std::fs::read_to_string(format!("/proc/{}/stat", child.id())).unwrap();
        stat.split(' ').nth(13).unwrap().parse::<u64>().unwrap()
    };
    while cpu_ticks() < 30 {
        std::thread::sleep(std::time::Duration::from_millis(20));
    }
    folder.shell(&format!("kill -INT {}", child.id())).exits(0);
    assert_eq!(child.wait_with_output().unwrap().status.code(), Some(130));
    for file in ["r.txt", "r.html"] {
        let report = folder.read(file);
        // The report lists no rule as unused, and gives no rule coverage for the three rules.
        assert!(
            !contains_values(&report, &["/3"]) && !contains_values(&report, &["g.cfg:1"]),
            "{report}"
        );
        // The text report has measured times before its last paragraph.
        let wording = if file == "r.txt" {
            report.rsplit("\n\n").next().unwrap()
        } else {
            &report
        };
        snapshot_text(file, wording);
    }
    assert_eq!(folder.read("r.info"), "");
}

#[test]
fn only_the_constraints_that_were_given_are_named() {
    let _transcript = Transcript::start();
    let folder = Folder::of("S -> S S | 'a'", "");
    for (constraints, values) in [
        (
            "--require \"S 0 2\" --require \"S 1 3\"",
            &["--require"][..],
        ),
        (
            "--require \"S 0 3\" --forbid \"S 0 2\"",
            &["1", "--require", "--forbid"],
        ),
        ("--forbid \"S 0 2\"", &["3", "--forbid"]),
    ] {
        let why = folder.run(&format!("why g.cfg a a a a {constraints}"));
        let heading = why.out.lines().next().unwrap();
        assert!(contains_values(heading, values), "{heading}");
        for flag in ["--require", "--forbid"] {
            assert_eq!(heading.contains(flag), constraints.contains(flag));
        }
        snapshot_text(constraints, heading);
    }
    folder
        .run("parse g.cfg a a --forbid \"S 0 2\"")
        .stdout_has("--forbid")
        .snapshot();
}

#[test]
fn a_gold_tree_may_split_off_or_leave_out_punctuation() {
    let _transcript = Transcript::start();
    let folder = Folder::of(VERB_GRAMMAR, "");
    let words = |sentence: &str, trees: &str| {
        folder.write("t.mrg", trees);
        folder.json(&format!("why g.cfg {sentence} --gold t.mrg"))["words"].clone()
    };
    let bare = "(S (NP (Det The) (N dog)) (VP (Vi barks)))";
    let split = "(S (NP (Det The) (N dog)) (VP (Vi barks)) (. .))";
    let whole = "(S (NP (Det The) (N dog)) (VP (Vi barks.)))";
    let sentence = "The dog barks.";
    assert_eq!(words(sentence, bare), json!(["The", "dog", "barks"]));
    for flags in ["", "--tokenize"] {
        let found = words(&format!("{sentence} {flags}"), &[bare, split].join("\n"));
        assert_eq!(found, json!(["The", "dog", "barks", "."]));
    }
    assert_eq!(
        words(sentence, &[split, whole].join("\n")),
        json!(["The", "dog", "barks."])
    );
    folder
        .run("why g.cfg The do g barks. --gold t.mrg")
        .exits(2)
        .has_code("usage")
        .snapshot();
}

/// Returns the diagnostic codes that `check` gives for rules for `S`, which may use `A` and `B`.
fn diagnostic_codes(grammar: &str) -> Vec<String> {
    let rest = "A -> 'a'; B -> 'b'; Top -> S A B; %start Top";
    column(
        &Folder::of(&format!("{grammar}; {rest}"), "").json("check g.cfg")["diagnostics"],
        "code",
    )
}

#[test]
fn a_textbook_plus_and_ebnf_braces_warn_once() {
    for rule in [
        "S -> A + B",
        "S -> A + B + A",
        "S -> A+B",
        "S -> A +B",
        "S -> A + (B)",
        "S → 'a' + 'b'",
    ] {
        assert_eq!(diagnostic_codes(rule), ["textbook-plus"], "{rule}");
    }
    for rule in [
        "<S> ::= 'a' { ',' 'a' }",
        "S -> {A} B",
        "S -> A {B} | B A",
        "S -> (A {B A})",
    ] {
        assert_eq!(diagnostic_codes(rule), ["ebnf-braces"], "{rule}");
    }
    for rule in [
        "S -> A+ B",
        "S -> A B+",
        "S -> A B + | B",
        "S -> {A B}+ A",
        "S -> {A B} * A",
        "S -> {A B}? {A | B}",
        "S -> A '+' B",
        "S -> A + B {A} # allow: textbook-plus, ebnf-braces",
    ] {
        assert_eq!(diagnostic_codes(rule), [""; 0], "{rule}");
    }
    let folder = Folder::of("S -> 'a' + {'b'} {{'c'}* 'd'}+ {'e'+}+", "");
    folder
        .run("check g.cfg --deny-warnings --allow textbook-plus,ebnf-braces")
        .exits(0);
    let written = crate::support::grammar(&folder.read("g.cfg")).to_string();
    assert!(
        crate::support::grammar(&written).warnings().is_empty(),
        "{written}"
    );
}

#[test]
fn every_arrow_gets_the_same_messages() {
    let _transcript = Transcript::start();
    for line in [
        "A B -> 'a'",
        "-> 'a'",
        "'a' -> B",
        "A[x] -> 'a'",
        "A. -> 'a'",
        "S\t-> 'a'\t0.5",
    ] {
        let messages = |arrow: &str| {
            let text = line.replace("->", arrow);
            column(
                &Folder::of(&text, "").json("check g.cfg")["diagnostics"],
                "message",
            )
        };
        for arrow in ["-->", "::=", "→", "⟶", "⇒", "–>", "—>", "\u{F0E0}"] {
            assert_eq!(messages(arrow), messages("->"), "{line} with {arrow}");
        }
    }
    Folder::of("S -> 'a'", "S ⟶ 'a'\n")
        .run("eval g.cfg c.txt")
        .exits(2)
        .has_code("not-a-corpus")
        .snapshot();
}

#[test]
fn step_keeps_its_options_under_a_new_grammar() {
    let _transcript = Transcript::start();
    let folder = Folder::of(DOG_GRAMMAR, "");
    for parser in ["recursive-descent", "shift-reduce"] {
        let call = format!(
            "step g.cfg the wug barks. --unknown-as N --ignore-punctuation --parser {parser}"
        );
        folder.write("g.cfg", "S -> 'the' N 'barks'\nN -> 'dog'\n");
        for script in ["grammar\nrun\n", "grammar g.cfg\nreset\nrun\n"] {
            let states = folder.pipe(&format!("{call} --format json"), script).out;
            let last_state: serde_json::Value = states.lines().last().unwrap().parse().unwrap();
            assert_eq!(last_state["status"], "parse", "{parser}: {script}");
            folder.pipe(&call, script).snapshot();
        }
    }
}

#[test]
fn a_search_obeys_its_budget_and_reports_the_length_reached() {
    let folder = Folder::of("S -> 'a' S | 'b' S | 'c'", "");
    for (budget, flag) in [
        ("--timeout 0.000001", "--timeout"),
        ("--max-steps 2000", "--max-steps"),
    ] {
        let diff = folder.json(&format!("diff g.cfg g.cfg --max-length 12 {budget}"));
        let ambiguous = folder.json(&format!(
            "generate g.cfg --ambiguous --max-length 12 {budget}"
        ));
        for search_result in [&diff["only_old"], &diff["only_new"], &ambiguous] {
            assert!(
                search_result["stopped"].as_str().unwrap().contains(flag),
                "{search_result}"
            );
            assert!(
                search_result["searched_up_to"].as_u64() < Some(12)
                    && search_result["exhaustive"] == false,
                "{search_result}"
            );
        }
        folder
            .run(&format!("diff g.cfg g.cfg --max-length 12 {budget}"))
            .exits(0)
            .stdout_has(flag);
        folder
            .run(&format!("generate g.cfg --max-length 12 {budget}"))
            .exits(2)
            .stderr_has(flag);
    }
}

#[test]
fn a_search_reads_sentences_with_the_options_given() {
    let folder = Folder::with(&[
        ("old.cfg", "S -> N V\nN -> 'n'\nV -> 'v'\n"),
        ("new.cfg", "S -> N V\nN -> 'n' | 'cat'\nV -> 'v' | 'wug'\n"),
    ]);
    let diff = folder.json("diff old.cfg new.cfg --unknown-as N");
    assert_eq!(diff["only_old"]["sentences"], json!([["wug", "v"]]));
    assert_eq!(
        diff["only_new"]["sentences"],
        json!([["n", "wug"], ["cat", "wug"]])
    );
}

#[test]
fn a_stopped_parse_names_the_limit_that_was_exceeded() {
    let _transcript = Transcript::start();
    let folder = Folder::of("S -> S S | 'a'", &"a ".repeat(250));
    let stopped = folder
        .run("eval g.cfg c.txt --explain --max-chart-mb 2 --min-rule-coverage 100")
        .exits(1);
    stopped
        .stdout_has_values(&["--max-chart-mb", "--min-rule-coverage", "--max-chart-mb"])
        .stdout_lacks("--timeout")
        .snapshot();
    folder
        .run("eval g.cfg c.txt --parsers earley --max-steps 10")
        .stdout_has("--max-steps")
        .stdout_lacks("--timeout");
}

#[test]
fn words_are_quoted_as_the_file_spells_them_when_case_is_ignored() {
    let _transcript = Transcript::start();
    let text =
        "S -> Name 'Owes' Det N; Name -> 'Bill'; N -> 'bill' | 'IOU'+ 'iou'; Det -> 'The' | 'the'";
    let folder = Folder::of(text, "bill owes the bill\n");
    folder.write(
        "other.cfg",
        "S -> Name 'OWES' Det N\nName -> 'Kim'\nN -> 'BILL'\nDet -> 'the'\n",
    );
    let run = |call: &str| folder.run(&format!("{call} --ignore-case"));
    run("why g.cfg owes the bill")
        .stdout_has("`Bill`")
        .snapshot();
    run("why g.cfg bill owse the bill")
        .stdout_has("`Owes`")
        .stdout_has("Name • 'Owes' Det N")
        .snapshot();
    run("why g.cfg bill owes the OWES")
        .stdout_has("N -> 'Owes'")
        .snapshot();
    run("why g.cfg --gold \"(S (Name iou) owes (Det the) (N bill))\"")
        .stdout_has("Name -> 'IOU'")
        .snapshot();
    run("chart g.cfg BILL owes the bill --format json")
        .stdout_has("Name -> 'Bill'")
        .stdout_has("N -> 'bill'");
    run("eval g.cfg c.txt --explain")
        .stdout_has("N -> 'IOU'+ 'iou'")
        .snapshot();
    run("generate g.cfg -n 1").stdout_has("Bill Owes The bill");
    run("generate g.cfg --cover").stdout_has("Bill Owes The bill");
    run("convert g.cfg --to nltk")
        .stdout_has("'Bill'")
        .stdout_has("'bill'")
        .stdout_has("'Owes'");
    run("diff g.cfg other.cfg")
        .json_has_length("/rules/added", 1)
        .json_has_length("/rules/removed", 2)
        .stdout_has("- Name -> 'Bill'")
        .stdout_has("Kim OWES the BILL")
        .snapshot();
    assert_eq!(
        folder.json("parse g.cfg BILL OWES THE BILL --ignore-case")["parses"],
        "1"
    );
}
