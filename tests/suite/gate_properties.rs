//! Property tests of the comparison with a baseline. Each test saves a baseline, makes seeded
//! random edits to the grammar or the suite, and checks that the program reports a regression
//! exactly when a simple model predicts a regression.

use fastrand::Rng;

use crate::baselines::changed_sentences;
use crate::support::{Folder, column};
use crate::test_cases::{assert_enough_cases, case_count};

/// Each sentence, with the only right-hand side that parses the sentence.
const SENTENCES: [(&str, &str); 8] = [
    ("a", "'a'"),
    ("b", "'b'"),
    ("a b", "'a' 'b'"),
    ("ab", "'ab'"),
    ("a b c", "'a' 'b' 'c'"),
    ("at five p.m.", "'at' 'five' 'p.m.'"),
    ("stop!", "'stop' '!'"),
    ("Hi", "'hi'"),
];

/// One row of a CSV test suite.
#[derive(Clone, Debug)]
struct SuiteRow {
    file: usize,
    id: usize,
    /// The index of the sentence in `SENTENCES`.
    text: usize,
    /// The judgement mark: `*` for ungrammatical, `?` for unjudged, or empty for grammatical.
    mark: &'static str,
    /// Whether the row is marked as a known failure.
    todo: bool,
}

/// A model of a grammar, a suite and the options of a run.
#[derive(Clone, Debug)]
struct ProjectModel {
    /// Whether the grammar has the rule for each sentence in `SENTENCES`.
    rules: [bool; SENTENCES.len()],
    rows: Vec<SuiteRow>,
    tokenize: bool,
    ignore_case: bool,
    /// Whether the run uses `--max-length 2`.
    limits_length: bool,
}

impl SuiteRow {
    fn random(rng: &mut Rng, id: usize) -> Self {
        let mark = ["", "", "", "*", "?"][rng.usize(..5)];
        Self {
            file: rng.usize(..2),
            id,
            text: rng.usize(..SENTENCES.len()),
            mark,
            todo: rng.usize(..8) == 0,
        }
    }

    /// Whether a change in this row's result can be a regression.
    fn is_enforced(&self) -> bool {
        self.mark != "?" && !self.todo
    }
}

impl ProjectModel {
    /// Whether the row's sentence parses. Returns `None` if `--max-length` excludes the sentence.
    fn parses(&self, row: &SuiteRow) -> Option<bool> {
        let text = SENTENCES[row.text].0;
        let matches = (self.tokenize || text != "stop!") && (self.ignore_case || text != "Hi");
        (!self.limits_length || text.split(' ').count() <= 2)
            .then_some(self.rules[row.text] && matches)
    }

    fn meets_judgement(&self, row: &SuiteRow) -> bool {
        self.parses(row) == Some(row.mark != "*")
    }

    /// Makes one random change to the grammar, the suite or the options.
    fn apply_random_edit(&mut self, rng: &mut Rng) {
        let (at, new_id) = (rng.usize(..self.rows.len()), rng.usize(100..1_000_000));
        match rng.usize(..12) {
            0..=2 => self.rules[rng.usize(..SENTENCES.len())] ^= true,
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
                SuiteRow {
                    text: self.rows[at].text,
                    ..SuiteRow::random(rng, new_id)
                },
            ),
            6 => self.rows.push(SuiteRow::random(rng, new_id)),
            7 if self.rows.len() > 1 => _ = self.rows.remove(at),
            8 => {
                self.rows[at] = SuiteRow {
                    text: self.rows[at].text,
                    ..SuiteRow::random(rng, self.rows[at].id)
                }
            }
            9 => *[&mut self.tokenize, &mut self.ignore_case][rng.usize(..2)] ^= true,
            10 => self.limits_length ^= true,
            _ => {
                let file = self.rows[at].file;
                self.rows.retain(|row| row.file == file);
            }
        }
    }

    /// Writes the files, and returns the command line.
    fn write_files(&self, folder: &Folder) -> String {
        let mut grammar = "S -> 'never'\n".to_owned();
        for ((_, rhs), _) in SENTENCES.iter().zip(self.rules).filter(|(_, has)| *has) {
            grammar += &format!("S -> {rhs}\n");
        }
        folder.write("g.cfg", grammar);
        let mut command_line = "eval g.cfg".to_owned();
        for file in 0..2 {
            let line = |row: &SuiteRow| {
                format!(
                    "{},{}{},{}\n",
                    row.id, row.mark, SENTENCES[row.text].0, row.todo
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
                command_line += &format!(" {file}.csv");
            }
        }
        let flags = [
            (self.tokenize, "--tokenize"),
            (self.ignore_case, "--ignore-case"),
            (self.limits_length, "--max-length 2"),
        ];
        for (_, flag) in flags.iter().filter(|(on, _)| *on) {
            command_line += &format!(" {flag}");
        }
        command_line
    }

    /// Whether any sentence that passed in `old` now fails or is unchecked. Compares every pair of
    /// rows.
    fn has_regressed_from(&self, old: &Self) -> bool {
        let is_in_baseline = |row: &SuiteRow| old.rows.iter().any(|other| other.text == row.text);
        let is_lost = |row: &SuiteRow| {
            row.is_enforced()
                && is_in_baseline(row)
                && old.meets_judgement(row)
                && !self.meets_judgement(row)
        };
        let is_unchecked = |row: &SuiteRow| {
            let is_gone = self
                .rows
                .iter()
                .all(|other| other.file != row.file && other.text != row.text);
            row.is_enforced() && old.meets_judgement(row) && is_gone
        };
        self.rows.iter().any(is_lost)
            || old.rows.iter().any(is_unchecked)
            || !self.rows.iter().any(is_in_baseline)
    }
}

