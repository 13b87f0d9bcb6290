//! From a treebank to a probabilistic grammar, by relative frequency.
//!
//! Each tree is annotated and its local trees are counted, one tree at a time. A rule's weight is
//! its count over that of all its mother's rules. Everything is sorted before it is written, so the
//! same trees give the same file.

mod annotate;
mod latent;
mod lexicon;

use std::collections::BTreeMap;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

pub use annotate::Split;

use self::annotate::Annotator;
use self::lexicon::{Entry, Lexicon};
use crate::corpus::{Corpus, Survey};
use crate::grammar::{
    Body, Builder, Conventions, Decoding, Grammar, LoadOptions, Place, Sym, UnknownModel,
};
use crate::option_names::{Named, Setting};
use crate::source::{Diagnostic, Error, Host, Result, phrase};
use crate::tree::{Node, Tree};

/// How a grammar is read off trees. The default is plain relative frequency.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Recipe {
    /// Stop at the tags, and write no lexicon.
    pub tags: bool,
    /// How many labels a category holds: its own, its mother's, and so on up. 0 and 1 are plain.
    pub vertical: usize,
    /// Binarise, remembering this many earlier sisters.
    pub horizontal: Option<usize>,
    /// Leave out rules that are seen fewer times.
    pub min_count: usize,
    /// What to learn from rare words about unknown ones.
    pub unknown: UnknownModel,
    /// The seed of latent splits.
    pub seed: u64,
    pub(crate) splits: Vec<Split>,
    /// How many sets of latent splits to learn.
    pub(crate) refinements: usize,
}

impl Recipe {
    /// The best combination on GUM's development set. docs/treebanks.md has the figures.
    pub fn accurate() -> Self {
        let left_out = [Split::Unary, Split::BaseNp];
        let splits = Split::values()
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

    /// Learn splits of the categories from the trees themselves, in any language.
    pub fn latent() -> Self {
        Self {
            unknown: UnknownModel::Shape,
            refinements: 1,
            ..Self::default()
        }
    }

    /// A product of several latent grammars, which is the most accurate and the slowest.
    pub fn best() -> Self {
        Self {
            refinements: 8,
            ..Self::latent()
        }
    }
}

/// A category or a word, by its place in [`Counts::names`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Symbol {
    name: u32,
    is_word: bool,
}

/// A mother and then its daughters, with how often they were seen.
type CountedRule = (Vec<Symbol>, f64);

#[derive(Default)]
struct Counts {
    names: IndexSet<Box<str>, FxBuildHasher>,
    /// A mother and then its daughters.
    rules: FxHashMap<Vec<Symbol>, usize>,
    roots: FxHashMap<u32, usize>,
    lexicon: Lexicon,
    /// The tags seen, when they have no lexicon.
    tags: FxHashSet<u32>,
    /// The treebank's labels that hold an annotator's marks.
    awkward_labels: FxHashSet<String>,
    /// Kept only if latent splits are to be learned from them.
    trees: Vec<Tree>,
}

