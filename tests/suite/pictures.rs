//! Tests of drawings: right-to-left text, trees that do not fit, and LaTeX output. `tests/interop`
//! compiles the LaTeX.

use unicode_bidi::BidiInfo;

use crate::support::{Folder, Output};
use crate::transcript::{Transcript, snapshot_text};

/// Right-to-left labels, each with a Latin placeholder that has the same width and appears nowhere
/// else in the output.
const LATIN_PLACEHOLDERS: [(&str, &str); 10] = [
    ("חתול", "QQQQ"),
    ("ישן", "WWW"),
    ("שָׁלוֹם", "XXXX"),
    ("וכו'", "ZZZZ"),
    ("ב-2020", "JJJJJJ"),
    ("הNLP", "KKKK"),
    ("السلام", "YYYYYY"),
    ("١٢٣", "HHH"),
    ("٤٥", "UU"),
    ("שם", "FF"),
];

fn with_latin_placeholders(text: &str) -> String {
    let mut text = text.to_owned();
    for (label, placeholder) in LATIN_PLACEHOLDERS {
        text = text.replace(label, placeholder);
    }
    text
}

/// Returns the characters of a line in display order, according to the Unicode Bidirectional
/// Algorithm. The first strong character sets the direction of the line.
fn in_display_order(line: &str) -> String {
    let info = BidiInfo::new(line, None);
    let Some(paragraph) = info.paragraphs.first() else {
        return String::new();
    };
    info.reorder_line(paragraph, paragraph.range.clone())
        .replace(['\u{200E}', '\u{200F}'], "")
}

/// Asserts that each label is displayed in one piece, at the position that its Latin placeholder
/// has in the same drawing.
#[track_caller]
fn assert_same_label_positions(drawing: &str, latin: &str) {
    // The drawing must not use directional isolates, because some viewers ignore them.
    assert!(!drawing.contains(['\u{2066}', '\u{2067}', '\u{2068}', '\u{2069}']));
    assert!(
        drawing.contains('│') && !latin.contains(['\u{200E}', '\u{200F}']),
        "{drawing}"
    );
    let tree_lines = |text: &str| {
        let lines: Vec<String> = text.lines().map(str::to_owned).collect();
        let first = lines
            .iter()
            .position(|line| line.contains(['┌', '│']))
            .unwrap();
        let last = lines
            .iter()
            .rposition(|line| line.contains(['┌', '│']))
            .unwrap();
        lines[first - 1..=last + 1].to_vec()
    };
    let mut shown: Vec<String> = tree_lines(drawing)
        .iter()
        .map(|line| in_display_order(line))
        .collect();
    for line in &mut shown {
        for (label, placeholder) in LATIN_PLACEHOLDERS {
            // The parts of a mixed-script label are displayed from left to right, which is the
            // direction of the line.
            let is_mixed = label.contains(|c: char| c.is_ascii_alphabetic());
            let whole = if is_mixed {
                in_display_order(&format!("\u{200E}{label}"))
            } else {
                in_display_order(label)
            };
            *line = line.replace(&whole, placeholder);
        }
    }
    assert_eq!(shown, tree_lines(latin));
}

#[test]
fn right_to_left_labels_keep_their_positions_in_mixed_script_trees() {
    let mut labels = vec!["cat", "42", "3.5", ",", "-LRB-", "-RRB-", "?", "%", "猫"];
    labels.extend(LATIN_PLACEHOLDERS.map(|(label, _)| label));
    let mut rng = fastrand::Rng::with_seed(1);
    let mut trees = String::new();
    for _ in 0..200 {
        let mut pick = || labels[rng.usize(..labels.len())];
        let [s, a, b, c, d, w, x, y] = std::array::from_fn(|_| pick());
        trees += &format!("(S ({s} ({a} {w}) ({b} {x})) ({c} ({d} {y}) (N {w})))\n");
    }
    let draw = |trees: &str| {
        Folder::with(&[("c.ptb", trees)])
            .run("trees draw c.ptb")
            .exits(0)
            .out
    };
    assert_same_label_positions(&draw(&trees), &draw(&with_latin_placeholders(&trees)));
}

