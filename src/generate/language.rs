//! Enumerates the sentences of a grammar by length, and samples sentences at random.
//!
//! The grammar is first binarised, and its empty rules and unary cycles are removed. The phrases of
//! a category at one length then depend only on shorter phrases and on the categories below it in
//! unary rules, so they can be computed by dynamic programming.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::GeneratedSentence;
use crate::convert::DraftGrammar;
use crate::forest::{BudgetTracker, Stop, WideFloat};
use crate::grammar::{CatId, Grammar, Sym, WordId};
use crate::source::{Limits, Result};

/// Enumeration gives up when the stored phrases have about this many words in total. The limit is
/// higher if the caller requests very many sentences.
const MAX_STORED_WORDS: usize = 20_000_000;

/// For sampling from an unweighted grammar, the factor by which each successive length becomes less
/// likely.
const LENGTH_DECAY: f64 = 0.6;

type Phrases = IndexSet<Box<[WordId]>, FxBuildHasher>;

/// One division of a phrase among the daughters of a rule: each daughter with the number of words
/// that it covers. The second entry is `None` for a unary rule.
type LengthSplit = [Option<(Sym, usize)>; 2];

/// The state of enumerating the phrases of one category and length.
struct PhraseEnumeration {
    key: (CatId, usize),
    splits: Vec<LengthSplit>,
    /// The number of splits that have been processed.
    processed_splits: usize,
    found: Phrases,
}

pub(crate) struct SentenceGenerator {
    words: Vec<String>,
    /// The right sides of each category, with their weights. The last category is an added root
    /// above the start categories.
    rules: Vec<Vec<(Vec<Sym>, WideFloat)>>,
    /// The categories in topological order, with the daughter of each unary rule before its mother.
    order: Vec<CatId>,
    /// The weight of the empty sentence, if the language contains it.
    empty_sentence_weight: Option<WideFloat>,
    /// For each category, the lengths that it can derive in increasing order, each with the total
    /// weight of the derivations of that length.
    weights_by_length: Vec<Vec<(usize, WideFloat)>>,
    /// The greatest length for which `weights_by_length` has been computed.
    computed_length: usize,
    /// The greatest length so far at which any category has a phrase.
    longest_phrase: usize,
    phrases: FxHashMap<(CatId, usize), Phrases>,
    /// The approximate size of `phrases`, in words.
    stored_words: usize,
    /// Whether the source grammar has weights.
    has_weights: bool,
}

impl SentenceGenerator {
    /// Prepares the language of a grammar, restricted to the words that `keep` accepts. Returns
    /// `None` if no sentence remains.
    pub fn new_if_nonempty(
        grammar: &Grammar,
        weighted: bool,
        limits: &Limits,
        keep: &dyn Fn(&str) -> bool,
    ) -> Result<Option<Self>> {
        let Some(draft) = DraftGrammar::for_generation(grammar, weighted, limits, keep)? else {
            return Ok(None);
        };
        let mut rules = Vec::new();
        let mut empty_sentence_weight = None;
        for drafted in &draft.rules {
            let mut right_sides = Vec::new();
            for (rhs, &weight) in drafted {
                // A rule with a weight of zero still contributes its sentences.
                let weight = if weighted {
                    WideFloat::from(weight.max(1e-300))
                } else {
                    WideFloat::ONE
                };
                if rhs.is_empty() {
                    empty_sentence_weight =
                        Some(empty_sentence_weight.map_or(weight, |sum| sum + weight));
                }
                right_sides.push((rhs.clone(), weight));
            }
            rules.push(right_sides);
        }
        let mut order = draft.unary_graph().components().concat();
        order.push(CatId::new(rules.len()));
        let starts = draft.starts.iter();
        rules.push(
            starts
                .map(|&start| (vec![start.into()], WideFloat::ONE))
                .collect(),
        );
        Ok(Some(Self {
            words: draft.words.into_iter().collect(),
            weights_by_length: vec![Vec::new(); rules.len()],
            rules,
            order,
            empty_sentence_weight,
            computed_length: 0,
            longest_phrase: 1,
            phrases: FxHashMap::default(),
            stored_words: 0,
            has_weights: grammar.is_weighted(),
        }))
    }

    fn root(&self) -> CatId {
        CatId::new(self.rules.len() - 1)
    }

