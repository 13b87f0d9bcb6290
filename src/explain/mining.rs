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

#[derive(Default)]
struct Forms<F> {
    /// For each form, the sentences that have it, and the failed ones.
    counts: IndexMap<F, (usize, usize), FxBuildHasher>,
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
            blamed.extend((failed && may_be_blamed(form)).then_some(entry.index()));
            let (sentences, failures) = entry.or_default();
            (*sentences, *failures) = (*sentences + 1, *failures + usize::from(failed));
        }
        self.failures.extend((!blamed.is_empty()).then_some(blamed));
    }

    fn failure_rate(&self, form: F) -> f64 {
        self.counts
            .get(&form)
            .map_or(0.0, |&(sentences, failed)| failed as f64 / sentences as f64)
    }

    fn suspects(&self, name: impl Fn(F) -> Option<String>) -> Vec<Suspect> {
        let mut suspicion = vec![1.0; self.counts.len()];
        for _ in 0..ROUNDS {
            let mut blame = vec![0.0; suspicion.len()];
            for forms in &self.failures {
                let total: f64 = forms.iter().map(|&form| suspicion[form]).sum();
                forms
                    .iter()
                    .for_each(|&form| blame[form] += suspicion[form] / total);
            }
            suspicion = blame
                .iter()
                .zip(self.counts.values())
                .map(|(blame, &(sentences, _))| blame / sentences as f64)
                .collect();
        }
        let suspect = |((&form, &(sentences, failed)), suspicion)| {
            Some(Suspect {
                form: name(form)?,
                suspicion,
                failed,
                sentences,
            })
        };
        let mut suspects: Vec<Suspect> = self
            .counts
            .iter()
            .zip(suspicion)
            .filter(|(_, suspicion)| *suspicion >= 0.05)
            .filter_map(suspect)
            .collect();
        let weight = |suspect: &Suspect| suspect.suspicion * (1.0 + suspect.sentences as f64).ln();
        suspects.sort_by(|a, b| weight(b).total_cmp(&weight(a)));
        suspects
    }
}

impl Miner {
    /// A sentence with `unknown` words needs no other culprit.
    pub fn add(&mut self, words: &[String], unknown: &[String], failed: bool) {
        let ids: Vec<u32> = words
            .iter()
            .map(|word| {
                self.words
                    .get_index_of(word)
                    .unwrap_or_else(|| self.words.insert_full(word.clone()).0)
                    as u32
            })
            .collect();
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