#[test]
fn the_gate_fails_exactly_when_something_was_lost_or_left_unchecked() {
    let (folder, mut failures) = (Folder::new(), 0);
    for seed in 0..case_count(400) {
        let rng = &mut Rng::with_seed(seed);
        let mut rows: Vec<SuiteRow> = (0..rng.usize(2..9))
            .map(|id| SuiteRow::random(rng, id))
            .collect();
        // The baseline includes both files, so no file of the later run can be taken for a renamed
        // file.
        (rows[0].file, rows[1].file) = (0, 1);
        let rules = std::array::from_fn(|_| rng.usize(..4) > 0);
        let old = ProjectModel {
            rules,
            rows,
            tokenize: rng.bool(),
            ignore_case: rng.bool(),
            limits_length: rng.usize(..8) == 0,
        };
        folder.run(&format!("{} --save b.jsonl", old.write_files(&folder)));
        let mut new = old.clone();
        for _ in 0..rng.usize(1..7) {
            new.apply_random_edit(rng);
        }
        let output = folder.run(&format!(
            "{} --baseline b.jsonl --format json",
            new.write_files(&folder)
        ));
        let found = ["lost", "newly_overgenerated", "unchecked"]
            .map(|kind| changed_sentences(&output.json(), kind))
            .concat();
        let has_regressed = new.has_regressed_from(&old);
        assert_eq!(
            !found.is_empty(),
            has_regressed,
            "seed {seed}: {found:?}\n{old:?}\n{new:?}"
        );
        let overgenerates = new
            .rows
            .iter()
            .any(|row| row.mark == "*" && !row.todo && new.parses(row) == Some(true));
        assert_eq!(
            output.status,
            i32::from(has_regressed || overgenerates),
            "seed {seed}"
        );
        failures += usize::from(has_regressed);
    }
    assert_enough_cases!((100..300).contains(&failures), "{failures}");
}

/// A suite line that is one sentence if the grammar has all its tokens, and otherwise stands for its
/// alternatives. Each sentence is given as its tokens, with `!` before it if it is starred.
struct AmbiguousLine {
    text: &'static str,
    literal: &'static str,
    alternatives: &'static [&'static str],
}

const fn ambiguous_line(
    text: &'static str,
    literal: &'static str,
    alternatives: &'static [&'static str],
) -> AmbiguousLine {
    AmbiguousLine {
        text,
        literal,
        alternatives,
    }
}

const AMBIGUOUS_LINES: [AmbiguousLine; 8] = [
    ambiguous_line("f (*x)", "f ( * x )", &["f", "!f x"]),
    ambiguous_line("g *(y)", "g * ( y )", &["g y", "!g"]),
    ambiguous_line("h {a/*b}", "h { a / * b }", &["h a", "!h b"]),
    ambiguous_line("k {a,*b}", "k { a , * b }", &["k a", "!k b"]),
    ambiguous_line("m a/*b", "m a / * b", &["m a", "!m b"]),
    ambiguous_line("*(x) n", "!( x ) n", &["x n", "!n"]),
    ambiguous_line("p [ a ] / { b }", "p [ a ] / { b }", &["p [ a ] / { b }"]),
    ambiguous_line("f", "f", &["f"]),
];

