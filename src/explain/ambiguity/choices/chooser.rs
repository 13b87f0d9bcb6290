//! Which constituents have a choice, and how much is at stake in each.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use super::cells::{Cells, has_choice};
use crate::explain::ambiguity::outside::Flow;
use crate::explain::ambiguity::readings::{Reading, readings};
use crate::forest::{Constraints, Forest, Meter, NodeId, Stop, Wide};
use crate::parse::Counted;
use crate::source::Naming;

/// Stakes are whole numbers of parts in this.
const STAKE_SCALE: f64 = 1e9;

/// Each constituent of the chart with its copies in the view.
type Copies = IndexMap<NodeId, Vec<NodeId>, FxBuildHasher>;

pub(super) struct Chooser<'a, 'm> {
    pub flow: Flow<'a>,
    /// If the flow is counted only as it is needed.
    cells: Option<Cells>,
    pub copies: Copies,
    /// For each node, whether it has more than one reading.
    several: Vec<bool>,
    /// For each node, the log of the trees of its most fruitful reading.
    largest: Vec<f64>,
    /// That for an item, and the log of all its trees for a constituent.
    bounds: Vec<f64>,
    pub constraints: &'a Constraints,
    pub naming: Naming,
    pub meter: &'m mut Meter,
}

/// What is at stake in a constituent, and its place among the copies.
type Staked = (f64, usize);

impl<'a, 'm> Chooser<'a, 'm> {
    pub fn new(
        forest: Forest<'a>,
        constraints: &'a Constraints,
        counts: Option<&[Counted]>,
        naming: Naming,
        meter: &'m mut Meter,
    ) -> Result<Self, Stop> {
        let mut flow = match counts {
            Some(_) => Flow::blank(forest, constraints),
            None => Flow::new(forest, constraints, meter)?,
        };
        let cells = counts.map(|counts| Cells::new(&mut flow, counts));
        let order = flow.order.clone();
        let mut chooser = Self {
            flow,
            cells,
            copies: Copies::default(),
            largest: Vec::new(),
            bounds: Vec::new(),
            several: Vec::new(),
            constraints,
            naming,
            meter,
        };
        chooser.take_in(&order)?;
        Ok(chooser)
    }

    /// Finds the readings' sizes for nodes that have just been counted, each after those under it.
    fn take_in(&mut self, order: &[NodeId]) -> Result<(), Stop> {
        let flow = &mut self.flow;
        self.bounds.extend(
            flow.inside[self.bounds.len()..]
                .iter()
                .map(|trees| trees.ln()),
        );
        self.largest.resize(flow.inside.len(), 0.0);
        self.several.resize(flow.inside.len(), false);
        let mut ways = Vec::new();
        for &node in order {
            if flow.inside[node].is_zero() {
                continue;
            }
            flow.live_ways(node, &mut ways, self.meter)?;
            let sizes = ways
                .iter()
                .map(|way| self.largest[way.left] + flow.inside[way.right].ln());
            self.largest[node] = sizes.fold(0.0, f64::max);
            self.several[node] = ways.len() > 1 || ways.iter().any(|way| self.several[way.left]);
            if flow.is_item(node) {
                self.bounds[node] = self.largest[node];
            } else if !flow.through(node).is_zero() {
                self.copies
                    .entry(flow.view.original(node))
                    .or_default()
                    .push(node);
            }
        }
        Ok(())
    }

    /// The constituents that have a choice, of the copies from `first` on, from the top down.
    pub fn choices_from(&mut self, first: usize) -> Result<Vec<Staked>, Stop> {
        let mut found = Vec::new();
        for at in (first..self.copies.len()).rev() {
            let copies = &self.copies[at];
            // Copies under different ancestors may each be left one reading, but not the same one.
            if copies.iter().any(|&copy| self.several[copy])
                || (copies.len() > 1 && self.candidates(at, 1)?.len() > 1)
            {
                found.push((self.at_stake(at), at));
            }
        }
        Ok(found)
    }

