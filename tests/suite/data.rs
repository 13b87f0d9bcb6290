//! Tests with known answers on third-party grammars and treebanks. `PARSEWRIGHT_DATA` names the
//! folder that holds the data.

use serde_json::Value;

use crate::support::{Folder, Output, column};

/// Returns the absolute path of a file in the data folder, in double quotes for use in a command
/// line.
pub fn data(path: &str) -> String {
    format!("\"{}\"", data_path(path))
}

pub fn data_path(path: &str) -> String {
    let folder = std::env::var("PARSEWRIGHT_DATA").expect("PARSEWRIGHT_DATA names the data folder");
    std::path::absolute(folder)
        .unwrap()
        .join(path)
        .display()
        .to_string()
}

pub fn read(path: &str) -> String {
    String::from_utf8_lossy(&std::fs::read(data_path(path)).unwrap()).into_owned()
}

/// Evaluates the GUM benchmark grammar on the benchmark sentences, and returns the JSON report.
fn evaluate_benchmark(flags: &str) -> Value {
    Folder::new().json(&format!(
        "eval {} {} {flags}",
        data("bench/gum/gum.pcfg"),
        data("bench/gum/sentences.txt")
    ))
}

/// Returns the expected score of each sentence and, if it is known, the number of parses.
fn expected_benchmark_results() -> Vec<(f64, String)> {
    let row = |line: &str| {
        line.split('\t')
            .nth(1)
            .unwrap()
            .parse()
            .ok()
            .zip(line.split('\t').nth(2).map(str::to_owned))
    };
    read("bench/gum/expected.tsv")
        .lines()
        .filter_map(row)
        .collect()
}

#[test]
#[ignore = "needs PARSEWRIGHT_DATA"]
fn chart_parsers_give_every_count_of_the_large_grammars() {
    for (name, sentences, parsed) in [("atis", 98, 70), ("commandtalk", 162, 150)] {
        let suite = format!("grammars/large/{name}_sentences.txt");
        let counts: Vec<String> = read(&suite)
            .lines()
            .filter_map(|line| Some(line.split_once(" : ")?.0.to_owned()))
            .collect();
        let run = Folder::new().json(&format!(
            "eval {} {} --parsers left-corner,earley,cky,gll,glr,auto --repeat 1",
            data(&format!("grammars/large/{name}.cfg")),
            data(&suite)
        ));
        assert_eq!(
            (counts.len(), run["summary"]["parsed"].as_u64()),
            (sentences, Some(parsed))
        );
        for (sentence, count) in run["sentences"].as_array().unwrap().iter().zip(&counts) {
            assert_eq!(
                column(&sentence["runs"], "parses"),
                [&**count; 6],
                "{sentence}"
            );
        }
    }
    let problems = Folder::new().json(&format!("check {}", data("grammars/large/commandtalk.cfg")));
    assert_eq!(
        column(&problems["diagnostics"], "code")
            .iter()
            .filter(|code| *code == "undefined-category")
            .count(),
        24
    );
}

#[test]
#[ignore = "needs PARSEWRIGHT_DATA"]
fn the_treebank_grammar_gives_every_score_and_count() {
    for (flags, sentences) in [
        ("--exact", 380),
        ("--exact --parsers viterbi --timeout 100", 380),
        ("--exact --parsers earley --max-length 10", 74),
    ] {
        let run = evaluate_benchmark(flags);
        assert_eq!(run["summary"]["parsed"], sentences);
        for (sentence, (score, count)) in run["sentences"]
            .as_array()
            .unwrap()
            .iter()
            .zip(expected_benchmark_results())
            .filter(|(sentence, _)| sentence["left_out"] == false)
        {
            assert!(
                (sentence["best_logprob"].as_f64().unwrap() - score).abs() < 1e-3,
                "{sentence}"
            );
            assert!(
                count.is_empty() || sentence["parses"] == count,
                "{sentence}"
            );
        }
    }
}

