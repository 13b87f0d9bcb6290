//! Tests of corpus text that is easily misread, such as brackets used as words, unlabelled trees,
//! glosses and translations. This file also tests case folding, and the CSV and JSON output of
//! results and errors.

use parsewright::Tree;
use serde_json::{Value, json};

use crate::support::{Folder, column};
use crate::transcript::Transcript;

fn read_sentences(corpus: &str, flags: &str) -> Value {
    Folder::of("S -> 'a'", corpus).json(&format!("eval g.cfg c.txt {flags}"))["sentences"].take()
}

fn convert(trees: &str) -> String {
    let output = Folder::with(&[("c.txt", trees)]).run("trees convert c.txt");
    output.exits(0).out.trim_end().to_owned()
}

#[test]
fn a_bracket_under_a_tag_is_a_word() {
    let tree = "(S (NP (NNP Ada) (-LRB- () (NNP Oslo) (-RRB- ))) (VP (VBD left)))";
    for text in [
        tree.to_owned(),
        tree.replace(") (", ")\n  ("),
        tree.replace("-LRB-", "Fpa").replace("-RRB-", "Fpt"),
        format!("( {tree} )\n(S (N a))\n"),
    ] {
        let words = json!(["Ada", "(", "Oslo", ")", "left"]);
        assert_eq!(read_sentences(&text, "")[0]["words"], words, "{text}");
    }
    assert_eq!(tree.parse::<Tree>().unwrap().leaves().len(), 5);
    assert_eq!(
        convert("(S (LS 1) (-RRB- )) (NP (N go) (Det )))\n(S (PUNCT () (N a))\n"),
        "(S (LS 1) (-RRB- -RRB-) (NP (N go) (Det)))\n(S (PUNCT -LRB-) (N a))"
    );
    let folder = Folder::with(&[("gold", &convert(tree)), ("test", tree)]);
    assert_eq!(folder.json("score gold test")["all"]["f1"], 100.0);
}

#[test]
fn unresolvable_brackets_in_words_are_an_error() {
    let _transcript = Transcript::start();
    for tree in [
        "(S (NE Ada) ($( () (NE Oslo) ($( )) (V ging))",
        "(S (SYM :-() (N a) (SYM :-)))",
    ] {
        Folder::with(&[("c.mrg", &format!("(S (N a))\n{tree}\n"))])
            .run("trees convert c.mrg")
            .exits(2)
            .stderr_has("c.mrg:2")
            .stderr_has("-LRB-")
            .snapshot();
    }
    assert_eq!(convert("(S (N a) (NP (Det )))"), "(S (N a) (NP (Det)))");
}

#[test]
fn a_baseline_with_a_misread_tree_still_opens() {
    let folder = Folder::of("S -> 'a'", "a\n");
    folder.write(
        "b.jsonl",
        r#"{"format":1,"sentences":2,"weighted":false,"options":{}}
{"sentence":"a","status":"parsed","parses":"1","file":"c.txt"}
{"sentence":"b","status":"no-parse","parses":"0","file":"c.txt","gold_tree":"(S (-LRB- () (N b) (-RRB-)))"}"#,
    );
    folder
        .run("eval g.cfg c.txt --baseline b.jsonl")
        .exits(0)
        .has_changes("removed", 1);
}

const UNLABELLED: &str = "( ( the owl ) ( saw ( a vole ) ) )";

