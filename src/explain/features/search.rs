//! The analyses of a sentence that have the fewest clashes.
//!
//! The sentence is parsed again with one clash allowed, then two, and so on. There are often many
//! analyses with the same number of clashes. One analysis is extracted for each site at which a
//! clash can occur, and `ranking` orders these candidates.

use rustc_hash::FxHashMap;

use super::attribution::attribute_to_arguments;
use super::candidates::{Candidates, Site};
use super::ranking::{Ranked, Ranker, TiedAnalyses};
use crate::forest::{Constraints, Meter, Stop};
use crate::grammar::{Application, Features, Grammar, Input, Replay};
use crate::parse::{FeatureChart, Strategy};

/// How many clashes each try allows.
const ALLOWANCES: [u8; 7] = [1, 2, 3, 4, 6, 10, 20];
/// A try can take ten times the steps of the one before, and says less. So there is no further one
/// once steps times clashes pass the first number, and none takes more than the second.
const STEPS_TO_GO_ON: u64 = 900_000;
const MOST_STEPS: u64 = 20_000_000;
/// How many combinations of sites are tried for a sentence that has clashes at several sites.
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

    /// `None` if there is no analysis, or none that is found within the steps allowed.
    pub fn find(
        &mut self,
        input: &Input,
        meter: &mut Meter,
    ) -> Result<Option<TiedAnalyses<'g>>, Stop> {
        for allowed in ALLOWANCES {
            self.chart.allow(allowed);
            let (outcome, steps) = meter.apart_from_steps(|meter| {
                meter.steps = 0;
                meter.max_steps = MOST_STEPS;
                let outcome = self
                    .chart
                    .fill(input, &Constraints::default(), meter, &mut ());
                (outcome, meter.steps)
            });
            match outcome {
                Ok(()) if self.chart.has_parse() => return self.best(meter),
                Ok(()) if steps * u64::from(allowed) <= STEPS_TO_GO_ON => {}
                Err(stop @ (Stop::Time | Stop::Interrupted)) => return Err(stop),
                _ => break,
            }
        }
        Ok(None)
    }

    fn best(&self, meter: &mut Meter) -> Result<Option<TiedAnalyses<'g>>, Stop> {
        let candidates = Candidates::new(self.features, &self.chart);
        let mut ranker = Ranker::new(self.grammar, &self.chart);
        let mut rank = |applications: Vec<Application>| -> Result<Ranked<'g>, Stop> {
            meter.work(100 * applications.len())?;
            let mut replay = Replay::new(self.features, applications);
            attribute_to_arguments(&mut replay);
            Ok(ranker.rank(replay))
        };
        let mut analyses = Vec::new();
        for applications in candidates.for_each_root() {
            analyses.push(rank(applications)?);
        }
        let mut costs: FxHashMap<Site, usize> = FxHashMap::default();
        let mut has_several_sites = false;
        for (site, applications) in candidates.for_each_site() {
            let analysis = rank(applications)?;
            let (cost, clashes) = analysis.cost_at(&site);
            has_several_sites |= clashes < analysis.replay.clashes.len();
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
