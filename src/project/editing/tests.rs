//! Tests the edits of test suites and of the project file, and the acceptance of parses as gold
//! trees.

use std::path::Path;

use super::{AcceptOptions, Acceptance, Addition, SentenceRef};
use crate::corpus::{Judgement, SuiteMarks};
use crate::forest::ChosenReading;
use crate::option_names::OptionId;
use crate::project::{ConstraintSpec, ExplanationPlan, Project, SentenceSource, Workbench};
use crate::source::{FileChange, Files};

const SETTINGS: &str = "grammar = 'g.cfg'\ncorpora = ['suite.txt']\n";

fn project(grammar: &str, suite: &str) -> Project {
    let files = Files::none()
        .with("parsewright.toml", SETTINGS)
        .with("g.cfg", grammar.replace("; ", "\n"))
        .with("suite.txt", suite);
    Project::open("parsewright.toml", files).unwrap()
}

fn marks(judgement: Judgement) -> SuiteMarks {
    SuiteMarks {
        judgement,
        ..SuiteMarks::default()
    }
}

fn target(line: usize, text: &str, marks: SuiteMarks) -> SentenceRef {
    SentenceRef {
        file: "suite.txt".into(),
        line,
        text: text.to_owned(),
        marks,
    }
}

#[test]
fn marks_change_in_every_spelling_that_the_reader_knows() {
    use Judgement::{Grammatical, Required, Ungrammatical, Unjudged};
    let todo = |judgement| SuiteMarks {
        known_failure: true,
        ..marks(judgement)
    };
    let count = SuiteMarks {
        expected_parses: Some(2.into()),
        ..SuiteMarks::default()
    };
    for (before, text, old, new, after) in [
        (
            "＊a b",
            "a b",
            marks(Ungrammatical),
            marks(Grammatical),
            "a b",
        ),
        (
            "(?)a b",
            "a b",
            marks(Unjudged),
            marks(Ungrammatical),
            "*a b",
        ),
        (
            "  ∗? a b ",
            "a b",
            marks(Ungrammatical),
            count.clone(),
            "  2 : a b ",
        ),
        (
            "False: a b",
            "a b",
            marks(Ungrammatical),
            todo(Ungrammatical),
            "TODO: False: a b",
        ),
        (
            "TODO: 2 : a b",
            "a b",
            SuiteMarks {
                known_failure: true,
                ..count
            },
            marks(Required),
            "True: a b",
        ),
        (
            "True: * b",
            "* b",
            marks(Required),
            marks(Grammatical),
            "\\* b",
        ),
        (
            "\\#a b",
            "#a b",
            marks(Grammatical),
            marks(Ungrammatical),
            "* #a b",
        ),
        (
            "(a) + b",
            "(a) + b",
            marks(Grammatical),
            marks(Ungrammatical),
            "* (a) + b",
        ),
        (
            "1.*a b",
            "a b",
            marks(Ungrammatical),
            marks(Grammatical),
            "1. a b",
        ),
        (
            "(3) b. ?a b",
            "a b",
            marks(Unjudged),
            todo(Ungrammatical),
            "(3) b. TODO: *a b",
        ),
    ] {
        let change = project("", before).set_marks(None, &target(1, text, old), &new);
        assert_eq!(change.expect(before).apply(before).unwrap(), after);
    }
}

#[test]
fn an_edit_follows_its_sentence_or_is_refused() {
    let suite = "c\n*a b\na b\nd\n";
    let project = project("", suite);
    let delete = |line, text, judgement| {
        let change = project.delete_sentence(None, &target(line, text, marks(judgement)));
        change.ok().map(|change| change.apply(suite).unwrap())
    };
    assert_eq!(
        delete(2, "a b", Judgement::Grammatical).unwrap(),
        "c\n*a b\nd\n"
    );
    assert_eq!(
        delete(1, "d", Judgement::Grammatical).unwrap(),
        "c\n*a b\na b\n"
    );
    assert_eq!(delete(1, "e", Judgement::Grammatical), None);
    assert_eq!(delete(1, "c", Judgement::Ungrammatical), None);
}

#[test]
fn a_deleted_example_takes_its_gloss_and_leaves_its_number() {
    let suite = "(1) a. x y\n       X Y\n       'Ex why.'\n    b. z\n(2) w\n";
    let change = project("", suite).delete_sentence(None, &target(1, "x y", SuiteMarks::default()));
    assert_eq!(change.unwrap().apply(suite).unwrap(), "(1) b. z\n(2) w\n");
}

