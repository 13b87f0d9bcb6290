//! Which splits of its tag a word takes.
//!
//! A word's own counts are smoothed toward those of the uncommon words that end as it does, and those
//! toward coarser shapes. In training, a token is judged by all the counts but its own, so a word that
//! is seen once is as new as any will be in parsing, and the splits cannot learn it by heart.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use super::trees::Treebank;
use crate::grammar::tensor::{Lanes, Vector, ZEROS, add_scaled, blocks_for, dot};
use crate::grammar::{Grammar, UnknownModel, WordId, signatures};

// These were chosen on GUM's development set.
/// The words that are seen this often or less teach their shapes.
const UNCOMMON: usize = 10;
/// How many tokens' worth of trust a word puts in its shape, and a shape in the next coarser one.
const WORD_PRIOR: f32 = 2.0;
const SHAPE_PRIOR: f32 = 15.0;
/// The share of a word's tokens that are taken to be like any others of its tag.
const SHARED: f32 = 0.03;

/// A word with one tag.
struct Entry {
    /// Their numbers among the tag's tokens.
    tokens: Vec<usize>,
    /// Their numbers among the tag's shapes, the coarsest first.
    shapes: Vec<usize>,
    is_uncommon: bool,
}

#[derive(Default)]
struct Tag {
    entries: IndexMap<WordId, Entry, FxBuildHasher>,
    shapes: IndexSet<usize, FxBuildHasher>,
}

pub(super) struct Words {
    /// By word, the numbers of its shapes, the coarsest first. A stand-in has those up to its own.
    shapes: Vec<Vec<usize>>,
    /// By symbol.
    tags: Vec<Tag>,
}

impl Words {
    pub fn new(grammar: &Grammar, treebank: &Treebank) -> Self {
        // By word: its tokens, and those that begin a sentence.
        let mut seen = vec![(0, 0); grammar.words().len()];
        for token in treebank.tokens.iter().flatten() {
            let (count, first) = &mut seen[token.word];
            (*count, *first) = (*count + 1, *first + usize::from(token.is_first));
        }
        let mut names: IndexSet<String, FxBuildHasher> = IndexSet::default();
        let mut shapes = vec![Vec::new(); seen.len()];
        for (at, word) in grammar
            .words()
            .enumerate()
            .filter(|&(at, _)| seen[at].0 > 0)
        {
            let (count, first) = seen[at];
            for name in signatures(word, 2 * first > count, UnknownModel::Shape)
                .into_iter()
                .rev()
            {
                let stand_in = grammar.word_named(&name).filter(|&word| seen[word].0 == 0);
                shapes[at].push(names.insert_full(name).0);
                if let Some(stand_in) = stand_in {
                    shapes[stand_in] = shapes[at].clone();
                }
            }
        }
        let mut tags = Vec::new();
        for tokens in &treebank.tokens {
            let mut tag = Tag::default();
            for (nth, token) in tokens.iter().enumerate() {
                let entry = tag.entries.entry(token.word).or_insert_with(|| Entry {
                    tokens: Vec::new(),
                    shapes: shapes[token.word]
                        .iter()
                        .map(|&shape| tag.shapes.insert_full(shape).0)
                        .collect(),
                    is_uncommon: seen[token.word].0 <= UNCOMMON,
                });
                entry.tokens.push(nth);
            }
            tags.push(tag);
        }
        Self { shapes, tags }
    }

    /// `posteriors` are of the tag's tokens, and `shares` is how common each of its splits is.
    pub fn of_tag(&self, tag: usize, posteriors: &[Lanes], shares: &[f32]) -> TagCounts<'_> {
        let (own, width) = (&self.tags[tag], blocks_for(shares.len()));
        let mut counts = TagCounts {
            words: self,
            tag: own,
            width,
            shares: Vector::default(),
            inverse_shares: Vector::default(),
            of_entries: vec![ZEROS; own.entries.len() * width],
            of_shapes: vec![ZEROS; own.shapes.len() * width],
        };
        for (split, &share) in shares.iter().enumerate() {
            counts.shares.as_flattened_mut()[split] = share;
            counts.inverse_shares.as_flattened_mut()[split] = 1.0 / share;
        }
        for (entry, sum) in own
            .entries
            .values()
            .zip(counts.of_entries.chunks_mut(width))
        {
            for &token in &entry.tokens {
                add_scaled(sum, 1.0, &posteriors[token * width..]);
            }
            for &shape in &entry.shapes {
                add_scaled(
                    &mut counts.of_shapes[shape * width..][..width],
                    entry.vote(),
                    sum,
                );
            }
        }
        counts
    }
}

