//! What pruning leaves of a sentence's forest, as lists of nodes and edges.
//!
//! A constituent has a node for each length of the unary chain under it, and one more for being the
//! top of its chain. So the graph has no cycles, and a node comes after all that are under it.

use rustc_hash::FxHashMap;

use crate::forest::{Meter, Stop};
use crate::grammar::{CatId, Grammar, Groups, Input, RuleId, StateId, Token};
use crate::parse::kernels::Posterior;

/// The node that stands for a missing daughter. It is not split, and is worth 1.
pub(super) const UNIT: u32 = 0;
/// About what an edge takes, with its values.
const BYTES_PER_EDGE: usize = 80;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Step {
    /// With a left and a right daughter, or only a right one.
    Phrasal(StateId),
    Lexical(StateId),
    /// The token has this category itself.
    Tag,
    /// The daughter is the top of its chain.
    Top,
    /// The daughter is the root.
    Start,
}

#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub mother: u32,
    pub step: Step,
    pub left: u32,
    pub right: u32,
    /// The sum of the logs of its posteriors so far.
    pub score: f32,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Node {
    pub cat: CatId,
    pub start: u32,
}

/// The edges are in the order of their mothers, and then of their steps. The last node is the goal.
#[derive(Clone, Default)]
pub(super) struct Graph {
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
}

/// A grammar's phrasal rules, by their daughters.
pub(super) struct Rules {
    /// By first daughter: the second, the mother, and the rule.
    binary: Groups<(CatId, CatId, StateId)>,
    /// By mother.
    unary: Groups<(CatId, StateId)>,
}

impl Rules {
    pub fn new(grammar: &Grammar) -> Self {
        let (mut binary, mut unary) = (Vec::new(), Vec::new());
        for (id, state) in grammar.automaton.state_ids().zip(&grammar.automaton.states) {
            let cat = |nth: usize| grammar.symbols(state.rule).get(nth)?.cat();
            match (state.is_final.then(|| cat(0)).flatten(), cat(1)) {
                (Some(left), Some(right)) => binary.push((left.index(), (right, state.lhs, id))),
                (Some(only), None) => unary.push((state.lhs.index(), (only, id))),
                _ => {}
            }
        }
        Self {
            binary: Groups::new(grammar.cat_count(), binary),
            unary: Groups::new(grammar.cat_count(), unary),
        }
    }
}

pub(super) fn rule_of(grammar: &Grammar, state: StateId) -> RuleId {
    grammar.automaton.states[state].rule
}

/// How much of a forest is kept.
#[derive(Clone, Copy)]
pub(super) struct Pruning {
    /// The least posterior of a constituent, and of an edge, under the rules alone.
    pub constituent: f64,
    pub edge: f64,
    /// That of an edge under the small refinement, and under the first member of a product.
    pub coarse_edge: f32,
    pub fine_edge: f32,
    /// The most unary rules in a row.
    pub chain: usize,
}

/// The categories over one span, each with its node.
type Cell = Vec<(CatId, u32)>;
/// A mother's category, a step, and the daughters' nodes.
type Way = (CatId, Step, u32, u32);

/// A graph in the making. The values are those of the rules alone.
struct Building<'a> {
    grammar: &'a Grammar,
    rules: &'a Rules,
    pruning: Pruning,
    graph: Graph,
    /// By node that is the top of its chain.
    inside: Vec<f64>,
    /// By category, for the current cell. They are 0 if it is not likely there.
    cell_inside: Vec<f64>,
    cell_outside: Vec<f64>,
    /// Those of the current cell that have no node yet.
    ways: Vec<Way>,
}

impl Graph {
    /// The trees that have only these constituents, and no edge that is too unlikely.
    pub fn new(
        (grammar, rules): (&Grammar, &Rules),
        input: &Input,
        mut likely: Vec<Posterior>,
        pruning: Pruning,
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let cats = grammar.cat_count();
        let mut building = Building {
            grammar,
            rules,
            pruning,
            graph: Self {
                nodes: vec![Node::default()],
                edges: Vec::new(),
            },
            inside: Vec::new(),
            cell_inside: vec![0.0; cats],
            cell_outside: vec![0.0; cats],
            ways: Vec::new(),
        };
        likely.sort_unstable_by_key(|it| (it.end, std::cmp::Reverse(it.start), it.cat));
        // The finished cells by their starts, and those of the current end again by category.
        let mut by_start: Vec<Vec<(usize, Cell)>> = vec![Vec::new(); input.len()];
        let mut ending: FxHashMap<usize, Vec<u32>> = FxHashMap::default();
        for column in likely.chunk_by(|a, b| a.end == b.end) {
            ending.clear();
            for listed in column.chunk_by(|a, b| a.start == b.start) {
                let Posterior { start, end, .. } = listed[0];
                for own in listed {
                    building.cell_inside[own.cat] = own.inside;
                    building.cell_outside[own.cat] = own.outside;
                }
                if start + 1 == end {
                    building.scan(&input.tokens[start]);
                }
                for (split, lefts) in &by_start[start] {
                    if let Some(rights) = ending.get(split) {
                        meter.work(building.combine(lefts, rights))?;
                    }
                }
                // A wrapper such as ROOT takes one more.
                let cell = building.close(
                    listed,
                    pruning.chain + usize::from(end - start == input.len()),
                );
                let by_cat = ending.entry(start).or_insert_with(|| vec![UNIT; cats]);
                for &(cat, node) in &cell {
                    by_cat[cat] = node;
                }
                by_start[start].push((end, cell));
                meter.memory(building.graph.edges.len() * BYTES_PER_EDGE)?;
            }
        }
        let whole = by_start[0].last().filter(|(end, _)| *end == input.len());
        let tops = whole.iter().flat_map(|(_, cell)| cell);
        let roots = tops.filter(|(cat, _)| grammar.starts.contains(cat));
        let mut ways = roots
            .map(|&(_, node)| (CatId(0), Step::Start, UNIT, node))
            .collect();
        let mut graph = building.graph;
        if graph.add_nodes(&mut ways, 0).is_empty() {
            return Ok(Self::default());
        }
        Ok(graph.keeping(|_| true))
    }

