//! Tests of file encodings and layouts, of broken files, and of resource limits.

use std::process::{Command, Stdio};

use crate::evaluation::DOG_GRAMMAR;
use crate::support::{Folder, Output, PROGRAM, column};
use crate::transcript::Transcript;

const GRAMMAR: &str = "S -> N V [1.0]\nN -> 'café' [0.25] | 'thé' [0.75]\nV -> 'plaît' [1.0]\n";

/// Returns the same text with the encodings and line endings that different editors use.
fn encoding_variants(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let utf16 = |is_big_endian: bool, text: &str| {
        text.encode_utf16()
            .flat_map(|unit| {
                if is_big_endian {
                    unit.to_be_bytes()
                } else {
                    unit.to_le_bytes()
                }
            })
            .collect()
    };
    let decomposed = text.replace('é', "e\u{301}").replace('î', "i\u{302}");
    vec![
        ("mark", format!("\u{feff}{text}").into()),
        ("UTF-16LE", utf16(false, &format!("\u{feff}{text}"))),
        ("UTF-16BE", utf16(true, &format!("\u{feff}{text}"))),
        ("UTF-16 unmarked", utf16(false, text)),
        ("Latin-1", text.chars().map(|c| c as u8).collect()),
        ("CRLF", text.replace('\n', "\r\n").into()),
        ("CR", text.replace('\n', "\r").into()),
        ("no final newline", text.trim_end().into()),
        ("no-break spaces", text.replace(' ', "\u{a0}").into()),
        ("trailing blanks", text.replace('\n', "  \n").into()),
        ("decomposed", decomposed.into()),
    ]
}

#[test]
fn every_reader_accepts_every_encoding_and_line_ending() {
    let files = [
        ("g.cfg", GRAMMAR, "parse g.cfg café plaît --format json"),
        (
            "tabs.txt",
            "S\tN V\t1.0\nN\tcafé\t0.25\nV\tplaît\t1\n",
            "parse tabs.txt café plaît --format json",
        ),
        (
            "suite.txt",
            "[été]\ncafé plaît\n*plaît thé\n1 : thé plaît\n",
            "eval g.cfg suite.txt",
        ),
        (
            "suite.csv",
            "id,sentence,judgement\n1,café plaît,\n2,plaît thé,*\n",
            "eval g.cfg suite.csv",
        ),
        (
            "gold.ptb",
            "(S (N café)\n  (V plaît))\n(S (N thé) (V plaît))\n",
            "eval g.cfg gold.ptb",
        ),
        (
            "deps.txt",
            "café\tN\t2\nplaît\tV\t0\n\nthé\tN\t0\n",
            "trees convert deps.txt",
        ),
        (
            "p.prm",
            "# réglages\nDELETE_LABEL N\nCUTOFF_LEN 1\n",
            "score gold.ptb gold.ptb --params p.prm --format evalb",
        ),
        (
            "parsewright.toml",
            "# été\ngrammar = \"g.cfg\"\ncorpora = [\"suite.txt\"]\n",
            "eval",
        ),
    ];
    let folder = Folder::with(&files.map(|(name, text, _)| (name, text)));
    for (name, text, command) in files {
        let expected = folder.run(command).exits(0).out;
        for (form, bytes) in encoding_variants(text) {
            folder.write(name, bytes);
            let output = folder.run(command);
            assert_eq!(output.out, expected, "{name} with {form}: {}", output.err);
            assert_eq!(
                output.err.contains("encoding-guessed"),
                form == "Latin-1",
                "{name} with {form}"
            );
        }
        folder.write(name, text);
    }
    for (form, bytes) in encoding_variants("café plaît\nthé plaît\n") {
        assert_eq!(
            folder.pipe("parse g.cfg --format penn", bytes).out,
            "(S (N café) (V plaît))\n(S (N thé) (V plaît))\n",
            "{form}"
        );
    }
}

#[test]
fn a_code_page_is_either_named_or_guessed_with_a_message() {
    let _transcript = Transcript::start();
    let folder = Folder::of("S -> 'да' | 'œuf' | \"l'an\"", "");
    folder.write("c.txt", b"\xe4\xe0\n");
    folder
        .run("eval g.cfg c.txt")
        .has_code("encoding-guessed")
        .stderr_has("Latin-1")
        .stdout_has("0.0% (0/1)")
        .snapshot_stderr();
    folder.write("g.cfg", format!("\u{feff}{}", folder.read("g.cfg")));
    folder
        .run("eval g.cfg c.txt --encoding windows-1251")
        .stdout_has("100.0% (1/1)");
    folder.write("c.txt", b"\x9cuf\nl\x92an\n");
    folder.run("eval g.cfg c.txt").stdout_has("100.0% (2/2)");
    folder.write("c.txt", b"\xc5\x93uf\n\x9cuf\n");
    folder
        .run("eval g.cfg c.txt")
        .exits(2)
        .has_code("encoding")
        .stderr_has_values(&["c.txt:2", "UTF-8"])
        .snapshot();
    folder
        .run("eval g.cfg c.txt --encoding klingon")
        .exits(2)
        .has_code("encoding")
        .stderr_has("klingon")
        .snapshot();
}

