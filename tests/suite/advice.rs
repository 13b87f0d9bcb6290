//! Advice is true and comes in order: the likeliest cause first, said once.

use serde_json::json;

use crate::evaluation::DOGS;
use crate::support::{Folder, column};

const BOTH: &str = "it parses with --ignore-punctuation and --ignore-case";

const ADD_BOTH: &str = "add --ignore-punctuation and --ignore-case";

const VERBS: &str = "S -> NP VP; NP -> Det Adj* N | Name | NP PP; VP -> Vi | Vt NP | VP PP; \
    PP -> P NP; Det -> 'the' | 'a'; Adj -> 'big' | 'old'; N -> 'dog' | 'park' | 'cat'; \
    Name -> 'Kim'; Vi -> 'barks'; Vt -> 'sees'; P -> 'in'";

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

#[test]
fn flags_come_first_though_a_word_stays_unknown() {
    let folder = Folder::of(VERBS, "");
    for (sentence, flags, left) in [
        ("The dog barks loudly.", ADD_BOTH, "loudly"),
        ("The dog barkz.", ADD_BOTH, "barkz"),
        ("Kim sees the Dgo.", "add --ignore-punctuation", "Dgo"),
        ("The dog barkz", "add --ignore-case", "barkz"),
    ] {
        folder
            .run(&format!("why g.cfg {sentence}"))
            .says(&format!("no parse First {flags}."))
            .says(&format!("`{left}`, is not in the grammar"))
            .omits("`The`")
            .omits(&format!("{left}.'"));
        let hint = format!("first {flags}; then only `{left}` is unknown");
        folder
            .run(&format!("parse g.cfg {sentence}"))
            .exits(1)
            .says(&hint);
        folder.write("c.txt", sentence);
        folder.run("eval g.cfg c.txt").says(&hint);
    }
    for sentence in [
        "the dog barks loudly",
        "the dog and/or barks",
        "the dog C++",
        "Kim 's dog barks",
    ] {
        folder
            .run(&format!("why g.cfg {sentence}"))
            .omits("First add");
    }
}

#[test]
fn a_sentence_is_explained_as_it_reads_with_the_flags() {
    let folder = Folder::of(VERBS, "The dog sees.\n");
    for call in ["why g.cfg The dog sees.", "eval g.cfg c.txt --format html"] {
        folder
            .run(call)
            .says("as it then reads: The dog sees")
            .says("The sentence ends too early")
            .says("With --ignore-punctuation and --ignore-case, each of these")
            .omits("is not in the grammar");
    }
    folder
        .run("why g.cfg The dog sees. --all")
        .says("ends too early")
        .says("as it is typed, without --ignore-punctuation and --ignore-case")
        .says("`sees.`, is not in the grammar");
    let failure = &folder.json("why g.cfg The dog sees.")["failure"];
    assert_eq!(column(&failure["unknown_words"], "word"), ["The", "sees."]);
    assert_eq!(
        failure["with_flags"]["words"],
        json!(["The", "dog", "sees"])
    );
    folder
        .run("why g.cfg *The dog barks.")
        .says(BOTH)
        .omits("is not in the grammar")
        .omits("pieces");
}

#[test]
fn a_judgement_mark_is_not_taken_for_punctuation() {
    let folder = Folder::of(&format!("{VERBS}; S -> NP VP '?' | '*' Name | '?x'"), "");
    for mark in ["*", "?", "??", "?*", "∗"] {
        let advice = format!("`{mark}` is a judgement mark");
        let sentence = format!("{mark}the dog barks");
        for flags in ["", "--unknown-as N"] {
            folder
                .run(&format!("parse g.cfg {sentence} {flags}"))
                .exits(1)
                .says(&advice)
                .omits("--ignore-punctuation");
        }
        folder.pipe("parse g.cfg", &sentence).exits(1).says(&advice);
        let why = folder.json(&format!("why g.cfg {sentence}"));
        assert_eq!(why["parses"], "1");
        assert_eq!(why["starred"], mark.contains(['*', '∗']));
    }
    // Here they are words of the grammar.
    folder
        .run("parse g.cfg *Kim")
        .says("parses with --tokenize");
    assert_eq!(folder.json("why g.cfg ?x")["words"], json!(["?x"]));
}

