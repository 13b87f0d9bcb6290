//! Tests of the stepper API, and of `step` with commands on standard input.

use parsewright::{DescentStepper, Grammar, Policy, ShiftReduceStepper, Step};
use serde_json::Value;

use crate::cases::MARY_GRAMMAR;
use crate::support::{Folder, contains_values, grammar, words};
use crate::test_cases::{assert_enough_cases, case_count};
use crate::transcript::{Transcript, snapshot_text};

fn texts(items: impl IntoIterator<Item = impl ToString>) -> Vec<String> {
    items.into_iter().map(|item| item.to_string()).collect()
}

#[test]
fn the_recursive_descent_stepper_follows_manual_moves() {
    let mary = grammar(MARY_GRAMMAR);
    let mut stepper = DescentStepper::new(&mary, &words("Mary saw Mary"));
    stepper.expand().unwrap();
    let rules = stepper.expandable_rules();
    assert_eq!(
        (texts(&rules), rules[0].place().1),
        (texts(["NP -> 'Mary'", "NP -> Det N", "NP -> Det N PP"]), 3)
    );
    assert_eq!(
        stepper.expand_by(&rules[1]),
        Some(Step::Expand(rules[1].clone()))
    );
    assert_eq!(
        (stepper.frontier(), stepper.tree().to_string()),
        (
            texts(["Det", "N", "VP"]),
            "(S (NP (Det) (N)) (VP))".to_owned()
        )
    );
    assert_eq!(
        (stepper.expand_by(&rules[0]), stepper.match_word()),
        (None, None)
    );
    stepper.backtrack().unwrap();
    assert_eq!(
        texts(stepper.untried_rules()),
        ["NP -> 'Mary'", "NP -> Det N PP"]
    );
    stepper.expand().unwrap();
    assert!(stepper.match_is_untried());
    assert_eq!(
        (stepper.match_word(), stepper.remaining()),
        (Some(Step::Match("Mary".into())), vec!["saw", "Mary"])
    );

    let other = grammar("S -> NP VP; NP -> 'Mary'; VP -> 'saw' 'Mary'");
    stepper.set_grammar(&other);
    assert_eq!(stepper.tree().to_string(), "(S (NP Mary) (VP))");
    while !stepper.is_complete() {
        stepper.step().unwrap();
    }
    assert_eq!(texts(stepper.parses()), ["(S (NP Mary) (VP saw Mary))"]);
    stepper.set_grammar(&mary);
    stepper.initialise(&words("Mary saw a dog in a park"));
    while stepper.step().is_some() {}
    assert_eq!((stepper.parses().len(), stepper.backtrack()), (2, None));
}

#[test]
fn manual_moves_resolve_a_shift_reduce_conflict() {
    let grammar = grammar("S -> N VP; VP -> V N | V; N -> 'n'; V -> 'v'");
    let mut stepper = ShiftReduceStepper::new(&grammar, &words("n v n"), Policy::First);
    for _ in 0..5 {
        stepper.step().unwrap();
    }
    assert_eq!(texts(stepper.stack()), ["(N n)", "(VP (V v))"]);
    stepper.undo().unwrap();
    assert_eq!(texts(stepper.reducible_rules()), ["VP -> V"]);
    assert_eq!(
        (stepper.shift(), stepper.shift()),
        (Some(Step::Shift("n".into())), None)
    );
    while stepper.reduce().is_some() {}
    assert!(stepper.is_complete() && stepper.remaining().is_empty());
    assert_eq!(texts(stepper.stack()), ["(S (N n) (VP (V v) (N n)))"]);
}

#[test]
fn the_prompt_takes_commands_from_a_pipe() {
    let _transcript = Transcript::start();
    let folder = Folder::of(MARY_GRAMMAR, "");
    let descent = folder
        .pipe(
            "step g.cfg Mary saw Mary",
            "expand\nexpand 2\nbacktrack\nrun\nparses\nquit\nnonsense\n",
        )
        .exits(0);
    descent
        .stdout_has("2. NP -> Det N (g.cfg:3)")
        .stdout_has("(S (NP Mary) (VP (V saw) (NP Mary)))")
        .snapshot();
    let shifting = folder
        .pipe(
            "step g.cfg Mary saw a dog in a park --parser shift-reduce",
            "shift\nreduce\nundo\nstep 7\nexpand\n",
        )
        .exits(2);
    shifting
        .stdout_has("reduce NP -> 'Mary'")
        .stdout_has("shift-reduce")
        .stderr_has_values(&["<stdin>:5", "`expand`"])
        .snapshot();
    Folder::of("N -> N 'too' | 'tea'", "")
        .pipe("step g.cfg tea", "run\n")
        .stdout_has("`N -> N 'too'` (g.cfg:1)")
        .snapshot();
}

