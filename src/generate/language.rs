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
    measured: usize,
    /// The greatest length so far at which any category has a phrase.
    longest_phrase: usize,
    phrases: FxHashMap<(CatId, usize), Phrases>,
    held: usize,
    has_weights: bool,
}

impl Language {
    /// Only the words that `keep` passes are used. A grammar with no such sentence gives an error.
    pub fn new(
        grammar: &Grammar,
        weighted: bool,
        limits: &Limits,
        keep: &dyn Fn(&str) -> bool,
    ) -> Result<Self> {
        let draft = Draft::for_generation(grammar, weighted, limits, keep)?;
        // A rule of no weight is still a rule.
        let weight = |weight: f64| {
            if weighted {
                Wide::from(weight.max(1e-300))
            } else {
                Wide::ONE
            }
        };
        let mut rules: Vec<Vec<_>> = draft
            .rules
            .iter()
            .map(|rules| {
                rules
                    .iter()
                    .map(|(rhs, &own)| (rhs.clone(), weight(own)))
                    .collect()
            })
            .collect();
        let empty = rules
            .iter()
            .flatten()
            .filter(|(rhs, _)| rhs.is_empty())
            .map(|&(_, weight)| weight)
            .reduce(|a, b| a + b);
        rules.push(
            draft
                .starts
                .iter()
                .map(|&start| (vec![start.into()], Wide::ONE))
                .collect(),
        );
        let mut order = draft
            .graph(|rhs| if rhs.len() == 1 { rhs } else { &[] })
            .components()
            .concat();
        order.push(CatId::new(rules.len() - 1));
        let (words, mass) = (
            draft.words.into_iter().collect(),
            vec![Vec::new(); rules.len()],
        );
        Ok(Self {
            words,
            rules,
            order,
            empty,
            mass,
            measured: 0,
            longest_phrase: 1,
            phrases: FxHashMap::default(),
            held: 0,
            has_weights: grammar.is_weighted(),
        })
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
        let room = MOST_WORDS_HELD.max(most.saturating_mul(400));
        if length == 0 {
            self.phrases.insert(
                key,
                self.empty.map(|_| Box::default()).into_iter().collect(),
            );
        }
        let begin = |language: &Self, key: (CatId, usize)| {
            (
                key,
                language
                    .cuts(key.0, key.1)
                    .map(|(cut, _)| cut)
                    .collect::<Vec<_>>()
                    .into_iter()
                    .peekable(),
                Phrases::default(),
            )
        };
        let mut stack =
            Vec::from_iter((!self.phrases.contains_key(&key)).then(|| begin(self, key)));
        while let Some((_, cuts, found)) = stack.last_mut() {
            let Some(&cut) = cuts.peek().filter(|_| found.len() < most) else {
                self.phrases
                    .extend(stack.pop().map(|(key, _, found)| (key, found)));
                continue;
            };
            let mut needed = cut
                .into_iter()
                .flatten()
                .filter_map(|(sym, length)| Some((sym.cat()?, length)));
            if let Some(missing) = needed.find(|key| !self.phrases.contains_key(key)) {
                stack.push(begin(self, missing));
                continue;
            }
            let [lefts, rights] = cut.map(|daughter| match daughter {
                Some((sym, length)) => sym.cat().map_or_else(
                    || vec![sym.word().into_iter().collect()],
                    |cat| {
                        self.phrases[&(cat, length)]
                            .iter()
                            .map(|phrase| phrase.to_vec())
                            .collect()
                    },
                ),
                None => vec![Vec::new()],
            });
            meter.work(lefts.len() + rights.len())?;
            for phrase in lefts
                .iter()
                .flat_map(|left| rights.iter().map(move |right| [&left[..], right].concat()))
            {
                meter.step(1)?;
                self.held += phrase.len() + 8;
                if found.insert(phrase.into()) && found.len() >= most || self.held > room {
                    break;
                }
            }
            if self.held > room {
                return Ok(None);
            }
            cuts.next();
        }
        Ok(Some(
            self.phrases[&key]
                .iter()
                .take(most)
                .map(|words| self.spell(words)),
        ))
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
        let mut lengths = Vec::from_iter(self.empty.map(|weight| (0, weight)));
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
        let (mut words, mut pending) = (Vec::new(), Vec::new());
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

fn draw<T: Copy>(options: Vec<(T, Wide)>, rng: &mut fastrand::Rng) -> Option<T> {
    let total = options
        .iter()
        .fold(Wide::ZERO, |sum, &(_, weight)| sum + weight);
    let mut left = rng.f64();
    let falls_here = |&&(_, weight): &&(T, Wide)| {
        left -= weight.ratio(total);
        left < 0.0
    };
    options
        .iter()
        .find(falls_here)
        .or(options.last())
        .map(|&(option, _)| option)
}