    fn lengths(&self, sym: Sym) -> &[(usize, WideFloat)] {
        sym.cat()
            .map_or(&[(1, WideFloat::ONE)], |cat| &self.weights_by_length[cat])
    }

    fn weight_at_length(&self, sym: Sym, length: usize) -> Option<WideFloat> {
        let lengths = self.lengths(sym);
        lengths
            .binary_search_by_key(&length, |&(length, _)| length)
            .ok()
            .map(|at| lengths[at].1)
    }

    /// Returns every split by which a category derives a phrase of this length, with the total
    /// weight of these derivations.
    fn splits(&self, cat: CatId, length: usize) -> impl Iterator<Item = (LengthSplit, WideFloat)> {
        self.rules[cat].iter().flat_map(move |(rhs, weight)| {
            let first_lengths = rhs.first().map_or(&[][..], |&first| self.lengths(first));
            first_lengths
                .iter()
                .filter_map(move |&(first_length, first_weight)| match rhs[..] {
                    [only] if first_length == length => {
                        Some(([Some((only, first_length)), None], *weight * first_weight))
                    }
                    [first, second] if first_length < length => Some((
                        [
                            Some((first, first_length)),
                            Some((second, length - first_length)),
                        ],
                        *weight
                            * first_weight
                            * self.weight_at_length(second, length - first_length)?,
                    )),
                    _ => None,
                })
        })
    }

    /// Extends `weights_by_length` up to `length`. Returns false if no sentence has this length or
    /// a greater length.
    fn compute_weights_up_to(
        &mut self,
        length: usize,
        budget: &mut BudgetTracker,
    ) -> Result<bool, Stop> {
        // Rules are binary, so a phrase of more than twice the greatest known length would need a
        // daughter that is longer than any phrase. The language is then finite.
        while self.computed_length < length && self.computed_length < 2 * self.longest_phrase {
            self.computed_length += 1;
            for at in 0..self.order.len() {
                let cat = self.order[at];
                budget.record_work(self.rules[cat].len() * self.computed_length)?;
                if let Some(total_weight) = self
                    .splits(cat, self.computed_length)
                    .map(|(_, split_weight)| split_weight)
                    .reduce(|a, b| a + b)
                {
                    self.weights_by_length[cat].push((self.computed_length, total_weight));
                    self.longest_phrase = self.computed_length;
                }
            }
        }
        Ok(length <= self.computed_length)
    }

    /// Returns true if every sentence is known to be shorter than `length`.
    pub fn ends_before(&mut self, length: usize, budget: &mut BudgetTracker) -> Result<bool, Stop> {
        Ok(!self.compute_weights_up_to(length, budget)?)
    }

    fn to_strings(&self, words: &[WordId]) -> GeneratedSentence {
        words.iter().map(|&word| self.words[word].clone()).collect()
    }