#[test]
fn every_token_of_an_unlabelled_tree_is_a_word() {
    let _transcript = Transcript::start();
    for text in [
        UNLABELLED,
        "((the owl) (saw (a vole)))",
        "( the ( owl ( saw ( a vole ) ) ) )",
        "( ( ( the ) ( owl ) ) ( ( saw ) ( a vole ) ) )",
        "( ( the owl )\n  ( saw ( a vole ) ) )",
    ] {
        let folder = Folder::with(&[("c.txt", text)]);
        let stats = folder.run("trees stats c.txt --format json");
        assert_eq!(stats.json()["tokens"], 5, "{text}");
        stats.has_code("leaves-guessed").snapshot_stderr();
        assert_eq!(convert(&convert(text)), convert(text));
        let leaves = ["the", "owl", "saw", "a", "vole"];
        assert_eq!(text.parse::<Tree>().unwrap().leaves(), leaves, "{text}");
    }
    let forced = read_sentences("( Kim ( Lee Sam ) )", "--leaf-format unlabelled");
    assert_eq!(forced[0]["words"], json!(["Kim", "Lee", "Sam"]));
    for labelled in [
        "( S ( NP Kim ) ( VP left ) )",
        "( s ( np kim ) ( vp left ) )",
        "( (NP Kim) (VP left))",
    ] {
        assert_eq!(labelled.parse::<Tree>().unwrap().leaves().len(), 2);
    }
}

#[test]
fn an_unlabelled_tree_is_found_again_in_a_baseline() {
    let _transcript = Transcript::start();
    let folder = Folder::of("S -> 'the' 'owl' 'saw' 'a' 'vole'", "");
    folder.write("t.mrg", UNLABELLED);
    folder.run("eval g.cfg t.mrg --save b.jsonl").exits(0);
    folder.run("merge b.jsonl --save copy.jsonl").exits(0);
    assert_eq!(folder.read("copy.jsonl"), folder.read("b.jsonl"));
    folder.write("g.cfg", "S -> 'the'");
    folder
        .run("eval g.cfg t.mrg --baseline b.jsonl")
        .exits(1)
        .has_changes("lost", 1)
        .snapshot();
}

#[test]
fn unlabelled_trees_are_scored_by_their_spans() {
    // Without the full stop, the gold spans are 0-5, 0-2, 2-5 and 3-5.
    let gold = "(S (NP (D the) (N owl)) (VP (V saw) (NP (D a) (N vole))) (. .))";
    for (test, matched) in [
        (UNLABELLED, 4),
        ("( ( the owl ) ( saw ( a vole ) ) . )", 4),
        ("( ( ( the owl ) ( saw ( a vole ) ) ) )", 4),
        ("( the ( owl ( saw ( a vole ) ) ) )", 3),
        ("(the (owl (saw (a vole))))", 3),
        ("((((the owl) saw) a) vole)", 2),
    ] {
        for gold in [gold, UNLABELLED].map(|tree| format!("{tree}\n")) {
            if test.contains('.') && !gold.contains('.') {
                continue;
            }
            let score = Folder::with(&[("gold", &gold), ("test", test)]).json("score gold test");
            for figures in [&score["all"], &score["strict"]] {
                let counts = ["matched", "gold", "test"].map(|field| &figures[field]);
                assert_eq!(counts, [matched, 4, 4], "{gold} {test}");
            }
        }
    }
}

#[test]
fn a_citation_may_follow_a_translation() {
    for translation in [
        "'Kim saw Lee.' (MK, 2024)",
        "‘Kim saw Lee.’ [field notes]",
        "“Kim saw Lee” (O'Neil 2001: 12).",
        "‘Kim's friend saw Lee.’ Meier (2001: 3)",
        "'Kim saw Lee.' — MK",
        "'Kim saw Lee.' (lit. 'Kim eyed Lee') (MK)",
        "'Kim saw Lee.'\n    (MK, 2024)",
        "'Kim saw Lee.'\n    Lit. 'Kim eyed Lee.'",
        "Intended: „Kim sah Lee.“ (MK)",
    ] {
        let suite =
            format!("(1) Kim sah Lee\n    Kim see.PST Lee\n    {translation}\n(2) Lee ging\n");
        let found = read_sentences(&suite, "");
        assert_eq!(column(&found, "id"), ["1", "2"], "{translation}");
        assert_eq!(found[0]["gloss"], "Kim see.PST Lee");
        assert_eq!(found[0]["translation"], translation.replace("\n    ", " "));
    }
    let speech = read_sentences("(1) Kim left\n\"Hello,\" said Kim\n(2) Lee left\n", "");
    assert_eq!(column(&speech, "line"), ["1", "2", "3"]);
}

