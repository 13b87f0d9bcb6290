//! Finds the choice points of an ambiguous sentence, and ranks them by impact.
//!
//! A reading of a constituent is a rule with a sequence of daughters, and a choice point is a
//! constituent with several readings. Its impact is the fraction of all parses that contain the
//! constituent with a reading other than its most frequent reading. Under constraints or cycles,
//! the forest view has several copies of a constituent, one for each context.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use super::cells::{LazyCellCounts, has_several_readings};
use crate::explain::ambiguity::outside::InsideOutsideCounts;
use crate::explain::ambiguity::readings::{Reading, best_readings};
use crate::forest::{BudgetTracker, Constraints, Forest, NodeId, Stop, WideFloat};
use crate::parse::ConstituentCounts;
use crate::source::OptionNames;

/// An impact is a fraction that has been multiplied by this scale and rounded to an integer.
const IMPACT_SCALE: f64 = 1e9;

/// A map from each constituent of the chart to its copies in the view.
type CopiesByConstituent = IndexMap<NodeId, Vec<NodeId>, FxBuildHasher>;

pub(super) struct ChoiceFinder<'a, 'm> {
    pub inside_outside: InsideOutsideCounts<'a>,
    /// Present if the counts come from the dense kernel (the vectorised CKY parser), and are
    /// therefore completed lazily.
    cells: Option<LazyCellCounts>,
    pub copies: CopiesByConstituent,
    /// For each node, whether it has more than one reading.
    has_multiple_readings: Vec<bool>,
    /// For each node, the log of the largest number of trees that any one reading has.
    max_reading_log_counts: Vec<f64>,
    /// The scores for the search for readings. An item (a partly matched rule) has its value in
    /// `max_reading_log_counts`, and a constituent has the log of its total number of trees.
    log_count_bounds: Vec<f64>,
    pub constraints: &'a Constraints,
    pub option_names: OptionNames,
    pub budget: &'m mut BudgetTracker,
}

/// The impact of a constituent, and the constituent's index in `ChoiceFinder::copies`.
type ChoiceImpact = (f64, usize);

impl<'a, 'm> ChoiceFinder<'a, 'm> {
    pub fn new(
        forest: Forest<'a>,
        constraints: &'a Constraints,
        counts: Option<&[ConstituentCounts]>,
        option_names: OptionNames,
        budget: &'m mut BudgetTracker,
    ) -> Result<Self, Stop> {
        let mut inside_outside = match counts {
            Some(_) => InsideOutsideCounts::uncounted(forest, constraints),
            None => InsideOutsideCounts::new(forest, constraints, budget)?,
        };
        let cells = counts.map(|counts| LazyCellCounts::new(&mut inside_outside, counts));
        let order = inside_outside.order.clone();
        let mut finder = Self {
            inside_outside,
            cells,
            copies: CopiesByConstituent::default(),
            max_reading_log_counts: Vec::new(),
            log_count_bounds: Vec::new(),
            has_multiple_readings: Vec::new(),
            constraints,
            option_names,
            budget,
        };
        finder.add_counted_nodes(&order)?;
        Ok(finder)
    }

    /// Computes the per-node data for nodes that have just been counted. `order` must be bottom-up.
    fn add_counted_nodes(&mut self, order: &[NodeId]) -> Result<(), Stop> {
        let inside_outside = &mut self.inside_outside;
        self.log_count_bounds.extend(
            inside_outside.inside[self.log_count_bounds.len()..]
                .iter()
                .map(|trees| trees.ln()),
        );
        self.max_reading_log_counts
            .resize(inside_outside.inside.len(), 0.0);
        self.has_multiple_readings
            .resize(inside_outside.inside.len(), false);
        let mut hyperedges = Vec::new();
        for &node in order {
            if inside_outside.inside[node].is_zero() {
                continue;
            }
            inside_outside.live_hyperedges(node, &mut hyperedges, self.budget)?;
            let reading_log_counts = hyperedges.iter().map(|hyperedge| {
                self.max_reading_log_counts[hyperedge.left]
                    + inside_outside.inside[hyperedge.right].ln()
            });
            self.max_reading_log_counts[node] = reading_log_counts.fold(0.0, f64::max);
            self.has_multiple_readings[node] = hyperedges.len() > 1
                || hyperedges
                    .iter()
                    .any(|hyperedge| self.has_multiple_readings[hyperedge.left]);
            if inside_outside.is_item(node) {
                self.log_count_bounds[node] = self.max_reading_log_counts[node];
            } else if !inside_outside.occurrences(node).is_zero() {
                self.copies
                    .entry(inside_outside.view.original(node))
                    .or_default()
                    .push(node);
            }
        }
        Ok(())
    }

    /// Returns the choice points among the entries of `copies` from index `first` onward, from the
    /// top down.
    pub fn choices_from(&mut self, first: usize) -> Result<Vec<ChoiceImpact>, Stop> {
        let mut found = Vec::new();
        for constituent_index in (first..self.copies.len()).rev() {
            let copies = &self.copies[constituent_index];
            // Copies under different ancestors may each have only one reading, while their readings
            // differ.
            if copies.iter().any(|&copy| self.has_multiple_readings[copy])
                || (copies.len() > 1 && self.top_readings(constituent_index, 1)?.len() > 1)
            {
                found.push((self.impact(constituent_index), constituent_index));
            }
        }
        Ok(found)
    }

