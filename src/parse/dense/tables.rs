//! The grammar rearranged for the kernel. A rule of two or more daughters is a head, its first
//! daughter, and a tail.

use std::ops::Range;
use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use super::rings::{Sum, Weights};
use crate::grammar::{CatGraph, CatId, Grammar, Groups, StateId, Sym};
use crate::parse::lookahead::right_corners;

/// The closure of the unary rules is stored whole, so it must stay small.
const MOST_CLOSURE: usize = 2_000_000;
const LARGEST_CYCLE: usize = 400;

/// A node of the trie of tails. The trie is stored in preorder.
#[derive(Clone, Default)]
pub(super) struct Tail {
    pub symbol: u32,
    pub depth: u32,
    /// The index just past this node's descendants.
    pub skip: u32,
    /// The rules whose tail ends here.
    pub endings: Range<u32>,
    /// [`Tables::head_bit`] of the head of every rule at or under this node.
    pub heads: u64,
}

/// A rule of two or more daughters.
pub(super) struct LongRule {
    pub state: StateId,
    pub symbols: Vec<u32>,
}

pub(in crate::parse) struct Tables {
    /// The categories, then the words that occur in long rules.
    pub(super) symbols: usize,
    pub(super) word_symbols: FxHashMap<Sym, u32>,
    pub(super) tails: Vec<Tail>,
    pub(super) deepest: usize,
    /// The long rules, in the order in which their tails end.
    pub(super) rules: Vec<LongRule>,
    /// For each long rule, its place in `pairs`.
    pub(super) rule_pairs: Vec<u32>,
    /// Each head with a mother that it can begin, sorted.
    pub(super) pairs: Vec<(u32, CatId)>,
    /// The long rules of each pair, in file order.
    pub(super) pair_rules: Groups<u32>,
    pub(super) pairs_of_mother: Groups<u32>,
    pub(super) head_bit: Vec<u64>,
    /// For each symbol, the categories that can have it as their last daughter.
    pub(super) ends: CatGraph,
    /// For each category, the unary rules over it.
    pub(super) unary_over: Groups<(CatId, StateId)>,
    /// The components of the unary rules, mothers first.
    pub(super) unary_order: Vec<Vec<CatId>>,
    weights: [OnceLock<Weights>; 3],
    inside: OnceLock<Option<Weights>>,
    pub(super) simple_paths: OnceLock<FxHashMap<(CatId, CatId), u128>>,
}