#[test]
fn a_long_line_with_many_alternatives_is_refused() {
    let _transcript = Transcript::start();
    let line = "{a/*b} ".repeat(10) + &"a ".repeat(40_000);
    let folder = Folder::of("S -> 'a'", &format!("a\n{line}\n"));
    folder
        .run("eval g.cfg c.txt")
        .exits(2)
        .stderr_has("c.txt:2")
        .has_code("bad-sentence")
        .stderr_has("4 MB")
        .snapshot();
    let run = folder.json("eval g.cfg c.txt --skip-bad");
    assert_eq!(run["summary"]["sentences"], 1);
    let short = read_sentences(&"{a/*b} ".repeat(10), "");
    assert_eq!(short.as_array().unwrap().len(), 1024);
}

#[test]
fn ignoring_case_follows_case_folding_and_turkish_capitals() {
    let _transcript = Transcript::start();
    let grammar = "N -> 'inek' | 'ışık' | 'İzmir' | 'straße' | 'οδός' | 'σας.τα' | 'it' | 'sık'";
    let folder = Folder::of(grammar, "");
    let statuses = |words: &str| {
        folder.write("c.txt", words.replace(' ', "\n"));
        let run = folder.json("eval g.cfg c.txt --ignore-case");
        column(&run["sentences"], "parses").concat()
    };
    let matching = "İnek İNEK Işık IŞIK izmir IZMIR STRASSE STRAẞE ΟΔΌΣ οδόσ ΣΑΣ.ΤΑ It";
    assert_eq!(statuses(matching), "1".repeat(12));
    assert_eq!(statuses("sik SİK ınek strase"), "0000");
    folder
        .run("parse g.cfg Işık")
        .exits(1)
        .stdout_has("--ignore-case")
        .snapshot();
}

#[test]
fn a_capital_i_matches_both_small_letters_and_counts_each_word_once() {
    let folder = Folder::of("S -> A | B | 'ışık' | 'Işık'; A -> 'kir'; B -> 'kır'", "");
    folder.write("c.txt", "2 : KIR\n1 : kır\n1 : KİR\n1 : IŞIK\n1 : ışık\n");
    folder
        .run("eval g.cfg c.txt --ignore-case --parsers all")
        .exits(0);
}

#[test]
fn a_formula_in_a_label_is_printed_as_it_is_written() {
    let folder = Folder::with(&[(
        "g.fcfg",
        "S[SEM=?v] -> V[SEM=?v] '('\nV[SEM=<\\x y.see(x,y)>] -> 'sees'\n",
    )]);
    for format in ["text", "bracketed", "indented"] {
        folder
            .run(&format!(
                "parse g.fcfg \"sees (\" --features SEM --format {format}"
            ))
            .exits(0)
            .stdout_has("(V[SEM=<\\x y.see(x,y)>] sees) -LRB-)")
            .stdout_lacks("x_y");
    }
}

#[test]
fn the_last_csv_column_says_what_each_sentence_contributes() {
    let suite = "a\na a\nz\n*a\n*a a\n*z\n?a\na a a\n";
    let folder = Folder::of("S -> 'a'", suite);
    let results = |flags: &str| -> Vec<String> {
        let table = folder.run(&format!("eval g.cfg c.txt --format csv {flags}"));
        let last_cell = |row: &str| row.rsplit(',').next().unwrap().to_owned();
        table.out.lines().map(last_cell).collect()
    };
    let expected = "result covered not-covered not-covered-unknown-word overgenerated rejected \
                    rejected-unknown-word unjudged left-out";
    assert_eq!(results("--max-length 2").join(" "), expected);
    folder.write("g.cfg", "S -> S S | 'a'");
    folder.write("c.txt", format!("*{0}\n{0}\n", "a ".repeat(30)));
    assert_eq!(
        results("--max-steps 1"),
        ["result", "undecided", "not-covered"]
    );
}

