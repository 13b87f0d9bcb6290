//! No loss passes the gate: a sentence's identity, what was not checked, accepting, and what CI is
//! told.

use fastrand::Rng;
use serde_json::Value;

use crate::support::{Folder, Output, column};

fn sentences(run: &Value, kind: &str) -> Vec<String> {
    column(&run["baseline"][kind], "sentence")
}

#[test]
fn how_a_grammar_splits_a_sentence_is_not_its_identity() {
    let text = regex::Regex::new(r#""text":"[^"]*","#).unwrap();
    for (old, new, corpus, flags) in [
        (
            "S -> 'at' 'five' 'p.m.' | 'hi'",
            "S -> 'hi'",
            "at five p.m.\nhi\n",
            "--tokenize",
        ),
        (
            "S -> 'do' \"n't\" | 'hi'",
            "S -> 'hi'",
            "don't\nhi\n",
            "--tokenize",
        ),
        (
            "S -> A/B | H",
            "S -> B B | H",
            "x/A/B\nhi/H\n",
            "--input tags",
        ),
        (
            "%input tags; S -> A | H; H -> 'hi'",
            "S -> H; H -> 'hi'",
            "x/A\nhi\n",
            "",
        ),
    ] {
        let folder = Folder::of(old, corpus);
        folder.write("new.cfg", new.replace("; ", "\n"));
        folder
            .run(&format!("eval g.cfg c.txt {flags} --save b.jsonl"))
            .exits(0);
        folder
            .run(&format!("diff g.cfg new.cfg c.txt {flags}"))
            .exits(1)
            .says(": 1 lost.");
        let compare = || folder.run(&format!("eval new.cfg c.txt {flags} --baseline b.jsonl"));
        compare().exits(1).says(": 1 lost.");
        // The first release saved only the words that the grammar had made.
        folder.write("b.jsonl", &*text.replace_all(&folder.read("b.jsonl"), ""));
        compare().exits(1).says(": 1 lost.");
    }
}

#[test]
fn a_baseline_of_split_words_matches_the_text_that_they_came_from() {
    let folder = Folder::of("S -> 'hi' '!' | 'go'", "hi!\nbye, now\ngo\nab\n");
    let line = |words| {
        format!(r#"{{"sentence":"{words}","status":"parsed","parses":"1","file":"c.txt"}}"#)
    };
    let header =
        r#"{"format":1,"sentences":4,"weighted":false,"options":{"tokenize":""}}"#.to_owned();
    folder.write(
        "b.jsonl",
        [
            header,
            line("hi !"),
            line("bye , now"),
            line("go"),
            line("a b"),
        ]
        .join("\n"),
    );
    let run = folder.json("eval g.cfg c.txt --tokenize --baseline b.jsonl");
    assert_eq!(
        ["lost", "added", "removed"].map(|kind| sentences(&run, kind)),
        [["bye , now"], ["ab"], ["a b"]]
    );
}

#[test]
fn an_option_that_changes_the_words_hides_no_loss() {
    let folder = Folder::of("S -> 'hi' '!' | 'go'", "hi!\ngo\n");
    folder
        .run("eval g.cfg c.txt --tokenize --save b.jsonl")
        .exits(0);
    folder
        .run("eval g.cfg c.txt --baseline b.jsonl")
        .exits(1)
        .says("1 lost");
    folder.write("t.mrg", "(S (-NONE- *) go)\n(S hi !)\n");
    folder.run("eval g.cfg t.mrg --save b.jsonl").exits(0);
    folder
        .run("eval g.cfg t.mrg --keep-traces --baseline b.jsonl")
        .exits(1)
        .says("1 lost, 1 gold tree lost");
}

#[test]
fn renumbering_changes_nothing_and_hides_nothing() {
    let folder = Folder::with(&[
        ("g.cfg", "S -> 'a' | 'b'"),
        ("c.csv", "id,sentence\n1,a\n2,b\n3,c\n"),
    ]);
    folder.run("eval g.cfg c.csv --save b.jsonl").exits(0);
    let compare = |table: &str| {
        folder.write("c.csv", format!("id,sentence\n{table}"));
        folder.run("eval g.cfg c.csv --baseline b.jsonl")
    };
    compare("3,a\n1,b\n2,c\n").exits(0).says("no change");
    compare("1,b\n2,c\n3,d\n")
        .exits(0)
        .says("1 added, 1 removed");
    // Where the other rows keep their ids, a row with other words was edited.
    compare("1,a a\n2,b\n3,c\n")
        .exits(1)
        .says("Lost (1) c.csv:2: (1) a a");
    folder.write("g.cfg", "S -> 'b'");
    compare("3,a\n1,b\n2,c\n")
        .exits(1)
        .says("1 lost.")
        .says("Lost (1) c.csv:2: (3) a");
}

#[test]
fn what_the_baseline_vouched_for_must_be_checked() {
    let folder = Folder::with(&[
        ("g.cfg", "S -> 'a' | 'a' 'a' 'a' 'a' | 'b'"),
        ("su/one.txt", "a\na a a a\n*b b b b\n?b a b a\n"),
        ("su/two.csv", "sentence,judgement\nb,\na a,\n"),
        ("other.txt", "b a\n"),
    ]);
    folder.run("eval g.cfg su --save b.jsonl").exits(0);
    let unchecked = |arguments: &str| {
        let run = folder
            .run(&format!("{arguments} --baseline b.jsonl --format json"))
            .exits(1);
        sentences(&run.says("FAILED not checked").json(), "unchecked")
    };
    assert_eq!(
        unchecked("eval g.cfg su --max-length 3"),
        ["a a a a", "*b b b b"]
    );
    assert_eq!(unchecked("eval g.cfg su/one.txt"), ["b"]);
    assert_eq!(unchecked("eval g.cfg other.txt").len(), 6);
    for format in ["junit", "github", "sarif", "markdown", "html"] {
        let run = folder
            .run(&format!(
                "eval g.cfg su/one.txt --baseline b.jsonl --format {format}"
            ))
            .exits(1);
        assert!(
            run.out.contains("no sentence of two.csv"),
            "{format}: {}",
            run.out
        );
    }
    folder.edit("su/two.csv", "b,\n", "b,nonsense\n");
    assert_eq!(unchecked("eval g.cfg su --skip-bad"), ["b"]);
    folder
        .run("eval g.cfg su --skip-bad --shard 1/1 --save shard.jsonl")
        .exits(0);
    assert_eq!(unchecked("merge shard.jsonl"), ["b"]);
    folder
        .run("eval g.cfg su/one.txt --baseline misspelt.jsonl --save new.jsonl")
        .exits(2)
        .says("no such baseline");
}

#[test]
fn files_of_one_name_are_told_apart_and_a_renamed_one_is_followed() {
    let folder = Folder::with(&[
        ("g.cfg", "S -> 'a' | 'b' | 'c'"),
        ("x/s.txt", "a\nc\n"),
        ("y/s.txt", "b\n"),
    ]);
    folder
        .run("eval g.cfg x/s.txt y/s.txt --save b.jsonl")
        .exits(0);
    folder
        .run("eval g.cfg x/s.txt --baseline b.jsonl")
        .exits(1)
        .says("1 not checked");
    folder.write("z.txt", "a\n");
    folder
        .run("eval g.cfg z.txt y --baseline b.jsonl")
        .exits(0)
        .says("1 removed");
}

#[test]
fn a_loss_that_an_edit_of_the_suite_excuses_gets_a_notice_on_its_line() {
    for (line, code) in [
        ("", "sentence-removed"),
        ("TODO: b\n", "loss-excused"),
        ("?b\n", "loss-excused"),
        ("*b\n", "loss-excused"),
        ("d\n", "new-failure"),
    ] {
        let folder = Folder::of("S -> 'a' | 'b' | 'c'", "# three\na\nb\nc\n");
        folder.run("eval g.cfg c.txt --save b.jsonl").exits(0);
        folder.edit("g.cfg", "| 'b'", "");
        folder.edit("c.txt", "b\n", line);
        let run = folder
            .run("eval g.cfg c.txt --baseline b.jsonl --format github")
            .exits(0);
        run.says(&format!("::notice file=c.txt,line=3,title={code}::"))
            .omits("::error");
    }
}

#[test]
fn a_tree_that_becomes_a_plain_sentence_is_still_guarded() {
    let folder = Folder::of("S -> N; N -> 'a' | 'b'", "(S (N a))\n(S (N b))\n");
    folder.run("eval g.cfg c.txt --save b.jsonl").exits(0);
    folder.write("c.txt", "a\nb\n");
    let compare = |flags: &str| folder.run(&format!("eval g.cfg c.txt --baseline b.jsonl {flags}"));
    compare("--format github")
        .exits(0)
        .says("line=1,title=sentence-removed::a — its gold tree was deleted");
    folder.edit("g.cfg", "| 'b'", "");
    compare("").exits(1).says(": 1 lost.");
}

#[test]
fn a_loss_is_accepted_in_so_many_words() {
    let folder = Folder::project();
    let grammar = folder.read("grammar.cfg");
    folder.edit("grammar.cfg", "'barks' | ", "");
    folder.run("eval").exits(1);
    folder
        .run("eval --accept")
        .exits(0)
        .says("Accepted: lost (1) suite.txt:4: the dog barks");
    folder.run("eval").exits(0).says("no change");

    folder.write("grammar.cfg", &grammar);
    folder
        .run("eval --accept")
        .exits(0)
        .says("nothing was lost");
    folder.edit("grammar.cfg", "'barks' | ", "");
    folder
        .run("eval --save ./baseline.jsonl")
        .exits(1)
        .says("now holds the loss");
    folder.run("eval").exits(0);

    folder.write("grammar.cfg", &grammar);
    let accepted = folder
        .run("eval --accept --max-length 5 --format github")
        .exits(0);
    accepted
        .says("Accepted: not checked")
        .says("::notice file=suite.txt,line=5")
        .omits("::error");
    folder.edit("suite.txt", "the dog barks", "True: the dog");
    folder
        .run("eval --accept")
        .exits(1)
        .says("the run still fails");
    std::fs::remove_file(folder.path("baseline.jsonl")).unwrap();
    folder
        .run("eval --accept")
        .exits(1)
        .says("saved the baseline");
    folder
        .run("eval grammar.cfg suite.txt --accept")
        .exits(2)
        .says("needs a baseline");
}

#[test]
fn one_parse_too_many_shuts_the_gate_at_any_size() {
    // Catalan(39), by the recurrence.
    let catalan = (1..40u128).fold(1, |count, n| count * (4 * n - 2) / (n + 1));
    assert_eq!(catalan, 680_425_371_729_975_800_390);
    let folder = Folder::of("S -> S S | 'a'", &"a ".repeat(40));
    for flags in ["", "--parsers earley,cky"] {
        let gated =
            |limit: u128| folder.run(&format!("eval g.cfg c.txt {flags} --max-parses {limit}"));
        gated(catalan - 1)
            .exits(1)
            .says("the most parses is 680425371729975800390, above");
        gated(catalan).exits(0);
    }
    folder
        .run("eval g.cfg c.txt --max-parses 6.804253717e20")
        .exits(1);
    folder
        .run("eval g.cfg c.txt --max-parses 6.804253718e20 --save exact.jsonl")
        .exits(0);
    folder.run("eval g.cfg c.txt --save rough.jsonl").exits(0);
    folder
        .run(&format!("merge rough.jsonl --max-parses {}", catalan - 1))
        .exits(1)
        .says("--exact");
    folder
        .run(&format!("merge exact.jsonl --max-parses {catalan}"))
        .exits(0);
}

#[test]
fn a_gate_never_shows_a_figure_on_the_wrong_side_of_its_limit() {
    let folder = Folder::of("S -> 'a'", "a\na\nb\n");
    folder
        .run("eval g.cfg c.txt --min-coverage 66.67")
        .exits(1)
        .says("coverage is 66.667% (2 of 3), below");
}

#[test]
fn sarif_has_what_github_requires_with_paths_from_the_repository_root() {
    let folder = Folder::with(&[
        (".git/HEAD", ""),
        ("en/g.cfg", "S -> 'a' | X"),
        ("en/su/c.txt", "a\n*a\nb\n"),
    ]);
    let within = |subfolder: &str, arguments: &str| {
        let mut command = folder.command(arguments);
        command.current_dir(folder.path(subfolder));
        Output::of(command, b"")
    };
    let files = |output: Output| {
        let run = &output.json()["runs"][0];
        for rule in run["tool"]["driver"]["rules"].as_array().unwrap() {
            assert!(
                ["fullDescription", "help"]
                    .iter()
                    .all(|key| rule[key]["text"].as_str().unwrap().len() > 10)
            );
        }
        let uri = |result: &Value| {
            result["locations"][0]["physicalLocation"]["artifactLocation"]["uri"].clone()
        };
        run["results"]
            .as_array()
            .unwrap()
            .iter()
            .map(uri)
            .collect::<Vec<_>>()
    };
    let gated = "--min-coverage 90 --format sarif";
    assert_eq!(
        files(within("en/su", &format!("eval ../g.cfg . {gated}"))),
        ["en/su/c.txt", "en/g.cfg", "en/g.cfg"]
    );
    assert_eq!(
        files(within("en", "check g.cfg --format sarif")),
        ["en/g.cfg"]
    );
    assert_eq!(
        files(within("en", "eval g.cfg su --accept --format sarif")),
        ["en/g.cfg"]
    );
    within("en", "eval g.cfg su --format github").says("::error file=en/su/c.txt,line=2,");
    within("en", "eval g.cfg su --shard 1/2 --save ../1.jsonl");
    within("en", "eval g.cfg su --shard 2/2 --save ../2.jsonl");
    assert_eq!(
        files(within("", &format!("merge 1.jsonl 2.jsonl {gated}")).exits(1)),
        ["en/su/c.txt"; 2]
    );
    folder.write(
        "en/parsewright.toml",
        "grammar = \"g.cfg\"\ncorpora = [\"su\"]\n",
    );
    within("en", "eval --save ../whole.jsonl");
    assert_eq!(
        files(within("en", &format!("merge ../whole.jsonl {gated}")).exits(1)),
        ["en/su/c.txt"; 2]
    );
}

#[test]
fn junit_cases_have_names_of_their_own() {
    let folder = Folder::of("S -> 'a' | 'b'", "True: a\n2 : a\na\na\na (2)\nb\n");
    let xml = folder.run("eval g.cfg c.txt --format junit").exits(1).out;
    let names: Vec<&str> = xml
        .split("<testcase name=\"")
        .skip(1)
        .map(|case| case.split('"').next().unwrap())
        .collect();
    assert_eq!(names, ["True: a", "2 : a", "a", "a (2)", "a (2) (2)", "b"]);
}

/// Each text, and the one right side that gives it a parse.
const TEXTS: [(&str, &str); 8] = [
    ("a", "'a'"),
    ("b", "'b'"),
    ("a b", "'a' 'b'"),
    ("ab", "'ab'"),
    ("a b c", "'a' 'b' 'c'"),
    ("at five p.m.", "'at' 'five' 'p.m.'"),
    ("stop!", "'stop' '!'"),
    ("Hi", "'hi'"),
];

#[derive(Clone, Debug)]
struct Row {
    file: usize,
    id: usize,
    text: usize,
    mark: &'static str,
    todo: bool,
}

#[derive(Clone, Debug)]
struct World {
    rules: [bool; TEXTS.len()],
    rows: Vec<Row>,
    tokenize: bool,
    ignore_case: bool,
    only_short: bool,
}

impl Row {
    fn random(rng: &mut Rng, id: usize) -> Self {
        let mark = ["", "", "", "*", "?"][rng.usize(..5)];
        Self {
            file: rng.usize(..2),
            id,
            text: rng.usize(..TEXTS.len()),
            mark,
            todo: rng.usize(..8) == 0,
        }
    }

    fn is_binding(&self) -> bool {
        self.mark != "?" && !self.todo
    }
}

impl World {
    /// `None` if the sentence is left out.
    fn parses(&self, row: &Row) -> Option<bool> {
        let text = TEXTS[row.text].0;
        let matches = (self.tokenize || text != "stop!") && (self.ignore_case || text != "Hi");
        (!self.only_short || text.split(' ').count() <= 2)
            .then_some(self.rules[row.text] && matches)
    }

    fn does_as_marked(&self, row: &Row) -> bool {
        self.parses(row) == Some(row.mark != "*")
    }

    fn edit(&mut self, rng: &mut Rng) {
        let (at, fresh) = (rng.usize(..self.rows.len()), rng.usize(100..1_000_000));
        match rng.usize(..12) {
            0..=2 => self.rules[rng.usize(..TEXTS.len())] ^= true,
            3 => rng.shuffle(&mut self.rows),
            4 => {
                let mut ids: Vec<usize> = (0..20).collect();
                rng.shuffle(&mut ids);
                for row in self.rows.iter_mut().filter(|row| row.id < 100) {
                    row.id = ids[row.id];
                }
            }
            5 => self.rows.insert(
                0,
                Row {
                    text: self.rows[at].text,
                    ..Row::random(rng, fresh)
                },
            ),
            6 => self.rows.push(Row::random(rng, fresh)),
            7 if self.rows.len() > 1 => _ = self.rows.remove(at),
            8 => {
                self.rows[at] = Row {
                    text: self.rows[at].text,
                    ..Row::random(rng, self.rows[at].id)
                }
            }
            9 => *[&mut self.tokenize, &mut self.ignore_case][rng.usize(..2)] ^= true,
            10 => self.only_short ^= true,
            _ => {
                let file = self.rows[at].file;
                self.rows.retain(|row| row.file == file);
            }
        }
    }

    /// Writes the files, and gives the call.
    fn call(&self, folder: &Folder) -> String {
        let mut grammar = "S -> 'never'\n".to_owned();
        for ((_, rhs), _) in TEXTS.iter().zip(self.rules).filter(|(_, has)| *has) {
            grammar += &format!("S -> {rhs}\n");
        }
        folder.write("g.cfg", grammar);
        let mut call = "eval g.cfg".to_owned();
        for file in 0..2 {
            let line = |row: &Row| {
                format!(
                    "{},{}{},{}\n",
                    row.id, row.mark, TEXTS[row.text].0, row.todo
                )
            };
            let rows: String = self
                .rows
                .iter()
                .filter(|row| row.file == file)
                .map(line)
                .collect();
            if !rows.is_empty() {
                folder.write(&format!("{file}.csv"), format!("id,sentence,todo\n{rows}"));
                call += &format!(" {file}.csv");
            }
        }
        let flags = [
            (self.tokenize, "--tokenize"),
            (self.ignore_case, "--ignore-case"),
            (self.only_short, "--max-length 2"),
        ];
        for (_, flag) in flags.iter().filter(|(on, _)| *on) {
            call += &format!(" {flag}");
        }
        call
    }

    /// Whether something that `old` vouched for is lost or unchecked here, by trying every pair of
    /// rows.
    fn is_worse_than(&self, old: &Self) -> bool {
        let was_there = |row: &Row| old.rows.iter().any(|other| other.text == row.text);
        let lost = |row: &Row| {
            row.is_binding()
                && was_there(row)
                && old.does_as_marked(row)
                && !self.does_as_marked(row)
        };
        let unread = |row: &Row| {
            let is_gone = self
                .rows
                .iter()
                .all(|other| other.file != row.file && other.text != row.text);
            row.is_binding() && old.does_as_marked(row) && is_gone
        };
        self.rows.iter().any(lost)
            || old.rows.iter().any(unread)
            || !self.rows.iter().any(was_there)
    }
}

#[test]
fn the_gate_fails_exactly_when_something_was_lost_or_left_unchecked() {
    let (folder, mut failures) = (Folder::new(), 0);
    for seed in 0..400 {
        let rng = &mut Rng::with_seed(seed);
        let mut rows: Vec<Row> = (0..rng.usize(2..9))
            .map(|id| Row::random(rng, id))
            .collect();
        // With both files in the baseline, a file of the later run is never a renamed one.
        (rows[0].file, rows[1].file) = (0, 1);
        let rules = std::array::from_fn(|_| rng.usize(..4) > 0);
        let old = World {
            rules,
            rows,
            tokenize: rng.bool(),
            ignore_case: rng.bool(),
            only_short: rng.usize(..8) == 0,
        };
        folder.run(&format!("{} --save b.jsonl", old.call(&folder)));
        let mut new = old.clone();
        for _ in 0..rng.usize(1..7) {
            new.edit(rng);
        }
        let output = folder.run(&format!(
            "{} --baseline b.jsonl --format json",
            new.call(&folder)
        ));
        let found = ["lost", "newly_overgenerated", "unchecked"]
            .map(|kind| sentences(&output.json(), kind))
            .concat();
        let is_worse = new.is_worse_than(&old);
        assert_eq!(
            !found.is_empty(),
            is_worse,
            "seed {seed}: {found:?}\n{old:?}\n{new:?}"
        );
        let overgenerates = new
            .rows
            .iter()
            .any(|row| row.mark == "*" && !row.todo && new.parses(row) == Some(true));
        assert_eq!(
            output.status,
            i32::from(is_worse || overgenerates),
            "seed {seed}"
        );
        failures += usize::from(is_worse);
    }
    assert!((100..300).contains(&failures), "{failures}");
}
