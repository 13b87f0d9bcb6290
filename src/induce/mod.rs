//! Induces a probabilistic context-free grammar from a treebank by relative frequency estimation.
//!
//! The trees are annotated and their rules are counted, one tree at a time. A rule's weight is its
//! count divided by the total count of the rules with the same mother. Latent subcategories
//! (splits) can then be trained on top of this grammar. Everything is sorted before it is written,
//! so the same trees always give the same file.

mod annotate;
mod latent;
mod lexicon;

use std::collections::BTreeMap;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

pub use annotate::AnnotationSplit;

use self::annotate::Annotator;
use self::lexicon::{CountedLexicalRule, LexiconCounts};
use crate::corpus::{Corpus, PassSummary};
use crate::grammar::{
    Conventions, Decoding, Grammar, GrammarBuilder, LoadOptions, RightSide, Span, Sym, UnknownModel,
};
use crate::option_names::{Named, OptionId};
use crate::source::{Diagnostic, Error, Host, Result, message};
use crate::tree::{Node, Tree};

/// The options for inducing a grammar from trees. The default is plain relative frequency
/// estimation.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Recipe {
    /// Whether to treat the tags as terminals and write no lexicon.
    pub tags: bool,
    /// The order of vertical Markovisation: the number of labels in a category, counting the node's
    /// label and then its ancestors' labels. Both 0 and 1 mean no parent annotation.
    pub vertical: usize,
    /// The order of horizontal Markovisation. If it is set, rules are binarised, and each
    /// intermediate category records this many preceding sisters.
    pub horizontal: Option<usize>,
    /// Rules that occur fewer times than this are omitted.
    pub min_count: usize,
    /// The model of unknown words to estimate from rare words.
    pub unknown: UnknownModel,
    /// The random seed for training latent splits.
    pub seed: u64,
    pub(crate) splits: Vec<AnnotationSplit>,
    /// The number of independent sets of latent splits to train.
    pub(crate) refinements: usize,
}

impl Recipe {
    /// Returns the combination of annotations that is most accurate on the development set of the
    /// GUM treebank. The manual's page on treebanks has the figures.
    pub fn accurate() -> Self {
        let left_out = [AnnotationSplit::Unary, AnnotationSplit::BaseNp];
        let splits = AnnotationSplit::values()
            .filter(|split| !left_out.contains(split))
            .collect();
        Self {
            vertical: 2,
            horizontal: Some(1),
            unknown: UnknownModel::Shape,
            splits,
            ..Self::default()
        }
    }

    /// Returns a recipe that learns latent splits of the categories from the trees, and so suits
    /// any language.
    pub fn latent() -> Self {
        Self {
            unknown: UnknownModel::Shape,
            refinements: 1,
            ..Self::default()
        }
    }

    /// Returns a recipe for a product of several latent grammars (Petrov, 2010), which is the most
    /// accurate and the slowest recipe.
    pub fn best() -> Self {
        Self {
            refinements: 8,
            ..Self::latent()
        }
    }
}

/// A category or a word, identified by its index in `TreebankCounts::names`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct TreebankSymbol {
    name: u32,
    is_word: bool,
}

/// A rule, as its mother followed by its daughters, with the rule's count.
type CountedRule = (Vec<TreebankSymbol>, f64);

#[derive(Default)]
struct TreebankCounts {
    names: IndexSet<Box<str>, FxBuildHasher>,
    /// The count of each rule. A key is the mother followed by the daughters.
    rules: FxHashMap<Vec<TreebankSymbol>, usize>,
    /// The number of trees with each root label, keyed by the label's index in `names`.
    roots: FxHashMap<u32, usize>,
    lexicon: LexiconCounts,
    /// The tags that occur. They are collected only if the grammar has no lexicon.
    tags: FxHashSet<u32>,
    /// The treebank's labels that conflict with the annotator's default markers.
    conflicting_labels: FxHashSet<String>,
    /// The annotated trees, which are kept only for training latent splits.
    trees: Vec<Tree>,
}

