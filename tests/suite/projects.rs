//! Tests that every command uses the project file, and needs no grammar argument in a project.

use crate::support::{Folder, Output, column};
use crate::transcript::Transcript;

/// A project whose suite parses only with the project's options.
fn project() -> Folder {
    Folder::with(&[
        (
            "parsewright.toml",
            "grammar = 'g.cfg'\ncorpora = ['su']\n[options]\nignore-case = true\ntokenize = true\n",
        ),
        (
            "g.cfg",
            "S -> NP V '.'? | 'hello'\nNP -> 'the' N\nN -> 'dog' | 'cat'\nV -> 'barks'\n",
        ),
        (
            "su/suite.txt",
            "# clauses\nThe dog barks.\n*The barks\nthe cat purrs\n",
        ),
        (
            "su/trees.ptb",
            "(S (NP the (N dog)) (V barks))\n\n(S (NP the\n     (N cat))\n   (VP (V barks)))\n",
        ),
    ])
}

#[test]
fn eval_diff_and_why_agree_under_the_projects_options() {
    let _transcript = Transcript::start();
    let folder = project();
    folder.write("old.cfg", folder.read("g.cfg"));
    folder.run("eval --save b.jsonl").exits(0);
    folder.edit("g.cfg", "NP V '.'?", "NP V");
    folder
        .run("eval --baseline b.jsonl")
        .exits(1)
        .has_changes("lost", 1)
        .snapshot();
    for arguments in ["old.cfg g.cfg su/suite.txt", "old.cfg g.cfg", "old.cfg"] {
        folder
            .run(&format!("diff {arguments}"))
            .exits(1)
            .has_changes("lost", 1)
            .stdout_has("su/suite.txt:2: The dog barks .")
            .snapshot();
    }
    // `diff` still searches for distinguishing sentences when no corpus is named.
    assert_eq!(
        folder.json("diff old.cfg g.cfg")["only_old"]["sentences"][0][3],
        "."
    );
    folder
        .run("diff old.cfg g.cfg su/suite.txt --no-project")
        .exits(0)
        .has_no_changes()
        .snapshot();
    for grammar in ["", "g.cfg", "./su/../g.cfg"] {
        let why = folder.json(&format!("why {grammar} \"The dog barks.\""));
        assert_eq!(column(&why["failure"]["unknown_words"], "word"), ["."]);
    }
}

#[test]
fn no_command_needs_the_grammar_named() {
    let folder = project();
    for (short, long) in [
        ("parse \"The dog barks.\"", "parse g.cfg \"The dog barks.\""),
        ("parse The dog barks.", "parse g.cfg \"The dog barks.\""),
        ("parse HELLO", "parse g.cfg HELLO"),
        ("parse", "parse g.cfg"),
        ("parse su/suite.txt:2", "parse g.cfg \"The dog barks.\""),
        ("why \"The cat\"", "why g.cfg \"The cat\""),
        ("why su/suite.txt:3", "why g.cfg \"*The barks\""),
        ("why suite.txt:4:", "why g.cfg \"the cat purrs\""),
        ("why g.cfg su/suite.txt:4", "why g.cfg \"the cat purrs\""),
        ("chart \"The dog\"", "chart g.cfg \"The dog\""),
        ("step \"The dog barks\"", "step g.cfg \"The dog barks\""),
        ("generate -n 3", "generate g.cfg -n 3"),
        ("info", "info g.cfg"),
        ("convert --to cnf", "convert g.cfg --to cnf"),
    ] {
        let input = if short.starts_with("step") {
            "run\n"
        } else {
            "THE cat barks\n"
        };
        let flags = if long.contains('"') || long.starts_with("parse") {
            "--ignore-case --tokenize"
        } else {
            ""
        };
        let expected = folder
            .pipe(&format!("{long} --no-project {flags}"), input)
            .exits(0)
            .out;
        assert!(!expected.is_empty());
        assert_eq!(folder.pipe(short, input).exits(0).out, expected, "{short}");
    }
    let mut below = folder.command("why suite.txt:2");
    below.current_dir(folder.path("su"));
    Output::of(below, b"").exits(0).json_has("/parses", "1");
}