#[test]
fn typographic_quotes_arrows_and_decimal_commas_are_accepted() {
    let typed = "S\t→ N’ V [1,0]\nN’ –> ‘café’ [0,25] | “thé” [0,75]\nV ⟶ ‘plaît’ [1]";
    let folder = Folder::with(&[("mon dossier/règles é.cfg", typed)]);
    let found = folder.json("parse \"mon dossier/règles é.cfg\" café plaît");
    assert_eq!(
        (
            found["trees"][0]["penn"].as_str(),
            found["trees"][0]["logprob"].as_f64()
        ),
        (Some("(S (N' café) (V plaît))"), Some(0.25f64.ln()))
    );
    Folder::of("S -> ‘o’clock’", "")
        .run("parse g.cfg o'clock")
        .exits(0);
}

/// Reads a corpus file, and returns each sentence as `line:words`, with `*` in front if the
/// sentence is ungrammatical.
fn sentences(name: &str, text: &str) -> Vec<String> {
    let run =
        Folder::with(&[("g.cfg", "S -> 'a'"), (name, text)]).json(&format!("eval g.cfg {name}"));
    let line = |sentence: &serde_json::Value| {
        let words: Vec<&str> = sentence["words"]
            .as_array()
            .unwrap()
            .iter()
            .filter_map(|word| word.as_str())
            .collect();
        format!(
            "{}{}:{}",
            if sentence["judgement"] == "ungrammatical" {
                "*"
            } else {
                ""
            },
            sentence["line"],
            words.join(" ")
        )
    };
    run["sentences"]
        .as_array()
        .unwrap()
        .iter()
        .map(line)
        .collect()
}

#[test]
fn tables_are_read_as_spreadsheets_save_them() {
    let _transcript = Transcript::start();
    assert_eq!(
        sentences("t.csv", "Sentence;Judgement\na , b;\nc;*\n"),
        ["2:a , b", "*3:c"]
    );
    assert_eq!(
        sentences(
            "t.txt",
            "My suite,,\n\n ID , SENTENCE ,Parses\n,,\n1,\"a\nb\",\"2,085\"\n\n2,c,1.0\n"
        ),
        ["5:a b", "8:c"]
    );
    assert_eq!(
        sentences(
            "t.tsv",
            "sentence\tjudgment\tnotes\nhe said \"a\"\tFALSE\tx\n"
        ),
        ["*2:he said \"a\""]
    );
    assert_eq!(
        sentences("t.csv", "```csv\nsentence,judgement\na,*\n```\n"),
        ["*3:a"]
    );
    assert_eq!(
        sentences("t.csv", "sentence\nyes, we do\n"),
        ["2:yes, we do"]
    );
    for (table, code, values) in [
        (
            "id,sentence\n1,yes, we do\n",
            "bad-row",
            &["t.csv:2", "3"][..],
        ),
        ("id,sentence\n1,\"a\n2,b\n", "bad-row", &["t.csv:2"]),
        (
            "sentence,judgement\na,maybe\n",
            "bad-row",
            &["t.csv:2", "`maybe`"],
        ),
        (
            "sentence,judgemnet\na,*\n",
            "bad-table",
            &["[bad-table]", "`judgement`"],
        ),
        ("id,text\n1,a\n", "bad-table", &["`sentence`"]),
    ] {
        Folder::with(&[("g.cfg", "S -> 'a'"), ("t.csv", table)])
            .run("eval g.cfg t.csv")
            .exits(2)
            .has_code(code)
            .stderr_has_values(values)
            .snapshot();
    }
}

