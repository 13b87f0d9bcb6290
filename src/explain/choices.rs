//! Ambiguity as choices: the constituents that can be built in more than one way, and what hangs on each way.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;
use serde::Serialize;

use super::outside::Flow;
use super::readings::{Part, Reading, readings};
use crate::forest::{Constraints, Count, Forest, Meter, NodeId, Stop, Wide};
use crate::grammar::RuleRef;

#[derive(Default, Serialize)]
pub(crate) struct Choices {
    /// How many there are.
    pub choice_count: usize,
    /// Those that divide the parses most evenly first.
    pub choices: Vec<Choice>,
}

#[derive(Serialize)]
pub(crate) struct Choice {
    /// It has no category when the choice is between start categories.
    #[serde(flatten)]
    pub part: Part,
    /// The parses that have this constituent.
    pub parses: Count,
    pub readings: Vec<Alternative>,
    /// The parses of the readings that are not listed.
    pub other_parses: Option<Count>,
}

#[derive(Serialize)]
pub(crate) struct Alternative {
    pub daughters: Vec<Part>,
    pub rule: Option<RuleRef>,
    pub parses: Count,
    /// A flag that keeps this reading and drops some other.
    pub narrow: Option<String>,
}

/// Each constituent of the chart with its copies in the view.
type Copies = IndexMap<NodeId, Vec<NodeId>, FxBuildHasher>;

struct Chooser<'a, 'm> {
    flow: Flow<'a>,
    copies: Copies,
    /// For each node, the log of the trees of its most fruitful reading.
    largest: Vec<f64>,
    /// That for an item, and the log of all its trees for a constituent.
    bounds: Vec<f64>,
    meter: &'m mut Meter,
}

impl Choices {
    pub(super) fn new(
        forest: Forest<'_>,
        constraints: &Constraints,
        (most, most_readings): (usize, usize),
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let mut flow = Flow::new(forest, constraints, meter)?;
        let (mut largest, mut several) = (vec![0.0; flow.inside.len()], vec![false; flow.inside.len()]);
        let (mut copies, mut ways) = (Copies::default(), Vec::new());
        for at in 0..flow.order.len() {
            let node = flow.order[at];
            flow.live_ways(node, &mut ways, meter)?;
            largest[node] = ways.iter().map(|way| largest[way.left] + flow.inside[way.right].ln()).fold(0.0, f64::max);
            several[node] = ways.len() > 1 || ways.iter().any(|way| several[way.left]);
            if !flow.is_item(node) {
                copies.entry(flow.view.original(node)).or_default().push(node);
            }
        }
        let mut bounds: Vec<f64> = flow.inside.iter().map(|trees| trees.ln()).collect();
        flow.order.iter().filter(|&&node| flow.is_item(node)).for_each(|&item| bounds[item] = largest[item]);
        let mut chooser = Chooser { flow, copies, largest, bounds, meter };
        let mut found = Vec::new();
        for at in (0..chooser.copies.len()).rev() {
            let copies = &chooser.copies[at];
            // Copies under different ancestors may each be left one reading, but not the same one.
            if copies.iter().any(|&copy| several[copy]) || (copies.len() > 1 && chooser.candidates(at, 1)?.len() > 1) {
                found.push((chooser.at_stake(at), at));
            }
        }
        found.sort_by(|a, b| b.0.total_cmp(&a.0));
        let choices =
            found.iter().take(most).map(|&(_, at)| chooser.choice(at, most_readings)).collect::<Result<_, _>>()?;
        Ok(Self { choice_count: found.len(), choices })
    }
}

impl Chooser<'_, '_> {
    fn through(&self, original: NodeId) -> Wide {
        self.copies.get(&original).into_iter().flatten().fold(Wide::ZERO, |sum, &copy| sum + self.flow.through(copy))
    }

    /// The share of all parses that have this constituent but not its commonest reading.
    fn at_stake(&self, at: usize) -> f64 {
        let flow = &self.flow;
        let stake = |&copy: &NodeId| {
            flow.through(copy).ratio(flow.total()) * (1.0 - (self.largest[copy] - flow.inside[copy].ln()).exp())
        };
        // Rounded, so that equal stakes keep their order from the top down.
        (self.copies[at].iter().map(stake).sum::<f64>() * 1e9).round()
    }

    fn count(&self, trees: Wide) -> Count {
        if self.flow.infinite { Count::INFINITE } else { Count::from_wide(trees) }
    }

