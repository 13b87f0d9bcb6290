//! The grammar, indexed for the dense kernel. These tables hold no weights.
//!
//! A *long rule* has two or more daughters. Its *head* is the first daughter, and its *tail* is the
//! rest. The tails of all rules form one trie, regardless of their mothers, so a prefix that many
//! tails share is multiplied out only once. A *pair* is a head together with a mother. The tails of
//! a pair's rules are summed before they are combined with the head. A rule is identified by its
//! final state in the grammar's automaton.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::grammar::{CatGraph, CatId, Grammar, Groups, StateId, Sym};
use crate::parse::components::right_corners;

/// The limit on the entries in the transitive closure of the unary rules, which is stored in full.
const MAX_CLOSURE_ENTRIES: usize = 2_000_000;
/// The limit on the number of categories in a unary cycle, whose closure takes cubic time.
const MAX_CYCLE_MEMBERS: usize = 400;

/// A node of the trie of tails.
#[derive(Clone, Default)]
pub(super) struct TrieNode {
    pub symbol: u32,
    pub depth: u32,
    /// The index just past this node's descendants, which is used to skip the subtree.
    pub subtree_end: u32,
    /// The range in `rules` of the long rules whose tail ends at this node.
    pub ending_rules: Range<u32>,
    /// The union of `head_bit` over the heads of all rules that end at or below this node.
    pub head_bits: u64,
}

/// A rule of two or more daughters.
pub(super) struct LongRule {
    pub state: StateId,
    pub mother: CatId,
    /// The daughters as symbol numbers. Categories keep their ids, and words are numbered after the
    /// categories.
    pub symbols: Vec<u32>,
}

impl LongRule {
    pub fn head(&self) -> u32 {
        self.symbols[0]
    }

    pub fn tail(&self) -> &[u32] {
        &self.symbols[1..]
    }

    fn pair(&self) -> HeadMotherPair {
        HeadMotherPair {
            head: self.head(),
            mother: self.mother,
        }
    }
}

/// A head, and the mother of some long rule that begins with that head.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct HeadMotherPair {
    pub head: u32,
    pub mother: CatId,
}

/// A rule whose only daughter is a category.
pub(super) struct UnaryRule {
    pub state: StateId,
    pub mother: CatId,
    pub daughter: CatId,
    /// Whether the daughter can derive the mother by unary rules.
    pub is_in_cycle: bool,
}

pub(super) struct KernelTables {
    /// The number of symbols. The categories are numbered first, and then the words that occur in
    /// long rules.
    pub symbol_count: usize,
    /// The symbol number of each word that occurs in a long rule.
    pub word_symbols: FxHashMap<Sym, u32>,
    /// The trie of tails, in preorder.
    pub trie: Vec<TrieNode>,
    /// The maximum number of daughters of any rule.
    pub max_daughters: usize,
    /// The long rules, sorted by tail, which is the order in which their tails end in the trie.
    pub rules: Vec<LongRule>,
    /// For each long rule, its index in `pairs`.
    pub rule_pairs: Vec<u32>,
    /// The distinct pairs, sorted by head and then by mother.
    pub pairs: Vec<HeadMotherPair>,
    /// The long rules of each pair, in file order.
    pub pair_rules: Groups<u32>,
    /// For each mother, the indices of its pairs.
    pub pairs_of_mother: Groups<u32>,
    /// For each head, a mask with one bit set. Heads may share a bit, so the masks give a fast,
    /// conservative test of whether two sets of heads intersect.
    pub head_bit: Vec<u64>,
    /// For each symbol, the categories that can have the symbol as their last daughter.
    pub mothers_by_last_daughter: CatGraph,
    pub unary_rules: Vec<UnaryRule>,
    /// For each category, the mother and final state of each unary rule that has the category as
    /// its daughter.
    pub unary_rules_by_daughter: Groups<(CatId, StateId)>,
    /// The strongly connected components of the unary rules, with mothers before daughters.
    pub unary_components: Vec<Vec<CatId>>,
}

impl KernelTables {
    /// Builds the tables. Returns `None` if a rule has groups, choices or repetitions, or if the
    /// closure of the unary rules is too large.
    pub fn new(grammar: &Grammar) -> Option<Self> {
        let has_regular_expressions = grammar.rules.iter().any(|rule| rule.pattern.is_some());
        if has_regular_expressions || !closure_is_small(grammar) {
            return None;
        }
        let cat_count = grammar.cat_count();
        let mut word_symbols = FxHashMap::default();
        let mut rules = long_rules(grammar, &mut word_symbols);
        rules.sort_by(|a, b| a.tail().cmp(b.tail()));
        let symbol_count = cat_count + word_symbols.len();

        let mut pairs: Vec<HeadMotherPair> = rules.iter().map(LongRule::pair).collect();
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

        let mut head_bit = vec![0; symbol_count];
        for (nth, same_head) in pairs.chunk_by(|a, b| a.head == b.head).enumerate() {
            head_bit[same_head[0].head as usize] = 1 << (nth % 64);
        }
        let mut unary_components = grammar.cycles.unary.components();
        unary_components.reverse();
        let unary_rules = unary_rules(grammar);
        let by_daughter = unary_rules
            .iter()
            .map(|rule| (rule.daughter.index(), (rule.mother, rule.state)));
        Some(Self {
            trie: build_trie(&rules, &head_bit),
            max_daughters: rules
                .iter()
                .map(|rule| rule.symbols.len())
                .max()
                .unwrap_or(0),
            pair_rules: Groups::new(pairs.len(), rules_by_pair),
            pairs_of_mother: Groups::new(cat_count, pairs_by_mother),
            mothers_by_last_daughter: mothers_by_last_daughter(grammar, &rules, symbol_count),
            unary_rules_by_daughter: Groups::new(cat_count, by_daughter),
            unary_rules,
            unary_components,
            symbol_count,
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
        .any(|cycle| cycle.members.len() > MAX_CYCLE_MEMBERS)
    {
        return false;
    }
    let mut size = 0;
    for cat in grammar.cat_ids() {
        if !cycles.unary.get(cat.index()).is_empty() {
            size += cycles.unary.reachable([cat]).count_ones(..);
            if size > MAX_CLOSURE_ENTRIES {
                return false;
            }
        }
    }
    true
}

/// Collects the long rules. Each word in those rules is given a symbol number in `word_symbols`,
/// after the numbers of the categories.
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
            let next_symbol = (grammar.cat_count() + word_symbols.len()) as u32;
            symbols.push(match daughter.cat() {
                Some(cat) => cat.0,
                None => *word_symbols.entry(daughter).or_insert(next_symbol),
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

fn mothers_by_last_daughter(
    grammar: &Grammar,
    rules: &[LongRule],
    symbol_count: usize,
) -> CatGraph {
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
    Groups::new(symbol_count, edges)
}

/// Builds the trie of tails in preorder. `rules` must be sorted by tail.
fn build_trie(rules: &[LongRule], head_bit: &[u64]) -> Vec<TrieNode> {
    debug_assert!(rules.is_sorted_by_key(LongRule::tail));
    let mut nodes: Vec<TrieNode> = Vec::new();
    // The nodes on the path of the previous rule's tail.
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
                ending_rules: index..index,
                ..TrieNode::default()
            });
            path.push(nodes.len() - 1);
        }
        let subtree_end = nodes.len() as u32;
        for &node in &path {
            nodes[node].subtree_end = subtree_end;
            nodes[node].head_bits |= head_bit[rule.head() as usize];
        }
        nodes[path[path.len() - 1]].ending_rules.end = index + 1;
    }
    nodes
}