#[test]
fn a_sentence_is_added_under_its_phenomenon_unless_it_is_there() {
    for (before, typed, phenomenon, after) in [
        ("[p]\na\n\n[q]\nb", "2 : c", "p", "[p]\na\n2 : c\n\n[q]\nb"),
        ("[p]\na", "TODO: *c", "", "[p]\na\n\n[added]\nTODO: *c\n"),
        ("a\n", "# c", "", "a\n\\# c\n"),
        ("(1) a\n(7) b\n", "c", "", "(1) a\n(7) b\n(8) c\n"),
        ("# to do\n", "c", "", "# to do\nc\n"),
    ] {
        let added = project("", before).add_sentence(None, typed, phenomenon);
        let Ok(Addition::Added { changes, .. }) = added else {
            panic!("{typed}: {added:?}");
        };
        assert_eq!(changes.len(), 1);
        assert_eq!(changes[0].apply(before).unwrap(), after);
    }
    for (typed, offered) in [
        ("＊a  b", Some(marks(Judgement::Ungrammatical))),
        ("a b", None),
    ] {
        let added = project("", "c\n1 : a b\n").add_sentence(None, typed, "");
        let Ok(Addition::AlreadyThere {
            sentence,
            new_marks,
        }) = added
        else {
            panic!("{typed}: {added:?}");
        };
        assert_eq!((sentence.line, new_marks), (2, offered));
    }
}

#[test]
fn a_line_is_not_added_twice_or_without_a_sentence() {
    let mut project = project("", "a {b/*c}\n");
    project.options.ignore_case = true;
    for (typed, is_known) in [("a {b/*c}", true), ("*A B", true), ("a {b/*d}", false)] {
        let added = project.add_sentence(None, typed, "").unwrap();
        assert_eq!(
            matches!(added, Addition::AlreadyThere { .. }),
            is_known,
            "{typed}"
        );
    }
    assert!(project.add_sentence(None, "*", "").is_err());
}

#[test]
fn the_project_file_keeps_its_comments_and_layout() {
    let edited = |settings: &str, edit: &dyn Fn(&Project) -> FileChange| {
        let project = Project::open(
            "parsewright.toml",
            Files::none().with("parsewright.toml", settings),
        );
        edit(&project.unwrap()).apply(settings).unwrap()
    };
    let add = |project: &Project| {
        let change = project.add_to_project_file(Path::new("t.ptb"), Some(Path::new("b.jsonl")));
        change.unwrap().unwrap()
    };
    assert_eq!(
        edited("grammar = 'g' # mine\ncorpora = 's'\n\n[gates]\n", &add),
        "grammar = 'g' # mine\ncorpora = [\"s\", \"t.ptb\"]\nbaseline = \"b.jsonl\"\n\n[gates]\n"
    );
    let set = |project: &Project| {
        project
            .set_options(&[OptionId::IgnoreCase.into()])
            .unwrap()
            .0
    };
    for (before, after) in [
        ("", "\n[options]\nignore-case = true\n"),
        (
            "options.exact = true\n",
            "options.exact = true\noptions.ignore-case = true\n",
        ),
        (
            "[options]\nignore_case = false\n",
            "[options]\nignore_case = true\n",
        ),
    ] {
        let whole = |options| format!("grammar = 'g'\n{options}");
        assert_eq!(edited(&whole(before), &set), whole(after));
    }
}

/// Returns the project's files with the changes applied.
fn files_after(project: &Project, changes: &[FileChange]) -> Files {
    let mut files = project.files.clone();
    for change in changes {
        let old = project.text_or_empty(&change.file).unwrap().text;
        files = files.with(&change.file, change.apply(&old).unwrap());
    }
    files
}

/// Returns every sequence of chosen readings that leaves exactly one parse. The search always
/// branches on the first remaining choice point.
fn choices_of_each_parse(workbench: &Workbench, sentence: &str) -> Vec<Vec<ChosenReading>> {
    let (mut pending, mut found) = (vec![Vec::new()], Vec::new());
    while let Some(chosen) = pending.pop() {
        let plan = ExplanationPlan {
            sentence: Some(SentenceSource::Typed(sentence.to_owned())),
            gold: None,
            constraint_spec: constraints_choosing(&chosen),
            choice_limits: ExplanationPlan::FULL_CHOICE_LIMITS,
        };
        let why = workbench.explain_sentence(&plan).unwrap();
        let Some(choice) = why.choices.choices.first() else {
            assert_eq!(why.parses, 1.into(), "{chosen:?}");
            found.push(chosen);
            continue;
        };
        let mut labels = std::collections::BTreeSet::new();
        for reading in &choice.readings {
            let daughters = reading.daughters.iter().map(|it| (&it.category, it.end));
            let label = (Vec::from_iter(daughters), &reading.difference);
            assert!(
                labels.insert(label),
                "two readings look alike: {:?}",
                reading.chosen
            );
            pending.push([&chosen[..], std::slice::from_ref(&reading.chosen)].concat());
        }
    }
    found
}

fn constraints_choosing(chosen: &[ChosenReading]) -> ConstraintSpec {
    ConstraintSpec {
        chosen: chosen.to_vec(),
        ..ConstraintSpec::default()
    }
}

