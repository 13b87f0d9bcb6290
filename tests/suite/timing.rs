//! Tests of the timing comparison that `eval --parsers` makes between parsers. No test depends on
//! how long anything takes.

use serde_json::json;

use crate::support::{Folder, column};
use crate::transcript::{Transcript, snapshot_text};

/// Returns a folder with a highly ambiguous grammar and a corpus. Backtracking cannot finish the
/// five long sentences.
fn ambiguous_corpus() -> Folder {
    let long = "n ".repeat(14) + "\n";
    Folder::of(
        "N -> N N | 'n'",
        &format!("n n n\n{}n n\nn x\n", long.repeat(5)),
    )
}

const COMPARE_ALL_PARSERS: &str = "eval g.cfg c.txt --parsers all --max-steps 3000 --repeat 3";

#[test]
fn every_sentence_is_accounted_for() {
    let folder = ambiguous_corpus();
    let run = folder.json(COMPARE_ALL_PARSERS);
    let backtracking = (0..8).map(|at| run["sentences"][at]["runs"][2]["status"].as_str().unwrap());
    assert_eq!(
        backtracking.collect::<Vec<_>>().join(" "),
        "parsed timeout timeout timeout not-tried not-tried parsed unknown-words"
    );
    let grid = &run["grid"];
    assert_eq!(
        grid["sentences"],
        json!({"timed": 7, "unknown_words": 1, "too_long": 0, "common": 2})
    );
    let total = &grid["columns"][2]["total"];
    assert_eq!(
        ["finished", "timeouts", "not_tried"].map(|field| &total[field]),
        [2, 3, 2]
    );
    assert_eq!(run["sentences"][1]["parses"], "742900");
    folder
        .run(COMPARE_ALL_PARSERS)
        .exits(0)
        .stdout_has_values(&["7", "8", "1"])
        .json_has("/grid/sentences/common", 2)
        .stdout_has("shift-reduce-backtrack 2 3 2 ")
        .stdout_has("N -> N N");
}

#[test]
fn totals_are_compared_over_the_same_sentences() {
    let run = ambiguous_corpus().json(COMPARE_ALL_PARSERS);
    let columns = run["grid"]["columns"].as_array().unwrap();
    assert!(columns[2]["overall"].is_null());
    for (nth, parser_column) in columns.iter().enumerate().skip(1) {
        let seconds = |at: usize| {
            run["sentences"][at]["runs"][nth]["seconds"]
                .as_f64()
                .unwrap()
        };
        assert_eq!(
            parser_column["common"]["seconds"]["value"],
            seconds(0) + seconds(6)
        );
        assert_eq!(parser_column["rounds"], 3);
    }
    let tied = run["grid"]["tied_for_fastest"].as_array().unwrap();
    assert!(!tied.is_empty());
    for parser in tied {
        assert!(["left-corner", "earley", "cky", "gll", "glr"].contains(&parser.as_str().unwrap()));
    }
}

#[test]
fn step_counts_are_the_same_when_a_sentence_is_repeated() {
    let run = ambiguous_corpus().json(COMPARE_ALL_PARSERS);
    let steps = |at: usize| column(&run["sentences"][at]["runs"], "steps");
    assert_eq!(steps(1), steps(3));
}

#[test]
fn auto_takes_the_same_steps_when_it_is_timed() {
    let folder = ambiguous_corpus();
    let steps = |flags| {
        folder.json(&format!("eval g.cfg c.txt {flags}"))["sentences"][1]["runs"][0]["steps"]
            .clone()
    };
    assert_eq!(steps("--parsers auto --repeat 1"), steps(""));
}

#[test]
fn a_parser_can_be_listed_twice() {
    let names = |parsers| {
        let run = ambiguous_corpus().json(&format!(
            "eval g.cfg c.txt --parsers {parsers} --max-steps 99 --repeat 1"
        ));
        column(&run["grid"]["columns"], "parser")
    };
    assert_eq!(names("earley,cky,earley"), ["earley", "cky", "earley-2"]);
    assert_eq!(names("all,earley").len(), 9);
}

#[test]
fn machine_details_are_in_reports_and_never_in_a_saved_run() {
    let _transcript = Transcript::start();
    let folder = ambiguous_corpus();
    let machine = &folder.json(&format!("{COMPARE_ALL_PARSERS} --save a.jsonl"))["grid"]["machine"];
    assert_eq!(machine["version"], env!("CARGO_PKG_VERSION"));
    let date = machine["date"].as_str().unwrap();
    assert!(date.starts_with("20") && date.len() == 10, "{date}");
    for format in ["text", "markdown", "html", "latex", "timing-csv"] {
        let report = folder.run(&format!("{COMPARE_ALL_PARSERS} --format {format}"));
        report.stdout_has(
            machine["processor"]
                .as_str()
                .unwrap()
                .split(' ')
                .next()
                .unwrap(),
        );
    }
    folder.run(&format!("{COMPARE_ALL_PARSERS} --save b.jsonl"));
    assert_eq!(folder.read("a.jsonl"), folder.read("b.jsonl"));
    assert!(!folder.read("a.jsonl").contains(date));
    folder
        .run("merge a.jsonl --format latex")
        .exits(2)
        .has_code("usage")
        .snapshot();
}

#[test]
fn the_long_csv_has_a_row_for_each_sentence_and_parser() {
    let table = ambiguous_corpus()
        .run(&format!("{COMPARE_ALL_PARSERS} --format timing-csv"))
        .out;
    assert_eq!(table.lines().count(), 1 + 8 * 9);
    assert!(table.contains(
        "\nshift-reduce-backtrack,c.txt,5,,n n n n n n n n n n n n n n,14,not-tried,,false,,"
    ));
    assert!(table.contains("\nglr,c.txt,1,,n n n,3,parsed,2,"));
}

#[test]
fn plots_name_each_parser_and_never_replace_an_input() {
    let _transcript = Transcript::start();
    let folder = ambiguous_corpus();
    folder
        .run(&format!("{COMPARE_ALL_PARSERS} --plots out/plots"))
        .exits(0);
    for name in ["time-by-length", "sentences-finished"] {
        let svg = folder.read(&format!("out/plots/{name}.svg"));
        assert!(
            svg.contains(">glr<") && !svg.contains("recursive-descent") && !svg.contains("NaN")
        );
        // Three sentence lengths are too few to fit a growth exponent.
        assert!(!svg.contains("exponent"));
    }
    folder.write("time-by-length.svg", "n n\n");
    folder
        .run("eval g.cfg time-by-length.svg --plots .")
        .exits(2);
    assert_eq!(folder.read("time-by-length.svg"), "n n\n");
    folder.write("none.txt", "x\n");
    folder.run("eval g.cfg none.txt --plots empty").exits(0);
    snapshot_text(
        "a plot without times",
        &folder.read("empty/time-by-length.svg"),
    );
}

#[test]
fn a_report_on_nine_parsers_fits_in_120_columns() {
    let corpus: String = (1..=30).map(|length| "a ".repeat(length) + "\n").collect();
    let report = Folder::of("S -> 'a' S | 'a'", &corpus)
        .run("eval g.cfg c.txt --parsers all --max-steps 5000 --repeat 6");
    // Only the row of growth exponents has an interval in each column.
    let intervals = report.out.lines().map(|line| line.matches('±').count());
    assert!(intervals.max() >= Some(7), "{}", report.out);
    assert!(report.out.lines().all(|line| line.chars().count() <= 120));
}
