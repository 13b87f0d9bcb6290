//! A grammar's sentences, by length.
//!
//! The grammar is first given no empty rules, no unary cycles and at most two daughters a rule.
//! Then what a category derives at one length depends only on shorter lengths and on categories
//! below it.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Words;
use crate::convert::Draft;
use crate::forest::{Meter, Stop, Wide};
use crate::grammar::{CatId, Grammar, Sym, WordId};
use crate::source::{Limits, Result};

/// The search gives up when the phrases that it holds have this many words in all.
const MOST_WORDS_HELD: usize = 20_000_000;

/// Without weights, each further length is about this much less likely than the one before.
const LONGER: f64 = 0.6;

type Phrases = IndexSet<Box<[WordId]>, FxBuildHasher>;

/// A way to make a phrase of some length: each daughter with its own length.
type Cut = [Option<(Sym, usize)>; 2];

/// The phrases of one category and length, while they are being listed.
struct Listing {
    key: (CatId, usize),
    cuts: Vec<Cut>,
    /// How many of the cuts have been gone through.
    done: usize,
    found: Phrases,
}

pub(crate) struct Language {
    words: Vec<String>,
    /// By category, each with its weight. The last category stands above the starts.
    rules: Vec<Vec<(Vec<Sym>, Wide)>>,
    /// Daughters before their unary mothers.
    order: Vec<CatId>,
    /// The weight of the empty sentence, if it is one.
    empty: Option<Wide>,
    /// For each category, the summed weight of its phrases of each length that it has.
    mass: Vec<Vec<(usize, Wide)>>,
    /// The greatest length that `mass` covers.
    measured: usize,
    /// The greatest length so far at which any category has a phrase.
    longest_phrase: usize,
    phrases: FxHashMap<(CatId, usize), Phrases>,
    /// The size of `phrases`, in words.
    held: usize,
    has_weights: bool,
}

impl Language {
    /// Only the words that `keep` passes are used. `None` for a grammar with no such sentence.
    pub fn unless_empty(
        grammar: &Grammar,
        weighted: bool,
        limits: &Limits,
        keep: &dyn Fn(&str) -> bool,
    ) -> Result<Option<Self>> {
        let Some(draft) = Draft::for_generation(grammar, weighted, limits, keep)? else {
            return Ok(None);
        };
        let mut rules = Vec::new();
        let mut empty = None;
        for drafted in &draft.rules {
            let mut own = Vec::new();
            for (rhs, &weight) in drafted {
                // A rule of no weight is still a rule.
                let weight = if weighted {
                    Wide::from(weight.max(1e-300))
                } else {
                    Wide::ONE
                };
                if rhs.is_empty() {
                    empty = Some(empty.map_or(weight, |sum| sum + weight));
                }
                own.push((rhs.clone(), weight));
            }
            rules.push(own);
        }
        let mut order = draft.unary_graph().components().concat();
        order.push(CatId::new(rules.len()));
        let starts = draft.starts.iter();
        rules.push(
            starts
                .map(|&start| (vec![start.into()], Wide::ONE))
                .collect(),
        );
        Ok(Some(Self {
            words: draft.words.into_iter().collect(),
            mass: vec![Vec::new(); rules.len()],
            rules,
            order,
            empty,
            measured: 0,
            longest_phrase: 1,
            phrases: FxHashMap::default(),
            held: 0,
            has_weights: grammar.is_weighted(),
        }))
    }

    fn top(&self) -> CatId {
        CatId::new(self.rules.len() - 1)
    }

    fn lengths(&self, sym: Sym) -> &[(usize, Wide)] {
        sym.cat().map_or(&[(1, Wide::ONE)], |cat| &self.mass[cat])
    }

    fn mass_of(&self, sym: Sym, length: usize) -> Option<Wide> {
        let lengths = self.lengths(sym);
        lengths
            .binary_search_by_key(&length, |&(length, _)| length)
            .ok()
            .map(|at| lengths[at].1)
    }

    /// Every way for a category to have a phrase of this length, with the summed weight of those
    /// phrases.
    fn cuts(&self, cat: CatId, length: usize) -> impl Iterator<Item = (Cut, Wide)> {
        self.rules[cat].iter().flat_map(move |(rhs, weight)| {
            let firsts = rhs.first().map_or(&[][..], |&first| self.lengths(first));
            firsts.iter().filter_map(move |&(own, mass)| match rhs[..] {
                [only] if own == length => Some(([Some((only, own)), None], *weight * mass)),
                [first, second] if own < length => Some((
                    [Some((first, own)), Some((second, length - own))],
                    *weight * mass * self.mass_of(second, length - own)?,
                )),
                _ => None,
            })
        })
    }

    /// False if no sentence has this length or any greater one.
    fn measure(&mut self, length: usize, meter: &mut Meter) -> Result<bool, Stop> {
        // A longer phrase would have a daughter longer than any that there is.
        while self.measured < length && self.measured < 2 * self.longest_phrase {
            self.measured += 1;
            for at in 0..self.order.len() {
                let cat = self.order[at];
                meter.work(self.rules[cat].len() * self.measured)?;
                if let Some(mass) = self
                    .cuts(cat, self.measured)
                    .map(|(_, mass)| mass)
                    .reduce(|a, b| a + b)
                {
                    self.mass[cat].push((self.measured, mass));
                    self.longest_phrase = self.measured;
                }
            }
        }
        Ok(length <= self.measured)
    }

    /// Whether every sentence is shorter than this.
    pub fn ends_before(&mut self, length: usize, meter: &mut Meter) -> Result<bool, Stop> {
        Ok(!self.measure(length, meter)?)
    }