/// Each case gives a grammar, a sentence, the number of parses, and the number of parses that a
/// gold tree can distinguish from all the other parses.
#[test]
fn every_parse_can_be_chosen_and_accept_says_whether_it_is_guarded() {
    for (grammar, sentence, parses, identified) in [
        ("S -> S S | 'a'", "a a a a", 5, 5),
        (
            "S -> A? 'a' B; A -> ε; B -> C | D; C -> ε; D -> ε",
            "a",
            4,
            4,
        ),
        ("%start S T; S -> T; T -> 'a'", "a", 2, 2),
        ("S -> N N; N[F=1] -> 'a'; N[F=2] -> 'a'", "a a", 4, 4),
        ("S -> N[F=1] | N[F=2]; N -> 'a'", "a", 2, 2),
        ("%start S; S[F=1] -> 'a'; S[F=2] -> 'a'", "a", 2, 2),
        ("S -> N[F=?x] | N[F=1]; N[F=1] -> 'a'", "a", 1, 1),
        (
            "S[SEM=?s] -> N[SEM=?s]; N[SEM=<x>] -> 'a'; N[SEM=<y>] -> 'a'",
            "a",
            2,
            0,
        ),
        ("S -> N; N[F='x y'] -> 'a'; N[F='(z)'] -> 'a'", "a", 2, 2),
        ("S -> N; N -> 'a'; N[F=1] -> 'a'", "a", 2, 0),
        ("S -> A[F=1]? A[F=2]?; A -> 'a'", "a", 2, 2),
    ] {
        let project = project(grammar, sentence);
        let workbench = project.load().unwrap();
        let input = workbench
            .input(&SentenceSource::Typed(sentence.to_owned()))
            .unwrap();
        let (mut trees, mut saved) = (
            std::collections::BTreeSet::new(),
            std::collections::BTreeSet::new(),
        );
        for chosen in choices_of_each_parse(&workbench, sentence) {
            let parse = workbench
                .nth_parse(&input, constraints_choosing(&chosen), 9)
                .unwrap()
                .unwrap()
                .penn;
            let rules = parse.features().map(|labels| labels.rules.clone());
            trees.insert((parse.with_features_in_labels().to_string(), rules));
            match workbench.accept(&parse, AcceptOptions::default()).unwrap() {
                Acceptance::Ready { changes, .. } => {
                    let after =
                        Project::open("parsewright.toml", files_after(&project, &changes)).unwrap();
                    assert!(after.load().unwrap().evaluate().unwrap().passed());
                    saved.insert(after.text_or_empty(Path::new("trees.ptb")).unwrap().text);
                }
                Acceptance::Ambiguous { matching_parses } => assert_eq!(matching_parses, 2),
                other => panic!("{other:?}"),
            }
        }
        assert_eq!(
            (trees.len(), saved.len()),
            (parses, identified),
            "{grammar}"
        );
    }
}

#[test]
fn an_accepted_tree_is_guarded_among_any_number_of_parses() {
    // Twelve words have Catalan(11) = 58,786 shapes, and the first word doubles each shape.
    let grammar = "S -> N[F=1] T | N[F=2] T; T -> T T | 'a'; N -> 'n'";
    let sentence = format!("n{}", " a".repeat(12));
    let project = project(grammar, &sentence);
    let workbench = project.load().unwrap();
    let input = workbench.input(&SentenceSource::Typed(sentence)).unwrap();
    let parse = workbench
        .nth_parse(&input, ConstraintSpec::default(), 300)
        .unwrap()
        .unwrap()
        .penn;
    let Ok(Acceptance::Ready { changes, .. }) = workbench.accept(&parse, AcceptOptions::default())
    else {
        panic!("the tree was not accepted");
    };
    let value = if parse.with_features_in_labels().may_contain("F=1") {
        "F=1"
    } else {
        "F=2"
    };
    let broken = grammar.replace("; ", "\n").replace(value, "F=3");
    let after = Project::open(
        "parsewright.toml",
        files_after(&project, &changes).with("g.cfg", broken),
    );
    assert!(!after.unwrap().load().unwrap().evaluate().unwrap().passed());
}

#[test]
fn an_accepted_category_with_a_function_tag_is_guarded() {
    let plain = "S -> NP\nNP -> 'a'\n";
    let project = project(&format!("{plain}S -> NP-SBJ\nNP-SBJ -> 'a'\n"), "a");
    let parse = "(S (NP-SBJ a))".parse().unwrap();
    let accepted = project
        .load()
        .unwrap()
        .accept(&parse, AcceptOptions::default());
    let Ok(Acceptance::Ready { changes, .. }) = accepted else {
        panic!("{accepted:?}");
    };
    let passes = |files| {
        let project = Project::open("parsewright.toml", files).unwrap();
        project.load().unwrap().evaluate().unwrap().passed()
    };
    assert!(passes(files_after(&project, &changes)));
    assert!(!passes(
        files_after(&project, &changes).with("g.cfg", plain)
    ));
}
