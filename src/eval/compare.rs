//! What changed between two runs.

use std::cmp::Ordering;
use std::collections::VecDeque;

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::{Mention, Outcome, Run, Status};
use crate::corpus::Judgement;
use crate::tree::Tree;

#[derive(Clone, Debug, Serialize)]
pub(crate) struct TreeChange {
    #[serde(flatten)]
    pub mention: Mention,
    pub old: Tree,
    pub new: Tree,
}

#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Comparison {
    /// What the run is compared with.
    pub against: String,
    /// Each option that differs, in words.
    pub other_options: Vec<String>,
    pub lost: Vec<Mention>,
    pub newly_overgenerated: Vec<Mention>,
    pub gold_lost: Vec<Mention>,
    pub gained: Vec<Mention>,
    pub newly_rejected: Vec<Mention>,
    pub gold_gained: Vec<Mention>,
    /// Sentences that began or ceased to parse, and are allowed to: unjudged ones and known failures.
    pub unjudged_changed: Vec<Mention>,
    pub more_ambiguous: Vec<Mention>,
    pub less_ambiguous: Vec<Mention>,
    pub tree_changed: Vec<TreeChange>,
    pub added: Vec<Mention>,
    pub removed: Vec<Mention>,
    /// Before and after, over the sentences that both runs finished.
    pub steps: (u64, u64),
    /// Sentences that were finished before and are not now.
    pub newly_unfinished: usize,
}

/// For each new sentence, the old one that it is. Exact copies pair off first, so that the order of sentences with the
/// same words makes no difference.
fn pair(old: &[Outcome], new: &[Outcome]) -> Vec<Option<usize>> {
    let keys: [fn(&Outcome) -> Option<String>; 4] = [
        |outcome| {
            Some(format!(
                "{:?}",
                (
                    &outcome.id,
                    &outcome.words,
                    &outcome.tags,
                    outcome.judgement,
                    outcome.known_failure,
                    &outcome.gold_tree
                )
            ))
        },
        |outcome| outcome.id.clone(),
        |outcome| Some(format!("{:?}", (&outcome.words, outcome.judgement, outcome.gold_tree.is_some()))),
        |outcome| Some(outcome.words.join(" ")),
    ];
    let (mut partners, mut taken) = (vec![None; new.len()], vec![false; old.len()]);
    for key in keys {
        let mut free: FxHashMap<String, VecDeque<usize>> = FxHashMap::default();
        (0..old.len())
            .filter(|&at| !taken[at])
            .filter_map(|at| Some((key(&old[at])?, at)))
            .for_each(|(key, at)| free.entry(key).or_default().push_back(at));
        for (outcome, partner) in new.iter().zip(&mut partners).filter(|(_, partner)| partner.is_none()) {
            *partner = key(outcome).and_then(|key| free.get_mut(&key)?.pop_front());
            partner.iter().for_each(|&at| taken[at] = true);
        }
    }
    partners
}

impl Comparison {
    pub fn new(old: &Run, new: &Run, against: String) -> Self {
        let mut comparison = Self { against, ..Self::default() };
        for flag in old.options.keys().chain(new.options.keys()).collect::<std::collections::BTreeSet<_>>() {
            let given = |run: &Run| {
                run.options
                    .get(flag)
                    .map_or(format!("no --{flag}"), |value| format!("--{flag} {value}").trim_end().to_owned())
            };
            comparison
                .other_options
                .extend((given(old) != given(new)).then(|| format!("{} then, {} now", given(old), given(new))));
        }
        let mut is_left = vec![!new.partial; old.sentences.len()];
        for (outcome, partner) in new.sentences.iter().zip(pair(&old.sentences, &new.sentences)) {
            let Some(at) = partner else {
                comparison.added.push(Mention::new(outcome, outcome.result()));
                continue;
            };
            is_left[at] = false;
            let before = &old.sentences[at];
            if !before.left_out && !outcome.left_out {
                comparison.add(
                    before,
                    outcome,
                    before.telling_tree(old.grammar.weighted).zip(outcome.telling_tree(new.grammar.weighted)),
                );
            }
        }
        comparison.removed = old
            .sentences
            .iter()
            .zip(is_left)
            .filter(|(_, is_left)| *is_left)
            .map(|(outcome, _)| Mention::new(outcome, outcome.result()))
            .collect();
        comparison
    }

    fn add(&mut self, old: &Outcome, new: &Outcome, trees: Option<(&Tree, &Tree)>) {
        let change = || Mention::new(new, format!("was {}, now {}", old.result(), new.result()));
        let (was_parsed, is_parsed) = (old.status == Status::Parsed, new.status == Status::Parsed);
        let should_fail = new.judgement == Judgement::Ungrammatical
            || new.expected_parses.as_ref().is_some_and(|count| count.is_zero());
        let list = match (was_parsed, is_parsed, should_fail) {
            (true, true, _) => match new.parses.as_ref().zip(old.parses.as_ref()).map(|(new, old)| new.compare(old)) {
                Some(Ordering::Greater) => Some(&mut self.more_ambiguous),
                Some(Ordering::Less) => Some(&mut self.less_ambiguous),
                _ => None,
            },
            (false, false, _) => None,
            _ if new.judgement == Judgement::Unjudged || (new.known_failure && is_parsed == should_fail) => {
                Some(&mut self.unjudged_changed)
            }
            (true, false, false) => Some(&mut self.lost),
            (true, false, true) => Some(&mut self.newly_rejected).filter(|_| new.status.is_rejection()),
            (false, true, false) => Some(&mut self.gained),
            (false, true, true) => Some(&mut self.newly_overgenerated),
        };
        list.into_iter().for_each(|list| list.push(change()));
        match old.gold_licensed.zip(new.gold_licensed) {
            Some((true, false)) => {
                self.gold_lost.push(Mention::new(new, "its gold tree is no longer licensed".to_owned()))
            }
            Some((false, true)) => self.gold_gained.push(Mention::new(new, "its gold tree is now licensed".to_owned())),
            _ => {}
        }
        if let Some((before, after)) = trees.filter(|(before, after)| before != after) {
            self.tree_changed.push(TreeChange {
                mention: Mention::new(new, "- before, + now".to_owned()),
                old: before.clone(),
                new: after.clone(),
            });
        }
        self.newly_unfinished += usize::from(old.status.is_decided() && !new.status.is_decided());
        if let Some((before, after)) = old
            .steps
            .zip(new.steps)
            .filter(|&(before, after)| before > 0 && after > 0 && old.status.is_decided() && new.status.is_decided())
        {
            self.steps = (self.steps.0.saturating_add(before), self.steps.1.saturating_add(after));
        }
    }

    /// The changes that fail a build: each kind's code, its name and its sentences.
    pub fn regressions(&self) -> [(&'static str, &'static str, &[Mention]); 3] {
        [
            ("sentence-lost", "Lost", &self.lost),
            ("newly-overgenerated", "Newly overgenerated", &self.newly_overgenerated),
            ("gold-tree-lost", "Gold tree lost", &self.gold_lost),
        ]
    }

    pub fn regressed(&self) -> bool {
        self.regressions().iter().any(|(_, _, sentences)| !sentences.is_empty())
    }
}
