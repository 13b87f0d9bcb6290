//! From a treebank to a probabilistic grammar, by relative frequency.

mod annotate;
mod lexicon;

use std::collections::BTreeMap;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

pub(crate) use annotate::Split;

use self::annotate::Annotator;
use self::lexicon::Lexicon;
use crate::corpus::{Corpus, Survey};
use crate::grammar::{Body, Builder, Conventions, Grammar, LoadOptions, Place, Sym, UnknownModel};
use crate::source::{Diagnostic, Named, Result, Setting, phrase};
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
    pub(crate) splits: Vec<Split>,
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
}

/// A name, and whether it is a word's.
type Symbol = (u32, bool);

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
}

pub(crate) fn induce(corpus: &Corpus, recipe: &Recipe) -> Result<(Grammar, Survey)> {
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
    Ok((
        counts.into_grammar(
            recipe,
            Conventions {
                tags: recipe.tags,
                unknown,
                ..annotator.conventions()
            },
        )?,
        survey,
    ))
}

fn count(corpus: &Corpus, recipe: &Recipe, annotator: &Annotator<'_>) -> Result<(Counts, Survey)> {
    let (mut counts, mut unlabelled) = (Counts::default(), None);
    let survey = corpus.survey_trees(|sentence, tree| {
        // `(())` is a sentence with no tree.
        if tree.root().label().is_empty() && tree.leaves().is_empty() {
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
        counts.add(&annotator.annotate(tree), recipe);
    })?;
    match unlabelled {
        Some(problem) => Err(problem.into()),
        None => Ok((counts, survey)),
    }
}

impl Counts {
    fn name(&mut self, name: &str) -> u32 {
        self.names
            .get_index_of(name)
            .unwrap_or_else(|| self.names.insert_full(name.into()).0) as u32
    }

    fn add(&mut self, tree: &Tree, recipe: &Recipe) {
        let root = self.name(tree.root().label());
        *self.roots.entry(root).or_default() += 1;
        let first_word = tree.nodes().find(|node| node.is_word()).map(Node::index);
        let mut rule = Vec::new();
        for node in tree.subtrees() {
            if !node.is_preterminal() {
                rule.clear();
                rule.extend(
                    std::iter::once(node)
                        .chain(node.children())
                        .map(|node| (self.name(node.label()), node.is_word())),
                );
                match self.rules.get_mut(&rule) {
                    Some(count) => *count += 1,
                    None => _ = self.rules.insert(rule.clone(), 1),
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
        let mut rules: Vec<(Vec<Symbol>, f64)> = self
            .rules
            .drain()
            .filter(|(_, count)| *count >= recipe.min_count)
            .map(|(rule, count)| (rule, count as f64))
            .collect();
        let mut tags: FxHashSet<u32> = entries
            .iter()
            .map(|entry| entry.0)
            .collect::<FxHashSet<_>>()
            .into_iter()
            .map(|tag| self.name(tag))
            .collect();
        tags.extend(&self.tags);
        let defined = drop_dangling(&mut rules, &tags);
        let text = |&(name, is_word): &Symbol| (is_word, &*self.names[name as usize]);
        rules.sort_by(|a, b| a.0.iter().map(text).cmp(b.0.iter().map(text)));

        let mut totals: BTreeMap<&str, f64> = BTreeMap::new();
        let masses = rules
            .iter()
            .map(|(rule, count)| (text(&rule[0]).1, *count))
            .chain(entries.iter().map(|entry| (entry.0, entry.2)));
        masses.for_each(|(lhs, count)| *totals.entry(lhs).or_default() += count);
        let mut roots: Vec<(&str, usize)> = self
            .roots
            .iter()
            .filter(|(root, _)| defined.contains(root))
            .map(|(&root, &count)| (&*self.names[root as usize], count))
            .collect();
        roots.sort_by_key(|&(name, count)| (std::cmp::Reverse(count), name));
        if roots.is_empty() || totals.is_empty() {
            let help = if recipe.min_count > 1 {
                phrase!["lower ", Setting::MinCount]
            } else {
                "give trees that have phrases above their tags".into()
            };
            return Err(Diagnostic::error(
                "empty-grammar",
                "these trees leave no rule for a sentence to start from",
            )
            .help(help)
            .into());
        }

        let mut builder = Builder::default();
        for (root, _) in roots {
            builder.cat(root);
            builder.add_start(root);
        }
        for (rule, count) in &rules {
            let lhs = text(&rule[0]).1;
            let mother = builder.cat(lhs);
            let mut symbol = |(is_word, name): (bool, &str)| {
                if is_word {
                    Sym::from(builder.word(name))
                } else {
                    builder.cat(name).into()
                }
            };
            let rhs: Vec<Sym> = rule[1..].iter().map(text).map(&mut symbol).collect();
            builder.add(
                mother,
                Body::Plain(&rhs),
                Some(count / totals[lhs]),
                Place::default(),
            );
        }
        for (tag, word, count) in &entries {
            let (mother, word) = (builder.cat(tag), builder.word(word));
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
}

/// Drops the rules that need a category whose own rules were all too rare, and gives the categories
/// that remain.
fn drop_dangling(rules: &mut Vec<(Vec<Symbol>, f64)>, tags: &FxHashSet<u32>) -> FxHashSet<u32> {
    loop {
        let defined: FxHashSet<u32> = rules
            .iter()
            .map(|(rule, _)| rule[0].0)
            .chain(tags.iter().copied())
            .collect();
        let before = rules.len();
        rules.retain(|(rule, _)| {
            rule.iter()
                .all(|(name, is_word)| *is_word || defined.contains(name))
        });
        if rules.len() == before {
            return defined;
        }
    }
}