    /// Makes a node for each category that has a way, and leaves `ways` empty.
    fn add_nodes(&mut self, ways: &mut Vec<Way>, start: usize) -> Cell {
        ways.sort_unstable();
        let mut added = Cell::new();
        for own in ways.chunk_by(|a, b| a.0 == b.0) {
            let (cat, mother) = (own[0].0, self.nodes.len() as u32);
            self.nodes.push(Node {
                cat,
                start: start as u32,
            });
            self.edges
                .extend(own.iter().map(|&(_, step, left, right)| Edge {
                    mother,
                    step,
                    left,
                    right,
                    score: 0.0,
                }));
            added.push((cat, mother));
        }
        ways.clear();
        added
    }

    pub fn goal(&self) -> usize {
        self.nodes.len() - 1
    }

    /// The trees that have only some of the edges, with no node or edge that is in none.
    pub fn keeping(&self, is_kept: impl Fn(usize) -> bool) -> Self {
        let mut has_tree = vec![false; self.nodes.len()];
        has_tree[UNIT as usize] = true;
        let mut edges = Vec::new();
        for (at, edge) in self.edges.iter().enumerate() {
            if is_kept(at) && has_tree[edge.left as usize] && has_tree[edge.right as usize] {
                has_tree[edge.mother as usize] = true;
                edges.push(*edge);
            }
        }
        if !has_tree[self.goal()] {
            return Self::default();
        }
        let mut is_used = vec![false; self.nodes.len()];
        is_used[self.goal()] = true;
        for edge in edges.iter().rev() {
            if is_used[edge.mother as usize] {
                (is_used[edge.left as usize], is_used[edge.right as usize]) = (true, true);
            }
        }
        let (mut nodes, mut numbers) = (Vec::new(), Vec::new());
        for (node, &is_used) in self.nodes.iter().zip(&is_used) {
            numbers.push(nodes.len() as u32);
            nodes.extend(is_used.then_some(*node));
        }
        edges.retain(|edge| is_used[edge.mother as usize]);
        for edge in &mut edges {
            for node in [&mut edge.mother, &mut edge.left, &mut edge.right] {
                *node = numbers[*node as usize];
            }
        }
        Self { nodes, edges }
    }
}

impl Building<'_> {
    fn scan(&mut self, token: &Token) {
        self.ways
            .extend(token.cats().map(|cat| (cat, Step::Tag, UNIT, UNIT)));
        for word in token.words() {
            let rules = self.grammar.corners.begun_by(word).iter();
            self.ways
                .extend(rules.map(|&(cat, state)| (cat, Step::Lexical(state), UNIT, UNIT)));
        }
        self.ways.retain(|&(cat, ..)| self.cell_outside[cat] > 0.0);
    }

    /// `below` is the product of the daughters' inside values.
    fn is_likely(&self, mother: CatId, rule: StateId, below: f64) -> bool {
        self.cell_outside[mother] * self.grammar.automaton.weights[rule] * below > self.pruning.edge
    }

    /// `rights` are by category. Gives the work done.
    fn combine(&mut self, lefts: &Cell, rights: &[u32]) -> usize {
        let mut work = 0;
        for &(cat, left) in lefts {
            for &(second, mother, rule) in self.rules.binary.get(cat.index()) {
                let right = rights[second];
                if right != UNIT
                    && self.is_likely(
                        mother,
                        rule,
                        self.inside[left as usize] * self.inside[right as usize],
                    )
                {
                    self.ways.push((mother, Step::Phrasal(rule), left, right));
                }
                work += 1;
            }
        }
        work
    }

    /// Adds the nodes of the current cell, with up to `chain` unary rules over them. Gives the tops.
    fn close(&mut self, listed: &[Posterior], chain: usize) -> Cell {
        let mut unary = Vec::new();
        for mother in listed {
            for &(daughter, rule) in self.rules.unary.get(mother.cat.index()) {
                if self.is_likely(mother.cat, rule, self.cell_inside[daughter]) {
                    unary.push((mother.cat, rule, daughter));
                }
            }
        }
        let start = listed[0].start;
        let mut tops = Vec::new();
        for height in 0..=chain {
            let layer = self.graph.add_nodes(&mut self.ways, start);
            tops.extend(
                layer
                    .iter()
                    .map(|&(cat, node)| (cat, Step::Top, UNIT, node)),
            );
            for &(mother, rule, daughter) in unary.iter().filter(|_| height < chain) {
                if let Ok(at) = layer.binary_search_by_key(&daughter, |&(cat, _)| cat) {
                    self.ways
                        .push((mother, Step::Phrasal(rule), UNIT, layer[at].1));
                }
            }
        }
        let cell = self.graph.add_nodes(&mut tops, start);
        self.inside.resize(self.graph.nodes.len(), 0.0);
        for &(cat, node) in &cell {
            self.inside[node as usize] = self.cell_inside[cat];
        }
        for own in listed {
            (self.cell_inside[own.cat], self.cell_outside[own.cat]) = (0.0, 0.0);
        }
        cell
    }
}
