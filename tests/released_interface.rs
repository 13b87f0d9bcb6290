//! Checks backward compatibility by using every item that version 0.1.0 of the library exports, as
//! a dependent crate could use it.
//!
//! The compiler does most of the checking. Each function is assigned to a function pointer of its
//! exact type, each field is assigned to a variable of its type, and each trait is required by a
//! bound. A change that breaks this file would also break a user's program. Add to this file when
//! more of the API is released, and never remove a check.

// The function types are written in full on purpose.
#![allow(clippy::type_complexity)]

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::time::Duration;

use parsewright::{
    Algorithm, Budget, Count, DescentStepper, Diagnostic, Error, Grammar, Limits, LoadOptions,
    Node, Parse, Parser, Policy, ReadOptions, Result, RuleChoice, ScoredTree, Severity,
    ShiftReduceStepper, Step, Stop, Tree, read_trees,
};
use serde::Serialize;
use serde::de::DeserializeOwned;

/// Compiles only if the type meets the bounds.
macro_rules! implements {
    ($type:ty: $($bounds:tt)+) => {{
        fn demand<T: $($bounds)+>() {}
        demand::<$type>();
    }};
}

fn has_auto_traits<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe>() {}

/// Collects an iterator whose type has no name. Compiles only if the iterator has the auto traits.
fn collect_with_auto_traits<I>(iterator: I) -> Vec<I::Item>
where
    I: Iterator + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe,
{
    iterator.collect()
}

fn grammar(text: &str) -> Grammar {
    text.parse().unwrap()
}

