//! Error mining: finds the words and word pairs that are typical of the sentences that failed to
//! parse. A form is a word or a pair of adjacent words.
//!
//! Each failure has one unit of blame, which is shared among its forms in proportion to their
//! suspicion. A form's suspicion is the mean blame of its occurrences, and both are computed by
//! fixed-point iteration (Sagot and de la Clergerie, 2006). A pair is kept only if it fails more
//! often than either of its words (van Noord, 2004).

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;
use serde::Serialize;

use crate::algorithms::IndirectSort;

const ITERATIONS: usize = 50;
/// The word id that represents a sentence boundary in a pair.
const SENTENCE_BOUNDARY: u32 = u32::MAX;
/// A form with a lower suspicion than this is not reported.
const MIN_SUSPICION: f64 = 0.05;

#[derive(Debug, Serialize)]
pub(crate) struct SuspiciousForm {
    /// The word or pair. In a pair, `^` and `$` are the beginning and the end of the sentence.
    pub form: String,
    /// The mean blame of the form's occurrences, from 0 to 1.
    pub suspicion: f64,
    /// The number of failed sentences that contain the form.
    pub failed: usize,
    /// The number of all sentences that contain the form.
    pub sentences: usize,
}

#[derive(Default)]
pub(crate) struct ErrorMiner {
    words: IndexSet<String, FxBuildHasher>,
    unigrams: FormStatistics<u32>,
    bigrams: FormStatistics<(u32, u32)>,
}

/// The number of sentences that contain a form, and the number of those sentences that failed.
#[derive(Default)]
struct FormCounts {
    sentences: usize,
    failed: usize,
}

#[derive(Default)]
struct FormStatistics<F> {
    counts: IndexMap<F, FormCounts, FxBuildHasher>,
    /// For each failed sentence, the indices in `counts` of the forms that may be to blame.
    failures: Vec<Vec<usize>>,
}

impl<F: Copy + Eq + std::hash::Hash> FormStatistics<F> {
    fn add(
        &mut self,
        forms: impl Iterator<Item = F>,
        failed: bool,
        may_be_blamed: impl Fn(F) -> bool,
    ) {
        let mut blamed = Vec::new();
        for form in forms.collect::<IndexSet<F, FxBuildHasher>>() {
            let entry = self.counts.entry(form);
            if failed && may_be_blamed(form) {
                blamed.push(entry.index());
            }
            let counts = entry.or_default();
            counts.sentences += 1;
            counts.failed += usize::from(failed);
        }
        if !blamed.is_empty() {
            self.failures.push(blamed);
        }
    }

    fn failure_rate(&self, form: F) -> f64 {
        self.counts
            .get(&form)
            .map_or(0.0, |counts| counts.failed as f64 / counts.sentences as f64)
    }

    /// Returns, for each form, the mean blame of its occurrences.
    fn suspicions(&self) -> Vec<f64> {
        let mut suspicion = vec![1.0; self.counts.len()];
        for _ in 0..ITERATIONS {
            let mut blame = vec![0.0; suspicion.len()];
            for forms in &self.failures {
                let total: f64 = forms.iter().map(|&form| suspicion[form]).sum();
                for &form in forms {
                    blame[form] += suspicion[form] / total;
                }
            }
            for (form, counts) in self.counts.values().enumerate() {
                suspicion[form] = blame[form] / counts.sentences as f64;
            }
        }
        suspicion
    }

    /// Returns the suspicious forms, ordered by suspicion weighted by log frequency. A form is
    /// omitted if `name` returns `None` for it.
    fn suspects(&self, name: impl Fn(F) -> Option<String>) -> Vec<SuspiciousForm> {
        let mut suspects = Vec::new();
        for ((&form, counts), suspicion) in self.counts.iter().zip(self.suspicions()) {
            if suspicion >= MIN_SUSPICION
                && let Some(form) = name(form)
            {
                suspects.push(SuspiciousForm {
                    form,
                    suspicion,
                    failed: counts.failed,
                    sentences: counts.sentences,
                });
            }
        }
        let weight =
            |suspect: &SuspiciousForm| suspect.suspicion * (1.0 + suspect.sentences as f64).ln();
        suspects.indirect_sort_by(|a, b| weight(b).total_cmp(&weight(a)));
        suspects
    }
}

impl ErrorMiner {
    /// Records one sentence. If a failed sentence has `unknown` words, only those words are blamed.
    pub fn add(&mut self, words: &[String], unknown: &[String], failed: bool) {
        let mut ids = Vec::with_capacity(words.len());
        for word in words {
            let id = match self.words.get_index_of(word) {
                Some(id) => id,
                None => self.words.insert_full(word.clone()).0,
            };
            ids.push(id as u32);
        }
        let is_unknown = |id: u32| unknown.contains(&self.words[id as usize]);
        let has_unknown_word = ids.iter().any(|&id| is_unknown(id));
        self.unigrams.add(ids.iter().copied(), failed, |id| {
            !has_unknown_word || is_unknown(id)
        });
        let padded = || {
            [SENTENCE_BOUNDARY]
                .into_iter()
                .chain(ids.iter().copied())
                .chain([SENTENCE_BOUNDARY])
        };
        self.bigrams
            .add(padded().zip(padded().skip(1)), failed, |_| {
                !has_unknown_word
            });
    }

    /// Returns the suspicious words and the suspicious pairs. Each list has the most suspicious
    /// form first.
    pub fn suspects(&self) -> (Vec<SuspiciousForm>, Vec<SuspiciousForm>) {
        let name = |id: u32, boundary: &'static str| {
            self.words
                .get_index(id as usize)
                .map_or(boundary, String::as_str)
        };
        let pair = |(first, second): (u32, u32)| {
            let fails_more_than_its_words = self.bigrams.failure_rate((first, second))
                > self
                    .unigrams
                    .failure_rate(first)
                    .max(self.unigrams.failure_rate(second));
            fails_more_than_its_words.then(|| format!("{} {}", name(first, "^"), name(second, "$")))
        };
        (
            self.unigrams.suspects(|id| Some(name(id, "").to_owned())),
            self.bigrams.suspects(pair),
        )
    }
}