    /// Returns up to `max_count` distinct sentences of one length, or `None` if they do not fit in
    /// memory. Results are cached, so `max_count` must not increase from one call to the next.
    pub fn sentences(
        &mut self,
        length: usize,
        max_count: usize,
        budget: &mut BudgetTracker,
    ) -> Result<Option<impl ExactSizeIterator<Item = GeneratedSentence> + use<'_>>, Stop> {
        self.compute_weights_up_to(length, budget)?;
        let key = (self.root(), length);
        if length == 0 {
            let mut phrases = Phrases::default();
            if self.empty_sentence_weight.is_some() {
                phrases.insert(Box::default());
            }
            self.phrases.insert(key, phrases);
        }
        if !self.phrases.contains_key(&key) && !self.enumerate_phrases(key, max_count, budget)? {
            return Ok(None);
        }
        let sentences = self.phrases[&key].iter().take(max_count);
        Ok(Some(sentences.map(|words| self.to_strings(words))))
    }

    /// Stores up to `max_count` phrases of a category and length in `phrases`, after enumerating
    /// the daughters' phrases. Returns false if the phrases do not fit in memory.
    fn enumerate_phrases(
        &mut self,
        key: (CatId, usize),
        max_count: usize,
        budget: &mut BudgetTracker,
    ) -> Result<bool, Stop> {
        // The limit allows 400 stored words for each requested sentence.
        let max_words = MAX_STORED_WORDS.max(max_count.saturating_mul(400));
        let mut stack = vec![self.begin_enumeration(key)];
        while let Some(mut enumeration) = stack.pop() {
            if enumeration.processed_splits == enumeration.splits.len()
                || enumeration.found.len() >= max_count
            {
                self.phrases.insert(enumeration.key, enumeration.found);
                continue;
            }
            let split = enumeration.splits[enumeration.processed_splits];
            if let Some(daughter) = self.unenumerated_daughter(split) {
                stack.push(enumeration);
                stack.push(self.begin_enumeration(daughter));
                continue;
            }
            let [lefts, rights] = split.map(|daughter| self.phrases_of(daughter));
            budget.record_work(lefts.len() + rights.len())?;
            'pairs: for left in &lefts {
                for right in &rights {
                    budget.count_steps(1)?;
                    // The added 8 approximates the overhead of storing a phrase.
                    self.stored_words += left.len() + right.len() + 8;
                    if self.stored_words > max_words {
                        return Ok(false);
                    }
                    enumeration.found.insert([&left[..], right].concat().into());
                    if enumeration.found.len() >= max_count {
                        break 'pairs;
                    }
                }
            }
            enumeration.processed_splits += 1;
            stack.push(enumeration);
        }
        Ok(true)
    }

    fn begin_enumeration(&self, (cat, length): (CatId, usize)) -> PhraseEnumeration {
        PhraseEnumeration {
            key: (cat, length),
            splits: self.splits(cat, length).map(|(split, _)| split).collect(),
            processed_splits: 0,
            found: Phrases::default(),
        }
    }

    fn unenumerated_daughter(&self, split: LengthSplit) -> Option<(CatId, usize)> {
        split
            .into_iter()
            .flatten()
            .filter_map(|(sym, length)| Some((sym.cat()?, length)))
            .find(|key| !self.phrases.contains_key(key))
    }

    /// Returns the phrases of a daughter. The missing second daughter of a unary rule has a single
    /// empty phrase.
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

    /// Samples a sentence by its probability among the sentences of at most `max_length` words, or
    /// returns `None` if there is no such sentence. An unweighted grammar defines no distribution
    /// over lengths, so its length is drawn from a distribution that peaks a few words above the
    /// shortest length.
    pub fn sample(
        &mut self,
        max_length: usize,
        rng: &mut fastrand::Rng,
        budget: &mut BudgetTracker,
    ) -> Result<Option<GeneratedSentence>, Stop> {
        self.compute_weights_up_to(max_length, budget)?;
        let mut lengths = Vec::new();
        if let Some(weight) = self.empty_sentence_weight {
            lengths.push((0, weight));
        }
        lengths.extend(
            self.weights_by_length[self.root()]
                .iter()
                .filter(|&&(length, _)| length <= max_length),
        );
        if !self.has_weights {
            let mut decay = 1.0;
            for (nth, (_, weight)) in (1..).zip(&mut lengths) {
                // The nth possible length has the weight n^1.5 × `LENGTH_DECAY`^(n - 1).
                *weight = WideFloat::from(f64::from(nth) * f64::from(nth).sqrt() * decay);
                decay *= LENGTH_DECAY;
            }
        }
        let Some(length) = draw(lengths, rng) else {
            return Ok(None);
        };
        let mut words = Vec::new();
        let mut pending = Vec::new();
        if length > 0 {
            pending.push((Sym::from(self.root()), length));
        }
        while let Some((sym, length)) = pending.pop() {
            let Some(cat) = sym.cat() else {
                words.extend(sym.word());
                continue;
            };
            budget.count_steps(1)?;
            budget.record_work(self.rules[cat].len() * length)?;
            let Some(split) = draw(self.splits(cat, length).collect(), rng) else {
                return Ok(None);
            };
            pending.extend(split.into_iter().rev().flatten());
        }
        Ok(Some(self.to_strings(&words)))
    }
}

/// Draws one of the options with a probability proportional to its weight.
fn draw<T: Copy>(options: Vec<(T, WideFloat)>, rng: &mut fastrand::Rng) -> Option<T> {
    let total = options
        .iter()
        .fold(WideFloat::ZERO, |sum, &(_, weight)| sum + weight);
    let mut remainder = rng.f64();
    for &(option, weight) in &options {
        remainder -= weight.ratio(total);
        if remainder < 0.0 {
            return Some(option);
        }
    }
    // Rounding errors can leave a small positive remainder.
    options.last().map(|&(option, _)| option)
}
