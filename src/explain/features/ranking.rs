//! Orders analyses by how plausibly their clashes explain the failure.
//!
//! Two analyses are tied if they have the same number of clashes and the same cost. The cost uses
//! no feature names, so it applies to any grammar.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::candidates::Site;
use super::forms::nearest_form_likeness;
use super::suspects::entry_of;
use super::well_formed::WellFormedPhrases;
use crate::features::{Feature, Term};
use crate::grammar::{Grammar, Replay, RuleId, TreeClash};
use crate::parse::FeatureChart;

/// The costs of a clash. It costs nothing if another form of one word would remove it.
const NO_OTHER_FORM: usize = 1;
const BREAKS_UP_A_PHRASE: usize = 2;
/// The wrong value comes from a rule, so no single word is at fault.
const NO_WORD: usize = 3;
/// A value is a structure, such as a gap, so the analysis probably uses the wrong construction.
const NOT_ATOMIC: usize = 3;
/// A value comes from an empty constituent, so the analysis assumes a phrase that is not there.
const FROM_AN_EMPTY_CONSTITUENT: usize = 1;
/// The most analyses that are reported as tied with the best analysis.
const MAX_TIES: usize = 3;

pub(super) struct Ranker<'c, 'g> {
    grammar: &'g Grammar,
    phrases: WellFormedPhrases<'c, 'g>,
    /// Earlier results of [`nearest_form_likeness`].
    forms: FxHashMap<(RuleId, Vec<Feature>, Term), Option<f64>>,
}

pub(super) struct Ranked<'g> {
    pub replay: Replay<'g>,
    /// The cost of each clash.
    costs: Vec<usize>,
    /// The sum, over the clashes, of the likeness in spelling between a word and its better form.
    likeness: f64,
}

/// The most plausible analysis of a sentence that has no parse, and the analyses that are equally
/// plausible but blame other words or features.
pub(in crate::explain) struct TiedAnalyses<'g> {
    pub best: Replay<'g>,
    pub ties: Vec<Replay<'g>>,
}

impl<'c, 'g> Ranker<'c, 'g> {
    pub fn new(grammar: &'g Grammar, chart: &'c FeatureChart<'g>) -> Self {
        Self {
            grammar,
            phrases: WellFormedPhrases::new(chart),
            forms: FxHashMap::default(),
        }
    }

    pub fn rank(&mut self, mut replay: Replay<'g>) -> Ranked<'g> {
        let clashes = replay.clashes.iter();
        let daughters: Vec<_> = clashes.map(|found| Some(found.daughter)).collect();
        let categories = replay.labels(&daughters).categories;
        let (mut costs, mut likeness) = (Vec::new(), 0.0);
        for (found, category) in replay.clashes.iter().zip(&categories) {
            let (cost, form_likeness) = self.assess(&replay, found, category.as_ref());
            costs.push(cost);
            likeness += form_likeness;
        }
        Ranked {
            replay,
            costs,
            likeness,
        }
    }

    /// The cost of a clash, and the likeness of the nearest form that would remove the clash.
    /// `daughter` is the category of the clashing daughter once the whole tree has been unified.
    fn assess(
        &mut self,
        replay: &Replay<'_>,
        found: &TreeClash,
        daughter: Option<&Term>,
    ) -> (usize, f64) {
        let clash = &found.clash;
        // After a clash, unification goes on with a choice of both values. If the rest of the tree
        // then rules out one value, the word that has the other value is not at fault.
        let remaining = daughter.and_then(|category| category.at(&clash.path));
        let remaining = remaining.map_or(&[][..], Term::atoms);
        let survives = |side: usize| {
            let mut atoms = clash.values[side].atoms().iter();
            atoms.any(|atom| remaining.iter().any(|other| other.matches(*atom)))
        };
        let is_confirmed = |side: usize| survives(side) && !survives(1 - side);
        let (mut cost, mut likeness) = (NO_WORD, 0.0);
        for side in [1, 0].into_iter().filter(|&side| !is_confirmed(side)) {
            let Some((_, entry)) = entry_of(replay, clash.sources[side]) else {
                continue;
            };
            let wanted = &clash.values[1 - side];
            let known = self
                .forms
                .entry((entry, clash.path.clone(), wanted.clone()));
            let category = &replay.features.rules[entry].written.mother;
            let form = *known.or_insert_with(|| {
                nearest_form_likeness(self.grammar, entry, category, &clash.path, wanted)
            });
            cost = cost.min(if form.is_some() { 0 } else { NO_OTHER_FORM });
            likeness = form.map_or(likeness, |form| form.max(likeness));
        }
        if clash.values.iter().any(|value| value.atoms().is_empty()) {
            cost += NOT_ATOMIC;
        }
        let mut sources =
            (clash.sources.iter()).filter_map(|&at| replay.applications.get(at as usize));
        if sources.any(|source| source.start == source.end) {
            cost += FROM_AN_EMPTY_CONSTITUENT;
        }
        if (found.mother).is_some_and(|mother| self.phrases.is_broken_up(replay, mother)) {
            cost += BREAKS_UP_A_PHRASE;
        }
        (cost, likeness)
    }
}

impl Ranked<'_> {
    /// The total cost of the clashes at a site, and the number of those clashes.
    pub fn cost_at(&self, site: &Site) -> (usize, usize) {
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
            .flat_map(|found| blamed_positions(&self.replay, found))
            .collect()
    }

