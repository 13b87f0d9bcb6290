//! Tests of parser comparisons. No test depends on how long anything takes.

use serde_json::json;

use crate::support::{Folder, column};
use crate::transcript::{Transcript, snapshot_text};

/// Backtracking cannot finish the five long sentences.
fn bracketings() -> Folder {
    let long = "n ".repeat(14) + "\n";
    Folder::of(
        "N -> N N | 'n'",
        &format!("n n n\n{}n n\nn x\n", long.repeat(5)),
    )
}

const ALL: &str = "eval g.cfg c.txt --parsers all --max-steps 3000 --repeat 3";

#[test]
fn every_sentence_is_accounted_for() {
    let folder = bracketings();
    let run = folder.json(ALL);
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
        .run(ALL)
        .exits(0)
        .stdout_has_values(&["7", "8", "1"])
        .json_has("/grid/sentences/common", 2)
        .stdout_has("shift-reduce-backtrack 2 3 2 ")
        .stdout_has("N -> N N");
}

#[test]
fn totals_are_compared_over_the_same_sentences() {
    let run = bracketings().json(ALL);
    let columns = run["grid"]["columns"].as_array().unwrap();
    assert!(columns[2]["overall"].is_null());
    for (nth, own) in columns.iter().enumerate().skip(1) {
        let seconds = |at: usize| {
            run["sentences"][at]["runs"][nth]["seconds"]
                .as_f64()
                .unwrap()
        };
        assert_eq!(own["common"]["seconds"]["value"], seconds(0) + seconds(6));
        assert_eq!(own["rounds"], 3);
    }
    let tied = run["grid"]["tied_for_fastest"].as_array().unwrap();
    assert!(!tied.is_empty());
    for parser in tied {
        assert!(["left-corner", "earley", "cky", "gll", "glr"].contains(&parser.as_str().unwrap()));
    }
}

#[test]
fn steps_are_the_same_cold_and_warm() {
    let run = bracketings().json(ALL);
    let steps = |at: usize| column(&run["sentences"][at]["runs"], "steps");
    assert_eq!(steps(1), steps(3));
}

#[test]
fn auto_is_timed_at_its_usual_work() {
    let folder = bracketings();
    let steps = |flags| {
        folder.json(&format!("eval g.cfg c.txt {flags}"))["sentences"][1]["runs"][0]["steps"]
            .clone()
    };
    assert_eq!(steps("--parsers auto --repeat 1"), steps(""));
}

#[test]
fn a_parser_can_be_entered_twice() {
    let names = |parsers| {
        let run = bracketings().json(&format!(
            "eval g.cfg c.txt --parsers {parsers} --max-steps 99 --repeat 1"
        ));
        column(&run["grid"]["columns"], "parser")
    };
    assert_eq!(names("earley,cky,earley"), ["earley", "cky", "earley-2"]);
    assert_eq!(names("all,earley").len(), 9);
}

#[test]
fn the_machine_is_in_reports_and_never_in_a_saved_run() {
    let _transcript = Transcript::start();
    let folder = bracketings();
    let machine = &folder.json(&format!("{ALL} --save a.jsonl"))["grid"]["machine"];
    assert_eq!(machine["version"], env!("CARGO_PKG_VERSION"));
    let date = machine["date"].as_str().unwrap();
    assert!(date.starts_with("20") && date.len() == 10, "{date}");
    for format in ["text", "markdown", "html", "latex", "timing-csv"] {
        let report = folder.run(&format!("{ALL} --format {format}"));
        report.stdout_has(
            machine["processor"]
                .as_str()
                .unwrap()
                .split(' ')
                .next()
                .unwrap(),
        );
    }
    folder.run(&format!("{ALL} --save b.jsonl"));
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
    let table = bracketings().run(&format!("{ALL} --format timing-csv")).out;
    assert_eq!(table.lines().count(), 1 + 8 * 9);
    assert!(table.contains(
        "\nshift-reduce-backtrack,c.txt,5,,n n n n n n n n n n n n n n,14,not-tried,,false,,"
    ));
    assert!(table.contains("\nglr,c.txt,1,,n n n,3,parsed,2,"));
}

#[test]
fn plots_name_each_parser_and_never_replace_an_input() {
    let _transcript = Transcript::start();
    let folder = bracketings();
    folder.run(&format!("{ALL} --plots out/plots")).exits(0);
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
fn nine_parsers_fit_the_width_of_a_file() {
    let corpus: String = (1..=30).map(|length| "a ".repeat(length) + "\n").collect();
    let report = Folder::of("S -> 'a' S | 'a'", &corpus)
        .run("eval g.cfg c.txt --parsers all --max-steps 5000 --repeat 6");
    // Only the row of growth exponents has an interval in each column.
    let intervals = report.out.lines().map(|line| line.matches('±').count());
    assert!(intervals.max() >= Some(7), "{}", report.out);
    assert!(report.out.lines().all(|line| line.chars().count() <= 120));
}