pub(crate) fn induce(
    corpus: &Corpus,
    recipe: &Recipe,
    host: &Host,
    threads: usize,
) -> Result<(Grammar, PassSummary)> {
    let mut recipe = recipe.clone();
    // Latent splits need binary rules. Binarisation adds intermediate categories, which must be
    // declared as hidden so that printed trees omit them.
    recipe.horizontal = recipe.horizontal.or((recipe.refinements > 0).then_some(0));
    let recipe = &recipe;
    // The default annotation markers suit nearly every treebank. If a label contains a marker, the
    // treebank is read again with other markers.
    let mut annotator = Annotator::new(recipe, &FxHashSet::default());
    let (mut counts, mut summary) = count_treebank(corpus, recipe, &annotator)?;
    let adjusted = Annotator::new(recipe, &counts.conflicting_labels);
    if !adjusted.has_same_markers(&annotator) {
        annotator = adjusted;
        (counts, summary) = count_treebank(corpus, recipe, &annotator)?;
    }
    let unknown = if recipe.tags {
        UnknownModel::None
    } else {
        recipe.unknown
    };
    let conventions = Conventions {
        tags: recipe.tags,
        unknown,
        decode: if recipe.refinements > 0 {
            Decoding::MaxRule
        } else {
            Decoding::Viterbi
        },
        ..annotator.conventions()
    };
    let trees = std::mem::take(&mut counts.trees);
    let mut grammar = counts.into_grammar(recipe, conventions)?;
    if recipe.refinements > 0 {
        grammar = latent::refine(&grammar, &trees, recipe, host, threads)?;
    }
    Ok((grammar, summary))
}

fn count_treebank(
    corpus: &Corpus,
    recipe: &Recipe,
    annotator: &Annotator<'_>,
) -> Result<(TreebankCounts, PassSummary)> {
    let mut counts = TreebankCounts::default();
    let mut unlabelled_phrase_error = None;
    let summary = corpus.for_each_tree(|sentence, tree| {
        // `(())` is a sentence with no tree.
        if (tree.root().label().is_empty() || recipe.refinements > 0) && tree.leaves().is_empty() {
            return;
        }
        for node in tree.subtrees() {
            if node.label().is_empty() && node.index() > 0 {
                let problem =
                    Diagnostic::error("bad-tree", "a phrase inside this tree has no label")
                        .help("give it one");
                unlabelled_phrase_error
                    .get_or_insert(problem.in_file(&*sentence.file).on_line(sentence.line));
                return;
            }
            if Annotator::conflicts_with_markers(node.label()) {
                counts.conflicting_labels.insert(node.label().to_owned());
            }
        }
        let tree = annotator.annotate(tree);
        counts.add(&tree, recipe, annotator);
        if recipe.refinements > 0 {
            counts.trees.push(tree);
        }
    })?;
    match unlabelled_phrase_error {
        Some(problem) => Err(problem.into()),
        None => Ok((counts, summary)),
    }
}

impl TreebankCounts {
    fn intern(&mut self, intern: &str) -> u32 {
        let index = match self.names.get_index_of(intern) {
            Some(index) => index,
            None => self.names.insert_full(intern.into()).0,
        };
        index as u32
    }

    fn symbol(&mut self, node: Node<'_>) -> TreebankSymbol {
        TreebankSymbol {
            name: self.intern(node.label()),
            is_word: node.is_word(),
        }
    }

    fn text(&self, symbol: TreebankSymbol) -> &str {
        &self.names[symbol.name as usize]
    }

    fn add(&mut self, tree: &Tree, recipe: &Recipe, annotator: &Annotator<'_>) {
        let root = self.intern(tree.root().label());
        *self.roots.entry(root).or_default() += 1;
        let first_word = tree.nodes().find(|node| node.is_word()).map(Node::index);
        let mut rule = Vec::new();
        for node in tree.subtrees() {
            if !node.is_preterminal() || (recipe.tags && annotator.is_binarization_node(node)) {
                rule.clear();
                rule.push(self.symbol(node));
                for daughter in node.children() {
                    rule.push(self.symbol(daughter));
                }
                // Allocate a key only if the rule is new.
                if let Some(count) = self.rules.get_mut(&rule) {
                    *count += 1;
                } else {
                    self.rules.insert(rule.clone(), 1);
                }
            } else if recipe.tags {
                let tag = self.intern(node.label());
                self.tags.insert(tag);
            } else {
                let word = tree.node(node.index() + 1);
                self.lexicon
                    .add(node.label(), word.label(), Some(word.index()) == first_word);
            }
        }
    }