#[test]
fn a_suite_is_not_mistaken_for_anything_else() {
    for suite in [
        "(a) the dog barks\nb",
        "( 1 + ( 2 * 3 ) )\n( 4 )",
        "( ( ) ( ) )",
        "(Laughs loudly)\nthe dog barks",
        "(and so it goes)",
        "yes , we do\nno , we do not",
        "sentence , please\nb",
        "[ 1 ] a\n[ 2 ]",
        "\" a \" b\n10:30 is late\nnote : this",
        "a -> b or c\nd\ne",
        "12 a b c d e 7 f g h",
    ] {
        let expected: Vec<String> = (1..)
            .zip(suite.lines())
            .map(|(line, text)| format!("{line}:{text}"))
            .collect();
        assert_eq!(sentences("s.txt", suite), expected);
    }
}

#[test]
fn trees_are_found_under_banners_and_in_any_layout() {
    assert_eq!(
        sentences(
            "t.txt",
            "*x* Copyright (C) *x*\n# a note (\n\n( (S (A a)\n   (B b)) )\n(S (A c)) (S (A d))\n"
        ),
        ["4:a b", "6:c", "6:d"]
    );
    assert_eq!(
        sentences("t.txt", "(S\n(A a)\n(S\n(B b)\n)\n)\n( S ( A c ) )\n"),
        ["1:a b", "7:c"]
    );
    assert_eq!(
        sentences("t.txt", "(NP the man)\n(NP a dog)\n"),
        ["1:the man", "2:a dog"]
    );
}

#[test]
fn an_unbalanced_tree_does_not_affect_the_other_trees() {
    let _transcript = Transcript::start();
    for (trees, bad, good) in [
        (
            "(S (A a))\n(S (A b)\n(S (A c))\n(S (A d)))\n(S (A e))\n",
            vec!["2", "4"],
            vec!["1", "3", "5"],
        ),
        (
            "(ROOT\n  (S (A a)\n(ROOT\n  (S (A b)))\n",
            vec!["1"],
            vec!["3"],
        ),
        (
            "(X\n  (A a)))\n  (B b))\n(Y\n  (A b)\n(Z\n  (A c))\n",
            vec!["1", "4"],
            vec!["6"],
        ),
        (
            "(S (A a))\nstray words\n(S (A b))\n",
            vec!["2"],
            vec!["1", "3"],
        ),
    ] {
        let folder = Folder::of("S -> A; A -> 'a'", trees);
        folder
            .run("eval g.cfg c.txt")
            .exits(2)
            .stderr_has(&format!("c.txt:{}:", bad[0]))
            .stderr_has("--skip-bad")
            .snapshot();
        let run = folder.json("eval g.cfg c.txt --skip-bad");
        assert_eq!(
            (
                column(&run["skipped"], "line"),
                column(&run["sentences"], "line")
            ),
            (
                bad.iter().map(|&line| line.into()).collect(),
                good.iter().map(|&line| line.into()).collect()
            )
        );
        folder
            .run("eval g.cfg c.txt --skip-bad")
            .stdout_has_values(&[&bad.len().to_string(), &format!("c.txt:{}", bad[0])])
            .snapshot();
    }
}

/// Runs a shell line, in which `$P` is the program.
fn shell(folder: &Folder, line: &str) -> Output {
    let mut command = Command::new("bash");
    command
        .args(["-c", line])
        .env("P", PROGRAM)
        .current_dir(folder.root());
    command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    Output::of(command, b"")
}

#[test]
#[cfg(target_os = "linux")]
fn an_unusable_file_gives_a_one_line_error_and_status_2() {
    let _transcript = Transcript::start();
    let folder = Folder::of(DOG_GRAMMAR, "the dog barks\n");
    folder.write("binary", b"\x7fELF\x02\x01\x01\0\0\0\0\0\x03\0>\0\x01");
    folder.write("empty", "");
    folder.write("a.cfg", "%include \"b.cfg\"\nS -> 'a'");
    folder.write("b.cfg", "%include \"a.cfg\"");
    shell(
        &folder,
        "mkdir nothing loop && ln -s . loop/again && ln -s self self",
    )
    .exits(0);
    for (arguments, code) in [
        ("eval binary c.txt", "binary-file"),
        ("eval g.cfg binary", "binary-file"),
        ("eval empty c.txt", "empty-grammar"),
        ("check empty", "empty-grammar"),
        ("eval g.cfg empty", "empty-corpus"),
        ("eval g.cfg nothing", "empty-corpus"),
        ("eval g.cfg loop", "link-cycle"),
        ("eval g.cfg self", "unreadable-file"),
        ("eval nothing c.txt", "unreadable-file"),
        ("eval a.cfg c.txt", "include-cycle"),
        ("eval c.txt g.cfg", "not-a-grammar"),
        ("induce g.cfg", "not-a-corpus"),
        ("induce c.txt", "no-trees"),
        ("eval g.cfg c.text", "unreadable-file"),
        ("eval g.cfg c.txt -o gone/report.txt", "unwritable-file"),
        ("eval g.cfg c.txt --save nothing", "unwritable-file"),
        ("eval g.cfg c.txt -o /dev/full", "unwritable-file"),
    ] {
        let output = folder.run(arguments).exits(2).has_code(code).snapshot();
        assert_eq!(
            (output.out.as_str(), output.err.lines().count()),
            ("", 1),
            "{arguments}: {}",
            output.err
        );
    }
    folder.run("eval g.cfg c.text").stderr_has("`c.txt`");
    assert_eq!(
        shell(&folder, "$P eval g.cfg c.txt > /dev/full")
            .exits(2)
            .err
            .lines()
            .count(),
        1
    );
    let closed = shell(
        &folder,
        "set -o pipefail; $P generate g.cfg -n 50000 | head -1",
    )
    .exits(0);
    assert_eq!(
        (closed.out.as_str(), closed.err.as_str()),
        ("the dog barks\n", "")
    );
}

