//! Tests the compilation of rules and shorthand to automata, and the graph algorithms.

use fastrand::Rng;
use regex::Regex;

use super::{CatGraph, CatId, Groups, Pattern, PositionAutomaton, StateId, Sym, score_of};
use crate::grammar::{Grammar, LoadOptions};

/// Returns the text of a grammar with these right-hand sides for `S`, over the tags `A` to `C`.
fn grammar_text(right_sides: &str) -> String {
    format!("S -> {right_sides}\nA -> 'a'\nB -> 'b'\nC -> 'c'")
}

fn compile(right_sides: &str) -> Grammar {
    grammar_text(right_sides).parse().unwrap()
}

/// Returns the final state of `S` for a string of one-letter categories.
fn final_state(grammar: &Grammar, daughters: &str) -> Option<StateId> {
    let category = |name: &str| grammar.cat_named(name).unwrap();
    let symbols = daughters.chars().map(|c| category(&c.to_string()).into());
    grammar.automaton.final_state_for(category("S"), symbols)
}

/// Returns every string of up to `max_length` of the letters `A` and `B`, shortest first.
fn all_strings(max_length: usize) -> Vec<String> {
    let mut strings = vec![String::new()];
    for index in 0..(1 << max_length) - 1 {
        let prefix = strings[index].clone();
        strings.extend([format!("{prefix}A"), format!("{prefix}B")]);
    }
    strings
}

#[test]
fn each_shorthand_operator_accepts_its_language() {
    for (shorthand, expected) in [
        ("(A) B", &["B", "AB"][..]),
        ("A? B?", &["", "A", "B", "AB"]),
        ("A* B", &["B", "AB", "AAB"]),
        ("A+", &["A", "AA", "AAA"]),
        ("{A | B B} A", &["AA", "BBA"]),
        ("{A B}* A", &["A", "ABA"]),
        ("(A (B))", &["", "A", "AB"]),
    ] {
        let grammar = compile(shorthand);
        let mut accepted = all_strings(3);
        accepted.retain(|daughters| final_state(&grammar, daughters).is_some());
        assert_eq!(accepted, expected, "{shorthand}");
    }
}

/// Returns a random expression as shorthand. Without its spaces and with parentheses for braces,
/// the expression is also a regular expression.
fn random_shorthand(rng: &mut Rng, depth: usize) -> String {
    if depth == 0 {
        return ["A", "B"][rng.usize(..2)].to_owned();
    }
    let [left, right] = [depth - 1, rng.usize(..depth)].map(|depth| random_shorthand(rng, depth));
    let separator = [" ", " | "][rng.usize(..2)];
    let operator = ["", "", "?", "*", "+"][rng.usize(..5)];
    format!("{{{left}{separator}{right}}}{operator}")
}

#[test]
fn random_shorthand_accepts_what_a_regular_expression_accepts() {
    let mut rng = Rng::with_seed(1);
    let strings = all_strings(5);
    for _ in 0..40 {
        let shorthand = [3, 1]
            .map(|depth| random_shorthand(&mut rng, depth))
            .join(" | ");
        let pattern = shorthand
            .replace(' ', "")
            .replace('{', "(")
            .replace('}', ")");
        let regex = Regex::new(&format!("^({pattern})$")).unwrap();
        let grammar = compile(&shorthand);
        for daughters in &strings {
            let is_accepted = final_state(&grammar, daughters).is_some();
            assert_eq!(
                is_accepted,
                regex.is_match(daughters),
                "{shorthand} on {daughters}"
            );
        }
    }
}

#[test]
fn the_automaton_is_deterministic_and_each_state_has_one_incoming_symbol() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..20 {
        let shorthand = random_shorthand(&mut rng, 3);
        let automaton = compile(&shorthand).automaton;
        for state in automaton.state_ids() {
            let arcs = automaton.arcs(state);
            assert!(arcs.is_sorted_by(|a, b| a.sym < b.sym), "{shorthand}");
            for arc in arcs {
                assert_eq!(automaton.states[arc.to].sym, arc.sym, "{shorthand}");
                assert!(!automaton.is_start(arc.to), "{shorthand}");
                assert!(
                    automaton.predecessors(arc.to).contains(&state),
                    "{shorthand}"
                );
            }
        }
    }
}

#[test]
fn plain_rules_have_one_state_for_each_distinct_prefix() {
    for (right_sides, prefixes) in [("A B C", 4), ("A B | A C | A", 4), ("A C | B C", 5)] {
        let grammar = compile(right_sides);
        let start = grammar.cat_named("S").unwrap();
        let states = grammar.automaton.states.iter();
        let found = states.filter(|state| state.lhs == start).count();
        assert_eq!(found, prefixes, "{right_sides}");
    }
}

