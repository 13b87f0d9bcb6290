//! Ranks the analyses of a failed sentence by how plausibly their feature clashes (unification
//! failures) explain the failure.
//!
//! Two analyses are tied if they have the same number of clashes and the same cost. The cost uses
//! no feature names, so it applies to any grammar. A clash costs nothing if another inflected form
//! of one word would remove it.
//!
//! A replay (`DerivationReplay`) is an analysis whose unifications have been repeated in order to
//! record its clashes. A clash has two sides: side 0 is the required value, and side 1 is the
//! daughter's value.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::candidates::ClashSite;
use super::forms::nearest_form_similarity;
use super::suspects::lexical_entry_of;
use super::well_formed::WellFormedPhrases;
use crate::features::{Feature, Term};
use crate::grammar::{DerivationReplay, Grammar, RuleId, TreeClash};
use crate::parse::FeatureChart;

/// A word is at fault, but the lexicon has no other form of the word that would remove the clash.
const NO_OTHER_FORM_COST: usize = 1;
/// The clash is inside a phrase that would be well formed with other lexical entries.
const BROKEN_PHRASE_COST: usize = 2;
/// The wrong value comes from a rule, so no single word is at fault.
const NO_WORD_AT_FAULT_COST: usize = 3;
/// A value is a structure, such as the gap `NP` in `VP/NP`, so the analysis probably uses the wrong
/// construction.
const NON_ATOMIC_VALUE_COST: usize = 3;
/// A value comes from an empty constituent, so the analysis assumes a phrase that is not there.
const EMPTY_CONSTITUENT_COST: usize = 1;
/// The maximum number of analyses that are reported as tied with the best analysis.
const MAX_TIES: usize = 3;

pub(super) struct AnalysisRanker<'c, 'g> {
    grammar: &'g Grammar,
    phrases: WellFormedPhrases<'c, 'g>,
    /// The cached results of `nearest_form_similarity`.
    similarity_cache: FxHashMap<(RuleId, Vec<Feature>, Term), Option<f64>>,
}

pub(super) struct RankedAnalysis<'g> {
    pub replay: DerivationReplay<'g>,
    /// The cost of each clash.
    costs: Vec<usize>,
    /// The sum, over the clashes, of the spelling similarity between a word and the form that would
    /// correct it.
    similarity: f64,
}

/// The most plausible analysis of a sentence that has no parse, and the analyses that are equally
/// plausible but blame other words or features.
pub(in crate::explain) struct TiedAnalyses<'g> {
    pub best: DerivationReplay<'g>,
    pub ties: Vec<DerivationReplay<'g>>,
}

impl<'c, 'g> AnalysisRanker<'c, 'g> {
    pub fn new(grammar: &'g Grammar, chart: &'c FeatureChart<'g>) -> Self {
        Self {
            grammar,
            phrases: WellFormedPhrases::new(chart),
            similarity_cache: FxHashMap::default(),
        }
    }