    fn spell(&self, words: &[WordId]) -> Words {
        words.iter().map(|&word| self.words[word].clone()).collect()
    }

    /// The sentences of one length, each once, or the first `most` of them. `None` if they do not
    /// fit in memory. `most` must not grow from one call to the next.
    pub fn sentences(
        &mut self,
        length: usize,
        most: usize,
        meter: &mut Meter,
    ) -> Result<Option<impl ExactSizeIterator<Item = Words> + use<'_>>, Stop> {
        self.measure(length, meter)?;
        let key = (self.top(), length);
        if length == 0 {
            let mut phrases = Phrases::default();
            if self.empty.is_some() {
                phrases.insert(Box::default());
            }
            self.phrases.insert(key, phrases);
        }
        if !self.phrases.contains_key(&key) && !self.list(key, most, meter)? {
            return Ok(None);
        }
        let sentences = self.phrases[&key].iter().take(most);
        Ok(Some(sentences.map(|words| self.spell(words))))
    }

    /// Adds to `phrases` up to `most` of a category and length, after those that they are made of.
    /// False if they do not fit in memory.
    fn list(&mut self, key: (CatId, usize), most: usize, meter: &mut Meter) -> Result<bool, Stop> {
        let room = MOST_WORDS_HELD.max(most.saturating_mul(400));
        let mut stack = vec![self.begin_listing(key)];
        while let Some(mut listing) = stack.pop() {
            if listing.done == listing.cuts.len() || listing.found.len() >= most {
                self.phrases.insert(listing.key, listing.found);
                continue;
            }
            let cut = listing.cuts[listing.done];
            if let Some(daughter) = self.unlisted_daughter(cut) {
                stack.push(listing);
                stack.push(self.begin_listing(daughter));
                continue;
            }
            let [lefts, rights] = cut.map(|daughter| self.phrases_of(daughter));
            meter.work(lefts.len() + rights.len())?;
            'pairs: for left in &lefts {
                for right in &rights {
                    meter.step(1)?;
                    self.held += left.len() + right.len() + 8;
                    if self.held > room {
                        return Ok(false);
                    }
                    listing.found.insert([&left[..], right].concat().into());
                    if listing.found.len() >= most {
                        break 'pairs;
                    }
                }
            }
            listing.done += 1;
            stack.push(listing);
        }
        Ok(true)
    }

    fn begin_listing(&self, (cat, length): (CatId, usize)) -> Listing {
        Listing {
            key: (cat, length),
            cuts: self.cuts(cat, length).map(|(cut, _)| cut).collect(),
            done: 0,
            found: Phrases::default(),
        }
    }

    fn unlisted_daughter(&self, cut: Cut) -> Option<(CatId, usize)> {
        cut.into_iter()
            .flatten()
            .filter_map(|(sym, length)| Some((sym.cat()?, length)))
            .find(|key| !self.phrases.contains_key(key))
    }

    /// The second daughter that a unary rule lacks has one phrase, of no words.
    fn phrases_of(&self, daughter: Option<(Sym, usize)>) -> Vec<Vec<WordId>> {
        let Some((sym, length)) = daughter else {
            return vec![Vec::new()];
        };
        if let Some(word) = sym.word() {
            return vec![vec![word]];
        }
        let phrases = &self.phrases[&(CatId::new(sym.index(0)), length)];
        phrases.iter().map(|phrase| phrase.to_vec()).collect()
    }

    /// A sentence drawn by its probability from among those of at most `longest` words, if there
    /// are any. A grammar with no weights says nothing of how long its sentences are, so there a
    /// few words more than the shortest is likeliest.
    pub fn sample(
        &mut self,
        longest: usize,
        rng: &mut fastrand::Rng,
        meter: &mut Meter,
    ) -> Result<Option<Words>, Stop> {
        self.measure(longest, meter)?;
        let mut lengths = Vec::new();
        if let Some(weight) = self.empty {
            lengths.push((0, weight));
        }
        lengths.extend(
            self.mass[self.top()]
                .iter()
                .filter(|&&(length, _)| length <= longest),
        );
        if !self.has_weights {
            let mut decay = 1.0;
            for (nth, (_, weight)) in (1..).zip(&mut lengths) {
                *weight = Wide::from(f64::from(nth) * f64::from(nth).sqrt() * decay);
                decay *= LONGER;
            }
        }
        let Some(length) = draw(lengths, rng) else {
            return Ok(None);
        };
        let mut words = Vec::new();
        let mut pending = Vec::new();
        if length > 0 {
            pending.push((Sym::from(self.top()), length));
        }
        while let Some((sym, length)) = pending.pop() {
            let Some(cat) = sym.cat() else {
                words.extend(sym.word());
                continue;
            };
            meter.step(1)?;
            meter.work(self.rules[cat].len() * length)?;
            let Some(cut) = draw(self.cuts(cat, length).collect(), rng) else {
                return Ok(None);
            };
            pending.extend(cut.into_iter().rev().flatten());
        }
        Ok(Some(self.spell(&words)))
    }
}

/// One of the options, by its share of their weight.
fn draw<T: Copy>(options: Vec<(T, Wide)>, rng: &mut fastrand::Rng) -> Option<T> {
    let total = options
        .iter()
        .fold(Wide::ZERO, |sum, &(_, weight)| sum + weight);
    let mut left = rng.f64();
    for &(option, weight) in &options {
        left -= weight.ratio(total);
        if left < 0.0 {
            return Some(option);
        }
    }
    // Rounding can leave a little over.
    options.last().map(|&(option, _)| option)
}
