//! The lexicon of an induced grammar, with what rare words teach about words never seen.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::grammar::{Conventions, UnknownModel, signatures};

/// Words seen this often or less stand in for unknown ones.
const RARE: usize = 1;
/// A shape gets a stand-in of its own once this many rare tokens have it.
const SUPPORT: f64 = 4.0;
/// How many tokens' worth of trust a shape puts in the next coarser one.
const SHAPE_PRIOR: f64 = 4.0;
/// Words seen this often or less also get the tags of their shape, with this many tokens' worth of
/// weight.
const UNCOMMON: usize = 10;
const WORD_PRIOR: f64 = 0.4;
/// How many tokens' worth a word's split tags borrow from their unsplit tag.
const SPLIT_PRIOR: f64 = 1.0;
/// A tag that a word was never seen with is left out below this share of the word.
const LEAST_SHARE: f64 = 0.002;

/// Counts by tag. Sorted maps keep every sum, and so the file, the same from run to run.
type Tags<'a> = BTreeMap<&'a str, f64>;

#[derive(Default)]
struct Word {
    tags: BTreeMap<String, usize>,
    first_in_sentence: usize,
}

impl Word {
    fn count(&self) -> usize {
        self.tags.values().sum()
    }

    fn shapes(&self, word: &str, model: UnknownModel) -> Vec<String> {
        signatures(word, 2 * self.first_in_sentence > self.count(), model)
    }
}

#[derive(Default)]
pub(super) struct Lexicon(IndexMap<String, Word, FxBuildHasher>);

fn total(tags: &Tags<'_>) -> f64 {
    tags.values().sum()
}

/// `counts`, smoothed with `prior` tokens' worth of the distribution of `coarser`, as a
/// distribution.
fn blend<'a>(counts: &Tags<'a>, coarser: &Tags<'a>, prior: f64) -> Tags<'a> {
    let (mut mixed, coarse_total) = (counts.clone(), total(coarser));
    coarser
        .iter()
        .for_each(|(tag, count)| *mixed.entry(tag).or_default() += prior * count / coarse_total);
    let sum = total(&mixed);
    mixed.values_mut().for_each(|share| *share /= sum);
    mixed
}

impl Lexicon {
    pub fn add(&mut self, tag: &str, word: &str, first_in_sentence: bool) {
        let at = self
            .0
            .get_index_of(word)
            .unwrap_or_else(|| self.0.insert_full(word.to_owned(), Word::default()).0);
        let entry = &mut self.0[at];
        entry.first_in_sentence += usize::from(first_in_sentence);
        match entry.tags.get_mut(tag) {
            Some(count) => *count += 1,
            None => _ = entry.tags.insert(tag.to_owned(), 1),
        }
    }

    /// Tag, word and count, sorted.
    pub fn entries<'a>(
        &'a mut self,
        min_count: usize,
        conventions: &Conventions,
    ) -> Vec<(&'a str, String, f64)> {
        self.0.sort_unstable_keys();
        let mut by_tag: BTreeMap<&str, Vec<(String, f64)>> = BTreeMap::new();
        let mut add = |word: &str, tags: Tags<'a>| {
            tags.into_iter().for_each(|(tag, count)| {
                by_tag
                    .entry(tag)
                    .or_default()
                    .push((word.to_owned(), count))
            })
        };
        // In a tiny treebank no word may be as rare as that.
        let rare = self
            .0
            .values()
            .map(Word::count)
            .min()
            .unwrap_or(0)
            .max(RARE)
            .max(min_count.saturating_sub(1));
        let rare_words = self.0.iter().filter(|(_, word)| word.count() <= rare);
        let smoother = (conventions.unknown == UnknownModel::Shape)
            .then(|| Smoother::new(self, rare_words.clone(), conventions));
        for (text, word) in &self.0 {
            let seen: Tags<'_> = word
                .tags
                .iter()
                .filter(|(_, count)| **count >= min_count)
                .map(|(tag, &count)| (&**tag, count as f64))
                .collect();
            let smoothed = smoother
                .as_ref()
                .filter(|_| !seen.is_empty())
                .map(|smoother| smoother.known(text, word, &seen));
            add(text, smoothed.unwrap_or(seen));
        }
        match &smoother {
            Some(smoother) => smoother.shapes.iter().for_each(|(shape, (tags, tokens))| {
                add(shape, smoother.split(tags, &Tags::new(), *tokens))
            }),
            None if conventions.unknown == UnknownModel::Simple => {
                rare_words.for_each(|(_, word)| {
                    add(
                        "<unk>",
                        word.tags
                            .iter()
                            .map(|(tag, &count)| (&**tag, count as f64))
                            .collect(),
                    )
                });
            }
            None => {}
        }
        let mut entries = Vec::new();
        for (tag, mut words) in by_tag {
            words.sort_by(|a, b| a.0.cmp(&b.0));
            let same_words = words.chunk_by(|a, b| a.0 == b.0);
            entries.extend(same_words.map(|same| {
                (
                    tag,
                    same[0].0.clone(),
                    same.iter().map(|entry| entry.1).sum(),
                )
            }));
        }
        entries
    }
}