    pub fn rank(&mut self, mut replay: DerivationReplay<'g>) -> RankedAnalysis<'g> {
        let clashes = replay.clashes.iter();
        let daughters: Vec<_> = clashes
            .map(|tree_clash| Some(tree_clash.daughter))
            .collect();
        let categories = std::mem::take(&mut replay.labels(&daughters).categories);
        let (mut costs, mut similarity) = (Vec::new(), 0.0);
        for (tree_clash, category) in replay.clashes.iter().zip(&categories) {
            let (cost, form_similarity) =
                self.clash_cost_and_similarity(&replay, tree_clash, category.as_ref());
            costs.push(cost);
            similarity += form_similarity;
        }
        RankedAnalysis {
            replay,
            costs,
            similarity,
        }
    }

    /// Returns the cost of a clash, and the spelling similarity of the closest form that would
    /// remove the clash. `daughter` is the category of the clashing daughter after the whole tree
    /// has been unified.
    fn clash_cost_and_similarity(
        &mut self,
        replay: &DerivationReplay<'_>,
        tree_clash: &TreeClash,
        daughter: Option<&Term>,
    ) -> (usize, f64) {
        let clash = &tree_clash.clash;
        // After a clash, unification continues with the disjunction of both values. If the rest of
        // the tree then rules out one value, the word that has the other value is not at fault.
        let remaining = daughter.and_then(|category| category.at(&clash.path));
        let remaining = remaining.map_or(&[][..], Term::atoms);
        let survives = |side: usize| {
            let mut atoms = clash.values[side].atoms().iter();
            atoms.any(|atom| remaining.iter().any(|other| other.matches(*atom)))
        };
        let is_confirmed = |side: usize| survives(side) && !survives(1 - side);
        let (mut cost, mut similarity) = (NO_WORD_AT_FAULT_COST, 0.0);
        for side in [1, 0].into_iter().filter(|&side| !is_confirmed(side)) {
            let Some((_, entry)) = lexical_entry_of(replay, clash.sources[side]) else {
                continue;
            };
            let required = &clash.values[1 - side];
            let cached = self
                .similarity_cache
                .entry((entry, clash.path.clone(), required.clone()));
            let category = &replay.features.rules[entry].written.mother;
            let nearest_similarity = *cached.or_insert_with(|| {
                nearest_form_similarity(self.grammar, entry, category, &clash.path, required)
            });
            cost = cost.min(if nearest_similarity.is_some() {
                0
            } else {
                NO_OTHER_FORM_COST
            });
            similarity = nearest_similarity.map_or(similarity, |form| form.max(similarity));
        }
        if clash.values.iter().any(|value| value.atoms().is_empty()) {
            cost += NON_ATOMIC_VALUE_COST;
        }
        let mut sources =
            (clash.sources.iter()).filter_map(|&at| replay.applications.get(at as usize));
        if sources.any(|source| source.start == source.end) {
            cost += EMPTY_CONSTITUENT_COST;
        }
        if (tree_clash.mother).is_some_and(|mother| self.phrases.is_broken_up(replay, mother)) {
            cost += BROKEN_PHRASE_COST;
        }
        (cost, similarity)
    }
}

impl RankedAnalysis<'_> {
    /// Returns the total cost of the clashes at a site (a rule, a span and a daughter), and the
    /// number of those clashes.
    pub fn cost_at(&self, site: &ClashSite) -> (usize, usize) {
        let nodes = &self.replay.applications;
        let is_at_site = |clash: &TreeClash| {
            clash.mother.is_some_and(|mother| {
                let mother = &nodes[mother];
                (mother.rule, mother.start) == (Some(site.rule), site.start)
                    && nodes[clash.daughter].end <= site.end
            })
        };
        let clashes = self.replay.clashes.iter().zip(&self.costs);
        let at_site = clashes.filter(|(clash, _)| is_at_site(clash));
        at_site.fold((0, 0), |(total, count), (_, cost)| {
            (total + cost, count + 1)
        })
    }

    fn blamed_words(&self) -> BTreeSet<usize> {
        let clashes = self.replay.clashes.iter();
        clashes
            .flat_map(|tree_clash| blamed_positions(&self.replay, tree_clash))
            .collect()
    }

    /// Returns the number of clashing values that do not come from a word.
    fn count_values_from_rules(&self) -> usize {
        let clashes = self.replay.clashes.iter();
        let sources = clashes.flat_map(|tree_clash| tree_clash.clash.sources);
        sources
            .filter(|&source| lexical_entry_of(&self.replay, source).is_none())
            .count()
    }

    /// Returns the number of clashes and their total cost. A lower score is more plausible.
    fn score(&self) -> (usize, usize) {
        (self.costs.len(), self.costs.iter().sum())
    }