#[test]
fn a_misspelt_grammar_file_is_an_error_and_is_not_parsed_as_a_sentence() {
    let _transcript = Transcript::start();
    let folder = project();
    for arguments in [
        "parse h.cfg hello",
        "parse g.cgf",
        "why g \"the dog\"",
        "chart su/gram hello",
        "parse g hello",
    ] {
        folder
            .run(arguments)
            .exits(2)
            .has_code("unreadable-file")
            .snapshot();
    }
    folder
        .run("parse \"my grammar.cfg\" hello")
        .exits(2)
        .has_code("unreadable-file")
        .snapshot();
    folder
        .run("info gg.cfg")
        .exits(2)
        .has_code("unreadable-file")
        .stderr_has("`g.cfg`")
        .snapshot();
    folder
        .run("parse p.m.")
        .exits(1)
        .json_has("/status", "unknown-words")
        .snapshot();
    folder.run("why").exits(2).has_code("usage").snapshot();
    Folder::new()
        .run("parse \"the dog\"")
        .exits(2)
        .has_code("usage")
        .snapshot();
}

#[test]
fn a_file_and_line_select_a_sentence_with_its_mark_and_gold_tree() {
    let _transcript = Transcript::start();
    let folder = project();
    for line in [3, 4, 5] {
        let why = folder.json(&format!("why su/trees.ptb:{line}"));
        assert_eq!(
            column(&why["gold"]["missing"], "rule"),
            ["S -> NP VP", "VP -> V"]
        );
    }
    for location in [
        "su/suite.txt:1",
        "su/suite.txt:9",
        "su/trees.ptb:2",
        "su/trees.ptb:6",
        "su/suite.txt:0",
    ] {
        folder
            .run(&format!("why {location}"))
            .exits(2)
            .has_code("usage")
            .snapshot();
    }
    folder
        .run("why su/suit.txt:2")
        .exits(2)
        .has_code("unreadable-file")
        .stderr_has("`suite.txt`")
        .snapshot();
    folder.write("su/suite.txt", "?\nhello\n");
    folder
        .run("why su/suite.txt:2")
        .exits(0)
        .json_has("/parses", "1");
    folder
        .run("why su/suite.txt:1")
        .exits(2)
        .has_code("bad-sentence")
        .snapshot();
}

#[test]
fn project_options_do_not_apply_to_a_command_that_names_other_files() {
    let _transcript = Transcript::start();
    let folder = project();
    folder.write("other.cfg", "S -> 'hi'");
    folder.run("parse other.cfg HI").exits(1);
    folder
        .run("parse other.cfg HI --project parsewright.toml")
        .exits(0);
    folder
        .run("eval g.cfg su")
        .exits(0)
        .stderr_has("--project")
        .stdout_has("2/4")
        .snapshot();
    folder
        .run("eval g.cfg su --ignore-case --tokenize")
        .stderr_is_empty()
        .stdout_has("3/4")
        .snapshot();
    folder.edit("parsewright.toml", "tokenize", "tokenise");
    folder
        .run("parse other.cfg hi")
        .exits(0)
        .has_code("bad-project")
        .snapshot();
    folder
        .run("parse g.cfg hello")
        .exits(2)
        .has_code("bad-project")
        .stderr_has("`tokenize`")
        .snapshot();
}

#[test]
fn treebank_tools_and_warnings_use_the_project_file() {
    let _transcript = Transcript::start();
    let folder = project();
    folder.write("su/trees.ptb", b"(S (NP-SBJ (N \xe4\xe0)) (V x))\n(S (NP\n");
    folder.write(
        "parsewright.toml",
        folder.read("parsewright.toml")
            + "encoding = 'cp1251'\nskip-bad = true\nkeep-tags = true\n",
    );
    folder
        .run("trees convert su/trees.ptb --to sentences")
        .exits(0)
        .stdout_has("да x");
    folder
        .run("induce su/trees.ptb")
        .exits(0)
        .stdout_has("S -> NP-SBJ V");
    folder.run("induce su/trees.ptb --no-project").exits(2);
    folder.write("g.cfg", "S -> 'a'\nX -> 'b'\n");
    folder
        .run("parse a")
        .has_code("unreachable-category")
        .snapshot();
    folder.edit(
        "parsewright.toml",
        "[options]",
        "allow = ['unreachable-category']\n[options]",
    );
    folder.run("parse a").exits(0).stderr_is_empty();
}

