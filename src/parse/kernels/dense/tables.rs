//! The grammar rearranged for the kernel. A rule of two or more daughters is a head, its first
//! daughter, and a tail.
//!
//! The tails of all rules, whatever their mothers, form one trie, so a sequence that many rules
//! share is multiplied out once. Rules with the same head and mother are a pair, and are summed
//! before the head is found.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::grammar::{CatGraph, CatId, Grammar, Groups, StateId, Sym};
use crate::parse::components::right_corners;

/// The closure of the unary rules is stored whole, so it must stay small.
const MOST_CLOSURE: usize = 2_000_000;
const LARGEST_CYCLE: usize = 400;

/// A node of the trie of tails.
#[derive(Clone, Default)]
pub(super) struct TrieNode {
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
    pub mother: CatId,
    pub symbols: Vec<u32>,
}

impl LongRule {
    pub fn head(&self) -> u32 {
        self.symbols[0]
    }

    pub fn tail(&self) -> &[u32] {
        &self.symbols[1..]
    }

    fn pair(&self) -> Pair {
        Pair {
            head: self.head(),
            mother: self.mother,
        }
    }
}

/// A head, and a mother that it can begin.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Pair {
    pub head: u32,
    pub mother: CatId,
}

/// A rule whose only daughter is a category.
pub(super) struct UnaryRule {
    pub state: StateId,
    pub mother: CatId,
    pub daughter: CatId,
    /// Whether the daughter can lead back to the mother.
    pub is_in_cycle: bool,
}

pub(super) struct Tables {
    /// How many symbols there are: the categories, then the words that occur in long rules.
    pub symbols: usize,
    pub word_symbols: FxHashMap<Sym, u32>,
    /// In preorder.
    pub trie: Vec<TrieNode>,
    /// The most daughters of any rule.
    pub deepest: usize,
    /// The long rules, in the order in which their tails end.
    pub rules: Vec<LongRule>,
    /// For each long rule, its index in `pairs`.
    pub rule_pairs: Vec<u32>,
    /// Sorted.
    pub pairs: Vec<Pair>,
    /// The long rules of each pair, in file order.
    pub pair_rules: Groups<u32>,
    pub pairs_of_mother: Groups<u32>,
    /// For each head, one bit, which it may share with others: a quick test of sets of heads.
    pub head_bit: Vec<u64>,
    /// For each symbol, the categories that can have it as their last daughter.
    pub ends: CatGraph,
    pub unary_rules: Vec<UnaryRule>,
    /// For each category, the unary rules over it, as their mothers and final states.
    pub unary_over: Groups<(CatId, StateId)>,
    /// The components of the unary rules, mothers first.
    pub unary_order: Vec<Vec<CatId>>,
}

impl Tables {
    /// `None` for a grammar that the kernel does not take.
    pub fn new(grammar: &Grammar) -> Option<Self> {
        let has_shorthand = grammar.rules.iter().any(|rule| rule.pattern.is_some());
        if has_shorthand || !closure_is_small(grammar) {
            return None;
        }
        let cats = grammar.cat_count();
        let mut word_symbols = FxHashMap::default();
        let mut rules = long_rules(grammar, &mut word_symbols);
        rules.sort_by(|a, b| a.tail().cmp(b.tail()));
        let symbols = cats + word_symbols.len();

        let mut pairs: Vec<Pair> = rules.iter().map(LongRule::pair).collect();
        pairs.sort_unstable();
        pairs.dedup();
        let rule_pairs: Vec<u32> = rules
            .iter()
            .map(|rule| pairs.partition_point(|pair| *pair < rule.pair()) as u32)
            .collect();
        let mut in_file_order: Vec<usize> = (0..rules.len()).collect();
        in_file_order.sort_by_key(|&rule| grammar.automaton.states[rules[rule].state].rule);
        let rules_by_pair = in_file_order
            .iter()
            .map(|&rule| (rule_pairs[rule] as usize, rule as u32));
        let pairs_by_mother = pairs.iter().map(|pair| pair.mother.index()).zip(0..);

        let mut head_bit = vec![0; symbols];
        for (nth, same_head) in pairs.chunk_by(|a, b| a.head == b.head).enumerate() {
            head_bit[same_head[0].head as usize] = 1 << (nth % 64);
        }
        let mut unary_order = grammar.cycles.unary.components();
        unary_order.reverse();
        let unary_rules = unary_rules(grammar);
        let by_daughter = unary_rules
            .iter()
            .map(|rule| (rule.daughter.index(), (rule.mother, rule.state)));
        Some(Self {
            trie: trie(&rules, &head_bit),
            deepest: rules
                .iter()
                .map(|rule| rule.symbols.len())
                .max()
                .unwrap_or(0),
            pair_rules: Groups::new(pairs.len(), rules_by_pair),
            pairs_of_mother: Groups::new(cats, pairs_by_mother),
            ends: mothers_by_last_daughter(grammar, &rules, symbols),
            unary_over: Groups::new(cats, by_daughter),
            unary_rules,
            unary_order,
            symbols,
            word_symbols,
            rules,
            rule_pairs,
            pairs,
            head_bit,
        })
    }
}

