//! Tests the number types for counts, and checks counting against closed forms and a brute-force
//! count.

use std::cmp::Ordering;
use std::collections::{BTreeSet, HashMap};
use std::f64::consts::LN_2;

use fastrand::Rng;
use num_bigint::BigUint;

use super::{Count, WideFloat};
use crate::grammar::Grammar;
use crate::parse::{Algorithm, Parse, Parser};

fn count(text: &str) -> Count {
    text.parse().unwrap()
}

fn power_of_two(exponent: i64) -> WideFloat {
    WideFloat::scaled(1.0, exponent)
}

#[track_caller]
fn assert_close(found: f64, expected: f64) {
    let tolerance = 1e-9 * expected.abs().max(1.0);
    assert!(
        (found - expected).abs() < tolerance,
        "{found} is not {expected}"
    );
}

#[test]
fn a_count_reads_back_from_its_text_and_its_json() {
    for text in [
        "0",
        "18446744073709551615",
        "18446744073709551616",
        "1.234567890e57",
        "infinite",
        "over 1e10000000000000",
    ] {
        assert_eq!(count(text).to_string(), text);
        let json = serde_json::to_string(&count(text)).unwrap();
        assert_eq!(json, format!("\"{text}\""));
        assert_eq!(serde_json::from_str::<Count>(&json).unwrap(), count(text));
    }
}

#[test]
fn text_that_is_not_a_count_is_rejected() {
    // A count as small as 1e3 is always exact, so it is never written with an exponent.
    for text in ["", "-1", "1.5", "1,000", "1e3", "-1e20", "0e20", "many"] {
        assert!(text.parse::<Count>().is_err(), "{text}");
    }
}

#[test]
fn counts_are_ordered_by_value_across_representations() {
    let ascending = [
        "0",
        "1",
        "1e17",
        "18446744073709551614",
        "18446744073709551615",
        "18446744073709551616",
        "18446744073709551617",
        "1e30",
        "over 1e10000000000000",
        "infinite",
    ]
    .map(count);
    for (i, a) in ascending.iter().enumerate() {
        for (j, b) in ascending.iter().enumerate() {
            assert_eq!(a.cmp(b), i.cmp(&j), "{a} and {b}");
        }
    }
}

#[test]
fn approximate_counts_are_compared_only_in_their_reliable_digits() {
    for (left, right, expected) in [
        ("1.234567890e20", "123456789012345678901", Ordering::Equal),
        ("1.234570000e20", "123456789012345678901", Ordering::Greater),
        (
            "123456789012345678900",
            "123456789012345678901",
            Ordering::Less,
        ),
        ("infinite", "infinite", Ordering::Equal),
    ] {
        assert_eq!(count(left).compare(&count(right)), expected, "{left}");
    }
}

#[test]
fn a_float_count_is_exact_only_below_two_to_the_53() {
    let largest = (1u64 << 53) - 1;
    let below = Count::from_wide(WideFloat::from(largest as f64));
    assert_eq!(below.to_u64(), Some(largest));
    assert_eq!(
        Count::from_wide(power_of_two(53)).to_string(),
        "9.007199255e15"
    );
    assert!(Count::from_wide(WideFloat::INFINITY).is_infinite());
}

#[test]
fn scientific_notation_rounds_and_shows_only_reliable_digits() {
    for (text, max_decimals, expected) in [
        ("1236", 2, "1.24e3"),
        ("9996", 2, "1.00e4"),
        ("2.5e20", 9, "2.500000000e20"),
        ("2.5e2000000000", 9, "2.500e2000000000"),
    ] {
        assert_eq!(count(text).scientific(max_decimals), expected);
    }
}

#[test]
fn the_logarithm_of_a_count_is_available_beyond_the_range_of_a_float() {
    for exponent in [0, 19, 20, 308, 1000] {
        let power = Count::from_big(BigUint::from(10u8).pow(exponent));
        assert_close(power.log10(), f64::from(exponent));
    }
}

#[test]
fn wide_floats_agree_with_floats_within_their_range() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..500 {
        let [a, b] = [(); 2].map(|()| (1.0 + rng.f64()) * 2f64.powi(rng.i32(-500..500)));
        let (wide_a, wide_b) = (WideFloat::from(a), WideFloat::from(b));
        assert_eq!((wide_a + wide_b).to_f64(), a + b);
        assert_eq!((wide_a * wide_b).to_f64(), a * b);
        assert_eq!(wide_a.ratio(wide_b), a / b);
        assert_eq!(wide_a.saturating_sub(wide_b).to_f64(), (a - b).max(0.0));
    }
}

#[test]
fn wide_floats_neither_overflow_nor_underflow() {
    for exponent in [-100_000, -1100, 1100, 100_000] {
        let power = power_of_two(exponent);
        assert_close((power * power).ln(), 2.0 * exponent as f64 * LN_2);
        assert_eq!((power + power).ratio(power), 2.0);
        assert_eq!((power * power_of_two(-exponent)).to_f64(), 1.0);
        let out_of_range = if exponent < 0 { 0.0 } else { f64::INFINITY };
        assert_eq!(power.to_f64(), out_of_range);
    }
}