pub(crate) fn induce(
    corpus: &Corpus,
    recipe: &Recipe,
    host: &Host,
    threads: usize,
) -> Result<(Grammar, Survey)> {
    let mut recipe = recipe.clone();
    // Latent splits need binary rules, and so hidden categories.
    recipe.horizontal = recipe.horizontal.or((recipe.refinements > 0).then_some(0));
    let recipe = &recipe;
    // The usual marks suit nearly every treebank. One whose labels hold them is read again, with
    // others.
    let mut annotator = Annotator::new(recipe, &FxHashSet::default());
    let (mut counts, mut survey) = count(corpus, recipe, &annotator)?;
    let fitting = Annotator::new(recipe, &counts.awkward_labels);
    if !fitting.has_same_marks(&annotator) {
        annotator = fitting;
        (counts, survey) = count(corpus, recipe, &annotator)?;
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
    Ok((grammar, survey))
}

fn count(corpus: &Corpus, recipe: &Recipe, annotator: &Annotator<'_>) -> Result<(Counts, Survey)> {
    let mut counts = Counts::default();
    let mut unlabelled = None;
    let survey = corpus.survey_trees(|sentence, tree| {
        // `(())` is a sentence with no tree.
        if (tree.root().label().is_empty() || recipe.refinements > 0) && tree.leaves().is_empty() {
            return;
        }
        for node in tree.subtrees() {
            if node.label().is_empty() && node.index() > 0 {
                let problem =
                    Diagnostic::error("bad-tree", "a phrase inside this tree has no label")
                        .help("give it one");
                unlabelled.get_or_insert(problem.in_file(&*sentence.file).on_line(sentence.line));
                return;
            }
            if Annotator::is_awkward(node.label()) {
                counts.awkward_labels.insert(node.label().to_owned());
            }
        }
        let tree = annotator.annotate(tree);
        counts.add(&tree, recipe, annotator);
        if recipe.refinements > 0 {
            counts.trees.push(tree);
        }
    })?;
    match unlabelled {
        Some(problem) => Err(problem.into()),
        None => Ok((counts, survey)),
    }
}

impl Counts {
    fn name(&mut self, name: &str) -> u32 {
        let index = match self.names.get_index_of(name) {
            Some(index) => index,
            None => self.names.insert_full(name.into()).0,
        };
        index as u32
    }

    fn symbol(&mut self, node: Node<'_>) -> Symbol {
        Symbol {
            name: self.name(node.label()),
            is_word: node.is_word(),
        }
    }

    fn text(&self, symbol: Symbol) -> &str {
        &self.names[symbol.name as usize]
    }

    fn add(&mut self, tree: &Tree, recipe: &Recipe, annotator: &Annotator<'_>) {
        let root = self.name(tree.root().label());
        *self.roots.entry(root).or_default() += 1;
        let first_word = tree.nodes().find(|node| node.is_word()).map(Node::index);
        let mut rule = Vec::new();
        for node in tree.subtrees() {
            if !node.is_preterminal() || (recipe.tags && annotator.is_added(node)) {
                rule.clear();
                rule.push(self.symbol(node));
                for daughter in node.children() {
                    rule.push(self.symbol(daughter));
                }
                // Only a rule that is new is copied.
                if let Some(count) = self.rules.get_mut(&rule) {
                    *count += 1;
                } else {
                    self.rules.insert(rule.clone(), 1);
                }
            } else if recipe.tags {
                let tag = self.name(node.label());
                self.tags.insert(tag);
            } else {
                let word = tree.node(node.index() + 1);
                self.lexicon
                    .add(node.label(), word.label(), Some(word.index()) == first_word);
            }
        }
    }

    /// Phrasal rules come first and then the lexicon, each sorted by its text.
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
            tags.insert(self.name(same_tag[0].tag));
        }
        let defined = drop_dangling(&mut rules, &tags);
        let key = |&symbol: &Symbol| (symbol.is_word, self.text(symbol));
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
            return Err(empty_grammar(recipe));
        }

        let mut builder = Builder::default();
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
            builder.add(mother, Body::Plain(&rhs), Some(weight), Place::default());
        }
        for Entry { tag, word, count } in &entries {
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
                Body::Plain(&[word.into()]),
                Some(weight),
                Place::default(),
            );
        }
        builder.conventions = conventions;
        builder.build(&LoadOptions::default())
    }

    /// The labels of the roots that are `defined`, the commonest first.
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

fn empty_grammar(recipe: &Recipe) -> Error {
    let help = if recipe.min_count > 1 {
        phrase!["lower ", Setting::MinCount]
    } else {
        "give trees that have phrases above their tags".into()
    };
    let message = "these trees leave no rule for a sentence to start from";
    Diagnostic::error("empty-grammar", message)
        .help(help)
        .into()
}

/// Drops the rules that need a category whose own rules were all too rare, and gives the categories
/// that remain.
fn drop_dangling(rules: &mut Vec<CountedRule>, tags: &FxHashSet<u32>) -> FxHashSet<u32> {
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
