//! The steppers, and `step` from a pipe.

use parsewright::{DescentStepper, Policy, ShiftReduceStepper, Step};

use crate::cases::MARY;
use crate::support::{Folder, grammar, words};

fn texts(items: impl IntoIterator<Item = impl ToString>) -> Vec<String> {
    items.into_iter().map(|item| item.to_string()).collect()
}

#[test]
fn recursive_descent_can_be_steered() {
    let mary = grammar(MARY);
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
fn shift_reduce_can_be_steered_past_its_conflict() {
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
    let folder = Folder::of(MARY, "");
    let descent = folder
        .pipe(
            "step g.cfg Mary saw Mary",
            "expand\nexpand 2\nbacktrack\nrun\nparses\nquit\nnonsense\n",
        )
        .exits(0);
    descent
        .says("2. NP -> Det N (g.cfg:3) tried")
        .says("This is a parse")
        .says("(S (NP Mary) (VP (V saw) (NP Mary)))");
    let shifting = folder
        .pipe(
            "step g.cfg Mary saw a dog in a park --parser shift-reduce",
            "shift\nreduce\nundo\nstep 7\nexpand\n",
        )
        .exits(2);
    shifting
        .says("reduce NP -> 'Mary'")
        .says("conflict, shift-reduce")
        .says("<stdin>:5: this parser has no move `expand`");
    Folder::of("N -> N 'too' | 'tea'", "")
        .pipe("step g.cfg tea", "run\n")
        .says("left-recursive");
}
