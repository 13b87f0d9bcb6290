//! Counts parses with gearley: `gearley-peer GRAMMAR SENTENCES`. It reads only plain, unweighted
//! rules.
//!
//! Prints a count for each sentence, and then the seconds spent on counting alone, in a first pass
//! and a second.

use std::collections::HashMap;
use std::time::Instant;

use cfg::Symbol;
use cfg::earley::Grammar;
use gearley::forest::Forest;
use gearley::grammar::InternalGrammar;
use gearley::item::CompletedItem;
use gearley::recognizer::Recognizer;

/// Counts while recognising, and builds no forest: the least work that gearley can do for the
/// answer.
#[derive(Default)]
struct Counter(u64);

impl Forest for Counter {
    type NodeRef = u64;
    type LeafValue = ();

    const FOREST_BYTES_PER_RECOGNIZER_BYTE: usize = 0;

    fn begin_sum(&mut self) {
        self.0 = 0;
    }

    fn push_summand(&mut self, item: CompletedItem<u64>) {
        self.0 += item.left_node * item.right_node.unwrap_or(1);
    }

    fn sum(&mut self, _: Symbol, _: u32) -> u64 {
        self.0
    }

    fn leaf(&mut self, _: Symbol, _: u32, (): ()) -> u64 {
        1
    }

    fn nulling(&self, _: Symbol) -> u64 {
        1
    }
}

fn count(grammar: &InternalGrammar, words: &[Symbol]) -> u64 {
    let mut recognizer = Recognizer::new(grammar, Counter::default());
    for (at, &word) in words.iter().enumerate() {
        recognizer.begin_earleme();
        recognizer.scan(word, ());
        if let Some(&next) = words.get(at + 1) {
            recognizer.lookahead_hint(Some(next));
        }
        if !recognizer.end_earleme() {
            return 0;
        }
    }
    recognizer.finished_node().unwrap_or(0)
}

fn main() {
    let read = |nth| {
        String::from_utf8_lossy(
            &std::fs::read(std::env::args().nth(nth).expect("two files")).expect("a file"),
        )
        .into_owned()
    };
    let (rules, sentences) = (read(1), read(2));
    let (mut grammar, mut symbols) = (Grammar::new(), HashMap::new());
    for line in rules.lines().filter(|line| !line.starts_with('#')) {
        let mut symbol = |name| *symbols.entry(name).or_insert_with(|| grammar.sym());
        if let Some(start) = line.strip_prefix("%start") {
            let start = symbol(start.trim());
            // gearley reports only one of several finished starts; under a rule that ends the
            // sentence they are summed.
            let (top, end) = (symbol("the top"), symbol("the end"));
            grammar.rule(top).rhs([start, end]);
            grammar.set_start(top);
        } else if let Some((lhs, alternatives)) = line.split_once(" -> ") {
            let lhs = symbol(lhs.trim());
            let alternatives: Vec<Vec<Symbol>> = alternatives
                .split('|')
                .map(|rhs| rhs.split_whitespace().map(&mut symbol).collect())
                .collect();
            for rhs in &alternatives {
                grammar.rule(lhs).rhs(rhs);
            }
        }
    }
    let grammar = InternalGrammar::from_grammar(&grammar);
    let word = |word: &str| symbols.get(&*format!("\"{word}\"")).copied();
    let sentences: Vec<Option<Vec<Symbol>>> = sentences
        .lines()
        .map(|line| {
            line.split_whitespace()
                .map(word)
                .chain([Some(symbols["the end"])])
                .collect()
        })
        .collect();
    let pass = || {
        let began = Instant::now();
        let counts: Vec<u64> = sentences
            .iter()
            .map(|words| words.as_ref().map_or(0, |words| count(&grammar, words)))
            .collect();
        (counts, began.elapsed().as_secs_f64())
    };
    let ((counts, first), (again, second)) = (pass(), pass());
    assert_eq!(counts, again);
    for count in &counts {
        println!("{count}");
    }
    println!("seconds {first} {second}");
}
