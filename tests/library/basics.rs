//! Tests of the library's projects, in-memory files, cancellation and shared grammars. These tests
//! do not need the command-line program, and most do not need the disk.

use std::time::Duration;

use parsewright::{Algorithm, Cancellation, Files, Grammar, Parser, Project, SharedGrammar, Stop};

const GRAMMAR: &str = "S -> N V\n%include 'lex/words.cfg'";

fn files() -> Files {
    Files::none()
        .with(
            "en/parsewright.toml",
            "grammar = 'g.cfg'\ncorpora = ['su']\n[options]\nignore-case = true",
        )
        .with("en/g.cfg", GRAMMAR)
        .with("en/lex/words.cfg", "N -> 'kim' | 'lee'\nV -> 'sleeps'")
        .with("en/su/b.txt", "True: Lee snores\n*sleeps Kim")
        .with("en/su/a/one.txt", "Kim sleeps")
        .with("en/su/README", "passed over")
        .with("en/su/.old/c.txt", "passed over")
}

#[test]
fn a_project_is_evaluated_from_memory() {
    let project = Project::open("en/parsewright.toml", files()).unwrap();
    let evaluation = project.load().unwrap().evaluate().unwrap();
    let rows: Vec<_> = evaluation
        .sentences()
        .map(|it| (it.place(), it.parsed(), it.fails_expectation()))
        .collect();
    let expected = [
        (("en/su/a/one.txt", 1), Some(true), false),
        (("en/su/b.txt", 1), Some(false), true),
        (("en/su/b.txt", 2), Some(false), false),
    ];
    assert_eq!(rows, expected);
    assert_eq!(
        (
            evaluation.coverage(),
            evaluation.overgeneration(),
            evaluation.passed()
        ),
        (Some(50.0), Some(0.0), false)
    );
    assert!(
        evaluation.to_string().contains("50.0% (1/2)")
            && evaluation.to_json().contains(r#""parsed":1"#)
    );
}

#[test]
fn an_in_memory_file_overrides_the_disk_and_is_compared_with_the_baseline() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    std::fs::write(path("g.cfg"), "S -> N\n%include 'n.cfg'").unwrap();
    std::fs::write(path("n.cfg"), "N -> 'a' | 'b'").unwrap();
    std::fs::write(path("c.txt"), "a\nb\n").unwrap();
    let mut project = Project::default();
    project.grammar = Some(path("g.cfg"));
    project.corpora = vec![path("c.txt")];
    let baseline = project
        .load()
        .unwrap()
        .evaluate()
        .unwrap()
        .to_saved_run()
        .unwrap();
    project.baseline = Some(path("new/b.jsonl"));
    project.files = Files::disk().with(path("new/b.jsonl"), baseline);
    assert!(project.load().unwrap().evaluate().unwrap().passed());
    project.files = project.files.with(path("new/../n.cfg"), "N -> 'a'");
    let evaluation = project.load().unwrap().evaluate().unwrap();
    assert!(!evaluation.passed());
    let report: serde_json::Value = evaluation.to_json().parse().unwrap();
    assert_eq!(report["baseline"]["lost"].as_array().unwrap().len(), 1);
    assert!(evaluation.to_string().contains("c.txt:2: b"));
}

#[test]
fn the_librarys_messages_name_its_own_fields_and_no_flags() {
    let mut project = Project::open("en/parsewright.toml", files()).unwrap();
    project.options.ignore_case = false;
    let workbench = project.load().unwrap();
    let evaluation = workbench.evaluate().unwrap().to_string();
    let explanation = workbench.why("Kim sleeps").unwrap().to_string();
    for text in [&evaluation, &explanation] {
        assert!(
            text.contains("`ignore_case`") && !text.contains("--"),
            "{text}"
        );
    }
    project.options.max_nesting = 0;
    let error = project.load().err().unwrap().to_string();
    assert!(error.contains("`max_nesting`"), "{error}");
    let messages = [evaluation, explanation, error].join("\n");
    insta::assert_snapshot!(messages);
    let missing = Project::open("en/parsewrite.toml", files()).err().unwrap();
    assert_eq!(missing.diagnostics()[0].code(), "unreadable-file");
}

#[test]
fn one_evaluation_is_cancelled_while_another_goes_on() {
    let endless = "a ".repeat(3000);
    let files = Files::none()
        .with("g.cfg", "S -> S S | 'a'")
        .with("long.txt", format!("{endless}\n").repeat(1000));
    let mut project = Project::default();
    project.files = files.with("short.txt", "a a a a a\n".repeat(200));
    project.grammar = Some("g.cfg".into());
    (project.options.timeout, project.options.jobs) = (Some(Duration::ZERO), Some(1));
    let grammar = project.load().unwrap().grammar().clone();
    let workbench_for = |corpus: &str| {
        let mut project = project.clone();
        project.corpora = vec![corpus.into()];
        project.with_grammar(grammar.clone())
    };
    let token = Cancellation::default();
    let (long, short) = (
        workbench_for("long.txt").cancellation(token.clone()),
        workbench_for("short.txt"),
    );
    let cancelled = std::thread::spawn(move || long.evaluate());
    let continuing = std::thread::spawn(move || {
        // The last round begins after the other evaluation was cancelled.
        for round in 0..4 {
            if round == 2 {
                token.cancel();
            }
            let evaluation = short.evaluate().unwrap();
            assert!(evaluation.passed() && evaluation.sentences().len() == 200);
            assert!(
                evaluation
                    .sentences()
                    .all(|sentence| sentence.count() == Some(&14.into()))
            );
        }
    });
    continuing.join().unwrap();
    match cancelled.join().unwrap() {
        Ok(evaluation) => {
            assert!(
                evaluation.is_partial()
                    && !evaluation.passed()
                    && evaluation.to_saved_run().is_none()
            )
        }
        Err(error) => assert_eq!(error.diagnostics()[0].code(), "partial-run"),
    }
}

#[test]
fn a_cancellation_token_stops_only_its_own_parser() {
    let grammar: Grammar = "S -> S S | 'a'".parse().unwrap();
    let token = Cancellation::default();
    token.cancel();
    let parser = || Parser::new(&grammar, Algorithm::Earley).unwrap();
    assert_eq!(
        parser().cancellation(token).parse(&["a"; 9]).unwrap_err(),
        Stop::Interrupted
    );
    assert_eq!(parser().parse(&["a"; 9]).unwrap().count, Some(1430.into()));
}

#[test]
fn an_owned_parser_outlives_every_other_handle() {
    let grammar = SharedGrammar::from("S -> S S | N\nN -> 'a'".parse::<Grammar>().unwrap());
    let mut parser = grammar
        .parser(Algorithm::Cky, |parser| parser.max_trees(1))
        .unwrap();
    assert!(
        grammar
            .parser(Algorithm::RecursiveDescent, |parser| parser)
            .is_err()
    );
    drop(grammar);
    let parse = parser.parse_tagged(&[("x", "N"); 3]).unwrap();
    assert_eq!((parse.count, parse.trees.len()), (Some(2.into()), 1));
}
