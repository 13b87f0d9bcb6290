//! The lexicon of an induced grammar, with what rare words teach about words never seen.
//!
//! A new word behaves much like a rare one, so the tags of rare words are counted again for a
//! stand-in such as `<unk>`. Under the shape model there is a stand-in for each common shape,
//! smoothed toward coarser shapes, and uncommon words borrow tags from theirs.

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

    fn tags_seen(&self, min_count: usize) -> Tags<'_> {
        self.tags
            .iter()
            .filter(|(_, count)| **count >= min_count)
            .map(|(tag, &count)| (&**tag, count as f64))
            .collect()
    }

    fn shapes(&self, word: &str, model: UnknownModel) -> Vec<String> {
        signatures(word, 2 * self.first_in_sentence > self.count(), model)
    }
}

#[derive(Default)]
pub(super) struct Lexicon(IndexMap<String, Word, FxBuildHasher>);

/// A rule of the lexicon, with its count after smoothing.
pub(super) struct Entry<'a> {
    pub tag: &'a str,
    pub word: String,
    pub count: f64,
}

fn total(tags: &Tags<'_>) -> f64 {
    tags.values().sum()
}

/// `counts`, smoothed with `prior` tokens' worth of the distribution of `coarser`, as a
/// distribution.
fn blend<'a>(counts: &Tags<'a>, coarser: &Tags<'a>, prior: f64) -> Tags<'a> {
    let mut mixed = counts.clone();
    let coarse_total = total(coarser);
    for (tag, count) in coarser {
        *mixed.entry(tag).or_default() += prior * count / coarse_total;
    }
    let sum = total(&mixed);
    for share in mixed.values_mut() {
        *share /= sum;
    }
    mixed
}

impl Lexicon {
    pub fn add(&mut self, tag: &str, word: &str, first_in_sentence: bool) {
        let at = match self.0.get_index_of(word) {
            Some(at) => at,
            None => self.0.insert_full(word.to_owned(), Word::default()).0,
        };
        let entry = &mut self.0[at];
        entry.first_in_sentence += usize::from(first_in_sentence);
        // Only a tag that is new to the word is copied.
        if let Some(count) = entry.tags.get_mut(tag) {
            *count += 1;
        } else {
            entry.tags.insert(tag.to_owned(), 1);
        }
    }

    /// Sorted by tag, and then by word.
    pub fn entries<'a>(
        &'a mut self,
        min_count: usize,
        conventions: &Conventions,
    ) -> Vec<Entry<'a>> {
        self.0.sort_unstable_keys();
        let mut by_tag: BTreeMap<&str, Vec<(String, f64)>> = BTreeMap::new();
        let mut add = |word: &str, tags: Tags<'a>| {
            for (tag, count) in tags {
                by_tag
                    .entry(tag)
                    .or_default()
                    .push((word.to_owned(), count));
            }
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
            let seen = word.tags_seen(min_count);
            match &smoother {
                Some(smoother) if !seen.is_empty() => add(text, smoother.known(text, word, &seen)),
                _ => add(text, seen),
            }
        }
        if let Some(smoother) = &smoother {
            for (shape, (tags, tokens)) in &smoother.shapes {
                add(shape, smoother.split(tags, &Tags::new(), *tokens));
            }
        } else if conventions.unknown == UnknownModel::Simple {
            for (_, word) in rare_words {
                add("<unk>", word.tags_seen(0));
            }
        }
        let mut entries = Vec::new();
        for (tag, mut words) in by_tag {
            words.sort_by(|a, b| a.0.cmp(&b.0));
            for same_word in words.chunk_by(|a, b| a.0 == b.0) {
                entries.push(Entry {
                    tag,
                    word: same_word[0].0.clone(),
                    count: same_word.iter().map(|(_, count)| count).sum(),
                });
            }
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
                for (tag, &count) in &word.tags {
                    *tags.entry(conventions.label(tag)).or_default() += count as f64;
                }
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
        for (tag, count) in seen {
            *unsplit.entry(self.conventions.label(tag)).or_default() += count;
        }
        let shape = word
            .shapes(text, UnknownModel::Shape)
            .iter()
            .find_map(|shape| self.shapes.get(shape));
        let prior = match shape {
            Some((tags, _)) if word.count() <= UNCOMMON => tags,
            _ => &Tags::new(),
        };
        self.split(&blend(&unsplit, prior, WORD_PRIOR), seen, total(seen))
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
            for (tag, part) in blend(&own, &self.splits[label], SPLIT_PRIOR) {
                let share = share * part;
                if share >= LEAST_SHARE || own.contains_key(tag) {
                    counts.insert(tag, share * tokens);
                }
            }
        }
        counts
    }
}