    /// Builds the grammar. The phrasal rules come first and then the lexicon, and each group is
    /// sorted by its text.
    fn into_grammar(mut self, recipe: &Recipe, conventions: Conventions) -> Result<Grammar> {
        let mut lexicon = std::mem::take(&mut self.lexicon);
        let entries = lexicon.entries(recipe.min_count, &conventions);
        let mut rules: Vec<CountedRule> = self
            .rules
            .drain()
            .filter(|(_, count)| *count >= recipe.min_count)
            .map(|(rule, count)| (rule, count as f64))
            .collect();
        let mut tags = std::mem::take(&mut self.tags);
        for same_tag in entries.chunk_by(|a, b| a.tag == b.tag) {
            tags.insert(self.intern(same_tag[0].tag));
        }
        let defined = remove_rules_with_undefined_categories(&mut rules, &tags);
        let key = |&symbol: &TreebankSymbol| (symbol.is_word, self.text(symbol));
        rules.sort_by(|(a, _), (b, _)| a.iter().map(key).cmp(b.iter().map(key)));

        let mut totals: BTreeMap<&str, f64> = BTreeMap::new();
        for (rule, count) in &rules {
            *totals.entry(self.text(rule[0])).or_default() += count;
        }
        for entry in &entries {
            *totals.entry(entry.tag).or_default() += entry.count;
        }
        let starts = self.starts(&defined);
        if starts.is_empty() || totals.is_empty() {
            return Err(empty_grammar_error(recipe));
        }

        let mut builder = GrammarBuilder::default();
        for start in starts {
            builder.cat(start);
            builder.add_start(start);
        }
        let mut rhs: Vec<Sym> = Vec::new();
        for (rule, count) in &rules {
            let lhs = self.text(rule[0]);
            let mother = builder.cat(lhs);
            rhs.clear();
            for &daughter in &rule[1..] {
                if daughter.is_word {
                    rhs.push(builder.word(self.text(daughter)).into());
                } else {
                    rhs.push(builder.cat(self.text(daughter)).into());
                }
            }
            let weight = count / totals[lhs];
            builder.add(
                mother,
                RightSide::Plain(&rhs),
                Some(weight),
                Span::default(),
            );
        }
        for CountedLexicalRule { tag, word, count } in &entries {
            let mother = builder.cat(tag);
            let word = builder.word(word);
            let weight = count / totals[tag];
            // Smoothed counts are estimates, and their last digits would only lengthen the file.
            let weight = if conventions.unknown == UnknownModel::Shape {
                format!("{weight:.6e}").parse().unwrap_or(weight)
            } else {
                weight
            };
            builder.add(
                mother,
                RightSide::Plain(&[word.into()]),
                Some(weight),
                Span::default(),
            );
        }
        builder.conventions = conventions;
        builder.build(&LoadOptions::default())
    }

    /// Returns the labels of the roots that are in `defined`, with the most frequent label first.
    fn starts(&self, defined: &FxHashSet<u32>) -> Vec<&str> {
        let mut roots: Vec<(&str, usize)> = self
            .roots
            .iter()
            .filter(|(root, _)| defined.contains(root))
            .map(|(&root, &count)| (&*self.names[root as usize], count))
            .collect();
        roots.sort_by_key(|&(name, count)| (std::cmp::Reverse(count), name));
        roots.into_iter().map(|(name, _)| name).collect()
    }
}

fn empty_grammar_error(recipe: &Recipe) -> Error {
    let help = if recipe.min_count > 1 {
        message!["lower ", OptionId::MinCount]
    } else {
        "give trees that have phrases above their tags".into()
    };
    let message = "these trees leave no rule for a sentence to start from";
    Diagnostic::error("empty-grammar", message)
        .help(help)
        .into()
}

/// Repeatedly removes the rules that refer to a category with no remaining rules, which happens
/// when all its rules were too rare. Returns the categories that remain defined.
fn remove_rules_with_undefined_categories(
    rules: &mut Vec<CountedRule>,
    tags: &FxHashSet<u32>,
) -> FxHashSet<u32> {
    loop {
        let defined: FxHashSet<u32> = rules
            .iter()
            .map(|(rule, _)| rule[0].name)
            .chain(tags.iter().copied())
            .collect();
        let before = rules.len();
        rules.retain(|(rule, _)| {
            rule.iter()
                .all(|symbol| symbol.is_word || defined.contains(&symbol.name))
        });
        if rules.len() == before {
            return defined;
        }
    }
}