#[test]
fn zero_is_the_additive_identity_and_annihilates_infinity() {
    let tiny = power_of_two(-5000);
    assert_eq!((WideFloat::ZERO + tiny).ratio(tiny), 1.0);
    assert_eq!((tiny + WideFloat::ZERO).ratio(tiny), 1.0);
    assert!((WideFloat::ZERO * WideFloat::INFINITY).is_zero());
    assert!(!(tiny * WideFloat::INFINITY).is_finite());
}

#[test]
fn repeated_squaring_saturates_instead_of_becoming_infinite() {
    let mut number = WideFloat::from(2.0);
    for _ in 0..2000 {
        number = number * number;
    }
    assert!(number.is_finite());
    assert!(Count::from_wide(number) > count("1e1000000000000"));
}

/// Returns a chart parser that only counts. Its counts are folds over the forest.
fn counting_parser(grammar: &Grammar) -> Parser<'_> {
    let parser = Parser::new(grammar, Algorithm::Earley).unwrap();
    parser.max_trees(0)
}

/// Parses a sentence of `length` copies of the word `a`, with exact counting.
fn parse_repeated_word(grammar: &str, length: usize) -> Parse {
    let grammar: Grammar = grammar.parse().unwrap();
    let mut parser = counting_parser(&grammar).exact();
    parser.parse(&vec!["a"; length]).unwrap()
}

#[track_caller]
fn assert_count(grammar: &str, length: usize, expected: impl Into<BigUint>) {
    let found = parse_repeated_word(grammar, length).count;
    let expected = Count::from_big(expected.into());
    assert_eq!(found, Some(expected), "{length} words with {grammar}");
}

fn binomial(n: usize, k: usize) -> BigUint {
    (0..k).fold(BigUint::from(1u8), |product, i| product * (n - i) / (i + 1))
}

const BINARY_BRANCHING: &str = "S -> S S | 'a'";

#[test]
fn binary_branching_gives_the_catalan_numbers() {
    // The count passes 2^53 at 32 words, and 2^64 at 38 words.
    for length in [1, 2, 3, 4, 10, 31, 32, 38] {
        let n = length - 1;
        assert_count(BINARY_BRANCHING, length, binomial(2 * n, n) / (n + 1));
    }
}

#[test]
fn an_approximate_count_has_the_leading_digits_of_the_exact_count() {
    let grammar: Grammar = BINARY_BRANCHING.parse().unwrap();
    let parse = counting_parser(&grammar).parse(&["a"; 33]).unwrap();
    // The Catalan number C(32) is 55,534,064,877,048,198.
    assert_eq!(parse.count.unwrap().to_string(), "5.553406488e16");
}

#[test]
fn ternary_branching_gives_the_fuss_catalan_numbers() {
    let grammar = "S -> S S S | 'a'";
    for n in 0..7 {
        assert_count(grammar, 2 * n + 1, binomial(3 * n, n) / (2 * n + 1));
        assert_count(grammar, 2 * n + 2, 0u8);
    }
}

#[test]
fn unbounded_branching_gives_the_little_schroeder_numbers() {
    for (length, expected) in (1..).zip([1u32, 1, 3, 11, 45, 197, 903, 4279]) {
        assert_count("S -> S S+ | 'a'", length, expected);
    }
}

#[test]
fn steps_of_one_or_two_words_give_the_fibonacci_numbers() {
    for (length, expected) in [1u32, 1, 2, 3, 5, 8, 13, 21].into_iter().enumerate() {
        assert_count("S -> 'a' S | 'a' 'a' S | ε", length, expected);
    }
}

#[test]
fn nullable_daughters_give_the_binomial_coefficients() {
    for length in 0..=6 {
        assert_count(
            "S -> A A A A A A\nA -> 'a' | ε",
            length,
            binomial(6, length),
        );
    }
}

#[test]
fn nested_empty_rules_square_the_count_at_each_level() {
    let mut rules = "A0 -> B | C\nB -> ε\nC -> ε\n".to_owned();
    for level in 1..=8 {
        rules += &format!("A{level} -> A{0} A{0}\n", level - 1);
        let grammar = format!("S -> A{level} 'a'\n{rules}");
        assert_count(&grammar, 1, BigUint::from(2u8).pow(1 << level));
    }
}

#[test]
fn a_complete_graph_of_unary_rules_counts_its_simple_paths() {
    // The number of simple paths from one vertex of K(n) is the sum of (n - 1)! / k! over k < n.
    for (size, expected) in [(1, 1u32), (2, 2), (3, 5), (4, 16), (5, 65)] {
        let categories: Vec<String> = (0..size).map(|index| format!("C{index}")).collect();
        let right_side = categories.join(" | ");
        let rules = categories
            .iter()
            .map(|category| format!("{category} -> {right_side} | 'a'\n"));
        assert_count(&rules.collect::<String>(), 1, expected);
    }
}