impl Tables {
    /// `None` for a grammar that the kernel does not take.
    pub fn new(grammar: &Grammar) -> Option<Self> {
        let (automaton, cats) = (&grammar.automaton, grammar.cat_count());
        if grammar.rules.iter().any(|rule| rule.pattern.is_some()) || !closure_is_small(grammar) {
            return None;
        }
        let mut word_symbols = FxHashMap::default();
        let (mut rules, mut unary) = (Vec::new(), Vec::new());
        for state in automaton
            .state_ids()
            .filter(|&state| automaton.states[state].is_final)
        {
            let mut symbol = |sym: &Sym| {
                let fresh = (cats + word_symbols.len()) as u32;
                sym.cat()
                    .map_or_else(|| *word_symbols.entry(*sym).or_insert(fresh), |cat| cat.0)
            };
            match grammar.symbols(automaton.states[state].rule) {
                [only] => unary.extend(
                    only.cat()
                        .map(|cat| (cat.index(), (automaton.states[state].lhs, state))),
                ),
                several => rules.push(LongRule {
                    state,
                    symbols: several.iter().map(&mut symbol).collect(),
                }),
            }
        }
        let symbols = cats + word_symbols.len();
        rules.sort_by(|a, b| a.symbols[1..].cmp(&b.symbols[1..]));
        let pair_of = |rule: &LongRule| (rule.symbols[0], automaton.states[rule.state].lhs);
        let mut pairs: Vec<(u32, CatId)> = rules.iter().map(pair_of).collect();
        pairs.sort_unstable();
        pairs.dedup();
        let rule_pairs: Vec<u32> = rules
            .iter()
            .map(|rule| pairs.partition_point(|pair| *pair < pair_of(rule)) as u32)
            .collect();
        let mut in_file_order: Vec<u32> = (0..rules.len() as u32).collect();
        in_file_order.sort_by_key(|&rule| automaton.states[rules[rule as usize].state].rule);

        let mut head_bit = vec![0; symbols];
        pairs
            .chunk_by(|a, b| a.0 == b.0)
            .enumerate()
            .for_each(|(nth, same)| head_bit[same[0].0 as usize] = 1 << (nth % 64));
        let last = right_corners(grammar);
        let cat_ends = grammar.cat_ids().flat_map(|mother| {
            last.get(mother.index())
                .iter()
                .map(move |cat| (cat.index(), mother))
        });
        let word_ends = rules
            .iter()
            .map(|rule| {
                (
                    rule.symbols[rule.symbols.len() - 1] as usize,
                    pair_of(rule).1,
                )
            })
            .filter(|end| end.0 >= cats);
        Some(Self {
            tails: trie(&rules, &head_bit),
            deepest: rules
                .iter()
                .map(|rule| rule.symbols.len())
                .max()
                .unwrap_or(0),
            pair_rules: Groups::new(
                pairs.len(),
                in_file_order
                    .into_iter()
                    .map(|rule| (rule_pairs[rule as usize] as usize, rule)),
            ),
            pairs_of_mother: Groups::new(
                cats,
                pairs
                    .iter()
                    .zip(0..)
                    .map(|(pair, index)| (pair.1.index(), index)),
            ),
            ends: Groups::new(symbols, cat_ends.chain(word_ends)),
            unary_over: Groups::new(cats, unary),
            unary_order: grammar
                .cycles
                .unary
                .components()
                .into_iter()
                .rev()
                .collect(),
            weights: Default::default(),
            inside: OnceLock::new(),
            simple_paths: OnceLock::new(),
            symbols,
            word_symbols,
            rules,
            rule_pairs,
            pairs,
            head_bit,
        })
    }

    pub(super) fn best(&self, grammar: &Grammar) -> &Weights {
        self.weights[0].get_or_init(|| Weights::best(grammar, self))
    }

    pub(super) fn counts(&self, grammar: &Grammar) -> &Weights {
        self.weights[1].get_or_init(|| Weights::counts(grammar, self, Sum, |paths| paths as f64))
    }

    pub(super) fn marks(&self, grammar: &Grammar) -> &Weights {
        self.weights[2].get_or_init(|| Weights::marks(grammar, self))
    }

    /// `None` if a cycle makes some sum diverge.
    pub(super) fn inside(&self, grammar: &Grammar) -> Option<&Weights> {
        self.inside
            .get_or_init(|| Weights::inside(grammar, self))
            .as_ref()
    }
}

fn closure_is_small(grammar: &Grammar) -> bool {
    let unary = &grammar.cycles.unary;
    let mut sizes = grammar
        .cat_ids()
        .filter(|cat| !unary.get(cat.index()).is_empty())
        .map(|cat| unary.reachable([cat]).count_ones(..));
    grammar
        .cycles
        .components
        .iter()
        .all(|cycle| cycle.members.len() <= LARGEST_CYCLE)
        && sizes
            .try_fold(0, |total, size| {
                Some(total + size).filter(|&total| total <= MOST_CLOSURE)
            })
            .is_some()
}

/// `rules` are sorted by tail.
fn trie(rules: &[LongRule], head_bit: &[u64]) -> Vec<Tail> {
    let mut tails: Vec<Tail> = Vec::new();
    let mut path: Vec<usize> = Vec::new();
    for (index, rule) in (0..).zip(rules) {
        let tail = &rule.symbols[1..];
        let shared = path
            .iter()
            .zip(tail)
            .take_while(|&(&node, &symbol)| tails[node].symbol == symbol)
            .count();
        path.truncate(shared);
        for &symbol in &tail[shared..] {
            tails.push(Tail {
                symbol,
                depth: path.len() as u32,
                endings: index..index,
                ..Tail::default()
            });
            path.push(tails.len() - 1);
        }
        let skip = tails.len() as u32;
        for &node in &path {
            tails[node].skip = skip;
            tails[node].heads |= head_bit[rule.symbols[0] as usize];
        }
        tails[path[path.len() - 1]].endings.end = index + 1;
    }
    tails
}