#[test]
fn types_keep_their_traits() {
    implements!(Algorithm: Copy + Debug + Default + Display + Eq + Hash);
    implements!(Algorithm: Serialize + DeserializeOwned);
    implements!(Budget: Copy + Debug + Default);
    implements!(Count: Clone + Debug + Display + Ord + From<u64> + FromStr<Err = Error>);
    implements!(Count: Serialize + DeserializeOwned);
    implements!(Diagnostic: Clone + Debug + Display + Serialize);
    implements!(Error: Clone + std::error::Error + From<Diagnostic>);
    implements!(Grammar: Debug + Display + FromStr<Err = Error>);
    implements!(Limits: Clone + Debug + Default);
    implements!(LoadOptions: Clone + Debug + Default);
    implements!(Node<'_>: Copy + Debug + Display);
    implements!(Parse: Clone + Debug);
    implements!(Policy: Copy + Debug + Default + Eq);
    implements!(ReadOptions: Clone + Debug + Default);
    implements!(RuleChoice: Clone + Debug + Display + PartialEq);
    implements!(ScoredTree: Clone + Debug);
    implements!(Severity: Copy + Debug + Display + Ord + Serialize);
    implements!(Step: Clone + Debug + PartialEq);
    implements!(Stop: Copy + Eq + std::error::Error);
    implements!(Tree: Clone + Debug + Display + Eq + FromStr<Err = Error>);
    implements!(Tree: Serialize + DeserializeOwned);
}

#[test]
fn types_keep_their_auto_traits() {
    has_auto_traits::<Algorithm>();
    has_auto_traits::<Budget>();
    has_auto_traits::<Count>();
    has_auto_traits::<DescentStepper<'_>>();
    has_auto_traits::<Diagnostic>();
    has_auto_traits::<Error>();
    has_auto_traits::<Grammar>();
    has_auto_traits::<Limits>();
    has_auto_traits::<LoadOptions>();
    has_auto_traits::<Node<'_>>();
    has_auto_traits::<Parse>();
    has_auto_traits::<Policy>();
    has_auto_traits::<ReadOptions>();
    has_auto_traits::<RuleChoice>();
    has_auto_traits::<ScoredTree>();
    has_auto_traits::<Severity>();
    has_auto_traits::<ShiftReduceStepper<'_>>();
    has_auto_traits::<Step>();
    has_auto_traits::<Stop>();
    has_auto_traits::<Tree>();
    implements!(Parser<'_>: Send + Unpin);
}

#[test]
fn borrowing_types_are_covariant_in_their_lifetimes() {
    let _: for<'a> fn(Node<'static>, &'a ()) -> Node<'a> = |node, _| node;
    let _: for<'a> fn(Parser<'static>, &'a ()) -> Parser<'a> = |parser, _| parser;
    let _: for<'a> fn(DescentStepper<'static>, &'a ()) -> DescentStepper<'a> = |it, _| it;
    let _: for<'a> fn(ShiftReduceStepper<'static>, &'a ()) -> ShiftReduceStepper<'a> = |it, _| it;
}

#[cfg(feature = "cli")]
#[test]
fn the_command_line() {
    use clap::ValueEnum;

    let _: fn() -> std::process::ExitCode = parsewright::run_command_line;
    for (algorithm, name) in ALGORITHMS {
        assert_eq!(
            <Algorithm as ValueEnum>::from_str(name, false),
            Ok(algorithm)
        );
    }
    for (policy, name) in [
        (Policy::First, "first"),
        (Policy::Longest, "longest"),
        (Policy::ShiftFirst, "shift-first"),
    ] {
        assert_eq!(<Policy as ValueEnum>::from_str(name, false), Ok(policy));
    }
}

const ALGORITHMS: [(Algorithm, &str); 8] = [
    (Algorithm::Auto, "auto"),
    (Algorithm::RecursiveDescent, "recursive-descent"),
    (Algorithm::ShiftReduce, "shift-reduce"),
    (Algorithm::ShiftReduceBacktrack, "shift-reduce-backtrack"),
    (Algorithm::LeftCorner, "left-corner"),
    (Algorithm::Earley, "earley"),
    (Algorithm::Cky, "cky"),
    (Algorithm::Viterbi, "viterbi"),
];

#[test]
fn variants() {
    for (algorithm, name) in ALGORITHMS {
        assert_eq!(algorithm.to_string(), name);
        assert_eq!(serde_json::to_value(algorithm).unwrap(), name);
        assert_eq!(
            serde_json::from_value::<Algorithm>(name.into()).unwrap(),
            algorithm
        );
    }
    assert_eq!(Algorithm::default(), Algorithm::Auto);
    let _: [Policy; 3] = [Policy::First, Policy::Longest, Policy::ShiftFirst];
    assert_eq!(Policy::default(), Policy::First);

    let severities = [Severity::Error, Severity::Warning, Severity::Note];
    assert!(severities.is_sorted());
    assert_eq!(
        severities.map(|it| it.to_string()),
        ["error", "warning", "note"]
    );

    let _: [Stop; 4] = [Stop::Time, Stop::Steps, Stop::Memory, Stop::Interrupted];
    let _: [fn(RuleChoice) -> Step; 2] = [Step::Expand, Step::Reduce];
    let _: [fn(String) -> Step; 2] = [Step::Match, Step::Shift];
    let _: Step = Step::Backtrack;
}

#[test]
fn options() {
    let load = LoadOptions::default();
    let _: Vec<String> = load.starts;
    let _: [bool; 3] = [load.normalize, load.ignore_case, load.tags];
    let read: ReadOptions = load.read;
    let _: Option<String> = read.encoding;
    let limits: Limits = read.limits;
    let _: u64 = limits.file_mb;
    let _: [usize; 3] = [limits.nesting, limits.expansion, limits.tree_depth];

    let budget = Budget::default();
    let time: Option<Duration> = budget.time;
    let steps: Option<u64> = budget.steps;
    let memory_mb: usize = budget.memory_mb;
    assert_eq!(time, Some(Duration::from_secs(60)));
    assert_eq!((steps, memory_mb), (None, 2048));
}

#[test]
fn grammars() {
    fn _with_any_path<P: AsRef<Path>>() {
        let _: fn(P, &LoadOptions) -> Result<Grammar> = Grammar::load;
    }
    let _: fn(&str, &LoadOptions) -> Result<Grammar> = Grammar::from_text;
    let _: fn(&Grammar) -> usize = Grammar::rule_count;
    let _: fn(&Grammar) -> bool = Grammar::is_weighted;
    let _: fn(&Grammar) -> Vec<Diagnostic> = Grammar::warnings;

    let grammar = grammar("S -> A 'b' | A\nA -> 'a'");
    assert_eq!(grammar.rule_count(), 3);
    assert_eq!(ExactSizeIterator::len(&grammar.categories()), 2);
    assert_eq!(ExactSizeIterator::len(&grammar.words()), 2);
    let categories: Vec<&str> = collect_with_auto_traits(grammar.categories());
    let words: Vec<&str> = collect_with_auto_traits(grammar.words());
    let starts: Vec<&str> = collect_with_auto_traits(grammar.start_categories());
    assert_eq!(categories, ["S", "A"]);
    assert_eq!(words, ["b", "a"]);
    assert_eq!(starts, ["S"]);
}

#[test]
fn errors() {
    let _: fn(Result<u8>) -> std::result::Result<u8, Error> = |result| result;
    let _: fn(Result<u8, Stop>) -> std::result::Result<u8, Stop> = |result| result;
    let _: fn(&Error) -> &[Diagnostic] = Error::diagnostics;
    let _: fn(&Diagnostic) -> &'static str = Diagnostic::code;
    let _: fn(&Diagnostic) -> Severity = Diagnostic::severity;
    let _: fn(&Diagnostic) -> Option<&str> = Diagnostic::file;
    let _: fn(&Diagnostic) -> Option<usize> = Diagnostic::line;
    let _: fn(&Diagnostic) -> Option<usize> = Diagnostic::column;
    let _: fn(&Diagnostic) -> &str = Diagnostic::message;
    let _: fn(&Diagnostic) -> Option<&str> = Diagnostic::suggestion;

    let error = "S -> A\nA -> 'unclosed".parse::<Grammar>().unwrap_err();
    let problem = &error.diagnostics()[0];
    assert_eq!(problem.severity(), Severity::Error);
    assert_eq!(problem.line(), Some(2));
}

#[test]
fn trees() {
    fn _with_any_path<P: Into<PathBuf>>() {
        let _: fn(P, &ReadOptions) -> Result<Vec<Tree>> = read_trees;
    }
    fn _nodes<'a>(_: &'a Tree) {
        let _: fn(Node<'a>) -> &'a str = Node::label;
        let _: fn(Node<'a>) -> bool = Node::is_word;
        let _: fn(Node<'a>) -> Vec<&'a str> = Node::leaves;
        let _: fn(Node<'a>) -> Tree = Node::to_tree;
    }
    let _: fn(&Tree) -> Node<'_> = Tree::root;
    let _: fn(&Tree) -> Vec<&str> = Tree::leaves;
    let _: fn(&Tree) -> Vec<(&str, &str)> = Tree::tagged_words;
    let _: fn(&Tree) -> usize = Tree::height;
    let _: for<'a> fn(&'a Tree, &[usize]) -> Option<Node<'a>> = Tree::get;
    let _: fn(&Tree, usize) -> String = Tree::indented;
    let _: fn(&Tree) -> Tree = Tree::binarize;
    let _: fn(&Tree) -> Tree = Tree::unbinarize;
    let _: fn(&Tree) -> Tree = Tree::collapse_unary;
    let _: fn(&Tree) -> Tree = Tree::expand_unary;

    let tree: Tree = "(S (N Kim) (V sleeps))".parse().unwrap();
    assert_eq!(tree.tagged_words(), [("Kim", "N"), ("sleeps", "V")]);
    let subtrees: Vec<Node<'_>> = collect_with_auto_traits(tree.subtrees());
    let productions: Vec<(Node<'_>, Vec<Node<'_>>)> = collect_with_auto_traits(tree.productions());
    let children: Vec<Node<'_>> = collect_with_auto_traits(Clone::clone(&tree.root().children()));
    assert_eq!((subtrees.len(), productions.len()), (3, 3));
    assert_eq!(children[1].to_string(), "(V sleeps)");
}

#[test]
fn parsers() {
    fn _with_any_words<'g, W: AsRef<str>>(_: &'g Grammar) {
        let _: fn(&'g Grammar, Algorithm) -> Result<Parser<'g>> = Parser::new;
        let _: fn(&'g Grammar, Policy) -> Parser<'g> = Parser::shift_reduce;
        let _: fn(Parser<'g>, usize) -> Parser<'g> = Parser::max_trees;
        let _: fn(Parser<'g>, usize) -> Parser<'g> = Parser::best;
        let _: fn(Parser<'g>) -> Parser<'g> = Parser::exact;
        let _: fn(Parser<'g>, Budget) -> Parser<'g> = Parser::budget;
        let _: fn(&mut Parser<'g>, &[W]) -> Result<Parse, Stop> = Parser::parse;
        let _: fn(&mut Parser<'g>, &[(&str, &str)]) -> Result<Parse, Stop> = Parser::parse_tagged;
    }
    let _: fn(&Count) -> Option<u64> = Count::to_u64;
    let _: fn(&Count) -> f64 = Count::log10;
    let _: fn(&Count) -> bool = Count::is_exact;

    // Four words have five binary trees, each of seven rules.
    let grammar = grammar("N -> N N [0.5] | 'n' [0.5]");
    let mut parser = Parser::new(&grammar, Algorithm::Auto).unwrap().best(1);
    let parse = parser.parse(&["n"; 4]).unwrap();
    let flags: [bool; 2] = [parse.parsed, parse.cyclic];
    let count: Option<Count> = parse.count;
    let inside_logprob: Option<f64> = parse.inside_logprob;
    let unknown_words: Vec<String> = parse.unknown_words;
    let trees: Vec<ScoredTree> = parse.trees;
    let tree: Tree = trees[0].clone().tree;
    let logprob: f64 = trees[0].logprob;
    assert_eq!(flags, [true, false]);
    assert_eq!(count, Some(5.into()));
    assert!(unknown_words.is_empty());
    assert_eq!(tree.leaves(), ["n"; 4]);
    assert!((logprob.exp() - 1.0 / 128.0).abs() < 1e-12);
    assert!((inside_logprob.unwrap().exp() - 5.0 / 128.0).abs() < 1e-12);

    let mut budget = Budget::default();
    budget.steps = Some(1);
    assert_eq!(
        parser.budget(budget).parse(&["n"; 4]).unwrap_err(),
        Stop::Steps
    );
}

#[test]
fn the_recursive_descent_stepper() {
    type Stepper<'g> = DescentStepper<'g>;
    fn _with_any_words<'g, W: AsRef<str>>(_: &'g Grammar) {
        let _: fn(&'g Grammar, &[W]) -> Stepper<'g> = Stepper::new;
        let _: fn(&mut Stepper<'g>, &[W]) = Stepper::initialise;
        let _: fn(&mut Stepper<'g>) -> Option<Step> = Stepper::step;
        let _: fn(&mut Stepper<'g>) -> Option<Step> = Stepper::expand;
        let _: fn(&mut Stepper<'g>, &RuleChoice) -> Option<Step> = Stepper::expand_by;
        let _: fn(&mut Stepper<'g>) -> Option<Step> = Stepper::match_word;
        let _: fn(&mut Stepper<'g>) -> Option<Step> = Stepper::backtrack;
        let _: fn(&Stepper<'g>) -> Vec<String> = Stepper::frontier;
        let _: for<'a> fn(&'a Stepper<'g>) -> Vec<&'a str> = Stepper::remaining;
        let _: fn(&Stepper<'g>) -> Tree = Stepper::tree;
        let _: fn(&Stepper<'g>) -> Vec<RuleChoice> = Stepper::expandable_rules;
        let _: fn(&Stepper<'g>) -> Vec<RuleChoice> = Stepper::untried_rules;
        let _: fn(&Stepper<'g>) -> bool = Stepper::match_is_untried;
        let _: fn(&Stepper<'g>) -> bool = Stepper::is_complete;
        let _: for<'a> fn(&'a Stepper<'g>) -> &'a [Tree] = Stepper::parses;
        let _: fn(&Stepper<'g>) -> &'g Grammar = Stepper::grammar;
        let _: fn(&mut Stepper<'g>, &'g Grammar) = Stepper::set_grammar;
    }
    let _: fn(&RuleChoice) -> (&str, usize) = RuleChoice::place;

    let grammar = grammar("S -> 'a' S\nS -> 'b'");
    let mut stepper = Stepper::new(&grammar, &["a", "b"]);
    assert_eq!(stepper.expandable_rules()[1].place().1, 2);
    while stepper.step().is_some() {}
    assert_eq!(stepper.parses(), ["(S a (S b))".parse().unwrap()]);
}

#[test]
fn the_shift_reduce_stepper() {
    type Stepper<'g> = ShiftReduceStepper<'g>;
    fn _with_any_words<'g, W: AsRef<str>>(_: &'g Grammar) {
        let _: fn(&'g Grammar, &[W], Policy) -> Stepper<'g> = Stepper::new;
        let _: fn(&mut Stepper<'g>) -> Option<Step> = Stepper::step;
        let _: fn(&mut Stepper<'g>) -> Option<Step> = Stepper::shift;
        let _: fn(&mut Stepper<'g>) -> Option<Step> = Stepper::reduce;
        let _: fn(&mut Stepper<'g>, &RuleChoice) -> Option<Step> = Stepper::reduce_by;
        let _: fn(&mut Stepper<'g>) -> Option<Step> = Stepper::undo;
        let _: fn(&Stepper<'g>) -> Vec<RuleChoice> = Stepper::reducible_rules;
        let _: fn(&Stepper<'g>) -> Vec<Tree> = Stepper::stack;
        let _: for<'a> fn(&'a Stepper<'g>) -> Vec<&'a str> = Stepper::remaining;
        let _: fn(&Stepper<'g>) -> bool = Stepper::is_complete;
    }

    let grammar = grammar("S -> 'a' S | 'b'");
    let mut stepper = Stepper::new(&grammar, &["a", "b"], Policy::First);
    assert_eq!(stepper.step(), Some(Step::Shift("a".to_owned())));
    while stepper.step().is_some() {}
    assert!(stepper.is_complete());
    assert_eq!(stepper.stack(), ["(S a (S b))".parse().unwrap()]);
}