    /// Returns the sort key for tied analyses. The smaller tree comes first, and then the tree with
    /// earlier rules, because grammars usually give the basic word order first. For the same rules,
    /// a clash between two words comes first, and then a clash later in the sentence.
    fn tie_breaker(&self) -> impl Ord + use<> {
        let replay = &self.replay;
        let rules = replay.applications.iter().filter_map(|node| node.rule);
        let phrasal = rules.filter(|&rule| replay.features.rules[rule].is_phrasal);
        let starts = (replay.clashes.iter())
            .map(|tree_clash| replay.applications[tree_clash.daughter].start);
        (
            replay.applications.len(),
            phrasal.collect::<Vec<_>>(),
            self.count_values_from_rules(),
            Reverse(starts.sum::<usize>()),
        )
    }
}

impl<'g> TiedAnalyses<'g> {
    pub(super) fn best_of(mut analyses: Vec<RankedAnalysis<'g>>) -> Option<Self> {
        analyses.retain(|analysis| !analysis.costs.is_empty());
        let lowest = analyses.iter().map(RankedAnalysis::score).min()?;
        analyses.retain(|analysis| analysis.score() == lowest);
        analyses.sort_by_cached_key(RankedAnalysis::tie_breaker);
        let best = first_to_show(&analyses);
        // Move the chosen analysis to the front, and keep the order of the others.
        analyses[..=best].rotate_right(1);
        let mut distinct: Vec<DerivationReplay<'g>> = Vec::new();
        for RankedAnalysis { replay, .. } in analyses {
            if distinct.len() <= MAX_TIES
                && !distinct.iter().any(|kept| has_same_blame(kept, &replay))
            {
                distinct.push(replay);
            }
        }
        Some(Self {
            best: distinct.remove(0),
            ties: distinct,
        })
    }
}

/// Returns the index of the analysis to explain in full. The analyses must be tied and sorted by
/// `RankedAnalysis::tie_breaker`.
fn first_to_show(analyses: &[RankedAnalysis<'_>]) -> usize {
    // The order of the rules chooses among trees of one size, which differ mostly in word order.
    // Among trees of different sizes, a failure of agreement between two words is the likeliest.
    let size = |index: usize| analyses[index].replay.applications.len();
    let first_of_each_size =
        (0..analyses.len()).filter(|&index| index == 0 || size(index) != size(index - 1));
    let mut best = first_of_each_size
        .min_by_key(|&index| analyses[index].count_values_from_rules())
        .unwrap_or(0);
    // Among analyses that blame the same words, the correction closest in spelling is the likeliest.
    let words = analyses[best].blamed_words();
    for (index, analysis) in analyses.iter().enumerate() {
        if analysis.similarity > analyses[best].similarity && analysis.blamed_words() == words {
            best = index;
        }
    }
    best
}

/// Returns whether every clash of the second analysis repeats a clash of the first analysis. The
/// two clashes may differ in whether a second word or a rule supplies the other value.
fn has_same_blame(first: &DerivationReplay<'_>, second: &DerivationReplay<'_>) -> bool {
    second.clashes.iter().all(|clash| {
        let positions = blamed_positions(second, clash);
        first.clashes.iter().any(|other| {
            let others = blamed_positions(first, other);
            other.clash.path.last() == clash.clash.path.last()
                && (others.is_subset(&positions) || positions.is_subset(&others))
        })
    })
}

/// Returns the positions of the words that supply the values of a clash. If no word supplies a
/// value, returns the start of the daughter.
fn blamed_positions(replay: &DerivationReplay<'_>, tree_clash: &TreeClash) -> BTreeSet<usize> {
    let sources = tree_clash.clash.sources.iter();
    let words = sources.filter_map(|&source| lexical_entry_of(replay, source));
    let mut positions: BTreeSet<usize> = words.map(|(position, _)| position).collect();
    if positions.is_empty() {
        positions.insert(replay.applications[tree_clash.daughter].start);
    }
    positions
}