/// The sentences that a grammar has a rule for, as tokens.
type Language = Vec<&'static str>;

fn unstarred(sentence: &str) -> &str {
    sentence.trim_start_matches('!')
}

/// Returns the sentences that a suite line stands for under a grammar.
fn chosen_reading(line: &AmbiguousLine, language: &Language) -> Vec<&'static str> {
    let is_known = |token| (language.iter()).any(|rule| rule.split(' ').any(|it| it == token));
    if unstarred(line.literal).split(' ').all(is_known) {
        vec![line.literal]
    } else {
        line.alternatives.to_vec()
    }
}

fn passes(sentence: &str, language: &Language) -> bool {
    language.contains(&unstarred(sentence)) != sentence.starts_with('!')
}

#[test]
fn the_gate_is_exact_when_edits_change_which_symbols_are_tokens() {
    let all_rules: Language = (AMBIGUOUS_LINES.iter())
        .flat_map(|line| line.alternatives.iter().chain([&line.literal]))
        .map(|sentence| unstarred(sentence))
        .collect();
    let folder = Folder::new();
    let write_grammar = |name: &str, language: &Language| {
        let rule = |tokens: &&str| format!("S -> '{}'\n", tokens.replace(' ', "' '"));
        let rules: String = language.iter().map(rule).collect();
        folder.write(name, format!("S -> 'always'\n{rules}"));
    };
    let (mut failures, mut changed_readings) = (0, 0);
    for seed in 0..case_count(150) {
        let rng = &mut Rng::with_seed(seed);
        let mut old = all_rules.clone();
        old.retain(|_| rng.usize(..3) == 0);
        let mut new = old.clone();
        for _ in 0..rng.usize(1..4) {
            if rng.bool() && !new.is_empty() {
                new.remove(rng.usize(..new.len()));
            } else {
                new.push(all_rules[rng.usize(..all_rules.len())]);
            }
        }
        write_grammar("old.cfg", &old);
        write_grammar("new.cfg", &new);
        let mut lines: Vec<&AmbiguousLine> = AMBIGUOUS_LINES.iter().collect();
        rng.shuffle(&mut lines);
        lines.truncate(rng.usize(3..=lines.len()));
        let corpus: String = if rng.bool() {
            let rows = (lines.iter().enumerate()).map(|(id, line)| format!("{id};{}\n", line.text));
            format!("id;sentence\nlast;always\n{}", String::from_iter(rows))
        } else {
            let rows = lines.iter().map(|line| format!("{}\n", line.text));
            format!("always\n{}", String::from_iter(rows))
        };
        folder.write("c.txt", &corpus);

        // The suite is unchanged, so every sentence that the old grammar read must keep its result.
        let has_regressed = (lines.iter())
            .flat_map(|line| chosen_reading(line, &old))
            .any(|sentence| passes(sentence, &old) && !passes(sentence, &new));
        failures += usize::from(has_regressed);
        let has_changed_reading =
            |line: &&AmbiguousLine| chosen_reading(line, &old) != chosen_reading(line, &new);
        changed_readings += usize::from(lines.iter().any(has_changed_reading));

        folder.run("eval old.cfg c.txt --tokenize --save old.jsonl");
        folder.run("eval new.cfg c.txt --tokenize --shard 1/1 --save new.jsonl");
        let (call, field) = [
            (
                "eval new.cfg c.txt --tokenize --baseline old.jsonl",
                "baseline",
            ),
            ("merge new.jsonl --baseline old.jsonl", "baseline"),
            ("diff old.cfg new.cfg c.txt --tokenize", "comparison"),
        ][seed as usize % 3];
        let output = folder.run(&format!("{call} --format json"));
        let found = ["lost", "newly_overgenerated", "unchecked"]
            .map(|kind| column(&output.json()[field][kind], "sentence"))
            .concat();
        assert_eq!(
            !found.is_empty(),
            has_regressed,
            "seed {seed}: {found:?}\n{old:?}\n{new:?}\n{corpus}"
        );
        assert!(!has_regressed || output.status == 1, "seed {seed}");
    }
    assert_enough_cases!((30..120).contains(&failures), "{failures}");
    assert_enough_cases!(changed_readings >= 30, "{changed_readings}");
}