#[test]
#[cfg(target_os = "linux")]
fn a_write_that_is_cut_short_leaves_the_old_file_whole() {
    let _transcript = Transcript::start();
    let folder = Folder::of(DOG_GRAMMAR, &"the dog barks\n".repeat(2000));
    folder.write("run.jsonl", "the old run");
    // Past the limit on file size, the system kills the program in the middle of its write.
    shell(
        &folder,
        "ulimit -c 0 -f 8; $P eval g.cfg c.txt --save run.jsonl; test $? -gt 128",
    )
    .exits(0);
    assert_eq!(folder.read("run.jsonl"), "the old run");
    shell(
        &folder,
        "rm .parsewright-*; trap '' XFSZ; ulimit -f 8; $P eval g.cfg c.txt --save run.jsonl",
    )
    .exits(2)
    .has_code("unwritable-file")
    .snapshot();
    assert_eq!(
        (
            folder.read("run.jsonl").as_str(),
            std::fs::read_dir(folder.root()).unwrap().count()
        ),
        ("the old run", 3)
    );
}

#[test]
#[cfg(target_os = "linux")]
fn an_interrupted_run_reports_what_was_done_and_saves_nothing() {
    let folder = Folder::of("N -> N N | 'n'", &format!("n n\n{}\n", "n ".repeat(40)));
    folder.write("run.jsonl", "the old run");
    let child = folder
        .command(
            "eval g.cfg c.txt --parsers shift-reduce-backtrack --timeout 0 \
             --save run.jsonl --format json",
        )
        .spawn()
        .unwrap();
    let stat = || std::fs::read_to_string(format!("/proc/{}/stat", child.id())).unwrap();
    // Wait until the program is parsing the second sentence. CPU time does not depend on the
    // machine's load.
    while stat().split(' ').nth(13).unwrap().parse::<u64>().unwrap() < 30 {
        std::thread::sleep(std::time::Duration::from_millis(20));
    }
    shell(&folder, &format!("kill -INT {}", child.id())).exits(0);
    let done = child.wait_with_output().unwrap();
    let run: serde_json::Value = serde_json::from_slice(&done.stdout).unwrap();
    assert_eq!(
        (
            done.status.code(),
            run["partial"].as_bool(),
            run["summary"]["sentences"].as_u64()
        ),
        (Some(130), Some(true), Some(1))
    );
    assert_eq!(folder.read("run.jsonl"), "the old run");
}

#[test]
fn user_text_is_escaped_in_every_report_format() {
    let folder = Folder::of(
        "S -> 'a'",
        "[@team|<b>]\nTrue: =cmd|x +1 \u{1b}[2J <i>&amp; %0A `*_*` ::set\nTrue: -2\n",
    );
    let report = |format: &str| {
        folder
            .run(&format!("eval g.cfg c.txt --format {format}"))
            .stdout_lacks("\u{1b}")
            .stderr_lacks("\u{1b}")
    };
    report("csv")
        .stdout_has(",'@team|<b>,required,'=cmd|x")
        .stdout_has(",'-2,");
    report("markdown")
        .stdout_has(r"@&#8288;team\|&lt;b&gt;")
        .stdout_has(r"&lt;i&gt;&amp;amp; %0A \`\*\_\*\`");
    report("junit")
        .stdout_has("&lt;i&gt;&amp;amp;")
        .stdout_lacks("<b>");
    report("html").stdout_lacks("<i>").stdout_lacks("|<b>");
    report("text").stdout_has(r"\u{1b}[2J");
    let annotations = report("github").stdout_has("%250A").out;
    assert!(
        annotations.lines().count() == 2
            && annotations
                .lines()
                .all(|line| line.starts_with("::error file=c.txt,"))
    );
    folder
        .run("why g.cfg \u{1b}]0;x")
        .stdout_lacks("\u{1b}")
        .stderr_lacks("\u{1b}");
    Folder::of("S -> '\u{1b}[2J' @", "")
        .run("check g.cfg")
        .stdout_lacks("\u{1b}")
        .stderr_lacks("\u{1b}");
}