    /// The most fruitful readings of each copy, in the chart's own nodes.
    fn candidates(&mut self, at: usize, most: usize) -> Result<IndexSet<Reading>, Stop> {
        let view = &mut self.flow.view;
        let mut found = IndexSet::new();
        for &copy in &self.copies[at] {
            let score = |node: NodeId| self.bounds[node];
            for (mut reading, _) in readings(view, copy, score, |_| 0.0, most, self.meter)? {
                reading.daughters.iter_mut().for_each(|(daughter, _)| *daughter = view.original(*daughter));
                found.insert(reading);
            }
        }
        Ok(found)
    }

    /// The parses in which one copy has this reading.
    fn parses_with(&mut self, copy: NodeId, reading: &Reading) -> Result<Wide, Stop> {
        let (flow, mut ways) = (&mut self.flow, Vec::new());
        let mut ends = vec![(copy, flow.outside[copy])];
        let own_way = flow.view.cat(copy).map(|_| (reading.rule, NodeId::NOTHING));
        for (rule, daughter) in
            own_way.into_iter().chain(reading.daughters.iter().rev().map(|&(daughter, _)| (None, daughter)))
        {
            for (node, trees) in std::mem::take(&mut ends).into_iter().filter(|&(node, _)| node != NodeId::NOTHING) {
                flow.live_ways(node, &mut ways, self.meter)?;
                let fitting = ways.iter().filter(|way| way.rule == rule && flow.view.original(way.right) == daughter);
                ends.extend(fitting.map(|way| (way.left, trees * flow.inside[way.right])));
            }
        }
        Ok(ends
            .into_iter()
            .filter(|&(node, _)| node == NodeId::NOTHING)
            .fold(Wide::ZERO, |sum, (_, trees)| sum + trees))
    }

    fn choice(&mut self, at: usize, most: usize) -> Result<Choice, Stop> {
        let mut counted = Vec::new();
        for reading in
            self.candidates(at, most.saturating_add(1).min(if self.flow.infinite { 10 } else { usize::MAX }))?
        {
            let mut trees = Wide::ZERO;
            for copy in self.copies[at].clone() {
                trees += self.parses_with(copy, &reading)?;
            }
            counted.push((reading, trees));
        }
        counted.sort_by(|a, b| b.1.ln().total_cmp(&a.1.ln()));
        let is_cut = counted.len() > most;
        counted.truncate(most);
        let (view, grammar) = (&self.flow.view, self.flow.view.forest.grammar);
        let original = view.original(self.copies[at][0]);
        let through = self.through(original);
        let listed = counted.iter().fold(Wide::ZERO, |sum, (_, trees)| sum + *trees);
        let alternative = |(reading, trees): &(Reading, Wide)| Alternative {
            daughters: reading.daughters.iter().map(|&daughter| Part::of(view, daughter)).collect(),
            rule: reading.rule.map(|state| grammar.rule_ref(grammar.automaton.states[state].rule)),
            parses: self.count(*trees),
            narrow: self.narrowing(reading, &counted),
        };
        let words = view.forest.input.len();
        let whole = || Part { category: None, start: 0, end: words, text: view.forest.input.text(0, words) };
        Ok(Choice {
            part: if view.cat(original).is_some() { Part::of(view, (original, 0)) } else { whole() },
            parses: self.count(through),
            readings: counted.iter().map(alternative).collect(),
            other_parses: is_cut.then(|| self.count(through.minus(listed))),
        })
    }

    /// Requires the reading's rarest daughter or, if every parse has them all, forbids a rival's.
    fn narrowing(&self, reading: &Reading, rivals: &[(Reading, Wide)]) -> Option<String> {
        let view = &self.flow.view;
        let share = |node: NodeId| self.through(node).ratio(self.flow.total());
        let usable = |&node: &NodeId| {
            node != NodeId::NOTHING && view.node(node).start < view.node(node).end && share(node) < 1.0 - 1e-12
        };
        let nodes =
            |reading: &Reading| reading.daughters.iter().map(|&(node, _)| node).filter(usable).collect::<Vec<_>>();
        let own = nodes(reading);
        let required = own.iter().copied().min_by(|&a, &b| share(a).total_cmp(&share(b))).map(|node| ("require", node));
        let (flag, node) = required
            .or_else(|| rivals.iter().flat_map(|(rival, _)| nodes(rival)).next().map(|node| ("forbid", node)))?;
        let Part { category, start, end, .. } = Part::of(view, (node, 0));
        let name = category?;
        let quoted = if name.contains('\'') && !name.contains(['"', '$', '`', '\\', '!']) {
            format!("\"{name} {start} {end}\"")
        } else {
            format!("'{} {start} {end}'", name.replace('\'', r"'\''"))
        };
        Some(format!("--{flag} {quoted}"))
    }
}
