//! Tests of reading test suites in the style of linguistic examples: with example numbers,
//! judgement marks, alternatives such as `{den/*dem}`, glosses and translations.

use crate::support::Folder;
use crate::transcript::Transcript;

/// Returns each sentence of the suite in the form `line id mark words`.
fn read_with(grammar: &str, suite: &str, flags: &str) -> Vec<String> {
    let run = Folder::of(grammar, suite).json(&format!("eval g.cfg c.txt {flags}"));
    let mut found = Vec::new();
    for sentence in run["sentences"].as_array().unwrap() {
        let mark = match sentence["judgement"].as_str().unwrap() {
            "ungrammatical" => "*",
            "unjudged" => "?",
            "required" => "!",
            _ => "",
        };
        let id = sentence["id"].as_str().map(|id| format!("<{id}> "));
        let words = sentence["words"].as_array().unwrap().iter();
        let words: Vec<&str> = words.map(|word| word.as_str().unwrap()).collect();
        found.push(format!(
            "{} {}{mark}{}",
            sentence["line"],
            id.unwrap_or_default(),
            words.join(" ")
        ));
    }
    found
}

fn read(suite: &str) -> Vec<String> {
    read_with("S -> 'Kim' 'sleeps'", suite, "")
}

#[test]
fn an_example_number_becomes_the_sentence_id() {
    let suite = "[verbs]\n(1) *Kim sees\n(12b) Kim sleeps\n(13) a. *Kim sees\n  b.\tKim sleeps\n\
                 (14)\na. ??Kim sees\n15. TODO: True: Kim sees\n(16)#Kim sleeps\nKim sleeps\n";
    assert_eq!(
        read(suite),
        [
            "2 <1> *Kim sees",
            "3 <12b> Kim sleeps",
            "4 <13a> *Kim sees",
            "5 <13b> Kim sleeps",
            "7 <14a> ?Kim sees",
            "8 <15> !Kim sees",
            "9 <16> ?Kim sleeps",
            "10 Kim sleeps",
        ]
    );
    assert_eq!(read("a. *Kim sees\n"), ["1 <a> *Kim sees"]);
    assert_eq!(
        read("s1\tKim sleeps\ns2\t*Kim sees\n"),
        ["1 <s1> Kim sleeps", "2 <s2> *Kim sees"]
    );
}

#[test]
fn reports_show_the_example_number() {
    let _transcript = Transcript::start();
    let folder = Folder::of("S -> 'Kim' 'sleeps'", "(12b) *Kim sleeps\n");
    folder
        .run("eval g.cfg c.txt")
        .exits(1)
        .stdout_has("c.txt:1: (12b) *Kim sleeps")
        .snapshot();
    for format in ["html", "markdown", "junit", "csv"] {
        folder
            .run(&format!("eval g.cfg c.txt --format {format}"))
            .stdout_has("12b");
    }
}

#[test]
fn a_number_on_few_lines_or_in_a_sum_is_a_word() {
    assert_eq!(
        read("1. Kim sleeps\nKim sleeps\nKim sees\n")[0],
        "1 1. Kim sleeps"
    );
    assert_eq!(read("(1) + 2\n(x) + y\n"), ["1 (1) + 2", "2 (x) + y"]);
    assert_eq!(read("A. Smith left\n"), ["1 A. Smith left"]);
    let as_suite = read_with("S -> 'a'", "(1) Kim sleeps\n", "--corpus-format suite");
    assert_eq!(as_suite, ["1 (1) Kim sleeps"]);
}

#[test]
fn a_mark_with_a_star_means_ungrammatical_and_other_marks_mean_unjudged() {
    for (marks, meaning) in [
        ("?*", "*"),
        ("*?", "*"),
        ("∗", "*"),
        ("** ", "*"),
        ("%*", "*"),
        ("??", "?"),
        ("%", "?"),
        ("?#", "?"),
        ("(?)", "?"),
        ("\\%", "%"),
    ] {
        assert_eq!(
            read(&format!("{marks}Kim sees\n")),
            [format!("1 {meaning}Kim sees")]
        );
    }
    assert_eq!(read("% 3\n*% 3\n"), ["1 % 3", "2 *% 3"]);
}

#[test]
fn alternatives_expand_to_separate_sentences() {
    for (line, expected) in [
        (
            "sie sieht {den/*dem} Hund",
            &["sie sieht den Hund", "*sie sieht dem Hund"][..],
        ),
        ("Kim sleeps (*Lee)", &["Kim sleeps", "*Kim sleeps Lee"]),
        ("Kim likes *(Lee)", &["Kim likes Lee", "*Kim likes"]),
        ("*(the) dog barks", &["the dog barks", "*dog barks"]),
        ("(*the) Kim sleeps", &["Kim sleeps", "*the Kim sleeps"]),
        ("Kim sleep*(s)", &["Kim sleeps", "*Kim sleep"]),
        (
            "Kim left (?very early)",
            &["Kim left", "?Kim left very early"],
        ),
        ("{ the / *a / ∅ } dogs", &["the dogs", "*a dogs", "dogs"]),
        (
            "{I/*he} {go/?wend}",
            &["I go", "?I wend", "*he go", "*he wend"],
        ),
        ("who sees/*see?", &["who sees?", "*who see?"]),
        (
            "Kim {sees, *see} and/or {a, b}",
            &["Kim sees and/or {a, b}", "*Kim see and/or {a, b}"],
        ),
        ("*Kim {see/?seen}", &["*Kim see", "*Kim seen"]),
        ("True: Kim {sleeps/*sleep}", &["!Kim sleeps", "*Kim sleep"]),
        (
            "Kim \\{a/*b} (Lee) { a / b } {x}",
            &["Kim {a/*b} (Lee) { a / b } {x}"],
        ),
        ("\\*(the) dog", &["*(the) dog"]),
    ] {
        let expected: Vec<String> = expected.iter().map(|it| format!("1 {it}")).collect();
        assert_eq!(read(line), expected);
    }
    assert_eq!(
        read("id,sentence\nx,Kim {sleeps/*sleep}\n"),
        ["2 <x> Kim sleeps", "2 <x> *Kim sleep"]
    );
}

