//! Decides whether an analysis with feature clashes (unification failures) breaks up a well-formed
//! phrase.
//!
//! `den Mann` is a well-formed accusative phrase. An analysis that reads `den` as a dative plural
//! finds a clash of number inside the phrase, but only because it chose an unsuitable entry for
//! `den`. Such an analysis breaks up the phrase. An analysis that keeps the suitable entries and
//! finds that the whole phrase has the wrong case does not.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::grammar::{CatId, DerivationReplay, HypergraphNodeId as NodeId, RuleId};
use crate::parse::FeatureChart;

pub(super) struct WellFormedPhrases<'c, 'g> {
    chart: &'c FeatureChart<'g>,
    /// The constituents that have no clash, keyed by category, start and end.
    constituents: FxHashMap<(CatId, usize, usize), Vec<NodeId>>,
    /// The cached results of `is_broken_up`, keyed by the phrase's category, span and lexical
    /// entries.
    results: FxHashMap<(CatId, usize, usize, Vec<AnchoredEntry>), bool>,
}

/// The position of a word, and a rule that has only words as daughters.
type AnchoredEntry = (usize, RuleId);

impl<'c, 'g> WellFormedPhrases<'c, 'g> {
    pub fn new(chart: &'c FeatureChart<'g>) -> Self {
        let mut constituents: FxHashMap<_, Vec<NodeId>> = FxHashMap::default();
        for id in chart.hypergraph.ids() {
            let node = chart.hypergraph.nodes[id];
            if let Some(category) = chart.hypergraph.category(id)
                && node.clashes == 0
                && node.length > 0
            {
                let (start, end) = (node.start as usize, (node.start + node.length) as usize);
                let cat = chart.store.category(category).cat;
                constituents.entry((cat, start, end)).or_default().push(id);
            }
        }
        Self {
            chart,
            constituents,
            results: FxHashMap::default(),
        }
    }

    /// Returns whether the words under a node form a well-formed phrase of the node's category, but
    /// only with lexical entries other than the entries that the analysis `replay` chose.
    pub fn is_broken_up(&mut self, replay: &DerivationReplay<'_>, node: usize) -> bool {
        let phrase = &replay.applications[node];
        let (cat, start, end) = (phrase.cat, phrase.start, phrase.end);
        let Some(constituents) = self.constituents.get(&(cat, start, end)) else {
            return false;
        };
        let entries = replay.applications.iter().filter_map(|application| {
            let rule = application.rule?;
            let is_entry = !replay.features.rules[rule].is_phrasal;
            (is_entry && (start..end).contains(&application.start))
                .then_some((application.start, rule))
        });
        let result = self.results.entry((cat, start, end, entries.collect()));
        *result
            .or_insert_with_key(|(.., entries)| !any_derivable(self.chart, constituents, entries))
    }
}

/// Returns whether any of the constituents can be derived with only these lexical entries.
fn any_derivable(
    chart: &FeatureChart<'_>,
    constituents: &[NodeId],
    entries: &[AnchoredEntry],
) -> bool {
    let FeatureChart {
        hypergraph, store, ..
    } = chart;
    let mut descendants: FxHashSet<NodeId> = constituents.iter().copied().collect();
    let mut pending = constituents.to_vec();
    while let Some(id) = pending.pop() {
        let tails = hypergraph
            .backpointers(id)
            .flat_map(|backpointer| [backpointer.left, backpointer.right]);
        pending.extend(
            tails.filter(|&tail| hypergraph.nodes[tail].length > 0 && descendants.insert(tail)),
        );
    }
    let mut undecided = Vec::from_iter(descendants);
    undecided.sort_unstable();
    // Discard the partly matched rules that belong to any other lexical entry.
    undecided.retain(|&id| {
        hypergraph.category(id).is_some() || {
            let rule = store.dotted(hypergraph.item(id)).rule;
            store.features.rules[rule].is_phrasal
                || entries.contains(&(hypergraph.nodes[id].start as usize, rule))
        }
    });

    // The chart may have cycles, so this computes a least fixed point.
    let mut derivable = FxHashSet::default();
    loop {
        let before = undecided.len();
        undecided.retain(|&id| {
            let is_ready =
                |tail: NodeId| hypergraph.nodes[tail].length == 0 || derivable.contains(&tail);
            // A part-of-speech tag from the input has no backpointers, and neither does an initial
            // item.
            let has_no_backpointers = hypergraph.backpointers(id).next().is_none();
            let is_derivable = has_no_backpointers
                || (hypergraph.backpointers(id))
                    .any(|backpointer| is_ready(backpointer.left) && is_ready(backpointer.right));
            if is_derivable {
                derivable.insert(id);
            }
            !is_derivable
        });
        if constituents.iter().any(|id| derivable.contains(id)) {
            return true;
        }
        if undecided.len() == before {
            return false;
        }
    }
}