#[test]
fn the_weights_of_rules_that_match_the_same_daughters_are_added() {
    let grammar = compile("A* A* B [0.25] | A B? [0.75]");
    for (daughters, weight, rules) in [("AAB", 0.25, 1), ("A", 0.75, 1), ("AB", 1.0, 2)] {
        let state = final_state(&grammar, daughters).unwrap();
        assert_eq!(grammar.automaton.weights[state], weight, "{daughters}");
        assert_eq!(grammar.automaton.rules_ending(state).len(), rules);
    }
}

#[test]
fn the_path_to_a_state_is_the_shortest() {
    let grammar = compile("A B* C");
    let path = grammar
        .automaton
        .path_to(final_state(&grammar, "ABBC").unwrap());
    assert_eq!(grammar.format_symbols(&path), "A C");
}

#[test]
fn an_exponential_subset_construction_stops_at_the_expansion_limit() {
    // A deterministic automaton for "the nth symbol from the end is A" needs 2^n states.
    let mut options = LoadOptions::default();
    options.read.limits.expansion = 2000;
    for (n, is_within_limit) in [(3, true), (30, false)] {
        let text = grammar_text(&format!("{{A | B}}* A{}", " {A | B}".repeat(n - 1)));
        assert_eq!(Grammar::from_text(&text, &options).is_ok(), is_within_limit);
    }
}

#[test]
fn the_position_automaton_has_the_follow_sets_of_its_pattern() {
    let symbol = |index| Box::new(Pattern::Sym(Sym::from(CatId(index))));
    // The pattern is `(Det) Adj* N`.
    let parts = vec![
        Pattern::Optional(symbol(0)),
        Pattern::Star(symbol(1)),
        *symbol(2),
    ];
    let automaton = PositionAutomaton::new(&Pattern::Sequence(parts), &mut 100).unwrap();
    assert_eq!(
        automaton.next,
        [vec![1, 2, 3], vec![2, 3], vec![2, 3], vec![]]
    );
    assert_eq!(automaton.may_end, [false, false, false, true]);
}

#[test]
fn repetition_is_endless_only_if_it_can_add_an_empty_daughter() {
    // In these patterns, only `A` is nullable.
    for (shorthand, is_nullable, repeats_empty) in [
        ("A*", true, true),
        ("B*", true, false),
        ("{A B}+", false, false),
        ("{A | B}+", true, true),
        ("{B? C?}*", true, false),
        ("B {A C?}*", false, true),
    ] {
        let grammar = compile(shorthand);
        let pattern = grammar.rules[0].pattern.as_ref().unwrap();
        let is_a = |symbol| grammar.text(symbol) == "A";
        assert_eq!(pattern.is_nullable(&is_a), is_nullable, "{shorthand}");
        assert_eq!(pattern.repeats_empty(&is_a), repeats_empty, "{shorthand}");
    }
}

#[test]
fn scores_add_exactly_in_any_order() {
    let mut rng = Rng::with_seed(3);
    let mut scores: Vec<f64> = (0..200).map(|_| score_of(rng.f64())).collect();
    let sum: f64 = scores.iter().sum();
    for _ in 0..10 {
        rng.shuffle(&mut scores);
        assert_eq!(scores.iter().sum::<f64>(), sum);
    }
}

#[test]
fn a_weight_of_zero_has_a_finite_score_below_every_other_score() {
    assert_eq!(score_of(1.0), 0.0);
    assert!(score_of(0.0).is_finite());
    assert!(score_of(0.0) < score_of(f64::MIN_POSITIVE));
}

#[test]
fn grouping_keeps_the_order_of_the_items_of_each_key() {
    let groups = Groups::new(4, [(2, 'a'), (0, 'b'), (2, 'c'), (0, 'd')]);
    let lists = [0, 1, 2, 3].map(|key| String::from_iter(groups.get(key)));
    assert_eq!(lists, ["bd", "", "ac", ""]);
}

#[test]
fn graph_algorithms_find_cycles_and_reachable_vertices() {
    let edges = [
        (0, 1),
        (1, 2),
        (2, 3),
        (3, 1),
        (2, 1),
        (3, 4),
        (4, 4),
        (5, 0),
    ];
    let graph = CatGraph::new(6, edges.map(|(from, to)| (from, CatId(to))));
    let ids = |indices: &[u32]| indices.iter().copied().map(CatId).collect::<Vec<_>>();
    assert_eq!(graph.cyclic_components(), [ids(&[1, 2, 3]), ids(&[4])]);
    assert_eq!(
        graph.shortest_cycle(CatId(1), &ids(&[1, 2, 3])),
        ids(&[1, 2, 1])
    );
    assert_eq!(
        Vec::from_iter(graph.reachable([CatId(2)]).ones()),
        [1, 2, 3, 4]
    );
}
