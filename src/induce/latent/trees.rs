//! The training trees: binarised, and then as lists of numbered rules and tokens.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::grammar::{CatId, Grammar, WordId};
use crate::tree::{Edit, Node, Tree, TreeBuilder, Visit};

/// How many trees a thread takes at a time.
const BATCH: usize = 64;
/// The node of each batch that stands for a missing daughter.
pub(super) const UNIT: u32 = 0;

/// Gives each phrase one word, or one or two phrases, by adding hidden nodes over its first daughters.
/// They remember nothing but their mother, since all else can be learned.
pub(in crate::induce) fn binarize(tree: &Tree, hidden: &str) -> Tree {
    let spans = tree.spans();
    let tree = tree.edit(|node| match spans[node.index()] {
        (start, end) if start == end && node.index() > 0 => Edit::Drop,
        _ => Edit::Label(node.label().into()),
    });
    let mut builder = TreeBuilder::default();
    // Each open phrase, with its number of daughters and how many of those are done.
    let mut open: Vec<(Node<'_>, usize, usize)> = Vec::new();
    for visit in tree.root().walk() {
        match visit {
            Visit::Open(node) => {
                let daughters = node.children().count();
                builder.open(node.label());
                for _ in 2..daughters {
                    builder.open(&format!("{hidden}{}", node.label()));
                }
                open.push((node, daughters, 0));
                continue;
            }
            Visit::Word(word) => match open.last() {
                Some(&(mother, 2.., _)) => {
                    builder.tagged(&format!("{hidden}{}'", mother.label()), word.label())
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

/// A mother and its daughters, as symbols: the grammar's categories, and then two more.
pub(super) type Rule = [usize; 3];

#[derive(Clone, Copy)]
pub(super) enum Step {
    Phrasal {
        rule: usize,
        left: u32,
        right: u32,
    },
    /// Which of its tag's tokens it is.
    Token(usize),
    /// A tag of a grammar with no words, or the [`UNIT`].
    Given,
}

#[derive(Clone, Copy)]
pub(super) struct Local {
    pub symbol: usize,
    pub step: Step,
}

/// Some trees. A node comes after those under it.
pub(super) struct Batch {
    pub nodes: Vec<Local>,
    pub is_held_out: bool,
}

/// A node, by its batch and its place there.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub batch: u32,
    pub node: u32,
}

pub(super) struct Token {
    pub word: WordId,
    pub is_first: bool,
    pub place: Place,
}

pub(super) struct Treebank {
    /// The symbols above every root, and of the [`UNIT`]. Neither is split.
    pub top: usize,
    pub unit: usize,
    pub rules: IndexSet<Rule, FxBuildHasher>,
    pub batches: Vec<Batch>,
    /// By rule.
    pub uses: Vec<Vec<Place>>,
    /// By symbol.
    pub tokens: Vec<Vec<Token>>,
}

impl Treebank {
    /// Trees that need a rule that was left out are left out.
    pub fn new(grammar: &Grammar, training: &[&Tree], held_out: &[&Tree]) -> Self {
        let cats = grammar.cat_count();
        let mut treebank = Self {
            top: cats,
            unit: cats + 1,
            rules: IndexSet::default(),
            batches: Vec::new(),
            uses: Vec::new(),
            tokens: Vec::from_iter((0..cats + 2).map(|_| Vec::new())),
        };
        for (trees, is_held_out) in [(training, false), (held_out, true)] {
            for trees in trees.chunks(BATCH) {
                let unit = Local {
                    symbol: treebank.unit,
                    step: Step::Given,
                };
                treebank.batches.push(Batch {
                    nodes: vec![unit],
                    is_held_out,
                });
                for tree in trees.iter().filter(|tree| is_licensed(grammar, tree)) {
                    treebank.add(grammar, tree);
                }
            }
        }
        treebank
    }

    pub fn symbols(&self) -> usize {
        self.tokens.len()
    }

    /// By symbol, how many nodes it has.
    pub fn frequencies(&self) -> Vec<usize> {
        let mut nodes: Vec<usize> = self.tokens.iter().map(Vec::len).collect();
        for (rule, uses) in self.rules.iter().zip(&self.uses) {
            nodes[rule[0]] += uses.len();
        }
        nodes
    }

    pub fn is_held_out(&self, place: Place) -> bool {
        self.batches[place.batch as usize].is_held_out
    }

    fn add(&mut self, grammar: &Grammar, tree: &Tree) {
        let first_word = tree.nodes().position(Node::is_word);
        let mut numbers = vec![UNIT; tree.nodes().len()];
        for node in tree.nodes().rev().filter(|node| !node.is_word()) {
            let symbol = grammar.cat_named(node.label()).map_or(0, CatId::index);
            let daughters: Vec<u32> = node
                .children()
                .map(|child| numbers[child.index()])
                .collect();
            numbers[node.index()] = match daughters[..] {
                _ if node.is_preterminal() => {
                    let word = grammar.word_named(tree.node(node.index() + 1).label());
                    let has_rule = |&word: &WordId| {
                        grammar
                            .automaton
                            .accept(CatId::new(symbol), [word.into()])
                            .is_some()
                    };
                    let word = word.filter(has_rule);
                    self.add_token(symbol, word, first_word == Some(node.index() + 1))
                }
                [left, right] => self.add_phrase(symbol, left, right),
                _ => self.add_phrase(symbol, UNIT, daughters[0]),
            };
        }
        self.add_phrase(self.top, UNIT, numbers[0]);
    }

    fn next_place(&self) -> Place {
        let batch = self.batches.len() - 1;
        Place {
            batch: batch as u32,
            node: self.batches[batch].nodes.len() as u32,
        }
    }

    fn add_token(&mut self, symbol: usize, word: Option<WordId>, is_first: bool) -> u32 {
        let place = self.next_place();
        let step = word.map_or(Step::Given, |_| Step::Token(self.tokens[symbol].len()));
        self.tokens[symbol].extend(word.map(|word| Token {
            word,
            is_first,
            place,
        }));
        self.batches[place.batch as usize]
            .nodes
            .push(Local { symbol, step });
        place.node
    }

    fn add_phrase(&mut self, symbol: usize, left: u32, right: u32) -> u32 {
        let place = self.next_place();
        let nodes = &mut self.batches[place.batch as usize].nodes;
        let (rule, _) = self.rules.insert_full([
            symbol,
            nodes[left as usize].symbol,
            nodes[right as usize].symbol,
        ]);
        self.uses.resize(self.rules.len(), Vec::new());
        self.uses[rule].push(place);
        let step = Step::Phrasal { rule, left, right };
        nodes.push(Local { symbol, step });
        place.node
    }
}

fn is_licensed(grammar: &Grammar, tree: &Tree) -> bool {
    let symbol = |node: Node<'_>| match node.is_word() {
        true => grammar.word_named(node.label()).map(Into::into),
        false => grammar.cat_named(node.label()).map(Into::into),
    };
    tree.subtrees().all(|node| {
        let Some(cat) = grammar.cat_named(node.label()) else {
            return false;
        };
        let daughters: Option<Vec<_>> = node.children().map(symbol).collect();
        let has_rule = daughters
            .is_some_and(|own| !own.is_empty() && grammar.automaton.accept(cat, own).is_some());
        has_rule || (grammar.conventions.tags && node.is_preterminal())
    })
}