    fn values_from_rules(&self) -> usize {
        let clashes = self.replay.clashes.iter();
        let sources = clashes.flat_map(|found| found.clash.sources);
        sources
            .filter(|&source| entry_of(&self.replay, source).is_none())
            .count()
    }

    /// Lower is more plausible.
    fn score(&self) -> (usize, usize) {
        (self.costs.len(), self.costs.iter().sum())
    }

    /// The order in which tied analyses are shown. The smaller tree comes first, and then the tree
    /// with earlier rules, because grammars usually give the basic word order first. For the same
    /// rules, a clash between two words comes first, and then a clash later in the sentence.
    fn tie_breaker(&self) -> impl Ord + use<> {
        let replay = &self.replay;
        let rules = replay.applications.iter().filter_map(|node| node.rule);
        let phrasal = rules.filter(|&rule| replay.features.rules[rule].is_phrasal);
        let starts = (replay.clashes.iter()).map(|found| replay.applications[found.daughter].start);
        (
            replay.applications.len(),
            phrasal.collect::<Vec<_>>(),
            self.values_from_rules(),
            Reverse(starts.sum::<usize>()),
        )
    }
}

impl<'g> TiedAnalyses<'g> {
    pub(super) fn best_of(mut analyses: Vec<Ranked<'g>>) -> Option<Self> {
        analyses.retain(|analysis| !analysis.costs.is_empty());
        let lowest = analyses.iter().map(Ranked::score).min()?;
        analyses.retain(|analysis| analysis.score() == lowest);
        analyses.sort_by_cached_key(Ranked::tie_breaker);
        let best = first_to_show(&analyses);
        analyses[..=best].rotate_right(1);
        let mut distinct: Vec<Replay<'g>> = Vec::new();
        for Ranked { replay, .. } in analyses {
            if distinct.len() <= MAX_TIES && !distinct.iter().any(|kept| same_blame(kept, &replay))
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

/// The index of the analysis to explain in full. The analyses are tied, and are sorted by
/// [`Ranked::tie_breaker`].
fn first_to_show(analyses: &[Ranked<'_>]) -> usize {
    // The order of the rules chooses among trees of one size, which differ mostly in word order.
    // Among trees of different sizes, a failure of agreement between two words is the likeliest.
    let size = |index: usize| analyses[index].replay.applications.len();
    let first_of_each_size =
        (0..analyses.len()).filter(|&index| index == 0 || size(index) != size(index - 1));
    let mut best = first_of_each_size
        .min_by_key(|&index| analyses[index].values_from_rules())
        .unwrap_or(0);
    // Among analyses that blame the same words, the correction closest in spelling is the likeliest.
    let words = analyses[best].blamed_words();
    for (index, analysis) in analyses.iter().enumerate() {
        if analysis.likeness > analyses[best].likeness && analysis.blamed_words() == words {
            best = index;
        }
    }
    best
}

/// Whether every clash of the second analysis repeats a clash of the first analysis. The two may
/// differ in whether a second word or a rule supplies the other value.
fn same_blame(first: &Replay<'_>, second: &Replay<'_>) -> bool {
    second.clashes.iter().all(|clash| {
        let positions = blamed_positions(second, clash);
        first.clashes.iter().any(|other| {
            let others = blamed_positions(first, other);
            other.clash.path.last() == clash.clash.path.last()
                && (others.is_subset(&positions) || positions.is_subset(&others))
        })
    })
}

/// The words that supply the values of a clash or, if no word does, the start of the daughter.
fn blamed_positions(replay: &Replay<'_>, found: &TreeClash) -> BTreeSet<usize> {
    let sources = found.clash.sources.iter();
    let words = sources.filter_map(|&source| entry_of(replay, source));
    let mut positions: BTreeSet<usize> = words.map(|(position, _)| position).collect();
    if positions.is_empty() {
        positions.insert(replay.applications[found.daughter].start);
    }
    positions
}