/// Works on unsplit tags, where counts are firmer, and then shares each among its splits.
struct Smoother<'a, 'c> {
    conventions: &'c Conventions,
    /// For each stand-in, its distribution over unsplit tags and the number of rare tokens that it
    /// would take.
    shapes: BTreeMap<String, (Tags<'a>, f64)>,
    /// For each unsplit tag, its splits, counted by word rather than by token, as a new word would
    /// meet them.
    splits: BTreeMap<&'a str, Tags<'a>>,
}

impl<'a, 'c> Smoother<'a, 'c> {
    fn new(
        lexicon: &'a Lexicon,
        rare: impl Iterator<Item = (&'a String, &'a Word)> + Clone,
        conventions: &'c Conventions,
    ) -> Self {
        let mut splits: BTreeMap<&str, Tags<'_>> = BTreeMap::new();
        for tag in lexicon.0.values().flat_map(|word| word.tags.keys()) {
            *splits
                .entry(conventions.label(tag))
                .or_default()
                .entry(tag)
                .or_default() += 1.0;
        }
        let mut seen: BTreeMap<String, Tags<'_>> = BTreeMap::new();
        for (text, word) in rare.clone() {
            for shape in word.shapes(text, UnknownModel::Shape) {
                let tags = seen.entry(shape).or_default();
                word.tags.iter().for_each(|(tag, &count)| {
                    *tags.entry(conventions.label(tag)).or_default() += count as f64
                });
            }
        }
        let mut shapes: BTreeMap<String, (Tags<'_>, f64)> = BTreeMap::new();
        for (text, word) in rare {
            let mut supported = word.shapes(text, UnknownModel::Shape);
            supported.retain(|shape| shape == "<unk>" || total(&seen[shape]) >= SUPPORT);
            let mut coarser = Tags::new();
            for shape in supported.iter().rev() {
                coarser = shapes
                    .entry(shape.clone())
                    .or_insert_with(|| (blend(&seen[shape], &coarser, SHAPE_PRIOR), 1.0))
                    .0
                    .clone();
            }
            shapes
                .entry(supported.swap_remove(0))
                .and_modify(|(_, tokens)| *tokens += word.count() as f64);
        }
        Self {
            conventions,
            shapes,
            splits,
        }
    }

    fn known(&self, text: &str, word: &Word, seen: &Tags<'a>) -> Tags<'a> {
        let mut unsplit = Tags::new();
        seen.iter().for_each(|(tag, count)| {
            *unsplit.entry(self.conventions.label(tag)).or_default() += count
        });
        let shape = word
            .shapes(text, UnknownModel::Shape)
            .iter()
            .find_map(|shape| self.shapes.get(shape));
        let prior = shape
            .filter(|_| word.count() <= UNCOMMON)
            .map(|(tags, _)| tags);
        self.split(
            &blend(&unsplit, prior.unwrap_or(&Tags::new()), WORD_PRIOR),
            seen,
            total(seen),
        )
    }

    /// Shares `tokens` among split tags, given a distribution over unsplit ones and the split ones
    /// that were `seen`.
    fn split(&self, unsplit: &Tags<'a>, seen: &Tags<'a>, tokens: f64) -> Tags<'a> {
        let mut counts = Tags::new();
        for (label, share) in unsplit {
            let own: Tags<'_> = seen
                .iter()
                .filter(|(tag, _)| self.conventions.label(tag) == *label)
                .map(|(&tag, &count)| (tag, count))
                .collect();
            let shares = blend(&own, &self.splits[label], SPLIT_PRIOR)
                .into_iter()
                .map(|(tag, part)| (tag, share * part));
            counts.extend(
                shares
                    .filter(|(tag, share)| *share >= LEAST_SHARE || own.contains_key(tag))
                    .map(|(tag, share)| (tag, share * tokens)),
            );
        }
        counts
    }
}