#[test]
fn an_expected_count_applies_only_to_grammatical_alternatives() {
    let _transcript = Transcript::start();
    let folder = Folder::of("S -> 'Kim' 'sleeps'", "1 : Kim {sleeps/*sleep}\n");
    folder.run("eval g.cfg c.txt").exits(0);
    folder.write("c.txt", "{a/b} ".repeat(11));
    folder
        .run("eval g.cfg c.txt")
        .exits(2)
        .stderr_has("c.txt:1")
        .has_code("bad-sentence")
        .stderr_has("1024")
        .snapshot();
}

#[test]
fn alternatives_are_not_expanded_if_the_grammar_has_the_literal_tokens() {
    let grammar = "S -> 'f' '(' '*' 'x' ')' | '{a/b}'";
    assert_eq!(read_with(grammar, "f(*x)\n", "--tokenize"), ["1 f ( * x )"]);
    assert_eq!(read_with(grammar, "{a/b}\n", ""), ["1 {a/b}"]);
}

#[test]
fn generated_sentences_read_back_whatever_they_look_like() {
    let folder = Folder::of(
        "S -> '{a/*b}' | '%x' | '1.' 'x' | 'x' '(*y)' | '(2)' 'x'",
        "",
    );
    let generated = folder.run("generate g.cfg --cover").exits(0).out;
    folder.write("c.txt", generated);
    let summary = &folder.json("eval g.cfg c.txt")["summary"];
    assert_eq!([&summary["sentences"], &summary["parsed"]], [5, 5]);
}

#[test]
fn why_explains_the_alternative_that_failed() {
    let _transcript = Transcript::start();
    let folder = Folder::of(
        "S -> 'Kim' V; V -> 'sleeps' | 'sleep'",
        "Kim {sleeps/*sleep}\n",
    );
    folder
        .run("why g.cfg c.txt:1")
        .json_has("/starred", true)
        .stdout_lacks("sleeps")
        .snapshot();
    folder.write("c.txt", "Kim {sleeps/snores}\n");
    folder
        .run("why g.cfg c.txt:1")
        .stdout_has("snores")
        .snapshot();
}

#[test]
fn glosses_and_translations_are_shown_in_the_page() {
    let table = "sentence,Gloss,Translation\nKim schläft,Kim sleep.3SG,Kim <is> asleep\n";
    let folder = Folder::of("S -> 'Kim' 'schläft'", table);
    folder
        .run("eval g.cfg c.txt --shard 1/1 --save a.jsonl")
        .exits(0);
    for command in ["eval g.cfg c.txt", "merge a.jsonl"] {
        let page = folder.run(&format!("{command} --format html"));
        page.stdout_has("Kim sleep.3SG")
            .stdout_has("asleep’")
            .stdout_lacks("<is>");
    }
}

#[test]
fn a_gloss_and_a_translation_under_an_example_are_no_sentences() {
    let suite = "（1） Kim schläft\n    Kim  sleep.3SG\n    ‘Kim sleeps.’\n(2) *Kim schlafen\n    \
                 'Kim sleep'\n(3) Kim geht\n    *Kim gehen\n";
    assert_eq!(
        read(suite),
        [
            "1 <1> Kim schläft",
            "4 <2> *Kim schlafen",
            "6 <3> Kim geht",
            "7 *Kim gehen"
        ]
    );
    let first = &Folder::of("S -> 'a'", suite).json("eval g.cfg c.txt")["sentences"][0];
    assert_eq!(
        [&first["gloss"], &first["translation"]],
        ["Kim sleep.3SG", "‘Kim sleeps.’"]
    );
}

#[test]
fn a_judgement_that_is_not_read_gets_a_note() {
    let _transcript = Transcript::start();
    for (corpus, values) in [
        (
            "1 Kim left\n2 *Kim leave\n",
            &["c.txt:2", "--corpus-format numbered"][..],
        ),
        (
            "sentence,label\nKim left,1\nKim leave,0\n",
            &["c.txt:1", "`label`"],
        ),
    ] {
        Folder::of("S -> 'a'", corpus)
            .run("eval g.cfg c.txt")
            .has_code("odd-corpus")
            .stderr_has_values(values)
            .snapshot_stderr();
    }
}