    /// Ensures that the counts of a cell have been computed.
    pub fn count_cell(&mut self, span: (usize, usize)) -> Result<(), Stop> {
        let Some(cells) = &mut self.cells else {
            return Ok(());
        };
        let order = cells.count_cell(&mut self.inside_outside, span, self.budget)?;
        self.add_counted_nodes(&order)
    }

    /// Returns a list of choice points that includes the `limit` choice points with the highest
    /// impact, and the number of choice points that are not in the list. Requires the dense
    /// kernel's counts.
    ///
    /// A constituent's impact is at most the fraction of parses that contain it, so most cells do
    /// not have to be counted.
    pub fn highest_impact_choices(
        &mut self,
        limit: usize,
    ) -> Result<(Vec<ChoiceImpact>, usize), Stop> {
        let forest = self.inside_outside.view.forest;
        let root = forest.root();
        self.inside_outside.inside[root] = forest
            .start_constituents()
            .fold(WideFloat::ZERO, |sum, top| {
                sum + self.inside_outside.inside[top]
            });
        self.inside_outside.outside[root] = WideFloat::ONE;
        self.add_counted_nodes(&[root])?;
        let mut found = self.choices_from(0)?;
        let mut cells = Vec::new();
        for (&span, cell) in self.cells.iter().flat_map(|cells| &cells.by_span) {
            let nodes: Vec<NodeId> = cell.constituents.iter().map(|&(node, _)| node).collect();
            cells.push((
                cell.max_parses.ratio(self.inside_outside.total_parses()),
                span,
                nodes,
            ));
        }
        cells.sort_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        let mut unlisted_count = 0;
        for (share, span, nodes) in cells {
            // The added 1 allows for the rounding of impacts.
            let is_below_cutoff = found
                .iter()
                .filter(|(impact, _)| *impact > share * IMPACT_SCALE + 1.0)
                .take(limit)
                .count()
                == limit;
            if is_below_cutoff {
                self.budget.record_work(100 * nodes.len())?;
                let choice_counts = nodes
                    .iter()
                    .map(|&node| has_several_readings(forest, node).map(usize::from));
                if let Some(choices) = choice_counts.sum::<Option<usize>>() {
                    unlisted_count += choices;
                    continue;
                }
            }
            let first = self.copies.len();
            self.count_cell(span)?;
            found.append(&mut self.choices_from(first)?);
        }
        Ok((found, unlisted_count))
    }

    /// Returns the number of occurrences of a constituent in all parses. The number is only
    /// suitable for ranking, because it counts a parse once for each occurrence and is never
    /// infinite.
    pub fn occurrence_count(&self, original: NodeId) -> WideFloat {
        self.copies
            .get(&original)
            .into_iter()
            .flatten()
            .fold(WideFloat::ZERO, |sum, &copy| {
                sum + self.inside_outside.occurrences(copy)
            })
    }

    /// Returns a constituent together with the constituents that differ from it only in their
    /// features.
    pub fn feature_variants(&self, node: NodeId) -> Vec<NodeId> {
        let view = &self.inside_outside.view;
        let (grammar, (start, end)) = (view.forest.grammar, view.node(node).span());
        match view.cat(node) {
            Some(cat) if grammar.grounding.is_some() => {
                let cats = grammar.cats_for_name(grammar.bare_name(cat)).into_iter();
                cats.filter_map(|cat| view.forest.constituent(cat, start, end))
                    .collect()
            }
            _ => vec![node],
        }
    }

    /// Returns the impact of the constituent at `constituent_index` in `copies`.
    fn impact(&self, constituent_index: usize) -> f64 {
        let inside_outside = &self.inside_outside;
        let copy_impact = |&copy: &NodeId| {
            inside_outside
                .occurrences(copy)
                .ratio(inside_outside.total_parses())
                .min(1.0)
                * (1.0
                    - (self.max_reading_log_counts[copy] - inside_outside.inside[copy].ln()).exp())
        };
        // Rounding makes equal impacts compare as equal, so that they keep their top-down order.
        (self.copies[constituent_index]
            .iter()
            .map(copy_impact)
            .sum::<f64>()
            * IMPACT_SCALE)
            .round()
    }

    /// Returns, for each copy of a constituent, up to `limit` readings with the most trees. The
    /// daughters are original chart nodes.
    pub fn top_readings(
        &mut self,
        constituent_index: usize,
        limit: usize,
    ) -> Result<IndexSet<Reading>, Stop> {
        let view = &mut self.inside_outside.view;
        let mut found = IndexSet::new();
        for &copy in &self.copies[constituent_index] {
            let score = |node: NodeId| self.log_count_bounds[node];
            for (mut reading, _) in best_readings(view, copy, score, |_| 0.0, limit, self.budget)? {
                for (daughter, _) in &mut reading.daughters {
                    *daughter = view.original(*daughter);
                }
                found.insert(reading);
            }
        }
        Ok(found)
    }
}