#[test]
fn the_verdict_says_failed_once() {
    let _transcript = Transcript::start();
    let folder = Folder::of("S -> 'a'", "True: b\nTrue: c\n*a\n");
    let output = folder.run("eval g.cfg c.txt --format html").exits(1);
    let output = output.stderr_has_values(&["3"]).snapshot_stderr();
    assert_eq!(output.err.lines().count(), 1);
    assert_eq!(output.err.matches("FAILED").count(), 1);
    assert!(
        output
            .out
            .contains(&format!("<li>{}</li>", output.err.trim_end()))
    );
}

#[test]
fn each_limit_is_enforced_and_its_flag_raises_it() {
    let _transcript = Transcript::start();
    let folder = Folder::of(DOG_GRAMMAR, "the dog barks\n");
    folder.write(
        "big.cfg",
        format!("S -> 'a'\n{}", "# padding\n".repeat(120_000)),
    );
    folder.write(
        "deep.cfg",
        format!("S -> {}'a'{}", "{".repeat(100), "}".repeat(100)),
    );
    folder.write(
        "wide.cfg",
        format!("S -> {{'a' | 'b'}}* 'a' {}", "{'a' | 'b'} ".repeat(9)),
    );
    folder.write(
        "deep.ptb",
        format!("{}a{}", "(S ".repeat(100_001), ")".repeat(100_001)),
    );
    for at in 0..70 {
        folder.write(
            &format!("{at}.cfg"),
            format!("S -> 'w{at}'\n%include \"{}.cfg\"", at + 1),
        );
    }
    folder.write("70.cfg", "");
    for (refused, flag, raised) in [
        ("check big.cfg --max-file-mb 1", "--max-file-mb", "2"),
        ("check deep.cfg", "--max-nesting", "100"),
        ("check 0.cfg", "--max-nesting", "100"),
        (
            "check wide.cfg --max-expansion 1000",
            "--max-expansion",
            "100000",
        ),
        ("trees stats deep.ptb", "--max-depth", "100001"),
    ] {
        folder.run(refused).exits(2).stderr_has(flag).snapshot();
        folder.run(&format!("{refused} {flag} {raised}")).exits(0);
    }
    folder.write(
        "huge.cfg",
        format!(
            "S -> {{'a' | 'b'}}* 'a' {}\nT -> {}",
            "{'a' | 'b'} ".repeat(40),
            "(".repeat(1_000_000)
        ),
    );
    folder
        .run("check huge.cfg")
        .exits(2)
        .has_code("shorthand-too-large")
        .has_code("nesting-too-deep")
        .snapshot();
}

#[test]
fn one_sentence_over_a_limit_does_not_stop_the_run() {
    let folder = Folder::of(
        "N -> N N | 'n' | E; E -> 'e' 'e'*",
        &format!("n n\n{}\n{}\nn\n", "n ".repeat(400), "n ".repeat(50_001)),
    );
    let run = folder.json("eval g.cfg c.txt --max-chart-mb 1");
    assert_eq!(
        column(&run["sentences"], "status"),
        ["parsed", "too-long", "too-long", "parsed"]
    );
    assert!(
        column(&run["sentences"], "reason")[1].contains("--max-chart-mb")
            && column(&run["sentences"], "reason")[2].contains("--max-length")
    );
    assert_eq!(run["summary"]["coverage"]["percent"], 50.0);
}

#[test]
fn a_large_suite_is_decoded_and_read_correctly() {
    let suite = format!(
        "\u{feff}[one]\r\n{}*dog\r\ncafe\u{301}",
        "the dog barks\r\n".repeat(20_000)
    );
    let summary = &Folder::of(&format!("{DOG_GRAMMAR}; S -> 'café'"), &suite)
        .json("eval g.cfg c.txt")["summary"];
    assert_eq!(
        [
            &summary["sentences"],
            &summary["parsed"],
            &summary["by_phenomenon"][0]["overgeneration"]["of"]
        ],
        [20_002, 20_001, 1]
    );
}