#[test]
fn a_parse_is_cyclic_only_if_it_uses_a_cycle() {
    for (grammar, expected) in [
        ("S -> S | 'a'", true),
        ("S -> S E | 'a'\nE -> ε", true),
        ("S -> 'a' | B\nB -> B | 'b'", false),
        ("S -> 'a' | B 'b'\nB -> B | 'a'", false),
    ] {
        let parse = parse_repeated_word(grammar, 1);
        assert_eq!(parse.count, Some(1.into()), "{grammar}");
        assert_eq!(parse.cyclic, expected, "{grammar}");
    }
}

#[test]
fn repeating_an_empty_category_gives_an_infinite_count() {
    let parse = parse_repeated_word("S -> E* 'a'\nE -> ε", 1);
    assert_eq!(parse.count, Some(Count::INFINITE));
}

#[test]
fn the_inside_probability_sums_over_all_trees() {
    for (grammar, length, expected) in [
        // There are five trees, each with three binary rules and four lexical rules.
        (
            "S -> S S [0.4] | 'a' [0.6]",
            4,
            5.0 * 0.4f64.powi(3) * 0.6f64.powi(4),
        ),
        // The cycle gives a geometric series.
        ("S -> S [0.5] | 'a' [0.2] | 'b' [0.3]", 1, 0.2 / (1.0 - 0.5)),
    ] {
        let grammar: Grammar = grammar.parse().unwrap();
        let mut parser = counting_parser(&grammar).best(1);
        let parse = parser.parse(&vec!["a"; length]).unwrap();
        assert_close(parse.inside_logprob.unwrap(), f64::ln(expected));
    }
}

/// Counts trees directly from the definition: no node dominates another node with the same
/// category and span. Upper-case letters are categories, and lower-case letters are words.
struct BruteForceCounter<'a> {
    rules: &'a BTreeSet<(char, String)>,
    /// The counts by symbol, words and ancestors.
    cache: HashMap<(char, String, BTreeSet<char>), BigUint>,
}

impl BruteForceCounter<'_> {
    /// `ancestors` are the categories above this node that have the same span.
    fn trees(&mut self, symbol: char, words: &str, ancestors: &BTreeSet<char>) -> BigUint {
        if symbol.is_lowercase() || ancestors.contains(&symbol) {
            return u8::from(words.chars().eq([symbol])).into();
        }
        let key = (symbol, words.to_owned(), ancestors.clone());
        if let Some(count) = self.cache.get(&key) {
            return count.clone();
        }
        let mut ancestors = ancestors.clone();
        ancestors.insert(symbol);
        let mut total = BigUint::ZERO;
        for (_, daughters) in self.rules.iter().filter(|(mother, _)| *mother == symbol) {
            total += self.sequences(daughters, words, words.len(), &ancestors);
        }
        self.cache.insert(key, total.clone());
        total
    }

    fn sequences(
        &mut self,
        daughters: &str,
        words: &str,
        mother_length: usize,
        ancestors: &BTreeSet<char>,
    ) -> BigUint {
        let Some(first) = daughters.chars().next() else {
            return u8::from(words.is_empty()).into();
        };
        let no_ancestors = BTreeSet::new();
        let mut total = BigUint::ZERO;
        for split in 0..=words.len() {
            let above = if split == mother_length {
                ancestors
            } else {
                &no_ancestors
            };
            total += self.trees(first, &words[..split], above)
                * self.sequences(&daughters[1..], &words[split..], mother_length, ancestors);
        }
        total
    }
}

#[test]
fn counts_match_brute_force_on_random_grammars_with_cycles_and_empty_rules() {
    let mut rng = Rng::with_seed(2);
    let (mut ambiguous, mut cyclic) = (0, 0);
    for _ in 0..40 {
        let mut rules = BTreeSet::new();
        for mother in "AAABBBCCC".chars() {
            let daughters = (0..rng.usize(..3)).map(|_| ['A', 'B', 'C', 'a', 'b'][rng.usize(..5)]);
            rules.insert((mother, daughters.collect::<String>()));
        }
        let mut text = String::new();
        for (mother, daughters) in &rules {
            let daughters: String = daughters.chars().flat_map(|c| [' ', c]).collect();
            let daughters = daughters.replace('a', "'a'").replace('b', "'b'");
            text += &format!("{mother} ->{daughters}\n");
        }
        let grammar: Grammar = text.parse().unwrap();
        let mut parser = counting_parser(&grammar).exact();
        let mut counter = BruteForceCounter {
            rules: &rules,
            cache: HashMap::new(),
        };
        for sentence in ["", "a", "b", "ab", "aa", "aab"] {
            let words: Vec<String> = sentence.chars().map(String::from).collect();
            let parse = parser.parse(&words).unwrap();
            let expected = Count::from_big(counter.trees('A', sentence, &BTreeSet::new()));
            assert_eq!(
                parse.count.as_ref(),
                Some(&expected),
                "{sentence:?}\n{text}"
            );
            ambiguous += usize::from(expected > Count::from(1));
            cyclic += usize::from(parse.cyclic);
        }
    }
    assert!(ambiguous > 20 && cyclic > 20, "{ambiguous}, {cyclic}");
}