fn closure_is_small(grammar: &Grammar) -> bool {
    let cycles = &grammar.cycles;
    if cycles
        .components
        .iter()
        .any(|cycle| cycle.members.len() > LARGEST_CYCLE)
    {
        return false;
    }
    let mut size = 0;
    for cat in grammar.cat_ids() {
        if !cycles.unary.get(cat.index()).is_empty() {
            size += cycles.unary.reachable([cat]).count_ones(..);
            if size > MOST_CLOSURE {
                return false;
            }
        }
    }
    true
}

/// Gives each word in them a symbol, after those of the categories.
fn long_rules(grammar: &Grammar, word_symbols: &mut FxHashMap<Sym, u32>) -> Vec<LongRule> {
    let mut rules = Vec::new();
    for id in grammar.automaton.state_ids() {
        let state = &grammar.automaton.states[id];
        if !state.is_final {
            continue;
        }
        let daughters = grammar.symbols(state.rule);
        if daughters.len() < 2 {
            continue;
        }
        let mut symbols = Vec::with_capacity(daughters.len());
        for &daughter in daughters {
            let unused = (grammar.cat_count() + word_symbols.len()) as u32;
            symbols.push(match daughter.cat() {
                Some(cat) => cat.0,
                None => *word_symbols.entry(daughter).or_insert(unused),
            });
        }
        rules.push(LongRule {
            state: id,
            mother: state.lhs,
            symbols,
        });
    }
    rules
}

fn unary_rules(grammar: &Grammar) -> Vec<UnaryRule> {
    let mut rules = Vec::new();
    for id in grammar.automaton.state_ids() {
        let state = &grammar.automaton.states[id];
        if state.is_final
            && let [only] = grammar.symbols(state.rule)
            && let Some(daughter) = only.cat()
        {
            let cycle = grammar.cycles.component(daughter);
            rules.push(UnaryRule {
                state: id,
                mother: state.lhs,
                daughter,
                is_in_cycle: cycle
                    .is_some_and(|cycle| cycle.members.binary_search(&state.lhs).is_ok()),
            });
        }
    }
    rules
}

fn mothers_by_last_daughter(grammar: &Grammar, rules: &[LongRule], symbols: usize) -> CatGraph {
    let last_cats = right_corners(grammar);
    let mut edges = Vec::new();
    for mother in grammar.cat_ids() {
        for last in last_cats.get(mother.index()) {
            edges.push((last.index(), mother));
        }
    }
    for rule in rules {
        let last = rule.symbols[rule.symbols.len() - 1] as usize;
        let is_word = last >= grammar.cat_count();
        if is_word {
            edges.push((last, rule.mother));
        }
    }
    Groups::new(symbols, edges)
}

fn trie(rules: &[LongRule], head_bit: &[u64]) -> Vec<TrieNode> {
    debug_assert!(rules.is_sorted_by_key(LongRule::tail));
    let mut nodes: Vec<TrieNode> = Vec::new();
    // The nodes that spell the last tail.
    let mut path: Vec<usize> = Vec::new();
    for (index, rule) in (0..).zip(rules) {
        let tail = rule.tail();
        let shared = path
            .iter()
            .zip(tail)
            .take_while(|&(&node, &symbol)| nodes[node].symbol == symbol)
            .count();
        path.truncate(shared);
        for &symbol in &tail[shared..] {
            nodes.push(TrieNode {
                symbol,
                depth: path.len() as u32,
                endings: index..index,
                ..TrieNode::default()
            });
            path.push(nodes.len() - 1);
        }
        let skip = nodes.len() as u32;
        for &node in &path {
            nodes[node].skip = skip;
            nodes[node].heads |= head_bit[rule.head() as usize];
        }
        nodes[path[path.len() - 1]].endings.end = index + 1;
    }
    nodes
}