#[test]
fn a_run_that_cannot_start_prints_its_error_as_json() {
    let folder = Folder::with(&[
        ("broken.cfg", "S -> 'a"),
        ("g.cfg", "S -> 'a'"),
        ("a.txt", "a"),
    ]);
    for call in [
        "eval broken.cfg a.txt",
        "eval g.cfg missing.txt",
        "merge a.txt",
    ] {
        let output = folder
            .run(&format!("{call} --format json --report json=r.json"))
            .exits(2);
        assert_eq!(output.out, folder.read("r.json"));
        assert_eq!(output.json()["diagnostics"][0]["severity"], "error");
    }
}

#[test]
fn every_command_prints_its_error_as_one_json_object() {
    let folder = Folder::with(&[("bad.cfg", "S -> 'a"), ("bad.mrg", "(S (N a)")]);
    for call in [
        "check bad.cfg",
        "info bad.cfg",
        "parse bad.cfg a",
        "why bad.cfg a",
        "chart bad.cfg a",
        "generate bad.cfg",
        "diff bad.cfg bad.cfg",
        "eval bad.cfg bad.mrg",
        "induce bad.mrg",
        "score bad.mrg bad.mrg",
        "trees stats bad.mrg",
    ] {
        let output = folder.run(&format!("{call} --format json")).exits(2);
        assert_eq!(
            output.json()["diagnostics"][0]["severity"],
            "error",
            "{call}"
        );
    }
    let to_file = folder.run("induce bad.mrg --format json -o g.json");
    assert_eq!(to_file.exits(2).out, "");
}

#[test]
fn case_variants_in_the_grammar_are_one_word() {
    let grammar = "S -> Name | N; Name -> 'Işık' | 'İnci'; N -> 'ışık' | 'inci'";
    Folder::of(grammar, "2 : Işık\n2 : ışık\n2 : İnci\n2 : inci\n")
        .run("eval g.cfg c.txt --ignore-case")
        .exits(0);
}

/// Returns the numbers of the lines that are read as sentences when `below` follows the first
/// example.
fn lines_read(below: &str) -> Vec<String> {
    let suite = format!("(1) Kim left\n{below}\n(2) Kim ran\n(3) Lee ran\n(4) Lee left\n");
    let mut lines = column(&read_sentences(&suite, ""), "line");
    lines.truncate(lines.len() - 3);
    lines
}

#[test]
fn a_marked_line_is_never_a_gloss() {
    for mark in [
        "True: ", "False: ", "2 : ", "1:", "TODO: ", "*", "??", "%", "(?)",
    ] {
        let below = format!("{mark}Lee flew\n\"Go home\"");
        assert_eq!(lines_read(&below), ["1", "2", "3"], "{mark}");
    }
    for gloss in [
        "3SG left",
        "3SG\tleft",
        "3:SG left",
        "1pl.NOM left",
        "3 left",
    ] {
        assert_eq!(
            lines_read(&format!("{gloss}\n'He left.'")),
            ["1"],
            "{gloss}"
        );
    }
    assert_eq!(lines_read("[speech]\n\"Go home\""), ["1", "3"]);
    assert_eq!(lines_read("(5)\nLee flew\n\"Go home\""), ["1", "3", "4"]);
}

#[test]
fn a_sentence_that_begins_with_a_quotation_is_no_translation() {
    for sentence in [
        "\"Go home,\" Kim said in 2024",
        "\"Go home\" (Kim said)",
        "\"Go home\" (Kim said in 2024)",
        "\"Go home\" — Kim said",
        "“Hamlet” (1603)",
        "Literally nobody left",
    ] {
        assert_eq!(lines_read(sentence), ["1", "2"], "{sentence}");
        let below = format!("Lee flew\n{sentence}");
        assert_eq!(lines_read(&below), ["1", "2", "3"], "{sentence}");
    }
    for source in [
        "(MK, 2024)",
        "(MK, field notes 2024)",
        "Meier et al. (2001a: 3)",
    ] {
        assert_eq!(
            lines_read(&format!("'Kim left.' {source}")),
            ["1"],
            "{source}"
        );
    }
}