/// Runs `step` with a script, and returns the JSON state after each command.
fn states(grammar: &str, sentence: &str, script: &str) -> Vec<Value> {
    let command = format!("step g.cfg {sentence} --format json");
    let output = Folder::of(grammar, "").pipe(&command, script).exits(0);
    let lines = output.out.lines().skip(1);
    lines
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

#[test]
fn left_recursion_stops_the_search_and_is_named_with_its_line() {
    let _transcript = Transcript::start();
    for (grammar, values) in [
        (
            "S -> NP 'left'\nNP -> NP PP | 'Kim'\nPP -> 'in' NP",
            &["`NP -> NP PP` (g.cfg:2)", "`NP`"][..],
        ),
        (
            "S -> NP 'left'\nNP -> Det 'dog' | 'Kim'\nDet -> NP 's'",
            &["`NP -> Det 'dog'` (g.cfg:2)", "`Det -> NP 's'` (g.cfg:3)"],
        ),
        (
            "S -> NP 'left'\nAdj -> ε | 'old'\nNP -> Adj NP 'too' | 'Kim'",
            &["`NP -> Adj NP 'too'` (g.cfg:3)", "`Adj`"],
        ),
        (
            "S -> Adj* 'Lee' 'left' | 'Kim'\nAdj -> ε | 'old'",
            &["(g.cfg:1)", "`Adj`"],
        ),
        (
            "S -> NP[N=sg] 'left'\nNP[N=?n] -> NP[N=?n] 'too'\nNP[N=sg] -> 'Kim'",
            &["` (g.cfg:2)", "`NP`"],
        ),
    ] {
        for script in ["run\n", "step 1000\n"] {
            let folder = Folder::of(grammar, "");
            let output = folder.pipe("step g.cfg Kim left", script).exits(0);
            assert!(output.out.lines().count() < 500, "{grammar}");
            output.stdout_has_values(values).snapshot();
            let last_state = states(grammar, "Kim left", script).pop().unwrap();
            assert_eq!(last_state["status"], "looping", "{grammar}");
        }
    }
}

#[test]
fn the_parses_that_precede_a_loop_are_still_found() {
    let grammar = "S -> NP 'left'\nNP -> 'Kim' | NP 'too'";
    let states = states(grammar, "Kim too too left", "run\nrun\n");
    assert_eq!(states[0]["status"], "parse");
    assert_eq!(states[1]["status"], "looping");
    assert_eq!(states[1]["left_recursion"]["rules"][0]["line"], 2);
}

#[test]
fn a_long_search_is_not_blamed_on_left_recursion() {
    let _transcript = Transcript::start();
    // The search tries all 2^20 analyses of the `a`s, and never reaches the left-recursive rule.
    let grammar =
        "S -> A S | 'end' | L\nA -> B | C\nB -> 'a'\nC -> 'a'\nL -> 'b' R\nR -> R 'b' | 'b'";
    let states = states(grammar, &["a"; 20].join(" "), "run\n");
    let message = states[0]["message"].as_str().unwrap();
    assert!(contains_values(message, &["5,000"]), "{message}");
    snapshot_text("the message", message);
    assert_ne!(states[0]["status"], "looping");
    assert_eq!(states[0]["left_recursion"], Value::Null);
}

/// The oracle is the library's stepper, which never stops for left recursion.
#[test]
fn stopping_at_a_loop_loses_no_parse_and_ends_no_finite_search() {
    let mut random = fastrand::Rng::with_seed(7);
    let (mut loops, mut loops_after_parses, mut finite_searches) = (0, 0, 0);
    for _ in 0..case_count(120) {
        // A rule is one word or has two symbols, so the grammar has no cycle.
        let mut text = String::new();
        for category in ["S", "A"] {
            let mut rules = vec!["'a'".to_owned()];
            for _ in 0..2 {
                let mut symbol = || random.choice(["S", "A", "'a'", "'b'", "'b'"]).unwrap();
                rules.push(format!("{} {}", symbol(), symbol()));
            }
            rules.swap(0, random.usize(..3).saturating_sub(1));
            text += &format!("{category} -> {}\n", rules.join(" | "));
        }
        let mut sentence = vec!["a"];
        sentence.extend((0..random.usize(..4)).map(|_| random.choice(["a", "b"]).unwrap()));

        let grammar: Grammar = text.parse().unwrap();
        let mut oracle = DescentStepper::new(&grammar, &sentence);
        let is_finite = (0..20_000).any(|_| oracle.step().is_none());
        let script = "run\n".repeat(oracle.parses().len() + 2);
        let last = states(&text, &sentence.join(" "), &script).pop().unwrap();
        let expected = if is_finite { "exhausted" } else { "looping" };
        assert_eq!(last["status"], expected, "{text}{sentence:?}");
        let parses = last["parses"].as_array().unwrap().len();
        assert_eq!(parses, oracle.parses().len(), "{text}{sentence:?}");
        finite_searches += usize::from(is_finite);
        loops += usize::from(!is_finite);
        loops_after_parses += usize::from(!is_finite && parses > 0);
    }
    assert_enough_cases!(loops > 20 && loops_after_parses > 5 && finite_searches > 20);
}

#[test]
fn categories_that_differ_in_a_hidden_feature_are_not_numbered() {
    let shared = "A=1,B=1,C=1,D=1,E=1,F=1";
    let grammar = format!("S -> V\nV[{shared},G=1] -> 'go'\nV[{shared},G=2] -> 'go'");
    for parser in ["recursive-descent", "shift-reduce"] {
        let command = format!("go --parser {parser}");
        let states = Value::from(states(&grammar, &command, "step\nrun\n")).to_string();
        assert!(
            states.contains("F=1,G=") && !states.contains('#'),
            "{states}"
        );
    }
}

#[test]
fn a_change_of_grammar_says_which_moves_it_dropped() {
    let _transcript = Transcript::start();
    let folder = Folder::of(
        "S -> N 'left'\nN -> 'Lee' | 'Kim'",
        "S -> N 'left'\nN -> 'Lee'",
    );
    folder
        .pipe(
            "step g.cfg Kim left",
            "expand\nexpand 2\nmatch\ngrammar c.txt\n",
        )
        .stdout_has_values(&["`N -> 'Kim'`", "1", "2"])
        .snapshot();
}