#[test]
#[ignore = "needs PARSEWRIGHT_DATA"]
fn the_portable_kernel_gives_the_same_bits() {
    let mut command = Folder::new().command(&format!(
        "eval {} {} --format json",
        data("bench/gum/gum.pcfg"),
        data("bench/gum/sentences.txt")
    ));
    command.current_dir(".").env("PARSEWRIGHT_PORTABLE", "1");
    let (portable, native) = (Output::of(command, b"").json(), evaluate_benchmark(""));
    for field in ["parses", "best_logprob", "best_tree"] {
        assert_eq!(
            column(&portable["sentences"], field),
            column(&native["sentences"], field)
        );
    }
}

#[test]
#[ignore = "needs PARSEWRIGHT_DATA"]
fn small_and_tutorial_grammars_load_and_parse() {
    let folder = Folder::new();
    for entry in std::fs::read_dir(data_path("grammars/small")).unwrap() {
        folder
            .run(&format!("check \"{}\"", entry.unwrap().path().display()))
            .exits(0);
    }
    let parsed = folder.pipe(
        &format!(
            "parse {} --format penn",
            data("grammars/tutorial/08-grammar.txt")
        ),
        read("grammars/tutorial/08-input.txt"),
    );
    assert_eq!(parsed.out, read("grammars/tutorial/08-output.txt"));
    let starts = "--start ROOT_S --start ROOT_NP --start ROOT_FRAG --start ROOT_SINV";
    let wiki = format!(
        "eval {} {} {starts}",
        data("grammars/tutorial/wiki-en-test.grammar"),
        data("grammars/tutorial/wiki-en-short.tok")
    );
    let guessing = folder.json(&format!(
        "{wiki} --unknown-as NN,NNS,NNP,JJ,RB,VB,VBD,VBG,VBN,VBP,VBZ,CD"
    ));
    assert!(
        guessing["summary"]["parsed"].as_u64().unwrap() >= 55,
        "{}",
        guessing["summary"]
    );
    assert_eq!(
        (
            &guessing["summary"]["sentences"],
            &guessing["summary"]["failures"]["unknown_words"]
        ),
        (&57.into(), &0.into())
    );
}

#[test]
#[ignore = "needs PARSEWRIGHT_DATA"]
fn evalbs_sample_is_reproduced_byte_for_byte() {
    let arguments = format!(
        "score {} {} --params {} --format evalb",
        data("evalb/sample.gld"),
        data("evalb/sample.tst"),
        data("evalb/sample.prm")
    );
    assert_eq!(Folder::new().run(&arguments).out, read("evalb/sample.out"));
}

#[test]
#[ignore = "needs PARSEWRIGHT_DATA"]
fn an_induced_tag_grammar_has_the_known_size_and_licenses_the_known_trees() {
    let folder = Folder::new();
    folder
        .run(&format!(
            "induce {} --input tags -o tags.pcfg",
            data("treebanks/gum/train")
        ))
        .stderr_has_values(&["4,093"])
        .stderr_has_values(&["3,707"]);
    let summary = |part: &str| {
        folder.json(&format!(
            "eval tags.pcfg {}",
            data(&format!("treebanks/gum/{part}"))
        ))["summary"]
            .clone()
    };
    let (train, dev, test) = (summary("train"), summary("dev"), summary("test"));
    assert_eq!(
        [
            &train["gold_licensed"],
            &dev["sentences"],
            &dev["gold_licensed"],
            &test["sentences"]
        ],
        [3707, 438, 212, 491]
    );
}

#[test]
#[ignore = "needs PARSEWRIGHT_DATA"]
fn the_accurate_preset_is_six_points_better() {
    let folder = Folder::new();
    let test = |flags: &str| {
        folder
            .run(&format!(
                "induce {} {flags} -o g.pcfg",
                data("treebanks/gum/train")
            ))
            .exits(0);
        folder.json(&format!(
            "eval g.pcfg {} --max-length 40",
            data("treebanks/gum/test")
        ))["summary"]
            .clone()
    };
    let (simple, accurate) = (test("--unknown simple"), test("--preset accurate"));
    assert!(accurate["coverage"]["percent"].as_f64().unwrap() >= 99.0);
    assert!(accurate["f1"].as_f64().unwrap() >= simple["f1"].as_f64().unwrap() + 6.0);
}