#[test]
fn a_starred_sentence_is_rightly_rejected_only_by_a_rule() {
    let folder = Folder::of(VERBS, "");
    for sentence in [
        "*the dog barks loudly",
        "*the dog often barks",
        "*The dog barks loudly.",
    ] {
        folder
            .run(&format!("why g.cfg {sentence}"))
            .says("at a word that the grammar lacks, so it may test no rule")
            .omits("rightly");
    }
    for (sentence, place) in [
        ("*the dgo sees", "ends too early"),
        ("*The dog the barks.", "goes on with word 3, `the`"),
        ("*the dgo barks Kim", "goes on with word 4, `Kim`"),
        ("*the barks wug", "goes on with word 2, `barks`"),
    ] {
        folder
            .run(&format!("why g.cfg {sentence}"))
            .says("rightly rejected")
            .says(place);
    }
}

#[test]
fn near_spellings_are_tried_together() {
    let folder = Folder::of(VERBS, "");
    folder
        .run("why g.cfg the dgo seez Kim")
        .says("Together, these spellings give 1 parse: `dog` for `dgo`, `sees` for `seez`.")
        .says("If you add all the unknown words, give this one the category N.");
    // The phrase can go with the noun or with the verb.
    folder
        .run("why g.cfg Kim sees the dgo in the dgo")
        .says("these spellings give 2 parses: `dog` for `dgo`.");
    // `barks` is nearer than `park`, but does not fit.
    folder
        .run("why g.cfg the barkz seez Kim")
        .says("`park` for `barkz`, `sees` for `seez`");
    folder.run("why g.cfg the dgo seez").omits("Together");
}

#[test]
fn eval_hints_at_flags_for_starred_sentences_and_before_unknown_words() {
    let grammar = format!("{VERBS}; Name -> 'Park'");
    let report = Folder::of(&grammar, "*The dog barks.\n*the Park barks\n*the barks\n")
        .run("eval g.cfg c.txt")
        .says(&format!(
            "*The dog barks. — unknown words: The, barks. ({BOTH})"
        ))
        .says("way that it is typed (1) c.txt:2: *the Park barks — no parse")
        .says("no parse (it parses with --ignore-case)")
        .omits("c.txt:3");
    report.says(&format!("For c.txt:1, {BOTH}. Unknown words: The"));
}

#[test]
#[cfg(target_os = "linux")]
fn an_interrupted_run_calls_no_rule_unused() {
    let corpus = format!("n n\n{}\nv\n", "n ".repeat(40));
    let folder = Folder::of("N -> N N | 'n' | 'v'", &corpus);
    let child = folder
        .command(
            "eval g.cfg c.txt --explain --parsers shift-reduce-backtrack --timeout 0 \
             --report text=r.txt --report html=r.html --report lcov=r.info",
        )
        .spawn()
        .unwrap();
    // Processor time shows that it is deep in the second sentence, however busy the machine is.
    let ticks = || {
        let stat = std::fs::read_to_string(format!("/proc/{}/stat", child.id())).unwrap();
        stat.split(' ').nth(13).unwrap().parse::<u64>().unwrap()
    };
    while ticks() < 30 {
        std::thread::sleep(std::time::Duration::from_millis(20));
    }
    folder.shell(&format!("kill -INT {}", child.id())).exits(0);
    assert_eq!(child.wait_with_output().unwrap().status.code(), Some(130));
    for file in ["r.txt", "r.html"] {
        let report = folder.read(file);
        assert!(report.contains("Rule coverage is left out"), "{report}");
        assert_eq!(report.matches("Rule coverage").count(), 1, "{report}");
        assert!(!report.contains("no parse uses") && !report.contains("usable rule"));
    }
    assert_eq!(folder.read("r.info"), "");
}

#[test]
fn only_the_constraints_that_were_given_are_named() {
    let folder = Folder::of("S -> S S | 'a'", "");
    for (constraints, heading) in [
        (
            "--require \"S 0 2\" --require \"S 1 3\"",
            "no parse that meets --require",
        ),
        (
            "--require \"S 0 3\" --forbid \"S 0 2\"",
            "1 parse that meets --require and --forbid",
        ),
        ("--forbid \"S 0 2\"", "3 parses that meet --forbid"),
    ] {
        let why = folder.run(&format!("why g.cfg a a a a {constraints}"));
        assert_eq!(
            why.out.lines().next(),
            Some(&*format!("a a a a: {heading}"))
        );
    }
    folder
        .run("parse g.cfg a a --forbid \"S 0 2\"")
        .says("none meets --forbid");
}

#[test]
fn a_gold_tree_may_split_off_or_leave_out_punctuation() {
    let folder = Folder::of(VERBS, "");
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
        .says("no tree with the words");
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