impl Entry {
    /// Each uncommon word counts once toward its shapes, however many tokens it has.
    fn vote(&self) -> f32 {
        if self.is_uncommon {
            1.0 / self.tokens.len() as f32
        } else {
            0.0
        }
    }
}

pub(super) struct TagCounts<'a> {
    words: &'a Words,
    tag: &'a Tag,
    width: usize,
    shares: Vector,
    inverse_shares: Vector,
    of_entries: Vec<Lanes>,
    of_shapes: Vec<Lanes>,
}

/// Turns a distribution into that of `counts`, less `times` × `without`, with `weight` more from itself.
#[inline]
fn update(shares: &mut [Lanes], weight: f32, counts: &[Lanes], (times, without): (f32, &[Lanes])) {
    for ((shares, counts), without) in shares.iter_mut().zip(counts).zip(without) {
        *shares = std::array::from_fn(|lane| {
            weight * shares[lane] + (counts[lane] - times * without[lane]).max(0.0)
        });
    }
    let factor = 1.0 / dot(shares, &[[1.0; _]; 8]);
    for share in shares.as_flattened_mut() {
        *share *= factor;
    }
}

impl TagCounts<'_> {
    /// What the other words of these shapes do.
    fn prior(&self, shapes: impl Iterator<Item = usize>, own: (f32, &[Lanes])) -> Vector {
        let mut prior = self.shares;
        for shape in shapes {
            update(
                &mut prior[..self.width],
                SHAPE_PRIOR,
                &self.of_shapes[shape * self.width..],
                own,
            );
        }
        prior
    }

    /// Turns how a word's tokens are shared among the splits into its factors.
    fn write_factors(&self, shares: &Vector, factors: &mut [Lanes]) {
        for (block, factors) in factors.iter_mut().enumerate() {
            *factors = std::array::from_fn(|lane| {
                let share =
                    (1.0 - SHARED) * shares[block][lane] + SHARED * self.shares[block][lane];
                share * self.inverse_shares[block][lane]
            });
        }
    }

    /// Each token's factors, from the counts of all the others.
    pub fn token_factors(&self, posteriors: &[Lanes]) -> Vec<Lanes> {
        let width = self.width;
        let mut factors = vec![ZEROS; posteriors.len()];
        for (entry, counts) in self.tag.entries.values().zip(self.of_entries.chunks(width)) {
            let prior = self.prior(entry.shapes.iter().copied(), (entry.vote(), counts));
            for &token in &entry.tokens {
                let mut shares = prior;
                update(
                    &mut shares[..width],
                    WORD_PRIOR,
                    counts,
                    (1.0, &posteriors[token * width..]),
                );
                self.write_factors(&shares, &mut factors[token * width..][..width]);
            }
        }
        factors
    }

    /// The factors of any word of the grammar, or any stand-in.
    pub fn word_factors(&self, word: WordId) -> Vec<Lanes> {
        let nothing = (0.0, &self.shares[..]);
        let shapes = self.words.shapes[word].iter();
        let shapes = shapes.filter_map(|shape| self.tag.shapes.get_index_of(shape));
        let shares = match self.tag.entries.get_full(&word) {
            Some((at, _, entry)) => {
                let counts = &self.of_entries[at * self.width..];
                let mut shares = self.prior(shapes, (entry.vote(), counts));
                update(&mut shares[..self.width], WORD_PRIOR, counts, nothing);
                shares
            }
            None => self.prior(shapes, nothing),
        };
        let mut factors = vec![ZEROS; self.width];
        self.write_factors(&shares, &mut factors);
        factors
    }
}
