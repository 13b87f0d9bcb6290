//! Searches for the analyses of a failed sentence that have the fewest feature clashes (unification
//! failures).
//!
//! The sentence is parsed again with one clash allowed, then two, and so on. There are often many
//! analyses with the same number of clashes. One analysis is extracted for each site (a rule, a
//! span and a daughter) at which a clash can occur. Its unifications are repeated in a
//! `DerivationReplay`, which records the clashes, and an `AnalysisRanker` orders these candidates.

use rustc_hash::FxHashMap;

use super::attribution::attribute_to_arguments;
use super::candidates::{CandidateAnalyses, ClashSite};
use super::ranking::{AnalysisRanker, RankedAnalysis, TiedAnalyses};
use crate::forest::{BudgetTracker, Constraints, Stop};
use crate::grammar::{DerivationReplay, Features, Grammar, Input, RuleApplication};
use crate::parse::{FeatureChart, Strategy};

/// The number of clashes that each successive attempt allows.
const CLASH_LIMITS: [u8; 7] = [1, 2, 3, 4, 6, 10, 20];
/// The search stops once an attempt's steps times its allowed clashes exceed this limit. The next
/// attempt could take ten times as many steps, and its result would be less informative.
const MAX_WORK_BEFORE_RETRY: u64 = 900_000;
const MAX_STEPS_PER_ATTEMPT: u64 = 20_000_000;
/// The number of combinations of sites that are tried for a sentence that has clashes at several
/// sites.
const MAX_COMBINATIONS: usize = 8;

pub(in crate::explain) struct ClashSearch<'g> {
    grammar: &'g Grammar,
    features: &'g Features,
    chart: FeatureChart<'g>,
}

impl<'g> ClashSearch<'g> {
    pub fn new(grammar: &'g Grammar) -> Option<Self> {
        Some(Self {
            grammar,
            features: grammar.features.as_deref()?,
            chart: FeatureChart::new(grammar, Strategy::LeftCorner),
        })
    }

    /// Returns the most plausible analyses, or `None` if no analysis is found within the limits on
    /// clashes, steps and memory.
    pub fn find(
        &mut self,
        input: &Input,
        budget: &mut BudgetTracker,
    ) -> Result<Option<TiedAnalyses<'g>>, Stop> {
        for max_clashes in CLASH_LIMITS {
            self.chart.set_max_clashes(max_clashes);
            let (outcome, steps) = budget.without_counting_steps(|budget| {
                budget.steps = 0;
                budget.max_steps = MAX_STEPS_PER_ATTEMPT;
                let outcome = self
                    .chart
                    .fill(input, &Constraints::default(), budget, &mut ());
                (outcome, budget.steps)
            });
            match outcome {
                Ok(()) if self.chart.has_parse() => return self.rank_candidates(budget),
                Ok(()) if steps * u64::from(max_clashes) <= MAX_WORK_BEFORE_RETRY => {}
                Err(stop @ (Stop::Time | Stop::Interrupted)) => return Err(stop),
                _ => break,
            }
        }
        Ok(None)
    }

    fn rank_candidates(
        &self,
        budget: &mut BudgetTracker,
    ) -> Result<Option<TiedAnalyses<'g>>, Stop> {
        let candidates = CandidateAnalyses::new(self.features, &self.chart);
        let mut ranker = AnalysisRanker::new(self.grammar, &self.chart);
        let mut rank = |applications: Vec<RuleApplication>| -> Result<RankedAnalysis<'g>, Stop> {
            budget.record_work(100 * applications.len())?;
            let mut replay = DerivationReplay::new(self.features, applications);
            attribute_to_arguments(&mut replay);
            Ok(ranker.rank(replay))
        };
        let mut analyses = Vec::new();
        for applications in candidates.one_per_root() {
            analyses.push(rank(applications)?);
        }
        let mut costs: FxHashMap<ClashSite, usize> = FxHashMap::default();
        let mut has_several_sites = false;
        for (site, applications) in candidates.one_per_site() {
            let analysis = rank(applications)?;
            let (cost, clashes_at_site) = analysis.cost_at(&site);
            has_several_sites |= clashes_at_site < analysis.replay.clashes.len();
            costs.insert(site, cost);
            analyses.push(analysis);
        }
        // So far each candidate has one chosen site, and its other sites are arbitrary.
        if has_several_sites {
            for applications in candidates.cheapest(&costs, MAX_COMBINATIONS) {
                analyses.push(rank(applications)?);
            }
        }
        Ok(TiedAnalyses::best_of(analyses))
    }
}
