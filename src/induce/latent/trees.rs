//! Prepares trees for the training of latent subcategories. The trees are binarised, and then
//! stored in batches as flat lists of nodes that refer to numbered rules and tokens.
//!
//! Every rule is stored as a binary rule. A unary rule has a dummy left daughter, whose inside
//! value is 1.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::grammar::{CatId, Grammar, WordId};
use crate::tree::{Node, NodeEdit, Tree, TreeBuilder, Visit};

/// The number of trees in a batch, which is the unit of work for a thread.
const TREES_PER_BATCH: usize = 64;
/// The index, in every batch, of the dummy node that is the left daughter of unary rules.
pub(super) const DUMMY_NODE: u32 = 0;

/// Binarises a tree to the left, so that each node has one word or at most two phrases as
/// daughters. Empty phrases are dropped. The labels of the added nodes begin with `hidden_prefix`,
/// which marks the categories that printed trees omit. They record only their mother's label,
/// because training can learn any other context.
pub(in crate::induce) fn binarize(tree: &Tree, hidden_prefix: &str) -> Tree {
    let spans = tree.spans();
    let tree = tree.edit(|node| match spans[node.index()] {
        (start, end) if start == end && node.index() > 0 => NodeEdit::Drop,
        _ => NodeEdit::Label(node.label().into()),
    });
    let mut builder = TreeBuilder::default();
    // Each open phrase, with its number of daughters and the number of daughters that are finished.
    let mut open: Vec<(Node<'_>, usize, usize)> = Vec::new();
    for visit in tree.root().walk() {
        match visit {
            Visit::Open(node) => {
                let daughters = node.children().count();
                builder.open(node.label());
                for _ in 2..daughters {
                    builder.open(&format!("{hidden_prefix}{}", node.label()));
                }
                open.push((node, daughters, 0));
                continue;
            }
            Visit::Word(word) => match open.last() {
                // A word with sisters gets an added preterminal.
                Some(&(mother, 2.., _)) => {
                    builder.tagged(&format!("{hidden_prefix}{}'", mother.label()), word.label())
                }
                _ => builder.word(word.label()),
            },
            Visit::Close(_) => {
                open.pop();
                builder.close();
            }
        }
        if let Some((_, daughters, done)) = open.last_mut() {
            *done += 1;
            if (2..*daughters).contains(done) {
                builder.close();
            }
        }
    }
    builder.finish()
}

/// The symbols of a mother and its two daughters. A symbol is the index of a category, or one of
/// the two extra symbols of `TrainingTreebank`.
pub(super) type BinaryRuleSymbols = [usize; 3];

#[derive(Clone, Copy)]
pub(super) enum NodeExpansion {
    /// A phrase, with its index in `TrainingTreebank::rules` and the indices of its daughters in
    /// the batch.
    Phrasal { rule: usize, left: u32, right: u32 },
    /// A preterminal, with the index of its token among the tokens of its tag.
    Token(usize),
    /// A node whose inside values are all 1: a tag that has no lexical rule for its word, or the
    /// `DUMMY_NODE`.
    Unweighted,
}

#[derive(Clone, Copy)]
pub(super) struct TrainingNode {
    pub symbol: usize,
    pub expansion: NodeExpansion,
}

/// The nodes of several trees, in bottom-up order.
pub(super) struct TreeBatch {
    pub nodes: Vec<TrainingNode>,
    pub is_held_out: bool,
}

/// The index of a batch, and the index of a node in that batch.
#[derive(Clone, Copy)]
pub(super) struct NodeLocation {
    pub batch: u32,
    pub node: u32,
}

pub(super) struct TrainingToken {
    pub word: WordId,
    /// Whether the token is the first word of its sentence.
    pub is_first: bool,
    pub location: NodeLocation,
}

pub(super) struct TrainingTreebank {
    /// The extra symbol above every root. It is never split.
    pub top_symbol: usize,
    /// The extra symbol of the `DUMMY_NODE`. It is never split.
    pub dummy_symbol: usize,
    pub rules: IndexSet<BinaryRuleSymbols, FxBuildHasher>,
    pub batches: Vec<TreeBatch>,
    /// For each rule, the nodes at which the rule is used.
    pub occurrences: Vec<Vec<NodeLocation>>,
    /// For each symbol, the tokens that have the symbol as their tag.
    pub tokens: Vec<Vec<TrainingToken>>,
}

impl TrainingTreebank {
    /// Stores the trees. A tree is skipped if it needs a rule that the grammar omits.
    pub fn new(grammar: &Grammar, training: &[&Tree], held_out: &[&Tree]) -> Self {
        let cat_count = grammar.cat_count();
        let mut treebank = Self {
            top_symbol: cat_count,
            dummy_symbol: cat_count + 1,
            rules: IndexSet::default(),
            batches: Vec::new(),
            occurrences: Vec::new(),
            tokens: Vec::from_iter((0..cat_count + 2).map(|_| Vec::new())),
        };
        for (trees, is_held_out) in [(training, false), (held_out, true)] {
            for trees in trees.chunks(TREES_PER_BATCH) {
                let dummy = TrainingNode {
                    symbol: treebank.dummy_symbol,
                    expansion: NodeExpansion::Unweighted,
                };
                treebank.batches.push(TreeBatch {
                    nodes: vec![dummy],
                    is_held_out,
                });
                for tree in trees.iter().filter(|tree| has_all_rules(grammar, tree)) {
                    treebank.add(grammar, tree);
                }
            }
        }
        treebank
    }

    pub fn symbol_count(&self) -> usize {
        self.tokens.len()
    }

    /// Returns the number of nodes of each symbol.
    pub fn frequencies(&self) -> Vec<usize> {
        let mut node_counts: Vec<usize> = self.tokens.iter().map(Vec::len).collect();
        for (rule, occurrences) in self.rules.iter().zip(&self.occurrences) {
            node_counts[rule[0]] += occurrences.len();
        }
        node_counts
    }

    pub fn is_held_out(&self, location: NodeLocation) -> bool {
        self.batches[location.batch as usize].is_held_out
    }

    fn add(&mut self, grammar: &Grammar, tree: &Tree) {
        let first_word = tree.nodes().position(Node::is_word);
        let mut node_indices = vec![DUMMY_NODE; tree.nodes().len()];
        for node in tree.nodes().rev().filter(|node| !node.is_word()) {
            let symbol = grammar.cat_named(node.label()).map_or(0, CatId::index);
            let daughters: Vec<u32> = node
                .children()
                .map(|child| node_indices[child.index()])
                .collect();
            node_indices[node.index()] = match daughters[..] {
                _ if node.is_preterminal() => {
                    let word = grammar.word_named(tree.node(node.index() + 1).label());
                    let has_rule = |&word: &WordId| {
                        grammar
                            .automaton
                            .final_state_for(CatId::new(symbol), [word.into()])
                            .is_some()
                    };
                    let word = word.filter(has_rule);
                    self.add_token(symbol, word, first_word == Some(node.index() + 1))
                }
                [left, right] => self.add_phrase(symbol, left, right),
                _ => self.add_phrase(symbol, DUMMY_NODE, daughters[0]),
            };
        }
        self.add_phrase(self.top_symbol, DUMMY_NODE, node_indices[0]);
    }

    fn next_location(&self) -> NodeLocation {
        let batch = self.batches.len() - 1;
        NodeLocation {
            batch: batch as u32,
            node: self.batches[batch].nodes.len() as u32,
        }
    }

    fn add_token(&mut self, symbol: usize, word: Option<WordId>, is_first: bool) -> u32 {
        let location = self.next_location();
        let expansion = word.map_or(NodeExpansion::Unweighted, |_| {
            NodeExpansion::Token(self.tokens[symbol].len())
        });
        self.tokens[symbol].extend(word.map(|word| TrainingToken {
            word,
            is_first,
            location,
        }));
        self.batches[location.batch as usize]
            .nodes
            .push(TrainingNode { symbol, expansion });
        location.node
    }

    fn add_phrase(&mut self, symbol: usize, left: u32, right: u32) -> u32 {
        let location = self.next_location();
        let nodes = &mut self.batches[location.batch as usize].nodes;
        let (rule, _) = self.rules.insert_full([
            symbol,
            nodes[left as usize].symbol,
            nodes[right as usize].symbol,
        ]);
        self.occurrences.resize(self.rules.len(), Vec::new());
        self.occurrences[rule].push(location);
        let expansion = NodeExpansion::Phrasal { rule, left, right };
        nodes.push(TrainingNode { symbol, expansion });
        location.node
    }
}

fn has_all_rules(grammar: &Grammar, tree: &Tree) -> bool {
    let symbol = |node: Node<'_>| match node.is_word() {
        true => grammar.word_named(node.label()).map(Into::into),
        false => grammar.cat_named(node.label()).map(Into::into),
    };
    tree.subtrees().all(|node| {
        let Some(cat) = grammar.cat_named(node.label()) else {
            return false;
        };
        let daughters: Option<Vec<_>> = node.children().map(symbol).collect();
        let has_rule = daughters.is_some_and(|rhs| {
            !rhs.is_empty() && grammar.automaton.final_state_for(cat, rhs).is_some()
        });
        has_rule || (grammar.conventions.tags && node.is_preterminal())
    })
}
