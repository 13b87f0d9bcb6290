//! Advice is true and comes in order: the likeliest cause first, said once.

use serde_json::json;

use crate::evaluation::DOGS;
use crate::support::{Folder, column};

const BOTH: &str = "it parses with --ignore-punctuation and --ignore-case";

#[test]
fn flags_that_mend_a_sentence_come_first_and_alone() {
    let folder = Folder::of(DOGS, "The dog barks.\n");
    let why = folder
        .run("why g.cfg The dog barks.")
        .omits("Add ")
        .omits("Write ");
    assert!(
        why.out.lines().take(3).any(|line| line.contains(BOTH)),
        "{}",
        why.out
    );
    let failure = &folder.json("why g.cfg The dog barks.")["failure"];
    assert_eq!(
        (&failure["hint"], &failure["repairs"]),
        (&json!(BOTH), &json!([]))
    );
    assert_eq!(
        failure["flags"],
        json!(["--ignore-punctuation", "--ignore-case"])
    );
    folder.run("parse g.cfg The dog barks.").exits(1).says(BOTH);
    folder.run("eval g.cfg c.txt").says(BOTH);
    folder
        .run("parse g.cfg The dog barks. --ignore-punctuation --ignore-case")
        .exits(0);
    folder
        .run("why g.cfg the dog barks. --all")
        .says("--ignore-punctuation")
        .says("Write `barks`");
    folder
        .run("why g.cfg The barks dog.")
        .says("no parse First add --ignore-punctuation and --ignore-case");
}

#[test]
fn only_the_flags_that_are_still_needed_are_named() {
    let folder = Folder::of(&format!("{DOGS}; S -> NP VP '!' | 'at' 'p.m.'"), "");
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
    // No flag splits the words of a tree.
    folder.write("t.mrg", "(S (NP (Det the) (N dog)) (VP (V barks!)))");
    assert_eq!(
        column(&folder.json("eval g.cfg t.mrg")["sentences"], "reason"),
        ["null"]
    );
}

#[test]
fn ignoring_punctuation_keeps_what_the_grammar_has_and_is_a_setting() {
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
fn a_starred_sentence_gets_its_place_and_no_repairs() {
    let folder = Folder::of(DOGS, "*the barks dog\n");
    for star in ["*", "∗", "?*"] {
        let why = folder
            .run(&format!("why g.cfg {star}the barks dog"))
            .says("rightly rejected");
        why.says("word 2, `barks`").omits("makes it parse");
    }
    assert_eq!(
        folder.json("why g.cfg *the barks dog --all")["failure"]["repairs"],
        json!([])
    );
    folder
        .run("why g.cfg *the wug barks")
        .says("only for an unknown word")
        .omits("rightly")
        .omits("Add ");
    folder
        .run("why g.cfg *the barks wug")
        .says("rightly rejected");
    folder
        .run("why g.cfg *The dog barks.")
        .says(BOTH)
        .omits("rightly");
    folder
        .run("eval g.cfg c.txt --format html")
        .says("rightly rejected")
        .omits("makes it parse");
}

fn codes(grammar: &str) -> Vec<String> {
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
        assert_eq!(codes(rule), ["textbook-plus"], "{rule}");
    }
    for rule in [
        "<S> ::= 'a' { ',' 'a' }",
        "S -> {A} B",
        "S -> A {B} | B A",
        "S -> (A {B A})",
    ] {
        assert_eq!(codes(rule), ["ebnf-braces"], "{rule}");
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
        assert_eq!(codes(rule), [""; 0], "{rule}");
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
        .says("grammar");
}

#[test]
fn step_keeps_its_options_under_a_new_grammar() {
    let folder = Folder::of(DOGS, "");
    for parser in ["recursive-descent", "shift-reduce"] {
        let call = format!(
            "step g.cfg the wug barks. --unknown-as N --ignore-punctuation --parser {parser}"
        );
        folder.write("g.cfg", "S -> 'the' N 'barks'\nN -> 'dog'\n");
        folder.pipe(&call, "grammar\nrun\n").says("This is a parse");
        folder
            .pipe(&call, "grammar g.cfg\nreset\nrun\n")
            .says("This is a parse");
    }
}

#[test]
fn a_search_keeps_to_its_budget_and_says_how_far_it_got() {
    let folder = Folder::of("S -> 'a' S | 'b' S | 'c'", "");
    for (budget, flag) in [
        ("--timeout 0.000001", "--timeout"),
        ("--max-steps 2000", "--max-steps"),
    ] {
        let diff = folder.json(&format!("diff g.cfg g.cfg --max-length 12 {budget}"));
        let ambiguous = folder.json(&format!(
            "generate g.cfg --ambiguous --max-length 12 {budget}"
        ));
        for reach in [&diff["only_old"], &diff["only_new"], &ambiguous] {
            assert!(
                reach["stopped"].as_str().unwrap().ends_with(flag),
                "{reach}"
            );
            assert!(
                reach["searched_up_to"].as_u64() < Some(12) && reach["exhaustive"] == false,
                "{reach}"
            );
        }
        folder
            .run(&format!("diff g.cfg g.cfg --max-length 12 {budget}"))
            .exits(0)
            .says(flag);
        folder
            .run(&format!("generate g.cfg --max-length 12 {budget}"))
            .exits(2)
            .says(flag);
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
fn a_stop_names_the_flag_that_caused_it() {
    let folder = Folder::of("S -> S S | 'a'", &"a ".repeat(250));
    let cut = folder
        .run("eval g.cfg c.txt --explain --max-chart-mb 2 --min-rule-coverage 100")
        .exits(1);
    cut.says("within the budget; allow more with --max-chart-mb")
        .says("cut short by --max-chart-mb")
        .omits("--timeout");
    folder
        .run("eval g.cfg c.txt --parsers earley --max-steps 10")
        .says("--max-steps")
        .omits("--timeout");
}

#[test]
fn words_are_quoted_as_the_file_spells_them_when_case_is_ignored() {
    let text =
        "S -> Name 'Owes' Det N; Name -> 'Bill'; N -> 'bill' | 'IOU'+ 'iou'; Det -> 'The' | 'the'";
    let folder = Folder::of(text, "bill owes the bill\n");
    folder.write(
        "other.cfg",
        "S -> Name 'OWES' Det N\nName -> 'Kim'\nN -> 'BILL'\nDet -> 'the'\n",
    );
    let run = |call: &str| folder.run(&format!("{call} --ignore-case"));
    run("why g.cfg owes the bill").says("Insert `Bill`");
    run("why g.cfg bill owse the bill")
        .says("Write `Owes`")
        .says("Name • 'Owes' Det N");
    run("why g.cfg bill owes the OWES").says("Add N -> 'Owes'");
    run("why g.cfg --gold \"(S (Name iou) owes (Det the) (N bill))\"").says("Name -> 'IOU'");
    run("chart g.cfg BILL owes the bill --format json")
        .says("Name -> 'Bill'")
        .says("N -> 'bill'");
    run("eval g.cfg c.txt --explain").says("N -> 'IOU'+ 'iou'");
    run("generate g.cfg -n 1").says("Bill Owes The bill");
    run("generate g.cfg --cover").says("Bill Owes The bill");
    run("convert g.cfg --to nltk")
        .says("'Bill'")
        .says("'bill'")
        .says("'Owes'");
    run("diff g.cfg other.cfg")
        .says("1 added, 2 removed")
        .says("- Name -> 'Bill'")
        .says("Kim OWES the BILL");
    assert_eq!(
        folder.json("parse g.cfg BILL OWES THE BILL --ignore-case")["parses"],
        "1"
    );
}