#[test]
fn a_translation_may_begin_with_a_label() {
    for translation in [
        "(lit.) 'Kim ran'",
        "lit. 'Kim ran'",
        "Lit.: Kim ran",
        "lit. Kim's dog ran",
        "(lit. 'Kim ran')",
        "[Literally] “Kim ran”",
        "(intended) 'Kim ran' (MK)",
        "'Kim left'\n(lit.) 'Kim ran'",
    ] {
        let below = format!("Kim run.PST\n{translation}");
        assert_eq!(lines_read(&below), ["1"], "{translation}");
    }
}

#[test]
fn a_tree_that_may_be_unlabelled_gets_a_note() {
    let _transcript = Transcript::start();
    let stats = |tree: &str, flags: &str| {
        Folder::with(&[("t.mrg", tree)]).run(&format!("trees stats t.mrg --format json {flags}"))
    };
    for tree in [
        "( ( DT NN ) ( VBD ( DT NN ) ) )",
        "((DT NN) (VBD (DT NN)))",
        "( ( ( DT NN ) VBD ) ( DT NN ) )",
        "( DT ( NN ( VBD ( DT NN ) ) ) )",
    ] {
        stats(tree, "")
            .stderr_has("--leaf-format unlabelled")
            .snapshot_stderr();
        assert_eq!(stats(tree, "--leaf-format unlabelled").json()["tokens"], 5);
    }
    for tree in ["( (NP Kim) (VP left))", "( (S (NP DT NN) (VP VBD)) )"] {
        stats(tree, "").exits(0).stderr_is_empty();
    }
}

#[test]
fn ambiguous_cells_of_a_lexicon_get_a_warning() {
    for (rows, lines) in [
        ("he,N,-\nshe,N,3\nit,N,-", &["2"][..]),
        ("he,N,sg\nshe,N,–", &["3"]),
        ("he|she,N,3\n\"it, one\",N,3\nwe; us,N,1", &["2", "3", "4"]),
        ("he,N,-\nshe,N,TRUE\nit,N,0", &[]),
        ("he,N,-\nshe,N,-\nit,N,", &[]),
        (
            "\"1,000\",N,3\n|,N,3\nand/or,N,3\n\"Paris , Texas\",N,3",
            &[],
        ),
    ] {
        let folder = Folder::with(&[
            ("g.fcfg", "%lexicon \"w.csv\"\nS -> N[F=?f] N[F=?f]\n"),
            ("w.csv", &format!("word,category,F\n{rows}\n")),
        ]);
        let mut found = folder.json("check g.fcfg")["diagnostics"].take();
        let all = found.as_array_mut().unwrap();
        all.retain(|problem| problem["code"] == "ambiguous-cell");
        assert_eq!(column(&found, "line"), lines, "{rows}");
        let allowed = folder.run("check g.fcfg --allow ambiguous-cell");
        allowed.exits(0).stderr_lacks("ambiguous-cell");
    }
}

#[test]
fn check_has_an_error_field_only_if_the_grammar_has_an_error() {
    let _transcript = Transcript::start();
    let folder = Folder::with(&[("bad.cfg", "S -> 'a"), ("g.cfg", "S -> 'a'")]);
    for file in ["missing.cfg", "bad.cfg"] {
        let output = folder.run(&format!("check {file} --format json")).exits(2);
        assert!(output.json()["error"].is_string(), "{file}");
    }
    assert_eq!(folder.json("check g.cfg").get("error"), None);
    let refused = folder.run("eval g.cfg a.txt --shard 5/4 --format json");
    assert_eq!(refused.exits(2).stderr_has("--shard").snapshot().out, "");
}