#[test]
fn right_to_left_words_stay_under_their_tags_in_every_command() {
    let grammar = "S -> S S | N | V; N -> 'חתול' | '١٢٣'; V -> 'ישן'";
    let (hebrew, latin) = (
        Folder::of(grammar, ""),
        Folder::of(&with_latin_placeholders(grammar), ""),
    );
    for (command, input) in [
        ("parse g.cfg חתול ישן ١٢٣ --format drawn", ""),
        ("why g.cfg חתול ישן ١٢٣", ""),
        (
            "step g.cfg חתול ישן --parser shift-reduce",
            "shift\nreduce\n",
        ),
    ] {
        assert_same_label_positions(
            &hebrew.pipe(command, input).out,
            &latin.pipe(&with_latin_placeholders(command), input).out,
        );
    }
    let svg = hebrew
        .run("parse g.cfg חתול --format svg")
        .stdout_has(r#"direction="rtl">חתול<"#);
    assert_eq!(svg.out.matches("direction").count(), 1);
}

fn run_with_width(columns: usize, folder: &Folder, arguments: &str, input: &str) -> Output {
    let mut command = folder.command(arguments);
    command.env("COLUMNS", columns.to_string());
    Output::of(command, input.as_bytes())
}

#[test]
fn a_tree_that_is_too_wide_gets_a_note_with_the_required_width() {
    let _transcript = Transcript::start();
    // Two words of 20 letters and the space between them.
    let (first, second) = ("a".repeat(20), "b".repeat(20));
    let folder = Folder::of(
        &format!("S -> A B | A C; A -> '{first}'; B -> '{second}'; C -> '{second}'"),
        &format!("(S (A {first}) (B {second}))"),
    );
    let words = format!("{first} {second}");
    for (command, input) in [
        (format!("parse g.cfg {words} --format drawn"), ""),
        (format!("why g.cfg {words}"), ""),
        (
            format!("step g.cfg {words} --parser shift-reduce"),
            "shift\nreduce\nshift\nreduce\nreduce\n",
        ),
        ("generate g.cfg --ambiguous".to_owned(), ""),
        ("trees draw c.txt".to_owned(), ""),
    ] {
        let narrow = run_with_width(40, &folder, &command, input).stdout_has_values(&["41", "40"]);
        let narrow = narrow
            .stdout_has("COLUMNS=41")
            .stdout_has("--format svg")
            .snapshot();
        assert_eq!(narrow.out.matches("note:").count(), 1, "{command}");
        run_with_width(41, &folder, &command, input)
            .stdout_lacks("COLUMNS")
            .stderr_lacks("COLUMNS")
            .stdout_has("┌");
    }
    let json = run_with_width(40, &folder, "trees draw c.txt --format json", "");
    assert_eq!(
        json.json()["drawings"][0],
        format!("(S\n  (A {first})\n  (B {second}))")
    );
    json.stderr_has("COLUMNS=41").snapshot_stderr();
    for format in [
        "bracketed",
        "indented",
        "penn",
        "json",
        "svg",
        "latex",
        "dot",
    ] {
        run_with_width(
            40,
            &folder,
            &format!("parse g.cfg {words} --format {format}"),
            "",
        )
        .stdout_lacks("COLUMNS")
        .stderr_lacks("COLUMNS");
    }
}

#[test]
fn a_tree_that_is_too_tall_gets_a_note_instead_of_a_drawing() {
    let _transcript = Transcript::start();
    let tree = format!("{}a{}", "(X ".repeat(250), ")".repeat(250));
    Folder::with(&[("c", &tree)])
        .run("trees draw c")
        .stdout_has_values(&["251"])
        .stdout_lacks("│")
        .stdout_lacks("COLUMNS")
        .snapshot();
}

/// Whether the first line is a comment that names the engine.
fn names_engine(latex: &str, engine: &str) -> bool {
    latex.starts_with('%') && latex.lines().next().unwrap().contains(engine)
}

#[test]
fn latex_names_its_engine_once_and_at_the_top() {
    let _transcript = Transcript::start();
    let latex = |trees: &str| {
        Folder::with(&[("c", trees)])
            .run("trees draw c --format latex")
            .exits(0)
    };
    assert!(latex("(S (N cat))").out.starts_with("\\begin{forest}"));
    assert!(names_engine(
        &latex("(N′ (D ∅) (φP ε))")
            .stdout_lacks("lualatex")
            .snapshot()
            .out,
        "pdflatex"
    ));
    for word in ["кошка", "猫", "γάτα", "חתול", "قطة", "mèo̤"] {
        let out = latex(&format!("(S (N café))\n(S (N {word}))\n(S (N {word}))"))
            .stdout_has(word)
            .out;
        assert!(names_engine(&out, "lualatex"), "{out}");
        assert_eq!(out.matches(out.lines().next().unwrap()).count(), 1);
    }
    let parsed = Folder::of("S -> 'a' | '猫'", "")
        .pipe("parse g.cfg --format latex", "a\n猫\n")
        .out;
    assert!(names_engine(&parsed, "lualatex"), "{parsed}");
    snapshot_text("a tree with a Chinese word", &parsed);
}

#[test]
fn each_latex_tree_ends_its_branches_at_the_tops_of_its_labels() {
    let daughters = "(Determiner a) ".repeat(10);
    let trees = format!("(S {daughters})\n(S (NP (N Kim)) left)");
    let latex = Folder::with(&[("c", &trees)])
        .run("trees draw c --format latex")
        .exits(0)
        .stdout_lacks("\\forestset")
        .out;
    let environments: Vec<&str> = latex.split("\\begin{forest}").skip(1).collect();
    assert_eq!(environments.len(), 2);
    for environment in environments {
        let (style, _) = environment.split_once("[{S}").unwrap();
        for part in ["for tree={fit=band", "(!u.south) --", "-- (.north)}"] {
            assert!(style.contains(part), "{style}");
        }
    }
}