    /// Makes sure that a cell has been counted.
    pub fn open(&mut self, span: (usize, usize)) -> Result<(), Stop> {
        let Some(cells) = &mut self.cells else {
            return Ok(());
        };
        let order = cells.open(&mut self.flow, span, self.meter)?;
        self.take_in(&order)
    }

    /// With the kernel's counts: choices among which are the `most` with the most at stake, and the
    /// number of all others. No more is at stake in a constituent than the parses that have it.
    pub fn likeliest_choices(&mut self, most: usize) -> Result<(Vec<Staked>, usize), Stop> {
        let forest = self.flow.view.forest;
        let root = forest.root();
        self.flow.inside[root] = forest
            .tops()
            .fold(Wide::ZERO, |sum, top| sum + self.flow.inside[top]);
        self.flow.outside[root] = Wide::ONE;
        self.take_in(&[root])?;
        let mut found = self.choices_from(0)?;
        let mut cells = Vec::new();
        for (&span, cell) in self.cells.iter().flat_map(|cells| &cells.by_span) {
            let nodes: Vec<NodeId> = cell.constituents.iter().map(|&(node, _)| node).collect();
            cells.push((cell.most_parses.ratio(self.flow.total()), span, nodes));
        }
        cells.sort_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        let mut others = 0;
        for (share, span, nodes) in cells {
            let is_outdone = found
                .iter()
                .filter(|(stake, _)| *stake > share * STAKE_SCALE + 1.0)
                .take(most)
                .count()
                == most;
            if is_outdone {
                self.meter.work(100 * nodes.len())?;
                let sure = nodes
                    .iter()
                    .map(|&node| has_choice(forest, node).map(usize::from));
                if let Some(choices) = sure.sum::<Option<usize>>() {
                    others += choices;
                    continue;
                }
            }
            let first = self.copies.len();
            self.open(span)?;
            found.append(&mut self.choices_from(first)?);
        }
        Ok((found, others))
    }

    /// For ranking: it counts a parse once for each time that it has the constituent, and is never
    /// infinite.
    pub fn through(&self, original: NodeId) -> Wide {
        self.copies
            .get(&original)
            .into_iter()
            .flatten()
            .fold(Wide::ZERO, |sum, &copy| sum + self.flow.through(copy))
    }

    /// A constituent, and those that differ from it only in their features.
    pub fn namesakes(&self, node: NodeId) -> Vec<NodeId> {
        let view = &self.flow.view;
        let (grammar, (start, end)) = (view.forest.grammar, view.node(node).span());
        match view.cat(node) {
            Some(cat) if grammar.grounding.is_some() => {
                let cats = grammar.cats_called(grammar.bare_name(cat)).into_iter();
                cats.filter_map(|cat| view.forest.constituent(cat, start, end))
                    .collect()
            }
            _ => vec![node],
        }
    }

    /// The share of all parses that have this constituent but not its commonest reading.
    fn at_stake(&self, at: usize) -> f64 {
        let flow = &self.flow;
        let stake = |&copy: &NodeId| {
            flow.through(copy).ratio(flow.total()).min(1.0)
                * (1.0 - (self.largest[copy] - flow.inside[copy].ln()).exp())
        };
        // Rounded, so that equal stakes keep their order from the top down.
        (self.copies[at].iter().map(stake).sum::<f64>() * STAKE_SCALE).round()
    }

    /// The most fruitful readings of each copy, in the chart's own nodes.
    pub fn candidates(&mut self, at: usize, most: usize) -> Result<IndexSet<Reading>, Stop> {
        let view = &mut self.flow.view;
        let mut found = IndexSet::new();
        for &copy in &self.copies[at] {
            let score = |node: NodeId| self.bounds[node];
            for (mut reading, _) in readings(view, copy, score, |_| 0.0, most, self.meter)? {
                for (daughter, _) in &mut reading.daughters {
                    *daughter = view.original(*daughter);
                }
                found.insert(reading);
            }
        }
        Ok(found)
    }
}