#[test]
fn a_flag_overrides_the_project_and_a_sentences_limits_do_not_bound_generation() {
    let _transcript = Transcript::start();
    let folder = project();
    folder.write(
        "parsewright.toml",
        folder.read("parsewright.toml") + "max-length = 2\nmax-steps = 1\nstart = 'NP'\n",
    );
    folder
        .run("parse the dog")
        .exits(1)
        .stdout_has("--max-steps")
        .snapshot();
    folder.run("parse the dog --max-steps 1000").exits(0);
    folder
        .run("why the dog barks --start S --max-steps 1000")
        .exits(2)
        .stderr_has("--max-length")
        .snapshot();
    assert_eq!(folder.run("generate").exits(0).out, "the dog\nthe cat\n");
    folder
        .run("generate --start S")
        .exits(0)
        .stdout_has("the dog barks .");
}

/// Covers every key that the first release accepted, with each form of value that the release
/// allowed.
#[test]
fn every_key_of_the_first_release_is_still_read() {
    let folder = project();
    let options = "exact = true\nexplain = true\njobs = '2'\nall = true\nparsers = ['earley,cky', 'all']\nrepeat = 2\n\
        give_up_after = 0\npolicy = 'longest'\nstart = ['S', 'NP']\nnormalize = true\nignore-case = true\ninput = 'words'\n\
        unknown = 'none'\ntokenize = true\nunknown-as = 'N,V'\nkeep-tags = true\nkeep-traces = false\n\
        corpus-format = ['penn', 'text']\nskip-bad = true\ntimeout = 1.5\nmax-steps = 1_000_000\nmax-length = 40\n\
        max-chart-mb = 64\ndeny-warnings = true\nencoding = 'utf-8'\nmax-file-mb = 1\nmax-nesting = false\n\
        max-expansion = 1000\nmax-depth = []\n";
    let gates = "min-coverage = '50%'\nmax-overgeneration = '0,5'\nmax-parses = 1e20\nmin-rule-coverage = 1\n";
    let settings = format!(
        "grammar = ['g.cfg']\ncorpora = 'su/suite.txt'\nallow = 'cycle,weight-sum'\n[options]\n{options}"
    );
    folder.write(
        "parsewright.toml",
        format!("{settings}[gates]\n{gates}[reports]\nJUnit = 'r.xml'\n"),
    );
    let run = folder.run("eval --format json").exits(0).json();
    let saved = serde_json::json!({
        "exact": "", "ignore-case": "", "input": "words", "keep-tags": "", "max-length": "40", "max-steps": "1000000",
        "normalize": "", "start": "S,NP", "tokenize": "", "unknown": "none", "unknown-as": "N,V",
        "parsers": "earley,cky,recursive-descent,shift-reduce,shift-reduce-backtrack,left-corner,viterbi,gll,glr",
    });
    assert_eq!(run["options"], saved);
    assert_eq!(
        column(&run["gates"], "gate"),
        [
            "min-coverage",
            "max-overgeneration",
            "min-rule-coverage",
            "max-parses"
        ]
    );
    assert!(folder.read("r.xml").contains("<testsuite"));
}

#[test]
fn a_line_of_the_projects_corpus_applies_project_options_to_another_grammar() {
    let folder = Folder::with(&[
        (
            "parsewright.toml",
            "grammar = 'g.cfg'\ncorpora = ['c.txt']\n[options]\nignore-case = true\n",
        ),
        ("g.cfg", "S -> 'a'"),
        ("old.cfg", "S -> 'a'"),
        ("c.txt", "A\n"),
    ]);
    folder.run("parse old.cfg c.txt:1").exits(0);
    folder.run("parse old.cfg A").exits(1);
}
