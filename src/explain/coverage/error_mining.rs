//! Error mining: which words and word pairs the failed sentences have in common.
//!
//! Each failure has one unit of blame, shared among its forms in proportion to how suspect they are
//! elsewhere, until that settles (Sagot and de la Clergerie, 2006). A pair is only kept if it fails
//! more often than either of its words (van Noord, 2004).

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;
use serde::Serialize;

const ROUNDS: usize = 50;
/// Stands for the edges of the sentence in a pair.
const EDGE: u32 = u32::MAX;
/// A form with less suspicion than this is not reported.
const LEAST_SUSPICION: f64 = 0.05;

#[derive(Debug, Serialize)]
pub(crate) struct Suspect {
    /// In a pair, `^` and `$` are the edges of the sentence.
    pub form: String,
    /// The mean blame of its occurrences, from 0 to 1.
    pub suspicion: f64,
    pub failed: usize,
    pub sentences: usize,
}

#[derive(Default)]
pub(crate) struct Miner {
    words: IndexSet<String, FxBuildHasher>,
    singles: Forms<u32>,
    pairs: Forms<(u32, u32)>,
}

/// The sentences that have a form, and how many of them failed.
#[derive(Default)]
struct Tally {
    sentences: usize,
    failed: usize,
}

#[derive(Default)]
struct Forms<F> {
    counts: IndexMap<F, Tally, FxBuildHasher>,
    /// For each failure, the forms that may be to blame.
    failures: Vec<Vec<usize>>,
}

impl<F: Copy + Eq + std::hash::Hash> Forms<F> {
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
            let tally = entry.or_default();
            tally.sentences += 1;
            tally.failed += usize::from(failed);
        }
        if !blamed.is_empty() {
            self.failures.push(blamed);
        }
    }

    fn failure_rate(&self, form: F) -> f64 {
        self.counts
            .get(&form)
            .map_or(0.0, |tally| tally.failed as f64 / tally.sentences as f64)
    }

    /// For each form, the mean blame of its occurrences.
    fn suspicions(&self) -> Vec<f64> {
        let mut suspicion = vec![1.0; self.counts.len()];
        for _ in 0..ROUNDS {
            let mut blame = vec![0.0; suspicion.len()];
            for forms in &self.failures {
                let total: f64 = forms.iter().map(|&form| suspicion[form]).sum();
                for &form in forms {
                    blame[form] += suspicion[form] / total;
                }
            }
            for (form, tally) in self.counts.values().enumerate() {
                suspicion[form] = blame[form] / tally.sentences as f64;
            }
        }
        suspicion
    }

    /// A form that `name` gives no name is left out.
    fn suspects(&self, name: impl Fn(F) -> Option<String>) -> Vec<Suspect> {
        let mut suspects = Vec::new();
        for ((&form, tally), suspicion) in self.counts.iter().zip(self.suspicions()) {
            if suspicion >= LEAST_SUSPICION
                && let Some(form) = name(form)
            {
                suspects.push(Suspect {
                    form,
                    suspicion,
                    failed: tally.failed,
                    sentences: tally.sentences,
                });
            }
        }
        let weight = |suspect: &Suspect| suspect.suspicion * (1.0 + suspect.sentences as f64).ln();
        suspects.sort_by(|a, b| weight(b).total_cmp(&weight(a)));
        suspects
    }
}

impl Miner {
    /// A sentence with `unknown` words needs no other culprit.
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
        let some_unknown = ids.iter().any(|&id| is_unknown(id));
        self.singles.add(ids.iter().copied(), failed, |id| {
            !some_unknown || is_unknown(id)
        });
        let padded = || [EDGE].into_iter().chain(ids.iter().copied()).chain([EDGE]);
        self.pairs
            .add(padded().zip(padded().skip(1)), failed, |_| !some_unknown);
    }

    /// The suspect words and pairs, each from the most suspect down.
    pub fn suspects(&self) -> (Vec<Suspect>, Vec<Suspect>) {
        let name = |id: u32, edge: &'static str| {
            self.words
                .get_index(id as usize)
                .map_or(edge, String::as_str)
        };
        let pair = |(first, second): (u32, u32)| {
            let worse = self.pairs.failure_rate((first, second))
                > self
                    .singles
                    .failure_rate(first)
                    .max(self.singles.failure_rate(second));
            worse.then(|| format!("{} {}", name(first, "^"), name(second, "$")))
        };
        (
            self.singles.suspects(|id| Some(name(id, "").to_owned())),
            self.pairs.suspects(pair),
        )
    }
}
